//! What a file declares, by name and without positions.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use syntax::kind::*;

use super::form::{Declaration, DeclarationKind, Form, is_unfinished};
use crate::hir::{Body, Expr, ExprId, Name};
use crate::{Db, File, body, script};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ItemKind {
    Function,
    Constant,
    /// With the name of its type.
    Variant(Name),
    /// With its number of type parameters, and its states if it is a typestate.
    Struct(usize, Vec<Name>),
    Sum(usize),
    Trait(usize),
    Capability(usize),
    Component,
    /// Its declaration, or the import that should bring it, is broken. Any use of it passes.
    Unreadable,
}

impl ItemKind {
    /// How many type arguments it takes, if it is a type.
    pub fn arity(&self) -> Option<usize> {
        match *self {
            ItemKind::Struct(arity, _)
            | ItemKind::Sum(arity)
            | ItemKind::Trait(arity)
            | ItemKind::Capability(arity) => Some(arity),
            _ => None,
        }
    }

    pub(super) fn phrase(&self) -> &'static str {
        match self {
            ItemKind::Function => "a function",
            ItemKind::Constant => "a constant",
            ItemKind::Variant(_) => "a variant",
            ItemKind::Struct(..) => "a struct type",
            ItemKind::Sum(_) => "a sum type",
            ItemKind::Trait(_) => "a trait",
            ItemKind::Capability(_) => "a capability",
            ItemKind::Component => "a component",
            ItemKind::Unreadable => "a declaration",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    pub kind: ItemKind,
    pub is_public: bool,
}

/// The top-level statements of a script.
pub(super) fn statements(script: &Body) -> &[ExprId] {
    let Expr::Block(statements) = &script[script.root] else { return &[] };
    statements
}

/// The file's types, traits, capabilities and components.
pub(super) fn type_statements(script: &Body) -> impl Iterator<Item = (ExprId, Declaration<'_>)> {
    statements(script).iter().filter_map(|&id| Some((id, Declaration::of(script, id)?)))
}

/// What a top-level statement declares: for a constant, that is the value of its `Define`.
pub(super) fn declared_by(script: &Body, statement: ExprId) -> ExprId {
    if let Expr::Define { value, .. } = script[statement] { value } else { statement }
}

pub(super) fn is_reserved_variant(name: &str) -> bool {
    matches!(name, "Ok" | "Err" | "Some" | "None")
}

fn is_public(script: &Body, statement: ExprId) -> bool {
    match script[statement] {
        Expr::Define { value, .. } if let Expr::Unit(site) = script[value] => script.sites[site].header.is_public,
        _ => script.token_at(script.range(statement).start()).is_some_and(|token| token.kind() == PUBLIC_KW),
    }
}

/// Each declaration in source order, repeated ones too, with the expression whose focus is its name.
pub(super) fn declarations(script: &Body) -> Vec<(ExprId, &Name, Item)> {
    let mut found = Vec::new();
    for &id in statements(script) {
        if let Expr::Define { name: at, value } = script[id]
            && let Some(name) = script.name(at)
        {
            let is_constant = matches!(Form::of(script, value), Some(Form::Constant { .. }));
            let kind = if is_constant { ItemKind::Constant } else { ItemKind::Function };
            found.push((at, name, Item { kind, is_public: is_public(script, id) }));
        }
        let Some(Declaration { kind, name, parts }) = Declaration::of(script, id).filter(|it| !it.name.is_empty())
        else {
            continue;
        };
        let (arity, is_public) = (parts.generics().count(), is_public(script, id));
        let kind = match kind {
            _ if !parts.is_whole() => ItemKind::Unreadable,
            DeclarationKind::Struct | DeclarationKind::LinearStruct => {
                ItemKind::Struct(arity, parts.states().map(|state| state.name.clone()).collect())
            }
            DeclarationKind::Sum => ItemKind::Sum(arity),
            DeclarationKind::Trait => ItemKind::Trait(arity),
            DeclarationKind::Capability => ItemKind::Capability(arity),
            DeclarationKind::Component => ItemKind::Component,
        };
        found.push((id, name, Item { kind, is_public }));
        for variant in parts.variants().filter(|variant| !variant.name.is_empty()) {
            let is_whole = parts.is_whole() && !is_unfinished(script, variant.id);
            let kind = if is_whole { ItemKind::Variant(name.clone()) } else { ItemKind::Unreadable };
            found.push((variant.id, variant.name, Item { kind, is_public }));
        }
    }
    found
}

/// The file's own declarations. Of two with one name, the first counts.
#[salsa::tracked]
pub fn items(db: &dyn Db, file: File) -> IndexMap<Name, Item, FxBuildHasher> {
    let mut items: IndexMap<Name, Item, FxBuildHasher> = IndexMap::default();
    for (_, name, item) in declarations(body(db, script(db, file))) {
        if !(matches!(item.kind, ItemKind::Variant(_)) && is_reserved_variant(name)) {
            let own = std::mem::discriminant(&item.kind);
            let first = items.entry(name.clone()).or_insert(item);
            // There is no telling which of the two a use means.
            if std::mem::discriminant(&first.kind) != own {
                first.kind = ItemKind::Unreadable;
            }
        }
    }
    items
}
