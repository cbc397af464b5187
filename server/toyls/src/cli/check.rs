//! `toyls check`.

use ide::Reach;
use serde::Serialize;
use syntax::Severity;

use super::inputs::{Input, reporter};
use super::{Paths, Status, complain, say, say_json, tell};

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

pub fn check(options: &Options) -> Status {
    let (mut status, mut files, mut errors, mut warnings) = (Status::Fine, 0, 0, 0);
    let mut findings = Vec::new();
    // A file that many import is read and checked once.
    let mut db = analysis::Database::new(std::sync::Arc::new(crate::source::Disk));
    for input in options.paths.inputs() {
        let mut input = match input {
            Ok(input) => input,
            Err(message) => {
                status = complain(&message);
                continue;
            }
        };
        let _span = input.span().entered();
        // A file that can't be fixed is still checked, as it stands.
        if options.fix
            && let Err(message) = fix(&mut input, if options.unsafe_fixes { Reach::All } else { Reach::Safe })
        {
            status = complain(&message);
        }
        let file = input.add_to(&mut db);
        let reporter = reporter(&db);
        files += 1;
        for diagnostic in input.source.encoding_warning().into_iter().chain(analysis::diagnostics(&db, file)) {
            let is_error = diagnostic.severity == Severity::Error;
            *(if is_error { &mut errors } else { &mut warnings }) += 1;
            if options.format == Format::Text {
                say(&format!("{}\n", reporter.diagnostic(file, &diagnostic)));
                continue;
            }
            let ((line, column), (end_line, end_column)) =
                (reporter.place(file, diagnostic.range.start()), reporter.place(file, diagnostic.range.end()));
            let severity = if is_error { "error" } else { "warning" };
            findings.push(Finding {
                file: input.name(),
                line,
                column,
                end_line,
                end_column,
                severity,
                code: diagnostic.code.as_str(),
                message: diagnostic.full_message(),
            });
        }
    }
    match options.format {
        Format::Json => say_json(&findings),
        Format::Text if errors + warnings > 0 => tell(&format!(
            "Found {} and {} in {}.",
            counted(errors, "error"),
            counted(warnings, "warning"),
            counted(files, "file")
        )),
        Format::Text if status == Status::Fine => tell(&format!("No problems in {}.", counted(files, "file"))),
        Format::Text => {}
    }
    status.max(if errors > 0 { Status::Faulty } else { Status::Fine })
}

fn fix(input: &mut Input, reach: Reach) -> Result<(), String> {
    if input.is_stdin() {
        return Err("`--fix` changes files in place, so it can't take standard input".to_owned());
    }
    let (db, file) = input.open();
    let (fixed, name) = (ide::fix_all(&db, file, reach, |_| true), crate::report::harmless(&input.name()).to_string());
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
    Ok(())
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
