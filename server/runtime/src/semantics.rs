//! What a language brings to the shared compiler and VM.

use analysis::File;
use analysis::hir::{BinaryOp, Body, Expr, ExprId, Function, Header, UnaryOp};
use syntax::Language;

use crate::bytecode::Reg;
use crate::compile::Compiler;
use crate::fault::{Fault, Result};
use crate::heap::Equality;
use crate::inspect::{Look, Prompt};
use crate::numbers::Arithmetic;
use crate::value::Value;
use crate::vm::{Printer, Storage, Vm};

/// A builtin function. Its arguments stay reachable for the whole call, and their number fits its declaration.
pub type Native = fn(&mut Vm, &[Value]) -> Result<Value>;

/// Builtins by the paths that declare them. For a constant, the function gives its value, and is called once.
pub type Natives = &'static [(&'static str, Native)];

/// The plain facts about a language. The dispatch loop is compiled once for each, with these as constants.
pub struct Dialect {
    pub language: Language,
    pub arithmetic: Arithmetic,
    pub equality: Equality,
    /// The index of a list's first item.
    pub first_index: i64,
    /// A float that is not negative indexes a list, cut to a whole number; and a list's length is a float.
    pub float_indexes: bool,
    pub conventions: analysis::Conventions,
    /// `map[key]` and `map.key` read and write the entry for a string or integer key, if it exists, with no more ado.
    pub plain_maps: bool,
    /// `value.name` means `value["name"]`.
    pub fields_are_keys: bool,
    /// The builtins, of one argument, that give a list's length.
    pub length: &'static [&'static str],
    pub natives: &'static [Natives],
}

/// What `receiver.name(…)` calls.
pub struct Method {
    pub callee: Value,
    /// The receiver is passed as the first argument.
    pub takes_receiver: bool,
    /// Every receiver of this kind, or record of this class, has this method.
    pub is_fixed: bool,
}

/// One turn of a `for` loop.
pub struct Turn {
    pub key: Value,
    pub item: Value,
    /// The position from which to look for the next turn.
    pub next: usize,
}

/// The slow paths of a language: all that the dispatch loop doesn't handle itself.
pub trait Semantics: Sync {
    fn dialect(&self) -> &'static Dialect;

    /// Runs the dispatch loop that is specialised for this language: `vm.dispatch(self)`.
    fn dispatch(&self, vm: &mut Vm) -> Result<Value>;

    /// Runs a whole program.
    fn run(&self, vm: &mut Vm, file: File) -> Result<()> {
        let script = vm.load(file, Storage::Private)?;
        vm.call(script, &[]).map(|_| ())
    }

    /// The value's type as a sentence names it: "an integer".
    fn describe(&self, vm: &Vm, value: Value) -> String;

    /// The same for the type that a checker gives the value, which is one for all the variants of a sum.
    fn describe_type(&self, vm: &mut Vm, value: Value) -> String {
        self.describe(vm, value)
    }

    /// Writes a value as the language prints it.
    fn print(&self, vm: &mut Vm, printer: &mut Printer, value: Value) -> Result<()>;

    /// An operator whose operands aren't both numbers, or that only this language has. A comparison gives a boolean.
    fn binary(&self, vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value>;

    /// The negation of what is no number, or an operator that only this language has.
    fn unary(&self, vm: &mut Vm, op: UnaryOp, operand: Value) -> Result<Value> {
        Err(vm.wrong_operand(op, operand))
    }

    /// The truth of what is no boolean.
    fn truth(&self, vm: &mut Vm, value: Value) -> Result<bool>;

    fn index(&self, vm: &mut Vm, receiver: Value, index: Value) -> Result<Value>;

    fn set_index(&self, vm: &mut Vm, receiver: Value, index: Value, value: Value) -> Result<()>;

    /// `receiver.name`, where `name` is a string.
    fn field(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Value> {
        self.index(vm, receiver, name)
    }

    fn set_field(&self, vm: &mut Vm, receiver: Value, name: Value, value: Value) -> Result<()> {
        self.set_index(vm, receiver, name, value)
    }

    fn method(&self, vm: &mut Vm, receiver: Value, name: Value) -> Result<Method> {
        Ok(Method { callee: self.field(vm, receiver, name)?, takes_receiver: true, is_fixed: false })
    }

    /// What to call in place of a value that is no function, and an argument to put first, if any.
    fn callable(&self, vm: &mut Vm, callee: Value) -> Result<(Value, Option<Value>)> {
        Err(Fault::new(format!("this is {}, so it can't be called", self.describe(vm, callee))))
    }

    /// Whether a call of this function fills missing arguments with nil and drops extra ones.
    fn is_lenient(&self, _function: &Header) -> bool {
        self.dialect().conventions.lenient_calls
    }

    /// What a `for` loop walks, given its subject: a list, or something that [`Semantics::turn`] knows.
    fn iterable(&self, _vm: &mut Vm, subject: Value) -> Result<Value> {
        Ok(subject)
    }

    /// The turn at or after `position`, where the dispatch loop found no list item there.
    fn turn(&self, _vm: &mut Vm, _subject: Value, _position: usize) -> Result<Option<Turn>> {
        Ok(None)
    }

    /// The value that a `catch` gets for a failure.
    fn caught(&self, _vm: &mut Vm, fault: Fault) -> Result<Value> {
        Err(fault)
    }

    /// Compiles an expression in the language's own way, and says whether it did.
    /// If its value is wanted, that goes in `to`, which must be written last: it may be a variable that the code reads.
    fn compile(&self, _compiler: &mut Compiler, _id: ExprId, _to: Option<Reg>) -> bool {
        false
    }

    /// Compiles what a call does with the argument in `value`, after its default and before the parameter gets it.
    fn compile_param(&self, _compiler: &mut Compiler, _function: &Function, _position: usize, _value: Reg) {}

    /// Compiles giving the value in `from` to a loop's variable or pattern.
    fn compile_binding(&self, compiler: &mut Compiler, target: ExprId, from: Reg) {
        compiler.write(target, from);
    }

    /// How the language takes typed code, in the REPL and the debugger.
    fn prompt(&self) -> &'static Prompt {
        &Prompt::PLAIN
    }

    /// Whether typed code that ends in this statement has a value to show.
    fn has_value(&self, body: &Body, statement: ExprId) -> bool {
        use Expr::*;
        !matches!(body[statement], Let { .. } | Define { .. } | Assign { .. } | Loop { .. } | For { .. } | Try { .. })
    }

    /// How live values and the debugger write a value, with its parts at the positions `wanted`. It runs none of the program.
    fn look(&self, vm: &mut Vm, value: Value, wanted: std::ops::Range<usize>) -> Look {
        Look::of(vm, value, wanted)
    }
}
