//! Where to stop, on what condition, and what to log.

use std::collections::{BTreeSet, HashMap};

use analysis::hir::Expr;
use analysis::{Db, File, body, lines, outline};
use runtime::inspect::{Evaluated, Inspector};

use super::paused::explain;
use super::protocol::SourceBreakpoint;

#[derive(Clone)]
pub struct Breakpoint {
    condition: Option<String>,
    /// With `{expressions}` in it. A log point doesn't stop.
    message: Option<String>,
}

/// By file, and by line counted from 0.
#[derive(Default)]
pub struct Breakpoints(HashMap<File, HashMap<usize, Breakpoint>>);

/// The lines on which a run can stop.
fn statement_lines(db: &dyn Db, file: File) -> BTreeSet<usize> {
    let of_unit = |(unit, whole): (_, syntax::TextRange)| {
        let body = body(db, unit);
        let is_arm = |id| {
            body.parent(id).is_some_and(
                |parent| matches!(&body[parent], Expr::Match { arms, .. } if arms.iter().any(|arm| arm.body == id)),
            )
        };
        let runs = body.exprs.iter().filter(move |&(id, expr)| match expr {
            Expr::Block(_) => false,
            Expr::Define { .. } => !body.scoping.hoists,
            _ => body.is_statement(id) || is_arm(id),
        });
        runs.map(move |(id, _)| lines(db, file).line_of((body.range(id).start() + whole.start()).into()))
    };
    outline(db, file).iter().flat_map(of_unit).collect()
}

impl Breakpoints {
    /// Replaces a file's breakpoints, and gives the line that each has moved to, if there is one.
    pub fn set(
        &mut self,
        db: &dyn Db,
        file: Option<File>,
        wanted: &[SourceBreakpoint],
        first_line: usize,
    ) -> Vec<Option<usize>> {
        let possible = file.map(|file| statement_lines(db, file)).unwrap_or_default();
        let mut placed = HashMap::new();
        let place = |given: &SourceBreakpoint| {
            let filled = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
            let &line = possible.range(given.line.saturating_sub(first_line)..).next()?;
            placed
                .insert(line, Breakpoint { condition: filled(&given.condition), message: filled(&given.log_message) });
            Some(line)
        };
        let lines = wanted.iter().map(place).collect();
        self.0.extend(file.map(|file| (file, placed)));
        lines
    }

    pub fn at(&self, file: File, line: usize) -> Option<Breakpoint> {
        self.0.get(&file)?.get(&line).cloned()
    }
}

impl Breakpoint {
    /// Whether to stop, and what to say in the console. A condition that fails stops the run, so that it can be mended.
    pub fn hit(&self, run: &mut Inspector) -> (bool, Option<String>) {
        let holds = self.condition.as_ref().map_or(Ok(true), |condition| match run.evaluate(0, condition) {
            Evaluated::Done(Some(value)) => run.truth(value),
            other => Err(explain(other).err().unwrap_or_else(|| "it has no value".to_owned())),
        });
        match (holds, &self.message) {
            (Err(reason), _) => (true, Some(format!("The breakpoint's condition fails: {reason}"))),
            (Ok(true), Some(message)) => (false, Some(filled(run, message))),
            (Ok(holds), _) => (holds, None),
        }
    }
}

/// `message` with each `{expression}` replaced by its value.
fn filled(run: &mut Inspector, message: &str) -> String {
    const WIDTH: usize = 500;
    let (mut text, mut depth, mut start) = (String::new(), 0, 0);
    for (at, c) in message.char_indices() {
        match (c, depth) {
            ('{', 0) => (depth, start) = (1, at + 1),
            ('{', _) => depth += 1,
            ('}', 1) => {
                depth = 0;
                let value = explain(run.evaluate(0, &message[start..at]));
                text.push_str(&value.map_or_else(
                    |reason| format!("<{reason}>"),
                    |value| value.map(|value| run.text(value, WIDTH)).unwrap_or_default(),
                ));
            }
            ('}', 2..) => depth -= 1,
            (_, 0) => text.push(c),
            _ => {}
        }
    }
    if depth > 0 { text + &message[start - 1..] } else { text }
}
