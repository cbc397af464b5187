//! `toyls repl`.

use std::io::{BufRead, BufReader, IsTerminal, Read, Stdin, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use analysis::Database;
use runtime::host::Stream;
use runtime::inspect::session::{Entered, Session, program};
use runtime::inspect::{Evaluated, Inspector, Observer, Quit};
use runtime::{Limits, Stop};
use rustyline::error::ReadlineError;
use syntax::{Language, TextSize};

use super::interrupts::{Interrupts, input_arrives};
use super::{Status, language_parser, say, tell};
use crate::host::{Console, Machine};
use crate::log::OrLog;
use crate::report::{Reporter, harmless};
use crate::source::{Disk, working_folder};
use crate::{exit_after, memory};

/// How many characters of a value are shown.
const WIDTH: usize = 2000;

#[derive(clap::Args)]
pub struct Options {
    #[arg(value_parser = language_parser())]
    language: Language,
}

/// Completes names as the editors do, knowing the session so far.
#[derive(rustyline::Helper, rustyline::Highlighter, rustyline::Hinter, rustyline::Validator)]
struct Completer {
    language: Language,
    /// The texts before and after the line that is being typed.
    around: (String, String),
}

impl rustyline::completion::Completer for Completer {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        let (mut db, (before, after)) = (Database::new(Arc::new(Disk)), &self.around);
        let file = db.set_file(&path(), self.language, Ok(format!("{before}{line}{after}").into()));
        let found = ide::completions(&db, file, TextSize::of(before) + TextSize::new(cursor as u32));
        let start = usize::from(found.range.start()).saturating_sub(before.len());
        let words = found.items.into_iter().filter(|item| !matches!(item.kind, ide::CompletionKind::Snippet(_)));
        Ok((start, words.map(|item| item.label).filter(|label| label.starts_with(&line[start..cursor])).collect()))
    }
}

fn path() -> PathBuf {
    working_folder().join("<repl>")
}

/// Where a language's history is kept between sessions.
fn history_path(language: Language) -> Option<PathBuf> {
    let folder = std::env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
        .join("toyls");
    std::fs::create_dir_all(&folder)
        .or_log("make the history's folder")
        .map(|()| folder.join(format!("{}.history", language.id())))
}

/// The session and the program take turns at one standard input, so what one has buffered the other must see.
#[derive(Clone)]
struct Shared(std::rc::Rc<std::cell::RefCell<Streams>>);

struct Streams {
    input: BufReader<Stdin>,
    /// The program's output has left a line unfinished.
    is_mid_line: bool,
}

struct Plain {
    shared: Shared,
    line: std::io::Cursor<Vec<u8>>,
    stop: Stop,
}

impl Console for Plain {
    fn write(&mut self, stream: Stream, text: &str) -> std::io::Result<()> {
        if stream == Stream::Error {
            return std::io::stderr().write_all(text.as_bytes());
        }
        text.chars().next_back().into_iter().for_each(|last| self.shared.0.borrow_mut().is_mid_line = last != '\n');
        std::io::stdout().write_all(text.as_bytes())
    }

    fn input(&mut self) -> &mut dyn BufRead {
        let line = self.shared.has_input(&self.stop).then(|| self.shared.read_line()).flatten();
        self.line = std::io::Cursor::new(line.unwrap_or_default());
        &mut self.line
    }
}

impl Shared {
    /// Waits for the program's input, unless it is stopped first.
    fn has_input(&self, stop: &Stop) -> bool {
        // This shows the program's question.
        super::print(std::io::stdout(), b"");
        !self.0.borrow().input.buffer().is_empty() || input_arrives(stop)
    }

    fn read_line(&self) -> Option<Vec<u8>> {
        let mut line = Vec::new();
        let length = self
            .0
            .borrow_mut()
            .input
            .by_ref()
            .take(syntax::MAX_SOURCE_BYTES as u64)
            .read_until(b'\n', &mut line)
            .or_log("read the input")?;
        (length > 0).then_some(line)
    }

    /// The next line, if it has already arrived.
    fn peek_line(&self) -> Option<String> {
        String::from_utf8_lossy(self.0.borrow().input.buffer())
            .lines()
            .find(|line| !line.trim().is_empty())
            .map(str::to_owned)
    }

    fn finish_line(&self) {
        if std::mem::take(&mut self.0.borrow_mut().is_mid_line) {
            say("");
        }
    }
}

struct Repl {
    language: Language,
    /// None when the input is a pipe.
    editor: Option<rustyline::Editor<Completer, rustyline::history::FileHistory>>,
    shared: Shared,
    stop: Stop,
    interrupts: Interrupts,
    history: Option<PathBuf>,
    status: u8,
}

impl Repl {
    /// The next whole input; none at the end.
    fn read(&mut self, session: &Session) -> Option<String> {
        let mut code = String::new();
        loop {
            let line = match &mut self.editor {
                Some(editor) => {
                    let (before, after) = session.surroundings(&code);
                    editor.set_helper(Some(Completer { language: self.language, around: (before + &code, after) }));
                    let id = self.language.id();
                    match editor.readline(&if code.is_empty() {
                        format!("{id}> ")
                    } else {
                        format!("{}> ", ".".repeat(id.len()))
                    }) {
                        Err(ReadlineError::Interrupted) => return Some(String::new()),
                        Err(ReadlineError::Eof) => None,
                        line => line.or_log("read the input").inspect(|line| {
                            editor.add_history_entry(line).or_log("add to the history");
                        }),
                    }
                }
                None => self
                    .shared
                    .read_line()
                    .map(|line| String::from_utf8_lossy(&line).trim_end_matches(['\n', '\r']).to_owned()),
            };
            let Some(line) = line else { return (!code.is_empty()).then_some(code) };
            code.push_str(line.trim_start_matches('\u{feff}'));
            let next = self.shared.peek_line().filter(|_| self.editor.is_none());
            // In a pipe, the next line shows whether a block is over.
            let is_whole = match next {
                Some(next) => {
                    !session.continues(&next)
                        && !session.is_unfinished(self.language, &format!("{code}\n"))
                        && !session.lacks_rest(self.language, &code)
                }
                None => {
                    !session.is_unfinished(self.language, &code) || (self.editor.is_some() && code.ends_with("\n\n"))
                }
            };
            if is_whole || code.trim().is_empty() {
                return Some(code);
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
            Evaluated::Failed(mut failure) => {
                // The last call is the session's own.
                failure.trace.pop();
                self.complain(&reporter.failure(&failure));
            }
        }
        true
    }

    fn complain(&mut self, report: &str) {
        tell(report);
        self.status = if self.editor.is_some() { Status::Fine } else { Status::Faulty } as u8;
    }
}

impl Observer for Repl {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        let Some(mut session) = Session::new(run) else { return Ok(()) };
        while let Some(code) = self.read(&session) {
            self.stop.withdraw();
            if code.trim().is_empty() {
                continue;
            }
            // It is saved now, since this line may be the end of the process.
            if let Some((editor, path)) = self.editor.as_mut().zip(self.history.as_ref()) {
                editor.append_history(path).or_log("save the history");
            }
            let goes_on = self.interrupts.clone().during_line(|| {
                run.briefly(|run| {
                    let entered = session.enter(run, &code);
                    self.show(run, entered)
                })
            });
            if !goes_on {
                break;
            }
        }
        Err(Quit)
    }
}

pub fn repl(Options { language }: Options) -> ExitCode {
    let mut db = Database::new(Arc::new(Disk));
    let file = db.set_file(&path(), language, Ok(program(language).into()));
    let limits = Limits::default();
    let shared = Shared(
        std::cell::RefCell::new(Streams {
            input: BufReader::with_capacity(1 << 20, std::io::stdin()),
            is_mid_line: false,
        })
        .into(),
    );
    let mut editor = std::io::stdin().is_terminal().then(|| rustyline::Editor::new().or_log("edit lines")).flatten();
    let history = editor.as_ref().and_then(|_| history_path(language));
    let interrupts = Interrupts::default();
    if let Some(editor) = &mut editor {
        interrupts.catch(limits.stop.clone());
        if let Some(path) = history.as_ref().filter(|path| path.exists()) {
            editor.load_history(path).or_log("read the history");
        }
        say(&format!(
            "{} in toyls {}. Tab completes, Ctrl+C stops a run, and Ctrl+D leaves.",
            language.name(),
            env!("CARGO_PKG_VERSION")
        ));
    }
    let console = Plain { shared: shared.clone(), line: Default::default(), stop: limits.stop.clone() };
    let mut machine = Machine { console, arguments: Vec::new(), folder: working_folder(), stop: limits.stop.clone() };
    let mut repl = Repl { language, editor, shared, stop: limits.stop.clone(), interrupts, history, status: 0 };
    memory::when_exhausted(|message| exit_after(Status::Faulty as i32, move || tell(&format!("error: {message}"))));
    let _cap = memory::cap(&db, file, limits.memory);
    runtime::run_observed(&db, file, &mut machine, limits, Some(&mut repl));
    ExitCode::from(repl.status)
}
