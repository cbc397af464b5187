//! Option and Result.

use super::{passes, text};
use crate::capa::classes::{ERR, NONE, OK, SOME, none, opened, option, record};
use crate::capa::print::excerpt;
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("Some", variant::<SOME>),
    ("None", |_, _| Ok(none())),
    ("Option.is_some", is::<true>),
    ("Option.is_none", is::<false>),
    ("Option.unwrap", unwrap),
    ("Option.expect", unwrap),
    ("Option.unwrap_or", unwrap_or),
    ("Option.map", map::<SOME>),
    ("Option.and_then", and_then),
    (
        "Option.or_else",
        |vm, arguments| if inside(vm, arguments)?.is_ok() { Ok(arguments[0]) } else { vm.call(arguments[1], &[]) },
    ),
    ("Option.filter", |vm, arguments| match inside(vm, arguments)? {
        Ok(value) if passes(vm, arguments[1], value)? => Ok(arguments[0]),
        _ => Ok(none()),
    }),
    ("Option.ok_or", |vm, arguments| match inside(vm, arguments)? {
        Ok(value) => Ok(record(vm, OK, &[value])),
        Err(_) => Ok(record(vm, ERR, &arguments[1..])),
    }),
    ("Ok", variant::<OK>),
    ("Err", variant::<ERR>),
    ("Result.is_ok", is::<true>),
    ("Result.is_err", is::<false>),
    ("Result.unwrap", unwrap),
    ("Result.expect", unwrap),
    ("Result.unwrap_or", unwrap_or),
    ("Result.map", map::<OK>),
    ("Result.map_err", map::<ERR>),
    ("Result.and_then", and_then),
    ("Result.or_else", |vm, arguments| {
        inside(vm, arguments)?.map_or_else(|error| vm.call(arguments[1], &[error]), |_| Ok(arguments[0]))
    }),
    ("Result.ok", |vm, arguments| inside(vm, arguments).map(|inside| option(vm, inside.ok()))),
    ("Result.err", |vm, arguments| {
        inside(vm, arguments).map(|inside| option(vm, inside.err().filter(|error| error.is_set())))
    }),
];

pub(super) fn variant<const CLASS: u32>(vm: &mut Vm, payloads: &[Value]) -> Result<Value> {
    Ok(record(vm, CLASS, payloads))
}

/// The receiver's value, or else its error, which for `None` is unset.
#[inline]
fn inside(vm: &Vm, arguments: &[Value]) -> Result<std::result::Result<Value, Value>> {
    match opened(vm, arguments[0]) {
        Some((SOME | OK, value)) => Ok(Ok(value)),
        Some((NONE | ERR, error)) => Ok(Err(error)),
        _ => Err(Fault::arguments()),
    }
}

fn is<const SUCCESS: bool>(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    Ok(Value::Bool(inside(vm, arguments)?.is_ok() == SUCCESS))
}

/// `unwrap`, and `expect`, which has a message.
fn unwrap(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    inside(vm, arguments)?.or_else(|error| {
        let found = excerpt(vm, arguments[0]);
        Err(match arguments.get(1) {
            Some(&message) if error.is_set() => Fault::new(format!("{}: {found}", text(vm, message)?)),
            Some(&message) => Fault::new(text(vm, message)?),
            None => Fault::new(format!("`unwrap` found `{found}`"))
                .with_help("handle that case with `match`, `?` or `unwrap_or`"),
        })
    })
}

fn unwrap_or(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    Ok(inside(vm, arguments)?.unwrap_or(arguments[1]))
}

/// Changes what a `CLASS` holds, and leaves the other variant alone.
fn map<const CLASS: u32>(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    match opened(vm, arguments[0]) {
        Some((class, payload)) if class == CLASS => {
            vm.call(arguments[1], &[payload]).map(|made| record(vm, CLASS, &[made]))
        }
        _ => inside(vm, arguments).map(|_| arguments[0]),
    }
}

fn and_then(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    inside(vm, arguments)?.map_or(Ok(arguments[0]), |value| vm.call(arguments[1], &[value]))
}
