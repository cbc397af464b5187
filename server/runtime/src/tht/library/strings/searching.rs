//! Finding, replacing and splitting at a pattern, which is plain text or a regex.

use std::ops::Range;

use super::{encodings, is_space, own, spacing};
use crate::fault::{Fault, Result};
use crate::heap::Text;
use crate::semantics::Natives;
use crate::tht::access::existing;
use crate::tht::library::options::Options;
use crate::tht::library::regexes::{self, Engine, Regex};
use crate::tht::library::{function, new_text, new_texts, text};
use crate::tht::state;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.indexOf", |vm, arguments| index_of(vm, arguments, false)),
    ("string.lastIndexOf", |vm, arguments| index_of(vm, arguments, true)),
    ("string.contains", |vm, arguments| Ok(Value::Bool(first_match(vm, arguments, Anchor::None)?.is_some()))),
    ("string.startsWith", |vm, arguments| Ok(Value::Bool(first_match(vm, arguments, Anchor::Start)?.is_some()))),
    ("string.endsWith", |vm, arguments| Ok(Value::Bool(first_match(vm, arguments, Anchor::End)?.is_some()))),
    ("string.count", |vm, arguments| {
        let pattern = Pattern::read(vm, arguments, Options::only(vm, arguments.get(2), "-ignoreCase")?, Anchor::None)?;
        pattern.all(own(vm, arguments)?, 0, usize::MAX).map(|found| Value::count(found.len()))
    }),
    ("string.removeLeft", |vm, arguments| remove(vm, arguments, Anchor::Start)),
    ("string.removeRight", |vm, arguments| remove(vm, arguments, Anchor::End)),
    ("string.removeFirst", |vm, arguments| remove(vm, arguments, Anchor::None)),
    ("string.replace", replace),
    ("string.split", split),
];

#[derive(Clone, Copy, PartialEq)]
enum Anchor {
    None,
    Start,
    End,
}

enum Pattern {
    Plain(compact_str::CompactString, Anchor),
    Regex(Engine),
}

impl Pattern {
    /// The pattern that is the second argument, for searching the first.
    fn read(vm: &mut Vm, arguments: &[Value], ignores_case: bool, anchor: Anchor) -> Result<Pattern> {
        vm.spend(if anchor == Anchor::None { own(vm, arguments)?.len() / 1024 } else { 0 })?;
        let (source, mut flags) = match vm.heap.get::<Regex>(arguments[1]) {
            Some(regex) => (regex.pattern.clone(), regex.flags.clone()),
            None => match text(vm, arguments[1])? {
                plain if plain.is_empty() => return Err(Fault::new("the text to search for is empty")),
                plain if ignores_case => (encodings::escaped_regex(&plain), String::new()),
                plain => return Ok(Pattern::Plain(plain.into(), anchor)),
            },
        };
        flags.extend(ignores_case.then_some('i'));
        // With the flag `x`, the pattern may end in a comment.
        let end = if flags.contains('x') { "\n" } else { "" };
        let source = match anchor {
            Anchor::None => source,
            Anchor::Start => format!("\\A(?:{source}{end})"),
            Anchor::End => format!("(?:{source}{end})\\z"),
        };
        regexes::engine(vm, &source, &flags, arguments[0]).map(Pattern::Regex)
    }

    /// The bytes of the first match that starts at `from` or later.
    fn find(&self, subject: &str, from: usize) -> Result<Option<Range<usize>>> {
        let (plain, start) = match self {
            Pattern::Regex(engine) => {
                return Ok(engine.find_from_pos(subject, from).map_err(regexes::gave_up)?.map(|it| it.range()));
            }
            Pattern::Plain(plain, Anchor::None) => (plain, subject[from..].find(&**plain).map(|at| from + at)),
            Pattern::Plain(plain, Anchor::Start) => (plain, subject.starts_with(&**plain).then_some(0)),
            Pattern::Plain(plain, Anchor::End) => (plain, subject.strip_suffix(&**plain).map(str::len)),
        };
        Ok(start.map(|start| start..start + plain.len()))
    }

    /// At most `limit` matches that don't overlap.
    fn all(&self, subject: &str, mut from: usize, limit: usize) -> Result<Vec<Range<usize>>> {
        let mut found = Vec::new();
        while found.len() < limit
            && from <= subject.len()
            && let Some(next) = self.find(subject, from)?
        {
            from = regexes::after(subject, &next);
            found.push(next);
        }
        Ok(found)
    }
}

fn first_match(vm: &mut Vm, arguments: &[Value], anchor: Anchor) -> Result<Option<Range<usize>>> {
    let pattern = Pattern::read(vm, arguments, Options::only(vm, arguments.get(2), "-ignoreCase")?, anchor)?;
    pattern.find(own(vm, arguments)?, 0)
}

/// The number of characters in `bytes` of `text`.
pub fn characters_in(text: &Text, bytes: Range<usize>) -> usize {
    if text.length() == text.len() { bytes.len() } else { text[bytes].chars().count() }
}

fn index_of(vm: &mut Vm, arguments: &[Value], is_last: bool) -> Result<Value> {
    let options = Options::read(vm, arguments.get(2), &["startIndex", "startAt", "-ignoreCase"])?;
    let (pattern, this) =
        (Pattern::read(vm, arguments, options.flag("ignoreCase"), Anchor::None)?, own(vm, arguments)?);
    if this.is_empty() {
        return Ok(Value::Int(0));
    }
    let skipped = existing(options.integer(vm, "startIndex", options.integer(vm, "startAt", 1)?)?, this.length())?;
    let from = this.offset(skipped).unwrap_or_default();
    let start = match &pattern {
        _ if !is_last => pattern.find(this, from)?.map(|found| found.start),
        Pattern::Plain(plain, _) => this[from..].rfind(&**plain).map(|at| from + at),
        _ if vm.heap.get::<Regex>(arguments[1]).is_some() => {
            pattern.all(this, from, usize::MAX)?.pop().map(|found| found.start)
        }
        // Plain text may overlap its own earlier match.
        _ => {
            let mut last = None;
            while let Some(next) = pattern.find(this, last.map_or(from, |last| regexes::after(this, &(last..last))))? {
                last = Some(next.start);
            }
            last
        }
    };
    Ok(Value::count(start.map_or(0, |start| 1 + skipped + characters_in(this, from..start))))
}

fn remove(vm: &mut Vm, arguments: &[Value], anchor: Anchor) -> Result<Value> {
    text(vm, arguments[1])?;
    let Some(found) = first_match(vm, arguments, anchor)? else { return Ok(arguments[0]) };
    let this = own(vm, arguments)?;
    new_text(vm, [&this[..found.start], &this[found.end..]].concat())
}

fn replace(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let options = Options::read(vm, arguments.get(3), &["limit", "-first"])?;
    let limit = if options.flag("first") { 1 } else { options.limit(vm, "limit")? };
    let (pattern, subject) = (Pattern::read(vm, arguments, false, Anchor::None)?, own(vm, arguments)?.to_string());
    let function = function(vm, arguments[2]).ok().filter(|_| matches!(pattern, Pattern::Regex(_)));
    let with = if function.is_some() { String::new() } else { text(vm, arguments[2])?.into_owned() };
    let (found, mut result, mut copied) = (pattern.all(&subject, 0, limit)?, String::new(), 0);
    for range in &found {
        result += &subject[std::mem::replace(&mut copied, range.end)..range.start];
        match &pattern {
            Pattern::Regex(engine) if function.is_some() || with.contains(['$', '\\']) => {
                let groups = regexes::groups_at(engine, &subject, range.start)?.unwrap_or_default();
                result += &regexes::replacement(vm, &subject, &groups, function, &with)?;
            }
            _ => result += &with,
        }
        vm.heap.check_room(result.len(), 1)?;
    }
    state(vm).last_replace_count = Some(found.len());
    new_text(vm, result + &subject[copied..])
}

fn split(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let options = Options::read(vm, arguments.get(2), &["-keepWhitespace", "limit"])?;
    if arguments.get(1).is_none_or(|&by| vm.heap.str(by) == Some("")) {
        return spacing::characters(vm, arguments);
    }
    let (pattern, subject) = (Pattern::read(vm, arguments, false, Anchor::None)?, own(vm, arguments)?.to_string());
    let cuts = pattern.all(&subject, 0, options.limit(vm, "limit")? - 1)?;
    let (starts, ends) = (
        [0].into_iter().chain(cuts.iter().map(|cut| cut.end)),
        cuts.iter().map(|cut| cut.start).chain([subject.len()]),
    );
    let parts = starts.zip(ends).map(|(start, end)| &subject[start..end]);
    if options.flag("keepWhitespace") || matches!(pattern, Pattern::Regex(_)) {
        return new_texts(vm, parts);
    }
    new_texts(vm, parts.map(|part| part.trim_matches(is_space)).filter(|part| !part.is_empty()))
}
