//! Map and Set.

use rustc_hash::FxHashSet;

use super::{int, list_of, sequences};
use crate::capa::classes::{SET, opened, option, record};
use crate::capa::print::describe;
use crate::fault::{Fault, Result};
use crate::heap::{Entry, Object, Table};
use crate::semantics::{Natives, Turn};
use crate::value::{Id, Value};
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("new_map", |vm, _| Ok(Value::Map(vm.heap.map(Table::default())))),
    ("Map.length", |vm, arguments| Ok(Value::count(vm.heap.maps[map_of(arguments[0])?].len()))),
    ("Map.is_empty", |vm, arguments| Ok(Value::Bool(vm.heap.maps[map_of(arguments[0])?].len() == 0))),
    ("Map.contains_key", |vm, arguments| {
        Ok(Value::Bool(vm.heap.position(map_of(arguments[0])?, arguments[1]).is_some()))
    }),
    ("Map.get", |vm, arguments| Ok(option(vm, vm.heap.lookup(map_of(arguments[0])?, arguments[1])))),
    ("Map.set", |vm, arguments| insert(vm, map_of(arguments[0])?, arguments[1], arguments[2])),
    ("Map.keys", |vm, arguments| column(vm, map_of(arguments[0])?, |entry| entry.key)),
    ("Map.values", |vm, arguments| column(vm, map_of(arguments[0])?, |entry| entry.value)),
    // Nothing leaves a Map, so each of its slots holds an entry.
    ("Map.pairs", |vm, arguments| {
        let map = map_of(arguments[0])?;
        sequences::pairs(vm, vm.heap.maps[map].len(), |vm, position| {
            let entry = vm.heap.maps[map].slots()[position];
            [entry.key, entry.value]
        })
    }),
    ("new_set", |vm, _| new_set(vm, Vec::new())),
    ("Set.length", |vm, arguments| Ok(Value::count(vm.heap.maps[set_of(vm, arguments[0])?].len()))),
    ("Set.is_empty", |vm, arguments| Ok(Value::Bool(vm.heap.maps[set_of(vm, arguments[0])?].len() == 0))),
    ("Set.contains", |vm, arguments| {
        Ok(Value::Bool(vm.heap.position(set_of(vm, arguments[0])?, arguments[1]).is_some()))
    }),
    ("Set.to_list", |vm, arguments| column(vm, set_of(vm, arguments[0])?, |entry| entry.key)),
    ("Set.add", |vm, arguments| insert(vm, set_of(vm, arguments[0])?, arguments[1], Value::Nil)),
    ("Set.remove", |vm, arguments| {
        vm.heap.remove(set_of(vm, arguments[0])?, arguments[1]);
        Ok(Value::Nil)
    }),
    ("Set.union", |vm, arguments| {
        let both = [set_of(vm, arguments[0])?, set_of(vm, arguments[1])?];
        new_set(vm, both.iter().flat_map(|&set| vm.heap.maps[set].iter()).map(|entry| entry.key).collect())
    }),
    ("Set.intersection", |vm, arguments| shared(vm, arguments, true).and_then(|items| new_set(vm, items))),
    ("Set.difference", |vm, arguments| shared(vm, arguments, false).and_then(|items| new_set(vm, items))),
    ("Set.is_subset", |vm, arguments| Ok(Value::Bool(shared(vm, arguments, false)?.is_empty()))),
];

#[inline]
fn map_of(value: Value) -> Result<Id<Table>> {
    if let Value::Map(map) = value { Ok(map) } else { Err(Fault::arguments()) }
}

/// The map whose keys are the items of a Set.
#[inline]
pub fn set_of(vm: &Vm, value: Value) -> Result<Id<Table>> {
    if let Some((SET, Value::Map(map))) = opened(vm, value) { Ok(map) } else { Err(Fault::arguments()) }
}

/// `container.get(key).unwrap_or(fallback)`, for a Map or a List.
pub fn get_or(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let found = match arguments[0] {
        Value::Map(map) => vm.heap.lookup(map, arguments[1]),
        list => usize::try_from(int(arguments[1])?).map_or(Ok(None), |position| sequences::item(vm, list, position))?,
    };
    Ok(found.unwrap_or(arguments[2]))
}

#[inline]
fn insert(vm: &mut Vm, map: Id<Table>, key: Value, value: Value) -> Result<Value> {
    if !matches!(key, Value::Int(_) | Value::Text(_)) {
        check_key(vm, key)?;
    }
    vm.heap.insert(map, key, value);
    Ok(Value::Nil)
}

#[inline(never)]
fn check_key(vm: &Vm, key: Value) -> Result<()> {
    /// Most keys are done before remembering their parts would pay.
    const UNRECORDED: usize = 64;
    let (mut pending, mut seen, mut steps) =
        (smallvec::SmallVec::<[Value; 8]>::from_elem(key, 1), FxHashSet::default(), 0);
    while let Some(part) = pending.pop() {
        steps += 1;
        match part {
            Value::Record(record) if vm.heap.records[record].class() != SET => {
                let is_new = steps < UNRECORDED || seen.insert(part.identity());
                if is_new {
                    pending.extend(vm.heap.records[record].fields());
                }
            }
            Value::List(_) | Value::Map(_) | Value::Record(_) => {
                return Err(Fault::new(format!(
                    "a key or a Set's item can't hold {}, which may change",
                    describe(vm, part)
                )));
            }
            _ => {}
        }
    }
    Ok(())
}

fn column(vm: &mut Vm, map: Id<Table>, part: fn(&Entry) -> Value) -> Result<Value> {
    vm.heap.check_room(vm.heap.maps[map].len(), size_of::<Value>())?;
    let parts: Vec<_> = vm.heap.maps[map].iter().map(part).collect();
    list_of(vm, parts.len(), |_, position| Ok(parts[position]))
}

fn new_set(vm: &mut Vm, items: Vec<Value>) -> Result<Value> {
    vm.heap.check_room(items.len(), size_of::<Entry>())?;
    vm.spend(items.len())?;
    let map = vm.heap.map(Table::default());
    items.into_iter().for_each(|item| vm.heap.insert(map, item, Value::Nil));
    Ok(record(vm, SET, &[Value::Map(map)]))
}

/// The receiver's items that are in the other Set, or those that aren't.
fn shared(vm: &mut Vm, arguments: &[Value], is_in: bool) -> Result<Vec<Value>> {
    let (own, other) = (set_of(vm, arguments[0])?, set_of(vm, arguments[1])?);
    vm.spend(vm.heap.maps[own].len())?;
    Ok(vm.heap.maps[own]
        .iter()
        .map(|entry| entry.key)
        .filter(|&item| vm.heap.position(other, item).is_some() == is_in)
        .collect())
}

/// A `for` loop over a Set, with the size that the Set must keep.
struct Walk(Id<Table>, usize);

impl Object for Walk {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.push(Value::Map(self.0));
    }
}

pub fn walk(vm: &mut Vm, set: Value) -> Option<Value> {
    let set = set_of(vm, set).ok()?;
    Some(vm.heap.object(Walk(set, vm.heap.maps[set].len())))
}

pub fn turn(vm: &mut Vm, walk: Value, position: usize) -> Result<Option<Turn>> {
    let Some(&Walk(set, size)) = vm.heap.get(walk) else { return Ok(None) };
    if vm.heap.maps[set].len() != size {
        return Err(
            Fault::new("this Set changed its size during the loop").with_help("walk its `to_list()`, which is a copy")
        );
    }
    let rest = vm.heap.maps[set].slots().get(position..).unwrap_or_default();
    let found = rest.iter().position(|entry| entry.key.is_set());
    Ok(found.map(|at| Turn { key: Value::Nil, item: rest[at].key, next: position + at + 1 }))
}
