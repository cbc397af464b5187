//! noCap's tokens.

use crate::kind::*;
use crate::lexer::{Lexer, is_word_part, is_word_start};
use crate::{Code, Diagnostic, Fix};

pub(super) fn lex(lexer: &mut Lexer) {
    lexer.each_token(|lexer, first| match first {
        ' ' | '\t' | '\r' | '\n' => {
            lexer.eat_while(|c| matches!(c, ' ' | '\t' | '\r' | '\n'));
            WHITESPACE
        }
        '/' if lexer.peek_second() == Some('/') => lexer.line_comment(),
        '/' if lexer.peek_second() == Some('*') => lexer.block_comment("/*", "*/", false),
        '#' => lexer.foreign_line_comment("#"),
        '"' => {
            lexer.multi_line_string('"', false);
            STRING
        }
        '\'' => lexer.foreign_string(&[first], '"'),
        '`' if !lexer.is_at_fence() => template(lexer),
        '0'..='9' | '.' => number(lexer),
        _ if is_word_start(first) => lexer.word(),
        _ => lexer.symbol('"'),
    });
}

/// The value of an integer literal. A leading zero makes it octal.
pub fn integer_value(digits: &str) -> Option<i64> {
    i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok()
}

fn number(lexer: &mut Lexer) -> SyntaxKind {
    lexer.eat_while(|c| c.is_ascii_digit() || c == '.');
    let (text, range) = (lexer.token_text(), lexer.range());
    let error = |message: &str| Diagnostic::error(Code::SyntaxBadNumber, range, message);
    let error = match text.matches('.').count() {
        1 if text == "." => return DOT,
        0 if integer_value(text).is_some() => return INT,
        1 if text.parse().is_ok_and(f64::is_finite) => return FLOAT,
        0 if text.starts_with('0') && text.contains(['8', '9']) => {
            error("a number that starts with 0 is octal, so it can't hold an 8 or a 9")
                .with_fix(Fix::replace(range, text.trim_start_matches('0')).safe())
        }
        0 => error("this integer is too large")
            .with_help(format!("the largest is {}; add `.0` to make it a float", i64::MAX)),
        1 => error("this float is too large"),
        _ => error("a number can have only one dot"),
    };
    lexer.errors.push(error);
    UNKNOWN
}

// `Hello, ${name}!`
fn template(lexer: &mut Lexer) -> SyntaxKind {
    let kind = lexer.foreign_string(&['`'], '"');
    let edit = lexer
        .errors
        .last_mut()
        .and_then(|error| error.fixes.first_mut())
        .filter(|_| kind == STRING)
        .map(|fix| &mut fix.edits[0]);
    if let Some(edit) = edit.filter(|edit| edit.text.contains("${")) {
        let mut parts = edit.text.split("${");
        let start = parts.next().unwrap_or_default().to_owned();
        let joined = parts.fold(start, |joined, part| match part.split_once('}') {
            Some((name, rest)) if name.chars().all(is_word_part) => format!("{joined}\" + {name} + \"{rest}"),
            Some((code, rest)) => format!("{joined}\" + ({code}) + \"{rest}"),
            None => format!("{joined}${{{part}"),
        });
        edit.text = format!("({})", joined.trim_end_matches(" + \"\""));
    }
    kind
}
