//! The bare functions, the methods of every value, reflection on instances and modules, and results.

use analysis::dynamic::Kinds;
use analysis::hir::Name;
use analysis::tht::{REGEX_VALUE, TYPE_STRING};

use super::{entries, items, map, new_map, new_text, new_texts, not_null, text, text_or};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::modules::{self, Module};
use crate::tht::print::{excerpt, printed};
use crate::tht::values::{self, CaughtError, Outcome, describe};
use crate::tht::{access, classes};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("print", print),
    ("die", |vm, arguments| Err(Fault::new(text(vm, arguments[0])?))),
    ("load", modules::load),
    ("any.type", |vm, value| Ok(vm.intern(values::type_name(&vm.heap, value[0])))),
    ("any.isString", |vm, value| is(vm, value, Kinds::STRING)),
    ("any.isNumber", |vm, value| is(vm, value, Kinds::NUMBER)),
    ("any.isList", |vm, value| is(vm, value, Kinds::LIST)),
    ("any.isMap", |vm, value| is(vm, value, Kinds::MAP)),
    ("any.isFunction", |vm, value| is(vm, value, Kinds::FUNCTION)),
    ("any.isRegex", |vm, value| is(vm, value, REGEX_VALUE)),
    ("any.isTypeString", |vm, value| is(vm, value, TYPE_STRING)),
    ("any.equals", |vm, both| values::equal(vm, both[0], both[1]).map(Value::Bool)),
    ("any.toBoolean", truth),
    ("any.isTruthy", truth),
    ("any.toString", |vm, value| printed(vm, value[0]).and_then(|text| new_text(vm, text))),
    ("any.zClassName", |vm, value| new_text(vm, values::class_name(vm, value[0]))),
    ("boolean.toNumber", |_, value| Ok(Value::Int((value[0] == Value::Bool(true)).into()))),
    ("null.toNumber", |_, _| Ok(Value::Int(0))),
    ("error.message", |vm, error| {
        new_text(vm, vm.heap.get::<CaughtError>(error[0]).ok_or_else(Fault::arguments)?.0.clone())
    }),
    ("object.zHasMethod", |vm, arguments| {
        let name = name(vm, arguments[1])?;
        Ok(Value::Bool(methods(vm, arguments[0]).contains(&name)))
    }),
    ("object.zHasField", |vm, arguments| Ok(Value::Bool(field(vm, arguments)?.is_some()))),
    ("object.zGetField", |vm, arguments| field(vm, arguments)?.ok_or_else(|| no_field(vm, arguments[0], arguments[1]))),
    ("object.zCallMethod", |vm, arguments| {
        let (name, given) =
            (name(vm, arguments[1])?, arguments.get(2).map_or(Ok(Vec::new()), |&list| items(vm, list))?);
        access::call_method(vm, arguments[0], name.trim_start_matches('@'), &given)
    }),
    ("object.zGetFields", |vm, object| {
        let fields = fields(vm, object[0]);
        Ok(new_map(vm, fields))
    }),
    ("object.zGetMethods", |vm, object| {
        let mut names = methods(vm, object[0]);
        names.sort_unstable();
        new_texts(vm, names)
    }),
    ("object.zSetField", |vm, arguments| set_field(vm, arguments[0], arguments[1], not_null(arguments[2])?)),
    ("object.zSetFields", |vm, arguments| {
        map(arguments[1])?;
        entries(vm, arguments[1])
            .into_iter()
            .try_fold(arguments[0], |object, (key, value)| set_field(vm, object, key, value))
    }),
    ("object.zClone", |vm, object| {
        let Value::Record(record) = object[0] else { return Err(Fault::new("a module can't be cloned")) };
        let (class, fields) = (vm.heap.records[record].class(), vm.heap.records[record].fields().collect::<Vec<_>>());
        Ok(Value::Record(vm.heap.record(class, &fields)))
    }),
    ("Result.ok", |vm, value| {
        if let Value::List(_) | Value::Map(_) = value[0] {
            crate::tht::copies::Hazard::Object.note(vm);
        }
        Ok(vm.heap.object(Outcome { is_ok: true, value: not_null(value[0])? }))
    }),
    ("Result.fail", |vm, code| {
        let code = text_or(vm, code.first(), "general")?.into_owned();
        let value = new_text(vm, code)?;
        Ok(vm.heap.object(Outcome { is_ok: false, value }))
    }),
    ("result.isOk", |vm, result| Ok(Value::Bool(outcome(vm, result)?.is_ok))),
    ("result.get", |vm, arguments| match (outcome(vm, arguments)?, arguments.get(1)) {
        (Outcome { is_ok: true, value }, _) => Ok(value),
        (_, Some(&default)) => not_null(default),
        (failure, None) => {
            Err(Fault::new(format!("this result is a failure, with the code {}", excerpt(vm, failure.value)))
                .with_help("ask `isOk()` first, or give `get` a default"))
        }
    }),
    ("result.getFailCode", |vm, result| outcome(vm, result).map(|it| if it.is_ok { Value::Int(0) } else { it.value })),
];

pub fn print(vm: &mut Vm, values: &[Value]) -> Result<Value> {
    if values.is_empty() {
        vm.write("\n")?;
    }
    for &value in values {
        let line = printed(vm, value)? + "\n";
        vm.write(&line)?;
    }
    Ok(Value::Nil)
}

fn is(vm: &Vm, value: &[Value], kinds: Kinds) -> Result<Value> {
    Ok(Value::Bool(kinds.contains(values::kinds(&vm.heap, value[0]))))
}

fn truth(vm: &mut Vm, value: &[Value]) -> Result<Value> {
    Ok(Value::Bool(values::truth(&vm.heap, value[0])))
}

fn outcome(vm: &Vm, arguments: &[Value]) -> Result<Outcome> {
    vm.heap.get(arguments[0]).copied().ok_or_else(Fault::arguments)
}

fn name(vm: &Vm, value: Value) -> Result<Name> {
    text(vm, value).map(Name::from)
}

fn methods(vm: &mut Vm, object: Value) -> Vec<Name> {
    match (object, vm.heap.get::<Module>(object)) {
        (Value::Atom(module), _) => {
            vm.library.members(vm.library.builtins[module].path).map(|it| it.name.into()).collect()
        }
        (_, Some(module)) => {
            module.functions.iter().filter(|(_, (_, is_public))| *is_public).map(|(name, _)| name.clone()).collect()
        }
        _ => classes::public_methods(vm, object),
    }
}

fn fields(vm: &mut Vm, object: Value) -> Vec<(Name, Value)> {
    if let Value::Record(_) = object { classes::public_fields(vm, object) } else { modules::variables(vm, object) }
}

fn field(vm: &mut Vm, arguments: &[Value]) -> Result<Option<Value>> {
    let wanted = name(vm, arguments[1])?;
    Ok(fields(vm, arguments[0]).into_iter().find(|(name, _)| *name == wanted).map(|(_, value)| value))
}

fn no_field(vm: &mut Vm, object: Value, name: Value) -> Fault {
    Fault::new(format!("{} has no public field {}", describe(vm, object), excerpt(vm, name)))
}

fn set_field(vm: &mut Vm, object: Value, key: Value, value: Value) -> Result<Value> {
    let name = name(vm, key)?;
    classes::public_field(vm, object, &name).ok_or_else(|| no_field(vm, object, key))?;
    classes::set_field(vm, object, &name, value).map(|()| object)
}
