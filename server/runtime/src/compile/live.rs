//! What only a live run needs compiled: notes of values, and halts in the place of broken code.

use analysis::hir::{Expr, ExprId};

use super::{Compiler, Place};
use crate::bytecode::{Op, Reg};
use crate::fault::{Cause, Fault};
use crate::inspect::Note;

impl Compiler<'_, '_> {
    /// Emits code that ends a live run.
    pub fn halt(&mut self) {
        self.scoped(|this| {
            let ignored = this.temporary();
            this.native(ignored, |_, _| Err(Fault::of(Cause::Stopped, "this code has an error")), ignored, 0);
        });
    }

    pub(super) fn is_broken(&self, id: ExprId) -> bool {
        self.vm.is_live && self.vm.broken.contains(&(self.unit, id))
    }

    /// Compiles a halt if the statement or function `id` is broken, and says whether it is.
    pub(super) fn halt_if_broken(&mut self, id: ExprId) -> bool {
        let is_broken = self.is_broken(id);
        if is_broken {
            self.at(id);
            self.halt();
        }
        is_broken
    }

    fn note(&mut self, id: ExprId, note: Note, value: Reg) {
        let range = if self.body.name(id).is_some() { self.body.focus(id) } else { self.body.range(id) };
        let outer = std::mem::replace(&mut self.range, range + self.offset);
        self.emit(Op::Note { value, note });
        self.range = outer;
    }

    /// Marks that the variable, field or element `target` has got the value in a register.
    pub fn observe_binding(&mut self, target: ExprId, value: Reg) {
        let body = self.body;
        // A short lambda's parameters aren't written, so there is no name to show a value by.
        if !self.vm.is_live || body.range(target).is_empty() {
            return;
        }
        let is_constant = |id| matches!(body[id], Expr::Literal(_) | Expr::List(_) | Expr::Map(_) | Expr::Unit(_));
        let is_evident = body.is_defined_name(target)
            || body
                .value_given_to(target)
                .is_some_and(|value| body.header(value).is_some() || !body.any_inside(value, |id| !is_constant(id)));
        let variable = body.scopes.reference(target).and_then(|reference| reference.only());
        let is_local = variable.is_some_and(|id| body.scopes[id].function.is_some() && !body.scopes[id].is_shared);
        self.note(target, Note::Bound { is_evident, is_local }, value);
    }

    /// Marks the start of a turn of the loop `id`.
    pub(super) fn observe_turn(&mut self, id: ExprId) {
        if self.vm.is_live {
            self.scoped(|this| {
                let nothing = this.temporary();
                this.emit(Op::Nil { to: nothing });
                this.note(id, Note::Turn, nothing);
            });
        }
    }

    /// Compiles a statement of a live run, with notes of its value and of what it may change in place.
    pub(super) fn live_statement(&mut self, id: ExprId, to: Option<Reg>) {
        use Expr::*;
        if self.halt_if_broken(id) {
            return;
        }
        let expr = &self.body[id];
        let is_bare = matches!(
            expr,
            Name(_) | Unary { .. } | Binary { .. } | Call { .. } | MethodCall { .. } | Field { .. } | Index { .. }
        );
        let lent = if is_bare || matches!(expr, Let { .. } | Assign { .. }) { self.lent_by(id) } else { Vec::new() };
        let to = to.or_else(|| is_bare.then(|| self.temporary()));
        lent.iter().for_each(|&name| self.note_variable(name, Note::Lent));
        self.scoped(|this| this.unobserved(id, to));
        lent.iter().for_each(|&name| self.note_variable(name, Note::GivenBack));
        if let Some(value) = to.filter(|_| is_bare) {
            self.note(id, Note::Bare, value);
        }
    }

    /// The names that the calls of a statement are given, in whole or in part, but for those that it assigns.
    fn lent_by(&self, statement: ExprId) -> Vec<ExprId> {
        /// A line has no room to show more.
        const MOST: usize = 4;
        let body = self.body;
        let (mut lent, mut assigned, mut pending) = (Vec::new(), Vec::new(), vec![statement]);
        while let Some(id) = pending.pop() {
            match &body[id] {
                Expr::Function(_) | Expr::Block(_) => continue,
                Expr::Binding(name) => assigned.push(name),
                Expr::Name(name) if body.assignment_to(id).is_some() => assigned.push(name),
                Expr::Name(name) if lent.len() < MOST && !lent.iter().any(|&other| body.name(other) == Some(name)) => {
                    let is_part = |&(whole, part): &(ExprId, ExprId)| match body[whole] {
                        Expr::Field { receiver, .. } | Expr::Index { receiver, .. } => receiver == part,
                        Expr::Special { .. } => true,
                        _ => false,
                    };
                    let is_given = body.ancestors(id).find(|link| !is_part(link)).is_some_and(|(user, part)| {
                        matches!(body[user], Expr::MethodCall { .. })
                            || matches!(body[user], Expr::Call { callee, .. } if callee != part)
                    });
                    lent.extend(is_given.then_some(id));
                }
                _ => {}
            }
            body.each_child(id, |child| pending.push(child));
        }
        lent.retain(|&id| body.name(id).is_some_and(|name| !assigned.contains(&name)));
        lent
    }

    /// Notes what the name `id` holds, without failing if it is unset.
    fn note_variable(&mut self, id: ExprId, note: Note) {
        self.scoped(|this| {
            let (value, found) = (this.temporary(), this.label());
            this.emit(Op::Unset { to: value });
            for place in this.search(id).places.iter().filter(|place| !matches!(place, Place::Builtin(_))) {
                this.peek(place, value);
                this.branch(found, |jump| Op::JumpIfSet { value, when: true, jump });
            }
            this.bind(found);
            this.note(id, note, value);
        });
    }
}
