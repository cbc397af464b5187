//! Calls of what is no function, and calls with the wrong arguments.

use syntax::{Code, Diagnostic};

use crate::dynamic::{Context, Kinds};
use crate::hir::{Expr, ExprId};
use crate::library::{Builtin, wrong_count};

pub(super) fn call(context: &mut Context, id: ExprId) {
    let body = context.body;
    if let Some((builtin, arguments)) = context.builtin_call(id) {
        return builtin_call(context, id, builtin, arguments);
    }
    let Expr::Call { callee, arguments } = &body[id] else { return };
    let called = || body.name(*callee).map_or("this".to_owned(), |name| format!("`{name}`"));
    if context.ty(*callee).is_not(context.traits.callable) {
        let message = format!("{} is {}, so it can't be called", called(), context.phrase(*callee));
        let error = Diagnostic::error(Code::NotCallable, body.focus(*callee), message);
        let hidden = body.name(*callee).filter(|name| context.library.global(name).is_some_and(Builtin::is_function));
        let error = match hidden {
            Some(name) => error.with_help(format!("this variable hides the builtin `{name}`; give it another name")),
            None => error,
        };
        context.report(id, error);
    } else if let Some(callable) = context.ty(*callee).callable().filter(|_| is_whole(context, id, arguments)) {
        let arity = callable.header.arity();
        let help = format!("it is declared as `{}`", callable.header.text);
        count(context, id, &called(), &arity, arguments, help);
    }
}

/// Whether the parser read the whole argument list, so that its length means something.
fn is_whole(context: &Context, call: ExprId, arguments: &[ExprId]) -> bool {
    let body = context.body;
    let is_plain =
        |&argument: &ExprId| !matches!(&body[argument], Expr::Missing(_)) && !context.rules.spreads(context, argument);
    // Finding a token takes a step for each link of a chain, so it is spared where the call is followed by another.
    let is_link = body.parent(call).is_some_and(|next| match body[next] {
        Expr::MethodCall { receiver, .. } | Expr::Field { receiver, .. } => receiver == call,
        _ => false,
    });
    let is_open = !is_link
        && context.traits.language.spelling(syntax::kind::L_PAREN).is_some()
        && body
            .token_at(body.range(call).end() - syntax::TextSize::new(1))
            .is_some_and(|last| last.kind() == syntax::kind::L_PAREN);
    arguments.iter().all(is_plain) && !is_open
}

/// Reports a wrong number of arguments, and says whether the call goes ahead.
fn count(
    context: &mut Context,
    id: ExprId,
    called: &str,
    arity: &std::ops::RangeInclusive<usize>,
    arguments: &[ExprId],
    help: String,
) -> bool {
    let body = context.body;
    let message = || wrong_count(called, arity, arguments.len());
    if arity.contains(&arguments.len()) {
        return true;
    }
    if !context.traits.conventions.lenient_calls {
        let range = body.focus(id).cover_offset(body.range(id).end());
        context.report(id, Diagnostic::error(Code::WrongArgumentCount, range, message()).with_help(help));
        return false;
    }
    if let Some(&extra) = arguments.get(*arity.end()) {
        let warning = Diagnostic::warning(Code::ExtraArgument, body.range(extra), message());
        context.report(id, warning.with_help("the extra ones are dropped"));
    }
    true
}

fn builtin_call(context: &mut Context, id: ExprId, builtin: &'static Builtin, arguments: &[ExprId]) {
    let called = format!("`{}`", builtin.path);
    if !is_whole(context, id, arguments) || !count(context, id, &called, &builtin.arity(), arguments, builtin.usage()) {
        return;
    }
    let accepted = |ty: &str, is_optional: bool| {
        context.traits.read_type(ty).kinds | Kinds::NIL.when(is_optional && context.traits.conventions.lenient_calls)
    };
    let misfit = |form: &'static crate::library::Form| {
        arguments.iter().enumerate().find_map(|(position, &argument)| {
            let param = form.param(position)?;
            context.ty(argument).is_not(accepted(param.ty, param.is_optional)).then_some((argument, param))
        })
    };
    let fitting_count = || builtin.forms.iter().filter(|form| form.arity().contains(&arguments.len()));
    let form =
        fitting_count().find(|form| misfit(form).is_none()).or(fitting_count().next()).unwrap_or(&builtin.forms[0]);
    let needed = form.params().iter().skip(arguments.len()).find(|param| {
        !param.is_rest && !accepted(param.ty, param.is_optional).contains(Kinds::NIL) && !param.is_optional
    });
    if let Some((argument, param)) = misfit(form) {
        let wanted = context.traits.phrase(accepted(param.ty, false));
        let message = format!("{called} needs {wanted} here, but this is {}", context.phrase(argument));
        context.report(argument, Diagnostic::error(Code::WrongArgument, context.body.range(argument), message));
    } else if let Some(param) = needed {
        let error = Diagnostic::error(
            Code::WrongArgumentCount,
            context.body.range(id),
            format!("{called} needs its `{}`", param.name),
        );
        context.report(id, error.with_help(builtin.usage()));
    }
}
