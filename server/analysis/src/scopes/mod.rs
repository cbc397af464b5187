//! What each name means within one unit. The editor and the interpreter both read this, so they can't disagree.
//!
//! A name that gets past all of a unit's variables is looked for at the file's top level, and then among the builtins.

mod assignment;
mod declare;
mod entry;

use indexmap::IndexMap;
use la_arena::{Arena, Idx};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use syntax::{SyntaxKind, TextRange};

use crate::hir::{BinaryOp, Body, Expr, ExprId, FunctionId, Name, position};

pub type ScopeId = Idx<Scope>;
pub type VariableId = Idx<Variable>;

/// A language's rules for names and for the order of evaluation.
pub struct Scoping {
    /// A variable is visible from its declaration to the end of its block. Otherwise it belongs to its whole function
    /// or file, starts unset, and lets uses fall through to outer variables until a declaration has run.
    pub by_block: bool,
    /// Without `by_block`: each turn of a `for` loop has its own variables.
    pub scope_per_turn: bool,
    /// Assigning to a name declares it: always, or with `by_block`, unless it is visible.
    pub assignment_declares: bool,
    /// Functions and classes exist from the start of their scope.
    pub hoists: bool,
    /// A call evaluates its arguments, then its callee, and binds its parameters, from last to first.
    pub calls_run_backwards: bool,
    /// `c[k] = v` evaluates `v` first.
    pub value_before_target: bool,
    /// The builtins that don't return.
    pub diverging: &'static [&'static str],
    /// Its own operators that may skip their right side, each with the truth of the left side for which they don't.
    pub short_circuits: &'static [(SyntaxKind, bool)],
}

impl Scoping {
    /// For an operator that may skip its right side: the truth of the left side for which it doesn't.
    pub fn right_runs_if(&self, op: BinaryOp) -> Option<bool> {
        match op {
            BinaryOp::And => Some(true),
            BinaryOp::Or => Some(false),
            BinaryOp::Other(token) => {
                self.short_circuits.iter().find(|(own, _)| *own == token).map(|&(_, holds)| holds)
            }
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Scopes {
    /// The first is the file's. In a function's unit it is empty.
    pub scopes: Arena<Scope>,
    pub variables: Arena<Variable>,
    /// Each use or declaration of a name, in the order of evaluation.
    pub references: Vec<Reference>,
    /// The names that an assignment may look for outside the unit.
    pub assigned_outside: Vec<Name>,
    /// For each expression, its place in `references`.
    positions: Vec<u32>,
    by_owner: FxHashMap<ExprId, ScopeId>,
    by_function: FxHashMap<Option<FunctionId>, SmallVec<[ScopeId; 2]>>,
}

pub struct Scope {
    pub parent: Option<ScopeId>,
    pub function: Option<FunctionId>,
    pub range: TextRange,
    pub variables: IndexMap<Name, VariableId, FxBuildHasher>,
}

pub struct Variable {
    pub name: Name,
    pub scope: ScopeId,
    /// The function whose calls hold it; none for the script's.
    pub function: Option<FunctionId>,
    /// The names that declare it, in the order of evaluation.
    pub declarations: SmallVec<[ExprId; 2]>,
    /// With `by_block`: the variable of this name that was visible where this one was declared.
    pub hides: Option<VariableId>,
    /// An assignment that is no declaration may reach it.
    pub is_assigned: bool,
    pub is_read: bool,
    /// Some use may find it unset.
    pub may_be_unset: bool,
    /// An inner function uses it.
    pub is_captured: bool,
    /// An inner function that doesn't copy its captures uses it.
    pub is_shared: bool,
    /// It may change after such a function was made, so the function can't do with a copy.
    pub changes_late: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Declare,
    Read,
    Write,
    /// The target of a compound assignment.
    Update,
}

pub struct Reference {
    pub expr: ExprId,
    pub role: Role,
    pub scope: ScopeId,
    /// The variables that it may mean, innermost first. At run time it means the first that is set.
    pub candidates: SmallVec<[VariableId; 2]>,
    /// All the candidates may be unset, so the search may leave the unit.
    pub falls_through: bool,
    /// The innermost variable of this name that can't have been set yet.
    pub too_early_for: Option<VariableId>,
    /// The last candidate is its own function's, and some path comes here without setting it.
    pub is_unsure: bool,
}

impl Reference {
    /// The variable, if it can mean just one and nothing outside the unit.
    pub fn only(&self) -> Option<VariableId> {
        (self.candidates.len() == 1 && !self.falls_through).then(|| self.candidates[0])
    }
}

impl Scopes {
    pub fn reference(&self, id: ExprId) -> Option<&Reference> {
        self.references.get(*self.positions.get(position(id))? as usize)
    }

    /// The scope that a function, block or loop opens.
    pub fn opened_by(&self, id: ExprId) -> Option<ScopeId> {
        self.by_owner.get(&id).copied()
    }

    /// The variables of a function, or of the script, in all its scopes.
    pub fn variables_of(&self, function: Option<FunctionId>) -> impl Iterator<Item = VariableId> + '_ {
        let scopes = self.by_function.get(&function).into_iter().flatten();
        scopes.flat_map(|&scope| self[scope].variables.values().copied())
    }

    pub fn top(&self) -> &Scope {
        &self.scopes[Idx::from_raw(0.into())]
    }

    pub fn is_top_level(&self, variable: VariableId) -> bool {
        position(self[variable].scope) == 0
    }

    /// `scope` and those around it, innermost first.
    pub fn chain(&self, scope: ScopeId) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self[scope]), |scope| Some(&self[scope.parent?]))
    }

    /// The variables called `name` in `scope` and those around it, innermost first.
    pub fn named<'a>(&'a self, scope: ScopeId, name: &'a str) -> impl Iterator<Item = VariableId> + 'a {
        self.chain(scope).filter_map(move |scope| scope.variables.get(name).copied())
    }
}

impl std::ops::Index<ScopeId> for Scopes {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id]
    }
}

impl std::ops::Index<VariableId> for Scopes {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id]
    }
}

pub(crate) fn resolve(body: &mut Body) {
    body.scopes = declare::declare(body);
    if !body.scoping.by_block {
        let findings = assignment::follow(body);
        findings.apply(body);
    }
    let scopes = &mut body.scopes;
    for reference in scopes.references.iter().filter(|reference| reference.role != Role::Declare) {
        if let (true, Role::Write | Role::Update, Expr::Name(name)) =
            (reference.falls_through, reference.role, &body.exprs[reference.expr])
        {
            scopes.assigned_outside.push(name.clone());
        }
        for (n, &id) in reference.candidates.iter().enumerate() {
            let variable = &mut scopes.variables[id];
            variable.is_read |= reference.role != Role::Write;
            variable.is_assigned |= reference.role != Role::Read;
            variable.may_be_unset |= reference.falls_through || n + 1 < reference.candidates.len();
            let between = std::iter::successors(Some(&scopes.scopes[reference.scope]), |scope| {
                Some(&scopes.scopes[scope.parent?])
            });
            for function in
                between.map_while(|scope| scope.function.filter(|&function| Some(function) != variable.function))
            {
                variable.is_captured = true;
                variable.is_shared |= !body.functions[function].copies_captures;
            }
        }
    }
    for variable in scopes.variables.values_mut() {
        variable.changes_late |= variable.is_assigned || variable.declarations.len() > 1;
    }
    scopes.references.shrink_to_fit();
    scopes.variables.shrink_to_fit();
    scopes.scopes.shrink_to_fit();
}
