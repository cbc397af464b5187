//! Corrects what the shared search finds for THT's implied variables, its methods and its modules.

use super::modules::{self, class_in, interface, is_this_module};
use super::{Form, RECEIVER, Tht, types};
use crate::dynamic::{Kinds, Ty, infer, settle};
use crate::hir::Expr;
use crate::scopes::Role;
use crate::symbols::{Occurrence, Symbol};
use crate::{Db, FrontEnd, Unit, body};

pub(super) fn adjust<'db>(db: &'db dyn Db, unit: Unit<'db>, range: syntax::TextRange, found: &mut Vec<Occurrence>) {
    let (file, body, library) = (unit.file(db), body(db, unit), Tht.library());
    for occurrence in std::mem::take(found) {
        let with = |symbol| Occurrence { symbol, ..occurrence.clone() };
        match (&body[occurrence.expr], &occurrence.symbol) {
            (Expr::Name(name), _) if name == RECEIVER => {}
            // A lambda's parameters are written nowhere, so they can't be renamed.
            (Expr::Name(name), &Symbol::Local { variable, .. })
                if body.range(body.scopes[variable].declarations[0]).is_empty() =>
            {
                found.extend(library.keyword(name).map(|keyword| with(Symbol::Builtin(keyword))));
            }
            (Expr::Field { receiver, name }, Symbol::Builtin(_))
                if infer(db, unit).ty(*receiver).kinds.overlaps(Kinds::MAP | Kinds::INSTANCE) =>
            {
                found.push(with(Symbol::Member { owner: None, name: name.clone() }));
            }
            (Expr::MethodCall { receiver, name, .. }, _)
                if is_this_module(body, *receiver) && interface(db, file).functions.contains_key(name) =>
            {
                found.push(with(Symbol::Global { file, name: name.clone() }));
            }
            (Expr::MethodCall { receiver, name, .. }, Symbol::Member { .. } | Symbol::Builtin(_)) => {
                let ty = settle(db, &Tht, infer(db, unit).ty(*receiver));
                let by_name = with(Symbol::Member { owner: None, name: name.clone() });
                if ty.kinds == Kinds::ANY && interface(db, file).methods.contains(name) {
                    found.push(by_name);
                } else if ty.kinds == Kinds::ANY || ty.kinds == Kinds::MAP {
                    // A map's builtin methods come before its keys, and of an unknown value it may be any type's.
                    let owners = types::member_owners(&Ty::of(ty.kinds).hint());
                    let builtins: Vec<_> = owners.into_iter().filter_map(|owner| library.member(owner, name)).collect();
                    let may_be_key = !builtins.iter().any(|builtin| matches!(builtin.owner, "map" | "any"));
                    found.extend(builtins.into_iter().map(|builtin| with(Symbol::Builtin(builtin))));
                    found.extend(may_be_key.then_some(by_name));
                } else {
                    found.push(occurrence);
                }
            }
            _ => found.push(occurrence),
        }
    }
    for (expr, _) in body.exprs_overlapping(range) {
        if let Some(Form::Module(name)) = Form::of(body, expr)
            && let Some(module) = modules::named(db, file, name)
            && interface(db, module.file).class.as_ref() == Some(name)
        {
            let symbol = Symbol::Global { file: module.file, name: name.clone() };
            found.push(Occurrence { range: body.range(expr), expr, symbol, role: Role::Read });
        }
    }
    let members = class_in(body).into_iter().flat_map(|(_, members)| members.each(body));
    for (name, expr) in members.filter_map(|member| member.name) {
        let symbol = Symbol::Member { owner: None, name: name.clone() };
        found.push(Occurrence { range: body.range(expr), expr, symbol, role: Role::Declare });
    }
}
