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
    check_hover(Capa, &body("let na‸mes = []\nnames.push(p.flip())"), expect!["let names: List<Point<Float>>"]);
    check_hover(Capa, &body("let s = \"at ${p.‸x}\""), expect!["x: Float"]);
    check_hover(Capa, &body("[p].map(fun (‸each) => each.x"), expect!["each: Point<Float>"]);
    check_hover(Capa, &body("match shape\n    Line(Some(‸n), _) ->"), expect!["n: Int"]);
    check_hover(Capa, &body("let a = Li‸ne"), expect!["Line(Option<Int>, Bool): Shape"]);
    check_hover(
        Capa,
        &body("let a = [1].fi‸rst()"),
        expect![[r#"
        List.first() -> Option<T>

        The first item, or `None` if there is none."#]],
    );
}

#[test]
fn hover_explains_labels_and_attributes() {
    check_hover(
        Capa,
        "fun f(pin: @pub‸lic Int)\n    ()",
        expect![[r#"
        @public

        Marks a type whose values are no secret. A type with no label is public too."#]],
    );
    check_hover(
        Capa,
        "@aud‸ited(by: \"Ada\")\nfun f()\n    ()",
        expect![[r#"
        @audited

        Notes a review of a function in the manifest. Its keys are `date`, `by`, `scope` and `notes`."#]],
    );
    check_hover(Capa, "fun f(sec‸ret: Int)\n    ()", expect!["secret: Int"]);
}

#[test]
fn hover_shows_doc_comments_and_capabilities() {
    check_hover(
        Capa,
        &body("let q: Po‸int<Int> = p"),
        expect![[r#"
        type Point<T> { x: T, y: T }

        A place."#]],
    );
    check_hover(
        Capa,
        &body("any.si‸ze(1, true)"),
        expect![[r#"
        fun size(self, scale: Int, round: Bool) -> Int

        How large.

        Holds no capabilities."#]],
    );
    check_hover(
        Capa,
        "/// Saves.\n@audited()\npub fun sa‸ve(\n    fs: Fs,\n    net: Net,\n) -> Bool\n    return true",
        expect![[r#"
            fun save(fs: Fs, net: Net) -> Bool

            Saves.

            Holds `Fs` and `Net`."#]],
    );
    check_hover(
        Capa,
        "capability Log\n    fun log(self)\ntype L { out: Stdio }\nimpl Log for L\n    fun l‸og(self)\n        ()",
        expect![[r#"
            fun log(self)

            Holds `Stdio`."#]],
    );
    check_hover(
        Capa,
        "fun f(con‸sume fs: Fs)\n    ()",
        expect![[r#"
        consume

        Marks a parameter that takes its argument for good: the caller can't use that capability again."#]],
    );
}

#[test]
fn completes_by_the_type_of_the_receiver() {
    check_offers("p.‸", expect!["x, y, flip"]);
    check_offers("Point.‸", expect!["origin"]);
    check_offers("let s = \"${any.‸}\"", expect!["size"]);
    check_offers("let s = \"${p.fl‸", expect!["flip"]);
    check_offers("let n = [p]\n    .first()\n    .unw‸", expect!["unwrap_or, unwrap"]);
    check_offers("[p].map(fun (each) => each.‸", expect!["x, y, flip"]);
    check_offers("if shape.‸\n    ()", expect!["size"]);
    check_completions(
        Capa,
        "import m\nfun f()\n    m.‸\n--- m.capa\npub fun a()\n    ()\nfun b()\n    ()\npub const C: Int = 1",
        expect!["a, C"],
    );
    check_completions(
        Capa,
        "typestate D\n    A\n    B\nimpl D[A]\n    fun a(self)\n        ()\nimpl D\n    fun any(self)\n        ()\nfun f(d: D[B])\n    d.‸",
        expect!["any"],
    );
}

#[test]
fn completes_fields_variants_and_types() {
    check_offers("let q = Point { ‸", expect!["x, y"]);
    check_offers("let q = Point { y: 1, ‸ }", expect!["x"]);
    check_offers("let Point { x, ‸ } = p", expect!["y"]);
    check_offers("match shape\n    ‸", expect!["Dot, Line"]);
    check_offers("match shape\n    Dot -> ()\n    L‸", expect!["Line"]);
    check_offers("match shape\n    Line(‸", expect!["Some, None"]);
    check_offers("let a = match shape { Dot -> 1, Line(_, ‸) -> 2 }", expect!["true, false"]);
    check_offers("match (shape, 1)\n    (Dot | ‸, _) -> ()", expect!["Dot, Line"]);
    check_offers("let a: S‸", expect!["Sized, Shape, String, Set, Stdio, Serve"]);
    check_completions(Capa, "fun f<Item>(a: List<I‸", expect!["Item, Int, IoError"]);
    check_completions(Capa, "import m (‸)\n--- m.capa\npub type S = A\nfun b()\n    ()", expect!["S"]);
}

#[test]
fn completes_locals_in_half_typed_code() {
    check_own_completions(
        Capa,
        "fun f(a: Int)\n    let b = (1 +\n    for c in 0..a\n        let d = 1\n        ‸\n    let e = 1",
        expect!["d, c, b, a, f"],
    );
    check_own_completions(Capa, "fun f(a: Int)\n    if true\n        let b = 1\n    g(\"${‸", expect!["a, f"]);
    check_own_completions(
        Capa,
        "fun f(o: Option<Int>)\n    match o\n        Some(n) ->\n            ‸",
        expect!["n, o, f"],
    );
    check_own_completions(Capa, "fun f(a: Int)\n    ‸\nfun g()\n    ()", expect!["a, f, g"]);
}

#[test]
fn finds_declarations() {
    check_definition(Capa, &body("shape.si‸ze(1, true)"), expect!["main:8:9"]);
    check_definition(Capa, &body("any.size(1, ro‸und: true)"), expect!["main:6:32"]);
    check_definition(Capa, &body("let s = \"${p.‸y}\""), expect!["main:2:23"]);
    check_definition(Capa, &TYPES.replace("-> Point<T>", "-> Point<‸T>"), expect!["main:2:12"]);
    check_definition(Capa, "import m (a as b)\nconst C: Int = ‸b\n--- m.capa\npub const a: Int = 1", expect!["m:1:11"]);
    check_definition(Capa, "import m\nconst C: Int = ‸m.A\n--- m.capa\npub const A: Int = 1", expect!["m:1:1"]);
    check_links(
        Capa,
        "import lib.m.A\nimport \"gone\"\n--- lib/m.capa\npub const A: Int = 1",
        expect!["lib.m.A -> /lib/m.capa"],
    );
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
    check_references(
        Capa,
        &body("shape.si‸ze(1, true)\nany.size(1, true)"),
        expect!["main:6:9 Declare, main:8:9 Declare, main:16:11 Read, main:17:9 Read"],
    );
    check_calls(
        Capa,
        "fun ‸a() -> Int\n    return b(b(1))\nfun b(n: Int) -> Int\n    return \"${a()}\".length()",
        expect!["from b ×1; to b ×2"],
    );
}

#[test]
fn renames_in_holes_patterns_named_arguments_and_other_files() {
    let text = "type P { ‸x: Int }\nfun f(p: P) -> String\n    let P { x } = P { x: p.x }\n    return \"x ${x}\"";
    check_rename(
        Capa,
        text,
        "left",
        expect![[r#"
        type P { left: Int }
        fun f(p: P) -> String
            let P { left } = P { left: p.left }
            return "x ${left}""#]],
    );
    check_rename(
        Capa,
        "import m\nconst A: Int = m.f(‸n: 1)\n--- m.capa\npub fun f(n: Int) -> Int\n    return n",
        "count",
        expect![[r#"
            import m
            const A: Int = m.f(count: 1)
            ---
            pub fun f(count: Int) -> Int
                return count"#]],
    );
    check_rename(
        Capa,
        "import m (‸f as g)\nconst A: Int = g()\n--- m.capa\npub fun f() -> Int\n    return 1",
        "h",
        expect![[r#"
            import m (h as g)
            const A: Int = g()
            ---
            pub fun h() -> Int
                return 1"#]],
    );
    check_rename(
        Capa,
        "import m as ‸q\nconst A: Int = q.B\n--- m.capa\npub const B: Int = 1",
        "units",
        expect![[r#"
        import m as units
        const A: Int = units.B"#]],
    );
    check_rename(
        Capa,
        "type B<‸T> { v: T }\nimpl B<T>\n    fun f<U>(self, u: U) -> T\n        return self.v\nfun g<T>(t: T)\n    ()",
        "Item",
        expect![[r#"
            type B<Item> { v: Item }
            impl B<Item>
                fun f<U>(self, u: U) -> Item
                    return self.v
            fun g<T>(t: T)
                ()"#]],
    );
}

#[test]
fn refuses_a_rename_that_changes_the_program() {
    check_rename(
        Capa,
        "fun f(a: Int)\n    let ‸b = 1",
        "a",
        expect!["refused: the name `a` is already in use, on line 1 of main.capa, and the two would be confused"],
    );
    check_rename(
        Capa,
        "type S = ‸A | B\nfun f(s: S) -> Int\n    return match s { B -> 1, A -> 2 }",
        "lower",
        expect!["refused: the name `lower` is already in use, and the two would be confused"],
    );
    check_rename(Capa, "fun ‸main()\n    ()", "start", expect!["refused: Capa itself looks for the name `main`"]);
    check_rename(
        Capa,
        "type P {}\nimpl P\n    fun ‸to_string(self) -> String\n        return \"\"",
        "show",
        expect!["refused: Capa itself looks for the name `to_string`"],
    );
    check_rename(
        Capa,
        "type P {}\nimpl P\n    fun f(‸self)\n        ()",
        "me",
        expect!["refused: that name would bring an error: the parameter `me` needs a type"],
    );
    check_rename(
        Capa,
        "import m\nconst A: Int = ‸m.B\n--- m.capa\npub const B: Int = 1",
        "units",
        expect!["refused: `m` is not declared in the program's own text"],
    );
}

#[test]
fn outlines_types_with_their_members() {
    check_symbols(
        Capa,
        &format!("const A: Int = 1\n{TYPES}"),
        expect![
            "A Constant, Point Type [x Field, y Field], Shape Type [Dot Variant, Line Variant], Sized Trait [size Method], size Method, flip Method, origin Method"
        ],
    );
    check_workspace_symbols(Capa, TYPES, "flp", expect!["flip main:11:9"]);
}

#[test]
fn helps_with_arguments() {
    check_signature(Capa, &body("shape.size(1, ‸"), expect!["fun size(self, scale: Int, ‹round: Bool›) -> Int"]);
    check_signature(Capa, &body("shape.size(round: ‸)"), expect!["fun size(self, scale: Int, ‹round: Bool›) -> Int"]);
    check_signature(Capa, &body("let s = \"${Line(None, ‸)}\""), expect!["Line(Option<Int>, ‹Bool›): Shape"]);
    check_signature(Capa, &body("[1].fold(‸"), expect!["List.fold<U>(‹start: U›, f: Fun(U, T) -> U) -> U"]);
    check_hints(
        Capa,
        "fun f(low: Int, high: Int)\n    let (a, b) = (f(1, high: 2), [1].map(fun (n) => \"${n}\"))\n    for c in b\n        let d: Int = 1",
        expect![[r#"
            fun f(low: Int, high: Int)
                let (a‹: ()›, b‹: List<String>›) = (f(‹low:›1, high: 2), [1].map(fun (n‹: Int›) => "${n}"))
                for c‹: String› in b
                    let d: Int = 1"#]],
    );
}

#[test]
fn highlights_by_meaning() {
    check_highlights(
        Capa,
        "type S<T> = A(T)\nfun f(s: S<Int>, out: Stdio)\n    out.print(\"${match s { A(n) -> n }}\")",
        expect![
            "type Keyword, S Type*, T Type*, A Variant*, T Type, fun Keyword, f Function*, s Parameter*, S Type, Int Type!, out Parameter*, Stdio Type!, out Parameter, print Method!, match Keyword, s Parameter, A Variant, n Variable*, n Variable"
        ],
    );
}

#[test]
fn folds_selects_and_shows_what_functions_hold() {
    check_folds(
        Capa,
        &body("match shape\n    Dot ->\n        ()\n    _ -> ()"),
        expect!["4-6 Code, 7-9 Code, 8-9 Code, 10-14 Code, 11-12 Code, 13-14 Code, 15-19 Code, 16-19 Code, 17-18 Code"],
    );
    check_selections(Capa, &body("let s = \"a ${p.‸x}\""), expect![[r#"‹x›‹p.x›‹${p.x}›‹"a ${p.x}"›"#]]);
    check_lenses(
        Capa,
        "fun pure()\n    ()\nfun main(stdio: Stdio, fs: Fs)\n    ()",
        expect![[r#"main:3:5 Run, main:3:5 Note("holds Stdio, Fs")"#]],
    );
    check_lenses(Capa, "fun pure()\n    ()", expect![[""]]);
}

#[test]
fn fix_all_mends_slips_in_rounds() {
    let text = "def main(stdio: Stdio) {\n    let mut n = len([1]);\n    if n > 0 && True {\n        n++;\n    } else if n < 0 {\n        print(\"n: \" + n);\n    }\n}\n";
    check_fix_all(
        Capa,
        text,
        expect![[r#"
        fun main(stdio: Stdio)
            var n = [1].length()
            if n > 0 and true
                n += 1
            elif n < 0
                stdio.println("n: ${n}")
    "#]],
    );
}

#[test]
fn a_rename_follows_a_member_behind_an_unknown_type_or_is_refused() {
    let program = "type Pet { age: Int }\nimpl Pet\n    fun grow(self, by: Int)\n        ()\n    fun length(self)\n        ()\n\
        fun f()\n    var best = None\n    best = Some(Pet { age: 3 })\n    best.unwrap().grow(by: best.unwrap().age)\n    best.unwrap().length()";
    let renamed = |name: &str, more: &str| {
        let (db, file, at) = crate::testing::cursor(Capa, &(program.replacen(name, &format!("‸{name}"), 1) + more));
        let edits = crate::rename(&db, file, at, "other", &[file])?.remove(0).1;
        Ok::<_, String>(syntax::apply_edits(program, edits))
    };
    for name in ["age", "grow", "by"] {
        assert_eq!(renamed(name, ""), Ok(program.replace(name, "other")));
    }
    assert!(renamed("length", "").is_err(), "a List has that method too");
    assert!(renamed("age", "\nfun g(_unsafe: Unsafe)\n    ()").is_err(), "a Python object may have that field");
}

#[test]
fn hover_shows_an_inferred_secret_and_what_a_linear_value_owes() {
    let hover = |body: &str, expected| {
        let header = "linear type T { n: Int }\nfun end(consume _t: T)\n    ()\nfun f(env: Env, lent: T)\n    let t = T { n: 1 }\n    var key = \"\"";
        check_hover(Capa, &format!("{header}\n    {}", body.replace('\n', "\n    ")), expected);
    };
    hover("let a = ‸key\nkey = env.get(key).unwrap()", expect!["var key: String"]);
    hover(
        "key = env.get(key).unwrap()\nlet a = ‸key",
        expect![[r#"
        var key: @secret String

        Secret, from `Env.get`."#]],
    );
    hover(
        "let n = ‸t.n\nend(t)",
        expect![[r#"
        let t: T

        Linear: it must still be consumed."#]],
    );
    hover(
        "end(‸t)",
        expect![[r#"
        let t: T

        Linear: it is consumed here."#]],
    );
    hover(
        "end(t)\nlet n = ‸t.n",
        expect![[r#"
        let t: T

        Linear: it may have been consumed by now."#]],
    );
    hover(
        "let n = ‸lent.n",
        expect![[r#"
        lent: T

        Linear, and only lent: it can be read, but not consumed."#]],
    );
}
