//! Answering for a paused program: its calls, their variables, and typed code.

use analysis::lines;
use runtime::inspect::{Handle, Inspector, Quit};
use runtime::{Failure, Place, Routine};

use super::control::Control;
use super::protocol::*;
use super::record::{Record, TOO_LONG};
use super::typed::Typist;
use super::variables::{References, page};
use super::{completion, inline};

/// What happens at a moment of a run.
#[derive(Clone, Copy)]
pub enum Occasion<'a> {
    Statement,
    Return(Handle),
    Failure(&'a Failure),
}

pub struct Paused<'a, 'v, 'r> {
    control: &'a Control,
    typist: &'a mut Typist,
    run: &'a mut Inspector<'v, 'r>,
    occasion: Occasion<'a>,
    /// How many calls are shown as if they had returned, which is all that is left for them to do.
    returned: usize,
    references: References,
}

impl<'a, 'v, 'r> Paused<'a, 'v, 'r> {
    pub fn new(
        control: &'a Control,
        typist: &'a mut Typist,
        run: &'a mut Inspector<'v, 'r>,
        occasion: Occasion<'a>,
    ) -> Self {
        let returned = usize::from(matches!(occasion, Occasion::Return(_)) && run.depth() > 1);
        Paused { control, typist, run, occasion, returned, references: References::default() }
    }

    /// How many calls the client is shown.
    pub fn depth(&self) -> usize {
        self.run.depth() - self.returned
    }

    /// Tells the client of the stop, and answers it until it resumes the program.
    pub fn serve(mut self, reason: StopReason, record: &Record) -> Result<Resume, Quit> {
        let outbox = &self.control.outbox;
        let text = self.failure().map(|failure| failure.message.as_str());
        let description = (reason == StopReason::End).then_some("At the program's end");
        self.control.hold();
        outbox.event(Event::Stopped { reason, thread_id: THREAD, all_threads_stopped: true, text, description });
        loop {
            let request = self.control.next_while_paused().ok_or(Quit)?;
            let result = match &request.command {
                Command::Resume(Resume::Back(_)) if !record.is_whole() => {
                    self.control.hold();
                    Err(TOO_LONG.to_owned())
                }
                &Command::Resume(resume) => {
                    outbox.respond(&request, Ok(Body::Continued { all_threads_continued: true }));
                    return Ok(resume);
                }
                Command::Inspect(question) => self.inspect(question),
                _ => Err("this is no question to a program".to_owned()),
            };
            outbox.respond(&request, result);
        }
    }

    fn failure(&self) -> Option<&'a Failure> {
        if let Occasion::Failure(failure) = self.occasion { Some(failure) } else { None }
    }

    /// The call's position as the runtime counts it, and where it is.
    fn frame(&self, id: Option<FrameId>) -> Result<(usize, Place), String> {
        let frame = self.returned.saturating_add(id.map_or(0, FrameId::frame));
        Ok((frame, self.run.frame(frame).ok_or("there is no such call")?))
    }

    /// The function that has just returned something, as the client is shown it, with that value.
    fn result(&self, frame: usize) -> Option<(String, Handle)> {
        let Occasion::Return(value) = self.occasion else { return None };
        let name = match self.run.frame(0).filter(|_| frame == 1 && !self.run.is_nothing(value))?.routine {
            Routine::TopLevel => return None,
            Routine::Anonymous => "returned".to_owned(),
            Routine::Named(name) => format!("{name} returned"),
        };
        Some((name, value))
    }

    fn inspect(&mut self, question: &Inspect) -> Result<Body, String> {
        let origin = self.control.state().origin;
        match question {
            Inspect::StackTrace(wanted) => Ok(self.stack(wanted, origin)),
            Inspect::Scopes(wanted) => {
                let (frame, place) = self.frame(wanted.frame_id)?;
                let result = self.result(frame);
                Ok(self.references.scopes(frame, &place.routine, result))
            }
            Inspect::Variables(wanted) => self.references.variables(self.run, wanted),
            Inspect::SetVariable(wanted) => self.references.set(self.run, self.typist, wanted),
            Inspect::Evaluate(typed) => {
                let (frame, _) = self.frame(typed.frame_id)?;
                self.references.evaluate(self.run, self.typist, frame, typed)
            }
            Inspect::Completions(typed) => {
                let (frame, place) = self.frame(typed.frame_id)?;
                Ok(completion::complete(self.run, frame, place.file, typed, origin))
            }
            Inspect::LineValues(wanted) => {
                let (frame, place) = self.frame(wanted.frame_id)?;
                let result = self.result(frame);
                Ok(inline::line_values(self.run, frame, &place, result, origin))
            }
            Inspect::Picture => {
                let result = if let Occasion::Return(value) = self.occasion { Some(value) } else { None };
                Ok(Body::Picture(self.run.picture(result.filter(|_| self.result(1).is_some()))))
            }
            Inspect::ExceptionInfo => {
                let description = self.failure().ok_or("the program has not failed")?.message.clone();
                Ok(Body::ExceptionInfo { exception_id: "error", description, break_mode: "unhandled" })
            }
        }
    }

    fn stack(&self, wanted: &StackTrace, origin: Origin) -> Body {
        let db = self.run.db();
        let frame = |n: usize| {
            let place = self.run.frame(n.checked_add(self.returned)?)?;
            let (path, text, start) = (place.file.path(db), place.file.text(db), usize::from(place.range.start()));
            let name = match &place.routine {
                Routine::TopLevel => "top level",
                Routine::Anonymous => "function with no name",
                Routine::Named(name) => name,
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
        Body::StackTrace { stack_frames, total_frames: self.depth() }
    }
}
