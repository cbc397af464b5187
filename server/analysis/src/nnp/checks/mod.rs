//! The checks that only NULL ~ + has, and its own words and fixes for the shared ones.

mod calls;
mod lost;
mod members;
mod names;
mod rewrite;
mod values;

use syntax::kind::{CLASS, FUNCTION};
use syntax::nnp::PASSED_OVER_ARROW;
use syntax::{Code, Diagnostic};

pub(super) use self::names::is_surely_read;
use super::Form;
use crate::dynamic::{Context, outer_not_updated};
use crate::hir::{Expr, ExprId, Literal};

pub(super) fn check(context: &mut Context, id: ExprId) {
    let body = context.body;
    match &body[id] {
        Expr::Call { arguments, .. } => calls::call(context, id, arguments),
        Expr::MethodCall { receiver, name, arguments } => {
            members::method(context, id, *receiver, name);
            calls::call(context, id, arguments);
        }
        Expr::Field { receiver, name } => members::key(context, id, *receiver, name),
        &Expr::Index { receiver, index } => members::element(context, id, receiver, index),
        &Expr::Binary { op, left, right } => values::binary(context, id, op, left, right),
        Expr::List(items) => values::negative_item(context, id, items),
        Expr::Literal(Literal::String(text)) if text.contains('\\') => values::escapes(context, id),
        _ if let Some(form) = Form::of(body, id) => match form {
            Form::Cast { datatype, variable, old } => values::cast(context, id, datatype, variable, old),
            Form::Import { .. } => names::import(context, id),
            Form::Class { .. } | Form::Keyed { .. } => {}
        },
        &Expr::Define { name, .. } => names::declaration(context, name),
        Expr::Name(_) => calls::bracketed_arguments(context, id),
        Expr::Block(statements) => statements.iter().for_each(|&statement| values::unused_result(context, statement)),
        _ => {}
    }
    if id == body.root {
        outer_not_updated(context, |_| "return the new value, or keep it in a field or a list's element".to_owned());
        names::before_import(context);
    }
}

pub(super) fn adapt(context: &Context, id: ExprId, mut found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    found = match found.code {
        Code::UnknownName | Code::UsedTooEarly => lost::blame(context, id, names::adapt(context, id, found)?)?,
        Code::MaybeUnset => names::adapt(context, id, found)?,
        Code::NotCallable => calls::backward_arrow(context, id, found),
        Code::WrongArgument => calls::adapt_argument(context, id, found)?,
        Code::WrongArgumentCount if calls::is_redefined(context, id) => return None,
        Code::WrongArgumentCount => lost::one_too_many(context, id, found)?,
        Code::WrongOperand => values::adapt_operands(context, id, found),
        Code::WrongCondition => values::adapt_condition(context, id, found),
        Code::DivisionByZero if !values::divides_num(context, id) => return None,
        // The parser has refused it.
        Code::JumpOutsideLoop | Code::DuplicateParameter => return None,
        Code::UnreachableCode if context.follows_top_level_return(id) => return None,
        Code::UnreachableCode => {
            // Declarations are hoisted out of the block, but they may lie within the text that would go.
            let block = body.node_at(body.range(id)).ancestors().find(|node| node.kind() == syntax::kind::BLOCK);
            if block.is_some_and(|block| block.descendants().any(|node| matches!(node.kind(), FUNCTION | CLASS))) {
                found.fixes.clear();
            }
            found
        }
        _ => found,
    };
    Some(with_layout_advice(context, id, found))
}

/// Adds a word on indenting, where `id` is in a call that might have been read as a header.
fn with_layout_advice(context: &Context, id: ExprId, mut found: Diagnostic) -> Diagnostic {
    let body = context.body;
    let is_doubtful = |call: ExprId| {
        matches!(body[call], Expr::Call { .. })
            && body.token_at(body.focus(call).start()).is_some_and(|arrow| arrow.kind() == PASSED_OVER_ARROW)
    };
    if is_doubtful(id) || body.parent(id).is_some_and(is_doubtful) {
        let advice = "if this line is meant to declare a function, indent the function's body";
        found.help = Some(found.help.map_or(advice.to_owned(), |help| format!("{help} ({advice})")));
    }
    found
}
