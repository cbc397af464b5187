//! Where a line in another language's spelling would do something else in that of NULL ~ +.

use syntax::kind::*;
use syntax::{Code, SyntaxToken};

use crate::fixes::Offer;

/// How many tokens on each side of the fault are looked at.
const REACH: usize = 200;

pub(super) fn doubt(offer: &Offer) -> Option<&'static str> {
    if offer.fault.code == Code::UnknownName {
        return (offer.token.text() == "int").then_some("a num keeps its fraction");
    }
    if !matches!(
        offer.fault.code,
        Code::SyntaxForeignOperator | Code::SyntaxForeignKeyword | Code::SyntaxCompoundAssignment
    ) {
        return None;
    }
    let in_line = |token: &SyntaxToken| token.kind() != NEWLINE && !token.text().contains(['\n', '\r']);
    let first = std::iter::successors(Some(offer.token.clone()), SyntaxToken::prev_token)
        .take(REACH)
        .take_while(in_line)
        .last();
    let line: Vec<_> =
        std::iter::successors(first, SyntaxToken::next_token).take(2 * REACH).take_while(in_line).collect();
    // The `=` that the fix turns into `->` is no operator.
    let is_assigning = |token: &&SyntaxToken| **token == offer.token && token.text() == "=";
    let operators =
        line.iter().filter(|it| !is_assigning(it)).filter_map(|it| tightness(it).map(|level| (level, it.text())));
    match () {
        () if line.iter().any(is_meant_as_code) => Some("round brackets are comments"),
        () if needs_precedence(&operators.collect::<Vec<_>>()) => Some("operators run from left to right"),
        () => None,
    }
}

// f(x)    return (a)
fn is_meant_as_code(token: &SyntaxToken) -> bool {
    let mut before = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    let follows_return = before.find(|it| it.kind() != WHITESPACE).is_some_and(|it| it.text() == "return");
    token.kind() == COMMENT
        && token.text().starts_with('(')
        && (follows_return || token.prev_token().is_some_and(|it| it.kind() == IDENT))
}

/// How tightly an operator binds in other languages.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Not,
}

fn tightness(token: &SyntaxToken) -> Option<Tightness> {
    Some(match token.kind() {
        OR => Tightness::Or,
        AND => Tightness::And,
        EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL => Tightness::Comparison,
        PLUS | MINUS => Tightness::Sum,
        STAR | SLASH | PERCENT => Tightness::Product,
        NOT => Tightness::Not,
        _ => return None,
    })
}

/// Whether other languages would not work these operators out from left to right.
fn needs_precedence(operators: &[(Tightness, &str)]) -> bool {
    let is_logic = |&(level, _): &(Tightness, &str)| level <= Tightness::And;
    let is_falling = |operators: Vec<Tightness>| operators.is_sorted_by(|earlier, later| earlier >= later);
    let is_plain = |chain: &[(Tightness, &str)]| match chain {
        // `not` covers the whole chain, but `!` only one value.
        [(Tightness::Not, "!"), _, ..] => false,
        [(Tightness::Not, _), rest @ ..] | rest => is_falling(rest.iter().map(|it| it.0).collect()),
    };
    !is_falling(operators.iter().filter(|it| is_logic(it)).map(|it| it.0).collect())
        || !operators.split(is_logic).all(is_plain)
}
