use expect_test::{Expect, expect};
use syntax::Language::Capa;

use crate::testing::*;

const TYPES: &str = "/// A place.\ntype Point<T> { x: T, y: T }\ntype Shape = Dot | Line(Option<Int>, Bool)\n\
    trait Sized\n    /// How large.\n    fun size(self, scale: Int, round: Bool) -> Int\n\
    impl Sized for Shape\n    fun size(self, scale: Int, round: Bool) -> Int\n        return scale\n\
    impl Point<T>\n    fun flip(self) -> Point<T>\n        return Point { x: self.y, y: self.x }\n    fun origin() -> Point<Int>\n        return Point { x: 0, y: 0 }\n";

/// The declarations above, and a function with these lines, the first of which is line 16.
fn body(lines: &str) -> String {
    format!("{TYPES}fun f(p: Point<Float>, shape: Shape, any: Sized)\n    {}", lines.replace('\n', "\n    "))
}

#[track_caller]
fn check_offers(lines: &str, expected: Expect) {
    check_completions(Capa, &body(lines), expected);
}

#[test]
fn hover_shows_inferred_types() {
    check_hover(Capa, &body("let na‸mes = []\nnames.push(p.flip())"), expect![[""]]);
    check_hover(Capa, &body("let s = \"at ${p.‸x}\""), expect![[""]]);
    check_hover(Capa, &body("[p].map(fun (‸each) => each.x"), expect![[""]]);
    check_hover(Capa, &body("match shape\n    Line(Some(‸n), _) ->"), expect![[""]]);
    check_hover(Capa, &body("let a = Li‸ne"), expect![[""]]);
    check_hover(Capa, &body("let a = [1].fi‸rst()"), expect![[""]]);
}

#[test]
fn hover_shows_doc_comments_and_capabilities() {
    check_hover(Capa, &body("let q: Po‸int<Int> = p"), expect![[""]]);
    check_hover(Capa, &body("any.si‸ze(1, true)"), expect![[""]]);
    check_hover(
        Capa,
        "/// Saves.\n@audited()\npub fun sa‸ve(\n    fs: Fs,\n    net: Net,\n) -> Bool\n    return true",
        expect![[""]],
    );
    check_hover(
        Capa,
        "capability Log\n    fun log(self)\ntype L { out: Stdio }\nimpl Log for L\n    fun l‸og(self)\n        ()",
        expect![[""]],
    );
    check_hover(Capa, "fun f(con‸sume fs: Fs)\n    ()", expect![[""]]);
}

#[test]
fn completes_by_the_type_of_the_receiver() {
    check_offers("p.‸", expect![[""]]);
    check_offers("Point.‸", expect![[""]]);
    check_offers("let s = \"${any.‸}\"", expect![[""]]);
    check_offers("let s = \"${p.fl‸", expect![[""]]);
    check_offers("let n = [p]\n    .first()\n    .unw‸", expect![[""]]);
    check_offers("[p].map(fun (each) => each.‸", expect![[""]]);
    check_offers("if shape.‸\n    ()", expect![[""]]);
    check_completions(
        Capa,
        "import m\nfun f()\n    m.‸\n--- m.capa\npub fun a()\n    ()\nfun b()\n    ()\npub const C: Int = 1",
        expect![[""]],
    );
    check_completions(
        Capa,
        "typestate D\n    A\n    B\nimpl D[A]\n    fun a(self)\n        ()\nimpl D\n    fun any(self)\n        ()\nfun f(d: D[B])\n    d.‸",
        expect![[""]],
    );
}

#[test]
fn completes_fields_variants_and_types() {
    check_offers("let q = Point { ‸", expect![[""]]);
    check_offers("let q = Point { y: 1, ‸ }", expect![[""]]);
    check_offers("let Point { x, ‸ } = p", expect![[""]]);
    check_offers("match shape\n    ‸", expect![[""]]);
    check_offers("match shape\n    Dot -> ()\n    L‸", expect![[""]]);
    check_offers("match shape\n    Line(‸", expect![[""]]);
    check_offers("let a = match shape { Dot -> 1, Line(_, ‸) -> 2 }", expect![[""]]);
    check_offers("match (shape, 1)\n    (Dot | ‸", expect![[""]]);
    check_offers("let a: S‸", expect![[""]]);
    check_completions(Capa, "fun f<Item>(a: List<I‸", expect![[""]]);
    check_completions(Capa, "import m (‸)\n--- m.capa\npub type S = A\nfun b()\n    ()", expect![[""]]);
}

#[test]
fn completes_locals_in_half_typed_code() {
    check_own_completions(
        Capa,
        "fun f(a: Int)\n    let b = (1 +\n    for c in 0..a\n        let d = 1\n        ‸\n    let e = 1",
        expect![[""]],
    );
    check_own_completions(Capa, "fun f(a: Int)\n    if true\n        let b = 1\n    g(\"${‸", expect![[""]]);
    check_own_completions(Capa, "fun f(o: Option<Int>)\n    match o\n        Some(n) ->\n            ‸", expect![[""]]);
    check_own_completions(Capa, "fun f(a: Int)\n    ‸\nfun g()\n    ()", expect![[""]]);
}

#[test]
fn finds_declarations() {
    check_definition(Capa, &body("shape.si‸ze(1, true)"), expect![[""]]);
    check_definition(Capa, &body("any.size(1, ro‸und: true)"), expect![[""]]);
    check_definition(Capa, &body("let s = \"${p.‸y}\""), expect![[""]]);
    check_definition(Capa, &TYPES.replace("-> Point<T>", "-> Point<‸T>"), expect![[""]]);
    check_definition(Capa, "import m (a as b)\nconst C: Int = ‸b\n--- m.capa\npub const a: Int = 1", expect![[""]]);
    check_definition(Capa, "import m\nconst C: Int = ‸m.A\n--- m.capa\npub const A: Int = 1", expect![[""]]);
    check_links(Capa, "import lib.m.A\nimport \"gone\"\n--- lib/m.capa\npub const A: Int = 1", expect![[""]]);
}

#[test]
fn finds_types_and_implementations() {
    let (db, file, offset) = cursor(Capa, &body("let ‸all = [(p, shape)]"));
    let shown = |found: Vec<_>| found.into_iter().map(|location| show(&db, location)).collect::<Vec<_>>().join(" ");
    assert_eq!(shown(crate::type_definition(&db, file, offset)), "main:2:6 main:3:6");
    let at = |text: &str| syntax::TextSize::new(TYPES.find(text).unwrap() as u32);
    assert_eq!(shown(crate::implementations(&db, file, at("Sized"), &[])), "main:7:16");
    assert_eq!(shown(crate::implementations(&db, file, at("size("), &[])), "main:8:9");
}

#[test]
fn a_method_is_one_symbol_with_its_trait() {
    check_references(Capa, &body("shape.si‸ze(1, true)\nany.size(1, true)"), expect![[""]]);
    check_calls(
        Capa,
        "fun ‸a() -> Int\n    return b(b(1))\nfun b(n: Int) -> Int\n    return \"${a()}\".length()",
        expect![[""]],
    );
}

#[test]
fn renames_in_holes_patterns_named_arguments_and_other_files() {
    let text = "type P { ‸x: Int }\nfun f(p: P) -> String\n    let P { x } = P { x: p.x }\n    return \"x ${x}\"";
    check_rename(Capa, text, "left", expect![[""]]);
    check_rename(
        Capa,
        "import m\nconst A: Int = m.f(‸n: 1)\n--- m.capa\npub fun f(n: Int) -> Int\n    return n",
        "count",
        expect![[""]],
    );
    check_rename(
        Capa,
        "import m (‸f as g)\nconst A: Int = g()\n--- m.capa\npub fun f() -> Int\n    return 1",
        "h",
        expect![[""]],
    );
    check_rename(Capa, "import m as ‸q\nconst A: Int = q.B\n--- m.capa\npub const B: Int = 1", "units", expect![[""]]);
    check_rename(
        Capa,
        "type B<‸T> { v: T }\nimpl B<T>\n    fun f<U>(self, u: U) -> T\n        return self.v\nfun g<T>(t: T)\n    ()",
        "Item",
        expect![[""]],
    );
}

#[test]
fn refuses_a_rename_that_changes_the_program() {
    check_rename(Capa, "fun f(a: Int)\n    let ‸b = 1", "a", expect![[""]]);
    check_rename(
        Capa,
        "type S = ‸A | B\nfun f(s: S) -> Int\n    return match s { B -> 1, A -> 2 }",
        "lower",
        expect![[""]],
    );
    check_rename(Capa, "fun ‸main()\n    ()", "start", expect![[""]]);
    check_rename(
        Capa,
        "type P {}\nimpl P\n    fun ‸to_string(self) -> String\n        return \"\"",
        "show",
        expect![[""]],
    );
    check_rename(Capa, "type P {}\nimpl P\n    fun f(‸self)\n        ()", "me", expect![[""]]);
    check_rename(Capa, "import m\nconst A: Int = ‸m.B\n--- m.capa\npub const B: Int = 1", "units", expect![[""]]);
}

#[test]
fn outlines_types_with_their_members() {
    check_symbols(Capa, &format!("const A: Int = 1\n{TYPES}"), expect![[""]]);
    check_workspace_symbols(Capa, TYPES, "flp", expect![[""]]);
}

#[test]
fn helps_with_arguments() {
    check_signature(Capa, &body("shape.size(1, ‸"), expect![[""]]);
    check_signature(Capa, &body("shape.size(round: ‸)"), expect![[""]]);
    check_signature(Capa, &body("let s = \"${Line(None, ‸)}\""), expect![[""]]);
    check_signature(Capa, &body("[1].fold(‸"), expect![[""]]);
    check_hints(
        Capa,
        "fun f(low: Int, high: Int)\n    let (a, b) = (f(1, high: 2), [1].map(fun (n) => \"${n}\"))\n    for c in b\n        let d: Int = 1",
        expect![[""]],
    );
}

#[test]
fn highlights_by_meaning() {
    check_highlights(
        Capa,
        "type S<T> = A(T)\nfun f(s: S<Int>, out: Stdio)\n    out.print(\"${match s { A(n) -> n }}\")",
        expect![[""]],
    );
}

#[test]
fn folds_selects_and_shows_what_functions_hold() {
    check_folds(Capa, &body("match shape\n    Dot ->\n        ()\n    _ -> ()"), expect![[""]]);
    check_selections(Capa, &body("let s = \"a ${p.‸x}\""), expect![[""]]);
    check_lenses(Capa, "fun pure()\n    ()\nfun main(stdio: Stdio, fs: Fs)\n    ()", expect![[""]]);
    check_lenses(Capa, "fun pure()\n    ()", expect![[""]]);
}

#[test]
fn fix_all_mends_slips_in_rounds() {
    let text = "def main(stdio: Stdio) {\n    let mut n = len([1]);\n    if n > 0 && True {\n        n++;\n    } else if n < 0 {\n        print(\"n: \" + n);\n    }\n}\n";
    check_fix_all(Capa, text, expect![[""]]);
}
