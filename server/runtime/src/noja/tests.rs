use expect_test::expect;
use syntax::Language::Noja;

use crate::testing::{check_large_run, check_run};

#[test]
fn only_the_direct_call_gives_further_results() {
    let program = "fun two() return 1, 2;\nfun one() { string.toInt(\"x\"); return two(); }\na, b = one(); c, d, e = two(); print([a, b, c, d, e]);";
    check_run(Noja, program, expect!["[1, none, 1, 2, none]"]);
}

#[test]
fn the_first_of_two_equal_parameters_wins() {
    check_run(Noja, "fun f(a, a) { fun g() return a; return g(); } print(f(1, 2));", expect!["1"]);
}

#[test]
fn each_import_has_its_own_live_variables() {
    let program = "a = import(\"m.noja\"); b = import(\"m.noja\"); a.n = 5; b.extra = 1; b.abs = a.get;\nprint(a.get(), b.get(), b.more());\n--- m.noja\nn = 1; fun get() return n; fun more() return extra + abs(-9);";
    check_run(Noja, program, expect!["516"]);
}

#[test]
fn an_import_cycle_runs_out_of_depth() {
    check_large_run(
        Noja,
        "import(\"main.noja\");",
        expect!["line 1: calls by way of builtins or imports are nested too deep; the limit is 20000"],
    );
}

#[test]
fn a_failed_assertion_is_placed_at_the_call() {
    check_run(
        Noja,
        "fun f(p: {x: ?int}) {}\nf({x: none, y: 1});\nf({});",
        expect!["line 3: `p` must be `{x: ?int}`, but gets a map that doesn't match"],
    );
}

#[test]
fn cyclic_data_compares_and_prints_but_is_no_key() {
    check_run(
        Noja,
        "a = [1]; a[1] = a; b = [1]; b[1] = b;\nprint(a == b, a, toString(a));\nm = {}; m[a] = 1;",
        expect!["true[1, ...][1, ...]line 3: a collection that contains itself can't be a key"],
    );
}

#[test]
fn very_deep_data_is_an_ordinary_error() {
    let build = "a = []; b = []; i = 0; while i < 210000: { a = [a]; b = [b]; i = i + 1; }\n";
    check_large_run(
        Noja,
        &format!("{build}print(a == b);"),
        expect!["line 2: this data is nested too deep to compare; the limit is 200000 levels"],
    );
    check_large_run(
        Noja,
        &format!("{build}print(a);"),
        expect!["line 2: this data is nested too deep to print; the limit is 200000 levels"],
    );
}

#[test]
fn a_sealed_host_has_no_files_or_sockets() {
    check_run(Noja, "files.openFile(\"x\", files.WRITE);", expect!["line 1: the program needs files"]);
    check_run(Noja, "net.socket(net.AF_INET, net.SOCK_STREAM, 0);", expect!["line 1: the program needs the network"]);
}

#[test]
fn a_builtin_explains_what_it_cannot_take() {
    check_run(
        Noja,
        "fun f(x) return string.slice(x, 1);\nf(2.5);",
        expect!["line 1: `string.slice` can't take a float and an int"],
    );
}
