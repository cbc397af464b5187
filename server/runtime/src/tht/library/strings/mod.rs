//! The methods of strings that take them apart and put them together, and the `String` module.

pub mod cases;
pub mod encodings;
pub mod judging;
pub mod searching;
pub mod spacing;

use compact_str::CompactString;

use super::options::Options;
use super::{count, float, integer, integer_or, items, new_text, new_texts, random, text, text_or};
use crate::fault::{Fault, Result};
use crate::heap::Text;
use crate::semantics::Natives;
use crate::tht::access::{self, existing, insertion_point, position};
use crate::tht::print::text_form;
use crate::tht::state;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.length", |vm, this| Ok(Value::count(own(vm, this)?.length()))),
    ("string.reverse", |vm, this| changed(vm, this, |text| text.chars().rev().collect())),
    ("string.repeat", |vm, arguments| {
        let times = count(arguments[1])?;
        vm.heap.check_room(own(vm, arguments)?.len().saturating_mul(times), 1)?;
        changed(vm, arguments, |text| text.repeat(times))
    }),
    ("string.getChar", |vm, arguments| {
        integer(arguments[1]).and_then(|_| access::index(vm, arguments[0], arguments[1]))
    }),
    ("string.setChar", |vm, arguments| {
        let (this, character) = (own(vm, arguments)?, only_character(&text(vm, arguments[2])?)?);
        let at = existing(integer(arguments[1])?, this.length())?;
        new_text(vm, format!("{}{character}{}", part(this, 0, at), part(this, at + 1, usize::MAX)))
    }),
    ("string.left", |vm, arguments| {
        new_text(vm, CompactString::new(part(own(vm, arguments)?, 0, count(arguments[1])?)))
    }),
    ("string.right", |vm, arguments| {
        let this = own(vm, arguments)?;
        new_text(vm, CompactString::new(part(this, this.length().saturating_sub(count(arguments[1])?), usize::MAX)))
    }),
    ("string.substring", substring),
    ("string.insert", |vm, arguments| {
        let this = own(vm, arguments)?;
        let at = insertion_point(integer(arguments[2])?, this.length())?;
        new_text(vm, [part(this, 0, at), &text(vm, arguments[1])?, part(this, at, usize::MAX)].concat())
    }),
    ("string.append", |vm, both| {
        text_form(vm, both[1]).and_then(|more| changed(vm, both, |text| [text, &more].concat()))
    }),
    ("string.prepend", |vm, both| text_form(vm, both[1]).and_then(|more| changed(vm, both, |text| more + text))),
    ("string.replaceChars", |vm, arguments| {
        let pairs: rustc_hash::FxHashMap<_, _> =
            text(vm, arguments[1])?.chars().zip(text(vm, arguments[2])?.chars()).collect();
        changed(vm, arguments, |text| text.chars().map(|c| pairs.get(&c).copied().unwrap_or(c)).collect())
    }),
    ("string.ensureLeft", |vm, arguments| ensure(vm, arguments[0], Some(&arguments[1]), None)),
    ("string.ensureRight", |vm, arguments| ensure(vm, arguments[0], None, Some(&arguments[1]))),
    ("string.ensureWrap", |vm, arguments| ensure(vm, arguments[0], Some(&arguments[1]), Some(&arguments[2]))),
    ("string.removeWrap", |vm, arguments| {
        let (this, left, right) = (own(vm, arguments)?, text(vm, arguments[1])?, text(vm, arguments[2])?);
        let inner = this.strip_prefix(&*left).and_then(|rest| rest.strip_suffix(&*right)).unwrap_or(this).to_owned();
        new_text(vm, inner)
    }),
    ("string.limit", |vm, arguments| {
        new_text(vm, limited(own(vm, arguments)?, count(arguments[1])?, &text_or(vm, arguments.get(2), "…")?))
    }),
    ("string.fill", |vm, arguments| {
        let (template, values) = (own(vm, arguments)?.to_string(), fill_values(vm, &arguments[1..])?);
        filled(vm, &template, values, &text_form).and_then(|text| new_text(vm, text))
    }),
    ("string.renderString", |_, this| Ok(this[0])),
    ("string.hasIndex", |vm, arguments| {
        Ok(Value::Bool(position(integer(arguments[1])?, own(vm, arguments)?.length())?.is_some()))
    }),
    ("string.getCharCode", |vm, arguments| {
        let this = own(vm, arguments)?;
        let character = position(integer_or(arguments.get(1), 1)?, this.length())?.and_then(|at| this.char_at(at));
        Ok(Value::Int(character.map_or(-1, |character| u32::from(character).into())))
    }),
    ("string.charToUnicode", |vm, this| Ok(Value::Int(u32::from(only_character(own(vm, this)?)?).into()))),
    ("string.toBytes", |vm, this| {
        vm.heap.check_room(own(vm, this)?.len(), size_of::<Value>())?;
        super::new_list(vm, own(vm, this)?.bytes().map(|byte| Value::Int(byte.into())).collect())
    }),
    ("String.unicodeToChar", from_code),
    ("String.charFromCode", from_code),
    ("String.fromBytes", |vm, bytes| {
        let bytes: Option<Vec<u8>> =
            items(vm, bytes[0])?.into_iter().map(|byte| integer(byte).ok()?.try_into().ok()).collect();
        let bytes = bytes.ok_or_else(|| Fault::new("every byte must be an integer from 0 to 255"))?;
        new_text(vm, String::from_utf8(bytes).map_err(|_| Fault::new("these bytes are not valid UTF-8"))?)
    }),
    ("String.lastReplaceCount", |vm, _| {
        state(vm).last_replace_count.map(Value::count).ok_or_else(|| Fault::new("no `replace` has run yet"))
    }),
    ("String.randomToken", |vm, length| random_token(vm, float(length[0])? as usize)),
    ("String.random", |vm, length| random_token(vm, float(length[0])? as usize)),
    ("String.uniqueId", |vm, _| random_token(vm, 24)),
    ("String.charList", character_list),
];

/// White space, for trimming and splitting.
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r' | '\u{b}' | '\0')
}

/// The receiver.
#[inline]
pub fn own<'v>(vm: &'v Vm, arguments: &[Value]) -> Result<&'v Text> {
    if let Value::Text(text) = arguments[0] { Ok(&vm.heap.texts[text]) } else { Err(Fault::arguments()) }
}

/// The string that `change` makes of the receiver.
fn changed(vm: &mut Vm, arguments: &[Value], change: impl FnOnce(&str) -> String) -> Result<Value> {
    new_text(vm, change(own(vm, arguments)?))
}

/// The characters from `start` up to `end`, as far as there are any.
fn part(text: &Text, start: usize, end: usize) -> &str {
    text.slice(start, end.min(text.length())).unwrap_or_default()
}

fn only_character(text: &str) -> Result<char> {
    text.parse().map_err(|_| Fault::new(format!("this needs exactly one character, but gets {}", text.chars().count())))
}

fn substring(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let this = own(vm, arguments)?;
    let start = existing(integer(arguments[1])?, this.length())?;
    let (length, last) = match arguments.get(2) {
        Some(&length @ Value::Int(_)) => (count(length)?, 0),
        options => {
            let options = Options::read(vm, options, &["numChars", "toIndex"])?;
            (count(Value::Int(options.integer(vm, "numChars", 0)?))?, options.integer(vm, "toIndex", 0)?)
        }
    };
    let end = match (length, last) {
        (0, 0) => usize::MAX,
        (0, _) => Some(existing(last, this.length())? + 1)
            .filter(|&end| end > start)
            .ok_or_else(|| Fault::new("`toIndex` is before the start"))?,
        _ => start.saturating_add(length),
    };
    new_text(vm, CompactString::new(part(this, start, end)))
}

fn ensure(vm: &mut Vm, this: Value, left: Option<&Value>, right: Option<&Value>) -> Result<Value> {
    let (inside, left, right) = (text(vm, this)?, text_or(vm, left, "")?, text_or(vm, right, "")?);
    if inside.starts_with(&*left) && inside.ends_with(&*right) {
        Ok(this)
    } else {
        new_text(vm, [left, inside, right].concat())
    }
}

/// `text`, or if it is longer than `length` its start and `end`.
pub fn limited(text: &str, length: usize, end: &str) -> String {
    match text.char_indices().nth(length) {
        Some((cut, _)) => [text[..cut].trim_end_matches(['?', '!', '.', ';', ',']), end].concat(),
        None => text.to_owned(),
    }
}

/// The list or map that holds the values among `fill`'s arguments.
pub fn fill_values(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    match *arguments {
        [lone @ (Value::List(_) | Value::Map(_))] => Ok(lone),
        _ => super::new_list(vm, arguments.to_vec()),
    }
}

/// `template` with each of its placeholders replaced with what `show` makes of one of the `values`.
pub fn filled(
    vm: &mut Vm,
    template: &str,
    values: Value,
    show: &dyn Fn(&mut Vm, Value) -> Result<String>,
) -> Result<String> {
    let mut pieces = template.split('{');
    let (mut result, mut taken) = (pieces.next().unwrap_or_default().to_owned(), 0);
    for piece in pieces {
        let Some((name, rest)) =
            piece.split_once('}').filter(|(name, _)| name.bytes().all(|c| c.is_ascii_alphanumeric()))
        else {
            result.extend(["{", piece]);
            continue;
        };
        taken += i64::from(name.is_empty());
        let value =
            match (values, if name.is_empty() { Value::Int(taken) } else { access::text_key(&mut vm.heap, name) }) {
                (Value::Map(_), key) | (_, key @ Value::Int(_)) => access::item(vm, values, key)?,
                _ => None,
            };
        result += &show(vm, value.ok_or_else(|| Fault::new(format!("`fill` has no value for `{{{name}}}`")))?)?;
        result += rest;
        vm.heap.check_room(result.len(), 1)?;
    }
    Ok(result)
}

fn from_code(vm: &mut Vm, code: &[Value]) -> Result<Value> {
    let code = float(code[0])? as i64;
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    Ok(vm.heap.character(character.ok_or_else(|| Fault::new(format!("no character has the code {code}")))?))
}

fn random_token(vm: &mut Vm, length: usize) -> Result<Value> {
    vm.heap.check_room(length, 1)?;
    let random = random(vm);
    let token: String = (0..length).filter_map(|_| char::from_digit(random.between(0, 35) as u32, 36)).collect();
    new_text(vm, token)
}

fn character_list(vm: &mut Vm, id: &[Value]) -> Result<Value> {
    let ranges: &[_] = match &*text(vm, id[0])? {
        "digits" => &['0'..='9'],
        "octal" => &['0'..='7'],
        "lettersLower" => &['a'..='z'],
        "lettersUpper" => &['A'..='Z'],
        "letters" => &['a'..='z', 'A'..='Z'],
        "all" => &['0'..='9', 'a'..='z', 'A'..='Z'],
        "hexLower" => &['0'..='9', 'a'..='f'],
        "hexUpper" => &['0'..='9', 'A'..='F'],
        "hex" => &['0'..='9', 'a'..='f', 'A'..='F'],
        other => return Err(Fault::new(format!("`{other}` is no set of characters"))),
    };
    new_texts(vm, ranges.iter().cloned().flatten().map(String::from))
}
