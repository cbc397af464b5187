//! Live values: one background thread runs the open documents, sealed, once typing pauses.
//!
//! A run has a database of its own, so it holds no snapshot and delays nothing. Its report remembers the texts that it
//! came from, and is shown only while those are the texts.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::{Contents, Database, Db, File, Loader, Unreadable};
use runtime::Stop;
use runtime::inspect::live::{self, Ending, Report};
use syntax::{Code, Diagnostic, Language, TextSize};
use tower_lsp::lsp_types::{InlayHint, InlayHintTooltip, Range, Url};

use super::features::presentation::plain_hint;
use super::workspace::{Snapshot, Workspace, attempt};
use crate::lock;

/// How long typing must pause before a run starts.
const PAUSE: Duration = Duration::from_millis(200);

pub struct Live {
    results: Mutex<HashMap<File, Arc<Results>>>,
    wake: Sender<()>,
    /// The worker's end of `wake`, until the worker takes it.
    woken: Mutex<Option<Receiver<()>>>,
    running: Mutex<Stop>,
}

struct Results {
    /// The document, and the imports that the run read.
    sources: Vec<(PathBuf, Language, Contents)>,
    report: Report,
}

/// Gives a run the files that the server already knows, and withholds all others.
struct Known(Vec<(Language, PathBuf, Contents)>, Vec<(PathBuf, Language)>);

impl Loader for Known {
    fn read(&self, path: &Path) -> Contents {
        self.0
            .iter()
            .find(|(_, known, _)| known == path)
            .map_or(Err(Unreadable::Withheld), |(.., contents)| contents.clone())
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        self.1
            .iter()
            .filter(|(path, language)| path.starts_with(folder) && language.id() == extension)
            .map(|(path, _)| path.clone())
            .collect()
    }

    fn working_folder(&self) -> PathBuf {
        crate::source::Disk.working_folder()
    }

    fn variable(&self, name: &str) -> Option<String> {
        crate::source::Disk.variable(name)
    }
}

impl Default for Live {
    fn default() -> Live {
        let (wake, woken) = channel();
        Live { results: Mutex::default(), wake, woken: Mutex::new(Some(woken)), running: Mutex::default() }
    }
}

impl Live {
    /// Something has changed: the run that is under way is of no use.
    pub fn restart(&self) {
        lock(&self.running).request();
        _ = self.wake.send(());
    }

    /// Starts the worker. It calls `finished` after each run, saying whether a warning came or went with it.
    pub fn start(workspace: Arc<Workspace>, finished: impl Fn(bool) + Send + 'static) {
        let Some(woken) = lock(&workspace.live.woken).take() else { return };
        crate::spawn("live", move || {
            while woken.recv().is_ok() {
                while woken.recv_timeout(PAUSE) != Err(RecvTimeoutError::Timeout) {}
                let stop = Stop::default();
                *lock(&workspace.live.running) = stop.clone();
                let open: Vec<_> =
                    workspace.documents.iter().map(|document| (document.uri.clone(), document.file)).collect();
                lock(&workspace.live.results).retain(|file, _| open.iter().any(|(_, open)| open == file));
                for (uri, file) in open {
                    let _span = tracing::error_span!("live run", file = %uri).entered();
                    if let Ok(Some(results)) = attempt(|| run(&workspace, &uri, &stop)) {
                        let warns = matches!(results.report.ending, Some(Ending::Failed(..)));
                        lock(&workspace.live.results).insert(file, Arc::new(results));
                        finished(warns);
                    }
                }
            }
        });
    }
}

/// Runs a document, unless its results are current.
fn run(workspace: &Arc<Workspace>, uri: &Url, stop: &Stop) -> Option<Results> {
    let (snapshot, document) =
        workspace.snapshot_with(uri).filter(|(snapshot, _)| snapshot.settings.live_values && !stop.is_requested())?;
    if results(&snapshot, document.file).is_some() {
        return None;
    }
    let (path, language) = (document.file.path(&snapshot.db).to_owned(), document.file.language(&snapshot.db));
    let known = Arc::new(imports(&snapshot.db, document.file)?);
    drop(snapshot);
    let db = Database::new(known.clone());
    let report = live::run(&db, db.file(&path, language), stop.clone())
        .or_else(|| (!stop.is_requested()).then(Report::default))?;
    Some(Results {
        sources: known.0.iter().map(|(language, path, contents)| (path.clone(), *language, contents.clone())).collect(),
        report,
    })
}

/// `root` and what it imports, through other files too; none if it has an error that stops it from starting.
fn imports(db: &Database, root: File) -> Option<Known> {
    if analysis::diagnostics(db, root).iter().any(|found| found.fatal) {
        return None;
    }
    let checker = analysis::front_end(root.language(db)).checker();
    let (mut files, mut next) = (vec![root], 0);
    while let Some(&file) = files.get(next) {
        for (_, imported) in analysis::outline(db, file).units.iter().flat_map(|&unit| checker.imports(db, unit)) {
            files.extend((!files.contains(&imported)).then_some(imported));
        }
        next += 1;
    }
    // Looking for an import may try paths where there is no file, or read a package's manifest.
    let is_consulted = |file: &File| {
        let path = file.path(db);
        file.contents(db).is_err() || (path.is_absolute() && Language::from_path(path).is_none())
    };
    let consulted: Vec<_> = db.files().into_iter().filter(|file| is_consulted(file) && !files.contains(file)).collect();
    let listed = files
        .iter()
        .filter(|file| file.contents(db).is_ok())
        .map(|file| (file.path(db).to_owned(), file.language(db)))
        .collect();
    let routes = db.routes().into_iter().filter(|route| files.contains(&route.file) || consulted.contains(&route.file));
    Some(Known(routes.map(|route| (route.language, route.path, route.file.contents(db).clone())).collect(), listed))
}

/// The file's results, if they come from the texts of this snapshot.
fn results(snapshot: &Snapshot, file: File) -> Option<Arc<Results>> {
    let found = lock(&snapshot.workspace.live.results).get(&file).filter(|_| snapshot.settings.live_values).cloned();
    found.filter(|results| {
        results
            .sources
            .iter()
            .all(|(path, language, contents)| snapshot.db.file(path, *language).contents(&snapshot.db) == contents)
    })
}

pub fn hints(snapshot: &Snapshot, file: File, range: Range) -> Vec<InlayHint> {
    let Some(results) = results(snapshot, file) else { return Vec::new() };
    let positions = snapshot.positions(file);
    let at_end = |line: usize, label: String, tooltip: Option<String>| {
        let end = positions.position(TextSize::new(positions.lines.range(positions.text, line).end as u32));
        InlayHint { tooltip: tooltip.map(InlayHintTooltip::String), padding_left: Some(true), ..plain_hint(end, label) }
    };
    let values = results.report.lines.iter().map(|values| match values.times {
        1 => at_end(values.line, values.latest.clone(), None),
        times => {
            let tooltip = format!("This line ran {times} times. The first gave:\n{}", values.first_few.join("\n"));
            at_end(values.line, format!("{} ({times} times)", values.latest), Some(tooltip))
        }
    });
    let halt = match &results.report.ending {
        Some(Ending::Halted(place, reason)) => Some(at_end(
            positions.lines.line_of(place.start().into()),
            format!("live values stop here: {reason}"),
            None,
        )),
        _ => None,
    };
    values.chain(halt).filter(|hint| (range.start.line..=range.end.line).contains(&hint.position.line)).collect()
}

/// The run's failure as a warning, unless one of the checker's findings is on its line.
pub fn warning(snapshot: &Snapshot, file: File, known: &[Diagnostic]) -> Option<Diagnostic> {
    let results = results(snapshot, file)?;
    let Some(Ending::Failed(range, message)) = &results.report.ending else { return None };
    let line = |offset: TextSize| snapshot.positions(file).lines.line_of(offset.into());
    let is_foreseen = |found: &Diagnostic| {
        line(found.range.start()) == line(range.start())
            && (found.severity == syntax::Severity::Error || found.range.intersect(*range).is_some())
    };
    (!known.iter().any(is_foreseen)).then(|| {
        Diagnostic::warning(Code::FailsWhenRun, *range, format!("this fails when the program runs: {message}"))
    })
}

/// The last value of the variable at `offset`.
pub fn last_value(snapshot: &Snapshot, file: File, offset: TextSize) -> Option<String> {
    let results = results(snapshot, file).filter(|results| !results.report.bindings.is_empty())?;
    let places: std::collections::HashSet<_> = ide::references(&snapshot.db, file, offset, None)
        .into_iter()
        .map(|reference| reference.location.range)
        .collect();
    results.report.bindings.iter().rev().find(|(range, _)| places.contains(range)).map(|(_, value)| value.clone())
}
