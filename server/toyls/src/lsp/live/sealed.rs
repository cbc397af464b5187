//! The live run, in its worker's process.
//!
//! The VM's own caps end most runaway programs. One that is stuck in a builtin, or overdraws the allocator, takes the
//! process with it. The last answer then says at which statement that was. A sealed run always does the same, so the
//! server has it repeated up to there, and gets the values that came before.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::{Database, Db, File, lines};
use runtime::inspect::live::{self, Ending, Report};
use serde::{Deserialize, Serialize};
use syntax::{Language, TextRange};

use super::known::Known;
use crate::lsp::worker;
use crate::{lock, memory};

/// A run of no more statements than this, of a text no longer than that, takes a few milliseconds.
const QUICK_STATEMENTS: u64 = 20_000;
const QUICK_BYTES: usize = 32 << 10;

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub path: PathBuf,
    #[serde(with = "worker::language_id")]
    pub language: Language,
    pub known: Known,
    /// Where an earlier run of the same job was cut off.
    pub cut: Option<Cut>,
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Shown(Shown),
    /// The process ends after this.
    Cut(Cut),
}

#[derive(Serialize, Deserialize)]
pub struct Cut {
    /// How many statements had begun.
    statements: u64,
    reason: String,
}

/// What the editor shows of a run.
#[derive(Serialize, Deserialize, Default)]
pub struct Shown {
    pub hints: Vec<Hint>,
    /// The last value of each variable that is bound at these names, in the order in which they got them.
    pub bindings: Vec<Placed>,
    pub failure: Option<Placed>,
    /// The branches that didn't run. They have no text.
    pub skipped: Vec<Placed>,
    /// The line that lacks input, and the edit that gives it some.
    pub more_input: Option<(usize, Placed)>,
    /// The run was small enough to repeat at every key.
    pub is_quick: bool,
}

/// A text for the end of a line.
#[derive(Serialize, Deserialize)]
pub struct Hint {
    pub line: usize,
    pub label: String,
    /// In Markdown.
    pub tooltip: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Placed {
    range: Range<u32>,
    pub text: String,
}

impl Placed {
    fn new(range: TextRange, text: String) -> Placed {
        Placed { range: range.start().into()..range.end().into(), text }
    }

    pub fn range(&self) -> TextRange {
        TextRange::new(self.range.start.into(), self.range.end.into())
    }
}

impl Shown {
    fn of(db: &dyn Db, file: File, report: Report) -> Shown {
        let hint = |live::LineValues { line, label, tooltip }| Hint { line, label, tooltip };
        let mut shown = Shown {
            hints: report.lines.into_iter().map(hint).collect(),
            bindings: report.bindings.into_iter().map(|(range, value)| Placed::new(range, value)).collect(),
            skipped: report.skipped.into_iter().map(|range| Placed::new(range, String::new())).collect(),
            ..Shown::default()
        };
        match report.ending {
            Some(Ending::Failed(range, message)) => shown.failure = Some(Placed::new(range, shortened(message))),
            Some(Ending::Halted(range, reason)) => {
                let line = lines(db, file).line_of(range.start().into());
                shown.more_input = report.more_input.map(|edit| (line, Placed::new(edit.range, edit.text)));
                let advice = "A comment `input: TEXT` gives the live run a line of input. A quick fix here adds one.";
                shown
                    .hints
                    .push(Hint { tooltip: shown.more_input.is_some().then(|| advice.into()), ..halt(line, &reason) });
            }
            None => {}
        }
        shown
    }
}

impl From<Cut> for Shown {
    /// For a run whose place is unknown.
    fn from(cut: Cut) -> Shown {
        Shown { hints: vec![halt(0, &cut.reason)], ..Shown::default() }
    }
}

/// A message may quote a value of any size.
fn shortened(message: String) -> String {
    const LONGEST: usize = 500;
    if message.len() <= LONGEST { message } else { format!("{}…", &message[..message.floor_char_boundary(LONGEST)]) }
}

fn halt(line: usize, reason: &str) -> Hint {
    Hint { line, label: format!("live values stop here: {reason}"), tooltip: None }
}

/// What the run and its watcher share.
#[derive(Default)]
struct Watch {
    /// By [`processor_time`]. Whichever of the two takes it answers the job.
    deadline: Mutex<Option<Duration>>,
    statements: AtomicU64,
}

pub fn serve() {
    let (watch, (started, starts)) = (Arc::new(Watch::default()), channel());
    let watched = watch.clone();
    std::thread::spawn(move || watched.cut_off_when_due(&starts));
    for job in worker::jobs::<Job>(|| {}) {
        let _span = tracing::error_span!("live run", file = %job.path.display()).entered();
        let db = Database::new(Arc::new(job.known));
        let file = db.file(&job.path, job.language);
        let cap = memory::cap(&db, file, live::MOST_MEMORY);
        // A repeat does a little less than what fitted the time before, but may be slower by chance.
        let time = longest_run() * if job.cut.is_some() { 3 } else { 1 };
        watch.statements.store(0, Ordering::Relaxed);
        *lock(&watch.deadline) = Some(processor_time() + time);
        started.send(()).expect("the watcher lasts as long as the process");
        let report = live::run(&db, file, &mut || {
            let statements = watch.statements.fetch_add(1, Ordering::Relaxed) + 1;
            job.cut.as_ref().filter(|cut| statements >= cut.statements).map(|cut| cut.reason.clone())
        });
        drop(cap);
        if lock(&watch.deadline).take().is_some() {
            let is_quick = job.cut.is_none()
                && watch.statements.load(Ordering::Relaxed) <= QUICK_STATEMENTS
                && file.text(&db).len() <= QUICK_BYTES;
            worker::answer(&Answer::Shown(Shown { is_quick, ..Shown::of(&db, file, report) }));
        }
    }
}

impl Watch {
    fn cut_off_when_due(&self, starts: &Receiver<()>) {
        const INTERVAL: Duration = Duration::from_millis(10);
        while starts.recv().is_ok() {
            while lock(&self.deadline).is_some() {
                std::thread::sleep(INTERVAL);
                let is_due = |deadline: &mut Duration| memory::exhaustion().is_some() || processor_time() > *deadline;
                if lock(&self.deadline).take_if(is_due).is_some() {
                    let too_long = || format!("the program took more than {} s", longest_run().as_secs_f64());
                    let reason = memory::exhaustion().unwrap_or_else(too_long);
                    worker::answer(&Answer::Cut(Cut { statements: self.statements.load(Ordering::Relaxed), reason }));
                    std::process::exit(0);
                }
            }
        }
    }
}

#[cfg(not(debug_assertions))]
fn longest_run() -> Duration {
    Duration::from_secs(1)
}

/// A build with assertions is many times slower, and its tests can't wait that long.
#[cfg(debug_assertions)]
fn longest_run() -> Duration {
    let given = std::env::var("TOYLS_TEST_LIVE_MILLISECONDS").ok().and_then(|time| time.parse().ok());
    given.map_or(Duration::from_secs(60), Duration::from_millis)
}

/// A busy machine doesn't use this up.
#[cfg(unix)]
fn processor_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Elsewhere the clock stands in for it.
#[cfg(not(unix))]
fn processor_time() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}
