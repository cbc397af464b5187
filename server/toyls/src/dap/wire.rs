//! Reading requests from standard input, and writing responses and events to standard output.

use std::io::{BufRead, Write};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use serde::Serialize;

use super::protocol::{Body, Category, Command, Event, Incoming, Outgoing};
use crate::lock;
use crate::log::OrLog;

/// How long output may wait for more, and how much of it.
const BATCH_TIME: Duration = Duration::from_millis(20);
const BATCH_BYTES: usize = 64 << 10;

pub struct Request {
    seq: i64,
    /// The command's name, which the response repeats.
    name: String,
    pub command: Command,
}

/// Sends messages in order. Output goes in batches, as a client takes long over each message.
#[derive(Default)]
pub struct Outbox {
    sending: Mutex<Sending>,
    has_output: Condvar,
}

#[derive(Default)]
struct Sending {
    /// The number of the last message sent.
    seq: u64,
    batch: Option<(Category, String)>,
}

impl Sending {
    fn send(&mut self, message: Outgoing) {
        #[derive(Serialize)]
        struct Numbered<'a> {
            seq: u64,
            #[serde(flatten)]
            message: Outgoing<'a>,
        }
        self.flush();
        self.seq += 1;
        let body = serde_json::to_string(&Numbered { seq: self.seq, message }).expect("a message has only string keys");
        let mut output = std::io::stdout().lock();
        let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
        if let Err(error) = written {
            tracing::debug!("the client reads no more: {error}");
        }
    }

    fn flush(&mut self) {
        match self.batch.take() {
            Some((Category::Terminal, output)) => self.send(Outgoing::Event(Event::TerminalOutput { output: &output })),
            Some((category, output)) => self.send(Outgoing::Event(Event::Output { category, output: &output })),
            None => {}
        }
    }
}

impl Outbox {
    pub fn respond(&self, request: &Request, result: Result<Body, String>) {
        self.respond_to(request.seq, &request.name, result);
    }

    fn respond_to(&self, request_seq: i64, command: &str, result: Result<Body, String>) {
        let success = result.is_ok();
        let (body, message) = match result {
            Ok(body) => (Some(body), None),
            Err(message) => (None, Some(message)),
        };
        lock(&self.sending).send(Outgoing::Response { request_seq, command, success, body, message });
    }

    pub fn event(&self, event: Event) {
        lock(&self.sending).send(Outgoing::Event(event));
    }

    pub fn output(&self, category: Category, text: &str) {
        let mut sending = lock(&self.sending);
        match &mut sending.batch {
            _ if text.is_empty() => {}
            Some((open, batch)) if *open == category && batch.len() < BATCH_BYTES => batch.push_str(text),
            _ => {
                sending.flush();
                sending.batch = Some((category, text.to_owned()));
                self.has_output.notify_one();
            }
        }
    }

    /// Tells the user something, on a line of the debug console.
    pub fn note(&self, text: &str) {
        self.output(Category::Console, &format!("{text}\n"));
    }

    /// Tells the client that the program is over, after what went wrong if anything did.
    pub fn finish(&self, category: Category, errors: &str, exit_code: i32) {
        self.output(category, errors);
        self.event(Event::Exited { exit_code });
        self.event(Event::Terminated {});
    }

    pub fn flush(&self) {
        lock(&self.sending).flush();
    }

    /// Sends each batch once it has waited long enough.
    pub fn keep_flushing(&self) {
        loop {
            let waited = self.has_output.wait_while(lock(&self.sending), |sending| sending.batch.is_none());
            drop(waited.unwrap_or_else(PoisonError::into_inner));
            std::thread::sleep(BATCH_TIME);
            self.flush();
        }
    }
}

/// The next request that is well formed; none once the client is gone. The others are refused here.
pub fn read_request(input: &mut impl BufRead, outbox: &Outbox) -> Option<Request> {
    loop {
        let body = crate::frames::read_frame(input)?.or_log("read a message");
        let message = body.and_then(|body| serde_json::from_slice(&body).or_log("read a message"));
        let Some(Incoming::Request { seq, command: name, arguments }) = message else { continue };
        tracing::debug!(seq, command = name, "request");
        match Command::decode(&name, arguments) {
            Ok(command) => return Some(Request { seq, name, command }),
            Err(reason) => outbox.respond_to(seq, &name, Err(reason)),
        }
    }
}
