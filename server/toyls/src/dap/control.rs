//! What the thread that reads requests shares with the one that runs the program.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use analysis::File;
use runtime::Stop;

use super::breakpoints::Breakpoints;
use super::protocol::{Command, Launch, Origin};
use super::wire::{Outbox, Request};
use crate::lock;

#[derive(Default)]
pub struct Control {
    pub outbox: Outbox,
    /// Requested both to end the program and to cut a wait short.
    pub stop: Stop,
    pub wants_pause: Flag,
    pub has_new_breakpoints: Flag,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
pub struct State {
    pub origin: Origin,
    pub launch: Option<(Launch, File)>,
    pub is_configured: bool,
    pub may_start: bool,
    pub breakpoints: Breakpoints,
    /// Lines of input that the program hasn't read yet.
    pub typed: VecDeque<String>,
    pub has_input_ended: bool,
    pub awaits_input: bool,
    /// The program is paused or over, so its thread takes requests.
    is_held: bool,
    requests: VecDeque<Request>,
    /// The program is in a wait that a pause may cut short.
    is_waiting: bool,
    is_ending: bool,
    is_client_gone: bool,
}

/// A signal that the program's thread can afford to look at before each statement.
#[derive(Default)]
pub struct Flag(AtomicBool);

impl Flag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Release);
    }

    /// Whether it was raised. It no longer is.
    pub fn take(&self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Acquire)
    }
}

impl Control {
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Changes the state, and wakes the program's thread if that waits for a change.
    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.state());
        self.changed.notify_all();
        result
    }

    fn wait_until(&self, is_ready: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        self.changed.wait_while(self.state(), |state| !is_ready(state)).unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the client has both launched a program and set its breakpoints; none if it leaves first.
    pub fn launched(&self) -> Option<(Launch, File)> {
        let is_ready = |state: &State| {
            let may_start = |(launch, _): &(Launch, File)| state.may_start || !launch.waits_for_start;
            state.is_configured && state.launch.as_ref().is_some_and(may_start)
        };
        let state = self.wait_until(|state| state.is_client_gone || is_ready(state));
        state.launch.clone().filter(|_| !state.is_client_gone)
    }

    /// Starts taking requests for the program's thread.
    pub fn hold(&self) {
        self.state().is_held = true;
        self.wants_pause.take();
    }

    /// Hands a request to the program's thread, or gives it back if the program is running.
    pub fn pass_on(&self, request: Request) -> Option<Request> {
        self.change(|state| {
            if !state.is_held {
                return Some(request);
            }
            state.is_held = !matches!(request.command, Command::Resume(_));
            state.requests.push_back(request);
            None
        })
    }

    /// The next request to a paused program; none if it is to end.
    pub fn next_while_paused(&self) -> Option<Request> {
        let mut state = self.wait_until(|state| state.is_ending || !state.requests.is_empty());
        if state.is_ending { None } else { state.requests.pop_front() }
    }

    /// The next request to a program that is over; none once the client is gone.
    pub fn next_after_the_end(&self) -> Option<Request> {
        self.wait_until(|state| state.is_client_gone || !state.requests.is_empty()).requests.pop_front()
    }

    /// Waits for a line of input; none at its end, or if the wait is cut short.
    pub fn next_line(&self) -> Option<String> {
        let is_ready = |state: &State| state.has_input_ended || !state.typed.is_empty() || self.stop.is_requested();
        let mut state = self.wait_until(is_ready);
        state.awaits_input = false;
        state.typed.pop_front()
    }

    pub fn pause(&self) {
        self.change(|state| {
            if state.is_waiting {
                self.stop.request();
            } else if !state.is_held {
                self.wants_pause.raise();
            }
        });
    }

    /// Runs a wait that ends when [`Control::stop`] is requested, which a pause then does.
    pub fn interruptibly<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.state().is_waiting = true;
        if self.wants_pause.take() {
            self.stop.request();
        }
        let result = wait();
        self.state().is_waiting = false;
        result
    }

    /// Lets the program go on if a pause has cut a wait short, and says whether one has.
    pub fn withdraw_interruption(&self) -> bool {
        let state = self.state();
        let is_interrupted = self.stop.is_requested() && !state.is_ending;
        if is_interrupted {
            self.stop.withdraw();
        }
        is_interrupted
    }

    pub fn is_ending(&self) -> bool {
        self.state().is_ending
    }

    pub fn end_program(&self) {
        self.change(|state| {
            state.is_ending = true;
            self.stop.request();
        });
    }

    pub fn lose_client(&self) {
        self.end_program();
        self.change(|state| state.is_client_gone = true);
    }
}
