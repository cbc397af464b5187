use expect_test::expect;
use syntax::Language::Capa;

use crate::testing::{check_diagnostics, check_fix, check_quiet, executions_after_edit};
use crate::{Database, diagnostics};

const PROGRAM: &str = "type P { x: Int }\nimpl P\n    fun get(self) -> Int\n        return self.x\n\
    fun one(n: Int) -> Int\n    return n + 1\nfun two(p: P) -> Int\n    p.x = 2\n    return one(p.get())\nfun three() -> Int\n    return 3\n";

/// The top level is checked at every edit, so each count has one more than the functions.
#[test]
fn an_edit_checks_only_what_it_can_change() {
    let checked = |old, new| executions_after_edit(Capa, "infer", PROGRAM, old, new) - 1;
    assert_eq!(checked("n + 1", "n + 12"), 1);
    assert_eq!(checked("return self.x", "return self.x * 2"), 1);
    assert_eq!(checked("n: Int", "n: Float"), 2);
    assert_eq!(checked("x: Int", "x: Int, y: Int"), 2);
    assert_eq!(checked("fun three", "fun four()\n    ()\nfun three"), 1);
    assert_eq!(checked("type P", "// A point.\n\ntype P"), 0);
}

#[test]
fn names_the_values_that_a_match_misses() {
    let text = "type S = A | B(Int, Bool) | C(S)\ntype P { s: S, on: Bool }\nfun f(s: S, p: P, o: Option<Option<Int>>, n: Int)\n\
        \x20   let a = match s { A -> 1 }\n    let b = match s { A | C(_) -> 1, B(_, true) -> 2 }\n\
        \x20   let c = match p { P { on: true } -> 1, P { s: A | B(_, _) } -> 2 }\n    let d = match o { Some(Some(_)) | None -> 1 }\n\
        \x20   let e = match (n, true) { (0, _) -> 1, (_, true) -> 2 }\n    let g = match n { 0 -> 1 }\n\
        \x20   let h = match o { Some(Some(_)) -> 1, Some(None) | None -> 2 }";
    check_diagnostics(
        Capa,
        text,
        expect![[r#"
        4 Error non-exhaustive ‹match› this `match` has no arm for `B(_, _)` and `C(_)`
        5 Warning non-exhaustive ‹match› this `match` has no arm for `B(_, false)`
        6 Warning non-exhaustive ‹match› this `match` has no arm for `P { s: C(_), on: false }`
        7 Warning non-exhaustive ‹match› this `match` has no arm for `Some(None)`
        8 Warning non-exhaustive ‹match› this `match` has no arm for `(_, false)`
        9 Error non-exhaustive ‹match› this `match` needs a last arm `_`, for every other `Int`"#]],
    );
}

#[test]
fn broken_code_brings_no_further_errors() {
    let text = "type P { x: Int, y: }\ntype S =\n    A(\n    B\nfun f(a: Int, -> Int\n    return a.\n\
        fun g(p: P) -> Int\n    let q = P { x: 1 }\n    let n = f(1, 2, 3) +\n    match n\n        A -> 1\n        -> 2\n    whlie n\n        missing(n)\n    for in xs\n        ()";
    check_diagnostics(
        Capa,
        text,
        expect![[r#"
            1 Error syntax-expected ‹}› expected a type, but found `}`
            3 Error syntax-unclosed-bracket ‹(› this `(` is never closed
            5 Error syntax-unclosed-bracket ‹(› this `(` is never closed
            6 Error syntax-expected ‹.› expected a name after `.`
            8 Error missing-field ‹P› this `P` lacks `y`
            9 Error syntax-expected ‹+› expected a value after `+`
            12 Error syntax-expected ‹->› expected a pattern, but found `->`
            13 Error syntax-misspelt-keyword ‹whlie› `whlie` is no keyword in Capa
            14 Error unknown-name ‹missing› nothing is called `missing` here
            15 Error syntax-expected ‹in› expected a name, but found `in`
            15 Error unknown-name ‹xs› nothing is called `xs` here"#]],
    );
}

#[test]
fn a_failed_import_excuses_only_what_it_might_bring() {
    check_diagnostics(
        Capa,
        "import gone\nfun f(a: Any) -> Int\n    return gone.g(h(a))",
        expect!["1 Error import-failed ‹gone› `gone.capa` can't be imported: there is no such file"],
    );
    check_diagnostics(
        Capa,
        "import gone (g)\nfun f() -> Int\n    return g(h)",
        expect![[r#"
        1 Error import-failed ‹gone› `gone.capa` can't be imported: there is no such file
        3 Error unknown-name ‹h› nothing is called `h` here"#]],
    );
}

#[test]
fn reports_the_faults_of_imports() {
    let text = "import loops\nimport broken\nimport a\nimport b\nimport other.a\nimport a (S as T, hidden, nothing)\nfun f() -> a.S\n    ()\
        \n--- loops.capa\nimport main\n--- broken.capa\nconst A: Int = \"\"\n--- a.capa\npub type S = X\nfun hidden()\n    ()\n--- b.capa\npub const X: Int = 1\n--- other/a.capa\n";
    check_diagnostics(
        Capa,
        &text.replace("a.S", "S").replace("S\n    ()", "S\n    return a.X"),
        expect![[r#"
        1 Error import-failed ‹loops› `loops.capa` imports this file in turn, which makes a cycle
        2 Error import-failed ‹broken› `broken.capa` has an error on line 1: `A` needs an `Int`, but this is a `String`
        4 Error import-failed ‹b› this brings `X`, which an earlier import already brings from `a.capa`
        5 Error import-failed ‹other.a› another module is already called `a`
        6 Error import-failed ‹S› `S` is a sum type, so it can't be renamed
        6 Error import-failed ‹hidden› `hidden` is private to `a.capa`
        6 Error import-failed ‹nothing› `a.capa` declares no `nothing`
        8 Error needless-qualifier ‹a.X› `X` is a variant, so it takes no qualifier"#]],
    );
}

#[test]
fn finds_modules_in_libraries_packages_and_the_folders_above() {
    let text = "import shelf\nimport dep.one\nimport got.two\nimport me.three\nimport deep.inner\nconst ALL: Int = A + B + C + D + E\
        \n--- libraries/shelf.capa\npub const A: Int = 1\n--- capa.toml\n[package]\nname = \"me\"\n[dependencies]\ndep = { path = \"far/away\" }\
        \n--- far/away/one.capa\npub const B: Int = 1\n--- vendor/got/two.capa\npub const C: Int = 1\n--- three.capa\npub const D: Int = 1\
        \n--- deep/inner.capa\nimport deep.beside\n--- deep/beside.capa\npub const E: Int = 1";
    check_quiet(Capa, text);
}

#[test]
fn constants_may_come_in_any_order_but_not_in_a_cycle() {
    let text = "const A: Int = B\nconst B: Int = C + A\nconst C: Int = D\nconst D: Int = 1\nconst F: Fun() -> Int = fun () => F()";
    check_diagnostics(Capa, text, expect!["1 Error constant-cycle ‹A› the value of `A` depends on itself"]);
}

#[test]
fn consume_follows_fields_branches_and_assignments() {
    let text = "trait Sink\n    fun take(self, consume fs: Fs) -> Bool\nfun f(sink: Sink, fs: Fs, c: Bool)\n    var part = fs.restrict_to(\"a\")\n\
        \x20   let a = if c then sink.take(part) else sink.take(fs: part)\n    part = fs.restrict_to(\"b\")\n    sink.take(part)\n    sink.take(part)\n\
        \x20   while c\n        if c\n            sink.take(fs)\n            break\n    sink.take(fs)";
    check_diagnostics(Capa, text, expect!["8 Error used-after-consume ‹part› `part` may have been consumed by now"]);
}

#[test]
fn warns_of_valid_code_that_misleads() {
    let text = "fun main(name: String, m: Map<Float, Int>)\n    let a = 1 / 0\n    let f = fun (n: Int) -> Int =>\n        if n > 0\n            return n\n\
        \x20   let s = \"{name} {later} \\u{a} $${name} $$name\"\n    let later = r\"{name}\"";
    check_diagnostics(
        Capa,
        text,
        expect![[r#"
        1 Warning main-parameter ‹name› `main` is given only built-in capabilities, so it can't start with a `String`
        1 Warning main-parameter ‹m› `main` is given only built-in capabilities, so it can't start with a `Map<Float, Int>`
        1 Warning invalid-key ‹Float› a `Float` makes a poor Map key, and the original Capa refuses it
        2 Warning division-by-zero ‹0› this divides by zero, which ends the program
        3 Warning missing-return ‹fun› this lambda can reach its end without an `Int`, which ends the program
        6 Warning foreign-interpolation ‹{name}› this is plain text; the value of `name` is written `${name}`"#]],
    );
}

#[test]
fn types_that_double_at_each_line_take_no_time() {
    let tuples: String = (1..200).map(|n| format!("    let a{n} = (a{0}, a{0})\n", n - 1)).collect();
    let lists: String = (0..200).map(|n| format!("    let b{n} = []\n")).collect();
    let pushes: String = (1..200).map(|n| format!("    b{}.push((b{n}, b{n}))\n", n - 1)).collect();
    check_quiet(Capa, &format!("fun f(a0: Int)\n{tuples}{lists}{pushes}    let same = a199 == a199 and b0 == b0"));
}

#[test]
fn each_fix_in_a_body_mends_its_fault() {
    let around = |body: &str| {
        let header = "type P { x: Int, y: Int }\ntype C = Red | Mix(Int)\nfun f(_out: Stdio, xs: List<Int>, m: Map<String, Int>, s: String, n: Int, c: C)";
        format!("{header}\n    {}", body.replace('\n', "\n    "))
    };
    for (text, mended) in [
        ("let a = True", "let a = true"),
        ("let a = null", "let a = None"),
        ("pass", "()"),
        ("print(n)", "_out.println(\"${n}\")"),
        ("console.log(\"n is\", n)", "_out.println(\"n is ${n}\")"),
        ("_out.println(42)", "_out.println(\"${42}\")"),
        ("let a = len(xs)", "let a = xs.length()"),
        ("let a = xs.size()", "let a = xs.length()"),
        ("let a = s.length", "let a = s.length()"),
        ("let a = range(n + 1)", "let a = 0..(n + 1)"),
        ("let a = str(n)", "let a = \"${n}\""),
        ("let a = n.to_string()", "let a = \"${n}\""),
        ("let a = int(s)", "let a = parse_int(s)"),
        ("xs.append(1)", "xs.push(1)"),
        ("let a = xs.includes(1)", "let a = xs.contains(1)"),
        ("let a = s.lower()", "let a = s.to_lower()"),
        ("m.put(s, 1)", "m.set(s, 1)"),
        ("let a = m.has(s)", "let a = m.contains_key(s)"),
        ("let a = m.items()", "let a = m.pairs()"),
        ("let a: Vec<Int> = []", "let a: List<Int> = []"),
        ("let a: Strng = s", "let a: String = s"),
        ("let a = m[s]", "let a = m.get(s)"),
        ("m[s] = 1", "m.set(s, 1)"),
        ("let a = s[0]", "let a = s.char_at(0)"),
        ("for k in m\n    ()", "for k in m.keys()\n    ()"),
        ("for (k, v) in m\n    ()", "for (k, v) in m.pairs()\n    ()"),
        ("for i in n\n    ()", "for i in 0..n\n    ()"),
        ("let a = 1 + 2.0", "let a = 1.0 + 2.0"),
        ("let a = 2.0 * n", "let a = 2.0 * to_float(n)"),
        ("let a = \"n\" + n", "let a = \"n${n}\""),
        ("if n\n    ()", "if n != 0\n    ()"),
        ("if xs\n    ()", "if not xs.is_empty()\n    ()"),
        ("let a = m.get(s) + 1", "let a = m.get(s).unwrap_or(0) + 1"),
        ("let a: Option<Int> = n", "let a: Option<Int> = Some(n)"),
        ("let a = C.Red", "let a = Red"),
        ("let a = C.Mix(1)", "let a = Mix(1)"),
        ("let a = Red()", "let a = Red"),
        ("let a = P(1, 2)", "let a = P { x: 1, y: 2 }"),
        ("let a = P { x: 1 }", "let a = P { x: 1, y: 0 }"),
        ("total = 1\ntotal += 1", "var total = 1\ntotal += 1"),
        ("let a = 1\na = 2", "var a = 1\na = 2"),
        ("let g = fun (k) => k", "let g = fun (k: Int) => k"),
        ("var n = 1\nn += 1", "var n2 = 1\nn2 += 1"),
        (
            "let x = 1\nif true\n    let P { x } = P { x: x, y: 1 }",
            "let x = 1\nif true\n    let P { x: x2 } = P { x: x, y: 1 }",
        ),
        ("match c\n    Red -> ()", "match c\n    Red -> ()\n    Mix(_) -> ()"),
        ("let a = match c { Mix(k) -> k }", "let a = match c { Mix(k) -> k, Red -> 0 }"),
        ("let a = match c { Mix -> 1, Red -> 0 }", "let a = match c { Mix(_) -> 1, Red -> 0 }"),
        ("xs.reverse()", "let result = xs.reverse()"),
        ("parse_json(s)", "let _ = parse_json(s)"),
        ("return\nxs.push(1)\nxs.push(2)", "return"),
        ("let a = \"hi {s}\"", "let a = \"hi ${s}\""),
        ("let a = \"${n} $s\"", "let a = \"${n} ${s}\""),
        ("let a = declassify(n, \"why\")", "let a = declassify(n, reason: \"why\")"),
    ] {
        check_fix(Capa, &around(text), &around(mended));
    }
}

#[test]
fn each_fix_of_a_function_mends_its_fault() {
    for (text, mended) in [
        ("fun f(fs: Fs)\n    ()", "fun f(_fs: Fs)\n    ()"),
        ("fun f()\n    stdio.println(\"\")", "fun f(stdio: Stdio)\n    stdio.println(\"\")"),
        ("fun f(n: Int)\n    print(\"a\")", "fun f(n: Int, stdio: Stdio)\n    stdio.println(\"a\")"),
        ("fun f(n: Int) -> Int\n    (n + 1) * 2", "fun f(n: Int) -> Int\n    return (n + 1) * 2"),
        ("fun f()\n    return [1]", "fun f() -> List<Int>\n    return [1]"),
        ("fun f() -> void\n    ()", "fun f() -> ()\n    ()"),
        ("fun f(o: Option<Int>) -> Int\n    return o?", "fun f(o: Option<Int>) -> Int\n    return o.unwrap()"),
        (
            "fun f(o: Option<Int>) -> Option<Int>\n    return Some(o + 1)",
            "fun f(o: Option<Int>) -> Option<Int>\n    return Some(o? + 1)",
        ),
        (
            "fun f(o: Option<Int>) -> Result<Int, String>\n    return Ok(o?)",
            "fun f(o: Option<Int>) -> Result<Int, String>\n    return Ok(o.ok_or(\"failed\")?)",
        ),
        (
            "fun f(fs: Fs) -> Option<String>\n    return Some(fs.read(\"\")?)",
            "fun f(fs: Fs) -> Option<String>\n    return Some(fs.read(\"\").ok()?)",
        ),
        (
            "fun f(fs: Fs) -> Result<String, String>\n    return Ok(fs.read(\"\")?)",
            "fun f(fs: Fs) -> Result<String, String>\n    return Ok(fs.read(\"\").map_err(fun (error) => \"${error}\")?)",
        ),
        (
            "fun f(fs: Fs) -> Result<(), IoError>\n    fs.mkdir(\"\")\n    return Ok(())",
            "fun f(fs: Fs) -> Result<(), IoError>\n    fs.mkdir(\"\")?\n    return Ok(())",
        ),
        (
            "type P { x: Int }\nimpl P\n    fun f(self)\n        x = 1",
            "type P { x: Int }\nimpl P\n    fun f(self)\n        self.x = 1",
        ),
        (
            "type P { x: Int }\nimpl P\n    fun f(self)\n        this.f()",
            "type P { x: Int }\nimpl P\n    fun f(self)\n        self.f()",
        ),
        (
            "trait T\n    fun a(self)\n    fun b(self) -> Int\ntype P {}\nimpl T for P\n    fun a(self)\n        ()",
            "trait T\n    fun a(self)\n    fun b(self) -> Int\ntype P {}\nimpl T for P\n    fun a(self)\n        ()\n\n    fun b(self) -> Int\n        panic(\"not written yet\")\n        return 0",
        ),
        ("@audited(dat: \"\")\nfun f()\n    ()", "@audited(date: \"\")\nfun f()\n    ()"),
    ] {
        check_fix(Capa, text, mended);
    }
}

/// The first fix for `body`, in a function with some parameters: whether it is sure, its title, and the body after it.
fn first_fix(body: &str) -> String {
    let header =
        "type P { x: Int }\nfun f(_out: Stdio, xs: List<Float>, m: Map<Int, Int>, s: String, n: Int, p: P)\n    ";
    let text = format!("{header}{}", body.replace('\n', "\n    "));
    let (db, file) = Database::with_fixture(Capa, &text);
    let Some(fix) = diagnostics(&db, file).into_iter().find_map(|found| found.fixes.into_iter().next()) else {
        return "no fix".to_owned();
    };
    let mended = syntax::apply_edits(&text, fix.edits)[header.len()..].replace("\n    ", " ⏎ ");
    if fix.safe { format!("sure: {mended}") } else { format!("{}: {mended}", fix.title) }
}

#[test]
fn a_fix_goes_to_where_the_type_came_from() {
    let bodies = [
        "var sum = 0\nsum += 2.5\nsum += 1",
        "var sum = 0\nsum = sum + xs[0] * 2.0",
        "var sum: Int = -1\nsum = 2.5",
        "let start = 1\nvar sum = start * 2\nsum = xs[0] + sum",
        "let all = [1, 2]\nall.push(2.5)",
        "let all = [1, 2.5, 3]",
        "let a = if n > 0 then 0 else 2.5",
        "let a = match n { 0 -> 1, _ -> 2.5 }",
        "let a = xs.fold(0, fun (sum, x) => sum + x)",
        "var text = 'a'\ntext = s",
        "var count = xs.length()\ncount += 2.5",
    ];
    expect![[r#"
        Write `0.0` where `sum` starts (`sum` then holds Floats): var sum = 0.0 ⏎ sum += 2.5 ⏎ sum += 1.0
        Write `0.0` where `sum` starts (`sum` then holds Floats): var sum = 0.0 ⏎ sum = sum + xs[0] * 2.0
        Write `Float` where `sum` starts (`sum` then holds Floats): var sum: Float = -1.0 ⏎ sum = 2.5
        Write `1.0` where `sum` starts (`sum` then holds Floats): let start = 1.0 ⏎ var sum = start * 2.0 ⏎ sum = xs[0] + sum
        Write `1.0` where `all` starts (`all` then holds Floats): let all = [1.0, 2.0] ⏎ all.push(2.5)
        Write `1.0` (all are then Floats): let all = [1.0, 2.5, 3.0]
        Write `0.0` (all are then Floats): let a = if n > 0 then 0.0 else 2.5
        Write `1.0` (all are then Floats): let a = match n { 0 -> 1.0, _ -> 2.5 }
        Write `0.0` (all are then Floats): let a = xs.fold(0.0, fun (sum, x) => sum + x)
        Write `"a"` where `text` starts (`text` then holds Strings): var text = "a" ⏎ text = s
        Write `to_int(…)` (the fraction is lost): var count = xs.length() ⏎ count += to_int(2.5)"#]].assert_eq(&bodies.map(first_fix).join("\n"));
}

#[test]
fn a_fix_is_sure_only_if_it_keeps_the_meaning() {
    let bodies = [
        "let a = P(\n    1 // mine\n)",
        "print(n, s, 1.5)",
        "print(n > 0)",
        "console.log(n > 0)",
        "console.log(1.0)",
        "console.error(s)",
        "printf(\"%d\", n)",
        "print(s, end: \"\")",
        "print(xs[ // mine\n    0])",
        "let a = range(n).length()",
        "let a = str(s + s).length()",
        "let a = n.toString(2)",
        "let a = s.upper()",
        "let a = s.indexOf(s)",
        "let a = s.index_of(s) == -1",
        "let a = p.x(n)",
        "let a: Float = n / 2",
        "let a = 2.0 * (n / 2 + 1)",
        "let to_float = 1\nlet a = 2.0 * n",
        "let a = [s, n]",
        "m[s.length()] = xs.length()",
        "let a = 1\nlet g = fun () => a\na = 2",
    ];
    expect![[r#"
        sure: let a = P { ⏎     x: 1 // mine ⏎ }
        sure: _out.println("${n} ${s} ${1.5}")
        Write `_out.println("${n > 0}")` (Capa may show the value differently): _out.println("${n > 0}")
        sure: _out.println("${n > 0}")
        Write `_out.println("${1.0}")` (Capa may show the value differently): _out.println("${1.0}")
        Write `_out.println(s)` (it prints one plain line): _out.println(s)
        Write `_out.println("%d ${n}")` (it prints one plain line): _out.println("%d ${n}")
        no fix
        no fix
        sure: let a = (0..n).length()
        sure: let a = (s + s).length()
        Write `"${n}"` (its arguments are lost): let a = "${n}"
        Write `to_upper` (it changes only the letters A to Z): let a = s.to_upper()
        Write `index_of` (it gives an Option, never -1): let a = s.index_of(s)
        Write `Some(…)` (a failure equals no such value): let a = s.index_of(s) == Some(-1)
        Remove the parentheses (its arguments are lost): let a = p.x
        Divide as Floats (the fraction is kept): let a: Float = to_float(n) / 2.0
        Write `to_float(…)` (`/` on Ints still rounds down): let a = 2.0 * (to_float(n / 2 + 1))
        Write `to_float(…)` (your own `to_float` hides the builtin): let to_float = 1 ⏎ let a = 2.0 * to_float(n)
        Write `"${n}"` (it is then text): let a = [s, "${n}"]
        Write `m.set(s.length(), xs.length())` (the key is computed first): m.set(s.length(), xs.length())
        Declare `a` with `var` (a lambda keeps its own copy): var a = 1 ⏎ let g = fun () => a ⏎ a = 2"#]]
    .assert_eq(&bodies.map(first_fix).join("\n"));
}

#[test]
fn a_half_typed_line_brings_no_errors_to_the_others() {
    let mut wrong = Vec::new();
    for text in [
        "type T<A> =\n    Fork(T<A‸)\nfun f(t: T<Int>) -> T<Int>\n    return Fork(t, 1)",
        "fun f() -> Int\n    let ages = new_map()\n    ages.‸\n    return ages.get(1).unwrap()",
        "fun f() -> Int\n    let add = fun (a: Int‸)\n    return add(1, 2)",
        "fun f() -> List<Int>\n    let all = (0..‸)\n    return all",
        "trait T\n    fun get(self, n‸)\ntype P {}\nimpl T for P\n    fun get(self, n: Int) -> Int\n        return n",
        "capability C\n    fun‸\ntype P { out: Stdio }\nimpl C for P\n    fun f(self)\n        ()",
        "type P { x: Int }\nimpl P\n    fun get(sefl‸) -> Int\n        return self.x\nfun f(p: P) -> Int\n    return p.get()",
    ] {
        let line_of = |offset: usize| text.replace('‸', "")[..offset].matches('\n').count();
        let (db, file) = Database::with_fixture(Capa, &text.replace('‸', ""));
        let found = diagnostics(&db, file);
        assert!(!found.is_empty(), "{text}");
        wrong.extend(
            found.into_iter().filter(|it| line_of(it.range.start().into()) != line_of(text.find('‸').unwrap())),
        );
    }
    assert_eq!(wrong, []);
}

#[test]
fn a_match_needs_an_arm() {
    check_diagnostics(
        Capa,
        "fun f(x: Int, c: Bool)\n    match x {}\n    let a = match c { }",
        expect![[r#"
        2 Error non-exhaustive ‹match› a `match` needs at least one arm
        3 Error non-exhaustive ‹match› a `match` needs at least one arm"#]],
    );
}

#[test]
fn an_import_is_written_where_it_belongs_and_brings_no_clash() {
    let modules = "\n--- util.capa\npub fun twice()\n    ()\npub type C = Red\nfun hidden()\n    ()\n--- my-lib/far.capa\npub const FAR: Int = 1\n--- back.capa\nimport main\npub const B: Int = 1";
    let imported = |text: &str, module: &str, name: &str| {
        let (db, file) = Database::with_fixture(Capa, &format!("{text}{modules}"));
        let module = crate::Db::file(&db, &file.path(&db).with_file_name(module), Capa);
        super::import_edit(&db, file, module, name).map(|edit| syntax::apply_edits(text, [edit]))
    };
    let own = "const C: Int = 1";
    for (text, module, name, expected) in [
        (
            "// Heading.\n\n/// Doc.\nconst A: Int = 1",
            "util.capa",
            "twice",
            "// Heading.\n\nimport util\n\n/// Doc.\nconst A: Int = 1",
        ),
        (own, "util.capa", "twice", "import util (twice)\n\nconst C: Int = 1"),
        ("import util (twice)", "util.capa", "Red", "import util (twice, C)"),
        ("import util // mine", "my-lib/far.capa", "FAR", "import util // mine\nimport \"my-lib/far.capa\""),
    ] {
        assert_eq!(imported(text, module, name).as_deref(), Some(expected));
    }
    assert_eq!([imported(own, "util.capa", "hidden"), imported(own, "back.capa", "B")], [None, None]);
}

#[test]
fn a_declared_package_that_is_absent_says_how_to_get_it() {
    let (db, file) = Database::with_fixture(
        Capa,
        "import dep.one\n--- capa.toml\n[dev-dependencies]\ndep = { git = \"elsewhere\" }",
    );
    expect!["`dep/one.capa` can't be imported: there is no such file; `capa.toml` declares `dep`, and toyls fetches nothing; run `capa install`"].assert_eq(&diagnostics(&db, file)[0].full_message());
}

#[test]
fn says_what_each_fault_of_a_linear_value_is() {
    let text = "linear type T { n: Int }\nlinear type Two { a: T, b: T }\nfun end(consume _t: T)\n    ()\nfun f(c: Bool, lent: T, consume two: Two) -> Option<Int>\n\
        \x20   let kept = T { n: 1 }\n    let maybe = T { n: 2 }\n    let both = two\n    if c\n        end(maybe)\n    end(both.a)\n    end(both.a)\n    end(lent)\n\
        \x20   let all = [T { n: 3 }]\n    return None\nfun g(n: Option<Int>) -> Option<Int>\n    let t = T { n: n? }\n    let m = n?\n    end(t)\n    return n\n\
        fun half(consume two: Two)\n    let both = two\n    end(both.a)";
    check_diagnostics(
        Capa,
        text,
        expect![[r#"
        6 Error linear-dropped ‹kept› nothing consumes the linear `kept`
        7 Error linear-dropped ‹maybe› some path doesn't consume the linear `maybe`
        12 Error used-after-consume ‹both.a› `both.a` may have been consumed by now
        13 Error linear-lent ‹lent› `lent` is only lent, so it can't be consumed or kept
        14 Error linear-stored ‹[T { n: 3 }]› `T` must be used exactly once, so no container, tuple, Option or Result can hold it
        18 Warning linear-dropped ‹?› this leaves with `t` unconsumed
        22 Error linear-dropped ‹both› nothing consumes the linear `both.b`"#]],
    );
}
