//! Names that mean nothing, or nothing yet, and variables that nothing reads.

use rustc_hash::FxHashSet;
use syntax::{Code, Diagnostic, Edit, Fix};

use crate::dynamic::{Context, Meaning};
use crate::hir::{Expr, ExprId, Name};
use crate::scopes::{Reference, Role, VariableId};
use crate::suggest::{global_neighbours, with_nearest};
use crate::{Db, File, body, script};

/// Searching for a near name takes time, and a file with this many faults has a deeper cause.
const MOST_SUGGESTIONS: usize = 100;

pub(super) fn uses(context: &mut Context) {
    let body = context.body;
    // An assignment to an unknown name is reported once, as a declaration that lacks its keyword.
    let mut forgiven: FxHashSet<&Name> = FxHashSet::default();
    for reference in body.scopes.references.iter().filter(|reference| reference.falls_through) {
        let (id, range) = (reference.expr, body.range(reference.expr));
        let Some(name) = body.name(id).filter(|name| !forgiven.contains(name)) else { continue };
        if context.rules.is_optional_name(context, id) {
            continue;
        }
        let outer = context.outer_meanings(name).next();
        let found = match (&reference.candidates[..], outer) {
            ([.., last], None) if reference.is_unsure => maybe_unset(context, id, name, *last),
            ([], Some(Meaning::Builtin(_))) if reference.role != Role::Read => Diagnostic::error(
                Code::AssignmentToBuiltin,
                range,
                format!("`{name}` is built in, so it can't be assigned"),
            ),
            ([], None)
                if !context.unit.is_script(context.db)
                    && assigned_by_script(context.db, context.file).contains(name) =>
            {
                continue;
            }
            ([], None) if reference.role == Role::Write => {
                forgiven.insert(name);
                let message = format!("`{name}` is not declared, and assigning doesn't declare it");
                suggest(context, reference, name, Diagnostic::error(Code::UndeclaredAssignment, range, message))
            }
            ([], None) => match reference.too_early_for {
                Some(variable) => too_early(context, id, name, variable),
                None => unknown(context, reference, name),
            },
            _ => continue,
        };
        context.report(id, found);
    }
}

/// The names that the script assigns, perhaps without declaring them.
#[salsa::tracked]
fn assigned_by_script(db: &dyn Db, file: File) -> FxHashSet<Name> {
    body(db, script(db, file)).scopes.assigned_outside.iter().cloned().collect()
}

fn unknown(context: &Context, reference: &Reference, name: &Name) -> Diagnostic {
    let range = context.body.range(reference.expr);
    let language = context.traits.language.name();
    let error = |message: String| Diagnostic::error(Code::UnknownName, range, message);
    if let Some((_, ours)) = context.traits.foreign_names.iter().find(|(foreign, _)| foreign == name) {
        return error(format!("{language} writes `{name}` as `{ours}`")).with_fix(Fix::replace(range, *ours).safe());
    }
    let error = error(format!("nothing is called `{name}` here"));
    if context.found.len() < MOST_SUGGESTIONS
        && context.body.scopes.variables.values().any(|variable| variable.name == *name)
    {
        return error.with_help(format!("`{name}` exists only inside the function, loop or block that declares it"));
    }
    suggest(context, reference, name, error)
}

fn suggest(context: &Context, reference: &Reference, name: &Name, error: Diagnostic) -> Diagnostic {
    if context.found.len() >= MOST_SUGGESTIONS {
        return error;
    }
    let locals = context.body.scopes.chain(reference.scope).flat_map(|scope| scope.variables.keys());
    let declared = locals.chain(global_neighbours(context.db, context.file).of(name)).map(Name::as_str);
    let builtins = context.library.members("").map(|builtin| builtin.name);
    let range = error.range;
    with_nearest(
        error,
        name,
        range,
        declared.chain(builtins).chain(context.traits.language.keywords().map(|word| -> &str { word })),
    )
}

/// The statement around `id` that stands in the outermost block of its scope.
fn outermost_statement(context: &Context, id: ExprId, variable: VariableId) -> ExprId {
    let (body, scope) = (context.body, context.body.scopes[variable].scope);
    let inside = body.ancestors(id).take_while(|&(ancestor, _)| body.scopes.opened_by(ancestor) != Some(scope));
    inside
        .filter(|&(ancestor, _)| matches!(body[ancestor], Expr::Block(_)))
        .last()
        .map_or(id, |(_, statement)| statement)
}

/// A fix that gives the variable a first value just before `statement`.
fn first_value(context: &Context, statement: ExprId, name: &Name) -> Option<Fix> {
    let range = context.statement_range(statement);
    let declaration = context.rules.declaration(name);
    let edit = Edit::insert(range.start(), format!("{declaration}{}", context.separator_before(range)));
    context.body.is_statement(statement).then(|| Fix::new(format!("Add `{declaration}` before"), [edit]))
}

fn too_early(context: &Context, id: ExprId, name: &Name, variable: VariableId) -> Diagnostic {
    let body = context.body;
    let error =
        Diagnostic::error(Code::UsedTooEarly, body.range(id), format!("`{name}` is used here before it has a value"));
    let declaration = body.scopes[variable].declarations[0];
    if body.is_param(declaration) {
        return error.with_help("a default value sees only the parameters that are bound before it");
    }
    let (user, declarer) =
        (outermost_statement(context, id, variable), outermost_statement(context, declaration, variable));
    if user == declarer || body.parent(declaration) != Some(declarer) || !body.is_statement(user) {
        return error.with_help("give it a first value further up").with_fix(first_value(context, user, name));
    }
    let (from, to) = (context.statement_range(declarer), context.statement_range(user));
    let moved = Edit::insert(to.start(), format!("{}{}", body.text(from), context.separator_before(to)));
    let edits = context.remove_statements(declarer, declarer).edits.into_iter().chain([moved]);
    error
        .with_help("it is set further down; code runs from top to bottom")
        .with_fix(Fix::new(format!("Move `{name}` up"), edits))
}

fn maybe_unset(context: &Context, id: ExprId, name: &Name, variable: VariableId) -> Diagnostic {
    let first = outermost_statement(context, context.body.scopes[variable].declarations[0], variable);
    Diagnostic::warning(Code::MaybeUnset, context.body.range(id), format!("`{name}` may have no value here"))
        .with_help("only some paths set it; give it a first value before the branch or loop")
        .with_fix(first_value(context, first, name))
}

pub(super) fn unused(context: &mut Context) {
    let body = context.body;
    if body.is_damaged {
        return;
    }
    for (id, variable) in body.scopes.variables.iter() {
        let (name, declaration) = (&variable.name, variable.declarations[0]);
        let sigil = context.traits.language.split_sigil(name).0.len();
        if variable.is_read || name[sigil..].starts_with('_') || !context.rules.reports_unused(context, id) {
            continue;
        }
        let mut warning =
            Diagnostic::warning(Code::UnusedVariable, body.range(declaration), format!("`{name}` is never used"));
        let statement = body.parent(declaration).filter(|&statement| body.is_statement(statement));
        let is_inert = |value| body.header(value).is_some() || !body.any_inside(value, |part| has_effect(&body[part]));
        let is_only_mention = variable.declarations.len() == 1 && !variable.is_assigned;
        if let Some(statement) =
            statement.filter(|_| is_only_mention && body.value_given_to(declaration).is_some_and(is_inert))
        {
            warning = warning.with_fix(context.remove_statements(statement, statement));
        }
        if is_only_mention && sigil == 0 {
            warning = warning.with_fix(Fix::replace(body.range(declaration), format!("_{name}")));
        }
        context.report(declaration, warning);
    }
}

fn has_effect(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Assign { .. } | Expr::Block(_) | Expr::Special { .. }
    )
}

/// Warns where a function reads an outer variable and then assigns its name, in a language where that makes a local.
pub fn outer_not_updated(context: &mut Context, help: fn(&str) -> String) {
    let body = context.body;
    let mut reported = FxHashSet::default();
    for reference in body.scopes.references.iter().filter(|reference| reference.role == Role::Read) {
        let scope = &body.scopes[reference.scope];
        let Some(name) = body.name(reference.expr).filter(|_| scope.function.is_some()) else { continue };
        let Some(&own) = scope.variables.get(name).filter(|&&own| reference.only() != Some(own)) else { continue };
        let is_outer = |meaning: &Meaning| match *meaning {
            Meaning::Variable(variable) => variable != own,
            Meaning::Global(..) => true,
            Meaning::Builtin(_) => false,
        };
        if context.rules.is_optional_name(context, reference.expr) || !context.meanings(reference).iter().any(is_outer)
        {
            continue;
        }
        let targets = || body.scopes[own].declarations.iter().copied().filter(|&it| body.assignment_to(it).is_some());
        if let Some(target) = targets().find(|&target| target > reference.expr).or_else(|| targets().next())
            && reported.insert(own)
        {
            let message = format!("this makes a local `{name}`; the outer one doesn't change");
            let warning = Diagnostic::warning(Code::OuterNotUpdated, body.range(target), message);
            context.report(target, warning.with_help(help(name)));
        }
    }
}
