//! Assignments: to members and module variables, with THT's own operators, and with a leading dot on the right.

use analysis::hir::{BinaryOp, Expr, ExprId};
use analysis::tht::Form;
use analysis::tht::modules::is_this_module;
use syntax::tht::kind::*;

use super::control::{item_or_null, skip_right};
use super::{calls, progress};
use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::tht::modules;

/// A target, with the parts of it that have been evaluated.
#[derive(Clone, Copy)]
enum Target<'b> {
    Variable,
    Field { receiver: Reg, site: u32 },
    Index { receiver: Reg, index: Reg },
    OfModule { name: &'b str, slot: u32 },
}

/// Compiles an assignment, unless it is one that all languages have, and says whether it did.
pub fn assign(compiler: &mut Compiler, id: ExprId, written: ExprId, op: Option<BinaryOp>, value: ExprId) -> bool {
    let body = compiler.body;
    let has_dot = body.name(written).is_none()
        && compiler.calls(value)
        && body.any_inside(value, |part| matches!(Form::of(body, part), Some(Form::Target)));
    let target = match &body[written] {
        Expr::Field { receiver, name } if is_this_module(body, *receiver) => {
            Target::OfModule { name, slot: modules::variable_slot(compiler.vm, compiler.file, name) }
        }
        Expr::Field { receiver, name } => Target::Field {
            receiver: compiler.operand(*receiver, &[value]),
            site: calls::site(compiler, *receiver, name),
        },
        _ if !has_dot && !matches!(op, Some(BinaryOp::Other(_))) => return false,
        &Expr::Index { receiver, index } => Target::Index {
            receiver: compiler.operand(receiver, &[index, value]),
            index: compiler.operand(index, &[value]),
        },
        _ => Target::Variable,
    };
    let kind = op.map_or(ASSIGN, BinaryOp::token);
    let current = compiler.variable_register(written).unwrap_or_else(|| compiler.temporary());
    if op.is_some() || has_dot {
        // `??=` forgives only what `??:` does, which is a missing key or index.
        let may_be_missing = kind == TALLY_ASSIGN || (kind == NULL_ASSIGN && matches!(target, Target::Index { .. }));
        load(compiler, written, target, may_be_missing, current);
    }
    progress(compiler).targets.push(current);
    match kind {
        ASSIGN | OR_ASSIGN | AND_ASSIGN | NULL_ASSIGN => {
            let done = (kind != ASSIGN).then(|| skip_right(compiler, kind, current));
            let result = compiler.operand(value, &[]);
            store(compiler, written, target, result);
            done.into_iter().for_each(|done| compiler.bind(done));
        }
        PUSH_ASSIGN => {
            let (right, to) = (compiler.operand(value, &[]), compiler.temporary());
            compiler.emit_at(id, Op::Operator { to, left: current, right, kind });
            compiler.observe_binding(written, current);
        }
        _ => {
            let op = match kind {
                // Arithmetic takes null as 0.
                TALLY_ASSIGN => BinaryOp::Add,
                POWER_ASSIGN => BinaryOp::Other(POWER),
                TILDE_ASSIGN => BinaryOp::Other(TILDE),
                _ => BinaryOp::from_token(kind),
            };
            compiler.apply(id, op, current, current, value);
            store(compiler, written, target, current);
        }
    }
    progress(compiler).targets.pop();
    true
}

/// Reads the target. If it `may_be_missing` and is, that gives null.
fn load(compiler: &mut Compiler, id: ExprId, target: Target, may_be_missing: bool, to: Reg) {
    match target {
        Target::Variable => compiler.read(id, to),
        Target::Field { receiver, site } => compiler.emit_at(id, Op::Field { to, receiver, site }),
        Target::Index { receiver, index } if may_be_missing => item_or_null(compiler, id, receiver, index, to),
        Target::Index { receiver, index } => compiler.emit_at(id, Op::Index { to, receiver, index }),
        Target::OfModule { slot, .. } if may_be_missing => {
            let is_set = compiler.label();
            compiler.emit(Op::PeekGlobal { to, slot });
            compiler.branch(is_set, |jump| Op::JumpIfSet { value: to, when: true, jump });
            compiler.emit(Op::Nil { to });
            compiler.bind(is_set);
        }
        Target::OfModule { slot, .. } => compiler.emit_at(id, Op::Global { to, slot }),
    }
}

fn store(compiler: &mut Compiler, id: ExprId, target: Target, from: Reg) {
    match target {
        Target::Variable => return compiler.write(id, from),
        Target::Field { receiver, site } => compiler.emit_at(id, Op::SetField { receiver, from, site }),
        Target::Index { receiver, index } => compiler.emit_at(id, Op::SetIndex { receiver, index, from }),
        Target::OfModule { name, slot } => {
            if name.starts_with(char::is_uppercase) {
                let first = compiler.temporaries(3);
                compiler.string(first, name);
                compiler.emit(Op::PeekGlobal { to: first.plus(1), slot });
                compiler.copy(first.plus(2), from);
                compiler.at(id);
                compiler.native(first, modules::first_value, first, 3);
            }
            compiler.emit(Op::SetGlobal { slot, from });
        }
    }
    compiler.observe_binding(id, from);
}
