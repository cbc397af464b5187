//! Whether a loop passes its first test, going by the literals that the statements just before it assign.
//!
//! Only warnings rest on this. A call in between might change a variable, so the compiler doesn't.

use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, UnaryOp};

/// How many statements back, and how many operators deep, this looks.
const REACH: usize = 16;

// playing = true; while playing: …
pub(super) fn is_entered(body: &Body, repeated: ExprId) -> bool {
    let Expr::Loop { condition: Some(test), .. } = body[repeated] else { return false };
    let Some(Expr::Block(statements)) = body.parent(repeated).map(|block| &body[block]) else { return false };
    let before = &statements[..statements.partition_point(|&statement| statement < repeated)];
    value(body, before, test, REACH) == Some(Literal::Bool(true))
}

/// The value of `id` after the statements `before`, if literals settle it.
fn value(body: &Body, before: &[ExprId], id: ExprId, depth: usize) -> Option<Literal> {
    let part = |id| value(body, before, id, depth.checked_sub(1)?);
    let truth = |id| if let Literal::Bool(truth) = part(id)? { Some(truth) } else { None };
    Some(Literal::Bool(match body[id] {
        Expr::Literal(ref literal) => return Some(literal.clone()),
        Expr::Name(ref name) => return last_assigned(body, before, name).cloned(),
        Expr::Unary { op: UnaryOp::Not, operand } => !truth(operand)?,
        Expr::Binary { op: BinaryOp::And, left, right } => truth(left)? && truth(right)?,
        Expr::Binary { op: BinaryOp::Or, left, right } => truth(left) == Some(true) || truth(right)?,
        Expr::Binary { op, left, right } if op.is_comparison() => compare(op, &part(left)?, &part(right)?)?,
        _ => return None,
    }))
}

fn last_assigned<'b>(body: &'b Body, before: &[ExprId], name: &str) -> Option<&'b Literal> {
    for &statement in before.iter().rev().take(REACH) {
        let mut target = None;
        body.any_inside(statement, |id| {
            let is_written = matches!(body[id], Expr::Binding(_)) || body.assignment_to(id).is_some();
            target = Some(id).filter(|_| body.name(id).is_some_and(|own| own == name) && is_written);
            target.is_some()
        });
        if let Some(target) = target {
            return body.literal(body.value_given_to(target).filter(|_| body.parent(target) == Some(statement))?);
        }
    }
    None
}

fn compare(op: BinaryOp, left: &Literal, right: &Literal) -> Option<bool> {
    let order = match (left, right) {
        (Literal::Int(left), Literal::Int(right)) => left.cmp(right),
        (Literal::Float(left), Literal::Float(right)) => left.partial_cmp(right)?,
        // The languages differ on an integer beside a float.
        (Literal::Int(_), Literal::Float(_)) | (Literal::Float(_), Literal::Int(_)) => return None,
        _ => return op.is_equality().then(|| (left == right) == (op == BinaryOp::Equal)),
    };
    Some(match op {
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        BinaryOp::GreaterEqual => order.is_ge(),
        BinaryOp::Equal => order.is_eq(),
        _ => order.is_ne(),
    })
}
