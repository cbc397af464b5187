//! The faults of a file's types, constants and `impl` blocks.

use rustc_hash::{FxHashMap, FxHashSet};

use syntax::{Code, Edit, Fix};

use super::imports::file_name;
use crate::capa::declared::{declarations, declared_by, is_reserved_variant, statements};
use crate::capa::definitions::{Implementation, impl_statements};
use crate::capa::form::{Declaration, Form, Impl, Named, NamedType};
use crate::capa::namespace::imported;
use crate::capa::typer::{Meaning, Typer, listed, plain_value};
use crate::capa::{
    Callee, Global, ItemKind, LIBRARY, Signature, Ty, behaviour, definition, implementations, lookup, signature_of,
};
use crate::hir::{Expr, ExprId, Name};

pub(super) fn check(typer: &mut Typer) {
    let body = typer.body;
    check_names(typer);
    let mut constants = Vec::new();
    for &statement in statements(body) {
        let id = declared_by(body, statement);
        match Form::of(body, id) {
            Some(Form::Constant { name, ty, value, .. }) => {
                let ty = typer.stored_type(ty, "a constant");
                typer.initialize(value, &ty, &format!("`{name}`"));
                constants.push((id, name, value));
            }
            Some(Form::Declaration(declaration)) => check_members(typer, declaration),
            _ => {}
        }
    }
    check_cycles(typer, &constants);
    for ((id, block), implementation) in impl_statements(body).zip(implementations(typer.db, typer.file)) {
        check_implementation(typer, id, block, implementation);
    }
}

fn check_names(typer: &mut Typer) {
    let (mut seen, imported) = (FxHashMap::default(), imported(typer.db, typer.file));
    for (at, name, item) in declarations(typer.body) {
        let error = |message: String| typer.focused_error(Code::DuplicateDeclaration, at, message);
        let is_variant = matches!(item.kind, ItemKind::Variant(_));
        let error = if is_variant && is_reserved_variant(name) {
            error(format!("`{name}` belongs to Option or Result, so no other variant can be called that"))
        } else if let Some(earlier) = seen.get(name) {
            let error = error(format!("`{name}` is already {earlier} in this file"));
            if is_variant {
                error.with_help("variants share one namespace with functions, constants and types")
            } else {
                error
            }
        } else if let Some(other) = imported.names.get(name).filter(|other| other.kind != ItemKind::Unreadable) {
            error(format!("an import already brings `{name}` from `{}`", file_name(typer.db, other.global.file)))
                .with_help("choose another name, or select what to import, as in `import module (name)`")
        } else {
            seen.insert(name, item.kind.phrase());
            continue;
        };
        typer.report(error);
    }
}

fn check_members(typer: &mut Typer, Declaration { name: owner, parts, .. }: Declaration) {
    check_unique(typer, owner, "type parameter", parts.generics());
    check_unique(typer, owner, "field", parts.fields());
    check_unique(typer, owner, "state", parts.states());
    check_unique(typer, owner, "method", parts.methods());
    typer.generics = parts.generic_names();
    for field in parts.fields() {
        typer.field_type(owner, field.value);
    }
    for &payload in parts.variants().flat_map(|variant| variant.value) {
        typer.payload_type(payload);
    }
    typer.generics.clear();
}

fn check_unique<'b, T>(typer: &mut Typer, owner: &Name, what: &str, members: impl Iterator<Item = Named<'b, T>>) {
    let mut seen = FxHashSet::default();
    for Named { id: at, name, .. } in members.filter(|member| !member.name.is_empty() && !seen.insert(member.name)) {
        typer.report(typer.focused_error(
            Code::DuplicateDeclaration,
            at,
            format!("`{owner}` already has a {what} `{name}`"),
        ));
    }
}

/// Reports each constant whose value names itself, directly or by way of others.
fn check_cycles(typer: &mut Typer, constants: &[(ExprId, &Name, ExprId)]) {
    let body = typer.body;
    let positions: FxHashMap<_, _> =
        constants.iter().enumerate().map(|(position, (_, name, _))| (*name, position)).collect();
    let needs = |value: ExprId| {
        let (mut pending, mut found) = (vec![value], Vec::new());
        // A lambda's body runs later, when the constant is there.
        while let Some(id) = pending.pop() {
            if let Some(Meaning::Global(visible)) = typer.found.meanings.get(&id) {
                found.extend(positions.get(&visible.global.name).filter(|_| visible.global.file == typer.file));
            }
            if !matches!(body[id], Expr::Function(_)) {
                body.each_child(id, |child| pending.push(child));
            }
        }
        found
    };
    let mut needed: Vec<Vec<usize>> = constants.iter().map(|&(_, _, value)| needs(value)).collect();
    let (mut is_open, mut cyclic) = (vec![false; constants.len()], FxHashSet::default());
    for start in 0..constants.len() {
        let mut path = vec![start];
        while let Some(&current) = path.last() {
            is_open[current] = true;
            match needed[current].pop() {
                Some(next) if is_open[next] => _ = cyclic.insert(next),
                Some(next) => path.push(next),
                None => is_open[path.pop().unwrap_or(current)] = false,
            }
        }
    }
    for (id, name, _) in cyclic.into_iter().map(|position| constants[position]) {
        typer.report(typer.focused_error(Code::ConstantCycle, id, format!("the value of `{name}` depends on itself")));
    }
}

/// Resolves a name in an `impl`'s header, which must be one of the user's, of the kind that `wanted` says.
fn check_header_name(
    typer: &mut Typer,
    NamedType { id: written, name, .. }: NamedType,
    resolved: Option<&Global>,
    wanted: &str,
) {
    let error = |what: &str| {
        typer.focused_error(Code::InvalidImpl, written, format!("`{name}` is {what}, but this must be {wanted}"))
    };
    match (lookup(typer.db, typer.file, name.clone()), LIBRARY.global(name)) {
        (Some(visible), _) => {
            if resolved.is_none() && visible.kind != ItemKind::Unreadable {
                typer.report(error(visible.kind.phrase()));
            }
            typer.mean(written, Meaning::Global(visible.clone()));
        }
        (None, Some(_)) => typer.report(error("built in")),
        (None, None) => _ = typer.unknown_type(written, name),
    }
}

fn check_implementation(
    typer: &mut Typer,
    id: ExprId,
    Impl { interface, target, parts }: Impl,
    implementation: &Implementation,
) {
    let (db, body) = (typer.db, typer.body);

    if let Some(written) = interface {
        check_header_name(typer, written, implementation.interface.as_ref(), "a trait or capability of your own");
    }
    let Some(written) = target else { return };
    check_header_name(typer, written, implementation.target.as_ref(), "a struct or sum of your own");
    let Some(target) = &implementation.target else { return };
    let own = &definition(db, target).generics;
    for argument in written.arguments.iter().filter_map(|&argument| NamedType::of(body, argument)) {
        if own.contains(argument.name) {
            typer.mean(argument.id, Meaning::TypeParameter);
        }
    }
    if let Some(state) = written.state {
        typer.state(state.id, state.name, target);
    }
    let known = &behaviour(db, typer.file, target.clone()).methods;
    let required = implementation.interface.as_ref().map(|interface| (interface, &definition(db, interface).methods));
    for Named { id: at, name, value: key } in parts.methods() {
        let callee = Callee { file: typer.file, key: key.clone() };
        if known.get(name).is_some_and(|first| first.callee != callee) {
            typer.report(typer.focused_error(
                Code::DuplicateDeclaration,
                at,
                format!("`{}` already has a method `{name}`", target.name),
            ));
        } else if let Some((interface, listed)) =
            required.and_then(|(interface, all)| Some((interface, all.get(name)?)))
            && !conforms(typer, signature_of(db, &callee), signature_of(db, listed), target)
        {
            let error = typer.focused_error(
                Code::InvalidImpl,
                at,
                format!("`{name}` doesn't have the signature that `{}` asks for", interface.name),
            );
            typer.report(error.with_help(format!("that is `{}`", header(typer, listed))));
        }
    }
    let Some((interface, required)) = required.filter(|_| !implementation.is_damaged) else { return };
    let given: FxHashSet<_> = implementation.methods.iter().map(|(name, _)| name).collect();
    let missing: Vec<_> = required.iter().filter(|(name, _)| !given.contains(name)).collect();
    if let (false, Some(last)) = (missing.is_empty(), parts.methods().last()) {
        let names: Vec<_> = missing.iter().map(|(name, _)| name).collect();
        let margin = typer.margin(body.range(last.id).start());
        let stub = |(_, callee): &(&Name, &Callee)| {
            let result = Some(&signature_of(db, callee).result)
                .filter(|ty| !matches!(ty, Ty::Unit | Ty::Unknown))
                .and_then(plain_value);
            let ending = result.map(|value| format!("\n{margin}{margin}return {value}")).unwrap_or_default();
            format!("\n\n{margin}{}\n{margin}{margin}panic(\"not written yet\"){ending}", header(typer, callee))
        };
        let fix = Fix::new(
            "Add the missing methods",
            [Edit::insert(body.range(id).end(), missing.iter().map(stub).collect::<String>())],
        )
        .safe();
        let message = format!(
            "to be {}, `{}` also needs {}",
            Ty::User(interface.clone(), [].into()).phrase(),
            target.name,
            listed(&names)
        );
        typer.report(typer.focused_error(Code::InvalidImpl, id, message).with_fix(fix.guess()));
    }
}

fn header(typer: &Typer, callee: &Callee) -> String {
    let body = callee.unit(typer.db).map(|unit| crate::body(typer.db, unit));
    body.and_then(|body| body.header(body.root)).map(|header| header.text.clone()).unwrap_or_default()
}

/// Whether a method of `target` can be called as its trait says.
fn conforms(typer: &mut Typer, own: &Signature, listed: &Signature, target: &Global) -> bool {
    // The trait's own type parameters may be anything, and the method's are matched by position.
    let mut arguments = vec![Ty::Unknown; listed.inherited.saturating_sub(1)];
    let generics = own.generics[..own.inherited].iter().cloned().map(Ty::Param);
    arguments.push(own.receiver.clone().unwrap_or_else(|| Ty::User(target.clone(), generics.collect())));
    arguments.extend(own.generics[own.inherited..].iter().cloned().map(Ty::Param));
    let wanted = |ty: &Ty| ty.substituted(&listed.generics, &arguments);
    own.is_damaged
        || listed.is_damaged
        || (own.receiver.is_some() == listed.receiver.is_some()
            && own.params.len() == listed.params.len()
            && own.params.iter().zip(&listed.params).all(|(own, listed)| typer.fits(&wanted(&listed.ty), &own.ty))
            && typer.fits(&own.result, &wanted(&listed.result)))
}
