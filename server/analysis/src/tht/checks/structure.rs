//! Forms that stand where they mustn't, and code that does nothing.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::tht::kind::*;
use syntax::{Code, Diagnostic, Fix};

use super::MOST_ANCESTORS;
use crate::dynamic::Context;
use crate::hir::{BinaryOp, Body, Expr, ExprId, Function};
use crate::library::Tag;
use crate::scopes::Role;
use crate::tht::modules::class_in;
use crate::tht::{Form, Members};

/// The nearest block or function around `id`, or whatever else `stops`, with the child that leads to it.
fn nearest(body: &Body, id: ExprId, stops: impl Fn(&Expr) -> bool) -> Option<(&Expr, ExprId)> {
    let mut around = body.ancestors(id).map(|(around, child)| (&body[around], child));
    around.find(|(expr, _)| matches!(expr, Expr::Function(_)) || stops(expr))
}

pub(super) fn leading_dot(context: &mut Context, id: ExprId) {
    let body = context.body;
    let place = nearest(body, id, |expr| matches!(expr, Expr::Assign { .. } | Expr::Block(_)));
    if !matches!(place, Some((Expr::Assign { value, .. }, child)) if *value == child) {
        let range = body.parent(id).map_or(body.range(id), |access| body.range(access));
        let error = Diagnostic::error(Code::MisplacedDot, range, "nothing stands before this dot");
        context.report(
            id,
            error.with_help("a leading dot is for the right side of an assignment, as in `$name = .trim()`"),
        );
    }
}

pub(super) fn template_text(context: &mut Context, id: ExprId) {
    let body = context.body;
    let is_template = |around| matches!(Form::of(body, around), Some(Form::Template { .. }));
    let mut around = body.ancestors(id).map(|(around, _)| around);
    if !around.find(|&it| is_template(it) || matches!(body[it], Expr::Function(_))).is_some_and(is_template) {
        let message = "a template's text can't stand inside another function";
        context.report(id, Diagnostic::error(Code::MisplacedText, context.body.range(id), message));
    }
}

// if $found := …
pub(super) fn binding_in_condition(context: &mut Context, id: ExprId) {
    let body = context.body;
    let mut around = body.ancestors(id).take_while(|&(around, _)| !matches!(body[around], Expr::Block(_)));
    if !around.any(|(around, _)| matches!(body[around], Expr::If { .. }) && body.is_statement(around)) {
        let error =
            Diagnostic::error(Code::MisplacedBinding, body.focus(id), "`:=` is only for the condition of an `if`");
        context.report(id, error.with_fix(body.is_statement(id).then(|| Fix::replace(body.focus(id), "=").safe())));
    }
}

pub(super) fn return_outside(context: &mut Context, id: ExprId) {
    if context.unit.is_script(context.db) && context.body.function_around(id).is_none() {
        let error = Diagnostic::error(Code::MisplacedReturn, context.body.focus(id), "this `return` is in no function");
        context.report(id, error.with_help("`System.exit()` ends the program"));
    }
}

pub(super) fn endless(context: &mut Context, id: ExprId, turn: ExprId) {
    let body = context.body;
    // A lambda's result is a `return` that nobody wrote.
    let is_written = |it| body.range(it) != body.focus(it) || body.range(it).len() == syntax::TextSize::of("return");
    let leaves = |it| match body[it] {
        Expr::Return(_) => is_written(it),
        Expr::Break | Expr::Missing(_) => true,
        _ => false,
    };
    if !body.any_inside(turn, leaves) {
        let error = Diagnostic::error(Code::EndlessLoop, body.focus(id), "nothing leaves this loop");
        context.report(id, error.with_help("a `loop` needs a `break` or a `return`"));
    }
}

pub(super) fn after_die(context: &mut Context, statements: &[ExprId]) {
    let body = context.body;
    let jumps = |&id: &ExprId| matches!(body[id], Expr::Return(_) | Expr::Break | Expr::Continue);
    let dies = |&id: &ExprId| matches!(body[id], Expr::Call { callee, .. } if body.name(callee).is_some_and(|name| name == "die"));
    let Some(last) = statements.iter().position(|id| jumps(id) || dies(id)).filter(|&at| dies(&statements[at])) else {
        return;
    };
    if let Some(&dead) = statements[last + 1..].iter().find(|&&id| !matches!(body[id], Expr::Define { .. })) {
        let warning = Diagnostic::warning(Code::UnreachableCode, body.range(dead), "this is never reached");
        context.report(dead, warning.with_help("`die` doesn't return").with_fix(context.remove_statements(dead, dead)));
    }
}

/// Checks that no default value reads a variable from outside itself.
pub(super) fn function(context: &mut Context, function: &Function) {
    let body = context.body;
    for default in function.params.iter().filter_map(|param| param.default) {
        let mut outer = None;
        body.any_inside(default, |id| {
            let variable = body.scopes.reference(id).and_then(|it| it.only()).map(|variable| &body.scopes[variable]);
            let is_outside =
                |it: &&crate::scopes::Variable| !body.range(default).contains_range(body.range(it.declarations[0]));
            outer = variable.filter(|it| it.name.starts_with('$')).filter(is_outside).map(|it| (id, &it.name));
            outer.is_some()
        });
        if let Some((id, name)) = outer {
            let message = format!("a default value sees no variables, so it can't read `{name}`");
            context.report(id, Diagnostic::error(Code::VariableInDefault, body.range(id), message));
        }
    }
}

pub(super) fn class(context: &mut Context, members: Members) {
    let body = context.body;
    let mut seen = FxHashSet::default();
    for (name, id) in members.each(body).filter_map(|member| member.name) {
        if !seen.insert(name.to_ascii_lowercase()) {
            context.report(
                id,
                Diagnostic::error(Code::DuplicateDeclaration, body.range(id), format!("`{name}` is already defined")),
            );
        }
    }
}

pub(super) fn second_class(context: &mut Context, id: ExprId, name: &str) {
    let body = context.body;
    if let Some((first, _)) = class_in(body).filter(|(first, _)| *first != name) {
        let error = Diagnostic::error(
            Code::SecondClass,
            body.focus(id),
            format!("a file has one class, and this one has `{first}`"),
        );
        context.report(id, error.with_help(format!("move this one to `{name}.tht`")));
    }
}

/// The statement that changes the list or map which the variable at `id` holds, if it does nothing else with it.
fn change_through(context: &Context, id: ExprId) -> Option<ExprId> {
    let body = context.body;
    for (around, child) in body.ancestors(id).take(MOST_ANCESTORS) {
        match &body[around] {
            Expr::Index { receiver, .. } | Expr::Field { receiver, .. } if *receiver == child => {}
            Expr::Assign { targets, op, .. } if targets[0] == child => {
                return (child != id || *op == Some(BinaryOp::Other(PUSH_ASSIGN))).then_some(around);
            }
            Expr::MethodCall { receiver, name, .. } if *receiver == child && body.is_statement(around) => {
                let changes = |owner| context.library.member(owner, name).is_some_and(|it| it.has_tag(Tag::Changes));
                return (name != "check" && (changes("list") || changes("map"))).then_some(around);
            }
            _ => return None,
        }
    }
    None
}

/// Finds the parameters that are changed and never used otherwise.
pub(super) fn changed_copies(context: &mut Context) {
    let (body, scopes) = (context.body, &context.body.scopes);
    let copied = body.functions.values().filter(|function| !function.header.is_lambda()).flat_map(|it| &it.params);
    let copied = copied.filter(|param| !body.range(param.binding).is_empty());
    let mut changes: FxHashMap<_, Option<ExprId>> =
        copied.filter_map(|it| Some((scopes.reference(it.binding)?.only()?, None))).collect();
    for reference in scopes.references.iter().filter(|reference| reference.role != Role::Declare) {
        let Some(variable) = reference.only().filter(|variable| changes.contains_key(variable)) else { continue };
        match change_through(context, reference.expr) {
            Some(statement) => _ = changes.entry(variable).and_modify(|first| *first = first.or(Some(statement))),
            None => _ = changes.remove(&variable),
        }
    }
    for (variable, statement) in changes.into_iter().filter_map(|(variable, first)| Some((variable, first?))) {
        let message =
            format!("`{}` is this function's own copy, so the caller won't see this change", scopes[variable].name);
        let warning = Diagnostic::warning(Code::ChangedCopy, body.range(statement), message);
        context.report(statement, warning.with_help("return the changed list or map, and assign it in the caller"));
    }
}
