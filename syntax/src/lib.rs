//! Text to lossless tree. Parsing never fails, and the tree's text always equals the input.
//!
//! This crate knows no salsa, LSP or I/O.

pub mod ast;
mod code;
mod diagnostic;
mod format;
pub mod kind;
mod language;
mod lexer;
mod lines;
mod parser;
mod pasted;
mod repair;
mod reparse;
#[cfg(test)]
mod testing;

pub mod capa;
pub mod nnp;
pub mod nocap;
pub mod noja;
pub mod tht;

pub use code::Code;
pub use diagnostic::{Diagnostic, Edit, Fix, Related, Severity, apply_edits};
pub use format::{Unformatted, format};
pub use kind::SyntaxKind;
pub use language::Language;
pub use lines::{Lines, indentation, line_end, line_start, with_line_feeds};
pub use parser::MAX_NESTING;
pub use reparse::{are_equal, reparse};
pub use rowan::{GreenNode, NodeOrToken, TextRange, TextSize, WalkEvent};

pub type SyntaxNode = rowan::SyntaxNode<Family>;
pub type SyntaxToken = rowan::SyntaxToken<Family>;
pub type SyntaxElement = rowan::SyntaxElement<Family>;

/// The size of the largest source file, in bytes.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// All the languages share one set of kinds, so rowan sees them as one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Family {}

impl rowan::Language for Family {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind(raw.0)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind.0)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind(raw.0)
    }
}

/// A tree with its errors, in source order.
#[derive(Debug, Clone)]
pub struct Parse {
    pub green: GreenNode,
    pub errors: Vec<Diagnostic>,
    /// The places where the tree is built as if the text had been mended.
    pub repairs: Vec<TextRange>,
    /// The grammar's own reading, if it differs.
    unmended: Option<Box<Parse>>,
    /// Each time that the grammar was surprised, whether or not it said so. Only a full reading has these.
    stops: Vec<parser::Stop>,
    /// How one item parsed depended on others, so no part of the tree can be parsed again by itself.
    is_file_wide: bool,
    /// The same holds as soon as there is an error.
    are_errors_file_wide: bool,
    /// The quotes that any such quote below would close, however far away.
    open_strings: Vec<TextSize>,
}

impl PartialEq for Parse {
    fn eq(&self, other: &Parse) -> bool {
        self.green == other.green && self.errors == other.errors
    }
}

impl Parse {
    fn new(green: GreenNode, errors: Vec<Diagnostic>) -> Parse {
        Parse {
            green,
            errors,
            repairs: Vec::new(),
            unmended: None,
            stops: Vec::new(),
            is_file_wide: false,
            are_errors_file_wide: false,
            open_strings: Vec::new(),
        }
    }

    pub fn root(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }
}

/// The tree of `text`, built as if each small mistake were mended.
pub fn parse(language: Language, text: &str) -> Parse {
    let parsed = repair::mend(language, text, read(language, text));
    debug_assert!(parsed.root().text() == text, "the tree's text differs from the input");
    parsed
}

/// The grammar's own reading of `text`, with no search for repairs.
pub fn read(language: Language, text: &str) -> Parse {
    let grammar = language.grammar();
    let mut parser = parser::Parser::new(grammar, text, lexer::lex(grammar, text));
    (grammar.file)(&mut parser);
    parser.finish()
}

/// The token that holds the byte at `offset`. Unlike rowan's own search, this takes logarithmic time.
pub fn token_at(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    root.text_range().contains(offset).then(|| root.covering_element(TextRange::at(offset, 1.into())).into_token())?
}

/// The range between two byte offsets.
pub fn span(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
