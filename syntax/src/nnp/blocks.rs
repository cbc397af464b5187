//! Pairs each header with its `no` by plain nesting. If one is missing, indentation shows which.

use super::labels::Label;
use super::lines::{Line, Shape};

/// Where a block ends.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct End {
    /// The line of its `no`; or if it has none, the first line after it.
    pub line: usize,
    pub has_no: bool,
}

/// A line's place among the blocks.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    /// For a header, the end of its block. For a class, that is the constructor's.
    pub end: End,
    pub class_end: End,
    pub is_method: bool,
    /// It is a `no if` or `no now` that an `if` takes.
    pub is_branch: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    If {
        has_else: bool,
    },
    Class,
    /// A function that is known to lack its `no`.
    Unclosed,
    Other,
}

#[derive(Clone, Copy)]
struct Open {
    block: Block,
    header: usize,
    /// The height of the stack with the innermost class on top.
    class: Option<usize>,
    /// The position on the stack of the innermost block whose first line is deeper than its header.
    indented: Option<usize>,
}

struct Nesting<'a> {
    lines: &'a [Line<'a>],
    places: Vec<Place>,
    stack: Vec<Open>,
    lacks_no: bool,
}

pub(super) fn pair(lines: &[Line], labels: &[Label]) -> Vec<Place> {
    let plain = Nesting::of(lines, labels, false);
    if plain.lacks_no { Nesting::of(lines, labels, true).places } else { plain.places }
}

impl<'a> Nesting<'a> {
    fn of(lines: &'a [Line<'a>], labels: &[Label], by_indentation: bool) -> Nesting<'a> {
        let places = vec![Place::default(); lines.len()];
        let mut nesting = Nesting { lines, places, stack: Vec::new(), lacks_no: false };
        for (at, &label) in labels.iter().enumerate().filter(|(_, label)| **label != Label::Stray) {
            while let Some(height) = nesting.ended_before(at, label, by_indentation) {
                nesting.abandon(height, at);
            }
            nesting.line(at, label);
        }
        nesting.abandon(0, lines.len());
        nesting
    }

    /// The height to which the stack falls, if the line shows that blocks have ended without their `no`.
    fn ended_before(&self, at: usize, label: Label, by_indentation: bool) -> Option<usize> {
        let (line, top) = (&self.lines[at], self.stack.last()?);
        let is_outdented = |&position: &usize| {
            let header = &self.lines[self.stack[position].header];
            by_indentation && line.indent + usize::from(line.closes()) <= header.indent
        };
        let is_over = match top.block {
            Block::Class => line.ends_class(),
            Block::Unclosed if self.lines[top.header].has_deeper_next => {
                line.closes() && line.indent <= self.lines[top.header].indent
            }
            Block::Unclosed => line.closes() || line.shape == Shape::Class || label.is_header(),
            _ => false,
        };
        let class = top.class.filter(|_| top.block != Block::Class && line.is_method(false));
        top.indented.filter(is_outdented).or(class).or(is_over.then(|| self.stack.len() - 1))
    }

    fn line(&mut self, at: usize, label: Label) {
        let top = self.stack.last_mut().map(|top| &mut top.block);
        match (self.lines[at].shape, top) {
            (Shape::If, _) => self.open(Block::If { has_else: false }, at),
            (Shape::Loop, _) => self.open(Block::Other, at),
            (Shape::Class, _) => [Block::Class, Block::Other].into_iter().for_each(|block| self.open(block, at)),
            (Shape::Method { .. }, Some(Block::Class)) => {
                self.places[at].is_method = true;
                self.open(Block::Other, at);
            }
            (shape @ (Shape::ElseIf | Shape::Else), Some(Block::If { has_else: has_else @ false })) => {
                *has_else = shape == Shape::Else;
                self.places[at].is_branch = true;
            }
            (Shape::No, Some(Block::Unclosed)) => {}
            (Shape::No, _) => self.close(End { line: at, has_no: true }),
            _ if label == Label::Unclosed => self.open(Block::Unclosed, at),
            _ if label.is_header() => self.open(Block::Other, at),
            _ => {}
        }
    }

    fn open(&mut self, block: Block, header: usize) {
        let (top, height) = (self.stack.last(), self.stack.len());
        let class = (block == Block::Class).then_some(height + 1).or(top.and_then(|top| top.class));
        let is_indented = block != Block::Class && self.lines[header].has_deeper_next;
        let indented = is_indented.then_some(height).or(top.and_then(|top| top.indented));
        self.stack.push(Open { block, header, class, indented });
    }

    fn close(&mut self, end: End) {
        let Some(open) = self.stack.pop() else { return };
        let place = &mut self.places[open.header];
        *(if open.block == Block::Class { &mut place.class_end } else { &mut place.end }) = end;
        self.lacks_no |= !end.has_no;
    }

    /// Ends the blocks above `height` before `line`.
    fn abandon(&mut self, height: usize, line: usize) {
        while self.stack.len() > height {
            self.close(End { line, has_no: false });
        }
    }
}
