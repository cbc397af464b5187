//! The source files of the workspace's folders, and of each open file's folder.
//!
//! Indexing reads their texts; each is analysed when first asked about.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use analysis::{Db, File};
use syntax::Language;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::workspace::{Snapshot, Workspace, path_of};
use crate::folders::{Found, Reach, search, search_shallowly};
use crate::lock;
use crate::log::OrLog;

/// A folder may be a whole home folder, so the search of each has limits.
const MOST_ENTRIES: usize = 50_000;
/// A search for an edit goes further, since the edit is refused if it stops short.
const MOST_ENTRIES_FOR_AN_EDIT: usize = 200_000;
const MOST_FILES: usize = 2_000;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Index {
    roots: Mutex<Vec<PathBuf>>,
    last: Mutex<Arc<Scan>>,
}

#[derive(Default)]
struct Scan {
    paths: BTreeSet<PathBuf>,
    /// Those that were entered.
    folders: HashSet<PathBuf>,
    /// A folder whose search met a limit.
    too_large: Option<PathBuf>,
}

impl Scan {
    fn add(&mut self, folder: &Path, entries: impl Iterator<Item = Found>, most: usize, language: Option<Language>) {
        let (mut files, mut bytes) = (0, 0);
        for (count, found) in entries.enumerate() {
            let source = match found {
                Found::Source(path) if language.is_none() || Language::from_path(&path) == language => {
                    files += 1;
                    bytes += path.metadata().map_or(0, |found| found.len());
                    Some(path)
                }
                Found::Folder(path) => {
                    self.folders.insert(path);
                    None
                }
                Found::Closed(path, reason) => {
                    tracing::info!("{} is not searched: {reason}", path.display());
                    None
                }
                Found::Source(_) | Found::Other => None,
            };
            if count >= most || files > MOST_FILES || bytes > MOST_BYTES {
                tracing::info!("the search of {} stops at its limit", folder.display());
                self.too_large = Some(folder.to_owned());
                return;
            }
            self.paths.extend(source);
        }
    }
}

impl Index {
    pub fn change_roots(&self, added: impl IntoIterator<Item = Url>, removed: impl IntoIterator<Item = Url>) {
        let mut roots = lock(&self.roots);
        let removed: Vec<_> = removed.into_iter().map(|root| path_of(&root)).collect();
        roots.retain(|root| !removed.contains(root));
        roots.extend(added.into_iter().map(|root| path_of(&root)));
    }

    pub fn roots(&self) -> Vec<PathBuf> {
        lock(&self.roots).clone()
    }

    /// Whether the document's folder still has to be searched.
    pub fn lacks(&self, document: &Url) -> bool {
        let is_new = |folder: &Path| {
            !lock(&self.roots).iter().any(|root| root == folder) && !lock(&self.last).folders.contains(folder)
        };
        path_of(document).parent().is_some_and(|folder| folder.is_absolute() && is_new(folder))
    }
}

impl Workspace {
    /// The roots and the folders of the open files, each before those inside it.
    fn folders(&self) -> BTreeSet<PathBuf> {
        let roots = self.index.roots();
        let own = self.documents.iter().filter_map(|document| Some(document.key().parent()?.to_owned()));
        roots.into_iter().chain(own).filter(|folder| folder.is_absolute()).collect()
    }

    /// Lists the folders again.
    fn scan(&self) -> Arc<Scan> {
        let mut scan = Scan::default();
        for folder in self.folders() {
            if !scan.folders.contains(&folder) {
                scan.add(&folder, search(&folder, Reach::LinkedProject), MOST_ENTRIES, None);
            }
        }
        let scan = Arc::new(scan);
        *lock(&self.index.last) = scan.clone();
        scan
    }

    /// Looks for the files of `language` in every place that may hold an importer of the file at `imported`.
    fn scan_for_importers(&self, imported: &Path, language: Language) -> Scan {
        let own = imported.parent().filter(|folder| folder.is_absolute());
        let (mut scan, mut folders) = (Scan::default(), self.folders());
        folders.extend(own.map(Path::to_owned));
        for folder in &folders {
            if !scan.folders.contains(folder) && scan.too_large.is_none() {
                scan.add(folder, search(folder, Reach::Everywhere), MOST_ENTRIES_FOR_AN_EDIT, Some(language));
            }
        }
        // With no root to say where the project ends, a library's importer is likely to be right above it.
        if !lock(&self.index.roots).iter().any(|root| imported.starts_with(root)) {
            for above in own.into_iter().flat_map(|folder| folder.ancestors().skip(1)) {
                scan.add(above, search_shallowly(above), MOST_ENTRIES_FOR_AN_EDIT, Some(language));
            }
        }
        scan
    }
}

impl Snapshot {
    /// The open documents, and the indexed files that still exist.
    pub fn workspace_files(&self) -> Vec<File> {
        let scan = lock(&self.workspace.index.last).clone();
        let mut files = self.files_of(&scan);
        files.retain(|file| file.contents(&self.db).is_ok());
        files
    }

    /// The same, with the files that have appeared since the last look.
    pub fn current_workspace_files(&self) -> Vec<File> {
        self.workspace.scan();
        self.workspace_files()
    }

    /// Every file of `language` that may import the one at `imported`, or why one might be missed.
    pub fn possible_importers(&self, imported: &Path, language: Language) -> Result<Vec<File>, String> {
        let scan = self.workspace.scan_for_importers(imported, language);
        if let Some(folder) = &scan.too_large {
            let folder = folder.display();
            return Err(format!(
                "{folder} is too large to search for importers; give the program a folder of its own, and open that"
            ));
        }
        let mut files = self.files_of(&scan);
        files.retain(|file| file.language(&self.db) == language);
        for file in &files {
            // A file that can't even be opened is gone, or is somebody else's.
            if let Err(reason) = file.contents(&self.db)
                && std::fs::File::open(file.path(&self.db)).is_ok()
            {
                return Err(format!("{} may be an importer, but {reason}", file.path(&self.db).display()));
            }
        }
        files.retain(|file| file.contents(&self.db).is_ok());
        Ok(files)
    }

    /// The open documents and the files that were found, each once.
    fn files_of(&self, scan: &Scan) -> Vec<File> {
        let mut files: Vec<_> = self.workspace.documents.iter().map(|document| document.file).collect();
        let closed = scan.paths.iter().filter(|path| !self.workspace.documents.contains_key(*path));
        files.extend(closed.filter_map(|path| Some(self.db.file(path, Language::from_path(path)?))));
        files.sort_by_key(|file| file.path(&self.db));
        files.dedup();
        files
    }
}

/// Indexes the workspace in the background, with progress if the client shows it.
pub async fn build(workspace: Arc<Workspace>, client: Client) {
    const BATCH: usize = 50;
    if workspace.folders().is_empty() {
        return;
    }
    let token = NumberOrString::String(format!("toyls/index/{:?}", tokio::task::id()));
    let create =
        client.send_request::<request::WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    let scanned = workspace.clone();
    let paths = tokio::task::spawn_blocking(move || Vec::from_iter(scanned.scan().paths.iter().cloned()));
    let is_shown = workspace.abilities().progress && create.await.or_log("show progress").is_some();
    let report = async |progress| {
        if is_shown {
            client
                .send_notification::<notification::Progress>(ProgressParams {
                    token: token.clone(),
                    value: ProgressParamsValue::WorkDone(progress),
                })
                .await;
        }
    };
    report(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title: "Indexing".to_owned(),
        percentage: Some(0),
        ..Default::default()
    }))
    .await;
    let paths = paths.await.or_log("index the workspace").unwrap_or_default();
    for (n, batch) in paths.chunks(BATCH).enumerate() {
        let (done, batch) = (n * BATCH + batch.len(), batch.to_vec());
        // A batch that an edit cancels is read when it is first needed.
        _ = workspace
            .answer(move |snapshot| {
                batch.iter().filter_map(|path| Some(snapshot.db.file(path, Language::from_path(path)?))).count()
            })
            .await;
        let (message, percentage) =
            (Some(format!("{done} of {} files", paths.len())), Some((done * 100 / paths.len()) as u32));
        report(WorkDoneProgress::Report(WorkDoneProgressReport { message, percentage, ..Default::default() })).await;
    }
    report(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
