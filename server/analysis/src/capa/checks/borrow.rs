//! A `borrow` parameter may only be called, or lent on.

use syntax::Code;

use crate::capa::form::Form;
use crate::capa::resolved::{Call, Target};
use crate::capa::typer::Typer;
use crate::capa::{Callee, Ty, signature_of};
use crate::hir::{Expr, ExprId};
use crate::scopes::Role;

pub(super) fn check(typer: &mut Typer) {
    let body = typer.body;
    let Expr::Function(function) = body[body.root] else { return };
    if typer.container.is_abstract || !has_borrow(typer) {
        return;
    }
    let signature = signature_of(typer.db, &Callee::of_unit(typer.db, typer.unit));
    for param in signature.params.iter().filter(|param| param.borrows && !param.ty.is_open()) {
        let mut bindings = body.functions[function].params.iter().map(|param| param.binding);
        let Some(binding) = bindings.find(|&binding| body.name(binding) == Some(&param.name)) else { continue };
        if !matches!(param.ty, Ty::Fun(_)) {
            let message = format!("only a function can be borrowed, but `{}` is {}", param.name, param.ty.phrase());
            typer.report(typer.error(Code::BorrowEscapes, binding, message).with_help("remove `borrow`"));
            continue;
        }
        let variable = typer.local(binding);
        let mentions = body.scopes.references.iter().filter(|it| it.role != Role::Declare && it.only() == variable);
        for mention in mentions.map(|reference| reference.expr) {
            let message = if body.function_around(mention) != Some(function) {
                format!("a lambda may outlive this call, so it can't use the borrowed `{}`", param.name)
            } else if !stays(typer, mention) {
                format!("`{}` is borrowed, so it can only be called, or passed to a `borrow` parameter", param.name)
            } else {
                continue;
            };
            let error = typer.error(Code::BorrowEscapes, mention, message).with_help("to keep it, remove `borrow`");
            typer.report(error.with_related(body.range(binding), "it is borrowed here"));
        }
    }
}

/// Asking for the unit's signature would make each function depend on one more query.
fn has_borrow(typer: &Typer) -> bool {
    use syntax::ast::{Children, Function};
    Function(typer.body.syntax()).params().any(|param| param.0.token(syntax::capa::BORROW_KW).is_some())
}

/// Whether the function at `mention` is called there, or passed to a top-level function's `borrow` parameter.
fn stays(typer: &Typer, mention: ExprId) -> bool {
    let body = typer.body;
    let is_wrapper = |id| matches!(Form::of(body, id), Some(Form::NamedValue { .. } | Form::WithTypeArguments { .. }));
    let Some((around, _)) = body.ancestors(mention).find(|&(parent, _)| !is_wrapper(parent)) else { return false };
    let Some(call) = Call::of(body, &typer.found, around) else { return matches!(body[around], Expr::Missing(_)) };
    match &call.target {
        Target::Value(callee) => *callee == mention,
        Target::Function(callee) => {
            let argument = call.arguments.iter().find(|argument| argument.value == mention);
            argument.and_then(|it| it.parameter(signature_of(typer.db, callee))).is_none_or(|param| param.borrows)
        }
        // An unknown function has its own error.
        Target::Unknown => matches!(body[around], Expr::Call { callee, .. } if typer.local(callee).is_none()),
        Target::Method(..) | Target::Builtin(_) | Target::Variant => false,
    }
}
