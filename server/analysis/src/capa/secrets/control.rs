//! Branches, loops and exits: how labels fork and join, and what a secret steers in a strict function.

use super::summary::{Hazard, Hop, Timing};
use super::taint::{Level, Secret, Taint, Value, capped, raise};
use super::variables::Changes;
use super::walker::Walker;
use crate::capa::resolved::{is_panic, leaves};
use crate::hir::{Arm, Expr, ExprId};

/// Two labels are kept as variables after the function's own, so that they fork and join as those do.
pub(super) const EXTRA_VARIABLES: usize = 2;

/// The original walks a loop this often, so what rises later is only suspect.
const SURE_TURNS: usize = 2;

/// What a secret may have made the code skip.
#[derive(Clone, Copy)]
pub(super) enum Skipped {
    RestOfFunction,
    RestOfLoop,
}

pub(super) struct Loop {
    /// When the present turn began.
    turn: usize,
    /// What each `break` and `continue` of the turn had raised.
    jumps: Vec<Changes>,
}

/// A statement's value, and the secret that chose its way.
#[derive(Default)]
pub(super) struct Outcome {
    pub value: Value,
    pub guard: Option<Secret>,
}

impl Walker<'_> {
    fn slot(&self, skipped: Skipped) -> usize {
        self.body.scopes.variables.len() + skipped as usize
    }

    /// The secret that decides whether this code runs. Only a strict function has one.
    pub fn context(&self) -> Option<Secret> {
        let mut context = self.steering.clone();
        for skipped in [Skipped::RestOfFunction, Skipped::RestOfLoop] {
            raise(&mut context, &self.variables.get(self.slot(skipped)).whole.secret);
        }
        context
    }

    /// Notes that `secret` decides on an exit. The original doesn't follow that so far.
    pub fn skip(&mut self, skipped: Skipped, secret: &Option<Secret>) {
        if self.flow.is_strict && secret.is_some() {
            self.variables.raise(self.slot(skipped), &Taint::implicit(capped(secret, Level::Suspect)).into());
        }
    }

    /// Walks `inside` as code that `guard` decides on.
    pub fn steered<T>(&mut self, guard: &Option<Secret>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.steering.clone();
        if self.flow.is_strict {
            raise(&mut self.steering, guard);
        }
        let result = inside(self);
        self.steering = outer;
        result
    }

    /// Walks the body of a function or a lambda, whose exits end with it.
    pub fn function_body(&mut self, id: ExprId) -> Value {
        let slots = [Skipped::RestOfFunction, Skipped::RestOfLoop].map(|skipped| self.slot(skipped));
        let (before, loops) = (slots.map(|slot| self.variables.get(slot).clone()), std::mem::take(&mut self.loops));
        let value = self.value(id);
        slots.into_iter().zip(before).for_each(|(slot, old)| self.variables.set(slot, Value::clone(&old)));
        self.loops = loops;
        value
    }

    /// The furthest that an exit inside `id` skips, with whether it holds any exit at all.
    fn exits(&self, id: ExprId) -> (Option<Skipped>, bool) {
        let (body, mut pending, mut found) = (self.body, vec![(id, false)], (None, false));
        while let Some((part, is_in_loop)) = pending.pop() {
            match body[part] {
                Expr::Function(_) => continue,
                Expr::Break | Expr::Continue => {
                    found = (found.0.or((!is_in_loop).then_some(Skipped::RestOfLoop)), true)
                }
                _ if matches!(body[part], Expr::Return(_)) || is_panic(body, self.inference, part) => {
                    return (Some(Skipped::RestOfFunction), true);
                }
                _ => {}
            }
            let is_in_loop = is_in_loop || matches!(body[part], Expr::Loop { .. } | Expr::For { .. });
            body.each_child(part, |child| pending.push((child, is_in_loop)));
        }
        found
    }

    /// Ends the branch or loop `id`, whose way `guard` chose.
    fn chosen(&mut self, id: ExprId, mut value: Value, guard: Option<Secret>) -> Outcome {
        if guard.is_none() || !self.flow.is_strict {
            return Outcome { value, guard: None };
        }
        value.whole.join(&Taint::implicit(guard.clone()));
        let (skipped, has_exit) = self.exits(id);
        skipped.into_iter().for_each(|skipped| self.skip(skipped, &guard));
        Outcome { value, guard: guard.filter(|_| has_exit) }
    }

    pub fn block(&mut self, id: ExprId, statements: &[ExprId]) -> Value {
        let body = self.body;
        // In the other blocks the original misses an exit, and `skip` has noted it.
        let follows_exits = body
            .parent(id)
            .is_some_and(|parent| parent == body.root || matches!(body[parent], Expr::If { .. } | Expr::Loop { .. }));
        let (outer, mut last) = (self.steering.clone(), Value::default());
        for &statement in statements {
            let Outcome { value, guard } = self.outcome(statement);
            if follows_exits {
                raise(&mut self.steering, &guard);
            }
            last = value;
        }
        self.steering = outer;
        last
    }

    /// Walks a condition, and gives the secret in it.
    fn test(&mut self, id: ExprId, most: Level) -> Option<Secret> {
        let taint = self.value(id).taint().capped(most);
        self.expose(&taint, Hazard::Timing(Timing::Branch), Hop { at: id, onward: None });
        taint.secret
    }

    /// Walks one branch, and winds back. Unless it leaves, its changes go to `ends` and its value to `joined`.
    fn way(&mut self, branch: ExprId, guard: &Option<Secret>, ends: &mut Vec<Changes>, joined: &mut Value) {
        let mark = self.variables.mark();
        let value = self.steered(guard, |this| this.value(branch));
        if !leaves(self.body, self.inference, branch) {
            ends.push(self.variables.since(mark));
            joined.join(&value);
        }
        self.variables.rewind(mark);
    }

    pub fn conditional(&mut self, id: ExprId, branches: &[(ExprId, ExprId)], otherwise: Option<ExprId>) -> Outcome {
        let (mut guard, mut ends, mut joined) = (None, Vec::new(), Value::default());
        for &(condition, then) in branches {
            let secret = self.steered(&guard, |this| this.test(condition, Level::Secret));
            raise(&mut guard, &secret);
            self.way(then, &guard, &mut ends, &mut joined);
        }
        otherwise.into_iter().for_each(|otherwise| self.way(otherwise, &guard, &mut ends, &mut joined));
        ends.iter().for_each(|changes| self.variables.raise_all(changes));
        let is_statement = branches.iter().any(|&(_, then)| matches!(self.body[then], Expr::Block(_)));
        let outcome = self.chosen(id, joined, guard);
        if is_statement { Outcome { value: Value::default(), ..outcome } } else { outcome }
    }

    pub fn matching(&mut self, id: ExprId, subject: ExprId, arms: &[Arm]) -> Outcome {
        let matched = self.value(subject);
        let taint = matched.taint();
        self.expose(&taint, Hazard::Timing(Timing::Branch), Hop { at: subject, onward: None });
        let (mut guard, mut ends, mut joined) = (taint.secret, Vec::new(), Value::default());
        for arm in arms {
            arm.patterns.iter().for_each(|&pattern| self.pattern(pattern, &matched));
            let secret = self.steered(&guard, |this| arm.guard.and_then(|guard| this.test(guard, Level::Suspect)));
            raise(&mut guard, &secret);
            self.way(arm.body, &guard, &mut ends, &mut joined);
        }
        ends.iter().for_each(|changes| self.variables.raise_all(changes));
        self.chosen(id, joined, guard)
    }

    pub fn while_loop(&mut self, id: ExprId, condition: Option<ExprId>, turn: ExprId) -> Outcome {
        // The original reads the condition only once.
        let mut most = Level::Secret;
        self.repeat(id, turn, |this| this.test(condition?, std::mem::replace(&mut most, Level::Suspect)))
    }

    pub fn for_loop(&mut self, id: ExprId, targets: &[ExprId], subject: ExprId, turn: ExprId) -> Outcome {
        let (mut items, place) = (self.value(subject).taint(), self.place(subject));
        if self.inference.ty(subject).owner() == Some("Range") {
            self.expose(
                &items.capped(Level::Suspect),
                Hazard::Timing(Timing::Branch),
                Hop { at: subject, onward: None },
            );
        }
        if let (&[target], Some((place, _))) = (targets, &place) {
            self.share_element(target, place);
        }
        self.repeat(id, turn, |this| {
            // A list's loop sees what is pushed meanwhile.
            let pushed = place.iter().map(|(place, _)| this.variables.get(place.root).at(&place.path).taint());
            pushed.for_each(|pushed| items.join(&pushed.capped(Level::Suspect)));
            targets.iter().for_each(|&target| this.pattern(target, &items.clone().into()));
            items.secret.clone()
        })
    }

    /// Walks the loop `id` until no label from outside it rises. `start` begins a turn, and gives the secret that decides on it.
    fn repeat(&mut self, id: ExprId, turn: ExprId, mut start: impl FnMut(&mut Self) -> Option<Secret>) -> Outcome {
        let (body, entry, slot) = (self.body, self.variables.mark(), self.slot(Skipped::RestOfLoop));
        let is_inner = |variable: usize| {
            let declared = body.scopes.variables.values().nth(variable).map(|variable| variable.declarations[0]);
            declared.is_some_and(|declared| body.range(id).contains_range(body.range(declared)))
        };
        let outer_jumps = self.variables.get(slot).clone();
        self.variables.raise_all(&self.raised_by.get(&id).cloned().unwrap_or_default());
        let (mut guard, mut sure) = (None, Changes::new());
        for turns in 1.. {
            let (mark, aliases) = (self.variables.mark(), self.variables.alias_count);
            raise(&mut guard, &start(self));
            self.loops.push(Loop { turn: mark, jumps: Vec::new() });
            self.steered(&guard, |this| this.value(turn));
            self.loops.pop().into_iter().flat_map(|it| it.jumps).for_each(|changes| self.variables.raise_all(&changes));
            if turns > SURE_TURNS {
                self.variables.doubt_since(mark);
            }
            if aliases == self.variables.alias_count && self.variables.changed_since(mark).all(is_inner) {
                break;
            }
            if turns == SURE_TURNS {
                sure = self.variables.since(entry);
                self.variables.doubt_since(entry);
            }
        }
        self.variables.raise_all(&sure);
        let mut raised = self.variables.since(entry);
        raised.retain(|&variable, _| !is_inner(variable));
        self.raised_by.insert(id, raised);
        self.variables.set(slot, Value::clone(&outer_jumps));
        Outcome { value: Value::default(), ..self.chosen(id, Value::default(), guard) }
    }

    pub fn jump(&mut self) {
        if let Some(around) = self.loops.last_mut() {
            around.jumps.push(self.variables.since(around.turn));
        }
    }
}
