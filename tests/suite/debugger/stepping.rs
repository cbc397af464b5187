//! Where a step ends.

use expect_test::expect;
use serde_json::json;
use syntax::Language;

use super::client::Debugger;
use crate::corpus::for_each_language;

/// A program with `return inner() + 1`, the line that returns from `inner`, and that of its call.
fn nested(language: Language) -> (&'static str, usize, usize) {
    match language {
        Language::NoCap => {
            ("cook inner() {\n    yeet 7;\n}\ncook outer() {\n    yeet inner() + 1;\n}\nouter();\n", 2, 5)
        }
        Language::Noja => ("fun inner()\n    return 7;\nfun outer()\n    return inner() + 1;\nouter();\n", 2, 4),
        Language::Tht => ("outer()\nfun inner {\n    return 7\n}\nfun outer {\n    return inner() + 1\n}\n", 3, 6),
        Language::Capa => (
            "fun inner() -> Int\n    return 7\nfun outer() -> Int\n    return inner() + 1\nfun main()\n    let _ = outer()\n",
            2,
            4,
        ),
        Language::Nnp => ("inner <-\n    7 ->\nno\nouter <-\n    inner <- + 1 ->\nno\nouter <- -> r\n", 2, 5),
    }
}

for_each_language! {
    fn every_step_out_of_a_call_stops_in_its_caller_with_the_result(language) {
        let (program, inner, call) = nested(language);
        for command in ["stepOut", "next", "stepIn"] {
            let mut debugger = Debugger::on(&format!("a.{}", language.id()), program, &[inner]);
            let outermost = debugger.stopped().rsplit('<').next().unwrap().to_owned();
            assert_eq!(debugger.step(command), format!("step {call}<{outermost}"));
            assert_eq!(debugger.shown(1), "inner returned = 7");
            assert_eq!(debugger.step(command), format!("step {outermost}"));
            assert!(debugger.shown(1).starts_with("outer returned = 8"));
            assert_eq!(debugger.step(command), "over");
        }
    }
}

#[test]
fn a_step_over_enters_no_call_beside_its_own() {
    let program = "fun f(n)\n    return n;\nfun two()\n    return 1, 2;\nx = f(f(1));\na, b = two();\nprint(a, b);";
    let mut debugger = Debugger::on("a.noja", program, &[5]);
    let mut seen = vec![debugger.stopped()];
    seen.extend(["stepIn", "next", "next", "stepIn", "next"].map(|command| debugger.step(command)));
    // The second result is on its way, and must outlast a call.
    seen.extend([debugger.evaluate(1, "c, d = two()"), debugger.run_on()]);
    expect!["breakpoint 5, step 2<5, step 5, step 6, step 4<6, step 6, , 12[status 0]"].assert_eq(&seen.join(", "));
}

#[test]
fn a_step_off_the_last_line_can_stop_at_the_end() {
    let files = [("a.capa", "fun main()\n    let a = 1\n    let b = a + 1\n\n// the end\n")];
    let options = json!({ "stopOnEntry": true, "stopAtEnd": "afterStep" });
    let mut debugger = Debugger::launch(&files, json!([]), options.clone());
    let mut seen = vec![debugger.stopped(), debugger.step("next"), debugger.step("next"), debugger.shown(1)];
    seen.extend([debugger.evaluate(1, "a + b")]);
    seen.extend(["stepBack", "next", "next"].map(|command| debugger.step(command)));
    expect!["entry 2, step 3, end 3, a = 1; b = 2, 3, step 3, end 3, over"].assert_eq(&seen.join(", "));
    let mut debugger = Debugger::launch(&files, json!([]), options);
    assert_eq!([debugger.stopped(), debugger.step("continue")], ["entry 2", "over"]);
}
