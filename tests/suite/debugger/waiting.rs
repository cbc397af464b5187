//! The adapter answers whatever the program is doing.

use serde_json::json;

use super::client::Debugger;

#[test]
fn a_pause_cuts_into_a_sleep_or_a_wait() {
    let accept = "s = net.socket(net.AF_INET, net.SOCK_STREAM, 0);\nnet.bind(s, net.AF_INET, 0, \"127.0.0.1\"); net.listen(s, 1);\nprint(\"go\"); net.accept(s);";
    let programs = [
        (
            "a.capa",
            "fun main(stdio: Stdio, clock: Clock)\n    let n = 1\n    let _ = [stdio.print(\"go\"), clock.sleep(600.0)]\n",
        ),
        ("a.tht", "$n = 1\n$m = 2\n$all = [print('go'), System.sleep(600000)]\n"),
        ("a.noja", "n = 1;\nm = 2;\nx = [print(\"go\"), input()];"),
        ("a.noja", accept),
    ];
    for (name, program) in programs {
        let mut debugger = Debugger::on(name, program, &[]);
        debugger.event("output");
        debugger.request("threads", json!({}));
        assert_eq!(debugger.ask("stackTrace", json!({}))["message"], "the program is not paused");
        debugger.set_breakpoints(&debugger.project.path(name), json!([{ "line": 1 }]));
        assert_eq!(debugger.step("pause"), "pause 3", "{program}");
        assert_ne!(debugger.shown(1), "");
        debugger.request("continue", json!({}));
        debugger.request("terminate", json!({}));
        assert!(!debugger.finish().contains("go"), "{program}");
    }
}

#[test]
fn a_read_that_was_paused_still_gets_its_line() {
    let files = [("a.noja", "print(\"name? \", input());")];
    let mut debugger = Debugger::launch(&files, json!([]), json!({ "console": "toylsTerminal" }));
    debugger.event("toyls/awaitsInput");
    assert_eq!(debugger.step("pause"), "pause 1");
    debugger.request("continue", json!({}));
    debugger.request("toyls/input", json!({ "line": "Ada" }));
    assert_eq!(debugger.event("toyls/output")["output"], "name? Ada");
    assert_eq!(debugger.finish(), "[status 0]");
}

#[test]
fn endless_typed_code_is_cut_off() {
    let program = "cook down(n) {\n    onRepeat(n aint 0) { n = n - 2; }\n}\nfr k = 3;\ncaughtIn4K(k);\n";
    let mut debugger =
        Debugger::launch(&[("a.nocap", program)], json!([{ "line": 5, "condition": "down(k)" }]), json!({}));
    assert_eq!(debugger.stopped(), "breakpoint 5");
    assert_eq!(debugger.evaluate_as("watch", 1, "down(5)"), "this ran too long, and was cut off");
    assert_eq!(
        debugger.run_on(),
        "The breakpoint's condition fails: this ran too long, and was cut off\n3\n[status 0]"
    );
}

#[test]
fn output_comes_in_batches() {
    let mut debugger = Debugger::on("a.nocap", "stalk(i in spread(1, 20000)) { caughtIn4K(i); }", &[]);
    assert_eq!(debugger.stopped(), "over");
    assert_eq!(debugger.output(None), (1..=20_000).map(|n| format!("{n}\n")).collect::<String>());
    assert!(debugger.wire.backlog.len() < 2000, "{} messages", debugger.wire.backlog.len());
}
