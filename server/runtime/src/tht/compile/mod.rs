//! Compiles what only THT has.

mod assignments;
mod calls;
mod control;
mod functions;

use analysis::File;
use analysis::hir::{BinaryOp, Expr, ExprId};
use analysis::tht::Form;
use analysis::tht::modules::{interface, is_this_module};
use rustc_hash::FxHashMap;
use syntax::tht::kind::*;

pub use control::loop_variable;

use super::copies::Loans;
use super::library::{callbacks, regexes, typed, universal};
use super::values::SelfAware;
use super::{classes, modules, state, templates};
use crate::bytecode::{Op, Reg};
use crate::compile::Compiler;
use crate::semantics::Native;
use crate::value::Value;

/// What the compiler knows of the code around the expression at hand. Each list has its innermost last.
#[derive(Default)]
pub struct Progress {
    loans: FxHashMap<File, Loans>,
    functions: Vec<Option<functions::Borrowing>>,
    /// The registers of templates' outputs.
    outputs: Vec<Reg>,
    /// The registers of what leading dots stand for.
    targets: Vec<Reg>,
    /// For a loop over a range that may be of floats: its variable, and the registers of the next float and the step.
    ranges: Vec<(ExprId, Reg)>,
}

fn progress<'c>(compiler: &'c mut Compiler) -> &'c mut Progress {
    &mut state(compiler.vm).compiling
}

pub fn compile(compiler: &mut Compiler, id: ExprId, wanted: Option<Reg>) -> bool {
    functions::note_hazard(compiler, id);
    let body = compiler.body;
    match &body[id] {
        Expr::Assign { targets, op, value } => return assignments::assign(compiler, id, targets[0], *op, *value),
        Expr::For { .. } => return compiler.vm.optimises() && control::range_loop(compiler, id),
        Expr::Return(values) => return functions::copying_return(compiler, values),
        Expr::Match { subject, arms } => control::choose(compiler, id, *subject, arms, wanted),
        &Expr::Let { target, value, .. } => compiler.assign_name(target, value, wanted),
        Expr::Interpolation(parts) => {
            parts.iter().for_each(|&part| compiler.scoped(|compiler| template_part(compiler, part)))
        }
        Expr::Function(_)
        | Expr::Call { .. }
        | Expr::MethodCall { .. }
        | Expr::Field { .. }
        | Expr::Special { .. }
        | Expr::List(_)
        | Expr::Binary { op: BinaryOp::Other(AND_VALUE | OR_VALUE | UNLESS_NULL | SIFT), .. } => {
            let to = wanted.unwrap_or_else(|| compiler.temporary());
            value(compiler, id, to);
        }
        _ => return false,
    }
    true
}

fn value(compiler: &mut Compiler, id: ExprId, to: Reg) {
    let body = compiler.body;
    match &body[id] {
        Expr::Function(_) => compiler.closure(id, to, |compiler, function| functions::body(compiler, id, function)),
        Expr::Call { callee, arguments } => calls::call(compiler, id, *callee, arguments, to),
        Expr::MethodCall { receiver, name, arguments } => {
            calls::method_call(compiler, id, *receiver, name, arguments, to)
        }
        Expr::Field { receiver, name } if is_this_module(body, *receiver) => {
            let slot = modules::variable_slot(compiler.vm, compiler.file, name);
            compiler.emit_at(id, Op::Global { to, slot });
        }
        Expr::Field { receiver, name } => calls::field(compiler, id, *receiver, name, to),
        Expr::List(items) => calls::list(compiler, items, to),
        &Expr::Binary { op: BinaryOp::Other(SIFT), left, right } => {
            let first = compiler.in_a_row(&[left, right]);
            compiler.at(id);
            compiler.native(to, callbacks::sift, first, 2);
        }
        &Expr::Binary { op, left, right } => control::short_circuit(compiler, op.token(), left, right, to),
        _ if let Some(form) = Form::of(body, id) => special(compiler, id, form, to),
        _ => compiler.shared(id, Some(to)),
    }
}

/// Calls `function` with the string `name` and then the values of `operands`.
fn call_named(compiler: &mut Compiler, id: ExprId, function: Native, name: &str, operands: &[ExprId], to: Reg) {
    let first = compiler.temporary();
    compiler.string(first, name);
    compiler.in_a_row(operands);
    compiler.at(id);
    compiler.native(to, function, first, 1 + operands.len());
}

fn this_module(compiler: &mut Compiler, to: Reg) {
    let module = modules::module_of(compiler.vm, compiler.file);
    compiler.constant(to, module);
}

fn special(compiler: &mut Compiler, id: ExprId, form: Form, to: Reg) {
    match form {
        Form::Regex { flags, pattern } => call_named(compiler, id, regexes::literal, flags, &[pattern], to),
        Form::TypedString { prefix, text } => call_named(compiler, id, typed::literal, prefix, &[text], to),
        Form::Guarded(receiver) => compiler.evaluate_to(receiver, to),
        Form::ThisModule => this_module(compiler, to),
        Form::Module(name) if interface(compiler.vm.db, compiler.file).class.as_ref() == Some(name) => {
            this_module(compiler, to)
        }
        Form::Module(name) => {
            let (module, known) = (compiler.scratch(to), compiler.label());
            let slot = modules::name_slot(compiler.vm, compiler.file, name);
            compiler.emit(Op::PeekGlobal { to: module, slot });
            compiler.branch(known, |jump| Op::JumpIfSet { value: module, when: true, jump });
            call_named(compiler, id, modules::load, name, &[], module);
            compiler.bind(known);
            compiler.copy(to, module);
        }
        Form::Target => {
            let target = progress(compiler).targets.last().copied();
            target.into_iter().for_each(|target| compiler.copy(to, target));
        }
        Form::Print(value) => {
            let value = compiler.in_a_row(&[value]);
            compiler.at(id);
            compiler.native(to, universal::print, value, 1);
        }
        Form::SelfAware { function, outer } => {
            let parts: Vec<_> = [function].into_iter().chain(outer).collect();
            let first = compiler.in_a_row(&parts);
            let bind: Native = |vm, parts| {
                let receiver = parts.get(1).copied().unwrap_or(Value::Nil);
                Ok(vm.heap.object(SelfAware { function: parts[0], receiver }))
            };
            compiler.at(id);
            compiler.native(to, bind, first, parts.len());
        }
        Form::Class { name, members } => {
            let first = compiler.temporaries(3);
            this_module(compiler, first);
            compiler.string(first.plus(1), name);
            let functions: Vec<_> = members.each(compiler.body).map(|member| member.function).collect();
            compiler.list(&functions, first.plus(2));
            compiler.native(to, classes::define, first, 3);
        }
        Form::Template { prefix, block } => {
            let output = compiler.temporary();
            compiler.scoped(|compiler| call_named(compiler, id, templates::begin, prefix, &[], output));
            progress(compiler).outputs.push(output);
            compiler.evaluate(block, None);
            progress(compiler).outputs.pop();
            compiler.native(to, templates::finish, output, 1);
        }
        Form::Hole { .. } | Form::Spread(_) | Form::ParamType => compiler.fail("toyls can't run this"),
    }
}

fn template_part(compiler: &mut Compiler, part: ExprId) {
    let first = compiler.temporaries(2);
    let Some(&output) = progress(compiler).outputs.last() else { return };
    let (write, value): (Native, _) = match Form::of(compiler.body, part) {
        Some(Form::Hole { value, is_in_tag: true }) => (templates::write_in_tag, value),
        Some(Form::Hole { value, is_in_tag: false }) => (templates::write_value, value),
        _ => (templates::write_text, part),
    };
    compiler.evaluate_to(value, first.plus(1));
    compiler.copy(first, output);
    compiler.at(part);
    compiler.native(first, write, first, 2);
}
