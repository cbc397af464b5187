//! Members that are misspelt, where the receiver's type is unknown: nothing defines the name, but one slip away is one.

use rustc_hash::FxHashSet;
use syntax::{Code, Diagnostic, Fix, TextRange};

use crate::hir::{Expr, Literal, Name};
use crate::suggest::is_slip;
use crate::{Db, File, Unit, body, front_end, outline};

/// Searching takes time, and a file with this many unknown members gets them from elsewhere.
const MOST_SEARCHES: usize = 100;

#[derive(Default, PartialEq)]
struct Names {
    /// The keys, fields and functions that it defines.
    members: FxHashSet<Name>,
    /// Its strings and variables, any of which may end up as a key.
    others: FxHashSet<Name>,
    /// The members that it reads, and that neither it nor the library defines.
    strangers: Vec<(Name, TextRange)>,
}

#[salsa::tracked]
fn names<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Names {
    let (body, mut found) = (body(db, unit), Names::default());
    for (id, expr) in body.exprs.iter() {
        match expr {
            Expr::Field { name, .. } if body.value_given_to(id).is_some() => _ = found.members.insert(name.clone()),
            Expr::Field { name, .. } | Expr::MethodCall { name, .. } => {
                found.strangers.push((name.clone(), body.focus(id)))
            }
            Expr::Literal(Literal::String(text))
                if body.parent(id).is_some_and(|it| matches!(body[it], Expr::Map(_))) =>
            {
                found.members.insert(text.clone());
            }
            Expr::Literal(Literal::String(text)) => {
                found.others.extend(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(Name::from));
            }
            _ => found.members.extend(body.header(id).and_then(|header| header.name.clone())),
        }
    }
    found.others.extend(body.scopes.variables.values().map(|variable| variable.name.clone()));
    let library = front_end(unit.file(db).language(db)).library();
    found.strangers.retain(|(name, _)| {
        !library.has_member_named(name) && !found.members.contains(name) && !found.others.contains(name)
    });
    found
}

/// `file`, and the files that it imports at any remove.
fn with_imports(db: &dyn Db, file: File) -> Vec<File> {
    let (checker, mut files) = (front_end(file.language(db)).checker(), indexmap::IndexSet::from([file]));
    let mut next = 0;
    while let Some(&file) = files.get_index(next) {
        files.extend(outline(db, file).units.iter().flat_map(|&unit| checker.imports(db, unit)).map(|(_, file)| file));
        next += 1;
    }
    files.into_iter().collect()
}

pub(in crate::dynamic) fn misspelt_members(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let own = outline(db, file).iter().flat_map(|(unit, whole)| {
        names(db, unit).strangers.iter().map(move |(name, range)| (name, *range + whole.start()))
    });
    let mut strangers: Vec<_> = own.collect();
    if strangers.is_empty() {
        return Vec::new();
    }
    let files = with_imports(db, file);
    let all = || files.iter().flat_map(|&file| &outline(db, file).units).map(|&unit| names(db, unit));
    // A name that is read in two places is no slip of the fingers.
    strangers.sort_by_key(|&(name, _)| name);
    let lone = strangers.chunk_by(|one, other| one.0 == other.0).filter(|same| same.len() == 1).map(|same| same[0]);
    let library = front_end(file.language(db)).library();
    let warning = |(name, range): (&Name, TextRange)| {
        if all().any(|unit| unit.members.contains(name) || unit.others.contains(name)) {
            return None;
        }
        let defined = all().flat_map(|unit| &unit.members).map(Name::as_str).filter(|known| is_slip(name, known)).min();
        let builtins = || library.builtins.iter().filter(|it| !it.owner.is_empty()).map(|it| it.name);
        let meant = defined.or_else(|| builtins().find(|known| is_slip(name, known)))?;
        let warning =
            Diagnostic::warning(Code::UnknownMember, range, format!("nothing defines a member called `{name}`"));
        Some(warning.with_help(format!("did you mean `{meant}`?")).with_fix(Fix::replace(range, meant)))
    };
    lone.take(MOST_SEARCHES).filter_map(warning).collect()
}
