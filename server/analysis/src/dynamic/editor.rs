//! Answers the editor's questions from the dynamic inference.

use syntax::{Diagnostic, TextRange, TextSize};

use super::inference::globals;
use super::{Detail, Kinds, Member, Origin, Pending, Rules, Ty, infer, members, settle};
use crate::hir::{Body, Expr, ExprId, Literal, Name};
use crate::scopes::{Role, VariableId};
use crate::symbols::{Entry, EntryKind, Location, Occurrence, Symbol, variable_occurrences};
use crate::{Checker, Db, File, Unit, body, declares, front_end, outline, script};

/// The checker of every language that has [`Rules`].
pub struct Dynamic;

struct Describer<'db> {
    db: &'db dyn Db,
    rules: &'static dyn Rules,
}

impl<'db> Describer<'db> {
    fn of(db: &'db dyn Db, file: File) -> Option<Describer<'db>> {
        Some(Describer { db, rules: front_end(file.language(db)).dynamic_rules()? })
    }

    fn entry(&self, name: &Name, kind: EntryKind, ty: &Ty, declaration: Option<Location>) -> Entry {
        let traits = self.rules.traits();
        let ty = settle(self.db, self.rules, ty);
        let prefix = if kind == EntryKind::Variable { traits.variable_prefix } else { "" };
        let entry = match &ty.detail {
            Detail::Function(callable) => {
                let is_class = ty.kinds == Kinds::TYPE;
                let result = settle(self.db, self.rules, &Ty::pending(Pending::ResultOf(ty.clone())));
                let result = traits.show(&result).filter(|_| result.kinds != Kinds::NIL && !is_class);
                let header = &callable.header;
                let shown = if header.name.as_ref() == Some(name) {
                    header.text.clone()
                } else {
                    format!("{prefix}{name} = {}", header.text)
                };
                let kind = match kind {
                    _ if is_class => EntryKind::Type,
                    EntryKind::Field => EntryKind::Method,
                    EntryKind::Variable => EntryKind::Function,
                    other => other,
                };
                let params = Some(header.params.iter().map(Into::into).collect());
                let notes = result.map(|result| format!("Gives `{result}`."));
                Entry { params, notes, ..Entry::new(name.clone(), kind, shown) }
            }
            Detail::Builtin(builtin) if builtin.is_function() => Entry {
                name: name.clone(),
                signature: format!("{prefix}{name} = {}", builtin.forms[0].signature),
                ..Entry::of_builtin(builtin)
            },
            Detail::Module(_) => Entry::new(name.clone(), kind, format!("{prefix}{name}: module")),
            _ => Entry::new(
                name.clone(),
                kind,
                traits.show(&ty).map_or(format!("{prefix}{name}"), |ty| format!("{prefix}{name}: {ty}")),
            ),
        };
        Entry { declaration, ..entry }
    }

    fn variable(&self, unit: Unit<'db>, id: VariableId, here: Option<&Ty>) -> Entry {
        let body = body(self.db, unit);
        let variable = &body.scopes[id];
        let first =
            variable.declarations.iter().copied().min_by_key(|&name| body.range(name).start()).unwrap_or(body.root);
        let kind = if body.is_param(first) { EntryKind::Parameter } else { EntryKind::Variable };
        let ty = here.filter(|ty| ty.kinds != Kinds::NONE).unwrap_or(infer(self.db, unit).variable(id));
        self.entry(&variable.name, kind, ty, Some(Location::in_unit(self.db, unit, body.focus(first))))
    }

    fn global(&self, file: File, name: &Name, here: Option<&Ty>) -> Option<Entry> {
        let script = script(self.db, file);
        Some(self.variable(script, *body(self.db, script).scopes.top().variables.get(name)?, here))
    }

    fn member(&self, member: &Member) -> Entry {
        match member {
            Member::Builtin(builtin) => Entry::of_builtin(builtin),
            Member::Declared { name, ty, origin } => self.entry(name, EntryKind::Field, ty, self.locate(origin)),
        }
    }

    fn locate(&self, origin: &Origin) -> Option<Location> {
        let (unit, id) = origin.find(self.db)?;
        Some(Location::in_unit(self.db, unit, body(self.db, unit).focus(id)))
    }

    /// The member that a field access or method call names, if its receiver is known to have it.
    fn accessed(&self, unit: Unit<'db>, access: ExprId) -> Option<Member> {
        let (receiver, name) = member_access(body(self.db, unit), access)?;
        let ty = infer(self.db, unit).ty(receiver);
        if *ty == Ty::UNKNOWN {
            return None;
        }
        super::member(self.db, self.rules, ty, name)
    }

    /// The members that anything in the file is given, with the source of the receiver if it is by assignment.
    fn members_by_name(&self, file: File) -> impl Iterator<Item = (Member, Option<String>)> + '_ {
        outline(self.db, file).units.iter().flat_map(move |&unit| {
            body(self.db, unit).exprs.iter().filter_map(move |(id, _)| given_member(self.db, unit, id))
        })
    }
}

/// The member that a bare key or an assignment gives at `id`, with the source of the assignment's receiver.
fn given_member<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<(Member, Option<String>)> {
    let body = body(db, unit);
    let (name, value, receiver) = match (&body[id], &body[body.parent(id)?]) {
        (Expr::Field { name, receiver }, _) => (name, body.value_given_to(id)?, Some(body.source(*receiver))),
        (Expr::Literal(Literal::String(name)), Expr::Map(entries)) if is_bare_key(body, id) => {
            (name, entries[entries.binary_search_by_key(&id, |&(key, _)| key).ok()?].1, None)
        }
        _ => return None,
    };
    let origin = Origin { file: unit.file(db), unit: unit.key(db).clone(), expr: Some(id) };
    Some((Member::Declared { name: name.clone(), ty: infer(db, unit).ty(value).clone(), origin }, receiver))
}

/// The first member of each name that anything in the file is given.
#[salsa::tracked]
fn first_members(db: &dyn Db, file: File) -> rustc_hash::FxHashMap<Name, Member> {
    let mut first = rustc_hash::FxHashMap::default();
    for (member, _) in Describer::of(db, file).iter().flat_map(|describer| describer.members_by_name(file)) {
        first.entry(member.name().into()).or_insert(member);
    }
    first
}

fn member_access(body: &Body, id: ExprId) -> Option<(ExprId, &Name)> {
    match &body[id] {
        Expr::Field { receiver, name } | Expr::MethodCall { receiver, name, .. } => Some((*receiver, name)),
        _ => None,
    }
}

/// Whether `id` is a string that was written as a name, with no quotes.
fn is_bare_key(body: &Body, id: ExprId) -> bool {
    matches!(body.literal(id), Some(Literal::String(text)) if body.range(id).len() == TextSize::of(text.as_str()))
        && body.parent(id).is_some_and(|parent| matches!(body[parent], Expr::Map(_)))
}

impl Checker for Dynamic {
    fn diagnostics<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> &'db [Diagnostic] {
        &infer(db, unit).diagnostics
    }

    fn file_diagnostics(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        super::checks::misspelt_members(db, file)
    }

    fn suits<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId, place: ExprId) -> Option<bool> {
        let (body, inference) = (body(db, unit), infer(db, unit));
        let rules = front_end(unit.file(db).language(db)).dynamic_rules()?;
        let (traits, own) = (rules.traits(), settle(db, rules, inference.variable(variable)).kinds);
        let all = traits.all();
        let wanted = match &body[body.parent(place)?] {
            Expr::If { .. } | Expr::Loop { .. } => traits.conditions,
            Expr::For { .. } => traits.iterable,
            Expr::Call { callee, arguments } => {
                let position = arguments.iter().position(|&argument| argument == place)?;
                let params = inference.ty(*callee).builtin()?.forms.iter().filter_map(|form| form.param(position));
                params.fold(Kinds::NONE, |wanted, param| wanted | traits.read_type(param.ty).kinds)
            }
            &Expr::Binary { op, left, right } if right == place && !op.is_equality() => {
                let works = |right| {
                    (inference.ty(left).kinds & all).each().any(|left| rules.binary(op, left, right) != Kinds::NONE)
                };
                all.each().filter(|&kind| works(kind)).fold(Kinds::NONE, |wanted, kind| wanted | kind)
            }
            _ => return None,
        };
        (!own.contains(all) && !wanted.contains(all)).then(|| own.overlaps(wanted))
    }

    fn occurrences<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, range: TextRange) -> Vec<Occurrence> {
        let (file, body) = (unit.file(db), body(db, unit));
        let Some(describer) = Describer::of(db, file) else { return Vec::new() };
        let library = front_end(file.language(db)).library();
        let own = Some(file).filter(|_| !unit.is_script(db));
        let mut found = variable_occurrences(db, unit, range, |name| {
            let suppliers = describer.rules.suppliers(db, file, name).into_iter().rev();
            let files = own.filter(|&own| declares(db, own, name)).into_iter().chain(suppliers);
            let globals = files.map(|file| Symbol::Global { file, name: name.clone() });
            globals.chain(library.global(name).map(Symbol::Builtin)).collect()
        });
        for (expr, _) in body.exprs_overlapping(range) {
            let by_name = |name: &Name| Symbol::Member { owner: None, name: name.clone() };
            let (symbol, role) = match (member_access(body, expr), body.literal(expr)) {
                (Some((_, name)), _) if !name.is_empty() => {
                    let symbol = match describer.accessed(unit, expr) {
                        Some(Member::Builtin(builtin)) => Symbol::Builtin(builtin),
                        Some(Member::Declared { origin, .. }) if is_top_level_name(db, &origin) => {
                            Symbol::Global { file: origin.file, name: name.clone() }
                        }
                        _ => by_name(name),
                    };
                    (symbol, if body.assignment_to(expr).is_some() { Role::Write } else { Role::Read })
                }
                (_, Some(Literal::String(name))) if is_bare_key(body, expr) => (by_name(name), Role::Declare),
                _ => continue,
            };
            found.push(Occurrence { range: body.focus(expr), expr, symbol, role });
        }
        describer.rules.adjust_occurrences(db, unit, range, &mut found);
        found
    }

    fn describe<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> Option<Entry> {
        let (file, body) = (unit.file(db), body(db, unit));
        let describer = Describer::of(db, file)?;
        let here = Some(infer(db, unit).ty(occurrence.expr)).filter(|_| body.name(occurrence.expr).is_some());
        match &occurrence.symbol {
            Symbol::Builtin(builtin) => Some(Entry::of_builtin(builtin)),
            Symbol::TypeParameter { .. } => None,
            Symbol::Local { variable, .. } => Some(describer.variable(unit, *variable, here)),
            Symbol::Global { file, name } => describer.global(*file, name, here.filter(|ty| **ty != Ty::UNKNOWN)),
            Symbol::Member { name, .. } => {
                let member = describer.accessed(unit, occurrence.expr);
                let member = member
                    .or_else(|| given_member(db, unit, occurrence.expr).map(|(member, _)| member))
                    .or_else(|| describer.rules.member_declared_at(db, unit, occurrence.expr))
                    .or_else(|| first_members(db, file).get(name).cloned());
                Some(describer.member(&member?))
            }
        }
    }

    fn variable<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId) -> Entry {
        let name = &body(db, unit).scopes[variable].name;
        let plain = || Entry::new(name.clone(), EntryKind::Variable, name.to_string());
        Describer::of(db, unit.file(db)).map_or_else(plain, |describer| describer.variable(unit, variable, None))
    }

    fn top_level(&self, db: &dyn Db, file: File, wanted: &mut dyn FnMut(&str) -> bool) -> Vec<Entry> {
        let Some(describer) = Describer::of(db, file) else { return Vec::new() };
        let files = std::iter::once(file).chain(describer.rules.included(db, file).into_iter().rev());
        let names = files.flat_map(|file| globals(db, file).keys().map(move |name| (file, name)));
        names.filter(|(_, name)| wanted(name)).filter_map(|(file, name)| describer.global(file, name, None)).collect()
    }

    fn members<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, access: ExprId) -> Vec<Entry> {
        let (file, body) = (unit.file(db), body(db, unit));
        let Some(describer) = Describer::of(db, file) else { return Vec::new() };
        let (Expr::Field { receiver, .. } | Expr::MethodCall { receiver, .. } | Expr::Index { receiver, .. }) =
            body[access]
        else {
            return Vec::new();
        };
        let ty = settle(db, describer.rules, infer(db, unit).ty(receiver));
        let mut found = members(db, describer.rules, &ty);
        // A map may get more keys than it was written with, and of an unknown value any member is a fair guess.
        if ty.kinds.overlaps(Kinds::MAP | Kinds::INSTANCE) && !matches!(ty.detail, Detail::Module(_)) {
            let source = Some(body.source(receiver));
            let is_elsewhere = |member: &Member| !matches!(member, Member::Declared { origin, .. } if origin.find(db) == Some((unit, access)));
            let others = describer
                .members_by_name(file)
                .filter(|(_, receiver)| ty.detail == Detail::None || *receiver == source);
            found.extend(others.map(|(member, _)| member).filter(is_elsewhere));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        found.iter().filter(|member| seen.insert(member.name())).map(|member| describer.member(member)).collect()
    }

    fn callee<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, call: ExprId) -> Option<Entry> {
        let (file, body) = (unit.file(db), body(db, unit));
        let describer = Describer::of(db, file)?;
        let entry = match &body[call] {
            Expr::Call { callee, .. } => {
                let ty = settle(db, describer.rules, infer(db, unit).ty(*callee));
                match &ty.detail {
                    Detail::Builtin(builtin) => Entry::of_builtin(builtin),
                    Detail::Function(callable) => {
                        let name = callable.header.name.as_ref().or(body.name(*callee)).cloned().unwrap_or_default();
                        describer.entry(&name, EntryKind::Variable, &ty, describer.locate(&callable.origin))
                    }
                    _ => return None,
                }
            }
            Expr::MethodCall { name, .. } => {
                let only_by_name = || {
                    let mut named = describer.members_by_name(file).filter(|(member, _)| member.name() == name);
                    named.next().filter(|_| named.next().is_none()).map(|(member, _)| member)
                };
                let mut entry = describer.member(&describer.accessed(unit, call).or_else(only_by_name)?);
                let takes_receiver = describer.rules.traits().conventions.methods_in_maps;
                entry.params =
                    entry.params.map(|params| params.into_iter().skip(usize::from(takes_receiver)).collect());
                entry
            }
            _ => return None,
        };
        entry.params.is_some().then_some(entry)
    }

    fn imports<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> Vec<(TextRange, File)> {
        infer(db, unit).imports.clone()
    }
}

fn is_top_level_name(db: &dyn Db, origin: &Origin) -> bool {
    origin.find(db).is_some_and(|(unit, id)| body(db, unit).scopes.reference(id).is_some())
}
