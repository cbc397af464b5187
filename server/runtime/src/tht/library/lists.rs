//! The methods of lists, apart from sorting and those that take a function.

use rustc_hash::FxHashMap;

use super::options::Options;
use super::{count, count_or, integer, integer_or, items, list, new_list, new_text, not_null, random, text_or};
use crate::fault::{Fault, Result};
use crate::heap::{Heap, List, MAX_DATA_DEPTH, Table, too_deep};
use crate::semantics::Natives;
use crate::tht::access::{self, existing, insertion_point, position};
use crate::tht::print::text_form;
use crate::tht::values::{self, afford};
use crate::value::{Id, Value};
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("list.length", |vm, this| Ok(Value::count(length(vm, this)?))),
    ("list.isEmpty", |vm, this| Ok(Value::Bool(length(vm, this)? == 0))),
    ("list.hasIndex", |vm, arguments| {
        Ok(Value::Bool(position(integer(arguments[1])?, length(vm, arguments)?)?.is_some()))
    }),
    ("list.get", |vm, arguments| {
        let path = if let Value::Int(_) = arguments[1] { vec![arguments[1]] } else { items(vm, arguments[1])? };
        super::maps::follow(vm, arguments[0], &path, arguments.get(2))
    }),
    ("list.first", |vm, arguments| end(vm, arguments, false)),
    ("list.last", |vm, arguments| end(vm, arguments, true)),
    ("list.slice", |vm, arguments| {
        let range = stretch(vm, arguments, 0)?;
        new_list(vm, vm.heap.lists[list(arguments[0])?].items[range].to_vec())
    }),
    ("list.contains", |vm, arguments| {
        Ok(Value::Bool(position_of(vm, list(arguments[0])?, not_null(arguments[1])?)?.is_some()))
    }),
    ("list.containsAll", |vm, both| Ok(Value::Bool(sifted(vm, both[1], &both[..1], false)?.is_empty()))),
    ("list.containsAny", |vm, both| Ok(Value::Bool(!sifted(vm, both[1], &both[..1], true)?.is_empty()))),
    ("list.indexOf", |vm, arguments| {
        Ok(Value::count(position_of(vm, list(arguments[0])?, not_null(arguments[1])?)?.map_or(0, |at| at + 1)))
    }),
    ("list.lastIndexOf", |vm, arguments| {
        let (list, backwards) = (list(arguments[0])?, (0..length(vm, arguments)?).rev());
        Ok(Value::count(find(vm, list, not_null(arguments[1])?, backwards)?.map_or(0, |at| at + 1)))
    }),
    ("list.push", |vm, arguments| vm.heap.push(list(arguments[0])?, not_null(arguments[1])?).map(|()| arguments[0])),
    ("list.pushFirst", |vm, arguments| insert(vm, arguments[0], 1, &[not_null(arguments[1])?])),
    ("list.pushAll", push_all),
    ("list.insert", |vm, arguments| insert(vm, arguments[0], integer(arguments[1])?, &[not_null(arguments[2])?])),
    ("list.insertAll", |vm, arguments| {
        let more = items(vm, arguments[2])?;
        insert(vm, arguments[0], integer(arguments[1])?, &more)
    }),
    ("list.repeat", |vm, arguments| {
        let (list, item, times) = (list(arguments[0])?, not_null(arguments[1])?, count(arguments[2])?);
        afford(vm, times)?;
        vm.heap.reserve(list, times)?;
        vm.heap.lists[list].items.extend(std::iter::repeat_n(item, times));
        Ok(arguments[0])
    }),
    ("list.swap", |vm, arguments| {
        let items = &mut vm.heap.lists[list(arguments[0])?].items;
        let (one, other) =
            (existing(integer(arguments[1])?, items.len())?, existing(integer(arguments[2])?, items.len())?);
        items.swap(one, other);
        Ok(arguments[0])
    }),
    ("list.shuffle", |vm, this| {
        let shuffled = drawn(vm, this[0], usize::MAX)?;
        vm.heap.lists[list(this[0])?].items.copy_from_slice(&shuffled);
        Ok(this[0])
    }),
    ("list.pop", |vm, this| vm.heap.lists[list(this[0])?].items.pop().ok_or_else(empty)),
    ("list.popFirst", |vm, this| {
        vm.spend(length(vm, this)? / 256)?;
        let items = &mut vm.heap.lists[list(this[0])?].items;
        if items.is_empty() { Err(empty()) } else { Ok(items.remove(0)) }
    }),
    ("list.remove", remove),
    ("list.reverse", |vm, this| {
        let reversed = items(vm, this[0])?.into_iter().rev().collect();
        new_list(vm, reversed)
    }),
    ("list.unique", union),
    ("list.union", union),
    ("list.compact", |vm, this| {
        let kept = items(vm, this[0])?.into_iter().filter(|&item| values::truth(&vm.heap, item)).collect();
        new_list(vm, kept)
    }),
    ("list.copy", copy),
    ("map.copy", copy),
    ("list.flat", |vm, arguments| {
        let flat = new_list(vm, Vec::new())?;
        flatten(vm, list(arguments[0])?, count_or(arguments.get(1), 999)?, 0, list(flat)?).map(|()| flat)
    }),
    ("list.random", pick),
    ("list.intersection", |vm, all| sifted(vm, all[0], &all[1..], true).and_then(|kept| new_list(vm, kept))),
    ("list.difference", |vm, all| sifted(vm, all[0], &all[1..], false).and_then(|kept| new_list(vm, kept))),
    ("list.join", join),
    ("list.getColumn", column),
    ("list.toMap", |vm, arguments| {
        let values = items(vm, arguments[0])?;
        let keys = arguments
            .get(1)
            .map_or_else(|| Ok((1..=values.len()).map(Value::count).collect()), |&keys| items(vm, keys))?;
        if keys.len() != values.len() {
            return Err(Fault::new(format!("there are {} keys for {} items", keys.len(), values.len())));
        }
        keyed(vm, keys.into_iter().zip(values))
    }),
    ("list.toSet", |vm, this| {
        items(vm, this[0]).and_then(|keys| keyed(vm, keys.into_iter().map(|key| (key, Value::Bool(true)))))
    }),
    ("list.default", |vm, arguments| {
        vm.heap.lists[list(arguments[0])?].link = not_null(arguments[1])?;
        Ok(arguments[0])
    }),
];

fn length(vm: &Vm, arguments: &[Value]) -> Result<usize> {
    Ok(vm.heap.lists[list(arguments[0])?].items.len())
}

pub fn empty() -> Fault {
    Fault::new("this list is empty")
}

/// A map of these keys, which must be strings or numbers, and values.
pub fn keyed(vm: &mut Vm, entries: impl IntoIterator<Item = (Value, Value)>) -> Result<Value> {
    let map = vm.heap.map(Table::default());
    for (key, value) in entries {
        let key = access::key(vm, key)?;
        vm.heap.insert(map, key, value);
    }
    Ok(Value::Map(map))
}

fn end(vm: &mut Vm, arguments: &[Value], is_last: bool) -> Result<Value> {
    let (items, wanted) = (&vm.heap.lists[list(arguments[0])?].items, count_or(arguments.get(1), 1)?);
    let too_few = || {
        if items.is_empty() {
            empty()
        } else {
            Fault::new(format!("this list has only {} items, not {wanted}", items.len()))
        }
    };
    let others = items.len().checked_sub(wanted).ok_or_else(too_few)?;
    match items[if is_last { others } else { 0 }..][..wanted] {
        [only] => Ok(only),
        ref several => new_list(vm, several.to_vec()),
    }
}

/// The positions from the index that is the second argument on: as many as the third says, or for 0 all.
fn stretch(vm: &Vm, arguments: &[Value], default: usize) -> Result<std::ops::Range<usize>> {
    let length = length(vm, arguments)?;
    let start = existing(integer(arguments[1])?, length)?;
    match count_or(arguments.get(2), default)? {
        0 => Ok(start..length),
        wanted if wanted <= length - start => Ok(start..start + wanted),
        wanted => {
            Err(Fault::new(format!("{wanted} items from index {} reach past the end of a list of {length}", start + 1)))
        }
    }
}

fn remove(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (range, wanted) = (stretch(vm, arguments, 1)?, integer_or(arguments.get(2), 1)?);
    vm.spend(length(vm, arguments)? / 256)?;
    let items = &mut vm.heap.lists[list(arguments[0])?].items;
    let removed = match wanted {
        0 => Vec::new(),
        1 => return Ok(items.remove(range.start)),
        _ => items.drain(range).collect(),
    };
    new_list(vm, removed)
}

fn insert(vm: &mut Vm, this: Value, index: i64, more: &[Value]) -> Result<Value> {
    let (list, length) = (list(this)?, length(vm, &[this])?);
    let at = insertion_point(index, length)?;
    vm.heap.reserve(list, more.len())?;
    vm.heap.lists[list].items.insert_from_slice(at, more);
    vm.spend((length - at) / 256).map(|()| this)
}

pub fn push_all(vm: &mut Vm, both: &[Value]) -> Result<Value> {
    let more = items(vm, both[1])?;
    insert(vm, both[0], length(vm, both)? as i64 + 1, &more)
}

fn find(vm: &mut Vm, list: Id<List>, wanted: Value, positions: impl Iterator<Item = usize>) -> Result<Option<usize>> {
    vm.spend(vm.heap.lists[list].items.len() / 64)?;
    for position in positions {
        // An `onEquals` may have shortened the list.
        let Some(&item) = vm.heap.lists[list].items.get(position) else { continue };
        if values::equal(vm, item, wanted)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

pub fn position_of(vm: &mut Vm, list: Id<List>, wanted: Value) -> Result<Option<usize>> {
    find(vm, list, wanted, 0..vm.heap.lists[list].items.len())
}

/// Values, found by `==` without comparing each with all.
#[derive(Default)]
struct Set(FxHashMap<u64, smallvec::SmallVec<[Value; 1]>>);

/// Equal values hash alike. Only the top `levels` of a list or map count.
fn hash(heap: &Heap, value: Value, levels: u32) -> u64 {
    let mix = |total: u64, part: u64| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (total, part));
    match value {
        Value::Text(text) => heap.texts[text].hash().into(),
        Value::List(list) if levels > 0 => {
            heap.lists[list].items.iter().fold(1, |total, &item| mix(total, hash(heap, item, levels - 1)))
        }
        Value::Map(map) if levels > 0 => {
            let entries =
                heap.maps[map].iter().map(|entry| mix(entry.hash.into(), hash(heap, entry.value, levels - 1)));
            entries.fold(2, u64::wrapping_add)
        }
        _ => value.number().map_or(0, |number| mix(0, (number + 0.0).to_bits().rotate_left(32))),
    }
}

impl Set {
    /// Whether it has `value`. If not, and it `adds`, it gets it.
    fn finds(&mut self, vm: &mut Vm, value: Value, adds: bool) -> Result<bool> {
        let alike = self.0.entry(hash(&vm.heap, value, 3)).or_default();
        vm.spend(1 + alike.len() / 8)?;
        for &known in alike.iter() {
            if values::equal(vm, known, value)? {
                return Ok(true);
            }
        }
        alike.extend(adds.then_some(value));
        Ok(false)
    }
}

/// A list's items, which stay alive even if an `onEquals` changes the list.
pub fn kept_items(vm: &mut Vm, this: Value) -> Result<Vec<Value>> {
    let copy = values::shallow_copy(vm, this)?;
    vm.keep(copy);
    items(vm, copy)
}

fn union(vm: &mut Vm, lists: &[Value]) -> Result<Value> {
    let (mut seen, mut kept) = (Set::default(), Vec::new());
    for &list in lists {
        for item in kept_items(vm, list)? {
            kept.extend((!seen.finds(vm, item, true)?).then_some(item));
        }
    }
    new_list(vm, kept)
}

/// The items of `this` that are in each of `others`, or else in none.
fn sifted(vm: &mut Vm, this: Value, others: &[Value], are_shared: bool) -> Result<Vec<Value>> {
    let mut left = kept_items(vm, this)?;
    for &other in others {
        let mut set = Set::default();
        kept_items(vm, other)?.into_iter().try_for_each(|item| set.finds(vm, item, true).map(drop))?;
        for item in std::mem::take(&mut left) {
            left.extend((set.finds(vm, item, false)? == are_shared).then_some(item));
        }
    }
    Ok(left)
}

fn copy(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if Options::only(vm, arguments.get(1), "-refs")? {
        values::shallow_copy(vm, arguments[0])
    } else {
        values::deep_copy(vm, arguments[0])
    }
}

fn flatten(vm: &mut Vm, list: Id<List>, deepest: usize, depth: usize, flat: Id<List>) -> Result<()> {
    if depth > MAX_DATA_DEPTH {
        return Err(too_deep("flatten"));
    }
    for position in 0..vm.heap.lists[list].items.len() {
        vm.spend(1)?;
        match vm.heap.lists[list].items[position] {
            Value::List(inner) if depth < deepest => analysis::deep(|| flatten(vm, inner, deepest, depth + 1, flat))?,
            item => vm.heap.push(flat, item)?,
        }
    }
    Ok(())
}

/// At most `wanted` of the list's items, in a random order.
fn drawn(vm: &mut Vm, this: Value, wanted: usize) -> Result<Vec<Value>> {
    let mut items = items(vm, this)?;
    let (random, last) = (random(vm), items.len() as i64 - 1);
    for at in 0..wanted.min(items.len()) {
        items.swap(at, random.between(at as i64, last) as usize);
    }
    items.truncate(wanted);
    Ok(items)
}

fn pick(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    match (count_or(arguments.get(1), 1)?, length(vm, arguments)?) {
        (1, 0) => Err(empty()),
        (1, length) => {
            let position = random(vm).between(0, length as i64 - 1) as usize;
            Ok(vm.heap.lists[list(arguments[0])?].items[position])
        }
        (wanted, _) => drawn(vm, arguments[0], wanted).and_then(|items| new_list(vm, items)),
    }
}

fn join(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (between, mut joined) = (text_or(vm, arguments.get(1), "")?.into_owned(), String::new());
    for (position, item) in items(vm, arguments[0])?.into_iter().enumerate() {
        joined += if position > 0 { &between } else { "" };
        match item {
            Value::Text(text) => joined += &vm.heap.texts[text],
            Value::Int(number) => joined += itoa::Buffer::new().format(number),
            _ => joined += &text_form(vm, item)?,
        }
        vm.heap.check_room(joined.len(), 1)?;
    }
    new_text(vm, joined)
}

fn column(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let (key, rows) = (access::key(vm, arguments[1])?, items(vm, arguments[0])?);
    let by = arguments.get(2).map(|&by| access::key(vm, by)).transpose()?;
    let cell = |row, key| if let Value::Map(row) = row { vm.heap.lookup(row, key) } else { None };
    match by {
        Some(by) => {
            let entries: Vec<_> = rows.into_iter().filter_map(|row| cell(row, by).zip(cell(row, key))).collect();
            keyed(vm, entries)
        }
        None => new_list(vm, rows.into_iter().filter_map(|row| cell(row, key)).collect()),
    }
}
