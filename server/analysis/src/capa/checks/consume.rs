//! Follows what has been passed to a `consume` parameter, across branches and loops. Linear values have
//! [their own rules](super::linear).

use rustc_hash::FxHashMap;
use syntax::{Code, Diagnostic};

use super::linear::linearity;
use crate::capa::form::{argument_value, without_type_arguments};
use crate::capa::typer::{Place, Typer};
use crate::hir::{Expr, ExprId, FunctionId, Name};
use crate::scopes::VariableId;

/// For each variable, the field paths of it that are consumed, and whether each was a capability.
type Consumed = FxHashMap<VariableId, Vec<(Vec<Name>, bool)>>;

struct Follower<'t, 'db> {
    typer: &'t mut Typer<'db>,
    consumed: Consumed,
    /// This is the first pass through a loop, which only learns what the loop consumes.
    is_silent: bool,
    function: Option<FunctionId>,
}

pub(super) fn check(typer: &mut Typer) {
    if !typer.consumed.is_empty() {
        let root = typer.body.root;
        Follower { typer, consumed: Consumed::default(), is_silent: false, function: None }.walk(root);
    }
}

fn merge(into: &mut Consumed, from: Consumed) {
    for (variable, paths) in from {
        let known = into.entry(variable).or_default();
        paths.into_iter().for_each(|path| known.extend(Some(path).filter(|path| !known.contains(path))));
    }
}

impl Follower<'_, '_> {
    fn walk(&mut self, id: ExprId) {
        let body = self.typer.body;
        crate::deep(|| match &body[id] {
            Expr::Name(_) | Expr::Field { .. } if let Some(place) = self.typer.place(id) => self.mention(id, &place),
            // A long chain of fields that starts at no variable is walked once.
            Expr::Field { .. } => {
                let receivers = std::iter::successors(Some(id), |&link| match body[link] {
                    Expr::Field { receiver, .. } => Some(receiver),
                    _ => None,
                });
                receivers.last().into_iter().for_each(|start| self.walk(start));
            }
            Expr::Binding(_) => self.revive(id),
            Expr::Assign { targets, op: None, value } if body.name(targets[0]).is_some() => {
                self.walk(*value);
                self.revive(targets[0]);
            }
            Expr::Call { callee: first, arguments } | Expr::MethodCall { receiver: first, arguments, .. } => {
                body.each_child(id, |child| self.walk(child));
                for &child in std::iter::once(first).chain(arguments) {
                    let given = argument_value(body, without_type_arguments(body, child).0);
                    if self.typer.consumed.contains(&given) {
                        self.consume(given, child == *first);
                    }
                }
            }
            Expr::If { branches, otherwise } => {
                let ways = branches.iter().map(|&(condition, then)| (vec![condition], then));
                self.fork(ways.chain(otherwise.map(|otherwise| (Vec::new(), otherwise))), otherwise.is_none());
            }
            Expr::Match { subject, arms } => {
                subject.iter().for_each(|&subject| self.walk(subject));
                self.fork(
                    arms.iter().map(|arm| (arm.patterns.iter().copied().chain(arm.guard).collect(), arm.body)),
                    false,
                );
            }
            &Expr::Loop { condition, body: turn, .. } => {
                condition.iter().for_each(|&condition| self.walk(condition));
                self.repeat(|this| this.walk(turn));
            }
            Expr::For { targets, subject, body: turn } => {
                self.walk(*subject);
                self.repeat(|this| targets.iter().chain([turn]).for_each(|&part| this.walk(part)));
            }
            Expr::Function(function) => {
                let (outer, before) = (self.function.replace(*function), self.consumed.clone());
                body.each_child(id, |child| self.walk(child));
                (self.function, self.consumed) = (outer, before);
            }
            _ => body.each_child(id, |child| self.walk(child)),
        });
    }

    /// Walks each way's tests and its body. Afterwards, all is consumed that a way which comes back consumed.
    fn fork(&mut self, ways: impl Iterator<Item = (Vec<ExprId>, ExprId)>, may_skip: bool) {
        let body = self.typer.body;
        let mut after = Consumed::default();
        for (tests, way) in ways {
            tests.into_iter().for_each(|test| self.walk(test));
            let before = self.consumed.clone();
            self.walk(way);
            let reached = std::mem::replace(&mut self.consumed, before);
            let last =
                if let Expr::Block(statements) = &body[way] { statements.last().copied().unwrap_or(way) } else { way };
            if !matches!(body[last], Expr::Return(_) | Expr::Break | Expr::Continue) {
                merge(&mut after, reached);
            }
        }
        let skipped = std::mem::replace(&mut self.consumed, after);
        if may_skip {
            merge(&mut self.consumed, skipped);
        }
    }

    fn repeat(&mut self, turn: impl Fn(&mut Self)) {
        let passes: &[bool] = if self.is_silent { &[true] } else { &[true, false] };
        for &is_silent in passes {
            let before = self.consumed.clone();
            self.is_silent = is_silent;
            turn(self);
            merge(&mut self.consumed, before);
        }
    }

    fn revive(&mut self, name: ExprId) {
        self.typer.local(name).iter().for_each(|variable| _ = self.consumed.remove(variable));
    }

    fn consume(&mut self, id: ExprId, is_receiver: bool) {
        let Some((variable, path)) = self.typer.place(id) else { return };
        if linearity(self.typer, &self.typer.ty(id)).is_some() {
            return;
        }
        let is_capability = !is_receiver && self.typer.is_capability(&self.typer.ty(id));
        if self.typer.body.scopes[variable].function == self.function {
            merge(&mut self.consumed, Consumed::from_iter([(variable, vec![(path, is_capability)])]));
        } else if is_capability && !self.is_silent {
            let message =
                format!("a lambda may run more than once, so it can't consume `{}`", self.typer.body.source(id));
            self.typer.report(self.typer.error(Code::ConsumedCapture, id, message));
        }
    }

    fn mention(&mut self, id: ExprId, (variable, path): &Place) {
        let consumed = self.consumed.get(variable).filter(|_| !self.is_silent);
        let Some((gone, is_capability)) = consumed.into_iter().flatten().find(|(gone, _)| path.starts_with(gone))
        else {
            return;
        };
        let names = std::iter::once(&self.typer.body.scopes[*variable].name).chain(gone).map(Name::as_str);
        let message = format!("`{}` may have been consumed by now", names.collect::<Vec<_>>().join("."));
        let found = if *is_capability { Diagnostic::fatal } else { Diagnostic::warning };
        let help = "it goes to a `consume` parameter earlier, on some branch or on an earlier turn of a loop";
        self.typer.report(found(Code::UsedAfterConsume, self.typer.body.range(id), message).with_help(help));
    }
}
