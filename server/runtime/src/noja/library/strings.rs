//! The `string` module.

use compact_str::CompactString;
use smallvec::SmallVec;

use super::{optional_int, soft_failure, span, text};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("string.cat", cat),
    ("string.ord", |vm, character| Ok(Value::Int(u32::from(first_character(vm, character[0])?).into()))),
    ("string.chr", chr),
    ("string.slice", slice),
    ("string.trim", |vm, arguments| {
        let trimmed = CompactString::new(text(vm, arguments[0])?.trim_matches(' '));
        Ok(vm.heap.text(trimmed))
    }),
    ("string.toInt", to_int),
    ("integerFromDigit", |vm, digit| {
        let character = first_character(vm, digit[0])?;
        character
            .to_digit(10)
            .map(|digit| Value::Int(digit.into()))
            .ok_or_else(|| Fault::new(format!("`{character}` is no digit")))
    }),
];

fn first_character(vm: &Vm, value: Value) -> Result<char> {
    text(vm, value)?.chars().next().ok_or_else(|| Fault::new("this string is empty, so it has no first character"))
}

fn cat(vm: &mut Vm, parts: &[Value]) -> Result<Value> {
    let mut texts = SmallVec::<[_; 8]>::new();
    for part in parts {
        let Value::Text(text) = *part else { return Err(Fault::arguments()) };
        texts.push(text);
    }
    vm.heap.join(&texts)
}

fn chr(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Int(code)] = *arguments else { return Err(Fault::arguments()) };
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    Ok(vm.heap.character(character.ok_or_else(|| Fault::new(format!("no character has the code {code}")))?))
}

fn slice(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Text(whole), offset, length] = *arguments else { return Err(Fault::arguments()) };
    let (whole, offset) = (&vm.heap.texts[whole], optional_int(offset)?.unwrap_or(0));
    let length = optional_int(length)?.unwrap_or((whole.length() as i64).saturating_sub(offset).max(0));
    let range = span(offset, length, whole.length())?;
    let part = CompactString::new(whole.slice(range.start, range.end).unwrap_or_default());
    Ok(vm.heap.text(part))
}

fn to_int(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let digits = text(vm, arguments[0])?;
    match digits.parse() {
        _ if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            soft_failure(vm, "the string is not made of digits alone")
        }
        Ok(number) => Ok(Value::Int(number)),
        Err(_) => soft_failure(vm, "the number is too large for an int"),
    }
}
