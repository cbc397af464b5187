//! The handlers. They start in order on one task, so each applies its edit, or takes its snapshot, before it awaits.

use std::sync::Arc;

use analysis::File;
use serde_json::Value;
use syntax::{Language, TextSize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::abilities::Abilities;
use super::features::{editing, navigation, presentation, renaming};
use super::notices::Notices;
use super::settings::Settings;
use super::workspace::{Snapshot, Workspace, path_of};
use super::{Ending, diagnostics, index, live, run};

pub struct Server {
    workspace: Arc<Workspace>,
    notices: Notices,
    ending: Ending,
}

impl Server {
    pub(super) fn new(client: Client, ending: Ending) -> Server {
        let workspace = Arc::new(Workspace::new());
        Server { notices: Notices::new(workspace.clone(), client), workspace, ending }
    }

    pub async fn ignore(&self, _params: Value) {}

    /// Answers a request about a document.
    fn about<T: Send + 'static>(
        &self,
        uri: Url,
        work: impl FnOnce(&Snapshot, File) -> T + Send + 'static,
    ) -> impl Future<Output = Result<Option<T>>> {
        self.workspace.answer(move |snapshot| Some(work(snapshot, snapshot.file(&uri)?)))
    }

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

    async fn format(&self, uri: Url, range: Option<Range>) -> Result<Option<Vec<TextEdit>>> {
        let result = self.about(uri, move |snapshot, file| editing::format(snapshot, file, range)).await?;
        Ok(result.and_then(|result| {
            result
                .map_err(|reason| {
                    self.notices.show(MessageType::INFO, format!("This file is not formatted, because {reason}."))
                })
                .ok()
        }))
    }

    fn index(&self) {
        tokio::spawn(index::build(self.workspace.clone(), self.notices.client.clone()));
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = self.workspace.abilities.get_or_init(|| Abilities::of(&params.capabilities));
        self.notices.take_settings(Settings::read(&params.initialization_options.unwrap_or_default()));
        self.notices.tell_of_first_panic();
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        self.workspace.index.change_roots(folders.chain(params.root_uri), []);
        params.process_id.into_iter().for_each(|editor| self.ending.follow(editor));
        self.notices.start_live_values();
        self.notices.start_following_disk();
        tracing::info!("toyls {} serves {:?}", crate::VERSION, params.client_info.map(|client| client.name));
        let server_info = ServerInfo { name: "toyls".to_owned(), version: Some(crate::VERSION.to_owned()) };
        Ok(InitializeResult { capabilities: abilities.offer(), server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.notices.watch_files();
        self.notices.ask_for_settings();
        self.index();
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        self.workspace.open(params.text_document);
        if self.workspace.index.lacks(&uri) {
            self.index();
        }
        self.notices.document_changed(Some(uri));
        // It may be the file that another one's import was missing, and a client pulls for the others only on an edit.
        if self.workspace.abilities().pulls_diagnostics {
            self.notices.diagnostics_changed();
        }
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.workspace.change(&uri, version, params.content_changes);
        self.notices.document_changed(self.workspace.document(&uri).map(|document| document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.workspace.close(&params.text_document.uri);
        self.notices.document_changed(None);
        self.notices.diagnostics_changed();
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        // The next request must see a change to a source file. Others may come in floods, as from a build.
        let is_other = |change: &FileEvent| Language::from_path(&path_of(&change.uri)).is_none();
        if params.changes.is_empty() || !params.changes.iter().all(is_other) {
            self.notices.follow_disk();
        }
        self.workspace.follower.look_soon();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris = |folders: Vec<WorkspaceFolder>| folders.into_iter().map(|folder| folder.uri);
        self.workspace.index.change_roots(uris(params.event.added), uris(params.event.removed));
        self.workspace.follower.look_soon();
        self.index();
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings.as_object() {
            Some(settings) if !settings.is_empty() => self.notices.apply_settings(Settings::read(&params.settings)),
            _ => self.notices.ask_for_settings(),
        }
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        diagnostics::pull(&self.workspace, params.text_document.uri).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            let hover = ide::hover(&snapshot.db, file, offset)?.with_value(|| live::last_value(snapshot, file, offset));
            Some(snapshot.positions(file).hover(&hover, snapshot.abilities))
        })
        .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let by_punctuation =
            params.context.is_some_and(|context| context.trigger_kind == CompletionTriggerKind::TRIGGER_CHARACTER);
        self.at(params.text_document_position, move |snapshot, file, offset| {
            let mut found = ide::completions(&snapshot.db, file, offset);
            ide::complete_imports(&snapshot.db, file, &snapshot.workspace_files(), &mut found);
            // The `>` of `a > b` shouldn't bring up a list.
            let is_wanted = !by_punctuation
                || !found.range.is_empty()
                || found.items.iter().all(|item| item.kind != ide::CompletionKind::Keyword);
            is_wanted.then(|| CompletionResponse::List(snapshot.positions(file).completions(found, snapshot.abilities)))
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, presentation::signature_help).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            navigation::locations(snapshot, ide::definition(&snapshot.db, file, offset))
        })
        .await
    }

    async fn goto_type_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            navigation::locations(snapshot, ide::type_definition(&snapshot.db, file, offset))
        })
        .await
    }

    async fn goto_implementation(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            navigation::locations(
                snapshot,
                ide::implementations(&snapshot.db, file, offset, &snapshot.current_workspace_files()),
            )
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_declaration = params.context.include_declaration;
        self.at(params.text_document_position, move |snapshot, file, offset| {
            Some(navigation::references(snapshot, file, offset, with_declaration))
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            Some(navigation::highlights(snapshot, file, offset))
        })
        .await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document.uri, navigation::document_symbols).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.workspace.answer(move |snapshot| Some(navigation::workspace_symbols(snapshot, &params.query))).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(params.text_document_position_params, |snapshot, file, offset| {
            Some(vec![navigation::call_item(snapshot, ide::callable_at(&snapshot.db, file, offset)?)?])
        })
        .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.about(params.item.uri.clone(), move |snapshot, file| {
            navigation::incoming_calls(snapshot, file, &params.item)
        })
        .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.about(params.item.uri.clone(), move |snapshot, file| {
            navigation::outgoing_calls(snapshot, file, &params.item)
        })
        .await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.about(params.text_document.uri, navigation::links).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, |snapshot, file, offset| Some(renaming::prepare_rename(snapshot, file, offset)))
            .await?
            .transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.notices.reread_disk();
        self.at(params.text_document_position, move |snapshot, file, offset| {
            Some(renaming::rename(snapshot, file, offset, &params.new_name).map_err(editing::refusal))
        })
        .await?
        .transpose()
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.notices.reread_disk();
        let result = self.workspace.answer(move |snapshot| renaming::move_files(snapshot, &params.files)).await?;
        // The move is the user's to make, so it doesn't fail.
        Ok(result.unwrap_or_else(|reason| {
            self.notices.show(MessageType::WARNING, format!("No import is updated, because {reason}."));
            None
        }))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.about(params.text_document.uri, move |snapshot, file| {
            editing::code_actions(snapshot, file, params.range, params.context.only)
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(params.text_document.uri, None).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(params.text_document.uri, Some(params.range)).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.about(params.text_document.uri, |snapshot, file| {
            presentation::semantic_tokens(snapshot, file, None).into()
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(params.text_document.uri, move |snapshot, file| {
            presentation::semantic_tokens(snapshot, file, Some(params.range)).into()
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        if !self.workspace.live.catch_up().await {
            return Err(tower_lsp::jsonrpc::Error::content_modified());
        }
        self.about(params.text_document.uri, move |snapshot, file| {
            presentation::inlay_hints(snapshot, file, params.range)
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.about(params.text_document.uri, presentation::lenses).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document.uri, presentation::folds).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.about(params.text_document.uri, move |snapshot, file| {
            params.positions.iter().map(|&position| presentation::selection(snapshot, file, position)).collect()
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
