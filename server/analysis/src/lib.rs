//! The salsa database: files, their HIR, what each name means, types and diagnostics.
//!
//! This crate does no I/O. A file is cut into [`Unit`]s, which are analysed apart and hold only offsets relative to
//! their own start, so typing in one function re-checks that function.

mod db;
pub mod dynamic;
mod echoes;
mod flow;
mod front_end;
pub mod hir;
mod import_case;
pub mod library;
pub mod scopes;
mod suggest;
pub mod symbols;
#[cfg(test)]
mod testing;
mod units;

pub mod capa;
pub mod nnp;
pub mod nocap;
pub mod noja;
pub mod tht;

pub use db::{
    Contents, Database, Db, Entries, File, Loader, MemoryLoader, Route, Unreadable, imported_path, lines, parse,
};
pub use front_end::{Checker, Conventions, FrontEnd, front_end};
pub use salsa::{CancellationToken, Cancelled};
pub use units::{Outline, Unit, UnitKey, body, declares, outline, script, top_level_names};

use syntax::{Code, Diagnostic, Severity};

/// Runs a step of a recursive walk, on a new piece of stack if need be: a long operator chain is a deep HIR.
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, step)
}

/// All that is wrong with `file`, in source order.
pub fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    if let Err(reason) = file.contents(db) {
        return vec![Diagnostic::error(
            Code::UnreadableFile,
            Default::default(),
            format!("this file can't be read: {reason}"),
        )];
    }
    let mut found = parse(db, file).errors.clone();
    // The rest of such a file is unread, so any name might be declared there.
    if found.iter().any(|error| error.code == Code::SyntaxTooDeep) {
        return found;
    }
    let checker = front_end(file.language(db)).checker();
    let echoes = echoes::Echoes::of(db, file);
    for (unit, range) in outline(db, file).iter() {
        let own = checker.diagnostics(db, unit).iter().map(|diagnostic| diagnostic.clone().shifted(range.start()));
        found.extend(own.filter(|it| !echoes.includes(it)));
        let imports = checker.imports(db, unit).into_iter();
        found.extend(imports.filter_map(|(path, module)| import_case::warning(db, file, path + range.start(), module)));
    }
    found.extend(checker.file_diagnostics(db, file).into_iter().filter(|it| !echoes.includes(it)));
    // Of two findings that start at one place, the second follows from the first.
    found.sort_by_key(|diagnostic| (diagnostic.range.start(), diagnostic.severity, !diagnostic.fatal));
    found.dedup_by(|later, first| {
        later.range.start() == first.range.start()
            && (later.code == first.code || first.severity == Severity::Error && later.range == first.range)
    });
    front_end(file.language(db)).merge_echoes(&parse(db, file).root(), file.text(db), &mut found);
    debug_assert!(found.iter().all(|diagnostic| diagnostic.fits(file.text(db))), "a range is astray in {found:#?}");
    found
}
