//! The tokens of NULL ~ +. Only a line that has tokens ends in a [`NEWLINE`], and a line gets one error at most.

use super::*;
use crate::lexer::{Lexer, is_line_end, is_word_part, is_word_start};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, span};

/// An ideographic full stop, and what is left of one that was read in the wrong encoding.
const FULL_STOPS: [&str; 2] = ["。", "ã€‚"];

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t')
}

pub(super) fn lex(lexer: &mut Lexer) {
    while lexer.peek().is_some() {
        line(lexer);
    }
}

/// How far the reading of a line has come.
#[derive(Clone, Copy)]
struct Progress {
    tokens: usize,
    errors: usize,
    /// The line's last token that is no trivia.
    previous: Option<SyntaxKind>,
}

fn line(lexer: &mut Lexer) {
    let first_error = lexer.errors.len();
    let mut previous = None;
    // Where the first comment with a `(` inside it began, and the first `)` that was left over after it.
    let (mut nesting, mut left_over): (Option<Progress>, Option<TextRange>) = (None, None);
    while let Some(first) = lexer.peek().filter(|&c| !is_line_end(c)) {
        let before = Progress { tokens: lexer.tokens.len(), errors: lexer.errors.len(), previous };
        if let (')', Some(comment)) = (first, nesting) {
            // The writer meant the comment to reach this far, so it does.
            left_over.get_or_insert(span(lexer.at, lexer.at + 1));
            lexer.start = lexer.tokens[comment.tokens].range.start().into();
            lexer.tokens.truncate(comment.tokens);
            lexer.errors.truncate(comment.errors);
            previous = comment.previous;
            lexer.bump();
            lexer.emit(COMMENT);
            continue;
        }
        let kind = token(lexer, first, previous);
        if first == '(' && lexer.token_text()[1..].contains('(') {
            nesting.get_or_insert(before);
        }
        previous = if kind.is_trivia() { previous } else { Some(kind) };
        lexer.emit(kind);
    }
    if let Some((comment, bracket)) = nesting.zip(left_over) {
        lexer.errors.insert(comment.errors, nested_comment(lexer.text, lexer.tokens[comment.tokens].range, bracket));
    }
    lexer.errors.truncate(first_error + 1);
    if !lexer.eat("\r\n") {
        lexer.bump();
    }
    lexer.emit(match previous {
        None => WHITESPACE,
        Some(_) if lexer.errors.len() > first_error => FAULTY_END,
        Some(_) => NEWLINE,
    });
}

fn token(lexer: &mut Lexer, first: char, previous: Option<SyntaxKind>) -> SyntaxKind {
    let follows_value = lexer.text[..lexer.at].ends_with(|c| is_word_part(c) || c == '"');
    match (first, lexer.peek_second()) {
        _ if is_space(first) => {
            lexer.eat_while(is_space);
            WHITESPACE
        }
        ('(', _) => lexer.block_comment("(", ")", false),
        (')', _) => stray_bracket(lexer),
        ('"', _) => {
            lexer.one_line_string('"', true);
            STRING
        }
        _ if previous == Some(IMPORT_WORD) => {
            lexer.eat_while(|c| !ends_path(c));
            PATH
        }
        ('#' | 'i', _) if previous.is_none() && foreign_import(lexer) => IMPORT_WORD,
        _ if is_word_start(first) => match lexer.word() {
            IDENT if previous == Some(IMPORT_KW) && lexer.token_text() == "import" => IMPORT_WORD,
            kind => kind,
        },
        ('0'..='9', _) => number(lexer),
        ('-', Some('0'..='9')) if !follows_value => number(lexer),
        ('~', _) => tilde(lexer),
        ('\'', _) => lexer.foreign_string(&['\''], '"'),
        ('#', _) => foreign_comment(lexer, "#"),
        ('/', Some('/')) => foreign_comment(lexer, "//"),
        _ if lexer.eat("->") => ARROW,
        _ if FULL_STOPS.iter().any(|stop| lexer.eat(stop)) => full_stop(lexer),
        _ => match GRAMMAR.foreign_symbols.iter().find(|(text, _)| text.starts_with(first) && lexer.eat(text)) {
            Some(&(_, kind)) => kind,
            None => lexer.symbol('"'),
        },
    }
}

fn ends_path(c: char) -> bool {
    is_space(c) || is_line_end(c) || matches!(c, '(' | ')')
}

// -12.5
fn number(lexer: &mut Lexer) -> SyntaxKind {
    lexer.eat("-");
    lexer.eat_while(|c| c.is_ascii_digit());
    if lexer.peek_second().is_some_and(|c| c.is_ascii_digit()) && lexer.eat(".") {
        lexer.eat_while(|c| c.is_ascii_digit());
    }
    FLOAT
}

/// The num that `text` is, if it is written just as a literal is.
pub fn number_value(text: &str) -> Option<f64> {
    let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
    parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// Reads a `~`, as one token with the operator that it reverses and whatever stands between them.
fn tilde(lexer: &mut Lexer) -> SyntaxKind {
    lexer.bump();
    let mut rest = lexer.rest().trim_start_matches(is_space);
    while let Some((_, after)) = rest.strip_prefix('(').and_then(|comment| comment.split_once(')')) {
        rest = after.trim_start_matches(is_space);
    }
    let kind = match rest.as_bytes() {
        [b'+', ..] => MINUS,
        [b'*', ..] => SLASH,
        [b'=', ..] => NOT_EQUAL,
        [b'<', b'-', ..] => return TILDE,
        [b'<', ..] => GREATER_EQUAL,
        [b'>', ..] => LESS_EQUAL,
        _ => return TILDE,
    };
    lexer.at = lexer.text.len() - rest.len() + 1;
    kind
}

fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        'n' => '\n',
        't' => '\t',
        '"' | '\\' => letter,
        _ => return None,
    })
}

/// The text that a string literal stands for.
pub fn string_value(literal: &str) -> String {
    let mut chars = literal.chars().peekable();
    let quote = chars.next();
    let mut value = String::new();
    while let Some(c) = chars.next().filter(|&c| Some(c) != quote) {
        let letter = chars.next_if(|&letter| c == '\\' && escaped(letter).is_some());
        value.push(letter.and_then(escaped).unwrap_or(c));
    }
    value
}

/// Each backslash in a string literal that starts no escape, with the character after it.
pub fn unknown_escapes(literal: &str) -> Vec<TextRange> {
    let mut chars = literal.char_indices();
    let mut unknown = Vec::new();
    while let Some(((at, _), (_, letter))) = chars.find(|&(_, c)| c == '\\').zip(chars.next()) {
        unknown.extend(escaped(letter).is_none().then(|| span(at, at + 1 + letter.len_utf8())));
    }
    unknown
}

fn stray_bracket(lexer: &mut Lexer) -> SyntaxKind {
    lexer.bump();
    let error = Diagnostic::error(Code::SyntaxUnexpected, lexer.range(), "this `)` closes no comment");
    lexer.errors.push(error.with_fix(Fix::remove(lexer.range(), "it")));
    UNKNOWN
}

// (outer (inner) more)
fn nested_comment(text: &str, comment: TextRange, left_over: TextRange) -> Diagnostic {
    let inside = &text[comment][1..usize::from(comment.len()) - 1];
    let edit = Edit::replace(comment, format!("({})", inside.replace('(', "[").replace(')', "]")));
    Diagnostic::error(Code::SyntaxUnexpected, left_over, "comments don't nest, so this `)` is left over")
        .with_help("a comment ends at its first `)`")
        .with_fix(Fix::new("Use square brackets inside the comment", [edit]).safe())
}

// # note
fn foreign_comment(lexer: &mut Lexer, marker: &str) -> SyntaxKind {
    lexer.line_comment();
    let words = lexer.token_text()[marker.len()..].trim().replace('(', "[").replace(')', "]");
    let range = span(lexer.start, lexer.start + marker.len());
    let error = Diagnostic::error(Code::SyntaxForeignComment, range, "a comment in NULL ~ + goes in round brackets");
    lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), format!("({words})")).safe()));
    COMMENT
}

/// Reads the `import` or `#import` of a line that holds only that and a path, and says whether this is one.
fn foreign_import(lexer: &mut Lexer) -> bool {
    let rest = lexer.rest();
    let Some(after) = rest.strip_prefix('#').unwrap_or(rest).strip_prefix("import ") else { return false };
    let argument = after[..after.find(|c| is_line_end(c) || c == '(').unwrap_or(after.len())].trim();
    if argument.contains(is_space) || !argument.trim_end_matches('"').ends_with(".nnp") || after.starts_with('(') {
        return false;
    }
    // A comment may be followed by more of a valid line, as in `import "a.nnp" (a list) -> names`.
    let line = &after[..after.find(is_line_end).unwrap_or(after.len())];
    if argument.starts_with('"') && line.contains('(') {
        return false;
    }
    lexer.at += rest.len() - after.len() - 1;
    let error =
        Diagnostic::error(Code::SyntaxForeignKeyword, lexer.range(), "an import starts with `octothorp import`");
    lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), "octothorp import").safe()));
    true
}

fn full_stop(lexer: &mut Lexer) -> SyntaxKind {
    let before = if lexer.text[..lexer.start].ends_with(is_space) { "" } else { " " };
    let after = if lexer.rest().starts_with(is_space) { "" } else { " " };
    let message = format!("`{}` means nothing in NULL ~ +; it stands where a plain `.` should", lexer.token_text());
    let error = Diagnostic::error(Code::SyntaxUnknownCharacter, lexer.range(), message);
    lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), format!("{before}.{after}")).safe()));
    DOT
}
