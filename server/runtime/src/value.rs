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

/// What tells one value from all others, for a set of values by identity.
pub type Identity = (std::mem::Discriminant<Value>, u64);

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

    pub fn identity(self) -> Identity {
        let bits = match self {
            Value::Unset | Value::Nil => 0,
            Value::Bool(truth) => truth.into(),
            Value::Int(number) => number.cast_unsigned(),
            Value::Float(number) => number.to_bits(),
            Value::Native(index) | Value::Atom(index) => index as u64,
            Value::Text(Id(index, _))
            | Value::List(Id(index, _))
            | Value::Map(Id(index, _))
            | Value::Record(Id(index, _))
            | Value::Closure(Id(index, _))
            | Value::Object(Id(index, _))
            | Value::Cell(Id(index, _)) => index as u64,
        };
        (std::mem::discriminant(&self), bits)
    }
}
