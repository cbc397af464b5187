//! THT's statements and blocks.

use super::declarations::{class, function};
use super::expressions::{expr, operand_follows, starts_expr};
use super::kind::*;
use super::loops;
use super::slips::{self, keyword, meant};
use crate::parser::{Completed, List, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation};

pub(super) fn file(p: &mut Parser) {
    p.statements(|_| false, line);
}

/// A statement, and what ends it.
fn line(p: &mut Parser) {
    if matches!(p.current(), STRING_PART | HOLE_OPEN) {
        return template_text(p);
    }
    let before = p.position();
    statement(p);
    if p.position() > before {
        end_of_line(p);
    }
}

pub(super) fn line_is_over(p: &Parser) -> bool {
    p.starts_line(0) || matches!(p.current(), EOF | R_BRACE)
}

pub(super) fn end_of_line(p: &mut Parser) {
    if p.at(SEMICOLON) && !p.starts_line(0) {
        return slips::semicolon(p);
    }
    if line_is_over(p) || p.previous().kind == R_BRACE || p.current().is_closer() {
        return;
    }
    let (gap, next) = (TextRange::new(p.previous().range.end(), p.range().start()), p.quote(p.range()));
    let error =
        Diagnostic::error(Code::SyntaxUnexpected, p.range(), format!("the statement is over, but {next} follows"));
    if is_assignment(p.nth(1)) || (p.at(IDENT) && p.nth(1) == L_PAREN) {
        let line_break = format!("\n{}", indentation(p.text, gap.start().into()));
        let fix = Fix::new("Start a new line", [Edit::replace(gap, line_break)]);
        return p.error(error.with_help("each statement has a line of its own").with_fix(fix));
    }
    p.error(error);
    p.skip_until(|p| line_is_over(p) || p.at(L_BRACE));
    if p.at(L_BRACE) {
        p.braced_block(line);
    }
}

fn statement(p: &mut Parser) {
    match meant(p) {
        IF_KW | ELSE_KW | ELSE_IF_KW => if_statement(p),
        FOR_KW => loops::foreach(p),
        WHILE_KW => loops::endless(p),
        MATCH_KW => _ = match_expr(p, false),
        TRY_KW | CATCH_KW | FINALLY_KW => try_statement(p),
        BREAK_KW => _ = p.node(BREAK, |p| keyword(p, BREAK_KW)),
        CONTINUE_KW => _ = p.node(CONTINUE, |p| keyword(p, CONTINUE_KW)),
        RETURN_KW => _ = p.node(RETURN, return_value),
        PRINT_ARROW => _ = p.node(PRINT, operator_and_value),
        FUN_KW if p.nth(1) == L_PAREN => simple_statement(p, false),
        PUBLIC_KW if p.nth(1) == CLASS_KW => p.needless(Code::SyntaxUnexpected, "a class needs no `public`"),
        PUBLIC_KW | FUN_KW | TEMPLATE_KW => _ = function(p, Some(NAME)),
        CLASS_KW => class(p),
        _ if slips::statement(p) => {}
        _ if starts_expr(p) => simple_statement(p, false),
        _ => {}
    }
}

// return $total
fn return_value(p: &mut Parser) {
    keyword(p, RETURN_KW);
    if !p.starts_line(0) && starts_expr(p) {
        expr(p);
    }
}

fn operator_and_value(p: &mut Parser) {
    let operator = p.range();
    p.bump();
    if operand_follows(p, operator) {
        expr(p);
    }
}

// $scores[1] += 10    print($total)
pub(super) fn simple_statement(p: &mut Parser, may_be_value: bool) {
    let statement = p.start();
    let Some(target) = expr(p) else { return statement.abandon(p) };
    if is_assignment(p.current()) && !p.starts_line(0) {
        assignment(p, target);
    } else if p.at_increment() {
        p.foreign_increment(target);
    } else if may_be_value {
        return statement.abandon(p);
    } else if !matches!(target.kind, CALL | METHOD_CALL | LET | ERROR | UNREADABLE) {
        no_effect(p, target);
    }
    statement.complete(p, EXPR_STMT);
}

fn assignment(p: &mut Parser, target: Completed) {
    let is_variable = target.kind == NAME_REF && !p.text[target.range].starts_with('@');
    if !is_variable && !matches!(target.kind, FIELD | INDEX | ERROR | UNREADABLE) {
        let error = Diagnostic::error(Code::SyntaxBadTarget, target.range, "this can't be assigned to");
        p.error(error.with_help("the left of `=` is a variable, a field or an index; to compare, write `==`"));
    }
    target.extend(p, ASSIGNMENT, |p| {
        operator_and_value(p);
        while is_assignment(p.current()) && !p.starts_line(0) {
            let error = Diagnostic::error(Code::SyntaxBadTarget, p.range(), "THT assigns one variable at a time");
            p.error(error.with_help("write a statement for each"));
            p.node(ERROR, operator_and_value);
        }
    });
}

fn no_effect(p: &mut Parser, value: Completed) {
    // The checker knows better what is wrong with a bare word, and `end_of_line` with what follows a value.
    let is_word = value.kind == NAME_REF && p.text[value.range].starts_with(|c: char| c.is_ascii_lowercase());
    if is_word || !(line_is_over(p) || p.at(SEMICOLON)) {
        return;
    }
    let node = value.syntax(p);
    let operator = node.iter().flat_map(|node| node.children_with_tokens()).find(|child| child.kind() == EQUAL);
    let fix = match operator {
        Some(equal) => Some(Fix::replace(equal.text_range() + value.range.start(), "=")),
        None => (value.kind == FIELD).then(|| Fix::insert(value.range.end(), "()")),
    };
    let error = Diagnostic::error(Code::SyntaxNoEffect, value.range, "nothing is done with this value");
    p.error(error.with_help("a statement is a call or an assignment").with_fix(fix));
}

// { … }    : print($n)
pub(super) fn block(p: &mut Parser) {
    if p.at(L_BRACE) {
        return p.braced_block(line);
    }
    if p.at(COLON) && p.nth(1) == L_BRACE {
        p.needless(Code::SyntaxUnexpected, "a block in braces takes no `:`");
        return p.braced_block(line);
    }
    if p.at(COLON) && !p.starts_line(0) {
        p.node(BLOCK, |p| {
            let colon = p.range();
            p.bump();
            if p.starts_line(0) && p.indent_of(p.range()) > p.indent_of(colon) {
                indented_block(p, colon);
            } else if line_is_over(p) {
                p.expected("a statement");
            } else {
                let before = p.position();
                p.nested(statement);
                if p.position() == before {
                    p.expected("a statement");
                }
            }
        });
        return;
    }
    p.expected("a block that starts with `{` or `:`");
    p.skip_until(|p| line_is_over(p) || p.at(L_BRACE));
    if p.at(L_BRACE) {
        p.braced_block(line);
    }
}

/// The lines below a `:`, as in Python.
fn indented_block(p: &mut Parser, colon: TextRange) {
    let outer = p.indent_of(colon);
    let error = Diagnostic::error(Code::SyntaxMissing, colon, "a block on lines of its own goes between `{` and `}`");
    let reported = p.report_later(error);
    let is_over = |p: &Parser| {
        matches!(p.current(), R_BRACE | STRING_PART | HOLE_OPEN)
            || (p.starts_line(0) && p.indent_of(p.range()) <= outer)
    };
    p.nested(|p| p.statements(is_over, line));
    let closer = format!("\n{}}}", indentation(p.text, colon.start().into()));
    let edits = [Edit::replace(colon, " {"), Edit::insert(p.previous().range.end(), closer)];
    p.add_fix(reported, Fix::new("Add the braces", edits).safe());
}

pub(super) fn head(p: &mut Parser) {
    p.node(HEAD, |p| {
        if p.at(L_BRACE) && p.starts_line(1) || p.starts_line(0) {
            p.expected("a value");
        } else if let Some(value) = expr(p) {
            slips::assignment_as_value(p, value);
        }
    });
}

// if $ready { … } else if $close: wait() else { … }
fn if_statement(p: &mut Parser) {
    p.node(IF, |p| {
        if meant(p) == IF_KW {
            p.node(BRANCH, |p| {
                keyword(p, IF_KW);
                head(p);
                block(p);
            });
        } else {
            p.error(Diagnostic::error(
                Code::SyntaxUnexpected,
                p.range(),
                format!("this `{}` follows no `if`", p.nth_text(0)),
            ));
        }
        while meant(p) == ELSE_IF_KW || (meant(p) == ELSE_KW && p.nth(1) == IF_KW && !p.starts_line(1)) {
            p.resume();
            p.node(BRANCH, |p| {
                if meant(p) == ELSE_IF_KW {
                    p.foreign_words(1, ELSE_IF_KW, "else if");
                } else {
                    keyword(p, ELSE_KW);
                    p.bump();
                }
                head(p);
                block(p);
            });
        }
        if meant(p) == ELSE_KW {
            p.node(ELSE_BRANCH, |p| {
                keyword(p, ELSE_KW);
                block(p);
            });
        }
    });
}

// try { … } catch $error { … } finally { … }
fn try_statement(p: &mut Parser) {
    p.node(TRY, |p| {
        let first = p.range();
        if meant(p) == TRY_KW {
            keyword(p, TRY_KW);
            block(p);
        } else {
            p.error(Diagnostic::error(
                Code::SyntaxUnexpected,
                first,
                format!("this `{}` follows no `try`", p.nth_text(0)),
            ));
        }
        if meant(p) == CATCH_KW {
            p.node(CATCH, |p| {
                keyword(p, CATCH_KW);
                if p.at(L_PAREN) {
                    p.bracketed(caught)
                } else {
                    caught(p)
                }
                block(p);
            });
        } else {
            let catch = format!("\n{}catch $error {{\n}}", indentation(p.text, first.start().into()));
            let fix = Fix::new("Add a `catch`", [Edit::insert(p.previous().range.end(), catch)]);
            p.error(Diagnostic::error(Code::SyntaxMissing, first, "a `try` needs a `catch`").with_fix(fix));
        }
        if meant(p) == FINALLY_KW {
            p.node(FINALLY, |p| {
                keyword(p, FINALLY_KW);
                block(p);
            });
        }
    });
}

fn caught(p: &mut Parser) {
    if p.at(IDENT) && p.nth(1) == IDENT {
        p.needless(Code::SyntaxUnexpected, "a `catch` takes every error, so it names no type");
    }
    variable(p);
}

/// Parses the variable that a loop, a parameter or a `catch` declares.
pub(super) fn variable(p: &mut Parser) {
    if !p.at(IDENT) {
        p.expected("a variable");
        if p.at(UNKNOWN) {
            p.token_node(ERROR);
        }
        return;
    }
    if !p.nth_text(0).starts_with('$') {
        let error = Diagnostic::error(Code::SyntaxMissing, p.range(), "a variable's name starts with `$`");
        p.slip(error.with_fix(Fix::insert(p.range().start(), "$").safe()));
    }
    p.token_node(NAME);
}

// match $day { 6, 7: 'weekend' ⏎ default: 'weekday' }
pub(super) fn match_expr(p: &mut Parser, is_value: bool) -> Completed {
    const ARMS: List = List {
        item: "a pattern",
        starts_item: |p| starts_expr(p) || matches!(meant(p), DEFAULT_KW | ELSE_KW),
        is_over: |p| matches!(p.current(), STRING_PART | HOLE_OPEN | HOLE_CLOSE),
        trailing_comma: true,
    };
    p.node(MATCH, |p| {
        keyword(p, MATCH_KW);
        if !p.at(L_BRACE) {
            p.nested(head);
        }
        if !p.at(L_BRACE) {
            return p.missing(L_BRACE);
        }
        p.list(&ARMS, |p| {
            p.resume();
            p.node(ARM, |p| arm(p, is_value));
            p.at(COMMA) || !(p.starts_line(0) || p.previous().kind == R_BRACE)
        });
    })
}

fn arm(p: &mut Parser, is_value: bool) {
    if matches!(meant(p), DEFAULT_KW | ELSE_KW) {
        keyword(p, DEFAULT_KW);
    } else {
        if p.at_word(&["case"]) && p.nth(1) != L_PAREN {
            p.needless(Code::SyntaxForeignKeyword, "an arm of a `match` starts with its pattern");
        }
        while expr(p).is_some() && p.eat(COMMA) {}
    }
    if p.at(L_BRACE) {
        if is_value {
            let error =
                Diagnostic::error(Code::SyntaxUnexpected, p.range(), "a `match` that gives a value has no blocks");
            p.error(error.with_help("write each arm as `pattern: value`"));
        }
        return p.braced_block(line);
    }
    let colon = p.range();
    if p.at(FAT_ARROW) {
        p.foreign_keyword(1, COLON);
    } else if !p.expect(COLON) {
        return;
    }
    if !is_value && p.starts_line(0) && p.indent_of(p.range()) > p.indent_of(colon) {
        p.node(BLOCK, |p| indented_block(p, colon));
    } else if !is_value && (!starts_expr(p) || meant(p) == MATCH_KW) && !line_is_over(p) {
        p.node(BLOCK, statement);
    } else if operand_follows(p, colon) {
        if is_value { _ = expr(p) } else { simple_statement(p, true) }
    }
    if p.at(SEMICOLON) {
        slips::semicolon(p);
    }
}

// Dear {{ $name }},
fn template_text(p: &mut Parser) {
    p.node(INTERPOLATION, |p| {
        while p.eat(STRING_PART) || p.at(HOLE_OPEN) {
            if p.at(HOLE_OPEN) {
                p.node(HOLE, hole);
            }
        }
    });
    p.resume();
}

fn hole(p: &mut Parser) {
    p.resume();
    p.bump();
    expr(p);
    if !p.at(HOLE_CLOSE) {
        p.expected("`}}`");
        p.skip_until(|p| matches!(p.current(), HOLE_CLOSE | STRING_PART));
    }
    p.eat(HOLE_CLOSE);
}
