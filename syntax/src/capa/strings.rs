//! Strings and characters: finding their ends and their holes, and what they stand for.
//!
//! A string in a hole may be delimited by `\"`, and is then escaped twice. That is its *level*, 1; a plain one's is 0.

use super::*;
use crate::lexer::{Lexer, is_line_end};
use crate::{Code, Diagnostic, Edit, Fix, SyntaxToken, TextRange, span};

/// The strings whose holes are being read, outermost first.
#[derive(Default)]
pub(super) struct Strings(Vec<Open>);

struct Open {
    level: u8,
    quote: TextRange,
    hole: TextRange,
    /// How many braces are open inside the hole.
    braces: usize,
}

/// What ends a run of text.
#[derive(PartialEq)]
enum Stop {
    Quote,
    Hole,
    Line,
}

/// The next character of `text` once `level` rounds of escapes are undone, and what follows it.
fn next(text: &str, level: u8) -> Option<(char, &str)> {
    let Some(outer) = level.checked_sub(1) else {
        let first = text.chars().next().filter(|&c| !is_line_end(c))?;
        return Some((first, &text[first.len_utf8()..]));
    };
    match next(text, outer)? {
        ('\\', rest) => escape(rest, outer).or(Some(('\\', rest))),
        plain => Some(plain),
    }
}

/// The character that the escape after a backslash stands for, and what follows it.
fn escape(text: &str, level: u8) -> Option<(char, &str)> {
    let (letter, rest) = next(text, level)?;
    let meant = match letter {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '\\' | '"' | '\'' => letter,
        '0' if !rest.starts_with(|c: char| c.is_ascii_digit()) => '\0',
        'u' => {
            let digits = rest.strip_prefix('{')?;
            let length = digits.bytes().take(7).position(|byte| !byte.is_ascii_hexdigit())?;
            let code = u32::from_str_radix(&digits[..length], 16).ok()?;
            return Some((char::from_u32(code)?, digits[length..].strip_prefix('}')?));
        }
        _ => return None,
    };
    Some((meant, rest))
}

/// The text that a [`STRING`], [`STRING_PART`] or [`CHAR`] token stands for.
pub fn string_value(token: &SyntaxToken) -> String {
    let text = token.text();
    let (mut rest, level) = if token.kind() == STRING_PART {
        let quote = token.parent().and_then(|parent| parent.first_token());
        (text, u8::from(quote.is_some_and(|quote| quote.text().starts_with('\\'))))
    } else if let Some(raw) = text.strip_prefix("r\"") {
        return raw.strip_suffix('"').unwrap_or(raw).to_owned();
    } else if let Some(inside) = text.strip_prefix("\\\"") {
        (inside.strip_suffix("\\\"").unwrap_or(inside), 1)
    } else {
        let mut inside = text.strip_prefix('f').unwrap_or(text).chars();
        inside.next();
        inside.next_back();
        (inside.as_str(), 0)
    };
    if !rest.contains(['\\', '$']) {
        return rest.to_owned();
    }
    let mut value = String::with_capacity(rest.len());
    while let Some((c, after)) = rest.strip_prefix("$$").map(|after| ('$', after)).or_else(|| next(rest, level + 1)) {
        value.push(c);
        rest = after;
    }
    value
}

/// Whether a quote follows in the line that `text` starts in.
pub(super) fn closes_in_line(text: &str) -> bool {
    text.chars().find(|&c| c == '"' || is_line_end(c)) == Some('"')
}

fn bad_escape(lexer: &mut Lexer, start: usize, level: u8) {
    let after = next(&lexer.text[start..], level).map_or("", |(_, after)| after);
    let letter = next(after, level);
    let range = span(start, lexer.text.len() - letter.map_or(after, |(_, rest)| rest).len());
    let error = |message: String| Diagnostic::error(Code::SyntaxBadEscape, range, message);
    lexer.errors.push(match letter.map(|(letter, _)| letter) {
        Some('$') => error("Capa writes a plain `$` as `$$`".to_owned()).with_fix(Fix::replace(range, "$$").safe()),
        Some('u') => error("this is no Unicode character".to_owned())
            .with_help(r"write 1 to 6 hex digits in braces, as in `\u{e9}`, up to 10FFFF and outside D800 to DFFF"),
        _ => error(format!("Capa has no escape `{}`", &lexer.text[range]))
            .with_help(r#"the escapes are `\n`, `\r`, `\t`, `\\`, `\"`, `\'`, `\0` and `\u{…}`; `r"…"` has none"#)
            .with_fix(Fix::new("Double the backslash", [Edit::insert(range.start(), "\\".repeat(1 << level))])),
    });
}

/// Moves over literal text, up to what ends it.
fn scan(lexer: &mut Lexer, level: u8) -> Stop {
    let mut has_bad_escape = false;
    loop {
        let after = match next(lexer.rest(), level) {
            None => return Stop::Line,
            Some(('"', _)) => return Stop::Quote,
            Some(('$', after)) if after.starts_with('{') => return Stop::Hole,
            Some(('$', after)) => after.strip_prefix('$').unwrap_or(after),
            Some(('\\', after)) => escape(after, level).map_or_else(
                || {
                    if !std::mem::replace(&mut has_bad_escape, true) {
                        bad_escape(lexer, lexer.at, level);
                    }
                    after
                },
                |(_, after)| after,
            ),
            Some((_, after)) => after,
        };
        lexer.at = lexer.text.len() - after.len();
    }
}

fn eat_quote(lexer: &mut Lexer) {
    _ = lexer.eat("\"") || lexer.eat("\\\"");
}

/// Reports a string that reaches the end of its line, and gives the punctuation there back to the code around it.
fn unclosed(lexer: &mut Lexer, quote: TextRange) {
    let kept = lexer.token_text().trim_end_matches([' ', '\t', ')', ']', ',']).len();
    lexer.at = lexer.start + kept;
    let fix = Fix::insert(lexer.range().end(), &lexer.text[quote]);
    let error = Diagnostic::error(Code::SyntaxUnclosedString, quote, "this string is never closed");
    lexer.errors.push(error.with_help("a string ends on its own line, with `\"`").with_fix(fix));
}

impl Strings {
    pub fn is_in_hole(&self) -> bool {
        !self.0.is_empty()
    }

    /// Reads what starts with `first` if it opens or resumes a string, and says whether it did.
    pub fn step(&mut self, lexer: &mut Lexer, first: char) -> bool {
        match (first, self.0.last_mut()) {
            ('"', None) => self.open(lexer, 0),
            (_, None) => return false,
            ('"' | '\\', Some(_)) if first == '"' || lexer.peek_second() == Some('"') => {
                if may_open_string(lexer) {
                    self.open(lexer, u8::from(first == '\\'));
                } else {
                    self.report_hole(lexer);
                    self.resume(lexer);
                }
            }
            ('}', Some(Open { braces: 0, .. })) => {
                lexer.bump();
                self.resume(lexer);
            }
            ('{' | '}', Some(open)) => {
                open.braces = if first == '{' { open.braces + 1 } else { open.braces - 1 };
                return false;
            }
            ('\n' | '\r', Some(_)) => self.end_line(lexer),
            _ => return false,
        }
        true
    }

    fn open(&mut self, lexer: &mut Lexer, level: u8) {
        eat_quote(lexer);
        let quote = lexer.range();
        let stop = scan(lexer, level);
        match stop {
            Stop::Quote => eat_quote(lexer),
            Stop::Line => unclosed(lexer, quote),
            Stop::Hole => {
                let end = std::mem::replace(&mut lexer.at, quote.end().into());
                lexer.emit(QUOTE);
                lexer.at = end;
                return self.after_text(lexer, level, quote, stop);
            }
        }
        lexer.emit(STRING);
    }

    /// Ends the innermost hole with what has been read, and goes on with its string.
    fn resume(&mut self, lexer: &mut Lexer) {
        let Some(Open { level, quote, .. }) = self.0.pop() else { return };
        lexer.emit(R_BRACE);
        let stop = scan(lexer, level);
        self.after_text(lexer, level, quote, stop);
    }

    fn after_text(&mut self, lexer: &mut Lexer, level: u8, quote: TextRange, stop: Stop) {
        if stop == Stop::Line {
            unclosed(lexer, quote);
        }
        if lexer.at > lexer.start {
            lexer.emit(STRING_PART);
        }
        if stop == Stop::Hole {
            lexer.at += lexer.rest().find('{').map_or(0, |at| at + 1);
            self.0.push(Open { level, quote, hole: lexer.range(), braces: 0 });
            return lexer.emit(L_BRACE);
        }
        if stop == Stop::Quote {
            eat_quote(lexer);
        }
        lexer.emit(QUOTE);
    }

    fn report_hole(&self, lexer: &mut Lexer) {
        let Some(open) = self.0.last() else { return };
        if lexer.errors.last().is_none_or(|last| last.range.start() < self.0[0].quote.start()) {
            let error = Diagnostic::error(Code::SyntaxUnclosedBracket, open.hole, "this `${` is never closed");
            let help = "end the hole with `}`, or write `$${` for the plain text";
            lexer.errors.push(error.with_help(help).with_fix(Fix::insert(lexer.range().end(), "}")));
        }
    }

    /// Closes all that is open, with tokens that have no text.
    pub fn end_line(&mut self, lexer: &mut Lexer) {
        self.report_hole(lexer);
        for _ in self.0.drain(..) {
            lexer.emit(R_BRACE);
            lexer.emit(QUOTE);
        }
    }
}

/// Whether the quote at the cursor, in a hole, opens a string. Otherwise it shows that the hole lacks its `}`.
fn may_open_string(lexer: &Lexer) -> bool {
    let previous = lexer.tokens.iter().rev().find(|token| !token.kind.is_trivia()).map_or(EOF, |token| token.kind);
    let is_after_operand =
        matches!(previous, IDENT | SELF_KW | INT | FLOAT | STRING | QUOTE | DOT) || previous.is_closer();
    !is_after_operand && closes_in_line(&lexer.rest().trim_start_matches('\\')[1..])
}

// r"C:\temp"
pub(super) fn raw(lexer: &mut Lexer) -> SyntaxKind {
    lexer.bump();
    lexer.one_line_string('"', false);
    STRING
}

// f"{name}"
pub(super) fn formatted(lexer: &mut Lexer) -> SyntaxKind {
    lexer.bump();
    if lexer.one_line_string('"', true) {
        let ours = lexer.token_text()[1..].replace("${", "{").replace('{', "${");
        let message = "Capa has no `f` before a string; a hole is written `${…}`";
        let error = Diagnostic::error(Code::SyntaxForeignQuotes, lexer.range(), message);
        lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), ours).safe()));
    }
    STRING
}

// 'a'
pub(super) fn character(lexer: &mut Lexer) -> SyntaxKind {
    let inside = &lexer.rest()[1..];
    let after = match next(inside, 0) {
        Some(('\\', after)) => escape(after, 0).or_else(|| {
            next(after, 0).filter(|(_, rest)| rest.starts_with('\'')).inspect(|_| bad_escape(lexer, lexer.at + 1, 0))
        }),
        Some(('\'', _)) => None,
        plain => plain,
    };
    match after.and_then(|(_, after)| after.strip_prefix('\'')) {
        Some(rest) => {
            lexer.at = lexer.text.len() - rest.len();
            CHAR
        }
        None => lexer.foreign_string(&['\''], '"'),
    }
}
