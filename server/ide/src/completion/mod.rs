//! What may be typed at the cursor.
//!
//! People ask in half-typed code, so this reads the text and the tokens before the cursor, and needs little of the tree.

mod scope;
#[cfg(test)]
mod tests;

use analysis::hir::{Body, Expr, ExprId};
use analysis::symbols::{Entry, EntryKind};
use analysis::{Db, File, Unit, body, front_end, parse};
use syntax::kind::*;
use syntax::{SyntaxToken, TextRange, TextSize, span, token_at};

use crate::cursor::token_before;
use crate::{Documentation, Editing};

#[derive(Debug, Default)]
pub struct Completions {
    /// The text that an item replaces: the word before the cursor, with its sigil.
    pub range: TextRange,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Some were left out, so typing on should ask again.
    pub is_partial: bool,
}

#[derive(Debug)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    pub documentation: Documentation,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CompletionKind {
    Name(EntryKind),
    Keyword,
    /// With its body, in LSP's snippet syntax.
    Snippet(&'static str),
}

/// Where completion was asked for.
pub(crate) struct Request<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub unit: Unit<'db>,
    pub body: &'db Body,
    /// Where the unit starts.
    pub start: TextSize,
    /// The word before the cursor, which may be empty.
    pub word: TextRange,
    /// The token before that word.
    pub previous: Option<SyntaxToken>,
}

impl Request<'_> {
    pub fn typed(&self) -> &str {
        &self.file.text(self.db)[self.word]
    }

    /// The last expression that spans `range` of the file and passes `wanted`.
    pub fn expr_at(&self, range: TextRange, wanted: impl Fn(&Expr) -> bool) -> Option<ExprId> {
        let range = range.checked_sub(self.start)?;
        self.body.exprs.iter().rev().find(|&(id, expr)| self.body.range(id) == range && wanted(expr)).map(|(id, _)| id)
    }

    fn members(&self, access: &syntax::SyntaxNode) -> Vec<Entry> {
        let access = self.expr_at(access.text_range(), |expr| {
            matches!(expr, Expr::Field { .. } | Expr::MethodCall { .. } | Expr::Index { .. })
        });
        access
            .map(|access| front_end(self.file.language(self.db)).checker().members(self.db, self.unit, access))
            .unwrap_or_default()
    }

    /// Whether a statement may start here.
    fn starts_statement(&self) -> bool {
        self.previous.as_ref().is_none_or(|previous| {
            let gap = &self.file.text(self.db)[TextRange::new(previous.text_range().end(), self.word.start())];
            let ends_header = matches!(previous.kind(), COLON | ELSE_KW | DO_KW)
                && previous.parent().is_some_and(|parent| matches!(parent.kind(), BRANCH | ELSE_BRANCH | LOOP));
            let in_block = previous.parent().is_some_and(|parent| parent.kind() == BLOCK);
            let goes_on = matches!(previous.kind(), COMMA | L_PAREN | L_BRACKET | ASSIGN);
            previous.kind() == SEMICOLON || in_block || ends_header || (gap.contains(['\n', '\r']) && !goes_on)
        })
    }
}

pub fn completions(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    let (text, language) = (file.text(db), file.language(db));
    let before = text[..offset.into()].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let before = language.sigil().and_then(|sigil| before.strip_suffix(sigil)).unwrap_or(before);
    let word = span(before.len(), offset.into());
    let previous = token_before(db, file, word.start());
    let (unit, range) = scope::unit_at(db, file, word.start(), previous.as_ref());
    let request = Request { db, file, unit, body: body(db, unit), start: range.start(), word, previous };
    let named = |entries: Vec<Entry>| Completions {
        range: word,
        items: entries.into_iter().map(|entry| item(db, entry)).collect(),
        is_partial: false,
    };

    let touched = offset.checked_sub(1.into()).and_then(|last| token_at(&parse(db, file).root(), last));
    let is_inside = |token: &SyntaxToken| offset < token.text_range().end();
    let mut found = match (&touched, &request.previous) {
        (Some(comment), _)
            if comment.kind() == COMMENT
                && (is_inside(comment)
                    || language.line_comment().is_some_and(|marker| comment.text().starts_with(marker))) =>
        {
            Completions::default()
        }
        // scores["‸
        (Some(string), _) if string.kind() == STRING => {
            let index = string
                .parent()
                .and_then(|literal| literal.parent())
                .filter(|parent| parent.kind() == INDEX && parent.text_range().start() < string.text_range().start());
            let keys = index
                .filter(|_| word.start() == string.text_range().start() + TextSize::new(1))
                .map(|index| request.members(&index));
            named(keys.unwrap_or_default().into_iter().filter(|key| key.builtin.is_none()).collect())
        }
        (Some(token), _) if matches!(token.kind(), INT | FLOAT | STRING_PART) => Completions::default(),
        _ if let Some(entries) = (Editing::of(language).complete)(&request) => named(entries),
        (_, Some(dot))
            if let Some(access) = dot.parent().filter(|parent| matches!(parent.kind(), FIELD | METHOD_CALL)) =>
        {
            let mut members = request.members(&access);
            members.retain(|member| language.is_name(&member.name) || member.builtin.is_some());
            if dot.kind() == ARROW {
                members.sort_by_key(|member| member.params.is_none());
            }
            named(members)
        }
        // A new name is the writer's to choose.
        (Some(name), _)
            if name.parent().is_some_and(|parent| parent.kind() == NAME)
                && !word.is_empty()
                && !request.starts_statement() =>
        {
            Completions::default()
        }
        (_, Some(keyword)) if matches!(keyword.kind(), LET_KW | FUN_KW) && !request.starts_statement() => {
            Completions::default()
        }
        _ => in_scope(&request),
    };
    let typed = request.typed();
    found.items.sort_by_cached_key(|item| (!item.label.starts_with(typed), !resembles(&item.label, typed)));
    found
}

/// Whether `typed` is in `name`, in order and in any case.
pub(crate) fn resembles(name: &str, typed: &str) -> bool {
    let mut letters = name.chars();
    typed.chars().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
}

fn item(db: &dyn Db, entry: Entry) -> Completion {
    Completion {
        label: entry.name.to_string(),
        kind: CompletionKind::Name(entry.kind),
        documentation: Documentation::of(db, &entry),
        detail: entry.signature,
    }
}

/// The names in scope, nearest first; then builtins, keywords and snippets.
fn in_scope(request: &Request) -> Completions {
    const MOST_ALIKE: usize = 200;
    const MOST_UNLIKE: usize = 50;
    let (db, language) = (request.db, request.file.language(request.db));
    let (checker, library) = (front_end(language).checker(), front_end(language).library());
    let mut seen = rustc_hash::FxHashSet::default();
    let (mut counts, mut is_partial) = ([0, 0], false);
    let mut wanted = |name: &str| {
        let is_alike = resembles(name, request.typed());
        let has_room = counts[usize::from(is_alike)] < if is_alike { MOST_ALIKE } else { MOST_UNLIKE };
        let is_new = has_room && seen.insert(name.to_owned());
        counts[usize::from(is_alike)] += usize::from(is_new);
        is_partial |= !has_room;
        is_new
    };
    let variables = scope::visible(request).into_iter().filter(|&variable| wanted(&request.body.scopes[variable].name));
    let mut entries: Vec<_> = variables.map(|variable| checker.variable(db, request.unit, variable)).collect();
    entries.extend(checker.top_level(db, request.file, &mut wanted));
    // What is being typed may itself declare a name, as in `tot‸ = 1`.
    entries.retain(|entry| {
        entry.declaration.is_none_or(|at| at.file != request.file || at.range.start() != request.word.start())
    });
    entries.extend(library.members("").filter(|builtin| !seen.contains(builtin.name)).map(Entry::of_builtin));
    let mut items: Vec<_> = entries.into_iter().map(|entry| item(db, entry)).collect();

    let starts_statement = request.starts_statement();
    let only_starts_statements =
        [LET_KW, RETURN_KW, WHILE_KW, DO_KW, FOR_KW, BREAK_KW, CONTINUE_KW, IMPORT_KW, CLASS_KW]
            .map(|kind| language.spelling(kind));
    for keyword in
        language.keywords().filter(|&keyword| starts_statement || !only_starts_statements.contains(&Some(keyword)))
    {
        let documentation = Documentation::from_notes(library.keyword(keyword).map_or("", |keyword| &keyword.docs));
        items.push(Completion {
            label: keyword.to_owned(),
            kind: CompletionKind::Keyword,
            detail: String::new(),
            documentation,
        });
    }
    for snippet in Editing::of(language).snippets.iter().filter(|_| starts_statement) {
        let (label, detail) = (snippet.label.to_owned(), snippet.detail.to_owned());
        items.push(Completion {
            label,
            kind: CompletionKind::Snippet(snippet.body),
            detail,
            documentation: Documentation::default(),
        });
    }
    Completions { range: request.word, items, is_partial }
}
