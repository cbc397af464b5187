//! Noja: braces, semicolons, and a colon after each condition.

mod expressions;
mod layout;
mod lexer;
mod placement;
mod slips;
mod statements;
#[cfg(test)]
mod tests;

pub(crate) use layout::LAYOUT;
pub use lexer::string_value;

use crate::kind::*;
use crate::language::Grammar;
use crate::repair::Mending;

pub(crate) static GRAMMAR: Grammar = Grammar {
    id: "noja",
    name: "Noja",
    kinds: &[],
    keywords: &[
        ("and", AND),
        ("break", BREAK_KW),
        ("do", DO_KW),
        ("else", ELSE_KW),
        ("false", FALSE_KW),
        ("fun", FUN_KW),
        ("if", IF_KW),
        ("none", NULL_KW),
        ("not", NOT),
        ("or", OR),
        ("return", RETURN_KW),
        ("true", TRUE_KW),
        ("while", WHILE_KW),
    ],
    symbols: &[
        ("==", EQUAL),
        ("!=", NOT_EQUAL),
        ("<=", LESS_EQUAL),
        (">=", GREATER_EQUAL),
        ("->", ARROW),
        ("+", PLUS),
        ("-", MINUS),
        ("*", STAR),
        ("/", SLASH),
        ("%", PERCENT),
        ("<", LESS),
        (">", GREATER),
        ("=", ASSIGN),
        ("|", PIPE),
        ("?", QUESTION),
        (",", COMMA),
        (".", DOT),
        (":", COLON),
        (";", SEMICOLON),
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
        ("+=", PLUS_ASSIGN),
        ("-=", MINUS_ASSIGN),
        ("*=", STAR_ASSIGN),
        ("/=", SLASH_ASSIGN),
        ("%=", PERCENT_ASSIGN),
        ("**", POWER),
        ("=>", FAT_ARROW),
    ],
    line_comment: Some("#"),
    sigil: None,
    ends_increment: |_| false,
    mending: Mending {
        marks: &[";", ",", ":", "->", " ="],
        endings: &[
            "‸;",
            " _‸;",
            "‸: {}",
            " _‸: {}",
            "‸ {}",
            "() {}",
            " _() {}",
            "();",
            " _();",
            " {} while _;",
            " = _;",
            " _ = _;",
        ],
        ..Mending::PLAIN
    },
    lex: lexer::lex,
    file: statements::file,
};
