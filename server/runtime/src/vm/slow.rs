//! The slow halves of instructions, kept out of the dispatch loop.

use analysis::hir::{BinaryOp, UnaryOp};
use syntax::kind::*;

use super::calls::Arguments;
use super::{Site, Vm};
use crate::bytecode::{Reg, Test};
use crate::fault::{Fault, Result};
use crate::heap::Closure;
use crate::value::Value;

/// What a site compares to know that a receiver is like the last one.
#[inline(always)]
pub(super) fn shape(vm: &Vm, receiver: Value) -> u32 {
    match receiver {
        Value::Record(record) => vm.heap.records[record].class(),
        Value::Text(_) => u32::MAX - 1,
        Value::List(_) => u32::MAX - 2,
        Value::Map(_) => u32::MAX - 3,
        Value::Int(_) => u32::MAX - 4,
        Value::Float(_) => u32::MAX - 5,
        _ => OTHER_SHAPE,
    }
}

/// The shape of receivers that are too various to cache.
const OTHER_SHAPE: u32 = u32::MAX - 6;

impl Vm<'_> {
    /// Any binary operator but `and` and `or`.
    #[inline(never)]
    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        let numeric = self.language.dialect().arithmetic.apply(op, left, right);
        numeric.unwrap_or_else(|| self.language.binary(self, op, left, right))
    }

    #[inline(never)]
    pub(super) fn compare(&mut self, test: Test, left: Value, right: Value) -> Result<bool> {
        self.fuel -= 4;
        Ok((self.binary(test.op(), left, right)? == Value::Bool(true)) == test.when())
    }

    #[inline(never)]
    pub(super) fn unary(&mut self, op: UnaryOp, operand: Value) -> Result<Value> {
        let numeric = if op == UnaryOp::Negate { self.language.dialect().arithmetic.negate(operand) } else { None };
        numeric.unwrap_or_else(|| self.language.unary(self, op, operand))
    }

    pub fn wrong_operands(&self, op: BinaryOp, left: Value, right: Value) -> Fault {
        let symbol = self.language.dialect().language.spelling(op.token()).unwrap_or("this operator");
        let (left, right) = (self.language.describe(self, left), self.language.describe(self, right));
        Fault::new(format!("`{symbol}` doesn't work on {left} and {right}"))
    }

    pub fn wrong_operand(&self, op: UnaryOp, operand: Value) -> Fault {
        let token = match op {
            UnaryOp::Negate => MINUS,
            UnaryOp::Not => NOT,
            UnaryOp::Other(token) => token,
        };
        let symbol = self.language.dialect().language.spelling(token).unwrap_or("this operator");
        Fault::new(format!("`{symbol}` doesn't work on {}", self.language.describe(self, operand)))
    }

    #[cold]
    pub(super) fn unset_global(&self, slot: u32) -> Fault {
        unset(&self.global_names[slot as usize])
    }

    #[cold]
    pub(super) fn unset_variable(&self, name: u32) -> Fault {
        unset(self.heap.str(self.constants[name as usize]).unwrap_or_default())
    }

    /// A copy of `count` registers, which Rust code can hold while the stack moves.
    #[inline(always)]
    pub(super) fn registers(&self, first: Reg, count: u16) -> Arguments {
        Arguments::from_slice(&self.stack[self.base + usize::from(first.0)..][..count.into()])
    }

    #[inline(never)]
    pub(super) fn join(&mut self, first: Reg, count: u16) -> Result<Value> {
        let text = self.printed(&self.registers(first, count))?;
        Ok(self.heap.text(text))
    }

    #[inline(never)]
    pub(super) fn extend(&mut self, list: Value, first: Reg, count: u16) -> Result<()> {
        let Value::List(list) = list else { return Ok(()) };
        self.registers(first, count).into_iter().try_for_each(|item| self.heap.push(list, item))
    }

    /// Reads a member of a map, and remembers where it was.
    #[inline(never)]
    pub(super) fn entry(&mut self, map: Value, site: u32) -> Option<Value> {
        let Value::Map(map) = map else { return None };
        let position = self.heap.position(map, self.sites[site as usize].name)?;
        self.sites[site as usize].position = position as u32;
        Some(self.heap.maps[map].slots()[position].value)
    }

    #[inline(never)]
    pub(super) fn field(&mut self, receiver: Value, site: u32) -> Result<Value> {
        let plain = if self.language.dialect().plain_maps { self.entry(receiver, site) } else { None };
        let plain = plain.or_else(|| self.record_field(receiver, site));
        plain.map_or_else(|| self.language.field(self, receiver, self.sites[site as usize].name), Ok)
    }

    #[inline(never)]
    pub(super) fn set_field(&mut self, receiver: Value, site: u32, value: Value) -> Result<()> {
        self.language.set_field(self, receiver, self.sites[site as usize].name, value)?;
        self.entry(receiver, site).or_else(|| self.record_field(receiver, site));
        Ok(())
    }

    /// Puts the method in the callee's register, and gives the number of arguments that follow it.
    #[inline(never)]
    pub(super) fn find_method(&mut self, callee: Reg, count: u16, site: u32) -> Result<u16> {
        let at = self.base + usize::from(callee.0);
        let (receiver, name) = (self.stack[at + 1], self.sites[site as usize].name);
        let method = self.language.method(self, receiver, name)?;
        let shape = shape(self, receiver);
        if method.is_fixed && method.takes_receiver && shape != OTHER_SHAPE && self.optimises() {
            self.sites[site as usize] = Site { shape, method: method.callee, ..self.sites[site as usize] };
        } else {
            self.entry(receiver, site);
        }
        if !matches!(method.callee, Value::Closure(_) | Value::Native(_))
            && self.language.callable(self, method.callee).is_err()
        {
            let (name, found) = (self.heap.str(name).unwrap_or_default(), self.language.describe(self, method.callee));
            return Err(Fault::new(format!("`{name}` is {found} here, so it can't be called")));
        }
        self.stack[at] = method.callee;
        if !method.takes_receiver {
            self.stack.copy_within(at + 2..at + 1 + usize::from(count), at + 1);
        }
        Ok(count - u16::from(!method.takes_receiver))
    }

    #[inline(never)]
    pub(super) fn call_with_list(&mut self, to: Reg, callee: Reg, method: Option<u32>) -> Result<Option<Value>> {
        let at = self.base + usize::from(callee.0);
        let receivers =
            method.map_or(Ok(0), |site| self.find_method(callee, 2, site).map(|count| usize::from(count) - 1))?;
        let Value::List(list) = self.stack[at + 1 + receivers] else { return Err(Fault::arguments()) };
        let count = self.heap.lists[list].items.len();
        self.grow_stack(at + 1 + receivers + count)?;
        self.stack[at + 1 + receivers..][..count].copy_from_slice(&self.heap.lists[list].items);
        self.begin_call(at, receivers + count, to)
    }

    #[inline(always)]
    pub(super) fn make_closure(&mut self, proto: u32) -> Value {
        let proto = &self.protos[proto as usize];
        let mut closure = Closure { start: proto.start, captures: Default::default() };
        for capture in &proto.captures {
            let found = match self.stack[self.base - 1] {
                Value::Closure(outer) if capture.is_outer => {
                    self.heap.closures[outer].captures[usize::from(capture.index)]
                }
                _ => self.stack[self.base + usize::from(capture.index)],
            };
            closure.captures.push(match found {
                Value::Cell(cell) if capture.opens_cell => self.heap.cells[cell],
                _ => found,
            });
        }
        self.heap.closure(closure)
    }

    /// Takes the next turn of a loop whose state starts at `state`, and gives its item.
    #[inline(never)]
    pub(super) fn next_turn(&mut self, state: Reg) -> Result<Option<Value>> {
        let at = self.base + usize::from(state.0);
        let Value::Int(position) = self.stack[at + 1] else { return Ok(None) };
        let Some(turn) = self.language.turn(self, self.stack[at], position as usize)? else { return Ok(None) };
        (self.stack[at + 1], self.stack[at + 2]) = (Value::count(turn.next), turn.key);
        Ok(Some(turn.item))
    }

    #[inline(never)]
    pub(super) fn offer_results(&mut self, first: Reg, count: u16) {
        if let Some(&caller) = self.frames.last() {
            self.offer_to(caller.pc, caller.base, &self.registers(first, count));
        }
    }

    #[inline(never)]
    pub(super) fn unpack(&mut self, first: Reg, count: u16) {
        self.offered.resize(count.into(), Value::Nil);
        self.stack[self.base + usize::from(first.0)..][..count.into()].copy_from_slice(&self.offered);
        self.offered.clear();
    }
}

fn unset(name: &str) -> Fault {
    Fault::new(format!("nothing called `{name}` has a value here"))
}
