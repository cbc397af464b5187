//! noCap: braces, optional semicolons, and slang for keywords.

mod expressions;
mod layout;
mod lexer;
mod slips;
mod statements;
#[cfg(test)]
mod tests;

pub(crate) use layout::LAYOUT;
pub use lexer::integer_value;

use crate::kind::*;
use crate::language::Grammar;
use crate::repair::Mending;

pub(crate) static GRAMMAR: Grammar = Grammar {
    id: "nocap",
    name: "noCap",
    kinds: &[],
    keywords: &[
        ("fr", LET_KW),
        ("cook", FUN_KW),
        ("yeet", RETURN_KW),
        ("vibe", IF_KW),
        ("unless", ELSE_IF_KW),
        ("nvm", ELSE_KW),
        ("stalk", FOR_KW),
        ("in", IN_KW),
        ("onRepeat", WHILE_KW),
        ("pass", CONTINUE_KW),
        ("bounce", BREAK_KW),
        ("noCap", TRUE_KW),
        ("cap", FALSE_KW),
        ("ghosted", NULL_KW),
        ("is", EQUAL),
        ("aint", NOT_EQUAL),
        ("and", AND),
        ("or", OR),
        ("nah", NOT),
    ],
    symbols: &[
        ("+", PLUS),
        ("-", MINUS),
        ("*", STAR),
        ("/", SLASH),
        ("%", PERCENT),
        ("<", LESS),
        (">", GREATER),
        ("<=", LESS_EQUAL),
        (">=", GREATER_EQUAL),
        ("=", ASSIGN),
        (",", COMMA),
        (";", SEMICOLON),
        (":", COLON),
        ("(", L_PAREN),
        (")", R_PAREN),
        ("[", L_BRACKET),
        ("]", R_BRACKET),
        ("{", L_BRACE),
        ("}", R_BRACE),
    ],
    foreign_symbols: &[
        ("==", EQUAL),
        ("===", EQUAL),
        ("!=", NOT_EQUAL),
        ("!==", NOT_EQUAL),
        ("&&", AND),
        ("||", OR),
        ("!", NOT),
        ("+=", PLUS_ASSIGN),
        ("-=", MINUS_ASSIGN),
        ("*=", STAR_ASSIGN),
        ("/=", SLASH_ASSIGN),
        ("%=", PERCENT_ASSIGN),
        ("=>", FAT_ARROW),
        ("?", QUESTION),
    ],
    line_comment: Some("//"),
    sigil: None,
    // With no unary plus, `++` is always a slip, while `a --b` subtracts a negation.
    ends_increment: |p| p.at(PLUS),
    mending: Mending {
        marks: &[",", ";", ":", " in", " ="],
        endings: &["‸;", " _‸;", "‸ {}", " _‸ {}", "(_) {}", "() {}", " _() {}", " _ = _;", " = _;", "(_ in _) {}"],
        has_escapes: false,
        ..Mending::PLAIN
    },
    lex: lexer::lex,
    file: statements::file,
};
