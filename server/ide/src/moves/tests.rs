use analysis::{Database, Db};
use expect_test::{Expect, expect};
use syntax::Language::{self, *};
use syntax::apply_edits;

use super::{Move, move_files};

/// The changed files after moves that are written `old new, old new`, or the refusal.
#[track_caller]
fn check(language: Language, fixture: &str, moves: &str, expected: Expect) {
    let (db, _) = Database::with_fixture(language, fixture);
    let mut workspace = db.files();
    workspace.sort_by_key(|file| file.path(&db));
    let moves = moves.split(", ").map(|paths| paths.split_once(' ').unwrap());
    let moves: Vec<_> =
        moves.map(|(from, to)| Move { from: format!("/{from}").into(), to: format!("/{to}").into() }).collect();
    expected.assert_eq(&match move_files(&db, &moves, &workspace) {
        Ok(changes) => {
            let mut texts: Vec<_> =
                changes.into_iter().map(|(file, edits)| apply_edits(file.text(&db), edits)).collect();
            texts.sort();
            texts.iter().map(|text| text.trim_end()).collect::<Vec<_>>().join("\n---\n")
        }
        Err(refusal) => format!("refused: {refusal}"),
    });
}

#[test]
fn a_path_follows_in_its_own_style() {
    let noja =
        "import(\"a.noja\"); import(\"./a.noja\"); import(\"/a.noja\");\n--- a.noja\nimport(\"b.noja\");\n--- b.noja\n";
    check(
        Noja,
        noja,
        "a.noja lib/c.noja",
        expect![[r#"
        import("../b.noja");
        ---
        import("lib/c.noja"); import("./lib/c.noja"); import("/lib/c.noja");"#]],
    );
    let nnp = "octothorp import a.nnp\noctothorp import \"a.nnp\"\n--- a.nnp\n";
    check(
        Nnp,
        nnp,
        "a.nnp b.nnp",
        expect![[r#"
        octothorp import b.nnp
        octothorp import "b.nnp""#]],
    );
    check(
        Nnp,
        nnp,
        "a.nnp my lib/a.nnp",
        expect![[r#"
        octothorp import "my lib/a.nnp"
        octothorp import "my lib/a.nnp""#]],
    );
}

#[test]
fn what_moves_together_needs_no_edit() {
    let fixture = "import(\"lib/a.noja\");\n--- lib/a.noja\nimport(\"b.noja\");\n--- lib/b.noja\n\n--- other.noja\n";
    check(Noja, fixture, "lib parts", expect![[r#"import("parts/a.noja");"#]]);
    check(Noja, fixture, "lib app/lib, main.noja app/main.noja", expect![""]);
    check(Noja, fixture, "other.noja lib/other.noja", expect![""]);
}

#[test]
fn two_files_may_change_places() {
    let fixture = "a = import(\"a.noja\"); b = import(\"b.noja\");\n--- a.noja\n\n--- b.noja\n";
    check(Noja, fixture, "a.noja b.noja, b.noja a.noja", expect![[r#"a = import("b.noja"); b = import("a.noja");"#]]);
}

#[test]
fn capa_keeps_dotted_names_where_it_can() {
    let library = "\n--- lib/util.capa\npub fun one() -> Int\n    return 1\n";
    let imports =
        ["lib.util", "lib.util as u", "lib.util (one)", "lib.util.one", "\"./lib/util\"", "\"lib/util.capa\""];
    let fixture = imports.map(|path| format!("import {path}\n")).concat() + library;
    check(
        Capa,
        &fixture,
        "lib/util.capa parts/util.capa",
        expect![[r#"
        import parts.util
        import parts.util as u
        import parts.util (one)
        import parts.util.one
        import "./parts/util"
        import "parts/util.capa""#]],
    );
    check(
        Capa,
        &fixture,
        "lib my-lib",
        expect![[r#"
        import "my-lib/util.capa"
        import "my-lib/util.capa" as u
        import "my-lib/util.capa" (one)
        import "my-lib/util.capa" (one)
        import "./my-lib/util"
        import "my-lib/util.capa""#]],
    );
}

#[test]
fn capa_keeps_a_qualifier_that_is_used() {
    let program =
        |call| format!("import util\nconst N: Int = {call}\n--- util.capa\npub fun one() -> Int\n    return 1\n");
    check(
        Capa,
        &program("one()"),
        "util.capa tools.capa",
        expect![[r#"
        import tools
        const N: Int = one()"#]],
    );
    check(
        Capa,
        &program("util.one()"),
        "util.capa tools.capa",
        expect![[r#"
        import tools as util
        const N: Int = util.one()"#]],
    );
}

#[test]
fn capa_does_not_fall_back_on_a_namesake() {
    let fixture = "\n--- app/start.capa\nimport util\n--- app/util.capa\n\n--- util.capa\n";
    check(Capa, fixture, "app/util.capa app/lib/util.capa", expect!["import lib.util"]);
}

#[test]
fn tht_renames_a_module_in_loads_and_in_uses() {
    let fixture = "load('lib/Words')\nprint(Words.Hi)\n--- lib/Words.tht\n@@.Hi = 1\n";
    check(
        Tht,
        fixture,
        "lib/Words.tht text/Terms.tht",
        expect![[r#"
        load('text/Terms')
        print(Terms.Hi)"#]],
    );
    check(
        Tht,
        fixture,
        "main.tht app/main.tht",
        expect![[r#"
        load('../lib/Words')
        print(Words.Hi)"#]],
    );
}

#[test]
fn tht_minds_that_a_modules_folder_becomes_the_root() {
    let fixture = "\n--- pages/home.tht\nload('Words')\nload('Terms')\n--- pages/Words.tht\n\n--- pages/Terms.tht\n";
    check(
        Tht,
        fixture,
        "pages/Words.tht modules/Words.tht",
        expect![[r#"
        load('Words')
        load('./Terms')"#]],
    );
}

#[test]
fn nothing_is_offered_if_an_import_cannot_follow() {
    check(
        Tht,
        "print(Words.Hi)\n--- Words.tht\n@@.Hi = 1\n",
        "Words.tht lib/Words.tht",
        expect!["refused: the import on line 1 of main.tht can't be made to follow"],
    );
    check(
        Tht,
        "load('Words')\n--- Words.tht\n",
        "Words.tht my_words.tht",
        expect!["refused: the import on line 1 of main.tht can't be made to follow"],
    );
    check(
        Nnp,
        "octothorp import a.nnp\n--- a.nnp\n",
        "a.nnp a.txt",
        expect!["refused: the import on line 1 of main.nnp can't be made to follow"],
    );
    check(
        Noja,
        "import(\"a.noja\");\n--- a.noja\n",
        "a.noja \"a\".noja",
        expect!["refused: the import on line 1 of main.noja can't be made to follow"],
    );
}
