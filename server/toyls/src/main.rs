//! The `toyls` binary. It alone knows protocols, encodings, URIs and the disk.

mod cli;
mod dap;
mod encodings;
mod folders;
mod frames;
mod host;
mod log;
mod lsp;
mod memory;
mod report;
mod saving;
mod sbom;
mod source;
mod trace;

use std::process::ExitCode;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

/// The release, with its commit if that is known.
const VERSION: &str = env!("TOYLS_VERSION");

/// rowan walks and frees trees recursively, so every thread that touches one gets this much stack.
/// It is address space: only what is used takes memory.
const STACK_BYTES: usize = 64 << 20;

/// How long a stopped run may take to notice, and to end its children, before its process is ended.
const GRACE: Duration = Duration::from_millis(500);

fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> thread::JoinHandle<T> {
    thread::Builder::new()
        .name(name.to_owned())
        .stack_size(STACK_BYTES)
        .spawn(work)
        .expect("the system starts a thread")
}

/// Locks a mutex even if a panic poisoned it: a panic fails one request, never the server.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// Ends the process after `last_words`, or without them if they block, as on a pipe that nobody reads.
fn exit_after(status: i32, last_words: impl FnOnce() + Send + 'static) -> ! {
    let (speaking, done) = channel::<()>();
    thread::spawn(move || {
        last_words();
        drop(speaking);
    });
    // Nothing is ever sent: this returns when the sender is dropped, or at the time limit.
    _ = done.recv_timeout(GRACE);
    std::process::exit(status)
}

fn main() -> ExitCode {
    log::start();
    spawn("toyls", cli::main).join().unwrap_or(ExitCode::from(101))
}
