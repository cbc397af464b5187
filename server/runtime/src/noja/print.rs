//! Noja's two ways to write a value: as `print` does, and as `toString` does.

use std::fmt::Write;

use super::Noja;
use super::library::{buffers, callable_entry};
use super::types::{self, Type, type_of};
use crate::fault::{Fault, Result};
use crate::semantics::Semantics;
use crate::value::Value;
use crate::vm::{Printer, Vm};

pub(super) fn print(vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
    match value {
        Value::Nil => printer.push("none"),
        Value::Bool(truth) => printer.push(if truth { "true" } else { "false" }),
        Value::Int(number) => printer.int(number),
        Value::Float(number) if number.is_nan() => printer.push("nan"),
        Value::Float(number) => _ = write!(printer.text, "{number:.2}"),
        // Programs print buffers that end in zeros.
        Value::Text(text) => printer.push(vm.heap.texts[text].split('\0').next().unwrap_or_default()),
        Value::List(list) => printer.list(vm, list, "...", &print)?,
        Value::Map(map) => printer.map(vm, map, "...", &print)?,
        Value::Record(record) => printer.inside(vm, value, "...", |vm, printer| {
            printer.push(if vm.heap.records[record].class() == types::NULLABLE { "?" } else { "" });
            vm.heap.records[record].clone().fields().enumerate().try_for_each(|(position, part)| {
                printer.separate(vm, position, " | ")?;
                print(vm, printer, part)
            })
        })?,
        _ if let Some(name) = types::name_of(value) => printer.push(name),
        _ if let Some(bytes) = buffers::bytes(&vm.heap, value) => {
            vm.heap.check_room(bytes.len(), 4)?;
            printer.push("[");
            for (position, byte) in bytes.iter().enumerate() {
                _ = write!(printer.text, "{}{byte:02X}", if position == 0 { "" } else { ", " });
            }
            printer.push("]");
        }
        _ => _ = write!(printer.text, "<{} is unprintable>", type_of(vm, value).name()),
    }
    Ok(())
}

/// The builtin `toString`.
pub(super) fn to_string(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (value, use_method) = (arguments[0], super::library::flag(arguments[1])?);
    match value {
        Value::Text(_) => return Ok(value),
        Value::Int(number) => return Ok(vm.heap.text(itoa::Buffer::new().format(number))),
        _ if use_method && let Some(method) = callable_entry(vm, value, "toString") => {
            return vm.call(method, &[value]);
        }
        _ => {}
    }
    let mut printer = Printer::default();
    write_plainly(vm, &mut printer, value)?;
    Ok(vm.heap.text(printer.text))
}

fn write_part(vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
    let Some(method) = callable_entry(vm, value, "toString") else { return write_plainly(vm, printer, value) };
    let result = vm.call(method, &[value])?;
    let text = vm
        .heap
        .str(result)
        .ok_or_else(|| Fault::new(format!("a `toString` method gave {}, not a string", Noja.describe(vm, result))))?;
    printer.push(text);
    Ok(())
}

fn write_plainly(vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
    match (value, type_of(vm, value)) {
        (Value::Float(number), _) if number.is_finite() => {
            let digits = format!("{number:.8}");
            printer.push(&digits[..digits.len() - if digits.ends_with("0000000") { 7 } else { 6 }]);
        }
        (Value::Text(text), _) => printer.push(&vm.heap.texts[text]),
        // A method may drop the collection that is being written from the one around it.
        (Value::List(list), _) => {
            vm.keep(value);
            printer.list(vm, list, "...", &write_part)?;
        }
        (Value::Map(map), _) => {
            vm.keep(value);
            printer.map(vm, map, "...", &write_part)?;
        }
        (_, Type::Func) => printer.push("Func"),
        (_, Type::NFunc) => printer.push("NFunc"),
        (_, Type::OfTypes) => printer.push("Type"),
        _ => print(vm, printer, value)?,
    }
    Ok(())
}
