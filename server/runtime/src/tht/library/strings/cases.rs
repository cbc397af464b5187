//! Capitals, accents, plurals, and turning words into tokens and slugs.

use super::{changed, is_space, own};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::library::options::Options;
use crate::tht::library::{float, items, new_text, text, text_or};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.toUpperCase", |vm, arguments| recase(vm, arguments, str::to_uppercase)),
    ("string.toLowerCase", |vm, arguments| recase(vm, arguments, str::to_lowercase)),
    ("string.upperCase", |vm, this| changed(vm, this, str::to_uppercase)),
    ("string.lowerCase", |vm, this| changed(vm, this, str::to_lowercase)),
    ("string.upperCaseFirst", |vm, this| changed(vm, this, capitalised)),
    ("string.lowerCaseFirst", |vm, this| changed(vm, this, |text| with_first(text, str::to_lowercase))),
    ("string.toTitleCase", |vm, this| changed(vm, this, title_case)),
    ("string.titleCase", |vm, arguments| {
        let Some(&skip) = arguments.get(1) else { return changed(vm, arguments, |text| headline(text, SMALL_WORDS)) };
        let skip =
            items(vm, skip)?.into_iter().map(|word| text(vm, word).map(String::from)).collect::<Result<Vec<_>>>()?;
        changed(vm, arguments, |text| headline(text, &skip))
    }),
    ("string.toAscii", |vm, this| changed(vm, this, ascii)),
    ("string.removeAccents", |vm, this| changed(vm, this, |text| text.chars().map(base_letter).collect())),
    ("string.toTokenCase", |vm, arguments| {
        token(vm, arguments[0], text(vm, arguments[1])?.into_owned(), arguments.get(2))
    }),
    ("string.camelCase", |vm, arguments| token(vm, arguments[0], "camel".to_owned(), arguments.get(1))),
    ("string.slug", |vm, arguments| token(vm, arguments[0], text_or(vm, arguments.get(1), "-")?.into_owned(), None)),
    ("string.dashCase", |vm, this| changed(vm, this, |text| token_case(text, "-"))),
    ("string.snakeCase", |vm, this| changed(vm, this, |text| token_case(text, "_"))),
    ("string.toHumanized", |vm, this| changed(vm, this, |text| title_case(&spaced(text)))),
    ("string.humanize", |vm, this| changed(vm, this, |text| headline(&spaced(text), SMALL_WORDS))),
    ("string.toPlural", plural),
    ("string.plural", plural),
    ("string.toUrlSlug", |vm, arguments| {
        new_text(vm, url_slug(own(vm, arguments)?, &text_or(vm, arguments.get(1), "")?))
    }),
];

const SMALL_WORDS: &[&str] = &["the", "a", "is", "to", "at", "by", "for", "in", "of"];

const COMMON_WORDS: &str = "-ly a about am an and are as at be been being but cant did do does done for from go goes \
    going gone had has have her his how i in is it its just my nor not now of on or so soon than that the their then \
    these this those to too very vs was went were what when where who why will with wont you your";

/// The base letter of each character from U+00C0 on. A space stands for one that is no letter.
const BASE_LETTERS: &[u8] = b"AAAAAAACEEEEIIIIENOOOOO OUUUUYPsaaaaaaaceeeeiiiienooooo ouuuuypy\
    AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlLlLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTt\
    UuUuUuUuUuUuWwYyYZzZzZz";

fn with_first(text: &str, change: fn(&str) -> String) -> String {
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    change(first) + rest
}

pub fn capitalised(text: &str) -> String {
    with_first(text, str::to_uppercase)
}

fn recase(vm: &mut Vm, arguments: &[Value], change: fn(&str) -> String) -> Result<Value> {
    let is_first_only = Options::only(vm, arguments.get(1), "-first")?;
    changed(vm, arguments, |text| if is_first_only { with_first(text, change) } else { change(text) })
}

fn title_case(text: &str) -> String {
    let (mut result, mut in_word) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        if in_word {
            result.extend(c.to_lowercase());
        } else {
            let mut capitals = c.to_uppercase();
            result.extend(capitals.next().into_iter().chain(capitals.flat_map(char::to_lowercase)));
        }
        in_word = c.is_alphabetic() || (in_word && matches!(c, '\'' | '’' | '.' | ':'));
    }
    result
}

/// Version 0.7's title case, which leaves the words in `skip` alone.
fn headline(text: &str, skip: &[impl AsRef<str>]) -> String {
    let word = |word: &str| {
        let is_skipped = skip.iter().any(|small| small.as_ref() == word.trim_end_matches(is_space));
        if is_skipped { word.to_owned() } else { capitalised(&word.to_lowercase()) }
    };
    capitalised(&text.split_inclusive(is_space).map(word).collect::<String>())
}

fn base_letter(c: char) -> char {
    let base = (c as usize).checked_sub(0xC0).and_then(|at| BASE_LETTERS.get(at));
    base.filter(|&&base| base != b' ').map_or(c, |&base| base.into())
}

fn ascii(text: &str) -> String {
    let plain = |c| match base_letter(c) {
        '‘' | '’' | '‚' => '\'',
        '“' | '”' | '„' => '"',
        '–' | '—' => '-',
        other => other,
    };
    text.replace('…', "...").chars().map(plain).filter(char::is_ascii).collect()
}

fn is_token_part(c: char) -> bool {
    c.is_ascii_lowercase() || c.is_ascii_digit()
}

fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_token_part(c)).filter(|run| !run.is_empty())
}

pub fn token_case(text: &str, joiner: &str) -> String {
    let (mut words, mut after_capital) = (String::new(), false);
    for c in ascii(text).chars() {
        words.extend((c.is_ascii_uppercase() && !after_capital).then_some(' '));
        words.push(c.to_ascii_lowercase());
        after_capital = c.is_ascii_uppercase();
    }
    let words = words.trim_matches(is_space).replace('\'', "");
    let joined = runs(&words).collect::<Vec<_>>().join(joiner);
    if words.starts_with(is_token_part) || joined.is_empty() { joined } else { [joiner, &joined].concat() }
}

fn token(vm: &mut Vm, this: Value, joiner: String, options: Option<&Value>) -> Result<Value> {
    let is_upper = Options::only(vm, options, "-upper")?;
    if joiner == "camel" {
        let word = |(at, word): (usize, &str)| if at > 0 || is_upper { capitalised(word) } else { word.to_owned() };
        return changed(vm, &[this], |text| runs(&ascii(text).to_lowercase()).enumerate().map(word).collect());
    }
    if !(1..=2).contains(&joiner.chars().count()) {
        return Err(Fault::new("a joiner is one or two characters, or `camel`"));
    }
    changed(
        vm,
        &[this],
        |text| if is_upper { token_case(text, &joiner).to_uppercase() } else { token_case(text, &joiner) },
    )
}

/// The words of a name such as `userId`, in lower case and without a last `id`.
fn spaced(text: &str) -> String {
    let words = token_case(text, " ");
    words.strip_suffix(" id").unwrap_or(&words).trim().to_owned()
}

fn plural(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (this, given) = (own(vm, arguments)?, text_or(vm, arguments.get(2), "")?);
    match arguments.get(1).map_or(Ok(2.0), |&count| float(count))? {
        1.0 => Ok(arguments[0]),
        _ if !given.is_empty() => {
            let given = given.into_owned();
            new_text(vm, given)
        }
        _ => new_text(vm, [this.as_str(), if this.ends_with('s') { "es" } else { "s" }].concat()),
    }
}

fn url_slug(text: &str, skip: &str) -> String {
    let text = ascii(text);
    let text = text.trim_matches(is_space);
    let mut text = if text.contains(' ') { text.to_lowercase() } else { token_case(text, " ") };
    let skip: Vec<_> = skip
        .split(' ')
        .flat_map(|word| if word == ":common" { COMMON_WORDS } else { word }.split(' '))
        .filter(|it| !it.is_empty())
        .collect();
    if !skip.is_empty() {
        text = text.split_inclusive(|c| !is_token_part(c) && c != '\'').map(spelled_out).collect();
    }
    let bytes = text.as_bytes();
    let is = |at: usize, test: fn(&u8) -> bool| bytes.get(at).is_some_and(test);
    let is_deleted = |at: usize| match bytes[at] {
        b',' => is(at.wrapping_sub(1), u8::is_ascii_digit) && is(at + 1, u8::is_ascii_digit),
        b'.' => is(at.wrapping_sub(1), u8::is_ascii_alphabetic) && !is(at.wrapping_sub(2), u8::is_ascii_alphanumeric),
        b'\'' => is(at.wrapping_sub(1), u8::is_ascii_alphanumeric) && is(at + 1, u8::is_ascii_alphanumeric),
        _ => false,
    };
    let text: String = text.char_indices().filter(|&(at, _)| !is_deleted(at)).map(|(_, c)| c).collect();
    let is_skipped = |word: &str| {
        skip.iter().any(|&rule| rule.strip_prefix('-').map_or(word == rule, |ending| word.ends_with(ending)))
    };
    let mut seen = rustc_hash::FxHashSet::default();
    runs(&text)
        .filter(|word| skip.is_empty() || (!is_skipped(word) && seen.insert(*word)))
        .collect::<Vec<_>>()
        .join("-")
}

/// A word, with the character after it, without its contraction.
fn spelled_out(piece: &str) -> String {
    const ENDINGS: &[(&str, &str)] =
        &[("'s", ""), ("'d", ""), ("'ve", " have"), ("'re", " are"), ("'ll", " will"), ("n't", " not")];
    let (word, after) = piece.split_at(piece.trim_end_matches(|c| !is_token_part(c)).len());
    // These two have no stem that is a word.
    let endings = ENDINGS.iter().filter(|_| word != "can't" && word != "won't");
    let mut spelled = endings.filter_map(|(ending, full)| Some([word.strip_suffix(ending)?, full, after].concat()));
    spelled.next().unwrap_or_else(|| piece.to_owned())
}
