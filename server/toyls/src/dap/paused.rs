//! Answering for a paused program: its calls, their variables, and typed code.

use std::cell::RefCell;

use analysis::lines;
use runtime::Failure;
use runtime::inspect::{Evaluated, Handle, Inspector, Quit};

use super::adapter::Adapter;
use super::protocol::*;

/// How many characters of a value are shown.
const WIDTH: usize = 200;
/// The most frames or parts in one answer, if the client sets no smaller number.
const MOST_LISTED: usize = 10_000;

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

/// The `count` positions from `start` on, where no count means all.
fn page(start: Option<usize>, count: Option<usize>) -> std::ops::Range<usize> {
    let (start, count) = (start.unwrap_or(0), count.filter(|&count| count > 0).unwrap_or(MOST_LISTED));
    start..start.saturating_add(count.min(MOST_LISTED))
}

impl<'a, 'db> Paused<'a, 'db> {
    pub fn new(adapter: &'a RefCell<Adapter<'db>>, failure: Option<&'a Failure>) -> Self {
        Paused { adapter, failure, expandables: Vec::new() }
    }

    /// Tells the client of the stop, and answers it until it resumes the program.
    pub fn serve(&mut self, run: &mut Inspector, reason: StopReason) -> Result<Resume, Quit> {
        let text = self.failure.map(|failure| failure.message.as_str());
        self.adapter.borrow().wire.event(Event::Stopped { reason, thread_id: THREAD, all_threads_stopped: true, text });
        while !self.adapter.borrow().wire.is_ending() {
            let request = self.adapter.borrow().wire.wait().ok_or(Quit)?;
            let result = match &request.command {
                Command::Resume(Resume::Continue) => Ok(Body::Continued { all_threads_continued: true }),
                Command::Resume(_) | Command::Pause => Ok(Body::Done {}),
                Command::Inspect(question) => self.inspect(run, question),
                _ => {
                    self.adapter.borrow_mut().answer(&request);
                    continue;
                }
            };
            self.adapter.borrow().wire.respond(&request, result);
            if let Command::Resume(resume) = request.command {
                return Ok(resume);
            }
        }
        Err(Quit)
    }

    fn inspect(&mut self, run: &mut Inspector, question: &Inspect) -> Result<Body, String> {
        let frame = |id: Option<FrameId>| id.map_or(0, FrameId::frame);
        match question {
            Inspect::StackTrace(wanted) => Ok(self.stack(run, wanted)),
            Inspect::Scopes(wanted) => Ok(self.scopes(run, frame(wanted.frame_id))),
            Inspect::Variables(wanted) => self.variables(run, wanted),
            Inspect::Evaluate(typed) => self.evaluate(run, frame(typed.frame_id), &typed.expression),
            Inspect::ExceptionInfo => {
                let description = self.failure.ok_or("the program has not failed")?.message.clone();
                Ok(Body::ExceptionInfo { exception_id: "error", description, break_mode: "unhandled" })
            }
        }
    }

    fn stack(&self, run: &Inspector, wanted: &StackTrace) -> Body {
        let (db, origin) = (run.db(), self.adapter.borrow().origin);
        let frame = |n: usize| {
            let place = run.frame(n)?;
            let (path, text, start) = (place.file.path(db), place.file.text(db), usize::from(place.range.start()));
            let name = match place.function.as_deref() {
                None => "top level",
                Some("") => "function with no name",
                Some(name) => name,
            };
            Some(StackFrame {
                id: FrameId::of(n),
                name: name.to_owned(),
                source: Source {
                    name: Some(path.file_name().unwrap_or_default().display().to_string()),
                    path: Some(path.display().to_string()),
                },
                line: origin.line + lines(db, place.file).line_of(start),
                column: origin.column + text[syntax::line_start(text, start)..start].encode_utf16().count(),
            })
        };
        let stack_frames = page(wanted.start_frame, wanted.levels).map_while(frame).collect();
        Body::StackTrace { stack_frames, total_frames: run.depth() }
    }

    fn reference(&mut self, expandable: Expandable) -> usize {
        self.expandables.push(expandable);
        self.expandables.len()
    }

    fn scopes(&mut self, run: &mut Inspector, frame: usize) -> Body {
        let is_function = run.frame(frame).is_some_and(|place| place.function.is_some());
        let locals = (is_function || !run.locals(frame).is_empty()).then_some(("Locals", Expandable::Locals(frame)));
        let scopes = locals.into_iter().chain([("Globals", Expandable::Globals(frame))]);
        let scope = |(name, scope)| Scope { name, variables_reference: self.reference(scope), expensive: false };
        Body::Scopes { scopes: scopes.map(scope).collect() }
    }

    fn shape(&mut self, run: &mut Inspector, value: Handle) -> Shape {
        let (count, is_indexed) = run.part_count(value);
        Shape {
            type_name: Some(run.type_name(value).to_string()),
            variables_reference: if count == 0 { 0 } else { self.reference(Expandable::Parts(value)) },
            indexed_variables: is_indexed.then_some(count),
        }
    }

    fn variables(&mut self, run: &mut Inspector, wanted: &Variables) -> Result<Body, String> {
        let expandable = wanted.variables_reference.checked_sub(1).and_then(|at| self.expandables.get(at));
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
            Expandable::Parts(value) => {
                // A client asks for a long list's named and indexed parts apart.
                let kind = if run.part_count(value).1 { PartKind::Indexed } else { PartKind::Named };
                let is_wanted = wanted.filter.is_none_or(|filter| filter == kind);
                if is_wanted { run.parts(value, page(wanted.start, wanted.count)) } else { Vec::new() }
            }
        };
        let variable = |(name, value)| Variable { name, value: run.show(value, WIDTH), shape: self.shape(run, value) };
        Ok(Body::Variables { variables: variables.into_iter().map(variable).collect() })
    }

    fn evaluate(&mut self, run: &mut Inspector, frame: usize, code: &str) -> Result<Body, String> {
        // A variable that is plainly there needs no compiling, and is found even where its declaration is still running.
        let local = run.locals(frame).into_iter().find(|(name, _)| name == code.trim()).map(|(_, value)| value);
        let value = local.map_or_else(|| explain(run.evaluate(frame, code)), |value| Ok(Some(value)))?;
        let Some(value) = value else { return Ok(Body::no_value()) };
        Ok(Body::Evaluated { result: run.show(value, WIDTH), shape: self.shape(run, value) })
    }
}
