//! What is at a position.

use analysis::symbols::{Occurrence, occurrences_at};
use analysis::{Db, File, Unit, outline, parse};
use syntax::{SyntaxToken, TextRange, TextSize, token_at};

/// A name in the text, with all that it may mean.
pub(crate) struct Named<'db> {
    pub unit: Unit<'db>,
    /// Counted from the file's start.
    pub range: TextRange,
    /// At least one, innermost first.
    pub occurrences: Vec<Occurrence>,
}

/// The name that the cursor is in, or just after.
pub(crate) fn name_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Named<'_>> {
    let outline = outline(db, file);
    [Some(offset), offset.checked_sub(1.into())].into_iter().flatten().find_map(|offset| {
        // A function's own name is declared by the script around it.
        [outline.at(offset), (outline.units[0], outline.ranges[0])].into_iter().find_map(|(unit, range)| {
            let occurrences = occurrences_at(db, unit, offset - range.start());
            Some(Named { unit, range: occurrences.first()?.range + range.start(), occurrences })
        })
    })
}

/// The tokens after and before the cursor, which may be the same.
pub(crate) fn tokens_at(db: &dyn Db, file: File, offset: TextSize) -> impl Iterator<Item = SyntaxToken> {
    let root = parse(db, file).root();
    [Some(offset), offset.checked_sub(1.into())].into_iter().flatten().filter_map(move |offset| token_at(&root, offset))
}

/// The last token that ends at or before `offset` and is no trivia or line end.
pub(crate) fn token_before(db: &dyn Db, file: File, offset: TextSize) -> Option<SyntaxToken> {
    let last = token_at(&parse(db, file).root(), offset.checked_sub(1.into())?);
    let is_code = |token: &SyntaxToken| !token.kind().is_trivia() && token.kind() != syntax::kind::NEWLINE;
    std::iter::successors(last, SyntaxToken::prev_token)
        .find(|token| is_code(token) && token.text_range().end() <= offset)
}
