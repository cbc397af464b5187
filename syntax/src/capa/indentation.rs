//! Turns indentation into [`INDENT`], [`DEDENT`] and [`NEWLINE`] tokens, which have no text.
//!
//! Brackets are paired first, so that one left open swallows only the lines that plainly continue it.

use super::*;
use crate::lexer::{Lexer, Token, is_line_end};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, TextSize, line_start, span};

const TAB_WIDTH: usize = 4;

/// A token that is no trivia, and not inside a string.
#[derive(Clone, Copy)]
struct Word {
    /// Its place among all the tokens.
    index: usize,
    kind: SyntaxKind,
    /// The indentation of its line, if it is the first there.
    margin: Option<TextRange>,
    /// For an opening bracket, the word that closes it.
    closer: Option<usize>,
}

struct Layout<'l, 't> {
    lexer: &'l mut Lexer<'t>,
    words: Vec<Word>,
    /// The indentation of each open block, and another one that was reported and is taken to mean the same.
    levels: Vec<(usize, usize)>,
    /// The tokens to add, each with the place of the token that it follows.
    added: Vec<(usize, SyntaxKind)>,
}

pub(super) fn apply(lexer: &mut Lexer) {
    let mut layout = Layout { words: words(lexer), lexer, levels: vec![(0, 0)], added: Vec::new() };
    layout.pair_brackets();
    layout.split_lines();
    let mut added = layout.added.into_iter().peekable();
    let mut tokens = Vec::with_capacity(lexer.tokens.len() + added.len());
    for (index, &token) in lexer.tokens.iter().enumerate() {
        tokens.push(token);
        while let Some((_, kind)) = added.next_if(|&(after, _)| after == index) {
            tokens.push(Token { kind, range: TextRange::empty(token.range.end()) });
        }
    }
    lexer.tokens = tokens;
}

fn words(lexer: &Lexer) -> Vec<Word> {
    let mut words = Vec::with_capacity(lexer.tokens.len() / 2);
    let start = if lexer.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let margin_at = |start: usize| {
        let line = &lexer.text[start..];
        span(start, start + line.len() - line.trim_start_matches([' ', '\t', '\u{a0}']).len())
    };
    let mut margin = Some(margin_at(start));
    // For each open string, how many braces are open in it. A quote outside them closes it.
    let mut strings: Vec<usize> = Vec::new();
    for (index, &Token { kind, range }) in lexer.tokens.iter().enumerate() {
        let was_outside = strings.is_empty();
        match (kind, strings.last_mut()) {
            (WHITESPACE, _) => {
                let text = &lexer.text[range];
                if let Some(last) = text.rfind(is_line_end).filter(|_| !text.starts_with('\\')) {
                    margin = Some(margin_at(usize::from(range.start()) + last + 1));
                }
            }
            (QUOTE, Some(0)) => _ = strings.pop(),
            (QUOTE, _) => strings.push(0),
            (L_BRACE, Some(holes)) if range.len() > 1.into() => *holes = 1,
            (R_BRACE, Some(holes)) if ends_hole(lexer, index) => *holes = 0,
            _ => {}
        }
        if !kind.is_trivia() && (was_outside || strings.is_empty()) {
            words.push(Word { index, kind, margin: margin.take(), closer: None });
        }
    }
    words
}

/// Whether the brace at `index` is followed by more of a string.
fn ends_hole(lexer: &Lexer, index: usize) -> bool {
    lexer.tokens.get(index + 1).is_some_and(|next| matches!(next.kind, STRING_PART | QUOTE))
}

impl<'t> Layout<'_, 't> {
    fn kind(&self, at: usize) -> SyntaxKind {
        self.words.get(at).map_or(EOF, |word| word.kind)
    }

    fn range(&self, at: usize) -> TextRange {
        self.lexer.tokens[self.words[at].index].range
    }

    fn text(&self, at: usize) -> &'t str {
        &self.lexer.text[self.range(at)]
    }

    fn width(&self, margin: TextRange) -> usize {
        self.lexer.text[margin].chars().map(|c| if c == '\t' { TAB_WIDTH } else { 1 }).sum()
    }

    /// Whether no expression can go on with the word at `at`.
    fn starts_statement(&self, at: usize) -> bool {
        match self.kind(at) {
            LET_KW | VAR_KW | RETURN_KW | WHILE_KW | FOR_KW | ELSE_IF_KW | IMPORT_KW | CONST_KW | CLASS_KW
            | TRAIT_KW | CAPABILITY_KW | IMPL_KW => self.kind(at + 1) != COLON,
            FUN_KW => self.kind(at + 1) == IDENT,
            AT => self.kind(at + 2) == L_PAREN && !matches!(self.text(at + 1), "secret" | "public"),
            IDENT => {
                matches!(self.text(at), "pub" | "linear" | "typestate" | "extern")
                    && matches!(self.kind(at + 1), IDENT | FUN_KW | CONST_KW | CLASS_KW | TRAIT_KW | CAPABILITY_KW)
            }
            _ => false,
        }
    }

    fn pair_brackets(&mut self) {
        /// How many unclosed brackets a closer looks past for its own.
        const REACH: usize = 8;
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut indent = 0;
        for at in 0..self.words.len() {
            let Word { kind, margin, .. } = self.words[at];
            if let Some(margin) = margin {
                indent = self.width(margin);
                if !open.is_empty() && self.starts_statement(at) {
                    while open.pop_if(|(_, level)| indent <= *level).is_some() {}
                }
            }
            if kind.closer().is_some() {
                open.push((at, indent));
            } else if kind.is_closer() {
                let own =
                    open.iter().rev().take(REACH).position(|&(opener, _)| self.kind(opener).closer() == Some(kind));
                open.truncate(open.len() - own.unwrap_or(0));
                if let Some((opener, _)) = open.pop() {
                    self.words[opener].closer = Some(at);
                }
            }
        }
    }

    fn split_lines(&mut self) {
        let (mut previous, mut first, mut bracketed_until): (Option<usize>, usize, usize) = (None, 0, 0);
        let (mut is_left_open, mut is_continued, mut in_match) = (false, false, false);
        let mut margin = None;
        for at in 0..self.words.len() {
            let word = self.words[at];
            margin = word.margin.or(margin);
            if word.kind == WHITESPACE {
                continue;
            }
            if let (Some(margin), true) = (margin.take(), at >= bracketed_until) {
                let before = previous.map_or(EOF, |previous| self.kind(previous));
                is_continued = is_left_open
                    && (is_continued || before == COMMA || before.closer().is_some())
                    && self.width(margin) > self.levels[self.levels.len() - 1].0
                    && !self.starts_statement(at);
                if !is_continued && word.kind != DOT {
                    self.start_line(previous, margin, at);
                    (first, is_left_open, in_match) = (at, false, false);
                }
            }
            if at >= bracketed_until {
                in_match |= word.kind == MATCH_KW;
                if word.kind == L_BRACE && !std::mem::take(&mut in_match) && self.opens_block(first, at) {
                    self.hide_braces(at);
                    continue;
                }
                is_left_open |= word.kind.closer().is_some() && word.closer.is_none();
                bracketed_until = word.closer.map_or(0, |closer| closer + 1);
            }
            previous = Some(at);
        }
        if let Some(last) = previous {
            self.close_blocks(last, 1);
        }
    }

    /// Ends the line whose last word is `last`, and all but `kept` levels.
    fn close_blocks(&mut self, last: usize, kept: usize) {
        let after = self.words[last].index;
        self.added.push((after, NEWLINE));
        for _ in self.levels.drain(kept..) {
            self.added.extend([(after, DEDENT), (after, NEWLINE)]);
        }
    }

    fn start_line(&mut self, previous: Option<usize>, margin: TextRange, at: usize) {
        let width = self.width(margin);
        let has_tab = self.lexer.text[margin].contains('\t');
        if has_tab {
            let fix = Fix::new("Indent with spaces", [Edit::replace(margin, " ".repeat(width))]).safe();
            let error = Diagnostic::error(Code::SyntaxIndentation, margin, "Capa indents with spaces, not tabs");
            self.lexer.errors.push(error.with_fix(fix));
        }
        if width == 0 {
            // Nothing carries over from one item to the next.
            self.levels[0].1 = 0;
        }
        let innermost = self.levels[self.levels.len() - 1];
        if let Some(previous) = previous.filter(|_| width > innermost.0 && width != innermost.1) {
            self.levels.push((width, width));
            return self.added.push((self.words[previous].index, INDENT));
        }
        let mut kept = self.levels.len();
        while kept > 1 && width <= self.levels[kept - 2].0.max(self.levels[kept - 2].1) {
            kept -= 1;
        }
        let (level, also) = self.levels[kept - 1];
        if width != level && width != also {
            // An `else` belongs to the header above, and any other line to the nearer level.
            let is_else = matches!(self.kind(at), ELSE_KW | ELSE_IF_KW);
            if kept > 2 && (is_else || width.abs_diff(self.levels[kept - 2].0) < width.abs_diff(level)) {
                kept -= 1;
            }
            self.levels[kept - 1].1 = width;
            if !has_tab {
                let fix = Fix::new("Line it up", [Edit::replace(margin, " ".repeat(self.levels[kept - 1].0))]).safe();
                let message = "this line's indentation matches no block around it";
                let error = Diagnostic::error(Code::SyntaxIndentation, self.range(at), message);
                self.lexer.errors.push(error.with_fix(fix.guess()));
            }
        }
        if let Some(previous) = previous {
            self.close_blocks(previous, kept);
        }
    }

    /// Whether the brace at `at`, in the line that starts at `first`, is another language's way to open a block.
    fn opens_block(&self, first: usize, at: usize) -> bool {
        if at == first {
            return false;
        }
        let first = first + usize::from(self.text(first) == "pub");
        let holds_fields = self.kind(at + 1) == R_BRACE || self.kind(at + 2) == COLON;
        let is_literal = holds_fields && (is_capitalized(self.text(at - 1)) || self.kind(at - 1) == R_BRACKET);
        match self.kind(first) {
            _ if matches!(self.kind(at - 1), ARROW | FAT_ARROW) => true,
            IF_KW | ELSE_IF_KW | ELSE_KW | WHILE_KW | FOR_KW => {
                // A pattern, or a literal that is half typed, has more of its line after it.
                let ends_line = |at: usize| self.words.get(at + 1).is_none_or(|next| next.margin.is_some());
                let is_inline = is_capitalized(self.text(at - 1))
                    && self.words[at].closer.is_some_and(|closer| self.kind(closer + 1) == IN_KW || !ends_line(at));
                !is_literal && !is_inline
            }
            IMPL_KW | TRAIT_KW | CAPABILITY_KW => true,
            FUN_KW => self.kind(first + 1) == IDENT,
            IDENT => {
                self.kind(first + 1) == IDENT
                    && (slips::FUNCTION_WORDS.contains(&self.text(first)) || self.text(first) == "interface")
            }
            _ => false,
        }
    }

    /// Reports the braces around a block, and reads them as white space.
    fn hide_braces(&mut self, at: usize) {
        let (text, opener) = (self.lexer.text, self.range(at));
        let mut edits = vec![Edit::delete(TextRange::new(self.range(at - 1).end(), opener.end()))];
        let closer = self.words[at].closer;
        if let Some(range) = closer.map(|closer| self.range(closer)) {
            let (start, after) = (usize::from(range.start()), &text[range.end().into()..]);
            let spaces = after.len() - after.trim_start_matches(' ').len();
            let line = line_start(text, start);
            let is_alone =
                text[line..start].trim().is_empty() && after[spaces..].chars().next().is_none_or(is_line_end);
            let from = if is_alone { text[..line].trim_end().len() } else { start };
            edits.push(Edit::delete(TextRange::new(
                TextSize::new(from as u32),
                range.end() + TextSize::new(spaces as u32),
            )));
        }
        let spans_lines = self.words.get(at + 1).is_some_and(|next| next.margin.is_some() && next.kind != R_BRACE);
        let message = "Capa marks a block by its indentation, with no braces";
        let error = Diagnostic::error(Code::SyntaxForeignBraces, opener, message);
        self.lexer.errors.push(error.with_fix(spans_lines.then(|| Fix::new("Remove the braces", edits).safe())));
        for brace in [Some(at), closer].into_iter().flatten() {
            self.words[brace].kind = WHITESPACE;
            self.lexer.tokens[self.words[brace].index].kind = WHITESPACE;
        }
    }
}
