//! What a function does with secrets: the summary that its callers read, and the details behind it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::taint::{Level, Place, Secret, Taint, raise};
use crate::capa::{Callee, LIBRARY};
use crate::hir::{ExprId, Name};
use crate::library::Builtin;

/// A builtin that sends its arguments out of the program, by its position in the library.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sink(pub usize);

impl Sink {
    pub fn builtin(self) -> &'static Builtin {
        &LIBRARY.builtins[self.0]
    }
}

/// An operation whose time depends on its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Timing {
    Branch,
    Lookup,
    Division,
    Comparison,
}

/// Something that a secret must not reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Hazard {
    Sink(Sink),
    Timing(Timing),
}

/// An input that reaches a hazard.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Exposure {
    pub input: Place,
    pub hazard: Hazard,
}

/// What a function or a lambda does with its inputs. It holds no positions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Summary {
    /// Each with the highest level that the flow can pass on.
    pub exposures: BTreeMap<Exposure, Level>,
    pub result: Taint,
    /// The parts of its inputs that it stores into, with what it stores.
    pub stores: BTreeMap<Place, Taint>,
    /// A sink that it can reach, whatever its arguments, with the highest level at which steering it counts.
    pub sink: Option<(Sink, Level)>,
    /// For a script, its secret constants.
    pub constants: BTreeMap<Name, Option<Secret>>,
}

impl Summary {
    pub fn expose(&mut self, exposure: Exposure, level: Level) {
        let known = self.exposures.entry(exposure).or_insert(level);
        *known = level.max(*known);
    }

    pub fn add_sink(&mut self, sink: Sink, level: Level) {
        if self.sink.is_none_or(|(_, known)| known < level) {
            self.sink = Some((sink, level));
        }
    }

    pub fn join(&mut self, other: Summary) {
        other.exposures.into_iter().for_each(|(exposure, level)| self.expose(exposure, level));
        self.result.join(&other.result);
        other.stores.into_iter().for_each(|(place, taint)| self.stores.entry(place).or_default().join(&taint));
        other.sink.into_iter().for_each(|(sink, level)| self.add_sink(sink, level));
        other.constants.into_iter().for_each(|(name, secret)| raise(self.constants.entry(name).or_default(), &secret));
    }

    /// The summary with only the inputs that `renumber` gives a root, and with no positions.
    pub fn exported(&self, renumber: impl Fn(usize) -> Option<usize>) -> Summary {
        let place = |place: &Place| Some(Place { root: renumber(place.root)?, path: place.path.clone() });
        let secret =
            |secret: &Option<Secret>| secret.clone().map(|secret| Secret { at: None, through: None, ..secret });
        let taint = |taint: &Taint| Taint {
            secret: None,
            exported: secret(&taint.exported),
            inputs: taint.inputs.iter().filter_map(|(input, &level)| Some((place(input)?, level))).collect(),
        };
        let exposure = |(exposure, &level): (&Exposure, _)| {
            Some((Exposure { input: place(&exposure.input)?, hazard: exposure.hazard }, level))
        };
        Summary {
            exposures: self.exposures.iter().filter_map(exposure).collect(),
            result: taint(&self.result),
            stores: self.stores.iter().filter_map(|(target, stored)| Some((place(target)?, taint(stored)))).collect(),
            sink: self.sink,
            constants: self.constants.iter().map(|(name, own)| (name.clone(), secret(own))).collect(),
        }
    }
}

/// The call by which something goes on to its hazard.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Onward {
    pub callee: Callee,
    /// The callee's parameter that takes it there. There is none if the call alone is what shows.
    pub input: Option<Place>,
}

/// One step on the way to a hazard.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Hop {
    pub at: ExprId,
    pub onward: Option<Onward>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    /// The value reaches the hazard.
    Reaches(Hazard),
    /// The call runs this sink or not, depending on a secret.
    Steered(Sink),
    /// The function has a secret result, where its type promises a public one.
    BreaksPromise,
    /// The value goes where `@public` is written.
    NotPublic,
}

#[derive(Debug, Clone)]
pub(super) struct Finding {
    pub secret: Secret,
    pub onward: Option<Onward>,
}

/// All that the walk through one function finds.
#[derive(Default)]
pub(super) struct Flow {
    pub summary: Summary,
    pub is_strict: bool,
    pub findings: BTreeMap<(ExprId, Fault), Finding>,
    /// For each `declassify`, the highest level that it is given.
    pub declassified: BTreeMap<ExprId, Option<Level>>,
    /// The secret in each name that has one.
    pub secrets: FxHashMap<ExprId, Secret>,
    /// Where each of the summary's exposures happens, and where its sink is reached.
    pub hops: FxHashMap<Exposure, Hop>,
    pub sink_hop: Option<Hop>,
    /// The secrets of its own that it returns or stores, with their positions.
    pub exports: Vec<Secret>,
}
