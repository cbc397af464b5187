//! Runaway programs and outsize input end in an ordinary error, under a cap on memory and time.

use std::io::Read;

use syntax::Language;

use crate::project::{Project, Ran, finish};

/// What each language writes for the programs below. `X` marks where a part goes.
struct Phrases {
    /// A program that prints the number X.
    print: &'static str,
    /// How to nest a number one level deeper.
    nest: (&'static str, &'static str),
    /// A program with X between the first and the last branch of a chain, which prints 1.
    chain: (&'static str, &'static str),
    endless_loop: &'static str,
    endless_recursion: &'static str,
    endless_growth: &'static str,
    endless_output: &'static str,
    /// Builds a list a million levels deep, then compares and prints it.
    deep_data: &'static str,
    /// The same with a list that holds itself.
    cyclic_data: &'static str,
}

fn phrases(language: Language) -> Phrases {
    match language {
        Language::NoCap => Phrases {
            print: "caughtIn4K(X);",
            nest: ("(", ")"),
            chain: ("fr n = 1; vibe(n is 0) {}X nvm { caughtIn4K(1); }", " unless(n is 2) {}"),
            endless_loop: "onRepeat(noCap) {}",
            endless_recursion: "cook f() { f() + 1 } f();",
            endless_growth: "fr a = []; onRepeat(noCap) { a = slide(a, [a]); }",
            endless_output: "onRepeat(noCap) { caughtIn4K(1); }",
            deep_data: "fr a = []; stalk(n in spread(1, 1000000)) { a = [a]; } a",
            cyclic_data: "fr a = [1]; a[1] = a; a",
        },
        Language::Noja => Phrases {
            print: "print(X, \"\\n\");",
            nest: ("(", ")"),
            chain: ("n = 1; if n == 0: {}X else print(1, \"\\n\");", " else if n == 2: {}"),
            endless_loop: "while true: {}",
            endless_recursion: "fun f() return f() + 1; f();",
            endless_growth: "a = {}; while true: a[count(a)] = [1, 2, 3];",
            endless_output: "while true: print(1);",
            deep_data: "a = []; b = []; n = 0; while n < 1000000: { a = [a]; b = [b]; n = n + 1; } print(a == b, a);",
            cyclic_data: "a = []; a[0] = a; b = []; b[0] = b; print(a == b, a);",
        },
        Language::Capa => Phrases {
            print: "fun main(stdio: Stdio)\n    let n = X\n    stdio.println(\"${n}\")\n",
            nest: ("(", ")"),
            chain: (
                "fun main(stdio: Stdio)\n    let n = 1\n    if n == 0\n        ()\nX    else\n        stdio.println(\"1\")\n",
                "    elif n == 2\n        ()\n",
            ),
            endless_loop: "fun main()\n    while true\n        ()\n",
            endless_recursion: "fun f() -> Int\n    return f() + 1\nfun main()\n    let n = f()\n",
            endless_growth: "fun main()\n    let a = [[0]]\n    while true\n        a.push([1, 2, 3])\n",
            endless_output: "fun main(stdio: Stdio)\n    while true\n        stdio.println(\"1\")\n",
            deep_data: "type T = End | In(T)\nfun show<X>(x: X) -> String\n    return \"${x}\"\nfun main(stdio: Stdio)\n    var a = End\n    var b = End\n    for _ in 0..1000000\n        a = In(a)\n        b = In(b)\n    stdio.println(\"${a == b}\" + show(a))\n",
            cyclic_data: "type N { next: List<N> }\nfun show<X>(x: X) -> String\n    return \"${x}\"\nfun main(stdio: Stdio)\n    let a = N { next: [] }\n    let b = N { next: [] }\n    a.next.push(a)\n    b.next.push(b)\n    stdio.println(\"${a == b}\" + show(a))\n",
        },
        Language::Tht => Phrases {
            print: "print(X)\n",
            nest: ("(", ")"),
            chain: ("$n = 1\nif $n == 0: print(0)\nXelse: print(1)\n", "else if $n == 2: print(2)\n"),
            endless_loop: "$n = 0\nloop {\n    if $n == 1: break\n}\n",
            endless_recursion: "down()\nfun down {\n    return down() + 1\n}\n",
            endless_growth: "$a = []\nloop {\n    $a #= [1, 2, 3]\n    if !$a: break\n}\n",
            endless_output: "$n = 0\nloop {\n    print(1)\n    if $n == 1: break\n}\n",
            deep_data: "$a = []\n$b = []\nforeach range(1, 1000000) as $n {\n    $a = [$a]\n    $b = [$b]\n}\nprint($a == $b)\nprint($a)\n",
            cyclic_data: "$a = []\n$a #= $a\n$b = []\n$b #= $b\nprint($a == $b)\nprint($a)\n",
        },
        Language::Nnp => Phrases {
            print: "X -> n\nstr ~ -> n\nspeak <- n\n",
            nest: ("not ", " = 1"),
            chain: ("1 -> n\nif n = 0\nXno now\nspeak <- \"1\"\nno\n", "no if n = 2\n"),
            endless_loop: "loop True\nno\n",
            endless_recursion: "f <- n\n    f <- n + 1 ->\nno\nf <- 1\n",
            endless_growth: "list <- -> a\nloop True\n    1 2 3 -> b\n    a . append <- b . compress <-\nno\n",
            endless_output: "loop True\n    speak <- \"1\"\nno\n",
            deep_data: "list <- -> a\nlist <- -> b\n0 -> n\nloop n < 1000000\n    a . compress <- -> a\n    b . compress <- -> b\n    n + 1 -> n\nno\na = b -> same\nstr ~ -> a\n",
            cyclic_data: "list <- -> a\nlist <- -> b\na . append <- a . compress <-\nb . append <- b . compress <-\na = b -> same\nstr ~ -> a\n",
        },
    }
}

/// Runs `text` with 2 GB of address space and a minute of processor time.
fn capped(language: Language, text: &str, options: &str) -> Ran {
    let name = format!("a.{}", language.id());
    let project = Project::new(&[(&name, text)]);
    let script = format!("ulimit -v 2000000; ulimit -t 60; exec \"$0\" run {name} {options}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_toyls")]).current_dir(project.path(""));
    shell.stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped());
    finish(shell, "")
}

#[track_caller]
fn check_ends(ran: Ran, status: i32, words: &str) {
    let shown = ran.transcript();
    assert!(
        ran.status == Some(status) && shown.contains(words),
        "{}",
        &shown[shown.floor_char_boundary(shown.len().saturating_sub(2000))..]
    );
}

crate::corpus::for_each_language! {
    fn runaway_programs_end_in_an_error(language) {
        let phrases = phrases(language);
        check_ends(capped(language, phrases.endless_loop, "--timeout 0.2"), 1, "limit of 0.2 s");
        check_ends(capped(language, phrases.endless_recursion, ""), 1, "the limit is 200000");
        check_ends(capped(language, phrases.endless_growth, "--max-memory 20"), 1, "20 MB of memory");
        check_ends(capped(language, phrases.deep_data, ""), 1, "deep");
        let cyclic = capped(language, phrases.cyclic_data, "");
        assert!(cyclic.status == Some(0) || (cyclic.status == Some(1) && cyclic.stderr.contains("-->")), "{}", cyclic.transcript());
    }

    fn long_chains_are_ordinary_and_deep_nesting_is_refused(language) {
        let Phrases { print, nest: (open, close), chain: (chain, link), .. } = phrases(language);
        check_ends(capped(language, &print.replace('X', &format!("0{}", " + 1".repeat(10_000))), ""), 0, "10000\n");
        check_ends(capped(language, &chain.replace('X', &link.repeat(10_000)), ""), 0, "1\n");
        let nested = |depth| print.replace('X', &format!("{}1{}", open.repeat(depth), close.repeat(if close == ")" { depth } else { 1 })));
        check_ends(capped(language, &nested(250), ""), 0, "\n");
        check_ends(capped(language, &nested(100_000), ""), 1, "256");
    }

    fn a_closed_pipe_ends_a_run_quietly(language) {
        let name = format!("a.{}", language.id());
        let project = Project::new(&[(&name, phrases(language).endless_output)]);
        let mut child = project.command(&["run", &name, "--timeout", "60"]).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), String::from_utf8_lossy(&ended.stderr)), (Some(0), "".into()));
    }
}

#[test]
fn an_outsize_file_is_refused() {
    check_ends(capped(Language::NoCap, &" ".repeat(syntax::MAX_SOURCE_BYTES + 1), ""), 2, "16 MiB");
    check_ends(capped(Language::NoCap, &" ".repeat(syntax::MAX_SOURCE_BYTES), ""), 0, "");
}

#[test]
fn one_huge_allocation_is_refused_at_once() {
    check_ends(capped(Language::NoCap, "spread(1, 9000000000000)", ""), 1, "2048 MB");
    check_ends(capped(Language::Noja, "buffer.new(9000000000000);", ""), 1, "2048 MB");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_run_that_loops_or_waits_for_input() {
    use rustix::process::{Pid, Signal, kill_process};
    for rest in ["while true: {}", "input();"] {
        let project = Project::new(&[("a.noja", &format!("print(\">\"); {rest}"))]);
        let mut child = project.command(&["run", "a.noja"]).spawn().unwrap();
        let _input = child.stdin.take();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(130));
        assert!(String::from_utf8_lossy(&ended.stderr).starts_with("error: the program was interrupted"));
    }
}
