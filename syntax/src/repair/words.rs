//! A text as the search sees it: the tokens that the writer typed, with their lines and indentation.

use std::ops::Range;

use crate::kind::*;
use crate::lexer::{Token, is_line_end};
use crate::{TextRange, TextSize, indentation};

#[derive(Clone, Copy)]
pub(super) struct Word {
    pub kind: SyntaxKind,
    pub range: TextRange,
    /// A position in [`Words::lines`].
    pub line: usize,
}

pub(super) struct Line {
    /// Its words, of which there is at least one.
    pub words: Range<usize>,
    pub indent: usize,
}

pub(super) struct Words<'t> {
    pub text: &'t str,
    pub all: Vec<Word>,
    pub lines: Vec<Line>,
}

impl<'t> Words<'t> {
    pub fn new(text: &'t str, tokens: &[Token]) -> Words<'t> {
        let mut words = Words { text, all: Vec::new(), lines: Vec::new() };
        let mut end = TextSize::new(0);
        let is_typed = |token: &&Token| !token.kind.is_trivia() && !text[token.range].trim().is_empty();
        for &Token { kind, range } in tokens.iter().filter(is_typed) {
            let position = words.all.len();
            match words.lines.last_mut() {
                Some(line) if !text[TextRange::new(end, range.start())].contains(is_line_end) => line.words.end += 1,
                _ => {
                    let margin = indentation(text, range.start().into());
                    let indent = margin.chars().map(|c| if c == '\t' { 4 } else { 1 }).sum();
                    words.lines.push(Line { words: position..position + 1, indent });
                }
            }
            words.all.push(Word { kind, range, line: words.lines.len() - 1 });
            end = range.end();
        }
        words
    }

    pub fn text_of(&self, word: usize) -> &'t str {
        &self.text[self.all[word].range]
    }

    pub fn line_of(&self, word: usize) -> &Line {
        &self.lines[self.all[word].line]
    }

    pub fn starts_line(&self, word: usize) -> bool {
        self.line_of(word).words.start == word
    }

    pub fn ends_line(&self, word: usize) -> bool {
        self.line_of(word).words.end == word + 1
    }

    /// Whether the line after that of `word` is indented deeper.
    pub fn has_deeper_next(&self, word: usize) -> bool {
        self.lines.get(self.all[word].line + 1).is_some_and(|next| next.indent > self.line_of(word).indent)
    }

    /// How many words end at or before `offset`.
    pub fn before(&self, offset: TextSize) -> usize {
        self.all.partition_point(|word| word.range.end() <= offset)
    }

    /// How many more brackets of this kind are opened than closed.
    pub fn surplus(&self, opener: SyntaxKind) -> isize {
        let count = |kind| self.all.iter().filter(|word| Some(word.kind) == kind).count().cast_signed();
        count(Some(opener)) - count(opener.closer())
    }

    /// The last word of the lines that hang from the line of `word`: those that are deeper.
    pub fn end_of_hanging(&self, word: usize) -> usize {
        let own = self.all[word].line;
        let deeper = self.lines[own + 1..].iter().take_while(|line| line.indent > self.lines[own].indent);
        deeper.last().unwrap_or(&self.lines[own]).words.end - 1
    }

    /// The brackets that are paired by nesting, as the positions of opener and closer, and those that are left open.
    pub fn brackets(&self) -> (Vec<(usize, usize)>, Vec<usize>) {
        let (mut pairs, mut open) = (Vec::new(), Vec::new());
        for (position, word) in self.all.iter().enumerate() {
            if word.kind.closer().is_some() {
                open.push(position);
            } else if let Some(opener) = open.pop_if(|opener| self.all[*opener].kind.closer() == Some(word.kind)) {
                pairs.push((opener, position));
            }
        }
        (pairs, open)
    }

    /// How badly the indentation fits the brackets: a line between a pair is deeper, a closer lines up, and
    /// the line after a block is no deeper than its header.
    pub fn misalignment(&self) -> usize {
        let misfits = |(opener, closer): (usize, usize)| {
            let (first, last) = (self.all[opener].line, self.all[closer].line);
            let indent = self.lines[first].indent;
            let end = if self.starts_line(closer) { last } else { last + 1 };
            let shallow = self.lines[first + 1..end.max(first + 1)].iter().filter(|line| line.indent <= indent).count();
            let is_askew = self.starts_line(closer) && self.lines[last].indent != indent;
            let is_early = self.all[closer].kind == R_BRACE
                && self.ends_line(closer)
                && self.lines.get(last + 1).is_some_and(|next| next.indent > indent);
            shallow + usize::from(is_askew) + usize::from(is_early)
        };
        self.brackets().0.into_iter().map(misfits).sum()
    }
}
