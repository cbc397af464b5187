//! The methods of String.

use compact_str::CompactString;

use super::{int, list_of, text};
use crate::capa::classes::option;
use crate::fault::{Fault, Result};
use crate::heap::Text;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("String.length", |vm, arguments| Ok(Value::count(own(vm, arguments)?.length()))),
    ("String.is_empty", |vm, arguments| Ok(Value::Bool(own(vm, arguments)?.is_empty()))),
    ("String.contains", |vm, arguments| {
        spend(vm, arguments)?;
        Ok(Value::Bool(own(vm, arguments)?.contains(text(vm, arguments[1])?)))
    }),
    ("String.starts_with", |vm, arguments| Ok(Value::Bool(own(vm, arguments)?.starts_with(text(vm, arguments[1])?)))),
    ("String.ends_with", |vm, arguments| Ok(Value::Bool(own(vm, arguments)?.ends_with(text(vm, arguments[1])?)))),
    ("String.to_upper", |vm, arguments| changed(vm, arguments, |text| text.to_ascii_uppercase().into())),
    ("String.to_lower", |vm, arguments| changed(vm, arguments, |text| text.to_ascii_lowercase().into())),
    ("String.trim", |vm, arguments| changed(vm, arguments, |text| text.trim_matches(is_space).into())),
    ("String.trim_start", |vm, arguments| changed(vm, arguments, |text| text.trim_start_matches(is_space).into())),
    ("String.trim_end", |vm, arguments| changed(vm, arguments, |text| text.trim_end_matches(is_space).into())),
    ("String.split", split),
    ("String.replace", replace),
    ("String.char_at", |vm, arguments| {
        let (text, index) = (own(vm, arguments)?, usize::try_from(int(arguments[1])?));
        let found = index.ok().and_then(|index| text.char_at(index)).map(|found| vm.heap.character(found));
        Ok(option(vm, found))
    }),
    ("String.substring", substring),
    ("String.index_of", |vm, arguments| {
        spend(vm, arguments)?;
        let whole = own(vm, arguments)?;
        let found = whole.find(text(vm, arguments[1])?).map(|at| Value::count(whole[..at].chars().count()));
        Ok(option(vm, found))
    }),
    ("String.bytes", |vm, arguments| {
        list_of(vm, own(vm, arguments)?.len(), |vm, position| {
            Ok(Value::Int(own(vm, arguments)?.as_bytes()[position].into()))
        })
    }),
];

#[inline]
fn own<'v>(vm: &'v Vm, arguments: &[Value]) -> Result<&'v Text> {
    if let Value::Text(text) = arguments[0] { Ok(&vm.heap.texts[text]) } else { Err(Fault::arguments()) }
}

/// Counts a pass over the receiver.
fn spend(vm: &mut Vm, arguments: &[Value]) -> Result<()> {
    vm.spend(own(vm, arguments)?.len() / 256)
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || ('\x1c'..='\x1f').contains(&c)
}

fn changed(vm: &mut Vm, arguments: &[Value], change: fn(&str) -> CompactString) -> Result<Value> {
    spend(vm, arguments)?;
    vm.heap.check_room(own(vm, arguments)?.len(), 1)?;
    let changed = change(own(vm, arguments)?);
    Ok(vm.heap.text(changed))
}

fn split(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (whole, separator) = (own(vm, arguments)?.as_str(), text(vm, arguments[1])?);
    if separator.is_empty() {
        return Err(
            Fault::new("`split` needs a separator that isn't empty").with_help("`for` walks a string's characters")
        );
    }
    vm.heap.check_room(whole.matches(separator).count() + 1, size_of::<Text>() + size_of::<Value>())?;
    let mut pieces: Vec<CompactString> = whole.split(separator).map(CompactString::from).collect();
    list_of(vm, pieces.len(), |vm, position| Ok(vm.heap.text(std::mem::take(&mut pieces[position]))))
}

fn replace(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    spend(vm, arguments)?;
    let (whole, old, new) = (own(vm, arguments)?.as_str(), text(vm, arguments[1])?, text(vm, arguments[2])?);
    if old.is_empty() {
        return Ok(arguments[0]);
    }
    vm.heap.check_room(whole.matches(old).count().saturating_mul(new.len()).saturating_add(whole.len()), 1)?;
    let replaced = whole.replace(old, new);
    Ok(vm.heap.text(replaced))
}

fn substring(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (whole, start, end) = (own(vm, arguments)?, int(arguments[1])?, int(arguments[2])?);
    let bounds = usize::try_from(start).ok().zip(usize::try_from(end).ok());
    let Some(part) = bounds.and_then(|(start, end)| whole.slice(start, end)) else {
        return Err(Fault::new(format!("{start} to {end} is no part of a string of length {}", whole.length()))
            .with_help("`substring` needs 0 <= start <= end <= length"));
    };
    if let &[only] = part.as_bytes() {
        return Ok(vm.heap.character(only.into()));
    }
    let part = CompactString::from(part);
    vm.spend(part.len() / 256)?;
    Ok(vm.heap.text(part))
}
