//! Warnings on code that is valid, but almost surely not what was meant.

use syntax::kind::STRING_PART;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange, TextSize};

use crate::UnitKey;
use crate::capa::Ty;
use crate::capa::typer::{Meaning, Typer};
use crate::hir::{Expr, ExprId, Literal, Name};
use crate::library::Tag;

pub(super) fn check(typer: &mut Typer) {
    let body = typer.body;
    for (id, expr) in body.exprs.iter() {
        match expr {
            Expr::Function(function) if id == body.root && !typer.container.is_abstract => {
                body.functions[*function].params.iter().for_each(|param| parameter(typer, param.binding));
            }
            Expr::Block(statements) => unreachable(typer, statements),
            Expr::Call { .. } | Expr::MethodCall { .. } => dropped_result(typer, id),
            Expr::Literal(Literal::String(text)) if text.contains(['{', '$']) => foreign_holes(typer, id),
            _ => {}
        }
    }
}

fn parameter(typer: &mut Typer, binding: ExprId) {
    let (body, ty) = (typer.body, typer.ty(binding));
    let Some(variable) = typer.local(binding).map(|variable| &body.scopes[variable]) else { return };
    let (name, range) = (&variable.name, body.range(binding));
    let is_main =
        matches!(typer.unit.key(typer.db), UnitKey::Function { owner: None, name: Some(own), .. } if own == "main");
    if ty.is_builtin_capability() && !variable.is_read && !name.starts_with('_') && !body.is_damaged {
        let warning = Diagnostic::warning(
            Code::UnusedCapability,
            range,
            format!("this function holds `{name}`, but never uses it"),
        );
        let warning = warning
            .with_help("remove it, so that the signature claims no more than it needs, or start its name with `_`");
        typer.report(warning.with_fix(Fix::replace(range, format!("_{name}"))));
    } else if is_main && !ty.is_builtin_capability() && ty != Ty::Unknown {
        let message = format!("`main` is given only built-in capabilities, so it can't start with {}", ty.phrase());
        let help = "the program's arguments come from `env.args()`, with `env: Env`";
        typer.report(Diagnostic::warning(Code::MainParameter, range, message).with_help(help));
    }
}

fn unreachable(typer: &mut Typer, statements: &[ExprId]) {
    let body = typer.body;
    let jump = statements.iter().position(|&id| matches!(body[id], Expr::Return(_) | Expr::Break | Expr::Continue));
    let Some([jump, first, rest @ ..]) = jump.map(|jump| &statements[jump..]) else { return };
    if !matches!(body[*first], Expr::Missing(_)) {
        let dead = TextRange::new(body.range(*jump).end(), body.outer_range(*rest.last().unwrap_or(first)).end());
        let warning = Diagnostic::warning(Code::UnreachableCode, typer.shown_range(*first), "this is never reached");
        typer.report(warning.with_fix(Fix::remove(dead, "the code that is never reached")));
    }
}

fn dropped_result(typer: &mut Typer, id: ExprId) {
    let (body, ty) = (typer.body, typer.found.ty(id));
    let pure = match typer.found.meanings.get(&id) {
        Some(Meaning::Builtin(method)) if method.has_tag(Tag::Pure) => Some(method.name),
        _ => None,
    };
    if (pure.is_none() && ty.owner() != Some("Result")) || !typer.is_discarded(id) {
        return;
    }
    let range = body.range(id);
    let bind = |name: &str| body.is_statement(id).then(|| Fix::insert(range.start(), &format!("let {name} = ")));
    let warning = match pure {
        Some(method) => {
            let message = format!("`{method}` changes nothing: it gives a new value, which is dropped here");
            Diagnostic::warning(Code::UnusedResult, range, message)
                .with_help("bind it with `let`")
                .with_fix(bind("result"))
        }
        None => {
            let function = body.function_around(id).and_then(|function| body.functions[function].result);
            let passes_on = function.is_some_and(|result| typer.found.ty(result).owner() == Some("Result"));
            Diagnostic::warning(Code::UnusedResult, range, "this Result is dropped, so a failure would go unnoticed")
                .with_help("pass it on with `?`, handle it with `match`, or drop it on purpose with `let _ =`")
                .with_fix(passes_on.then(|| typer.append(id, "?").but("a failure leaves the function")))
                .with_fix(bind("_"))
        }
    };
    typer.report(warning);
}

/// Whether a variable called `name` is visible at `id`.
fn is_visible(typer: &Typer, id: ExprId, name: &Name) -> bool {
    let (body, start) = (typer.body, typer.body.range(id).start());
    let scope = body
        .ancestors(id)
        .find_map(|(ancestor, child)| body.scopes.opened_by(child).or(body.scopes.opened_by(ancestor)));
    let mut named = scope.into_iter().flat_map(|scope| body.scopes.named(scope, name));
    named.any(|variable| {
        let declaration = body.scopes[variable].declarations[0];
        let statement = body.parent(declaration).filter(|_| body.value_given_to(declaration).is_some());
        !body.scopes.is_top_level(variable) && body.range(statement.unwrap_or(declaration)).end() <= start
    })
}

/// Warns once of the `{name}`s and `$name`s in a string.
fn foreign_holes(typer: &mut Typer, id: ExprId) {
    let Some(token) = typer.body.token_at(typer.body.range(id).start()) else { return };
    let text = token.text();
    if token.kind() != STRING_PART && !text.starts_with('"') {
        return;
    }
    let holes = text
        .match_indices(['{', '$'])
        .filter(|&(at, _)| !text[..at].ends_with('$') && !text[..at].ends_with("\\u"))
        .filter_map(|(at, opener)| {
            let rest = &text[at + 1..];
            let (name, after) =
                rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
            let length = 1 + name.len() + usize::from(opener == "{");
            let range =
                TextRange::at(token.text_range().start() + TextSize::new(at as u32), TextSize::new(length as u32));
            (!name.is_empty() && (opener == "$" || after.starts_with('}'))).then_some((range, name))
        });
    let holes: Vec<_> = holes.filter(|(_, name)| is_visible(typer, id, &Name::from(*name))).collect();
    let Some(&(range, name)) = holes.first() else { return };
    let message = format!("this is plain text; the value of `{name}` is written `${{{name}}}`");
    let edits = holes.iter().map(|(range, name)| Edit::replace(*range, format!("${{{name}}}")));
    let fix = Fix::new(format!("Write `${{{name}}}`"), edits);
    typer.report(Diagnostic::warning(Code::ForeignInterpolation, range, message).with_fix(fix));
}
