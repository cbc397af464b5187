//! Compiles `a = slide(a, v)` as a plain append, where nothing else can hold the old array.

use analysis::hir::{Body, Expr, ExprId, position};

use crate::compile::Compiler;
use crate::fault::Result;
use crate::value::Value;
use crate::vm::Vm;

/// How many expressions are searched for the array's creation, which keeps compiling linear.
const REACH: usize = 1000;

/// Compiles the assignment `id`, if it is such a one.
pub(super) fn compile(compiler: &mut Compiler, id: ExprId) -> bool {
    let Some(arguments) = slide_arguments(compiler, id) else { return false };
    // A debugger can give the array a second name at any moment.
    if compiler.vm.is_observed || !is_unshared(compiler, id, arguments[0]) {
        return false;
    }
    let Some(variable) = compiler.variable_register(arguments[0]) else { return false };
    let first = compiler.in_a_row(&arguments);
    compiler.at(id);
    compiler.native(variable, append, first, 2);
    true
}

fn append(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if let [Value::List(array), item] = *arguments {
        // Working out the item may itself have slid the array.
        super::arrays::restore(&mut vm.heap, array)?;
        vm.heap.push(array, item)?;
    }
    Ok(arguments[0])
}

fn is_call_of(compiler: &mut Compiler, id: ExprId, path: &str) -> bool {
    matches!(compiler.body[id], Expr::Call { callee, .. } if compiler.builtin(callee).is_some_and(|it| it.path == path))
}

/// The `a` and `v` of `a = slide(a, v)`, where `a` is a variable that no other function sees.
fn slide_arguments(compiler: &mut Compiler, id: ExprId) -> Option<[ExprId; 2]> {
    let body = compiler.body;
    let Expr::Assign { targets, op: None, value } = &body[id] else { return None };
    let Expr::Call { arguments, .. } = &body[*value] else { return None };
    let [array, item] = **arguments else { return None };
    let is_same = Some(compiler.variable_register(array)?) == compiler.variable_register(targets[0]);
    (is_same && is_call_of(compiler, *value, "slide")).then_some([array, item])
}

/// The name to which the statement `id` gives a new array.
fn creation(body: &Body, id: ExprId) -> Option<ExprId> {
    let (target, value) = match &body[id] {
        Expr::Let { target, value, .. } => (*target, *value),
        Expr::Assign { targets, op: None, value } => (targets[0], *value),
        _ => return None,
    };
    matches!(body[value], Expr::List(_)).then_some(target)
}

/// Whether an earlier statement of a block around `site` creates the array, and nothing from there to the end of the
/// statement that holds `site` lets it out. Every path to `site` stays within those statements.
fn is_unshared(compiler: &mut Compiler, site: ExprId, array: ExprId) -> bool {
    let (body, register) = (compiler.body, compiler.variable_register(array));
    let around = body.ancestors(site).take_while(|&(ancestor, _)| !matches!(body[ancestor], Expr::Function(_)));
    for (block, holder) in around {
        let Expr::Block(statements) = &body[block] else { continue };
        let earlier = statements[..statements.partition_point(|&other| position(other) < position(holder))].iter();
        let mut near = earlier.rev().take_while(|&&other| position(holder) - position(other) < REACH);
        let creates =
            |&&other: &&ExprId| creation(body, other).is_some_and(|name| compiler.variable_register(name) == register);
        if let Some(&start) = near.find(creates) {
            let between = (position(start) + 1..position(holder)).map(|at| ExprId::from_raw((at as u32).into()));
            return between.filter(|&id| body.name(id) == body.name(array)).all(|id| is_harmless(compiler, id, site));
        }
    }
    false
}

/// Whether this use of the array keeps no hold on it while `site` runs.
fn is_harmless(compiler: &mut Compiler, name: ExprId, site: ExprId) -> bool {
    let body = compiler.body;
    let Some(parent) = body.parent(name) else { return false };
    let user = match body[parent] {
        Expr::Index { receiver, .. } if receiver == name => Some(body.assignment_to(parent).unwrap_or(parent)),
        Expr::Assign { value, .. } if value != name => slide_arguments(compiler, parent).map(|_| parent),
        Expr::Call { callee, .. } if callee != name && is_call_of(compiler, parent, "count") => Some(parent),
        _ => body
            .parent(parent)
            .filter(|&outer| slide_arguments(compiler, outer).is_some_and(|[array, _]| array == name)),
    };
    user.is_some_and(|user| user == site || !body.range(user).contains_range(body.range(site)))
}
