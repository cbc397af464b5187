//! Puts completions in order: by how they match what is typed, whether they suit the place, and their use in the file.

use analysis::parse;
use analysis::symbols::EntryKind;
use rustc_hash::FxHashMap;
use syntax::{SyntaxKind, SyntaxToken, TextSize, token_at};

use super::{Completion, CompletionKind, Request, resembles};
use crate::Editing;

/// How many tokens on each side of the cursor count.
const REACH: usize = 1500;

/// What stands just before a word.
#[derive(PartialEq)]
enum Lead {
    LineStart,
    Token(SyntaxKind),
}

fn is_code(token: &SyntaxToken) -> bool {
    !token.kind().is_trivia() && !token.text().trim().is_empty()
}

fn lead(text: &str, previous: Option<&SyntaxToken>, start: TextSize) -> Lead {
    match previous {
        Some(it) if !text[it.text_range().end().into()..start.into()].contains(['\n', '\r']) => Lead::Token(it.kind()),
        _ => Lead::LineStart,
    }
}

/// For each word around the cursor, how strongly its uses there suggest it: those that are near, and in a like place.
fn usage(request: &Request) -> FxHashMap<String, f32> {
    let (text, cursor) = (request.file.text(request.db), request.word.start());
    let root = parse(request.db, request.file).root();
    let earlier = std::iter::successors(request.previous.clone(), SyntaxToken::prev_token);
    let mut tokens: Vec<_> = earlier.filter(is_code).take(REACH).collect();
    let here = tokens.len();
    tokens.reverse();
    let later = std::iter::successors(token_at(&root, cursor), SyntaxToken::next_token);
    tokens.extend(later.filter(is_code).filter(|token| token.text_range().start() >= cursor).take(REACH));

    let own_lead = lead(text, request.previous.as_ref(), cursor);
    let before = |position: usize, steps: usize| position.checked_sub(steps).map(|it| tokens[it].text());
    let mut weights: FxHashMap<String, f32> = FxHashMap::default();
    for (position, token) in tokens.iter().enumerate() {
        let start = token.text_range().start();
        if start == cursor || !resembles(token.text(), request.typed()) {
            continue;
        }
        let is_alike = lead(text, position.checked_sub(1).map(|it| &tokens[it]), start) == own_lead;
        let is_echo = is_alike && own_lead != Lead::LineStart && before(position, 2) == before(here, 2);
        let place = if is_echo {
            8.0
        } else if is_alike {
            4.0
        } else {
            1.0
        };
        let nearness = 1.0 + 40.0 / (20.0 + position.abs_diff(here) as f32);
        *weights.entry(token.text().to_owned()).or_default() += place * nearness;
    }
    weights
}

/// Sorts `items`, which come with the nearest declarations first.
pub(super) fn sort(request: &Request, items: &mut [Completion]) {
    // With nothing typed, the order of the declarations is the better guide.
    if request.word.is_empty() {
        return;
    }
    let (typed, usage) = (request.typed(), usage(request));
    let (editing, starts_statement) = (Editing::of(request.file.language(request.db)), request.starts_statement());
    let weight = |item: &Completion| {
        let is_favourite = editing.favourites.contains(&item.label.as_str());
        let is_data = matches!(item.kind, CompletionKind::Name(EntryKind::Variable | EntryKind::Parameter));
        let habit = match item.kind {
            CompletionKind::Snippet(_) => return 0.0,
            _ if is_favourite && (starts_statement || item.kind != CompletionKind::Keyword) => 6.0,
            _ if is_data && !starts_statement => 3.0,
            _ => 0.0,
        };
        let used = usage.get(&item.label).copied().unwrap_or_default();
        let fit = item.suits.map_or(1.0, |suits| if suits { 3.0 } else { 0.2 });
        (used + habit) * fit
    };
    items.sort_by_cached_key(|item| {
        let closeness = match item.found_under {
            _ if item.label.starts_with(typed) => 0,
            Some(_) => 1,
            None => 2 + u8::from(!resembles(&item.label, typed)),
        };
        (closeness, std::cmp::Reverse((100.0 * weight(item)) as u32))
    });
}
