//! `toyls manifest`.

use std::path::PathBuf;

use syntax::{Language, Severity};

use super::inputs::{Input, reporter};
use super::{LanguageOption, Status, complain, say_json, tell};
use crate::report::harmless;
use crate::sbom::{Heading, cyclonedx, spdx};

#[derive(clap::Args)]
pub struct Options {
    /// A Capa program, or - for standard input
    file: PathBuf,
    /// What to print: the manifest itself, or a software bill of materials made from it
    #[arg(long, value_enum, default_value_t = Format::Json)]
    format: Format,
    #[command(flatten)]
    language: LanguageOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Cyclonedx,
    Spdx,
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
    let found = analysis::diagnostics(&db, file);
    found.iter().for_each(|diagnostic| tell(&format!("{}\n", reporter(&db).diagnostic(file, diagnostic))));
    if found.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Status::Faulty;
    }
    let manifest = analysis::capa::manifest::manifest(&db, file);
    let document = match options.format {
        Format::Json => {
            say_json(&manifest);
            return Status::Fine;
        }
        Format::Cyclonedx => {
            cyclonedx::warnings(&manifest).iter().for_each(|warning| tell(&format!("warning: {}", harmless(warning))));
            cyclonedx::document
        }
        Format::Spdx => spdx::document,
    };
    match Heading::of(&db, file) {
        Ok(heading) => say_json(&document(&manifest, &heading)),
        Err(message) => return complain(&message),
    }
    Status::Fine
}
