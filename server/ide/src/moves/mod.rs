//! Updating imports when files move.
//!
//! A language only suggests how an import might be spelled. Each suggestion is tried in a scratch database in which the
//! files have moved, and nothing is offered unless every import leads to the file that it led to before.

mod disk;
mod spelling;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use analysis::{Database, Db, File, diagnostics};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Edit, Severity, TextRange, TextSize, apply_edits};

use self::disk::MovedDisk;
pub(crate) use self::spelling::{Imports, Respelling, relative_path};
use crate::Editing;
use crate::links::links;
use crate::references::linked_files;
use crate::rename::{Refusal, line_of};

/// A file or a folder, and its new path.
#[derive(Clone)]
pub struct Move {
    pub from: PathBuf,
    pub to: PathBuf,
}

/// A file whose imports must survive the move.
struct Importer {
    file: File,
    imports: Vec<Import>,
}

struct Import {
    range: TextRange,
    target: File,
    was_certain: bool,
    /// The text to try, which at first is the one that is there.
    spelling: String,
    untried: std::vec::IntoIter<String>,
}

pub fn has_imports(language: syntax::Language) -> bool {
    Editing::of(language).imports.is_some()
}

/// The edits, to the files as they are before the `moves`, that keep the imports of `workspace` as they are.
pub fn move_files(db: &dyn Db, moves: &[Move], workspace: &[File]) -> Result<Vec<(File, Vec<Edit>)>, Refusal> {
    let disk = MovedDisk::new(db, moves);
    let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
    for &file in workspace.iter().filter(|file| disk.is_touched(file.path(db))) {
        if !seen.contains(&file) {
            files.extend(linked_files(db, file, workspace).into_iter().filter(|&linked| seen.insert(linked)));
        }
    }
    // Where a module is known by its file's name, that is first allowed to change with the file's.
    respell(db, &disk, &files, false).or_else(|refusal| respell(db, &disk, &files, true).map_err(|_| refusal))
}

fn respell(
    db: &dyn Db,
    disk: &MovedDisk,
    files: &[File],
    keeps_names: bool,
) -> Result<Vec<(File, Vec<Edit>)>, Refusal> {
    let mut importers: Vec<_> = files.iter().filter_map(|&file| Importer::new(db, disk, file, keeps_names)).collect();
    loop {
        let changes = importers.iter().map(|importer| (importer.file, importer.edits(db)));
        let changes: Vec<_> = changes.filter(|(_, edits)| !edits.is_empty()).collect();
        let texts = changes.iter().map(|(file, edits)| (file.path(db), apply_edits(file.text(db), edits.clone())));
        let scratch = disk.database(texts);
        let (mut stray, mut has_advanced) = (None, false);
        for importer in &mut importers {
            for position in importer.strays(db, disk, &scratch) {
                let import = &mut importer.imports[position];
                stray.get_or_insert(analysis::symbols::Location { file: importer.file, range: import.range });
                if let Some(next) = import.untried.next() {
                    (import.spelling, has_advanced) = (next, true);
                }
            }
        }
        match stray {
            None => return check_errors(db, disk, &scratch, files).map(|()| changes),
            Some(_) if has_advanced => {}
            Some(place) => return Err(format!("the import on {} can't be made to follow", line_of(db, place))),
        }
    }
}

impl Importer {
    fn new(db: &dyn Db, disk: &MovedDisk, file: File, keeps_name: bool) -> Option<Importer> {
        let rules = Editing::of(file.language(db)).imports.as_ref()?;
        let import = |(range, target): (TextRange, File)| {
            let written = &file.text(db)[range];
            let respelling = Respelling {
                written,
                rest_of_line: file.text(db)[range.end().into()..].split(['\n', '\r']).next().unwrap_or_default(),
                importer: &disk.after(file.path(db)),
                old_target: target.path(db),
                target: &disk.after(target.path(db)),
                keeps_name,
            };
            Import {
                range,
                target,
                was_certain: (rules.is_certain)(db, file, range, target),
                spelling: written.to_owned(),
                untried: (rules.spellings)(&respelling).into_iter(),
            }
        };
        Some(Importer { file, imports: links(db, file).into_iter().map(import).collect() })
    }

    fn edits(&self, db: &dyn Db) -> Vec<Edit> {
        let changed = self.imports.iter().filter(|import| import.spelling != self.file.text(db)[import.range]);
        changed.map(|import| Edit::replace(import.range, &import.spelling)).collect()
    }

    /// The positions of the imports that don't lead to their files in `scratch`.
    fn strays(&self, db: &dyn Db, disk: &MovedDisk, scratch: &Database) -> Vec<usize> {
        let twin = disk.twin(db, scratch, self.file);
        let found: FxHashMap<_, _> = links(scratch, twin).into_iter().map(|link| (link.0.start(), link)).collect();
        let is_certain = |(range, target)| {
            let rules = Editing::of(twin.language(scratch)).imports.as_ref();
            rules.is_some_and(|rules| (rules.is_certain)(scratch, twin, range, target))
        };
        let (mut added, mut removed) = (TextSize::new(0), TextSize::new(0));
        let mut strays = Vec::new();
        for (position, import) in self.imports.iter().enumerate() {
            let arrives = found.get(&(import.range.start() + added - removed)).is_some_and(|&link| {
                disk.is_same(import.target.path(db), link.1.path(scratch)) && (!import.was_certain || is_certain(link))
            });
            strays.extend((!arrives).then_some(position));
            added += TextSize::of(&import.spelling);
            removed += import.range.len();
        }
        strays
    }
}

fn check_errors(db: &dyn Db, disk: &MovedDisk, scratch: &Database, files: &[File]) -> Result<(), Refusal> {
    let errors = |db: &dyn Db, file| {
        diagnostics(db, file).into_iter().filter(|found| found.severity == Severity::Error).collect::<Vec<_>>()
    };
    for &file in files {
        let (old, new) = (errors(db, file), errors(scratch, disk.twin(db, scratch, file)));
        let count = |errors: &[syntax::Diagnostic], code| errors.iter().filter(|error| error.code == code).count();
        if let Some(error) = new.iter().find(|error| count(&new, error.code) > count(&old, error.code)) {
            let name = file.path(db).file_name().unwrap_or_default().display();
            return Err(format!("{name} would get an error: {}", error.message));
        }
    }
    Ok(())
}
