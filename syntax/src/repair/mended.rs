//! A text with edits made to it, and the way back from what is found in the result to the original.

use rowan::{GreenNodeData, GreenToken, NodeOrToken};

use crate::kind::*;
use crate::{Diagnostic, Edit, GreenNode, TextRange, TextSize, apply_edits};

type Element = NodeOrToken<GreenNode, GreenToken>;

#[derive(Clone)]
struct Change {
    /// In the original.
    edit: Edit,
    /// Where its text is in the mended one.
    new: TextRange,
    /// The token that it inserts stays in the tree, with no text, since the tree's shape rests on it.
    keeps_token: bool,
}

pub(super) struct Mended<'t> {
    pub original: &'t str,
    /// In order.
    changes: Vec<Change>,
}

impl<'t> Mended<'t> {
    pub fn new(original: &'t str) -> Mended<'t> {
        Mended { original, changes: Vec::new() }
    }

    pub fn is_unchanged(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn text(&self) -> String {
        apply_edits(self.original, self.changes.iter().map(|change| change.edit.clone()))
    }

    /// The ranges of the original that were changed.
    pub fn places(&self) -> impl Iterator<Item = TextRange> {
        self.changes.iter().map(|change| change.edit.range)
    }

    /// Whether an edit of this range of the mended text would cut into an earlier one.
    pub fn is_taken(&self, range: TextRange) -> bool {
        let next = self.changes.get(self.changes.partition_point(|change| change.new.end() <= range.start()));
        next.is_some_and(|next| next.new.start() < range.end())
    }

    /// Makes an edit of the mended text, whose range is not taken.
    pub fn apply(&mut self, edit: &Edit, keeps_token: bool) {
        let position = self.changes.partition_point(|change| change.new.end() <= edit.range.start());
        let new = TextRange::at(edit.range.start(), TextSize::of(&edit.text));
        let change = Change { edit: Edit::replace(self.in_original(edit.range), &edit.text), new, keeps_token };
        for later in &mut self.changes[position..] {
            later.new = later.new + new.len() - edit.range.len();
        }
        self.changes.insert(position, change);
    }

    /// Takes over the edits of the `part` of the original that starts at `start`, after all earlier edits.
    pub fn extend(&mut self, part: &Mended, start: TextSize) {
        let moved = self.changes.last().map_or(start, |last| start - last.edit.range.end() + last.new.end());
        self.changes.extend(part.changes.iter().map(|change| Change {
            edit: Edit::replace(change.edit.range + start, &change.edit.text),
            new: change.new + moved,
            keeps_token: change.keeps_token,
        }));
    }

    fn offset_in_original(&self, offset: TextSize) -> TextSize {
        match self.changes[..self.changes.partition_point(|change| change.new.start() < offset)].last() {
            Some(change) => change.edit.range.end() + offset.checked_sub(change.new.end()).unwrap_or_default(),
            None => offset,
        }
    }

    pub fn in_original(&self, range: TextRange) -> TextRange {
        TextRange::new(self.offset_in_original(range.start()), self.offset_in_original(range.end()))
    }

    /// An error of the mended text, in the original. A fix that would copy or replace a repair is left out.
    pub fn error_in_original(&self, mut error: Diagnostic) -> Diagnostic {
        error.range = self.in_original(error.range);
        error.fixes.retain(|fix| !fix.edits.iter().any(|edit| self.is_taken(edit.range)));
        for edit in error.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.range = self.in_original(edit.range);
        }
        error
    }

    /// The tree of the mended text, with the original's characters in its tokens.
    pub fn tree_of_original(&self, root: &GreenNodeData) -> GreenNode {
        GreenNode::new(root.kind(), self.children_of_original(root, 0.into()))
    }

    fn children_of_original(&self, node: &GreenNodeData, start: TextSize) -> Vec<Element> {
        let is_trivia = |child: &Element| SyntaxKind::from(child.kind()).is_trivia();
        let (mut children, mut end) = (Vec::new(), start);
        for child in node.children() {
            let range = TextRange::at(end, child.text_len());
            end = range.end();
            match child {
                _ if !self.is_taken(range) => children.push(child.to_owned()),
                NodeOrToken::Token(token) => {
                    let text = &self.original[self.in_original(range)];
                    if !text.is_empty() || self.keeps(token.kind().into(), range) {
                        children.push(GreenToken::new(token.kind(), text).into());
                    }
                }
                // A node never starts or ends with trivia, and is never empty.
                NodeOrToken::Node(inner) => {
                    let mut inside = self.children_of_original(inner, range.start());
                    let leading = inside.iter().take_while(|child| is_trivia(child)).count();
                    children.extend(inside.drain(..leading));
                    let trailing =
                        inside.split_off(inside.iter().rposition(|it| !is_trivia(it)).map_or(0, |it| it + 1));
                    children.extend((!inside.is_empty()).then(|| GreenNode::new(inner.kind(), inside).into()));
                    children.extend(trailing);
                }
            }
        }
        children
    }

    fn keeps(&self, kind: SyntaxKind, range: TextRange) -> bool {
        !kind.is_trivia() && self.changes.iter().any(|change| change.keeps_token && change.new.contains_range(range))
    }
}
