//! Quick fixes, and applying many at once.
//!
//! A fix is a guess unless its maker vouches for it. Even then it passes [`vetting`] before it is offered, since its
//! maker saw only a line or a function, and [`all`] tries it in a scratch database.

mod all;
mod habits;
mod pasted;
#[cfg(test)]
mod tests;
mod vetting;

use analysis::{Db, File, diagnostics};
use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use syntax::{Diagnostic, Edit, Severity, TextRange, apply_edits, line_end};

pub use self::all::{FixedAll, Reach, Rewrite, fix_all};
pub(crate) use self::vetting::Offer;
use crate::refactor::add_creations;
use crate::scratch::Trial;

/// Trying a fix checks the whole file, so it is done for only so many diagnostics at a time.
const MOST_TRIED: usize = 8;

/// The diagnostics that touch `range` and have fixes, the likeliest first. An import may come from `workspace`.
pub fn fixes(db: &dyn Db, file: File, range: TextRange, workspace: &[File]) -> Vec<Diagnostic> {
    let mut found = diagnostics(db, file);
    found.retain(|diagnostic| diagnostic.range.intersect(range).is_some());
    vetting::vet(db, file, &mut found);
    let mut trial = Trial::new(db, file);
    for diagnostic in found.iter_mut().filter(|it| it.severity == Severity::Error).take(MOST_TRIED) {
        rank(&mut trial, diagnostic);
        add_creations(&mut trial, diagnostic, workspace);
    }
    found.retain(|diagnostic| !diagnostic.fixes.is_empty());
    for fix in found.iter_mut().flat_map(|diagnostic| &mut diagnostic.fixes) {
        match_line_ends(file.text(db), &mut fix.edits);
    }
    found
}

/// Gives `edits` the kind of line end that `text` has.
pub(crate) fn match_line_ends(text: &str, edits: &mut [Edit]) {
    for edit in edits.iter_mut().filter(|edit| edit.text.contains(['\n', '\r'])) {
        edit.text = syntax::with_line_feeds(&edit.text).replace('\n', line_end(text));
    }
}

/// Puts first the guess that leaves the fewest errors, since the parser can't count arguments or know types.
fn rank(trial: &mut Trial, diagnostic: &mut Diagnostic) {
    if diagnostic.fixes.len() > 1 && !diagnostic.fixes[0].safe {
        let is_syntax = diagnostic.code.is_syntax();
        diagnostic.fixes.sort_by_cached_key(|fix| {
            let left = trial.tally(apply_edits(trial.original(), fix.edits.clone()));
            (left.errors, if is_syntax { left.warnings } else { 0 })
        });
    }
}

/// The edits, of whole lines, that turn `old` into `new`.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    let lines = InternedInput::new(old, new);
    let [old_starts, new_starts] = [&lines.before, &lines.after].map(|side| {
        let lengths = side.iter().map(|&line| lines.interner[line].len()).chain([0]);
        lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length))).collect::<Vec<usize>>()
    });
    let edit = |Hunk { before, after }| {
        let replaced = syntax::span(old_starts[before.start as usize], old_starts[before.end as usize]);
        Edit::replace(replaced, &new[new_starts[after.start as usize]..new_starts[after.end as usize]])
    };
    Diff::compute(Algorithm::Myers, &lines).hunks().map(edit).collect()
}
