//! Child processes that end with the run.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use runtime::Stop;
use runtime::host::Process;

use super::PATIENCE;

struct Running {
    child: Child,
    lines: Receiver<io::Result<String>>,
    /// How long it may take to finish.
    grace: Duration,
    stop: Stop,
}

/// A command whose process ends with the run.
pub(super) fn command(program: &str, arguments: &[impl AsRef<OsStr>], folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder);
    #[cfg(target_os = "linux")]
    tie_to_this_thread(&mut command);
    command
}

pub(super) fn start(program: &str, arguments: &[&str], folder: &Path, stop: Stop) -> io::Result<Box<dyn Process>> {
    spawn(command(program, arguments, folder), 4 * PATIENCE, stop)
}

/// Starts a child, which has `grace` to finish once the result is dropped.
pub fn spawn(mut command: Command, grace: Duration, stop: Stop) -> io::Result<Box<dyn Process>> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
    let (sender, lines) = sync_channel(16);
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line)));
    Ok(Box::new(Running { child, lines, grace, stop }))
}

/// Has the system kill the child when this thread ends. That holds even if toyls is killed, and drops nothing.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn tie_to_this_thread(command: &mut Command) {
    use std::os::unix::process::CommandExt;

    use rustix::process::{Signal, set_parent_process_death_signal};
    // SAFETY: between fork and exec this makes one system call, and neither allocates nor locks.
    unsafe { command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?)) };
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
        _ = self.lines.recv_timeout(self.grace);
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
