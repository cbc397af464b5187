//! What each token is, for highlighting.

use analysis::hir::Expr;
use analysis::scopes::Role;
use analysis::symbols::{EntryKind, Occurrence, Symbol, occurrences};
use analysis::{Db, File, Unit, body, front_end, lines, outline, parse};
use rustc_hash::FxHashMap;
use syntax::kind::*;
use syntax::{SyntaxToken, TextRange, span};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Highlight {
    Name { kind: EntryKind, is_declaration: bool, is_builtin: bool },
    Keyword,
    Comment,
    String,
    Number,
}

/// The highlights that touch `range`. They are in order, never overlap, and each stays on one line.
pub fn semantic_tokens(db: &dyn Db, file: File, range: TextRange) -> Vec<(TextRange, Highlight)> {
    let (language, text) = (file.language(db), file.text(db));
    let mut found = Vec::new();
    for (unit, whole) in outline(db, file).iter().filter(|(_, whole)| whole.intersect(range).is_some()) {
        let mut kinds = FxHashMap::default();
        for occurrence in occurrences(db, unit)
            .iter()
            .filter(|occurrence| (occurrence.range + whole.start()).intersect(range).is_some())
        {
            let kind = match occurrence.symbol {
                Symbol::Member { owner: None, .. } => member_kind(db, unit, occurrence),
                _ => *kinds.entry(&occurrence.symbol).or_insert_with(|| {
                    front_end(language)
                        .checker()
                        .describe(db, unit, occurrence)
                        .map_or(EntryKind::Variable, |entry| entry.kind)
                }),
            };
            let is_builtin = matches!(occurrence.symbol, Symbol::Builtin(_));
            found.push((
                occurrence.range + whole.start(),
                Highlight::Name { kind, is_declaration: occurrence.role == Role::Declare, is_builtin },
            ));
        }
    }
    let first = syntax::token_at(&parse(db, file).root(), range.start());
    let tokens = std::iter::successors(first, SyntaxToken::next_token)
        .take_while(|token| token.text_range().start() < range.end());
    let mut plain = Vec::new();
    for token in tokens {
        let highlight = match token.kind() {
            COMMENT => Highlight::Comment,
            INT | FLOAT => Highlight::Number,
            // An editor's own grammar picks out escapes, and the markup in a template.
            STRING if !token.text().contains('\\') => Highlight::String,
            IDENT | STRING_PART => continue,
            _ if language.keywords().any(|keyword| keyword == token.text()) => Highlight::Keyword,
            _ => continue,
        };
        let (lines, whole) = (lines(db, file), token.text_range());
        let each_line = (lines.line_of(whole.start().into())..=lines.line_of(whole.end().into()))
            .map(|line| lines.range(text, line));
        plain.extend(
            each_line.filter_map(|line| whole.intersect(span(line.start, line.end))).map(|part| (part, highlight)),
        );
    }
    // Of two at one place, the first stays: a keyword such as `self` that is also a variable, or a name's innermost meaning.
    plain.extend(found);
    plain.retain(|(range, _)| !range.is_empty());
    plain.sort_by_key(|(range, _)| range.start());
    plain.dedup_by(|later, earlier| later.0.start() < earlier.0.end());
    plain
}

/// A member that goes by its name alone is told by how it is used, which spares a search of the file.
fn member_kind<'db>(db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> EntryKind {
    let (body, id) = (body(db, unit), occurrence.expr);
    let is_called = matches!(body[id], Expr::MethodCall { .. })
        || body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Call { callee, .. } if callee == id));
    let names_function = || {
        occurrence.role == Role::Declare
            && body.node_at(occurrence.range).parent().is_some_and(|parent| parent.kind() == FUNCTION)
    };
    if is_called || names_function() { EntryKind::Method } else { EntryKind::Field }
}
