//! Reading requests, and answering those that need no paused program.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use analysis::{Database, Db, File};
use syntax::Language;

use super::breakpoints;
use super::control::Control;
use super::protocol::*;
use super::wire::{Request, read_request};
use crate::GRACE;
use crate::source::working_folder;

const CAPABILITIES: Body = Body::Capabilities {
    supports_configuration_done_request: true,
    supports_conditional_breakpoints: true,
    supports_log_points: true,
    supports_evaluate_for_hovers: true,
    supports_exception_info_request: true,
    supports_terminate_request: true,
    supports_delayed_stack_trace_loading: true,
    supports_set_variable: true,
    supports_completions_request: true,
    supports_clipboard_context: true,
    supports_step_back: true,
};

pub const NOT_PAUSED: &str = "the program is not paused";

struct Front {
    db: Database,
    control: Arc<Control>,
}

/// Starts the threads that read requests and send output. The process ends soon after the client is gone.
pub fn start(db: Database, control: Arc<Control>) {
    let flushed = control.clone();
    std::thread::spawn(move || flushed.outbox.keep_flushing());
    crate::spawn("front", move || {
        let front = Front { db, control };
        let mut input = std::io::stdin().lock();
        while let Some(request) = read_request(&mut input, &front.control.outbox) {
            let is_last = matches!(request.command, Command::Disconnect);
            front.take(request);
            if is_last {
                break;
            }
        }
        front.control.lose_client();
        std::thread::sleep(GRACE);
        std::process::exit(0);
    });
}

impl Front {
    fn take(&self, request: Request) {
        let (control, outbox) = (&self.control, &self.control.outbox);
        // What lets the program go on is answered first, so that no event of the program comes before the answer.
        let acknowledge = || outbox.respond(&request, Ok(Body::Done {}));
        match &request.command {
            Command::Initialize(client) => {
                control.state().origin = client.origin();
                outbox.respond(&request, Ok(CAPABILITIES));
                outbox.event(Event::Initialized {});
            }
            Command::Launch(launch) => match self.program(launch) {
                Ok(file) => {
                    acknowledge();
                    control.change(|state| state.launch = Some((launch.clone(), file)));
                }
                Err(reason) => outbox.respond(&request, Err(reason)),
            },
            Command::ConfigurationDone => {
                acknowledge();
                control.change(|state| state.is_configured = true);
            }
            Command::Start => {
                acknowledge();
                control.change(|state| state.may_start = true);
            }
            Command::SetBreakpoints(wanted) => {
                let placed = catch_unwind(AssertUnwindSafe(|| self.set_breakpoints(wanted)));
                outbox.respond(&request, placed.map_err(|_| "toyls failed on this file; its log says why".to_owned()));
            }
            Command::SetExceptionBreakpoints => acknowledge(),
            Command::Threads => {
                outbox.respond(&request, Ok(Body::Threads { threads: vec![Thread { id: THREAD, name: "program" }] }))
            }
            Command::Pause => {
                acknowledge();
                control.pause();
            }
            Command::Terminate | Command::Disconnect => {
                acknowledge();
                control.end_program();
            }
            Command::Input(Input { line }) => {
                acknowledge();
                self.give_input(line.clone());
            }
            Command::Inspect(Inspect::Evaluate(typed)) if typed.is_from_console() && control.state().awaits_input => {
                outbox.respond(&request, Ok(Body::no_value()));
                self.give_input(Some(typed.expression.clone()));
            }
            Command::Resume(_) | Command::Inspect(_) => {
                if let Some(request) = control.pass_on(request) {
                    outbox.respond(&request, Err(NOT_PAUSED.to_owned()));
                }
            }
        }
    }

    fn give_input(&self, line: Option<String>) {
        self.control.change(|state| match line {
            Some(line) => state.typed.push_back(line),
            None => state.has_input_ended = true,
        });
    }

    fn program(&self, launch: &Launch) -> Result<File, String> {
        if self.control.state().launch.is_some() {
            return Err("a program has already been launched".to_owned());
        }
        let language =
            launch.language.as_deref().and_then(Language::from_id).or_else(|| Language::from_path(&launch.program));
        let name = launch.program.display();
        let file = self.db.file(
            &launch.folder().join(&launch.program),
            language.ok_or_else(|| format!("can't tell the language of `{name}`"))?,
        );
        file.contents(&self.db).as_ref().map(|_| file).map_err(|reason| format!("can't read {name}: {reason}"))
    }

    fn set_breakpoints(&self, SetBreakpoints { source, breakpoints: wanted }: &SetBreakpoints) -> Body {
        let path = working_folder().join(source.path.as_deref().unwrap_or_default());
        let first_line = self.control.state().origin.line;
        let wanted = wanted.as_deref().unwrap_or_default();
        let lines = wanted.iter().map(|breakpoint| breakpoint.line.saturating_sub(first_line));
        let places = breakpoints::place(&self.db, &path, lines);
        let placed = wanted.iter().zip(&places).filter_map(|(given, place)| Some((place.ok()?, given.into())));
        self.control.state().breakpoints.set(&path, placed.collect());
        self.control.has_new_breakpoints.raise();
        let reported = |place: Result<usize, &'static str>| PlacedBreakpoint {
            verified: place.is_ok(),
            line: place.ok().map(|line| line + first_line),
            message: place.err(),
        };
        Body::Breakpoints { breakpoints: places.into_iter().map(reported).collect() }
    }
}
