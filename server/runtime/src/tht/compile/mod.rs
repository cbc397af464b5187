//! Compiles what only THT has.

mod assignments;
mod calls;
mod control;
mod functions;

use std::rc::Rc;

use analysis::File;
use analysis::hir::{BinaryOp, Expr, ExprId};
use analysis::tht::modules::{interface, is_this_module};
use analysis::tht::{IN_TAG, MODULE_NAME, SELF_AWARE, TARGET, operands};
use rustc_hash::FxHashMap;
use syntax::tht::kind::*;

pub use control::loop_variable;

use super::copies::FilePlan;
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
    plans: FxHashMap<File, Rc<FilePlan>>,
    functions: Vec<functions::Frame>,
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

pub fn compile(compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
    functions::guard_variables_in(compiler, id);
    let Some(to) = to.filter(|_| functions::is_guarded(compiler, id)) else { return own_form(compiler, id, to) };
    let value = compiler.scratch(to);
    compiler.scoped(|compiler| {
        if !own_form(compiler, id, Some(value)) {
            compiler.shared(id, Some(value));
        }
    });
    functions::guard(compiler, value);
    compiler.copy(to, value);
    true
}

fn own_form(compiler: &mut Compiler, id: ExprId, wanted: Option<Reg>) -> bool {
    let body = compiler.body;
    match &body[id] {
        Expr::Assign { targets, op, value } => return assignments::assign(compiler, id, targets[0], *op, *value),
        Expr::For { .. } => return control::range_loop(compiler, id),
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
        Expr::Special { form, name, operands } => special(compiler, id, *form, name, operands, to),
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

fn special(compiler: &mut Compiler, id: ExprId, form: SyntaxKind, name: &str, operands: &[ExprId], to: Reg) {
    match form {
        REGEX => call_named(compiler, id, regexes::literal, name, operands, to),
        TYPED_STRING => call_named(compiler, id, typed::literal, name, operands, to),
        SAFE_DOT => compiler.evaluate_to(operands[0], to),
        THIS_MODULE => this_module(compiler, to),
        MODULE_NAME if interface(compiler.vm.db, compiler.file).class.as_deref() == Some(name) => {
            this_module(compiler, to)
        }
        MODULE_NAME => {
            let (module, known) = (compiler.scratch(to), compiler.label());
            let slot = modules::name_slot(compiler.vm, compiler.file, name);
            compiler.emit(Op::PeekGlobal { to: module, slot });
            compiler.branch(known, |jump| Op::JumpIfSet { value: module, when: true, jump });
            call_named(compiler, id, modules::load, name, &[], module);
            compiler.bind(known);
            compiler.copy(to, module);
        }
        TARGET => {
            let target = progress(compiler).targets.last().copied();
            target.into_iter().for_each(|target| compiler.copy(to, target));
        }
        PRINT | SELF_AWARE => {
            let first = compiler.in_a_row(operands);
            let bind: Native = |vm, parts| {
                Ok(vm
                    .heap
                    .object(SelfAware { function: parts[0], receiver: parts.get(1).copied().unwrap_or(Value::Nil) }))
            };
            compiler.at(id);
            compiler.native(to, if form == PRINT { universal::print } else { bind }, first, operands.len());
        }
        CLASS => {
            let first = compiler.temporaries(3);
            this_module(compiler, first);
            compiler.string(first.plus(1), name);
            compiler.list(&operands.iter().copied().skip(1).step_by(2).collect::<Vec<_>>(), first.plus(2));
            compiler.native(to, classes::define, first, 3);
        }
        TEMPLATE_KW => {
            let output = compiler.temporary();
            compiler.scoped(|compiler| call_named(compiler, id, templates::begin, name, &[], output));
            progress(compiler).outputs.push(output);
            compiler.evaluate(operands[0], None);
            progress(compiler).outputs.pop();
            compiler.native(to, templates::finish, output, 1);
        }
        _ => compiler.fail("toyls can't run this"),
    }
}

fn template_part(compiler: &mut Compiler, part: ExprId) {
    let (body, first) = (compiler.body, compiler.temporaries(2));
    let Some(&output) = progress(compiler).outputs.last() else { return };
    let write = match &body[part] {
        Expr::Special { name, .. } if name == IN_TAG => templates::write_in_tag,
        Expr::Special { .. } => templates::write_value,
        _ => templates::write_text,
    };
    compiler.evaluate_to(operands(body, part, HOLE).map_or(part, |value| value[0]), first.plus(1));
    compiler.copy(first, output);
    compiler.at(part);
    compiler.native(first, write, first, 2);
}
