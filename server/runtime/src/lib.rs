//! HIR to bytecode, the register VM, and one interpreter for each language.
//!
//! This crate knows no LSP, and reaches the world through a [`Host`], and source files through the database's loader.

mod bytecode;
mod compile;
mod fault;
mod heap;
pub mod host;
pub mod inspect;
mod numbers;
mod random;
mod semantics;
mod sorting;
#[cfg(test)]
mod testing;
mod value;
mod vm;

mod capa;
mod nnp;
mod nocap;
mod noja;
mod tht;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use analysis::{Db, File};
use syntax::{Diagnostic, Language};

pub use fault::{Failure, Place, Routine};
pub use host::Host;

use crate::fault::Cause;
use crate::inspect::Observer;
use crate::semantics::Semantics;
use crate::vm::Vm;

/// How many calls may be in progress at once.
pub const MAX_CALLS: usize = 200_000;

fn semantics(language: Language) -> &'static dyn Semantics {
    match language {
        Language::Capa => &capa::Capa,
        Language::Tht => &tht::Tht,
        Language::Nnp => &nnp::Nnp,
        Language::NoCap => &nocap::NoCap,
        Language::Noja => &noja::Noja,
    }
}

/// Ends a run from another thread.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets the run go on, if it is one that outlives a stop, as a REPL's does.
    pub fn withdraw(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone)]
pub struct Limits {
    /// The most bytes that the program's data and calls may take.
    pub memory: usize,
    /// The most jumps and calls.
    pub steps: Option<u64>,
    pub stop: Stop,
    /// Collect after every allocation while the heap is small, to bring out a value that the collector can't see.
    pub stress_collector: bool,
    /// Without it, the run takes none of its short cuts. A test holds the two kinds of run against each other.
    pub optimises: bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { memory: 2 << 30, steps: None, stop: Stop::default(), stress_collector: false, optimises: true }
    }
}

/// What the user is told when a program needs more than `limit` bytes.
pub fn out_of_memory(limit: usize) -> String {
    format!("the program needs more than its {} MB of memory", limit >> 20)
}

/// How a run ended.
#[derive(Debug)]
pub enum Outcome {
    /// The program ended by itself, with this status.
    Exited(i32),
    /// The language doesn't start a file that has these errors.
    Refused(Vec<Diagnostic>),
    Failed(Failure),
    /// [`Stop`] ended it here.
    Stopped(Failure),
    /// It needed something that the host withholds.
    Sealed(Failure),
}

/// Runs the program that starts in `file`.
pub fn run(db: &dyn Db, file: File, host: &mut dyn Host, limits: Limits) -> Outcome {
    run_observed(db, file, host, limits, None)
}

/// Runs a program, and tells `observer` of each step.
pub fn run_observed(
    db: &dyn Db,
    file: File,
    host: &mut dyn Host,
    limits: Limits,
    observer: Option<&mut dyn Observer>,
) -> Outcome {
    let errors = refusals(db, file);
    if !errors.is_empty() {
        return Outcome::Refused(errors);
    }
    run_in(&mut Vm::new(db, host, semantics(file.language(db)), limits), file, observer)
}

fn run_in<'r>(vm: &mut Vm<'r>, file: File, observer: Option<&'r mut (dyn Observer + '_)>) -> Outcome {
    if let Some(observer) = observer {
        vm.is_inspected = !observer.is_passive();
        vm.keeps_surroundings = observer.wants_surroundings();
        (vm.observer, vm.is_observed) = (Some(observer as &mut dyn Observer), true);
    }
    let (db, language) = (vm.db, vm.language);
    let Err(fault) = language.run(vm, file) else { return Outcome::Exited(0) };
    match fault.cause() {
        Cause::Exit(status) => Outcome::Exited(status),
        Cause::Stopped => Outcome::Stopped(fault.into_failure(db)),
        Cause::Sealed => Outcome::Sealed(fault.into_failure(db)),
        Cause::Error | Cause::Arguments | Cause::Limit => Outcome::Failed(fault.into_failure(db)),
    }
}

/// The errors that stop `file` from starting.
fn refusals(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    analysis::diagnostics(db, file).into_iter().filter(|diagnostic| diagnostic.fatal).collect()
}
