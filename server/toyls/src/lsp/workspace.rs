//! The open documents and the database behind them.
//!
//! A write to the database waits until every snapshot is gone. So a snapshot goes straight to the thread that works
//! on it, and nothing here holds an entry of `documents` while it writes.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use analysis::{Cancelled, Database, Db, File, lines};
use dashmap::DashMap;
use futures::TryFutureExt;
use syntax::Language;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Location, Url};

use super::abilities::Abilities;
use super::convert::Positions;
use super::disk::Follower;
use super::documents::{Document, Stamp};
use super::index::Index;
use super::live::Live;
use super::settings::Settings;
use crate::lock;
use crate::source::Disk;

pub struct Workspace {
    pub(super) db: Mutex<Database>,
    /// By [`path_of`] their URIs.
    pub documents: DashMap<PathBuf, Document>,
    pub abilities: OnceLock<Abilities>,
    settings: Mutex<Arc<Settings>>,
    pub index: Index,
    pub live: Live,
    pub follower: Follower,
    /// What was at each path that isn't open, the last time that it was compared.
    pub(super) stamps: Mutex<HashMap<(PathBuf, Language), Option<Stamp>>>,
}

/// A consistent view for one request.
pub struct Snapshot {
    pub db: Database,
    pub workspace: Arc<Workspace>,
    pub abilities: Abilities,
    pub settings: Arc<Settings>,
    /// Worked out when first needed.
    spellings: OnceLock<HashMap<File, PathBuf>>,
}

/// Why work on a snapshot gave nothing.
pub enum Unfinished {
    /// By an edit, by the client, or because it waited for a query whose own thread was cancelled or panicked.
    Cancelled,
    /// The log has it.
    Panicked,
}

/// Does work on a snapshot. Both a cancellation and a panic unwind.
pub fn attempt<T>(work: impl FnOnce() -> T) -> std::result::Result<T, Unfinished> {
    match catch_unwind(AssertUnwindSafe(|| Cancelled::catch(AssertUnwindSafe(work)))) {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(_)) => Err(Unfinished::Cancelled),
        Err(_) => Err(Unfinished::Panicked),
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

impl Workspace {
    pub fn new() -> Workspace {
        Workspace {
            db: Mutex::new(Database::new(Arc::new(Disk))),
            documents: DashMap::new(),
            abilities: OnceLock::new(),
            settings: Mutex::default(),
            index: Index::default(),
            live: Live::default(),
            follower: Follower::default(),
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

    pub fn snapshot(self: &Arc<Self>) -> Snapshot {
        self.snapshot_of(&lock(&self.db))
    }

    fn snapshot_of(self: &Arc<Self>, db: &Database) -> Snapshot {
        Snapshot {
            db: db.clone(),
            workspace: self.clone(),
            abilities: self.abilities(),
            settings: lock(&self.settings).clone(),
            spellings: OnceLock::new(),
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
        if let Some(document) = self.document(file) {
            return Some(document.uri);
        }
        let spelling = self.spellings.get_or_init(|| self.nearest_spellings()).get(&file);
        let uri = Url::from_file_path(spelling.map_or(file.path(&self.db), PathBuf::as_path)).ok()?;
        Url::parse(&uri.as_str().replace('[', "%5B").replace(']', "%5D")).ok()
    }

    pub fn document(&self, file: File) -> Option<Document> {
        let document = self.workspace.documents.get(file.path(&self.db));
        document.filter(|document| document.file == file).map(|document| document.clone())
    }

    /// For the files that several paths lead to, one that is nearer to an open document than the file's own.
    fn nearest_spellings(&self) -> HashMap<File, PathBuf> {
        let nearness = |path: &Path| {
            let shared = |open: &Path| open.iter().zip(path).take_while(|(left, right)| left == right).count();
            self.workspace.documents.iter().map(|document| shared(document.key())).max()
        };
        let mut others = self.db.routes();
        others.retain(|route| {
            let own = route.file.path(&self.db);
            route.path != own && nearness(&route.path) > nearness(own)
        });
        others.sort_by_cached_key(|route| (nearness(&route.path), route.path.clone()));
        others.into_iter().map(|route| (route.file, route.path)).collect()
    }

    pub fn location(&self, location: analysis::symbols::Location) -> Option<Location> {
        Some(Location::new(self.uri(location.file)?, self.positions(location.file).range(location.range)))
    }
}
