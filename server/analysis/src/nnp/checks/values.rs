//! Operators, conditions, casts and literals.

use syntax::kind::LIST;
use syntax::nnp::unknown_escapes;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange};

use super::rewrite::compute_first;
use crate::dynamic::{Context, Kinds};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};
use crate::nnp::classes::{class_of, method_of};
use crate::nnp::types::datatype;

pub(super) fn binary(context: &mut Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
    let body = context.body;
    let Some(symbol) = context.traits.language.spelling(op.token()) else { return };
    if op.is_logic() {
        if context.ty(right).is_not(Kinds::BOOL) && !context.ty(left).is_not(Kinds::BOOL) {
            let is_skipped = body.literal(left) == Some(&Literal::Bool(op == BinaryOp::Or));
            let message = format!("`{symbol}` doesn't work on {}", context.phrase(right));
            let finding = if is_skipped { Diagnostic::warning } else { Diagnostic::error };
            context.report(right, finding(Code::WrongOperand, body.range(right), message));
        }
    } else if let Some(class) = class_of(context, left).filter(|_| !op.is_equality())
        && method_of(context, left, symbol).is_none()
    {
        let message = format!("`{}` has no method for `{symbol}`", class.header.name.as_deref().unwrap_or_default());
        let error = Diagnostic::error(Code::WrongOperand, body.focus(id), message);
        context.report(id, error.with_help(format!("give the class one: `me . {symbol} <- other`")));
    }
}

pub(super) fn divides_num(context: &Context, id: ExprId) -> bool {
    matches!(context.body[id], Expr::Binary { left, .. } if context.ty(left).is(Kinds::FLOAT))
}

pub(super) fn adapt_operands(context: &Context, id: ExprId, found: Diagnostic) -> Diagnostic {
    let body = context.body;
    let Expr::Binary { op, left, right } = body[id] else { return found };
    let is = |id, kinds| context.ty(id).is(kinds);
    match body[left] {
        _ if op.is_logic() || found.help.is_some() || !found.fixes.is_empty() => found,
        Expr::Binary { op: first, .. } if first.is_comparison() && !op.is_comparison() => {
            let symbol = body.text(body.focus(id));
            let message = format!("operators run from left to right, so `{symbol}` gets the bool from the comparison");
            Diagnostic { message, ..found }.with_help("put the arithmetic first").with_fix(swap_sides(context, left))
        }
        _ if op != BinaryOp::Add => found,
        _ if is(left, Kinds::LIST) => {
            let is_whole = body.parent(id).is_some_and(|it| matches!(body[it], Expr::Assign { .. } | Expr::Return(_)));
            let gap = TextRange::new(body.range(left).end(), body.range(right).start());
            let fix = (is_whole && is_plain(context, left))
                .then(|| Fix::new("Remove the `+`", [Edit::replace(gap, " ")]).safe());
            found.with_help("lists are joined by writing them side by side: `a b -> c`").with_fix(fix)
        }
        _ if is(left, Kinds::STRING) || is(right, Kinds::STRING) => {
            let other = if is(left, Kinds::STRING) { right } else { left };
            let fix = is_plain(context, other).then(|| Fix::insert(body.range(other).end(), " . toString <-"));
            found.with_help("`+` converts nothing; use `. toString <-`, or a cast").with_fix(fix)
        }
        _ => found,
    }
}

/// Whether `id` is a value that a method call or another item may follow.
fn is_plain(context: &Context, id: ExprId) -> bool {
    matches!(context.body[id], Expr::Literal(_) | Expr::Name(_) | Expr::Field { .. } | Expr::Index { .. })
}

// i < n + 1
fn swap_sides(context: &Context, comparison: ExprId) -> Option<Fix> {
    let body = context.body;
    let Expr::Binary { op, left, right } = body[comparison] else { return None };
    let is_arithmetic = |&(parent, child): &(ExprId, ExprId)| matches!(body[parent], Expr::Binary { op, left, .. } if left == child && !op.is_comparison() && !op.is_logic());
    let (end, _) = body.ancestors(comparison).take_while(is_arithmetic).last()?;
    let meant = body.range(right).cover_offset(body.range(end).end());
    if let Expr::Binary { .. } = body[left] {
        return compute_first(context, end, meant, body.text(meant), "bound", |_| Vec::new());
    }
    let flipped = match op {
        BinaryOp::Less => ">",
        BinaryOp::Greater => "<",
        _ => context.traits.language.spelling(op.token())?,
    };
    Some(Fix::replace(body.range(end), format!("{} {flipped} {}", body.text(meant), body.source(left))).safe())
}

pub(super) fn adapt_condition(context: &Context, test: ExprId, found: Diagnostic) -> Diagnostic {
    let comparison = match context.ty(test).possible() {
        Kinds::FLOAT => Some(" ~ = 0"),
        Kinds::STRING => Some(" ~ = \"\""),
        Kinds::LIST if is_plain(context, test) => Some(" . getLength <- > 0"),
        _ => None,
    };
    found.with_fix(comparison.map(|comparison| Fix::insert(context.body.range(test).end(), comparison)))
}

pub(super) fn cast(context: &mut Context, id: ExprId, name: &str, variable: Option<ExprId>, old: ExprId) {
    let range = context.body.range(id);
    let builtin = match variable {
        Some(variable) if context.ty(variable).is_not(Kinds::TYPE) => {
            let message = format!("a cast needs a datatype, but `{name}` is {}", context.phrase(variable));
            return context.report(id, Diagnostic::error(Code::ImpossibleCast, range, message));
        }
        Some(variable) if context.ty(variable).callable().is_some() => None,
        Some(variable) => match context.ty(variable).builtin() {
            Some(builtin) => Some(builtin.name),
            None => return,
        },
        None => Some(name),
    };
    let accepted = match builtin.map_or(Kinds::INSTANCE, datatype) {
        Kinds::STRING | Kinds::LIST => return,
        Kinds::FLOAT => Kinds::FLOAT | Kinds::STRING | Kinds::BOOL,
        Kinds::BOOL => Kinds::FLOAT | Kinds::STRING | Kinds::BOOL | Kinds::LIST,
        own => own,
    };
    if context.ty(old).is_not(accepted) {
        let message = format!("{} can't be cast to `{name}`", context.phrase(old));
        context.report(id, Diagnostic::error(Code::ImpossibleCast, range, message));
    }
}

// lives -1 -> lives
pub(super) fn negative_item(context: &mut Context, id: ExprId, items: &[ExprId]) {
    let body = context.body;
    if let [first, second] = *items
        && matches!(body.literal(second), Some(&Literal::Float(..0.0)))
        && context.ty(first).is(Kinds::FLOAT)
        && body.node_at(body.range(id)).kind() == LIST
    {
        let range = body.range(second);
        let warning =
            Diagnostic::warning(Code::NegativeItem, range, "this makes a list of two nums; it doesn't subtract");
        let fix = Fix::replace(range, body.source(second).replacen('-', "~ + ", 1));
        context.report(id, warning.with_fix(fix));
    }
}

pub(super) fn escapes(context: &mut Context, id: ExprId) {
    let (start, source) = (context.body.range(id).start(), context.body.source(id));
    let unknown = unknown_escapes(&source);
    if let Some(&first) = unknown.first().filter(|_| source.starts_with('"')) {
        let message = format!("`{}` is no escape, so the backslash stands for itself", &source[first]);
        let fix =
            Fix::new("Double the backslash", unknown.iter().map(|it| Edit::insert(start + it.start(), "\\"))).safe();
        let warning = Diagnostic::warning(Code::UnknownEscape, first + start, message);
        context.report(id, warning.with_help(r#"the escapes are `\n`, `\t`, `\"` and `\\`"#).with_fix(fix));
    }
}

// lives + 1
pub(super) fn unused_result(context: &mut Context, statement: ExprId) {
    let body = context.body;
    let acts = |part: ExprId| {
        matches!(body[part], Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Missing(_))
            || matches!(body[part], Expr::Binary { left, .. } if context.ty(left).kinds == Kinds::INSTANCE)
    };
    if matches!(body[statement], Expr::Binary { .. } | Expr::Unary { .. }) && !body.any_inside(statement, acts) {
        let leftmost = |&id: &ExprId| match body[id] {
            Expr::Binary { op, left, .. } if !op.is_comparison() && !op.is_logic() => Some(left),
            _ => None,
        };
        let first = std::iter::successors(Some(statement), leftmost).last().and_then(|first| body.name(first));
        let range = body.range(statement);
        let name = first.filter(|name| *name != "me").map_or("result", |name| name);
        let warning = Diagnostic::warning(Code::UnusedResult, range, "this result is thrown away");
        context.report(statement, warning.with_fix(Fix::insert(range.end(), &format!(" -> {name}"))));
    }
}
