//! The `toyls.run` command: runs a buffer as it stands, and gives back what it printed.
//!
//! The run has a thread and a database of its own, so it holds no snapshot and stalls nothing.

use std::io::{self, BufRead, Cursor};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use analysis::{Database, Db};
use runtime::host::Stream;
use runtime::{Failure, Limits, Outcome, Stop};
use serde::Serialize;
use serde_json::Value;
use syntax::Language;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::workspace::{Overlay, Workspace, path_of};
use crate::host::{Console, Machine};
use crate::report::Reporter;
use crate::source::working_folder;

pub const COMMAND: &str = "toyls.run";

const MOST_OUTPUT: usize = 1 << 20;
/// Not every client can cancel a command.
const LONGEST_RUN: Duration = Duration::from_secs(60);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Ran {
    output: String,
    exit_code: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Default)]
struct Captured {
    input: Cursor<String>,
    output: String,
    errors: String,
}

impl Console for Captured {
    fn write(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        let kept = text.floor_char_boundary(MOST_OUTPUT - self.output.len() - self.errors.len());
        (if stream == Stream::Output { &mut self.output } else { &mut self.errors }).push_str(&text[..kept]);
        if kept < text.len() {
            return Err(io::Error::other(format!(
                "the output is longer than {} MiB, the limit here; run the program in a terminal",
                MOST_OUTPUT >> 20
            )));
        }
        Ok(())
    }

    fn input(&mut self) -> &mut dyn BufRead {
        &mut self.input
    }
}

struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.request();
    }
}

/// Takes `[uri]` or `[uri, {stdin}]`. Cancelling the request drops this future, which stops the run.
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
    let (overlay, stop) = (Overlay::of(workspace), StopOnDrop(Stop::default()));
    let limits = Limits { stop: stop.0.clone(), ..Limits::default() };
    let span = tracing::error_span!("run", file = %uri);
    let mut worker = tokio::task::spawn_blocking(move || {
        span.in_scope(|| execute(overlay, &path_of(&uri), language, input, limits))
    });
    let ran = match tokio::time::timeout(LONGEST_RUN, &mut worker).await {
        Ok(ran) => ran,
        Err(_) => {
            stop.0.request();
            worker.await
        }
    };
    serde_json::to_value(ran.map_err(|_| Error::internal_error())??).map_err(|_| Error::internal_error())
}

fn execute(overlay: Overlay, path: &Path, language: Language, input: String, limits: Limits) -> Result<Ran> {
    let db = Database::new(Arc::new(overlay));
    let file = db.file(path, language);
    file.contents(&db).as_ref().map_err(|reason| Error::invalid_params(format!("the file can't be run: {reason}")))?;
    let own_folder = path.parent().unwrap_or(path).to_owned();
    let folder = if own_folder.is_absolute() && own_folder.is_dir() { own_folder.clone() } else { working_folder() };
    let console = Captured { input: Cursor::new(input), ..Captured::default() };
    let mut machine = Machine { console, arguments: Vec::new(), folder, stop: limits.stop.clone() };
    let outcome = runtime::run(&db, file, &mut machine, limits);
    let reporter = Reporter { db: &db, folder: own_folder, is_styled: false };
    let (exit_code, report) = match outcome {
        Outcome::Exited(status) => (status, String::new()),
        Outcome::Refused(errors) => {
            (1, errors.iter().take(100).map(|error| reporter.diagnostic(file, error)).collect::<Vec<_>>().join("\n\n"))
        }
        Outcome::Failed(failure) | Outcome::Sealed(failure) => (1, reporter.failure(&failure)),
        Outcome::Stopped(failure) => {
            let message = format!(
                "the program ran longer than {} s, the limit here; run it in a terminal",
                LONGEST_RUN.as_secs()
            );
            (1, reporter.failure(&Failure { message, ..failure }))
        }
    };
    let Captured { output, errors, .. } = machine.console;
    Ok(Ran { output, exit_code, error: Some(errors + &report).filter(|error| !error.is_empty()) })
}
