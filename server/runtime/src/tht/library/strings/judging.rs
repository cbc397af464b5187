//! What a string is like: its kinds of character, its manners, and its likeness to another.

use syntax::tht::numeric_text;

use super::cases::{capitalised, token_case};
use super::spacing::category;
use super::{changed, is_space, own};
use crate::fault::Result;
use crate::semantics::Natives;
use crate::tht::library::options::Options;
use crate::tht::library::{items, new_list, new_map, text};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.isEmpty", |vm, this| Ok(Value::Bool(own(vm, this)?.chars().all(|c| category(c).starts_with(['Z', 'C']))))),
    ("string.isUpperCase", |vm, this| every(vm, this, char::is_uppercase)),
    ("string.isLowerCase", |vm, this| every(vm, this, char::is_lowercase)),
    ("string.isAscii", |vm, this| every(vm, this, |c| c.is_ascii())),
    ("string.isSpace", |vm, this| every(vm, this, is_space)),
    ("string.isAlpha", |vm, this| every(vm, this, char::is_alphabetic)),
    ("string.isAlphaNumeric", |vm, this| every(vm, this, char::is_alphanumeric)),
    ("string.hasUpperCase", |vm, this| Ok(Value::Bool(own(vm, this)?.contains(char::is_uppercase)))),
    ("string.hasLowerCase", |vm, this| Ok(Value::Bool(own(vm, this)?.contains(char::is_lowercase)))),
    ("string.hasSpace", |vm, this| Ok(Value::Bool(own(vm, this)?.contains(is_space)))),
    ("string.isNumeric", |vm, this| Ok(Value::Bool(numeric_text(own(vm, this)?).is_some()))),
    ("string.isUrl", |vm, arguments| {
        let (text, takes_any) =
            (own(vm, arguments)?.trim_start_matches(is_space), Options::only(vm, arguments.get(1), "-any")?);
        let (scheme, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        let is_known = if takes_any {
            !scheme.is_empty()
        } else {
            ["http", "https"].iter().any(|it| it.eq_ignore_ascii_case(scheme))
        };
        Ok(Value::Bool(text.starts_with("//") || (is_known && rest.starts_with("://"))))
    }),
    ("string.civilize", |vm, this| changed(vm, this, civilized)),
    ("string.fuzzySearchScore", |vm, arguments| {
        let prefixes = words(vm, arguments.get(2))?;
        Ok(Value::Int(likeness(own(vm, arguments)?, &text(vm, arguments[1])?, &prefixes)))
    }),
    ("string.fuzzySearch", fuzzy_search),
];

fn every(vm: &Vm, this: &[Value], test: fn(char) -> bool) -> Result<Value> {
    own(vm, this).map(|text| Value::Bool(!text.is_empty() && text.chars().all(test)))
}

/// `text` with each run of characters that are `alike` as `change` makes it.
fn with_runs(text: &str, alike: fn(&char, &char) -> bool, change: impl Fn(&[char]) -> Vec<char>) -> String {
    text.chars().collect::<Vec<_>>().chunk_by(alike).flat_map(change).collect()
}

fn civilized(text: &str) -> String {
    const LONGEST_WORD: usize = 40;
    let text = text.trim_matches(is_space);
    let count = |test: fn(&u8) -> bool| text.bytes().filter(test).count();
    let is_shouted = (count(u8::is_ascii_uppercase) * 100)
        .checked_div(count(u8::is_ascii_alphabetic))
        .is_some_and(|share| share >= 60);
    let text = if is_shouted { capitalised(&text.to_lowercase()) } else { text.to_owned() };
    let text = with_runs(&text, char::eq, |run| match run {
        ['\n', _, _, _, ..] => run[..3].to_vec(),
        ['!' | '?', ..] => run[..1].to_vec(),
        _ => run.to_vec(),
    });
    let text = with_runs(
        &text,
        |one, other| "!?".contains(*one) && "!?".contains(*other),
        |run| if run.len() >= 3 { vec!['?', '!'] } else { run.to_vec() },
    );
    let text = with_runs(&text, char::eq, |run| if run.len() >= 5 { run[..3].to_vec() } else { run.to_vec() });
    with_runs(
        &text,
        |one, other| !is_space(*one) && !is_space(*other),
        |run| {
            let is_cut = run.len() >= LONGEST_WORD && !run.windows(4).any(|part| part == ['h', 't', 't', 'p']);
            if is_cut { [&run[..LONGEST_WORD], &['…']].concat() } else { run.to_vec() }
        },
    )
}

fn words(vm: &mut Vm, list: Option<&Value>) -> Result<Vec<String>> {
    let items = list.map_or(Ok(Vec::new()), |&list| items(vm, list))?;
    items.into_iter().map(|word| text(vm, word).map(String::from)).collect()
}

/// The edit distance of two texts, or 3 if it is more.
fn small_distance(one: &str, other: &str) -> usize {
    fn within(one: &[char], other: &[char], edits: usize) -> bool {
        let same = one.iter().zip(other).take_while(|(one, other)| one == other).count();
        match (&one[same..], &other[same..]) {
            ([], rest) | (rest, []) => rest.len() <= edits,
            (one, other) => {
                edits > 0
                    && [(1, 1), (1, 0), (0, 1)]
                        .into_iter()
                        .any(|(left, right)| within(&one[left..], &other[right..], edits - 1))
            }
        }
    }
    let [one, other] = [one, other].map(|text| text.chars().collect::<Vec<_>>());
    (0..3).find(|&edits| within(&one, &other, edits)).unwrap_or(3)
}

fn likeness(this: &str, word: &str, prefixes: &[String]) -> i64 {
    let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let sorted = |text: &str| {
        let mut bytes = text.as_bytes().to_vec();
        bytes.sort_unstable();
        bytes
    };
    let (one, other, distance) = (plain(this), plain(word), small_distance(this, word));
    let shortest = one.len().min(other.len());
    let either = |test: &dyn Fn(&str, &str) -> bool| test(&one, &other) || test(&other, &one);
    let borders = |part: &str, whole: &str| whole.starts_with(part) || whole.ends_with(part);
    let [own_tokens, other_tokens] = [this, word].map(|text| token_case(text, " "));
    let [own, others] = [&own_tokens, &other_tokens].map(|tokens| tokens.split_whitespace().collect::<Vec<_>>());
    let extends = |fewer: &[&str], more: &[&str]| {
        !fewer.is_empty() && more.len() == fewer.len() + 1 && fewer.iter().all(|it| more.contains(it))
    };
    match () {
        _ if one == other => 10,
        _ if sorted(&one) == sorted(&other) => 9,
        _ if (shortest >= 5 && distance <= 2) || (shortest >= 4 && distance == 1) => 9 - distance as i64,
        _ if shortest >= 3 && either(&|stem, long| matches!(long.strip_prefix(stem), Some("s" | "es"))) => 7,
        _ if one.len() >= 5 && borders(&one, &other) => 7,
        _ if either(&|stem, long| prefixes.iter().any(|prefix| long.strip_suffix(stem) == Some(&plain(prefix)))) => 6,
        _ if shortest >= 4 && either(&borders) => 5,
        _ if extends(&own, &others) || extends(&others, &own) => 4,
        _ if own.len() >= 2 && own[..2].iter().all(|it| others.contains(it)) => 3,
        _ => 0,
    }
}

fn fuzzy_search(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (candidates, prefixes) = (words(vm, arguments.get(1))?, words(vm, arguments.get(2))?);
    let mut found = Vec::new();
    for word in &candidates {
        vm.spend(16)?;
        match likeness(own(vm, arguments)?, word, &prefixes) {
            0 => {}
            10 => {
                found = vec![(word, Value::Int(10))];
                break;
            }
            score => found.push((word, Value::Float(score as f64 + word.chars().count() as f64 / 100.0))),
        }
    }
    found.sort_by(|(_, one), (_, other)| {
        other.number().unwrap_or_default().total_cmp(&one.number().unwrap_or_default())
    });
    let entry = |(word, score): (&String, Value)| {
        let word = vm.heap.text(word.as_str());
        new_map(vm, [("word", word), ("score", score)])
    };
    let entries = found.into_iter().map(entry).collect();
    new_list(vm, entries)
}
