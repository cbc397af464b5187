//! Operands, indexes and literals that can't work, or that mislead.

use syntax::tht::kind::*;
use syntax::tht::{REGEX_FLAGS, STRING_TYPES, numeric_text};
use syntax::{Code, Diagnostic, Edit, Fix, TextRange, TextSize};

use crate::dynamic::{Context, Kinds};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, UnaryOp};
use crate::suggest::with_nearest;
use crate::tht::{DATE, TYPE_STRING, owner_of};

fn is_arithmetic(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Subtract | Multiply | Divide | Remainder | Other(POWER | POWER_ASSIGN))
}

/// The literal that `id` is, or that the variable `id` is given and never loses.
fn known_literal<'a>(context: &Context<'a>, id: ExprId) -> Option<&'a Literal> {
    let body = context.body;
    body.literal(id).or_else(|| {
        let variable = &body.scopes[body.scopes.reference(id)?.only()?];
        // A test on the way here makes the type uncertain.
        let is_known = !variable.is_assigned && context.ty(id).is_certain;
        body.literal(body.value_given_to(variable.declarations[0]).filter(|_| is_known)?)
    })
}

pub(super) fn is_parenthesized(context: &Context, id: ExprId) -> bool {
    let body = context.body;
    let before = body.range(id).start().checked_sub(1.into()).and_then(|last| body.token_at(last));
    let mut earlier = std::iter::successors(before, syntax::SyntaxToken::prev_token);
    let opener = earlier.find(|token| !token.kind().is_trivia()).filter(|token| token.kind() == L_PAREN);
    let group = opener.and_then(|opener| opener.parent()).filter(|group| group.kind() == PAREN);
    group.and_then(|group| group.first_child()).is_some_and(|inside| inside.text_range() == body.range(id))
}

pub(super) fn binary(context: &mut Context, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) {
    let body = context.body;
    match body[right] {
        _ if is_arithmetic(op) => coerced(context, id, op, &[left, right]),
        Expr::Binary { op: inner, left: middle, .. }
            if op.is_logic() && inner.is_logic() && inner != op && !is_parenthesized(context, right) =>
        {
            mixed_logic(context, id, right, middle)
        }
        _ if op.is_equality() => {
            let family = |id| {
                Some(context.ty(id)).filter(|ty| ty.is_certain && !ty.is(Kinds::NIL)).and_then(|ty| owner_of(ty.kinds))
            };
            if family(left).zip(family(right)).is_some_and(|(left, right)| left != right) {
                let message = format!("{} never equals {}", context.phrase(left), context.phrase(right));
                let warning = Diagnostic::warning(Code::ConstantComparison, body.range(id), message);
                context.report(id, warning.with_help("`==` converts nothing; `toNumber()` and `toString()` do"));
            }
        }
        _ => {}
    }
}

// $a && $b || $c
fn mixed_logic(context: &mut Context, id: ExprId, right: ExprId, middle: ExprId) {
    let body = context.body;
    let group = |title: &str, range: TextRange| {
        Fix::new(title, [Edit::insert(range.start(), "("), Edit::insert(range.end(), ")")])
    };
    let first = TextRange::new(body.range(id).start(), body.outer_range(middle).end());
    let warning =
        Diagnostic::warning(Code::MixedLogic, body.focus(right), "`&&` and `||` are mixed without parentheses")
            .with_help("THT gives them one level, and groups from the right")
            .with_fix(group("Group the right side, as THT reads it", body.range(right)))
            .with_fix(group("Group the left side", first));
    context.report(id, warning);
}

pub(super) fn unary(context: &mut Context, id: ExprId, op: UnaryOp, operand: ExprId) {
    if op != UnaryOp::Not {
        coerced(context, id, BinaryOp::Subtract, &[operand]);
    }
}

/// Checks the operands of arithmetic that aren't numbers.
/// A fix that joins with `~` at `id`, and at each `+` that goes on from its result, since `+` binds tighter.
fn joined(context: &Context, id: ExprId) -> Fix {
    let body = context.body;
    let goes_on = |&(parent, child): &(ExprId, ExprId)| matches!(body[parent], Expr::Binary { op: BinaryOp::Add | BinaryOp::Subtract, left, .. } if left == child);
    let later = body.ancestors(id).take(super::MOST_ANCESTORS).take_while(goes_on).map(|(parent, _)| parent);
    let (sums, differences): (Vec<_>, Vec<_>) =
        later.partition(|&it| matches!(body[it], Expr::Binary { op: BinaryOp::Add, .. }));
    let respelt = |id| Edit::replace(body.focus(id), body.text(body.focus(id)).replace('+', "~"));
    let title = format!("Write `{}`", respelt(id).text);
    Fix::new(title, std::iter::once(id).chain(sums).map(respelt))
        .safe()
        .but_if(!differences.is_empty(), "`-` then goes first")
}

fn coerced(context: &mut Context, id: ExprId, op: BinaryOp, operands: &[ExprId]) {
    let range = context.body.focus(id);
    let is_word = |&operand: &ExprId| matches!(known_literal(context, operand), Some(Literal::String(text)) if numeric_text(text).is_none());
    let is_converted = |&&operand: &&ExprId| {
        context.ty(operand).is(Kinds::BOOL | Kinds::NIL)
            || matches!(known_literal(context, operand), Some(Literal::String(_)))
    };
    let found = if operands.iter().any(is_word) {
        let symbol = context.body.text(range);
        let error = Diagnostic::error(
            Code::WrongOperand,
            range,
            format!("`{symbol}` works on numbers, and this string isn't one"),
        );
        if op == BinaryOp::Add { error.with_help("`~` joins text").with_fix(joined(context, id)) } else { error }
    } else if let Some(&operand) = operands.iter().find(is_converted) {
        let message = format!("this is {}, which arithmetic turns into a number", context.phrase(operand));
        let fix = context.body.name(operand).map(|_| context.wrap(operand, "", ".toNumber()"));
        Diagnostic::warning(Code::ImplicitConversion, context.body.range(operand), message).with_fix(fix)
    } else {
        return;
    };
    context.report(id, found);
}

// $total += 'a'
pub(super) fn compound(context: &mut Context, id: ExprId, op: BinaryOp, target: ExprId, value: ExprId) {
    let (body, range) = (context.body, context.body.focus(id));
    let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
    if divides && matches!(body.literal(value), Some(Literal::Int(0) | Literal::Float(0.0))) {
        context.report(
            id,
            Diagnostic::error(Code::DivisionByZero, range.cover(body.range(value)), "this divides by zero"),
        );
    } else if context.ty(value).is_certain
        && context.binary(op, context.ty(target).possible(), context.ty(value).possible()) == Kinds::NONE
    {
        let message = format!("`{}` doesn't work on {}", body.text(range), context.phrase(value));
        context.report(id, Diagnostic::error(Code::WrongOperand, range, message));
    } else if is_arithmetic(op) {
        coerced(context, id, op, &[value]);
    }
}

/// Says what to write in place of an operator that doesn't work on its operands.
pub(super) fn with_advice(context: &Context, id: ExprId, found: Diagnostic) -> Diagnostic {
    let Expr::Binary { op, left, right } = context.body[id] else { return found };
    let side = |kinds| [left, right].into_iter().find(|&side| context.ty(side).is(kinds));
    let convert = |side, method| {
        let is_tight = !matches!(context.body[side], Expr::Binary { .. });
        is_tight.then(|| Fix::insert(context.body.outer_range(side).end(), method))
    };
    match op {
        BinaryOp::Other(TILDE) if let Some(list) = side(Kinds::LIST) => {
            found.with_help("`join` makes a string of a list").with_fix(convert(list, ".join(', ')"))
        }
        BinaryOp::Other(TILDE) if let Some(typed) = side(TYPE_STRING) => {
            found.with_help("`renderString` gives a typed string's text").with_fix(convert(typed, ".renderString()"))
        }
        BinaryOp::Other(TILDE) if let Some(other) = side(Kinds::MAP | DATE) => {
            found.with_fix(convert(other, ".toString()"))
        }
        BinaryOp::Add if side(Kinds::LIST).is_some() => found.with_help("`[...$first, ...$second]` joins two lists"),
        _ if op.is_ordering() && side(DATE).is_some() => found.with_help("dates compare with `isBefore` and `isAfter`"),
        _ => found,
    }
}

pub(super) fn with_walkable(context: &Context, subject: ExprId, found: Diagnostic) -> Diagnostic {
    match context.ty(subject) {
        ty if ty.is(Kinds::NUMBER) => found.with_fix(context.wrap(subject, "range(1, ", ")")),
        ty if ty.is(Kinds::STRING) && !matches!(context.body[subject], Expr::Binary { .. }) => {
            found.with_fix(context.wrap(subject, "", ".splitChars()"))
        }
        _ => found,
    }
}

pub(super) fn indexing(context: &mut Context, id: ExprId, receiver: ExprId, index: ExprId) {
    let (body, ty) = (context.body, context.ty(receiver));
    let (range, is_sequence) = (body.range(index), ty.is(Kinds::LIST | Kinds::STRING));
    let found = if ty.is_not(Kinds::LIST | Kinds::STRING | Kinds::MAP) {
        Diagnostic::error(Code::NotIndexable, body.focus(id), format!("{} can't be indexed", context.phrase(receiver)))
    } else if ty.is(Kinds::STRING) && body.assignment_to(id).is_some() {
        Diagnostic::error(Code::NotIndexable, body.focus(id), "a string can't be changed")
            .with_help("`setChar` makes a new one")
    } else if body.literal(index) == Some(&Literal::Int(0)) && ty.kinds != Kinds::MAP {
        let (code, message, fix) = (Code::IndexOutOfRange, "indexes start at 1", Fix::replace(range, "1"));
        match is_sequence {
            true => Diagnostic::error(code, range, message).with_fix(fix),
            false => Diagnostic::warning(code, range, message).with_help("only a map can have the key 0").with_fix(fix),
        }
    } else if is_sequence && context.ty(index).is_not(Kinds::INT) {
        Diagnostic::error(
            Code::WrongIndex,
            range,
            format!("an index must be an integer, but this is {}", context.phrase(index)),
        )
    } else {
        return;
    };
    context.report(id, found);
}

pub(super) fn string_prefix(context: &mut Context, id: ExprId, prefix: &str) {
    if !STRING_TYPES.contains(&prefix) {
        let range = TextRange::at(context.body.range(id).start(), TextSize::of(prefix));
        let error = Diagnostic::error(Code::UnknownStringType, range, format!("`{prefix}` is no type of string"));
        let error = with_nearest(error, prefix, range, STRING_TYPES.iter().copied().chain(["rx"]));
        context.report(id, error.with_fix(Fix::remove(range, "it")));
    }
}

pub(super) fn regex_flags(context: &mut Context, id: ExprId, flags: &str) {
    let Some(flag) = flags.chars().find(|&flag| !REGEX_FLAGS.contains(flag)) else { return };
    let end = context.body.range(id).end();
    let range = TextRange::new(end - TextSize::of(flags), end);
    let known: String = flags.chars().filter(|&flag| REGEX_FLAGS.contains(flag)).collect();
    let help = if flag == 'g' {
        "`replace` and `matchAll` find every match anyway"
    } else {
        "the flags are `i`, `m`, `s` and `x`"
    };
    let error = Diagnostic::error(Code::UnknownRegexFlag, range, format!("`{flag}` is no regex flag"));
    context.report(
        id,
        error.with_help(help).with_fix(
            Fix::new("Remove it", [Edit::replace(range, known)]).safe().but_if(flag != 'g', "it may match other text"),
        ),
    );
}

// 'Hello $name'
pub(super) fn variable_in_string(context: &mut Context, id: ExprId, text: &str) {
    let (body, range) = (context.body, context.body.range(id));
    if !text.contains('$')
        || range.is_empty()
        || body.parent(id).is_some_and(|it| matches!(body[it], Expr::Interpolation(_)))
    {
        return;
    }
    let mut around = body.ancestors(id).take(super::MOST_ANCESTORS);
    let scope = around.find_map(|(ancestor, _)| body.scopes.opened_by(ancestor));
    let scopes = || scope.into_iter().flat_map(|scope| body.scopes.chain(scope)).chain([body.scopes.top()]);
    let is_visible = |name: &str| {
        let mut variables = scopes().filter_map(|scope| scope.variables.get(name));
        variables.any(|&variable| body.range(body.scopes[variable].declarations[0]).end() <= range.start())
    };
    let written = body.source(id);
    if !written.starts_with('\'') {
        return;
    }
    let name_at = |at: usize| {
        &written[at..at + 1 + written[at + 1..].bytes().take_while(|&c| c.is_ascii_alphanumeric() || c == b'_').count()]
    };
    let Some((at, name)) =
        written.match_indices('$').map(|(at, _)| (at, name_at(at))).find(|(_, name)| is_visible(name))
    else {
        return;
    };
    let (before, after) = (&written[..at], &written[at + name.len()..]);
    let (before, after) = before.strip_suffix('{').zip(after.strip_prefix('}')).unwrap_or((before, after));
    let parts = [
        (before != "'").then(|| format!("{before}'")),
        Some(name.to_owned()),
        (after != "'").then(|| format!("'{after}")),
    ];
    let joined = parts.into_iter().flatten().collect::<Vec<_>>().join(" ~ ");
    let is_receiver =
        body.parent(id).is_some_and(|it| matches!(body[it], Expr::MethodCall { receiver, .. } if receiver == id));
    let fix = (!written.starts_with("'''"))
        .then(|| Fix::replace(range, if is_receiver { format!("({joined})") } else { joined }));
    let place = TextRange::at(range.start() + TextSize::new(at as u32), TextSize::of(name));
    let warning = Diagnostic::warning(
        Code::NoInterpolation,
        place,
        format!("a string doesn't insert `{name}`; it prints the name"),
    );
    context.report(id, warning.with_help("join the parts with `~`").with_fix(fix));
}
