//! The branches that a run passed by.

use std::collections::BTreeSet;

use analysis::hir::{Body, Expr, ExprId};
use analysis::{Db, File, body, outline};
use syntax::{TextRange, TextSize};

/// `started` has the start of each statement that ran.
pub fn branches(db: &dyn Db, file: File, started: &BTreeSet<TextSize>) -> Vec<TextRange> {
    let mut skipped = Vec::new();
    for (unit, whole) in outline(db, file).iter() {
        let body = body(db, unit);
        let has_run = |range: TextRange| {
            started.range(range.start() + whole.start()..range.end() + whole.start()).next().is_some()
        };
        for (id, expr) in body.exprs.iter() {
            let ways = ways_of(body, expr);
            if !ways.is_empty() && has_run(body.range(id)) {
                skipped.extend(ways.into_iter().filter(|&way| !has_run(way)).map(|way| way + whole.start()));
            }
        }
    }
    skipped.sort_by_key(|range| range.start());
    skipped
}

/// The parts of `expr` that may or may not run, as far as a run shows which did.
fn ways_of(body: &Body, expr: &Expr) -> Vec<TextRange> {
    let block = |id| statements(body, id);
    match expr {
        Expr::If { branches, otherwise } => {
            branches.iter().map(|&(_, then)| then).chain(*otherwise).filter_map(block).collect()
        }
        Expr::Match { arms, .. } => {
            let way = |id| if matches!(body[id], Expr::Block(_)) { block(id) } else { Some(body.range(id)) };
            arms.iter().filter_map(|arm| way(arm.body)).collect()
        }
        &(Expr::Loop { body: way, .. } | Expr::For { body: way, .. } | Expr::Try { handler: way, .. }) => {
            block(way).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

/// The extent of a block's statements, if it has one that leaves a mark when it runs.
fn statements(body: &Body, block: ExprId) -> Option<TextRange> {
    let Expr::Block(statements) = &body[block] else { return None };
    let leaves_mark = statements.iter().any(|&id| !matches!(body[id], Expr::Block(_) | Expr::Define { .. }));
    leaves_mark
        .then(|| body.statement_range(statements[0]).cover(body.statement_range(statements[statements.len() - 1])))
}
