//! The Proc capability.

use super::capabilities::{Allowed, Capability, held};
use super::globals::{failure, text_success};
use super::{PATIENCE, refused, room, text};
use crate::fault::Result;
use crate::host::Finished;
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

const SEPARATORS: [char; 2] = ['/', '\\'];

pub(super) const NATIVES: Natives = &[
    ("Proc.restrict_to", |vm, arguments| {
        let narrower = held!(vm, arguments, Capability::Proc(allowed) => allowed.narrowed([text(vm, arguments[1])?]));
        Ok(vm.heap.object(Capability::Proc(narrower)))
    }),
    (
        "Proc.allows",
        |vm, arguments| held!(vm, arguments, Capability::Proc(allowed) => Ok(Value::Bool(allows(allowed, text(vm, arguments[1])?)))),
    ),
    ("Proc.exec", execute),
];

/// A name allows itself and the names that go on with `-`. A path allows only that path.
fn allows(allowed: &Allowed, command: &str) -> bool {
    allowed.any(|own| match (own.contains(SEPARATORS), command.contains(SEPARATORS)) {
        (false, false) => command.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
        (true, true) => folded(own) == folded(command),
        _ => false,
    })
}

/// Whether `path` is absolute, and its steps once `.`, `..` and repeated separators are folded as text.
fn folded(path: &str) -> (bool, Vec<&str>) {
    let (is_absolute, mut steps) = (path.starts_with(std::path::is_separator), Vec::new());
    for step in path.split(std::path::is_separator) {
        match step {
            "" | "." => {}
            ".." if is_absolute || steps.last().is_some_and(|&last| last != "..") => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    (is_absolute, steps)
}

fn execute(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let command = text(vm, arguments[1])?.to_owned();
    let message = format!("can't run '{command}'");
    if !held!(vm, arguments, Capability::Proc(allowed) => allows(allowed, &command)) {
        return failure(vm, &message, "this Proc doesn't allow that command");
    }
    let Ok(words) = serde_json::from_str::<Vec<String>>(text(vm, arguments[2])?) else {
        return failure(vm, &message, "its arguments must be a JSON array of strings");
    };
    let room = room(vm);
    match vm.host.system("other programs")?.execute(&command, &words, PATIENCE, room) {
        Ok(Finished { status: Some(0), output, .. }) => text_success(vm, &String::from_utf8_lossy(&output)),
        Ok(Finished { status, errors, .. }) => {
            let ending =
                status.map_or("a signal ended it".to_owned(), |status| format!("it ended with status {status}"));
            let errors = String::from_utf8_lossy(&errors);
            let cause = if errors.trim().is_empty() { ending } else { format!("{ending}: {}", errors.trim()) };
            failure(vm, &format!("'{command}' failed"), &cause)
        }
        Err(error) => refused(vm, &message, &error),
    }
}
