//! Live values.

use expect_test::{Expect, expect};
use runtime::inspect::live;
use serde_json::{Value, json};
use syntax::Language;

use crate::client::{Client, range};
use crate::corpus::{cases, for_each_language};

fn start(name: &str, text: &str) -> Client {
    let mut client = Client::start(&[], json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    client.open(name, text);
    client
}

pub fn hints_now(client: &mut Client, name: &str) -> Vec<Value> {
    let hints = client.about("inlayHint", name, json!({ "range": range((0, 0), (99, 0)) }));
    hints.as_array().unwrap().iter().filter(|hint| hint["kind"].is_null()).cloned().collect()
}

/// Waits for live values, and gives each with its line.
pub fn hints(client: &mut Client, name: &str) -> String {
    loop {
        client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
        let shown: Vec<_> = hints_now(client, name)
            .iter()
            .map(|hint| {
                format!("{}: {}", hint["position"]["line"].as_i64().unwrap() + 1, hint["label"].as_str().unwrap())
            })
            .collect();
        if !shown.is_empty() {
            return shown.join("\n");
        }
    }
}

/// In each language: a literal, a function, a loop and some printing.
fn program(language: Language) -> (&'static str, Expect) {
    match language {
        Language::NoCap => (
            "fr all = [];\ncook square(n) {\n    n * n\n}\nstalk(i in spread(1, 3)) {\n    all = slide(all, square(i));\n}\ncaughtIn4K(\"done\", all);",
            expect![[r#"
                2: n = 1, 2, 3
                3: returns 1, 4, 9
                5: i = 1, 2, 3 (3 turns)
                6: all = [1], [1, 4], [1, 4, 9]
                8: » done ⏎ [1, 4, 9]"#]],
        ),
        Language::Noja => (
            "all = {};\nfun square(n)\n    return n * n;\ni = 0;\nwhile (i = i + 1) < 4:\n    all[i] = square(i);\nprint(\"done \", all, \"\\n\");",
            expect![[r#"
                2: n = 1, 2, 3
                3: returns 1, 4, 9
                5: i = 1, 2, 3, 4 (3 turns)
                6: all[i] = 1, 4, 9
                7: » done {1: 1, 2: 4, 3: 9}"#]],
        ),
        Language::Capa => (
            "fun square(n: Int) -> Int\n    return n * n\nfun main(stdio: Stdio)\n    var sum = 0\n    for i in 1..4\n        sum += square(i)\n    let none = Some(1)\n    let last = Some((sum, \"a\"))\n    stdio.println(\"done ${sum}\")\n",
            expect![[r#"
                1: n = 1, 2, 3
                2: returns 1, 4, 9
                5: i = 1, 2, 3 (3 turns)
                6: sum = 1, 5, 14
                8: last = Some((14, "a"))
                9: » done 14"#]],
        ),
        Language::Tht => (
            "$all = []\nforeach range(1, 3) as $i {\n    $last = { n: square($i) }\n}\nprint('done')\nfun square($n) {\n    return $n * $n\n}\n",
            expect![[r#"
                2: $i = 1, 2, 3 (3 turns)
                3: $last = { n: 1 }, { n: 4 }, { n: 9 }
                5: » done
                6: $n = 1, 2, 3
                7: returns 1, 4, 9"#]],
        ),
        Language::Nnp => (
            "square <- n\n    n * n ->\nno\n0 -> i\nloop i < 3\n    i + 1 -> i\n    i square <- i -> pair\nno\nspeak <- \"done\"\n",
            expect![[r#"
                1: n = 1, 2, 3
                2: returns 1, 4, 9
                5: 3 turns
                6: i = 1, 2, 3
                7: pair = [1, 1], [2, 4], [3, 9]
                9: » done"#]],
        ),
    }
}

for_each_language! {
    fn lines_show_what_they_bound_and_printed(language) {
        let (name, (text, expected)) = (format!("a.{}", language.id()), program(language));
        expected.assert_eq(&hints(&mut start(&name, text), &name));
    }
}

#[test]
fn hover_never_shows_the_value_of_a_namesake() {
    let last_value = |name: &str, text: &str, line, column| {
        let mut client = start(name, text);
        hints(&mut client, name);
        let hover = client.at("hover", name, line, column);
        hover["contents"]["value"].as_str().unwrap().split_once("Last value: ").map(|(_, value)| value.to_owned())
    };
    let local = "10 -> n\nbump <-\n    n + 1 -> n\nno\nbump <-\nn + 0 -> m\n";
    assert_eq!(last_value("a.nnp", local, 5, 0).as_deref(), Some("10"));
    let either = "fr x = 1;\ncook f(c) {\n    vibe(c) { fr x = 50; }\n    x = x + 10;\n}\nf(noCap);\nx;\n";
    assert_eq!(last_value("a.nocap", either, 6, 0), None);
}

#[test]
fn a_tooltip_has_the_first_turns_and_hover_the_last() {
    let mut client = start("a.nocap", "fr sum = 0;\nstalk(n in spread(1, 9)) {\n    sum = sum + n;\n}");
    hints(&mut client, "a.nocap");
    let tooltip = &hints_now(&mut client, "a.nocap")[1]["tooltip"];
    assert_eq!(tooltip["kind"], "markdown");
    assert!(tooltip["value"].as_str().unwrap().ends_with("| 8 | `8` | `36` |\n| 9 | `9` | `45` |"), "{tooltip}");
    expect![[r#"
        fr sum: integer

        Last value: 45"#]]
    .assert_eq(client.at("hover", "a.nocap", 0, 4)["contents"]["value"].as_str().unwrap());
}

#[test]
fn no_value_of_an_older_text_is_shown() {
    let mut client = start("a.noja", "n = import(\"m.noja\").n + 1;");
    client.open("m.noja", "n = 1;");
    assert_eq!(hints(&mut client, "a.noja"), "1: n = 2");
    client.edit("m.noja", 2, range((0, 4), (0, 5)), "5");
    assert!(hints_now(&mut client, "a.noja").iter().all(|hint| hint["label"] == "n = 6"));
    assert_eq!(hints(&mut client, "a.noja"), "1: n = 6");
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "toyls": { "liveValues": { "enabled": false } } } }),
    );
    assert_eq!(hints_now(&mut client, "a.noja"), [] as [Value; 0]);
}

#[test]
fn a_failure_is_a_warning_unless_the_checker_has_it() {
    let mut client = start("a.nocap", "cook f(n) { 1 / n }\nf(0);");
    let warning = &client.diagnostics("a.nocap", &["fails-when-run"])[0];
    assert_eq!((&warning["severity"], &warning["range"]), (&json!(2), &range((0, 14), (0, 15))));
    client.edit("a.nocap", 2, range((0, 16), (0, 17)), "0");
    hints(&mut client, "a.nocap");
    assert_eq!(client.about("diagnostic", "a.nocap", json!({}))["items"].as_array().unwrap().len(), 1);
}

#[test]
fn a_live_run_has_no_effect_and_says_why_it_stopped() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let mut client = start("empty.noja", "");
    let (target, address) = (client.project.path("written").display().to_string(), listener.local_addr().unwrap());
    client.project.write("secret.noja", "n = 1;");
    let programs = [
        ("a.noja", format!("files.openFile({target:?}, files.WRITE);")),
        ("b.noja", "net.socket(net.AF_INET, net.SOCK_STREAM, 0);".to_owned()),
        ("c.noja", "n = 1 + 1;\ninput();".to_owned()),
        ("d.noja", "import(string.cat(\"secret\", \".noja\"));".to_owned()),
        ("e.nocap", "onRepeat(noCap) {}".to_owned()),
        ("f.noja", "s = \"x\";\nwhile true: s = string.cat(s, s);".to_owned()),
        ("g.noja", "while true: print(\"                                \");".to_owned()),
        ("h.capa", format!("fun main(fs: Fs)\n    let _ = fs.write({target:?}, \"x\")\n")),
        ("i.capa", format!("fun main(net: Net)\n    let _ = net.get(\"http://{address}/\")\n")),
        (
            "j.capa",
            format!(
                "fun main(unsafe: Unsafe)\n    let _ = py_invoke(unsafe, py_import(unsafe, \"os\").mkdir, [{target:?}])\n"
            ),
        ),
        ("k.capa", "fun main(env: Env)\n    let _ = env.get(\"HOME\")\n".to_owned()),
        ("l.tht", "$home = System.getEnvVar('HOME')".to_owned()),
    ];
    let last_hints = programs.map(|(name, text)| {
        client.open(name, &text);
        hints(&mut client, name).lines().last().unwrap().to_owned()
    });
    expect![[r#"
        1: live values stop here: the program needs files
        1: live values stop here: the program needs the network
        2: live values stop here: the program needs input
        1: live values stop here: the program needs files
        1: live values stop here: the program took more than 1000000 steps
        2: live values stop here: the program needs more than its 64 MB of memory
        1: live values stop here: the program prints too much
        2: live values stop here: the program needs files
        2: live values stop here: the program needs the network
        2: live values stop here: the program needs Python
        2: live values stop here: the program needs the environment
        1: live values stop here: the program needs the environment"#]]
    .assert_eq(&last_hints.join("\n"));
    assert!(!std::path::Path::new(&target).exists() && listener.accept().is_err());
}

#[test]
fn a_whole_folder_is_withheld_and_not_taken_for_empty() {
    let mut client =
        Client::start(&[("parts/One.tht", "")], json!({ "workspace": { "inlayHint": { "refreshSupport": true } } }));
    client.open("a.tht", "print(load('parts/*').length())\n");
    expect!["1: live values stop here: the program needs files"].assert_eq(&hints(&mut client, "a.tht"));
}

#[cfg(unix)]
#[test]
fn a_live_run_reads_only_files_of_its_language() {
    let mut client = start("empty.noja", "");
    for name in ["diary.txt", "diary", "diary.nocap", "capa.toml"] {
        client.project.write(name, "secret = 6 * 7;");
    }
    std::os::unix::fs::symlink("diary.txt", client.project.path("link.noja")).unwrap();
    let paths = [
        "\"diary.txt\"",
        "\"diary\"",
        "\"diary.nocap\"",
        "\"capa.toml\"",
        "\"link.noja\"",
        "string.cat(\"diary\", \".txt\")",
    ];
    for (n, path) in paths.iter().enumerate() {
        let name = format!("{n}.noja");
        client.open(&name, &format!("found = import({path});"));
        assert_eq!(hints(&mut client, &name), "1: live values stop here: the program needs files", "{path}");
    }
}

#[test]
fn a_live_run_finds_a_package_by_its_manifest() {
    let mut client = start("empty.noja", "");
    client.project.write("capa.toml", "[dependencies]\ndep = { path = \"far\" }\n");
    client.project.write("far/m.capa", "pub const N: Int = 21\n");
    client.open("a.capa", "import dep.m\nfun main()\n    let n = N * 2\n");
    assert_eq!(hints(&mut client, "a.capa"), "3: n = 42");
}

#[test]
fn hints_that_are_asked_for_straight_after_a_key_have_the_values() {
    let mut client = start("a.noja", "n = 1 + 1;\n");
    hints(&mut client, "a.noja");
    // The wait for a run has a limit, which a busy machine may pass now and then.
    let is_kept = |version| {
        client.edit("a.noja", version, range((1, 0), (1, 0)), "x");
        !hints_now(&mut client, "a.noja").is_empty()
    };
    assert!((2..12).any(is_kept));
}

#[test]
fn a_fix_gives_the_run_its_input() {
    let mut client = start("a.noja", "n = 1 + 1;\nname = input();\n");
    assert_eq!(hints(&mut client, "a.noja"), "1: n = 2\n2: live values stop here: the program needs input");
    let mut actions = |line| {
        client.about(
            "codeAction",
            "a.noja",
            json!({ "range": range((line, 0), (line, 0)), "context": { "diagnostics": [] } }),
        )
    };
    assert_eq!(actions(0), json!([]));
    let edit = actions(1)[0]["edit"]["changes"].as_object().unwrap().values().next().unwrap()[0].clone();
    client.edit("a.noja", 2, edit["range"].clone(), edit["newText"].as_str().unwrap());
    assert_eq!(hints(&mut client, "a.noja"), "1: n = 2\n3: name = \"1\"");
}

#[test]
fn a_branch_that_did_not_run_is_dimmed_where_the_client_can_dim() {
    let text = "n = 1 + 1;\nif n == 1: print(n);\n";
    let tags = json!({ "textDocument": { "publishDiagnostics": { "tagSupport": { "valueSet": [1] } } } });
    let mut client = Client::start(&[], tags);
    client.open("a.noja", text);
    let dimmed = &client.diagnostics("a.noja", &["not-run"])[0];
    assert_eq!(
        [&dimmed["range"], &dimmed["severity"], &dimmed["tags"]],
        [&range((1, 11), (1, 20)), &json!(4), &json!([1])]
    );
    let mut client = start("a.noja", text);
    hints(&mut client, "a.noja");
    assert_eq!(client.about("diagnostic", "a.noja", json!({}))["items"], json!([]));
}

/// A live run that is cut off after a few thousand statements.
fn brief_run(db: &analysis::Database, file: analysis::File) -> live::Report {
    let mut left = 2000;
    live::run(db, file, &mut || {
        left -= 1;
        (left == 0).then(String::new)
    })
}

for_each_language! {
    fn a_live_run_fails_only_where_a_plain_one_does_and_survives_any_unfinished_line(language) {
        for (number, case) in cases(language, &["run"]).iter().enumerate() {
            let (db, file) = case.open();
            if let Some(live::Ending::Failed(_, message)) = brief_run(&db, file).ending {
                assert!(case.run(&db, file, Default::default()).1.is_err(), "{case}: {message}");
            }
            let cut = case.text.floor_char_boundary(7919 * (number + 1) % case.text.len().max(1));
            let rest = case.text[cut..].find('\n').map_or("", |end| &case.text[cut + end..]);
            let text = format!("{}{rest}", &case.text[..cut]);
            let (db, file) = case.with_text(&text);
            let report = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| brief_run(&db, file)));
            let report = report.unwrap_or_else(|_| panic!("{case}, cut at {cut}"));
            if analysis::diagnostics(&db, file).iter().any(|found| found.fatal) {
                let is_silent = report.skipped.is_empty() && !matches!(report.ending, Some(live::Ending::Failed(..)));
                assert!(is_silent, "{case}, cut at {cut}");
            }
        }
    }
}
