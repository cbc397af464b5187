//! What a template writes while it runs, and how each type escapes what is inserted in it.

use syntax::tht::templates::escaped_html;

use super::library::strings::{encodings, is_space};
use super::library::typed::{self, TypedString};
use super::print::{compact_json, text_form};
use crate::fault::{Fault, Result};
use crate::heap::{MAX_DATA_DEPTH, Object, too_deep};
use crate::value::Value;
use crate::vm::Vm;

/// The text of a template that is running.
struct Output {
    /// `text`, or the type of the string that it will be.
    kind: &'static str,
    text: String,
}

impl Object for Output {
    fn bytes(&self) -> usize {
        self.text.capacity()
    }
}

/// Starts a template of the type that its argument names.
pub fn begin(vm: &mut Vm, kind: &[Value]) -> Result<Value> {
    match typed::known_kind(vm.heap.str(kind[0]).unwrap_or_default()).unwrap_or("text") {
        kind @ ("lm" | "jcon") => Err(super::access::needs_server(&format!("a template of type `{kind}`")).at_caller()),
        kind => Ok(vm.heap.object(Output { kind, text: String::new() })),
    }
}

fn add(vm: &mut Vm, output: Value, text: &str) -> Result<Value> {
    vm.heap.check_room(text.len(), 1)?;
    vm.heap.charge(text.len());
    vm.heap.get_mut::<Output>(output).into_iter().for_each(|output| output.text += text);
    Ok(Value::Nil)
}

pub fn write_text(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let text = vm.heap.str(values[1]).unwrap_or_default().to_owned();
    add(vm, values[0], &text)
}

pub fn write_value(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    insert(vm, values[0], values[1], false, 0)
}

pub fn write_in_tag(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    insert(vm, values[0], values[1], true, 0)
}

fn insert(vm: &mut Vm, output: Value, value: Value, is_in_tag: bool, depth: usize) -> Result<Value> {
    let kind = vm.heap.get::<Output>(output).map_or("text", |output| output.kind);
    if let Value::List(list) = value {
        if depth > MAX_DATA_DEPTH {
            return Err(too_deep("insert"));
        }
        for position in 0..vm.heap.lists[list].items.len() {
            vm.spend(1)?;
            analysis::deep(|| insert(vm, output, vm.heap.lists[list].items[position], is_in_tag, depth + 1))?;
        }
        return Ok(Value::Nil);
    }
    let text = escaped(vm, kind, value, 0)?;
    let is_foreign = vm.heap.get::<TypedString>(value).is_none_or(|typed| typed.kind != kind);
    // A string is judged as it was, since an escape's letters could hide the word.
    let letters = vm.heap.str(value).unwrap_or(&text).chars().filter(|&c| c.is_ascii_alphabetic() || c == ':');
    let is_unsafe = is_in_tag && is_foreign && letters.collect::<String>().to_ascii_lowercase().contains("javascript:");
    add(vm, output, if is_unsafe { "(REMOVED:UNSAFE_URL)" } else { &text })
}

pub fn finish(vm: &mut Vm, output: &[Value]) -> Result<Value> {
    let output = vm.heap.get::<Output>(output[0]).ok_or_else(Fault::arguments)?;
    let (kind, text) = (output.kind, output.text.trim_matches(is_space).to_owned());
    let text = vm.heap.text(text);
    Ok(if kind == "text" { text } else { typed::new(vm, kind, text) })
}

/// The value as it goes into text of the type `kind`. `depth` counts the typed strings around it.
pub fn escaped(vm: &mut Vm, kind: &str, value: Value, depth: usize) -> Result<String> {
    let own = vm.heap.get::<TypedString>(value).map(|typed| typed.kind);
    let text = match own {
        Some(_) => typed::rendered_at(vm, value, depth + 1)?,
        None if kind == "js" => return compact_json(vm, value),
        None => text_form(vm, value)?,
    };
    Ok(match (kind, own) {
        _ if own == Some(kind) => text,
        ("html", Some("css")) => format!("<style>{text}</style>"),
        ("html", Some("js")) => format!("<script>{text}</script>"),
        ("html", _) => escaped_html(&text),
        ("css", _) => text.replace([':', ';', '{', '}'], ""),
        ("js", _) => {
            let text = vm.heap.text(text);
            compact_json(vm, text)?
        }
        ("cmd", _) => format!("'{}'", text.replace('\'', "'\\''")),
        ("url" | "path" | "file" | "dir", _) => encodings::for_url(&text),
        ("json", _) => return Err(Fault::new("a json string can't be filled").with_help("use `Json.encode`")),
        _ => text,
    })
}
