//! Members, with version 0.7's last, and the names of modules.

use analysis::front_end;
use analysis::hir::Expr;
use analysis::library::Tag;
use analysis::symbols::{Entry, EntryKind};
use analysis::tht::module_variables;
use analysis::tht::modules::{interface, is_this_module, known_names};
use syntax::Language;
use syntax::tht::kind::*;

use crate::completion::Request;

pub(super) fn complete(request: &Request) -> Option<Vec<Entry>> {
    let mut entries = match &request.previous {
        Some(dot) if matches!(dot.kind(), DOT | SAFE_DOT) => members(request, &dot.parent()?)?,
        Some(keyword) if matches!(keyword.kind(), TEMPLATE_KW | CLASS_KW | IN_KW | CATCH_KW) => Vec::new(),
        _ if request.typed().starts_with(char::is_uppercase) => modules(request),
        _ => return None,
    };
    entries.sort_by_key(|entry| entry.builtin.is_some_and(|builtin| builtin.has_tag(Tag::Older)));
    Some(entries)
}

fn members(request: &Request, access: &syntax::SyntaxNode) -> Option<Vec<Entry>> {
    let Request { db, file, body, .. } = *request;
    let checker = front_end(Language::Tht).checker();
    let access =
        request.expr_at(access.text_range(), |expr| matches!(expr, Expr::Field { .. } | Expr::MethodCall { .. }))?;
    let (Expr::Field { receiver, .. } | Expr::MethodCall { receiver, .. }) = body[access] else { return None };
    if !is_this_module(body, receiver) {
        let mut members = checker.members(db, request.unit, access);
        members.retain(|member| {
            member.name.starts_with(char::is_alphabetic) && member.name.chars().all(|c| c.is_alphanumeric() || c == '_')
        });
        return Some(members);
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let variables = module_variables(db, file).filter(|member| seen.insert(member.name().to_owned()));
    let variable = |name: &str| {
        let kind = if name.starts_with(char::is_uppercase) { EntryKind::Constant } else { EntryKind::Field };
        Entry::new(name, kind, format!("@@.{name}"))
    };
    let variables: Vec<_> = variables.map(|member| variable(member.name())).collect();
    let functions = checker.top_level(db, file, &mut |name| interface(db, file).functions.contains_key(name));
    Some(variables.into_iter().chain(functions).collect())
}

fn modules(request: &Request) -> Vec<Entry> {
    let own = known_names(request.db, request.file)
        .into_iter()
        .map(|name| Entry::new(&*name, EntryKind::Module, format!("{name}: module")));
    let standard =
        front_end(Language::Tht).library().members("").filter(|builtin| builtin.name.starts_with(char::is_uppercase));
    own.chain(standard.map(Entry::of_builtin)).collect()
}
