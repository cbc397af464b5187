//! Applying all of a file's fixes, in rounds, since one may uncover another.

use analysis::{Db, File, diagnostics};
use syntax::{Code, Diagnostic, Edit, Severity, TextRange, apply_edits};

use super::{match_line_ends, pasted, vetting};
use crate::scratch::Trial;

/// Fixes that are nested in each other take a round each.
const MOST_ROUNDS: usize = 32;
/// How many fixes are tried one by one, when a round has added an error.
const MOST_SUSPECTS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Only the fixes that are known to keep the meaning.
    Safe,
    /// Each diagnostic's first fix.
    All,
}

pub struct Rewrite {
    pub text: String,
    /// How many fixes made it.
    pub count: usize,
}

pub struct FixedAll {
    pub done: Rewrite,
    /// How many problems are left that have a fix.
    pub held_back: usize,
    /// The file is another language's program. This is what the fixes would make of it, and how that may differ.
    pub translation: Option<(Rewrite, &'static str)>,
}

pub fn fix_all(db: &dyn Db, file: File, reach: Reach, is_enabled: impl Fn(Code) -> bool) -> FixedAll {
    let mut fixer = Fixer { trial: Trial::new(db, file), reach, is_enabled: &is_enabled, suspects: MOST_SUSPECTS };
    let mut done = Rewrite { text: file.text(db).to_owned(), count: 0 };
    let mut found = vetted(db, file);
    let untouched = (Rewrite { text: done.text.clone(), count: 0 }, fixer.fixable(&found).count());
    for _ in 0..MOST_ROUNDS {
        let Some((next, left)) = fixer.round(&done.text, &found) else { break };
        (done, found) = (Rewrite { text: next.text, count: done.count + next.count }, left);
    }
    if reach == Reach::Safe && done.count > 0 && pasted::is_foreign_program(db, file) {
        let (scratch, twin) = fixer.trial.with(done.text.clone());
        if let Some(difference) = analysis::dynamic::difference_from_source(scratch, twin) {
            return FixedAll { done: untouched.0, held_back: untouched.1, translation: Some((done, difference)) };
        }
    }
    FixedAll { held_back: fixer.fixable(&found).count(), done, translation: None }
}

fn vetted(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut found = diagnostics(db, file);
    vetting::vet(db, file, &mut found);
    found
}

struct Fixer<'a> {
    trial: Trial<'a>,
    reach: Reach,
    is_enabled: &'a dyn Fn(Code) -> bool,
    /// How many more fixes may be tried by themselves.
    suspects: usize,
}

/// What the checker says of code that is about to be reread may not hold, so the sorts of fault are mended in turn.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Syntax,
    Errors,
    Warnings,
}

impl Stage {
    fn of(fault: &Diagnostic) -> Stage {
        match fault.severity {
            _ if fault.code.is_syntax() => Stage::Syntax,
            Severity::Error => Stage::Errors,
            Severity::Warning => Stage::Warnings,
        }
    }

    /// Whether `count` fixes have added an error. One for an error may uncover another, or slips that have fixes.
    fn is_harmed(self, before: &[Diagnostic], after: &[Diagnostic], count: usize) -> bool {
        let lasts = |it: &&Diagnostic| self == Stage::Warnings || it.fixes.first().is_none_or(|fix| !fix.safe);
        let errors = |all: &[Diagnostic]| all.iter().filter(|it| it.severity == Severity::Error).filter(lasts).count();
        errors(after) > errors(before) + if self == Stage::Warnings { 0 } else { count }
    }
}

impl Fixer<'_> {
    fn check(&mut self, text: &str) -> Vec<Diagnostic> {
        let (db, file) = self.trial.with(text.to_owned());
        vetted(db, file)
    }

    fn fixable<'d>(&self, found: &'d [Diagnostic]) -> impl Iterator<Item = &'d Diagnostic> {
        found.iter().filter(|it| !it.fixes.is_empty() && (self.is_enabled)(it.code))
    }

    /// The text after the fixes of the first stage that has any, and what is wrong with it then.
    fn round(&mut self, text: &str, found: &[Diagnostic]) -> Option<(Rewrite, Vec<Diagnostic>)> {
        // A guess may rest on a fault that a safe fix takes away.
        let reaches = [Reach::Safe].into_iter().chain((self.reach == Reach::All).then_some(Reach::All));
        let mut stages =
            reaches.flat_map(|reach| [Stage::Syntax, Stage::Errors, Stage::Warnings].map(|it| (reach, it)));
        let is_readable = !found.iter().any(|it| it.code.is_syntax());
        stages.find_map(|(reach, stage)| {
            // Tidying code that was read as a guess may hide what it was.
            (stage != Stage::Warnings || is_readable).then_some(())?;
            let wanted =
                self.fixable(found).filter(|it| Stage::of(it) == stage && (reach == Reach::All || it.fixes[0].safe));
            let mut chosen = apart(wanted.map(|it| &it.fixes[0].edits[..]));
            self.attempt(text, found, stage, &chosen).or_else(|| {
                chosen.truncate(self.suspects);
                self.suspects -= chosen.len();
                chosen.retain(|&edits| self.attempt(text, found, stage, &[edits]).is_some());
                self.attempt(text, found, stage, &chosen)
            })
        })
    }

    fn attempt(
        &mut self,
        text: &str,
        found: &[Diagnostic],
        stage: Stage,
        fixes: &[&[Edit]],
    ) -> Option<(Rewrite, Vec<Diagnostic>)> {
        let mut edits = fixes.concat();
        match_line_ends(text, &mut edits);
        let text = Some(apply_edits(text, edits)).filter(|after| after != text)?;
        let left = self.check(&text);
        (!stage.is_harmed(found, &left, fixes.len())).then_some((Rewrite { text, count: fixes.len() }, left))
    }
}

/// The fixes that touch no earlier one.
fn apart<'a>(fixes: impl Iterator<Item = &'a [Edit]>) -> Vec<&'a [Edit]> {
    let mut reached = None;
    let is_apart = |edits: &&[Edit]| {
        let extent = edits.iter().map(|edit| edit.range).reduce(TextRange::cover);
        let extent = extent.filter(|extent| reached.is_none_or(|reached| reached < extent.start()));
        extent.inspect(|extent| reached = Some(extent.end())).is_some()
    };
    fixes.filter(is_apart).collect()
}
