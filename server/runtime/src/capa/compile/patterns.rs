//! Patterns and `match`.

use analysis::capa::{Ty, form, parts};
use analysis::hir::{BinaryOp, Expr, ExprId};
use syntax::capa::*;
use syntax::kind::TUPLE;

use super::{class_of, give, inference};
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
    let (own, _, operands) = parts(body, pattern);
    compiler.scoped(|compiler| match own {
        WILDCARD => {}
        TUPLE | VARIANT_PATTERN | STRUCT_PATTERN => {
            let class = if own == TUPLE {
                Some(classes::tuple(compiler.vm, operands.len()))
            } else {
                class_of(compiler, pattern)
            };
            let Some(class) = class else { return compiler.jump(mismatch) };
            compiler.branch(mismatch, |jump| Op::JumpUnlessClass { value, class, jump });
            for (position, &operand) in operands.iter().enumerate() {
                let (position, part) = match parts(body, operand) {
                    (FIELD_PATTERN, name, inner) => {
                        (compiler.vm.classes[class as usize].fields.get_index_of(name).unwrap_or(0), inner[0])
                    }
                    _ => (position, operand),
                };
                if form(body, part) != WILDCARD {
                    let to = compiler.variable_register(part).unwrap_or_else(|| compiler.temporary());
                    compiler.emit(Op::Slot { to, record: value, position: position as u16 });
                    test(compiler, part, to, mismatch);
                }
            }
        }
        OR_PATTERN => {
            let matched = compiler.label();
            for &alternative in &operands[..operands.len() - 1] {
                let next = compiler.label();
                test(compiler, alternative, value, next);
                compiler.jump(matched);
                compiler.bind(next);
            }
            test(compiler, operands[operands.len() - 1], value, mismatch);
            compiler.bind(matched);
        }
        _ if body.name(pattern).is_some() => compiler.write(pattern, value),
        _ => compiler.compare(pattern, Test::new(BinaryOp::Equal, false), value, pattern, mismatch),
    });
}

/// Gives the value in `from` to the name or pattern of a `let` or a `for`.
pub(in crate::capa) fn binding(compiler: &mut Compiler, target: ExprId, from: Reg) {
    if compiler.body.name(target).is_some() {
        return compiler.write(target, from);
    }
    if form(compiler.body, target) == WILDCARD {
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
        arm.guard.iter().for_each(|&guard| compiler.jump_if(guard, false, next));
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
