//! Linear values, each of which is consumed exactly once on every path.
//!
//! What the original refuses is an error. A fault that it lets through is a warning, so that its programs still run.

mod containers;
mod ledger;
mod places;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Code, Diagnostic, Severity, TextRange};

use crate::capa::typer::Typer;
use crate::capa::{Global, Ty, definition, items, reachable};
use crate::hir::Name;
use crate::{Db, File};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Linearity {
    /// A `linear type` or a typestate.
    Linear,
    /// A plain struct with a linear field, at any depth.
    Holder,
}

/// What is still to be done with a linear variable, at one of its names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Owed,
    /// This mention consumes it.
    Settled,
    /// It was consumed earlier, on some path at least.
    Consumed,
    /// It is a `consume` parameter, which may end here.
    Given,
    Lent,
}

/// The linear types and holders of the program that starts in `viewer`.
#[salsa::tracked]
fn linear_types(db: &dyn Db, viewer: File) -> FxHashMap<Global, Linearity> {
    let (mut found, mut holders) = (FxHashMap::default(), FxHashMap::<&Global, Vec<Global>>::default());
    for &file in reachable(db, viewer) {
        for (name, _) in items(db, file).iter().filter(|(_, item)| item.kind.arity().is_some()) {
            let global = Global { file, name: name.clone() };
            let definition = definition(db, &global);
            for ty in definition.fields.values() {
                if let Ty::User(held, _) = ty {
                    holders.entry(held).or_default().push(global.clone());
                }
            }
            found.extend(definition.is_linear.then_some((global, Linearity::Linear)));
        }
    }
    let mut pending: Vec<_> = found.keys().cloned().collect();
    while let Some(held) = pending.pop() {
        for holder in holders.remove(&held).into_iter().flatten() {
            found.entry(holder.clone()).or_insert(Linearity::Holder);
            pending.push(holder);
        }
    }
    found
}

pub(super) fn linearity(typer: &Typer, ty: &Ty) -> Option<Linearity> {
    let Ty::User(global, _) = ty else { return None };
    linear_types(typer.db, typer.file).get(global).copied()
}

/// The paths to the innermost linear parts of a value of the type `ty`, each of which can be consumed alone.
fn linear_parts(typer: &Typer, ty: &Ty) -> Vec<Vec<Name>> {
    /// Types can double in size with each declaration. What isn't opened by then counts as one part.
    const MOST_OPENED: usize = 64;
    let (mut pending, mut found, mut opened) = (vec![(Vec::new(), ty)], Vec::new(), 0);
    while let Some((path, ty)) = pending.pop() {
        let Ty::User(global, _) = ty else { continue };
        let fields = definition(typer.db, global).fields.iter().rev();
        let inner: Vec<_> = fields.filter(|(_, ty)| opened < MOST_OPENED && linearity(typer, ty).is_some()).collect();
        pending.extend(inner.iter().map(|&(name, ty)| (path.iter().chain([name]).cloned().collect(), ty)));
        found.extend(inner.is_empty().then_some(path));
        opened += 1;
    }
    found
}

fn finding(severity: Severity, code: Code, range: TextRange, message: String) -> Diagnostic {
    match severity {
        Severity::Error => Diagnostic::fatal(code, range, message),
        Severity::Warning => Diagnostic::warning(code, range, message),
    }
}

pub(super) fn check(typer: &mut Typer) {
    let body = typer.body;
    let is_users = |ty: &Ty| ty.any(&mut |part| matches!(part, Ty::User(..)));
    if !body.exprs.iter().any(|(id, _)| is_users(typer.found.ty(id))) || linear_types(typer.db, typer.file).is_empty() {
        return;
    }
    let contained: FxHashSet<_> = containers::check(typer);
    walk::check(typer, contained);
}
