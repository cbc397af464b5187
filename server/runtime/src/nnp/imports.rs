//! `octothorp import`: a file runs once, in a scope of its own, and its variables are copied at each import.

use analysis::{File, body, imported_path, script};
use syntax::Language;

use super::State;
use crate::fault::{Fault, Result};
use crate::value::Value;
use crate::vm::{Storage, Vm};

/// Runs the top level of `file`, unless it has been started.
pub(super) fn run_once(vm: &mut Vm, file: File, storage: Storage) -> Result<()> {
    if vm.state::<State>().started.insert(file) {
        let script = vm.load(file, storage)?;
        vm.call(script, &[])?;
    }
    Ok(())
}

/// Imports the file whose path is the argument into the file that is running.
pub(super) fn import(vm: &mut Vm, path: &[Value]) -> Result<Value> {
    let db = vm.db;
    let (written, importer) = vm.heap.str(path[0]).zip(vm.current_file()).ok_or_else(Fault::arguments)?;
    let written = written.to_owned();
    let file = db.file(&imported_path(importer.path(db), &written), Language::Nnp);
    vm.check_import(file, &written)?;
    run_once(vm, file, Storage::Slots)?;
    let own = body(db, script(db, importer));
    let slots = vm.global_slots(file);
    vm.spend(slots.len())?;
    for (name, slot) in slots {
        let variable = own.scopes.top().variables.get(&name);
        let is_declared = variable.is_some_and(|&variable| own.is_defined_name(own.scopes[variable].declarations[0]));
        let value = vm.globals[slot as usize];
        if value.is_set() && !is_declared {
            let slot = vm.global_slot(importer, &name);
            vm.globals[slot as usize] = value;
        }
    }
    Ok(Value::Nil)
}
