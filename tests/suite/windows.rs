//! What differs on Windows: letter case, wildcards, drives and shares.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::Client;
use crate::project::Project;

const LIBRARY: &str = "pub fun twice(n: Int) -> Int\n    return n * 2\n";
const MAIN: &str = "import util\nfun main(stdio: Stdio)\n    stdio.println(\"${util.twice(2)}\")\n";

/// The URIs of the files that renaming the library's function would change, in lower case and in order.
fn renamed_files(client: &mut Client, library: &str) -> Vec<String> {
    let params = json!({ "position": { "line": 0, "character": 8 }, "newName": "double" });
    let edit: Value = client.about("rename", library, params);
    let mut uris: Vec<_> = edit["changes"].as_object().unwrap().keys().map(|uri| uri.to_lowercase()).collect();
    uris.sort();
    uris
}

#[test]
fn an_import_in_another_case_is_the_same_file_and_gets_a_warning() {
    let mut client = Client::start(&[("Util.capa", LIBRARY), ("main.capa", MAIN)], json!({}));
    client.open("Util.capa", LIBRARY);
    assert_eq!(
        renamed_files(&mut client, "Util.capa"),
        ["main.capa", "util.capa"].map(|it| client.uri(it).to_lowercase())
    );
    client.open("main.capa", MAIN);
    client.diagnostics("main.capa", &["import-case"]);
    assert_eq!(client.project.toyls(&["run", "main.capa"]).transcript(), "4\n[status 0]");
}

#[test]
fn wildcards_are_expanded() {
    let files = ["a.nocap", "B.NOCAP", "c.noja", "old [1]/d.nocap"].map(|name| (name, "a=1"));
    let listed = |pattern| Project::new(&files).toyls(&["fmt", "--check", pattern]).transcript();
    let has = |pattern, wanted: [bool; 4]| assert_eq!(files.map(|(name, _)| listed(pattern).contains(name)), wanted);
    has("*.nocap", [true, true, false, false]);
    has("old [1]\\?.nocap", [false, false, false, true]);
    assert!(listed("*.tht").starts_with("error: can't read *.tht") && listed("*.tht").ends_with("[status 2]"));
}

#[test]
fn a_path_with_parent_steps_is_shown_plainly() {
    let project = Project::new(&[("a.noja", "oops;"), ("sub/b.noja", "")]);
    let ran = project.toyls(&["run", "sub\\..\\a.noja"]);
    expect![[" --> a.noja:1:1"]].assert_eq(ran.stderr.lines().nth(1).unwrap());
}

/// The client names the root by `root`, and the open library by `open`. Each turns a `file:///C:/…` into its own form.
fn check_spellings(root: fn(&str) -> String, open: fn(&str) -> String) {
    let client = Client::spawn(&[("util.capa", LIBRARY), ("main.capa", MAIN)]);
    let (folder, library, main) = (root(&client.uri("")), open(&client.uri("util.capa")), client.uri("main.capa"));
    let mut client = client.initialize(json!({ "rootUri": folder, "capabilities": {} }));
    client.open(&library, &format!("{LIBRARY}pub fun unsaved()\n    return\n"));
    client.diagnostics(&library, &[]);
    let renamed = renamed_files(&mut client, &library);
    assert!(renamed.len() == 2 && renamed.contains(&library.to_lowercase()), "{renamed:?}");
    client.open(&root(&main), &format!("{MAIN}    util.unsaved()\n"));
    client.diagnostics(&root(&main), &[]);
    assert_eq!(client.at("definition", &root(&main), 3, 10)[0]["uri"], library);
}

const DRIVE: usize = "file:///".len();

#[test]
fn a_drive_is_one_in_either_case_and_with_an_escaped_colon() {
    let as_vs_code = |uri: &str| format!("file:///{}%3A{}", uri[DRIVE..=DRIVE].to_lowercase(), &uri[DRIVE + 2..]);
    check_spellings(str::to_owned, as_vs_code);
    check_spellings(as_vs_code, str::to_owned);
}

#[test]
fn a_project_may_be_on_a_share() {
    // Windows shares each drive with its administrators.
    let on_share = |uri: &str| format!("file://127.0.0.1/{}${}", &uri[DRIVE..=DRIVE], &uri[DRIVE + 2..]);
    check_spellings(on_share, on_share);
}
