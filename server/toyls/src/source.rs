//! Source files on disk: the one place that reads them.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use analysis::{Contents, Entries, Loader, Unreadable};
use syntax::{Code, Diagnostic, Language, MAX_SOURCE_BYTES, span};

use crate::encodings::{Encoding, decode};
use crate::folders::files_under;
use crate::log::OrLog;

/// A file's text, without its byte-order mark.
pub struct Source {
    pub text: String,
    pub encoding: Encoding,
}

pub fn too_large() -> String {
    format!("it is larger than {} MiB, the limit for a source file", MAX_SOURCE_BYTES >> 20)
}

impl Source {
    pub fn read(path: &Path) -> Result<Source, String> {
        let kind = std::fs::metadata(path).map_err(describe)?.file_type();
        if kind.is_dir() {
            return Err("it is a folder".to_owned());
        }
        Source::from_reader(std::fs::File::open(path).map_err(describe)?)
    }

    pub fn from_reader(reader: impl Read) -> Result<Source, String> {
        let mut bytes = Vec::new();
        reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(describe)?;
        if bytes.len() > MAX_SOURCE_BYTES { Err(too_large()) } else { decode(bytes) }
    }

    /// The warning for a text whose encoding was guessed, at the first character that rests on the guess.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let mut characters = self.text.char_indices().filter(|_| self.encoding == Encoding::Windows1252);
        let (at, first) = characters.find(|(_, character)| !character.is_ascii())?;
        let message = "this file is not UTF-8, so it is read as Windows-1252";
        let warning = Diagnostic::warning(Code::LegacyEncoding, span(at, at + first.len_utf8()), message);
        Some(warning.with_help("save it as UTF-8 to be sure of its letters"))
    }
}

pub fn describe(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => Unreadable::Missing.to_string(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// It is empty if the system can't tell, as when the folder has been deleted.
pub fn working_folder() -> PathBuf {
    std::env::current_dir().or_log("find the working folder").unwrap_or_default()
}

/// Loads imports from the disk. A relative path starts from an editor's unsaved text, and leads nowhere.
pub struct Disk;

impl Loader for Disk {
    fn read(&self, path: &Path) -> Contents {
        // A fault that the tests can bring about, deep inside the checker.
        #[cfg(debug_assertions)]
        assert!(std::env::var_os("TOYLS_TEST_PANIC_AT").is_none_or(|name| !path.ends_with(name)), "a test's fault");
        if path.is_relative() {
            return Err(Unreadable::Unsaved);
        }
        match std::fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Unreadable::Missing),
            // Reading a pipe or a device might never end.
            Ok(found) if !found.is_file() && !found.is_dir() => {
                Err(Unreadable::Other("it is not an ordinary file".to_owned()))
            }
            _ => Source::read(path).map(|source| source.text.into()).map_err(Unreadable::Other),
        }
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        const MOST_ENTRIES: usize = 5000;
        if folder.is_relative() {
            return Vec::new();
        }
        files_under(folder, MOST_ENTRIES)
            .filter(|path| Language::from_path(path) == Language::from_id(extension))
            .collect()
    }

    fn entries(&self, folder: &Path) -> Entries {
        if folder.is_relative() {
            return Err(Unreadable::Unsaved);
        }
        let read = || folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
        let mut paths = read().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Unreadable::Missing,
            _ => Unreadable::Other(describe(error)),
        })?;
        paths.retain(|path| !path.is_dir());
        paths.sort();
        Ok(paths)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        // A file that isn't there yet has the identity that it will have.
        let through =
            |known: &Path| Some(known.canonicalize().ok()?.iter().chain(path.strip_prefix(known).ok()?).collect());
        path.ancestors().filter(|known| known.is_absolute()).find_map(through).unwrap_or_else(|| path.to_owned())
    }

    fn stored_name(&self, path: &Path) -> Option<OsString> {
        let name = path.file_name()?.to_str()?;
        let (upper, lower) = (name.to_uppercase(), name.to_lowercase());
        // This spares a disk that minds letter case the listing.
        if path.is_relative() || !path.with_file_name(if upper == name { &lower } else { &upper }).exists() {
            return None;
        }
        let names = path.parent()?.read_dir().ok()?.flatten().map(|entry| entry.file_name());
        let mut alike = names.filter(|stored| stored.to_str().is_some_and(|stored| stored.to_lowercase() == lower));
        alike.next().filter(|_| alike.next().is_none())
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var(name).ok()
    }

    fn working_folder(&self) -> PathBuf {
        working_folder()
    }
}
