//! A run keeps its caps inside builtins too, can always be ended, and leaves no process behind.

use std::io::{Read, Write};

use rustix::process::Signal;
use serde_json::{Value, json};
use syntax::Language;

use crate::client::{Client, range};
use crate::corpus::for_each_language;
use crate::live::hints;
use crate::project::{Project, finish};
use crate::prompt::{Prompt, signal, status, wait_until};

/// THT lines that take far too much memory, or time, inside one builtin.
const HUNGRY: &str = "print('a'.repeat(1000000).replace(rx'a+', '$0'.repeat(400)))\n";
const ENDLESS: &str = "print('a'.repeat(300000).count(rx'a(?=a*$)'))\n";

/// What the system says of a process that hasn't ended, from its state on.
fn facts(process: u32) -> Option<Vec<String>> {
    let line = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let facts: Vec<_> = line.rsplit_once(") ")?.1.split(' ').map(str::to_owned).collect();
    (facts[0] != "Z").then_some(facts)
}

fn children(parent: u32) -> Vec<u32> {
    let processes =
        std::fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.filter(|&process| facts(process).is_some_and(|facts| facts[1] == parent.to_string())).collect()
}

/// Waits until the process has computed for half a second more.
fn wait_until_busy(process: u32) {
    let hundredths = || facts(process).unwrap()[11].parse::<u64>().unwrap();
    let before = hundredths();
    wait_until(|| hundredths() > before + 50);
}

fn busy_child(parent: u32) -> u32 {
    wait_until(|| !children(parent).is_empty());
    let child = children(parent)[0];
    wait_until_busy(child);
    child
}

pub fn peak_megabytes(client: &Client) -> u64 {
    peak_megabytes_of(client.wire.child.id())
}

fn peak_megabytes_of(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap() >> 10
}

/// A server whose live runs may take this many milliseconds.
pub fn serving(milliseconds: &str) -> Client {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let client = Client::spawn_logged(&[("TOYLS_TEST_LIVE_MILLISECONDS", milliseconds)]);
    client.initialize(json!({ "capabilities": capabilities }))
}

#[test]
fn a_live_run_that_is_cut_off_in_a_builtin_says_where_and_keeps_the_values_before() {
    for (line, milliseconds, reason) in
        [(HUNGRY, "60000", "needs more than its 64 MB"), (ENDLESS, "1000", "took more than 1 s")]
    {
        let mut client = serving(milliseconds);
        client.open("a.tht", &format!("$n = 6 * 7\n{line}print($n)\n"));
        let shown = hints(&mut client, "a.tht");
        assert!(shown.starts_with(&format!("1: $n = 42\n2: live values stop here: the program {reason}")), "{shown}");
        client.open("b.tht", "print(6 * 7)\n");
        assert_eq!(hints(&mut client, "b.tht"), "1: » 42");
        assert!(peak_megabytes(&client) < 100);
    }
}

#[test]
fn a_stuck_live_run_ends_with_its_text_or_with_the_server() {
    let mut client = serving("600000");
    let server = client.wire.child.id();
    client.open("a.tht", ENDLESS);
    let stuck = busy_child(server);
    client.edit("a.tht", 2, range((0, 0), (1, 0)), "print(6 * 7)\n");
    assert_eq!(hints(&mut client, "a.tht"), "1: » 42");
    assert_eq!(facts(stuck), None);
    let warm = children(server);
    client.edit("a.tht", 3, range((0, 0), (1, 0)), ENDLESS);
    assert_eq!([busy_child(server)], *warm);
    signal(server, Signal::KILL);
    wait_until(|| facts(warm[0]).is_none());
}

#[test]
fn a_worker_that_was_killed_while_idle_is_replaced() {
    let mut client = serving("60000");
    client.open("a.nocap", "fr n = 1 + 1;");
    assert_eq!(hints(&mut client, "a.nocap"), "1: n = 2");
    signal(children(client.wire.child.id())[0], Signal::KILL);
    client.edit("a.nocap", 2, range((0, 7), (0, 8)), "2");
    assert_eq!(hints(&mut client, "a.nocap"), "1: n = 3");
}

#[test]
fn a_stuck_run_command_ends_when_it_is_cancelled() {
    let settings = json!({ "liveValues": { "enabled": false } });
    let mut client = Client::spawn(&[]).initialize(json!({ "capabilities": {}, "initializationOptions": settings }));
    client.open("a.tht", ENDLESS);
    let run = client.run("a.tht", Value::Null);
    let stuck = busy_child(client.wire.child.id());
    client.notify("$/cancelRequest", json!({ "id": run }));
    wait_until(|| facts(stuck).is_none());
}

#[test]
fn max_memory_holds_inside_a_builtin() {
    let project = Project::new(&[("a.tht", &format!("print('before')\n{HUNGRY}"))]);
    let mut child = project.command(&["run", "--max-memory", "20", "a.tht"]).spawn().unwrap();
    let [mut output, mut errors] = [String::new(), String::new()];
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    let ended = wait4::Wait4::wait4(child).unwrap();
    assert!(errors.starts_with("error: the program needs more than its 20 MB of memory"), "{errors}");
    assert_eq!((output.as_str(), ended.status.code()), ("before\n", Some(1)));
    assert!(ended.rusage.maxrss < 150 << 20, "{} bytes", ended.rusage.maxrss);
}

#[test]
fn memory_that_the_system_refuses_is_an_ordinary_error() {
    let project = Project::new(&[("a.tht", HUNGRY)]);
    for (command, input) in [("run a.tht", ""), ("repl tht", HUNGRY)] {
        let script = format!("ulimit -d 250000; exec \"$0\" {command}");
        let ran = finish(project.program("sh", &["-c", &script, env!("CARGO_BIN_EXE_toyls")]), input);
        assert_eq!(ran.transcript(), "error: the program needs more memory than the system will give it\n[status 1]");
    }
}

#[test]
fn a_time_limit_holds_inside_a_builtin() {
    let ran = Project::new(&[("a.tht", ENDLESS)]).toyls(&["run", "--timeout", "0.5", "a.tht"]);
    assert!(ran.status == Some(1) && ran.stderr.contains("limit of 0.5 s"), "{}", ran.transcript());
}

#[test]
fn a_time_limit_and_ctrl_c_work_when_nobody_reads() {
    let project = Project::new(&[("a.nocap", "onRepeat(noCap) { caughtIn4K(\"again and again and again\"); }")]);
    for (limit, expected) in [("1", 1), ("600", 130)] {
        let (mut unread, both) = std::io::pipe().unwrap();
        let mut command = project.command(&["run", "--timeout", limit, "a.nocap"]);
        let mut child = command.stdout(both.try_clone().unwrap()).stderr(both).spawn().unwrap();
        drop(command);
        if expected == 130 {
            unread.read_exact(&mut [0]).unwrap();
            wait_until(|| rustix::io::ioctl_fionread(&unread).unwrap() > 48 << 10);
            signal(child.id(), Signal::INT);
        }
        assert_eq!(status(&mut child), Some(expected));
    }
}

#[test]
fn a_program_that_prints_seldom_ends_with_its_pipe() {
    let program =
        "fun main(stdio: Stdio, clock: Clock)\n    while true\n        stdio.print(\".\")\n        clock.sleep(0.1)\n";
    let project = Project::new(&[("a.capa", program)]);
    let mut child = project.command(&["run", "--timeout", "50", "a.capa"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), String::from_utf8_lossy(&ended.stderr)), (Some(0), "".into()));
}

#[test]
fn a_busy_python_ends_however_the_run_does() {
    let call = "py_invoke(unsafe, py_import(unsafe, \"builtins\").eval, [\"sum(range(10 ** 11))\"])";
    let project = Project::new(&[("a.capa", &format!("fun main(unsafe: Unsafe)\n    let _ = {call}\n"))]);
    for ending in [Signal::INT, Signal::HUP, Signal::KILL] {
        let mut child = project.command(&["run", "--timeout", "50", "a.capa"]).spawn().unwrap();
        let python = busy_child(child.id());
        signal(child.id(), ending);
        status(&mut child);
        wait_until(|| facts(python).is_none());
    }
}

#[test]
fn ctrl_c_ends_a_line_that_loops_or_waits_and_keeps_the_session() {
    let mut prompt = Prompt::start("noja");
    prompt.enter("n = 21; print(n - 1);");
    prompt.expect("20");
    for rest in ["while true: {}", "name = input();"] {
        prompt.enter(&format!("print(n + 1, \"\\n\"); {rest}"));
        prompt.expect("22");
        prompt.press_ctrl_c();
        prompt.expect("the program was stopped");
        prompt.enter("n * 2");
        prompt.expect("42");
    }
}

#[test]
fn ctrl_c_twice_leaves_a_line_that_cannot_be_stopped_and_keeps_the_history() {
    let mut prompt = Prompt::start("tht");
    prompt.enter(ENDLESS);
    wait_until_busy(prompt.child.id());
    prompt.press_ctrl_c();
    prompt.expect("press Ctrl+C again");
    prompt.press_ctrl_c();
    assert_eq!(status(&mut prompt.child), Some(130));
    assert!(std::fs::read_to_string(prompt.project.path("toyls/tht.history")).unwrap().contains(ENDLESS));
}

for_each_language! {
    fn a_long_session_stays_small(language) {
        let line = |n: usize| match language {
            Language::NoCap => format!("fr v{} = v{n} + 1\n", n + 1),
            Language::Noja => format!("v{} = v{n} + 1\n", n + 1),
            Language::Capa => format!("let v{} = v{n} + 1\n", n + 1),
            Language::Tht => format!("$v{} = $v{n} + 1\n", n + 1),
            Language::Nnp => format!("v{n} + 1 -> v{}\n", n + 1),
        };
        let sigil = language.sigil().map(String::from).unwrap_or_default();
        let lines: String = (1..400).map(line).collect();
        let input = format!("{}{lines}{sigil}v400\n", line(0).replace(&format!("{sigil}v0"), "0"));
        let project = Project::new(&[]);
        let mut child = project.command(&["repl", language.id()]).spawn().unwrap();
        child.stdin.as_ref().unwrap().write_all(input.as_bytes()).unwrap();
        let mut last = [0; 4];
        child.stdout.as_mut().unwrap().read_exact(&mut last).unwrap();
        let peak = peak_megabytes_of(child.id());
        child.wait().unwrap();
        // Checking each input after all the earlier ones would take over 100 MB.
        assert!(&last == b"400\n" && peak < 70, "{peak} MB");
    }
}
