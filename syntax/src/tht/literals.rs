//! The values that literal tokens stand for.

use super::templates::{dedented, plain_lines};
use crate::with_line_feeds;

/// The prefixes of typed strings.
pub const STRING_TYPES: &[&str] =
    &["html", "css", "js", "sql", "cmd", "plain", "lm", "json", "jcon", "url", "path", "file", "dir", "date"];

pub const REGEX_FLAGS: &str = "imsx";

fn digits_and_radix(text: &str) -> (String, u32) {
    let (digits, radix) = match text.get(..2) {
        Some("0x") => (&text[2..], 16),
        Some("0b") => (&text[2..], 2),
        _ => (text, 10),
    };
    (digits.replace('_', ""), radix)
}

/// The value of an integer token, if it fits 64 bits.
pub fn integer_value(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| {
        let (digits, radix) = digits_and_radix(text);
        i64::from_str_radix(&digits, radix).ok()
    })
}

/// The value of any number token, as a float.
pub fn float_value(text: &str) -> f64 {
    match digits_and_radix(text) {
        (digits, 10) => digits.parse().unwrap_or_default(),
        (digits, radix) => {
            let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
            digits.fold(0.0, |value, digit| value * f64::from(radix) + f64::from(digit))
        }
    }
}

/// What stands between the quotes of `quoted`, with its escapes still in it.
fn contents(quoted: &str) -> String {
    let Some(lines) = quoted.strip_prefix("'''") else {
        let mut inside = quoted.chars();
        let quote = inside.next().unwrap_or_default();
        return inside.as_str().strip_suffix(quote).unwrap_or(inside.as_str()).to_owned();
    };
    let lines = plain_lines(lines.strip_suffix("'''").unwrap_or(lines));
    dedented(lines.trim_start_matches('\n').trim_end())
}

fn unescaped(text: String, is_regex: bool) -> String {
    if !text.contains(['\\', '`']) {
        return text;
    }
    let mut value = String::with_capacity(text.len());
    let mut rest = text.chars();
    while let Some(c) = rest.next() {
        match (c, if c == '\\' { rest.next() } else { None }) {
            ('`', _) => value.push('\''),
            (_, Some(quote @ ('`' | '\''))) => value.push(quote),
            (_, Some('n')) if !is_regex => value.push('\n'),
            (_, Some('t')) if !is_regex => value.push('\t'),
            (_, Some('\\')) if !is_regex => value.push('\\'),
            (_, next) => value.extend([c].into_iter().chain(next)),
        }
    }
    value
}

/// The text of a string token, from its opening quote on.
pub fn string_value(quoted: &str) -> String {
    unescaped(contents(quoted), false)
}

/// The pattern and the flags of a regex token.
pub fn regex_parts(token: &str) -> (String, &str) {
    let quoted = &token[token.find('\'').unwrap_or(0)..];
    let (quoted, flags) = quoted.split_at(quoted.rfind('\'').filter(|&at| at > 0).map_or(quoted.len(), |at| at + 1));
    (unescaped(contents(quoted), true), flags)
}

/// The items of a `q[…]` token.
pub fn words(token: &str) -> Vec<String> {
    let inside = with_line_feeds(token.strip_prefix("q[").unwrap_or(token).trim_end_matches(']'));
    let lines: Vec<_> =
        inside.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).collect();
    match lines[..] {
        [only] => only.split_ascii_whitespace().map(str::to_owned).collect(),
        _ => lines.into_iter().map(str::to_owned).collect(),
    }
}

/// The number in `text`, without the white space around it, if `text` is a numeric string.
pub fn numeric_text(text: &str) -> Option<&str> {
    let number = text.trim_matches([' ', '\t', '\n', '\r', '\u{b}', '\u{c}']);
    let is_plain = number.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    (is_plain && number.parse::<f64>().is_ok()).then_some(number)
}
