//! Bracketed lists and braced blocks, with their recovery.

use super::Parser;
use crate::kind::*;
use crate::{Code, Diagnostic, Fix, TextRange, indentation};

/// The shape of a comma-separated list.
pub(crate) struct List {
    /// What an item is called, as in "expected a value".
    pub item: &'static str,
    pub starts_item: fn(&Parser) -> bool,
    /// Whether the cursor is at something that shows that the closer was forgotten, such as a `;`.
    pub is_over: fn(&Parser) -> bool,
    pub trailing_comma: bool,
}

impl Parser<'_> {
    /// Parses the opening bracket at the cursor, `inside`, and the closing bracket.
    pub fn bracketed<T: Default>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (opener, closer) = (self.range(), self.current().closer().unwrap_or(R_PAREN));
        self.bump();
        self.awaited.push(closer);
        let result = self.nested(inside);
        self.awaited.pop();
        if !self.eat(closer) {
            self.close_late(opener, closer);
        }
        result
    }

    /// Skips to a closer further on in the line, or else reports the bracket as left open.
    fn close_late(&mut self, opener: TextRange, closer: SyntaxKind) {
        let spelled = self.grammar.spelling(closer).unwrap_or_default();
        if let Some(distance) = self.closer_in_line(closer) {
            self.expected(&format!("`{spelled}`"));
            let end = self.position + distance;
            self.skip_until(|p| p.position == end);
            self.bump();
        } else if self.current().is_closer() && !self.awaited.contains(&self.current()) && !self.starts_line(0) {
            let message = format!("`{}` is closed by `{spelled}`, not by `{}`", &self.text[opener], self.nth_text(0));
            let fix = Fix::replace(self.range(), spelled);
            self.error(Diagnostic::error(Code::SyntaxUnclosedBracket, self.range(), message).with_fix(fix));
            self.bump_as(closer);
        } else {
            let fix = Fix::insert(self.previous().range.end(), spelled);
            self.unclosed(opener, fix);
        }
    }

    /// How many tokens ahead, in this line and statement, the unmatched `closer` is.
    fn closer_in_line(&self, closer: SyntaxKind) -> Option<usize> {
        const REACH: usize = 64;
        let mut depth = 0;
        for n in 0..REACH {
            match self.nth(n) {
                _ if self.starts_line(n) => break,
                EOF | NEWLINE | SEMICOLON => break,
                kind if kind.closer().is_some() => depth += 1,
                kind if kind.is_closer() && depth > 0 => depth -= 1,
                kind if kind.is_closer() => return (kind == closer).then_some(n),
                _ => {}
            }
        }
        None
    }

    fn unclosed(&mut self, opener: TextRange, fix: Fix) {
        let message = format!("this `{}` is never closed", &self.text[opener]);
        self.error(Diagnostic::error(Code::SyntaxUnclosedBracket, opener, message).with_fix(fix));
    }

    /// Parses a bracketed list that opens at the cursor. `item` says whether a comma must come between it and the next.
    pub fn list(&mut self, shape: &List, mut item: impl FnMut(&mut Self) -> bool) {
        let opener = self.range();
        self.bracketed(|p| {
            let is_over = |p: &Self| p.at(EOF) || p.current().is_closer() || (shape.is_over)(p);
            while !is_over(p) {
                let before = p.position;
                let needs_comma = (shape.starts_item)(p) && item(p);
                if p.position == before {
                    p.expected(shape.item);
                    p.token_node(ERROR);
                } else if p.at(COMMA) {
                    p.separator(shape, needs_comma);
                } else if needs_comma && !is_over(p) {
                    if p.starts_line(0) && p.has_left(opener) {
                        break;
                    }
                    p.missing_separator(shape);
                }
            }
        });
    }

    fn separator(&mut self, shape: &List, needed: bool) {
        let trailing = self.nth(1).is_closer() && !shape.trailing_comma;
        if trailing || !needed {
            let message = if trailing { "a comma can't come last here" } else { "no comma goes here" };
            let error = Diagnostic::error(Code::SyntaxExtraComma, self.range(), message);
            self.slip(error.with_fix(Fix::remove(self.range(), "the comma").safe()));
        }
        self.bump();
        if self.starts_line(0) {
            self.resume();
        }
    }

    fn missing_separator(&mut self, shape: &List) {
        if (shape.starts_item)(self) {
            self.missing(COMMA);
        } else {
            let closer = self.awaited.last().and_then(|&closer| self.grammar.spelling(closer)).unwrap_or_default();
            self.expected(&format!("`,` or `{closer}`"));
            self.token_node(ERROR);
        }
    }

    /// Whether the current line is indented no deeper than the line of `opener`.
    fn has_left(&self, opener: TextRange) -> bool {
        self.indent_of(self.range()) <= self.indent_of(opener)
    }

    /// The width of the indentation of the line on which `range` starts.
    pub fn indent_of(&self, range: TextRange) -> usize {
        indentation(self.text, range.start().into()).chars().map(|c| if c == '\t' { 4 } else { 1 }).sum()
    }

    /// Parses `{`, statements and `}` as a [`BLOCK`].
    pub fn braced_block(&mut self, statement: fn(&mut Self)) {
        self.node(BLOCK, |p| {
            let opener = p.range();
            p.bump();
            let outer = std::mem::replace(&mut p.awaited, vec![R_BRACE]);
            p.nested(|p| p.statements(|p| p.at(R_BRACE), statement));
            p.awaited = outer;
            if !p.eat(R_BRACE) {
                let closer = format!("\n{}}}", indentation(p.text, opener.start().into()));
                p.resume();
                p.unclosed(opener, Fix::insert(p.previous().range.end(), &closer));
            }
            p.resume();
        });
    }

    /// Parses statements until `is_over`. A token that `statement` leaves alone is reported and skipped.
    pub fn statements(&mut self, is_over: impl Fn(&Self) -> bool, statement: fn(&mut Self)) {
        while !self.at(EOF) && !is_over(self) {
            if self.starts_line(0) || matches!(self.previous().kind, NEWLINE | SEMICOLON | L_BRACE) {
                self.resume();
            }
            let before = self.position;
            statement(self);
            if self.position == before {
                self.stray();
            }
        }
    }
}
