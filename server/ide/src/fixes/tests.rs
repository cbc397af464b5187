use analysis::Database;
use expect_test::expect;
use syntax::Language::{self, Capa, Nnp, NoCap, Noja, Tht};
use syntax::{TextRange, TextSize};

use super::{Reach, fix_all, fixes};

fn fixed(language: Language, text: &str, reach: Reach) -> String {
    let (db, file) = Database::with_fixture(language, text);
    fix_all(&db, file, reach, |_| true).done.text
}

#[track_caller]
fn check_fixed(language: Language, text: &str, expected: &str) {
    assert_eq!(fixed(language, text, Reach::Safe), expected);
}

/// Fixing all leaves `slip` as it is, and a quick fix for it says `change`.
#[track_caller]
fn check_held(language: Language, text: &str, slip: &str, change: &str) {
    let after = fixed(language, text, Reach::Safe);
    assert!(after.contains(slip), "{text}\nbecame\n{after}");
    let (db, file) = Database::with_fixture(language, &after);
    let offered = fixes(&db, file, TextRange::up_to(TextSize::of(&after)), &[]);
    let titles: Vec<_> = offered.iter().flat_map(|it| &it.fixes).map(|fix| fix.title.as_str()).collect();
    assert!(titles.iter().any(|title| title.contains(change)), "{after}\n{titles:?}");
}

#[test]
fn no_comment_is_lost() {
    for (language, text) in [
        (NoCap, "fr n = 5;\nfr s = n > 3 // mine\n    ? 1\n    : 2;\n"),
        (NoCap, "fr n = 5;\nn /* mine */ += 1;\n"),
        (Noja, "a = \"x\" + # mine\n    \"y\";\n"),
        (Tht, "$n = 5\n$s = $n > 9 ? true /* mine */ : false\nprint($s)\n"),
        (Capa, "fun f(xs: List<Int>) -> Int\n    return len(/* mine */ xs)\n"),
        (Nnp, "x = (mine) 5\n"),
    ] {
        check_held(language, text, "mine", "a comment is lost");
    }
    check_fixed(Noja, "// mine\nprint(1);", "# mine\nprint(1);");
}

#[test]
fn no_fix_calls_a_builtin_that_the_program_hides() {
    check_held(Noja, "append = 0;\na = [1, 2];\na.push(3);\n", ".push", "hides the builtin");
    check_held(Noja, "fun f(string) return \"a\" + string;\n", "+", "hides the builtin");
    check_held(NoCap, "cook f(count, a) { a.length + count }\n", ".length", "hides the builtin");
}

#[test]
fn a_list_that_may_be_shared_is_not_replaced() {
    let change = "keep the old one";
    check_held(NoCap, "cook add(a) { a.push(1); }\n", ".push", change);
    check_held(NoCap, "fr a = [];\nfr b = a;\na.push(1);\n", ".push", change);
    check_held(NoCap, "fr a = [1];\nstalk(n in a) { a.push(n); }\n", ".push", change);
    check_held(NoCap, "fr a = [[]];\na[1].push(1);\n", ".push", change);
    check_fixed(NoCap, "fr a = [];\na.push(1);\nfr b = a;\n", "fr a = [];\na = slide(a, 1);\nfr b = a;\n");
}

#[test]
fn the_first_index_and_empty_ranges_are_minded() {
    check_held(NoCap, "cook last(a) { a[a.length - 1] }\n", ".length", "start at 1");
    check_held(NoCap, "fr a = [1];\nfor (let i = 0; i < 1; i++) { caughtIn4K(a[i]); }\n", "for (", "start at 1");
    check_held(NoCap, "fr box = {\"length\": 30};\ncaughtIn4K(box.length);\n", ".length", "key");
    check_held(Tht, "$n = 0\nfor ($i = 1; $i <= $n; $i++) {\n    print($i)\n}\n", "for (", "never empty");
    check_held(Tht, "for ($i = 0; $i < 0; $i++) {\n    print($i)\n}\n", "for (", "never empty");
    check_fixed(
        Tht,
        "for ($i = 0; $i < 3; $i++) {\n    print($i)\n}\n",
        "foreach range(0, 2) as $i {\n    print($i)\n}\n",
    );
}

#[test]
fn a_variable_keeps_its_scope() {
    let change = "outlives its block";
    check_held(NoCap, "fr i = 7;\nfor (let i = 0; i < 2; i++) {\n}\ncaughtIn4K(i);\n", "for (", change);
    check_held(Noja, "x = 1;\nif true: { let x = 2; }\nprint(x);\n", "let x", change);
    check_held(Tht, "$x = 1\nif $x {\n    let $x = 2\n}\nprint($x)\n", "let $x", change);
}

#[test]
fn precedence_is_kept() {
    check_fixed(NoCap, "fr x = 9;\nx += x > 5 ? 2 : 3;\n", "fr x = 9;\nx = x + (vibe(x > 5) { 2 } nvm { 3 });\n");
    check_fixed(Tht, "$n = 1\nprint('a' + $n + 2)\n", "$n = 1\nprint('a' ~ $n ~ 2)\n");
    check_fixed(Nnp, "x = 2 * 3 + 4\n", "2 * 3 + 4 -> x\n");
    check_held(Nnp, "x = 2 + 3 * 4\n", "x =", "left to right");
    check_held(Nnp, "1 - 2 / 4 -> x\n", "1 - 2", "left to right");
    check_held(Tht, "$a = 1\nif $a > 0 and $a < 9 or $a == 0: print($a)\n", " and ", "goes first");
    check_held(Tht, "$a = 1\nif not $a == 2: print($a)\n", "not", "next value");
}

#[test]
fn calls_keep_their_order_and_number() {
    check_held(NoCap, "cook f() { 2 }\nfr r = 1 < f() < 3;\n", "1 < f() < 3", "twice");
    check_held(NoCap, "cook f() { 1 }\nfr a = [1];\na[f()] += 1;\n", "+=", "twice");
    check_held(Noja, "a = [7, 8];\ni = 0;\nprint(a[i++]);\n", "i++", "old one");
    check_held(Noja, "print(\"a\" + input() + input());\n", "+", "from the right");
    check_fixed(Noja, "i = 0;\nif i < 1: i++;\n", "i = 0;\nif i < 1: i = i + 1;\n");
}

#[test]
fn truth_and_printing_are_minded() {
    check_held(NoCap, "cook f(name) { name || \"stranger\" }\n", "||", "true or false");
    check_held(NoCap, "cook f(n) { n ? 1 : 2 }\n", "?", "count as true");
    check_held(NoCap, "fr n = 1;\nconsole.log(\"n\", n);\n", "console", "own line");
    check_held(Tht, "echo 'a'\n", "echo", "ends the line");
    check_fixed(Noja, "fun f() console.log(1, 2);\n", "fun f() print(1, \" \", 2, \"\\n\");\n");
}

#[test]
fn what_only_looks_the_same_is_minded() {
    check_held(Noja, "n = 2;\nhalf = 9 // n;\n", "// n", "starts a comment");
    check_held(Nnp, "2 -> n\nhalf = 9 // n\n", "// n", "starts a comment");
    check_held(Noja, "if true:\n    if false:\n        print(1);\nelif true:\n    print(2);\n", "elif", "nearest `if`");
    check_held(Noja, "n = 0;\nfun up() { n += 1; }\n", "+=", "outer variable");
    check_held(Noja, "n = 10;\nn /= 4;\n", "/=", "rounds down");
    check_held(NoCap, "fr n = 0;\nvibe(!n) { 1 }\n", "!n", "count as true");
}

#[test]
fn a_program_that_works_is_left_alone() {
    check_held(Noja, "l = [1, 2];\nprint(l[-1]);\n", "l[-1]", "gives an item");
    check_held(Noja, "n = 2;\nprint(n == 2.0);\n", "n == 2.0", "equal");
    check_held(Noja, "if done = false: print(1);\n", "done = false", "assigns");
    check_held(Tht, "try {\n    print('a' + 1)\n}\ncatch $e {\n    print($e.message())\n}\n", "'a' + 1", "`try`");
    let clash = "$user_id = 1\n$userID = 2\nprint($user_id + $userID)\n";
    check_fixed(Tht, clash, clash);
}

#[test]
fn a_fix_that_adds_an_error_is_left_out() {
    let text = "print(noteText( ))\n\n  tem noteText {\n      hello\n  }\n";
    check_fixed(Tht, text, &text.replace("( )", "()"));
}

#[test]
fn a_foreign_program_is_translated_whole_or_not_at_all() {
    let text = "const names = [\"a\", \"b\"];\nconsole.log(names[1]);\n";
    let (db, file) = Database::with_fixture(NoCap, text);
    let found = fix_all(&db, file, Reach::Safe, |_| true);
    assert_eq!((found.done.text.as_str(), found.held_back), (text, 2));
    let (translation, change) = found.translation.unwrap();
    expect!["items are numbered differently here"].assert_eq(change);
    assert_eq!(translation.text, "fr names = [\"a\", \"b\"];\ncaughtIn4K(names[1]);\n");
    assert_eq!(fixed(NoCap, text, Reach::All), translation.text);
    // The same slips in a noCap program are only slips.
    check_fixed(
        NoCap,
        "const names = [\"a\"];\ncaughtIn4K(names[1]);\n",
        "fr names = [\"a\"];\ncaughtIn4K(names[1]);\n",
    );
}

#[test]
fn a_difference_touches_only_the_changed_lines() {
    let texts = ["", "a", "a\n", "a\nb\nc", "a\r\nb\r\nc\r\n", "a\rb\r", "é\na\nc\n\n"];
    for (old, new) in texts.iter().flat_map(|old| texts.map(|new| (old, new))) {
        assert_eq!(syntax::apply_edits(old, super::difference(old, new)), new);
    }
    assert_eq!(super::difference("a\nb\nc\n", "a\nx\nc\n"), [syntax::Edit::replace(syntax::span(2, 4), "x\n")]);
}
