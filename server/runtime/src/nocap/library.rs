//! noCap's four builtins.

use super::{NoCap, arrays};
use crate::fault::{Fault, Result};
use crate::heap::Items;
use crate::semantics::{Natives, Semantics};
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[("caughtIn4K", print), ("count", count), ("spread", spread), ("slide", slide)];

pub(super) fn print(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    for &value in values {
        let mut line = vm.printed(&[value])?;
        line.push('\n');
        vm.write(&line)?;
    }
    Ok(Value::Nil)
}

fn count(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    Ok(Value::count(match *arguments {
        [Value::Text(text)] => vm.heap.texts[text].length(),
        [Value::List(array)] => arrays::length(&vm.heap, array),
        [Value::Map(map)] => vm.heap.maps[map].len(),
        _ => return Err(Fault::arguments()),
    }))
}

/// The first of the integers that `spread(from, to)` gives, and their number.
fn range(vm: &Vm, bounds: &[Value]) -> Result<(i64, usize)> {
    match *bounds {
        [Value::Int(from), Value::Int(to)] if from <= to => Ok((from, (to.abs_diff(from) as usize).saturating_add(1))),
        [Value::Int(from), Value::Int(to)] => Err(Fault::new(format!("`spread` can't count down from {from} to {to}"))),
        [from, to] => Err(Fault::new(format!(
            "`spread` needs two integers, but gets {} and {}",
            NoCap.describe(vm, from),
            NoCap.describe(vm, to)
        ))),
        _ => Err(Fault::arguments()),
    }
}

fn spread(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if let [Value::Text(text)] = *arguments {
        return vm.heap.characters(text).map(Value::List);
    }
    let (from, count) = range(vm, arguments)?;
    vm.heap.check_room(count, size_of::<Value>())?;
    let array = vm.heap.list(Items::new());
    vm.heap.reserve(array, count)?;
    vm.heap.lists[array].items.extend((0..count as i64).map(|step| Value::Int(from + step)));
    Ok(Value::List(array))
}

/// Plans `stalk(n in spread(from, to))`, which needs no array, but fails where making one would.
pub(super) fn plan_count(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    let (from, count) = range(vm, bounds)?;
    vm.heap.check_room(count, 0)?;
    vm.offer(&[Value::count(count), Value::Int(1)]);
    Ok(Value::Int(from))
}

fn slide(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::List(array), item] = *arguments else { return Err(Fault::arguments()) };
    arrays::slide(vm, array, item).map(Value::List)
}
