//! What a call does with its arguments: refusing null, checking types, and copying as [`crate::tht::copies`] plans.

use std::rc::Rc;

use analysis::dynamic::Kinds;
use analysis::hir::{ExprId, Function, Literal};

use super::progress;
use crate::bytecode::{Op, Reg};
use crate::compile::{Compiler, Label};
use crate::fault::{Fault, Result};
use crate::tht::copies::{self, Passing, Plan, Run};
use crate::tht::values::{self, MapTraits};
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// A function that is being compiled.
pub struct Frame {
    plan: Rc<Plan>,
    restart: Option<Restart>,
}

/// How a function with guards starts again, with copies.
#[derive(Clone, Copy)]
struct Restart {
    label: Label,
    /// The arguments as they were given.
    given: Reg,
    has_copied: Reg,
    /// A global that is set once any call has had to restart. All later ones copy from the start.
    slot: u32,
}

pub fn body(compiler: &mut Compiler, id: ExprId, function: &Function) {
    let (db, file, key) = (compiler.vm.db, compiler.file, compiler.unit.key(compiler.vm.db));
    let run = match compiler.vm.is_observed {
        _ if compiler.vm.original(file) != file => Run::Typed,
        true => Run::Observed,
        false => Run::Plain,
    };
    let plans = progress(compiler).plans.entry(file).or_insert_with(|| Rc::new(copies::plan(db, file, run))).clone();
    let plan = plans.of(key, id).filter(|_| !function.header.is_lambda()).unwrap_or_default();
    let params = || plan.params.iter().copied().enumerate().filter(|&(at, _)| !function.header.params[at].is_receiver);
    let restart = (!plan.guarded.is_empty()).then(|| Restart {
        label: compiler.label(),
        given: compiler.temporaries(function.params.len()),
        has_copied: compiler.temporary(),
        slot: compiler.vm.global_slot(file, &format!("restarts {key:?} {id:?}").into()),
    });
    let mut refusals = Vec::new();
    for (position, passing) in params() {
        restart
            .iter()
            .for_each(|restart| compiler.read(function.params[position].binding, restart.given.plus(position)));
        compiler.scoped(|compiler| receive(compiler, function, position, passing, &mut refusals));
    }
    if let Some(Restart { label, has_copied, slot, .. }) = restart {
        compiler.emit(Op::PeekGlobal { to: has_copied, slot });
        compiler.branch(label, |jump| Op::JumpIfSet { value: has_copied, when: true, jump });
    }
    let start = compiler.label();
    compiler.bind(start);
    progress(compiler).functions.push(Frame { plan: plan.clone(), restart });
    compiler.evaluate(function.body, None);
    progress(compiler).functions.pop();
    let value = compiler.temporary();
    compiler.emit(Op::Nil { to: value });
    compiler.emit(Op::Return { value });
    for (label, position) in refusals {
        compiler.bind(label);
        compiler.string(value, &function.header.params[position].name);
        compiler.native(value, refuse_null, value, 1);
    }
    if let Some(Restart { label, given, has_copied, slot }) = restart {
        compiler.bind(label);
        compiler.emit(Op::Bool { to: has_copied, value: true });
        compiler.emit(Op::SetGlobal { slot, from: has_copied });
        for (position, passing) in params() {
            let change = if matches!(passing, Passing::Guarded | Passing::Copied) { copy } else { without_default };
            compiler.native(value, change, given.plus(position), 1);
            compiler.write(function.params[position].binding, value);
        }
        compiler.jump(start);
    }
}

/// Checks one argument, and copies it if it must be. Refusing null is left for the end, out of the way.
fn receive(
    compiler: &mut Compiler,
    function: &Function,
    position: usize,
    passing: Passing,
    refusals: &mut Vec<(Label, usize)>,
) {
    let (param, header) = (&function.params[position], &function.header.params[position]);
    let has_null_default = param.default.is_some_and(|default| compiler.body.literal(default) == Some(&Literal::Nil));
    let value = compiler.variable_register(param.binding).unwrap_or_else(|| compiler.temporary());
    compiler.read(param.binding, value);
    if !has_null_default && !header.name.ends_with("OrNull") && passing != Passing::Plain {
        let refusal = compiler.label();
        refusals.push((refusal, position));
        let mut is_null = value;
        if header.is_rest {
            is_null = compiler.temporary();
            compiler.native(is_null, null_among, value, 1);
        }
        compiler.branch(refusal, |jump| Op::JumpIfNil { value: is_null, when: true, jump });
    }
    if let Some(written) = header.annotation.as_deref().filter(|&written| written != "any") {
        let (fits, first) = (compiler.label(), compiler.temporaries(3));
        let usual = [("n", Tag::Int), ("s", Tag::Text), ("l", Tag::List), ("m", Tag::Map)]
            .into_iter()
            .find(|it| it.0 == written);
        usual
            .into_iter()
            .for_each(|(_, tag)| compiler.branch(fits, |jump| Op::JumpIfTag { value, tag, when: true, jump }));
        compiler.copy(first, value);
        compiler.string(first.plus(1), written);
        compiler.string(first.plus(2), &header.name);
        compiler.native(first, check_type, first, 3);
        compiler.bind(fits);
    }
    let file = compiler.file;
    let change = match passing {
        Passing::Copied => copy,
        Passing::Borrowed | Passing::Guarded if compiler.vm.is_observed => copy_if_small,
        Passing::Borrowed | Passing::Guarded if progress(compiler).plans[&file].may_meet_defaults => without_default,
        _ => return,
    };
    let done = skip_integer(compiler, value);
    compiler.native(value, change, value, 1);
    if compiler.variable_register(param.binding).is_none() {
        compiler.write(param.binding, value);
    }
    compiler.bind(done);
}

/// Jumps to a new label if the value is an integer, as most that might have to be copied are.
fn skip_integer(compiler: &mut Compiler, value: Reg) -> Label {
    let done = compiler.label();
    compiler.branch(done, |jump| Op::JumpIfTag { value, tag: Tag::Int, when: true, jump });
    done
}

/// Compiles a `return` of what may be a part of a borrowed argument, and says whether this is one.
pub fn copying_return(compiler: &mut Compiler, values: &[ExprId]) -> bool {
    let frame = progress(compiler).functions.last();
    let Some(&result) = values.first().filter(|&it| frame.is_some_and(|frame| frame.plan.copied_results.contains(it)))
    else {
        return false;
    };
    let value = compiler.in_a_row(&[result]);
    let done = skip_integer(compiler, value);
    compiler.native(value, copy, value, 1);
    compiler.bind(done);
    compiler.emit_return(value);
    true
}

fn guarding_frame<'c>(compiler: &'c mut Compiler) -> Option<&'c Frame> {
    progress(compiler).functions.last().filter(|frame| frame.restart.is_some())
}

/// Whether the value of `id` must be guarded once it is worked out. A variable's is guarded earlier.
pub fn is_guarded(compiler: &mut Compiler, id: ExprId) -> bool {
    compiler.body.name(id).is_none() && guarding_frame(compiler).is_some_and(|frame| frame.plan.guarded.contains(&id))
}

/// Guards the variables that are operands of `id`, which may read them straight from their registers.
pub fn guard_variables_in(compiler: &mut Compiler, id: ExprId) {
    let Some(plan) = guarding_frame(compiler).map(|frame| frame.plan.clone()) else { return };
    let body = compiler.body;
    body.each_child(id, |child| {
        if body.name(child).is_some() && plan.guarded.contains(&child) {
            compiler.scoped(|compiler| {
                let value = compiler.operand(child, &[]);
                guard(compiler, value);
            });
        }
    });
}

/// Starts the function again, with copies of its arguments, if `value` may be a part of one that it has borrowed.
pub fn guard(compiler: &mut Compiler, value: Reg) {
    let Some(Restart { label, has_copied, .. }) = guarding_frame(compiler).and_then(|frame| frame.restart) else {
        return;
    };
    let (done, test) = (skip_integer(compiler, value), compiler.temporary());
    compiler.branch(done, |jump| Op::JumpIfSet { value: has_copied, when: true, jump });
    compiler.native(test, |vm, value| Ok(Value::Bool(values::is_copied(&vm.heap, value[0]))), value, 1);
    compiler.branch(label, |jump| Op::JumpIf { value: test, when: true, jump });
    compiler.bind(done);
}

fn copy(vm: &mut Vm, argument: &[Value]) -> Result<Value> {
    values::deep_copy(vm, argument[0]).map_err(Fault::at_caller)
}

/// A picture of the memory would show a borrowed argument as shared. Copying large ones too could make a run crawl.
fn copy_if_small(vm: &mut Vm, argument: &[Value]) -> Result<Value> {
    const MOST_PARTS: usize = 256;
    let (mut parts, mut next) = (vec![argument[0]], 0);
    while let Some(&part) = parts.get(next).filter(|_| parts.len() <= MOST_PARTS) {
        match part {
            Value::List(list) => parts.extend(vm.heap.lists[list].items.iter().take(MOST_PARTS)),
            Value::Map(map) => parts.extend(vm.heap.maps[map].iter().take(MOST_PARTS).map(|entry| entry.value)),
            _ => {}
        }
        next += 1;
    }
    if parts.len() <= MOST_PARTS { copy(vm, argument) } else { without_default(vm, argument) }
}

/// A copy has no default, so an argument that has one can't stand in for its copy.
fn without_default(vm: &mut Vm, argument: &[Value]) -> Result<Value> {
    match argument[0] {
        Value::List(list) if vm.heap.lists[list].link.is_set() => copy(vm, argument),
        Value::Map(map) if MapTraits::of(&vm.heap, map).default.is_some() => copy(vm, argument),
        other => Ok(other),
    }
}

/// Gives null if the list holds one.
fn null_among(vm: &mut Vm, list: &[Value]) -> Result<Value> {
    let has_null = matches!(list[0], Value::List(list) if vm.heap.lists[list].items.contains(&Value::Nil));
    Ok(if has_null { Value::Nil } else { list[0] })
}

fn refuse_null(vm: &mut Vm, param: &[Value]) -> Result<Value> {
    let name = vm.heap.str(param[0]).unwrap_or_default();
    let help = format!("to allow that, call the parameter `{name}OrNull`, or give it the default `null`");
    Err(Fault::new(format!("`null` can't be passed as `{name}`")).with_help(help).at_caller())
}

fn check_type(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let &[argument, written, name] = values else { return Err(Fault::arguments()) };
    let (kinds, phrase) = match vm.heap.str(written).unwrap_or_default() {
        "s" => (Kinds::STRING, "a string"),
        "n" => (Kinds::NUMBER, "a number"),
        "b" => (Kinds::BOOL, "a boolean"),
        "l" => (Kinds::LIST, "a list"),
        "m" | "f" => (Kinds::MAP, "a map"),
        "o" => (Kinds::ANY.without(Kinds::STRING | Kinds::NUMBER | Kinds::BOOL), "an object"),
        _ => (Kinds::FUNCTION, "a function"),
    };
    if argument == Value::Nil || kinds.contains(values::kinds(&vm.heap, argument)) {
        return Ok(argument);
    }
    let name = vm.heap.str(name).unwrap_or_default();
    Err(Fault::new(format!("`{name}` must be {phrase}, but is given {}", values::describe(vm, argument))).at_caller())
}
