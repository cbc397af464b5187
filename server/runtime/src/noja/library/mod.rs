//! Noja's builtins. A call pads or cuts the arguments to the declared number, so a missing one arrives as `none`.

pub(super) mod buffers;
pub(super) mod files;
mod globals;
mod net;
mod numbers;
mod strings;

use rustc_hash::FxHashMap;

use crate::fault::{Fault, Result};
use crate::host::Socket;
use crate::random::Random;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: &[Natives] = &[
    globals::NATIVES,
    super::types::NATIVES,
    strings::NATIVES,
    numbers::NATIVES,
    buffers::NATIVES,
    files::NATIVES,
    net::NATIVES,
];

struct State {
    random: Random,
    sockets: FxHashMap<i64, Box<dyn Socket>>,
}

impl Default for State {
    fn default() -> State {
        State { random: Random(1), sockets: FxHashMap::default() }
    }
}

/// Gives `none`, with the reason as a second result.
fn soft_failure(vm: &mut Vm, reason: impl ToString) -> Result<Value> {
    let reason = vm.heap.text(reason.to_string());
    vm.offer(&[reason]);
    Ok(Value::Nil)
}

fn optional_int(value: Value) -> Result<Option<i64>> {
    match value {
        Value::Int(number) => Ok(Some(number)),
        Value::Nil => Ok(None),
        _ => Err(Fault::arguments()),
    }
}

/// A bool argument whose default is `true`.
pub(super) fn flag(value: Value) -> Result<bool> {
    match value {
        Value::Bool(truth) => Ok(truth),
        Value::Nil => Ok(true),
        _ => Err(Fault::arguments()),
    }
}

fn text<'v>(vm: &'v Vm, value: Value) -> Result<&'v str> {
    vm.heap.str(value).ok_or_else(Fault::arguments)
}

/// The function under `name`, if `value` is a map that has one.
pub(super) fn callable_entry(vm: &mut Vm, value: Value, name: &str) -> Option<Value> {
    let Value::Map(map) = value else { return None };
    let key = vm.intern(name);
    vm.heap.lookup(map, key).filter(|entry| matches!(entry, Value::Closure(_) | Value::Native(_)))
}

/// The range of `length` things from `offset` on, if `count` things have one.
fn span(offset: i64, length: i64, count: usize) -> Result<std::ops::Range<usize>> {
    match offset.checked_add(length) {
        Some(end) if offset >= 0 && length >= 0 && end as usize <= count => Ok(offset as usize..end as usize),
        _ => Err(Fault::new(format!(
            "there is no slice of length {length} at offset {offset} in something of length {count}"
        ))),
    }
}
