//! The checks that only noCap has, and its own words and fixes for the shared ones.

use syntax::kind::*;
use syntax::{Code, Diagnostic, Edit, Fix, Severity, TextRange, TextSize};

use super::CONTAINER;
use crate::dynamic::{Context, Kinds, Meaning};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};
use crate::scopes::Role;

pub(super) fn check(context: &mut Context, id: ExprId) {
    let body = context.body;
    match &body[id] {
        Expr::Literal(literal) => {
            misleading_literal(context, id, literal);
            name_in_string(context, id, literal);
        }
        &Expr::Index { receiver, index } => {
            indexing(context, receiver, index);
            continued_line(context, id, receiver);
        }
        Expr::Map(entries) => entries.iter().for_each(|&(key, _)| map_key(context, key)),
        &Expr::Call { callee, .. } => {
            call(context, id, callee);
            continued_line(context, id, callee);
        }
        &Expr::Binary { op, left, right } => binary(context, id, op, left, right),
        Expr::If { branches, .. } => branches.iter().for_each(|&(test, _)| always_truthy(context, test)),
        &Expr::Loop { condition: Some(test), .. } => always_truthy(context, test),
        &Expr::Let { target, value, .. } => new_each_turn(context, id, target, value),
        Expr::Break | Expr::Continue if body.range(id) == body.focus(id) => {
            let word = body.source(id);
            let warning =
                Diagnostic::warning(Code::MissingSemicolon, body.range(id), format!("this `{word}` needs a `;`"));
            let help = "without one, the original noCap interpreter misreads what follows";
            context.report(id, warning.with_help(help).with_fix(Fix::insert(body.range(id).end(), ";").safe()));
        }
        _ => {}
    }
}

pub(super) fn adapt(context: &Context, id: ExprId, mut found: Diagnostic) -> Option<Diagnostic> {
    let body = context.body;
    let parent = body.parent(id).map(|parent| &body[parent]);
    match found.code {
        Code::UnknownName if matches!(parent, Some(Expr::Map(entries)) if entries.iter().any(|&(key, _)| key == id)) => {
            found.fixes = vec![context.wrap(id, "\"", "\"").safe()];
            found.help = Some("a key without quotes reads a variable; put it in quotes".to_owned());
        }
        Code::UnknownName
            if body.name(id).is_some_and(|name| ["input", "prompt", "readLine"].contains(&name.as_str())) =>
        {
            found.message = "noCap can't read input".to_owned();
            found.help = Some("put the value in the program itself, as in `fr name = \"Ada\";`".to_owned());
            found.fixes.clear();
        }
        Code::UnknownName if body.name(id).is_some_and(|name| name == "range") => {
            found.fixes = found.fixes.into_iter().map(|fix| fix.but("it includes the last number")).collect();
            found.help = Some("write `spread(from, to)`, which includes `to`".to_owned());
        }
        Code::UnknownName if matches!(parent, Some(Expr::Block(words)) if matches!(**words, [_, meant] if body.source(meant).trim_end_matches(';') == "return")) =>
        {
            found.fixes = vec![Fix::replace(found.range, "yeet ghosted").safe()];
        }
        Code::UndeclaredAssignment | Code::AssignmentToBuiltin => {
            let declare = Fix::new("Declare it with `fr`", [Edit::insert(found.range.start(), "fr ")]).safe();
            let is_plain = found.code == Code::UndeclaredAssignment && found.fixes.is_empty();
            found.fixes.push(if is_plain { declare } else { declare.guess() });
        }
        Code::NotIterable if context.ty(id).is(Kinds::STRING) => {
            found.fixes.push(context.wrap(id, "spread(", ")").safe())
        }
        Code::NotIterable if context.ty(id).is(Kinds::INT) => found.fixes.push(context.wrap(id, "spread(1, ", ")")),
        _ => {}
    }
    // The right side of `and` or `or` may never run.
    let is_right_side =
        |(ancestor, child)| matches!(body[ancestor], Expr::Binary { op, right, .. } if op.is_logic() && right == child);
    if body.ancestors(id).take(syntax::MAX_NESTING as usize).any(is_right_side) {
        found.severity = Severity::Warning;
    }
    Some(found)
}

fn misleading_literal(context: &mut Context, id: ExprId, literal: &Literal) {
    let (body, range) = (context.body, context.body.range(id));
    match literal {
        Literal::String(text) if text.contains("\\n") || text.contains("\\t") => {
            let mended = body.source(id).replace("\\n", "\n").replace("\\t", "\t");
            let warning = Diagnostic::warning(
                Code::NoEscapes,
                range,
                "noCap has no escapes, so this prints a backslash and a letter",
            );
            context.report(
                id,
                warning.with_fix(Fix::new("Write a real line break or tab", [Edit::replace(range, mended)])),
            );
        }
        Literal::Int(value) if *value != 0 && range.len() > 1.into() => {
            let source = body.source(id);
            let digits = source.trim_start_matches(|c: char| !c.is_ascii_digit());
            if digits.starts_with('0') {
                let range = TextRange::new(range.end() - TextSize::of(digits), range.end());
                let message = format!("a leading zero makes this octal, so it is {}", value.unsigned_abs());
                let fix = Fix::replace(range, digits.trim_start_matches('0'));
                context.report(id, Diagnostic::warning(Code::OctalLiteral, range, message).with_fix(fix));
            }
        }
        _ => {}
    }
}

// "Hello, ${name}!"
fn name_in_string(context: &mut Context, id: ExprId, literal: &Literal) {
    let Literal::String(text) = literal else { return };
    let holes: Vec<_> =
        text.split("${").skip(1).filter_map(|rest| rest.split_once('}')).map(|(name, _)| name).collect();
    let Some(first) = holes.first().filter(|_| holes.iter().all(|name| context.is_declared(name))) else { return };
    let (range, written) = (context.body.range(id), context.body.source(id));
    if written.starts_with('"') {
        let joined = holes
            .iter()
            .fold(written, |text, name| text.replace(&format!("${{{name}}}"), &format!("\" + {name} + \"")));
        let fix = Fix::replace(range, joined.trim_end_matches(" + \"\""));
        let message = format!("a string doesn't insert `{first}`; it prints `${{{first}}}` as it stands");
        let warning = Diagnostic::warning(Code::NoInterpolation, range, message);
        context.report(id, warning.with_help("join the parts with `+`").with_fix(fix));
    }
}

fn indexing(context: &mut Context, receiver: ExprId, index: ExprId) {
    let body = context.body;
    let (container, range) = (context.ty(receiver), body.range(index));
    let found = if container.is_not(CONTAINER) {
        let error = Diagnostic::error(
            Code::NotIndexable,
            body.range(receiver),
            format!("{} can't be indexed", context.phrase(receiver)),
        );
        let is_read = body.parent(receiver).is_some_and(|access| body.assignment_to(access).is_none());
        error.with_fix(
            (container.is(Kinds::STRING) && is_read)
                .then(|| context.wrap(receiver, "spread(", ")").but("its first letter is number 1")),
        )
    } else if !container.is(Kinds::LIST) {
        return map_key(context, index);
    } else if let Some(&Literal::Int(number @ ..=0)) = body.literal(index) {
        let array = body.source(receiver);
        let (help, fix) = match number {
            0 => (format!("the first item is `{array}[1]`"), "1".to_owned()),
            -1 => (format!("the last item is `{array}[count({array})]`"), format!("count({array})")),
            _ => (
                "there is no counting from the end".to_owned(),
                format!("count({array}) - {}", number.unsigned_abs() - 1),
            ),
        };
        Diagnostic::error(Code::IndexOutOfRange, range, "noCap arrays start at 1")
            .with_help(help)
            .with_fix(Fix::replace(range, fix))
    } else if context.ty(index).is_not(Kinds::INT) {
        let error = Diagnostic::error(
            Code::WrongIndex,
            range,
            format!("an array's index must be an integer, but this is {}", context.phrase(index)),
        );
        match body[index] {
            Expr::Binary { op: BinaryOp::Divide, .. } => error.with_help("`/` always gives a float, even a whole one"),
            _ => error,
        }
    } else {
        return;
    };
    context.report(index, found);
}

fn map_key(context: &mut Context, key: ExprId) {
    if context.ty(key).is(CONTAINER | Kinds::FUNCTION) {
        let message = format!("{} can't be an index or a key", context.phrase(key));
        context.report(key, Diagnostic::error(Code::WrongIndex, context.body.range(key), message));
    }
}

fn call(context: &mut Context, id: ExprId, callee: ExprId) {
    let body = context.body;
    if let Some(&[from, to]) = context.call_of(id, "spread")
        && let (Some(Literal::Int(low)), Some(Literal::Int(high))) = (body.literal(from), body.literal(to))
        && low > high
    {
        let error =
            Diagnostic::error(Code::WrongArgument, body.range(from).cover(body.range(to)), "`spread` can't count down");
        context.report(id, error.with_help("the first number must not be above the second"));
    }
    if let Some(&[items, _]) = context.call_of(id, "slide")
        && is_dropped(context, id)
    {
        let warning =
            Diagnostic::warning(Code::UnusedResult, body.range(id), "`slide` makes a new array, which is dropped here");
        let fix = body.name(items).map(|name| context.wrap(id, &format!("{name} = "), "").but("the array then grows"));
        context.report(id, warning.with_fix(fix));
    }
    hidden_builtin(context, callee);
}

// fr count = 0; count = count + 1; count(items)
fn hidden_builtin(context: &mut Context, callee: ExprId) {
    let (db, body) = (context.db, context.body);
    let Some((name, reference)) = body.name(callee).zip(body.scopes.reference(callee)) else { return };
    if context.library.global(name).is_none() || context.ty(callee).is_certain {
        return;
    }
    let (unit, variable) = match context.meanings(reference).first() {
        Some(&Meaning::Variable(variable)) => (body, Some(variable)),
        Some(Meaning::Global(..)) => {
            let script = crate::body(db, crate::script(db, context.file));
            (script, script.scopes.top().variables.get(name).copied())
        }
        _ => return,
    };
    let first = variable.and_then(|variable| unit.value_given_to(unit.scopes[variable].declarations[0]));
    if first.is_some_and(|value| {
        matches!(
            unit[value],
            Expr::Literal(_) | Expr::List(_) | Expr::Map(_) | Expr::Binary { .. } | Expr::Unary { .. }
        )
    }) {
        let warning = Diagnostic::warning(
            Code::HiddenBuiltin,
            body.range(callee),
            format!("a variable hides the builtin `{name}` here"),
        );
        context.report(callee, warning.with_help("give the variable another name"));
    }
}

/// Whether nothing takes the value of the statement `id`.
fn is_dropped(context: &Context, id: ExprId) -> bool {
    let body = context.body;
    for (ancestor, child) in body.ancestors(id) {
        match &body[ancestor] {
            Expr::Block(statements) if statements.last() != Some(&child) => return true,
            Expr::Block(_) => {}
            Expr::If { .. } | Expr::Loop { .. } | Expr::For { .. } if matches!(body[child], Expr::Block(_)) => {}
            _ => return false,
        }
    }
    false
}

fn binary(context: &mut Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
    let body = context.body;
    if op.is_comparison() && is_dropped(context, id) {
        let warning =
            Diagnostic::warning(Code::UnusedResult, body.range(id), "the result of this comparison is dropped");
        let assigns = op == BinaryOp::Equal && matches!(body[left], Expr::Name(_) | Expr::Index { .. });
        let fix = assigns.then(|| Fix::new("Assign with `=`", [Edit::replace(body.focus(id), "=")]));
        context.report(id, warning.with_fix(fix));
    }
    let literal = [(right, left), (left, right)]
        .into_iter()
        .find(|&(side, _)| matches!(body[side], Expr::List(_) | Expr::Map(_)));
    if let Some((literal, other)) = literal.filter(|_| op.is_equality()) {
        let message = format!("{} is equal only to itself, and this one is new", context.phrase(literal));
        let is_empty = matches!(&body[literal], Expr::List(items) if items.is_empty())
            || matches!(&body[literal], Expr::Map(entries) if entries.is_empty());
        let fix = is_empty.then(|| {
            Fix::replace(body.range(id), format!("count({}) {} 0", body.source(other), body.text(body.focus(id))))
                .safe()
        });
        context.report(
            id,
            Diagnostic::warning(Code::ConstantComparison, body.range(id), message).with_fix(fix.map(Fix::guess)),
        );
    }
    if op == BinaryOp::Subtract && matches!(body[left], Expr::If { .. }) {
        continued_line(context, id, left);
    }
}

fn always_truthy(context: &mut Context, test: ExprId) {
    let ty = context.ty(test);
    if ty.is(Kinds::NUMBER | Kinds::STRING | CONTAINER) {
        let message = format!("this is {}, so the condition always holds", context.phrase(test));
        let fix =
            if ty.is(Kinds::NUMBER) { context.wrap(test, "", " > 0") } else { context.wrap(test, "count(", ") > 0") };
        let warning = Diagnostic::warning(Code::ConstantCondition, context.body.range(test), message);
        context.report(test, warning.with_help("only `cap` and `ghosted` are falsy").with_fix(fix.guess()));
    }
}

/// A bracket or minus that starts a line, and so continues the statement above.
fn continued_line(context: &mut Context, id: ExprId, before: ExprId) {
    let body = context.body;
    let token = body.focus(id);
    if body.range(before).end() == token.start() {
        return;
    }
    let end = body.outer_range(before).end().min(token.start());
    if body.text(TextRange::new(end, token.start())).contains(['\n', '\r']) {
        let in_statement = body.node_at(token).ancestors().find(|node| {
            matches!(node.kind(), BLOCK | FILE | PAREN | ARG_LIST | LIST | MAP | HEAD)
                && node.text_range().start() < end
        });
        let fix = in_statement.is_none_or(|node| matches!(node.kind(), BLOCK | FILE)).then(|| Fix::insert(end, ";"));
        let message = format!("this `{}` continues the line above", body.text(token));
        let warning = Diagnostic::warning(Code::ContinuedLine, token, message)
            .with_help("to start a new statement, end the one above with `;`");
        context.report(id, warning.with_fix(fix));
    }
}

// stalk(n in items) { fr total = total + n; }
fn new_each_turn(context: &mut Context, id: ExprId, target: ExprId, value: ExprId) {
    let body = context.body;
    let Some(variable) = body.scopes.reference(target).and_then(|reference| reference.only()) else { return };
    let scope = &body.scopes[body.scopes[variable].scope];
    if scope.parent.is_none_or(|parent| body.scopes[parent].function != scope.function) {
        return;
    }
    let reads_outer = |part| {
        let reference = body.scopes.reference(part).filter(|reference| reference.role == Role::Read);
        reference.is_some_and(|reference| {
            reference.too_early_for == Some(variable) && !context.meanings(reference).is_empty()
        })
    };
    if body.any_inside(value, reads_outer) {
        let name = &body.scopes[variable].name;
        let message = format!("this makes a new `{name}` on each turn, and the outer one never changes");
        let fix = Fix::remove(TextRange::new(body.range(id).start(), body.range(target).start()), "`fr`");
        context.report(id, Diagnostic::warning(Code::OuterNotUpdated, body.range(target), message).with_fix(fix));
    }
}
