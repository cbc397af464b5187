//! JsonValue, and reading and writing JSON.
//!
//! Capa's rules for `-0`, lone surrogates and depth aren't those of serde_json, so the reader is its own.

use analysis::capa::float_text;

use super::options::variant;
use super::text;
use crate::capa::classes::*;
use crate::fault::{Fault, Result};
use crate::heap::{Items, Table};
use crate::numbers::whole;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::{Printer, Vm};

const DEEPEST: usize = 100;

pub(super) const NATIVES: Natives = &[
    ("JNull", |vm, _| Ok(record(vm, JSON_NULL, &[]))),
    ("JBool", variant::<JSON_BOOL>),
    ("JNum", variant::<JSON_NUMBER>),
    ("JStr", variant::<JSON_STRING>),
    ("JArr", variant::<JSON_ARRAY>),
    ("JObj", variant::<JSON_OBJECT>),
    ("JsonValue.is_null", |vm, arguments| Ok(Value::Bool(payload(vm, arguments[0], JSON_NULL)?.is_some()))),
    ("JsonValue.as_bool", as_payload::<JSON_BOOL>),
    ("JsonValue.as_num", as_payload::<JSON_NUMBER>),
    ("JsonValue.as_number", as_payload::<JSON_NUMBER>),
    ("JsonValue.as_string", as_payload::<JSON_STRING>),
    ("JsonValue.as_array", as_payload::<JSON_ARRAY>),
    ("JsonValue.as_object", as_payload::<JSON_OBJECT>),
    ("JsonValue.as_int", |vm, arguments| {
        let number = payload(vm, arguments[0], JSON_NUMBER)?.and_then(Value::number).and_then(whole);
        Ok(option(vm, number.map(Value::Int)))
    }),
    ("parse_json", parse),
    ("to_json", |vm, arguments| {
        let mut printer = Printer::default();
        write(vm, &mut printer, arguments[0])?;
        Ok(vm.heap.text(printer.text))
    }),
];

fn payload(vm: &Vm, value: Value, wanted: u32) -> Result<Option<Value>> {
    match opened(vm, value) {
        Some((class @ JSON_NULL..=JSON_OBJECT, payload)) => Ok((class == wanted).then_some(payload)),
        _ => Err(Fault::arguments()),
    }
}

fn as_payload<const CLASS: u32>(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    payload(vm, arguments[0], CLASS).map(|found| option(vm, found))
}

fn write(vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
    /// Stands for a container inside itself. JSON escapes it, so it can come from nowhere else.
    const AGAIN: &str = "\0";
    let payload = match opened(vm, value) {
        Some((JSON_NULL..=JSON_OBJECT, payload)) => payload,
        // A key is a plain string.
        _ if matches!(value, Value::Text(_)) && printer.is_nested() => value,
        _ => return Err(Fault::arguments()),
    };
    match payload {
        Value::Bool(truth) => printer.push(if truth { "true" } else { "false" }),
        Value::Int(number) => printer.int(number),
        Value::Float(number) => match float_text(number).as_str() {
            "nan" => printer.push("NaN"),
            "inf" => printer.push("Infinity"),
            "-inf" => printer.push("-Infinity"),
            text => printer.push(text.strip_suffix(".0").filter(|&whole| whole != "-0").unwrap_or(text)),
        },
        Value::Text(text) => printer.push(&serde_json::to_string(vm.heap.texts[text].as_str()).unwrap_or_default()),
        Value::List(items) => printer.list(vm, items, AGAIN, &write)?,
        Value::Map(members) => printer.map(vm, members, AGAIN, &write)?,
        _ => printer.push("null"),
    }
    if printer.text.ends_with(AGAIN) {
        Err(Fault::new("this JsonValue holds itself, so it can't be written"))
    } else {
        Ok(())
    }
}

fn parse(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let source = text(vm, arguments[0])?.to_owned();
    // Each value takes at least two bytes of the text.
    vm.heap.check_room(source.len(), size_of::<Value>())?;
    vm.spend(source.len() / 16)?;
    let mut reader = Reader { vm, rest: &source };
    let read = reader
        .value(0)
        .and_then(|value| if reader.rest.is_empty() { Ok(value) } else { Err("more follows the value") });
    let position = source[..source.len() - reader.rest.len()].chars().count();
    Ok(match read {
        Ok(value) => record(vm, OK, &[value]),
        Err(problem) => {
            let message = vm.heap.text(format!("{problem}, at character {position}"));
            record(vm, ERR, &[message])
        }
    })
}

/// What was read, or what is wrong at the reader's place.
type Read<T> = std::result::Result<T, &'static str>;

struct Reader<'a, 'r> {
    vm: &'a mut Vm<'r>,
    rest: &'a str,
}

impl Reader<'_, '_> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
    }

    fn value(&mut self, depth: usize) -> Read<Value> {
        self.skip_space();
        let (class, payload) = match self.rest.as_bytes().first() {
            _ if depth > DEEPEST => return Err("this is nested more than 100 deep"),
            _ if self.eat("null") => (JSON_NULL, None),
            _ if self.eat("true") => (JSON_BOOL, Some(Value::Bool(true))),
            _ if self.eat("false") => (JSON_BOOL, Some(Value::Bool(false))),
            Some(b'"') => (JSON_STRING, Some(self.string()?)),
            Some(b'-' | b'0'..=b'9') => (JSON_NUMBER, Some(Value::Float(self.number()?))),
            Some(b'[') => {
                let mut items = Items::new();
                self.items("]", |this| this.value(depth + 1).map(|item| items.push(item)))?;
                (JSON_ARRAY, Some(Value::List(self.vm.heap.list(items))))
            }
            Some(b'{') => {
                let members = self.vm.heap.map(Table::default());
                self.items("}", |this| {
                    let key = this.string()?;
                    this.skip_space();
                    let value = if this.eat(":") { this.value(depth + 1)? } else { return Err("expected `:`") };
                    this.vm.heap.insert(members, key, value);
                    Ok(())
                })?;
                (JSON_OBJECT, Some(Value::Map(members)))
            }
            _ => return Err("expected a value"),
        };
        self.skip_space();
        Ok(record(self.vm, class, payload.as_slice()))
    }

    fn items(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        self.rest = &self.rest[1..];
        self.skip_space();
        let mut is_first = true;
        while !self.eat(closer) {
            if !std::mem::take(&mut is_first) && !self.eat(",") {
                return Err("expected `,` or a closing bracket");
            }
            self.skip_space();
            item(self)?;
        }
        Ok(())
    }

    fn digits(&mut self) -> Read<()> {
        let before = self.rest.len();
        self.rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        if self.rest.len() < before { Ok(()) } else { Err("expected a digit") }
    }

    fn number(&mut self) -> Read<f64> {
        let start = self.rest;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            _ = self.eat("+") || self.eat("-");
            self.digits()?;
        }
        match &start[..start.len() - self.rest.len()] {
            "-0" => Ok(0.0),
            written => written.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("this number is too large"),
        }
    }

    fn string(&mut self) -> Read<Value> {
        if !self.eat("\"") {
            return Err("expected a string");
        }
        let mut text = String::new();
        loop {
            let plain;
            (plain, self.rest) =
                self.rest.split_at(self.rest.find(|c| c < ' ' || c == '"' || c == '\\').unwrap_or(self.rest.len()));
            text.push_str(plain);
            if self.eat("\"") {
                return Ok(self.vm.heap.text(text));
            }
            let mut units = Vec::new();
            while self.eat("\\u") {
                let digits = self.rest.get(..4).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
                units.push(
                    digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()).ok_or("expected four hex digits")?,
                );
                self.rest = &self.rest[4..];
            }
            if units.is_empty() {
                text.push(self.escape()?);
            }
            text.push_str(&String::from_utf16_lossy(&units));
        }
    }

    fn escape(&mut self) -> Read<char> {
        if !self.eat("\\") {
            return Err(if self.rest.is_empty() {
                "a string is never closed"
            } else {
                "a string holds a raw control character"
            });
        }
        let escapes = [
            ("\"", '"'),
            ("\\", '\\'),
            ("/", '/'),
            ("b", '\x08'),
            ("f", '\x0c'),
            ("n", '\n'),
            ("r", '\r'),
            ("t", '\t'),
        ];
        escapes
            .into_iter()
            .find(|(letter, _)| self.eat(letter))
            .map(|(_, meant)| meant)
            .ok_or("there is no such escape")
    }
}
