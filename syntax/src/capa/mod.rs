//! Capa: indentation, static types, and code inside strings.
//!
//! Layout reaches the grammar as tokens with no text, so the tree holds line ends as plain white space.

mod expressions;
mod indentation;
mod items;
mod layout;
mod lexer;
mod patterns;
mod slips;
mod statements;
mod strings;
#[cfg(test)]
mod tests;
mod types;

pub(crate) use layout::LAYOUT;
pub use lexer::{float_value, int_value};
pub use strings::string_value;

use crate::kind::*;
use crate::language::Grammar;
use crate::repair::Mending;

kinds! {
    block 1;
    /// Ends a line that a deeper block follows. That block's [`DEDENT`] is followed by the line's own [`NEWLINE`].
    INDENT,
    DEDENT,
    CHAR,
    /// Opens or closes an [`INTERPOLATION`].
    QUOTE,
    UNDERSCORE, AMPERSAND, CARET, SHIFT_LEFT, SHIFT_RIGHT, RANGE, RANGE_INCLUSIVE, DOUBLE_COLON,
    VAR_KW, CONST_KW, THEN_KW, TRAIT_KW, CAPABILITY_KW, IMPL_KW, CONSUME_KW, SELF_TYPE_KW,
    // Keywords only where the grammar expects them.
    AS_KW, LINEAR_KW, TYPESTATE_KW, EXTERN_KW, COMPONENT_KW, FROM_KW, USES_KW, BORROW_KW, LABEL_KW,

    /// The dotted names, or the string, of an [`IMPORT`].
    MODULE_PATH,
    SELECTION,
    /// [`NAME_REF`], and optionally `as` and a [`NAME`].
    SELECTED,
    /// [`NAME`], [`ANNOTATION`], value.
    CONST,
    /// [`NAME`], [`GENERICS`], [`FIELD_LIST`], and for a typestate its [`STATE_DECLARATION`]s.
    STRUCT,
    FIELD_LIST,
    /// [`MEMBER`], [`ANNOTATION`].
    FIELD_DECLARATION,
    STATE_DECLARATION,
    /// [`NAME`], [`GENERICS`], [`VARIANT`]s.
    SUM,
    /// [`NAME`], and a [`TYPE_LIST`] of payloads.
    VARIANT,
    /// [`NAME`]s between angle brackets.
    GENERICS,
    /// `@`, [`MEMBER`], and an [`ARG_LIST`] of [`NAMED_VALUE`]s.
    ATTRIBUTE,
    /// The capabilities that a trait's method may use.
    USES,

    /// [`NAME_REF`], [`TYPE_ARGUMENTS`], [`STATE`].
    NAMED_TYPE,
    /// A [`TYPE_LIST`] of parameters, and the result.
    FUNCTION_TYPE,
    /// Also `()`, and one type in parentheses.
    TUPLE_TYPE,
    /// `@secret` or `@public`, and a type.
    LABELLED_TYPE,
    TYPE_LIST, TYPE_ARGUMENTS,
    /// A [`MEMBER`] in square brackets.
    STATE,

    /// [`NAME_REF`], [`STATE`], and a [`FIELD_LIST`] of [`NAMED_VALUE`]s.
    STRUCT_LITERAL,
    /// [`MEMBER`] and value: a named argument, or a field of a literal.
    NAMED_VALUE,
    /// An operand and `?`.
    PROPAGATION,

    WILDCARD,
    /// [`NAME_REF`], and an [`ARG_LIST`] of patterns.
    VARIANT_PATTERN,
    /// [`NAME_REF`], and a [`FIELD_LIST`] of [`FIELD_PATTERN`]s.
    STRUCT_PATTERN,
    /// [`MEMBER`] and a pattern, or just a [`NAME`].
    FIELD_PATTERN,
    OR_PATTERN,
}

pub(crate) static GRAMMAR: Grammar = Grammar {
    id: "capa",
    name: "Capa",
    kinds: KINDS,
    keywords: &[
        ("let", LET_KW),
        ("var", VAR_KW),
        ("fun", FUN_KW),
        ("if", IF_KW),
        ("then", THEN_KW),
        ("elif", ELSE_IF_KW),
        ("else", ELSE_KW),
        ("match", MATCH_KW),
        ("while", WHILE_KW),
        ("for", FOR_KW),
        ("in", IN_KW),
        ("break", BREAK_KW),
        ("continue", CONTINUE_KW),
        ("return", RETURN_KW),
        ("import", IMPORT_KW),
        ("const", CONST_KW),
        ("type", CLASS_KW),
        ("trait", TRAIT_KW),
        ("impl", IMPL_KW),
        ("capability", CAPABILITY_KW),
        ("true", TRUE_KW),
        ("false", FALSE_KW),
        ("and", AND),
        ("or", OR),
        ("not", NOT),
        ("consume", CONSUME_KW),
        ("self", SELF_KW),
        ("Self", SELF_TYPE_KW),
    ],
    symbols: &[
        ("==", EQUAL),
        ("!=", NOT_EQUAL),
        ("<=", LESS_EQUAL),
        (">=", GREATER_EQUAL),
        ("<<", SHIFT_LEFT),
        (">>", SHIFT_RIGHT),
        ("+=", PLUS_ASSIGN),
        ("-=", MINUS_ASSIGN),
        ("*=", STAR_ASSIGN),
        ("/=", SLASH_ASSIGN),
        ("%=", PERCENT_ASSIGN),
        ("->", ARROW),
        ("=>", FAT_ARROW),
        ("..=", RANGE_INCLUSIVE),
        ("..", RANGE),
        ("+", PLUS),
        ("-", MINUS),
        ("*", STAR),
        ("/", SLASH),
        ("%", PERCENT),
        ("&", AMPERSAND),
        ("|", PIPE),
        ("^", CARET),
        ("<", LESS),
        (">", GREATER),
        ("=", ASSIGN),
        ("?", QUESTION),
        (".", DOT),
        (",", COMMA),
        (":", COLON),
        ("@", AT),
        ("(", L_PAREN),
        (")", R_PAREN),
        ("[", L_BRACKET),
        ("]", R_BRACKET),
        ("{", L_BRACE),
        ("}", R_BRACE),
    ],
    foreign_symbols: &[
        ("===", EQUAL),
        ("!==", NOT_EQUAL),
        ("&&", AND),
        ("||", OR),
        ("!", NOT),
        ("**", POWER),
        (";", SEMICOLON),
        ("::", DOUBLE_COLON),
    ],
    line_comment: Some("//"),
    sigil: None,
    ends_increment: |_| false,
    mending: Mending {
        marks: &[",", ":", " ->", " =>", " in", " ="],
        words: &["pub", "linear", "typestate", "extern", "uses", "secret", "public"],
        ..Mending::PLAIN
    },
    lex: lexer::lex,
    file: items::file,
};

/// Whether `name` is spelled as a type or a variant is.
pub fn is_capitalized(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
