//! Trimming, padding and indenting strings, and splitting them into lines and words.

use unicode_general_category::get_general_category;

use super::{changed, is_space, own};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::library::options::Options;
use crate::tht::library::{count, integer, new_text, new_texts, text_or};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.trim", |vm, arguments| trim(vm, arguments, true, true)),
    ("string.trimLeft", |vm, arguments| trim(vm, arguments, true, false)),
    ("string.trimRight", |vm, arguments| trim(vm, arguments, false, true)),
    ("string.trimLines", |vm, this| changed(vm, this, |text| without_outer_lines(text).to_owned())),
    ("string.trimIndent", trim_indent),
    ("string.indent", |vm, arguments| {
        let (this, width) = (own(vm, arguments)?, usize::try_from(integer(arguments[1])?).unwrap_or(0));
        vm.heap.check_room(width, this.split('\n').count())?;
        let spaces = " ".repeat(width);
        changed(vm, arguments, |text| {
            text.split('\n').flat_map(|line| [&spaces, line.trim_end_matches(is_space), "\n"]).collect()
        })
    }),
    ("string.squeeze", |vm, arguments| {
        let characters = text_or(vm, arguments.get(1), "")?.into_owned();
        let is_squeezed = |c: char| if characters.is_empty() { is_space(c) } else { characters.contains(c) };
        changed(vm, arguments, |text| {
            let next = text.chars().skip(1).map(Some).chain([None]);
            text.chars()
                .zip(next)
                .filter(|&(c, next)| !(is_squeezed(c) && next.is_some_and(is_squeezed)))
                .map(|(c, _)| c)
                .collect()
        })
    }),
    ("string.padLeft", |vm, arguments| pad(vm, arguments, |missing| missing)),
    ("string.padRight", |vm, arguments| pad(vm, arguments, |_| 0)),
    ("string.padBoth", |vm, arguments| pad(vm, arguments, |missing| missing / 2)),
    ("string.splitChars", characters),
    ("string.splitLines", |vm, arguments| {
        let this = own(vm, arguments)?.to_string();
        if Options::only(vm, arguments.get(1), "-keepWhitespace")? {
            return new_texts(vm, this.split('\n'));
        }
        visible_parts(vm, this.split('\n').map(|line| line.trim_matches(is_space)))
    }),
    ("string.splitWords", |vm, arguments| {
        let keeps_all = Options::only(vm, arguments.get(1), "-keepAllChars")?;
        let is_break = |c: char| is_space(c) || (!keeps_all && category(c).starts_with('P'));
        let text: String = own(vm, arguments)?.chars().filter(|c| keeps_all || !matches!(c, '\'' | '’')).collect();
        visible_parts(vm, text.split(is_break))
    }),
];

/// The character's general category in Unicode, such as `Lu`.
pub fn category(c: char) -> &'static str {
    get_general_category(c).abbreviation()
}

pub fn characters(vm: &mut Vm, this: &[Value]) -> Result<Value> {
    let Value::Text(text) = this[0] else { return Err(Fault::arguments()) };
    vm.spend(vm.heap.texts[text].len() / 8)?;
    vm.heap.characters(text).map(Value::List)
}

/// The parts that aren't empty, or else one empty string.
fn visible_parts<'t>(vm: &mut Vm, parts: impl Iterator<Item = &'t str>) -> Result<Value> {
    let mut parts = parts.filter(|part| !part.is_empty());
    new_texts(vm, [parts.next().unwrap_or_default()].into_iter().chain(parts))
}

fn trim(vm: &mut Vm, arguments: &[Value], left: bool, right: bool) -> Result<Value> {
    let (this, more) = (own(vm, arguments)?.as_str(), text_or(vm, arguments.get(1), "")?);
    let goes = |c: char| is_space(c) || more.contains(c);
    let trimmed = if left { this.trim_start_matches(goes) } else { this };
    let trimmed = if right { trimmed.trim_end_matches(goes) } else { trimmed };
    let shorter = (trimmed.len() < this.len()).then(|| trimmed.to_owned());
    shorter.map_or(Ok(arguments[0]), |shorter| new_text(vm, shorter))
}

/// `text` without its leading blank lines and its trailing white space.
fn without_outer_lines(text: &str) -> &str {
    let text = text.trim_end_matches(is_space);
    let leading = &text[..text.len() - text.trim_start_matches(is_space).len()];
    &text[leading.rfind('\n').map_or(0, |end| end + 1)..]
}

fn trim_indent(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let keeps_relative = Options::only(vm, arguments.get(1), "-keepRelative")?;
    changed(vm, arguments, |text| {
        let lines = || without_outer_lines(text).split('\n');
        let indent = |line: &str| line.len() - line.trim_start_matches(is_space).len();
        let common = lines().filter(|line| indent(line) < line.len()).map(indent).min().filter(|_| keeps_relative);
        lines().map(|line| &line[indent(line).min(common.unwrap_or(usize::MAX))..]).collect::<Vec<_>>().join("\n")
    })
}

/// `on_left` says how many of the missing characters go before the text.
fn pad(vm: &mut Vm, arguments: &[Value], on_left: fn(usize) -> usize) -> Result<Value> {
    let (this, with) = (own(vm, arguments)?, text_or(vm, arguments.get(2), " ")?);
    let missing = count(arguments[1])?.saturating_sub(this.length());
    vm.heap.check_room(missing, with.len().min(4))?;
    let filling = |length| with.chars().cycle().take(length);
    new_text(
        vm,
        filling(on_left(missing)).chain(this.chars()).chain(filling(missing - on_left(missing))).collect::<String>(),
    )
}
