//! Patterns and `match`.

use analysis::capa::{Form, Ty};
use analysis::hir::{BinaryOp, Expr, ExprId};

use super::{class_of, field_position, give, inference, unchecked};
use crate::bytecode::{Op, Reg, Test};
use crate::capa::classes;
use crate::capa::print::excerpt;
use crate::compile::{Compiler, Label};
use crate::fault::Fault;

/// Where the value of a `match` goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    Nowhere,
    Register(Reg),
    Caller,
}

/// Binds the names of `pattern` to the parts of `value`, or else jumps to `mismatch`.
fn test(compiler: &mut Compiler, pattern: ExprId, value: Reg, mismatch: Label) {
    let body = compiler.body;
    compiler.scoped(|compiler| match Form::of(body, pattern) {
        Some(Form::Wildcard) => {}
        Some(Form::Tuple { items }) => {
            let class = classes::tuple(compiler.vm, items.len());
            test_record(compiler, class, items.iter().copied().enumerate(), value, mismatch);
        }
        Some(Form::VariantPattern { payloads, .. }) => match class_of(compiler, pattern) {
            Some(class) => test_record(compiler, class, payloads.iter().copied().enumerate(), value, mismatch),
            None => unchecked(compiler, "this is no variant"),
        },
        Some(Form::StructPattern { fields, .. }) => {
            let Some(class) = class_of(compiler, pattern) else { return unchecked(compiler, "this is no struct") };
            let parts: Vec<_> = fields
                .fields()
                .filter_map(|field| Some((field_position(compiler, class, field.name)?, field.value)))
                .collect();
            test_record(compiler, class, parts.into_iter(), value, mismatch);
        }
        Some(Form::OrPattern { alternatives: &[ref others @ .., last] }) => {
            let matched = compiler.label();
            for &alternative in others {
                let next = compiler.label();
                test(compiler, alternative, value, next);
                compiler.jump(matched);
                compiler.bind(next);
            }
            test(compiler, last, value, mismatch);
            compiler.bind(matched);
        }
        _ if body.name(pattern).is_some() => compiler.write(pattern, value),
        _ => compiler.compare(pattern, Test::new(BinaryOp::Equal, false), value, pattern, mismatch),
    });
}

/// Tests that `value` is of `class`, and then each of the `parts`: a slot's position, and the pattern for it.
fn test_record(
    compiler: &mut Compiler,
    class: u32,
    parts: impl Iterator<Item = (usize, ExprId)>,
    value: Reg,
    mismatch: Label,
) {
    compiler.branch(mismatch, |jump| Op::JumpUnlessClass { value, class, jump });
    for (position, part) in parts {
        if !matches!(Form::of(compiler.body, part), Some(Form::Wildcard)) {
            let to = compiler.variable_register(part).unwrap_or_else(|| compiler.temporary());
            compiler.emit(Op::Slot { to, record: value, position: position as u16 });
            test(compiler, part, to, mismatch);
        }
    }
}

/// Gives the value in `from` to the name or pattern of a `let` or a `for`.
pub(in crate::capa) fn binding(compiler: &mut Compiler, target: ExprId, from: Reg) {
    if compiler.body.name(target).is_some() {
        return compiler.write(target, from);
    }
    if matches!(Form::of(compiler.body, target), Some(Form::Wildcard)) {
        return;
    }
    let (mismatch, done) = (compiler.label(), compiler.label());
    test(compiler, target, from, mismatch);
    compiler.jump(done);
    compiler.bind(mismatch);
    compiler.at(target);
    compiler.native(
        from,
        |vm, value| Err(Fault::new(format!("this pattern doesn't fit `{}`", excerpt(vm, value[0])))),
        from,
        1,
    );
    compiler.bind(done);
}

pub(super) fn matching(compiler: &mut Compiler, id: ExprId, destination: Destination) {
    let body = compiler.body;
    let Expr::Match { subject: Some(subject), arms } = &body[id] else { return };
    let (value, done) = (compiler.operand(*subject, &[]), compiler.label());
    let to = if let Destination::Register(to) = destination { Some(to) } else { None };
    for (position, arm) in arms.iter().enumerate() {
        let next = compiler.label();
        test(compiler, arm.patterns[0], value, next);
        if let Some(guard) = arm.guard {
            compiler.observe_step(guard);
            compiler.jump_if(guard, false, next);
        }
        if !matches!(body[arm.body], Expr::Block(_)) {
            compiler.observe_step(arm.body);
        }
        if destination == Destination::Caller {
            give(compiler, arm.body);
        } else {
            compiler.evaluate(arm.body, to);
            if to.is_some() || position + 1 < arms.len() {
                compiler.jump(done);
            }
        }
        compiler.bind(next);
    }
    let is_statement = body.is_statement(id) && *inference(compiler).ty(id) == Ty::Unit;
    if destination == Destination::Nowhere || is_statement {
        compiler.nothing(to);
    } else {
        let ignored = compiler.temporary();
        compiler.at(id);
        compiler.native(
            ignored,
            |vm, value| Err(Fault::new(format!("no arm of this `match` takes `{}`", excerpt(vm, value[0])))),
            value,
            1,
        );
    }
    compiler.bind(done);
}
