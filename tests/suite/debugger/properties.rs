//! Breakpoints, steps and going back, over all the run cases.

use std::collections::BTreeSet;

use analysis::hir::Expr;
use analysis::{Db, File, body, lines, outline};
use runtime::Limits;
use runtime::inspect::{Inspector, Observer, Quit};
use serde_json::{Value, json};
use syntax::TextSize;

use super::client::Debugger;
use crate::corpus::{Case, cases, for_each_language};
use crate::project::Project;

/// How many steps of each case are taken one by one.
const STEPS: usize = 25;
/// A case that enters more lines is not logged in full.
const MOST_LOGGED: usize = 20_000;

/// The lines, from 1, that a run enters in its first file, as an observer in this process sees them.
struct Trace {
    file: File,
    lines: Vec<usize>,
    /// For each call, the line and the start of its latest statement.
    calls: Vec<Option<(usize, TextSize)>>,
}

impl Observer for Trace {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        let (file, range) = run.position().unwrap();
        let line = lines(run.db(), file).line_of(range.start().into()) + 1;
        self.calls.resize(run.depth(), None);
        let before = self.calls[run.depth() - 1].replace((line, range.start()));
        // Two marks at one place are a loop's next turn.
        if file == self.file && before.is_none_or(|(old, start)| old != line || range.start() <= start) {
            self.lines.push(line);
        }
        if self.lines.len() > MOST_LOGGED { Err(Quit) } else { Ok(()) }
    }

    fn returning(&mut self, run: &mut Inspector, _: runtime::inspect::Handle) -> Result<(), Quit> {
        self.calls.truncate(run.depth() - 1);
        Ok(())
    }
}

/// The lines that a case enters, and whether those are all.
fn entered_lines(case: &Case) -> (Vec<usize>, bool) {
    let (db, file) = case.open();
    let mut trace = Trace { file, lines: Vec::new(), calls: Vec::new() };
    let (_, ending) = case.observe(&db, file, Limits::default(), Some(&mut trace));
    let is_whole = trace.lines.len() <= MOST_LOGGED && ending != Err("sealed".to_owned());
    (trace.lines, is_whole)
}

/// The lines where the text, without the compiler, shows that something runs: statements and conditions.
fn lines_with_code(db: &dyn Db, file: File) -> BTreeSet<usize> {
    let mut found = BTreeSet::new();
    for (unit, whole) in outline(db, file).iter() {
        let body = body(db, unit);
        let mut add = |id| found.insert(lines(db, file).line_of((body.range(id).start() + whole.start()).into()) + 1);
        for (id, expr) in body.exprs.iter() {
            match expr {
                Expr::If { branches, .. } => branches[1..].iter().for_each(|&(condition, _)| _ = add(condition)),
                &Expr::Loop { condition: Some(condition), tests_first: false, .. } => _ = add(condition),
                // No `return` is written for a template or a short lambda.
                Expr::Return(_) if body.source(id).trim_start_matches('x').starts_with('{') => {}
                Expr::Call { .. } | Expr::Assign { .. } | Expr::Let { .. } | Expr::Return(_)
                    if body.is_statement(id) =>
                {
                    _ = add(id)
                }
                _ => {}
            }
        }
    }
    found
}

fn launch(case: &Case, breakpoints: Value, stop_on_entry: bool) -> Debugger {
    // A case may write files, so it runs in a copy of its folder.
    let project = Project::new(&[]);
    let folder = case.path.parent().unwrap();
    let is_needed = |path: &std::path::Path| path == case.path || path.parent() != Some(folder);
    let entries =
        ignore::WalkBuilder::new(folder).standard_filters(false).build().map(|entry| entry.unwrap().into_path());
    for path in entries.filter(|path| path.is_file() && is_needed(path)) {
        project.write(path.strip_prefix(folder).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    let program = project.path(&case.to_string());
    let stdin = std::fs::read_to_string(case.path.with_extension("in")).unwrap_or_default();
    Debugger::launch_in(
        project,
        &program,
        &program,
        breakpoints,
        json!({ "stdin": stdin, "stopOnEntry": stop_on_entry }),
    )
}

/// Runs on to the end, which must come with the output of a plain run.
fn finish(case: &Case, debugger: &mut Debugger, mut stop: String) {
    while stop != "over" {
        stop = debugger.step("continue");
    }
    assert_eq!(
        debugger.output(Some("stdout")),
        std::fs::read_to_string(case.path.with_extension("out")).unwrap(),
        "{case}"
    );
}

/// The calls of a stop, with the variables of the innermost and the outermost.
fn picture(debugger: &mut Debugger) -> String {
    let stack = debugger.request("stackTrace", json!({}));
    let mut text = stack.to_string();
    for frame in [1, stack["totalFrames"].as_i64().unwrap()] {
        for scope in debugger.request("scopes", json!({ "frameId": frame }))["scopes"].as_array().unwrap() {
            text += &format!("\n{}", debugger.listed(&scope["variablesReference"]));
        }
    }
    text
}

/// The innermost call's line, if that is in the case's own file.
fn line_in(case: &Case, debugger: &mut Debugger) -> Option<usize> {
    let frame = debugger.request("stackTrace", json!({ "levels": 1 }))["stackFrames"][0].take();
    (frame["source"]["name"] == case.to_string()).then(|| frame["line"].as_u64().unwrap() as usize)
}

for_each_language! {
    fn a_breakpoint_is_unverified_or_hit_exactly_when_its_line_runs(language) {
        for case in cases(language, &["run"]) {
            let ((entered, true), (db, file)) = (entered_lines(&case), case.open()) else { continue };
            let all = 1..=lines(&db, file).count();
            let log_points = all.clone().map(|line| json!({ "line": line, "logMessage": line.to_string() }));
            let mut debugger = launch(&case, log_points.collect(), false);
            let placed: Vec<_> = all.clone().map(|line| debugger.placed[line - 1]["line"].as_u64().map(|at| at as usize)).collect();
            for line in lines_with_code(&db, file).into_iter().chain(entered.iter().copied()) {
                assert_eq!(placed[line - 1], Some(line), "{case}");
            }
            let stop = debugger.stopped();
            finish(&case, &mut debugger, stop);
            let on_line = |line: usize| all.clone().filter(|&given| placed[given - 1] == Some(line)).collect::<Vec<_>>();
            let expected: String = entered.iter().flat_map(|&line| on_line(line)).map(|given| format!("{given}\n")).collect();
            assert!(debugger.output(Some("console")) == expected, "{case}");
        }
    }

    fn steps_visit_the_lines_that_run_and_going_back_shows_what_was(language) {
        for case in cases(language, &["run"]) {
            let mut debugger = launch(&case, json!([]), true);
            let (mut stop, mut callers) = (debugger.stopped(), None);
            let (mut pictures, mut visited) = (Vec::new(), Vec::new());
            while stop != "over" && !stop.starts_with("exception") && pictures.len() < STEPS {
                // The stop after a return is in the middle of the caller's line.
                let (_, calls) = stop.split_once(' ').unwrap();
                visited.extend(line_in(&case, &mut debugger).filter(|_| callers.as_deref() != Some(calls)));
                callers = calls.split_once('<').map(|(_, callers)| callers.to_owned());
                pictures.push(picture(&mut debugger));
                stop = debugger.step("stepIn");
            }
            let (entered, is_whole) = entered_lines(&case);
            let is_over = pictures.len() < STEPS;
            let compared = if is_whole && is_over { usize::MAX } else { visited.len().min(entered.len()) };
            assert!(visited.iter().take(compared).eq(entered.iter().take(compared)), "{case}: {visited:?}");
            // Each step back must land on an earlier stop, and each step from there on the one that followed it.
            let mut at = pictures.len();
            while at > 0 {
                debugger.step("stepBack");
                let now = picture(&mut debugger);
                at = pictures[..at].iter().rposition(|then| *then == now).unwrap_or_else(|| panic!("{case}: {now}"));
                if at < pictures.len().saturating_sub(6) {
                    stop = debugger.step("reverseContinue");
                    break;
                }
                stop = String::new();
            }
            for (n, then) in pictures.iter().enumerate() {
                assert_eq!(picture(&mut debugger), *then, "{case}: stop {n}");
                typed_names_agree(&case, &mut debugger, n);
                stop = debugger.step("stepIn");
            }
            finish(&case, &mut debugger, stop);
        }
    }
}

/// Typed code finds a variable as the list of variables shows it. One is tried at each stop.
fn typed_names_agree(case: &Case, debugger: &mut Debugger, stop: usize) {
    let scope = debugger.scope(1, 0);
    // Not everywhere may a language's code name a function, a capability or a receiver.
    let is_plain = |it: &Value| {
        let (name, value) = (it["evaluateName"].as_str(), it["value"].as_str().unwrap());
        name.is_some_and(|name| name != "@") && it["type"] != "function" && !value.starts_with('<')
    };
    let variables: Vec<_> = debugger.variables(&scope).into_iter().filter(is_plain).collect();
    if let Some(variable) = variables.get(stop % variables.len().max(1)) {
        // With a space it is compiled, and not just looked up.
        let code = format!("{} ", variable["name"].as_str().unwrap());
        assert_eq!(debugger.evaluate_as("watch", 1, &code), variable["value"], "{case}: `{code}` at stop {stop}");
    }
}
