//! Quick fixes, and applying all the safe ones at once.

use analysis::{Db, File, diagnostics};
use syntax::{Code, Diagnostic, Edit, TextRange, apply_edits, line_end};

use crate::scratch;

/// The diagnostics that touch `range` and have fixes, which use the file's own kind of line end.
pub fn fixes(db: &dyn Db, file: File, range: TextRange) -> Vec<Diagnostic> {
    let mut found = diagnostics(db, file);
    found.retain(|diagnostic| !diagnostic.fixes.is_empty() && diagnostic.range.intersect(range).is_some());
    found.iter_mut().take(MOST_RANKED).for_each(|diagnostic| rank(db, file, diagnostic));
    let line_end = line_end(file.text(db));
    for edit in found.iter_mut().flat_map(|diagnostic| &mut diagnostic.fixes).flat_map(|fix| &mut fix.edits) {
        edit.text = syntax::with_line_feeds(&edit.text).replace('\n', line_end);
    }
    found
}

/// Ranking checks the file once for each fix, so it is done for only so many diagnostics at a time.
const MOST_RANKED: usize = 8;

/// Puts first the guess that leaves the fewest errors, since the parser can't count arguments or know types.
fn rank(db: &dyn Db, file: File, diagnostic: &mut Diagnostic) {
    if diagnostic.fixes.len() < 2 || diagnostic.fixes[0].safe || diagnostic.severity != syntax::Severity::Error {
        return;
    }
    let mut scratch = scratch::with_texts(db, []);
    diagnostic.fixes.sort_by_cached_key(|fix| {
        db.stop_if_cancelled();
        let text = apply_edits(file.text(db), fix.edits.clone());
        let twin = scratch.set_file(file.path(db), file.language(db), Ok(text.into()));
        let left = diagnostics(&scratch, twin);
        (
            left.iter().filter(|it| it.severity == syntax::Severity::Error).count(),
            if diagnostic.code.is_syntax() { left.len() } else { 0 },
        )
    });
}

/// The edits of the safe fixes that don't touch each other, and how many fixes those are.
fn one_round(db: &dyn Db, file: File, is_enabled: &impl Fn(Code) -> bool) -> (Vec<Edit>, usize) {
    let mut found = fixes(db, file, TextRange::up_to(syntax::TextSize::of(file.text(db))));
    found.retain(|diagnostic| is_enabled(diagnostic.code) && diagnostic.fixes[0].safe);
    // What the checker says of code that is about to be reread may not hold.
    if found.iter().any(|diagnostic| diagnostic.code.is_syntax()) {
        found.retain(|diagnostic| diagnostic.code.is_syntax());
    }
    let (mut edits, mut count, mut reached) = (Vec::new(), 0, None);
    for fix in found.into_iter().filter_map(|diagnostic| diagnostic.fixes.into_iter().next()) {
        let Some(extent) = fix.edits.iter().map(|edit| edit.range).reduce(TextRange::cover) else { continue };
        if reached.is_none_or(|reached| reached < extent.start()) {
            (count, reached) = (count + 1, Some(extent.end()));
            edits.extend(fix.edits);
        }
    }
    (edits, count)
}

/// The file's text after every safe fix, those that others uncover included, and how many there were.
pub fn fix_all(db: &dyn Db, file: File, is_enabled: impl Fn(Code) -> bool) -> (String, usize) {
    /// Fixes that are nested in each other take a round each.
    const MOST_ROUNDS: usize = 32;
    let mut scratch = scratch::with_texts(db, []);
    let (twin, mut total) = (scratch::twin(db, &scratch, file), 0);
    for _ in 0..MOST_ROUNDS {
        db.stop_if_cancelled();
        let (edits, count) = one_round(&scratch, twin, &is_enabled);
        if count == 0 {
            break;
        }
        let text = apply_edits(twin.text(&scratch), edits);
        scratch.set_file(file.path(db), file.language(db), Ok(text.into()));
        total += count;
    }
    (twin.text(&scratch).to_owned(), total)
}

/// The edits, of whole lines, that turn `old` into `new`.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    let diff = similar::TextDiff::configure().timeout(std::time::Duration::from_millis(200)).diff_lines(old, new);
    let starts: Vec<usize> = diff
        .iter_old_slices()
        .scan(0, |end, line| Some(std::mem::replace(end, *end + line.len())))
        .chain([old.len()])
        .collect();
    let new_lines: Vec<&str> = diff.iter_new_slices().collect();
    let changes = diff.ops().iter().filter(|op| op.tag() != similar::DiffTag::Equal);
    changes
        .map(|op| {
            Edit::replace(
                syntax::span(starts[op.old_range().start], starts[op.old_range().end]),
                new_lines[op.new_range()].concat(),
            )
        })
        .collect()
}
