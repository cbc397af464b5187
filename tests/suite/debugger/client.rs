//! A blocking client of `toyls dap`.

use std::path::Path;

use serde_json::{Value, json};

use crate::client::Wire;
use crate::project::Project;

pub struct Debugger {
    pub wire: Wire,
    pub project: Project,
    seq: i64,
    /// The answer for each breakpoint of the launch.
    pub placed: Value,
}

impl Debugger {
    pub fn spawn(project: Project) -> Debugger {
        Debugger { wire: Wire::spawn(&project, &["dap"]), project, seq: 0, placed: Value::Null }
    }

    /// Launches the first file, with breakpoints in the last.
    pub fn launch(files: &[(&str, &str)], breakpoints: Value, options: Value) -> Debugger {
        let project = Project::new(files);
        let (program, source) = (project.path(files[0].0), project.path(files[files.len() - 1].0));
        Debugger::launch_in(project, &program, &source, breakpoints, options)
    }

    /// Launches one file, with plain breakpoints on some lines.
    pub fn on(name: &str, text: &str, lines: &[usize]) -> Debugger {
        Debugger::launch(&[(name, text)], lines.iter().map(|line| json!({ "line": line })).collect(), json!({}))
    }

    pub fn launch_in(
        project: Project,
        program: &Path,
        source: &Path,
        breakpoints: Value,
        mut options: Value,
    ) -> Debugger {
        let mut debugger = Debugger::spawn(project);
        debugger.request("initialize", json!({ "adapterID": "toyls" }));
        options["program"] = json!(program);
        debugger.request("launch", options);
        debugger.event("initialized");
        debugger.set_breakpoints(source, breakpoints);
        debugger.request("configurationDone", json!({}));
        debugger
    }

    pub fn set_breakpoints(&mut self, source: &Path, breakpoints: Value) {
        let arguments = json!({ "source": { "path": source }, "breakpoints": breakpoints });
        self.placed = self.request("setBreakpoints", arguments)["breakpoints"].take();
    }

    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.seq += 1;
        let seq = self.seq;
        self.wire.send_body(
            json!({ "seq": seq, "type": "request", "command": command, "arguments": arguments }).to_string().as_bytes(),
        );
        self.wire.wait(|message| message["request_seq"] == seq, |_, _| {})
    }

    #[track_caller]
    pub fn request(&mut self, command: &str, arguments: Value) -> Value {
        let response = self.ask(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].clone()
    }

    pub fn event(&mut self, name: &str) -> Value {
        self.wire.wait(|message| message["event"] == name, |_, _| {})["body"].clone()
    }

    /// Waits for a stop, and gives its reason and the lines of the calls; or "over" if the program ends first.
    pub fn stopped(&mut self) -> String {
        let event =
            self.wire.wait(|message| message["event"] == "stopped" || message["event"] == "terminated", |_, _| {});
        if event["event"] == "terminated" {
            return "over".to_owned();
        }
        let reason = &event["body"]["reason"];
        let frames = self.request("stackTrace", json!({ "threadId": 1 }))["stackFrames"].clone();
        let lines: Vec<_> = frames.as_array().unwrap().iter().map(|frame| frame["line"].to_string()).collect();
        format!("{} {}", reason.as_str().unwrap(), lines.join("<"))
    }

    pub fn step(&mut self, command: &str) -> String {
        self.request(command, json!({ "threadId": 1 }));
        self.stopped()
    }

    pub fn variables(&mut self, reference: &Value) -> Vec<Value> {
        self.request("variables", json!({ "variablesReference": reference }))["variables"].as_array().unwrap().clone()
    }

    pub fn listed(&mut self, reference: &Value) -> String {
        let shown = |variable: Value| {
            format!("{} = {}", variable["name"].as_str().unwrap(), variable["value"].as_str().unwrap())
        };
        self.variables(reference).into_iter().map(shown).collect::<Vec<_>>().join("; ")
    }

    pub fn scope(&mut self, frame: i64, position: usize) -> Value {
        self.request("scopes", json!({ "frameId": frame }))["scopes"][position]["variablesReference"].clone()
    }

    /// The variables of a call's first scope.
    pub fn shown(&mut self, frame: i64) -> String {
        let scope = self.scope(frame, 0);
        self.listed(&scope)
    }

    pub fn evaluate(&mut self, frame: i64, code: &str) -> String {
        self.evaluate_as("repl", frame, code)
    }

    pub fn evaluate_as(&mut self, context: &str, frame: i64, code: &str) -> String {
        let response = self.ask("evaluate", json!({ "frameId": frame, "expression": code, "context": context }));
        response["body"]["result"].as_str().or(response["message"].as_str()).unwrap().to_owned()
    }

    /// Sets a variable, and gives its new value or the refusal.
    pub fn set(&mut self, reference: &Value, name: &str, code: &str) -> String {
        let response = self.ask("setVariable", json!({ "variablesReference": reference, "name": name, "value": code }));
        response["body"]["value"].as_str().or(response["message"].as_str()).unwrap().to_owned()
    }

    /// The output so far, of one category or of all.
    pub fn output(&self, category: Option<&str>) -> String {
        let bodies = self.wire.backlog.iter().map(|message| &message["body"]);
        let wanted = bodies.filter(|body| category.is_none_or(|category| body["category"] == category));
        wanted.filter_map(|body| body["output"].as_str()).collect()
    }

    /// Waits for the end, and gives all that was printed, with the exit code.
    pub fn finish(mut self) -> String {
        let status = self.event("exited")["exitCode"].clone();
        self.request("disconnect", json!({}));
        assert_eq!(self.wire.exit_code(), Some(0));
        format!("{}[status {status}]", self.output(None))
    }

    /// Lets a paused program run to its end.
    pub fn run_on(mut self) -> String {
        self.request("continue", json!({ "threadId": 1 }));
        self.finish()
    }
}
