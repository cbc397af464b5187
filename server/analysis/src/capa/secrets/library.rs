//! What each builtin does with secrets. One that isn't listed gives the join of its receiver and arguments.

use super::calls::{Given, Operands, joined};
use super::summary::{Hazard, Hop, Sink, Timing};
use super::taint::{Level, Source, Step, Taint, Value, capped, level};
use super::variables::Store;
use super::walker::Walker;
use crate::capa::Ty;
use crate::capa::resolved::Call;
use crate::hir::ExprId;
use crate::library::Builtin;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Source,
    Declassify,
    /// Its arguments from the position `first` on leave the program. A leak there counts at no more than the level `most`.
    Sink {
        first: usize,
        most: Level,
    },
    /// It shows only the receiver's shape.
    Shape,
    /// Its function gives the elements.
    Map,
    /// Its function decides on the shape.
    Filter,
    /// Its function gives both.
    Fold,
    /// Its time depends on its argument.
    Lookup,
    /// Its time depends on its receiver and its argument.
    Comparison,
}

const SINK: Role = Role::Sink { first: 0, most: Level::Secret };

pub(super) const ROLES: &[(Role, &[&str])] = &[
    (Role::Source, &["Env.get"]),
    (Role::Declassify, &["declassify"]),
    (
        SINK,
        &[
            "Stdio.print",
            "Stdio.println",
            "Stdio.eprintln",
            "panic",
            "Fs.write",
            "Net.get",
            "Net.post",
            "Db.exec",
            "Db.query",
        ],
    ),
    (Role::Sink { first: 1, most: Level::Secret }, &["Serve.send"]),
    (Role::Sink { first: 0, most: Level::Suspect }, &["Proc.exec", "Option.expect", "Result.expect"]),
    (
        Role::Shape,
        &["List.length", "List.is_empty", "Option.is_some", "Option.is_none", "Result.is_ok", "Result.is_err"],
    ),
    (Role::Map, &["List.map", "Range.map", "Option.map", "Result.map", "Result.map_err"]),
    (Role::Filter, &["List.filter", "Range.filter", "Option.filter"]),
    (Role::Fold, &["List.flat_map", "List.fold", "Range.fold", "Option.and_then", "Result.and_then"]),
    (Role::Lookup, &["List.get", "Map.get", "Map.contains_key", "Set.contains", "String.char_at"]),
    (
        Role::Comparison,
        &["String.starts_with", "String.ends_with", "String.contains", "String.index_of", "List.contains"],
    ),
];

fn role(builtin: &Builtin) -> Option<Role> {
    ROLES.iter().find(|(_, paths)| paths.contains(&builtin.path)).map(|&(role, _)| role)
}

/// Whether a program that names `builtin` needs its information flow checked.
pub(in crate::capa) fn concerns_secrets(builtin: &Builtin) -> bool {
    ROLES.iter().any(|(role, paths)| matches!(role, Role::Source | Role::Declassify) && paths.contains(&builtin.path))
}

impl Walker<'_> {
    pub fn builtin(&mut self, call: &Call, builtin: &'static Builtin, operands: &Operands) -> Value {
        let here = Hop { at: call.id, onward: None };
        let mut receiver = operands.receiver.as_ref().map(|receiver| receiver.value.clone()).unwrap_or_default();
        let (mut all, results) = (operands.taint(), self.call_back(call, operands));
        match role(builtin) {
            Some(Role::Source) => {
                all.join(&Taint::source(Level::Secret, Source::Environment, call.id, Some(Level::Secret)))
            }
            Some(Role::Declassify) => {
                let highest = self.flow.declassified.entry(call.id).or_default();
                *highest = level(&joined(operands.arguments.first()).secret).max(*highest);
                return Value::default();
            }
            Some(Role::Sink { first, most }) => {
                let sink = Sink(builtin.index);
                for given in operands.arguments.iter().skip(first) {
                    self.expose(
                        &given.value.taint().capped(most),
                        Hazard::Sink(sink),
                        Hop { at: given.at, onward: None },
                    );
                }
                // An `expect` that passes shows nothing.
                if builtin.name != "expect" {
                    // The original's callers see only the sinks that are called on a parameter.
                    let is_seen = call.receiver.is_none_or(|receiver| self.is_parameter(receiver));
                    self.run_sink(sink, here, most, if is_seen { most } else { Level::Suspect });
                }
            }
            Some(Role::Shape) => return receiver.shape().into(),
            Some(Role::Map) => {
                receiver.contents.join(&results);
                return receiver;
            }
            Some(Role::Filter) => {
                let mut selection = results;
                // The test sees the elements, which the original overlooks.
                selection.join(&receiver.contents.capped(Level::Suspect));
                receiver.join(&Value::from(selection).placed_at(&[Step::Selection]));
                return receiver;
            }
            Some(Role::Fold) => {
                // Here the original overlooks the selection.
                all = receiver.taint().capped(Level::Suspect);
                receiver.parts.remove(&Step::Selection);
                all.join(&receiver.taint());
                all.join(&joined(operands.arguments.iter().filter(|given| !self.is_function(given))));
                all.join(&results);
            }
            Some(Role::Lookup) => self.expose(&joined(&operands.arguments), Hazard::Timing(Timing::Lookup), here),
            Some(Role::Comparison) => self.expose(&all, Hazard::Timing(Timing::Comparison), here),
            None if call.is_store() => {
                self.add_to(operands);
                return Value::default();
            }
            // The original misses that what is left shows what was taken.
            None if let Some(set) = operands.receiver.as_ref().filter(|_| call.is_of("Set.remove")) => {
                let mut taint = joined(&operands.arguments);
                taint.join(&Taint::implicit(self.context()));
                self.store_at(set.at, &[], &taint.capped(Level::Suspect).into(), Store::Adds);
            }
            None => {}
        }
        all.into()
    }

    fn is_parameter(&self, id: ExprId) -> bool {
        let variable = self.body.scopes.reference(id).and_then(|reference| reference.only());
        variable.is_some_and(|variable| self.body.is_param(self.body.scopes[variable].declarations[0]))
    }

    fn is_function(&self, given: &Given) -> bool {
        matches!(self.inference.ty(given.at), Ty::Fun(_))
    }

    /// Calls each function that a method such as `map` is given on its receiver's elements, and joins their result labels.
    fn call_back(&mut self, call: &Call, operands: &Operands) -> Taint {
        let mut results = Taint::default();
        let Some(receiver) = operands.receiver.as_ref().filter(|_| !call.is_store()) else { return results };
        for function in &operands.arguments {
            let Ty::Fun(types) = self.inference.ty(function.at) else { continue };
            let element = Given {
                at: function.at,
                value: joined(operands.all().filter(|given| !self.is_function(given))).into(),
            };
            let (arguments, guard) =
                (vec![element; types.len() - 1], capped(&receiver.value.shape().secret, Level::Suspect));
            results.join(
                &self.steered(&guard, |this| this.call_value(call.id, &function.value, &arguments, Level::Suspect)),
            );
        }
        results
    }

    /// `push`, `add` or `set`.
    fn add_to(&mut self, operands: &Operands) {
        let Some(receiver) = &operands.receiver else { return };
        if receiver.value.part(&Step::Result).taint().secret.is_none() {
            operands.arguments.iter().for_each(|given| self.check_promise(given.at));
        }
        let mut taint = joined(&operands.arguments);
        taint.join(&Taint::implicit(capped(&self.context(), Level::Suspect)));
        self.store_at(receiver.at, &[], &taint.into(), Store::Adds);
    }
}
