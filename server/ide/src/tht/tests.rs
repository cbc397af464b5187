use expect_test::expect;
use syntax::Language::Tht;

use crate::testing::*;

const TOOLS: &str =
    "\n--- Tools.tht\n@@.Max = 9\n// Doubles it.\npublic fun twice($n:n): return $n * half()\nfun half: return 2";

fn with_tools(main: &str) -> String {
    format!("{main}{TOOLS}")
}

#[test]
fn hover_shows_types_and_documentation() {
    check_hover(Tht, "$words = 'a b'.split(' ')\nprint($wo‸rds)", expect!["$words: list of string"]);
    check_hover(
        Tht,
        "print([1].po‸p())",
        expect![[r#"
        list.pop()

        Removes the last item, and gives it. It fails if there is none."#]],
    );
    check_hover(
        Tht,
        &with_tools("Tools.tw‸ice(1)"),
        expect![[r#"
        public fun twice($n:n)

        Doubles it.

        Gives `number`."#]],
    );
    check_hover(
        Tht,
        "Cookie.g‸et('a')",
        expect![[r#"
        Cookie.get(key)

        Reads a cookie.

        This needs THT's web server, so toyls can't run it."#]],
    );
}

#[test]
fn completes_in_broken_code_and_in_templates() {
    check_own_completions(Tht, "$top = 1\nfun go($size) {\n    $own = 1\n    print($‸\n}", expect!["$size, $own, go"]);
    check_own_completions(Tht, "tem aHtml($title) {\n    <b>{{ $t‸ }}</b>\n}", expect!["$title, aHtml"]);
    check_own_completions(
        Tht,
        "$post = { title: 'a', votes: 1 }\nprint($post.‸",
        expect![
            "title, votes, length, isEmpty, keys, values, get, hasKey, hasValue, keysForValue, default, remove, renameKey, clear, copy, merge, slice, reverse, toList, check, type, isString, isNumber, isList, isMap, isFunction, isRegex, isTypeString, equals, toBoolean, toString, zClassName, keyOf, isTruthy"
        ],
    );
    check_own_completions(Tht, &with_tools("Tools.‸"), expect!["twice, Max"]);
    check_completions(Tht, "Result.‸", expect!["ok, fail"]);
}

#[test]
fn definitions_and_references_cross_modules_and_templates() {
    check_definition(Tht, &with_tools("print(Tools.M‸ax)"), expect!["Tools:1:4"]);
    check_references(
        Tht,
        &with_tools("Tools.tw‸ice(load('Tools').twice(1))"),
        expect!["main:1:7 Read, main:1:27 Read, Tools:3:12 Declare"],
    );
    check_references(
        Tht,
        "tem aText($i‸tem) {\n    --- if $item {\n    {{ $item }} $item\n    --- }\n}",
        expect!["main:1:11 Declare, main:2:12 Read, main:3:8 Read"],
    );
    check_links(Tht, &with_tools("load('Tools')\nload('Gone')"), expect!["'Tools' -> /Tools.tht"]);
    check_calls(Tht, &with_tools("fun g‸o: Tools.twice(1)\nfun main: go()"), expect!["from main ×1; to twice ×1"]);
}

#[test]
fn renames_with_or_without_the_sigil() {
    check_rename(
        Tht,
        "$‸old = 1\nprint(x{ $old + $a })",
        "$fresh",
        expect![[r#"
        $fresh = 1
        print(x{ $fresh + $a })"#]],
    );
    check_rename(
        Tht,
        "$‸old = 1\nprint($old)",
        "fresh",
        expect![[r#"
        $fresh = 1
        print($fresh)"#]],
    );
    check_rename(
        Tht,
        &with_tools("Tools.tw‸ice(1)"),
        "double",
        expect![[r#"
        Tools.double(1)
        ---
        @@.Max = 9
        // Doubles it.
        public fun double($n:n): return $n * half()
        fun half: return 2"#]],
    );
}

#[test]
fn refuses_a_rename_that_changes_the_meaning() {
    check_rename(
        Tht,
        "$‸old = 1\nprint(x{ $old + $a })",
        "$a",
        expect!["refused: the name `$a` is already in use, on line 2 of main.tht, and the two would be confused"],
    );
    check_rename(
        Tht,
        "$‸old = 1\n$other = 2\nprint($old, $other)",
        "$other",
        expect!["refused: the name `$other` is already in use, on line 2 of main.tht, and the two would be confused"],
    );
    check_rename(Tht, "fun g‸o: print(1)", "foreach", expect!["refused: `foreach` is a keyword in THT"]);
    check_rename(Tht, "tem a‸Html {\n    a\n}", "page", expect!["refused: that name would change the template's type"]);
    check_rename(
        Tht,
        &with_tools("print(Tools.M‸ax)"),
        "most",
        expect!["refused: that name would bring an error: `most` is private to `Tools`"],
    );
    check_rename(
        Tht,
        "tem a‸Html {\n    a\n}",
        "aText",
        expect!["refused: that name would change the template's type"],
    );
    check_rename(
        Tht,
        "fun go($n‸OrNull): print($nOrNull)",
        "$n",
        expect!["refused: that name would change whether the parameter takes null"],
    );
    check_rename(
        Tht,
        "print('{who}'.fill({ w‸ho: 1 }))",
        "name",
        expect!["refused: the string on line 1 of main.tht may be used to reach `who`"],
    );
    check_rename(
        Tht,
        "print({ d‸b: { port: 1 } }.get('db.port'))",
        "store",
        expect!["refused: the string on line 1 of main.tht may be used to reach `db`"],
    );
    check_rename(
        Tht,
        "foreach q[a size] as $key: print({ s‸ize: 1 }[$key])",
        "width",
        expect!["refused: the string on line 1 of main.tht may be used to reach `size`"],
    );
    check_rename(Tht, "pri‸nt(1)", "show", expect!["refused: `print` is built into THT"]);
}

#[test]
fn lists_symbols() {
    let text = "@@.Max = 1\nfun go: print(1)\nclass Box {\n    fields { size: 1 }\n    public fun grow: @.size += 1\n}";
    check_symbols(Tht, text, expect!["go Function, Box Type [size Field, grow Method]"]);
    check_workspace_symbols(Tht, text, "grw", expect!["grow main:5:16"]);
}

#[test]
fn helps_with_calls() {
    check_signature(
        Tht,
        "print('a'.padLeft(3, ‸",
        expect!["string.padLeft(width: integer, ‹with: text = ' '›) -> string"],
    );
    check_signature(Tht, &with_tools("Tools.twice(‸)"), expect!["public fun twice(‹$n›:n)"]);
    check_hints(
        Tht,
        "$size = 'a'.length()\ngo($size, 2)\nfun go($width, $height): print($width)",
        expect![[r#"
        $size = 'a'.length()
        go(‹$width:›$size, ‹$height:›2)
        fun go($width, $height): print($width)"#]],
    );
}

#[test]
fn shows_structure() {
    let template = "tem aHtml($n) {\n    <b>{{ $n.round() }}</b>\n    --- if $n {\n    a\n    --- }\n}";
    check_highlights(
        Tht,
        template,
        expect!["tem Keyword, aHtml Function*, $n Parameter*, $n Parameter, round Function!, if Keyword, $n Parameter"],
    );
    check_folds(Tht, template, expect!["1-5 Code, 2-3 Code, 3-5 Code"]);
    check_selections(Tht, "$a = $b.c‸[1]", expect!["‹c›‹$b.c›‹$b.c[1]›‹$a = $b.c[1]›"]);
    check_lenses(Tht, "fun main: print(1)", expect!["main:1:5 Run"]);
}

#[test]
fn fixes_all_that_is_safe() {
    check_fix_all(
        Tht,
        "let $a=\"b\";\nif ($a === 'b'): print($a)",
        expect![[r#"
        $a = 'b'
        if $a == 'b': print($a)"#]],
    );
}
