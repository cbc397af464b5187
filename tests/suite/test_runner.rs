//! `toyls test`.

use expect_test::expect;

use crate::project::Project;

/// What the command shows, without what differs from run to run.
fn test(project: &Project, arguments: &[&str]) -> String {
    let transcript = project.toyls(&[&["test"], arguments].concat()).transcript();
    let steady = |line: &str| match (line.split_once(" test(s) in "), line.split_once(" ... ")) {
        (Some((heading, _)), _) => format!("{heading} test(s)"),
        (_, Some((name, result))) => {
            format!("{name} ... {}", result.replace(|c: char| c.is_ascii_digit() || c == '.', ""))
        }
        _ => line.replace('\\', "/"),
    };
    transcript.lines().map(steady).collect::<Vec<_>>().join("\n")
}

#[test]
fn runs_each_capa_test_from_the_root_and_shows_only_failures() {
    let project = Project::new(&[
        ("capa.toml", "[package]\nname = \"shop\"\n"),
        ("price.txt", "3"),
        ("prices.capa", "pub const TAX: Int = 2\n"),
        ("src/empty.capa", ""),
        ("tests/helper.capa", "pub fun check(holds: Bool)\n    if not holds\n        panic(\"it doesn't hold\")\n"),
        (
            "tests/test_a.capa",
            "import helper\nimport prices\nfun main(stdio: Stdio, fs: Fs)\n    stdio.println(\"hidden\")\n    check(fs.exists(\"price.txt\") and TAX == 2)\n",
        ),
        (
            "tests/test_b.capa",
            "fun main(stdio: Stdio) -> Result<(), String>\n    stdio.println(\"shown\")\n    return Err(\"no\")\n",
        ),
        ("tests/test_c.capa", "const A: Int = \"\"\n"),
        ("tests/test_d.capa", "const A: Int = 1\n"),
        ("tests/deeper/test_e.capa", "not a test"),
    ]);
    expect![[r#"
        running 4 test(s)
        test_a.capa ... ok (s)
        test_b.capa ... FAIL (s)
            status: 1
            standard output:
                shown
            standard error:
                error: `main` ended with an error: no
                 --> tests/test_b.capa:3:5
                  |
                3 |     return Err("no")
                  |     ^^^^^^
        test_c.capa ... FAIL (s)
            status: 1
            standard error:
                error[type-mismatch]: `A` needs an `Int`, but this is a `String`
                 --> tests/test_c.capa:1:16
                  |
                1 | const A: Int = ""
                  |                ^^ `parse_int` reads an Int from text

        test_d.capa ... ok (s; it has no `main`, so it tests nothing)
        4 test(s): 2 passed, 2 failed
        [status 1]"#]]
    .assert_eq(&test(&project, &["src"]));
}

#[test]
fn a_test_in_any_language_reads_its_in_file_and_is_held_to_its_out_file() {
    let project = Project::new(&[
        ("work/tests/test_echo.noja", "print(input(), \"!\\n\");"),
        ("work/tests/test_echo.in", "hello\r\n"),
        ("work/tests/test_echo.out", "hello!\r\n"),
        ("work/tests/test_short.tht", "print(1)\n"),
        ("work/tests/test_short.out", "1\n2\n"),
        ("work/tests/test_wrong.nocap", "caughtIn4K(1); caughtIn4K(3);"),
        ("work/tests/test_wrong.out", "1\n2"),
    ]);
    expect![[r#"
        running 3 test(s)
        test_echo.noja ... ok (s)
        test_short.tht ... FAIL (s)
            line 2 of the output differs
                expected "2"
                but got  the end of the output
            standard output:
                1
        test_wrong.nocap ... FAIL (s)
            line 2 of the output differs
                expected "2"
                but got  "3"
            standard output:
                1
                3
        3 test(s): 1 passed, 2 failed
        [status 1]"#]]
    .assert_eq(&test(&project, &["work"]));
    project.write("work/tests/test_short.out", "1");
    project.write("work/tests/test_wrong.out", "1\n3\n");
    assert!(test(&project, &["work"]).ends_with("3 test(s): 3 passed, 0 failed\n[status 0]"));
}

#[test]
fn an_endless_test_fails_at_the_time_limit() {
    let project = Project::new(&[("tests/test_loop.capa", "fun main()\n    while true\n        ()\n")]);
    let shown = test(&project, &["--timeout", "0.2"]);
    assert!(shown.contains("timed out") && shown.ends_with("[status 1]"), "{shown}");
}

#[test]
fn a_project_that_cannot_be_tested_says_why() {
    for (files, reason) in [
        (&[("tests/helper.capa", "")][..], "there are no tests"),
        (&[("tests/test_a.capa", ""), ("capa.toml", "[package")], "capa.toml"),
        (
            &[("tests/test_a.capa", ""), ("capa.toml", "[dev-dependencies]\nkit = { git = \"elsewhere\" }")],
            "run `capa install`",
        ),
    ] {
        let shown = test(&Project::new(files), &[]);
        assert!(shown.contains(reason) && shown.ends_with("[status 2]"), "{shown}");
    }
    assert!(test(&Project::new(&[]), &["gone"]).ends_with("[status 2]"));
}
