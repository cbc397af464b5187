//! The checks that every feature's tests use. A fixture marks the cursor with `‸`, and starts a further file with `--- PATH`.

use analysis::symbols::Location;
use analysis::{Database, Db, File, lines};
use expect_test::Expect;
use syntax::{Edit, Language, TextRange, TextSize, apply_edits};

use crate::{CompletionKind, Declaration, Highlight, completions, definition, hover};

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

/// `text` with `‹label›` put in at each offset.
fn annotated(text: &str, labels: impl IntoIterator<Item = (TextSize, String)>) -> String {
    apply_edits(text, labels.into_iter().map(|(offset, label)| Edit::insert(offset, format!("‹{label}›"))))
}

fn whole(db: &dyn Db, file: File) -> TextRange {
    TextRange::up_to(TextSize::of(file.text(db)))
}

/// The files that exist, by path.
fn workspace(db: &Database) -> Vec<File> {
    let mut files: Vec<_> = db.files().into_iter().filter(|file| file.contents(db).is_ok()).collect();
    files.sort_by_key(|file| file.path(db));
    files
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

#[track_caller]
pub fn check_references(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let found = crate::references(&db, file, offset, Some(&workspace(&db)));
    expected.assert_eq(&joined(
        found.into_iter().map(|reference| format!("{} {:?}", show(&db, reference.location), reference.role)),
    ));
}

/// The changed files after renaming the name at the cursor to `new`, or the refusal.
#[track_caller]
pub fn check_rename(language: Language, fixture: &str, new: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    expected.assert_eq(&match crate::rename(&db, file, offset, new, &workspace(&db)) {
        Ok(changes) => changes
            .into_iter()
            .map(|(file, edits)| apply_edits(file.text(&db), edits))
            .collect::<Vec<_>>()
            .join("\n---\n"),
        Err(refusal) => format!("refused: {refusal}"),
    });
}

/// The outline, with each declaration's children in brackets.
#[track_caller]
pub fn check_symbols(language: Language, fixture: &str, expected: Expect) {
    fn shown(declarations: Vec<Declaration>) -> String {
        joined(declarations.into_iter().map(|it| {
            format!(
                "{} {:?}{}",
                it.name,
                it.kind,
                if it.children.is_empty() { String::new() } else { format!(" [{}]", shown(it.children)) }
            )
        }))
    }
    let (db, file) = Database::with_fixture(language, fixture);
    expected.assert_eq(&shown(crate::document_symbols(&db, file)));
}

#[track_caller]
pub fn check_workspace_symbols(language: Language, fixture: &str, query: &str, expected: Expect) {
    let (db, _) = Database::with_fixture(language, fixture);
    expected.assert_eq(&joined(
        crate::workspace_symbols(&db, &workspace(&db), query)
            .into_iter()
            .map(|it| format!("{} {}", it.name, show(&db, it.location))),
    ));
}

/// The callers and the callees of the function at the cursor, each with its number of calls.
#[track_caller]
pub fn check_calls(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let name = crate::callable_at(&db, file, offset).expect("the cursor is at a function").location;
    let shown = |calls: crate::Calls| {
        joined(calls.into_iter().map(|(function, ranges)| format!("{} ×{}", function.name, ranges.len())))
    };
    let incoming = crate::incoming_calls(&db, name.file, name.range.start(), &workspace(&db));
    expected.assert_eq(&format!("from {}; to {}", shown(incoming), shown(crate::outgoing_calls(&db, name))));
}

#[track_caller]
pub fn check_links(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    expected.assert_eq(&joined(
        crate::links(&db, file)
            .into_iter()
            .map(|(range, target)| format!("{} -> {}", &file.text(&db)[range], target.path(&db).display())),
    ));
}

/// The active signature, with its active parameter marked.
#[track_caller]
pub fn check_signature(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let shown = crate::signature_help(&db, file, offset).map(|help| {
        let signature = &help.signatures[help.active];
        let (label, active) = (&signature.label, signature.active_param.map(|active| signature.params[active].clone()));
        active.map_or(label.clone(), |at| format!("{}‹{}›{}", &label[..at.start], &label[at.clone()], &label[at.end..]))
    });
    expected.assert_eq(&shown.unwrap_or_default());
}

/// Each highlighted token with its kind; `*` marks a declaration and `!` a builtin.
#[track_caller]
pub fn check_highlights(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    let shown =
        crate::semantic_tokens(&db, file, whole(&db, file)).into_iter().map(|(range, highlight)| match highlight {
            Highlight::Name { kind, is_declaration, is_builtin } => format!(
                "{} {kind:?}{}",
                &file.text(&db)[range],
                if is_declaration {
                    "*"
                } else if is_builtin {
                    "!"
                } else {
                    ""
                }
            ),
            other => format!("{} {other:?}", &file.text(&db)[range]),
        });
    expected.assert_eq(&joined(shown));
}

#[track_caller]
pub fn check_hints(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    expected.assert_eq(&annotated(
        file.text(&db),
        crate::inlay_hints(&db, file, whole(&db, file)).into_iter().map(|hint| (hint.offset, hint.label)),
    ));
}

/// The folds, by their lines from 1.
#[track_caller]
pub fn check_folds(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    expected.assert_eq(&joined(
        crate::folds(&db, file)
            .into_iter()
            .map(|fold| format!("{}-{} {:?}", fold.first_line + 1, fold.last_line + 1, fold.kind)),
    ));
}

/// The first few selections.
#[track_caller]
pub fn check_selections(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    expected.assert_eq(
        &crate::selection_ranges(&db, file, offset)
            .into_iter()
            .take(4)
            .map(|range| format!("‹{}›", &file.text(&db)[range]))
            .collect::<String>(),
    );
}

#[track_caller]
pub fn check_lenses(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    expected.assert_eq(&joined(
        crate::lenses(&db, file)
            .into_iter()
            .map(|lens| format!("{} {:?}", show(&db, Location { file, range: lens.range }), lens.kind)),
    ));
}

/// The text after every safe fix, which has no error left.
#[track_caller]
pub fn check_fix_all(language: Language, fixture: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, fixture);
    let fixed = crate::fix_all(&db, file, crate::Reach::Safe, |_| true).done.text;
    assert_eq!(apply_edits(file.text(&db), crate::difference(file.text(&db), &fixed)), fixed);
    expected.assert_eq(&fixed);
    let (db, file) = Database::with_fixture(language, &fixed);
    assert_eq!(
        analysis::diagnostics(&db, file).into_iter().find(|left| left.severity == syntax::Severity::Error),
        None
    );
}
