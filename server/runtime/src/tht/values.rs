//! THT's own kinds of value, and what holds of all values: their types, truth, equality and copies.

use analysis::dynamic::Kinds;
use analysis::tht::{DATE, ERROR_OBJECT, REGEX_VALUE, RESULT, TRAITS, TYPE_STRING, owner_of};
use rustc_hash::FxHashSet;

use super::library::dates::Date;
use super::library::regexes::Regex;
use super::library::typed::TypedString;
use super::modules::Module;
use super::{classes, state};
use crate::fault::{Fault, Result};
use crate::heap::{Heap, Items, List, MAX_DATA_DEPTH, Object, Table, too_deep};
use crate::value::{Id, Identity, Value};
use crate::vm::Vm;

/// What a `catch` gets.
pub struct CaughtError(pub String);

impl Object for CaughtError {
    fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// THT's `Result`.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub is_ok: bool,
    /// The value of a success, or the code of a failure.
    pub value: Value,
}

impl Object for Outcome {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.push(self.value);
    }
}

/// An anonymous function that mentions `@`, with what that means when it isn't called as a map's method.
#[derive(Clone, Copy)]
pub struct SelfAware {
    pub function: Value,
    pub receiver: Value,
}

impl Object for SelfAware {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend([self.function, self.receiver]);
    }
}

/// A `foreach` over a map, with the keys that it had at the start.
pub struct MapWalk {
    pub map: Id<Table>,
    pub keys: Id<List>,
}

impl Object for MapWalk {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend([Value::Map(self.map), Value::List(self.keys)]);
    }
}

/// What a map's link leads to. A list's link is simply its default.
#[derive(Clone, Copy, Default)]
pub struct MapTraits {
    pub default: Option<Value>,
    /// It is the value of a module's constant.
    pub is_constant: bool,
}

impl Object for MapTraits {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend(self.default);
    }
}

impl MapTraits {
    pub fn of(heap: &Heap, map: Id<Table>) -> MapTraits {
        heap.get(heap.maps[map].link).copied().unwrap_or_default()
    }

    pub fn give_to(self, heap: &mut Heap, map: Id<Table>) {
        heap.maps[map].link = heap.object(self);
    }
}

pub fn kinds(heap: &Heap, value: Value) -> Kinds {
    value.kinds().unwrap_or_else(|| match value {
        Value::Record(_) => Kinds::INSTANCE,
        _ if heap.get::<TypedString>(value).is_some() => TYPE_STRING,
        _ if heap.get::<Regex>(value).is_some() => REGEX_VALUE,
        _ if heap.get::<Date>(value).is_some() => DATE,
        _ if heap.get::<Outcome>(value).is_some() => RESULT,
        _ if heap.get::<SelfAware>(value).is_some() => Kinds::FUNCTION,
        _ if heap.get::<CaughtError>(value).is_some() => ERROR_OBJECT,
        _ => Kinds::MODULE,
    })
}

/// What `type()` gives.
pub fn type_name(heap: &Heap, value: Value) -> &'static str {
    match kinds(heap, value) {
        Kinds::MODULE => "module",
        Kinds::FUNCTION => "function",
        DATE | RESULT | ERROR_OBJECT => "object",
        other => owner_of(other).unwrap_or("object"),
    }
}

/// What `zClassName()` gives.
pub fn class_name(vm: &Vm, value: Value) -> String {
    let capitalised = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    match value {
        Value::Atom(module) => vm.library.builtins[module].name.to_owned(),
        _ if let Some(class) = vm.class_of(value) => class.name.to_string(),
        _ if let Some(module) = vm.heap.get::<Module>(value) => module.name.to_string(),
        _ if let Some(typed) = vm.heap.get::<TypedString>(value) => capitalised(typed.kind) + "TypeString",
        _ => capitalised(owner_of(kinds(&vm.heap, value)).unwrap_or("function")),
    }
}

pub fn describe(vm: &Vm, value: Value) -> String {
    match kinds(&vm.heap, value) {
        Kinds::INSTANCE => format!("an instance of `{}`", class_name(vm, value)),
        Kinds::MODULE => format!("the module `{}`", class_name(vm, value)),
        _ if let Some(typed) = vm.heap.get::<TypedString>(value) => format!("a typed string of type `{}`", typed.kind),
        other => TRAITS.phrase(other),
    }
}

#[inline]
pub fn truth(heap: &Heap, value: Value) -> bool {
    match value {
        Value::Nil => false,
        Value::Bool(truth) => truth,
        Value::Int(number) => number != 0,
        Value::Float(number) => number != 0.0,
        Value::Text(text) => !heap.texts[text].is_empty(),
        Value::List(list) => !heap.lists[list].items.is_empty(),
        Value::Map(map) => heap.maps[map].len() > 0,
        _ => true,
    }
}

/// Whether two values that aren't identical, nor strings or collections of one kind, are equal.
pub fn are_equal(heap: &Heap, left: Value, right: Value) -> bool {
    match (left, right) {
        (Value::Int(int), Value::Float(float)) | (Value::Float(float), Value::Int(int)) => int as f64 == float,
        _ => heap
            .get::<Date>(left)
            .zip(heap.get::<Date>(right))
            .is_some_and(|(left, right)| left.seconds == right.seconds),
    }
}

/// `==`. This may call the program.
#[inline]
pub fn equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Ok(left == right),
        (Value::Text(left), Value::Text(right)) => Ok(vm.heap.same_text(left, right)),
        (Value::Record(_), Value::Record(_)) => classes::equal(vm, left, right),
        (Value::List(_), Value::List(_)) | (Value::Map(_), Value::Map(_)) if state(vm).has_on_equals => {
            vm.keeping(|vm| equal_parts(vm, left, right))
        }
        _ => vm.heap.equal(left, right),
    }
}

/// Compares two lists or maps as the heap does, but asks the instances in them.
fn equal_parts(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    let (mut waiting, mut met) = (vec![(left, right)], FxHashSet::default());
    // An `onEquals` may take any part out of its container, so each is kept.
    vm.keep(left);
    vm.keep(right);
    while let Some((left, right)) = waiting.pop() {
        let heap = &vm.heap;
        let parts: Option<Vec<(Value, Value)>> = match (left, right) {
            (Value::List(_), Value::List(_)) | (Value::Map(_), Value::Map(_))
                if left == right || !met.insert((left.identity(), right.identity())) =>
            {
                continue;
            }
            (Value::List(left), Value::List(right)) => {
                let (left, right) = (&heap.lists[left].items, &heap.lists[right].items);
                (left.len() == right.len()).then(|| left.iter().copied().zip(right.iter().copied()).collect())
            }
            (Value::Map(left), Value::Map(right)) if heap.maps[left].len() == heap.maps[right].len() => {
                heap.maps[left].iter().map(|entry| Some((entry.value, heap.lookup(right, entry.key)?))).collect()
            }
            (Value::Record(_), Value::Record(_)) => classes::equal(vm, left, right)?.then(Vec::new),
            _ => heap.equal(left, right)?.then(Vec::new),
        };
        let Some(parts) = parts else { return Ok(false) };
        vm.spend(parts.len() / 8)?;
        for (left, right) in parts.into_iter().rev() {
            waiting.push((vm.keep(left), vm.keep(right)));
        }
    }
    Ok(true)
}

/// Whether passing the value to a function copies it.
fn is_copied(heap: &Heap, value: Value) -> bool {
    matches!(value, Value::List(_) | Value::Map(_)) || heap.get::<TypedString>(value).is_some()
}

/// A copy of `value` that shares no list, map or typed string with it, and has no default.
pub fn deep_copy(vm: &mut Vm, value: Value) -> Result<Value> {
    if is_copied(&vm.heap, value) { copy_at(vm, value, 0, &mut FxHashSet::default()) } else { Ok(value) }
}

fn copy_at(vm: &mut Vm, value: Value, depth: usize, open: &mut FxHashSet<Identity>) -> Result<Value> {
    /// Most data is shallower than this, and is copied without a watch for cycles or for the stack's end.
    const SHALLOW: usize = 24;
    if depth < SHALLOW {
        return copy_parts(vm, value, depth, open);
    }
    if depth > MAX_DATA_DEPTH {
        return Err(too_deep("copy"));
    }
    if !open.insert(value.identity()) {
        return Err(Fault::new("this contains itself, so it can't be copied"));
    }
    let copy = analysis::deep(|| copy_parts(vm, value, depth, open));
    open.remove(&value.identity());
    copy
}

fn copy_parts(vm: &mut Vm, value: Value, depth: usize, open: &mut FxHashSet<Identity>) -> Result<Value> {
    let may_be_copied = |part: Value| matches!(part, Value::List(_) | Value::Map(_) | Value::Object(_));
    let copy = shallow_copy(vm, value)?;
    match copy {
        Value::List(list) => {
            let mut from = 0;
            while let Some(found) = vm.heap.lists[list].items[from..].iter().position(|&item| may_be_copied(item)) {
                from += found + 1;
                vm.heap.lists[list].items[from - 1] =
                    copy_at(vm, vm.heap.lists[list].items[from - 1], depth + 1, open)?;
            }
        }
        Value::Map(map) => {
            for position in 0..vm.heap.maps[map].slots().len() {
                let part = vm.heap.maps[map].slots()[position].value;
                if may_be_copied(part) {
                    let part = copy_at(vm, part, depth + 1, open)?;
                    vm.heap.maps[map].set_at(position, part);
                }
            }
        }
        _ => {}
    }
    Ok(copy)
}

/// Counts the time and the memory for `count` new values.
pub fn afford(vm: &mut Vm, count: usize) -> Result<()> {
    vm.heap.check_room(count, size_of::<Value>())?;
    vm.spend(1 + count / 8)
}

/// A new list, map or typed string with the same parts. Any other value is given back.
pub fn shallow_copy(vm: &mut Vm, value: Value) -> Result<Value> {
    Ok(match value {
        Value::List(list) => {
            afford(vm, vm.heap.lists[list].items.len())?;
            Value::List(vm.heap.list(Items::from_slice(&vm.heap.lists[list].items)))
        }
        Value::Map(map) => {
            afford(vm, vm.heap.maps[map].len() * 3)?;
            let mut table = vm.heap.maps[map].clone();
            table.link = Value::Unset;
            Value::Map(vm.heap.map(table))
        }
        _ => vm.heap.get::<TypedString>(value).cloned().map_or(value, |typed| vm.heap.object(typed)),
    })
}
