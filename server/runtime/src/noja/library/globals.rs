//! The builtins that belong to no module.

use analysis::imported_path;
use syntax::Language;

use super::{buffers, callable_entry, flag, text};
use crate::fault::{Fault, Result};
use crate::heap::{Items, Table};
use crate::noja::{Noja, copy_key, print};
use crate::semantics::{Natives, Semantics};
use crate::value::Value;
use crate::vm::{Storage, Vm};

pub(super) const NATIVES: Natives = &[
    ("print", |vm, values| {
        let text = vm.printed(values)?;
        vm.write(&text).map(|()| Value::Nil)
    }),
    ("input", |vm, _| Ok(vm.read_line()?.map_or(Value::Nil, |line| vm.heap.text(line)))),
    ("count", |vm, collection| length(vm, collection[0]).map(Value::count).ok_or_else(Fault::arguments)),
    ("keysof", |vm, collection| keys(vm, collection[0])),
    ("assert", assert),
    ("error", |vm, message| Err(Fault::new(text(vm, message[0])?))),
    ("import", import),
    ("getCurrentWorkingDirectory", |vm, _| {
        let folder =
            vm.host.system("the working folder")?.working_folder().map_err(|error| Fault::new(error.to_string()))?;
        Ok(vm.heap.text(folder.to_string_lossy()))
    }),
    ("getCurrentScriptLocation", |vm, _| Ok(vm.heap.text(script_path(vm).to_string_lossy()))),
    ("getCurrentScriptDirectory", |vm, _| Ok(vm.heap.text(script_path(vm).with_file_name("").to_string_lossy()))),
    ("append", |vm, arguments| match *arguments {
        [Value::List(list), item] => vm.heap.push(list, item).map(|()| Value::Nil),
        _ => Err(Fault::arguments()),
    }),
    ("isCallable", |_, value| Ok(Value::Bool(matches!(value[0], Value::Closure(_) | Value::Native(_))))),
    ("toString", print::to_string),
    ("makeIterator", make_iterator),
];

fn length(vm: &Vm, collection: Value) -> Option<usize> {
    match collection {
        Value::List(list) => Some(vm.heap.lists[list].items.len()),
        Value::Map(map) => Some(vm.heap.maps[map].len()),
        Value::Text(text) => Some(vm.heap.texts[text].length()),
        _ => buffers::bytes(&vm.heap, collection).map(<[u8]>::len),
    }
}

fn keys(vm: &mut Vm, collection: Value) -> Result<Value> {
    let Some(count) = length(vm, collection) else { return Ok(Value::Nil) };
    vm.heap.check_room(count, size_of::<Value>())?;
    let keys = match collection {
        Value::Map(map) => {
            let keys: Items = vm.heap.maps[map].iter().map(|entry| entry.key).collect();
            keys.into_iter().map(|key| copy_key(vm, key)).collect::<Result<Items>>()?
        }
        _ => (0..count).map(Value::count).collect(),
    };
    Ok(Value::List(vm.heap.list(keys)))
}

fn assert(_: &mut Vm, conditions: &[Value]) -> Result<Value> {
    match conditions.iter().find(|&&condition| condition != Value::Bool(true)) {
        None => Ok(Value::Nil),
        Some(Value::Bool(_)) => Err(Fault::new("this assertion doesn't hold")),
        Some(_) => Err(Fault::arguments()),
    }
}

fn script_path<'r>(vm: &Vm<'r>) -> &'r std::path::Path {
    vm.current_file().map_or("".as_ref(), |file| file.path(vm.db))
}

fn import(vm: &mut Vm, path: &[Value]) -> Result<Value> {
    let written = text(vm, path[0])?.to_owned();
    let path = imported_path(script_path(vm), &written);
    let file = vm.host.reread(vm.db, &path, Language::Noja);
    vm.check_import(file, &written)?;
    let script = vm.load(file, Storage::Map)?;
    let variables = Value::Map(vm.heap.map(Table::default()));
    vm.call(script, &[variables])
}

fn make_iterator(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [collection @ (Value::List(_) | Value::Map(_)), use_method] = *arguments else {
        return Err(Fault::arguments());
    };
    if flag(use_method)?
        && let Some(method) = callable_entry(vm, collection, "iter")
    {
        return vm.call(method, &[collection]);
    }
    let next = Value::Native(vm.add_native(next) as usize);
    let entries = [("set", collection), ("keys", keys(vm, collection)?), ("index", Value::Nil), ("next", next)];
    let iterator = vm.heap.map(Table::with_capacity(entries.len()));
    for (name, value) in entries {
        let key = vm.intern(name);
        vm.heap.insert(iterator, key, value);
    }
    Ok(Value::Map(iterator))
}

/// An iterator's `next`.
fn next(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let Some(&Value::Map(iterator)) = arguments.first() else {
        return Err(Fault::new("`next` needs its iterator").with_help("call it as `it->next()`"));
    };
    let names = ["set", "keys", "index"].map(|name| vm.intern(name));
    let [collection, keys, index] = names.map(|name| vm.heap.lookup(iterator, name).unwrap_or(Value::Nil));
    let Value::List(keys) = keys else { return Err(Fault::arguments()) };
    let position = super::optional_int(index)?.map_or(0, |last| last.saturating_add(1));
    let Some(&key) = vm.heap.lists[keys].items.get(position as usize) else { return Ok(Value::Nil) };
    vm.heap.insert(iterator, names[2], Value::Int(position));
    vm.offer(&[key, Value::Int(position)]);
    Noja.index(vm, collection, key)
}
