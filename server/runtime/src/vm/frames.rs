//! The calls in progress, as a trace or a debugger sees them.

use super::Vm;
use crate::bytecode::{Op, Proto};
use crate::compile::Place as Home;
use crate::fault::{Place, Routine};
use crate::value::Value;

impl Proto {
    /// The index of the instruction at `pc`.
    pub(super) fn index_of(&self, pc: *const Op) -> usize {
        pc.addr().wrapping_sub(self.code.as_ptr().addr()) / size_of::<Op>()
    }

    /// Where a call is whose next instruction has this index.
    pub fn place(&self, next: usize) -> Place {
        let routine = match &self.header {
            None => Routine::TopLevel,
            Some(header) => header.name.clone().map_or(Routine::Anonymous, Routine::Named),
        };
        Place { file: self.file, range: self.ranges[next.saturating_sub(1)], routine, omitted: 0 }
    }
}

impl Vm<'_> {
    /// How many calls are in progress. The first of `frames` is that of the Rust code that began the run.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The `n`th call from the innermost: its function, the index of its next instruction and where its registers start.
    pub fn frame(&self, n: usize) -> Option<(&Proto, usize, usize)> {
        let (pc, base) = match n {
            0 => (self.pc, self.base),
            _ => self.frames.get(self.frames.len().checked_sub(n)?).map(|frame| (frame.pc, frame.base))?,
        };
        self.proto_at(base).map(|proto| (proto, proto.index_of(pc), base))
    }

    /// Where the run is, then the calls that led there. Of a long trace, only the ends.
    pub fn trace(&self) -> Vec<Place> {
        const EACH_END: usize = 11;
        let omitted = self.depth().saturating_sub(2 * EACH_END);
        let shown = (0..self.depth().min(EACH_END)).chain(EACH_END + omitted..self.depth());
        let place = |n| {
            self.frame(n).map(|(proto, next, _)| Place {
                omitted: if n + 1 == EACH_END { omitted } else { 0 },
                ..proto.place(next)
            })
        };
        shown.filter_map(place).collect()
    }

    /// Whether a `try` of any call in progress covers where that call is.
    pub(super) fn is_guarded(&self) -> bool {
        let guards = |(proto, next, _): (&Proto, usize, usize)| {
            proto.handlers.iter().any(|handler| handler.covers.contains(&next.saturating_sub(1)))
        };
        (0..self.depth()).filter_map(|n| self.frame(n)).any(guards)
    }

    /// What is in the register or capture of a variable of the call at `base`: its value, or its cell.
    fn holder(&self, base: usize, home: &Home) -> Value {
        match (home, self.stack[base - 1]) {
            (Home::Register(register) | Home::Cell(register), _) => self.stack[base + usize::from(register.0)],
            (Home::Capture(index) | Home::CapturedCell(index), Value::Closure(closure)) => {
                self.heap.closures[closure].captures[usize::from(*index)]
            }
            _ => Value::Unset,
        }
    }

    pub fn read_place(&self, base: usize, home: &Home) -> Value {
        match self.holder(base, home) {
            Value::Cell(cell) => self.heap.cells[cell],
            value => value,
        }
    }

    pub fn write_place(&mut self, base: usize, home: &Home, value: Value) {
        match (self.holder(base, home), home) {
            (Value::Cell(cell), _) => self.heap.cells[cell] = value,
            (_, Home::Register(register)) => self.stack[base + usize::from(register.0)] = value,
            (_, Home::Capture(index)) if let Value::Closure(closure) = self.stack[base - 1] => {
                self.heap.closures[closure].captures[usize::from(*index)] = value
            }
            _ => {}
        }
    }
}
