//! How refactorings write NULL ~ +.

use analysis::dynamic::{Kinds, infer};
use analysis::hir::{Body, Expr, ExprId};
use analysis::scopes::VariableId;
use syntax::kind::*;

use crate::refactor::{Selection, Writing, import_at_top};

pub(super) const WRITING: Writing = Writing {
    declare: |name, value, _| format!("{value} -> {name}"),
    assign: |name, value| format!("{value} -> {name}"),
    give: |value| format!("{value} ->"),
    call: |name, arguments| format!("{name} <- {}", arguments.join(" ")).trim_end().to_owned(),
    terminator: "",
    header: |it| Some(format!("{} <- {}", it.name, it.names(" ")).trim_end().to_owned()),
    footer: Some("no"),
    empty_body: "->",
    overloads_operators: true,
    argument,
    is_rooted,
    import: |db, importer, module, name| {
        import_at_top(db, importer, module, name, |path| match path.contains([' ', '(', ')']) {
            true => format!("octothorp import \"{path}\""),
            false => format!("octothorp import {path}"),
        })
    },
    ..Writing::PLAIN
};

/// A list among arguments is spread, unless it is wrapped.
fn argument(selection: &Selection, variable: VariableId, statements: &[ExprId]) -> Option<String> {
    let (body, inference) = (selection.body, infer(selection.db, selection.unit));
    let name = &body.scopes[variable].name;
    let may_be_list =
        |id| body.name(id) == Some(name) && body.assignment_to(id).is_none() && !inference.ty(id).is_not(Kinds::LIST);
    let is_set = |id| body.name(id) == Some(name) && body.assignment_to(id).is_some();
    let is_plain = inference.variable(variable).is_not(Kinds::LIST)
        || !statements.iter().any(|&it| body.any_inside(it, |part| may_be_list(part) || is_set(part)));
    Some(if is_plain { name.to_string() } else { format!("{name} . compress <-") })
}

/// `me`, an import, and a key, which may name a field.
fn is_rooted(body: &Body, id: ExprId) -> bool {
    let node = body.node_at(body.range(id));
    let follows_dot = || {
        let before = std::iter::successors(node.first_token()?.prev_token(), syntax::SyntaxToken::prev_token);
        before.into_iter().find(|token| !token.kind().is_trivia()).filter(|token| token.kind() == DOT)
    };
    body.name(id).is_some_and(|name| name == "me")
        || node.kind() == IMPORT
        || (matches!(body[id], Expr::Literal(_))
            && follows_dot().is_some()
            && node.parent().is_none_or(|it| it.kind() != INDEX))
}
