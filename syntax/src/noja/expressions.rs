//! Noja's expressions.
//!
//! The comma binds tighter than every binary operator, except directly inside a list, where it separates. So there are
//! two ladders: [`full`] reads comma lists as [`TUPLE`]s, and [`expr`] doesn't. `placement` then says where one may stand.

use super::slips;
use super::statements::function;
use crate::kind::*;
use crate::parser::{Completed, List, Operators, Parser};
use crate::{Code, Diagnostic, Fix};

const WITH_COMMAS: Operators = Operators { level, operator: |p| p.bump(), operand: comma_list };
const WITHOUT_COMMAS: Operators = Operators { operand: power, ..WITH_COMMAS };

const VALUES: List =
    List { item: "a value", starts_item: starts_expr, is_over: statement_follows, trailing_comma: false };

pub(super) fn starts_expr(p: &Parser) -> bool {
    match p.current() {
        IDENT | INT | FLOAT | STRING | TRUE_KW | FALSE_KW | NULL_KW | UNKNOWN => true,
        PLUS | MINUS | NOT | QUESTION | L_PAREN | L_BRACKET | L_BRACE => true,
        FUN_KW => p.nth(1) == L_PAREN,
        _ => false,
    }
}

fn statement_follows(p: &Parser) -> bool {
    matches!(p.current(), SEMICOLON | IF_KW | WHILE_KW | DO_KW | RETURN_KW | BREAK_KW) && p.nth(1) != COLON
}

pub(super) fn full(p: &mut Parser) -> Option<Completed> {
    assignment(p, &WITH_COMMAS, full)
}

pub(super) fn expr(p: &mut Parser) -> Option<Completed> {
    assignment(p, &WITHOUT_COMMAS, expr)
}

pub(super) fn union(p: &mut Parser) -> Option<Completed> {
    p.binary(&WITHOUT_COMMAS, 1)
}

// total = count = 0
fn assignment(p: &mut Parser, operators: &Operators, value: fn(&mut Parser) -> Option<Completed>) -> Option<Completed> {
    let target = p.binary(operators, 1)?;
    Some(match p.current() {
        ASSIGN => target.extend(p, ASSIGNMENT, |p| {
            p.bump();
            p.nested(value);
        }),
        QUESTION if !p.starts_line(0) => slips::conditional(p, target),
        kind if kind.compounded().is_some() || p.at_increment() => p.foreign_update(target, |p| p.nested(expr)),
        _ => target,
    })
}

fn level(p: &Parser) -> Option<u8> {
    Some(match p.current() {
        PIPE => 1,
        OR => 2,
        AND => 3,
        EQUAL | NOT_EQUAL | LESS | GREATER | LESS_EQUAL | GREATER_EQUAL => 4,
        PLUS | MINUS if !p.at_increment() => 5,
        STAR | SLASH | PERCENT => 6,
        _ => return None,
    })
}

// quotient, remainder
fn comma_list(p: &mut Parser) -> Option<Completed> {
    let first = power(p)?;
    if !p.at(COMMA) {
        return Some(first);
    }
    Some(first.extend(p, TUPLE, |p| {
        while p.eat(COMMA) {
            power(p);
        }
    }))
}

fn power(p: &mut Parser) -> Option<Completed> {
    let base = unary(p)?;
    Some(if p.at(POWER) { slips::power(p, base, power) } else { base })
}

// -n    not done    ?String
fn unary(p: &mut Parser) -> Option<Completed> {
    if matches!(p.current(), PLUS | MINUS | NOT | QUESTION) { Some(p.prefix(unary)) } else { postfix(p) }
}

// dog.name    grid[x, y]    area(2, 3)    dog->speak()
fn postfix(p: &mut Parser) -> Option<Completed> {
    let mut value = primary(p)?;
    loop {
        value = match p.current() {
            L_PAREN => value.extend(p, CALL, arguments),
            L_BRACKET => value.extend(p, INDEX, |p| {
                if p.nth(1) == R_BRACKET {
                    p.bracketed(|p| p.expected("an index"));
                } else {
                    values(p);
                }
            }),
            DOT => value.extend(p, FIELD, member),
            ARROW => method_call(p, value),
            _ => return Some(value),
        };
    }
}

fn member(p: &mut Parser) {
    p.bump();
    p.name(MEMBER);
}

fn method_call(p: &mut Parser, receiver: Completed) -> Completed {
    let node = receiver.precede(p);
    let arrow = p.range();
    member(p);
    if p.at(L_PAREN) {
        arguments(p);
        return node.complete(p, METHOD_CALL);
    }
    let error = Diagnostic::error(Code::SyntaxForeignMember, arrow, "`->` calls a method; a field takes a `.`");
    p.error(error.with_fix(Fix::replace(arrow, ".").safe()));
    node.complete(p, FIELD)
}

fn arguments(p: &mut Parser) {
    p.node(ARG_LIST, values);
}

fn values(p: &mut Parser) {
    p.list(&VALUES, |p| expr(p).is_some());
}

fn primary(p: &mut Parser) -> Option<Completed> {
    Some(match p.current() {
        INT | FLOAT if p.nth(1) == IDENT && p.gap_before(1).is_empty() => p.foreign_number(),
        INT => integer(p),
        FLOAT | STRING | TRUE_KW | FALSE_KW | NULL_KW => p.token_node(LITERAL),
        _ if p.at_arrow_function() => slips::arrow_function(p),
        IDENT => p.token_node(NAME_REF),
        UNKNOWN => p.token_node(ERROR),
        L_PAREN => p.node(PAREN, |p| _ = p.bracketed(full)),
        L_BRACKET => p.node(LIST, values),
        L_BRACE => map(p),
        FUN_KW if p.nth(1) == L_PAREN => slips::anonymous_function(p),
        _ => {
            p.expected("a value");
            // An operator in a value's place is most likely one too many.
            if level(p).is_some() && !p.starts_line(0) {
                p.skip_until(|p| level(p).is_none());
                return p.nested(unary);
            }
            return None;
        }
    })
}

fn ends_value(kind: SyntaxKind) -> bool {
    matches!(kind, IDENT | INT | FLOAT | STRING | TRUE_KW | FALSE_KW | NULL_KW | R_PAREN | R_BRACKET)
}

fn integer(p: &mut Parser) -> Completed {
    let is_smallest =
        p.nth_text(0).parse() == Ok(1_u64 << 63) && p.previous().kind == MINUS && !ends_value(p.before_previous());
    if p.nth_text(0).parse::<i64>().is_ok() || is_smallest {
        return p.token_node(LITERAL);
    }
    let error = Diagnostic::error(Code::SyntaxBadNumber, p.range(), "this int is too large");
    p.slip(error.with_help(format!("the largest is {}; add `.0` to make it a float", i64::MAX)));
    p.token_node(ERROR)
}

// {name: "Ada", (key): 1, fun greet(self) …}
pub(super) fn map(p: &mut Parser) -> Completed {
    const ENTRIES: List = List { item: "a key", starts_item: |p| starts_expr(p) || p.at_keyword(), ..VALUES };
    p.node(MAP, |p| {
        p.list(&ENTRIES, |p| {
            let is_function = (p.at(FUN_KW) && p.nth(1) != COLON) || slips::at_foreign_function(p);
            if is_function {
                function(p, MEMBER);
            } else {
                p.node(ENTRY, entry);
            }
            !is_function
        });
    })
}

fn entry(p: &mut Parser) {
    let is_literal = matches!(p.current(), TRUE_KW | FALSE_KW | NULL_KW);
    if matches!(p.nth(1), COLON | ASSIGN) && p.at_keyword() && !is_literal {
        let fix = Fix::replace(p.range(), format!("\"{}\"", p.nth_text(0))).safe();
        p.slip(
            Diagnostic::error(Code::SyntaxKeywordAsName, p.range(), "a keyword needs quotes to be a key").with_fix(fix),
        );
        p.node(MEMBER, |p| p.bump_as(IDENT));
    } else if p.at(IDENT) && (p.nth(1) == COLON || (p.nth(1) == ASSIGN && matches!(p.nth(3), COMMA | R_BRACE))) {
        p.token_node(MEMBER);
    } else if expr(p).is_none() {
        return;
    }
    if p.at(ASSIGN) {
        p.foreign_keyword(1, COLON);
    } else if !p.expect(COLON) && !starts_expr(p) {
        return;
    }
    expr(p);
}
