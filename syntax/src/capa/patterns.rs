//! Patterns.

use super::expressions::{literal, parenthesized};
use super::statements::{expected_here, list};
use super::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic};

pub(super) fn starts_pattern(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | UNDERSCORE | INT | FLOAT | STRING | QUOTE | CHAR | TRUE_KW | FALSE_KW | MINUS | L_PAREN | UNKNOWN
    )
}

/// In an arm, a bare name in upper case is a variant. In `let` and `for` it binds like any other.
// Circle(r) | Square(r)
pub(super) fn pattern(p: &mut Parser, in_arm: bool) -> Option<Completed> {
    let first = single(p, in_arm)?;
    if !p.at(PIPE) {
        return Some(first);
    }
    Some(first.extend(p, OR_PATTERN, |p| {
        while p.eat(PIPE) {
            single(p, in_arm);
        }
    }))
}

fn single(p: &mut Parser, in_arm: bool) -> Option<Completed> {
    if matches!(p.nth(1), DOT | DOUBLE_COLON) && p.at(IDENT) && p.nth(2) == IDENT {
        slips::qualified_variant(p);
    }
    Some(match p.current() {
        UNDERSCORE => p.token_node(WILDCARD),
        INT | FLOAT | STRING | CHAR | TRUE_KW | FALSE_KW => literal(p, false),
        MINUS if matches!(p.nth(1), INT | FLOAT) => p.prefix(|p| Some(literal(p, true))),
        L_PAREN => parenthesized(p, "a pattern", starts_pattern, |p| _ = pattern(p, in_arm)),
        IDENT if p.nth(1) == L_BRACE => p.node(STRUCT_PATTERN, |p| {
            p.token_node(NAME_REF);
            p.node(FIELD_LIST, |p| list(p, "a field's name", |p| p.at(IDENT), |p| field(p, in_arm)));
        }),
        IDENT if p.nth(1) == L_PAREN || (in_arm && is_capitalized(p.nth_text(0))) => p.node(VARIANT_PATTERN, |p| {
            p.token_node(NAME_REF);
            if p.at(L_PAREN) {
                p.node(ARG_LIST, |p| list(p, "a pattern", starts_pattern, |p| _ = pattern(p, in_arm)));
            }
        }),
        IDENT => p.token_node(NAME),
        QUOTE => p.node(ERROR, |p| {
            p.error(Diagnostic::error(Code::SyntaxUnexpected, p.range(), "a string in a pattern can't hold `${…}`"));
            expressions::interpolation(p);
        }),
        UNKNOWN => p.token_node(ERROR),
        _ if p.at_keyword() && !in_arm && !p.at(IN_KW) => return p.name(NAME),
        _ => {
            expected_here(p, if in_arm { "a pattern" } else { "a name" });
            return None;
        }
    })
}

// x, or x: 0
fn field(p: &mut Parser, in_arm: bool) {
    p.node(FIELD_PATTERN, |p| {
        if p.nth(1) == COLON {
            p.token_node(MEMBER);
            p.bump();
            pattern(p, in_arm);
        } else {
            p.token_node(NAME);
        }
    });
}
