//! The language server.
//!
//! Standard input goes through [`pump`] and then [`guard`] before tower-lsp sees it. Edits apply in order on the
//! protocol thread; requests run on snapshots on other threads, and a newer edit cancels them.

mod abilities;
mod changes;
mod convert;
mod diagnostics;
mod disk;
mod documents;
mod features;
mod guard;
mod index;
mod live;
mod notices;
mod pump;
mod run;
mod server;
mod settings;
pub mod worker;
mod workspace;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tower_lsp::LspService;

/// Whether the client asked for a shutdown, which decides the exit status.
#[derive(Clone, Default)]
struct Ending(Arc<AtomicBool>);

impl Ending {
    /// How long replies that are under way may take, once the client is gone.
    const GRACE: Duration = Duration::from_millis(500);

    fn exit(&self) -> ! {
        std::process::exit(if self.0.load(Ordering::Relaxed) { 0 } else { 1 })
    }

    /// Ends the process when the editor's is gone.
    fn follow(&self, editor: u32) {
        let ending = self.clone();
        // In a container the editor's process may be out of sight from the start.
        if is_alive(editor) {
            std::thread::spawn(move || {
                #[cfg(target_os = "linux")]
                crate::log::OrLog::or_log(sleep_until_gone(editor), "wait for the editor's end");
                while is_alive(editor) {
                    std::thread::sleep(Duration::from_secs(1));
                }
                ending.exit();
            });
        }
    }
}

/// Spares an idle server its looks at the process, on a kernel that can.
#[cfg(target_os = "linux")]
fn sleep_until_gone(process: u32) -> rustix::io::Result<usize> {
    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::process::{Pid, PidfdFlags, pidfd_open};
    let pid = Pid::from_raw(process.cast_signed()).ok_or(rustix::io::Errno::SRCH)?;
    poll(&mut [PollFd::new(&pidfd_open(pid, PidfdFlags::empty())?, PollFlags::IN)], None)
}

#[cfg(unix)]
fn is_alive(process: u32) -> bool {
    let pid = i32::try_from(process).ok().and_then(rustix::process::Pid::from_raw);
    pid.is_some_and(|pid| rustix::process::test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere the editor's end closes standard input, which ends the server too.
#[cfg(not(unix))]
fn is_alive(_process: u32) -> bool {
    false
}

pub fn serve() -> ExitCode {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().thread_stack_size(crate::STACK_BYTES).build();
    let Ok(runtime) = runtime.inspect_err(|error| eprintln!("toyls can't start: {error}")) else {
        return ExitCode::FAILURE;
    };
    let ending = Ending::default();
    runtime.block_on(async {
        let input = pump::start(ending.clone());
        let (service, socket) = LspService::build(|client| server::Server::new(client, ending.clone()))
            .custom_method("$/setTrace", server::Server::ignore)
            .custom_method("window/workDoneProgress/cancel", server::Server::ignore)
            .finish();
        tower_lsp::Server::new(input, tokio::io::stdout(), socket)
            .concurrency_level(usize::MAX)
            .serve(guard::Guard::new(service))
            .await;
    });
    ending.exit()
}
