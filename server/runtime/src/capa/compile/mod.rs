//! Compiles Capa's own forms, and those that its static types make quicker.

mod calls;
mod patterns;

use analysis::capa::{
    Callee, Form, Global, Inference, ItemKind, Meaning, Parts, Ty, definition, implementations, infer,
};
use analysis::hir::{BinaryOp, Expr, ExprId, Function, Literal, Name};
use analysis::{UnitKey, body, script};
use syntax::capa::{RANGE, RANGE_INCLUSIVE};

pub(super) use patterns::binding;

use super::classes::{self, ERR, IO_ERROR, NONE, OK, SOME};
use super::library::sequences;
use super::print::{describe, excerpt};
use super::program::{self, Program};
use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::semantics::Native;
use crate::value::Value;
use crate::vm::Vm;

fn inference<'r>(compiler: &Compiler<'_, 'r>) -> &'r Inference {
    infer(compiler.vm.db, compiler.unit)
}

/// Compiles `id` if it needs Capa's own way, and says whether it did.
pub(super) fn expression(compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
    let body = compiler.body;
    classes::prepare(compiler.vm);
    let is_statement = match &body[id] {
        Expr::If { branches, .. } => matches!(body[branches[0].1], Expr::Block(_)),
        other => matches!(other, Expr::Assign { .. } | Expr::Loop { .. } | Expr::For { .. }),
    };
    match &body[id] {
        // Only an item that is typed at the prompt is compiled by itself.
        _ if body.parent(id) == Some(body.root) && body.is_statement(id) => declarations(compiler, &[id]),
        // A statement's value is `()`, whatever its last part gives.
        _ if is_statement && to.is_some() => {
            if !expression(compiler, id, None) {
                compiler.shared(id, None);
            }
            compiler.nothing(to);
        }
        &Expr::Let { target, value, .. } if body.name(target).is_none() => {
            let register = compiler.temporary();
            compiler.evaluate_to(value, register);
            binding(compiler, target, register);
            compiler.nothing(to);
        }
        &Expr::For { subject, .. } => return compiler.vm.optimises() && count(compiler, id, subject),
        Expr::Match { .. } => {
            patterns::matching(compiler, id, to.map_or(patterns::Destination::Nowhere, patterns::Destination::Register))
        }
        Expr::Return(values) => match **values {
            [value] if is_in_main(compiler, id) => {
                let result = compiler.operand(value, &[]);
                leave(compiler, id, result);
            }
            [value] => give(compiler, value),
            _ => return false,
        },
        Expr::Block(items) if id == body.root => declarations(compiler, items),
        &Expr::Unit(site) if let Some(to) = to => define(compiler, site, to),
        Expr::Name(_) | Expr::Field { .. }
            if !matches!(inference(compiler).meanings.get(&id), Some(Meaning::Global(_))) =>
        {
            return false;
        }
        Expr::Index { receiver, .. } if !matches!(inference(compiler).ty(*receiver), Ty::Tuple(_)) => return false,
        Expr::Name(_)
        | Expr::Field { .. }
        | Expr::Index { .. }
        | Expr::Call { .. }
        | Expr::MethodCall { .. }
        | Expr::Function(_)
        | Expr::Special { .. } => {
            let to = to.unwrap_or_else(|| compiler.temporary());
            value(compiler, id, to);
        }
        _ => return false,
    }
    true
}

fn value(compiler: &mut Compiler, id: ExprId, to: Reg) {
    let body = compiler.body;
    match &body[id] {
        Expr::Call { .. } | Expr::MethodCall { .. } => calls::call(compiler, id, to),
        Expr::Function(_) => compiler.closure(id, to, |compiler, function| function_body(compiler, id, function)),
        &Expr::Index { receiver, index } if let Some(Literal::Int(position)) = body.literal(index) => {
            let (receiver, site) =
                (compiler.operand_or(receiver, &[], to), compiler.vm.add_site(&position.to_string()));
            compiler.emit_at(id, Op::Field { to, receiver, site });
        }
        Expr::Special { .. } => own_form(compiler, id, to),
        _ => global(compiler, id, to),
    }
}

fn own_form(compiler: &mut Compiler, id: ExprId, to: Reg) {
    match Form::of(compiler.body, id) {
        Some(Form::Char { text }) => compiler.string(to, text),
        Some(Form::Tuple { items }) => {
            let class = classes::tuple(compiler.vm, items.len());
            calls::record(compiler, class, items, to);
        }
        Some(Form::StructLiteral { fields, .. }) => struct_literal(compiler, id, fields, to),
        Some(Form::Propagation { operand }) => propagation(compiler, id, operand, to),
        Some(Form::NamedValue { value, .. } | Form::WithTypeArguments { value, .. }) => compiler.evaluate_to(value, to),
        Some(Form::Constant { name, function, .. }) => {
            let [_, slot] = program::constant_slots(compiler.vm, &Global { file: compiler.file, name: name.clone() });
            compiler.evaluate_to(function, to);
            compiler.emit(Op::SetGlobal { slot, from: to });
            compiler.emit(Op::Unset { to });
        }
        _ => unchecked(compiler, "this is no value"),
    }
}

/// Stands for code that the checker should have refused.
fn unchecked(compiler: &mut Compiler, fault: &str) {
    // A live run compiles what is whole, and that may name a declaration that isn't.
    if compiler.vm.is_live && !compiler.vm.broken.is_empty() {
        return compiler.halt();
    }
    debug_assert!(false, "the checker let this through: {fault}");
    compiler.fail(&format!("toyls can't run this: {fault}"));
}

/// Where the struct `class` keeps the field `name`.
fn field_position(compiler: &mut Compiler, class: u32, name: &Name) -> Option<usize> {
    let position = compiler.vm.classes[class as usize].fields.get_index_of(name);
    if position.is_none() {
        unchecked(compiler, "its struct has no such field");
    }
    position
}

/// Makes a named function or a method, and puts it in the slot where calls find it.
fn define(compiler: &mut Compiler, site: usize, to: Reg) {
    let callee = Callee { file: compiler.file, key: compiler.body.sites[site].key.clone() };
    let slot = program::function_slot(compiler.vm, &callee);
    compiler.unit_closure(site, to);
    compiler.emit(Op::SetGlobal { slot, from: to });
}

/// Compiles a file's top level, whose functions and constants have been hoisted.
fn declarations(compiler: &mut Compiler, items: &[ExprId]) {
    let (body, file, ignored) = (compiler.body, compiler.file, compiler.temporary());
    if items.iter().any(|&item| matches!(Form::of(body, item), Some(Form::Import(_)))) {
        compiler.native(ignored, program::load_imports, ignored, 0);
    }
    for &item in items {
        let Some(Form::Impl(block)) = Form::of(body, item) else { continue };
        for method in block.parts.methods() {
            if let Some(Form::Method { unit, .. }) = Form::of(body, method.id) {
                compiler.evaluate_to(unit, ignored);
            }
        }
    }
    for implementation in implementations(compiler.vm.db, file) {
        let Some(owner) = implementation.target.as_ref().map(|target| program::original(compiler.vm, target)) else {
            continue;
        };
        for (name, key) in &implementation.methods {
            let slot = program::function_slot(compiler.vm, &Callee { file, key: key.clone() });
            compiler.vm.state::<Program>().methods.insert((owner.clone(), name.clone()), slot);
        }
    }
}

/// Loads the function, constant or variant that `id` names.
fn global(compiler: &mut Compiler, id: ExprId, to: Reg) {
    let Some(Meaning::Global(visible)) = inference(compiler).meanings.get(&id) else {
        return unchecked(compiler, "this name means nothing");
    };
    let (db, global) = (compiler.vm.db, &visible.global);
    match &visible.kind {
        ItemKind::Constant => constant(compiler, id, global, to),
        ItemKind::Variant(sum) => {
            let class = classes::declared(compiler.vm, visible);
            let variants = &definition(db, &Global { file: global.file, name: sum.clone() }).variants;
            if variants.get(&global.name).is_some_and(|payloads| !payloads.is_empty()) {
                return compiler.constant(to, Value::Atom(class as usize));
            }
            let made = classes::record(compiler.vm, class, &[]);
            let only = *compiler.vm.state::<Program>().singletons.entry(class).or_insert(made);
            compiler.constant(to, only);
        }
        _ => {
            let slot = program::function_slot(compiler.vm, &Callee::of_function(global));
            compiler.emit_at(id, Op::Global { to, slot });
        }
    }
}

fn constant(compiler: &mut Compiler, id: ExprId, constant: &Global, to: Reg) {
    let script = body(compiler.vm.db, script(compiler.vm.db, constant.file));
    let literal = script.scopes.top().variables.get(&constant.name).and_then(|&variable| {
        let declared = script.value_given_to(script.scopes[variable].declarations[0])?;
        let Form::Constant { value, .. } = Form::of(script, declared)? else { return None };
        script.literal(value)
    });
    match literal.filter(|_| compiler.vm.optimises()) {
        Some(&Literal::Int(number)) => compiler.constant(to, Value::Int(number)),
        Some(&Literal::Float(number)) => compiler.constant(to, Value::Float(number)),
        Some(Literal::String(text)) => compiler.string(to, text),
        _ => {
            let (slots, done, first) =
                (program::constant_slots(compiler.vm, constant), compiler.label(), compiler.temporaries(2));
            compiler.emit(Op::PeekGlobal { to, slot: slots[0] });
            compiler.branch(done, |jump| Op::JumpIfSet { value: to, when: true, jump });
            (0..2).for_each(|n| compiler.constant(first.plus(n), Value::Int(slots[n].into())));
            compiler.at(id);
            compiler.native(to, program::force, first, 2);
            compiler.bind(done);
        }
    }
}

/// The class of the struct or variant that `id` names.
fn class_of(compiler: &mut Compiler, id: ExprId) -> Option<u32> {
    match inference(compiler).meanings.get(&id)? {
        Meaning::Global(visible) => Some(classes::declared(compiler.vm, visible)),
        Meaning::Builtin(builtin) => classes::builtin(builtin.name),
        _ => None,
    }
}

fn struct_literal(compiler: &mut Compiler, id: ExprId, fields: Parts, to: Reg) {
    let Some(class) = class_of(compiler, id) else { return unchecked(compiler, "this is no struct") };
    let count = compiler.vm.classes[class as usize].fields.len();
    let first = compiler.temporaries(count);
    if class == IO_ERROR {
        compiler.string(first.plus(1), "");
    }
    for field in fields.fields() {
        let Some(position) = field_position(compiler, class, field.name) else { return };
        compiler.evaluate_to(field.id, first.plus(position));
    }
    compiler.emit_at(id, Op::NewRecord { to, first, count: count as u16, class });
}

/// Compiles a `for` loop over a Range with no iterator, and says whether it is one.
fn count(compiler: &mut Compiler, id: ExprId, subject: ExprId) -> bool {
    match compiler.body[subject] {
        Expr::Binary { op: BinaryOp::Other(kind @ (RANGE | RANGE_INCLUSIVE)), left, right } => {
            let plan: Native = if kind == RANGE { sequences::plan::<false> } else { sequences::plan::<true> };
            compiler.counted_loop(id, &[left, right], plan, None);
        }
        _ if inference(compiler).ty(subject).owner() == Some("Range") => {
            compiler.counted_loop(id, &[subject], sequences::plan::<false>, None)
        }
        _ => return false,
    }
    true
}

fn function_body(compiler: &mut Compiler, id: ExprId, function: &Function) {
    let (body, inference) = (compiler.body, inference(compiler));
    let Expr::Block(statements) = &body[function.body] else {
        compiler.observe_step(function.body);
        return give(compiler, function.body);
    };
    if let Some((&last, others)) = statements.split_last().filter(|_| inference.yielding.contains(&id)) {
        others.iter().for_each(|&statement| compiler.evaluate(statement, None));
        return give(compiler, last);
    }
    compiler.evaluate(function.body, None);
    if id != body.root && inference.ty(id).arguments().last().is_some_and(|result| *result != Ty::Unit) {
        compiler.at(id);
        compiler.fail("this lambda reached its end without a value");
    }
}

/// Returns the value of `id`, straight from whichever branch or arm gives it.
fn give(compiler: &mut Compiler, id: ExprId) {
    let body = compiler.body;
    compiler.scoped(|compiler| match &body[id] {
        // A debugger stops at a statement, which only the plain way marks.
        _ if body.is_statement(id) && compiler.vm.is_observed => {
            let value = compiler.temporary();
            compiler.evaluate_to(id, value);
            compiler.at(id);
            compiler.emit_return(value);
        }
        Expr::Match { .. } => patterns::matching(compiler, id, patterns::Destination::Caller),
        Expr::If { branches, otherwise: Some(otherwise) } if !matches!(body[*otherwise], Expr::Block(_)) => {
            for (n, &(condition, then)) in branches.iter().enumerate() {
                compiler.observe_branch(n, condition);
                let next = compiler.label();
                compiler.jump_if(condition, false, next);
                give(compiler, then);
                compiler.bind(next);
            }
            give(compiler, *otherwise);
        }
        _ => {
            let value = compiler.operand(id, &[]);
            compiler.at(id);
            compiler.emit_return(value);
        }
    });
}

/// Whether the `return` or `?` at `id` leaves a function called `main`.
fn is_in_main(compiler: &Compiler, id: ExprId) -> bool {
    let body = compiler.body;
    matches!(compiler.unit.key(compiler.vm.db), UnitKey::Function { owner: None, name: Some(name), .. } if name == "main")
        && (body.functions.len() == 1
            || body.function_around(id).is_some_and(|function| body.functions[function].header.name.is_some()))
}

fn leave(compiler: &mut Compiler, id: ExprId, result: Reg) {
    compiler.at(id);
    if is_in_main(compiler, id) {
        let ignored = compiler.temporary();
        compiler.native(ignored, program::note_exit, result, 1);
    }
    compiler.emit_return(result);
}

fn propagation(compiler: &mut Compiler, id: ExprId, operand: ExprId, to: Reg) {
    let inference = inference(compiler);
    let (value, done) = (compiler.operand_or(operand, &[], to), compiler.label());
    let successes: &[u32] = match inference.ty(operand).owner() {
        Some("Option") => &[SOME],
        Some("Result") => &[OK],
        _ => &[SOME, OK],
    };
    for &class in successes {
        let next = compiler.label();
        compiler.branch(next, |jump| Op::JumpUnlessClass { value, class, jump });
        compiler.emit(Op::Slot { to, record: value, position: 0 });
        compiler.jump(done);
        compiler.bind(next);
    }
    let check: Native = match inference.exits.get(&id).and_then(Ty::owner) {
        Some("Option") => passed_on::<NONE, NONE>,
        Some("Result") => passed_on::<ERR, ERR>,
        _ => passed_on::<NONE, ERR>,
    };
    let result = compiler.temporary();
    compiler.at(id);
    compiler.native(result, check, value, 1);
    leave(compiler, id, result);
    compiler.bind(done);
}

/// Gives back the failure that a `?` met, if it is of one of the two classes that its function can return.
fn passed_on<const ONE: u32, const OTHER: u32>(vm: &mut Vm, failure: &[Value]) -> Result<Value> {
    Err(Fault::new(match classes::opened(vm, failure[0]) {
        Some((class, _)) if class == ONE || class == OTHER => return Ok(failure[0]),
        Some((NONE, _)) => "this `?` met `None`, which a function that returns a Result can't return".to_owned(),
        Some((ERR, _)) => {
            format!("this `?` met `{}`, which a function that returns an Option can't return", excerpt(vm, failure[0]))
        }
        _ => format!("`?` needs an Option or a Result, but this is {}", describe(vm, failure[0])),
    }))
}
