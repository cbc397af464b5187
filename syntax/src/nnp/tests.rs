use expect_test::{Expect, expect};

use super::{COUNTED_ARROW, GUESSED_ARROW, HEADER_ARROW, number_value, string_value};
use crate::Language::Nnp;
use crate::parse;
use crate::testing::{check_errors, check_format, check_slip, check_tree};

/// The lines of valid `text` that are headers, with `#` for one found by counting and `?` for a guess.
#[track_caller]
fn check_headers(text: &str, expected: Expect) {
    let parsed = parse(Nnp, text);
    assert_eq!(parsed.errors, []);
    let headers = parsed.root().descendants_with_tokens().filter_map(|token| {
        let marks = [(HEADER_ARROW, ""), (COUNTED_ARROW, "#"), (GUESSED_ARROW, "?")];
        let (_, mark) = marks.into_iter().find(|(kind, _)| *kind == token.kind())?;
        Some(format!("{}{mark}", text[..token.text_range().start().into()].matches('\n').count() + 1))
    });
    expected.assert_eq(&headers.collect::<Vec<_>>().join(" "));
}

#[test]
fn operators_share_a_level_and_not_takes_the_rest_of_its_chain() {
    check_tree(
        Nnp,
        "not 2 + 3 ~ * 4 < y and z or w -> r",
        expect!["ASSIGNMENT‹BINARY‹PREFIX‹not BINARY‹2 + 3 ~ * 4 < y›› and z or w› -> r›"],
    );
    check_tree(Nnp, "a ~ (minus)  + -1 -> b", expect!["ASSIGNMENT‹BINARY‹a ~ (minus)  + -1› -> b›"]);
}

#[test]
fn arguments_end_at_an_operator_or_a_method_but_not_at_compress() {
    check_tree(
        Nnp,
        "f <- p . x v . 0 + g <- . toString <-",
        expect![
            "EXPR_STMT‹BINARY‹CALL‹f ARG_LIST‹<- FIELD‹p . MEMBER‹x›› INDEX‹v . 0››› + METHOD_CALL‹CALL‹g ARG_LIST‹<-›› . MEMBER‹toString› ARG_LIST‹<-››››"
        ],
    );
    check_tree(
        Nnp,
        "f <- v . compress <- 4",
        expect!["EXPR_STMT‹CALL‹f ARG_LIST‹<- METHOD_CALL‹v . MEMBER‹compress› ARG_LIST‹<-›› 4›››"],
    );
    check_tree(
        Nnp,
        "v n + 1 list <- 2 list -> w . i",
        expect!["ASSIGNMENT‹LIST‹v BINARY‹n + 1› NEW_LIST‹list ARG_LIST‹<- 2 list››› -> FIELD‹w . MEMBER‹i›››"],
    );
}

#[test]
fn a_class_holds_its_constructor_and_methods() {
    check_tree(
        Nnp,
        "P ~ <- x\nno\nme . = <- o\nme . m <- o\nTrue ->\nno\nno",
        expect![
            "CLASS‹NAME‹P› FUNCTION‹~ PARAM_LIST‹<- PARAM‹NAME‹x››› BLOCK‹⏎› no› ⏎ FUNCTION‹me . MEMBER‹=› PARAM_LIST‹<- PARAM‹NAME‹o››› BLOCK‹⏎ EXPR_STMT‹METHOD_CALL‹me . MEMBER‹m› ARG_LIST‹<- o››› ⏎ RETURN‹True ->› ⏎› no› ⏎ no›"
        ],
    );
}

#[test]
fn other_languages_keywords_are_names() {
    let text = "1 -> while\nwhile 2 -> end\nend 3 -> else\nelif <-\nimport \"a.nnp\" (both) -> return\nnow = 1 -> now";
    check_headers(text, expect![""]);
    check_headers("(a ( b) speak <- \")\" (two\nlines) -> x\n", expect![""]);
}

#[test]
fn reads_literals() {
    assert_eq!(string_value(r#""a\n\"\\n\q""#), "a\n\"\\n\\q");
    let numbers = ["-0.5", "007", "1.", ".5", "+1", "1e3", "inf", "", "-", "1.2.3"].map(number_value);
    assert_eq!(numbers[..2], [Some(-0.5), Some(7.0)]);
    assert_eq!(numbers[2..], [None; 8]);
}

#[test]
fn layout_settles_a_header() {
    check_headers("f <-\nf <-\n\tg <-\n\tg <-\n\t\tf <-\n\tno\nno", expect!["2 4"]);
    check_headers("f <- a\n    g <- b\n    b ->\n    no\nno\nempty <-\nno", expect!["1 2# 6#"]);
}

#[test]
fn counting_finds_headers_in_unindented_code() {
    // A recursive call, and a call of a parameter.
    check_headers("walk <- n act\nact <- n\nwalk <- n act\n1 -> x\nno", expect!["1#"]);
    // Calls above the declarations.
    check_headers("main <-\nmain <-\ngreet <-\n1 -> x\nno\ngreet <-\n2 -> x\nno", expect!["2# 6#"]);
    // The inner function closes first.
    check_headers("outer <- a\ninner <- b\nb ->\nno\ninner ->\nno", expect!["1# 2#"]);
    // A parameter is forgotten with its function, so the second `n` is fresh.
    check_headers("f <- n\nn ->\nno\nh <-\ng <- n\nn ->\nno\n1 -> h", expect!["1# 5#"]);
}

#[test]
fn a_tie_with_a_call_is_a_guess() {
    check_headers("a <-\nb <-\n1 -> x\nno", expect!["1?"]);
}

#[test]
fn labels_a_long_unindented_file() {
    let functions: String = (0..25_000).map(|n| format!("f{n} <- a\nlater{n} <-\na ->\nno\n")).collect();
    let parsed = parse(Nnp, &functions);
    assert_eq!((parsed.errors.len(), parsed.root().children().count()), (0, 25_000));
}

#[test]
fn indentation_shows_which_no_is_missing() {
    check_errors(
        Nnp,
        "f <- n\n    loop n > 0\n        if n = 1\n            1 ->\n    no\nno\nf <- 1",
        expect!["3 ‹if› this `if` is never closed"],
    );
    check_errors(
        Nnp,
        "f <- a\na ->\ng <- b\nb ->\nh <- c\nc ->\nno",
        expect![[r#"
        1 ‹f› this function is never closed
        3 ‹g› this function is never closed"#]],
    );
    check_errors(
        Nnp,
        "P ~ <-\nno\nme . a <-\n1 ->\nme . + <- o\n2 ->\nno\nno",
        expect!["3 ‹me› this method is never closed"],
    );
    check_errors(
        Nnp,
        "P ~ <-\nno\nme . a <-\nno\nP <- -> p\nspeak <- \"a\"",
        expect!["1 ‹P› this class is never closed"],
    );
}

#[test]
fn refuses_what_is_out_of_place() {
    let text = "if True\nno now\nno if False\nno\nlist ~ <- hear\nno\nme . compress <-\nno\nme . * <-\nno\nif True\nno\n\
                me . m <-\nno\nno\nf <- f g\n    g <-\n        loop ->\n    no\nno\nstr ~ -> speak\n1 -> me\n5\na b";
    check_errors(
        Nnp,
        text,
        expect![[r#"
            3 ‹no if› this `no if` has no `if` to go on from
            5 ‹list› a class can't be called `list`
            7 ‹compress› a method can't be called `compress`; every value has that one
            9 ‹*› the method for `*` takes one parameter: the right side
            11 ‹if› only methods may stand directly in a class
            17 ‹g› `g` is already declared here
            18 ‹loop ->› this `loop ->` is in no loop
            21 ‹speak› `speak` is built in, so it can't name anything else
            22 ‹me› `me` means nothing outside a class
            23 ‹5› a value alone does nothing
            24 ‹› a `->` is missing after `a`"#]],
    );
}

#[test]
fn a_line_has_one_error_at_most() {
    check_errors(
        Nnp,
        "a+1 @ 'b' -> 3 -> )\nif (x) ? \nno no\n~ ~ ~\n1 + + 2 . -> ->",
        expect![[r#"
            1 ‹@› the character `@` means nothing in NULL ~ +
            2 ‹?› the character `?` means nothing in NULL ~ +
            3 ‹no› this `no` is one too many
            4 ‹~› expected a value, but found `~`
            5 ‹+› expected a value, but found `+`"#]],
    );
}

#[test]
fn each_slip_is_one_error_with_a_fix() {
    for (text, mended) in [
        ("x = 5", "5 -> x"),
        ("let x=a-1;", "a ~ + 1 -> x"),
        ("p . x = hear <-", "hear <- -> p . x"),
        ("x += 1", "x + 1 -> x"),
        ("p . x /= n", "p . x ~ * n -> p . x"),
        ("x++", "x + 1 -> x"),
        ("x--", "x ~ + 1 -> x"),
        ("a - b / c -> d", "a ~ + b ~ * c -> d"),
        ("a == b || a != c && !d -> e", "a = b or a ~ = c and not d -> e"),
        ("a + 1 >= b -> c", "not a + 1 < b -> c"),
        ("x and a ~ < b -> c", "x and not a < b -> c"),
        ("a <= b -> c", "not a > b -> c"),
        ("a ~ > b -> c", "not a > b -> c"),
        ("-x -> y", "0 ~ + x -> y"),
        ("a+p.x->b", "a + p . x -> b"),
        ("a ~= b -> c", "a ~ = b -> c"),
        ("f<-", "f <-"),
        ("print(\"hi\")", "speak <- \"hi\""),
        ("f(1, y)", "f <- 1 y"),
        ("main", "main <-"),
        ("if(a < b)\nno", "if a < b\nno"),
        ("2 * (a + b) -> c", "a + b -> part\n2 * part -> c"),
        ("  (a + b) * 2 -> c", "  a + b -> part\n  part * 2 -> c"),
        ("f <- g <- 1 -> y", "g <- 1 -> part\nf <- part -> y"),
        ("f <- x\n    return x + 1\nno", "f <- x\n    x + 1 ->\nno"),
        ("f <- x\n    return\nno", "f <- x\n    ->\nno"),
        ("f <- x\n    -> x\nno", "f <- x\n    x ->\nno"),
        ("loop True\nbreak\nno", "loop True\nloop ->\nno"),
        ("loop True\ncontinue;\nno", "loop True\nloop <-\nno"),
        ("while c:\nno", "loop c\nno"),
        ("if a\nelif b\nno", "if a\nno if b\nno"),
        ("if a\nelse if b\nno", "if a\nno if b\nno"),
        ("if a\n} else {\nno", "if a\nno now\nno"),
        ("if a\nno else\nno", "if a\nno now\nno"),
        ("if a\nend", "if a\nno"),
        ("if a {\nno", "if a\nno"),
        ("1 -> a;", "1 -> a"),
        ("[1, 2] -> v", "1 2 -> v"),
        ("[7] -> v", "list <- 7 -> v"),
        ("[] -> v", "list <- -> v"),
        ("v[0] -> a", "v . 0 -> a"),
        ("f <- a, 1,b", "f <- a 1 b"),
        ("f <- a, b\n    a ->\nno", "f <- a b\n    a ->\nno"),
        ("'text' -> a", "\"text\" -> a"),
        ("speak <- \"open", "speak <- \"open\""),
        ("# note (this)", "(note [this])"),
        ("1 -> a // note", "1 -> a (note)"),
        ("1 -> a (b (c) d (e (f)))", "1 -> a (b [c] d [e [f]])"),
        ("import x.nnp", "octothorp import x.nnp"),
        ("#import lib/x.nnp", "octothorp import lib/x.nnp"),
        ("octothorp import tools", "octothorp import tools.nnp"),
        ("f <- v ã€‚compress <-", "f <- v . compress <-"),
        ("v。0 -> a", "v . 0 -> a"),
        (".5 -> a", "0.5 -> a"),
        ("1e3 -> a", "1000.0 -> a"),
        ("  if a\n    1 -> b (c)\n  2 -> b", "  if a\n    1 -> b (c)\n  no\n  2 -> b"),
        ("P ~ <- a\n    a ->\nno\nno", "P ~ <- a\n    ->\nno\nno"),
    ] {
        check_slip(Nnp, text, mended);
    }
}

#[test]
fn an_error_at_the_start_of_a_line_stays_on_that_line() {
    check_errors(Nnp, "1 -> a\n\n+ 1 -> b", expect!["3 ‹+› expected a value, but found `+`"]);
}

#[test]
fn an_edit_that_cannot_change_a_label_reuses_the_other_statements() {
    let old = "a+1 -> a\nf <- n\ng <- a\nif n > 1\nn * 2 -> twice\nno\nno\n\ng <- m\nm - 1 ->\nno\nf <- a\n";
    let is_reused = |from: &str, to: &str| {
        let new = old.replacen(from, to, 1);
        let reparsed = super::reparse(Nnp, &parse(Nnp, old), &crate::reparse::Change::between(old, &new));
        reparsed.inspect(|reparsed| assert_eq!(*reparsed, parse(Nnp, &new))).is_some()
    };
    for (from, to) in [("n * 2", "n *"), ("n > 1", "n > 10 (why)"), ("twice", "twic"), ("m - 1", "m"), ("a+1", "1")] {
        assert!(is_reused(from, to), "{to}");
    }
    for (from, to) in [("twice", "m"), ("f <- n", "f <- a"), ("n * 2", "n (* 2"), ("if n", "  if n"), ("1\nn", "1 n")] {
        assert!(!is_reused(from, to), "{to}");
    }
}

#[test]
fn a_reparse_after_any_keystroke_equals_a_full_parse() {
    let old = "(a\nb) 1 -> k\r\nmain <-\nf <- n\ng <- k\nloop n\nloop ->\nno\nno\n\nP ~ <- x\n    x -> me . x\nno\n\
               me . m <-\rme . m <- k ->\nno\nno\nmain <-\n  f <- k , \nno\n2 * (k) -> g\nf <- \"a\" -> z";
    let before = crate::read(Nnp, old);
    assert!(!before.is_file_wide);
    for at in 0..=old.len() {
        let typed =
            ["z", " ", "\n", "\r", "(", ")", "\"", "{", "#", "-"].map(|key| [&old[..at], key, &old[at..]].concat());
        for new in typed.into_iter().chain(old.get(at + 1..).map(|rest| [&old[..at], rest].concat())) {
            let after = crate::read(Nnp, &new);
            assert_eq!(crate::reparse::reread(Nnp, &before, old, &new), after, "{new:?}");
            assert_eq!(crate::reparse::reread(Nnp, &after, &new, old), before, "{new:?}");
        }
    }
}

#[test]
fn formats_blocks_classes_and_comments() {
    let text = "\n\nTally ~  <- start\n\nstart -> me . count\nno\n(Adds.)\nme . + <- n\nif n ~\t= 0(why)\n\n\n(inside)\n\
                loop False\nno\n(last)\n\nno if n ~(c)+ 1 > 2\n1 ->   \n\n\n2 ->\nno now\nno\nno\n\nno\nf <- a\n(lead) a ->\nno";
    check_format(
        Nnp,
        text,
        expect![[r#"
        Tally ~ <- start
                start -> me . count
            no

            (Adds.)
            me . + <- n
                if n ~ = 0 (why)
                    (inside)
                    loop False
                    no
                    (last)
                no if n ~ (c) + 1 > 2
                    1 ->

                    2 ->
                no now
                no
            no
        no
        f <- a
            (lead) a ->
        no
    "#]],
    );
}
