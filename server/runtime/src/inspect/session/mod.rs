//! An interactive session. It is a run that is paused in an otherwise empty program, where each input is evaluated.
//!
//! An input is spliced in after the earlier declarations that it names, so it is checked as in a file, at a cost that
//! doesn't grow with the session. Only the input is compiled.

mod memory;
mod quoting;
mod reading;

use analysis::hir::{ExprId, Name};
use analysis::scopes::{Role, ScopeId};
use analysis::{Db, File, Unit, body, diagnostics, outline};
use rustc_hash::FxHashMap;
use syntax::{Code, Diagnostic, Language, TextRange, TextSize};

pub use memory::{Memo, Reach, renamed, words};

use self::memory::Memory;
use self::quoting::Quote;
use super::evaluate::Spliced;
use super::{Evaluated, Inspector, Prompt};
use crate::value::Value;

pub struct Session {
    file: File,
    language: Language,
    prompt: &'static Prompt,
    memory: Memory,
    /// For each text that an input was spliced into, what was typed.
    quotes: FxHashMap<File, Quote>,
}

/// What came of an input.
pub struct Entered {
    /// Its places are in what was typed, here or earlier.
    pub outcome: Evaluated,
    /// The text that a refusal points at.
    pub file: File,
}

/// Statements that have just run, in the text that they were spliced into.
pub struct Ran<'a, 'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub range: TextRange,
    pub code: &'a str,
}

/// The program in which a session of `language` runs. Its first statement is where to call [`Session::new`].
pub fn program(language: Language) -> String {
    let Prompt { frame: (before, after), idle, .. } = crate::semantics(language).prompt();
    format!("{before}{idle}{after}")
}

impl Session {
    /// Starts a session, if the run is at the statement that does nothing.
    pub fn new(run: &mut Inspector) -> Option<Session> {
        let (prompt, (file, range)) = (run.vm.language.prompt(), run.position()?);
        let is_idle = range.start() >= TextSize::of(prompt.frame.0);
        is_idle.then(|| {
            run.lend_variables(0, file);
            let language = file.language(run.db());
            Session { file, language, prompt, memory: Memory::default(), quotes: FxHashMap::default() }
        })
    }

    /// Whether the session or the language's library has something of this name.
    pub fn knows(&self, name: &str) -> bool {
        self.memory.declares(name) || analysis::front_end(self.language).library().global(name).is_some()
    }

    /// The texts between which the next input goes, with all that has been declared.
    pub fn surroundings(&self, code: &str) -> (String, String) {
        self.around(&self.memory.all(), (self.prompt.is_item)(code))
    }

    fn around(&self, memos: &[&Memo], is_item: bool) -> (String, String) {
        let Prompt { frame: (open, close), nest, .. } = self.prompt;
        // Of two items that clash, the first counts and the second is blamed. So the newest go first.
        let items: String =
            memos.iter().rev().filter(|memo| memo.is_item).flat_map(|memo| [&memo.text, "\n"]).collect();
        if is_item {
            return (String::new(), format!("\n{items}"));
        }
        let margin = format!("\n{}", syntax::indentation(open, open.len()));
        let statements = memos.iter().filter(|memo| !memo.is_item);
        let earlier: String = statements.flat_map(|memo| [&memo.text, "\n"]).chain([*nest]).collect();
        (format!("{items}{open}{}", earlier.replace('\n', &margin)), (*close).to_owned())
    }

    /// Runs an input. If it fails, all that was defined before stays.
    pub fn enter(&mut self, run: &mut Inspector, typed: &str) -> Entered {
        let db = run.db();
        let code = (self.prompt.settled)(self.without_last_comments(typed));
        if code.is_empty() {
            return Entered { outcome: Evaluated::Done(None), file: self.file };
        }
        let item = (self.prompt.is_item)(&code).then(|| (self.prompt.item_memo)(&code));
        let (spliced, refusal) = self.splice(run, &code, item.as_ref());
        let quote = Quote::new(typed, &spliced, self.prompt);
        if let Some(error) = refusal {
            let (file, range) = quote.locate(db, error.range);
            return Entered { outcome: Evaluated::Refused(Diagnostic { range, ..error }), file };
        }
        self.quotes.insert(spliced.file, quote);

        let result = run.compile(&spliced, false).and_then(|function| run.vm.call(function, &[]));
        let is_shown = |value: &Value| item.is_none() && *value != Value::Nil;
        let mut outcome = run.outcome(result.map(|value| Some(value).filter(is_shown).unwrap_or_default()));
        match (&mut outcome, item) {
            (Evaluated::Failed(failure), _) => self.quote_failure(db, failure),
            (Evaluated::Done(_), Some(item)) => self.memory.add(item),
            (Evaluated::Done(_), None) if !spliced.is_held => {
                (self.prompt.memos)(&Ran::of(db, &spliced)).into_iter().for_each(|memo| self.memory.add(memo))
            }
            _ => {}
        }
        Entered { outcome, file: spliced.file }
    }

    /// Puts `code` in its context, and gives the error for which the language refuses it, if there is one.
    fn splice(&self, run: &mut Inspector, code: &str, item: Option<&Memo>) -> (Spliced, Option<Diagnostic>) {
        let db = run.db();
        let mut attempt = |replaced: &[Name]| {
            let (before, after) = self.around(&self.memory.needed_by(code, item.is_some(), replaced), item.is_some());
            match run.splice(self.file, &before, code, &after) {
                Ok(spliced) => (spliced, None),
                Err((spliced, error)) if !EXCUSED.contains(&error.code) => (spliced, Some(*error)),
                Err((spliced, _)) => {
                    let error = first_real_error(&Ran::of(db, &spliced));
                    (spliced, error)
                }
            }
        };
        let (spliced, refusal) = attempt(item.map_or(&[], |item| &item.names));
        if item.is_some() || refusal.is_none() {
            return (spliced, refusal);
        }
        // Some languages refuse a second function or class of a name, so the first is left out.
        let mut again = Ran::of(db, &spliced).defined();
        again.retain(|name| self.memory.declares(name));
        if again.is_empty() { (spliced, refusal) } else { attempt(&again) }
    }

    fn quote_failure(&self, db: &dyn Db, failure: &mut crate::Failure) {
        // The outermost call is the session's own.
        failure.trace.pop_if(|place| place.file == self.file);
        for place in &mut failure.trace {
            if let Some(quote) = self.quotes.get(&place.file) {
                (place.file, place.range) = quote.locate(db, place.range);
            }
        }
    }
}

/// At a name that an input declares, these come only of the session. Hiding an earlier variable is how the name is bound
/// again, and a linear value is for a later input to consume.
const EXCUSED: [Code; 2] = [Code::ShadowedName, Code::LinearDropped];

fn first_real_error(ran: &Ran) -> Option<Diagnostic> {
    let names: Vec<_> =
        ran.declarations().into_iter().map(|(unit, id)| body(ran.db, unit).range(id) + unit.start(ran.db)).collect();
    let is_excused = |found: &Diagnostic| EXCUSED.contains(&found.code) && names.contains(&found.range);
    let is_ours = |found: &Diagnostic| found.code.is_syntax() || found.range.intersect(ran.range).is_some();
    diagnostics(ran.db, ran.file).into_iter().find(|found| found.fatal && is_ours(found) && !is_excused(found))
}

impl<'a, 'db> Ran<'a, 'db> {
    fn of(db: &'db dyn Db, spliced: &'a Spliced) -> Ran<'a, 'db> {
        Ran { db, file: spliced.file, range: spliced.range, code: &spliced.code }
    }

    /// The names that the statements declare for later inputs to see.
    pub fn declarations(&self) -> Vec<(Unit<'db>, ExprId)> {
        let mut found = Vec::new();
        for (unit, whole) in outline(self.db, self.file).iter() {
            let body = body(self.db, unit);
            let is_inside = |range: TextRange| self.range.contains_range(range + whole.start());
            let outlives = |scope: ScopeId| body.scopes[scope].parent.is_none() || !is_inside(body.scopes[scope].range);
            let declarations = body.scopes.references.iter().filter(|it| it.role == Role::Declare);
            let lasting = declarations.filter(|it| is_inside(body.range(it.expr)) && outlives(it.scope));
            found.extend(lasting.map(|reference| (unit, reference.expr)));
        }
        found
    }

    fn names(&self, is_wanted: fn(&analysis::hir::Body, ExprId) -> bool) -> Vec<Name> {
        let name = |(unit, id)| Some(body(self.db, unit)).filter(|body| is_wanted(body, id))?.name(id).cloned();
        self.declarations().into_iter().filter_map(name).collect()
    }

    /// The functions and classes among the declarations.
    fn defined(&self) -> Vec<Name> {
        self.names(|body, id| body.is_defined_name(id))
    }

    /// What a language without static types keeps of the statements: their text, if they declare or import anything.
    pub fn as_typed(&self) -> Vec<Memo> {
        let (db, front_end) = (self.db, analysis::front_end(self.file.language(self.db)));
        let script = analysis::script(db, self.file);
        let imports = front_end.checker().imports(db, script).iter().any(|&(path, _)| self.range.contains_range(path));
        let mut names = self.names(|_, _| true);
        if let Some(rules) = front_end.dynamic_rules().filter(|_| imports) {
            let included = rules.included(db, self.file).into_iter();
            names.extend(included.flat_map(|file| analysis::top_level_names(db, file)).cloned());
        }
        let reach = if imports { Reach::Always } else { Reach::Named };
        let is_needed = imports || !names.is_empty();
        is_needed.then(|| Memo { names, reach, text: self.code.to_owned(), ..Memo::default() }).into_iter().collect()
    }
}
