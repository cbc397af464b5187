//! Sorting lists.

use std::cmp::Ordering;

use super::dates::Date;
use super::lists::kept_items;
use super::options::Options;
use super::{function, items, list, text};
use crate::fault::{Fault, Result};
use crate::heap::Items;
use crate::semantics::Natives;
use crate::sorting::merge_sort;
use crate::tht::access;
use crate::tht::operators::order_of_numbers;
use crate::tht::print::{excerpt, text_form};
use crate::tht::values::describe;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[("list.sort", sort), ("list.sortByColumn", sort_by_column)];

fn replace_items(vm: &mut Vm, this: Value, sorted: Vec<Value>) -> Result<Value> {
    vm.heap.lists[list(this)?].items = Items::from_vec(sorted);
    Ok(this)
}

fn sort(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if let Some(Ok(compare)) = arguments.get(1).map(|&how| function(vm, how)) {
        let sorted =
            merge_sort(kept_items(vm, arguments[0])?, |one, other| match vm.call(compare, &[one, other])? {
                result if result.number().is_some() => {
                    Ok(order_of_numbers(result, Value::Int(0)) == Some(Ordering::Greater))
                }
                result => Err(Fault::new(format!(
                    "the function for `sort` must give a number, but gives {}",
                    describe(vm, result)
                ))
                .with_help("compare with `<=>`, as in `x{ $a <=> $b }`")),
            })?;
        return replace_items(vm, arguments[0], sorted);
    }
    let options = Options::read(vm, arguments.get(1), &["-reverse", "-ignoreCase", "-ascii"])?;
    let mut items = items(vm, arguments[0])?;
    if items.iter().all(|item| matches!(item, Value::Int(_))) {
        vm.spend(items.len())?;
        items.sort_unstable_by_key(|&item| {
            super::integer(item).map_or(0, |it| if options.flag("reverse") { !it } else { it })
        });
        return replace_items(vm, arguments[0], items);
    }
    let keys = items.clone();
    sort_by_keys(vm, arguments[0], &items, &keys, &options, if options.flag("ascii") { <[u8]>::cmp } else { natural })
}

fn sort_by_column(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let options = Options::read(vm, arguments.get(2), &["-reverse"])?;
    text(vm, arguments[1])?;
    let (key, rows) = (access::key(vm, arguments[1])?, items(vm, arguments[0])?);
    let mut keys = Vec::with_capacity(rows.len());
    for &row in &rows {
        let cell = match (row, key) {
            (Value::Map(_), _) | (Value::List(_), Value::Int(_)) => access::item(vm, row, key)?,
            _ => None,
        };
        let kind = if let Value::Int(_) = key { "a list or map with an item at" } else { "a map with the key" };
        keys.push(cell.ok_or_else(|| Fault::new(format!("every item must be {kind} {}", excerpt(vm, key))))?);
    }
    sort_by_keys(vm, arguments[0], &rows, &keys, &options, <[u8]>::cmp)
}

/// Makes `items` the list's, in the order of their `keys`.
fn sort_by_keys(
    vm: &mut Vm,
    this: Value,
    items: &[Value],
    keys: &[Value],
    options: &Options,
    by_text: fn(&[u8], &[u8]) -> Ordering,
) -> Result<Value> {
    let needs_texts = keys.iter().any(|key| key.number().is_none());
    let mut texts = keys.iter().filter(|_| needs_texts).map(|&key| text_form(vm, key)).collect::<Result<Vec<_>>>()?;
    if options.flag("ignoreCase") {
        texts.iter_mut().for_each(|text| text.make_ascii_lowercase());
    }
    let is_reversed = options.flag("reverse");
    let order = merge_sort((0..items.len()).collect(), |one, other| {
        vm.spend(1)?;
        let order = match (keys[one], keys[other]) {
            (one, other) if one.number().and(other.number()).is_some() => {
                order_of_numbers(one, other).unwrap_or(Ordering::Equal)
            }
            (one, other) if let Some((one, other)) = vm.heap.get::<Date>(one).zip(vm.heap.get::<Date>(other)) => {
                one.seconds.cmp(&other.seconds)
            }
            _ => by_text(texts[one].as_bytes(), texts[other].as_bytes()),
        };
        Ok(if is_reversed { order.is_lt() } else { order.is_gt() })
    })?;
    replace_items(vm, this, order.into_iter().map(|position| items[position]).collect())
}

/// By bytes, skipping white space, with runs of digits by value, or digit by digit if either starts with 0.
fn natural(mut one: &[u8], mut other: &[u8]) -> Ordering {
    loop {
        (one, other) = (one.trim_ascii_start(), other.trim_ascii_start());
        let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (lengths, by_length) = match (one.first(), other.first()) {
            (Some(left), Some(right)) if left.is_ascii_digit() && right.is_ascii_digit() => {
                ((digits(one), digits(other)), *left != b'0' && *right != b'0')
            }
            (Some(_), Some(_)) => ((1, 1), false),
            (left, right) => return left.cmp(&right),
        };
        let order = if by_length { lengths.0.cmp(&lengths.1) } else { Ordering::Equal }
            .then(one[..lengths.0].cmp(&other[..lengths.1]));
        if order.is_ne() {
            return order;
        }
        (one, other) = (&one[lengths.0..], &other[lengths.1..]);
    }
}
