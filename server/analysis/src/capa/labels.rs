//! The `@secret` and `@public` in a written type. They are no part of its [`super::Ty`].

use super::form::{Form, NamedType};
use crate::hir::{Body, ExprId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Label {
    Public,
    Secret,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Labels {
    /// The one that the type starts with.
    pub own: Option<Label>,
    /// A type argument or a tuple's item is secret, at any depth.
    pub holds_secret: bool,
    /// It is a function type with a secret result, or a container of such.
    pub gives_secret: bool,
}

impl Labels {
    pub(super) fn of(body: &Body, written: impl Into<Option<ExprId>>) -> Labels {
        let of = |part: ExprId| crate::deep(|| Labels::of(body, part));
        match written.into().and_then(|written| Form::of(body, written)) {
            Some(Form::Labelled { label, ty }) => Labels { own: Some(label), ..of(ty) },
            Some(Form::FunctionType { result, .. }) => {
                Labels { gives_secret: of(result).has_secret(), ..Labels::default() }
            }
            Some(Form::NamedType(NamedType { arguments: parts, .. }) | Form::TupleType { items: parts }) => {
                parts.iter().map(|&part| of(part)).fold(Labels::default(), |all, part| Labels {
                    own: None,
                    holds_secret: all.holds_secret || part.has_secret(),
                    gives_secret: all.gives_secret || part.gives_secret,
                })
            }
            _ => Labels::default(),
        }
    }

    /// Whether `@secret` is written anywhere in the type.
    pub(super) fn has_secret(self) -> bool {
        self.own == Some(Label::Secret) || self.holds_secret || self.gives_secret
    }
}
