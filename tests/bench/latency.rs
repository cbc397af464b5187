//! The server as a typist feels it, beside ty, a Python server that is also built on salsa.
//!
//! Each keystroke changes a name in the middle of a generated file, which adds or removes an error. Its time runs
//! until the published diagnostics show that. A half-typed key leaves a string open there, or takes that back.

use std::time::Instant;

use serde_json::json;
use syntax::Language;

use crate::client::{Client, range};

const KEYSTROKES: usize = 20;
const COLUMNS: [(&str, &str); 6] = [
    ("Start", "ms"),
    ("Keystroke", "ms"),
    ("Open string", "ms"),
    ("Hover", "ms"),
    ("Completion", "ms"),
    ("Memory", "MB"),
];

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// Ten lines to a function, each of which calls the one before.
    Functions,
    /// One long run of top-level statements, as beginners write.
    Script,
}

/// Ten lines of a program, in which `@` is their number and `PREVIOUS` uses the ten before.
fn piece(language: Option<Language>, shape: Shape) -> &'static str {
    use Language::*;
    match (language, shape) {
        (None, Shape::Functions) => {
            "def step@(a: int, b: int) -> int:\n    total = a * 2 + b\n    i = 0\n    while i < b:\n        if total > 100:\n            total = total - i\n        i = i + 1\n    result = total + 1\n    return PREVIOUS\n\n"
        }
        (None, Shape::Script) => {
            "total@ = PREVIOUS * 2 % 1000\ni@ = 0\nwhile i@ < 3:\n    if total@ > 100:\n        total@ = total@ - i@\n    i@ = i@ + 1\nresult@ = total@ + 1\nprint(result@)\n\n\n"
        }
        (Some(NoCap), Shape::Functions) => {
            "cook step@(a, b) {\n  fr total = a * 2 + b;\n  fr i = 0;\n  onRepeat (i < b) {\n    vibe (total > 100) { total = total - i; }\n    i = i + 1; }\n  fr result = total + 1;\n  yeet PREVIOUS;\n}\n\n"
        }
        (Some(NoCap), Shape::Script) => {
            "fr total@ = PREVIOUS * 2 % 1000;\nfr i@ = 0;\nonRepeat(i@ < 3) {\n    vibe(total@ > 100) { total@ = total@ - i@; }\n    i@ = i@ + 1;\n}\nfr result@ = total@ + 1;\ncaughtIn4K(result@);\n\n\n"
        }
        (Some(Noja), Shape::Functions) => {
            "fun step@(a, b) {\n    total = a * 2 + b;\n    i = 0;\n    while i < b: {\n        if total > 100: total = total - i;\n        i = i + 1; }\n    result = total + 1;\n    return PREVIOUS;\n}\n\n"
        }
        (Some(Noja), Shape::Script) => {
            "total@ = PREVIOUS * 2 % 1000;\ni@ = 0;\nwhile i@ < 3: {\n    if total@ > 100: total@ = total@ - i@;\n    i@ = i@ + 1;\n}\nresult@ = total@ + 1;\nprint(result@);\n\n\n"
        }
        (Some(Capa), Shape::Functions) => {
            "fun step@(a: Int, b: Int) -> Int\n    var total = a * 2 + b\n    var i = 0\n    while i < b\n        if total > 100\n            total = total - i\n        i = i + 1\n    let result = total + 1\n    return PREVIOUS\n\n"
        }
        (Some(Capa), Shape::Script) => {
            "    var total@ = PREVIOUS * 2 % 1000\n    var i@ = 0\n    while i@ < 3\n        if total@ > 100\n            total@ = total@ - i@\n        i@ = i@ + 1\n    let result@ = total@ + 1\n    stdio.println(\"${result@}\")\n\n\n"
        }
        (Some(Tht), Shape::Functions) => {
            "fun step@($a, $b) {\n    $total = $a * 2 + $b\n    $i = 0\n    if $total > 100 {\n        $total = $total - $i\n    }\n    $result = $total + 1\n    return PREVIOUS\n}\n\n"
        }
        (Some(Tht), Shape::Script) => {
            "$total@ = PREVIOUS * 2 % 1000\nforeach range(0, 2) as $i {\n    if $total@ > 100 {\n        $total@ = $total@ - $i\n    }\n}\n$result@ = $total@ + 1\nprint($result@)\n\n\n"
        }
        (Some(Nnp), Shape::Functions) => {
            "step@ <- a b\na * 2 + b -> total\n0 -> i\nloop i < b\ni + 1 -> i\nno\ntotal + 1 -> result\nPREVIOUS ->\nno\n\n"
        }
        (Some(Nnp), Shape::Script) => {
            "PREVIOUS * 2 ~ * 3 -> total@\n0 -> i@\nloop i@ < 3\nif total@ > 100\ntotal@ ~ + i@ -> total@\nno\ni@ + 1 -> i@\nno\ntotal@ + 1 -> result@\n\n"
        }
    }
}

fn program(language: Option<Language>, shape: Shape, lines: usize) -> String {
    let sigil = if language == Some(Language::Tht) { "$" } else { "" };
    let previous = |n: usize| match (shape, n.checked_sub(1)) {
        (Shape::Functions, None) => format!("{sigil}result"),
        (Shape::Functions, Some(last)) if language == Some(Language::Nnp) => format!("step{last} <- result i"),
        (Shape::Functions, Some(last)) => format!("step{last}({sigil}result, {sigil}i)"),
        (Shape::Script, None) => "7".to_owned(),
        (Shape::Script, Some(last)) => format!("{sigil}result{last}"),
    };
    // A Capa file has only declarations, so its script is one long `main`.
    let opening =
        if let (Some(Language::Capa), Shape::Script) = (language, shape) { "fun main(stdio: Stdio)\n" } else { "" };
    (0..lines / 10).fold(opening.to_owned(), |text, n| {
        text + &piece(language, shape).replace('@', &n.to_string()).replace("PREVIOUS", &previous(n))
    })
}

fn milliseconds(action: impl FnOnce()) -> f64 {
    let start = Instant::now();
    action();
    start.elapsed().as_secs_f64() * 1000.0
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// A figure for each of the [`COLUMNS`]. No language means Python, in ty.
fn measure(language: Option<Language>, shape: Shape, lines: usize) -> [f64; 6] {
    let (name, text) = (format!("big.{}", language.map_or("py", Language::id)), program(language, shape, lines));
    let place = |(row, line): (usize, &str)| {
        Some((row as i64, line.find("total").filter(|_| line.contains("result") && line.contains(" + 1"))? as i64))
    };
    let (row, column) = text.lines().enumerate().skip(lines / 2).find_map(place).unwrap();
    let wait_for = |client: &mut Client, is_broken: bool| {
        let has_error = |found: &Vec<serde_json::Value>| found.iter().any(|diagnostic| diagnostic["severity"] == 1);
        client.wait(|message| {
            message["params"]["diagnostics"].as_array().is_some_and(|found| has_error(found) == is_broken)
        });
        client.wire.backlog.clear();
    };
    let start = Instant::now();
    let ty = std::env::var("TY").unwrap_or_else(|_| "ty".to_owned());
    let client = if language.is_some() {
        Client::spawn(&[(&name, &text)])
    } else {
        Client::spawn_other(&[(&name, &text)], &ty, &["server"])
    };
    let folders = json!([{ "uri": client.uri(""), "name": "root" }]);
    let mut client = client.initialize(
        json!({ "workspaceFolders": folders, "capabilities": { "textDocument": { "publishDiagnostics": {} } } }),
    );
    client.answer = json!({ "result": [null] });
    client.open_as(&name, language.map_or("python", Language::id), &text);
    wait_for(&mut client, false);
    let first = start.elapsed().as_secs_f64() * 1000.0;
    let (mut keystrokes, mut hovers, mut completions) = (Vec::new(), Vec::new(), Vec::new());
    for n in 0..KEYSTROKES {
        let is_broken = n % 2 == 0;
        keystrokes.push(milliseconds(|| {
            client.edit(
                &name,
                n as i64 + 2,
                range((row, column + 4), (row, column + 5)),
                if is_broken { "x" } else { "l" },
            );
            wait_for(&mut client, is_broken);
        }));
        for (feature, times) in
            [("hover", &mut hovers), ("completion", &mut completions)].into_iter().filter(|_| !is_broken)
        {
            times.push(milliseconds(|| assert!(!client.at(feature, &name, row, column + 3).is_null())));
        }
    }
    let mut quotes = Vec::new();
    for n in 0..KEYSTROKES {
        let is_open = n % 2 == 0;
        let quote = if language == Some(Language::Tht) { "'" } else { "\"" }.repeat(is_open.into());
        let place = range((row, column), (row, column + i64::from(!is_open)));
        quotes.push(milliseconds(|| {
            client.edit(&name, (KEYSTROKES + n) as i64 + 2, place, &quote);
            wait_for(&mut client, is_open);
        }));
    }
    [first, median(keystrokes), median(quotes), median(hovers), median(completions), client.wire.megabytes("VmHWM:")]
}

pub fn report(languages: &[Language]) {
    for shape in [Shape::Functions, Shape::Script] {
        println!("| {shape:?}, 10,000 lines | {} |", COLUMNS.map(|(heading, _)| heading).join(" | "));
        println!("|---|{}", "---|".repeat(COLUMNS.len()));
        let amount = |column: usize, figure: f64| {
            format!("{figure:.digits$} {}", COLUMNS[column].1, digits = usize::from(figure < 10.0))
        };
        let peer = measure(None, shape, 10_000);
        let cells: Vec<_> = peer.iter().enumerate().map(|(column, &figure)| amount(column, figure)).collect();
        println!("| ty | {} |", cells.join(" | "));
        for &language in languages {
            let cell = |(column, figure): (usize, f64)| {
                let lead = peer[column] / figure;
                format!("{} ({lead:.digits$}×)", amount(column, figure), digits = usize::from(lead < 10.0))
            };
            let cells: Vec<_> = measure(Some(language), shape, 10_000).into_iter().enumerate().map(cell).collect();
            println!("| {} | {} |", language.name(), cells.join(" | "));
        }
        println!();
    }
}
