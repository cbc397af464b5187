//! The editor's features. Each is a function from a snapshot and a position to plain data.
//!
//! This crate knows no LSP types, and no feature knows which language it serves.

mod completion;
mod cursor;
mod definition;
mod documentation;
mod hover;
#[cfg(test)]
mod testing;

mod capa;
mod nnp;
mod nocap;
mod noja;
mod tht;

use syntax::{Language, SyntaxToken};

pub use completion::{Completion, CompletionKind, Completions, completions};
pub use definition::definition;
pub use documentation::Documentation;
pub use hover::{Hover, hover};

/// What a language brings to the editor, beyond its syntax and analysis.
struct Editing {
    snippets: &'static [Snippet],
    /// The key under which the language's library explains this keyword or operator.
    keyword_at: fn(&SyntaxToken) -> String,
    /// Completions for a place that only this language has, in place of the shared ones.
    complete: fn(&completion::Request) -> Option<Vec<analysis::symbols::Entry>>,
}

struct Snippet {
    label: &'static str,
    /// What it is, in words that someone who knows another language would look for.
    detail: &'static str,
    /// In LSP's snippet syntax, indented with tabs.
    body: &'static str,
}

impl Editing {
    const PLAIN: Editing = Editing { snippets: &[], keyword_at: |token| token.text().to_owned(), complete: |_| None };

    fn of(language: Language) -> &'static Editing {
        match language {
            Language::Capa => &capa::EDITING,
            Language::Tht => &tht::EDITING,
            Language::Nnp => &nnp::EDITING,
            Language::NoCap => &nocap::EDITING,
            Language::Noja => &noja::EDITING,
        }
    }
}
