//! What a run must know of its past to go back: when each call's line began, and when each line was last entered.

use analysis::{Db, File, lines};
use syntax::{Lines, TextSize};

use super::breakpoints::{Breakpoint, Breakpoints, ByLine};

/// Counts the statements, returns and failures of a run, from 1. A replay has the same ones.
pub type Moment = u64;

pub struct History<'db> {
    db: &'db dyn Db,
    pub now: Moment,
    /// For each depth of the calls in progress, its line.
    calls: Vec<Option<Visit>>,
    /// The files that have run.
    files: Vec<Visited<'db>>,
    /// The position among them of the one that is running.
    current: usize,
    /// Where a step back goes from the present moment; 0 on the first line.
    pub before: Moment,
    /// When the innermost line that is running began.
    pub line_start: Moment,
}

/// A call's stay on one line.
#[derive(Clone, Copy)]
struct Visit {
    file: File,
    line: usize,
    /// Where its latest statement starts.
    offset: TextSize,
    start: Moment,
}

struct Visited<'db> {
    file: File,
    lines: &'db Lines,
    /// For each line, the last two moments at which it was entered, or 0.
    entered: Vec<[Moment; 2]>,
    /// None until they are looked up.
    breakpoints: Option<ByLine>,
}

impl<'db> History<'db> {
    pub fn new(db: &'db dyn Db) -> History<'db> {
        History { db, now: 0, calls: Vec::new(), files: Vec::new(), current: 0, before: 0, line_start: 0 }
    }

    /// Notes a statement, and gives its line if that begins with it.
    /// A line is entered once, however many statements it has, until a loop comes back to it.
    pub fn statement(&mut self, file: File, offset: TextSize, depth: usize) -> Option<usize> {
        self.go_on_at(depth);
        self.switch_to(file);
        let visited = &mut self.files[self.current];
        let line = visited.lines.line_of(offset.into());
        match &mut self.calls[depth] {
            Some(visit) if (visit.file, visit.line) == (file, line) && offset > visit.offset => {
                visit.offset = offset;
                None
            }
            visit => {
                *visit = Some(Visit { file, line, offset, start: self.now });
                visited.entered[line] = [visited.entered[line][1], self.now];
                self.line_start = self.now;
                Some(line)
            }
        }
    }

    /// Notes that the call at `depth` returns or fails.
    pub fn leave(&mut self, depth: usize) {
        self.go_on_at(depth);
        self.calls.truncate(depth);
    }

    fn go_on_at(&mut self, depth: usize) {
        self.now += 1;
        self.calls.resize(depth + 1, None);
        // Before a call's first line comes its caller's. A call that the language itself makes has no caller.
        self.line_start = self.calls.iter().rev().flatten().next().map_or(self.line_start, |visit| visit.start);
        self.before = self.line_start;
    }

    fn switch_to(&mut self, file: File) {
        if self.files.get(self.current).is_some_and(|visited| visited.file == file) {
            return;
        }
        self.current = self.files.iter().position(|visited| visited.file == file).unwrap_or_else(|| {
            let lines = lines(self.db, file);
            self.files.push(Visited { file, lines, entered: vec![[0; 2]; lines.count()], breakpoints: None });
            self.files.len() - 1
        });
    }

    pub fn forget_breakpoints(&mut self) {
        self.files.iter_mut().for_each(|visited| visited.breakpoints = None);
    }

    /// The breakpoints on a line of the file that is running. `all` is asked only for a file's first.
    pub fn breakpoints_at(&mut self, line: usize, all: impl FnOnce(&std::path::Path) -> ByLine) -> &[Breakpoint] {
        let Visited { file, breakpoints, .. } = &mut self.files[self.current];
        breakpoints.get_or_insert_with(|| all(file.path(self.db))).get(&line).map_or(&[], Vec::as_slice)
    }

    /// The last moment before `end` at which the run entered the line of a breakpoint that is `wanted`, or 0.
    pub fn last_at(&self, all: &Breakpoints, end: Moment, wanted: impl Fn(&Breakpoint) -> bool) -> Moment {
        let mut last = 0;
        for visited in &self.files {
            let by_line = all.of(visited.file.path(self.db));
            let lines = by_line.iter().filter(|(_, here)| here.iter().any(&wanted));
            let moments = lines.filter_map(|(&line, _)| visited.entered.get(line)).flatten();
            last = moments.copied().filter(|&moment| moment < end).fold(last, Moment::max);
        }
        last
    }
}
