//! What newcomers bring to noCap from other languages.
//!
//! Other languages' keywords are legal names here, so a word counts as a slip only if the file doesn't declare it.
//! `let`, `return`, `break` and `continue` parse as unknown names, which don't stop a file from starting. They are read
//! as the keywords that they stand for, and the checker reports them.

use super::expressions::{arguments, expr, later_branches};
use super::statements::block;
use crate::kind::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange};

pub(super) const LET_WORDS: &[&str] = &["let", "var", "const"];
pub(super) const ELSE_IF_WORDS: &[&str] = &["elif", "elsif", "elseif"];
const FUN_WORDS: &[&str] = &["function", "def", "fn", "func"];

/// Finds the names of variables, functions, parameters and loop variables.
pub(super) fn collect_declared(p: &mut Parser) {
    let mut in_params = false;
    for n in (0..).take_while(|&n| p.nth(n) != EOF).collect::<Vec<_>>() {
        let kind = p.nth(n);
        in_params = kind == FUN_KW || (in_params && matches!(kind, IDENT | L_PAREN | COMMA));
        if kind == IDENT && (in_params || p.nth(n + 1) == IN_KW || (n > 0 && p.nth(n - 1) == LET_KW)) {
            p.declare(p.nth_text(n));
        }
    }
}

pub(super) fn at_foreign(p: &Parser, words: &[&str]) -> bool {
    p.at_word(words) && !p.is_declared(p.nth_text(0))
}

/// The kind of the current token, or of the keyword that it stands in for.
pub(super) fn meant_keyword(p: &Parser) -> SyntaxKind {
    if !p.at(IDENT) {
        return p.current();
    }
    let name_follows = || p.nth(1) == IDENT && !p.starts_line(1);
    let header_follows = || !p.starts_line(1) && matches!(p.nth(1), L_PAREN | IDENT | NOT | INT | TRUE_KW | FALSE_KW);
    let meant = match p.nth_text(0) {
        word if LET_WORDS.contains(&word) && name_follows() => LET_KW,
        word if FUN_WORDS.contains(&word) && name_follows() && p.nth(2) == L_PAREN => FUN_KW,
        word if FUN_WORDS.contains(&word) && p.nth(1) == L_PAREN && after_parentheses(p, 1) == L_BRACE => FUN_KW,
        "return" if p.nth(1) != ASSIGN => RETURN_KW,
        "break" if p.nth(1) != ASSIGN => BREAK_KW,
        "continue" if p.nth(1) != ASSIGN => CONTINUE_KW,
        "if" if header_follows() => IF_KW,
        "while" if header_follows() => WHILE_KW,
        "for" if header_follows() => FOR_KW,
        "else" if p.nth(1) == L_BRACE => ELSE_KW,
        _ => return IDENT,
    };
    if p.is_declared(p.nth_text(0)) { IDENT } else { meant }
}

/// The token after the parentheses that open `from` tokens ahead, if they close soon.
fn after_parentheses(p: &Parser, from: usize) -> SyntaxKind {
    const REACH: usize = 100;
    let mut depth = 0;
    for n in from..from + REACH {
        depth += i32::from(p.nth(n) == L_PAREN) - i32::from(p.nth(n) == R_PAREN);
        if depth == 0 {
            return p.nth(n + 1);
        }
    }
    EOF
}

/// Whether the `(` at the cursor holds only the start of a condition, as in `vibe (a) and (b) {`.
pub(super) fn condition_goes_on(p: &Parser) -> bool {
    matches!(after_parentheses(p, 0), AND | OR | EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL)
}

/// A condition, in which `=` can only have meant `is`.
pub(super) fn comparison(p: &mut Parser) -> Option<Completed> {
    let left = expr(p)?;
    if !p.at(ASSIGN) {
        return Some(left);
    }
    Some(left.extend(p, BINARY, |p| {
        let fix = Fix::new("Write `is`", [p.word_for(p.range(), "is")]).but("it no longer assigns");
        p.slip(
            Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "`=` assigns; noCap compares with `is`")
                .with_fix(fix),
        );
        p.bump_as(EQUAL);
        expr(p);
    }))
}

// let i = 0, in the header of a three-part loop
pub(super) fn counter_declaration(p: &mut Parser) {
    if !p.eat(LET_KW) {
        let range = p.range();
        p.slip(
            Diagnostic::error(Code::SyntaxForeignKeyword, range, "noCap declares with `fr`")
                .with_fix(Fix::replace(range, "fr").safe()),
        );
        p.token_node(ERROR);
    }
    p.name(NAME);
    if p.expect(ASSIGN) {
        expr(p);
    }
}

/// `nvm` or `unless` with no `vibe` to belong to.
pub(super) fn lone_else(p: &mut Parser) {
    let previous = p.previous();
    let error =
        Diagnostic::error(Code::SyntaxUnexpected, p.range(), format!("this `{}` follows no `vibe`", p.nth_text(0)));
    p.error(match previous.kind {
        SEMICOLON => {
            error.with_help("the `;` before it ends the `vibe`").with_fix(Fix::remove(previous.range, "the `;`"))
        }
        _ => error,
    });
    p.node(EXPR_STMT, |p| _ = p.node(IF, later_branches));
}

// ready ? 1 : 2
pub(super) fn conditional(p: &mut Parser, test: Completed) -> Completed {
    let message = "noCap has no `? :`, but a `vibe` gives a value";
    p.foreign_conditional(test, expr, Diagnostic::error(Code::SyntaxForeignOperator, p.range(), message), |_, parts| {
        let edits = [
            Edit::insert(parts.test.start(), "vibe("),
            Edit::replace(TextRange::new(parts.test.end(), parts.yes.start()), ") { "),
            Edit::replace(TextRange::new(parts.yes.end(), parts.no.start()), " } nvm { "),
            Edit::insert(parts.no.end(), " }"),
        ];
        Some(Fix::new("Write `vibe(…) { … } nvm { … }`", edits).safe())
    })
}

// console.log
pub(super) fn console_log(p: &mut Parser) -> Completed {
    let range = p.range().cover(p.nth_range(2));
    let error = Diagnostic::error(Code::SyntaxForeignMember, range, "noCap prints with `caughtIn4K`");
    p.slip(error.with_fix(Fix::replace(range, "caughtIn4K").safe()));
    p.node(ERROR, |p| p.bump_joined(3, UNKNOWN))
}

// pet.name    toys.length    toys.push(ball)
pub(super) fn dot(p: &mut Parser, receiver: Completed) -> Completed {
    receiver.extend(p, FIELD, |p| {
        let dot = p.range();
        p.bump();
        if !(p.at(IDENT) || p.at_keyword()) || p.starts_line(0) {
            let error = Diagnostic::error(Code::SyntaxForeignMember, dot, "noCap has no `.`");
            return p.error(error.with_help("a map's entry is written `map[\"key\"]`"));
        }
        let name = p.nth_text(0);
        p.node(MEMBER, |p| p.bump_as(IDENT));
        let range = p.range_from(dot.start());
        let list = &p.text[receiver.range];
        let (message, fix) = match name {
            "length" | "size" => {
                if p.at(L_PAREN) && p.nth(1) == R_PAREN {
                    arguments(p);
                }
                let whole = p.range_from(receiver.range.start());
                ("noCap measures with `count`", Fix::replace(whole, format!("count({list})")).safe())
            }
            "push" | "append" if p.at(L_PAREN) => {
                let opening = TextRange::new(receiver.range.start(), p.range().end());
                arguments(p);
                let edit = Edit::replace(opening, format!("{list} = slide({list}, "));
                ("an array can't grow; `slide` makes a longer one", Fix::new("Write `… = slide(…)`", [edit]).safe())
            }
            // Turning `Math.floor(x)` into a lookup would only move the error.
            _ if p.at(L_PAREN) => ("noCap has no methods", Fix::replace(range, format!("[\"{name}\"]"))),
            _ => (
                "noCap has no `.`; a map's entry goes in brackets",
                Fix::replace(range, format!("[\"{name}\"]")).safe(),
            ),
        };
        p.slip(Diagnostic::error(Code::SyntaxForeignMember, range, message).with_fix(fix));
    })
}

// (a, b) => a + b
pub(super) fn arrow_function(p: &mut Parser) -> Completed {
    p.node(FUNCTION, |p| {
        let header = p.arrow_header();
        let mut edits = vec![Edit::replace(header.range, format!("cook({})", header.params))];
        if p.at(L_BRACE) {
            block(p);
        } else if let Some(value) = p.nested(expr) {
            edits.extend([Edit::insert(value.range.start(), "{ "), Edit::insert(value.range.end(), " }")]);
        }
        let error = Diagnostic::error(Code::SyntaxForeignOperator, header.arrow, "noCap makes a function with `cook`");
        p.slip(error.with_fix(Fix::new("Write `cook(…) { … }`", edits).safe()));
    })
}
