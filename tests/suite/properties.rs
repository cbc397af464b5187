//! What holds of any text: seeded, so that a failure repeats.

use analysis::{Db, File};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use runtime::Limits;
use syntax::{TextRange, TextSize};

use crate::corpus::{Case, cases, for_each_language};

const SCRAPS: &[&str] = &[
    "", "", " ", "\n", "\r", "\r\n", "\t", "    ", "\n    ", "(", ")", "[", "]", "{", "}", "\"", "'", "'''", "\\", ",",
    ";", ":", ".", "=", "-", "+", "<", ">", "$", "${", "{{", "}}", "->", "<-", "=>", "~", "@", "?", "#", "//", "/*",
    "x", "0", "1.", "é", "😀", "“", "\u{a0}", "\u{feff}", "\0",
];

/// One edit: where, how many bytes go, and what comes, which is a scrap, a keyword or a piece of the text itself.
type Damage = (Index, usize, Index, Option<Index>);

fn damages() -> impl Strategy<Value = Vec<Damage>> {
    prop::collection::vec(
        (
            any::<Index>(),
            prop_oneof![Just(0), 1..4_usize, 1..60_usize],
            any::<Index>(),
            prop::option::weighted(0.2, any::<Index>()),
        ),
        1..8,
    )
}

fn damaged(case: &Case, text: &str, (place, removed, scrap, piece): &Damage) -> String {
    let range = |start: usize, length: usize| text.floor_char_boundary(start)..text.floor_char_boundary(start + length);
    let scraps: Vec<_> = SCRAPS.iter().copied().chain(case.language.keywords()).collect();
    let mut result = text.to_owned();
    result.replace_range(
        range(place.index(text.len() + 1), *removed),
        piece.map_or(*scrap.get(&scraps), |piece| &text[range(piece.index(text.len() + 1), scrap.index(40))]),
    );
    result
}

/// Checks `property` of `count` cases, each with a series of edits.
fn check_damaged(cases: &[Case], count: u32, property: impl Fn(&Case, Vec<String>)) {
    let count = std::env::var("PROPTEST_CASES").map_or(count, |count| count.parse().unwrap());
    let config = Config { cases: count, failure_persistence: None, max_shrink_iters: 60, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let last = std::cell::RefCell::new(Vec::new());
    let result = runner.run(&(any::<Index>(), damages()), |(case, damages)| {
        let case = case.get(cases);
        let texts: Vec<_> = damages
            .iter()
            .scan(case.text.to_string(), |text, damage| {
                Some(std::mem::replace(text, damaged(case, text, damage))).map(|_| text.clone())
            })
            .collect();
        let before = last.replace(texts.clone());
        property(case, texts);
        last.replace(before);
        Ok(())
    });
    assert!(result.is_ok(), "{result:?}\nwith this text last:\n{}", last.borrow().last().unwrap());
}

#[track_caller]
fn check_range(text: &str, range: TextRange) {
    assert!(text.get(std::ops::Range::from(range)).is_some(), "{range:?} is not a range of the text");
}

fn check_diagnostics(db: &dyn Db, file: File) {
    for diagnostic in analysis::diagnostics(db, file) {
        let edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.range);
        edits.chain([diagnostic.range]).for_each(|range| check_range(file.text(db), range));
    }
}

fn check_whole_file_features(db: &dyn Db, file: File) {
    let text = file.text(db);
    let whole = TextRange::up_to(TextSize::of(text));
    let tokens = ide::semantic_tokens(db, file, whole);
    assert!(tokens.windows(2).all(|pair| pair[0].0.end() <= pair[1].0.start()));
    assert!(tokens.iter().all(|(range, _)| !text[*range].contains(['\n', '\r'])));
    ide::inlay_hints(db, file, whole).iter().for_each(|hint| check_range(text, TextRange::empty(hint.offset)));
    ide::lenses(db, file).iter().for_each(|lens| check_range(text, lens.range));
    ide::links(db, file).iter().for_each(|(range, _)| check_range(text, *range));
    assert!(
        ide::folds(db, file)
            .iter()
            .all(|fold| fold.first_line < fold.last_line && fold.last_line < analysis::lines(db, file).count())
    );
    for symbol in ide::document_symbols(db, file) {
        assert!(symbol.range.contains_range(symbol.location.range) && !symbol.name.is_empty());
        check_range(text, symbol.range);
        ide::outgoing_calls(db, symbol.location)
            .iter()
            .flat_map(|(_, calls)| calls)
            .for_each(|range| check_range(text, *range));
    }
    syntax::format(file.language(db), text, None)
        .unwrap_or_default()
        .iter()
        .for_each(|edit| check_range(text, edit.range));
    ide::fix_all(db, file, ide::Reach::Safe, |_| true);
}

fn check_features_at(db: &dyn Db, file: File, offset: TextSize) {
    let references = ide::references(db, file, offset, Some(&[])).into_iter().map(|reference| reference.location);
    let definitions = [
        ide::definition(db, file, offset),
        ide::type_definition(db, file, offset),
        ide::implementations(db, file, offset, &[]),
    ];
    references.chain(definitions.concat()).for_each(|location| check_range(location.file.text(db), location.range));
    let hover = ide::hover(db, file, offset).map(|hover| hover.range);
    let ranges =
        [Some(ide::completions(db, file, offset).range), hover, ide::prepare_rename(db, file, offset, &[]).ok()];
    ranges
        .into_iter()
        .flatten()
        .chain(ide::selection_ranges(db, file, offset))
        .for_each(|range| check_range(file.text(db), range));
    for signature in ide::signature_help(db, file, offset).into_iter().flat_map(|help| help.signatures) {
        assert!(signature.params.into_iter().all(|range| signature.label.get(range).is_some()));
    }
}

for_each_language! {
    fn every_prefix_of_every_case_is_lossless_and_a_sample_checks(language) {
        for case in cases(language, &["check", "run"]) {
            let (mut db, file) = case.open();
            for (end, _) in case.text.char_indices() {
                // Searching for repairs takes many parses, so only some prefixes get it, at other places in each case.
                if !(end + case.text.len()).is_multiple_of(41) {
                    assert!(syntax::read(language, &case.text[..end]).root().text() == case.text[..end], "{case}, cut at {end}");
                    continue;
                }
                db.set_file(&case.path, language, Ok(case.text[..end].into()));
                assert!(analysis::parse(&db, file).root().text() == case.text[..end], "{case}, cut at {end}");
                check_diagnostics(&db, file);
            }
        }
    }

    fn a_damaged_program_is_lossless_and_checks_and_runs(language) {
        check_damaged(&cases(language, &["check", "run"]), 200, |case, texts| {
            let (db, file) = case.with_text(&texts[texts.len() - 1]);
            assert!(analysis::parse(&db, file).root().text() == file.text(&db));
            check_diagnostics(&db, file);
            check_whole_file_features(&db, file);
            _ = case.run(&db, file, Limits { steps: Some(20_000), memory: 32 << 20, ..Limits::default() });
        });
    }

    fn edits_give_what_a_fresh_database_gives(language) {
        check_damaged(&cases(language, &["check", "run"]), 80, |case, texts| {
            let results = |db: &dyn Db, file: File| {
                let whole = TextRange::up_to(TextSize::of(file.text(db)));
                (analysis::parse(db, file).clone(), analysis::diagnostics(db, file), ide::semantic_tokens(db, file, whole), ide::inlay_hints(db, file, whole))
            };
            let (mut db, file) = case.open();
            results(&db, file);
            // Going back to the start covers the edits that mend a program.
            for text in texts.iter().chain(texts.iter().rev().skip(1)).map(String::as_str).chain([&*case.text]) {
                db.set_file(&case.path, language, Ok(text.into()));
                let (fresh, twin) = case.with_text(text);
                assert!(results(&db, file) == results(&fresh, twin), "{text}");
            }
        });
    }

    fn a_reparse_equals_a_full_parse(language) {
        check_damaged(&cases(language, &["run"]), 100, |case, texts| {
            let original = syntax::parse(language, &case.text);
            let mut last = (&*case.text, original.clone());
            for text in &texts {
                let full = syntax::parse(language, text);
                assert_eq!(syntax::reparse(language, &last.1, last.0, text), full);
                assert_eq!(syntax::reparse(language, &full, text, last.0), last.1);
                last = (text, full);
            }
        });
    }

    fn every_feature_works_at_every_offset_of_a_damaged_program(language) {
        check_damaged(&cases(language, &["check", "run"]), 25, |case, texts| {
            let (db, file) = case.with_text(&texts[texts.len() - 1]);
            let text = file.text(&db);
            for &unit in &analysis::outline(&db, file).units {
                let all = analysis::symbols::occurrences(&db, unit);
                for offset in all.iter().filter(|it| !it.range.is_empty()).map(|it| it.range.start()) {
                    let meant = all.iter().filter(|it| it.range.contains(offset)).map(|it| it.symbol.clone());
                    assert!(meant.eq(analysis::symbols::occurrences_at(&db, unit, offset).into_iter().map(|it| it.symbol)));
                }
            }
            (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)).for_each(|offset| check_features_at(&db, file, TextSize::new(offset as u32)));
        });
    }

    fn the_cases_run_with_a_collection_at_every_allocation(language) {
        for case in cases(language, &["run"]) {
            let (db, file) = case.open();
            let (output, ending) = case.run(&db, file, Limits { stress_collector: true, ..Limits::default() });
            let expected = std::fs::read_to_string(case.path.with_extension("out")).unwrap();
            // A case that needs the machine is checked as far as it gets.
            assert!(output == expected || (ending == Err("sealed".to_owned()) && expected.starts_with(&output)), "{case}: {ending:?}\n{output}");
        }
    }
}
