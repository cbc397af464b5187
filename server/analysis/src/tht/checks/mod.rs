//! The checks that only THT has, and its own words and fixes for the shared ones.

mod members;
mod names;
mod naming;
mod operators;
mod structure;
mod style;

use syntax::{Code, Diagnostic, Severity};

pub(super) use names::reports_unused;

use super::Form;
use crate::dynamic::Context;
use crate::hir::{Expr, ExprId};
use crate::library::Tag;

pub(super) fn check(context: &mut Context, id: ExprId) {
    let body = context.body;
    match &body[id] {
        Expr::Literal(crate::hir::Literal::String(text)) => operators::variable_in_string(context, id, text),
        Expr::Name(name) => names::use_of(context, id, name),
        &Expr::Binary { op, left, right } => operators::binary(context, id, op, left, right),
        &Expr::Unary { op, operand } => operators::unary(context, id, op, operand),
        &Expr::Assign { ref targets, op: Some(op), value } => operators::compound(context, id, op, targets[0], value),
        &Expr::Index { receiver, index } => operators::indexing(context, id, receiver, index),
        Expr::Field { receiver, name } => members::access(context, id, *receiver, name, None),
        Expr::MethodCall { receiver, name, arguments } => {
            members::access(context, id, *receiver, name, Some(arguments))
        }
        &Expr::Call { callee, .. } => members::call(context, id, callee),
        _ if let Some(form) = Form::of(body, id) => own_form(context, id, form),
        Expr::Interpolation(_) => structure::template_text(context, id),
        Expr::Let { .. } => structure::binding_in_condition(context, id),
        Expr::Return(_) => structure::return_outside(context, id),
        &Expr::Loop { condition: None, body: turn, .. } => structure::endless(context, id, turn),
        Expr::Block(statements) => structure::after_die(context, statements),
        Expr::Function(function) => structure::function(context, &body.functions[*function]),
        _ => {}
    }
    style::check(context, id);
    if id == body.root {
        names::declarations(context);
        structure::changed_copies(context);
        naming::check(context);
        if !body.is_damaged {
            syntax::tht::style::warnings(&body.syntax()).into_iter().for_each(|warning| context.report(id, warning));
        }
    }
}

fn own_form(context: &mut Context, id: ExprId, form: Form) {
    match form {
        Form::Module(name) => members::module_name(context, id, name),
        Form::Regex { flags, .. } => operators::regex_flags(context, id, flags),
        Form::TypedString { prefix, .. } => operators::string_prefix(context, id, prefix),
        Form::Target => structure::leading_dot(context, id),
        Form::Class { name, members } => {
            structure::class(context, members);
            structure::second_class(context, id, name);
        }
        Form::Guarded(_)
        | Form::Template { .. }
        | Form::Hole { .. }
        | Form::Print(_)
        | Form::Spread(_)
        | Form::ThisModule
        | Form::SelfAware { .. }
        | Form::ParamType => {}
    }
}

pub(super) fn adapt(context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    let fatal = |found| Diagnostic { fatal: true, severity: Severity::Error, ..found };
    let mut found = match found.code {
        Code::UnknownName | Code::UndeclaredAssignment => fatal(names::unknown(context, id, found)?),
        Code::DuplicateParameter => fatal(names::with_rename(context, id, found)),
        Code::DuplicateKey => fatal(Diagnostic { help: None, ..found }),
        Code::JumpOutsideLoop => fatal(found),
        Code::WrongArgumentCount | Code::WrongArgument if takes_anything(context, id, found.code) => return None,
        Code::WrongArgumentCount => members::with_list_fix(context, id, found),
        Code::WrongOperand => operators::with_advice(context, id, found),
        // That `return` is an error, and jumps nowhere.
        Code::UnreachableCode if context.follows_top_level_return(id) => return None,
        Code::NotIterable => operators::with_walkable(context, id, found),
        _ => found,
    };
    // A program may count on such a failure, to catch it.
    let is_tried = |(around, part)| matches!(body[around], Expr::Try { body, .. } if body == part);
    if found.severity == Severity::Error && !found.fatal && body.ancestors(id).take(MOST_ANCESTORS).any(is_tried) {
        found.severity = Severity::Warning;
    }
    Some(found)
}

/// Only a long chain of operators is deeper than this, and looking further would take quadratic time.
const MOST_ANCESTORS: usize = 4 * syntax::MAX_NESTING as usize;

/// Whether the call that a finding with this `code` is about runs a lambda, or a builtin that toyls only knows of.
fn takes_anything(context: &Context, id: ExprId, code: Code) -> bool {
    let call = if code == Code::WrongArgument { context.body.parent(id).unwrap_or(id) } else { id };
    match &context.body[call] {
        Expr::Call { callee, .. } if let Some(callable) = context.ty(*callee).callable() => callable.header.is_lambda(),
        _ => context.builtin_call(call).is_some_and(|(builtin, _)| builtin.has_tag(Tag::Unimplemented)),
    }
}
