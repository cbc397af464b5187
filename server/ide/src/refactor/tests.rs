use analysis::{Database, Db};
use expect_test::{Expect, expect};
use syntax::Language::{self, Capa, Nnp, NoCap, Noja, Tht};
use syntax::{TextRange, apply_edits, span};

use crate::testing::cursor;

/// What the extractions of the text between `‹` and `›` give.
fn extracted(language: Language, fixture: &str) -> Vec<String> {
    let range = span(fixture.find('‹').unwrap(), fixture.find('›').unwrap() - '‹'.len_utf8());
    let text = fixture.replace(['‹', '›'], "");
    let (db, file) = Database::with_fixture(language, &text);
    super::extractions(&db, file, range).into_iter().map(|fix| apply_edits(&text, fix.edits)).collect()
}

#[track_caller]
fn check_extraction(language: Language, fixture: &str, expected: Expect) {
    expected.assert_eq(&extracted(language, fixture).join("---\n"));
}

#[track_caller]
fn check_refused(language: Language, fixture: &str) {
    assert_eq!(extracted(language, fixture), [""; 0], "{fixture}");
}

/// The title of each quick fix at the cursor, with what it gives.
#[track_caller]
fn check_offers(language: Language, fixture: &str, expected: Expect) {
    let (db, file, offset) = cursor(language, fixture);
    let found = crate::fixes(&db, file, TextRange::empty(offset), &db.files());
    let shown = found
        .into_iter()
        .flat_map(|it| it.fixes)
        .map(|fix| format!("{}:\n{}", fix.title, apply_edits(file.text(&db), fix.edits)));
    expected.assert_eq(&shown.collect::<Vec<_>>().join("\n"));
}

#[test]
fn extracts_a_variable() {
    check_extraction(
        NoCap,
        "cook f(n) {\n    caughtIn4K(2 * ‹(n + 1)›);\n}\n",
        expect![[r#"
        cook f(n) {
            fr value = n + 1;
            caughtIn4K(2 * value);
        }
    "#]],
    );
    check_extraction(
        Noja,
        "value = 1;\nprint(‹value + 1›, \"\\n\");\n",
        expect![[r#"
        value = 1;
        value2 = value + 1;
        print(value2, "\n");
    "#]],
    );
    check_extraction(
        Tht,
        "$n = 1\nif ‹$n * 2› > 1: print($n)\n",
        expect![[r#"
        $n = 1
        $value = $n * 2
        if $value > 1: print($n)
    "#]],
    );
    check_extraction(
        Nnp,
        "1 -> n\nif ‹n + 1› > 1\n    speak <- \"a\"\nno\n",
        expect![[r#"
        1 -> n
        n + 1 -> value
        if value > 1
            speak <- "a"
        no
    "#]],
    );
    check_extraction(
        Capa,
        "fun f(n: Int) -> Int\n    return ‹n * 2› + 1\n",
        expect![[r#"
        fun f(n: Int) -> Int
            let value = n * 2
            return value + 1
    "#]],
    );
}

#[test]
fn a_value_stays_where_its_place_matters() {
    check_refused(NoCap, "fr n = 0;\nonRepeat(‹n < 3›) { n = n + 1; }\n");
    check_refused(NoCap, "cook f(a) {\n    yeet count(a) > 0 and ‹a[1] > 0›;\n}\n");
    check_refused(NoCap, "fr n = 0;\ncook next() { n = n + 1; n }\ncaughtIn4K(n + ‹next()›);\n");
    check_refused(Noja, "print(‹input()›, input());\n");
    check_refused(Noja, "if true:\n    print(‹1 + 1›);\n");
    check_refused(Tht, "$a = [1]\nprint(‹$a[2]› ??: 0)\n");
    check_refused(Tht, "$n = 0\n$n &&= ‹1 / $n›\n");
    check_refused(Capa, "fun f(n: Int) -> Int\n    return if n > 0 then ‹9 / n› else 0\n");
}

#[test]
fn extracts_a_function() {
    check_extraction(
        NoCap,
        "// Adds up.\ncook f(items) {\n    ‹fr total = 0; // so far\n    stalk(n in items) {\n        total = total + n;\n    }›\n    yeet total;\n}\n",
        expect![[r#"
            cook extracted(items) {
                fr total = 0; // so far
                stalk(n in items) {
                    total = total + n;
                }
                yeet total;
            }

            // Adds up.
            cook f(items) {
                fr total = extracted(items);
                yeet total;
            }
        "#]],
    );
    check_extraction(
        Noja,
        "fun f(n) {\n‹    n = n + 1;\n    print(n);\n›    return n;\n}\n",
        expect![[r#"
        fun extracted(n) {
            n = n + 1;
            print(n);
            return n;
        }

        fun f(n) {
            n = extracted(n);
            return n;
        }
    "#]],
    );
    check_extraction(
        Tht,
        "$n = 2\n‹$twice = $n * 2\nprint($twice)›\n",
        expect![[r#"
        $n = 2
        extracted($n)

        fun extracted($n) {
            $twice = $n * 2
            print($twice)
        }
    "#]],
    );
    check_extraction(
        Nnp,
        "f <- items\n    ‹items . getLength <- -> n›\n    n ->\nno\n",
        expect![[r#"
        extracted <- items
            items . getLength <- -> n
            n ->
        no

        f <- items
            extracted <- items . compress <- -> n
            n ->
        no
    "#]],
    );
    check_extraction(
        Capa,
        "fun main(stdio: Stdio)\n    let n = 2\n    ‹let twice = n * 2\n    stdio.println(\"a\")›\n    stdio.println(\"${twice}\")\n",
        expect![[r#"
            fun extracted(n: Int, stdio: Stdio) -> Int
                let twice = n * 2
                stdio.println("a")
                return twice

            fun main(stdio: Stdio)
                let n = 2
                let twice = extracted(n, stdio)
                stdio.println("${twice}")
        "#]],
    );
}

#[test]
fn lines_stay_where_a_function_would_change_them() {
    check_refused(NoCap, "cook f(n) {\n    ‹vibe(n) { yeet 1; }›\n    2\n}\n");
    check_refused(NoCap, "stalk(n in [1]) {\n    ‹vibe(n) { bounce; }›\n}\n");
    check_refused(Noja, "fun f() {\n    ‹a = 1;\n    b = 2;›\n    return a + b;\n}\n");
    check_refused(Noja, "fun show() print(n);\n‹n = 1;\nshow();›\n");
    check_refused(Noja, "‹print(\"a\n  b\");›\n");
    check_refused(Tht, "$a = [1]\n‹$a.push(2)›\nprint($a)\n");
    check_refused(Tht, "$a = null\n‹print($a)›\n");
    check_refused(Capa, "fun f() -> Option<Int>\n    ‹let n = parse_int(\"1\")?›\n    return Some(n)\n");
}

#[test]
fn creates_the_function_that_is_called() {
    check_offers(
        NoCap,
        "fr size = 1;\n‸draw(size, 2);\n",
        expect![[r#"
        Create the function `draw`:
        fr size = 1;

        cook draw(size, value2) {

        }

        draw(size, 2);
    "#]],
    );
    check_offers(
        Noja,
        "fun main() {\n    ‸draw();\n}\n",
        expect![[r#"
        Create the function `draw`:
        fun draw() {

        }

        fun main() {
            draw();
        }
    "#]],
    );
    check_offers(
        Tht,
        "$size = 1\n‸draw($size, 2)\n",
        expect![[r#"
        Create the function `draw`:
        $size = 1
        draw($size, 2)

        fun draw($size, $value2) {

        }
    "#]],
    );
    check_offers(
        Nnp,
        "‸draw <- 2\n",
        expect![[r#"
        Write `2 -> draw`:
        2 -> draw

        Create the function `draw`:
        draw <- value1
            ->
        no

        draw <- 2
    "#]],
    );
    check_offers(
        Capa,
        "fun main(stdio: Stdio)\n    ‸draw(stdio, 2)\n",
        expect![[r#"
        Create the function `draw`:
        fun draw(stdio: Stdio, value2: Int)
            ()

        fun main(stdio: Stdio)
            draw(stdio, 2)
    "#]],
    );
}

#[test]
fn imports_a_name_from_a_library() {
    check_offers(
        Noja,
        "# Mine.\n\nprint(‸twice);\n--- lib/util.noja\nfun twice(n) return n * 2;\n",
        expect![[r#"
        Import `twice` from lib/util.noja:
        # Mine.

        twice = import("lib/util.noja").twice;
        print(twice);"#]],
    );
    check_offers(
        Nnp,
        "‸twice -> f\n--- util.nnp\ntwice <- n\n    n * 2 ->\nno\n",
        expect![[r#"
        Import `twice` from util.nnp:
        octothorp import util.nnp
        twice -> f"#]],
    );
    check_offers(
        Tht,
        "print(‸twice(2))\n--- Util.tht\npublic fun twice($n) {\n    return $n * 2\n}\n",
        expect![[r#"
        Import `twice` from Util.tht:
        print(Util.twice(2))
        Create the function `twice`:
        print(twice(2))

        fun twice($value1) {

        }
    "#]],
    );
    check_offers(
        Capa,
        "fun main()\n    let _ = ‸twice(2)\n--- util.capa\npub fun twice(n: Int) -> Int\n    return n * 2\n",
        expect![[r#"
            Import `twice` from util.capa:
            import util

            fun main()
                let _ = twice(2)
            Create the function `twice`:
            fun twice(value1: Int)
                ()

            fun main()
                let _ = twice(2)"#]],
    );
    // Importing a program would run it.
    check_offers(Noja, "print(‸twice);\n--- game.noja\nfun twice(n) return n * 2;\nprint(twice(1));\n", expect![""]);
}

#[test]
fn completion_brings_the_import() {
    let (db, file, offset) =
        cursor(Capa, "fun main()\n    let _ = twi‸\n--- util.capa\npub fun twice(n: Int) -> Int\n    return n * 2\n");
    let mut found = crate::completions(&db, file, offset);
    crate::complete_imports(&db, file, &db.files(), &mut found);
    let item = found.items.pop().unwrap();
    assert_eq!(item.label, "twice");
    assert!(apply_edits(file.text(&db), item.imports).starts_with("import util\n\nfun main"));
}
