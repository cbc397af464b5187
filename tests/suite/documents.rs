//! Positions, line ends, URIs and the disk, as real clients and users bring them.

use serde_json::{Value, json};

use crate::client::{Client, range};

#[test]
fn columns_use_the_agreed_encoding() {
    for (offered, agreed, column) in
        [(json!(null), "utf-16", 8), (json!(["utf-16", "utf-8"]), "utf-8", 11), (json!(["utf-32"]), "utf-32", 7)]
    {
        let mut client = Client::start(&[], json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], agreed);
        client.open("a.nocap", "\"é😀\" + oops");
        assert_eq!(client.diagnostics("a.nocap", &["unknown-name"])[0]["range"], range((0, column), (0, column + 4)));
        assert_eq!(client.about("semanticTokens/full", "a.nocap", json!({}))["data"][2], column - 3);
    }
}

#[test]
fn a_column_inside_a_character_snaps_to_its_start() {
    let mut client = Client::editing("a.nocap", "\"😀\"");
    client.edit("a.nocap", 2, range((0, 2), (0, 2)), "a");
    let id = client.run("a.nocap", json!({}));
    assert_eq!(client.reply(id)["result"]["output"], "a😀\n");
}

#[test]
fn each_kind_of_line_end_ends_one_line_and_edits_keep_it() {
    let mut client = Client::editing("a.nocap", "f();\r\n// b\r1;\ncook f() {}\r\n");
    assert_eq!(client.hover("a.nocap", 3, 5), "cook f()");
    let actions = client.about(
        "codeAction",
        "a.nocap",
        json!({ "range": range((0, 0), (0, 1)), "context": { "diagnostics": [] } }),
    );
    assert_eq!(actions[0]["edit"]["changes"][client.uri("a.nocap")][0]["newText"], "cook f() {}\r\n");
    client.edit("a.nocap", 2, range((0, 99), (0, 99)), "oops");
    assert_eq!(client.diagnostics("a.nocap", &["used-too-early", "unknown-name"])[1]["range"], range((0, 4), (0, 8)));
}

#[test]
fn a_byte_order_mark_is_a_column_and_no_error() {
    let mut client = Client::editing("a.nocap", "\u{feff}oops");
    assert_eq!(client.diagnostics("a.nocap", &["unknown-name"])[0]["range"], range((0, 1), (0, 5)));
}

#[test]
fn a_position_past_the_end_is_clamped() {
    let mut client = Client::editing("a.nocap", "");
    assert_eq!(client.at("hover", "a.nocap", 5, 5), Value::Null);
    client.edit("a.nocap", 2, range((7, 7), (9, 9)), "fr a = 1; a");
    assert_eq!(client.hover("a.nocap", 0, 500), "fr a: integer");
    assert_eq!(client.hover("a.nocap", 40, 0), "fr a: integer");
}

#[test]
fn a_closed_file_falls_back_to_the_disk() {
    let mut client = Client::start(&[("m.noja", "size = 1;")], json!({}));
    client.open("a.noja", "m = import(\"m.noja\");\nprint(m.size);");
    client.open("m.noja", "size = \"unsaved\"");
    client.diagnostics("m.noja", &["syntax-missing"]);
    client.diagnostics("a.noja", &["import-failed"]);
    client.close("m.noja");
    client.diagnostics("m.noja", &[]);
    client.diagnostics("a.noja", &[]);
    assert_eq!(client.hover("a.noja", 1, 9), "size: int");
}

#[test]
fn an_importer_follows_a_file_that_appears_changes_and_goes() {
    let mut client = Client::editing("a.noja", "import(\"m.noja\");");
    client.diagnostics("a.noja", &["import-failed"]);
    client.project.write("m.noja", "a = 1;");
    client.diagnostics("a.noja", &[]);
    client.project.write("m.noja", "a = ");
    client
        .notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": client.uri("m.noja"), "type": 2 }] }));
    assert_eq!(client.diagnostics("a.noja", &["import-failed"])[0]["message"], "this file has a syntax error");
    std::fs::remove_file(client.project.path("m.noja")).unwrap();
    assert!(client.diagnostics("a.noja", &["import-failed"])[0]["message"].as_str().unwrap().contains("no such file"));
}

#[test]
fn a_leak_has_related_places_in_this_file_and_others() {
    let mut client =
        Client::start(&[("m.capa", "pub fun show(stdio: Stdio, text: String)\n    stdio.println(text)\n")], json!({}));
    client.open("a.capa", "import m\nfun f(stdio: Stdio, word: @secret String)\n    show(stdio, word)\n");
    let found = client.diagnostics("a.capa", &["secret-leak"]);
    let places: Vec<_> =
        found[0]["relatedInformation"].as_array().unwrap().iter().map(|it| it["location"].clone()).collect();
    let place = |name, start, end| json!({ "uri": client.uri(name), "range": crate::client::range(start, end) });
    assert_eq!(places, [place("a.capa", (1, 20), (1, 24)), place("m.capa", (1, 18), (1, 22))]);
}

#[test]
fn a_client_that_pulls_is_never_pushed_to() {
    let mut client = Client::start(
        &[],
        json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } }),
    );
    client.open("a.noja", "import(\"m.noja\");");
    assert_eq!(client.about("diagnostic", "a.noja", json!({}))["items"][0]["code"], "import-failed");
    client.project.write("m.noja", "");
    // The live run of the first text may ask for a refresh too.
    loop {
        client.wait(|message| message["method"] == "workspace/diagnostic/refresh");
        if client.about("diagnostic", "a.noja", json!({}))["items"] == json!([]) {
            break;
        }
    }
    assert!(client.wire.backlog.iter().all(|message| message["method"] == "workspace/diagnostic/refresh"));
    assert_eq!(Client::editing("a.noja", "").capabilities["diagnosticProvider"], Value::Null);
}

#[test]
fn a_client_that_could_pull_but_not_refresh_is_pushed_to() {
    let mut client = Client::start(&[("m.noja", "n = ")], json!({ "textDocument": { "diagnostic": {} } }));
    assert_eq!(client.capabilities["diagnosticProvider"], Value::Null);
    client.open("a.noja", "fun share(n) return 10 / n;\nshare(import(\"m.noja\").n);");
    client.diagnostics("a.noja", &["import-failed"]);
    client.open("m.noja", "n = 0;");
    client.diagnostics("a.noja", &["fails-when-run"]);
}

#[test]
fn a_pull_that_an_edit_overtakes_is_to_be_repeated() {
    let mut client = Client::editing("a.nocap", &"cook f(n) { n + 1 }\n".repeat(500));
    // Whether an edit comes in time is a race, so it is tried until one does.
    let error = (2..50).find_map(|version| {
        let id = client.ask("textDocument/diagnostic", json!({ "textDocument": { "uri": client.uri("a.nocap") } }));
        client.edit("a.nocap", version, range((0, 0), (0, 0)), "1;\n");
        client.reply(id).get("error").cloned()
    });
    let error = error.unwrap();
    assert_eq!((&error["code"], &error["data"]), (&json!(-32802), &json!({ "retriggerRequest": true })));
}

#[cfg(unix)]
#[test]
fn answers_use_the_path_through_a_link() {
    let mut client = Client::start(&[("real/m.noja", "size = 1;")], json!({}));
    std::os::unix::fs::symlink("real", client.project.path("link")).unwrap();
    client.open("link/a.noja", "import(\"m.noja\").size;");
    assert_eq!(client.at("definition", "link/a.noja", 0, 18)[0]["uri"], client.uri("link/m.noja"));
}

#[test]
fn a_document_is_one_however_its_uri_is_spelled() {
    let mut client = Client::start(&[("é [1]%.noja", "size = 1;")], json!({}));
    client.open_as("file:///C%3A/my%20%5Bwork%5D/%c3%a9.nocap", "nocap", "fr a = 1; a");
    let found = client.at("definition", "file:///c:/my%20[work]/%C3%A9.nocap", 0, 10);
    assert_eq!(found[0]["uri"], "file:///C%3A/my%20%5Bwork%5D/%c3%a9.nocap");
    client.open("a.noja", "import(\"é [1]%.noja\").size;");
    assert_eq!(client.at("definition", "a.noja", 0, 23)[0]["uri"], client.uri("") + "/%C3%A9%20%5B1%5D%25.noja");
}

#[test]
fn an_untitled_buffer_is_served_and_nothing_is_scanned_without_a_root() {
    let mut client = Client::spawn(&[("stray.noja", "fun stray() {}")]).initialize(json!({ "capabilities": {} }));
    client.open_as("untitled:Untitled-1", "noja", "fun mine() {}");
    client.open_as("git:/Untitled-1", "nocap", "fr other = 1;");
    assert_eq!(client.hover("untitled:Untitled-1", 0, 5), "fun mine()");
    let symbols = client.request("workspace/symbol", json!({ "query": "" }));
    assert_eq!(symbols.as_array().unwrap().iter().map(|symbol| &symbol["name"]).collect::<Vec<_>>(), ["mine", "other"]);
}

#[test]
fn an_import_in_an_untitled_buffer_asks_for_a_save() {
    let mut client = Client::start(&[("m.capa", ""), ("m.noja", ""), ("m.nnp", "")], json!({}));
    for (language, text) in
        [("capa", "import m\n"), ("noja", "import(\"../m.noja\");"), ("nnp", "octothorp import m.nnp")]
    {
        let uri = format!("untitled:{language}");
        client.open_as(&uri, language, text);
        let message = client.diagnostics(&uri, &["import-failed"])[0]["message"].to_string();
        assert!(message.contains("save this one first"), "{message}");
    }
}

#[test]
fn the_index_has_progress_limits_and_ignored_folders() {
    let client = Client::spawn(&[
        (".gitignore", "build/"),
        ("build/a.noja", "fun built() {}"),
        ("node_modules/a.noja", "fun built() {}"),
    ]);
    (0..2100).for_each(|n| client.project.write(&format!("src/{n:04}.noja"), format!("fun f{n:04}() {{}}")));
    let root = client.uri("");
    let mut client =
        client.initialize(json!({ "rootUri": root, "capabilities": { "window": { "workDoneProgress": true } } }));
    client.open("a.nocap", "fr a = 1;");
    assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
    client.wait(|message| message["params"]["value"]["message"] == "2000 of 2000 files");
    client.wait(|message| message["params"]["value"]["kind"] == "end");
    for (query, count) in [("f1999", 1), ("f2000", 0), ("built", 0)] {
        assert_eq!(
            client.request("workspace/symbol", json!({ "query": query })).as_array().unwrap().len(),
            count,
            "{query}"
        );
    }
}

#[test]
fn a_document_over_the_size_limit_is_refused_and_kept() {
    let mut client = Client::editing("a.nocap", &format!("fr a = 1;\n{}", " ".repeat(syntax::MAX_SOURCE_BYTES)));
    assert!(client.diagnostics("a.nocap", &["unreadable-file"])[0]["message"].as_str().unwrap().contains("16 MiB"));
    client.edit("a.nocap", 2, range((1, 0), (2, 0)), "");
    assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
}
