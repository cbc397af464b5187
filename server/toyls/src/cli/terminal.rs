//! A run's standard streams, with a watcher that flushes them and answers Ctrl+C and the time limit.

use std::io::{self, BufRead, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use runtime::Stop;
use runtime::host::Stream;

use crate::host::Console;
use crate::lock;
use crate::log::OrLog;

/// How long output may wait in the buffer.
const FLUSH_INTERVAL: Duration = Duration::from_millis(15);
/// How long a stopped program may take to notice. One that waits for input never does.
const GRACE: Duration = Duration::from_millis(500);
/// What shells report for a process that Ctrl+C ended.
const INTERRUPTED: u8 = 130;

pub struct Terminal {
    shared: Arc<Shared>,
    input: io::StdinLock<'static>,
}

struct Shared {
    output: Mutex<BufWriter<Stdout>>,
    timeout: Option<Duration>,
    is_interrupted: AtomicBool,
    is_finished: AtomicBool,
}

impl Terminal {
    pub fn watch(stop: Stop, timeout: Option<Duration>) -> Terminal {
        let output = Mutex::new(BufWriter::with_capacity(32 << 10, io::stdout()));
        let shared = Arc::new(Shared { output, timeout, is_interrupted: false.into(), is_finished: false.into() });
        let (interrupted, watched, flushed) = (shared.clone(), shared.clone(), shared.clone());
        ctrlc::set_handler(move || interrupted.is_interrupted.store(true, Ordering::Relaxed)).or_log("catch Ctrl+C");
        std::thread::spawn(move || watched.stop_when_due(&stop));
        // Flushing may block on a full pipe, so it has a thread of its own.
        std::thread::spawn(move || {
            while !flushed.is_finished.load(Ordering::Relaxed) {
                std::thread::sleep(FLUSH_INTERVAL);
                _ = lock(&flushed.output).flush();
            }
        });
        Terminal { shared, input: io::stdin().lock() }
    }

    pub fn finish(&self) -> io::Result<()> {
        let flushed = lock(&self.shared.output).flush();
        self.shared.is_finished.store(true, Ordering::Relaxed);
        flushed
    }

    /// The message and the exit status for a run that was stopped.
    pub fn why_stopped(&self) -> (String, u8) {
        self.shared.why_stopped()
    }
}

impl Shared {
    fn why_stopped(&self) -> (String, u8) {
        match self.timeout.filter(|_| !self.is_interrupted.load(Ordering::Relaxed)) {
            Some(timeout) => {
                (format!("the program timed out: it ran longer than its limit of {} s", timeout.as_secs_f64()), 1)
            }
            None => ("the program was interrupted".to_owned(), INTERRUPTED),
        }
    }

    fn stop_when_due(&self, stop: &Stop) {
        let start = Instant::now();
        while !self.is_interrupted.load(Ordering::Relaxed)
            && self.timeout.is_none_or(|timeout| start.elapsed() < timeout)
        {
            std::thread::sleep(FLUSH_INTERVAL);
        }
        stop.request();
        std::thread::sleep(GRACE);
        if !self.is_finished.load(Ordering::Relaxed) {
            let (message, status) = self.why_stopped();
            super::tell(&format!("error: {message}"));
            std::process::exit(status.into());
        }
    }
}

impl Console for Terminal {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        let mut output = lock(&self.shared.output);
        match stream {
            Stream::Output => output.write_all(text.as_bytes()),
            Stream::Error => output.flush().and_then(|()| io::stderr().write_all(text.as_bytes())),
        }
    }

    fn input(&mut self) -> &mut dyn BufRead {
        _ = lock(&self.shared.output).flush();
        &mut self.input
    }
}
