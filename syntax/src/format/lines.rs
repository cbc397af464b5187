//! Lays out the gaps between tokens, from the top of the file down.

use super::{Gap, Layout, Pair};
use crate::kind::*;
use crate::{
    Edit, NodeOrToken, SyntaxElement, SyntaxNode, SyntaxToken, TextRange, TextSize, WalkEvent, indentation, span,
};

const LEVEL: &str = "    ";

struct Writer<'t> {
    layout: &'static Layout,
    text: &'t str,
    line_end: &'t str,
    edits: Vec<Edit>,
    /// For each line so far: where its first token was, and its new level.
    lines: Vec<(TextSize, usize)>,
    /// The old width and the new level of each indentation that is open.
    open: Vec<(usize, usize)>,
}

/// A token or a verbatim node.
struct Piece {
    element: SyntaxElement,
    first: SyntaxToken,
    last: SyntaxToken,
}

pub(super) fn lay_out(layout: &'static Layout, text: &str, root: &SyntaxNode) -> Vec<Edit> {
    let mut writer = Writer {
        layout,
        text,
        line_end: crate::line_end(text),
        edits: Vec::new(),
        lines: vec![(0.into(), 0)],
        open: Vec::new(),
    };
    let (mut previous, mut comments) = (None, Vec::new());
    let mut walk = root.preorder_with_tokens();
    while let Some(event) = walk.next() {
        let piece = match event {
            WalkEvent::Enter(NodeOrToken::Node(node)) if (layout.is_verbatim)(&node) => {
                walk.skip_subtree();
                node.first_token().zip(node.last_token()).map(|(first, last)| Piece {
                    element: node.into(),
                    first,
                    last,
                })
            }
            WalkEvent::Enter(NodeOrToken::Token(token)) if token.kind() == COMMENT => {
                comments.push(token);
                None
            }
            WalkEvent::Enter(NodeOrToken::Token(token))
                if !matches!(token.kind(), WHITESPACE | NEWLINE) && !(layout.drops)(&token) =>
            {
                Some(Piece { element: token.clone().into(), first: token.clone(), last: token })
            }
            _ => None,
        };
        if let Some(piece) = piece {
            writer.gap(previous.as_ref(), &std::mem::take(&mut comments), Some(&piece));
            writer.rewrite(&piece.element);
            previous = Some(piece);
        }
    }
    writer.gap(previous.as_ref(), &comments, None);
    writer.edits
}

fn pair(left: &Piece, right: &Piece) -> Option<Pair> {
    let mut after = right.element.clone();
    while after.parent()?.text_range().start() > left.element.text_range().start() {
        after = after.parent()?.into();
    }
    let (parent, mut before) = (after.parent()?, left.element.clone());
    while before.parent()? != parent {
        before = before.parent()?.into();
    }
    Some(Pair { left: left.last.clone(), right: right.first.clone(), parent, before, after })
}

/// Where the construct starts from whose line the children of `node` are indented.
fn anchor(node: &SyntaxNode) -> TextSize {
    let parent_kind = |node: &SyntaxNode| node.parent().map_or(FILE, |parent| parent.kind());
    let is_part = |node: &SyntaxNode| match node.kind() {
        BLOCK => !matches!(parent_kind(node), BLOCK | FILE),
        BINARY => parent_kind(node) == BINARY,
        _ => false,
    };
    node.ancestors().find(|node| !is_part(node)).map_or(0.into(), |node| node.text_range().start())
}

impl Writer<'_> {
    fn level_at(&self, offset: TextSize) -> usize {
        self.lines[self.lines.partition_point(|&(start, _)| start <= offset) - 1].1
    }

    fn old_width(&self, offset: TextSize) -> usize {
        indentation(self.text, offset.into()).chars().map(|c| if c == '\t' { LEVEL.len() } else { 1 }).sum()
    }

    fn line_breaks(&self, range: TextRange) -> usize {
        crate::with_line_feeds(&self.text[range]).matches('\n').count()
    }

    /// Lays out all that lies between two pieces, or between one and an end of the file.
    fn gap(&mut self, left: Option<&Piece>, comments: &[SyntaxToken], right: Option<&Piece>) {
        let layout = self.layout;
        let pair = left.zip(right).and_then(|(left, right)| pair(left, right));
        let gap = pair.as_ref().map_or(Gap::Break, layout.gap);
        let level =
            |this: &Self| pair.as_ref().map_or(0, |pair| this.level_at(anchor(&pair.parent)) + (layout.indent)(pair));
        let closes = right.is_some_and(|right| (layout.closes)(&right.first));
        let mark = if self.text.starts_with('\u{feff}') { TextSize::of('\u{feff}') } else { 0.into() };
        let mut at = left.map_or(mark, |left| left.element.text_range().end());
        let end = right.map_or(TextSize::of(self.text), |right| right.element.text_range().start());
        let mut appended = left.map_or("", |left| (layout.appends)(&left.last));
        let mut has_broken = false;
        for (n, next) in comments.iter().map(Some).chain([None]).enumerate() {
            let range = TextRange::new(at, next.map_or(end, |comment| comment.text_range().start()));
            let (written, is_last) = (self.line_breaks(range), next.is_none());
            let breaks = match gap {
                _ if !is_last => written > 0,
                Gap::Nothing | Gap::Space => written > 0 && n > 0,
                Gap::BreakOrNothing | Gap::BreakOrSpace => written > 0,
                // A comment may lead a line of code.
                _ => written > 0 || !has_broken || right.is_none(),
            };
            let new = match (left, right) {
                (None, _) if n == 0 => {
                    has_broken = true;
                    String::new()
                }
                (_, None) if is_last => self.line_end.to_owned(),
                _ if breaks => {
                    let is_at_edge = gap == Gap::Edge && if closes { is_last } else { !has_broken };
                    let least = usize::from(gap == Gap::Blank && !has_broken);
                    let most = if is_at_edge || matches!(gap, Gap::Nothing | Gap::Space) {
                        0
                    } else {
                        layout.most_blank_lines
                    };
                    let level = if is_last {
                        level(self)
                    } else {
                        self.comment_level(range.end(), end, level(self) + usize::from(closes))
                    };
                    has_broken = true;
                    self.start_line(range.end(), level, is_last);
                    self.line_end.repeat(1 + written.saturating_sub(1).clamp(least, most)) + &LEVEL.repeat(level)
                }
                _ if !is_last => layout.before_comment.to_owned(),
                _ if n == 0 && matches!(gap, Gap::Nothing | Gap::BreakOrNothing) => String::new(),
                _ => " ".to_owned(),
            };
            self.replace(range, &(std::mem::take(&mut appended).to_owned() + &new));
            if let Some(comment) = next {
                // A line comment ends at its last visible character.
                at = comment.text_range().start() + TextSize::of(comment.text().trim_end_matches([' ', '\t']));
            }
        }
    }

    fn start_line(&mut self, offset: TextSize, level: usize, is_code: bool) {
        self.lines.push((offset, level));
        if is_code && self.layout.comments_end_blocks {
            let width = self.old_width(offset);
            self.open.retain(|&(open_width, open_level)| open_width < width && open_level < level);
            self.open.push((width, level));
        }
    }

    /// The level of a comment on a line of its own, where that of the code after it, at `code`, is `level`.
    fn comment_level(&self, comment: TextSize, code: TextSize, level: usize) -> usize {
        let width = self.old_width(comment);
        let is_deeper = usize::from(code) == self.text.len() || width > self.old_width(code);
        let block = self.open.iter().rev().find(|&&(open_width, _)| open_width <= width).filter(|_| is_deeper);
        block.map_or(level, |&(_, block_level)| block_level.max(level))
    }

    fn rewrite(&mut self, element: &SyntaxElement) {
        let range = element.text_range();
        if let Some(text) = element.as_token().and_then(self.layout.respells) {
            self.replace(range, &text);
        } else if self.text[range].contains(['\n', '\r']) || element.as_node().is_some() {
            let (old, new) = (indentation(self.text, range.start().into()), LEVEL.repeat(self.level_at(range.start())));
            if let Some(text) = (self.layout.rewrite)(element, old, &new) {
                self.replace(range, &text);
            }
        }
    }

    /// Adds the smallest edit that gives `range` the `new` text, and splits no CRLF.
    fn replace(&mut self, range: TextRange, new: &str) {
        let old = &self.text[range];
        if old == new {
            return;
        }
        let shared = |old: &mut dyn Iterator<Item = char>, new: &mut dyn Iterator<Item = char>| -> usize {
            old.zip(new).take_while(|(old, new)| old == new).map(|(same, _)| same.len_utf8()).sum()
        };
        let prefix = shared(&mut old.chars(), &mut new.chars());
        let prefix = prefix - usize::from(old[..prefix].ends_with('\r') && old[prefix..].starts_with('\n'));
        let suffix = shared(&mut old[prefix..].chars().rev(), &mut new[prefix..].chars().rev());
        let suffix = suffix
            - usize::from(old[..old.len() - suffix].ends_with('\r') && old[old.len() - suffix..].starts_with('\n'));
        self.edits
            .push(Edit::replace(span(prefix, old.len() - suffix) + range.start(), &new[prefix..new.len() - suffix]));
    }
}
