//! The `Date` module, and the methods of dates.

mod calendar;
mod format;
mod reading;

use analysis::hir::BinaryOp;

pub use self::calendar::Date;
use self::calendar::{FIELDS, MONTHS};
use super::options::Options;
use super::{count, count_or, integer, new_map, new_text, new_texts, text, text_or};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::operators::{arithmetic, number_in};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("Date.now", |vm, _| present(vm).map(|now| vm.heap.object(now))),
    ("Date.today", |vm, _| present(vm)?.with(3, &[0, 0, 0]).map(|today| vm.heap.object(today))),
    ("Date.unixTime", |vm, _| Ok(Value::Int(now(vm)))),
    ("Date.create", create),
    ("Date.daysInMonth", |vm, date| Ok(Value::Int(date_or_now(vm, date.first())?.civil().days_in_month().into()))),
    ("Date.monthList", |vm, options| {
        let is_short = Options::only(vm, options.first(), "-short")?;
        new_texts(vm, MONTHS.map(|month| if is_short { &month[..3] } else { month }))
    }),
    ("Date.diffToSeconds", length_in_seconds),
    ("Date.durationToSecs", length_in_seconds),
    ("date.format", |vm, arguments| {
        new_text(vm, own(vm, arguments)?.formatted(&text_or(vm, arguments.get(1), "iso8601")?))
    }),
    ("date.toMap", |vm, this| parts(vm, this).map(|parts| new_map(vm, parts))),
    ("date.get", |vm, arguments| {
        let (parts, name) = (parts(vm, arguments)?, text(vm, arguments[1])?);
        parts.into_iter().find(|(field, _)| *field == name).map(|(_, value)| value).ok_or_else(|| no_field(&name))
    }),
    ("date.set", |vm, arguments| {
        let name = text(vm, arguments[1])?;
        let first = FIELDS.iter().position(|&field| field == name).ok_or_else(|| no_field(&name))?;
        set(vm, arguments, first, &[count(arguments[2])?])
    }),
    ("date.setDate", |vm, arguments| {
        set(vm, arguments, 0, &[count(arguments[1])?, count(arguments[2])?, count(arguments[3])?])
    }),
    ("date.setTime", |vm, arguments| {
        set(vm, arguments, 3, &[count(arguments[1])?, count(arguments[2])?, count_or(arguments.get(3), 0)?])
    }),
    ("date.clearTime", |vm, this| set(vm, this, 3, &[0, 0, 0])),
    ("date.add", |vm, arguments| {
        reading::later(own(vm, arguments)?, &text(vm, arguments[1])?).map(|date| vm.heap.object(date))
    }),
    ("date.unixTime", |vm, this| Ok(Value::Int(own(vm, this)?.seconds))),
    ("date.getTimezone", |vm, this| new_text(vm, own(vm, this)?.formatted("e"))),
    ("date.isDst", |_, _| Ok(Value::Bool(false))),
    ("date.isBefore", |vm, both| Ok(Value::Bool(seconds_after(vm, both)? < 0))),
    ("date.isAfter", |vm, both| Ok(Value::Bool(seconds_after(vm, both)? > 0))),
    ("date.isBeforeOrEqual", |vm, both| Ok(Value::Bool(seconds_after(vm, both)? <= 0))),
    ("date.isAfterOrEqual", |vm, both| Ok(Value::Bool(seconds_after(vm, both)? >= 0))),
    ("date.equals", |vm, both| Ok(Value::Bool(seconds_after(vm, both)? == 0))),
    ("date.isPast", |vm, this| Ok(Value::Bool(seconds_after(vm, this)? < 0))),
    ("date.isFuture", |vm, this| Ok(Value::Bool(seconds_after(vm, this)? > 0))),
    ("date.diff", difference),
    ("date.diffHuman", rough_difference),
];

/// Each unit, with how many of the one before make one.
const UNITS: [(&str, Value); 7] = [
    ("second", Value::Int(1)),
    ("minute", Value::Int(60)),
    ("hour", Value::Int(60)),
    ("day", Value::Int(24)),
    ("week", Value::Int(7)),
    ("month", Value::Float(4.35)),
    ("year", Value::Int(12)),
];

/// The Unix time.
pub fn now(vm: &mut Vm) -> i64 {
    vm.host.now().as_secs() as i64
}

fn present(vm: &mut Vm) -> Result<Date> {
    Date::at(now(vm).into(), 0)
}

fn own(vm: &Vm, arguments: &[Value]) -> Result<Date> {
    vm.heap.get(arguments[0]).copied().ok_or_else(Fault::arguments)
}

fn no_field(name: &str) -> Fault {
    Fault::new(format!("a date has no such field as `{name}`"))
}

fn date_or_now(vm: &mut Vm, value: Option<&Value>) -> Result<Date> {
    let Some(&value) = value else { return present(vm) };
    if let Some(&date) = vm.heap.get(value) {
        return Ok(date);
    }
    let (now, written) = (present(vm)?, text(vm, value)?);
    match value.number().or_else(|| number_in(&written)?.number()) {
        Some(seconds) => Date::at(seconds as i128, 0),
        None => reading::date(&written, now),
    }
}

pub fn create(vm: &mut Vm, when: &[Value]) -> Result<Value> {
    let Value::Map(map) = when[0] else { return date_or_now(vm, when.first()).map(|date| vm.heap.object(date)) };
    let mut fields = [0; 6];
    for (position, name) in FIELDS.into_iter().enumerate() {
        let key = vm.intern(name);
        let value = vm.heap.lookup(map, key).or((position >= 3).then_some(Value::Int(0)));
        let value = value.and_then(|value| integer(value).ok());
        fields[position] =
            value.ok_or_else(|| Fault::new(format!("the map for a date needs an integer `{name}`")))?.into();
    }
    Date::of(fields, 0).map(|date| vm.heap.object(date))
}

fn length_in_seconds(vm: &mut Vm, duration: &[Value]) -> Result<Value> {
    let now = present(vm)?;
    Ok(Value::Int(reading::later(now, &text(vm, duration[0])?)?.seconds - now.seconds))
}

fn set(vm: &mut Vm, this: &[Value], first: usize, values: &[usize]) -> Result<Value> {
    let values: Vec<_> = values.iter().map(|&value| value as i128).collect();
    own(vm, this)?.with(first, &values).map(|date| vm.heap.object(date))
}

fn parts(vm: &mut Vm, this: &[Value]) -> Result<Vec<(&'static str, Value)>> {
    const NUMBERS: [(&str, &str); 8] = [
        ("second", "s"),
        ("minute", "i"),
        ("hour", "G"),
        ("month", "n"),
        ("year", "Y"),
        ("day", "j"),
        ("dayOfWeek", "w"),
        ("dayOfYear", "z"),
    ];
    const NAMES: [(&str, &str); 4] =
        [("dayName", "l"), ("dayNameShort", "D"), ("monthName", "F"), ("monthNameShort", "M")];
    let date = own(vm, this)?;
    let numbers =
        NUMBERS.map(|(field, letter)| (field, Value::Int(date.formatted(letter).parse().unwrap_or_default())));
    Ok(numbers.into_iter().chain(NAMES.map(|(field, letter)| (field, vm.intern(&date.formatted(letter))))).collect())
}

/// How much later the receiver is than the date after it, or else than now.
fn seconds_after(vm: &mut Vm, arguments: &[Value]) -> Result<i64> {
    Ok(own(vm, arguments)?.seconds - date_or_now(vm, arguments.get(1))?.seconds)
}

fn difference(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (seconds, unit) = (seconds_after(vm, arguments)?, text_or(vm, arguments.get(2), "seconds")?);
    let last = UNITS.iter().position(|(name, _)| *name == unit.strip_suffix('s').unwrap_or(&unit));
    let last = last.ok_or_else(|| Fault::new(format!("`{unit}` is no unit of time")))?;
    UNITS[..=last].iter().try_fold(Value::Int(seconds), |amount, &(_, size)| arithmetic(BinaryOp::Divide, amount, size))
}

fn roughly(amount: f64) -> i64 {
    let whole = amount.floor() + f64::from(amount.fract() >= 0.9);
    let step = if whole >= 20.0 {
        10.0
    } else if whole >= 5.0 {
        5.0
    } else {
        1.0
    };
    ((whole / step).round() * step) as i64
}

fn rough_difference(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let seconds = seconds_after(vm, arguments)?;
    let amounts = UNITS.iter().scan(seconds.abs() as f64, |amount, (name, size)| {
        *amount /= size.number()?;
        Some((roughly(*amount), *name))
    });
    let (count, unit) = amounts.take_while(|&(count, _)| count > 0).last().unwrap_or((0, "second"));
    let is_ago = seconds <= 0 && arguments.get(1).is_none_or(|&other| vm.heap.str(other) == Some("now"));
    new_text(vm, format!("{count} {unit}{}{}", if count == 1 { "" } else { "s" }, if is_ago { " ago" } else { "" }))
}
