//! The checks that every language's tests use.

use std::path::Path;
use std::sync::{Arc, Mutex};

use expect_test::Expect;
use syntax::{Diagnostic, Language, Severity, apply_edits};

use crate::{Database, MemoryLoader, diagnostics};

fn found(language: Language, text: &str) -> Vec<Diagnostic> {
    let (db, file) = Database::with_fixture(language, text);
    diagnostics(&db, file)
}

/// `text` has these diagnostics, each shown as its line, severity, code, the text under it and its message.
#[track_caller]
pub fn check_diagnostics(language: Language, text: &str, expected: Expect) {
    let shown = found(language, text).into_iter().map(|diagnostic| {
        let line = text[..diagnostic.range.start().into()].matches('\n').count() + 1;
        format!(
            "{line} {:?} {} ‹{}› {}",
            diagnostic.severity, diagnostic.code, &text[diagnostic.range], diagnostic.message
        )
    });
    expected.assert_eq(&shown.collect::<Vec<_>>().join("\n"));
}

#[track_caller]
pub fn check_quiet(language: Language, text: &str) {
    assert_eq!(found(language, text), [], "{text}");
}

/// The first fix of the first diagnostic with a fix turns `text` into `mended`, which has neither that fault nor an error.
#[track_caller]
pub fn check_fix(language: Language, text: &str, mended: &str) {
    let before = found(language, text);
    let fault =
        before.iter().find(|fault| !fault.fixes.is_empty()).unwrap_or_else(|| panic!("{text}: no fix in {before:#?}"));
    let result = apply_edits(text, fault.fixes[0].edits.clone());
    assert_eq!(result.split("\n--- ").next(), Some(mended));
    let left: Vec<_> = found(language, &result)
        .into_iter()
        .filter(|left| left.severity == Severity::Error || left.code == fault.code)
        .collect();
    assert_eq!(left, [], "{mended}");
}

/// How many times `query` runs, for the file's diagnostics, after `old` in `text` is replaced with `new`.
pub fn executions_after_edit(language: Language, query: &str, text: &str, old: &str, new: &str) -> usize {
    let log = Arc::new(Mutex::new(Vec::new()));
    let events = log.clone();
    let storage = salsa::Storage::new(Some(Box::new(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            events.lock().unwrap().push(database_key);
        }
    })));
    let mut db = Database::with_storage(storage, Arc::new(MemoryLoader::default()));
    assert_eq!(text.matches(old).count(), 1);
    for text in [text.to_owned(), text.replace(old, new)] {
        log.lock().unwrap().clear();
        let file = db.set_file(Path::new("/main"), language, Ok(text.into()));
        diagnostics(&db, file);
    }
    let log = log.lock().unwrap();
    log.iter().filter(|key| salsa::Database::ingredient_debug_name(&db, key.ingredient_index()) == query).count()
}
