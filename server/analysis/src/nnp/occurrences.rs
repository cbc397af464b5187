//! Corrects the shared list of names for keys, methods, casts, `me` and imports.

use rustc_hash::FxHashSet;

use super::classes::{builtin_methods, constructor_of, declared_method};
use super::imports::suppliers;
use super::keys::{Key, access_with_key, likely_key};
use super::summary::{member_uses, top_level};
use super::{Form, Nnp, RECEIVER};
use crate::dynamic::{Kinds, Rules, infer};
use crate::hir::{Expr, ExprId, Name};
use crate::scopes::Role;
use crate::symbols::{Occurrence, Symbol};
use crate::{Db, FrontEnd, Unit, body};

fn member(name: &Name) -> Symbol {
    Symbol::Member { owner: None, name: name.clone() }
}

pub(super) fn adjust<'db>(db: &'db dyn Db, unit: Unit<'db>, range: syntax::TextRange, found: &mut Vec<Occurrence>) {
    let (file, body, inference) = (unit.file(db), body(db, unit), infer(db, unit));
    let key = |access: ExprId| match body[access] {
        Expr::Field { receiver, .. } => likely_key(db, unit, access, inference.ty(receiver)),
        _ => Key::Field,
    };
    let is_variable = |id: ExprId| {
        body.name(id).is_some_and(|name| name != RECEIVER)
            && access_with_key(body, id).is_none_or(|it| key(it) != Key::Field)
    };
    // An import leaves the file's own functions and classes alone.
    let is_hidden = |symbol: &Symbol| match symbol {
        Symbol::Global { file: other, name } if *other != file => {
            top_level(db, file, name).is_some_and(|own| own.ty.kinds != Kinds::ANY)
        }
        _ => false,
    };
    found.retain(|occurrence| is_variable(occurrence.expr) && !is_hidden(&occurrence.symbol));
    // A constructor's first store in a field of `me` declares the field.
    let mut declared = FxHashSet::default();
    for (expr, kind) in body.exprs_overlapping(range) {
        let mut add = |range, role, symbols: Vec<Symbol>| {
            found.extend(symbols.into_iter().map(|symbol| Occurrence { range, expr, symbol, role }));
        };
        let focus = body.focus(expr);
        match kind {
            Expr::Field { name, receiver } if !name.is_empty() && !matches!(key(expr), Key::Variable(_)) => {
                let role = match body.assignment_to(expr) {
                    Some(_) if constructor_of(body, *receiver).is_some_and(|it| declared.insert((it, name))) => {
                        Role::Declare
                    }
                    Some(_) => Role::Write,
                    None => Role::Read,
                };
                add(focus, role, vec![member(name)]);
            }
            Expr::MethodCall { receiver, name, .. } => {
                let ty = inference.ty(*receiver);
                let owners = Nnp.member_owners(ty);
                let builtin = builtin_methods(name).find(|builtin| owners.contains(&builtin.owner));
                let is_own =
                    !ty.is_not(Kinds::INSTANCE) && name != "compress" && member_uses(db, file, name).is_defined();
                let own = (is_own || builtin.is_none()).then(|| member(name));
                add(focus, Role::Read, own.into_iter().chain(builtin.map(Symbol::Builtin)).collect());
            }
            Expr::Function(_) if let Some((name, range)) = declared_method(body, expr) => {
                add(range, Role::Declare, vec![member(name)]);
            }
            _ if let Some(Form::Cast { datatype, variable: None, .. }) = Form::of(body, expr) => {
                add(focus, Role::Read, Nnp.library().global(datatype).map(Symbol::Builtin).into_iter().collect());
            }
            Expr::Name(name)
                if is_variable(expr)
                    && let Some(reference) = body.scopes.reference(expr) =>
            {
                // A variable that starts as a copy of an outer or imported one can only be renamed with it.
                let own = reference.too_early_for.map(|variable| Symbol::of_variable(db, unit, variable));
                let is_top_level = reference.candidates.iter().any(|&variable| body.scopes.is_top_level(variable));
                let imported = suppliers(db, file, name).filter(|_| is_top_level);
                let imported = imported.map(|file| Symbol::Global { file, name: name.clone() });
                add(focus, reference.role, own.into_iter().chain(imported.filter(|it| !is_hidden(it))).collect());
            }
            _ => {}
        }
    }
    // A cast's target is lowered twice, and the later one is the write.
    let is_cast_read = |id: ExprId| matches!(body.parent(id).and_then(|parent| Form::of(body, parent)), Some(Form::Cast { old, .. }) if old == id);
    found.sort_by_key(|occurrence| (occurrence.range.start(), is_cast_read(occurrence.expr)));
    let mut seen = FxHashSet::default();
    found.retain(|occurrence| seen.insert((occurrence.range, occurrence.symbol.clone())));
}
