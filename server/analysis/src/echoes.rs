//! Tells which of the checker's findings may only be echoes of a line that is half typed, or that the parser mended.

use rustc_hash::FxHashSet;
use syntax::kind::*;
use syntax::{Code, Diagnostic, Lines, Severity, SyntaxNode, SyntaxToken, TextSize};

use crate::hir::Name;
use crate::{Db, File, lines, parse};

pub(crate) struct Echoes<'db> {
    db: &'db dyn Db,
    file: File,
    root: SyntaxNode,
    /// The lines that the parser mended. It may have guessed wrong.
    mended: FxHashSet<usize>,
    /// The names that an unfinished line may be about to declare, or to give another value.
    unsettled: FxHashSet<Name>,
}

/// How many tokens of a line are looked at.
const REACH: usize = 64;

impl<'db> Echoes<'db> {
    pub fn of(db: &'db dyn Db, file: File) -> Echoes<'db> {
        let parsed = parse(db, file);
        let mut echoes =
            Echoes { db, file, root: parsed.root(), mended: FxHashSet::default(), unsettled: FxHashSet::default() };
        echoes.mended = parsed.repairs.iter().map(|repair| echoes.lines().line_of(repair.start().into())).collect();
        let is_unfinished = |error: &&Diagnostic| {
            matches!(error.code, Code::SyntaxExpectedMore | Code::SyntaxNoEffect | Code::SyntaxLoneValue)
        };
        let unfinished = parsed.errors.iter().filter(is_unfinished).map(|error| error.range.start());
        let places = unfinished.chain(parsed.repairs.iter().map(|repair| repair.start()));
        echoes.unsettled = places.flat_map(|place| targets(&echoes.line_at(place))).collect();
        echoes
    }

    fn lines(&self) -> &'db Lines {
        lines(self.db, self.file)
    }

    /// The first tokens of the line that holds `offset`, without trivia.
    fn line_at(&self, offset: TextSize) -> Vec<SyntaxToken> {
        let range = self.lines().range(self.file.text(self.db), self.lines().line_of(offset.into()));
        let first = syntax::token_at(&self.root, TextSize::new(range.start as u32));
        let tokens = std::iter::successors(first, SyntaxToken::next_token);
        let own = tokens.take_while(|token| usize::from(token.text_range().start()) < range.end);
        own.filter(|token| !token.kind().is_trivia()).take(REACH).collect()
    }

    pub fn includes(&self, found: &Diagnostic) -> bool {
        if self.mended.is_empty() && self.unsettled.is_empty() {
            return false;
        }
        let mentions_unsettled = || match found.code {
            Code::UnknownName => self.unsettled.contains(&self.file.text(self.db)[found.range]),
            _ => self.line_at(found.range.start()).iter().any(|it| self.unsettled.contains(it.text())),
        };
        self.mended.contains(&self.lines().line_of(found.range.start().into()))
            || (found.severity == Severity::Error && !self.unsettled.is_empty() && mentions_unsettled())
    }
}

/// The names that a line gives a value to, or may once it is finished.
fn targets(line: &[SyntaxToken]) -> Vec<Name> {
    let is_name = |token: &&SyntaxToken| token.kind() == IDENT;
    let is_target = |token: &&SyntaxToken| matches!(token.kind(), IDENT | COMMA | LET_KW);
    let leading = line.iter().take_while(is_target).count();
    let targets = match line {
        [.., arrow, _] if arrow.kind() == ARROW => &line[line.len() - 1..],
        _ if line.get(leading).is_none_or(|next| next.kind() == ASSIGN) => &line[..leading],
        _ => &[],
    };
    targets.iter().filter(is_name).map(|token| token.text().into()).collect()
}
