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
    check_bytecode(Capa, text, expect![[""]]);
}

#[test]
fn a_type_parameter_prints_in_capa_syntax() {
    let types = "type P { x: Int, tags: List<String> }\ntype E {}\ntype S = Dot | Line(Float, Char)\ntype M { n: Int }\nimpl M\n    fun to_string(self) -> String\n        return \"m${self.n}\"";
    let lines = "let m = new_map()\nm.set(\"a\", (1, ()))\nlet s = new_set()\ns.add(1)\ns.add(2)\ns.add(3)\ns.remove(1)\n\
        > (P { tags: [\"a\\n\"], x: 1 }, E {}, [Dot, Line(1.0, 'c')])\n> (m, s, (1,), 0..=2, Some(M { n: 1 }), Err(IoError(\"e\")), [Line])\n> \"plain\"";
    check_run(Capa, &program(types, lines), expect![[""]]);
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
    expect![[""]].assert_eq(&uses.map(|(ty, used)| run(ty, used)).join("\n"));
}

#[test]
fn a_forged_capability_is_refused() {
    let text = "fun leak(fs: Fs) -> Bool\n    return fs.allows(\"/\")\nfun main()\n    var hidden = None\n    hidden = Some(1)\n    leak(hidden.unwrap())";
    check_run(Capa, text, expect![[""]]);
}

#[test]
fn a_sealed_host_ends_the_run_before_any_effect() {
    for (capability, call, need) in [
        ("Fs", "write(\"a\", \"b\")", "files"),
        ("Net", "get(\"http://localhost/\")", "the network"),
        ("Env", "get(\"HOME\")", "the environment"),
        ("Stdio", "read_line()", "input"),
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
    check_run(Capa, &program(constants, "A.push(3)\n> A"), expect![[""]]);
    check_run(Capa, "const A: Int = again()\nfun again() -> Int\n    return A", expect![[""]]);
}

#[test]
fn what_only_gets_a_warning_fails_when_it_happens() {
    check_run(
        Capa,
        &program("", "let f = fun (n: Int) -> Int =>\n    if n > 0\n        return n\n> f(1)\n> f(0)"),
        expect![[""]],
    );
    check_run(
        Capa,
        &program("fun f(s: String) -> Result<Int, String>\n    return Ok(parse_int(s)?)", "> f(\"1\")\n> f(\"\")"),
        expect![[""]],
    );
    check_run(Capa, "fun main(n: Int)\n    ()", expect![[""]]);
}

#[test]
fn a_statement_at_the_end_of_an_arm_gives_unit() {
    check_run(
        Capa,
        &program(
            "",
            "var n = 0\nlet a = match n\n    0 -> n += 1\n    _ -> ()\nlet b = match n\n    _ ->\n        if true\n            5\n> (a, b, n)",
        ),
        expect![[""]],
    );
}

#[test]
fn ranges_reach_the_ends_of_int() {
    let lines = "let top = 9223372036854775807\nfor n in top - 1..=top\n    stdio.println(\"${n}\")\nlet all = -top - 1..=top\n> (all.last(), all.contains(top), all)\n> all.length()";
    check_run(Capa, &program("", lines), expect![[""]]);
}

#[test]
fn sorting_survives_a_comparison_that_lies_and_grows_the_list() {
    let lines = "let xs = (0..40).map(fun (n) => \"${n * 7 % 40}\")\nlet lie = fun (a: String, b: String) -> Int =>\n    xs.push(a + b)\n    return xs.length() % 3 - 1\n> xs.sorted_by(lie).length()";
    check_run(Capa, &program("", lines), expect![[""]]);
}

#[test]
fn json_that_holds_itself_is_an_error() {
    check_run(
        Capa,
        &program(
            "",
            "> to_json(parse_json(\"\\\"\\\\ud800x\\\\u0000\\\"\").unwrap())\nlet items = []\nitems.push(JArr(items))\n> to_json(items[0])",
        ),
        expect![[""]],
    );
}

#[test]
fn long_chains_need_few_registers() {
    let chain = format!("let a = \"x\"{}\n> a.length()", ".replace(\"x\", \"y\")".repeat(10_000));
    check_large_run(Capa, &program("", &chain), expect![[""]]);
    let choice: String = (0..10_000).map(|n| format!("if n == {n} then {n} else ")).collect();
    check_large_run(Capa, &program("", &format!("let n = 9999\n> {choice}-1")), expect![[""]]);
}

#[test]
fn a_size_that_the_program_chose_is_checked_first() {
    check_large_run(Capa, &program("", "> (0..9000000000000).to_list()"), expect![[""]]);
    check_large_run(Capa, &program("", "var s = \"ab\"\nwhile true\n    s = s.replace(\"a\", s)"), expect![[""]]);
}
