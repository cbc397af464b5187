//! Where strings and word lists end.

use super::kind::*;
use crate::lexer::{Lexer, is_line_end};
use crate::{Code, Diagnostic, Edit, Fix, span};

/// Reads from an opening quote, which a prefix may have come before.
pub(super) fn string(lexer: &mut Lexer) -> SyntaxKind {
    let opening = lexer.at;
    if lexer.rest().starts_with("'''") {
        multi_line(lexer);
    } else if lexer.one_line_string('\'', true) && opening == lexer.start {
        apostrophes(lexer);
    }
    STRING
}

fn multi_line(lexer: &mut Lexer) {
    let opener = span(lexer.at, lexer.at + 3);
    lexer.eat("'''");
    let first_line = &lexer.rest()[..lexer.rest().find(is_line_end).unwrap_or(lexer.rest().len())];
    if !first_line.trim().is_empty() {
        let error = Diagnostic::error(Code::SyntaxUnclosedString, opener, "an opening `'''` must end its line");
        lexer
            .errors
            .push(error.with_help("put the text on the lines below, and the closing `'''` on a line of its own"));
        if let Some(closer) = first_line.find("'''") {
            return lexer.at += closer + 3;
        }
    }
    loop {
        lexer.eat_while(|c| !is_line_end(c));
        lexer.eat_while(|c| matches!(c, ' ' | '\t' | '\r' | '\n'));
        if lexer.eat("'''") {
            return;
        }
        if lexer.peek().is_none() {
            let error = Diagnostic::error(Code::SyntaxUnclosedBracket, opener, "this `'''` is never closed");
            return lexer.errors.push(error.with_help("end it with `'''`, first on its line"));
        }
    }
}

// 'It's late'
fn apostrophes(lexer: &mut Lexer) {
    let is_inside_word = |lexer: &Lexer| {
        lexer.text[..lexer.at - 1].ends_with(char::is_alphanumeric) && lexer.peek().is_some_and(char::is_alphabetic)
    };
    let mut edits = Vec::new();
    while is_inside_word(lexer)
        && !lexer.rest().starts_with("as ")
        && let Some(length) = lexer.rest().find(|c| c == '\'' || is_line_end(c))
        && lexer.rest()[length..].starts_with('\'')
    {
        edits.push(Edit::replace(span(lexer.at - 1, lexer.at), "`"));
        lexer.at += length + 1;
    }
    if let Some(first) = edits.first() {
        let error = Diagnostic::error(Code::SyntaxApostrophe, first.range, "this apostrophe ends the string");
        let help = "inside a string, an apostrophe is written as a backtick";
        lexer.errors.push(error.with_help(help).with_fix(Fix::new("Write a backtick", edits).safe()));
    }
}

// "It's late"
pub(super) fn double_quoted(lexer: &mut Lexer) -> SyntaxKind {
    if lexer.one_line_string('"', true) {
        let text = lexer.token_text();
        let content = text[1..text.len() - 1].replace("\\\"", "\"").replace("\\'", "'");
        let fix = Fix::replace(lexer.range(), format!("'{}'", content.replace('`', "\\`").replace('\'', "`")))
            .safe()
            .but_if(
                content.split('$').skip(1).any(|it| it.starts_with(|c: char| c.is_alphabetic() || c == '{')),
                "no variable is filled in",
            )
            .but_if(["\\r", "\\u", "\\x", "\\$"].iter().any(|it| content.contains(it)), "an escape stays as written");
        let error =
            Diagnostic::error(Code::SyntaxForeignQuotes, lexer.range(), "a string in THT goes between `'` quotes");
        lexer.errors.push(error.with_fix(fix));
    }
    STRING
}

/// Reads from the `[` of `q[`.
pub(super) fn word_list(lexer: &mut Lexer) -> SyntaxKind {
    let opener = span(lexer.start, lexer.at + 1);
    lexer.eat_while(|c| c != ']');
    if !lexer.eat("]") {
        let error = Diagnostic::error(Code::SyntaxUnclosedBracket, opener, "this `q[` is never closed");
        lexer.errors.push(error.with_help("end it with `]`"));
    }
    WORDS
}
