//! Datatypes as values, and casts between them.

use analysis::dynamic::Kinds;
use analysis::nnp::TRAITS;
use syntax::nnp::number_value;

use super::classes::{self, ClassValue};
use super::{Nnp, print};
use crate::fault::{Fault, Result};
use crate::semantics::Semantics;
use crate::value::Value;
use crate::vm::Vm;

pub(super) fn kind_of(vm: &Vm, value: Value) -> Kinds {
    value.kinds().unwrap_or_else(|| match value {
        Value::Record(_) => Kinds::INSTANCE,
        Value::Object(_) if vm.heap.get::<ClassValue>(value).is_none() => Kinds::FUNCTION,
        _ => Kinds::TYPE,
    })
}

pub(super) fn name_of(kind: Kinds) -> &'static str {
    TRAITS.kinds.iter().find(|named| named.kinds == kind).map_or("", |named| named.name)
}

/// The built-in datatype called `name`.
pub(super) fn named(vm: &Vm, name: &str) -> Value {
    let builtin = vm.library.global(if name == "string" { "str" } else { name });
    builtin.map_or(Value::Nil, |builtin| Value::Atom(builtin.index))
}

pub(super) fn type_of(vm: &mut Vm, value: Value) -> Value {
    match value {
        Value::Record(instance) => classes::class_of(vm, instance),
        _ => named(vm, name_of(kind_of(vm, value))),
    }
}

/// Converts the second argument to the datatype that is the first.
pub(super) fn cast(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let &[datatype, value] = arguments else { return Err(Fault::arguments()) };
    let name = match datatype {
        Value::Atom(index) => vm.library.builtins[index].name,
        _ if vm.heap.get::<ClassValue>(datatype).is_some() => "",
        _ => return Err(Fault::new(format!("a cast needs a datatype, but this is {}", Nnp.describe(vm, datatype)))),
    };
    let text = vm.heap.str(value);
    Ok(match (name, value) {
        ("str", Value::Text(_)) | ("list", Value::List(_)) => value,
        ("str", _) => print::text(vm, value, print::Whole::Bare)?,
        ("num", Value::Bool(truth)) => Value::Float(u8::from(truth).into()),
        ("num", _) if let Some(number) = text.and_then(|text| number_value(text.trim_matches([' ', '\t']))) => {
            Value::Float(number)
        }
        ("bool", Value::Float(number)) => Value::Bool(number != 0.0),
        ("bool", Value::List(list)) => Value::Bool(!vm.heap.lists[list].items.is_empty()),
        ("bool", _) if let Some(word @ ("True" | "False")) = text => Value::Bool(word == "True"),
        ("list", Value::Text(text)) => {
            vm.spend(vm.heap.texts[text].len() / 16)?;
            Value::List(vm.heap.characters(text)?)
        }
        ("list", _) => Value::List(vm.heap.list(&[value][..])),
        _ if type_of(vm, value) == datatype => value,
        _ => {
            let (shown, wanted) = (vm.excerpt(value), vm.printed(&[datatype])?);
            let fault = Fault::new(format!("{shown} can't be cast to `{wanted}`"));
            return Err(match (name, value) {
                ("num", Value::Text(_)) => fault.with_help("only a str such as \"12\" or \"-0.5\" can"),
                ("bool", Value::Text(_)) => fault.with_help("of the strs, only \"True\" and \"False\" can"),
                _ => fault,
            });
        }
    })
}
