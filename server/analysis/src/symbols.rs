//! Names as the editor sees them, in terms that are the same for every language.

use syntax::TextRange;

use crate::hir::{ExprId, Name};
use crate::library::{Builtin, Tag};
use crate::scopes::{Role, VariableId};
use crate::{Db, File, Unit, UnitKey, body};

/// What a name means. Renaming a symbol changes all its occurrences.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Symbol {
    Local {
        file: File,
        unit: UnitKey,
        variable: VariableId,
    },
    /// What a file declares at its top level.
    Global {
        file: File,
        name: Name,
    },
    /// A field or method of a type or module. With no owner, it is whichever has that name at run time.
    Member {
        owner: Option<(File, Name)>,
        name: Name,
    },
    /// A type parameter of the type or function that `owner` names.
    TypeParameter {
        file: File,
        owner: Name,
        name: Name,
    },
    Builtin(&'static Builtin),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Occurrence {
    /// Exactly the name, relative to its unit.
    pub range: TextRange,
    pub expr: ExprId,
    pub symbol: Symbol,
    pub role: Role,
}

/// A range in a file, counted from the file's start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum EntryKind {
    Variable,
    Parameter,
    Constant,
    Function,
    Method,
    Field,
    Variant,
    Type,
    Trait,
    Module,
}

/// A named thing, described for hover, completion and signature help.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub name: Name,
    pub kind: EntryKind,
    /// Code that shows it: a function's header, or a variable with its type.
    pub signature: String,
    /// The type of a variable, where the language's types are static and this one is known.
    pub static_type: Option<String>,
    /// Its parameters, if it can be called.
    pub params: Option<Vec<Parameter>>,
    /// More to say, in Markdown that holds none of the user's text but names.
    pub notes: Option<String>,
    pub builtin: Option<&'static Builtin>,
    /// The name in its declaration. The comment above that is its documentation.
    pub declaration: Option<Location>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parameter {
    /// None where only its type is known.
    pub name: Option<Name>,
    /// As it appears in the signature.
    pub text: Name,
    /// It gathers the remaining arguments.
    pub is_rest: bool,
}

impl Parameter {
    pub fn of_type(ty: impl ToString) -> Parameter {
        Parameter { name: None, text: ty.to_string().into(), is_rest: false }
    }
}

impl From<&crate::hir::ParamHeader> for Parameter {
    fn from(param: &crate::hir::ParamHeader) -> Parameter {
        Parameter { name: Some(param.name.clone()), text: param.name.clone(), is_rest: param.is_rest }
    }
}

impl From<&crate::library::Param> for Parameter {
    fn from(param: &crate::library::Param) -> Parameter {
        Parameter { name: Some(param.name.into()), text: param.text.into(), is_rest: param.is_rest }
    }
}

impl Entry {
    pub fn new(name: impl Into<Name>, kind: EntryKind, signature: String) -> Entry {
        Entry {
            name: name.into(),
            kind,
            signature,
            static_type: None,
            params: None,
            notes: None,
            builtin: None,
            declaration: None,
        }
    }

    pub fn of_builtin(builtin: &'static Builtin) -> Entry {
        let kind = match builtin {
            _ if builtin.is_function() => EntryKind::Function,
            _ if builtin.is_module() => EntryKind::Module,
            _ if builtin.has_tag(Tag::Type) => EntryKind::Type,
            _ => EntryKind::Constant,
        };
        let signature = builtin.forms.iter().map(|form| form.signature).collect::<Vec<_>>().join("\n");
        let params = builtin.forms[0].params.as_ref().map(|params| params.iter().map(Parameter::from).collect());
        Entry { params, builtin: Some(builtin), ..Entry::new(builtin.name, kind, signature) }
    }
}

impl Location {
    /// Where the `related` place of one of `file`'s diagnostics is.
    pub fn of_related(db: &dyn Db, file: File, related: &syntax::Related) -> Location {
        Location {
            file: related.file.as_ref().map_or(file, |path| db.file(path, file.language(db))),
            range: related.range,
        }
    }

    /// Where `range`, which is relative to `unit`, is in the file.
    pub fn in_unit<'db>(db: &'db dyn Db, unit: Unit<'db>, range: TextRange) -> Location {
        Location { file: unit.file(db), range: range + unit.start(db) }
    }
}

impl Symbol {
    pub fn of_variable<'db>(db: &'db dyn Db, unit: Unit<'db>, variable: VariableId) -> Symbol {
        let (file, scopes) = (unit.file(db), &body(db, unit).scopes);
        if scopes.is_top_level(variable) {
            Symbol::Global { file, name: scopes[variable].name.clone() }
        } else {
            Symbol::Local { file, unit: unit.key(db).clone(), variable }
        }
    }
}

/// Every name in the unit: [`crate::Checker::occurrences`], remembered.
#[salsa::tracked(no_eq, returns(deref))]
pub fn occurrences<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Vec<Occurrence> {
    crate::front_end(unit.file(db).language(db)).checker().occurrences(db, unit, TextRange::up_to(u32::MAX.into()))
}

/// Those of [`occurrences`] that hold the character at `offset`. After an edit this is far quicker than finding all.
pub fn occurrences_at<'db>(db: &'db dyn Db, unit: Unit<'db>, offset: syntax::TextSize) -> Vec<Occurrence> {
    let mut found =
        crate::front_end(unit.file(db).language(db)).checker().occurrences(db, unit, TextRange::empty(offset));
    found.retain(|occurrence| occurrence.range.contains(offset));
    found
}

/// The occurrences of the names that the resolver knows. `outer` says what a name means outside the unit.
pub fn variable_occurrences<'db>(
    db: &'db dyn Db,
    unit: Unit<'db>,
    range: TextRange,
    outer: impl Fn(&Name) -> Vec<Symbol>,
) -> Vec<Occurrence> {
    let body = body(db, unit);
    let mut found = Vec::new();
    for reference in body.scopes.references.iter().filter(|reference| body.overlaps(reference.expr, range)) {
        let (expr, role, range) = (reference.expr, reference.role, body.focus(reference.expr));
        let Some(name) = body.name(expr).filter(|name| range.len() == syntax::TextSize::of(name.as_str())) else {
            continue;
        };
        let mut symbols: Vec<_> =
            reference.candidates.iter().map(|&variable| Symbol::of_variable(db, unit, variable)).collect();
        if reference.falls_through {
            symbols.extend(outer(name));
        }
        if symbols.is_empty() {
            symbols.extend(reference.too_early_for.map(|variable| Symbol::of_variable(db, unit, variable)));
        }
        symbols.dedup();
        found.extend(symbols.into_iter().map(|symbol| Occurrence { range, expr, symbol, role }));
    }
    found
}
