//! Who calls a function, and whom it calls.

use analysis::hir::Expr;
use analysis::symbols::{EntryKind, Location, Occurrence, occurrences};
use analysis::{Db, File, Unit, body, front_end, outline};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{TextRange, TextSize};

use crate::symbols::{Declaration, declarations};
use crate::{definition, references};

/// A function, with the places where it makes or takes the calls.
pub type Calls = Vec<(Declaration, Vec<TextRange>)>;

fn is_callable(declaration: &Declaration) -> bool {
    matches!(declaration.kind, EntryKind::Function | EntryKind::Method | EntryKind::Type)
}

/// A file's functions.
struct Functions {
    file: File,
    /// In order, each before those inside it.
    all: Vec<Declaration>,
    /// For each, the position of the one around it.
    parents: Vec<Option<usize>>,
    by_name: FxHashMap<TextRange, usize>,
}

impl Functions {
    fn of(db: &dyn Db, file: File, wanted: impl Fn(&str) -> bool) -> Functions {
        let all: Vec<_> = declarations(db, file, wanted).into_iter().filter(is_callable).collect();
        let by_name = all.iter().map(|function| function.location.range).zip(0..).collect();
        let mut functions = Functions { file, all, parents: Vec::new(), by_name };
        for position in 0..functions.all.len() {
            functions.parents.push(functions.around(position, functions.all[position].range));
        }
        functions
    }

    /// The innermost of the first `count` functions that holds `range`.
    fn around(&self, count: usize, range: TextRange) -> Option<usize> {
        let mut outwards = std::iter::successors(count.checked_sub(1), |&position| self.parents[position]);
        outwards.find(|&position| self.all[position].range.contains_range(range))
    }

    fn declared_at(&self, name: TextRange) -> Option<&Declaration> {
        self.by_name.get(&name).map(|&position| &self.all[position])
    }

    /// The innermost function that holds `range`, or else the file's top level.
    fn caller(&self, db: &dyn Db, range: TextRange) -> Declaration {
        let earlier = self.all.partition_point(|function| function.range.start() <= range.start());
        self.around(earlier, range).map(|position| self.all[position].clone()).unwrap_or_else(|| Declaration {
            name: self.file.path(db).file_name().unwrap_or_default().display().to_string(),
            kind: EntryKind::Module,
            signature: "top level".to_owned(),
            location: Location { file: self.file, range: TextRange::default() },
            range: TextRange::up_to(TextSize::of(self.file.text(db))),
            children: Vec::new(),
        })
    }
}

/// The function that the name at `offset` means.
pub fn callable_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Declaration> {
    definition(db, file, offset).into_iter().find_map(|name| {
        let text = name.file.text(db).get(std::ops::Range::from(name.range))?;
        Functions::of(db, name.file, |other| other == text).declared_at(name.range).cloned()
    })
}

fn is_called<'db>(db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> bool {
    let (body, id) = (body(db, unit), occurrence.expr);
    let is_method = matches!(body[id], Expr::MethodCall { .. }) && body.focus(id) == occurrence.range;
    is_method || body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Call { callee, .. } if callee == id))
}

/// Each name that `file` calls, with its range there.
fn calls_in(db: &dyn Db, file: File) -> impl Iterator<Item = (TextRange, Unit<'_>, &Occurrence)> {
    outline(db, file).iter().flat_map(move |(unit, whole)| {
        let called = occurrences(db, unit).iter().filter(move |occurrence| is_called(db, unit, occurrence));
        called.map(move |occurrence| (occurrence.range + whole.start(), unit, occurrence))
    })
}

/// One entry for each function, in the order of their first calls.
fn grouped(calls: Vec<(Declaration, TextRange)>) -> Calls {
    let (mut groups, mut positions) = (Calls::new(), FxHashMap::default());
    for (function, call) in calls {
        let position = *positions.entry(function.location).or_insert(groups.len());
        match groups.get_mut(position) {
            Some((_, ranges)) => ranges.push(call),
            None => groups.push((function, vec![call])),
        }
    }
    groups
}

/// The callers of the function whose name is at `offset`.
pub fn incoming_calls(db: &dyn Db, file: File, offset: TextSize, workspace: &[File]) -> Calls {
    let (references, mut calls) = (references(db, file, offset, Some(workspace)), Vec::new());
    for in_file in references.chunk_by(|left, right| left.location.file == right.location.file) {
        let file = in_file[0].location.file;
        let (functions, called) = (Functions::of(db, file, |_| true), calls_in(db, file).map(|(range, ..)| range));
        let called: FxHashSet<_> = called.collect();
        let ranges = in_file.iter().map(|reference| reference.location.range).filter(|range| called.contains(range));
        calls.extend(ranges.map(|range| (functions.caller(db, range), range)));
    }
    grouped(calls)
}

/// The callees of the function whose name is at `name`, or for an empty range, of the file's top level.
pub fn outgoing_calls(db: &dyn Db, name: Location) -> Calls {
    let (own, checker) = (Functions::of(db, name.file, |_| true), front_end(name.file.language(db)).checker());
    let (mut by_file, mut calls) = (FxHashMap::default(), Vec::new());
    for (range, unit, occurrence) in
        calls_in(db, name.file).filter(|&(range, ..)| own.caller(db, range).location == name)
    {
        let Some(callee) = checker.describe(db, unit, occurrence).and_then(|entry| entry.declaration) else { continue };
        let functions = by_file.entry(callee.file).or_insert_with(|| Functions::of(db, callee.file, |_| true));
        calls.extend(functions.declared_at(callee.range).map(|callee| (callee.clone(), range)));
    }
    calls.sort_by_key(|(_, range)| range.start());
    grouped(calls)
}
