//! Calls.

use analysis::hir::ExprId;
use analysis::library::Builtin;

use super::{Compiler, Place};
use crate::bytecode::{Op, Reg};

impl Compiler<'_, '_> {
    /// Evaluates `ids` in the language's order into registers in a row, and gives the first.
    pub fn arguments(&mut self, ids: &[ExprId]) -> Reg {
        if !self.body.scoping.calls_run_backwards {
            return self.in_a_row(ids);
        }
        let first = self.temporaries(ids.len());
        ids.iter().enumerate().rev().for_each(|(position, &id)| self.evaluate_to(id, first.plus(position)));
        first
    }

    /// The register for a callee. The call's own registers start just above, so it must be the highest in use.
    pub fn callee_register(&mut self, to: Reg) -> Reg {
        let is_highest = usize::from(to.0) + 1 == self.code.next_register;
        if is_highest { self.scratch(to) } else { self.temporary() }
    }

    /// Calls a builtin. A method's receiver is the first argument.
    pub fn call_builtin(&mut self, id: ExprId, builtin: &Builtin, arguments: &[ExprId], to: Reg) {
        let native = builtin.index as u32;
        let op = match *arguments {
            [only] if self.dialect.length.contains(&builtin.path) && self.vm.optimises() => {
                Op::Length { to, value: self.operand_or(only, &[], to), native }
            }
            [only] => Op::CallNative { to, first: self.operand_or(only, &[], to), count: 1, native },
            _ => Op::CallNative { to, first: self.arguments(arguments), count: arguments.len() as u16, native },
        };
        self.emit_at(id, op);
    }

    pub fn call(&mut self, id: ExprId, function: ExprId, arguments: &[ExprId], to: Reg) {
        if let Some(builtin) = self.builtin(function).filter(|builtin| builtin.is_function()) {
            return self.call_builtin(id, builtin, arguments, to);
        }
        let (rules, count) = (self.body.scoping, arguments.len() as u16);
        let callee = self.callee_register(to);
        // Loading a global at the last moment is the same, unless the arguments might change it or fail first.
        let is_steady = rules.calls_run_backwards
            || rules.by_block
            || !arguments.iter().any(|&argument| self.calls(argument) || self.assigns(argument));
        if let (&[Place::Global(slot)], true) = (&self.search(function).places[..], is_steady && self.vm.optimises()) {
            self.arguments(arguments);
            self.at(function);
            return self.emit(Op::CallGlobal { to, callee, count, slot });
        }
        if !rules.calls_run_backwards {
            self.evaluate_to(function, callee);
        }
        self.arguments(arguments);
        if rules.calls_run_backwards {
            self.evaluate_to(function, callee);
        }
        self.emit_at(if self.body.name(function).is_some() { function } else { id }, Op::Call { to, callee, count });
    }

    pub fn method_call(&mut self, id: ExprId, receiver: ExprId, name: &str, arguments: &[ExprId], to: Reg) {
        let callee = self.callee_register(to);
        self.arguments(&[&[receiver], arguments].concat());
        let site = self.vm.add_site(name);
        self.emit_at(id, Op::CallMethod { to, callee, count: arguments.len() as u16 + 1, site });
    }
}
