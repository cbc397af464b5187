//! Classes as types, and their members.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::{Language, TextRange};

use super::imports::with_imports;
use super::summary::top_level;
use super::{Form, Nnp, RECEIVER};
use crate::dynamic::{Callable, Context, Detail, Kinds, Member, Origin, Pending, Ty};
use crate::hir::{Body, Expr, ExprId, FunctionId, Header, Name};
use crate::symbols::{Entry, EntryKind, Location};
use crate::{Db, File, FrontEnd, Unit, UnitKey, body, outline};

/// The function that `id` makes, with only the parameters that a call writes.
pub(super) fn callable_at(body: &Body, file: File, unit: &UnitKey, id: ExprId) -> Option<Callable> {
    let mut header = body.header(id)?.clone();
    if header.params.first().is_some_and(|first| first.is_receiver) {
        header = Arc::new(Header { params: header.params[1..].to_vec(), ..Header::clone(&header) });
    }
    let origin = match body[id] {
        Expr::Unit(site) => Origin { file, unit: body.sites[site].key.clone(), expr: None },
        _ => Origin { file, unit: unit.clone(), expr: Some(id).filter(|&id| id != body.root) },
    };
    Some(Callable { header, origin })
}

/// The constructor whose `me` the name `id` is.
pub(super) fn constructor_of(body: &Body, id: ExprId) -> Option<FunctionId> {
    let me = &body.scopes[body.scopes.reference(id)?.only()?];
    me.function.filter(|&function| me.name == RECEIVER && body.functions[function].header.is_constructor())
}

/// A class is known by its constructor.
pub(super) fn class_type(constructor: Callable) -> Ty {
    Ty::of(Kinds::TYPE).with(Detail::Function(constructor.into()))
}

/// The methods of a class. `own` is the unit that asks, which holds the class if that is inside a function.
fn methods<'db>(db: &'db dyn Db, own: Option<Unit<'db>>, class: &Callable) -> Cow<'db, [Callable]> {
    let Origin { file, unit: key, expr } = &class.origin;
    let found = || match (expr, key) {
        (None, UnitKey::Function { owner, .. }) => {
            Some(top_level(db, *file, owner.as_ref()?)?.methods.as_slice().into())
        }
        _ => {
            let own = own.filter(|own| own.file(db) == *file && own.key(db) == key);
            let body = body(db, own.or_else(|| outline(db, *file).find(key))?);
            let Form::Class { methods, .. } = Form::of(body, body.parent((*expr)?)?)? else { return None };
            Some(methods.iter().filter_map(|&method| callable_at(body, *file, key, method)).collect())
        }
    };
    found().unwrap_or_default()
}

/// The class of which `id` is certainly an instance.
pub(super) fn class_of<'a>(context: &'a Context, id: ExprId) -> Option<&'a Callable> {
    match &context.ty(id).detail {
        Detail::Instance(class) if context.ty(id).is(Kinds::INSTANCE) => Some(class),
        _ => None,
    }
}

/// The method `name` of the class of which `receiver` is certainly an instance.
pub(super) fn method_of(context: &Context, receiver: ExprId, name: &str) -> Option<Callable> {
    let methods = methods(context.db, Some(context.unit), class_of(context, receiver)?);
    methods.iter().find(|method| method.header.name.as_deref() == Some(name)).cloned()
}

fn as_member(method: Callable) -> Option<Member> {
    let (name, origin) = (method.header.name.clone()?, method.origin.clone());
    Some(Member::Declared { name, origin, ty: Ty::of(Kinds::FUNCTION).with(Detail::Function(method.into())) })
}

/// The fields that a constructor or method gives to `me`.
fn fields(db: &dyn Db, function: &Callable) -> Vec<Member> {
    let Some((unit, root)) = function.origin.find(db) else { return Vec::new() };
    let (body, mut found) = (body(db, unit), Vec::new());
    body.any_inside(root, |id| {
        if let Expr::Field { receiver, name } = &body[id]
            && body.name(*receiver).is_some_and(|name| name == RECEIVER)
            && let Some(value) = body.value_given_to(id)
        {
            let origin = |id| Origin { expr: Some(id), ..function.origin.clone() };
            let ty = Ty::pending(Pending::At(origin(value)));
            found.push(Member::Declared { name: name.clone(), ty, origin: origin(id) });
        }
        false
    });
    // The search went from the last statement to the first.
    found.reverse();
    found
}

/// The fields, and then the methods, of an instance.
pub(super) fn members(db: &dyn Db, ty: &Ty) -> Vec<Member> {
    let Detail::Instance(class) = &ty.detail else { return Vec::new() };
    let class = catalogue(db, class.origin.file).classes.get(&class.origin);
    class.into_iter().flat_map(|members| members.values().cloned()).collect()
}

pub(super) fn member(db: &dyn Db, ty: &Ty, name: &str) -> Option<Member> {
    let Detail::Instance(class) = &ty.detail else { return None };
    catalogue(db, class.origin.file).classes.get(&class.origin)?.get(name).cloned()
}

/// The members of a file's classes, for the editor. Of several with one name, each table has the first.
#[derive(Default)]
struct Catalogue {
    /// By each class's constructor.
    classes: FxHashMap<Origin, IndexMap<Name, Member, FxBuildHasher>>,
    fields: FxHashMap<Name, Member>,
    methods: FxHashMap<Name, Member>,
}

#[salsa::tracked(no_eq)]
fn catalogue(db: &dyn Db, file: File) -> Catalogue {
    let mut all = Catalogue::default();
    for class in own_classes(db, file) {
        let Some((constructor, methods)) = class.split_first() else { continue };
        let own = all.classes.entry(constructor.origin.clone()).or_default();
        let fields = class.iter().flat_map(|function| fields(db, function)).map(|field| (field, true));
        for (member, is_field) in fields.chain(methods.iter().cloned().filter_map(as_member).map(|it| (it, false))) {
            let by_name = if is_field { &mut all.fields } else { &mut all.methods };
            by_name.entry(member.name().into()).or_insert_with(|| member.clone());
            own.entry(member.name().into()).or_insert(member);
        }
    }
    all
}

/// The constructor and the methods of each class in `file`.
fn own_classes(db: &dyn Db, file: File) -> impl Iterator<Item = Vec<Callable>> {
    outline(db, file).units.iter().flat_map(move |&unit| {
        let body = body(db, unit);
        body.exprs.iter().filter_map(move |(id, _)| {
            let Form::Class { constructor, methods, .. } = Form::of(body, id)? else { return None };
            Some(
                [constructor]
                    .iter()
                    .chain(methods)
                    .filter_map(|&id| callable_at(body, unit.file(db), unit.key(db), id))
                    .collect(),
            )
        })
    })
}

/// The method that `id` declares. For an access whose receiver is unknown, the likeliest member of that name.
pub(super) fn member_at<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<Member> {
    let (file, body) = (unit.file(db), body(db, unit));
    let (Expr::Field { name, .. } | Expr::MethodCall { name, .. }) = &body[id] else {
        return as_member(callable_at(body, file, unit.key(db), id)?);
    };
    let method = || with_imports(db, file).find_map(|file| catalogue(db, file).methods.get(name).cloned());
    let field = || with_imports(db, file).find_map(|file| catalogue(db, file).fields.get(name).cloned());
    match body[id] {
        Expr::Field { .. } => field().or_else(method),
        _ => method().or_else(field).or_else(|| builtin_methods(name).next().map(Member::Builtin)),
    }
}

/// The built-in methods called `name`, of any datatype.
pub(super) fn builtin_methods(name: &str) -> impl Iterator<Item = &'static crate::library::Builtin> {
    Nnp.library().builtins.iter().filter(move |builtin| builtin.name == name && !builtin.owner.is_empty())
}

/// The name of the method that the function `id` is, with its range. An operator is no name.
pub(super) fn declared_method(body: &Body, id: ExprId) -> Option<(&Name, TextRange)> {
    let header = body.header(id).filter(|header| header.params.first().is_some_and(|first| first.is_receiver))?;
    let name = header.name.as_ref().filter(|name| !header.is_constructor() && Language::Nnp.is_name(name))?;
    Some((name, body.focus(id)))
}

/// The methods of all the classes in `file` and its imports, for completing after a value of unknown type.
pub fn method_entries(db: &dyn Db, file: File) -> Vec<Entry> {
    let entry = |method: Callable| {
        let (unit, id) = method.origin.find(db)?;
        let (name, range) = declared_method(body(db, unit), id)?;
        Some(Entry {
            params: Some(method.header.params.iter().map(Into::into).collect()),
            declaration: Some(Location::in_unit(db, unit, range)),
            ..Entry::new(name.clone(), EntryKind::Method, method.header.text.clone())
        })
    };
    let classes = with_imports(db, file).flat_map(|file| own_classes(db, file));
    classes.flat_map(|class| class.into_iter().skip(1)).filter_map(entry).collect()
}
