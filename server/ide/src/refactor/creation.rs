//! Fixes for a name that means nothing: importing it, or writing the function that it calls.

use analysis::hir::{Expr, Literal};
use analysis::{Db, File, diagnostics, front_end};
use syntax::{Code, Diagnostic, Edit, Fix, TextRange, apply_edits};

use super::importing::importable;
use super::placement::add_function;
use super::{Input, Selection, Signature};
use crate::scratch::{Tally, Trial};

/// How many files are offered for one name.
const MOST_IMPORTS: usize = 4;

pub(crate) fn add_creations(trial: &mut Trial, fault: &mut Diagnostic, workspace: &[File]) {
    let is_unknown = matches!(fault.code, Code::UnknownName | Code::UnknownType | Code::UnknownVariant);
    if !is_unknown || fault.fixes.first().is_some_and(|fix| fix.safe) {
        return;
    }
    let (db, file, range) = (trial.db, trial.file, fault.range);
    let name = &file.text(db)[range];
    let imports =
        importable(db, file, workspace, &|it| it == name).into_iter().take(MOST_IMPORTS).map(|(_, module, import)| {
            let respelling = (import.written != name).then(|| Edit::replace(range, import.written));
            Fix::new(format!("Import `{name}` from {module}"), import.edit.into_iter().chain(respelling))
        });
    let errors = Tally::of(&diagnostics(db, file)).errors;
    let mut errors_after = |fix: &Fix| trial.tally(apply_edits(file.text(db), fix.edits.clone())).errors;
    let imports: Vec<_> = imports.filter(|fix| errors_after(fix) < errors).collect();
    fault.fixes.splice(0..0, imports);
    // Until the function gives a result, its caller may have an error for that.
    fault.fixes.extend(new_function(db, file, range).filter(|fix| errors_after(fix) <= errors));
}

/// A fix that writes an empty function for the call whose callee is at `range`.
fn new_function(db: &dyn Db, file: File, range: TextRange) -> Option<Fix> {
    let selection = Selection::new(db, file, range)?;
    let (body, language) = (selection.body, file.language(db));
    let (name, arguments) = body.exprs_overlapping(selection.range).find_map(|(_, expr)| match expr {
        Expr::Call { callee, arguments } if body.range(*callee) == selection.range => {
            Some((body.name(*callee)?, arguments))
        }
        _ => None,
    })?;
    let sigil = language.sigil().map(String::from).unwrap_or_default();
    let mut params: Vec<Input> = Vec::new();
    for &argument in arguments {
        let own = body.name(argument).filter(|name| language.is_name(language.split_sigil(name).1));
        let name = own.map(ToString::to_string).filter(|name| params.iter().all(|it| it.name != *name));
        let variable = body.scopes.reference(argument).and_then(|it| it.only());
        let static_type = match body.literal(argument) {
            Some(Literal::Int(_)) => Some("Int".to_owned()),
            Some(Literal::Float(_)) => Some("Float".to_owned()),
            Some(Literal::Bool(_)) => Some("Bool".to_owned()),
            Some(Literal::String(_)) => Some("String".to_owned()),
            _ => variable.and_then(|it| front_end(language).checker().variable(db, selection.unit, it).static_type),
        };
        params.push(Input { name: name.unwrap_or_else(|| format!("{sigil}value{}", params.len() + 1)), static_type });
    }
    let signature = Signature { name, params: &params, result: None };
    let function = selection.writing.function(&signature, &[selection.writing.empty_body.to_owned()])?;
    Some(Fix::new(format!("Create the function `{name}`"), [add_function(db, file, range.start(), &function)?]))
}
