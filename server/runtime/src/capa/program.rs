//! Starting a program: its files, its constants, and `main`.

use analysis::capa::{Callee, Global, ItemKind, items, reachable, signature_of};
use analysis::hir::Name;
use analysis::{File, UnitKey, body, script};
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{self, ERR};
use super::library::capabilities::Capability;
use super::library::python::Python;
use crate::fault::{Fault, Place, Result, Routine};
use crate::value::Value;
use crate::vm::{Storage, Vm};

/// What a run knows beyond its heap.
#[derive(Default)]
pub struct Program {
    /// The files whose declarations have been made.
    loaded: FxHashSet<File>,
    /// The class of each struct and variant, by its fields too, since a session may declare it anew.
    pub classes: FxHashMap<(Global, Vec<Name>), u32>,
    /// The slot of each type's methods, for calls that go by the run-time type.
    pub methods: FxHashMap<(Global, Name), u32>,
    /// The struct or sum that each of those classes belongs to.
    pub owners: FxHashMap<u32, Global>,
    /// The class for each size of tuple.
    pub tuples: FxHashMap<usize, u32>,
    /// The one value of each variant that has no payload. It is one of the VM's constants.
    pub singletons: FxHashMap<u32, Value>,
    /// Where `main` last returned an `Err`.
    pub failed_at: Vec<Place>,
    /// The latest reading of the monotonic clock.
    pub clock: f64,
    pub python: Option<Python>,
}

/// The global slot that holds a function or a method.
pub fn function_slot(vm: &mut Vm, callee: &Callee) -> u32 {
    let UnitKey::Function { owner, name: Some(name), .. } = &callee.key else {
        return vm.global_slot(callee.file, &Name::default());
    };
    let name = owner.as_ref().map_or(name.clone(), |owner| format!("{owner}.{name}").into());
    vm.global_slot(callee.file, &name)
}

/// The global slots of a constant's value, and of the function that computes it until that has begun.
pub fn constant_slots(vm: &mut Vm, constant: &Global) -> [u32; 2] {
    [constant.name.clone(), format!("{} =", constant.name).into()].map(|name| vm.global_slot(constant.file, &name))
}

/// Gives the value of the constant with these two slots, and computes it if need be.
pub fn force(vm: &mut Vm, slots: &[Value]) -> Result<Value> {
    let [Value::Int(value), Value::Int(function)] = *slots else { return Err(Fault::arguments()) };
    let (value, function) = (value as usize, function as usize);
    if !vm.globals[value].is_set() {
        let function = Some(std::mem::take(&mut vm.globals[function])).filter(|function| function.is_set());
        let function = function.ok_or_else(|| Fault::new("this constant is needed to compute its own value"))?;
        vm.globals[value] = vm.call(function, &[])?;
    }
    Ok(vm.globals[value])
}

/// The method `name` of a value of one of the program's own types.
pub fn method(vm: &mut Vm, receiver: Value, name: &Name) -> Option<Value> {
    let (class, _) = classes::opened(vm, receiver)?;
    let program = vm.state::<Program>();
    let slot = *program.methods.get(&(program.owners.get(&class)?.clone(), name.clone()))?;
    Some(vm.globals[slot as usize]).filter(|method| method.is_set())
}

/// Notes where `main` is, if the value that it is about to return is an `Err`.
pub fn note_exit(vm: &mut Vm, result: &[Value]) -> Result<Value> {
    if let Some((ERR, _)) = classes::opened(vm, result[0]) {
        vm.state::<Program>().failed_at = vm.trace();
    }
    Ok(result[0])
}

/// Makes the declarations of `file`, once.
fn load(vm: &mut Vm, file: File) -> Result<()> {
    let original = vm.original(file);
    if vm.state::<Program>().loaded.insert(original) {
        let declarations = vm.load(file, Storage::Slots)?;
        vm.call(declarations, &[])?;
    }
    Ok(())
}

/// Loads all that the running file imports.
pub fn load_imports(vm: &mut Vm, _: &[Value]) -> Result<Value> {
    let files = vm.current_file().into_iter().flat_map(|file| reachable(vm.db, file));
    files.copied().collect::<Vec<_>>().into_iter().try_for_each(|file| load(vm, file)).map(|()| Value::Nil)
}

/// `global` as it is known for the whole run, whichever version of its file names it.
pub fn original(vm: &Vm, global: &Global) -> Global {
    Global { file: vm.original(global.file), name: global.name.clone() }
}

pub fn run(vm: &mut Vm, root: File) -> Result<()> {
    let db = vm.db;
    reachable(db, root).iter().try_for_each(|&file| load(vm, file))?;
    for &file in reachable(db, root) {
        for (name, _) in items(db, file).iter().filter(|(_, item)| item.kind == ItemKind::Constant) {
            let slots = constant_slots(vm, &Global { file, name: name.clone() });
            force(vm, &slots.map(|slot| Value::Int(slot.into())))?;
        }
    }
    if items(db, root).get("main").is_none_or(|item| item.kind != ItemKind::Function) {
        return Ok(());
    }
    let main = Callee::of_function(&Global { file: root, name: "main".into() });
    let (slot, capabilities) = (function_slot(vm, &main), capabilities_for(vm, &main)?);
    let result = vm.call(vm.globals[slot as usize], &capabilities)?;
    let Some((ERR, error)) = classes::opened(vm, result) else { return Ok(()) };
    vm.keep(result);
    let mut fault = Fault::new(format!("`main` ended with an error: {}", vm.printed(&[error])?));
    fault.locate(|| std::mem::take(&mut vm.state::<Program>().failed_at));
    Err(fault)
}

/// A new, unrestricted capability for each of `main`'s parameters.
fn capabilities_for(vm: &mut Vm, main: &Callee) -> Result<Vec<Value>> {
    let db = vm.db;
    let capability = |param: &analysis::capa::Parameter| {
        let Some(capability) = param.ty.owner().and_then(|name| Capability::unrestricted(vm, name)) else {
            let script = body(db, script(db, main.file));
            let declared = script.scopes.top().variables.get("main").map(|&main| script.scopes[main].declarations[0]);
            let place = |name| Place {
                file: main.file,
                range: script.focus(name),
                routine: Routine::Named("main".into()),
                omitted: 0,
            };
            let mut fault = Fault::new(format!(
                "`main` is given only built-in capabilities, but `{}` has the type `{}`",
                param.name, param.ty
            ));
            fault.locate(|| declared.map(place).into_iter().collect());
            return Err(fault);
        };
        Ok(vm.heap.object(capability))
    };
    signature_of(db, main).params.iter().map(capability).collect()
}
