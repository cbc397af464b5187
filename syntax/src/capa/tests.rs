use expect_test::expect;

use crate::Language::Capa;
use crate::testing::{check_errors, check_format, check_slip, check_tree};

/// `lines` as the body of a function.
fn in_function(lines: &str) -> String {
    format!("fun f()\n    {}", lines.replace('\n', "\n    "))
}

#[test]
fn operators_bind_as_the_table_says() {
    check_tree(
        Capa,
        "const A: B = not -a? < b..c | d >> 1 + 2 and e >= f",
        expect![
            "CONST‹const NAME‹A› ANNOTATION‹: NAMED_TYPE‹B›› = BINARY‹PREFIX‹not BINARY‹PREFIX‹- PROPAGATION‹a ?›› < BINARY‹b .. BINARY‹c | BINARY‹d >> BINARY‹1 + 2›››››› and BINARY‹e >= f›››"
        ],
    );
}

#[test]
fn a_less_than_sign_opens_type_arguments_only_before_a_call() {
    check_tree(
        Capa,
        "const A: Map<K, List<V>>= [f<List<Int>>(a), A<B, c>(d)]",
        expect![
            "CONST‹const NAME‹A› ANNOTATION‹: NAMED_TYPE‹Map TYPE_ARGUMENTS‹< NAMED_TYPE‹K› , NAMED_TYPE‹List TYPE_ARGUMENTS‹< NAMED_TYPE‹V› >›› >››› = LIST‹[ CALL‹f TYPE_ARGUMENTS‹< NAMED_TYPE‹List TYPE_ARGUMENTS‹< NAMED_TYPE‹Int› >›› >› ARG_LIST‹( a )›› , BINARY‹A < B› , BINARY‹c > PAREN‹( d )›› ]››"
        ],
    );
}

#[test]
fn a_brace_in_a_subject_opens_the_arms() {
    check_tree(
        Capa,
        "const A: B = match P { Q { x } | R -> P { x: 1 } }",
        expect![
            "CONST‹const NAME‹A› ANNOTATION‹: NAMED_TYPE‹B›› = MATCH‹match HEAD‹P› { ARM‹OR_PATTERN‹STRUCT_PATTERN‹Q FIELD_LIST‹{ FIELD_PATTERN‹NAME‹x›› }›› | VARIANT_PATTERN‹R›› -> STRUCT_LITERAL‹P FIELD_LIST‹{ NAMED_VALUE‹MEMBER‹x› : 1› }››› }››"
        ],
    );
}

#[test]
fn a_hole_is_a_subtree_with_strings_of_its_own() {
    check_tree(
        Capa,
        r#"const A: B = "$${a} ${f("b ${c}", \"}\")}""#,
        expect![[
            r#"CONST‹const NAME‹A› ANNOTATION‹: NAMED_TYPE‹B›› = INTERPOLATION‹" $${a}  HOLE‹${ CALL‹f ARG_LIST‹( INTERPOLATION‹" b  HOLE‹${ c }› "› , \"}\" )›› }› "››"#
        ]],
    );
}

#[test]
fn a_leading_dot_continues_a_line_and_a_block_ends_one() {
    check_tree(
        Capa,
        &in_function("let g = fun () =>\n    a\n\n// note\n.b\n(g)"),
        expect![
            "FUNCTION‹fun NAME‹f› PARAM_LIST‹( )› BLOCK‹LET‹let NAME‹g› = FUNCTION‹fun PARAM_LIST‹( )› => BLOCK‹EXPR_STMT‹FIELD‹a . MEMBER‹b›››››› EXPR_STMT‹PAREN‹( g )››››"
        ],
    );
}

#[test]
fn contextual_keywords_are_names() {
    check_tree(
        Capa,
        "fun pub(borrow: A, borrow as: B)\n    linear = extern",
        expect![
            "FUNCTION‹fun NAME‹pub› PARAM_LIST‹( PARAM‹NAME‹borrow› ANNOTATION‹: NAMED_TYPE‹A››› , PARAM‹borrow NAME‹as› ANNOTATION‹: NAMED_TYPE‹B››› )› BLOCK‹ASSIGNMENT‹linear = extern›››"
        ],
    );
}

#[test]
fn a_bracket_that_is_left_open_takes_only_the_lines_that_continue_it() {
    check_errors(
        Capa,
        "fun f()\n    g(1,\n        2\n    if h(3\n        i()\n    j(]\nfun k(\ntype T { a: B }",
        expect![[r#"
            2 ‹(› this `(` is never closed
            4 ‹(› this `(` is never closed
            6 ‹]› `(` is closed by `)`, not by `]`
            7 ‹(› this `(` is never closed"#]],
    );
}

#[test]
fn a_broken_string_ends_with_its_line() {
    check_errors(
        Capa,
        &in_function("f(\"a ${b\")\nf(\"a ${b}\nf(\"${}\")\nf(\"${a b}\")\nf(\"${\")\nf(\"\\u{d800} \\x\")\nf('ab)"),
        expect![[r#"
            2 ‹${› this `${` is never closed
            3 ‹"› this string is never closed
            4 ‹}› expected a value, but found `}`
            5 ‹${› this `${` is never closed
            6 ‹${› this `${` is never closed
            7 ‹\u› this is no Unicode character
            8 ‹'› the character `'` means nothing in Capa"#]],
    );
}

#[test]
fn the_smallest_int_needs_its_minus() {
    check_errors(
        Capa,
        &in_function("-9223372036854775808\n1 - 9223372036854775808\n0x\n0b12\n12ab"),
        expect![[r#"
        3 ‹9223372036854775808› this number is too large for an Int
        4 ‹0x› this is neither a number nor a name
        5 ‹0b12› this is neither a number nor a name
        6 ‹12ab› this is neither a number nor a name"#]],
    );
}

#[test]
fn what_capa_lacks_is_one_error() {
    let lines = "for (i = 0; i < 3; i++)\n    g(i)\nelse\n    g()\nfun g()\n    h()\nlet m = {\"a\": 1}\nlet p = 2 ** 3\nf() = 1";
    check_errors(
        Capa,
        &in_function(lines),
        expect![[r#"
        2 ‹for› Capa has no three-part `for` loop
        4 ‹else› this has no `if` to belong to
        6 ‹fun› a named function can't stand inside another
        8 ‹{› Capa has no map literal
        9 ‹**› Capa has no `**`
        10 ‹f()› this can't be assigned to"#]],
    );
    check_errors(
        Capa,
        "fun f<T: Show>(a: T = 1)\n    ()\nimpl Has<Int> for X\n    fun f()\n        ()\n@audited()\ntype T {}",
        expect![[r#"
            1 ‹:› a type parameter takes no bound
            3 ‹Has<Int>› a trait takes no type arguments in an `impl`
            6 ‹)› an attribute goes only on the line above a function"#]],
    );
}

#[test]
fn each_slip_in_a_body_is_one_error_with_a_fix() {
    for (text, mended) in [
        ("if a:\n    b", "if a\n    b"),
        ("if a {\n    b\n}", "if a\n    b"),
        ("if a then\n    b", "if a \n    b"),
        ("if a\nreturn", "if a\n    return"),
        ("a;", "a"),
        ("a; b", "a\nb"),
        ("if a\n    b\nelse if c\n    d", "if a\n    b\nelif c\n    d"),
        ("a&&b", "a and b"),
        ("a || b", "a or b"),
        ("f(!a)", "f(not a)"),
        ("a === b", "a == b"),
        ("if a = 1\n    b", "if a == 1\n    b"),
        ("i++", "i += 1"),
        ("a < b < c", "a < b and b < c"),
        ("let x = c ? a : b", "let x = if c then a else b"),
        ("let x = 1 + if c then a else b", "let x = 1 + (if c then a else b)"),
        ("let x = if c then a elif d then b else e", "let x = if c then a else if d then b else e"),
        ("a # note", "a // note"),
        ("f('text')", "f(\"text\")"),
        ("f(f\"{x}!\")", "f(\"${x}!\")"),
        ("f(\"open)", "f(\"open\")"),
        ("f(\"${x\")", "f(\"${x}\")"),
        (r#"f("\$")"#, r#"f("$$")"#),
        (r#"f("C:\dir")"#, r#"f("C:\\dir")"#),
        ("match a\n    1 => b", "match a\n    1 -> b"),
        ("match a\n    case 1: b", "match a\n    1 -> b"),
        ("match a\n    default: b", "match a\n    _ -> b"),
        ("match a\n    Color.Red -> b", "match a\n    Red -> b"),
        ("switch a\n    1 -> b", "match a\n    1 -> b"),
        ("f(x => x + 1)", "f(fun (x) => x + 1)"),
        ("f((a, b) => a)", "f(fun (a, b) => a)"),
        ("f(lambda x: x)", "f(fun (x) => x)"),
        ("f(fun (x) => return x)", "f(fun (x) => x)"),
        ("f(a = 1)", "f(a: 1)"),
        ("let mut x = 1", "var x = 1"),
        ("const x = 1", "let x = 1"),
        ("var (a, b) = c", "let (a, b) = c"),
        ("t.0", "t[0]"),
        ("Color::Red", "Red"),
        ("Point::origin()", "Point.origin()"),
        ("P { x }", "P { x: x }"),
        ("for i, x in xs\n    a", "for (i, x) in xs\n    a"),
        ("f(.5)", "f(0.5)"),
        ("f(1.)", "f(1.0)"),
        ("f(1__0)", "f(10)"),
        ("let m = {}", "let m = new_map()"),
        ("a\n    b", "a\nb"),
    ] {
        check_slip(Capa, &in_function(text), &in_function(mended));
    }
}

#[test]
fn each_slip_in_a_declaration_is_one_error_with_a_fix() {
    for (text, mended) in [
        ("def f()\n    a", "fun f()\n    a"),
        ("function f()\n    a", "fun f()\n    a"),
        ("fun f(): Int\n    a", "fun f() -> Int\n    a"),
        ("fun f() -> Int {\n    a\n}\n", "fun f() -> Int\n    a\n"),
        ("fun f(name)\n    a", "fun f(name: String)\n    a"),
        ("fun f(g: Fun(Int))\n    a", "fun f(g: Fun(Int) -> ())\n    a"),
        ("fun f()\n\ta", "fun f()\n    a"),
        ("fun f()\n    if a\n        b\n       c", "fun f()\n    if a\n        b\n        c"),
        ("fun f()", "fun f()\n    ()"),
        ("struct P { x: Int }", "type P { x: Int }"),
        ("class P { x: Int }", "type P { x: Int }"),
        ("type P {\n    x: Int\n    y: Int\n}", "type P {\n    x: Int,\n    y: Int\n}"),
        ("enum C { Red, Mix(Int) }", "type C = Red | Mix(Int)"),
        ("enum C\n    Red", "type C =\n    Red"),
        ("type C =\n    Red,\n    Blue", "type C =\n    Red\n    Blue"),
        ("interface S\n    fun f(self)", "trait S\n    fun f(self)"),
        ("let limit = 10", "const limit: Int = 10"),
        ("const NAME = \"a\"", "const NAME: String = \"a\""),
        ("stdio.println(\"a\")", "fun main(stdio: Stdio)\n    stdio.println(\"a\")"),
        ("@audited\nfun f()\n    a", "@audited()\nfun f()\n    a"),
    ] {
        check_slip(Capa, text, mended);
    }
}

#[test]
fn formats_declarations() {
    let text = "import a . b(x,y as z)\nconst A:Int=-1\n\n\npub type P < T >{x:T,y : Fun( Int )->( )}\ntype E{ }\ntype S=A|B (Int)\ntype U=\n\n  C\n  D( Int )\n\
        trait T\n  fun a(self)->Int uses [ Fs ]\n  fun b(self,k:@ secret Door [Open])\n/// Doc.\n@ audited( by:\"me\" )\n\n\
        fun f <T> (consume a:T)\n  ( )\nimpl T for P<T>\n  fun a(self)->Int\n      return 1\n  fun b(self)\n   ()\ntypestate Door{n:Int}\n Open\n Shut";
    check_format(
        Capa,
        text,
        expect![[r#"
        import a.b (x, y as z)
        const A: Int = -1

        pub type P<T> { x: T, y: Fun(Int) -> () }

        type E {}

        type S = A | B(Int)

        type U =
            C
            D(Int)

        trait T
            fun a(self) -> Int uses [Fs]
            fun b(self, k: @secret Door[Open])

        /// Doc.
        @audited(by: "me")
        fun f<T>(consume a: T)
            ()

        impl T for P<T>
            fun a(self) -> Int
                return 1

            fun b(self)
                ()

        typestate Door { n: Int }
            Open
            Shut
    "#]],
    );
}

#[test]
fn formats_statements_and_keeps_every_line_break() {
    let text = "fun f()\n\n  let a=[1 ,\n0xff,\n      ]//note\n  let b=a\n  .map(fun(x)=>- x) ?\n\n\n          .len( )\n  var c=1+ \\\n2\n\
        \x20 if not(a)\n        g<Int>(n:0 .. 3,P{x:\"${ a+1 }\"})\n        // ends the block\n  // before else\n  elif a>=b\n   match a{0|1->a,_->b [0]}\n  else\n\
        \x20   return match a\n      Some(x)if x>0->\n         x\n      _->if a then b else(c)\n";
    check_format(
        Capa,
        text,
        expect![[r#"
        fun f()
            let a = [1,
                0xff,
            ]  //note
            let b = a
                .map(fun (x) => -x)?

                .len()
            var c = 1 + \
                2
            if not (a)
                g<Int>(n: 0..3, P { x: "${ a+1 }" })
                // ends the block
            // before else
            elif a >= b
                match a { 0 | 1 -> a, _ -> b[0] }
            else
                return match a
                    Some(x) if x > 0 ->
                        x
                    _ -> if a then b else (c)
    "#]],
    );
}
