//! What may pass a boundary: a trait's `uses` lists, and the signatures of a component.

use rustc_hash::FxHashSet;
use syntax::ast::Function;
use syntax::{Code, Diagnostic};

use crate::capa::definitions::{Implementation, impl_statements, kind_of};
use crate::capa::reach::{held_types, is_bounded, is_generic, reaches, signature_types};
use crate::capa::typer::{Typer, listed};
use crate::capa::{Callee, Global, ItemKind, Signature, Ty, definition, implementations, signature_of};
use crate::hir::Expr;

/// Holds each method of the file's `impl` blocks against its trait's `uses` list.
pub(super) fn check_uses(typer: &mut Typer) {
    let (db, file, body) = (typer.db, typer.file, typer.body);
    for ((_, block), implementation) in impl_statements(body).zip(implementations(db, file)) {
        let Some(interface) = &implementation.interface else { continue };
        for method in block.parts.methods() {
            let declared = definition(db, interface).methods.get(method.name).map(|callee| signature_of(db, callee));
            let Some(allowed) = declared.and_then(|it| it.uses.as_ref()).filter(|list| !list.iter().any(Ty::is_open))
            else {
                continue;
            };
            let own = signature_of(db, &Callee { file, key: method.value.clone() });
            let Some(excess) = excess(typer, implementation, interface, own, allowed) else { continue };
            let (range, message) = (body.focus(method.id), format!("`{}` {excess}", method.name));
            typer.report(if is_bounded(db, interface) {
                Diagnostic::fatal(Code::UsesExceeded, range, message)
                    .with_help("its parameters, its result and the fields of its type all count, used or not")
            } else {
                Diagnostic::warning(Code::UsesExceeded, range, message).with_help(
                    "a list is enforced only in a `pub trait` whose every method has one, and none is generic",
                )
            });
        }
    }
}

/// How the method `own` goes beyond the `allowed` capabilities, as the rest of a sentence.
fn excess(
    typer: &Typer,
    implementation: &Implementation,
    interface: &Global,
    own: &Signature,
    allowed: &[Ty],
) -> Option<String> {
    let reaches = reaches(typer.db, typer.file);
    let mut held = held_types(typer.db, typer.file, implementation.target.as_ref()?);
    held.retain(|ty| !matches!(ty, Ty::User(global, _) if global == interface));
    let (footprint, allowed) = (reaches.of(held.iter().chain(signature_types(own))), reaches.of(allowed));
    let beyond: Vec<_> = footprint.capabilities.difference(&allowed.capabilities).collect();
    let list = format!("the `uses` list in `{}`", interface.name);
    if !beyond.is_empty() {
        Some(format!("can reach {}, which {list} doesn't allow", listed(&beyond)))
    } else if is_generic(own) || implementation.is_generic {
        Some(format!("has a type parameter, which may be anything, so it can't be held to {list}"))
    } else {
        footprint.is_opaque.then(|| {
            format!("can reach a function or an open trait, which may do anything, so it can't be held to {list}")
        })
    }
}

/// Checks the unit's signature, if it is a component's method.
pub(super) fn check_component(typer: &mut Typer) {
    let (body, container) = (typer.body, typer.container);
    let owner = container.owner.as_ref().filter(|_| container.is_abstract);
    let (Some(owner), Expr::Function(function)) = (owner, &body[body.root]) else { return };
    if *kind_of(typer.db, owner) != ItemKind::Component {
        return;
    }
    let function = &body.functions[*function];
    if let Some(name) = Function(body.syntax()).name().filter(|_| typer.generics.len() > container.generics.len()) {
        typer.report(Diagnostic::error(
            Code::InvalidComponent,
            name.text_range(),
            "a component's method can't be generic",
        ));
    }
    let params = function.params.iter().filter_map(|param| Some((param.binding, typer.ty(param.annotation?))));
    let params = params.filter(|(_, ty)| !ty.is_builtin_capability() || ty.owner() == Some("Unsafe"));
    let crossing: Vec<_> = params.chain(function.result.map(|result| (result, typer.ty(result)))).collect();
    for (at, ty) in crossing {
        if let Some(held) = authority_in(typer, &ty) {
            let error = typer.error(
                Code::InvalidComponent,
                at,
                format!("{} can't cross into or out of a component", held.phrase()),
            );
            typer.report(
                error.with_help("only data crosses, and built-in capabilities other than `Unsafe` as whole parameters"),
            );
        }
    }
}

/// A capability or a function that `ty` is or holds, at any depth.
fn authority_in(typer: &Typer, ty: &Ty) -> Option<Ty> {
    let (mut pending, mut seen) = (vec![ty.clone()], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if matches!(ty, Ty::Fun(_)) || typer.is_capability(&ty) {
            return Some(ty);
        }
        pending.extend(ty.arguments().iter().cloned());
        if let Ty::User(global, _) = &ty
            && seen.insert(global.clone())
        {
            pending.extend(held_types(typer.db, typer.file, global));
        }
    }
    None
}
