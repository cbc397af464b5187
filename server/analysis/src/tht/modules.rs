//! Which file a module's name or path leads to, and what a file offers. None of this needs inference.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use syntax::Language;

use super::{Form, Members, Tht};
use crate::hir::{Body, Expr, ExprId, Header, Literal, Name};
use crate::{Db, File, FrontEnd, Unit, Unreadable, body, imported_path, outline, script};

/// The folder that paths start from, when a program starts in the file at `entry`.
pub fn root(db: &dyn Db, entry: &Path) -> PathBuf {
    let is_app_folder = |folder: &&Path| ["pages", "scripts", "modules"].iter().any(|name| folder.ends_with(name));
    let mut modules = entry.ancestors().skip(1).filter(is_app_folder).map(|folder| folder.with_file_name("modules"));
    let found = modules.find(|modules| match db.entries(modules) {
        Ok(_) | Err(Unreadable::Other(_)) => true,
        Err(Unreadable::Missing | Unreadable::Unsaved) => false,
        // A sealed run is given the modules that the checker found, and those show where it looked.
        Err(Unreadable::Withheld) => !db.files_under(modules, Language::Tht).is_empty(),
    });
    found.unwrap_or_else(|| entry.parent().unwrap_or(entry).to_owned())
}

/// The name by which the module at `path` is known once it is loaded.
pub fn name_in(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Why `load` refuses `path`, if it does.
pub fn fault_in(path: &str) -> Option<String> {
    let (name, plain) = (name_in(path), path.strip_suffix("/*").unwrap_or(path));
    if let Some(other) = plain.chars().find(|c| !c.is_ascii_alphanumeric() && !matches!(c, '/' | '.')) {
        Some(format!("a module's path holds only letters, digits, `/` and `.`, and not `{other}`"))
    } else if name.is_empty() || path.starts_with('/') {
        Some("a module's path neither starts nor ends with `/`, and isn't empty".to_owned())
    } else if name.contains('.') {
        Some("a module's path has no extension".to_owned())
    } else {
        let is_standard = Tht.library().global(name).is_some_and(|builtin| builtin.is_module());
        is_standard.then(|| format!("`{name}` is a standard module, which is there without `load`"))
    }
}

/// Where `path` leads, without an extension, when the file at `caller` loads it.
pub fn place(root: &Path, caller: &Path, path: &str) -> PathBuf {
    let is_relative = path.starts_with("./") || path.starts_with("../");
    if is_relative { imported_path(caller, path) } else { imported_path(&root.join("_"), path) }
}

pub fn file_at(db: &dyn Db, place: &Path) -> File {
    db.file(&place.with_extension(Language::Tht.id()), Language::Tht)
}

#[derive(Clone, Copy)]
pub(super) struct Found {
    pub file: File,
    /// The program is sure to find this file, so errors may rest on it.
    pub is_certain: bool,
}

/// The file that `path` leads to from `file`. A module can't tell where its program starts, so folders above count too.
pub(super) fn loaded(db: &dyn Db, file: File, path: &str) -> Option<Found> {
    const FOLDERS_ABOVE: usize = 3;
    if fault_in(path).is_some() || path.ends_with('*') {
        return None;
    }
    let caller = file.path(db);
    let root = root(db, caller);
    let mut roots = root.ancestors().take(1 + FOLDERS_ABOVE * usize::from(is_module(caller)));
    let exists = |root| Some(file_at(db, &place(root, caller, path))).filter(|file| file.contents(db).is_ok());
    let own = roots.next().and_then(exists).map(|file| Found { file, is_certain: true });
    own.or_else(|| roots.find_map(exists).map(|file| Found { file, is_certain: false }))
}

/// Why the file that `path` leads to from `file` can't be read, if there is such a file.
pub(super) fn damage<'db>(db: &'db dyn Db, file: File, path: &str) -> Option<&'db Unreadable> {
    let caller = file.path(db);
    let found = file_at(db, &place(&root(db, caller), caller, path));
    found.contents(db).as_ref().err().filter(|reason| matches!(reason, Unreadable::Other(_)))
}

/// Whether the file is named as a module is, and so is probably not where a program starts.
pub(super) fn is_module(path: &Path) -> bool {
    path.file_stem().and_then(|stem| stem.to_str()).is_some_and(|stem| stem.starts_with(char::is_uppercase))
}

/// The file behind a module's or class's `name` in `file`.
pub(super) fn named(db: &dyn Db, file: File, name: &Name) -> Option<Found> {
    let own = names_in_file(db, file);
    if own.class.as_ref() == Some(name) {
        return Some(Found { file, is_certain: true });
    }
    let mut paths = own.loads.iter().filter(|path| name_in(path) == name);
    if let Some(found) = paths.next().and_then(|path| loaded(db, file, path)) {
        return Some(Found { is_certain: found.is_certain && paths.next().is_none(), ..found });
    }
    loaded(db, file, name).or_else(|| {
        let tree = db.files_under(&root(db, file.path(db)), Language::Tht);
        let path = tree.iter().find(|path| path.file_stem().is_some_and(|stem| stem == name.as_str()))?;
        Some(Found { file: db.file(path, Language::Tht), is_certain: false })
    })
}

/// The names of the file's class, of what it loads, and of the modules beside it.
pub fn known_names(db: &dyn Db, file: File) -> Vec<Name> {
    let (own, root) = (names_in_file(db, file), root(db, file.path(db)));
    let beside = db
        .files_under(&root, Language::Tht)
        .iter()
        .filter(|path| path.parent() == Some(&root) && *path != file.path(db));
    let names = own
        .class
        .iter()
        .chain(&own.loads)
        .map(|path| name_in(path))
        .chain(beside.filter_map(|path| path.file_stem()?.to_str()));
    let names: indexmap::IndexSet<_, FxBuildHasher> =
        names.filter(|name| name.starts_with(char::is_uppercase)).collect();
    names.into_iter().map(Name::from).collect()
}

/// Whether `file` has a `load` of a literal path that ends in `name`.
pub(super) fn is_loaded_by(db: &dyn Db, file: File, name: &str) -> bool {
    names_in_file(db, file).loads.iter().any(|path| name_in(path) == name)
}

/// The argument and its text, if `id` is a `load` of a literal path.
pub(super) fn literal_load(body: &Body, id: ExprId) -> Option<(ExprId, &Name)> {
    let Expr::Call { callee, arguments } = &body[id] else { return None };
    match (body.name(*callee)?.as_str(), &**arguments) {
        ("load", &[argument]) if let Some(Literal::String(path)) = body.literal(argument) => Some((argument, path)),
        _ => None,
    }
}

pub fn is_this_module(body: &Body, id: ExprId) -> bool {
    matches!(Form::of(body, id), Some(Form::ThisModule))
}

/// What a unit does that concerns its whole file.
#[derive(Default, PartialEq)]
struct Mentions {
    loads: Vec<Name>,
    /// The functions that it calls by name.
    calls: Vec<Name>,
    /// The variables that it uses but can't see, without their `$`. A function that is named without a call is one.
    strays: Vec<Name>,
    /// The module variables that it sets.
    variables: Vec<Name>,
    /// The keys and fields that it gives a function.
    methods: Vec<Name>,
}

#[salsa::tracked]
fn mentions<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Mentions {
    let (body, mut found) = (body(db, unit), Mentions::default());
    let is_function = |id| body.header(id).is_some() || matches!(Form::of(body, id), Some(Form::SelfAware { .. }));
    for (id, expr) in body.exprs.iter() {
        match expr {
            Expr::Call { callee, .. } => {
                found.loads.extend(literal_load(body, id).map(|(_, path)| path.clone()));
                found.calls.extend(body.name(*callee).filter(|name| !name.starts_with('$')).cloned());
            }
            Expr::MethodCall { receiver, name, .. } if is_this_module(body, *receiver) => {
                found.calls.push(name.clone())
            }
            Expr::Name(name) if body.scopes.reference(id).is_some_and(|it| it.candidates.is_empty()) => {
                found.strays.extend(name.strip_prefix('$').map(Name::from))
            }
            Expr::Field { receiver, name } if body.assignment_to(id).is_some() => {
                found.variables.extend(is_this_module(body, *receiver).then(|| name.clone()));
                found.methods.extend(body.value_given_to(id).is_some_and(is_function).then(|| name.clone()));
            }
            Expr::Map(entries) => {
                found.methods.extend(entries.iter().filter_map(|&(key, value)| match body.literal(key)? {
                    Literal::String(name) if is_function(value) => Some(name.clone()),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    found
}

/// The stray names that may be meant for something that `unit` declares.
#[salsa::tracked]
pub(super) fn strays<'db>(db: &'db dyn Db, file: File, unit: Unit<'db>) -> FxHashSet<Name> {
    let users = if unit.is_script(db) { &outline(db, file).units[..] } else { &[unit] };
    users.iter().flat_map(|&user| &mentions(db, user).strays).cloned().collect()
}

/// What decides the meaning of a capitalised name in a file.
#[derive(PartialEq)]
struct ModuleNames {
    class: Option<Name>,
    loads: Vec<Name>,
}

#[salsa::tracked]
fn names_in_file(db: &dyn Db, file: File) -> ModuleNames {
    let all = outline(db, file).units.iter().flat_map(|&unit| &mentions(db, unit).loads);
    let loads: indexmap::IndexSet<_, FxBuildHasher> = all.cloned().collect();
    ModuleNames {
        class: class_in(body(db, script(db, file))).map(|(name, _)| name.clone()),
        loads: loads.into_iter().collect(),
    }
}

/// The name of the script's class, and its members.
pub fn class_in(script: &Body) -> Option<(&Name, Members<'_>)> {
    let Expr::Block(statements) = &script[script.root] else { return None };
    statements.iter().find_map(|&statement| match script[statement] {
        Expr::Define { value, .. } if let Some(Form::Class { name, members }) = Form::of(script, value) => {
            Some((name, members))
        }
        _ => None,
    })
}

/// The functions that the file calls by name.
#[salsa::tracked]
pub fn called(db: &dyn Db, file: File) -> FxHashSet<Name> {
    outline(db, file).units.iter().flat_map(|&unit| &mentions(db, unit).calls).cloned().collect()
}

/// What a file declares. It stays equal through most edits.
#[derive(PartialEq)]
pub struct Interface {
    pub functions: IndexMap<Name, Arc<Header>, FxBuildHasher>,
    /// The module variables and constants that something in it sets.
    pub variables: FxHashSet<Name>,
    /// The names of its class's methods, and of the functions in its maps.
    pub methods: FxHashSet<Name>,
    pub class: Option<Name>,
}

#[salsa::tracked]
pub fn interface(db: &dyn Db, file: File) -> Interface {
    let script = body(db, script(db, file));
    let all = || outline(db, file).units.iter().map(|&unit| mentions(db, unit));
    let named = |is_method| {
        let sites = script
            .sites
            .iter()
            .filter(move |site| matches!(site.key, crate::UnitKey::Function { owner: Some(_), .. }) == is_method);
        sites.filter_map(|site| Some((site.header.name.clone()?, site.header.clone())))
    };
    Interface {
        functions: named(false).collect(),
        variables: all().flat_map(|it| &it.variables).cloned().collect(),
        methods: all().flat_map(|it| &it.methods).cloned().chain(named(true).map(|(name, _)| name)).collect(),
        class: class_in(script).map(|(name, _)| name.clone()),
    }
}
