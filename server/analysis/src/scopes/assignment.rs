//! Definite assignment, for the languages whose variables start unset.
//!
//! It proves, for nearly every use, that it means exactly one variable, so that only the rare use pays for a search.

use super::*;
use crate::flow::{Fact, Flow, Reach, Walk};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Unset,
    Maybe,
    /// Set, unless a call that should have ended the program didn't, or a loop that should have run didn't.
    Presumed,
    Set,
}

impl Fact for State {
    fn join(&self, other: &State) -> State {
        match (*self, *other) {
            (left, right) if left == right => left,
            (State::Set | State::Presumed, State::Set | State::Presumed) => State::Presumed,
            _ => State::Maybe,
        }
    }

    fn presumed(self, certain: State) -> State {
        if certain == State::Maybe && matches!(self, State::Set | State::Presumed) { State::Presumed } else { certain }
    }
}

struct Follower<'b> {
    body: &'b Body,
    flow: Flow<State>,
    findings: Findings,
}

/// For each reference, the state in which it finds each of its candidates.
pub(super) struct Findings(Vec<SmallVec<[State; 8]>>);

pub(super) fn follow(body: &Body) -> Findings {
    let flow = Flow::new(body.scopes.variables.len(), State::Unset);
    let mut follower = Follower { body, flow, findings: Findings(vec![SmallVec::new(); body.scopes.references.len()]) };
    follower.hoist(body.scopes.top());
    follower.walk(body.root);
    follower.findings
}

impl Follower<'_> {
    fn hoist(&mut self, scope: &Scope) {
        let body = self.body;
        for &variable in scope.variables.values().filter(|_| body.scoping.hoists) {
            if body.scopes[variable].declarations.iter().any(|&name| body.is_defined_name(name)) {
                self.flow.set(variable, State::Set);
            }
        }
    }
}

impl<'b> Walk<'b> for Follower<'b> {
    type Fact = State;

    fn body(&self) -> &'b Body {
        self.body
    }

    fn flow(&mut self) -> &mut Flow<State> {
        &mut self.flow
    }

    fn unset(&self) -> State {
        State::Unset
    }

    fn is_entered(&self, id: ExprId) -> bool {
        super::entry::is_entered(self.body, id)
    }

    fn after(&mut self, id: ExprId) {
        let (body, scopes) = (self.body, &self.body.scopes);
        match &body[id] {
            Expr::Function(_) => {
                let start = self.flow.mark();
                scopes.opened_by(id).iter().for_each(|&scope| self.hoist(&scopes[scope]));
                self.walk_function(id);
                self.flow.rewind(start);
            }
            Expr::Call { callee, .. }
                if body.name(*callee).is_some_and(|name| body.scoping.diverging.contains(&name.as_str())) =>
            {
                self.flow.reach = self.flow.reach.min(Reach::Doubtful);
            }
            _ => match scopes.reference(id) {
                Some(reference) if reference.role == Role::Declare => {
                    self.flow.set(reference.candidates[0], State::Set)
                }
                Some(reference) => {
                    // Code that is never reached has no past to be wrong about.
                    let least = if self.flow.reach == Reach::Never { State::Presumed } else { State::Unset };
                    let states = reference.candidates.iter().map(|&candidate| least.max(*self.flow.get(candidate)));
                    self.findings.0[scopes.positions[position(id)] as usize] = states.collect();
                }
                None => {}
            },
        }
    }
}

impl Findings {
    /// Narrows each reference to the candidates that it can really mean.
    pub(super) fn apply(self, body: &mut Body) {
        let Scopes { scopes, variables, references, .. } = &mut body.scopes;
        for (reference, states) in references.iter_mut().zip(self.0).filter(|(_, states)| !states.is_empty()) {
            let function = scopes[reference.scope].function;
            for (candidate, state) in std::mem::take(&mut reference.candidates).into_iter().zip(states) {
                let is_own = variables[candidate].function == function;
                if is_own && state == State::Unset {
                    reference.too_early_for.get_or_insert(candidate);
                    continue;
                }
                // An inner function runs later, when more may have been set than where it was made.
                variables[candidate].changes_late |= !is_own && state != State::Set;
                reference.candidates.push(candidate);
                reference.is_unsure = is_own && state == State::Maybe;
                if state == State::Set {
                    reference.falls_through = false;
                    break;
                }
            }
        }
    }
}
