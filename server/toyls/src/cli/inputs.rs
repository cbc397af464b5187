//! The files that a command's paths name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Database, File};
use syntax::Language;

use super::{Paths, print};
use crate::folders::{Found, Reach, search};
use crate::report::Reporter;
use crate::source::{Disk, Source, describe, working_folder};

/// A source file that was named on the command line, or found in a folder that was.
pub struct Input {
    /// As the user wrote it, or `-`.
    pub path: PathBuf,
    pub language: Language,
    pub source: Source,
}

impl Input {
    pub fn read(path: &Path, language: Option<Language>) -> Result<Input, String> {
        let is_stdin = path == "-";
        let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
        let unreadable = |reason| format!("can't read {name}: {reason}{}", hidden_extension(path).unwrap_or_default());
        let Some(language) = language.or_else(|| Language::from_path(path)) else {
            if !is_stdin {
                Source::read(path).map_err(unreadable)?;
            }
            if let Some(advice) = hidden_extension(path) {
                return Err(format!("can't tell the language of {name}{advice}"));
            }
            let ids: Vec<_> = Language::ALL.iter().map(|language| language.id()).collect();
            return Err(format!(
                "can't tell the language of {name}; give `--language` with one of: {}",
                ids.join(", ")
            ));
        };
        let source = if is_stdin { Source::from_reader(std::io::stdin()) } else { Source::read(path) };
        Ok(Input { path: path.to_owned(), language, source: source.map_err(unreadable)? })
    }

    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }

    /// How messages name it.
    pub fn name(&self) -> String {
        if self.is_stdin() { "<stdin>".to_owned() } else { self.path.display().to_string() }
    }

    /// Names the file in the log.
    pub fn span(&self) -> tracing::Span {
        tracing::error_span!("input", file = self.name())
    }

    /// Gives the file a new text, in its old encoding. For standard input, that goes to standard output.
    pub fn save(&self, text: &str) -> Result<(), String> {
        let unwritable = |reason| format!("can't write {}: {reason}", self.name());
        let bytes = self.source.encoding.encode(text).map_err(unwritable)?;
        if self.is_stdin() {
            print(std::io::stdout(), &bytes);
        } else if text != self.source.text {
            let saved = crate::saving::save(&self.path, &self.source, &bytes);
            saved.map_err(|error| unwritable(describe(error)))?;
        }
        Ok(())
    }

    /// A database that holds this file, and loads its imports from the disk.
    pub fn open(&self) -> (Database, File) {
        let mut db = Database::new(Arc::new(Disk));
        let file = self.add_to(&mut db);
        (db, file)
    }

    pub fn add_to(&self, db: &mut Database) -> File {
        let path = working_folder().join(if self.is_stdin() { "<stdin>".as_ref() } else { self.path.as_path() });
        // On Unix `link/../a` is not `a`, so the system resolves a path with `..`. On Windows it is.
        let has_parent_steps = cfg!(unix) && path.components().any(|part| part == std::path::Component::ParentDir);
        let path = has_parent_steps.then(|| path.canonicalize().ok()).flatten().unwrap_or(path);
        db.set_file(&path, self.language, Ok(self.source.text.as_str().into()))
    }
}

/// Advice, if `path` or the file that it was meant for is named like `hello.nocap.txt`.
fn hidden_extension(path: &Path) -> Option<String> {
    let is_text = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
    let (real, meant) = match is_text {
        true => (path.to_owned(), path.with_extension("")),
        false => (path.with_added_extension("txt"), path.to_owned()),
    };
    (Language::from_path(&meant).is_some() && real.is_file() && !meant.exists()).then(|| {
        let (real, meant) = (real.display(), meant.display());
        format!("; Notepad adds a `.txt`, which Windows hides, so rename {real} to {meant}")
    })
}

/// The paths that a pattern with `*` or `?` stands for. Like a Unix shell, it leaves one that matches nothing as it is.
fn wildcard_matches(pattern: &Path) -> Vec<PathBuf> {
    let options = glob::MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..Default::default() };
    let text = pattern.to_str().filter(|text| text.contains(['*', '?']));
    // A bracket is an ordinary character on Windows.
    let found = text.and_then(|text| glob::glob_with(&text.replace('[', "[[]"), options).ok());
    // A folder that can't be listed stays, so that searching it says why.
    let paths: Vec<_> =
        found.into_iter().flatten().map(|path| path.unwrap_or_else(|error| error.path().to_owned())).collect();
    if paths.is_empty() { vec![pattern.to_owned()] } else { paths }
}

pub fn reporter(db: &Database) -> Reporter<'_> {
    Reporter { db, folder: working_folder(), is_styled: true }
}

impl Paths {
    /// Each file in turn, or why it can't be read. In a folder, `--language` picks the files.
    pub fn inputs(&self) -> impl Iterator<Item = Result<Input, String>> {
        let language = self.language.language;
        let wanted = move |found| match found {
            Found::Source(path) if language.is_none() || Language::from_path(&path) == language => {
                Some(Ok(path.strip_prefix(".").map(Path::to_owned).unwrap_or(path)))
            }
            Found::Closed(path, reason) => Some(Err(format!("can't read the folder {}: {reason}", path.display()))),
            Found::Source(_) | Found::Folder(_) | Found::Other => None,
        };
        let expand = move |path: PathBuf| -> Vec<Result<PathBuf, String>> {
            if path.is_dir() { search(&path, Reach::Project).filter_map(wanted).collect() } else { vec![Ok(path)] }
        };
        let mut seen = std::collections::HashSet::new();
        self.paths
            .iter()
            // Windows' shells leave wildcards to the program.
            .flat_map(|path| if cfg!(windows) { wildcard_matches(path) } else { vec![path.clone()] })
            .flat_map(expand)
            .filter(move |path| seen.insert(path.clone()))
            .map(move |path| Input::read(&path?, language))
    }
}
