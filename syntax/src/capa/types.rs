//! Written types.

use super::statements::{is_line_over, list};
use super::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Fix};

pub(super) fn starts_type(p: &Parser) -> bool {
    matches!(p.current(), IDENT | SELF_TYPE_KW | L_PAREN | AT)
}

// : Int
pub(super) fn annotation(p: &mut Parser) {
    p.node(ANNOTATION, |p| {
        p.bump();
        written_type(p);
    });
}

pub(super) fn written_type(p: &mut Parser) -> Option<Completed> {
    p.nested(|p| {
        Some(match p.current() {
            AT => p.node(LABELLED_TYPE, labelled),
            L_PAREN => p.node(TUPLE_TYPE, parenthesized_types),
            IDENT if p.at_word(&["Fun"]) && p.nth(1) == L_PAREN => p.node(FUNCTION_TYPE, function_type),
            IDENT | SELF_TYPE_KW => named_type(p),
            _ => {
                p.expected("a type");
                return None;
            }
        })
    })
}

// @secret String
fn labelled(p: &mut Parser) {
    p.bump();
    if p.at_word(&["secret", "public"]) {
        p.bump_as(LABEL_KW);
    } else {
        p.expected("`secret` or `public`");
        p.eat(IDENT);
    }
    written_type(p);
}

// (Int, String)
pub(super) fn parenthesized_types(p: &mut Parser) {
    list(p, "a type", starts_type, |p| _ = written_type(p));
}

// Fun(Int, Int) -> Bool
fn function_type(p: &mut Parser) {
    p.bump();
    p.node(TYPE_LIST, parenthesized_types);
    if p.eat(ARROW) {
        written_type(p);
    } else {
        let previous = p.previous().range;
        let error = Diagnostic::error(Code::SyntaxMissing, previous, "a function type needs its result");
        p.error(error.with_fix(Fix::insert(previous.end(), " -> ()")));
    }
}

// Map<String, Int>, or Door[Open]
pub(super) fn named_type(p: &mut Parser) -> Completed {
    p.node(NAMED_TYPE, |p| {
        p.token_node(NAME_REF);
        if p.at(LESS) {
            type_arguments(p);
        }
        if p.at(L_BRACKET) {
            state(p);
        }
    })
}

// [Open]
pub(super) fn state(p: &mut Parser) {
    p.node(STATE, |p| _ = p.bracketed(|p| p.name(MEMBER)));
}

// <String, Int>
pub(super) fn type_arguments(p: &mut Parser) {
    p.node(TYPE_ARGUMENTS, |p| angled(p, written_type));
}

// <K, V>
pub(super) fn generics(p: &mut Parser) {
    if p.at(LESS) {
        p.node(GENERICS, |p| {
            angled(p, |p| {
                let name = p.name(NAME);
                if p.at(COLON) {
                    let error = Diagnostic::error(Code::SyntaxUnexpected, p.range(), "a type parameter takes no bound");
                    p.error(error.with_help("to call a trait's methods, take the trait itself as the type"));
                    p.skip_until(|p| matches!(p.current(), COMMA | GREATER | L_PAREN) || is_line_over(p));
                }
                name
            })
        });
    }
}

fn angled(p: &mut Parser, item: fn(&mut Parser) -> Option<Completed>) {
    p.bump();
    while item(p).is_some() && p.eat(COMMA) && !p.at(GREATER) {}
    p.expect(GREATER);
}

/// Whether the `<` at the cursor opens the type arguments of a call.
pub(super) fn at_call_type_arguments(p: &Parser) -> bool {
    const REACH: usize = 256;
    if !p.at(LESS) || !p.gap_before(0).is_empty() {
        return false;
    }
    let (mut angles, mut parens) = (0, 0);
    for n in 0..REACH {
        match p.nth(n) {
            LESS => angles += 1,
            GREATER if angles == 1 => return parens == 0 && n > 1 && p.nth(n + 1) == L_PAREN,
            GREATER => angles -= 1,
            L_PAREN => parens += 1,
            R_PAREN if parens > 0 => parens -= 1,
            IDENT if is_capitalized(p.nth_text(n)) || p.nth(n - 1) == AT => {}
            SELF_TYPE_KW | COMMA | ARROW | AT | L_BRACKET | R_BRACKET => {}
            _ => break,
        }
    }
    false
}
