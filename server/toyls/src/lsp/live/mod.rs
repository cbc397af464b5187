//! Live values: once typing pauses, one thread has the open documents run, sealed, by a worker that it keeps warm.
//!
//! No snapshot is held during a run, so it delays nothing. Its results remember the texts that they came from, and are
//! shown only while those are the texts. So that they don't blink at each key, a request for hints waits for a quick run.

mod known;
pub mod sealed;

use std::collections::HashMap;
use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::File;
use runtime::Stop;
use syntax::{Code, Diagnostic, Edit, TextSize};
use tokio::sync::watch;
use tower_lsp::lsp_types::{
    self as lsp, CodeAction, CodeActionKind, InlayHint, InlayHintTooltip, MarkupContent, MarkupKind, Range, Url,
};

use self::known::Known;
use self::sealed::{Answer, Hint, Job, Shown};
use super::features::editing::workspace_edit;
use super::features::presentation::plain_hint;
use super::worker::{Duty, Worker};
use super::workspace::{Snapshot, Workspace, attempt};
use crate::lock;
use crate::log::{self, OrLog};

/// How long typing must pause before a run starts.
const PAUSE: Duration = Duration::from_millis(200);
/// How long a request for hints may wait for runs that were quick the last time.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub struct Live {
    results: Mutex<HashMap<File, Arc<Results>>>,
    wake: Sender<Call>,
    /// The thread's end of `wake`, until the thread takes it.
    woken: Mutex<Option<Receiver<Call>>>,
    stop: Stop,
    progress: watch::Sender<Progress>,
}

#[derive(PartialEq)]
enum Call {
    Changed,
    /// Someone is waiting, so the pause is over.
    Hurry,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    changes: u64,
    /// How many of the changes the results follow.
    followed: u64,
    is_quick: bool,
}

struct Results {
    sources: Known,
    shown: Shown,
}

impl Default for Live {
    fn default() -> Live {
        let (wake, woken) = channel();
        Live {
            results: Mutex::default(),
            wake,
            woken: Mutex::new(Some(woken)),
            stop: Stop::default(),
            progress: watch::Sender::default(),
        }
    }
}

impl Live {
    /// Something has changed: the run that is under way is of no use.
    pub fn restart(&self) {
        self.stop.request();
        self.progress.send_modify(|progress| progress.changes += 1);
        self.wake.send(Call::Changed).or_log("reach the live thread");
    }

    /// Starts the runs that are due and waits for them, if they are likely to be quick.
    /// Says whether nothing has changed meanwhile.
    pub async fn catch_up(&self) -> bool {
        let mut progress = self.progress.subscribe();
        let Progress { changes, followed, is_quick } = *progress.borrow();
        if followed < changes && is_quick {
            self.wake.send(Call::Hurry).or_log("reach the live thread");
            let over = progress.wait_for(|now| now.followed >= changes || now.changes > changes);
            // A run that turns out slow has the client ask again.
            _ = tokio::time::timeout(LONGEST_WAIT, over).await;
        }
        progress.borrow().changes == changes
    }

    /// Starts the thread. It calls `finished` after each run, saying whether diagnostics came with it.
    pub fn start(workspace: Arc<Workspace>, finished: impl Fn(bool) + Send + 'static) {
        let Some(woken) = lock(&workspace.live.woken).take() else { return };
        crate::spawn("live", move || {
            let live = &workspace.live;
            let mut runner = Runner { worker: None, stop: live.stop.clone() };
            while let Ok(mut call) = woken.recv() {
                while call == Call::Changed {
                    call = woken.recv_timeout(PAUSE).unwrap_or(Call::Hurry);
                }
                live.stop.withdraw();
                let changes = live.progress.borrow().changes;
                let were_quick = run_all(&workspace, &mut runner, &finished);
                live.progress.send_modify(|progress| {
                    progress.followed = if live.stop.is_requested() { progress.followed } else { changes };
                    progress.is_quick = were_quick.unwrap_or(progress.is_quick);
                });
            }
        });
    }
}

/// Runs each open document that is due, until a stop. If it ran any, it says whether all were quick.
fn run_all(workspace: &Arc<Workspace>, runner: &mut Runner, finished: &impl Fn(bool)) -> Option<bool> {
    let live = &workspace.live;
    let open: HashMap<_, _> =
        workspace.documents.iter().map(|document| (document.file, document.uri.clone())).collect();
    lock(&live.results).retain(|file, _| open.contains_key(file));
    let mut were_quick = None;
    for (&file, uri) in open.iter().take_while(|_| !live.stop.is_requested()) {
        let _span = tracing::error_span!("live run", file = %uri).entered();
        let Ok(Some(mut job)) = attempt(|| job(workspace, uri)) else { continue };
        let Some(shown) = runner.run(&mut job) else { break };
        let has_diagnostics = shown.failure.is_some() || !shown.skipped.is_empty();
        were_quick = Some(shown.is_quick && were_quick != Some(false));
        lock(&live.results).insert(file, Arc::new(Results { sources: job.known, shown }));
        finished(has_diagnostics);
    }
    were_quick
}

/// The document's run, unless its results are current.
fn job(workspace: &Arc<Workspace>, uri: &Url) -> Option<Job> {
    let (snapshot, document) = workspace.snapshot_with(uri)?;
    let (db, file) = (&snapshot.db, document.file);
    let is_due = snapshot.settings.live_values && results(&snapshot, file).is_none();
    is_due.then(|| Job {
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
        let markdown = |value| InlayHintTooltip::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value });
        let (label, tooltip) =
            (format!("{}{}", snapshot.settings.live_prefix, hint.label), hint.tooltip.clone().map(markdown));
        InlayHint { tooltip, padding_left: Some(true), ..plain_hint(end, label) }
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

/// The branches that didn't run, for a client that can dim them. To any other they would look like faults.
pub fn dimmed(snapshot: &Snapshot, file: File) -> Vec<lsp::Diagnostic> {
    let is_wanted = snapshot.abilities.dims && snapshot.settings.shows(Code::NotRun);
    let Some(results) = results(snapshot, file).filter(|_| is_wanted) else { return Vec::new() };
    let positions = snapshot.positions(file);
    let dim = |branch: &sealed::Placed| lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::HINT),
        ..positions.diagnostic(&Diagnostic::warning(Code::NotRun, branch.range(), "the live run didn't come here"))
    };
    results.shown.skipped.iter().map(dim).collect()
}

/// Adds sample input, if the run stopped for some on a line of `range`.
pub fn input_action(snapshot: &Snapshot, file: File, range: Range) -> Option<CodeAction> {
    let results = results(snapshot, file)?;
    let lines = range.start.line as usize..=range.end.line as usize;
    let (_, comment) = results.shown.more_input.as_ref().filter(|(line, _)| lines.contains(line))?;
    Some(CodeAction {
        title: "Add a line of input for the live run".to_owned(),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(workspace_edit(snapshot, [(file, vec![Edit::replace(comment.range(), comment.text.clone())])])),
        ..CodeAction::default()
    })
}

/// The last value of the variable at `offset`.
pub fn last_value(snapshot: &Snapshot, file: File, offset: TextSize) -> Option<String> {
    let results = results(snapshot, file).filter(|results| !results.shown.bindings.is_empty())?;
    let places = ide::namings(&snapshot.db, file, offset);
    let last = results.shown.bindings.iter().rev().find(|binding| places.contains_key(&binding.range()))?;
    // If the last assignment may have gone to another variable, this one's value isn't known.
    places[&last.range()].then(|| last.text.clone())
}
