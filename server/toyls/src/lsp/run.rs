//! The `toyls.run` command: runs a buffer as it stands, and gives back what it printed.
//!
//! Each run has a worker of its own, so it holds no snapshot and stalls nothing.

use std::io::{self, BufRead, Cursor};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use analysis::{Contents, Database, Db, Entries, Loader};
use runtime::host::Stream;
use runtime::{Failure, Limits, Outcome, Stop};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use syntax::Language;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::documents::contents;
use super::worker::{self, Duty, Worker};
use super::workspace::{Workspace, path_of};
use crate::host::{Console, Machine};
use crate::report::Reporter;
use crate::source::{Disk, working_folder};
use crate::{GRACE, lock, log, memory};

pub const COMMAND: &str = "toyls.run";

const MOST_OUTPUT: usize = 1 << 20;
/// Not every client can cancel a command.
const LONGEST_RUN: Duration = Duration::from_secs(60);

#[derive(Serialize, Deserialize)]
struct Job {
    path: PathBuf,
    #[serde(with = "worker::language_id")]
    language: Language,
    open: Overlay,
    input: String,
}

/// The run's result, or why its file can't be read.
type Answer = std::result::Result<Ran, String>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Ran {
    output: String,
    exit_code: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.request();
    }
}

/// Takes `[uri]` or `[uri, {stdin}]`. Cancelling the request drops this future, which ends the run.
pub async fn run(workspace: &Arc<Workspace>, arguments: &[Value]) -> Result<Value> {
    let usage = || {
        Error::invalid_params(format!("{COMMAND} takes the URI of a source file, and optionally {{\"stdin\": text}}"))
    };
    let uri = arguments.first().and_then(Value::as_str).and_then(|uri| Url::parse(uri).ok()).ok_or_else(usage)?;
    let input = match arguments.get(1).map_or(&Value::Null, |options| &options["stdin"]) {
        Value::Null => String::new(),
        given => given.as_str().ok_or_else(usage)?.to_owned(),
    };
    let language = {
        let snapshot = workspace.snapshot();
        snapshot.file(&uri).ok_or_else(usage)?.language(&snapshot.db)
    };
    let open = workspace.documents.iter().map(|document| (document.key().clone(), document.text.to_string()));
    let job = Job { path: path_of(&uri), language, open: Overlay(open.collect()), input };
    let (stop, span) = (Stop::default(), tracing::error_span!("run", file = %uri));
    let _stop = StopOnDrop(stop.clone());
    let answer = tokio::task::spawn_blocking(move || Worker::start(Duty::Run, stop)?.ask::<Answer>(&job));
    let answer = answer.await.unwrap_or_else(|panic| Err(panic.into())).map_err(|error| {
        span.in_scope(|| log::fault(&format!("the run failed: {error}")));
        Error::internal_error()
    })?;
    let ran = answer.map_err(|reason| Error::invalid_params(format!("the file can't be run: {reason}")))?;
    Ok(serde_json::json!(ran))
}

/// The worker's side.
pub fn serve() {
    let limits = Limits::default();
    let (abandoned, timed_out) = (limits.stop.clone(), limits.stop.clone());
    // A run that stops by itself ends its own children.
    let jobs = worker::jobs::<Job>(move || {
        abandoned.request();
        std::thread::sleep(GRACE);
    });
    let Ok(job) = jobs.recv() else { return };
    let printed = Printed::default();
    // The server takes the first answer, and hangs up.
    let give_up =
        |printed: &Printed, message: String| worker::answer(&Answer::Ok(printed.ran(1, &format!("error: {message}"))));
    let so_far = printed.clone();
    memory::when_exhausted(move |message| give_up(&so_far, message));
    let so_far = printed.clone();
    std::thread::spawn(move || {
        std::thread::sleep(LONGEST_RUN);
        timed_out.request();
        std::thread::sleep(GRACE);
        give_up(&so_far, too_long());
    });
    worker::answer(&execute(job, &printed, limits));
}

fn too_long() -> String {
    format!("the program ran longer than {} s, the limit here; run it in a terminal", LONGEST_RUN.as_secs())
}

fn execute(Job { path, language, open, input }: Job, printed: &Printed, limits: Limits) -> Answer {
    let _span = tracing::error_span!("run", file = %path.display()).entered();
    let db = Database::new(Arc::new(open));
    let file = db.file(&path, language);
    file.contents(&db).as_ref().map_err(ToString::to_string)?;
    let own_folder = path.parent().unwrap_or(&path).to_owned();
    let folder = if own_folder.is_absolute() && own_folder.is_dir() { own_folder.clone() } else { working_folder() };
    let console = Captured { input: Cursor::new(input), printed: printed.clone() };
    let mut machine = Machine { console, arguments: Vec::new(), folder, stop: limits.stop.clone() };
    let cap = memory::cap(&db, file, limits.memory);
    let outcome = runtime::run(&db, file, &mut machine, limits);
    drop(cap);
    let reporter = Reporter { db: &db, folder: own_folder, is_styled: false };
    let (exit_code, report) = match outcome {
        Outcome::Exited(status) => (status, String::new()),
        Outcome::Refused(errors) => {
            (1, errors.iter().take(100).map(|error| reporter.diagnostic(file, error)).collect::<Vec<_>>().join("\n\n"))
        }
        Outcome::Failed(failure) | Outcome::Sealed(failure) => (1, reporter.failure(&failure)),
        Outcome::Stopped(failure) => (1, reporter.failure(&Failure { message: too_long(), ..failure })),
    };
    Ok(printed.ran(exit_code, &report))
}

/// It is shared, so that what a stuck program has printed can still be given.
#[derive(Clone)]
struct Printed(Arc<Mutex<Streams>>);

struct Streams {
    output: String,
    errors: String,
}

impl Default for Printed {
    fn default() -> Printed {
        // A run that overdrew its memory while they grew would keep them locked.
        let [output, errors] = [MOST_OUTPUT; 2].map(String::with_capacity);
        Printed(Arc::new(Mutex::new(Streams { output, errors })))
    }
}

impl Printed {
    fn ran(&self, exit_code: i32, report: &str) -> Ran {
        let Streams { output, errors } = &*lock(&self.0);
        let error = Some(format!("{errors}{report}")).filter(|error| !error.is_empty());
        Ran { output: output.clone(), exit_code, error }
    }

    /// Says whether there was room for all of `text`.
    fn add(&self, stream: Stream, text: &str) -> bool {
        let Streams { output, errors } = &mut *lock(&self.0);
        let kept = text.floor_char_boundary(MOST_OUTPUT - output.len() - errors.len());
        (if stream == Stream::Output { output } else { errors }).push_str(&text[..kept]);
        kept == text.len()
    }
}

struct Captured {
    input: Cursor<String>,
    printed: Printed,
}

impl Console for Captured {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        if self.printed.add(stream, text) {
            return Ok(());
        }
        let limit = MOST_OUTPUT >> 20;
        Err(io::Error::other(format!(
            "the output is longer than {limit} MiB, the limit here; run the program in a terminal"
        )))
    }

    fn input(&mut self) -> &mut dyn BufRead {
        &mut self.input
    }
}

/// Loads the open documents' texts, as they were when the run was asked for, and all else from the disk.
#[derive(Serialize, Deserialize)]
struct Overlay(Vec<(PathBuf, String)>);

impl Loader for Overlay {
    fn read(&self, path: &Path) -> Contents {
        let through_a_link = || self.0.iter().find(|(open, _)| Disk.identity(open) == Disk.identity(path));
        let open = self.0.iter().find(|(open, _)| open == path).or_else(through_a_link);
        open.map_or_else(|| Disk.read(path), |(_, text)| contents(&text.as_str().into()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }

    fn entries(&self, folder: &Path) -> Entries {
        Disk.entries(folder)
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        Disk.list(folder, extension)
    }

    fn working_folder(&self) -> PathBuf {
        Disk.working_folder()
    }

    fn variable(&self, name: &str) -> Option<String> {
        Disk.variable(name)
    }
}
