//! What mentioning, consuming, filling and dropping does to a linear variable, and the faults in each.

use syntax::{Code, Diagnostic, Severity};

use super::ledger::{Account, Gone, Path, Tenure};
use super::walk::{Follower, Use};
use super::{Linearity, Standing, finding, linear_parts, linearity};
use crate::capa::resolved::leaves;
use crate::capa::typer::{Place, listed};
use crate::hir::{Expr, ExprId, Name};
use crate::scopes::VariableId;

impl Follower<'_, '_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_silent {
            self.typer.report(diagnostic);
        }
    }

    /// Reports a wrong mention of `variable`, which then isn't reported as dropped too.
    fn blame(&mut self, variable: VariableId, diagnostic: Diagnostic) {
        if !self.is_silent && diagnostic.severity == Severity::Error {
            self.excused.insert(variable);
        }
        self.report(diagnostic);
    }

    pub(super) fn linearity(&self, id: ExprId) -> Option<Linearity> {
        linearity(self.typer, self.typer.found.ty(id))
    }

    /// The place that `id` is, if it starts at a linear variable.
    pub(super) fn place(&self, id: ExprId) -> Option<Place> {
        self.typer.place(id).filter(|(variable, _)| self.ledger.0.contains_key(variable))
    }

    fn spelt(&self, variable: VariableId, path: &[Name]) -> String {
        let names = std::iter::once(&self.typer.body.scopes[variable].name).chain(path);
        names.map(Name::as_str).collect::<Vec<_>>().join(".")
    }

    /// Gives the variable whose name is `id` a new value.
    pub(super) fn fill(&mut self, id: ExprId, tenure: Tenure) {
        let (Some(variable), Some(kind)) = (self.typer.local(id), self.linearity(id)) else { return };
        let tenure = match tenure {
            Tenure::Owned(_) if kind == Linearity::Holder => Tenure::Owned(Severity::Warning),
            other => other,
        };
        let held = linear_parts(self.typer, self.typer.found.ty(id));
        self.ledger.0.insert(variable, Account { tenure, filled_at: id, held, gone: Vec::new() });
        self.note_standing(id, variable);
    }

    /// Notes for the editor how `variable` stands at the place `id`.
    fn note_standing(&mut self, mut id: ExprId, variable: VariableId) {
        let account = &self.ledger.0[&variable];
        let standing = match account.tenure {
            Tenure::Lent(_) => Standing::Lent,
            _ if account.held.is_empty() && account.gone.iter().any(|gone| gone.at == id) => Standing::Settled,
            _ if account.held.is_empty() || account.gone.iter().any(|gone| gone.path.is_empty()) => Standing::Consumed,
            Tenure::Given => Standing::Given,
            Tenure::Owned(_) => Standing::Owed,
        };
        while let Expr::Field { receiver, .. } = self.typer.body[id] {
            id = receiver;
        }
        self.typer.found.standings.insert(id, standing);
    }

    /// Whether `id` is in the value of an assignment to `variable`.
    fn is_refilling(&self, id: ExprId, variable: VariableId) -> bool {
        let body = self.typer.body;
        body.ancestors(id).any(|(parent, _)| matches!(&body[parent], Expr::Assign { targets, .. } if self.typer.local(targets[0]) == Some(variable)))
    }

    /// Checks that the place `id` is still there, and says whether it is.
    pub(super) fn mention(&mut self, id: ExprId, (variable, path): &Place, usage: Use) -> bool {
        self.note_standing(id, *variable);
        let gone = &self.ledger.0[variable].gone;
        let around = gone.iter().filter(|gone| path.starts_with(&gone.path)).min_by_key(|gone| gone.severity);
        let inside = gone.iter().filter(|gone| gone.path.starts_with(path)).min_by_key(|gone| gone.severity);
        let (Some(gone), name) = (around.or(inside), self.spelt(*variable, path)) else { return true };
        let consumed = self.spelt(*variable, &gone.path);
        let (severity, message) = match (around, usage) {
            // The original takes a `var` as filled again before it reads the new value.
            (Some(_), _) => (
                if self.is_refilling(id, *variable) { Severity::Warning } else { gone.severity },
                format!("`{consumed}` may have been consumed by now"),
            ),
            (None, usage) => {
                let is_refused =
                    matches!(usage, Use::Consumed | Use::Returned) && self.linearity(id) == Some(Linearity::Linear);
                (
                    if is_refused { gone.severity } else { Severity::Warning },
                    format!("`{name}` is no longer whole, since `{consumed}` was consumed"),
                )
            }
        };
        let body = self.typer.body;
        let found = finding(severity, Code::UsedAfterConsume, body.range(id), message)
            .with_help("a linear value is used once, counting every branch and every turn of a loop")
            .with_related(body.range(gone.at), "it is consumed here");
        self.blame(*variable, found);
        severity == Severity::Warning
    }

    /// Consumes the place `id`, which has been mentioned, if it is linear and `usage` takes it.
    pub(super) fn take(&mut self, id: ExprId, (variable, path): Place, usage: Use) {
        let Some(kind) = self.linearity(id).filter(|_| usage != Use::Read) else { return };
        let (body, tenure, name) = (self.typer.body, self.ledger.0[&variable].tenure, self.spelt(variable, &path));
        let (range, is_captured) = (body.range(id), body.scopes[variable].function != self.function);
        match (usage, tenure) {
            (Use::Excused, _) => {
                self.excused.insert(variable);
                return;
            }
            // A payload has no other way out of its variant.
            (Use::Selected(choice), _) if !self.payloads.contains(&variable) => {
                let error =
                    self.typer.error(Code::LinearStored, choice, format!("this would give `{name}` a second name"));
                return self.blame(variable, error.with_help("consume it in each branch instead"));
            }
            (_, Tenure::Lent(severity)) => {
                let severity = if usage == Use::Payload || (is_captured && usage == Use::Returned) {
                    Severity::Warning
                } else {
                    severity
                };
                let found = finding(
                    severity,
                    Code::LinearLent,
                    range,
                    format!("`{name}` is only lent, so it can't be consumed or kept"),
                );
                return self.blame(variable, found.with_help("to take it over, make its parameter `consume`"));
            }
            _ if is_captured => {
                let is_refused =
                    tenure == Tenure::Owned(Severity::Error) && matches!(usage, Use::Consumed | Use::Renamed);
                let message = format!("a lambda may run more than once, so it can't consume `{name}`");
                let severity = if is_refused { Severity::Error } else { Severity::Warning };
                return self.blame(variable, finding(severity, Code::ConsumedCapture, range, message));
            }
            _ => {}
        }
        let original_follows = match usage {
            Use::Stored | Use::Payload | Use::Overlooked => false,
            _ if !path.is_empty() => kind == Linearity::Linear || usage == Use::Renamed,
            _ if kind == Linearity::Holder => usage == Use::Renamed,
            _ => tenure != Tenure::Given && !self.payloads.contains(&variable),
        };
        let severity = if original_follows { Severity::Error } else { Severity::Warning };
        if let Some(account) = self.ledger.0.get_mut(&variable) {
            account.held.retain(|held| !held.starts_with(&path));
            account.gone.push(Gone { path, at: id, severity });
        }
        self.note_standing(id, variable);
    }

    /// Assigns a new value to the place `target`, which is linear.
    pub(super) fn overwrite(&mut self, assignment: ExprId, target: ExprId, (variable, path): Place, tenure: Tenure) {
        let account = &self.ledger.0[&variable];
        let is_kept = account.held.iter().any(|held| held.starts_with(&path));
        if is_kept
            && (!path.is_empty() || matches!(account.tenure, Tenure::Owned(_)))
            && !self.excused.contains(&variable)
        {
            let severity = match (self.linearity(target), account.tenure) {
                (Some(Linearity::Holder), _) => Severity::Warning,
                (_, Tenure::Owned(severity)) if path.is_empty() => severity,
                _ => Severity::Error,
            };
            let message = format!("this drops the value that `{}` may still have", self.spelt(variable, &path));
            let found = finding(severity, Code::LinearDropped, self.typer.body.range(assignment), message);
            self.report(found.with_help("consume the old value first"));
        }
        if path.is_empty() {
            return self.fill(target, tenure);
        }
        let parts = linear_parts(self.typer, self.typer.found.ty(target));
        if let Some(account) = self.ledger.0.get_mut(&variable) {
            account.gone.retain(|gone| !gone.path.starts_with(&path));
            account.held.retain(|held| !held.starts_with(&path));
            account.held.extend(parts.into_iter().map(|part| path.iter().cloned().chain(part).collect::<Path>()));
        }
    }

    /// The parts of `variable` that must still be consumed, in words, with the severity of dropping them.
    fn owed(&self, variable: VariableId) -> Option<(String, Severity)> {
        let account = self.ledger.0.get(&variable).filter(|account| !account.held.is_empty())?;
        let Tenure::Owned(severity) = account.tenure else { return None };
        // Text that can't be read may consume it.
        if self.excused.contains(&variable) || self.typer.body.is_damaged {
            return None;
        }
        let is_whole = account.gone.iter().all(|gone| gone.path.is_empty());
        let paths = if is_whole { &[Vec::new()][..] } else { &account.held };
        Some((listed(&paths.iter().map(|path| self.spelt(variable, path)).collect::<Vec<_>>()), severity))
    }

    /// Checks `variable` at the end of its block.
    pub(super) fn check_end(&mut self, variable: VariableId) {
        let Some((owed, severity)) = self.owed(variable) else { return };
        let account = &self.ledger.0[&variable];
        let (body, at) = (self.typer.body, account.filled_at);
        let was_taken =
            |held: &Path| account.gone.iter().any(|gone| !gone.path.is_empty() && held.starts_with(&gone.path));
        let message = match account.gone.iter().any(|gone| account.held.iter().any(|held| held.starts_with(&gone.path)))
        {
            true => format!("some path doesn't consume the linear {owed}"),
            false => format!("nothing consumes the linear {owed}"),
        };
        // The original is content if some path consumes each field, and it forgets all that a branch which leaves has made.
        let mut around = body.ancestors(at).take_while(|&(parent, _)| !matches!(body[parent], Expr::Function(_)));
        let is_overlooked = account.held.iter().all(was_taken)
            || around.any(|(parent, branch)| {
                matches!(body[parent], Expr::If { .. } | Expr::Match { .. }) && leaves(body, &self.typer.found, branch)
            });
        let found = finding(
            if is_overlooked { Severity::Warning } else { severity },
            Code::LinearDropped,
            body.range(at),
            message,
        );
        self.blame(variable, found.with_help("pass it to a `consume` parameter, or return it"));
    }

    /// Checks `variable` at an `exit` that leaves its block early.
    pub(super) fn check_exit(&mut self, variable: VariableId, exit: ExprId) {
        let Some((owed, _)) = self.owed(variable) else { return };
        let (body, filled_at) = (self.typer.body, self.ledger.0[&variable].filled_at);
        let warning =
            Diagnostic::warning(Code::LinearDropped, body.focus(exit), format!("this leaves with {owed} unconsumed"));
        self.report(
            warning.with_help("consume it before this").with_related(body.range(filled_at), "it gets its value here"),
        );
    }
}
