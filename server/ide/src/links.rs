//! The files that a file imports.

use analysis::{Db, File, front_end, outline};
use syntax::TextRange;

/// Each import of a file that exists, with the range of its path.
pub fn links(db: &dyn Db, file: File) -> Vec<(TextRange, File)> {
    let checker = front_end(file.language(db)).checker();
    let of_unit = |(unit, range): (_, TextRange)| {
        checker.imports(db, unit).into_iter().map(move |(path, file)| (path + range.start(), file))
    };
    let mut found: Vec<_> =
        outline(db, file).iter().flat_map(of_unit).filter(|(_, file)| file.contents(db).is_ok()).collect();
    found.sort_by_key(|(path, _)| path.start());
    found
}
