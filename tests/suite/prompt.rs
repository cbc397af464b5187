//! The REPL on a pseudo-terminal, and what only shows there.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::client::PATIENCE;
use crate::project::Project;

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn status(child: &mut Child) -> Option<i32> {
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait().unwrap().code()
}

pub fn signal(process: u32, signal: Signal) {
    kill_process(Pid::from_raw(process as i32).unwrap(), signal).unwrap();
}

pub struct Prompt {
    pub child: Child,
    terminal: File,
    shown: String,
    pub project: Project,
}

impl Prompt {
    pub fn start(language: &str) -> Prompt {
        Prompt::start_in(Project::new(&[]), language)
    }

    pub fn start_in(project: Project, language: &str) -> Prompt {
        Prompt::of_command(project, &["repl", language])
    }

    fn of_command(project: Project, arguments: &[&str]) -> Prompt {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let terminal = File::from(openpt(flags).unwrap());
        unlockpt(&terminal).unwrap();
        rustix::io::ioctl_fionbio(&terminal, true).unwrap();
        let end = || Stdio::from(ioctl_tiocgptpeer(&terminal, flags).unwrap());
        let mut command = project.command(arguments);
        command.env("XDG_STATE_HOME", project.path("")).env("TERM", "xterm").stdin(end()).stdout(end()).stderr(end());
        Prompt { child: command.spawn().unwrap(), terminal, shown: String::new(), project }
    }

    /// Waits until `text` is shown, and forgets all up to its end.
    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        wait_until(|| {
            let mut bytes = [0; 4096];
            let length = self.terminal.read(&mut bytes).unwrap_or(0);
            self.shown.push_str(&String::from_utf8_lossy(&bytes[..length]));
            self.shown.contains(text)
        });
        self.shown = self.shown.split_once(text).unwrap().1.to_owned();
    }

    pub fn enter(&mut self, line: &str) {
        self.press(&format!("{}\r", line.trim()));
    }

    /// Waits for the next prompt, and types `keys` there.
    pub fn press(&mut self, keys: &str) {
        // The line editor turns bracketed paste on as it starts to read.
        self.expect("\x1b[?2004h");
        self.terminal.write_all(keys.as_bytes()).unwrap();
    }

    pub fn press_ctrl_c(&self) {
        signal(self.child.id(), Signal::INT);
    }
}

impl Drop for Prompt {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn else_may_start_a_line_and_anything_else_runs_the_if() {
    let sessions = [
        ("tht", "if 1 > 2 { print(1) }", "else { print(6 * 7) }", "if 2 > 1 { print(5 * 5) }"),
        ("nocap", "vibe(cap) { 1 }", "nvm { 6 * 7 }", "vibe(noCap) { 5 * 5 }"),
        ("noja", "if false: print(1);", "else print(6 * 7);", "if true: print(5 * 5);"),
    ];
    for (language, untaken, otherwise, taken) in sessions {
        let mut prompt = Prompt::start(language);
        [untaken, otherwise].into_iter().for_each(|line| prompt.enter(line));
        prompt.expect("42\r");
        [taken, ""].into_iter().for_each(|line| prompt.enter(line));
        prompt.expect("25\r");
        [taken, "8 * 8"].into_iter().for_each(|line| prompt.enter(line));
        prompt.expect("25\r");
        prompt.expect("64\r");
    }
}

#[test]
fn capa_indents_a_block_unless_the_user_does() {
    let lines =
        ["fun sign(n: Int) -> Int", "    if n < 0", "        return 40 - n", "    else", "        return n", ""];
    let mut prompt = Prompt::start("capa");
    lines.into_iter().chain(["sign(-2)"]).for_each(|line| prompt.enter(line));
    prompt.expect("42\r");
    lines.into_iter().chain(["sign(-3)"]).for_each(|line| prompt.press(&format!("{}\r", line.replace("40", "50"))));
    prompt.expect("53\r");
}

#[test]
fn a_paste_may_hold_several_inputs() {
    let mut prompt = Prompt::start("capa");
    prompt.press("\x1b[200~fun f() -> Int\r    let n = 6\r\r    return n * 7\rlet x = f()\rx\x1b[201~\r");
    prompt.expect("42\r");
}

#[test]
fn tab_completes_and_exit_leaves_a_history_that_the_next_session_reads() {
    // As the first release wrote it.
    let project = Project::new(&[("toyls/capa.history", "#V2\nlet earlier = 6 * 7\n")]);
    let mut prompt = Prompt::start_in(project, "capa");
    prompt.press("\x1b[A\r");
    prompt.press("earl\t + 1\r");
    prompt.expect("43\r");
    prompt.enter("help");
    prompt.expect("completes a name");
    prompt.enter("exit");
    assert_eq!(status(&mut prompt.child), Some(0));
    let history = std::fs::read_to_string(prompt.project.path("toyls/capa.history")).unwrap();
    assert_eq!(history, "#V2\nlet earlier = 6 * 7\nearlier + 1\nhelp\nexit\n");
}

#[test]
fn a_long_check_counts_its_files_and_wipes_the_count() {
    let project = Project::new(&[("a.nocap", "fr a = 1;")]);
    let mut check = Prompt::of_command(project, &["check", "--language", "nocap", "-", "a.nocap"]);
    // It is made long by its input. Its clock starts with its second thread.
    check.terminal.write_all(b"fr b = 2;\n").unwrap();
    wait_until(|| std::fs::read_dir(format!("/proc/{}/task", check.child.id())).unwrap().count() > 1);
    std::thread::sleep(Duration::from_millis(2500));
    check.terminal.write_all(b"\x04").unwrap();
    check.expect(&format!("Checking 2 of 2 files\r{:21}\rNo problems in 2 files.", ""));
}
