//! Step Back and Reverse Continue.

use std::io::{Read, Write};
use std::net::TcpListener;

use expect_test::expect;
use serde_json::json;

use super::client::Debugger;

const SQUARES: &str = "fun square(n) {\n    m = n * n;\n    return m;\n}\ni = 0;\nwhile i < 4: {\n    print(square(square(i)), \" \");\n    i = i + 1;\n}\nprint(1 / (i - 4));\n";

fn steps(debugger: &mut Debugger, commands: &[&str]) -> String {
    commands.iter().map(|command| debugger.step(command)).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_step_back_undoes_a_step_over() {
    let mut debugger = Debugger::launch(&[("a.noja", SQUARES)], json!([]), json!({ "stopOnEntry": true }));
    debugger.stopped();
    let back = "stepBack";
    let seen = [
        steps(&mut debugger, &["next", "next", "next", "next", back, back, back, back, back]),
        // From the first line of the second call, the way back leads to the caller, and not into the first call.
        steps(&mut debugger, &["next", "next", "next", "stepIn", "stepOut", back, "next", "stepIn", back]),
    ];
    expect![[r#"
        step 5, step 6, step 7, step 8, step 7, step 6, step 5, step 1, entry 1
        step 5, step 6, step 7, step 2<7, step 7, step 3<7, step 7, step 2<7, step 7"#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn going_back_from_a_failure_honours_breakpoints_and_conditions() {
    let mut debugger = Debugger::on("a.noja", SQUARES, &[]);
    assert_eq!(debugger.stopped(), "exception 10");
    let breakpoints = json!([{ "line": 3, "condition": "count([n]) == 1 and m == 4" }, { "line": 5 }, { "line": 8, "logMessage": "{i}" }]);
    debugger.set_breakpoints(&debugger.project.path("a.noja"), breakpoints);
    let mut seen = vec![steps(&mut debugger, &["stepBack", "reverseContinue"]), debugger.shown(1)];
    seen.push(steps(&mut debugger, &["reverseContinue", "reverseContinue", "continue", "continue", "stepOut", "next"]));
    // As a step over would, a step back stops at a breakpoint inside the call.
    seen.extend([steps(&mut debugger, &["stepBack", "continue", "continue"]), debugger.output(None)]);
    expect![[r#"
        step 10, breakpoint 3<7
        n = 2; m = 4
        breakpoint 5, entry 1, breakpoint 5, breakpoint 3<7, step 7, step 8
        breakpoint 3<7, exception 10, over
        0 1 16 81 0
        1
        2
        3
        error: this divides by zero
          --> a.noja:10:9
           |
        10 | print(1 / (i - 4));
           |         ^
    "#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn a_program_that_is_over_can_be_gone_back_into() {
    let mut debugger = Debugger::on("a.nocap", "fr a = 1;\na = 2;\ncaughtIn4K(a);\n", &[]);
    assert_eq!(debugger.stopped(), "over");
    assert_eq!(steps(&mut debugger, &["stepBack", "stepBack"]), "step 3, step 2");
    assert_eq!(debugger.shown(1), "a = 1");
    assert_eq!(debugger.step("continue"), "over");
    assert_eq!(debugger.finish(), "2\n[status 0]");
}

#[test]
fn a_file_write_and_a_line_of_input_happen_once() {
    let program = "f = files.openFile(\"log\", files.APPEND);\nfiles.write(f, buffer.fromString(input()));\nprint(\"half \");\nfiles.write(f, buffer.fromString(input()));\nprint(\"done\");";
    let mut debugger =
        Debugger::launch(&[("a.noja", program)], json!([{ "line": 4 }]), json!({ "console": "toylsTerminal" }));
    for line in ["one", "two", "three"] {
        debugger.request("toyls/input", json!({ "line": line }));
    }
    debugger.stopped();
    // The file is still open after the rewind.
    assert_eq!(steps(&mut debugger, &["reverseContinue", "continue", "next"]), "entry 1, breakpoint 4, step 5");
    assert_eq!(
        steps(&mut debugger, &["stepBack", "stepBack", "continue", "continue"]),
        "breakpoint 4, step 3, breakpoint 4, over"
    );
    assert_eq!(std::fs::read_to_string(debugger.project.path("log")).unwrap(), "onetwo");
    assert_eq!(debugger.finish(), "half done[status 0]");
}

#[test]
fn a_request_happens_once_and_the_clock_and_random_numbers_stay() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let program = format!(
        "fun main(net: Net, clock: Clock, random: Random)\n    let page = net.get(\"http://{}/\")\n    let time = clock.now_secs()\n    let luck = random.int_range(0, 1000000000)\n    ()\n",
        listener.local_addr().unwrap()
    );
    let mut debugger = Debugger::on("a.capa", &program, &[5]);
    let (mut connection, mut request) = (listener.accept().unwrap().0, Vec::new());
    while !request.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        connection.read_exact(&mut byte).unwrap();
        request.extend(byte);
    }
    connection.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\nConnection: close\r\n\r\nhello").unwrap();
    debugger.stopped();
    let first = debugger.shown(1);
    assert!(first.contains("page = Ok(\"hello\")") && first.contains("luck = "), "{first}");
    assert_eq!(steps(&mut debugger, &["reverseContinue", "continue"]), "entry 2, breakpoint 5");
    assert_eq!(debugger.shown(1), first);
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err(), "there was a second request");
}

#[test]
fn a_child_process_is_started_and_asked_once() {
    let program = "fun main(unsafe: Unsafe)\n    let numbers = py_invoke(unsafe, py_import(unsafe, \"itertools\").count, [])\n    let first = py_invoke(unsafe, py_import(unsafe, \"builtins\").next, [numbers])\n    let second = py_invoke(unsafe, py_import(unsafe, \"builtins\").next, [numbers])\n    ()\n";
    let mut debugger = Debugger::on("a.capa", program, &[4]);
    debugger.stopped();
    assert_eq!(steps(&mut debugger, &["reverseContinue", "continue", "next"]), "entry 2, breakpoint 4, step 5");
    assert!(debugger.shown(1).ends_with("first = 0; second = 1"));
}

#[cfg(unix)]
#[test]
fn a_statement_a_command_and_a_listener_happen_once() {
    let program = "fun main(db: Db, proc: Proc, serve: Serve)\n    let made = db.exec(\"a.db\", \"create table t (n)\")\n    let _ = proc.exec(\"sh\", \"[\\\"-c\\\", \\\"echo ran >> log\\\"]\")\n    let _ = serve.listen(\"127.0.0.1\", 0)\n    let port = serve.local_port()\n    ()\n";
    let mut debugger = Debugger::on("a.capa", program, &[6]);
    debugger.stopped();
    // Making the table a second time would fail, and a second listener would get another port.
    let first = debugger.shown(1);
    assert!(first.contains("made = Ok(())") && first.contains("port = Ok("), "{first}");
    assert_eq!(steps(&mut debugger, &["reverseContinue", "continue"]), "entry 2, breakpoint 6");
    assert_eq!(debugger.shown(1), first);
    assert_eq!(std::fs::read_to_string(debugger.project.path("log")).unwrap(), "ran\n");
}

#[test]
fn an_import_is_replayed_as_it_was_read() {
    let files = [("m.noja", "n = 1;"), ("a.noja", "m = import(\"m.noja\");\nprint(m.n);\nprint(m.n);")];
    let project = crate::project::Project::new(&files);
    let program = project.path("a.noja");
    let mut debugger = Debugger::launch_in(project, &program, &program, json!([{ "line": 3 }]), json!({}));
    debugger.stopped();
    debugger.project.write("m.noja", "n = 2;");
    assert_eq!(steps(&mut debugger, &["stepBack", "next"]), "step 2, breakpoint 3");
    assert_eq!(debugger.run_on(), "11[status 0]");
}

#[test]
fn what_the_user_changed_is_part_of_the_record() {
    let program = "fr n = 1;\ncook bump() { n = n + 1; yeet n; }\nfr a = [n];\n0;\ncaughtIn4K(n + a[1]);\nn = 0;\n";
    let mut debugger = Debugger::on("a.nocap", program, &[3]);
    debugger.stopped();
    let scope = debugger.scope(1, 0);
    debugger.set(&scope, "n", "10");
    debugger.step("next");
    debugger.evaluate(1, "caughtIn4K(\"typed\"); a[1] = a[1] * 10");
    assert_eq!(debugger.evaluate_as("watch", 1, "bump()"), "11");
    assert_eq!(steps(&mut debugger, &["next", "next", "stepBack", "stepBack"]), "step 5, step 6, step 5, step 4");
    // A watch has run at this stop already.
    assert_eq!(debugger.evaluate_as("watch", 1, "bump()"), "11");
    assert_eq!(
        steps(&mut debugger, &["reverseContinue", "reverseContinue", "continue"]),
        "breakpoint 3, entry 1, breakpoint 3"
    );
    assert_eq!(debugger.run_on(), "typed\n111\n[status 0]");
}

#[test]
fn a_change_in_the_past_makes_another_future() {
    let files = [("a.noja", "n = 1;\nprint(input(), \" \");\nprint(n, \" \");\nprint(input(), \" \");\nn = 0;")];
    let mut debugger = Debugger::launch(&files, json!([{ "line": 2 }, { "line": 5 }]), json!({ "stdin": "a\nb\nc\n" }));
    debugger.stopped();
    assert_eq!(steps(&mut debugger, &["continue", "reverseContinue"]), "breakpoint 5, breakpoint 2");
    debugger.evaluate(1, "n = 2");
    debugger.step("continue");
    expect![[r#"
        a 1 b The program now does something else than before, so from here on it runs anew.
        2 b [status 0]"#]]
    .assert_eq(&debugger.run_on());
}

#[test]
fn a_record_that_is_full_says_so() {
    let program = "b = buffer.new(1048576);\ni = 0;\nwhile i < 257: {\n    files.read(files.openFile(\"big\", files.READ), b);\n    i = i + 1;\n}\nprint(i);\n";
    let project = crate::project::Project::new(&[("a.noja", program)]);
    project.write("big", vec![1; 1 << 20]);
    let path = project.path("a.noja");
    let mut debugger = Debugger::launch_in(project, &path, &path, json!([{ "line": 7 }]), json!({}));
    assert_eq!(debugger.stopped(), "breakpoint 7");
    let refusal = debugger.ask("stepBack", json!({}))["message"].as_str().unwrap().to_owned();
    assert!(refusal.contains("256 MB"), "{refusal}");
    assert_eq!(debugger.run_on(), format!("{refusal}\n257[status 0]"));
}
