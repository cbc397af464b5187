//! An interactive session. It is a run that is paused in an otherwise empty program, where each input is evaluated.
//!
//! The inputs that ran well make up a text, after which the next is spliced, so it is checked knowing them all.

use analysis::hir::Name;
use analysis::scopes::Role;
use analysis::{File, body, outline};
use syntax::{Diagnostic, Language, TextRange, TextSize};

use super::evaluate::Spliced;
use super::{Evaluated, Inspector, Prompt};
use crate::vm::Storage;

#[derive(Clone)]
struct Input {
    code: String,
    is_item: bool,
    declares: Vec<Name>,
}

pub struct Session {
    file: File,
    prompt: &'static Prompt,
    inputs: Vec<Input>,
}

/// What came of an input.
pub struct Entered {
    pub outcome: Evaluated,
    /// The text that it was spliced into, which its errors point at.
    pub file: File,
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
            Session { file, prompt, inputs: Vec::new() }
        })
    }

    /// The texts between which the next input goes.
    pub fn surroundings(&self, code: &str) -> (String, String) {
        self.around(&self.inputs, (self.prompt.is_item)(code))
    }

    fn around(&self, inputs: &[Input], is_item: bool) -> (String, String) {
        let (open, close) = self.prompt.frame;
        let margin = syntax::indentation(open, open.len());
        let items: String =
            inputs.iter().filter(|input| input.is_item).map(|input| format!("{}\n", input.code)).collect();
        let statements: String =
            inputs.iter().filter(|input| !input.is_item).map(|input| format!("{}\n{margin}", input.code)).collect();
        match is_item {
            true => (items, format!("\n{open}{statements}{}{close}", self.prompt.idle)),
            false => (format!("{items}{open}{statements}"), close.to_owned()),
        }
    }

    /// Whether `line` carries on the statement before it, as `else` does.
    pub fn continues(&self, line: &str) -> bool {
        let word = line.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_inside = self.prompt.is_indented && line.starts_with([' ', '\t']) && !line.trim().is_empty();
        is_inside
            || self.prompt.continuations.iter().any(|start| {
                *start == word || (!start.starts_with(char::is_alphabetic) && line.trim_start().starts_with(start))
            })
    }

    /// The syntax errors of `code` alone, with where its last line starts; none if it is whole in any form.
    fn errors(&self, language: Language, code: &str) -> (Vec<Diagnostic>, TextSize) {
        let (before, _) = self.around(&[], (self.prompt.is_item)(code));
        let typed = code.trim_end().replace('\n', &format!("\n{}", syntax::indentation(&before, before.len())));
        let errors =
            |(open, close): (&str, &str)| syntax::read(language, &format!("{before}{open}{typed}{close}")).errors;
        let is_whole =
            [("", self.prompt.terminator)].into_iter().chain(self.prompt.holder).any(|form| errors(form).is_empty());
        let last_line = TextSize::of(&before) + TextSize::new(syntax::line_start(&typed, typed.len()) as u32);
        (if is_whole { Vec::new() } else { errors(("", "")) }, last_line)
    }

    /// Whether `code` stops short of something that must follow its last line, such as an operand or a body.
    pub fn lacks_rest(&self, language: Language, code: &str) -> bool {
        let (errors, last_line) = self.errors(language, code);
        self.prompt.spans_lines
            && errors.iter().any(|error| error.code.is_cut_short() && error.range.start() >= last_line)
    }

    /// Whether more lines could finish `code`. After a blank line, only a bracket, string or block that is open counts.
    pub fn is_unfinished(&self, language: Language, code: &str) -> bool {
        let last_line = code.rsplit('\n').next().unwrap_or_default();
        let is_in_block = self.prompt.is_indented && last_line.starts_with([' ', '\t']);
        let is_open = |error: &Diagnostic| error.code.is_open_ended();
        let is_declared = |name: &str| self.inputs.iter().flat_map(|input| &input.declares).any(|it| it == name);
        self.errors(language, code).0.iter().any(is_open)
            || (self.prompt.declares_more)(code, &is_declared)
            || (!last_line.trim().is_empty() && (is_in_block || self.lacks_rest(language, code)))
    }

    /// Runs an input. If it fails, all that was defined before stays.
    pub fn enter(&mut self, run: &mut Inspector, code: &str) -> Entered {
        let (is_item, code) = ((self.prompt.is_item)(code), &(self.prompt.settled)(code));
        let attempt = |run: &mut Inspector, inputs: &[Input]| -> Result<Spliced, (Spliced, Box<Diagnostic>)> {
            let (before, after) = self.around(inputs, is_item);
            run.splice(self.file, &before, code, &after)
        };
        let mut inputs = self.inputs.clone();
        let spliced = attempt(run, &inputs).or_else(|(refused, error): (Spliced, Box<Diagnostic>)| {
            // Some languages refuse a second declaration of a name, so the input that made the first is forgotten.
            let names = declared(run, &refused);
            inputs.retain(|input| input.declares.is_empty() || input.declares.iter().any(|name| !names.contains(name)));
            if inputs.len() < self.inputs.len() { attempt(run, &inputs) } else { Err((refused, error)) }
        });
        let spliced = match spliced {
            Ok(spliced) => spliced,
            Err((refused, error)) => return Entered { outcome: Evaluated::Refused(*error), file: refused.file },
        };
        let function = if is_item { run.vm.load(spliced.file, Storage::Private) } else { run.compile(&spliced, false) };
        let result = function.and_then(|function| run.vm.call(function, &[]));
        if result.is_ok() && !spliced.is_held {
            inputs.push(Input { declares: declared(run, &spliced), code: spliced.code, is_item });
            self.inputs = inputs;
        }
        let shown =
            |value| if is_item || value == crate::value::Value::Nil { crate::value::Value::Unset } else { value };
        Entered { outcome: run.outcome(result.map(shown)), file: spliced.file }
    }
}

/// The names that spliced code declares for later inputs to see.
fn declared(run: &Inspector, spliced: &Spliced) -> Vec<Name> {
    let db = run.vm.db;
    let mut names = Vec::new();
    for (unit, whole) in outline(db, spliced.file).iter() {
        let body = body(db, unit);
        let is_inside = |range: TextRange| spliced.range.contains_range(range + whole.start());
        let outlives = |scope: analysis::scopes::ScopeId| {
            body.scopes[scope].parent.is_none() || !is_inside(body.scopes[scope].range)
        };
        let declarations = body
            .scopes
            .references
            .iter()
            .filter(|it| it.role == Role::Declare && is_inside(body.range(it.expr)) && outlives(it.scope));
        names.extend(declarations.filter_map(|reference| body.name(reference.expr).cloned()));
        let front_end = analysis::front_end(spliced.file.language(db));
        if let Some(rules) = front_end.dynamic_rules()
            && front_end.checker().imports(db, unit).iter().any(|&(path, _)| is_inside(path))
        {
            let included = rules.included(db, spliced.file).into_iter();
            names.extend(included.flat_map(|file| analysis::top_level_names(db, file)).cloned());
        }
    }
    names
}
