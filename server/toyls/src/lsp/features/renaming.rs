//! Edits across files: renaming a name, and moving a file. Each is whole or refused.

use std::path::Path;

use analysis::{File, Loader};
use ide::Move;
use syntax::{Edit, Language, TextSize};
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::*;

use super::editing::{refusal, workspace_edit};
use crate::folders::{Found, Reach, search};
use crate::lsp::workspace::{Snapshot, path_of};
use crate::source::Disk;

type Changes = Vec<(File, Vec<Edit>)>;

pub fn prepare_rename(snapshot: &Snapshot, file: File, offset: TextSize) -> jsonrpc::Result<PrepareRenameResponse> {
    let range = ide::prepare_rename(&snapshot.db, file, offset, &snapshot.workspace_files()).map_err(refusal)?;
    Ok(PrepareRenameResponse::Range(snapshot.positions(file).range(range)))
}

pub fn rename(snapshot: &Snapshot, file: File, offset: TextSize, new: &str) -> Result<WorkspaceEdit, String> {
    let db = &snapshot.db;
    let Some(home) = ide::exporting_file(db, file, offset) else {
        return Ok(workspace_edit(snapshot, ide::rename(db, file, offset, new, &[])?));
    };
    let files = snapshot.possible_importers(home.path(db), file.language(db))?;
    let changes = ide::rename(db, file, offset, new, &files)?;
    check_single(snapshot, &changes, &files)?;
    Ok(workspace_edit(snapshot, changes))
}

/// The edits that keep every import leading to its file. They are applied before the files move.
pub fn move_files(snapshot: &Snapshot, files: &[FileRename]) -> Result<Option<WorkspaceEdit>, String> {
    let path = |uri: &str| Url::parse(uri).map(|uri| path_of(&uri)).map_err(|_| format!("`{uri}` is not a URI"));
    let moves = files.iter().map(|file| Ok(Move { from: path(&file.old_uri)?, to: path(&file.new_uri)? }));
    let moves = moves.collect::<Result<Vec<_>, String>>()?;
    let mut changes = Changes::new();
    for language in Language::ALL.iter().copied().filter(|&language| ide::has_imports(language)) {
        let mut files = Vec::new();
        for moved in moves.iter().filter(|moved| holds(&moved.from, language)) {
            let is_new = |file: &File| file.path(&snapshot.db).starts_with(&moved.from);
            // Several files that move together are mostly found by one search.
            if !files.iter().any(is_new) {
                files.extend(snapshot.possible_importers(&moved.from, language)?);
            }
        }
        files.sort_by_key(|file| file.path(&snapshot.db));
        files.dedup();
        let own = ide::move_files(&snapshot.db, &moves, &files)?;
        check_single(snapshot, &own, &files)?;
        changes.extend(own);
    }
    Ok((!changes.is_empty()).then(|| workspace_edit(snapshot, changes)))
}

/// Whether `path` is a file of `language`, or a folder with one.
fn holds(path: &Path, language: Language) -> bool {
    let is_wanted = |found| matches!(found, Found::Source(path) if Language::from_path(&path) == Some(language));
    path.is_absolute() && search(path, Reach::Everywhere).any(is_wanted)
}

/// Refuses to change a file that has a second life, in which the change would not be the same.
fn check_single(snapshot: &Snapshot, changes: &Changes, files: &[File]) -> Result<(), String> {
    let db = &snapshot.db;
    for &(file, _) in changes {
        let (path, identity) = (file.path(db), Disk.identity(file.path(db)));
        if snapshot.workspace.documents.iter().any(|open| open.identity == identity && open.file != file) {
            return Err(format!("{} is open under two names; close one of them", path.display()));
        }
        let Some(node) = shared_node(path) else { continue };
        let mut others = files.iter().map(|other| other.path(db)).filter(|other| Disk.identity(other) != identity);
        if let Some(other) = others.find(|other| shared_node(other) == Some(node)) {
            let (path, other) = (path.display(), other.display());
            return Err(format!(
                "{path} and {other} are hard links to one file, and editors differ in how they save those"
            ));
        }
    }
    Ok(())
}

/// The device and number of a file that has several hard links.
#[cfg(unix)]
fn shared_node(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().filter(|found| found.nlink() > 1).map(|found| (found.dev(), found.ino()))
}

#[cfg(not(unix))]
fn shared_node(_path: &Path) -> Option<(u64, u64)> {
    None
}
