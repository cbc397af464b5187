use expect_test::expect;

use crate::Language::Noja;
use crate::testing::{check_errors, check_format, check_slip, check_tree};

#[test]
fn not_and_the_comma_bind_tightest() {
    check_tree(
        Noja,
        "a, b.c = f(not x == y, 1);",
        expect![
            "EXPR_STMT‹ASSIGNMENT‹TUPLE‹a , FIELD‹b . MEMBER‹c››› = CALL‹f ARG_LIST‹( BINARY‹PREFIX‹not x› == y› , 1 )››› ;›"
        ],
    );
}

#[test]
fn else_joins_the_nearest_if_and_chains_are_flat() {
    check_tree(
        Noja,
        "if a: {} else if b: if c: {} else {}",
        expect![
            "IF‹BRANCH‹if HEAD‹a› : BLOCK‹{ }›› BRANCH‹else if HEAD‹b› : IF‹BRANCH‹if HEAD‹c› : BLOCK‹{ }›› ELSE_BRANCH‹else BLOCK‹{ }›››››"
        ],
    );
}

#[test]
fn a_brace_opens_a_map_only_before_a_key() {
    check_tree(Noja, "{a: 1} {a;}", expect!["EXPR_STMT‹MAP‹{ ENTRY‹MEMBER‹a› : 1› }›› BLOCK‹{ EXPR_STMT‹a ;› }›"]);
}

#[test]
fn other_languages_keywords_are_names() {
    check_tree(
        Noja,
        "for(let); if a: {} elif({b: 1}); --x;",
        expect![
            "EXPR_STMT‹CALL‹for ARG_LIST‹( let )›› ;› IF‹BRANCH‹if HEAD‹a› : BLOCK‹{ }››› EXPR_STMT‹CALL‹elif ARG_LIST‹( MAP‹{ ENTRY‹MEMBER‹b› : 1› }› )›› ;› EXPR_STMT‹PREFIX‹- PREFIX‹- x›› ;›"
        ],
    );
}

#[test]
fn the_smallest_int_needs_a_unary_minus() {
    check_errors(
        Noja,
        "a = -9223372036854775808;\nb = 1 - 9223372036854775808;",
        expect!["2 ‹9223372036854775808› this int is too large"],
    );
}

#[test]
fn each_slip_is_one_error_with_a_fix() {
    for (text, mended) in [
        ("a = 1\nb = 2;", "a = 1;\nb = 2;"),
        ("if (a) {}", "if (a): {}"),
        ("if a: {} else: {}", "if a: {} else {}"),
        ("do: {} while a;", "do {} while a;"),
        ("fun f(): return 1;", "fun f() return 1;"),
        ("if a: {} elif b: {}", "if a: {} else if b: {}"),
        ("fun f() {};", "fun f() {}"),
        ("f(1,);", "f(1);"),
        ("m = {fun f() {}, a: 1};", "m = {fun f() {} a: 1};"),
        ("m = {if: 1};", "m = {\"if\": 1};"),
        ("n -= 1;", "n = n - 1;"),
        ("n++;", "n = n + 1;"),
        ("f(a||b);", "f(a or b);"),
        ("f(!a);", "f(not a);"),
        ("f(a === b);", "f(a == b);"),
        ("f(a ** 2);", "f(math.pow(1.0 * a, 2.0));"),
        ("// note", "# note"),
        ("/* one\n * two */", "# one\n# two"),
        ("let a = 1;", "a = 1;"),
        ("def f(a) {}", "fun f(a) {}"),
        ("for (i = 0; i < 3; i++) {\n    f(i);\n}", "i = 0;\nwhile i < 3: {\n    f(i);\n    i = i + 1;\n}"),
        (
            "for x in l: {}",
            "x_index = 0;\nwhile x_index < count(l): {\n    x = l[x_index];\n    x_index = x_index + 1;}",
        ),
        ("return;", "return none;"),
        ("return a + 1, b, c * 2;", "return (a + 1), b, (c * 2);"),
        ("a, b = 1, 2;", "a = 1; b = 2;"),
        ("p = (3, 4);", "p = [3, 4];"),
        ("f = fun(x) { return x; };", "fun f(x) { return x; }"),
        ("f = (a, b) => a + b;", "fun f(a, b) return a + b;"),
        ("f(o->size);", "f(o.size);"),
        ("{a: 1}.a;", "({a: 1}).a;"),
        ("f(.5);", "f(0.5);"),
        ("f(1.);", "f(1.0);"),
        ("f(1e-3);", "f(0.001);"),
        ("f(0xFF);", "f(255);"),
        (r#"f("C:\data\x");"#, r#"f("C:\\data\\x");"#),
        ("f('open);", "f('open');"),
    ] {
        check_slip(Noja, text, mended);
    }
}

#[test]
fn refuses_what_parses_but_cannot_run() {
    check_errors(
        Noja,
        "f() = 1;\nwhile a: { fun g() break; }\nf((1, 2));\n(a, (b, c)) = (f());",
        expect![[r#"
        1 ‹f()› this can't be assigned to
        2 ‹break› this `break` has no loop to leave
        3 ‹,› Noja has no tuples"#]],
    );
}

#[test]
fn formats_bodies_with_and_without_braces() {
    let text = "fun f(n:?int|float=1)\n{ if n<0 :\nreturn -n,+n; else if not n:{\n}\nelse print( n ) ;\ndo n=n-1; while n>0; do{ {a;} }\nwhile false;}";
    check_format(
        Noja,
        text,
        expect![[r#"
        fun f(n: ?int | float = 1) {
            if n < 0:
                return -n, +n;
            else if not n: {} else print(n);
            do n = n - 1;
            while n > 0;
            do {
                {
                    a;
                }
            } while false;
        }
    "#]],
    );
}

#[test]
fn formats_lists_and_continued_lines() {
    let text =
        "m={a:1,fun f(s)return s . a;fun g(s){s -> f();}};\nprint(\n1,m[1,2]); # two\nx=1+\n2*\n3;\nprint(1,\n2);";
    check_format(
        Noja,
        text,
        expect![[r#"
        m = {
            a: 1,
            fun f(s) return s.a;
            fun g(s) {
                s->f();
            }
        };
        print(
            1,
            m[1, 2]
        ); # two
        x = 1 +
            2 *
            3;
        print(1,
            2);
    "#]],
    );
}
