//! Values as text: as `print` shows them, as JSON, and as they are inserted in other text.

use std::fmt::Write;

use analysis::dynamic::Kinds;
use rustc_hash::FxHashSet;

use super::library::dates::Date;
use super::library::regexes::Regex;
use super::library::strings::{is_space, limited};
use super::library::typed::{self, TypedString};
use super::library::{entries, text};
use super::values::{class_name, describe, kinds};
use crate::fault::{Fault, Result};
use crate::heap::{MAX_DATA_DEPTH, too_deep};
use crate::numbers::scientific;
use crate::value::{Identity, Value};
use crate::vm::Vm;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As `print` shows a list or a map.
    Printed,
    Compact,
    /// JSON over several lines.
    Indented,
}

pub fn not_finite(number: f64) -> Option<&'static str> {
    let name = if number.is_nan() {
        "NAN"
    } else if number > 0.0 {
        "INF"
    } else {
        "-INF"
    };
    (!number.is_finite()).then_some(name)
}

fn with_point(digits: &str) -> String {
    if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") }
}

/// A float with 14 significant digits.
pub fn float_text(number: f64) -> String {
    if let Some(name) = not_finite(number) {
        return name.to_owned();
    }
    let text = format!("{number:.13e}");
    match text.split_once('e').map(|(digits, exponent)| (digits, exponent.parse().unwrap_or(0))) {
        Some((digits, exponent @ (..-4 | 14..))) => {
            format!("{}E{exponent:+}", with_point(digits.trim_end_matches('0').trim_end_matches('.')))
        }
        _ => text.parse().unwrap_or(number).to_string(),
    }
}

/// A float with the shortest digits that read back.
fn exact_float_text(number: f64) -> String {
    match scientific(number) {
        (digits, exponent @ (..-4 | 17..)) => format!("{}e{exponent:+}", with_point(&digits)),
        _ => with_point(&number.to_string()),
    }
}

/// What `print` writes.
pub fn printed(vm: &mut Vm, value: Value) -> Result<String> {
    Ok(match value {
        Value::Nil => "null".to_owned(),
        Value::Bool(truth) => truth.to_string(),
        Value::Text(_) | Value::Int(_) | Value::Float(_) => text(vm, value)?.into_owned(),
        Value::List(_) | Value::Map(_) => written(vm, value, Style::Printed)?,
        _ => format!("《 {} 》", object_text(vm, value)?),
    })
}

fn object_text(vm: &mut Vm, value: Value) -> Result<String> {
    const SHOWN: usize = 30;
    let name = class_name(vm, value);
    Ok(match kinds(&vm.heap, value) {
        Kinds::MODULE => format!("{name} Module"),
        _ if let Some(date) = vm.heap.get::<Date>(value) => format!("{name} {}", date.formatted("Y-m-d H:i:s O")),
        _ if let Some(regex) = vm.heap.get::<Regex>(value) => format!("{name} /{}/u{}", regex.pattern, regex.flags),
        _ if vm.heap.get::<TypedString>(value).is_some() => {
            let rendered = typed::rendered(vm, value)?;
            let words: Vec<_> = rendered.split(is_space).filter(|word| !word.is_empty()).take(SHOWN).collect();
            format!("{name} `{}`", limited(&words.join(" "), SHOWN, "…"))
        }
        _ => name,
    })
}

/// What `join`, `fill` and templates insert.
pub fn text_form(vm: &mut Vm, value: Value) -> Result<String> {
    match value {
        Value::Nil => Ok(String::new()),
        Value::List(_) | Value::Map(_) => compact_json(vm, value),
        _ => printed(vm, value),
    }
}

pub fn compact_json(vm: &mut Vm, value: Value) -> Result<String> {
    written(vm, value, Style::Compact)
}

/// The value as a message shows it.
pub fn excerpt(vm: &mut Vm, value: Value) -> String {
    match value {
        Value::Text(text) => format!("'{}'", limited(&vm.heap.texts[text], 40, "…")),
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => printed(vm, value).unwrap_or_default(),
        _ => describe(vm, value),
    }
}

pub fn written(vm: &mut Vm, value: Value, style: Style) -> Result<String> {
    let mut writer = Writer { style, text: String::new(), open: FxHashSet::default() };
    writer.value(vm, value).map(|()| writer.text)
}

struct Writer {
    style: Style,
    text: String,
    /// The lists and maps that are being written.
    open: FxHashSet<Identity>,
}

impl Writer {
    fn value(&mut self, vm: &mut Vm, value: Value) -> Result<()> {
        match value {
            Value::Text(text) => self.string(&vm.heap.texts[text], "'"),
            Value::Float(number) => match not_finite(number) {
                Some(name) if self.style != Style::Printed => return Err(Fault::new(format!("JSON has no `{name}`"))),
                Some(name) => self.text += name,
                None => self.text += &exact_float_text(number),
            },
            Value::List(list) => {
                let items = vm.heap.lists[list].items.iter().map(|&item| (Value::Unset, item)).collect();
                self.container(vm, value, ['[', ']'], items)?;
            }
            Value::Map(_) => self.container(vm, value, ['{', '}'], entries(vm, value))?,
            _ if let Some(date) = vm.heap.get::<Date>(value) => self.string(&date.formatted("sql"), "'"),
            Value::Nil | Value::Bool(_) | Value::Int(_) => self.text += &printed(vm, value)?,
            _ if self.style == Style::Printed => self.text += &printed(vm, value)?,
            _ => self.string(&printed(vm, value)?, "'"),
        }
        Ok(())
    }

    /// Writes `text` between JSON's quotes, or when printing between `quote`s.
    fn string(&mut self, text: &str, quote: &str) {
        let is_json = self.style != Style::Printed;
        let quote = if is_json { "\"" } else { quote };
        self.text += quote;
        for c in text.chars() {
            match c {
                '\\' => self.text += "\\\\",
                '\n' => self.text += "\\n",
                '\t' => self.text += "\\t",
                '\r' => self.text += "\\r",
                '\u{8}' => self.text += "\\b",
                '\u{c}' => self.text += "\\f",
                '"' if is_json => self.text += "\\\"",
                ..' ' => _ = write!(self.text, "\\u{:04x}", c as u32),
                _ => self.text.push(c),
            }
        }
        self.text += quote;
    }

    fn new_line(&mut self, vm: &Vm) -> Result<()> {
        if self.style != Style::Compact {
            self.text.push('\n');
            self.text += &"    ".repeat(self.open.len());
        }
        vm.heap.check_room(self.text.len(), 1)
    }

    /// Writes keys and values. A list's keys are unset.
    fn container(
        &mut self,
        vm: &mut Vm,
        container: Value,
        brackets: [char; 2],
        entries: Vec<(Value, Value)>,
    ) -> Result<()> {
        if self.open.len() >= MAX_DATA_DEPTH {
            return Err(too_deep("print"));
        }
        if !self.open.insert(container.identity()) {
            return Err(Fault::new("this contains itself, so it can't be written out"));
        }
        self.text.push(brackets[0]);
        for (position, &(key, value)) in entries.iter().enumerate() {
            vm.spend(1)?;
            self.text.extend((position > 0 && self.style != Style::Printed).then_some(','));
            self.new_line(vm)?;
            if key.is_set() {
                self.string(&text(vm, key)?, "");
                self.text += if self.style == Style::Compact { ":" } else { ": " };
            }
            analysis::deep(|| self.value(vm, value))?;
        }
        self.open.remove(&container.identity());
        if !entries.is_empty() {
            self.new_line(vm)?;
        }
        self.text.push(brackets[1]);
        Ok(())
    }
}
