//! Operands and conditions of kinds that can't work.

use syntax::kind::{AND, PAREN};
use syntax::{Code, Diagnostic, Edit, Fix};

use crate::dynamic::{Context, Kinds};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, UnaryOp};

pub(super) fn unary(context: &mut Context, id: ExprId, op: UnaryOp, operand: ExprId) {
    if context.unary(op, context.ty(operand).possible()) == Kinds::NONE {
        let message =
            format!("`{}` doesn't work on {}", context.body.text(context.body.focus(id)), context.phrase(operand));
        context.report(id, Diagnostic::error(Code::WrongOperand, context.body.focus(id), message));
    }
}

pub(super) fn binary(context: &mut Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
    let body = context.body;
    let (left_kinds, right_kinds) = (context.ty(left).possible(), context.ty(right).possible());
    let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
    if (left_kinds != Kinds::ANY || right_kinds != Kinds::ANY)
        && context.binary(op, left_kinds, right_kinds) == Kinds::NONE
    {
        context.report(id, wrong_operands(context, id, op, left, right));
    } else if divides && matches!(body.literal(right), Some(Literal::Int(0) | Literal::Float(0.0))) {
        context.report(
            id,
            Diagnostic::error(Code::DivisionByZero, body.focus(id).cover(body.range(right)), "this divides by zero"),
        );
    } else if op.is_comparison() && is_bare_not(context, left) {
        let word = body.text(body.focus(left));
        let warning = Diagnostic::warning(
            Code::NotBindsTightly,
            body.focus(left),
            format!("`{word}` applies only to the value right after it"),
        );
        context.report(id, warning.with_fix(negate_all(context, id, left)));
    }
}

fn is_bare_not(context: &Context, id: ExprId) -> bool {
    matches!(context.body[id], Expr::Unary { op: UnaryOp::Not, .. }) && !is_parenthesized(context, id)
}

fn is_parenthesized(context: &Context, id: ExprId) -> bool {
    context.body.node_at(context.body.outer_range(id)).kind() == PAREN
}

// not a == b
fn negate_all(context: &Context, comparison: ExprId, negation: ExprId) -> Option<Fix> {
    let body = context.body;
    let Expr::Unary { operand, .. } = body[negation] else { return None };
    let edits = [Edit::insert(body.outer_range(operand).start(), "("), Edit::insert(body.range(comparison).end(), ")")];
    Some(Fix::new("Put the whole comparison in parentheses", edits))
}

fn wrong_operands(context: &Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Diagnostic {
    let body = context.body;
    let error = |message: String| Diagnostic::error(Code::WrongOperand, body.focus(id), message);
    let symbol = body.text(body.focus(id));
    match body[left] {
        Expr::Binary { op: first, right: middle, .. } if op.is_ordering() && first.is_ordering() => {
            let and = context.traits.language.spelling(AND).unwrap_or_default();
            let edit = Edit::insert(body.range(left).end(), format!(" {and} {}", body.text(body.outer_range(middle))));
            let acts = body.any_inside(middle, |it| {
                matches!(body[it], Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Assign { .. } | Expr::Block(_))
            });
            let fix = (!is_parenthesized(context, left)).then(|| {
                Fix::new(format!("Join two comparisons with `{and}`"), [edit])
                    .safe()
                    .but_if(acts, "the middle is worked out twice")
            });
            return error(format!("comparisons don't chain: `{symbol}` gets {} from the first", context.phrase(left)))
                .with_fix(fix);
        }
        _ if op.is_comparison() && is_bare_not(context, left) => {
            let word = body.text(body.focus(left));
            let message = format!(
                "`{word}` applies only to the value right after it, so `{symbol}` gets {}",
                context.phrase(left)
            );
            return error(message).with_fix(negate_all(context, id, left));
        }
        _ => {}
    }
    let is_known = |id| context.ty(id).possible() != Kinds::ANY;
    error(match (is_known(left), is_known(right)) {
        (true, true) if !op.is_logic() => {
            format!("`{symbol}` doesn't work on {} and {}", context.phrase(left), context.phrase(right))
        }
        (known, _) => format!("`{symbol}` doesn't work on {}", context.phrase(if known { left } else { right })),
    })
}

pub(super) fn condition(context: &mut Context, test: ExprId) {
    if context.ty(test).is_not(context.traits.conditions) {
        let message = format!(
            "a condition must be {}, but this is {}",
            context.traits.phrase(context.traits.conditions),
            context.phrase(test)
        );
        context.report(test, Diagnostic::error(Code::WrongCondition, context.body.range(test), message));
    }
}

pub(super) fn subject(context: &mut Context, subject: ExprId) {
    if context.ty(subject).is_not(context.traits.iterable) {
        let message = format!(
            "a loop can walk {}, but this is {}",
            context.traits.phrase(context.traits.iterable),
            context.phrase(subject)
        );
        context.report(subject, Diagnostic::error(Code::NotIterable, context.body.range(subject), message));
    }
}
