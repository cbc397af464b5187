//! The command line.

mod check;
mod explain;
mod format;
mod inputs;
mod interrupts;
mod manifest;
mod parallel;
mod progress;
mod repl;
mod run;
mod terminal;
mod test;
mod trace;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use syntax::Language;

/// One language server, with interpreters, for a family of small languages.
#[derive(Parser)]
#[command(
    name = "toyls",
    version = crate::VERSION,
    after_help = "Exit status: 0 fine; 1 errors found or the program failed; 2 wrong usage or a file that can't be read or written."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(run::Options),
    /// Run a program, and write a page that shows the run step by step
    Trace(trace::Options),
    /// Run a project's tests: the programs named tests/test_*
    Test(test::Options),
    /// Find mistakes without running
    Check(check::Options),
    /// Say what a diagnostic's code means
    Explain(explain::Options),
    /// Give files their canonical layout, in place
    Fmt(format::Options),
    /// Try code at an interactive prompt
    Repl(repl::Options),
    /// Serve the Debug Adapter Protocol on standard input and output
    Dap,
    /// Print a Capa program's capability manifest, as JSON
    Manifest(manifest::Options),
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted for the clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Run programs for the language server, which starts this itself
    #[command(hide = true)]
    Worker { duty: crate::lsp::worker::Duty },
}

#[derive(Args)]
struct LanguageOption {
    /// The language, in place of the one that the extension names
    #[arg(long, value_name = "ID", value_parser = language_parser())]
    language: Option<Language>,
}

#[derive(Args)]
struct Paths {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageOption,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::ALL.iter().map(|language| language.id()))
        .try_map(|id| Language::from_id(&id).ok_or("no such language"))
}

/// What shells report for a process that Ctrl+C ended.
const INTERRUPTED: u8 = 130;

/// How a command ended. Of several, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    Faulty = 1,
    Unusable = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

/// Whether what is meant for standard error goes to standard output.
static MERGES_OUTPUT: AtomicBool = AtomicBool::new(false);

/// Writes a line to standard error. If nobody reads that any more, there is nobody to tell.
fn tell(line: &str) {
    _ = match MERGES_OUTPUT.load(Ordering::Relaxed) {
        true => writeln!(anstream::stdout(), "{line}"),
        false => writeln!(anstream::stderr(), "{line}"),
    };
}

/// Why some of the command's output was lost. The command then fails, whatever it found.
static LOST_OUTPUT: OnceLock<std::io::Error> = OnceLock::new();

/// Writes to `output`, which is standard output. A reader that has gone has seen enough, which is no failure.
fn print(mut output: impl Write, bytes: &[u8]) {
    if let Err(error) = output.write_all(bytes).and_then(|()| output.flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        LOST_OUTPUT.get_or_init(|| error);
    }
}

/// Writes a line to standard output, with its colours if that is a terminal.
fn say(line: &str) {
    print(anstream::stdout(), format!("{line}\n").as_bytes());
}

/// Writes JSON to standard output, byte for byte.
fn say_json(value: &impl serde::Serialize) {
    let json = serde_json::to_string_pretty(value).expect("a report has only string keys");
    print(std::io::stdout(), (json + "\n").as_bytes());
}

/// Reports something that keeps a command from doing its work.
fn complain(message: &str) -> Status {
    tell(&format!("error: {}", crate::report::harmless(message)));
    Status::Unusable
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn main() -> ExitCode {
    let status = match Cli::parse().command {
        Command::Run(options) => run::run(options),
        Command::Trace(options) => trace::trace(options),
        Command::Test(options) => test::test(&options).into(),
        Command::Check(options) => check::check(&options).into(),
        Command::Explain(options) => explain::explain(&options).into(),
        Command::Fmt(options) => format::format(&options).into(),
        Command::Repl(options) => repl::repl(options),
        Command::Dap => crate::dap::serve(),
        Command::Manifest(options) => manifest::manifest(&options).into(),
        Command::Lsp { .. } => crate::lsp::serve(),
        Command::Worker { duty } => crate::lsp::worker::serve(duty),
    };
    LOST_OUTPUT.get().map_or(status, |error| complain(&format!("can't write the output: {error}")).into())
}
