//! noCap's expressions.

use super::slips::{self, at_foreign};
use super::statements::{block, condition, function, keyword};
use crate::kind::*;
use crate::parser::{Completed, List, Operators, Parser};

const OPERATORS: Operators = Operators { level, operator, operand: unary };

const VALUES: List =
    List { item: "a value", starts_item: starts_expr, is_over: statement_follows, trailing_comma: false };

pub(super) fn starts_expr(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT
            | INT
            | FLOAT
            | STRING
            | TRUE_KW
            | FALSE_KW
            | NULL_KW
            | UNKNOWN
            | MINUS
            | NOT
            | L_PAREN
            | L_BRACKET
            | L_BRACE
            | FUN_KW
            | IF_KW
    )
}

fn statement_follows(p: &Parser) -> bool {
    matches!(p.current(), SEMICOLON | LET_KW | RETURN_KW | FOR_KW | WHILE_KW | BREAK_KW | CONTINUE_KW)
}

pub(super) fn expr(p: &mut Parser) -> Option<Completed> {
    let value = p.binary(&OPERATORS, 1)?;
    Some(if p.at(QUESTION) { slips::conditional(p, value) } else { value })
}

fn level(p: &Parser) -> Option<u8> {
    Some(match p.current() {
        OR => 1,
        AND => 2,
        EQUAL | NOT_EQUAL => 3,
        LESS | GREATER | LESS_EQUAL | GREATER_EQUAL => 4,
        PLUS | MINUS if !p.at_increment() => 5,
        STAR | SLASH | PERCENT => 6,
        _ => return None,
    })
}

fn operator(p: &mut Parser) {
    if p.nth_text(0) == "is" && p.nth_text(1) == "not" && !p.is_declared("not") {
        p.foreign_keyword(2, NOT_EQUAL);
    } else {
        p.bump();
    }
}

// -n    nah done
fn unary(p: &mut Parser) -> Option<Completed> {
    if matches!(p.current(), MINUS | NOT) {
        return Some(p.prefix(unary));
    }
    if at_foreign(p, &["not"]) && !p.starts_line(1) && matches!(p.nth(1), IDENT | L_PAREN | TRUE_KW | FALSE_KW) {
        return Some(p.node(PREFIX, |p| {
            p.foreign_keyword(1, NOT);
            p.nested(unary);
        }));
    }
    postfix(p)
}

// area(2, 3)    grid[row][column]
fn postfix(p: &mut Parser) -> Option<Completed> {
    let mut value = primary(p)?;
    loop {
        value = match p.current() {
            L_PAREN => value.extend(p, CALL, |p| _ = arguments(p)),
            L_BRACKET => value.extend(p, INDEX, |p| _ = p.bracketed(expr)),
            DOT => slips::dot(p, value),
            _ => return Some(value),
        };
    }
}

pub(super) fn arguments(p: &mut Parser) -> Completed {
    p.node(ARG_LIST, values)
}

fn values(p: &mut Parser) {
    p.list(&VALUES, |p| expr(p).is_some());
}

fn primary(p: &mut Parser) -> Option<Completed> {
    Some(match slips::meant_keyword(p) {
        FUN_KW => function(p, false),
        _ if p.at_arrow_function() => slips::arrow_function(p),
        IF_KW => if_expr(p),
        _ => match p.current() {
            INT | FLOAT if p.nth(1) == IDENT && p.gap_before(1).is_empty() && !p.is_declared(p.nth_text(1)) => {
                p.foreign_number()
            }
            INT | FLOAT | STRING | TRUE_KW | FALSE_KW | NULL_KW => p.token_node(LITERAL),
            IDENT if at_foreign(p, &["console"]) && p.nth(1) == DOT && p.nth(2) == IDENT => slips::console_log(p),
            IDENT => p.token_node(NAME_REF),
            UNKNOWN => p.token_node(ERROR),
            L_PAREN => p.node(PAREN, |p| _ = p.bracketed(expr)),
            L_BRACKET => p.node(LIST, values),
            L_BRACE => map(p),
            _ => {
                p.expected("a value");
                return None;
            }
        },
    })
}

// {"name": "Ada", 2: cap}
fn map(p: &mut Parser) -> Completed {
    const ENTRIES: List = List { item: "a key", trailing_comma: true, ..VALUES };
    p.node(MAP, |p| {
        p.list(&ENTRIES, |p| {
            p.node(ENTRY, |p| {
                expr(p);
                if p.at(ASSIGN) {
                    p.foreign_keyword(1, COLON);
                } else if !p.expect(COLON) && !starts_expr(p) {
                    return;
                }
                expr(p);
            });
            true
        });
    })
}

// vibe (ready) { … } unless (close) { … } nvm { … }
fn if_expr(p: &mut Parser) -> Completed {
    p.node(IF, |p| {
        p.node(BRANCH, |p| {
            keyword(p, IF_KW);
            condition(p);
            block(p);
        });
        later_branches(p);
    })
}

pub(super) fn later_branches(p: &mut Parser) {
    let at_else = |p: &Parser| p.at(ELSE_KW) || at_foreign(p, &["else"]);
    loop {
        let two_words = at_else(p) && (p.nth(1) == IF_KW || p.nth_text(1) == "if");
        if !(two_words || p.at(ELSE_IF_KW) || at_foreign(p, slips::ELSE_IF_WORDS)) {
            break;
        }
        p.node(BRANCH, |p| {
            if two_words {
                p.foreign_keyword(2, ELSE_IF_KW);
            } else {
                keyword(p, ELSE_IF_KW);
            }
            condition(p);
            block(p);
        });
    }
    if at_else(p) {
        p.node(ELSE_BRANCH, |p| {
            keyword(p, ELSE_KW);
            block(p);
        });
    }
}
