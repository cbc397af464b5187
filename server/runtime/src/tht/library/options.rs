//! Maps of options, such as `{ limit: 2 }` and `-ignoreCase`.

use smallvec::SmallVec;

use super::text;
use crate::fault::{Fault, Result};
use crate::tht::values::describe;
use crate::value::Value;
use crate::vm::Vm;

#[derive(Default)]
pub struct Options(SmallVec<[(&'static str, Value); 2]>);

fn wrong_type(vm: &Vm, name: &str, wanted: &str, given: Value) -> Fault {
    Fault::new(format!("the option `{name}` must be {wanted}, but it is {}", describe(vm, given)))
}

pub fn unknown_key<'a>(key: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    let known: Vec<_> = known.map(|name| format!("`{name}`")).collect();
    Fault::new(format!("`{key}` is not one of the options")).with_help(format!("they are: {}", known.join(", ")))
}

pub fn not_allowed(name: &str, choices: &str, given: &str) -> Fault {
    Fault::new(format!("the option `{name}` must be one of `{choices}`, but it is '{given}'"))
}

impl Options {
    /// Reads the argument, if it was given. Among the `known` names, one that starts with `-` is of a boolean.
    pub fn read(vm: &Vm, argument: Option<&Value>, known: &[&'static str]) -> Result<Options> {
        let Some(&argument) = argument else { return Ok(Options::default()) };
        let names = || known.iter().map(|name| name.trim_start_matches('-'));
        let mut options = Options::default();
        for entry in vm.heap.maps[super::map(argument)?].iter() {
            let key = text(vm, entry.key)?;
            let (name, written) =
                names().zip(known).find(|(name, _)| *name == key).ok_or_else(|| unknown_key(&key, names()))?;
            options.0.push((
                name,
                match entry.value {
                    value if !written.starts_with('-') || matches!(value, Value::Bool(_)) => value,
                    value if vm.heap.str(value) == Some(name) => Value::Bool(true),
                    value => return Err(wrong_type(vm, name, "a boolean", value)),
                },
            ));
        }
        Ok(options)
    }

    /// Whether the only option, which is written as `-name`, is set.
    pub fn only(vm: &Vm, argument: Option<&Value>, flag: &'static str) -> Result<bool> {
        Ok(Options::read(vm, argument, &[flag])?.flag(&flag[1..]))
    }

    pub fn get(&self, name: &str) -> Option<Value> {
        self.0.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name) == Some(Value::Bool(true))
    }

    pub fn integer(&self, vm: &Vm, name: &str, default: i64) -> Result<i64> {
        match self.get(name) {
            None => Ok(default),
            Some(Value::Int(number)) => Ok(number),
            Some(other) => Err(wrong_type(vm, name, "an integer", other)),
        }
    }

    /// A count, where 0 or less means no limit.
    pub fn limit(&self, vm: &Vm, name: &str) -> Result<usize> {
        Ok(usize::try_from(self.integer(vm, name, 0)?).ok().filter(|&limit| limit > 0).unwrap_or(usize::MAX))
    }

    /// One of the `choices`, which have `|` between them. The first is the default.
    pub fn choice(&self, vm: &Vm, name: &str, choices: &'static str) -> Result<&'static str> {
        let Some(value) = self.get(name) else { return Ok(choices.split('|').next().unwrap_or_default()) };
        let given = vm.heap.str(value).ok_or_else(|| wrong_type(vm, name, "a string", value))?;
        choices.split('|').find(|&choice| choice == given).ok_or_else(|| not_allowed(name, choices, given))
    }
}
