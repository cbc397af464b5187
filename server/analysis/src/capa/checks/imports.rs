//! The faults of a file's imports.

use rustc_hash::FxHashSet;

use syntax::{Code, Diagnostic, Severity};

use crate::capa::form::{ImportForm, Named};
use crate::capa::imports::{Import, Link, ModulePath, import_statements, imports, is_cyclic, links};
use crate::capa::namespace::{Conflict, imported};
use crate::capa::typer::{Meaning, Typer};
use crate::capa::{Global, ItemKind, Project, Visible, items};
use crate::hir::{ExprId, Name};
use crate::suggest::with_nearest;
use crate::{Db, File, body, diagnostics, lines, script};

/// The first error of an imported file.
#[derive(PartialEq)]
struct FirstError {
    line: usize,
    message: String,
}

#[salsa::tracked]
fn first_error(db: &dyn Db, file: File) -> Option<FirstError> {
    let error = diagnostics(db, file).into_iter().find(|found| found.severity == Severity::Error)?;
    let script = body(db, script(db, file));
    let link =
        import_statements(script).zip(links(db, file)).find(|(import, _)| script.range(import.path) == error.range);
    // Along a chain of imports, only the nearest link is told.
    let message = match link {
        Some((_, link))
            if link.is_found
                && !is_cyclic(db, file, link.file)
                && crate::deep(|| first_error(db, link.file)).is_some() =>
        {
            format!("`{}` has an error", file_name(db, link.file))
        }
        _ => error.message,
    };
    Some(FirstError { line: lines(db, file).line_of(error.range.start().into()) + 1, message })
}

pub(super) fn file_name(db: &dyn Db, file: File) -> String {
    file.path(db).file_name().unwrap_or_default().display().to_string()
}

pub(super) fn check(typer: &mut Typer) {
    let (db, file, body) = (typer.db, typer.file, typer.body);
    let written = imports(db, file).iter().zip(links(db, file));
    for (position, (form, (import, link))) in import_statements(body).zip(written).enumerate() {
        let (path, reported) = (form.path, typer.found.diagnostics.len());
        if link.is_found {
            check_selection(typer, form, link);
        }
        if typer.found.diagnostics.len() == reported
            && let Some((message, help)) = fault(db, file, position, import, link)
        {
            let error = typer.error(Code::ImportFailed, path, message);
            typer.report(Diagnostic { help, ..error });
        }
    }
}

/// What to do about a module of `package` that isn't there.
fn advice_on_package(db: &dyn Db, file: File, package: &str) -> Option<String> {
    if Project::around(db, file.path(db)).is_some_and(|project| project.fetched().any(|(name, _)| name == package)) {
        return Some(format!("`capa.toml` declares `{package}`, and toyls fetches nothing; run `capa install`"));
    }
    package.starts_with("std").then(|| "the standard library is global, and needs no import".to_owned())
}

fn fault(db: &dyn Db, file: File, position: usize, import: &Import, link: &Link) -> Option<(String, Option<String>)> {
    let name = file_name(db, link.file);
    if let Err(reason) = link.file.contents(db) {
        let (path, help) = match &import.path {
            ModulePath::Dotted(names) => (names.join("/") + ".capa", advice_on_package(db, file, &names[0])),
            ModulePath::File(path) => (path.to_string(), None),
            ModulePath::Unreadable => return None,
        };
        return Some((format!("`{path}` can't be imported: {reason}"), help));
    }
    if is_cyclic(db, file, link.file) {
        let help = "move what both need into a third file".to_owned();
        return Some((format!("`{name}` imports this file in turn, which makes a cycle"), Some(help)));
    }
    if let Some(FirstError { line, message }) = crate::deep(|| first_error(db, link.file)) {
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

fn check_selection(typer: &mut Typer, import: ImportForm, link: &Link) {
    if let Some(item) = &link.item {
        return check_selected(typer, import.path, item, import.alias.is_some(), link.file);
    }
    let mut seen = FxHashSet::default();
    for Named { id: at, name, value: alias } in import.selection.into_iter().flat_map(|names| names.selected()) {
        let called = alias.unwrap_or(name);
        if seen.insert(called) {
            check_selected(typer, at, name, alias.is_some(), link.file);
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
