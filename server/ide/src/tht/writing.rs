//! How refactorings write THT.

use analysis::dynamic::{Kinds, infer};
use analysis::hir::{Body, Expr, ExprId};
use analysis::scopes::VariableId;
use analysis::tht::modules::{file_at, place, root};
use analysis::{Db, File};
use syntax::kind::*;

use crate::refactor::{Import, Selection, Writing};

pub(super) const WRITING: Writing = Writing {
    declare: |name, value, _| format!("{name} = {value}"),
    assign: |name, value| format!("{name} = {value}"),
    give: |value| format!("return {value}"),
    terminator: "",
    header: |it| match it.params {
        [] => Some(format!("fun {} {{", it.name)),
        _ => Some(format!("fun {}({}) {{", it.name, it.names(", "))),
    },
    functions_go_last: true,
    overloads_operators: true,
    argument,
    is_rooted,
    import,
    ..Writing::PLAIN
};

/// A function refuses null, and gets a copy of a list or map. That can't show if the statements only look at it.
fn argument(selection: &Selection, variable: VariableId, statements: &[ExprId]) -> Option<String> {
    let (body, own) = (selection.body, &selection.body.scopes[variable]);
    let kinds = infer(selection.db, selection.unit).variable(variable).kinds;
    let is_simple = (Kinds::NUMBER | Kinds::STRING | Kinds::BOOL).contains(kinds);
    let is_required = |name: &str| {
        let mut params = body.functions.values().flat_map(|it| &it.header.params);
        params.all(|param| param.name != name || !param.is_optional) && !name.ends_with("OrNull")
    };
    let is_given = body.is_param(own.declarations[0]) && !own.is_assigned && is_required(&own.name);
    // Changing any list or map, or keeping one, could tell the copy from the original.
    let may_tell = |part: ExprId| match &body[part] {
        Expr::Assign { targets, op, value } => {
            let is_computed = op.is_some_and(|op| !matches!(op, analysis::hir::BinaryOp::Other(_)))
                || matches!(body[*value], Expr::Literal(_) | Expr::Unary { .. });
            !is_computed || targets.iter().any(|&it| body.name(it).is_none())
        }
        Expr::MethodCall { name, .. } => name != "length",
        Expr::Call { callee, .. } => body.name(*callee).is_none_or(|name| name != "print" && name != "range"),
        _ => false,
    };
    let only_looks = || !statements.iter().any(|&it| body.any_inside(it, may_tell));
    (is_simple || ((is_given || !kinds.overlaps(Kinds::NIL)) && only_looks())).then(|| own.name.to_string())
}

/// `@`, a dot that stands for the target, a `load`, what forgives a missing value or may skip one, and all that is in a template.
fn is_rooted(body: &Body, id: ExprId) -> bool {
    let node = body.node_at(body.range(id));
    let in_template = node
        .ancestors()
        .any(|it| it.kind() == FUNCTION && it.first_token().is_some_and(|it| matches!(it.text(), "tem" | "tm")));
    let starts_with_dot = body.token_at(body.range(id).start()).is_some_and(|it| matches!(it.text(), "." | "?."));
    let is_guarded = node
        .children_with_tokens()
        .any(|it| it.as_token().is_some_and(|it| matches!(it.text(), "?." | "??:" | "??=" | "??+=" | "||=" | "&&=")));
    in_template || starts_with_dot || is_guarded || body.name(id).is_some_and(|name| name == "@" || name == "load")
}

/// A module in the root is loaded when its name is first used.
fn import(db: &dyn Db, importer: File, module: File, name: &str) -> Option<Import> {
    let (caller, stem) = (importer.path(db), module.path(db).file_stem()?.to_str()?);
    let is_found =
        stem.starts_with(char::is_uppercase) && file_at(db, &place(&root(db, caller), caller, stem)) == module;
    is_found.then(|| Import { edit: None, written: format!("{stem}.{name}") })
}
