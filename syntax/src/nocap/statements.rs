//! noCap's statements, and the headers and blocks that expressions share with them.

use super::expressions::{expr, starts_expr};
use super::slips::{self, at_foreign};
use crate::kind::*;
use crate::parser::{Completed, List, Parser};
use crate::{Code, Diagnostic, Edit, Fix, SyntaxNode, TextRange};

pub(super) fn file(p: &mut Parser) {
    slips::collect_declared(p);
    p.statements(|_| false, statement);
}

fn statement(p: &mut Parser) {
    match slips::meant_keyword(p) {
        FOR_KW => for_loop(p),
        WHILE_KW => while_loop(p),
        FUN_KW if p.nth(1) != L_PAREN => {
            function(p, true);
            p.eat(SEMICOLON);
        }
        LET_KW => terminated(p, LET, declaration),
        RETURN_KW => terminated(p, RETURN, return_value),
        BREAK_KW => terminated(p, BREAK, |p| p.bump_as(BREAK_KW)),
        CONTINUE_KW => terminated(p, CONTINUE, |p| p.bump_as(CONTINUE_KW)),
        ELSE_KW | ELSE_IF_KW => slips::lone_else(p),
        _ if starts_expr(p) => terminated(p, EXPR_STMT, assignment_or_expr),
        _ => {}
    }
}

fn terminated(p: &mut Parser, kind: SyntaxKind, parse: impl FnOnce(&mut Parser)) {
    p.node(kind, |p| {
        parse(p);
        p.eat(SEMICOLON);
    });
}

/// Consumes the keyword `kind`, or another language's word for it.
pub(super) fn keyword(p: &mut Parser, kind: SyntaxKind) {
    if !p.eat(kind) {
        p.foreign_keyword(1, kind);
    }
}

// fr total = 0
fn declaration(p: &mut Parser) {
    p.bump_as(LET_KW);
    let name = p.name(NAME);
    if p.eat(ASSIGN) {
        value(p);
    } else if let Some(name) = name {
        let follows = starts_expr(p) && !p.starts_line(0);
        let fix = Fix::insert(name.range.end(), if follows { " =" } else { " = ghosted" })
            .safe()
            .but_if(p.at(COMMA), "only the first name is declared");
        let error = Diagnostic::error(Code::SyntaxMissingValue, name.range, "a variable needs `=` and a first value");
        p.error(error.with_fix(fix));
        if follows {
            expr(p);
        }
    }
}

fn value(p: &mut Parser) {
    expr(p);
    while p.at(ASSIGN) {
        let error = Diagnostic::error(Code::SyntaxBadTarget, p.range(), "noCap assigns one variable at a time");
        p.error(error.with_help("write a statement for each"));
        p.node(ERROR, |p| {
            p.bump();
            expr(p);
        });
    }
}

// yeet total
fn return_value(p: &mut Parser) {
    let (keyword, foreign) = (p.range(), p.at(IDENT));
    p.bump_as(RETURN_KW);
    if starts_expr(p) && !(foreign && p.starts_line(0)) {
        expr(p);
    } else if !foreign {
        let error = Diagnostic::error(Code::SyntaxMissingValue, keyword, "`yeet` needs a value");
        p.error(error.with_fix(Fix::insert(keyword.end(), " ghosted").safe()));
    }
}

// scores[1] = 10
fn assignment_or_expr(p: &mut Parser) {
    let Some(target) = expr(p) else { return };
    if p.at(ASSIGN) {
        if !target.syntax(p).is_some_and(is_target) {
            let error = Diagnostic::error(Code::SyntaxBadTarget, target.range, "this can't be assigned to");
            p.error(error.with_help("the left of `=` is a name, with or without indexes; to compare, write `is`"));
        }
        target.extend(p, ASSIGNMENT, |p| {
            p.bump();
            value(p);
        });
    } else if p.current().compounded().is_some() || p.at_increment() {
        p.foreign_update(target, expr);
    }
}

fn is_target(node: SyntaxNode) -> bool {
    let mut receivers = std::iter::successors(Some(node), SyntaxNode::first_child);
    receivers
        .find(|node| !matches!(node.kind(), INDEX | FIELD))
        .is_some_and(|node| matches!(node.kind(), NAME_REF | ERROR))
}

const PARAMS: List = List {
    item: "a parameter's name",
    starts_item: |p| p.at(IDENT) || (p.at_keyword() && matches!(p.nth(1), COMMA | R_PAREN)),
    is_over: |p| matches!(p.current(), L_BRACE | SEMICOLON),
    trailing_comma: false,
};

// cook area(width, height) { … }
pub(super) fn function(p: &mut Parser, named: bool) -> Completed {
    p.node(FUNCTION, |p| {
        keyword(p, FUN_KW);
        if named {
            p.name(NAME);
        } else if p.at(IDENT) {
            p.needless(Code::SyntaxUnexpected, "a `cook` inside an expression can't have a name");
        }
        if p.at(L_PAREN) {
            p.node(PARAM_LIST, |p| p.list(&PARAMS, param));
        } else {
            let fix = p.at(L_BRACE).then(|| Fix::insert(p.previous().range.end(), "()").safe());
            p.error(
                Diagnostic::error(
                    Code::SyntaxMissing,
                    p.previous().range,
                    "a function needs `(` and `)` for its parameters",
                )
                .with_fix(fix),
            );
        }
        block(p);
    })
}

fn param(p: &mut Parser) -> bool {
    p.node(PARAM, |p| {
        p.name(NAME);
        if p.at(ASSIGN) {
            p.error(Diagnostic::error(Code::SyntaxUnexpected, p.range(), "a parameter in noCap can't have a default"));
            p.node(ERROR, |p| {
                p.bump();
                expr(p);
            });
        }
    });
    true
}

// stalk(name in names) { … }
fn for_loop(p: &mut Parser) {
    if p.at(IDENT) && p.at_counting_header() {
        let part = |p: &mut Parser| match slips::meant_keyword(p) {
            LET_KW => _ = p.node(LET, slips::counter_declaration),
            _ if starts_expr(p) => _ = p.node(EXPR_STMT, assignment_or_expr),
            _ => {}
        };
        return p.counting_loop(part, expr, block, |test| format!("onRepeat({test})"));
    }
    p.node(FOR, |p| {
        let keyword_range = p.range();
        let foreign = p.at(IDENT);
        p.bump_as(FOR_KW);
        let mut edits = Vec::new();
        let bracketed = p.at(L_PAREN);
        let mut inside = |p: &mut Parser| {
            if (p.at(LET_KW) || at_foreign(p, slips::LET_WORDS)) && p.nth(1) == IDENT {
                edits.push(Edit::delete(TextRange::new(p.range().start(), p.nth_range(1).start())));
                p.token_node(ERROR);
            }
            p.name(NAME);
            if p.at_word(&["of"]) {
                edits.push(Edit::replace(p.range(), "in"));
                p.bump_as(IN_KW);
            } else {
                p.expect(IN_KW);
            }
            p.node(HEAD, |p| _ = expr(p));
        };
        if bracketed {
            p.bracketed(inside);
        } else {
            let start = p.range().start();
            inside(p);
            edits.extend([Edit::insert(start, "("), Edit::insert(p.previous().range.end().max(start), ")")]);
        }
        if foreign || !edits.is_empty() {
            edits.push(Edit::replace(keyword_range, "stalk"));
            let error = Diagnostic::error(
                Code::SyntaxForeignLoop,
                keyword_range,
                "noCap writes this loop as `stalk(item in items)`",
            );
            p.error(error.with_fix(Fix::new("Write `stalk(… in …)`", edits).safe()));
        }
        block(p);
    });
}

// onRepeat(n > 0) { … }
fn while_loop(p: &mut Parser) {
    p.node(LOOP, |p| {
        keyword(p, WHILE_KW);
        condition(p);
        block(p);
    });
}

pub(super) fn condition(p: &mut Parser) {
    p.node(HEAD, |p| {
        let bracketed = p.at(L_PAREN) && !slips::condition_goes_on(p);
        if bracketed {
            p.bracketed(slips::comparison);
        } else if p.at(L_BRACE) || !starts_expr(p) {
            p.expected("a condition in parentheses");
        } else if let Some(test) = p.nested(slips::comparison) {
            let edits = [Edit::insert(test.range.start(), "("), Edit::insert(test.range.end(), ")")];
            let error = Diagnostic::error(Code::SyntaxMissing, test.range, "a condition goes between parentheses");
            p.error(error.with_fix(Fix::new("Add the parentheses", edits).safe()));
        }
    });
}

pub(super) fn block(p: &mut Parser) {
    if matches!(p.current(), COLON | SEMICOLON) && p.nth(1) == L_BRACE {
        p.stray();
    }
    if p.at(L_BRACE) {
        return p.braced_block(statement);
    }
    let header_end = p.previous().range.end();
    let colon = p.at(COLON).then(|| p.token_node(ERROR).range);
    let error = Diagnostic::error(Code::SyntaxMissing, TextRange::empty(header_end), "a body goes between `{` and `}`");
    let reported = p.report_later(error);
    let body = p.node(BLOCK, |p| p.nested(statement));
    if !body.range.is_empty() {
        let opening = Edit::replace(colon.unwrap_or(TextRange::empty(header_end)), " {");
        let fix = Fix::new("Add the braces", [opening, Edit::insert(body.range.end(), " }")]).safe();
        // After a colon, the writer may have meant every indented line.
        p.add_fix(reported, if colon.is_some() { fix.guess() } else { fix });
    }
}
