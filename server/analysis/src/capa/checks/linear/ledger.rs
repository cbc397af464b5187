//! What is known of each linear variable at one point of a function.

use std::collections::BTreeMap;

use syntax::Severity;

use crate::hir::{ExprId, Name};
use crate::scopes::VariableId;

pub(super) type Path = Vec<Name>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tenure {
    /// It must be consumed. Dropping it is a fault of this severity.
    Owned(Severity),
    /// It may be consumed.
    Given,
    /// It must not be consumed. Doing so is a fault of this severity.
    Lent(Severity),
}

/// A part of a variable that some path has consumed.
#[derive(Clone, PartialEq)]
pub(super) struct Gone {
    pub path: Path,
    pub at: ExprId,
    /// That of a later mention.
    pub severity: Severity,
}

#[derive(Clone)]
pub(super) struct Account {
    pub tenure: Tenure,
    /// The name that was last given a value.
    pub filled_at: ExprId,
    /// The linear parts that some path has not consumed.
    pub held: Vec<Path>,
    pub gone: Vec<Gone>,
}

#[derive(Clone, Default)]
pub(super) struct Ledger(pub BTreeMap<VariableId, Account>);

impl Ledger {
    /// Adds what holds on another path to this point.
    pub fn join(&mut self, other: Ledger) {
        for (variable, other) in other.0 {
            let Some(own) = self.0.get_mut(&variable) else { continue };
            if own.held.is_empty() || matches!(own.tenure, Tenure::Lent(_)) {
                (own.tenure, own.filled_at) = (other.tenure, other.filled_at);
            }
            other.held.into_iter().for_each(|path| own.held.extend(Some(path).filter(|path| !own.held.contains(path))));
            own.add_gone(other.gone);
        }
    }

    /// Adds what a jump or a failed guard left consumed. The original overlooks that, so a later mention is a warning.
    pub fn join_jump(&mut self, jump: &Ledger) {
        for (variable, other) in &jump.0 {
            if let Some(own) = self.0.get_mut(variable) {
                own.add_gone(other.gone.iter().map(|gone| Gone { severity: Severity::Warning, ..gone.clone() }));
            }
        }
    }

    /// Makes a later mention a warning for what was consumed at the places that are `overlooked`.
    pub fn soften(&mut self, overlooked: impl Fn(ExprId) -> bool) {
        for gone in self.0.values_mut().flat_map(|account| &mut account.gone).filter(|gone| overlooked(gone.at)) {
            gone.severity = Severity::Warning;
        }
    }

    /// Makes dropping a warning for each variable that only one of this and `other` still holds.
    pub fn doubt(&mut self, other: &mut Ledger) {
        for (variable, own) in &mut self.0 {
            let Some(other) = other.0.get_mut(variable).filter(|other| other.held != own.held) else { continue };
            if let Tenure::Owned(_) = own.tenure {
                (own.tenure, other.tenure) = (Tenure::Owned(Severity::Warning), Tenure::Owned(Severity::Warning));
            }
        }
    }
}

impl Account {
    fn add_gone(&mut self, more: impl IntoIterator<Item = Gone>) {
        for gone in more {
            if !self.gone.iter().any(|known| known.path == gone.path && known.severity <= gone.severity) {
                self.gone.push(gone);
            }
        }
    }
}
