//! The NULL ~ + interpreter.
//!
//! Every num is a float, a built-in datatype is an atom, and a call that gives nothing gives nil, which its caller
//! refuses at once.

mod classes;
mod compile;
mod datatypes;
mod imports;
mod inspect;
mod library;
mod print;
#[cfg(test)]
mod tests;

use analysis::File;
use analysis::hir::{BinaryOp, ExprId};
use analysis::nnp::{EVERY_VALUE, TRAITS};
use rustc_hash::FxHashSet;
use syntax::Language;

use crate::bytecode::Reg;
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::{Equality, MAX_DATA_DEPTH, too_deep};
use crate::inspect::{Look, Prompt};
use crate::numbers::{Arithmetic, Division, Overflow, holds};
use crate::semantics::{Dialect, Method, Semantics};
use crate::value::Value;
use crate::vm::{Printer, Storage, Vm};

pub struct Nnp;

static DIALECT: Dialect = Dialect {
    language: Language::Nnp,
    arithmetic: Arithmetic {
        overflow: Overflow::Widens,
        division: Division::Float,
        float_remainder: false,
        mixed_equality: true,
    },
    equality: Equality {
        collections: false,
        records: false,
        reflexive: true,
        float_keys_by_bits: false,
        other: classes::same_bound_method,
    },
    first_index: 0,
    float_indexes: true,
    conventions: analysis::nnp::TRAITS.conventions,
    plain_maps: false,
    fields_are_keys: false,
    length: &[],
    natives: &[library::NATIVES],
};

#[derive(Default)]
struct State {
    declarations: Vec<classes::Declaration>,
    /// The files that have begun to run.
    started: FxHashSet<File>,
    /// `hear` has reported the end of the input.
    heard_all: bool,
}

impl Semantics for Nnp {
    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn dispatch(&self, vm: &mut Vm) -> Result<Value> {
        vm.dispatch(self)
    }

    fn run(&self, vm: &mut Vm, file: File) -> Result<()> {
        let has_imports = analysis::nnp::imports_of(vm.db, file).exist;
        imports::run_once(vm, file, if has_imports { Storage::Slots } else { Storage::Private })
    }

    fn describe(&self, vm: &Vm, value: Value) -> String {
        match vm.class_of(value) {
            Some(class) => format!("an instance of `{}`", class.name),
            None => TRAITS.phrase(datatypes::kind_of(vm, value)),
        }
    }

    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
        print::print(vm, printer, value, print::Whole::Bare)
    }

    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        match (left, right) {
            (Value::Record(_), _) => match classes::operator(vm, op, left, right)? {
                Value::Nil => Err(Fault::new("this operator's method gave nothing, so there is no result to use")),
                result => Ok(result),
            },
            _ if op.is_equality() => Ok(Value::Bool(equal(vm, left, right, 0)? == (op == BinaryOp::Equal))),
            (Value::Text(left), Value::Text(right)) if op == BinaryOp::Add => {
                vm.spend((vm.heap.texts[left].len() + vm.heap.texts[right].len()) / 256)?;
                vm.heap.join(&[left, right])
            }
            // UTF-8 sorts as its code points do.
            (Value::Text(left), Value::Text(right)) if op.is_ordering() => {
                Ok(Value::Bool(holds(op, vm.heap.texts[left].as_str().cmp(&vm.heap.texts[right]))))
            }
            (Value::Text(_), _) | (_, Value::Text(_)) if op == BinaryOp::Add => Err(vm
                .wrong_operands(op, left, right)
                .with_help("`+` converts nothing; use `. toString <-`, or a cast")),
            _ => Err(vm.wrong_operands(op, left, right)),
        }
    }

    fn truth(&self, vm: &mut Vm, value: Value) -> Result<bool> {
        Err(Fault::new(format!("this must be a bool, but it is {}", self.describe(vm, value))))
    }

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
        let position = position(vm, receiver, index)?;
        Ok(match receiver {
            Value::List(list) => vm.heap.lists[list].items[position],
            Value::Text(text) if let Some(found) = vm.heap.texts[text].char_at(position) => vm.heap.character(found),
            _ => return Err(no_keys(vm, receiver)),
        })
    }

    fn set_index(&self, vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
        if let Value::Text(_) = receiver {
            return Err(Fault::new("a str can't be changed"));
        }
        let position = position(vm, receiver, index)?;
        if let Value::List(list) = receiver {
            vm.heap.lists[list].items[position] = value;
        }
        Ok(())
    }

    fn field(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Value> {
        match receiver {
            Value::Record(_) => classes::bind(vm, receiver, name),
            _ => Err(no_field(vm, receiver, name)),
        }
    }

    fn set_field(&self, vm: &mut Vm, receiver: Value, name: Value, value: Value) -> Result<()> {
        let Value::Record(instance) = receiver else { return Err(no_field(vm, receiver, name)) };
        classes::set_field(vm, instance, name, value);
        Ok(())
    }

    fn method(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Method> {
        let (own, is_fixed) = match receiver {
            Value::Record(instance) => classes::member(vm, instance, name),
            _ => (None, true),
        };
        let name = vm.heap.str(name).unwrap_or_default();
        let builtin = || {
            let owners = [datatypes::name_of(datatypes::kind_of(vm, receiver)), EVERY_VALUE];
            let builtin = owners.into_iter().find_map(|owner| vm.library.member(owner, name))?;
            Some(Method { callee: Value::Native(builtin.index), takes_receiver: true, is_fixed })
        };
        own.or_else(builtin)
            .ok_or_else(|| Fault::new(format!("{} has no method `{name}`", self.describe(vm, receiver))))
    }

    fn callable(&self, vm: &mut Vm, callee: Value) -> Result<(Value, Option<Value>)> {
        match classes::callable(vm, callee) {
            Some((function, receiver)) => Ok((function, Some(receiver))),
            None => Err(Fault::new(format!("this is {}, so it can't be called", self.describe(vm, callee)))),
        }
    }

    fn prompt(&self) -> &'static Prompt {
        &inspect::PROMPT
    }

    fn look(&self, vm: &mut Vm, value: Value, wanted: std::ops::Range<usize>) -> Look {
        inspect::look(vm, value, wanted)
    }

    fn compile(&self, compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
        compile::expression(compiler, id, to)
    }
}

/// Unlike the shared comparison, this finds no answer for two lists that each hold themselves: they are too deep.
fn equal(vm: &mut Vm, left: Value, right: Value, depth: usize) -> Result<bool> {
    let (Value::List(left), Value::List(right)) = (left, right) else { return vm.heap.equal(left, right) };
    let length = vm.heap.lists[left].items.len();
    if left == right || length != vm.heap.lists[right].items.len() {
        return Ok(left == right);
    }
    if depth > MAX_DATA_DEPTH {
        return Err(too_deep("compare"));
    }
    vm.spend(1 + length / 16)?;
    for position in 0..length {
        let [left, right] = [left, right].map(|list| vm.heap.lists[list].items[position]);
        if !analysis::deep(|| equal(vm, left, right, depth + 1))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The position in a list or str that `index` stands for.
fn position(vm: &mut Vm, receiver: Value, index: Value) -> Result<usize> {
    let length = match receiver {
        Value::List(list) => vm.heap.lists[list].items.len(),
        Value::Text(text) => vm.heap.texts[text].length(),
        Value::Record(_) => return Err(Fault::new("an instance has fields, not numbered elements")),
        _ => return Err(no_keys(vm, receiver)),
    };
    let Some(number) = index.number() else {
        return Err(Fault::new(format!("an index must be a num, but this is {}", Nnp.describe(vm, index))));
    };
    if number > -1.0 && number < length as f64 {
        return Ok(number as usize);
    }
    let (shown, what) = (vm.excerpt(Value::Float(number)), Nnp.describe(vm, receiver));
    Err(Fault::new(format!("index {shown} is outside {what} of length {length}")).with_help("indexes start at 0"))
}

fn no_keys(vm: &Vm, receiver: Value) -> Fault {
    Fault::new(format!("{} has no fields or elements", Nnp.describe(vm, receiver)))
}

/// The fault for `receiver . name`, where `receiver` is no instance and `name` no variable.
fn no_field(vm: &Vm, receiver: Value, name: Value) -> Fault {
    let name = vm.heap.str(name).unwrap_or_default();
    let fault = match receiver {
        Value::List(_) | Value::Text(_) => Fault::new(format!("nothing called `{name}` has a value here"))
            .with_help("after a list or str, a name is a variable that holds the index"),
        _ => no_keys(vm, receiver),
    };
    let is_method = vm.library.builtins.iter().any(|builtin| builtin.name == name && !builtin.owner.is_empty());
    if is_method { fault.with_help(format!("`{name}` is a method, so it needs its `<-`")) } else { fault }
}
