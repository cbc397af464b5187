//! Answering for a paused program: its calls, their variables, and typed code.

use std::cell::RefCell;

use analysis::lines;
use runtime::Failure;
use runtime::inspect::{Evaluated, Handle, Inspector, Quit};
use serde_json::{Value, json};

use super::adapter::{Adapter, THREAD};

/// How many characters of a value are shown.
const WIDTH: usize = 200;
/// The most frames or parts in one answer, if the client sets no smaller number.
const MOST_LISTED: usize = 10_000;

pub enum Resume {
    Continue,
    StepOver,
    StepIn,
    StepOut,
}

/// What a `variablesReference` stands for.
#[derive(Clone, Copy)]
enum Expandable {
    Locals(usize),
    Globals(usize),
    Parts(Handle),
}

pub struct Paused<'a, 'db> {
    adapter: &'a RefCell<Adapter<'db>>,
    failure: Option<&'a Failure>,
    /// A reference is a position here, counted from 1.
    expandables: Vec<Expandable>,
}

/// The value of typed code, or why it has none.
pub fn explain(evaluated: Evaluated) -> Result<Option<Handle>, String> {
    match evaluated {
        Evaluated::Done(value) => Ok(value),
        Evaluated::Refused(error) => Err(error.full_message()),
        Evaluated::Failed(failure) => Err(failure.message),
        Evaluated::Exited(_) => Err("this would end the program".to_owned()),
    }
}

fn number(arguments: &Value, key: &str) -> usize {
    arguments[key].as_u64().unwrap_or(0) as usize
}

/// The `count` positions from `start` on, where no count means all.
fn page(arguments: &Value, start: &str, count: &str) -> std::ops::Range<usize> {
    let (start, count) = (number(arguments, start), Some(number(arguments, count)).filter(|&count| count > 0));
    start..start.saturating_add(count.unwrap_or(MOST_LISTED).min(MOST_LISTED))
}

impl<'a, 'db> Paused<'a, 'db> {
    pub fn new(adapter: &'a RefCell<Adapter<'db>>, failure: Option<&'a Failure>) -> Self {
        Paused { adapter, failure, expandables: Vec::new() }
    }

    /// Tells the client of the stop, and answers it until it resumes the program.
    pub fn serve(&mut self, run: &mut Inspector, reason: &str) -> Result<Resume, Quit> {
        let text = self.failure.map(|failure| &failure.message);
        self.adapter
            .borrow()
            .wire
            .event("stopped", json!({ "reason": reason, "threadId": THREAD, "allThreadsStopped": true, "text": text }));
        while !self.adapter.borrow().wire.is_ending() {
            let request = self.adapter.borrow().wire.wait().ok_or(Quit)?;
            let arguments = &request.arguments;
            // Frames are numbered from 1.
            let frame = number(arguments, "frameId").saturating_sub(1);
            let (result, resume) = match request.command.as_str() {
                "continue" => (Ok(json!({ "allThreadsContinued": true })), Some(Resume::Continue)),
                "next" => (Ok(json!({})), Some(Resume::StepOver)),
                "stepIn" => (Ok(json!({})), Some(Resume::StepIn)),
                "stepOut" => (Ok(json!({})), Some(Resume::StepOut)),
                "pause" => (Ok(json!({})), None),
                "stackTrace" => (Ok(self.stack(run, arguments)), None),
                "scopes" => (Ok(self.scopes(run, frame)), None),
                "variables" => (self.variables(run, arguments), None),
                "evaluate" => (self.evaluate(run, frame, arguments["expression"].as_str().unwrap_or_default()), None),
                "exceptionInfo" if let Some(text) = text => {
                    (Ok(json!({ "exceptionId": "error", "description": text, "breakMode": "unhandled" })), None)
                }
                _ => {
                    self.adapter.borrow_mut().answer(&request);
                    continue;
                }
            };
            self.adapter.borrow().wire.respond(&request, result);
            if let Some(resume) = resume {
                return Ok(resume);
            }
        }
        Err(Quit)
    }

    fn stack(&self, run: &Inspector, arguments: &Value) -> Value {
        let (db, (first_line, first_column)) = (run.db(), self.adapter.borrow().origin);
        let frame = |n: usize| {
            let place = run.frame(n)?;
            let (path, text, start) = (place.file.path(db), place.file.text(db), usize::from(place.range.start()));
            let (line, column) = (
                lines(db, place.file).line_of(start),
                text[syntax::line_start(text, start)..start].encode_utf16().count(),
            );
            let name = match place.function.as_deref() {
                None => "top level",
                Some("") => "function with no name",
                Some(name) => name,
            };
            let source = json!({ "name": path.file_name().unwrap_or_default().to_string_lossy(), "path": path.to_string_lossy() });
            Some(
                json!({ "id": n + 1, "name": name, "source": source, "line": line + first_line, "column": column + first_column }),
            )
        };
        json!({ "stackFrames": page(arguments, "startFrame", "levels").map_while(frame).collect::<Vec<_>>(), "totalFrames": run.depth() })
    }

    fn reference(&mut self, expandable: Expandable) -> usize {
        self.expandables.push(expandable);
        self.expandables.len()
    }

    fn scopes(&mut self, run: &mut Inspector, frame: usize) -> Value {
        let is_function = run.frame(frame).is_some_and(|place| place.function.is_some());
        let locals = (is_function || !run.locals(frame).is_empty()).then_some(("Locals", Expandable::Locals(frame)));
        let scopes = locals.into_iter().chain([("Globals", Expandable::Globals(frame))]);
        json!({ "scopes": scopes.map(|(name, scope)| json!({ "name": name, "variablesReference": self.reference(scope), "expensive": false })).collect::<Vec<_>>() })
    }

    /// A value as the protocol describes one, with its text under `key`.
    fn describe(&mut self, run: &mut Inspector, value: Handle, key: &str) -> Value {
        let (count, is_indexed) = run.part_count(value);
        let reference = if count == 0 { 0 } else { self.reference(Expandable::Parts(value)) };
        let mut described =
            json!({ key: run.show(value, WIDTH), "type": run.type_name(value), "variablesReference": reference });
        if is_indexed {
            described["indexedVariables"] = count.into();
        }
        described
    }

    fn variables(&mut self, run: &mut Inspector, arguments: &Value) -> Result<Value, String> {
        let expandable = number(arguments, "variablesReference").checked_sub(1).and_then(|at| self.expandables.get(at));
        let named = |variables: Vec<(analysis::hir::Name, Handle)>| {
            variables.into_iter().map(|(name, value)| (name.to_string(), value)).collect::<Vec<_>>()
        };
        let variables = match *expandable.ok_or("there is no such variable any more")? {
            Expandable::Locals(frame) => named(run.locals(frame)),
            Expandable::Globals(frame) => {
                let mut globals = named(run.globals(frame));
                globals.sort_by_key(|&(_, value)| run.is_function(value));
                globals
            }
            // A client asks for a long list's named and indexed parts apart.
            Expandable::Parts(value)
                if arguments["filter"] == if run.part_count(value).1 { "named" } else { "indexed" } =>
            {
                Vec::new()
            }
            Expandable::Parts(value) => run.parts(value, page(arguments, "start", "count")),
        };
        let variable = |(name, value): (String, Handle)| {
            let mut described = self.describe(run, value, "value");
            described["name"] = name.into();
            described
        };
        Ok(json!({ "variables": variables.into_iter().map(variable).collect::<Vec<_>>() }))
    }

    fn evaluate(&mut self, run: &mut Inspector, frame: usize, code: &str) -> Result<Value, String> {
        // A variable that is plainly there needs no compiling, and is found even where its declaration is still running.
        let local = run.locals(frame).into_iter().find(|(name, _)| name == code.trim()).map(|(_, value)| value);
        let value = local.map_or_else(|| explain(run.evaluate(frame, code)), |value| Ok(Some(value)))?;
        Ok(value.map_or(json!({ "result": "", "variablesReference": 0 }), |value| self.describe(run, value, "result")))
    }
}
