//! What a call calls.

use syntax::{Code, Edit, Fix, TextRange, TextSize};

use super::arguments::{Call, Naming};
use super::unify::Slot;
use super::{Meaning, Typer};
use crate::capa::form::{Form, has_missing, without_type_arguments};
use crate::capa::ty::CAPABILITIES;
use crate::capa::{Callee, Global, ItemKind, Signature, Ty, builtins, definition, signature_of};
use crate::hir::{Expr, ExprId, Name};
use crate::library::{Builtin, Tag, wrong_count};

impl Typer<'_> {
    pub(super) fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) -> Ty {
        let (callee, explicit) = without_type_arguments(self.body, callee);
        let name = self.body.name(callee).cloned().unwrap_or_default();
        let call = Call { id, name: &name, receiver: None, explicit, arguments };
        if name.is_empty() || self.local(callee).is_some() {
            let ty = self.infer(callee);
            return self.call_value(&call, callee, &ty);
        }
        match self.global(&name) {
            Some(meaning) => self.call_global(&call, callee, meaning),
            None => self.unknown_callee(id, callee, &name, arguments),
        }
    }

    fn call_value(&mut self, call: &Call, callee: ExprId, ty: &Ty) -> Ty {
        if let Ty::Fun(types) = ty
            && let Some((result, params)) = types.split_last()
        {
            let signature = Signature::positional(params.iter().cloned(), result.clone());
            return self.apply(call, &signature, &Naming::Refused("a function value"));
        }
        self.loose_arguments(call.arguments);
        if ty.is_open() {
            return Ty::Unknown;
        }
        self.fail(self.error(Code::NotCallable, callee, format!("this is {}, so it can't be called", ty.phrase())))
    }

    /// Calls the global whose name is the focus of `at`.
    pub(super) fn call_global(&mut self, call: &Call, at: ExprId, meaning: Meaning) -> Ty {
        self.mean(at, meaning.clone());
        let visible = match &meaning {
            Meaning::Global(visible) => visible,
            Meaning::Builtin(builtin) => return self.call_builtin(call, at, builtin),
            _ => return Ty::Unknown,
        };
        match &visible.kind {
            ItemKind::Function => {
                let callee = Callee::of_function(&visible.global);
                self.apply(call, signature_of(self.db, &callee), &Naming::Of(callee))
            }
            ItemKind::Variant(sum) => match self.constructor(visible, sum) {
                plain if plain.params.is_empty() => self.called_variant(call, at),
                constructor => self.apply(call, &constructor, &Naming::Refused("a variant")),
            },
            ItemKind::Struct(..) => self.called_struct(call, at, &visible.global),
            _ => {
                let ty = self.global_value(at, meaning);
                self.call_value(call, at, &ty)
            }
        }
    }

    fn call_builtin(&mut self, call: &Call, at: ExprId, builtin: &'static Builtin) -> Ty {
        let signature = builtins::signature(builtin);
        match builtin.name {
            "become" => self.become_state(call),
            "new_map" | "new_set" if call.explicit.is_none() => {
                self.apply(call, signature, &Naming::Refused("a builtin"));
                signature.result.map(|_| self.new_variable(Slot::Open))
            }
            "IoError" => self.apply(call, signature, &Naming::Free),
            "declassify" => self.declassify(call, signature),
            _ if builtin.is_function() => self.apply(call, signature, &Naming::Refused("a builtin")),
            _ if builtin.has_tag(Tag::Variant) => self.called_variant(call, at),
            name => {
                self.loose_arguments(call.arguments);
                self.type_as_value(at, name, CAPABILITIES.contains(&name))
            }
        }
    }

    /// The parentheses of a call, with what is in them.
    fn argument_range(&self, call: &Call, at: ExprId) -> TextRange {
        TextRange::new(self.body.focus(at).end(), self.body.range(call.id).end())
    }

    fn called_variant(&mut self, call: &Call, at: ExprId) -> Ty {
        self.loose_arguments(call.arguments);
        let fix =
            call.arguments.is_empty().then(|| Fix::remove(self.argument_range(call, at), "the parentheses").safe());
        let message = format!("`{}` has no payload, so it takes no parentheses", call.name);
        self.fail(self.error(Code::NotCallable, call.id, message).with_fix(fix))
    }

    fn called_struct(&mut self, call: &Call, at: ExprId, owner: &Global) -> Ty {
        self.loose_arguments(call.arguments);
        let fields = &definition(self.db, owner).fields;
        let fix = (fields.len() == call.arguments.len()
            && !has_missing(self.body, call.arguments)
            && matches!(self.body[call.id], Expr::Call { .. }))
        .then(|| self.with_braces(call, at, fields.keys()));
        let error = self.error(
            Code::NotCallable,
            call.id,
            format!("a struct is made with braces, as in `{} {{ … }}`", call.name),
        );
        self.fail(error.with_fix(fix))
    }

    /// Turns `P(1, 2)` into `P { x: 1, y: 2 }`, and leaves all that stands between the values.
    fn with_braces<'n>(&self, call: &Call, at: ExprId, fields: impl Iterator<Item = &'n Name>) -> Fix {
        let (body, parentheses) = (self.body, self.argument_range(call, at));
        let (Some(&first), Some(&last)) = (call.arguments.first(), call.arguments.last()) else {
            return Fix::new("Write it with braces", [Edit::replace(parentheses, " {}")]).safe();
        };
        let opener = TextRange::new(parentheses.start(), body.focus(call.id).end());
        let closer = TextRange::new(parentheses.end() - TextSize::new(1), parentheses.end());
        let mut edits =
            vec![Edit::replace(opener, if body.outer_range(first).start() == opener.end() { " { " } else { " {" })];
        for (name, &argument) in fields.zip(call.arguments) {
            if !matches!(Form::of(body, argument), Some(Form::NamedValue { .. })) {
                edits.push(Edit::insert(body.outer_range(argument).start(), format!("{name}: ")));
            }
        }
        edits.push(Edit::replace(closer, if body.outer_range(last).end() == closer.start() { " }" } else { "}" }));
        Fix::new("Write it with braces", edits).safe()
    }

    // declassify(pin, reason: "shown as a hint")
    fn declassify(&mut self, call: &Call, signature: &Signature) -> Ty {
        let reported = self.found.diagnostics.len();
        let ty = self.apply(call, signature, &Naming::Free);
        let (&[_, reason], true) = (call.arguments, self.found.diagnostics.len() == reported) else { return ty };
        match Form::of(self.body, reason) {
            Some(Form::NamedValue { value: text, .. })
                if self.body.literal(text).is_some() || self.ty(text) == Ty::Unknown => {}
            Some(Form::NamedValue { value: text, .. }) => {
                self.report(self.error(Code::TypeMismatch, text, "the reason must be a plain string, written out"))
            }
            _ => {
                let error = self.error(Code::NamedArgument, reason, "the reason for `declassify` must be named");
                self.report(error.with_fix(Fix::insert(self.body.range(reason).start(), "reason: ").safe()));
            }
        }
        ty
    }

    // become(door, Shut)
    fn become_state(&mut self, call: &Call) -> Ty {
        let &[value, state] = call.arguments else {
            self.muted += 1;
            self.loose_arguments(call.arguments);
            self.muted -= 1;
            return self.fail(self.error(
                Code::WrongArgumentCount,
                call.id,
                wrong_count("`become`", &(2..=2), call.arguments.len()),
            ));
        };
        let ty = self.infer(value);
        match (&ty, self.kind_of(&ty), self.body.name(state)) {
            (Ty::User(owner, _), Some(ItemKind::Struct(_, states)), Some(name)) if !states.is_empty() => {
                Ty::User(owner.clone(), [self.state(state, name, owner)].into())
            }
            (_, _, None) => self.fail(self.error(Code::UnknownState, state, "`become` needs the name of a state here")),
            _ if ty.is_open() => Ty::Unknown,
            _ => self.fail(self.error(
                Code::TypeMismatch,
                value,
                format!("`become` needs a typestate, but this is {}", ty.phrase()),
            )),
        }
    }
}
