//! The `Content-Length` framing that the language server and the debug adapter share.

use std::io::{BufRead, Read};

use crate::log::OrLog;

/// Enough for the largest source file with every character escaped.
const LONGEST_MESSAGE: usize = 8 * syntax::MAX_SOURCE_BYTES;

/// The next message's body, or what is wrong with its header; none at the end of input.
/// It looks for the length anywhere in a line, which finds the next message after a bad one.
pub fn read_frame(input: &mut impl BufRead) -> Option<Result<Vec<u8>, &'static str>> {
    const NAME: &str = "content-length:";
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input
            .by_ref()
            .take(LONGEST_MESSAGE as u64)
            .read_until(b'\n', &mut line)
            .or_log("read the input")
            .filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rfind(NAME), length) {
            (Some(at), _) => length = Some(line[at + NAME.len()..].trim().parse::<usize>().ok()),
            (None, Some(Some(length @ ..=LONGEST_MESSAGE))) if line.trim().is_empty() => {
                let mut body = Vec::new();
                input
                    .by_ref()
                    .take(length as u64)
                    .read_to_end(&mut body)
                    .or_log("read the input")
                    .filter(|&read| read == length)?;
                return Some(Ok(body));
            }
            (None, Some(_)) if line.trim().is_empty() => {
                return Some(Err("the Content-Length is no number, or is too large"));
            }
            _ => {}
        }
    }
}
