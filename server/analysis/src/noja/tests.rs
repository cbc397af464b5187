use expect_test::expect;
use syntax::Language::Noja;

use crate::testing::{check_diagnostics, check_fix, check_quiet, executions_after_edit};

#[test]
fn an_edit_in_a_method_infers_that_method_and_the_script() {
    let text = "dog = {fun bark(self) print(1); fun sit(self) self->bark();};\nfun walk() dog->sit();";
    assert_eq!(executions_after_edit(Noja, "infer", text, "print(1)", "print(1, 2)"), 2);
}

#[test]
fn a_type_survives_a_loop_that_keeps_it() {
    let text = "n = 0;\nv = 0;\nwhile n < 3: { n = n + 1; v = [v]; }\nstring.cat(n);\nstring.cat(v);";
    check_diagnostics(
        Noja,
        text,
        expect!["4 Error wrong-argument ‹n› `string.cat` needs a string here, but this is an int"],
    );
}

#[test]
fn a_later_turn_may_bring_another_type() {
    check_quiet(Noja, "a = none; b = none;\nwhile input() != none: { if a != none: print(a + 1); a = b; b = 1; }");
}

#[test]
fn arguments_assign_from_right_to_left() {
    check_diagnostics(
        Noja,
        "print(a, a = 1);\nprint(b = 1, b);",
        expect!["2 Error used-too-early ‹b› `b` is used here before it has a value"],
    );
}

#[test]
fn a_branch_that_fails_sets_nothing() {
    check_quiet(Noja, "fun f(c) { if c: x = 1; else error(\"no\"); return x; }");
}

#[test]
fn a_hidden_type_name_promises_nothing() {
    check_quiet(Noja, "int = String;\nfun f(a: int) return string.cat(a);\nf(\"a\");");
}

#[test]
fn reports_an_import_that_must_fail() {
    check_diagnostics(
        Noja,
        "import(\"a.noja\");\nimport(\"b.noja\");\nimport(\"c.noja\");\n--- a.noja\nimport(\"main.noja\");\n--- b.noja\nx = ;",
        expect![[r#"
        2 Error import-failed ‹"b.noja"› this file has a syntax error
        3 Error import-failed ‹"c.noja"› this file can't be imported: there is no such file"#]],
    );
}

#[test]
fn warns_of_what_probably_surprises() {
    check_diagnostics(
        Noja,
        "print(input(), input());\nprint(input() == none or 1);\nfun f(a, a) return a;",
        expect![[r#"
        1 Warning evaluation-order ‹input()› Noja evaluates arguments from right to left, so this one reads first
        2 Warning wrong-operand ‹1› `or` fails if it reaches this, which is an int
        3 Warning duplicate-parameter ‹a› there is already a parameter called `a`"#]],
    );
}

#[test]
fn each_fix_mends_its_fault() {
    for (text, mended) in [
        ("print(True);", "print(true);"),
        ("print(len([]));", "print(count([]));"),
        ("print(sqrt(2.0));", "print(math.sqrt(2.0));"),
        ("console.log(1);", "print(1, \"\\n\");"),
        ("fun f(a: str) {}", "fun f(a: String) {}"),
        ("fun f(a: string) {}", "fun f(a: String) {}"),
        ("m = {fun f(me) return this;};", "m = {fun f(me) return me;};"),
        ("m = {a: 1, fun f(me) return a;};", "m = {a: 1, fun f(me) return me.a;};"),
        ("m = {fun f(me, n) f(me, n);};", "m = {fun f(me, n) me->f(n);};"),
        ("f();\nfun f() {}", "fun f() {}\nf();"),
        ("n = n + 1;", "n = 0;\nn = n + 1;"),
        ("fun f(n) return \"a\" + n + \"b\";", "fun f(n) return string.cat(\"a\", toString(n), \"b\");"),
        ("fun f(x) return 1 < x < 9;", "fun f(x) return 1 < x and x < 9;"),
        ("while 1: break;", "while true: break;"),
        ("if count([]): {}", "if count([]) > 0: {}"),
        ("print(int(\"1\"));", "print(string.toInt(\"1\"));"),
        ("l = []; l.push(1);", "l = []; append(l, 1);"),
        ("l = []; print(l.length);", "l = []; print(count(l));"),
        ("l = []; print(l[-1]);", "l = []; print(l[count(l) - 1]);"),
        ("math.sqrt(16);", "math.sqrt(16.0);"),
        ("n = 1; math.sqrt(n + 1);", "n = 1; math.sqrt(1.0 * (n + 1));"),
        ("math.sqr(1.0);", "math.sqrt(1.0);"),
        ("string.cat(5);", "string.cat(toString(5));"),
        ("import(\"a\");\n--- a.noja\n", "import(\"a.noja\");"),
        ("fun f() {\n    fun g() {}\n}", "fun f() {\n    fun g() {}\n    return g;\n}"),
        ("fun f(a, b) return not a == b;", "fun f(a, b) return a != b;"),
        ("n = 1; n == 0;", "n = 1; n = 0;"),
        ("fun f(n) if n = true: return n;", "fun f(n) if n == true: return n;"),
        ("if true:\n    print(1);\n    print(2);", "if true: {\n    print(1);\n    print(2);\n}"),
        ("n = 1; print(n == 1.0);", "n = 1; print(1.0 * n == 1.0);"),
    ] {
        check_fix(Noja, text, mended);
    }
}
