//! Classes and their instances. An instance is a record whose class lists each field as `@name`.

use analysis::hir::Name;
use analysis::tht::RECEIVER;
use rustc_hash::FxHashMap;

use super::library::{entries, new_map, text};
use super::modules::Module;
use super::state;
use super::values::{self, describe, type_name};
use crate::fault::{Fault, Result};
use crate::semantics::Method;
use crate::value::Value;
use crate::vm::{self, Vm};

#[derive(Default)]
pub struct Class {
    /// Each with whether it is public, as in `field_maps` and `fields`.
    methods: FxHashMap<Name, (Value, bool)>,
    /// The methods that are named like `getTotal`, by names like `total`.
    getters: FxHashMap<Name, Value>,
    /// The functions that give the fields' first values.
    field_maps: Vec<(Value, bool)>,
    /// Their positions in an instance.
    fields: FxHashMap<Name, (usize, bool)>,
    /// Its module's `onCreateObject` is running.
    is_creating: bool,
}

fn class_of<'v>(vm: &'v mut Vm, instance: Value) -> Option<&'v mut Class> {
    let Value::Record(record) = instance else { return None };
    let id = vm.heap.records[record].class();
    state(vm).classes.get_mut(&id)
}

/// Makes a module's class of a name and a list of the members' functions.
pub fn define(vm: &mut Vm, parts: &[Value]) -> Result<Value> {
    let &[module, name, Value::List(members)] = parts else { return Err(Fault::arguments()) };
    let mut class = Class::default();
    for member in vm.heap.lists[members].items.clone() {
        vm.add_constant(member);
        let header = vm.proto_of(member).and_then(|proto| proto.header.clone()).unwrap_or_default();
        let Some(name) = &header.name else {
            class.field_maps.push((member, header.is_public));
            continue;
        };
        class.methods.insert(name.clone(), (member, header.is_public));
        if let Some(field) =
            name.strip_prefix("get").filter(|field| field.starts_with(|c: char| c.is_ascii_uppercase()))
        {
            class.getters.insert((field[..1].to_ascii_lowercase() + &field[1..]).into(), member);
        }
    }
    let id = vm.add_class(vm::Class { name: vm.heap.str(name).unwrap_or_default().into(), ..vm::Class::default() });
    state(vm).has_on_equals |= class.methods.contains_key("onEquals");
    state(vm).classes.insert(id, class);
    vm.heap.get_mut::<Module>(module).into_iter().for_each(|module| module.class = Some(id));
    Ok(module)
}

/// Calls a module, which makes an instance of its class.
pub fn create(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let (module, arguments) = (vm.heap.get::<Module>(values[0]).ok_or_else(Fault::arguments)?, &values[1..]);
    let maker = module.functions.get("onCreateObject").map(|&(slot, _)| vm.globals[slot as usize]);
    let (name, id) = (module.name.clone(), module.class);
    let set_creating = |vm: &mut Vm, now| {
        id.and_then(|id| state(vm).classes.get_mut(&id))
            .is_some_and(|class| std::mem::replace(&mut class.is_creating, now))
    };
    if let Some(maker) = maker.filter(|_| !set_creating(vm, true)) {
        let instance = vm.call(maker, arguments);
        set_creating(vm, false);
        return instance;
    }
    let id = id.ok_or_else(|| Fault::new(format!("`{name}` has no class, so it can't be called")))?;
    let given = match *arguments {
        [] => new_map::<&str>(vm, []),
        [given @ Value::Map(_)] => given,
        _ => return Err(Fault::new(format!("`{name}` takes one map of fields, or nothing"))),
    };
    let instance = Value::Record(vm.heap.record(id, &[]));
    vm.keep(instance);
    vm.keep(given);
    fill_fields(vm, instance, id)?;
    for (key, value) in entries(vm, given) {
        let name = Name::from(text(vm, key)?);
        let Some(default) = public_field(vm, instance, &name) else { continue };
        let wanted = type_name(&vm.heap, default);
        if default != Value::Nil && wanted != type_name(&vm.heap, value) {
            return Err(Fault::new(format!(
                "the field `{name}` is of type `{wanted}`, but is given {}",
                describe(vm, value)
            )));
        }
        set_field(vm, instance, &name, value)?;
    }
    if let Some(&(on_create, _)) = class_of(vm, instance).and_then(|class| class.methods.get("onCreate")) {
        let count =
            vm.proto_of(on_create).and_then(|proto| proto.header.as_ref()).map_or(1, |header| header.params.len());
        vm.call(on_create, &[instance, given][..count.min(2)])?;
    }
    Ok(instance)
}

fn fill_fields(vm: &mut Vm, instance: Value, id: u32) -> Result<()> {
    let (Value::Record(record), Some(class)) = (instance, class_of(vm, instance)) else { return Ok(()) };
    for (function, is_public) in class.field_maps.clone() {
        let first_values = vm.call(function, &[instance])?;
        for (key, value) in entries(vm, first_values) {
            let name = Name::from(text(vm, key)?);
            let Some(Class { fields, .. }) = class_of(vm, instance) else { continue };
            let next = fields.len();
            let (position, _) = *fields.entry(name.clone()).or_insert((next, is_public));
            if position == next {
                vm.classes[id as usize].fields.insert(format!("{RECEIVER}{name}").into());
            }
            vm.heap.records[record].set(position, value);
            vm.heap.charge(size_of::<Value>());
        }
    }
    Ok(())
}

pub fn public_field(vm: &mut Vm, instance: Value, name: &str) -> Option<Value> {
    let (Value::Record(record), &(position, true)) = (instance, class_of(vm, instance)?.fields.get(name)?) else {
        return None;
    };
    Some(vm.heap.records[record].get(position)).filter(|value| value.is_set())
}

pub fn public_fields(vm: &mut Vm, instance: Value) -> Vec<(Name, Value)> {
    let names: Vec<Name> =
        vm.class_of(instance).iter().flat_map(|class| &class.fields).map(|name| name[1..].into()).collect();
    names.into_iter().filter_map(|name| public_field(vm, instance, &name).map(|value| (name, value))).collect()
}

pub fn public_methods(vm: &mut Vm, instance: Value) -> Vec<Name> {
    let methods = class_of(vm, instance).into_iter().flat_map(|class| &class.methods);
    methods.filter(|(_, (_, is_public))| *is_public).map(|(name, _)| name.clone()).collect()
}

/// Reads a field by its getter, or if it is public. The class's own reads of its fields never get here.
pub fn field(vm: &mut Vm, instance: Value, name: &str, is_inside: bool) -> Result<Option<Value>> {
    let (Value::Record(record), Some(class)) = (instance, class_of(vm, instance)) else { return Ok(None) };
    match (class.getters.get(name), class.fields.get(name)) {
        (Some(&getter), _) => vm.call(getter, &[instance]).map(Some),
        (_, Some(&(position, true))) => Ok(Some(vm.heap.records[record].get(position)).filter(|value| value.is_set())),
        (_, Some(_)) if !is_inside => Err(private(vm, instance, name)),
        _ if class.methods.contains_key(name) => Err(Fault::new(format!("`{name}` is a method, so it needs `()`"))),
        _ => Ok(None),
    }
}

fn private(vm: &Vm, instance: Value, name: &str) -> Fault {
    Fault::new(format!("`{name}` is private to the class `{}`", values::class_name(vm, instance)))
        .with_help("mark it `public`")
}

pub fn set_field(vm: &mut Vm, instance: Value, name: &str, value: Value) -> Result<()> {
    let (Value::Record(record), Some(&(position, _))) =
        (instance, class_of(vm, instance).and_then(|it| it.fields.get(name)))
    else {
        let fault = Fault::new(format!("{} has no field `{name}`", describe(vm, instance)));
        return Err(fault.with_help("a field must be listed in the class's `fields`"));
    };
    vm.heap.records[record].set(position, value);
    Ok(())
}

pub fn method(vm: &mut Vm, instance: Value, name: &str, is_inside: bool) -> Result<Option<Method>> {
    match class_of(vm, instance).and_then(|class| class.methods.get(name)).copied() {
        Some((_, false)) if !is_inside => Err(private(vm, instance, name)),
        Some((callee, _)) => Ok(Some(Method { callee, takes_receiver: true, is_fixed: true })),
        None => Ok(None),
    }
}

pub fn equal(vm: &mut Vm, left: Value, right: Value) -> Result<bool> {
    match class_of(vm, left).and_then(|class| class.methods.get("onEquals")) {
        Some(&(on_equals, _)) => vm.call(on_equals, &[left, right]).map(|result| values::truth(&vm.heap, result)),
        None => Ok(left == right),
    }
}
