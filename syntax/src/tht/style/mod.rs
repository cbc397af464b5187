//! The format rules that concern only the text: spaces, line breaks, indentation and needless brackets.
//!
//! The original rejects a file for each of them. Here they are warnings, each with its fix.

mod lines;
mod spacing;

use super::kind::*;
use super::templates::{TemplateType, indent_width, static_text};
use crate::ast::Children;
use crate::{
    Code, Diagnostic, Edit, Fix, NodeOrToken, Severity, SyntaxNode, SyntaxToken, TextRange, TextSize, WalkEvent,
};

const LONGEST_LINE: usize = 120;

/// Whether the node is a named function, a method or a class's fields. Each is checked on its own.
pub fn stands_alone(node: &SyntaxNode) -> bool {
    match node.kind() {
        FUNCTION => node.children_with_tokens().take(6).any(|child| child.kind() == NAME) || is_method(node),
        kind => kind == FIELDS,
    }
}

pub fn is_method(function: &SyntaxNode) -> bool {
    function.parent().and_then(|block| block.parent()).is_some_and(|class| class.kind() == CLASS)
}

/// An open bracket.
struct Opener {
    kind: SyntaxKind,
    /// The indentation that its line should have.
    indent: usize,
    line: usize,
    /// The gap after it, if its first item is on its line.
    crowded: Option<TextRange>,
}

#[derive(Default)]
struct Checker {
    found: Vec<Diagnostic>,
    previous: Option<SyntaxToken>,
    /// The trivia since `previous`.
    gap: String,
    has_comment: bool,
    open: Vec<Opener>,
    line: usize,
    /// Where each line's first token is, and the indentation that it should have.
    lines: Vec<(TextSize, usize)>,
    /// The indentation that the current line should have, and the one that it has.
    indent: usize,
    written_indent: usize,
    /// The current line's length so far, and whether that has been reported.
    width: usize,
    is_too_long: bool,
    /// The body of the template being read. Its lines are the writer's own affair.
    template: Option<TextRange>,
}

/// The warnings for `root`, apart from those for the nodes inside it that stand alone.
pub fn warnings(root: &SyntaxNode) -> Vec<Diagnostic> {
    // A function's own tree lacks its first line's indentation, for which that of its last stands in.
    let before_last = root.last_token().and_then(|last| last.prev_token()).filter(|_| root.kind() != FILE);
    let last_line = before_last.as_ref().filter(|gap| gap.kind() == WHITESPACE).map_or("", |gap| gap.text());
    let indent = indent_width(last_line.rsplit(['\n', '\r']).next().unwrap_or_default()) / 4 * 4;
    let mut checker = Checker {
        lines: vec![(0.into(), indent)],
        indent,
        written_indent: indent,
        width: indent,
        ..Checker::default()
    };
    let mut walk = root.preorder_with_tokens();
    while let Some(event) = walk.next() {
        match event {
            WalkEvent::Enter(NodeOrToken::Token(token)) => checker.token(token),
            WalkEvent::Enter(NodeOrToken::Node(node)) if node != *root && stands_alone(&node) => {
                walk.skip_subtree();
                checker.declaration(&node);
            }
            WalkEvent::Enter(NodeOrToken::Node(node)) => checker.node(&node),
            WalkEvent::Leave(_) => {}
        }
    }
    checker.found
}

impl Checker {
    fn warn(&mut self, code: Code, range: TextRange, message: impl Into<String>, fix: impl Into<Option<Fix>>) {
        self.found.push(Diagnostic::warning(code, range, message).with_fix(fix));
    }

    fn gap_range(&self, next: &SyntaxToken) -> TextRange {
        TextRange::new(next.text_range().start() - TextSize::of(&self.gap), next.text_range().start())
    }

    /// Steps over a node that stands alone.
    fn declaration(&mut self, node: &SyntaxNode) {
        node.first_token().into_iter().for_each(|first| self.token(first));
        (self.previous, self.width) = (node.last_token(), 0);
        self.line += 1;
    }

    fn token(&mut self, token: SyntaxToken) {
        if token.kind().is_trivia() {
            if token.kind() == COMMENT {
                self.comment(&token);
            }
            return self.gap.push_str(token.text());
        }
        let in_template = self.template.is_some_and(|body| body.contains_range(token.text_range()));
        let starts_line = self.gap.contains(['\n', '\r']) || self.previous.is_none();
        let follows_text = self.previous.as_ref().is_some_and(|previous| previous.kind() == STRING_PART);
        if starts_line || (follows_text && token.kind() != HOLE_OPEN) {
            (self.line, self.width, self.is_too_long) = (self.line + 1, 0, false);
        }
        match self.previous.take() {
            Some(previous) if !starts_line && !follows_text && !self.has_comment => self.spacing(&previous, &token),
            previous if starts_line && !in_template => self.line_start(previous.as_ref(), &token),
            _ => {}
        }
        if !in_template {
            self.brackets(&token, starts_line);
            self.length(&token, starts_line);
        }
        if token.kind() == L_BRACE
            && let Some(block) = token.parent().filter(|block| block.kind() == BLOCK && !in_template)
            && let Some(kind) = block.parent().and_then(|function| TemplateType::of(&function))
        {
            self.template_body(&block, kind);
        }
        self.gap.clear();
        (self.previous, self.has_comment) = (Some(token), false);
    }

    fn length(&mut self, token: &SyntaxToken, starts_line: bool) {
        if token.kind() == WORDS || token.text().contains(['\n', '\r']) {
            return self.multi_line_text(token);
        }
        let gap = if starts_line { self.written_indent } else { self.gap.len() * usize::from(!self.has_comment) };
        self.width += gap + token.text().chars().count();
        if self.width > LONGEST_LINE && !std::mem::replace(&mut self.is_too_long, true) {
            let warning = Diagnostic::warning(
                Code::FormatLineLength,
                token.text_range(),
                "this line is over 120 characters long",
            );
            self.found
                .push(warning.with_help("break it, or move a part into a variable").with_fix(self.wrap_before(token)));
        }
    }

    fn template_body(&mut self, block: &SyntaxNode, kind: TemplateType) {
        let (range, brace) = (block.text_range(), TextSize::new(1));
        self.template = Some(TextRange::new(range.start() + brace, (range.end() - brace).max(range.start() + brace)));
        if kind == TemplateType::Html {
            self.found
                .extend(static_text(block, kind).faults.into_iter().filter(|it| it.severity == Severity::Warning));
        }
        self.text_below(&block.to_string(), range.start(), "a template's body");
    }

    fn node(&mut self, node: &SyntaxNode) {
        let brackets = needless_parentheses(node).then(|| node.token(L_PAREN).zip(node.token(R_PAREN)));
        let Some((open, close)) = brackets.flatten() else { return };
        let range = open.text_range().cover(close.text_range());
        let gap = open.prev_token().filter(|previous| previous.kind() == WHITESPACE).map(|gap| gap.text_range());
        if node.kind() == PARAM_LIST {
            let fix = Fix::remove(gap.unwrap_or(range).cover(range), "`()`").safe();
            return self.warn(Code::FormatParentheses, range, "a function with no parameters has no `()`", fix);
        }
        let touches = open.prev_token().is_some_and(|previous| gap.is_none() && previous.kind() != L_PAREN);
        let edits =
            [Edit::replace(open.text_range(), if touches { " " } else { "" }), Edit::delete(close.text_range())];
        self.warn(
            Code::FormatParentheses,
            range,
            "these parentheses aren't needed",
            Fix::new("Remove them", edits).safe(),
        );
    }
}

/// Whether any parentheses that are the node's own are an empty list of parameters, or hold all of a statement's
/// operand and nothing that needs them.
pub(super) fn needless_parentheses(node: &SyntaxNode) -> bool {
    match node.kind() {
        FOR | CATCH => true,
        PARAM_LIST => node.first_child().is_none(),
        PAREN => {
            let holder = node.ancestors().find(|around| around.kind() != PAREN);
            let is_foreign_loop = |holder: &SyntaxNode| holder.parent().is_some_and(|it| it.kind() == LOOP);
            let tokens = || node.descendants_with_tokens().filter_map(NodeOrToken::into_token);
            let first = || tokens().find(|token| token.kind() != L_PAREN && !token.kind().is_trivia());
            holder.is_some_and(|it| matches!(it.kind(), HEAD | RETURN | PRINT) && !is_foreign_loop(&it))
                && !tokens().any(|token| token.text().contains(['\n', '\r']))
                && first().is_some_and(|first| first.kind() != L_BRACE)
        }
        _ => false,
    }
}
