//! The observer of a live run, which keeps what each place of the text has given.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use analysis::File;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use syntax::{TextRange, TextSize};

use super::{Ending, Halt};
use crate::heap::Heap;
use crate::inspect::{Handle, Inspector, Note, Observer, Quit};
use crate::value::Value;

/// How many of a place's first results, and of a loop's first turns, are kept.
const FIRST_FEW: usize = 10;
/// How many characters of a value are shown.
pub const WIDTH: usize = 48;

/// In the order in which a line shows them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Bound,
    /// A call changed the variable's value in place.
    Changed,
    Bare,
    Returned,
    Printed,
}

/// What one place of the text has given.
#[derive(Default)]
pub struct Record {
    pub first_few: Vec<String>,
    pub latest: String,
    pub times: usize,
    /// Not every result was the same.
    pub varies: bool,
    /// The source already shows the value, or there is none to show.
    pub is_evident: bool,
    /// When it last gave something.
    moment: usize,
    /// The loops around it, outermost first, by their positions among the recorder's.
    pub loops: Vec<usize>,
    /// Its latest value can change in place, so the VM holds that, at the record's own position. If it is a local
    /// variable's, this is the depth of its call.
    held_until: Option<usize>,
    /// The held value, as it was when its variable ended.
    settled: Option<String>,
}

#[derive(Default)]
pub struct Loop {
    pub turns: usize,
    pub first_turns: Vec<Turn>,
}

pub struct Turn {
    depth: usize,
    prints: usize,
    /// What was given in the turn, by the position of its record. Of what was printed, each time has its own entry.
    pub results: IndexMap<(usize, Option<usize>), String, FxBuildHasher>,
}

/// A variable's value before a statement that may change it.
struct Loan {
    depth: usize,
    fingerprint: u64,
}

pub struct Recorder<'a> {
    file: File,
    halt: Halt<'a>,
    pub halted: Option<Ending>,
    pub records: IndexMap<(Kind, TextRange), Record, FxBuildHasher>,
    pub loops: IndexMap<TextRange, Loop, FxBuildHasher>,
    /// Where the statements start that have run.
    pub started: BTreeSet<TextSize>,
    loans: FxHashMap<TextRange, Vec<Loan>>,
    /// The records that hold a local variable's value, each with the depth of its call, innermost last.
    locals: Vec<(usize, usize)>,
    moment: usize,
}

/// A hash of as much of a value as a hint could show.
fn fingerprint(heap: &Heap, value: Value) -> u64 {
    const MOST: usize = 64;
    let mut hasher = FxHasher::default();
    let (mut parts, mut next) = (smallvec::SmallVec::<[Value; 8]>::from_elem(value, 1), 0);
    while let Some(&part) = parts.get(next) {
        let room = MOST.saturating_sub(parts.len());
        let count = match part {
            Value::List(list) => {
                parts.extend(heap.lists[list].items.iter().copied().take(room));
                heap.lists[list].items.len()
            }
            Value::Map(map) => {
                parts.extend(heap.maps[map].iter().flat_map(|entry| [entry.key, entry.value]).take(room));
                heap.maps[map].len()
            }
            Value::Record(record) => {
                parts.extend(heap.records[record].fields().take(room));
                0
            }
            _ => 0,
        };
        (part.identity(), count).hash(&mut hasher);
        next += 1;
    }
    hasher.finish()
}

impl<'a> Recorder<'a> {
    pub fn new(file: File, halt: Halt<'a>) -> Recorder<'a> {
        Recorder {
            file,
            halt,
            halted: None,
            records: IndexMap::default(),
            loops: IndexMap::default(),
            started: BTreeSet::new(),
            loans: FxHashMap::default(),
            locals: Vec::new(),
            moment: 0,
        }
    }

    /// See [`super::Report::bindings`].
    pub fn bindings(&self) -> Vec<(TextRange, String)> {
        let mut bound: Vec<_> = self.records.iter().filter(|((kind, _), _)| *kind == Kind::Bound).collect();
        bound.sort_by_key(|(_, record)| record.moment);
        let last = |record: &Record| record.settled.as_ref().unwrap_or(&record.latest).clone();
        bound.into_iter().map(|(&(_, range), record)| (range, last(record))).collect()
    }

    /// Where the run is, if that is in the recorder's file.
    fn here(&self, run: &Inspector) -> Option<TextRange> {
        run.position().filter(|(file, _)| *file == self.file).map(|(_, range)| range)
    }

    /// Adds a result, and gives its record's position.
    fn add(&mut self, run: &Inspector, kind: Kind, range: TextRange, text: String) -> usize {
        let entry = self.records.entry((kind, range));
        let position = entry.index();
        let record = entry.or_insert_with(|| {
            let around = self.loops.keys().enumerate().filter(|(_, whole)| whole.contains_range(range));
            Record { loops: around.map(|(position, _)| position).collect(), ..Record::default() }
        });
        // The one before is whole only now, since a call may print in pieces.
        record.varies |= record.first_few.first().is_some_and(|first| *first != record.latest);
        self.moment += 1;
        (record.times, record.moment, record.latest) = (record.times + 1, self.moment, text);
        self.file_latest(run, position);
        position
    }

    /// Puts a record's latest result among its first few, and in the present turn of each loop around it.
    fn file_latest(&mut self, run: &Inspector, position: usize) {
        /// This many prints are more than a table's cell can show.
        const MOST_PRINTS: usize = 2 * WIDTH;
        let (&(kind, _), record) = self.records.get_index_mut(position).expect("the record has been added");
        let key = (position, (kind == Kind::Printed).then_some(record.times));
        if record.times <= FIRST_FEW {
            record.first_few.truncate(record.times - 1);
            record.first_few.push(record.latest.clone());
        }
        for &around in &record.loops {
            let Loop { turns, first_turns } = &mut self.loops[around];
            let present = first_turns.iter_mut().rfind(|turn| turn.depth == run.depth());
            if let Some(turn) = present.filter(|_| *turns <= FIRST_FEW) {
                let is_new = turn.results.shift_remove(&key).is_none();
                if is_new && kind == Kind::Printed {
                    turn.prints += 1;
                }
                if kind != Kind::Printed || turn.prints <= MOST_PRINTS {
                    turn.results.insert(key, record.latest.clone());
                }
            }
        }
    }

    fn add_value(&mut self, run: &mut Inspector, kind: Kind, range: TextRange, value: Handle) -> usize {
        let text = run.show(value, WIDTH);
        self.add(run, kind, range, text)
    }

    /// Keeps a variable's new value, to see what it has become when the variable ends.
    fn hold(&mut self, run: &mut Inspector, position: usize, value: Value, is_local: bool) {
        let (record, depth) = (&mut self.records[position], if is_local { run.depth() } else { 0 });
        let can_change = matches!(value, Value::List(_) | Value::Map(_) | Value::Record(_) | Value::Object(_));
        if can_change && is_local && record.held_until != Some(depth) {
            self.locals.push((position, depth));
        }
        (record.held_until, record.settled) = (can_change.then_some(depth), None);
        run.vm.held.resize(run.vm.held.len().max(position + 1), Value::Nil);
        run.vm.held[position] = value;
    }

    fn settle(&mut self, run: &mut Inspector, position: usize) {
        let record = &mut self.records[position];
        if record.held_until.take().is_some() {
            let value = std::mem::replace(&mut run.vm.held[position], Value::Nil);
            record.settled = Some(run.show(Handle(value), WIDTH));
        }
    }
}

impl Observer for Recorder<'_> {
    fn is_passive(&self) -> bool {
        true
    }

    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        self.moment += 1;
        self.started.extend(self.here(run).map(TextRange::start));
        let Some(reason) = (self.halt)() else { return Ok(()) };
        let own = (0..).map_while(|frame| run.frame(frame)).find(|place| place.file == self.file);
        self.halted = Some(Ending::Halted(own.map(|place| place.range).unwrap_or_default(), reason));
        Err(Quit)
    }

    fn noted(&mut self, run: &mut Inspector, note: Note, value: Handle) {
        let (Some(range), depth) = (self.here(run), run.depth()) else { return };
        match note {
            Note::Bound { is_evident, is_local } => {
                let position = self.add_value(run, Kind::Bound, range, value);
                self.records[position].is_evident = is_evident;
                self.hold(run, position, value.0, is_local);
            }
            Note::Bare if matches!(value.0, Value::Nil | Value::Unset) => {}
            Note::Bare => _ = self.add_value(run, Kind::Bare, range, value),
            Note::Lent => self
                .loans
                .entry(range)
                .or_default()
                .push(Loan { depth, fingerprint: fingerprint(&run.vm.heap, value.0) }),
            Note::GivenBack => {
                // A failure that was caught may have left deeper ones behind.
                let loans = self.loans.entry(range).or_default();
                let own = std::iter::from_fn(|| loans.pop()).find(|loan| loan.depth == depth);
                if value.0.is_set() && own.is_some_and(|loan| loan.fingerprint != fingerprint(&run.vm.heap, value.0)) {
                    self.add_value(run, Kind::Changed, range, value);
                }
            }
            Note::Turn => {
                let this = self.loops.entry(range).or_default();
                this.turns += 1;
                if this.turns <= FIRST_FEW {
                    this.first_turns.push(Turn { depth, prints: 0, results: IndexMap::default() });
                }
            }
        }
    }

    fn returning(&mut self, run: &mut Inspector, value: Handle) -> Result<(), Quit> {
        let depth = run.depth();
        while let Some((position, _)) = self.locals.pop_if(|(_, own)| *own >= depth) {
            self.settle(run, position);
        }
        // A constant is worked out by a function that has no written header.
        let header = run.vm.frame(0).and_then(|(proto, ..)| proto.header.as_ref());
        let kind = header.map(|header| if header.text.is_empty() { Kind::Bare } else { Kind::Returned });
        let Some((kind, range)) = kind.zip(self.here(run)) else { return Ok(()) };
        // Nothing is no result, but it is a part of the story where the same place gives results at other times.
        let is_nothing = matches!(value.0, Value::Nil | Value::Unset);
        let position = self.add_value(run, kind, range, value);
        let record = &mut self.records[position];
        record.is_evident = is_nothing && (record.is_evident || record.times == 1);
        Ok(())
    }

    fn printed(&mut self, run: &mut Inspector, text: &str) {
        let Some(range) = self.here(run) else { return };
        let text: String = text.chars().take(4 * WIDTH).collect();
        match self.records.get_full_mut(&(Kind::Printed, range)) {
            // One call may write several times.
            Some((position, _, last)) if last.moment == self.moment => {
                if last.latest.len() < 4 * WIDTH {
                    last.latest.push_str(&text);
                    self.file_latest(run, position);
                }
            }
            _ => _ = self.add(run, Kind::Printed, range, text),
        }
    }

    fn ended(&mut self, run: &mut Inspector) {
        for position in 0..self.records.len() {
            let record = &mut self.records[position];
            record.varies |= record.first_few[0] != record.latest;
            self.settle(run, position);
        }
    }
}
