//! The faults of a file's imports.

use rustc_hash::FxHashSet;
use syntax::capa::*;
use syntax::{Code, Diagnostic, Severity};

use crate::capa::imports::{Import, Link, import_statements, imports, is_cyclic, links};
use crate::capa::lower::{operands_of, parts};
use crate::capa::namespace::{Conflict, imported};
use crate::capa::typer::{Meaning, Typer};
use crate::capa::{Global, ItemKind, Visible, items};
use crate::hir::{ExprId, Name};
use crate::suggest::with_nearest;
use crate::{Db, File, diagnostics, lines};

/// The line and the words of the file's first error.
#[salsa::tracked]
fn first_error(db: &dyn Db, file: File) -> Option<(usize, String)> {
    let error = diagnostics(db, file).into_iter().find(|found| found.severity == Severity::Error)?;
    // Along a chain of imports, only the nearest link is told.
    let message = error
        .message
        .split_once(" has an error")
        .map_or(error.message.clone(), |(name, _)| format!("{name} has an error"));
    Some((lines(db, file).line_of(error.range.start().into()) + 1, message))
}

pub(super) fn file_name(db: &dyn Db, file: File) -> String {
    file.path(db).file_name().unwrap_or_default().display().to_string()
}

pub(super) fn check(typer: &mut Typer) {
    let (db, file, body) = (typer.db, typer.file, typer.body);
    let written = imports(db, file).iter().zip(links(db, file));
    for (position, (id, (import, link))) in import_statements(body).zip(written).enumerate() {
        let (path, reported) = (parts(body, id).2[0], typer.found.diagnostics.len());
        if link.is_found {
            check_selection(typer, id, path, link);
        }
        if typer.found.diagnostics.len() == reported
            && let Some((message, help)) = fault(db, file, position, import, link)
        {
            let error = typer.error(Code::ImportFailed, path, message);
            typer.report(Diagnostic { help, ..error });
        }
    }
}

fn fault(db: &dyn Db, file: File, position: usize, import: &Import, link: &Link) -> Option<(String, Option<String>)> {
    let name = file_name(db, link.file);
    if let Err(reason) = link.file.contents(db) {
        let path = import.path.strip_prefix('"').map_or_else(|| import.path.replace('.', "/") + ".capa", str::to_owned);
        let help =
            import.path.starts_with("std").then(|| "the standard library is global, and needs no import".to_owned());
        return (!import.path.is_empty()).then(|| (format!("`{path}` can't be imported: {reason}"), help));
    }
    if is_cyclic(db, file, link.file) {
        let help = "move what both need into a third file".to_owned();
        return Some((format!("`{name}` imports this file in turn, which makes a cycle"), Some(help)));
    }
    if let Some((line, message)) = crate::deep(|| first_error(db, link.file)) {
        return Some((format!("`{name}` has an error on line {line}: {message}"), None));
    }
    let (message, help) = match imported(db, file).conflicts.get(&position)? {
        Conflict::Name(name, other) => (
            format!("this brings `{name}`, which an earlier import already brings from `{}`", file_name(db, *other)),
            "select the names that you need, as in `import module (name as other)`",
        ),
        Conflict::Qualifier(name) => {
            (format!("another module is already called `{name}`"), "give one of them a name with `as`")
        }
    };
    Some((message, Some(help.to_owned())))
}

fn check_selection(typer: &mut Typer, id: ExprId, path: ExprId, link: &Link) {
    let body = typer.body;
    if let Some(item) = &link.item {
        return check_selected(typer, path, item, operands_of(body, id, AS_KW).next().is_some(), link.file);
    }
    let mut seen = FxHashSet::default();
    for (at, name, alias) in operands_of(body, id, SELECTION).flat_map(|(list, ..)| operands_of(body, list, SELECTED)) {
        let called = alias.first().map_or(name, |&alias| parts(body, alias).1);
        if seen.insert(called) {
            check_selected(typer, at, name, !alias.is_empty(), link.file);
        } else {
            typer.report(typer.error(Code::ImportFailed, at, format!("`{called}` is listed twice")));
        }
    }
}

fn check_selected(typer: &mut Typer, at: ExprId, name: &Name, is_renamed: bool, module: File) {
    let (items, shown) = (items(typer.db, module), file_name(typer.db, module));
    let Some(item) = items.get(name) else {
        let error = typer.focused_error(Code::ImportFailed, at, format!("`{shown}` declares no `{name}`"));
        let public = items.iter().filter(|(_, item)| item.is_public).map(|(name, _)| name.as_str());
        return typer.report(with_nearest(error, name, typer.body.focus(at), public));
    };
    let global = Global { file: module, name: name.clone() };
    typer.mean(at, Meaning::Global(Visible { global, kind: item.kind.clone(), renamed_in: None }));
    if !item.is_public {
        let error = typer.focused_error(Code::ImportFailed, at, format!("`{name}` is private to `{shown}`"));
        typer.report(error.with_help("declare it there with `pub`"));
    } else if is_renamed && matches!(item.kind, ItemKind::Sum(_)) {
        typer.report(typer.focused_error(
            Code::ImportFailed,
            at,
            format!("`{name}` is a sum type, so it can't be renamed"),
        ));
    }
}
