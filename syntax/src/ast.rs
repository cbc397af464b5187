//! Typed views of the neutral nodes, written once for all the languages. Any part may be missing in broken code.

use crate::kind::*;
use crate::{SyntaxNode, SyntaxToken};

/// Lookups among a node's direct children.
pub trait Children {
    fn child(&self, kind: SyntaxKind) -> Option<SyntaxNode>;
    fn token(&self, kind: SyntaxKind) -> Option<SyntaxToken>;
    /// The tokens that aren't trivia.
    fn tokens(&self) -> impl Iterator<Item = SyntaxToken> + use<Self>;
    /// The first node inside the child of this `kind`, such as the expression in a [`HEAD`].
    fn inside(&self, kind: SyntaxKind) -> Option<SyntaxNode>;
    /// The first node after the token of this `kind`.
    fn after(&self, kind: SyntaxKind) -> Option<SyntaxNode>;
    /// The last node that is no part of a header.
    fn body(&self) -> Option<SyntaxNode>;
}

impl Children for SyntaxNode {
    fn child(&self, kind: SyntaxKind) -> Option<SyntaxNode> {
        self.children().find(|child| child.kind() == kind)
    }

    fn token(&self, kind: SyntaxKind) -> Option<SyntaxToken> {
        self.tokens().find(|token| token.kind() == kind)
    }

    fn tokens(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        self.children_with_tokens().filter_map(|child| child.into_token()).filter(|token| !token.kind().is_trivia())
    }

    fn inside(&self, kind: SyntaxKind) -> Option<SyntaxNode> {
        self.child(kind)?.first_child()
    }

    fn after(&self, kind: SyntaxKind) -> Option<SyntaxNode> {
        self.children_with_tokens().skip_while(|child| child.kind() != kind).find_map(|child| child.into_node())
    }

    fn body(&self) -> Option<SyntaxNode> {
        std::iter::successors(self.last_child(), SyntaxNode::prev_sibling)
            .find(|child| !matches!(child.kind(), ERROR | HEAD | NAME | MEMBER | PARAM_LIST | ANNOTATION))
    }
}

/// A [`FUNCTION`]: a declaration, a method or a closure.
#[derive(Debug, Clone)]
pub struct Function(pub SyntaxNode);

impl Function {
    pub fn cast(node: SyntaxNode) -> Option<Function> {
        (node.kind() == FUNCTION).then_some(Function(node))
    }

    pub fn name(&self) -> Option<SyntaxNode> {
        self.0
            .children()
            .take_while(|child| child.kind() != PARAM_LIST)
            .find(|child| matches!(child.kind(), NAME | MEMBER))
    }

    pub fn params(&self) -> impl Iterator<Item = Param> + use<> {
        let list = self.0.child(PARAM_LIST).into_iter().flat_map(|list| list.children());
        list.filter(|node| node.kind() == PARAM).map(Param)
    }

    pub fn result(&self) -> Option<SyntaxNode> {
        self.0.inside(ANNOTATION)
    }

    pub fn body(&self) -> Option<SyntaxNode> {
        let header = self.0.child(PARAM_LIST).or_else(|| self.name());
        self.0.body().filter(|body| header.is_none_or(|header| header.index() < body.index()))
    }

    /// The text before the body, on one line and without comments.
    pub fn header(&self) -> String {
        let last = self.0.child(ANNOTATION).or_else(|| self.0.child(PARAM_LIST)).or_else(|| self.name());
        let end = last.map(|last| last.text_range().end());
        let tokens = self.0.descendants_with_tokens().filter_map(|element| element.into_token());
        one_line(
            tokens
                .enumerate()
                .take_while(|(n, token)| *n == 0 || Some(token.text_range().end()) <= end)
                .map(|(_, token)| token),
        )
    }
}

#[derive(Debug, Clone)]
pub struct Param(pub SyntaxNode);

impl Param {
    pub fn name(&self) -> Option<SyntaxNode> {
        self.0.child(NAME)
    }

    pub fn annotation(&self) -> Option<SyntaxNode> {
        self.0.inside(ANNOTATION)
    }

    pub fn default(&self) -> Option<SyntaxNode> {
        self.0.inside(DEFAULT)
    }
}

/// The text of `tokens`, with each run of trivia as one space, and none just inside brackets.
pub fn one_line(tokens: impl Iterator<Item = SyntaxToken>) -> String {
    let mut line = String::new();
    let mut gap = false;
    for token in tokens {
        if token.kind().is_trivia() || token.kind() == NEWLINE {
            gap = true;
            continue;
        }
        let inside_bracket =
            line.is_empty() || line.ends_with(['(', '[']) || matches!(token.kind(), R_PAREN | R_BRACKET);
        if std::mem::take(&mut gap) && !inside_bracket {
            line.push(' ');
        }
        line.push_str(token.text());
    }
    line
}

/// `node` without the parentheses around it.
pub fn unparenthesized(mut node: SyntaxNode) -> SyntaxNode {
    while let Some(inner) = node.first_child().filter(|_| node.kind() == PAREN) {
        node = inner;
    }
    node
}

/// The comments on the lines directly above `node`, top to bottom. A blank line, or code, ends them.
pub fn comments_above(node: &SyntaxNode) -> Vec<SyntaxToken> {
    let line_ends = |token: &SyntaxToken| crate::with_line_feeds(token.text()).matches('\n').count();
    let is_space = |token: &SyntaxToken| matches!(token.kind(), WHITESPACE | NEWLINE);
    let mut comments = Vec::new();
    let mut breaks = 0;
    for token in std::iter::successors(node.first_token().and_then(|token| token.prev_token()), SyntaxToken::prev_token)
    {
        if is_space(&token) {
            breaks += line_ends(&token);
        } else if token.kind() == COMMENT && breaks <= 1 && !token.text().starts_with(crate::lexer::SHEBANG) {
            comments.push(token);
            breaks = 0;
        } else {
            // A comment that follows code on its line is about that code.
            if breaks == 0 {
                comments.pop();
            }
            break;
        }
    }
    comments.reverse();
    comments
}
