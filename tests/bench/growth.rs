//! How the cost of every request and command grows when a shape of program is made ten times as large.

use std::process::Stdio;
use std::time::Instant;

use serde_json::{Value, json};
use syntax::Language;
use wait4::Wait4;

use crate::client::{Client, range};
use crate::project::Project;
use crate::shapes::{self, Shape};

/// The growth that is too much.
const LIMIT: f64 = 15.0;
/// In a shorter time, the machine's noise outweighs the work.
const LEAST_SECONDS: f64 = 0.003;
/// A growth past the limit is measured again, up to this often, and the best figures count.
const ROUNDS: usize = 3;

type Files = [(String, String)];

/// Seconds or megabytes, by what they were spent on.
type Costs = Vec<(String, f64)>;

fn borrowed(files: &Files) -> Vec<(&str, &str)> {
    files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect()
}

fn command_costs(files: &Files, is_valid: bool) -> Costs {
    let (project, mut costs) = (Project::new(&borrowed(files)), Costs::new());
    for (command, path) in [("check", "."), ("run", &files[0].0), ("fmt --check", "."), ("check --fix", ".")] {
        let arguments: Vec<_> = command.split(' ').chain([path]).collect();
        let child = project.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let ended = child.wait4().unwrap();
        let is_fine = |code| code == 0 || (code <= 2 && (!is_valid || command != "check"));
        assert!(ended.status.code().is_some_and(is_fine), "`{command}` ends with {}", ended.status);
        costs.push((command.to_owned(), (ended.rusage.utime + ended.rusage.stime).as_secs_f64().max(LEAST_SECONDS)));
    }
    costs
}

/// The requests about the whole file, and at three places in it.
fn requests(text: &str) -> Vec<(&'static str, Value)> {
    let lines: Vec<_> = text.lines().collect();
    let (middle, last) = (lines.len() / 2, lines.len() - 1);
    let whole = range((0, 0), (last as i64 + 1, 0));
    let context = json!({ "diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false });
    let options = json!({ "tabSize": 4, "insertSpaces": true });
    let about_all = [
        "documentSymbol",
        "semanticTokens/full",
        "inlayHint",
        "codeLens",
        "foldingRange",
        "documentLink",
        "formatting",
    ];
    let mut requests: Vec<_> = about_all.map(|it| (it, json!({ "range": whole, "options": options }))).into();
    let word_in_middle = lines[middle].rfind(|it: char| it.is_ascii_lowercase()).unwrap_or(0);
    let at_the_end = ["total", "work"].map(|word| (last, lines[last].find(word).unwrap() + 2));
    for (line, column) in at_the_end.into_iter().chain([(middle, word_in_middle)]) {
        let position = json!({ "line": line, "character": column });
        let new_name =
            if text.contains("$total") && !lines[line][column..].starts_with("rk") { "$fresh" } else { "fresh" };
        let at = json!({ "position": position, "positions": [position], "context": context, "newName": new_name });
        let at_a_place = [
            "hover",
            "completion",
            "signatureHelp",
            "definition",
            "implementation",
            "references",
            "documentHighlight",
            "selectionRange",
            "prepareCallHierarchy",
            "rename",
        ];
        requests.extend(at_a_place.map(|it| (it, at.clone())));
        let line = range((line as i64, 0), (line as i64 + 1, 0));
        requests.push(("codeAction", json!({ "range": line, "context": context })));
    }
    requests.push(("codeAction", json!({ "range": whole, "context": context })));
    requests
}

fn server_costs(files: &Files) -> Costs {
    let ((name, text), mut costs) = (&files[0], Costs::new());
    let client = Client::spawn(&borrowed(files));
    let (root, uri) = (client.uri(""), client.uri(name));
    let capabilities = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
    let settings = json!({ "liveValues": { "enabled": false } });
    let mut client =
        client.initialize(json!({ "rootUri": root, "capabilities": capabilities, "initializationOptions": settings }));
    let mut time = |what: &str, work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        costs.push((what.to_owned(), start.elapsed().as_secs_f64().max(LEAST_SECONDS)));
    };
    let checked =
        |client: &mut Client, version: i64| _ = client.wait(|message| message["params"]["version"] == version);
    time("didOpen", &mut || {
        client.open(name, text);
        checked(&mut client, 1);
    });
    for (feature, mut params) in requests(text) {
        params["textDocument"] = json!({ "uri": uri });
        let mut reply = Value::Null;
        time(feature, &mut || {
            // A rename may be refused, which is an error.
            let id = client.ask(&format!("textDocument/{feature}"), params.clone());
            reply = client.reply(id);
        });
        assert_ne!(reply["error"]["code"], -32603, "{feature} panics");
        if let ("prepareCallHierarchy", Some(item)) = (feature, reply["result"].get(0)) {
            for calls in ["callHierarchy/incomingCalls", "callHierarchy/outgoingCalls"] {
                time(calls, &mut || _ = client.request(calls, json!({ "item": item })));
            }
        }
    }
    time("workspace/symbol", &mut || _ = client.request("workspace/symbol", json!({ "query": "step" })));
    let lines = text.lines().count() as i64;
    let space = |line| json!({ "range": range((line, 1 << 30), (line, 1 << 30)), "text": " " });
    for (version, what, lines) in [(2, "an edit", lines / 2..lines / 2 + 1), (3, "an edit of each line", 0..lines)] {
        let changes: Vec<_> = lines.map(space).collect();
        let params = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": changes });
        time(what, &mut || {
            client.notify("textDocument/didChange", params.clone());
            checked(&mut client, version);
        });
    }
    costs.push(("memory".to_owned(), client.wire.megabytes("VmHWM:")));
    costs
}

/// The sum for each kind of work.
fn costs(files: &Files, is_valid: bool) -> std::collections::BTreeMap<String, f64> {
    let mut sums = std::collections::BTreeMap::new();
    for (what, cost) in command_costs(files, is_valid).into_iter().chain(server_costs(files)) {
        *sums.entry(what).or_default() += cost;
    }
    sums
}

/// Each kind of work, with its growth and its larger cost, from the worst on.
fn growths(sizes: [&Files; 2], is_valid: bool) -> Vec<(String, f64, f64)> {
    let mut best = sizes.map(|files| costs(files, is_valid));
    for round in 1.. {
        let growth = |(what, large): (&String, &f64)| Some((what.clone(), large / best[0].get(what)?, *large));
        let mut growths: Vec<_> = best[1].iter().filter_map(growth).collect();
        growths.sort_by(|one, other| other.1.total_cmp(&one.1));
        // Noise doesn't explain twice the limit.
        if round == ROUNDS || !(LIMIT..2.0 * LIMIT).contains(&growths[0].1) {
            return growths;
        }
        for (what, cost) in costs(sizes[1], is_valid) {
            best[1].entry(what).and_modify(|best| *best = best.min(cost));
        }
    }
    unreachable!("the last round returns")
}

fn cell(language: Language, shape: Shape, size: usize, is_valid: bool) -> Option<String> {
    let sizes = [shapes::files(language, shape, size)?, shapes::files(language, shape, 10 * size)?];
    let growths = growths([&sizes[0], &sizes[1]], is_valid);
    let too_much = growths.iter().filter(|(_, growth, _)| *growth > LIMIT);
    let named: Vec<_> = too_much.map(|(what, growth, cost)| format!("**×{growth:.0}** {what} ({cost:.2})")).collect();
    Some(if named.is_empty() { format!("×{:.0}", growths[0].1) } else { named.join(", ") })
}

/// `$TOYLS_SHAPES` picks shapes by name, with commas between.
pub fn report(languages: &[Language]) {
    let wanted = std::env::var("TOYLS_SHAPES").ok();
    let names: Vec<_> = languages.iter().map(|language| language.name()).collect();
    println!("| Worst growth for ten times the input | {} |\n|---|{}", names.join(" | "), "---|".repeat(names.len()));
    for (shapes, size, is_valid) in
        [(shapes::VALID, 300, true), (shapes::OF_FILES, 30, true), (shapes::FAULTY, 300, false)]
    {
        for &(name, shape) in shapes {
            if wanted.as_ref().is_none_or(|wanted| wanted.split(',').any(|it| it == name)) {
                let cells = languages.iter().map(|&language| cell(language, shape, size, is_valid).unwrap_or_default());
                println!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
            }
        }
    }
    println!();
}
