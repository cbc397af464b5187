//! No optimisation shows in a result: the usual run, a run without short cuts and an observed run all agree.

use analysis::{Database, Db, File};
use runtime::host::Stream;
use runtime::inspect::{Inspector, Observer, Quit};
use runtime::{Host, Limits, Outcome, Place};
use syntax::Language;

use crate::corpus::{cases, for_each_language};
use crate::generator::program;

/// How many programs are made in each language, unless `TOYLS_SEEDS` gives another number.
const SEEDS: u64 = 100;

fn templates(language: Language) -> &'static str {
    match language {
        Language::NoCap => include_str!("generator/nocap.txt"),
        Language::Capa => include_str!("generator/capa.txt"),
        Language::Noja => include_str!("generator/noja.txt"),
        Language::Tht => include_str!("generator/tht.txt"),
        Language::Nnp => include_str!("generator/nnp.txt"),
    }
}

struct Output(String);

impl Host for Output {
    fn write(&mut self, _: Stream, text: &str) -> std::io::Result<()> {
        self.0.push_str(text);
        Ok(())
    }
}

struct Watcher;

impl Observer for Watcher {
    fn is_passive(&self) -> bool {
        true
    }

    fn statement(&mut self, _: &mut Inspector) -> Result<(), Quit> {
        Ok(())
    }
}

/// The output, and the failure with its lines if there was one.
fn run(db: &dyn Db, file: File, optimises: bool, observer: Option<&mut dyn Observer>) -> (String, Option<String>) {
    let mut output = Output(String::new());
    let failure =
        match runtime::run_observed(db, file, &mut output, Limits { optimises, ..Limits::default() }, observer) {
            Outcome::Exited(status) => (status != 0).then(|| format!("status {status}")),
            Outcome::Refused(errors) => Some(format!("refused: {:?}", errors[0])),
            Outcome::Failed(failure) | Outcome::Stopped(failure) | Outcome::Sealed(failure) => {
                let line = |place: &Place| analysis::lines(db, place.file).line_of(place.range.start().into()) + 1;
                Some(format!("{} on lines {:?}", failure.message, failure.trace.iter().map(line).collect::<Vec<_>>()))
            }
        };
    (output.0, failure)
}

/// Gives the failure on which the three runs agree, if any.
fn check_agreement(db: &dyn Db, file: File, name: &str) -> Option<String> {
    let plain = run(db, file, false, None);
    assert_eq!(run(db, file, true, None), plain, "the optimised run of {name} differs:\n{}", file.text(db));
    assert_eq!(
        run(db, file, true, Some(&mut Watcher)),
        plain,
        "the observed run of {name} differs:\n{}",
        file.text(db)
    );
    plain.1
}

for_each_language! {
    fn generated_programs_run_alike(language) {
        for seed in 0..std::env::var("TOYLS_SEEDS").map_or(SEEDS, |count| count.parse().unwrap()) {
            let text = program(templates(language), seed);
            let (db, file) = Database::with_fixture(language, &text);
            // A program that fails early would agree with itself for nothing.
            assert_eq!(check_agreement(&db, file, &format!("seed {seed}")), None, "seed {seed}:\n{text}");
        }
    }

    fn the_cases_run_alike(language) {
        for case in cases(language, &["run"]) {
            let (db, file) = case.open();
            check_agreement(&db, file, &case.to_string());
        }
    }
}
