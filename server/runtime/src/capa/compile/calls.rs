//! Calls, whose targets the checker has mostly found.

use analysis::capa::{Callee, Dispatch, ItemKind, Meaning, without_type_arguments};
use analysis::hir::{Expr, ExprId};
use analysis::library::{Builtin, Tag};

use super::inference;
use crate::bytecode::{Op, Reg};
use crate::capa::library::collections;
use crate::capa::{classes, program};
use crate::compile::Compiler;

pub(super) fn record(compiler: &mut Compiler, class: u32, fields: &[ExprId], to: Reg) {
    let first = match *fields {
        [only] => compiler.operand_or(only, &[], to),
        _ => compiler.in_a_row(fields),
    };
    compiler.emit(Op::NewRecord { to, first, count: fields.len() as u16, class });
}

/// Evaluates the receiver and the arguments as they are written, into registers in the order of the parameters.
fn arguments_of(compiler: &mut Compiler, id: ExprId, receiver: Option<ExprId>, arguments: &[ExprId]) -> (Reg, u16) {
    let (first, count) = (compiler.in_a_row(receiver.as_slice()), arguments.len() + usize::from(receiver.is_some()));
    match inference(compiler).orders.get(&id) {
        Some(order) => {
            let start = compiler.temporaries(arguments.len());
            arguments
                .iter()
                .zip(order)
                .for_each(|(&argument, &position)| compiler.evaluate_to(argument, start.plus(position)));
        }
        None => _ = compiler.in_a_row(arguments),
    }
    (first, count as u16)
}

pub(super) fn call(compiler: &mut Compiler, id: ExprId, to: Reg) {
    let (body, inference) = (compiler.body, inference(compiler));
    let (Expr::Call { callee: first, arguments } | Expr::MethodCall { receiver: first, arguments, .. }) = &body[id]
    else {
        return super::unchecked(compiler, "this is no call");
    };
    let first = without_type_arguments(body, *first).0;
    let method = if let Expr::MethodCall { name, .. } = &body[id] { Some(name) } else { None };
    let named = if method.is_some() { Some(id) } else { body.name(first).map(|_| first) };
    let direct = |compiler: &mut Compiler, function: &Callee, receiver| {
        let (slot, callee) = (program::function_slot(compiler.vm, function), compiler.callee_register(to));
        let (_, count) = arguments_of(compiler, id, receiver, arguments);
        compiler.emit_at(named.unwrap_or(id), Op::CallGlobal { to, callee, count, slot });
    };
    match (named.and_then(|named| inference.meanings.get(&named)), method) {
        (Some(Meaning::Global(visible)), _) if visible.kind == ItemKind::Function => {
            direct(compiler, &Callee::of_function(&visible.global), None)
        }
        (Some(Meaning::Global(visible)), _) if matches!(visible.kind, ItemKind::Variant(_)) => {
            let class = classes::declared(compiler.vm, visible);
            record(compiler, class, arguments, to);
        }
        (Some(Meaning::Builtin(builtin)), Some(_)) => builtin_method(compiler, id, builtin, first, arguments, to),
        (Some(Meaning::Builtin(builtin)), None) => builtin_function(compiler, id, builtin, arguments, to),
        (Some(Meaning::Method(method, Dispatch::Direct)), _) => direct(compiler, &method.callee, Some(first)),
        (Some(Meaning::Method(method, Dispatch::Static)), _) => direct(compiler, &method.callee, None),
        (Some(Meaning::Method(_, Dispatch::Foreign)), _) => {
            compiler.at(id);
            compiler.fail("this calls a WebAssembly component, and toyls doesn't support those");
        }
        (Some(Meaning::Method(..)) | None, Some(name)) => {
            let (callee, site) = (compiler.callee_register(to), compiler.vm.add_site(name));
            let (_, count) = arguments_of(compiler, id, Some(first), arguments);
            compiler.emit_at(id, Op::CallMethod { to, callee, count, site });
        }
        _ => {
            let callee = compiler.callee_register(to);
            match method {
                Some(_) => compiler.scoped(|compiler| super::global(compiler, id, callee)),
                None => compiler.evaluate_to(first, callee),
            }
            let (_, count) = arguments_of(compiler, id, None, arguments);
            compiler.emit_at(id, Op::Call { to, callee, count });
        }
    }
}

fn builtin_function(compiler: &mut Compiler, id: ExprId, builtin: &Builtin, arguments: &[ExprId], to: Reg) {
    match classes::builtin(builtin.name).filter(|_| builtin.has_tag(Tag::Variant)) {
        Some(class) => record(compiler, class, arguments, to),
        None if builtin.name == "become" => compiler.evaluate_to(arguments[0], to),
        None if inference(compiler).orders.contains_key(&id) => {
            let (first, count) = arguments_of(compiler, id, None, arguments);
            compiler.emit_at(id, Op::CallNative { to, first, count, native: builtin.index as u32 });
        }
        None => compiler.call_builtin(id, builtin, arguments, to),
    }
}

fn builtin_method(
    compiler: &mut Compiler,
    id: ExprId,
    builtin: &Builtin,
    receiver: ExprId,
    arguments: &[ExprId],
    to: Reg,
) {
    // What `get` finds needs no Option around it if the next call takes it out again.
    let lookup = match (&compiler.body[receiver], inference(compiler).meanings.get(&receiver)) {
        (Expr::MethodCall { receiver, arguments, .. }, Some(Meaning::Builtin(inner)))
            if matches!(inner.path, "Map.get" | "List.get") =>
        {
            Some((*receiver, arguments[0]))
        }
        _ => None,
    };
    match (builtin.path, lookup.filter(|_| compiler.vm.optimises())) {
        ("Option.unwrap", Some((container, key))) => {
            let receiver = compiler.operand_or(container, &[key], to);
            let index = compiler.operand(key, &[]);
            compiler.emit_at(id, Op::Index { to, receiver, index });
        }
        ("Option.unwrap_or", Some((container, key))) if !compiler.calls(arguments[0]) => {
            let first = compiler.in_a_row(&[container, key, arguments[0]]);
            compiler.at(id);
            compiler.native(to, collections::get_or, first, 3);
        }
        _ if arguments.is_empty() => compiler.call_builtin(id, builtin, &[receiver], to),
        _ => {
            // Each link of a chain reuses the register of the one before, where the arguments can follow it.
            let first = compiler.callee_register(to);
            compiler.evaluate_to(receiver, first);
            compiler.in_a_row(arguments);
            compiler.emit_at(
                id,
                Op::CallNative { to, first, count: arguments.len() as u16 + 1, native: builtin.index as u32 },
            );
        }
    }
}
