//! Frames standard input, and passes on only messages that tower-lsp can read: one that it can't ends the server.

use std::sync::atomic::Ordering;

use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tower_lsp::jsonrpc::{Request, Response};

use super::Ending;
use crate::frames::read_frame;
use crate::log::OrLog;

/// The method of the request that stands in for a bad message. The guard answers it with the error in its params.
pub const REJECTED: &str = "$/toyls/rejected";

pub fn start(ending: Ending) -> DuplexStream {
    let (mut ours, theirs) = tokio::io::duplex(1 << 20);
    let runtime = tokio::runtime::Handle::current();
    crate::spawn("pump", move || {
        let mut input = std::io::stdin().lock();
        while let Some(frame) = read_frame(&mut input) {
            let message =
                frame.map_or_else(|reason| Some(rejection(&Value::Null, -32700, reason)), |body| clean(&body));
            let Some(message) = message else { continue };
            match message["method"].as_str() {
                // Passed on, it would cancel the reply to a `shutdown` just before it.
                Some("exit") => break,
                Some("shutdown") => ending.0.store(true, Ordering::Relaxed),
                _ => {}
            }
            let body = message.to_string();
            if runtime
                .block_on(ours.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes()))
                .is_err()
            {
                break;
            }
        }
        drop(ours);
        std::thread::sleep(Ending::GRACE);
        ending.exit();
    });
    theirs
}

fn rejection(id: &Value, code: i64, reason: &str) -> Value {
    tracing::warn!("a message is refused: {reason}");
    let id = if id.is_i64() || id.is_string() { id } else { &Value::Null };
    json!({ "jsonrpc": "2.0", "id": id, "method": REJECTED, "params": { "code": code, "message": reason } })
}

/// The message to pass on for `body`, if any.
fn clean(body: &[u8]) -> Option<Value> {
    let text = String::from_utf8_lossy(body);
    let mut message =
        match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text))) {
            Ok(Value::Object(message)) => message,
            Ok(_) => return Some(rejection(&Value::Null, -32600, "a message must be one object")),
            Err(error) => return Some(rejection(&Value::Null, -32700, &error.to_string())),
        };
    message.insert("jsonrpc".to_owned(), "2.0".into());
    let is_response =
        !message.contains_key("method") && (message.contains_key("result") || message.contains_key("error"));
    let message = Value::Object(message);
    let shell = || {
        message
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, _)| *key != "params")
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    };
    if is_response {
        // Nobody waits for an answer to an answer.
        serde_json::from_value::<Response>(shell()).or_log("read a response").map(|_| message)
    } else if message["method"].is_string() && serde_json::from_value::<Request>(shell()).is_ok() {
        Some(message)
    } else {
        Some(rejection(&message["id"], -32600, "this is not a JSON-RPC request"))
    }
}

/// `json` with each escaped surrogate that has no partner as U+FFFD, which takes as many UTF-16 units.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}
