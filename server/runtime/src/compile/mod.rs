//! HIR to bytecode. A language takes over any expression through [`Semantics::compile`], with the same tools.
//!
//! A function's variables have fixed registers, and temporaries are stacked above them.

mod calls;
mod control;
mod exceptions;
mod expressions;
mod functions;
mod live;
mod observed;
mod variables;

use std::rc::Rc;

use analysis::hir::{Body, Expr, ExprId, Name, position};
use analysis::scopes::VariableId;
use analysis::{File, Unit, body, outline};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{TextRange, TextSize};

pub use expressions::Target;
pub use observed::{Fragment, borrowed_name, fragment, implied_result};
pub use variables::Place;

use crate::bytecode::{Capture, Handler, Op, Reg};
use crate::fault::{Cause, Fault, Result};
use crate::semantics::{Dialect, Native, Semantics};
use crate::value::Value;
use crate::vm::{Storage, Vm};

pub struct Compiler<'v, 'r> {
    pub vm: &'v mut Vm<'r>,
    pub file: File,
    /// The unit being compiled, and its body.
    pub unit: Unit<'r>,
    pub body: &'r Body,
    language: &'static dyn Semantics,
    dialect: &'static Dialect,
    storage: Storage,
    /// It compiles typed code, which can be sure of no variable.
    is_fragment: bool,
    /// Where the unit starts in the file.
    offset: TextSize,
    effects: Rc<[Effects]>,
    /// The names that the file's function units may look for at its top level.
    mentioned: FxHashSet<&'r Name>,
    /// The function being compiled.
    code: Code,
    /// The functions around it, outermost first.
    outer: Vec<Code>,
    /// The text that the next instruction's failure points at.
    range: TextRange,
    /// Where a function was too large to compile.
    too_large: Option<TextRange>,
}

/// What running an expression may do to the values of those that ran before it.
#[derive(Clone, Copy, Default)]
struct Effects {
    assigns: bool,
    calls: bool,
}

/// What a closure may take from the function around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Home {
    Variable(VariableId),
    /// The map of a file that has [`Storage::Map`].
    Module,
}

/// A function in the making.
#[derive(Default)]
struct Code {
    ops: Vec<Op>,
    ranges: Vec<TextRange>,
    /// Where each label is. Until the function is finished, a jump holds its label's index.
    labels: Vec<usize>,
    places: FxHashMap<Home, Place>,
    captures: Vec<Capture>,
    copies_captures: bool,
    /// The captures of which each call has its own copy, in another place.
    copied: Vec<(VariableId, Place)>,
    function: Option<analysis::hir::FunctionId>,
    /// The registers below this one are variables.
    variables: usize,
    next_register: usize,
    loops: Vec<control::Loop>,
    handlers: Vec<Handler>,
    /// The `finally` blocks that a jump from here may have to run, outermost first.
    finallies: Vec<exceptions::Finally>,
}

#[derive(Clone, Copy)]
pub struct Label(i32);

/// Compiles a file, and gives the proto of its top level.
pub fn script(vm: &mut Vm, file: File, storage: Storage) -> Result<u32> {
    if vm.is_live {
        vm.broken.extend(crate::inspect::live::broken(vm.db, file));
    }
    let mut compiler = Compiler::new(vm, analysis::script(vm.db, file), storage);
    let proto = compiler.top_level();
    compiler.finish(proto)
}

fn effects(body: &Body) -> Rc<[Effects]> {
    let mut all = vec![Effects::default(); body.exprs.len()];
    for (id, expr) in body.exprs.iter() {
        let own = &mut all[position(id)];
        own.assigns |= matches!(expr, Expr::Assign { .. } | Expr::Binding(_));
        own.calls |= matches!(expr, Expr::Call { .. } | Expr::MethodCall { .. } | Expr::Special { .. });
        let own = *own;
        if let Some(parent) = body.parent(id).filter(|&parent| !matches!(body[parent], Expr::Function(_))) {
            let parent = &mut all[position(parent)];
            (parent.assigns, parent.calls) = (parent.assigns || own.assigns, parent.calls || own.calls);
        }
    }
    all.into()
}

impl<'v, 'r> Compiler<'v, 'r> {
    fn new(vm: &'v mut Vm<'r>, unit: Unit<'r>, storage: Storage) -> Compiler<'v, 'r> {
        let (db, language, file) = (vm.db, vm.language, unit.file(vm.db));
        let outside = |unit: &'r Body| {
            unit.scopes
                .references
                .iter()
                .filter(|reference| reference.falls_through)
                .filter_map(|reference| unit.name(reference.expr))
        };
        let mentioned = outline(db, file).functions().flat_map(|unit| outside(body(db, unit))).collect();
        let body = body(db, unit);
        Compiler {
            vm,
            file,
            unit,
            body,
            language,
            dialect: language.dialect(),
            storage,
            is_fragment: false,
            offset: unit.start(db),
            effects: effects(body),
            mentioned,
            code: Code::default(),
            outer: Vec::new(),
            range: TextRange::default(),
            too_large: None,
        }
    }

    fn finish(self, proto: u32) -> Result<u32> {
        let Some(range) = self.too_large else { return Ok(proto) };
        let mut fault =
            Fault::of(Cause::Limit, format!("this needs more than {} variables and arguments at once", u16::MAX - 1));
        fault.locate(|| vec![crate::Place { file: self.file, range, routine: crate::Routine::TopLevel, omitted: 0 }]);
        Err(fault)
    }

    /// Makes the next instructions' failures point at the focus of `id`.
    pub fn at(&mut self, id: ExprId) {
        self.range = self.body.focus(id) + self.offset;
    }

    pub fn emit(&mut self, op: Op) {
        if let (Op::Return { value }, true) = (op, self.vm.is_observed) {
            self.emit(Op::Returning { value });
        }
        self.emit_unobserved(op);
    }

    fn emit_unobserved(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.ranges.push(self.range);
    }

    /// Emits an instruction whose failure points at the focus of `id`.
    pub fn emit_at(&mut self, id: ExprId, op: Op) {
        self.at(id);
        self.emit(op);
    }

    pub fn label(&mut self) -> Label {
        self.code.labels.push(usize::MAX);
        Label(self.code.labels.len() as i32 - 1)
    }

    /// Puts `label` at the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.code.labels[label.0 as usize] = self.code.ops.len();
    }

    /// Emits the jump to `label` that `op` makes of its argument.
    pub fn branch(&mut self, label: Label, op: impl FnOnce(i32) -> Op) {
        self.emit(op(label.0));
    }

    pub fn jump(&mut self, label: Label) {
        self.branch(label, |jump| Op::Jump { jump });
    }

    /// The first of `count` free registers in a row. They are free again when the current expression is done.
    pub fn temporaries(&mut self, count: usize) -> Reg {
        let first = self.code.next_register;
        self.code.next_register += count;
        if self.code.next_register >= usize::from(u16::MAX) {
            self.too_large.get_or_insert(self.range);
        }
        Reg(first as u16)
    }

    pub fn temporary(&mut self) -> Reg {
        self.temporaries(1)
    }

    /// Runs `compile`, then frees the temporaries that it took.
    pub fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let first_free = self.code.next_register;
        let result = analysis::deep(|| compile(self));
        self.code.next_register = first_free;
        result
    }

    /// A register that may be written before the expression for `to` is done: `to` itself, unless it is a variable.
    pub fn scratch(&mut self, to: Reg) -> Reg {
        if usize::from(to.0) < self.code.variables { self.temporary() } else { to }
    }

    pub fn copy(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.emit(Op::Move { to, from });
        }
    }

    /// Loads a value that lives for the whole run.
    pub fn constant(&mut self, to: Reg, value: Value) {
        let op = match value {
            Value::Nil => Op::Nil { to },
            Value::Bool(value) => Op::Bool { to, value },
            Value::Int(number) if let Ok(value) = i32::try_from(number) => Op::Int { to, value },
            _ => Op::Constant { to, index: self.vm.add_constant(value) },
        };
        self.emit(op);
    }

    pub fn string(&mut self, to: Reg, text: &str) {
        let index = self.vm.intern_index(text);
        self.emit(Op::Constant { to, index });
    }

    /// Calls a Rust function with the `count` registers from `first` on.
    pub fn native(&mut self, to: Reg, function: Native, first: Reg, count: usize) {
        let native = self.vm.add_native(function);
        self.emit(Op::CallNative { to, first, count: count as u16, native });
    }

    /// Emits code that fails with `message`.
    pub fn fail(&mut self, message: &str) {
        self.scoped(|this| {
            let text = this.temporary();
            this.string(text, message);
            this.native(text, |vm, message| Err(Fault::new(vm.heap.str(message[0]).unwrap_or_default())), text, 1);
        });
    }

    /// Whether running `id` may call a function.
    pub fn calls(&self, id: ExprId) -> bool {
        self.effects[position(id)].calls
    }

    fn assigns(&self, id: ExprId) -> bool {
        self.effects[position(id)].assigns
    }

    /// Compiles `id`, and puts its value in `to` if there is one.
    pub fn evaluate(&mut self, id: ExprId, to: Option<Reg>) {
        self.scoped(|this| {
            this.observe_statement(id);
            match this.vm.is_live && this.body.is_statement(id) {
                true => this.live_statement(id, to),
                false => this.unobserved(id, to),
            }
        });
    }

    fn unobserved(&mut self, id: ExprId, to: Option<Reg>) {
        self.at(id);
        if !self.language.compile(self, id, to) {
            self.shared(id, to);
        }
    }

    pub fn evaluate_to(&mut self, id: ExprId, to: Reg) {
        self.evaluate(id, Some(to));
    }

    /// Compiles `id` in the way that all languages share.
    pub fn shared(&mut self, id: ExprId, to: Option<Reg>) {
        if !self.statement(id, to) {
            let to = to.unwrap_or_else(|| self.temporary());
            self.expression(id, to);
        }
    }

    /// A register that holds the value of `id`, and still will after the expressions `later` have run.
    /// It may be a variable's, so it must not be written.
    pub fn operand(&mut self, id: ExprId, later: &[ExprId]) -> Reg {
        self.variable_register(id).filter(|_| !later.iter().any(|&later| self.assigns(later))).unwrap_or_else(|| {
            let register = self.temporary();
            self.evaluate_to(id, register);
            register
        })
    }

    /// Puts the values of `ids` in registers in a row, and gives the first.
    pub fn in_a_row(&mut self, ids: &[ExprId]) -> Reg {
        let first = Reg(self.code.next_register as u16);
        for &id in ids {
            let register = self.temporary();
            self.evaluate_to(id, register);
        }
        first
    }
}
