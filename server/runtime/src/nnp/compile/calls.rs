//! Calls and new lists. A list among their values is spread, and only code that really meets one pays for that.

use analysis::dynamic::Kinds;
use analysis::hir::{Expr, ExprId};
use analysis::library::Builtin;
use analysis::nnp::{Gives, compressed, gives, may_spread};
use syntax::nnp::RESERVED;

use super::type_of;
use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::Items;
use crate::nnp::datatypes;
use crate::value::{Tag, Value};
use crate::vm::Vm;

fn spreads(compiler: &Compiler, id: ExprId) -> bool {
    may_spread(compiler.body, id, type_of(compiler, id))
}

/// Whether `id` is an argument or an item, where `x . compress <-` is compiled as just `x`.
fn is_spread(compiler: &Compiler, id: ExprId) -> bool {
    compiler.body.parent(id).is_some_and(|parent| match compiler.body[parent] {
        Expr::Call { callee: first, .. } | Expr::MethodCall { receiver: first, .. } => first != id,
        Expr::List(_) => true,
        _ => false,
    })
}

/// The values, with each list replaced by its elements.
fn spread(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    let elements = |value| match value {
        &Value::List(list) => &vm.heap.lists[list].items[..],
        other => std::slice::from_ref(other),
    };
    let count = values.iter().map(|value| elements(value).len()).sum();
    vm.heap.check_room(count, size_of::<Value>())?;
    let mut items = Items::with_capacity(count);
    values.iter().for_each(|value| items.extend_from_slice(elements(value)));
    vm.spend(count / 16)?;
    Ok(Value::List(vm.heap.list(items)))
}

/// Spreads the values of `ids`, which are in the registers from `first` on, into a new list.
fn gather(compiler: &mut Compiler, id: ExprId, ids: &[ExprId], first: Reg, to: Reg) {
    compiler.at(id);
    for (position, _) in ids.iter().enumerate().filter(|(_, id)| compressed(compiler.body, **id).is_some()) {
        compiler.emit(Op::NewList { to: first.plus(position), first: first.plus(position), count: 1 });
    }
    compiler.native(to, spread, first, ids.len());
}

/// Compiles `spreading` for when one of the `suspects` holds a list, and `plain` for when none does.
fn either(
    compiler: &mut Compiler,
    suspects: &[Reg],
    spreading: impl FnOnce(&mut Compiler),
    plain: impl FnOnce(&mut Compiler),
) {
    let Some((&last, others)) = suspects.split_last() else { return plain(compiler) };
    let (has_list, has_none, done) = (compiler.label(), compiler.label(), compiler.label());
    for &value in others {
        compiler.branch(has_list, |jump| Op::JumpIfTag { value, tag: Tag::List, when: true, jump });
    }
    compiler.branch(has_none, |jump| Op::JumpIfTag { value: last, tag: Tag::List, when: false, jump });
    compiler.bind(has_list);
    compiler.scoped(spreading);
    compiler.jump(done);
    compiler.bind(has_none);
    compiler.scoped(plain);
    compiler.bind(done);
}

/// The registers of those of `ids` that may be lists, given that the first is in `first`.
fn suspects(compiler: &Compiler, ids: &[ExprId], first: Reg) -> Vec<Reg> {
    ids.iter().enumerate().filter(|(_, id)| spreads(compiler, **id)).map(|(position, _)| first.plus(position)).collect()
}

pub(super) fn list(compiler: &mut Compiler, id: ExprId, items: &[ExprId], to: Reg) {
    if !items.iter().any(|&item| spreads(compiler, item)) {
        return compiler.list(items, to);
    }
    let (first, count) = (compiler.in_a_row(items), items.len() as u16);
    let suspects = suspects(compiler, items, first);
    either(compiler, &suspects, |it| gather(it, id, items, first, to), |it| it.emit(Op::NewList { to, first, count }));
}

pub(super) fn call(compiler: &mut Compiler, id: ExprId, wanted: Option<Reg>) {
    let body = compiler.body;
    let to = wanted.unwrap_or_else(|| compiler.temporary());
    let (name, always_gives) = match &body[id] {
        _ if let Some(whole) = compressed(body, id) => {
            return if is_spread(compiler, id) { compiler.evaluate_to(whole, to) } else { compiler.list(&[whole], to) };
        }
        Expr::Call { callee, arguments } => (body.name(*callee), function_call(compiler, id, *callee, arguments, to)),
        Expr::MethodCall { receiver, name, arguments } => {
            (Some(name), method_call(compiler, id, *receiver, name, arguments, to))
        }
        _ => return,
    };
    if !always_gives && !body.is_statement(id) {
        let given = compiler.label();
        compiler.at(id);
        compiler.branch(given, |jump| Op::JumpIfNil { value: to, when: false, jump });
        let called = name.map_or("this call".to_owned(), |name| format!("`{name}`"));
        compiler.fail(&no_result(&called));
        compiler.bind(given);
    }
}

fn gives_value(builtin: &Builtin) -> bool {
    builtin.forms[0].result != "nothing"
}

/// Compiles a call, and says whether it surely gives a value.
fn function_call(compiler: &mut Compiler, id: ExprId, function: ExprId, arguments: &[ExprId], to: Reg) -> bool {
    let name = compiler.body.name(function).filter(|name| RESERVED.contains(&name.as_str()));
    let builtin = name.and_then(|name| compiler.vm.library.global(name));
    let focus = if compiler.body.name(function).is_some() { function } else { id };
    let with_list = |compiler: &mut Compiler, callee: Reg| {
        gather(compiler, id, arguments, callee.plus(1), callee.plus(1));
        compiler.emit_at(focus, Op::CallWithList { to, callee });
    };
    let evaluate = |compiler: &mut Compiler| {
        let callee = compiler.callee_register(to);
        compiler.evaluate_to(function, callee);
        compiler.in_a_row(arguments);
        callee
    };
    let may_be_lists: Vec<_> = arguments.iter().copied().filter(|&argument| spreads(compiler, argument)).collect();
    let variables: Option<Vec<_>> = may_be_lists.iter().map(|&argument| compiler.variable_register(argument)).collect();
    // Variables can be tested where they are, which leaves the usual call to the shared compiler and its short cuts.
    // The callee is compiled twice, so it must be no chain of further calls.
    if let Some(variables) = variables.filter(|variables| variables.is_empty() || focus == function) {
        let spreading = |compiler: &mut Compiler| {
            let callee = evaluate(compiler);
            with_list(compiler, callee);
        };
        either(compiler, &variables, spreading, |compiler| match builtin {
            Some(builtin) => compiler.call_builtin(focus, builtin, arguments, to),
            None => compiler.call(id, function, arguments, to),
        });
    } else {
        let (callee, count) = (evaluate(compiler), arguments.len() as u16);
        let suspects = suspects(compiler, arguments, callee.plus(1));
        either(compiler, &suspects, |it| with_list(it, callee), |it| it.emit_at(focus, Op::Call { to, callee, count }));
    }
    let ty = type_of(compiler, function);
    let returns = |origin| ty.is(Kinds::TYPE) || gives(compiler.vm.db, compiler.unit, origin) == Gives::Value;
    builtin.is_some_and(gives_value) || ty.callable().is_some_and(|callable| returns(&callable.origin))
}

/// Nearly every loop calls this method, so it has an instruction of its own.
const GET_LENGTH: &str = "getLength";

/// Calls [`GET_LENGTH`] on what is no list, for its result.
fn length(vm: &mut Vm, receiver: &[Value]) -> Result<Value> {
    if let Value::Text(text) = receiver[0] {
        return Ok(Value::Float(vm.heap.texts[text].length() as f64));
    }
    let name = vm.intern(GET_LENGTH);
    let method = vm.language.method(vm, receiver[0], name)?;
    match vm.call(method.callee, &receiver[..method.takes_receiver.into()])? {
        Value::Nil => Err(Fault::new(no_result(&format!("`{GET_LENGTH}`")))),
        result => Ok(result),
    }
}

fn no_result(called: &str) -> String {
    format!("{called} gave nothing, so there is no result to use")
}

/// Compiles a method call, and says whether it surely gives a value.
fn method_call(
    compiler: &mut Compiler,
    id: ExprId,
    receiver: ExprId,
    name: &str,
    arguments: &[ExprId],
    to: Reg,
) -> bool {
    if name == GET_LENGTH && arguments.is_empty() && !compiler.body.is_statement(id) && compiler.vm.optimises() {
        let (value, native) = (compiler.operand_or(receiver, &[], to), compiler.vm.add_native(length));
        compiler.emit_at(id, Op::Length { to, value, native });
        return true;
    }
    let owner = datatypes::name_of(type_of(compiler, receiver).possible());
    let builtin = compiler.vm.library.member(owner, name).filter(|_| !owner.is_empty());
    if let Some(builtin) = builtin.filter(|_| !arguments.iter().any(|&argument| spreads(compiler, argument))) {
        compiler.call_builtin(id, builtin, &[&[receiver], arguments].concat(), to);
        return gives_value(builtin);
    }
    let (callee, count) = (compiler.callee_register(to), arguments.len() as u16 + 1);
    compiler.in_a_row(&[&[receiver], arguments].concat());
    let (site, first) = (compiler.vm.add_site(name), callee.plus(2));
    let spreading = |compiler: &mut Compiler| {
        gather(compiler, id, arguments, first, first);
        compiler.emit(Op::CallMethodWithList { to, callee, site });
    };
    let suspects = suspects(compiler, arguments, first);
    either(compiler, &suspects, spreading, |it| it.emit_at(id, Op::CallMethod { to, callee, count, site }));
    false
}
