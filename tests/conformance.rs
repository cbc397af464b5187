//! Runs every case under `tests/cases` against the real binary. `tests/cases/README.md` gives the format.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use expect_test::expect_file;
use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;
use syntax::Language;

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let (source, target) = entry.map(|entry| (entry.path(), to.join(entry.file_name())))?;
        if source.is_dir() { copy(&source, &target) } else { fs::copy(source, target).map(|_| ()) }
    })
}

/// A diagnostic as `check --format json` gives it.
#[derive(Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
struct Reported {
    file: String,
    line: u64,
    severity: String,
    code: String,
    message: String,
}

struct Case(PathBuf);

impl Case {
    fn name(&self) -> &str {
        self.0.file_name().unwrap().to_str().unwrap()
    }

    fn marked(&self, marker: &str) -> BTreeSet<u64> {
        let text = fs::read_to_string(&self.0).unwrap();
        text.split('\n')
            .zip(1..)
            .filter(|(line, _)| line.contains(&format!("{marker}:")))
            .map(|(_, number)| number)
            .collect()
    }

    fn toyls(&self, words: &[&str]) -> Output {
        let input = fs::File::open(self.0.with_extension("in")).map_or(Stdio::null(), Stdio::from);
        let mut command = Command::new(env!("CARGO_BIN_EXE_toyls"));
        command.args(words).arg(self.name()).current_dir(self.0.parent().unwrap()).stdin(input).output().unwrap()
    }

    fn check(&self) -> Result<(), Failed> {
        let found: Vec<Reported> = serde_json::from_slice(&self.toyls(&["check", "--format", "json"]).stdout)?;
        let lines = |severity: &str| {
            found.iter().filter(|it| it.severity == severity).map(|it| it.line).collect::<BTreeSet<_>>()
        };
        let errors = &lines("error") - &(&self.marked("expect-runtime-error") - &self.marked("expect-error"));
        if errors != self.marked("expect-error") || !lines("warning").is_superset(&self.marked("expect-warning")) {
            return Err(format!("the markers don't match {found:#?}").into());
        }
        Ok(())
    }

    fn run(&self) -> Result<(), Failed> {
        self.check()?;
        let Output { status, stdout, stderr } = self.toyls(&["run", "--timeout", "60"]);
        let (stdout, stderr) = (String::from_utf8(stdout)?, String::from_utf8(stderr)?);
        let failing = self.marked("expect-runtime-error");
        let is_located =
            failing.is_empty() || failing.iter().any(|line| stderr.contains(&format!("{}:{line}:", self.name())));
        if status.code() != Some((!failing.is_empty()).into())
            || !is_located
            || stdout != fs::read_to_string(self.0.with_extension("out"))?
        {
            return Err(format!("{status}, with this output:\n{stdout}\n{stderr}").into());
        }
        Ok(())
    }
}

/// Holds every diagnostic of a language's cases, with its place, severity and code, against the list beside them.
fn list_diagnostics(folder: &Path, cases: &[String], list: &Path) -> Result<(), Failed> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_toyls"));
    let output = command.args(["check", "--format", "json"]).args(cases).current_dir(folder).output()?;
    let mut found: Vec<Reported> = serde_json::from_slice(&output.stdout)?;
    found.sort();
    let describe = |it: &Reported| format!("{}:{} {} {}\n", it.file.replace('\\', "/"), it.line, it.severity, it.code);
    expect_file![list].assert_eq(&found.iter().map(describe).collect::<String>());
    Ok(())
}

fn main() -> std::process::ExitCode {
    let scratch = tempfile::tempdir().unwrap();
    let originals = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases");
    copy(&originals, scratch.path()).unwrap();
    let mut trials = Vec::new();
    for language in Language::ALL {
        let mut cases = Vec::new();
        for (folder, test) in [("check", Case::check as fn(&Case) -> _), ("run", Case::run)] {
            let paths = fs::read_dir(scratch.path().join(language.id()).join(folder))
                .unwrap()
                .map(|entry| entry.unwrap().path());
            for case in paths.filter(|path| Language::from_path(path).is_some()).map(Case) {
                cases.push(format!("{folder}/{}", case.name()));
                trials.push(Trial::test(format!("{}/{folder}/{}", language.id(), case.name()), move || test(&case)));
            }
        }
        let folder = scratch.path().join(language.id());
        let list = originals.join(language.id()).join("diagnostics.txt");
        let name = format!("{}/diagnostics.txt", language.id());
        trials.push(Trial::test(name, move || list_diagnostics(&folder, &cases, &list)));
    }
    trials.sort_by(|left, right| left.name().cmp(right.name()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
