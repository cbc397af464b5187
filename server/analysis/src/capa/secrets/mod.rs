//! Information flow: where secrets go, and what their timing shows.
//!
//! One walk through a function gives its faults and its [`Summary`]. A summary holds no positions, so an edit that
//! leaves it as it was re-checks no caller. Both depend on the file that the program starts in, the *viewer*, which
//! decides what implements each trait.

mod calls;
mod control;
mod expressions;
mod graph;
mod library;
mod report;
mod summary;
mod taint;
#[cfg(test)]
mod tests;
mod variables;
mod walker;

use rustc_hash::FxHashMap;

pub(super) use library::concerns_secrets;
pub(super) use report::{diagnostics, unaudited_sinks};
use summary::{Flow, Summary};
pub(super) use taint::{Level, Secret};

use super::{Callee, infer, reachable};
use crate::hir::ExprId;
use crate::{Db, File, Unit, outline};

#[salsa::tracked(returns(copy))]
fn has_source(db: &dyn Db, file: File) -> bool {
    outline(db, file).units.iter().any(|&unit| infer(db, unit).has_source)
}

/// Works out the program's summaries, each after those that it needs, so that no chain of calls nests queries.
/// Says whether the program has secrets at all; most have none, and pay for no more than this.
#[salsa::tracked(returns(copy))]
fn prepare(db: &dyn Db, viewer: File) -> bool {
    let has_secrets = reachable(db, viewer).iter().any(|&file| has_source(db, file));
    if has_secrets {
        for callee in graph::components(db, viewer).iter().flat_map(|component| component.iter()) {
            summarized(db, viewer, callee.clone());
        }
    }
    has_secrets
}

/// What the walk finds in a function; or for a script, in the values of its constants.
#[salsa::tracked(no_eq)]
fn flow(db: &dyn Db, viewer: File, callee: Callee) -> Flow {
    walker::walk(db, viewer, &callee, &FxHashMap::default())
}

#[salsa::tracked]
fn summarized(db: &dyn Db, viewer: File, callee: Callee) -> Summary {
    match graph::cycle_of(db, viewer, callee.clone()) {
        Some(cycle) => cycle_summaries(db, viewer, cycle[0].clone())[&callee].clone(),
        None => flow(db, viewer, callee).summary.clone(),
    }
}

/// The summaries of functions that call each other, of which `first` is one. They only grow, so this ends.
#[salsa::tracked]
fn cycle_summaries(db: &dyn Db, viewer: File, first: Callee) -> FxHashMap<Callee, Summary> {
    let members = graph::cycle_of(db, viewer, first).as_deref().unwrap_or_default();
    let mut summaries: FxHashMap<_, _> = members.iter().map(|member| (member.clone(), Summary::default())).collect();
    let mut callers = FxHashMap::<&Callee, Vec<&Callee>>::default();
    for member in members {
        graph::callees(db, viewer, member.clone())
            .iter()
            .for_each(|callee| callers.entry(callee).or_default().push(member));
    }
    let mut pending: indexmap::IndexSet<_, rustc_hash::FxBuildHasher> = members.iter().rev().collect();
    while let Some(member) = pending.pop() {
        let mut grown = summaries[member].clone();
        grown.join(walker::walk(db, viewer, member, &summaries).summary);
        if grown != summaries[member] {
            summaries.insert(member.clone(), grown);
            pending.extend(callers.get(member).into_iter().flatten().copied());
        }
    }
    summaries
}

fn flow_of<'db>(db: &'db dyn Db, viewer: File, unit: Unit<'db>) -> Option<&'db Flow> {
    prepare(db, viewer).then(|| flow(db, viewer, Callee::of_unit(db, unit)))
}

/// The secret that the variable or constant holds, where `id` names it.
pub(super) fn secret_at<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<&'db Secret> {
    flow_of(db, unit.file(db), unit)?.secrets.get(&id)
}

/// Whether the `declassify` call `id` is given a secret.
pub(super) fn declassifies<'db>(db: &'db dyn Db, viewer: File, unit: Unit<'db>, id: ExprId) -> bool {
    flow_of(db, viewer, unit).is_some_and(|flow| flow.declassified.get(&id) == Some(&Some(Level::Secret)))
}
