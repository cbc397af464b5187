use expect_test::expect;
use syntax::Language::NoCap;

use crate::testing::*;

#[test]
fn references_join_variables_that_one_use_may_reach() {
    check_references(
        NoCap,
        "fr ‸x = 1;\ncook f(c) { vibe(c) { fr x = 2; } x = 3; }\ncook g(x) { x }",
        expect!["main:1:4 Declare, main:2:26 Declare, main:2:35 Write"],
    );
}

#[test]
fn renames_one_variable_in_broken_code() {
    check_rename(
        NoCap,
        "fr x = 1;\ncook g(‸x) { x + \"x\" + }",
        "y",
        expect![[r#"
        fr x = 1;
        cook g(y) { y + "x" + }"#]],
    );
    check_rename(
        NoCap,
        "fr ‸count = 1;\ncook f() { count }",
        "total",
        expect![[r#"
        fr total = 1;
        cook f() { total }"#]],
    );
}

#[test]
fn refuses_a_rename_that_would_change_the_program() {
    check_rename(NoCap, "fr ‸x = 1;", "cap", expect!["refused: `cap` is a keyword in noCap"]);
    check_rename(NoCap, "fr ‸x = 1;", "2x", expect!["refused: `2x` is not a valid name here"]);
    check_rename(NoCap, "fr ‸x = 1;", "spread", expect!["refused: `spread` is the name of something built into noCap"]);
    check_rename(NoCap, "‸count([])", "size", expect!["refused: `count` is built into noCap"]);
    check_rename(
        NoCap,
        "fr ‸x = 1;\nfr y = 2;",
        "y",
        expect!["refused: the name `y` is already in use, on line 2 of main.nocap, and the two would be confused"],
    );
    check_rename(
        NoCap,
        "fr x = 1;\ncook f(‸y) { x + y }",
        "x",
        expect!["refused: the name `x` is already in use, on line 1 of main.nocap, and the two would be confused"],
    );
    check_rename(
        NoCap,
        "cook f() { count([]) }\nf();\nfr ‸count = 1;",
        "total",
        expect!["refused: on line 1 of main.nocap, `count` may mean the builtin, depending on what has run"],
    );
}

#[test]
fn outlines_functions_and_top_level_variables() {
    check_symbols(
        NoCap,
        "fr a = 1;\nfr a = 2;\ncook f() { fr b = 1; cook g() {} }\nfr h = cook() {};",
        expect!["a Variable, f Function [g Function], h Function"],
    );
    check_workspace_symbols(
        NoCap,
        "cook totalCost() {}\n--- b.nocap\nfr cost = 1; fr other = 2;",
        "cost",
        expect!["cost b:1:4, totalCost main:1:6"],
    );
}

#[test]
fn follows_calls() {
    check_calls(
        NoCap,
        "cook a() {}\ncook ‸b() { a(); a(); b(); }\ncook c() { b }\nb();",
        expect!["from b ×1, main.nocap ×1; to a ×2, b ×1"],
    );
}

#[test]
fn helps_with_a_half_typed_call() {
    check_signature(NoCap, "cook area(a, height) {}\narea(count([1, 2]), ‸", expect!["cook area(a, ‹height›)"]);
    check_signature(NoCap, "spread(1, ‸)", expect!["spread(from: integer, ‹to: integer›) -> array of integer"]);
    check_signature(NoCap, "caughtIn4K(1, \"a‸\")", expect!["caughtIn4K(‹...values›) -> ghosted"]);
    check_signature(NoCap, "count(1)‸", expect![]);
}

#[test]
fn highlights_by_meaning() {
    check_highlights(
        NoCap,
        "/* a\nb */ cook f(n) { count(n) is 1 }\nf(\"x\")",
        expect![[
            r#"/* a Comment, b */ Comment, cook Keyword, f Function*, n Parameter*, count Function!, n Parameter, is Keyword, 1 Number, f Function, "x" String"#
        ]],
    );
}

#[test]
fn names_arguments_that_do_not_name_themselves() {
    check_hints(
        NoCap,
        "cook area(width, height) {}\nfr width = 1;\narea(width, 2); spread(1, 3); caughtIn4K(1, 2);",
        expect![[r#"
            cook area(width, height) {}
            fr width = 1;
            area(width, ‹height:›2); spread(‹from:›1, ‹to:›3); caughtIn4K(1, 2);"#]],
    );
}

#[test]
fn folds_selects_and_offers_to_run() {
    check_folds(
        NoCap,
        "// a\n// b\nvibe(cap) {\n    [\n        1\n    ];\n} nvm {\n    2\n}",
        expect!["1-2 Comment, 3-6 Code, 4-5 Code, 7-8 Code"],
    );
    check_selections(NoCap, "f(a‸b + 1);", expect!["‹ab›‹ab + 1›‹(ab + 1)›‹f(ab + 1)›"]);
    check_lenses(NoCap, "// About.\nfr a = 1;", expect!["main:2:1 Run"]);
}

#[test]
fn fix_all_turns_javascript_into_nocap() {
    let javascript = "function describe(items, limit) {
    let total = 0;
    const kept = [];
    for (const item of items) {
        if (item % 2 === 0 && !(item > limit)) {
            total += item;
            kept.push(item);
        } else if (item == null) {
            continue;
        } else {
            break;
        }
    }
    for (let i = 0; i < 3; i++) {
        console.log(`turn ${i}`);
    }
    const twice = n => n * 2;
    return kept.length > 0 ? {sum: twice(total), ok: true} : {sum: 'none'};
}
console.log(describe([2, 4], 9).sum);";
    check_fix_all(
        NoCap,
        javascript,
        expect![[r#"
            cook describe(items, limit) {
                fr total = 0;
                fr kept = [];
                stalk (item in items) {
                    vibe (item % 2 is 0 and nah (item > limit)) {
                        total = total + item;
                        kept = slide(kept, item);
                    } unless (item is ghosted) {
                        pass;
                    } nvm {
                        bounce;
                    }
                }
                fr i = 0;
                onRepeat(i < 3) {
                    caughtIn4K(("turn " + i));
                    i = i + 1;
                }
                fr twice = cook(n) { n * 2 };
                yeet vibe(count(kept) > 0) { {"sum": twice(total), "ok": noCap} } nvm { {"sum": "none"} };
            }
            caughtIn4K(describe([2, 4], 9)["sum"]);"#]],
    );
}
