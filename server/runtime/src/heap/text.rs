//! Strings. They never change, and all five languages count and index them by code point.

use std::cell::Cell;
use std::hash::Hasher;

use compact_str::CompactString;

#[derive(Default)]
pub struct Text {
    text: CompactString,
    /// Zero until it is first needed, like `length`.
    hash: Cell<u32>,
    length: Cell<u32>,
    /// The last position looked up, with its byte offset, so that walking a text that isn't ASCII takes linear time.
    cursor: Cell<(u32, u32)>,
}

impl Text {
    pub fn new(text: CompactString) -> Text {
        Text { text, ..Text::default() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    #[inline]
    pub fn hash(&self) -> u32 {
        if self.hash.get() == 0 {
            let mut hasher = rustc_hash::FxHasher::default();
            hasher.write(self.text.as_bytes());
            self.hash.set((hasher.finish() as u32).max(1));
        }
        self.hash.get()
    }

    /// The number of code points.
    #[inline]
    pub fn length(&self) -> usize {
        if self.length.get() == 0 {
            self.length.set(self.text.chars().count() as u32);
        }
        self.length.get() as usize
    }

    /// The byte offset of the code point at `position`, or of the end if that is the length.
    pub fn offset(&self, position: usize) -> Option<usize> {
        let length = self.length();
        if position >= length || length == self.text.len() {
            return (position <= length).then_some(if position == length { self.text.len() } else { position });
        }
        let (known, at) = (self.cursor.get().0 as usize, self.cursor.get().1 as usize);
        let offset = match position.checked_sub(known) {
            Some(ahead) => at + self.text[at..].char_indices().nth(ahead)?.0,
            None => self.text[..at].char_indices().nth_back(known - position - 1)?.0,
        };
        self.cursor.set((position as u32, offset as u32));
        Some(offset)
    }

    pub fn char_at(&self, position: usize) -> Option<char> {
        self.text[self.offset(position)?..].chars().next()
    }

    /// The code points from `start` up to `end`, if that is a range within the text.
    pub fn slice(&self, start: usize, end: usize) -> Option<&str> {
        self.text.get(self.offset(start)?..self.offset(end)?)
    }

    pub(super) fn outside_bytes(&self) -> usize {
        if self.text.is_heap_allocated() { self.text.capacity() } else { 0 }
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}
