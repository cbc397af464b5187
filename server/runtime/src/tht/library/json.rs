//! The `Json` module.

use serde_json::Value as Json;

use super::options::Options;
use super::typed::{self, TypedString};
use super::{new_list, new_map, new_text, text};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::print::{Style, written};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("Json.encode", |vm, arguments| {
        let compact = encode(vm, arguments[0], Style::Compact)?;
        if Options::only(vm, arguments.get(1), "-format")? { format(vm, &[compact]) } else { Ok(compact) }
    }),
    ("Json.decode", decode),
    ("Json.validate", |vm, json| source(vm, json[0]).map(|text| Value::Bool(text.parse::<Json>().is_ok()))),
    ("Json.format", format),
];

fn encode(vm: &mut Vm, value: Value, style: Style) -> Result<Value> {
    let text = written(vm, value, style).and_then(|text| new_text(vm, text))?;
    Ok(typed::new(vm, "json", text))
}

fn format(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let style = if Options::only(vm, arguments.get(1), "-strict")? { Style::Indented } else { Style::Printed };
    let value = if let Value::List(_) | Value::Map(_) = arguments[0] { arguments[0] } else { decode(vm, arguments)? };
    encode(vm, value, style)
}

fn source(vm: &mut Vm, json: Value) -> Result<String> {
    match vm.heap.get::<TypedString>(json) {
        Some(typed) if typed.kind == "json" => typed::rendered(vm, json),
        _ => text(vm, json).map(String::from),
    }
}

fn decode(vm: &mut Vm, json: &[Value]) -> Result<Value> {
    let text = source(vm, json[0])?;
    vm.heap.check_room(
        text.bytes().filter(|byte| b",[{".contains(byte)).count(),
        size_of::<Json>() + size_of::<Value>(),
    )?;
    convert(vm, &text.parse::<Json>().map_err(|error| Fault::new(format!("this is not valid JSON: {error}")))?)
}

fn convert(vm: &mut Vm, json: &Json) -> Result<Value> {
    Ok(match json {
        Json::Null => Value::Nil,
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) => number.as_i64().map_or(Value::Float(number.as_f64().unwrap_or_default()), Value::Int),
        Json::String(text) => new_text(vm, text)?,
        Json::Array(items) => {
            items.iter().map(|item| convert(vm, item)).collect::<Result<_>>().and_then(|items| new_list(vm, items))?
        }
        Json::Object(entries) => {
            let entries =
                entries.iter().map(|(key, value)| Ok((key, convert(vm, value)?))).collect::<Result<Vec<_>>>()?;
            new_map(vm, entries)
        }
    })
}
