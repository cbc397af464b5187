//! Structs, variants, tuples and instances. Programs make millions of small ones, so those take three words.

use crate::value::{Tag, Value};

const INLINE: usize = 2;

#[derive(Clone)]
pub struct Record(Shape);

#[derive(Clone)]
enum Shape {
    /// The tags are kept apart from the payloads, which saves their padding. Unused fields are unset.
    Small {
        length: u8,
        tags: [Tag; INLINE],
        class: u32,
        bits: [u64; INLINE],
    },
    Large {
        class: u32,
        fields: Box<[Value]>,
    },
}

impl Default for Record {
    fn default() -> Record {
        Record::new(0, &[])
    }
}

impl Record {
    #[inline(always)]
    pub fn new(class: u32, fields: &[Value]) -> Record {
        if fields.len() > INLINE {
            return Record(Shape::Large { class, fields: fields.into() });
        }
        let [first, second] = [0, 1].map(|at| fields.get(at).map_or((Tag::Unset, 0), |field| field.parts()));
        Record(Shape::Small { length: fields.len() as u8, tags: [first.0, second.0], class, bits: [first.1, second.1] })
    }

    /// An index into the VM's classes.
    #[inline(always)]
    pub fn class(&self) -> u32 {
        let (Shape::Small { class, .. } | Shape::Large { class, .. }) = self.0;
        class
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        match &self.0 {
            Shape::Small { length, .. } => usize::from(*length),
            Shape::Large { fields, .. } => fields.len(),
        }
    }

    /// The field at `position`, which is unset beyond the last.
    #[inline(always)]
    pub fn get(&self, position: usize) -> Value {
        match &self.0 {
            Shape::Small { tags, bits, .. } if position < INLINE => Value::from_parts(tags[position], bits[position]),
            Shape::Small { .. } => Value::Unset,
            Shape::Large { fields, .. } => fields.get(position).copied().unwrap_or_default(),
        }
    }

    /// Sets the field at `position`. Beyond the last, the record grows, with unset fields between.
    #[inline(always)]
    pub fn set(&mut self, position: usize, value: Value) {
        match &mut self.0 {
            Shape::Small { length, tags, bits, .. } if position < INLINE => {
                (tags[position], bits[position]) = value.parts();
                *length = (*length).max(position as u8 + 1);
            }
            Shape::Large { fields, .. } if position < fields.len() => fields[position] = value,
            _ => self.grow(position, value),
        }
    }

    #[cold]
    fn grow(&mut self, position: usize, value: Value) {
        self.0 =
            Shape::Large { class: self.class(), fields: (0..position).map(|at| self.get(at)).chain([value]).collect() };
    }

    pub fn fields(&self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (0..self.len()).map(|position| self.get(position))
    }

    pub(super) fn outside_bytes(&self) -> usize {
        if self.len() > INLINE { self.len() * size_of::<Value>() } else { 0 }
    }
}
