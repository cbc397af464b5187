//! Searches for the small edit that mends a syntax error, so that one mistake gives one error and one right fix.
//!
//! The grammar reads the text first, and recovers from an error as best it can. Then, in the items around each error,
//! this tries [`candidates`], parses those items again for each, and keeps the reading with the fewest errors. Layout
//! breaks ties. The tree is built from the mended text, and is given the original's characters back.
//!
//! The search is bounded by the bytes that it parses, not by time, so a text always gives the same tree.

mod candidates;
mod mended;
mod report;
mod search;
#[cfg(test)]
mod tests;
mod words;

use self::mended::Mended;
use self::search::Search;
use crate::kind::*;
use crate::{Code, Diagnostic, Language, Parse, TextRange, TextSize, line_start, span};

/// What the search may try in a language, beyond its brackets and keywords.
pub(crate) struct Mending {
    /// The separators that are easy to forget, as they are inserted after a token.
    pub marks: &'static [&'static str],
    /// The words that are keywords only in some places.
    pub words: &'static [&'static str],
    /// Ways to finish a half-typed line, where statements would otherwise run on into the next. They are never shown.
    /// A `‸` stands for the closers of the brackets that the line has left open.
    pub endings: &'static [&'static str],
    /// A backslash keeps a quote from ending its string.
    pub has_escapes: bool,
    /// A line's role may depend on any other line, so a file of up to this many bytes is searched whole.
    pub whole_up_to: usize,
}

impl Mending {
    pub const PLAIN: Mending = Mending { marks: &[], words: &[], endings: &[], has_escapes: true, whole_up_to: 0 };
}

/// How many bytes the search may parse for one text, in all.
const BUDGET: usize = 1 << 19;

/// How far past an error its window follows the grammar's items, which the error may have run together.
const ITEM_REACH: TextSize = TextSize::new(2000);

/// Whether a small edit may be all that this error needs. Other languages' syntax has its own rewrites.
fn is_repairable(error: &Diagnostic) -> bool {
    is_vague(error)
        || matches!(
            error.code,
            Code::SyntaxAssignmentAsValue
                | Code::SyntaxBadTarget
                | Code::SyntaxExtraColon
                | Code::SyntaxForeignBraces
                | Code::SyntaxIndentation
                | Code::SyntaxKeywordAsName
                | Code::SyntaxLineBreak
                | Code::SyntaxLoneValue
                | Code::SyntaxMisplaced
                | Code::SyntaxMissingValue
                | Code::SyntaxNestedCall
                | Code::SyntaxNoEffect
        )
}

/// Whether the error only says where the grammar lost its way, so that any repair tells more.
fn is_vague(error: &Diagnostic) -> bool {
    matches!(
        error.code,
        Code::SyntaxExpected
            | Code::SyntaxExpectedMore
            | Code::SyntaxMissing
            | Code::SyntaxUnclosedBracket
            | Code::SyntaxUnclosedString
            | Code::SyntaxUnexpected
    )
}

/// The tree and errors of `text` as if it were mended, given how the grammar has `read` it.
pub(crate) fn mend(language: Language, text: &str, read: Parse) -> Parse {
    if read.errors.is_empty() || read.errors.iter().any(|error| error.code == Code::SyntaxTooDeep) {
        return read;
    }
    let items = if text.len() > language.grammar().mending.whole_up_to { item_starts(text, &read) } else { Vec::new() };
    let (mut mended, mut errors) = (Mended::new(text), Vec::new());
    let (mut budget, mut searched) = (BUDGET, TextSize::new(0));
    for error in &read.errors {
        if error.range.end() < searched || budget == 0 || searched == TextSize::of(text) {
            continue;
        }
        let window = window(text, &items, error.range, searched);
        let found = Search::run(language, text, window, &mut budget);
        mended.extend(&found.mended, window.start());
        errors.extend(found.errors.into_iter().map(|error| error.shifted(window.start())));
        searched = window.end();
    }
    if mended.is_unchanged() {
        return read;
    }
    let whole = crate::reparse::reread(language, &read, text, &mended.text());
    errors.extend(whole.errors.into_iter().map(|error| mended.error_in_original(error)));
    // A window can't see what the rest of the file declares or leaves open, so its repairs may prove wrong.
    if errors.len() > read.errors.len() {
        return read;
    }
    errors.sort_by_key(|error| error.range.start());
    Parse {
        repairs: mended.places().collect(),
        unmended: Some(Box::new(read)),
        ..Parse::new(mended.tree_of_original(&whole.green), errors)
    }
}

/// Where the file's items start, leaving out those that are indented, or that may be the tail of a broken one.
fn item_starts(text: &str, read: &Parse) -> Vec<TextSize> {
    let mut starts = Vec::new();
    let mut offset = TextSize::new(0);
    for child in read.green.children() {
        let starts_line = || offset == 0.into() || text[..offset.into()].ends_with(['\n', '\r']);
        if child.as_node().is_some() && SyntaxKind::from(child.kind()) != ERROR && starts_line() {
            starts.push(offset);
        }
        offset += child.text_len();
    }
    starts
}

/// The items in which to search for the repair of the error at `error`. The mistake may lie in the item before.
fn window(text: &str, items: &[TextSize], error: TextRange, searched: TextSize) -> TextRange {
    let own = items.partition_point(|&start| start <= error.start());
    let start = own.checked_sub(2).map_or(0.into(), |before| items[before]).max(searched);
    // The item after the error shows where a block or a line should have ended.
    let later = &items[items.partition_point(|&start| start <= error.end())..];
    let end = later.get(1).copied().unwrap_or(TextSize::of(text));
    let far = usize::from(error.end() + ITEM_REACH);
    let end = if usize::from(end) > far && !items.is_empty() {
        next_unindented_line(text, far).min(end.into())
    } else {
        end.into()
    };
    span(start.into(), end)
}

/// The start of the first line after `offset` that begins with a word after a blank line or a closed block.
fn next_unindented_line(text: &str, offset: usize) -> usize {
    let starts = memchr::memchr2_iter(b'\n', b'\r', &text.as_bytes()[offset..]).map(|at| offset + at + 1);
    let is_item = |&start: &usize| {
        let above = text[..start].trim_end_matches(['\n', '\r']);
        let is_after_indented = text[line_start(above, above.len())..].starts_with([' ', '\t']);
        text[start..].starts_with(|c: char| c.is_alphabetic() || c == '$' || c == '@')
            && (!is_after_indented || start - above.len() > 2 || text[..start].ends_with("\n\n"))
    };
    starts.into_iter().find(is_item).unwrap_or(text.len())
}
