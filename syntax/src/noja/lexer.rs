//! Noja's tokens.

use crate::kind::*;
use crate::lexer::{Lexer, is_line_end, is_word_part, is_word_start};
use crate::{Code, Diagnostic, Edit, Fix, span, with_line_feeds};

pub(super) fn lex(lexer: &mut Lexer) {
    let is_space = |c| matches!(c, ' ' | '\t' | '\r' | '\n' | '\x0b' | '\x0c');
    lexer.each_token(|lexer, first| match (first, lexer.peek_second()) {
        _ if is_space(first) => {
            lexer.eat_while(is_space);
            WHITESPACE
        }
        _ if is_word_start(first) => lexer.word(),
        ('#', _) => lexer.line_comment(),
        ('/', Some('/')) => lexer.foreign_line_comment("//"),
        ('/', Some('*')) => foreign_block_comment(lexer),
        ('"' | '\'', _) => string(lexer, first),
        ('0'..='9', _) => number(lexer),
        ('.', Some('0'..='9')) if !lexer.text[..lexer.at].ends_with(|c| is_word_part(c) || c == ')' || c == ']') => {
            number(lexer)
        }
        _ => lexer.symbol('"'),
    });
}

fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        '\\' | '\'' | '"' => letter,
        _ => return None,
    })
}

/// The text that a string literal stands for.
pub fn string_value(literal: &str) -> String {
    let literal = with_line_feeds(literal);
    let mut chars = literal.chars();
    let quote = chars.next();
    let mut value = String::new();
    while let Some(c) = chars.next().filter(|&c| Some(c) != quote) {
        value.push(if c == '\\' { chars.next().and_then(escaped).unwrap_or(c) } else { c });
    }
    value
}

fn string(lexer: &mut Lexer, quote: char) -> SyntaxKind {
    if !lexer.multi_line_string(quote, true) {
        return STRING;
    }
    let mut chars = lexer.token_text().char_indices();
    let mut unknown = Vec::new();
    while let Some((at, _)) = chars.find(|(_, c)| *c == '\\') {
        if let Some((_, letter)) = chars.next().filter(|(_, letter)| escaped(*letter).is_none()) {
            let at = lexer.start + at;
            unknown.push(span(at, at + 1 + if is_line_end(letter) { 0 } else { letter.len_utf8() }));
        }
    }
    if let Some(&first) = unknown.first() {
        let message = format!("Noja has no escape `{}`", &lexer.text[first]);
        let fix =
            Fix::new("Double the backslash", unknown.iter().map(|range| Edit::insert(range.start(), "\\"))).safe();
        let help = r#"the escapes are `\n`, `\t`, `\r`, `\\`, `\'` and `\"`"#;
        lexer.errors.push(Diagnostic::error(Code::SyntaxBadEscape, first, message).with_help(help).with_fix(fix));
    }
    STRING
}

fn number(lexer: &mut Lexer) -> SyntaxKind {
    lexer.eat_while(|c| c.is_ascii_digit());
    // `1.name` reads a member of the number.
    if lexer.peek_second().is_some_and(is_word_start) || !lexer.eat(".") {
        return INT;
    }
    lexer.eat_while(|c| c.is_ascii_digit());
    let text = lexer.token_text();
    if text.starts_with('.') || text.ends_with('.') {
        let whole = if text.starts_with('.') { format!("0{text}") } else { format!("{text}0") };
        let error =
            Diagnostic::error(Code::SyntaxBadNumber, lexer.range(), "a float needs a digit on each side of its point");
        lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), whole).safe()));
    }
    FLOAT
}

fn foreign_block_comment(lexer: &mut Lexer) -> SyntaxKind {
    let closed = lexer.delimited_comment("/*", "*/", false);
    let ends_line = lexer.rest().trim_start_matches([' ', '\t']).chars().next().is_none_or(is_line_end);
    let fix = (closed && ends_line).then(|| {
        let text = with_line_feeds(lexer.token_text());
        let lines =
            text[2..text.len() - 2].trim().lines().map(|line| format!("# {}", line.trim().trim_start_matches("* ")));
        let separator = format!("\n{}", crate::indentation(lexer.text, lexer.start));
        Fix::new("Write it with `#`", [Edit::replace(lexer.range(), lines.collect::<Vec<_>>().join(&separator))]).safe()
    });
    let opener = span(lexer.start, lexer.start + 2);
    let error = Diagnostic::error(
        Code::SyntaxForeignComment,
        opener,
        "a comment in Noja starts with `#`, and ends with its line",
    );
    lexer.errors.push(error.with_fix(fix));
    COMMENT
}
