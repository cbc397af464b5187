//! Fixes that move a part of a line onto a line of its own, which stands in for the brackets that the language lacks.

use syntax::{Edit, Fix, TextRange};

use crate::dynamic::Context;
use crate::hir::{Expr, ExprId};

/// The last of the operators and method calls that apply in turn to the value of `id`.
pub(super) fn end_of_chain(context: &Context, id: ExprId) -> ExprId {
    let goes_on = |&(parent, child): &(ExprId, ExprId)| match context.body[parent] {
        Expr::Binary { op, left, .. } => left == child && !op.is_logic(),
        Expr::MethodCall { receiver, .. } => receiver == child,
        _ => false,
    };
    context.body.ancestors(id).take_while(goes_on).last().map_or(id, |(last, _)| last)
}

/// A fix that works out `code` into a new variable named like `name`, and puts that in place of `range`, around `id`.
/// `then` gives any further lines that go before the statement.
pub(super) fn compute_first(
    context: &Context,
    id: ExprId,
    range: TextRange,
    code: String,
    name: &str,
    then: fn(&str) -> Vec<String>,
) -> Option<Fix> {
    /// Finding a free name takes time, and a file with this many faults has a deeper cause.
    const MOST_VARIABLES: usize = 2000;
    let body = context.body;
    let mut around = std::iter::once(id).chain(body.ancestors(id).map(|(ancestor, _)| ancestor));
    let statement = around.find(|&part| body.is_statement(part))?;
    let runs_once = match &body[statement] {
        Expr::If { branches, .. } => body.range(branches[0].0).contains_range(range),
        other => !matches!(other, Expr::Loop { .. }),
    };
    if !runs_once || body.scopes.variables.len() > MOST_VARIABLES {
        return None;
    }
    let names = (1..10).map(|n| if n == 1 { name.to_owned() } else { format!("{name}{n}") });
    let name = names.into_iter().find(|name| !context.is_declared(name))?;
    let (start, separator) = (body.range(statement).start(), context.separator_before(body.range(statement)));
    let lines = std::iter::once(format!("{code} -> {name}")).chain(then(&name));
    let before: String = lines.map(|line| line + &separator).collect();
    let edits = [Edit::insert(start, before), Edit::replace(range, &name)];
    separator.starts_with('\n').then(|| Fix::new(format!("Work it out first, in `{name}`"), edits))
}
