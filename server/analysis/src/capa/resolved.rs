//! A unit's calls and jumps as the checks that follow typing see them.

use super::form::{Form, argument_value, without_type_arguments};
use super::{Callee, Dispatch, Inference, ItemKind, Meaning, Method, Parameter, Signature, signature_of};
use crate::Db;
use crate::hir::{Body, Expr, ExprId, Name};
use crate::library::{Builtin, Tag};

pub(super) enum Target {
    Function(Callee),
    Method(Method, Dispatch),
    Builtin(&'static Builtin),
    /// One of the user's, or else `Some`, `Ok` and the like.
    Variant,
    /// The function that this expression gives.
    Value(ExprId),
    /// A name with an error, or a method of a value whose type is unknown.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Argument<'b> {
    pub name: Option<&'b Name>,
    pub position: usize,
    pub value: ExprId,
}

pub(super) struct Call<'b> {
    pub id: ExprId,
    pub target: Target,
    /// The value before the dot. A module's or a type's name is none.
    pub receiver: Option<ExprId>,
    pub arguments: Vec<Argument<'b>>,
}

impl Argument<'_> {
    /// Which of the signature's parameters it fills, even in a call that has other faults.
    pub fn fills(&self, signature: &Signature) -> Option<usize> {
        match self.name {
            Some(name) => signature.params.iter().position(|param| param.name == *name),
            None => Some(self.position).filter(|&position| position < signature.params.len()),
        }
    }

    pub fn parameter<'s>(&self, signature: &'s Signature) -> Option<&'s Parameter> {
        Some(&signature.params[self.fills(signature)?])
    }
}

impl<'b> Call<'b> {
    pub fn of(body: &'b Body, inference: &Inference, id: ExprId) -> Option<Call<'b>> {
        let (Expr::Call { callee: first, arguments } | Expr::MethodCall { receiver: first, arguments, .. }) = &body[id]
        else {
            return None;
        };
        let (first, is_method) = (without_type_arguments(body, *first).0, matches!(body[id], Expr::MethodCall { .. }));
        let named = if is_method { Some(id) } else { body.name(first).map(|_| first) };
        let meaning = named.and_then(|named| inference.meanings.get(&named));
        let target = match meaning {
            Some(Meaning::Global(visible)) => match visible.kind {
                ItemKind::Function => Target::Function(Callee::of_function(&visible.global)),
                ItemKind::Variant(_) => Target::Variant,
                ItemKind::Constant if !is_method => Target::Value(first),
                _ => Target::Unknown,
            },
            Some(Meaning::Method(method, dispatch)) => Target::Method(method.clone(), *dispatch),
            Some(Meaning::Builtin(builtin)) if builtin.has_tag(Tag::Variant) => Target::Variant,
            Some(Meaning::Builtin(builtin)) => Target::Builtin(builtin),
            None if !is_method && !inference.ty(first).is_open() => Target::Value(first),
            _ => Target::Unknown,
        };
        let has_receiver = match &target {
            Target::Method(_, dispatch) => matches!(dispatch, Dispatch::Direct | Dispatch::Dynamic),
            Target::Builtin(_) => is_method,
            Target::Unknown => true,
            Target::Function(_) | Target::Variant | Target::Value(_) => false,
        };
        let argument = |(position, &written): (usize, &ExprId)| Argument {
            name: if let Some(Form::NamedValue { name, .. }) = Form::of(body, written) { Some(name) } else { None },
            position,
            value: argument_value(body, written),
        };
        Some(Call {
            id,
            target,
            receiver: has_receiver.then_some(first),
            arguments: arguments.iter().enumerate().map(argument).collect(),
        })
    }

    /// The user's function or method that it names.
    pub fn callee(&self) -> Option<&Callee> {
        match &self.target {
            Target::Function(callee) | Target::Method(Method { callee, .. }, _) => Some(callee),
            _ => None,
        }
    }

    pub fn signature<'db>(&self, db: &'db dyn Db) -> Option<&'db Signature> {
        Some(signature_of(db, self.callee()?))
    }

    /// Whether it calls the builtin with this path.
    pub fn is_of(&self, path: &str) -> bool {
        matches!(self.target, Target::Builtin(builtin) if builtin.path == path)
    }

    /// Whether it puts its arguments into its receiver.
    pub fn is_store(&self) -> bool {
        ["List.push", "Set.add", "Map.set"].iter().any(|path| self.is_of(path))
    }
}

pub(super) fn is_panic(body: &Body, inference: &Inference, id: ExprId) -> bool {
    matches!(body[id], Expr::Call { .. }) && Call::of(body, inference, id).is_some_and(|call| call.is_of("panic"))
}

/// Whether every way through `id` ends in `return`, `break`, `continue` or `panic`.
pub(super) fn leaves(body: &Body, inference: &Inference, id: ExprId) -> bool {
    let inner = |id| crate::deep(|| leaves(body, inference, id));
    match &body[id] {
        Expr::Block(statements) => statements.last().is_some_and(|&last| inner(last)),
        Expr::Return(_) | Expr::Break | Expr::Continue => true,
        Expr::If { branches, otherwise: Some(otherwise) } => {
            inner(*otherwise) && branches.iter().all(|&(_, then)| inner(then))
        }
        Expr::Match { arms, .. } => !arms.is_empty() && arms.iter().all(|arm| inner(arm.body)),
        _ => is_panic(body, inference, id),
    }
}
