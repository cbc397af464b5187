//! Running typed code, for the REPL and the debugger.
//!
//! The code is spliced into a copy of the file, so it is parsed, resolved and checked as if it stood there. Only the
//! spliced part is compiled, and it finds the call's variables in slots that go by name.

use analysis::{Db, File, diagnostics, outline};
use syntax::{Code, Diagnostic, TextRange, TextSize, indentation};

use super::session::{Memo, Ran};
use super::{Handle, Inspector};
use crate::compile::{Fragment, borrowed_name};
use crate::fault::{Cause, Fault};
use crate::value::Value;

type IsDeclared<'a> = &'a dyn Fn(&str) -> bool;

/// How a language takes typed code.
pub struct Prompt {
    /// What goes before and after the statements of a session. Between the two is a statement that does nothing.
    pub frame: (&'static str, &'static str),
    /// A statement that does nothing.
    pub idle: &'static str,
    /// What may end a statement. Typed code that lacks it is tried with it too.
    pub terminator: &'static str,
    /// What goes around an expression to make a statement that assigns it, if it can't stand alone.
    pub holder: Option<(&'static str, &'static str)>,
    /// What goes before, between and after typed code and an expression, to make one of that expression's type.
    /// Without it, the code takes the expression's place.
    pub beside: Option<[&'static str; 3]>,
    /// What a line of code must start with at this token, in a place where lines are otherwise text.
    pub code_mark: fn(&syntax::SyntaxToken) -> Option<&'static str>,
    /// Whether typed code belongs outside the frame, at the top level.
    pub is_item: fn(&str) -> bool,
    /// What opens a block for a session's input, where the language lets no block declare a name twice.
    pub nest: &'static str,
    /// What a session keeps of such an item, and of statements that have run.
    pub item_memo: fn(&str) -> Memo,
    pub memos: fn(&Ran) -> Vec<Memo>,
    /// Blocks go by indentation, so only a blank line ends one.
    pub is_indented: bool,
    /// The words that carry on the statement of the line before.
    pub continuations: &'static [&'static str],
    /// Whether typed code is an unfinished declaration, where only the names that the session has declared can tell.
    pub declares_more: fn(&str, IsDeclared) -> bool,
    /// Whether a statement that stops short may go on in the next line.
    pub spans_lines: bool,
    /// Rewrites an input so that it means the same after any earlier ones.
    pub settled: fn(&str) -> String,
    pub quote: char,
    /// What goes around the words of a one-line comment.
    pub comment: (&'static str, &'static str),
}

impl Prompt {
    pub const PLAIN: Prompt = Prompt {
        frame: ("", "\n"),
        idle: "0;",
        terminator: ";",
        holder: None,
        beside: None,
        code_mark: |_| None,
        is_item: |_| false,
        nest: "",
        item_memo: |_| Memo::default(),
        memos: |ran| ran.as_typed(),
        is_indented: false,
        continuations: &[],
        declares_more: |_, _| false,
        spans_lines: true,
        settled: str::to_owned,
        quote: '"',
        comment: ("// ", ""),
    };
}

pub enum Evaluated {
    /// It ran. A statement has no value.
    Done(Option<Handle>),
    Refused(Diagnostic),
    Failed(crate::Failure),
    Exited(i32),
}

/// Typed code in its place in a copy of a file.
#[derive(Clone)]
pub(super) struct Spliced {
    pub file: File,
    pub range: TextRange,
    /// It is an expression inside the language's holder.
    pub is_held: bool,
    /// The code as it stands there.
    pub code: String,
}

/// Does the work of [`Inspector::splice`] in any database. `file_with` makes a file there that has a text.
pub(super) fn fit(
    db: &dyn Db,
    prompt: &Prompt,
    [before, code, after]: [&str; 3],
    mut file_with: impl FnMut(String) -> File,
) -> Result<Spliced, (Spliced, Box<Diagnostic>)> {
    let code = code.trim_end();
    let margin = format!("\n{}", indentation(before, before.len()));
    let mut attempt = |code: String, is_held| {
        let code = code.replace('\n', &margin);
        let file = file_with(format!("{before}{code}{after}"));
        let spliced = Spliced { file, range: TextRange::at(TextSize::of(before), TextSize::of(&code)), is_held, code };
        let is_ours = |found: &Diagnostic| found.code.is_syntax() || found.range.intersect(spliced.range).is_some();
        // A linear value that is typed by itself is shown, not dropped.
        let is_shown =
            |found: &Diagnostic| found.code == Code::LinearDropped && found.range.start() == spliced.range.start();
        match diagnostics(db, file).into_iter().find(|found| found.fatal && is_ours(found) && !is_shown(found)) {
            Some(error) => Err((spliced, error.into())),
            None => Ok(spliced),
        }
    };
    let is_syntax =
        |(_, error): &(Spliced, Box<Diagnostic>)| error.code.is_syntax() || error.code == Code::UnusedResult;
    // The terminator comes first, since without it the code might run on into what follows.
    let terminated =
        (!code.ends_with(prompt.terminator)).then(|| attempt(format!("{code}{}", prompt.terminator), false));
    if let Some(terminated) = terminated.filter(|terminated| !terminated.as_ref().is_err_and(is_syntax)) {
        return terminated;
    }
    let plain = attempt(code.to_owned(), false);
    let held = prompt
        .holder
        .filter(|_| plain.as_ref().is_err_and(is_syntax))
        .map(|(open, close)| attempt(format!("{open}{code}{close}"), true));
    held.filter(|held| !held.as_ref().is_err_and(is_syntax)).unwrap_or(plain)
}

impl Inspector<'_, '_> {
    /// Puts `code` between two texts, in the first form that the language accepts, or else says what is wrong with it.
    pub(super) fn splice(
        &mut self,
        original: File,
        before: &str,
        code: &str,
        after: &str,
    ) -> Result<Spliced, (Spliced, Box<Diagnostic>)> {
        let (db, prompt) = (self.vm.db, self.vm.language.prompt());
        fit(db, prompt, [before, code, after], |text| self.vm.variant(original, text))
    }

    /// Compiles spliced code into a function that takes the file's map, if it has one.
    pub(super) fn compile(&mut self, spliced: &Spliced, takes_map: bool) -> Result<Value, Fault> {
        let (unit, whole) = outline(self.vm.db, spliced.file).at(spliced.range.start());
        // A function that starts with the code is a part of it.
        let script = analysis::script(self.vm.db, spliced.file);
        let (unit, start) =
            if spliced.range.contains_range(whole) { (script, 0.into()) } else { (unit, whole.start()) };
        let fragment = Fragment { unit, range: spliced.range - start, is_held: spliced.is_held, takes_map };
        let proto = crate::compile::fragment(self.vm, fragment)?;
        Ok(self.vm.constant_closure(proto))
    }

    pub(super) fn outcome(&mut self, result: Result<Value, Fault>) -> Evaluated {
        match result {
            Ok(value) => Evaluated::Done(value.is_set().then(|| Handle(self.vm.keep(value)))),
            Err(fault) if let Cause::Exit(status) = fault.cause() => Evaluated::Exited(status),
            Err(fault) => Evaluated::Failed(fault.into_failure(self.vm.db)),
        }
    }

    /// Copies a call's variables to the slots where spliced code finds them, and gives those.
    pub(super) fn lend_variables(&mut self, frame: usize, file: File) -> Vec<(crate::compile::Place, u32)> {
        for (name, slot) in self.vm.global_slots(file) {
            if name.starts_with(&*borrowed_name("")) {
                self.vm.globals[slot as usize] = Value::Unset;
            }
        }
        let visible = self.visible(frame);
        let lend = |(name, place, value): (analysis::hir::Name, _, _)| {
            let slot = self.vm.global_slot(file, &borrowed_name(&name));
            self.vm.globals[slot as usize] = value;
            (place, slot)
        };
        visible.into_iter().map(lend).collect()
    }

    /// Whether the value counts as true in a condition, or why it can't be one.
    pub fn truth(&mut self, value: Handle) -> Result<bool, String> {
        match value.0 {
            Value::Bool(truth) => Ok(truth),
            other => self.vm.language.truth(self.vm, other).map_err(|fault| fault.message().to_owned()),
        }
    }

    /// A string's own text; any other value as [`Inspector::show`] writes it.
    pub fn text(&mut self, value: Handle, width: usize) -> String {
        self.vm.heap.str(value.0).map(str::to_owned).unwrap_or_else(|| self.show(value, width))
    }
}
