//! What the client can do, and what the server offers it.

use tower_lsp::lsp_types::*;

use super::convert::Encoding;
use super::run;

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub snippets: bool,
    pub markdown_in_hover: bool,
    pub markdown_in_completion: bool,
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
        let offered = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32]
            .into_iter()
            .find(|encoding| lists("/general/positionEncodings", encoding.kind().as_str()));
        Abilities {
            encoding: offered.unwrap_or_default(),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            markdown_in_hover: lists("/textDocument/hover/contentFormat", "markdown"),
            markdown_in_completion: lists("/textDocument/completion/completionItem/documentationFormat", "markdown"),
        }
    }

    pub fn offer(&self) -> ServerCapabilities {
        let strings = |texts: &[&str]| texts.iter().map(|text| (*text).to_owned()).collect::<Vec<_>>();
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        ServerCapabilities {
            position_encoding: Some(self.encoding.kind()),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(strings(&[".", ">", "$"])),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: strings(&[run::COMMAND]),
                ..Default::default()
            }),
            ..Default::default()
        }
    }
}
