use analysis::Database;
use expect_test::expect;
use syntax::Language::Nnp;

use crate::testing::*;

const POINT: &str = "(A place on a line.)
Point ~ <- x
        x -> me . x
        \"here\" -> me . label
    no

    (Goes right.)
    me . move <- by times
        by * times + me . x -> me . x
        me ->
    no

    me . + <- other
        Point <- other . x ->
    no
no
";

fn with_point(rest: &str) -> String {
    format!("{POINT}{rest}")
}

#[test]
fn hover_names_the_role_of_every_symbol_and_keyword() {
    let text = "octothorp import a.nnp\nP ~ <-\nno\nme . ~ + <- o\nloop not o . x ~ = 1\nloop ->\nloop <-\nno\nno\nno\n\
                f <- a\nif True or False\nstr ~ -> a\nno if a ~ * 2 < 3\nlist <- -> a\nno now\na . floor <- ->\nno\nno";
    let (db, file) = Database::with_fixture(Nnp, text);
    let tokens = analysis::parse(&db, file).root().descendants_with_tokens().filter_map(|it| it.into_token());
    let explained = tokens.filter(|token| !token.kind().is_trivia()).filter_map(|token| {
        let hover = crate::hover(&db, file, token.text_range().start()).filter(|it| it.range == token.text_range())?;
        let keyword = analysis::front_end(Nnp).library().keyword(&super::keyword_at(&token))?;
        assert!(hover.plain().ends_with(&keyword.docs));
        Some(keyword.name)
    });
    expect!["octothorp, octothorp, ~ <- (class), ~ <- (class), no, me, <- (method), ~ +, <- (method), loop, not, . (key), ~ =, loop ->, loop ->, loop <-, loop <-, no, no, no, <- (function), if, True, or, False, ~ -> (cast), ~ -> (cast), no if, no if, ~ *, <, list <-, list <-, -> (assignment), no now, no now, . (method), <- (call), -> (return), no, no"].assert_eq(&explained.collect::<Vec<_>>().join(", "));
    check_hover(
        Nnp,
        "5 ~ ‸+ 3 -> a",
        expect![[r#"
        ~ +

        Subtracts: `5 ~ + 3` is 2. The `~` turns `+` into its opposite."#]],
    );
}

#[test]
fn hover_shows_types_classes_and_members() {
    check_hover(Nnp, "1 2 -> a\na 3 -> ‸b", expect!["b: list of num"]);
    check_hover(
        Nnp,
        &with_point("Po‸int <- 1"),
        expect![[r#"
        Point ~ <- x

        A place on a line."#]],
    );
    check_hover(Nnp, &with_point("Point <- 1 -> p\np + p -> ‸q"), expect!["q: Point"]);
    check_hover(Nnp, &with_point("Point <- 1 . la‸bel -> a"), expect!["label: str"]);
    check_hover(
        Nnp,
        &with_point("f <- p\n    p . mo‸ve <- 1 2\nno"),
        expect![[r#"
        me . move <- by times

        Goes right.

        Gives `Point`."#]],
    );
    check_hover(
        Nnp,
        "f <- v\n    v . app‸end <- 1\nno",
        expect![[r#"
        list . append <- item (any) (gives nothing)

        Adds `item` at the end of this very list. To add a list as one element, write `rows . append <- row . compress <-`."#]],
    );
    check_hover(
        Nnp,
        "1 -> a\nst‸ring ~ -> a",
        expect![[r#"
        string: datatype

        Another name for `str`."#]],
    );
}

#[test]
fn completes_after_a_dot_in_half_typed_code() {
    check_completions(
        Nnp,
        &with_point("Point <- 1 -> p\np . ‸"),
        expect!["x, label, move, getType, toString, compress"],
    );
    check_completions(
        Nnp,
        "P ~ <-\n1 -> me . size\nno\nme . m <-\nme . ‸\nno\nno",
        expect!["size, m, getType, toString, compress"],
    );
    check_completions(Nnp, "0 -> i\n\"a\" -> s\ns . ‸ -> c", expect!["i, c, getLength, getType, toString, compress"]);
    check_completions(Nnp, &with_point("f <- p\n    p . m‸\nno"), expect!["move"]);
    check_completions(Nnp, "octothorp i‸", expect!["import"]);
}

#[test]
fn completes_names_in_unindented_code_and_from_imports() {
    check_own_completions(Nnp, "1 -> top\nf <- a\n2 -> b\n‸\nno\ng <- c\nc ->\nno", expect!["b, a, f, g, top"]);
    check_own_completions(Nnp, "f <- a\na ->\nno\n‸", expect!["f"]);
    check_completions(Nnp, "octothorp import a.nnp\nsho‸\n--- a.nnp\nshout <-\nno", expect!["shout"]);
}

#[test]
fn finds_definitions() {
    check_definition(Nnp, &with_point("Point <- 1 . mo‸ve <- 1 2"), expect!["main:8:10"]);
    check_definition(Nnp, &with_point("f <- p\n    p . la‸bel ->\nno"), expect!["main:4:24"]);
    check_definition(Nnp, "0 -> i\n1 2 -> v\nv . ‸i -> a", expect!["main:1:6"]);
    check_definition(
        Nnp,
        &format!("octothorp import a.nnp\nPoint <- 1 . mo‸ve <- 1 2\n--- a.nnp\n{POINT}"),
        expect!["a:8:10"],
    );
    check_definition(Nnp, "octothorp import a‸.nnp\n--- a.nnp\n", expect!["a:1:1"]);
}

#[test]
fn references_cross_imports() {
    let files = "octothorp import a.nnp\nspeak <- un‸it\n\"in\" -> unit\n--- a.nnp\n\"cm\" -> unit\nstr ~ -> unit";
    check_references(Nnp, files, expect!["main:2:10 Read, main:3:9 Declare, a:1:9 Declare, a:2:10 Declare"]);
    check_links(
        Nnp,
        "octothorp import lib/a.nnp\noctothorp import gone.nnp\n--- lib/a.nnp\n",
        expect!["lib/a.nnp -> /lib/a.nnp"],
    );
}

#[test]
fn renames_a_key_as_what_it_is() {
    check_rename(
        Nnp,
        "f <- v ‸i\n    v . i ->\nno",
        "at",
        expect![[r#"
        f <- v at
            v . at ->
        no"#]],
    );
    check_rename(
        Nnp,
        "P ~ <- ‸x\nx -> me . x\nno\nno\nP <- 1 . x -> y",
        "z",
        expect![[r#"
        P ~ <- z
        z -> me . x
        no
        no
        P <- 1 . x -> y"#]],
    );
    check_rename(
        Nnp,
        "P ~ <- x\nx -> me . ‸x\nno\nno\nP <- 1 . x -> y",
        "z",
        expect![[r#"
        P ~ <- x
        x -> me . z
        no
        no
        P <- 1 . z -> y"#]],
    );
    check_rename(
        Nnp,
        "P ~ <-\n1 -> me . ‸x\nno\nno\nf <- r x\n    r . x ->\nno",
        "z",
        expect!["refused: on line 6 of main.nnp, `x` may mean a field or a variable"],
    );
    let files = "octothorp import a.nnp\nP ~ <-\n1 -> me . ‸x\nme . x -> me . y\nno\nno\n--- a.nnp\n1 -> x";
    check_rename(
        Nnp,
        files,
        "z",
        expect![[r#"
        octothorp import a.nnp
        P ~ <-
        1 -> me . z
        me . z -> me . y
        no
        no"#]],
    );
}

#[test]
fn renames_a_local_with_the_variable_that_it_starts_as() {
    check_rename(
        Nnp,
        "0 -> ‸n\nf <-\n    n + 1 -> n\n    n ->\nno",
        "m",
        expect![[r#"
        0 -> m
        f <-
            m + 1 -> m
            m ->
        no"#]],
    );
}

#[test]
fn refuses_names_that_the_language_looks_for() {
    check_rename(
        Nnp,
        "P ~ <-\nno\nme . toSt‸ring <-\n\"\" ->\nno\nno",
        "text",
        expect!["refused: NULL ~ + itself looks for the name `toString`"],
    );
    check_rename(
        Nnp,
        "P ~ <-\nno\nme . ‸m <-\nno\nno",
        "compress",
        expect!["refused: `compress` is the name of something built into NULL ~ +"],
    );
    check_rename(Nnp, "P ~ <-\n1 -> ‸me . x\nno\nno", "it", expect!["refused: `me` is a keyword"]);
    check_rename(Nnp, "1 -> ‸x", "hear", expect!["refused: `hear` is the name of something built into NULL ~ +"]);
}

#[test]
fn outlines_classes_and_follows_calls() {
    check_symbols(
        Nnp,
        &with_point("f <-\n    g <-\n    no\nno\n1 -> a\n2 -> a"),
        expect!["Point Type [x Field, label Field, move Method], f Function [g Function], a Variable"],
    );
    check_workspace_symbols(Nnp, POINT, "mv", expect!["move main:8:10"]);
    check_calls(
        Nnp,
        &with_point("‸go <-\n    Point <- 1 . move <- 1 2\nno\ngo <-"),
        expect!["from main.nnp ×1; to Point ×1, move ×1"],
    );
}

#[test]
fn helps_with_arguments() {
    check_signature(Nnp, &with_point("Point <- 1 -> p\np . move <- 2 ‸"), expect!["me . move <- by ‹times›"]);
    check_signature(Nnp, &with_point("Point <- ‸"), expect!["Point ~ <- ‹x›"]);
    check_signature(Nnp, "speak <- ‸", expect!["speak <- ‹text› (str) (gives nothing)"]);
    check_hints(
        Nnp,
        "f <- a b c\nno\nf <- 1 2 3\n1 2 -> v\nf <- 0 v\nf <- v 3",
        expect![[r#"
        f <- a b c
        no
        f <- ‹a:›1 ‹b:›2 ‹c:›3
        1 2 -> v
        f <- ‹a:›0 v
        f <- v 3"#]],
    );
}

#[test]
fn highlights_by_meaning() {
    check_highlights(
        Nnp,
        "P ~ <- a\na -> me . x\nno\nme . m <- v i\nstr ~ -> i\nv . i . floor <- ->\nno\nno",
        expect![
            "P Type*, a Parameter*, a Parameter, me Keyword, x Field*, no Keyword, me Keyword, m Method*, v Parameter*, i Parameter*, str Type!, i Parameter*, v Parameter, i Parameter, floor Function!, no Keyword, no Keyword"
        ],
    );
}

#[test]
fn folds_selects_and_offers_to_run() {
    check_folds(Nnp, "f <- a\nif a\n1 ->\nno now\n2 ->\nno\nno", expect!["1-6 Code, 2-3 Code, 4-5 Code"]);
    check_folds(Nnp, POINT, expect!["2-4 Code, 8-10 Code, 13-14 Code"]);
    check_selections(Nnp, "f <- a . ‸b + 1 -> c", expect!["‹b›‹a . b›‹<- a . b›‹f <- a . b›"]);
    check_lenses(Nnp, "(Hello.)\nspeak <- \"hi\"", expect!["main:2:1 Run"]);
}

#[test]
fn fix_all_mends_slips_in_rounds() {
    let text = "n = 0;\nwhile n<3:\n    n += 1\n    if n == 2 && true\n        break\n    else\n        print <- 'hi' # greet\n    end\nend";
    check_fix_all(
        Nnp,
        text,
        expect![[r#"
        0 -> n
        loop n < 3
            n + 1 -> n
            if n = 2 and True
                loop ->
            no now
                speak <- "hi" (greet)
            no
        no"#]],
    );
}
