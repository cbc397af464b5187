//! Calls that the dispatch loop can't make by itself, calls from Rust into the program, and the call stack.

use analysis::library::wrong_count;
use smallvec::SmallVec;

use super::{Frame, NativeEntry, Vm};
use crate::MAX_CALLS;
use crate::bytecode::{Op, Proto, Reg, Start};
use crate::fault::{Cause, Fault, Result};
use crate::value::Value;

/// A builtin that calls the program uses the native stack, so such calls nest less deep than the program's own.
const MAX_CALLBACKS: usize = MAX_CALLS / 10;

pub(super) type Arguments = SmallVec<[Value; 4]>;

impl Vm<'_> {
    /// Calls a function and waits for its result. The collector may run: see [`Vm::keep`].
    pub fn call(&mut self, callee: Value, arguments: &[Value]) -> Result<Value> {
        if self.callbacks >= MAX_CALLBACKS {
            return Err(Fault::new(format!(
                "calls by way of builtins or imports are nested too deep; the limit is {MAX_CALLBACKS}"
            ))
            .with_help("does a function call itself, or a file import itself, without end?"));
        }
        let at = self.top();
        self.grow_stack(at + 1 + arguments.len())?;
        self.stack[at] = callee;
        self.stack[at + 1..][..arguments.len()].copy_from_slice(arguments);
        self.callbacks += 1;
        let result = analysis::deep(|| match self.begin_call(at, arguments.len(), Frame::TO_NATIVE)? {
            Some(result) => Ok(result),
            None => self.language.dispatch(self),
        });
        self.callbacks -= 1;
        result
    }

    /// Calls what is at `stack[at]` with the `count` values after it. Gives a builtin's result, or else enters the function.
    pub(super) fn begin_call(&mut self, at: usize, count: usize, to: Reg) -> Result<Option<Value>> {
        match self.stack[at] {
            Value::Closure(closure) => {
                let start = self.heap.closures[closure].start;
                self.grow_stack(at + 1 + usize::from(start.registers))?;
                if count != usize::from(start.arity) || start.arity == u16::MAX {
                    self.adjust_arguments(at + 1, count, start)?;
                }
                if self.frames.len() == self.frames.capacity() {
                    let room = (MAX_CALLS + 1).saturating_sub(self.frames.len()).min(self.frames.len() + 64);
                    self.frames.reserve_exact(Some(room).filter(|&room| room > 0).ok_or_else(Vm::too_many_calls)?);
                }
                self.spend(1)?;
                self.frames.push(Frame { pc: self.pc, base: self.base, to });
                (self.pc, self.base) = (start.code, at + 1);
                Ok(None)
            }
            Value::Native(native) => {
                // They may lie beyond the caller's registers, where the collector doesn't look.
                let (arguments, kept) = (Arguments::from_slice(&self.stack[at + 1..][..count]), self.kept.len());
                self.kept.extend_from_slice(&arguments);
                let result = self.call_native(native, &arguments);
                self.kept.truncate(kept);
                result.map(Some)
            }
            other => {
                let (callee, first) = self.language.callable(self, other)?;
                self.stack[at] = callee;
                if let Some(first) = first {
                    self.grow_stack(at + count + 2)?;
                    self.stack.copy_within(at + 1..at + 1 + count, at + 2);
                    self.stack[at + 1] = first;
                }
                self.begin_call(at, count + usize::from(first.is_some()), to)
            }
        }
    }

    pub(super) fn grow_stack(&mut self, needed: usize) -> Result<()> {
        /// Enough that a run of calls doesn't come back here at each one.
        const SPARE: usize = 256;
        if let Some(more) = needed.checked_sub(self.stack.len()).filter(|&more| more > 0) {
            self.heap.check_room(more, size_of::<Value>())?;
            self.stack.try_reserve(more + SPARE).map_err(|_| self.heap.out_of_memory())?;
            self.heap.charge(more * size_of::<Value>());
            self.stack.resize(needed + SPARE, Value::Nil);
        }
        Ok(())
    }

    /// Makes the `count` arguments from `stack[first]` on fit the parameters, or fails.
    fn adjust_arguments(&mut self, first: usize, count: usize, start: Start) -> Result<()> {
        let header = self.protos[start.proto as usize].header.clone().unwrap_or_default();
        let has_rest = header.params.last().is_some_and(|param| param.is_rest);
        let fixed = header.params.len() - usize::from(has_rest);
        let least = header.params.iter().filter(|param| !param.is_optional && !param.is_rest).count();
        let is_lenient = self.language.is_lenient(&header);
        if !is_lenient && (count < least || (count > fixed && !has_rest)) {
            let hidden = header.params.iter().take_while(|param| param.is_receiver).count();
            let arity = least - hidden..=if has_rest { usize::MAX } else { fixed - hidden };
            let name = header.name.as_ref().map_or("this function".to_owned(), |name| format!("`{name}`"));
            return Err(Fault::new(wrong_count(&name, &arity, count.saturating_sub(hidden)))
                .with_help(format!("it is declared as `{}`", header.text)));
        }
        if has_rest {
            let rest = self.heap.list(&self.stack[first + fixed.min(count)..first + count]);
            self.stack[first + fixed] = Value::List(rest);
        }
        self.stack[first + count.min(fixed)..first + fixed].fill(if is_lenient { Value::Nil } else { Value::Unset });
        Ok(())
    }

    /// Calls a native whose arguments the collector can see.
    #[inline(always)]
    pub(super) fn call_native(&mut self, native: usize, arguments: &[Value]) -> Result<Value> {
        let NativeEntry { function, least, most, .. } = self.natives[native];
        if arguments.len() < least || arguments.len() > most {
            return self.call_native_adjusted(native, arguments);
        }
        let kept = self.kept.len();
        self.fuel -= 4;
        let result = function(self, arguments);
        self.kept.truncate(kept);
        result.map_err(|fault| self.explain(fault, native, arguments))
    }

    #[inline(never)]
    fn call_native_adjusted(&mut self, native: usize, arguments: &[Value]) -> Result<Value> {
        let NativeEntry { least, most, builtin, .. } = self.natives[native];
        if let Some(builtin) = builtin.filter(|_| !self.language.dialect().conventions.lenient_calls) {
            let given = arguments.len().saturating_sub(self.library.takes_receiver(builtin).into());
            return Err(Fault::new(wrong_count(&format!("`{}`", builtin.path), &builtin.arity(), given))
                .with_help(builtin.usage()));
        }
        let mut adjusted = Arguments::from_slice(arguments);
        adjusted.resize(arguments.len().clamp(least, most), Value::Nil);
        self.call_native(native, &adjusted)
    }

    /// Puts a builtin's refusal of its arguments into words.
    #[cold]
    fn explain(&self, fault: Fault, native: usize, arguments: &[Value]) -> Fault {
        if fault.cause() != Cause::Arguments {
            return fault;
        }
        let builtin = self.declaration(native);
        let written = &arguments[builtin.map_or(0, |builtin| self.library.takes_receiver(builtin).into())..];
        let padding = written.iter().rev().take_while(|&&argument| argument == Value::Nil).count();
        let needed = builtin.map_or(0, |builtin| *builtin.arity().start()).max(written.len() - padding).max(1);
        let types: Vec<_> =
            written.iter().take(needed.min(6)).map(|&argument| self.language.describe(self, argument)).collect();
        let types = match &types[..] {
            [] => "no arguments".to_owned(),
            [only] => only.clone(),
            [others @ .., last] => format!("{} and {last}", others.join(", ")),
        };
        match builtin {
            Some(builtin) => Fault::new(format!("`{}` can't take {types}", builtin.path)).with_help(builtin.usage()),
            None => Fault::new(format!("this doesn't work on {types}")),
        }
    }

    /// Hands a builtin's results after the first to its caller, if that wants them.
    pub fn offer(&mut self, results: &[Value]) {
        self.offer_to(self.pc, self.base, results);
    }

    pub(super) fn offer_to(&mut self, pc: *const Op, base: usize, results: &[Value]) {
        if let Some(Op::Unpack { .. }) = self.proto_at(base).and_then(|proto| proto.code.get(proto.index_of(pc))) {
            self.offered.clear();
            self.offered.extend_from_slice(results);
        }
    }

    pub(super) fn start_at(&self, base: usize) -> Option<Start> {
        match self.stack.get(base.checked_sub(1)?)? {
            Value::Closure(closure) => Some(self.heap.closures[*closure].start),
            _ => None,
        }
    }

    pub(super) fn proto_at(&self, base: usize) -> Option<&Proto> {
        self.protos.get(self.start_at(base)?.proto as usize)
    }

    /// Where the current call's registers end.
    pub(super) fn top(&self) -> usize {
        self.base + self.start_at(self.base).map_or(0, |start| start.registers.into())
    }

    /// Gives a fault its trace, and abandons calls until one catches it. It stops at the `floor` frames that Rust code waits for.
    pub(super) fn unwind(&mut self, mut fault: Fault, floor: usize) -> Result<()> {
        fault.locate(|| self.trace());
        let is_final = fault.cause() == Cause::Limit
            || (fault.cause() == Cause::Error && self.observer.is_some() && !self.is_guarded());
        if let Some(failure) = is_final.then(|| fault.take_news()).flatten() {
            self.tell(|observer, run| observer.failed(run, failure));
        }
        while self.frames.len() >= floor {
            let handler = self.proto_at(self.base).filter(|_| fault.cause() == Cause::Error).and_then(|proto| {
                let failed = proto.index_of(self.pc).checked_sub(1)?;
                let handler = proto.handlers.iter().find(|handler| handler.covers.contains(&failed))?;
                (handler.resume < proto.code.len())
                    .then(|| (proto.code.as_ptr().wrapping_add(handler.resume), handler.thrown))
            });
            if let Some((resume, thrown)) = handler {
                self.pc = resume;
                self.stack[self.base + usize::from(thrown.0)] = self.heap.object(Thrown(Some(fault)));
                return Ok(());
            }
            let Some(Frame { pc, base, .. }) = self.frames.pop() else { break };
            (self.pc, self.base) = (pc, base);
        }
        Err(fault)
    }
}

/// A failure on its way to a `catch`, or through a `finally`.
pub struct Thrown(pub Option<Fault>);

impl crate::heap::Object for Thrown {}
