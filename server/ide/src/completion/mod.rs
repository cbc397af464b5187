//! What may be typed at the cursor.
//!
//! People ask in half-typed code, so this reads the text and the tokens before the cursor, and needs little of the tree.

mod foreign;
mod ranking;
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
    /// The same, with the rest of the word after the cursor.
    pub whole_word: TextRange,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Some were left out, so typing on should ask again.
    pub is_partial: bool,
    /// Any name in scope could stand here, and so could one that is yet to be imported.
    pub(crate) takes_any_name: bool,
}

#[derive(Debug, Clone)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    pub documentation: Documentation,
    /// What is being typed, where that is another language's word for it, or only its last part.
    pub found_under: Option<String>,
    /// The edits that make its name known.
    pub imports: Vec<syntax::Edit>,
    /// Whether its value could stand at the cursor, if that is known.
    suits: Option<bool>,
}

impl Completion {
    pub(crate) fn new(
        label: &str,
        kind: CompletionKind,
        detail: impl Into<String>,
        documentation: Documentation,
    ) -> Completion {
        Completion {
            label: label.to_owned(),
            kind,
            detail: detail.into(),
            documentation,
            found_under: None,
            imports: Vec::new(),
            suits: None,
        }
    }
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

    /// The name that is being typed, as an expression.
    fn place(&self) -> Option<ExprId> {
        let start = self.word.start().checked_sub(self.start)?;
        let mut here = self.body.exprs_overlapping(TextRange::empty(start));
        here.find(|&(id, expr)| matches!(expr, Expr::Name(_)) && self.body.range(id).start() == start).map(|(id, _)| id)
    }

    /// Whether the name that is being typed is given a value there, as in `1 -> i‸` or `tot‸ = 1`.
    fn is_assigned(&self) -> bool {
        let is_after_arrow = self.previous.as_ref().is_some_and(|previous| {
            let stores = previous.parent().is_some_and(|parent| matches!(parent.kind(), ASSIGNMENT | RETURN));
            previous.kind() == ARROW && stores && !self.starts_statement()
        });
        is_after_arrow || self.place().is_some_and(|name| self.body.assignment_to(name).is_some())
    }

    /// Whether the entry is declared by the very word that is being typed.
    fn is_being_typed(&self, entry: &Entry) -> bool {
        entry.declaration.is_some_and(|at| at.file == self.file && at.range.start() == self.word.start())
    }

    /// Whether a statement may start here.
    fn starts_statement(&self) -> bool {
        self.previous.as_ref().is_none_or(|previous| {
            let gap = &self.file.text(self.db)[TextRange::new(previous.text_range().end(), self.word.start())];
            let ends_header = matches!(previous.kind(), COLON | ELSE_KW | DO_KW | ARROW)
                && previous.parent().is_some_and(|parent| matches!(parent.kind(), BRANCH | ELSE_BRANCH | LOOP | ARM));
            let in_block = previous.parent().is_some_and(|parent| parent.kind() == BLOCK);
            let goes_on = matches!(previous.kind(), COMMA | L_PAREN | L_BRACKET | ASSIGN);
            previous.kind() == SEMICOLON || in_block || ends_header || (gap.contains(['\n', '\r']) && !goes_on)
        })
    }
}

pub fn completions(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    let (text, language) = (file.text(db), file.language(db));
    let before = text[..offset.into()].trim_end_matches(is_word_part);
    let before = language.sigil().and_then(|sigil| before.strip_suffix(sigil)).unwrap_or(before);
    let word = span(before.len(), offset.into());
    let previous = token_before(db, file, word.start());
    let (unit, range) = scope::unit_at(db, file, word.start(), previous.as_ref());
    let request = Request { db, file, unit, body: body(db, unit), start: range.start(), word, previous };
    let named = |entries: Vec<Entry>| Completions {
        items: entries.into_iter().map(|entry| item(db, entry)).collect(),
        ..Completions::default()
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
        // 1.‸
        (Some(dot), _) if dot.kind() == DOT && dot.prev_token().is_some_and(|it| matches!(it.kind(), INT | FLOAT)) => {
            Completions::default()
        }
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
        (_, Some(keyword)) if introduces_name(keyword) && !request.starts_statement() => Completions::default(),
        _ if request.is_assigned() => named(variables(&request)),
        _ => in_scope(&request),
    };
    ranking::sort(&request, &mut found.items);
    let end = text.len() - text[offset.into()..].trim_start_matches(is_word_part).len();
    Completions { range: word, whole_word: span(before.len(), end), ..found }
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a new name comes straight after this keyword.
fn introduces_name(keyword: &SyntaxToken) -> bool {
    let starts = |kind| {
        keyword.parent().is_some_and(|parent| parent.kind() == kind && parent.first_token().as_ref() == Some(keyword))
    };
    matches!(keyword.kind(), LET_KW | FUN_KW | CLASS_KW) || (starts(LET) && keyword.kind() != IDENT)
}

/// The variables that an assignment at the cursor could change. Any other name there is a new one.
fn variables(request: &Request) -> Vec<Entry> {
    const MOST: usize = 200;
    let checker = front_end(request.file.language(request.db)).checker();
    let alike =
        scope::visible(request).into_iter().filter(|&it| resembles(&request.body.scopes[it].name, request.typed()));
    let entries = alike.take(MOST).map(|variable| checker.variable(request.db, request.unit, variable));
    entries.filter(|entry| entry.params.is_none() && !request.is_being_typed(entry)).collect()
}

/// Whether `typed` is in `name`, in order and in any case.
pub(crate) fn resembles(name: &str, typed: &str) -> bool {
    let mut letters = name.chars();
    typed.chars().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
}

fn item(db: &dyn Db, entry: Entry) -> Completion {
    let documentation = Documentation::of(db, &entry);
    Completion::new(&entry.name, CompletionKind::Name(entry.kind), entry.signature, documentation)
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
    let (mut items, place) = (Vec::new(), request.place());
    for variable in variables.collect::<Vec<_>>() {
        let entry = checker.variable(db, request.unit, variable);
        // A function is there to be called, and what it gives may suit.
        let place = place.filter(|_| entry.params.is_none());
        let suits = place.and_then(|place| checker.suits(db, request.unit, variable, place));
        items.extend((!request.is_being_typed(&entry)).then(|| Completion { suits, ..item(db, entry) }));
    }
    let others = checker.top_level(db, request.file, &mut wanted).into_iter().filter(|it| !request.is_being_typed(it));
    let builtins = library.members("").filter(|builtin| !seen.contains(builtin.name)).map(Entry::of_builtin);
    items.extend(others.chain(builtins).map(|entry| item(db, entry)));

    let starts_statement = request.starts_statement();
    let only_starts_statements =
        [LET_KW, RETURN_KW, WHILE_KW, DO_KW, FOR_KW, BREAK_KW, CONTINUE_KW, IMPORT_KW, CLASS_KW]
            .map(|kind| language.spelling(kind));
    for keyword in
        language.keywords().filter(|&keyword| starts_statement || !only_starts_statements.contains(&Some(keyword)))
    {
        let documentation = Documentation::from_notes(library.keyword(keyword).map_or("", |keyword| &keyword.docs));
        items.push(Completion::new(keyword, CompletionKind::Keyword, "", documentation));
    }
    for snippet in Editing::of(language).snippets.iter().filter(|_| starts_statement) {
        let kind = CompletionKind::Snippet(snippet.body);
        items.push(Completion::new(snippet.label, kind, snippet.detail, Documentation::default()));
    }
    items.extend(foreign::translations(request, &items));
    Completions { items, is_partial, takes_any_name: true, ..Completions::default() }
}
