//! A database of its own, in which a change can be tried before it is offered.

use std::sync::Arc;

use analysis::{Database, Db, File, diagnostics};
use syntax::{Diagnostic, Severity};

/// A copy of what `db` knows, with the files of `changed` given new texts.
pub(crate) fn with_texts(db: &dyn Db, changed: impl IntoIterator<Item = (File, String)>) -> Database {
    let mut scratch = Database::new(db.shared_loader());
    let known = db.files().into_iter().map(|file| (file, file.contents(db).clone()));
    for (file, contents) in known.chain(changed.into_iter().map(|(file, text)| (file, Ok(Arc::from(text))))) {
        scratch.set_file(file.path(db), file.language(db), contents);
    }
    scratch
}

/// The file of `scratch` that stands for `file`.
pub(crate) fn twin(db: &dyn Db, scratch: &Database, file: File) -> File {
    scratch.file(file.path(db), file.language(db))
}

/// Other texts for one file, tried one after another. The scratch database is made when the first is.
pub(crate) struct Trial<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    scratch: Option<Database>,
}

/// How many faults a text has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tally {
    pub errors: usize,
    pub warnings: usize,
}

impl Tally {
    pub fn of(found: &[Diagnostic]) -> Tally {
        let errors = found.iter().filter(|it| it.severity == Severity::Error).count();
        Tally { errors, warnings: found.len() - errors }
    }
}

impl<'db> Trial<'db> {
    pub fn new(db: &'db dyn Db, file: File) -> Trial<'db> {
        Trial { db, file, scratch: None }
    }

    pub fn original(&self) -> &'db str {
        self.file.text(self.db)
    }

    /// The file as it would be with `text`.
    pub fn with(&mut self, text: String) -> (&dyn Db, File) {
        self.db.stop_if_cancelled();
        let scratch = self.scratch.get_or_insert_with(|| with_texts(self.db, []));
        let twin = scratch.set_file(self.file.path(self.db), self.file.language(self.db), Ok(text.into()));
        (scratch, twin)
    }

    pub fn tally(&mut self, text: String) -> Tally {
        let (db, file) = self.with(text);
        Tally::of(&diagnostics(db, file))
    }
}
