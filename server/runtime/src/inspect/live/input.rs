//! Sample input: each comment `input: TEXT` gives the live run one line.

use analysis::{Db, File, lines, parse};
use syntax::kind::COMMENT;
use syntax::{Edit, Language, NodeOrToken, Parse, SyntaxToken, TextSize, apply_edits, indentation, line_end};

const LABEL: &str = "input:";

pub struct Sample {
    pub line: String,
    /// Where its comment ends.
    end: TextSize,
}

fn tokens(parse: &Parse) -> impl Iterator<Item = SyntaxToken> + use<> {
    parse.root().descendants_with_tokens().filter_map(NodeOrToken::into_token)
}

/// In the file's order.
pub fn samples(parse: &Parse, language: Language) -> impl Iterator<Item = Sample> + use<> {
    let (open, close) = crate::semantics(language).prompt().comment;
    tokens(parse).filter(|token| token.kind() == COMMENT).filter_map(move |comment| {
        let inside = |open: &str, close: &str| comment.text().strip_prefix(open)?.strip_suffix(close);
        let words = inside(open.trim(), close).or_else(|| inside("/*", "*/"))?;
        let line = words.trim_start().strip_prefix(LABEL)?.trim();
        (!line.contains(['\n', '\r'])).then(|| Sample { line: line.to_owned(), end: comment.text_range().end() })
    })
}

/// Adds a last sample: above the line at `wanted_at`, or below the samples if there are some further down.
pub fn one_more(db: &dyn Db, file: File, wanted_at: TextSize) -> Option<Edit> {
    let (text, language, lines, before) = (file.text(db), file.language(db), lines(db, file), parse(db, file));
    let (open, close) = crate::semantics(language).prompt().comment;
    let line_at = |offset: TextSize| lines.range(text, lines.line_of(offset.into()));
    let comment = |start: usize| format!("{}{open}{LABEL} 1{close}", indentation(text, start));
    let wanting = line_at(wanted_at);
    let edit = match samples(before, language).last().map(|last| line_at(last.end)) {
        Some(last) if last.start >= wanting.start => {
            Edit::insert(TextSize::new(last.end as u32), format!("{}{}", line_end(text), comment(last.end)))
        }
        _ => Edit::insert(TextSize::new(wanting.start as u32), format!("{}{}", comment(wanting.end), line_end(text))),
    };
    // The line may start inside a string or a template, where the comment would be text.
    let after = syntax::parse(language, &apply_edits(text, [edit.clone()]));
    let is_harmless = after.errors.len() == before.errors.len()
        && samples(&after, language).count() == samples(before, language).count() + 1;
    is_harmless.then_some(edit)
}
