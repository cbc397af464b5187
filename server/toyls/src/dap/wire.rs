//! Reading requests from standard input, and writing responses and events to standard output.

use std::io::Write;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use runtime::Stop;
use serde::Serialize;

use super::protocol::{Body, Category, Command, Event, Incoming, Outgoing};
use crate::log::OrLog;
use crate::{GRACE, lock};

pub struct Request {
    seq: i64,
    /// The command's name, which the response repeats.
    name: String,
    pub command: Command,
}

pub struct Wire {
    requests: Receiver<Request>,
    outbox: Outbox,
    stop: Stop,
}

/// Holds the number of the last message sent.
#[derive(Clone, Default)]
pub struct Outbox(Arc<Mutex<u64>>);

impl Outbox {
    fn send(&self, message: Outgoing) {
        #[derive(Serialize)]
        struct Numbered<'a> {
            seq: u64,
            #[serde(flatten)]
            message: Outgoing<'a>,
        }
        let mut sent = lock(&self.0);
        *sent += 1;
        let body = serde_json::to_string(&Numbered { seq: *sent, message }).expect("a message has only string keys");
        let mut output = std::io::stdout().lock();
        let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
        if let Err(error) = written {
            tracing::debug!("the client reads no more: {error}");
        }
    }

    /// Tells the client that the program is over, after what went wrong if anything did.
    pub fn finish(&self, errors: &str, exit_code: i32) {
        let report = (!errors.is_empty()).then_some(Event::Output { category: Category::Stderr, output: errors });
        for event in report.into_iter().chain([Event::Exited { exit_code }, Event::Terminated {}]) {
            self.send(Outgoing::Event(event));
        }
    }

    fn respond(&self, request_seq: i64, command: &str, result: Result<Body, String>) {
        let success = result.is_ok();
        let (body, message) = match result {
            Ok(body) => (Some(body), None),
            Err(message) => (None, Some(message)),
        };
        self.send(Outgoing::Response { request_seq, command, success, body, message });
    }
}

/// Passes requests on until the client is gone. Those that are malformed, or end the program, are answered here.
fn read_requests(requests: Sender<Request>, outbox: &Outbox, stop: &Stop) {
    let mut input = std::io::stdin().lock();
    while let Some(frame) = crate::frames::read_frame(&mut input) {
        let body = frame.or_log("read a message");
        let message = body.and_then(|body| serde_json::from_slice(&body).or_log("read a message"));
        let Some(Incoming::Request { seq, command: name, arguments }) = message else { continue };
        tracing::debug!(seq, command = name, "request");
        let command = match Command::decode(&name, arguments) {
            Ok(command) => command,
            Err(reason) => {
                outbox.respond(seq, &name, Err(reason));
                continue;
            }
        };
        if matches!(command, Command::Terminate | Command::Disconnect) {
            stop.request();
            outbox.respond(seq, &name, Ok(Body::Done {}));
        }
        if matches!(command, Command::Disconnect) || requests.send(Request { seq, name, command }).is_err() {
            break;
        }
    }
    stop.request();
}

impl Wire {
    /// Starts reading. `terminate` and `disconnect` are answered at once, whatever the program is doing.
    pub fn start(stop: Stop) -> Wire {
        let ((sender, requests), outbox) = (channel(), Outbox::default());
        let wire = Wire { requests, outbox: outbox.clone(), stop: stop.clone() };
        std::thread::spawn(move || {
            read_requests(sender, &outbox, &stop);
            std::thread::sleep(GRACE);
            std::process::exit(0);
        });
        wire
    }

    pub fn outbox(&self) -> Outbox {
        self.outbox.clone()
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

    pub fn respond(&self, request: &Request, result: Result<Body, String>) {
        self.outbox.respond(request.seq, &request.name, result);
    }

    pub fn event(&self, event: Event) {
        self.outbox.send(Outgoing::Event(event));
    }

    pub fn output(&self, category: Category, output: &str) {
        self.event(Event::Output { category, output });
    }
}
