//! Names that are declared twice, or that hide others.

use rustc_hash::FxHashMap;

use syntax::{Code, Diagnostic, Edit, Fix};

use crate::capa::typer::{Meaning, Typer};
use crate::capa::{Form, ItemKind};
use crate::hir::{Expr, ExprId, Name};
use crate::scopes::{Variable, VariableId};

pub(super) fn check(typer: &mut Typer) {
    let body = typer.body;
    let mut globals: FxHashMap<&Name, Vec<ExprId>> = FxHashMap::default();
    for reference in &body.scopes.references {
        if let (Some(Meaning::Global(visible)), Some(name)) =
            (typer.found.meanings.get(&reference.expr), body.name(reference.expr))
            && matches!(visible.kind, ItemKind::Function | ItemKind::Constant)
        {
            globals.entry(name).or_default().push(reference.expr);
        }
    }
    for (id, variable) in body.scopes.variables.iter().filter(|&(id, _)| !body.scopes.is_top_level(id)) {
        let first = variable.declarations[0];
        let hidden = variable.hides.filter(|&hidden| !body.scopes.is_top_level(hidden));
        let found = match hidden {
            _ if body.is_param(first) => None,
            Some(hidden) => Some(hides_local(typer, id, first, body.scopes[hidden].function != variable.function)),
            None => globals.get(&variable.name).and_then(|uses| hides_global(typer, id, variable, uses)),
        };
        found.into_iter().for_each(|found| typer.report(found));
        for pair in variable.declarations.windows(2) {
            if !typer.repeated.contains(&pair[1]) {
                typer.report(declared_again(typer, id, pair[0], pair[1]));
            }
        }
    }
}

fn is_shorthand(typer: &Typer, binding: ExprId) -> bool {
    let body = typer.body;
    body.parent(binding).is_some_and(|parent| {
        matches!(Form::of(body, parent), Some(Form::FieldPattern { .. })) && body.range(parent) == body.range(binding)
    })
}

/// The `let`, loop, `match` or function that declares `binding`.
fn declarer(typer: &Typer, binding: ExprId) -> ExprId {
    let mut around = typer.body.ancestors(binding).map(|(ancestor, _)| ancestor);
    around.find(|&ancestor| !matches!(typer.body[ancestor], Expr::Special { .. })).unwrap_or(binding)
}

/// A fix that gives a new name to `binding`, and to the uses that follow it.
fn renaming(typer: &Typer, variable: VariableId, binding: ExprId) -> Option<Fix> {
    let (body, scopes) = (typer.body, &typer.body.scopes);
    let name = &scopes[variable].name;
    let is_free = |candidate: &String| scopes.variables.values().all(|variable| variable.name != *candidate);
    let new = (2..100).map(|number| format!("{name}{number}")).find(is_free).filter(|_| typer.suggests())?;
    let later = scopes.references.iter().skip_while(|reference| reference.expr != binding);
    let edits = later.filter(|reference| reference.only() == Some(variable)).map(|reference| {
        let text = if is_shorthand(typer, reference.expr) { format!("{name}: {new}") } else { new.clone() };
        Edit::replace(body.range(reference.expr), text)
    });
    Some(Fix::new(format!("Rename it to `{new}`"), edits))
}

fn hides_local(typer: &Typer, variable: VariableId, binding: ExprId, is_captured: bool) -> Diagnostic {
    let (name, range) = (&typer.body.scopes[variable].name, typer.body.range(binding));
    let is_tolerated =
        is_shorthand(typer, binding) || typer.declaring_keyword(binding).is_some_and(|(_, is_var)| is_var);
    let found = if is_tolerated && !is_captured {
        Diagnostic::warning(
            Code::ShadowedName,
            range,
            format!("this makes a new `{name}`, which hides the earlier one"),
        )
    } else {
        Diagnostic::fatal(
            Code::ShadowedName,
            range,
            format!("there is already a `{name}` here, and Capa lets no name hide another"),
        )
    };
    found.with_fix(renaming(typer, variable, binding))
}

fn declared_again(typer: &Typer, variable: VariableId, earlier: ExprId, binding: ExprId) -> Diagnostic {
    let (body, name) = (typer.body, &typer.body.scopes[variable].name);
    let is_let = |binding| matches!(body[declarer(typer, binding)], Expr::Let { .. });
    if body.is_param(binding) {
        typer.error(Code::DuplicateParameter, binding, format!("there is already a parameter called `{name}`"))
    } else if is_let(binding) && !is_let(earlier) {
        hides_local(typer, variable, binding, false)
    } else {
        typer
            .error(Code::DuplicateDeclaration, binding, format!("`{name}` is already declared here"))
            .with_help("choose another name, or declare it once with `var` and then assign it")
            .with_fix(renaming(typer, variable, binding))
    }
}

fn hides_global(typer: &Typer, id: VariableId, variable: &Variable, uses: &[ExprId]) -> Option<Diagnostic> {
    let (body, binding) = (typer.body, variable.declarations[0]);
    let function = body.parent(body.functions[variable.function?].body)?;
    let statement = declarer(typer, binding);
    let end = body.range(if matches!(body[statement], Expr::Let { .. }) { statement } else { binding }).end();
    let before = syntax::TextRange::new(body.range(function).start(), end);
    let clashes = function == body.root || uses.iter().any(|&used| before.contains_range(body.range(used)));
    let message = format!("`{}` is also a function or constant that this function uses", variable.name);
    clashes.then(|| typer.error(Code::ShadowedName, binding, message).with_fix(renaming(typer, id, binding)))
}
