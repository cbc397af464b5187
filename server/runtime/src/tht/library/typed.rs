//! Typed strings, which keep their values apart from their text until they are rendered, and then escape them.

use syntax::tht::STRING_TYPES;

use super::strings::{fill_values, filled};
use super::{dates, new_list, new_text, text};
use crate::fault::{Fault, Result};
use crate::heap::{MAX_DATA_DEPTH, Object, too_deep};
use crate::semantics::Natives;
use crate::tht::access::needs_server;
use crate::tht::templates::escaped;
use crate::tht::values::{self, describe};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.xDangerToType", |vm, arguments| literal(vm, &[arguments[1], arguments[0]])),
    ("string.toUrl", |vm, this| Ok(new(vm, "url", this[0]))),
    ("typeString.fill", |vm, arguments| {
        let values = fill_values(vm, &arguments[1..]).and_then(|values| values::deep_copy(vm, values))?;
        vm.heap.get_mut::<TypedString>(arguments[0]).ok_or_else(Fault::arguments)?.values = Some(values);
        Ok(arguments[0])
    }),
    ("typeString.append", append),
    ("typeString.renderString", |vm, this| rendered(vm, this[0]).and_then(|text| new_text(vm, text))),
    ("typeString.rawString", |vm, this| Ok(own(vm, this[0])?.text)),
    ("typeString.params", |vm, this| match own(vm, this[0])?.values {
        Some(values) => values::deep_copy(vm, values),
        None => new_list(vm, Vec::new()),
    }),
    ("typeString.stringType", |vm, this| Ok(vm.intern(own(vm, this[0])?.kind))),
];

/// What it refers to is its own, and never changes. So copying one takes no time, and none can contain itself.
#[derive(Clone, Copy)]
pub struct TypedString {
    pub kind: &'static str,
    text: Value,
    /// The list or map from `fill`.
    values: Option<Value>,
    /// The last [`Appended`].
    appended: Option<Value>,
}

impl Object for TypedString {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend([Some(self.text), self.values, self.appended].into_iter().flatten());
    }
}

/// A part that was appended, with the one before it.
#[derive(Clone, Copy)]
struct Appended {
    part: TypedString,
    earlier: Option<Value>,
}

impl Object for Appended {
    fn trace(&self, reached: &mut Vec<Value>) {
        self.part.trace(reached);
        reached.extend(self.earlier);
    }
}

fn own(vm: &Vm, value: Value) -> Result<TypedString> {
    vm.heap.get(value).copied().ok_or_else(Fault::arguments)
}

pub fn known_kind(name: &str) -> Option<&'static str> {
    STRING_TYPES.iter().copied().find(|&kind| kind == name)
}

pub fn new(vm: &mut Vm, kind: &'static str, text: Value) -> Value {
    crate::tht::copies::Hazard::Object.note(vm);
    vm.heap.object(TypedString { kind, text, values: None, appended: None })
}

/// Makes a typed string, or a date, of its prefix and its text.
pub fn literal(vm: &mut Vm, parts: &[Value]) -> Result<Value> {
    let prefix = text(vm, parts[0])?;
    match known_kind(&prefix).ok_or_else(|| Fault::new(format!("`{prefix}` is no type of string")))? {
        "date" => dates::create(vm, &parts[1..]),
        kind => Ok(new(vm, kind, parts[1])),
    }
}

/// `left` with `right` appended, if they are typed strings of one type.
fn with_part(vm: &mut Vm, left: Value, right: Value) -> Option<TypedString> {
    let (left, part) = own(vm, left).ok().zip(own(vm, right).ok()).filter(|(left, right)| left.kind == right.kind)?;
    Some(TypedString { appended: Some(vm.heap.object(Appended { part, earlier: left.appended })), ..left })
}

/// `~`.
pub fn joined(vm: &mut Vm, left: Value, right: Value) -> Option<Value> {
    with_part(vm, left, right).map(|joined| vm.heap.object(joined))
}

fn append(vm: &mut Vm, both: &[Value]) -> Result<Value> {
    let Some(longer) = with_part(vm, both[0], both[1]) else {
        return Err(match own(vm, both[0])?.kind {
            "file" => needs_server("`file.append`"),
            kind => Fault::new(format!(
                "only a string of type `{kind}` can be appended, but this is {}",
                describe(vm, both[1])
            )),
        });
    };
    vm.heap.get_mut(both[0]).into_iter().for_each(|this| *this = longer);
    Ok(both[0])
}

pub fn rendered(vm: &mut Vm, value: Value) -> Result<String> {
    rendered_at(vm, value, 0)
}

/// `depth` counts the typed strings that it is a value of.
pub fn rendered_at(vm: &mut Vm, value: Value, depth: usize) -> Result<String> {
    if depth > MAX_DATA_DEPTH {
        return Err(too_deep("render"));
    }
    let (mut pending, mut result) = (vec![own(vm, value)?], String::new());
    while let Some(TypedString { kind, text: template, values, appended }) = pending.pop() {
        let parts = std::iter::successors(appended.and_then(|last| vm.heap.get::<Appended>(last)), |it| {
            vm.heap.get(it.earlier?)
        });
        pending.extend(parts.map(|appended| appended.part));
        match values.filter(|&values| kind != "sql" && values::truth(&vm.heap, values)) {
            Some(values) => {
                let template = text(vm, template)?.into_owned();
                result +=
                    &analysis::deep(|| filled(vm, &template, values, &|vm, value| escaped(vm, kind, value, depth)))?;
            }
            None => result += &text(vm, template)?,
        }
        vm.heap.check_room(result.len(), 1)?;
        vm.spend(1)?;
    }
    Ok(result)
}
