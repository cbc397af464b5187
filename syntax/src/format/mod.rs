//! The formatter: one engine that walks the tokens and applies a language's [`Layout`].
//!
//! Like gofmt it wraps no lines. It decides what goes between each two tokens, and gives the differences as edits.
//! Then it parses the result, and refuses it unless the tree has the same shape.

mod lines;
mod rules;

pub(crate) use rules::{Gap, Layout, Pair, braced_gap, breaks_after_opener, indent_by_nesting, spacing};

use crate::kind::*;
use crate::{Diagnostic, Edit, Language, NodeOrToken, SyntaxNode, TextRange, WalkEvent, apply_edits, parse};

/// Why a file is left alone.
#[derive(Debug, PartialEq)]
pub enum Unformatted {
    SyntaxError(Diagnostic),
    /// The canonical layout would be read as another program.
    ChangesMeaning,
}

impl std::fmt::Display for Unformatted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Unformatted::SyntaxError(error) => write!(f, "it has a syntax error: {}", error.message),
            Unformatted::ChangesMeaning => f.write_str("the canonical layout would change how it is read"),
        }
    }
}

/// The edits, in order, that give `text` its canonical layout: all of it, or only the lines of `range`.
pub fn format(language: Language, text: &str, range: Option<TextRange>) -> Result<Vec<Edit>, Unformatted> {
    let parsed = parse(language, text);
    if let Some(error) = parsed.errors.iter().find(|error| error.fatal) {
        return Err(Unformatted::SyntaxError(error.clone()));
    }
    let (layout, root) = (language.layout(), parsed.root());
    let edits = lines::lay_out(layout, text, &root);
    let within = |range: TextRange| -> Vec<Edit> {
        let start = crate::line_start(text, range.start().into());
        let end = text[range.end().into()..]
            .find(['\n', '\r'])
            .map_or(text.len(), |length| usize::from(range.end()) + length);
        let end = if range.is_empty() || crate::line_start(text, range.end().into()) < range.end().into() {
            end
        } else {
            usize::from(range.end()) - 1
        };
        edits.iter().filter(|edit| (start..=end).contains(&edit.range.end().into())).cloned().collect()
    };
    // Where indentation has meaning, some lines can't be moved without the rest of their item.
    let whole_items = |range: TextRange| {
        root.children()
            .map(|item| item.text_range())
            .filter(|item| item.intersect(range).is_some())
            .fold(range, TextRange::cover)
    };
    let attempts = match range {
        Some(range) => vec![within(range), within(whole_items(range))],
        None => vec![edits],
    };
    let keeps_meaning = |edits: &Vec<Edit>| {
        edits.is_empty() || {
            let result = crate::read(language, &apply_edits(text, edits.clone()));
            result.errors.iter().all(|error| !error.fatal) && shape(layout, &result.root()).eq(shape(layout, &root))
        }
    };
    attempts.into_iter().find(keeps_meaning).ok_or(Unformatted::ChangesMeaning)
}

/// All that formatting must keep: each node's start and end, and each token's kind and text but for white space.
fn shape(layout: &'static Layout, root: &SyntaxNode) -> impl Iterator<Item = (SyntaxKind, Option<String>)> {
    let kept = |kind: SyntaxKind| !matches!(kind, WHITESPACE | NEWLINE | COMMENT) && !layout.optional.contains(&kind);
    let words = |token: crate::SyntaxToken| Some(token.text().split_whitespace().collect::<String>().to_lowercase());
    let code = root.preorder_with_tokens().filter_map(move |event| match event {
        WalkEvent::Enter(NodeOrToken::Token(token)) if kept(token.kind()) => Some((token.kind(), words(token))),
        WalkEvent::Enter(NodeOrToken::Node(node)) | WalkEvent::Leave(NodeOrToken::Node(node)) if kept(node.kind()) => {
            Some((node.kind(), None))
        }
        _ => None,
    });
    let comments =
        root.descendants_with_tokens().filter_map(NodeOrToken::into_token).filter(|token| token.kind() == COMMENT);
    code.chain(comments.map(move |comment| (COMMENT, words(comment))))
}
