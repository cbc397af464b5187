//! What the name in `r . name` is: a field if `r` holds an instance, and a variable if it holds a list or str.

use super::Form;
use super::imports::suppliers;
use super::summary::{member_uses, top_level};
use crate::dynamic::{Kinds, Ty};
use crate::hir::{Body, Expr, ExprId};
use crate::{Db, Unit, body};

/// What the text alone proves of a key. Each variable is the expression that reads it.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Field,
    Variable(ExprId),
    Either(ExprId),
}

/// The receiver of the field access `id`, and the variable that its key may be.
pub(super) fn parts(body: &Body, id: ExprId) -> Option<(ExprId, Option<ExprId>)> {
    let Expr::Field { receiver, .. } = body[id] else { return None };
    Some(match Form::of(body, receiver) {
        Some(Form::Keyed { receiver, key }) => (receiver, Some(key)),
        _ => (receiver, None),
    })
}

/// The field access whose key the name `id` is.
pub(super) fn access_with_key(body: &Body, id: ExprId) -> Option<ExprId> {
    let keyed = body.parent(id)?;
    matches!(Form::of(body, keyed), Some(Form::Keyed { key, .. }) if key == id).then(|| body.parent(keyed))?
}

/// The key of the field access `id`, if a variable of its name is visible.
pub(super) fn visible_variable<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<ExprId> {
    let (file, body) = (unit.file(db), body(db, unit));
    let key = parts(body, id)?.1?;
    let (name, scope) = (body.name(key)?, body.scopes.reference(key)?.scope);
    let is_visible = body.scopes.named(scope, name).next().is_some()
        || top_level(db, file, name).is_some()
        || suppliers(db, file, name).next().is_some();
    is_visible.then_some(key)
}

/// The key of the field access `id`, whose receiver has the type `receiver`.
pub fn key_of<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId, receiver: &Ty) -> Key {
    match visible_variable(db, unit, id) {
        Some(key) if receiver.is(Kinds::LIST | Kinds::STRING) => Key::Variable(key),
        Some(key) if !receiver.is(Kinds::INSTANCE) => Key::Either(key),
        _ => Key::Field,
    }
}

/// Like [`key_of`], but a key is taken as the variable if nothing shows that any instance has such a member.
pub(super) fn likely_key<'db>(db: &'db dyn Db, unit: Unit<'db>, id: ExprId, receiver: &Ty) -> Key {
    let is_member = |key| {
        let uses = body(db, unit).name(key).map(|name| member_uses(db, unit.file(db), name));
        uses.is_some_and(|uses| uses.is_method || uses.is_field)
    };
    match key_of(db, unit, id, receiver) {
        Key::Either(key) if !is_member(key) => Key::Variable(key),
        key => key,
    }
}
