//! The files whose names a file takes in. None of this needs inference, so files may import each other.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Language;

use super::Form;
use crate::hir::{Body, ExprId, Literal, Name};
use crate::{Db, File, body, imported_path, script, top_level_names};

#[derive(PartialEq)]
pub struct Imports {
    /// All that the file imports, at any remove, in the order in which they finish running. It is not among them.
    pub files: Vec<File>,
    /// All of them could be read, so no name comes from anywhere else.
    pub are_known: bool,
    /// One of them imports the file in turn, and so may hand any of its variables back.
    pub lead_back: bool,
    /// The file has an import statement.
    pub exist: bool,
}

/// The file that the statement `id` imports, with its path's expression.
pub(super) fn imported(db: &dyn Db, importer: File, body: &Body, id: ExprId) -> Option<(ExprId, File)> {
    let Form::Import { path: Some(path) } = Form::of(body, id)? else { return None };
    let Literal::String(written) = body.literal(path)? else { return None };
    Some((path, db.file(&imported_path(importer.path(db), written.as_str()), Language::Nnp)))
}

/// What each of the file's imports names, if that is a file that can be read.
#[salsa::tracked]
fn direct_imports(db: &dyn Db, file: File) -> Vec<Option<File>> {
    let body = body(db, script(db, file));
    let statements = body.exprs.iter().filter(|&(id, _)| matches!(Form::of(body, id), Some(Form::Import { .. })));
    let readable = |id| imported(db, file, body, id).map(|(_, file)| file).filter(|file| file.contents(db).is_ok());
    statements.map(|(id, _)| readable(id)).collect()
}

#[salsa::tracked]
pub fn imports_of(db: &dyn Db, file: File) -> Imports {
    let mut found =
        Imports { files: Vec::new(), are_known: true, lead_back: false, exist: !direct_imports(db, file).is_empty() };
    let mut started = FxHashSet::from_iter([file]);
    let mut running = vec![(file, direct_imports(db, file).iter())];
    while let Some((current, rest)) = running.last_mut() {
        match rest.next() {
            Some(&Some(next)) if started.insert(next) => running.push((next, direct_imports(db, next).iter())),
            Some(&next) => {
                found.are_known &= next.is_some();
                found.lead_back |= next == Some(file);
            }
            None => {
                found.files.extend(Some(*current).filter(|&current| current != file));
                running.pop();
            }
        }
    }
    found
}

#[salsa::tracked]
fn supplied_names(db: &dyn Db, file: File) -> FxHashMap<Name, Vec<File>> {
    let mut all: FxHashMap<Name, Vec<File>> = FxHashMap::default();
    for &import in &imports_of(db, file).files {
        top_level_names(db, import).iter().for_each(|name| all.entry(name.clone()).or_default().push(import));
    }
    all
}

/// The imported files that have a top-level variable called `name`.
pub(super) fn suppliers<'a>(db: &'a dyn Db, file: File, name: &Name) -> impl Iterator<Item = File> + use<'a> {
    supplied_names(db, file).get(name).into_iter().flatten().copied()
}

/// `file`, and then the files that it imports.
pub(super) fn with_imports(db: &dyn Db, file: File) -> impl Iterator<Item = File> + '_ {
    std::iter::once(file).chain(imports_of(db, file).files.iter().rev().copied())
}
