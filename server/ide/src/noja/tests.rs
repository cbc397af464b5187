use expect_test::expect;
use syntax::Language::Noja;

use crate::testing::*;

#[test]
fn references_cross_imports() {
    check_references(
        Noja,
        "m = import(\"m.noja\");\nm.si‸ze = 2;\n--- m.noja\nsize = 1;\nfun f() return size;",
        expect!["main:2:3 Write, m:1:1 Declare, m:2:16 Read"],
    );
    check_links(
        Noja,
        "fun f() import(\"lib/m.noja\"); import(\"gone.noja\");\n--- lib/m.noja\n",
        expect![[r#""lib/m.noja" -> /lib/m.noja"#]],
    );
}

#[test]
fn renames_a_key_however_it_is_written() {
    check_rename(
        Noja,
        "a = {‸size: 1}; b = {\"size\": 2}; size = a.size + b[\"size\"];",
        "width",
        expect![[r#"a = {width: 1}; b = {"width": 2}; size = a.width + b["width"];"#]],
    );
    check_rename(
        Noja,
        "dog = {fun ‸bark(self) {}}; dog->bark();\n--- unrelated.noja\nx = {bark: 1};",
        "woof",
        expect!["dog = {fun woof(self) {}}; dog->woof();"],
    );
}

#[test]
fn renames_a_module_variable_where_the_module_is_passed_around() {
    check_rename(
        Noja,
        "fun f(m) return m.size;\nprint(f(import(\"m.noja\")), import(\"m.noja\").si‸ze);\n--- m.noja\nsize = 1;",
        "width",
        expect![[r#"
            fun f(m) return m.width;
            print(f(import("m.noja")), import("m.noja").width);
            ---
            width = 1;"#]],
    );
}

#[test]
fn renames_a_local_with_the_outer_variable_that_a_read_may_reach() {
    let program = "n = 1; fun f(c) { if c: ‸n = 2; return n; }";
    check_rename(Noja, program, "m", expect!["m = 1; fun f(c) { if c: m = 2; return m; }"]);
}

#[test]
fn refuses_a_member_that_strings_or_the_language_may_reach() {
    check_rename(
        Noja,
        "a = {‸size: 1}; key = \"size\"; print(a[key]);",
        "width",
        expect!["refused: the string on line 1 of main.noja may be used to reach `size`"],
    );
    check_rename(
        Noja,
        "a = {fun ‸toString(self) return \"a\";};",
        "show",
        expect!["refused: Noja itself looks for the name `toString`"],
    );
    check_rename(
        Noja,
        "a = {‸size: 1, width: 2};",
        "width",
        expect!["refused: the name `width` is already in use, on line 1 of main.noja, and the two would be confused"],
    );
    check_rename(
        Noja,
        "fun f(a) return a.si‸ze;",
        "width",
        expect!["refused: `size` is not declared in the program's own text"],
    );
}

#[test]
fn outlines_maps_with_their_methods() {
    check_symbols(
        Noja,
        "dog = {name: 1, fun bark(self) {}};\nfun walk() { n = {x: 1}; }",
        expect!["dog Variable [name Field, bark Method], walk Function"],
    );
    check_workspace_symbols(Noja, "dog = {fun bark(self) {}};", "brk", expect!["bark main:1:12"]);
}

#[test]
fn follows_method_calls() {
    check_calls(
        Noja,
        "fun log() {}\ndog = {fun ‸bark(self) log(); fun twice(self) { self->bark(); self->bark(); }};",
        expect!["from twice ×2; to log ×1"],
    );
}

#[test]
fn helps_with_a_method_whose_receiver_is_passed_unseen() {
    check_signature(
        Noja,
        "dog = {fun eat(self, food: String, times = 1) {}};\ndog->eat(‸",
        expect!["fun eat(self, ‹food›: String, times = 1)"],
    );
    check_signature(
        Noja,
        "string.slice(\"a\", 1,\n    ‸);",
        expect!["string.slice(text: String, offset?: int, ‹length?: int›) -> String"],
    );
    check_hints(
        Noja,
        "dog = {fun eat(self, food, times) {}};\ndog->eat(\"ham\", 2);",
        expect![[r#"
        dog = {fun eat(self, food, times) {}};
        dog->eat(‹food:›"ham", ‹times:›2);"#]],
    );
}

#[test]
fn highlights_by_meaning() {
    check_highlights(
        Noja,
        "m = {a: math.PI, fun f(s: int) s->f(s.a);};",
        expect![
            "m Variable*, a Field*, math Module!, PI Constant!, fun Keyword, f Method*, s Parameter*, int Type!, s Parameter, f Method, s Parameter, a Field"
        ],
    );
}

#[test]
fn folds_selects_and_offers_to_run() {
    check_folds(Noja, "fun f(a)\n    return a;\nwhile true: {\n    break;\n}", expect!["1-2 Code, 3-4 Code"]);
    check_selections(Noja, "x = a.b‸[1];", expect!["‹b›‹a.b›‹a.b[1]›‹x = a.b[1]›"]);
    check_lenses(Noja, "print(1);", expect!["main:1:1 Run"]);
}

#[test]
fn fix_all_mends_slips_in_rounds() {
    check_fix_all(
        Noja,
        "function f(items) {\n    let n = len(items)\n    if (n > 1 && True) { n += 1; }\n    return \"n: \" + n;\n}",
        expect![[r#"
            fun f(items) {
                n = count(items);
                if (n > 1 and true): { n = n + 1; }
                return string.cat("n: ", toString(n));
            }"#]],
    );
}
