//! Names used as values, and those that mean nothing.

use syntax::{Code, Diagnostic, Edit, Fix};

use super::foreign::foreign_name;
use super::unify::Slot;
use super::{Meaning, Typer};
use crate::capa::namespace::{imported, neighbours, qualifier};
use crate::capa::ty::CAPABILITIES;
use crate::capa::{
    Callee, Global, ItemKind, LIBRARY, Signature, Ty, Visible, behaviour, builtins, definition, items, lookup,
    reachable, signature_of,
};
use crate::hir::{Expr, ExprId, Name};
use crate::library::Tag;
use crate::suggest::with_nearest;

impl Typer<'_> {
    /// What the global `name` means here.
    pub(super) fn global(&self, name: &Name) -> Option<Meaning> {
        let own = lookup(self.db, self.file, name.clone()).clone().map(Meaning::Global);
        own.or_else(|| LIBRARY.global(name).map(Meaning::Builtin))
    }

    pub(super) fn name(&mut self, id: ExprId, name: &Name) -> Ty {
        if let Some(variable) = self.local(id) {
            return self.found.variable(variable).clone();
        }
        match self.global(name) {
            Some(meaning) => self.global_value(id, meaning),
            None => self.unknown_name(id, name),
        }
    }

    /// How the variant `visible`, of the type `sum`, is called.
    pub(super) fn constructor(&self, visible: &Visible, sum: &Name) -> Signature {
        let sum = Global { file: visible.global.file, name: sum.clone() };
        let definition = definition(self.db, &sum);
        let payloads = definition.variants.get(&visible.global.name).into_iter().flatten().cloned();
        let result = Ty::User(sum, definition.generics.iter().cloned().map(Ty::Param).collect());
        Signature { generics: definition.generics.clone(), ..Signature::positional(payloads, result) }
    }

    pub(super) fn global_value(&mut self, id: ExprId, meaning: Meaning) -> Ty {
        self.mean(id, meaning.clone());
        match &meaning {
            Meaning::Global(visible) => match &visible.kind {
                ItemKind::Function => signature_of(self.db, &Callee::of_function(&visible.global)).as_value(),
                ItemKind::Constant => definition(self.db, &visible.global).ty.clone(),
                ItemKind::Variant(sum) => match self.constructor(visible, sum) {
                    plain if plain.params.is_empty() => plain.result.map(|_| self.new_variable(Slot::Open)),
                    constructor => constructor.as_value(),
                },
                ItemKind::Unreadable => Ty::Unknown,
                kind => self.type_as_value(id, &visible.global.name, matches!(kind, ItemKind::Capability(_))),
            },
            Meaning::Builtin(builtin) if builtin.has_tag(Tag::Type) => {
                self.type_as_value(id, builtin.name, CAPABILITIES.contains(&builtin.name))
            }
            Meaning::Builtin(builtin) if builtin.has_tag(Tag::Static) => {
                self.fail(self.error(Code::NotAValue, id, format!("`{}` can only be called", builtin.name)))
            }
            Meaning::Builtin(builtin) if builtin.is_function() => builtins::signature(builtin).as_value(),
            Meaning::Builtin(builtin) => builtins::signature(builtin).result.map(|_| Ty::Unknown),
            _ => Ty::Unknown,
        }
    }

    pub(super) fn type_as_value(&mut self, id: ExprId, name: &str, is_capability: bool) -> Ty {
        if !is_capability {
            return self.fail(self.focused_error(Code::NotAValue, id, format!("`{name}` is a type, not a value")));
        }
        let message = format!("`{name}` is a capability's type; there is no global one, and no way to make one");
        let error = self.focused_error(Code::CapabilityForged, id, message);
        self.fail(error.with_help(format!("take it as a parameter, as in `{}: {name}`", name.to_lowercase())))
    }

    /// The variables that the name at `id` could have meant.
    pub(super) fn locals_at(&self, id: ExprId) -> impl Iterator<Item = (&Name, &Ty)> {
        let scopes = &self.body.scopes;
        let around = scopes.reference(id).into_iter().flat_map(|reference| scopes.chain(reference.scope));
        around.flat_map(|scope| &scope.variables).map(|(name, &variable)| (name, self.found.variable(variable)))
    }

    /// Reports the unknown name `at`, which is the callee or the receiver of `call`.
    pub(super) fn unknown_callee(&mut self, call: ExprId, at: ExprId, name: &Name, arguments: &[ExprId]) -> Ty {
        self.loose_arguments(arguments);
        let is_receiver = matches!(self.body[call], Expr::MethodCall { .. });
        match self.foreign_call(call, at, name, arguments).filter(|_| is_receiver == (name == "console")) {
            Some(error) if !imported(self.db, self.file).is_open => self.fail(error),
            _ => self.unknown_name(at, name),
        }
    }

    /// Says so if `name` is declared in an imported file, but isn't brought here.
    pub(super) fn with_import_advice(&self, error: Diagnostic, name: &Name) -> Diagnostic {
        let others = reachable(self.db, self.file).iter().filter(|&&file| file != self.file);
        let found =
            others.filter_map(|&file| Some((file.path(self.db).file_name()?, items(self.db, file).get(name)?))).next();
        match found {
            Some((file, item)) if item.is_public => {
                error.with_help(format!("`{}` has it, but no import selects it", file.display()))
            }
            Some((file, _)) => error.with_help(format!("`{}` has it, but without `pub`", file.display())),
            None => error,
        }
    }

    fn member_of_self(&self, id: ExprId, name: &Name) -> bool {
        let Some(Ty::User(owner, _)) = &self.container.self_ty else { return false };
        self.locals_at(id).any(|(local, _)| local == "self")
            && (definition(self.db, owner).fields.contains_key(name)
                || behaviour(self.db, self.file, owner.clone()).methods.contains_key(name))
    }

    pub(super) fn unknown_name(&mut self, id: ExprId, name: &Name) -> Ty {
        let range = self.body.range(id);
        let error = |message: String| Diagnostic::fatal(Code::UnknownName, range, message);
        if self.muted > 0 || self.forgiven.contains(name) {
            return Ty::Unknown;
        }
        let has_self = self.suggests() && self.locals_at(id).any(|(local, _)| local == "self");
        let capability = CAPABILITIES.iter().find(|capability| capability.to_lowercase() == *name);
        let found = if let Some(ours) = foreign_name(name).or((name == "this" && has_self).then_some("self")) {
            let fix = Fix::replace(range, ours).safe();
            error(format!("Capa writes `{name}` as `{ours}`")).with_fix(if name == "this" {
                fix
            } else {
                self.bringing(fix, ours)
            })
        } else if name == "self" && self.container.self_ty.is_some() {
            // The first parameter may be a `self` that is misspelt.
            if signature_of(self.db, &Callee::of_unit(self.db, self.unit)).is_damaged {
                return Ty::Unknown;
            }
            error("this method takes no `self`".to_owned()).with_help("make `self` its first parameter")
        } else if name == "self" || name == "Self" {
            error(format!("`{name}` is no value here"))
                .with_help("`self` is the first parameter of a method, in an `impl`")
        } else if has_self && self.member_of_self(id, name) {
            let is_assigned =
                self.body.assignment_to(id).is_some_and(|it| matches!(self.body[it], Expr::Assign { op: None, .. }));
            let fix = Fix::replace(range, format!("self.{name}"))
                .safe()
                .but_if(is_assigned, "this changes the field, and makes no variable");
            error(format!("a method reaches `{name}` through `self`")).with_fix(fix)
        } else if qualifier(self.db, self.file, name.clone()).as_ref().is_some_and(|it| it.module.is_some()) {
            error(format!("`{name}` is a module, not a value"))
        } else if let Some(capability) = capability {
            let param = format!("{name}: {capability}");
            let fix =
                self.added_parameter(&param).map(|edit: Edit| Fix::new(format!("Add the parameter `{param}`"), [edit]));
            error(format!("this function holds no `{name}`"))
                .with_help(format!("a capability is never global; take `{param}` as a parameter"))
                .with_fix(fix)
        } else if imported(self.db, self.file).is_open {
            return Ty::Unknown;
        } else {
            self.with_near_name(error(format!("nothing is called `{name}` here")), id, name)
        };
        self.fail(found)
    }

    pub(super) fn with_near_name(&self, error: Diagnostic, id: ExprId, name: &Name) -> Diagnostic {
        if !self.suggests() {
            return error;
        }
        if self.body.scopes.variables.values().any(|variable| variable.name == *name) {
            return error.with_help(format!("`{name}` exists only from its declaration to the end of that block"));
        }
        let declared = self.locals_at(id).map(|(name, _)| name).chain(neighbours(self.db, self.file, false).of(name));
        let builtins = LIBRARY.members("").map(|builtin| builtin.name).chain(["true", "false"]);
        let error = with_nearest(
            error,
            name,
            self.body.range(id),
            declared.map(Name::as_str).chain(builtins.map(|name| -> &str { name })),
        );
        self.with_import_advice(error, name)
    }
}
