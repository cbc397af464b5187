//! Extracting an expression into a variable, on the line above its statement.

use analysis::hir::{BinaryOp, Body, Expr, ExprId};
use syntax::kind::*;
use syntax::{Edit, Fix, TextRange};

use super::Selection;
use super::placement::margin_at;

pub(super) fn extract(selection: &Selection) -> Option<Fix> {
    let (body, range) = (selection.body, selection.range);
    let is_selected = |&(id, _): &(ExprId, &Expr)| {
        body.range(id) == range || (range.contains_range(body.range(id)) && body.outer_range(id) == range)
    };
    let (value, _) = body.exprs_overlapping(range).filter(is_selected).last()?;
    if !is_movable(selection, value) {
        return None;
    }
    let statement = statement_that_starts_with(selection, value)?;
    let start = body.statement_range(statement).start();
    let margin = margin_at(selection.text(), start + selection.start)?;
    // A body with no braces holds only one statement.
    let mut around = body
        .node_at(TextRange::at(start, 1.into()))
        .ancestors()
        .skip_while(|it| it.text_range().start() == start && !matches!(it.kind(), BLOCK | FILE));
    around.next().filter(|it| matches!(it.kind(), BLOCK | FILE))?;

    let sigil = selection.file.language(selection.db).sigil().map(String::from).unwrap_or_default();
    let name = format!("{sigil}{}", selection.fresh_name("value"));
    let declaration = (selection.writing.declare)(&name, &body.source(value), false);
    let edits = [
        Edit::insert(start + selection.start, format!("{declaration}\n{margin}")),
        Edit::replace(body.outer_range(value) + selection.start, &name),
    ];
    Some(Fix::new(format!("Extract the variable `{name}`"), edits).safe())
}

/// Whether `id` is a value that means the same on a line of its own.
fn is_movable(selection: &Selection, id: ExprId) -> bool {
    let body = selection.body;
    let is_callee = body.parent(id).is_some_and(|it| matches!(body[it], Expr::Call { callee, .. } if callee == id));
    let is_key = body
        .parent(id)
        .is_some_and(|it| matches!(&body[it], Expr::Map(entries) if entries.iter().any(|entry| entry.0 == id)));
    let holds_statement = body.any_inside(id, |part| {
        !matches!(
            body[part],
            Expr::Literal(_)
                | Expr::Name(_)
                | Expr::List(_)
                | Expr::Map(_)
                | Expr::Interpolation(_)
                | Expr::Unary { .. }
                | Expr::Binary { .. }
                | Expr::Call { .. }
                | Expr::MethodCall { .. }
                | Expr::Field { .. }
                | Expr::Index { .. }
        ) || (selection.writing.is_rooted)(body, part)
    });
    let is_text =
        body.token_at(body.range(id).start()).is_some_and(|it| it.kind() == STRING_PART) && body.literal(id).is_some();
    !(body.name(id).is_some()
        || is_callee
        || is_key
        || is_text
        || holds_statement
        || body.is_statement(id)
        || body.assignment_to(id).is_some())
}

/// The statement around `value`, if working `value` out before all else in it can't show.
fn statement_that_starts_with(selection: &Selection, value: ExprId) -> Option<ExprId> {
    let body = selection.body;
    for (parent, child) in body.ancestors(value) {
        if matches!(body[parent], Expr::Block(_)) {
            return Some(child);
        }
        if !runs_once(body, parent, child) || (selection.writing.is_rooted)(body, parent) {
            return None;
        }
        let is_steady = |other: ExprId| match &body[other] {
            Expr::Literal(_) | Expr::Binding(_) => true,
            // Text is made from each value in its turn.
            Expr::Name(_) => !selection.may_change_in_call(other) && !matches!(body[parent], Expr::Interpolation(_)),
            _ => false,
        };
        let commutes = |other| is_steady(other) || (!selection.acts(value) && !selection.acts(other));
        if !earlier_parts(body, parent, child).into_iter().all(commutes) {
            return None;
        }
    }
    None
}

/// Whether `child` is worked out exactly once, as a plain value, each time that `parent` is.
fn runs_once(body: &Body, parent: ExprId, child: ExprId) -> bool {
    match &body[parent] {
        &Expr::Binary { op, left, .. } if body.scoping.right_runs_if(op).is_some() => left == child && op.is_logic(),
        Expr::Binary { op: BinaryOp::Other(_), left, right } => {
            *left == child || !body.any_inside(*right, |it| body.header(it).is_some())
        }
        Expr::If { branches, .. } => branches.first().is_some_and(|&(test, _)| test == child),
        &Expr::For { subject, .. }
        | &Expr::Match { subject: Some(subject), .. }
        | &Expr::Let { value: subject, .. } => subject == child,
        &Expr::Assign { op: Some(op), .. } => {
            body.scoping.right_runs_if(op).is_none() && body.assignment_to(child).is_none()
        }
        Expr::Assign { targets, value, .. } => targets.len() == 1 || *value != child,
        Expr::List(_)
        | Expr::Map(_)
        | Expr::Interpolation(_)
        | Expr::Unary { .. }
        | Expr::Binary { .. }
        | Expr::Return(_) => true,
        Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Field { .. } | Expr::Index { .. } => true,
        _ => false,
    }
}

/// The parts of `parent` that may be worked out before `child`.
fn earlier_parts(body: &Body, parent: ExprId, child: ExprId) -> Vec<ExprId> {
    let mut parts = Vec::new();
    body.each_child(parent, |part| parts.extend((part != child).then_some(part)));
    let is_left = |part: &ExprId| body.range(*part).start() < body.range(child).start();
    match &body[parent] {
        Expr::Call { .. } | Expr::MethodCall { .. } if body.scoping.calls_run_backwards => {
            parts.retain(|part| !is_left(part))
        }
        Expr::Assign { op: None, .. } => {
            parts.retain(|&part| body.assignment_to(part).is_none() || body.name(part).is_none())
        }
        Expr::Assign { .. } => {}
        Expr::Let { .. } | Expr::For { .. } => parts.clear(),
        _ => parts.retain(is_left),
    }
    parts
}
