use expect_test::expect;

use crate::Language::NoCap;
use crate::testing::{check_errors, check_format, check_slip, check_tree};

#[test]
fn a_chain_of_one_level_is_flat() {
    check_tree(
        NoCap,
        "1 + 2 - 3 * 4 is nah a",
        expect!["EXPR_STMT‹BINARY‹BINARY‹1 + 2 - BINARY‹3 * 4›› is PREFIX‹nah a›››"],
    );
}

#[test]
fn an_expression_takes_all_it_can() {
    check_tree(
        NoCap,
        "fr a = 1 fr b = a\n(2) vibe(a) {}\n[1]",
        expect![
            "LET‹fr NAME‹a› = 1› LET‹fr NAME‹b› = CALL‹a ARG_LIST‹( 2 )››› EXPR_STMT‹INDEX‹IF‹BRANCH‹vibe HEAD‹( a )› BLOCK‹{ }››› [ 1 ]››"
        ],
    );
}

#[test]
fn declared_words_are_no_slips() {
    check_tree(
        NoCap,
        "cook while(if) { if(1) } while(2) {}",
        expect![
            "FUNCTION‹cook NAME‹while› PARAM_LIST‹( PARAM‹NAME‹if›› )› BLOCK‹{ EXPR_STMT‹CALL‹if ARG_LIST‹( 1 )››› }›› EXPR_STMT‹CALL‹while ARG_LIST‹( 2 )››› EXPR_STMT‹MAP‹{ }››"
        ],
    );
}

#[test]
fn each_slip_is_one_error_with_a_fix() {
    for (text, mended) in [
        ("a==b", "a is b"),
        ("a !== b", "a aint b"),
        ("a is not b", "a aint b"),
        ("a && b", "a and b"),
        ("f(!a)", "f(nah a)"),
        ("f(not a)", "f(nah a)"),
        ("vibe(a = b) {}", "vibe(a is b) {}"),
        ("a *= b + 1;", "a = a * (b + 1);"),
        ("a[1]++\nf()", "a[1] = a[1] + 1\nf()"),
        ("a--;", "a = a - 1;"),
        ("'hi'", "\"hi\""),
        ("f(“hi”)", "f(\"hi\")"),
        ("a –\t1", "a -\t1"),
        ("fr\u{a0}a = 1", "fr a = 1"),
        ("# note", "// note"),
        ("function f(a) { a }", "cook f(a) { a }"),
        ("fr f = function(a) { a }", "fr f = cook(a) { a }"),
        ("if (a) { f(); }", "vibe (a) { f(); }"),
        ("vibe(a) {} else { f(); }", "vibe(a) {} nvm { f(); }"),
        ("vibe(a) {} else if (b) {}", "vibe(a) {} unless (b) {}"),
        ("vibe(a) {} nvm vibe(b) {}", "vibe(a) {} unless(b) {}"),
        ("vibe(a) {}; nvm {}", "vibe(a) {} nvm {}"),
        ("while (a) {}", "onRepeat (a) {}"),
        ("for (const x of a) {}", "stalk (x in a) {}"),
        ("for x in a {}", "stalk (x in a) {}"),
        ("for (let i = 0; i < 3; i++) {\n    f(i);\n}", "fr i = 0;\nonRepeat(i < 3) {\n    f(i);\n    i = i + 1;\n}"),
        ("onRepeat a > 0 {}", "onRepeat (a > 0) {}"),
        ("vibe (a) or (b) {}", "vibe ((a) or (b)) {}"),
        ("vibe(a) f();", "vibe(a) { f(); }"),
        ("fr a = b ? 1 : 2;", "fr a = vibe(b) { 1 } nvm { 2 };"),
        ("f((a, b) => a + b)", "f(cook(a, b) { a + b })"),
        ("f(a => { a })", "f(cook(a) { a })"),
        ("f(`${a} is ${b + 1}`)", "f((\"\" + a + \" is \" + (b + 1)))"),
        ("m.key = 1", "m[\"key\"] = 1"),
        ("a.length", "count(a)"),
        ("a.push(1);", "a = slide(a, 1);"),
        ("console.log(1)", "caughtIn4K(1)"),
        ("f(1e3)", "f(1000.0)"),
        ("f(0x10)", "f(16)"),
        ("f(1_000)", "f(1000)"),
        ("f(09)", "f(9)"),
        ("fr a;", "fr a = ghosted;"),
        ("yeet;", "yeet ghosted;"),
        ("[1, 2,]", "[1, 2]"),
        ("f(1 2)", "f(1, 2)"),
        ("f(1;", "f(1);"),
        ("f(1]", "f(1)"),
        ("f();;", "f();"),
    ] {
        check_slip(NoCap, text, mended);
    }
}

#[test]
fn indentation_shows_which_brace_is_open() {
    check_errors(
        NoCap,
        "cook f() {\n    vibe(a) {\n        g();\n    h();\n}\nf();",
        expect!["2 ‹{› this `{` is never closed"],
    );
}

#[test]
fn a_missing_quote_is_blamed_on_its_own_line() {
    check_slip(NoCap, "f(\"one);\nf(\"two\");\n", "f(\"one\");\nf(\"two\");\n");
}

#[test]
fn an_open_call_ends_with_its_line() {
    check_errors(
        NoCap,
        "f(1\ng(2)\nfr = 3",
        expect![[r#"
        1 ‹(› this `(` is never closed
        3 ‹=› expected a name, but found `=`"#]],
    );
}

#[test]
fn formats_statements_blocks_and_semicolons() {
    let text = "\n\nfr a=- 1 cook f (x,y){\n\n vibe (nah x){yeet y}\n unless(y){ x ; }\nnvm{a=1 f(1)};\n[1]\n\n\n\n stalk (n in(a)){}\n\n};vibe(a){};f(cook(){1})";
    check_format(
        NoCap,
        text,
        expect![[r#"
        fr a = -1;
        cook f(x, y) {
            vibe(nah x) { yeet y; } unless(y) { x } nvm {
                a = 1;
                f(1);
            };
            [1];

            stalk(n in (a)) {}
        }
        vibe(a) {}
        f(cook() { 1 });
    "#]],
    );
}

#[test]
fn formats_lists_and_keeps_comments() {
    let text = "// top  \nfr m={ // why\n\"a\" : [1,\n2],\n// last\n\"b\":{ 1:2, },\n// end\n}   /* so */\nf(\"x\n  y\" ,/* z */1) // done";
    check_format(
        NoCap,
        text,
        expect![[r#"
        // top
        fr m = { // why
            "a": [1, 2],
            // last
            "b": {1: 2}
            // end
        }; /* so */
        f("x
          y", /* z */ 1); // done
    "#]],
    );
}

#[test]
fn formats_only_the_lines_of_a_range() {
    let text = "fr a=1;\nfr b=2;\nfr c=3;\n";
    let edits = crate::format(NoCap, text, Some(crate::span(8, 16))).unwrap();
    assert_eq!(crate::apply_edits(text, edits), "fr a=1;\nfr b = 2;\nfr c=3;\n");
}
