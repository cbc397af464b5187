use expect_test::{Expect, expect};
use syntax::Language::Nnp;

use crate::testing::{check_bytecode, check_large_run, check_run};

/// Runs `program` with a `show` that prints any one value. It is declared last, so that lines keep their numbers.
#[track_caller]
fn check(program: &str, expected: Expect) {
    check_run(Nnp, &format!("{program}\nshow <- value\n    str ~ -> value\n    speak <- value\nno"), expected);
}

#[test]
fn only_what_may_be_a_list_or_nothing_is_tested() {
    check_bytecode(
        Nnp,
        "f <- a v\n    f <- 1 \"b\" + v . 0 -> b\n    f <- a v . compress <- + b ->\nno",
        expect![[r#"
        f <- a v
            Constant { to: r4, index: 0 }
            Constant { to: r5, index: 1 }
            CallGlobal { to: r3, callee: r3, count: 2, slot: 0 }
            IndexInt { to: r4, receiver: r1, index: 0 }
            Add { to: r2, left: r3, right: r4 }
            JumpIfTag { value: r0, tag: List, when: false, jump: 7 }
            Global { to: r3, slot: 0 }
            Move { to: r4, from: r0 }
            Move { to: r5, from: r1 }
            NewList { to: r5, first: r5, count: 1 }
            CallNative { to: r4, first: r4, count: 2, native: 20 }
            CallWithList { to: r3, callee: r3 }
            Jump { jump: 4 }
            Global { to: r3, slot: 0 }
            Move { to: r4, from: r0 }
            Move { to: r5, from: r1 }
            Call { to: r3, callee: r3, count: 2 }
            Add { to: r3, left: r3, right: r2 }
            Return { value: r3 }
            Nil { to: r3 }
            Return { value: r3 }
        top level
            Closure { to: r0, proto: 0 }
            SetGlobal { slot: 0, from: r0 }
            Nil { to: r0 }
            Return { value: r0 }
    "#]],
    );
}

#[test]
fn items_are_spread_after_all_have_been_evaluated() {
    check("1 2 3 -> v\nv v . pop <- -> w\nshow <- w . compress <-", expect!["[1, 2, 3]"]);
    check(
        "1 2 -> v\nv . compress <- . compress <- v . compress <- v -> w\nshow <- w . compress <-",
        expect!["[[[1, 2]], [1, 2], 1, 2]"],
    );
}

#[test]
fn every_kind_of_callee_takes_spread_arguments() {
    let program = "P ~ <- a b\na + b -> me . sum\nno\nme . m <- a b\nme . sum * a * b ->\nno\nno\n1 2 -> v\nP <- v -> p\n\
                   p . m -> bound\nbound -> p . field\nlist <- bound -> fs\nlist <- -> none\n\
                   p . m <- v + bound <- none v + p . field <- v + fs . 0 <- v -> all\nshow <- all\nbound <- v v";
    check(
        program,
        expect![[r#"
        24
        line 16: `m` takes 2 arguments, but this call gives 4"#]],
    );
}

#[test]
fn a_key_is_a_field_or_an_index_by_its_receiver() {
    let program = "P ~ <-\n\"field\" -> me . i\nno\nno\nat <- r i\n    r . i ->\nno\nP <- -> p\n\"a\" \"b\" -> v\n\
                   at <- p 1 + at <- v . compress <- 1.9 + at <- \"xé\" 1 + v . -0.5 -> all\nshow <- all\nat <- 5 1";
    check(
        program,
        expect![[r#"
        fieldbéa
        line 6: a num has no fields or elements"#]],
    );
}

#[test]
fn a_field_hides_a_method_that_a_call_has_already_found() {
    let program = "P ~ <-\n1 -> me . x\nno\nme . m <-\n\"method\" ->\nno\nno\nother <-\n    \"field\" ->\nno\n\
                   ask <- p\n    p . m <- + p . toString <- -> text\n    show <- text\nno\nP <- -> a\nP <- -> b\nask <- a\n\
                   other -> a . m\nother -> a . toString\nask <- a\nask <- b\nshow <- a . x\na . getType <- = P -> same\nshow <- same";
    check(
        program,
        expect![[r#"
        method<P>
        fieldfield
        method<P>
        1
        True"#]],
    );
}

#[test]
fn each_call_makes_its_own_class() {
    let program = "make <- n\n    C ~ <-\n            ->\n        no\n        me . get <-\n            inner <-\n                me . x + n ->\n            no\n            inner <- ->\n        no\n    no\n    C ->\nno\n\
                   get <- c\n    c <- -> it\n    10 -> it . x\n    it . get <- -> got\n    got it . getType <- = c ->\nno\nmake <- 1 -> A\nmake <- 2 -> B\n\
                   get <- A -> a\nget <- B -> b\na b A = B -> all\nshow <- all . compress <-";
    check(program, expect!["[11, True, 12, True, False]"]);
}

#[test]
fn a_hoisted_closure_sees_what_is_set_later() {
    let program = "f <-\n    1 -> n\n    g <- -> a\n    2 -> n\n    if False\n        g <-\n            n + 1 -> n\n            n ->\n        no\n    no\n    a g <- + n ->\nno\n\
                   f <- -> r\nshow <- r . compress <-";
    check(program, expect!["[2, 5]"]);
}

#[test]
fn an_operator_method_may_give_nothing_only_as_a_statement() {
    let class = "P ~ <-\nno\nme . + <- o\nspeak <- o\nno\nme . = <- o\no ->\nno\nno\nP <- -> p\n";
    check(
        &format!("{class}p + \"said\"\np + \"again\" -> x"),
        expect![[r#"
        said
        again
        line 12: this operator's method gave nothing, so there is no result to use"#]],
    );
    check(
        &format!("{class}p ~ = True -> x\nshow <- x\np ~ = 1 -> x"),
        expect![[r#"
        False
        line 13: the method for `=` must give a bool, but it gave a num"#]],
    );
}

#[test]
fn nothing_fails_before_the_next_operand_runs() {
    check(
        "f <- n\n    speak <- \"ran\"\n    if n\n        1 ->\n    no\nno\nf <- False + f <- True -> x",
        expect![[r#"
        ran
        line 7: `f` gave nothing, so there is no result to use"#]],
    );
}

#[test]
fn prints_odd_values() {
    let program = "1 -> big\nloop big * 10 > big\nbig * 10 -> big\nno\nbig ~ + big -> nan\n0 * -1 -> zero\n\
                   big nan zero 1000000000000000000000 0.0000001 speak string \"q\" -> v\nv . append <- v . compress <-\n\
                   v . toString <- -> text\nspeak <- text\nv = v nan = nan -> same\nshow <- same . compress <-";
    check(
        program,
        expect![[r#"
        [inf, nan, 0.0, 1000000000000000000000.0, 0.0000001, speak, str, "q", [...]]
        [True, False]"#]],
    );
}

#[test]
fn casts_by_a_variable_and_in_place() {
    check(
        "\" -2.50\\t\" 0 -> v\nnum -> T\nT ~ -> v . 0\n1 -> num\nbool ~ -> v . num\nshow <- v . compress <-",
        expect!["[-2.5, False]"],
    );
    check("\"1e3\" -> x\nnum ~ -> x", expect![[r#"line 2: "1e3" can't be cast to `num`"#]]);
}

#[test]
fn an_import_copies_again_but_runs_once() {
    let files = "octothorp import a.nnp\n\"mine\" -> x\nspeak <- x\noctothorp import \"./a.nnp\"\nspeak <- x\nspeak <- deep\npeek <-\n\
                 --- a.nnp\nspeak <- \"a runs\"\noctothorp import lib/b.nnp\n\"a's\" -> x\npeek <-\n    speak <- secret\nno\n\
                 --- lib/b.nnp\n\"deep\" -> deep";
    check_run(
        Nnp,
        &format!("\"main's\" -> secret\n{files}"),
        expect![[r#"
        a runs
        mine
        a's
        deep
        line 5: nothing is called `secret` here"#]],
    );
    check_run(
        Nnp,
        "speak <- \"first\"\noctothorp import a.nnp\n--- a.nnp\n\n1 +",
        expect![[r#"
        first
        line 2: `a.nnp` has an error on line 2: expected a value after `+`"#]],
    );
}

#[test]
fn operator_methods_nest_ten_thousand_deep() {
    let program = "P ~ <-\nno\nme . + <- n\nif n = 0\n\"done\" ->\nno\nn ~ + 1 -> n\nme + n ->\nno\nno\nP <- + 10000 -> r\nspeak <- r";
    check_large_run(Nnp, program, expect!["done"]);
}

#[test]
fn two_lists_that_hold_themselves_are_too_deep_to_compare() {
    let program =
        "list <- -> a\nlist <- -> b\na . append <- a . compress <-\nb . append <- b . compress <-\na = b -> same";
    check_large_run(
        Nnp,
        program,
        expect!["line 5: this data is nested too deep to compare; the limit is 200000 levels"],
    );
}

#[test]
fn a_cycle_may_hand_a_variable_back() {
    let files = "\"a\" \"b\" -> x\noctothorp import a.nnp\n1 -> x\noctothorp import a.nnp\nx x -> y\nstr ~ -> y\nspeak <- y\n\
                 --- a.nnp\noctothorp import main.nnp";
    check_run(Nnp, files, expect![[r#"["a", "b", "a", "b"]"#]]);
}

#[test]
fn a_class_may_have_its_own_length() {
    let program = "P ~ <- n\nn -> me . n\nno\nme . getLength <-\nif me . n > 0\nme . n ->\nno\nno\nno\n1 2 -> v\n\
                   P <- 5 . getLength <- + v . getLength <- * \"héé\" . getLength <- -> n\nshow <- n\n\
                   P <- 0 . getLength <-\nP <- 0 . getLength <- -> n";
    check(
        program,
        expect![[r#"
        21
        line 14: `getLength` gave nothing, so there is no result to use"#]],
    );
}

#[test]
fn a_list_that_doubles_runs_out_of_memory() {
    check_large_run(
        Nnp,
        "1 2 -> v\nloop True\nv v -> v\nno",
        expect!["line 3: the program needs more than its 64 MB of memory"],
    );
}
