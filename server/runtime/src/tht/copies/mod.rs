//! Decides which arguments a function must really copy.
//!
//! In meaning, a call copies each list and map that it is given. A function may *borrow* the original instead if
//! nobody could tell, which takes three things:
//!
//! 1. It changes no part of the argument, and lets none outlive the call. A part that it simply returns is copied then.
//! 2. Nothing else changes the argument meanwhile. Either the function and those that it calls change only what they
//!    made themselves, or all its callers are known and pass only what nobody else can reach.
//! 3. If it stores a part, as in `$found #= $rows[$i]`, that part is a number, a string or the like. This can't be
//!    known beforehand, so it is *guarded*: on meeting a list or a map there, the function starts again with copies.
//!    Only a function that has no effects can do so.
//!
//! The analysis is of one file, and puts values that may share a part in one group.

mod facts;
mod groups;

use std::rc::Rc;

use analysis::hir::{Expr, ExprId, Name};
use analysis::tht::modules::interface;
use analysis::{Db, File, UnitKey, body, outline};
use rustc_hash::{FxHashMap, FxHashSet};

use self::facts::{Facts, is_plain};
use self::groups::{Groups, Marks};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Passing {
    /// Every call gives a number, a string or a boolean.
    Plain,
    Borrowed,
    /// Borrowed until a guard fails.
    Guarded,
    Copied,
}

/// What may happen to the file's code beyond what it says.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    Plain,
    /// A debugger may call any function, and would see one start again.
    Observed,
    /// It was typed at a prompt, where any function may be replaced.
    Typed,
}

/// How one function treats its arguments.
#[derive(Default)]
pub struct Plan {
    pub params: Vec<Passing>,
    /// The values that must be copied as they are returned.
    pub copied_results: FxHashSet<ExprId>,
    pub guarded: FxHashSet<ExprId>,
}

pub struct FilePlan {
    functions: FxHashMap<UnitKey, FxHashMap<ExprId, Rc<Plan>>>,
    /// An argument may have been given a default, which its copy wouldn't have.
    pub may_meet_defaults: bool,
}

impl FilePlan {
    pub fn of(&self, unit: &UnitKey, function: ExprId) -> Option<Rc<Plan>> {
        self.functions.get(unit)?.get(&function).cloned()
    }
}

/// A function: its unit's position in the file, and its expression there.
type FunctionAt = (usize, ExprId);

/// All that can be reached from `reached` by way of `edges`.
fn closure<T: Copy + Eq + std::hash::Hash>(mut reached: FxHashSet<T>, edges: &FxHashMap<T, Vec<T>>) -> FxHashSet<T> {
    let mut pending: Vec<T> = reached.iter().copied().collect();
    while let Some(next) = pending.pop() {
        pending.extend(edges.get(&next).into_iter().flatten().filter(|&&node| reached.insert(node)));
    }
    reached
}

struct Planner<'b> {
    units: Vec<Facts<'b>>,
    /// For each unit, its groups with every store counted.
    groups: Vec<Groups>,
    named: FxHashMap<&'b Name, FunctionAt>,
    /// The arguments of each call of the functions whose callers are all known, with the caller's unit.
    callers: FxHashMap<FunctionAt, Vec<(usize, &'b [ExprId])>>,
    /// An argument may hold an instance, a module or a result, whose own lists are never copied.
    has_objects: bool,
    run: Run,
}

pub fn plan(db: &dyn Db, file: File, run: Run) -> FilePlan {
    let (outline, declared) = (outline(db, file), interface(db, file));
    let units: Vec<_> =
        outline.units.iter().map(|&unit| Facts::gather(body(db, unit), unit.key(db), &declared.methods)).collect();
    let named = outline.units.iter().enumerate().filter_map(|(at, unit)| match unit.key(db) {
        UnitKey::Function { owner: None, name: Some(name), .. } => Some((name, (at, units[at].body.root))),
        _ => None,
    });
    let named: FxHashMap<_, _> = named.collect();
    let is_open = declared.class.is_some() || declared.functions.values().any(|header| header.is_public);
    let indirect = units.iter().flat_map(|unit| &unit.called_indirectly).map(|name| name.as_str());
    let indirect: FxHashSet<_> = indirect.chain(["main", "onCreateObject"]).collect();
    let is_private = |name: &Name| {
        !declared.functions[name].is_public && !indirect.contains(name.as_str()) && !indirect.contains("zCallMethod")
    };
    let mut callers: FxHashMap<_, Vec<_>> = named
        .iter()
        .filter(|(name, _)| run == Run::Plain && is_private(name))
        .map(|(_, &at)| (at, Vec::new()))
        .collect();
    for (at, call) in units.iter().enumerate().flat_map(|(at, unit)| unit.calls.iter().map(move |call| (at, call))) {
        named
            .get(call.name)
            .and_then(|callee| callers.get_mut(callee))
            .into_iter()
            .for_each(|it| it.push((at, call.arguments)));
    }
    let has_objects = is_open || units.iter().any(|unit| unit.has_objects);
    let may_meet_defaults = has_objects || units.iter().any(|unit| unit.sets_defaults);
    let mut planner = Planner { units, groups: Vec::new(), named, callers, has_objects, run };
    planner.groups = (0..planner.units.len()).map(|at| planner.grouped(at, &FxHashSet::default())).collect();
    let plans = planner.plans();
    FilePlan {
        functions: outline.units.iter().map(|unit| unit.key(db).clone()).zip(plans).collect(),
        may_meet_defaults,
    }
}

impl Planner<'_> {
    fn is_always_plain(&self, function: FunctionAt, position: usize) -> bool {
        let gives_plain = |&(unit, arguments): &(usize, &[ExprId])| {
            arguments.get(position).is_some_and(|&it| is_plain(self.units[unit].body, it))
        };
        self.callers.get(&function).is_some_and(|calls| calls.iter().all(gives_plain))
    }

    /// A unit's groups, if the stores of the values that are `guarded` share nothing.
    fn grouped(&self, at: usize, guarded: &FxHashSet<ExprId>) -> Groups {
        let unit = &self.units[at];
        let mut groups = unit.aliases.clone();
        for (&id, function) in &unit.functions {
            for (position, param) in function.params.iter().enumerate() {
                if param.is_rest || !self.is_always_plain((at, id), position) {
                    groups.mark(param.binding, Marks::ARGUMENT);
                }
            }
        }
        for &(holder, value) in unit.stores.iter().filter(|(_, value)| !guarded.contains(value)) {
            groups.unite(holder, value);
            groups.mark(holder, Marks::MIXED);
        }
        groups
    }

    /// Whether a value in a group with these marks may be a part of an instance or the like.
    fn may_be_inside_object(&self, marks: Marks) -> bool {
        self.has_objects && marks.has(Marks::ARGUMENT) && marks.has(Marks::MEMBER)
    }

    /// The groups that code outside their function's call may reach.
    fn foreign_groups(&self) -> FxHashSet<(usize, usize)> {
        // A function's results all lead to one node, which has a number that no group has.
        const RESULT: usize = usize::MAX;
        let (mut seeds, mut edges) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
        for (at, (unit, groups)) in self.units.iter().zip(&self.groups).enumerate() {
            let is_foreign =
                |&(_, marks): &(usize, Marks)| marks.has(Marks::ESCAPES) || self.may_be_inside_object(marks);
            seeds.extend(groups.all().filter(is_foreign).map(|(group, _)| (at, group)));
            for &result in unit.functions.get(&unit.body.root).iter().flat_map(|function| &function.results) {
                edges.entry((at, groups.of(result))).or_default().push((at, RESULT));
            }
            for call in &unit.calls {
                let callee = self.named.get(call.name).map(|&(callee, _)| (callee, RESULT));
                callee.into_iter().for_each(|callee| edges.entry(callee).or_default().push((at, groups.of(call.expr))));
            }
        }
        closure(seeds, &edges)
    }

    fn plans(&self) -> Vec<FxHashMap<ExprId, Rc<Plan>>> {
        let foreign = self.foreign_groups();
        let is_foreign = |unit: usize, id| foreign.contains(&(unit, self.groups[unit].of(id)));
        let (mut meddling, mut effectful, mut callers) =
            (FxHashSet::default(), FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
        for (at, unit) in self.units.iter().enumerate() {
            for (&id, function) in &unit.functions {
                let meddles = self.run == Run::Typed
                    || function.calls_unknown
                    || function.changes.iter().any(|&changed| is_foreign(at, changed));
                meddling.extend(meddles.then_some((at, id)));
                effectful.extend((meddles || function.has_effects || self.run != Run::Plain).then_some((at, id)));
            }
            for call in &unit.calls {
                self.named
                    .get(call.name)
                    .into_iter()
                    .for_each(|&callee| callers.entry(callee).or_default().push((at, call.caller)));
            }
        }
        let (meddling, effectful) = (closure(meddling, &callers), closure(effectful, &callers));
        let is_steady = |function: FunctionAt, position: usize| {
            let is_private = |&(unit, arguments): &(usize, &[ExprId])| {
                arguments.get(position).is_none_or(|&it| !is_foreign(unit, it))
            };
            !meddling.contains(&function)
                || self.callers.get(&function).is_some_and(|calls| calls.iter().all(is_private))
        };
        (0..self.units.len()).map(|at| self.unit_plans(at, |id| !effectful.contains(&(at, id)), &is_steady)).collect()
    }

    fn unit_plans(
        &self,
        at: usize,
        can_restart: impl Fn(ExprId) -> bool,
        is_steady: &impl Fn(FunctionAt, usize) -> bool,
    ) -> FxHashMap<ExprId, Rc<Plan>> {
        let (unit, body) = (&self.units[at], self.units[at].body);
        let stored = || unit.stores.iter().map(|&(_, value)| value);
        let aliases = self.grouped(at, &stored().collect());
        let is_param = |id| {
            body.scopes
                .reference(id)
                .and_then(|it| it.only())
                .is_some_and(|it| body.is_param(body.scopes[it].declarations[0]))
        };
        let is_whole = |id| is_param(id) || matches!(body[id], Expr::List(_) | Expr::Map(_) | Expr::Special { .. });
        let may_guard = |id| unit.direct_owner(id).is_some_and(&can_restart) && !is_whole(id);
        let guarded: FxHashSet<_> =
            stored().filter(|&value| aliases.marks(value).has(Marks::ARGUMENT) && may_guard(value)).collect();
        let mut groups = self.grouped(at, &guarded);
        let mut plans: FxHashMap<ExprId, Plan> = unit.functions.keys().map(|&id| (id, Plan::default())).collect();
        let is_exact = |marks: Marks| !marks.has(Marks::MIXED) && !self.may_be_inside_object(marks);
        for (&id, function) in &unit.functions {
            let inexact =
                function.results.iter().filter(|&&result| !is_exact(groups.marks(result)) && !may_guard(result));
            let unsteady = function
                .params
                .iter()
                .enumerate()
                .filter(|&(position, param)| param.is_rest || !is_steady((at, id), position));
            let copied: Vec<_> = inexact.copied().chain(unsteady.map(|(_, param)| param.binding)).collect();
            copied.into_iter().for_each(|id| groups.mark(id, Marks::COPIED));
        }
        let is_borrowed =
            |id| groups.marks(id).has(Marks::ARGUMENT) && !groups.marks(id).has(Marks::COPIED | Marks::ESCAPES);
        let mut guarded_groups = FxHashSet::default();
        let results = unit.functions.values().flat_map(|function| &function.results);
        for (&value, is_result) in
            guarded.iter().map(|it| (it, false)).chain(results.map(|it| (it, true))).filter(|&(&it, _)| is_borrowed(it))
        {
            let Some(plan) = unit.direct_owner(value).and_then(|owner| plans.get_mut(&owner)) else { continue };
            if is_result && is_exact(groups.marks(value)) {
                plan.copied_results.insert(value);
            } else {
                plan.guarded.insert(value);
                guarded_groups.insert(groups.of(value));
            }
        }
        let finished = plans.into_iter().map(|(id, mut plan)| {
            let passing = |(position, param): (usize, &facts::Param)| match param.binding {
                _ if !param.is_rest && self.is_always_plain((at, id), position) => Passing::Plain,
                binding if !is_borrowed(binding) => Passing::Copied,
                binding if guarded_groups.contains(&groups.of(binding)) => Passing::Guarded,
                _ => Passing::Borrowed,
            };
            plan.params = unit.functions[&id].params.iter().enumerate().map(passing).collect();
            (id, Rc::new(plan))
        });
        finished.collect()
    }
}
