//! THT's tokens, in code and in the bodies of templates.
//!
//! The `---` that starts a template's code line is white space to the grammar, so a statement may span such lines.

use super::kind::*;
use super::strings;
use super::templates::{TemplateType, indent_width, opens_raw_text};
use crate::lexer::{Lexer, is_line_end, is_word_part, is_word_start, plain_number};
use crate::{Code, Diagnostic, Fix, TextRange, indentation, span};

/// A template whose `{` has not come yet.
struct Heading {
    keyword: usize,
    is_html: bool,
    /// How many brackets are open in it.
    depth: usize,
}

pub(super) fn lex(lexer: &mut Lexer) {
    let mut heading: Option<Heading> = None;
    let mut previous = EOF;
    while lexer.peek().is_some() {
        let start = lexer.at;
        let kind = token(lexer, previous);
        if kind.is_trivia() {
            continue;
        }
        heading = match heading {
            Some(Heading { keyword, is_html, depth: 0 }) if kind == L_BRACE => {
                template_body(lexer, indent_width(indentation(lexer.text, keyword)), is_html);
                None
            }
            Some(open) if kind == L_PAREN || (open.depth > 0 && kind.closer().is_some()) => {
                Some(Heading { depth: open.depth + 1, ..open })
            }
            Some(open) if open.depth > 0 => Some(Heading { depth: open.depth - usize::from(kind.is_closer()), ..open }),
            Some(open) if kind == IDENT && matches!(previous, TEMPLATE_KW | IDENT) => {
                let is_html = TemplateType::of_name(&lexer.text[start..lexer.at]) == Some(TemplateType::Html);
                Some(Heading { is_html, ..open })
            }
            _ => starts_heading(lexer, start, previous).then_some(Heading { keyword: start, is_html: false, depth: 0 }),
        };
        previous = kind;
    }
}

/// Whether the token from `start` on is `tem`, or a newcomer's `template`, with a name after it.
fn starts_heading(lexer: &Lexer, start: usize, previous: SyntaxKind) -> bool {
    matches!(&lexer.text[start..lexer.at], "tem" | "tm" | "template")
        && !matches!(previous, DOT | SAFE_DOT)
        && lexer.rest().trim_start_matches([' ', '\t']).starts_with(is_word_start)
}

/// Reads and emits one token of code. `previous` is the last one that was no trivia.
fn token(lexer: &mut Lexer, previous: SyntaxKind) -> SyntaxKind {
    let second = lexer.peek_second();
    let kind = match lexer.peek().unwrap_or_default() {
        ' ' | '\t' | '\r' | '\n' => {
            lexer.eat_while(|c| matches!(c, ' ' | '\t' | '\r' | '\n'));
            WHITESPACE
        }
        '/' if second == Some('/') => lexer.line_comment(),
        '/' if second == Some('*') => lexer.block_comment("/*", "*/", true),
        '#' if !matches!(second, Some('=' | ':')) => lexer.foreign_line_comment("#"),
        '\'' => strings::string(lexer),
        '"' => strings::double_quoted(lexer),
        '`' if !lexer.is_at_fence() => lexer.foreign_string(&['`'], '\''),
        '$' => variable(lexer),
        '0'..='9' => number(lexer),
        '.' if second.is_some_and(|c| c.is_ascii_digit()) && !ends_value(lexer, previous) => number(lexer),
        first if is_word_start(first) => word(lexer, previous),
        _ => lexer.symbol('\''),
    };
    lexer.emit(kind);
    kind
}

/// Whether a value ends right at the cursor.
fn ends_value(lexer: &Lexer, previous: SyntaxKind) -> bool {
    matches!(previous, IDENT | R_PAREN | R_BRACKET) && lexer.tokens.last().is_some_and(|last| last.kind == previous)
}

fn variable(lexer: &mut Lexer) -> SyntaxKind {
    lexer.bump();
    if lexer.peek().is_some_and(|c| c.is_alphabetic() || c == '_') {
        return lexer.word();
    }
    lexer.eat_while(is_word_part);
    let error = Diagnostic::error(Code::SyntaxExpected, lexer.range(), "a variable's name must follow `$`");
    lexer.errors.push(error.with_help("a name starts with a letter"));
    UNKNOWN
}

fn word(lexer: &mut Lexer, previous: SyntaxKind) -> SyntaxKind {
    let kind = lexer.word();
    if matches!(previous, DOT | SAFE_DOT) {
        return IDENT;
    }
    match (lexer.token_text(), lexer.peek()) {
        ("x", Some('{')) if previous != FUN_KW => LAMBDA_KW,
        ("q", Some('[')) => strings::word_list(lexer),
        ("r" | "rx", Some('\'')) => {
            strings::string(lexer);
            lexer.eat_while(|c| c.is_ascii_alphabetic());
            REGEX
        }
        (_, Some('\'')) if kind == IDENT => {
            strings::string(lexer);
            TYPED_STRING
        }
        _ => kind,
    }
}

fn number(lexer: &mut Lexer) -> SyntaxKind {
    let digits = |lexer: &mut Lexer, radix| lexer.eat_while(|c| c.is_digit(radix) || c == '_');
    let has_prefix = |prefix, radix| {
        lexer.rest().strip_prefix(prefix).is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_digit(radix)))
    };
    let mut kind = INT;
    if let Some((prefix, radix)) = [("0x", 16), ("0b", 2)].into_iter().find(|&(text, radix)| has_prefix(text, radix)) {
        lexer.eat(prefix);
        digits(lexer, radix);
    } else {
        digits(lexer, 10);
        if lexer.peek() == Some('.') && !lexer.peek_second().is_some_and(|c| is_word_start(c) || c == '.') {
            lexer.bump();
            digits(lexer, 10);
            kind = FLOAT;
        }
    }
    if !lexer.peek().is_some_and(is_word_part) && !lexer.token_text().starts_with('.') {
        return kind;
    }
    lexer.eat_while(is_word_part);
    if lexer.token_text().ends_with(['e', 'E']) && (lexer.eat("-") || lexer.eat("+")) {
        digits(lexer, 10);
    }
    let error = |message| Diagnostic::error(Code::SyntaxBadNumber, lexer.range(), message);
    let error = match plain_number(lexer.token_text()) {
        Some(plain) if lexer.token_text().starts_with('.') => {
            error("a number starts with a digit").with_fix(Fix::replace(lexer.range(), plain).safe())
        }
        Some(plain) => {
            error("THT writes this number in plain digits").with_fix(Fix::replace(lexer.range(), plain).safe())
        }
        None => error("this is neither a number nor a name")
            .with_help("a name can't start with a digit, and multiplying needs a `*`"),
    };
    lexer.errors.push(error);
    UNKNOWN
}

fn emit_unless_empty(lexer: &mut Lexer, kind: SyntaxKind) {
    if lexer.at > lexer.start {
        lexer.emit(kind);
    }
}

fn line_end(lexer: &mut Lexer) {
    _ = lexer.eat("\r\n") || lexer.eat("\n") || lexer.eat("\r");
}

/// Skips the spaces at the cursor as a token, and says whether the line goes on.
fn line_goes_on(lexer: &mut Lexer) -> bool {
    lexer.eat_while(|c| c == ' ' || c == '\t');
    emit_unless_empty(lexer, WHITESPACE);
    lexer.peek().is_some_and(|c| !is_line_end(c))
}

/// Reads from after a template's `{` up to its `}`, which is indented no deeper than `outer`.
fn template_body(lexer: &mut Lexer, outer: usize, is_html: bool) {
    if line_goes_on(lexer) && !first_line(lexer) {
        return;
    }
    line_end(lexer);
    emit_unless_empty(lexer, WHITESPACE);
    let mut open_braces = Vec::new();
    // The indentation of the `<x>>>` whose raw text is being read.
    let mut raw = None;
    while lexer.peek().is_some() {
        let line = &lexer.rest()[..lexer.rest().find(is_line_end).unwrap_or(lexer.rest().len())];
        let (indent, content) = (indent_width(line), line.trim_start_matches([' ', '\t']));
        raw = raw.filter(|&opener| indent > opener || content.is_empty());
        if content.starts_with('}') && indent <= outer {
            break;
        } else if raw.is_some() {
            lexer.at += line.len();
            line_end(lexer);
        } else if content.starts_with("--- ") && content.trim_end() != "---" {
            emit_unless_empty(lexer, STRING_PART);
            code_line(lexer, &mut open_braces);
        } else {
            text_line(lexer);
            raw = (is_html && opens_raw_text(content)).then_some(indent);
        }
    }
    emit_unless_empty(lexer, STRING_PART);
    // Closing these here keeps the mistake inside the template.
    for opener in open_braces {
        let fix = Fix::insert(lexer.range().end(), &format!("{}--- }}\n", " ".repeat(outer + 4)));
        lexer
            .errors
            .push(Diagnostic::error(Code::SyntaxUnclosedBracket, opener, "this `{` is never closed").with_fix(fix));
        lexer.emit(R_BRACE);
    }
}

/// Reads what follows a template's `{` on its line, and says whether the body goes on below.
fn first_line(lexer: &mut Lexer) -> bool {
    let kind = lexer.line_comment();
    let text = lexer.token_text().trim_end();
    if text.starts_with("//") {
        lexer.emit(kind);
        return true;
    }
    let is_closed = text.ends_with('}') && !text.ends_with("}}");
    lexer.at = lexer.start + text.len() - usize::from(is_closed);
    let message = "a template's body starts on the line after its `{`";
    let body = lexer.token_text().trim_end();
    let mended = format!("\n    {body}{}", if is_closed { "\n" } else { "" });
    let spaces = lexer.text[..lexer.start].trim_end_matches([' ', '\t']).len();
    let fix = Fix::new("Move it to the next line", [crate::Edit::replace(span(spaces, lexer.at), mended)]).safe();
    lexer.errors.push(Diagnostic::error(Code::SyntaxTemplate, lexer.range(), message).with_fix(fix));
    emit_unless_empty(lexer, COMMENT);
    !is_closed
}

// --- foreach $items as $item {
fn code_line(lexer: &mut Lexer, open_braces: &mut Vec<TextRange>) {
    line_goes_on(lexer);
    lexer.eat("---");
    lexer.emit(WHITESPACE);
    let mut previous = EOF;
    while line_goes_on(lexer) {
        let brace = span(lexer.at, lexer.at + 1);
        if lexer.peek() == Some('}') && open_braces.pop().is_none() {
            let error = Diagnostic::error(Code::SyntaxUnexpected, brace, "this `}` closes nothing");
            lexer.errors.push(error.with_fix(Fix::remove(brace, "it")));
            lexer.bump();
            lexer.emit(UNKNOWN);
            continue;
        }
        previous = token(lexer, previous);
        open_braces.extend((previous == L_BRACE).then_some(brace));
    }
    line_end(lexer);
    emit_unless_empty(lexer, WHITESPACE);
}

/// Adds a line to the text being read, which each hole interrupts.
fn text_line(lexer: &mut Lexer) {
    loop {
        lexer.eat_while(|c| !is_line_end(c) && c != '{' && c != '\\');
        if lexer.rest().starts_with("{{") {
            emit_unless_empty(lexer, STRING_PART);
            hole(lexer);
        } else if !(lexer.eat("\\{") || lexer.eat("\\") || lexer.eat("{")) {
            return line_end(lexer);
        }
    }
}

// {{ $title }}
fn hole(lexer: &mut Lexer) {
    lexer.eat("{{");
    let opener = lexer.range();
    lexer.emit(HOLE_OPEN);
    let (mut depth, mut previous, mut end) = (0_usize, EOF, opener.end());
    while line_goes_on(lexer) {
        if depth == 0 && lexer.eat("}}") {
            return lexer.emit(HOLE_CLOSE);
        }
        if depth == 0 && lexer.eat("}") {
            let error = Diagnostic::error(Code::SyntaxUnclosedBracket, lexer.range(), "`{{` is closed by `}}`");
            lexer.errors.push(error.with_fix(Fix::replace(lexer.range(), "}}").safe()));
            return lexer.emit(HOLE_CLOSE);
        }
        previous = token(lexer, previous);
        depth = depth + usize::from(previous == L_BRACE) - usize::from(previous == R_BRACE);
        end = lexer.range().end();
    }
    let error = Diagnostic::error(Code::SyntaxUnclosedBracket, opener, "this `{{` is not closed on its line");
    lexer.errors.push(error.with_fix(Fix::insert(end, " }}")));
    (0..depth).for_each(|_| lexer.emit(R_BRACE));
    lexer.emit(HOLE_CLOSE);
}
