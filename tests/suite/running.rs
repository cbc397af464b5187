//! The `toyls.run` command.

use expect_test::expect;
use serde_json::{Value, json};

use crate::client::Client;

fn run(client: &mut Client, name: &str, options: Value) -> Value {
    let id = client.run(name, options);
    client.reply(id)["result"].clone()
}

#[test]
fn runs_the_unsaved_buffers_with_input() {
    let mut client = Client::start(&[("a.noja", "print(\"saved\");"), ("m.noja", "word = \"saved\";")], json!({}));
    client.open("a.noja", "print(import(\"m.noja\").word, input(), input());");
    client.open("m.noja", "word = \"unsaved \";");
    assert_eq!(
        run(&mut client, "a.noja", json!({ "stdin": "typed\n" })),
        json!({ "output": "unsaved typednone", "exitCode": 0 })
    );
}

#[test]
fn a_failure_comes_with_the_output_before_it() {
    let mut client = Client::editing("a.nocap", "caughtIn4K(1);\n[1][2]");
    let ran = run(&mut client, "a.nocap", Value::Null);
    assert_eq!((&ran["output"], &ran["exitCode"]), (&json!("1\n"), &json!(1)));
    expect![].assert_eq(ran["error"].as_str().unwrap());
}

#[test]
fn output_is_bounded() {
    let mut client = Client::editing("a.nocap", "onRepeat(noCap) { caughtIn4K(\"é, again and again\"); }");
    let ran = run(&mut client, "a.nocap", Value::Null);
    assert!((1_000_000..=1 << 20).contains(&ran["output"].as_str().unwrap().len()));
    assert!(ran["error"].as_str().unwrap().contains("longer than 1 MiB"));
}

#[test]
fn runaway_runs_stall_nothing_and_can_be_cancelled() {
    let mut client = Client::editing(
        "a.noja",
        "n = 0;\nwhile true: files.write(files.openFile(\"alive\", files.WRITE), buffer.new(1));",
    );
    let runs: Vec<_> = (0..6).map(|_| client.run("a.noja", Value::Null)).collect();
    client.edit("a.noja", 2, crate::client::range((0, 4), (0, 5)), "\"\"");
    assert_eq!(client.hover("a.noja", 0, 0), "n: String");
    for id in runs {
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.reply(id)["error"]["code"], -32800);
    }
    let has_stopped = |_| {
        _ = std::fs::remove_file(client.project.path("alive"));
        std::thread::sleep(std::time::Duration::from_millis(200));
        !client.project.path("alive").exists()
    };
    assert!((0..100).any(has_stopped));
}

#[test]
fn wrong_arguments_are_refused() {
    let mut client = Client::editing("a.nocap", "");
    for arguments in
        [json!([]), json!([7]), json!([client.uri("gone.nocap")]), json!([client.uri("a.nocap"), { "stdin": 7 }])]
    {
        let id = client.ask("workspace/executeCommand", json!({ "command": "toyls.run", "arguments": arguments }));
        assert_eq!(client.reply(id)["error"]["code"], -32602);
    }
}
