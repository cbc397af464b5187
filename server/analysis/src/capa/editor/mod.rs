//! Answers the editor's questions from the checker's results.

mod describe;
mod importing;
mod occurrences;

use syntax::{Diagnostic, TextRange};

pub use describe::capabilities_of;
use describe::{Describer, Part};
pub use importing::{import_edit, written_path};

use super::definitions::impl_statements;
use super::imports::{import_statements, links};

use super::namespace::{imported, qualifier, visible_names};
use super::typer::Typer;
use super::*;
use crate::hir::{Expr, ExprId, Name};
use crate::library::Tag;
use crate::scopes::VariableId;
use crate::symbols::{Entry, EntryKind, Location, Occurrence, Symbol};
use crate::{Db, File, Unit, body, script};

impl Checker for Capa {
    fn diagnostics<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> &'db [Diagnostic] {
        &infer(db, unit).diagnostics
    }

    fn suits<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId, place: ExprId) -> Option<bool> {
        let (body, inference) = (body(db, unit), infer(db, unit));
        let parent = body.parent(place)?;
        let param = |at: ExprId, arguments: &[ExprId]| {
            let signature = match inference.meanings.get(&at)? {
                Meaning::Builtin(builtin) => super::builtins::signature(builtin),
                Meaning::Method(method, _) => signature_of(db, &method.callee),
                Meaning::Global(visible) => signature_of(db, &Callee::of_function(&visible.global)),
                _ => return None,
            };
            let position = arguments.iter().position(|&argument| argument == place)?;
            signature.params.get(position).filter(|_| signature.generics.is_empty()).map(|param| &param.ty)
        };
        let wanted = match &body[parent] {
            Expr::If { .. } | Expr::Loop { .. } => &Ty::Bool,
            &Expr::Binary { left, right, .. } if right == place => inference.ty(left),
            Expr::Assign { targets, value, .. } if *value == place => inference.ty(targets[0]),
            Expr::Call { callee, arguments } => param(*callee, arguments)?,
            Expr::MethodCall { arguments, .. } => param(parent, arguments)?,
            _ => return None,
        };
        let own = inference.variable(variable);
        (*own != Ty::Unknown && *wanted != Ty::Unknown).then(|| own == wanted)
    }

    fn file_diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        secrets::diagnostics(db, file)
    }

    fn occurrences<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, range: TextRange) -> Vec<Occurrence> {
        occurrences::in_range(db, unit, range)
    }

    fn describe<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> Option<Entry> {
        let (describer, body, id) = (Describer(db), body(db, unit), occurrence.expr);
        let inference = infer(db, unit);
        match (&occurrence.symbol, inference.meanings.get(&id)) {
            // It is one of several things that a member of an unknown value may be.
            (_, None)
                if matches!(body[id], Expr::Field { .. } | Expr::MethodCall { .. })
                    || matches!(Form::of(body, id), Some(Form::NamedValue { .. })) =>
            {
                None
            }
            (Symbol::Builtin(builtin), _) => Some(describe::builtin(builtin)),
            (Symbol::Local { file, unit: key, variable }, Some(Meaning::Argument(_))) => {
                Some(self.variable(db, Callee { file: *file, key: key.clone() }.unit(db)?, *variable))
            }
            (&Symbol::Local { variable, .. }, _) => {
                Some(describer.with_duties(describer.variable(unit, variable, Some(id)), unit, id))
            }
            (Symbol::Global { file, name }, _) => describer.global(*file, name),
            (Symbol::Member { .. }, Some(Meaning::Method(method, _))) => describer.function(&method.callee),
            (Symbol::Member { owner, name }, _) => match Form::of(body, id) {
                Some(Form::Method { key, .. }) => describer.function(&Callee { file: unit.file(db), key: key.clone() }),
                _ => {
                    let owner = owner.clone().map(|(file, name)| Global { file, name })?;
                    let ty = Some(inference.ty(id)).filter(|_| matches!(body[id], Expr::Field { .. }));
                    describer.member(&owner, name, ty)
                }
            },
            (Symbol::TypeParameter { file, owner, name }, _) => {
                let own = occurrences::own_generics(body).find(|(own, _)| own == name);
                let declaration = own.map(|(_, range)| Location::in_unit(db, unit, range));
                let declaration =
                    declaration.or_else(|| describer.locate(*file, Part::TypeParameter(owner.clone(), name.clone())));
                Some(Entry { declaration, ..type_parameter(name) })
            }
        }
    }

    fn variable<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId) -> Entry {
        let (describer, scopes) = (Describer(db), &body(db, unit).scopes);
        let global = scopes.is_top_level(variable).then(|| describer.global(unit.file(db), &scopes[variable].name));
        global.flatten().unwrap_or_else(|| describer.variable(unit, variable, None))
    }

    fn top_level(&self, db: &dyn Db, file: File, wanted: &mut dyn FnMut(&str) -> bool) -> Vec<Entry> {
        let names = visible_names(db, file).map(|(name, _)| name).chain(imported(db, file).qualifiers.keys());
        names.filter(|name| wanted(name)).filter_map(|name| Describer(db).global(file, name)).collect()
    }

    fn members<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, access: ExprId) -> Vec<Entry> {
        let (describer, file, body, inference) = (Describer(db), unit.file(db), body(db, unit), infer(db, unit));
        let (Expr::Field { receiver, .. } | Expr::MethodCall { receiver, .. }) = body[access] else {
            return Vec::new();
        };
        let receiver = without_type_arguments(body, receiver).0;
        let methods_of = |owner: &Global, takes_self: bool| {
            let own = behaviour(db, file, owner.clone()).methods.values().map(|method| &method.callee);
            let all = own.chain(definition(db, owner).methods.values());
            let fitting = all.filter(|callee| signature_of(db, callee).receiver.is_some() == takes_self);
            fitting.filter_map(|callee| describer.function(callee)).collect::<Vec<_>>()
        };
        match (inference.meanings.get(&receiver), inference.ty(receiver)) {
            (Some(Meaning::Qualifier), _) => {
                let module = body.name(receiver).and_then(|name| qualifier(db, file, name.clone()).as_ref());
                let names = module.into_iter().flat_map(|module| &module.names);
                let values =
                    names.filter(|(_, visible)| matches!(visible.kind, ItemKind::Function | ItemKind::Constant));
                values.filter_map(|(name, visible)| describer.visible(name, visible)).collect()
            }
            (Some(Meaning::Global(visible)), Ty::Unknown) => methods_of(&visible.global, false),
            (_, ty @ Ty::User(owner, arguments)) => {
                let definition = definition(db, owner);
                let field = |(name, field): (&Name, &Ty)| {
                    describer.member(owner, name, Some(&field.substituted(&definition.generics, arguments)))
                };
                let mut methods = methods_of(owner, true);
                // A typestate's value has only the methods of its state.
                methods.retain(|entry| {
                    let callee = behaviour(db, file, owner.clone()).methods.get(&entry.name).map(|method| &method.callee);
                    let receiver = callee.and_then(|callee| signature_of(db, callee).receiver.as_ref());
                    !matches!((receiver.map(Ty::arguments), ty.arguments()), (Some([Ty::State(wanted)]), [Ty::State(own)]) if wanted != own && wanted.is_some())
                });
                definition.fields.iter().filter_map(field).chain(methods).collect()
            }
            (_, ty) => ty.owner().into_iter().flat_map(|owner| LIBRARY.members(owner)).map(describe::builtin).collect(),
        }
    }

    fn callee<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, call: ExprId) -> Option<Entry> {
        let (describer, body, inference) = (Describer(db), body(db, unit), infer(db, unit));
        let at = if let Expr::Call { callee, .. } = body[call] { without_type_arguments(body, callee).0 } else { call };
        let entry = match inference.meanings.get(&at) {
            Some(Meaning::Builtin(builtin)) => Some(describe::builtin(builtin)),
            Some(Meaning::Method(method, _)) => describer.function(&method.callee),
            Some(Meaning::Global(visible)) => describer.visible(&visible.global.name, visible),
            _ => Some(describer.variable(unit, body.scopes.reference(at)?.only()?, Some(at))),
        };
        entry.filter(|entry| entry.params.is_some())
    }

    fn type_definition<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> Vec<Location> {
        let (body, inference) = (body(db, unit), infer(db, unit));
        let call = body
            .parent(occurrence.expr)
            .filter(|&it| matches!(body[it], Expr::Call { callee, .. } if callee == occurrence.expr));
        let mut found = Vec::new();
        inference.ty(call.unwrap_or(occurrence.expr)).any(&mut |part| {
            if let Ty::User(global, _) = part {
                let place = Describer(db).locate(global.file, Part::Global(global.name.clone()));
                found.extend(place.filter(|place| !found.contains(place)));
            }
            false
        });
        found
    }

    fn implementations<'db>(
        &self,
        db: &'db dyn Db,
        _: Unit<'db>,
        occurrence: &Occurrence,
        files: &[File],
    ) -> Vec<Location> {
        let (owner, method) = match &occurrence.symbol {
            Symbol::Global { file, name } if let Some(visible) = lookup(db, *file, name.clone()) => {
                (visible.global.clone(), None)
            }
            Symbol::Member { owner: Some((file, owner)), name } => {
                (Global { file: *file, name: owner.clone() }, Some(name))
            }
            _ => return Vec::new(),
        };
        let mut found = Vec::new();
        for &file in files {
            let script = body(db, script(db, file));
            let blocks = impl_statements(script).zip(implementations(db, file));
            for ((_, block), _) in
                blocks.filter(|(_, it)| [&it.target, &it.interface].into_iter().flatten().any(|it| *it == owner))
            {
                let at = match method {
                    Some(method) => block.parts.methods().find(|it| it.name == method).map(|it| it.id),
                    None => block.target.map(|target| target.id),
                };
                found.extend(at.map(|at| Location { file, range: script.focus(at) }));
            }
        }
        found
    }

    fn imports<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> Vec<(TextRange, File)> {
        let body = body(db, unit);
        let paths = import_statements(body).map(|import| body.range(import.path));
        paths.zip(links(db, unit.file(db))).map(|(range, link)| (range, link.file)).collect()
    }
}

fn type_parameter(name: &Name) -> Entry {
    Entry { notes: Some("A type parameter.".to_owned()), ..Entry::new(name.clone(), EntryKind::Type, name.to_string()) }
}

/// The fields that the struct literal or pattern `id` doesn't have yet, but for one at `cursor`.
pub fn fields_for<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId, cursor: syntax::TextSize) -> Vec<Entry> {
    let body = body(db, unit);
    let Some(Form::StructLiteral { fields, .. } | Form::StructPattern { fields, .. }) = Form::of(body, id) else {
        return Vec::new();
    };
    let given: Vec<_> = fields
        .fields()
        .filter(|field| !body.focus(field.id).contains_inclusive(cursor))
        .map(|field| field.name)
        .collect();
    let mut fields: Vec<_> = match infer(db, unit).meanings.get(&id) {
        Some(Meaning::Global(Visible { global, .. })) => {
            definition(db, global).fields.keys().filter_map(|name| Describer(db).member(global, name, None)).collect()
        }
        Some(Meaning::Builtin(owner)) => LIBRARY.members(owner.name).map(describe::builtin).collect(),
        _ => Vec::new(),
    };
    fields.retain(|field| !given.contains(&&field.name));
    fields
}

/// What a pattern for the value of `id` can name; or with a `position`, a pattern for that part of the pattern `id`.
pub fn variants_for<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId, position: Option<usize>) -> Vec<Entry> {
    let (describer, typer, own) = (Describer(db), Typer::muted(db, unit), infer(db, unit).ty(id));
    let ty = position.map_or(own.clone(), |position| match Form::of(typer.body, id) {
        Some(Form::VariantPattern { name, .. }) => {
            let variant = typer.variants_of(own).into_iter().find(|(variant, _)| variant == name);
            variant.and_then(|(_, payloads)| payloads.get(position).cloned()).unwrap_or_default()
        }
        _ => own.argument(position),
    });
    match &ty {
        Ty::User(owner, _) if matches!(typer.kind_of(&ty), Some(ItemKind::Struct(..))) => {
            describer.global(owner.file, &owner.name).into_iter().collect()
        }
        Ty::User(owner, _) if matches!(typer.kind_of(&ty), Some(ItemKind::Sum(_))) => {
            definition(db, owner).variants.keys().filter_map(|name| describer.global(owner.file, name)).collect()
        }
        Ty::Builtin(owner, _) => builtins::variants(owner).map(describe::builtin).collect(),
        Ty::Bool => ["true", "false"].map(|name| Entry::new(name, EntryKind::Constant, format!("{name}: Bool"))).into(),
        Ty::Unknown | Ty::User(..) => {
            let own = visible_names(db, typer.file)
                .filter(|(_, kind)| matches!(kind, ItemKind::Variant(_) | ItemKind::Struct(..)));
            let builtins = LIBRARY.members("").filter(|builtin| builtin.has_tag(Tag::Variant)).map(describe::builtin);
            own.filter_map(|(name, _)| describer.global(typer.file, name)).chain(builtins).collect()
        }
        _ => Vec::new(),
    }
}

/// The types that can be written in the unit, nearest first.
pub fn types_in_scope<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<Entry> {
    let file = unit.file(db);
    let own = occurrences::own_generics(body(db, unit)).map(|(name, _)| name);
    let parameters =
        own.chain(signatures::container(db, unit).generics.iter().cloned()).map(|name| type_parameter(&name));
    let declared = visible_names(db, file).filter(|(_, kind)| kind.arity().is_some());
    let builtins = LIBRARY.members("").filter(|builtin| builtin.has_tag(Tag::Type)).map(describe::builtin);
    parameters.chain(declared.filter_map(|(name, _)| Describer(db).global(file, name))).chain(builtins).collect()
}

/// The items that an import of `module` can select.
pub fn exports(db: &dyn Db, module: File) -> Vec<Entry> {
    let public =
        items(db, module).iter().filter(|(_, item)| item.is_public && !matches!(item.kind, ItemKind::Variant(_)));
    public.filter_map(|(name, _)| Describer(db).global(module, name)).collect()
}
