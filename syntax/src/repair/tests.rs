use expect_test::expect;

use crate::Language::{self, Capa, Nnp, NoCap, Noja, Tht};
use crate::testing::{check_errors, check_slip};
use crate::{Code, parse};

/// Without the part between `‹` and `›`, the program has one error, whose first fix puts that part back.
#[track_caller]
fn check_forgotten(language: Language, marked: &str) {
    let (before, rest) = marked.split_once('‹').unwrap();
    let (mark, after) = rest.split_once('›').unwrap();
    check_slip(language, &format!("{before}{after}"), &format!("{before}{mark}{after}"));
}

#[test]
fn a_forgotten_bracket_is_put_back() {
    check_forgotten(NoCap, "fr a = [1, 2‹]›;\ncaughtIn4K(a);\n");
    check_forgotten(NoCap, "caughtIn4K(count([1])‹)›;\ncaughtIn4K(2);\n");
    check_forgotten(Noja, "fun f(a‹)› {\n    return a;\n}\nprint(f(1));\n");
    check_forgotten(Tht, "$a = { b: 1‹ }›\nprint($a)\n");
    check_forgotten(Capa, "fun main()\n    let a = [1, 2‹]›\n    let b = a\n");
}

#[test]
fn indentation_shows_where_a_brace_belongs() {
    check_forgotten(NoCap, "cook f(a) {\n    vibe(a) {\n        yeet 1;‹\n    }›\n    yeet 2;\n}\nf(1);\n");
    check_forgotten(Noja, "fun f(a) {\n    print(a);\n    return a;‹\n}›\nf(1);\nf(2);\n");
    check_forgotten(Tht, "foreach [1] as $n‹ {›\n    print($n)\n    print(2)\n}\nprint(3)\n");
}

#[test]
fn a_string_ends_where_code_goes_on() {
    check_forgotten(Noja, "fun show(s) print(s);\nshow(\"a‹\"›);\nshow(\"b\");\nprint(\"x\\n\");\n");
    check_forgotten(NoCap, "fr name = 1;\ncaughtIn4K(\"Hi‹\"›, name);\ncaughtIn4K(\"Bye\");\n");
    check_forgotten(Tht, "print('Hi‹'›)\nprint('Bye')\n");
    check_forgotten(Capa, "fun main(stdio: Stdio)\n    stdio.println(\"Hi‹\"›)\n");
    check_forgotten(Nnp, "\"Kit‹\"› -> name\nspeak <- name\n");
}

#[test]
fn a_string_may_lack_its_first_quote_or_all_that_follows_it() {
    check_forgotten(NoCap, "fr m = {};\ncaughtIn4K(m[‹\"›a\"]);\n");
    check_forgotten(Tht, "print(‹'›a b')\n");
    check_forgotten(Noja, "print(\"a‹\");›\nprint(\"k \", 1);\n");
    check_forgotten(NoCap, "caughtIn4K(\"a‹\");›\ncaughtIn4K(\"k \", 1);\n");
}

#[test]
fn a_forgotten_separator_is_put_back() {
    check_forgotten(NoCap, "caughtIn4K(1‹,› 2);\n");
    check_forgotten(Noja, "a = {b‹:› 1};\nprint(a);\n");
    check_forgotten(Capa, "fun f(a‹:› Int) -> Int\n    return a\n");
    check_forgotten(Capa, "fun f(a: Int)‹ ->› Int\n    return a\n");
    check_forgotten(Nnp, "1‹ ->› a\nspeak <- \"a\"\n");
}

#[test]
fn a_misspelt_keyword_is_respelt() {
    for (language, text, wrong, right) in [
        (NoCap, "stalk(n in [1]) {\n    caughtIn4K(n);\n}\n", "stlak", "stalk"),
        (Noja, "n = 0;\nwhile n < 3: {\n    n = n + 1;\n}\n", "whlie", "while"),
        (Capa, "fun f() -> Int\n    return 0\n", "retrun", "return"),
        (Tht, "foreach [1] as $n {\n    print($n)\n}\n", "foraech", "foreach"),
        (Nnp, "0 -> n\nloop n < 3\n    n + 1 -> n\nno\n", "lopp", "loop"),
    ] {
        let misspelt = text.replace(right, wrong);
        check_slip(language, &misspelt, text);
        assert_eq!(parse(language, &misspelt).errors[0].code, Code::SyntaxMisspeltKeyword);
    }
}

#[test]
fn a_half_typed_line_does_not_run_into_the_next() {
    check_errors(Noja, "if total >\nmarks = [1];\nprint(marks);\n", expect!["1 ‹>› expected a value after `>`"]);
    check_errors(NoCap, "fr moves =\ncook move(n) { n }\nmove(1);\n", expect!["1 ‹=› expected a value after `=`"]);
    check_errors(Tht, "if $total >\n$marks = [1]\nprint($marks)\n", expect!["1 ‹>› expected a value after `>`"]);
}

#[test]
fn separate_mistakes_get_an_error_each() {
    check_errors(
        NoCap,
        "fr a = [1 2];\nfr b = count(a;\ncaughtIn4K(\"b);\ncaughtIn4K(b));\n",
        expect![[r#"
        1 ‹› a `,` is missing after `1`
        2 ‹(› this `(` is never closed
        3 ‹"› this string is never closed
        4 ‹)› this `)` closes nothing"#]],
    );
}

#[test]
fn a_repair_is_never_applied_unasked() {
    let parsed = parse(NoCap, "caughtIn4K(1 2);\n");
    assert!(!parsed.errors[0].fixes[0].safe);
}

#[test]
fn the_search_ends_when_its_budget_does() {
    let text = "caughtIn4K(count([1 2);\n".repeat(5000);
    let parsed = parse(NoCap, &text);
    assert_eq!(parsed.root().to_string(), text);
    assert!(parsed.errors.len() >= 5000 && parsed.repairs.len() < 5000);
}
