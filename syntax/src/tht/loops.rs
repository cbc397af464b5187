//! `foreach` and `loop`, and other languages' loops read as those.

use super::expressions::expr;
use super::kind::*;
use super::slips::{keyword, meant};
use super::statements::{block, head, variable};
use crate::parser::Parser;
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation};

// foreach $ages as $name/$age { … }
pub(super) fn foreach(p: &mut Parser) {
    p.node(FOR, |p| {
        let start = p.range();
        let bracket = usize::from(p.nth(1) == L_PAREN);
        let name = 1 + bracket + usize::from(["let", "var", "const"].contains(&p.nth_text(1 + bracket)));
        if p.nth(name) == IDENT && ["in", "of"].contains(&p.nth_text(name + 1)) {
            item_first(p, start, bracket == 1, name);
        } else if p.at_counting_header() {
            counting(p, start, name);
        } else {
            keyword(p, FOR_KW);
            if p.at(L_PAREN) && brackets_hold_all(p) { p.bracketed(each) } else { each(p) }
        }
        block(p);
    });
}

/// Whether the `as` is inside the parentheses that open at the cursor.
fn brackets_hold_all(p: &Parser) -> bool {
    let mut depth = 0;
    for n in 0.. {
        match p.nth(n) {
            IN_KW if depth == 1 => return true,
            EOF | FOR_KW if p.nth(n + 1) != COLON => break,
            kind if kind.closer().is_some() => depth += 1,
            kind if kind.is_closer() && depth == 1 => break,
            kind if kind.is_closer() => depth -= 1,
            _ => {}
        }
    }
    false
}

fn each(p: &mut Parser) {
    head(p);
    if meant(p) != IN_KW {
        p.missing(IN_KW);
        if !p.at(IDENT) || p.starts_line(0) {
            return;
        }
    } else {
        keyword(p, IN_KW);
    }
    variable(p);
    if matches!(p.current(), FAT_ARROW | COMMA) {
        let between = TextRange::new(p.previous().range.end(), p.nth_range(1).start());
        let error =
            Diagnostic::error(Code::SyntaxForeignLoop, p.range(), "THT writes a key and its value as `$key/$value`");
        p.slip(error.with_fix(Fix::replace(between, "/").safe().but_if(p.at(FAT_ARROW), "a list's keys start at 1")));
        p.bump_as(SLASH);
        variable(p);
    } else if p.eat(SLASH) {
        variable(p);
    }
}

/// A `foreach` header in place of a foreign one.
struct Header {
    text: String,
    /// Its range may be one that the foreign loop takes as empty, and that `range` counts backwards.
    may_run_backwards: bool,
}

fn report(p: &mut Parser, keyword: TextRange, message: &str, header: Option<Header>) {
    let fix = header.map(|header| {
        Fix::replace(p.range_from(keyword.start()), header.text)
            .safe()
            .but_if(header.may_run_backwards, "`range` is never empty")
    });
    p.slip(Diagnostic::error(Code::SyntaxForeignLoop, keyword, message).with_fix(fix));
}

// for $item in $items
fn item_first(p: &mut Parser, keyword: TextRange, is_bracketed: bool, name: usize) {
    let (item, has_keyword) = (p.nth_text(name), name > 1 + usize::from(is_bracketed));
    let inside = |p: &mut Parser| {
        if has_keyword {
            p.token_node(ERROR);
        }
        p.token_node(NAME);
        p.bump_as(IN_KW);
        let mut subject = None;
        p.node(HEAD, |p| subject = expr(p));
        subject.map(|subject| subject.range)
    };
    p.bump_as(FOR_KW);
    let subject = if is_bracketed { p.bracketed(inside) } else { inside(p) };
    let header = subject.map(|subject| format!("foreach {} as ${}", &p.text[subject], item.trim_start_matches('$')));
    let header = header.map(|text| Header { text, may_run_backwards: false });
    report(p, keyword, "THT writes this loop as `foreach $items as $item`", header);
}

// for ($i = 0; $i < 10; $i++)
fn counting(p: &mut Parser, keyword: TextRange, name: usize) {
    let (counter, has_counter) = (p.nth_text(name), p.nth(name) == IDENT && p.nth(name + 1) == ASSIGN);
    p.bump_as(FOR_KW);
    let mut header = None;
    p.bracketed(|p| {
        if has_counter {
            if name > 2 {
                p.token_node(ERROR);
            }
            p.token_node(NAME);
        }
        let rest = p.node(UNREADABLE, |p| {
            let mut depth = 0;
            while !p.at(EOF) && !p.starts_line(0) && (depth > 0 || !p.at(R_PAREN)) {
                depth += i32::from(p.at(L_PAREN)) - i32::from(p.at(R_PAREN));
                p.bump();
            }
        });
        header = as_range(counter, &p.text[rest.range]).filter(|_| has_counter);
    });
    report(p, keyword, "THT has no three-part `for`; count with `foreach range(first, last) as $i`", header);
}

/// The header for a counter and the text after it, such as `= 0; $i < 10; $i++`.
fn as_range(counter: &str, rest: &str) -> Option<Header> {
    let [first, test, step] = rest.split(';').map(str::trim).collect::<Vec<_>>()[..] else { return None };
    let test = test.strip_prefix(counter)?.trim_start();
    let limit = test.trim_start_matches(['<', '>', '=']).trim_start();
    let step = match step.replace(counter, "").replace(' ', "").as_str() {
        "++" | "+=1" if test.starts_with('<') => 1,
        "--" | "-=1" if test.starts_with('>') => -1,
        _ => return None,
    };
    let last = match limit.parse::<i32>() {
        _ if test[1..].starts_with('=') => limit.to_owned(),
        Ok(limit) => (i64::from(limit) - step).to_string(),
        Err(_) => format!("{limit} {} 1", if step > 0 { '-' } else { '+' }),
    };
    let first = first.strip_prefix('=')?.trim_start();
    let bounds = first.parse::<i32>().ok().zip(last.parse::<i32>().ok());
    Some(Header {
        text: format!("foreach range({first}, {last}) as ${}", counter.trim_start_matches('$')),
        may_run_backwards: bounds.is_none_or(|(first, last)| (i64::from(last) - i64::from(first)) * step < 0),
    })
}

// loop { … }
pub(super) fn endless(p: &mut Parser) {
    p.node(LOOP, |p| {
        if matches!(p.nth(1), L_BRACE | COLON | EOF) || p.starts_line(1) {
            keyword(p, WHILE_KW);
        } else {
            with_condition(p);
        }
        block(p);
    });
}

// while $n < 3
fn with_condition(p: &mut Parser) {
    let keyword = p.range();
    p.bump_as(WHILE_KW);
    let mut test = None;
    p.node(HEAD, |p| test = expr(p));
    let fix = test.filter(|_| p.at(L_BRACE)).map(|test| {
        let (written, indent) = (&p.text[test.range], indentation(p.text, keyword.start().into()));
        let exit = match test.kind {
            _ if written.trim_matches(['(', ')']) == "true" => String::new(),
            NAME_REF | PAREN | CALL | METHOD_CALL | FIELD | INDEX => format!("\n{indent}    if !{written}: break"),
            _ => format!("\n{indent}    if !({written}): break"),
        };
        let rest = if p.starts_line(1) || exit.is_empty() { String::new() } else { format!("\n{indent}   ") };
        Fix::new("Write it with `loop`", [Edit::replace(keyword.cover(p.range()), format!("loop {{{exit}{rest}"))])
            .safe()
    });
    let error = Diagnostic::error(Code::SyntaxForeignLoop, keyword, "THT has no loop with a condition");
    p.slip(error.with_help("write `loop {`, and leave it with `if !(condition): break`").with_fix(fix));
}
