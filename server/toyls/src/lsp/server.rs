//! The handlers. They start in order on one task, so each applies its edit, or takes its snapshot, before it awaits.

use std::sync::Arc;
use std::time::Duration;

use analysis::File;
use serde_json::Value;
use syntax::TextSize;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::abilities::Abilities;
use super::diagnostics::Publisher;
use super::workspace::{Snapshot, Workspace};
use super::{Ending, run};

/// How often the files that aren't open are compared with the disk, for clients that watch no files.
const DISK_INTERVAL: Duration = Duration::from_secs(1);

pub struct Server {
    workspace: Arc<Workspace>,
    publisher: Publisher,
    ending: Ending,
}

impl Server {
    pub(super) fn new(client: Client, ending: Ending) -> Server {
        let workspace = Arc::new(Workspace::new());
        Server { publisher: Publisher::start(workspace.clone(), client), workspace, ending }
    }

    pub async fn ignore(&self, _params: Value) {}

    /// Answers a request about a position.
    fn at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        work: impl FnOnce(&Snapshot, File, TextSize) -> Option<T> + Send + 'static,
    ) -> impl Future<Output = Result<Option<T>>> {
        self.workspace.answer(move |snapshot| {
            let file = snapshot.file(&at.text_document.uri)?;
            work(snapshot, file, snapshot.positions(file).offset(at.position))
        })
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = self.workspace.abilities.get_or_init(|| Abilities::of(&params.capabilities));
        params.process_id.into_iter().for_each(|editor| self.ending.follow(editor));
        let (workspace, publisher) = (self.workspace.clone(), self.publisher.clone());
        crate::spawn("disk", move || {
            loop {
                std::thread::sleep(DISK_INTERVAL);
                if workspace.follow_disk() {
                    publisher.notify(None);
                }
            }
        });
        let server_info = ServerInfo { name: "toyls".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities: abilities.offer(), server_info: Some(server_info) })
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        self.workspace.open(params.text_document);
        self.publisher.notify(Some(uri));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.workspace.change(&uri, version, params.content_changes);
        self.publisher.notify(self.workspace.document(&uri).map(|document| document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.workspace.close(&params.text_document.uri);
        self.publisher.notify(None);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        if self.workspace.follow_disk() {
            self.publisher.notify(None);
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            Some(snapshot.positions(file).hover(&ide::hover(&snapshot.db, file, offset)?, snapshot.abilities))
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let by_punctuation =
            params.context.is_some_and(|context| context.trigger_kind == CompletionTriggerKind::TRIGGER_CHARACTER);
        self.at(params.text_document_position, move |snapshot, file, offset| {
            let found = ide::completions(&snapshot.db, file, offset);
            // The `>` of `a > b` shouldn't bring up a list.
            let is_wanted = !by_punctuation
                || !found.range.is_empty()
                || found.items.iter().all(|item| item.kind != ide::CompletionKind::Keyword);
            is_wanted.then(|| CompletionResponse::List(snapshot.positions(file).completions(found, snapshot.abilities)))
        })
        .await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            let found: Vec<_> = ide::definition(&snapshot.db, file, offset)
                .into_iter()
                .filter_map(|location| snapshot.location(location))
                .collect();
            (!found.is_empty()).then(|| found.into())
        })
        .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        match params.command.as_str() {
            run::COMMAND => run::run(&self.workspace, &params.arguments).await.map(Some),
            other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
    }
}
