//! The methods of List and Range.

use super::{int, list_of, passes};
use crate::capa::classes::{PAIR, RANGE, option, record};
use crate::capa::print::describe;
use crate::fault::{Fault, Result};
use crate::heap::{Items, List};
use crate::semantics::Natives;
use crate::sorting::merge_sort;
use crate::value::{Id, Value};
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("List.length", length),
    ("List.is_empty", is_empty),
    ("List.contains", contains),
    ("List.push", |vm, arguments| vm.heap.push(list(arguments[0])?, arguments[1]).map(|()| Value::Nil)),
    ("List.first", first),
    ("List.last", last),
    ("List.get", get),
    ("List.map", map),
    ("List.flat_map", flat_map),
    ("List.filter", filter),
    ("List.fold", fold),
    ("List.find", find),
    ("List.find_index", find_index),
    ("List.sorted_by", sorted_by),
    ("List.reverse", |vm, arguments| {
        let (own, count) = (list(arguments[0])?, size(vm, arguments[0])? as usize);
        list_of(vm, count, |vm, position| Ok(vm.heap.lists[own].items[count - 1 - position]))
    }),
    ("List.enumerate", |vm, arguments| {
        let own = list(arguments[0])?;
        pairs(vm, vm.heap.lists[own].items.len(), |vm, position| {
            [Value::count(position), vm.heap.lists[own].items[position]]
        })
    }),
    ("List.zip", |vm, arguments| {
        let both = [list(arguments[0])?, list(arguments[1])?];
        let count = vm.heap.lists[both[0]].items.len().min(vm.heap.lists[both[1]].items.len());
        pairs(vm, count, |vm, position| both.map(|list| vm.heap.lists[list].items[position]))
    }),
    ("Range.length", length),
    ("Range.is_empty", is_empty),
    ("Range.contains", |vm, arguments| {
        let (start, end) = bounds(vm, arguments[0]).ok_or_else(Fault::arguments)?;
        Ok(Value::Bool((start..end).contains(&int(arguments[1])?.into())))
    }),
    ("Range.first", first),
    ("Range.last", last),
    ("Range.get", get),
    ("Range.map", map),
    ("Range.filter", filter),
    ("Range.fold", fold),
    ("Range.find", find),
    ("Range.find_index", find_index),
    ("Range.to_list", |vm, arguments| {
        let count = usize::try_from(size(vm, arguments[0])?).unwrap_or(usize::MAX);
        list_of(vm, count, |vm, position| Ok(item(vm, arguments[0], position)?.unwrap_or(Value::Nil)))
    }),
];

#[inline]
pub(super) fn list(value: Value) -> Result<Id<List>> {
    if let Value::List(list) = value { Ok(list) } else { Err(Fault::arguments()) }
}

/// A new list of `count` pairs.
pub(super) fn pairs(vm: &mut Vm, count: usize, pair: impl Fn(&Vm, usize) -> [Value; 2]) -> Result<Value> {
    vm.heap.check_room(count, 3 * size_of::<Value>())?;
    list_of(vm, count, |vm, position| Ok(record(vm, PAIR, &pair(vm, position))))
}

pub fn range(vm: &mut Vm, start: i64, end: i64, is_inclusive: bool) -> Value {
    record(vm, RANGE, &[Value::Int(start), end.checked_add(is_inclusive.into()).map_or(Value::Nil, Value::Int)])
}

/// The start of a Range, and the number after its last.
#[inline]
pub fn bounds(vm: &Vm, value: Value) -> Option<(i128, i128)> {
    let Value::Record(range) = value else { return None };
    let range = Some(&vm.heap.records[range]).filter(|record| record.class() == RANGE)?;
    let bound =
        |position| if let Value::Int(bound) = range.get(position) { bound.into() } else { i128::from(i64::MAX) + 1 };
    Some((bound(0), bound(1)))
}

/// Plans a `for` loop over a Range, or over the two Ints that would make one.
pub fn plan<const INCLUSIVE: bool>(vm: &mut Vm, given: &[Value]) -> Result<Value> {
    let (start, end) = match *given {
        [Value::Int(start), Value::Int(end)] => (start.into(), i128::from(end) + i128::from(INCLUSIVE)),
        [range] if let Some(bounds) = bounds(vm, range) => bounds,
        _ => return Err(Fault::arguments()),
    };
    let count = (end - start).clamp(0, u64::MAX.into()) as u64;
    vm.offer(&[Value::Int(count.cast_signed()), Value::Int(1)]);
    Ok(Value::Int(start as i64))
}

fn size(vm: &Vm, sequence: Value) -> Result<i128> {
    match sequence {
        Value::List(list) => Ok(vm.heap.lists[list].items.len() as i128),
        _ => bounds(vm, sequence).map(|(start, end)| (end - start).max(0)).ok_or_else(Fault::arguments),
    }
}

/// The item of a List or a Range at `position`, if it has that many.
#[inline]
pub fn item(vm: &Vm, sequence: Value, position: usize) -> Result<Option<Value>> {
    if let Value::List(list) = sequence {
        return Ok(vm.heap.lists[list].items.get(position).copied());
    }
    let (start, end) = bounds(vm, sequence).ok_or_else(Fault::arguments)?;
    Ok(Some(start + position as i128).filter(|&number| number < end).map(|number| Value::Int(number as i64)))
}

pub fn no_such_index(index: i64, length: usize) -> Fault {
    let fault = Fault::new(format!("this list has no index {index}, since its length is {length}"));
    fault.with_help(if index < 0 {
        "an index doesn't count from the end; `last()` gives the last item"
    } else {
        "the first index is 0"
    })
}

fn length(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    i64::try_from(size(vm, arguments[0])?)
        .map(Value::Int)
        .map_err(|_| Fault::new("this Range's length is too large for an Int"))
}

fn is_empty(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    Ok(Value::Bool(size(vm, arguments[0])? == 0))
}

fn contains(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (own, wanted) = (list(arguments[0])?, arguments[1]);
    vm.spend(vm.heap.lists[own].items.len() / 16)?;
    for &item in &vm.heap.lists[own].items {
        let is_equal = match (item, wanted) {
            (Value::Int(item), Value::Int(wanted)) => item == wanted,
            (Value::Text(item), Value::Text(wanted)) => vm.heap.same_text(item, wanted),
            _ => vm.heap.equal(item, wanted)?,
        };
        if is_equal {
            return Ok(Value::Bool(true));
        }
    }
    Ok(Value::Bool(false))
}

fn optional_item(vm: &mut Vm, sequence: Value, position: i128) -> Result<Value> {
    let found = usize::try_from(position).map_or(Ok(None), |position| item(vm, sequence, position))?;
    Ok(option(vm, found))
}

fn first(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    optional_item(vm, arguments[0], 0)
}

fn last(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    optional_item(vm, arguments[0], size(vm, arguments[0])? - 1)
}

fn get(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    optional_item(vm, arguments[0], int(arguments[1])?.into())
}

/// Calls `visit` with each item until it says to stop, and gives that item's position.
#[inline]
fn each(vm: &mut Vm, sequence: Value, mut visit: impl FnMut(&mut Vm, Value) -> Result<bool>) -> Result<Option<usize>> {
    let mut position = 0;
    while let Some(item) = item(vm, sequence, position)? {
        vm.spend(1)?;
        if visit(vm, item)? {
            return Ok(Some(position));
        }
        position += 1;
    }
    Ok(None)
}

/// A new list, to which `add` adds for each item. It may call the program.
#[inline]
fn gathered(vm: &mut Vm, sequence: Value, add: impl Fn(&mut Vm, Id<List>, Value) -> Result<()>) -> Result<Value> {
    let result = vm.heap.list(Items::new());
    vm.keep(Value::List(result));
    each(vm, sequence, |vm, item| add(vm, result, item).map(|()| false))?;
    Ok(Value::List(result))
}

fn map(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    gathered(vm, arguments[0], |vm, result, item| {
        vm.call(arguments[1], &[item]).and_then(|made| vm.heap.push(result, made))
    })
}

fn flat_map(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    gathered(vm, arguments[0], |vm, result, item| {
        let made = vm.call(arguments[1], &[item])?;
        each(vm, made, |vm, inner| vm.heap.push(result, inner).map(|()| false)).map(|_| ())
    })
}

fn filter(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    gathered(
        vm,
        arguments[0],
        |vm, result, item| if passes(vm, arguments[1], item)? { vm.heap.push(result, item) } else { Ok(()) },
    )
}

fn fold(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let mut total = arguments[1];
    each(vm, arguments[0], |vm, item| {
        total = vm.call(arguments[2], &[total, item])?;
        Ok(false)
    })?;
    Ok(total)
}

fn find(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let position = each(vm, arguments[0], |vm, item| passes(vm, arguments[1], item))?;
    optional_item(vm, arguments[0], position.map_or(-1, |position| position as i128))
}

fn find_index(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let position = each(vm, arguments[0], |vm, item| passes(vm, arguments[1], item))?;
    Ok(option(vm, position.map(Value::count)))
}

/// No item ever leaves a list, so the receiver keeps them all from the collector.
fn sorted_by(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let own = list(arguments[0])?;
    vm.heap.check_room(vm.heap.lists[own].items.len(), 2 * size_of::<Value>())?;
    let items = vm.heap.lists[own].items.to_vec();
    let must_swap = |earlier: Value, later: Value| match vm.call(arguments[1], &[later, earlier])? {
        Value::Int(order) => Ok(order < 0),
        other => Err(Fault::new(format!("`compare` must give an Int, but gave {}", describe(vm, other)))),
    };
    let sorted = merge_sort(items, must_swap)?;
    Ok(Value::List(vm.heap.list(Items::from_vec(sorted))))
}
