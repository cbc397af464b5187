//! Each test is a program, and the lines of it that get live values.

use analysis::Database;
use expect_test::{Expect, expect};
use syntax::Language::{self, Capa, Nnp, NoCap, Noja, Tht};
use syntax::apply_edits;

use super::{Report, run};

fn report(language: Language, text: &str) -> Report {
    let (db, file) = Database::with_fixture(language, text);
    run(&db, file, &mut || None)
}

fn labelled(language: Language, text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    let values = report(language, text).lines.into_iter();
    values.map(|values| format!("{}  ┆ {}\n", lines[values.line].trim(), values.label)).collect()
}

fn check(programs: &[(Language, &str)], expected: Expect) {
    expected
        .assert_eq(&programs.iter().map(|&(language, text)| labelled(language, text)).collect::<Vec<_>>().join("\n"));
}

#[test]
fn turns_are_shown_first_to_last() {
    let text = "fr n = 1;\nonRepeat(n < 500) {\n    n = n * 2;\n    caughtIn4K(\"same\");\n}\n\
                stalk(mark in [70, 80, 90]) {\n    caughtIn4K(mark + 1);\n}\n";
    check(
        &[(NoCap, text)],
        expect![[r#"
        onRepeat(n < 500) {  ┆ 9 turns
        n = n * 2;  ┆ n = 2, 4, 8 … 512
        caughtIn4K("same");  ┆ » same (9 times)
        stalk(mark in [70, 80, 90]) {  ┆ mark = 70, 80, 90 (3 turns)
        caughtIn4K(mark + 1);  ┆ » 71, 81, 91
    "#]],
    );
}

#[test]
fn a_loop_has_a_table_of_its_own_turns() {
    let text = "$sum = 0\nforeach range(1, 12) as $n {\n    if $n % 2 == 0 {\n        $sum += $n\n    }\n    \
                print(bar($n))\n}\nfun bar($n) {\n    $text = '|' ~ $n\n    return $text\n}\n";
    let lines = report(Tht, text).lines;
    assert_eq!(lines[0].tooltip, lines[1].tooltip);
    expect![[r#"
        This loop took 12 turns in all. The first 10:

        | Turn | `$n` | Printed | `$sum` |
        |---|---|---|---|
        | 1 | `1` | `\|1` |  |
        | 2 | `2` | `\|2` | `2` |
        | 3 | `3` | `\|3` |  |
        | 4 | `4` | `\|4` | `6` |
        | 5 | `5` | `\|5` |  |
        | 6 | `6` | `\|6` | `12` |
        | 7 | `7` | `\|7` |  |
        | 8 | `8` | `\|8` | `20` |
        | 9 | `9` | `\|9` |  |
        | 10 | `10` | `\|10` | `30` |"#]]
    .assert_eq(lines[0].tooltip.as_ref().unwrap());
}

#[test]
fn results_bare_values_and_changes_in_place_are_shown() {
    let programs = [
        (
            NoCap,
            "cook twice(n) {\n    n * 2\n}\ncook mark(all) { all[1] = 0; }\nfr a = [twice(1)];\nmark(a);\na[1] + 5;\n",
        ),
        (Noja, "fun twice(n)\n    return n * 2;\na = [];\nappend(a, twice(2));\ncount(a) + 1;\n"),
        (
            Capa,
            "const N: Int = 1 + 1\nfun sign(n: Int) -> Int\n    return match n\n        0 -> 0\n        _ -> 1\n\
             fun main()\n    let a = [N]\n    a.push(sign(3))\n    a.length()\n    let b = a.map(fun (n: Int) -> Int => n * 3)\n",
        ),
        (Tht, "$a = [1]\n$a.push(twice(2))\n$last = $a.pop()\ntwice(4)\nfun twice($n) {\n    return $n * 2\n}\n"),
        (Nnp, "twice <- n\n    n * 2 ->\nno\nlist <- -> a\na . append <- 4\ntwice <- 5\n"),
    ];
    check(
        &programs,
        expect![[r#"
        cook twice(n) {  ┆ n = 1
        n * 2  ┆ returns 2
        cook mark(all) { all[1] = 0; }  ┆ all = [2]
        fr a = [twice(1)];  ┆ a = [2]
        mark(a);  ┆ a = [0]
        a[1] + 5;  ┆ = 5

        fun twice(n)  ┆ n = 2
        return n * 2;  ┆ returns 4
        append(a, twice(2));  ┆ a = [4]
        count(a) + 1;  ┆ = 2

        const N: Int = 1 + 1  ┆ = 2
        fun sign(n: Int) -> Int  ┆ n = 3
        _ -> 1  ┆ returns 1
        let a = [N]  ┆ a = [2]
        a.push(sign(3))  ┆ a = [2, 1]
        a.length()  ┆ = 2
        let b = a.map(fun (n: Int) -> Int => n * 3)  ┆ b = [6, 3]; n = 2, 1; returns 6, 3

        $a.push(twice(2))  ┆ $a = [1, 4]
        $last = $a.pop()  ┆ $last = 4, $a = [1]
        twice(4)  ┆ = 8
        fun twice($n) {  ┆ $n = 2, 4
        return $n * 2  ┆ returns 4, 8

        twice <- n  ┆ n = 5
        n * 2 ->  ┆ returns 10
        a . append <- 4  ┆ a = [4]
        twice <- 5  ┆ = 10
    "#]],
    );
}

#[test]
fn a_last_value_is_what_the_variable_held_when_it_ended() {
    let text =
        "fun make() {\n    own = [];\n    append(own, 1);\n    return own;\n}\na = make();\nb = a;\nappend(b, 2);\n";
    let last = report(Noja, text).bindings.into_iter().map(|(range, value)| format!("{} = {value}", &text[range]));
    assert_eq!(last.skip(1).collect::<Vec<_>>(), ["own = [1]", "a = [1, 2]", "b = [1, 2]"]);
}

/// Each has a line `HALF` in a loop in a function, with values to show before and after it.
const UNFINISHED: [(Language, &str, &[&str]); 5] = [
    (
        NoCap,
        "cook f(n) {\n    stalk(i in [1, 2]) {\n        fr above = n + i;\nHALF\n        fr below = n * i;\n    }\n}\nfr first = 1 + 1;\nf(5);\nfr last = 2 + 2;\n",
        &["fr", "fr x =", "fr x = n *", "caughtIn4K(n", "caughtIn4K(\"a", "vibe(n", "vibe(n) {", "[1,", "@"],
    ),
    (
        Noja,
        "fun f(n) {\n    while n < 7: {\n        above = n + 1;\nHALF\n        n = n + 1;\n    }\n}\nfirst = 1 + 1;\nf(5);\nlast = 2 + 2;\n",
        &["x = (n *", "print(n", "print(\"a", "if n", "if n: {", "x = [1,", "x = 1", "@"],
    ),
    (
        Capa,
        "fun main()\n    let first = 1 + one()\n    for i in [1, 2]\n        let above = 5 + i\nHALF\n        let below = 5 * i\n    let last = 2 + 2\nfun one() -> Int\n    return 1\n",
        &["let", "let x =", "let x = i *", "one(", "let x = \"a", "if i", "abo", "above.", "let x: String = 1", "@"],
    ),
    (
        Tht,
        "$first = 1 + 1\nf(5)\n$last = 2 + 2\nfun f($n) {\n    foreach [1, 2] as $i {\n        $above = $n + $i\nHALF\n        $below = $n * $i\n    }\n}\n",
        &["$x =", "$x = $n *", "print($n", "print('a", "if $n", "if $n {", "$x = [1,", "print($abo)", "$"],
    ),
    (
        Nnp,
        "f <- n\n    loop n < 7\n        n + 1 -> above\nHALF\n        n + 1 -> n\n    no\nno\n1 + 1 -> first\nf <- 5\n2 + 2 -> last\n",
        &["n *", "speak <- \"a", "n .", "n * 2 -> 3", "@"],
    ),
];

#[test]
fn a_run_goes_up_to_a_half_typed_line_and_no_further() {
    let mut wrong = Vec::new();
    for (language, frame, halves) in UNFINISHED {
        for half in halves {
            let shown = labelled(language, &frame.replace("HALF", &format!("        {half}")));
            let is_right = ["first = 2\n", "above = 6\n"].iter().all(|value| shown.contains(value))
                && !["below", "last", "x ="].iter().any(|name| shown.contains(name));
            wrong.extend((!is_right).then(|| format!("{language:?} `{half}`:\n{shown}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn an_error_that_the_run_never_meets_takes_nothing_away() {
    let main = "fun main()\n    let n = 6 * 7\n";
    let others = [
        "fun other() -> Int\n    return \"x\"\n",
        "fun other() -> Int\n    let x = 1\n",
        "fun other(a: Wrong)\n    let x = (\n",
        "type P { x: Wrong }\n",
        "fun oth\n",
    ];
    for other in others {
        for text in [format!("{main}{other}"), format!("{other}{main}")] {
            assert_eq!(labelled(Capa, &text), "let n = 6 * 7  ┆ n = 42\n", "{text}");
        }
    }
    assert_eq!(labelled(Capa, "fun bad() -> Int\n    return \"x\"\nfun main()\n    let n = bad()\n"), "");
}

#[test]
fn comments_are_the_input_and_an_edit_adds_one() {
    let programs = [
        (Noja, "# input: Ada\na = input();\nb = input();\n# input:  two words \nc = input();\n"),
        (Tht, "/* input: Ada */\n$a = System.input()\n$b = System.input()\n"),
        (Nnp, "(input: Ada)\nhear <- -> a\nif True\n    hear <- -> b\nno\n"),
        (
            Capa,
            "fun main(stdio: Stdio)\n    let a = stdio.read_line() // input: Ada\n    let text = \"// input: no\"\n    let b = stdio.read_line()\n",
        ),
        (Noja, "a = [input(),\n    input()];\r\n# input: Ada"),
    ];
    let completed = programs.map(|(language, text)| {
        let text = apply_edits(text, [report(language, text).more_input.expect(text)]);
        assert_eq!(report(language, &text).ending, None, "{text}");
        labelled(language, &text)
    });
    expect![[r#"
        a = input();  ┆ a = "Ada"
        b = input();  ┆ b = "two words"
        c = input();  ┆ c = "1"

        $a = System.input()  ┆ $a = 'Ada'
        $b = System.input()  ┆ $b = '1'

        hear <- -> a  ┆ a = "Ada"
        hear <- -> b  ┆ b = "1"

        let a = stdio.read_line() // input: Ada  ┆ a = Ok("Ada")
        let b = stdio.read_line()  ┆ b = Ok("1")

        a = [input(),  ┆ a = ["Ada", "1"]
    "#]]
    .assert_eq(&completed.join("\n"));
}

#[test]
fn only_a_run_that_ends_tells_which_branches_it_skipped() {
    let skipped = |language, text: &str| -> Vec<String> {
        report(language, text).skipped.into_iter().map(|range| text[range].to_owned()).collect()
    };
    let text = "n = 1;\nfun never() { if n: print(0); }\nif n == 2: { if n: print(1); }\nelse if n == 1: print(2);\n\
                else print(3);\nwhile n == 0: print(4);\n";
    assert_eq!(skipped(Noja, text), ["if n: print(1);", "print(3);", "print(4);"]);
    for unfinished in ["input();", "n / 0;", "n = ;"] {
        assert_eq!(skipped(Noja, &format!("{text}{unfinished}")), [""; 0]);
    }
    let text = "fun main()\n    let n = match Some(1)\n        Some(x) -> x\n        None -> 0\n";
    assert_eq!(skipped(Capa, text), ["0"]);
    assert_eq!(skipped(Tht, "try {\n    print(1)\n} catch $error {\n    print(2)\n}\n"), ["print(2)"]);
    assert_eq!(skipped(NoCap, "fr n = vibe(cap) { 1 } nvm { 2 };"), ["1"]);
    assert_eq!(skipped(Nnp, "if False\n    1 -> a\n    2 -> b\nno\n"), ["1 -> a\n    2 -> b"]);
}

#[test]
fn every_result_of_a_line_is_told() {
    let several = "fun half(n)\n    return none, \"odd\";\nvalue, reason = half(3);\n";
    let late = "fun at(list, n)\n    return list[n];\nall = [none, none, 1];\nat(all, 0); at(all, 1); at(all, 2);\n";
    check(
        &[(Noja, several), (Noja, late), (Tht, "$all = [3, 1].map(x{ $a * 2 })\n")],
        expect![[r#"
        fun half(n)  ┆ n = 3
        return none, "odd";  ┆ returns (none, "odd")
        value, reason = half(3);  ┆ value = none, reason = "odd"

        fun at(list, n)  ┆ list = [none, none, 1] (3 times); n = 0, 1, 2
        return list[n];  ┆ returns none, none, 1
        at(all, 0); at(all, 1); at(all, 2);  ┆ = 1

        $all = [3, 1].map(x{ $a * 2 })  ┆ $all = [6, 2]; returns 6, 2
    "#]],
    );
}

#[test]
fn a_turn_has_all_that_it_printed() {
    let text = "stalk(i in [1, 2]) {\n    stalk(j in [1, 2]) {\n        caughtIn4K(i * 10 + j);\n    }\n}\n";
    let table = report(NoCap, text).lines.remove(0).tooltip.unwrap();
    assert!(table.ends_with("| 1 | `1` | `11 12` | `2` |\n| 2 | `2` | `21 22` | `2` |"), "{table}");
}
