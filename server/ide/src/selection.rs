//! Growing a selection by syntax.

use analysis::{Db, File};
use syntax::{TextRange, TextSize, kind};

use crate::cursor::tokens_at;

/// The ranges around `offset`, each larger than the one before.
pub fn selection_ranges(db: &dyn Db, file: File, offset: TextSize) -> Vec<TextRange> {
    const MOST: usize = 100;
    let is_word = |token: &syntax::SyntaxToken| token.text().contains(char::is_alphanumeric);
    let token = tokens_at(db, file, offset)
        .min_by_key(|token| (matches!(token.kind(), kind::WHITESPACE | kind::NEWLINE), !is_word(token)));
    let Some(token) = token else { return vec![TextRange::empty(offset)] };
    let own = Some(token.text_range()).filter(|_| token.kind() != kind::WHITESPACE);
    let mut ranges: Vec<_> =
        own.into_iter().chain(token.parent_ancestors().take(MOST).map(|node| node.text_range())).collect();
    ranges.dedup();
    ranges
}
