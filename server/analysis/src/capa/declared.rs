//! What a file declares, by name and without positions.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use syntax::capa::*;
use syntax::kind::*;

use super::lower::{form, has_missing, operands_of, parts};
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
    match &script[script.root] {
        Expr::Block(statements) => statements,
        _ => &[],
    }
}

pub(super) fn is_reserved_variant(name: &str) -> bool {
    matches!(name, "Ok" | "Err" | "Some" | "None")
}

fn is_public(script: &Body, statement: ExprId) -> bool {
    match script[statement] {
        Expr::Define { value, .. } if let Expr::Unit(site) = script[value] => {
            script.sites[site].green.children().any(|child| SyntaxKind::from(child.kind()) == PUBLIC_KW)
        }
        _ => script.token_at(script.range(statement).start()).is_some_and(|token| token.kind() == PUBLIC_KW),
    }
}

/// Each declaration in source order, repeated ones too, with the expression whose focus is its name.
pub(super) fn declarations(script: &Body) -> Vec<(ExprId, &Name, Item)> {
    let mut found = Vec::new();
    for &id in statements(script) {
        let (own, name, operands) = parts(script, id);
        let arity = operands_of(script, id, GENERICS).count();
        let (at, name, kind) = match (own, &script[id]) {
            (_, &Expr::Define { name: at, value }) if let Some(name) = script.name(at) => {
                (at, name, if form(script, value) == CONST { ItemKind::Constant } else { ItemKind::Function })
            }
            _ if name.is_empty() => continue,
            _ if has_missing(script, operands) => (id, name, ItemKind::Unreadable),
            (STRUCT, _) => {
                let states = operands_of(script, id, STATE_DECLARATION).map(|(_, state, _)| state.clone());
                (id, name, ItemKind::Struct(arity, states.collect()))
            }
            (SUM, _) => (id, name, ItemKind::Sum(arity)),
            (TRAIT_KW, _) => (id, name, ItemKind::Trait(arity)),
            (CAPABILITY_KW, _) => (id, name, ItemKind::Capability(arity)),
            (EXTERN_KW, _) => (id, name, ItemKind::Component),
            _ => continue,
        };
        let (is_public, is_whole) = (is_public(script, id), kind != ItemKind::Unreadable);
        found.push((at, name, Item { kind, is_public }));
        for (at, variant, payloads) in operands_of(script, id, VARIANT).filter(|(_, variant, _)| !variant.is_empty()) {
            let is_whole = is_whole && !has_missing(script, payloads);
            let kind = if is_whole { ItemKind::Variant(name.clone()) } else { ItemKind::Unreadable };
            found.push((at, variant, Item { kind, is_public }));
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
