//! The methods of lists that call a function for each item. They work on the items that the list had at the start.

use super::lists::{empty, kept_items};
use super::{function, list, new_list, not_null};
use crate::fault::{Fault, Result};
use crate::heap::{Items, Table};
use crate::semantics::Natives;
use crate::tht::access;
use crate::tht::values::{describe, truth};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("list.map", |vm, arguments| collect(vm, arguments, |_, _, result| Some(result))),
    ("list.filter", |vm, arguments| collect(vm, arguments, |vm, item, result| truth(&vm.heap, result).then_some(item))),
    ("list.hasAll", |vm, arguments| Ok(Value::Bool(first_with(vm, arguments, false)?.is_none()))),
    ("list.hasAny", |vm, arguments| Ok(Value::Bool(first_with(vm, arguments, true)?.is_some()))),
    ("list.findFirst", |vm, arguments| Ok(first_with(vm, arguments, true)?.unwrap_or(Value::Bool(false)))),
    ("list.reduce", reduce),
    ("list.countBy", |vm, arguments| {
        by_key(vm, arguments, |_, earlier, _| {
            Ok(Value::Int(if let Some(Value::Int(count)) = earlier { count + 1 } else { 1 }))
        })
    }),
    ("list.groupBy", |vm, arguments| {
        by_key(vm, arguments, |vm, earlier, item| match earlier {
            Some(group) => vm.heap.push(list(group)?, item).map(|()| group),
            None => new_list(vm, vec![item]),
        })
    }),
    ("list.indexBy", |vm, arguments| by_key(vm, arguments, |_, _, item| Ok(item))),
];

/// A list of what `choose` makes of each item and the function's result for it.
fn collect(vm: &mut Vm, arguments: &[Value], choose: fn(&Vm, Value, Value) -> Option<Value>) -> Result<Value> {
    let (function, chosen) = (function(vm, arguments[1])?, vm.heap.list(Items::new()));
    vm.keep(Value::List(chosen));
    for item in kept_items(vm, arguments[0])? {
        let result = vm.call(function, &[item])?;
        choose(vm, item, result).map_or(Ok(()), |value| vm.heap.push(chosen, value))?;
    }
    Ok(Value::List(chosen))
}

/// `#:`.
pub fn sift(vm: &mut Vm, both: &[Value]) -> Result<Value> {
    let list = both[0];
    if !matches!(list, Value::List(_)) {
        return Err(Fault::new(format!("`#:` works on a list, but this is {}", describe(vm, list))));
    }
    collect(
        vm,
        both,
        |_, item, result| if let Value::Bool(keeps) = result { keeps.then_some(item) } else { Some(result) },
    )
}

/// The first item for which the truth of the function's result is `wanted`.
fn first_with(vm: &mut Vm, arguments: &[Value], wanted: bool) -> Result<Option<Value>> {
    let function = function(vm, arguments[1])?;
    for item in kept_items(vm, arguments[0])? {
        let result = vm.call(function, &[item])?;
        if truth(&vm.heap, result) == wanted {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

fn reduce(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (function, mut items) = (function(vm, arguments[1])?, kept_items(vm, arguments[0])?.into_iter());
    let start = arguments.get(2).map_or_else(|| items.next().ok_or_else(empty), |&start| not_null(start))?;
    items.try_fold(start, |total, item| vm.call(function, &[total, item]))
}

/// A map from each of the function's results to what `update` makes of its earlier value and the item.
fn by_key(
    vm: &mut Vm,
    arguments: &[Value],
    update: fn(&mut Vm, Option<Value>, Value) -> Result<Value>,
) -> Result<Value> {
    let (function, map) = (function(vm, arguments[1])?, vm.heap.map(Table::default()));
    vm.keep(Value::Map(map));
    for item in kept_items(vm, arguments[0])? {
        let key = vm.call(function, &[item]).and_then(|result| access::key(vm, result))?;
        let value = update(vm, vm.heap.lookup(map, key), item)?;
        vm.heap.insert(map, key, value);
    }
    Ok(Value::Map(map))
}
