//! Running another program to its end.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use runtime::Stop;
use runtime::host::Finished;

use super::PATIENCE;
use crate::log::OrLog;

/// How often a child whose streams have ended is asked whether it has too.
const POLL: Duration = Duration::from_millis(2);

#[derive(Clone, Copy)]
enum Stream {
    Output,
    Errors,
}

pub(super) fn execute(mut command: Command, patience: Duration, room: usize, stop: &Stop) -> io::Result<Finished> {
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (sender, streams) = channel();
    let output = child.stdout.take().map(|pipe| (Stream::Output, Box::new(pipe) as Box<dyn Read + Send>));
    let errors = child.stderr.take().map(|pipe| (Stream::Errors, Box::new(pipe) as Box<dyn Read + Send>));
    // A grandchild may keep a pipe open for ever, so nothing waits for these threads.
    for (stream, pipe) in output.into_iter().chain(errors) {
        let sender = sender.clone();
        std::thread::spawn(move || sender.send((stream, read_all(pipe, room))));
    }
    drop(sender);
    let finished = wait(&mut child, &streams, patience, stop);
    if finished.is_err() {
        child.kill().and_then(|()| child.wait()).or_log("end a child process");
    }
    finished
}

fn read_all(pipe: impl Read, room: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pipe.take(room as u64).read_to_end(&mut bytes)?;
    if bytes.len() < room { Ok(bytes) } else { Err(io::ErrorKind::OutOfMemory.into()) }
}

fn wait(
    child: &mut Child,
    streams: &Receiver<(Stream, io::Result<Vec<u8>>)>,
    patience: Duration,
    stop: &Stop,
) -> io::Result<Finished> {
    let (start, mut output, mut errors) = (Instant::now(), Vec::new(), Vec::new());
    while !stop.is_requested() {
        if start.elapsed() > patience {
            return Err(io::Error::new(
                io::ErrorKind::TimedOut,
                format!("it was killed after {} s", patience.as_secs_f64()),
            ));
        }
        match streams.recv_timeout(PATIENCE) {
            Ok((Stream::Output, bytes)) => output = bytes?,
            Ok((Stream::Errors, bytes)) => errors = bytes?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => match child.try_wait()? {
                Some(status) => return Ok(Finished { status: status.code(), output, errors }),
                None => std::thread::sleep(POLL),
            },
        }
    }
    Err(io::ErrorKind::Interrupted.into())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_child_that_takes_too_long_or_says_too_much_is_killed() {
        let failure = |program: &str, argument: &str, patience| {
            let mut command = Command::new(program);
            command.arg(argument);
            execute(command, patience, 1 << 16, &Stop::default()).unwrap_err().kind()
        };
        assert_eq!(failure("sleep", "600", PATIENCE), io::ErrorKind::TimedOut);
        assert_eq!(failure("yes", "more", Duration::from_secs(600)), io::ErrorKind::OutOfMemory);
    }
}
