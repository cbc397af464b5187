//! A paused call's values, for the ends of its lines.
//!
//! Each variable is shown once, on the last line so far that mentions it. On an earlier line, its present value would
//! pass for the one that it had there.

use std::collections::{BTreeMap, HashMap};

use analysis::hir::Name;
use analysis::{Db, body, lines, outline, script};
use runtime::inspect::{Handle, Inspector};
use runtime::{Place, Routine};
use syntax::TextSize;

use super::protocol::{Body, LineValue, Origin};

/// How many characters of a value are shown.
const WIDTH: usize = 48;

pub fn line_values(
    run: &mut Inspector,
    frame: usize,
    place: &Place,
    result: Option<(String, Handle)>,
    origin: Origin,
) -> Body {
    let lines = lines(run.db(), place.file);
    let values: HashMap<Name, Handle> = run.globals(frame).into_iter().chain(run.locals(frame)).collect();
    let mut mentions: Vec<_> = last_mentions(run.db(), place).into_iter().collect();
    mentions.sort_by_key(|&(_, offset)| offset);
    let mut by_line: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for (name, offset) in mentions {
        if let Some(&value) = values.get(&name).filter(|&&value| !run.is_function(value)) {
            by_line
                .entry(lines.line_of(offset.into()))
                .or_default()
                .push(format!("{name} = {}", run.show(value, WIDTH)));
        }
    }
    if let Some((label, value)) = result {
        let line = lines.line_of(place.range.start().into());
        by_line.entry(line).or_default().push(format!("{label} {}", run.show(value, WIDTH)));
    }
    let joined = |(line, texts): (usize, Vec<String>)| LineValue { line: line + origin.line, text: texts.join(", ") };
    Body::LineValues { values: by_line.into_iter().map(joined).collect() }
}

/// Where the function of `place` last mentions each name, up to the end of that line.
fn last_mentions(db: &dyn Db, place: &Place) -> HashMap<Name, TextSize> {
    let (lines, here) = (lines(db, place.file), place.range.start());
    let line_end = lines.range(place.file.text(db), lines.line_of(here.into())).end;
    let is_top = place.routine == Routine::TopLevel;
    // A function's end is a place in it, but its start is not.
    let inside = here.checked_sub(1.into()).unwrap_or(here);
    let unit = if is_top { script(db, place.file) } else { outline(db, place.file).at(inside).0 };
    let (body, start) = (body(db, unit), unit.start(db));
    let mut around = body.scopes.scopes.values().filter(|scope| (scope.range + start).contains(inside));
    let function = if is_top { None } else { around.next_back().and_then(|scope| scope.function) };
    let mut mentions = HashMap::new();
    for reference in body.scopes.references.iter().filter(|it| body.scopes[it.scope].function == function) {
        let offset = body.range(reference.expr).start() + start;
        // A variable of a block that has ended may share its name with one that lives on.
        let is_alive = reference.candidates.first().is_none_or(|&variable| {
            let scope = &body.scopes[body.scopes[variable].scope];
            scope.parent.is_none() || (scope.range + start).contains_inclusive(here)
        });
        if let Some(name) = body.name(reference.expr).filter(|_| is_alive && usize::from(offset) <= line_end) {
            let last = mentions.entry(name.clone()).or_insert(offset);
            *last = offset.max(*last);
        }
    }
    mentions
}
