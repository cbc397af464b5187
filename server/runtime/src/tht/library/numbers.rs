//! The methods of numbers.

use analysis::hir::BinaryOp;

use super::options::Options;
use super::rounding::Decimal;
use super::{count, count_or, float, integer_or, new_text, number, text, text_or, whole_if_possible};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::operators::{arithmetic, order_of_numbers};
use crate::tht::print::not_finite;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("number.absolute", absolute),
    ("number.abs", absolute),
    ("number.sign", |_, x| Ok(Value::Int(order_of_numbers(x[0], Value::Int(0)).map_or(0, |order| order as i64)))),
    ("number.floor", |_, arguments| to_places(arguments, f64::floor)),
    ("number.ceiling", |_, arguments| to_places(arguments, f64::ceil)),
    ("number.ceil", |_, arguments| to_places(arguments, f64::ceil)),
    ("number.round", round),
    ("number.roundToStep", round_to_step),
    ("number.clamp", |_, arguments| larger(smaller(arguments[0], arguments[2])?, arguments[1])),
    ("number.clampMin", |_, both| larger(both[0], both[1])),
    ("number.max", |_, both| larger(both[0], both[1])),
    ("number.clampMax", |_, both| smaller(both[0], both[1])),
    ("number.min", |_, both| smaller(both[0], both[1])),
    ("number.format", format),
    ("number.zeroPadLeft", |vm, arguments| zero_pad(vm, arguments[0], count(arguments[1])?, 0)),
    ("number.zeroPad", |vm, arguments| {
        zero_pad(vm, arguments[0], count(arguments[1])?, count_or(arguments.get(2), 0)?)
    }),
    ("number.zeroPadRight", |vm, arguments| {
        fixed(vm, arguments[0], count(arguments[1])?).and_then(|text| new_text(vm, text))
    }),
    ("number.toPercent", |vm, arguments| {
        let percent = arithmetic(BinaryOp::Multiply, arguments[0], Value::Int(100))?;
        let text = signed(vm, percent, integer_or(arguments.get(1), 0)?, ",", ".")?;
        new_text(vm, text + "%")
    }),
    ("number.humanizeCount", |vm, x| {
        let whole = truncated(to_places(x, f64::floor)?);
        new_text(vm, format!("{whole}{}", ordinal_suffix(whole)))
    }),
    ("number.toRoman", roman),
    ("number.isEven", |_, x| Ok(Value::Bool(!is_odd(x[0])))),
    ("number.isOdd", |_, x| Ok(Value::Bool(is_odd(x[0])))),
    ("number.isMultipleOf", |_, both| {
        count(both[1])?;
        arithmetic(BinaryOp::Remainder, both[0], both[1]).map(|rest| Value::Bool(rest == Value::Int(0)))
    }),
    ("number.inRange", |_, arguments| {
        let is_at_most = |low, high| {
            Ok::<_, Fault>(order_of_numbers(number(low)?, number(high)?).is_some_and(|order| order.is_le()))
        };
        Ok(Value::Bool(is_at_most(arguments[1], arguments[0])? & is_at_most(arguments[0], arguments[2])?))
    }),
    ("number.isInt", |_, x| Ok(Value::Bool(float(x[0])?.fract() == 0.0))),
    ("number.isFloat", |_, x| Ok(Value::Bool(matches!(x[0], Value::Float(_))))),
    ("number.toInt", |_, x| Ok(Value::Int(truncated(x[0])))),
    ("number.toFloat", |_, x| float(x[0]).map(Value::Float)),
    ("number.toNumber", |_, x| Ok(x[0])),
    ("number.toBytesFrom", |vm, arguments| {
        arithmetic(BinaryOp::Multiply, arguments[0], bytes_in(&text(vm, arguments[1])?)?)
    }),
    ("number.fromBytesTo", |vm, arguments| {
        arithmetic(BinaryOp::Divide, arguments[0], bytes_in(&text(vm, arguments[1])?)?)
    }),
];

fn absolute(_: &mut Vm, x: &[Value]) -> Result<Value> {
    match x[0] {
        Value::Int(number) if let Some(size) = number.checked_abs() => Ok(Value::Int(size)),
        other => Ok(Value::Float(float(other)?.abs())),
    }
}

pub fn truncated(number: Value) -> i64 {
    match number {
        Value::Int(number) => number,
        _ => number.number().filter(|number| number.is_finite()).unwrap_or_default() as i64,
    }
}

fn is_odd(number: Value) -> bool {
    match number {
        Value::Float(number) => (number.trunc() % 2.0).abs() == 1.0,
        _ => truncated(number) % 2 != 0,
    }
}

pub fn larger(one: Value, other: Value) -> Result<Value> {
    Ok(if order_of_numbers(number(one)?, number(other)?).is_some_and(|order| order.is_lt()) { other } else { one })
}

pub fn smaller(one: Value, other: Value) -> Result<Value> {
    Ok(if order_of_numbers(number(one)?, number(other)?).is_some_and(|order| order.is_gt()) { other } else { one })
}

fn to_places(arguments: &[Value], round: fn(f64) -> f64) -> Result<Value> {
    Ok(match (arguments[0], count_or(arguments.get(1), 0)?) {
        (Value::Int(_), 0) => arguments[0],
        (x, 0) => whole_if_possible(round(float(x)?)),
        (x, places) => {
            let (x, scale) = (float(x)?, 10_f64.powf(places as f64));
            Value::Float(Some(round(x * scale) / scale).filter(|rounded| rounded.is_finite()).unwrap_or(x))
        }
    })
}

fn round(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    /// From here on a float has no digit to spare for rounding.
    const LARGE: f64 = 1e15;
    let (x, places) = (float(arguments[0])?, integer_or(arguments.get(1), 0)?);
    let half = Options::read(vm, arguments.get(2), &["half"])?.choice(vm, "half", "up|down|even|odd")?;
    let rounded = match arguments[0] {
        Value::Int(_) if places == 0 => return Ok(arguments[0]),
        _ if !x.is_finite() || (x.abs() * 10_f64.powf(places as f64) >= LARGE) => {
            if places == 0 {
                x.round()
            } else {
                x
            }
        }
        _ if places == 0 && (x.fract().abs() - 0.5).abs() > x.abs() / 1e13 => x.round(),
        number => Decimal::of(number).rounded(places, half).to_float(),
    };
    Ok(if places == 0 { whole_if_possible(rounded) } else { Value::Float(rounded) })
}

fn round_to_step(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (x, step) = (arguments[0], absolute(vm, &arguments[1..])?);
    match (x, step) {
        _ if float(step)? == 0.0 => Ok(x),
        (Value::Int(x), Value::Int(size)) => arithmetic(BinaryOp::Multiply, Value::Int(x.div_euclid(size)), step),
        _ => {
            let rounded = (float(x)? / float(step)?).floor() * float(step)?;
            Ok(if let Value::Int(_) = step { whole_if_possible(rounded) } else { Value::Float(rounded) })
        }
    }
}

/// The number rounded and in groups, without its sign; and whether it is negative, unless it is zero.
fn unsigned(vm: &Vm, x: Value, places: i64, thousands: &str, point: &str) -> Result<(String, Option<bool>)> {
    let places = usize::try_from(places).unwrap_or(0);
    vm.heap.check_room(places.saturating_add(thousands.len() * 100), 1)?;
    if let Some(name) = not_finite(float(x)?) {
        return Ok((name.trim_start_matches('-').to_owned(), Some(name.starts_with('-'))));
    }
    let rounded = Decimal::of(x).rounded(places as i64, "up");
    Ok((rounded.grouped(places, thousands, point), (!rounded.is_zero()).then(|| rounded.is_negative())))
}

fn signed(vm: &Vm, x: Value, places: i64, thousands: &str, point: &str) -> Result<String> {
    unsigned(vm, x, places, thousands, point)
        .map(|(digits, is_negative)| if is_negative == Some(true) { format!("-{digits}") } else { digits })
}

fn format(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let x = arguments[0];
    if let Some(&places @ (Value::Int(_) | Value::Float(_))) = arguments.get(1) {
        let (thousands, point) = (text_or(vm, arguments.get(2), ",")?, text_or(vm, arguments.get(3), ".")?);
        return new_text(vm, signed(vm, x, count(places)? as i64, &thousands, &point)?);
    }
    if arguments.len() > 2 {
        return Err(Fault::arguments());
    }
    let options = Options::read(
        vm,
        arguments.get(1),
        &["numDecimals", "thousandSep", "decimalSep", "-sign", "-parens", "zeroSign"],
    )?;
    let (thousands, point) =
        (options.choice(vm, "thousandSep", ",|.|'|_| |")?, options.choice(vm, "decimalSep", ".|,|'|_| |")?);
    let (digits, is_negative) = unsigned(vm, x, options.integer(vm, "numDecimals", 0)?, thousands, point)?;
    let (zero_sign, has_sign, has_parens) =
        (options.choice(vm, "zeroSign", "|+|-")?, options.flag("sign"), options.flag("parens"));
    let sign = match is_negative {
        _ if x == Value::Int(0) && (has_sign || has_parens) => zero_sign,
        Some(true) => "-",
        _ if has_sign && float(x)? > 0.0 => "+",
        _ => "",
    };
    new_text(
        vm,
        match sign {
            "-" if has_parens => format!("({digits})"),
            "+" if has_parens => digits,
            _ => format!("{sign}{digits}"),
        },
    )
}

/// The exact binary value, with so many decimal places.
fn fixed(vm: &Vm, x: Value, places: usize) -> Result<String> {
    /// No float has a digit further on.
    const MOST_EXACT: usize = 1100;
    vm.heap.check_room(places, 1)?;
    let (x, exact) = (float(x)?, places.min(MOST_EXACT));
    Ok(not_finite(x).map_or_else(|| format!("{x:.exact$}") + &"0".repeat(places - exact), str::to_owned))
}

fn zero_pad(vm: &mut Vm, x: Value, width: usize, places: usize) -> Result<Value> {
    vm.heap.check_room(width, 1)?;
    let mut text = if places == 0 { truncated(x).to_string() } else { fixed(vm, x, places)? };
    let zeros = width.saturating_sub(text.find('.').unwrap_or(text.len()));
    text.insert_str(usize::from(text.starts_with('-')), &"0".repeat(zeros));
    new_text(vm, text)
}

pub fn ordinal_suffix(number: i64) -> &'static str {
    match (number.unsigned_abs() % 100, number.unsigned_abs() % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    }
}

fn roman(vm: &mut Vm, x: &[Value]) -> Result<Value> {
    const WORTHS: [usize; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let Value::Int(number @ 1..) = x[0] else {
        return Err(Fault::new("only an integer from 1 up has a Roman numeral"));
    };
    let (mut left, mut text) = (number as usize, String::new());
    vm.heap.check_room(left / 1000, 1)?;
    for (worth, letters) in WORTHS.into_iter().zip("M CM D CD C XC L XL X IX V IV I".split(' ')) {
        text += &letters.repeat(left / worth);
        left %= worth;
    }
    new_text(vm, text)
}

fn bytes_in(unit: &str) -> Result<Value> {
    let sizes =
        |units: [&str; 5], base: i64| units.iter().position(|&known| known == unit).map(|power| base.pow(power as u32));
    let size = sizes(["B", "kB", "MB", "GB", "TB"], 1000).or(sizes(["B", "KiB", "MiB", "GiB", "TiB"], 1024));
    let unknown = || {
        Fault::new(format!("`{unit}` is no unit of size"))
            .with_help("they are B, kB, MB, GB, TB, KiB, MiB, GiB and TiB")
    };
    size.map(Value::Int).ok_or_else(unknown)
}
