//! Where a breakpoint goes, and that it is hit there.

use expect_test::expect;
use serde_json::json;
use syntax::Language;

use super::client::Debugger;
use crate::corpus::for_each_language;

/// Where a breakpoint on `line` goes, and the innermost line of each stop until the end.
fn hits(name: &str, program: &str, line: usize) -> String {
    let mut debugger = Debugger::on(name, program, &[line]);
    let mut stops = vec![debugger.stopped()];
    while stops[stops.len() - 1] != "over" {
        stops.push(debugger.step("continue"));
    }
    let lines: Vec<_> = stops.iter().filter_map(|stop| stop.strip_prefix("breakpoint ")?.split('<').next()).collect();
    format!("{}: {}", debugger.placed[0]["line"], lines.join(" "))
}

for_each_language! {
    fn an_else_if_is_hit_when_it_is_tried(language) {
        let (program, line) = match language {
            Language::NoCap => ("stalk(n in [1, 2, 3]) {\n    vibe(n is 1) {\n        0;\n    } unless(n is 2) {\n        0;\n    }\n}\n", 4),
            Language::Noja => ("fun f(n) {\n    if n == 1:\n        n = 0;\n    else if n == 2:\n        n = 0;\n}\nf(1); f(2); f(3);", 4),
            Language::Tht => ("foreach [1, 2, 3] as $n {\n    if $n == 1 {\n        $n = 0\n    }\n    else if $n == 2 {\n        $n = 0\n    }\n}\n", 5),
            Language::Capa => ("fun main()\n    for n in 1..4\n        if n == 1\n            ()\n        elif n == 2\n            ()\n", 5),
            Language::Nnp => ("1 -> n\nloop n < 4\n    if n = 1\n        0 -> m\n    no if n = 2\n        0 -> m\n    no\n    n + 1 -> n\nno\n", 5),
        };
        assert_eq!(hits(&format!("a.{}", language.id()), program, line), format!("{line}: {line} {line}"));
    }
}

#[test]
fn a_last_test_a_short_lambda_and_a_continued_line_are_hit() {
    assert_eq!(hits("a.noja", "i = 0;\ndo {\n    i = i + 1;\n} while i < 3;\nprint(i);", 4), "4: 4 4 4");
    let lambda = "fun main()\n    let _ = [1, 2].map(\n        fun (n: Int) -> Int => n * 2\n    )\n";
    assert_eq!(hits("a.capa", lambda, 3), "3: 3 3");
    assert_eq!(hits("a.tht", "$all = [1, 2]\nprint($all.map(\n    x{ $a * 2 }\n))\n", 3), "3: 3 3");
    assert_eq!(hits("a.nocap", "fr a = [\n    1,\n    2\n];\na;\n", 3), "1: 1");
}

#[test]
fn each_further_line_of_a_statement_goes_to_its_first() {
    assert_eq!(
        hits("a.nocap", "fr a = 1;\nvibe(a is 1) {\n    a = 1 +\n        2;\n} nvm {\n    a = 3;\n}\n", 4),
        "3: 3"
    );
    assert_eq!(hits("a.noja", "print(1,\n    count([2]));\nprint(3);", 2), "1: 1");
    let map = "$m = {\n    a: 1\n    f: fun {\n        return 2\n    }\n    b: 3\n}\nprint($m.a)\n";
    assert_eq!([2, 6].map(|line| hits("a.tht", map, line)), ["1: 1", "1: 1"]);
}

#[test]
fn an_arm_is_hit_when_only_its_test_runs() {
    let capa = "fun main()\n    let _ = match 1\n        n if n > 5 -> 1\n        _ -> 2\n";
    assert_eq!(hits("a.capa", capa, 3), "3: 3");
    assert_eq!(hits("a.tht", "$n = 5\nmatch {\n    $n < 3: print(1)\n    default: print(2)\n}\n", 3), "3: 3");
}

#[test]
fn a_breakpoint_moves_only_within_its_function() {
    let program = "// a\nfun a() -> Int\n    // one\n    return 1\n    // the end\n\nfun b() -> Int\n    return 2\nfun main()\n    let _ = a()\n";
    let mut debugger = Debugger::on("a.capa", program, &[1, 2, 3, 5, 6, 7, 11, usize::MAX]);
    let lines: Vec<_> = debugger.placed.as_array().unwrap().iter().map(|placed| placed["line"].as_u64()).collect();
    assert_eq!(lines, [None, Some(4), Some(4), None, None, Some(8), None, None]);
    assert_eq!(debugger.stopped(), "breakpoint 4<10");
    assert_eq!(hits("a.nocap", "cook f() {\n    1;\n}\nf();\n", 3), "null: ");
    assert_eq!(hits("a.nocap", "fr a = ;\n1;\n", 2), "null: ");
}

#[test]
fn breakpoints_that_come_to_share_a_line_all_work() {
    let breakpoints = json!([
        { "line": 2, "logMessage": "first {a}" },
        { "line": 3, "condition": "a is 1" },
        { "line": 4, "logMessage": "second {a}" },
    ]);
    let mut debugger = Debugger::launch(&[("a.nocap", "fr a = 1;\n\n// note\nfr b = 2;\n")], breakpoints, json!({}));
    expect![[r#"
        breakpoint 4
        first 1
        second 1
        [status 0]"#]]
    .assert_eq(&[debugger.stopped(), debugger.run_on()].join("\n"));
}

#[cfg(unix)]
#[test]
fn a_breakpoint_is_hit_through_a_link() {
    for (program, source) in [("link/a.txt", "real/a.txt"), ("real/a.txt", "link/a.txt")] {
        let project = crate::project::Project::new(&[("real/a.txt", "1;\n2;\n")]);
        std::os::unix::fs::symlink("real", project.path("link")).unwrap();
        let (program, source) = (project.path(program), project.path(source));
        let mut debugger =
            Debugger::launch_in(project, &program, &source, json!([{ "line": 2 }]), json!({ "language": "nocap" }));
        assert_eq!(debugger.stopped(), "breakpoint 2");
    }
}
