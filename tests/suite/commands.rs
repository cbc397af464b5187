//! The command line, as the user sees it.

use expect_test::expect;

use crate::project::{Project, finish};

#[test]
fn a_failure_shows_its_place_a_snippet_and_the_calls() {
    let project = Project::new(&[
        ("a.noja", "lib = import(\"lib/b.noja\");\nprint(\"before\\n\");\nlib.down(3);"),
        ("lib/b.noja", "fun down(n)\n    return 6 / n + down(n - 1);"),
    ]);
    expect![[r#"
        before
        error: this divides by zero
         --> lib/b.noja:2:14
          |
        2 |     return 6 / n + down(n - 1);
          |              ^
        call stack, innermost first:
          lib/b.noja:2:14, in `down`
          lib/b.noja:2:20, in `down` (3 times)
          a.noja:3:9, at the top level
        [status 1]"#]]
    .assert_eq(&project.toyls(&["run", "a.noja"]).transcript());
}

#[test]
fn a_failure_that_the_checker_foresaw_has_its_advice() {
    expect![[r#"
        error: noCap writes `print` as `caughtIn4K`
         --> a.nocap:1:1
          |
        1 | print("hi");
          | ^^^^^ write `caughtIn4K`
        [status 1]"#]]
    .assert_eq(&Project::new(&[("a.nocap", "print(\"hi\");")]).toyls(&["run", "a.nocap"]).transcript());
}

#[test]
fn a_file_with_a_syntax_error_does_not_start() {
    expect![[r#"
        error[syntax-missing]: a `;` is missing after `)`
         --> a.noja:1:15
          |
        1 | print("never")
          |               ^ add `;`

        [status 1]"#]]
    .assert_eq(&Project::new(&[("a.noja", "print(\"never\")\nprint(1);")]).toyls(&["run", "a.noja"]).transcript());
}

#[test]
fn check_shows_snippets() {
    let project = Project::new(&[("scores.nocap", "fr scores = [3];\ncook f() { fr unused = 1; }\n\tscores[0];")]);
    expect![[r#"
        warning[unused-variable]: `unused` is never used
         --> scores.nocap:2:15
          |
        2 | cook f() { fr unused = 1; }
          |               ^^^^^^ remove it

        error[index-out-of-range]: noCap arrays start at 1
         --> scores.nocap:3:9
          |
        3 |     scores[0];
          |            ^ the first item is `scores[1]`

        Found 1 error and 1 warning in 1 file.
        [status 1]"#]]
    .assert_eq(&project.toyls(&["check", "scores.nocap"]).transcript());
}

#[test]
fn check_counts_columns_in_characters() {
    let ran =
        finish(Project::new(&[]).command(&["check", "-", "--language", "nocap", "--format", "json"]), "\"😀\" + cout");
    expect![[r#"
        [
          {
            "file": "<stdin>",
            "line": 1,
            "column": 7,
            "endLine": 1,
            "endColumn": 11,
            "severity": "error",
            "code": "unknown-name",
            "message": "nothing is called `cout` here; did you mean `count`?"
          }
        ]
        [status 1]"#]]
    .assert_eq(&ran.transcript());
}

#[test]
fn a_folder_is_searched_but_for_what_git_ignores() {
    let project = Project::new(&[
        (".gitignore", "old/"),
        ("old/a.nocap", "oops"),
        ("new/A.NOCAP", "1"),
        ("new/b.noja", ""),
        ("notes.txt", "oops"),
    ]);
    expect![[r#"
        No problems in 2 files.
        [status 0]"#]]
    .assert_eq(&project.toyls(&["check", "."]).transcript());
}

#[test]
fn wrong_usage_and_unreadable_files_give_status_2() {
    let project = Project::new(&[("a.txt", "1"), ("a.nocap", "1")]);
    let commands: [&[&str]; 4] =
        [&["run", "gone.nocap"], &["run", "a.txt"], &["run", "."], &["check", "gone.noja", "a.nocap"]];
    expect![[r#"
        error: can't read gone.nocap: there is no such file
        [status 2]
        error: can't tell the language of a.txt; give `--language` with one of: nocap, capa, noja, tht, nnp
        [status 2]
        error: can't read .: it is a folder
        [status 2]
        error: can't read gone.noja: there is no such file
        [status 2]"#]]
    .assert_eq(&commands.map(|words| project.toyls(words).transcript()).join("\n"));
    for words in
        [&[][..], &["run"], &["frob"], &["run", "a.nocap", "--timeout", "-1"], &["run", "a.nocap", "--language", "c"]]
    {
        assert_eq!(project.toyls(words).status, Some(2), "{words:?}");
    }
    assert_eq!(project.toyls(&["run", "a.txt", "--language", "nocap"]).stdout, "1\n");
}

#[test]
fn help_and_version_work() {
    let project = Project::new(&[]);
    let version = project.toyls(&["--version"]).stdout;
    let commit = version.strip_prefix(concat!("toyls ", env!("CARGO_PKG_VERSION"))).unwrap().trim();
    let is_a_hash = |text: &str| text.len() >= 7 && text.bytes().all(|digit| digit.is_ascii_hexdigit());
    // A build outside a git checkout knows no commit.
    assert!(commit.is_empty() || is_a_hash(commit.trim_matches(['(', ')'])), "{version}");
    assert!(project.toyls(&["run", "--help"]).stdout.contains("--max-memory <MB>"));
}

#[test]
fn an_unsaved_text_runs_under_its_own_name() {
    let project = Project::new(&[("buffer", "print(import(\"m.noja\").n); 1 / 0;"), ("work/m.noja", "n = 7;")]);
    let ran = project.toyls(&["run", "--text-from", "buffer", "work/new.noja"]);
    assert!(ran.stdout == "7" && ran.stderr.contains("work/new.noja:1:30"), "{}", ran.transcript());
}

#[test]
fn source_text_cannot_steer_the_terminal() {
    let project = Project::new(&[("a\x1b[2J.noja", "error(\"\x1b[31m\u{9b}\u{202e}\x07\"); oops;")]);
    for command in ["check", "run"] {
        let mut coloured = project.command(&[command, "a\x1b[2J.noja"]);
        coloured.env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
        let shown = finish(coloured, "").transcript();
        assert!(
            shown.contains("␛[31m")
                && !["\x1b[2J", "\x1b[31m\u{9b}", "\u{9b}", "\u{202e}", "\x07"].iter().any(|code| shown.contains(code)),
            "{shown:?}"
        );
    }
}

#[test]
fn fmt_rewrites_checks_and_leaves_broken_files_alone() {
    let project = Project::new(&[("a.nocap", "fr a=1"), ("b.noja", "a=1")]);
    let read = |name| std::fs::read_to_string(project.path(name)).unwrap();
    expect![[r#"
        a.nocap is not formatted
        [status 1]"#]]
    .assert_eq(&project.toyls(&["fmt", "--check", "a.nocap"]).transcript());
    assert_eq!(read("a.nocap"), "fr a=1");
    expect![[r#"
        error[syntax-missing]: a `;` is missing after `1`
         --> b.noja:1:4
          |
        1 | a=1
          |    ^ add `;`

        b.noja is left alone, because it has a syntax error
        [status 1]"#]]
    .assert_eq(&project.toyls(&["fmt", "."]).transcript());
    assert_eq!((read("a.nocap"), read("b.noja")), ("fr a = 1;\n".into(), "a=1".into()));
    assert_eq!(project.toyls(&["fmt", "--check", "a.nocap"]).transcript(), "[status 0]");
    assert_eq!(finish(project.command(&["fmt", "-", "--language", "noja"]), "a=1;").stdout, "a = 1;\n");
}

#[test]
fn check_fix_applies_only_the_safe_fixes() {
    let project = Project::new(&[("a.nocap", "let price = 1;\r\nprice += 1;\r\nprint(prise);\r\n")]);
    assert_eq!(project.toyls(&["check", "--fix", "a.nocap"]).status, Some(1));
    assert_eq!(
        std::fs::read_to_string(project.path("a.nocap")).unwrap(),
        "fr price = 1;\r\nprice = price + 1;\r\ncaughtIn4K(prise);\r\n"
    );
}

#[test]
fn every_example_is_clean_formatted_and_runs() {
    let examples = crate::corpus::repository().join("examples");
    let project = Project::new(&[]);
    assert!(project.toyls(&["check", examples.to_str().unwrap()]).stderr.starts_with("No problems"));
    assert_eq!(project.toyls(&["fmt", "--check", examples.to_str().unwrap()]).transcript(), "[status 0]");
    for example in examples
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| syntax::Language::from_path(path).is_some())
    {
        let ran = project.toyls(&["run", example.to_str().unwrap(), "--timeout", "60"]);
        assert!(ran.status == Some(0) && !ran.stdout.is_empty(), "{}: {}", example.display(), ran.transcript());
    }
}

#[test]
fn merged_output_keeps_its_order() {
    let text = "fun main(stdio: Stdio)\n    stdio.println(\"one\")\n    stdio.eprintln(\"two\")\n    stdio.println(\"three\")\n    panic(\"four\")\n";
    let ran = Project::new(&[("a.capa", text)]).toyls(&["run", "--merge-output", "a.capa"]);
    assert!(ran.stdout.starts_with("one\ntwo\nthree\nerror") && ran.stdout.contains("four"), "{}", ran.transcript());
    assert_eq!((ran.status, ran.stderr.as_str()), (Some(1), ""));
}

#[test]
fn many_files_are_reported_in_their_order() {
    let project = Project::new(&[]);
    // The first takes longest.
    let names: Vec<_> = (10..40).map(|n| format!("m{n}.nocap")).collect();
    for (n, name) in names.iter().enumerate() {
        project
            .write(name, "fr a = 1;\n".to_owned() + &"a = a + 1;\n".repeat(if n == 0 { 5000 } else { 0 }) + "lost;\n");
    }
    let report = project.toyls(&["check", "."]);
    let places = report.stdout.lines().filter_map(|line| line.trim().strip_prefix("--> ")?.split(':').next());
    assert_eq!(places.collect::<Vec<_>>(), names);
    assert_eq!(report.stderr, "Found 30 errors and 0 warnings in 30 files.\n");
}

#[cfg(unix)]
#[test]
fn a_file_with_two_names_is_checked_from_each() {
    let project = Project::new(&[("one/a.noja", "import(\"m.noja\");"), ("one/m.noja", ""), ("two/other.txt", "")]);
    std::os::unix::fs::symlink("../one/a.noja", project.path("two/a.noja")).unwrap();
    let [both, second] =
        [&["one/a.noja", "two/a.noja"][..], &["two/a.noja"]].map(|paths| project.toyls(&[&["check"], paths].concat()));
    assert!(second.stdout.contains("two/a.noja:1:8"), "{}", second.stdout);
    assert_eq!(both.stdout, second.stdout);
}
