//! Noja's statements and functions.

use super::expressions::{expr, full, map, starts_expr, union};
use super::placement::{self, Place};
use super::slips;
use crate::kind::*;
use crate::parser::{Completed, List, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange};

pub(super) fn file(p: &mut Parser) {
    p.statements(|_| false, item);
}

// {name: "Ada"}, evaluated and dropped
fn item(p: &mut Parser) {
    let is_key = matches!(p.nth(1), IDENT | INT | FLOAT | STRING | TRUE_KW | FALSE_KW | NULL_KW);
    if p.at(L_BRACE) && is_key && p.nth(2) == COLON {
        p.node(EXPR_STMT, |p| {
            let map = map(p);
            if matches!(p.current(), DOT | ARROW | EQUAL | NOT_EQUAL | PIPE) {
                let edits = [Edit::insert(map.range.start(), "("), Edit::insert(map.range.end(), ")")];
                let error = Diagnostic::error(
                    Code::SyntaxUnexpected,
                    p.range(),
                    "nothing may follow a map that starts a statement",
                );
                p.error(error.with_fix(Fix::new("Put the map in parentheses", edits).safe()));
                p.skip_until(|p| p.at(SEMICOLON) || p.starts_line(0));
            }
            p.eat(SEMICOLON);
        });
    } else {
        statement(p);
    }
}

fn statement(p: &mut Parser) {
    match p.current() {
        _ if p.nth(1) == ASSIGN && p.at_keyword() => _ = p.node(EXPR_STMT, slips::keyword_as_target),
        L_BRACE => p.braced_block(item),
        IF_KW => _ = p.node(IF, if_chain),
        ELSE_KW => slips::lone_else(p),
        WHILE_KW => _ = p.node(LOOP, while_loop),
        DO_KW => _ = p.node(LOOP, do_loop),
        BREAK_KW => _ = p.node(BREAK, break_statement),
        RETURN_KW => _ = p.node(RETURN, return_statement),
        FUN_KW if p.nth(1) != L_PAREN => _ = function(p, NAME),
        IDENT if slips::at_foreign_function(p) => _ = function(p, NAME),
        IDENT if slips::at_for_loop(p) => slips::for_loop(p),
        _ if starts_expr(p) => {
            p.node(EXPR_STMT, |p| {
                simple(p);
                terminator(p);
            });
        }
        _ => {}
    }
}

pub(super) fn simple(p: &mut Parser) {
    slips::declaration_keyword(p);
    let value = full(p);
    placement::check(p, value, Place::Value);
}

pub(super) fn terminator(p: &mut Parser) {
    if p.eat(SEMICOLON) {
        return;
    }
    let starts_statement =
        |p: &Parser| matches!(p.current(), IF_KW | ELSE_KW | WHILE_KW | DO_KW | BREAK_KW | RETURN_KW | FUN_KW);
    let is_over =
        |p: &Parser| p.starts_line(0) || matches!(p.current(), EOF | L_BRACE | R_BRACE) || starts_statement(p);
    if is_over(p) || (p.at(IDENT) && matches!(p.nth(1), ASSIGN | L_PAREN)) {
        return p.missing(SEMICOLON);
    }
    p.expected("`;`");
    p.skip_until(|p| p.at(SEMICOLON) || is_over(p));
    p.eat(SEMICOLON);
}

/// The one statement after a header.
pub(super) fn body(p: &mut Parser) {
    if p.at(COLON) {
        let header = p.quote(p.previous().range);
        p.needless(Code::SyntaxExtraColon, format!("no `:` goes after {header} here; only a condition ends in one"));
    }
    let before = p.position();
    if p.at(L_BRACE) {
        statement(p);
    } else {
        p.nested(statement);
    }
    if p.position() == before {
        p.expected("a statement");
        p.eat(SEMICOLON);
    }
}

pub(super) fn head(p: &mut Parser) {
    p.node(HEAD, |p| {
        if p.at(L_BRACE) && p.starts_line(1) {
            return p.expected("a condition");
        }
        let test = full(p);
        placement::check(p, test, Place::Value);
    });
}

pub(super) fn colon(p: &mut Parser) {
    if !p.eat(COLON) {
        let end = p.previous().range.end();
        let error = Diagnostic::error(Code::SyntaxMissing, TextRange::empty(end), "a condition in Noja ends in `:`");
        let fix = Fix::insert(end, ":").safe();
        p.error(error.with_fix(if p.at(L_BRACE) || p.starts_line(0) { fix } else { fix.guess() }));
        if p.starts_line(0) {
            p.resume();
        }
    }
}

// if n < 0: … else if n == 0: … else …
fn if_chain(p: &mut Parser) {
    p.node(BRANCH, |p| {
        p.bump();
        guarded_body(p);
    });
    later_branches(p);
}

fn guarded_body(p: &mut Parser) {
    head(p);
    colon(p);
    body(p);
}

pub(super) fn later_branches(p: &mut Parser) {
    while (p.at(ELSE_KW) && p.nth(1) == IF_KW) || slips::at_elif(p) {
        p.node(BRANCH, |p| {
            if p.eat(ELSE_KW) {
                p.bump();
            } else {
                p.foreign_words(1, ELSE_IF_KW, "else if");
            }
            guarded_body(p);
        });
    }
    if p.at(ELSE_KW) {
        p.node(ELSE_BRANCH, |p| {
            p.bump();
            body(p);
        });
    }
}

// while n > 0: …
fn while_loop(p: &mut Parser) {
    p.bump();
    head(p);
    colon(p);
    p.with_loop(true, body);
}

// do … while n > 0;
fn do_loop(p: &mut Parser) {
    p.bump();
    p.with_loop(true, body);
    if p.eat(WHILE_KW) {
        head(p);
        terminator(p);
    } else {
        p.expected("`while` and a condition");
    }
}

fn break_statement(p: &mut Parser) {
    if !p.in_loop {
        let error = Diagnostic::error(Code::SyntaxMisplaced, p.range(), "this `break` has no loop to leave");
        p.slip(error.with_help("it must be inside a loop of the same function"));
    }
    p.bump();
    terminator(p);
}

// return quotient, remainder;
fn return_statement(p: &mut Parser) {
    let keyword = p.range();
    p.bump();
    if starts_expr(p) {
        let value = full(p);
        placement::check(p, value, Place::Returned);
    } else {
        let error = Diagnostic::error(Code::SyntaxMissingValue, keyword, "`return` needs a value");
        p.error(error.with_fix(Fix::insert(keyword.end(), " none").safe()));
    }
    terminator(p);
}

// fun repeat(text: String, times = 2) …
pub(super) fn function(p: &mut Parser, name: SyntaxKind) -> Completed {
    p.node(FUNCTION, |p| {
        if !p.eat(FUN_KW) {
            p.foreign_keyword(1, FUN_KW);
        }
        p.name(name);
        params(p);
        p.with_loop(false, body);
    })
}

pub(super) fn params(p: &mut Parser) {
    const PARAMS: List = List {
        item: "a parameter's name",
        starts_item: |p| p.at(IDENT) || (p.at_keyword() && matches!(p.nth(1), COMMA | R_PAREN)),
        is_over: |p| matches!(p.current(), L_BRACE | SEMICOLON) || (p.at(RETURN_KW) && p.nth(1) != R_PAREN),
        trailing_comma: false,
    };
    if p.at(L_PAREN) {
        p.node(PARAM_LIST, |p| p.list(&PARAMS, param));
    } else {
        p.expected("`(` and the parameters");
    }
}

fn param(p: &mut Parser) -> bool {
    p.node(PARAM, |p| {
        p.name(NAME);
        for (token, kind, value) in [(COLON, ANNOTATION, union as fn(&mut Parser) -> _), (ASSIGN, DEFAULT, expr)] {
            if p.at(token) {
                p.node(kind, |p| {
                    p.bump();
                    let value = value(p);
                    placement::check(p, value, Place::Value);
                });
            }
        }
    });
    true
}
