//! Equality by content, and looking values up as keys.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::*;
use crate::value::Identity;

/// How deep data may nest and still be compared, copied or printed.
pub const MAX_DATA_DEPTH: usize = 200_000;

pub fn too_deep(action: &str) -> Fault {
    Fault::new(format!("this data is nested too deep to {action}; the limit is {MAX_DATA_DEPTH} levels"))
}

/// What `==` and map keys mean in a language, beyond strings by content.
#[derive(Clone, Copy)]
pub struct Equality {
    /// Lists and maps are equal if their contents are.
    pub collections: bool,
    /// Records are equal if their classes and fields are.
    pub records: bool,
    /// A collection is equal to itself, even if it holds a NaN.
    pub reflexive: bool,
    /// Two floats are one key if they print alike, and not if they are `==`.
    pub float_keys_by_bits: bool,
    /// Whether two values, not of the kinds above, are equal although they aren't identical.
    pub other: fn(&Heap, Value, Value) -> bool,
}

struct Comparison<'h> {
    heap: &'h Heap,
    /// The pairs of containers met so far. Meeting one again ends a cycle, and spares comparing shared parts twice.
    met: FxHashSet<(Identity, Identity)>,
    steps: usize,
}

impl Comparison<'_> {
    fn equal(&mut self, left: Value, right: Value, depth: usize) -> Result<bool> {
        /// Most comparisons are over before remembering pairs would pay.
        const UNRECORDED: usize = 64;
        let (heap, rules) = (self.heap, self.heap.equality);
        let by_content = match (left, right) {
            (Value::Text(left), Value::Text(right)) => return Ok(heap.same_text(left, right)),
            (Value::List(_), Value::List(_)) | (Value::Map(_), Value::Map(_)) => rules.collections,
            (Value::Record(_), Value::Record(_)) => rules.records,
            _ => false,
        };
        if !by_content || (rules.reflexive && left == right) {
            return Ok(left == right || (rules.other)(heap, left, right));
        }
        self.steps += 1;
        if self.steps > UNRECORDED && !self.met.insert((left.identity(), right.identity())) {
            return Ok(true);
        }
        if depth > MAX_DATA_DEPTH {
            return Err(too_deep("compare"));
        }
        analysis::deep(|| match (left, right) {
            (Value::List(left), Value::List(right)) => {
                self.all_equal(&heap.lists[left].items, &heap.lists[right].items, depth)
            }
            (Value::Record(left), Value::Record(right)) => {
                let (left, right) = (&heap.records[left], &heap.records[right]);
                let fields = |record: &Record| record.fields().collect::<SmallVec<[Value; 4]>>();
                Ok(left.class() == right.class() && self.all_equal(&fields(left), &fields(right), depth)?)
            }
            (Value::Map(left), Value::Map(right)) if heap.maps[left].len() == heap.maps[right].len() => {
                for entry in heap.maps[left].iter() {
                    match heap.lookup(right, entry.key) {
                        Some(other) if self.equal(entry.value, other, depth + 1)? => {}
                        _ => return Ok(false),
                    }
                }
                Ok(true)
            }
            _ => Ok(false),
        })
    }

    fn all_equal(&mut self, left: &[Value], right: &[Value], depth: usize) -> Result<bool> {
        if left.len() != right.len() {
            return Ok(false);
        }
        for (&left, &right) in left.iter().zip(right) {
            if !self.equal(left, right, depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Heap {
    #[inline(always)]
    pub fn same_text(&self, left: Id<Text>, right: Id<Text>) -> bool {
        left == right || self.texts[left].as_str() == self.texts[right].as_str()
    }

    /// Whether two values are equal by the language's [`Equality`].
    pub fn equal(&self, left: Value, right: Value) -> Result<bool> {
        Comparison { heap: self, met: FxHashSet::default(), steps: 0 }.equal(left, right, 0)
    }

    #[inline(always)]
    fn hash(&self, key: Value) -> u32 {
        match key {
            Value::Text(text) => self.texts[text].hash(),
            Value::Int(number) => FxBuildHasher.hash_one(number) as u32,
            _ => self.hash_contents(key, 3),
        }
    }

    /// Equal values hash alike. Only the top `levels` of a container count.
    fn hash_contents(&self, key: Value, levels: u32) -> u32 {
        let rules = self.equality;
        let all = |items: &[Value]| match levels {
            0 => 0,
            _ => items.iter().fold(items.len() as u32, |hash, &item| {
                FxBuildHasher.hash_one((hash, self.hash_contents(item, levels - 1))) as u32
            }),
        };
        match key {
            Value::Text(_) | Value::Int(_) => self.hash(key),
            Value::Float(number) if number == 0.0 || number.is_nan() => 0,
            Value::List(list) if rules.collections => all(&self.lists[list].items),
            Value::Record(record) if rules.records => {
                all(&self.records[record].fields().collect::<SmallVec<[Value; 4]>>())
                    .wrapping_add(self.records[record].class())
            }
            Value::Map(map) if rules.collections => {
                self.maps[map].iter().fold(0, |hash, entry| hash.wrapping_add(all(&[entry.key, entry.value])))
            }
            Value::Object(_) => 0,
            _ => FxBuildHasher.hash_one(key.identity()) as u32,
        }
    }

    #[inline(always)]
    fn position_by(&self, map: Id<Table>, key: Value, hash: u32) -> Option<usize> {
        let table = &self.maps[map];
        match key {
            Value::Text(text) => {
                table.find(hash, |known| matches!(known, Value::Text(known) if self.same_text(known, text)))
            }
            Value::Int(number) => table.find(hash, |known| matches!(known, Value::Int(known) if known == number)),
            _ => table.find(hash, |known| self.same_key(known, key)),
        }
    }

    #[inline(never)]
    fn same_key(&self, left: Value, right: Value) -> bool {
        match (left, right) {
            (Value::Float(left), Value::Float(right)) if self.equality.float_keys_by_bits => {
                left.to_bits() == right.to_bits() || (left.is_nan() && right.is_nan())
            }
            _ => self.equal(left, right).unwrap_or(false),
        }
    }

    /// Where `key` is among the map's [`Table::slots`].
    #[inline(always)]
    pub fn position(&self, map: Id<Table>, key: Value) -> Option<usize> {
        self.position_by(map, key, self.hash(key))
    }

    #[inline]
    pub fn lookup(&self, map: Id<Table>, key: Value) -> Option<Value> {
        self.position(map, key).map(|position| self.maps[map].slots()[position].value)
    }

    /// Removes a key, and gives its value. Other entries may move, so no loop may count on their positions.
    pub fn remove(&mut self, map: Id<Table>, key: Value) -> Option<Value> {
        self.position(map, key).map(|position| self.maps[map].remove_at(position))
    }

    /// Sets a key's value. A new key goes last, and an old one keeps its place.
    #[inline]
    pub fn insert(&mut self, map: Id<Table>, key: Value, value: Value) {
        let hash = self.hash(key);
        match self.position_by(map, key, hash) {
            Some(position) => self.maps[map].set_at(position, value),
            None => {
                let table = &mut self.maps[map];
                let before = table.is_full().then(|| table.outside_bytes());
                table.append(Entry { key, value, hash });
                let grown = before.map_or(0, |before| table.outside_bytes().saturating_sub(before));
                self.charge(grown);
            }
        }
    }
}
