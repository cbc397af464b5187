//! The lines that have tokens, each with what its own text and the indentation tell of its role.

use super::*;
use crate::TextSize;
use crate::lexer::Token;
use crate::parser::Parser;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    If,
    ElseIf,
    Else,
    Loop,
    /// A plain `no`.
    No,
    Class,
    /// It starts `me . m <-`, so it is a method's header or a call. It is bare if only names follow.
    Method {
        is_bare: bool,
        is_operator: bool,
    },
    /// `NAME <- NAME…`: a function's header or a call.
    Bare,
    Import,
    Simple,
}

pub(super) struct Line<'a> {
    pub text: &'a str,
    /// There is at least one. The line's end is not among them.
    pub tokens: &'a [Token],
    /// Where its line end starts.
    pub end: TextSize,
    pub indent: usize,
    /// The lexer has reported it.
    pub is_faulty: bool,
    pub shape: Shape,
    /// The next line is indented deeper.
    pub has_deeper_next: bool,
    /// If so, and the first later line that isn't is a plain `no` at this line's indent: that line.
    pub own_no: Option<usize>,
    /// A line that looks like a method's header comes later, before any class header.
    pub precedes_method: bool,
}

/// All the tokens ahead of the parser.
pub(super) fn tokens(p: &Parser) -> Vec<Token> {
    (0..).map(|n| Token { kind: p.nth(n), range: p.nth_range(n) }).take_while(|token| token.kind != EOF).collect()
}

pub(super) fn read<'a>(p: &Parser<'a>, tokens: &'a [Token]) -> Vec<Line<'a>> {
    let line = |tokens: &'a [Token]| {
        let (end, tokens) = tokens.split_last()?;
        Some(Line {
            text: p.text,
            tokens,
            end: end.range.start(),
            indent: p.indent_of(tokens.first()?.range),
            is_faulty: end.kind == FAULTY_END,
            shape: shape(p.text, tokens),
            has_deeper_next: false,
            own_no: None,
            precedes_method: false,
        })
    };
    let ends_line = |token: &Token| matches!(token.kind, NEWLINE | FAULTY_END);
    let mut lines: Vec<Line> = tokens.split_inclusive(ends_line).filter_map(line).collect();
    // Going up, `shallower` holds each later line that is no deeper than all those between.
    let (mut shallower, mut method_follows) = (Vec::<usize>::new(), false);
    for at in (0..lines.len()).rev() {
        let indent = lines[at].indent;
        while shallower.pop_if(|later| lines[*later].indent > indent).is_some() {}
        let has_deeper_next = lines.get(at + 1).is_some_and(|next| next.indent > indent);
        let is_own = |&later: &usize| lines[later].shape == Shape::No && lines[later].indent == indent;
        lines[at].own_no = shallower.last().copied().filter(|later| has_deeper_next && is_own(later));
        (lines[at].has_deeper_next, lines[at].precedes_method) = (has_deeper_next, method_follows);
        shallower.push(at);
        match lines[at].shape {
            Shape::Method { is_bare: true, .. } => method_follows = true,
            Shape::Class => method_follows = false,
            _ => {}
        }
    }
    lines
}

fn shape(text: &str, tokens: &[Token]) -> Shape {
    let words = || tokens.iter().filter(|token| !is_clutter(token.kind));
    let mut first_kinds = words().map(|token| token.kind);
    let kinds: [SyntaxKind; 4] = std::array::from_fn(|_| first_kinds.next().unwrap_or(EOF));
    let word = |n: usize| words().nth(n).map_or("", |token| &text[token.range]);
    let only_names_from = |n: usize| words().skip(n).all(|token| token.kind == IDENT);
    // Values side by side with no `->` are never valid, so such a line's first word is no variable.
    let heads_condition =
        || (is_atom(kinds[1]) || matches!(kinds[1], NOT | EOF)) && words().all(|token| token.kind != ARROW);
    match kinds {
        [IF_KW, ..] => Shape::If,
        [WHILE_KW, ARROW | CALL_ARROW, ..] | [NO_KW, ARROW, ..] => Shape::Simple,
        [WHILE_KW, ..] => Shape::Loop,
        [NO_KW, IF_KW, ..] => Shape::ElseIf,
        [NO_KW, IDENT, ..] if matches!(word(1), "now" | "else") => Shape::Else,
        [NO_KW, ..] => Shape::No,
        [IMPORT_KW | IMPORT_WORD, ..] => Shape::Import,
        [IDENT, TILDE, CALL_ARROW, _] => Shape::Class,
        [SELF_KW, DOT, name, CALL_ARROW] if name == IDENT || is_operator(name) => {
            Shape::Method { is_bare: only_names_from(4), is_operator: name != IDENT }
        }
        [IDENT, CALL_ARROW, ..] if only_names_from(2) && word(0) != "list" && !RESERVED.contains(&word(0)) => {
            Shape::Bare
        }
        [IDENT, second, ..] => match (word(0), second) {
            ("while", _) if heads_condition() => Shape::Loop,
            ("elif", _) if heads_condition() => Shape::ElseIf,
            ("else", IF_KW) => Shape::ElseIf,
            ("else", EOF) => Shape::Else,
            ("end", EOF) => Shape::No,
            _ => Shape::Simple,
        },
        _ => Shape::Simple,
    }
}

impl<'a> Line<'a> {
    pub fn word(&self, token: &Token) -> &'a str {
        &self.text[token.range]
    }

    /// The first name, which a header declares.
    pub fn name(&self) -> &'a str {
        self.tokens.iter().find(|token| token.kind == IDENT).map_or("", |token| self.word(token))
    }

    /// The names after the first `<-`.
    pub fn params(&self) -> impl Iterator<Item = &'a str> + '_ {
        let after = self.tokens.iter().skip_while(|token| token.kind != CALL_ARROW);
        after.filter(|token| token.kind == IDENT).map(|token| self.word(token))
    }

    /// The position of the name that a final `-> NAME` binds; or else a leading `NAME =`, in a line with no `->`.
    pub fn assigned(&self) -> Option<usize> {
        let length = self.tokens.iter().rposition(|token| !is_clutter(token.kind))? + 1;
        let is_simple = matches!(self.shape, Shape::Simple | Shape::Method { .. });
        match &self.tokens[..length] {
            [.., arrow, name] if arrow.kind == ARROW && name.kind == IDENT => Some(length - 1),
            _ if self.has(ARROW) || self.name() == "return" => None,
            [name, equal, ..] if name.kind == IDENT && self.word(equal) == "=" => Some(0),
            [keyword, name, equal, ..] if (keyword.kind, name.kind) == (IDENT, IDENT) && self.word(equal) == "=" => {
                Some(1)
            }
            _ => None,
        }
        .filter(|_| is_simple)
    }

    pub fn assigned_name(&self) -> Option<&'a str> {
        self.assigned().map(|position| self.word(&self.tokens[position]))
    }

    pub fn has(&self, kind: SyntaxKind) -> bool {
        self.tokens.iter().any(|token| token.kind == kind)
    }

    /// Whether it is a method's header, given that it is in a class: directly, or else deeper.
    pub fn is_method(&self, is_directly_in_class: bool) -> bool {
        let Shape::Method { is_bare, is_operator } = self.shape else { return false };
        is_directly_in_class || is_operator || (is_bare && self.own_no.is_some())
    }

    /// Whether it starts with `no`.
    pub fn closes(&self) -> bool {
        matches!(self.shape, Shape::No | Shape::ElseIf | Shape::Else)
    }

    /// Whether a class that it would stand directly in must have ended before it.
    pub fn ends_class(&self) -> bool {
        !self.closes() && !self.is_method(true) && (self.shape == Shape::Class || !self.precedes_method)
    }
}
