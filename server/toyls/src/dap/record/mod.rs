//! The record of all that the world has told a program, on which the program can run again without touching the world.

mod answers;
mod handles;
mod host;

use std::any::Any;
use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::rc::Rc;
use std::sync::Arc;

pub use host::RecordingHost;

use self::answers::Answer;
use self::handles::Handles;
use super::control::Control;

/// The most that a record holds.
pub const LIMIT_BYTES: usize = 256 << 20;

pub const TOO_LONG: &str = "This run can't go back any more: the record of its input and output is past 256 MB.";

/// A clone is the same record.
#[derive(Clone)]
pub struct Record(Rc<RefCell<State>>);

struct State {
    control: Arc<Control>,
    program: Tape,
    /// While typed code runs: what it may do, and its own answers, so that it leaves the program's in their places.
    typed: Option<(Reach, Tape)>,
    /// Typed code has asked for what it may not have.
    has_refused: bool,
    handles: Handles,
    /// None once nothing is recorded.
    bytes: Option<usize>,
    /// The run only looks for a place to stop, so it must not go beyond the record.
    is_search: bool,
    /// The run is about to be dropped. It gets no answers, and closes nothing.
    is_abandoned: bool,
}

/// Answers in the order in which they were asked for.
#[derive(Default)]
pub struct Tape {
    entries: Vec<Entry>,
    next: usize,
}

struct Entry {
    /// A hash, by which a replay knows that it still asks the same.
    question: u64,
    answer: Box<dyn Any>,
}

/// How much of the world some code may use. Each has all that the one before has.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    Nothing,
    /// The clock and random numbers, which nobody else notices.
    Readings,
    Everything,
}

/// What a question does to the world.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Reading,
    Effect,
    /// An effect that may take any time, and has none if it fails.
    Wait,
}

/// An [`io::Error`], which can't be cloned itself.
struct Failed(io::ErrorKind, String);

impl Entry {
    fn answer<T: Answer>(&self) -> Option<io::Result<T>> {
        let failure = || self.answer.downcast_ref().map(|Failed(kind, message)| io::Error::new(*kind, message.clone()));
        self.answer.downcast_ref().cloned().map(Ok).or_else(|| failure().map(Err))
    }
}

fn withheld() -> io::Error {
    io::Error::other("a watch, a hover or a condition may not do this; type it in the debug console")
}

impl Record {
    pub fn new(control: Arc<Control>, is_kept: bool) -> Record {
        Record(Rc::new(RefCell::new(State {
            control,
            program: Tape::default(),
            typed: None,
            has_refused: false,
            handles: Handles::default(),
            bytes: is_kept.then_some(0),
            is_search: false,
            is_abandoned: false,
        })))
    }

    /// Whether it holds all from the program's start.
    pub fn is_whole(&self) -> bool {
        self.0.borrow().bytes.is_some()
    }

    pub fn start_again(&self, is_search: bool) {
        let mut state = self.0.borrow_mut();
        (state.program.next, state.is_search, state.is_abandoned) = (0, is_search, false);
    }

    /// Cuts the run off from the world, before it is dropped for another.
    pub fn abandon(&self) {
        self.0.borrow_mut().is_abandoned = true;
    }

    pub fn is_abandoned(&self) -> bool {
        self.0.borrow().is_abandoned
    }

    /// Counts something that is kept elsewhere towards the limit.
    pub fn charge(&self, bytes: usize) {
        self.0.borrow_mut().charge(bytes);
    }

    /// Runs typed code, whose answers are on `tape` or are put there. Says too whether it wanted more than its reach.
    pub fn aside<T>(&self, reach: Reach, tape: &mut Tape, action: impl FnOnce() -> T) -> (T, bool) {
        self.0.borrow_mut().typed = Some((reach, Tape { next: 0, ..std::mem::take(tape) }));
        let result = action();
        let mut state = self.0.borrow_mut();
        if let Some((_, used)) = state.typed.take() {
            *tape = used;
        }
        if reach == Reach::Everything {
            state.control.withdraw_interruption();
        }
        (result, std::mem::take(&mut state.has_refused))
    }

    /// Whether the code that is running may have effects.
    fn allows_effects(&self) -> bool {
        self.0.borrow_mut().allows(Kind::Effect)
    }

    /// The recorded answer to `question`, or else the one that `real` gets from the world.
    fn ask<T: Answer>(
        &self,
        kind: Kind,
        question: impl Hash,
        real: impl FnOnce(&mut Handles) -> io::Result<T>,
    ) -> io::Result<T> {
        let state = &mut *self.0.borrow_mut();
        if state.is_abandoned || !state.allows(kind) {
            return Err(withheld());
        }
        if state.bytes.is_none() {
            return real(&mut state.handles);
        }
        let mut hasher = DefaultHasher::new();
        question.hash(&mut hasher);
        let question = hasher.finish();
        if let Some(answer) = state.recall(question) {
            return answer;
        }
        if state.is_search && (state.typed.is_none() || kind != Kind::Reading) {
            state.is_abandoned = true;
            return Err(withheld());
        }
        state.drop_the_future();
        let answer = match kind {
            Kind::Wait => state.control.interruptibly(|| real(&mut state.handles)),
            Kind::Reading | Kind::Effect => real(&mut state.handles),
        };
        // The run goes back to the start of this statement, and waits anew when it is resumed.
        state.is_abandoned = kind == Kind::Wait && state.typed.is_none() && state.control.stop.is_requested();
        if answer.is_ok() || !state.is_abandoned {
            state.keep(question, &answer);
        }
        answer
    }
}

impl State {
    fn allows(&mut self, kind: Kind) -> bool {
        let needed = if kind == Kind::Reading { Reach::Readings } else { Reach::Everything };
        let is_allowed = self.typed.as_ref().is_none_or(|(reach, _)| *reach >= needed);
        self.has_refused |= !is_allowed;
        is_allowed
    }

    fn tape(&mut self) -> &mut Tape {
        self.typed.as_mut().map_or(&mut self.program, |(_, tape)| tape)
    }

    fn recall<T: Answer>(&mut self, question: u64) -> Option<io::Result<T>> {
        let tape = self.tape();
        let answer = tape.entries.get(tape.next).filter(|entry| entry.question == question)?.answer()?;
        tape.next += 1;
        Some(answer)
    }

    /// Forgets the answers that lie ahead, since the program no longer asks for them.
    fn drop_the_future(&mut self) {
        let tape = self.tape();
        if tape.next < tape.entries.len() {
            tape.entries.truncate(tape.next);
            self.control.outbox.note("The program now does something else than before, so from here on it runs anew.");
        }
    }

    fn keep<T: Answer>(&mut self, question: u64, result: &io::Result<T>) {
        /// About what the allocator adds to a box.
        const OVERHEAD: usize = 16;
        let (answer, bytes): (Box<dyn Any>, _) = match result {
            Ok(answer) => (Box::new(answer.clone()), size_of::<T>() + answer.bytes()),
            Err(error) => (Box::new(Failed(error.kind(), error.to_string())), 4 * size_of::<Failed>()),
        };
        let tape = self.tape();
        tape.entries.push(Entry { question, answer });
        tape.next += 1;
        self.charge(size_of::<Entry>() + OVERHEAD + bytes);
    }

    fn charge(&mut self, more: usize) {
        let Some(bytes) = &mut self.bytes else { return };
        *bytes += more;
        // What lies ahead is needed until the run has caught up, or its effects would be repeated.
        if *bytes > LIMIT_BYTES && self.program.next == self.program.entries.len() && !self.is_abandoned {
            (self.bytes, self.program) = (None, Tape::default());
            self.control.outbox.note(TOO_LONG);
        }
    }
}
