//! Files as modules: loading them, and their functions and variables.
//!
//! A module variable is a global slot of its file, named `@@.name`. A module's name is a slot of the entry file.

use std::path::Path;

use analysis::hir::Name;
use analysis::tht::modules::{called, fault_in, file_at, interface, name_in, place, root};
use analysis::{File, Unreadable};
use rustc_hash::FxHashMap;
use syntax::Language;

use super::library::typed::{self, TypedString};
use super::library::{new_map, text};
use super::values::MapTraits;
use super::{print, state};
use crate::fault::{Fault, Result};
use crate::heap::Object;
use crate::host::Sealed;
use crate::semantics::Method;
use crate::value::Value;
use crate::vm::{Storage, Vm};

const VARIABLE_PREFIX: &str = "@@.";

pub struct Module {
    pub file: File,
    pub name: Name,
    /// Each function's slot, and whether it is public.
    pub functions: FxHashMap<Name, (u32, bool)>,
    pub class: Option<u32>,
    has_started: bool,
}

impl Object for Module {}

/// The module of `file`, whether or not that has run.
pub fn module_of(vm: &mut Vm, file: File) -> Value {
    let file = vm.original(file);
    state(vm).modules.get(&file).copied().unwrap_or_else(|| {
        let declared = interface(vm.db, file).functions.iter();
        let functions =
            declared.map(|(name, header)| (name.clone(), (vm.global_slot(file, name), header.is_public))).collect();
        let name = file.path(vm.db).file_stem().unwrap_or_default().to_string_lossy().into();
        let module = vm.heap.object(Module { file, name, functions, class: None, has_started: false });
        vm.add_constant(module);
        state(vm).modules.insert(file, module);
        module
    })
}

/// The slot of the module that `name` refers to in every file. `file` is the one that asks.
pub fn name_slot(vm: &mut Vm, file: File, name: &str) -> u32 {
    let entry = state(vm).entry.as_ref().map_or(file, |&(entry, _)| entry);
    vm.global_slot(entry, &format!("module {name}").into())
}

pub fn variable_slot(vm: &mut Vm, file: File, name: &str) -> u32 {
    vm.global_slot(file, &VARIABLE_PREFIX.chars().chain(name.chars()).collect())
}

/// Runs `file` unless it has started already, and gives its module.
fn start(vm: &mut Vm, file: File) -> Result<Value> {
    let module = module_of(vm, file);
    let Some(Module { name, has_started, .. }) = vm.heap.get_mut(module) else { return Ok(module) };
    let (name, is_new) = (name.clone(), !std::mem::replace(has_started, true));
    let slot = name_slot(vm, file, &name);
    vm.globals[slot as usize] = module;
    if is_new {
        let script = vm.load(file, Storage::Slots)?;
        vm.call(script, &[])?;
    }
    Ok(module)
}

pub fn run_program(vm: &mut Vm, file: File) -> Result<()> {
    state(vm).entry = Some((file, root(vm.db, file.path(vm.db))));
    start(vm, file)?;
    if !interface(vm.db, file).functions.contains_key("main") || called(vm.db, file).contains("main") {
        return Ok(());
    }
    let slot = vm.global_slot(file, &"main".into());
    let result = vm.call(vm.globals[slot as usize], &[])?;
    let shown = match result {
        Value::Map(_) => print::compact_json(vm, result)?,
        _ if vm.heap.get::<TypedString>(result).is_some_and(|it| matches!(it.kind, "html" | "json")) => {
            typed::rendered(vm, result)?
        }
        _ => return Ok(()),
    };
    vm.write(&(shown + "\n"))
}

pub fn load(vm: &mut Vm, path: &[Value]) -> Result<Value> {
    let path = text(vm, path[0])?.into_owned();
    if let Some(fault) = fault_in(&path) {
        return Err(Fault::new(fault));
    }
    let (entry, root) = state(vm).entry.clone().ok_or_else(Fault::arguments)?;
    let (db, place) = (vm.db, place(&root, vm.current_file().unwrap_or(entry).path(vm.db), &path));
    let run = |vm: &mut Vm, file, written: &str| vm.check_import(file, written).and_then(|()| start(vm, file));
    if name_in(&path) != "*" {
        return run(vm, file_at(db, &place), &format!("{path}.tht"));
    }
    let mut paths = match vm.host.entries(db, place.parent().unwrap_or(&root)) {
        Ok(paths) => paths,
        Err(Unreadable::Missing) => Vec::new(),
        Err(Unreadable::Withheld) => return Err(Sealed("files").into()),
        Err(reason) => return Err(Fault::new(format!("`{path}` can't be loaded: {reason}"))),
    };
    // As in a shell, `*` passes over hidden files, such as the `._Name.tht` that a Mac leaves on other disks.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| Language::from_path(path) == Some(Language::Tht) && !is_hidden(path));
    if paths.is_empty() {
        return Err(Fault::new(format!("no file fits `{path}`")));
    }
    let mut modules = Vec::new();
    for path in &paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let module = run(vm, db.file(path, Language::Tht), &name)?;
        modules.push((name, module));
    }
    Ok(new_map(vm, modules))
}

/// Checks giving a constant, whose name and present value come first, the third value.
pub fn first_value(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let &[name, old, new] = values else { return Err(Fault::arguments()) };
    if old.is_set() {
        return Err(Fault::new(format!("`@@.{}` is a constant, so it can't be set twice", text(vm, name)?))
            .with_help("a module variable's name starts in lower case"));
    }
    if let Value::Map(map) = new {
        MapTraits { is_constant: true, ..MapTraits::of(&vm.heap, map) }.give_to(&mut vm.heap, map);
    }
    Ok(new)
}

/// The module's variables and constants that are set.
pub fn variables(vm: &Vm, module: Value) -> Vec<(Name, Value)> {
    let slots = vm.heap.get::<Module>(module).map(|module| vm.global_slots(module.file)).unwrap_or_default();
    let variable =
        |(name, slot): (Name, u32)| Some((name.strip_prefix(VARIABLE_PREFIX)?.into(), vm.globals[slot as usize]));
    slots.into_iter().filter_map(variable).filter(|(_, value)| value.is_set()).collect()
}

/// Whether the current function is one of `file`'s.
fn is_running(vm: &Vm, file: File) -> bool {
    vm.current_file().map(|current| vm.original(current)) == Some(file)
}

pub fn constant(vm: &mut Vm, module: Value, name: &str) -> Result<Option<Value>> {
    let Some(&Module { file, .. }) = vm.heap.get(module) else { return Ok(None) };
    let slot = variable_slot(vm, file, name);
    match Some(vm.globals[slot as usize]).filter(|value| value.is_set()) {
        Some(_) if !name.starts_with(char::is_uppercase) && !is_running(vm, file) => {
            Err(Fault::new(format!("`{name}` is private to its module"))
                .with_help("only constants, whose names start with a capital, can be read from outside"))
        }
        found => Ok(found),
    }
}

pub fn function(vm: &mut Vm, module: Value, name: &str) -> Result<Option<Method>> {
    let Some(module) = vm.heap.get::<Module>(module) else { return Ok(None) };
    let (file, is_inside) = (module.file, is_running(vm, module.file));
    let slot = match module.functions.get(name) {
        Some(&(_, false)) if !is_inside => {
            let fault = Fault::new(format!("`{name}` is private to `{}`", module.name));
            return Err(fault.with_help("write `public` before its `fun`"));
        }
        Some(&(slot, _)) => slot,
        // A module variable may hold a function.
        None if is_inside || name.starts_with(char::is_uppercase) => variable_slot(vm, file, name),
        None => return Ok(None),
    };
    let callee = Some(vm.globals[slot as usize]).filter(|callee| callee.is_set());
    Ok(callee.map(|callee| Method { callee, takes_receiver: false, is_fixed: false }))
}
