use expect_test::expect;
use syntax::Language::NoCap;

use crate::testing::{check_diagnostics, check_fix, check_quiet, executions_after_edit};

const PROGRAM: &str = "
cook first(a) { yeet a + 1; }
cook second(b) { yeet first(b) * 2; }
fr third = cook(c) { c - 3 };
cook fourth() { yeet third(second(4)); }
";

/// The script is inferred again after every edit, since it is what lists the functions.
const SCRIPT: usize = 1;

#[test]
fn an_edit_in_a_function_infers_no_other_function() {
    assert_eq!(executions_after_edit(NoCap, "infer", PROGRAM, "a + 1", "a + 100"), SCRIPT + 1);
    assert_eq!(executions_after_edit(NoCap, "infer", PROGRAM, "c - 3", "c - missing"), SCRIPT + 1);
    assert_eq!(
        executions_after_edit(NoCap, "infer", PROGRAM, "cook second", "cook fifth() {}\ncook second"),
        SCRIPT + 1
    );
}

#[test]
fn a_changed_signature_infers_only_its_callers() {
    assert_eq!(executions_after_edit(NoCap, "infer", PROGRAM, "first(a)", "first(a, z)"), SCRIPT + 2);
}

#[test]
fn only_a_variable_set_in_one_place_has_a_known_kind() {
    check_diagnostics(
        NoCap,
        "fr a = 1;\nfr b = 1;\ncook f() { b = [1]; }\na[1];\nb[1];",
        expect!["4 Error not-indexable ‹a› an integer can't be indexed"],
    );
}

#[test]
fn a_loop_may_declare_what_its_earlier_lines_read() {
    check_diagnostics(
        NoCap,
        "onRepeat(count([]) < 1) { caughtIn4K(a); fr a = 1; }\nstalk(n in [1]) { caughtIn4K(b); fr b = n; b }",
        expect![[r#"
        1 Warning maybe-unset ‹a› `a` may have no value here
        2 Error used-too-early ‹b› `b` is used here before it has a value"#]],
    );
}

#[test]
fn faults_right_of_a_logic_operator_are_warnings() {
    check_diagnostics(
        NoCap,
        "cap and missing + (1 / 0)",
        expect![[r#"
        1 Warning unknown-name ‹missing› nothing is called `missing` here
        1 Warning division-by-zero ‹/ 0› this divides by zero"#]],
    );
}

#[test]
fn an_undeclared_assignment_is_reported_once() {
    check_diagnostics(
        NoCap,
        "total = 0;\ntotal = total + 1;\ncook f() { total }",
        expect!["1 Error undeclared-assignment ‹total› `total` is not declared, and assigning doesn't declare it"],
    );
}

#[test]
fn warns_of_a_builtin_that_a_counter_hides() {
    check_diagnostics(
        NoCap,
        "fr count = 0;\ncount = count + 1;\ncook f(a) { count(a) }",
        expect!["3 Warning hidden-builtin ‹count› a variable hides the builtin `count` here"],
    );
}

#[test]
fn a_kept_value_is_not_dropped() {
    check_quiet(NoCap, "cook f(a) { vibe(count(a) > 0) { slide(a, 1) } nvm { a is 1 } }\nf([]) is 1");
}

#[test]
fn each_fix_mends_its_fault() {
    for (text, mended) in [
        ("let a = 1;", "fr a = 1;"),
        ("cook f() { return 1; }", "cook f() { yeet 1; }"),
        ("cook f() { return; }", "cook f() { yeet ghosted; }"),
        ("onRepeat(noCap) { break; }", "onRepeat(noCap) { bounce; }"),
        ("print(1);", "caughtIn4K(1);"),
        ("range(1, 3);", "spread(1, 3);"),
        ("fr price = 1; prise;", "fr price = 1; price;"),
        ("{name: 1};", "{\"name\": 1};"),
        ("f();\ncook f() {}\n", "cook f() {}\nf();\n"),
        ("fr n = n is 1;", "fr n = ghosted;\nfr n = n is 1;"),
        ("score = 0;", "fr score = 0;"),
        ("cook f(x) { 1 < x < 9 }", "cook f(x) { 1 < x and x < 9 }"),
        ("cook f(a) { nah a < 1 }", "cook f(a) { nah (a < 1) }"),
        ("cook f(a) { nah a is 1 }", "cook f(a) { nah (a is 1) }"),
        ("fr a = [1]; a[0];", "fr a = [1]; a[1];"),
        ("fr a = [1]; a[-1];", "fr a = [1]; a[count(a)];"),
        ("\"ab\"[1];", "spread(\"ab\")[1];"),
        ("stalk(c in \"ab\") {}", "stalk(c in spread(\"ab\")) {}"),
        ("stalk(c in 3) {}", "stalk(c in spread(1, 3)) {}"),
        ("cook f() {\n    fr a = 1;\n    2\n}", "cook f() {\n    2\n}"),
        ("cook f() { fr a = f(); }", "cook f() { fr _a = f(); }"),
        ("cook f() {\n    yeet 1;\n    f();\n}", "cook f() {\n    yeet 1;\n}"),
        ("fr a = []; slide(a, 1); a", "fr a = []; a = slide(a, 1); a"),
        ("fr a = 1; a is 2; a", "fr a = 1; a = 2; a"),
        ("vibe(cap) { fr a = 1; }\na", "fr a = ghosted;\nvibe(cap) { fr a = 1; }\na"),
        ("fr t = 0; stalk(n in [1]) { fr t = t + n; t }", "fr t = 0; stalk(n in [1]) { t = t + n; t }"),
        ("vibe(count([])) {}", "vibe(count([]) > 0) {}"),
        ("cook f(a) { a is [] }", "cook f(a) { count(a) is 0 }"),
        ("\"a\\nb\"", "\"a\nb\""),
        ("017", "17"),
        ("cook f(a) { a\n(1) }", "cook f(a) { a;\n(1) }"),
        ("vibe(cap) { 1 }\n-1", "vibe(cap) { 1 };\n-1"),
        ("onRepeat(noCap) { bounce }", "onRepeat(noCap) { bounce; }"),
    ] {
        check_fix(NoCap, text, mended);
    }
}
