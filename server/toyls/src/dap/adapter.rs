//! The requests that can be answered at any time, and the state that they change.

use analysis::{Db, File};

use super::breakpoints::Breakpoints;
use super::protocol::{Body, Command, Event, Launch, PlacedBreakpoint, SetBreakpoints, THREAD, Thread};
use super::wire::{Request, Wire};
use crate::source::working_folder;

const CAPABILITIES: Body = Body::Capabilities {
    supports_configuration_done_request: true,
    supports_conditional_breakpoints: true,
    supports_log_points: true,
    supports_evaluate_for_hovers: true,
    supports_exception_info_request: true,
    supports_terminate_request: true,
    supports_delayed_stack_trace_loading: true,
};

pub struct Adapter<'db> {
    pub db: &'db dyn Db,
    pub wire: Wire,
    pub breakpoints: Breakpoints,
    pub wants_pause: bool,
    pub origin: Origin,
    /// The language of a launched file whose extension doesn't name it.
    launched: Option<File>,
}

/// What the client calls the first line and the first column.
#[derive(Clone, Copy)]
pub struct Origin {
    pub line: usize,
    pub column: usize,
}

impl<'db> Adapter<'db> {
    pub fn new(db: &'db dyn Db, wire: Wire) -> Adapter<'db> {
        let origin = Origin { line: 1, column: 1 };
        Adapter { db, wire, breakpoints: Breakpoints::default(), wants_pause: false, origin, launched: None }
    }

    /// Answers requests until the client has both launched a program and finished setting breakpoints.
    pub fn configure(&mut self) -> Option<(Launch, File)> {
        let (mut launch, mut is_configured) = (None, false);
        while launch.is_none() || !is_configured {
            let request = self.wire.wait()?;
            is_configured |= matches!(request.command, Command::ConfigurationDone);
            let Command::Launch(given) = &request.command else {
                self.answer(&request);
                continue;
            };
            let file = given.file(self.db);
            self.launched = file.as_ref().ok().copied();
            launch = self.launched.map(|file| (given.clone(), file));
            self.wire.respond(&request, file.map(|_| Body::Done {}));
        }
        launch
    }

    pub fn answer(&mut self, request: &Request) {
        let result = match &request.command {
            Command::Initialize(client) => {
                self.origin = Origin {
                    line: client.lines_start_at1.unwrap_or(true).into(),
                    column: client.columns_start_at1.unwrap_or(true).into(),
                };
                self.wire.respond(request, Ok(CAPABILITIES));
                return self.wire.event(Event::Initialized {});
            }
            Command::SetBreakpoints(wanted) => Ok(self.set_breakpoints(wanted)),
            Command::SetExceptionBreakpoints | Command::ConfigurationDone => Ok(Body::Done {}),
            Command::Threads => Ok(Body::Threads { threads: vec![Thread { id: THREAD, name: "program" }] }),
            Command::Pause => {
                self.wants_pause = true;
                Ok(Body::Done {})
            }
            // The reader has answered them.
            Command::Terminate | Command::Disconnect => return,
            Command::Launch(_) => Err("a program has already been launched".to_owned()),
            Command::Resume(_) | Command::Inspect(_) => Err("the program is not paused".to_owned()),
        };
        self.wire.respond(request, result);
    }

    fn set_breakpoints(&mut self, SetBreakpoints { source, breakpoints }: &SetBreakpoints) -> Body {
        let file = source.path.as_ref().and_then(|path| {
            let path = working_folder().join(path);
            let launched = self.launched.filter(|file| file.path(self.db) == path);
            launched.or_else(|| Some(self.db.file(&path, syntax::Language::from_path(&path)?)))
        });
        let lines = self.breakpoints.set(self.db, file, breakpoints.as_deref().unwrap_or_default(), self.origin.line);
        let placed = |line: Option<usize>| PlacedBreakpoint {
            verified: line.is_some(),
            line: line.map(|line| line + self.origin.line),
            message: line.is_none().then_some("no statement starts on this line or after it"),
        };
        Body::Breakpoints { breakpoints: lines.into_iter().map(placed).collect() }
    }
}
