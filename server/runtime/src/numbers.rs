//! Arithmetic and number formats, which the languages share but for a few choices.

use analysis::hir::BinaryOp;

use crate::fault::{Fault, Result};
use crate::value::Value;

/// What happens when a result doesn't fit an integer.
#[derive(Clone, Copy, PartialEq)]
pub enum Overflow {
    Wraps,
    Fails,
    /// The result is a float.
    Widens,
}

/// What `/` gives for two integers.
#[derive(Clone, Copy, PartialEq)]
pub enum Division {
    Float,
    /// Rounds down, and `%` takes the divisor's sign. Otherwise it takes the dividend's.
    Floor,
    /// An integer if it divides exactly, else a float.
    Exact,
}

pub struct Arithmetic {
    pub overflow: Overflow,
    pub division: Division,
    /// Whether `%` takes floats.
    pub float_remainder: bool,
    /// Whether `1 == 1.0`.
    pub mixed_equality: bool,
}

impl Arithmetic {
    /// The quotient of two integers, unless the divisor is zero or the result doesn't fit.
    #[inline(always)]
    pub fn divide(&self, left: i64, right: i64) -> Option<Value> {
        match self.division {
            Division::Float => (right != 0).then(|| Value::Float(left as f64 / right as f64)),
            Division::Exact if left.checked_rem(right)? == 0 => Some(Value::Int(left / right)),
            Division::Exact => Some(Value::Float(left as f64 / right as f64)),
            Division::Floor => {
                Some(Value::Int(left.checked_div(right)? - i64::from(left % right != 0 && (left < 0) != (right < 0))))
            }
        }
    }

    /// The remainder of two integers, unless the divisor is zero.
    #[inline(always)]
    pub fn remainder(&self, left: i64, right: i64) -> Option<Value> {
        let rest = (right != 0).then(|| left.wrapping_rem(right))?;
        let wrong_sign = self.division == Division::Floor && rest != 0 && (rest < 0) != (right < 0);
        Some(Value::Int(if wrong_sign { rest + right } else { rest }))
    }

    /// What `op` gives for two numbers; none if they aren't numbers, or it isn't an operator that takes them.
    pub fn apply(&self, op: BinaryOp, left: Value, right: Value) -> Option<Result<Value>> {
        let (a, b) = (left.number()?, right.number()?);
        let integers = match (left, right) {
            (Value::Int(left), Value::Int(right)) => Some((left, right)),
            _ => None,
        };
        let ordering = integers.map_or(a.partial_cmp(&b), |(left, right)| Some(left.cmp(&right)));
        let comparable = self.mixed_equality || std::mem::discriminant(&left) == std::mem::discriminant(&right);
        let exact =
            |exact: fn(i64, i64) -> (i64, bool), float: f64| match integers.map(|(left, right)| exact(left, right)) {
                Some((result, false)) => Ok(Value::Int(result)),
                Some((wrapped, true)) => self.overflowed(wrapped, float),
                None => Ok(Value::Float(float)),
            };
        Some(match op {
            BinaryOp::Add => exact(i64::overflowing_add, a + b),
            BinaryOp::Subtract => exact(i64::overflowing_sub, a - b),
            BinaryOp::Multiply => exact(i64::overflowing_mul, a * b),
            BinaryOp::Remainder if integers.is_none() && !self.float_remainder => return None,
            BinaryOp::Divide | BinaryOp::Remainder if b == 0.0 => Err(Fault::new("this divides by zero")),
            BinaryOp::Divide => match integers {
                Some((left, right)) => self.divide(left, right).map_or_else(|| self.overflowed(left, a / b), Ok),
                None => Ok(Value::Float(a / b)),
            },
            BinaryOp::Remainder => Ok(integers
                .and_then(|(left, right)| self.remainder(left, right))
                .unwrap_or_else(|| self.float_rest(a, b))),
            BinaryOp::Equal | BinaryOp::NotEqual => {
                Ok(Value::Bool((comparable && ordering.is_some_and(|it| it.is_eq())) == (op == BinaryOp::Equal)))
            }
            _ if op.is_ordering() => Ok(Value::Bool(ordering.is_some_and(|ordering| holds(op, ordering)))),
            _ => return None,
        })
    }

    fn float_rest(&self, left: f64, right: f64) -> Value {
        let rest = left % right;
        Value::Float(match self.division {
            Division::Floor if rest == 0.0 => 0.0_f64.copysign(right),
            Division::Floor if (rest < 0.0) != (right < 0.0) => rest + right,
            _ => rest,
        })
    }

    pub fn negate(&self, value: Value) -> Option<Result<Value>> {
        Some(match value {
            Value::Int(number) => number
                .checked_neg()
                .map_or_else(|| self.overflowed(number, -(number as f64)), |negated| Ok(Value::Int(negated))),
            Value::Float(number) => Ok(Value::Float(-number)),
            _ => return None,
        })
    }

    fn overflowed(&self, wrapped: i64, float: f64) -> Result<Value> {
        match self.overflow {
            Overflow::Wraps => Ok(Value::Int(wrapped)),
            Overflow::Widens => Ok(Value::Float(float)),
            Overflow::Fails => Err(Fault::new(format!("the result, about {float:.3e}, is too large for an integer"))
                .with_help(format!("integers run from {} to {}", i64::MIN, i64::MAX))),
        }
    }
}

/// Whether the comparison `op` holds of two values that are ordered so.
pub fn holds(op: BinaryOp, ordering: std::cmp::Ordering) -> bool {
    match op {
        BinaryOp::Less => ordering.is_lt(),
        BinaryOp::LessEqual => ordering.is_le(),
        BinaryOp::Greater => ordering.is_gt(),
        BinaryOp::GreaterEqual => ordering.is_ge(),
        BinaryOp::Equal => ordering.is_eq(),
        _ => ordering.is_ne(),
    }
}

/// A whole float as an integer, if it fits one.
pub fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && (i64::MIN as f64..-(i64::MIN as f64)).contains(&number)).then_some(number as i64)
}

/// The shortest digits that read back as this finite number, as `d.ddd` with its sign, and the power of ten.
pub fn scientific(number: f64) -> (String, i32) {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}
