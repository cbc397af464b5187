//! Rewrites an Html template's shorthand as plain HTML, and finds its mistakes.

use super::kind::*;
use super::templates::{StaticText, dedented, escaped_html, indent_width, plain_lines, starts_line, without_escapes};
use crate::lexer::is_line_end;
use crate::{Code, Diagnostic, Edit, Fix, SyntaxToken, TextRange, span};

const VOID_TAGS: &[&str] = &[
    "area", "base", "br", "col", "embed", "hr", "img", "input", "keygen", "link", "meta", "param", "source", "track",
    "wbr",
];

struct Tag {
    name: String,
    /// Its `<` and name.
    range: TextRange,
    has_classes: bool,
    has_nonce: bool,
}

#[derive(Default)]
pub(super) struct Rewriter {
    result: StaticText,
    /// What the current stretch of text has come to so far.
    written: String,
    open: Vec<Tag>,
    /// How many of the open tags come from earlier lines.
    earlier: usize,
    has_opened: bool,
    /// The opening tag whose `>` has not come yet.
    tag: Option<Tag>,
    /// The quote of the attribute value that is being read.
    quote: Option<char>,
    in_declaration: bool,
    /// Whether the line's end closes its tags.
    closes_line: bool,
    indent: usize,
    /// After one error the stack of tags means little.
    has_failed: bool,
}

/// A place in one stretch of static text.
struct Cursor<'t> {
    rest: &'t str,
    /// The offset of the stretch's end.
    end: usize,
}

impl<'t> Cursor<'t> {
    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn since(&self, start: usize) -> TextRange {
        span(start, self.offset())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).inspect(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn spaces(&mut self) -> &'t str {
        self.take_while(|c| c == ' ' || c == '\t')
    }

    fn line_end(&mut self) -> bool {
        self.eat("\r\n") || self.eat("\n") || self.eat("\r")
    }

    fn at_line_end(&self) -> bool {
        self.rest.trim_start_matches([' ', '\t']).starts_with(is_line_end)
    }
}

impl Rewriter {
    /// Takes the next stretch of text, or the `{{` of the next hole.
    pub fn take(&mut self, part: &SyntaxToken) {
        let range = part.text_range();
        if part.kind() == HOLE_OPEN {
            return self.result.holes_in_tags.extend(self.tag.is_some().then_some(range.start()));
        }
        let mut cursor = Cursor { rest: part.text(), end: range.end().into() };
        if starts_line(part) {
            self.start_line(&mut cursor);
        }
        while let Some(next) = cursor.rest.chars().next() {
            match next {
                '\n' | '\r' => self.end_line(&mut cursor),
                ' ' | '\t' if cursor.at_line_end() => _ = cursor.spaces(),
                _ if self.in_declaration => {
                    self.written += cursor.take_while(|c| c != '>' && !is_line_end(c));
                    self.in_declaration = !cursor.eat(">");
                    self.written += if self.in_declaration { "" } else { ">" };
                }
                _ if self.tag.is_some() => self.attributes(&mut cursor, next),
                '<' => self.angle_bracket(&mut cursor),
                ' ' | '\t' => self.written += cursor.spaces(),
                _ => self.written += cursor.take_while(|c| !matches!(c, '<' | ' ' | '\t' | '\n' | '\r')),
            }
        }
        let written = std::mem::take(&mut self.written);
        self.result.texts.push((range.start(), without_escapes(&tightened(&written))));
    }

    pub fn finish(mut self) -> StaticText {
        if let Some(tag) = self.tag.take() {
            self.fail(tag.range, format!("this `<{}` has no `>`", tag.name), None);
        } else if let Some(tag) = self.open.pop() {
            self.fail(tag.range, format!("this `<{}>` is never closed; end it with `</>`", tag.name), None);
        }
        self.result
    }

    fn fail(&mut self, range: TextRange, message: impl Into<String>, fix: Option<Fix>) {
        if !std::mem::replace(&mut self.has_failed, true) {
            self.result.faults.push(Diagnostic::error(Code::SyntaxHtml, range, message).with_fix(fix));
        }
    }

    fn start_line(&mut self, cursor: &mut Cursor) {
        let spaces = cursor.spaces();
        if self.tag.is_some() && !cursor.at_line_end() {
            self.written += spaces;
        } else {
            self.indent = indent_width(spaces);
        }
    }

    fn end_line(&mut self, cursor: &mut Cursor) {
        if self.quote.take().is_some() {
            let range = self.tag.as_ref().map(|tag| tag.range).unwrap_or_default();
            self.fail(range, "an attribute's value in this tag must end on its line", None);
        }
        cursor.line_end();
        if self.tag.is_none() {
            if std::mem::take(&mut self.closes_line) {
                self.written.extend(self.open.drain(self.earlier..).rev().map(|tag| format!("</{}>\n", tag.name)));
            }
            self.earlier = self.open.len();
        }
        self.written.push('\n');
        self.start_line(cursor);
    }

    fn angle_bracket(&mut self, cursor: &mut Cursor) {
        let start = cursor.offset();
        cursor.eat("<");
        if cursor.eat("/") {
            self.closing_tag(cursor, start);
        } else if cursor.rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '.') {
            self.opening_tag(cursor, start);
        } else {
            self.in_declaration = cursor.rest.starts_with('!');
            self.written.push('<');
        }
    }

    // <p.note.big
    fn opening_tag(&mut self, cursor: &mut Cursor, start: usize) {
        let head = cursor.take_while(|c| !c.is_whitespace() && c != '>' && c != '/');
        let (name, classes) = head.split_once('.').unwrap_or((head, ""));
        let range = span(start, start + 1 + name.len());
        if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
            self.fail(range, "a tag's name holds only letters, digits and `-`", None);
        }
        self.lower_case(name, start + 1);
        let name = if name.is_empty() { "div" } else { name };
        self.written.extend(["<", name]);
        if !classes.is_empty() {
            self.written.extend([" class=\"", &classes.replace('.', " "), "\""]);
        }
        let name = name.to_ascii_lowercase();
        self.written += if name == "img" || name == "iframe" { " loading=\"lazy\"" } else { "" };
        self.tag = Some(Tag { name, range, has_classes: !classes.is_empty(), has_nonce: false });
    }

    fn lower_case(&mut self, name: &str, start: usize) {
        if name.contains(|c: char| c.is_ascii_uppercase()) {
            let range = span(start, start + name.len());
            let warning = Diagnostic::warning(Code::FormatHtml, range, "a tag's name is in lower case");
            self.result.faults.push(warning.with_fix(Fix::replace(range, name.to_ascii_lowercase()).safe()));
        }
    }

    // </p>    </>    </...>
    fn closing_tag(&mut self, cursor: &mut Cursor, start: usize) {
        let name = cursor.take_while(|c| c != '>' && c != '<' && !is_line_end(c)).trim_end();
        if !cursor.eat(">") {
            return self.fail(cursor.since(start), "this closing tag has no `>`", None);
        }
        let range = cursor.since(start);
        self.lower_case(name, start + 2);
        match self.open.pop() {
            _ if name == "..." => self.open.clear(),
            Some(tag) if name.is_empty() || name.eq_ignore_ascii_case(&tag.name) => {
                self.written.extend(["</", &tag.name, ">"])
            }
            Some(tag) => {
                let fix = Fix::replace(range, format!("</{}>", tag.name));
                self.fail(range, format!("this closes `{name}`, but the open tag is `<{}>`", tag.name), Some(fix));
            }
            None if !self.has_opened && !name.is_empty() => self.written.extend(["</", name, ">"]),
            None => self.fail(range, "no tag is open here", Some(Fix::remove(range, "it"))),
        }
        self.earlier = self.earlier.min(self.open.len());
    }

    /// Reads one piece of what stands between a tag's name and its `>`.
    fn attributes(&mut self, cursor: &mut Cursor, next: char) {
        let start = cursor.offset();
        match (self.quote, next) {
            (Some(quote), _) if next != quote => self.written += cursor.take_while(|c| c != quote && !is_line_end(c)),
            (_, '"' | '\'') => {
                cursor.rest = &cursor.rest[1..];
                self.written.push(next);
                self.quote = self.quote.is_none().then_some(next);
            }
            _ if cursor.eat("/>") => self.end_tag(cursor, true),
            _ if cursor.eat(">") => self.end_tag(cursor, false),
            (_, ' ' | '\t') => self.written += cursor.spaces(),
            _ if cursor.eat("/") => self.written.push('/'),
            _ => {
                let name = cursor.take_while(|c| !matches!(c, ' ' | '\t' | '\n' | '\r' | '=' | '>' | '/' | '"' | '\''));
                self.written += name;
                if cursor.rest.trim_start_matches([' ', '\t']).starts_with('=') {
                    self.value(cursor, name, start);
                }
            }
        }
    }

    /// Reads the `=` after the attribute `name`, which starts at `start`.
    fn value(&mut self, cursor: &mut Cursor, name: &str, start: usize) {
        let (name_range, before) = (cursor.since(start), cursor.offset());
        self.written.extend([cursor.spaces(), "="]);
        cursor.eat("=");
        self.written += cursor.spaces();
        let equals = cursor.since(before);
        if equals.len() > 1.into() {
            let warning = Diagnostic::warning(Code::FormatHtml, equals, "no space goes around `=` in a tag");
            self.result.faults.push(warning.with_fix(Fix::replace(equals, "=").safe()));
        }
        if !cursor.rest.starts_with(['"', '\'']) {
            let value = cursor.take_while(|c| !c.is_whitespace() && c != '>');
            let edits = [equals.end(), cursor.since(before).end()].map(|at| Edit::insert(at, "\""));
            let fix = (!value.is_empty()).then(|| Fix::new("Add the quotes", edits).safe());
            self.fail(cursor.since(start), "an attribute's value goes between quotes", fix);
        }
        let Some(tag) = &mut self.tag else { return };
        tag.has_nonce |= name == "nonce";
        if name == "class" && tag.has_classes {
            self.fail(name_range, "this tag has its classes after dots, so it can't have `class=` too", None);
        }
    }

    fn end_tag(&mut self, cursor: &mut Cursor, closes_itself: bool) {
        let Some(tag) = self.tag.take() else { return };
        if tag.name == "script" && !tag.has_nonce {
            self.fail(tag.range, "a `<script>` needs a `nonce=`", None);
        }
        self.written += if closes_itself { "/>" } else { ">" };
        let is_raw = cursor.rest.strip_prefix(">>").is_some_and(|rest| Cursor { rest, end: 0 }.at_line_end());
        cursor.spaces();
        if self.open.len() == self.earlier {
            self.closes_line = !is_raw && !cursor.at_line_end();
        }
        self.has_opened = true;
        match VOID_TAGS.contains(&tag.name.as_str()) {
            true => {}
            false if closes_itself => self.written.extend(["</", &tag.name, ">"]),
            false => self.open.push(tag),
        }
        if is_raw {
            self.raw_text(cursor);
        }
    }

    /// Reads the `>>` that ends a line, and the deeper lines below it, up to the last one's end.
    fn raw_text(&mut self, cursor: &mut Cursor) {
        cursor.take_while(|c| !is_line_end(c));
        self.closes_line = false;
        let all = cursor.rest;
        loop {
            let mut ahead = Cursor { ..*cursor };
            ahead.line_end();
            let line = ahead.take_while(|c| !is_line_end(c));
            if ahead.rest.is_empty() || (indent_width(line) <= self.indent && !line.trim().is_empty()) {
                break;
            }
            cursor.rest = ahead.rest;
        }
        let lines = plain_lines(&all[..all.len() - cursor.rest.len()]);
        let text = escaped_html(dedented(lines.strip_prefix('\n').unwrap_or(&lines)).trim_end());
        // The stretch's escapes are undone at its end, which must leave raw text as it is.
        self.written += &text.replace("\\{", "\\\\{").replace("\\-", "\\\\-");
    }
}

/// `text` without the white space before a closing tag, or the line break between two tags.
fn tightened(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for (n, part) in text.split('<').enumerate() {
        if n > 0 {
            let kept = result.trim_end_matches([' ', '\t', '\n']).len();
            if part.starts_with('/') || (result[..kept].ends_with('>') && result[kept..].starts_with('\n')) {
                result.truncate(kept);
            }
            result.push('<');
        }
        result.push_str(part);
    }
    result
}
