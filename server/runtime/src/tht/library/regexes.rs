//! Regexes, which are written as for PCRE, and the maps that describe their matches.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use syntax::tht::REGEX_FLAGS;

use super::strings::own;
use super::strings::searching::characters_in;
use super::{integer, list, new_list, new_map, new_text, text, text_or};
use crate::fault::{Fault, Result};
use crate::heap::Object;
use crate::semantics::Natives;
use crate::tht::access::insertion_point;
use crate::tht::print::text_form;
use crate::tht::state;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("Regex", |vm, arguments| new(vm, arguments[0], arguments.get(1))),
    ("regex.flags", |vm, arguments| {
        let flags = known_flags(&text(vm, arguments[1])?)?;
        vm.heap.get_mut::<Regex>(arguments[0]).ok_or_else(Fault::arguments)?.flags = flags;
        Ok(arguments[0])
    }),
    ("regex.startIndex", |vm, arguments| {
        let start = integer(arguments[1]).and_then(|start| crate::tht::access::position(start, 0).map(|_| start))?;
        vm.heap.get_mut::<Regex>(arguments[0]).ok_or_else(Fault::arguments)?.start = start;
        Ok(arguments[0])
    }),
    ("string.match", |vm, arguments| matches(vm, arguments, false)),
    ("string.matchAll", |vm, arguments| matches(vm, arguments, true)),
];

#[derive(Clone)]
pub struct Regex {
    pub pattern: String,
    pub flags: String,
    /// The index from which `match` and `matchAll` look.
    start: i64,
}

impl Object for Regex {
    fn bytes(&self) -> usize {
        self.pattern.len()
    }
}

pub type Engine = Rc<fancy_regex::Regex>;

/// Compiled regexes by their flags, whether their subject ends in a line feed, and their pattern.
pub type Cache = FxHashMap<(String, bool, String), Engine>;

/// The bytes of the whole match, then those of each group up to the last that took part.
type Groups = Vec<Option<Range<usize>>>;

fn known_flags(flags: &str) -> Result<String> {
    match flags.chars().find(|&flag| !REGEX_FLAGS.contains(flag)) {
        Some(other) => {
            Err(Fault::new(format!("`{other}` is no regex flag")).with_help("the flags are `i`, `m`, `s` and `x`"))
        }
        None => Ok(flags.to_owned()),
    }
}

fn new(vm: &mut Vm, pattern: Value, flags: Option<&Value>) -> Result<Value> {
    let regex =
        Regex { pattern: text(vm, pattern)?.into_owned(), flags: known_flags(&text_or(vm, flags, "")?)?, start: 1 };
    Ok(vm.heap.object(regex))
}

/// Makes a regex of its flags and its pattern.
pub fn literal(vm: &mut Vm, parts: &[Value]) -> Result<Value> {
    new(vm, parts[1], parts.first())
}

/// The regex, ready to search the string `subject`.
pub fn engine(vm: &mut Vm, pattern: &str, flags: &str, subject: Value) -> Result<Engine> {
    const MOST_CACHED: usize = 256;
    const MOST_BACKTRACKING: usize = 20_000_000;
    // Letting `$` match before a last line feed takes a look-ahead, which is slow, so that is done only where it matters.
    let has_last_break =
        !flags.contains('m') && !pattern.contains("(?m") && vm.heap.str(subject).is_some_and(|it| it.ends_with('\n'));
    let key = (flags.to_owned(), has_last_break, pattern.to_owned());
    if let Some(known) = state(vm).regexes.get(&key) {
        return Ok(known.clone());
    }
    vm.spend(256)?;
    let options = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    let built = fancy_regex::RegexBuilder::new(&(options + &translated(pattern, has_last_break)))
        .backtrack_limit(MOST_BACKTRACKING)
        .build();
    let engine = Rc::new(
        built.map_err(|error| Fault::new(format!("`{pattern}` is not a valid regex")).with_help(error.to_string()))?,
    );
    let cache = &mut state(vm).regexes;
    if cache.len() >= MOST_CACHED {
        cache.clear();
    }
    cache.insert(key, engine.clone());
    Ok(engine)
}

/// A PCRE pattern as our engine reads it.
fn translated(pattern: &str, has_last_break: bool) -> String {
    const BEFORE_LAST_BREAK: &str = r"(?=\n?\z)";
    let plain = |c: char| {
        if c.is_ascii() && !c.is_ascii_alphanumeric() { format!("\\x{:02X}", c as u8) } else { c.to_string() }
    };
    let (mut result, mut rest) = (String::new(), pattern);
    // In a class: where its items start in the result.
    let mut class: Option<usize> = None;
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let after_shorthand = ["\\w", "\\d", "\\s", "\\W", "\\D", "\\S"].iter().any(|it| result.ends_with(it));
        match (c, class) {
            ('\\', _) if let Some(next) = rest.chars().next() => {
                rest = &rest[next.len_utf8()..];
                match next {
                    'Q' => {
                        let (quoted, after) = rest.split_once("\\E").unwrap_or((rest, ""));
                        result.extend(quoted.chars().map(plain));
                        rest = after;
                    }
                    'h' => result += r"[\t\p{Zs}]",
                    'H' => result += r"[^\t\p{Zs}]",
                    'R' => result += r"(?:\r\n|[\n\x0B\x0C\r\x{85}\x{2028}\x{2029}])",
                    'Z' => result += BEFORE_LAST_BREAK,
                    '0' => result += r"\x00",
                    _ if next.is_ascii_alphanumeric() => result.extend(['\\', next]),
                    _ => result += &plain(next),
                }
            }
            ('[', None) => {
                result += if rest.starts_with('^') { "[^" } else { "[" };
                rest = rest.strip_prefix('^').unwrap_or(rest);
                class = Some(result.len());
            }
            ('[', Some(_))
                if let Some((name, after)) =
                    rest.split_once(":]").filter(|(name, _)| name.starts_with(':') && name.len() < 9) =>
            {
                result.extend(["[", name, ":]"]);
                rest = after;
            }
            (']', Some(start)) if result.len() > start => {
                result.push(c);
                class = None;
            }
            ('[' | ']' | '&' | '~' | ' ' | '#', Some(_)) => result += &plain(c),
            ('-', Some(_))
                if after_shorthand || result.ends_with('-') || rest.starts_with("\\w") || rest.starts_with("\\d") =>
            {
                result += &plain(c)
            }
            ('$', None) if has_last_break => result += BEFORE_LAST_BREAK,
            _ => result.push(c),
        }
    }
    result
}

pub fn gave_up(_: fancy_regex::Error) -> Fault {
    Fault::new("this regex has too many ways to try on this text")
}

/// Where to look next, after a match at `found`. After an empty one, that is a character further on.
pub fn after(subject: &str, found: &Range<usize>) -> usize {
    found.end + if found.is_empty() { subject[found.end..].chars().next().map_or(1, char::len_utf8) } else { 0 }
}

pub fn groups_at(engine: &Engine, subject: &str, from: usize) -> Result<Option<Groups>> {
    let captures = engine.captures_from_pos(subject, from).map_err(gave_up)?;
    let mut groups =
        captures.map(|captures| captures.iter().map(|group| group.map(|group| group.range())).collect::<Groups>());
    while groups.as_mut().is_some_and(|groups| groups.pop_if(|last| last.is_none()).is_some()) {}
    Ok(groups)
}

pub fn is_found(vm: &mut Vm, subject: Value, regex: Value) -> Result<bool> {
    let Regex { pattern, flags, .. } = vm.heap.get(regex).cloned().ok_or_else(Fault::arguments)?;
    engine(vm, &pattern, &flags, subject)?.is_match(own(vm, &[subject])?.as_str()).map_err(gave_up)
}

fn matches(vm: &mut Vm, arguments: &[Value], wants_all: bool) -> Result<Value> {
    let Regex { pattern, flags, start } = vm.heap.get(arguments[1]).cloned().ok_or_else(Fault::arguments)?;
    let engine = engine(vm, &pattern, &flags, arguments[0])?;
    let names: Vec<String> = match &*text_or(vm, arguments.get(2), "")? {
        "" => (1..engine.captures_len()).map(|number| number.to_string()).collect(),
        names => names.split('|').map(|name| name.trim().to_owned()).collect(),
    };
    if names.len() + 1 != engine.captures_len() {
        return Err(Fault::new(format!("there are {} names for {} groups", names.len(), engine.captures_len() - 1)));
    }
    let skipped = insertion_point(start, own(vm, arguments)?.length())?;
    let mut from = own(vm, arguments)?.offset(skipped).unwrap_or_default();
    // A byte offset whose index is known.
    let mut known = (from, skipped + 1);
    let all = new_list(vm, Vec::new())?;
    while from <= own(vm, arguments)?.len()
        && let Some(groups) = groups_at(&engine, own(vm, arguments)?, from)?
    {
        let (this, whole) = (own(vm, arguments)?, groups[0].clone().unwrap_or_default());
        let index = |at: usize, (offset, index)| {
            if at < offset { index - characters_in(this, at..offset) } else { index + characters_in(this, offset..at) }
        };
        (from, known) = (after(this, &whole), (whole.start, index(whole.start, known)));
        let parts: Vec<_> = groups
            .into_iter()
            .map(|group| group.map_or((String::new(), 0), |it| (this[it.clone()].to_owned(), index(it.start, known))))
            .collect();
        match &parts[..] {
            [(whole, _)] if !wants_all => return new_text(vm, whole),
            _ if !wants_all => return match_map(vm, &names, &parts),
            _ => match_map(vm, &names, &parts).and_then(|map| vm.heap.push(list(all)?, map))?,
        }
    }
    Ok(if wants_all { all } else { vm.intern("") })
}

/// `parts` are the text and the index of the whole match, and then of each group.
fn match_map(vm: &mut Vm, names: &[String], parts: &[(String, usize)]) -> Result<Value> {
    let groups = || names.iter().zip(&parts[1..]);
    let mut entries = vec![("full", new_text(vm, &parts[0].0)?), ("index", Value::count(parts[0].1))];
    if parts.len() > 1 {
        entries.push(("indexOf", new_map(vm, groups().map(|(name, &(_, index))| (name, Value::count(index))))));
    }
    for (name, (text, _)) in groups() {
        entries.push((name, new_text(vm, text)?));
    }
    vm.spend(parts.len())?;
    Ok(new_map(vm, entries))
}

/// What replaces a match: the text of what `function` gives for it, or else `template` with its groups filled in.
pub fn replacement(
    vm: &mut Vm,
    subject: &str,
    groups: &Groups,
    function: Option<Value>,
    template: &str,
) -> Result<String> {
    let group = |number: usize| groups.get(number).cloned().flatten().map_or("", |range| &subject[range]);
    if let Some(function) = function {
        let texts = (0..groups.len()).map(|number| new_text(vm, group(number))).collect::<Result<Vec<_>>>()?;
        let key = |number: usize| if number == 0 { "full".to_owned() } else { number.to_string() };
        let argument = if let [whole] = texts[..] { whole } else { new_map(vm, (0..).map(key).zip(texts)) };
        return vm.call(function, &[argument]).and_then(|result| text_form(vm, result));
    }
    let (mut result, mut rest) = (String::new(), template);
    while let Some(at) = rest.find(['$', '\\']) {
        let (mark, after) = rest[at..].split_at(1);
        result += &rest[..at];
        let (inside, closer) =
            after.strip_prefix('{').filter(|_| mark == "$").map_or((after, ""), |inside| (inside, "}"));
        let (digits, tail) = inside.split_at(inside.bytes().take(2).take_while(u8::is_ascii_digit).count());
        let (meant, left) = match digits.parse().ok().zip(tail.strip_prefix(closer)) {
            Some((number, tail)) => (group(number), tail),
            None if mark == "\\" && after.starts_with(['$', '\\']) => after.split_at(1),
            None => (mark, after),
        };
        result += meant;
        rest = left;
    }
    Ok(result + rest)
}
