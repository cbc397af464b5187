//! The `System` module.

use std::time::Duration;

use super::strings::encodings::to_value;
use super::strings::is_space;
use super::{count, count_or, new_text, text, text_or};
use crate::fault::{Cause, Fault, Result};
use crate::semantics::Natives;
use crate::tht::{state, values};
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("System.input", |vm, arguments| {
        let (prompt, default) =
            (text_or(vm, arguments.first(), "")?.into_owned(), text_or(vm, arguments.get(1), "")?.into_owned());
        let answer = ask(vm, &prompt)?;
        new_text(vm, if answer.is_empty() { default } else { answer })
    }),
    ("System.confirm", |vm, arguments| {
        let default = arguments.get(1).is_some_and(|&default| values::truth(&vm.heap, default));
        let prompt = format!("{} ({})?", text(vm, arguments[0])?, if default { "Y/n" } else { "y/N" });
        let answer = ask(vm, &prompt)?;
        Ok(Value::Bool(answer.starts_with(['y', 'Y']) || (default && !answer.starts_with(['n', 'N']))))
    }),
    ("System.exit", |_, status| Err(Fault::of(Cause::Exit((count_or(status.first(), 0)? % 256) as i32), ""))),
    ("System.sleep", |vm, time| {
        vm.host.sleep(Duration::from_millis(count_or(time.first(), 0)? as u64));
        vm.check_stop().map(|()| Value::Nil)
    }),
    ("System.getStartTime", |vm, _| Ok(Value::Int(state(vm).start_time))),
    ("System.getEnvVar", |vm, arguments| {
        let (name, default) = (text(vm, arguments[0])?.into_owned(), text_or(vm, arguments.get(1), "")?.into_owned());
        let value = vm.host.system("the environment")?.variable(&name);
        to_value(vm, &value.unwrap_or(default))
    }),
    ("System.getOs", |vm, _| {
        Ok(vm.intern(if cfg!(windows) {
            "windows"
        } else if cfg!(target_os = "macos") {
            "mac"
        } else {
            "linux"
        }))
    }),
    ("System.setMaxRunTimeSecs", |_, limit| count(limit[0]).map(|_| Value::Nil)),
    ("System.setMaxMemoryMb", |_, limit| count(limit[0]).map(|_| Value::Nil)),
];

/// Writes the prompt, if there is one, and reads a line. The end of the input is an empty one.
fn ask(vm: &mut Vm, prompt: &str) -> Result<String> {
    if !prompt.is_empty() {
        vm.write(&format!("{} ", prompt.trim_matches(is_space)))?;
    }
    Ok(vm.read_line()?.unwrap_or_default().trim_matches(is_space).to_owned())
}
