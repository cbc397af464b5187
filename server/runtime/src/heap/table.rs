//! Maps that keep their keys in order. Comparing keys needs the heap, so the caller brings the hash and the test.

use hashbrown::HashTable;

use crate::value::Value;

/// Up to this many entries, a scan beats an index.
const SCANNED: usize = 8;

#[derive(Default, Clone)]
pub struct Table {
    /// A removed entry stays, with an unset key, until the table is compacted.
    entries: Vec<Entry>,
    index: Option<Box<HashTable<u32>>>,
    removed: usize,
    /// The language's own use. While it is set, every write takes the language's slow path.
    pub link: Value,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub key: Value,
    pub value: Value,
    pub hash: u32,
}

/// hashbrown wants entropy in the top bits as well as the bottom ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Table {
    pub fn with_capacity(entries: usize) -> Table {
        Table { entries: Vec::with_capacity(entries), ..Table::default() }
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.removed
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.key.is_set())
    }

    /// The entries by position, removed ones included.
    #[inline(always)]
    pub fn slots(&self) -> &[Entry] {
        &self.entries
    }

    #[inline(always)]
    pub fn set_at(&mut self, position: usize, value: Value) {
        self.entries[position].value = value;
    }

    /// The position of the entry with this hash whose key passes `matches`.
    #[inline(always)]
    pub fn find(&self, hash: u32, mut matches: impl FnMut(Value) -> bool) -> Option<usize> {
        let mut is_it = |entry: &Entry| entry.hash == hash && matches(entry.key);
        match &self.index {
            Some(index) => index.find(spread(hash), |&at| is_it(&self.entries[at as usize])).map(|&at| at as usize),
            None => self.entries.iter().position(is_it),
        }
    }

    /// Adds an entry whose key the table doesn't have.
    pub(super) fn append(&mut self, entry: Entry) {
        self.entries.push(entry);
        let entries = &self.entries;
        match &mut self.index {
            Some(index) => {
                _ = index.insert_unique(spread(entry.hash), entries.len() as u32 - 1, |&at| {
                    spread(entries[at as usize].hash)
                })
            }
            None if entries.len() > SCANNED => self.reindex(),
            None => {}
        }
    }

    pub(super) fn remove_at(&mut self, position: usize) -> Value {
        let entry = self.entries[position];
        self.entries[position] = Entry { key: Value::Unset, value: Value::Unset, ..entry };
        self.removed += 1;
        if let Some(found) = self
            .index
            .as_mut()
            .and_then(|index| index.find_entry(spread(entry.hash), |&at| at as usize == position).ok())
        {
            found.remove();
        }
        if self.removed > self.len() {
            self.entries.retain(|entry| entry.key.is_set());
            self.removed = 0;
            self.reindex();
        }
        entry.value
    }

    fn reindex(&mut self) {
        let entries = &self.entries;
        let mut index = HashTable::with_capacity(entries.len() * 2);
        for (at, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.key.is_set()) {
            index.insert_unique(spread(entry.hash), at as u32, |&at| spread(entries[at as usize].hash));
        }
        self.index = Some(Box::new(index));
    }

    pub(super) fn is_full(&self) -> bool {
        self.entries.len() == self.entries.capacity()
    }

    pub(super) fn outside_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>() + self.index.as_ref().map_or(0, |index| index.allocation_size())
    }
}
