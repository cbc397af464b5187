//! Where lines break, and how far they are indented.

use super::{Checker, Opener};
use crate::lexer::is_line_end;
use crate::tht::kind::*;
use crate::tht::templates::indent_width;
use crate::{Code, Edit, Fix, SyntaxNode, SyntaxToken, TextRange, TextSize, span};

const LEVEL: usize = 4;

fn line_break(gap: TextRange, indent: usize) -> Fix {
    Fix::new("Break the line", [Edit::replace(gap, format!("\n{}", " ".repeat(indent)))]).safe()
}

/// Whether the token goes on with an expression that an earlier line began.
fn continues_line(token: &SyntaxToken) -> bool {
    token.parent().is_some_and(|parent| {
        matches!(parent.kind(), BINARY | TERNARY | FIELD | METHOD_CALL)
            && parent.text_range().start() < token.text_range().start()
    })
}

impl Checker {
    /// The indentation of the line on which the construct starts that the token is a part of.
    fn indent_around(&self, token: &SyntaxToken) -> usize {
        let is_part = |node: &SyntaxNode| {
            node.kind() == BLOCK || (node.kind() == BINARY && node.parent().is_some_and(|it| it.kind() == BINARY))
        };
        let start =
            token.parent_ancestors().find(|node| !is_part(node)).map_or(0.into(), |node| node.text_range().start());
        self.lines[self.lines.partition_point(|&(first, _)| first <= start) - 1].1
    }

    /// Checks the first token of a line.
    pub(super) fn line_start(&mut self, previous: Option<&SyntaxToken>, token: &SyntaxToken) {
        let parent = token.parent().map_or(FILE, |parent| parent.kind());
        let is_function_start = previous.is_none() && self.gap.is_empty() && self.indent > 0;
        if is_function_start {
            return;
        }
        let before = &self.gap[self.gap.rfind(is_line_end).map_or(0, |end| end + 1)..];
        let before = before.trim_start_matches('\u{feff}');
        let range = TextRange::new(token.text_range().start() - TextSize::of(before), token.text_range().start());
        let (written, has_tab, is_blank) = (indent_width(before), before.contains('\t'), before.trim().is_empty());
        let inner = self.open.last().map_or(0, |opener| opener.indent + LEVEL);
        let is_grouped = self.open.last().is_some_and(|opener| opener.kind == PAREN);
        if token.kind() == L_BRACE && matches!(parent, BLOCK | MATCH) {
            let fix = (!self.has_comment)
                .then(|| Fix::new("Join the lines", [Edit::replace(self.gap_range(token), " ")]).safe());
            self.written_indent = written;
            return self.warn(
                Code::FormatLineBreak,
                token.text_range(),
                "a block's `{` goes on its header's line",
                fix,
            );
        }
        self.indent = match token.kind() {
            kind if kind.is_closer() => inner.saturating_sub(LEVEL),
            _ if is_grouped => written.max(inner),
            // Version 0.7 lets the links of a chain line up with its first line.
            DOT | SAFE_DOT if continues_line(token) && written == self.indent_around(token) => written,
            _ if continues_line(token) => written.max(self.indent_around(token) + LEVEL),
            _ => inner,
        };
        self.lines.push((token.text_range().start(), self.indent));
        self.written_indent = written;
        if is_blank && (written != self.indent || has_tab) {
            let message = match has_tab {
                true => "THT is indented with four spaces a level, not with tabs".to_owned(),
                false => format!("this line should be indented by {} spaces, not {written}", self.indent),
            };
            let fix = Fix::new("Indent it", [Edit::replace(range, " ".repeat(self.indent))]).safe();
            self.warn(Code::FormatIndentation, if range.is_empty() { token.text_range() } else { range }, message, fix);
        }
    }

    /// Keeps track of brackets, and checks that those around several lines have line breaks just inside.
    pub(super) fn brackets(&mut self, token: &SyntaxToken, starts_line: bool) {
        let gap = self.gap_range(token);
        if let Some(opener) =
            self.open.last_mut().filter(|opener| opener.crowded.is_some_and(|it| it == TextRange::empty(gap.start())))
        {
            opener.crowded = (!starts_line).then_some(gap);
        }
        if token.kind().closer().is_some() {
            let kind = token.parent().map_or(FILE, |parent| parent.kind());
            let crowded = Some(TextRange::empty(token.text_range().end()));
            self.open.push(Opener { kind, indent: self.indent_around(token), line: self.line, crowded });
        } else if token.kind().is_closer()
            && let Some(opener) = self.open.pop()
        {
            let is_broken = opener.line != self.line && matches!(opener.kind, LIST | MAP | BLOCK | MATCH);
            let opens_template = |gap: &TextRange| self.template.is_some_and(|body| body.start() == gap.start());
            if let Some(crowded) = opener.crowded.filter(|gap| is_broken && !opens_template(gap)) {
                let bracket = TextRange::at(crowded.start() - TextSize::new(1), 1.into());
                let message = "items on several lines start on the line after their bracket";
                self.warn(Code::FormatLineBreak, bracket, message, line_break(crowded, opener.indent + LEVEL));
            }
            if is_broken
                && !starts_line
                && !self.has_comment
                && self.template.is_none_or(|body| body.end() != gap.end())
            {
                let message = "the bracket after items on several lines starts its own line";
                self.warn(Code::FormatLineBreak, token.text_range(), message, line_break(gap, opener.indent));
            }
        } else if !starts_line && self.follows_declaration(token) {
            self.warn(
                Code::FormatLineBreak,
                token.text_range(),
                "a function's `}` ends its line",
                line_break(gap, self.indent),
            );
        }
    }

    fn follows_declaration(&self, token: &SyntaxToken) -> bool {
        let mut earlier = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
        let is_near = self.width == 0 && self.line > 1;
        let closer = is_near.then(|| earlier.find(|token| !token.kind().is_trivia())).flatten();
        let function = closer.filter(|closer| closer.kind() == R_BRACE).and_then(|closer| closer.parent()?.parent());
        function.is_some_and(|function| super::stands_alone(&function))
    }

    pub(super) fn comment(&mut self, comment: &SyntaxToken) {
        let is_first = self.previous.is_none() || self.gap.contains(is_line_end);
        let gap = self.gap_range(comment);
        self.has_comment = true;
        if !comment.text().starts_with("/*") {
            return;
        }
        let mut later = std::iter::successors(comment.next_token(), SyntaxToken::next_token);
        let next = later.find(|next| next.kind() != WHITESPACE || next.text().contains(is_line_end));
        let next = next.filter(|next| next.kind() != WHITESPACE);
        if is_first && next.is_none() {
            return;
        }
        let after = next.map(|next| TextRange::new(comment.text_range().end(), next.text_range().start()));
        // Breaking the line inside a statement would change its meaning.
        let breaks = match (is_first, after) {
            (true, Some(after)) => Some(after),
            (false, None) if self.gap.trim().is_empty() => Some(gap),
            _ => None,
        };
        let fix = breaks.map(|gap| line_break(gap, self.indent));
        self.warn(Code::FormatComment, comment.text_range(), "a `/* */` comment has its lines to itself", fix);
    }

    pub(super) fn multi_line_text(&mut self, token: &SyntaxToken) {
        if token.kind() != WORDS {
            self.text_below(token.text(), token.text_range().start(), "a multi-line string's text");
        }
    }

    /// Checks that the lines between the first and the last of `text` are indented a level deeper than the current one.
    pub(super) fn text_below(&mut self, text: &str, start: TextSize, what: &str) {
        let mut lines: Vec<_> = text
            .split_inclusive(is_line_end)
            .scan(usize::from(start), |at, line| Some((std::mem::replace(at, *at + line.len()), line)))
            .skip(1)
            .collect();
        lines.pop();
        lines.retain(|(_, line)| !line.trim().is_empty());
        let Some(&(at, line)) = lines.iter().min_by_key(|(_, line)| indent_width(line)) else { return };
        let missing = (self.written_indent + LEVEL).saturating_sub(indent_width(line));
        if missing > 0 {
            let edits = lines.iter().map(|&(at, _)| Edit::insert(TextSize::new(at as u32), " ".repeat(missing)));
            let message = format!("{what} is indented a level deeper than its first line");
            self.warn(
                Code::FormatIndentation,
                span(at, at + line.trim_end().len()),
                message,
                Fix::new("Indent it", edits).safe(),
            );
        }
    }

    /// A fix that breaks the line at the last place before `token` where that leaves the meaning alone.
    pub(super) fn wrap_before(&self, token: &SyntaxToken) -> Option<Fix> {
        let line = std::iter::successors(Some(token.clone()), SyntaxToken::prev_token);
        let mut line = line.take_while(|token| !token.text().contains(is_line_end));
        let gap = line.find_map(|token| {
            let (range, before) = (token.text_range(), token.prev_token()?);
            let spaces =
                if before.kind() == WHITESPACE { before.text_range() } else { TextRange::empty(range.start()) };
            let is_operator = matches!(token.kind(), DOT | SAFE_DOT | TILDE | AND | OR | PLUS | MINUS | STAR | SLASH);
            let follows_comma =
                before.prev_token().is_some_and(|comma| comma.kind() == COMMA) && before.kind() == WHITESPACE;
            let in_arguments = || before.parent().is_some_and(|parent| parent.kind() == ARG_LIST);
            let may_break = (is_operator && continues_line(&token)) || (follows_comma && in_arguments());
            (may_break && !before.text().contains(is_line_end)).then_some(spaces)
        })?;
        Some(
            line_break(gap, self.open.last().map_or(self.indent, |opener| opener.indent.max(self.indent)) + LEVEL)
                .guess(),
        )
    }
}
