//! The Debug Adapter Protocol's messages.

use std::io::Write;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use runtime::Stop;
use serde_json::{Value, json};

use crate::lock;

pub struct Request {
    seq: Value,
    pub command: String,
    pub arguments: Value,
}

pub struct Wire {
    requests: Receiver<Request>,
    /// The number of the last message sent.
    sent: Arc<Mutex<u64>>,
    stop: Stop,
}

fn send(sent: &Mutex<u64>, mut message: Value) {
    let mut sent = lock(sent);
    *sent += 1;
    message["seq"] = (*sent).into();
    let (body, mut output) = (message.to_string(), std::io::stdout().lock());
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}

fn response(request: &Request, result: Result<Value, String>) -> Value {
    let mut response = json!({ "type": "response", "request_seq": request.seq, "command": request.command, "success": result.is_ok() });
    match result {
        Ok(body) => response["body"] = body,
        Err(message) => response["message"] = message.into(),
    }
    response
}

impl Wire {
    /// Starts reading. `terminate` and `disconnect` are answered at once, whatever the program is doing.
    pub fn start(stop: Stop) -> Wire {
        /// How long the run may take to end, and to end its child processes, once the client is gone.
        const GRACE: Duration = Duration::from_millis(500);
        let ((sender, requests), sent) = (channel(), Arc::new(Mutex::new(0)));
        let wire = Wire { requests, sent: sent.clone(), stop: stop.clone() };
        std::thread::spawn(move || {
            let mut input = std::io::stdin().lock();
            while let Some(frame) = crate::frames::read_frame(&mut input) {
                let Some(mut message) = frame.ok().and_then(|body| serde_json::from_slice::<Value>(&body).ok()) else {
                    continue;
                };
                let Some(command) =
                    message["command"].as_str().filter(|_| message["type"] == "request").map(str::to_owned)
                else {
                    continue;
                };
                let request = Request { seq: message["seq"].take(), command, arguments: message["arguments"].take() };
                if matches!(request.command.as_str(), "terminate" | "disconnect") {
                    stop.request();
                    send(&sent, response(&request, Ok(json!({}))));
                }
                if request.command == "disconnect" || sender.send(request).is_err() {
                    break;
                }
            }
            stop.request();
            drop(sender);
            std::thread::sleep(GRACE);
            std::process::exit(0);
        });
        wire
    }

    /// The next request; none once the client is gone.
    pub fn wait(&self) -> Option<Request> {
        self.requests.recv().ok()
    }

    pub fn poll(&self) -> Option<Request> {
        self.requests.try_recv().ok()
    }

    /// Whether the client has asked the program to end.
    pub fn is_ending(&self) -> bool {
        self.stop.is_requested()
    }

    pub fn respond(&self, request: &Request, result: Result<Value, String>) {
        send(&self.sent, response(request, result));
    }

    pub fn event(&self, event: &str, body: Value) {
        send(&self.sent, json!({ "type": "event", "event": event, "body": body }));
    }

    pub fn output(&self, category: &str, text: &str) {
        self.event("output", json!({ "category": category, "output": text }));
    }
}
