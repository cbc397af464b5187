//! The server outlives whatever a client sends, and ends when it should.

use serde_json::{Value, json};

use crate::client::{Client, range};

#[test]
fn edits_apply_in_order_and_requests_see_them() {
    let mut client = Client::editing("a.nocap", "fr v0 = 1;");
    let mut asked = Vec::new();
    for n in 1..=300 {
        client.edit("a.nocap", n + 1, range((0, 3), (0, 4 + (n - 1).to_string().len() as i64)), &format!("v{n}"));
        asked.push((
            n,
            client.ask(
                "textDocument/hover",
                json!({ "textDocument": { "uri": client.uri("a.nocap") }, "position": { "line": 0, "character": 3 } }),
            ),
        ));
    }
    for (n, id) in asked {
        let reply = client.reply(id);
        let was_overtaken = reply["error"]["code"] == -32801 && n < 300;
        assert!(was_overtaken || reply["result"]["contents"]["value"] == format!("fr v{n}: integer"), "{reply}");
    }
    let mut versions = Vec::new();
    while versions.last() != Some(&301) {
        versions.push(
            client.wait(|message| message["method"] == "textDocument/publishDiagnostics")["params"]["version"]
                .as_i64()
                .unwrap(),
        );
    }
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn exit_ends_the_process_with_a_status_that_tells_of_shutdown() {
    for params in [Value::Null, json!({}), json!([])] {
        let mut client = Client::editing("a.nocap", "");
        let id = client.ask("shutdown", params);
        client.notify("exit", Value::Null);
        assert_eq!(client.reply(id), json!({ "jsonrpc": "2.0", "id": id, "result": null }));
        assert_eq!(client.wire.exit_code(), Some(0));
    }
    let mut client = Client::editing("a.nocap", "");
    client.notify("exit", Value::Null);
    assert_eq!(client.wire.exit_code(), Some(1));
}

#[test]
fn the_end_of_input_ends_the_process_even_while_it_is_busy() {
    let mut client = Client::start(&[], json!({ "workspace": { "configuration": true } }));
    client.open("a.nocap", "onRepeat(noCap) {}");
    client.run("a.nocap", json!({}));
    client.wire.input = None;
    assert_eq!(client.wire.exit_code(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_end_of_the_editor_ends_the_process() {
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::spawn(&[]).initialize(json!({ "processId": editor.id(), "capabilities": {} }));
    editor.kill().and_then(|()| editor.wait()).unwrap();
    assert_eq!(client.wire.exit_code(), Some(1));
}

#[test]
fn a_bad_message_gets_an_error_and_costs_nothing_else() {
    let mut client = Client::editing("a.nocap", "fr a = 1;");
    for (body, code) in
        [(&b"{oops"[..], -32700), (b"\xff\xfe", -32700), (b"[{}]", -32600), (b"{\"method\": 3}", -32600), (b"", -32700)]
    {
        client.wire.send_body(body);
        assert_eq!(client.reply(Value::Null)["error"]["code"], code);
        assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
    }
    for frame in [
        "Content-Length: many\r\n\r\n{}",
        "Content-Length: 99999999999\r\n\r\n{}",
        "Content-Length: 2\r\n\r\n{\"short\": 1}",
    ] {
        client.wire.send_bytes(frame.as_bytes());
        assert!(client.reply(Value::Null)["error"].is_object());
        assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
    }
}

#[test]
fn a_sloppy_message_is_understood() {
    let mut client = Client::editing("a.nocap", "");
    let uri = client.uri("a.nocap");
    let change = format!(
        r#"{{"method":"textDocument/didChange","params":{{"textDocument":{{"uri":"{uri}","version":null}},"contentChanges":[{{"text":"/*\ud83d?*/fr a = 1;"}}]}}}}"#
    );
    let body: Vec<u8> = change.bytes().map(|byte| if byte == b'?' { 0xFF } else { byte }).collect();
    client.wire.send_bytes(
        &[
            format!("content-length: {}\r\nContent-Type: application/vscode-jsonrpc\r\n\r\n", body.len()).as_bytes(),
            &body,
        ]
        .concat(),
    );
    assert_eq!(client.hover("a.nocap", 0, 9), "fr a: integer");
    let document = json!({ "uri": client.project.path("a.nocap"), "version": 3 });
    let changes = json!([{ "range": range((0, -1), (0, 1 << 40)), "text": "fr b = \"\";" }]);
    client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    assert_eq!(client.hover("a.nocap", 0, 3), "fr b: string");
}

#[test]
fn messages_right_behind_an_odd_initialize_are_served() {
    let mut client = Client::spawn(&[]);
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] }, "completion": 7 } });
    let first = client.ask("initialize", json!({ "rootUri": "", "processId": -1, "capabilities": capabilities }));
    client.open("a.nocap", "fr a = 1;");
    assert_eq!(client.hover("a.nocap", 0, 3), "```nocap");
    assert_eq!(client.reply(first)["result"]["serverInfo"]["name"], "toyls");
    assert!(Client::spawn(&[]).initialize(json!({ "capabilities": [] })).capabilities.is_object());
}

#[test]
fn every_unknown_request_is_answered() {
    let mut client = Client::editing("a.nocap", "");
    client.notify("$/setTrace", json!({ "value": "off" }));
    for method in ["$/nothing", "nothing"] {
        let id = client.ask(method, json!({}));
        assert_eq!(client.reply(id)["error"]["code"], -32601);
    }
}

#[test]
fn requests_to_a_slow_or_failing_client_block_nothing() {
    let offered = json!({ "workspace": { "configuration": true, "didChangeWatchedFiles": { "dynamicRegistration": true } }, "window": { "workDoneProgress": true } });
    let mut client = Client::start(&[], offered);
    client.answer = json!({ "error": { "code": -32603, "message": "no" } });
    client.open("a.nocap", "");
    for version in 2..200 {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
        client.edit("a.nocap", version, range((0, 0), (1, 0)), "fr a = 1;");
    }
    assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
    assert_eq!(client.hover("a.nocap", 0, 3), "fr a: integer");
}

#[test]
fn a_deep_tree_harms_no_thread() {
    let mut client =
        Client::editing("a.noja", &format!("a = 1{};\nb = a{};", "+1".repeat(50_000), ".x".repeat(10_000)));
    assert_eq!(client.hover("a.noja", 0, 0), "a: int");
    client.edit("a.noja", 2, range((0, 0), (2, 0)), &"(".repeat(100_000));
    client.diagnostics("a.noja", &["syntax-too-deep"]);
}
