//! Written types, and the places where a capability can't be.

use syntax::{Code, Diagnostic, Fix};

use super::{Meaning, Typer};
use crate::capa::form::{Form, Named, NamedType, has_missing};
use crate::capa::labels::Label;
use crate::capa::namespace::{imported, neighbours};
use crate::capa::{Global, ItemKind, LIBRARY, Ty, Visible, behaviour, builtins, lookup};
use crate::hir::{ExprId, Name};
use crate::library::Tag;
use crate::suggest::with_nearest;

fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "int" | "Integer" | "i32" | "i64" | "long" | "usize" | "u32" | "u64" => "Int",
        "float" | "double" | "Double" | "f32" | "f64" | "number" | "Number" => "Float",
        "str" | "string" | "Str" | "Text" => "String",
        "bool" | "boolean" | "Boolean" => "Bool",
        "char" => "Char",
        "Vec" | "Array" | "list" | "ArrayList" => "List",
        "Dict" | "dict" | "HashMap" | "map" => "Map",
        "HashSet" | "set" => "Set",
        "Optional" | "Maybe" => "Option",
        "void" | "Void" | "None" => "()",
        _ => return None,
    })
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl Typer<'_> {
    /// The type that `id` writes.
    pub fn written(&mut self, id: ExprId) -> Ty {
        let body = self.body;
        let (ty, is_whole) = crate::deep(|| match Form::of(body, id) {
            Some(Form::NamedType(named)) => (self.named_type(named), !has_missing(body, named.arguments)),
            Some(Form::TupleType { items }) => (
                Ty::tuple(items.iter().map(|&item| self.stored_type(item, "a tuple")).collect()),
                !has_missing(body, items),
            ),
            Some(Form::FunctionType { params, result }) => {
                let types = params.iter().chain([&result]).map(|&part| self.written(part)).collect();
                (Ty::Fun(types), !has_missing(body, params) && !has_missing(body, &[result]))
            }
            Some(Form::Labelled { label, ty }) => {
                self.found.has_source |= label == Label::Secret;
                (self.written(ty), true)
            }
            _ => (Ty::Unknown, false),
        });
        self.record(id, if is_whole { &ty } else { &Ty::Unknown })
    }

    pub(super) fn stored_capability(&self, id: ExprId, ty: &Ty, place: &str) -> Diagnostic {
        self.error(Code::CapabilityStored, id, format!("`{ty}` is a capability, so {place} can't hold it")).with_help(
            "a capability travels only as a parameter, so that each signature shows what its function can do",
        )
    }

    /// A type that is written for `place`, which can't hold a capability.
    pub fn stored_type(&mut self, id: ExprId, place: &str) -> Ty {
        let ty = self.written(id);
        if self.is_capability(&ty) { self.fail(self.stored_capability(id, &ty, place)) } else { ty }
    }

    /// The type of a variant's payload.
    pub fn payload_type(&mut self, id: ExprId) -> Ty {
        let ty = self.written(id);
        if self.is_capability(&ty) { self.refuse_in_data(id, ty, "a variant", None) } else { ty }
    }

    /// The original Capa lets data hold a struct that implements a capability, so that is only a warning.
    fn refuse_in_data(&mut self, id: ExprId, ty: Ty, place: &str, help: Option<String>) -> Ty {
        let error = self.stored_capability(id, &ty, place);
        let error = Diagnostic { help: help.or(error.help), ..error };
        if self.is_bare_capability(&ty) {
            return self.fail(error);
        }
        let message = format!("`{ty}` implements a capability, so {place} that holds it hides that authority");
        self.report(Diagnostic { help: error.help, ..Diagnostic::warning(error.code, error.range, message) });
        ty
    }

    /// The type of a field of this file's struct `owner`.
    pub fn field_type(&mut self, owner: &Name, id: ExprId) -> Ty {
        let ty = self.written(id);
        if !self.is_capability(&ty) {
            return ty;
        }
        let owner_behaviour = behaviour(self.db, self.file, Global { file: self.file, name: owner.clone() });
        if matches!(ty, Ty::Builtin("Unsafe", _)) {
            self.refuse_in_data(id, ty, "a field", None)
        } else if owner_behaviour.bears_capability || owner_behaviour.is_damaged {
            ty
        } else {
            let help = format!("only a struct that implements a `capability` may hold one, and `{owner}` doesn't");
            self.refuse_in_data(id, ty, "a field", Some(help))
        }
    }

    fn named_type(&mut self, NamedType { id, name, arguments: written, state }: NamedType) -> Ty {
        let (body, place) = (self.body, format!("`{name}`"));

        let arguments: Vec<_> = written.iter().map(|&argument| self.stored_type(argument, &place)).collect();
        let (ty, arity) = if name == "Self" {
            let Some(ty) = self.container.self_ty.clone() else {
                return self.fail(self.error(
                    Code::UnknownType,
                    id,
                    "`Self` means something only in an `impl` or a trait",
                ));
            };
            (ty, 0)
        } else if self.generics.contains(name) {
            self.mean(id, Meaning::TypeParameter);
            (Ty::Param(name.clone()), 0)
        } else if let Some(visible) =
            lookup(self.db, self.file, name.clone()).as_ref().filter(|it| hides_type(it, name))
        {
            self.mean(id, Meaning::Global(visible.clone()));
            let Some(arity) = visible.kind.arity() else { return self.not_a_type(id, visible) };
            if matches!(&visible.kind, ItemKind::Struct(_, states) if !states.is_empty()) {
                return self.with_state(id, state, visible);
            }
            (Ty::User(visible.global.clone(), arguments.iter().cloned().collect()), arity)
        } else if let Some(builtin) = LIBRARY.global(name).filter(|builtin| builtin.has_tag(Tag::Type)) {
            self.mean(id, Meaning::Builtin(builtin));
            (Ty::builtin(builtin.name, arguments.iter().cloned()), builtins::generics(builtin).len())
        } else {
            return self.unknown_type(id, name);
        };
        if arguments.len() != arity && !has_missing(body, written) {
            let message =
                format!("`{name}` takes {}, but has {} here", counted(arity, "type argument"), arguments.len());
            return self.fail(self.error(Code::WrongTypeArguments, id, message));
        }
        if let Some(Named { id: state, .. }) = state {
            self.report(self.error(
                Code::UnknownState,
                state,
                format!("`{name}` is no typestate, so it has no states"),
            ));
        }
        if let (Ty::Builtin("Map", types), Some(&key)) = (&ty, written.first()) {
            self.check_key(key, &types[0]);
        }
        ty
    }

    fn not_a_type(&mut self, id: ExprId, visible: &Visible) -> Ty {
        let error = self.focused_error(
            Code::UnknownType,
            id,
            format!("`{}` is {}, not a type", visible.global.name, visible.kind.phrase()),
        );
        match &visible.kind {
            ItemKind::Unreadable => Ty::Unknown,
            ItemKind::Variant(sum) => self.fail(error.with_fix(Fix::replace(self.body.focus(id), sum.as_str()))),
            _ => self.fail(error),
        }
    }

    /// The typestate `visible`, in the `state` that `id` writes.
    pub(super) fn with_state(&mut self, id: ExprId, state: Option<Named>, visible: &Visible) -> Ty {
        let state = match (state, &visible.kind) {
            (Some(state), _) => self.state(state.id, state.name, &visible.global),
            (None, ItemKind::Struct(_, states)) => {
                let (name, focus) = (&visible.global.name, self.body.focus(id));
                let error = self.focused_error(
                    Code::UnknownState,
                    id,
                    format!("`{name}` needs its state, as in `{name}[{}]`", states[0]),
                );
                self.report(error.with_fix(Fix::insert(focus.end(), &format!("[{}]", states[0]))));
                Ty::State(None)
            }
            _ => Ty::Unknown,
        };
        Ty::User(visible.global.clone(), [state].into())
    }

    /// The state of `owner` that `id` names.
    pub fn state(&mut self, id: ExprId, name: &Name, owner: &Global) -> Ty {
        let ItemKind::Struct(_, states) = crate::capa::definitions::kind_of(self.db, owner) else { return Ty::Unknown };
        if states.contains(name) {
            self.mean(id, Meaning::Member(owner.clone()));
            return Ty::State(Some(name.clone()));
        }
        if !name.is_empty() {
            let error = self.focused_error(Code::UnknownState, id, format!("`{}` has no state `{name}`", owner.name));
            self.report(with_nearest(error, name, self.body.focus(id), states.iter().map(Name::as_str)));
        }
        Ty::State(None)
    }

    pub fn unknown_type(&mut self, id: ExprId, name: &Name) -> Ty {
        let range = self.body.focus(id);
        let error = |message: String| Diagnostic::error(Code::UnknownType, range, message);
        if let Some(ours) = foreign_type(name) {
            return self.fail(
                error(format!("Capa writes `{name}` as `{ours}`"))
                    .with_fix(self.bringing(Fix::replace(range, ours).safe(), ours)),
            );
        }
        // In an `impl` of a type that can't be read, any name may be one of its type parameters.
        if self.muted > 0 || self.container.self_ty == Some(Ty::Unknown) || imported(self.db, self.file).is_open {
            return Ty::Unknown;
        }
        let error = error(format!("no type is called `{name}`"));
        if !self.suggests() {
            return self.fail(error);
        }
        let own = neighbours(self.db, self.file, true).of(name);
        let builtins = LIBRARY.members("").filter(|builtin| builtin.has_tag(Tag::Type)).map(|builtin| builtin.name);
        let error = with_nearest(error, name, range, own.chain(&self.generics).map(Name::as_str).chain(builtins));
        self.fail(self.with_import_advice(error, name))
    }

    fn check_key(&mut self, id: ExprId, key: &Ty) {
        match key {
            Ty::Float | Ty::Char => {
                let help = if *key == Ty::Float { "nearly equal numbers are different keys" } else { "use a `String`" };
                let message = format!("{} makes a poor Map key, and the original Capa refuses it", key.phrase());
                self.report(Diagnostic::warning(Code::InvalidKey, self.body.range(id), message).with_help(help));
            }
            Ty::Builtin("Option" | "Result" | "IoError", _) => {}
            Ty::Builtin(..) | Ty::Fun(_) => {
                let error = self.error(Code::InvalidKey, id, format!("{} can't be a Map's key", key.phrase()));
                self.report(error.with_help(
                    "a key is an Int, a String, a Bool, a tuple, an Option, a Result or a type of your own",
                ));
            }
            _ => {}
        }
    }
}

/// Whether a declaration takes the place of the built-in type of its name. A variant called `String` doesn't.
fn hides_type(visible: &Visible, name: &str) -> bool {
    visible.kind.arity().is_some() || !LIBRARY.global(name).is_some_and(|builtin| builtin.has_tag(Tag::Type))
}
