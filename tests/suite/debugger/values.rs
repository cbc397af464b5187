//! What the debugger shows of a paused program, and what typed code may do to it.

use expect_test::expect;
use serde_json::{Value, json};
use syntax::Language;

use super::client::Debugger;
use crate::corpus::for_each_language;

fn on(language: Language, program: &str, line: usize) -> Debugger {
    let mut debugger = Debugger::on(&format!("a.{}", language.id()), program, &[line]);
    assert!(debugger.stopped().starts_with(&format!("breakpoint {line}")));
    debugger
}

/// The name with its language's sigil.
fn named(language: Language, name: &str) -> String {
    format!("{}{name}", if language == Language::Tht { "$" } else { "" })
}

/// A program that is paused on the last line, which prints `count` and the first of `items`.
fn paused_before_printing(language: Language) -> Debugger {
    let program = match language {
        Language::NoCap => "fr small = 0.1 + 0.2;\nfr items = [1, 2];\nfr count1 = 1;\ncaughtIn4K(count1 + items[1]);",
        Language::Noja => "small = 0.1 + 0.2;\nitems = [1, 2];\ncount1 = 1;\nprint(count1 + items[0], \"\\n\");",
        Language::Tht => "$small = 0.1 + 0.2\n$items = [1, 2]\n$count1 = 1\nprint($count1 + $items[1])",
        Language::Capa => {
            "fun main(stdio: Stdio)\n    let small = 0.1 + 0.2\n    let items = [1, 2]\n    let count1 = 1\n    stdio.println(\"${count1 + items[0]}\")"
        }
        Language::Nnp => {
            "0.1 + 0.2 -> small\n1 2 -> given\ngiven . compress <- -> items\n1 -> count1\ncount1 + items . 0 -> sum\nstr ~ -> sum\nspeak <- sum"
        }
    };
    on(language, program, if matches!(language, Language::Capa | Language::Nnp) { 5 } else { 4 })
}

fn reference(debugger: &mut Debugger, name: &str) -> Value {
    let scope = debugger.scope(1, 0);
    debugger.variables(&scope).into_iter().find(|variable| variable["name"] == name).unwrap()["variablesReference"]
        .take()
}

for_each_language! {
    fn the_first_scope_has_the_top_level_and_floats_are_exact(language) {
        let shown = paused_before_printing(language).shown(1);
        assert!(shown.contains("small = 0.30000000000000004") && shown.contains("count1 = 1"), "{shown}");
    }

    fn a_variable_and_an_item_can_be_set(language) {
        let mut debugger = paused_before_printing(language);
        let (scope, count) = (debugger.scope(1, 0), named(language, "count1"));
        assert_eq!(debugger.set(&scope, &count, &format!("{count} + 39")), "40");
        let items = reference(&mut debugger, &named(language, "items"));
        let first = debugger.variables(&items)[0]["name"].as_str().unwrap().to_owned();
        if language == Language::Capa {
            assert_eq!(debugger.set(&items, &first, "2"), "an item can't be replaced");
            assert_eq!(debugger.set(&scope, &count, "\"text\""), "this holds an Int, so it can't be given a String");
            assert_eq!(debugger.set(&scope, &count, "41"), "41");
        } else {
            assert_eq!(debugger.set(&items, &first, "2"), "2");
        }
        assert!(debugger.run_on().starts_with("42"));
    }

    fn the_console_completes_the_variables_in_scope(language) {
        let (mut debugger, typed) = (paused_before_printing(language), named(language, "sma"));
        let found = debugger.request("completions", json!({ "frameId": 1, "text": typed, "column": typed.len() + 1 }));
        let wanted = found["targets"].as_array().unwrap().iter().find(|item| item["label"] == named(language, "small"));
        assert_eq!(wanted.unwrap_or_else(|| panic!("{found}"))["length"], typed.len());
    }

    fn a_closure_shows_the_variables_around_it(language) {
        let program = match language {
            Language::NoCap => "cook f(a, b) {\n    fr g = cook() {\n        yeet a;\n    };\n    g();\n}\nf(1, 2);\n",
            Language::Noja => "fun f(a, b) {\n    fun g()\n        return a;\n    g();\n}\nf(1, 2);\n",
            Language::Tht => "fun f($a, $b) {\n    $g = x{\n        $a\n    }\n    $g(1)\n}\nf(1, 2)\n",
            Language::Capa => "fun f(a: Int, b: Int) -> Int\n    let g = fun () -> Int =>\n        return a\n    return g()\nfun main()\n    let _ = f(1, 2)\n",
            Language::Nnp => "f <- a b\n    g <-\n        a ->\n    no\n    g <- -> c\nno\nf <- 1 2\n",
        };
        let (mut debugger, b) = (on(language, program, 3), named(language, "b"));
        assert!(debugger.shown(1).contains(&format!("{b} = 2")));
        assert_eq!(debugger.evaluate_as("watch", 1, &format!("{b} * 21")), "42");
        // In the picture, only the outer call has it: the closure doesn't carry what it doesn't use.
        let picture = debugger.request("toyls/picture", json!({})).to_string();
        assert_eq!(picture.matches(&format!(r#""name":"{b}""#)).count(), 1, "{picture}");
    }
}

#[cfg(target_os = "linux")]
for_each_language! {
    fn typed_code_costs_no_copy_of_the_file(language) {
        let (head, line, tail) = match language {
            Language::NoCap => ("cook f() {\n    fr n = 0;\n", "    n = n + 1;\n", "}\nf();"),
            Language::Noja => ("fun f() {\n    n = 0;\n", "    n = n + 1;\n", "}\nf();"),
            Language::Tht => ("fun f {\n    $n = 0\n", "    $n = $n + 1\n", "}\nf()"),
            Language::Capa => ("fun main()\n    var n = 0\n", "    n = n + 1\n", ""),
            Language::Nnp => ("f <-\n    0 -> n\n", "    n + 1 -> n\n", "no\nf <-"),
        };
        let mut debugger = on(language, &format!("{head}{}{tail}", line.repeat(2000)), 3);
        let mut early = 0.0;
        for turn in 1..=60 {
            debugger.step("next");
            let value = debugger.evaluate_as("watch", 1, &format!("{} + {turn}", named(language, "n")));
            assert_eq!(value, (2 * turn).to_string());
            early = if turn == 10 { debugger.wire.megabytes("VmRSS:") } else { early };
        }
        // A copy takes about 1 MB.
        let growth = debugger.wire.megabytes("VmRSS:") - early;
        assert!(growth < 10.0, "{growth} MB");
    }
}

#[test]
fn typed_code_sees_the_variables_of_an_arm_and_of_a_short_lambda() {
    let arm = "fun main()\n    let _ = match Some(20)\n        Some(n) -> \"${n}\"\n        None -> \"\"\n";
    assert_eq!(on(Language::Capa, arm, 3).evaluate_as("hover", 1, "n + 1"), "21");
    let lambda = "fun main()\n    let _ = [20].map(\n        fun (n: Int) -> String => \"${n}\"\n    )\n";
    assert_eq!(on(Language::Capa, lambda, 3).evaluate_as("hover", 1, "n + 1"), "21");
    let lambda = "$all = [20]\n$all = $all.map(x{\n    $a * 2\n})\n";
    assert_eq!(on(Language::Tht, lambda, 3).evaluate_as("hover", 1, "$a + 1"), "21");
}

#[test]
fn a_capa_variable_takes_only_its_own_type() {
    let program = "type P { x: Int }\ntype Q { x: Int }\ntype Light =\n    Red\n    Green\n\
                   fun main()\n    let p = P { x: 1 }\n    let all = [1]\n    let light = Red\n    let _ = (p, all, light)\n";
    let mut debugger = on(Language::Capa, program, 10);
    let scope = debugger.scope(1, 0);
    assert_eq!(debugger.set(&scope, "p", "Q { x: 2 }"), "this holds a P, so it can't be given a Q");
    assert_eq!(debugger.set(&scope, "all", "[\"a\"]"), "this holds an Int inside, so it can't be given a String");
    assert_eq!(debugger.set(&scope, "all", "[2, 3]"), "[2, 3]");
    assert_eq!(debugger.set(&scope, "light", "Green"), "Green");
}

#[test]
fn a_hover_only_reads() {
    let program = "fr n = 0;\nfr a = [5];\ncook bump() { n = n + 1; }\ncaughtIn4K(n);\n";
    let mut debugger = on(Language::NoCap, program, 4);
    for code in ["bump()", "n = 9", "a[1] = 9", "caughtIn4K(1)", "[bump()]"] {
        assert_eq!(debugger.evaluate_as("hover", 1, code), "a hover calls no function and assigns nothing");
    }
    assert_eq!(debugger.evaluate_as("hover", 1, "a[1] + n"), "5");
    assert_eq!(debugger.run_on(), "0\n[status 0]");
}

#[test]
fn a_watch_prints_nothing_and_reaches_nothing() {
    let mut debugger = on(Language::Noja, "fun loud() {\n    print(\"!\");\n    return 1;\n}\nx = 0;", 5);
    let seen = ["loud()", "input()", "files.openFile(\"made\", files.WRITE)"]
        .map(|code| debugger.evaluate_as("watch", 1, code));
    assert_eq!(seen, ["1", "the program needs input", "the program needs files"]);
    assert!(!debugger.project.path("made").exists());
    assert_eq!(debugger.run_on(), "[status 0]");
}

#[test]
fn a_call_in_the_console_may_change_a_captured_variable() {
    let program = "cook f() {\n    fr n = 0;\n    fr bump = cook() { n = n + 1; };\n    caughtIn4K(n);\n}\nf();";
    let mut debugger = on(Language::NoCap, program, 4);
    debugger.evaluate(1, "bump()");
    assert_eq!(debugger.run_on(), "1\n[status 0]");
}

#[test]
fn a_long_string_can_be_read_whole() {
    let text = format!("{}END", "é".repeat(25_000));
    let mut debugger = on(Language::NoCap, &format!("fr s = \"{text}\";\n1;"), 2);
    for context in ["repl", "clipboard"] {
        assert_eq!(debugger.evaluate_as(context, 1, "s"), format!("\"{text}\""));
    }
    let whole = reference(&mut debugger, "s");
    let pieces = debugger.variables(&whole);
    assert_eq!(pieces.iter().map(|piece| piece["value"].as_str().unwrap().trim_matches('"')).collect::<String>(), text);
    assert_eq!(pieces[12]["name"], "characters 24001 to 25003");
}

#[test]
fn each_variable_of_the_frame_is_shown_on_the_last_line_that_mentions_it() {
    let program = "fr unit = 10;\ncook f(n) {\n    fr sum = n + unit;\n    sum = sum * 2;\n    yeet sum - 1;\n    n;\n}\nfr sum = 0;\nsum = f(1);\n";
    let mut debugger = on(Language::NoCap, program, 5);
    let values = |debugger: &mut Debugger, frame: i64| {
        debugger.request("toyls/lineValues", json!({ "frameId": frame }))["values"].to_string()
    };
    let mut seen = vec![values(&mut debugger, 1), values(&mut debugger, 2)];
    debugger.step("stepOut");
    seen.push(values(&mut debugger, 1));
    expect![[r#"
        [{"line":3,"text":"n = 1, unit = 10"},{"line":5,"text":"sum = 22"}]
        [{"line":1,"text":"unit = 10"},{"line":9,"text":"sum = 0"}]
        [{"line":1,"text":"unit = 10"},{"line":9,"text":"sum = 0, f returned 21"}]"#]]
    .assert_eq(&seen.join("\n"));
}
