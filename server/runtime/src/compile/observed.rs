//! What an observed run needs compiled: marks at statements, notes on variables, and typed code.

use analysis::Unit;
use analysis::hir::{Expr, ExprId, FunctionId, Name};
use analysis::scopes::VariableId;
use syntax::TextRange;

use super::{Compiler, Home, Place};
use crate::bytecode::Op;
use crate::fault::Result;
use crate::inspect::{VariableNote, everywhere};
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
            && !(body.scoping.hoists && matches!(body[id], Expr::Define { .. }))
        {
            self.observe_step(id);
        }
    }

    /// Marks a place where a debugger may stop, for an expression that a language runs like a statement.
    pub fn observe_step(&mut self, id: ExprId) {
        if self.vm.is_observed {
            self.range = self.body.range(id) + self.offset;
            self.emit(Op::Statement);
        }
    }

    /// Notes where the variables are that `function` has or captures, outer ones first.
    pub(super) fn variable_notes(&self, function: Option<FunctionId>) -> Box<[VariableNote]> {
        let (body, scopes) = (self.body, &self.body.scopes);
        let scope_of = |id: VariableId| match &scopes[id] {
            variable
                if variable.function != function
                    || scopes[variable.scope].parent.is_none() && !body.scoping.by_block =>
            {
                everywhere()
            }
            variable if body.scoping.by_block => {
                let (declared, end) = (body.range(variable.declarations[0]).end(), scopes[variable.scope].range.end());
                TextRange::new(declared.min(end), end) + self.offset
            }
            variable => scopes[variable.scope].range + self.offset,
        };
        let note = |(home, place): (&Home, &Place)| match (*home, place) {
            (_, Place::Global(_) | Place::Entry(_) | Place::Builtin(_)) => None,
            (Home::Module, _) => {
                Some((None, VariableNote { name: Name::default(), place: place.clone(), scope: everywhere() }))
            }
            (Home::Variable(id), _) => {
                let order = (scopes[id].function == function, body.range(scopes[id].declarations[0]).start());
                Some((
                    Some(order),
                    VariableNote { name: scopes[id].name.clone(), place: place.clone(), scope: scope_of(id) },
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
        });
        notes.into_iter().map(|(_, note)| note).chain(copied).collect()
    }
}
