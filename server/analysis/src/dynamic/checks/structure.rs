//! Code that can't be reached, jumps with nowhere to go, and things written twice.

use rustc_hash::FxHashSet;
use syntax::{Code, Diagnostic};

use crate::dynamic::Context;
use crate::hir::{Expr, ExprId, Function};

pub(super) fn unreachable(context: &mut Context, statements: &[ExprId]) {
    let body = context.body;
    let jumps = |id: ExprId| {
        matches!(body[id], Expr::Return(_))
            || (matches!(body[id], Expr::Break | Expr::Continue) && body.loop_around(id).is_some())
    };
    let runs = |id: &&ExprId| !(body.scoping.hoists && matches!(body[**id], Expr::Define { .. }));
    let Some(jump) = statements.iter().position(|&statement| jumps(statement)) else { return };
    let dead = &statements[jump + 1..];
    if let (Some(&first), Some(&last)) = (dead.iter().find(runs), dead.last()) {
        let fix = dead.iter().all(|id| runs(&id)).then(|| context.remove_statements(first, last));
        let warning = Diagnostic::warning(Code::UnreachableCode, body.range(first), "this is never reached");
        context.report(first, warning.with_help("the statement before it always jumps away").with_fix(fix));
    }
}

pub(super) fn jump(context: &mut Context, id: ExprId) {
    let body = context.body;
    if body.loop_around(id).is_none() {
        let error = Diagnostic::error(
            Code::JumpOutsideLoop,
            body.focus(id),
            format!("this `{}` is in no loop", body.text(body.focus(id))),
        );
        context.report(id, error.with_help("it must be inside a loop of the same function"));
    }
}

pub(super) fn repeated_keys(context: &mut Context, entries: &[(ExprId, ExprId)]) {
    let body = context.body;
    let mut seen = FxHashSet::default();
    for &(key, _) in entries {
        if body.literal(key).is_some_and(|literal| !seen.insert(format!("{literal:?}"))) {
            let warning = Diagnostic::warning(Code::DuplicateKey, body.range(key), "this key is already in the map");
            context.report(key, warning.with_help("the earlier value is lost"));
        }
    }
}

pub(super) fn repeated_params(context: &mut Context, function: &Function) {
    let body = context.body;
    let mut seen = FxHashSet::default();
    for param in &function.params {
        if let Some(name) = body.name(param.binding).filter(|&name| !seen.insert(name)) {
            let message = format!("there is already a parameter called `{name}`");
            context.report(
                param.binding,
                Diagnostic::warning(Code::DuplicateParameter, body.range(param.binding), message),
            );
        }
    }
}

impl Context<'_> {
    /// Whether an earlier statement of the same block is a return that stands in no function.
    pub fn follows_top_level_return(&self, statement: ExprId) -> bool {
        let body = self.body;
        let Some(Expr::Block(statements)) = body.parent(statement).map(|block| &body[block]) else { return false };
        let mut earlier = statements.iter().take_while(|&&other| other != statement);
        earlier.any(|&other| matches!(body[other], Expr::Return(_)))
            && !body.ancestors(statement).any(|(around, _)| matches!(body[around], Expr::Function(_)))
    }
}
