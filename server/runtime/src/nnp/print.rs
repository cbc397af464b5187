//! The text of a value.

use std::fmt::Write;

use super::Nnp;
use super::classes::{self, BoundMethod, ClassValue};
use crate::fault::{Fault, Result};
use crate::semantics::Semantics;
use crate::value::Value;
use crate::vm::{Printer, Vm};

/// How a whole num is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Whole {
    /// `5`, as a cast does.
    Bare,
    /// `5.0`, as `toString` does.
    Pointed,
}

/// The value's text as a str. For an instance, that is up to its class's `toString`, if it has one.
pub(super) fn text(vm: &mut Vm, value: Value, whole: Whole) -> Result<Value> {
    if let Value::Record(instance) = value
        && let Some(method) = classes::method(vm, instance, "toString")
    {
        return match vm.call(method, &[value])? {
            text @ Value::Text(_) => Ok(text),
            other => Err(Fault::new(format!("`toString` must give a str, but it gave {}", Nnp.describe(vm, other)))),
        };
    }
    let mut printer = Printer::default();
    print(vm, &mut printer, value, whole)?;
    Ok(vm.heap.text(printer.text))
}

pub(super) fn print(vm: &mut Vm, printer: &mut Printer, value: Value, whole: Whole) -> Result<()> {
    match value {
        Value::Nil => printer.push("nothing"),
        Value::Float(number) => num(printer, number, whole),
        Value::Bool(truth) => printer.push(if truth { "True" } else { "False" }),
        Value::Text(text) => {
            let quote = if printer.is_nested() { "\"" } else { "" };
            [quote, &vm.heap.texts[text], quote].into_iter().for_each(|part| printer.push(part));
        }
        Value::List(list) => printer.list(vm, list, "[...]", &|vm, printer, item| print(vm, printer, item, whole))?,
        Value::Record(_) => {
            ["<", vm.class_of(value).map_or("", |class| &class.name), ">"]
                .into_iter()
                .for_each(|part| printer.push(part));
        }
        Value::Native(index) | Value::Atom(index) => printer.push(vm.library.builtins[index].name),
        _ if let Some(class) = vm.heap.get::<ClassValue>(value) => printer.push(&vm.classes[class.shape as usize].name),
        _ => {
            let function = vm.heap.get::<BoundMethod>(value).map_or(value, |bound| bound.method);
            let header = vm.proto_of(function).and_then(|proto| proto.header.as_ref());
            printer.push(header.and_then(|header| header.name.as_deref()).unwrap_or_default());
        }
    }
    Ok(())
}

fn num(printer: &mut Printer, number: f64, whole: Whole) {
    /// Below this, a whole float's shortest digits are all its digits.
    const EXACT: f64 = (1_u64 << 53) as f64;
    let is_whole = number.fract() == 0.0;
    match number {
        _ if number.is_nan() => printer.push("nan"),
        _ if is_whole && number.abs() < EXACT => printer.int(number as i64),
        _ => _ = write!(printer.text, "{number}"),
    }
    if is_whole && whole == Whole::Pointed {
        printer.push(".0");
    }
}
