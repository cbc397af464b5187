//! Watching a run, and looking into it while it is paused. Live values, the debugger and the REPL are built on this.
//!
//! An observed run is compiled with an instruction before each statement and each return, so that other runs
//! pay nothing.

mod assign;
mod evaluate;
mod excerpt;
pub mod live;
mod look;
pub mod picture;
pub mod session;
mod snippets;
mod stops;

use analysis::hir::Name;
use analysis::{Db, File};
use syntax::TextRange;

pub use evaluate::{Evaluated, Prompt};
pub(crate) use look::Results;
pub(crate) use look::{Label, Look};
pub use snippets::Snippets;
pub use stops::stops;

use crate::compile::Place;
use crate::fault::{Cause, Fault};
use crate::value::Value;
use crate::vm::Vm;
use crate::{Failure, fault};

/// Ends the run from inside an [`Observer`].
#[derive(Debug)]
pub struct Quit;

/// The run waits while a method runs.
pub trait Observer {
    /// Whether it only notes values: it runs no code, and draws no picture of what is shared. That allows a quicker run.
    fn is_passive(&self) -> bool {
        false
    }

    /// A statement is about to run, or a loop is about to decide on another turn.
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit>;

    /// Something has happened with `value`, at [`Inspector::position`]. Only a live run tells this.
    fn noted(&mut self, _run: &mut Inspector, _note: Note, _value: Handle) {}

    /// The innermost call, or a file's top level, is about to return a value.
    fn returning(&mut self, _run: &mut Inspector, _value: Handle) -> Result<(), Quit> {
        Ok(())
    }

    /// Whether closures should keep the variables around them that they don't use, so that typed code can.
    fn wants_surroundings(&self) -> bool {
        false
    }

    /// The program is about to print.
    fn printed(&mut self, _run: &mut Inspector, _text: &str) {}

    /// The program has failed, and nothing will catch it. Its calls are still there to see.
    fn failed(&mut self, _run: &mut Inspector, _failure: &Failure) {}

    /// A live run is over. It has no calls any more, but its values are still there.
    fn ended(&mut self, _run: &mut Inspector) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Note {
    /// A variable, field or element got the value.
    Bound {
        /// The source already shows the value.
        is_evident: bool,
        /// It is a variable that ends with the present call.
        is_local: bool,
    },
    /// A statement that is an expression gave the value.
    Bare,
    /// A variable holds the value before a statement that hands it to a call.
    Lent,
    /// The same variable holds the value after that statement.
    GivenBack,
    /// A loop starts a turn. There is no value.
    Turn,
}

/// A value of the program. It is valid until the observer's method returns.
#[derive(Clone, Copy)]
pub struct Handle(Value);

/// What the compiler notes of a variable, in an observed run.
pub(crate) struct VariableNote {
    pub name: Name,
    pub place: Place,
    /// Where in the file it is in scope.
    pub scope: TextRange,
    /// Otherwise it is captured only for [`Observer::wants_surroundings`].
    pub is_used: bool,
}

pub struct Inspector<'v, 'r> {
    vm: &'v mut Vm<'r>,
}

impl<'r> Vm<'r> {
    /// Tells the observer, if there is one. What runs meanwhile isn't observed.
    pub(crate) fn tell<T>(&mut self, event: impl FnOnce(&mut dyn Observer, &mut Inspector) -> T) -> Option<T> {
        let observer = self.observer.take()?;
        let result = self.keeping(|vm| event(observer, &mut Inspector { vm }));
        self.observer = Some(observer);
        Some(result)
    }

    #[inline(never)]
    pub(crate) fn observe_statement(&mut self) -> fault::Result<()> {
        self.spend(1)?;
        self.pull_leash()?;
        let verdict = self.tell(|observer, run| observer.statement(run)).unwrap_or(Ok(()));
        verdict.map_err(|Quit| Fault::of(Cause::Exit(0), ""))
    }

    #[inline(never)]
    pub(crate) fn observe_return(&mut self, value: Value) -> fault::Result<()> {
        let verdict = self.tell(|observer, run| observer.returning(run, Handle(value))).unwrap_or(Ok(()));
        verdict.map_err(|Quit| Fault::of(Cause::Exit(0), ""))
    }

    #[inline(never)]
    pub(crate) fn observe_note(&mut self, note: Note, value: Value) -> fault::Result<()> {
        self.tell(|observer, run| observer.noted(run, note, Handle(value)));
        Ok(())
    }
}

impl<'r> Inspector<'_, 'r> {
    pub fn db(&self) -> &'r dyn Db {
        self.vm.db
    }

    /// Runs `action`, after which the values that it was handed may be freed.
    pub fn briefly<T>(&mut self, action: impl FnOnce(&mut Inspector) -> T) -> T {
        self.vm.keeping(|vm| action(&mut Inspector { vm }))
    }

    /// How many calls are in progress. Frame 0 is the innermost.
    pub fn depth(&self) -> usize {
        self.vm.depth()
    }

    pub fn frame(&self, frame: usize) -> Option<crate::Place> {
        self.vm.frame(frame).map(|(proto, next, _)| proto.place(next))
    }

    /// Where the innermost call is.
    pub fn position(&self) -> Option<(File, TextRange)> {
        self.vm.frame(0).map(|(proto, next, _)| (proto.file, proto.ranges[next.saturating_sub(1)]))
    }

    /// The variables in scope in a call that have values, with where they are. An inner one hides an outer one.
    fn visible(&self, frame: usize) -> Vec<(Name, Place, Value)> {
        let Some((proto, next, base)) = self.vm.frame(frame) else { return Vec::new() };
        let here = proto.ranges[next.saturating_sub(1)].start();
        let mut found: Vec<(Name, Place, Value)> = Vec::new();
        for note in proto.variables.iter().filter(|note| note.scope.contains_inclusive(here)) {
            let value = self.vm.read_place(base, &note.place);
            if value.is_set() {
                found.retain(|(name, ..)| *name != note.name);
                found.push((note.name.clone(), note.place.clone(), value));
            }
        }
        found
    }

    /// A call's own variables, and those that it has captured.
    pub fn locals(&mut self, frame: usize) -> Vec<(Name, Handle)> {
        let named = self.visible(frame).into_iter().filter(|(name, ..)| !name.is_empty());
        named.map(|(name, _, value)| (name, Handle(self.vm.keep(value)))).collect()
    }

    /// Whether a call's function leaves this variable around it alone.
    fn is_unused_surrounding(&self, frame: usize, name: &str) -> bool {
        let notes = self.vm.frame(frame).map_or(&[][..], |(proto, ..)| &proto.variables);
        notes.iter().rfind(|note| note.name == name).is_some_and(|note| !note.is_used)
    }

    /// The top-level variables of the file of a call.
    pub fn globals(&mut self, frame: usize) -> Vec<(Name, Handle)> {
        let Some((proto, ..)) = self.vm.frame(frame) else { return Vec::new() };
        let (file, heap) = (proto.file, &self.vm.heap);
        let values: Vec<(Name, Value)> = match self.module_map(frame) {
            Some(Value::Map(map)) => {
                heap.maps[map].iter().filter_map(|entry| Some((heap.str(entry.key)?.into(), entry.value))).collect()
            }
            _ => self
                .vm
                .global_slots(file)
                .into_iter()
                .map(|(name, slot)| (name, self.vm.globals[slot as usize]))
                .collect(),
        };
        let is_shown = |(name, value): &(Name, Value)| value.is_set() && file.language(self.vm.db).is_name(name);
        let shown: Vec<_> = values.into_iter().filter(is_shown).collect();
        shown.into_iter().map(|(name, value)| (name, Handle(self.vm.keep(value)))).collect()
    }

    /// The map that holds the variables of a call's file, if they are kept so. Its note has no name.
    fn module_map(&self, frame: usize) -> Option<Value> {
        self.visible(frame).into_iter().find(|(name, ..)| name.is_empty()).map(|(_, _, map)| map)
    }

    /// Whether the value is what a function gives that returns nothing.
    pub fn is_nothing(&self, value: Handle) -> bool {
        matches!(value.0, Value::Nil | Value::Unset)
    }

    /// Whether the value is a function, which a list of variables may put last.
    pub fn is_function(&self, value: Handle) -> bool {
        matches!(value.0, Value::Closure(_) | Value::Native(_))
    }
}

/// A range for a variable that is in scope all through its function.
pub(crate) fn everywhere() -> TextRange {
    TextRange::up_to(u32::MAX.into())
}
