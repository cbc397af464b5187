//! The files as they will be after a move.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::{Contents, Database, Db, Entries, File, Loader, Unreadable};
use rustc_hash::FxHashMap;

use super::Move;

#[derive(Clone)]
pub(super) struct MovedDisk {
    now: Arc<dyn Loader>,
    moves: Vec<Move>,
    /// What the database has in place of the disk's, by each file's present identity.
    texts: FxHashMap<PathBuf, Contents>,
}

impl MovedDisk {
    pub fn new(db: &dyn Db, moves: &[Move]) -> MovedDisk {
        let now = db.shared_loader();
        let texts = db.files().into_iter().map(|file| (now.identity(file.path(db)), file.contents(db).clone()));
        MovedDisk { texts: texts.collect(), moves: moves.to_vec(), now }
    }

    /// A database of the moved files, with new texts for those at these present paths.
    pub fn database<'a>(&self, changed: impl Iterator<Item = (&'a Path, String)>) -> Database {
        let mut disk = self.clone();
        disk.texts.extend(changed.map(|(path, text)| (self.now.identity(path), Ok(text.into()))));
        Database::new(Arc::new(disk))
    }

    /// The file of `scratch` that `file` becomes.
    pub fn twin(&self, db: &dyn Db, scratch: &Database, file: File) -> File {
        scratch.file(&self.after(file.path(db)), file.language(db))
    }

    /// Whether the file at this present path moves, or a link to it does.
    pub fn is_touched(&self, path: &Path) -> bool {
        let identity = self.now.identity(path);
        self.after(path) != path || self.moves.iter().any(|moved| identity.starts_with(self.now.identity(&moved.from)))
    }

    /// Whether the file that is now at `old` will be the one at `new`.
    pub fn is_same(&self, old: &Path, new: &Path) -> bool {
        self.before(new).is_some_and(|before| self.now.identity(&before) == self.now.identity(old))
    }

    /// Where the file that is now at `path` will be.
    pub fn after(&self, path: &Path) -> PathBuf {
        let moved = self.moves.iter().find_map(|moved| self.rebased(path, &moved.from, &moved.to));
        moved.unwrap_or_else(|| path.to_owned())
    }

    /// Where the file that will be at `path` is now; nowhere if a move leaves that place empty.
    fn before(&self, path: &Path) -> Option<PathBuf> {
        let arrived = self.moves.iter().find_map(|moved| self.rebased(path, &moved.to, &moved.from));
        arrived.or_else(|| (self.after(path) == path).then(|| path.to_owned()))
    }

    /// `path` with `new` in place of `old`, if it is at or under `old` by any spelling.
    fn rebased(&self, path: &Path, old: &Path, new: &Path) -> Option<PathBuf> {
        // Moving a link leaves what it points at in place, so its own last step isn't followed.
        let entry = |path: &Path| Some(self.now.identity(path.parent()?).join(path.file_name()?));
        let under = |path: &Path, old: &Path| Some(new.iter().chain(path.strip_prefix(old).ok()?).collect());
        under(path, old).or_else(|| {
            let old = entry(old)?;
            under(&entry(path)?, &old).or_else(|| under(&self.now.identity(path), &old))
        })
    }
}

impl Loader for MovedDisk {
    fn read(&self, path: &Path) -> Contents {
        let before = self.before(path).ok_or(Unreadable::Missing)?;
        self.texts.get(&self.now.identity(&before)).cloned().unwrap_or_else(|| self.now.read(&before))
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        let places = self.before(folder).into_iter().chain(self.moves.iter().map(|moved| moved.from.clone()));
        let listed = places.flat_map(|place| self.now.list(&place, extension)).map(|path| self.after(&path));
        let mut paths: Vec<_> = listed.filter(|path| path.starts_with(folder)).collect();
        paths.retain(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)));
        paths.sort();
        paths.dedup();
        paths
    }

    fn entries(&self, folder: &Path) -> Entries {
        let mut paths = match self.before(folder).map_or(Err(Unreadable::Missing), |before| self.now.entries(&before)) {
            // A move makes the folders that it needs.
            Err(Unreadable::Missing) if self.moves.iter().any(|moved| moved.to.starts_with(folder)) => Vec::new(),
            entries => entries?,
        };
        let is_file = |path: &PathBuf| self.now.entries(path).is_err();
        paths.extend(self.moves.iter().map(|moved| moved.from.clone()).filter(is_file));
        let after = paths.iter().map(|path| self.after(path)).filter(|path| path.parent() == Some(folder));
        Ok(after.collect::<BTreeSet<_>>().into_iter().collect())
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.now.variable(name)
    }

    fn working_folder(&self) -> PathBuf {
        self.now.working_folder()
    }
}
