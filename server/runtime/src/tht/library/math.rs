//! The `Math` module.

use analysis::hir::BinaryOp;

use super::numbers::{larger, smaller};
use super::{float, integer, items, new_text, number, random, text};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::operators::{arithmetic, compare};
use crate::tht::values::describe;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("Math.pi", |_, _| Ok(Value::Float(std::f64::consts::PI))),
    ("Math.sqrt", |_, x| of_float(x, f64::sqrt)),
    ("Math.exp", |_, x| of_float(x, f64::exp)),
    ("Math.sin", |_, x| of_float(x, f64::sin)),
    ("Math.cos", |_, x| of_float(x, f64::cos)),
    ("Math.tan", |_, x| of_float(x, f64::tan)),
    ("Math.asin", |_, x| of_float(x, f64::asin)),
    ("Math.acos", |_, x| of_float(x, f64::acos)),
    ("Math.atan", |_, x| of_float(x, f64::atan)),
    ("Math.degToRad", |_, x| of_float(x, |degrees| degrees / 180.0 * std::f64::consts::PI)),
    ("Math.radToDeg", |_, x| of_float(x, |radians| radians / std::f64::consts::PI * 180.0)),
    ("Math.atan2", |_, both| Ok(Value::Float(float(both[0])?.atan2(float(both[1])?)))),
    ("Math.log", log),
    ("Math.pow", |_, both| arithmetic(BinaryOp::Other(syntax::kind::POWER), both[0], both[1])),
    ("Math.sum", sum),
    ("list.sum", sum),
    ("Math.product", product),
    ("list.product", product),
    ("Math.max", |vm, list| fold(vm, list, None, larger)),
    ("Math.min", |vm, list| fold(vm, list, None, smaller)),
    ("list.max", |vm, list| extreme(vm, list, BinaryOp::Greater)),
    ("list.min", |vm, list| extreme(vm, list, BinaryOp::Less)),
    ("Math.random", draw),
    ("Math.convertBase", convert_base),
    ("Math.decToHex", |vm, x| new_text(vm, format!("{:x}", integer(x[0])?))),
    ("Math.hexToDec", |vm, digits| {
        let digits = text(vm, digits[0])?;
        value_of(digits.strip_prefix('#').or(digits.strip_prefix("0x")).unwrap_or(&digits), 16)
    }),
    ("Math.zIntMax", |_, _| Ok(Value::Int(i64::MAX))),
    ("Math.zIntMin", |_, _| Ok(Value::Int(i64::MIN))),
    ("Math.zFloatMax", |_, _| Ok(Value::Float(f64::MAX))),
    ("Math.zFloatMin", |_, _| Ok(Value::Float(f64::MIN))),
];

fn of_float(x: &[Value], function: fn(f64) -> f64) -> Result<Value> {
    Ok(Value::Float(function(float(x[0])?)))
}

fn log(_: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let x = float(arguments[0])?;
    Ok(Value::Float(match arguments.get(1).map(|&base| float(base)).transpose()? {
        None => x.ln(),
        Some(2.0) => x.log2(),
        Some(10.0) => x.log10(),
        Some(1.0) => f64::NAN,
        Some(base) => x.ln() / base.ln(),
    }))
}

fn fold(
    vm: &mut Vm,
    list: &[Value],
    start: Option<Value>,
    combine: fn(Value, Value) -> Result<Value>,
) -> Result<Value> {
    let items = items(vm, list[0])?;
    if let Some(&other) = items.iter().find(|&&item| number(item).is_err()) {
        return Err(Fault::new(format!("every item must be a number, but one is {}", describe(vm, other))));
    }
    let mut all = start.into_iter().chain(items);
    let first = all.next().unwrap_or(Value::Int(0));
    all.try_fold(first, combine)
}

fn sum(vm: &mut Vm, list: &[Value]) -> Result<Value> {
    fold(vm, list, Some(Value::Int(0)), |total, item| arithmetic(BinaryOp::Add, total, item))
}

fn product(vm: &mut Vm, list: &[Value]) -> Result<Value> {
    fold(vm, list, Some(Value::Int(1)), |total, item| arithmetic(BinaryOp::Multiply, total, item))
}

/// The number or string of which the comparison `beats` holds against all the others.
fn extreme(vm: &mut Vm, list: &[Value], beats: BinaryOp) -> Result<Value> {
    let items = items(vm, list[0])?;
    items.iter().try_fold(items.first().copied().unwrap_or(Value::Int(0)), |best, &item| {
        let wins = compare(vm, beats, item, best)?.is_some_and(|order| crate::numbers::holds(beats, order));
        Ok(if wins { item } else { best })
    })
}

fn draw(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    match *bounds {
        [] => Ok(Value::Float((random(vm).draw() >> 11) as f64 / (1_u64 << 53) as f64)),
        [Value::Int(low), Value::Int(high)] => Ok(Value::Int(random(vm).between(low.min(high), low.max(high)))),
        _ => Err(Fault::arguments()),
    }
}

/// The number that `digits` stand for. It is a float if it doesn't fit an integer.
fn value_of(digits: &str, base: u32) -> Result<Value> {
    digits.chars().try_fold(Value::Int(0), |total, digit| {
        let worth = digit.to_digit(base).ok_or_else(|| Fault::new(format!("`{digit}` is no digit in base {base}")))?;
        arithmetic(
            BinaryOp::Add,
            arithmetic(BinaryOp::Multiply, total, Value::Int(base.into()))?,
            Value::Int(worth.into()),
        )
    })
}

fn convert_base(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let base = |value| match integer(value)? {
        base @ 2..=36 => Ok(base as u32),
        other => Err(Fault::new(format!("a base is from 2 to 36, and not {other}"))),
    };
    let (from, to) = (base(arguments[1])?, base(arguments[2])?);
    let number = match value_of(&text(vm, arguments[0])?, from)? {
        number if to == 10 => return Ok(number),
        Value::Int(number) => number as u128,
        Value::Float(number) if number < u128::MAX as f64 => number as u128,
        _ => return Err(Fault::new("this number is too large to convert")),
    };
    let rests = std::iter::successors(Some(number), |rest| Some(rest / u128::from(to)).filter(|&rest| rest > 0));
    let digits: Vec<_> = rests.filter_map(|rest| char::from_digit((rest % u128::from(to)) as u32, to)).collect();
    new_text(vm, digits.into_iter().rev().collect::<String>())
}
