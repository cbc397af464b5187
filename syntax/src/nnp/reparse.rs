//! Parses again only the top-level statement that an edit touched.
//!
//! Labels rest on the whole file, but only on a few facts about each line. If the edit leaves those as they were, the
//! statement's labels can be read off the old tree.

use super::labels::Label;
use super::lines::{Line, Shape};
use super::*;
use crate::lexer::{is_word_part, is_word_start, lex};
use crate::parser::Parser;
use crate::reparse::Change;
use crate::{Diagnostic, GreenNode, Language, Parse, SyntaxNode, TextRange, TextSize, token_at};

pub(crate) fn reparse(_: Language, before: &Parse, change: &Change) -> Option<Parse> {
    if before.is_file_wide {
        return None;
    }
    let (children, window) = window(before, change.replaced)?;
    let new_text = &change.new[TextRange::new(window.start(), change.moved(window.end()))];
    // A line feed might join the carriage return before it, and two marks are special only at the file's start.
    let is_glued = new_text.starts_with('\n') && change.new[..window.start().into()].ends_with('\r');
    let is_marked = new_text.starts_with('\u{feff}') || new_text.starts_with(crate::lexer::SHEBANG);
    if is_glued || (is_marked && window.start() > 0.into()) {
        return None;
    }
    let (old, mut new) = (parser(&change.old[window])?, parser(new_text)?);
    let (old_tokens, new_tokens) = (lines::tokens(&old), lines::tokens(&new));
    let (old_lines, new_lines) = (lines::read(&old, &old_tokens), lines::read(&new, &new_tokens));
    let root = before.root();
    let is_alike = |(old, new): (&Line, &Line)| {
        let is_harmless = |name: Option<&str>| name.is_none_or(|name| !is_in_bare_line(&root, change.old, name));
        let (was, is) = (old.assigned_name(), new.assigned_name());
        has_same_role(old, new) && (was == is || (is_harmless(was) && is_harmless(is)))
    };
    if old_lines.len() != new_lines.len() || !old_lines.iter().zip(&new_lines).all(is_alike) {
        return None;
    }
    let labels = old_lines.iter().map(|line| old_label(before, &root, window.start(), line)).collect::<Option<_>>()?;
    statements::labelled(&mut new, &new_lines, labels);
    let part = Some(new.finish()).filter(|part| !part.is_file_wide)?;

    let old_children = || before.green.children().map(|child| child.to_owned());
    let new_children = part.green.children().map(|child| child.to_owned());
    let all: Vec<_> =
        old_children().take(children.start).chain(new_children).chain(old_children().skip(children.end)).collect();
    let earlier = before.errors.iter().filter(|error| error.range.start() < window.start()).cloned();
    let later = before.errors.iter().filter(|error| error.range.start() >= window.end());
    let errors = earlier
        .chain(part.errors.into_iter().map(|error| error.shifted(window.start())))
        .chain(later.map(|error| moved(error.clone(), change)));
    let parsed = Parse::new(GreenNode::new(before.green.kind(), all), errors.collect());
    let are_errors_file_wide = before.are_errors_file_wide;
    let may_be_misread = !parsed.errors.is_empty() && statements::are_all_of_nesting(&parsed.errors);
    (!(are_errors_file_wide && may_be_misread)).then_some(Parse { are_errors_file_wide, ..parsed })
}

/// The file's children from the line end before `replaced` to the one after it, with their range.
fn window(before: &Parse, replaced: TextRange) -> Option<(std::ops::Range<usize>, TextRange)> {
    let (mut first, mut start, mut end) = (0, TextSize::new(0), TextSize::new(0));
    for (position, child) in before.green.children().enumerate() {
        end += child.text_len();
        if SyntaxKind::from(child.kind()) == NEWLINE {
            if replaced.end() <= end - child.text_len() {
                return Some((first..position + 1, TextRange::new(start, end)));
            }
            if end <= replaced.start() {
                (first, start) = (position + 1, end);
            }
        }
    }
    (first > 0).then(|| (first..before.green.children().len(), TextRange::new(start, end)))
}

/// A parser for part of a file, unless something in that part bears on the rest.
fn parser(text: &str) -> Option<Parser<'_>> {
    let lexed = lex(&GRAMMAR, text);
    let is_local = lexed.tokens.iter().all(|token| match token.kind {
        COMMENT => !text[token.range].starts_with('(') || text[token.range].ends_with(')'),
        kind => !matches!(kind, L_BRACE | R_BRACE),
    });
    is_local.then(|| Parser::new(&GRAMMAR, text, lexed))
}

fn has_same_role(old: &Line, new: &Line) -> bool {
    let has_names = matches!(old.shape, Shape::Bare | Shape::Class | Shape::Method { .. });
    (old.shape, old.indent) == (new.shape, new.indent)
        && (!has_names || (old.name() == new.name() && old.params().eq(new.params())))
}

/// Whether `name` may stand in a line of the form `NAME <- NAME…`. If not, it plays no part in labelling.
fn is_in_bare_line(root: &SyntaxNode, text: &str, name: &str) -> bool {
    let is_word =
        |&at: &usize| !text[..at].ends_with(is_word_start) && !text[at + name.len()..].starts_with(is_word_part);
    let tokens = memchr::memmem::find_iter(text.as_bytes(), name).filter(is_word);
    tokens.filter_map(|at| token_at(root, TextSize::new(at as u32))).any(|token| {
        let mut around = token.parent_ancestors().take_while(|node| !matches!(node.kind(), BLOCK | FILE));
        token.kind() == IDENT && around.any(|node| matches!(node.kind(), NAME | EXPR_STMT | UNREADABLE | ERROR))
    })
}

/// The label of a line of the old text, whose offsets count from `start`. A faulty bare line doesn't show its label.
fn old_label(before: &Parse, root: &SyntaxNode, start: TextSize, line: &Line) -> Option<Label> {
    let Some(arrow) = line.tokens.iter().find(|token| line.shape == Shape::Bare && token.kind == CALL_ARROW) else {
        return Some(Label::Plain);
    };
    let is_faulty = line.is_faulty || {
        let first = before.errors.partition_point(|error| error.range.start() < start + line.tokens[0].range.start());
        before.errors.get(first).is_some_and(|error| error.range.start() <= start + line.end)
    };
    Some(match token_at(root, start + arrow.range.start()).filter(|_| !is_faulty)?.kind() {
        HEADER_ARROW => Label::ByLayout,
        COUNTED_ARROW => Label::ByCount,
        GUESSED_ARROW => Label::Guessed,
        PASSED_OVER_ARROW => Label::PassedOver,
        _ => Label::Plain,
    })
}

/// An error that lies after the change, where it is in the new text.
fn moved(mut error: Diagnostic, change: &Change) -> Diagnostic {
    let edits = error.fixes.iter_mut().flat_map(|fix| &mut fix.edits).map(|edit| &mut edit.range);
    for range in edits.chain([&mut error.range]) {
        *range = TextRange::new(change.moved(range.start()), change.moved(range.end()));
    }
    error
}
