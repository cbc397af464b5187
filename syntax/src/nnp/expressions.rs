//! Expressions. Operators share one level, and a call takes all the simple values that follow it.

use super::*;
use crate::parser::{Completed, Parser};

pub(super) fn at_line_end(p: &Parser) -> bool {
    matches!(p.current(), NEWLINE | FAULTY_END | EOF)
}

pub(super) fn starts_expr(p: &Parser) -> bool {
    is_atom(p.current()) || p.at(NOT)
}

// a < b and not done or late
pub(super) fn expr(p: &mut Parser) -> Option<Completed> {
    let at_logic = |p: &Parser| matches!(p.current(), AND | OR);
    let first = chain(p)?;
    if !at_logic(p) {
        return Some(first);
    }
    Some(first.extend(p, BINARY, |p| {
        while at_logic(p) {
            p.bump();
            chain(p);
        }
    }))
}

// a + b * c < d
fn chain(p: &mut Parser) -> Option<Completed> {
    let first = operand(p)?;
    if !is_operator(p.current()) {
        return Some(first);
    }
    Some(first.extend(p, BINARY, |p| {
        while is_operator(p.current()) {
            if is_lacking(p.current()) {
                slips::lacking_operator(p, first.range.start());
            }
            p.bump();
            operand(p);
        }
    }))
}

// not a < b    make <- 3 . area <- . toString <-
fn operand(p: &mut Parser) -> Option<Completed> {
    if p.at(NOT) {
        return Some(p.prefix(chain));
    }
    let mut operand = if p.at_word(&["list"]) && p.nth(1) == CALL_ARROW {
        p.node(NEW_LIST, |p| {
            p.bump_as(LIST_KW);
            arguments(p);
        })
    } else {
        value(p)?
    };
    loop {
        operand = match p.current() {
            CALL_ARROW => operand.extend(p, CALL, arguments),
            DOT if at_method_call(p) => operand.extend(p, METHOD_CALL, |p| {
                p.bump();
                p.token_node(MEMBER);
                arguments(p);
            }),
            DOT => selector(p, operand),
            _ => return Some(operand),
        };
    }
}

fn at_method_call(p: &Parser) -> bool {
    p.nth(1) == IDENT && p.nth(2) == CALL_ARROW && p.nth_text(1) != "compress"
}

// <- p . x 4 items . compress <-
fn arguments(p: &mut Parser) {
    p.node(ARG_LIST, |p| {
        p.bump();
        let mut last = None;
        while is_atom(p.current()) {
            last = value(p);
        }
        if p.at(CALL_ARROW) {
            slips::nested_call(p, last);
        }
    });
}

// grid . row . 0
fn value(p: &mut Parser) -> Option<Completed> {
    let mut value = match p.current() {
        IDENT | SELF_KW => p.token_node(NAME_REF),
        kind if is_atom(kind) => p.token_node(LITERAL),
        _ => {
            slips::missing_value(p);
            return None;
        }
    };
    while p.at(DOT) && !at_method_call(p) {
        value = selector(p, value);
    }
    Some(value)
}

// . compress <-    . 0    . name
fn selector(p: &mut Parser, receiver: Completed) -> Completed {
    if p.nth(1) != IDENT || p.nth(2) != CALL_ARROW {
        return key(p, receiver);
    }
    receiver.extend(p, METHOD_CALL, |p| {
        p.bump();
        p.token_node(MEMBER);
        p.token_node(ARG_LIST);
    })
}

// . 0    . name
pub(super) fn key(p: &mut Parser, receiver: Completed) -> Completed {
    receiver.extend(p, if p.nth(1) == FLOAT { INDEX } else { FIELD }, |p| {
        p.bump();
        match p.current() {
            FLOAT => _ = p.token_node(LITERAL),
            _ if p.at(IDENT) || p.at_keyword() => _ = p.name(MEMBER),
            _ => p.expected("a name or an index"),
        }
    })
}
