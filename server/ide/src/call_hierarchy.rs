//! Who calls a function, and whom it calls.

use analysis::hir::Expr;
use analysis::symbols::{EntryKind, Location, Occurrence, occurrences};
use analysis::{Db, File, Unit, body, front_end, outline};
use syntax::{TextRange, TextSize};

use crate::cursor::name_at;
use crate::symbols::{Declaration, declarations};
use crate::{definition, references};

/// A function, with the places where it makes or takes the calls.
pub type Calls = Vec<(Declaration, Vec<TextRange>)>;

fn is_callable(declaration: &Declaration) -> bool {
    matches!(declaration.kind, EntryKind::Function | EntryKind::Method | EntryKind::Type)
}

fn declared_at(db: &dyn Db, name: Location) -> Option<Declaration> {
    let text = name.file.text(db).get(std::ops::Range::from(name.range))?;
    declarations(db, name.file, |other| other == text)
        .into_iter()
        .find(|declaration| declaration.location == name)
        .filter(is_callable)
}

/// The function that the name at `offset` means.
pub fn callable_at(db: &dyn Db, file: File, offset: TextSize) -> Option<Declaration> {
    definition(db, file, offset).into_iter().find_map(|name| declared_at(db, name))
}

fn is_called<'db>(db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> bool {
    let (body, id) = (body(db, unit), occurrence.expr);
    let is_method = matches!(body[id], Expr::MethodCall { .. }) && body.focus(id) == occurrence.range;
    is_method || body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Call { callee, .. } if callee == id))
}

fn add(calls: &mut Calls, function: Declaration, call: TextRange) {
    match calls.iter_mut().find(|(known, _)| known.location == function.location) {
        Some((_, ranges)) => ranges.push(call),
        None => calls.push((function, vec![call])),
    }
}

/// The innermost of `functions` that holds `range`, or else the file's top level.
fn caller(db: &dyn Db, file: File, functions: &[Declaration], range: TextRange) -> Declaration {
    functions.iter().rfind(|function| function.range.contains_range(range)).cloned().unwrap_or_else(|| Declaration {
        name: file.path(db).file_name().unwrap_or_default().display().to_string(),
        kind: EntryKind::Module,
        signature: "top level".to_owned(),
        location: Location { file, range: TextRange::default() },
        range: TextRange::up_to(TextSize::of(file.text(db))),
        children: Vec::new(),
    })
}

fn functions_in(db: &dyn Db, file: File) -> Vec<Declaration> {
    declarations(db, file, |_| true).into_iter().filter(is_callable).collect()
}

/// The callers of the function whose name is at `offset`.
pub fn incoming_calls(db: &dyn Db, file: File, offset: TextSize, workspace: &[File]) -> Calls {
    let mut calls = Calls::new();
    for in_file in
        references(db, file, offset, Some(workspace)).chunk_by(|left, right| left.location.file == right.location.file)
    {
        let functions = functions_in(db, in_file[0].location.file);
        for Location { file, range } in in_file.iter().map(|reference| reference.location) {
            if name_at(db, file, range.start()).is_some_and(|named| is_called(db, named.unit, &named.occurrences[0])) {
                add(&mut calls, caller(db, file, &functions, range), range);
            }
        }
    }
    calls
}

/// The callees of the function whose name is at `name`, or for an empty range, of the file's top level.
pub fn outgoing_calls(db: &dyn Db, name: Location) -> Calls {
    let (file, functions) = (name.file, functions_in(db, name.file));
    let checker = front_end(file.language(db)).checker();
    let mut calls = Calls::new();
    for (unit, whole) in outline(db, file).iter() {
        for occurrence in occurrences(db, unit).iter().filter(|occurrence| is_called(db, unit, occurrence)) {
            let range = occurrence.range + whole.start();
            let callee = || declared_at(db, checker.describe(db, unit, occurrence)?.declaration?);
            if let Some(callee) = (caller(db, file, &functions, range).location == name).then(callee).flatten() {
                add(&mut calls, callee, range);
            }
        }
    }
    calls.sort_by_key(|(_, ranges)| ranges[0].start());
    calls
}
