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
    let legacy = b"a=1;\r\nb=\"caf\xe9\";";
    project.write("a.noja", legacy);
    project.write("b.noja", b"a\0=\x001\0;\0");
    project.write("c.noja", b"\xff\xfe\n\0\0\xd8a\0");
    expect![[r#"
        error: can't read a.noja: line 2 is not UTF-8 (byte 0xE9); the file is probably in a legacy code page such as Windows-1252, so save it as UTF-8
        error: can't read b.noja: it seems to be UTF-16 without a byte-order mark; save it as UTF-8
        error: can't read c.noja: line 2 is not valid UTF-16
        [status 2]"#]].assert_eq(&project.toyls(&["fmt", "a.noja", "b.noja", "c.noja"]).transcript());
    assert_eq!(std::fs::read(project.path("a.noja")).unwrap(), legacy);
    assert!(project.toyls(&["run", "importer.noja"]).stderr.contains("line 2 is not UTF-8"));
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
