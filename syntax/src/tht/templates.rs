//! What a template's static text comes to. It is worked out from top to bottom, whatever the code lines do.

use super::html::Rewriter;
use super::kind::*;
use crate::ast::{self, Children};
use crate::{Diagnostic, SyntaxNode, SyntaxToken, TextSize, with_line_feeds};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TemplateType {
    Html,
    Text,
    Css,
    Js,
    Lm,
    Jcon,
}

impl TemplateType {
    /// The type that a template's name ends in.
    pub fn of_name(name: &str) -> Option<TemplateType> {
        use TemplateType::*;
        let name = name.to_ascii_lowercase();
        [Html, Text, Css, Js, Lm, Jcon].into_iter().find(|kind| name.ends_with(kind.prefix()))
    }

    /// The type of a [`FUNCTION`] node, if it is a template.
    pub fn of(function: &SyntaxNode) -> Option<TemplateType> {
        function.token(TEMPLATE_KW)?;
        let name = ast::Function(function.clone()).name();
        Some(name.and_then(|name| TemplateType::of_name(&name.to_string())).unwrap_or(TemplateType::Text))
    }

    pub fn prefix(self) -> &'static str {
        match self {
            TemplateType::Html => "html",
            TemplateType::Text => "text",
            TemplateType::Css => "css",
            TemplateType::Js => "js",
            TemplateType::Lm => "lm",
            TemplateType::Jcon => "jcon",
        }
    }
}

/// A template's body, by the offsets of its parts.
#[derive(Default)]
pub struct StaticText {
    /// What each [`STRING_PART`] writes, in order.
    pub texts: Vec<(TextSize, String)>,
    /// The [`HOLE`]s that stand inside an HTML tag, in order.
    pub holes_in_tags: Vec<TextSize>,
    /// Errors in the HTML, and warnings about its layout.
    pub faults: Vec<Diagnostic>,
}

/// Works out the static text of the template whose body is `block`.
pub fn static_text(block: &SyntaxNode, kind: TemplateType) -> StaticText {
    let tokens = block.descendants_with_tokens().filter_map(|element| element.into_token());
    let parts = tokens.filter(|token| matches!(token.kind(), STRING_PART | HOLE_OPEN));
    if kind == TemplateType::Html {
        let mut rewriter = Rewriter::default();
        parts.for_each(|part| rewriter.take(&part));
        return rewriter.finish();
    }
    let body = plain_lines(&block.to_string());
    let inside = body.split_once('\n').and_then(|(_, rest)| rest.rsplit_once('\n')).map_or("", |(inside, _)| inside);
    let margin = margin(inside);
    let text = |part: SyntaxToken| {
        let is_cut = |n: usize| n > 0 || starts_line(&part);
        let text = with_line_feeds(part.text());
        let last = text.matches('\n').count();
        let line = |(n, line): (usize, &str)| {
            let line = if n < last { line.trim_end_matches([' ', '\t']) } else { line };
            if is_cut(n) { without_margin(line, margin) } else { line.to_owned() }
        };
        (
            part.text_range().start(),
            without_escapes(&text.split('\n').enumerate().map(line).collect::<Vec<_>>().join("\n")),
        )
    };
    StaticText { texts: parts.filter(|part| part.kind() == STRING_PART).map(text).collect(), ..StaticText::default() }
}

pub(super) fn starts_line(token: &SyntaxToken) -> bool {
    token.prev_token().is_none_or(|previous| previous.text().ends_with(['\n', '\r']))
}

pub(super) fn without_escapes(text: &str) -> String {
    text.replace("\\{", "{").replace("\\-", "-")
}

/// Whether this line of HTML ends in a tag like `<pre>>>`.
pub(super) fn opens_raw_text(line: &str) -> bool {
    line.trim_end().ends_with(">>>") && line.contains('<')
}

/// How far `line` is indented. A tab counts as four spaces.
pub(super) fn indent_width(line: &str) -> usize {
    line.bytes()
        .map_while(|byte| [(b' ', 1), (b'\t', 4)].into_iter().find(|&(space, _)| space == byte))
        .map(|(_, width)| width)
        .sum()
}

/// `text` with line feeds for line ends, and no spaces before them.
pub(super) fn plain_lines(text: &str) -> String {
    with_line_feeds(text).split('\n').map(|line| line.trim_end_matches([' ', '\t'])).collect::<Vec<_>>().join("\n")
}

fn margin(text: &str) -> usize {
    text.split('\n').filter(|line| !line.trim().is_empty()).map(indent_width).min().unwrap_or(0)
}

fn without_margin(line: &str, margin: usize) -> String {
    " ".repeat(indent_width(line).saturating_sub(margin)) + line.trim_start_matches([' ', '\t'])
}

/// `text` without the smallest indentation of its non-blank lines.
pub(super) fn dedented(text: &str) -> String {
    let margin = margin(text);
    text.split('\n').map(|line| without_margin(line, margin)).collect::<Vec<_>>().join("\n")
}

/// `text` as HTML shows it.
pub fn escaped_html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&apos;"),
            _ => escaped.push(c),
        }
    }
    escaped
}
