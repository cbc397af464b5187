//! Finds the native word under the one that someone knows from another language.

use analysis::front_end;
use analysis::symbols::EntryKind;
use syntax::SyntaxKind;
use syntax::kind::*;

use super::{Completion, CompletionKind, Request};
use crate::{Documentation, Editing};

const KEYWORDS: &[(&str, SyntaxKind)] = &[
    ("if", IF_KW),
    ("elif", ELSE_IF_KW),
    ("else", ELSE_KW),
    ("for", FOR_KW),
    ("while", WHILE_KW),
    ("def", FUN_KW),
    ("function", FUN_KW),
    ("return", RETURN_KW),
    ("break", BREAK_KW),
    ("continue", CONTINUE_KW),
    ("switch", MATCH_KW),
];

/// For each foreign word that starts as the typed one does, what to write here. `offered` are the native items.
pub(super) fn translations(request: &Request, offered: &[Completion]) -> Vec<Completion> {
    let (language, typed) = (request.file.language(request.db), request.typed());
    let keywords = KEYWORDS.iter().filter_map(|&(foreign, kind)| Some((foreign, language.spelling(kind)?)));
    let names = front_end(language).dynamic_rules().map_or(&[][..], |rules| rules.traits().foreign_names);
    let own = Editing::of(language).translations;
    let mut pairs: Vec<_> = own.iter().copied().chain(keywords).chain(names.iter().copied()).collect();
    pairs.retain(|(foreign, _)| !typed.is_empty() && foreign.starts_with(typed));
    let mut found: Vec<Completion> = Vec::new();
    for (foreign, native) in pairs {
        let is_known = |item: &Completion| item.label == foreign || item.found_under.as_deref() == Some(foreign);
        // A native word that starts the same way is in the list already.
        if offered.iter().chain(&found).any(is_known) || native.starts_with(typed) {
            continue;
        }
        // A member of a module or capability is no item by itself.
        let member = || Completion::new(native, CompletionKind::Name(EntryKind::Method), "", Documentation::default());
        let item =
            offered.iter().find(|item| item.label == native).cloned().or_else(|| native.contains('.').then(member));
        found.extend(item.map(|item| Completion {
            found_under: Some(foreign.to_owned()),
            detail: format!("`{foreign}` elsewhere"),
            ..item
        }));
    }
    found
}
