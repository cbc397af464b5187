//! Types as values, and matching values against type patterns.

use analysis::dynamic::Kinds;
use analysis::library::Tag;
use analysis::noja::{BUFFER, DIRECTORY, FILE_HANDLE, PATTERN};

use super::Noja;
use super::library::buffers::Buffer;
use super::library::files::{Directory, OpenedFile};
use crate::fault::{Fault, Result};
use crate::heap::{MAX_DATA_DEPTH, too_deep};
use crate::semantics::{Natives, Semantics};
use crate::value::Value;
use crate::vm::Vm;

/// The classes of the records `?a` and `a | b`.
pub(super) const NULLABLE: u32 = 0;
pub(super) const SUM: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    OfTypes,
    None,
    Bool,
    Int,
    Float,
    String,
    List,
    Map,
    Buffer,
    File,
    Directory,
    Nullable,
    Sum,
    Func,
    NFunc,
    Any,
    Module,
}

/// The atoms below this one are modules, numbered as builtins.
const FIRST_TYPE: usize = 1 << 16;
const ANY: Value = Value::Atom(FIRST_TYPE - 1);

const NAMES: [&str; 17] = [
    "Type",
    "None",
    "bool",
    "int",
    "float",
    "String",
    "List",
    "Map",
    "Buffer",
    "File",
    "Directory",
    "NullableType",
    "SumType",
    "function",
    "native function",
    "AnyType",
    "static map",
];

impl Type {
    pub const fn value(self) -> Value {
        Value::Atom(FIRST_TYPE + self as usize)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// The checker's kind for a value of this type, where [`Value::kinds`] has none.
    pub fn kinds(self) -> Kinds {
        match self {
            Type::OfTypes => Kinds::TYPE,
            Type::Buffer => BUFFER,
            Type::File => FILE_HANDLE,
            Type::Directory => DIRECTORY,
            Type::Module => Kinds::MODULE,
            _ => PATTERN,
        }
    }
}

/// The name of the type that `value` is, if it is one.
pub(super) fn name_of(value: Value) -> Option<&'static str> {
    let Value::Atom(atom) = value else { return None };
    NAMES.get(atom.checked_sub(FIRST_TYPE)?).copied()
}

pub(super) fn type_of(vm: &Vm, value: Value) -> Type {
    match value {
        Value::Bool(_) => Type::Bool,
        Value::Int(_) => Type::Int,
        Value::Float(_) => Type::Float,
        Value::Text(_) => Type::String,
        Value::List(_) => Type::List,
        Value::Map(_) => Type::Map,
        Value::Record(record) if vm.heap.records[record].class() == SUM => Type::Sum,
        Value::Record(_) => Type::Nullable,
        Value::Native(native) if vm.declaration(native).is_some_and(|builtin| !builtin.has_tag(Tag::Func)) => {
            Type::NFunc
        }
        Value::Native(_) | Value::Closure(_) => Type::Func,
        Value::Atom(FIRST_TYPE..) => Type::OfTypes,
        Value::Atom(_) if value == ANY => Type::Any,
        Value::Atom(_) => Type::Module,
        Value::Object(_) if vm.heap.get::<Buffer>(value).is_some() => Type::Buffer,
        Value::Object(_) if vm.heap.get::<OpenedFile>(value).is_some() => Type::File,
        Value::Object(_) if vm.heap.get::<Directory>(value).is_some() => Type::Directory,
        _ => Type::None,
    }
}

fn either(vm: &mut Vm, left: Type, right: Type) -> Result<Value> {
    Ok(Value::Record(vm.heap.record(SUM, &[left.value(), right.value()])))
}

pub(super) const NATIVES: Natives = &[
    ("Type", |_, _| Ok(Type::OfTypes.value())),
    ("None", |_, _| Ok(Type::None.value())),
    ("bool", |_, _| Ok(Type::Bool.value())),
    ("int", |_, _| Ok(Type::Int.value())),
    ("float", |_, _| Ok(Type::Float.value())),
    ("String", |_, _| Ok(Type::String.value())),
    ("List", |_, _| Ok(Type::List.value())),
    ("Map", |_, _| Ok(Type::Map.value())),
    ("Buffer", |_, _| Ok(Type::Buffer.value())),
    ("File", |_, _| Ok(Type::File.value())),
    ("Directory", |_, _| Ok(Type::Directory.value())),
    ("NullableType", |_, _| Ok(Type::Nullable.value())),
    ("SumType", |_, _| Ok(Type::Sum.value())),
    ("Func", |_, _| Ok(Type::Func.value())),
    ("NFunc", |_, _| Ok(Type::NFunc.value())),
    ("any", |_, _| Ok(ANY)),
    ("Numeric", |vm, _| either(vm, Type::Int, Type::Float)),
    ("Callable", |vm, _| either(vm, Type::Func, Type::NFunc)),
    ("Collection", |vm, _| either(vm, Type::List, Type::Map)),
    ("type", |vm, value| Ok(type_of(vm, value[0]).value())),
    ("typename", |vm, value| Ok(vm.intern(type_of(vm, value[0]).name()))),
    ("istypeof", |vm, arguments| matches(vm, arguments[0], arguments[1], 0).map(Value::Bool)),
];

/// Takes a pattern, an argument, and the start of the message for when they don't match.
pub(super) fn assert_argument(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if matches(vm, arguments[0], arguments[1], 0).map_err(Fault::at_caller)? {
        return Ok(Value::Nil);
    }
    let wanted = vm.heap.str(arguments[2]).unwrap_or_default();
    let unlike = if matches!(arguments[1], Value::List(_) | Value::Map(_)) { " that doesn't match" } else { "" };
    Err(Fault::new(format!("{wanted}, but gets {}{unlike}", Noja.describe(vm, arguments[1]))).at_caller())
}

fn matches(vm: &mut Vm, pattern: Value, value: Value, depth: usize) -> Result<bool> {
    let pairs: Vec<(Value, Option<Value>)> = match (pattern, value) {
        (Value::Atom(_), _) => return Ok(pattern == ANY || pattern == type_of(vm, value).value()),
        _ if depth > MAX_DATA_DEPTH => return Err(too_deep("match a type")),
        (Value::Record(record), _) => {
            let record = vm.heap.records[record].clone();
            vm.spend(1)?;
            for choice in record.fields() {
                if analysis::deep(|| matches(vm, choice, value, depth + 1))? {
                    return Ok(true);
                }
            }
            return Ok(record.class() == NULLABLE && value == Value::Nil);
        }
        (Value::List(patterns), Value::List(list)) => {
            let items = &vm.heap.lists[list].items;
            vm.heap.lists[patterns]
                .items
                .iter()
                .enumerate()
                .map(|(position, &pattern)| (pattern, items.get(position).copied()))
                .collect()
        }
        (Value::Map(patterns), Value::Map(map)) => {
            vm.heap.maps[patterns].iter().map(|entry| (entry.value, vm.heap.lookup(map, entry.key))).collect()
        }
        _ => return Ok(false),
    };
    vm.spend(pairs.len())?;
    for (pattern, part) in pairs {
        if !part.map_or(Ok(false), |part| analysis::deep(|| matches(vm, pattern, part, depth + 1)))? {
            return Ok(false);
        }
    }
    Ok(true)
}
