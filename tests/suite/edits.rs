//! No edit that toyls vouches for changes what a program does: over all cases, mutants of them, and foreign programs.

use analysis::{Db, File, body, diagnostics, outline};
use ide::Reach;
use runtime::Limits;
use syntax::kind::*;
use syntax::{Language, Severity, SyntaxToken, TextRange, apply_edits};

use crate::corpus::{Case, cases, for_each_language, repository};

/// What a user can tell of a program: its output, how it ends, and its comments.
#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    ending: Result<(), String>,
    comments: Vec<String>,
}

fn tokens(language: Language, text: &str) -> impl Iterator<Item = SyntaxToken> + use<> {
    std::iter::successors(syntax::parse(language, text).root().first_token(), SyntaxToken::next_token)
}

fn behaviour(case: &Case, text: &str, steps: u64) -> Behaviour {
    let (db, file) = case.with_text(text);
    let (output, ending) = case.run(&db, file, Limits { steps: Some(steps), ..Limits::default() });
    let mut comments: Vec<_> =
        tokens(case.language, text).filter(|it| it.kind() == COMMENT).map(|it| it.to_string()).collect();
    comments.sort();
    Behaviour { output, ending, comments }
}

/// A program must end within this many steps to be tried, and may take ten times as many after an edit.
const STEPS: u64 = 30_000;

/// The case and some copies with one word or operator swapped for another of the same file, if they run to their end.
fn working_variants(case: &Case, mutants: usize) -> Vec<(String, Behaviour)> {
    let is_swappable = |kind| {
        matches!(kind, IDENT | INT | FLOAT | STRING | PLUS | MINUS | STAR | LESS | GREATER | EQUAL | ASSIGN | AND | OR)
    };
    let all: Vec<_> = tokens(case.language, &case.text).filter(|it| is_swappable(it.kind())).collect();
    // A linear congruential sequence, seeded by the text.
    let mut seed = case.text.len();
    let mut pick = || {
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345) % (1 << 31);
        &all[(seed >> 8) % all.len()]
    };
    let swaps =
        (0..mutants).filter(|_| !all.is_empty()).map(|_| syntax::Edit::replace(pick().text_range(), pick().text()));
    let texts: Vec<_> =
        [case.text.to_string()].into_iter().chain(swaps.map(|swap| apply_edits(&case.text, [swap]))).collect();
    let tried = texts.into_iter().map(|text| (behaviour(case, &text, STEPS), text));
    tried.filter(|(found, _)| found.ending.is_ok()).map(|(found, text)| (text, found)).collect()
}

/// Evenly spaced expressions, and runs of one to three statements.
fn selections(db: &dyn Db, file: File, most: usize) -> Vec<TextRange> {
    let (mut values, mut runs) = (Vec::new(), Vec::new());
    for (unit, whole) in outline(db, file).iter() {
        let body = body(db, unit);
        for (id, expr) in body.exprs.iter() {
            values.extend((body.name(id).is_none() && !body.is_statement(id)).then(|| body.range(id) + whole.start()));
            let analysis::hir::Expr::Block(statements) = expr else { continue };
            let covers = |run: &[_]| body.statement_range(run[0]).cover(body.statement_range(run[run.len() - 1]));
            runs.extend((1..=3).flat_map(|length| statements.windows(length)).map(|run| covers(run) + whole.start()));
        }
    }
    let spread = |all: Vec<TextRange>| {
        let stride = all.len().div_ceil(most).max(1);
        all.into_iter().step_by(stride)
    };
    spread(values).chain(spread(runs)).collect()
}

/// `PROPTEST_CASES` makes the search wider.
fn width(usual: usize) -> usize {
    std::env::var("PROPTEST_CASES").map_or(usual, |count| count.parse().unwrap())
}

for_each_language! {
    fn fixing_all_leaves_a_working_program_as_it_was(language) {
        let mut tried = 0;
        for case in cases(language, &["run", "check"]) {
            for (text, before) in working_variants(&case, width(5)) {
                let (db, file) = case.with_text(&text);
                let fixed = ide::fix_all(&db, file, Reach::Safe, |_| true).done;
                if fixed.count > 0 {
                    assert_eq!(behaviour(&case, &fixed.text, 10 * STEPS), before, "{case}:\n{text}\nbecame\n{}", fixed.text);
                }
                tried += 1;
            }
        }
        assert!(tried > 80, "{tried}");
    }

    fn an_extraction_leaves_a_working_program_as_it_was(language) {
        let (mut variables, mut functions, mut faults) = (0, 0, Vec::new());
        for case in cases(language, &["run"]) {
            for (text, before) in working_variants(&case, 3) {
                let (db, file) = case.with_text(&text);
                for range in selections(&db, file, width(6)) {
                    for fix in ide::extractions(&db, file, range) {
                        *if fix.title.contains("variable") { &mut variables } else { &mut functions } += 1;
                        let after = behaviour(&case, &apply_edits(&text, fix.edits), 10 * STEPS);
                        faults.extend((after != before).then(|| format!("{case}: {}: {}", fix.title, &text[range])));
                    }
                }
            }
        }
        println!("{variables} variables and {functions} functions in {}", language.id());
        assert!(faults.is_empty(), "{}", faults.join("\n"));
        assert!(variables > 40 && functions > 40, "{variables} variables, {functions} functions");
    }
}

#[test]
fn a_foreign_program_prints_the_same_after_its_fixes_or_still_has_an_error() {
    let mut programs: Vec<_> =
        std::fs::read_dir(repository().join("tests/foreign")).unwrap().map(|it| it.unwrap().path()).collect();
    programs.retain(|path| path.extension().is_some_and(|it| it == "js" || it == "py"));
    programs.sort();
    assert!(programs.len() >= 40);
    let (mut translated, mut different) = (String::new(), Vec::new());
    for &language in Language::ALL {
        let case = cases(language, &["check"]).swap_remove(0);
        for path in &programs {
            let (name, text) = (path.file_name().unwrap().display(), std::fs::read_to_string(path).unwrap());
            let (db, file) = case.with_text(&text);
            let fixed = ide::fix_all(&db, file, Reach::Safe, |_| true).done;
            let (db, file) = case.with_text(&fixed.text);
            if fixed.count > 0 && diagnostics(&db, file).iter().all(|it| it.severity != Severity::Error) {
                let expected = std::fs::read_to_string(format!("{}.out", path.display())).unwrap();
                let (output, ending) = case.run(&db, file, Limits::default());
                different.extend(
                    (output != expected || ending.is_err())
                        .then(|| format!("{name} as\n{}gives {output:?}", fixed.text)),
                );
                translated += &format!("{} {name}\n", language.id());
            }
        }
    }
    assert!(different.is_empty(), "{}", different.join("\n"));
    expect_test::expect_file![repository().join("tests/foreign/translated.txt")].assert_eq(&translated);
}
