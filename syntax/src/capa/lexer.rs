//! Capa's tokens, before layout.

use super::strings::{self, Strings};
use super::*;
use crate::lexer::{Lexer, is_line_end};
use crate::{Code, Diagnostic, Edit, Fix, span};

pub(super) fn lex(lexer: &mut Lexer) {
    let mut strings = Strings::default();
    while let Some(first) = lexer.peek() {
        if !strings.step(lexer, first) {
            let kind = token(lexer, first, strings.is_in_hole());
            lexer.emit(kind);
        }
    }
    strings.end_line(lexer);
    indentation::apply(lexer);
}

pub(super) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn token(lexer: &mut Lexer, first: char, in_hole: bool) -> SyntaxKind {
    match first {
        ' ' | '\t' | '\r' | '\n' | '\x0c' => {
            lexer.eat_while(|c| matches!(c, ' ' | '\t' | '\x0c') || (is_line_end(c) && !in_hole));
            WHITESPACE
        }
        'r' if lexer.peek_second() == Some('"') && !in_hole => strings::raw(lexer),
        'r' if lexer.peek_second() == Some('"') && strings::closes_in_line(&lexer.rest()[2..]) => strings::raw(lexer),
        'f' if lexer.peek_second() == Some('"') && !in_hole => strings::formatted(lexer),
        _ if first.is_alphabetic() || first == '_' => word(lexer),
        '0'..='9' => number(lexer),
        '\'' => strings::character(lexer),
        '/' if lexer.peek_second() == Some('/') && !in_hole => lexer.line_comment(),
        '/' if lexer.peek_second() == Some('*') && !in_hole => lexer.block_comment("/*", "*/", true),
        '#' if !in_hole => lexer.foreign_line_comment("#"),
        '\\' if !in_hole && (lexer.eat("\\\r\n") || lexer.eat("\\\n") || lexer.eat("\\\r")) => WHITESPACE,
        // The grammar joins `>>` and `>=`, since type arguments end in them too.
        '>' => {
            lexer.bump();
            GREATER
        }
        _ => lexer.symbol('"'),
    }
}

fn word(lexer: &mut Lexer) -> SyntaxKind {
    lexer.eat_while(is_name_part);
    match lexer.token_text() {
        "_" => UNDERSCORE,
        "mut" if mutable_let(lexer) => WHITESPACE,
        word @ ("async" | "await" | "yield" | "defer" | "where" | "mut") => {
            let message = format!("`{word}` is reserved in Capa, and has no use yet");
            let error = Diagnostic::error(Code::SyntaxKeywordAsName, lexer.range(), message);
            lexer.errors.push(error.with_help("if it is meant as a name, choose another"));
            IDENT
        }
        word => lexer.grammar.keyword(word).unwrap_or(IDENT),
    }
}

/// Reads `let mut` as `var`, if the `mut` just read is part of that.
fn mutable_let(lexer: &mut Lexer) -> bool {
    let is_before_name = lexer.rest().trim_start_matches(' ').starts_with(is_name_part);
    let [.., keyword, _] = &mut lexer.tokens[..] else { return false };
    if !matches!(keyword.kind, LET_KW | VAR_KW) || !is_before_name {
        return false;
    }
    keyword.kind = VAR_KW;
    let range = span(keyword.range.start().into(), lexer.at);
    let error = Diagnostic::error(Code::SyntaxForeignKeyword, range, "Capa declares a changeable variable with `var`");
    lexer.errors.push(error.with_fix(Fix::replace(range, "var").safe()));
    true
}

fn radix(text: &str) -> (u32, &str) {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    }
}

/// The value of an [`INT`] token, unless it is beyond 2^63.
pub fn int_value(text: &str) -> Option<u64> {
    let (radix, digits) = radix(text);
    u64::from_str_radix(&digits.replace('_', ""), radix).ok().filter(|&value| value <= 1 << 63)
}

pub fn float_value(text: &str) -> Option<f64> {
    text.replace('_', "").parse().ok()
}

fn number(lexer: &mut Lexer) -> SyntaxKind {
    let digits = |lexer: &mut Lexer| lexer.eat_while(|c| c.is_ascii_digit() || c == '_');
    let radix = radix(lexer.rest()).0;
    let mut kind = INT;
    if radix == 10 {
        digits(lexer);
        // In `pair.0.1` the dots are all the grammar's to report.
        let follows_dot = lexer.tokens.last().is_some_and(|last| last.kind == DOT);
        let second = lexer.peek_second();
        if !follows_dot && second.is_none_or(|c| c.is_ascii_digit() || !(c == '.' || is_name_part(c))) && lexer.eat(".")
        {
            kind = FLOAT;
            digits(lexer);
        }
        let exponent = lexer.rest().strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(rest) = exponent.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
            (kind, lexer.at) = (FLOAT, lexer.text.len() - rest.len());
            digits(lexer);
        }
    }
    let end = lexer.at;
    lexer.eat_while(is_name_part);
    let (text, range) = (lexer.token_text(), lexer.range());
    let error = |message: &str| Diagnostic::error(Code::SyntaxBadNumber, range, message);
    let body = self::radix(text).1;
    let is_digit = |c: char| c.is_digit(radix);
    let is_number = if radix == 10 {
        end == lexer.at
    } else {
        body.contains(is_digit) && body.chars().all(|c| is_digit(c) || c == '_')
    };
    if !is_number {
        let help = "a name can't start with a digit, and multiplying needs a `*`";
        lexer.errors.push(error("this is neither a number nor a name").with_help(help));
        return UNKNOWN;
    }
    if text.ends_with('.') {
        let fix = Fix::replace(range, format!("{text}0")).safe();
        lexer.errors.push(error("a Float needs a digit on each side of its point").with_fix(fix));
    } else if body
        .match_indices('_')
        .any(|(at, _)| !body[..at].ends_with(is_digit) || !body[at + 1..].starts_with(is_digit))
    {
        let fix = Fix::new("Remove the underscores", [Edit::replace(range, text.replace('_', ""))]).safe();
        lexer.errors.push(error("a `_` in a number stands alone between two digits").with_fix(fix));
    }
    kind
}
