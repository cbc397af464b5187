//! What callers know of a function.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declared::type_statements;
use super::definitions::kind_of;
use super::labels::Labels;
use super::typer::Typer;
use super::{Global, ItemKind, Ty, definition, implementations};
use crate::hir::Name;
use crate::{Db, File, Unit, UnitKey, body, outline, script};

/// A named function or a method, in a way that edits leave alone.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Callee {
    pub file: File,
    pub key: UnitKey,
}

impl Callee {
    pub fn of_function(global: &Global) -> Callee {
        Callee { file: global.file, key: UnitKey::Function { owner: None, name: Some(global.name.clone()), repeat: 0 } }
    }

    pub fn of_unit<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Callee {
        Callee { file: unit.file(db), key: unit.key(db).clone() }
    }

    pub fn name(&self) -> Option<&Name> {
        if let UnitKey::Function { name, .. } = &self.key { name.as_ref() } else { None }
    }

    pub fn unit<'db>(&self, db: &'db dyn Db) -> Option<Unit<'db>> {
        if self.key == UnitKey::Script {
            return Some(script(db, self.file));
        }
        let units = units(db, self.file);
        units.positions.get(&self.key).map(|&position| units.all[position])
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Parameter {
    pub name: Name,
    pub ty: Ty,
    pub consumes: bool,
    pub borrows: bool,
    pub labels: Labels,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Signature {
    /// Those of the type that it belongs to, then its own.
    pub generics: Vec<Name>,
    /// How many of the generics are the type's.
    pub inherited: usize,
    /// The type of `self`, if it takes that.
    pub receiver: Option<Ty>,
    pub consumes_receiver: bool,
    pub params: Vec<Parameter>,
    /// How many of the parameters a call must fill.
    pub required: usize,
    pub result: Ty,
    pub result_labels: Labels,
    /// The capabilities in a trait method's `uses` list, if it has one.
    pub uses: Option<Vec<Ty>>,
    /// Its parameters can't all be read.
    pub is_damaged: bool,
}

impl Signature {
    pub(super) fn positional(params: impl IntoIterator<Item = Ty>, result: Ty) -> Signature {
        let params: Vec<_> = params.into_iter().map(|ty| Parameter { ty, ..Parameter::default() }).collect();
        Signature { required: params.len(), params, result, ..Signature::default() }
    }

    /// The type of the function as a value. Its type parameters are left open.
    pub(super) fn as_value(&self) -> Ty {
        let params = self.params[..self.required].iter().map(|param| param.ty.clone());
        let ty = Ty::function(params, self.result.clone()).substituted(&self.generics, &[]);
        if self.is_damaged { Ty::Unknown } else { ty }
    }
}

/// The trait, component or `impl` that a method stands in.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Container {
    /// The type or trait whose type parameters are in scope.
    pub owner: Option<Global>,
    pub generics: Vec<Name>,
    /// What `Self` means. None in a component.
    pub self_ty: Option<Ty>,
    /// The trait or capability that an `impl` is for.
    pub interface: Option<Global>,
    /// Its methods have no bodies.
    pub is_abstract: bool,
}

#[salsa::tracked]
fn containers(db: &dyn Db, file: File) -> FxHashMap<UnitKey, Arc<Container>> {
    let (script, mut found) = (body(db, script(db, file)), FxHashMap::default());
    for implementation in implementations(db, file) {
        let target = implementation.target.as_ref();
        let generics = target.map(|target| definition(db, target).generics.clone()).unwrap_or_default();
        let self_ty = target.map_or(Ty::Unknown, |target| match kind_of(db, target) {
            ItemKind::Struct(_, states) if !states.is_empty() => {
                let state = implementation.state.clone().filter(|state| states.contains(state));
                Ty::User(target.clone(), [Ty::State(state)].into())
            }
            _ => Ty::User(target.clone(), generics.iter().cloned().map(Ty::Param).collect()),
        });
        let (owner, interface) = (target.cloned(), implementation.interface.clone());
        let container = Arc::new(Container { owner, generics, self_ty: Some(self_ty), interface, is_abstract: false });
        found.extend(implementation.methods.iter().map(|(_, key)| (key.clone(), container.clone())));
    }
    for (_, declaration) in type_statements(script) {
        let (name, parts) = (declaration.name, declaration.parts);
        let container = Arc::new(Container {
            owner: Some(Global { file, name: name.clone() }),
            generics: parts.generic_names().into_iter().chain(["Self".into()]).collect(),
            self_ty: declaration.is_interface().then(|| Ty::Param("Self".into())),
            interface: None,
            is_abstract: true,
        });
        found.extend(parts.methods().map(|method| (method.value.clone(), container.clone())));
    }
    found
}

#[salsa::tracked]
pub(super) fn container<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Arc<Container> {
    match unit.key(db) {
        key @ UnitKey::Function { owner: Some(_), .. } => {
            containers(db, unit.file(db)).get(key).cloned().unwrap_or_default()
        }
        _ => Arc::default(),
    }
}

#[derive(PartialEq, salsa::SalsaValue)]
struct Units<'db> {
    all: Vec<Unit<'db>>,
    positions: FxHashMap<UnitKey, usize>,
}

/// The file's functions, without the positions that make its outline change at every edit.
#[salsa::tracked]
fn units(db: &dyn Db, file: File) -> Units<'_> {
    let all: Vec<_> = outline(db, file).functions().collect();
    Units { positions: all.iter().map(|unit| unit.key(db).clone()).zip(0..).collect(), all }
}

#[salsa::tracked]
fn signature(db: &dyn Db, file: File, key: UnitKey) -> Signature {
    match (Callee { file, key }).unit(db) {
        Some(unit) => Typer::muted(db, unit).signature(),
        None => Signature { is_damaged: true, ..Signature::default() },
    }
}

pub fn signature_of<'db>(db: &'db dyn Db, callee: &Callee) -> &'db Signature {
    signature(db, callee.file, callee.key.clone())
}
