//! Child processes that end with the run.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use runtime::Stop;
use runtime::host::Process;

use super::PATIENCE;

struct Running {
    child: Child,
    lines: Receiver<io::Result<String>>,
    stop: Stop,
}

pub(super) fn start(program: &str, arguments: &[&str], folder: &Path, stop: Stop) -> io::Result<Box<dyn Process>> {
    let mut child = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
    let (sender, lines) = sync_channel(16);
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line)));
    Ok(Box::new(Running { child, lines, stop }))
}

impl Process for Running {
    fn send(&mut self, line: &str) -> io::Result<()> {
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{line}\n").as_bytes())
    }

    fn receive(&mut self) -> io::Result<Option<String>> {
        while !self.stop.is_requested() {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => return line.map(Some),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

impl Drop for Running {
    /// The end of its input asks the child to finish, which lets it flush its files. If it dawdles, it is killed.
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        _ = self.lines.recv_timeout(4 * PATIENCE);
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
