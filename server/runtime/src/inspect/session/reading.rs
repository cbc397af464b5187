//! Tells where one input ends and the next begins.

use syntax::{Diagnostic, NodeOrToken, TextSize};

use super::Session;

/// Typed code in an empty session, as the grammar reads it.
struct Reading {
    parse: syntax::Parse,
    /// Where the code's last line starts.
    last_line: TextSize,
}

impl Session {
    fn read(&self, code: &str, (open, close): (&str, &str)) -> Reading {
        let before = if (self.prompt.is_item)(code) { "" } else { self.prompt.frame.0 };
        let typed = code.trim_end().replace('\n', &format!("\n{}", syntax::indentation(before, before.len())));
        Reading {
            parse: syntax::read(self.language, &format!("{before}{open}{typed}{close}")),
            last_line: TextSize::of(before) + TextSize::new(syntax::line_start(&typed, typed.len()) as u32),
        }
    }

    /// `code` up to its last token. A comment after that would swallow the terminator that is added.
    pub(super) fn without_last_comments<'c>(&self, code: &'c str) -> &'c str {
        let parse = syntax::read(self.language, code.trim());
        let tokens = parse.root().descendants_with_tokens().filter_map(NodeOrToken::into_token);
        let last = tokens.filter(|token| !token.kind().is_trivia() && !token.text().trim().is_empty()).last();
        let end = last.map_or(0, |last| last.text_range().end().into());
        // An error there is the comment's own, such as that it is never closed.
        let is_faulty = |error: &Diagnostic| usize::from(error.range.end()) > end && !error.range.is_empty();
        if parse.errors.iter().any(is_faulty) { code.trim() } else { &code.trim()[..end] }
    }

    pub fn has_code(&self, line: &str) -> bool {
        !self.without_last_comments(line).is_empty()
    }

    /// Whether `code` is the header of a declaration whose body starts with the line `next`, though it could be a call.
    pub fn is_header_of(&self, code: &str, next: &str) -> bool {
        syntax::indentation(next, 0).len() > syntax::indentation(code, 0).len()
            && (self.prompt.declares_more)(code, &|_| false)
    }

    /// The reading of `code`, unless it is whole in some form.
    fn faulty_reading(&self, code: &str) -> Option<Reading> {
        let code = self.without_last_comments(code);
        let mut forms = [("", self.prompt.terminator)].into_iter().chain(self.prompt.holder);
        let is_whole = code.is_empty() || forms.any(|form| self.read(code, form).parse.errors.is_empty());
        (!is_whole).then(|| self.read(code, ("", "")))
    }

    /// Whether `line` starts with a word or sign that carries on the statement before it, as `else` does.
    pub fn is_sequel(&self, line: &str) -> bool {
        let word = line.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        self.prompt.continuations.iter().any(|start| {
            *start == word || (!start.starts_with(char::is_alphabetic) && line.trim_start().starts_with(start))
        })
    }

    /// Whether `line` belongs to the statement before it.
    pub fn continues(&self, line: &str) -> bool {
        let is_inside = self.prompt.is_indented && line.starts_with([' ', '\t']) && !line.trim().is_empty();
        is_inside || self.is_sequel(line)
    }

    /// Whether `code` is whole, but a line such as `else` could still follow it.
    pub fn may_have_sequel(&self, code: &str) -> bool {
        let is_accepted = |word: &&str| {
            let Reading { parse, last_line } = self.read(&format!("{code}\n{word}"), ("", ""));
            parse.errors.iter().all(|error| error.code.is_cut_short() && error.range.end() > last_line)
        };
        let mut words = self.prompt.continuations.iter().filter(|start| start.starts_with(char::is_alphabetic));
        !code.ends_with('\n') && !self.without_last_comments(code).is_empty() && words.any(is_accepted)
    }

    /// Whether `code` stops short of something that must follow its last line, such as an operand or a body.
    pub fn lacks_rest(&self, code: &str) -> bool {
        let is_cut_short = |Reading { parse, last_line }| {
            parse.errors.iter().any(|error| error.code.is_cut_short() && error.range.start() >= last_line)
        };
        self.prompt.spans_lines && self.faulty_reading(code).is_some_and(is_cut_short)
    }

    /// Whether more lines could finish `code`. After a blank line, only a bracket, string or block that is open counts.
    pub fn is_unfinished(&self, code: &str) -> bool {
        let last_line = code.rsplit('\n').next().unwrap_or_default();
        let is_in_block = self.prompt.is_indented && last_line.starts_with([' ', '\t']);
        let is_open = |reading: Reading| reading.parse.errors.iter().any(|error| error.code.is_open_ended());
        self.faulty_reading(code).is_some_and(is_open)
            || (self.prompt.declares_more)(code, &|name| self.memory.declares(name))
            || (!last_line.trim().is_empty() && (is_in_block || self.lacks_rest(code)))
    }

    /// What the line after `code` starts with, where blocks go by indentation.
    pub fn next_indentation(&self, code: &str) -> String {
        let code = code.trim_end();
        if !self.prompt.is_indented || code.is_empty() {
            return String::new();
        }
        format!("{}{}", syntax::indentation(code, code.len()), if self.lacks_rest(code) { "    " } else { "" })
    }
}
