//! The kinds that only THT has, with the shared ones.

pub use crate::kind::*;

kinds! {
    block 2;
    REGEX,
    /// A string with a prefix: `html'<b>'`.
    TYPED_STRING,
    /// `q[a b]`.
    WORDS,
    SAFE_DOT, ELLIPSIS, AT_AT, PRINT_ARROW, HOLE_OPEN, HOLE_CLOSE,
    TILDE, SPACESHIP, AND_VALUE, OR_VALUE, UNLESS_NULL, SIFT, BIND,
    BIT_AND, BIT_OR, BIT_XOR, BIT_NOT, SHIFT_LEFT, SHIFT_RIGHT,
    POWER_ASSIGN, TILDE_ASSIGN, PUSH_ASSIGN, OR_ASSIGN, AND_ASSIGN, NULL_ASSIGN, TALLY_ASSIGN,
    DEFAULT_KW, TRY_KW, CATCH_KW, FINALLY_KW, TEMPLATE_KW, FIELDS_KW,
    /// The `x` of `x{`.
    LAMBDA_KW,

    /// `>>` and a value.
    PRINT,
    /// Keyword, body, [`CATCH`], optional [`FINALLY`].
    TRY,
    /// Keyword, [`NAME`], body.
    CATCH,
    FINALLY,
    /// A class's `fields` and their [`MAP`].
    FIELDS,
    /// The word inside a parameter's [`ANNOTATION`].
    PARAM_TYPE,
    /// `x`, and an expression in braces.
    LAMBDA,
    /// A condition and a value for each `?`, flat however long the chain, then the last value.
    TERNARY,
    /// `-` and a [`MEMBER`].
    FLAG,
    SPREAD,
    /// `@@`.
    THIS_MODULE,
}

/// Whether the token is `=` or one of its compounds.
pub fn is_assignment(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        ASSIGN | POWER_ASSIGN | TILDE_ASSIGN | PUSH_ASSIGN | OR_ASSIGN | AND_ASSIGN | NULL_ASSIGN | TALLY_ASSIGN
    ) || kind.compounded().is_some()
}

/// Whether a chain of this binary operator's level groups from the right.
pub fn groups_right(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        SIFT | AND
            | OR
            | SPACESHIP
            | AND_VALUE
            | OR_VALUE
            | UNLESS_NULL
            | SHIFT_LEFT
            | SHIFT_RIGHT
            | BIT_AND
            | BIT_OR
            | BIT_XOR
    )
}
