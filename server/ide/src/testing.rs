//! The checks that every feature's tests use. A fixture marks the cursor with `‸`, and starts a further file with `--- PATH`.

use analysis::symbols::Location;
use analysis::{Database, Db, File, lines};
use expect_test::Expect;
use syntax::{Language, TextSize};

use crate::{CompletionKind, completions, definition, hover};

pub fn cursor(language: Language, fixture: &str) -> (Database, File, TextSize) {
    let offset = fixture.find('‸').expect("the fixture marks a cursor");
    let (db, file) = Database::with_fixture(language, &fixture.replace('‸', ""));
    (db, file, TextSize::new(offset as u32))
}

/// A location as `file:line:column`.
pub fn show(db: &dyn Db, Location { file, range }: Location) -> String {
    let (line, column) = lines(db, file).place(file.text(db), range.start().into());
    format!("{}:{line}:{column}", file.path(db).file_stem().unwrap().display())
}

#[track_caller]
pub fn check_hover(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let markdown = hover(&db, file, offset).map(|hover| hover.markdown()).unwrap_or_default();
    expected.assert_eq(&markdown.replacen(&format!("```{}\n", language.id()), "", 1).replacen("\n```", "", 1));
}

#[track_caller]
pub fn check_definition(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    expected.assert_eq(
        &definition(&db, file, offset).into_iter().map(|location| show(&db, location)).collect::<Vec<_>>().join(" "),
    );
}

/// The completions that start with the typed word, in order.
#[track_caller]
pub fn check_completions(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let found = completions(&db, file, offset);
    let labels = found
        .items
        .iter()
        .map(|item| item.label.as_str())
        .take_while(|label| label.starts_with(&file.text(&db)[found.range]));
    expected.assert_eq(&labels.collect::<Vec<_>>().join(", "));
}

/// The completions that are the program's own names, in order.
#[track_caller]
pub fn check_own_completions(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let library = analysis::front_end(language).library();
    let items = completions(&db, file, offset).items.into_iter();
    let own =
        items.filter(|item| matches!(item.kind, CompletionKind::Name(_)) && library.global(&item.label).is_none());
    expected.assert_eq(&own.map(|item| item.label).collect::<Vec<_>>().join(", "));
}
