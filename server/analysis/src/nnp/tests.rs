use expect_test::expect;
use syntax::Language::Nnp;

use crate::testing::{check_diagnostics, check_fix, check_quiet, executions_after_edit};

const POINT: &str = "Point ~ <- x
        x -> me . x
    no
    me . move <- by
        me . x + by -> me . x
    no
    me . + <- other
        Point <- other . x ->
    no
no
";

#[test]
fn an_edit_in_a_method_infers_that_method_and_the_script() {
    let text = format!("{POINT}twice <- p\n    p . move <- 2\nno\nPoint <- 1 -> p\ntwice <- p");
    assert_eq!(executions_after_edit(Nnp, "infer", &text, "x + by", "x + by + 1"), 2);
    assert_eq!(executions_after_edit(Nnp, "infer", &text, "by -> me . x", "by -> me . y"), 2);
}

#[test]
fn an_edit_in_unindented_code_infers_that_function_and_the_script() {
    let text = "f <- a\ng <- a ->\nno\ng <- b\nb + 1 ->\nno\nh <- c\nf <- c ->\nno";
    assert_eq!(executions_after_edit(Nnp, "infer", text, "b + 1", "b + 12"), 2);
}

#[test]
fn a_new_variable_does_not_infer_the_functions_that_read_fields() {
    let text = "f <- p\n    p . x ->\nno\n1 -> a";
    assert_eq!(executions_after_edit(Nnp, "infer", text, "-> a", "-> ab"), 1);
}

#[test]
fn what_may_work_is_no_error() {
    // An uncertain left side may be an instance, and its method may give anything.
    check_quiet(
        Nnp,
        "f <- a\n    a * \"b\" ~ * 0 . toString <- -> c\n    a ~ * 0 -> d\n    speak <- d\n    c . x ->\nno",
    );
    // A key is a variable only after a list or str.
    check_quiet(Nnp, "f <- p\n    p . x -> x\n    p . y + x ->\nno\n\"a\" -> x");
    // A class may redefine a built-in method, and a field may replace a method.
    check_quiet(Nnp, "A ~ <-\nno\nme . toString <- n\nn ->\nno\nno\nA <- . toString <- 1 + 1 -> n");
    check_quiet(Nnp, "A ~ <-\nhear -> me . m\nno\nme . m <- n\nno\nno\nA <- . m <- -> text");
    // This function never returns.
    check_quiet(Nnp, "stop <-\n    selfdestruct <-\nno\nfail <-\n    stop <-\nno\nfail <- -> x");
    check_quiet(Nnp, "speak <- \"a\" . compress <-\n1 2 -> v\nv . pop <- . floor <- -> n");
}

#[test]
fn an_import_may_overwrite_a_variable_but_not_a_declaration() {
    check_quiet(Nnp, "1 -> x\noctothorp import a.nnp\nspeak <- x\n--- a.nnp\n\"a\" -> x");
    let text = "octothorp import a.nnp\nf <- a\n    a ->\nno\ng <-\n    f <- ->\nno\n--- a.nnp\nf <-\nno";
    check_diagnostics(
        Nnp,
        text,
        expect![[r#"
        2 Warning hides-import ‹f› this hides the imported `f`
        6 Error wrong-argument-count ‹<-› `f` takes 1 argument, but this call gives 0"#]],
    );
}

#[test]
fn follows_imports_through_a_cycle() {
    let text = "early <-\noctothorp import a.nnp\nearly <- 1\nP <- 1 . m <- -> x\nnowhere <-\n\
                --- a.nnp\noctothorp import lib/b.nnp\n--- lib/b.nnp\noctothorp import ../main.nnp\n\
                early <-\nno\nP ~ <- a\nno\nme . m <-\nno\nno";
    check_diagnostics(
        Nnp,
        text,
        expect![[r#"
        1 Error used-too-early ‹early› `early` is used here before it is imported
        3 Error wrong-argument-count ‹<- 1› `early` takes no arguments, but this call gives 1
        4 Error no-result ‹P <- 1 . m <-› `m` gives nothing, so there is no result to use
        5 Error unknown-name ‹nowhere› nothing is called `nowhere` here"#]],
    );
    check_diagnostics(
        Nnp,
        "octothorp import a.nnp\noctothorp import b.nnp\nx + 1 -> y\n--- a.nnp\n1 +",
        expect![[r#"
        1 Error import-failed ‹a.nnp› this file has a syntax error
        2 Error import-failed ‹b.nnp› this file can't be imported: there is no such file"#]],
    );
}

#[test]
fn counts_arguments_that_may_be_spread() {
    let text = format!(
        "{POINT}Point <- 1 -> p\n1 2 -> v\np . move <-\np . move <- v 1 2\np . move <- v 1\nv . append <- v\nlater <- 1\nlater <-\n    ->\nno"
    );
    check_diagnostics(
        Nnp,
        &text,
        expect![[r#"
        13 Error wrong-argument-count ‹move <-› `move` takes 1 argument, but this call gives 0
        14 Error wrong-argument-count ‹move <- v 1 2› `move` takes 1 argument, but this call gives at least 2
        15 Warning extra-argument ‹1› `move` takes 1 argument, but 2 are written here
        16 Warning list-is-spread ‹v› this list is spread into its elements, but `append` takes 1 argument
        17 Error wrong-argument-count ‹<- 1› `later` takes no arguments, but this call gives 1"#]],
    );
}

#[test]
fn certain_types_rule_things_out() {
    let lines = "Point <- 1 -> p\np * 2 -> a\np . 0 -> a\n5 . x -> a\n\"s\" -> s\n\"t\" -> s . 0\ns . s -> a\ns . -1 -> a\n\
                 num ~ -> p\nnum <- s -> a\n1 -> t\nt ~ -> s\nPoint ~ -> t\nTrue and 1 -> a\nFalse and 1 -> a\n\
                 list <- . append <- 1 -> a\np . floor -> a";
    check_diagnostics(
        Nnp,
        &format!("{POINT}{lines}"),
        expect![[r#"
        12 Error wrong-operand ‹*› `Point` has no method for `*`
        13 Error wrong-index ‹0› an instance has fields, not numbered elements
        14 Error wrong-index ‹5 . x› a num has no fields or elements
        16 Error refused-write ‹s . 0› a str can't be changed
        17 Error wrong-index ‹s› an index must be a num, but `s` is a str
        18 Error index-out-of-range ‹-1› an index can't be negative
        19 Error impossible-cast ‹num ~ -> p› an instance can't be cast to `num`
        20 Error not-callable ‹num› a built-in datatype can't be called
        22 Error impossible-cast ‹t ~ -> s› a cast needs a datatype, but `t` is a num
        23 Error impossible-cast ‹Point ~ -> t› a num can't be cast to `Point`
        24 Error wrong-operand ‹1› `and` doesn't work on a num
        25 Warning wrong-operand ‹1› `and` doesn't work on a num
        26 Error no-result ‹list <- . append <- 1› `append` gives nothing, so there is no result to use
        27 Error unknown-member ‹floor› `floor` is a method, so it needs its `<-`"#]],
    );
}

#[test]
fn what_a_faulty_line_assigns_has_no_type() {
    let text = "1 - 2 -> a\n1 + -> b\n1 >= 2 -> c\n1+1 -> d\ne = 1\nspeak <- a\nspeak <- b\nspeak <- c\nspeak <- d\nspeak <- e";
    check_diagnostics(
        Nnp,
        text,
        expect![[r#"
        1 Error syntax-foreign-operator ‹-› NULL ~ + writes `-` as `~ +`
        2 Error syntax-expected ‹->› expected a value, but found `->`
        3 Error syntax-foreign-operator ‹>=› NULL ~ + has no `>=`
        4 Error syntax-missing-space ‹+› a space is missing here
        5 Error syntax-foreign-operator ‹=› `=` compares; NULL ~ + assigns with `->`"#]],
    );
}

#[test]
fn a_missing_no_hides_no_names() {
    check_diagnostics(
        Nnp,
        "f <- a\n1 -> b\ng <- c\nb + c + d ->\nno",
        expect![[r#"
        1 Error syntax-missing-no ‹f› this function is never closed
        2 Warning unused-variable ‹b› `b` is never used
        4 Error unknown-name ‹d› nothing is called `d` here"#]],
    );
}

#[test]
fn a_doubtful_header_says_so() {
    check_diagnostics(
        Nnp,
        "a <-\nb <-\n1 -> _x\nno",
        expect![[r#"
        1 Warning guessed-header ‹a› this line is taken to declare `a`, but it may be a call, and another line the header
        2 Error unknown-name ‹b› nothing is called `b` here"#]],
    );
    let (db, file) = crate::Database::with_fixture(Nnp, "a <-\nb <-\n1 -> _x\nno");
    assert!(crate::diagnostics(&db, file).iter().all(|found| found.full_message().contains("indent")));
}

#[test]
fn warns_of_a_write_that_stays_local() {
    let text = "0 -> n\nf <-\n    str ~ -> n\n    n ->\nno\ng <- a\n    h <-\n        a + 1 -> a\n        a ->\n    no\n    h ->\nno";
    check_diagnostics(
        Nnp,
        text,
        expect![[r#"
        3 Warning outer-not-updated ‹n› this makes a local `n`; the outer one doesn't change
        8 Warning outer-not-updated ‹a› this makes a local `a`; the outer one doesn't change"#]],
    );
}

#[test]
fn each_fix_mends_its_fault() {
    for (text, mended) in [
        ("true -> a", "True -> a"),
        ("print <- \"a\"", "speak <- \"a\""),
        ("input <- -> a", "hear <- -> a"),
        ("exit <-", "selfdestruct <-"),
        ("\"1\" -> a\nint ~ -> a", "\"1\" -> a\nnum ~ -> a"),
        ("P ~ <-\n1 -> self . a\nno\nno", "P ~ <-\n1 -> me . a\nno\nno"),
        ("P ~ <-\n1 -> me . a\na -> me . b\nno\nno", "P ~ <-\n1 -> me . a\nme . a -> me . b\nno\nno"),
        ("P ~ <-\n1 -> me . size\nno\nno\nP <- . sise -> a", "P ~ <-\n1 -> me . size\nno\nno\nP <- . size -> a"),
        ("1 -> width\nwidht -> a", "1 -> width\nwidth -> a"),
        ("x <- 5 + 1", "5 + 1 -> x"),
        ("1 -> x\nx <- 2", "1 -> x\n2 -> x"),
        ("n + 1 -> n", "0 -> n\nn + 1 -> n"),
        ("speak <- 4", "4 -> text\nstr ~ -> text\nspeak <- text"),
        ("if True\n  speak <- \"a\" + \"b\"\nno", "if True\n  \"a\" + \"b\" -> value\n  speak <- value\nno"),
        ("speak <- 5 . toString <-", "5 . toString <- -> value\nspeak <- value"),
        ("\"a\" + 1 -> b", "\"a\" + 1 . toString <- -> b"),
        ("1 2 -> a\na + a -> b", "1 2 -> a\na a -> b"),
        ("1 < 2 + 3 * 4 -> a", "2 + 3 * 4 > 1 -> a"),
        ("1 + 1 = 2 * 1 -> a", "2 * 1 -> bound\n1 + 1 = bound -> a"),
        ("1 < 2 < 3 -> a", "1 < 2 and 2 < 3 -> a"),
        ("if 1\nno", "if 1 ~ = 0\nno"),
        ("\"a\" . length <- -> n", "\"a\" . getLength <- -> n"),
        ("\"a\" . getlenght <- -> n", "\"a\" . getLength <- -> n"),
        ("\"a\" . getLength -> n", "\"a\" . getLength <- -> n"),
        ("1.5 . floor -> n", "1.5 . floor <- -> n"),
        ("1 -> n\nn + 1", "1 -> n\nn + 1 -> n"),
        ("1 -> n\nn -1 -> n", "1 -> n\nn ~ + 1 -> n"),
        ("1 2 -> v\nv . append <- v", "1 2 -> v\nv . append <- v . compress <-"),
        ("f <- n\n    n * f <- n ~ + 1 ->\nno", "f <- n\n    n ~ + 1 -> next\n    n * f <- next ->\nno"),
        ("f <-\n    ->\n    f <-\nno", "f <-\n    ->\nno"),
        ("f <-\n    1 -> a\n    ->\nno", "f <-\n    ->\nno"),
        ("f <- a\n    a ->\nno\nf(4) -> b", "f <- a\n    a ->\nno\nf <- 4 -> b"),
        ("speak <- \"\\d\"", "speak <- \"\\\\d\""),
    ] {
        check_fix(Nnp, text, mended);
    }
}

#[test]
fn a_forgotten_no_or_arrow_is_one_error_however_often_the_function_is_called() {
    let calls = "\n\nmain <-\nknock <-\nknock <-\nno\n\nmain <-";
    check_diagnostics(
        Nnp,
        &format!("knock <-\nspeak <- \"a\"{calls}"),
        expect![[r#"
        1 Error unknown-name ‹knock› nothing is called `knock` here
        4 Warning guessed-header ‹main› this line is taken to declare `main`, but it may be a call, and another line the header"#]],
    );
    let calls = "\nno\ntwice <- 1 -> a\ntwice <- a -> b\nb + 1 -> a";
    check_fix(Nnp, &format!("twice <- n\n    n * 2{calls}"), &format!("twice <- n\n    n * 2 ->{calls}"));
}
