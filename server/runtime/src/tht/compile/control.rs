//! `match`, the operators that may skip their right side, and loops over ranges.

use analysis::hir::{Arm, BinaryOp, Expr, ExprId, Literal, UnaryOp};
use syntax::tht::kind::*;

use super::{calls, progress};
use crate::bytecode::{Op, Reg, Test};
use crate::compile::{Compiler, Label};
use crate::tht::library::ranges;
use crate::tht::{access, operators};
use crate::value::Value;

pub fn choose(compiler: &mut Compiler, id: ExprId, written: Option<ExprId>, arms: &[Arm], to: Option<Reg>) {
    let subject = compiler.temporaries(2);
    match written {
        Some(written) => compiler.evaluate_to(written, subject),
        None => compiler.constant(subject, Value::Bool(true)),
    }
    let labels: Vec<_> = arms.iter().map(|_| compiler.label()).collect();
    for (arm, &label) in arms.iter().zip(&labels) {
        // With no subject, each arm is an else-if.
        if let (None, Some(&test)) = (written, arm.patterns.first()) {
            compiler.observe_step(test);
        }
        for &pattern in &arm.patterns {
            compiler.scoped(|compiler| try_pattern(compiler, subject, written.is_some(), pattern, label));
        }
    }
    compiler.at(id);
    match arms.iter().position(|arm| arm.patterns.is_empty()) {
        Some(default) => compiler.jump(labels[default]),
        None => compiler.native(subject, operators::no_arm_fits, subject, 1),
    }
    let done = compiler.label();
    for (arm, label) in arms.iter().zip(labels) {
        compiler.bind(label);
        if !matches!(compiler.body[arm.body], Expr::Block(_)) {
            compiler.observe_step(arm.body);
        }
        compiler.evaluate(arm.body, to);
        compiler.jump(done);
    }
    compiler.bind(done);
}

/// Jumps to `label` if `pattern` fits `subject`, the register after which is free.
fn try_pattern(compiler: &mut Compiler, subject: Reg, is_written: bool, pattern: ExprId, label: Label) {
    match compiler.body[pattern] {
        Expr::Literal(Literal::Nil | Literal::Int(_) | Literal::Float(_) | Literal::String(_)) => {
            compiler.compare(pattern, Test::new(BinaryOp::Equal, true), subject, pattern, label);
        }
        Expr::Binary { op, .. } if !is_written && (op.is_comparison() || op.is_logic()) => {
            compiler.jump_if(pattern, true, label)
        }
        Expr::Unary { op: UnaryOp::Not, .. } if !is_written => compiler.jump_if(pattern, true, label),
        _ => {
            let value = subject.plus(1);
            compiler.evaluate_to(pattern, value);
            compiler.at(pattern);
            compiler.native(value, operators::fits, subject, 2);
            compiler.branch(label, |jump| Op::JumpIf { value, when: true, jump });
        }
    }
}

/// Reads `receiver[index]`, which is `id`. A missing item gives null, whatever the default.
pub fn item_or_null(compiler: &mut Compiler, id: ExprId, receiver: Reg, index: Reg, to: Reg) {
    let first = compiler.temporaries(2);
    compiler.copy(first, receiver);
    compiler.copy(first.plus(1), index);
    compiler.at(id);
    compiler.native(to, |vm, parts| Ok(access::item(vm, parts[0], parts[1])?.unwrap_or(Value::Nil)), first, 2);
}

/// Jumps to a new label if `value`, as the left side of the operator `kind`, is the result.
pub fn skip_right(compiler: &mut Compiler, kind: SyntaxKind, value: Reg) -> Label {
    let done = compiler.label();
    compiler.branch(done, |jump| match kind {
        UNLESS_NULL | NULL_ASSIGN => Op::JumpIfNil { value, when: false, jump },
        _ => Op::JumpIf { value, when: matches!(kind, OR_VALUE | OR_ASSIGN), jump },
    });
    done
}

pub fn short_circuit(compiler: &mut Compiler, kind: SyntaxKind, left: ExprId, right: ExprId, to: Reg) {
    let value = compiler.scratch(to);
    compiler.scoped(|compiler| match compiler.body[left] {
        Expr::Index { receiver, index } if kind == UNLESS_NULL => {
            let (receiver, index) = (compiler.operand(receiver, &[index]), compiler.operand(index, &[]));
            item_or_null(compiler, left, receiver, index, value);
        }
        _ => compiler.evaluate_to(left, value),
    });
    let done = skip_right(compiler, kind, value);
    compiler.evaluate_to(right, value);
    compiler.bind(done);
    compiler.copy(to, value);
}

/// Compiles the `foreach` at `id` without a list, if it walks a `range`, and says whether it did.
pub fn range_loop(compiler: &mut Compiler, id: ExprId) -> bool {
    let body = compiler.body;
    let Expr::For { targets, subject, .. } = &body[id] else { return false };
    let (&[target], Expr::Call { callee, arguments }) = (&**targets, &body[*subject]) else { return false };
    let is_range = calls::builtin_named(compiler, *callee).is_some_and(|builtin| builtin.path == "range");
    if !is_range || !(2..=3).contains(&arguments.len()) || calls::has_spread(compiler, arguments) {
        return false;
    }
    if arguments.iter().step_by(2).all(|&bound| matches!(body.literal(bound), Some(Literal::Int(_)))) {
        compiler.counted_loop(id, arguments, ranges::plan_loop, None);
        return true;
    }
    let state = compiler.temporaries(5);
    compiler.scoped(|compiler| {
        let first = compiler.in_a_row(arguments);
        compiler.at(*subject);
        compiler.native(state, ranges::plan_loop, first, arguments.len());
        compiler.emit(Op::Unpack { first: state.plus(1), count: 4 });
    });
    progress(compiler).ranges.push((target, state.plus(3)));
    compiler.for_loop(id, state, None, |item, jump| Op::Count { state, item, jump });
    true
}

/// Gives a loop's variable its value. A loop over floats only counts its turns, and adds up the value here.
pub fn loop_variable(compiler: &mut Compiler, target: ExprId, item: Reg) {
    if let Some((_, next)) = progress(compiler).ranges.pop_if(|(variable, _)| *variable == target) {
        let is_integer = compiler.label();
        compiler.branch(is_integer, |jump| Op::JumpIfNil { value: next, when: true, jump });
        compiler.copy(item, next);
        compiler.emit(Op::Add { to: next, left: next, right: next.plus(1) });
        compiler.bind(is_integer);
    }
    compiler.write(target, item);
}
