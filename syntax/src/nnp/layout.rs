//! The canonical layout of NULL ~ +. It changes only white space, and never joins or splits a line.

use super::*;
use crate::SyntaxToken;
use crate::format::{Gap, Layout, Pair};

pub(crate) static LAYOUT: Layout = Layout {
    gap,
    indent,
    closes: |token| token.kind() == NO_KW,
    respells,
    // Indenting changes how a line comes by its label. The nodes show whether the label stays the same.
    optional: &[CALL_ARROW, PASSED_OVER_ARROW, HEADER_ARROW, COUNTED_ARROW, GUESSED_ARROW],
    ..Layout::PLAIN
};

fn gap(pair: &Pair) -> Gap {
    match (pair.parent.kind(), pair.before.kind(), pair.after.kind()) {
        (FILE | BLOCK, ..) => Gap::Break,
        (CLASS, FUNCTION, FUNCTION) => Gap::Blank,
        _ if pair.after.kind() == BLOCK || pair.right.kind() == NO_KW => Gap::Edge,
        _ => Gap::Space,
    }
}

fn indent(pair: &Pair) -> usize {
    let (is_inside, owner) = match (pair.parent.kind(), pair.after.kind()) {
        (BLOCK, _) => (true, pair.parent.parent()),
        (_, BLOCK) | (CLASS, FUNCTION) => (true, Some(pair.parent.clone())),
        _ => (false, Some(pair.parent.clone())),
    };
    // A constructor starts on the line of its class, but lies one level inside it.
    let is_constructor = owner.and_then(|owner| owner.first_child_or_token()).is_some_and(|it| it.kind() == TILDE);
    usize::from(is_inside) + usize::from(is_constructor)
}

/// Leaves one space between the two halves of `~ +`, `~ *` and `~ =`, and around any comments there.
fn respells(token: &SyntaxToken) -> Option<String> {
    let inside = token.text().strip_prefix('~').filter(|_| matches!(token.kind(), MINUS | SLASH | NOT_EQUAL))?;
    Some(inside.split_inclusive(')').fold("~".to_owned(), |text, part| text + " " + part.trim_start()))
}
