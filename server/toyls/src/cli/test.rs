//! `toyls test`. A test is a program, which fails by its exit status, or by printing other than its `.out` file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use analysis::capa::{ItemKind, Project, items};
use syntax::{Language, with_line_feeds};

use super::inputs::Input;
use super::{Status, complain, say};
use crate::report::harmless;
use crate::source::{Source, describe, working_folder};

/// How much of each of a test's streams is kept. It is more than a `.out` file may hold.
const MOST_KEPT: u64 = 32 << 20;
/// How many of the last lines of each are shown.
const MOST_SHOWN: usize = 200;

#[derive(clap::Args)]
pub struct Options {
    /// The project's folder, or one inside a project that has a capa.toml
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// Fail a test that runs longer than this
    #[arg(long, value_name = "SECONDS", value_parser = super::run::seconds)]
    timeout: Option<Duration>,
}

pub fn test(options: &Options) -> Status {
    let (root, tests) = match find_root(&options.folder).and_then(|root| Ok((root.clone(), find_tests(&root)?))) {
        Ok(found) => found,
        Err(message) => return complain(&message),
    };
    say(&harmless(&format!("running {} test(s) in {}", tests.len(), root.join("tests").display())));
    let mut failed = 0;
    for test in &tests {
        let start = Instant::now();
        let failure = run(&root, test, options.timeout).err();
        let (name, seconds) = (test.file_name().unwrap_or_default().display(), start.elapsed().as_secs_f64());
        let line = match &failure {
            Some(report) => format!("{name} ... FAIL ({seconds:.2}s)\n{report}"),
            None if lacks_main(test) => format!("{name} ... ok ({seconds:.2}s; it has no `main`, so it tests nothing)"),
            None => format!("{name} ... ok ({seconds:.2}s)"),
        };
        say(&line.lines().map(harmless).collect::<Vec<_>>().join("\n"));
        failed += usize::from(failure.is_some());
    }
    say(&format!("{} test(s): {} passed, {failed} failed", tests.len(), tests.len() - failed));
    if failed == 0 { Status::Fine } else { Status::Faulty }
}

/// The nearest folder with a `capa.toml`, from `folder` upward; with none, `folder` itself.
fn find_root(folder: &Path) -> Result<PathBuf, String> {
    let unreadable = |path: &Path, reason: String| format!("can't read {}: {reason}", path.display());
    folder.read_dir().map_err(|error| unreadable(folder, describe(error)))?;
    let start = analysis::imported_path(&working_folder().join(Project::FILE_NAME), folder);
    let Some(root) = start.ancestors().find(|above| above.join(Project::FILE_NAME).exists()) else { return Ok(start) };
    let path = root.join(Project::FILE_NAME);
    let project = Source::read(&path).and_then(|source| Project::parse(root, &source.text));
    let project = project.map_err(|reason| unreadable(&path, reason))?;
    match project.fetched().find(|(_, vendored)| !vendored.is_dir()) {
        Some((name, _)) => {
            Err(format!("the package `{name}` is not in vendor/, and toyls fetches nothing; run `capa install`"))
        }
        None => Ok(root.to_owned()),
    }
}

fn find_tests(root: &Path) -> Result<Vec<PathBuf>, String> {
    let folder = root.join("tests");
    let listed =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut tests = match listed {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        other => other.map_err(|error| format!("can't read {}: {}", folder.display(), describe(error)))?,
    };
    tests.retain(|path| {
        let is_named_so = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"test_"));
        is_named_so && Language::from_path(path).is_some() && !path.is_dir()
    });
    tests.sort();
    if tests.is_empty() {
        return Err(format!(
            "there are no tests in {}; a test is a program whose name starts with `test_`",
            folder.display()
        ));
    }
    Ok(tests)
}

fn lacks_main(test: &Path) -> bool {
    Input::read(test, None).ok().filter(|input| input.language == Language::Capa).is_some_and(|input| {
        let (db, file) = input.open();
        items(&db, file).get("main").is_none_or(|item| item.kind != ItemKind::Function)
    })
}

/// What a test did.
struct Run {
    status: ExitStatus,
    output: String,
    errors: String,
}

/// Runs one test. If it fails, this gives the indented lines that say how.
fn run(root: &Path, test: &Path, timeout: Option<Duration>) -> Result<(), String> {
    let expected = beside(test, "out")?;
    let ran = execute(root, test, beside(test, "in")?, timeout)
        .map_err(|error| format!("    can't run it: {}", describe(error)))?;
    let mut report = match expected.and_then(|expected| first_difference(&expected, &ran.output)) {
        _ if !ran.status.success() => {
            vec![ran.status.code().map_or(ran.status.to_string(), |code| format!("status: {code}"))]
        }
        Some(difference) => difference,
        None => return Ok(()),
    };
    for (name, text) in [("standard output", &ran.output), ("standard error", &ran.errors)] {
        let hidden = text.lines().count().saturating_sub(MOST_SHOWN);
        report.extend((!text.is_empty()).then(|| format!("{name}:")));
        report.extend((hidden > 0).then(|| format!("    … {hidden} earlier lines …")));
        report.extend(text.lines().skip(hidden).map(|line| format!("    {line}")));
    }
    Err(report.iter().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect())
}

/// The text of the file that has the test's name and this `extension`, if there is one.
fn beside(test: &Path, extension: &str) -> Result<Option<String>, String> {
    let path = test.with_extension(extension);
    let source = path.exists().then(|| Source::read(&path)).transpose();
    source
        .map(|source| source.map(|it| it.text))
        .map_err(|reason| format!("    can't read {}: {reason}", path.display()))
}

fn execute(root: &Path, test: &Path, input: Option<String>, timeout: Option<Duration>) -> io::Result<Run> {
    let inherited = std::env::var_os("CAPA_PATH").unwrap_or_default();
    let search = [root.to_owned()].into_iter().chain(std::env::split_paths(&inherited).filter(|path| path != ""));
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("run").args(timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64())));
    command.arg(test.strip_prefix(root).unwrap_or(test)).current_dir(root);
    command.env("CAPA_PATH", std::env::join_paths(search).map_err(io::Error::other)?);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (Some(mut stdin), Some(stdout), Some(stderr)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        unreachable!("all three streams are piped");
    };
    std::thread::scope(|scope| {
        // A program need not read all its input, so a failed write is no fault.
        scope.spawn(move || io::Write::write_all(&mut stdin, input.unwrap_or_default().as_bytes()).ok());
        let errors = scope.spawn(|| collect(stderr));
        let output = collect(stdout);
        Ok(Run { status: child.wait()?, output: output?, errors: errors.join().expect("reading doesn't panic")? })
    })
}

fn collect(mut stream: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    stream.by_ref().take(MOST_KEPT).read_to_end(&mut bytes)?;
    io::copy(&mut stream, &mut io::sink())?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Where `actual` first differs from `expected`. The kind of line end doesn't count, nor whether the last line has one.
fn first_difference(expected: &str, actual: &str) -> Option<Vec<String>> {
    let (expected, actual) = (with_line_feeds(expected), with_line_feeds(actual));
    let (mut expected, mut actual) = (expected.lines(), actual.lines());
    let pairs = std::iter::from_fn(|| Some((expected.next(), actual.next())).filter(|&pair| pair != (None, None)));
    let (number, (wanted, got)) = (1..).zip(pairs).find(|(_, (wanted, got))| wanted != got)?;
    let shown = |line: Option<&str>| line.map_or("the end of the output".to_owned(), |line| format!("{line:?}"));
    Some(vec![
        format!("line {number} of the output differs"),
        format!("    expected {}", shown(wanted)),
        format!("    but got  {}", shown(got)),
    ])
}
