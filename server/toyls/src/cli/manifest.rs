//! `toyls manifest`.

use std::path::PathBuf;

use syntax::{Language, Severity};

use super::inputs::{Input, reporter};
use super::{LanguageOption, Status, complain, say_json, tell};

#[derive(clap::Args)]
pub struct Options {
    /// A Capa program, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
}

pub fn manifest(options: &Options) -> Status {
    let language = options.language.language.or(Language::from_path(&options.file)).unwrap_or(Language::Capa);
    let input = match Input::read(&options.file, Some(language)) {
        Ok(input) if language == Language::Capa => input,
        Ok(input) => {
            return complain(&format!("only Capa has a manifest, and {} is {}", input.name(), language.name()));
        }
        Err(message) => return complain(&message),
    };
    let (db, file) = input.open();
    let mut errors = analysis::diagnostics(&db, file);
    errors.retain(|found| found.severity == Severity::Error);
    if !errors.is_empty() {
        errors.iter().for_each(|error| tell(&format!("{}\n", reporter(&db).diagnostic(file, error))));
        return Status::Faulty;
    }
    say_json(&analysis::capa::manifest(&db, file));
    Status::Fine
}
