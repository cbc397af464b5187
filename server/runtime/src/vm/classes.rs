//! The kinds of record that a run has.

use analysis::hir::Name;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Vm;
use crate::value::Value;

/// A struct, a variant or a class. What else there is to know of it, such as its methods, the language keeps.
#[derive(Default)]
pub struct Class {
    pub name: Name,
    /// The fields by position. Once one is set, `record.name` reads and writes it with no help from the language.
    /// A language may add to them at any time.
    pub fields: IndexSet<Name, FxBuildHasher>,
}

impl Vm<'_> {
    pub fn add_class(&mut self, class: Class) -> u32 {
        self.classes.push(class);
        self.classes.len() as u32 - 1
    }

    /// The class of `value`, if it is a record.
    pub fn class_of(&self, value: Value) -> Option<&Class> {
        let Value::Record(record) = value else { return None };
        self.classes.get(self.heap.records[record].class() as usize)
    }

    /// Reads a field of a record, if it is set, and remembers where it was.
    pub(super) fn record_field(&mut self, receiver: Value, site: u32) -> Option<Value> {
        let Value::Record(record) = receiver else { return None };
        let position = self.class_of(receiver)?.fields.get_index_of(self.heap.str(self.sites[site as usize].name)?)?;
        let (record, site) = (&self.heap.records[record], &mut self.sites[site as usize]);
        (site.shape, site.position) = (record.class(), position as u32);
        Some(record.get(position)).filter(|value| value.is_set())
    }
}
