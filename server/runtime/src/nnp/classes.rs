//! Classes, instances and bound methods.
//!
//! An instance is a record. Each declaration of a class has two of the VM's classes: an instance moves to the second
//! when it gets a field that hides a method, so that a call's cached method is always right for the first.

use analysis::hir::{BinaryOp, Name};
use analysis::nnp::EVERY_VALUE;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};
use syntax::Language;

use super::{Nnp, State};
use crate::fault::{Fault, Result};
use crate::heap::{Heap, Object, Record};
use crate::semantics::{Method, Semantics};
use crate::value::{Id, Value};
use crate::vm::{Class, Vm};

/// What the text of a class says.
pub(super) struct Declaration {
    methods: IndexSet<Name, FxBuildHasher>,
    /// It is inside a function, so each call makes another class. An instance then holds its own as its first field.
    is_local: bool,
    /// Otherwise, the one class.
    only: Value,
}

pub(super) struct ClassValue {
    /// The first of the declaration's two classes in the VM.
    pub shape: u32,
    is_local: bool,
    /// The constructor, then the methods.
    functions: Box<[Value]>,
}

impl Object for ClassValue {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend_from_slice(&self.functions);
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.functions)
    }
}

pub(super) struct BoundMethod {
    receiver: Value,
    pub method: Value,
}

impl Object for BoundMethod {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend([self.receiver, self.method]);
    }
}

pub(super) fn same_bound_method(heap: &Heap, left: Value, right: Value) -> bool {
    let parts = |value| heap.get::<BoundMethod>(value).map(|bound| (bound.receiver, bound.method));
    parts(left).is_some_and(|left| Some(left) == parts(right))
}

/// Registers a class's declaration, and gives its shape.
pub(super) fn declare(vm: &mut Vm, name: &Name, methods: impl Iterator<Item = Name>, is_local: bool) -> u32 {
    let fields = || is_local.then(Name::default).into_iter().collect();
    let [shape, _] = [(); 2].map(|()| vm.add_class(Class { name: name.clone(), fields: fields() }));
    vm.state::<State>().declarations.push(Declaration { methods: methods.collect(), is_local, only: Value::Unset });
    shape
}

fn declaration<'v>(vm: &'v mut Vm, shape: u32) -> &'v mut Declaration {
    &mut vm.state::<State>().declarations[shape as usize / 2]
}

/// Makes a class of its shape, its constructor and its methods.
pub(super) fn make(vm: &mut Vm, parts: &[Value]) -> Result<Value> {
    let [Value::Int(shape), functions @ ..] = parts else { return Err(Fault::arguments()) };
    let shape = *shape as u32;
    let is_local = declaration(vm, shape).is_local;
    let class = vm.heap.object(ClassValue { shape, is_local, functions: functions.into() });
    if !is_local {
        vm.add_constant(class);
        declaration(vm, shape).only = class;
    }
    Ok(class)
}

/// The function that calling a class or a bound method runs, and its `me`.
pub(super) fn callable(vm: &mut Vm, callee: Value) -> Option<(Value, Value)> {
    /// A new instance has room for this many of the fields that others of its class have had.
    const MOST_RESERVED: usize = 16;
    let Some(class) = vm.heap.get::<ClassValue>(callee) else {
        return vm.heap.get::<BoundMethod>(callee).map(|bound| (bound.method, bound.receiver));
    };
    let (shape, constructor) = (class.shape, class.functions[0]);
    let count = vm.classes[shape as usize].fields.len().min(MOST_RESERVED);
    let mut fields: SmallVec<[Value; 4]> = smallvec![Value::Unset; count];
    if class.is_local {
        fields[0] = callee;
    }
    Some((constructor, Value::Record(vm.heap.record(shape, &fields))))
}

pub(super) fn class_of(vm: &mut Vm, instance: Id<Record>) -> Value {
    let (shape, first) = (vm.heap.records[instance].class(), vm.heap.records[instance].get(0));
    let declaration = declaration(vm, shape);
    if declaration.is_local { first } else { declaration.only }
}

/// The method `name` of the instance's class.
pub(super) fn method(vm: &mut Vm, instance: Id<Record>, name: &str) -> Option<Value> {
    let shape = vm.heap.records[instance].class();
    let position = declaration(vm, shape).methods.get_index_of(name)?;
    let class = class_of(vm, instance);
    vm.heap.get::<ClassValue>(class)?.functions.get(position + 1).copied()
}

fn text_of(vm: &Vm, name: Value) -> Name {
    vm.heap.str(name).unwrap_or_default().into()
}

/// The field or method that `instance . name <-` calls, and whether all records of its shape would agree on that.
pub(super) fn member(vm: &mut Vm, instance: Id<Record>, name: Value) -> (Option<Method>, bool) {
    let (name, record) = (text_of(vm, name), &vm.heap.records[instance]);
    let shape = record.class();
    let field = vm.classes[shape as usize].fields.get_index_of(&name).map(|position| record.get(position));
    if let Some(callee) = field.filter(|field| field.is_set()) {
        return (Some(Method { callee, takes_receiver: false, is_fixed: false }), false);
    }
    let is_fixed = shape.is_multiple_of(2) && !declaration(vm, shape).is_local;
    (method(vm, instance, &name).map(|callee| Method { callee, takes_receiver: true, is_fixed }), is_fixed)
}

/// Reads `receiver . name`, where the instance has no such field.
pub(super) fn bind(vm: &mut Vm, receiver: Value, name: Value) -> Result<Value> {
    let name = text_of(vm, name);
    let Value::Record(instance) = receiver else { return Err(Fault::arguments()) };
    match method(vm, instance, &name) {
        Some(method) => Ok(vm.heap.object(BoundMethod { receiver, method })),
        None => Err(Fault::new(format!("{} has no field or method `{name}`", Nnp.describe(vm, receiver)))),
    }
}

pub(super) fn set_field(vm: &mut Vm, instance: Id<Record>, name: Value, value: Value) {
    let (name, shape) = (text_of(vm, name), vm.heap.records[instance].class());
    let hides_method =
        declaration(vm, shape).methods.contains(&name) || vm.library.member(EVERY_VALUE, &name).is_some();
    if hides_method && shape.is_multiple_of(2) {
        let old = std::mem::replace(&mut vm.heap.records[instance], Record::new(shape + 1, &[]));
        for (position, field) in old.fields().enumerate().filter(|(_, field)| field.is_set()) {
            let name = vm.classes[shape as usize].fields[position].clone();
            store(vm, instance, name, field);
        }
    }
    store(vm, instance, name, value);
}

fn store(vm: &mut Vm, instance: Id<Record>, name: Name, value: Value) {
    let record = &mut vm.heap.records[instance];
    record.set(vm.classes[record.class() as usize].fields.insert_full(name).0, value);
}

/// Applies an operator that has an instance on its left. The result is nil if its method gives nothing.
pub(super) fn operator(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    let Value::Record(instance) = left else { return vm.binary(op, left, right) };
    let symbol = Language::Nnp.spelling(op.token()).unwrap_or_default();
    let result = match (method(vm, instance, symbol), op) {
        (Some(method), _) => vm.call(method, &[left, right])?,
        (None, BinaryOp::Equal) => Value::Bool(left == right),
        (None, BinaryOp::NotEqual) => Value::Bool(operator(vm, BinaryOp::Equal, left, right)? == Value::Bool(false)),
        (None, _) => {
            let fault = Fault::new(format!("{} has no method for `{symbol}`", Nnp.describe(vm, left)));
            return Err(fault.with_help(format!("give the class one: `me . {symbol} <- other`")));
        }
    };
    if op.is_comparison() && !matches!(result, Value::Bool(_)) {
        let gave = Nnp.describe(vm, result);
        return Err(Fault::new(format!("the method for `{symbol}` must give a bool, but it gave {gave}")));
    }
    Ok(result)
}
