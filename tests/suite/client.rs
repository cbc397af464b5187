//! A blocking LSP client of the real binary.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::project::Project;

/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// A child that speaks in `Content-Length` frames. Anything else on its standard output fails the test.
pub struct Wire {
    pub child: Child,
    pub input: Option<ChildStdin>,
    inbox: Receiver<Value>,
    /// Messages that came while another was awaited.
    pub backlog: VecDeque<Value>,
}

impl Wire {
    pub fn spawn(project: &Project, arguments: &[&str]) -> Wire {
        // A panic is worth seeing, but many tests provoke warnings.
        Wire::to(project.command(arguments).env("TOYLS_LOG", "error").stderr(Stdio::inherit()))
    }

    fn to(command: &mut Command) -> Wire {
        let mut child = command.spawn().unwrap_or_else(|error| panic!("can't start {command:?}: {error}"));
        let (sender, inbox) = channel();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|read| read > 0) {
                let mut body =
                    vec![0; 2 + header.trim().strip_prefix("Content-Length: ").unwrap().parse::<usize>().unwrap()];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        Wire { input: child.stdin.take(), child, inbox, backlog: VecDeque::new() }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn next(&mut self) -> Value {
        self.inbox.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("{error}, after {:#?}", self.backlog))
    }

    /// The first message, in the backlog or to come, that passes `wanted`. `on_other` sees each new one that doesn't.
    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool, mut on_other: impl FnMut(&mut Wire, &Value)) -> Value {
        if let Some(at) = self.backlog.iter().position(&wanted) {
            return self.backlog.remove(at).unwrap();
        }
        loop {
            let message = self.next();
            on_other(self, &message);
            if wanted(&message) {
                return message;
            }
            self.backlog.push_back(message);
        }
    }

    /// A figure of the process's status, in megabytes. It needs Linux.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn megabytes(&self, key: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap_or_default();
        let figure = status.split(key).nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
        figure.unwrap_or(f64::NAN) / 1024.0
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "the process lives on");
            std::thread::sleep(Duration::from_millis(10));
        }
        self.child.wait().unwrap().code()
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub struct Client {
    pub wire: Wire,
    pub project: Project,
    pub capabilities: Value,
    /// How the server's own requests are answered: a `result` or an `error`.
    pub answer: Value,
    last_id: i64,
}

pub fn range(start: (i64, i64), end: (i64, i64)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}

impl Client {
    /// A server that hasn't been initialised.
    pub fn spawn(files: &[(&str, &str)]) -> Client {
        let project = Project::new(files);
        Client::new(Wire::spawn(&project, &["lsp", "--stdio"]), project)
    }

    /// The same, with these environment variables, and with its log in the project's file `log`.
    #[allow(dead_code, reason = "the benchmarks don't use it")]
    pub fn spawn_logged(variables: &[(&str, &str)]) -> Client {
        let project = Project::new(&[]);
        let log = std::fs::File::create(project.path("log")).unwrap();
        Client::new(Wire::to(project.command(&["lsp"]).envs(variables.iter().copied()).stderr(log)), project)
    }

    /// Another server, for a benchmark to compare with.
    #[allow(dead_code, reason = "only the benchmarks use it")]
    pub fn spawn_other(files: &[(&str, &str)], program: &str, arguments: &[&str]) -> Client {
        let (project, mut command) = (Project::new(files), Command::new(program));
        command
            .args(arguments)
            .current_dir(project.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        Client::new(Wire::to(&mut command), project)
    }

    fn new(wire: Wire, project: Project) -> Client {
        Client { wire, project, capabilities: Value::Null, answer: json!({ "result": null }), last_id: 0 }
    }

    /// A server whose root is a folder with these files.
    pub fn start(files: &[(&str, &str)], capabilities: Value) -> Client {
        let client = Client::spawn(files);
        let root = client.uri("");
        client.initialize(json!({ "rootUri": root, "capabilities": capabilities }))
    }

    /// A server with no root, a client with no capabilities, and one open document.
    pub fn editing(name: &str, text: &str) -> Client {
        let mut client = Client::spawn(&[]).initialize(json!({ "capabilities": {} }));
        client.open(name, text);
        client
    }

    pub fn initialize(mut self, params: Value) -> Client {
        self.capabilities = self.request("initialize", params)["capabilities"].clone();
        self.notify("initialized", json!({}));
        self
    }

    /// The URI of a file of the project. What is already a URI stays as it is.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { Url::from_file_path(self.project.path(name)).unwrap().into() }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.wire.send_body(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.wire.send_body(
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string().as_bytes(),
        );
        self.last_id
    }

    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        self.wire.wait(wanted, |wire, message| {
            if message.get("method").is_some() && message.get("id").is_some() {
                let mut answer = self.answer.clone();
                (answer["jsonrpc"], answer["id"]) = ("2.0".into(), message["id"].clone());
                wire.send_body(answer.to_string().as_bytes());
            }
        })
    }

    pub fn reply(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let reply = self.reply(id);
        assert_eq!(reply["error"], Value::Null, "{method}");
        reply["result"].clone()
    }

    /// Asks for a feature of a document, with further params.
    #[track_caller]
    pub fn about(&mut self, feature: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{feature}"), params)
    }

    #[track_caller]
    pub fn at(&mut self, feature: &str, name: &str, line: i64, character: i64) -> Value {
        self.about(feature, name, json!({ "position": { "line": line, "character": character }, "context": { "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false } }))
    }

    /// The first line of the hover.
    pub fn hover(&mut self, name: &str, line: i64, character: i64) -> String {
        self.at("hover", name, line, character)["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .lines()
            .next()
            .unwrap_or_default()
            .to_owned()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, name.rsplit('.').next().unwrap(), text);
    }

    pub fn open_as(&mut self, name: &str, language: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": self.uri(name), "languageId": language, "version": 1, "text": text } }),
        );
    }

    pub fn edit(&mut self, name: &str, version: i64, range: Value, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": text }] }),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Waits until exactly these codes are published for the document, and gives the diagnostics.
    pub fn diagnostics(&mut self, name: &str, codes: &[&str]) -> Value {
        let uri = self.uri(name);
        let is_about_it =
            |message: &Value| message["method"] == "textDocument/publishDiagnostics" && message["params"]["uri"] == uri;
        loop {
            let found = self.wait(is_about_it)["params"]["diagnostics"].clone();
            if found.as_array().unwrap().iter().map(|diagnostic| &diagnostic["code"]).eq(codes) {
                return found;
            }
        }
    }

    pub fn run(&mut self, name: &str, options: Value) -> i64 {
        self.ask("workspace/executeCommand", json!({ "command": "toyls.run", "arguments": [self.uri(name), options] }))
    }
}
