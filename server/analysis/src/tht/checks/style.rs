//! The format rules that concern what the code says. The original rejects a file for each; here they are warnings.

use syntax::{Code, Diagnostic, Edit, Fix, TextRange, TextSize};

use crate::dynamic::{Context, Kinds};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};

const MOST_PARAMS: usize = 4;

pub(super) fn check(context: &mut Context, id: ExprId) {
    let body = context.body;
    match &body[id] {
        &Expr::Binary { op, left, right } if op.is_equality() && body.literal(left).is_some() => {
            literal_first(context, id, left, right)
        }
        &Expr::If { ref branches, otherwise: Some(otherwise) } if !matches!(body[otherwise], Expr::Block(_)) => {
            ternary(context, id, branches, otherwise)
        }
        &Expr::Match { subject: Some(subject), .. } if body.literal(subject) == Some(&Literal::Bool(true)) => {
            let fix =
                Fix::remove(TextRange::new(body.focus(id).end(), body.outer_range(subject).end()), "`true`").safe();
            let warning = Diagnostic::warning(
                Code::FormatNeedless,
                body.range(subject),
                "a `match` of conditions needs no subject",
            );
            context.report(id, warning.with_fix(fix));
        }
        Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. } => {
            for &argument in arguments.iter().filter(|&&it| matches!(body.literal(it), Some(Literal::Bool(_)))) {
                let warning = Diagnostic::warning(
                    Code::FormatBooleanArgument,
                    body.range(argument),
                    "a bare `true` or `false` doesn't say what it is for",
                );
                context.report(id, warning.with_help("pass a flag such as `-reverse`, or a map of options"));
            }
        }
        Expr::Function(function) => {
            let mut written =
                body.functions[*function].params.iter().filter(|param| !body.range(param.binding).is_empty());
            if let Some(extra) = written.nth(MOST_PARAMS) {
                let warning = Diagnostic::warning(
                    Code::FormatParameters,
                    body.range(extra.binding),
                    "a function has at most 4 parameters",
                );
                context.report(id, warning.with_help("gather some of them in a map"));
            }
        }
        Expr::Block(statements) if id == body.root => late_statements(context, statements),
        _ => {}
    }
}

// 2 == $n
fn literal_first(context: &mut Context, id: ExprId, left: ExprId, right: ExprId) {
    let body = context.body;
    if body.literal(right).is_none() && !matches!(body[right], Expr::Missing(_)) {
        let (left, right) = (body.outer_range(left), body.outer_range(right));
        let fix =
            Fix::new("Swap the sides", [Edit::replace(left, body.text(right)), Edit::replace(right, body.text(left))])
                .safe();
        let warning =
            Diagnostic::warning(Code::FormatLiteralFirst, left, "the literal goes on the right of a comparison");
        context.report(id, warning.with_fix(fix));
    }
}

fn ternary(context: &mut Context, id: ExprId, branches: &[(ExprId, ExprId)], otherwise: ExprId) {
    let body = context.body;
    let is_ternary = |id| matches!(body[id], Expr::If { .. });
    let &[(test, then), ..] = branches else { return };
    let found = match (body.literal(then), body.literal(otherwise)) {
        _ if branches.len() > 1 || is_ternary(then) || is_ternary(otherwise) => {
            let warning = Diagnostic::warning(
                Code::FormatNestedTernary,
                body.focus(id),
                "a `? :` inside another is hard to read",
            );
            warning.with_help("use `if` or `match`").with_fix(as_match(context, id, branches, otherwise))
        }
        (Some(&Literal::Bool(yes)), Some(&Literal::Bool(no))) if yes != no => {
            let written = body.text(body.outer_range(test));
            let is_loose =
                matches!(body[test], Expr::Binary { .. }) && !super::operators::is_parenthesized(context, test);
            let tight = if is_loose { format!("({written})") } else { written.clone() };
            let plain = match yes {
                true if context.ty(test).is(Kinds::BOOL) => written,
                true if matches!(body[test], Expr::Unary { .. }) => format!("!!{tight}"),
                true => format!("{tight}.toBoolean()"),
                false => format!("!{tight}"),
            };
            let warning =
                Diagnostic::warning(Code::FormatNeedless, body.range(id), "the condition already gives this value");
            warning.with_fix(Fix::replace(body.range(id), plain).safe())
        }
        _ => return,
    };
    context.report(id, found);
}

/// A fix that writes a chain of ternaries as a `match`, whose patterns must then be booleans.
fn as_match(context: &Context, id: ExprId, branches: &[(ExprId, ExprId)], otherwise: ExprId) -> Option<Fix> {
    const LONGEST: u32 = 1000;
    let body = context.body;
    let statement =
        body.ancestors(id).take(super::MOST_ANCESTORS).find(|&(block, _)| matches!(body[block], Expr::Block(_)))?.1;
    let separator = context.separator_before(context.statement_range(statement));
    let line = if separator.starts_with('\n') && body.range(id).len() < TextSize::new(LONGEST) {
        separator
    } else {
        return None;
    };
    let arm = |&(test, then): &(ExprId, ExprId)| {
        let is_plain =
            context.ty(test).is(Kinds::BOOL) && !matches!(body[test], Expr::Binary { op: BinaryOp::Other(_), .. });
        let pattern = if is_plain { body.source(test) } else { format!("!!({})", body.source(test)) };
        format!("{line}    {pattern}: {}", body.source(then))
    };
    let arms: String = branches.iter().map(arm).collect();
    let edit =
        Edit::replace(body.range(id), format!("match {{{arms}{line}    default: {}{line}}}", body.source(otherwise)));
    Some(Fix::new("Write it with `match`", [edit]).safe())
}

/// Finds the top-level statements that come after a function.
fn late_statements(context: &mut Context, statements: &[ExprId]) {
    let body = context.body;
    let is_declaration = |id: ExprId| matches!(body[id], Expr::Define { .. });
    // A function that is written inside a statement is listed after it.
    let mut outermost = statements.to_vec();
    outermost.dedup_by(|inner, outer| body.range(*outer).contains_range(body.range(*inner)));
    let Some(first) = outermost.iter().position(|&id| is_declaration(id)) else { return };
    let runs: Vec<_> = outermost[first..].split(|&id| is_declaration(id)).filter(|run| !run.is_empty()).collect();
    let mut fix = (!runs.is_empty() && !body.is_damaged).then(|| {
        let function = body.node_at(body.range(outermost[first]));
        let top =
            syntax::ast::comments_above(&function).first().map_or(function.text_range(), |it| it.text_range()).start();
        let ranges = runs.iter().map(|run| {
            let range = context.statement_range(run[0]).cover(context.statement_range(run[run.len() - 1]));
            let before = std::iter::successors(body.token_at(range.start()), syntax::SyntaxToken::prev_token).skip(1);
            let comments =
                before.take_while(|token| token.kind().is_trivia()).filter(|it| it.kind() == syntax::kind::COMMENT);
            let after = std::iter::successors(body.token_at(range.end()), syntax::SyntaxToken::next_token);
            let trailing = after.take_while(|token| token.kind().is_trivia() && !token.text().contains(['\n', '\r']));
            comments.chain(trailing).fold(range, |range, token| range.cover(token.text_range()))
        });
        let ranges: Vec<_> = ranges.collect();
        let moved: String = ranges.iter().map(|&range| body.text(range) + "\n\n").collect();
        let removals = ranges.iter().map(|&range| Edit::delete(context.space_before(range).0.cover(range)));
        Fix::new("Move the statements up", removals.chain([Edit::insert(top, moved)])).safe()
    });
    for run in runs.iter().filter(|run| !matches!(body[run[0]], Expr::Missing(_))) {
        let warning = Diagnostic::warning(
            Code::FormatOrder,
            body.range(run[0]),
            "top-level statements go before the first function",
        );
        context.report(run[0], warning.with_fix(fix.take()));
    }
}
