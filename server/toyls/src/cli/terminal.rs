//! A run's standard streams, with a watcher that flushes them and ends the run when it must.

use std::io::{self, BufRead, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use runtime::Stop;
use runtime::host::Stream;

use super::{INTERRUPTED, MERGES_OUTPUT, Status};
use crate::host::Console;
use crate::log::OrLog;
use crate::{GRACE, exit_after, lock, memory};

/// How long output may wait in the buffer.
const FLUSH_INTERVAL: Duration = Duration::from_millis(15);
/// How long the report of a stopped run may take. It never ends if nobody reads it.
const LONGEST_REPORT: Duration = Duration::from_millis(1500);

pub struct Terminal {
    shared: Arc<Shared>,
    input: io::StdinLock<'static>,
}

struct Shared {
    output: Mutex<BufWriter<Stdout>>,
    stop: Stop,
    /// The first reason to end the run.
    cut: OnceLock<Cut>,
    is_finished: AtomicBool,
}

/// Why a run is ended from outside.
pub enum Cut {
    Interrupted,
    TimedOut(Duration),
    OutOfMemory(String),
    /// Whoever was reading has seen enough.
    Unread,
    Unwritable(String),
}

impl Cut {
    pub fn message(&self) -> Option<String> {
        Some(match self {
            Cut::Interrupted => "the program was interrupted".to_owned(),
            Cut::TimedOut(limit) => {
                format!("the program timed out: it ran longer than its limit of {} s", limit.as_secs_f64())
            }
            Cut::OutOfMemory(message) => message.clone(),
            Cut::Unread => return None,
            Cut::Unwritable(reason) => format!("can't write the output: {reason}"),
        })
    }

    pub fn status(&self) -> u8 {
        match self {
            Cut::Interrupted => INTERRUPTED,
            Cut::TimedOut(_) | Cut::OutOfMemory(_) => Status::Faulty as u8,
            Cut::Unread => Status::Fine as u8,
            Cut::Unwritable(_) => Status::Unusable as u8,
        }
    }

    pub fn tell(&self) {
        self.message().inspect(|message| super::tell(&format!("error: {message}")));
    }
}

impl Terminal {
    pub fn watch(stop: Stop, timeout: Option<Duration>) -> Terminal {
        let output = Mutex::new(BufWriter::with_capacity(32 << 10, io::stdout()));
        let shared = Arc::new(Shared { output, stop, cut: OnceLock::new(), is_finished: false.into() });
        let (interrupted, watched, flushed) = (shared.clone(), shared.clone(), shared.clone());
        ctrlc::set_handler(move || interrupted.cut_short(Cut::Interrupted)).or_log("catch Ctrl+C");
        std::thread::spawn(move || watched.end_when_due(timeout));
        // Flushing may block on a full pipe, so it has a thread of its own.
        std::thread::spawn(move || {
            while !flushed.is_finished.load(Ordering::Relaxed) {
                std::thread::sleep(FLUSH_INTERVAL);
                flushed.flush();
            }
        });
        Terminal { shared, input: io::stdin().lock() }
    }

    /// Writes the last output, and says why the run was to be ended, if it was.
    pub fn finish(&self) -> Option<&Cut> {
        self.shared.flush();
        self.shared.is_finished.store(true, Ordering::Relaxed);
        self.shared.cut.get()
    }
}

impl Shared {
    fn cut_short(&self, cut: Cut) {
        self.cut.get_or_init(|| cut);
        self.stop.request();
    }

    /// A program that prints seldom never fills the buffer, and would never learn that its output goes nowhere.
    fn flush(&self) {
        match lock(&self.output).flush() {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.cut_short(Cut::Unread),
            Err(error) => self.cut_short(Cut::Unwritable(error.to_string())),
        }
    }

    /// Stops the run when there is a reason, and ends the process if that doesn't. The run may be waiting for input or
    /// for a reader, or be deep in a builtin.
    fn end_when_due(self: Arc<Self>, timeout: Option<Duration>) -> ! {
        let start = Instant::now();
        while self.cut.get().is_none() {
            std::thread::sleep(FLUSH_INTERVAL);
            if let Some(message) = memory::exhaustion() {
                self.cut_short(Cut::OutOfMemory(message));
            } else if let Some(limit) = timeout.filter(|&limit| start.elapsed() >= limit) {
                self.cut_short(Cut::TimedOut(limit));
            }
        }
        std::thread::sleep(GRACE);
        let status = self.cut.wait().status().into();
        if self.is_finished.load(Ordering::Relaxed) {
            std::thread::sleep(LONGEST_REPORT);
            std::process::exit(status);
        }
        exit_after(status, move || self.cut.wait().tell())
    }
}

impl Console for Terminal {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        let mut output = lock(&self.shared.output);
        match stream {
            Stream::Error if !MERGES_OUTPUT.load(Ordering::Relaxed) => {
                output.flush().and_then(|()| io::stderr().write_all(text.as_bytes()))
            }
            Stream::Output | Stream::Error => output.write_all(text.as_bytes()),
        }
    }

    fn input(&mut self) -> &mut dyn BufRead {
        self.shared.flush();
        &mut self.input
    }
}
