//! The register of languages, and what each one brings to the shared lexer and parser.

use std::path::Path;

use crate::format::Layout;
use crate::lexer::Lexer;
use crate::parser::Parser;
use crate::repair::Mending;
use crate::reparse::Change;
use crate::{Parse, SyntaxKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    NoCap,
    Capa,
    Noja,
    Tht,
    Nnp,
}

pub(crate) type Spellings = &'static [(&'static str, SyntaxKind)];

pub(crate) struct Grammar {
    /// The identifier in LSP and on the command line, which is also the file extension.
    pub id: &'static str,
    pub name: &'static str,
    /// The kinds that only this language has.
    pub kinds: &'static [(SyntaxKind, &'static str)],
    pub keywords: Spellings,
    /// Punctuation. Where a kind has several spellings, the first is the one that messages and fixes use.
    pub symbols: Spellings,
    /// Other languages' spellings of our tokens. Each is reported, with a fix, and then read as the token.
    pub foreign_symbols: Spellings,
    pub line_comment: Option<&'static str>,
    /// What every variable's name starts with.
    pub sigil: Option<char>,
    /// Whether the `++` or `--` at the cursor has no operand, although something that could be one follows.
    pub ends_increment: fn(&Parser) -> bool,
    pub mending: Mending,
    /// Turns the whole text into tokens.
    pub lex: fn(&mut Lexer),
    /// Parses the children of the file's node.
    pub file: fn(&mut Parser),
}

impl Grammar {
    pub fn spelling(&self, kind: SyntaxKind) -> Option<&'static str> {
        self.keywords.iter().chain(self.symbols).find(|(_, known)| *known == kind).map(|(text, _)| *text)
    }

    pub fn keyword(&self, word: &str) -> Option<SyntaxKind> {
        self.keywords.iter().find(|(text, _)| *text == word).map(|(_, kind)| *kind)
    }
}

impl Language {
    pub const ALL: &[Language] = &[Language::NoCap, Language::Capa, Language::Noja, Language::Tht, Language::Nnp];

    pub(crate) fn grammar(self) -> &'static Grammar {
        match self {
            Language::Capa => &crate::capa::GRAMMAR,
            Language::Tht => &crate::tht::GRAMMAR,
            Language::Nnp => &crate::nnp::GRAMMAR,
            Language::NoCap => &crate::nocap::GRAMMAR,
            Language::Noja => &crate::noja::GRAMMAR,
        }
    }

    pub(crate) fn layout(self) -> &'static Layout {
        match self {
            Language::Nnp => &crate::nnp::LAYOUT,
            Language::NoCap => &crate::nocap::LAYOUT,
            Language::Capa => &crate::capa::LAYOUT,
            Language::Noja => &crate::noja::LAYOUT,
            Language::Tht => &crate::tht::LAYOUT,
        }
    }

    /// How to reuse an earlier parse after an edit.
    pub(crate) fn reparser(self) -> fn(Language, &Parse, &Change) -> Option<Parse> {
        match self {
            Language::Nnp => crate::nnp::reparse,
            _ => crate::reparse::items,
        }
    }

    pub fn id(self) -> &'static str {
        self.grammar().id
    }

    pub fn name(self) -> &'static str {
        self.grammar().name
    }

    pub fn from_id(id: &str) -> Option<Language> {
        Language::ALL.iter().copied().find(|language| language.id().eq_ignore_ascii_case(id))
    }

    pub fn from_path(path: &Path) -> Option<Language> {
        Language::from_id(path.extension()?.to_str()?)
    }

    /// How this language writes a keyword or symbol.
    pub fn spelling(self, kind: SyntaxKind) -> Option<&'static str> {
        self.grammar().spelling(kind)
    }

    pub fn keywords(self) -> impl Iterator<Item = &'static str> {
        self.grammar().keywords.iter().map(|(text, _)| *text)
    }

    pub fn line_comment(self) -> Option<&'static str> {
        self.grammar().line_comment
    }

    /// What every variable's name starts with.
    pub fn sigil(self) -> Option<char> {
        self.grammar().sigil
    }

    /// `name` cut into its sigil, which may be empty, and the rest.
    pub fn split_sigil(self, name: &str) -> (&str, &str) {
        name.split_at(self.sigil().filter(|&sigil| name.starts_with(sigil)).map_or(0, char::len_utf8))
    }

    /// Whether `text` is exactly one name, and no keyword.
    pub fn is_name(self, text: &str) -> bool {
        let lexed = crate::lexer::lex(self.grammar(), text);
        let mut tokens = lexed.tokens.iter().filter(|token| !token.range.is_empty());
        lexed.errors.is_empty()
            && tokens.next().is_some_and(|token| token.kind == crate::kind::IDENT)
            && tokens.next().is_none()
    }
}
