//! What the user's types and constants are, and what their `impl` blocks give them.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use syntax::capa::*;
use syntax::kind::*;

use super::declared::statements;
use super::lower::{form, has_missing, operands_of, parts};
use super::typer::Typer;
use super::{Callee, Global, ItemKind, Ty, lookup, reachable};
use crate::hir::{Body, Expr, ExprId, Name};
use crate::{Db, File, Unit, UnitKey, body, outline, script};

pub type Members<T> = IndexMap<Name, T, FxBuildHasher>;

/// A struct, sum, trait, capability, component or constant. Only the parts that its kind has are filled.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Definition {
    pub generics: Vec<Name>,
    pub fields: Members<Ty>,
    pub variants: Members<Vec<Ty>>,
    /// The signatures that a trait, capability or component lists.
    pub methods: Members<Callee>,
    /// A constant's type.
    pub ty: Ty,
}

/// The methods inside a trait or an `impl`, each with the expression whose focus is its name.
pub(super) fn methods(script: &Body, owner: ExprId) -> impl Iterator<Item = (ExprId, &Name, &UnitKey)> {
    operands_of(script, owner, MEMBER).filter_map(|(id, name, unit)| match script[*unit.first()?] {
        Expr::Unit(site) => Some((id, name, &script.sites[site].key)),
        _ => None,
    })
}

pub(super) fn generics(script: &Body, owner: ExprId) -> Vec<Name> {
    operands_of(script, owner, GENERICS).map(|(_, name, _)| name.clone()).collect()
}

#[salsa::tracked]
fn definitions(db: &dyn Db, file: File) -> FxHashMap<Name, Arc<Definition>> {
    let mut typer = Typer::muted(db, script(db, file));
    let (script, mut found) = (typer.body, FxHashMap::default());
    for &statement in statements(script) {
        let id = if let Expr::Define { value, .. } = script[statement] { value } else { statement };
        let (form, name, operands) = parts(script, id);
        if name.is_empty() {
            continue;
        }
        let mut definition = Definition { generics: generics(script, id), ..Definition::default() };
        typer.generics.clone_from(&definition.generics);
        for (_, field, written) in operands_of(script, id, FIELD_DECLARATION) {
            definition.fields.entry(field.clone()).or_insert(typer.field_type(name, written[0]));
        }
        for (_, variant, payloads) in operands_of(script, id, VARIANT) {
            let payloads = payloads.iter().map(|&payload| typer.payload_type(payload)).collect();
            definition.variants.entry(variant.clone()).or_insert(payloads);
        }
        for (_, method, key) in methods(script, id) {
            definition.methods.entry(method.clone()).or_insert(Callee { file, key: key.clone() });
        }
        if form == CONST {
            definition.ty = typer.stored_type(operands[0], "a constant");
        }
        found.entry(name.clone()).or_insert(Arc::new(definition));
    }
    found
}

#[salsa::tracked]
fn one_definition(db: &dyn Db, file: File, name: Name) -> Arc<Definition> {
    definitions(db, file).get(&name).cloned().unwrap_or_default()
}

pub fn definition<'db>(db: &'db dyn Db, global: &Global) -> &'db Definition {
    one_definition(db, global.file, global.name.clone())
}

/// The kind of what `global` names.
pub(super) fn kind_of<'db>(db: &'db dyn Db, global: &Global) -> &'db ItemKind {
    lookup(db, global.file, global.name.clone()).as_ref().map_or(&ItemKind::Unreadable, |visible| &visible.kind)
}

/// One `impl` block.
#[derive(Debug, PartialEq, Eq)]
pub struct Implementation {
    /// None if it names no struct or sum.
    pub target: Option<Global>,
    pub interface: Option<Global>,
    pub state: Option<Name>,
    pub methods: Vec<(Name, UnitKey)>,
    /// It has a method or a trait that can't be read.
    pub is_damaged: bool,
}

pub(super) fn impl_statements(script: &Body) -> impl Iterator<Item = ExprId> {
    statements(script).iter().copied().filter(|&id| form(script, id) == IMPL_KW)
}

/// The written trait and type of an `impl`.
pub(super) fn impl_header(script: &Body, id: ExprId) -> (Option<ExprId>, Option<ExprId>) {
    let interface = operands_of(script, id, FOR_KW).next().map(|(_, _, written)| written[0]);
    (interface, operands_of(script, id, NAMED_TYPE).next().map(|(target, ..)| target))
}

/// The file's `impl` blocks, in order.
#[salsa::tracked]
pub fn implementations(db: &dyn Db, file: File) -> Vec<Implementation> {
    let script = body(db, script(db, file));
    let named = |written: Option<ExprId>, is_wanted: fn(&ItemKind) -> bool| {
        let visible = lookup(db, file, parts(script, written?).1.clone()).as_ref()?;
        is_wanted(&visible.kind).then(|| visible.global.clone())
    };
    let implementation = |id| {
        let (written, target) = impl_header(script, id);
        let interface = named(written, |kind| matches!(kind, ItemKind::Trait(_) | ItemKind::Capability(_)));
        Implementation {
            target: named(target, |kind| matches!(kind, ItemKind::Struct(..) | ItemKind::Sum(_))),
            state: target
                .and_then(|target| operands_of(script, target, STATE).next())
                .map(|(_, state, _)| state.clone()),
            methods: methods(script, id).map(|(_, name, key)| (name.clone(), key.clone())).collect(),
            is_damaged: has_missing(script, parts(script, id).2),
            interface,
        }
    };
    impl_statements(script).map(implementation).collect()
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Method {
    pub callee: Callee,
    /// The trait that lists it, or else its type.
    pub owner: Global,
}

/// What all the `impl` blocks of a type give it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Behaviour {
    pub methods: Members<Method>,
    pub interfaces: Vec<Global>,
    /// It implements a user capability.
    pub bears_capability: bool,
    /// It may have methods that can't be read.
    pub is_damaged: bool,
}

/// The names of the methods that each of the file's traits lists. Unlike [`definitions`], this resolves no type.
#[salsa::tracked]
fn listed_methods(db: &dyn Db, file: File) -> FxHashSet<(Name, Name)> {
    let script = body(db, script(db, file));
    let traits = statements(script).iter().filter(|&&id| matches!(form(script, id), TRAIT_KW | CAPABILITY_KW));
    traits
        .flat_map(|&id| methods(script, id).map(move |(_, name, _)| (parts(script, id).1.clone(), name.clone())))
        .collect()
}

#[salsa::tracked]
fn behaviours(db: &dyn Db, viewer: File) -> FxHashMap<Global, Behaviour> {
    let mut all: FxHashMap<Global, Behaviour> = FxHashMap::default();
    for &file in reachable(db, viewer) {
        for implementation in implementations(db, file) {
            let Implementation { target: Some(target), interface, .. } = implementation else { continue };
            let behaviour = all.entry(target.clone()).or_default();
            behaviour.is_damaged |= implementation.is_damaged;
            behaviour.interfaces.extend(interface.clone());
            behaviour.bears_capability |=
                interface.as_ref().is_some_and(|it| matches!(kind_of(db, it), ItemKind::Capability(_)));
            for (name, key) in &implementation.methods {
                let lists_it = |it: &&Global| listed_methods(db, it.file).contains(&(it.name.clone(), name.clone()));
                let owner = interface.as_ref().filter(lists_it).unwrap_or(target).clone();
                behaviour
                    .methods
                    .entry(name.clone())
                    .or_insert(Method { callee: Callee { file, key: key.clone() }, owner });
            }
        }
    }
    all
}

/// The behaviour of the type `target`, in the program that starts in `viewer`.
#[salsa::tracked]
pub fn behaviour(db: &dyn Db, viewer: File, target: Global) -> Behaviour {
    behaviours(db, viewer).get(&target).cloned().unwrap_or_default()
}

/// The names in the unit's written Map keys and Set elements.
#[salsa::tracked]
fn key_names<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<Name> {
    let (body, mut names) = (body(db, unit), Vec::new());
    for (id, _) in body.exprs.iter() {
        if let (NAMED_TYPE, name, [key, ..]) = parts(body, id)
            && matches!(name.as_str(), "Map" | "Set")
        {
            body.any_inside(*key, |part| {
                names.extend(Some(parts(body, part)).filter(|part| part.0 == NAMED_TYPE).map(|part| part.1.clone()));
                false
            });
        }
    }
    names
}

/// The structs whose fields can't be assigned, because values of theirs may be keys.
#[salsa::tracked]
pub(super) fn frozen(db: &dyn Db, viewer: File) -> FxHashSet<Global> {
    let mut pending = Vec::new();
    for &file in reachable(db, viewer) {
        let names = outline(db, file).units.iter().flat_map(|&unit| key_names(db, unit));
        pending.extend(names.filter_map(|name| Some(lookup(db, file, name.clone()).as_ref()?.global.clone())));
    }
    let mut found = FxHashSet::default();
    while let Some(global) = pending.pop() {
        for ty in definition(db, &global).fields.values().filter(|_| !found.contains(&global)) {
            ty.any(&mut |part| {
                if let Ty::User(inner, _) = part {
                    pending.push(inner.clone());
                }
                false
            });
        }
        found.insert(global);
    }
    found
}
