//! The checks that only Noja has.

use syntax::kind::*;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange};

use super::{BUFFER, Noja, assertions};
use crate::dynamic::{Context, Kinds, Rules, outer_not_updated};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, Name};
use crate::suggest::with_nearest;
use crate::{imported_path, parse};

pub(super) fn check(context: &mut Context, id: ExprId) {
    let body = context.body;
    match &body[id] {
        Expr::Function(function) => assertions::unmatchable(context, &body.functions[*function]),
        Expr::Call { callee, arguments } => {
            assertions::arguments(context, id, *callee, arguments);
            import(context, id);
            reads_backwards(context, arguments);
        }
        Expr::MethodCall { receiver, name, arguments } => {
            member(context, id, *receiver, name, true);
            reads_backwards(context, arguments);
        }
        Expr::Field { receiver, name } => {
            let is_called =
                body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Call { callee, .. } if callee == id));
            member(context, id, *receiver, name, is_called);
        }
        &Expr::Index { receiver, index } => element(context, id, receiver, index),
        &Expr::Binary { op, left, right } => binary(context, id, op, left, right),
        Expr::If { branches, .. } => branches.iter().for_each(|&(test, _)| assignment_as_condition(context, test)),
        &Expr::Loop { condition: Some(test), .. } => assignment_as_condition(context, test),
        Expr::Block(statements) => {
            statements.iter().for_each(|&statement| has_no_effect(context, statement));
            statements.windows(2).for_each(|pair| misleading_indentation(context, pair[0], pair[1]));
        }
        _ => {}
    }
    if id == body.root {
        outer_not_updated(context, |name| format!("to share it, keep it in a map: `state.{name} = …`"));
    }
}

fn import(context: &mut Context, id: ExprId) {
    let db = context.db;
    let Some((path, file)) = Noja.import(context, id) else { return };
    let range = context.body.range(path);
    let error = match (file.contents(db), context.body.literal(path)) {
        (Err(reason), Some(Literal::String(written))) => {
            let with_extension =
                db.file(&imported_path(context.file.path(db), format!("{written}.noja")), file.language(db));
            let fix = with_extension
                .contents(db)
                .is_ok()
                .then(|| Fix::insert(range.end() - syntax::TextSize::new(1), ".noja").safe());
            Diagnostic::error(Code::ImportFailed, range, format!("this file can't be imported: {reason}")).with_fix(fix)
        }
        _ if file != context.file && !parse(db, file).errors.is_empty() => {
            Diagnostic::error(Code::ImportFailed, range, "this file has a syntax error")
        }
        _ => return,
    };
    context.report(path, error);
}

/// Reports a write into something that takes none, and says whether `id` is a write.
fn refused_write(context: &mut Context, id: ExprId, receiver: ExprId, key: Kinds) -> bool {
    if context.body.assignment_to(id).is_none() {
        return false;
    }
    let ty = context.ty(receiver);
    let message = if ty.is_not(Kinds::LIST | Kinds::MAP | BUFFER) {
        format!("{} can't be changed", context.phrase(receiver))
    } else if ty.is(Kinds::LIST | BUFFER) && !key.overlaps(Kinds::INT) {
        format!("the keys of {} are ints", context.phrase(receiver))
    } else {
        return true;
    };
    context.report(id, Diagnostic::error(Code::RefusedWrite, context.body.range(id), message));
    true
}

fn member(context: &mut Context, id: ExprId, receiver: ExprId, name: &Name, is_called: bool) {
    let body = context.body;
    if name.is_empty() || refused_write(context, id, receiver, Kinds::STRING) {
        return;
    }
    let (ty, range) = (context.ty(receiver), body.focus(id));
    let finding = |message: String| match is_called {
        true => Diagnostic::error(Code::NotCallable, range, message),
        false => Diagnostic::warning(Code::AlwaysNone, range, format!("{message}, so this is always `none`")),
    };
    let found = if let Some(module) = ty.builtin().filter(|_| ty.is(Kinds::MODULE)) {
        if context.builtin_member(receiver, name).is_some() {
            return;
        }
        let members = context.library.members(module.path).map(|member| member.name);
        with_nearest(finding(format!("`{}` has no `{name}`", module.path)), name, range, members)
    } else if ty.is_not(Kinds::MAP | Kinds::MODULE) && (is_called || ty.is(Kinds::LIST | Kinds::STRING | BUFFER)) {
        let what = if is_called { "methods" } else { "fields" };
        finding(format!("{} has no {what}", context.phrase(receiver)))
            .with_fix(as_builtin_call(context, id, receiver, name, is_called))
    } else {
        return;
    };
    context.report(id, found);
}

// items.length    items.push(x)
fn as_builtin_call(context: &Context, id: ExprId, receiver: ExprId, name: &str, is_called: bool) -> Option<Fix> {
    let body = context.body;
    let call = if is_called && matches!(body[id], Expr::Field { .. }) { body.parent(id)? } else { id };
    let arguments = match &body[call] {
        Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. } => &arguments[..],
        _ => &[],
    };
    let text = match (name, arguments) {
        ("length" | "size" | "len" | "count", []) => format!("count({})", body.source(receiver)),
        ("push" | "append" | "add", [item]) => format!("append({}, {})", body.source(receiver), body.source(*item)),
        _ => return None,
    };
    let has_call = |id| body.any_inside(id, |part| matches!(body[part], Expr::Call { .. } | Expr::MethodCall { .. }));
    let is_reordered = has_call(receiver) && arguments.iter().any(|&it| has_call(it));
    Some(
        Fix::replace(body.range(call), text)
            .safe()
            .but_if(is_reordered, "the item is worked out first")
            .but_if(!is_called, "it no longer gives `none`"),
    )
}

fn element(context: &mut Context, id: ExprId, receiver: ExprId, index: ExprId) {
    let body = context.body;
    if refused_write(context, id, receiver, context.ty(index).possible()) {
        return;
    }
    if let Some(&Literal::Int(number @ ..0)) = body.literal(index)
        && context.ty(receiver).is(Kinds::LIST | Kinds::STRING | BUFFER)
    {
        let fix =
            Fix::replace(body.range(index), format!("count({}) - {}", body.source(receiver), number.unsigned_abs()))
                .but("it then gives an item");
        let warning = Diagnostic::warning(Code::AlwaysNone, body.range(index), "a negative index always gives `none`");
        context.report(id, warning.with_fix(fix));
    }
}

fn binary(context: &mut Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
    let body = context.body;
    if op.is_logic() && context.ty(right).is_not(Kinds::BOOL) && !context.ty(left).is_not(Kinds::BOOL) {
        let message =
            format!("`{}` fails if it reaches this, which is {}", body.text(body.focus(id)), context.phrase(right));
        context.report(right, Diagnostic::warning(Code::WrongOperand, body.range(right), message));
    }
    let is_int_beside_float =
        |&(int, float): &(ExprId, ExprId)| context.ty(int).is(Kinds::INT) && context.ty(float).is(Kinds::FLOAT);
    if let Some((int, _)) =
        [(left, right), (right, left)].into_iter().find(is_int_beside_float).filter(|_| op.is_equality())
    {
        let warning = Diagnostic::warning(Code::ConstantComparison, body.focus(id), "an int is never equal to a float");
        context.report(id, warning.with_fix(super::slips::as_float(context, int).but("they may then be equal")));
    }
}

fn assignment_as_condition(context: &mut Context, test: ExprId) {
    let body = context.body;
    if let Expr::Assign { targets, op: None, value } = &body[test]
        && matches!(**targets, [target] if body.name(target).is_some())
        && body.literal(*value).is_some()
    {
        let warning =
            Diagnostic::warning(Code::AssignmentInCondition, body.focus(test), "`=` assigns; Noja compares with `==`");
        context.report(test, warning.with_fix(Fix::replace(body.focus(test), "==").but("it no longer assigns")));
    }
}

fn has_no_effect(context: &mut Context, id: ExprId) {
    let body = context.body;
    let is_value = matches!(
        body[id],
        Expr::Literal(_)
            | Expr::Name(_)
            | Expr::List(_)
            | Expr::Unary { .. }
            | Expr::Binary { .. }
            | Expr::Field { .. }
            | Expr::Index { .. }
    );
    let acts = |part| {
        matches!(body[part], Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Assign { .. } | Expr::Missing(_))
    };
    if is_value && !body.is_damaged && !body.any_inside(id, acts) {
        let assigns = matches!(body[id], Expr::Binary { op: BinaryOp::Equal, left, .. } if matches!(body[left], Expr::Name(_) | Expr::Field { .. } | Expr::Index { .. }));
        let fix = assigns.then(|| Fix::new("Assign with `=`", [Edit::replace(body.focus(id), "=")]));
        context.report(
            id,
            Diagnostic::warning(Code::UnusedResult, body.range(id), "this statement does nothing with its value")
                .with_fix(fix),
        );
    }
}

/// A statement that is indented as if it belonged to the braceless body before it.
fn misleading_indentation(context: &mut Context, header: ExprId, next: ExprId) {
    let body = context.body;
    if !matches!(body[header], Expr::If { .. } | Expr::Loop { tests_first: true, .. } | Expr::Define { .. }) {
        return;
    }
    let indent = |range: TextRange| {
        let (_, space) = context.space_before(range);
        space.rfind(['\n', '\r']).map(|line_end| space.len() - line_end)
    };
    let is_deeper = |&depth: &usize| depth > indent(body.range(header)).unwrap_or(1);
    let Some(depth) = indent(context.statement_range(next)).filter(is_deeper) else { return };
    let end = body.range(header).end();
    let Some(last) = body.token_at(end - syntax::TextSize::new(1)).filter(|last| last.kind() == SEMICOLON) else {
        return;
    };
    let is_body = |node: &syntax::SyntaxNode| {
        node.parent().is_some_and(|parent| matches!(parent.kind(), BRANCH | ELSE_BRANCH | LOOP | FUNCTION))
    };
    let mut bodies = last.parent_ancestors().take_while(|node| node.text_range().end() == end).filter(is_body);
    if let Some(inner) = bodies.find(|inner| indent(inner.text_range()) == Some(depth)) {
        let opening = Edit::insert(context.space_before(inner.text_range()).0.start(), " {");
        let closing = Edit::insert(
            context.statement_range(next).end(),
            format!("{}}}", context.separator_before(body.range(header))),
        );
        let warning = Diagnostic::warning(
            Code::MisleadingIndentation,
            body.range(next),
            "this is indented like the statement above, but isn't in the same body",
        );
        let fix = Fix::new("Put both between `{` and `}`", [opening, closing]);
        context.report(next, warning.with_help("without braces, a body is one statement").with_fix(fix));
    }
}

// print(input(), input())
fn reads_backwards(context: &mut Context, arguments: &[ExprId]) {
    let body = context.body;
    let advances = |id| {
        context.call_of(id, "input").is_some() || matches!(&body[id], Expr::MethodCall { name, .. } if name == "next")
    };
    if arguments.len() > 1
        && let Some(&second) = arguments.iter().filter(|&&argument| body.any_inside(argument, advances)).nth(1)
    {
        let warning = Diagnostic::warning(
            Code::EvaluationOrder,
            body.range(second),
            "Noja evaluates arguments from right to left, so this one reads first",
        );
        context.report(second, warning.with_help("read each into a variable before the call"));
    }
}
