//! Formatting, renaming and fixing, over all the cases.

use std::fmt::Write;

use analysis::symbols::{Symbol, occurrences};
use analysis::{Db, File, diagnostics, outline};
use expect_test::expect_file;
use runtime::Limits;
use syntax::{Severity, apply_edits};

use crate::corpus::{cases, for_each_language, repository};

/// A name that no case has, in the same case as `old`, since some languages read a meaning into that.
fn fresh_name(old: &str) -> &'static str {
    if old.starts_with(char::is_uppercase) { "Zebra7" } else { "zebra7" }
}

for_each_language! {
    fn formatting_is_idempotent_and_keeps_the_output(language) {
        for case in cases(language, &["run"]) {
            let formatted = |text: &str| apply_edits(text, syntax::format(language, text, None).unwrap_or_else(|reason| panic!("{case}: {reason}")));
            let once = formatted(&case.text);
            assert_eq!(formatted(&once), once, "{case}");
            let ((before, old), (after, new)) = (case.open(), case.with_text(&once));
            assert_eq!(case.run(&after, new, Limits::default()), case.run(&before, old, Limits::default()), "{case}");
        }
    }

    fn renaming_any_symbol_keeps_the_output(language) {
        let mut refusals = String::new();
        for case in cases(language, &["run"]) {
            let (db, file) = case.open();
            let (output, ending) = case.run(&db, file, Limits::default());
            let mut seen = std::collections::HashSet::new();
            let placed = outline(&db, file).iter().flat_map(|(unit, range)| occurrences(&db, unit).iter().map(move |it| (&it.symbol, it.range + range.start())));
            for (_, range) in placed.filter(|&(symbol, _)| !matches!(symbol, Symbol::Builtin(_)) && seen.insert(symbol)) {
                let old = case.text[range].trim_start_matches('$');
                let changes = match ide::rename(&db, file, range.start(), fresh_name(old), &db.files()) {
                    Ok(changes) => changes,
                    // The entry point and the receiver have names that the language fixes.
                    Err(_) if matches!(old, "main" | "self") => continue,
                    Err(reason) => {
                        writeln!(refusals, "{case}: {reason}").unwrap();
                        continue;
                    }
                };
                let edited = |(file, edits): (File, _)| (file.path(&db).to_owned(), apply_edits(file.text(&db), edits).into());
                let (after, twin) = case.with_files(changes.into_iter().map(edited));
                let (new_output, new_ending) = case.run(&after, twin, Limits::default());
                // A program may print the name of a function, a class or a key.
                let restored = new_output.replace(fresh_name(old), old);
                assert_eq!((&restored, &new_ending), (&output, &ending), "{case}: renaming `{old}`");
            }
        }
        expect_file![repository().join(format!("tests/suite/refused_renames/{}.txt", language.id()))].assert_eq(&refusals);
    }

    fn every_fix_removes_its_diagnostic_and_a_safe_one_adds_no_error(language) {
        let mut applied = 0;
        for case in cases(language, &["check", "run"]) {
            let (db, file) = case.open();
            let before = diagnostics(&db, file);
            for (fault, fix) in before.iter().flat_map(|fault| fault.fixes.iter().map(move |fix| (fault, fix))) {
                let (db, file) = case.with_text(&apply_edits(&case.text, fix.edits.clone()));
                let after = diagnostics(&db, file);
                let count = |found: &[syntax::Diagnostic], wanted: &dyn Fn(&syntax::Diagnostic) -> bool| found.iter().filter(|it| wanted(it)).count();
                let is_same = |other: &syntax::Diagnostic| other.code == fault.code && other.message == fault.message;
                let is_error = |other: &syntax::Diagnostic| other.severity == Severity::Error && !is_same(other);
                // Where two brackets are open, closing one may show that the other's closer belongs further left.
                let moves_on = fault.code == syntax::Code::SyntaxUnclosedBracket && after.iter().all(|it| !it.fixes.contains(fix));
                assert!(moves_on || count(&after, &is_same) < count(&before, &is_same), "{case}: `{}` leaves {fault:?}", fix.title);
                // A guess may uncover the next fault.
                let is_harmless = !fix.safe || count(&after, &is_error) <= count(&before, &is_error);
                assert!(is_harmless, "{case}: `{}` gives {after:?}", fix.title);
                applied += 1;
            }
        }
        assert!(applied > 30);
    }
}
