//! The editor's features. Each is a function from a snapshot and a position to plain data.
//!
//! This crate knows no LSP types, and no feature knows which language it serves.

mod call_hierarchy;
mod completion;
mod cursor;
mod definition;
mod documentation;
mod fixes;
mod folding;
mod hover;
mod inlay_hints;
mod lenses;
mod links;
mod moves;
mod refactor;
mod references;
mod rename;
mod scratch;
mod selection;
mod semantic_tokens;
mod signature_help;
mod symbols;
#[cfg(test)]
mod testing;

mod capa;
mod nnp;
mod nocap;
mod noja;
mod tht;

use analysis::{Db, File};
use syntax::{Language, SyntaxToken, TextRange};

pub use call_hierarchy::{Calls, callable_at, incoming_calls, outgoing_calls};
pub use completion::{Completion, CompletionKind, Completions, completions};
pub use definition::{definition, implementations, type_definition};
pub use documentation::Documentation;
pub use fixes::{FixedAll, Reach, Rewrite, difference, fix_all, fixes};
pub use folding::{Fold, FoldKind, folds};
pub use hover::{Hover, hover};
pub use inlay_hints::{HintKind, InlayHint, inlay_hints};
pub use lenses::{Lens, LensKind, lenses};
pub use links::links;
pub use moves::{Move, has_imports, move_files};
pub use refactor::{complete_imports, extractions};
pub use references::{Reference, namings, references};
pub use rename::{exporting_file, prepare_rename, rename};
pub use selection::selection_ranges;
pub use semantic_tokens::{Highlight, semantic_tokens};
pub use signature_help::{SignatureHelp, signature_help};
pub use symbols::{Declaration, document_symbols, workspace_symbols};

/// What a language brings to the editor, beyond its syntax and analysis.
struct Editing {
    snippets: &'static [Snippet],
    /// The words that most programs use, which rank first in a file that has used none yet.
    favourites: &'static [&'static str],
    /// Other languages' words, each with the label of the completion that stands for it here.
    translations: &'static [(&'static str, &'static str)],
    /// The key under which the language's library explains this keyword or operator.
    keyword_at: fn(&SyntaxToken) -> String,
    /// Completions for a place that only this language has, in place of the shared ones.
    complete: fn(&completion::Request) -> Option<Vec<analysis::symbols::Entry>>,
    /// The function that a run calls, if the file has it.
    entry_function: Option<&'static str>,
    /// Whether a file without that function does anything when it is run.
    runs_top_level: bool,
    /// Whether the language itself looks for a member of this name, so that none may be renamed from or to it.
    is_reserved: fn(&str) -> bool,
    /// What the language reads into the name at this token, if it wouldn't read the same into the new name.
    lost_meaning: fn(&syntax::SyntaxToken, &str) -> Option<&'static str>,
    /// Whether the library may find this key by a part of this string.
    holds_key: fn(&str, &str) -> bool,
    /// Whether an argument is likely to stand for several, although nothing written says so.
    spreads: for<'db> fn(&'db dyn Db, analysis::Unit<'db>, analysis::hir::ExprId) -> bool,
    /// How imports follow a file that moves; none if the language has no imports.
    imports: Option<moves::Imports>,
    /// What a fix that looks safe may change here, for a reason that only this language has.
    doubt: fn(&fixes::Offer) -> Option<&'static str>,
    writing: refactor::Writing,
    /// Notes to show above lines.
    notes: fn(&dyn Db, File) -> Vec<(TextRange, String)>,
}

struct Snippet {
    label: &'static str,
    /// What it is, in words that someone who knows another language would look for.
    detail: &'static str,
    /// In LSP's snippet syntax, indented with tabs.
    body: &'static str,
}

impl Editing {
    const PLAIN: Editing = Editing {
        snippets: &[],
        favourites: &[],
        translations: &[],
        keyword_at: |token| token.text().to_owned(),
        complete: |_| None,
        entry_function: None,
        runs_top_level: true,
        is_reserved: |_| false,
        lost_meaning: |_, _| None,
        holds_key: |_, _| false,
        spreads: |_, _, _| false,
        imports: None,
        doubt: |_| None,
        writing: refactor::Writing::PLAIN,
        notes: |_, _| Vec::new(),
    };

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
