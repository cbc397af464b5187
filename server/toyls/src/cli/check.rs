//! `toyls check`.

use std::collections::HashSet;
use std::sync::Arc;

use analysis::{Database, File, Loader};
use ide::Reach;
use serde::Serialize;
use syntax::Severity;

use super::inputs::{Input, reporter};
use super::progress::Progress;
use super::{Paths, Status, complain, counted, parallel, print, say_json, tell};
use crate::source::{Disk, working_folder};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    paths: Paths,
    /// First apply the fixes that keep the program's meaning, in place
    #[arg(long)]
    fix: bool,
    /// With --fix, also apply those that may change what it does
    #[arg(long, requires = "fix")]
    unsafe_fixes: bool,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// With source snippets
    Text,
    /// One array, with lines and columns counted from 1
    Json,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Finding {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    severity: &'static str,
    code: &'static str,
    message: String,
}

/// What was found in some files.
#[derive(Default)]
struct Report {
    files: usize,
    errors: usize,
    warnings: usize,
    /// For [`Format::Text`], until it is printed.
    text: String,
    /// For [`Format::Json`].
    findings: Vec<Finding>,
}

pub fn check(options: &Options) -> Status {
    let mut progress = Progress::start();
    let (inputs, status) = read_and_fix(options, &mut progress);
    let report = check_all(&inputs, options.format, &mut progress);
    let files = counted(report.files, "file");
    match options.format {
        Format::Json => say_json(&report.findings),
        Format::Text if report.errors + report.warnings > 0 => {
            let (errors, warnings) = (counted(report.errors, "error"), counted(report.warnings, "warning"));
            tell(&format!("Found {errors} and {warnings} in {files}."));
        }
        Format::Text if status == Status::Fine => tell(&format!("No problems in {files}.")),
        Format::Text => {}
    }
    status.max(if report.errors > 0 { Status::Faulty } else { Status::Fine })
}

/// The files that can be read, after any fixes.
fn read_and_fix(options: &Options, progress: &mut Progress) -> (Vec<Input>, Status) {
    let (mut inputs, mut status) = (Vec::new(), Status::Fine);
    for input in options.paths.inputs() {
        match input {
            Ok(input) => inputs.push(input),
            Err(message) => status = complain(&message),
        }
    }
    let (reach, total) = (if options.unsafe_fixes { Reach::All } else { Reach::Safe }, inputs.len());
    let mut shared = Database::new(Arc::new(Disk));
    for (index, input) in inputs.iter_mut().enumerate().filter(|_| options.fix) {
        progress.show("Fixing", index + 1, total);
        // A file that can't be fixed is still checked, as it stands.
        if let Err(message) = input.span().in_scope(|| fix(input, &mut shared, reach, progress)) {
            progress.clear();
            status = complain(&message);
        }
    }
    (inputs, status)
}

/// Checks the files in one database, so that one which many import is checked once. Text is printed as it comes.
fn check_all(inputs: &[Input], format: Format, progress: &mut Progress) -> Report {
    let (mut db, mut all) = (Database::new(Arc::new(Disk)), Report::default());
    for batch in batches(inputs) {
        let files: Vec<_> = batch.iter().map(|input| (input, input.add_to(&mut db))).collect();
        let take = |report: Option<Report>| {
            let Some(report) = report else { return progress.show("Checking", all.files + 1, inputs.len()) };
            if !report.text.is_empty() {
                progress.clear();
                print(anstream::stdout(), report.text.as_bytes());
            }
            all.files += report.files;
            all.errors += report.errors;
            all.warnings += report.warnings;
            all.findings.extend(report.findings);
            progress.show("Checking", all.files, inputs.len());
        };
        parallel::in_order(&db, &files, |db, &(input, file)| check_one(db, input, file, format), take);
    }
    progress.clear();
    all
}

/// Cuts the inputs where a second name leads to one file. The database knows a file by one name at a time.
fn batches(inputs: &[Input]) -> impl Iterator<Item = &[Input]> {
    let (folder, mut seen) = (working_folder(), HashSet::new());
    inputs.chunk_by(move |before, next| {
        seen.insert(Disk.identity(&folder.join(&before.path)));
        let is_new = !seen.contains(&Disk.identity(&folder.join(&next.path)));
        if !is_new {
            seen.clear();
        }
        is_new
    })
}

fn check_one(db: &Database, input: &Input, file: File, format: Format) -> Report {
    let _span = input.span().entered();
    let (reporter, mut report) = (reporter(db), Report { files: 1, ..Report::default() });
    for diagnostic in input.source.encoding_warning().into_iter().chain(analysis::diagnostics(db, file)) {
        let is_error = diagnostic.severity == Severity::Error;
        *(if is_error { &mut report.errors } else { &mut report.warnings }) += 1;
        if format == Format::Text {
            report.text += &format!("{}\n\n", reporter.diagnostic(file, &diagnostic));
            continue;
        }
        let (line, column) = reporter.place(file, diagnostic.range.start());
        let (end_line, end_column) = reporter.place(file, diagnostic.range.end());
        report.findings.push(Finding {
            file: input.name(),
            line,
            column,
            end_line,
            end_column,
            severity: if is_error { "error" } else { "warning" },
            code: diagnostic.code.as_str(),
            message: diagnostic.full_message(),
        });
    }
    report
}

/// Fixing checks the file and its imports afresh, so `shared`, which has the earlier files, tells if there is a need.
fn fix(input: &mut Input, shared: &mut Database, reach: Reach, progress: &mut Progress) -> Result<(), String> {
    if input.is_stdin() {
        return Err("`--fix` changes files in place, so it can't take standard input".to_owned());
    }
    let file = input.add_to(shared);
    if analysis::diagnostics(shared, file).iter().all(|diagnostic| diagnostic.fixes.is_empty()) {
        return Ok(());
    }
    let (db, file) = input.open();
    let (fixed, name) = (ide::fix_all(&db, file, reach, |_| true), crate::report::harmless(&input.name()).to_string());
    progress.clear();
    if fixed.done.count > 0 {
        input.save(&fixed.done.text)?;
        tell(&format!("Fixed {} in {name}.", counted(fixed.done.count, "problem")));
    }
    if fixed.held_back > 0 && reach == Reach::Safe {
        let fixes = if fixed.held_back == 1 { "1 fix".to_owned() } else { format!("{} fixes", fixed.held_back) };
        let reason = fixed.translation.map(|(_, change)| format!(" ({change})")).unwrap_or_default();
        tell(&format!(
            "Held back {fixes} in {name} that may change what it does{reason}. `--unsafe-fixes` applies them."
        ));
    }
    input.source.text = fixed.done.text;
    input.add_to(shared);
    Ok(())
}
