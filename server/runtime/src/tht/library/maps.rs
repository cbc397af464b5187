//! The methods of maps.

use super::lists::keyed;
use super::options::{Options, not_allowed, unknown_key};
use super::{entries, items, map, new_list, not_null, text};
use crate::fault::{Fault, Result};
use crate::heap::Table;
use crate::semantics::Natives;
use crate::tht::access::{self, default_of, text_key};
use crate::tht::values::{self, MapTraits, describe, type_name};
use crate::value::{Id, Value};
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("map.length", |vm, this| Ok(Value::count(vm.heap.maps[map(this[0])?].len()))),
    ("map.isEmpty", |vm, this| Ok(Value::Bool(vm.heap.maps[map(this[0])?].len() == 0))),
    ("map.keys", |vm, this| new_list(vm, vm.heap.maps[map(this[0])?].iter().map(|entry| entry.key).collect())),
    ("map.values", |vm, this| new_list(vm, vm.heap.maps[map(this[0])?].iter().map(|entry| entry.value).collect())),
    ("map.get", get),
    ("map.hasKey", |vm, arguments| {
        let key = access::key(vm, arguments[1])?;
        Ok(Value::Bool(vm.heap.lookup(map(arguments[0])?, key).is_some_and(|value| !matches!(value, Value::Nil))))
    }),
    ("map.hasValue", |vm, arguments| Ok(Value::Bool(!keys_for(vm, arguments)?.is_empty()))),
    ("map.keysForValue", |vm, arguments| keys_for(vm, arguments).and_then(|keys| new_list(vm, keys))),
    ("map.keyOf", |vm, arguments| Ok(keys_for(vm, arguments)?.first().copied().unwrap_or_else(|| vm.intern("")))),
    ("map.default", |vm, arguments| {
        let (map, default) = (map(arguments[0])?, Some(not_null(arguments[1])?));
        MapTraits { default, ..MapTraits::of(&vm.heap, map) }.give_to(&mut vm.heap, map);
        Ok(arguments[0])
    }),
    ("map.remove", |vm, arguments| {
        let (map, key) = (map(arguments[0])?, access::key(vm, arguments[1])?);
        Ok(vm.heap.remove(map, key).unwrap_or_else(|| default_of(&vm.heap, map)))
    }),
    ("map.renameKey", |vm, arguments| {
        let (map, old, new) = (map(arguments[0])?, access::key(vm, arguments[1])?, access::key(vm, arguments[2])?);
        let value = vm.heap.remove(map, old).unwrap_or(Value::Nil);
        vm.heap.insert(map, new, value);
        Ok(arguments[0])
    }),
    ("map.clear", |vm, this| {
        let table = &mut vm.heap.maps[map(this[0])?];
        table.link = std::mem::take(table).link;
        Ok(this[0])
    }),
    ("map.merge", |vm, arguments| {
        let (merged, is_deep) = (values::deep_copy(vm, arguments[0])?, Options::only(vm, arguments.get(2), "-deep")?);
        merge(vm, map(merged)?, map(arguments[1])?, is_deep).map(|()| merged)
    }),
    ("map.slice", |vm, arguments| {
        let keys = items(vm, arguments[1])?;
        let values = keys.iter().map(|&key| access::index(vm, arguments[0], key)).collect::<Result<Vec<_>>>()?;
        keyed(vm, keys.into_iter().zip(values))
    }),
    ("map.reverse", |vm, this| keyed(vm, entries(vm, this[0]).into_iter().map(|(key, value)| (value, key)))),
    ("map.toList", |vm, this| new_list(vm, entries(vm, this[0]).into_iter().flat_map(<[Value; 2]>::from).collect())),
    ("map.check", check),
];

fn get(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let path = match arguments[1] {
        Value::List(_) => items(vm, arguments[1])?,
        key if text(vm, key)?.contains('.') => {
            let path = text(vm, key)?.into_owned();
            path.split('.').map(|key| text_key(&mut vm.heap, key)).collect()
        }
        key => return follow(vm, arguments[0], &[key], arguments.get(2)),
    };
    follow(vm, arguments[0], &path, arguments.get(2))
}

/// What lies at the end of a path through lists and maps, or else the default.
pub fn follow(vm: &mut Vm, start: Value, path: &[Value], default: Option<&Value>) -> Result<Value> {
    let (default, mut reached) = (default.map_or(Ok(Value::Nil), |&default| not_null(default))?, start);
    for &step in path {
        let next = match (reached, step) {
            (Value::Map(_), _) | (Value::List(_), Value::Int(_)) => access::item(vm, reached, step)?,
            _ => None,
        };
        match next {
            None | Some(Value::Nil) => return Ok(default),
            Some(next) => reached = next,
        }
    }
    Ok(reached)
}

fn keys_for(vm: &mut Vm, arguments: &[Value]) -> Result<Vec<Value>> {
    let (wanted, mut keys) = (not_null(arguments[1])?, Vec::new());
    // An `onEquals` may change the map.
    let copy = values::shallow_copy(vm, arguments[0])?;
    vm.keep(copy);
    for (key, value) in entries(vm, copy) {
        keys.extend(values::equal(vm, value, wanted)?.then_some(key));
    }
    Ok(keys)
}

/// Sets the entries of `other` on `fresh`, which is a deep copy and so has no cycle.
fn merge(vm: &mut Vm, fresh: Id<Table>, other: Id<Table>, is_deep: bool) -> Result<()> {
    for (key, value) in entries(vm, Value::Map(other)) {
        vm.spend(1)?;
        match (vm.heap.lookup(fresh, key), value) {
            (Some(Value::Map(inner)), Value::Map(more)) if is_deep => analysis::deep(|| merge(vm, inner, more, true))?,
            _ => vm.heap.insert(fresh, key, value),
        }
    }
    Ok(())
}

fn check(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (this, schema) = (map(arguments[0])?, map(arguments[1])?);
    let defaults = entries(vm, arguments[1]);
    if let Some(extra) = vm.heap.maps[this].iter().find(|entry| vm.heap.lookup(schema, entry.key).is_none()) {
        return Err(unknown_key(&text(vm, extra.key)?, defaults.iter().filter_map(|&(key, _)| vm.heap.str(key))));
    }
    for (key, default) in defaults {
        let (name, wanted) = (text(vm, key)?, type_name(&vm.heap, default));
        let choices = vm.heap.str(default).filter(|choices| choices.contains('|'));
        let value = match (vm.heap.lookup(this, key), choices) {
            (None, Some(choices)) => vm.heap.text(choices.split('|').next().unwrap_or_default().to_owned()),
            (None, None) => default,
            (Some(given), _) if wanted == "boolean" && vm.heap.str(given) == Some(&name) => Value::Bool(true),
            (Some(given), _) if type_name(&vm.heap, given) != wanted => {
                return Err(Fault::new(format!(
                    "the option `{name}` must be of type `{wanted}`, but it is {}",
                    describe(vm, given)
                )));
            }
            (Some(given), Some(choices)) if !choices.split('|').any(|choice| Some(choice) == vm.heap.str(given)) => {
                return Err(not_allowed(&name, choices, &text(vm, given)?));
            }
            (Some(given), _) => given,
        };
        vm.heap.insert(this, key, value);
    }
    Ok(arguments[0])
}
