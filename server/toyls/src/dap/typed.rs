//! Running what the user types. Whatever may change the program is noted, and done again at its moment in a replay.

use std::collections::BTreeMap;

use analysis::File;
use runtime::inspect::{Evaluated, Handle, Inspector, Snippets};
use syntax::TextRange;

use super::history::Moment;
use super::record::{Reach, Record, Tape};

/// The value of typed code, if it has one, or why it fails.
pub type Outcome = Result<Option<Handle>, String>;

/// Who wants some code run.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It may only read.
    Hover,
    /// A watch, a condition or a log point, which is run unasked and often. It can't reach the world.
    Watch,
    Console,
}

/// A variable, or a part of one, in a way that still holds in a replay.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub frame: usize,
    pub root: Root,
    /// The position of each part in the one before.
    pub parts: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub enum Root {
    Local(String),
    Global(String),
    /// The value of code that only reads.
    Code(String),
}

#[derive(Clone, PartialEq)]
enum Action {
    Evaluate { frame: usize, code: String, purpose: Purpose },
    Set { target: Target, code: String },
}

struct Deed {
    action: Action,
    /// Where the program was. A run that has gone another way may be elsewhere at that moment.
    position: Option<(File, TextRange)>,
    answers: Tape,
}

pub struct Typist {
    record: Record,
    snippets: Snippets,
    deeds: BTreeMap<Moment, Vec<Deed>>,
    now: Moment,
    /// The first moment after `now` that has deeds.
    next_deeds: Option<Moment>,
    /// The watches that have run at this moment, so that none runs twice.
    watched: Vec<(Action, Outcome)>,
    /// This run is thrown away, so what is typed in it isn't noted.
    pub is_search: bool,
}

impl Purpose {
    /// How many statements it may run before it is cut off.
    fn most_statements(self) -> u64 {
        if self == Purpose::Console { 10_000_000 } else { 1_000_000 }
    }
}

fn explain(evaluated: Evaluated) -> Outcome {
    match evaluated {
        Evaluated::Done(value) => Ok(value),
        Evaluated::Refused(error) => Err(error.full_message()),
        Evaluated::Failed(failure) => Err(failure.message),
        Evaluated::Exited(_) => Err("this would end the program".to_owned()),
    }
}

pub fn required(outcome: Outcome) -> Result<Handle, String> {
    outcome?.ok_or_else(|| "it has no value".to_owned())
}

impl Typist {
    pub fn new(record: Record) -> Typist {
        let (snippets, deeds, watched) = Default::default();
        Typist { record, snippets, deeds, now: 0, next_deeds: None, watched, is_search: false }
    }

    pub fn start_again(&mut self, is_search: bool) {
        (self.is_search, self.next_deeds) = (is_search, self.deeds.keys().next().copied());
    }

    /// Moves on to `moment`, and does again what was done at it before.
    #[inline]
    pub fn arrive(&mut self, run: &mut Inspector, moment: Moment) {
        self.now = moment;
        self.watched.clear();
        if self.next_deeds == Some(moment) {
            self.repeat_deeds(run);
        }
    }

    fn repeat_deeds(&mut self, run: &mut Inspector) {
        let mut deeds = self.deeds.remove(&self.now).unwrap_or_default();
        for deed in &mut deeds {
            if deed.position == run.position() {
                // The user has seen the outcome already.
                _ = self.carry_out(run, deed);
            }
        }
        self.deeds.insert(self.now, deeds);
        self.next_deeds = self.deeds.range(self.now + 1..).next().map(|(&moment, _)| moment);
    }

    /// The outcome of code that only reads; none if it would do more.
    pub fn read(&mut self, run: &mut Inspector, frame: usize, code: &str) -> Option<Outcome> {
        let read = || run.read(&mut self.snippets, frame, code);
        let (evaluated, wanted_more) = self.record.aside(Reach::Nothing, &mut Tape::default(), read);
        evaluated.filter(|_| !wanted_more).map(explain)
    }

    pub fn evaluate(&mut self, run: &mut Inspector, frame: usize, code: &str, purpose: Purpose) -> Outcome {
        if let Some(outcome) = self.read(run, frame, code) {
            return outcome;
        }
        if purpose == Purpose::Hover {
            return Err("a hover calls no function and assigns nothing".to_owned());
        }
        let action = Action::Evaluate { frame, code: code.to_owned(), purpose };
        match self.watched.iter().find(|(known, _)| *known == action) {
            Some((_, outcome)) => outcome.clone(),
            None => self.note_and_do(run, action, code.len()),
        }
    }

    /// Gives `target` the value of `code`, and gives that.
    pub fn set(&mut self, run: &mut Inspector, target: Target, code: &str) -> Result<Handle, String> {
        required(self.note_and_do(run, Action::Set { target, code: code.to_owned() }, code.len()))
    }

    fn note_and_do(&mut self, run: &mut Inspector, action: Action, bytes: usize) -> Outcome {
        let mut deed = Deed { action, position: run.position(), answers: Tape::default() };
        let outcome = self.carry_out(run, &mut deed);
        if !self.is_search && self.record.is_whole() {
            self.deeds.entry(self.now).or_insert_with(|| Vec::with_capacity(1)).push(deed);
            self.record.charge(2 * size_of::<Deed>() + bytes);
        }
        outcome
    }

    fn carry_out(&mut self, run: &mut Inspector, deed: &mut Deed) -> Outcome {
        let is_watch = matches!(deed.action, Action::Evaluate { purpose: Purpose::Watch, .. });
        let reach = if is_watch { Reach::Readings } else { Reach::Everything };
        let (outcome, _) = self.record.aside(reach, &mut deed.answers, || match &deed.action {
            Action::Evaluate { frame, code, purpose } => {
                explain(run.evaluate(&mut self.snippets, *frame, code, purpose.most_statements()))
            }
            Action::Set { target, code } => {
                let statements = Purpose::Console.most_statements();
                let value = required(explain(run.evaluate(&mut self.snippets, target.frame, code, statements)))?;
                assign(run, &mut self.snippets, target, value).map(|()| Some(value))
            }
        });
        match is_watch {
            true => self.watched.push((deed.action.clone(), outcome.clone())),
            false => self.watched.clear(),
        }
        outcome
    }

    /// Whether a breakpoint's condition holds.
    pub fn holds(&mut self, run: &mut Inspector, condition: &str) -> Result<bool, String> {
        let value = required(self.evaluate(run, 0, condition, Purpose::Watch))?;
        run.truth(value)
    }

    /// A log point's message, with each `{expression}` replaced by its value.
    pub fn filled(&mut self, run: &mut Inspector, message: &str) -> String {
        const WIDTH: usize = 500;
        let (mut text, mut depth, mut start) = (String::new(), 0, 0);
        for (at, c) in message.char_indices() {
            match (c, depth) {
                ('{', 0) => (depth, start) = (1, at + 1),
                ('{', _) => depth += 1,
                ('}', 1) => {
                    depth = 0;
                    match self.evaluate(run, 0, &message[start..at], Purpose::Watch) {
                        Ok(value) => text.extend(value.map(|value| run.text(value, WIDTH))),
                        Err(reason) => text.push_str(&format!("<{reason}>")),
                    }
                }
                ('}', 2..) => depth -= 1,
                (_, 0) => text.push(c),
                _ => {}
            }
        }
        if depth > 0 { text + &message[start - 1..] } else { text }
    }
}

fn assign(run: &mut Inspector, snippets: &mut Snippets, target: &Target, value: Handle) -> Result<(), String> {
    const GONE: &str = "there is no such variable any more";
    let Target { frame, root, parts } = target;
    let Some((&last, outer)) = parts.split_last() else {
        return match root {
            Root::Local(name) => run.set_local(*frame, name, value),
            Root::Global(name) => run.set_global(*frame, name, value),
            Root::Code(_) => Err(GONE.to_owned()),
        };
    };
    let among = |variables: Vec<(analysis::hir::Name, Handle)>, name: &str| {
        variables.into_iter().find(|(own, _)| own == name).map(|(_, value)| value).ok_or(GONE)
    };
    let mut whole = match root {
        Root::Local(name) => among(run.locals(*frame), name)?,
        Root::Global(name) => among(run.globals(*frame), name)?,
        Root::Code(code) => required(explain(run.read(snippets, *frame, code).ok_or(GONE)?))?,
    };
    for &position in outer {
        whole = run.parts(whole, position..position + 1).pop().ok_or(GONE)?.1;
    }
    run.set_part(whole, last, value)
}
