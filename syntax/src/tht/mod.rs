//! THT: `$variables`, one statement a line, and templates whose holes and code lines are real subtrees.

mod collections;
mod declarations;
mod expressions;
mod html;
pub mod kind;
mod layout;
mod lexer;
mod literals;
mod loops;
mod slips;
mod statements;
mod strings;
pub mod style;
pub mod templates;
#[cfg(test)]
mod tests;

pub(crate) use layout::LAYOUT;
pub use literals::{
    REGEX_FLAGS, STRING_TYPES, float_value, integer_value, numeric_text, regex_parts, string_value, words,
};

use self::kind::*;
use crate::language::Grammar;
use crate::repair::Mending;

pub(crate) static GRAMMAR: Grammar = Grammar {
    id: "tht",
    name: "THT",
    kinds: kind::KINDS,
    keywords: &[
        ("if", IF_KW),
        ("else", ELSE_KW),
        ("foreach", FOR_KW),
        ("as", IN_KW),
        ("loop", WHILE_KW),
        ("break", BREAK_KW),
        ("continue", CONTINUE_KW),
        ("return", RETURN_KW),
        ("match", MATCH_KW),
        ("default", DEFAULT_KW),
        ("try", TRY_KW),
        ("catch", CATCH_KW),
        ("finally", FINALLY_KW),
        ("fun", FUN_KW),
        ("tem", TEMPLATE_KW),
        ("class", CLASS_KW),
        ("fields", FIELDS_KW),
        ("public", PUBLIC_KW),
        ("true", TRUE_KW),
        ("false", FALSE_KW),
        ("null", NULL_KW),
        ("fn", FUN_KW),
        ("tm", TEMPLATE_KW),
        ("pending", NULL_KW),
    ],
    symbols: &[
        ("(", L_PAREN),
        (")", R_PAREN),
        ("[", L_BRACKET),
        ("]", R_BRACKET),
        ("{", L_BRACE),
        ("}", R_BRACE),
        (",", COMMA),
        (":", COLON),
        (".", DOT),
        ("?.", SAFE_DOT),
        ("?", QUESTION),
        ("...", ELLIPSIS),
        ("@", AT),
        ("@@", AT_AT),
        (">>", PRINT_ARROW),
        ("+", PLUS),
        ("-", MINUS),
        ("*", STAR),
        ("/", SLASH),
        ("%", PERCENT),
        ("**", POWER),
        ("~", TILDE),
        ("==", EQUAL),
        ("!=", NOT_EQUAL),
        ("<", LESS),
        ("<=", LESS_EQUAL),
        (">", GREATER),
        (">=", GREATER_EQUAL),
        ("<=>", SPACESHIP),
        ("&&", AND),
        ("||", OR),
        ("!", NOT),
        ("&&:", AND_VALUE),
        ("||:", OR_VALUE),
        ("??:", UNLESS_NULL),
        ("#:", SIFT),
        ("+&", BIT_AND),
        ("+|", BIT_OR),
        ("+^", BIT_XOR),
        ("+~", BIT_NOT),
        ("+<", SHIFT_LEFT),
        ("+>", SHIFT_RIGHT),
        (":=", BIND),
        ("=", ASSIGN),
        ("+=", PLUS_ASSIGN),
        ("-=", MINUS_ASSIGN),
        ("*=", STAR_ASSIGN),
        ("/=", SLASH_ASSIGN),
        ("%=", PERCENT_ASSIGN),
        ("**=", POWER_ASSIGN),
        ("~=", TILDE_ASSIGN),
        ("#=", PUSH_ASSIGN),
        ("||=", OR_ASSIGN),
        ("&&=", AND_ASSIGN),
        ("??=", NULL_ASSIGN),
        ("??+=", TALLY_ASSIGN),
    ],
    foreign_symbols: &[
        ("===", EQUAL),
        ("!==", NOT_EQUAL),
        ("<>", NOT_EQUAL),
        ("=<", LESS_EQUAL),
        ("->", DOT),
        ("?->", SAFE_DOT),
        ("::", DOT),
        (".=", TILDE_ASSIGN),
        ("??", UNLESS_NULL),
        ("?:", OR_VALUE),
        ("&", BIT_AND),
        ("|", BIT_OR),
        ("^", BIT_XOR),
        ("<<", SHIFT_LEFT),
        (";", SEMICOLON),
        ("=>", FAT_ARROW),
    ],
    line_comment: Some("//"),
    sigil: Some('$'),
    ends_increment: |p| p.starts_line(2),
    mending: Mending {
        marks: &[":", ",", " as", " ="],
        endings: &["‸", " $_‸", "‸ {}", " $_‸ {}", " as $_ {}", " $_ as $_ {}", " _ {}", " _‸"],
        ..Mending::PLAIN
    },
    lex: lexer::lex,
    file: statements::file,
};
