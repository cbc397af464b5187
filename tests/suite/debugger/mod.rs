//! `toyls dap`.

mod breakpoints;
pub mod client;
mod properties;
mod rewinding;
mod stepping;
mod values;
mod waiting;

use expect_test::{Expect, expect};
use serde_json::{Value, json};
use syntax::Language;

use self::client::Debugger;
use crate::corpus::for_each_language;
use crate::project::Project;

/// In each language: a function whose line 3 is a breakpoint, called twice from a loop; an expression for that frame
/// and one for its caller; and the transcript.
fn tour(language: Language) -> (&'static str, [&'static str; 2], Expect) {
    match language {
        Language::NoCap => (
            "cook scale(n, items) {\n    fr sum = n + items[1];\n    fr result = sum * 2;\n    yeet result;\n}\nstalk(i in [1, 2]) {\n    caughtIn4K(scale(i, [10, \"a\"]));\n}\n",
            ["sum + count(items)", "scale(i, [0])"],
            expect![[r#"
                breakpoint 3<7
                n = 1; items = [10, "a"]; sum = 11
                [1] = 10; [2] = "a"
                13
                2
                step 4<7
                step 7
                breakpoint 3<7
                22
                24
                [status 0]"#]],
        ),
        Language::Noja => (
            "fun scale(n, items) {\n    sum = n + items[0];\n    result = sum * 2;\n    return result;\n}\ni = 1;\nwhile i < 3: {\n    print(scale(i, [10, \"a\"]), \"\\n\");\n    i = i + 1;\n}\n",
            ["sum + count(items)", "scale(i, [0])"],
            expect![[r#"
                breakpoint 3<8
                n = 1; items = [10, "a"]; sum = 11
                [0] = 10; [1] = "a"
                13
                2
                step 4<8
                step 8
                breakpoint 3<8
                22
                24
                [status 0]"#]],
        ),
        Language::Capa => (
            "fun scale(n: Int, items: List<Int>) -> Int\n    let sum = n + items[0]\n    let result = sum * 2\n    return result\n\nfun main(stdio: Stdio)\n    for i in 1..3\n        stdio.println(\"${scale(i, [10, 20])}\")\n",
            ["sum + items.length()", "scale(i, [0])"],
            expect![[r#"
                breakpoint 3<8
                n = 1; items = [10, 20]; sum = 11
                [0] = 10; [1] = 20
                13
                2
                step 4<8
                step 8
                breakpoint 3<8
                22
                24
                [status 0]"#]],
        ),
        Language::Tht => (
            "fun scale($n, $items) {\n    $sum = $n + $items[1]\n    $result = $sum * 2\n    return $result\n}\nforeach [1, 2] as $i {\n    print(scale($i, [10, 'a']))\n}\n",
            ["$sum + $items.length()", "scale($i, [0])"],
            expect![[r#"
                breakpoint 3<7
                $n = 1; $items = [10, 'a']; $sum = 11
                [1] = 10; [2] = 'a'
                13
                2
                step 4<7
                step 7
                breakpoint 3<7
                22
                24
                [status 0]"#]],
        ),
        Language::Nnp => (
            "scale <- n items\n    n + items . 0 -> sum\n    sum * 2 -> result\n    result ->\nno\n1 -> i\n10 \"a\" -> given\nloop i < 3\n    speak <- \"turn\"\n    scale <- i given . compress <- -> last\n    i + 1 -> i\nno\n",
            ["sum + items . getLength <-", "scale <- i given . compress <-"],
            expect![[r#"
                breakpoint 3<10
                n = 1; items = [10, "a"]; sum = 11
                [0] = 10; [1] = "a"
                13
                22
                step 4<10
                step 10
                breakpoint 3<10
                turn
                turn
                [status 0]"#]],
        ),
    }
}

for_each_language! {
    fn stops_shows_evaluates_and_steps(language) {
        let (program, [inner, outer], expected) = tour(language);
        let mut debugger = Debugger::launch(&[(&format!("a.{}", language.id()), program)], json!([{ "line": 3 }]), json!({}));
        let mut seen = vec![debugger.stopped()];
        let locals = debugger.scope(1, 0);
        let items = debugger.variables(&locals)[1]["variablesReference"].clone();
        seen.extend([debugger.listed(&locals), debugger.listed(&items), debugger.evaluate(1, inner), debugger.evaluate(2, outer)]);
        seen.extend(["next", "stepOut", "continue"].map(|command| debugger.step(command)));
        debugger.request("continue", json!({}));
        seen.push(debugger.finish());
        expected.assert_eq(&seen.join("\n"));
    }
}

#[test]
fn steps_in_from_the_entry_and_assigns() {
    let program = "fr a = 1; fr b = 2;\ncook f(n) {\n    n\n}\ncaughtIn4K(f(a));\n";
    let mut debugger = Debugger::launch(&[("a.nocap", program)], json!([]), json!({ "stopOnEntry": true }));
    let mut seen = vec![debugger.stopped(), debugger.step("next"), debugger.step("next"), debugger.step("stepIn")];
    let globals = debugger.scope(1, 1);
    seen.extend([
        debugger.listed(&globals),
        debugger.evaluate(1, "n = n + b"),
        debugger.evaluate(1, "oops"),
        debugger.evaluate(1, "1 +"),
    ]);
    debugger.request("continue", json!({}));
    seen.push(debugger.finish());
    expect![[r#"
        entry 1
        step 2
        step 5
        step 3<5
        a = 1; b = 2; f = cook f(n)

        nothing is called `oops` here
        this stops short of its end
        3
        [status 0]"#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn conditions_and_log_points_work_in_an_imported_file() {
    let library = "unit = 10;\nfun half(n)\n    return n / 2;\nfun whole(n)\n    if n > 0:\n        return n;\n    else return 0;\n";
    let main = "m = import(\"m.noja\");\ni = 0;\nwhile i < 3: { m.half(i); m.whole(i); i = i + 1; }";
    let breakpoints =
        json!([{ "line": 3, "logMessage": "n is {n}, {[n * unit]}" }, { "line": 6, "condition": "n == 2" }]);
    let mut debugger = Debugger::launch(&[("a.noja", main), ("m.noja", library)], breakpoints, json!({}));
    let mut seen = vec![debugger.stopped(), debugger.evaluate(1, "n + unit")];
    debugger.request("continue", json!({}));
    seen.push(debugger.finish());
    expect![[r#"
        breakpoint 6<3
        12
        n is 0, [0]
        n is 1, [10]
        n is 2, [20]
        [status 0]"#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn stops_at_a_failure_with_its_variables() {
    let mut debugger =
        Debugger::launch(&[("a.noja", "fun f(m)\n    return 1 / m.n;\nf({n: 0});")], json!([]), json!({}));
    let stop = debugger.stopped();
    let locals = debugger.scope(1, 0);
    let mut seen =
        vec![stop, debugger.listed(&locals), debugger.request("exceptionInfo", json!({}))["description"].to_string()];
    debugger.request("continue", json!({}));
    seen.push(debugger.finish());
    expect![[r#"
        exception 2<3
        m = {"n": 0}
        "this divides by zero"
        error: this divides by zero
         --> a.noja:2:14
          |
        2 |     return 1 / m.n;
          |              ^
        call stack, innermost first:
          a.noja:2:14, in `f`
          a.noja:3:1, at the top level
        [status 1]"#]]
    .assert_eq(&seen.join("\n"));
}

#[test]
fn a_running_program_can_be_paused_and_ended() {
    let mut debugger = Debugger::launch(&[("a.nocap", "onRepeat(noCap) {}")], json!([]), json!({}));
    assert_eq!(debugger.step("pause"), "pause 1");
    debugger.request("continue", json!({}));
    debugger.request("terminate", json!({}));
    assert_eq!(debugger.finish(), "[status 1]");
}

#[test]
fn a_program_reads_the_debug_console_or_given_input() {
    let files = [("a.noja", "print(\"got \", input());")];
    let mut debugger = Debugger::launch(&files, json!([]), json!({}));
    debugger.event("output");
    debugger.evaluate(0, "typed");
    assert_eq!(debugger.finish(), "got typed[status 0]");
    assert_eq!(Debugger::launch(&files, json!([]), json!({ "stdin": "given" })).finish(), "got given[status 0]");
}

#[test]
fn a_bad_launch_and_a_bad_breakpoint_are_explained() {
    let project = Project::new(&[("a.nocap", "// only\n1;\n")]);
    let mut debugger = Debugger::spawn(project);
    assert_eq!(
        debugger.ask("launch", json!({ "program": "gone.nocap" }))["message"],
        "can't read gone.nocap: there is no such file"
    );
    let placed = debugger.request(
        "setBreakpoints",
        json!({ "source": { "path": "a.nocap" }, "breakpoints": [{ "line": 1 }, { "line": 9 }] }),
    );
    assert_eq!((&placed["breakpoints"][0]["line"], &placed["breakpoints"][1]["verified"]), (&json!(2), &json!(false)));
}

#[test]
fn a_malformed_or_unknown_request_is_refused_and_costs_nothing_else() {
    let mut debugger = Debugger::launch(&[("a.nocap", "1;")], json!([]), json!({ "stopOnEntry": true }));
    debugger.event("stopped");
    debugger.wire.send_body(b"{oops");
    let refusals = [("scopes", json!({ "frameId": "top" })), ("evaluate", Value::Null), ("goto", json!({}))]
        .map(|(command, arguments)| debugger.ask(command, arguments)["message"].as_str().unwrap().to_owned());
    expect![[r#"
        the arguments of `scopes` are wrong: invalid type: string "top", expected usize
        the arguments of `evaluate` are wrong: missing field `expression`
        toyls doesn't support `goto`"#]]
    .assert_eq(&refusals.join("\n"));
    assert_eq!(debugger.request("stackTrace", Value::Null)["totalFrames"], 1);
}
