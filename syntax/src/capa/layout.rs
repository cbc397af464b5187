//! Capa's canonical layout. It changes only white space, and keeps every line break.

use super::*;
use crate::format::{Gap, Layout, Pair, spacing};
use crate::{SyntaxNode, SyntaxToken};

pub(crate) static LAYOUT: Layout = Layout {
    gap,
    indent,
    comments_end_blocks: true,
    before_comment: "  ",
    appends: |token| if is_joined_to_next(token) { " \\" } else { "" },
    ..Layout::PLAIN
};

/// Whether a `\` joins the token's line with the next. It is white space to the tree, so it must be written anew.
fn is_joined_to_next(token: &SyntaxToken) -> bool {
    let after = std::iter::successors(token.next_token(), SyntaxToken::next_token);
    after.take_while(|next| next.kind() == WHITESPACE).take(2).any(|space| space.text().starts_with('\\'))
}

/// Whether the right token starts the first of the lines that are indented below a header.
fn opens_block(pair: &Pair) -> bool {
    let is_first = pair.before.kind() != pair.after.kind();
    match pair.after.kind() {
        BLOCK => true,
        ARM => pair.before.kind() == HEAD,
        STATE_DECLARATION => is_first,
        VARIANT => {
            pair.before.kind() == ASSIGN
                && pair.left.next_token().is_some_and(|space| space.text().contains(['\n', '\r']))
        }
        _ => false,
    }
}

fn gap(pair: &Pair) -> Gap {
    let is_short = |kind| matches!(kind, IMPORT | CONST);
    let has_bodies = |block: &SyntaxNode| {
        block.parent().is_some_and(|class| class.first_token().is_some_and(|first| first.kind() == IMPL_KW))
    };
    let within = match (pair.left.kind(), pair.right.kind(), pair.parent.kind()) {
        (.., FILE) if is_short(pair.before.kind()) && is_short(pair.after.kind()) => return Gap::Break,
        (.., FILE) => return Gap::Blank,
        (.., BLOCK) if pair.after.kind() == FUNCTION && has_bodies(&pair.parent) => return Gap::Blank,
        (.., BLOCK) => return Gap::Break,
        _ if opens_block(pair) || pair.before.kind() == ATTRIBUTE => return Gap::Edge,
        (FUN_KW, L_PAREN, _) => Gap::Space,
        (_, COMMA | R_PAREN | R_BRACKET, _) | (AT, ..) => Gap::Nothing,
        (RANGE | RANGE_INCLUSIVE, ..)
        | (_, RANGE | RANGE_INCLUSIVE, _)
        | (.., MODULE_PATH | PROPAGATION | ATTRIBUTE | NAMED_TYPE) => Gap::Nothing,
        (LESS, _, GENERICS | TYPE_ARGUMENTS) | (_, GREATER, GENERICS | TYPE_ARGUMENTS) => Gap::Nothing,
        _ if matches!(pair.after.kind(), GENERICS | TYPE_LIST | STATE | ARG_LIST) => Gap::Nothing,
        _ => spacing(pair),
    };
    within.or_break()
}

fn indent(pair: &Pair) -> usize {
    let is_level = match pair.parent.kind() {
        FILE => true,
        IF => pair.before.as_node().is_some_and(|branch| branch.last_child().is_some_and(|last| last.kind() == BLOCK)),
        _ => pair.after.kind().is_closer() || pair.before.kind() == ATTRIBUTE,
    };
    usize::from(!is_level)
}
