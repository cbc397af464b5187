//! Notes above lines: where the program starts, and what a language adds.

use analysis::{Db, File, body, parse, script};
use syntax::{TextRange, kind};

use crate::Editing;

#[derive(Debug, Clone, PartialEq)]
pub struct Lens {
    pub range: TextRange,
    pub kind: LensKind,
}

#[derive(Debug, Clone, PartialEq)]
pub enum LensKind {
    Run,
    /// Something to read, with nothing to click.
    Note(String),
}

pub fn lenses(db: &dyn Db, file: File) -> Vec<Lens> {
    let editing = Editing::of(file.language(db));
    let script = body(db, script(db, file));
    let entry_function = editing.entry_function.and_then(|name| script.scopes.top().variables.get(name));
    let first_code = || {
        let tokens = std::iter::successors(parse(db, file).root().first_token(), syntax::SyntaxToken::next_token);
        tokens
            .map(|token| (token.kind(), token.text_range()))
            .find(|(kind, _)| !kind.is_trivia() && *kind != kind::NEWLINE)
            .map(|(_, range)| range)
    };
    let entry = entry_function
        .map(|&main| script.focus(script.scopes[main].declarations[0]))
        .or_else(|| first_code().filter(|_| editing.runs_top_level));
    let notes = (editing.notes)(db, file).into_iter().map(|(range, note)| Lens { range, kind: LensKind::Note(note) });
    entry.map(|range| Lens { range, kind: LensKind::Run }).into_iter().chain(notes).collect()
}
