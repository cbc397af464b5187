//! No container, tuple or type parameter holds a linear value, since nothing could count its uses there.

use rustc_hash::FxHashSet;
use syntax::{Code, Diagnostic};

use super::linearity;
use crate::capa::Ty;
use crate::capa::form::Form;
use crate::capa::resolved::Call;
use crate::capa::typer::Typer;
use crate::hir::{Expr, ExprId};

/// The linear type among the arguments of `ty`.
fn held<'t>(typer: &Typer, ty: &'t Ty) -> Option<&'t Ty> {
    ty.arguments().iter().find(|argument| !matches!(ty, Ty::Fun(_)) && linearity(typer, argument).is_some())
}

fn refusal(typer: &Typer, at: ExprId, linear: &Ty) -> Diagnostic {
    let message = format!("`{linear}` must be used exactly once, so no container, tuple, Option or Result can hold it");
    typer.error(Code::LinearStored, at, message).with_help("keep it in a struct's field, or in a variant of your own")
}

/// Gives the expressions that were reported. The values inside those get no further error.
pub(super) fn check(typer: &mut Typer) -> FxHashSet<ExprId> {
    let (body, mut reported) = (typer.body, FxHashSet::default());
    for (id, expr) in body.exprs.iter() {
        let call = Call::of(body, &typer.found, id);
        if let Some(call) = call.as_ref().filter(|call| call.is_store()) {
            for value in call.arguments.iter().map(|argument| argument.value) {
                if linearity(typer, &typer.ty(value)).is_some() {
                    typer.report(refusal(typer, value, &typer.ty(value)));
                    reported.insert(id);
                }
            }
            continue;
        }
        let is_in_function_type =
            || body.ancestors(id).any(|(it, _)| matches!(Form::of(body, it), Some(Form::FunctionType { .. })));
        let is_pattern = || body.any_inside(id, |part| matches!(body[part], Expr::Binding(_)));
        let Some(linear) = held(typer, typer.found.ty(id)).cloned() else { continue };
        let makes_it = match (expr, Form::of(body, id)) {
            (_, Some(Form::NamedType(_) | Form::TupleType { .. })) => !is_in_function_type(),
            (Expr::List(items), _) => !items.is_empty(),
            (_, Some(Form::Tuple { .. })) => !is_pattern(),
            (_, Some(Form::StructLiteral { .. })) => true,
            // What a container that is at fault gives is no new fault, and neither is an empty one.
            _ => call.is_some_and(|call| {
                !call.is_of("new_map")
                    && !call.is_of("new_set")
                    && call.receiver.is_none_or(|it| held(typer, typer.found.ty(it)).is_none())
            }),
        };
        if makes_it {
            // A binding's written type has the error for its value too.
            let is_annotated = body.parent(id).is_some_and(|parent| {
                matches!(body[parent], Expr::Let { annotation: Some(written), value, .. } if value == id && held(typer, typer.found.ty(written)).is_some())
            });
            if !is_annotated {
                typer.report(refusal(typer, id, &linear));
            }
            reported.insert(id);
        }
    }
    reported
}
