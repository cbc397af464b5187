use expect_test::expect;
use syntax::Language::NoCap;

use crate::testing::{check_bytecode, check_large_run, check_run, transcript};
use crate::{Limits, Stop};

#[test]
fn an_ordinary_variable_costs_no_search() {
    check_bytecode(
        NoCap,
        "cook sum(n) { fr total = 0; onRepeat(n > 0) { total = total + n; n = n - 1; } total }",
        expect![[r#"
        cook sum(n)
            Int { to: r1, value: 0 }
            Jump { jump: 2 }
            Add { to: r1, left: r1, right: r0 }
            SubtractInt { to: r0, left: r0, right: 1 }
            CompareInt { test: Greater, left: r0, right: 0, jump: -3 }
            Return { value: r1 }
            Nil { to: r2 }
            Return { value: r2 }
        top level
            Closure { to: r0, proto: 0 }
            Nil { to: r1 }
            Return { value: r1 }
            Nil { to: r1 }
            Return { value: r1 }
    "#]],
    );
}

#[test]
fn an_operand_keeps_its_value_when_a_later_one_assigns() {
    check_run(
        NoCap,
        "cook f(a) { a + vibe(noCap) { a = 10; a } }\nfr m = 1;\nm = {\"old\": m};\n[f(1), m]",
        expect!["[11, {old: 1}]"],
    );
}

#[test]
fn every_earlier_array_keeps_its_items_through_slides_and_writes() {
    let program = "
        fr a = spread(1, 200); fr kept = {}; fr model = {};
        cook sum(items) { fr total = 0; fr at = 0; stalk(n in items) { at = at + 1; total = total + n * at; } total }
        fr total = sum(a);
        stalk(step in spread(1, 60)) {
            kept[step] = a; model[step] = total;
            a = slide(a, step); total = total + step * count(a);
            fr at = step * 7 % 200 + 1;
            total = total + (0 - step - a[at]) * at; a[at] = 0 - step;
        }
        fr wrong = 0;
        stalk(step in kept) { vibe(count(kept[step]) aint 199 + step or sum(kept[step]) aint model[step]) { wrong = wrong + 1; } }
        [wrong, sum(a) is total]";
    check_run(NoCap, program, expect!["[0, noCap]"]);
}

#[test]
fn a_loop_outlives_a_slide_of_its_array() {
    check_run(
        NoCap,
        "fr a = spread(1, 20); fr sum = 0; stalk(n in a) { a = slide(a, n); sum = sum + n; } [sum, count(a)]",
        expect!["[210, 40]"],
    );
}

#[test]
fn a_container_and_a_key_are_checked_before_later_calls() {
    check_run(NoCap, "cook f(c) { c[1] = caughtIn4K(1); }\nf(5)", expect!["line 1: an integer can't be indexed"]);
    check_run(NoCap, "cook f(k) { {k: caughtIn4K(1)} }\nf([])", expect!["line 1: an array can't be a map's key"]);
}

#[test]
fn a_foreign_word_fails_only_when_reached() {
    check_run(
        NoCap,
        "caughtIn4K(1);\nlet a = 2;",
        expect![[r#"
        1
        line 2: noCap writes `let` as `fr`"#]],
    );
}

#[test]
fn calls_nest_to_the_limit() {
    let program =
        "cook down(n) { vibe(n is 0) { 0 } nvm { 1 + down(n - 1) } }\ncaughtIn4K(down(199999));\ndown(200000)";
    check_large_run(
        NoCap,
        program,
        expect![[r#"
        199999
        line 1: calls are nested too deep; the limit is 200000"#]],
    );
}

#[test]
fn cycles_are_freed_and_growth_is_limited() {
    check_large_run(NoCap, "stalk(n in spread(1, 3000)) { fr a = spread(1, 3000); a[1] = a; } 1", expect!["1"]);
    check_large_run(
        NoCap,
        "fr s = \"x\";\nonRepeat(noCap) { s = s + s; }",
        expect!["line 2: the program needs more than its 64 MB of memory"],
    );
    check_large_run(
        NoCap,
        "fr a = [];\nonRepeat(noCap) { a = [a, spread(1, 1000)]; }",
        expect!["line 2: the program needs more than its 64 MB of memory"],
    );
}

#[test]
fn a_run_ends_at_its_step_limit_or_when_stopped() {
    let endless = "\nonRepeat(noCap) {}";
    expect!["line 2: the program took more than 5000 steps"].assert_eq(&transcript(
        NoCap,
        endless,
        Limits { steps: Some(5000), ..Limits::default() },
    ));
    let stop = Stop::default();
    stop.request();
    expect!["line 2: the program was stopped"].assert_eq(&transcript(
        NoCap,
        endless,
        Limits { stop, ..Limits::default() },
    ));
}

#[test]
fn an_array_grows_in_place_only_while_nothing_else_holds_it() {
    let grow =
        |step: &str| format!("cook f() {{ fr seen = []; fr a = [0]; stalk(n in [1, 2]) {{ {step} }} [a, seen] }} f()");
    for (step, expected) in [
        ("a = slide(a, count(a) + a[1]);", "[[0, 1, 2], []]"),
        ("a = slide(a, n); seen = slide(seen, a);", "[[0, 1, 2], [[0, 1], [0, 1, 2]]]"),
        ("a = slide(a, a);", "[[0, [0], [0, [0]]], []]"),
        ("stalk(m in a) { a = slide(a, m); }", "[[0, 0, 0, 0], []]"),
        ("a = slide(a, vibe(noCap) { a = slide(a, 9); n });", "[[0, 1, 2], []]"),
        ("a = slide(a, n); a = seen;", "[[], []]"),
        ("a[1] = vibe(noCap) { a = slide(a, n); 7 };", "[[0, 1, 2], []]"),
    ] {
        assert_eq!(transcript(NoCap, &grow(step), Limits::default()).trim_end(), expected, "{step}");
    }
}
