//! Files as people save them.

use expect_test::expect;
use serde_json::json;

use crate::client::Client;
use crate::project::{Project, finish};

/// The ways to save a text, each of which must do the same.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let encodings = |text: String| {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
        [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), format!("\u{feff}{text}").into(), text.into()]
    };
    ["\n", "\r\n", "\r"].into_iter().flat_map(|line_end| encodings(text.replace('\n', line_end))).collect()
}

#[test]
fn a_program_and_its_import_do_the_same_however_they_are_saved() {
    let project = Project::new(&[]);
    for (main, library) in saved_forms("# é\nm = import(\"m.noja\");\n\tprint(m.text);\nprint(oops);")
        .into_iter()
        .zip(saved_forms("text = \"😀\nb\";"))
    {
        project.write("mön dossier/A.NOJA", main);
        project.write("mön dossier/m.noja", library);
        for command in ["run", "check"] {
            let ran = project.toyls(&[command, "mön dossier/A.NOJA"]);
            assert!(
                ran.transcript().contains("mön dossier/A.NOJA:4:7") && (command == "check" || ran.stdout == "😀\nb"),
                "{}",
                ran.transcript()
            );
        }
    }
}

#[test]
fn formatting_keeps_the_encoding_and_the_line_ends() {
    let project = Project::new(&[]);
    for (before, after) in
        saved_forms("// é\nfr a=1 fr b=2").into_iter().zip(saved_forms("// é\nfr a = 1;\nfr b = 2;\n"))
    {
        project.write("a.nocap", before);
        assert_eq!(project.toyls(&["fmt", "a.nocap"]).status, Some(0));
        assert_eq!(std::fs::read(project.path("a.nocap")).unwrap(), after);
    }
}

#[test]
fn the_index_reads_every_form() {
    let mut client = Client::start(&[], json!({}));
    let forms = saved_forms("\nfun found() {}");
    forms.iter().enumerate().for_each(|(n, bytes)| client.project.write(&format!("{n}.NOJA"), bytes));
    let symbols = client.request("workspace/symbol", json!({ "query": "found" }));
    let ranges: Vec<_> = symbols.as_array().unwrap().iter().map(|symbol| symbol["location"]["range"].clone()).collect();
    assert_eq!(ranges, vec![crate::client::range((1, 4), (1, 9)); forms.len()]);
}

#[test]
fn an_empty_file_is_a_program_in_every_language() {
    for language in syntax::Language::ALL {
        let name = format!("a.{}", language.id());
        let project = Project::new(&[(&name, "")]);
        for command in [&["run"][..], &["check"], &["fmt", "--check"]] {
            assert_eq!(project.toyls(&[command, &[&name]].concat()).status, Some(0), "{name}: {command:?}");
        }
    }
}

#[test]
fn an_unreadable_encoding_is_named_and_the_file_is_left_alone() {
    let project = Project::new(&[("importer.noja", "import(\"a.noja\");")]);
    let mixed = b"\xef\xbb\xbfa=1;\r\nb=\"caf\xe9\";";
    project.write("a.noja", mixed);
    project.write("b.noja", b"a\0=\x001\0;\0");
    project.write("c.noja", b"\xff\xfe\n\0\0\xd8a\0");
    expect![[r#"
        error: can't read a.noja: its byte-order mark says UTF-8, but line 2 is not
        error: can't read b.noja: it seems to be UTF-16 without a byte-order mark; save it as UTF-8
        error: can't read c.noja: line 2 is not valid UTF-16
        [status 2]"#]]
    .assert_eq(&project.toyls(&["fmt", "a.noja", "b.noja", "c.noja"]).transcript());
    assert_eq!(std::fs::read(project.path("a.noja")).unwrap(), mixed);
    assert!(project.toyls(&["run", "importer.noja"]).stderr.contains("line 2 is not"));
}

#[test]
fn pasted_characters_are_named_and_fixed_in_every_language() {
    for (name, program) in [
        ("a.nocap", "caughtIn4K(X);\n"),
        ("a.capa", "const N: Int = X\n"),
        ("a.noja", "print(X);\n"),
        ("a.tht", "print(X)\n"),
        ("a.nnp", "X -> n\n"),
    ] {
        for pasted in ["1\u{a0}+ 2", "1 + 2\u{200b}", "\u{1b}[1;31m1\u{1b}[0m + 2"] {
            let project = Project::new(&[(name, &program.replace('X', pasted))]);
            let run = |arguments: &[&str]| finish(project.command(arguments), "").transcript();
            assert!(run(&["check", name]).contains("as pasted from"), "{name}: {pasted:?}");
            run(&["check", "--fix", name]);
            assert_eq!(std::fs::read_to_string(project.path(name)).unwrap(), program.replace('X', "1 + 2"));
        }
    }
}

#[test]
fn windows_1252_is_read_with_a_warning_and_kept() {
    let project = Project::new(&[("importer.noja", "import(\"a.noja\");")]);
    project.write("a.noja", b"a=1;\r\nprint(\"caf\xe9 \x80\" , a \x96 1); ");
    let checked = project.toyls(&["check", "--fix", "--format", "json", "a.noja"]);
    let found: serde_json::Value = serde_json::from_str(&checked.stdout).unwrap();
    assert_eq!(json!([found[0]["code"], found[0]["line"], found[0]["column"]]), json!(["legacy-encoding", 2, 11]));
    assert_eq!((checked.status, project.toyls(&["fmt", "a.noja"]).status), (Some(0), Some(0)));
    assert_eq!(std::fs::read(project.path("a.noja")).unwrap(), b"a = 1;\r\nprint(\"caf\xe9 \x80\", a - 1);\r\n");
    let ran = project.toyls(&["run", "a.noja"]);
    assert!(ran.stdout == "café €0" && ran.stderr.contains("read as Windows-1252"), "{}", ran.transcript());
    assert_eq!(project.toyls(&["run", "importer.noja"]).stdout, "café €0");
}

#[test]
fn input_loses_its_line_ends_and_its_first_mark() {
    const CAPA: &str =
        "fun main(stdio: Stdio)\n    for _ in 0..2\n        stdio.println(\"${stdio.read_line().unwrap().length()}\")";
    for (name, program) in [
        ("a.capa", CAPA),
        ("a.noja", "print(count(input()), \"\\n\");\nprint(count(input()), \"\\n\");"),
        ("a.tht", "print(System.input().length(), System.input().length())"),
        ("a.nnp", &"hear <- . getLength <- -> n\nstr ~ -> n\nspeak <- n\n".repeat(2)),
    ] {
        let project = Project::new(&[(name, program)]);
        for input in ["yes\n\u{feff}\n", "yes\r\n\u{feff}\r\n", "\u{feff}yes\r\n\u{feff}"] {
            let ran = finish(project.command(&["run", name]), input);
            assert_eq!(ran.transcript(), "3\n1\n[status 0]", "{name}: {input:?}");
        }
    }
}

#[test]
fn a_hidden_txt_is_named() {
    let project = Project::new(&[("hello.nocap.txt", "1")]);
    for command in ["run", "check", "fmt"] {
        for name in ["hello.nocap", "hello.nocap.txt"] {
            let ran = project.toyls(&[command, name]);
            assert!(
                ran.status == Some(2) && ran.stderr.contains("rename hello.nocap.txt to hello.nocap"),
                "{}",
                ran.stderr
            );
        }
    }
}

#[test]
fn what_the_index_leaves_out_is_still_loaded() {
    let project = Project::new(&[
        (".gitignore", "modules\nBeta.tht\n"),
        ("modules/parts/Alpha.tht", "print('alpha')"),
        ("modules/parts/Beta.tht", "print('beta')"),
        ("modules/parts/._Beta.tht", "not a program"),
        ("modules/parts/Deeper.tht/Gamma.tht", "print('gamma')"),
        ("modules/Shapes.tht", "@@.Sides = 3"),
        ("pages/main.tht", "print(load('parts/*').keys().join(','), Shapes.Sides)"),
    ]);
    // The index gives up before it is through these.
    (0..5100).for_each(|n| project.write(&format!("modules/parts/A/{n}"), ""));
    assert_eq!(project.toyls(&["run", "pages/main.tht"]).transcript(), "alpha\nbeta\nAlpha,Beta\n3\n[status 0]");
    assert_eq!(project.toyls(&["check", "pages/main.tht"]).stdout, "");
}

#[test]
fn a_module_that_cannot_be_read_is_not_called_missing() {
    let project = Project::new(&[("a.tht", "load('Words')\n"), ("b.tht", "Words.first()\n")]);
    project.write("Words.tht", b"\xff\xfe\0\0");
    for arguments in [["check", "a.tht"], ["check", "b.tht"], ["run", "a.tht"], ["run", "b.tht"]] {
        let ran = project.toyls(&arguments);
        assert!(ran.status == Some(1) && ran.transcript().contains("saved as UTF-32"), "{}", ran.transcript());
    }
}
