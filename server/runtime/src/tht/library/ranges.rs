//! `range` and `Math.range`, which differ in how they step.

use super::{float, new_list};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::operators::order_of_numbers;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[("range", range), ("Math.range", math_range)];

/// A first number, how many there are, and what is added to each to get the next.
enum Steps {
    Integers(i64, u64, i64),
    Floats(f64, u64, f64),
}

fn steps(vm: &mut Vm, bounds: &[Value]) -> Result<Steps> {
    let fault = || Fault::new("`range` needs numbers").with_help("it is `range(from, to, step = 1)`");
    let [from, to, step] = [bounds[0], bounds[1], bounds.get(2).copied().unwrap_or(Value::Int(1))];
    let (start, end, size) =
        (from.number().ok_or_else(fault)?, to.number().ok_or_else(fault)?, step.number().ok_or_else(fault)?);
    if size <= 0.0 || size.is_nan() {
        return Err(Fault::new("the step of a `range` must be above 0")
            .with_help("it counts down by itself if its start is above its end"));
    }
    let is_down = order_of_numbers(from, to).is_some_and(|order| order.is_gt());
    if let (Value::Int(from), Value::Int(step)) = (from, step) {
        let last = if let Value::Int(to) = to { to } else { (if is_down { end.ceil() } else { end.floor() }) as i64 };
        let count = if end.is_nan() { 0 } else { (last.abs_diff(from) / step.unsigned_abs()).saturating_add(1) };
        return Ok(Steps::Integers(from, count, if is_down { -step } else { step }));
    }
    let (step, mut next, mut count) = (if is_down { -size } else { size }, start, 0);
    while if is_down { next >= end } else { next <= end } {
        if next + step == next {
            return Err(Fault::new("the step of this `range` is too small to get to its end"));
        }
        vm.spend(usize::from(count % 16 == 0))?;
        (next, count) = (next + step, count + 1);
    }
    Ok(Steps::Floats(start, count, step))
}

/// Plans a `foreach` over a `range`. For floats it counts the turns, and offers the first float and the step too.
pub fn plan_loop(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    let (first, rest): (_, &[Value]) = match steps(vm, bounds)? {
        Steps::Integers(first, count, step) => (first, &[Value::Int(count.cast_signed()), Value::Int(step)]),
        Steps::Floats(first, count, step) => {
            (0, &[Value::Int(count.cast_signed()), Value::Int(1), Value::Float(first), Value::Float(step)])
        }
    };
    vm.offer(rest);
    Ok(Value::Int(first))
}

fn list_of(vm: &mut Vm, count: u64, numbers: impl Iterator<Item = Value>) -> Result<Value> {
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    vm.heap.check_room(count, size_of::<Value>())?;
    let mut items = Vec::with_capacity(count);
    items.extend(numbers.take(count));
    new_list(vm, items)
}

fn range(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    match steps(vm, bounds)? {
        Steps::Integers(first, count, step) => {
            list_of(vm, count, std::iter::successors(Some(first), |it| it.checked_add(step)).map(Value::Int))
        }
        Steps::Floats(first, count, step) => {
            let later = std::iter::successors(Some(first + step), |it| Some(it + step)).map(Value::Float);
            list_of(vm, count, [bounds[0]].into_iter().chain(later))
        }
    }
}

fn math_range(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    /// How far short of a whole number of steps rounding may leave the end.
    const SLACK: f64 = 1e-9;
    let (from, to, step) = (float(bounds[0])?, float(bounds[1])?, bounds.get(2).map_or(Ok(1.0), |&step| float(step))?);
    if !(step > 0.0 && step <= (to - from).abs()) {
        return Err(Fault::new(
            "the step of `Math.range` must be above 0, and no more than the distance from its start to its end",
        ));
    }
    if bounds.iter().all(|bound| matches!(bound, Value::Int(_))) {
        return range(vm, bounds);
    }
    let count = (((to - from).abs() / step + SLACK) as u64).saturating_add(1);
    list_of(vm, count, (0_u64..).map(|k| Value::Float(from + k as f64 * step.copysign(to - from))))
}
