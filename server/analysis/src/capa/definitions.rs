//! What the user's types and constants are, and what their `impl` blocks give them.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::declared::{declared_by, statements, type_statements};
use super::form::{Declaration, DeclarationKind, Form, Impl, NamedType};
use super::labels::Labels;
use super::typer::Typer;
use super::{Callee, Global, ItemKind, LIBRARY, Ty, lookup, reachable};
use crate::hir::{Body, ExprId, Name};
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
    /// It is a `linear type` or a typestate.
    pub is_linear: bool,
    /// The labels of a constant, and those of each field and of each variant's payloads.
    pub labels: Labels,
    pub field_labels: Members<Labels>,
    pub payload_labels: Members<Vec<Labels>>,
}

fn define_type(typer: &mut Typer, Declaration { kind, name, parts }: Declaration) -> Definition {
    let is_linear = kind == DeclarationKind::LinearStruct || parts.states().next().is_some();
    let mut definition = Definition { generics: parts.generic_names(), is_linear, ..Definition::default() };
    typer.generics.clone_from(&definition.generics);
    for field in parts.fields() {
        definition.fields.entry(field.name.clone()).or_insert(typer.field_type(name, field.value));
        definition.field_labels.entry(field.name.clone()).or_insert(Labels::of(typer.body, field.value));
    }
    for variant in parts.variants() {
        let payloads = variant.value.iter().map(|&payload| typer.payload_type(payload)).collect();
        definition.variants.entry(variant.name.clone()).or_insert(payloads);
        let labels = variant.value.iter().map(|&payload| Labels::of(typer.body, payload)).collect();
        definition.payload_labels.entry(variant.name.clone()).or_insert(labels);
    }
    for method in parts.methods() {
        definition.methods.entry(method.name.clone()).or_insert(Callee { file: typer.file, key: method.value.clone() });
    }
    typer.generics.clear();
    definition
}

#[salsa::tracked]
fn definitions(db: &dyn Db, file: File) -> FxHashMap<Name, Arc<Definition>> {
    let mut typer = Typer::muted(db, script(db, file));
    let (script, mut found) = (typer.body, FxHashMap::default());
    for &statement in statements(script) {
        let (name, definition) = match Form::of(script, declared_by(script, statement)) {
            Some(Form::Declaration(declaration)) => (declaration.name, define_type(&mut typer, declaration)),
            Some(Form::Constant { name, ty, .. }) => (
                name,
                Definition {
                    ty: typer.stored_type(ty, "a constant"),
                    labels: Labels::of(script, ty),
                    ..Definition::default()
                },
            ),
            _ => continue,
        };
        if !name.is_empty() {
            found.entry(name.clone()).or_insert(Arc::new(definition));
        }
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
    /// Its type is written with type parameters, as in `for Box<T>`.
    pub is_generic: bool,
    pub methods: Vec<(Name, UnitKey)>,
    /// It has a method or a trait that can't be read.
    pub is_damaged: bool,
}

pub(super) fn impl_statements(script: &Body) -> impl Iterator<Item = (ExprId, Impl<'_>)> {
    statements(script)
        .iter()
        .filter_map(|&id| if let Form::Impl(block) = Form::of(script, id)? { Some((id, block)) } else { None })
}

/// The file's `impl` blocks, in order.
#[salsa::tracked]
pub fn implementations(db: &dyn Db, file: File) -> Vec<Implementation> {
    let script = body(db, script(db, file));
    let named = |written: Option<NamedType>, is_wanted: fn(&ItemKind) -> bool| {
        let visible = lookup(db, file, written?.name.clone()).as_ref()?;
        is_wanted(&visible.kind).then(|| visible.global.clone())
    };
    let is_unreadable = |name: &Name| {
        lookup(db, file, name.clone())
            .as_ref()
            .map_or(LIBRARY.global(name).is_none(), |it| it.kind == ItemKind::Unreadable)
    };
    let implementation = |(_, Impl { interface, target, parts })| Implementation {
        target: named(target, |kind| matches!(kind, ItemKind::Struct(..) | ItemKind::Sum(_))),
        interface: named(interface, |kind| matches!(kind, ItemKind::Trait(_) | ItemKind::Capability(_))),
        state: target.and_then(|target| target.state).map(|state| state.name.clone()),
        is_generic: target.is_some_and(|target| !target.arguments.is_empty()),
        methods: parts.methods().map(|method| (method.name.clone(), method.value.clone())).collect(),
        is_damaged: !parts.is_whole() || interface.is_some_and(|it| is_unreadable(it.name)),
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
    let traits = type_statements(script).filter(|(_, declaration)| declaration.is_interface());
    traits
        .flat_map(|(_, owner)| owner.parts.methods().map(move |method| (owner.name.clone(), method.name.clone())))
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

/// The blocks that implement the trait or capability `interface` in the program that starts in `viewer`, with their files.
pub(super) fn implementors<'db>(
    db: &'db dyn Db,
    viewer: File,
    interface: &Global,
) -> impl Iterator<Item = (File, &'db Implementation)> {
    let blocks = reachable(db, viewer)
        .iter()
        .flat_map(move |&file| implementations(db, file).iter().map(move |block| (file, block)));
    blocks.filter(move |(_, block)| block.interface.as_ref() == Some(interface))
}

/// The names in the unit's written Map keys and Set elements.
#[salsa::tracked]
fn key_names<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<Name> {
    let (body, mut names) = (body(db, unit), Vec::new());
    for (id, _) in body.exprs.iter() {
        if let Some(NamedType { name, arguments: [key, ..], .. }) = NamedType::of(body, id)
            && matches!(name.as_str(), "Map" | "Set")
        {
            body.any_inside(*key, |part| {
                names.extend(NamedType::of(body, part).map(|part| part.name.clone()));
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
