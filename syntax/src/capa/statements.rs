//! Blocks and statements, and recovery line by line.

use super::expressions::{Braces, condition, expr, later_values, match_expr, starts_expr, then};
use super::patterns::pattern;
use super::types::annotation;
use super::*;
use crate::parser::{Completed, List, Marker, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation};

pub(super) fn is_line_over(p: &Parser) -> bool {
    matches!(p.current(), NEWLINE | INDENT | DEDENT | EOF)
}

/// Parses a bracketed list of `what`.
pub(super) fn list(
    p: &mut Parser,
    what: &'static str,
    starts_item: fn(&Parser) -> bool,
    mut item: impl FnMut(&mut Parser),
) {
    p.list(&List { item: what, starts_item, is_over: is_line_over, trailing_comma: true }, |p| {
        item(p);
        // Indentation suggests that a new line needs no comma, so that is said where the new line starts.
        let lacks_comma = p.starts_line(0) && starts_item(p);
        if lacks_comma {
            let error =
                Diagnostic::error(Code::SyntaxMissing, p.range(), "a `,` is missing before this, even on a new line");
            p.slip(error.with_fix(Fix::insert(p.previous().range.end(), ",").safe()));
        }
        !lacks_comma
    });
}

/// Opens a node that starts with `first`, or else at the cursor.
pub(super) fn open_at(p: &mut Parser, first: Option<Completed>) -> Marker {
    match first {
        Some(first) => first.precede(p),
        None => p.start(),
    }
}

/// Skips the rest of the line.
pub(super) fn skip_line(p: &mut Parser) {
    p.skip_until(is_line_over);
}

/// Skips up to the closer of the bracket that the cursor is in.
pub(super) fn skip_bracketed(p: &mut Parser) {
    let mut depth = 0;
    while !is_line_over(p) && (depth > 0 || !p.current().is_closer()) {
        depth += i32::from(p.current().closer().is_some()) - i32::from(p.current().is_closer());
        p.bump();
    }
}

/// Skips the rest of the line, and the block under it.
pub(super) fn skip_statement(p: &mut Parser) {
    let mut depth = 0;
    while !p.at(EOF) && (depth > 0 || !matches!(p.current(), NEWLINE | DEDENT)) {
        depth += i32::from(p.at(INDENT)) - i32::from(p.at(DEDENT));
        p.bump();
    }
}

/// Parses lines until their block ends.
pub(super) fn lines(p: &mut Parser, line: fn(&mut Parser)) {
    while !matches!(p.current(), DEDENT | EOF) {
        let before = p.position();
        p.resume();
        line(p);
        if p.position() == before {
            p.stray();
        }
    }
}

/// Parses the lines under a header, or reports `what` as missing.
pub(super) fn indented(p: &mut Parser, what: &str, line: fn(&mut Parser)) {
    if p.eat(INDENT) {
        p.nested(|p| lines(p, line));
        p.eat(DEDENT);
        p.resume();
    } else {
        p.expected(what);
    }
}

/// Reports that `what` should stand here. At the start of a line, the line above is not to blame.
pub(super) fn expected_here(p: &mut Parser, what: &str) {
    if p.starts_line(0) && !is_line_over(p) {
        let message = format!("expected {what}, but found {}", p.quote(p.range()));
        p.error(Diagnostic::error(Code::SyntaxExpected, p.range(), message));
    } else {
        p.expected(what);
    }
}

fn report_leftovers(p: &mut Parser) {
    if p.current().is_closer() {
        p.stray();
    } else {
        p.expected("the end of the line");
    }
}

/// Ends a line. Deeper lines that nothing opened are read with `line`, unless this one is broken.
pub(super) fn end_line(p: &mut Parser, line: fn(&mut Parser)) {
    if p.at(SEMICOLON) {
        slips::semicolon(p);
        if !is_line_over(p) {
            return;
        }
    } else if p.at(COMMA) && p.nth(1) == NEWLINE {
        p.needless(Code::SyntaxExtraComma, "no comma goes at the end of this line");
    } else if !is_line_over(p) {
        report_leftovers(p);
        skip_line(p);
    }
    if p.at(INDENT) {
        let first = p.nth_range(1);
        let margin = crate::span(crate::line_start(p.text, first.start().into()), first.start().into());
        let fix = Fix::new("Line it up", [Edit::replace(margin, indentation(p.text, p.range().start().into()))]).safe();
        let message = "this line is indented, but the one above opens no block";
        match p.report_later(Diagnostic::error(Code::SyntaxIndentation, first, message).with_fix(fix.guess())) {
            Some(_) => indented(p, "", line),
            None => _ = p.node(UNREADABLE, skip_statement),
        }
    }
    p.eat(NEWLINE);
}

/// Makes `value` part of an [`ERROR`] if more follows it on its line, since it may not be what was meant.
fn with_leftovers(p: &mut Parser, value: Option<Completed>) {
    if !(is_line_over(p) || p.at(SEMICOLON) || (p.at(COMMA) && p.nth(1) == NEWLINE)) {
        let node = open_at(p, value);
        report_leftovers(p);
        skip_line(p);
        node.complete(p, ERROR);
    }
}

/// The expression that ends a line.
pub(super) fn last_value(p: &mut Parser) {
    let value = expr(p);
    with_leftovers(p, value);
}

/// Whether the next line, which is not indented, looks like the block that the header lacks.
fn starts_body(p: &Parser) -> bool {
    let is_statement = matches!(p.nth(1), RETURN_KW | BREAK_KW | CONTINUE_KW | SELF_KW);
    is_statement
        || (p.nth(1) == IDENT && (matches!(p.nth(2), DOT | L_PAREN | ASSIGN) || p.nth(2).compounded().is_some()))
}

/// The statements under a header.
pub(super) fn block(p: &mut Parser) {
    slips::header_colon(p);
    if p.at(NEWLINE) && starts_body(p) {
        let line = p.nth_range(1);
        let error = Diagnostic::error(
            Code::SyntaxIndentation,
            line,
            "this line must be indented, to be the block of the one above",
        );
        p.error(error.with_fix(Fix::new("Indent it", [Edit::insert(line.start(), "    ")])));
        p.bump();
        p.node(BLOCK, |p| _ = p.node(UNREADABLE, skip_statement));
        return;
    }
    if p.at(NEWLINE) {
        let header = p.previous().range;
        let deeper = format!("\n{}    ()", indentation(p.text, header.start().into()));
        let error = Diagnostic::error(Code::SyntaxExpectedMore, header, "an indented block must follow this line");
        let error = error.with_help("indent the lines that belong to it; `()` is the statement that does nothing");
        return p.error(error.with_fix(Fix::new("Add an empty block", [Edit::insert(header.end(), deeper)])));
    }
    if !is_line_over(p) {
        p.expected("the end of the line, and an indented block");
        skip_line(p);
    }
    p.node(BLOCK, |p| indented(p, "an indented block", statement));
}

pub(super) fn statement(p: &mut Parser) {
    match p.current() {
        LET_KW | VAR_KW => _ = p.node(LET, declaration),
        CONST_KW => _ = p.node(LET, slips::constant_in_body),
        IF_KW => _ = p.node(IF, if_chain),
        WHILE_KW => _ = p.node(LOOP, while_loop),
        FOR_KW if p.at_counting_header() => {
            slips::refuse(p, "Capa has no three-part `for` loop", "write `for i in 0..n`")
        }
        FOR_KW => _ = p.node(FOR, for_loop),
        ELSE_KW | ELSE_IF_KW => slips::refuse(p, "this has no `if` to belong to", "line it up with its `if`"),
        IMPORT_KW | CLASS_KW | TRAIT_KW | CAPABILITY_KW | IMPL_KW => {
            slips::refuse(p, "this can't stand inside a function", "move it to the top level")
        }
        FUN_KW | IDENT if items::at_function(p) => slips::nested_function(p),
        IDENT if slips::at_switch(p) => _ = p.nested(|p| Some(p.node(MATCH, match_expr))),
        _ => simple(p),
    }
    end_line(p, statement);
}

// let (low, high): (Int, Int) = bounds
pub(super) fn declaration(p: &mut Parser) {
    let (is_var, keyword) = (p.at(VAR_KW), p.range());
    p.bump();
    let target = pattern(p, false);
    if let Some(target) = target.filter(|target| is_var && target.kind != NAME) {
        let error =
            Diagnostic::error(Code::SyntaxExpected, target.range, "`var` declares one name, and takes no pattern");
        p.error(error.with_fix(Fix::replace(keyword, "let")));
    }
    if p.at(COLON) {
        annotation(p);
    }
    if p.eat(ASSIGN) {
        last_value(p);
    } else {
        p.expected("`=` and a value");
        skip_line(p);
    }
}

// if n < 0 … elif n == 0 … else …
fn if_chain(p: &mut Parser) {
    let branch = p.start();
    p.bump();
    condition(p);
    if p.at(THEN_KW) && p.nth(1) != INDENT {
        then(p, Braces::Literal);
        branch.complete(p, BRANCH);
        return later_values(p, Braces::Literal);
    }
    if p.at(THEN_KW) {
        p.needless(Code::SyntaxUnexpected, "`then` belongs to an `if` on one line; a block needs none");
    }
    block(p);
    branch.complete(p, BRANCH);
    while p.at(NEWLINE) && at_else_if(p) {
        p.bump();
        p.resume();
        p.node(BRANCH, |p| {
            if !p.eat(ELSE_IF_KW) {
                p.foreign_keyword(if p.at(ELSE_KW) { 2 } else { 1 }, ELSE_IF_KW);
            }
            condition(p);
            block(p);
        });
    }
    if p.at(NEWLINE) && p.nth(1) == ELSE_KW {
        p.bump();
        p.resume();
        p.node(ELSE_BRANCH, |p| {
            p.bump();
            block(p);
        });
    }
}

/// Whether the next line goes on with another condition.
fn at_else_if(p: &Parser) -> bool {
    match p.nth(1) {
        ELSE_IF_KW => true,
        ELSE_KW => p.nth(2) == IF_KW,
        IDENT => matches!(p.nth_text(1), "elseif" | "elsif") && matches!(p.nth(2), IDENT | NOT | INT | SELF_KW),
        _ => false,
    }
}

// while n > 0 …
fn while_loop(p: &mut Parser) {
    p.bump();
    condition(p);
    block(p);
}

// for (index, item) in items.enumerate() …
fn for_loop(p: &mut Parser) {
    p.bump();
    let target = pattern(p, false);
    if let Some(first) = target.filter(|_| p.at(COMMA)) {
        slips::bare_tuple(p, first);
    }
    if p.expect(IN_KW) {
        p.node(HEAD, |p| _ = expr(p));
    }
    block(p);
}

/// A statement that may also be the body of an arm.
pub(super) fn simple(p: &mut Parser) {
    match p.current() {
        RETURN_KW => {
            p.node(RETURN, |p| {
                p.bump();
                if !is_line_over(p) && !p.at(SEMICOLON) {
                    last_value(p);
                }
            });
        }
        BREAK_KW => _ = p.token_node(BREAK),
        CONTINUE_KW => _ = p.token_node(CONTINUE),
        _ if !starts_expr(p) && !is_line_over(p) && !p.at(SEMICOLON) => {
            p.node(ERROR, |p| {
                p.stray();
                skip_line(p);
            });
        }
        _ => match expr(p) {
            Some(target) if p.at(ASSIGN) || p.current().compounded().is_some() => assignment(p, target),
            Some(target) if p.at_increment() => _ = p.foreign_increment(target),
            value => {
                let node = open_at(p, value);
                with_leftovers(p, value);
                node.complete(p, EXPR_STMT);
            }
        },
    }
}

// total += price
fn assignment(p: &mut Parser, target: Completed) {
    let is_place = matches!(target.kind, NAME_REF | FIELD | INDEX | ERROR);
    if !is_place {
        let range = TextRange::new(target.range.start(), p.previous().range.end());
        let error = Diagnostic::error(Code::SyntaxMisplaced, range, "this can't be assigned to");
        p.error(error.with_help("only a variable or a field can"));
    }
    target.extend(p, if is_place { ASSIGNMENT } else { ERROR }, |p| {
        p.bump();
        last_value(p);
    });
}
