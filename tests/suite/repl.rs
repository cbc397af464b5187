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
