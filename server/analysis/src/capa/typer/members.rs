//! Fields and methods, and the other things that stand after a dot.

use syntax::{Code, Diagnostic, Edit, Fix, TextRange};

use super::arguments::{Call, Naming};
use super::foreign::{Shown, foreign_method};
use super::{Dispatch, Meaning, Typer};
use crate::capa::definitions::kind_of;
use crate::capa::form::without_type_arguments;
use crate::capa::namespace::{Qualifier, qualifier};
use crate::capa::{Global, ItemKind, LIBRARY, Method, Ty, behaviour, builtins, definition, signature_of};
use crate::hir::{Expr, ExprId, Name};
use crate::suggest::with_nearest;

/// What stands before a dot, where it is no value.
enum Path<'db> {
    Module(&'db Qualifier),
    Type(Global),
}

impl<'db> Typer<'db> {
    fn path(&mut self, receiver: ExprId, member: &Name) -> Option<Path<'db>> {
        let name = self.body.name(receiver).filter(|_| self.local(receiver).is_none())?;
        let global = self.global(name);
        if let Some(module) = qualifier(self.db, self.file, name.clone()) {
            let has_members = matches!(&global, Some(Meaning::Global(visible)) if visible.kind != ItemKind::Function);
            if module.names.contains_key(member) || !has_members {
                self.mean(receiver, Meaning::Qualifier);
                return Some(Path::Module(module));
            }
        }
        match (global, &self.container.self_ty) {
            (Some(Meaning::Global(visible)), _)
                if matches!(visible.kind, ItemKind::Struct(..) | ItemKind::Sum(_) | ItemKind::Component) =>
            {
                self.mean(receiver, Meaning::Global(visible.clone()));
                Some(Path::Type(visible.global))
            }
            (_, Some(Ty::User(own, _))) if name == "Self" => Some(Path::Type(own.clone())),
            _ => None,
        }
    }

    /// The function or constant that `id` takes from a module.
    fn qualified(&mut self, id: ExprId, receiver: ExprId, module: &Qualifier, name: &Name) -> Option<Meaning> {
        let prefix = self.body.source(receiver);
        let error = match module.names.get(name) {
            _ if module.module.is_none() || name.is_empty() => return None,
            Some(visible) if matches!(visible.kind, ItemKind::Function | ItemKind::Constant | ItemKind::Unreadable) => {
                return Some(Meaning::Global(visible.clone()));
            }
            Some(visible) => {
                self.mean(id, Meaning::Global(visible.clone()));
                self.needless_prefix(id, format!("`{name}` is {}, so it takes no qualifier", visible.kind.phrase()))
            }
            None => {
                let error =
                    self.focused_error(Code::UnknownMember, id, format!("the import of `{prefix}` brings no `{name}`"));
                self.with_import_advice(
                    with_nearest(error, name, self.body.focus(id), module.names.keys().map(Name::as_str)),
                    name,
                )
            }
        };
        self.report(error);
        None
    }

    fn needless_prefix(&self, id: ExprId, message: String) -> Diagnostic {
        let prefix = TextRange::new(self.body.range(id).start(), self.body.focus(id).start());
        let fix = Fix::remove(prefix, &format!("`{}`", self.body.text(prefix))).safe();
        let fix = fix.but_if(self.has_variable(&self.body.text(self.body.focus(id))), "a variable has that name too");
        Diagnostic::error(Code::NeedlessQualifier, prefix.cover(self.body.focus(id)), message).with_fix(fix)
    }

    /// Reports `Type.name`, which is no call of a method without `self`.
    fn not_static(&mut self, id: ExprId, owner: &Global, name: &Name) -> Ty {
        let (definition, behaviour) = (definition(self.db, owner), behaviour(self.db, self.file, owner.clone()));
        let error = |message: String| self.focused_error(Code::UnknownMember, id, message);
        let error = if name.is_empty() || behaviour.is_damaged {
            return Ty::Unknown;
        } else if definition.variants.contains_key(name) {
            self.needless_prefix(id, "a variant is written by its own name alone".to_owned())
        } else if !matches!(self.body[id], Expr::MethodCall { .. }) {
            error(format!("`{}` is a type, so it has no value `{name}`", owner.name))
        } else if behaviour.methods.contains_key(name) {
            error(format!("`{name}` takes `self`, so it is called on a value, not on the type `{}`", owner.name))
        } else {
            let known = behaviour.methods.keys().chain(definition.methods.keys()).map(Name::as_str);
            with_nearest(error(format!("`{}` has no method `{name}`", owner.name)), name, self.body.focus(id), known)
        };
        self.fail(error)
    }

    pub(super) fn mean_field(&mut self, id: ExprId, owner: &Ty, name: &str) {
        match owner {
            Ty::User(global, _) => self.mean(id, Meaning::Member(global.clone())),
            _ => self.found.meanings.extend(LIBRARY.member("IoError", name).map(|field| (id, Meaning::Builtin(field)))),
        }
    }

    pub(super) fn field_of(&self, ty: &Ty, name: &str) -> Option<Ty> {
        match ty {
            Ty::User(global, arguments) => {
                let definition = definition(self.db, global);
                Some(definition.fields.get(name)?.substituted(&definition.generics, arguments))
            }
            Ty::Builtin("IoError", _) => LIBRARY.member("IoError", name).map(|_| Ty::String),
            _ => None,
        }
    }

    pub(super) fn field(&mut self, id: ExprId, receiver: ExprId, name: &Name) -> Ty {
        match self.path(receiver, name) {
            Some(Path::Module(module)) => {
                return self
                    .qualified(id, receiver, module, name)
                    .map_or(Ty::Unknown, |meaning| self.global_value(id, meaning));
            }
            Some(Path::Type(owner)) => return self.not_static(id, &owner, name),
            None => {}
        }
        let ty = self.infer(receiver);
        match self.field_of(&ty, name) {
            Some(field) => {
                self.mean_field(id, &ty, name);
                field
            }
            None if name.is_empty() => {
                self.unfinished += 1;
                self.excuse(&ty);
                Ty::Unknown
            }
            None if ty.is_open() => Ty::Unknown,
            None => self.unknown_field(id, &ty, name),
        }
    }

    fn method_names(&self, ty: &Ty) -> Vec<&'db str> {
        match (ty, ty.owner()) {
            (Ty::User(global, _), _) => {
                let own = behaviour(self.db, self.file, global.clone()).methods.keys();
                own.chain(definition(self.db, global).methods.keys()).map(Name::as_str).collect()
            }
            (_, Some(owner)) => {
                LIBRARY.members(owner).filter(|member| member.is_function()).map(|member| member.name).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn unknown_field(&mut self, id: ExprId, ty: &Ty, name: &Name) -> Ty {
        if name.is_empty() || self.muted > 0 {
            return Ty::Unknown;
        }
        let (range, owner) = (self.body.focus(id), ty.owner().unwrap_or_default());
        let error = self.focused_error(Code::UnknownMember, id, format!("{} has no field `{name}`", ty.phrase()));
        let receiver = if let Expr::Field { receiver, .. } = self.body[id] { Some(receiver) } else { None };
        let method = self
            .method_names(ty)
            .contains(&name.as_str())
            .then_some(name.as_str())
            .or(foreign_method(owner, name).map(|ours| ours.name));
        let error = match (ty, receiver, method) {
            (_, Some(_), Some(method)) => {
                error.with_help(format!("`{method}` is a method, so it must be called")).with_fix(
                    Fix::replace(range, format!("{method}()")).safe().but_if(method != "length", "this calls it"),
                )
            }
            (Ty::Builtin("Option" | "Result", _), Some(receiver), _)
                if self.field_of(&ty.argument(0), name).is_some() =>
            {
                self.with_unwrapping(error, receiver)
            }
            _ if matches!(self.kind_of(ty), Some(ItemKind::Trait(_) | ItemKind::Capability(_))) => {
                error.with_help("a trait or capability shows only its methods")
            }
            (Ty::User(global, _), ..) if self.suggests() => {
                with_nearest(error, name, range, definition(self.db, global).fields.keys().map(Name::as_str))
            }
            (Ty::Builtin("IoError", _), ..) => error.with_help("its fields are `message` and `cause`"),
            _ => error,
        };
        self.fail(error)
    }

    pub(super) fn method_call(&mut self, id: ExprId, receiver: ExprId, name: &Name, arguments: &[ExprId]) -> Ty {
        let (receiver, explicit) = without_type_arguments(self.body, receiver);
        let call = Call { id, name, receiver: None, explicit, arguments };
        match self.path(receiver, name) {
            Some(Path::Module(module)) => {
                if let Some(meaning) = self.qualified(id, receiver, module, name) {
                    return self.call_global(&call, id, meaning);
                }
            }
            Some(Path::Type(owner)) => {
                let is_foreign = *kind_of(self.db, &owner) == ItemKind::Component;
                match self
                    .user_method(&owner, name)
                    .filter(|it| is_foreign || signature_of(self.db, &it.callee).receiver.is_none())
                {
                    Some(method) => {
                        return self.call_method(
                            &call,
                            method,
                            if is_foreign { Dispatch::Foreign } else { Dispatch::Static },
                        );
                    }
                    None => _ = self.not_static(id, &owner, name),
                }
            }
            None if let Some(unknown) =
                self.body.name(receiver).filter(|it| self.local(receiver).is_none() && self.global(it).is_none()) =>
            {
                return self.unknown_callee(id, receiver, unknown, arguments);
            }
            None => return self.call_on_value(&Call { receiver: Some(receiver), ..call }, receiver),
        }
        self.loose_arguments(arguments);
        Ty::Unknown
    }

    fn user_method(&self, owner: &Global, name: &Name) -> Option<Method> {
        let own = behaviour(self.db, self.file, owner.clone()).methods.get(name).cloned();
        own.or_else(|| {
            Some(Method { callee: definition(self.db, owner).methods.get(name)?.clone(), owner: owner.clone() })
        })
    }

    fn call_method(&mut self, call: &Call, method: Method, dispatch: Dispatch) -> Ty {
        let (signature, naming) = (signature_of(self.db, &method.callee), Naming::Of(method.callee.clone()));
        self.mean(call.id, Meaning::Method(method, dispatch));
        let Some(receiver) = call.receiver.filter(|_| dispatch == Dispatch::Dynamic) else {
            return self.apply(call, signature, &naming);
        };
        // Through a trait, `Self` is the trait itself.
        let ty = self.ty(receiver);
        let known: Vec<_> = ty.arguments().iter().cloned().chain([ty.clone()]).collect();
        let mut signature = signature.clone();
        let inherited: Vec<_> = signature.generics.drain(..std::mem::take(&mut signature.inherited)).collect();
        let types = signature.params.iter_mut().map(|param| &mut param.ty);
        types.chain([&mut signature.result]).for_each(|ty| *ty = ty.substituted(&inherited, &known));
        signature.receiver = Some(ty);
        self.apply(call, &signature, &naming)
    }

    fn call_on_value(&mut self, call: &Call, receiver: ExprId) -> Ty {
        let (ty, name) = (self.infer(receiver), call.name);
        if let Some(builtin) = ty.owner().and_then(|owner| LIBRARY.member(owner, name)).filter(|it| it.is_function()) {
            self.mean(call.id, Meaning::Builtin(builtin));
            return self.apply(call, builtins::signature(builtin), &Naming::Refused("a built-in method"));
        }
        if let Ty::User(owner, _) = &ty
            && let Some(method) = self.user_method(owner, name)
        {
            let signature = signature_of(self.db, &method.callee);
            if signature.receiver.is_some() || signature.is_damaged {
                let is_dynamic = matches!(self.kind_of(&ty), Some(ItemKind::Trait(_) | ItemKind::Capability(_)));
                return self.call_method(call, method, if is_dynamic { Dispatch::Dynamic } else { Dispatch::Direct });
            }
            self.mean(call.id, Meaning::Method(method, Dispatch::Static));
            let message = format!("`{name}` takes no `self`, so it is called on the type, not on a value");
            let fix =
                Fix::replace(self.body.range(receiver), owner.name.as_str()).but("the value is no longer computed");
            self.report(self.focused_error(Code::UnknownMember, call.id, message).with_fix(fix));
        } else if !ty.is_open() && !name.is_empty() && self.muted == 0 {
            let is_damaged =
                matches!(&ty, Ty::User(owner, _) if behaviour(self.db, self.file, owner.clone()).is_damaged);
            if !is_damaged {
                self.report(self.unknown_method(call, receiver, &ty));
            }
        }
        self.excuse(&ty);
        self.loose_arguments(call.arguments);
        Ty::Unknown
    }

    fn unknown_method(&self, call: &Call, receiver: ExprId, ty: &Ty) -> Diagnostic {
        let (name, range) = (call.name, self.body.focus(call.id));
        let error = self.focused_error(Code::UnknownMember, call.id, format!("{} has no method `{name}`", ty.phrase()));
        if let Some(ours) = ty.owner().and_then(|owner| foreign_method(owner, name)) {
            let fix = Fix::replace(range, ours.name).safe();
            let fix = if let Some(difference) = ours.difference { fix.but(difference) } else { fix };
            return error.with_help(format!("Capa calls it `{}`", ours.name)).with_fix(fix);
        }
        match ty {
            _ if matches!(name.as_str(), "to_string" | "toString" | "to_str") && self.is_printable(ty) => {
                let text = if ty.is_text() { self.operand_text(receiver) } else { self.as_string(receiver) };
                let fix = Fix::replace(self.body.range(call.id), text)
                    .safe()
                    .but_if(!call.arguments.is_empty(), "its arguments are lost");
                error.with_fix(self.showing(fix, &[receiver], Shown::AsInJavaScript))
            }
            _ if let Some(field) = self.field_of(ty, name) => {
                let parentheses = TextRange::new(range.end(), self.body.range(call.id).end());
                match field {
                    Ty::Fun(_) => error.with_help("to call a function in a field, bind it with `let` first"),
                    _ => error.with_help("it is a field").with_fix(
                        Fix::new("Remove the parentheses", [Edit::delete(parentheses)])
                            .safe()
                            .but_if(!call.arguments.is_empty(), "its arguments are lost"),
                    ),
                }
            }
            Ty::Builtin("Option" | "Result", _) if self.method_names(&ty.argument(0)).contains(&name.as_str()) => {
                self.with_unwrapping(error, receiver)
            }
            Ty::Param(param) => error.with_help(format!("`{param}` may be any type, so it has no methods")),
            Ty::Int | Ty::Float | Ty::Bool | Ty::Char | Ty::Tuple(_) => {
                error.with_help("numbers, Bools, Chars and tuples have no methods")
            }
            _ if self.suggests() => with_nearest(error, name, range, self.method_names(ty)),
            _ => error,
        }
    }
}
