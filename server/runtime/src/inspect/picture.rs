//! The memory of a paused run as cards and arrows. `viewer/` draws it, and `viewer/types.d.ts` has the same shapes.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Handle, Inspector, Label, Look};
use crate::Routine;
use crate::compile::Place;
use crate::value::{Identity, Value};

/// Beyond this many boxes, a value is written in brief where its arrow would start.
const MOST_BOXES: usize = 50;
/// How many characters of a value are shown.
const WIDTH: usize = 40;
const CALLS: Fold = Fold { first: 3, last: 8 };
const VARIABLES: Fold = Fold { first: 20, last: 10 };
const PARTS: Fold = Fold { first: 9, last: 3 };

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Picture {
    /// The top level and the calls in progress, outermost first.
    pub frames: Vec<Card>,
    /// The lists, maps, objects and closures that the frames lead to, nearest first.
    pub boxes: Vec<Card>,
}

/// A frame or a box.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Card {
    /// The same from step to step. An object that has been freed may pass its id on.
    pub id: String,
    pub title: String,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Row {
    /// Empty in a row that stands for others, or says that there are none.
    pub name: String,
    pub text: String,
    /// The id of the box that its arrow points at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
}

impl Row {
    fn remark(text: String) -> Row {
        Row { name: String::new(), text, to: None }
    }
}

/// How much of each end of a long sequence is shown.
struct Fold {
    first: usize,
    last: usize,
}

impl Fold {
    /// The positions that are left out of `count`. A single one would take no less room folded.
    fn hidden(&self, count: usize) -> std::ops::Range<usize> {
        if count > self.first + self.last + 1 { self.first..count - self.last } else { count..count }
    }
}

struct Painter<'p, 'v, 'r> {
    run: &'p mut Inspector<'v, 'r>,
    boxed: FxHashSet<Identity>,
    /// The boxes that have an arrow, but no card yet.
    waiting: VecDeque<Value>,
}

impl Inspector<'_, '_> {
    /// The memory as it is now. `result` is what the innermost call is returning, if it is.
    pub fn picture(&mut self, result: Option<Handle>) -> Picture {
        let mut painter = Painter { run: self, boxed: FxHashSet::default(), waiting: VecDeque::new() };
        let frames = painter.frames(result);
        let mut boxes = Vec::new();
        while let Some(value) = painter.waiting.pop_front() {
            boxes.push(painter.card(value));
        }
        Picture { frames, boxes }
    }
}

fn id_of(value: Value) -> String {
    let (tag, index) = value.identity();
    format!("{}.{index}", tag as u8)
}

impl Painter<'_, '_, '_> {
    fn frames(&mut self, result: Option<Handle>) -> Vec<Card> {
        let depth = self.run.depth();
        let Some(outermost) = depth.checked_sub(1) else { return Vec::new() };
        let mut cards = Vec::new();
        // A `main` is called once its file's top level has returned.
        if self.run.frame(outermost).is_some_and(|place| place.routine != Routine::TopLevel) {
            let globals = self.run.globals(outermost);
            let rows = self.variables(globals);
            cards.extend((!rows.is_empty()).then(|| Card { id: "top".into(), title: "Top level".into(), rows }));
        }
        let hidden = CALLS.hidden(depth);
        cards.extend((0..hidden.start).filter_map(|level| self.frame(level, outermost - level)));
        if !hidden.is_empty() {
            cards
                .push(Card { id: "calls".into(), title: format!("… {} more calls", hidden.len()), rows: Vec::new() });
        }
        cards.extend((hidden.end..depth).filter_map(|level| self.frame(level, outermost - level)));
        if let Some((Handle(value), innermost)) = result.filter(|result| result.0 != Value::Nil).zip(cards.last_mut()) {
            innermost.rows.push(self.row("returns".into(), value));
        }
        cards
    }

    /// The call that is `level` from the outermost, and `frame` from the innermost.
    fn frame(&mut self, level: usize, frame: usize) -> Option<Card> {
        let place = self.run.frame(frame)?;
        let mut variables = if place.routine == Routine::TopLevel { self.run.globals(frame) } else { Vec::new() };
        let locals = self.run.locals(frame);
        variables.extend(locals.into_iter().filter(|(name, _)| !self.run.is_unused_surrounding(frame, name)));
        let title = match &place.routine {
            Routine::TopLevel if level == 0 => "Top level".to_owned(),
            Routine::TopLevel => place.file.path(self.run.db()).file_name().unwrap_or_default().display().to_string(),
            Routine::Anonymous => "Call of a nameless function".to_owned(),
            Routine::Named(name) => format!("Call of {name}"),
        };
        Some(Card { id: format!("{level} {title}"), rows: self.variables(variables), title })
    }

    fn variables(&mut self, mut variables: Vec<(analysis::hir::Name, Handle)>) -> Vec<Row> {
        // A function under its own name is already in the source, unless it carries variables.
        variables.retain(|(name, Handle(value))| {
            let header = self.run.vm.proto_of(*value).and_then(|proto| proto.header.as_ref());
            header.is_none_or(|header| header.name.as_ref() != Some(name)) || !self.captured(*value).is_empty()
        });
        let hidden = VARIABLES.hidden(variables.len());
        let mut rows = Vec::new();
        for (position, (name, Handle(value))) in variables.into_iter().enumerate() {
            if !hidden.contains(&position) {
                rows.push(self.row(name.into(), value));
            } else if position == hidden.start {
                rows.push(Row::remark(format!("… {} more", hidden.len())));
            }
        }
        // So is a class under its own name.
        rows.retain(|row| row.name != row.text || row.to.is_some());
        rows
    }

    /// The variables that a closure carries.
    fn captured(&self, value: Value) -> Vec<(analysis::hir::Name, Handle)> {
        let vm = &self.run.vm;
        let (Value::Closure(closure), Some(proto)) = (value, vm.proto_of(value)) else { return Vec::new() };
        let carried = |note: &super::VariableNote| {
            let (Place::Capture(index) | Place::CapturedCell(index)) = note.place else { return None };
            let value = match vm.heap.closures[closure].captures[usize::from(index)] {
                Value::Cell(cell) => vm.heap.cells[cell],
                copy => copy,
            };
            (value.is_set() && !note.name.is_empty()).then(|| (note.name.clone(), Handle(value)))
        };
        proto.variables.iter().filter(|note| note.is_used).filter_map(carried).collect()
    }

    fn look(&mut self, value: Value, wanted: std::ops::Range<usize>) -> Look {
        self.run.vm.language.look(self.run.vm, value, wanted)
    }

    fn has_parts(&mut self, value: Value) -> bool {
        matches!(self.look(value, 0..0), Look::Parts { .. }) || !self.captured(value).is_empty()
    }

    fn row(&mut self, name: String, value: Value) -> Row {
        let (text, target) = match (value, &self.look(value, 0..1)) {
            // A variant with one payload can't change, so `Some(node)` needs no box of its own.
            (Value::Record(_), Look::Parts { open, count: 1, parts, .. })
                if let (Some(variant), [(Label::Position(_), payload)]) = (open.strip_suffix('('), &parts[..])
                    && !variant.is_empty() =>
            {
                (variant.to_owned(), *payload)
            }
            _ => (String::new(), value),
        };
        let has_room = self.boxed.len() < MOST_BOXES || self.boxed.contains(&target.identity());
        if !(has_room && self.has_parts(target)) {
            return Row { name, text: self.run.show(Handle(value), WIDTH), to: None };
        }
        if self.boxed.insert(target.identity()) {
            self.waiting.push_back(target);
        }
        Row { name, text, to: Some(id_of(target)) }
    }

    fn card(&mut self, value: Value) -> Card {
        let Look::Parts { count, open, .. } = self.look(value, 0..0) else {
            let mut rows = vec![Row::remark("remembers".into())];
            rows.extend(self.variables(self.captured(value)));
            return Card { id: id_of(value), title: self.run.show(Handle(value), WIDTH), rows };
        };
        let hidden = PARTS.hidden(count);
        let mut rows = self.parts(value, 0..hidden.start);
        rows.extend((!hidden.is_empty()).then(|| Row::remark(format!("… {} more", hidden.len()))));
        rows.extend(self.parts(value, hidden.end..count));
        rows.extend((count == 0).then(|| Row::remark("empty".into())));
        let own_name = open.trim_end_matches(['(', '[', '{', ' ']);
        let title = if own_name.is_empty() { self.run.type_name(Handle(value)) } else { own_name.to_owned() };
        Card { id: id_of(value), title, rows }
    }

    fn parts(&mut self, value: Value, wanted: std::ops::Range<usize>) -> Vec<Row> {
        let parts = self.run.parts(Handle(value), wanted);
        parts.into_iter().map(|(name, Handle(part))| self.row(name, part)).collect()
    }
}
