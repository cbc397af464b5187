//! Lists, maps and arguments, whose items end with a comma or with their line.

use super::expressions::{expr, operand_follows, starts_expr};
use super::kind::*;
use super::slips;
use crate::parser::{Completed, List, MAX_NESTING, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange};

const VALUES: List = List {
    item: "a value",
    starts_item: |p| starts_expr(p) || p.at(ELLIPSIS),
    is_over: |p| {
        ends_items(p.current()) || (p.starts_line(0) && (starts_statement(p.current()) || is_assignment(p.nth(1))))
    },
    trailing_comma: true,
};

const ENTRIES: List = List {
    item: "a key",
    starts_item: |p| matches!(p.current(), IDENT | STRING | INT | FLOAT | UNKNOWN) || p.at_keyword(),
    is_over: |p| ends_items(p.current()) || (p.starts_line(0) && p.at_keyword() && !is_key_end(p, 1)),
    trailing_comma: true,
};

fn ends_items(kind: SyntaxKind) -> bool {
    matches!(kind, SEMICOLON | STRING_PART | HOLE_OPEN | HOLE_CLOSE)
}

fn starts_statement(kind: SyntaxKind) -> bool {
    matches!(kind, IF_KW | FOR_KW | WHILE_KW | RETURN_KW | BREAK_KW | CONTINUE_KW | TRY_KW | PUBLIC_KW | CLASS_KW)
}

fn is_key_end(p: &Parser, n: usize) -> bool {
    p.starts_line(n) || matches!(p.nth(n), COLON | COMMA | R_BRACE)
}

/// Parses the bracketed items at the cursor. If the bracket is never closed, they end where the indentation does.
fn items(p: &mut Parser, shape: &List, mut item: impl FnMut(&mut Parser)) {
    let (opener, closer) = (p.range(), p.current().closer());
    let (mut outer, mut is_closed) = (None, None);
    p.list(shape, |p| {
        item(p);
        if p.at(COMMA) || !p.starts_line(0) || p.current().is_closer() {
            return true;
        }
        p.resume();
        let has_left = p.indent_of(p.range()) <= *outer.get_or_insert_with(|| p.indent_of(opener));
        has_left && !*is_closed.get_or_insert_with(|| first_closer(p) == closer)
    });
}

/// The first closing bracket ahead that closes none opened ahead, if no statement comes before it.
fn first_closer(p: &Parser) -> Option<SyntaxKind> {
    let mut depth = 0;
    for n in 0.. {
        match p.nth(n) {
            kind if kind == EOF || depth > MAX_NESTING || (depth == 0 && is_assignment(kind)) => break,
            kind if kind.is_closer() && depth == 0 => return Some(kind),
            kind if kind.is_closer() => depth -= 1,
            kind if kind.closer().is_some() => depth += 1,
            _ => {}
        }
    }
    None
}

// ...$rest    $n + 1
fn item(p: &mut Parser) {
    if p.at(ELLIPSIS) {
        p.node(SPREAD, |p| {
            p.bump();
            expr(p);
        });
    } else if p.at_arrow_function() {
        slips::arrow_function(p);
    } else if let Some(value) = expr(p) {
        slips::assignment_as_value(p, value);
    }
}

pub(super) fn arguments(p: &mut Parser) -> Completed {
    p.node(ARG_LIST, |p| items(p, &VALUES, item))
}

// [1, 2, ...$more]
pub(super) fn list(p: &mut Parser) -> Completed {
    if matches!(p.nth(1), IDENT | STRING | INT) && matches!(p.nth(2), FAT_ARROW | COLON) {
        return bracketed_map(p);
    }
    p.node(LIST, |p| items(p, &VALUES, item))
}

// ['a' => 1]    [a: 1]
fn bracketed_map(p: &mut Parser) -> Completed {
    p.node(MAP, |p| {
        let opener = p.range();
        let pad = |gap: &str| if gap.is_empty() { " " } else { "" };
        let mut edits = vec![Edit::replace(opener, format!("{{{}", pad(p.gap_before(1))))];
        items(p, &ENTRIES, |p| entry(p, Some(&mut edits)));
        let closer = p.previous();
        let is_spaced = p.text[..closer.range.start().into()].ends_with(char::is_whitespace);
        edits.push(Edit::replace(closer.range, if is_spaced { "}" } else { " }" }));
        let fix = (closer.kind == R_BRACKET).then(|| Fix::new("Write `{ key: value }`", edits).safe());
        p.slip(Diagnostic::error(Code::SyntaxForeignMap, opener, "a map is written `{ key: value }`").with_fix(fix));
    })
}

// { name: 'Ada', 'fav food': 'ham', admin }
pub(super) fn map(p: &mut Parser) -> Completed {
    p.node(MAP, |p| items(p, &ENTRIES, |p| entry(p, None)))
}

/// With `edits`, the map has been reported, and mending this entry is added to them.
fn entry(p: &mut Parser, edits: Option<&mut Vec<Edit>>) {
    p.node(ENTRY, |p| {
        let (key, key_range) = (p.nth_text(0), p.range());
        match p.current() {
            STRING | INT | FLOAT => p.token_node(LITERAL),
            UNKNOWN => p.token_node(ERROR),
            _ if key.starts_with('$') => variable_key(p),
            _ => p.node(MEMBER, |p| p.bump_as(IDENT)),
        };
        let separator = p.range();
        if matches!(p.current(), FAT_ARROW | ASSIGN) {
            let edit = Edit::replace(TextRange::new(key_range.end(), separator.end()), ":");
            if let Some(edits) = edits {
                let word = key.trim_matches('\'');
                let is_word = word.starts_with(|c: char| c.is_ascii_lowercase())
                    && word.chars().all(|c| c.is_ascii_alphanumeric());
                edits.extend(is_word.then(|| Edit::replace(key_range, word)).into_iter().chain([edit]));
            } else {
                let error =
                    Diagnostic::error(Code::SyntaxForeignMap, separator, "a `:` goes between a key and its value");
                p.slip(error.with_fix(Fix::new("Write `:`", [edit]).safe()));
            }
            p.bump_as(COLON);
        } else if !p.eat(COLON) {
            if is_key_end(p, 0) || !starts_expr(p) {
                return;
            }
            p.missing(COLON);
        }
        if operand_follows(p, separator) {
            expr(p);
        }
    });
}

// { $key: 1 }
fn variable_key(p: &mut Parser) -> Completed {
    let key = p.nth_text(0);
    let error = Diagnostic::error(Code::SyntaxVariableKey, p.range(), "a key in a map literal can't be a variable");
    p.slip(
        error.with_help(format!("make the map first, then write `$map[{key}] = …`")).with_fix(slips::key_set_after(p)),
    );
    p.node(ERROR, |p| _ = p.token_node(NAME_REF))
}
