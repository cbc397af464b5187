//! Diagnostics, pulled or published. One thread publishes them all, so that they reach the client in order.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use analysis::{Db, File};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;

use super::documents::Document;
use super::workspace::{Snapshot, Unfinished, Workspace, attempt};
use crate::log::OrLog;

/// Tells the publisher that something changed, and in which document if it was in one.
#[derive(Clone)]
pub struct Publisher(Sender<Option<Url>>);

impl Publisher {
    pub fn start(workspace: Arc<Workspace>, client: Client) -> Publisher {
        let (sender, changes) = channel();
        let runtime = tokio::runtime::Handle::current();
        crate::spawn("diagnostics", move || {
            let send =
                |uri, diagnostics, version| runtime.block_on(client.publish_diagnostics(uri, diagnostics, version));
            publish(&workspace, &changes, send);
        });
        Publisher(sender)
    }

    pub fn notify(&self, edited: Option<Url>) {
        self.0.send(edited).or_log("reach the publisher");
    }
}

/// Answers a client's request for a document's diagnostics.
pub async fn pull(workspace: &Arc<Workspace>, uri: Url) -> Result<DocumentDiagnosticReportResult> {
    let found =
        workspace.work(move |snapshot| snapshot.file(&uri).map_or(Some(Vec::new()), |file| of_file(snapshot, file)));
    let items = match found.await {
        Ok(Some(items)) => items,
        Err(Unfinished::Panicked) => Vec::new(),
        // To any other error VS Code responds by wiping the squiggles, and doesn't ask again.
        Ok(None) | Err(Unfinished::Cancelled) => {
            let data = Some(serde_json::json!({ "retriggerRequest": true }));
            let code = ErrorCode::ServerError(error_codes::SERVER_CANCELLED);
            return Err(Error { code, message: "an edit overtook the check".into(), data });
        }
    };
    let full_document_diagnostic_report = FullDocumentDiagnosticReport { result_id: None, items };
    let report = RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report };
    Ok(DocumentDiagnosticReport::Full(report).into())
}

/// The file's diagnostics, unless an edit cancels the check. After a panic there are none: the last ones may be untrue.
fn of_file(snapshot: &Snapshot, file: File) -> Option<Vec<Diagnostic>> {
    loop {
        match attempt(|| check(snapshot, file)) {
            Ok(found) => return Some(found),
            Err(Unfinished::Panicked) => return Some(Vec::new()),
            // If only another thread gave up, no notice will follow, so the check is repeated.
            Err(Unfinished::Cancelled) => attempt(|| snapshot.db.stop_if_cancelled()).ok()?,
        }
    }
}

fn check(snapshot: &Snapshot, file: File) -> Vec<Diagnostic> {
    let positions = snapshot.positions(file);
    let mut found = analysis::diagnostics(&snapshot.db, file);
    found.extend(super::live::warning(snapshot, file, &found));
    found
        .iter()
        .filter(|diagnostic| snapshot.settings.shows(diagnostic.code))
        .map(|diagnostic| Diagnostic {
            related_information: related(snapshot, file, diagnostic),
            ..positions.diagnostic(diagnostic)
        })
        .chain(super::live::dimmed(snapshot, file))
        .collect()
}

fn related(
    snapshot: &Snapshot,
    file: File,
    diagnostic: &syntax::Diagnostic,
) -> Option<Vec<DiagnosticRelatedInformation>> {
    let information = |related: &syntax::Related| {
        let location = snapshot.location(analysis::symbols::Location::of_related(&snapshot.db, file, related))?;
        Some(DiagnosticRelatedInformation { location, message: related.message.clone() })
    };
    (!diagnostic.related.is_empty()).then(|| diagnostic.related.iter().filter_map(information).collect())
}

fn publish(
    workspace: &Arc<Workspace>,
    changes: &Receiver<Option<Url>>,
    send: impl Fn(Url, Vec<Diagnostic>, Option<i32>),
) {
    let mut published: HashMap<Url, Vec<Diagnostic>> = HashMap::new();
    // An edited document is answered even if its diagnostics are the same, since a client may wait for that.
    let mut owed: Vec<Url> = Vec::new();
    while let Ok(change) = changes.recv() {
        owed.extend(std::iter::once(change).chain(changes.try_iter()).flatten());
        let mut open: Vec<Url> = workspace.documents.iter().map(|document| document.uri.clone()).collect();
        open.sort_by_key(|uri| owed.last() != Some(uri));
        for (closed, _) in published.extract_if(|uri, _| !open.contains(uri)) {
            send(closed, Vec::new(), None);
        }
        owed.retain(|uri| open.contains(uri));
        for uri in open {
            let Some((snapshot, Document { file, version, .. })) = workspace.snapshot_with(&uri) else { continue };
            let found = tracing::error_span!("publish diagnostics", file = %uri).in_scope(|| of_file(&snapshot, file));
            drop(snapshot);
            // The write that cancelled this is followed by a notice of its own.
            let Some(found) = found else { break };
            if owed.contains(&uri) || published.get(&uri) != Some(&found) {
                owed.retain(|other| *other != uri);
                published.insert(uri.clone(), found.clone());
                send(uri, found, Some(version));
            }
        }
    }
}
