//! The source files of the workspace's folders. Indexing reads their texts; each is analysed when first asked about.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use analysis::{Db, File};
use syntax::Language;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::workspace::{Snapshot, Workspace, path_of};
use crate::folders::files_under;
use crate::lock;
use crate::log::OrLog;

/// A root may be a whole home folder, so the search has limits.
const MOST_ENTRIES: usize = 50_000;
const MOST_FILES: usize = 2_000;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Index {
    roots: Mutex<Vec<PathBuf>>,
    paths: Mutex<Vec<PathBuf>>,
}

impl Index {
    pub fn change_roots(&self, added: impl IntoIterator<Item = Url>, removed: impl IntoIterator<Item = Url>) {
        let mut roots = lock(&self.roots);
        let removed: Vec<_> = removed.into_iter().map(|root| path_of(&root)).collect();
        roots.retain(|root| !removed.contains(root));
        roots.extend(added.into_iter().map(|root| path_of(&root)));
    }

    /// Lists the folders again, and gives the paths.
    pub fn scan(&self) -> Vec<PathBuf> {
        let roots = lock(&self.roots).clone();
        let mut bytes = 0;
        let fits = |path: &PathBuf| {
            bytes += path.metadata().map_or(0, |found| found.len());
            bytes <= MOST_BYTES
        };
        let mut paths: Vec<_> =
            roots.iter().flat_map(|root| files_under(root, MOST_ENTRIES)).take(MOST_FILES).take_while(fits).collect();
        paths.sort();
        paths.dedup();
        lock(&self.paths).clone_from(&paths);
        paths
    }
}

impl Snapshot {
    /// The open documents, and the indexed files that still exist.
    pub fn workspace_files(&self) -> Vec<File> {
        let paths = lock(&self.workspace.index.paths).clone();
        let mut files: Vec<_> = self.workspace.documents.iter().map(|document| document.file).collect();
        let closed = paths.iter().filter(|path| !self.workspace.documents.contains_key(*path));
        files.extend(closed.filter_map(|path| Some(self.db.file(path, Language::from_path(path)?))));
        files.retain(|file| file.contents(&self.db).is_ok());
        files.sort_by_key(|file| file.path(&self.db));
        files
    }

    /// The same, with the files that have appeared since the last look. An edit across files must miss none.
    pub fn current_workspace_files(&self) -> Vec<File> {
        self.workspace.index.scan();
        self.workspace_files()
    }
}

/// Indexes the workspace in the background, with progress if the client shows it.
pub async fn build(workspace: Arc<Workspace>, client: Client) {
    const BATCH: usize = 50;
    if lock(&workspace.index.roots).is_empty() {
        return;
    }
    let token = NumberOrString::String(format!("toyls/index/{:?}", tokio::task::id()));
    let create =
        client.send_request::<request::WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    let scanned = workspace.clone();
    let paths = tokio::task::spawn_blocking(move || scanned.index.scan());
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
