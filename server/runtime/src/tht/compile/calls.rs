//! Calls, members and spreads.

use analysis::UnitKey;
use analysis::hir::ExprId;
use analysis::library::{Builtin, Tag};
use analysis::tht::{Form, RECEIVER};

use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::tht::library::lists;
use crate::tht::{access, values};
use crate::value::Value;
use crate::vm::Vm;

/// The bare function or standard module that `id` names. Nothing in a program can hide one.
pub fn builtin_named(compiler: &Compiler, id: ExprId) -> Option<&'static Builtin> {
    compiler.vm.library.global(compiler.body.name(id)?)
}

pub fn has_spread(compiler: &Compiler, items: &[ExprId]) -> bool {
    items.iter().any(|&item| Form::spread(compiler.body, item).is_some())
}

pub fn list(compiler: &mut Compiler, items: &[ExprId], to: Reg) {
    if !has_spread(compiler, items) {
        return compiler.list(items, to);
    }
    let list = compiler.temporaries(2);
    compiler.list(&[], list);
    for &item in items {
        let spread = Form::spread(compiler.body, item);
        compiler.evaluate_to(spread.unwrap_or(item), list.plus(1));
        compiler.at(item);
        match spread {
            Some(_) => compiler.native(list, extend, list, 2),
            None => compiler.emit(Op::Extend { list, first: list.plus(1), count: 1 }),
        }
    }
    compiler.copy(to, list);
}

fn extend(vm: &mut Vm, both: &[Value]) -> Result<Value> {
    match both[1] {
        Value::List(_) => lists::push_all(vm, both),
        other => Err(Fault::new(format!("`...` spreads a list, but this is {}", values::describe(vm, other)))),
    }
}

pub fn call(compiler: &mut Compiler, id: ExprId, function: ExprId, arguments: &[ExprId], to: Reg) {
    if has_spread(compiler, arguments) {
        let callee = compiler.callee_register(to);
        compiler.evaluate_to(function, callee);
        let all = compiler.temporary();
        list(compiler, arguments, all);
        compiler.emit_at(id, Op::CallWithList { to, callee });
    } else if let Some(builtin) = builtin_named(compiler, function).filter(|builtin| builtin.is_function()) {
        compiler.call_builtin(id, builtin, arguments, to);
    } else {
        compiler.call(id, function, arguments, to);
    }
}

fn is_own_instance(compiler: &Compiler, receiver: ExprId) -> bool {
    let is_in_class = || matches!(compiler.unit.key(compiler.vm.db), UnitKey::Function { owner: Some(_), .. });
    compiler.body.name(receiver).is_some_and(|name| name == RECEIVER) && is_in_class()
}

/// The site of `receiver.name`. A class asks for its own members under other names.
pub fn site(compiler: &mut Compiler, receiver: ExprId, name: &str) -> u32 {
    let prefix = if is_own_instance(compiler, receiver) { RECEIVER } else { "" };
    compiler.vm.add_site(&format!("{prefix}{name}"))
}

/// Compiles `access`, which gives its value in `to`; but if `receiver` has a `?.` and is null, gives null instead.
fn unless_null(compiler: &mut Compiler, receiver: ExprId, value: Reg, to: Reg, access: impl FnOnce(&mut Compiler)) {
    if !matches!(Form::of(compiler.body, receiver), Some(Form::Guarded(_))) {
        return access(compiler);
    }
    let (is_null, done) = (compiler.label(), compiler.label());
    compiler.branch(is_null, |jump| Op::JumpIfNil { value, when: true, jump });
    access(compiler);
    compiler.jump(done);
    compiler.bind(is_null);
    compiler.emit(Op::Nil { to });
    compiler.bind(done);
}

pub fn field(compiler: &mut Compiler, id: ExprId, receiver: ExprId, name: &str, to: Reg) {
    let (value, site) = (compiler.operand_or(receiver, &[], to), site(compiler, receiver, name));
    unless_null(compiler, receiver, value, to, |compiler| {
        compiler.emit_at(id, Op::Field { to, receiver: value, site })
    });
}

pub fn method_call(compiler: &mut Compiler, id: ExprId, receiver: ExprId, name: &str, arguments: &[ExprId], to: Reg) {
    let is_spread = has_spread(compiler, arguments);
    let module = builtin_named(compiler, receiver).filter(|module| module.is_module());
    let function = module.and_then(|module| compiler.vm.library.member(module.path, name));
    if let Some(function) = function.filter(|function| !function.has_tag(Tag::Unimplemented) && !is_spread) {
        return compiler.call_builtin(id, function, arguments, to);
    }
    if name == "length" && arguments.is_empty() && !is_own_instance(compiler, receiver) && compiler.vm.optimises() {
        let (value, native) = (compiler.operand_or(receiver, &[], to), compiler.vm.add_native(access::length));
        return unless_null(compiler, receiver, value, to, |compiler| {
            compiler.emit_at(id, Op::Length { to, value, native })
        });
    }
    let callee = compiler.callee_register(to);
    let (value, site) = (compiler.in_a_row(&[receiver]), site(compiler, receiver, name));
    unless_null(compiler, receiver, value, to, |compiler| {
        if is_spread {
            let all = compiler.temporary();
            list(compiler, arguments, all);
            compiler.emit_at(id, Op::CallMethodWithList { to, callee, site });
        } else {
            compiler.in_a_row(arguments);
            compiler.emit_at(id, Op::CallMethod { to, callee, count: arguments.len() as u16 + 1, site });
        }
    });
}
