//! Values, operators, conditions and assignments.

use analysis::hir::{BinaryOp, Expr, ExprId, Literal, UnaryOp};

use super::{Compiler, Label};
use crate::bytecode::{Op, Reg, Test};
use crate::value::Value;

/// A long literal is built this many items at a time, so that it needs few registers.
const BATCH: usize = 64;

/// A literal that fits inside an instruction.
#[derive(Clone, Copy)]
enum Immediate {
    Int(i32),
    Float(f32),
}

/// An assignment's target, with the parts of it that have been evaluated.
#[derive(Clone, Copy)]
pub enum Target {
    Name(ExprId),
    Field { receiver: Reg, site: u32 },
    Index { receiver: Reg, index: Reg },
}

impl Compiler<'_, '_> {
    pub(super) fn expression(&mut self, id: ExprId, to: Reg) {
        match &self.body[id] {
            Expr::Literal(literal) => self.literal(literal, to),
            Expr::Name(_) => self.read(id, to),
            Expr::List(items) => self.list(items, to),
            Expr::Map(entries) => self.map(entries, to, |_, _, _, _| {}),
            Expr::Interpolation(parts) => self.join(id, parts, to),
            &Expr::Binary { op, left, right } if !op.is_comparison() && !op.is_logic() => {
                self.binary(id, op, left, right, to)
            }
            Expr::Unary { op: UnaryOp::Not, .. } | Expr::Binary { .. } => {
                let (fails, done) = (self.label(), self.label());
                self.jump_if(id, false, fails);
                self.emit(Op::Bool { to, value: true });
                self.jump(done);
                self.bind(fails);
                self.emit(Op::Bool { to, value: false });
                self.bind(done);
            }
            &Expr::Unary { op, operand } => {
                let operand = self.operand(operand, &[]);
                self.emit_at(id, Op::Unary { to, operand, op });
            }
            Expr::Call { callee, arguments } => self.call(id, *callee, arguments, to),
            Expr::MethodCall { receiver, name, arguments } => self.method_call(id, *receiver, name, arguments, to),
            Expr::Field { .. } if let Some(builtin) = self.builtin(id) => {
                self.peek(&super::Place::Builtin(builtin), to)
            }
            &Expr::Index { receiver, index } if let Some(Immediate::Int(index)) = self.immediate(index) => {
                let receiver = self.operand_or(receiver, &[], to);
                self.emit_at(id, Op::IndexInt { to, receiver, index });
            }
            Expr::Field { .. } | Expr::Index { .. } => {
                let target = self.target(id, &[]);
                self.load(id, target, to);
            }
            Expr::Function(_) => self.closure(id, to, |this, function| this.run_to_end(function.body)),
            Expr::Unit(site) => self.unit_closure(*site, to),
            _ => self.fail("toyls can't run this"),
        }
    }

    fn literal(&mut self, literal: &Literal, to: Reg) {
        match *literal {
            Literal::Nil => self.constant(to, Value::Nil),
            Literal::Bool(truth) => self.constant(to, Value::Bool(truth)),
            Literal::Int(number) => self.constant(to, Value::Int(number)),
            Literal::Float(number) => self.constant(to, Value::Float(number)),
            Literal::String(ref text) => self.string(to, text),
        }
    }

    fn immediate(&self, id: ExprId) -> Option<Immediate> {
        match *self.body.literal(id).filter(|_| self.vm.optimises())? {
            Literal::Int(number) => i32::try_from(number).ok().map(Immediate::Int),
            Literal::Float(number) => {
                Some(Immediate::Float(number as f32)).filter(|_| f64::from(number as f32) == number)
            }
            _ => None,
        }
    }

    /// Like [`Compiler::operand`], but it uses `spare` if it can, so that a long chain needs no more registers than a short one.
    pub fn operand_or(&mut self, id: ExprId, later: &[ExprId], spare: Reg) -> Reg {
        if self.variable_register(id).is_some() {
            return self.operand(id, later);
        }
        let register = self.scratch(spare);
        self.evaluate_to(id, register);
        register
    }

    pub fn list(&mut self, items: &[ExprId], to: Reg) {
        let list = if items.len() > BATCH { self.scratch(to) } else { to };
        let mut batches = items.chunks(BATCH);
        let start = batches.next().unwrap_or_default();
        self.scoped(|this| {
            let first = this.in_a_row(start);
            this.emit(Op::NewList { to: list, first, count: start.len() as u16 });
        });
        for batch in batches {
            self.scoped(|this| {
                let first = this.in_a_row(batch);
                this.emit(Op::Extend { list, first, count: batch.len() as u16 });
            });
        }
        self.copy(to, list);
    }

    /// Builds a map. `between` is given each key, its register and its value, before the value is evaluated.
    pub fn map(&mut self, entries: &[(ExprId, ExprId)], to: Reg, between: fn(&mut Self, ExprId, Reg, ExprId)) {
        let receiver = self.scratch(to);
        self.emit(Op::NewMap { to: receiver, capacity: entries.len().min(BATCH) as u16 });
        for &(key, value) in entries {
            self.scoped(|this| {
                let index = this.operand(key, &[value]);
                between(this, key, index, value);
                let from = this.operand(value, &[]);
                this.emit_at(key, Op::SetIndex { receiver, index, from });
            });
        }
        self.copy(to, receiver);
    }

    /// Joins the texts of `parts`.
    pub fn join(&mut self, id: ExprId, parts: &[ExprId], to: Reg) {
        let first = self.in_a_row(&parts[..parts.len().min(1)]);
        for batch in parts.get(1..).unwrap_or_default().chunks(BATCH) {
            let is_last = std::ptr::eq(batch.as_ptr_range().end, parts.as_ptr_range().end);
            self.scoped(|this| {
                this.in_a_row(batch);
                this.emit_at(
                    id,
                    Op::Join { to: if is_last { to } else { first }, first, count: batch.len() as u16 + 1 },
                );
            });
        }
        if parts.len() < 2 {
            self.emit_at(id, Op::Join { to, first, count: parts.len() as u16 });
        }
    }

    fn binary(&mut self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId, to: Reg) {
        if let Some(literal) = self.immediate(left).filter(|_| matches!(op, BinaryOp::Add | BinaryOp::Multiply)) {
            let other = self.operand_or(right, &[], to);
            self.at(id);
            self.with_literal(op, to, other, literal, true);
        } else {
            let left = self.operand_or(left, &[right], to);
            self.apply(id, op, to, left, right);
        }
    }

    /// Emits `to = left op right`, which fails at `id`.
    pub fn apply(&mut self, id: ExprId, op: BinaryOp, to: Reg, left: Reg, right: ExprId) {
        self.at(id);
        if self.immediate(right).is_some_and(|literal| self.with_literal(op, to, left, literal, false)) {
            return;
        }
        let right = self.operand(right, &[]);
        self.emit_at(
            id,
            match op {
                BinaryOp::Add => Op::Add { to, left, right },
                BinaryOp::Subtract => Op::Subtract { to, left, right },
                BinaryOp::Multiply => Op::Multiply { to, left, right },
                BinaryOp::Divide => Op::Divide { to, left, right },
                BinaryOp::Remainder => Op::Remainder { to, left, right },
                other => Op::Operator { to, left, right, kind: other.token() },
            },
        );
    }

    /// Emits the instruction that has `literal` inside it, and says whether there is one.
    fn with_literal(&mut self, op: BinaryOp, to: Reg, left: Reg, literal: Immediate, flipped: bool) -> bool {
        self.emit(match (op, literal) {
            (BinaryOp::Add, Immediate::Int(right)) => Op::AddInt { to, left, right, flipped },
            (BinaryOp::Subtract, Immediate::Int(right)) => Op::SubtractInt { to, left, right },
            (BinaryOp::Multiply, Immediate::Int(right)) => Op::MultiplyInt { to, left, right, flipped },
            (BinaryOp::Divide, Immediate::Int(right)) => Op::DivideInt { to, left, right },
            (BinaryOp::Remainder, Immediate::Int(right)) => Op::RemainderInt { to, left, right },
            (BinaryOp::Add, Immediate::Float(right)) => Op::AddFloat { to, left, right, flipped },
            (BinaryOp::Subtract, Immediate::Float(right)) => Op::SubtractFloat { to, left, right },
            (BinaryOp::Multiply, Immediate::Float(right)) => Op::MultiplyFloat { to, left, right, flipped },
            _ => return false,
        });
        true
    }

    /// Jumps to `label` if the truth of `id` is `when`, and otherwise goes on.
    pub fn jump_if(&mut self, id: ExprId, when: bool, label: Label) {
        self.scoped(|this| match this.body[id] {
            Expr::Literal(Literal::Bool(truth)) if truth == when => this.jump(label),
            Expr::Literal(Literal::Bool(_)) => {}
            Expr::Unary { op: UnaryOp::Not, operand } => this.jump_if(operand, !when, label),
            Expr::Binary { op, left, right } if op.is_logic() => {
                let decisive = op == BinaryOp::Or;
                let decided = if decisive == when { label } else { this.label() };
                this.jump_if(left, decisive, decided);
                this.jump_if(right, when, label);
                if decisive != when {
                    this.bind(decided);
                }
            }
            Expr::Binary { op, left, right } if op.is_comparison() => {
                let left = this.operand(left, &[right]);
                this.compare(id, Test::new(op, when), left, right, label);
            }
            _ => {
                let value = this.operand(id, &[]);
                this.at(id);
                this.branch(label, |jump| Op::JumpIf { value, when, jump });
            }
        });
    }

    /// Jumps to `label` by the outcome of comparing `left` with `right`, which fails at `id`.
    pub fn compare(&mut self, id: ExprId, test: Test, left: Reg, right: ExprId, label: Label) {
        let jump = label.0;
        let op = match self.immediate(right) {
            Some(Immediate::Int(right)) => Op::CompareInt { test, left, right, jump },
            Some(Immediate::Float(right)) => Op::CompareFloat { test, left, right, jump },
            None if test.is_equality() && self.body.literal(right) == Some(&Literal::Nil) => {
                Op::JumpIfNil { value: left, when: test.jumps_if(true), jump }
            }
            None => Op::Compare { test, left, right: self.operand(right, &[]), jump },
        };
        self.emit_at(id, op);
    }

    /// Evaluates the receiver and index of `id`, into registers that hold while the expressions `later` run.
    pub fn target(&mut self, id: ExprId, later: &[ExprId]) -> Target {
        match &self.body[id] {
            Expr::Field { receiver, name } => {
                Target::Field { receiver: self.operand(*receiver, later), site: self.vm.add_site(name) }
            }
            &Expr::Index { receiver, index } => {
                let receiver = self.operand(receiver, &[&[index], later].concat());
                match self.body.literal(index) {
                    Some(Literal::String(name)) if self.dialect.fields_are_keys => {
                        Target::Field { receiver, site: self.vm.add_site(name) }
                    }
                    _ => Target::Index { receiver, index: self.operand(index, later) },
                }
            }
            _ => Target::Name(id),
        }
    }

    /// Reads the target that `id` is.
    pub fn load(&mut self, id: ExprId, target: Target, to: Reg) {
        match target {
            Target::Name(name) => self.read(name, to),
            Target::Field { receiver, site } => self.emit_at(id, Op::Field { to, receiver, site }),
            Target::Index { receiver, index } => self.emit_at(id, Op::Index { to, receiver, index }),
        }
    }

    /// Writes the target that `id` is.
    pub fn store_in(&mut self, id: ExprId, target: Target, from: Reg) {
        match target {
            Target::Name(name) => return self.write(name, from),
            Target::Field { receiver, site } => self.emit_at(id, Op::SetField { receiver, from, site }),
            Target::Index { receiver, index } => self.emit_at(id, Op::SetIndex { receiver, index, from }),
        }
        self.observe_binding(id, from);
    }

    /// Gives the variable `name` the value of `value`, and puts that in `to` too.
    pub fn assign_name(&mut self, name: ExprId, value: ExprId, to: Option<Reg>) {
        let register = self.variable_register(name).unwrap_or_else(|| self.temporary());
        self.evaluate_to(value, register);
        self.write(name, register);
        to.into_iter().for_each(|to| self.copy(to, register));
    }

    /// Compiles an assignment, and puts the assigned value in `to` too.
    pub fn assign(&mut self, id: ExprId, targets: &[ExprId], op: Option<BinaryOp>, value: ExprId, to: Option<Reg>) {
        let from = match (targets, op) {
            (&[name], None) if self.body.name(name).is_some() => return self.assign_name(name, value, to),
            (&[written], None) if self.body.scoping.value_before_target => {
                let from = self.operand(value, &[written]);
                let target = self.target(written, &[]);
                self.store_in(written, target, from);
                from
            }
            (&[written], None) => {
                let target = self.target(written, &[value]);
                let from = self.operand(value, &[]);
                self.store_in(written, target, from);
                from
            }
            (&[written], Some(op)) => {
                let target = self.target(written, &[value]);
                let current = self
                    .variable_register(written)
                    .filter(|_| !self.assigns(value))
                    .unwrap_or_else(|| self.temporary());
                self.load(written, target, current);
                self.apply(id, op, current, current, value);
                self.store_in(written, target, current);
                current
            }
            _ => {
                let first = self.temporaries(targets.len());
                self.evaluate_to(value, first);
                self.emit(Op::Unpack { first: first.plus(1), count: targets.len().saturating_sub(1) as u16 });
                for (position, &written) in targets.iter().enumerate().rev() {
                    self.scoped(|this| {
                        let target = this.target(written, &[]);
                        this.store_in(written, target, first.plus(position));
                    });
                }
                first
            }
        };
        to.into_iter().for_each(|to| self.copy(to, from));
    }
}
