//! Live values: a sealed, capped run that records what each line printed and bound.

use std::collections::BTreeMap;

use analysis::{Db, File, lines};
use rustc_hash::FxHashMap;
use syntax::{TextRange, TextSize};

use super::{Handle, Inspector, Observer, Quit};
use crate::host::{Host, Stream};
use crate::{Limits, Outcome};

const MOST_STEPS: u64 = 1_000_000;
pub const MOST_MEMORY: usize = 64 << 20;
const MOST_OUTPUT: usize = 256 << 10;
/// How many of a line's first results are kept.
const FIRST_FEW: usize = 5;
/// How many characters of a value are shown.
const WIDTH: usize = 48;

#[derive(Debug, Default, PartialEq)]
pub struct Report {
    pub lines: Vec<LineValues>,
    /// The last value of each variable that is bound at these names, in the order in which they got them.
    pub bindings: Vec<(TextRange, String)>,
    pub ending: Option<Ending>,
}

#[derive(Debug, PartialEq)]
pub struct LineValues {
    /// Counted from 0.
    pub line: usize,
    pub latest: String,
    pub times: usize,
    pub first_few: Vec<String>,
}

/// Why the run didn't reach its end, and where in the file that was.
#[derive(Debug, PartialEq)]
pub enum Ending {
    Failed(TextRange, String),
    /// It met something that is sealed, or a cap.
    Halted(TextRange, String),
}

/// A host that has nothing but a bounded sink for output.
struct Sealed {
    room: usize,
}

impl Host for Sealed {
    fn write(&mut self, _: Stream, text: &str) -> std::io::Result<()> {
        self.room =
            self.room.checked_sub(text.len()).ok_or_else(|| std::io::Error::other("the program prints too much"))?;
        Ok(())
    }
}

/// What one place of the text has given.
#[derive(Default)]
struct Record {
    first_few: Vec<String>,
    latest: String,
    times: usize,
    /// When it last gave something.
    moment: usize,
    is_print: bool,
    is_evident: bool,
}

/// Is asked before each statement, and gives a reason if the run is to halt there.
pub type Halt<'a> = &'a mut dyn FnMut() -> Option<String>;

struct Recorder<'a> {
    file: File,
    halt: Halt<'a>,
    halted: Option<Ending>,
    records: FxHashMap<TextRange, Record>,
    moment: usize,
}

impl Recorder<'_> {
    fn note(
        &mut self,
        run: &mut Inspector,
        is_print: bool,
        is_evident: bool,
        text: impl FnOnce(&mut Inspector) -> String,
    ) {
        let Some((_, range)) = run.position().filter(|(file, _)| *file == self.file) else { return };
        let record = self.records.entry(range).or_default();
        self.moment += 1;
        *record = Record {
            latest: text(run),
            times: record.times + 1,
            moment: self.moment,
            is_print,
            is_evident,
            first_few: std::mem::take(&mut record.first_few),
        };
        if record.first_few.len() < FIRST_FEW {
            record.first_few.push(record.latest.clone());
        }
    }
}

impl Observer for Recorder<'_> {
    fn is_passive(&self) -> bool {
        true
    }

    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        self.moment += 1;
        let Some(reason) = (self.halt)() else { return Ok(()) };
        let own = (0..).map_while(|frame| run.frame(frame)).find(|place| place.file == self.file);
        self.halted = Some(Ending::Halted(own.map(|place| place.range).unwrap_or_default(), reason));
        Err(Quit)
    }

    fn bound(&mut self, run: &mut Inspector, value: Handle, is_evident: bool) {
        self.note(run, false, is_evident, |run| run.show(value, WIDTH));
    }

    fn printed(&mut self, run: &mut Inspector, text: &str) {
        let text: String = text.chars().take(4 * WIDTH).collect();
        // One call may write several times.
        let last = run
            .position()
            .and_then(|(_, range)| self.records.get_mut(&range))
            .filter(|last| last.moment == self.moment && last.is_print);
        match last {
            Some(last) if last.latest.len() < 4 * WIDTH => {
                last.latest.push_str(&text);
                last.first_few.get_mut(last.times - 1).into_iter().for_each(|first| first.push_str(&text));
            }
            Some(_) => {}
            None => self.note(run, true, false, |_| text),
        }
    }
}

/// Runs `file` with nothing of the world but a fixed clock and fixed random numbers. The report is empty if the
/// language refuses to start it.
pub fn run(db: &dyn Db, file: File, halt: Halt) -> Report {
    let mut recorder = Recorder { file, halt, halted: None, records: FxHashMap::default(), moment: 0 };
    let limits = Limits { memory: MOST_MEMORY, steps: Some(MOST_STEPS), ..Limits::default() };
    let place = |failure: &crate::Failure| {
        failure.trace.iter().find(|place| place.file == file).map(|place| place.range).unwrap_or_default()
    };
    let ending = match crate::run_observed(db, file, &mut Sealed { room: MOST_OUTPUT }, limits, Some(&mut recorder)) {
        Outcome::Refused(_) | Outcome::Stopped(_) => return Report::default(),
        Outcome::Exited(_) => recorder.halted,
        Outcome::Failed(failure) if !failure.is_limit => Some(Ending::Failed(place(&failure), failure.message)),
        Outcome::Failed(failure) | Outcome::Sealed(failure) => Some(Ending::Halted(place(&failure), failure.message)),
    };
    let mut records: Vec<_> = recorder.records.into_iter().collect();
    records.sort_by_key(|(_, record)| record.moment);
    let bindings = records
        .iter()
        .filter(|(_, record)| !record.is_print)
        .map(|(range, record)| (*range, record.latest.clone()))
        .collect();
    records.sort_by_key(|(range, record)| (record.is_print, range.start()));
    let mut by_line: BTreeMap<usize, Vec<(TextRange, Record)>> = BTreeMap::new();
    for (range, record) in records.into_iter().filter(|(_, record)| !record.is_evident) {
        let (text, lines) = (file.text(db), lines(db, file));
        let line = lines.line_of(range.start().into());
        let rest = text.get(range.end().into()..lines.range(text, line).end).unwrap_or_default();
        let is_written = rest.trim_end_matches([';', ' ']).strip_prefix(" = ") == Some(&record.latest);
        let is_opaque = !record.is_print && record.latest.starts_with('<') && record.latest.ends_with('>');
        if record.times > 1 || !(is_written || is_opaque) {
            by_line.entry(line).or_default().push((range, record));
        }
    }
    Report {
        lines: by_line.into_iter().filter_map(|(line, records)| line_values(file.text(db), line, &records)).collect(),
        bindings,
        ending,
    }
}

fn line_values(text: &str, line: usize, records: &[(TextRange, Record)]) -> Option<LineValues> {
    const MOST_PER_LINE: usize = 6;
    const LONGEST_TARGET: TextSize = TextSize::new(30);
    let shown = |range: TextRange, record: &Record, value: &str| match record.is_print {
        true => {
            let line = value.trim_end().replace('\n', " ⏎ ").replace(char::is_control, " ");
            let kept = line.char_indices().nth(2 * WIDTH).map_or(line.len(), |(at, _)| at);
            (!line.is_empty()).then(|| format!("» {}{}", &line[..kept], if kept < line.len() { "…" } else { "" }))
        }
        false if range.len() > LONGEST_TARGET || text[range].contains(char::is_control) => Some(format!("= {value}")),
        false => Some(format!("{} = {}", &text[range], value.replace(char::is_control, " "))),
    };
    let joined = |pick: &dyn Fn(&Record) -> Option<&String>| {
        let parts =
            records.iter().take(MOST_PER_LINE).filter_map(|(range, record)| shown(*range, record, pick(record)?));
        parts.collect::<Vec<_>>().join(", ")
    };
    let times = records.iter().map(|(_, record)| record.times).max()?;
    let first_few = (0..times.min(FIRST_FEW)).map(|n| joined(&|record| record.first_few.get(n))).collect();
    Some(LineValues { line, latest: joined(&|record| Some(&record.latest)), times, first_few })
        .filter(|values| !values.latest.is_empty())
}
