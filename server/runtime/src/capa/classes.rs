//! The classes of Capa's records: the built-in ones, tuples, and the program's own structs and variants.

use analysis::capa::{Global, ItemKind, Visible, definition};
use analysis::hir::Name;

use super::library::capabilities::Capability;
use super::program::Program;
use crate::fault::{Fault, Result};
use crate::value::{Id, Value};
use crate::vm::{Class, Vm};

/// The built-in classes in the order of their numbers, each with the type that it belongs to.
const BUILTINS: [(&str, &str); 14] = [
    ("None", "Option"),
    ("Some", "Option"),
    ("Ok", "Result"),
    ("Err", "Result"),
    ("JNull", "JsonValue"),
    ("JBool", "JsonValue"),
    ("JNum", "JsonValue"),
    ("JStr", "JsonValue"),
    ("JArr", "JsonValue"),
    ("JObj", "JsonValue"),
    ("IoError", "IoError"),
    ("Range", "Range"),
    ("Set", "Set"),
    ("", ""),
];

pub const NONE: u32 = 0;
pub const SOME: u32 = 1;
pub const OK: u32 = 2;
pub const ERR: u32 = 3;
pub const JSON_NULL: u32 = 4;
pub const JSON_BOOL: u32 = 5;
pub const JSON_NUMBER: u32 = 6;
pub const JSON_STRING: u32 = 7;
pub const JSON_ARRAY: u32 = 8;
pub const JSON_OBJECT: u32 = 9;
pub const IO_ERROR: u32 = 10;
/// Its start, and the Int after its last, which is nil where that would overflow.
pub const RANGE: u32 = 11;
/// Its one field is a map, whose keys are the items.
pub const SET: u32 = 12;
pub const PAIR: u32 = 13;

/// The names under which a tuple's items are its fields. No program can write them.
fn positions(size: usize) -> impl Iterator<Item = Name> {
    (0..size).map(|position| position.to_string().into())
}

/// Registers the built-in classes, and makes the one `None`, before anything else is compiled.
pub fn prepare(vm: &mut Vm) {
    if !vm.classes.is_empty() {
        return;
    }
    for (name, _) in BUILTINS {
        vm.add_class(Class { name: name.into(), ..Class::default() });
    }
    vm.classes[IO_ERROR as usize].fields = ["message", "cause"].map(Name::from).into_iter().collect();
    vm.classes[PAIR as usize].fields = positions(2).collect();
    let only = record(vm, NONE, &[]);
    assert_eq!(only, none(), "`None` must be the first record");
    vm.add_constant(only);
}

#[inline(always)]
pub fn none() -> Value {
    Value::Record(Id::new(0))
}

#[inline(always)]
pub fn record(vm: &mut Vm, class: u32, fields: &[Value]) -> Value {
    Value::Record(vm.heap.record(class, fields))
}

#[inline(always)]
pub fn option(vm: &mut Vm, value: Option<Value>) -> Value {
    value.map_or(none(), |value| record(vm, SOME, &[value]))
}

/// The class of a record, and its first field.
#[inline(always)]
pub fn opened(vm: &Vm, value: Value) -> Option<(u32, Value)> {
    let Value::Record(record) = value else { return None };
    let record = &vm.heap.records[record];
    Some((record.class(), record.get(0)))
}

pub fn tuple(vm: &mut Vm, size: usize) -> u32 {
    let known = if size == 2 { Some(PAIR) } else { vm.state::<Program>().tuples.get(&size).copied() };
    known.unwrap_or_else(|| {
        let class = vm.add_class(Class { name: Name::default(), fields: positions(size).collect() });
        vm.state::<Program>().tuples.insert(size, class);
        class
    })
}

pub fn is_tuple(vm: &Vm, value: Value) -> bool {
    vm.class_of(value).is_some_and(|class| class.name.is_empty())
}

/// The class of a built-in variant, or of `IoError`.
pub fn builtin(name: &str) -> Option<u32> {
    BUILTINS[..=IO_ERROR as usize].iter().position(|(known, _)| *known == name).map(|class| class as u32)
}

/// The class of one of the program's structs or variants.
pub fn declared(vm: &mut Vm, Visible { global, kind, .. }: &Visible) -> u32 {
    let fields: Vec<_> = definition(vm.db, global).fields.keys().cloned().collect();
    let key @ (global, _) = &(super::program::original(vm, global), fields.clone());
    if let Some(&class) = vm.state::<Program>().classes.get(key) {
        return class;
    }
    let class = vm.add_class(Class { name: global.name.clone(), fields: fields.into_iter().collect() });
    let owner = match kind {
        ItemKind::Variant(sum) => Global { file: global.file, name: sum.clone() },
        _ => global.clone(),
    };
    let program = vm.state::<Program>();
    program.classes.insert(key.clone(), class);
    program.owners.insert(class, owner);
    class
}

/// The name under which the library lists the methods of `value`.
pub fn builtin_type(vm: &Vm, value: Value) -> Option<&'static str> {
    match value {
        Value::Text(_) => Some("String"),
        Value::List(_) => Some("List"),
        Value::Map(_) => Some("Map"),
        Value::Record(record) => {
            BUILTINS[..PAIR as usize].get(vm.heap.records[record].class() as usize).map(|(_, owner)| *owner)
        }
        _ => vm.heap.get::<Capability>(value).map(Capability::name),
    }
}

/// Calls a variant that was passed as a function, which is an atom with the number of its class.
pub fn construct(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Atom(class), payloads @ ..] = arguments else { return Err(Fault::arguments()) };
    Ok(record(vm, *class as u32, payloads))
}
