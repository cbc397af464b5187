//! What hover, completion and signature help say of a name. A user's own text never becomes markup.

use analysis::symbols::{Entry, Location};
use analysis::{Db, parse};
use syntax::kind::*;
use syntax::{Language, ast, line_start, token_at};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Documentation {
    /// The comment above the declaration, as plain text.
    comment: String,
    /// Our own words, in Markdown.
    notes: String,
}

impl Documentation {
    pub(crate) fn of(db: &dyn Db, entry: &Entry) -> Documentation {
        let notes = [entry.builtin.map(|builtin| builtin.docs.as_str()), entry.notes.as_deref()];
        Documentation {
            comment: entry.declaration.and_then(|declaration| comment_above(db, declaration)).unwrap_or_default(),
            notes: notes.into_iter().flatten().collect::<Vec<_>>().join("\n\n"),
        }
    }

    pub(crate) fn from_notes(notes: &str) -> Documentation {
        Documentation { comment: String::new(), notes: notes.to_owned() }
    }

    pub fn plain(&self) -> String {
        format!("{}\n\n{}", self.comment, self.notes).trim().to_owned()
    }

    pub fn markdown(&self) -> String {
        format!("{}\n\n{}", escaped(&self.comment), self.notes).trim().to_owned()
    }

    /// For a client that would show Markdown's backslashes. A comment that needs any is fenced instead.
    pub fn without_escapes(&self) -> Documentation {
        if escaped(&self.comment) == self.comment {
            return self.clone();
        }
        Documentation::from_notes(&format!("{}\n\n{}", fenced("text", &self.comment), self.notes))
    }
}

/// `code` as a fenced block that nothing inside it can close.
pub(crate) fn code_block(language: Language, code: &str) -> String {
    fenced(language.id(), code)
}

fn fenced(language: &str, code: &str) -> String {
    let longest_run = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

/// Markdown that shows `text` as it is: no links, images, HTML or headings. A plain `code span` stays one.
fn escaped(text: &str) -> String {
    let line = |line: &str| {
        let keeps_spans =
            line.matches('`').count().is_multiple_of(2) && !line.contains("``") && !line.contains(['<', '[', '\\']);
        let mut markdown = String::new();
        for (n, part) in line.trim_start().split('`').enumerate() {
            markdown.push_str(if n == 0 {
                ""
            } else if keeps_spans {
                "`"
            } else {
                "\\`"
            });
            for (at, c) in part.char_indices() {
                let starts_link =
                    (c == ':' && part[at..].starts_with("://")) || (c == '.' && part[..at].ends_with("www"));
                let is_markup =
                    starts_link || "\\*_[]<>#|~&@$".contains(c) || (markdown.is_empty() && "-+=".contains(c));
                markdown.extend((is_markup && !(keeps_spans && n % 2 == 1)).then_some('\\').into_iter().chain([c]));
            }
        }
        markdown
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn comment_above(db: &dyn Db, Location { file, range }: Location) -> Option<String> {
    let text = file.text(db);
    let starts_line = |node: &syntax::SyntaxNode| {
        let start = node.text_range().start().into();
        text[line_start(text, start)..start].trim_start_matches('\u{feff}').trim().is_empty()
    };
    let around = token_at(&parse(db, file).root(), range.start())?.parent_ancestors();
    let declaration = around
        .take_while(|node| !matches!(node.kind(), FILE | BLOCK | PARAM_LIST | MAP | FOR))
        // What is inside brackets isn't documented by the comment above their line.
        .take_while(|node| node.first_child_or_token().is_none_or(|first| first.kind().closer().is_none()))
        .find(starts_line)?;
    let comments: Vec<_> =
        ast::comments_above(&declaration).iter().map(|comment| without_markers(comment.text())).collect();
    Some(comments.join("\n").trim().to_owned())
}

/// A comment's words: without the punctuation that opens and closes it, or the margin of a block.
fn without_markers(comment: &str) -> String {
    let comment = syntax::with_line_feeds(comment);
    let inside = match comment.chars().next() {
        Some('(') => comment[1..].trim_end_matches(')'),
        Some('/') if comment.starts_with("/*") => comment[1..].trim_end_matches('/').trim_matches('*'),
        marker => comment.trim_start_matches(|c| Some(c) == marker),
    };
    let line = |line: &str| {
        let line = line.trim();
        line.strip_prefix("* ").unwrap_or(if line == "*" { "" } else { line }).replace(char::is_control, " ")
    };
    inside.lines().map(line).collect::<Vec<_>>().join("\n")
}
