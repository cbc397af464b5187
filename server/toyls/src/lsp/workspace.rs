//! The open documents and the database behind them.
//!
//! A write to the database waits until every snapshot is gone. So a snapshot goes straight to the thread that works
//! on it, and nothing here holds an entry of `documents` while it writes.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::SystemTime;

use analysis::{Cancelled, Contents, Database, Db, File, Loader, Unreadable, lines};
use dashmap::DashMap;
use futures::TryFutureExt;
use syntax::{Language, Lines, MAX_SOURCE_BYTES};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::abilities::Abilities;
use super::convert::Positions;
use super::index::Index;
use super::live::Live;
use super::settings::Settings;
use crate::lock;
use crate::source::{Disk, too_large};

#[derive(Clone)]
pub struct Document {
    /// As the client spelled it.
    pub uri: Url,
    pub version: i32,
    pub file: File,
    /// The editor's text, even if it is too large for the database.
    pub text: Arc<str>,
}

pub struct Workspace {
    db: Mutex<Database>,
    /// By [`path_of`] their URIs.
    pub documents: DashMap<PathBuf, Document>,
    pub abilities: OnceLock<Abilities>,
    settings: Mutex<Arc<Settings>>,
    pub index: Index,
    pub live: Live,
    /// What each file that isn't open looked like on disk, the last time that it was compared.
    stamps: Mutex<HashMap<File, Option<(SystemTime, u64)>>>,
}

/// A consistent view for one request.
pub struct Snapshot {
    pub db: Database,
    pub workspace: Arc<Workspace>,
    pub abilities: Abilities,
    pub settings: Arc<Settings>,
}

/// Why work on a snapshot gave nothing.
pub enum Unfinished {
    /// By an edit, or by the client.
    Cancelled,
    /// The log has it.
    Panicked,
}

/// Does work on a snapshot. Both a cancellation and a panic unwind.
pub fn attempt<T>(work: impl FnOnce() -> T) -> std::result::Result<T, Unfinished> {
    match catch_unwind(AssertUnwindSafe(|| Cancelled::catch(AssertUnwindSafe(work)))) {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(Cancelled::PropagatedPanic)) | Err(_) => Err(Unfinished::Panicked),
        Ok(Err(_)) => Err(Unfinished::Cancelled),
    }
}

/// Names a document, however its URI is spelled. One that isn't a file gets a relative path, which leads nowhere.
pub fn path_of(uri: &Url) -> PathBuf {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    let Some(path) = path else {
        let name = uri.path().rsplit('/').next().unwrap_or_default();
        return Path::new(&uri.as_str().replace('/', "%2F")).join(name);
    };
    // Clients disagree on the case of a drive letter.
    let text = path.to_string_lossy();
    let drive =
        text.find(':').filter(|&colon| (1..=2).contains(&colon) && text[..colon].trim_start_matches('/').len() == 1);
    drive.map_or_else(
        || path.clone(),
        |colon| format!("{}{}", text[..colon].to_ascii_lowercase(), &text[colon..]).into(),
    )
}

fn contents(text: &Arc<str>) -> Contents {
    if text.len() > MAX_SOURCE_BYTES { Err(Unreadable::Other(too_large())) } else { Ok(text.clone()) }
}

impl Workspace {
    pub fn new() -> Workspace {
        Workspace {
            db: Mutex::new(Database::new(Arc::new(Disk))),
            documents: DashMap::new(),
            abilities: OnceLock::new(),
            settings: Mutex::default(),
            index: Index::default(),
            live: Live::default(),
            stamps: Mutex::default(),
        }
    }

    pub fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    /// Takes new settings, and gives the old.
    pub fn configure(&self, settings: Settings) -> Arc<Settings> {
        std::mem::replace(&mut *lock(&self.settings), Arc::new(settings))
    }

    pub fn document(&self, uri: &Url) -> Option<Document> {
        self.documents.get(&path_of(uri)).map(|document| document.clone())
    }

    pub fn open(&self, item: TextDocumentItem) {
        let path = path_of(&item.uri);
        let Some(language) = Language::from_id(&item.language_id).or_else(|| Language::from_path(&path)) else {
            tracing::warn!("the language `{}` is not one of ours", item.language_id);
            return;
        };
        let (mut db, text) = (lock(&self.db), item.text.into());
        let file = db.set_file(&path, language, contents(&text));
        self.documents.insert(path, Document { uri: item.uri, version: item.version, file, text });
    }

    pub fn change(&self, uri: &Url, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(document) = self.document(uri) else { return tracing::warn!("the document is not open") };
        let mut text = document.text.to_string();
        for change in changes {
            let positions = Positions { text: &text, lines: &Lines::new(&text), encoding: self.abilities().encoding };
            let replaced = change.range.map_or(0..text.len(), |range| positions.text_range(range).into());
            text.replace_range(replaced, &change.text);
        }
        let (mut db, text, path) = (lock(&self.db), text.into(), path_of(uri));
        let language = document.file.language(&*db);
        db.set_file(&path, language, contents(&text));
        self.documents.insert(path, Document { version, text, ..document });
    }

    /// Forgets the editor's text, and goes back to the disk's.
    pub fn close(&self, uri: &Url) {
        let mut db = lock(&self.db);
        let Some((path, Document { file, .. })) = self.documents.remove(&path_of(uri)) else { return };
        let language = file.language(&*db);
        // salsa frees a file's results only by replacing them.
        db.set_file(&path, language, Ok("".into()));
        analysis::diagnostics(&*db, file);
        lines(&*db, file);
        db.set_file(&path, language, Disk.read(&path));
    }

    /// Reads again the files that aren't open and have changed on disk, and says whether there were any.
    pub fn follow_disk(&self) -> bool {
        let db = lock(&self.db).clone();
        let known: Vec<_> =
            db.files().into_iter().map(|file| (file, file.path(&db).to_owned(), file.language(&db))).collect();
        drop(db);
        let mut changed = false;
        for (file, path, language) in known {
            let stamp = std::fs::metadata(&path).ok().and_then(|found| Some((found.modified().ok()?, found.len())));
            if self.is_open(&path, file) || lock(&self.stamps).insert(file, stamp) == Some(stamp) {
                continue;
            }
            let contents = Disk.read(&path);
            let mut db = lock(&self.db);
            if !self.is_open(&path, file) && *file.contents(&*db) != contents {
                db.set_file(&path, language, contents);
                changed = true;
            }
        }
        lock(&self.db).refresh_listings() || changed
    }

    fn is_open(&self, path: &Path, file: File) -> bool {
        self.documents.get(path).is_some_and(|document| document.file == file)
    }

    pub fn snapshot(self: &Arc<Self>) -> Snapshot {
        self.snapshot_of(&lock(&self.db))
    }

    fn snapshot_of(self: &Arc<Self>, db: &Database) -> Snapshot {
        Snapshot {
            db: db.clone(),
            workspace: self.clone(),
            abilities: self.abilities(),
            settings: lock(&self.settings).clone(),
        }
    }

    /// A snapshot, with the open document as it is in it.
    pub fn snapshot_with(self: &Arc<Self>, uri: &Url) -> Option<(Snapshot, Document)> {
        let db = lock(&self.db);
        self.document(uri).map(|document| (self.snapshot_of(&db), document))
    }

    /// Answers a request by [`Workspace::work`].
    pub fn answer<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Snapshot) -> T + Send + 'static,
    ) -> impl Future<Output = Result<T>> {
        self.work(work).map_err(|reason| match reason {
            Unfinished::Cancelled => Error::new(ErrorCode::ContentModified),
            Unfinished::Panicked => Error::internal_error(),
        })
    }

    /// Does work on another thread. The snapshot is taken at once, so it shows exactly the edits that came before.
    pub fn work<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Snapshot) -> T + Send + 'static,
    ) -> impl Future<Output = std::result::Result<T, Unfinished>> {
        struct CancelOnDrop(analysis::CancellationToken);
        impl Drop for CancelOnDrop {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let snapshot = self.snapshot();
        let cancel = CancelOnDrop(snapshot.db.canceller());
        let span = tracing::Span::current();
        let worker = tokio::task::spawn_blocking(move || span.in_scope(|| attempt(|| work(&snapshot))));
        async move {
            let _cancel = cancel;
            worker.await.unwrap_or(Err(Unfinished::Panicked))
        }
    }
}

impl Snapshot {
    /// The file of an open document, or else of a source file on disk.
    pub fn file(&self, uri: &Url) -> Option<File> {
        let on_disk = || Some(self.db.file(&path_of(uri), Language::from_path(&path_of(uri))?));
        self.workspace.document(uri).map(|document| document.file).or_else(on_disk)
    }

    pub fn positions(&self, file: File) -> Positions<'_> {
        Positions { text: file.text(&self.db), lines: lines(&self.db, file), encoding: self.abilities.encoding }
    }

    /// The URI by which the client knows `file`.
    pub fn uri(&self, file: File) -> Option<Url> {
        let path = file.path(&self.db);
        let open = self.workspace.documents.get(path).map(|document| document.uri.clone());
        open.or_else(|| {
            Url::parse(&Url::from_file_path(path).ok()?.as_str().replace('[', "%5B").replace(']', "%5D")).ok()
        })
    }

    pub fn location(&self, location: analysis::symbols::Location) -> Option<Location> {
        Some(Location::new(self.uri(location.file)?, self.positions(location.file).range(location.range)))
    }
}

/// Loads the open documents' texts, as they were when it was made, and all else from the disk.
pub struct Overlay(pub Vec<(PathBuf, Arc<str>)>);

impl Overlay {
    pub fn of(workspace: &Workspace) -> Overlay {
        Overlay(workspace.documents.iter().map(|document| (document.key().clone(), document.text.clone())).collect())
    }
}

impl Loader for Overlay {
    fn read(&self, path: &Path) -> Contents {
        self.0.iter().find(|(open, _)| open == path).map_or_else(|| Disk.read(path), |(_, text)| contents(text))
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        Disk.list(folder, extension)
    }

    fn working_folder(&self) -> PathBuf {
        Disk.working_folder()
    }

    fn variable(&self, name: &str) -> Option<String> {
        Disk.variable(name)
    }
}
