//! The log, and what the user is told of the server's own troubles.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::{Client, range};

fn log(client: &Client) -> String {
    std::fs::read_to_string(client.project.path("log")).unwrap()
}

fn is_shown(message: &Value) -> bool {
    message["method"] == "window/showMessage"
}

/// Only a build with assertions can be made to panic.
#[cfg(debug_assertions)]
#[test]
fn a_panic_in_the_checker_is_logged_and_told_once_and_the_next_edit_is_checked() {
    let mut client =
        Client::spawn_logged(&[("TOYLS_TEST_PANIC_AT", "fault.noja")]).initialize(json!({ "capabilities": {} }));
    client.open("a.noja", "oops;\n");
    client.diagnostics("a.noja", &["unknown-name"]);
    client.edit("a.noja", 2, range((1, 0), (1, 0)), "m = import(\"fault.noja\");");
    client.diagnostics("a.noja", &[]);
    assert!(client.wait(is_shown)["params"]["message"].as_str().unwrap().contains("a fault of its own"));
    assert_eq!(client.about("diagnostic", "a.noja", json!({}))["items"], json!([]));
    let at = json!({ "textDocument": { "uri": client.uri("a.noja") }, "position": { "line": 1, "character": 0 } });
    // A request that waits for the live thread's check of the same text is cancelled with it, and doesn't panic itself.
    let fails_itself = |_| {
        let hover = client.ask("textDocument/hover", at.clone());
        client.reply(hover)["error"]["code"] == -32603
    };
    assert!((0..10).any(fails_itself));

    client.edit("a.noja", 3, range((1, 0), (2, 0)), "worse;");
    client.diagnostics("a.noja", &["unknown-name", "unknown-name"]);
    assert!(!client.wire.backlog.iter().any(is_shown));
    let (log, uri) = (log(&client), client.uri("a.noja"));
    for work in ["publish diagnostics", "textDocument/hover"] {
        let parts = [work, &uri, "panicked at", "a test's fault"];
        assert!(log.lines().any(|line| parts.iter().all(|part| line.contains(part))), "{log}");
    }
}

#[test]
fn the_log_is_quiet_unless_it_is_asked_to_name_each_request() {
    let log_at = |level| {
        let mut client = Client::spawn_logged(&[("TOYLS_LOG", level)]).initialize(json!({ "capabilities": {} }));
        client.open("a.nocap", "fr a = 1;");
        client.edit("a.nocap", 2, range((0, 3), (0, 4)), "b");
        client.hover("a.nocap", 0, 3);
        log(&client)
    };
    assert_eq!(log_at(""), "");
    let log = log_at("debug");
    assert!(log.contains("textDocument/didChange") && log.contains("textDocument/hover"), "{log}");
    assert!(!log.contains("salsa"), "{log}");
    assert!(log_at("loud").contains("TOYLS_LOG must be"));
}

#[test]
fn a_malformed_setting_is_told_once_and_spoils_no_other() {
    let settings = json!({ "liveValues": false, "inlayHints": { "types": "no" }, "diagnostics": { "disabled": ["unknown-name"] } });
    let mut client = Client::spawn(&[]).initialize(json!({ "capabilities": {}, "initializationOptions": settings }));
    client.open("a.noja", "oops;");
    client.diagnostics("a.noja", &[]);
    for section in [settings, json!({ "inlayHints": [], "diagnostics": { "disabled": "unknown-name" } })] {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": { "toyls": section } }));
    }
    let mut shown = [(); 3].map(|()| client.wait(is_shown)["params"]["message"].as_str().unwrap().to_owned());
    shown.sort();
    expect![[r#"
        The setting `toyls.diagnostics.disabled` is ignored: it must be a list of codes, not "unknown-name".
        The setting `toyls.inlayHints.types` is ignored: it must be true or false, not "no".
        The setting `toyls.liveValues` is ignored: it must be a group of settings, not false."#]]
    .assert_eq(&shown.join("\n"));
    client.diagnostics("a.noja", &["unknown-name"]);
}
