//! Which files a file imports.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use syntax::Language;

use super::Project;
use super::declared::statements;
use super::form::{Form, ImportForm};
use crate::hir::{Body, Name};
use crate::{Db, File, body, imported_path, script};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum ModulePath {
    Dotted(Vec<Name>),
    /// Relative to the importing file, with or without its suffix.
    File(Name),
    Unreadable,
}

/// One `import`, as it is written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Import {
    pub path: ModulePath,
    pub alias: Option<Name>,
    /// The names to bring, each with what it is to be called here.
    pub selection: Option<Vec<(Name, Option<Name>)>>,
}

/// Where an import leads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Link {
    /// The file, or else the first place where it was looked for.
    pub file: File,
    pub is_found: bool,
    pub qualifier: Name,
    /// The last of the dotted names, where it is an item of the file that the others name.
    pub item: Option<Name>,
}

pub(super) fn import_statements(script: &Body) -> impl Iterator<Item = ImportForm<'_>> {
    statements(script)
        .iter()
        .filter_map(|&id| if let Form::Import(import) = Form::of(script, id)? { Some(import) } else { None })
}

#[salsa::tracked]
pub(super) fn imports(db: &dyn Db, file: File) -> Vec<Import> {
    let script = body(db, script(db, file));
    let import = |written: ImportForm| Import {
        path: match Form::of(script, written.path) {
            Some(Form::DottedPath { names }) if !names.is_empty() => {
                ModulePath::Dotted(names.split('.').map(Name::from).collect())
            }
            Some(Form::FilePath { path }) => ModulePath::File(path.clone()),
            _ => ModulePath::Unreadable,
        },
        alias: written.alias.cloned(),
        selection: written
            .selection
            .map(|names| names.selected().map(|it| (it.name.clone(), it.value.cloned())).collect()),
    };
    import_statements(script).map(import).collect()
}

/// The folders under which a dotted path is looked for, in order.
///
/// A file is checked without knowing which program it is part of, so each folder above it may be the root file's.
fn search_folders(db: &dyn Db, importer: &Path) -> Vec<PathBuf> {
    let (mut above, working) = (importer.ancestors().skip(1).map(Path::to_owned), db.loader().working_folder());
    let listed = db.loader().variable("CAPA_PATH").unwrap_or_default();
    let mut folders: Vec<_> = above.next().into_iter().collect();
    folders.extend(std::env::split_paths(&listed).filter(|path| path != "").map(|path| working.join(path)));
    folders.push(working.join("libraries"));
    folders.extend(above);
    folders
}

fn find_module(db: &dyn Db, importer: &Path, names: &[Name]) -> Option<File> {
    let under = |folder: PathBuf, names: &[Name]| {
        let file = db.file(&folder.join(names.join("/") + ".capa"), Language::Capa);
        (!names.is_empty() && file.contents(db).is_ok()).then_some(file)
    };
    let (package, inside) = names.split_first()?;
    let plain = search_folders(db, importer).into_iter().find_map(|folder| under(folder, names));
    plain.or_else(|| {
        Project::around(db, importer)?.package_folders(package).into_iter().find_map(|folder| under(folder, inside))
    })
}

fn link(db: &dyn Db, importer: &Path, import: &Import) -> Link {
    let beside = |path: &str| db.file(&imported_path(importer, path), Language::Capa);
    let (file, item) = match &import.path {
        ModulePath::File(path) if path.ends_with(".capa") => (beside(path), None),
        ModulePath::File(path) => (beside(&format!("{path}.capa")), None),
        ModulePath::Unreadable => (beside(".capa"), None),
        ModulePath::Dotted(names) => {
            let whole = find_module(db, importer, names).map(|file| (file, None));
            let one_item = || {
                let (item, module) = names.split_last().filter(|_| import.selection.is_none())?;
                Some((find_module(db, importer, module)?, Some(item.clone())))
            };
            whole.or_else(one_item).unwrap_or_else(|| (beside(&(names.join("/") + ".capa")), None))
        }
    };
    // The file's own path may have come through a link, or in another letter case.
    let stem = match &import.path {
        ModulePath::File(path) => {
            path.rsplit(std::path::is_separator).next().map(|name| name.trim_end_matches(".capa"))
        }
        ModulePath::Dotted(names) => names.iter().nth_back(usize::from(item.is_some())).map(Name::as_str),
        ModulePath::Unreadable => None,
    };
    let qualifier = import.alias.clone().filter(|_| item.is_none()).unwrap_or_else(|| stem.unwrap_or_default().into());
    Link { file, is_found: import.path != ModulePath::Unreadable && file.contents(db).is_ok(), qualifier, item }
}

/// Where each of the file's [`imports`] leads.
#[salsa::tracked]
pub(super) fn links(db: &dyn Db, file: File) -> Vec<Link> {
    imports(db, file).iter().map(|import| link(db, file.path(db), import)).collect()
}

/// The files of the program that starts in `file`, each after those that it imports. So `file` is the last.
#[salsa::tracked]
pub fn reachable(db: &dyn Db, file: File) -> IndexSet<File, FxBuildHasher> {
    let (mut done, mut seen) = (IndexSet::default(), FxHashSet::from_iter([file]));
    let mut pending = vec![(file, links(db, file).iter())];
    while let Some((current, rest)) = pending.last_mut() {
        match rest.find(|link| link.is_found && seen.insert(link.file)) {
            Some(link) => pending.push((link.file, links(db, link.file).iter())),
            None => {
                done.insert(*current);
                pending.pop();
            }
        }
    }
    done
}

/// Whether `importer`'s import of `file` leads back to it.
pub(super) fn is_cyclic(db: &dyn Db, importer: File, file: File) -> bool {
    reachable(db, file).contains(&importer)
}

/// The way from `folder` to `path`, with `/` between its steps.
pub(super) fn relative(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(own, other)| own == other).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    up.chain(path.components().skip(shared).map(|step| step.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}
