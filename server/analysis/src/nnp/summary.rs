//! What one function needs to know of the others, found without inference.
//!
//! Each fact is gathered for a whole file, and then asked for by name. So an edit re-checks only the functions for
//! which an answer has changed.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Code;

use super::Form;
use super::classes::{callable_at, class_type};
use super::imports::with_imports;
use super::keys::visible_variable;
use crate::dynamic::{Callable, Detail, Kinds, Origin, Ty};
use crate::hir::{Body, Expr, ExprId, Name, position};
use crate::{Db, File, Unit, UnitKey, body, outline, parse, script};

#[salsa::interned]
struct Named<'db> {
    #[returns(copy)]
    file: File,
    name: Name,
}

#[salsa::interned]
struct Keyed<'db> {
    #[returns(copy)]
    file: File,
    key: UnitKey,
}

/// A variable of a file's top level.
#[derive(Clone, PartialEq)]
pub(super) struct TopLevel {
    /// The function or class that it is declared as, which is certain if it is never assigned. Otherwise unknown.
    pub ty: Ty,
    pub methods: Vec<Callable>,
}

#[salsa::tracked]
fn all_top_level(db: &dyn Db, file: File) -> FxHashMap<Name, TopLevel> {
    let body = body(db, script(db, file));
    let callable = |id| callable_at(body, file, &UnitKey::Script, id);
    let describe = |declarations: &[ExprId]| {
        let value = body.value_given_to(declarations[0]).filter(|_| body.is_defined_name(declarations[0]))?;
        let (ty, methods) = match Form::of(body, value) {
            Some(Form::Class { constructor, methods, .. }) => {
                (class_type(callable(constructor)?), methods.iter().filter_map(|&method| callable(method)).collect())
            }
            _ => (Ty::of(Kinds::FUNCTION).with(Detail::Function(callable(value)?.into())), Vec::new()),
        };
        Some(TopLevel { ty: if declarations.len() == 1 { ty } else { ty.hint() }, methods })
    };
    let plain = || TopLevel { ty: Ty::UNKNOWN, methods: Vec::new() };
    let variables = body.scopes.top().variables.iter();
    variables.map(|(name, &id)| (name.clone(), describe(&body.scopes[id].declarations).unwrap_or_else(plain))).collect()
}

#[salsa::tracked]
fn one_top_level<'db>(db: &'db dyn Db, named: Named<'db>) -> Option<TopLevel> {
    all_top_level(db, named.file(db)).get(named.name(db)).cloned()
}

pub(super) fn top_level<'db>(db: &'db dyn Db, file: File, name: &Name) -> Option<&'db TopLevel> {
    one_top_level(db, Named::new(db, file, name.clone())).as_ref()
}

/// What a call of a function gives, if it returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    Value,
    Either,
    Nothing {
        /// It calls something other than `speak` and `hear`.
        calls: bool,
    },
}

/// How a name is used after a dot.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct MemberUses {
    pub is_method: bool,
    /// It is a key that can't be a variable.
    pub is_field: bool,
    /// It is the last key of a target.
    pub is_stored: bool,
}

impl MemberUses {
    fn merge(&mut self, other: MemberUses) {
        self.is_method |= other.is_method;
        self.is_field |= other.is_field;
        self.is_stored |= other.is_stored;
    }

    pub fn is_defined(self) -> bool {
        self.is_method || self.is_stored
    }
}

#[derive(Default, PartialEq)]
struct Summary {
    /// For each function, by its [`Origin::expr`].
    gives: FxHashMap<Option<ExprId>, Gives>,
    members: FxHashMap<Name, MemberUses>,
    /// `selfdestruct` is used in a way that lets a function's call end the program.
    may_exit: bool,
}

#[salsa::tracked]
fn unit_summary<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Summary {
    let body = body(db, unit);
    let mut summary = Summary { gives: results(body), ..Summary::default() };
    let mut note = |name: &Name, uses| summary.members.entry(name.clone()).or_default().merge(uses);
    for (id, expr) in body.exprs.iter() {
        match expr {
            Expr::Field { name, .. } => {
                let (is_field, is_stored) =
                    (visible_variable(db, unit, id).is_none(), body.assignment_to(id).is_some());
                note(name, MemberUses { is_field, is_stored, is_method: false });
            }
            _ if let Some(Form::Class { methods, .. }) = Form::of(body, id) => {
                for name in methods.iter().filter_map(|&method| body.header(method)?.name.as_ref()) {
                    note(name, MemberUses { is_method: true, ..MemberUses::default() });
                }
            }
            Expr::Name(name) if name == "selfdestruct" => {
                let is_called = matches!(body.parent(id), Some(call) if matches!(body[call], Expr::Call { callee, .. } if callee == id));
                summary.may_exit |= !(is_called && unit.is_script(db));
            }
            _ => {}
        }
    }
    summary
}

fn results(body: &Body) -> FxHashMap<Option<ExprId>, Gives> {
    #[derive(Clone, Copy, Default)]
    struct Seen {
        value: bool,
        nothing: bool,
        calls: bool,
    }
    let mut results = FxHashMap::default();
    let mut inside = vec![Seen::default(); body.exprs.len()];
    for (id, expr) in body.exprs.iter() {
        let mut seen = inside[position(id)];
        match expr {
            Expr::Return(values) if values.is_empty() => seen.nothing = true,
            Expr::Return(_) => seen.value = true,
            Expr::Call { callee, .. } => {
                seen.calls |= body.name(*callee).is_none_or(|name| name != "speak" && name != "hear")
            }
            Expr::MethodCall { .. } => seen.calls = true,
            Expr::Function(function) => {
                let gives = match seen {
                    _ if body.is_damaged => Gives::Either,
                    Seen { value: false, calls, .. } => Gives::Nothing { calls },
                    Seen { nothing: false, .. } if ends_in_return(body, body.functions[*function].body) => Gives::Value,
                    _ => Gives::Either,
                };
                results.insert(Some(id).filter(|&id| id != body.root), gives);
                continue;
            }
            _ => {}
        }
        if let Some(outer) = body.parent(id).map(|parent| &mut inside[position(parent)]) {
            outer.value |= seen.value;
            outer.nothing |= seen.nothing;
            outer.calls |= seen.calls;
        }
    }
    results
}

fn ends_in_return(body: &Body, id: ExprId) -> bool {
    crate::deep(|| match &body[id] {
        Expr::Return(_) => true,
        Expr::Block(statements) => statements.last().is_some_and(|&last| ends_in_return(body, last)),
        Expr::If { branches, otherwise: Some(otherwise) } => {
            branches.iter().map(|(_, then)| then).chain([otherwise]).all(|&block| ends_in_return(body, block))
        }
        _ => false,
    })
}

#[derive(Default, PartialEq)]
struct FileSummary {
    gives: FxHashMap<UnitKey, Gives>,
    members: FxHashMap<Name, MemberUses>,
    may_exit: bool,
}

#[salsa::tracked]
fn file_summary(db: &dyn Db, file: File) -> FileSummary {
    let mut all = FileSummary::default();
    for &unit in &outline(db, file).units {
        let summary = unit_summary(db, unit);
        all.gives.extend(summary.gives.get(&None).map(|&gives| (unit.key(db).clone(), gives)));
        summary.members.iter().for_each(|(name, &uses)| all.members.entry(name.clone()).or_default().merge(uses));
        all.may_exit |= summary.may_exit;
    }
    all
}

#[salsa::tracked(returns(copy))]
fn unit_gives<'db>(db: &'db dyn Db, unit: Keyed<'db>) -> Gives {
    file_summary(db, unit.file(db)).gives.get(unit.key(db)).copied().unwrap_or(Gives::Either)
}

/// What the function at `origin` gives, as seen from `unit`.
pub fn gives<'db>(db: &'db dyn Db, unit: Unit<'db>, origin: &Origin) -> Gives {
    match origin.expr {
        None => unit_gives(db, Keyed::new(db, origin.file, origin.unit.clone())),
        Some(_) if origin.file != unit.file(db) || origin.unit != *unit.key(db) => Gives::Either,
        inner => unit_summary(db, unit).gives.get(&inner).copied().unwrap_or(Gives::Either),
    }
}

#[salsa::tracked(returns(copy))]
fn named_member<'db>(db: &'db dyn Db, named: Named<'db>) -> MemberUses {
    let mut all = MemberUses::default();
    let files = with_imports(db, named.file(db));
    files.filter_map(|file| file_summary(db, file).members.get(named.name(db))).for_each(|&uses| all.merge(uses));
    all
}

/// How `file` and its imports use `name` after a dot.
pub(super) fn member_uses(db: &dyn Db, file: File, name: &Name) -> MemberUses {
    named_member(db, Named::new(db, file, name.clone()))
}

/// The fields and methods that `file` and its imports define, sorted.
#[salsa::tracked]
pub(super) fn member_names(db: &dyn Db, file: File) -> Vec<Name> {
    let members = with_imports(db, file).flat_map(|file| &file_summary(db, file).members);
    let mut names: Vec<_> = members.filter(|(_, uses)| uses.is_defined()).map(|(name, _)| name.clone()).collect();
    names.sort();
    names
}

/// Whether a call of a function of `file` or its imports may end the program.
#[salsa::tracked(returns(copy))]
pub(super) fn may_exit(db: &dyn Db, file: File) -> bool {
    with_imports(db, file).any(|file| file_summary(db, file).may_exit)
}

/// While a `no` is missing, the scopes may not be the writer's. These are then the names that any of them binds.
#[salsa::tracked]
pub(super) fn bound_in_doubt(db: &dyn Db, file: File) -> FxHashSet<Name> {
    let lacks_no = parse(db, file).errors.iter().any(|error| error.code == Code::SyntaxMissingNo);
    let units = outline(db, file).units.iter().filter(|_| lacks_no);
    units.flat_map(|&unit| body(db, unit).scopes.variables.values()).map(|variable| variable.name.clone()).collect()
}

/// Whether the file has a syntax error.
#[salsa::tracked(returns(copy))]
pub(super) fn is_refused(db: &dyn Db, file: File) -> bool {
    !parse(db, file).errors.is_empty()
}
