//! What a call does with its arguments: refusing null, checking types, and copying as [`crate::tht::copies`] plans.

use std::rc::Rc;

use analysis::UnitKey;
use analysis::dynamic::Kinds;
use analysis::hir::{ExprId, Function, Literal};

use super::progress;
use crate::bytecode::{Op, Reg};
use crate::compile::{Compiler, Label};
use crate::fault::{Fault, Result};
use crate::semantics::Native;
use crate::tht::copies::{self, Hazard, Loan};
use crate::tht::values;
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// A function that is being compiled, and may borrow.
#[derive(Clone)]
pub struct Borrowing {
    loan: Rc<Loan>,
    /// The global that is set once the loan has ended.
    ended: u32,
    /// What that was when the call began. If all its arguments are integers, this is never written, and never matters.
    has_copied: Reg,
}

/// How the function at `id` borrows, if it may. Typed code can change anything, and a picture shows what is shared.
fn loan(compiler: &mut Compiler, id: ExprId) -> Option<Rc<Loan>> {
    let (db, file) = (compiler.vm.db, compiler.file);
    let UnitKey::Function { owner: None, name: Some(name), .. } = compiler.unit.key(db) else { return None };
    if id != compiler.body.root || !compiler.vm.optimises() || compiler.vm.is_inspected {
        return None;
    }
    progress(compiler).loans.entry(file).or_insert_with(|| copies::loans(db, file)).get(name).cloned()
}

pub fn body(compiler: &mut Compiler, id: ExprId, function: &Function) {
    let borrowing = loan(compiler, id).map(|loan| {
        let ended = loan.ends_with.slot(compiler.vm, compiler.file);
        Borrowing { loan, ended, has_copied: compiler.temporary() }
    });
    let mut refusals = Vec::new();
    for (position, header) in function.header.params.iter().enumerate() {
        if !header.is_receiver && !function.header.is_lambda() {
            let borrowed = borrowing.as_ref().filter(|it| !it.loan.changed_params.contains(&position));
            compiler.scoped(|compiler| receive(compiler, function, position, borrowed, &mut refusals));
        }
    }
    progress(compiler).functions.push(borrowing);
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
}

/// Checks one argument and copies it unless it can be `borrowed`. Refusing null is left for the end.
fn receive(
    compiler: &mut Compiler,
    function: &Function,
    position: usize,
    borrowed: Option<&Borrowing>,
    refusals: &mut Vec<(Label, usize)>,
) {
    let (param, header) = (&function.params[position], &function.header.params[position]);
    let has_null_default = param.default.is_some_and(|default| compiler.body.literal(default) == Some(&Literal::Nil));
    let value = compiler.variable_register(param.binding).unwrap_or_else(|| compiler.temporary());
    compiler.read(param.binding, value);
    let done = compiler.label();
    if matches!(header.annotation.as_deref(), None | Some("n" | "any")) {
        // Most arguments are integers, which need nothing more.
        compiler.branch(done, |jump| Op::JumpIfTag { value, tag: Tag::Int, when: true, jump });
    }
    if !has_null_default && !header.name.ends_with("OrNull") {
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
        let usual = [("s", Tag::Text), ("l", Tag::List), ("m", Tag::Map)].into_iter().find(|it| it.0 == written);
        usual
            .into_iter()
            .for_each(|(_, tag)| compiler.branch(fits, |jump| Op::JumpIfTag { value, tag, when: true, jump }));
        compiler.copy(first, value);
        compiler.string(first.plus(1), written);
        compiler.string(first.plus(2), &header.name);
        compiler.native(first, check_type, first, 3);
        compiler.bind(fits);
    }
    if let Some(&Borrowing { ended, has_copied, .. }) = borrowed {
        compiler.emit(Op::PeekGlobal { to: has_copied, slot: ended });
        compiler.branch(done, |jump| Op::JumpIfSet { value: has_copied, when: false, jump });
    }
    compiler.native(value, copy, value, 1);
    if compiler.variable_register(param.binding).is_none() {
        compiler.write(param.binding, value);
    }
    compiler.bind(done);
}

/// Compiles a `return` of what may be a part of a borrowed argument, and says whether this is one.
pub fn copying_return(compiler: &mut Compiler, values: &[ExprId]) -> bool {
    let borrowing = progress(compiler).functions.last().cloned().flatten();
    let (Some(Borrowing { loan, has_copied, .. }), &[result]) = (borrowing, values) else { return false };
    if !loan.copied_results.contains(&result) {
        return false;
    }
    let (value, done) = (compiler.in_a_row(&[result]), compiler.label());
    compiler.branch(done, |jump| Op::JumpIfTag { value, tag: Tag::Int, when: true, jump });
    compiler.branch(done, |jump| Op::JumpIfSet { value: has_copied, when: true, jump });
    compiler.native(value, copy, value, 1);
    compiler.bind(done);
    compiler.emit_return(value);
    true
}

/// Compiles noting the hazard that `id` makes, if it makes one.
pub fn note_hazard(compiler: &mut Compiler, id: ExprId) {
    let Some(hazard) = Hazard::made_by(compiler.body, id) else { return };
    let native: Native = match hazard {
        Hazard::Function => |vm, _| note(vm, Hazard::Function),
        Hazard::Object => |vm, _| note(vm, Hazard::Object),
    };
    let (slot, noted) = (hazard.slot(compiler.vm, compiler.file), compiler.label());
    compiler.scoped(|compiler| {
        let value = compiler.temporary();
        compiler.emit(Op::PeekGlobal { to: value, slot });
        compiler.branch(noted, |jump| Op::JumpIfSet { value, when: true, jump });
        compiler.native(value, native, value, 0);
    });
    compiler.bind(noted);
}

fn note(vm: &mut Vm, hazard: Hazard) -> Result<Value> {
    hazard.note(vm);
    Ok(Value::Nil)
}

fn copy(vm: &mut Vm, argument: &[Value]) -> Result<Value> {
    values::deep_copy(vm, argument[0]).map_err(Fault::at_caller)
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
