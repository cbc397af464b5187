//! The kinds of tokens and nodes.
//!
//! A kind names a role, not a spelling: noCap's `vibe` and Noja's `if` are both [`IF_KW`]. What only one language has
//! is declared in that language's folder, with [`kinds!`] and a block of numbers of its own.

use std::fmt;

use crate::Language;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SyntaxKind(pub(crate) u16);

/// How many numbers a block of kinds holds. Block 0 is the shared one.
pub(crate) const BLOCK_SIZE: u16 = 256;

/// Declares the kinds of one block, and `KINDS`, which lists them with their names.
macro_rules! kinds {
    (block $block:literal; $($(#[$doc:meta])* $name:ident),* $(,)?) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name),* }
        $(
            $(#[$doc])*
            pub const $name: $crate::SyntaxKind = $crate::SyntaxKind::in_block($block, Position::$name as u16);
        )*
        pub(crate) const KINDS: &[($crate::SyntaxKind, &str)] = &[$(($name, stringify!($name))),*];
    };
}
pub(crate) use kinds;

kinds! {
    block 0;
    // Trivia.
    WHITESPACE, COMMENT,
    // Layout. A token with no text guides the parser and stays out of the tree.
    EOF, NEWLINE,
    /// Text that is no token. The lexer has reported it.
    UNKNOWN,
    IDENT, INT, FLOAT, STRING,
    /// Literal text between the holes of an [`INTERPOLATION`].
    STRING_PART,

    // Brackets and separators.
    L_PAREN, R_PAREN, L_BRACKET, R_BRACKET, L_BRACE, R_BRACE,
    COMMA, SEMICOLON, COLON, DOT, ARROW, FAT_ARROW, QUESTION, AT,
    // Operators, whether symbols or words.
    PLUS, MINUS, STAR, SLASH, PERCENT, POWER, PIPE,
    EQUAL, NOT_EQUAL, LESS, LESS_EQUAL, GREATER, GREATER_EQUAL, AND, OR, NOT,
    ASSIGN, PLUS_ASSIGN, MINUS_ASSIGN, STAR_ASSIGN, SLASH_ASSIGN, PERCENT_ASSIGN,
    // Keywords.
    LET_KW, FUN_KW, RETURN_KW, IF_KW, ELSE_IF_KW, ELSE_KW, WHILE_KW, DO_KW, FOR_KW, IN_KW, BREAK_KW, CONTINUE_KW,
    MATCH_KW, IMPORT_KW, CLASS_KW, PUBLIC_KW, SELF_KW, TRUE_KW, FALSE_KW, NULL_KW,

    FILE,
    /// Tokens that fit nowhere, or a value that could not be read. Expressions inside it are still checked.
    ERROR,
    /// Like [`ERROR`], but the names inside it mean nothing, so they aren't checked.
    UNREADABLE,
    /// A name being declared.
    NAME,
    /// A use of a variable, function or type.
    NAME_REF,
    /// The name of a field or method: after a dot, or as a bare key.
    MEMBER,

    /// Keyword, [`NAME`] unless anonymous, [`PARAM_LIST`], the result's [`ANNOTATION`] if any, body.
    FUNCTION,
    PARAM_LIST,
    /// [`NAME`], then optionally an [`ANNOTATION`] and a [`DEFAULT`].
    PARAM,
    /// Wraps a written type, with its `:` or arrow.
    ANNOTATION,
    /// Wraps a default value, with its `=`.
    DEFAULT,
    /// A named group of methods: a class, a trait or an `impl`.
    CLASS,
    IMPORT,

    BLOCK,
    /// An expression with its terminator, if it has one.
    EXPR_STMT,
    /// Keyword, [`NAME`] or pattern, optional [`ANNOTATION`], [`ASSIGN`], value.
    LET,
    /// Target, an assignment operator, value.
    ASSIGNMENT,
    RETURN, BREAK, CONTINUE,
    /// One or more [`BRANCH`]es, flat however long the chain, then an optional [`ELSE_BRANCH`].
    IF,
    /// Keywords, [`HEAD`], body.
    BRANCH,
    ELSE_BRANCH,
    /// Wraps the expression of a header: a condition, or the subject of a [`FOR`] or [`MATCH`].
    HEAD,
    /// An optional [`HEAD`] and a body. The test runs after the body if it is written after it.
    LOOP,
    /// C's three-part `for`, which no language here has: start, [`HEAD`], step, body.
    COUNTING_LOOP,
    /// [`NAME`]s or a pattern, and a [`HEAD`], in either order; then the body.
    FOR,
    /// An optional [`HEAD`], then [`ARM`]s.
    MATCH,
    /// Patterns, an optional [`HEAD`] as the guard, body.
    ARM,

    LITERAL,
    /// [`STRING_PART`]s and [`HOLE`]s.
    INTERPOLATION,
    /// An expression inside text, with its delimiters.
    HOLE,
    PAREN, LIST,
    /// Expressions joined by commas.
    TUPLE,
    MAP,
    /// Key, [`COLON`], value. A bare key is a [`MEMBER`].
    ENTRY,
    PREFIX,
    /// Operands with the operators of one level between them, flat however long the chain.
    BINARY,
    /// Callee, [`ARG_LIST`].
    CALL,
    /// Receiver, [`MEMBER`], [`ARG_LIST`].
    METHOD_CALL,
    ARG_LIST,
    /// Receiver, [`MEMBER`].
    FIELD,
    /// Receiver, index.
    INDEX,
}

impl SyntaxKind {
    pub(crate) const fn in_block(block: u16, position: u16) -> SyntaxKind {
        SyntaxKind(block * BLOCK_SIZE + position)
    }

    pub fn is_of_one_language(self) -> bool {
        self.0 >= BLOCK_SIZE
    }

    pub fn is_trivia(self) -> bool {
        matches!(self, WHITESPACE | COMMENT)
    }

    /// The operator that a compound assignment applies: [`PLUS`] for `+=`.
    pub fn compounded(self) -> Option<SyntaxKind> {
        Some(match self {
            PLUS_ASSIGN => PLUS,
            MINUS_ASSIGN => MINUS,
            STAR_ASSIGN => STAR,
            SLASH_ASSIGN => SLASH,
            PERCENT_ASSIGN => PERCENT,
            _ => return None,
        })
    }

    /// The bracket that closes this one.
    pub fn closer(self) -> Option<SyntaxKind> {
        Some(match self {
            L_PAREN => R_PAREN,
            L_BRACKET => R_BRACKET,
            L_BRACE => R_BRACE,
            _ => return None,
        })
    }

    pub fn is_closer(self) -> bool {
        matches!(self, R_PAREN | R_BRACKET | R_BRACE)
    }
}

impl fmt::Debug for SyntaxKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = Language::ALL.iter().flat_map(|language| language.grammar().kinds);
        f.write_str(KINDS.iter().chain(own).find(|(kind, _)| kind == self).map_or("?", |(_, name)| name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_languages_share_a_block() {
        let own = Language::ALL.iter().flat_map(|language| language.grammar().kinds);
        let mut seen = std::collections::HashSet::new();
        for (kind, name) in KINDS.iter().chain(own) {
            assert!(seen.insert(kind.0), "{name} has the number of another kind");
        }
    }
}
