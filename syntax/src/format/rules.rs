//! What a language tells the formatter, and the rules that most languages share.

use crate::kind::*;
use crate::{SyntaxElement, SyntaxNode, SyntaxToken};

/// A language's canonical layout.
pub(crate) struct Layout {
    pub gap: fn(&Pair) -> Gap,
    /// How many levels deeper the right token goes, if it starts a line, than the line where the parent's construct starts.
    pub indent: fn(&Pair) -> usize,
    /// Whether the token ends a block or list, so that comments above it go one level deeper than it does.
    pub closes: fn(&SyntaxToken) -> bool,
    /// A comment that is indented deeper than the code after it belongs to the block before.
    pub comments_end_blocks: bool,
    /// What goes between code and a comment after it on its line.
    pub before_comment: &'static str,
    pub most_blank_lines: usize,
    /// Whether the node is one piece, with nothing inside it to lay out.
    pub is_verbatim: fn(&SyntaxNode) -> bool,
    /// New text for a token or a verbatim node, given the old and the new indentation of its line.
    pub rewrite: fn(&SyntaxElement, &str, &str) -> Option<String>,
    /// New text for a token that has white space inside it, on one line or more.
    pub respells: fn(&SyntaxToken) -> Option<String>,
    pub drops: fn(&SyntaxToken) -> bool,
    /// What to add straight after a token.
    pub appends: fn(&SyntaxToken) -> &'static str,
    /// The kinds of token and node that the layout may add or drop.
    pub optional: &'static [SyntaxKind],
}

impl Layout {
    /// Changes only spaces and indentation, and keeps every line break.
    pub const PLAIN: Layout = Layout {
        gap: |pair| spacing(pair).or_break(),
        indent: indent_by_nesting,
        closes: |token| token.kind().is_closer(),
        comments_end_blocks: false,
        before_comment: " ",
        most_blank_lines: 1,
        is_verbatim: |node| node.kind() == INTERPOLATION,
        rewrite: |_, _, _| None,
        respells: |_| None,
        drops: |_| false,
        appends: |_| "",
        optional: &[],
    };
}

/// What goes between two tokens. A comment there keeps its line, whatever this says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Gap {
    Nothing,
    Space,
    /// A line break if one was written, and else nothing.
    BreakOrNothing,
    BreakOrSpace,
    /// A line break, with the blank lines that were written.
    Break,
    /// A line break with no blank line next to the edge of a block.
    Edge,
    /// A line break with at least one blank line, which goes above any comments.
    Blank,
}

impl Gap {
    /// This gap, unless a line break was written.
    pub fn or_break(self) -> Gap {
        match self {
            Gap::Nothing => Gap::BreakOrNothing,
            Gap::Space => Gap::BreakOrSpace,
            other => other,
        }
    }
}

/// Two tokens in a row, trivia and line ends aside.
pub(crate) struct Pair {
    pub left: SyntaxToken,
    pub right: SyntaxToken,
    /// The smallest node that holds both.
    pub parent: SyntaxNode,
    /// The children of `parent` that hold each.
    pub before: SyntaxElement,
    pub after: SyntaxElement,
}

/// The spaces inside a line, in the manner of C's descendants.
pub(crate) fn spacing(pair: &Pair) -> Gap {
    let is_tight = match (pair.left.kind(), pair.right.kind(), pair.parent.kind()) {
        (_, COMMA | SEMICOLON | COLON | R_PAREN | R_BRACKET, _) | (L_PAREN | L_BRACKET, _, _) => true,
        (L_BRACE, R_BRACE, _) | (L_BRACE, _, MAP) | (_, R_BRACE, MAP) => true,
        (_, _, PREFIX) => !pair.left.text().ends_with(char::is_alphabetic),
        (COMMA, _, _) => false,
        (_, _, FIELD | METHOD_CALL | CALL | INDEX) => true,
        _ => pair.after.kind() == PARAM_LIST,
    };
    if is_tight { Gap::Nothing } else { Gap::Space }
}

/// Whether a line ends between the opening bracket of `list` and its first item.
pub(crate) fn breaks_after_opener(list: &SyntaxNode) -> bool {
    let is_trivia = |child: &SyntaxElement| child.kind().is_trivia() || child.kind() == NEWLINE;
    let mut inside = list.children_with_tokens().skip_while(|child| child.kind().closer().is_none()).skip(1).peekable();
    let mut breaks = false;
    while let Some(trivia) = inside.next_if(is_trivia) {
        breaks |= trivia.kind() != COMMENT && trivia.to_string().contains(['\n', '\r']);
    }
    breaks && inside.next().is_some_and(|first| !first.kind().is_closer())
}

/// The gap between the children of a block, or of a list that has one item on each line.
pub(crate) fn braced_gap(pair: &Pair) -> Gap {
    match (pair.before.kind(), pair.after.kind()) {
        (opener, closer) if opener.closer().is_some() || closer.is_closer() => Gap::Edge,
        (_, COMMA | SEMICOLON) => Gap::Nothing,
        _ => Gap::Break,
    }
}

/// What starts a line inside a construct goes one level in, but for its closer and its later branches.
pub(crate) fn indent_by_nesting(pair: &Pair) -> usize {
    let is_level = pair.parent.kind() == FILE
        || pair.after.kind().is_closer()
        || matches!(pair.after.kind(), BRANCH | ELSE_BRANCH);
    usize::from(
        !(is_level || (pair.after.kind() == BLOCK && pair.right.kind() == L_BRACE && pair.parent.kind() != BLOCK)),
    )
}
