//! Deciding, at each statement, whether to stop.

use std::cell::RefCell;

use analysis::{File, lines};
use runtime::Failure;
use runtime::inspect::{Inspector, Observer, Quit};
use syntax::TextSize;

use super::adapter::Adapter;
use super::paused::Paused;
use super::protocol::{Category, Resume, StopReason};

pub struct Stepper<'a, 'db> {
    adapter: &'a RefCell<Adapter<'db>>,
    /// Stop at the next line whose call is no deeper than this, for this reason.
    goal: Option<(usize, StopReason)>,
    /// For each call in progress, its last statement.
    last: Vec<Option<(File, usize, TextSize)>>,
}

impl<'a, 'db> Stepper<'a, 'db> {
    pub fn new(adapter: &'a RefCell<Adapter<'db>>, stop_on_entry: bool) -> Self {
        Stepper { adapter, goal: stop_on_entry.then_some((usize::MAX, StopReason::Entry)), last: Vec::new() }
    }

    fn pause(&mut self, run: &mut Inspector, reason: StopReason, failure: Option<&Failure>) -> Result<(), Quit> {
        let deepest = match Paused::new(self.adapter, failure).serve(run, reason)? {
            Resume::Continue => None,
            Resume::StepIn => Some(usize::MAX),
            Resume::StepOver => Some(run.depth()),
            Resume::StepOut => Some(run.depth().saturating_sub(1)),
        };
        self.goal = deepest.map(|deepest| (deepest, StopReason::Step));
        Ok(())
    }
}

impl Observer for Stepper<'_, '_> {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        let Some((file, range)) = run.position() else { return Ok(()) };
        let (line, depth) = (lines(run.db(), file).line_of(range.start().into()), run.depth());
        // A line is entered once, however many statements it has, until a loop comes back to it.
        self.last.resize(depth + 1, None);
        let before = self.last[depth].replace((file, line, range.start()));
        let is_new_line = before
            .is_none_or(|(old_file, old_line, offset)| (old_file, old_line) != (file, line) || range.start() <= offset);
        let mut adapter = self.adapter.borrow_mut();
        while let Some(request) = adapter.wire.poll() {
            adapter.answer(&request);
        }
        let (wants_pause, breakpoint) =
            (std::mem::take(&mut adapter.wants_pause), adapter.breakpoints.at(file, line).filter(|_| is_new_line));
        drop(adapter);
        let (is_hit, message) = breakpoint.map_or((false, None), |breakpoint| breakpoint.hit(run));
        message
            .iter()
            .for_each(|message| self.adapter.borrow().wire.output(Category::Console, &format!("{message}\n")));
        match self.goal {
            Some((_, reason @ StopReason::Entry)) => self.pause(run, reason, None),
            _ if is_hit => self.pause(run, StopReason::Breakpoint, None),
            _ if wants_pause => self.pause(run, StopReason::Pause, None),
            Some((deepest, reason)) if depth <= deepest && is_new_line => self.pause(run, reason, None),
            _ => Ok(()),
        }
    }

    fn failed(&mut self, run: &mut Inspector, failure: &Failure) {
        // However it resumes, the run is over.
        _ = self.pause(run, StopReason::Exception, Some(failure));
    }
}
