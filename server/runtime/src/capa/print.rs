//! Values as text.

use analysis::capa::float_text;

use super::classes::{self, IO_ERROR};
use super::library::{collections, python, sequences};
use super::program::{self, Program};
use crate::fault::{Fault, Result};
use crate::heap::Record;
use crate::value::{Id, Value};
use crate::vm::{Printer, Vm};

/// The value's type, as a sentence names it.
pub fn describe(vm: &Vm, value: Value) -> String {
    let name = match value {
        Value::Nil | Value::Unset => return "`()`".to_owned(),
        Value::Bool(_) => "Bool",
        Value::Int(_) => "Int",
        Value::Float(_) => "Float",
        Value::Closure(_) | Value::Native(_) | Value::Atom(_) => "function",
        _ if classes::is_tuple(vm, value) => "tuple",
        _ => {
            classes::builtin_type(vm, value).or(vm.class_of(value).map(|class| &*class.name)).unwrap_or("Python object")
        }
    };
    with_article(name)
}

pub fn with_article(name: &str) -> String {
    format!("{} {name}", if name.starts_with(['A', 'E', 'I', 'O']) || name.starts_with("Un") { "an" } else { "a" })
}

/// The start of a value's text, for a message.
pub fn excerpt(vm: &mut Vm, shown: Value) -> String {
    const LONGEST: usize = 200;
    let mut printer = Printer::default();
    // The start is there even if the whole is too large.
    _ = printer.inside(vm, Value::Unset, "", |vm, printer| value(vm, printer, shown));
    let mut characters = printer.text.chars();
    let start: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

#[inline]
pub fn value(vm: &mut Vm, printer: &mut Printer, shown: Value) -> Result<()> {
    match shown {
        Value::Text(text) if !printer.is_nested() => printer.push(&vm.heap.texts[text]),
        Value::Int(number) => printer.int(number),
        _ => return other(vm, printer, shown),
    }
    Ok(())
}

fn other(vm: &mut Vm, printer: &mut Printer, shown: Value) -> Result<()> {
    match shown {
        Value::Text(text) => {
            let escaped = vm.heap.texts[text].replace('\\', r"\\").replace('"', "\\\"").replace("${", "$${");
            printer.push(&format!("\"{}\"", escaped.replace('\n', r"\n").replace('\r', r"\r").replace('\t', r"\t")));
        }
        Value::Bool(truth) => printer.push(if truth { "true" } else { "false" }),
        Value::Float(number) => printer.push(&float_text(number)),
        Value::List(list) => printer.list(vm, list, "[...]", &value)?,
        Value::Map(map) => printer.map(vm, map, "{...}", &value)?,
        Value::Record(id) => record(vm, printer, id)?,
        Value::Closure(_) | Value::Native(_) | Value::Atom(_) => printer.push("<fun>"),
        Value::Object(_) => match classes::builtin_type(vm, shown) {
            Some(capability) => printer.push(&format!("<{capability}>")),
            None => printer.push(&python::text_of(vm, shown)?),
        },
        _ => printer.push("()"),
    }
    Ok(())
}

fn record(vm: &mut Vm, printer: &mut Printer, id: Id<Record>) -> Result<()> {
    let (shown, class) = (Value::Record(id), vm.heap.records[id].class());
    if let Some(method) = program::method(vm, shown, &"to_string".into()) {
        let text = vm.call(method, &[shown])?;
        let fault = || Fault::new(format!("`to_string` must give a String, but gave {}", describe(vm, text)));
        printer.push(vm.heap.str(text).ok_or_else(fault)?);
        return Ok(());
    }
    if let Some((start, end)) = sequences::bounds(vm, shown) {
        printer.push(&if end > i64::MAX.into() { format!("{start}..={}", end - 1) } else { format!("{start}..{end}") });
        return Ok(());
    }
    let size = vm.heap.records[id].len();
    if class == IO_ERROR && !printer.is_nested() {
        let texts: Vec<_> = vm.heap.records[id].fields().map(|part| vm.heap.str(part).unwrap_or_default()).collect();
        printer.push(&if texts[1].is_empty() { texts[0].to_owned() } else { texts.join(": ") });
        return Ok(());
    }
    let (name, mut fields) = (vm.classes[class as usize].name.clone(), vm.classes[class as usize].fields.clone());
    let is_struct =
        class == IO_ERROR || vm.state::<Program>().owners.get(&class).is_some_and(|owner| owner.name == name);
    let set = collections::set_of(vm, shown).ok();
    let (opener, closer) = match size {
        _ if set.is_some() => ("{".to_owned(), "}"),
        0 => (name.to_string(), if is_struct { " {}" } else { "" }),
        _ if is_struct => (format!("{name} {{ "), " }"),
        _ => (format!("{name}("), if name.is_empty() && size == 1 { ",)" } else { ")" }),
    };
    fields.retain(|_| is_struct);
    printer.inside(vm, shown, "...", |vm, printer| {
        printer.push(&opener);
        // A `to_string` further in may change this value, so each part is read when its turn comes.
        let part_at = |vm: &Vm, position: usize| match set {
            Some(set) => vm.heap.maps[set].slots().get(position).map(|entry| entry.key),
            None => (position < size).then(|| vm.heap.records[id].get(position)),
        };
        let mut printed = 0;
        for position in 0.. {
            let Some(part) = part_at(vm, position) else { break };
            if !part.is_set() {
                continue;
            }
            printer.separate(vm, printed, ", ")?;
            printed += 1;
            fields.get_index(position).into_iter().for_each(|field| printer.push(&format!("{field}: ")));
            value(vm, printer, part)?;
        }
        printer.push(closer);
        Ok(())
    })
}
