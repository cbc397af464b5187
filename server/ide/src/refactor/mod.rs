//! Edits that write new code: extracting a variable or a function, and supplying a function or import that is missing.
//!
//! Each reasons on the HIR, and is spelt by the language's [`Writing`]. Where it can't be sure to keep the meaning, or
//! where the result has a new fault, it isn't offered.

mod creation;
mod function;
mod importing;
mod placement;
#[cfg(test)]
mod tests;
mod variable;
mod writing;

use analysis::hir::{Body, Expr, ExprId};
use analysis::{Db, File, Unit, body, diagnostics, front_end, outline, parse};
use syntax::kind::*;
use syntax::{Fix, SyntaxToken, TextRange, TextSize, apply_edits};

pub(crate) use self::creation::add_creations;
pub use self::importing::complete_imports;
pub(crate) use self::importing::{Import, import_at_top};
pub(crate) use self::writing::{Input, Signature, Writing};
use crate::Editing;
use crate::scratch::{Tally, Trial};

/// The selected part of a file.
pub(crate) struct Selection<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub unit: Unit<'db>,
    pub body: &'db Body,
    /// Where the unit starts.
    start: TextSize,
    /// In the unit, without the white space and comments at its ends.
    range: TextRange,
    writing: &'static Writing,
}

/// The extractions that keep the meaning of what is selected.
pub fn extractions(db: &dyn Db, file: File, range: TextRange) -> Vec<Fix> {
    let Some(selection) = Selection::new(db, file, range).filter(|_| parse(db, file).errors.is_empty()) else {
        return Vec::new();
    };
    let mut trial = Trial::new(db, file);
    let offers = [(variable::extract(&selection), 0), (function::extract(&selection), 1)];
    let checked = offers.into_iter().filter_map(|(fix, added)| fix.filter(|fix| is_sound(&mut trial, fix, added)));
    let mut found: Vec<_> = checked.collect();
    found.iter_mut().for_each(|fix| crate::fixes::match_line_ends(file.text(db), &mut fix.edits));
    found
}

/// Whether the file has no new fault after `fix`, the same comments, and `added` more functions.
fn is_sound(trial: &mut Trial, fix: &Fix, added: usize) -> bool {
    let survey = |db: &dyn Db, file: File| {
        let root = parse(db, file).root();
        let tokens = std::iter::successors(root.first_token(), SyntaxToken::next_token);
        let mut comments: Vec<_> = tokens.filter(|it| it.kind() == COMMENT).map(|it| it.text().to_owned()).collect();
        comments.sort();
        let mut found = diagnostics(db, file);
        found.retain(|it| !it.code.is_layout());
        (Tally::of(&found), comments, root.descendants().filter(|node| node.kind() == FUNCTION).count())
    };
    let (before, comments, functions) = survey(trial.db, trial.file);
    let (db, file) = trial.with(apply_edits(trial.original(), fix.edits.clone()));
    let (after, kept, count) = survey(db, file);
    after.errors == before.errors && after.warnings <= before.warnings && kept == comments && count == functions + added
}

impl<'db> Selection<'db> {
    fn new(db: &'db dyn Db, file: File, range: TextRange) -> Option<Selection<'db>> {
        let root = parse(db, file).root();
        let is_code = |token: &SyntaxToken| !token.kind().is_trivia() && !token.text().trim().is_empty();
        let first =
            std::iter::successors(syntax::token_at(&root, range.start()), SyntaxToken::next_token).find(is_code)?;
        let last = syntax::token_at(&root, range.end().checked_sub(1.into())?);
        let last = std::iter::successors(last, SyntaxToken::prev_token).find(is_code)?;
        let code = Some(first.text_range().cover(last.text_range())).filter(|&code| range.contains_range(code))?;
        let (unit, whole) = outline(db, file).at(code.start());
        let range = code.checked_sub(whole.start()).filter(|_| whole.contains_range(code))?;
        let writing = &Editing::of(file.language(db)).writing;
        Some(Selection { db, file, unit, body: body(db, unit), start: whole.start(), range, writing })
    }

    fn text(&self) -> &'db str {
        self.file.text(self.db)
    }

    /// `base`, with a number if the file, its imports or the library have that word in any case.
    fn fresh_name(&self, base: &str) -> String {
        let front_end = front_end(self.file.language(self.db));
        let text = self.text().to_lowercase();
        let is_taken = |name: &String| {
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            text.split(|c| !is_word(c)).any(|word| word == name)
                || front_end.library().global(name).is_some()
                || !front_end.checker().top_level(self.db, self.file, &mut |other| other == name).is_empty()
        };
        let mut names = (1..).map(|n| if n == 1 { base.to_owned() } else { format!("{base}{n}") });
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }

    /// The bodies of the file's other units.
    fn others(&self) -> impl Iterator<Item = &'db Body> {
        outline(self.db, self.file).iter().filter(|&(unit, _)| unit != self.unit).map(|(unit, _)| body(self.db, unit))
    }

    /// Whether a call might give the variable that `id` names another value.
    fn may_change_in_call(&self, id: ExprId) -> bool {
        let (body, scopes) = (self.body, &self.body.scopes);
        let Some((name, reference)) = body.name(id).zip(scopes.reference(id)) else { return false };
        let changes_inside = |&variable: &_| {
            let variable: &analysis::scopes::Variable = &scopes[variable];
            let is_inner = |it: &analysis::scopes::Reference| {
                body.name(it.expr) == Some(name)
                    && body.assignment_to(it.expr).is_some()
                    && body.function_around(it.expr) != variable.function
            };
            let is_own = body.function_around(id) == variable.function;
            variable.is_shared && if is_own { scopes.references.iter().any(is_inner) } else { variable.changes_late }
        };
        let is_global = reference.falls_through || reference.candidates.iter().any(|&it| scopes.is_top_level(it));
        reference.candidates.iter().any(changes_inside)
            || (is_global && self.others().chain([body]).any(|it| it.scopes.assigned_outside.contains(name)))
    }

    /// Whether working `id` out may do more than give a value.
    fn acts(&self, id: ExprId) -> bool {
        let runs_methods = self.writing.overloads_operators;
        self.body.any_inside(id, |part| match self.body[part] {
            Expr::Literal(_) | Expr::Name(_) | Expr::Binding(_) | Expr::List(_) | Expr::Map(_) | Expr::Index { .. } => {
                false
            }
            Expr::Unary { .. } | Expr::Interpolation(_) => false,
            Expr::Binary { .. } | Expr::Field { .. } => runs_methods && self.has_classes(),
            _ => true,
        })
    }

    fn has_classes(&self) -> bool {
        let has_own = |file| parse(self.db, file).root().descendants().any(|node| node.kind() == CLASS);
        !crate::links(self.db, self.file).is_empty() || has_own(self.file)
    }
}
