//! The `math` and `random` modules, and the global functions on numbers.

use analysis::hir::BinaryOp;

use super::{State, optional_int};
use crate::fault::{Fault, Result};
use crate::noja::DIALECT;
use crate::numbers::whole;
use crate::random::Random;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("abs", |_, number| match number[0].number() {
        Some(..0.0) => DIALECT.arithmetic.negate(number[0]).unwrap_or(Ok(number[0])),
        Some(_) => Ok(number[0]),
        None => Err(Fault::arguments()),
    }),
    ("min", |_, numbers| pick(BinaryOp::Less, numbers)),
    ("max", |_, numbers| pick(BinaryOp::Greater, numbers)),
    ("math.PI", |_, _| Ok(Value::Float(std::f64::consts::PI))),
    ("math.E", |_, _| Ok(Value::Float(std::f64::consts::E))),
    ("math.floor", |_, x| rounded(x, f64::floor)),
    ("math.ceil", |_, x| rounded(x, f64::ceil)),
    ("math.sqrt", |_, x| of_one(x, f64::sqrt)),
    ("math.exp", |_, x| of_one(x, f64::exp)),
    ("math.log", |_, x| of_one(x, f64::ln)),
    ("math.log10", |_, x| of_one(x, f64::log10)),
    ("math.sin", |_, x| of_one(x, f64::sin)),
    ("math.cos", |_, x| of_one(x, f64::cos)),
    ("math.tan", |_, x| of_one(x, f64::tan)),
    ("math.asin", |_, x| of_one(x, f64::asin)),
    ("math.acos", |_, x| of_one(x, f64::acos)),
    ("math.atan", |_, x| of_one(x, f64::atan)),
    ("math.atan2", |_, pair| of_two(pair, f64::atan2)),
    ("math.pow", |_, pair| of_two(pair, f64::powf)),
    ("random.seed", |vm, seed| {
        let [Value::Int(seed)] = *seed else { return Err(Fault::arguments()) };
        vm.state::<State>().random = Random(seed.cast_unsigned());
        Ok(Value::Nil)
    }),
    ("random.generate", generate),
];

/// The first number if `op` holds of the two, and else the second.
fn pick(op: BinaryOp, numbers: &[Value]) -> Result<Value> {
    let holds = DIALECT.arithmetic.apply(op, numbers[0], numbers[1]).ok_or_else(Fault::arguments)??;
    Ok(numbers[usize::from(holds != Value::Bool(true))])
}

fn float(value: Value) -> Result<f64> {
    let Value::Float(number) = value else { return Err(Fault::arguments()) };
    Ok(number)
}

fn of_one(arguments: &[Value], function: fn(f64) -> f64) -> Result<Value> {
    Ok(Value::Float(function(float(arguments[0])?)))
}

fn of_two(arguments: &[Value], function: fn(f64, f64) -> f64) -> Result<Value> {
    Ok(Value::Float(function(float(arguments[0])?, float(arguments[1])?)))
}

fn rounded(arguments: &[Value], round: fn(f64) -> f64) -> Result<Value> {
    let number = float(arguments[0])?;
    whole(round(number)).map(Value::Int).ok_or_else(|| Fault::new(format!("{number:e} doesn't fit an int")))
}

fn generate(vm: &mut Vm, bounds: &[Value]) -> Result<Value> {
    let (low, high) = (optional_int(bounds[0])?.unwrap_or(0), optional_int(bounds[1])?.unwrap_or(i64::MAX));
    if low > high {
        return Err(Fault::new(format!("there is no number from {low} up to {high}")));
    }
    Ok(Value::Int(if low == high { low } else { vm.state::<State>().random.between(low, high - 1) }))
}
