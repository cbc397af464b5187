//! What follows a dot: methods, fields and indexes that the receiver can't have.

use syntax::{Code, Diagnostic, Fix};

use crate::dynamic::{Context, Kinds, Rules};
use crate::hir::{ExprId, Literal, Name};
use crate::nnp::classes::class_of;
use crate::nnp::keys::{Key, key_of};
use crate::nnp::summary::{member_names, member_uses};
use crate::nnp::{Nnp, imports_of};
use crate::suggest::with_nearest;

pub(super) const SEQUENCE: Kinds = Kinds::LIST.or(Kinds::STRING);

/// Searching for a near name takes time, so only this many on each side in the alphabet are tried.
const REACH: usize = 40;

/// Other languages' names for the built-in methods.
const FOREIGN_METHODS: &[(&str, &str)] = &[
    ("length", "getLength"),
    ("len", "getLength"),
    ("size", "getLength"),
    ("count", "getLength"),
    ("push", "append"),
    ("add", "append"),
    ("type", "getType"),
];

/// The built-in method of `receiver` that `name` is, or is another language's word for.
fn meant_method(context: &Context, receiver: ExprId, name: &str) -> Option<&'static str> {
    let ours = FOREIGN_METHODS.iter().find(|(foreign, _)| *foreign == name).map_or(name, |(_, ours)| ours);
    context.builtin_member(receiver, ours).map(|builtin| builtin.name)
}

pub(super) fn method(context: &mut Context, id: ExprId, receiver: ExprId, name: &Name) {
    if context.builtin_member(receiver, name).is_some() {
        return;
    }
    if !context.ty(receiver).is_not(Kinds::INSTANCE) {
        return undefined_member(context, id, receiver, name, "method");
    }
    let range = context.body.focus(id);
    let error =
        Diagnostic::error(Code::UnknownMember, range, format!("{} has no method `{name}`", context.phrase(receiver)));
    let error = match meant_method(context, receiver, name) {
        Some(ours) => error.with_fix(Fix::replace(range, ours).safe()),
        None => {
            let owners = Nnp.member_owners(context.ty(receiver));
            let methods = owners.into_iter().flat_map(|owner| context.library.members(owner));
            with_nearest(error, name, range, methods.map(|builtin| builtin.name))
        }
    };
    context.report(id, error);
}

fn undefined_member(context: &mut Context, id: ExprId, receiver: ExprId, name: &Name, what: &str) {
    let (db, file, range) = (context.db, context.file, context.body.focus(id));
    if class_of(context, receiver).is_some()
        && !member_uses(db, file, name).is_defined()
        && imports_of(db, file).are_known
    {
        let warning =
            Diagnostic::warning(Code::UnknownMember, range, format!("nothing defines a {what} called `{name}`"));
        let warning = match context.builtin_member(receiver, name) {
            Some(_) => warning.with_fix(Fix::insert(range.end(), " <-").safe()),
            None => {
                let names = member_names(db, file);
                let near = &names[names.partition_point(|other| other < name).saturating_sub(REACH)..];
                with_nearest(warning, name, range, near.iter().take(2 * REACH).map(Name::as_str))
            }
        };
        context.report(id, warning);
    }
}

/// The error for a built-in method that is read as if it were a field, if `name` is one.
pub(super) fn uncalled_method(context: &Context, access: ExprId, receiver: ExprId, name: &str) -> Option<Diagnostic> {
    let range = context.body.focus(access);
    let ours = meant_method(context, receiver, name).filter(|_| context.body.assignment_to(access).is_none())?;
    let error = Diagnostic::error(Code::UnknownMember, range, format!("`{ours}` is a method, so it needs its `<-`"));
    Some(error.with_fix(Fix::replace(range, format!("{ours} <-")).safe()))
}

/// The error for a receiver that has no keys, or can't be stored into.
fn refused(context: &Context, access: ExprId, receiver: ExprId) -> Option<Diagnostic> {
    let (ty, range) = (context.ty(receiver), context.body.range(access));
    if ty.is_not(SEQUENCE | Kinds::INSTANCE) {
        Some(Diagnostic::error(
            Code::WrongIndex,
            range,
            format!("{} has no fields or elements", context.phrase(receiver)),
        ))
    } else if ty.is(Kinds::STRING) && context.body.assignment_to(access).is_some() {
        let error = Diagnostic::error(Code::RefusedWrite, range, "a str can't be changed");
        Some(error.with_help("build a new one with `+`, or cast it to a list"))
    } else {
        None
    }
}

// r . name
pub(super) fn key(context: &mut Context, id: ExprId, receiver: ExprId, name: &Name) {
    if name.is_empty() {
        return;
    }
    if let Some(error) = refused(context, id, receiver) {
        return context.report(id, uncalled_method(context, id, receiver, name).unwrap_or(error));
    }
    match key_of(context.db, context.unit, id, context.ty(receiver)) {
        Key::Variable(key) if context.ty(key).is_not(Kinds::FLOAT) => {
            let message = format!("an index must be a num, but `{name}` is {}", context.phrase(key));
            context.report(id, Diagnostic::error(Code::WrongIndex, context.body.focus(id), message));
        }
        Key::Field => undefined_member(context, id, receiver, name, "field"),
        _ => {}
    }
}

// r . 0
pub(super) fn element(context: &mut Context, id: ExprId, receiver: ExprId, index: ExprId) {
    let range = context.body.range(index);
    let error = match context.body.literal(index) {
        _ if let Some(error) = refused(context, id, receiver) => error,
        _ if context.ty(receiver).is(Kinds::INSTANCE) => {
            Diagnostic::error(Code::WrongIndex, range, "an instance has fields, not numbered elements")
        }
        Some(&Literal::Float(..=-1.0)) => Diagnostic::error(Code::IndexOutOfRange, range, "an index can't be negative")
            .with_help("the last element is at `getLength` less 1"),
        _ => return,
    };
    context.report(id, error);
}
