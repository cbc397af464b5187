//! Functions and files: their prologues, and sealing their code.

use std::sync::Arc;

use analysis::hir::{Expr, ExprId, Function, FunctionId, Header};
use analysis::scopes::VariableId;
use analysis::{body, outline};

use super::{Code, Compiler, Home, Place, effects};
use crate::bytecode::{Op, Proto, Reg, Start};
use crate::vm::Storage;

impl Compiler<'_, '_> {
    pub(super) fn top_level(&mut self) -> u32 {
        let takes_map = self.take_map();
        self.prologue(None, self.body.root);
        self.hoist(self.body.root);
        match self.home(Home::Module) {
            Some(Place::Register(map)) => {
                self.evaluate(self.body.root, None);
                self.emit(Op::Return { value: map });
            }
            _ => self.run_to_end(self.body.root),
        }
        self.seal(None, takes_map.into())
    }

    /// Makes the first register the file's map, if it has one.
    pub(super) fn take_map(&mut self) -> bool {
        if self.storage == Storage::Map {
            let map = self.temporary();
            self.code.places.insert(Home::Module, Place::Register(map));
        }
        self.storage == Storage::Map
    }

    /// Makes a closure of the function that is the script's `site`th unit.
    pub fn unit_closure(&mut self, site: usize, to: Reg) {
        let db = self.vm.db;
        let outline = outline(db, self.file);
        let (unit, offset) = (outline.units[site + 1], outline.ranges[site + 1].start());
        let inner = body(db, unit);
        let script = (self.unit, self.body, self.offset, std::mem::replace(&mut self.effects, effects(inner)));
        (self.unit, self.body, self.offset) = (unit, inner, offset);
        self.evaluate_to(inner.root, to);
        (self.unit, self.body, self.offset, self.effects) = script;
    }

    /// Makes a closure of the function at `id`, whose statements `body` compiles.
    pub fn closure(&mut self, id: ExprId, to: Reg, body: impl FnOnce(&mut Self, &Function)) {
        let Expr::Function(function_id) = self.body[id] else { return };
        let function = &self.body.functions[function_id];
        let borrowed = if function.copies_captures { self.load_borrowed(id) } else { Vec::new() };
        let code = Code { copies_captures: function.copies_captures, function: Some(function_id), ..Code::default() };
        self.outer.push(std::mem::replace(&mut self.code, code));
        let first = self.temporaries(function.params.len());
        for (position, param) in function.params.iter().enumerate() {
            let Some(variable) = self.body.scopes.reference(param.binding).and_then(|reference| reference.only())
            else {
                continue;
            };
            let facts = &self.body.scopes[variable];
            let is_repeated = facts.declarations.iter().filter(|&&name| self.body.is_param(name)).count() > 1;
            if !(self.needs_cell(facts) || facts.may_be_unset || is_repeated) {
                self.code.places.insert(Home::Variable(variable), Place::Register(first.plus(position)));
            }
        }
        if function.copies_captures {
            self.copy_captures(id);
        }
        if self.vm.is_observed {
            self.home(Home::Module);
        }
        self.prologue(Some(function_id), id);
        if !self.halt_if_broken(id) {
            self.bind_params(function, first);
            self.hoist(function.body);
            body(self, function);
        }
        self.capture_surroundings(id);
        let has_rest = function.header.params.iter().any(|param| param.is_rest);
        let proto =
            self.seal(Some(function.header.clone()), if has_rest { u16::MAX } else { function.params.len() as u16 });
        self.code = self.outer.pop().unwrap_or_default();
        self.emit_at(id, Op::Closure { to, proto });
        self.code.places.extend(borrowed);
    }

    /// Typed code has its variables in slots, which a closure would share. This loads those that the function at `id`
    /// uses into registers, for it to copy, and gives the places to restore afterwards.
    fn load_borrowed(&mut self, id: ExprId) -> Vec<(Home, Place)> {
        let (body, mut borrowed) = (self.body, Vec::new());
        if !self.is_fragment || !self.outer.is_empty() {
            return borrowed;
        }
        body.any_inside(id, |inner| {
            for &variable in body.scopes.reference(inner).into_iter().flat_map(|reference| &reference.candidates) {
                let is_item = body.scopes.is_top_level(variable) && body.is_seen_by_functions(variable);
                let home = Home::Variable(variable);
                if let Some(slot @ Place::Global(_)) = self.home(home).filter(|_| !is_item) {
                    let copy = self.temporary();
                    self.peek(&slot, copy);
                    self.code.places.insert(home, Place::Register(copy));
                    borrowed.push((home, slot));
                }
            }
            false
        });
        borrowed
    }

    /// Gives each call its own copy of the captured variables that may change.
    fn copy_captures(&mut self, function: ExprId) {
        let body = self.body;
        let mut changing = Vec::new();
        body.any_inside(function, |id| {
            let variables = body.scopes.reference(id).into_iter().flat_map(|reference| &reference.candidates);
            changing.extend(variables.filter(|&&variable| body.scopes[variable].is_assigned));
            false
        });
        for variable in changing {
            if let Some(captured @ Place::Capture(_)) = self.home(Home::Variable(variable)) {
                let at = self.temporary();
                self.peek(&captured, at);
                let place = if self.needs_cell(&body.scopes[variable]) { Place::Cell(at) } else { Place::Register(at) };
                if let Place::Cell(at) = place {
                    self.emit(Op::NewCell { at });
                }
                self.code.places.insert(Home::Variable(variable), place);
                self.code.copied.push((variable, captured));
            }
        }
    }

    fn prologue(&mut self, function: Option<FunctionId>, id: ExprId) {
        let variables: Vec<VariableId> = self.body.scopes.variables_of(function).collect();
        let arguments = self.code.next_register;
        self.at(id);
        self.allocate_variables(function, &variables);
        // An observer must be able to tell which have values. An argument's register already has one.
        let is_argument = |this: &Self, id| matches!(this.code.places.get(&Home::Variable(id)), Some(Place::Register(register)) if usize::from(register.0) < arguments);
        let fresh: Vec<_> = variables.into_iter().filter(|&id| !is_argument(self, id)).collect();
        self.reset_variables(fresh.into_iter());
    }

    fn bind_params(&mut self, function: &Function, first: Reg) {
        let count = function.params.len();
        for n in 0..count {
            let position = if self.body.scoping.calls_run_backwards { count - 1 - n } else { n };
            let (param, value) = (&function.params[position], first.plus(position));
            if let Some(default) = param.default {
                let given = self.label();
                match self.dialect.conventions.lenient_calls {
                    true => self.branch(given, |jump| Op::JumpIfNil { value, when: false, jump }),
                    false => self.branch(given, |jump| Op::JumpIfSet { value, when: true, jump }),
                }
                self.evaluate_to(default, value);
                self.bind(given);
            }
            self.scoped(|this| this.language.compile_param(this, function, position, value));
            if self.body.name(param.binding).is_some() {
                self.write(param.binding, value);
            }
        }
    }

    /// Makes the functions and classes that are declared anywhere in `id`, outside its functions.
    pub(super) fn hoist(&mut self, id: ExprId) {
        let body = self.body;
        match body[id] {
            _ if !body.scoping.hoists => {}
            Expr::Define { name, value } => self.scoped(|this| this.assign_name(name, value, None)),
            Expr::Function(_) => {}
            _ => analysis::deep(|| body.each_child(id, |child| self.hoist(child))),
        }
    }

    /// Compiles a function's or file's statements, and the return at their end.
    pub fn run_to_end(&mut self, block: ExprId) {
        if self.dialect.conventions.statement_values {
            self.give(block);
        } else {
            self.evaluate(block, None);
        }
    }

    /// Ends the function in the making, and hands it to the VM.
    pub(super) fn seal(&mut self, header: Option<Arc<Header>>, arity: u16) -> u32 {
        self.observe_end();
        let value = self.temporary();
        self.emit(Op::Nil { to: value });
        self.emit(Op::Return { value });
        let variables = self.variable_notes(self.code.function);
        let Code { mut ops, ranges, labels, captures, handlers, next_register, .. } = std::mem::take(&mut self.code);
        let length = ops.len();
        for (at, op) in ops.iter_mut().enumerate() {
            if let Some(jump) = op.jump_mut() {
                let target = labels[*jump as usize];
                assert!(target < length, "a jump must stay inside its function");
                *jump = target as i32 - at as i32 - 1;
            }
        }
        let registers = ops.iter().map(Op::registers).fold(next_register, usize::max);
        if registers >= usize::from(u16::MAX) {
            self.too_large.get_or_insert(self.range);
        }
        let start = Start { arity, registers: registers as u16, ..Start::default() };
        self.vm.add_proto(Proto {
            code: ops.into(),
            ranges: ranges.into(),
            file: self.file,
            header,
            captures: captures.into(),
            handlers: handlers.into(),
            variables,
            start,
        })
    }
}
