//! The instructions of the register machine.
//!
//! A call's registers are a window on one stack of values. Its callee sits just below the window, and its arguments
//! are its first registers.

use std::cmp::Ordering;

use analysis::File;
use analysis::hir::{BinaryOp, Header, UnaryOp};
use syntax::{SyntaxKind, TextRange};

use crate::inspect::VariableNote;
use crate::value::Tag;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reg(pub u16);

impl Reg {
    /// The register `n` further on.
    pub fn plus(self, n: usize) -> Reg {
        Reg(self.0.saturating_add(n as u16))
    }
}

impl std::fmt::Debug for Reg {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "r{}", self.0)
    }
}

/// A jump's distance in instructions, from the next one.
pub type Jump = i32;

/// A comparison, and whether to jump when it holds or when it fails.
///
/// The low four bits say whether to jump for less, equal, greater and unordered, so one instruction serves all six.
#[derive(Clone, Copy, PartialEq)]
pub struct Test(u8);

impl Test {
    const OPS: [BinaryOp; 6] = [
        BinaryOp::Equal,
        BinaryOp::NotEqual,
        BinaryOp::Less,
        BinaryOp::LessEqual,
        BinaryOp::Greater,
        BinaryOp::GreaterEqual,
    ];

    pub fn new(op: BinaryOp, when: bool) -> Test {
        let outcomes =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|ordering| crate::numbers::holds(op, ordering));
        let jumps = outcomes
            .into_iter()
            .chain([op == BinaryOp::NotEqual])
            .enumerate()
            .map(|(bit, holds)| u8::from(holds == when) << bit);
        let position = Test::OPS.iter().position(|&known| known == op).unwrap_or(0) as u8;
        Test(jumps.sum::<u8>() | position << 4 | u8::from(when) << 7)
    }

    pub fn op(self) -> BinaryOp {
        Test::OPS[usize::from(self.0 >> 4 & 7)]
    }

    pub fn when(self) -> bool {
        self.0 >> 7 == 1
    }

    #[inline(always)]
    pub fn is_equality(self) -> bool {
        self.0 & 0b0110_0000 == 0
    }

    #[inline(always)]
    pub fn jumps_for_ints(self, left: i64, right: i64) -> bool {
        u32::from(self.0) >> (u32::from(left >= right) + u32::from(left > right)) & 1 == 1
    }

    #[inline(always)]
    pub fn jumps_for_floats(self, left: f64, right: f64) -> bool {
        let outcome = if left < right {
            0
        } else if left > right {
            2
        } else if left == right {
            1
        } else {
            3
        };
        u32::from(self.0) >> outcome & 1 == 1
    }

    /// For an equality test: whether to jump, given whether the values are equal.
    #[inline(always)]
    pub fn jumps_if(self, equal: bool) -> bool {
        self.0 >> u8::from(equal) & 1 == 1
    }
}

impl std::fmt::Debug for Test {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{:?}", if self.when() { "" } else { "not " }, self.op())
    }
}

/// One instruction. `to` is written last, so it may also be an operand.
///
/// An instruction handles the common kinds of operand itself, and leaves the rest to the language's semantics.
/// Where a literal is `flipped`, it was written on the left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Op {
    Move {
        to: Reg,
        from: Reg,
    },
    Constant {
        to: Reg,
        index: u32,
    },
    Int {
        to: Reg,
        value: i32,
    },
    Bool {
        to: Reg,
        value: bool,
    },
    Nil {
        to: Reg,
    },
    Unset {
        to: Reg,
    },

    /// Fails if the global is unset.
    Global {
        to: Reg,
        slot: u32,
    },
    PeekGlobal {
        to: Reg,
        slot: u32,
    },
    SetGlobal {
        slot: u32,
        from: Reg,
    },
    Capture {
        to: Reg,
        index: u16,
    },
    /// Reads the cell that is a capture.
    CapturedCell {
        to: Reg,
        index: u16,
    },
    /// Puts the register's value in a new cell, and the cell in the register.
    NewCell {
        at: Reg,
    },
    Cell {
        to: Reg,
        cell: Reg,
    },
    SetCell {
        cell: Reg,
        from: Reg,
    },
    /// Fails with the constant `name` as an unknown name, if the value is unset.
    Require {
        value: Reg,
        name: u32,
    },

    Add {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    Subtract {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    Multiply {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    Divide {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    Remainder {
        to: Reg,
        left: Reg,
        right: Reg,
    },
    AddInt {
        to: Reg,
        left: Reg,
        right: i32,
        flipped: bool,
    },
    SubtractInt {
        to: Reg,
        left: Reg,
        right: i32,
    },
    MultiplyInt {
        to: Reg,
        left: Reg,
        right: i32,
        flipped: bool,
    },
    DivideInt {
        to: Reg,
        left: Reg,
        right: i32,
    },
    RemainderInt {
        to: Reg,
        left: Reg,
        right: i32,
    },
    AddFloat {
        to: Reg,
        left: Reg,
        right: f32,
        flipped: bool,
    },
    SubtractFloat {
        to: Reg,
        left: Reg,
        right: f32,
    },
    MultiplyFloat {
        to: Reg,
        left: Reg,
        right: f32,
        flipped: bool,
    },
    /// An operator that only some languages have.
    Operator {
        to: Reg,
        left: Reg,
        right: Reg,
        kind: SyntaxKind,
    },
    Unary {
        to: Reg,
        operand: Reg,
        op: UnaryOp,
    },
    /// Joins the texts of `count` values.
    Join {
        to: Reg,
        first: Reg,
        count: u16,
    },

    Jump {
        jump: Jump,
    },
    /// Jumps if the value's truth is `when`.
    JumpIf {
        value: Reg,
        when: bool,
        jump: Jump,
    },
    JumpIfSet {
        value: Reg,
        when: bool,
        jump: Jump,
    },
    JumpIfNil {
        value: Reg,
        when: bool,
        jump: Jump,
    },
    JumpIfTag {
        value: Reg,
        tag: Tag,
        when: bool,
        jump: Jump,
    },
    /// Jumps unless the value is a record of this class.
    JumpUnlessClass {
        value: Reg,
        class: u32,
        jump: Jump,
    },
    Compare {
        test: Test,
        left: Reg,
        right: Reg,
        jump: Jump,
    },
    CompareInt {
        test: Test,
        left: Reg,
        right: i32,
        jump: Jump,
    },
    CompareFloat {
        test: Test,
        left: Reg,
        right: f32,
        jump: Jump,
    },
    /// Takes the next item and jumps, unless there is none. The state is the subject, a position and the item's key.
    Iterate {
        state: Reg,
        item: Reg,
        jump: Jump,
    },
    /// Takes the next integer and jumps, unless there is none. The state is that integer, how many are left and the step.
    Count {
        state: Reg,
        item: Reg,
        jump: Jump,
    },

    NewList {
        to: Reg,
        first: Reg,
        count: u16,
    },
    /// Adds `count` values to a list that is being built.
    Extend {
        list: Reg,
        first: Reg,
        count: u16,
    },
    NewMap {
        to: Reg,
        capacity: u16,
    },
    NewRecord {
        to: Reg,
        first: Reg,
        count: u16,
        class: u32,
    },
    /// Reads a record's field by its position. For anything else it gives unset.
    Slot {
        to: Reg,
        record: Reg,
        position: u16,
    },
    Index {
        to: Reg,
        receiver: Reg,
        index: Reg,
    },
    IndexInt {
        to: Reg,
        receiver: Reg,
        index: i32,
    },
    SetIndex {
        receiver: Reg,
        index: Reg,
        from: Reg,
    },
    /// A `site` holds a member's name, and what was learnt the last time that the instruction ran.
    Field {
        to: Reg,
        receiver: Reg,
        site: u32,
    },
    SetField {
        receiver: Reg,
        from: Reg,
        site: u32,
    },
    /// Reads a map's entry, which is unset if the map has none.
    Entry {
        to: Reg,
        map: Reg,
        site: u32,
    },
    /// Gives the number of a list's items at once. For anything else it calls the native.
    Length {
        to: Reg,
        value: Reg,
        native: u32,
    },

    Closure {
        to: Reg,
        proto: u32,
    },
    /// The arguments follow the callee.
    Call {
        to: Reg,
        callee: Reg,
        count: u16,
    },
    /// Loads the callee from a global, and calls it.
    CallGlobal {
        to: Reg,
        callee: Reg,
        count: u16,
        slot: u32,
    },
    CallNative {
        to: Reg,
        first: Reg,
        count: u16,
        native: u32,
    },
    /// The receiver follows the callee's register, and counts as an argument.
    CallMethod {
        to: Reg,
        callee: Reg,
        count: u16,
        site: u32,
    },
    /// The register after the callee's holds a list of the arguments.
    CallWithList {
        to: Reg,
        callee: Reg,
    },
    /// Like [`Op::CallMethod`], but the register after the receiver's holds a list of the other arguments.
    CallMethodWithList {
        to: Reg,
        callee: Reg,
        site: u32,
    },
    Return {
        value: Reg,
    },
    /// In an observed run: a statement is about to run.
    Statement,
    /// In a live run: something has happened with this value.
    Note {
        value: Reg,
        note: crate::inspect::Note,
    },
    /// In an observed run: the call is about to return this value.
    Returning {
        value: Reg,
    },
    /// Hands the results after the first to the caller, if it wants them.
    Offer {
        first: Reg,
        count: u16,
    },
    /// Directly after a call: takes its further results, with nil for those that are missing.
    Unpack {
        first: Reg,
        count: u16,
    },
}

impl Op {
    pub fn jump_mut(&mut self) -> Option<&mut Jump> {
        match self {
            Op::Jump { jump }
            | Op::JumpIf { jump, .. }
            | Op::JumpIfSet { jump, .. }
            | Op::JumpIfNil { jump, .. }
            | Op::JumpIfTag { jump, .. }
            | Op::JumpUnlessClass { jump, .. }
            | Op::Compare { jump, .. }
            | Op::CompareInt { jump, .. }
            | Op::CompareFloat { jump, .. }
            | Op::Iterate { jump, .. }
            | Op::Count { jump, .. } => Some(jump),
            _ => None,
        }
    }

    /// How many registers a call must have for this instruction. The dispatch loop's safety rests on this.
    pub fn registers(&self) -> usize {
        let one = |register: Reg| usize::from(register.0) + 1;
        let run = |first: Reg, count: u16| usize::from(first.0) + usize::from(count);
        match *self {
            Op::Jump { .. } | Op::Statement => 0,
            Op::Constant { to: a, .. }
            | Op::Int { to: a, .. }
            | Op::Bool { to: a, .. }
            | Op::Nil { to: a }
            | Op::Unset { to: a }
            | Op::Global { to: a, .. }
            | Op::PeekGlobal { to: a, .. }
            | Op::SetGlobal { from: a, .. }
            | Op::Capture { to: a, .. }
            | Op::CapturedCell { to: a, .. }
            | Op::NewCell { at: a }
            | Op::Require { value: a, .. }
            | Op::JumpIf { value: a, .. }
            | Op::JumpIfSet { value: a, .. }
            | Op::JumpIfNil { value: a, .. }
            | Op::JumpIfTag { value: a, .. }
            | Op::JumpUnlessClass { value: a, .. }
            | Op::CompareInt { left: a, .. }
            | Op::CompareFloat { left: a, .. }
            | Op::NewMap { to: a, .. }
            | Op::Closure { to: a, .. }
            | Op::Note { value: a, .. }
            | Op::Returning { value: a }
            | Op::Return { value: a } => one(a),
            Op::Move { to: a, from: b }
            | Op::Cell { to: a, cell: b }
            | Op::SetCell { cell: a, from: b }
            | Op::AddInt { to: a, left: b, .. }
            | Op::SubtractInt { to: a, left: b, .. }
            | Op::MultiplyInt { to: a, left: b, .. }
            | Op::DivideInt { to: a, left: b, .. }
            | Op::RemainderInt { to: a, left: b, .. }
            | Op::AddFloat { to: a, left: b, .. }
            | Op::SubtractFloat { to: a, left: b, .. }
            | Op::MultiplyFloat { to: a, left: b, .. }
            | Op::Unary { to: a, operand: b, .. }
            | Op::Compare { left: a, right: b, .. }
            | Op::IndexInt { to: a, receiver: b, .. }
            | Op::Field { to: a, receiver: b, .. }
            | Op::SetField { receiver: a, from: b, .. }
            | Op::Slot { to: a, record: b, .. }
            | Op::Entry { to: a, map: b, .. }
            | Op::Length { to: a, value: b, .. } => one(a.max(b)),
            Op::Add { to: a, left: b, right: c }
            | Op::Subtract { to: a, left: b, right: c }
            | Op::Multiply { to: a, left: b, right: c }
            | Op::Divide { to: a, left: b, right: c }
            | Op::Remainder { to: a, left: b, right: c }
            | Op::Operator { to: a, left: b, right: c, .. }
            | Op::Index { to: a, receiver: b, index: c }
            | Op::SetIndex { receiver: a, index: b, from: c } => one(a.max(b).max(c)),
            Op::Iterate { state, item, .. } | Op::Count { state, item, .. } => run(state, 3).max(one(item)),
            Op::Join { to: a, first, count }
            | Op::NewList { to: a, first, count }
            | Op::NewRecord { to: a, first, count, .. }
            | Op::Extend { list: a, first, count }
            | Op::CallNative { to: a, first, count, .. } => run(first, count).max(one(a)),
            Op::Call { to, callee, count }
            | Op::CallGlobal { to, callee, count, .. }
            | Op::CallMethod { to, callee, count, .. } => (run(callee, count.max(1)) + 1).max(one(to)),
            Op::CallWithList { to, callee } | Op::CallMethodWithList { to, callee, .. } => run(callee, 3).max(one(to)),
            Op::Offer { first, count } | Op::Unpack { first, count } => run(first, count),
        }
    }
}

/// What a call needs to know, kept in each closure so that calling one looks no further.
#[derive(Debug, Clone, Copy)]
pub struct Start {
    pub code: *const Op,
    /// The number of arguments with which a call needs no adjusting.
    pub arity: u16,
    pub registers: u16,
    pub proto: u32,
}

impl Default for Start {
    /// What a freed closure holds. No call has this many arguments, so none would enter it.
    fn default() -> Start {
        Start { code: std::ptr::null(), arity: u16::MAX, registers: 0, proto: u32::MAX }
    }
}

/// Where a new closure finds one of its captures, in the call that makes it.
#[derive(Debug, Clone, Copy)]
pub struct Capture {
    /// The index is of one of that call's own captures, and not of a register.
    pub is_outer: bool,
    pub index: u16,
    /// What is there is a cell, and the closure wants the value in it.
    pub opens_cell: bool,
}

/// Where a failure in some instructions is caught.
pub struct Handler {
    pub covers: std::ops::Range<usize>,
    pub resume: usize,
    /// The register that gets the failure.
    pub thrown: Reg,
}

/// A compiled function, or a file's top level. Its code ends in a return, and no jump leaves it.
pub struct Proto {
    pub code: Box<[Op]>,
    /// For each instruction, the text that its failure points at.
    pub ranges: Box<[TextRange]>,
    pub file: File,
    /// None for a file's top level.
    pub header: Option<std::sync::Arc<Header>>,
    pub captures: Box<[Capture]>,
    /// Innermost first.
    pub handlers: Box<[Handler]>,
    /// Empty unless the run is observed.
    pub variables: Box<[VariableNote]>,
    pub start: Start,
}
