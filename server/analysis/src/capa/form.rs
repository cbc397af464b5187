//! Capa's own expressions, as types. Only this file and [`super::lower`] know how they lie in an [`Expr::Special`].

use syntax::capa::*;
use syntax::kind::*;

use super::labels::Label;
use crate::UnitKey;
use crate::hir::{Body, Expr, ExprId, Name};

/// In half-typed code a name may be empty, and a list that could not be read whole ends in an [`Expr::Missing`].
#[derive(Clone, Copy)]
pub enum Form<'b> {
    // What stands at the top level.
    Import(ImportForm<'b>),
    /// The value of an [`Expr::Define`]. Calling `function` computes `value`.
    Constant {
        name: &'b Name,
        ty: ExprId,
        function: ExprId,
        value: ExprId,
    },
    Declaration(Declaration<'b>),
    Impl(Impl<'b>),

    // The parts of those.
    /// `a.b`
    DottedPath {
        names: &'b Name,
    },
    /// `"./a/b.capa"`
    FilePath {
        path: &'b Name,
    },
    Selection {
        names: Parts<'b>,
    },
    Selected {
        name: &'b Name,
        alias: Option<&'b Name>,
    },
    Alias {
        name: &'b Name,
    },
    TypeParameter {
        name: &'b Name,
    },
    FieldDeclaration {
        name: &'b Name,
        ty: ExprId,
    },
    StateDeclaration {
        name: &'b Name,
    },
    Variant {
        name: &'b Name,
        payloads: &'b [ExprId],
    },
    Method {
        name: &'b Name,
        unit: ExprId,
        key: &'b UnitKey,
    },
    /// The trait before an `impl`'s `for`.
    Implemented {
        interface: ExprId,
    },
    /// The whole body of a trait's method.
    Uses {
        capabilities: &'b [ExprId],
    },

    // Types.
    NamedType(NamedType<'b>),
    TupleType {
        items: &'b [ExprId],
    },
    FunctionType {
        params: &'b [ExprId],
        result: ExprId,
    },
    /// `@secret String`
    Labelled {
        label: Label,
        ty: ExprId,
    },
    /// `[Open]`
    State {
        name: &'b Name,
    },

    // Values. The first two are patterns too.
    Char {
        text: &'b Name,
    },
    Tuple {
        items: &'b [ExprId],
    },
    StructLiteral {
        name: &'b Name,
        state: Option<Named<'b>>,
        fields: Parts<'b>,
    },
    /// A named argument, or a field of a literal.
    NamedValue {
        name: &'b Name,
        value: ExprId,
    },
    /// A call's callee or receiver, with the types that the call writes.
    WithTypeArguments {
        value: ExprId,
        types: &'b [ExprId],
    },
    /// `operand?`
    Propagation {
        operand: ExprId,
    },

    // Patterns.
    Wildcard,
    VariantPattern {
        name: &'b Name,
        payloads: &'b [ExprId],
    },
    StructPattern {
        name: &'b Name,
        fields: Parts<'b>,
    },
    FieldPattern {
        name: &'b Name,
        pattern: ExprId,
    },
    OrPattern {
        alternatives: &'b [ExprId],
    },
}

#[derive(Clone, Copy)]
pub struct ImportForm<'b> {
    /// A [`Form::DottedPath`] or a [`Form::FilePath`], unless it can't be read.
    pub path: ExprId,
    pub alias: Option<&'b Name>,
    pub selection: Option<Parts<'b>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclarationKind {
    /// A typestate too.
    Struct,
    LinearStruct,
    Sum,
    Trait,
    Capability,
    Component,
}

#[derive(Clone, Copy)]
pub struct Declaration<'b> {
    pub kind: DeclarationKind,
    pub name: &'b Name,
    pub parts: Parts<'b>,
}

#[derive(Clone, Copy)]
pub struct Impl<'b> {
    pub interface: Option<NamedType<'b>>,
    pub target: Option<NamedType<'b>>,
    pub parts: Parts<'b>,
}

#[derive(Clone, Copy)]
pub struct NamedType<'b> {
    pub id: ExprId,
    pub name: &'b Name,
    pub arguments: &'b [ExprId],
    pub state: Option<Named<'b>>,
}

/// One of a form's [`Parts`]. The focus of `id` is its name.
#[derive(Clone, Copy)]
pub struct Named<'b, T = ()> {
    pub id: ExprId,
    pub name: &'b Name,
    pub value: T,
}

/// What a declaration, a literal or a pattern lists.
#[derive(Clone, Copy)]
pub struct Parts<'b> {
    body: &'b Body,
    ids: &'b [ExprId],
}

impl<'b> Form<'b> {
    /// There is none for a neutral expression, or for a stray node in text that could not be read.
    pub fn of(body: &'b Body, id: ExprId) -> Option<Form<'b>> {
        let Expr::Special { form, name, operands } = &body[id] else { return None };
        let parts = Parts { body, ids: operands };
        let declaration = |kind| Form::Declaration(Declaration { kind, name, parts });
        Some(match (*form, &**operands) {
            (IMPORT, &[path, ref rest @ ..]) => {
                let rest = Parts { body, ids: rest };
                let selection = rest.find(|form| if let Form::Selection { names } = form { Some(names) } else { None });
                Form::Import(ImportForm { path, alias: rest.alias(), selection })
            }
            (CONST, &[ty, function]) if let Expr::Function(computed) = body[function] => {
                Form::Constant { name, ty, function, value: body.functions[computed].body }
            }
            (STRUCT, _) => declaration(DeclarationKind::Struct),
            (LINEAR_KW, _) => declaration(DeclarationKind::LinearStruct),
            (SUM, _) => declaration(DeclarationKind::Sum),
            (TRAIT_KW, _) => declaration(DeclarationKind::Trait),
            (CAPABILITY_KW, _) => declaration(DeclarationKind::Capability),
            (EXTERN_KW, _) => declaration(DeclarationKind::Component),
            (IMPL_KW, _) => {
                let interface = parts.find(|form| match form {
                    Form::Implemented { interface } => NamedType::of(body, interface),
                    _ => None,
                });
                let target = operands.iter().find_map(|&operand| NamedType::of(body, operand));
                Form::Impl(Impl { interface, target, parts })
            }
            (MODULE_PATH, []) => Form::DottedPath { names: name },
            (STRING, []) => Form::FilePath { path: name },
            (SELECTION, _) => Form::Selection { names: parts },
            (SELECTED, _) => Form::Selected { name, alias: parts.alias() },
            (AS_KW, []) => Form::Alias { name },
            (GENERICS, []) => Form::TypeParameter { name },
            (FIELD_DECLARATION, &[ty]) => Form::FieldDeclaration { name, ty },
            (STATE_DECLARATION, _) => Form::StateDeclaration { name },
            (VARIANT, payloads) => Form::Variant { name, payloads },
            (MEMBER, &[unit]) if let Expr::Unit(site) = body[unit] => {
                Form::Method { name, unit, key: &body.sites[site].key }
            }
            (FOR_KW, &[interface]) => Form::Implemented { interface },
            (USES, capabilities) => Form::Uses { capabilities },
            (NAMED_TYPE, _) => {
                let (arguments, state) = parts.before_state();
                Form::NamedType(NamedType { id, name, arguments: arguments.ids, state })
            }
            (TUPLE_TYPE, items) => Form::TupleType { items },
            (FUNCTION_TYPE, &[ref params @ .., result]) => Form::FunctionType { params, result },
            (LABELLED_TYPE, &[ty]) => {
                Form::Labelled { label: if name == "secret" { Label::Secret } else { Label::Public }, ty }
            }
            (STATE, _) => Form::State { name },
            (CHAR, []) => Form::Char { text: name },
            (TUPLE, items) => Form::Tuple { items },
            (STRUCT_LITERAL, _) => {
                let (fields, state) = parts.before_state();
                Form::StructLiteral { name, state, fields }
            }
            (NAMED_VALUE, &[value]) => Form::NamedValue { name, value },
            (TYPE_ARGUMENTS, &[value, ref types @ ..]) => Form::WithTypeArguments { value, types },
            (PROPAGATION, &[operand, ..]) => Form::Propagation { operand },
            (WILDCARD, _) => Form::Wildcard,
            (VARIANT_PATTERN, payloads) => Form::VariantPattern { name, payloads },
            (STRUCT_PATTERN, _) => Form::StructPattern { name, fields: parts },
            (FIELD_PATTERN, &[pattern]) => Form::FieldPattern { name, pattern },
            (OR_PATTERN, alternatives) => Form::OrPattern { alternatives },
            _ => {
                debug_assert!(body.is_damaged, "{form:?} with {} operands is no form of Capa's", operands.len());
                return None;
            }
        })
    }

    /// The name that is the form's focus.
    pub fn name(self) -> Option<&'b Name> {
        match self {
            Form::Constant { name, .. }
            | Form::Declaration(Declaration { name, .. })
            | Form::DottedPath { names: name }
            | Form::Selected { name, .. }
            | Form::Alias { name }
            | Form::TypeParameter { name }
            | Form::FieldDeclaration { name, .. }
            | Form::StateDeclaration { name }
            | Form::Variant { name, .. }
            | Form::Method { name, .. }
            | Form::NamedType(NamedType { name, .. })
            | Form::State { name }
            | Form::StructLiteral { name, .. }
            | Form::NamedValue { name, .. }
            | Form::VariantPattern { name, .. }
            | Form::StructPattern { name, .. }
            | Form::FieldPattern { name, .. } => Some(name),
            Form::Import(_)
            | Form::Impl(_)
            | Form::FilePath { .. }
            | Form::Selection { .. }
            | Form::Implemented { .. }
            | Form::Uses { .. }
            | Form::TupleType { .. }
            | Form::FunctionType { .. }
            | Form::Labelled { .. }
            | Form::Char { .. }
            | Form::Tuple { .. }
            | Form::WithTypeArguments { .. }
            | Form::Propagation { .. }
            | Form::Wildcard
            | Form::OrPattern { .. } => None,
        }
    }
}

impl<'b> NamedType<'b> {
    pub fn of(body: &'b Body, id: ExprId) -> Option<NamedType<'b>> {
        if let Form::NamedType(named) = Form::of(body, id)? { Some(named) } else { None }
    }
}

impl<'b> Declaration<'b> {
    pub fn of(body: &'b Body, id: ExprId) -> Option<Declaration<'b>> {
        if let Form::Declaration(declaration) = Form::of(body, id)? { Some(declaration) } else { None }
    }

    /// Whether it is a trait or a capability.
    pub fn is_interface(self) -> bool {
        matches!(self.kind, DeclarationKind::Trait | DeclarationKind::Capability)
    }
}

impl<'b> Parts<'b> {
    /// Whether the parser read them all.
    pub fn is_whole(self) -> bool {
        !has_missing(self.body, self.ids)
    }

    fn find<T>(self, pick: impl Fn(Form<'b>) -> Option<T>) -> Option<T> {
        self.ids.iter().find_map(|&id| pick(Form::of(self.body, id)?))
    }

    fn named<T>(self, pick: impl Fn(Form<'b>) -> Option<T>) -> impl Iterator<Item = Named<'b, T>> {
        self.ids.iter().filter_map(move |&id| {
            let form = Form::of(self.body, id)?;
            Some(Named { id, value: pick(form)?, name: form.name()? })
        })
    }

    fn alias(self) -> Option<&'b Name> {
        self.find(|form| if let Form::Alias { name } = form { Some(name) } else { None })
    }

    /// The parts without the state that may end them, and that state.
    fn before_state(self) -> (Parts<'b>, Option<Named<'b>>) {
        match self.ids {
            &[ref ids @ .., id] if let Expr::Special { form: STATE, name, .. } = &self.body[id] => {
                (Parts { ids, ..self }, Some(Named { id, name, value: () }))
            }
            _ => (self, None),
        }
    }

    /// The names that an import selects, each with its alias.
    pub fn selected(self) -> impl Iterator<Item = Named<'b, Option<&'b Name>>> {
        self.named(|form| if let Form::Selected { alias, .. } = form { Some(alias) } else { None })
    }

    pub fn generics(self) -> impl Iterator<Item = Named<'b>> {
        self.named(|form| matches!(form, Form::TypeParameter { .. }).then_some(()))
    }

    pub fn generic_names(self) -> Vec<Name> {
        self.generics().map(|generic| generic.name.clone()).collect()
    }

    /// Each field with its type in a declaration, its value in a literal, or its pattern in a pattern.
    pub fn fields(self) -> impl Iterator<Item = Named<'b, ExprId>> {
        self.named(|form| match form {
            Form::FieldDeclaration { ty: value, .. }
            | Form::NamedValue { value, .. }
            | Form::FieldPattern { pattern: value, .. } => Some(value),
            _ => None,
        })
    }

    pub fn states(self) -> impl Iterator<Item = Named<'b>> {
        self.named(|form| matches!(form, Form::StateDeclaration { .. }).then_some(()))
    }

    /// Each variant with the types of its payloads.
    pub fn variants(self) -> impl Iterator<Item = Named<'b, &'b [ExprId]>> {
        self.named(|form| if let Form::Variant { payloads, .. } = form { Some(payloads) } else { None })
    }

    pub fn methods(self) -> impl Iterator<Item = Named<'b, &'b UnitKey>> {
        self.named(|form| if let Form::Method { key, .. } = form { Some(key) } else { None })
    }
}

pub(super) fn has_missing(body: &Body, ids: &[ExprId]) -> bool {
    ids.iter().any(|&id| matches!(body[id], Expr::Missing(_)))
}

/// Whether any part of `id` could not be read.
pub(super) fn is_unfinished(body: &Body, id: ExprId) -> bool {
    body.is_damaged && body.any_inside(id, |part| matches!(body[part], Expr::Missing(_)))
}

/// A call's callee or receiver, and the type arguments that the call writes.
pub fn without_type_arguments(body: &Body, id: ExprId) -> (ExprId, Option<&[ExprId]>) {
    match Form::of(body, id) {
        Some(Form::WithTypeArguments { value, types }) => (value, Some(types)),
        _ => (id, None),
    }
}

/// The value of an argument that may be named.
pub(super) fn argument_value(body: &Body, argument: ExprId) -> ExprId {
    if let Some(Form::NamedValue { value, .. }) = Form::of(body, argument) { value } else { argument }
}
