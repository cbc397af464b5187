//! `toyls run`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Duration;

use runtime::inspect::Observer;
use runtime::{Limits, Outcome};
use syntax::Language;

use super::inputs::{Input, reporter};
use super::terminal::{Cut, Terminal};
use super::{LanguageOption, MERGES_OUTPUT, Status, complain, tell};
use crate::host::Machine;
use crate::memory;
use crate::source::working_folder;

#[derive(clap::Args)]
pub struct Options {
    /// The program, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
    /// Take the program's text from this file. Editors run an unsaved buffer so: FILE still names it, and its imports start there
    #[arg(long, value_name = "PATH")]
    text_from: Option<PathBuf>,
    /// Write errors to standard output too. An editor that read two pipes would lose their order
    #[arg(long)]
    merge_output: bool,
    /// Stop the program after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop the program if its data takes more than this
    #[arg(long, value_name = "MB", default_value_t = Limits::default().memory as u64 >> 20, value_parser = clap::value_parser!(u64).range(1..=1 << 30))]
    max_memory: u64,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("it must be a number of seconds above 0")
}

/// How a run ended. The user has been told.
pub enum Ending {
    NotStarted,
    Exited(i32),
    Failed(String),
}

pub fn run(options: Options) -> ExitCode {
    observed(options, None).0
}

pub fn observed(options: Options, observer: Option<&mut dyn Observer>) -> (ExitCode, Ending) {
    MERGES_OUTPUT.store(options.merge_output, Ordering::Relaxed);
    let language = options.language.language.or_else(|| Language::from_path(&options.file));
    let input = match Input::read(options.text_from.as_ref().unwrap_or(&options.file), language) {
        Ok(input) => Input { path: options.file, ..input },
        Err(message) => return (complain(&message).into(), Ending::NotStarted),
    };
    let _span = input.span().entered();
    let (db, file) = input.open();
    if let Some(warning) = input.source.encoding_warning() {
        tell(&format!("{}\n", reporter(&db).diagnostic(file, &warning)));
    }
    let limits = Limits { memory: (options.max_memory << 20) as usize, ..Limits::default() };
    let console = Terminal::watch(limits.stop.clone(), options.timeout);
    let mut machine =
        Machine { console, arguments: options.arguments, folder: working_folder(), stop: limits.stop.clone() };
    let cap = memory::cap(&db, file, limits.memory);
    let outcome = runtime::run_observed(&db, file, &mut machine, limits, observer);
    drop(cap);
    let (cut, reporter) = (machine.console.finish(), reporter(&db));
    let ending = match &outcome {
        Outcome::Refused(_) => Ending::NotStarted,
        Outcome::Exited(status) => Ending::Exited(*status),
        Outcome::Failed(failure) | Outcome::Sealed(failure) => Ending::Failed(failure.message.clone()),
        Outcome::Stopped(failure) => {
            Ending::Failed(cut.and_then(Cut::message).unwrap_or_else(|| failure.message.clone()))
        }
    };
    let status = match outcome {
        Outcome::Exited(_) if let Some(cut @ Cut::Unwritable(_)) = cut => {
            cut.tell();
            cut.status().into()
        }
        Outcome::Exited(status) => ExitCode::from(status as u8),
        Outcome::Refused(errors) => {
            errors.iter().for_each(|error| tell(&format!("{}\n", reporter.diagnostic(file, error))));
            Status::Faulty.into()
        }
        Outcome::Failed(failure) | Outcome::Sealed(failure) => {
            tell(&reporter.failure(&failure));
            Status::Faulty.into()
        }
        Outcome::Stopped(failure) => {
            let cut = cut.expect("only the terminal stops a run");
            match cut.message() {
                Some(message) if !matches!(cut, Cut::Unwritable(_)) => {
                    tell(&reporter.failure(&runtime::Failure { message, ..failure }))
                }
                _ => cut.tell(),
            }
            cut.status().into()
        }
    };
    // The process is about to end, which frees it all at once.
    std::mem::forget(db);
    (status, ending)
}
