//! THT's canonical layout. It mends what [`super::style`] warns of, apart from long lines, and keeps the writer's
//! choices of spelling, of line breaks and of commas at line ends.

use super::kind::*;
use super::style::{self, needless_parentheses};
use super::templates::{TemplateType, indent_width};
use crate::format::{Gap, Layout, Pair};
use crate::lexer::is_line_end;
use crate::{Code, SyntaxElement, SyntaxNode, SyntaxToken, apply_edits};

pub(crate) static LAYOUT: Layout = Layout {
    gap,
    indent,
    most_blank_lines: 2,
    is_verbatim: is_template_body,
    rewrite,
    drops,
    optional: &[COMMA, L_PAREN, R_PAREN, PAREN, PARAM_LIST],
    ..Layout::PLAIN
};

const LEVEL: usize = 4;

fn is_template_body(node: &SyntaxNode) -> bool {
    node.kind() == BLOCK
        && node.parent().is_some_and(|function| function.kind() == FUNCTION && TemplateType::of(&function).is_some())
}

fn is_later_part(kind: SyntaxKind) -> bool {
    matches!(kind, BRANCH | ELSE_BRANCH | CATCH | FINALLY)
}

/// Whether `node` has a line break in it, or is about to get one.
fn spans_lines(node: &SyntaxNode) -> bool {
    node.descendants_with_tokens().any(|part| match &part {
        SyntaxElement::Token(token) => token.text().contains(is_line_end),
        SyntaxElement::Node(later) => {
            is_later_part(later.kind()) && later.prev_sibling().is_some_and(|it| ends_in_braces(&it))
        }
    })
}

fn ends_in_braces(node: &SyntaxNode) -> bool {
    let block = if node.kind() == BLOCK { Some(node.clone()) } else { node.last_child() };
    block.and_then(|block| block.first_token()).is_some_and(|first| first.kind() == L_BRACE)
}

fn gap(pair: &Pair) -> Gap {
    let (before, after, parent) = (pair.before.kind(), pair.after.kind(), pair.parent.kind());
    let is_edge = before.closer().is_some() || after.is_closer();
    match parent {
        FILE if [before, after].iter().any(|kind| matches!(*kind, FUNCTION | CLASS)) => Gap::Blank,
        FILE => Gap::Break,
        MAP | LIST | ARG_LIST if before.closer() == Some(after) => Gap::Nothing,
        BLOCK | MATCH | MAP | LIST if is_edge && spans_lines(&pair.parent) => Gap::Break,
        BLOCK if before.closer() == Some(after) => Gap::Nothing,
        BLOCK if before == FUNCTION => Gap::Break,
        IF | TRY if is_later_part(after) && pair.before.as_node().is_some_and(ends_in_braces) => Gap::Break,
        _ if matches!(pair.right.kind(), COMMA) || (pair.right.kind() == COLON && parent != TERNARY) => Gap::Nothing,
        _ if pair.right.kind() == L_BRACE && (after == BLOCK || (parent == MATCH && after == L_BRACE)) => Gap::Space,
        BRANCH | FOR | CATCH | FUNCTION => spacing(pair),
        _ => spacing(pair).or_break(),
    }
}

fn spacing(pair: &Pair) -> Gap {
    let is_tight = match (pair.left.kind(), pair.right.kind(), pair.parent.kind()) {
        (L_PAREN | L_BRACKET, ..) | (_, R_PAREN | R_BRACKET, _) | (LAMBDA_KW, ..) => true,
        (.., PREFIX | FLAG | SPREAD | ANNOTATION | FIELD | METHOD_CALL | CALL | INDEX) => true,
        (ELLIPSIS, _, PARAM) | (SLASH, _, FOR) | (_, SLASH, FOR) => true,
        (left, ..) => pair.after.kind() == PARAM_LIST && left == IDENT,
    };
    if is_tight { Gap::Nothing } else { Gap::Space }
}

fn indent(pair: &Pair) -> usize {
    let after = pair.after.kind();
    usize::from(!(pair.parent.kind() == FILE || after.is_closer() || is_later_part(after) || after == BLOCK))
}

fn drops(token: &SyntaxToken) -> bool {
    match token.kind() {
        L_PAREN | R_PAREN => token.parent().is_some_and(|parent| needless_parentheses(&parent)),
        COMMA => {
            let mut later = std::iter::successors(token.next_token(), SyntaxToken::next_token);
            let next = later.find(|next| next.kind() != WHITESPACE || next.text().contains(is_line_end));
            next.is_some_and(|next| next.kind().is_closer())
        }
        _ => false,
    }
}

/// Moves a template's body, a multi-line string or a word list as a whole, from one indentation to another.
fn rewrite(element: &SyntaxElement, old: &str, new: &str) -> Option<String> {
    let text = match element {
        SyntaxElement::Node(body) => with_code_mended(body)?,
        SyntaxElement::Token(token) => token.text().to_owned(),
    };
    let lines: Vec<_> = text.split_inclusive(is_line_end).collect();
    let [first, inside @ .., last] = &lines[..] else { return None };
    let margin = inside.iter().filter(|line| !line.trim().is_empty()).map(|line| indent_width(line)).min().unwrap_or(0);
    let depth = margin.saturating_sub(indent_width(old)).max(LEVEL);
    let moved = |line: &&str| match line.trim_start_matches([' ', '\t']) {
        rest if rest.trim().is_empty() => rest.to_owned(),
        rest => format!("{new}{}{rest}", " ".repeat(indent_width(line) - margin + depth)),
    };
    let last = last.trim_start_matches([' ', '\t']);
    let hanging = if element.kind() == WORDS && last != "]" { " ".repeat(depth) } else { String::new() };
    Some(format!("{first}{}{new}{hanging}{last}", inside.iter().map(moved).collect::<String>()))
}

/// A template's body, with the format rules applied to its code and its tags.
fn with_code_mended(body: &SyntaxNode) -> Option<String> {
    let function = body.parent()?;
    let range = body.text_range() - function.text_range().start();
    let warnings = style::warnings(&function.clone_subtree()).into_iter();
    let fixes = warnings
        .filter(|it| it.code != Code::FormatIndentation && range.contains_range(it.range))
        .flat_map(|it| it.fixes);
    let edits = fixes
        .flat_map(|fix| fix.edits)
        .filter(|edit| range.contains_range(edit.range) && edit.range.start() > range.start());
    Some(apply_edits(&body.to_string(), edits.map(|edit| crate::Edit { range: edit.range - range.start(), ..edit })))
}
