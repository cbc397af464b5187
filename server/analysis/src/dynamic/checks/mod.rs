//! The checks that the dynamic languages share. Each finding passes through [`super::Rules::adapt`].

mod calls;
mod members;
mod names;
mod operators;
mod structure;

pub(super) use self::members::misspelt_members;
pub use self::names::outer_not_updated;
use super::Context;
use crate::hir::Expr;

pub(super) fn check(context: &mut Context) {
    let body = context.body;
    names::uses(context);
    names::unused(context);
    for (id, expr) in body.exprs.iter() {
        match expr {
            &Expr::Unary { op, operand } => operators::unary(context, id, op, operand),
            &Expr::Binary { op, left, right } => operators::binary(context, id, op, left, right),
            Expr::Call { .. } | Expr::MethodCall { .. } => calls::call(context, id),
            Expr::If { branches, .. } => branches.iter().for_each(|&(test, _)| operators::condition(context, test)),
            &Expr::Loop { condition: Some(test), .. } => operators::condition(context, test),
            &Expr::For { subject, .. } => operators::subject(context, subject),
            Expr::Block(statements) => structure::unreachable(context, statements),
            Expr::Break | Expr::Continue => structure::jump(context, id),
            Expr::Map(entries) => structure::repeated_keys(context, entries),
            Expr::Function(function) => structure::repeated_params(context, &body.functions[*function]),
            _ => {}
        }
        context.rules.check(context, id);
    }
}
