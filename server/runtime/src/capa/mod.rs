//! The Capa interpreter.
//!
//! Structs, variants, tuples, ranges and sets are records. The compiler uses the checker's types to pick functions,
//! methods and builtins ahead of time. An unknown type can bring any value anywhere, so each operation still checks
//! what it gets.

mod classes;
mod compile;
mod inspect;
mod library;
mod memos;
mod print;
mod program;
#[cfg(test)]
mod tests;

use analysis::File;
use analysis::hir::{BinaryOp, ExprId};
use syntax::Language;
use syntax::capa::{AMPERSAND, CARET, RANGE, RANGE_INCLUSIVE, SHIFT_LEFT, SHIFT_RIGHT};
use syntax::kind::PIPE;

use self::library::{collections, python, sequences};
use crate::bytecode::Reg;
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::Equality;
use crate::inspect::{Look, Prompt};
use crate::numbers::{Arithmetic, Division, Overflow, holds};
use crate::semantics::{Dialect, Method, Semantics, Turn};
use crate::value::Value;
use crate::vm::{Printer, Vm};

pub struct Capa;

static DIALECT: Dialect = Dialect {
    language: Language::Capa,
    arithmetic: Arithmetic {
        overflow: Overflow::Fails,
        division: Division::Floor,
        float_remainder: true,
        mixed_equality: true,
    },
    equality: Equality {
        collections: true,
        records: true,
        reflexive: false,
        float_keys_by_bits: false,
        other: |_, _, _| false,
    },
    first_index: 0,
    float_indexes: false,
    conventions: analysis::Conventions::PLAIN,
    plain_maps: true,
    fields_are_keys: false,
    length: &["List.length"],
    natives: library::NATIVES,
};

impl Semantics for Capa {
    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn dispatch(&self, vm: &mut Vm) -> Result<Value> {
        vm.dispatch(self)
    }

    fn run(&self, vm: &mut Vm, file: File) -> Result<()> {
        program::run(vm, file)
    }

    fn describe(&self, vm: &Vm, value: Value) -> String {
        print::describe(vm, value)
    }

    fn describe_type(&self, vm: &mut Vm, value: Value) -> String {
        let class = classes::opened(vm, value).map(|(class, _)| class);
        let owner = class.and_then(|class| vm.state::<program::Program>().owners.get(&class).cloned());
        owner.map_or_else(|| print::describe(vm, value), |owner| print::with_article(&owner.name))
    }

    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
        print::value(vm, printer, value)
    }

    #[inline]
    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        match (op, left, right) {
            (BinaryOp::Other(AMPERSAND), Value::Int(left), Value::Int(right)) => Ok(Value::Int(left & right)),
            (BinaryOp::Other(PIPE), Value::Int(left), Value::Int(right)) => Ok(Value::Int(left | right)),
            (BinaryOp::Other(CARET), Value::Int(left), Value::Int(right)) => Ok(Value::Int(left ^ right)),
            (BinaryOp::Other(SHIFT_RIGHT), Value::Int(left), Value::Int(count @ 0..64)) => {
                Ok(Value::Int(left >> count))
            }
            (BinaryOp::Other(SHIFT_LEFT), Value::Int(left), Value::Int(count @ 0..64))
                if (left << count) >> count == left =>
            {
                Ok(Value::Int(left << count))
            }
            _ => other_binary(vm, op, left, right),
        }
    }

    fn truth(&self, vm: &mut Vm, value: Value) -> Result<bool> {
        Err(Fault::new(format!("this must be a Bool, but it is {}", self.describe(vm, value))))
    }

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
        let position = if let Value::Int(position) = index { usize::try_from(position).ok() } else { None };
        let found = match (receiver, index) {
            (Value::List(list), Value::Int(index)) => {
                return Err(sequences::no_such_index(index, vm.heap.lists[list].items.len()));
            }
            (Value::Map(map), _) => {
                return vm
                    .heap
                    .lookup(map, index)
                    .ok_or_else(|| Fault::new(format!("this Map has no key {}", print::excerpt(vm, index))));
            }
            (Value::Record(tuple), _) if classes::is_tuple(vm, receiver) => {
                position.map(|at| vm.heap.records[tuple].get(at))
            }
            _ if python::is_handle(vm, receiver) => return python::item(vm, receiver, index),
            _ => None,
        };
        let fault =
            |vm: &mut Vm| Fault::new(format!("{} has no item {}", self.describe(vm, receiver), vm.excerpt(index)));
        found.filter(|item| item.is_set()).ok_or_else(|| fault(vm))
    }

    fn set_index(&self, _: &mut Vm, _: Value, _: Value, _: Value) -> Result<()> {
        Err(Fault::new("an item can't be replaced"))
    }

    fn field(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Value> {
        if python::is_handle(vm, receiver) {
            return python::attribute(vm, receiver, name);
        }
        Err(no_member(vm, receiver, "field", name))
    }

    fn set_field(&self, vm: &mut Vm, receiver: Value, name: Value, value: Value) -> Result<()> {
        let class = vm.class_of(receiver).zip(vm.heap.str(name));
        match (receiver, class.and_then(|(class, name)| class.fields.get_index_of(name))) {
            (Value::Record(record), Some(position)) => vm.heap.records[record].set(position, value),
            _ if python::is_handle(vm, receiver) => python::set_attribute(vm, receiver, name, value)?,
            _ => return Err(no_member(vm, receiver, "field", name)),
        }
        Ok(())
    }

    fn method(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Method> {
        if python::is_handle(vm, receiver) {
            return Ok(Method {
                callee: python::attribute(vm, receiver, name)?,
                takes_receiver: false,
                is_fixed: false,
            });
        }
        let text = analysis::hir::Name::from(vm.heap.str(name).unwrap_or_default());
        let builtin = classes::builtin_type(vm, receiver).and_then(|owner| vm.library.member(owner, &text));
        let builtin = builtin.filter(|builtin| builtin.is_function()).map(|builtin| Value::Native(builtin.index));
        let callee = builtin.or_else(|| program::method(vm, receiver, &text));
        Ok(Method {
            callee: callee.ok_or_else(|| no_member(vm, receiver, "method", name))?,
            takes_receiver: true,
            is_fixed: true,
        })
    }

    fn callable(&self, vm: &mut Vm, callee: Value) -> Result<(Value, Option<Value>)> {
        let function = match callee {
            Value::Atom(_) => classes::construct,
            _ if python::is_handle(vm, callee) => python::call,
            _ => return Err(Fault::new(format!("this is {}, so it can't be called", self.describe(vm, callee)))),
        };
        Ok((Value::Native(vm.add_native(function) as usize), Some(callee)))
    }

    fn iterable(&self, vm: &mut Vm, subject: Value) -> Result<Value> {
        match subject {
            Value::List(_) => Ok(subject),
            Value::Text(text) => vm.heap.characters(text).map(Value::List),
            _ if sequences::bounds(vm, subject).is_some() => Ok(subject),
            _ if python::is_handle(vm, subject) => python::items(vm, subject),
            _ => collections::walk(vm, subject)
                .ok_or_else(|| Fault::new(format!("`for` can't walk {}", self.describe(vm, subject)))),
        }
    }

    fn turn(&self, vm: &mut Vm, subject: Value, position: usize) -> Result<Option<Turn>> {
        match subject {
            Value::List(_) => Ok(None),
            Value::Object(_) => collections::turn(vm, subject, position),
            _ => Ok(sequences::item(vm, subject, position)?.map(|item| Turn {
                key: Value::Nil,
                item,
                next: position + 1,
            })),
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

    fn compile_binding(&self, compiler: &mut Compiler, target: ExprId, from: Reg) {
        compile::binding(compiler, target, from);
    }
}

#[inline(never)]
fn other_binary(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    match (op, left, right) {
        (BinaryOp::Add, Value::Text(left), Value::Text(right)) => {
            vm.spend((vm.heap.texts[left].len() + vm.heap.texts[right].len()) / 256)?;
            vm.heap.join(&[left, right])
        }
        _ if op.is_equality() => Ok(Value::Bool(vm.heap.equal(left, right)? == (op == BinaryOp::Equal))),
        (_, Value::Text(left), Value::Text(right)) if op.is_ordering() => {
            Ok(Value::Bool(holds(op, vm.heap.texts[left].as_str().cmp(&vm.heap.texts[right]))))
        }
        (BinaryOp::Other(kind @ (RANGE | RANGE_INCLUSIVE)), Value::Int(start), Value::Int(end)) => {
            Ok(sequences::range(vm, start, end, kind == RANGE_INCLUSIVE))
        }
        (BinaryOp::Other(SHIFT_LEFT), Value::Int(left), Value::Int(count @ 0..64)) => {
            Err(Fault::new(format!("{left} << {count} is too large for an Int")))
        }
        (BinaryOp::Other(SHIFT_LEFT | SHIFT_RIGHT), Value::Int(_), Value::Int(count)) => {
            Err(Fault::new(format!("a shift goes by 0 to 63 bits, not by {count}")))
        }
        _ => Err(vm.wrong_operands(op, left, right)),
    }
}

fn no_member(vm: &Vm, receiver: Value, what: &str, name: Value) -> Fault {
    Fault::new(format!("{} has no {what} `{}`", print::describe(vm, receiver), vm.heap.str(name).unwrap_or_default()))
}
