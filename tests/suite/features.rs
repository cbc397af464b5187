//! Each feature reaches the client in the protocol's terms. What the features find is tested in the `ide` crate.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::{Client, range};

const PROGRAM: &str =
    "# Adds.\nfun add(left, right) {\n    return left+right;\n}\nm = import(\"m.noja\");\nprint(add(1, m.size));\n";

fn client() -> Client {
    let mut client = Client::start(&[("m.noja", "size = 1;")], json!({}));
    client.open("a.noja", PROGRAM);
    client
}

/// The answer on one line, with short ranges and without the project's folder.
fn brief(client: &Client, answer: &Value) -> String {
    match answer {
        Value::Object(range) if range.contains_key("start") => {
            format!(
                "{}:{}-{}:{}",
                range["start"]["line"], range["start"]["character"], range["end"]["line"], range["end"]["character"]
            )
        }
        Value::Object(fields) => {
            let mut fields: Vec<_> = fields
                .iter()
                .map(|(key, value)| format!("{}: {}", key.replace(&(client.uri("") + "/"), ""), brief(client, value)))
                .collect();
            fields.sort();
            format!("{{{}}}", fields.join(", "))
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(|item| brief(client, item)).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string().replace(&(client.uri("") + "/"), "").replace('"', "'"),
    }
}

#[test]
fn navigation() {
    let mut client = client();
    let item = client.at("prepareCallHierarchy", "a.noja", 5, 7)[0].clone();
    let answers = [
        client.at("definition", "a.noja", 5, 16),
        client.at("references", "m.noja", 0, 0),
        client.at("documentHighlight", "a.noja", 2, 12),
        client.about("documentSymbol", "a.noja", json!({})),
        client.about("documentLink", "a.noja", json!({})),
        client.request("callHierarchy/incomingCalls", json!({ "item": item }))[0]["fromRanges"].clone(),
        client.request("callHierarchy/outgoingCalls", json!({ "item": item })),
    ];
    expect![[r#"
        [{range: 0:0-0:4, uri: '/m.noja'}]
        [{range: 0:0-0:4, uri: '/m.noja'}, {range: 5:15-5:19, uri: '/a.noja'}]
        [{kind: 3, range: 1:8-1:12}, {kind: 2, range: 2:11-2:15}]
        [{kind: 12, location: {range: 1:4-1:7, uri: '/a.noja'}, name: 'add'}, {kind: 13, location: {range: 4:0-4:1, uri: '/a.noja'}, name: 'm'}]
        [{range: 4:11-4:19, target: '/m.noja'}]
        [5:6-5:9]
        []"#]].assert_eq(&answers.map(|answer| brief(&client, &answer)).join("\n"));
}

#[test]
fn presentation() {
    let mut client = client();
    let answers = [
        client.at("signatureHelp", "a.noja", 5, 13),
        client.about("inlayHint", "a.noja", json!({ "range": range((5, 0), (5, 11)) })),
        client.about("codeLens", "a.noja", json!({})),
        client.about("foldingRange", "a.noja", json!({})),
        client.about("selectionRange", "a.noja", json!({ "positions": [{ "line": 4, "character": 0 }] }))[0]["parent"]
            ["range"]
            .clone(),
        client.about("semanticTokens/range", "a.noja", json!({ "range": range((2, 0), (3, 0)) })),
    ];
    expect![[r#"
        {activeParameter: 1, activeSignature: 0, signatures: [{activeParameter: 1, documentation: 'Adds.\n\nGives `Numeric`.', label: 'fun add(left, right)', parameters: [{label: 'left'}, {label: 'right'}]}]}
        [{kind: 2, label: 'left:', paddingRight: true, position: {character: 10, line: 5}}]
        [{command: {arguments: ['/a.noja'], command: 'toyls.runCurrentFile', title: '▶ Run'}, range: 1:0-1:3}]
        [{endLine: 2, startLine: 1}]
        4:0-4:20
        {data: [2, 4, 6, 9, 0, 0, 7, 4, 1, 0, 0, 5, 5, 1, 0]}"#]].assert_eq(&answers.map(|answer| brief(&client, &answer)).join("\n"));
}

#[test]
fn editing() {
    let mut client = client();
    let options = json!({ "tabSize": 2, "insertSpaces": false });
    client.open("b.nocap", "let a = true;\nprint(a);");
    let answers = [
        client.about("rename", "a.noja", json!({ "position": { "line": 5, "character": 16 }, "newName": "width" })),
        client.about("formatting", "a.noja", json!({ "options": options })),
        client.about("rangeFormatting", "a.noja", json!({ "options": options, "range": range((4, 0), (6, 0)) })),
        client.about(
            "codeAction",
            "b.nocap",
            json!({ "range": range((0, 0), (0, 0)), "context": { "diagnostics": [], "only": ["source.fixAll"] } }),
        ),
        client.about(
            "codeAction",
            "b.nocap",
            json!({ "range": range((0, 9), (0, 9)), "context": { "diagnostics": [] } }),
        )[0]["edit"]
            .clone(),
    ];
    expect![[r#"
        {changes: {/a.noja: [{newText: 'width', range: 5:15-5:19}], /m.noja: [{newText: 'width', range: 0:0-0:4}]}}
        [{newText: ' ', range: 2:15-2:15}, {newText: ' ', range: 2:16-2:16}]
        []
        [{edit: {changes: {/b.nocap: [{newText: 'fr a = noCap;\ncaughtIn4K(a);', range: 0:0-1:9}]}}, kind: 'source.fixAll.toyls', title: 'Fix all'}]
        {changes: {/b.nocap: [{newText: 'noCap', range: 0:8-0:12}]}}"#]].assert_eq(&answers.map(|answer| brief(&client, &answer)).join("\n"));
}

#[test]
fn a_refusal_gives_its_reason() {
    let mut client = Client::editing("a.nocap", "fr a = count(;");
    let id = client.ask(
        "textDocument/prepareRename",
        json!({ "textDocument": { "uri": client.uri("a.nocap") }, "position": { "line": 0, "character": 8 } }),
    );
    assert_eq!(client.reply(id)["error"]["message"], "`count` is built into noCap");
    assert_eq!(
        client.about("formatting", "a.nocap", json!({ "options": { "tabSize": 4, "insertSpaces": true } })),
        Value::Null
    );
    expect!["This file is not formatted, because it has a syntax error: this `(` is never closed."].assert_eq(
        client.wait(|message| message["method"] == "window/showMessage")["params"]["message"].as_str().unwrap(),
    );
}

#[test]
fn a_client_gets_only_what_it_offered() {
    let has_snippet = |list: &Value| list["items"].as_array().unwrap().iter().any(|item| item["insertTextFormat"] == 2);
    let mut plain = client();
    assert!(!has_snippet(&plain.at("completion", "a.noja", 6, 0)));
    assert_eq!(plain.at("hover", "a.noja", 1, 5)["contents"]["kind"], "plaintext");
    plain.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "toyls": { "inlayHints": { "types": false } } } }),
    );
    plain.hover("a.noja", 1, 5);
    assert!(
        plain.wire.backlog.iter().all(|message| message["method"] == "textDocument/publishDiagnostics"),
        "{:?}",
        plain.wire.backlog
    );

    let mut rich = Client::start(
        &[],
        json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } }),
    );
    rich.open("a.noja", "");
    assert!(has_snippet(&rich.at("completion", "a.noja", 0, 0)));
}

#[test]
fn settings_apply_without_a_restart() {
    let mut client =
        Client::start(&[], json!({ "workspace": { "configuration": true, "inlayHint": { "refreshSupport": true } } }));
    client.open("a.nocap", "fr a = spread(1, 017);");
    client.diagnostics("a.nocap", &["octal-literal"]);
    let hints = |client: &mut Client| {
        client.about("inlayHint", "a.nocap", json!({ "range": range((0, 0), (0, 20)) })).as_array().unwrap().len()
    };
    assert_eq!(hints(&mut client), 2);
    let settings =
        json!({ "diagnostics": { "disabled": ["octal-literal"] }, "inlayHints": { "parameterNames": false } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "toyls": settings } }));
    client.diagnostics("a.nocap", &[]);
    client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(hints(&mut client), 0);
    client.answer = json!({ "result": [{}] });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.diagnostics("a.nocap", &["octal-literal"]);
}
