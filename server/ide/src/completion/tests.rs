use expect_test::expect;
use syntax::Language::{NoCap, Noja};

use crate::testing::{check_completions, check_own_completions};

#[test]
fn ranks_near_names_then_builtins_keywords_and_snippets() {
    check_completions(
        NoCap,
        "fr cost = 1;\ncook f(coin) { fr cod = 2; co‸ }",
        expect!["cod, coin, cost, count, cook, cook …"],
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
