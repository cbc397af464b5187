//! The checks that every interpreter's tests use.

use analysis::library::Tag;
use analysis::{Database, front_end};
use expect_test::Expect;
use syntax::Language;

use crate::host::{Host, Stream};
use crate::vm::{Storage, Vm};
use crate::{Limits, Outcome, run, semantics};

#[derive(Default)]
struct Recorder(String);

impl Host for Recorder {
    fn write(&mut self, _: Stream, text: &str) -> std::io::Result<()> {
        self.0.push_str(text);
        Ok(())
    }
}

/// What the program prints in a sealed host, then how it ended, unless that was well.
pub fn transcript(language: Language, fixture: &str, limits: Limits) -> String {
    let (db, file) = Database::with_fixture(language, fixture);
    let mut host = Recorder::default();
    let ending = match run(&db, file, &mut host, limits) {
        Outcome::Exited(0) => String::new(),
        Outcome::Exited(status) => format!("exit {status}"),
        Outcome::Refused(errors) => format!("refused: {}", errors[0].message),
        Outcome::Failed(failure) | Outcome::Stopped(failure) | Outcome::Sealed(failure) => {
            let line =
                |place: &crate::Place| place.file.text(&db)[..place.range.start().into()].matches('\n').count() + 1;
            format!("line {}: {}", failure.trace.first().map_or(0, line), failure.message)
        }
    };
    (host.0 + &ending).trim_end().to_owned()
}

/// The program gives this transcript, even with the collector running after every allocation.
#[track_caller]
pub fn check_run(language: Language, fixture: &str, expected: Expect) {
    let plain = transcript(language, fixture, Limits::default());
    expected.assert_eq(&plain);
    assert_eq!(transcript(language, fixture, Limits { stress_collector: true, ..Limits::default() }), plain);
}

/// The program, which is too large to stress the collector with, gives this transcript in 64 MB.
#[track_caller]
pub fn check_large_run(language: Language, fixture: &str, expected: Expect) {
    expected.assert_eq(&transcript(language, fixture, Limits { memory: 64 << 20, ..Limits::default() }));
}

#[track_caller]
pub fn check_bytecode(language: Language, text: &str, expected: Expect) {
    let (db, file) = Database::with_fixture(language, text);
    let mut host = Recorder::default();
    let mut vm = Vm::new(&db, &mut host, semantics(language), Limits::default());
    vm.load(file, Storage::Private).unwrap();
    expected.assert_eq(&vm.disassemble());
}

#[test]
fn the_runtime_implements_exactly_the_declared_builtins() {
    for &language in Language::ALL {
        let library = front_end(language).library();
        let runs = |builtin: &&analysis::library::Builtin| {
            // What is `static` exists only for the checker, such as a type.
            !builtin.is_module() && !builtin.has_tag(Tag::Unimplemented) && !builtin.has_tag(Tag::Static)
        };
        let mut declared: Vec<_> = library.builtins.iter().filter(runs).map(|builtin| builtin.path).collect();
        let mut implemented: Vec<_> =
            semantics(language).dialect().natives.iter().copied().flatten().map(|(path, _)| *path).collect();
        declared.sort_unstable();
        implemented.sort_unstable();
        assert_eq!(implemented, declared, "{}", language.name());
    }
}
