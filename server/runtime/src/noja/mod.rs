//! The Noja interpreter.

mod library;
mod print;
#[cfg(test)]
mod tests;
mod types;

use analysis::hir::{BinaryOp, Function, UnaryOp};
use syntax::Language;
use syntax::kind::{PLUS, QUESTION};

use self::library::buffers::{self, Buffer};
use crate::bytecode::Reg;
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::{Equality, Items, MAX_DATA_DEPTH, Table, too_deep};
use crate::inspect::Prompt;
use crate::numbers::{Arithmetic, Division, Overflow};
use crate::semantics::{Dialect, Semantics};
use crate::value::{Identity, Value};
use crate::vm::{Printer, Vm};

pub struct Noja;

static DIALECT: Dialect = Dialect {
    language: Language::Noja,
    arithmetic: Arithmetic {
        overflow: Overflow::Fails,
        division: Division::Floor,
        float_remainder: false,
        mixed_equality: false,
    },
    equality: Equality {
        collections: true,
        records: true,
        reflexive: true,
        float_keys_by_bits: false,
        other: buffers::equal,
    },
    first_index: 0,
    float_indexes: false,
    conventions: analysis::noja::TRAITS.conventions,
    plain_maps: true,
    fields_are_keys: true,
    length: &["count"],
    natives: library::NATIVES,
};

impl Semantics for Noja {
    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn dispatch(&self, vm: &mut Vm) -> Result<Value> {
        vm.dispatch(self)
    }

    fn describe(&self, vm: &Vm, value: Value) -> String {
        analysis::noja::TRAITS.phrase(value.kinds().unwrap_or_else(|| types::type_of(vm, value).kinds()))
    }

    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
        print::print(vm, printer, value)
    }

    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        match (op, left, right) {
            (BinaryOp::Other(_), ..) => Ok(Value::Record(vm.heap.record(types::SUM, &[left, right]))),
            _ if op.is_equality() => Ok(Value::Bool(vm.heap.equal(left, right)? == (op == BinaryOp::Equal))),
            (BinaryOp::Add, Value::Text(_), _) | (BinaryOp::Add, _, Value::Text(_)) => {
                Err(vm.wrong_operands(op, left, right).with_help("`string.cat` joins strings"))
            }
            _ => Err(vm.wrong_operands(op, left, right)),
        }
    }

    fn unary(&self, vm: &mut Vm, op: UnaryOp, operand: Value) -> Result<Value> {
        match op {
            UnaryOp::Other(PLUS) => Ok(operand),
            UnaryOp::Other(QUESTION) => Ok(Value::Record(vm.heap.record(types::NULLABLE, &[operand]))),
            _ => Err(vm.wrong_operand(op, operand)),
        }
    }

    fn truth(&self, vm: &mut Vm, value: Value) -> Result<bool> {
        Err(Fault::new(format!("this must be a bool, but it is {}", self.describe(vm, value))))
    }

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
        let found = match (receiver, index) {
            (Value::Map(map), _) => vm.heap.lookup(map, index),
            (Value::List(list), Value::Int(index)) => vm.heap.lists[list].items.get(index as usize).copied(),
            (Value::Text(text), Value::Int(index)) => {
                vm.heap.texts[text].char_at(index as usize).map(|found| vm.heap.character(found))
            }
            (Value::Object(_), Value::Int(index)) => buffers::bytes(&vm.heap, receiver)
                .and_then(|bytes| Some(Value::Int((*bytes.get(index as usize)?).into()))),
            (Value::Atom(module), Value::Text(name))
                if let Some(module) = vm.library.builtins.get(module).filter(|module| module.is_module()) =>
            {
                vm.library.member(module.path, &vm.heap.texts[name]).map(|member| vm.builtin(member))
            }
            _ => None,
        };
        Ok(found.unwrap_or(Value::Nil))
    }

    #[inline]
    fn set_index(&self, vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
        match (receiver, index) {
            (Value::List(list), Value::Int(index)) if index as usize == vm.heap.lists[list].items.len() => {
                vm.heap.push(list, value)
            }
            (Value::Map(map), Value::Text(_) | Value::Int(_)) => {
                vm.heap.insert(map, index, value);
                Ok(())
            }
            _ => write_otherwise(vm, receiver, index, value),
        }
    }

    fn prompt(&self) -> &'static Prompt {
        const { &Prompt { continuations: &["else"], comment: ("# ", ""), ..Prompt::PLAIN } }
    }

    fn compile_param(&self, compiler: &mut Compiler, function: &Function, position: usize, value: Reg) {
        let Some(annotation) = function.params[position].annotation else { return };
        let first = compiler.temporaries(3);
        compiler.evaluate_to(annotation, first);
        compiler.copy(first.plus(1), value);
        let header = &function.header.params[position];
        compiler.string(
            first.plus(2),
            &format!("`{}` must be `{}`", header.name, header.annotation.as_deref().unwrap_or_default()),
        );
        compiler.native(first, types::assert_argument, first, 3);
    }
}

#[inline(never)]
fn write_otherwise(vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
    match (receiver, index) {
        (Value::Map(map), _) => copy_key(vm, index).map(|key| vm.heap.insert(map, key, value)),
        (Value::List(list), Value::Int(index)) => {
            let length = vm.heap.lists[list].items.len();
            let item = vm.heap.lists[list].items.get_mut(index as usize).ok_or_else(|| {
                Fault::new(format!("index {index} can't be written in a list of {length}"))
                    .with_help(format!("the indexes from 0 to {length} can; the last one appends"))
            })?;
            *item = value;
            Ok(())
        }
        (Value::List(_), _) => {
            Err(Fault::new(format!("a list's index must be an int, but this is {}", Noja.describe(vm, index))))
        }
        _ if vm.heap.get::<Buffer>(receiver).is_some() => buffers::write(vm, receiver, index, value),
        _ => Err(Fault::new(format!("this is {}, which can't be changed", Noja.describe(vm, receiver)))),
    }
}

/// A deep copy of a list, map or buffer, so that changing the original leaves a map's key alone.
fn copy_key(vm: &mut Vm, key: Value) -> Result<Value> {
    copy_inside(vm, key, &mut rustc_hash::FxHashSet::default())
}

fn copy_inside(vm: &mut Vm, value: Value, open: &mut rustc_hash::FxHashSet<Identity>) -> Result<Value> {
    let parts: Items = match value {
        Value::List(list) => vm.heap.lists[list].items.clone(),
        Value::Map(map) => vm.heap.maps[map].iter().flat_map(|entry| [entry.key, entry.value]).collect(),
        _ => {
            return Ok(buffers::bytes(&vm.heap, value)
                .map(<[u8]>::to_vec)
                .map_or(value, |bytes| buffers::new(&mut vm.heap, bytes)));
        }
    };
    if open.len() >= MAX_DATA_DEPTH {
        return Err(too_deep("be a key"));
    }
    if !open.insert(value.identity()) {
        return Err(Fault::new("a collection that contains itself can't be a key"));
    }
    vm.spend(parts.len())?;
    vm.heap.check_room(parts.len(), size_of::<Value>())?;
    let parts =
        analysis::deep(|| parts.into_iter().map(|part| copy_inside(vm, part, open)).collect::<Result<Items>>())?;
    open.remove(&value.identity());
    if let Value::List(_) = value {
        return Ok(Value::List(vm.heap.list(parts)));
    }
    let map = vm.heap.map(Table::default());
    parts.chunks_exact(2).for_each(|entry| vm.heap.insert(map, entry[0], entry[1]));
    Ok(Value::Map(map))
}
