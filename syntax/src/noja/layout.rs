//! Noja's canonical layout. It changes only white space.

use crate::SyntaxNode;
use crate::ast::Children;
use crate::format::{Gap, Layout, Pair, braced_gap, breaks_after_opener, indent_by_nesting, spacing};
use crate::kind::*;

pub(crate) static LAYOUT: Layout = Layout { gap, indent, ..Layout::PLAIN };

fn gap(pair: &Pair) -> Gap {
    let ends_in_block =
        || pair.left.kind() == R_BRACE && pair.left.parent().is_some_and(|parent| parent.kind() == BLOCK);
    let starts_body = pair.after.as_node().is_some_and(|after| pair.parent.body().as_ref() == Some(after));
    match pair.parent.kind() {
        FILE => Gap::Break,
        BLOCK if pair.left.kind() == L_BRACE && pair.after.kind() == R_BRACE => Gap::Nothing,
        BLOCK => braced_gap(pair),
        LIST | MAP | ARG_LIST | PARAM_LIST if has_a_line_for_each(&pair.parent) => braced_gap(pair),
        IF => {
            if ends_in_block()
                && pair.before.as_node().and_then(|branch| branch.body()).is_some_and(|body| body.kind() == BLOCK)
            {
                Gap::Space
            } else {
                Gap::Break
            }
        }
        LOOP if pair.after.kind() == WHILE_KW => {
            if pair.before.kind() == BLOCK {
                Gap::Space
            } else {
                Gap::Break
            }
        }
        BRANCH | ELSE_BRANCH | LOOP | FUNCTION if starts_body && pair.after.kind() != BLOCK => Gap::BreakOrSpace,
        BRANCH | ELSE_BRANCH | LOOP | FUNCTION => spacing(pair),
        _ if matches!(pair.right.kind(), COMMA | SEMICOLON | COLON)
            || pair.left.kind().closer() == Some(pair.right.kind()) =>
        {
            Gap::Nothing
        }
        _ => spacing(pair).or_break(),
    }
}

fn has_a_line_for_each(list: &SyntaxNode) -> bool {
    // Only a short look: this is asked for each item of a list that may be long.
    const REACH: usize = 200;
    breaks_after_opener(list)
        || (list.kind() == MAP && list.children().take(REACH).any(|entry| entry.kind() == FUNCTION))
}

fn indent(pair: &Pair) -> usize {
    if pair.parent.kind() == LOOP && pair.after.kind() == WHILE_KW { 0 } else { indent_by_nesting(pair) }
}
