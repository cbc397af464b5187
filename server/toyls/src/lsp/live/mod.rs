//! Live values: once typing pauses, one thread has the open documents run, sealed, by a worker that it keeps warm.
//!
//! No snapshot is held during a run, so it delays nothing. Its results remember the texts that they came from, and are
//! shown only while those are the texts.

mod known;
pub mod sealed;

use std::collections::{HashMap, HashSet};
use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::File;
use runtime::Stop;
use syntax::{Code, Diagnostic, TextSize};
use tower_lsp::lsp_types::{InlayHint, InlayHintTooltip, Range, Url};

use self::known::Known;
use self::sealed::{Answer, Hint, Job, Shown};
use super::features::presentation::plain_hint;
use super::worker::{Duty, Worker};
use super::workspace::{Snapshot, Workspace, attempt};
use crate::lock;
use crate::log::{self, OrLog};

/// How long typing must pause before a run starts.
const PAUSE: Duration = Duration::from_millis(200);

pub struct Live {
    results: Mutex<HashMap<File, Arc<Results>>>,
    wake: Sender<()>,
    /// The thread's end of `wake`, until the thread takes it.
    woken: Mutex<Option<Receiver<()>>>,
    stop: Stop,
}

struct Results {
    sources: Known,
    shown: Shown,
}

impl Default for Live {
    fn default() -> Live {
        let (wake, woken) = channel();
        Live { results: Mutex::default(), wake, woken: Mutex::new(Some(woken)), stop: Stop::default() }
    }
}

impl Live {
    /// Something has changed: the run that is under way is of no use.
    pub fn restart(&self) {
        self.stop.request();
        self.wake.send(()).or_log("reach the live thread");
    }

    /// Starts the thread. It calls `finished` after each run, saying whether a warning came with it.
    pub fn start(workspace: Arc<Workspace>, finished: impl Fn(bool) + Send + 'static) {
        let Some(woken) = lock(&workspace.live.woken).take() else { return };
        crate::spawn("live", move || {
            let live = &workspace.live;
            let mut runner = Runner { worker: None, stop: live.stop.clone() };
            while woken.recv().is_ok() {
                while woken.recv_timeout(PAUSE) != Err(RecvTimeoutError::Timeout) {}
                live.stop.withdraw();
                let open: HashMap<_, _> =
                    workspace.documents.iter().map(|document| (document.file, document.uri.clone())).collect();
                lock(&live.results).retain(|file, _| open.contains_key(file));
                for (&file, uri) in open.iter().take_while(|_| !live.stop.is_requested()) {
                    let _span = tracing::error_span!("live run", file = %uri).entered();
                    let Ok(Some(mut job)) = attempt(|| job(&workspace, uri)) else { continue };
                    let Some(shown) = runner.run(&mut job) else { break };
                    let warns = shown.failure.is_some();
                    lock(&live.results).insert(file, Arc::new(Results { sources: job.known, shown }));
                    finished(warns);
                }
            }
        });
    }
}

/// The document's run, unless its results are current or an error stops it from starting.
fn job(workspace: &Arc<Workspace>, uri: &Url) -> Option<Job> {
    let (snapshot, document) = workspace.snapshot_with(uri)?;
    let (db, file) = (&snapshot.db, document.file);
    let is_due = snapshot.settings.live_values && results(&snapshot, file).is_none();
    if !is_due || analysis::diagnostics(db, file).iter().any(|found| found.fatal) {
        return None;
    }
    Some(Job {
        path: file.path(db).to_owned(),
        language: file.language(db),
        known: Known::of(&snapshot, file),
        cut: None,
    })
}

struct Runner {
    /// It is kept from run to run, as long as each ends well.
    worker: Option<Worker>,
    stop: Stop,
}

impl Runner {
    /// Gives nothing if the run is stopped.
    fn run(&mut self, job: &mut Job) -> Option<Shown> {
        loop {
            // Something may have ended a worker while it was idle.
            let was_idle = self.worker.is_some();
            match self.ask(job) {
                Ok(Answer::Shown(shown)) => return Some(shown),
                Ok(Answer::Cut(cut)) if job.cut.is_none() => job.cut = Some(cut),
                Ok(Answer::Cut(cut)) => return Some(cut.into()),
                Err(_) if self.stop.is_requested() => return None,
                Err(error) if was_idle => tracing::info!("the run is tried again: {error}"),
                Err(error) => {
                    log::fault(&format!("the run failed: {error}"));
                    return Some(Shown::default());
                }
            }
        }
    }

    fn ask(&mut self, job: &Job) -> io::Result<Answer> {
        let mut worker = self.worker.take().map_or_else(|| Worker::start(Duty::Live, self.stop.clone()), Ok)?;
        let answer = worker.ask(job)?;
        self.worker = matches!(answer, Answer::Shown(_)).then_some(worker);
        Ok(answer)
    }
}

/// The file's results, if they come from the texts of this snapshot.
fn results(snapshot: &Snapshot, file: File) -> Option<Arc<Results>> {
    let found = lock(&snapshot.workspace.live.results).get(&file).filter(|_| snapshot.settings.live_values).cloned();
    found.filter(|results| results.sources.is_current(&snapshot.db, file.language(&snapshot.db)))
}

pub fn hints(snapshot: &Snapshot, file: File, range: Range) -> Vec<InlayHint> {
    let Some(results) = results(snapshot, file) else { return Vec::new() };
    let positions = snapshot.positions(file);
    let at_end = |hint: &Hint| {
        let end = positions.position(TextSize::new(positions.lines.range(positions.text, hint.line).end as u32));
        let tooltip = hint.tooltip.clone().map(InlayHintTooltip::String);
        InlayHint { tooltip, padding_left: Some(true), ..plain_hint(end, hint.label.clone()) }
    };
    let lines = range.start.line as usize..=range.end.line as usize;
    results.shown.hints.iter().filter(|hint| lines.contains(&hint.line)).map(at_end).collect()
}

/// The run's failure as a warning, unless one of the checker's findings is on its line.
pub fn warning(snapshot: &Snapshot, file: File, known: &[Diagnostic]) -> Option<Diagnostic> {
    let results = results(snapshot, file)?;
    let failure = results.shown.failure.as_ref()?;
    let line = |offset: TextSize| snapshot.positions(file).lines.line_of(offset.into());
    let is_foreseen = |found: &Diagnostic| {
        line(found.range.start()) == line(failure.range().start())
            && (found.severity == syntax::Severity::Error || found.range.intersect(failure.range()).is_some())
    };
    let message = format!("this fails when the program runs: {}", failure.text);
    (!known.iter().any(is_foreseen)).then(|| Diagnostic::warning(Code::FailsWhenRun, failure.range(), message))
}

/// The last value of the variable at `offset`.
pub fn last_value(snapshot: &Snapshot, file: File, offset: TextSize) -> Option<String> {
    let results = results(snapshot, file).filter(|results| !results.shown.bindings.is_empty())?;
    let places: HashSet<_> = ide::references(&snapshot.db, file, offset, None)
        .into_iter()
        .map(|reference| reference.location.range)
        .collect();
    let last = results.shown.bindings.iter().rev().find(|binding| places.contains(&binding.range()));
    last.map(|binding| binding.text.clone())
}
