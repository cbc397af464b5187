//! Which functions need each other's summaries.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::capa::definitions::implementors;
use crate::capa::{Callee, Dispatch, Global, ItemKind, Meaning, infer, reachable};
use crate::hir::Name;
use crate::{Db, File, UnitKey, outline};

/// The methods that a call of `name` through the trait or capability `owner` may run.
#[salsa::tracked]
pub(super) fn overrides(db: &dyn Db, viewer: File, owner: Global, name: Name) -> Vec<Callee> {
    let own = implementors(db, viewer, &owner).filter_map(|(file, block)| {
        let (_, key) = block.methods.iter().find(|(own, _)| *own == name)?;
        Some(Callee { file, key: key.clone() })
    });
    own.collect()
}

/// The functions that a call with this `meaning` may run. A file's constants count as one function, its script.
pub(super) fn targets(db: &dyn Db, viewer: File, meaning: &Meaning) -> Vec<Callee> {
    match meaning {
        Meaning::Global(visible) if visible.kind == ItemKind::Function => vec![Callee::of_function(&visible.global)],
        Meaning::Global(visible) if visible.kind == ItemKind::Constant => {
            vec![Callee { file: visible.global.file, key: UnitKey::Script }]
        }
        Meaning::Method(method, Dispatch::Direct | Dispatch::Static) => vec![method.callee.clone()],
        Meaning::Method(method, Dispatch::Dynamic) if let Some(name) = method.callee.name() => {
            overrides(db, viewer, method.owner.clone(), name.clone()).clone()
        }
        _ => Vec::new(),
    }
}

#[salsa::tracked]
pub(super) fn callees(db: &dyn Db, viewer: File, caller: Callee) -> IndexSet<Callee, FxBuildHasher> {
    let Some(unit) = caller.unit(db) else { return IndexSet::default() };
    let mut meanings: Vec<_> = infer(db, unit).meanings.iter().collect();
    meanings.sort_by_key(|&(&id, _)| id);
    meanings.into_iter().flat_map(|(_, meaning)| targets(db, viewer, meaning)).collect()
}

#[salsa::tracked]
fn units(db: &dyn Db, file: File) -> Vec<Callee> {
    outline(db, file).units.iter().map(|&unit| Callee::of_unit(db, unit)).collect()
}

/// Tarjan's search for the strongly connected components of the call graph.
struct Search<'db> {
    db: &'db dyn Db,
    viewer: File,
    /// For each function that has been met, its place on the stack; none once its component is complete.
    places: FxHashMap<&'db Callee, Option<usize>>,
    stack: Vec<&'db Callee>,
    components: Vec<Arc<[Callee]>>,
}

impl<'db> Search<'db> {
    /// Gives the lowest place on the stack that `function` leads to.
    fn visit(&mut self, function: &'db Callee) -> Option<usize> {
        if let Some(&place) = self.places.get(function) {
            return place;
        }
        let place = self.stack.len();
        self.stack.push(function);
        self.places.insert(function, Some(place));
        let called = callees(self.db, self.viewer, function.clone());
        let lowest = called.iter().filter_map(|callee| crate::deep(|| self.visit(callee))).fold(place, usize::min);
        if lowest < place {
            return Some(lowest);
        }
        let members = self.stack.split_off(place);
        self.places.extend(members.iter().map(|&member| (member, None)));
        self.components.push(members.into_iter().rev().cloned().collect());
        None
    }
}

/// The program's functions in groups that call each other, each group after those that it calls.
#[salsa::tracked]
pub(super) fn components(db: &dyn Db, viewer: File) -> Vec<Arc<[Callee]>> {
    let mut search = Search { db, viewer, places: FxHashMap::default(), stack: Vec::new(), components: Vec::new() };
    reachable(db, viewer).iter().flat_map(|&file| units(db, file)).for_each(|function| _ = search.visit(function));
    search.components
}

#[salsa::tracked]
fn cycles(db: &dyn Db, viewer: File) -> FxHashMap<Callee, Arc<[Callee]>> {
    let is_cycle =
        |group: &&Arc<[Callee]>| group.len() > 1 || callees(db, viewer, group[0].clone()).contains(&group[0]);
    let groups = components(db, viewer).iter().filter(is_cycle);
    groups.flat_map(|group| group.iter().map(|member| (member.clone(), group.clone()))).collect()
}

/// The group of `function`, if it can lead to a call of itself.
#[salsa::tracked]
pub(super) fn cycle_of(db: &dyn Db, viewer: File, function: Callee) -> Option<Arc<[Callee]>> {
    cycles(db, viewer).get(&function).cloned()
}
