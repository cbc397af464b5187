use expect_test::expect;

use crate::Language::Tht;
use crate::testing::*;

#[test]
fn operators_group_as_in_the_original() {
    check_tree(Tht, "$v = -3 ** 2 ** $n", expect!["EXPR_STMT‹ASSIGNMENT‹$v = BINARY‹PREFIX‹- 3› ** 2 ** $n›››"]);
    check_tree(
        Tht,
        "$v = $a && $b || $c ? 1 : 2",
        expect!["EXPR_STMT‹ASSIGNMENT‹$v = TERNARY‹BINARY‹$a && $b || $c› ? 1 : 2›››"],
    );
}

#[test]
fn a_line_break_separates_unless_an_operator_follows() {
    check_tree(
        Tht,
        "$v = [\n    1\n    -2\n    - 3\n]",
        expect!["EXPR_STMT‹ASSIGNMENT‹$v = LIST‹[ 1 BINARY‹PREFIX‹- 2› - 3› ]›››"],
    );
}

#[test]
fn code_in_a_template_is_part_of_the_tree() {
    check_tree(
        Tht,
        "tem aText {\n    --- if $x {\n    a {{ $x }}\n    --- }\n}",
        expect![
            "FUNCTION‹tem NAME‹aText› BLOCK‹{ IF‹BRANCH‹if HEAD‹$x› BLOCK‹{ INTERPOLATION‹    a  HOLE‹{{ $x }}› ⏎› }››› }››"
        ],
    );
}

#[test]
fn one_mistake_gives_one_error() {
    check_errors(
        Tht,
        "print(1\n$b = [1, 2\nfun go {\n    $c =\n}\nprint(2)",
        expect![[r#"
        1 ‹(› this `(` is never closed
        2 ‹[› this `[` is never closed
        4 ‹=› expected a value after `=`"#]],
    );
    check_errors(
        Tht,
        "tem aHtml {\n    <b>\n    <i>{{ 1 + }}</i>\n}\nprint(1)",
        expect![[r#"
        2 ‹<b› this `<b>` is never closed; end it with `</>`
        3 ‹}}› expected a value, but found `}}`"#]],
    );
}

#[test]
fn slips_of_spelling_are_mended() {
    for (slip, mended) in [
        ("print(\"it's\")", "print('it`s')"),
        ("print('it's')", "print('it`s')"),
        ("# note", "// note"),
        ("print(1);", "print(1)"),
        ("let $a = 1", "$a = 1"),
        ("$a = new Box()", "$a = Box()"),
        ("function go {\n}", "fun go {\n}"),
        ("if $a {\n}\nelif $b {\n}", "if $a {\n}\nelse if $b {\n}"),
        ("switch $a {\n    1: go()\n}", "match $a {\n    1: go()\n}"),
        ("$a = $b and $c", "$a = $b && $c"),
        ("$a = not $b", "$a = !$b"),
        ("$a = True", "$a = true"),
        ("$a = $b === 1", "$a = $b == 1"),
        ("$a = $b <> 1", "$a = $b != 1"),
        ("$a++", "$a += 1"),
        ("$a->go()", "$a.go()"),
        ("$a .= 'b'", "$a ~= 'b'"),
        ("$a = $b ?? 1", "$a = $b ??: 1"),
        ("$a = $b ?: 1", "$a = $b ||: 1"),
        ("$a = $b << 1", "$a = $b +< 1"),
        ("$a = $b.$c", "$a = $b[$c]"),
        ("$a = .5", "$a = 0.5"),
        ("$a = 1e3", "$a = 1000.0"),
    ] {
        check_slip(Tht, slip, mended);
    }
}

#[test]
fn foreign_statements_are_rewritten() {
    for (slip, mended) in [
        ("while $a {\n    go()\n}", "loop {\n    if !$a: break\n    go()\n}"),
        ("foreach $a in $list {\n}", "foreach $list as $a {\n}"),
        ("foreach $map as $k => $v {\n}", "foreach $map as $k/$v {\n}"),
        ("$a = ['b' => 1]", "$a = { b: 1 }"),
        ("throw 'no'", "die('no')"),
        ("echo 'a'", "print('a')"),
        ("import Tools", "load('Tools')"),
        ("$a = 1 +\n    2", "$a = 1\n    + 2"),
    ] {
        check_slip(Tht, slip, mended);
    }
}

#[test]
fn formats_spacing_blocks_and_parentheses() {
    check_format(
        Tht,
        "$a=[ 1 ,2, ]\n$m={a:-1,b : x{$a*2}}\nif($a)\n{\n\tprint ( ! $a )\n} else {print(1)}\nforeach $m as $k / $v:go($k)\n\
         fun go($k : s='a'){return ($k\n.trim())}\nfn stop(){\n}",
        expect![[r#"
            $a = [1, 2]
            $m = { a: -1, b: x{ $a * 2 } }
            if $a {
                print(!$a)
            }
            else { print(1) }
            foreach $m as $k/$v: go($k)

            fun go($k:s = 'a') {
                return ($k
                    .trim())
            }

            fn stop {
            }
        "#]],
    );
}

#[test]
fn formatting_keeps_the_text_of_strings_and_templates() {
    check_format(
        Tht,
        "if 1 {\n$a = '''\n  one\n    two\n'''\n}\ntem aText($a) {\n    a  {{$a+1}}\n    --- if $a {\n      b\n    --- } else {\n    --- }\n}",
        expect![[r#"
            if 1 {
                $a = '''
                    one
                      two
                '''
            }

            tem aText($a) {
                a  {{ $a + 1 }}
                --- if $a {
                  b
                --- } else {
                --- }
            }
        "#]],
    );
}
