//! Names: those that only seem to be missing, those that imports supply, and writes that stay local.

use rustc_hash::FxHashMap;
use syntax::ast::Children;
use syntax::kind::PARAM_LIST;
use syntax::nnp::GUESSED_ARROW;
use syntax::{Code, Diagnostic, Edit, Fix, TextSize};

use super::members::{SEQUENCE, uncalled_method};
use crate::dynamic::Context;
use crate::hir::{Expr, ExprId};
use crate::nnp::imports::{imported, suppliers, with_imports};
use crate::nnp::keys::{access_with_key, parts};
use crate::nnp::summary::{bound_in_doubt, is_refused, member_uses};
use crate::nnp::{RECEIVER, imports_of};

/// Whether the name `id` is surely read as a variable, and is no key that may be a field.
pub(in crate::nnp) fn is_surely_read(context: &Context, id: ExprId) -> bool {
    let receiver = access_with_key(context.body, id).and_then(|access| parts(context.body, access));
    receiver.is_none_or(|(receiver, _)| context.ty(receiver).is(SEQUENCE))
}

pub(super) fn adapt(context: &Context, id: ExprId, mut found: Diagnostic) -> Option<Diagnostic> {
    let (db, file, body) = (context.db, context.file, context.body);
    let name = body.name(id)?;
    // The parser has refused a `me` outside a class.
    if name == RECEIVER || !is_surely_read(context, id) {
        return None;
    }
    if !imports_of(db, file).are_known || bound_in_doubt(db, file).contains(name) {
        return None;
    }
    if found.code != Code::UnknownName {
        return Some(found);
    }
    if let Some(access) = access_with_key(body, id) {
        let error = uncalled_method(context, access, parts(body, access)?.0, name);
        found.help.get_or_insert_with(|| "after a list or str, a name is a variable that holds the index".to_owned());
        return Some(error.unwrap_or(found));
    }
    let is_in_class = body.scopes.named(body.scopes.reference(id)?.scope, RECEIVER).next().is_some();
    if is_in_class && member_uses(db, file, name).is_defined() {
        found.fixes.insert(0, Fix::replace(found.range, format!("me . {name}")));
        return Some(found.with_help(format!("a field or method is reached through `me`: `me . {name}`")));
    }
    let call = body.parent(id).filter(|&call| matches!(body[call], Expr::Call { callee, .. } if callee == id));
    Some(match call.filter(|_| !found.fixes.iter().any(|fix| fix.safe)) {
        Some(call) => super::calls::backward_arrow(context, call, found),
        None => found,
    })
}

pub(super) fn import(context: &mut Context, id: ExprId) {
    let db = context.db;
    let Some((path, file)) = imported(db, context.file, context.body, id) else { return };
    let message = match file.contents(db) {
        Err(reason) => format!("this file can't be imported: {reason}"),
        Ok(_) if file != context.file && is_refused(db, file) => "this file has a syntax error".to_owned(),
        Ok(_) => return,
    };
    context.report(path, Diagnostic::error(Code::ImportFailed, context.body.range(path), message));
}

/// Reports the names that only imports supply, where none of those can have run yet.
pub(super) fn before_import(context: &mut Context) {
    let (db, file, body) = (context.db, context.file, context.body);
    if !context.unit.is_script(db) || !imports_of(db, file).are_known || imports_of(db, file).files.is_empty() {
        return;
    }
    // For each file, where its names may first arrive. In a loop, that is the loop's start.
    let mut arrivals: FxHashMap<_, TextSize> = FxHashMap::default();
    for (id, (_, import)) in body.exprs.iter().filter_map(|(id, _)| Some((id, imported(db, file, body, id)?))) {
        let outermost = body.ancestors(id).filter(|&(around, _)| matches!(body[around], Expr::Loop { .. })).last();
        let start = body.range(outermost.map_or(id, |(repeated, _)| repeated)).start();
        with_imports(db, import).for_each(|supplier| _ = arrivals.entry(supplier).or_insert(start));
    }
    let last = arrivals.values().max().copied().unwrap_or_default();
    for reference in body.scopes.references.iter().filter(|reference| reference.candidates.is_empty()) {
        let (id, range) = (reference.expr, body.range(reference.expr));
        let Some(name) = body.name(id).filter(|_| range.start() < last) else { continue };
        let first = suppliers(db, file, name).filter_map(|supplier| arrivals.get(&supplier)).min();
        if first.is_some_and(|&first| range.start() < first) && context.library.global(name).is_none() {
            let error =
                Diagnostic::error(Code::UsedTooEarly, range, format!("`{name}` is used here before it is imported"));
            context.report(id, error.with_help("an import acts when it is reached, so move it up"));
        }
    }
}

/// Checks the name of a function or class.
pub(super) fn declaration(context: &mut Context, id: ExprId) {
    let body = context.body;
    let (Some(name), range) = (body.name(id), body.range(id)) else { return };
    let params = body.node_at(range).parent().and_then(|function| function.child(PARAM_LIST));
    if params.is_some_and(|params| params.token(GUESSED_ARROW).is_some()) {
        let message =
            format!("this line is taken to declare `{name}`, but it may be a call, and another line the header");
        let warning = Diagnostic::warning(Code::GuessedHeader, range, message);
        let warning = warning.with_help("indent the function's body to settle it");
        context.report(id, warning.with_fix(indent_body(context, id)));
    } else if context.unit.is_script(context.db) && suppliers(context.db, context.file, name).next().is_some() {
        let warning = Diagnostic::warning(Code::HidesImport, range, format!("this hides the imported `{name}`"));
        let warning = warning.with_help("if this line is meant as a call, indent the bodies of the functions near it");
        context.report(id, warning);
    }
}

/// A fix that indents the lines between the header whose name is `id` and its `no`.
fn indent_body(context: &Context, id: ExprId) -> Option<Fix> {
    let block = context.body.node_at(context.body.range(id)).parent()?.child(syntax::kind::BLOCK)?;
    let (start, text) = (block.text_range().start(), block.to_string());
    let starts_line = |&(at, c): &(usize, char)| !matches!(c, '\n' | '\r') && text[..at].ends_with(['\n', '\r']);
    let edits: Vec<_> = text
        .char_indices()
        .filter(starts_line)
        .map(|(at, _)| Edit::insert(start + TextSize::new(at as u32), "    "))
        .collect();
    (!edits.is_empty()).then(|| Fix::new("Indent its body", edits))
}
