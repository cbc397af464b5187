//! Follows control through a body, keeping one fact for each variable. Definite assignment and inference both run on it.
//!
//! A branch records its changes and undoes them, so its cost doesn't depend on how many variables there are.

use rustc_hash::FxHashMap;

use crate::hir::{Body, Expr, ExprId, Literal, position};
use crate::scopes::VariableId;

const MOST_TURNS: usize = 16;

pub trait Fact: Clone + PartialEq {
    /// What holds where two paths meet. Joining again and again must come to rest.
    fn join(&self, other: &Self) -> Self;

    /// This fact, given that it rests on a call not returning, where `certain` holds even if the call does.
    fn presumed(self, _certain: Self) -> Self {
        self
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Never,
    /// Only by way of a call that is named like one that doesn't return, or of a first test that seems sure to hold.
    Doubtful,
    Live,
}

pub struct Flow<T> {
    facts: Vec<T>,
    /// The earlier facts, for undoing.
    trail: Vec<(VariableId, T)>,
    pub reach: Reach,
    loops: Vec<Loop<T>>,
    /// What was last learnt of each loop's start, so that an inner loop needn't learn it on each turn of an outer one.
    heads: FxHashMap<ExprId, Path<T>>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    reach: Reach,
}

/// How the facts at the end of a path differ from those at a mark.
#[derive(Clone)]
pub struct Path<T> {
    changes: FxHashMap<VariableId, T>,
    reach: Reach,
}

struct Loop<T> {
    start: Mark,
    breaks: Vec<Path<T>>,
    continues: Vec<Path<T>>,
}

impl<T: Fact> Flow<T> {
    pub fn new(variables: usize, initial: T) -> Flow<T> {
        Flow {
            facts: vec![initial; variables],
            trail: Vec::new(),
            reach: Reach::Live,
            loops: Vec::new(),
            heads: FxHashMap::default(),
        }
    }

    pub fn get(&self, variable: VariableId) -> &T {
        &self.facts[position(variable)]
    }

    pub fn set(&mut self, variable: VariableId, fact: T) {
        if *self.get(variable) != fact {
            let old = std::mem::replace(&mut self.facts[position(variable)], fact);
            self.trail.push((variable, old));
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), reach: self.reach }
    }

    pub fn since(&self, mark: Mark) -> Path<T> {
        let changed = if self.reach == Reach::Never { &[] } else { &self.trail[mark.trail..] };
        Path {
            changes: changed.iter().map(|&(variable, _)| (variable, self.get(variable).clone())).collect(),
            reach: self.reach,
        }
    }

    pub fn rewind(&mut self, mark: Mark) {
        for (variable, old) in self.trail.drain(mark.trail..).rev() {
            self.facts[position(variable)] = old;
        }
        self.reach = mark.reach;
    }

    /// Goes back to `mark`, then on to where all of `paths` meet.
    pub fn meet(&mut self, mark: Mark, paths: &[Path<T>]) {
        self.rewind(mark);
        self.reach = paths.iter().map(|path| path.reach).max().unwrap_or(Reach::Never);
        let mut joined = self.join(paths, Reach::Doubtful);
        if self.reach == Reach::Live && paths.iter().any(|path| path.reach == Reach::Doubtful) {
            for (variable, fact) in self.join(paths, Reach::Live) {
                joined.entry(variable).and_modify(|certain| *certain = fact.presumed(certain.clone()));
            }
        }
        joined.into_iter().for_each(|(variable, fact)| self.set(variable, fact));
    }

    fn join(&self, paths: &[Path<T>], least: Reach) -> FxHashMap<VariableId, T> {
        let paths = || paths.iter().filter(|path| path.reach >= least);
        let mut joined: FxHashMap<VariableId, (T, usize)> = FxHashMap::default();
        for (&variable, fact) in paths().flat_map(|path| &path.changes) {
            joined
                .entry(variable)
                .and_modify(|(all, count)| (*all, *count) = (all.join(fact), *count + 1))
                .or_insert((fact.clone(), 1));
        }
        let total = paths().count();
        let with_unchanged =
            |variable, fact: T, count| if count < total { self.get(variable).join(&fact) } else { fact };
        joined.into_iter().map(|(variable, (fact, count))| (variable, with_unchanged(variable, fact, count))).collect()
    }
}

/// An analysis that follows control. The walk doesn't enter functions: [`Walk::after`] does, when and if it wants to.
pub trait Walk<'b>: Sized {
    type Fact: Fact;

    fn body(&self) -> &'b Body;

    fn flow(&mut self) -> &mut Flow<Self::Fact>;

    /// What is known of a variable whose scope has just begun.
    fn unset(&self) -> Self::Fact;

    /// Called for each expression once its children have run. In a loop it may be called again, with wider facts.
    fn after(&mut self, id: ExprId);

    /// Called where control goes on only if `test` is true, or only if it is false.
    fn assume(&mut self, _test: ExprId, _holds: bool) {}

    /// Whether the loop `id` may be presumed to pass its first test.
    fn is_entered(&self, _id: ExprId) -> bool {
        false
    }

    /// Gives up on what the loop `id` assigns, since its facts still change after many turns.
    fn widen(&mut self, _id: ExprId) {}

    /// Walks the parameters and body of the function that `id` makes, then forgets what they changed.
    fn walk_function(&mut self, id: ExprId) {
        let start = self.flow().mark();
        let loops = std::mem::take(&mut self.flow().loops);
        self.flow().reach = Reach::Live;
        self.body().each_child(id, |child| self.walk(child));
        self.flow().loops = loops;
        self.flow().rewind(start);
    }

    fn walk(&mut self, id: ExprId) {
        let body = self.body();
        match &body[id] {
            Expr::Literal(_) | Expr::Name(_) | Expr::Binding(_) | Expr::Function(_) => {}
            _ => crate::deep(|| walk_children(self, id)),
        }
        self.after(id);
    }
}

fn walk_children<'b, W: Walk<'b>>(walk: &mut W, id: ExprId) {
    let body = walk.body();
    match &body[id] {
        &Expr::Binary { op, left, right } if let Some(holds) = body.scoping.right_runs_if(op) => {
            walk.walk(left);
            perhaps(walk, |walk| {
                walk.assume(left, holds);
                walk.walk(right);
            });
        }
        Expr::If { branches, otherwise } => {
            let start = walk.flow().mark();
            let mut paths = Vec::with_capacity(branches.len() + 1);
            for &(condition, then) in branches {
                walk.walk(condition);
                paths.push(aside(walk, start, |walk| {
                    walk.assume(condition, true);
                    walk.walk(then);
                }));
                walk.assume(condition, false);
            }
            otherwise.iter().for_each(|&otherwise| walk.walk(otherwise));
            paths.push(walk.flow().since(start));
            walk.flow().meet(start, &paths);
        }
        &Expr::Loop { condition, body: turn, tests_first } => {
            let endless = condition.is_none_or(|condition| body.literal(condition) == Some(&Literal::Bool(true)));
            let is_entered = tests_first && !endless && walk.is_entered(id);
            let test = |walk: &mut W| {
                let Some(condition) = condition else { return };
                walk.walk(condition);
                if !endless {
                    let fork = walk.flow().mark();
                    walk.assume(condition, false);
                    if is_entered {
                        walk.flow().reach = walk.flow().reach.min(Reach::Doubtful);
                    }
                    jump(walk, |innermost| &mut innermost.breaks);
                    walk.flow().rewind(fork);
                }
                walk.assume(condition, true);
            };
            repeat(walk, id, |walk| {
                if tests_first {
                    test(walk);
                }
                walk.walk(turn);
                if !tests_first {
                    test(walk);
                } else if is_entered {
                    jump(walk, |innermost| &mut innermost.breaks);
                }
            });
        }
        Expr::For { targets, subject, body: turn } => {
            walk.walk(*subject);
            repeat(walk, id, |walk| {
                jump(walk, |innermost| &mut innermost.breaks);
                for variable in
                    body.scopes.opened_by(id).into_iter().flat_map(|scope| body.scopes[scope].variables.values())
                {
                    let unset = walk.unset();
                    walk.flow().set(*variable, unset);
                }
                targets.iter().for_each(|&target| walk.walk(target));
                walk.walk(*turn);
            });
        }
        Expr::Match { subject, arms } => {
            subject.iter().for_each(|&subject| walk.walk(subject));
            let start = walk.flow().mark();
            let mut paths = vec![walk.flow().since(start)];
            for arm in arms {
                paths.push(aside(walk, start, |walk| {
                    arm.patterns.iter().chain(&arm.guard).for_each(|&part| walk.walk(part));
                    subject.iter().chain(&arm.patterns).for_each(|&test| walk.assume(test, true));
                    walk.walk(arm.body);
                }));
                arm.patterns.iter().for_each(|&test| walk.assume(test, false));
            }
            walk.flow().meet(start, &paths);
        }
        &Expr::Try { body: attempt, caught, handler, finally } => {
            perhaps(walk, |walk| walk.walk(attempt));
            perhaps(walk, |walk| [caught, handler].into_iter().for_each(|part| walk.walk(part)));
            finally.iter().for_each(|&finally| walk.walk(finally));
        }
        Expr::Break | Expr::Continue => {
            let breaks = matches!(body[id], Expr::Break);
            jump(walk, |innermost| if breaks { &mut innermost.breaks } else { &mut innermost.continues });
            walk.flow().reach = Reach::Never;
        }
        expr => {
            body.each_child(id, |child| walk.walk(child));
            if let Expr::Return(_) = expr {
                walk.flow().reach = Reach::Never;
            }
        }
    }
}

/// Walks a branch, and comes back to where it began. Gives the branch's end, as a path from `start`.
fn aside<'b, W: Walk<'b>>(walk: &mut W, start: Mark, branch: impl FnOnce(&mut W)) -> Path<W::Fact> {
    let fork = walk.flow().mark();
    branch(walk);
    let path = walk.flow().since(start);
    walk.flow().rewind(fork);
    path
}

/// Walks something that may or may not run.
fn perhaps<'b, W: Walk<'b>>(walk: &mut W, branch: impl FnOnce(&mut W)) {
    let start = walk.flow().mark();
    let paths = [aside(walk, start, branch), walk.flow().since(start)];
    walk.flow().meet(start, &paths);
}

/// Notes that control may go from here to the innermost loop's end or start.
fn jump<'b, W: Walk<'b>>(walk: &mut W, list: impl FnOnce(&mut Loop<W::Fact>) -> &mut Vec<Path<W::Fact>>) {
    let flow = walk.flow();
    if let Some(mut innermost) = flow.loops.pop() {
        let path = flow.since(innermost.start);
        list(&mut innermost).push(path);
        flow.loops.push(innermost);
    }
}

/// Walks `turn` until the facts at its start stop changing.
fn repeat<'b, W: Walk<'b>>(walk: &mut W, id: ExprId, turn: impl Fn(&mut W)) {
    let start = walk.flow().mark();
    let entry = walk.flow().since(start);
    let mut arrivals: Vec<_> = walk.flow().heads.remove(&id).into_iter().chain([entry]).collect();
    walk.flow().meet(start, &arrivals);
    for count in 0.. {
        // A value that moves on by one variable in each turn would take as many turns as there are variables.
        if count == MOST_TURNS {
            walk.widen(id);
        }
        let head = walk.flow().since(start);
        walk.flow().loops.push(Loop { start, breaks: Vec::new(), continues: Vec::new() });
        turn(walk);
        let flow = walk.flow();
        let Some(Loop { breaks, continues, .. }) = flow.loops.pop() else { return };
        arrivals = continues;
        arrivals.extend([flow.since(start), head.clone()]);
        flow.meet(start, &arrivals);
        if flow.since(start).changes == head.changes {
            flow.heads.insert(id, head);
            return flow.meet(start, &breaks);
        }
    }
}
