//! What hover, completion and signature help show of each kind of name.

use rustc_hash::FxHashMap;
use syntax::ast::{Function, Param};
use syntax::capa::VAR_KW;
use syntax::kind::LET_KW;

use crate::capa::checks::Standing;
use crate::capa::declared::{declarations, type_statements};
use crate::capa::definitions::{impl_statements, kind_of};
use crate::capa::form::Declaration;
use crate::capa::lower::param_text;
use crate::capa::namespace::qualifier;
use crate::capa::secrets::{Level, secret_at};
use crate::capa::signatures::container;
use crate::capa::typer::{Typer, listed};
use crate::capa::{Callee, Global, ItemKind, Ty, Visible, definition, infer, lookup, signature_of};
use crate::hir::{Expr, ExprId, Name, ParamHeader};
use crate::library::{Builtin, Tag};
use crate::scopes::VariableId;
use crate::symbols::{Entry, EntryKind, Location, Parameter};
use crate::{Db, File, Unit, UnitKey, body, script};

/// Something that a file's top level declares. A type's parts come with its name.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Global(Name),
    Field(Name, Name),
    State(Name, Name),
    TypeParameter(Name, Name),
    Method(UnitKey),
}

/// Where the name of each part is.
#[salsa::tracked(no_eq)]
fn places(db: &dyn Db, file: File) -> FxHashMap<Part, syntax::TextRange> {
    let script = body(db, script(db, file));
    let mut found: Vec<_> =
        declarations(script).into_iter().map(|(at, name, _)| (Part::Global(name.clone()), at)).collect();
    for (_, Declaration { name: owner, parts, .. }) in type_statements(script) {
        found.extend(parts.fields().map(|it| (Part::Field(owner.clone(), it.name.clone()), it.id)));
        found.extend(parts.states().map(|it| (Part::State(owner.clone(), it.name.clone()), it.id)));
        found.extend(parts.generics().map(|it| (Part::TypeParameter(owner.clone(), it.name.clone()), it.id)));
    }
    let blocks = type_statements(script).map(|(_, it)| it.parts).chain(impl_statements(script).map(|(_, it)| it.parts));
    found.extend(blocks.flat_map(|parts| parts.methods()).map(|it| (Part::Method(it.value.clone()), it.id)));
    // Of two with one name, the first counts.
    found.into_iter().rev().map(|(part, at)| (part, script.focus(at))).collect()
}

pub(super) fn builtin(builtin: &'static Builtin) -> Entry {
    let entry = Entry::of_builtin(builtin);
    let kind = match builtin {
        _ if builtin.has_tag(Tag::Type) => EntryKind::Type,
        _ if builtin.has_tag(Tag::Variant) => EntryKind::Variant,
        _ if builtin.owner.is_empty() => entry.kind,
        _ if builtin.is_function() => EntryKind::Method,
        _ => EntryKind::Field,
    };
    Entry { kind, ..entry }
}

/// The capabilities that the function `unit` holds: those of its parameters, and those in the fields of its `self`.
pub fn capabilities_of<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<String> {
    if unit.is_script(db) {
        return Vec::new();
    }
    let (typer, signature) =
        (Typer::muted(db, unit), signature_of(db, &Callee { file: unit.file(db), key: unit.key(db).clone() }));
    let owner = container(db, unit).owner.as_ref().filter(|_| signature.receiver.is_some());
    let fields = owner.into_iter().flat_map(|owner| definition(db, owner).fields.values());
    let mut held: Vec<String> = Vec::new();
    for ty in signature.params.iter().map(|param| &param.ty).chain(fields).filter(|ty| typer.is_capability(ty)) {
        held.extend(Some(ty.to_string()).filter(|name| !held.contains(name)));
    }
    held
}

/// A name with its type. One that holds a function can be called.
fn typed(name: &Name, kind: EntryKind, prefix: &str, ty: &Ty) -> Entry {
    let signature = if *ty == Ty::Unknown { format!("{prefix}{name}") } else { format!("{prefix}{name}: {ty}") };
    let params = match ty {
        Ty::Fun(types) => Some(types[..types.len() - 1].iter().map(Parameter::of_type).collect()),
        _ => None,
    };
    let static_type = (*ty != Ty::Unknown).then(|| ty.to_string());
    Entry { params, static_type, ..Entry::new(name.clone(), kind, signature) }
}

fn variant_text(name: &Name, payloads: &[Ty]) -> String {
    let payloads: Vec<_> = payloads.iter().map(Ty::to_string).collect();
    if payloads.is_empty() { name.to_string() } else { format!("{name}({})", payloads.join(", ")) }
}

/// `header` with the `lines` indented below it, cut short if there are many.
fn with_lines(header: String, lines: impl Iterator<Item = String>) -> String {
    const MOST: usize = 12;
    let shown = lines.take(MOST + 1).enumerate().map(|(n, line)| if n == MOST { "…".to_owned() } else { line });
    shown.fold(header, |text, line| format!("{text}\n    {line}"))
}

#[derive(Clone, Copy)]
pub(super) struct Describer<'db>(pub &'db dyn Db);

impl<'db> Describer<'db> {
    pub fn locate(self, file: File, part: Part) -> Option<Location> {
        Some(Location { file, range: *places(self.0, file).get(&part)? })
    }

    /// A local variable, as it is at the name `at` if there is one.
    pub fn variable(self, unit: Unit<'db>, variable: VariableId, at: Option<ExprId>) -> Entry {
        let (body, inference) = (body(self.0, unit), infer(self.0, unit));
        let declarations = &body.scopes[variable].declarations;
        let is_statement = |&&name: &&ExprId| body.value_given_to(name).is_some() && at.is_none_or(|at| name <= at);
        let binding = *declarations.iter().rfind(is_statement).unwrap_or(&declarations[0]);
        let statement = body.parent(binding).filter(|&parent| matches!(body[parent], Expr::Let { .. }));
        let prefix = match statement.and_then(|it| body.token_at(body.focus(it).start())).map(|keyword| keyword.kind())
        {
            Some(LET_KW) => "let ",
            Some(VAR_KW) => "var ",
            _ => "",
        };
        let kind = if body.is_param(binding) { EntryKind::Parameter } else { EntryKind::Variable };

        let entry = typed(&body.scopes[variable].name, kind, prefix, inference.ty(binding));
        Entry { declaration: Some(Location::in_unit(self.0, unit, body.focus(binding))), ..entry }
    }

    /// Adds what the variable owes where `id` names it: that it is secret, or linear.
    pub fn with_duties(self, mut entry: Entry, unit: Unit<'db>, id: ExprId) -> Entry {
        let mut notes = Vec::new();
        if let Some(secret) = secret_at(self.0, unit, id) {
            let source = secret.source.phrase();
            match (secret.level, &entry.static_type) {
                (Level::Secret, Some(ty)) => {
                    // The signature ends in the type.
                    entry.signature.insert_str(entry.signature.len() - ty.len(), "@secret ");
                    notes.push(format!("Secret, from {source}."));
                }
                (Level::Secret, None) => notes.push(format!("Secret, from {source}.")),
                (Level::Suspect, _) => notes.push(format!("It may hold the secret from {source}.")),
            }
        }
        let standing = infer(self.0, unit).standings.get(&id).map(|standing| match standing {
            Standing::Owed => "Linear: it must still be consumed.",
            Standing::Settled => "Linear: it is consumed here.",
            Standing::Consumed => "Linear: it may have been consumed by now.",
            Standing::Given => "Linear: it may be consumed once, or end in this function.",
            Standing::Lent => "Linear, and only lent: it can be read, but not consumed.",
        });
        notes.extend(standing.map(str::to_owned));
        Entry { notes: (!notes.is_empty()).then(|| notes.join(" ")), ..entry }
    }

    fn header(self, callee: &Callee) -> Option<&'db crate::hir::Header> {
        let body = body(self.0, callee.unit(self.0)?);
        body.header(body.root).map(|header| &**header)
    }

    pub fn function(self, callee: &Callee) -> Option<Entry> {
        let (unit, header) = (callee.unit(self.0)?, self.header(callee)?);
        let name = header.name.clone()?;
        let (kind, part) = match &callee.key {
            UnitKey::Function { owner: None, .. } => (EntryKind::Function, Part::Global(name.clone())),
            key => (EntryKind::Method, Part::Method(key.clone())),
        };
        let held = capabilities_of(self.0, unit);
        let written = header.params.iter().zip(Function(body(self.0, unit).syntax()).params());
        let param =
            |(param, written): (&ParamHeader, Param)| Parameter { text: param_text(&written.0).into(), ..param.into() };
        Some(Entry {
            params: Some(written.filter(|(param, _)| !param.is_receiver).map(param).collect()),
            notes: Some(if held.is_empty() {
                "Holds no capabilities.".to_owned()
            } else {
                format!("Holds {}.", listed(&held))
            }),
            declaration: self.locate(callee.file, part),
            ..Entry::new(name, kind, header.text.clone())
        })
    }

    /// A field, with the type that it has in a value if that is known; or a state.
    pub fn member(self, owner: &Global, name: &Name, ty: Option<&Ty>) -> Option<Entry> {
        let (entry, part) = match definition(self.0, owner).fields.get(name) {
            Some(declared) => {
                let entry = typed(name, EntryKind::Field, "", ty.filter(|ty| !ty.is_open()).unwrap_or(declared));
                (Entry { params: None, ..entry }, Part::Field(owner.name.clone(), name.clone()))
            }
            None => {
                let entry = Entry::new(name.clone(), EntryKind::Variant, format!("{}[{name}]", owner.name));
                (entry, Part::State(owner.name.clone(), name.clone()))
            }
        };
        Some(Entry { declaration: Some(self.locate(owner.file, part)?), ..entry })
    }

    /// What the global or the qualifier `name` is in `file`.
    pub fn global(self, file: File, name: &Name) -> Option<Entry> {
        if let Some(visible) = lookup(self.0, file, name.clone()) {
            return self.visible(name, visible);
        }
        let module = qualifier(self.0, file, name.clone()).as_ref()?.module?;
        let shown = format!("import \"{}\" as {name}", module.path(self.0).file_name()?.display());
        let declaration = Some(Location { file: module, range: Default::default() });
        Some(Entry { declaration, ..Entry::new(name.clone(), EntryKind::Module, shown) })
    }

    /// A global that is called `name` where it is seen.
    pub fn visible(self, name: &Name, Visible { global, .. }: &Visible) -> Option<Entry> {
        let (db, own) = (self.0, &global.name);
        let definition = definition(db, global);
        let generic = |global: &Global| {
            Ty::User(
                global.clone(),
                crate::capa::definition(db, global).generics.iter().cloned().map(Ty::Param).collect(),
            )
        };
        let fields = || definition.fields.iter().map(|(field, ty)| format!("{field}: {ty}"));
        let listing = |keyword: &str| {
            let headers = definition.methods.values().filter_map(|callee| Some(self.header(callee)?.text.clone()));
            with_lines(format!("{keyword} {}", generic(global)), headers)
        };
        let entry = |kind, signature| Entry::new(name.clone(), kind, signature);
        let entry = match kind_of(db, global) {
            ItemKind::Function => self.function(&Callee::of_function(global))?,
            ItemKind::Constant => typed(own, EntryKind::Constant, "const ", &definition.ty),
            ItemKind::Variant(sum) => {
                let sum = Global { file: global.file, name: sum.clone() };
                let payloads = crate::capa::definition(db, &sum).variants.get(own)?;
                Entry {
                    params: (!payloads.is_empty()).then(|| payloads.iter().map(Parameter::of_type).collect()),
                    ..entry(EntryKind::Variant, format!("{}: {}", variant_text(own, payloads), generic(&sum)))
                }
            }
            ItemKind::Struct(_, states) => {
                let header = format!("{} {}", if states.is_empty() { "type" } else { "typestate" }, generic(global));
                let text = match definition.fields.len() {
                    0 => format!("{header} {{}}"),
                    1..=3 => format!("{header} {{ {} }}", fields().collect::<Vec<_>>().join(", ")),
                    _ => with_lines(format!("{header} {{"), fields().map(|field| field + ",")) + "\n}",
                };
                entry(EntryKind::Type, with_lines(text, states.iter().map(Name::to_string)))
            }
            ItemKind::Sum(_) => {
                let variants = definition.variants.iter().map(|(variant, payloads)| variant_text(variant, payloads));
                entry(EntryKind::Type, with_lines(format!("type {} =", generic(global)), variants))
            }
            ItemKind::Trait(_) => entry(EntryKind::Trait, listing("trait")),
            ItemKind::Capability(_) => entry(EntryKind::Trait, listing("capability")),
            ItemKind::Component => entry(EntryKind::Module, listing("extern component")),
            ItemKind::Unreadable => entry(EntryKind::Type, own.to_string()),
        };
        Some(Entry {
            name: name.clone(),
            declaration: Some(self.locate(global.file, Part::Global(own.clone()))?),
            ..entry
        })
    }
}
