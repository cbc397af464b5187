//! Habits from other languages. Each is reported once, with its fix, and then read as it was meant.

use super::expressions::{expr, literal};
use super::patterns::{pattern, starts_pattern};
use super::statements::{declaration, indented, is_line_over, list, skip_bracketed, skip_statement};
use super::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation, with_line_feeds};

pub(super) const FUNCTION_WORDS: &[&str] = &["def", "fn", "func", "function"];

/// How many tokens ahead a slip is looked for.
const REACH: usize = 64;

/// The kinds from the `start`th token to the end of the line, or of the brackets around it, leaving out inner brackets.
fn ahead<'p>(p: &'p Parser, start: usize) -> impl Iterator<Item = (usize, SyntaxKind)> + 'p {
    let depths = (start..REACH).scan(0, |depth, n| {
        let kind = p.nth(n);
        *depth += i32::from(kind.closer().is_some()) - i32::from(kind.is_closer());
        (*depth >= 0 && !matches!(kind, NEWLINE | EOF)).then_some((*depth, n, kind))
    });
    depths.filter(|&(depth, ..)| depth == 0).map(|(_, n, kind)| (n, kind))
}

/// Reports the statement at the cursor, and skips it with its block.
pub(super) fn refuse(p: &mut Parser, message: &str, help: &str) {
    p.error(Diagnostic::error(Code::SyntaxMisplaced, p.range(), message).with_help(help));
    p.node(UNREADABLE, skip_statement);
}

// if ready:
pub(super) fn header_colon(p: &mut Parser) {
    if p.at(COLON) {
        let error = Diagnostic::error(Code::SyntaxExtraColon, p.range(), "no `:` goes before a block in Capa");
        p.slip(error.with_fix(Fix::remove(p.range(), "the `:`").safe()));
        p.bump();
        if !is_line_over(p) {
            p.excuse_next();
        }
    }
}

// total = 0;
pub(super) fn semicolon(p: &mut Parser) {
    let fix = if matches!(p.nth(1), NEWLINE | INDENT) {
        Fix::remove(p.range(), "the `;`").safe()
    } else {
        let gap = TextRange::new(p.range().start(), p.nth_range(1).start());
        let line = format!("\n{}", indentation(p.text, p.range().start().into()));
        Fix::new("Start a new line", [Edit::replace(gap, line)]).safe()
    };
    let message = "a statement in Capa ends with its line, and takes no `;`";
    p.slip(Diagnostic::error(Code::SyntaxExtraSemicolon, p.range(), message).with_fix(fix));
    while p.eat(SEMICOLON) {}
}

// if count = 1
pub(super) fn assignment_as_condition(p: &mut Parser, left: Completed) {
    let error =
        Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "`=` assigns; a condition compares with `==`");
    p.slip(error.with_fix(Fix::replace(p.range(), "==").but("it no longer assigns")));
    left.extend(p, ERROR, |p| {
        p.bump();
        expr(p);
    });
}

// low < n < high
pub(super) fn chain(p: &mut Parser, middle: Option<Completed>) {
    let fix = middle.map(|middle| {
        let text = &p.text[middle.range];
        let fix = Fix::insert(middle.range.end(), &format!(" and {text}")).safe();
        if text.contains('(') { fix.guess() } else { fix }
    });
    let message = if middle.is_some() { "comparisons don't chain" } else { "this operator doesn't chain" };
    p.error(Diagnostic::error(Code::SyntaxChainedComparison, p.range(), message).with_fix(fix));
}

pub(super) fn at_ternary(p: &Parser) -> bool {
    p.at(QUESTION)
        && !p.gap_before(0).is_empty()
        && p.nth(1) != COLON
        && ahead(p, 1).find(|(_, kind)| matches!(*kind, COLON | COMMA | INDENT)).is_some_and(|(_, kind)| kind == COLON)
}

// ready ? 1 : 0
pub(super) fn ternary(p: &mut Parser, test: Completed) -> Completed {
    let message = "Capa writes `c ? a : b` as `if c then a else b`";
    p.foreign_conditional(test, expr, Diagnostic::error(Code::SyntaxForeignOperator, p.range(), message), |p, parts| {
        let edits = [
            Edit::insert(parts.test.start(), "if "),
            p.word_for(parts.question, "then"),
            p.word_for(parts.colon, "else"),
        ];
        Some(Fix::new("Write it with `if`", edits).safe())
    })
}

// 1 + if ready then 1 else 0
pub(super) fn bare_conditional(p: &mut Parser) -> Completed {
    p.node(ERROR, |p| {
        let keyword = p.range();
        let message = "an `if` needs parentheses to be an operand";
        let ticket = p.report_later(Diagnostic::error(Code::SyntaxMisplaced, keyword, message));
        expr(p);
        let edits = [Edit::insert(keyword.start(), "("), Edit::insert(p.previous().range.end(), ")")];
        p.add_fix(ticket, Fix::new("Add parentheses", edits).safe());
    })
}

// .5
pub(super) fn bare_fraction(p: &mut Parser) -> Completed {
    let range = p.range().cover(p.nth_range(1));
    let error = Diagnostic::error(Code::SyntaxBadNumber, range, "a Float needs a digit on each side of its point");
    p.slip(error.with_fix(Fix::replace(range, format!("0.{}", p.nth_text(1))).safe()));
    p.node(LITERAL, |p| p.bump_joined(2, FLOAT))
}

// pair.0
pub(super) fn tuple_field(p: &mut Parser, tuple: Completed) -> Completed {
    let range = p.range().cover(p.nth_range(1));
    let error = Diagnostic::error(Code::SyntaxForeignOperator, range, "a tuple is read with square brackets");
    p.slip(error.with_fix(Fix::replace(range, format!("[{}]", p.nth_text(1))).safe()));
    tuple.extend(p, INDEX, |p| {
        p.bump();
        literal(p, false);
    })
}

// {"a": 1}
pub(super) fn map_literal(p: &mut Parser) -> Completed {
    let fix = (p.nth(1) == R_BRACE).then(|| Fix::replace(p.range().cover(p.nth_range(1)), "new_map()"));
    let error = Diagnostic::error(Code::SyntaxUnexpected, p.range(), "Capa has no map literal");
    p.error(error.with_help("fill a `new_map()` with `set`, or put a struct's name before the braces").with_fix(fix));
    p.node(UNREADABLE, |p| p.bracketed(skip_bracketed))
}

// Color::Red
pub(super) fn qualified_variant(p: &mut Parser) {
    let range = p.range().cover(p.nth_range(1));
    let error = Diagnostic::error(Code::SyntaxForeignPath, range, "a variant is written by its own name alone");
    p.slip(error.with_fix(Fix::remove(range, &p.quote(range)).safe()));
    p.bump_joined(2, UNKNOWN);
}

// for index, item in …
pub(super) fn bare_tuple(p: &mut Parser, first: Completed) {
    let tuple = first.extend(p, TUPLE, |p| while p.eat(COMMA) && pattern(p, false).is_some() {});
    let edits = [Edit::insert(tuple.range.start(), "("), Edit::insert(tuple.range.end(), ")")];
    let error = Diagnostic::error(Code::SyntaxMissing, tuple.range, "a tuple pattern needs parentheses");
    p.error(error.with_fix(Fix::new("Add parentheses", edits).safe()));
}

pub(super) fn block_in_brackets(p: &mut Parser, what: &str) {
    let message = format!("{what} can't stand inside brackets, where indentation means nothing");
    let error = Diagnostic::error(Code::SyntaxMisplaced, p.range(), message);
    p.error(error.with_help("bind it with `let` first"));
    p.node(UNREADABLE, skip_bracketed);
}

pub(super) fn at_foreign_lambda(p: &Parser) -> bool {
    p.at_arrow_function() || (p.nth(1) == IDENT && p.at_word(&["lambda"]))
}

// x => x + 1, or lambda x: x + 1
pub(super) fn foreign_lambda(p: &mut Parser) -> Completed {
    p.node(UNREADABLE, |p| {
        let start = p.range().start();
        let params = if p.at_arrow_function() {
            p.arrow_header().params
        } else {
            p.bump();
            let first = p.range().start();
            while p.eat(IDENT) || p.eat(COMMA) {}
            let params = &p.text[p.range_from(first)];
            p.eat(COLON);
            params
        };
        let header = p.range_from(start);
        let error = Diagnostic::error(Code::SyntaxForeignLambda, header, "a lambda in Capa starts with `fun`");
        p.slip(error.with_fix(Fix::replace(header, format!("fun ({params}) =>")).safe()));
        if p.at(INDENT) {
            skip_statement(p);
        } else {
            p.nested(expr);
        }
    })
}

pub(super) fn at_switch(p: &Parser) -> bool {
    p.at_word(&["switch"])
        && (matches!(p.nth(1), IDENT | SELF_KW) || ahead(p, 1).any(|(_, kind)| kind == INDENT))
        && ahead(p, 1).take_while(|&(_, kind)| kind != INDENT).all(|(_, kind)| kind != ASSIGN && kind != MATCH_KW)
}

/// Reads `case` or `default` at the start of an arm, and says whether there was one. Its fix covers the arm's `:` too.
pub(super) fn arm_keyword(p: &mut Parser) -> bool {
    let keyword = p.range();
    let is_default = p.at_word(&["default"]) && p.nth(1) == COLON;
    let is_case = p.at_word(&["case"]) && !matches!(p.nth(1), ARROW | FAT_ARROW | IF_KW | PIPE | NEWLINE);
    if !is_default && !is_case {
        return false;
    }
    let end = ahead(p, 1).find(|(_, kind)| matches!(*kind, ARROW | FAT_ARROW | COLON));
    let arrow = end
        .filter(|&(_, kind)| kind != ARROW)
        .map(|(n, _)| Edit::replace(p.nth_range(n), if p.gap_before(n).is_empty() { " ->" } else { "->" }));
    let word =
        Edit::replace(TextRange::new(keyword.start(), p.nth_range(1).start()), if is_default { "_" } else { "" });
    let message = format!("an arm is `pattern -> value`, with no `{}`", p.nth_text(0));
    let fix = Fix::new("Write it as an arm", [word].into_iter().chain(arrow)).safe();
    p.slip(Diagnostic::error(Code::SyntaxForeignKeyword, keyword, message).with_fix(fix));
    if is_default {
        p.token_node(WILDCARD);
    } else {
        p.bump_as(UNKNOWN);
    }
    true
}

// const limit = 10, inside a function
pub(super) fn constant_in_body(p: &mut Parser) {
    let error =
        Diagnostic::error(Code::SyntaxMisplaced, p.range(), "`const` is for the top level; a function uses `let`");
    p.slip(error.with_fix(Fix::replace(p.range(), "let").safe()));
    declaration(p);
}

// fun helper(n: Int) …, inside a function
pub(super) fn nested_function(p: &mut Parser) {
    let error = Diagnostic::error(Code::SyntaxMisplaced, p.range(), "a named function can't stand inside another");
    p.error(error.with_help("move it to the top level, or bind a lambda with `let`"));
    p.node(LET, |p| {
        p.bump_as(LET_KW);
        p.name(NAME);
        p.node(ERROR, skip_statement);
    });
}

/// The type that a parameter of this name most likely has.
pub(super) fn likely_type(name: &str) -> &'static str {
    match name.trim_start_matches('_') {
        "stdio" => "Stdio",
        "fs" => "Fs",
        "env" => "Env",
        "net" => "Net",
        "clock" => "Clock",
        "random" | "rng" => "Random",
        "name" | "text" | "s" | "word" | "line" | "path" | "message" => "String",
        _ => "Int",
    }
}

// let limit = 10, or const LIMIT = 10, at the top level
pub(super) fn untyped_constant(p: &mut Parser, keyword: TextRange) {
    let value = 3 + usize::from(p.nth(3) == MINUS);
    let written = match p.nth(value) {
        _ if p.nth(2) == COLON => Some(""),
        _ if p.nth(2) != ASSIGN || !matches!(p.nth(value + 1), NEWLINE | SEMICOLON) => None,
        INT => Some(": Int"),
        FLOAT => Some(": Float"),
        STRING => Some(": String"),
        CHAR => Some(": Char"),
        TRUE_KW | FALSE_KW => Some(": Bool"),
        _ => None,
    };
    let header = keyword.cover(p.nth_range(1));
    let fix = written.map(|written| Fix::replace(header, format!("const {}{written}", p.nth_text(1))).safe());
    let error = if p.at(CONST_KW) {
        Diagnostic::error(Code::SyntaxMissing, p.nth_range(1), "a constant needs its type").with_fix(fix)
    } else {
        Diagnostic::error(Code::SyntaxMisplaced, keyword, format!("`{}` can't stand at the top level", p.nth_text(0)))
            .with_help("declare a constant with `const NAME: Type = …`, or move this into `main`")
            .with_fix(fix.map(|fix| if p.at(VAR_KW) { fix.guess() } else { fix }))
    };
    p.error(error);
}

/// Statements at the top level, up to the next item.
pub(super) fn loose_statements(p: &mut Parser) {
    if !starts_pattern(p) && !p.at_keyword() && !p.at(L_BRACKET) {
        p.stray();
        p.node(UNREADABLE, skip_statement);
        return;
    }
    let error = Diagnostic::error(Code::SyntaxMisplaced, p.range(), "only declarations can stand at the top level");
    let ticket = p.report_later(error.with_help("statements go in a function; a program starts at `fun main`"));
    let start = p.range().start();
    p.node(UNREADABLE, |p| {
        skip_statement(p);
        while p.at(NEWLINE) && matches!(p.nth(1), ELSE_KW | ELSE_IF_KW) {
            p.bump();
            skip_statement(p);
        }
    });
    let range = p.range_from(start);
    p.depends_on_whole_file();
    // Looking through the file takes time, so only the statement that ends it gets the fix.
    if p.nth(1) == EOF && !p.text.contains("fun main(") {
        let body = with_line_feeds(&p.text[range]).replace('\n', "\n    ");
        let params = if body.contains("stdio") { "stdio: Stdio" } else { "" };
        let edit = Edit::replace(range, format!("fun main({params})\n    {body}"));
        p.add_fix(ticket, Fix::new("Move it into `main`", [edit]));
    }
}

// enum Color { Red, Green }
pub(super) fn enumeration(p: &mut Parser) -> SyntaxKind {
    let keyword = p.range();
    let error = Diagnostic::error(Code::SyntaxForeignKeyword, keyword, "Capa writes an `enum` as `type Name = A | B`");
    let ticket = p.report_later(error);
    p.bump_as(CLASS_KW);
    p.name(NAME);
    types::generics(p);
    let header_end = p.previous().range.end();
    let mut variants = Vec::new();
    let rest = if p.at(L_BRACE) {
        list(
            p,
            "a variant",
            |p| p.at(IDENT),
            |p| {
                let start = p.range().start();
                items::variant(p);
                variants.push(p.range_from(start));
            },
        );
        let variants: Vec<_> = variants.iter().map(|&range| &p.text[range]).collect();
        Edit::replace(p.range_from(header_end), format!(" = {}", variants.join(" | ")))
    } else {
        _ = p.eat(COLON) || p.eat(ASSIGN);
        let edit = Edit::replace(p.range_from(header_end), " =");
        indented(p, "the variants", items::variant_line);
        edit
    };
    p.add_fix(ticket, Fix::new("Write it with `type`", [Edit::replace(keyword, "type"), rest]).safe());
    SUM
}
