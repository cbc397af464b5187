//! What holds in all the dynamic languages alike.

use expect_test::expect;
use syntax::Language::{Nnp, NoCap, Noja, Tht};

use crate::testing::{check_diagnostics, check_fix, check_quiet};

#[test]
fn a_test_of_null_guards_what_follows_it() {
    check_quiet(Noja, r#"name = none; if name != none: print(string.cat("Hi ", name));"#);
    check_quiet(Noja, r#"name = none; if name == none: print("?"); else print(string.cat("Hi ", name));"#);
    check_quiet(Noja, "n = none; print(n != none and n > 1, n == none or n > 1);");
    check_quiet(Noja, "fun f() { n = none; if n == none: return 0; return n + 1; } f();");
    check_quiet(Noja, "n = none; while not (n == none): print(n + 1);");
    check_quiet(NoCap, "fr n = ghosted; vibe(n is ghosted) { 0 } unless(n > 1) { n * 2 }");
    check_quiet(Tht, "$name = null\nif $name != null: print('Hi ' ~ $name)\n");
}

#[test]
fn a_test_of_truth_guards_what_follows_it() {
    check_quiet(NoCap, "fr done = ghosted; vibe(done) { done(); }");
    check_quiet(NoCap, "fr n = ghosted; fr known = n aint ghosted; vibe(known) { n + 1 }");
    check_quiet(Tht, "$name = null\nprint($name ? 'Hi ' ~ $name : 'Hi')\n");
}

#[test]
fn a_test_of_type_guards_what_follows_it() {
    check_quiet(Noja, r#"v = 1; if type(v) == String: print(string.cat("Hi ", v));"#);
    check_quiet(Noja, "v = \"a\"; if istypeof(int, v): print(v + 1);");
    check_quiet(Tht, "$v = [1]\nif $v.type() == 'string': print('Hi ' ~ $v)\n");
    check_quiet(Tht, "$v = 'a'\nif $v.type() == 'number': print($v + 1)\n");
    check_quiet(Nnp, "1 -> v\nif v . getType <- = str\n    speak <- v\nno\n");
}

#[test]
fn a_guard_hides_no_error_outside_it() {
    check_diagnostics(
        Noja,
        "n = none; if n != none: print(1); print(n + 1);",
        expect!["1 Error wrong-operand ‹+› `+` doesn't work on `none` and an int"],
    );
    check_diagnostics(
        Noja,
        "n = none; if n == none: print(n + 1);",
        expect!["1 Error wrong-operand ‹+› `+` doesn't work on `none` and an int"],
    );
}

#[test]
fn a_loop_whose_test_is_known_to_hold_runs_once() {
    check_quiet(Noja, "playing = true; while playing: { score = 1; playing = false; } print(score);");
    check_quiet(NoCap, "fr playing = noCap; onRepeat(playing) { fr score = 1; playing = cap; } score");
    check_quiet(Nnp, "0 -> i\nloop i < 3\n    \"a\" -> last\n    i + 1 -> i\nno\nspeak <- last\n");
    check_diagnostics(
        Noja,
        "go = input() == \"y\"; while go: { score = 1; go = false; } print(score);",
        expect!["1 Warning maybe-unset ‹score› `score` may have no value here"],
    );
}

#[test]
fn a_misspelt_member_is_found() {
    check_fix(Noja, "pet = {name: 1}; print(pet.nmae);", "pet = {name: 1}; print(pet.name);");
}

#[test]
fn the_likeliest_first_programs_are_explained() {
    check_diagnostics(
        Nnp,
        "\"Kit\" -> n\nspeak <- \"Hi \" + n\n",
        expect![[
            r#"2 Error no-result ‹speak <- "Hi "› `speak` gets only what stands before the `+`, where its arguments end"#
        ]],
    );
    check_diagnostics(
        Noja,
        "if input() > 17: print(1);",
        expect!["1 Error wrong-operand ‹>› `input()` gives text, but `>` needs a number"],
    );
    check_diagnostics(
        NoCap,
        "fr x = input(\"Name?\");\ncaughtIn4K(\"${x}\");",
        expect![[r#"
        1 Error unknown-name ‹input› noCap can't read input
        2 Warning no-interpolation ‹"${x}"› a string doesn't insert `x`; it prints `${x}` as it stands"#]],
    );
}
