//! Running typed code inside a paused call.

use analysis::hir::{Expr, ExprId};
use analysis::{Database, Db, File, body, outline};
use rustc_hash::FxHashMap;
use syntax::{Code, Diagnostic, TextRange};

use super::evaluate::{Spliced, fit};
use super::excerpt::{Cut, Excerpt};
use super::{Evaluated, Handle, Inspector};
use crate::vm::Leash;

/// The typed code that has been checked. It outlives a run, since the database keeps its files anyway.
#[derive(Default)]
pub struct Snippets {
    by_place: FxHashMap<(File, TextRange, String), Result<Snippet, Diagnostic>>,
    /// Each file's variants, by their texts.
    variants: FxHashMap<(File, String), File>,
}

#[derive(Clone)]
struct Snippet {
    spliced: Spliced,
    only_reads: bool,
}

impl Snippets {
    fn at(&mut self, db: &dyn Db, file: File, here: TextRange, code: &str) -> Result<Snippet, Diagnostic> {
        let key = (file, here, code.to_owned());
        if let Some(known) = self.by_place.get(&key) {
            return known.clone();
        }
        let checked = self.check(db, file, here, code);
        self.by_place.entry(key).or_insert(checked).clone()
    }

    /// Tries the code in a database that is thrown away, so that only the form which fits is kept.
    fn check(&mut self, db: &dyn Db, file: File, here: TextRange, code: &str) -> Result<Snippet, Diagnostic> {
        let (scratch, language) = (Database::new(db.shared_loader()), file.language(db));
        let path = file.path(db);
        let file_in = |db: &dyn Db, text: &str| File::new(db, path.to_owned(), language, Ok(text.into()));
        let prompt = crate::semantics(language).prompt();
        let between = |before: &str, after: &str| {
            let fitted = fit(&scratch, prompt, [before, code, after], |text| file_in(&scratch, &text));
            fitted.map_err(|(_, error)| error).and_then(|spliced| ending_in_itself(&scratch, spliced))
        };
        let as_statement = |cut: Cut| {
            // A body without braces has room for one statement only, so there the code takes the statement's place.
            between(&cut.before, &cut.after_insertion())
                .or_else(|error| between(&cut.before, &cut.after).map_err(|_| error))
        };
        let as_expression = |Cut { before, paused, after }: &Cut| match prompt.beside {
            Some([open, middle, close]) => {
                between(&format!("{before}{open}"), &format!("{middle}{paused}{close}{after}"))
            }
            None => between(before, after),
        };
        let within = |excerpt: Excerpt| match excerpt.at_expression() {
            Some(cut) => as_expression(&cut).or_else(|error| {
                as_statement(if prompt.is_indented { cut.as_block() } else { excerpt.at_statement() })
                    .map_err(|_| error)
            }),
            None => as_statement(excerpt.at_statement()),
        };
        let fitted = within(Excerpt::needed_by(db, file, here, code))
            .or_else(|_| within(Excerpt::whole(db, file, here)))
            .map_err(|error| *error)?;
        let (only_reads, text) = (only_reads(&scratch, &fitted), fitted.file.text(&scratch));
        let variant = *self.variants.entry((file, text.to_owned())).or_insert_with(|| file_in(db, text));
        Ok(Snippet { spliced: Spliced { file: variant, ..fitted }, only_reads })
    }
}

/// Refuses code such as `1 +`, which takes the statement after it for its rest.
fn ending_in_itself(db: &dyn Db, spliced: Spliced) -> Result<Spliced, Box<Diagnostic>> {
    let runs_on = outline(db, spliced.file).iter().any(|(unit, whole)| {
        let body = body(db, unit);
        let mut ranges = body
            .exprs
            .iter()
            .filter(|(_, expr)| !matches!(expr, Expr::Block(_)))
            .map(|(id, _)| body.range(id) + whole.start());
        ranges.any(|range| {
            let beyond = || &spliced.file.text(db)[TextRange::new(spliced.range.end(), range.end())];
            spliced.range.contains(range.start()) && range.end() > spliced.range.end() && !beyond().trim().is_empty()
        })
    });
    match runs_on {
        true => Err(Diagnostic::error(Code::SyntaxExpectedMore, spliced.range, "this stops short of its end").into()),
        false => Ok(spliced),
    }
}

/// Whether the code neither calls nor assigns, as far as its text shows.
fn only_reads(db: &dyn Db, spliced: &Spliced) -> bool {
    let mut touched = outline(db, spliced.file).iter().filter(|(_, whole)| whole.intersect(spliced.range).is_some());
    touched.all(|(unit, whole)| {
        let body = body(db, unit);
        let reads = |id: ExprId| match &body[id] {
            Expr::Literal(_) | Expr::Name(_) | Expr::Field { .. } | Expr::Index { .. } | Expr::Block(_) => true,
            Expr::List(_) | Expr::Map(_) | Expr::Interpolation(_) | Expr::Unary { .. } | Expr::Binary { .. } => true,
            // The forms that do something, such as an import, are statements.
            Expr::Special { .. } => !body.is_statement(id),
            // The holder's assignment is never run.
            Expr::Assign { .. } | Expr::Let { .. } => spliced.is_held && body.is_statement(id),
            Expr::Binding(_) => spliced.is_held,
            _ => false,
        };
        let mut typed =
            body.exprs.iter().filter(|&(id, _)| spliced.range.contains_range(body.range(id) + whole.start()));
        typed.all(|(id, _)| reads(id))
    })
}

impl Inspector<'_, '_> {
    /// The outcome of `code` where a call is paused; none if that would take more than reading, so nothing changes.
    pub fn read(&mut self, snippets: &mut Snippets, frame: usize, code: &str) -> Option<Evaluated> {
        // A variable that is plainly there needs no compiling, and is found even where its declaration is still running.
        if let Some((.., value)) = self.visible(frame).into_iter().find(|(name, ..)| name == code && !name.is_empty()) {
            return Some(Evaluated::Done(Some(Handle(self.vm.keep(value)))));
        }
        let snippet = match self.snippet(snippets, frame, code) {
            Ok(snippet) => snippet,
            Err(outcome) => return Some(*outcome),
        };
        // An operator or a field may yet lead to one of the program's functions.
        let leash = Leash { statements: 0, free_depth: self.depth() + 1 };
        let outcome = snippet.only_reads.then(|| self.run_snippet(&snippet.spliced, frame, leash))?;
        Some(outcome).filter(|outcome| !matches!(outcome, Evaluated::Failed(failure) if failure.is_limit))
    }

    /// Runs `code` as if it stood where a call is paused, for so many statements at most. It may assign to variables.
    pub fn evaluate(&mut self, snippets: &mut Snippets, frame: usize, code: &str, statements: u64) -> Evaluated {
        match self.snippet(snippets, frame, code) {
            Ok(snippet) => self.run_snippet(&snippet.spliced, frame, Leash { statements, free_depth: 0 }),
            Err(outcome) => *outcome,
        }
    }

    /// The texts between which code stands that is typed where a call is paused.
    pub fn text_around(&self, frame: usize) -> Option<(String, String)> {
        let place = self.frame(frame)?;
        let excerpt = Excerpt::whole(self.vm.db, place.file, place.range);
        let cut = excerpt.at_expression().unwrap_or_else(|| excerpt.at_statement());
        let after = if excerpt.at_expression().is_some() { cut.after } else { cut.after_insertion() };
        Some((cut.before, after))
    }

    fn snippet(&self, snippets: &mut Snippets, frame: usize, code: &str) -> Result<Snippet, Box<Evaluated>> {
        let place = self.frame(frame).ok_or(Evaluated::Done(None))?;
        snippets.at(self.vm.db, place.file, place.range, code).map_err(|error| Evaluated::Refused(error).into())
    }

    fn run_snippet(&mut self, spliced: &Spliced, frame: usize, leash: Leash) -> Evaluated {
        let Some((proto, _, base)) = self.vm.frame(frame) else { return Evaluated::Done(None) };
        let (file, map) = (proto.file, self.module_map(frame));
        // A breakpoint's condition is compiled once, however often it is tried.
        let key = (spliced.file, spliced.range, map.is_some());
        let function = match self.vm.evaluations.get(&key) {
            Some(&function) => function,
            None => {
                self.vm.adopt_variant(file, spliced.file);
                match self.compile(spliced, map.is_some()) {
                    Ok(function) => *self.vm.evaluations.entry(key).or_insert(function),
                    Err(fault) => return self.outcome(Err(fault)),
                }
            }
        };
        let lent = self.lend_variables(frame, file);
        let given: Vec<_> = lent.iter().map(|&(_, slot)| self.vm.keep(self.vm.globals[slot as usize])).collect();
        let result = self.vm.on_leash(leash, |vm| vm.call(function, map.as_slice()));
        for ((place, slot), given) in lent.into_iter().zip(given) {
            // A closure that the code called may have changed the variable itself.
            let value = self.vm.globals[slot as usize];
            if value.identity() != given.identity() {
                self.vm.write_place(base, &place, value);
            }
        }
        self.outcome(result)
    }
}
