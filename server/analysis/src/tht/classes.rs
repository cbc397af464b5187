//! The types of classes and their instances, and the members that a program gives to those and to modules.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::{class_in, interface, is_this_module};
use crate::dynamic::{Callable, Context, Detail, Kinds, Member, Origin, Pending, Ty, infer};
use crate::hir::{Expr, ExprId, Header, Literal, Name, ParamHeader};
use crate::{Db, File, Unit, UnitKey, body, outline, script};

/// The origin's unit is the method from which the class is seen, or the script for a view from outside.
fn callable(file: File, name: &Name, seen_from: UnitKey) -> Arc<Callable> {
    let values = ParamHeader { name: "$fields".into(), is_optional: true, ..ParamHeader::default() };
    let header =
        Header { name: Some(name.clone()), params: vec![values], text: format!("class {name}"), ..Header::default() };
    Arc::new(Callable { header: header.into(), origin: Origin { file, unit: seen_from, expr: None } })
}

pub(super) fn class(file: File, name: &Name) -> Ty {
    Ty::of(Kinds::TYPE).with(Detail::Function(callable(file, name, UnitKey::Script)))
}

/// What calling the module of `file` gives. An `onCreateObject` may give anything, so it is only a hint.
pub(super) fn instance(db: &dyn Db, file: File) -> Ty {
    let Some(name) = &interface(db, file).class else { return Ty::UNKNOWN };
    Ty::of(Kinds::INSTANCE).with(Detail::Instance(callable(file, name, UnitKey::Script))).hint()
}

/// The type of the hidden parameter at `binding`.
pub(super) fn receiver(context: &Context, binding: ExprId) -> Ty {
    let body = context.body;
    let holder = body.ancestors(binding).nth(2).map(|(holder, _)| holder);
    match (holder.filter(|&holder| matches!(body[holder], Expr::Map(_))), context.unit.key(context.db)) {
        (Some(map), _) => context.ty(map).hint(),
        (None, key @ UnitKey::Function { owner: Some(class), .. }) => {
            Ty::of(Kinds::INSTANCE).with(Detail::Instance(callable(context.file, class, key.clone()))).hint()
        }
        _ => Ty::UNKNOWN,
    }
}

/// The members of a class or a module, in order.
#[derive(Default, PartialEq)]
struct Members {
    all: Vec<Member>,
    /// The position of the first of each name.
    first: FxHashMap<Name, usize>,
    /// The same for each `getName`, by `name` in lower case.
    getters: FxHashMap<String, usize>,
}

impl Members {
    fn of(all: Vec<Member>) -> Members {
        let positions = || all.iter().map(Member::name).enumerate().rev();
        let first = positions().map(|(position, name)| (name.into(), position)).collect();
        let getter = |(position, name): (usize, &str)| Some((name.strip_prefix("get")?.to_ascii_lowercase(), position));
        Members { first, getters: positions().filter_map(getter).collect(), all }
    }

    fn named(&self, name: &str) -> Option<Member> {
        self.first.get(name).map(|&position| self.all[position].clone())
    }

    fn getter_of(&self, field: &str) -> Option<Member> {
        self.getters.get(&field.to_ascii_lowercase()).map(|&position| self.all[position].clone())
    }
}

fn members_of<'db>(db: &'db dyn Db, ty: &Ty) -> Option<&'db Members> {
    match &ty.detail {
        Detail::Instance(class) => Some(class_members(db, class.origin.file, class.origin.unit != UnitKey::Script)),
        &Detail::Module(file) => Some(module_members(db, file, false)),
        _ => None,
    }
}

pub(super) fn declared_members(db: &dyn Db, ty: &Ty) -> Vec<Member> {
    members_of(db, ty).map(|members| members.all.clone()).unwrap_or_default()
}

pub(super) fn declared_member(db: &dyn Db, ty: &Ty, name: &str) -> Option<Member> {
    members_of(db, ty)?.named(name)
}

fn declared(name: &Name, file: File, unit: &UnitKey, at: ExprId, value: ExprId) -> Member {
    let origin = |expr| Origin { file, unit: unit.clone(), expr: Some(expr) };
    Member::Declared { name: name.clone(), ty: Ty::pending(Pending::At(origin(value))), origin: origin(at) }
}

#[salsa::tracked]
fn class_members(db: &dyn Db, file: File, sees_private: bool) -> Members {
    let script = body(db, script(db, file));
    let mut found = Vec::new();
    for member in class_in(script).into_iter().flat_map(|(_, members)| members.each(script)) {
        let Expr::Unit(site) = script[member.function] else { continue };
        let site = &script.sites[site];
        if !sees_private && !site.header.is_public {
            continue;
        }
        if let Some((name, at)) = member.name {
            found.push(declared(name, file, &UnitKey::Script, at, member.function));
        } else if let Some(fields) = outline(db, file).find(&site.key).map(|unit| body(db, unit)) {
            let outermost = fields
                .exprs
                .values()
                .rev()
                .find_map(|expr| if let Expr::Map(entries) = expr { Some(entries) } else { None });
            found.extend(outermost.into_iter().flatten().filter_map(|&(key, value)| match fields.literal(key)? {
                Literal::String(name) => Some(declared(name, file, &site.key, key, value)),
                _ => None,
            }));
        }
    }
    Members::of(found)
}

/// A module's variables. Only its constants, which start with a capital, are public.
#[salsa::tracked]
fn module_members(db: &dyn Db, file: File, sees_private: bool) -> Members {
    let is_seen = |member: &Member| sees_private || member.name().starts_with(char::is_uppercase);
    Members::of(module_variables(db, file).filter(is_seen).collect())
}

/// Each place where the file sets a module variable or constant.
pub fn module_variables(db: &dyn Db, file: File) -> impl Iterator<Item = Member> {
    outline(db, file).units.iter().flat_map(move |&unit| {
        let body = body(db, unit);
        body.exprs.iter().filter_map(move |(id, expr)| match expr {
            Expr::Field { receiver, name } if is_this_module(body, *receiver) => {
                Some(declared(name, file, unit.key(db), id, body.value_given_to(id)?))
            }
            _ => None,
        })
    })
}

/// The method whose name stands at `id`, or the module variable that `id` reads.
pub(super) fn member_named_at<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<Member> {
    let (file, body) = (unit.file(db), body(db, unit));
    match &body[id] {
        Expr::Literal(Literal::String(name)) | Expr::MethodCall { name, .. } => {
            class_members(db, file, true).named(name)
        }
        Expr::Field { receiver, name } if is_this_module(body, *receiver) => module_members(db, file, true).named(name),
        // A field may be read through its getter.
        Expr::Field { receiver, name } => {
            let ty = crate::dynamic::settle(db, &super::Tht, infer(db, unit).ty(*receiver));
            members_of(db, &ty)?.getter_of(name)
        }
        _ => None,
    }
}
