use expect_test::expect;
use syntax::Language::Capa;

use crate::testing::{check_bytecode, check_large_run, check_run};

/// A program with a generic `show`, the `declarations`, and a `main` of these lines. A line `> x` prints `x`.
fn program(declarations: &str, lines: &str) -> String {
    let line = |line: &str| match line.strip_prefix("> ") {
        Some(value) => format!("\n    stdio.println(show({value}))"),
        None => format!("\n    {line}"),
    };
    let body: String = lines.lines().map(line).collect();
    format!("fun main(stdio: Stdio){body}\nfun show<T>(value: T) -> String\n    return \"${{value}}\"\n{declarations}")
}

#[test]
fn static_types_give_direct_calls_and_plain_instructions() {
    let text = "type T = Leaf | Node(T, Int)\nfun sum(t: T, m: Map<Int, Int>) -> Int\n    return match t { Node(rest, n) -> m.get(n).unwrap() + sum(rest, m), _ -> 0 }";
    check_bytecode(
        Capa,
        text,
        expect![[r#"
        fun sum(t: T, m: Map<Int, Int>) -> Int
            JumpUnlessClass { value: r0, class: 14, jump: 8 }
            Slot { to: r2, record: r0, position: 0 }
            Slot { to: r3, record: r0, position: 1 }
            Index { to: r4, receiver: r1, index: r3 }
            Move { to: r6, from: r2 }
            Move { to: r7, from: r1 }
            CallGlobal { to: r5, callee: r5, count: 2, slot: 0 }
            Add { to: r4, left: r4, right: r5 }
            Return { value: r4 }
            Int { to: r4, value: 0 }
            Return { value: r4 }
            CallNative { to: r4, first: r0, count: 1, native: 185 }
            Nil { to: r4 }
            Return { value: r4 }
        top level
            Closure { to: r0, proto: 0 }
            SetGlobal { slot: 0, from: r0 }
            SetGlobal { slot: 0, from: r0 }
            Nil { to: r0 }
            Return { value: r0 }
    "#]],
    );
}

#[test]
fn a_type_parameter_prints_in_capa_syntax() {
    let types = "type P { x: Int, tags: List<String> }\ntype E {}\ntype S = Dot | Line(Float, Char)\ntype M { n: Int }\nimpl M\n    fun to_string(self) -> String\n        return \"m${self.n}\"";
    let lines = "let m = new_map()\nm.set(\"a\", (1, ()))\nlet s = new_set()\ns.add(1)\ns.add(2)\ns.add(3)\ns.remove(1)\n\
        > (P { tags: [\"a\\n\"], x: 1 }, E {}, [Dot, Line(1.0, 'c')])\n> (m, s, (1,), 0..=2, Some(M { n: 1 }), Err(IoError(\"e\")), [Line])\n> \"plain\"";
    check_run(
        Capa,
        &program(types, lines),
        expect![[r#"
        (P { x: 1, tags: ["a\n"] }, E {}, [Dot, Line(1.0, "c")])
        ({"a": (1, ())}, {2, 3}, (1,), 0..3, Some(m1), Err(IoError { message: "e", cause: "" }), [<fun>])
        plain"#]],
    );
}

#[test]
fn a_value_of_the_wrong_type_is_an_error_wherever_it_is_used() {
    let run = |ty: &str, used: &str| {
        let text = program(
            "type P { x: Int }",
            &format!("var hidden = None\nhidden = Some(\"text\")\nlet v: {ty} = hidden.unwrap()\n{used}"),
        );
        crate::testing::transcript(Capa, &text, Default::default())
    };
    let uses = [
        ("P", "> v.x"),
        ("P", "v.x = 1"),
        ("(Int, Int)", "> v[0]"),
        ("(Int, Int)", "let (a, b) = v"),
        ("Int", "> v + 1"),
        ("Bool", "> not v"),
        ("List<Int>", "v.push(1)"),
        ("Fun() -> Int", "> v()"),
        ("Range<Int>", "for i in v\n    ()"),
        ("Option<Int>", "> match v { Some(n) -> n, None -> 0 }"),
    ];
    expect![[r#"
        line 5: a String has no field `x`
        line 5: a String has no field `x`
        line 5: a String has no field `0`
        line 5: this pattern doesn't fit `"text"`
        line 5: `+` doesn't work on a String and an Int
        line 5: this must be a Bool, but it is a String
        line 5: `List.push` can't take an Int
        line 5: this is a String, so it can't be called
        line 5: this doesn't work on a String
        line 5: no arm of this `match` takes `"text"`"#]]
    .assert_eq(&uses.map(|(ty, used)| run(ty, used)).join("\n"));
}

#[test]
fn a_forged_capability_is_refused() {
    let text = "fun leak(fs: Fs) -> Bool\n    return fs.allows(\"/\")\nfun main()\n    var hidden = None\n    hidden = Some(1)\n    leak(hidden.unwrap())";
    check_run(Capa, text, expect!["line 2: `Fs.allows` can't take a String"]);
}

#[test]
fn a_sealed_host_ends_the_run_before_any_effect() {
    for (capability, call, need) in [
        ("Fs", "write(\"a\", \"b\")", "files"),
        ("Net", "get(\"http://localhost/\")", "the network"),
        ("Env", "get(\"HOME\")", "the environment"),
        ("Stdio", "read_line()", "input"),
        ("Db", "exec(\":memory:\", \"\")", "a database"),
        ("Db", "query(\"a.db\", \"\")", "a database"),
        ("Proc", "exec(\"true\", \"[]\")", "other programs"),
        ("Serve", "listen(\"127.0.0.1\", 0)", "the network"),
    ] {
        let text = format!("fun main(held: {capability})\n    let _ = held.{call}");
        assert_eq!(
            crate::testing::transcript(Capa, &text, Default::default()),
            format!("line 2: the program needs {need}")
        );
    }
}

#[test]
fn constants_are_computed_once_on_demand() {
    let constants = "const A: List<Int> = [second(), B]\nconst B: Int = 1 + 1\nfun second() -> Int\n    return B * 10";
    check_run(Capa, &program(constants, "A.push(3)\n> A"), expect!["[20, 2, 3]"]);
    check_run(
        Capa,
        "const A: Int = again()\nfun again() -> Int\n    return A",
        expect!["line 3: this constant is needed to compute its own value"],
    );
}

#[test]
fn what_only_gets_a_warning_fails_when_it_happens() {
    check_run(
        Capa,
        &program("", "let f = fun (n: Int) -> Int =>\n    if n > 0\n        return n\n> f(1)\n> f(0)"),
        expect![[r#"
            1
            line 2: this lambda reached its end without a value"#]],
    );
    check_run(
        Capa,
        &program("fun f(s: String) -> Result<Int, String>\n    return Ok(parse_int(s)?)", "> f(\"1\")\n> f(\"\")"),
        expect![[r#"
            Ok(1)
            line 7: this `?` met `None`, which a function that returns a Result can't return"#]],
    );
    check_run(
        Capa,
        "fun main(n: Int)\n    ()",
        expect!["line 1: `main` is given only built-in capabilities, but `n` has the type `Int`"],
    );
}

#[test]
fn a_statement_at_the_end_of_an_arm_gives_unit() {
    check_run(
        Capa,
        &program(
            "",
            "var n = 0\nlet a = match n\n    0 -> n += 1\n    _ -> ()\nlet b = match n\n    _ ->\n        if true\n            5\n> (a, b, n)",
        ),
        expect!["((), (), 1)"],
    );
}

#[test]
fn ranges_reach_the_ends_of_int() {
    let lines = "let top = 9223372036854775807\nfor n in top - 1..=top\n    stdio.println(\"${n}\")\nlet all = -top - 1..=top\n> (all.last(), all.contains(top), all)\n> all.length()";
    check_run(
        Capa,
        &program("", lines),
        expect![[r#"
        9223372036854775806
        9223372036854775807
        (Some(9223372036854775807), true, -9223372036854775808..=9223372036854775807)
        line 7: this Range's length is too large for an Int"#]],
    );
}

#[test]
fn sorting_survives_a_comparison_that_lies_and_grows_the_list() {
    let lines = "let xs = (0..40).map(fun (n) => \"${n * 7 % 40}\")\nlet lie = fun (a: String, b: String) -> Int =>\n    xs.push(a + b)\n    return xs.length() % 3 - 1\n> xs.sorted_by(lie).length()";
    check_run(Capa, &program("", lines), expect!["40"]);
}

#[test]
fn json_that_holds_itself_is_an_error() {
    check_run(
        Capa,
        &program(
            "",
            "> to_json(parse_json(\"\\\"\\\\ud800x\\\\u0000\\\"\").unwrap())\nlet items = []\nitems.push(JArr(items))\n> to_json(items[0])",
        ),
        expect![[r#"
            "�x\u0000"
            line 5: this JsonValue holds itself, so it can't be written"#]],
    );
}

#[test]
fn long_chains_need_few_registers() {
    let chain = format!("let a = \"x\"{}\n> a.length()", ".replace(\"x\", \"y\")".repeat(10_000));
    check_large_run(Capa, &program("", &chain), expect!["1"]);
    let choice: String = (0..10_000).map(|n| format!("if n == {n} then {n} else ")).collect();
    check_large_run(Capa, &program("", &format!("let n = 9999\n> {choice}-1")), expect!["9999"]);
}

#[test]
fn a_size_that_the_program_chose_is_checked_first() {
    check_large_run(
        Capa,
        &program("", "> (0..9000000000000).to_list()"),
        expect!["line 2: the program needs more than its 64 MB of memory"],
    );
    check_large_run(
        Capa,
        &program("", "var s = \"ab\"\nwhile true\n    s = s.replace(\"a\", s)"),
        expect!["line 4: the program needs more than its 64 MB of memory"],
    );
}
