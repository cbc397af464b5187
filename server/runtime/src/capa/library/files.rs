//! The Fs capability.

use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use super::capabilities::{Capability, held};
use super::globals::{failure, success, text_success};
use super::{list_of, room, text};
use crate::fault::Result;
use crate::host::{OpenMode, System};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

const NEED: &str = "files";

pub(super) const NATIVES: Natives = &[
    ("Fs.restrict_to", restrict_to),
    ("Fs.allows", |vm, arguments| Ok(Value::Bool(reach(vm, arguments)?.is_some()))),
    ("Fs.read", read),
    ("Fs.write", |vm, arguments| {
        let contents = text(vm, arguments[2])?.to_owned();
        let write =
            |system: &mut dyn System, path: &Path| system.open(path, OpenMode::Replace)?.write_all(contents.as_bytes());
        attempt(vm, arguments, "write", write, |vm, ()| success(vm, Value::Nil))
    }),
    ("Fs.exists", |vm, arguments| Ok(Value::Bool(is_folder(vm, arguments)?.is_some()))),
    ("Fs.is_dir", |vm, arguments| Ok(Value::Bool(is_folder(vm, arguments)? == Some(true)))),
    ("Fs.mkdir", |vm, arguments| {
        attempt(vm, arguments, "make", |system, path| system.make_folder(path), |vm, ()| success(vm, Value::Nil))
    }),
    ("Fs.list_dir", |vm, arguments| {
        attempt(
            vm,
            arguments,
            "list",
            |system, path| system.list(path),
            |vm, names| {
                let names = list_of(vm, names.len(), |vm, position| Ok(vm.heap.text(names[position].as_str())))?;
                success(vm, names)
            },
        )
    }),
];

/// `path` made absolute, with every link and `..` followed. It need not exist. There is none if its links loop.
fn resolve(system: &mut dyn System, path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let steps = |path: &Path| path.components().rev().map(|step| PathBuf::from(step.as_os_str())).collect::<Vec<_>>();
    let (mut pending, mut reached, mut links) = (steps(&system.working_folder().ok()?.join(path)), PathBuf::new(), 0);
    while let Some(step) = pending.pop() {
        match step.components().next() {
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => _ = reached.pop(),
            _ => {
                reached.push(step);
                if let Ok(target) = system.read_link(&reached) {
                    links = Some(links + 1).filter(|&links| links <= MOST_LINKS)?;
                    reached.pop();
                    pending.extend(steps(&target));
                }
            }
        }
    }
    Some(reached)
}

pub(super) fn resolved(vm: &mut Vm, path: Value) -> Result<Option<PathBuf>> {
    /// No system takes a longer path, and each step of one costs a look at the disk.
    const LONGEST: usize = 32 << 10;
    let path = PathBuf::from(text(vm, path)?);
    let system = vm.host.system(NEED)?;
    Ok((path.as_os_str().len() <= LONGEST).then(|| resolve(system, &path)).flatten())
}

fn restrict_to(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let mut prefixes = held!(vm, arguments, Capability::Fs(prefixes) => prefixes.clone());
    // No absolute path starts with a relative one, so a prefix that leads nowhere allows nothing.
    let prefix = resolved(vm, arguments[1])?.unwrap_or_else(|| PathBuf::from("nowhere"));
    prefixes.retain(|wider| !prefix.starts_with(wider));
    prefixes.push(prefix);
    Ok(vm.heap.object(Capability::Fs(prefixes)))
}

/// The path to use for the first argument, if the Fs allows it.
///
/// A restricted Fs uses the very path that it checked, so nothing on the way there is followed or made.
fn reach(vm: &mut Vm, arguments: &[Value]) -> Result<Option<PathBuf>> {
    let prefixes = held!(vm, arguments, Capability::Fs(prefixes) => prefixes.clone());
    if prefixes.is_empty() {
        return Ok(Some(text(vm, arguments[1])?.into()));
    }
    Ok(resolved(vm, arguments[1])?.filter(|path| prefixes.iter().all(|prefix| path.starts_with(prefix))))
}

fn is_folder(vm: &mut Vm, arguments: &[Value]) -> Result<Option<bool>> {
    let Some(path) = reach(vm, arguments)? else { return Ok(None) };
    Ok(vm.host.system(NEED)?.is_folder(&path).ok())
}

/// Does `action` at the path if that is allowed, and gives what `then` makes of its result, or else an `Err`.
fn attempt<T>(
    vm: &mut Vm,
    arguments: &[Value],
    verb: &str,
    action: impl FnOnce(&mut dyn System, &Path) -> io::Result<T>,
    then: impl FnOnce(&mut Vm, T) -> Result<Value>,
) -> Result<Value> {
    let message = format!("can't {verb} '{}'", text(vm, arguments[1])?);
    let Some(path) = reach(vm, arguments)? else { return failure(vm, &message, "this Fs doesn't allow that path") };
    match action(vm.host.system(NEED)?, &path) {
        Ok(result) => then(vm, result),
        Err(error) => failure(vm, &message, &error.to_string()),
    }
}

fn read(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let room = room(vm);
    let read = |system: &mut dyn System, path: &Path| {
        let mut bytes = Vec::new();
        system.open(path, OpenMode::Read)?.take(room as u64).read_to_end(&mut bytes)?;
        let whole = (bytes.len() < room).then(|| String::from_utf8(bytes));
        whole.transpose().map_err(|_| io::Error::other("it is not UTF-8 text"))
    };
    attempt(vm, arguments, "read", read, |vm, contents| match contents {
        Some(contents) => text_success(vm, &syntax::with_line_feeds(&contents)),
        None => Err(vm.heap.out_of_memory()),
    })
}
