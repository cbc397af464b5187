//! The `toyls` binary. It alone knows protocols, encodings, URIs and the disk.

mod cli;
mod dap;
mod encodings;
mod folders;
mod frames;
mod host;
mod log;
mod lsp;
mod report;
mod saving;
mod source;

use std::process::ExitCode;
use std::thread;

/// The release, with its commit if that is known.
const VERSION: &str = env!("TOYLS_VERSION");

/// rowan walks and frees trees recursively, so every thread that touches one gets this much stack.
/// It is address space: only what is used takes memory.
const STACK_BYTES: usize = 64 << 20;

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

fn main() -> ExitCode {
    log::start();
    spawn("toyls", cli::main).join().unwrap_or(ExitCode::from(101))
}
