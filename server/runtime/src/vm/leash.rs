//! Running typed code in a paused program, for a bounded time.

use super::Vm;
use crate::fault::{Cause, Fault, Result};

/// How far typed code may run. It counts statements and not time, so that a replay is cut off at the same place.
#[derive(Clone, Copy)]
pub struct Leash {
    pub statements: u64,
    /// The statements of calls no deeper than this are free.
    pub free_depth: usize,
}

impl Vm<'_> {
    /// Runs `action`, which fails at a limit once it has used up `leash`.
    pub fn on_leash<T>(&mut self, leash: Leash, action: impl FnOnce(&mut Self) -> T) -> T {
        /// A builtin may loop for ever without a statement.
        const STEPS_PER_STATEMENT: u64 = 20;
        const LEAST_STEPS: u64 = 10_000_000;
        let most_steps = self.steps + LEAST_STEPS.max(leash.statements * STEPS_PER_STATEMENT);
        let steps = self.limits.steps.replace(most_steps);
        // The paused call may be about to return several results.
        let offered = std::mem::take(&mut self.offered);
        self.kept.extend_from_slice(&offered);
        self.leash = Some(leash);
        let result = action(self);
        (self.leash, self.limits.steps, self.offered) = (None, steps, offered);
        result
    }

    /// Counts a statement against the leash, if there is one.
    pub fn pull_leash(&mut self) -> Result<()> {
        let depth = self.depth();
        let Some(leash) = self.leash.as_mut().filter(|leash| depth > leash.free_depth) else { return Ok(()) };
        let cut_off = || Fault::of(Cause::Limit, "this ran too long, and was cut off");
        leash.statements = leash.statements.checked_sub(1).ok_or_else(cut_off)?;
        Ok(())
    }
}
