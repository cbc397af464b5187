//! `toyls repl`.

mod streams;
mod terminal;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use analysis::Database;
use runtime::inspect::session::{Entered, Session, program};
use runtime::inspect::{Evaluated, Inspector, Observer, Quit};
use runtime::{Limits, Stop};
use syntax::Language;

use self::streams::Shared;
use self::terminal::{Terminal, Typed};
use super::interrupts::Interrupts;
use super::{Status, language_parser, say, tell};
use crate::host::Machine;
use crate::report::{Reporter, harmless};
use crate::source::{Disk, working_folder};
use crate::{exit_after, memory};

/// How many characters of a value are shown.
const WIDTH: usize = 2000;

const HELP: &str = "\
Type a statement to run it, or an expression to see its value. Anything can be defined again.
A prompt of dots waits for more of the same input. A blank line there says that there is no more.

  Tab             completes a name
  Up, Down        go through earlier lines
  Ctrl+C          stops a run, or drops the input
  exit, Ctrl+D    leave";

#[derive(clap::Args)]
pub struct Options {
    #[arg(value_parser = language_parser())]
    language: Language,
}

fn path() -> PathBuf {
    working_folder().join("<repl>")
}

enum Input {
    Code(String),
    Help,
    End,
}

impl Input {
    /// The command that `line` is, unless the program has a use for its word.
    fn command(session: &Session, line: &str) -> Option<Input> {
        match line.trim().trim_end_matches(';').trim_end_matches("()") {
            word @ "help" if !session.knows(word) => Some(Input::Help),
            word @ ("exit" | "quit") if !session.knows(word) => Some(Input::End),
            _ => None,
        }
    }
}

struct Repl {
    terminal: Option<Terminal>,
    shared: Shared,
    /// Lines that have been read, and belong to no input yet.
    pending: VecDeque<String>,
    stop: Stop,
    interrupts: Interrupts,
    status: u8,
}

impl Repl {
    /// The line after `code`; or if none comes, what the input then is.
    fn await_line(&mut self, session: &Session, code: &str) -> Result<String, Input> {
        if let Some(line) = self.pending.pop_front() {
            return Ok(line);
        }
        let typed = match &mut self.terminal {
            Some(terminal) => terminal.ask(session, code),
            None => {
                self.shared.read_line().map_or(Typed::End, |line| Typed::Lines(String::from_utf8_lossy(&line).into()))
            }
        };
        match typed {
            Typed::Lines(text) => {
                self.pending.extend(text.trim_start_matches('\u{feff}').lines().map(str::to_owned));
                Ok(self.pending.pop_front().unwrap_or_default())
            }
            Typed::Interrupt => Err(Input::Code(String::new())),
            Typed::End if code.is_empty() => Err(Input::End),
            Typed::End => Err(Input::Code(code.to_owned())),
        }
    }

    /// The next line with code on it, if that has already been pasted or piped in.
    fn peek_line(&self, session: &Session) -> Option<String> {
        let pasted = self.pending.iter().find(|line| session.has_code(line)).cloned();
        if self.terminal.is_some() { pasted } else { self.shared.peek_line(|line| session.has_code(line)) }
    }

    fn read(&mut self, session: &Session) -> Input {
        let (mut code, mut is_whole) = (String::new(), false);
        loop {
            let line = match self.await_line(session, &code) {
                Ok(line) => line,
                Err(input) => return input,
            };
            if is_whole && !session.continues(&line) {
                self.pending.push_front(line);
                return Input::Code(code);
            }
            if let Some(command) = Input::command(session, &line).filter(|_| code.is_empty()) {
                return command;
            }
            code.push_str(&line);
            let (next, is_typed) = (self.peek_line(session), self.terminal.is_some());
            is_whole = match &next {
                // The next line shows whether a block is over.
                Some(next) => {
                    !session.continues(next)
                        && !session.is_header_of(&code, next)
                        && !session.is_unfinished(&format!("{code}\n"))
                        && !session.lacks_rest(&code)
                }
                None => !session.is_unfinished(&code) || (is_typed && code.ends_with("\n\n")),
            };
            let awaits_sequel = is_whole && is_typed && next.is_none() && session.may_have_sequel(&code);
            if (is_whole && !awaits_sequel) || code.trim().is_empty() {
                return Input::Code(code);
            }
            code.push('\n');
        }
    }

    /// Shows what came of an input, and says whether the session goes on.
    fn show(&mut self, run: &mut Inspector, Entered { outcome, file }: Entered) -> bool {
        let reporter = Reporter { db: run.db(), folder: working_folder(), is_styled: true };
        self.shared.finish_line();
        match outcome {
            Evaluated::Done(value) => value.into_iter().for_each(|value| say(&harmless(&run.show(value, WIDTH)))),
            Evaluated::Exited(status) => {
                self.status = status as u8;
                return false;
            }
            Evaluated::Refused(error) => self.complain(&reporter.diagnostic(file, &error)),
            Evaluated::Failed(failure) => self.complain(&reporter.failure(&failure)),
        }
        true
    }

    fn complain(&mut self, report: &str) {
        tell(report);
        self.status = if self.terminal.is_some() { Status::Fine } else { Status::Faulty } as u8;
    }

    /// Runs an input, and says whether the session goes on.
    fn enter(&mut self, run: &mut Inspector, session: &mut Session, code: &str) -> bool {
        self.stop.withdraw();
        self.interrupts.clone().during_line(|| {
            run.briefly(|run| {
                let entered = session.enter(run, code);
                self.show(run, entered)
            })
        })
    }
}

impl Observer for Repl {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        let Some(mut session) = Session::new(run) else { return Ok(()) };
        loop {
            let input = self.read(&session);
            // It is saved now, since this input may be the end of the process.
            self.terminal.iter_mut().for_each(Terminal::save_history);
            match input {
                Input::Help => say(HELP),
                Input::Code(code) if self.enter(run, &mut session, &code) => {}
                Input::Code(_) | Input::End => return Err(Quit),
            }
        }
    }
}

pub fn repl(Options { language }: Options) -> ExitCode {
    let mut db = Database::new(Arc::new(Disk));
    let file = db.set_file(&path(), language, Ok(program(language).into()));
    let (limits, shared, interrupts) = (Limits::default(), Shared::default(), Interrupts::default());
    let (terminal, stop) = (Terminal::open(language), limits.stop.clone());
    if terminal.is_some() {
        interrupts.catch(stop.clone());
        say(&format!(
            "{} in toyls {}. Type `help` for help, and `exit` to leave.",
            language.name(),
            env!("CARGO_PKG_VERSION")
        ));
    }
    let console = shared.console(stop.clone());
    let mut machine = Machine { console, arguments: Vec::new(), folder: working_folder(), stop: stop.clone() };
    let mut repl = Repl { terminal, shared, pending: VecDeque::new(), stop, interrupts, status: 0 };
    memory::when_exhausted(|message| exit_after(Status::Faulty as i32, move || tell(&format!("error: {message}"))));
    let _cap = memory::cap(&db, file, limits.memory);
    runtime::run_observed(&db, file, &mut machine, limits, Some(&mut repl));
    ExitCode::from(repl.status)
}
