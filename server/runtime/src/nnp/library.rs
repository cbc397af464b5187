//! The built-in functions, datatypes and methods.

use super::classes::BoundMethod;
use super::{Nnp, State, datatypes, print};
use crate::fault::{Cause, Fault, Result};
use crate::semantics::{Natives, Semantics};
use crate::value::Value;
use crate::vm::Vm;

pub(super) const NATIVES: Natives = &[
    ("speak", speak),
    ("hear", hear),
    ("selfdestruct", |_, _| Err(Fault::of(Cause::Exit(0), ""))),
    ("num", own_atom),
    ("str", own_atom),
    ("string", |vm, _| Ok(datatypes::named(vm, "str"))),
    ("bool", own_atom),
    ("list", own_atom),
    ("datatype", own_atom),
    ("function", own_atom),
    ("any.getType", |vm, arguments| Ok(datatypes::type_of(vm, arguments[0]))),
    ("any.toString", |vm, arguments| print::text(vm, arguments[0], print::Whole::Pointed)),
    ("any.compress", |vm, arguments| Ok(Value::List(vm.heap.list(arguments)))),
    ("num.floor", |_, arguments| arguments[0].number().map(|it| Value::Float(it.floor())).ok_or_else(Fault::arguments)),
    ("str.getLength", length),
    ("list.getLength", length),
    ("list.append", append),
    ("list.pop", pop),
    ("function.getNumArgs", parameter_count),
    ("function.isMethod", |vm, arguments| Ok(Value::Bool(vm.heap.get::<BoundMethod>(arguments[0]).is_some()))),
];

fn own_atom(_: &mut Vm, atom: &[Value]) -> Result<Value> {
    Ok(atom[0])
}

fn speak(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let Some(text) = vm.heap.str(arguments[0]) else {
        let fault = Fault::new(format!("`speak` takes a str, but this is {}", Nnp.describe(vm, arguments[0])));
        return Err(fault.with_help("copy it, and cast the copy: `str ~ -> text`"));
    };
    let mut line = compact_str::CompactString::with_capacity(text.len() + 1);
    line.extend([text, "\n"]);
    vm.write(&line).map(|()| Value::Nil)
}

fn hear(vm: &mut Vm, _: &[Value]) -> Result<Value> {
    if vm.state::<State>().heard_all {
        return Err(Fault::new("there is no more input to hear").with_help("`hear` gave \"\" when the input ended"));
    }
    let line = vm.read_line()?;
    vm.state::<State>().heard_all = line.is_none();
    let line = line.unwrap_or_default();
    vm.heap.check_room(line.len(), 1)?;
    Ok(vm.heap.text(line))
}

fn length(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    match arguments[0] {
        Value::List(list) => Ok(Value::Float(vm.heap.lists[list].items.len() as f64)),
        Value::Text(text) => Ok(Value::Float(vm.heap.texts[text].length() as f64)),
        _ => Err(Fault::arguments()),
    }
}

fn append(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let &[Value::List(list), item] = arguments else { return Err(Fault::arguments()) };
    vm.heap.push(list, item).map(|()| Value::Nil)
}

fn pop(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let Value::List(list) = arguments[0] else { return Err(Fault::arguments()) };
    vm.heap.lists[list].items.pop().ok_or_else(|| Fault::new("this list is empty, so there is nothing to pop"))
}

fn parameter_count(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let function = vm.heap.get::<BoundMethod>(arguments[0]).map_or(arguments[0], |bound| bound.method);
    let count = match function {
        Value::Native(index) => Some(*vm.library.builtins[index].arity().start()),
        _ => {
            let header = vm.proto_of(function).and_then(|proto| proto.header.as_ref());
            header.map(|header| header.params.iter().filter(|param| !param.is_receiver).count())
        }
    };
    count.map(|count| Value::Float(count as f64)).ok_or_else(Fault::arguments)
}
