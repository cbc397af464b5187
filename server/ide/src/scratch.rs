//! A database of its own, in which a change can be tried before it is offered.

use std::sync::Arc;

use analysis::{Database, Db, File};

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
