//! Live values: a sealed, capped run that records what each line gave. It goes as far as the code is whole.

mod broken;
mod input;
mod labels;
mod recorder;
mod skipped;
#[cfg(test)]
mod tests;

use analysis::{Db, File};
use syntax::{Code, Edit, TextRange};

pub(crate) use broken::broken;

use self::recorder::Recorder;
use crate::host::{self, Host, Stream};
use crate::vm::Vm;
use crate::{Failure, Limits, Outcome};

const MOST_STEPS: u64 = 1_000_000;
pub const MOST_MEMORY: usize = 64 << 20;
const MOST_OUTPUT: usize = 256 << 10;

#[derive(Debug, Default, PartialEq)]
pub struct Report {
    pub lines: Vec<LineValues>,
    /// The last value of each variable that is bound at these names, in the order in which they got them.
    pub bindings: Vec<(TextRange, String)>,
    /// The branches that didn't run. Only a run that reached its end has any.
    pub skipped: Vec<TextRange>,
    pub ending: Option<Ending>,
    /// If the run halted for want of input, the edit that gives it one more line.
    pub more_input: Option<Edit>,
}

#[derive(Debug, PartialEq)]
pub struct LineValues {
    /// Counted from 0.
    pub line: usize,
    pub label: String,
    /// In Markdown.
    pub tooltip: Option<String>,
}

/// Why the run didn't reach its end, and where in the file that was.
#[derive(Debug, PartialEq)]
pub enum Ending {
    Failed(TextRange, String),
    /// It met something that is sealed, or a cap.
    Halted(TextRange, String),
}

/// Is asked before each statement, and gives a reason if the run is to halt there.
pub type Halt<'a> = &'a mut dyn FnMut() -> Option<String>;

/// A host that has nothing but the file's sample input, and a bounded sink for output.
struct Sealed {
    input: std::vec::IntoIter<String>,
    lacks_input: bool,
    room: usize,
}

impl Host for Sealed {
    fn write(&mut self, _: Stream, text: &str) -> std::io::Result<()> {
        self.room =
            self.room.checked_sub(text.len()).ok_or_else(|| std::io::Error::other("the program prints too much"))?;
        Ok(())
    }

    fn read_line(&mut self) -> Result<Option<String>, host::Sealed> {
        let line = self.input.next();
        self.lacks_input = line.is_none();
        line.map(Some).ok_or(host::Sealed("input"))
    }
}

/// Runs `file` with nothing of the world but a fixed clock and fixed random numbers.
pub fn run(db: &dyn Db, file: File, halt: Halt) -> Report {
    let errors = crate::refusals(db, file);
    if errors.iter().any(|error| matches!(error.code, Code::SyntaxTooDeep | Code::UnreadableFile)) {
        return Report::default();
    }
    let samples: Vec<_> = input::samples(analysis::parse(db, file), file.language(db)).map(|it| it.line).collect();
    let mut host = Sealed { input: samples.into_iter(), lacks_input: false, room: MOST_OUTPUT };
    let mut recorder = Recorder::new(file, halt);
    let outcome = record(db, file, &mut host, &mut recorder);

    let place = |failure: &Failure| {
        failure.trace.iter().find(|place| place.file == file).map(|place| place.range).unwrap_or_default()
    };
    let is_complete = errors.is_empty() && recorder.halted.is_none() && matches!(outcome, Outcome::Exited(_));
    let ending = match outcome {
        Outcome::Exited(_) => recorder.halted.take(),
        Outcome::Refused(_) | Outcome::Stopped(_) => None,
        // Beside an error, a failure may be only its echo.
        Outcome::Failed(failure) if !failure.is_limit => {
            errors.is_empty().then(|| Ending::Failed(place(&failure), failure.message))
        }
        Outcome::Failed(failure) | Outcome::Sealed(failure) => Some(Ending::Halted(place(&failure), failure.message)),
    };
    Report {
        lines: labels::of_lines(db, file, &recorder),
        bindings: recorder.bindings(),
        skipped: if is_complete { skipped::branches(db, file, &recorder.started) } else { Vec::new() },
        more_input: match &ending {
            Some(Ending::Halted(place, _)) if host.lacks_input => input::one_more(db, file, place.start()),
            _ => None,
        },
        ending,
    }
}

fn record(db: &dyn Db, file: File, host: &mut Sealed, recorder: &mut Recorder) -> Outcome {
    let limits = Limits { memory: MOST_MEMORY, steps: Some(MOST_STEPS), ..Limits::default() };
    let mut vm = Vm::new(db, host, crate::semantics(file.language(db)), limits);
    vm.is_live = true;
    let outcome = crate::run_in(&mut vm, file, Some(recorder));
    vm.tell(|observer, run| observer.ended(run));
    outcome
}
