//! `toyls trace`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use syntax::Language;

use super::run::{self, Ending};
use super::{complain, tell};
use crate::source::describe;
use crate::trace::Recorder;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    #[command(flatten)]
    run: run::Options,
    /// The HTML page to write
    #[arg(long, value_name = "PAGE")]
    out: PathBuf,
}

/// Why the page can't go to `out`, as far as that can be told before the program runs.
fn obstacle(out: &Path, program: &Path) -> Option<&'static str> {
    let is_program = out.canonicalize().is_ok_and(|out| program.canonicalize().is_ok_and(|program| program == out));
    if is_program || Language::from_path(out).is_some() {
        Some("that is a program's name, and a page's ends in .html")
    } else if out.is_dir() {
        Some("it is a folder")
    } else if out.parent().is_some_and(|folder| folder != "" && !folder.is_dir()) {
        Some("there is no such folder")
    } else {
        None
    }
}

pub fn trace(Options { run, out }: Options) -> ExitCode {
    let unwritable = |reason: &str| ExitCode::from(complain(&format!("can't write {}: {reason}", out.display())));
    if let Some(reason) = obstacle(&out, &run.file) {
        return unwritable(reason);
    }
    let title = run.file.file_name().unwrap_or_default().display().to_string();
    let mut recorder = Recorder::default();
    let (status, ending) = run::observed(run, Some(&mut recorder));
    let ending = match ending {
        Ending::NotStarted => return status,
        _ if let Some(shortfall) = recorder.shortfall() => {
            tell(&shortfall);
            shortfall
        }
        Ending::Exited(0) => "The program has ended.".to_owned(),
        Ending::Exited(code) => format!("The program has ended, with status {code}."),
        Ending::Failed(message) => format!("Error: {message}"),
    };
    match std::fs::write(&out, recorder.into_page(title, ending)) {
        Ok(()) => status,
        Err(error) => unwritable(&describe(error).to_string()),
    }
}
