//! Python, as a child process that runs `bridge.py`. That file gives the protocol.

use serde_json::{Value as Json, json};

use super::capabilities::{Capability, held};
use super::text;
use crate::capa::classes;
use crate::capa::print::describe;
use crate::capa::program::Program;
use crate::fault::{Fault, Result};
use crate::heap::{Items, Object, Table};
use crate::host::{Process, Stream};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

/// How deep a value may nest and still cross. It also ends a list that holds itself.
const DEEPEST: usize = 40;

pub struct Python(Box<dyn Process>);

/// An object that stays in Python, by its number there.
struct Handle(u64);

impl Object for Handle {}

pub(super) const NATIVES: Natives = &[
    ("py_import", |vm, arguments| {
        held!(vm, arguments, Capability::Unsafe => text(vm, arguments[1])?);
        ask(vm, "import", &arguments[1..])
    }),
    ("py_invoke", |vm, arguments| held!(vm, arguments, Capability::Unsafe => ask(vm, "invoke", &arguments[1..]))),
];

pub fn is_handle(vm: &Vm, value: Value) -> bool {
    vm.heap.get::<Handle>(value).is_some()
}

pub fn attribute(vm: &mut Vm, object: Value, name: Value) -> Result<Value> {
    ask(vm, "attribute", &[object, name])
}

pub fn set_attribute(vm: &mut Vm, object: Value, name: Value, value: Value) -> Result<()> {
    ask(vm, "set_attribute", &[object, name, value]).map(|_| ())
}

pub fn item(vm: &mut Vm, object: Value, index: Value) -> Result<Value> {
    ask(vm, "item", &[object, index])
}

pub fn items(vm: &mut Vm, object: Value) -> Result<Value> {
    ask(vm, "items", &[object])
}

/// Calls the first argument with the others.
pub fn call(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    ask(vm, "call", arguments)
}

pub fn text_of(vm: &mut Vm, object: Value) -> Result<String> {
    let shown = ask(vm, "text", &[object])?;
    text(vm, shown).map(str::to_owned)
}

/// The commands that may be Python 3. On Windows, the last two are often stubs that only advertise the store.
const COMMANDS: [&str; 3] = if cfg!(windows) { ["py", "python", "python3"] } else { ["python3", "python", "py"] };

/// The bridge's first line, which shows that the command really is Python 3.
const GREETING: &str = "ready";

fn start(vm: &mut Vm) -> Result<Python> {
    let system = vm.host.system("Python")?;
    let chosen = system.variable("TOYLS_PYTHON").filter(|chosen| !chosen.is_empty());
    let mut failures = Vec::new();
    for command in chosen.as_deref().map_or(COMMANDS.to_vec(), |chosen| vec![chosen]) {
        let greeted = system.start(command, &["-c", include_str!("bridge.py")]).and_then(|mut process| {
            let line = process.receive()?;
            Ok(line.is_some_and(|line| line == GREETING).then_some(process))
        });
        failures.push(match greeted {
            Ok(Some(process)) => return Ok(Python(process)),
            Ok(None) => format!("`{command}` is not a working Python 3"),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => format!("there is no `{command}`"),
            Err(error) => format!("`{command}` can't be started: {error}"),
        });
    }
    vm.check_stop()?;
    Err(Fault::new(format!("this needs Python, but {}", failures.join("; ")))
        .with_help("install Python 3, or set TOYLS_PYTHON to its path"))
}

fn ask(vm: &mut Vm, action: &str, operands: &[Value]) -> Result<Value> {
    let operands = operands.iter().map(|&operand| encode(vm, operand, 0)).collect::<Result<Vec<_>>>()?;
    let mut python = vm.state::<Program>().python.take().map_or_else(|| start(vm), Ok)?;
    let line = python.0.send(&json!([action, operands]).to_string()).and_then(|()| python.0.receive());
    vm.state::<Program>().python = Some(python);
    vm.check_stop()?;
    let answer: Option<Json> = line.ok().flatten().and_then(|line| serde_json::from_str(&line).ok());
    let answer = answer.ok_or_else(|| Fault::new("Python ended without an answer"))?;
    for (key, stream) in [("output", Stream::Output), ("errors", Stream::Error)] {
        if let Some(printed) = answer[key].as_str().filter(|printed| !printed.is_empty()) {
            vm.write_to(stream, printed)?;
        }
    }
    match (answer["exception"].as_str(), answer["exit"].as_i64()) {
        (Some(exception), _) => Err(Fault::new(format!("Python raised {exception}"))),
        (_, Some(status)) => Err(Fault::of(crate::fault::Cause::Exit(status as i32), "")),
        _ => Ok(decode(vm, &answer["value"])),
    }
}

fn encode(vm: &mut Vm, value: Value, depth: usize) -> Result<Json> {
    if depth > DEEPEST {
        return Err(Fault::new(format!("this is nested too deep to pass to Python; the limit is {DEEPEST} levels")));
    }
    vm.spend(1)?;
    let all = |vm: &mut Vm, parts: Vec<Value>| {
        parts.into_iter().map(|part| encode(vm, part, depth + 1)).collect::<Result<Vec<_>>>()
    };
    Ok(match value {
        Value::Nil => Json::Null,
        Value::Bool(truth) => json!(truth),
        Value::Int(number) => json!(number),
        Value::Float(number) => json!({"float": analysis::capa::float_text(number)}),
        Value::Text(text) => json!(vm.heap.texts[text].as_str()),
        Value::List(list) => json!(all(vm, vm.heap.lists[list].items.to_vec())?),
        Value::Map(map) => {
            json!({"map": all(vm, vm.heap.maps[map].iter().flat_map(|entry| [entry.key, entry.value]).collect())?})
        }
        Value::Record(tuple) if classes::is_tuple(vm, value) => {
            json!({"tuple": all(vm, vm.heap.records[tuple].fields().collect())?})
        }
        _ => match vm.heap.get::<Handle>(value) {
            Some(handle) => json!({"handle": handle.0}),
            None => return Err(Fault::new(format!("{} can't be passed to Python", describe(vm, value)))),
        },
    })
}

fn decode(vm: &mut Vm, json: &Json) -> Value {
    let all = |vm: &mut Vm, parts: &Json| {
        parts.as_array().into_iter().flatten().map(|part| decode(vm, part)).collect::<Items>()
    };
    match json {
        &Json::Bool(truth) => Value::Bool(truth),
        Json::Number(number) => number.as_i64().map_or(Value::Nil, Value::Int),
        Json::String(text) => vm.heap.text(text.as_str()),
        Json::Array(_) => {
            let items = all(vm, json);
            Value::List(vm.heap.list(items))
        }
        _ if let Some(number) = json["float"].as_str() => number.parse().map_or(Value::Nil, Value::Float),
        _ if let Some(number) = json["handle"].as_u64() => vm.heap.object(Handle(number)),
        _ if json["map"].is_array() => {
            let (parts, map) = (all(vm, &json["map"]), vm.heap.map(Table::default()));
            parts.chunks_exact(2).for_each(|entry| vm.heap.insert(map, entry[0], entry[1]));
            Value::Map(map)
        }
        _ => match all(vm, &json["tuple"]) {
            items if items.is_empty() => Value::Nil,
            items => {
                let class = classes::tuple(vm, items.len());
                classes::record(vm, class, &items)
            }
        },
    }
}
