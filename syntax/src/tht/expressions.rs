//! THT's operators and operands. Where `GROUPED` holds, the cursor is directly inside grouping parentheses, and line
//! breaks mean nothing.

use super::collections::{arguments, list, map};
use super::declarations::function;
use super::kind::*;
use super::slips::{self, keyword, meant};
use super::statements::match_expr;
use crate::parser::{Completed, Operators, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange};

const SIFT_LEVEL: u8 = 2;
const LOGIC_LEVEL: u8 = 4;
const COMPARISON_LEVEL: u8 = 5;
const SPACESHIP_LEVEL: u8 = 6;

pub(super) fn starts_expr(p: &Parser) -> bool {
    let kind = p.current();
    matches!(kind, IDENT | INT | FLOAT | STRING | REGEX | TYPED_STRING | WORDS | TRUE_KW | FALSE_KW | NULL_KW | UNKNOWN)
        || matches!(kind, MINUS | PLUS | NOT | BIT_NOT | AT | AT_AT | DOT | SAFE_DOT)
        || matches!(kind, L_PAREN | L_BRACKET | L_BRACE | FUN_KW | TEMPLATE_KW | LAMBDA_KW | MATCH_KW)
}

pub(super) fn expr(p: &mut Parser) -> Option<Completed> {
    full::<false>(p)
}

// $found := $text.match($pattern)    $numbers #: $a > 10
fn full<const GROUPED: bool>(p: &mut Parser) -> Option<Completed> {
    if p.at(IDENT) && p.nth(1) == BIND {
        return Some(p.node(LET, |p| {
            super::statements::variable(p);
            let operator = p.range();
            p.bump();
            if GROUPED || operand_follows(p, operator) {
                p.nested(full::<GROUPED>);
            }
        }));
    }
    let level = |p: &Parser| p.at(SIFT).then_some(SIFT_LEVEL);
    p.binary(&Operators { level, operator: operator::<GROUPED>, operand: ternary::<GROUPED> }, SIFT_LEVEL)
}

// $n == 1 ? 'item' : 'items'
fn ternary<const GROUPED: bool>(p: &mut Parser) -> Option<Completed> {
    let operators = Operators { level: level::<GROUPED>, operator: operator::<GROUPED>, operand: operand::<GROUPED> };
    let test = p.binary(&operators, LOGIC_LEVEL)?;
    if !p.at(QUESTION) {
        return Some(test);
    }
    Some(test.extend(p, TERNARY, |p| {
        while p.at(QUESTION) {
            operator::<GROUPED>(p);
            p.nested(full::<GROUPED>);
            if !p.at(COLON) {
                return p.missing(COLON);
            }
            operator::<GROUPED>(p);
            p.binary(&operators, LOGIC_LEVEL);
        }
    }))
}

fn level_of(kind: SyntaxKind) -> Option<u8> {
    Some(match kind {
        AND | OR => LOGIC_LEVEL,
        EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL => COMPARISON_LEVEL,
        SPACESHIP => SPACESHIP_LEVEL,
        AND_VALUE | OR_VALUE | UNLESS_NULL => 7,
        SHIFT_LEFT | SHIFT_RIGHT => 8,
        BIT_AND | BIT_OR | BIT_XOR => 9,
        TILDE => 10,
        PLUS | MINUS => 11,
        STAR | SLASH | PERCENT => 12,
        POWER => 13,
        _ => return None,
    })
}

/// The operator that the current token is, or stands in for.
fn meant_operator(p: &Parser) -> SyntaxKind {
    match p.current() {
        IDENT if p.at_word(&["and", "AND"]) && !p.starts_line(0) => AND,
        IDENT if p.at_word(&["or", "OR"]) && !p.starts_line(0) => OR,
        PRINT_ARROW if !p.starts_line(0) => SHIFT_RIGHT,
        DOT if slips::at_joining_dot(p) => TILDE,
        kind => kind,
    }
}

fn level<const GROUPED: bool>(p: &Parser) -> Option<u8> {
    let kind = meant_operator(p);
    let starts_item = || !GROUPED && p.starts_line(0) && p.gap_before(1).is_empty();
    if matches!(kind, PLUS | MINUS) && (starts_item() || p.at_increment()) { None } else { level_of(kind) }
}

fn may_start_line(kind: SyntaxKind) -> bool {
    level_of(kind).is_some_and(|level| level != COMPARISON_LEVEL && level != SPACESHIP_LEVEL)
}

fn operator<const GROUPED: bool>(p: &mut Parser) {
    let (kind, range) = (meant_operator(p), p.range());
    if !GROUPED && p.starts_line(0) && !may_start_line(kind) {
        let error =
            Diagnostic::error(Code::SyntaxLineBreak, range, format!("a line can't start with `{}`", p.nth_text(0)));
        let fix = joined_lines(p);
        p.slip(error.with_help("join the lines, or put the whole expression in parentheses").with_fix(fix));
    }
    keyword(p, kind);
    if !GROUPED && p.starts_line(0) && continues_below(p) {
        ends_in_operator(p, range, may_start_line(kind));
    }
}

/// A fix that puts the current token on the line before, unless a comment is in the way.
fn joined_lines(p: &Parser) -> Option<Fix> {
    let gap = TextRange::new(p.previous().range.end(), p.range().start());
    p.text[gap].trim().is_empty().then(|| Fix::new("Join the lines", [Edit::replace(gap, " ")]).safe())
}

/// Whether the line at the cursor looks more like a value than like a statement.
fn continues_below(p: &Parser) -> bool {
    let is_deeper = || p.indent_of(p.range()) > p.indent_of(p.previous().range);
    let is_call = p.at(IDENT) && matches!(p.nth(1), L_PAREN | DOT | L_BRACKET);
    starts_expr(p) && !is_assignment(p.nth(1)) && (is_deeper() || !(is_call || p.at_keyword() || p.at(AT_AT)))
}

fn ends_in_operator(p: &mut Parser, operator: TextRange, may_move: bool) {
    let symbol = &p.text[operator];
    let error = Diagnostic::error(Code::SyntaxLineBreak, operator, format!("a line can't end in `{symbol}`"));
    let spaces = p.text[..operator.start().into()].trim_end_matches([' ', '\t']).len();
    let edits = [
        Edit::delete(crate::span(spaces, operator.end().into())),
        Edit::insert(p.range().start(), format!("{symbol} ")),
    ];
    let fix =
        if may_move { Some(Fix::new("Move it to the start of the next line", edits).safe()) } else { joined_lines(p) };
    p.slip(error.with_fix(fix));
}

/// Whether there is a value to parse after `operator`, which has just been consumed. If not, that is reported.
pub(super) fn operand_follows(p: &mut Parser, operator: TextRange) -> bool {
    if p.starts_line(0) && !continues_below(p) {
        p.expected("a value");
        return false;
    }
    if p.starts_line(0) {
        ends_in_operator(p, operator, false);
    }
    true
}

fn operand<const GROUPED: bool>(p: &mut Parser) -> Option<Completed> {
    let follows_operator = || level_of(p.previous().kind).is_some() || matches!(p.previous().kind, QUESTION | SIFT);
    if !GROUPED && p.starts_line(0) && follows_operator() && !continues_below(p) {
        p.expected("a value");
        return None;
    }
    unary::<GROUPED>(p)
}

// -$n    !$done
fn unary<const GROUPED: bool>(p: &mut Parser) -> Option<Completed> {
    match meant(p) {
        MINUS if at_flag(p) => postfix::<GROUPED>(p),
        kind @ (MINUS | PLUS | NOT | BIT_NOT) => Some(p.node(PREFIX, |p| {
            if p.at(IDENT) {
                slips::not(p)
            } else {
                p.bump_as(kind)
            }
            if !GROUPED && p.starts_line(0) {
                p.expected("a value");
            } else {
                p.nested(unary::<GROUPED>);
            }
        })),
        _ => postfix::<GROUPED>(p),
    }
}

fn at_flag(p: &Parser) -> bool {
    let is_word = p.nth(1) == IDENT || p.grammar.keyword(p.nth_text(1)).is_some();
    let is_called = p.nth(2) == L_PAREN && !p.starts_line(2);
    is_word && p.gap_before(1).is_empty() && p.nth_text(1).starts_with(|c: char| c.is_ascii_lowercase()) && !is_called
}

// area(2, 3)    $grid[$row][$column]    $name?.trim()
fn postfix<const GROUPED: bool>(p: &mut Parser) -> Option<Completed> {
    let mut value = primary(p)?;
    loop {
        value = match p.current() {
            L_PAREN | L_BRACKET if !GROUPED && p.starts_line(0) => return Some(value),
            L_PAREN => value.extend(p, CALL, |p| _ = arguments(p)),
            L_BRACKET if p.nth(1) == R_BRACKET && p.nth(2) == ASSIGN => return Some(slips::empty_index(p, value)),
            L_BRACKET => value.extend(p, INDEX, |p| _ = p.bracketed(expr)),
            DOT if slips::at_joining_dot(p) => return Some(value),
            DOT if slips::at_computed_member(p) => slips::computed_member(p, value),
            DOT | SAFE_DOT => {
                let node = value.precede(p);
                let kind = member(p);
                node.complete(p, kind)
            }
            _ => return Some(value),
        };
    }
}

/// Parses a dot, a name and any arguments, and gives the kind of node that they make.
fn member(p: &mut Parser) -> SyntaxKind {
    p.bump();
    if !p.at(IDENT) || p.starts_line(0) || p.nth_text(0).starts_with('$') {
        p.expected("a name");
        return FIELD;
    }
    p.token_node(MEMBER);
    if !p.at(L_PAREN) || p.starts_line(0) {
        return FIELD;
    }
    arguments(p);
    METHOD_CALL
}

fn primary(p: &mut Parser) -> Option<Completed> {
    Some(match meant(p) {
        INT | FLOAT | STRING | REGEX | TYPED_STRING | WORDS => p.token_node(LITERAL),
        kind @ (TRUE_KW | FALSE_KW | NULL_KW) => p.node(LITERAL, |p| keyword(p, kind)),
        AT => p.node(NAME_REF, |p| keyword(p, AT)),
        AT_AT => p.token_node(THIS_MODULE),
        UNKNOWN => p.token_node(ERROR),
        L_PAREN => p.node(PAREN, |p| {
            p.bracketed(|p| full::<true>(p).into_iter().for_each(|it| slips::assignment_as_value(p, it)))
        }),
        L_BRACKET => list(p),
        L_BRACE => map(p),
        FUN_KW | TEMPLATE_KW => function(p, None),
        MATCH_KW => match_expr(p, true),
        LAMBDA_KW => p.node(LAMBDA, |p| {
            p.bump();
            p.bracketed(|p| expr(p).into_iter().for_each(|value| slips::assignment_as_value(p, value)));
        }),
        MINUS => p.node(FLAG, |p| {
            p.bump();
            p.node(MEMBER, |p| p.bump_as(IDENT));
        }),
        // The target of the assignment is the receiver.
        DOT | SAFE_DOT => {
            let node = p.start();
            let kind = member(p);
            node.complete(p, kind)
        }
        _ if p.at(IDENT) => return slips::word(p, primary),
        _ => {
            p.expected("a value");
            return None;
        }
    })
}
