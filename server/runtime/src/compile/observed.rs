//! What an observed run needs compiled: marks at statements, notes on variables, and typed code.

use analysis::Unit;
use analysis::hir::{Body, Expr, ExprId, Function, FunctionId, Name};
use analysis::scopes::{Variable, VariableId};
use rustc_hash::FxHashSet;
use syntax::{TextRange, TextSize};

use super::{Compiler, Home, Place};
use crate::bytecode::{Op, Reg};
use crate::fault::Result;
use crate::inspect::{Results, VariableNote, everywhere};
use crate::vm::{Storage, Vm};

/// Some statements of a unit, to be run apart from the rest.
pub struct Fragment<'db> {
    pub unit: Unit<'db>,
    /// Relative to the unit.
    pub range: TextRange,
    /// It is one assignment, of which only the value is wanted.
    pub is_held: bool,
    /// Its file keeps its variables in a map, which it gets as its argument.
    pub takes_map: bool,
}

/// The name of the slot in which a fragment finds a variable of the call around it. No program can write such a name.
pub fn borrowed_name(name: &str) -> Name {
    format!(" {name}").into()
}

/// The expression that is a short function's whole body, if `id` is the `return` that nobody wrote around it.
pub fn implied_result(body: &Body, id: ExprId) -> Option<ExprId> {
    let Expr::Return(values) = &body[id] else { return None };
    let function = body.parent(body.parent(id)?)?;
    values.first().copied().filter(|_| body.header(function).is_some_and(|header| header.is_lambda()))
}

/// Where a block's variable comes into scope. While its first value is worked out, it may still hold a last turn's.
fn declared_from(body: &Body, variable: &Variable) -> TextSize {
    let name = variable.declarations[0];
    let statement = body.ancestors(name).find(|&(ancestor, _)| body.is_statement(ancestor));
    let declaration = statement.filter(|&(statement, child)| match body[statement] {
        Expr::Let { value, .. } | Expr::Assign { value, .. } => child != value,
        _ => false,
    });
    body.range(declaration.map_or(name, |(statement, _)| statement)).end()
}

/// Compiles a function that runs a fragment, and gives its last statement's value if that is an expression.
pub fn fragment<'r>(vm: &mut Vm<'r>, Fragment { unit, range, is_held, takes_map }: Fragment<'r>) -> Result<u32> {
    let mut compiler = Compiler::new(vm, unit, if takes_map { Storage::Map } else { Storage::Private });
    let body = compiler.body;
    compiler.is_fragment = true;
    compiler.take_map();
    let is_inside = |id: ExprId| range.contains_range(body.range(id)) && !body.range(id).is_empty();
    let is_outermost = |id: ExprId| {
        body.is_statement(id)
            && body.parent(id).is_some_and(|block| {
                !is_inside(block)
                    || block == body.root
                    || body.range(block) == range && body.parent(block).is_some_and(|owner| !is_inside(owner))
            })
    };
    let mut statements: Vec<_> =
        body.exprs.iter().map(|(id, _)| id).filter(|&id| is_inside(id) && is_outermost(id)).collect();
    if statements.is_empty() {
        // The code stands where only an expression can.
        let is_whole = |&id: &ExprId| is_inside(id) && body.parent(id).is_some_and(|parent| !is_inside(parent));
        statements.extend(body.exprs.iter().map(|(id, _)| id).filter(is_whole));
    }
    statements.sort_by_key(|&id| body.range(id).start());
    let function = statements.first().and_then(|&first| body.function_around(first));
    let mut own = Vec::new();
    for (id, variable) in body.scopes.variables.iter() {
        let scope = &body.scopes[variable.scope];
        if scope.parent.is_some()
            && range.contains_range(scope.range)
            && !statements
                .iter()
                .any(|&statement| body.parent(statement).is_some_and(|block| body.range(block) == scope.range))
        {
            own.extend((variable.function == function).then_some(id));
        } else {
            let place = match body.scopes.is_top_level(id) && body.is_seen_by_functions(id) {
                true => compiler.top_level_place(&variable.name),
                false => Place::Global(compiler.vm.global_slot(compiler.file, &borrowed_name(&variable.name))),
            };
            compiler.code.places.insert(Home::Variable(id), place);
        }
    }
    compiler.allocate_variables(function, &own);
    compiler.reset_variables(own.into_iter());
    statements.iter().for_each(|&statement| compiler.hoist(statement));
    let last = statements.pop();
    statements.into_iter().for_each(|statement| compiler.evaluate(statement, None));
    let value = compiler.temporary();
    compiler.emit(Op::Unset { to: value });
    match last.map(|last| (last, &body[last])) {
        Some((_, &(Expr::Assign { value: held, .. } | Expr::Let { value: held, .. }))) if is_held => {
            compiler.evaluate_to(held, value)
        }
        Some((last, expr)) => {
            let has_value = compiler.language.has_value(body, last)
                && (compiler.dialect.conventions.statement_values || !matches!(expr, Expr::If { .. } | Expr::Block(_)));
            compiler.evaluate(last, has_value.then_some(value));
        }
        None => {}
    }
    compiler.emit(Op::Return { value });
    let proto = compiler.seal(None, takes_map.into());
    compiler.finish(proto)
}

impl Compiler<'_, '_> {
    /// Marks the start of `id`, if it is a statement that does something when it is reached.
    pub(super) fn observe_statement(&mut self, id: ExprId) {
        let body = self.body;
        if self.vm.is_observed
            && body.is_statement(id)
            && !matches!(body[id], Expr::Block(_))
            // A template's block returns its text, with no `return` to stop at.
            && !matches!(&body[id], Expr::Return(values) if values.iter().any(|&it| body.range(it) == body.range(id)))
            && !(body.scoping.hoists && matches!(body[id], Expr::Define { .. }))
        {
            self.observe_step(implied_result(body, id).unwrap_or(id));
        }
    }

    /// Marks a place where a debugger may stop, for an expression that a language runs like a statement.
    pub fn observe_step(&mut self, id: ExprId) {
        if self.vm.is_observed {
            self.range = self.body.range(id) + self.offset;
            self.emit(Op::Statement);
        }
    }

    /// Marks the condition of an else-if. The first branch's is a part of its statement's start.
    pub fn observe_branch(&mut self, position: usize, condition: ExprId) {
        if position > 0 {
            self.observe_step(condition);
        }
    }

    /// Marks the return of the `count` values from `first` on, which an observer sees as one.
    pub(super) fn observe_results(&mut self, first: Reg, count: usize) {
        if self.vm.is_observed {
            let value = self.temporary();
            self.native(value, |vm, values| Ok(vm.heap.object(Results(values.to_vec()))), first, count);
            self.emit(Op::Returning { value });
        }
    }

    /// Places the return at the end of the function in the making after its last statement.
    pub(super) fn observe_end(&mut self) {
        if self.vm.is_observed && !self.is_fragment {
            let block = self.code.function.map_or(self.body.root, |function| self.body.functions[function].body);
            let range = self.body.range(block) + self.offset;
            let length = TextSize::of(self.file.text(self.vm.db)[range].trim_end());
            self.range = TextRange::empty(range.start() + length);
        }
    }

    /// Whether a closure may come to share this variable only because a debugger shows it.
    pub(super) fn may_surround(&self, variable: &Variable) -> bool {
        let scope = self.body.scopes[variable.scope].range;
        let is_inside =
            |function: &Function| !function.copies_captures && scope.contains_range(self.body.range(function.body));
        let mut inner = self.body.functions.iter().filter(|&(id, _)| Some(id) != variable.function);
        self.vm.keeps_surroundings && inner.any(|(_, function)| is_inside(function))
    }

    /// Captures the variables around the finished function `id` that it doesn't use, for a debugger to show.
    pub(super) fn capture_surroundings(&mut self, id: ExprId) {
        /// Each one slows the making of a closure.
        const MOST: usize = 100;
        let (body, scopes) = (self.body, &self.body.scopes);
        let Some(own) = scopes.opened_by(id).filter(|_| self.vm.keeps_surroundings) else { return };
        let is_visible = |&variable: &VariableId| {
            !body.scoping.by_block || declared_from(body, &scopes[variable]) <= body.range(id).start()
        };
        let around = scopes.chain(own).skip(1).flat_map(|scope| scope.variables.values().rev().copied());
        for variable in around.filter(is_visible).take(MOST) {
            self.home(Home::Variable(variable));
        }
    }

    /// Notes where the variables are that `function` has or captures, outer ones first.
    pub(super) fn variable_notes(&self, function: Option<FunctionId>) -> Box<[VariableNote]> {
        let (body, scopes) = (self.body, &self.body.scopes);
        let mut mentioned = FxHashSet::default();
        if let Some(function) = function.filter(|_| self.vm.keeps_surroundings) {
            body.any_inside(body.functions[function].body, |id| {
                mentioned.extend(
                    scopes.reference(id).into_iter().flat_map(|reference| reference.candidates.iter().copied()),
                );
                false
            });
        }
        let scope_of = |id: VariableId| match &scopes[id] {
            variable
                if variable.function != function
                    || scopes[variable.scope].parent.is_none() && !body.scoping.by_block =>
            {
                everywhere()
            }
            variable if body.scoping.by_block => {
                let (declared, end) = (declared_from(body, variable), scopes[variable.scope].range.end());
                TextRange::new(declared.min(end), end) + self.offset
            }
            variable => scopes[variable.scope].range + self.offset,
        };
        let note = |(home, place): (&Home, &Place)| match (*home, place) {
            (_, Place::Global(_) | Place::Entry(_) | Place::Builtin(_)) => None,
            (Home::Module, _) => Some((
                None,
                VariableNote { name: Name::default(), place: place.clone(), scope: everywhere(), is_used: true },
            )),
            (Home::Variable(id), _) => {
                let (variable, is_used) = (
                    &scopes[id],
                    !self.vm.keeps_surroundings || scopes[id].function == function || mentioned.contains(&id),
                );
                let order = (scopes.chain(variable.scope).count(), body.range(variable.declarations[0]).start());
                Some((
                    Some(order),
                    VariableNote { name: variable.name.clone(), place: place.clone(), scope: scope_of(id), is_used },
                ))
            }
        };
        let mut notes: Vec<_> = self.code.places.iter().filter(|_| self.vm.is_observed).filter_map(note).collect();
        notes.sort_by_key(|(order, _)| *order);
        // No call sees these, but a picture of the closure does.
        let copied = self.code.copied.iter().filter(|_| self.vm.is_observed).map(|(id, place)| VariableNote {
            name: scopes[*id].name.clone(),
            place: place.clone(),
            scope: TextRange::empty(everywhere().end()),
            is_used: true,
        });
        notes.into_iter().map(|(_, note)| note).chain(copied).collect()
    }
}
