//! The noCap interpreter.

mod arrays;
mod growth;
mod library;
#[cfg(test)]
mod tests;

use analysis::File;
use analysis::dynamic::Kinds;
use analysis::hir::{BinaryOp, Expr, ExprId};
use syntax::Language;

use crate::bytecode::Reg;
use crate::compile::{Compiler, Target};
use crate::fault::{Fault, Result};
use crate::heap::Equality;
use crate::inspect::{Look, Prompt};
use crate::numbers::{Arithmetic, Division, Overflow, scientific};
use crate::semantics::{Dialect, Semantics, Turn};
use crate::value::Value;
use crate::vm::{Printer, Storage, Vm};

pub struct NoCap;

static DIALECT: Dialect = Dialect {
    language: Language::NoCap,
    arithmetic: Arithmetic {
        overflow: Overflow::Wraps,
        division: Division::Float,
        float_remainder: true,
        mixed_equality: true,
    },
    equality: Equality {
        collections: false,
        records: false,
        reflexive: true,
        float_keys_by_bits: true,
        other: |_, _, _| false,
    },
    first_index: 1,
    float_indexes: false,
    conventions: analysis::nocap::TRAITS.conventions,
    plain_maps: true,
    fields_are_keys: true,
    length: &["count"],
    natives: &[library::NATIVES],
};

impl Semantics for NoCap {
    #[inline(always)]
    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }

    fn dispatch(&self, vm: &mut Vm) -> Result<Value> {
        vm.dispatch(self)
    }

    fn run(&self, vm: &mut Vm, file: File) -> Result<()> {
        let script = vm.load(file, Storage::Private)?;
        match vm.call(script, &[])? {
            Value::Nil => Ok(()),
            last => library::print(vm, &[last]).map(|_| ()),
        }
    }

    fn describe(&self, _: &Vm, value: Value) -> String {
        analysis::nocap::TRAITS.phrase(value.kinds().unwrap_or(Kinds::NIL))
    }

    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()> {
        let item = |vm: &mut Vm, printer: &mut Printer, value| self.print(vm, printer, value);
        match value {
            Value::Bool(truth) => printer.push(if truth { "noCap" } else { "cap" }),
            Value::Int(number) => printer.int(number),
            Value::Float(number) => printer.push(&float_text(number)),
            Value::Text(text) => printer.push(&vm.heap.texts[text]),
            Value::List(array) => {
                arrays::restore(&mut vm.heap, array)?;
                printer.list(vm, array, "[...]", &item)?;
            }
            Value::Map(map) => printer.map(vm, map, "{...}", &item)?,
            Value::Native(native) => printer
                .push(&format!("{} built in function", vm.declaration(native).map_or("", |builtin| builtin.name))),
            _ => match vm.proto_of(value).and_then(|proto| proto.header.as_ref()) {
                Some(header) => {
                    let params: Vec<_> = header.params.iter().map(|param| param.name.as_str()).collect();
                    printer.push(&format!("cook({}) {{...}}", params.join(", ")));
                }
                None => printer.push("ghosted"),
            },
        }
        Ok(())
    }

    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        let text_and_number = matches!(
            (left, right),
            (Value::Text(_), Value::Int(_) | Value::Float(_)) | (Value::Int(_) | Value::Float(_), Value::Text(_))
        );
        match (op, left, right) {
            (BinaryOp::Add, Value::Text(left), Value::Text(right)) => vm.heap.join(&[left, right]),
            (BinaryOp::Add, ..) if text_and_number => vm.printed(&[left, right]).map(|text| vm.heap.text(text)),
            _ if op.is_equality() && !text_and_number => {
                Ok(Value::Bool(vm.heap.equal(left, right)? == (op == BinaryOp::Equal)))
            }
            _ => Err(vm.wrong_operands(op, left, right)),
        }
    }

    fn truth(&self, _: &mut Vm, value: Value) -> Result<bool> {
        Ok(!matches!(value, Value::Nil))
    }

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value> {
        match receiver {
            Value::List(array) => {
                let position = arrays::position(vm, array, index)?;
                Ok(vm.heap.lists[array].items[position])
            }
            Value::Map(map) => check_key(vm, &[index]).map(|key| vm.heap.lookup(map, key).unwrap_or(Value::Nil)),
            _ => check_container(vm, &[receiver]),
        }
    }

    fn set_index(&self, vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()> {
        match receiver {
            Value::List(array) => {
                let position = arrays::position(vm, array, index)?;
                arrays::write(&mut vm.heap, array, position, value);
                Ok(())
            }
            Value::Map(map) => check_key(vm, &[index]).map(|key| vm.heap.insert(map, key, value)),
            _ => check_container(vm, &[receiver]).map(|_| ()),
        }
    }

    fn iterable(&self, vm: &mut Vm, subject: Value) -> Result<Value> {
        match subject {
            Value::List(_) => Ok(subject),
            Value::Map(map) => Ok(Value::List(vm.heap.keys(map))),
            _ => {
                Err(Fault::new(format!("`stalk` walks an array or a map, but this is {}", self.describe(vm, subject))))
            }
        }
    }

    fn turn(&self, vm: &mut Vm, subject: Value, position: usize) -> Result<Option<Turn>> {
        let Value::List(array) = subject else { return Ok(None) };
        if position < arrays::length(&vm.heap, array) {
            arrays::restore(&mut vm.heap, array)?;
        }
        Ok(vm.heap.lists[array].items.get(position).map(|&item| Turn { key: Value::Nil, item, next: position + 1 }))
    }

    fn prompt(&self) -> &'static Prompt {
        const { &Prompt { continuations: &["unless", "nvm"], ..Prompt::PLAIN } }
    }

    fn look(&self, vm: &mut Vm, value: Value, wanted: std::ops::Range<usize>) -> Look {
        match value {
            Value::List(array) if arrays::restore(&mut vm.heap, array).is_err() => Look::Whole("[…]".to_owned()),
            // A whole float prints like an integer, which would mislead here.
            Value::Float(number) if number.fract() == 0.0 && number.abs() < 1e6 => Look::Whole(format!("{number:.1}")),
            _ => Look::of(vm, value, wanted),
        }
    }

    fn compile(&self, compiler: &mut Compiler, id: ExprId, to: Option<Reg>) -> bool {
        let body = compiler.body;
        match &body[id] {
            &Expr::For { subject, .. }
                if let Expr::Call { callee, arguments } = &body[subject]
                    && arguments.len() == 2
                    && compiler.builtin(*callee).is_some_and(|builtin| builtin.path == "spread") =>
            {
                compiler.counted_loop(id, arguments, library::plan_count, to);
            }
            // A key or a container is checked before the calls after it run.
            Expr::Map(entries) => {
                let to = to.unwrap_or_else(|| compiler.temporary());
                compiler.map(entries, to, |compiler, key, register, value| {
                    if compiler.calls(value) && compiler.body.literal(key).is_none() {
                        compiler.at(key);
                        compiler.native(register, check_key, register, 1);
                    }
                });
            }
            Expr::Assign { targets, value, .. }
                if let Expr::Index { receiver, index } = body[targets[0]]
                    && [index, *value].into_iter().any(|later| may_print(compiler, later)) =>
            {
                let receiver = compiler.operand(receiver, &[index, *value]);
                compiler.at(targets[0]);
                compiler.native(receiver, check_container, receiver, 1);
                let (index, from) = (compiler.operand(index, &[*value]), compiler.operand(*value, &[]));
                compiler.store_in(targets[0], Target::Index { receiver, index }, from);
                compiler.nothing(to);
            }
            Expr::Assign { .. } if growth::compile(compiler, id) => compiler.nothing(to),
            _ => return false,
        }
        true
    }
}

fn may_print(compiler: &mut Compiler, id: ExprId) -> bool {
    let body = compiler.body;
    compiler.calls(id)
        && body.any_inside(id, |part| matches!(body[part], Expr::Call { callee, .. } if compiler.builtin(callee).is_none_or(|builtin| builtin.path == "caughtIn4K")))
}

/// Gives its argument back, if that can be a key.
fn check_key(vm: &mut Vm, key: &[Value]) -> Result<Value> {
    match key[0] {
        Value::Nil | Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Text(_) => Ok(key[0]),
        other => Err(Fault::new(format!("{} can't be a map's key", NoCap.describe(vm, other)))),
    }
}

/// Gives its argument back, if that can be indexed.
fn check_container(vm: &mut Vm, container: &[Value]) -> Result<Value> {
    let fault = |vm: &Vm| Fault::new(format!("{} can't be indexed", NoCap.describe(vm, container[0])));
    match container[0] {
        Value::List(_) | Value::Map(_) => Ok(container[0]),
        Value::Text(_) => Err(fault(vm).with_help("`spread(text)` gives an array of its characters")),
        _ => Err(fault(vm)),
    }
}

fn float_text(number: f64) -> String {
    match scientific(number) {
        _ if number.is_nan() => "NaN".to_owned(),
        _ if number.is_infinite() => (if number > 0.0 { "+Inf" } else { "-Inf" }).to_owned(),
        (_, -4..6) => number.to_string(),
        (digits, exponent) => format!("{digits}e{exponent:+03}"),
    }
}
