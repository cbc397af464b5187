//! Extracting whole lines into a top-level function. The variables that they need go in, and one may come out.

use analysis::hir::{Body, Expr, ExprId};
use analysis::scopes::{Reference, Role, VariableId};
use analysis::{diagnostics, front_end};
use syntax::kind::*;
use syntax::{Edit, Fix, Severity, SyntaxToken, TextRange, TextSize};

use super::placement::{add_function, margin_at};
use super::{Input, Selection, Signature};

/// How the selected statements deal with the variables around them.
#[derive(Default)]
struct Traffic {
    inputs: Vec<VariableId>,
    output: Option<VariableId>,
    /// The output's declaration is among the statements.
    declares_output: bool,
}

pub(super) fn extract(selection: &Selection) -> Option<Fix> {
    let (db, body, writing) = (selection.db, selection.body, selection.writing);
    let statements = selected_statements(selection)?;
    let (lines, margin, range) = whole_lines(selection)?;
    let has_errors = diagnostics(db, selection.file).iter().any(|it| it.severity == Severity::Error);
    if has_errors || statements.iter().any(|&it| body.any_inside(it, |part| is_tied(selection, part))) {
        return None;
    }
    let traffic = traffic(selection, statements)?;
    let checker = front_end(selection.file.language(db)).checker();
    let describe = |variable: VariableId| Input {
        name: body.scopes[variable].name.to_string(),
        static_type: checker.variable(db, selection.unit, variable).static_type,
    };
    let (params, result): (Vec<Input>, Option<Input>) =
        (traffic.inputs.iter().copied().map(describe).collect(), traffic.output.map(describe));
    let arguments: Option<Vec<_>> =
        traffic.inputs.iter().map(|&it| (writing.argument)(selection, it, statements)).collect();

    let name = selection.fresh_name("extracted");
    let call = (writing.call)(&name, &arguments?);
    let replacement = match result.as_ref().zip(traffic.output) {
        Some((result, variable)) if traffic.declares_output => {
            (writing.declare)(&result.name, &call, body.scopes[variable].is_assigned)
        }
        Some((result, _)) => (writing.assign)(&result.name, &call),
        None => format!("{call}{}", writing.terminator),
    };
    let lines: Vec<_> = lines.into_iter().chain(result.as_ref().map(|it| (writing.give)(&it.name))).collect();
    let function = writing.function(&Signature { name: &name, params: &params, result: result.as_ref() }, &lines)?;
    let addition = add_function(db, selection.file, range.start() + TextSize::of(margin), &function)?;
    let edits = [addition, Edit::replace(range, format!("{margin}{replacement}"))];
    Some(Fix::new(format!("Extract the function `{name}`"), edits).safe())
}

/// The statements of one block that the selection covers, if it covers nothing else.
fn selected_statements<'db>(selection: &Selection<'db>) -> Option<&'db [ExprId]> {
    let (body, range) = (selection.body, selection.range);
    // A statement's own range may take in its line end.
    let ends_with_selection = |id: ExprId| {
        let end = body.statement_range(id).end();
        end >= range.end()
            && body.text(TextRange::new(range.end(), end)).lines().nth(1).is_none_or(|it| it.trim().is_empty())
    };
    body.exprs_overlapping(range).find_map(|(_, expr)| {
        let Expr::Block(all) = expr else { return None };
        let first = all.iter().position(|&it| body.statement_range(it).start() == range.start())?;
        let count = all[first..].iter().take_while(|&&it| body.range(it).start() < range.end()).count();
        let chosen = &all[first..first + count];
        let is_in_order = all.iter().filter(|&&it| range.contains(body.range(it).start())).count() == count;
        (is_in_order && ends_with_selection(*chosen.last()?)).then_some(chosen)
    })
}

/// The selection's lines without their common margin, that margin, and their range in the file. Only a comment may share them.
fn whole_lines<'db>(selection: &Selection<'db>) -> Option<(Vec<String>, &'db str, TextRange)> {
    let (text, code) = (selection.text(), selection.range + selection.start);
    let margin = margin_at(text, code.start())?;
    let root = analysis::parse(selection.db, selection.file).root();
    let line_end = code.end() + TextSize::of(text[code.end().into()..].split(['\n', '\r']).next()?);
    let tokens = std::iter::successors(syntax::token_at(&root, code.start()), SyntaxToken::next_token);
    for token in tokens.take_while(|token| token.text_range().start() < line_end) {
        let is_space = token.text().trim().is_empty() && !matches!(token.kind(), STRING | STRING_PART);
        let is_stranger = token.text_range().start() >= code.end() && token.kind() != COMMENT;
        // Indenting would change the text of a string or comment that spans lines.
        if !is_space && (is_stranger || token.text().contains(['\n', '\r'])) {
            return None;
        }
    }
    let range = TextRange::new(code.start() - TextSize::of(margin), line_end);
    let lines = syntax::with_line_feeds(&text[range]);
    let lines = lines.lines().map(|line| line.strip_prefix(margin).unwrap_or(line.trim_start()).trim_end().to_owned());
    Some((lines.collect(), margin, range))
}

/// Whether `id` would act on another function, loop or file if it moved.
fn is_tied(selection: &Selection, id: ExprId) -> bool {
    let body = selection.body;
    match body[id] {
        Expr::Break | Expr::Continue => {
            body.loop_around(id).is_none_or(|it| body.range(it).start() < selection.range.start())
        }
        Expr::Return(_) | Expr::Function(_) | Expr::Unit(_) | Expr::Define { .. } | Expr::Missing(_) => true,
        _ => (selection.writing.is_rooted)(body, id),
    }
}

fn traffic(selection: &Selection, statements: &[ExprId]) -> Option<Traffic> {
    let (body, scopes) = (selection.body, &selection.body.scopes);
    let is_inside = |it: &&Reference| selection.range.contains_range(body.range(it.expr));
    let mut variables: Vec<VariableId> = Vec::new();
    for reference in scopes.references.iter().filter(is_inside).filter(|it| !it.candidates.is_empty()) {
        variables.extend(Some(reference.only()?).filter(|it| !variables.contains(it)));
    }
    let mut traffic = Traffic::default();
    for variable in variables {
        let uses = scopes.references.iter().filter(|it| it.candidates.contains(&variable));
        let (inside, outside): (Vec<_>, Vec<_>) = uses.partition(is_inside);
        let is_written = inside.iter().any(|it| it.role != Role::Read);
        let is_global = scopes.is_top_level(variable) && body.is_seen_by_functions(variable);
        let is_defined = body.is_defined_name(scopes[variable].declarations[0]) && body.scoping.by_block;
        if !is_written && (is_global || is_defined) {
            continue;
        }
        // While the new function runs, other functions would see an old value, or change one that it doesn't see.
        let is_watched = scopes[variable].is_captured || (is_global && is_seen_elsewhere(selection, variable));
        if (is_written && is_watched) || selection.may_change_in_call(inside[0].expr) {
            return None;
        }
        let first = inside[0];
        let is_set_first = matches!(first.role, Role::Declare | Role::Write)
            && body.parent(first.expr).is_some_and(|it| statements.contains(&it));
        let is_set_before =
            outside.iter().any(|it| it.role != Role::Read && comes_before(body, it.expr, statements[0]));
        let is_own =
            outside.is_empty() || (is_set_first && (first.role == Role::Declare || body.scoping.assignment_declares));
        match () {
            () if is_own => {}
            () if is_set_before => traffic.inputs.push(variable),
            () => return None,
        }
        let is_for_next_turn = !is_own && body.loop_around(statements[0]).is_some();
        if is_written && (is_for_next_turn || outside.iter().any(|it| it.role != Role::Declare)) {
            traffic.output.replace(variable).is_none().then_some(())?;
            traffic.declares_output = is_own && first.role == Role::Declare;
        }
    }
    // The value of a block is that of its last statement, which an assignment in place of the call would lose.
    let has_values = front_end(selection.file.language(selection.db))
        .dynamic_rules()
        .is_some_and(|it| it.traits().conventions.statement_values);
    let last = *statements.last()?;
    let ends_block = matches!(&body[body.parent(last)?], Expr::Block(all) if all.last() == Some(&last));
    let gives_value = !matches!(body[last], Expr::Let { .. } | Expr::Assign { .. });
    (!(has_values && ends_block && gives_value && traffic.output.is_some())).then_some(traffic)
}

/// Whether the name `id` has been given a value on every way to `statement`.
fn comes_before(body: &Body, id: ExprId, statement: ExprId) -> bool {
    let is_around = |it: ExprId| body.ancestors(statement).any(|(around, _)| around == it);
    let owner = body.ancestors(id).map(|(it, _)| it).find(|&it| !matches!(body[it], Expr::Special { .. }));
    owner.is_some_and(|owner| match body[owner] {
        Expr::Let { .. } | Expr::Assign { .. } => {
            body.is_statement(owner)
                && body.parent(owner).is_some_and(is_around)
                && body.range(owner).end() <= body.range(statement).start()
        }
        Expr::Function(_) | Expr::For { .. } | Expr::Match { .. } | Expr::Try { .. } => is_around(owner),
        _ => false,
    })
}

/// Whether a function of this file, or a file that imports it, may use this top-level variable.
fn is_seen_elsewhere(selection: &Selection, variable: VariableId) -> bool {
    let (db, name) = (selection.db, &selection.body.scopes[variable].name);
    let mentions =
        |body: &Body| body.scopes.references.iter().any(|it| it.falls_through && body.name(it.expr) == Some(name));
    let imports = |other: analysis::File| crate::links(db, other).iter().any(|&(_, target)| target == selection.file);
    let mut peers =
        db.files().into_iter().filter(|it| it.language(db) == selection.file.language(db) && it.contents(db).is_ok());
    selection.others().any(mentions) || peers.any(imports)
}
