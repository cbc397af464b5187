//! Where to stop, on what condition, and what to log.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use analysis::hir::Expr;
use analysis::{Database, Db, File, Loader, body, lines, outline};
use syntax::{Language, TextRange, TextSize};

use super::protocol::SourceBreakpoint;
use crate::source::Disk;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Breakpoint {
    pub condition: Option<String>,
    /// With `{expressions}` in it. A log point doesn't stop.
    pub message: Option<String>,
}

impl From<&SourceBreakpoint> for Breakpoint {
    fn from(given: &SourceBreakpoint) -> Breakpoint {
        let filled = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        Breakpoint { condition: filled(&given.condition), message: filled(&given.log_message) }
    }
}

/// One file's breakpoints, by line counted from 0. Several may have moved to one line.
pub type ByLine = BTreeMap<usize, Vec<Breakpoint>>;

/// By the path under which the client set them. Several paths may lead to one file.
#[derive(Default)]
pub struct Breakpoints(HashMap<PathBuf, Vec<(usize, Breakpoint)>>);

impl Breakpoints {
    pub fn set(&mut self, path: &Path, placed: Vec<(usize, Breakpoint)>) {
        self.0.insert(path.to_owned(), placed);
    }

    pub fn of(&self, path: &Path) -> ByLine {
        let (identity, mut by_line) = (Disk.identity(path), ByLine::new());
        for (_, placed) in self.0.iter().filter(|(path, _)| Disk.identity(path) == identity) {
            placed.iter().for_each(|(line, breakpoint)| by_line.entry(*line).or_default().push(breakpoint.clone()));
        }
        by_line
    }
}

/// For each of the `wanted` lines of the file at `path`, the line where a breakpoint goes, or why there is none.
pub fn place(db: &dyn Db, path: &Path, wanted: impl Iterator<Item = usize>) -> Vec<Result<usize, &'static str>> {
    // The run's database keeps the first text and path that it gets for a file, so only the run may load one there.
    let (scratch, identity) = (Database::new(db.shared_loader()), Disk.identity(path));
    let is_it = |file: &File| file.contents(db).is_ok() && Disk.identity(file.path(db)) == identity;
    let layout = match (db.files().into_iter().find(is_it), Language::from_path(path)) {
        (Some(running), _) => Layout::of(db, running),
        (None, Some(language)) => Layout::of(&scratch, scratch.file(path, language)),
        (None, None) => Err("toyls can't tell the language of this file"),
    };
    wanted
        .map(|line| layout.as_ref().map_err(|&reason| reason)?.place(line).ok_or("nothing runs on this line"))
        .collect()
}

/// Where a file's statements and functions are.
struct Layout<'db> {
    text: &'db str,
    lines: &'db syntax::Lines,
    /// By their starts.
    stops: Vec<TextRange>,
    functions: Vec<TextRange>,
}

impl<'db> Layout<'db> {
    fn of(db: &'db dyn Db, file: File) -> Result<Layout<'db>, &'static str> {
        let stops = runtime::inspect::stops(db, file).ok_or("this file can't be run as it is")?;
        let mut functions = Vec::new();
        for (unit, whole) in outline(db, file).iter() {
            let body = body(db, unit);
            let own = body.exprs.iter().filter(|(_, expr)| matches!(expr, Expr::Function(_)));
            functions.extend(own.map(|(id, _)| body.range(id) + whole.start()));
        }
        Ok(Layout { text: file.text(db), lines: lines(db, file), stops, functions })
    }

    fn line_of(&self, stop: &TextRange) -> usize {
        self.lines.line_of(stop.start().into())
    }

    /// The innermost function around `offset`. The statement that declares a function starts with it, but is outside.
    fn function_at(&self, offset: TextSize) -> Option<&TextRange> {
        let around = self.functions.iter().filter(|range| range.start() < offset && offset < range.end());
        around.min_by_key(|range| range.len())
    }

    fn place(&self, line: usize) -> Option<usize> {
        let (earlier, later) = self.stops.split_at(self.stops.partition_point(|stop| self.line_of(stop) < line));
        if later.first().is_some_and(|stop| self.line_of(stop) == line) {
            return Some(line);
        }
        let range = self.lines.range(self.text, line);
        let code = &self.text[range.clone()];
        let [first, last] = [code.len() - code.trim_start().len(), code.trim_end().len().saturating_sub(1)]
            .map(|column| TextSize::new((range.start + column) as u32));
        // The last character of a function's header is inside the function.
        let function = self.function_at(last);
        let is_here = |stop: &&TextRange| self.function_at(stop.start()) == function;
        // A further line of a simple statement runs when that statement does. Its range may leave out a last `;`.
        let next = later.iter().find(is_here);
        let is_continued = |stop: &&TextRange| {
            (stop.contains(first) || stop.contains(last)) && next.is_none_or(|next| !stop.contains(next.start()))
        };
        let continued = earlier.iter().rfind(is_here).filter(is_continued);
        continued.or(later.first().filter(is_here)).map(|stop| self.line_of(stop))
    }
}
