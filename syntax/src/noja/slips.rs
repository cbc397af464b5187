//! What newcomers bring to Noja from other languages. Their keywords are legal names here, so each is recognised
//! only where no valid program could have it.

use super::expressions::{expr, full};
use super::statements::{body, colon, head, later_branches, params, simple, terminator};
use crate::kind::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation};

fn name_follows(p: &Parser) -> bool {
    p.nth(1) == IDENT && !p.starts_line(1)
}

pub(super) fn at_foreign_function(p: &Parser) -> bool {
    p.at_word(&["function", "def", "fn", "func"]) && name_follows(p) && p.nth(2) == L_PAREN
}

// let speed = 3
pub(super) fn declaration_keyword(p: &mut Parser) {
    if p.at_word(&["let", "var", "const"]) && name_follows(p) {
        let message = format!("Noja has no `{}`: assigning to a name makes the variable", p.nth_text(0));
        p.needless(Code::SyntaxForeignKeyword, message);
    }
}

// while = 3;
pub(super) fn keyword_as_target(p: &mut Parser) {
    let message = format!("`{}` is a keyword in Noja, so it can't be a name", p.nth_text(0));
    p.error(Diagnostic::error(Code::SyntaxKeywordAsName, p.range(), message).with_help("choose another name"));
    p.node(ERROR, |p| {
        p.bump_as(IDENT);
        p.bump();
        full(p);
    });
    terminator(p);
}

/// A call of a function named `elif` ends in `;` before any `:` or block.
pub(super) fn at_elif(p: &Parser) -> bool {
    const REACH: usize = 64;
    let mut depth = 0;
    let mut outermost = (1..REACH).take_while(|&n| !p.starts_line(n)).map(|n| p.nth(n)).filter(|&kind| {
        depth += i32::from(matches!(kind, L_PAREN | L_BRACKET)) - i32::from(matches!(kind, R_PAREN | R_BRACKET));
        depth == 0
    });
    p.at_word(&["elif", "elseif", "elsif"])
        && outermost
            .find(|kind| matches!(*kind, COLON | L_BRACE | SEMICOLON | ASSIGN))
            .is_some_and(|kind| matches!(kind, COLON | L_BRACE))
}

pub(super) fn lone_else(p: &mut Parser) {
    let error = Diagnostic::error(Code::SyntaxUnexpected, p.range(), "this `else` follows no `if`");
    p.error(error.with_help("an `if` holds one statement; put several between `{` and `}`"));
    p.node(IF, later_branches);
}

pub(super) fn at_for_loop(p: &Parser) -> bool {
    let first = if p.nth(1) == L_PAREN { 2 } else { 1 };
    let names_variable = p.nth(first) == IDENT && !p.starts_line(1) && (first == 1 || p.nth(first + 1) == IDENT);
    let calls = || (2..32).find(|&n| p.nth(n) == SEMICOLON).is_some_and(|n| p.nth(n - 1) == R_PAREN);
    p.at_word(&["for", "foreach"]) && (names_variable || (p.at_counting_header() && !calls()))
}

// for item in items: …    for (i = 0; i < n; i++) …
pub(super) fn for_loop(p: &mut Parser) {
    if p.at_counting_header() {
        return p.counting_loop(simple, expr, body, |test| format!("while {test}:"));
    }
    p.node(FOR, |p| {
        let keyword = p.range();
        let error = Diagnostic::error(Code::SyntaxForeignLoop, keyword, "Noja has no `for` loop");
        let reported = p.report_later(error.with_help("count through the items with `while i < count(items):`"));
        p.bump_as(FOR_KW);
        let inside = |p: &mut Parser| {
            if p.at_word(&["let", "var", "const"]) && name_follows(p) {
                p.token_node(ERROR);
            }
            let item = p.name(NAME).filter(|_| !p.at(COMMA));
            while p.eat(COMMA) {
                p.name(NAME);
            }
            if p.at_word(&["in", "of"]) {
                p.bump_as(IN_KW);
            }
            let start = p.range().start();
            head(p);
            Some((item?.range, p.range_from(start)))
        };
        let parts = if p.at(L_PAREN) { p.bracketed(inside) } else { inside(p) };
        colon(p);
        let header = p.at(L_BRACE).then(|| TextRange::new(keyword.start(), p.range().end()));
        p.with_loop(true, body);
        if let Some(((item, items), header)) = parts.zip(header) {
            let (item, items, indent) = (&p.text[item], &p.text[items], indentation(p.text, keyword.start().into()));
            let lines = [
                format!("{item}_index = 0;"),
                format!("while {item}_index < count({items}): {{"),
                format!("    {item} = {items}[{item}_index];"),
                format!("    {item}_index = {item}_index + 1;"),
            ];
            let edit = Edit::replace(header, lines.join(&format!("\n{indent}")));
            p.add_fix(reported, Fix::new("Write it with `while`", [edit]));
        }
    });
}

// a ** b
pub(super) fn power(p: &mut Parser, base: Completed, operand: fn(&mut Parser) -> Option<Completed>) -> Completed {
    base.extend(p, ERROR, |p| {
        let operator = p.range();
        p.bump();
        let fix = p.nested(operand).map(|exponent| {
            let float = |value: Completed| match &p.text[value.range] {
                text if text.parse::<i64>().is_ok() => format!("{text}.0"),
                text if value.kind == LITERAL => text.to_owned(),
                text => format!("1.0 * {text}"),
            };
            let call = format!("math.pow({}, {})", float(base), float(exponent));
            Fix::replace(base.range.cover(exponent.range), call).but("it always gives a float")
        });
        p.slip(Diagnostic::error(Code::SyntaxForeignOperator, operator, "Noja has no `**`").with_fix(fix));
    })
}

// ready ? 1 : 2
pub(super) fn conditional(p: &mut Parser, test: Completed) -> Completed {
    let error = Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "Noja has no `? :`");
    p.foreign_conditional(test, expr, error.with_help("assign in each branch of an `if`"), |_, _| None)
}

fn no_anonymous_functions(p: &mut Parser, range: TextRange) -> Option<usize> {
    let error = Diagnostic::error(Code::SyntaxAnonymousFunction, range, "every function in Noja has a name");
    p.report_later(error.with_help("declare it with `fun name(…) …`, then use the name"))
}

/// The name in `name = `, if that is all that stands before `value` in its line, and where that name starts.
fn assigned_name<'t>(p: &Parser<'t>, value: TextRange) -> Option<(&'t str, TextRange)> {
    let line = &p.text[crate::line_start(p.text, value.start().into())..value.start().into()];
    let name = line.trim().strip_suffix('=')?.trim_end();
    let start = value.start() - crate::TextSize::of(line.trim_start());
    crate::Language::Noja.is_name(name).then_some((name, TextRange::new(start, value.end())))
}

// double = fun(x) { return x * 2; };
pub(super) fn anonymous_function(p: &mut Parser) -> Completed {
    p.node(FUNCTION, |p| {
        let keyword = p.range();
        let reported = no_anonymous_functions(p, keyword);
        p.bump();
        params(p);
        p.with_loop(false, body);
        if let Some((name, header)) = assigned_name(p, keyword) {
            let semicolon = p.at(SEMICOLON).then(|| Edit::delete(p.range()));
            let edits = [Edit::replace(header, format!("fun {name}"))].into_iter().chain(semicolon);
            p.add_fix(reported, Fix::new(format!("Write `fun {name}(…)`"), edits).safe());
        }
        p.excuse_next();
    })
}

// double = x => x * 2;
pub(super) fn arrow_function(p: &mut Parser) -> Completed {
    p.node(UNREADABLE, |p| {
        let written = p.arrow_header();
        let reported = no_anonymous_functions(p, written.arrow);
        let braced = p.at(L_BRACE);
        if braced {
            p.with_loop(false, body);
        } else {
            p.nested(expr);
        }
        if let Some((name, header)) = assigned_name(p, written.range) {
            let list = written.params;
            let semicolon = (braced && p.at(SEMICOLON)).then(|| Edit::delete(p.range()));
            let header = Edit::replace(header, format!("fun {name}({list}){}", if braced { "" } else { " return" }));
            p.add_fix(
                reported,
                Fix::new(format!("Write `fun {name}(…)`"), [header].into_iter().chain(semicolon)).safe(),
            );
        }
        p.excuse_next();
    })
}
