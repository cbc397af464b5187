//! The global names that a file sees: its own, and all that its imports bring.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::imports::{Import, Link, imports, is_cyclic, links};
use super::{Global, ItemKind, items};
use crate::hir::Name;
use crate::{Db, File};

/// What a global name means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Visible {
    pub global: Global,
    pub kind: ItemKind,
    /// The file whose import gave it another name.
    pub renamed_in: Option<File>,
}

type Names = IndexMap<Name, Visible, FxBuildHasher>;

/// The name before a dot that stands for a module.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Qualifier {
    /// None if the import failed.
    pub module: Option<File>,
    /// The file whose import chose the name with `as`.
    pub renamed_in: Option<File>,
    pub names: Names,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Conflict {
    Name(Name, File),
    Qualifier(Name),
}

/// What a file's imports bring.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Imported {
    pub names: Names,
    pub qualifiers: IndexMap<Name, Qualifier, FxBuildHasher>,
    /// An import failed, which might have brought any name.
    pub is_open: bool,
    /// The first clash of each import with an earlier one, by the import's position.
    pub conflicts: FxHashMap<usize, Conflict>,
}

impl Imported {
    fn add_name(&mut self, import: usize, name: &Name, visible: &Visible) {
        let known = self.names.entry(name.clone()).or_insert_with(|| visible.clone());
        if known.global != visible.global && known.kind != ItemKind::Unreadable && visible.kind != ItemKind::Unreadable
        {
            self.conflicts.entry(import).or_insert(Conflict::Name(name.clone(), known.global.file));
        }
    }

    /// Says whether the name was free, or already this module's.
    fn add_qualifier(&mut self, name: &Name, qualifier: &Qualifier) -> bool {
        let known = self.qualifiers.entry(name.clone()).or_insert_with(|| qualifier.clone());
        if known.module == qualifier.module {
            known.names.extend(qualifier.names.clone());
        }
        known.module == qualifier.module || known.module.is_none() || qualifier.module.is_none()
    }
}

/// The names that `import` lists, with what each is to be called; none if it brings them all.
pub(super) fn selection(import: &Import, link: &Link) -> Option<Vec<(Name, Option<Name>)>> {
    link.item.clone().map(|item| vec![(item, import.alias.clone())]).or_else(|| import.selection.clone())
}

/// The module's own items that an import brings.
fn brought(db: &dyn Db, importer: File, import: &Import, link: &Link) -> Names {
    let items = items(db, link.file);
    let visible = |name: &Name, kind: ItemKind| Visible {
        global: Global { file: link.file, name: name.clone() },
        kind,
        renamed_in: None,
    };
    let public = items.iter().filter(|(_, item)| item.is_public);
    let Some(selection) = selection(import, link) else {
        return public.map(|(name, item)| (name.clone(), visible(name, item.kind.clone()))).collect();
    };
    let mut names = Names::default();
    for (name, alias) in &selection {
        let kind = items.get(name).filter(|item| item.is_public).map_or(ItemKind::Unreadable, |item| item.kind.clone());
        let visible = Visible { renamed_in: alias.as_ref().map(|_| importer), ..visible(name, kind) };
        names.entry(alias.as_ref().unwrap_or(name).clone()).or_insert(visible);
    }
    let is_selected = |sum: &Name| selection.iter().any(|(name, _)| name == sum);
    for (name, item) in public.filter(|(_, item)| matches!(&item.kind, ItemKind::Variant(sum) if is_selected(sum))) {
        names.entry(name.clone()).or_insert(visible(name, item.kind.clone()));
    }
    names
}

#[salsa::tracked]
pub(super) fn imported(db: &dyn Db, file: File) -> Imported {
    let (mut all, mut indirect) = (Imported::default(), Vec::new());
    for (position, (import, link)) in imports(db, file).iter().zip(links(db, file)).enumerate() {
        let names = if link.file == file { Names::default() } else { brought(db, file, import, link) };
        names.iter().for_each(|(name, visible)| all.add_name(position, name, visible));
        let renamed_in = (import.alias.is_some() && link.item.is_none()).then_some(file);
        let qualifier = Qualifier { module: link.is_found.then_some(link.file), renamed_in, names };
        if !all.add_qualifier(&link.qualifier, &qualifier) {
            all.conflicts.entry(position).or_insert(Conflict::Qualifier(link.qualifier.clone()));
        }
        if !link.is_found || is_cyclic(db, file, link.file) {
            all.is_open |= link.is_found || import.selection.is_none();
            continue;
        }
        let further = crate::deep(|| imported(db, link.file));
        all.is_open |= further.is_open;
        further.names.iter().for_each(|(name, visible)| all.add_name(position, name, visible));
        indirect.extend(&further.qualifiers);
    }
    // A file's own qualifiers hide those that reach it through other modules.
    indirect.into_iter().for_each(|(name, qualifier)| _ = all.add_qualifier(name, qualifier));
    all
}

/// What the global `name` means in `file`, unless it is a builtin or nothing.
#[salsa::tracked]
pub fn lookup(db: &dyn Db, file: File, name: Name) -> Option<Visible> {
    match items(db, file).get(&name) {
        Some(item) => Some(Visible { global: Global { file, name }, kind: item.kind.clone(), renamed_in: None }),
        None => imported(db, file).names.get(&name).cloned(),
    }
}

#[salsa::tracked]
pub(super) fn qualifier(db: &dyn Db, file: File, name: Name) -> Option<Qualifier> {
    imported(db, file).qualifiers.get(&name).cloned()
}

/// Every global name that `file` sees, with its kind, its own first. A query that reads this reruns at each new name.
pub(super) fn visible_names(db: &dyn Db, file: File) -> impl Iterator<Item = (&Name, &ItemKind)> {
    let own = items(db, file).iter().map(|(name, item)| (name, &item.kind));
    own.chain(imported(db, file).names.iter().map(|(name, visible)| (name, &visible.kind)))
}

/// All of those names, or only the types among them, for finding one that is misspelt.
#[salsa::tracked]
pub(super) fn neighbours(db: &dyn Db, file: File, only_types: bool) -> crate::suggest::Neighbours {
    let wanted = visible_names(db, file).filter(|(_, kind)| !only_types || kind.arity().is_some());
    crate::suggest::Neighbours::new(wanted.map(|(name, _)| name.clone()))
}
