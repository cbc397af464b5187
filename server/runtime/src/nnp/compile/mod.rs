//! Compiles what NULL ~ + does in its own way: classes, casts, imports, and keys that may be fields or indexes.

mod calls;

use analysis::dynamic::{Ty, infer};
use analysis::hir::{BinaryOp, Expr, ExprId, Literal, Name};
use analysis::nnp::{Form, Key, key_of};

use super::{classes, datatypes, imports};
use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::fault::Fault;
use crate::semantics::Native;
use crate::value::{Tag, Value};

/// The type that the checker found for `id`. In an observed run, typed code may yet give any variable any value.
fn type_of<'r>(compiler: &Compiler<'_, 'r>, id: ExprId) -> &'r Ty {
    let is_trusted = (compiler.vm.optimises() && !compiler.vm.is_observed) || compiler.body.literal(id).is_some();
    if is_trusted { infer(compiler.vm.db, compiler.unit).ty(id) } else { &Ty::UNKNOWN }
}

/// Compiles `id` unless the shared compiler does it rightly, and says whether it did.
pub(super) fn expression(compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
    let body = compiler.body;
    let result = |compiler: &mut Compiler| to.unwrap_or_else(|| compiler.temporary());
    match (&body[id], to) {
        (Expr::Call { .. } | Expr::MethodCall { .. }, _) => calls::call(compiler, id, to),
        (Expr::List(items), _) => {
            let to = result(compiler);
            calls::list(compiler, id, items, to);
        }
        (Expr::Field { .. }, Some(to)) => access(compiler, id, Access::Read(to)),
        (&Expr::Index { receiver, index }, Some(to)) => {
            let Some(&Literal::Float(index @ 0.0..1e9)) = body.literal(index) else { return false };
            let receiver = compiler.operand_or(receiver, &[], to);
            compiler.emit_at(id, Op::IndexInt { to, receiver, index: index as i32 });
        }
        (Expr::Assign { targets, value, .. }, _) if matches!(body[targets[0]], Expr::Field { .. }) => {
            let from = compiler.operand(*value, &[]);
            access(compiler, targets[0], Access::Write(from));
            compiler.observe_binding(targets[0], from);
        }
        (&Expr::Binary { op, left, right }, _)
            if let Some(operator) = discarded(op).filter(|_| body.is_statement(id)) =>
        {
            let first = compiler.in_a_row(&[left, right]);
            compiler.at(id);
            compiler.native(to.unwrap_or(first), operator, first, 2);
        }
        _ if let Some(form) = Form::of(body, id) => return own_form(compiler, id, form, to),
        (Expr::Function(function), Some(to)) if body.functions[*function].header.is_constructor() => {
            let me = body.functions[*function].params[0].binding;
            compiler.closure(id, to, |compiler, function| {
                compiler.evaluate(function.body, None);
                give_instance(compiler, me);
            });
        }
        (Expr::Return(values), _) if values.is_empty() => {
            let function = body.function_around(id).map(|function| &body.functions[function]);
            let Some(constructor) = function.filter(|function| function.header.is_constructor()) else { return false };
            give_instance(compiler, constructor.params[0].binding);
        }
        _ => return false,
    }
    true
}

fn own_form(compiler: &mut Compiler, id: ExprId, form: Form, to: Option<Reg>) -> bool {
    match (form, to) {
        (Form::Class { name, constructor, methods }, Some(to)) => class(compiler, id, name, constructor, methods, to),
        (Form::Cast { datatype, variable, old }, Some(to)) => {
            let first = compiler.temporaries(2);
            match variable {
                Some(variable) => compiler.evaluate_to(variable, first),
                None => {
                    let datatype = datatypes::named(compiler.vm, datatype);
                    compiler.constant(first, datatype);
                }
            }
            compiler.evaluate_to(old, first.plus(1));
            compiler.at(id);
            compiler.native(to, datatypes::cast, first, 2);
        }
        (Form::Import { path: Some(path) }, _) => {
            let path = compiler.in_a_row(&[path]);
            compiler.native(path, imports::import, path, 1);
        }
        (Form::Class { .. } | Form::Cast { .. }, None) | (Form::Keyed { .. } | Form::Import { path: None }, _) => {
            return false;
        }
    }
    true
}

/// The native for an arithmetic operator that is a whole statement, so that its method may give nothing.
fn discarded(op: BinaryOp) -> Option<Native> {
    fn apply(vm: &mut crate::vm::Vm, op: BinaryOp, operands: &[Value]) -> crate::fault::Result<Value> {
        let &[left, right] = operands else { return Err(Fault::arguments()) };
        classes::operator(vm, op, left, right)
    }
    Some(match op {
        BinaryOp::Add => |vm, operands| apply(vm, BinaryOp::Add, operands),
        BinaryOp::Subtract => |vm, operands| apply(vm, BinaryOp::Subtract, operands),
        BinaryOp::Multiply => |vm, operands| apply(vm, BinaryOp::Multiply, operands),
        BinaryOp::Divide => |vm, operands| apply(vm, BinaryOp::Divide, operands),
        _ => return None,
    })
}

fn give_instance(compiler: &mut Compiler, me: ExprId) {
    let value = compiler.variable_register(me).unwrap_or_else(|| {
        let value = compiler.temporary();
        compiler.read(me, value);
        value
    });
    compiler.at(me);
    compiler.emit_return(value);
}

fn class(compiler: &mut Compiler, id: ExprId, name: &Name, constructor: ExprId, methods: &[ExprId], to: Reg) {
    let body = compiler.body;
    let functions = [&[constructor], methods].concat();
    let methods = methods.iter().filter_map(|&method| body.header(method)?.name.clone());
    let is_local = !compiler.unit.is_script(compiler.vm.db);
    let shape = classes::declare(compiler.vm, name, methods, is_local);
    let first = compiler.temporary();
    compiler.constant(first, Value::Int(shape.into()));
    compiler.in_a_row(&functions);
    compiler.at(id);
    compiler.native(to, classes::make, first, functions.len() + 1);
}

#[derive(Clone, Copy)]
enum Access {
    Read(Reg),
    Write(Reg),
}

/// Compiles `receiver . name`. Only where the text allows both meanings does the code look at the receiver.
fn access(compiler: &mut Compiler, id: ExprId, access: Access) {
    let body = compiler.body;
    let Expr::Field { receiver, name } = &body[id] else { return };
    let known = key_of(compiler.vm.db, compiler.unit, id, type_of(compiler, *receiver));
    let (receiver, key) = match Form::of(body, *receiver) {
        // Typed code may yet declare the variable.
        Some(Form::Keyed { receiver, key }) if compiler.vm.is_observed => (receiver, Key::Either(key)),
        Some(Form::Keyed { receiver, .. }) => (receiver, known),
        _ => (*receiver, known),
    };
    let receiver = match access {
        Access::Read(to) => compiler.operand_or(receiver, &[], to),
        Access::Write(_) => compiler.operand(receiver, &[]),
    };
    let field = |compiler: &mut Compiler| {
        let site = compiler.vm.add_site(name);
        compiler.emit_at(
            id,
            match access {
                Access::Read(to) => Op::Field { to, receiver, site },
                Access::Write(from) => Op::SetField { receiver, from, site },
            },
        );
    };
    let element = |compiler: &mut Compiler, variable| {
        let index = compiler.operand(variable, &[]);
        compiler.emit_at(
            id,
            match access {
                Access::Read(to) => Op::Index { to, receiver, index },
                Access::Write(from) => Op::SetIndex { receiver, index, from },
            },
        );
    };
    match key {
        Key::Field => field(compiler),
        Key::Variable(variable) => element(compiler, variable),
        Key::Either(variable) => {
            let (indexed, done) = (compiler.label(), compiler.label());
            compiler.branch(indexed, |jump| Op::JumpIfTag { value: receiver, tag: Tag::Record, when: false, jump });
            field(compiler);
            compiler.jump(done);
            compiler.bind(indexed);
            element(compiler, variable);
            compiler.bind(done);
        }
    }
}
