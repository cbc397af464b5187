//! The capabilities that a value of each type can reach. Only signatures and fields count, never bodies.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::definitions::{Implementation, implementors, kind_of};
use super::{Callee, Global, ItemKind, Signature, Ty, behaviour, definition, items, reachable, signature_of};
use crate::hir::Name;
use crate::{Db, File};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Reach {
    pub capabilities: BTreeSet<Name>,
    /// It may hold a function, or an implementation that the program doesn't show. So it may reach anything.
    pub is_opaque: bool,
}

impl Reach {
    pub fn add(&mut self, other: &Reach) {
        self.capabilities.extend(other.capabilities.iter().cloned());
        self.is_opaque |= other.is_opaque;
    }
}

/// The reach of each of the user's types in one program.
#[derive(Default, PartialEq)]
pub(super) struct Reaches(FxHashMap<Global, Reach>);

impl Reaches {
    pub fn of<'t>(&self, types: impl IntoIterator<Item = &'t Ty>) -> Reach {
        let (mut reach, mut named) = (Reach::default(), Vec::new());
        types.into_iter().for_each(|ty| gather(ty, &mut reach, &mut named));
        named.iter().filter_map(|global| self.0.get(global)).for_each(|known| reach.add(known));
        reach
    }
}

/// Adds what `ty` reaches by itself, and lists the user's types in it.
fn gather(ty: &Ty, reach: &mut Reach, named: &mut Vec<Global>) {
    match ty {
        Ty::Fun(_) => return reach.is_opaque = true,
        Ty::Builtin(name, _) if ty.is_builtin_capability() => _ = reach.capabilities.insert((*name).into()),
        Ty::User(global, _) => named.push(global.clone()),
        _ => {}
    }
    ty.arguments().iter().for_each(|argument| gather(argument, reach, named));
}

/// The types of a signature's parameters, other than `self`, and of its result.
pub(super) fn signature_types(signature: &Signature) -> impl Iterator<Item = &Ty> {
    signature.params.iter().map(|param| &param.ty).chain([&signature.result])
}

pub(super) fn is_generic(signature: &Signature) -> bool {
    signature.generics.len() > signature.inherited
}

/// Whether `global` is a `pub` trait whose `uses` lists hold for every implementation, present or to come.
pub(super) fn is_bounded(db: &dyn Db, global: &Global) -> bool {
    let mut signatures = definition(db, global).methods.values().map(|callee| signature_of(db, callee));
    is_public_trait(db, global) && signatures.all(|signature| signature.uses.is_some() && !is_generic(signature))
}

fn is_public_trait(db: &dyn Db, global: &Global) -> bool {
    items(db, global.file)
        .get(&global.name)
        .is_some_and(|item| item.is_public && matches!(item.kind, ItemKind::Trait(_)))
}

/// The types of a struct's fields or of a sum's payloads, and the user capabilities that a struct implements.
pub(super) fn held_types(db: &dyn Db, viewer: File, global: &Global) -> Vec<Ty> {
    let definition = definition(db, global);
    let is_struct = matches!(kind_of(db, global), ItemKind::Struct(..));
    let interfaces = behaviour(db, viewer, global.clone()).interfaces.iter();
    let capabilities = interfaces.filter(|it| is_struct && matches!(kind_of(db, it), ItemKind::Capability(_)));
    let parts = definition.fields.values().chain(definition.variants.values().flatten()).cloned();
    parts.chain(capabilities.map(|it| Ty::User(it.clone(), [].into()))).collect()
}

/// What the type `global` reaches by itself, and the user's types whose reach it shares.
fn direct(db: &dyn Db, viewer: File, global: &Global, kind: &ItemKind) -> (Reach, Vec<Global>) {
    let (mut reach, mut named) = (Reach::default(), Vec::new());
    match kind {
        ItemKind::Struct(..) | ItemKind::Sum(_) => {
            held_types(db, viewer, global).iter().for_each(|ty| gather(ty, &mut reach, &mut named));
        }
        _ if is_bounded(db, global) => {
            let lists =
                definition(db, global).methods.values().filter_map(|callee| signature_of(db, callee).uses.as_ref());
            lists.flatten().for_each(|ty| gather(ty, &mut reach, &mut named));
        }
        _ => {
            reach.is_opaque = is_public_trait(db, global);
            reach.capabilities.extend(matches!(kind, ItemKind::Capability(_)).then(|| global.name.clone()));
            for (file, Implementation { target, methods, is_generic, .. }) in implementors(db, viewer, global) {
                reach.is_opaque |= is_generic;
                named.extend(target.clone());
                let signatures = methods.iter().map(|(_, key)| signature_of(db, &Callee { file, key: key.clone() }));
                signatures.flat_map(signature_types).for_each(|ty| gather(ty, &mut reach, &mut named));
            }
        }
    }
    (reach, named)
}

#[salsa::tracked]
pub(super) fn reaches(db: &dyn Db, viewer: File) -> Reaches {
    let (mut all, mut holders) = (FxHashMap::default(), FxHashMap::<Global, Vec<Global>>::default());
    for &file in reachable(db, viewer) {
        for (name, item) in items(db, file).iter().filter(|(_, item)| item.kind.arity().is_some()) {
            let global = Global { file, name: name.clone() };
            let (reach, named) = direct(db, viewer, &global, &item.kind);
            named.into_iter().for_each(|held| holders.entry(held).or_default().push(global.clone()));
            all.insert(global, reach);
        }
    }
    let mut pending: Vec<_> = all.keys().cloned().collect();
    while let Some(held) = pending.pop() {
        let reach = all[&held].clone();
        for holder in holders.get(&held).into_iter().flatten() {
            let mut wider = all[holder].clone();
            wider.add(&reach);
            wider.is_opaque &= !is_bounded(db, holder);
            if wider != all[holder] {
                all.insert(holder.clone(), wider);
                pending.push(holder.clone());
            }
        }
    }
    Reaches(all)
}
