//! What the client can do, and what the server offers it.

use tower_lsp::lsp_types::*;

use super::convert::Encoding;
use super::features::{editing, presentation};
use super::run;

/// How the client shows documentation.
#[derive(Clone, Copy, Default)]
pub enum Markup {
    #[default]
    Plain,
    Markdown,
    /// It only colours Markdown, so escapes stay in sight.
    MarkdownSource,
}

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub snippets: bool,
    pub replaces_words: bool,
    pub hover_markup: Markup,
    pub completion_markup: Markup,
    pub signature_markup: Markup,
    pub parameter_offsets: bool,
    pub nested_symbols: bool,
    pub prepares_rename: bool,
    pub versioned_edits: bool,
    pub tells_of_moves: bool,
    /// It can also be told to pull again. One that can't would miss what a live run or another file changes.
    pub pulls_diagnostics: bool,
    /// It fades the text of a diagnostic that is tagged as unnecessary.
    pub dims: bool,
    pub refreshes_hints: bool,
    pub gives_settings: bool,
    pub watches_files: bool,
    pub progress: bool,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Abilities {
        let client = serde_json::to_value(client).unwrap_or_default();
        let has = |pointer: &str| client.pointer(pointer).is_some_and(|value| value == true);
        let lists = |pointer: &str, item: &str| {
            client
                .pointer(pointer)
                .and_then(|list| list.as_array())
                .is_some_and(|list| list.iter().any(|it| it == item))
        };
        let markup = |pointer: &str| match lists(pointer, "markdown") {
            false => Markup::Plain,
            true if has("/experimental/showsMarkdownSource") => Markup::MarkdownSource,
            true => Markup::Markdown,
        };
        let offered = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32]
            .into_iter()
            .find(|encoding| lists("/general/positionEncodings", encoding.kind().as_str()));
        Abilities {
            encoding: offered.unwrap_or_default(),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            replaces_words: has("/textDocument/completion/completionItem/insertReplaceSupport"),
            signature_markup: markup("/textDocument/signatureHelp/signatureInformation/documentationFormat"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            tells_of_moves: has("/workspace/fileOperations/willRename"),
            pulls_diagnostics: client.pointer("/textDocument/diagnostic").is_some()
                && has("/workspace/diagnostic/refreshSupport"),
            dims: client
                .pointer("/textDocument/publishDiagnostics/tagSupport/valueSet")
                .and_then(|tags| tags.as_array())
                .is_some_and(|tags| tags.iter().any(|tag| tag == 1)),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            gives_settings: has("/workspace/configuration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            progress: has("/window/workDoneProgress"),
            hover_markup: markup("/textDocument/hover/contentFormat"),
            completion_markup: markup("/textDocument/completion/completionItem/documentationFormat"),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let strings = |texts: &[&str]| texts.iter().map(|text| (*text).to_owned()).collect::<Vec<_>>();
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
        let tokens = SemanticTokensOptions {
            legend: presentation::legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let diagnostics = DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        let sigils = syntax::Language::ALL.iter().filter_map(|language| language.sigil()).map(String::from).collect();
        ServerCapabilities {
            position_encoding: Some(self.encoding.kind()),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some([strings(&[".", ">"]), sigils].concat()),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            type_definition_provider: Some(true.into()),
            implementation_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            call_hierarchy_provider: Some(true.into()),
            document_link_provider: Some(DocumentLinkOptions {
                resolve_provider: None,
                work_done_progress_options: Default::default(),
            }),
            rename_provider: Some(if self.prepares_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
            code_action_provider: Some(
                CodeActionOptions {
                    code_action_kinds: Some(vec![
                        CodeActionKind::QUICKFIX,
                        CodeActionKind::REFACTOR_EXTRACT,
                        editing::FIX_ALL,
                    ]),
                    ..Default::default()
                }
                .into(),
            ),
            document_formatting_provider: Some(OneOf::Left(true)),
            document_range_formatting_provider: Some(OneOf::Left(true)),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(strings(&["(", ",", "-"])),
                retrigger_characters: Some(strings(&[" "])),
                ..Default::default()
            }),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            diagnostic_provider: self.pulls_diagnostics.then_some(DiagnosticServerCapabilities::Options(diagnostics)),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: self.tells_of_moves.then(moves),
            }),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: strings(&[run::COMMAND]),
                ..Default::default()
            }),
            ..Default::default()
        }
    }
}

/// A glob for the files of every language.
fn source_files() -> String {
    let extensions: Vec<_> = syntax::Language::ALL.iter().map(|language| language.id()).collect();
    format!("**/*.{{{}}}", extensions.join(","))
}

/// Asks to be told before a source file or any folder moves.
fn moves() -> WorkspaceFileOperationsServerCapabilities {
    let filter = |glob, kind| {
        let options = Some(FileOperationPatternOptions { ignore_case: Some(true) });
        let pattern = FileOperationPattern { glob, matches: Some(kind), options };
        FileOperationFilter { scheme: Some("file".to_owned()), pattern }
    };
    let filters = vec![
        filter(source_files(), FileOperationPatternKind::File),
        filter("**/*".to_owned(), FileOperationPatternKind::Folder),
    ];
    let will_rename = Some(FileOperationRegistrationOptions { filters });
    WorkspaceFileOperationsServerCapabilities { will_rename, ..Default::default() }
}
