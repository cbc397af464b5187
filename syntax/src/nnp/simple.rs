//! The statements that take one line.

use super::expressions::{at_line_end, expr, key, starts_expr};
use super::lines::Line;
use super::statements::Owner;
use super::*;
use crate::parser::Parser;
use crate::{Code, Diagnostic, Fix, TextRange};

pub(super) fn statement(p: &mut Parser, owner: Owner, is_faulty: bool) {
    match (p.current(), p.nth(1)) {
        (WHILE_KW, arrow) => _ = p.node(if arrow == ARROW { BREAK } else { CONTINUE }, jump),
        (IDENT, TILDE) => _ = p.node(CAST, cast),
        _ => items_and_arrow(p, owner, is_faulty),
    }
}

// loop ->
fn jump(p: &mut Parser) {
    let range = p.range().cover(p.nth_range(1));
    if !p.in_loop {
        let error =
            Diagnostic::error(Code::SyntaxMisplaced, range, format!("this `loop {}` is in no loop", p.nth_text(1)));
        p.error(error.with_help("it must be inside a loop of the same function"));
    }
    p.bump();
    p.bump();
}

// str ~ -> total
fn cast(p: &mut Parser) {
    p.token_node(NAME_REF);
    p.bump();
    if p.eat(ARROW) {
        target(p);
    } else {
        p.expected("`+`, `*`, `=`, `->` or `<-`");
    }
}

// greet <- name
pub(super) fn passed_over_call(p: &mut Parser) {
    p.token_node(NAME_REF).extend(p, CALL, |p| {
        p.node(ARG_LIST, |p| {
            p.bump_as(PASSED_OVER_ARROW);
            while p.at(IDENT) {
                p.token_node(NAME_REF);
            }
        });
    });
}

// a b -> pair    a + b ->    speak <- a
fn items_and_arrow(p: &mut Parser, owner: Owner, is_faulty: bool) {
    let node = p.start();
    let first = if p.at(ARROW) { None } else { expr(p) };
    let list = first.filter(|_| starts_expr(p)).map(|first| {
        first.extend(p, LIST, |p| {
            while starts_expr(p) {
                expr(p);
            }
        })
    });
    // What a faulty line assigns has no known type, so that no later error rests on a guess at its meaning.
    if let Some(value) = list.or(first).filter(|_| is_faulty && p.at(ARROW)) {
        value.extend(p, ERROR, |_| {});
    }
    if !p.at(ARROW) {
        if let Some(list) = list.filter(|_| at_line_end(p)) {
            let error =
                Diagnostic::error(Code::SyntaxMissing, list.range, "these values make a list, which goes nowhere");
            p.error(error.with_help("store it with `-> name`; to call a function, write `<-` after its name"));
        } else if !at_line_end(p) {
            p.expected(if first.is_some() { "an operator, `->` or the end of the line" } else { "a statement" });
        }
        if at_line_end(p) && list.is_none() {
            node.complete(p, EXPR_STMT);
            return;
        }
        p.node(UNREADABLE, |p| p.skip_until(|p| p.at(ARROW) || at_line_end(p)));
        if !p.at(ARROW) {
            node.complete(p, UNREADABLE);
            return;
        }
    }
    let arrow = p.range();
    p.bump();
    if at_line_end(p) || is_clutter(p.current()) {
        check_return(p, owner, arrow, first.map(|first| list.unwrap_or(first).range));
        node.complete(p, RETURN);
    } else {
        target(p);
        node.complete(p, ASSIGNMENT);
    }
}

fn check_return(p: &mut Parser, owner: Owner, arrow: TextRange, value: Option<TextRange>) {
    let error = |message| Diagnostic::error(Code::SyntaxMisplaced, arrow, message);
    match (owner, value) {
        (Owner::File, _) => p.error(
            error("a `->` with nothing after it returns, but this is in no function")
                .with_help("to store a value, write a name after the `->`; if this is a function's body, indent it"),
        ),
        (Owner::Constructor, Some(value)) => p.error(
            error("a constructor can't return a value")
                .with_help("calling a class always gives the new instance")
                .with_fix(Fix::remove(TextRange::new(value.start(), arrow.start()), "the value")),
        ),
        _ => {}
    }
}

// total    me . rows . i
fn target(p: &mut Parser) {
    if !matches!(p.current(), IDENT | SELF_KW) || p.nth(1) != DOT {
        return match p.current() {
            IDENT => bound_name(p, NAME_REF),
            _ if at_line_end(p) => p.expected("a name"),
            _ => {
                let message = format!("a value can't be stored in {}", p.quote(p.range()));
                let error = Diagnostic::error(Code::SyntaxBadTarget, p.range(), message);
                p.error(error.with_help("after `->` comes a variable, a field or a list's element"));
                p.token_node(UNREADABLE);
            }
        };
    }
    let mut target = p.token_node(NAME_REF);
    while p.at(DOT) {
        target = key(p, target);
    }
}

/// Parses the name at the cursor, which is being given a value, as a node of `kind`.
pub(super) fn bound_name(p: &mut Parser, kind: SyntaxKind) {
    if p.at_word(&RESERVED) {
        let message = format!("`{}` is built in, so it can't name anything else", p.nth_text(0));
        p.error(Diagnostic::error(Code::SyntaxKeywordAsName, p.range(), message).with_help("choose another name"));
        p.token_node(UNREADABLE);
    } else {
        p.token_node(kind);
    }
}

// octothorp import lib/shapes.nnp
pub(super) fn import(p: &mut Parser, owner: Owner) {
    if owner != Owner::File {
        let error =
            Diagnostic::error(Code::SyntaxMisplaced, p.range(), "an import can't be inside a function or class");
        p.error(error.with_help("move it to the top of the file"));
    }
    p.node(IMPORT, |p| {
        p.eat(IMPORT_KW);
        if !p.eat(IMPORT_WORD) {
            return p.expected("`import`");
        }
        let path = match p.current() {
            PATH => p.nth_text(0).to_owned(),
            STRING => string_value(p.nth_text(0)),
            _ => return p.expected("the path of a `.nnp` file"),
        };
        if path.ends_with(".nnp") {
            p.token_node(LITERAL);
        } else {
            let end = p.range().end() - crate::TextSize::new(p.nth_text(0).ends_with('"').into());
            let error = Diagnostic::error(Code::SyntaxBadPath, p.range(), "an imported file's name must end in `.nnp`");
            p.error(error.with_fix(Fix::insert(end, ".nnp")));
            p.token_node(UNREADABLE);
        }
    });
}

/// A line that has been reported, and can't be read. It still binds the name that it assigns, or returns.
pub(super) fn unreadable(p: &mut Parser, line: &Line) {
    let first = p.position();
    let skip_to = |p: &mut Parser, position: usize| {
        p.node(UNREADABLE, |p| p.skip_until(|p| p.position() == first + position));
    };
    let returns = line.word(&line.tokens[0]) == "return"
        || line.tokens[0].kind == ARROW
        || line.tokens.last().is_some_and(|last| last.kind == ARROW);
    match line.assigned() {
        Some(name) if line.tokens[0].kind != ARROW => {
            p.node(ASSIGNMENT, |p| {
                skip_to(p, name - usize::from(line.has(ARROW)));
                p.eat(ARROW);
                bound_name(p, NAME_REF);
                skip_to(p, line.tokens.len());
            });
        }
        _ if returns => _ = p.node(RETURN, |p| skip_to(p, line.tokens.len())),
        _ => skip_to(p, line.tokens.len()),
    }
}
