//! A line on a terminal that counts the files of a command which takes long.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

/// A quicker command shows no progress.
const DELAY: Duration = Duration::from_secs(1);

pub struct Progress {
    start: Instant,
    is_wanted: bool,
    /// The length of the line that stands there now.
    shown: usize,
}

impl Progress {
    pub fn start() -> Progress {
        Progress { start: Instant::now(), is_wanted: std::io::stderr().is_terminal(), shown: 0 }
    }

    /// "Checking 3 of 20 files".
    pub fn show(&mut self, doing: &str, current: usize, total: usize) {
        if self.is_wanted && self.start.elapsed() >= DELAY {
            self.replace_with(&format!("{doing} {current} of {}", super::counted(total, "file")));
        }
    }

    /// Makes room for other output.
    pub fn clear(&mut self) {
        if self.shown > 0 {
            self.replace_with("");
        }
    }

    /// Spaces wipe the old line, since not every console knows escape codes.
    fn replace_with(&mut self, line: &str) {
        let width = std::mem::replace(&mut self.shown, line.len());
        // If the terminal is gone, there is nobody to tell.
        _ = std::io::stderr().write_all(format!("{line:width$}\r").as_bytes());
    }
}
