//! Capabilities as values, and the methods of Stdio, Env, Clock and Random.
//!
//! A capability never changes what it allows. An attenuator makes a new one, which allows no more.

use std::path::PathBuf;
use std::time::Duration;

use super::database::Reach;
use super::globals::{failure, text_success};
use super::serve::Server;
use super::{float, int, list_of, sequences, text};
use crate::capa::classes::option;
use crate::capa::program::Program;
use crate::fault::{Fault, Result};
use crate::heap::Object;
use crate::host::Stream;
use crate::random::Random;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

/// The names that are allowed; none if all are.
#[derive(Clone, Default)]
pub struct Allowed(Option<Vec<String>>);

impl Allowed {
    pub fn has(&self, name: &str) -> bool {
        self.any(|allowed| allowed == name)
    }

    pub fn any(&self, covers: impl Fn(&str) -> bool) -> bool {
        self.0.as_ref().is_none_or(|names| names.iter().any(|name| covers(name)))
    }

    pub fn narrowed<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Allowed {
        Allowed(Some(names.into_iter().filter(|name| self.has(name)).map(str::to_owned).collect()))
    }
}

pub enum Capability {
    Stdio,
    /// A path must be under every one of these, which are absolute and hold no links.
    Fs(Vec<PathBuf>),
    Env(Allowed),
    /// The time from which it is allowed.
    Clock(f64),
    Random(Random),
    Net(Allowed),
    Unsafe,
    Db(Reach),
    Proc(Allowed),
    Serve(Server),
}

impl Object for Capability {
    fn bytes(&self) -> usize {
        match self {
            Capability::Fs(prefixes) => prefixes.iter().map(|prefix| size_of::<PathBuf>() + prefix.capacity()).sum(),
            Capability::Env(Allowed(Some(names))) | Capability::Serve(Server { rules: names, .. }) => {
                names.iter().map(|name| size_of::<String>() + name.len()).sum()
            }
            _ => 0,
        }
    }
}

impl Capability {
    pub fn unrestricted(vm: &mut Vm, name: &str) -> Option<Capability> {
        Some(match name {
            "Stdio" => Capability::Stdio,
            "Fs" => Capability::Fs(Vec::new()),
            "Env" => Capability::Env(Allowed::default()),
            "Clock" => Capability::Clock(f64::NEG_INFINITY),
            "Random" => Capability::Random(Random(vm.host.entropy())),
            "Net" => Capability::Net(Allowed::default()),
            "Unsafe" => Capability::Unsafe,
            "Db" => Capability::Db(Reach::All),
            "Proc" => Capability::Proc(Allowed::default()),
            "Serve" => Capability::Serve(Server::default()),
            _ => return None,
        })
    }

    pub fn name(&self) -> &'static str {
        match self {
            Capability::Stdio => "Stdio",
            Capability::Fs(_) => "Fs",
            Capability::Env(_) => "Env",
            Capability::Clock(_) => "Clock",
            Capability::Random(_) => "Random",
            Capability::Net(_) => "Net",
            Capability::Unsafe => "Unsafe",
            Capability::Db(_) => "Db",
            Capability::Proc(_) => "Proc",
            Capability::Serve(_) => "Serve",
        }
    }
}

/// What the first argument holds, if it is the capability that `$pattern` matches.
/// A value of unknown type passes the checker as any capability, so each method tests for its own.
macro_rules! held {
    ($vm:expr, $arguments:expr, $pattern:pat => $result:expr) => {
        match $vm.heap.get::<$crate::capa::library::capabilities::Capability>($arguments[0]) {
            Some($pattern) => $result,
            _ => return Err($crate::fault::Fault::arguments()),
        }
    };
}
pub(super) use held;

pub(super) const NATIVES: Natives = &[
    ("Stdio.print", |vm, arguments| print(vm, arguments, Stream::Output, "")),
    ("Stdio.println", |vm, arguments| print(vm, arguments, Stream::Output, "\n")),
    ("Stdio.eprintln", |vm, arguments| print(vm, arguments, Stream::Error, "\n")),
    ("Stdio.read_line", |vm, arguments| match held!(vm, arguments, Capability::Stdio => vm.read_line()?) {
        Some(line) => text_success(vm, &line),
        None => failure(vm, "end of input", ""),
    }),
    ("Env.restrict_to_keys", |vm, arguments| {
        let keys = vm.heap.lists[sequences::list(arguments[1])?].items.iter().map(|&key| text(vm, key));
        let narrower =
            held!(vm, arguments, Capability::Env(allowed) => allowed.narrowed(keys.collect::<Result<Vec<_>>>()?));
        Ok(vm.heap.object(Capability::Env(narrower)))
    }),
    (
        "Env.allows",
        |vm, arguments| held!(vm, arguments, Capability::Env(allowed) => Ok(Value::Bool(allowed.has(text(vm, arguments[1])?)))),
    ),
    ("Env.get", |vm, arguments| {
        let key = text(vm, arguments[1])?.to_owned();
        let is_allowed = held!(vm, arguments, Capability::Env(allowed) => allowed.has(&key));
        let value = if is_allowed { vm.host.system("the environment")?.variable(&key) } else { None };
        let value = value.map(|value| vm.heap.text(value));
        Ok(option(vm, value))
    }),
    ("Env.args", |vm, arguments| {
        let given = held!(vm, arguments, Capability::Env(_) => vm.host.arguments().to_vec());
        list_of(vm, given.len(), |vm, position| Ok(vm.heap.text(given[position].as_str())))
    }),
    ("Clock.restrict_to_after", |vm, arguments| {
        let later = held!(vm, arguments, Capability::Clock(threshold) => threshold.max(float(arguments[1])?));
        Ok(vm.heap.object(Capability::Clock(later)))
    }),
    ("Clock.allows", |vm, arguments| clock(vm, arguments).map(|(_, is_allowed)| Value::Bool(is_allowed))),
    ("Clock.now_secs", |vm, arguments| clock(vm, arguments).map(|(now, _)| Value::Float(now))),
    ("Clock.now_monotonic", |vm, arguments| {
        let (now, _) = clock(vm, arguments)?;
        let latest = &mut vm.state::<Program>().clock;
        *latest = latest.max(now);
        Ok(Value::Float(*latest))
    }),
    ("Clock.sleep", sleep),
    ("Random.with_seed", |vm, arguments| {
        let seed = held!(vm, arguments, Capability::Random(_) => int(arguments[1])?);
        Ok(vm.heap.object(Capability::Random(Random(seed.cast_unsigned()))))
    }),
    ("Random.int_range", |vm, arguments| match (int(arguments[1])?, int(arguments[2])?) {
        (low, high) if low < high => Ok(Value::Int(generator(vm, arguments)?.between(low, high - 1))),
        (low, high) => Err(Fault::new(format!("there is no Int from {low} up to {high}"))
            .with_help("`int_range` leaves out its upper bound")),
    }),
    ("Random.float_unit", |vm, arguments| {
        Ok(Value::Float((generator(vm, arguments)?.draw() >> 11) as f64 / (1_u64 << 53) as f64))
    }),
];

fn print(vm: &mut Vm, arguments: &[Value], stream: Stream, end: &str) -> Result<Value> {
    let line = held!(vm, arguments, Capability::Stdio => [text(vm, arguments[1])?, end].concat());
    vm.write_to(stream, &line).map(|()| Value::Nil)
}

/// The time, and whether the Clock is allowed at it.
fn clock(vm: &mut Vm, arguments: &[Value]) -> Result<(f64, bool)> {
    let now = vm.host.now().as_secs_f64();
    held!(vm, arguments, Capability::Clock(threshold) => Ok((now, now >= *threshold)))
}

fn sleep(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let seconds = float(arguments[1])?;
    if clock(vm, arguments)?.1 {
        let fault = |_| Fault::new(format!("`sleep` can't wait for {} seconds", analysis::capa::float_text(seconds)));
        vm.host.sleep(Duration::try_from_secs_f64(seconds).map_err(fault)?);
    }
    vm.check_stop().map(|()| Value::Nil)
}

fn generator<'v>(vm: &'v mut Vm, arguments: &[Value]) -> Result<&'v mut Random> {
    match vm.heap.get_mut(arguments[0]) {
        Some(Capability::Random(generator)) => Ok(generator),
        _ => Err(Fault::arguments()),
    }
}
