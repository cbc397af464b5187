//! NULL ~ +: one statement a line, arrows for assigning and calling, and `no` to close a block.
//!
//! A function's header looks just like a call, so the lines are read, labelled and paired with their `no`s before the
//! tree is built. The kind of a line's `<-` records how it was labelled.

mod blocks;
mod contenders;
mod expressions;
mod labels;
mod layout;
mod lexer;
mod lines;
mod reparse;
mod simple;
mod slips;
mod statements;
#[cfg(test)]
mod tests;

pub(crate) use layout::LAYOUT;
pub use lexer::{number_value, string_value, unknown_escapes};
pub(crate) use reparse::reparse;

use crate::kind::*;
use crate::language::Grammar;
use crate::repair::Mending;

kinds! {
    block 3;
    /// The `~` of a cast or a class header. In `~ +`, `~ *` and `~ =` it is part of the operator's token.
    TILDE,
    /// The `<-` of a call, or of `loop <-`.
    CALL_ARROW,
    /// The `<-` of a call that counting the `no`s might have made a header.
    PASSED_OVER_ARROW,
    /// The `<-` of a header that its place or its layout shows to be one.
    HEADER_ARROW,
    /// The `<-` of a header that was found by counting the `no`s.
    COUNTED_ARROW,
    /// The `<-` of a header that was found by counting, where another line fitted as well.
    GUESSED_ARROW,
    NO_KW,
    /// The `import` after `octothorp`.
    IMPORT_WORD,
    /// The `list` before `<-`.
    LIST_KW,
    /// An import's path, without quotes.
    PATH,
    /// Ends a line that the lexer has reported. The tree holds it as a [`NEWLINE`].
    FAULTY_END,
    /// A datatype's name, `~`, `->`, target.
    CAST,
    /// [`LIST_KW`], [`ARG_LIST`].
    NEW_LIST,
}

/// The functions whose names can't be bound to anything else.
pub const RESERVED: [&str; 3] = ["speak", "hear", "selfdestruct"];

/// The predefined names of datatypes, which variables may hide.
pub const DATATYPES: [&str; 7] = ["num", "str", "string", "bool", "list", "datatype", "function"];

pub(crate) static GRAMMAR: Grammar = Grammar {
    id: "nnp",
    name: "NULL ~ +",
    kinds: KINDS,
    keywords: &[
        ("and", AND),
        ("False", FALSE_KW),
        ("if", IF_KW),
        ("loop", WHILE_KW),
        ("me", SELF_KW),
        ("no", NO_KW),
        ("not", NOT),
        ("octothorp", IMPORT_KW),
        ("or", OR),
        ("True", TRUE_KW),
    ],
    symbols: &[
        ("->", ARROW),
        ("<-", CALL_ARROW),
        (".", DOT),
        ("~", TILDE),
        ("+", PLUS),
        ("~ +", MINUS),
        ("*", STAR),
        ("~ *", SLASH),
        ("=", EQUAL),
        ("~ =", NOT_EQUAL),
        ("<", LESS),
        (">", GREATER),
    ],
    // The grammar reports these, since what one means depends on its whole line. A longer one comes before its prefix.
    foreign_symbols: &[
        ("===", EQUAL),
        ("==", EQUAL),
        ("!==", NOT_EQUAL),
        ("!=", NOT_EQUAL),
        ("<=", LESS_EQUAL),
        (">=", GREATER_EQUAL),
        ("&&", AND),
        ("||", OR),
        ("!", NOT),
        ("+=", PLUS_ASSIGN),
        ("-=", MINUS_ASSIGN),
        ("*=", STAR_ASSIGN),
        ("/=", SLASH_ASSIGN),
        ("-", MINUS),
        ("/", SLASH),
        ("%", PERCENT),
        (",", COMMA),
        (":", COLON),
        (";", SEMICOLON),
        ("[", L_BRACKET),
        ("]", R_BRACKET),
        ("{", L_BRACE),
        ("}", R_BRACE),
    ],
    line_comment: None,
    sigil: None,
    ends_increment: |_| false,
    mending: Mending {
        marks: &[" ->", " <-"],
        words: &["now", "import"],
        endings: &[" _", " <-", " _ <-", " . _ <-", " ~ <-"],
        whole_up_to: 6000,
        ..Mending::PLAIN
    },
    lex: lexer::lex,
    file: statements::file,
};

/// Whether `kind` is one of the operators that share a level, and that a class may define; or a foreign one like them.
fn is_operator(kind: SyntaxKind) -> bool {
    matches!(kind, PLUS | MINUS | STAR | SLASH | EQUAL | NOT_EQUAL | LESS | GREATER) || is_lacking(kind)
}

/// Whether `kind` is an operator of other languages for which this one has no spelling.
fn is_lacking(kind: SyntaxKind) -> bool {
    matches!(kind, LESS_EQUAL | GREATER_EQUAL | PERCENT)
}

/// Whether `kind` is a whole value by itself.
fn is_atom(kind: SyntaxKind) -> bool {
    matches!(kind, IDENT | FLOAT | STRING | TRUE_KW | FALSE_KW | SELF_KW)
}

/// Whether `kind` is punctuation that the language lacks, which is ignored in telling a line's role.
fn is_clutter(kind: SyntaxKind) -> bool {
    matches!(kind, UNKNOWN | COMMA | COLON | SEMICOLON | L_BRACKET | R_BRACKET | L_BRACE | R_BRACE)
}
