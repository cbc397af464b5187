//! `try`, `catch` and `finally`.
//!
//! Entering a `try` costs nothing: a failure looks up its instruction in the proto's handlers. A `finally` block is
//! compiled once. Each way into it puts its own number in a register, by which the block's end finds the way on.

use analysis::hir::{BinaryOp, ExprId};

use super::{Compiler, Label};
use crate::bytecode::{Handler, Op, Reg, Test};
use crate::fault::{Fault, Result};
use crate::value::Value;
use crate::vm::{Thrown, Vm};

pub(super) struct Finally {
    start: Label,
    /// Which of `ways_on` to take.
    way: Reg,
    /// A result or a failure that waits while the block runs.
    pub waiting: Reg,
    ways_on: Vec<Label>,
}

impl Compiler<'_, '_> {
    pub(super) fn attempt(&mut self, body: ExprId, caught: ExprId, handler: ExprId, finally: Option<ExprId>) {
        let Some(finally) = finally else { return self.catch(body, caught, handler) };
        let (way, waiting, start, done) = (self.temporary(), self.temporary(), self.label(), self.label());
        self.code.finallies.push(Finally { start, way, waiting, ways_on: Vec::new() });
        let innermost = self.code.finallies.len() - 1;
        let leave = |this: &mut Self| {
            this.run_finallies(innermost);
            this.jump(done);
        };
        self.guarded(waiting, |this| this.catch(body, caught, handler), leave);
        self.run_finallies(innermost);
        self.native(waiting, |vm, thrown| Err(take(vm, thrown[0])), waiting, 1);
        let ways_on = self.code.finallies.pop().map(|finally| finally.ways_on).unwrap_or_default();
        self.bind(start);
        self.evaluate(finally, None);
        for (number, label) in (0..).zip(ways_on) {
            self.branch(label, |jump| Op::CompareInt {
                test: Test::new(BinaryOp::Equal, true),
                left: way,
                right: number,
                jump,
            });
        }
        self.bind(done);
    }

    fn catch(&mut self, body: ExprId, caught: ExprId, handler: ExprId) {
        let (thrown, done) = (self.temporary(), self.label());
        self.guarded(thrown, |this| this.evaluate(body, None), |this| this.jump(done));
        self.native(thrown, as_value, thrown, 1);
        self.write(caught, thrown);
        self.evaluate(handler, None);
        self.bind(done);
    }

    /// Compiles `inside`, and then `after`, which must jump away. A failure inside resumes next, with it in `thrown`.
    fn guarded(&mut self, thrown: Reg, inside: impl FnOnce(&mut Self), after: impl FnOnce(&mut Self)) {
        let start = self.code.ops.len();
        inside(self);
        let covers = start..self.code.ops.len();
        after(self);
        self.code.handlers.push(Handler { covers, resume: self.code.ops.len(), thrown });
    }

    /// Runs the `finally` blocks that are open, from the innermost down to the `outermost`th.
    pub(super) fn run_finallies(&mut self, outermost: usize) {
        for depth in (outermost..self.code.finallies.len()).rev() {
            let way_on = self.label();
            let finally = &mut self.code.finallies[depth];
            let (start, op) = (finally.start, Op::Int { to: finally.way, value: finally.ways_on.len() as i32 });
            finally.ways_on.push(way_on);
            self.emit(op);
            self.jump(start);
            self.bind(way_on);
        }
    }
}

fn take(vm: &mut Vm, thrown: Value) -> Fault {
    vm.heap.get_mut::<Thrown>(thrown).and_then(|thrown| thrown.0.take()).unwrap_or_else(Fault::arguments)
}

fn as_value(vm: &mut Vm, thrown: &[Value]) -> Result<Value> {
    let fault = take(vm, thrown[0]);
    vm.language.caught(vm, fault)
}
