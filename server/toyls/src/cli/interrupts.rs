//! Ctrl+C at the REPL. It ends the line that is running, and the session only if nothing less will do.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use runtime::Stop;

use super::{INTERRUPTED, tell};
use crate::log::OrLog;
use crate::{GRACE, exit_after};

const INTERVAL: Duration = Duration::from_millis(20);

/// Counts each start and each end of a line, so it is odd while one runs.
#[derive(Clone, Default)]
pub struct Interrupts(Arc<AtomicU64>);

impl Interrupts {
    pub fn catch(&self, stop: Stop) {
        let (lines, mut warned_at) = (self.0.clone(), None);
        let on_press = move || {
            stop.request();
            let (line, start) = (lines.load(Ordering::Relaxed), Instant::now());
            if warned_at == Some(line) {
                exit_after(INTERRUPTED.into(), || tell(""));
            }
            while line % 2 == 1 && lines.load(Ordering::Relaxed) == line {
                if start.elapsed() > GRACE {
                    warned_at = Some(line);
                    return tell(
                        "\nThis line is in a builtin that can't be stopped. Wait for it, or press Ctrl+C again to leave.",
                    );
                }
                std::thread::sleep(INTERVAL);
            }
        };
        ctrlc::set_handler(on_press).or_log("catch Ctrl+C");
    }

    pub fn during_line<T>(&self, run: impl FnOnce() -> T) -> T {
        self.0.fetch_add(1, Ordering::Relaxed);
        let result = run();
        self.0.fetch_add(1, Ordering::Relaxed);
        result
    }
}

/// Waits until standard input has something to read, and says whether that came before a stop.
#[cfg(unix)]
pub fn input_arrives(stop: &Stop) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let (input, wait) = (std::io::stdin(), Timespec { tv_sec: 0, tv_nsec: INTERVAL.subsec_nanos().into() });
    while !stop.is_requested() {
        // Any other error is for the read to report.
        if !matches!(poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&wait)), Ok(0) | Err(rustix::io::Errno::INTR))
        {
            return true;
        }
    }
    false
}

/// Elsewhere a read can't be left, and the stop takes effect after the next Enter.
#[cfg(not(unix))]
pub fn input_arrives(stop: &Stop) -> bool {
    !stop.is_requested()
}
