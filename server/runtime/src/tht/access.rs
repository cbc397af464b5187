//! Indexes, keys, fields and methods.
//!
//! Inside a class, `@.name` asks for the member `@name`. That is how an instance tells its own code from other code.

use analysis::hir::Name;
use analysis::library::{Builtin, Tag};
use analysis::tht::{RECEIVER, owner_of};

use super::classes;
use super::library::typed::TypedString;
use super::modules::{self, Module};
use super::print::float_text;
use super::values::{self, MapTraits, SelfAware, describe};
use crate::fault::{Fault, Result};
use crate::heap::{Heap, Table};
use crate::semantics::Method;
use crate::value::{Id, Value};
use crate::vm::Vm;

/// The integer whose canonical text this is.
fn canonical_integer(text: &str) -> Option<i64> {
    let is_plain = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
    if is_plain { text.parse().ok() } else { None }
}

/// The key that a map stores for `text`.
pub fn text_key(heap: &mut Heap, text: &str) -> Value {
    canonical_integer(text).map_or_else(|| heap.text(text), Value::Int)
}

/// The key that a map stores for `value`.
#[inline]
pub fn key(vm: &mut Vm, value: Value) -> Result<Value> {
    match value {
        Value::Int(_) => Ok(value),
        Value::Text(text) => Ok(canonical_integer(&vm.heap.texts[text]).map_or(value, Value::Int)),
        Value::Float(number) => Ok(text_key(&mut vm.heap, &float_text(number))),
        _ => Err(Fault::new(format!("a map's key is a string or a number, but this is {}", describe(vm, value)))),
    }
}

/// Where `index` is among `length` things, counted from 0, if it is in range. 0 is an error.
pub fn position(index: i64, length: usize) -> Result<Option<usize>> {
    let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX);
    match index {
        0 => {
            Err(Fault::new("there is no index 0: indexes start at 1").with_help("1 is the first item, and -1 the last"))
        }
        1.. => Ok(Some(distance - 1).filter(|&position| position < length)),
        _ => Ok(length.checked_sub(distance)),
    }
}

/// Like [`position`], but out of range is an error too.
pub fn existing(index: i64, length: usize) -> Result<usize> {
    position(index, length)?
        .ok_or_else(|| Fault::new(format!("index {index} is out of range for a length of {length}")))
}

/// Like [`existing`], but one past the end is allowed.
pub fn insertion_point(index: i64, length: usize) -> Result<usize> {
    if index == length as i64 + 1 { Ok(length) } else { existing(index, length) }
}

fn integer_index(vm: &Vm, index: Value) -> Result<i64> {
    let fault = || Fault::new(format!("an index must be an integer, but this is {}", describe(vm, index)));
    match index {
        Value::Int(index) => Ok(index),
        Value::Float(_) => Err(fault().with_help("`floor()` or `toInt()` makes an integer of it")),
        _ => Err(fault()),
    }
}

/// The item at `index`, if there is one, whatever the default.
pub fn item(vm: &mut Vm, receiver: Value, index: Value) -> Result<Option<Value>> {
    Ok(match receiver {
        Value::Map(map) => key(vm, index).map(|key| vm.heap.lookup(map, key))?,
        Value::List(list) => {
            let items = &vm.heap.lists[list].items;
            position(integer_index(vm, index)?, items.len())?.map(|position| items[position])
        }
        Value::Text(text) => {
            let text = &vm.heap.texts[text];
            let found = position(integer_index(vm, index)?, text.length())?.and_then(|position| text.char_at(position));
            found.map(|character| vm.heap.character(character))
        }
        _ => return Err(Fault::new(format!("{} can't be indexed", describe(vm, receiver)))),
    })
}

/// What a missing key gives.
pub fn default_of(heap: &Heap, map: Id<Table>) -> Value {
    MapTraits::of(heap, map).default.unwrap_or(Value::Nil)
}

pub fn index(vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
    match (item(vm, receiver, index)?, receiver) {
        (Some(item), _) => Ok(item),
        (None, Value::Map(map)) => Ok(default_of(&vm.heap, map)),
        (None, Value::List(list)) if vm.heap.lists[list].link.is_set() => Ok(vm.heap.lists[list].link),
        (None, Value::List(list)) => {
            existing(integer_index(vm, index)?, vm.heap.lists[list].items.len()).map(|_| Value::Nil)
        }
        (None, _) => Ok(vm.intern("")),
    }
}

pub fn set_index(vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
    match receiver {
        Value::Map(map) => key(vm, index).map(|key| vm.heap.insert(map, key, value)),
        Value::List(list) => {
            let position = insertion_point(integer_index(vm, index)?, vm.heap.lists[list].items.len())?;
            match vm.heap.lists[list].items.get_mut(position) {
                Some(item) => *item = value,
                None => vm.heap.push(list, value)?,
            }
            Ok(())
        }
        Value::Text(_) => Err(Fault::new("a string can't be changed").with_help("`setChar` makes a new one")),
        _ => Err(Fault::new(format!("{} can't be indexed", describe(vm, receiver)))),
    }
}

/// A member that the code asks for.
struct Asked {
    name: Name,
    /// Its name as a map's key.
    key: Value,
    /// A class's own code asks.
    is_inside: bool,
}

fn asked(vm: &mut Vm, key: Value) -> Asked {
    let written = vm.heap.str(key).unwrap_or_default();
    let (name, is_inside) = (Name::new(written.trim_start_matches(RECEIVER)), written.starts_with(RECEIVER));
    Asked { key: if is_inside { vm.intern(&name) } else { key }, name, is_inside }
}

pub fn field(vm: &mut Vm, receiver: Value, key: Value) -> Result<Value> {
    let Asked { name, key, is_inside } = asked(vm, key);
    let found = match receiver {
        Value::Record(_) => classes::field(vm, receiver, &name, is_inside)?,
        Value::Map(map) => vm.heap.lookup(map, key),
        _ => modules::constant(vm, receiver, &name)?,
    };
    found.ok_or_else(|| match receiver {
        _ if builtin_method(vm, receiver, &name).is_some() => {
            Fault::new(format!("`{name}` is a method, so it needs `()`"))
        }
        Value::Map(_) => Fault::new(format!("this map has no key `{name}`"))
            .with_help(format!("`['{name}']` gives `null` for a missing key")),
        _ => Fault::new(format!("{} has no field `{name}`", describe(vm, receiver))),
    })
}

pub fn set_field(vm: &mut Vm, receiver: Value, key: Value, value: Value) -> Result<()> {
    let Asked { name, key, is_inside } = asked(vm, key);
    match receiver {
        Value::Record(_) if is_inside => classes::set_field(vm, receiver, &name, value),
        Value::Map(map) if MapTraits::of(&vm.heap, map).is_constant => {
            Err(Fault::new("this map is a constant's, so its keys can't be assigned"))
        }
        Value::Map(map) => {
            let missing = || {
                Fault::new(format!("this map has no key `{name}`")).with_help(format!("add it with `['{name}'] = …`"))
            };
            let position = vm.heap.position(map, key).ok_or_else(missing)?;
            vm.heap.maps[map].set_at(position, value);
            Ok(())
        }
        Value::Record(_) => Err(Fault::new("a field can be set only inside its class, by way of `@`")),
        _ => Err(Fault::new(format!("nothing can be set on {} from here", describe(vm, receiver)))),
    }
}

/// The library's method or module function `name` of `receiver`.
fn builtin_method(vm: &Vm, receiver: Value, name: &str) -> Option<&'static Builtin> {
    let own: &[&str] = match (receiver, vm.heap.get::<TypedString>(receiver).map(|typed| typed.kind)) {
        (Value::Atom(module), _) => &[vm.library.builtins[module].path],
        (_, Some("url")) => &["typeString", "url"],
        (_, Some(kind @ ("path" | "file" | "dir"))) => &["typeString", kind, "path"],
        _ => &[],
    };
    let shared = owner_of(values::kinds(&vm.heap, receiver)).into_iter().chain(["any"]);
    own.iter().copied().chain(shared).find_map(|owner| vm.library.member(owner, name))
}

/// The failure of something that only the original, with its web server, can do.
pub fn needs_server(what: &str) -> Fault {
    Fault::new(format!("toyls can't run {what}, which needs THT's web server or PHP"))
}

pub fn method(vm: &mut Vm, receiver: Value, key: Value) -> Result<Method> {
    let Asked { name, key, is_inside } = asked(vm, key);
    let own = match receiver {
        Value::Record(_) => classes::method(vm, receiver, &name, is_inside)?,
        Value::Object(_) => modules::function(vm, receiver, &name)?,
        _ => None,
    };
    if let Some(method) = own {
        return Ok(method);
    }
    match (builtin_method(vm, receiver, &name), receiver) {
        (Some(builtin), _) if builtin.has_tag(Tag::Unimplemented) => Err(needs_server(&format!("`{}`", builtin.path))),
        (Some(builtin), _) => {
            let takes_receiver = vm.library.takes_receiver(builtin);
            Ok(Method { callee: Value::Native(builtin.index), takes_receiver, is_fixed: true })
        }
        (None, Value::Map(map)) if let Some(callee) = vm.heap.lookup(map, key) => {
            Ok(match vm.heap.get::<SelfAware>(callee) {
                Some(aware) => Method { callee: aware.function, takes_receiver: true, is_fixed: false },
                None => Method { callee, takes_receiver: false, is_fixed: false },
            })
        }
        (None, Value::Nil) => Err(Fault::new(format!("this is `null`, which has no method `{name}`"))
            .with_help(format!("`?.{name}()` gives `null` in place of this error"))),
        (None, _) => Err(Fault::new(format!("{} has no method `{name}`", describe(vm, receiver)))),
    }
}

/// Calls a method from Rust.
pub fn call_method(vm: &mut Vm, receiver: Value, name: &str, arguments: &[Value]) -> Result<Value> {
    let name = vm.heap.text(name);
    let Method { callee, takes_receiver, .. } = method(vm, receiver, name)?;
    vm.call(callee, &[&[receiver][..usize::from(takes_receiver)], arguments].concat())
}

/// `length()`, where the dispatch loop has found no list.
pub fn length(vm: &mut Vm, receiver: &[Value]) -> Result<Value> {
    Ok(Value::count(match receiver[0] {
        Value::Text(text) => vm.heap.texts[text].length(),
        Value::Map(map) => vm.heap.maps[map].len(),
        other => return call_method(vm, other, "length", &[]),
    }))
}

pub fn callable(vm: &mut Vm, callee: Value) -> Result<(Value, Option<Value>)> {
    match callee {
        _ if let Some(aware) = vm.heap.get::<SelfAware>(callee) => Ok((aware.function, Some(aware.receiver))),
        _ if vm.heap.get::<Module>(callee).is_some() => {
            Ok((Value::Native(vm.add_native(classes::create) as usize), Some(callee)))
        }
        Value::Atom(module) if vm.library.builtins[module].has_tag(Tag::Unimplemented) => {
            Err(needs_server(&format!("`{}`", vm.library.builtins[module].name)))
        }
        _ => Err(Fault::new(format!("this is {}, so it can't be called", describe(vm, callee)))),
    }
}
