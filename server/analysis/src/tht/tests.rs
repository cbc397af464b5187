use expect_test::expect;
use syntax::Language::Tht;

use crate::testing::*;

#[test]
fn a_variable_ends_with_its_block_and_stays_out_of_named_functions() {
    check_diagnostics(
        Tht,
        "if 1 < 2: $a = 1\n$b = 2\nprint($a, $b, go())\n\nfun go {\n    return $b\n}",
        expect![[r#"
        3 Error unknown-name ‹$a› there is no variable `$a` here
        6 Error unknown-name ‹$b› there is no variable `$b` here"#]],
    );
}

#[test]
fn what_fails_when_reached_is_a_warning_inside_try() {
    check_diagnostics(
        Tht,
        "print([1][0])\ntry {\n    print([1][0])\n}\ncatch $e {\n    print($e)\n}",
        expect![[r#"
        1 Error index-out-of-range ‹0› indexes start at 1
        3 Warning index-out-of-range ‹0› indexes start at 1"#]],
    );
}

#[test]
fn calls_are_checked_across_modules() {
    check_diagnostics(
        Tht,
        "Tools.open()\nTools.hidden()\nprint(Tools.Max, Tools.Min)\n--- Tools.tht\n@@.Max = 1\npublic fun open($a): hidden()\nfun hidden: print(1)",
        expect![[r#"
            1 Error wrong-argument-count ‹open› `open` takes 1 argument, but this call gives 0
            2 Error private-member ‹hidden› `hidden` is private to `Tools`
            3 Error unknown-member ‹Min› nothing in `Tools` sets `@@.Min`"#]],
    );
}

#[test]
fn web_programs_are_valid() {
    check_quiet(Tht, "print(Db.selectRows(sql'select * from posts'), Cookie.get('theme'))");
}

#[test]
fn mistakes_are_mended() {
    for (text, mended) in [
        ("$votes = 1\nprint($votes, votes)", "$votes = 1\nprint($votes, $votes)"),
        ("$votes = 1\nprint($votes, $vots)", "$votes = 1\nprint($votes, $votes)"),
        ("print([1].map(go))\n\nfun go($n): return $n", "print([1].map(x{ go($a) }))\n\nfun go($n): return $n"),
        ("print('a'.length)", "print('a'.length())"),
        ("print(len('a'))", "print('a'.length())"),
        ("print([1].append(2))", "print([1].push(2))"),
        ("print(Math.floor(1.5))", "print(1.5.floor())"),
        ("print(Json.parse('1'))", "print(Json.decode('1'))"),
        ("print([1][0])", "print([1][1])"),
        ("print('a' + 1)", "print('a' ~ 1)"),
        ("$text = 'a'\n$text.trim()\nprint($text)", "$text = 'a'\n$text = .trim()\nprint($text)"),
        ("$name = 'a'\nprint($name, 'Hi $name')", "$name = 'a'\nprint($name, 'Hi ' ~ $name)"),
    ] {
        check_fix(Tht, text, mended);
    }
}

#[test]
fn format_faults_are_mended() {
    for (text, mended) in [
        ("print(1 +2)", "print(1 + 2)"),
        ("print(! 1)", "print(!1)"),
        ("print(1 , 2)", "print(1, 2)"),
        ("print (1)", "print(1)"),
        ("print({a: 1 })", "print({ a: 1 })"),
        ("print(fun($a): return $a)", "print(fun ($a): return $a)"),
        ("if 1\n{\n    print(1)\n}", "if 1 {\n    print(1)\n}"),
        ("print([1,\n    2\n])", "print([\n    1,\n    2\n])"),
        ("if 1 {\n  print(1)\n}", "if 1 {\n    print(1)\n}"),
        ("print([1, 2,])", "print([1, 2])"),
        ("print(1) /* one */", "print(1)\n/* one */"),
        ("if (1): print(1)", "if 1: print(1)"),
        ("$user_id = 1\nprint($user_id)", "$userId = 1\nprint($userId)"),
        ("$a = 1\nprint(1 == $a)", "$a = 1\nprint($a == 1)"),
        ("$a = 1\nprint($a > 1 ? true : false)", "$a = 1\nprint($a > 1)"),
        ("fun go: print(1)\n\ngo()\n", "go()\n\nfun go: print(1)\n"),
    ] {
        check_fix(Tht, text, mended);
    }
}

#[test]
fn a_template_with_lines_of_code_has_no_format_fault() {
    check_quiet(
        Tht,
        "public tem listHtml($items) {\n    <ul>\n    --- foreach $items as $item {\n        <li> {{ $item }}\n    --- }\n    </>\n}",
    );
}
