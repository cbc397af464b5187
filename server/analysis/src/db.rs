//! The database and its inputs.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;
use salsa::Setter;
use syntax::{Language, Lines, Parse};

use crate::hir::Headers;

/// A file's text, or why it can't be read.
pub type Contents = Result<Arc<str>, Unreadable>;

/// The files that stand directly in a folder, in order, or why it can't be read.
pub type Entries = Result<Vec<PathBuf>, Unreadable>;

/// Why a file has no text, or a folder no entries.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unreadable {
    Missing,
    /// It is looked for beside a text that has no place on disk.
    Unsaved,
    /// The loader keeps it from a sealed run. Importing it ends the run, and is no failure.
    Withheld,
    /// Anything else, in words for the user.
    Other(String),
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Unreadable::Missing => "there is no such file",
            Unreadable::Unsaved => "an unsaved text has no folder to look in, so save this one first",
            Unreadable::Withheld => "it is withheld",
            Unreadable::Other(reason) => reason,
        })
    }
}

/// Supplies the files that nobody has handed to the database, such as imported ones.
pub trait Loader: Send + Sync {
    fn read(&self, path: &Path) -> Contents;

    /// Files at any depth under `folder` that have the `extension`, for the editor's guesses. Some may be left out.
    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf>;

    /// Exactly what `folder` holds. What a program does may rest on this, and on [`Loader::read`], but on nothing else.
    fn entries(&self, _folder: &Path) -> Entries {
        Err(Unreadable::Withheld)
    }

    /// A path that is the same for all that lead to one file, through whatever links and in whatever letter case.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// The last name in `path` as it is stored, if its disk ignores letter case. No query may depend on this.
    fn stored_name(&self, _path: &Path) -> Option<OsString> {
        None
    }

    /// The value of an environment variable that says where imports are found.
    fn variable(&self, _name: &str) -> Option<String> {
        None
    }

    /// The folder from which relative search paths start.
    fn working_folder(&self) -> PathBuf {
        PathBuf::from("/")
    }
}

/// A loader with a fixed set of files.
#[derive(Default, Clone)]
pub struct MemoryLoader(pub Vec<(PathBuf, Arc<str>)>);

impl Loader for MemoryLoader {
    fn read(&self, path: &Path) -> Contents {
        let found = self.0.iter().find(|(known, _)| known == path);
        found.map(|(_, text)| text.clone()).ok_or(Unreadable::Missing)
    }

    fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
        let paths = self.0.iter().map(|(path, _)| path);
        paths
            .filter(|path| path.starts_with(folder) && path.extension().is_some_and(|own| own == extension))
            .cloned()
            .collect()
    }

    fn entries(&self, folder: &Path) -> Entries {
        let paths = || self.0.iter().map(|(path, _)| path);
        let mut inside: Vec<_> = paths().filter(|path| path.parent() == Some(folder)).cloned().collect();
        inside.sort();
        if paths().any(|path| path.starts_with(folder)) { Ok(inside) } else { Err(Unreadable::Missing) }
    }
}

impl MemoryLoader {
    /// The files of a test: the text of `/main.EXTENSION`, and then of each further file after a line `--- PATH`.
    pub fn from_fixture(language: Language, fixture: &str) -> MemoryLoader {
        let mut parts = fixture.split("\n--- ");
        let main = (PathBuf::from(format!("/main.{}", language.id())), parts.next().unwrap_or_default().into());
        let others =
            parts.filter_map(|part| part.split_once('\n')).map(|(path, text)| (Path::new("/").join(path), text.into()));
        MemoryLoader(std::iter::once(main).chain(others).collect())
    }
}

/// A source file. One that doesn't exist is an input too, so that its importers notice when it appears.
#[salsa::input(debug)]
pub struct File {
    /// One of the paths that lead to it, from which its imports start.
    /// It is relative only for a text that has no place on disk, and for what is looked for beside one.
    #[returns(deref)]
    pub path: PathBuf,
    #[returns(copy)]
    pub language: Language,
    pub contents: Contents,
}

impl File {
    /// The text, which is empty if the file can't be read.
    pub fn text(self, db: &dyn Db) -> &str {
        self.contents(db).as_deref().unwrap_or_default()
    }
}

/// Where a path leads. It is an input, since a link may be turned elsewhere.
#[salsa::input]
struct Destination {
    #[returns(copy)]
    file: File,
}

/// A path that has been asked for, and the file that it leads to.
pub struct Route {
    pub path: PathBuf,
    pub language: Language,
    pub file: File,
}

#[salsa::input]
struct Listing {
    paths: Vec<PathBuf>,
}

#[salsa::input]
struct Folder {
    entries: Entries,
}

#[salsa::db]
pub trait Db: salsa::Database {
    /// The file at `path`, read as `language`. It is loaded when first asked for.
    fn file(&self, path: &Path, language: Language) -> File;

    /// What [`Loader::list`] finds of `language` under `folder`.
    fn files_under(&self, folder: &Path, language: Language) -> &[PathBuf];

    /// What [`Loader::entries`] gives for `folder`.
    fn entries(&self, folder: &Path) -> &Entries;

    fn loader(&self) -> &dyn Loader;

    fn shared_loader(&self) -> Arc<dyn Loader>;

    /// Each file's text when it was last parsed, with the result.
    fn last_parses(&self) -> &DashMap<File, (Arc<str>, Parse)>;

    /// The headers of each file's functions when its script was last lowered.
    fn last_headers(&self) -> &DashMap<File, Headers>;

    /// Every file that has been asked for, whether or not it exists. No query may depend on this.
    fn files(&self) -> Vec<File>;

    /// The file at `path` as the loader has it now, which a running program may have changed.
    fn reread(&self, path: &Path, language: Language) -> File;

    /// Unwinds if an edit is waiting for this snapshot to go. A long loop calls it now and then.
    fn stop_if_cancelled(&self) {
        self.unwind_if_revision_cancelled();
    }
}

/// A clone is a snapshot. A write waits until all other clones are gone.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    destinations: Arc<DashMap<(PathBuf, Language), Destination>>,
    /// By identity. salsa never frees an input, so each file keeps its one.
    files: Arc<DashMap<(PathBuf, Language), File>>,
    listings: Arc<DashMap<(PathBuf, Language), Listing>>,
    folders: Arc<DashMap<PathBuf, Folder>>,
    last_parses: Arc<DashMap<File, (Arc<str>, Parse)>>,
    last_headers: Arc<DashMap<File, Headers>>,
    loader: Arc<dyn Loader>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, path: &Path, language: Language) -> File {
        self.file_with(path, language, |path| self.loader.read(path))
    }

    fn files_under(&self, folder: &Path, language: Language) -> &[PathBuf] {
        let list = || Listing::new(self, self.loader.list(folder, language.id()));
        let listing = *self.listings.entry((folder.to_owned(), language)).or_insert_with(list);
        listing.paths(self)
    }

    fn entries(&self, folder: &Path) -> &Entries {
        let read = || Folder::new(self, self.loader.entries(folder));
        let known = *self.folders.entry(folder.to_owned()).or_insert_with(read);
        known.entries(self)
    }

    fn reread(&self, path: &Path, language: Language) -> File {
        let contents = self.loader.read(path);
        let known = self.file_with(path, language, |_| contents.clone());
        if *known.contents(self) == contents {
            return known;
        }
        let file = File::new(self, known.path(self).to_owned(), language, contents);
        let path = normalized(path);
        self.files.insert((self.loader.identity(&path), language), file);
        self.destinations.insert((path, language), Destination::new(self, file));
        file
    }

    fn last_parses(&self) -> &DashMap<File, (Arc<str>, Parse)> {
        &self.last_parses
    }

    fn last_headers(&self) -> &DashMap<File, Headers> {
        &self.last_headers
    }

    fn shared_loader(&self) -> Arc<dyn Loader> {
        self.loader.clone()
    }

    fn files(&self) -> Vec<File> {
        self.files.iter().map(|entry| *entry.value()).collect()
    }

    fn loader(&self) -> &dyn Loader {
        &*self.loader
    }
}

impl Database {
    pub fn new(loader: Arc<dyn Loader>) -> Database {
        Database::with_storage(salsa::Storage::default(), loader)
    }

    /// A database with the files of [`MemoryLoader::from_fixture`], and the first of them.
    pub fn with_fixture(language: Language, fixture: &str) -> (Database, File) {
        let loader = MemoryLoader::from_fixture(language, fixture);
        let db = Database::new(Arc::new(loader.clone()));
        let files: Vec<_> = loader.0.iter().map(|(path, _)| db.file(path, language)).collect();
        (db, files[0])
    }

    pub(crate) fn with_storage(storage: salsa::Storage<Self>, loader: Arc<dyn Loader>) -> Database {
        Database {
            storage,
            destinations: Arc::default(),
            files: Arc::default(),
            listings: Arc::default(),
            folders: Arc::default(),
            last_parses: Arc::default(),
            last_headers: Arc::default(),
            loader,
        }
    }

    fn file_with(&self, path: &Path, language: Language, read: impl FnOnce(&Path) -> Contents) -> File {
        self.destination(path, language, read).file(self)
    }

    fn destination(&self, path: &Path, language: Language, read: impl FnOnce(&Path) -> Contents) -> Destination {
        let path = normalized(path);
        let first = || Destination::new(self, self.identified(&path, language, read));
        *self.destinations.entry((path.clone(), language)).or_insert_with(first)
    }

    /// The file that has the identity which the loader now gives `path`.
    fn identified(&self, path: &Path, language: Language, read: impl FnOnce(&Path) -> Contents) -> File {
        let new = || File::new(self, path.to_owned(), language, read(path));
        *self.files.entry((self.loader.identity(path), language)).or_insert_with(new)
    }

    /// Gives the file at `path` these contents, whatever the loader would say. Its imports then start from that path.
    pub fn set_file(&mut self, path: &Path, language: Language, contents: Contents) -> File {
        let (file, path) = (self.file_with(path, language, |_| contents.clone()), normalized(path));
        if *file.contents(self) != contents {
            _ = file.set_contents(self).to(contents);
        }
        if file.path(self) != path {
            file.set_path(self).to(path);
        }
        file
    }

    /// Every path that has been asked for. No query may depend on this.
    pub fn routes(&self) -> Vec<Route> {
        let known: Vec<_> = self.destinations.iter().map(|entry| (entry.key().clone(), *entry.value())).collect();
        known.into_iter().map(|((path, language), to)| Route { path, language, file: to.file(self) }).collect()
    }

    /// Asks the loader again where `path` leads, and gives that file.
    pub fn reroute(&mut self, path: &Path, language: Language) -> File {
        let file = self.identified(&normalized(path), language, |path| self.loader.read(path));
        self.lead_to(path, file);
        file
    }

    /// Gives `path` an empty file of its own, to which no other path leads, until it is rerouted.
    pub fn set_apart(&mut self, path: &Path, language: Language) {
        self.lead_to(path, File::new(self, normalized(path), language, Ok("".into())));
    }

    fn lead_to(&mut self, path: &Path, file: File) {
        let destination = self.destination(path, file.language(self), |path| self.loader.read(path));
        let old = destination.file(self);
        if old == file {
            return;
        }
        destination.set_file(self).to(file);
        // The old file can't go on under a path that leads elsewhere.
        if old.path(self) == normalized(path) {
            match self.routes().into_iter().find(|route| route.file == old) {
                Some(other) => _ = old.set_path(self).to(other.path),
                None => self.files.retain(|_, known| *known != old),
            }
        }
    }

    /// Asks the loader again for each folder's files, and says whether any answer changed.
    pub fn refresh_listings(&mut self) -> bool {
        let listings: Vec<_> = self.listings.iter().map(|entry| (entry.key().clone(), *entry.value())).collect();
        let mut changed = false;
        for ((folder, language), listing) in listings {
            let paths = self.loader.list(&folder, language.id());
            if *listing.paths(self) != paths {
                listing.set_paths(self).to(paths);
                changed = true;
            }
        }
        let folders: Vec<_> = self.folders.iter().map(|entry| (entry.key().clone(), *entry.value())).collect();
        for (path, folder) in folders {
            let entries = self.loader.entries(&path);
            if *folder.entries(self) != entries {
                _ = folder.set_entries(self).to(entries);
                changed = true;
            }
        }
        changed
    }

    /// A handle that cancels the queries of this snapshot alone.
    pub fn canceller(&self) -> salsa::CancellationToken {
        salsa::Database::cancellation_token(self)
    }
}

/// `path` without its `.` parts, and with each `..` applied.
fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match (part, result.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = result.pop(),
            _ => result.push(part),
        }
    }
    result
}

/// Where `path` leads from the folder of the file at `importer`.
pub fn imported_path(importer: &Path, path: impl AsRef<Path>) -> PathBuf {
    normalized(&importer.parent().unwrap_or(importer).join(path))
}

#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, file: File) -> Parse {
    let (language, Ok(text)) = (file.language(db), file.contents(db)) else {
        return syntax::parse(file.language(db), "");
    };
    // A reparse equals a full parse, so what was parsed before is only a shortcut, and no input of this query.
    let parsed = match db.last_parses().remove(&file) {
        Some((_, (old, before))) => syntax::reparse(language, &before, &old, text),
        None => syntax::parse(language, text),
    };
    db.last_parses().insert(file, (text.clone(), parsed.clone()));
    parsed
}

#[salsa::tracked(no_eq)]
pub fn lines(db: &dyn Db, file: File) -> Lines {
    Lines::new(file.text(db))
}
