//! Deciding, at each moment of a run, whether to stop, and where a run that goes back must stop.

use std::collections::HashMap;
use std::ops::Range;

use analysis::{Db, File};
use runtime::inspect::{Handle, Inspector, Observer, Quit};
use runtime::{Failure, Outcome};

use super::breakpoints::Breakpoint;
use super::control::Control;
use super::front::NOT_PAUSED;
use super::history::{History, Moment};
use super::paused::{Occasion, Paused};
use super::protocol::{Body, Command, Launch, Resume, Rewind, Step, StopAtEnd, StopReason};
use super::record::{Record, TOO_LONG};
use super::typed::Typist;

/// What the run is heading for.
#[derive(Clone, Copy)]
enum Course {
    /// The next breakpoint.
    Free,
    /// The next breakpoint, or the end of a step that began in a call at this depth.
    Step(Step, usize),
    /// A moment of the past, with no stop on the way.
    Replay(Goal),
    /// The last moment before `end` at which a conditional breakpoint holds, if that is after the `best` so far.
    Search { end: Moment, best: Goal },
}

#[derive(Clone, Copy)]
struct Goal {
    moment: Moment,
    reason: StopReason,
}

pub struct Stepper<'a> {
    db: &'a dyn Db,
    control: &'a Control,
    record: Record,
    typist: Typist,
    history: History<'a>,
    course: Course,
    stop_at_end: StopAtEnd,
    /// The latest moment is the return of a call that has no caller, so the program may be at its end.
    is_outermost_return: bool,
    /// The run has stopped at its end, or is on its way there.
    has_shown_end: bool,
    /// The moments over which each log point has been at work, so that going forward again doesn't repeat it.
    logged: HashMap<(File, usize, Breakpoint), Range<Moment>>,
}

impl<'a> Stepper<'a> {
    pub fn new(db: &'a dyn Db, control: &'a Control, record: Record, launch: &Launch) -> Stepper<'a> {
        Stepper {
            db,
            control,
            typist: Typist::new(record.clone()),
            record,
            history: History::new(db),
            course: if launch.stop_on_entry { Course::Replay(ENTRY) } else { Course::Free },
            stop_at_end: launch.stop_at_end,
            is_outermost_return: false,
            has_shown_end: false,
            logged: HashMap::new(),
        }
    }

    pub fn start_again(&mut self) {
        let is_search = matches!(self.course, Course::Search { .. });
        self.history = History::new(self.db);
        self.record.start_again(is_search);
        self.typist.start_again(is_search);
    }

    /// Whether the run that has just ended was only on its way to another.
    pub fn wants_another_run(&mut self, outcome: &Outcome) -> bool {
        let now = self.history.now;
        if self.control.is_ending() {
            return false;
        }
        if self.control.withdraw_interruption() {
            self.course = Course::Replay(Goal { moment: now, reason: StopReason::Pause });
            return true;
        }
        match self.course {
            // A condition's effects have led the search astray.
            Course::Search { best, .. } if self.typist.is_search => self.course = Course::Replay(best),
            _ if self.record.is_abandoned() => {}
            _ if matches!(outcome, Outcome::Exited(_)) && self.stops_at_end() => {
                self.has_shown_end = true;
                self.course = Course::Replay(Goal { moment: now, reason: StopReason::End });
            }
            _ => return false,
        }
        true
    }

    fn stops_at_end(&self) -> bool {
        let is_wanted = match self.stop_at_end {
            StopAtEnd::Never => false,
            StopAtEnd::AfterStep => matches!(self.course, Course::Step(..)),
            StopAtEnd::Always => true,
        };
        is_wanted && self.is_outermost_return && !self.has_shown_end && self.record.is_whole()
    }

    /// Answers for a program that is over, and says whether the client has asked to go back into it.
    pub fn goes_back_from_the_end(&mut self) -> bool {
        while let Some(request) = self.control.next_after_the_end() {
            let refusal = match request.command {
                Command::Resume(Resume::Back(_)) if self.control.is_ending() || self.history.now == 0 => NOT_PAUSED,
                Command::Resume(Resume::Back(rewind)) if self.record.is_whole() => {
                    self.control.outbox.respond(&request, Ok(Body::Done {}));
                    self.go_back(rewind, self.history.line_start, self.history.now + 1);
                    return true;
                }
                Command::Resume(Resume::Back(_)) => TOO_LONG,
                _ => NOT_PAUSED,
            };
            self.control.hold();
            self.control.outbox.respond(&request, Err(refusal.to_owned()));
        }
        false
    }

    /// Sets the course for the last stop before the moment `end`. A step goes no further than the moment `step`.
    fn go_back(&mut self, rewind: Rewind, step: Moment, end: Moment) {
        let farthest =
            if rewind == Rewind::Step && step > 0 { Goal { moment: step, reason: StopReason::Step } } else { ENTRY };
        let last = |is_conditional: bool| {
            let is_wanted = |it: &Breakpoint| it.message.is_none() && it.condition.is_some() == is_conditional;
            self.history.last_at(&self.control.state().breakpoints, end, is_wanted)
        };
        let (sure, possible) = (last(false), last(true));
        let best =
            if sure >= farthest.moment { Goal { moment: sure, reason: StopReason::Breakpoint } } else { farthest };
        self.course =
            if possible > best.moment { Course::Search { end: possible + 1, best } } else { Course::Replay(best) };
        self.has_shown_end = false;
    }

    /// Ends this run, for another that follows the new course.
    fn restart(&mut self) -> Result<(), Quit> {
        self.record.abandon();
        Err(Quit)
    }

    fn pause(&mut self, run: &mut Inspector, reason: StopReason, occasion: Occasion) -> Result<(), Quit> {
        let paused = Paused::new(self.control, &mut self.typist, run, occasion);
        let depth = paused.depth();
        match paused.serve(reason, &self.record)? {
            Resume::Continue => self.course = Course::Free,
            Resume::Step(step) => self.course = Course::Step(step, depth),
            Resume::Back(rewind) => {
                self.go_back(rewind, self.history.before, self.history.now);
                return self.restart();
            }
        }
        Ok(())
    }

    /// Does what the course asks at the present moment. `line` is given if one begins with it.
    fn arrive(&mut self, run: &mut Inspector, occasion: Occasion, line: Option<usize>) -> Result<(), Quit> {
        if self.record.is_abandoned() {
            // This moment is no part of the real run.
            self.history.now -= 1;
            return Err(Quit);
        }
        let now = self.history.now;
        self.typist.arrive(run, now);
        let course = self.course;
        let reason = match course {
            Course::Search { end, best } => return self.search(run, line, end, best),
            // A log point on the first line has its say.
            Course::Replay(Goal { reason: reason @ StopReason::Entry, .. }) => {
                line.inspect(|&line| _ = self.is_hit(run, line, true)).map(|_| reason)
            }
            Course::Replay(goal) if now >= goal.moment => Some(goal.reason),
            Course::Replay(_) => None,
            _ if matches!(occasion, Occasion::Failure(_)) => Some(StopReason::Exception),
            _ if line.is_some_and(|line| self.is_hit(run, line, true)) => Some(StopReason::Breakpoint),
            Course::Step(step, from) => ends_step(step, from, run.depth(), occasion, line).then_some(StopReason::Step),
            Course::Free => None,
        };
        let is_asked = || matches!(occasion, Occasion::Statement) && self.control.wants_pause.take();
        match reason.or_else(|| is_asked().then_some(StopReason::Pause)) {
            Some(reason) => self.pause(run, reason, occasion),
            None => Ok(()),
        }
    }

    fn search(&mut self, run: &mut Inspector, line: Option<usize>, end: Moment, mut best: Goal) -> Result<(), Quit> {
        let now = self.history.now;
        if now > best.moment && line.is_some_and(|line| self.is_hit(run, line, false)) {
            best = Goal { moment: now, reason: StopReason::Breakpoint };
        }
        self.course = match self.control.wants_pause.take() {
            true => Course::Replay(Goal { moment: now, reason: StopReason::Pause }),
            false if now + 1 >= end => Course::Replay(best),
            false => {
                self.course = Course::Search { end, best };
                return Ok(());
            }
        };
        self.restart()
    }

    /// Whether a breakpoint on the line that begins stops the run. One whose condition fails does, so it can be mended.
    fn is_hit(&mut self, run: &mut Inspector, line: usize, speaks: bool) -> bool {
        if self.control.has_new_breakpoints.take() {
            self.history.forget_breakpoints();
        }
        let now = self.history.now;
        let mut is_hit = false;
        for breakpoint in self.history.breakpoints_at(line, |path| self.control.state().breakpoints.of(path)) {
            if breakpoint.message.is_some() {
                let Some((file, _)) = run.position().filter(|_| speaks) else { continue };
                let logged = self.logged.entry((file, line, breakpoint.clone())).or_insert(now..now);
                if logged.contains(&now) {
                    continue;
                }
                *logged = if now < logged.start { now..now + 1 } else { logged.start..now + 1 };
            }
            let holds = breakpoint.condition.as_ref().map_or(Ok(true), |condition| self.typist.holds(run, condition));
            match (holds, &breakpoint.message) {
                (Ok(true), Some(message)) => self.control.outbox.note(&self.typist.filled(run, message)),
                (Ok(holds), _) => is_hit |= holds,
                (Err(reason), _) => {
                    is_hit = true;
                    if speaks {
                        self.control.outbox.note(&format!("The breakpoint's condition fails: {reason}"));
                    }
                }
            }
        }
        is_hit
    }
}

/// The program's first line.
const ENTRY: Goal = Goal { moment: 1, reason: StopReason::Entry };

/// Whether a step that began at the depth `from` ends at a moment of a call at `depth`.
fn ends_step(step: Step, from: usize, depth: usize, occasion: Occasion, line: Option<usize>) -> bool {
    match (occasion, step) {
        (Occasion::Return(_), _) => 1 < depth && depth <= from,
        (_, Step::In) => line.is_some(),
        (_, Step::Over) => line.is_some() && depth <= from,
        (_, Step::Out) => line.is_some() && depth < from,
    }
}

impl Observer for Stepper<'_> {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        let Some((file, range)) = run.position() else { return Ok(()) };
        let line = self.history.statement(file, range.start(), run.depth());
        self.is_outermost_return = false;
        self.arrive(run, Occasion::Statement, line)
    }

    fn returning(&mut self, run: &mut Inspector, value: Handle) -> Result<(), Quit> {
        self.history.leave(run.depth());
        self.is_outermost_return = run.depth() == 1;
        self.arrive(run, Occasion::Return(value), None)
    }

    fn failed(&mut self, run: &mut Inspector, failure: &Failure) {
        self.history.leave(run.depth());
        // However it resumes, the run is over.
        _ = self.arrive(run, Occasion::Failure(failure), None);
    }

    fn wants_surroundings(&self) -> bool {
        true
    }
}
