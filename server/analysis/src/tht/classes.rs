//! The types of classes and their instances, and the members that a program gives to those and to modules.

use std::sync::Arc;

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

pub(super) fn declared_members(db: &dyn Db, ty: &Ty) -> Vec<Member> {
    match &ty.detail {
        Detail::Instance(class) => class_members(db, class.origin.file, class.origin.unit != UnitKey::Script),
        &Detail::Module(file) => {
            module_variables(db, file).filter(|member| member.name().starts_with(char::is_uppercase)).collect()
        }
        _ => Vec::new(),
    }
}

fn declared(name: &Name, file: File, unit: &UnitKey, at: ExprId, value: ExprId) -> Member {
    let origin = |expr| Origin { file, unit: unit.clone(), expr: Some(expr) };
    Member::Declared { name: name.clone(), ty: Ty::pending(Pending::At(origin(value))), origin: origin(at) }
}

fn class_members(db: &dyn Db, file: File, sees_private: bool) -> Vec<Member> {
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
    found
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
        Expr::Literal(Literal::String(name)) => class_members(db, file, true).into_iter().find(|it| it.name() == name),
        Expr::Field { receiver, name } if is_this_module(body, *receiver) => {
            module_variables(db, file).find(|it| it.name() == name)
        }
        // A field may be read through its getter.
        Expr::Field { receiver, name } => {
            let members = crate::dynamic::members(db, &super::Tht, infer(db, unit).ty(*receiver));
            let is_getter =
                |it: &Member| it.name().strip_prefix("get").is_some_and(|rest| rest.eq_ignore_ascii_case(name));
            members.into_iter().filter(|member| matches!(member, Member::Declared { .. })).find(is_getter)
        }
        Expr::MethodCall { name, .. } => class_members(db, file, true).into_iter().find(|it| it.name() == name),
        _ => None,
    }
}
