//! THT's builtins, and how they read their arguments. A method's receiver is its first argument.

pub mod callbacks;
pub mod dates;
mod json;
pub mod lists;
mod maps;
mod math;
mod numbers;
mod options;
pub mod ranges;
pub mod regexes;
mod rounding;
mod sorting;
pub mod strings;
mod system;
pub mod typed;
pub mod universal;

use std::borrow::Cow;

use super::access::text_key;
use super::print::float_text;
use super::state;
use super::values::{self, afford};
use crate::fault::{Fault, Result};
use crate::heap::{Items, List, Table};
use crate::random::Random;
use crate::semantics::Natives;
use crate::value::{Id, Value};
use crate::vm::Vm;

pub const NATIVES: &[Natives] = &[
    universal::NATIVES,
    numbers::NATIVES,
    math::NATIVES,
    ranges::NATIVES,
    lists::NATIVES,
    callbacks::NATIVES,
    sorting::NATIVES,
    maps::NATIVES,
    strings::NATIVES,
    strings::cases::NATIVES,
    strings::encodings::NATIVES,
    strings::judging::NATIVES,
    strings::searching::NATIVES,
    strings::spacing::NATIVES,
    regexes::NATIVES,
    typed::NATIVES,
    json::NATIVES,
    dates::NATIVES,
    system::NATIVES,
];

/// A string, or a number as its text.
#[inline]
pub fn text<'v>(vm: &'v Vm, value: Value) -> Result<Cow<'v, str>> {
    match value {
        Value::Text(text) => Ok(Cow::Borrowed(&vm.heap.texts[text])),
        Value::Int(number) => Ok(number.to_string().into()),
        Value::Float(number) => Ok(float_text(number).into()),
        _ => Err(Fault::arguments()),
    }
}

fn text_or<'v>(vm: &'v Vm, value: Option<&Value>, default: &'v str) -> Result<Cow<'v, str>> {
    value.map_or(Ok(default.into()), |&value| text(vm, value))
}

#[inline]
fn integer(value: Value) -> Result<i64> {
    if let Value::Int(number) = value { Ok(number) } else { Err(Fault::arguments()) }
}

fn integer_or(value: Option<&Value>, default: i64) -> Result<i64> {
    value.map_or(Ok(default), |&value| integer(value))
}

/// An integer that isn't negative.
fn count(value: Value) -> Result<usize> {
    let number = integer(value)?;
    usize::try_from(number).map_err(|_| Fault::new(format!("this number can't be negative, but it is {number}")))
}

fn count_or(value: Option<&Value>, default: usize) -> Result<usize> {
    value.map_or(Ok(default), |&value| count(value))
}

fn float(value: Value) -> Result<f64> {
    value.number().ok_or_else(Fault::arguments)
}

/// The value, if it is a number.
fn number(value: Value) -> Result<Value> {
    float(value).map(|_| value)
}

#[inline]
fn not_null(value: Value) -> Result<Value> {
    if let Value::Nil = value { Err(Fault::arguments()) } else { Ok(value) }
}

fn function(vm: &Vm, value: Value) -> Result<Value> {
    (values::kinds(&vm.heap, value) == analysis::dynamic::Kinds::FUNCTION).then_some(value).ok_or_else(Fault::arguments)
}

#[inline]
fn list(value: Value) -> Result<Id<List>> {
    if let Value::List(list) = value { Ok(list) } else { Err(Fault::arguments()) }
}

fn map(value: Value) -> Result<Id<Table>> {
    if let Value::Map(map) = value { Ok(map) } else { Err(Fault::arguments()) }
}

/// A copy of a list's items.
fn items(vm: &mut Vm, value: Value) -> Result<Vec<Value>> {
    let list = list(value)?;
    afford(vm, vm.heap.lists[list].items.len())?;
    Ok(vm.heap.lists[list].items.to_vec())
}

/// A copy of a map's keys and values. Anything else has none.
pub fn entries(vm: &Vm, value: Value) -> Vec<(Value, Value)> {
    let Value::Map(map) = value else { return Vec::new() };
    vm.heap.maps[map].iter().map(|entry| (entry.key, entry.value)).collect()
}

fn new_list(vm: &mut Vm, items: Vec<Value>) -> Result<Value> {
    afford(vm, items.len())?;
    Ok(Value::List(vm.heap.list(Items::from_vec(items))))
}

pub fn new_map<K: AsRef<str>>(vm: &mut Vm, entries: impl IntoIterator<Item = (K, Value)>) -> Value {
    let map = vm.heap.map(Table::default());
    for (key, value) in entries {
        let key = text_key(&mut vm.heap, key.as_ref());
        vm.heap.insert(map, key, value);
    }
    Value::Map(map)
}

fn new_text(vm: &mut Vm, text: impl AsRef<str>) -> Result<Value> {
    let text = text.as_ref();
    if let &[only] = text.as_bytes() {
        return Ok(vm.heap.character(only.into()));
    }
    vm.heap.check_room(text.len(), 1)?;
    vm.spend(text.len() / 64)?;
    Ok(vm.heap.text(text))
}

fn new_texts<T: AsRef<str>>(vm: &mut Vm, texts: impl IntoIterator<Item = T>) -> Result<Value> {
    let list = vm.heap.list(Items::new());
    for text in texts {
        let text = new_text(vm, text)?;
        vm.heap.push(list, text)?;
    }
    Ok(Value::List(list))
}

/// A float as an integer if it is whole and fits one.
fn whole_if_possible(number: f64) -> Value {
    crate::numbers::whole(number).map_or(Value::Float(number), Value::Int)
}

fn random<'v>(vm: &'v mut Vm) -> &'v mut Random {
    let seed = if state(vm).random.is_none() { vm.host.entropy() } else { 0 };
    state(vm).random.get_or_insert(Random(seed))
}
