use expect_test::expect;
use syntax::Language::{Capa, Nnp, NoCap, Noja, Tht};

use crate::testing::{check_completions, check_own_completions};

#[test]
fn ranks_near_names_then_builtins_keywords_and_snippets() {
    check_completions(
        NoCap,
        "fr cost = 1;\ncook f(coin) { fr cod = 2; co‸ }",
        expect!["cook, cod, coin, cost, count, cook …"],
    );
}

#[test]
fn sees_locals_in_half_typed_code() {
    check_own_completions(NoCap, "cook f(a) {\n    fr b = a + ‸", expect!["b, a, f"]);
    check_own_completions(
        NoCap,
        "cook f(a) {\n    stalk(n in a) {\n        caughtIn4K(‸\n    }\n}",
        expect!["n, a, f"],
    );
    check_own_completions(NoCap, "cook f(a) {\n    vibe(a) { 1 }\n    ‸", expect!["a, f"]);
    check_own_completions(Noja, "fun f(a) {\n    b = 1;\n    if ‸\n}", expect!["b, a, f"]);
    check_own_completions(Noja, "fun f(a)\n    return ‸", expect!["a, f"]);
}

#[test]
fn leaves_out_the_locals_of_a_finished_function() {
    check_own_completions(NoCap, "cook f(a) { a }‸", expect!["f"]);
    check_own_completions(Noja, "fun f(a) return a;\n‸", expect!["f"]);
    check_own_completions(Noja, "fun f(a) return a; ‸", expect!["f"]);
}

#[test]
fn offers_members() {
    check_completions(Noja, "x = string.‸\ny = 1;", expect!["cat, ord, chr, slice, trim, toInt"]);
    check_completions(Noja, "dog = {name: 1, fun bark(self) {}};\ndog.age = 3;\ndog->‸", expect!["bark, name, age"]);
    check_completions(Noja, "dog = {name: 1, fun bark(self) { print(self.‸ }};", expect!["name, bark"]);
    check_completions(Noja, "fun make() return {x: 1};\nfun f() { p = make(); p.‸ }", expect!["x"]);
    check_completions(Noja, "m = import(\"m.noja\");\nm.‸\n--- m.noja\nsize = 1; fun grow() {}", expect!["size, grow"]);
    check_completions(NoCap, "fr pet = {\"name\": 1, \"age\": 2};\npet[\"‸\"]", expect!["name, age"]);
}

#[test]
fn is_silent_in_comments_strings_numbers_and_new_names() {
    for text in ["fr a = 1; // a‸", "fr a = \"a‸\";", "fr a = 1‸", "fr a = 1; fr a‸", "fr a = 1; cook f(a‸) {}", "fr ‸"]
    {
        check_completions(NoCap, text, expect![""]);
    }
}

fn labels(language: syntax::Language, fixture: &str) -> Vec<String> {
    let (db, file, offset) = crate::testing::cursor(language, fixture);
    crate::completions(&db, file, offset).items.into_iter().map(|item| item.label).collect()
}

#[test]
fn where_a_new_name_goes_no_keyword_or_builtin_is_offered() {
    for (language, fixture) in [
        (Nnp, "1 -> i‸"),
        (Nnp, "3 -> n‸"),
        (Nnp, "1.‸"),
        (NoCap, "fr c‸"),
        (NoCap, "cook f(c‸) {}"),
        (Noja, "fun p‸"),
        (Noja, "i‸ = 1;"),
        (Capa, "fun main()\n    let i‸"),
        (Tht, "fun p‸"),
    ] {
        assert_eq!(labels(language, fixture), [""; 0], "{fixture}");
    }
}

#[test]
fn a_foreign_word_finds_the_native_one() {
    for (language, fixture, native) in [
        (NoCap, "print‸", "caughtIn4K"),
        (NoCap, "if‸", "vibe"),
        (NoCap, "for‸", "stalk"),
        (NoCap, "while‸", "onRepeat"),
        (NoCap, "function‸", "cook"),
        (NoCap, "return‸", "yeet"),
        (Noja, "def‸", "fun"),
        (Nnp, "print‸", "speak"),
        (Nnp, "while‸", "loop"),
        (Capa, "fun main(stdio: Stdio)\n    print‸", "stdio.println"),
    ] {
        assert_eq!(labels(language, fixture)[0], native, "{fixture}");
    }
}

#[test]
fn a_value_that_suits_the_place_comes_first() {
    let text = "fun twice(n: Int) -> Int\n    return n * 2\nfun main()\n    let size = 1\n    let sign = \"+\"\n    twice(si‸)\n";
    assert_eq!(labels(Capa, text)[0], "size");
    assert_eq!(labels(Capa, "fun main(stdio: Stdio)\n    stdio.pr‸\n")[0], "println");
}
