//! Between the protocol's types and ours. This alone knows position encodings.

use analysis::symbols::EntryKind;
use ide::{CompletionKind, Completions, Documentation};
use syntax::{Lines, Severity, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use super::abilities::{Abilities, Markup};

/// What a position's column counts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, character: char) -> usize {
        match self {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }

    pub fn length(self, text: &str) -> u32 {
        (if text.is_ascii() { text.len() } else { text.chars().map(|character| self.width(character)).sum() }) as u32
    }
}

/// Converts the positions of one text.
#[derive(Clone, Copy)]
pub struct Positions<'a> {
    pub text: &'a str,
    pub lines: &'a Lines,
    pub encoding: Encoding,
}

impl Positions<'_> {
    /// A position past the end of its line or of the text is clamped, and one inside a character snaps to its start.
    pub fn offset(&self, position: Position) -> TextSize {
        let line = self.lines.range(self.text, position.line as usize);
        let mut columns = 0;
        let beyond = self.text[line.clone()].char_indices().find(|&(_, character)| {
            columns += self.encoding.width(character);
            columns > position.character as usize
        });
        TextSize::new(beyond.map_or(line.end, |(at, _)| line.start + at) as u32)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let line = self.lines.line_of(offset.into());
        let range = self.lines.range(self.text, line);
        let before = range.start..range.end.min(offset.into());
        let column = match self.encoding {
            Encoding::Utf8 => before.len() as u32,
            Encoding::Utf16 => self.lines.width(self.text, before).utf16,
            Encoding::Utf32 => self.lines.width(self.text, before).characters,
        };
        Position::new(line as u32, column)
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub fn diagnostic(&self, diagnostic: &syntax::Diagnostic) -> Diagnostic {
        let is_unnecessary = diagnostic.code.is_unnecessary();
        Diagnostic {
            range: self.range(diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            code: Some(NumberOrString::String(diagnostic.code.to_string())),
            source: Some("toyls".to_owned()),
            message: with_advice(diagnostic),
            tags: is_unnecessary.then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Diagnostic::default()
        }
    }

    pub fn hover(&self, hover: &ide::Hover, abilities: Abilities) -> Hover {
        let content = match abilities.hover_markup {
            Markup::Plain => MarkupContent { kind: MarkupKind::PlainText, value: hover.plain() },
            Markup::Markdown => markdown(hover.markdown()),
            Markup::MarkdownSource => markdown(hover.without_escapes().markdown()),
        };
        Hover { contents: HoverContents::Markup(content), range: Some(self.range(hover.range)) }
    }

    pub fn completions(&self, found: Completions, abilities: Abilities) -> CompletionList {
        let (insert, replace) = (self.range(found.range), self.range(found.whole_word));
        let edit = |new_text| match abilities.replaces_words {
            true => InsertReplaceEdit { new_text, insert, replace }.into(),
            false => TextEdit::new(insert, new_text).into(),
        };
        let offered = found
            .items
            .into_iter()
            .filter(|item| abilities.snippets || !matches!(item.kind, CompletionKind::Snippet(_)));
        let items = offered.enumerate().map(|(rank, item)| {
            let (kind, text, format) = match item.kind {
                CompletionKind::Snippet(body) => {
                    (CompletionItemKind::SNIPPET, body.to_owned(), Some(InsertTextFormat::SNIPPET))
                }
                CompletionKind::Keyword => (CompletionItemKind::KEYWORD, item.label.clone(), None),
                CompletionKind::Name(kind) => (completion_kind(kind), item.label.clone(), None),
            };
            CompletionItem {
                kind: Some(kind),
                detail: Some(item.detail).filter(|detail| !detail.is_empty()),
                documentation: documentation(&item.documentation, abilities.completion_markup),
                sort_text: Some(format!("{rank:04}")),
                insert_text_format: format,
                text_edit: Some(edit(text)),
                filter_text: item.found_under,
                additional_text_edits: (!item.imports.is_empty())
                    .then(|| item.imports.into_iter().map(|it| TextEdit::new(self.range(it.range), it.text)).collect()),
                label: item.label,
                ..CompletionItem::default()
            }
        });
        CompletionList { is_incomplete: found.is_partial, items: items.collect() }
    }
}

/// The message with its help. Where the only advice is a fix, that is named, since a light bulb is easy to miss.
fn with_advice(diagnostic: &syntax::Diagnostic) -> String {
    match (&diagnostic.help, diagnostic.fixes.first()) {
        (None, Some(fix)) => format!("{}\nQuick fix: {}", diagnostic.message, fix.title),
        _ => diagnostic.full_message(),
    }
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn documentation(documentation: &Documentation, markup: Markup) -> Option<tower_lsp::lsp_types::Documentation> {
    use tower_lsp::lsp_types::Documentation::{MarkupContent as Marked, String as Plain};
    (*documentation != Documentation::default()).then(|| match markup {
        Markup::Plain => Plain(documentation.plain()),
        Markup::Markdown => Marked(markdown(documentation.markdown())),
        Markup::MarkdownSource => Marked(markdown(documentation.without_escapes().markdown())),
    })
}

fn completion_kind(kind: EntryKind) -> CompletionItemKind {
    match kind {
        EntryKind::Variable | EntryKind::Parameter => CompletionItemKind::VARIABLE,
        EntryKind::Constant => CompletionItemKind::CONSTANT,
        EntryKind::Function => CompletionItemKind::FUNCTION,
        EntryKind::Method => CompletionItemKind::METHOD,
        EntryKind::Field => CompletionItemKind::FIELD,
        EntryKind::Variant => CompletionItemKind::ENUM_MEMBER,
        EntryKind::Type => CompletionItemKind::CLASS,
        EntryKind::Trait => CompletionItemKind::INTERFACE,
        EntryKind::Module => CompletionItemKind::MODULE,
    }
}
