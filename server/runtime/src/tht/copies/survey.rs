//! What one named function does with lists and maps, in a run that has made no [`Hazard`].

use analysis::FrontEnd;
use analysis::hir::{BinaryOp, Body, Expr, ExprId, Name, position};
use analysis::library::{Builtin, Tag};
use analysis::scopes::VariableId;
use analysis::tht::{Form, Tht};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::tht::kind::*;

use super::{Hazard, methods, takes_function};

/// How a value stands to the function's arguments.
#[derive(Clone, Copy, Default, PartialEq)]
enum Holds {
    /// It is a number, a string, a boolean or null.
    #[default]
    Nothing,
    /// It holds no part of an argument.
    Other,
    /// It is an argument or a part of one, so a copy of it is the same as that part of a copy.
    Part,
    /// Anything.
    Mixed,
}

impl Holds {
    fn or(self, other: Holds) -> Holds {
        match (self, other) {
            (Holds::Nothing, only) | (only, Holds::Nothing) => only,
            _ if self == other => self,
            _ => Holds::Mixed,
        }
    }

    fn is_borrowed(self) -> bool {
        matches!(self, Holds::Part | Holds::Mixed)
    }

    /// For a new list or map with this value in it.
    fn wrapped(self) -> Holds {
        if self.is_borrowed() { Holds::Mixed } else { Holds::Other }
    }
}

#[derive(Default)]
pub struct Survey<'b> {
    /// It may change a list or map that existed before the call, or run code that isn't known.
    pub meddles: bool,
    /// A part of an argument may outlive the call, other than as one of the `copied_results`.
    pub leaks: bool,
    /// It calls a method that a function in a map could stand in for, or one that calls back.
    pub trusts_a_name: bool,
    pub callees: FxHashSet<&'b Name>,
    pub changed_params: FxHashSet<usize>,
    pub copied_results: FxHashSet<ExprId>,
}

struct Surveyor<'b> {
    body: &'b Body,
    found: Survey<'b>,
    values: Vec<Holds>,
    variables: FxHashMap<VariableId, Holds>,
    /// The variables that may get a list or map which the call itself didn't make.
    shared: FxHashSet<VariableId>,
    has_learnt: bool,
}

/// Whether the library declares that a builtin gives only numbers, strings and booleans.
pub fn gives_scalar(builtin: &Builtin) -> bool {
    const SCALARS: &[&str] = &["string", "number", "integer", "float", "boolean"];
    builtin.forms.iter().all(|form| form.result.split(" | ").all(|ty| SCALARS.contains(&ty)))
}

/// The list or map that `id` changes, if it may.
fn changed_by(body: &Body, id: ExprId) -> Option<ExprId> {
    match &body[id] {
        Expr::Assign { targets, op: Some(BinaryOp::Other(PUSH_ASSIGN)), .. } => Some(targets[0]),
        Expr::Assign { targets, .. } => match body[targets[0]] {
            Expr::Field { receiver, .. } if matches!(Form::of(body, receiver), Some(Form::ThisModule)) => None,
            Expr::Field { receiver, .. } | Expr::Index { receiver, .. } => Some(receiver),
            _ => None,
        },
        Expr::MethodCall { receiver, name, .. } => {
            methods(name).any(|it| it.has_tag(Tag::Changes)).then_some(*receiver)
        }
        _ => None,
    }
}

fn variable(body: &Body, id: ExprId) -> Option<VariableId> {
    body.scopes.reference(id)?.only()
}

impl<'b> Survey<'b> {
    pub fn of(body: &'b Body) -> Survey<'b> {
        /// A loop may carry a value back to an earlier line, which takes another pass to see.
        const MOST_PASSES: usize = 16;
        let mut surveyor = Surveyor {
            body,
            found: Survey::default(),
            values: vec![Holds::Nothing; body.exprs.len()],
            variables: FxHashMap::default(),
            shared: FxHashSet::default(),
            has_learnt: true,
        };
        let changed: Vec<_> = body.exprs.iter().filter_map(|(id, _)| changed_by(body, id)).collect();
        surveyor.receive(&changed.iter().filter_map(|&id| variable(body, id)).collect());
        for _ in 0..MOST_PASSES {
            if !std::mem::take(&mut surveyor.has_learnt) {
                break;
            }
            // An expression comes after its parts.
            for (id, _) in body.exprs.iter() {
                surveyor.values[position(id)] = surveyor.visit(id);
            }
        }
        let is_own =
            |id| body.literal(id).is_some() || variable(body, id).is_some_and(|it| !surveyor.shared.contains(&it));
        surveyor.found.meddles |= surveyor.has_learnt || !changed.into_iter().all(is_own);
        surveyor.found
    }
}

impl<'b> Surveyor<'b> {
    /// Starts each parameter as a part of an argument, or as a copy if it is among the `changed`.
    fn receive(&mut self, changed: &FxHashSet<VariableId>) {
        let Expr::Function(function) = self.body[self.body.root] else { return };
        for (position, param) in self.body.functions[function].params.iter().enumerate() {
            let Some(variable) = variable(self.body, param.binding) else { continue };
            let is_copied = changed.contains(&variable);
            self.found.changed_params.extend(is_copied.then_some(position));
            self.variables.insert(variable, if is_copied { Holds::Other } else { Holds::Part });
        }
    }

    fn of(&self, id: ExprId) -> Holds {
        self.values[position(id)]
    }

    fn any_of(&self, ids: impl IntoIterator<Item = ExprId>) -> Holds {
        ids.into_iter().fold(Holds::Nothing, |all, id| all.or(self.of(id)))
    }

    /// Notes that the variable at `name` may hold this too.
    fn widen(&mut self, name: ExprId, holds: Holds) {
        let Some(variable) = variable(self.body, name) else { return };
        let known = self.variables.entry(variable).or_default();
        self.has_learnt |= known.or(holds) != *known;
        *known = known.or(holds);
    }

    /// Gives the variable at `name` a value that may exist elsewhere too.
    fn bind(&mut self, name: ExprId, holds: Holds) {
        self.shared.extend(variable(self.body, name).filter(|_| holds != Holds::Nothing));
        self.widen(name, holds);
    }

    fn meddle(&mut self) -> Holds {
        self.found.meddles = true;
        Holds::Mixed
    }

    fn visit(&mut self, id: ExprId) -> Holds {
        let body = self.body;
        match &body[id] {
            _ if Hazard::made_by(body, id).is_some() => self.meddle(),
            Expr::Name(_) => match variable(body, id) {
                Some(variable) => self.variables.get(&variable).copied().unwrap_or_default(),
                None => Holds::Other,
            },
            Expr::List(items) => self.any_of(items.iter().copied()).wrapped(),
            Expr::Map(entries) => self.any_of(entries.iter().map(|&(_, value)| value)).wrapped(),
            &(Expr::Field { receiver, .. } | Expr::Index { receiver, .. }) => self.of(receiver),
            &Expr::Binary { op, left, right } => self.operator(op.token(), self.of(left), self.of(right)),
            Expr::If { branches, otherwise } => self.any_of(branches.iter().map(|&(_, then)| then).chain(*otherwise)),
            Expr::Match { arms, .. } => self.any_of(arms.iter().map(|arm| arm.body)),
            Expr::Call { callee, .. } => self.call(*callee),
            Expr::MethodCall { receiver, name, arguments } => self.method_call(id, *receiver, name, arguments),
            Expr::Function(_) if id == body.root => Holds::Nothing,
            &Expr::Function(callback) => {
                body.functions[callback].params.iter().for_each(|param| self.bind(param.binding, Holds::Mixed));
                Holds::Mixed
            }
            &Expr::Let { target, value, .. } => {
                self.bind(target, self.of(value));
                self.of(value)
            }
            Expr::Assign { targets, op, value } => self.assign(targets[0], op.map(BinaryOp::token), *value),
            Expr::For { targets, subject, .. } => {
                targets.last().into_iter().for_each(|&item| self.bind(item, self.of(*subject)));
                Holds::Nothing
            }
            &Expr::Try { caught, .. } => {
                self.bind(caught, Holds::Other);
                Holds::Nothing
            }
            Expr::Return(values) => {
                let is_own = body
                    .function_around(id)
                    .is_some_and(|it| matches!(body[body.root], Expr::Function(own) if own == it));
                values.iter().filter(|_| is_own).for_each(|&value| self.give_back(value));
                Holds::Nothing
            }
            Expr::Special { .. } => self.special(id),
            Expr::Literal(_)
            | Expr::Binding(_)
            | Expr::Interpolation(_)
            | Expr::Unary { .. }
            | Expr::Block(_)
            | Expr::Loop { .. }
            | Expr::Break
            | Expr::Continue => Holds::Nothing,
            Expr::Missing(_) | Expr::Unit(_) | Expr::Define { .. } => self.meddle(),
        }
    }

    fn special(&mut self, id: ExprId) -> Holds {
        match Form::of(self.body, id) {
            Some(Form::Guarded(value) | Form::Spread(value)) => self.of(value),
            Some(Form::Regex { .. } | Form::TypedString { .. } | Form::Template { .. } | Form::ThisModule) => {
                Holds::Other
            }
            Some(Form::Hole { .. } | Form::Print(_) | Form::ParamType) => Holds::Nothing,
            Some(Form::Target) => Holds::Mixed,
            Some(Form::Class { .. } | Form::Module(_) | Form::SelfAware { .. }) | None => self.meddle(),
        }
    }

    fn operator(&self, kind: SyntaxKind, left: Holds, right: Holds) -> Holds {
        match kind {
            AND_VALUE | OR_VALUE | UNLESS_NULL | AND_ASSIGN | OR_ASSIGN | NULL_ASSIGN => left.or(right),
            SIFT => Holds::Mixed,
            // Two typed strings give a third.
            TILDE | TILDE_ASSIGN if left != Holds::Nothing && right != Holds::Nothing => Holds::Other,
            _ => Holds::Nothing,
        }
    }

    fn assign(&mut self, target: ExprId, operator: Option<SyntaxKind>, value: ExprId) -> Holds {
        let body = self.body;
        let stored = match operator {
            None | Some(PUSH_ASSIGN) => self.of(value),
            Some(kind) => self.operator(kind, self.of(target), self.of(value)),
        };
        match body[target] {
            _ if operator == Some(PUSH_ASSIGN) => self.widen(target, stored.wrapped()),
            Expr::Field { receiver, .. } if matches!(Form::of(body, receiver), Some(Form::ThisModule)) => {
                self.found.leaks |= stored.is_borrowed();
            }
            Expr::Field { receiver, .. } | Expr::Index { receiver, .. } => self.widen(receiver, stored.wrapped()),
            _ if operator.is_none() && matches!(body[value], Expr::List(_) | Expr::Map(_)) => {
                self.widen(target, stored)
            }
            _ => self.bind(target, stored),
        }
        Holds::Nothing
    }

    fn give_back(&mut self, value: ExprId) {
        match self.of(value) {
            Holds::Nothing | Holds::Other => {}
            Holds::Part => _ = self.found.copied_results.insert(value),
            Holds::Mixed => self.found.leaks = true,
        }
    }

    /// A named function gives back no part of what it is given, whether it borrows or copies.
    fn call(&mut self, callee: ExprId) -> Holds {
        match self.body.name(callee) {
            Some(name) if name != "load" && variable(self.body, callee).is_none() => {
                self.found.callees.insert(name);
                Holds::Other
            }
            _ => self.meddle(),
        }
    }

    fn method_call(&mut self, id: ExprId, receiver: ExprId, name: &str, arguments: &[ExprId]) -> Holds {
        let (body, library) = (self.body, Tht.library());
        if let Some(module) = body.name(receiver).and_then(|module| library.global(module)) {
            return match library.member(module.path, name) {
                // A Result is never copied, so what is put in one may come back from any call.
                _ if module.name == "Result" => self.meddle(),
                Some(function) if gives_scalar(function) => Holds::Nothing,
                _ => Holds::Other,
            };
        }
        if methods(name).next().is_none() || super::is_module(body, receiver) {
            return self.meddle();
        }
        let is_built_into_maps = methods(name).any(|method| matches!(method.owner, "map" | "any"));
        let calls_back = methods(name).any(|method| {
            (0..method.forms[0].params.as_ref().map_or(0, |params| params.len())).any(|at| takes_function(method, at))
        });
        self.found.trusts_a_name |= !is_built_into_maps || calls_back;
        let given = self.any_of(arguments.iter().copied());
        if changed_by(body, id).is_some() {
            self.widen(receiver, given.wrapped());
        }
        match (name, arguments) {
            _ if methods(name).all(gives_scalar) => Holds::Nothing,
            _ if self.of(receiver) == Holds::Nothing && library.member("string", name).is_some_and(gives_scalar) => {
                Holds::Nothing
            }
            ("first" | "last", []) => self.of(receiver),
            // The last argument is the default, or for a list or map perhaps the path.
            ("get", &[.., last]) if arguments.iter().all(|&it| Form::spread(body, it).is_none()) => {
                self.of(receiver).or(self.of(last))
            }
            _ => self.of(receiver).or(given).wrapped(),
        }
    }
}
