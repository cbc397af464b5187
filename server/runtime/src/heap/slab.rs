//! Storage for the objects of one type, with the collector's bits beside them.

use crate::value::Id;

const WORD: usize = u64::BITS as usize;

pub struct Slab<T> {
    /// A free slot holds the default, so a stale id reads an empty object and never bad memory.
    items: Vec<T>,
    used: Vec<u64>,
    marked: Vec<u64>,
    /// All the words of `used` before this one are full.
    cursor: usize,
}

impl<T> Default for Slab<T> {
    fn default() -> Slab<T> {
        Slab { items: Vec::new(), used: Vec::new(), marked: Vec::new(), cursor: 0 }
    }
}

impl<T: Default> Slab<T> {
    /// A free slot, which holds the default.
    #[inline(always)]
    pub fn claim(&mut self) -> (Id<T>, &mut T) {
        if self.used.get(self.cursor).is_none_or(|&word| word == u64::MAX) {
            self.find_room();
        }
        let word = &mut self.used[self.cursor];
        let index = self.cursor * WORD + word.trailing_ones() as usize;
        *word |= *word + 1;
        (Id::new(index), &mut self.items[index])
    }

    #[inline(always)]
    pub fn add(&mut self, item: T) -> Id<T> {
        let (id, slot) = self.claim();
        *slot = item;
        id
    }

    #[inline(never)]
    fn find_room(&mut self) {
        self.cursor += self.used[self.cursor..].iter().take_while(|&&word| word == u64::MAX).count();
        if self.cursor == self.used.len() {
            self.used.push(0);
            self.marked.push(0);
            if self.items.capacity() < self.used.len() * WORD {
                self.items.reserve(WORD);
                super::pages::note_buffer(self.items.as_ptr(), self.items.capacity());
            }
            self.items.resize_with(self.used.len() * WORD, T::default);
        }
    }

    /// Marks an object as reachable, and says whether that is news.
    #[inline]
    pub fn mark(&mut self, id: Id<T>) -> bool {
        let (word, bit) = (&mut self.marked[id.index() / WORD], 1 << (id.index() % WORD));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    /// Frees what isn't marked, and clears the marks.
    pub fn sweep(&mut self) {
        for ((used, marked), items) in self.used.iter_mut().zip(&mut self.marked).zip(self.items.chunks_exact_mut(WORD))
        {
            let mut dead = *used & !*marked;
            while dead != 0 {
                items[dead.trailing_zeros() as usize] = T::default();
                dead &= dead - 1;
            }
            *used = std::mem::take(marked);
        }
        self.cursor = 0;
    }
}

impl<T> std::ops::Index<Id<T>> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: Id<T>) -> &T {
        &self.items[id.index()]
    }
}

impl<T> std::ops::IndexMut<Id<T>> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.items[id.index()]
    }
}
