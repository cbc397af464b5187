//! What is known of how secret a value is.

use std::collections::{BTreeMap, BTreeSet};

use crate::capa::Callee;
use crate::hir::{ExprId, Name};

/// A longer path of fields is cut to this many, and so stands for all that is inside.
pub(super) const DEPTH: usize = 4;

/// A value with more parts than this keeps fewer levels of them. Values can double in size with each line.
const MOST_PARTS: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::capa) enum Level {
    /// It is secret by a flow that the original misses, so whatever it causes is only a warning.
    Suspect,
    Secret,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::capa) enum Source {
    /// A parameter, a variable or a constant that is declared secret.
    Named(Name),
    Field(Name),
    Payload(Name),
    /// The declared result of a function; of a lambda, if it has no name.
    Result(Option<Name>),
    /// What a function value gives, whose written type has a secret result.
    Promised(Name),
    Environment,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::capa) struct Secret {
    pub level: Level,
    pub source: Source,
    /// Where it enters the function. In a summary there is none.
    pub at: Option<ExprId>,
    /// The function that it comes out of there.
    pub through: Option<Callee>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Step {
    Field(Name),
    /// What calling it gives.
    Result,
    /// Which of a container's elements a `filter` kept.
    Selection,
}

/// A variable, and a path into its value. In a summary, `root` is the position of a parameter, counting `self`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub root: usize,
    pub path: Vec<Step>,
}

impl Place {
    pub fn whole(root: usize) -> Place {
        Place { root, path: Vec::new() }
    }

    pub fn extended(&self, steps: &[Step]) -> Place {
        Place { root: self.root, path: self.path.iter().chain(steps).take(DEPTH).cloned().collect() }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Taint {
    /// What makes it secret in this function.
    pub secret: Option<Secret>,
    /// What makes it secret for every caller. A parameter's own label doesn't: a caller knows what it passed.
    pub exported: Option<Secret>,
    /// The parameters and captures that flow into it, each with the highest level that it can pass on.
    pub inputs: BTreeMap<Place, Level>,
}

/// Keeps the higher of two secrets, and of equals the earlier, so that joining again changes nothing.
pub(super) fn raise(own: &mut Option<Secret>, other: &Option<Secret>) {
    if level(other) > level(own) {
        own.clone_from(other);
    }
}

pub(super) fn level(secret: &Option<Secret>) -> Option<Level> {
    secret.as_ref().map(|secret| secret.level)
}

pub(super) fn capped(secret: &Option<Secret>, most: Level) -> Option<Secret> {
    secret.clone().map(|secret| Secret { level: secret.level.min(most), ..secret })
}

impl Taint {
    /// A new secret. Callers get it at no more than the level `exported`, or not at all.
    pub fn source(level: Level, source: Source, at: ExprId, exported: Option<Level>) -> Taint {
        let secret = Some(Secret { level, source, at: Some(at), through: None });
        Taint { exported: exported.and_then(|most| capped(&secret, most)), secret, inputs: BTreeMap::new() }
    }

    /// The taint of what a secret only steers. The original's summaries leave that out.
    pub fn implicit(secret: Option<Secret>) -> Taint {
        Taint { exported: capped(&secret, Level::Suspect), secret, inputs: BTreeMap::new() }
    }

    pub fn join(&mut self, other: &Taint) {
        raise(&mut self.secret, &other.secret);
        raise(&mut self.exported, &other.exported);
        other.inputs.iter().for_each(|(input, &level)| self.add_input(input, level));
    }

    fn add_input(&mut self, input: &Place, level: Level) {
        if self.inputs.get(input) < Some(&level) {
            self.inputs.insert(input.clone(), level);
        }
    }

    pub fn capped(&self, most: Level) -> Taint {
        Taint {
            secret: capped(&self.secret, most),
            exported: capped(&self.exported, most),
            inputs: self.inputs.iter().map(|(input, &level)| (input.clone(), level.min(most))).collect(),
        }
    }
}

/// A function that a value may be.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Function {
    Lambda(ExprId),
    Named(Callee),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Value {
    /// That of the value and of all its parts.
    pub whole: Taint,
    /// That of a mapped container's elements, which its shape doesn't show; or of what a lambda captures.
    pub contents: Taint,
    /// The inputs that it is, so that a part of it is only that part of them.
    pub same_as: BTreeSet<Place>,
    pub parts: BTreeMap<Step, Value>,
    /// Each with the highest level that a call through this value can be blamed for.
    pub functions: Vec<(Function, Level)>,
}

impl From<Taint> for Value {
    fn from(whole: Taint) -> Value {
        Value { whole, ..Value::default() }
    }
}

impl Value {
    pub fn join(&mut self, other: &Value) {
        self.whole.join(&other.whole);
        self.contents.join(&other.contents);
        self.same_as.extend(other.same_as.iter().cloned());
        other.parts.iter().for_each(|(step, part)| self.parts.entry(step.clone()).or_default().join(part));
        for function in &other.functions {
            if !self.functions.contains(function) {
                self.functions.push(function.clone());
            }
        }
    }

    /// This value, with what `later` adds to it as no more than suspect.
    pub fn with_suspect(&self, later: &Value) -> Value {
        let mut joined = self.clone();
        joined.whole.join(&later.whole.capped(Level::Suspect));
        joined.contents.join(&later.contents.capped(Level::Suspect));
        later.same_as.difference(&self.same_as).for_each(|input| joined.whole.add_input(input, Level::Suspect));
        for (step, part) in &later.parts {
            let own = joined.parts.entry(step.clone()).or_default();
            *own = own.with_suspect(part);
        }
        let new = later.functions.iter().filter(|function| !self.functions.contains(function));
        joined.functions.extend(new.map(|(function, _)| (function.clone(), Level::Suspect)));
        joined
    }

    /// The taint of all but the contents: what `length` and `is_some` show.
    pub fn shape(&self) -> Taint {
        let mut taint = self.whole.clone();
        self.same_as.iter().for_each(|input| taint.add_input(input, Level::Secret));
        self.parts.values().for_each(|part| taint.join(&part.taint()));
        taint
    }

    pub fn taint(&self) -> Taint {
        let mut taint = self.shape();
        taint.join(&self.contents);
        taint
    }

    pub fn part(&self, step: &Step) -> Value {
        let mut part = self.parts.get(step).cloned().unwrap_or_default();
        part.whole.join(&self.whole);
        part.same_as.extend(self.same_as.iter().map(|input| input.extended(std::slice::from_ref(step))));
        part
    }

    pub fn at(&self, path: &[Step]) -> Value {
        path.iter().fold(self.clone(), |value, step| value.part(step))
    }

    /// A value that has this one at `path`, and is public elsewhere.
    pub fn placed_at(self, path: &[Step]) -> Value {
        let nested = |inner, step: &Step| Value { parts: BTreeMap::from([(step.clone(), inner)]), ..Value::default() };
        if self == Value::default() { self } else { path.iter().rev().fold(self, nested) }
    }

    /// Cuts the value down to the depth and size that are kept.
    pub fn trim(&mut self) {
        for depth in (0..=DEPTH).rev() {
            self.flatten_below(depth);
            if self.size() <= MOST_PARTS {
                break;
            }
        }
    }

    fn size(&self) -> usize {
        1 + self.parts.values().map(Value::size).sum::<usize>()
    }

    fn flatten_below(&mut self, depth: usize) {
        match depth.checked_sub(1) {
            Some(less) => self.parts.values_mut().for_each(|part| part.flatten_below(less)),
            None => std::mem::take(&mut self.parts).values().for_each(|part| self.whole.join(&part.taint())),
        }
    }
}
