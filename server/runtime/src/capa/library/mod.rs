//! Capa's standard library.

pub(super) mod capabilities;
pub(super) mod collections;
mod commands;
mod database;
mod files;
mod globals;
mod json;
mod net;
mod options;
pub(super) mod python;
pub(super) mod sequences;
mod serve;
mod strings;

use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: &[Natives] = &[
    capabilities::NATIVES,
    collections::NATIVES,
    commands::NATIVES,
    database::NATIVES,
    files::NATIVES,
    globals::NATIVES,
    json::NATIVES,
    net::NATIVES,
    options::NATIVES,
    python::NATIVES,
    sequences::NATIVES,
    serve::NATIVES,
    strings::NATIVES,
];

/// How long Proc and Serve wait.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(30);

/// About how many bytes the heap can still take. What comes from outside may never end, so no more is read.
fn room(vm: &Vm) -> usize {
    let sizes = (20..32).map(|bits| 1_usize << bits);
    sizes.take_while(|&size| vm.heap.check_room(size, 1).is_ok()).last().unwrap_or(1 << 20)
}

/// The `Err` for an operation of the host's that failed, unless the run was stopped or is out of memory.
fn refused(vm: &mut Vm, message: &str, error: &std::io::Error) -> Result<Value> {
    vm.check_stop()?;
    if error.kind() == std::io::ErrorKind::OutOfMemory {
        return Err(vm.heap.out_of_memory());
    }
    globals::failure(vm, message, &error.to_string())
}

/// An argument that must be a string.
#[inline]
fn text<'v>(vm: &'v Vm, value: Value) -> Result<&'v str> {
    vm.heap.str(value).ok_or_else(Fault::arguments)
}

#[inline]
fn int(value: Value) -> Result<i64> {
    if let Value::Int(number) = value { Ok(number) } else { Err(Fault::arguments()) }
}

fn float(value: Value) -> Result<f64> {
    value.number().ok_or_else(Fault::arguments)
}

/// Calls a function that must give a Bool.
fn passes(vm: &mut Vm, test: Value, item: Value) -> Result<bool> {
    match vm.call(test, &[item])? {
        Value::Bool(truth) => Ok(truth),
        other => vm.language.truth(vm, other),
    }
}

/// A new list of `count` values, which `make` makes without calling the program.
fn list_of(vm: &mut Vm, count: usize, mut make: impl FnMut(&mut Vm, usize) -> Result<Value>) -> Result<Value> {
    let list = vm.heap.list(crate::heap::Items::new());
    vm.heap.reserve(list, count)?;
    vm.spend(count / 8)?;
    for position in 0..count {
        let item = make(vm, position)?;
        vm.heap.lists[list].items.push(item);
    }
    Ok(Value::List(list))
}
