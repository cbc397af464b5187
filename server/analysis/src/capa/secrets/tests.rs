use expect_test::expect;
use syntax::Language::Capa;

use crate::capa::LIBRARY;
use crate::symbols::Location;
use crate::testing::{check_diagnostics, check_fix, check_quiet, executions_after_edit};
use crate::{Database, diagnostics};

#[test]
fn each_builtin_with_a_role_exists() {
    let paths = super::library::ROLES.iter().flat_map(|(_, paths)| *paths);
    let unknown: Vec<_> = paths.filter(|path| LIBRARY.builtins.iter().all(|builtin| builtin.path != **path)).collect();
    assert!(unknown.is_empty(), "{unknown:?}");
}

#[test]
fn a_leak_names_its_source_and_the_way_from_there() {
    let text = "import far\nfun key(env: Env) -> String\n    return read(env).trim()\nfun log(stdio: Stdio, line: String)\n    show(stdio, \"> \" + line)\n\
        fun main(stdio: Stdio, env: Env)\n    let text = key(env)\n    log(stdio, text)\n--- far.capa\n\
        pub fun read(env: Env) -> String\n    return env.get(\"KEY\").unwrap_or(\"\")\npub fun show(stdio: Stdio, text: String)\n    stdio.println(text)";
    let (db, file) = Database::with_fixture(Capa, text);
    let [leak] = &diagnostics(&db, file)[..] else { panic!("there is one leak") };
    let step = |related: &syntax::Related| {
        let Location { file, range } = Location::of_related(&db, file, related);
        format!("\n{} ‹{}› {}", file.path(&db).file_name().unwrap().display(), &file.text(&db)[range], related.message)
    };
    expect![[r#"
        the secret from `Env.get` reaches `Stdio.println`, through `log`
        far.capa ‹env.get("KEY")› the secret starts here
        main.capa ‹read(env)› it comes out of `read` here
        main.capa ‹key(env)› it comes out of `key` here
        main.capa ‹"> " + line› it goes on to `show` here
        far.capa ‹text› it reaches `Stdio.println` here"#]]
    .assert_eq(&(leak.message.clone() + &leak.related.iter().map(step).collect::<String>()));
}

#[test]
fn says_what_each_kind_of_fault_is() {
    let text = "type A { pin: @secret Int }\n@strict_ifc()\n@constant_time()\nfun f(out: Stdio, a: A, word: @secret String) -> Fun() -> String\n\
        \x20   if a.pin % 2 == 0\n        out.println(\"even\")\n        out.println(word)\n    let open: @public String = word\n\
        \x20   let n = declassify(1, reason: \"none\")\n    return fun () -> String => word";
    check_diagnostics(
        Capa,
        text,
        expect![[r#"
        5 Error timing-leak ‹a.pin % 2› the secret from the field `pin` reaches a division, whose time would show it
        6 Error secret-leak ‹out.println("even")› the secret from the field `pin` decides whether `Stdio.println` runs
        7 Error secret-leak ‹word› the secret from `word` reaches `Stdio.println`
        8 Warning secret-leak ‹word› the secret from `word` goes where `@public` is written
        9 Warning needless-declassify ‹declassify(1, reason: "none")› this value is not secret, so there is nothing to declassify
        10 Error secret-leak ‹fun› this function gives the secret from `word`, where a public result is promised"#]],
    );
    let leak = |value: &str| format!("fun f(out: Stdio, word: @secret String)\n    out.println({value})");
    check_fix(Capa, &leak("word"), &leak("declassify(word, reason: \"say why\")"));
}

#[test]
fn an_edit_that_leaves_a_summary_alone_checks_no_caller() {
    let text = "const KEY: @secret Int = 1\nfun leaf(out: Stdio, n: Int)\n    out.println(\"leaf\")\nfun middle(out: Stdio, n: Int)\n    leaf(out, n)\n\
        fun main(out: Stdio)\n    middle(out, KEY)\nfun even(n: Int) -> Bool\n    return odd(n - 1)\nfun odd(n: Int) -> Bool\n    return even(n - 1)";
    // The constants are walked at every edit.
    let walked = |old, new| executions_after_edit(Capa, "flow", text, old, new) - 1;
    assert_eq!(walked("\"leaf\"", "\"twig\""), 1);
    assert_eq!(walked("const KEY", "// Moves all that follows.\nconst KEY"), 0);
    assert_eq!(walked("\"leaf\"", "\"${n}\""), 3);
    assert_eq!(walked("odd(n - 1)", "odd(n - 2)"), 1);
    assert_eq!(executions_after_edit(Capa, "flow", &text.replace("@secret ", ""), "\"leaf\"", "\"twig\""), 0);
}

#[test]
fn long_chains_large_cycles_and_deep_loops_take_little_time_and_stack() {
    let link = |n: usize, next: usize| format!("fun f{n}(out: Stdio, text: String)\n    f{next}(out, text)\n");
    let chain: String = (0..1500).map(|n| link(n, n + 1)).collect();
    let start = "fun main(out: Stdio, env: Env)\n    f0(out, env.get(\"A\").unwrap())\n";
    for last in ["", "    f0(out, text)\n"] {
        let text = format!("{start}{chain}fun f1500(out: Stdio, text: String)\n    out.println(text)\n{last}");
        let leak = expect![
            "2 Warning secret-leak ‹env.get(\"A\").unwrap()› the secret from `Env.get` reaches `Stdio.println`, through `f0`"
        ];
        check_diagnostics(Capa, &text, leak);
    }
    let nest =
        |depth: usize| format!("{0}while c\n{0}    var v{depth} = word\n{0}    if c\n", "    ".repeat(2 * depth + 1));
    let loops: String = (0..40).map(nest).collect();
    check_quiet(
        Capa,
        &format!("fun f(c: Bool, word: @secret String)\n    var seen = \"\"\n{loops}{}seen = word", "    ".repeat(81)),
    );
    let types: String =
        (1..20).map(|n| format!("type T{n} {{ a: T{0}, b: T{0}, c: T{0}, d: T{0} }}\n", n - 1)).collect();
    let values: String =
        (1..20).map(|n| format!("    let v{n} = T{n} {{ a: v{0}, b: v{0}, c: v{0}, d: v{0} }}\n", n - 1)).collect();
    check_quiet(Capa, &format!("type T0 {{ n: Int }}\n{types}fun f(v0: @secret T0)\n{values}    v0.n = 1"));
}
