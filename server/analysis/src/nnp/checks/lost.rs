//! A forgotten `->` that leaves a valid line, and shows only as a name that nothing declares.
//!
//! The place that was meant to declare the name gets the one error, and the uses that follow from it get none.

use syntax::{Diagnostic, Fix};

use crate::dynamic::Context;
use crate::hir::{Body, Expr, ExprId};
use crate::scopes::Role;

/// Searching takes time for each unknown name, so a unit with more names than this is left alone.
const MOST_REFERENCES: usize = 5000;

/// Whether the name `id` ends a statement as the last argument of a call, where `-> name` could stand.
fn ends_call(body: &Body, id: ExprId) -> bool {
    let is_argument = body.parent(id).is_some_and(|call| match &body[call] {
        Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. } => arguments.last() == Some(&id),
        Expr::List(items) => items.last() == Some(&id),
        _ => false,
    });
    let mut around = body.ancestors(id).map(|(around, _)| around);
    let statement = around.find(|&around| body.is_statement(around));
    is_argument
        && statement.is_some_and(|statement| {
            body.range(statement).end() == body.range(id).end()
                && matches!(
                    body[statement],
                    Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Binary { .. } | Expr::List(_)
                )
                && !is_speak(body, statement)
        })
}

fn is_speak(body: &Body, call: ExprId) -> bool {
    matches!(body[call], Expr::Call { callee, .. } if body.name(callee).is_some_and(|name| name == "speak"))
}

fn arrow_before(body: &Body, name: ExprId) -> Fix {
    Fix::insert(body.range(name).start(), "-> ")
}

/// Puts the finding that the name `id` has no value in terms of its cause, or drops it if that lies elsewhere.
pub(super) fn blame(context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    let Some(name) = body.name(id).filter(|_| body.scopes.references.len() < MOST_REFERENCES) else {
        return Some(found);
    };
    let unbound = body.scopes.references.iter().filter(|it| it.role == Role::Read && it.candidates.is_empty());
    let uses: Vec<_> = unbound.map(|reference| reference.expr).filter(|&it| body.name(it) == Some(name)).collect();
    if uses.len() < 2 {
        return Some(found.with_fix(ends_call(body, id).then(|| arrow_before(body, id))));
    }
    if ends_call(body, uses[0]) {
        let message = format!("`{name}` has no value yet, so it can't be passed to this call");
        let error = Diagnostic { message, ..found }.with_help(format!("to store the result, write `-> {name}`"));
        let fixes = [arrow_before(body, id)].into_iter().chain(error.fixes.iter().cloned()).collect();
        return (id == uses[0]).then_some(Diagnostic { fixes, ..error });
    }
    Some(found)
}

/// Puts the finding that `call` has an argument too many in terms of a forgotten `->`, if that is likely.
pub(super) fn one_too_many(context: &Context, call: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    let (Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. }) = &body[call] else { return Some(found) };
    let Some(&last) = arguments.last().filter(|&&last| body.name(last).is_some() && ends_call(body, last)) else {
        return Some(found);
    };
    // A name with no value has its own error, with the same fix.
    let has_value = body.scopes.reference(last).is_some_and(|reference| !context.meanings(reference).is_empty());
    has_value.then(|| found.with_fix(arrow_before(body, last)))
}
