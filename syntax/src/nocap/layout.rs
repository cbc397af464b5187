//! noCap's canonical layout.

use crate::ast::Children;
use crate::format::{Gap, Layout, Pair, braced_gap, breaks_after_opener, spacing};
use crate::kind::*;
use crate::{SyntaxNode, SyntaxToken};

pub(crate) static LAYOUT: Layout = Layout { gap, drops, appends, optional: &[SEMICOLON, COMMA], ..Layout::PLAIN };

fn gap(pair: &Pair) -> Gap {
    match pair.parent.kind() {
        FILE => Gap::Break,
        BLOCK if !stays_on_its_line(&pair.parent) => braced_gap(pair),
        LIST | MAP | ARG_LIST if breaks_after_opener(&pair.parent) => braced_gap(pair),
        BRANCH | LOOP | FOR if pair.right.kind() == L_PAREN && pair.left.kind() != IN_KW => Gap::Nothing,
        _ => spacing(pair),
    }
}

/// Whether the block was written on one line, with at most one statement in it and in each block inside it.
fn stays_on_its_line(block: &SyntaxNode) -> bool {
    block.descendants_with_tokens().all(|part| match part {
        rowan::NodeOrToken::Node(node) => node.kind() != BLOCK || node.children().nth(1).is_none(),
        rowan::NodeOrToken::Token(token) => !token.text().contains(['\n', '\r']),
    })
}

fn takes_semicolon(statement: &SyntaxNode) -> bool {
    let is_alone = || statement.parent().is_some_and(|block| block.kind() == BLOCK && stays_on_its_line(&block));
    let next_would_continue_it = || {
        let next = statement.next_sibling().and_then(|next| next.first_token());
        next.is_some_and(|first| matches!(first.kind(), L_PAREN | L_BRACKET | MINUS))
    };
    match (statement.kind(), statement.first_child().map(|value| value.kind())) {
        (LET | RETURN | BREAK | CONTINUE, _) | (EXPR_STMT, Some(ASSIGNMENT)) => true,
        (EXPR_STMT, Some(IF)) => next_would_continue_it(),
        (EXPR_STMT, _) => !is_alone(),
        _ => false,
    }
}

fn drops(token: &SyntaxToken) -> bool {
    match token.kind() {
        SEMICOLON => token.parent().is_some_and(|statement| !takes_semicolon(&statement)),
        COMMA => token
            .siblings_with_tokens(rowan::Direction::Next)
            .skip(1)
            .find(|next| !next.kind().is_trivia())
            .is_some_and(|next| next.kind().is_closer()),
        _ => false,
    }
}

fn appends(token: &SyntaxToken) -> &'static str {
    let mut ended = token.parent_ancestors().take_while(|node| node.text_range().end() == token.text_range().end());
    if ended.any(|statement| takes_semicolon(&statement) && statement.token(SEMICOLON).is_none()) { ";" } else { "" }
}
