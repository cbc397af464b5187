//! The labels of a function's variables, which can be wound back to try another branch.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::taint::{Level, Place, Value};

/// The variables that have changed, with their new values.
pub(super) type Changes = BTreeMap<usize, Rc<Value>>;

/// Another name for the struct or container at a place.
struct Alias {
    own: Place,
    other: Place,
    /// The highest level that a store passes on to it.
    level: Level,
}

pub(super) struct Variables {
    values: Vec<Rc<Value>>,
    /// Each change, as the variable and what it held before.
    log: Vec<(usize, Rc<Value>)>,
    aliases: FxHashMap<usize, Vec<Alias>>,
    pub alias_count: usize,
}

/// How a store changes what is at its place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Store {
    /// It puts another value there, which leaves the old one and its other names alone.
    Replaces,
    /// It adds to the container there. The original doesn't follow this through any other name.
    Adds,
    /// A callee does one or the other.
    Either,
}

impl Variables {
    pub fn new(count: usize) -> Variables {
        let public = Rc::new(Value::default());
        Variables {
            values: (0..count).map(|_| public.clone()).collect(),
            log: Vec::new(),
            aliases: FxHashMap::default(),
            alias_count: 0,
        }
    }

    pub fn get(&self, variable: usize) -> &Rc<Value> {
        &self.values[variable]
    }

    /// Starts a new binding.
    pub fn set(&mut self, variable: usize, mut value: Value) {
        value.trim();
        if *self.values[variable] != value {
            self.log.push((variable, std::mem::replace(&mut self.values[variable], Rc::new(value))));
        }
    }

    pub fn raise(&mut self, variable: usize, value: &Value) {
        let mut joined = Value::clone(&self.values[variable]);
        joined.join(value);
        self.set(variable, joined);
    }

    pub fn raise_all(&mut self, changes: &Changes) {
        changes.iter().for_each(|(&variable, value)| self.raise(variable, value));
    }

    /// The present moment, for [`Self::since`] and [`Self::rewind`].
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn since(&self, mark: usize) -> Changes {
        self.log[mark..].iter().map(|&(variable, _)| (variable, self.values[variable].clone())).collect()
    }

    /// What each variable that has been set since `mark` held then.
    fn earliest(&self, mark: usize) -> Changes {
        self.log[mark..].iter().rev().fold(Changes::new(), |mut earliest, (variable, old)| {
            earliest.insert(*variable, old.clone());
            earliest
        })
    }

    /// The variables that are no longer as they were at `mark`.
    pub fn changed_since(&self, mark: usize) -> impl Iterator<Item = usize> {
        let earliest = self.earliest(mark).into_iter();
        earliest.filter(|(variable, old)| *old != self.values[*variable]).map(|(variable, _)| variable)
    }

    /// Makes all that has risen since `mark` no more than suspect.
    pub fn doubt_since(&mut self, mark: usize) {
        for (variable, old) in self.earliest(mark) {
            self.set(variable, old.with_suspect(&self.values[variable]));
        }
    }

    pub fn rewind(&mut self, mark: usize) {
        for (variable, old) in self.log.drain(mark..).rev() {
            self.values[variable] = old;
        }
    }

    /// Notes that two places hold one struct or container.
    pub fn tie(&mut self, first: &Place, second: &Place, level: Level) {
        for (own, other) in [(first, second), (second, first)] {
            let known = self.aliases.entry(own.root).or_default();
            if !known.iter().any(|alias| alias.own == *own && alias.other == *other) {
                known.push(Alias { own: own.clone(), other: other.clone(), level });
                self.alias_count += 1;
            }
        }
    }

    /// The places that a store at `place` changes, each with the highest level that it passes on there.
    pub fn names_of(&self, place: Place, store: Store) -> Vec<(Place, Level)> {
        let mut seen = FxHashSet::from_iter([(place.clone(), true)]);
        let (mut pending, mut found) = (vec![(place, Level::Secret)], Vec::new());
        while let Some((place, level)) = pending.pop() {
            for alias in self.aliases.get(&place.root).into_iter().flatten() {
                let Some(rest) = place
                    .path
                    .strip_prefix(&*alias.own.path)
                    .filter(|rest| store != Store::Replaces || !rest.is_empty())
                else {
                    continue;
                };
                let level = if store == Store::Adds { Level::Suspect } else { level.min(alias.level) };
                let other = alias.other.extended(rest);
                if !seen.contains(&(other.clone(), true)) && seen.insert((other.clone(), level == Level::Secret)) {
                    pending.push((other, level));
                }
            }
            found.push((place, level));
        }
        found
    }
}
