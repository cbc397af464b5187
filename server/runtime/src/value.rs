//! The values of every language.

use std::marker::PhantomData;

use analysis::dynamic::Kinds;

use crate::heap::{Closure, List, Object, Record, Table, Text};

/// Small and `Copy`. The dispatch loop relies on this layout: a tag byte, and a payload at offset 8.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, u8)]
pub enum Value {
    /// What a variable, field or argument holds before it is given a value. No program can get hold of it.
    #[default]
    Unset,
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Id<Text>),
    List(Id<List>),
    Map(Id<Table>),
    /// A struct, variant, tuple or instance.
    Record(Id<Record>),
    Closure(Id<Closure>),
    /// A builtin function: an index into the VM's natives.
    Native(usize),
    /// A value with no contents, numbered by its language: a type or a module, say.
    Atom(usize),
    /// Anything else that a language needs on the heap.
    Object(Id<Box<dyn Object>>),
    /// The home of a variable that closures share.
    Cell(Id<Value>),
}

/// An object's place in its slab. `==` on two is identity.
#[repr(transparent)]
pub struct Id<T>(usize, PhantomData<fn() -> T>);

impl<T> Id<T> {
    pub(crate) fn new(index: usize) -> Id<T> {
        Id(index, PhantomData)
    }

    pub fn index(self) -> usize {
        self.0
    }
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Id<T> {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Id<T>) -> bool {
        self.0 == other.0
    }
}

impl<T> std::fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// Which variant a value is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Tag {
    Unset,
    Nil,
    Bool,
    Int,
    Float,
    Text,
    List,
    Map,
    Record,
    Closure,
    Native,
    Atom,
    Object,
    Cell,
}

/// What tells one value from all others, for a set of values by identity.
pub type Identity = (Tag, u64);

impl Value {
    pub fn is_set(self) -> bool {
        !matches!(self, Value::Unset)
    }

    /// A count or a position.
    pub fn count(count: usize) -> Value {
        Value::Int(count as i64)
    }

    /// An int or a float, as a float.
    pub fn number(self) -> Option<f64> {
        match self {
            Value::Int(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        }
    }

    /// Its kind as the checker knows it, unless that depends on the language.
    pub fn kinds(self) -> Option<Kinds> {
        Some(match self {
            Value::Nil => Kinds::NIL,
            Value::Bool(_) => Kinds::BOOL,
            Value::Int(_) => Kinds::INT,
            Value::Float(_) => Kinds::FLOAT,
            Value::Text(_) => Kinds::STRING,
            Value::List(_) => Kinds::LIST,
            Value::Map(_) => Kinds::MAP,
            Value::Closure(_) | Value::Native(_) => Kinds::FUNCTION,
            _ => return None,
        })
    }

    /// The tag and the payload, which are also the value's [`Identity`].
    #[inline(always)]
    pub fn parts(self) -> (Tag, u64) {
        match self {
            Value::Unset => (Tag::Unset, 0),
            Value::Nil => (Tag::Nil, 0),
            Value::Bool(truth) => (Tag::Bool, truth.into()),
            Value::Int(number) => (Tag::Int, number.cast_unsigned()),
            Value::Float(number) => (Tag::Float, number.to_bits()),
            Value::Text(id) => (Tag::Text, id.0 as u64),
            Value::List(id) => (Tag::List, id.0 as u64),
            Value::Map(id) => (Tag::Map, id.0 as u64),
            Value::Record(id) => (Tag::Record, id.0 as u64),
            Value::Closure(id) => (Tag::Closure, id.0 as u64),
            Value::Native(index) => (Tag::Native, index as u64),
            Value::Atom(index) => (Tag::Atom, index as u64),
            Value::Object(id) => (Tag::Object, id.0 as u64),
            Value::Cell(id) => (Tag::Cell, id.0 as u64),
        }
    }

    #[inline(always)]
    pub fn from_parts(tag: Tag, bits: u64) -> Value {
        let index = bits as usize;
        match tag {
            Tag::Unset => Value::Unset,
            Tag::Nil => Value::Nil,
            Tag::Bool => Value::Bool(bits != 0),
            Tag::Int => Value::Int(bits.cast_signed()),
            Tag::Float => Value::Float(f64::from_bits(bits)),
            Tag::Text => Value::Text(Id::new(index)),
            Tag::List => Value::List(Id::new(index)),
            Tag::Map => Value::Map(Id::new(index)),
            Tag::Record => Value::Record(Id::new(index)),
            Tag::Closure => Value::Closure(Id::new(index)),
            Tag::Native => Value::Native(index),
            Tag::Atom => Value::Atom(index),
            Tag::Object => Value::Object(Id::new(index)),
            Tag::Cell => Value::Cell(Id::new(index)),
        }
    }

    pub fn identity(self) -> Identity {
        self.parts()
    }
}
