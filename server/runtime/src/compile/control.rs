//! Blocks, branches, loops and jumps.

use analysis::hir::{Expr, ExprId};

use super::{Compiler, Label};
use crate::bytecode::{Op, Reg};
use crate::semantics::Native;

#[derive(Clone, Copy)]
pub(super) struct Loop {
    next_turn: Label,
    exit: Label,
    /// Where the loop's value is kept, if it is wanted.
    value: Option<Reg>,
    /// How many `finally` blocks were open where it began.
    finallies: usize,
}

impl Compiler<'_, '_> {
    /// Compiles `id` if it is a statement, and says whether it was.
    pub(super) fn statement(&mut self, id: ExprId, to: Option<Reg>) -> bool {
        match &self.body[id] {
            Expr::Block(statements) => match statements.split_last() {
                Some((&last, others)) => {
                    others.iter().for_each(|&statement| self.evaluate(statement, None));
                    self.evaluate(last, to);
                }
                None => self.nothing(to),
            },
            Expr::Define { .. } if self.body.scoping.hoists => self.nothing(to),
            &(Expr::Let { target: name, value, .. } | Expr::Define { name, value }) => {
                self.assign_name(name, value, None);
                self.nothing(to);
            }
            Expr::Assign { targets, op, value } if self.dialect.conventions.statement_values => {
                self.assign(id, targets, *op, *value, None);
                self.nothing(to);
            }
            Expr::Assign { targets, op, value } => self.assign(id, targets, *op, *value, to),
            Expr::If { branches, otherwise } => self.branches(branches, *otherwise, to),
            &Expr::Loop { condition, body, tests_first } => {
                let test = |this: &mut Self, turn| match condition {
                    Some(condition) => this.jump_if(condition, true, turn),
                    None => this.jump(turn),
                };
                self.repeat(id, body, to, tests_first && condition.is_some(), |_| {}, test);
            }
            &Expr::For { subject, .. } => {
                let state = self.temporaries(3);
                self.evaluate_to(subject, state);
                self.at(subject);
                self.native(state, |vm, subject| vm.language.iterable(vm, subject[0]), state, 1);
                self.emit(Op::Int { to: state.plus(1), value: 0 });
                self.for_loop(id, state, to, |item, jump| Op::Iterate { state, item, jump });
            }
            &Expr::Try { body, caught, handler, finally } => self.attempt(body, caught, handler, finally),
            Expr::Return(values) => self.leave(id, values),
            Expr::Break | Expr::Continue => self.jump_out(id),
            _ => return false,
        }
        true
    }

    /// Gives a statement's value, if it is wanted.
    pub fn nothing(&mut self, to: Option<Reg>) {
        to.into_iter().for_each(|to| self.emit(Op::Nil { to }));
    }

    fn branches(&mut self, branches: &[(ExprId, ExprId)], otherwise: Option<ExprId>, to: Option<Reg>) {
        let done = self.label();
        for (n, &(condition, then)) in branches.iter().enumerate() {
            self.observe_branch(n, condition);
            let is_last = n + 1 == branches.len() && otherwise.is_none() && to.is_none();
            if let Some(target) = self.plain_jump(then) {
                self.jump_if(condition, true, target);
                continue;
            }
            let next = self.label();
            self.jump_if(condition, false, next);
            self.evaluate(then, to);
            if !is_last {
                self.jump(done);
            }
            self.bind(next);
        }
        match otherwise {
            Some(otherwise) => self.evaluate(otherwise, to),
            None => self.nothing(to),
        }
        self.bind(done);
    }

    /// Where `block` goes, if it is only a `break` or `continue` with nothing to do on the way.
    fn plain_jump(&self, block: ExprId) -> Option<Label> {
        let is_allowed = self.vm.optimises() && !self.vm.is_observed;
        let (Expr::Block(statements), true) = (&self.body[block], is_allowed) else { return None };
        let innermost = self
            .code
            .loops
            .last()
            .filter(|innermost| innermost.value.is_none() && innermost.finallies == self.code.finallies.len())?;
        match **statements {
            [only] if matches!(self.body[only], Expr::Break) => Some(innermost.exit),
            [only] if matches!(self.body[only], Expr::Continue) => Some(innermost.next_turn),
            _ => None,
        }
    }

    /// Returns the value of `id`, straight from whichever branch gives it.
    pub fn give(&mut self, id: ExprId) {
        self.scoped(|this| match &this.body[id] {
            _ if this.is_broken(id) => this.evaluate(id, None),
            Expr::Block(statements) if let Some((&last, others)) = statements.split_last() => {
                others.iter().for_each(|&statement| this.evaluate(statement, None));
                this.give(last);
            }
            Expr::If { branches, otherwise: Some(otherwise) } => {
                this.observe_statement(id);
                for (n, &(condition, then)) in branches.iter().enumerate() {
                    this.observe_branch(n, condition);
                    let next = this.label();
                    this.jump_if(condition, false, next);
                    this.give(then);
                    this.bind(next);
                }
                this.give(*otherwise);
            }
            Expr::Return(_) => this.evaluate(id, None),
            _ => {
                if this.variable_register(id).is_some() {
                    this.observe_statement(id);
                }
                let value = this.operand(id, &[]);
                this.at(id);
                this.emit(Op::Return { value });
            }
        });
    }

    fn leave(&mut self, id: ExprId, values: &[ExprId]) {
        let value = match *values {
            [] => {
                let value = self.temporary();
                self.emit(Op::Nil { to: value });
                value
            }
            [only] => self.operand(only, &[]),
            _ => {
                let first = self.in_a_row(values);
                self.at(id);
                self.observe_results(first, values.len());
                // The one language that returns several values has no `finally` to run first.
                self.emit(Op::Offer { first: first.plus(1), count: values.len() as u16 - 1 });
                return self.emit_unobserved(Op::Return { value: first });
            }
        };
        self.at(id);
        self.emit_return(value);
    }

    /// Leaves the function with the value in a register.
    pub fn emit_return(&mut self, result: Reg) {
        let value = self.code.finallies.first().map_or(result, |outermost| outermost.waiting);
        self.copy(value, result);
        let place = self.range;
        self.run_finallies(0);
        self.range = place;
        self.emit(Op::Return { value });
    }

    fn jump_out(&mut self, id: ExprId) {
        let Some(&Loop { next_turn, exit, value, finallies }) = self.code.loops.last() else {
            return self.fail(&format!("this `{}` is in no loop", self.body.text(self.body.focus(id))));
        };
        self.run_finallies(finallies);
        if let Expr::Break = self.body[id] {
            self.nothing(value);
            self.jump(exit);
        } else {
            self.jump(next_turn);
        }
    }

    /// Compiles a loop with its test at the bottom, so that a turn takes one jump.
    /// `test` jumps to the label that it is given, for another turn, and `begin` starts each turn.
    fn repeat(
        &mut self,
        id: ExprId,
        body: ExprId,
        to: Option<Reg>,
        tests_first: bool,
        begin: impl FnOnce(&mut Self),
        test: impl FnOnce(&mut Self, Label),
    ) {
        let (turn, next_turn, decision, exit) = (self.label(), self.label(), self.label(), self.label());
        let value = to.map(|_| self.temporary());
        self.nothing(value);
        if tests_first {
            self.jump(decision);
        }
        self.bind(turn);
        self.observe_turn(id);
        begin(self);
        self.code.loops.push(Loop { next_turn, exit, value, finallies: self.code.finallies.len() });
        // A turn that is cut short leaves the loop's value as it was.
        let of_turn = value.map(|_| self.temporary());
        self.evaluate(body, of_turn);
        value.zip(of_turn).into_iter().for_each(|(value, of_turn)| self.copy(value, of_turn));
        self.code.loops.pop();
        self.bind(next_turn);
        self.observe_step(match self.body[id] {
            Expr::Loop { condition: Some(last_test), tests_first: false, .. } => last_test,
            _ => id,
        });
        self.bind(decision);
        self.at(id);
        test(self, turn);
        self.bind(exit);
        to.zip(value).into_iter().for_each(|(to, value)| self.copy(to, value));
    }

    /// Compiles the `for` loop `id`, whose three registers of state are ready, with the instruction that takes a turn.
    pub fn for_loop(&mut self, id: ExprId, state: Reg, to: Option<Reg>, next: impl FnOnce(Reg, i32) -> Op) {
        let body = self.body;
        let Expr::For { targets, body: turn, .. } = &body[id] else { return };
        let Some((&last, keys)) = targets.split_last() else { return };
        let is_reset = body
            .scopes
            .reference(last)
            .and_then(|reference| reference.only())
            .is_some_and(|variable| body.scopes[variable].may_be_unset || self.vm.is_observed);
        let item = self.variable_register(last).filter(|_| !is_reset).unwrap_or_else(|| self.temporary());
        let begin = |this: &mut Self| {
            if let Some(scope) = body.scopes.opened_by(id).filter(|_| body.scoping.scope_per_turn) {
                this.reset_scope(&body.scopes[scope]);
            }
            keys.iter().for_each(|&key| this.write(key, state.plus(2)));
            this.scoped(|this| this.language.compile_binding(this, last, item));
        };
        self.repeat(id, *turn, to, true, begin, |this, turn| this.branch(turn, |jump| next(item, jump)));
    }

    /// Compiles the `for` loop `id` over a range of integers, without making a list of them.
    ///
    /// `bounds` are evaluated, and `plan` gets their values. It gives the first integer, and passes how many there
    /// are and the step to [`crate::vm::Vm::offer`].
    pub fn counted_loop(&mut self, id: ExprId, bounds: &[ExprId], plan: Native, to: Option<Reg>) {
        let Expr::For { subject, .. } = self.body[id] else { return };
        let state = self.temporaries(3);
        self.scoped(|this| {
            let first = this.in_a_row(bounds);
            this.at(subject);
            this.native(state, plan, first, bounds.len());
            this.emit(Op::Unpack { first: state.plus(1), count: 2 });
        });
        self.for_loop(id, state, to, |item, jump| Op::Count { state, item, jump });
    }
}
