//! The THT interpreter.

mod access;
mod classes;
mod compile;
mod copies;
mod library;
mod look;
mod modules;
mod operators;
mod print;
mod templates;
#[cfg(test)]
mod tests;
mod values;

use std::path::PathBuf;

use analysis::File;
use analysis::hir::{BinaryOp, ExprId, Header, UnaryOp};
use rustc_hash::FxHashMap;
use syntax::Language;

use self::values::{CaughtError, MapWalk};
use crate::bytecode::Reg;
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::Equality;
use crate::inspect::{Look, Prompt};
use crate::numbers::{Arithmetic, Division, Overflow};
use crate::random::Random;
use crate::semantics::{Dialect, Method, Semantics, Turn};
use crate::value::Value;
use crate::vm::{Printer, Vm};

pub struct Tht;

static DIALECT: Dialect = Dialect {
    language: Language::Tht,
    arithmetic: Arithmetic {
        overflow: Overflow::Widens,
        division: Division::Exact,
        float_remainder: false,
        mixed_equality: true,
    },
    equality: Equality {
        collections: true,
        records: false,
        reflexive: true,
        float_keys_by_bits: false,
        other: values::are_equal,
    },
    first_index: 1,
    float_indexes: false,
    conventions: analysis::tht::TRAITS.conventions,
    plain_maps: true,
    fields_are_keys: false,
    length: &[],
    natives: library::NATIVES,
};

/// All values in it are also among the VM's constants.
#[derive(Default)]
struct State {
    /// The file in which the program starts, and the folder from which it loads the others.
    entry: Option<(File, PathBuf)>,
    modules: FxHashMap<File, Value>,
    /// By the VM's numbers for them.
    classes: FxHashMap<u32, classes::Class>,
    /// One of the classes has an `onEquals`, so comparing lists or maps may call the program.
    has_on_equals: bool,
    /// The worst that the run has made so far.
    hazard: Option<copies::Hazard>,
    compiling: compile::Progress,
    regexes: library::regexes::Cache,
    random: Option<Random>,
    start_time: i64,
    last_replace_count: Option<usize>,
}

fn state<'v>(vm: &'v mut Vm) -> &'v mut State {
    vm.state()
}

impl Semantics for Tht {
    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn dispatch(&self, vm: &mut Vm) -> Result<Value> {
        vm.dispatch(self)
    }

    fn run(&self, vm: &mut Vm, file: File) -> Result<()> {
        state(vm).start_time = library::dates::now(vm);
        modules::run_program(vm, file)
    }

    fn describe(&self, vm: &Vm, value: Value) -> String {
        values::describe(vm, value)
    }

    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
        print::printed(vm, value).map(|text| printer.push(&text))
    }

    #[inline]
    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        match (op, left) {
            (BinaryOp::Other(syntax::tht::kind::PUSH_ASSIGN), Value::List(list)) => {
                vm.heap.push(list, right).map(|()| left)
            }
            _ => operators::binary(vm, op, left, right),
        }
    }

    fn unary(&self, vm: &mut Vm, op: UnaryOp, operand: Value) -> Result<Value> {
        operators::unary(vm, op, operand)
    }

    #[inline]
    fn truth(&self, vm: &mut Vm, value: Value) -> Result<bool> {
        Ok(values::truth(&vm.heap, value))
    }

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
        access::index(vm, receiver, index)
    }

    fn set_index(&self, vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
        access::set_index(vm, receiver, index, value)
    }

    fn field(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Value> {
        access::field(vm, receiver, name)
    }

    fn set_field(&self, vm: &mut Vm, receiver: Value, name: Value, value: Value) -> Result<()> {
        access::set_field(vm, receiver, name, value)
    }

    fn method(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Method> {
        access::method(vm, receiver, name)
    }

    fn callable(&self, vm: &mut Vm, callee: Value) -> Result<(Value, Option<Value>)> {
        access::callable(vm, callee)
    }

    fn is_lenient(&self, function: &Header) -> bool {
        function.is_lambda()
    }

    fn prompt(&self) -> &'static Prompt {
        &look::PROMPT
    }

    fn look(&self, vm: &mut Vm, value: Value, wanted: std::ops::Range<usize>) -> Look {
        look::look(vm, value, wanted)
    }

    fn iterable(&self, vm: &mut Vm, subject: Value) -> Result<Value> {
        match subject {
            Value::List(_) => Ok(subject),
            Value::Map(map) => {
                let keys = vm.heap.keys(map);
                Ok(vm.heap.object(MapWalk { map, keys }))
            }
            _ => {
                Err(Fault::new(format!("`foreach` walks a list or a map, but this is {}", self.describe(vm, subject))))
            }
        }
    }

    fn turn(&self, vm: &mut Vm, subject: Value, position: usize) -> Result<Option<Turn>> {
        let Some(&MapWalk { map, keys }) = vm.heap.get(subject) else { return Ok(None) };
        let mut left = vm.heap.lists[keys].items[position..].iter().zip(position + 1..);
        Ok(left.find_map(|(&key, next)| Some(Turn { key, item: vm.heap.lookup(map, key)?, next })))
    }

    fn caught(&self, vm: &mut Vm, fault: Fault) -> Result<Value> {
        Ok(vm.heap.object(CaughtError(fault.message().to_owned())))
    }

    fn compile(&self, compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
        compile::compile(compiler, id, to)
    }

    fn compile_binding(&self, compiler: &mut Compiler, target: ExprId, from: Reg) {
        compile::loop_variable(compiler, target, from);
    }
}
