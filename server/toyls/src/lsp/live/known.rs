//! The files that a live run may read: the document and what it is seen to import. All others are withheld.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use analysis::{Contents, Db, File, Loader, Route, Unreadable, front_end, outline};
use serde::{Deserialize, Serialize};
use syntax::Language;

use crate::lsp::workspace::Snapshot;
use crate::source::Disk;

/// The run's loader. It travels to the worker whole.
#[derive(Clone, Serialize, Deserialize)]
pub struct Known(Vec<Entry>);

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    path: PathBuf,
    /// The same for all paths to one file.
    identity: PathBuf,
    #[serde(with = "wire")]
    contents: Contents,
}

impl Known {
    pub fn of(snapshot: &Snapshot, root: File) -> Known {
        let (db, front_end) = (&snapshot.db, front_end(root.language(&snapshot.db)));
        let (mut files, mut pending) = (HashSet::from([root]), vec![root]);
        while let Some(file) = pending.pop() {
            let imported = outline(db, file).units.iter().flat_map(|&unit| front_end.checker().imports(db, unit));
            let sources = imported.map(|(_, file)| file).filter(|&file| is_source(snapshot, file));
            pending.extend(sources.filter(|&file| files.insert(file)));
        }
        // Looking for an import may try paths where there is no file, or read a package's manifest.
        let is_consulted = |route: &Route| {
            matches!(route.file.contents(db), Err(Unreadable::Missing | Unreadable::Unsaved))
                || front_end.project_files().iter().any(|name| route.path.ends_with(name))
        };
        let routes = db.routes().into_iter().filter(|route| route.language == root.language(db));
        let given = routes.filter(|route| files.contains(&route.file) || is_consulted(route));
        let entry = |Route { path, file, .. }| Entry {
            path,
            identity: file.path(db).to_owned(),
            contents: file.contents(db).clone(),
        };
        Known(given.map(entry).collect())
    }

    /// Whether these are still the texts at their paths.
    pub fn is_current(&self, db: &dyn Db, language: Language) -> bool {
        self.0.iter().all(|entry| *db.file(&entry.path, language).contents(db) == entry.contents)
    }

    fn entry(&self, path: &Path) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.path == path)
    }
}

/// Whether the file is surely one of its language. An import may name any file, or a link to one, and a run that starts
/// by itself must not show what is in it.
fn is_source(snapshot: &Snapshot, file: File) -> bool {
    let db = &snapshot.db;
    snapshot.workspace.is_open(file) || Language::from_path(&Disk.identity(file.path(db))) == Some(file.language(db))
}

impl Loader for Known {
    fn read(&self, path: &Path) -> Contents {
        self.entry(path).map_or(Err(Unreadable::Withheld), |entry| entry.contents.clone())
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        let paths = self.0.iter().filter(|entry| entry.contents.is_ok()).map(|entry| &entry.path);
        let is_listed =
            |path: &&PathBuf| path.starts_with(folder) && Language::from_path(path) == Language::from_id(extension);
        paths.filter(is_listed).cloned().collect()
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.entry(path).map_or(path, |entry| &entry.identity).to_owned()
    }

    fn working_folder(&self) -> PathBuf {
        Disk.working_folder()
    }

    fn variable(&self, name: &str) -> Option<String> {
        Disk.variable(name)
    }
}

/// [`Contents`] for serde, which the analysis doesn't know.
mod wire {
    use analysis::{Contents, Unreadable};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(remote = "Unreadable")]
    enum Reason {
        Missing,
        Unsaved,
        Withheld,
        Other(String),
    }

    #[derive(Serialize, Deserialize)]
    enum Sent {
        Text(String),
        Unreadable(#[serde(with = "Reason")] Unreadable),
    }

    pub fn serialize<S: Serializer>(contents: &Contents, out: S) -> Result<S::Ok, S::Error> {
        contents.clone().map_or_else(Sent::Unreadable, |text| Sent::Text(text.to_string())).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Contents, D::Error> {
        Ok(match Sent::deserialize(input)? {
            Sent::Text(text) => Ok(text.into()),
            Sent::Unreadable(reason) => Err(reason),
        })
    }
}
