//! The types of the expressions for which the shared rule is not this language's.
//!
//! The compiler leaves out run-time tests on the word of a certain type, so one must never be wrong.

use super::classes::{builtin_methods, callable_at, class_type};
use super::imports::{imports_of, suppliers};
use super::keys::{Key, likely_key};
use super::summary::top_level;
use super::{Form, RECEIVER, TRAITS};
use crate::UnitKey;
use crate::dynamic::{Context, Detail, Kinds, Pending, Ty};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Name};
use crate::scopes::Role;

/// The `x` of `x . compress <-`.
pub fn compressed(body: &Body, id: ExprId) -> Option<ExprId> {
    match &body[id] {
        Expr::MethodCall { receiver, name, .. } if name == "compress" => Some(*receiver),
        _ => None,
    }
}

/// Whether an argument or item of type `ty` may stand for any number of values, and not for just one.
pub fn may_spread(body: &Body, id: ExprId, ty: &Ty) -> bool {
    !ty.is_not(Kinds::LIST) && compressed(body, id).is_none()
}

/// The kind of the built-in datatype called `name`.
pub(super) fn datatype(name: &str) -> Kinds {
    TRAITS.read_type(if name == "string" { "str" } else { name }).kinds
}

pub(super) fn infer(context: &Context, id: ExprId) -> Option<Ty> {
    let body = context.body;
    match &body[id] {
        Expr::Binding(name) if name == RECEIVER => Some(receiver(context, id).unwrap_or(Ty::UNKNOWN)),
        Expr::Name(name) => variable(context, id, name),
        Expr::List(items) => {
            let elements: Vec<_> = items.iter().map(|&item| elements(context, item)).collect();
            Some(list_of(Ty::any_of(&elements)))
        }
        &Expr::Binary { op, left, right } if !op.is_logic() && !op.is_comparison() => {
            arithmetic(context, op, context.ty(left), context.ty(right))
        }
        _ if let Some(form) = Form::of(body, id) => own_form(context, form),
        Expr::Field { receiver, name } => {
            let ty = context.ty(*receiver);
            let is_index =
                *ty != Ty::UNKNOWN && matches!(likely_key(context.db, context.unit, id, ty), Key::Variable(_));
            Some(if is_index { ty.item() } else { Ty::pending(Pending::MemberOf(ty.hint(), name.clone())) })
        }
        // Using what gives nothing is reported once, at the call.
        _ if context.builtin_call(id).is_some_and(|(builtin, _)| builtin.forms[0].result == "nothing") => {
            Some(Ty::UNKNOWN)
        }
        Expr::MethodCall { receiver, name, .. } => method_result(context, *receiver, name),
        _ => None,
    }
}

fn own_form(context: &Context, form: Form) -> Option<Ty> {
    match form {
        Form::Keyed { receiver, .. } => Some(context.ty(receiver).clone()),
        Form::Class { constructor, .. } => {
            callable_at(context.body, context.file, context.unit.key(context.db), constructor).map(class_type)
        }
        Form::Cast { variable: Some(_), .. } => Some(Ty::UNKNOWN),
        Form::Cast { datatype: name, old, .. } => {
            let (kinds, old) = (datatype(name), context.ty(old));
            let keeps_items = old.kinds == kinds && matches!(old.detail, Detail::Items(_));
            Some(Ty::of(kinds).with(if keeps_items { old.detail.clone() } else { Detail::None }))
        }
        Form::Import { .. } => None,
    }
}

fn list_of(item: Ty) -> Ty {
    Ty::of(Kinds::LIST).with(Detail::Items(item.hint().into()))
}

/// A hint at the elements that an item adds to a list.
fn elements(context: &Context, item: ExprId) -> Ty {
    let ty = context.ty(item);
    if ty.kinds == Kinds::LIST { ty.item() } else { ty.hint() }
}

/// The type of the `me` that `binding` declares.
fn receiver(context: &Context, binding: ExprId) -> Option<Ty> {
    let class = match (context.body.parent(context.body.parent(binding)?), context.unit.key(context.db)) {
        (Some(class), _) => context.ty(class),
        (None, UnitKey::Function { owner, .. }) => &top_level(context.db, context.file, owner.as_ref()?)?.ty,
        (None, UnitKey::Script) => return None,
    };
    let Detail::Function(constructor) = &class.detail else { return None };
    Some(Ty::of(Kinds::INSTANCE).with(Detail::Instance(constructor.clone())))
}

/// The type of a name that an import may supply or overwrite.
fn variable(context: &Context, id: ExprId, name: &Name) -> Option<Ty> {
    let (db, file, body) = (context.db, context.file, context.body);
    let reference = body.scopes.reference(id)?;
    if reference.role != Role::Read {
        let is_overwritten = body.scopes.is_top_level(*reference.candidates.first()?)
            && !body.is_defined_name(id)
            && (imports_of(db, file).lead_back || suppliers(db, file, name).next().is_some());
        return is_overwritten.then(|| Some(context.ty(body.value_given_to(id)?).hint()))?;
    }
    if !reference.candidates.is_empty() {
        return None;
    }
    let mut suppliers = suppliers(db, file, name);
    let supplier = suppliers.next()?;
    // An import leaves the file's own declarations alone.
    let declared = match top_level(db, file, name) {
        Some(own) => own,
        None if suppliers.next().is_none() && context.library.global(name).is_none() => top_level(db, supplier, name)?,
        None => return None,
    };
    declared.ty.is_certain.then(|| declared.ty.clone())
}

/// An uncertain left side may be an instance, whose method may give anything. It seldom is, so the hint ignores that.
fn arithmetic(context: &Context, op: BinaryOp, left: &Ty, right: &Ty) -> Option<Ty> {
    if left.kinds == Kinds::NONE || right.kinds == Kinds::NONE || left.is_not(Kinds::INSTANCE) {
        return None;
    }
    if let (Detail::Instance(_), Some(name)) = (&left.detail, TRAITS.language.spelling(op.token())) {
        return Some(Ty::pending(Pending::ResultOf(Ty::pending(Pending::MemberOf(left.hint(), name.into())))));
    }
    let likely = context.binary(op, left.kinds.without(Kinds::INSTANCE), right.kinds);
    Some(if likely.each().count() == 1 { Ty::of(likely).hint() } else { Ty::UNKNOWN })
}

fn method_result(context: &Context, receiver: ExprId, name: &str) -> Option<Ty> {
    let ty = context.ty(receiver);
    match name {
        "compress" => Some(list_of(ty.clone())),
        "pop" if ty.kinds == Kinds::LIST => Some(ty.item()),
        _ if ty.is_not(Kinds::INSTANCE) => None,
        // A class may define these too.
        "toString" | "getType" => builtin_methods(name).next().map(|it| TRAITS.read_type(it.forms[0].result).hint()),
        _ if ty.kinds == Kinds::INSTANCE => None,
        _ => {
            let result = builtin_methods(name).next()?.forms[0].result;
            (!matches!(result, "nothing" | "any")).then(|| TRAITS.read_type(result).hint())
        }
    }
}
