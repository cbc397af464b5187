//! Keeping the database in step with the editor's documents, and with the disk for all other files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use analysis::{Contents, Database, Db, File, Loader, Route, Unreadable, lines};
use syntax::{Language, MAX_SOURCE_BYTES};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::workspace::{Workspace, path_of};
use crate::lock;
use crate::source::{Disk, too_large};

#[derive(Clone)]
pub struct Document {
    /// As the client spelled it.
    pub uri: Url,
    /// See [`Loader::identity`].
    pub identity: PathBuf,
    pub version: i32,
    pub file: File,
    /// The editor's text, even if it is too large for the database.
    pub text: Arc<str>,
}

/// What tells, without reading a file, that it may have changed.
#[derive(Clone, PartialEq)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// A link may be turned to another file of the same age.
    #[cfg(unix)]
    node: u64,
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        let found = path.metadata().ok()?;
        Some(Stamp {
            modified: found.modified().ok(),
            length: found.len(),
            #[cfg(unix)]
            node: std::os::unix::fs::MetadataExt::ino(&found),
        })
    }
}

pub fn contents(text: &Arc<str>) -> Contents {
    if text.len() > MAX_SOURCE_BYTES { Err(Unreadable::Other(too_large())) } else { Ok(text.clone()) }
}

impl Workspace {
    pub fn document(&self, uri: &Url) -> Option<Document> {
        self.documents.get(&path_of(uri)).map(|document| document.clone())
    }

    pub fn is_open(&self, file: File) -> bool {
        self.documents.iter().any(|document| document.file == file)
    }

    pub fn open(&self, item: TextDocumentItem) {
        let path = path_of(&item.uri);
        let Some(language) = Language::from_id(&item.language_id).or_else(|| Language::from_path(&path)) else {
            return tracing::warn!("the language `{}` is not one of ours", item.language_id);
        };
        let (mut db, text) = (lock(&self.db), item.text.into());
        let (file, identity) = (self.attach(&mut db, &path, language, &text), Disk.identity(&path));
        self.documents.insert(path, Document { uri: item.uri, identity, version: item.version, file, text });
    }

    /// Gives the document at `path` its file, which importers then see by any path.
    fn attach(&self, db: &mut Database, path: &Path, language: Language, text: &Arc<str>) -> File {
        let file = db.reroute(path, language);
        // An editor may hold one file under two names, with two texts. Each gets answers that fit its own.
        if self.documents.iter().any(|other| other.file == file && other.key() != path) {
            db.set_apart(path, language);
        }
        db.set_file(path, language, contents(text))
    }

    pub fn change(&self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.document(uri) else { return tracing::warn!("the document is not open") };
        let text = super::changes::apply(&document.text, changes, self.abilities().encoding);
        let (mut db, text, path) = (lock(&self.db), text.into(), path_of(uri));
        let language = document.file.language(&*db);
        db.set_file(&path, language, contents(&text));
        self.documents.insert(path, Document { version, text, ..document });
    }

    /// Forgets the editor's text, and goes back to the disk's.
    pub fn close(&self, uri: &Url) {
        let mut db = lock(&self.db);
        let Some((path, Document { file, identity, .. })) = self.documents.remove(&path_of(uri)) else { return };
        let language = file.language(&*db);
        // salsa frees a file's results only by replacing them.
        db.set_file(&path, language, Ok("".into()));
        analysis::diagnostics(&*db, file);
        lines(&*db, file);
        db.set_file(&path, language, Disk.read(&path));
        db.reroute(&path, language);
        let namesake = self.documents.iter().find(|other| other.identity == identity).map(|other| other.clone());
        if let Some(other) = namesake {
            let (path, language) = (path_of(&other.uri), other.file.language(&*db));
            let file = self.attach(&mut db, &path, language, &other.text);
            self.documents.insert(path, Document { file, ..other });
        }
    }

    /// Makes the next [`Workspace::follow_disk`] read every file, whatever its stamp.
    pub fn distrust_stamps(&self) {
        lock(&self.stamps).clear();
    }

    /// Reads again the files that aren't open and have changed on disk, and says whether there were any.
    pub fn follow_disk(&self) -> bool {
        let routes = lock(&self.db).routes();
        let mut changed = false;
        for Route { path, language, file } in routes {
            let is_a_document = || self.documents.get(&path).is_some_and(|document| document.file == file);
            let stamp = Stamp::of(&path);
            if is_a_document() || lock(&self.stamps).insert((path.clone(), language), stamp.clone()) == Some(stamp) {
                continue;
            }
            let contents = Disk.read(&path);
            let mut db = lock(&self.db);
            // It may have been opened while it was read.
            if self.documents.get(&path).is_some_and(|document| document.file == db.file(&path, language)) {
                continue;
            }
            let now = db.reroute(&path, language);
            changed |= now != file;
            if !self.is_open(now) && *now.contents(&*db) != contents {
                db.set_file(&path, language, contents);
                changed = true;
            }
        }
        lock(&self.db).refresh_listings() || changed
    }
}
