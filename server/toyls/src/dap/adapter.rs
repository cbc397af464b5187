//! The requests that can be answered at any time, and the state that they change.

use analysis::{Db, File};
use serde_json::{Value, json};

use super::Launch;
use super::breakpoints::Breakpoints;
use super::wire::{Request, Wire};

/// A program has one thread.
pub const THREAD: u32 = 1;

pub struct Adapter<'db> {
    pub db: &'db dyn Db,
    pub wire: Wire,
    pub breakpoints: Breakpoints,
    pub wants_pause: bool,
    /// What the client calls the first line and the first column.
    pub origin: (usize, usize),
    /// The language of a launched file whose extension doesn't name it.
    launched: Option<File>,
}

impl<'db> Adapter<'db> {
    pub fn new(db: &'db dyn Db, wire: Wire) -> Adapter<'db> {
        Adapter { db, wire, breakpoints: Breakpoints::default(), wants_pause: false, origin: (1, 1), launched: None }
    }

    /// Answers requests until the client has both launched a program and finished setting breakpoints.
    pub fn configure(&mut self) -> Option<(Launch, File)> {
        let (mut launch, mut is_configured) = (None, false);
        while launch.is_none() || !is_configured {
            let request = self.wire.wait()?;
            is_configured |= request.command == "configurationDone";
            if request.command != "launch" {
                self.answer(&request);
                continue;
            }
            let given = serde_json::from_value::<Launch>(request.arguments.clone())
                .map_err(|error| format!("the launch configuration is wrong: {error}"));
            let found = given.and_then(|given| given.file(self.db).map(|file| (given, file)));
            self.wire.respond(&request, found.as_ref().map(|_| json!({})).map_err(String::clone));
            launch = found.ok();
            self.launched = launch.as_ref().map(|&(_, file)| file);
        }
        launch
    }

    pub fn answer(&mut self, request: &Request) {
        let arguments = &request.arguments;
        let result = match request.command.as_str() {
            "initialize" => {
                self.origin = (
                    usize::from(arguments["linesStartAt1"] != false),
                    usize::from(arguments["columnsStartAt1"] != false),
                );
                Ok(json!({
                    "supportsConfigurationDoneRequest": true,
                    "supportsConditionalBreakpoints": true,
                    "supportsLogPoints": true,
                    "supportsEvaluateForHovers": true,
                    "supportsExceptionInfoRequest": true,
                    "supportsTerminateRequest": true,
                    "supportsDelayedStackTraceLoading": true,
                }))
            }
            "setBreakpoints" => Ok(self.set_breakpoints(arguments)),
            "setExceptionBreakpoints" | "configurationDone" => Ok(json!({})),
            "threads" => Ok(json!({ "threads": [{ "id": THREAD, "name": "program" }] })),
            "pause" => {
                self.wants_pause = true;
                Ok(json!({}))
            }
            // The reader has answered it.
            "terminate" => return,
            "stackTrace" | "scopes" | "variables" | "evaluate" | "exceptionInfo" | "continue" | "next" | "stepIn"
            | "stepOut" => Err("the program is not paused".to_owned()),
            other => Err(format!("toyls doesn't support `{other}`")),
        };
        self.wire.respond(request, result);
        if request.command == "initialize" {
            self.wire.event("initialized", json!({}));
        }
    }

    fn set_breakpoints(&mut self, arguments: &Value) -> Value {
        let path =
            std::env::current_dir().unwrap_or_default().join(arguments["source"]["path"].as_str().unwrap_or_default());
        let launched = self.launched.filter(|file| file.path(self.db) == path);
        let file = launched.or_else(|| Some(self.db.file(&path, syntax::Language::from_path(&path)?)));
        let wanted = arguments["breakpoints"].as_array().map_or(&[][..], Vec::as_slice);
        let lines = self.breakpoints.set(self.db, file, wanted, self.origin.0);
        let answer = |line: Option<usize>| match line {
            Some(line) => json!({ "verified": true, "line": line + self.origin.0 }),
            None => json!({ "verified": false, "message": "no statement starts on this line or after it" }),
        };
        json!({ "breakpoints": lines.into_iter().map(answer).collect::<Vec<_>>() })
    }
}
