//! Finding the source files under a folder.

use std::path::{Path, PathBuf};

use ignore::{DirEntry, WalkBuilder};
use syntax::Language;

use crate::source::describe;

/// How far a search goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// What is neither hidden nor ignored.
    Project,
    /// The same, and through links to folders.
    LinkedProject,
    /// Wherever a program may be, be it hidden, ignored or behind a link.
    Everywhere,
}

pub enum Found {
    Source(PathBuf),
    Folder(PathBuf),
    /// A folder that can't be listed, and why.
    Closed(PathBuf, String),
    /// Anything else. It counts towards a search's limit.
    Other,
}

/// Each entry under `folder`, in order.
pub fn search(folder: &Path, reach: Reach) -> impl Iterator<Item = Found> + use<> {
    let home = std::env::home_dir();
    let is_searched = move |entry: &DirEntry| match reach {
        Reach::Project | Reach::LinkedProject => entry.file_name() != "node_modules",
        // What is hidden in the home folder belongs to applications, and is vast.
        Reach::Everywhere if entry.path().parent() == home.as_deref() => {
            !entry.file_name().as_encoded_bytes().starts_with(b".")
        }
        Reach::Everywhere => entry.file_name() != ".git",
    };
    let mut walk = WalkBuilder::new(folder);
    walk.standard_filters(reach != Reach::Everywhere).require_git(false);
    walk.follow_links(reach != Reach::Project);
    walk.sort_by_file_name(Ord::cmp).filter_entry(is_searched);
    walk.build().map(|entry| entry.map_or_else(failure, classify))
}

/// The source files right in `folder`. No folder inside it is opened, since that may be a slow or guarded disk.
pub fn search_shallowly(folder: &Path) -> impl Iterator<Item = Found> + use<> {
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| Language::from_path(path).is_some() && path.is_file()).map(Found::Source)
}

fn classify(entry: DirEntry) -> Found {
    let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
    let path = entry.into_path();
    // One that can't be examined counts, so that reading it says why.
    let may_be_file = || path.metadata().map_or(true, |found| found.is_file());
    if is_folder {
        Found::Folder(path)
    } else if Language::from_path(&path).is_some() && may_be_file() {
        Found::Source(path)
    } else {
        Found::Other
    }
}

fn failure(error: ignore::Error) -> Found {
    match (&error, error.io_error()) {
        (ignore::Error::WithPath { path, .. }, Some(cause)) if path.is_dir() => {
            Found::Closed(path.clone(), describe(cause.kind().into()))
        }
        // A link that leads nowhere or in a circle, or a bad line of an ignore file.
        _ => {
            tracing::info!("a search passes over this: {error}");
            Found::Other
        }
    }
}

/// The source files among the first `most` entries of a project's folder.
pub fn files_under(folder: &Path, most: usize) -> impl Iterator<Item = PathBuf> + use<> {
    search(folder, Reach::Project).take(most).filter_map(|found| match found {
        Found::Source(path) => Some(path),
        _ => None,
    })
}
