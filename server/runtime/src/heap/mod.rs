//! The objects of a run, in one slab for each type, and the collector that frees them.
//!
//! Allocating never collects: the dispatch loop does, between instructions. So a builtin may hold values in Rust
//! variables freely, unless it calls back into the program.

mod collect;
mod keys;
mod pages;
mod record;
mod slab;
mod table;
mod text;

use std::any::Any;

use compact_str::CompactString;
use smallvec::SmallVec;

pub use keys::{Equality, MAX_DATA_DEPTH, too_deep};
pub use record::Record;
pub use slab::Slab;
pub use table::{Entry, Table};
pub use text::Text;

use crate::bytecode::Start;
use crate::fault::{Cause, Fault, Result};
use crate::value::{Id, Value};

/// A pair needs no allocation of its own.
pub type Items = SmallVec<[Value; 2]>;

#[derive(Default, Clone)]
pub struct List {
    pub items: Items,
    /// The language's own use. While it is set, every write takes the language's slow path.
    /// So does every read beyond `items`, which lets a list keep its items elsewhere until they are wanted.
    pub link: Value,
    /// The language's own use.
    pub stamp: u64,
}

#[derive(Default)]
pub struct Closure {
    pub start: Start,
    pub captures: SmallVec<[Value; 1]>,
}

/// A kind of heap object that only one language has.
pub trait Object: Any {
    /// Adds the values that it holds to `reached`.
    fn trace(&self, _reached: &mut Vec<Value>) {}

    /// The memory that it owns, beyond a few words.
    fn bytes(&self) -> usize {
        0
    }
}

impl Object for () {}

impl Default for Box<dyn Object> {
    fn default() -> Box<dyn Object> {
        Box::new(())
    }
}

/// About what an [`Object`] takes before its own [`Object::bytes`].
const OBJECT_BYTES: usize = 96;

pub struct Heap {
    pub texts: Slab<Text>,
    pub lists: Slab<List>,
    pub maps: Slab<Table>,
    pub records: Slab<Record>,
    pub closures: Slab<Closure>,
    pub cells: Slab<Value>,
    objects: Slab<Box<dyn Object>>,
    pub equality: Equality,
    /// The bytes that survived the last collection.
    live: usize,
    /// How many more bytes may be allocated before the next one. It is due when this is negative.
    allowance: isize,
    limit: usize,
    stress: bool,
    /// The one-character ASCII strings, which are the first texts and are never freed.
    characters: usize,
}

fn outside_bytes<A: smallvec::Array>(items: &SmallVec<A>) -> usize {
    if items.spilled() { items.capacity() * size_of::<A::Item>() } else { 0 }
}

impl Heap {
    pub fn new(equality: Equality, limit: usize, stress: bool) -> Heap {
        let mut texts = Slab::default();
        let characters = (0..128_u8)
            .map(|code| texts.add(Text::new(CompactString::new(char::from(code).encode_utf8(&mut [0; 4])))))
            .count();
        Heap {
            texts,
            lists: Slab::default(),
            maps: Slab::default(),
            records: Slab::default(),
            closures: Slab::default(),
            cells: Slab::default(),
            objects: Slab::default(),
            equality,
            live: 0,
            allowance: 0,
            limit,
            stress,
            characters,
        }
    }

    /// Counts bytes that an object has just taken.
    #[inline(always)]
    pub fn charge(&mut self, bytes: usize) {
        self.allowance -= bytes as isize;
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.allowance < 0
    }

    /// Fails unless `count` things of `size` bytes fit the limit. Ask before making anything of a size that a program chose.
    pub fn check_room(&self, count: usize, size: usize) -> Result<()> {
        let overdraft = self.allowance.min(0).unsigned_abs();
        let needed = count.saturating_mul(size).saturating_add(self.live + overdraft / 2);
        if needed <= self.limit && count <= u32::MAX as usize { Ok(()) } else { Err(self.out_of_memory()) }
    }

    pub fn out_of_memory(&self) -> Fault {
        Fault::of(Cause::Limit, crate::out_of_memory(self.limit))
    }

    #[inline]
    pub fn text(&mut self, text: impl Into<CompactString>) -> Value {
        let text = Text::new(text.into());
        self.charge(size_of::<Text>() + text.outside_bytes());
        Value::Text(self.texts.add(text))
    }

    #[inline]
    pub fn character(&mut self, character: char) -> Value {
        if character.is_ascii() {
            Value::Text(Id::new(character as usize))
        } else {
            self.text(&*character.encode_utf8(&mut [0; 4]))
        }
    }

    /// The strings, joined.
    pub fn join(&mut self, parts: &[Id<Text>]) -> Result<Value> {
        let length = parts.iter().map(|&part| self.texts[part].len()).sum();
        self.check_room(length, 1)?;
        let mut joined = CompactString::with_capacity(length);
        parts.iter().for_each(|&part| joined.push_str(&self.texts[part]));
        Ok(self.text(joined))
    }

    /// The text of a string value.
    pub fn str(&self, value: Value) -> Option<&str> {
        match value {
            Value::Text(id) => Some(&self.texts[id]),
            _ => None,
        }
    }

    #[inline]
    pub fn list(&mut self, items: impl Into<Items>) -> Id<List> {
        let items = items.into();
        self.charge(size_of::<List>() + outside_bytes(&items));
        let (id, list) = self.lists.claim();
        list.items = items;
        id
    }

    /// A new list of a string's code points.
    pub fn characters(&mut self, text: Id<Text>) -> Result<Id<List>> {
        self.check_room(self.texts[text].length(), size_of::<Value>())?;
        let characters: Vec<char> = self.texts[text].chars().collect();
        let items: Items = characters.into_iter().map(|character| self.character(character)).collect();
        Ok(self.list(items))
    }

    /// A new list of a map's keys.
    pub fn keys(&mut self, map: Id<Table>) -> Id<List> {
        self.list(self.maps[map].iter().map(|entry| entry.key).collect::<Items>())
    }

    #[inline]
    pub fn push(&mut self, list: Id<List>, item: Value) -> Result<()> {
        if self.lists[list].items.len() == self.lists[list].items.capacity() {
            self.reserve(list, 1)?;
        }
        self.lists[list].items.push(item);
        Ok(())
    }

    /// Makes room for `more` items, within the memory limit.
    #[inline(never)]
    pub fn reserve(&mut self, list: Id<List>, more: usize) -> Result<()> {
        self.check_room(more, size_of::<Value>())?;
        let items = &mut self.lists[list].items;
        let before = outside_bytes(items);
        let grown = items.try_reserve(more).map(|()| outside_bytes(items) - before);
        pages::note_buffer(items.as_ptr(), items.capacity());
        let grown = grown.map_err(|_| self.out_of_memory())?;
        self.charge(grown);
        Ok(())
    }

    pub fn map(&mut self, table: Table) -> Id<Table> {
        self.charge(size_of::<Table>() + table.outside_bytes());
        self.maps.add(table)
    }

    #[inline(always)]
    pub fn record(&mut self, class: u32, fields: &[Value]) -> Id<Record> {
        let record = Record::new(class, fields);
        self.charge(size_of::<Record>() + record.outside_bytes());
        self.records.add(record)
    }

    #[inline(always)]
    pub fn closure(&mut self, closure: Closure) -> Value {
        self.charge(size_of::<Closure>() + outside_bytes(&closure.captures));
        Value::Closure(self.closures.add(closure))
    }

    pub fn cell(&mut self, value: Value) -> Value {
        self.charge(size_of::<Value>());
        Value::Cell(self.cells.add(value))
    }

    pub fn object(&mut self, object: impl Object) -> Value {
        self.charge(OBJECT_BYTES + object.bytes());
        Value::Object(self.objects.add(Box::new(object)))
    }

    /// The object that `value` is, if it is a `T`.
    pub fn get<T: Object>(&self, value: Value) -> Option<&T> {
        let Value::Object(id) = value else { return None };
        (&*self.objects[id] as &dyn Any).downcast_ref()
    }

    pub fn get_mut<T: Object>(&mut self, value: Value) -> Option<&mut T> {
        let Value::Object(id) = value else { return None };
        (&mut *self.objects[id] as &mut dyn Any).downcast_mut()
    }
}
