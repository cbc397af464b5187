//! `toyls repl`, from a pipe.

use expect_test::{Expect, expect};
use syntax::Language;

use crate::corpus::for_each_language;
use crate::project::{Project, finish};

/// In each language: a variable, a function over several lines, two errors, a redefinition, and uses of them all.
fn session(language: Language) -> (&'static str, Expect) {
    match language {
        Language::NoCap => (
            "fr n = 20\ncook twice(x) {\n\n    x * factor\n}\nfr factor = 2\ntwice(n)\n[n][5]\nfr = 1\nn = n + 1\nvibe(n is 0) { \"zero\" }\nnvm { [n, \"more\", 4 / 2] }\ncook twice(x) { x + x + 1 }\ncaughtIn4K(twice(n))\n",
            expect![[r#"
                40
                [21, "more", 2.0]
                43
                error: there is no item 5 in an array of 1
                error[syntax-expected]: expected a name, but found `=`"#]],
        ),
        Language::Noja => (
            "n = 20\nfun twice(x)\n    return x * 2;\ntwice(n)\nn / 0\nn = = 1\nn = n + 1;\nif n == 0: print(\"zero\");\nelse print(\"more\");\nfun twice(x) return x + x + 1;\n{a: [twice(n), \"b\"]}\n",
            expect![[r#"
                40
                more
                {"a": [43, "b"]}
                error: this divides by zero
                error[syntax-expected]: expected a value, but found `=`"#]],
        ),
        Language::Capa => (
            "var n = 20\nfun twice(x: Int) -> Int\n    return x * 2\n\ntwice(n)\n[n][5]\nn + \"a\"\nn += 1\nif n == 0\n    stdio.println(\"zero\")\nelse\n    stdio.println(\"more\")\nfun twice(x: Int) -> Int\n    return x + x + 1\ntype P { x: Option<Int> }\nlet p = P { x: Some(twice(n)) }\np\np == P { x: Some(43) }\n",
            expect![[r#"
                40
                more
                P { x: Some(43) }
                true
                error: this list has no index 5, since its length is 1
                error[wrong-operand]: `+` doesn't work on an `Int` and a `String`"#]],
        ),
        Language::Tht => (
            "$n = 20\nfun twice($x) {\n    return $x * 2\n}\ntwice($n)\n[$n][5]\n$oops\n$n += 1\nif $n == 0: print('zero')\nelse: print('more')\nfun twice($x): return $x + $x + 1\n{ a: [twice($n), 'b'] }\n",
            expect![[r#"
                40
                more
                { a: [43, 'b'] }
                error: index 5 is out of range for a length of 1
                error[unknown-name]: there is no variable `$oops` here"#]],
        ),
        Language::Nnp => (
            "20 -> n\ntwice <- x\n    x * 2 ->\nno\ntwice <- n\nn . 5\n1 +\nn + 1 -> n\nif n = 0\nspeak <- \"zero\"\nno now\nspeak <- \"more\"\nno\ntwice <- x\n    x + x + 1 ->\nno\ntwice <- n \nn \"b\"\n",
            expect![[r#"
                40
                more
                43
                [21, "b"]
                error: a num has no fields or elements
                error[syntax-expected]: expected a value after `+`"#]],
        ),
    }
}

for_each_language! {
    fn definitions_persist_and_an_error_loses_none(language) {
        let (input, expected) = session(language);
        let ran = finish(Project::new(&[]).command(&["repl", language.id()]), input);
        let errors: Vec<_> = ran.stderr.lines().filter(|line| line.starts_with("error")).collect();
        expected.assert_eq(&format!("{}{}", ran.stdout, errors.join("\n")));
    }
}

#[test]
fn a_header_is_told_from_a_call_by_what_has_been_declared() {
    let project = Project::new(&[("tools.nnp", "\"hi\" -> greeting\nshout <- text\nspeak <- text\nno\n")]);
    let input = "octothorp import tools.nnp\nshout <- greeting\nmain <-\nat <- v . compress <- ->\nno\n\
                 at <- r\nr . i ->\nno\n1 -> i\n7 8 -> v\nmain <-\nat <- r\nr . 0 ->\nno\nmain <-\n";
    assert_eq!(finish(project.command(&["repl", "nnp"]), input).transcript(), "hi\n8\n7\n[status 0]");
}

#[test]
fn the_program_and_the_prompt_share_the_input() {
    let ran = finish(Project::new(&[]).command(&["repl", "noja"]), "name = input()\nAda\nname\n");
    assert_eq!(ran.transcript(), "\"Ada\"\n[status 0]");
}

/// What a session prints, then the first line of each error.
fn entered(language: Language, input: &str) -> String {
    let ran = finish(Project::new(&[]).command(&["repl", language.id()]), input);
    let errors = ran.stderr.lines().filter(|line| line.starts_with("error"));
    ran.stdout.lines().chain(errors).collect::<Vec<_>>().join("\n")
}

for_each_language! {
    fn a_comment_takes_nothing_from_an_input_and_exit_leaves(language) {
        let input = match language {
            Language::NoCap => "caughtIn4K(1) // a\n// b\nfr n = 2 // c\nn // d\n",
            Language::Noja => "print(1) # a\n# b\nn = 2 # c\nn # d\n",
            Language::Capa => "stdio.println(\"1\") // a\n// b\nlet n = 2 // c\nn // d\n",
            Language::Tht => "print(1) // a\n// b\n$n = 2 // c\n$n // d\n",
            Language::Nnp => "speak <- \"1\" (a)\n(b)\n2 -> n (c)\nn (d)\n",
        };
        assert_eq!(entered(language, &format!("{input}exit\n3\n")), "1\n2");
    }
}

#[test]
fn piped_lines_hang_together_as_in_a_file() {
    assert_eq!(entered(Language::Tht, "if true {\n    print(1)\n}\n// or\nelse {\n    print(2)\n}\n"), "1");
    assert_eq!(entered(Language::Tht, "$all = [1, 2]\n    .reverse()\n$all\n"), "[2, 1]");
    assert_eq!(entered(Language::Capa, "fun one() -> Int\n    let a = 1\n// so\n    return a\none()\n"), "1");
    assert_eq!(entered(Language::Nnp, "hi <-\n    speak <- \"a\"\nno\nhi <-\n    speak <- \"b\"\nno\nhi <-\n"), "b");
}

#[test]
fn a_closure_captures_as_in_a_file() {
    let capa = "var x = 1\nlet all = [1]\nlet f = fun () -> Int => x + all.length()\nx = 10\nall.push(2)\nf()\nx\n";
    assert_eq!(entered(Language::Capa, capa), "3\n10");
    let tht = "$x = 1\n$copying = x{ $a + $x }\n$sharing = fun { return $x }\n$x = 10\n$copying(1)\n$sharing()\n";
    assert_eq!(entered(Language::Tht, tht), "2\n10");
}

#[test]
fn a_linear_value_can_be_shown_and_is_consumed_once() {
    let input = "linear type T { n: Int }\nfun eat(consume t: T) -> Int\n    return t.n\nlet t = T { n: 1 }\nt\neat(t)\neat(t)\n";
    expect![[r#"
        T { n: 1 }
        1
        error[used-after-consume]: `t` may have been consumed by now"#]]
    .assert_eq(&entered(Language::Capa, input));
}

#[test]
fn a_capa_variable_keeps_its_type_until_it_is_bound_again() {
    let input = "let a = 1\nlet a = a + 1\nlet b = a\nlet a = \"s\"\n(a, b)\nlet c: String = b\nb = 3\n\
                 let all = []\nall.push(1)\nall.push(\"a\")\nlet found = Ok(all)\nfound\n\
                 fun eat(consume own: Fs)\n    return\nlet part = fs.restrict_to(\"x\")\neat(part)\neat(part)\n";
    expect![[r#"
        ("s", 2)
        Ok([1])
        error[type-mismatch]: `c` needs a `String`, but this is an `Int`
        error[immutable-assignment]: `b` is declared with `let`, so it can't be assigned
        error[type-mismatch]: `push` needs an `Int`, but this is a `String`
        error[used-after-consume]: `part` may have been consumed by now"#]]
    .assert_eq(&entered(Language::Capa, input));
}

#[test]
fn a_capa_item_can_be_defined_again_and_old_values_keep_the_old_type() {
    let input = "type P { x: Int }\nlet old = P { x: 1 }\ntype P { y: Int }\nlet new = P { y: 2 }\n(old.x, new.y)\nold.y\n\
                 impl P\n    fun a(self) -> Int\n        return 1\n    fun b(self) -> Int\n        return 20\n\
                 impl P\n    fun a(self) -> Int\n        return 3\nnew.a() + new.b()\n\
                 const N: Int = 1 + 1\nN\nconst N: String = \"n\"\nN\nfun N() -> Int\n    return 4\nN()\nlet N = 5\nN\n\
                 type S =\n    A(Int)\n    B\ntype S =\n    A(Int, Int)\nA(1, 2)\nB\n";
    expect![[r#"
        (1, 2)
        23
        2
        "n"
        4
        5
        A(1, 2)
        error[unknown-member]: a `P_old1` has no field `y`
        error[unknown-name]: nothing is called `B` here"#]]
    .assert_eq(&entered(Language::Capa, input));
}

#[test]
fn an_error_quotes_only_what_was_typed() {
    let sessions = [
        ("capa", "let n = 0\nfun f(by: Int) -> Int\n    return 1 / by\nif true\n    f(n)\n"),
        ("tht", "$n = 1\n$n + $oops\n"),
        ("nnp", "1 -> n\nn . 3\n"),
        ("noja", "n = 0\n1 / n\n"),
    ];
    let errors = sessions.map(|(language, input)| finish(Project::new(&[]).command(&["repl", language]), input).stderr);
    expect![[r#"
        error: this divides by zero
         --> <repl>:2:14
          |
        2 |     return 1 / by
          |              ^
        call stack, innermost first:
          <repl>:2:14, in `f`
          <repl>:2:5, at the top level
        error[unknown-name]: there is no variable `$oops` here
         --> <repl>:1:6
          |
        1 | $n + $oops
          |      ^^^^^
        error: a num has no fields or elements
         --> <repl>:1:3
          |
        1 | n . 3
          |   ^
        error: this divides by zero
         --> <repl>:1:3
          |
        1 | 1 / n
          |   ^
    "#]]
    .assert_eq(&errors.concat());
}

#[test]
fn a_program_may_have_its_own_use_for_the_word_help() {
    assert!(entered(Language::Noja, "help\n").starts_with("Type a statement"));
    assert_eq!(entered(Language::Noja, "help = 1\nhelp\n"), "1");
}

#[test]
fn a_linear_value_waits_for_a_later_input_and_is_consumed_once() {
    let input = "linear type Key { n: Int }\nfun spend(consume key: Key) -> Int\n    return key.n\n\
                 let key = Key { n: 7 }\nspend(key)\nspend(key)\nlet key = Key { n: 8 }\nspend(key)\n";
    let shown = entered(Language::Capa, input);
    assert!(shown.starts_with("7\n8\nerror[used-after-consume]") && shown.lines().count() == 3, "{shown}");
}
