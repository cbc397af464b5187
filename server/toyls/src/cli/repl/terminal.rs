//! Lines from a terminal, with editing, completion and history.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use analysis::Database;
use runtime::inspect::session::Session;
use rustyline::error::ReadlineError;
use syntax::{Language, TextSize};

use super::path;
use crate::log::OrLog;
use crate::source::Disk;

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

pub struct Terminal {
    language: Language,
    editor: rustyline::Editor<Completer, rustyline::history::FileHistory>,
    history: Option<PathBuf>,
    /// The user types the present input's indentation, so none is offered.
    indents_by_hand: bool,
}

pub enum Typed {
    /// Several, if they were pasted.
    Lines(String),
    Interrupt,
    End,
}

impl Terminal {
    /// None if the input is a pipe or a file.
    pub fn open(language: Language) -> Option<Terminal> {
        let mut editor = std::io::stdin().is_terminal().then(|| rustyline::Editor::new().or_log("edit lines"))??;
        let history = history_path(language);
        if let Some(path) = history.as_ref().filter(|path| path.exists()) {
            editor.load_history(path).or_log("read the history");
        }
        Some(Terminal { language, editor, history, indents_by_hand: false })
    }

    pub fn save_history(&mut self) {
        if let Some(path) = &self.history {
            self.editor.append_history(path).or_log("save the history");
        }
    }

    /// Asks for what follows `code`, which is empty or whole lines.
    pub fn ask(&mut self, session: &Session, code: &str) -> Typed {
        let (before, after) = session.surroundings(code);
        let margin = format!("\n{}", syntax::indentation(&before, before.len()));
        let around = (before + &code.replace('\n', &margin), after);
        self.editor.set_helper(Some(Completer { language: self.language, around }));
        let id = self.language.id();
        let prompt = format!("{}> ", if code.is_empty() { id.to_owned() } else { ".".repeat(id.len()) });
        self.indents_by_hand &= !code.is_empty();
        let offered = if self.indents_by_hand { String::new() } else { session.next_indentation(code) };
        let line = match self.editor.readline_with_initial(&prompt, (&offered, "")) {
            Err(ReadlineError::Interrupted) => return Typed::Interrupt,
            Err(ReadlineError::Eof) => return Typed::End,
            line => line.or_log("read the input"),
        };
        let Some(line) = line else { return Typed::End };
        let line = self.as_meant(session, code, &offered, &line);
        self.editor.add_history_entry(line).or_log("add to the history");
        Typed::Lines(line.to_owned())
    }

    /// `line` without as much of the `offered` indentation as the user can't have wanted.
    fn as_meant<'l>(&mut self, session: &Session, code: &str, offered: &str, line: &'l str) -> &'l str {
        let Some(own) = line.strip_prefix(offered).filter(|_| !offered.is_empty()) else { return line };
        if own.trim().is_empty() {
            ""
        } else if own.starts_with([' ', '\t']) && !code.contains("\n ") {
            self.indents_by_hand = true;
            own
        } else if own.starts_with(char::is_alphabetic) && session.is_sequel(own) {
            // An `else` lines up with the start of the block that it ends.
            let mut depths = code.lines().rev().map(|earlier| earlier.len() - earlier.trim_start().len());
            &line[offered.len() - depths.find(|&depth| depth < offered.len()).unwrap_or(0)..]
        } else {
            line
        }
    }
}
