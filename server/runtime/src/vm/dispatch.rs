//! The dispatch loop. It is unsafe code, since it reads instructions and registers without bounds checks.
//!
//! The proof rests on three invariants.
//!
//! 1. `pc` points at an instruction of a live proto. Protos are never freed, their code ends in a return, and the
//!    compiler checks that no jump leaves it.
//! 2. The current call's registers lie inside the stack. A call is entered only if they fit, a proto has as many
//!    registers as [`Op::registers`] asks for, and a collection never cuts the stack below any call's registers.
//! 3. `registers` points at them. It is derived afresh after everything that may move or borrow the stack.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use analysis::hir::{BinaryOp, UnaryOp};

use super::slow::shape;
use super::{Frame, Vm};
use crate::bytecode::{Op, Reg};
use crate::fault::Result;
use crate::heap::{Items, Table};
use crate::semantics::Semantics;
use crate::value::Value;

/// The layout that `#[repr(C, u8)]` gives a [`Value`].
#[repr(C)]
struct Halves {
    tag: u8,
    payload: MaybeUninit<u64>,
}

const _: () = assert!(size_of::<Value>() == size_of::<Halves>() && size_of::<Op>() == 12);

/// Copies a value in the two pieces in which it was written. One wide load would wait for both stores to retire.
///
/// # Safety
/// `from` must be valid for reading a value and `to` for writing one.
#[inline(always)]
unsafe fn copy(from: *const Value, to: *mut Value) {
    let (from, to) = (from.cast::<Halves>(), to.cast::<Halves>());
    // SAFETY: the two types have one layout, and the payload is allowed to be uninitialised.
    unsafe {
        let (tag, payload) = ((*from).tag, (*from).payload);
        (*to).tag = tag;
        (*to).payload = payload;
    }
}

impl Vm<'_> {
    /// Runs the call that Rust code has just begun, until it returns.
    pub fn dispatch<L: Semantics>(&mut self, language: &L) -> Result<Value> {
        let floor = self.frames.len();
        loop {
            // SAFETY: `begin_call` has entered a function, or `unwind` has resumed one, so the invariants hold.
            match unsafe { run(self, language) } {
                Ok(result) => return Ok(result),
                Err(fault) => self.unwind(fault, floor)?,
            }
        }
    }
}

/// # Safety
/// The module's first two invariants must hold of `vm.pc` and `vm.base`.
#[inline(never)]
unsafe fn run<L: Semantics>(vm: &mut Vm, language: &L) -> Result<Value> {
    let dialect = language.dialect();
    let mut pc = vm.pc;
    let mut registers: *mut Value;

    macro_rules! reload {
        () => {
            registers = vm.stack.as_mut_ptr().add(vm.base)
        };
    }
    macro_rules! at {
        ($register:expr) => {
            registers.add(usize::from($register.0))
        };
    }
    /// A register's value.
    macro_rules! get {
        ($register:expr) => {{
            let mut value = MaybeUninit::<Value>::uninit();
            copy(at!($register), value.as_mut_ptr());
            value.assume_init()
        }};
    }
    /// Leaves the fast path for something that may fail, call the program or move the stack.
    macro_rules! slow {
        ($action:expr) => {{
            vm.pc = pc;
            let result = $action?;
            reload!();
            result
        }};
    }
    /// Every instruction that may have allocated ends with this, once its result is in a register.
    macro_rules! safepoint {
        () => {
            if vm.heap.is_due() {
                slow!(vm.collect());
            }
        };
    }
    macro_rules! slow_into {
        ($to:expr, $action:expr) => {{
            let result = slow!($action);
            copy(&result, at!($to));
            safepoint!();
        }};
    }
    macro_rules! step {
        () => {
            vm.fuel -= 1;
            if vm.fuel < 0 {
                slow!(vm.tick());
            }
        };
    }
    macro_rules! jump_if {
        ($condition:expr, $jump:expr) => {
            if $condition {
                step!();
                pc = pc.offset($jump as isize);
            }
        };
    }
    macro_rules! arithmetic {
        ($op:ident, $to:expr, $left:expr, $right:expr, $checked:ident, $symbol:tt) => {
            match (&*at!($left), &*at!($right)) {
                (&Value::Int(left), &Value::Int(right)) if let Some(result) = left.$checked(right) => *at!($to) = Value::Int(result),
                (&Value::Float(left), &Value::Float(right)) => *at!($to) = Value::Float(left $symbol right),
                (&Value::Float(left), &Value::Int(right)) => *at!($to) = Value::Float(left $symbol right as f64),
                (&Value::Int(left), &Value::Float(right)) => *at!($to) = Value::Float(left as f64 $symbol right),
                _ => slow_into!($to, vm.binary(BinaryOp::$op, get!($left), get!($right))),
            }
        };
    }
    macro_rules! with_literal {
        ($op:ident, $to:expr, $left:expr, $literal:expr, $flipped:expr) => {{
            let (left, right) = if $flipped { ($literal, get!($left)) } else { (get!($left), $literal) };
            slow_into!($to, vm.binary(BinaryOp::$op, left, right))
        }};
    }
    macro_rules! with_int {
        ($op:ident, $to:expr, $left:expr, $right:expr, $flipped:expr, $checked:ident, $symbol:tt) => {
            match *at!($left) {
                Value::Int(left) if let Some(result) = left.$checked($right.into()) => *at!($to) = Value::Int(result),
                Value::Float(left) => *at!($to) = Value::Float(left $symbol f64::from($right)),
                _ => with_literal!($op, $to, $left, Value::Int($right.into()), $flipped),
            }
        };
    }
    macro_rules! with_float {
        ($op:ident, $to:expr, $left:expr, $right:expr, $flipped:expr, $symbol:tt) => {
            match *at!($left) {
                Value::Float(left) => *at!($to) = Value::Float(left $symbol f64::from($right)),
                _ => with_literal!($op, $to, $left, Value::Float($right.into()), $flipped),
            }
        };
    }
    /// Goes on after a slow path that has either entered a function or got a builtin's result.
    macro_rules! begin {
        ($to:expr, $action:expr) => {{
            if let Some(result) = slow!($action) {
                copy(&result, at!($to));
            }
            pc = vm.pc;
            safepoint!();
        }};
    }
    macro_rules! call {
        ($to:expr, $callee:expr, $count:expr) => {{
            let base = vm.base + usize::from($callee.0) + 1;
            if let Value::Closure(closure) = *at!($callee)
                && let start = &vm.heap.closures[closure].start
                && start.arity == $count
                && base + usize::from(start.registers) <= vm.stack.len()
                && vm.frames.len() < vm.frames.capacity()
                && vm.fuel > 0
            {
                vm.fuel -= 1;
                let frame = Frame { pc, base: vm.base, to: $to };
                (pc, vm.base) = (start.code, base);
                vm.frames.push(frame);
                registers = at!($callee).add(1);
            } else {
                begin!($to, vm.begin_call(base - 1, $count.into(), $to));
            }
        }};
    }
    macro_rules! call_native {
        ($to:expr, $first:expr, $count:expr, $native:expr) => {
            match $count {
                1 => slow_into!($to, vm.call_native($native, &[get!($first)])),
                2 => slow_into!($to, vm.call_native($native, &[get!($first), get!(Reg($first.0 + 1))])),
                _ => slow_into!($to, vm.call_native($native, &vm.registers($first, $count))),
            }
        };
    }
    macro_rules! captures {
        () => {
            match *registers.sub(1) {
                Value::Closure(closure) => &vm.heap.closures[closure].captures[..],
                _ => &[],
            }
        };
    }
    /// The entry of a map that a site last found, if it is still the member's.
    macro_rules! cached_entry {
        ($receiver:expr, $site:expr) => {
            match (&*at!($receiver), &vm.sites[$site as usize]) {
                (&Value::Map(map), site) => match (vm.heap.maps[map].slots().get(site.position as usize), site.name) {
                    (Some(entry), Value::Text(name)) if matches!(entry.key, Value::Text(key) if key == name) => Some((map, site.position, entry)),
                    _ => None,
                },
                _ => None,
            }
        };
    }
    /// The record and the position of the field that a site last found, if the record is of the same class.
    macro_rules! cached_field {
        ($receiver:expr, $site:expr) => {
            match (&*at!($receiver), &vm.sites[$site as usize]) {
                (&Value::Record(record), site) if vm.heap.records[record].class() == site.shape => {
                    Some((record, site.position as usize))
                }
                _ => None,
            }
        };
    }
    let list_position = |index: i64| index.wrapping_sub(dialect.first_index) as usize;

    // SAFETY: every access through `pc` and `registers` is covered by the module's invariants. A reference made by
    // `&*at!(..)` is last used before that arm writes a register or leaves the fast path.
    unsafe {
        reload!();
        loop {
            let op = &*pc;
            pc = pc.add(1);
            match *op {
                Op::Move { to, from } => copy(at!(from), at!(to)),
                Op::Constant { to, index } => copy(&vm.constants[index as usize], at!(to)),
                Op::Int { to, value } => *at!(to) = Value::Int(value.into()),
                Op::Bool { to, value } => *at!(to) = Value::Bool(value),
                Op::Nil { to } => *at!(to) = Value::Nil,
                Op::Unset { to } => *at!(to) = Value::Unset,

                Op::Global { to, slot } => match &vm.globals[slot as usize] {
                    Value::Unset => slow!(Err(vm.unset_global(slot))),
                    value => copy(value, at!(to)),
                },
                Op::PeekGlobal { to, slot } => copy(&vm.globals[slot as usize], at!(to)),
                Op::SetGlobal { slot, from } => copy(at!(from), &mut vm.globals[slot as usize]),
                Op::Capture { to, index } => copy(&captures!()[usize::from(index)], at!(to)),
                Op::CapturedCell { to, index } => {
                    if let Value::Cell(cell) = captures!()[usize::from(index)] {
                        copy(&vm.heap.cells[cell], at!(to));
                    }
                }
                Op::NewCell { at } => {
                    *at!(at) = vm.heap.cell(get!(at));
                    safepoint!();
                }
                Op::Cell { to, cell } => {
                    if let Value::Cell(cell) = *at!(cell) {
                        copy(&vm.heap.cells[cell], at!(to));
                    }
                }
                Op::SetCell { cell, from } => {
                    if let Value::Cell(cell) = *at!(cell) {
                        copy(at!(from), &mut vm.heap.cells[cell]);
                    }
                }
                Op::Require { value, name } => {
                    if let Value::Unset = *at!(value) {
                        slow!(Err(vm.unset_variable(name)))
                    }
                }

                Op::Add { to, left, right } => arithmetic!(Add, to, left, right, checked_add, +),
                Op::Subtract { to, left, right } => arithmetic!(Subtract, to, left, right, checked_sub, -),
                Op::Multiply { to, left, right } => arithmetic!(Multiply, to, left, right, checked_mul, *),
                Op::Divide { to, left, right } => match (&*at!(left), &*at!(right)) {
                    (&Value::Int(left), &Value::Int(right))
                        if let Some(result) = dialect.arithmetic.divide(left, right) =>
                    {
                        *at!(to) = result
                    }
                    (&Value::Float(left), &Value::Float(right)) if right != 0.0 => {
                        *at!(to) = Value::Float(left / right)
                    }
                    _ => slow_into!(to, vm.binary(BinaryOp::Divide, get!(left), get!(right))),
                },
                Op::Remainder { to, left, right } => match (&*at!(left), &*at!(right)) {
                    (&Value::Int(left), &Value::Int(right))
                        if let Some(result) = dialect.arithmetic.remainder(left, right) =>
                    {
                        *at!(to) = result
                    }
                    _ => slow_into!(to, vm.binary(BinaryOp::Remainder, get!(left), get!(right))),
                },
                Op::AddInt { to, left, right, flipped } => with_int!(Add, to, left, right, flipped, checked_add, +),
                Op::SubtractInt { to, left, right } => with_int!(Subtract, to, left, right, false, checked_sub, -),
                Op::MultiplyInt { to, left, right, flipped } => {
                    with_int!(Multiply, to, left, right, flipped, checked_mul, *)
                }
                Op::DivideInt { to, left, right } => match *at!(left) {
                    Value::Int(left) if let Some(result) = dialect.arithmetic.divide(left, right.into()) => {
                        *at!(to) = result
                    }
                    _ => with_literal!(Divide, to, left, Value::Int(right.into()), false),
                },
                Op::RemainderInt { to, left, right } => match *at!(left) {
                    Value::Int(left) if let Some(result) = dialect.arithmetic.remainder(left, right.into()) => {
                        *at!(to) = result
                    }
                    _ => with_literal!(Remainder, to, left, Value::Int(right.into()), false),
                },
                Op::AddFloat { to, left, right, flipped } => with_float!(Add, to, left, right, flipped, +),
                Op::SubtractFloat { to, left, right } => with_float!(Subtract, to, left, right, false, -),
                Op::MultiplyFloat { to, left, right, flipped } => with_float!(Multiply, to, left, right, flipped, *),
                Op::Operator { to, left, right, kind } => {
                    slow_into!(to, language.binary(vm, BinaryOp::Other(kind), get!(left), get!(right)))
                }
                Op::Unary { to, operand, op } => match (op, &*at!(operand)) {
                    (UnaryOp::Negate, &Value::Float(number)) => *at!(to) = Value::Float(-number),
                    (UnaryOp::Negate, &Value::Int(number)) if number != i64::MIN => *at!(to) = Value::Int(-number),
                    _ => slow_into!(to, vm.unary(op, get!(operand))),
                },
                Op::Join { to, first, count } => slow_into!(to, vm.join(first, count)),

                Op::Jump { jump } => jump_if!(true, jump),
                Op::JumpIf { value, when, jump } => match *at!(value) {
                    Value::Bool(truth) => jump_if!(truth == when, jump),
                    _ => jump_if!(slow!(language.truth(vm, get!(value))) == when, jump),
                },
                Op::JumpIfSet { value, when, jump } => jump_if!(matches!(*at!(value), Value::Unset) != when, jump),
                Op::JumpIfNil { value, when, jump } => jump_if!(matches!(*at!(value), Value::Nil) == when, jump),
                Op::JumpIfTag { value, tag, when, jump } => {
                    jump_if!(((*at!(value).cast::<Halves>()).tag == tag as u8) == when, jump)
                }
                Op::JumpUnlessClass { value, class, jump } => jump_if!(
                    !matches!(*at!(value), Value::Record(record) if vm.heap.records[record].class() == class),
                    jump
                ),
                Op::Compare { test, left, right, jump } => match (&*at!(left), &*at!(right)) {
                    (&Value::Int(left), &Value::Int(right)) => jump_if!(test.jumps_for_ints(left, right), jump),
                    (&Value::Float(left), &Value::Float(right)) => jump_if!(test.jumps_for_floats(left, right), jump),
                    (&Value::Text(left), &Value::Text(right)) if test.is_equality() => {
                        jump_if!(test.jumps_if(vm.heap.same_text(left, right)), jump)
                    }
                    (&Value::Bool(left), &Value::Bool(right)) if test.is_equality() => {
                        jump_if!(test.jumps_if(left == right), jump)
                    }
                    _ => jump_if!(slow!(vm.compare(test, get!(left), get!(right))), jump),
                },
                Op::CompareInt { test, left, right, jump } => match *at!(left) {
                    Value::Int(left) => jump_if!(test.jumps_for_ints(left, right.into()), jump),
                    Value::Float(left) if !test.is_equality() => {
                        jump_if!(test.jumps_for_floats(left, right.into()), jump)
                    }
                    _ => jump_if!(slow!(vm.compare(test, get!(left), Value::Int(right.into()))), jump),
                },
                Op::CompareFloat { test, left, right, jump } => match *at!(left) {
                    Value::Float(left) => jump_if!(test.jumps_for_floats(left, right.into()), jump),
                    _ => jump_if!(slow!(vm.compare(test, get!(left), Value::Float(right.into()))), jump),
                },
                Op::Iterate { state, item, jump } => {
                    let state_at = at!(state);
                    if let (&Value::List(list), &Value::Int(position)) = (&*state_at, &*state_at.add(1))
                        && let Some(found) = vm.heap.lists[list].items.get(position as usize)
                    {
                        *state_at.add(1) = Value::Int(position + 1);
                        *state_at.add(2) = Value::Int(position + dialect.first_index);
                        copy(found, at!(item));
                        jump_if!(true, jump);
                    } else if let Some(found) = slow!(vm.next_turn(state)) {
                        *at!(item) = found;
                        safepoint!();
                        jump_if!(true, jump);
                    }
                }
                Op::Count { state, item, jump } => {
                    let state = at!(state);
                    if let (&Value::Int(next), &Value::Int(left), &Value::Int(step)) =
                        (&*state, &*state.add(1), &*state.add(2))
                        && left != 0
                    {
                        *state = Value::Int(next.wrapping_add(step));
                        *state.add(1) = Value::Int(left.wrapping_sub(1));
                        *at!(item) = Value::Int(next);
                        jump_if!(true, jump);
                    }
                }

                Op::NewList { to, first, count } => {
                    let items = match count {
                        0 => Items::new(),
                        2 => Items::from_buf([get!(first), get!(Reg(first.0 + 1))]),
                        _ => Items::from_slice(std::slice::from_raw_parts(at!(first), count.into())),
                    };
                    *at!(to) = Value::List(vm.heap.list(items));
                    safepoint!();
                }
                Op::Extend { list, first, count } => slow!(vm.extend(get!(list), first, count)),
                Op::NewMap { to, capacity } => {
                    *at!(to) = Value::Map(vm.heap.map(Table::with_capacity(capacity.into())));
                    safepoint!();
                }
                Op::NewRecord { to, first, count, class } => {
                    *at!(to) =
                        Value::Record(vm.heap.record(class, std::slice::from_raw_parts(at!(first), count.into())));
                    safepoint!();
                }
                Op::Slot { to, record, position } => match *at!(record) {
                    Value::Record(record) => *at!(to) = vm.heap.records[record].get(position.into()),
                    _ => *at!(to) = Value::Unset,
                },
                Op::Index { to, receiver, index } => match (&*at!(receiver), &*at!(index)) {
                    (&Value::List(list), &Value::Int(index))
                        if let Some(item) = vm.heap.lists[list].items.get(list_position(index)) =>
                    {
                        copy(item, at!(to))
                    }
                    (&Value::List(list), &Value::Float(index @ 0.0..))
                        if dialect.float_indexes
                            && let Some(item) = vm.heap.lists[list].items.get(index as usize) =>
                    {
                        copy(item, at!(to))
                    }
                    (&Value::Map(map), &(Value::Text(_) | Value::Int(_)))
                        if dialect.plain_maps
                            && let Some(value) = vm.heap.lookup(map, get!(index)) =>
                    {
                        copy(&value, at!(to));
                    }
                    _ => slow_into!(to, language.index(vm, get!(receiver), get!(index))),
                },
                Op::IndexInt { to, receiver, index } => match *at!(receiver) {
                    Value::List(list)
                        if let Some(item) = vm.heap.lists[list].items.get(list_position(index.into())) =>
                    {
                        copy(item, at!(to))
                    }
                    _ => slow_into!(to, language.index(vm, get!(receiver), Value::Int(index.into()))),
                },
                Op::SetIndex { receiver, index, from } => {
                    let position = match *at!(index) {
                        Value::Int(index) => list_position(index),
                        Value::Float(index @ 0.0..) if dialect.float_indexes => index as usize,
                        _ => usize::MAX,
                    };
                    if let Value::List(list) = *at!(receiver)
                        && let list = &mut vm.heap.lists[list]
                        && !list.link.is_set()
                        && let Some(item) = list.items.get_mut(position)
                    {
                        copy(at!(from), item);
                    } else {
                        slow!(language.set_index(vm, get!(receiver), get!(index), get!(from)));
                        safepoint!();
                    }
                }
                Op::Field { to, receiver, site } => match cached_entry!(receiver, site) {
                    Some((_, _, entry)) if dialect.plain_maps => copy(&entry.value, at!(to)),
                    _ if let Some((record, position)) = cached_field!(receiver, site)
                        && let value = vm.heap.records[record].get(position)
                        && value.is_set() =>
                    {
                        *at!(to) = value
                    }
                    _ => slow_into!(to, vm.field(get!(receiver), site)),
                },
                Op::SetField { receiver, from, site } => match cached_entry!(receiver, site) {
                    Some((map, position, _)) if dialect.plain_maps && !vm.heap.maps[map].link.is_set() => {
                        vm.heap.maps[map].set_at(position as usize, get!(from))
                    }
                    _ if let Some((record, position)) = cached_field!(receiver, site) => {
                        vm.heap.records[record].set(position, get!(from))
                    }
                    _ => {
                        slow!(vm.set_field(get!(receiver), site, get!(from)));
                        safepoint!();
                    }
                },
                Op::Entry { to, map, site } => match cached_entry!(map, site) {
                    Some((_, _, entry)) => copy(&entry.value, at!(to)),
                    None => *at!(to) = vm.entry(get!(map), site).unwrap_or(Value::Unset),
                },
                Op::Length { to, value, native } => match *at!(value) {
                    Value::List(list)
                        if let list = &vm.heap.lists[list]
                            && (!list.link.is_set() || !list.items.is_empty()) =>
                    {
                        let count = list.items.len();
                        *at!(to) = if dialect.float_indexes { Value::Float(count as f64) } else { Value::count(count) };
                    }
                    _ => slow_into!(to, vm.call_native(native as usize, &[get!(value)])),
                },

                Op::Closure { to, proto } => {
                    let closure = vm.make_closure(proto);
                    reload!();
                    *at!(to) = closure;
                    safepoint!();
                }
                Op::Call { to, callee, count } => call!(to, callee, count),
                Op::CallGlobal { to, callee, count, slot } => {
                    match &vm.globals[slot as usize] {
                        Value::Unset => slow!(Err(vm.unset_global(slot))),
                        value => copy(value, at!(callee)),
                    }
                    call!(to, callee, count);
                }
                Op::CallNative { to, first, count, native } => call_native!(to, first, count, native as usize),
                Op::CallMethod { to, callee, mut count, site } => {
                    let receiver = Reg(callee.0 + 1);
                    let cache = &vm.sites[site as usize];
                    if cache.shape == shape(vm, get!(receiver)) {
                        if let Value::Native(native) = cache.method {
                            call_native!(to, receiver, count, native);
                            continue;
                        }
                        copy(&cache.method, at!(callee));
                    } else if dialect.conventions.methods_in_maps
                        && let Some((_, _, entry)) = cached_entry!(receiver, site)
                    {
                        copy(&entry.value, at!(callee));
                    } else {
                        count = slow!(vm.find_method(callee, count, site));
                    }
                    call!(to, callee, count);
                }
                Op::CallWithList { to, callee } => begin!(to, vm.call_with_list(to, callee, None)),
                Op::CallMethodWithList { to, callee, site } => begin!(to, vm.call_with_list(to, callee, Some(site))),
                Op::Return { value } => {
                    let Some(caller) = vm.frames.pop() else { return Ok(get!(value)) };
                    if caller.to == Frame::TO_NATIVE {
                        (vm.pc, vm.base) = (caller.pc, caller.base);
                        return Ok(get!(value));
                    }
                    let result = at!(value);
                    registers = registers.sub(vm.base - caller.base);
                    (pc, vm.base) = (caller.pc, caller.base);
                    copy(result, at!(caller.to));
                }
                Op::Statement => slow!(vm.observe_statement()),
                Op::Note { value, note } => slow!(vm.observe_note(note, get!(value))),
                Op::Returning { value } => slow!(vm.observe_return(get!(value))),
                Op::Offer { first, count } => {
                    vm.offer_results(first, count);
                    reload!();
                }
                Op::Unpack { first, count } => {
                    vm.unpack(first, count);
                    reload!();
                }
            }
        }
    }
}
