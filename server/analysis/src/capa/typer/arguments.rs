//! Holding a call's arguments against a signature.

use rustc_hash::FxHashSet;
use syntax::Code;

use super::expressions::listed;
use super::unify::Slot;
use super::written::counted;
use super::{Meaning, Typer};
use crate::capa::form::{Form, argument_value, has_missing};
use crate::capa::{Callee, Signature, Ty};
use crate::hir::{Expr, ExprId, Name};
use crate::library::wrong_count;
use crate::scopes::VariableId;
use crate::suggest::with_nearest;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub id: ExprId,
    /// Empty if the callee has none.
    pub name: &'a Name,
    pub receiver: Option<ExprId>,
    /// The type arguments that it writes.
    pub explicit: Option<&'a [ExprId]>,
    pub arguments: &'a [ExprId],
}

impl Call<'_> {
    fn subject(&self) -> String {
        if self.name.is_empty() { "this function".to_owned() } else { format!("`{}`", self.name) }
    }
}

/// Whether arguments may be named.
pub(super) enum Naming {
    Of(Callee),
    /// They may, and the parameters are a builtin's.
    Free,
    /// With what the callee is.
    Refused(&'static str),
}

/// A variable, and the fields that lead on from it.
pub(in crate::capa) type Place = (VariableId, Vec<Name>);

impl Typer<'_> {
    /// Infers arguments whose parameters aren't known.
    pub(super) fn loose_arguments(&mut self, arguments: &[ExprId]) {
        for &argument in arguments {
            self.argument(argument_value(self.body, argument), &Ty::Unknown, "");
        }
    }

    fn argument(&mut self, value: ExprId, expected: &Ty, subject: &str) {
        if let Expr::Function(_) = self.body[value] {
            let ty = self.lambda(value, Some(&self.resolved(expected)));
            self.record(value, &ty);
        } else {
            self.infer(value);
        }
        self.require(value, expected, subject);
    }

    /// The parameter that each argument fills. After a mistake, which is reported, there are none.
    fn assign_parameters(&mut self, call: &Call, signature: &Signature, naming: &Naming) -> Option<Vec<usize>> {
        let (params, count) = (&signature.params, call.arguments.len());
        let (mut order, mut is_named) = (Vec::with_capacity(count), false);
        let mut is_filled = vec![false; params.len().max(count)];
        for (position, &argument) in call.arguments.iter().enumerate() {
            let name =
                if let Some(Form::NamedValue { name, .. }) = Form::of(self.body, argument) { Some(name) } else { None };
            let error = |message: String| self.focused_error(Code::NamedArgument, argument, message);
            let found = match (name, naming) {
                (None, _) if !is_named => Ok(position),
                (None, _) => {
                    Err(self.error(Code::NamedArgument, argument, "an argument with no name can't follow a named one"))
                }
                (Some(_), Naming::Refused(callee)) => Err(error(format!("{callee} takes no named arguments"))),
                (Some(name), _) => match params.iter().position(|param| param.name == *name) {
                    Some(position) if is_filled[position] => Err(error(format!("`{name}` is given twice"))),
                    Some(position) => Ok(position),
                    None => {
                        let error = error(format!("{} has no parameter `{name}`", call.subject()));
                        Err(with_nearest(
                            error,
                            name,
                            self.body.focus(argument),
                            params.iter().map(|param| param.name.as_str()),
                        ))
                    }
                },
            };
            if let (Some(_), Naming::Of(callee)) = (name, naming) {
                self.mean(argument, Meaning::Argument(callee.clone()));
            }
            let position = found.map_err(|error| self.report(error)).ok()?;
            (is_filled[position], is_named) = (true, is_named || name.is_some());
            order.push(position);
        }
        let lacking: Vec<_> =
            params[..signature.required].iter().zip(is_filled).filter(|(_, is_filled)| !is_filled).collect();
        if count > params.len() || !lacking.is_empty() {
            let message = wrong_count(&call.subject(), &(signature.required..=params.len()), count);
            let mut error = self.error(Code::WrongArgumentCount, call.id, message);
            if call.receiver.is_some() {
                error.range = self.body.focus(call.id).cover_offset(error.range.end());
            }
            let names: Vec<_> = lacking.iter().map(|(param, _)| format!("{}: {}", param.name, param.ty)).collect();
            let is_described = lacking.first().is_some_and(|(param, _)| !param.name.is_empty());
            self.report(if is_described { error.with_help(format!("it lacks {}", listed(&names))) } else { error });
            return None;
        }
        if is_named {
            self.found.orders.insert(call.id, order.clone());
        }
        Some(order)
    }

    /// A type for each of the callee's type parameters: the one written, or else a variable.
    fn instantiate(&mut self, call: &Call, signature: &Signature) -> Vec<Ty> {
        let mut types: Vec<_> = signature.generics.iter().map(|_| self.new_variable(Slot::OfCall)).collect();
        let Some(explicit) = call.explicit else { return types };
        let written: Vec<_> = explicit.iter().map(|&id| self.stored_type(id, "a type parameter")).collect();
        let own = &mut types[signature.inherited..];
        if written.len() == own.len() {
            own.clone_from_slice(&written);
        } else {
            let message = format!(
                "{} takes {}, but has {} here",
                call.subject(),
                counted(own.len(), "type argument"),
                written.len()
            );
            self.report(self.error(Code::WrongTypeArguments, call.id, message));
        }
        types
    }

    pub(super) fn apply(&mut self, call: &Call, signature: &Signature, naming: &Naming) -> Ty {
        let (body, reported) = (self.body, self.found.diagnostics.len());
        let types = self.instantiate(call, signature);
        let instance = |ty: &Ty| ty.substituted(&signature.generics, &types);
        if let Some((receiver, expected)) = call.receiver.zip(signature.receiver.as_ref()) {
            self.require(receiver, &instance(expected), &call.subject());
            self.consumed.extend(signature.consumes_receiver.then_some(receiver));
            // What the receiver leaves unknown stays so.
            self.close(&instance(expected));
        }
        let is_readable = !signature.is_damaged && !has_missing(body, call.arguments);
        let Some(order) = is_readable.then(|| self.assign_parameters(call, signature, naming)).flatten() else {
            // In a call that is still being typed, a lambda's parameters are worth knowing.
            self.muted += u32::from(!is_readable);
            for (position, &argument) in call.arguments.iter().enumerate() {
                let expected = signature.params.get(position).filter(|_| !is_readable).map(|param| instance(&param.ty));
                self.argument(argument_value(self.body, argument), &expected.unwrap_or_default(), "");
            }
            self.muted -= u32::from(!is_readable);
            call.receiver.iter().for_each(|&receiver| self.excuse(&self.ty(receiver)));
            types.iter().for_each(|ty| self.close(ty));
            return Ty::Unknown;
        };
        let values: Vec<_> = call.arguments.iter().map(|&argument| argument_value(self.body, argument)).collect();
        let lacks_types = |value: ExprId| matches!(body[value], Expr::Function(function) if body.functions[function].params.iter().any(|it| it.annotation.is_none()));
        let (subject, mut holds_capability) = (call.subject(), false);
        for is_late in [false, true] {
            for (&value, &position) in values.iter().zip(&order).filter(|&(&value, _)| lacks_types(value) == is_late) {
                let param = &signature.params[position];
                let is_generic = matches!(&param.ty, Ty::Param(name) if signature.generics.contains(name));
                if is_generic && !matches!(body[value], Expr::Function(_)) {
                    let ty = self.infer(value);
                    if self.is_capability(&ty) {
                        holds_capability = true;
                        self.report(self.stored_capability(value, &ty, "a container or a type parameter"));
                        self.excuse(&instance(&param.ty));
                    } else {
                        self.require(value, &instance(&param.ty), &subject);
                    }
                } else {
                    self.argument(value, &instance(&param.ty), &subject);
                }
                self.consumed.extend(param.consumes.then_some(value));
            }
        }
        self.check_aliasing(call.receiver.into_iter().chain(values));
        let result = self.instance(call.id, &instance(&signature.result), &types, reported);
        if holds_capability { Ty::Unknown } else { result }
    }

    /// The `result` of a call or a literal, once its type parameters have become `types`.
    /// If one is a capability, that is an error, unless something has been found since `reported`.
    pub(super) fn instance(&mut self, id: ExprId, result: &Ty, types: &[Ty], reported: usize) -> Ty {
        types.iter().for_each(|ty| self.close(ty));
        let Some(capability) = types.iter().map(|ty| self.resolved(ty)).find(|ty| self.is_capability(ty)) else {
            return result.clone();
        };
        if self.found.diagnostics.len() == reported {
            self.report(self.stored_capability(id, &capability, "a container or a type parameter"));
        }
        Ty::Unknown
    }

    /// The variable or field path that `id` is.
    pub fn place(&self, mut id: ExprId) -> Option<Place> {
        let mut fields = Vec::new();
        while let Expr::Field { receiver, name } = &self.body[id] {
            fields.push(name.clone());
            id = *receiver;
        }
        fields.reverse();
        Some((self.local(id)?, fields))
    }

    fn check_aliasing(&mut self, values: impl Iterator<Item = ExprId>) {
        let mut seen = FxHashSet::default();
        for value in values {
            if self.is_bare_capability(self.found.ty(value))
                && self.place(value).is_some_and(|place| !seen.insert(place))
            {
                let message = format!("this call gets the capability `{}` twice", self.body.source(value));
                let error = self.error(Code::CapabilityAliased, value, message);
                self.report(error.with_help("pass it once, or make a narrower one for each use"));
            }
        }
    }
}
