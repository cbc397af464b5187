//! The operators, where the dispatch loop doesn't handle their operands itself.

use std::cmp::Ordering;

use analysis::hir::{BinaryOp, UnaryOp};
use compact_str::CompactString;
use syntax::tht::kind::*;
use syntax::tht::numeric_text;

use super::library::{self, lists, regexes, typed};
use super::print::{excerpt, float_text};
use super::{DIALECT, values};
use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::numbers::{holds, whole};
use crate::value::Value;
use crate::vm::Vm;

/// The number that `text` is, if it is a numeric string.
pub fn number_in(text: &str) -> Option<Value> {
    let number = numeric_text(text)?;
    number.parse().map(Value::Int).ok().or_else(|| number.parse().map(Value::Float).ok())
}

/// The value as arithmetic takes it.
fn coerced(heap: &Heap, value: Value) -> Option<Value> {
    match value {
        Value::Int(_) | Value::Float(_) => Some(value),
        Value::Bool(truth) => Some(Value::Int(truth.into())),
        Value::Nil => Some(Value::Int(0)),
        _ => number_in(heap.str(value)?),
    }
}

fn integer(number: Value) -> Result<i64> {
    match number {
        Value::Int(number) => Ok(number),
        _ => number.number().and_then(whole).ok_or_else(|| {
            let shown = float_text(number.number().unwrap_or_default());
            Fault::new(format!("this works on integers, but gets {shown}")).with_help("round it first, with `floor()`")
        }),
    }
}

fn power(base: Value, exponent: Value) -> Option<Value> {
    let exact = match (base, exponent) {
        (Value::Int(base @ -1..=1), Value::Int(exponent @ 1..)) => {
            Some(if exponent % 2 == 0 { base * base } else { base })
        }
        (Value::Int(base), Value::Int(exponent)) => u32::try_from(exponent).ok().and_then(|it| base.checked_pow(it)),
        _ => None,
    };
    exact.map(Value::Int).or_else(|| Some(Value::Float(base.number()?.powf(exponent.number()?))))
}

#[inline(never)]
pub fn binary(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    match op {
        BinaryOp::Other(TILDE) => join(vm, left, right),
        BinaryOp::Other(PUSH_ASSIGN) => {
            Err(Fault::new(format!("`#=` adds to a list, but this is {}", values::describe(vm, left))))
        }
        BinaryOp::Equal | BinaryOp::NotEqual => {
            Ok(Value::Bool(values::equal(vm, left, right)? == (op == BinaryOp::Equal)))
        }
        BinaryOp::Other(SPACESHIP) => Ok(Value::Int(compare(vm, op, left, right)?.map_or(1, |order| order as i64))),
        _ if op.is_ordering() => Ok(Value::Bool(compare(vm, op, left, right)?.is_some_and(|order| holds(op, order)))),
        _ => match coerced(&vm.heap, left).zip(coerced(&vm.heap, right)) {
            Some((left, right)) => arithmetic(op, left, right),
            None => Err(no_number(vm, op, left, right)),
        },
    }
}

#[cold]
fn no_number(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Fault {
    let fault = vm.wrong_operands(op, left, right);
    match [left, right].into_iter().find(|&side| coerced(&vm.heap, side).is_none()) {
        Some(Value::Text(_)) if op == BinaryOp::Add => fault.with_help("`~` joins text"),
        Some(text @ Value::Text(_)) => fault.with_help(format!("{} is not a number", excerpt(vm, text))),
        _ => fault,
    }
}

/// An arithmetic or bitwise operator on two numbers.
pub fn arithmetic(op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    let apply = |left, right| DIALECT.arithmetic.apply(op, left, right).unwrap_or_else(|| Err(Fault::arguments()));
    let kind = match op {
        BinaryOp::Other(POWER) => return power(left, right).ok_or_else(Fault::arguments),
        BinaryOp::Other(kind) => kind,
        BinaryOp::Remainder => return apply(Value::Int(integer(left)?), Value::Int(integer(right)?)),
        _ => return apply(left, right),
    };
    let (left, right) = (integer(left)?, integer(right)?);
    Ok(Value::Int(match kind {
        BIT_AND => left & right,
        BIT_OR => left | right,
        BIT_XOR => left ^ right,
        _ if right < 0 => return Err(Fault::new("a shift can't be by a negative number")),
        SHIFT_LEFT if right >= 64 => 0,
        SHIFT_LEFT => left << right,
        _ => left >> right.min(63),
    }))
}

pub fn unary(vm: &mut Vm, op: UnaryOp, operand: Value) -> Result<Value> {
    let number = coerced(&vm.heap, operand).ok_or_else(|| vm.wrong_operand(op, operand))?;
    match op {
        UnaryOp::Negate => DIALECT.arithmetic.negate(number).unwrap_or(Ok(number)),
        UnaryOp::Other(BIT_NOT) => Ok(Value::Int(!integer(number)?)),
        _ => Ok(number),
    }
}

/// The order of two numbers. There is none if either is NaN, or no number.
#[inline]
pub fn order_of_numbers(left: Value, right: Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(&right)),
        _ => left.number()?.partial_cmp(&right.number()?),
    }
}

pub fn compare(vm: &Vm, op: BinaryOp, left: Value, right: Value) -> Result<Option<Ordering>> {
    let numeric = |value: Value| if value.number().is_some() { Some(value) } else { number_in(vm.heap.str(value)?) };
    if let Some((left, right)) = numeric(left).and_then(|left| Some((left, numeric(right)?))) {
        return Ok(order_of_numbers(left, right));
    }
    let text = |value| library::text(vm, value).map_err(|_| vm.wrong_operands(op, left, right));
    Ok(Some(text(left)?.cmp(&text(right)?)))
}

/// `~`.
fn join(vm: &mut Vm, left: Value, right: Value) -> Result<Value> {
    if let (Value::Text(left), Value::Text(right)) = (left, right) {
        vm.spend(vm.heap.texts[left].len() / 1024)?;
        return vm.heap.join(&[left, right]);
    }
    let mut joined = CompactString::default();
    for side in [left, right] {
        match side {
            Value::Text(text) => joined.push_str(&vm.heap.texts[text]),
            Value::Int(number) => joined.push_str(itoa::Buffer::new().format(number)),
            Value::Float(number) => joined.push_str(&float_text(number)),
            Value::Bool(truth) => joined.push_str(if truth { "true" } else { "false" }),
            _ => {
                return typed::joined(vm, left, right)
                    .ok_or_else(|| vm.wrong_operands(BinaryOp::Other(TILDE), left, right));
            }
        }
    }
    Ok(vm.heap.text(joined))
}

/// Whether the arm of a `match` that has the second value as a pattern is taken for the first.
pub fn fits(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let &[subject, pattern] = values else { return Err(Fault::arguments()) };
    Ok(Value::Bool(match (subject, pattern) {
        _ if values::equal(vm, subject, pattern)? => true,
        (Value::Bool(_), Value::Bool(_)) => false,
        (_, Value::Bool(truth)) => truth,
        (_, Value::List(list)) => lists::position_of(vm, list, subject)?.is_some(),
        (Value::Text(_), _) if vm.heap.get::<regexes::Regex>(pattern).is_some() => {
            regexes::is_found(vm, subject, pattern)?
        }
        _ => false,
    }))
}

pub fn no_arm_fits(vm: &mut Vm, subject: &[Value]) -> Result<Value> {
    let message = format!("no arm of this `match` fits {}", excerpt(vm, subject[0]));
    Err(Fault::new(message).with_help("add a `default` arm"))
}
