//! Source files on disk: reading them, and decoding them in the one place that does.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use analysis::{Contents, Loader, Unreadable};
use syntax::{Language, Lines, MAX_SOURCE_BYTES};

use crate::folders::files_under;
use crate::log::OrLog;

/// A file's text, without its byte-order mark.
pub struct Source {
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf8WithMark => format!("\u{feff}{text}").into(),
            Encoding::Utf16Little => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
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
        if bytes.len() > MAX_SOURCE_BYTES { Err(too_large()) } else { Source::decode(bytes) }
    }

    fn decode(mut bytes: Vec<u8>) -> Result<Source, String> {
        let encoding = match bytes[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err("it is saved as UTF-32; save it as UTF-8".to_owned());
            }
            [0xFF, 0xFE, ..] => return decode_utf16(&bytes[2..], u16::from_le_bytes, Encoding::Utf16Little),
            [0xFE, 0xFF, ..] => return decode_utf16(&bytes[2..], u16::from_be_bytes, Encoding::Utf16Big),
            [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
                return Err("it seems to be UTF-16 without a byte-order mark; save it as UTF-8".to_owned());
            }
            [0xEF, 0xBB, 0xBF, ..] => {
                bytes.drain(..3);
                Encoding::Utf8WithMark
            }
            _ => Encoding::Utf8,
        };
        String::from_utf8(bytes).map(|text| Source { text, encoding }).map_err(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let line = Lines::new(&String::from_utf8_lossy(valid)).count();
            format!("line {line} is not UTF-8 (byte 0x{:02X}); the file is probably in a legacy code page such as Windows-1252, so save it as UTF-8", rest[0])
        })
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, encoding: Encoding) -> Result<Source, String> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    let is_whole =
        char::decode_utf16(pairs.iter().copied().map(unit)).all(|decoded| decoded.map(|c| text.push(c)).is_ok());
    if is_whole && odd.is_empty() {
        Ok(Source { text, encoding })
    } else {
        Err(format!("line {} is not valid UTF-16", Lines::new(&text).count()))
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

    fn identity(&self, path: &Path) -> PathBuf {
        // A file that isn't there yet has the identity that it will have.
        let through =
            |known: &Path| Some(known.canonicalize().ok()?.iter().chain(path.strip_prefix(known).ok()?).collect());
        path.ancestors().filter(|known| known.is_absolute()).find_map(through).unwrap_or_else(|| path.to_owned())
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var(name).ok()
    }

    fn working_folder(&self) -> PathBuf {
        working_folder()
    }
}
