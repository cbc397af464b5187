//! Conversions, `panic` and `IoError`.

use analysis::capa::float_text;

use super::{float, int, text};
use crate::capa::classes::{ERR, IO_ERROR, OK, option, record};
use crate::fault::{Fault, Result};
use crate::numbers::whole;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("parse_int", |vm, arguments| {
        let number = trimmed(text(vm, arguments[0])?).parse().ok();
        Ok(option(vm, number.map(Value::Int)))
    }),
    ("parse_float", |vm, arguments| {
        let number = trimmed(text(vm, arguments[0])?).parse().ok().filter(|number: &f64| number.is_finite());
        Ok(option(vm, number.map(Value::Float)))
    }),
    ("to_float", |_, arguments| Ok(Value::Float(int(arguments[0])? as f64))),
    ("to_int", |_, arguments| {
        let number = float(arguments[0])?;
        whole(number.trunc())
            .map(Value::Int)
            .ok_or_else(|| Fault::new(format!("{} doesn't fit an Int", float_text(number))))
    }),
    ("panic", |vm, arguments| Err(Fault::new(format!("panic: {}", text(vm, arguments[0])?)))),
    ("declassify", |_, arguments| Ok(arguments[0])),
    ("IoError", |vm, arguments| {
        let cause = arguments.get(1).copied().unwrap_or_else(|| vm.intern(""));
        text(vm, arguments[0]).and(text(vm, cause))?;
        Ok(record(vm, IO_ERROR, &[arguments[0], cause]))
    }),
];

fn trimmed(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\n', '\r', '\x0b', '\x0c'])
}

/// An `Err` that holds an IoError.
pub(super) fn failure(vm: &mut Vm, message: &str, cause: &str) -> Result<Value> {
    // A wait that was cut short is no failure for the program to handle.
    vm.check_stop()?;
    let fields = [vm.heap.text(message), vm.heap.text(cause)];
    let error = record(vm, IO_ERROR, &fields);
    Ok(record(vm, ERR, &[error]))
}

pub(super) fn success(vm: &mut Vm, value: Value) -> Result<Value> {
    Ok(record(vm, OK, &[value]))
}

pub(super) fn text_success(vm: &mut Vm, text: &str) -> Result<Value> {
    vm.heap.check_room(text.len(), 1)?;
    let text = vm.heap.text(text);
    success(vm, text)
}
