//! Expressions.

use super::patterns::{pattern, starts_pattern};
use super::statements::{block, end_line, indented, is_line_over, list, open_at, simple, skip_bracketed, skip_line};
use super::types::{annotation, at_call_type_arguments, state, type_arguments};
use super::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Fix};

/// Whether `Name {` starts a struct literal. Directly in a `match`'s subject it opens the arms.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Braces {
    Literal,
    Arms,
}

const COMPARISON: u8 = 3;
const RANGES: u8 = 4;

pub(super) fn starts_expr(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | INT | FLOAT | STRING | QUOTE | CHAR | TRUE_KW | FALSE_KW | SELF_KW | SELF_TYPE_KW | UNKNOWN
    ) || matches!(p.current(), L_PAREN | L_BRACKET | MINUS | NOT | IF_KW | MATCH_KW | FUN_KW)
        || (p.at(DOT) && p.nth(1) == INT)
}

pub(super) fn expr(p: &mut Parser) -> Option<Completed> {
    expr_with(p, Braces::Literal)
}

fn expr_with(p: &mut Parser, braces: Braces) -> Option<Completed> {
    if p.at(IF_KW) {
        return p.nested(|p| Some(conditional(p, braces)));
    }
    let value = binary(p, 1, braces)?;
    Some(if slips::at_ternary(p) { slips::ternary(p, value) } else { value })
}

// if n < 0 then -1 else if n > 0 then 1 else 0
fn conditional(p: &mut Parser, braces: Braces) -> Completed {
    p.node(IF, |p| {
        p.node(BRANCH, |p| {
            p.bump();
            condition(p);
            then(p, braces);
        });
        later_values(p, braces);
    })
}

pub(super) fn condition(p: &mut Parser) {
    p.node(HEAD, |p| {
        if let Some(test) = expr(p).filter(|_| p.at(ASSIGN)) {
            slips::assignment_as_condition(p, test);
        }
    });
}

pub(super) fn then(p: &mut Parser, braces: Braces) {
    if p.expect(THEN_KW) || starts_expr(p) {
        expr_with(p, braces);
    }
}

/// The rest of an `if` expression, after its first value.
pub(super) fn later_values(p: &mut Parser, braces: Braces) {
    while (p.at(ELSE_KW) && p.nth(1) == IF_KW) || p.at(ELSE_IF_KW) {
        p.node(BRANCH, |p| {
            if p.eat(ELSE_KW) {
                p.bump();
            } else {
                let message = "an `if` expression goes on with `else if`; `elif` is for statements";
                let error = Diagnostic::error(Code::SyntaxForeignKeyword, p.range(), message);
                p.slip(error.with_fix(Fix::replace(p.range(), "else if").safe()));
                p.bump();
            }
            condition(p);
            then(p, braces);
        });
    }
    if p.at(ELSE_KW) {
        p.node(ELSE_BRANCH, |p| {
            p.bump();
            expr_with(p, braces);
        });
    } else {
        p.expected("`else` and the other value");
    }
}

/// The binary operator at the cursor: how tightly it binds, its kind, and how many tokens spell it.
fn operator(p: &Parser) -> Option<(u8, SyntaxKind, usize)> {
    let level = match p.current() {
        OR => 1,
        AND => 2,
        GREATER if p.nth(1) == GREATER && p.gap_before(1).is_empty() => return Some((8, SHIFT_RIGHT, 2)),
        GREATER if p.nth(1) == ASSIGN && p.gap_before(1).is_empty() => return Some((COMPARISON, GREATER_EQUAL, 2)),
        EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER => COMPARISON,
        RANGE | RANGE_INCLUSIVE => RANGES,
        PIPE => 5,
        CARET => 6,
        AMPERSAND => 7,
        SHIFT_LEFT => 8,
        PLUS | MINUS if !p.at_increment() => 9,
        STAR | SLASH | PERCENT | POWER => 10,
        _ => return None,
    };
    Some((level, p.current(), 1))
}

fn binary(p: &mut Parser, lowest: u8, braces: Braces) -> Option<Completed> {
    let mut left = unary(p, braces)?;
    while let Some((level, ..)) = operator(p).filter(|&(level, ..)| level >= lowest) {
        let node = left.precede(p);
        let (mut right, mut count, mut is_broken) = (None, 0, false);
        while let Some((_, kind, tokens)) = operator(p).filter(|&(own, ..)| own == level) {
            if kind == POWER {
                let error = Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "Capa has no `**`");
                p.error(error.with_help("multiply, in a loop if need be"));
            } else if count == 1 && matches!(level, COMPARISON | RANGES) {
                slips::chain(p, right.filter(|_| level == COMPARISON));
            }
            count += 1;
            is_broken |= kind == POWER || (count > 1 && matches!(level, COMPARISON | RANGES));
            p.bump_joined(tokens, kind);
            right = binary(p, level + 1, braces);
        }
        left = node.complete(p, if is_broken { ERROR } else { BINARY });
    }
    Some(left)
}

fn unary(p: &mut Parser, braces: Braces) -> Option<Completed> {
    match p.current() {
        NOT => Some(p.prefix(|p| binary(p, COMPARISON, braces))),
        MINUS if p.nth(1) == INT && !matches!(p.nth(2), DOT | L_PAREN | L_BRACKET | QUESTION) => {
            Some(p.prefix(|p| Some(literal(p, true))))
        }
        MINUS => Some(p.prefix(|p| unary(p, braces))),
        _ => postfix(p, braces),
    }
}

// orders.get(id)?.lines[0]
fn postfix(p: &mut Parser, braces: Braces) -> Option<Completed> {
    let mut value = primary(p, braces)?;
    loop {
        value = match p.current() {
            LESS if value.kind == NAME_REF && at_call_type_arguments(p) => value.extend(p, CALL, call),
            L_PAREN => value.extend(p, CALL, call),
            L_BRACKET => value.extend(p, INDEX, |p| _ = p.bracketed(expr)),
            QUESTION if !slips::at_ternary(p) => value.extend(p, PROPAGATION, Parser::bump),
            DOT if p.nth(1) == INT => slips::tuple_field(p, value),
            DOT | DOUBLE_COLON => member(p, value),
            _ => return Some(value),
        };
    }
}

fn member(p: &mut Parser, receiver: Completed) -> Completed {
    let node = receiver.precede(p);
    if !p.eat(DOT) {
        p.foreign_keyword(1, DOT);
    }
    p.name(MEMBER);
    let is_call = p.at(L_PAREN) || at_call_type_arguments(p);
    if is_call {
        call(p);
    }
    node.complete(p, if is_call { METHOD_CALL } else { FIELD })
}

// <Int>(items, limit: 3)
fn call(p: &mut Parser) {
    if p.at(LESS) {
        type_arguments(p);
    }
    if p.at(L_PAREN) {
        p.node(ARG_LIST, |p| list(p, "a value", starts_expr, argument));
    }
}

fn argument(p: &mut Parser) {
    if p.at(IDENT) && matches!(p.nth(1), COLON | ASSIGN) {
        named_value(p);
    } else {
        expr(p);
    }
}

// limit: 3
pub(super) fn named_value(p: &mut Parser) {
    p.node(NAMED_VALUE, |p| {
        let name = p.range();
        p.name(MEMBER);
        if p.at(ASSIGN) {
            let fix = Fix::replace(crate::TextRange::new(name.end(), p.nth_range(1).start()), ": ").safe();
            let message = "a name and its value have a `:` between them";
            p.slip(Diagnostic::error(Code::SyntaxForeignOperator, p.range(), message).with_fix(fix));
        } else if matches!(p.current(), COMMA | R_BRACE) {
            let fix = Fix::insert(name.end(), &format!(": {}", &p.text[name]));
            return p.error(Diagnostic::error(Code::SyntaxMissing, name, "this field needs its value").with_fix(fix));
        } else if !p.at(COLON) {
            return p.missing(COLON);
        }
        p.bump();
        expr(p);
    });
}

fn primary(p: &mut Parser, braces: Braces) -> Option<Completed> {
    if p.at(IDENT) && p.nth(1) == DOUBLE_COLON && is_capitalized(p.nth_text(2)) {
        slips::qualified_variant(p);
    }
    Some(match p.current() {
        INT | FLOAT | STRING | CHAR | TRUE_KW | FALSE_KW => literal(p, false),
        QUOTE => interpolation(p),
        IDENT | L_PAREN if slips::at_foreign_lambda(p) => slips::foreign_lambda(p),
        IDENT if braces == Braces::Literal && at_struct_literal(p) => p.node(STRUCT_LITERAL, struct_literal),
        IDENT | SELF_KW | SELF_TYPE_KW => p.token_node(NAME_REF),
        L_PAREN => parenthesized(p, "a value", starts_expr, |p| _ = expr(p)),
        L_BRACKET => p.node(LIST, |p| list(p, "a value", starts_expr, |p| _ = expr(p))),
        MATCH_KW => return p.nested(|p| Some(p.node(MATCH, match_expr))),
        FUN_KW => return p.nested(|p| Some(p.node(FUNCTION, |p| lambda(p, braces)))),
        IF_KW => slips::bare_conditional(p),
        DOT if p.nth(1) == INT => slips::bare_fraction(p),
        L_BRACE if braces == Braces::Literal => slips::map_literal(p),
        UNKNOWN => p.token_node(ERROR),
        _ => {
            p.expected("a value");
            return None;
        }
    })
}

pub(super) fn literal(p: &mut Parser, is_negated: bool) -> Completed {
    let is_large = p.at(INT) && p.nth_text(0).len() > 15;
    if is_large && int_value(p.nth_text(0)).is_none_or(|value| value == 1 << 63 && !is_negated) {
        let error = Diagnostic::error(Code::SyntaxBadNumber, p.range(), "this number is too large for an Int");
        p.slip(error.with_help(format!("an Int runs from {} to {}", i64::MIN, i64::MAX)));
        return p.token_node(ERROR);
    }
    p.token_node(LITERAL)
}

// "${count} items"
pub(super) fn interpolation(p: &mut Parser) -> Completed {
    p.node(INTERPOLATION, |p| {
        p.bump();
        while p.eat(STRING_PART) || (p.at(L_BRACE) && hole(p)) {}
        p.eat(QUOTE);
    })
}

fn hole(p: &mut Parser) -> bool {
    p.node(HOLE, |p| {
        p.bracketed(|p| {
            let value = expr(p);
            if !p.at(R_BRACE) {
                p.expected("`}`");
                let node = open_at(p, value);
                skip_bracketed(p);
                node.complete(p, ERROR);
            }
        })
    });
    true
}

/// `()`, one item in parentheses, or a tuple.
pub(super) fn parenthesized(
    p: &mut Parser,
    what: &'static str,
    starts_item: fn(&Parser) -> bool,
    mut item: impl FnMut(&mut Parser),
) -> Completed {
    let node = p.start();
    let (mut count, mut has_comma) = (0, false);
    list(p, what, starts_item, |p| {
        item(p);
        count += 1;
        has_comma |= p.at(COMMA);
    });
    node.complete(p, if count == 1 && !has_comma { PAREN } else { TUPLE })
}

fn at_struct_literal(p: &Parser) -> bool {
    let has_state = p.nth(1) == L_BRACKET && p.nth(2) == IDENT && p.nth(3) == R_BRACKET;
    p.nth(if has_state { 4 } else { 1 }) == L_BRACE && is_capitalized(p.nth_text(0))
}

// Point { x: 1, y: 2 }
fn struct_literal(p: &mut Parser) {
    p.token_node(NAME_REF);
    if p.at(L_BRACKET) {
        state(p);
    }
    let starts_field = |p: &Parser| p.at(IDENT) || (p.at_keyword() && p.nth(1) == COLON);
    p.node(FIELD_LIST, |p| list(p, "a field's name", starts_field, named_value));
}

// fun (n: Int) -> Int => n * 2
fn lambda(p: &mut Parser, braces: Braces) {
    p.bump();
    items::params(p, false);
    if p.at(ARROW) {
        annotation(p);
    }
    if !p.eat(FAT_ARROW) {
        let end = p.previous().range;
        let error = Diagnostic::error(Code::SyntaxMissing, end, "a lambda needs `=>` before its body");
        p.error(error.with_fix(Fix::insert(end.end(), " =>")));
    }
    if p.at(INDENT) {
        block(p);
    } else if p.starts_line(0) && matches!(p.current(), LET_KW | VAR_KW | RETURN_KW | FOR_KW | WHILE_KW) {
        slips::block_in_brackets(p, "a lambda with a block");
    } else if p.at(RETURN_KW) {
        let fix = Fix::remove(crate::TextRange::new(p.range().start(), p.nth_range(1).start()), "`return`").safe();
        let message = "a lambda on one line gives its value with no `return`";
        p.slip(Diagnostic::error(Code::SyntaxMisplaced, p.range(), message).with_fix(fix));
        p.bump();
        expr_with(p, braces);
    } else {
        expr_with(p, braces);
    }
}

// match shape { Dot -> 0, Line(length) -> length }, or the same with an arm on each indented line
pub(super) fn match_expr(p: &mut Parser) {
    if !p.eat(MATCH_KW) {
        p.foreign_keyword(1, MATCH_KW);
    }
    p.node(HEAD, |p| _ = expr_with(p, Braces::Arms));
    slips::header_colon(p);
    if p.at(L_BRACE) {
        list(p, "a pattern", starts_pattern, |p| {
            p.node(ARM, |p| {
                arm_head(p);
                expr(p);
            });
        });
    } else if p.starts_line(0) && starts_pattern(p) {
        slips::block_in_brackets(p, "a `match` with indented arms");
    } else {
        if !is_line_over(p) {
            p.expected("the arms, indented or in braces");
            skip_line(p);
        }
        indented(p, "the arms, indented below", indented_arm);
    }
}

fn indented_arm(p: &mut Parser) {
    p.node(ARM, |p| {
        if !arm_head(p) {
            skip_line(p);
        } else if p.at(INDENT) {
            block(p);
        } else if matches!(p.current(), LET_KW | VAR_KW | WHILE_KW | FOR_KW) {
            p.expected("a value, or a block on the lines below");
            skip_line(p);
        } else {
            simple(p);
        }
    });
    end_line(p, indented_arm);
}

// Some(n) if n > 0 ->
fn arm_head(p: &mut Parser) -> bool {
    let is_foreign = slips::arm_keyword(p);
    if !p.at(COLON) || !is_foreign {
        pattern(p, true);
    }
    if p.eat(IF_KW) {
        condition(p);
    }
    if matches!(p.current(), FAT_ARROW | COLON) {
        if !is_foreign {
            let ours = if p.gap_before(0).is_empty() { " ->" } else { "->" };
            let error = Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "an arm's pattern ends in `->`");
            p.slip(error.with_fix(Fix::replace(p.range(), ours).safe()));
        }
        p.bump_as(ARROW);
        return true;
    }
    p.expect(ARROW)
}
