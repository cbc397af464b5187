//! Calls: counts of arguments that may be spread, results that don't exist, and arrows that point the wrong way.

use syntax::kind::COMMENT;
use syntax::{Code, Diagnostic, Fix, TextRange, TextSize};

use super::rewrite::{compute_first, end_of_chain};
use crate::dynamic::{Callable, Context, Kinds, Rules};
use crate::hir::{BinaryOp, Expr, ExprId};
use crate::library::{describe_arity, wrong_count};
use crate::nnp::classes::{class_of, method_of};
use crate::nnp::summary::{may_exit, member_uses};
use crate::nnp::{Gives, Nnp, compressed, gives};
use crate::suggest::{nearest, with_nearest};

/// What a call certainly runs.
struct Callee {
    name: String,
    arity: usize,
    usage: String,
    gives: Gives,
    /// The shared check counts its arguments, unless one may be spread.
    is_counted: bool,
}

fn callee(context: &Context, call: ExprId) -> Option<Callee> {
    let declared = |callable: &Callable, is_class: bool, is_counted| Callee {
        name: format!("`{}`", callable.header.name.as_deref().unwrap_or_default()),
        arity: callable.header.params.len(),
        usage: format!("it is declared as `{}`", callable.header.text),
        gives: if is_class { Gives::Value } else { gives(context.db, context.unit, &callable.origin) },
        is_counted,
    };
    match &context.body[call] {
        Expr::MethodCall { receiver, name, .. } if class_of(context, *receiver).is_some() => {
            // A field of that name would be called in place of the method.
            if member_uses(context.db, context.file, name).is_stored {
                return None;
            }
            if let Some(method) = method_of(context, *receiver, name) {
                return Some(declared(&method, false, false));
            }
        }
        Expr::Call { callee, .. } if let Some(callable) = context.ty(*callee).callable() => {
            return Some(declared(callable, context.ty(*callee).is(Kinds::TYPE), true));
        }
        _ => {}
    }
    let (builtin, _) = context.builtin_call(call)?;
    let is_silent = builtin.forms[0].result == "nothing" && builtin.name != "selfdestruct";
    Some(Callee {
        name: format!("`{}`", builtin.name),
        arity: *builtin.arity().start(),
        usage: builtin.usage(),
        gives: if is_silent { Gives::Nothing { calls: false } } else { Gives::Value },
        is_counted: true,
    })
}

/// Whether `call` is of a built-in method that the receiver's class may have replaced.
pub(super) fn is_redefined(context: &Context, call: ExprId) -> bool {
    context.builtin_call(call).is_some() && !callee(context, call).is_some_and(|callee| callee.is_counted)
}

pub(super) fn call(context: &mut Context, id: ExprId, arguments: &[ExprId]) {
    let body = context.body;
    if arguments.iter().any(|&argument| matches!(body[argument], Expr::Missing(_))) || misspelt_compress(context, id) {
        return;
    }
    unchanged_recursion(context, id, arguments);
    if let Expr::Call { callee, .. } = body[id]
        && let Some(datatype) = context.ty(callee).builtin().filter(|builtin| !builtin.is_function())
    {
        let error = Diagnostic::error(Code::NotCallable, body.range(callee), "a built-in datatype can't be called");
        return context.report(id, error.with_help(format!("to convert a variable, write `{} ~ -> x`", datatype.name)));
    }
    let Some(callee) = callee(context, id) else { return };
    count(context, id, &callee, arguments);
    if let Gives::Nothing { calls } = callee.gives
        && !body.is_statement(id)
        && !(calls && may_exit(context.db, context.file))
    {
        context.report(id, nothing_used(context, id, &callee, arguments));
    }
}

fn count(context: &mut Context, id: ExprId, callee: &Callee, arguments: &[ExprId]) {
    let body = context.body;
    let single = arguments.iter().filter(|&&argument| !Nnp.spreads(context, argument)).count();
    let is_exact = single == arguments.len();
    let range = body.focus(id).cover_offset(body.range(id).end());
    let error = |message| Diagnostic::error(Code::WrongArgumentCount, range, message).with_help(&callee.usage);
    let takes = || format!("{} takes {}", callee.name, describe_arity(&(callee.arity..=callee.arity)));
    let found = match *arguments {
        _ if is_exact && (callee.is_counted || single == callee.arity) => return,
        _ if is_exact => error(wrong_count(&callee.name, &(callee.arity..=callee.arity), single)),
        _ if single > callee.arity => error(format!("{}, but this call gives at least {single}", takes())),
        _ if arguments.len() > callee.arity => {
            let message = format!("{}, but {} are written here", takes(), arguments.len());
            Diagnostic::warning(Code::ExtraArgument, body.range(arguments[callee.arity]), message)
                .with_help("this works only if some of them are empty lists")
        }
        [only] if callee.arity == 1 && context.ty(only).is(Kinds::LIST) => {
            let message = format!("this list is spread into its elements, but {}", takes());
            let fix = Fix::insert(body.range(only).end(), " . compress <-");
            Diagnostic::warning(Code::ListIsSpread, body.range(only), message).with_fix(fix)
        }
        _ => return,
    };
    let found =
        if arguments.len() > callee.arity { super::lost::one_too_many(context, id, found) } else { Some(found) };
    if let Some(found) = found {
        context.report_as_is(super::with_layout_advice(context, id, found));
    }
}

// speak <- "a" + b
fn nothing_used(context: &Context, call: ExprId, callee: &Callee, arguments: &[ExprId]) -> Diagnostic {
    let body = context.body;
    let error = |message| Diagnostic::error(Code::NoResult, body.range(call), message);
    let end = end_of_chain(context, call);
    let Some((&last, next)) = arguments.last().zip(body.parent(call)).filter(|_| end != call) else {
        return error(format!("{} gives nothing, so there is no result to use", callee.name));
    };
    let meant = body.range(last).cover_offset(body.range(end).end());
    let written = with_nums_as_text(context, last, end).unwrap_or_else(|| body.text(meant));
    let fix = body.is_statement(end).then(|| compute_first(context, call, meant, written, "value", |_| Vec::new()));
    let stop = match &body[next] {
        Expr::MethodCall { name, .. } => format!(". {name}"),
        _ => body.text(body.focus(next)),
    };
    error(format!("{} gets only what stands before the `{stop}`, where its arguments end", callee.name))
        .with_help("work the whole value out on the line above, and pass that")
        .with_fix(fix.flatten())
}

/// The chain of `+` from the str `first` to `end`, with each num turned into text, since `+` converts nothing.
fn with_nums_as_text(context: &Context, first: ExprId, end: ExprId) -> Option<String> {
    let body = context.body;
    let mut text = context.ty(first).is(Kinds::STRING).then(|| body.source(first))?;
    for (link, _) in body.ancestors(first).skip(1).take_while(|&(_, child)| child != end) {
        let Expr::Binary { op: BinaryOp::Add, right, .. } = body[link] else { return None };
        let is_plain = matches!(body[right], Expr::Literal(_) | Expr::Name(_) | Expr::Field { .. });
        let converted = if is_plain && context.ty(right).is_not(Kinds::STRING) { " . toString <-" } else { "" };
        text += &format!(" + {}{converted}", body.source(right));
    }
    Some(text)
}

/// Reports `f <- items . comperss <-`, which would call a method on what `f` gives, and says whether this is that.
fn misspelt_compress(context: &mut Context, call: ExprId) -> bool {
    let body = context.body;
    let Some((outer, Expr::MethodCall { receiver, name, .. })) = body.parent(call).map(|it| (it, &body[it])) else {
        return false;
    };
    let is_misspelt = *receiver == call
        && nearest(name, ["compress"]).is_some()
        && !member_uses(context.db, context.file, name).is_defined();
    if is_misspelt {
        let error = Diagnostic::error(Code::UnknownMember, body.focus(outer), format!("nothing has a method `{name}`"));
        context.report(outer, with_nearest(error, name, body.focus(outer), ["compress"]));
    }
    is_misspelt
}

// fib <- n ~ + 1
fn unchanged_recursion(context: &mut Context, call: ExprId, arguments: &[ExprId]) {
    let body = context.body;
    let follower = |id: ExprId| match body.parent(id).map(|parent| (parent, &body[parent])) {
        Some((parent, &Expr::Binary { op, left, right })) if left == id && !op.is_logic() => Some((parent, right)),
        _ => None,
    };
    let as_right = body
        .parent(call)
        .filter(|&parent| matches!(body[parent], Expr::Binary { op, right, .. } if right == call && !op.is_logic()));
    let Some((&last, (operation, operand))) = arguments.last().zip(follower(as_right.unwrap_or(call))) else { return };
    let Some(function) = body.scopes.reference(last).and_then(|it| body.scopes[it.scope].function) else { return };
    let function = &body.functions[function];
    let is_method = function.header.params.first().is_some_and(|first| first.is_receiver);
    let called = match &body[call] {
        Expr::Call { callee, .. } if !is_method => body.name(*callee),
        Expr::MethodCall { receiver, name, .. } if is_method && body.name(*receiver).is_some_and(|it| it == "me") => {
            Some(name)
        }
        _ => None,
    };
    let params = &function.params[usize::from(is_method)..];
    let is_unchanged = |(&argument, param): (&ExprId, &crate::hir::Param)| {
        let variable = body.scopes.reference(argument).and_then(|reference| reference.only());
        variable.is_some_and(|variable| *body.scopes[variable].declarations == [param.binding])
    };
    if called == function.header.name.as_ref()
        && params.len() == arguments.len()
        && arguments.iter().zip(params).all(is_unchanged)
    {
        let operator = body.text(body.focus(operation));
        let message = format!("this calls itself with the same arguments; `{operator}` applies to the result");
        let meant = body.range(last).cover(body.range(operand));
        let fix = compute_first(context, call, meant, body.text(meant), "next", |_| Vec::new());
        let warning = Diagnostic::warning(Code::EndlessRecursion, body.range(call), message);
        context.report(call, warning.with_help("work the argument out first, in a variable").with_fix(fix));
    }
}

// total <- 5
pub(super) fn backward_arrow(context: &Context, call: ExprId, mut found: Diagnostic) -> Diagnostic {
    let body = context.body;
    let Expr::Call { callee, arguments } = &body[call] else { return found };
    let end = end_of_chain(context, call);
    if let (Some(name), Some(&first)) = (body.name(*callee), arguments.first())
        && body.is_statement(end)
        && context.library.global(name).is_none()
    {
        let value = body.text(TextRange::new(body.range(first).start(), body.range(end).end()));
        found.fixes.push(Fix::replace(body.range(end), format!("{value} -> {name}")));
        found.help.get_or_insert_with(|| format!("`<-` calls; to store a value, write `value -> {name}`"));
    }
    found
}

// speak <- 42
pub(super) fn adapt_argument(context: &Context, argument: ExprId, found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    let value = compressed(body, argument).unwrap_or(argument);
    // If more follows the call, the mistake is that it applies to the result.
    if !context.ty(value).is_not(Kinds::STRING) || !body.is_statement(body.parent(argument)?) {
        return None;
    }
    let fix = compute_first(context, argument, body.range(argument), body.source(argument), "text", |name| {
        vec![format!("str ~ -> {name}")]
    });
    let message = format!("`speak` takes a str, but this is {}", context.phrase(value));
    let fix =
        fix.filter(|_| value == argument).map(|fix| Fix { title: "Speak a copy that is cast to a str".into(), ..fix });
    Some(Diagnostic { message, ..found }.with_help("copy it, and cast the copy: `str ~ -> text`").with_fix(fix))
}

// double(4) -> eight
pub(super) fn bracketed_arguments(context: &mut Context, name: ExprId) {
    let body = context.body;
    if !context.ty(name).is(Kinds::FUNCTION | Kinds::TYPE) || body.assignment_to(name).is_some() {
        return;
    }
    let is_called =
        matches!(body.parent(name), Some(call) if matches!(body[call], Expr::Call { callee, .. } if callee == name));
    let next = (!is_called).then(|| body.token_at(body.range(name).end())).flatten();
    if let Some(comment) = next.filter(|next| next.kind() == COMMENT && next.text().starts_with('(')) {
        let inside = comment.text().trim_matches(['(', ')']).trim();
        let arguments = format!(" <- {}", inside.replace(", ", " "));
        let range = TextRange::at(comment.text_range().start(), TextSize::new(1));
        let warning =
            Diagnostic::warning(Code::CommentAsArguments, range, "round brackets are comments, so this calls nothing");
        context.report(name, warning.with_fix(Fix::replace(comment.text_range(), arguments.trim_end())));
    }
}
