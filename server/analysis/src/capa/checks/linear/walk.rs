//! Follows a unit's linear values through its blocks, branches, loops and calls.

use rustc_hash::FxHashSet;
use syntax::{Code, Diagnostic, Severity};

use super::ledger::{Ledger, Tenure};
use super::{Linearity, finding};
use crate::capa::declared::{declared_by, statements};
use crate::capa::form::Form;
use crate::capa::resolved::{Argument, Call, Target, is_panic, leaves};
use crate::capa::typer::Typer;
use crate::capa::{Dispatch, Ty};
use crate::hir::{Arm, Expr, ExprId, FunctionId};
use crate::scopes::VariableId;

/// What becomes of a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Read,
    /// It is a statement, or is bound to `_`.
    Discarded(ExprId),
    /// It goes to a `consume` parameter, or to `become`.
    Consumed,
    Returned,
    /// It goes to a new `let` or `var`.
    Renamed,
    /// It is assigned, or put in a struct literal. The original counts neither this nor the next two as consuming.
    Stored,
    Payload,
    /// It goes to a `consume` parameter of a trait's method.
    Overlooked,
    /// It is a value of this `if` or `match`.
    Selected(ExprId),
    /// It goes where there is another error.
    Excused,
}

/// A block that is being walked.
struct Scope {
    variables: Vec<VariableId>,
    /// Leaving it from here counts as reaching its end.
    is_ending: bool,
}

#[derive(Default)]
struct Loop {
    /// How many scopes are outside it.
    depth: usize,
    breaks: Vec<Ledger>,
    continues: Vec<Ledger>,
}

pub(super) struct Follower<'t, 'db> {
    pub typer: &'t mut Typer<'db>,
    pub ledger: Ledger,
    pub function: Option<FunctionId>,
    /// The variables that a pattern binds.
    pub payloads: FxHashSet<VariableId>,
    /// The variables that have had an error.
    pub excused: FxHashSet<VariableId>,
    /// This is the first pass through a loop, which only learns what the loop consumes.
    pub is_silent: bool,
    /// The containers that have been refused.
    contained: FxHashSet<ExprId>,
    /// Those of the current function or lambda.
    scopes: Vec<Scope>,
    loops: Vec<Loop>,
}

pub(super) fn check(typer: &mut Typer, contained: FxHashSet<ExprId>) {
    let (body, is_script) = (typer.body, typer.unit.is_script(typer.db));
    let mut follower = Follower {
        typer,
        ledger: Ledger::default(),
        function: None,
        payloads: FxHashSet::default(),
        excused: FxHashSet::default(),
        is_silent: false,
        contained,
        scopes: Vec::new(),
        loops: Vec::new(),
    };
    if !is_script {
        return follower.walk(body.root, Use::Read);
    }
    for &statement in statements(body) {
        let Some(Form::Constant { ty, function, .. }) = Form::of(body, declared_by(body, statement)) else { continue };
        follower.walk(function, Use::Read);
        if follower.linearity(ty).is_some() {
            let message = "a constant can be used any number of times, so it shouldn't be linear";
            follower.report(Diagnostic::warning(Code::LinearStored, body.range(ty), message));
        }
    }
}

impl Follower<'_, '_> {
    fn walk(&mut self, id: ExprId, usage: Use) {
        let body = self.typer.body;
        let inside = if self.contained.contains(&id) { Use::Excused } else { Use::Read };
        let usage = self.check_discarded(id, usage);
        crate::deep(|| match &body[id] {
            Expr::Name(_) | Expr::Field { .. } if let Some(place) = self.place(id) => {
                if self.mention(id, &place, usage) {
                    self.take(id, place, usage);
                }
            }
            Expr::Field { .. } => {
                // A long chain of fields that starts at no such variable is walked once.
                let links = std::iter::successors(Some(id), |&link| {
                    if let Expr::Field { receiver, .. } = body[link] { Some(receiver) } else { None }
                });
                links.last().into_iter().for_each(|start| self.walk(start, Use::Read));
            }
            Expr::Block(statements) => self.block(id, statements, usage),
            &Expr::Let { target, value, .. } => self.binding(id, target, value),
            Expr::Assign { targets, value, .. } => {
                targets.iter().for_each(|&target| self.assignment(id, target, *value))
            }
            Expr::If { branches, otherwise } => self.conditional(id, branches, *otherwise, usage),
            Expr::Match { subject: Some(subject), arms } => self.matching(id, *subject, arms, usage),
            &Expr::Binary { op, left, right } if op.is_logic() => {
                self.walk(left, Use::Read);
                let mut skipped = self.ledger.clone();
                self.walk(right, Use::Read);
                self.ledger.doubt(&mut skipped);
                self.ledger.join(skipped);
            }
            &Expr::Loop { condition, body: turn, .. } => self.repeat(condition, turn),
            &Expr::For { subject, body: turn, .. } => {
                self.walk(subject, Use::Read);
                self.repeat(None, turn);
            }
            Expr::Return(values) => {
                values.iter().for_each(|&value| self.walk(value, Use::Returned));
                self.leave(id, 0);
            }
            Expr::Break | Expr::Continue => self.jump(id),
            &Expr::Function(function) => self.function(id, function),
            Expr::Missing(parts) => parts.iter().for_each(|&part| self.walk(part, Use::Excused)),
            _ if let Some(call) = Call::of(body, &self.typer.found, id) => {
                self.call(&call, inside);
                self.check_new(id, usage);
            }
            _ => match Form::of(body, id) {
                Some(Form::StructLiteral { fields, .. }) => {
                    let stored = if inside == Use::Excused { inside } else { Use::Stored };
                    fields.fields().for_each(|field| self.walk(field.value, stored));
                    self.check_new(id, usage);
                }
                Some(Form::Propagation { operand }) => {
                    self.walk(operand, Use::Read);
                    self.leave(id, 0);
                }
                _ => body.each_child(id, |child| self.walk(child, inside)),
            },
        });
    }

    /// Reports a linear value that nothing takes, and gives the use that its parts then have.
    fn check_discarded(&mut self, id: ExprId, usage: Use) -> Use {
        let (Use::Discarded(statement), Some(kind)) = (usage, self.linearity(id)) else { return usage };
        if matches!(self.typer.body[id], Expr::Block(_)) || self.is_lent(id) {
            return if self.is_lent(id) { Use::Read } else { usage };
        }
        let severity = if kind == Linearity::Linear { Severity::Error } else { Severity::Warning };
        let message = format!("this drops {}, which must be consumed", self.typer.ty(id).phrase());
        let found = finding(severity, Code::LinearDropped, self.typer.shown_range(statement), message);
        self.report(found.with_help("pass it to a `consume` parameter, or return it"));
        Use::Excused
    }

    fn check_new(&mut self, id: ExprId, usage: Use) {
        if usage == Use::Read && self.linearity(id).is_some() {
            let message = format!("this makes {}, which is only read and then dropped", self.typer.ty(id).phrase());
            let warning = Diagnostic::warning(Code::LinearDropped, self.typer.body.range(id), message);
            self.report(warning.with_help("bind it with `let`, and consume it afterwards"));
        }
    }

    fn is_lent(&self, id: ExprId) -> bool {
        self.place(id).is_some_and(|(variable, _)| matches!(self.ledger.0[&variable].tenure, Tenure::Lent(_)))
    }

    /// Walks a value that goes to a variable, and gives the tenure that the variable gets.
    fn moved(&mut self, value: ExprId, usage: Use) -> Tenure {
        match self.place(value).map(|(variable, _)| self.ledger.0[&variable].tenure) {
            Some(lent @ Tenure::Lent(_)) => {
                self.walk(value, Use::Read);
                lent
            }
            _ => {
                self.walk(value, usage);
                // Only a container that has been refused can give one so.
                let call = Call::of(self.typer.body, &self.typer.found, value);
                let is_element = matches!(self.typer.body[value], Expr::Index { .. })
                    || call.is_some_and(|call| matches!(call.target, Target::Builtin(_)) && call.receiver.is_some());
                if is_element { Tenure::Given } else { Tenure::Owned(Severity::Error) }
            }
        }
    }

    fn declare(&mut self, binding: ExprId, tenure: Tenure) {
        self.fill(binding, tenure);
        if let (Some(scope), Some(variable)) =
            (self.scopes.last_mut(), self.typer.local(binding).filter(|it| self.ledger.0.contains_key(it)))
        {
            scope.variables.push(variable);
        }
    }

    fn binding(&mut self, statement: ExprId, target: ExprId, value: ExprId) {
        if self.typer.body.name(target).is_some() {
            let tenure = self.moved(value, Use::Renamed);
            self.declare(target, tenure);
        } else if let Some(Form::Wildcard) = Form::of(self.typer.body, target) {
            self.walk(value, Use::Discarded(statement));
        } else {
            self.walk(value, Use::Read);
            self.pattern(target, value);
        }
    }

    /// Declares the linear names in a pattern for the value of `subject`.
    fn pattern(&mut self, pattern: ExprId, subject: ExprId) {
        let (body, mut bindings) = (self.typer.body, Vec::new());
        body.any_inside(pattern, |part| {
            bindings.extend(matches!(body[part], Expr::Binding(_)).then_some(part));
            false
        });
        let root = self.typer.place(subject).map(|(variable, _)| variable);
        let is_elsewhere = root
            .is_some_and(|root| body.is_param(body.scopes[root].declarations[0]) || self.ledger.0.contains_key(&root));
        for binding in bindings {
            let is_payload =
                body.parent(binding).is_some_and(|it| matches!(Form::of(body, it), Some(Form::VariantPattern { .. })));
            self.payloads.extend(self.typer.local(binding));
            self.declare(
                binding,
                match is_payload && !is_elsewhere {
                    _ if self.is_lent(subject) => Tenure::Lent(Severity::Warning),
                    true => Tenure::Owned(Severity::Warning),
                    false => Tenure::Given,
                },
            );
        }
    }

    fn assignment(&mut self, id: ExprId, target: ExprId, value: ExprId) {
        let body = self.typer.body;
        let tenure = match body[target] {
            Expr::Name(_) => self.moved(value, Use::Stored),
            _ => {
                self.walk(value, Use::Stored);
                Tenure::Given
            }
        };
        let Some(place) = self.place(target).filter(|_| self.linearity(target).is_some()) else {
            return self.walk(target, Use::Read);
        };
        // The struct around a field must still be there, though the field itself need not be.
        let account = &self.ledger.0[&place.0];
        if account.gone.iter().any(|gone| gone.path.len() < place.1.len() && place.1.starts_with(&gone.path)) {
            self.mention(target, &place, Use::Read);
        } else if body.scopes[place.0].function == self.function {
            self.overwrite(id, target, place, tenure);
        }
    }

    /// Walks `inside` with a scope for `block`, whose variables end afterwards.
    fn scoped(&mut self, block: ExprId, inside: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope { variables: Vec::new(), is_ending: false });
        inside(self);
        let (body, found) = (self.typer.body, &self.typer.found);
        let last = self.typer.last_statement(block);
        let is_branch =
            body.parent(block).is_some_and(|parent| matches!(body[parent], Expr::If { .. } | Expr::Match { .. }));
        let reaches_end = !leaves(body, found, block) || (!is_branch && is_panic(body, found, last));
        for variable in self.scopes.pop().into_iter().flat_map(|scope| scope.variables) {
            if reaches_end {
                self.check_end(variable);
            }
            self.ledger.0.remove(&variable);
        }
    }

    fn block(&mut self, id: ExprId, statements: &[ExprId], usage: Use) {
        let body = self.typer.body;
        self.scoped(id, |this| {
            let Some((&last, others)) = statements.split_last() else { return };
            others.iter().for_each(|&statement| this.walk(statement, Use::Discarded(statement)));
            let is_ending = match body.parent(id).map(|parent| &body[parent]) {
                Some(Expr::Function(_)) => this.typer.returns(last),
                Some(Expr::Loop { .. } | Expr::For { .. }) => {
                    matches!(body[last], Expr::Return(_) | Expr::Break | Expr::Continue)
                }
                _ => false,
            };
            this.scopes.last_mut().into_iter().for_each(|scope| scope.is_ending = is_ending);
            this.walk(last, if let Use::Discarded(_) = usage { Use::Discarded(last) } else { usage });
        });
    }

    /// Checks the variables of all but the first `kept` scopes, which `exit` leaves.
    fn leave(&mut self, exit: ExprId, kept: usize) {
        let is_propagation = matches!(Form::of(self.typer.body, exit), Some(Form::Propagation { .. }));
        let left = self.scopes.iter().skip(kept);
        let variables: Vec<_> =
            left.flat_map(|scope| scope.variables.iter().map(|&it| (it, scope.is_ending))).collect();
        for (variable, is_ending) in variables {
            if is_ending && !is_propagation { self.check_end(variable) } else { self.check_exit(variable, exit) }
        }
    }

    fn jump(&mut self, id: ExprId) {
        let Some(around) = self.loops.last_mut() else { return };
        let jumps = if let Expr::Break = self.typer.body[id] { &mut around.breaks } else { &mut around.continues };
        jumps.push(self.ledger.clone());
        let depth = around.depth;
        self.leave(id, depth);
    }

    /// The use of the value in a branch of `choice`, whose own value has this `usage`.
    fn in_branch(&self, choice: ExprId, usage: Use) -> Use {
        match usage {
            Use::Discarded(_) | Use::Excused | Use::Selected(_) => usage,
            _ if self.linearity(choice).is_some() => Use::Selected(choice),
            _ => Use::Read,
        }
    }

    /// Walks one branch, and adds where it ends to `after`, unless it leaves.
    fn way(&mut self, branch: ExprId, after: &mut Option<Ledger>, is_doubtful: bool, walk: impl FnOnce(&mut Self)) {
        let before = self.ledger.clone();
        walk(self);
        let mut reached = std::mem::replace(&mut self.ledger, before);
        match after {
            _ if leaves(self.typer.body, &self.typer.found, branch) => {}
            Some(after) => {
                if is_doubtful {
                    after.doubt(&mut reached);
                }
                after.join(reached);
            }
            None => *after = Some(reached),
        }
    }

    fn conditional(&mut self, id: ExprId, branches: &[(ExprId, ExprId)], otherwise: Option<ExprId>, usage: Use) {
        let is_expression = otherwise.is_some_and(|it| !matches!(self.typer.body[it], Expr::Block(_)));
        let (usage, mut after) = (if is_expression { self.in_branch(id, usage) } else { Use::Discarded(id) }, None);
        for &(condition, then) in branches {
            self.walk(condition, Use::Read);
            self.way(then, &mut after, is_expression, |this| this.walk(then, usage));
        }
        self.way(otherwise.unwrap_or(id), &mut after, is_expression, |this| {
            otherwise.iter().for_each(|&it| this.walk(it, usage))
        });
        self.ledger = after.unwrap_or_else(|| std::mem::take(&mut self.ledger));
    }

    fn matching(&mut self, id: ExprId, subject: ExprId, arms: &[Arm], usage: Use) {
        self.walk(subject, Use::Read);
        let (usage, mut after) = (self.in_branch(id, usage), None);
        for arm in arms {
            let mut guarded = Ledger::default();
            self.way(arm.body, &mut after, false, |this| {
                this.scoped(arm.body, |this| {
                    arm.patterns.iter().for_each(|&pattern| this.pattern(pattern, subject));
                    if let Some(guard) = arm.guard {
                        this.walk(guard, Use::Read);
                        guarded = this.ledger.clone();
                    }
                    this.walk(arm.body, usage);
                })
            });
            // A guard that fails has still run.
            self.ledger.join_jump(&guarded);
        }
        self.ledger = after.unwrap_or_else(|| std::mem::take(&mut self.ledger));
    }

    fn repeat(&mut self, condition: Option<ExprId>, turn: ExprId) {
        if !self.is_silent {
            self.rehearse(condition, turn);
        }
        let (tested, jumps) = self.turn(condition, turn);
        if self.may_repeat(turn, &jumps) || !jumps.breaks.is_empty() {
            self.ledger.join(tested);
        } else {
            self.ledger = tested;
        }
        jumps.continues.iter().chain(&jumps.breaks).for_each(|jump| self.ledger.join_jump(jump));
    }

    /// Silently adds what an earlier turn of a loop may have consumed.
    fn rehearse(&mut self, condition: Option<ExprId>, turn: ExprId) {
        let (body, entry) = (self.typer.body, self.ledger.clone());
        self.is_silent = true;
        let (_, jumps) = self.turn(condition, turn);
        self.is_silent = false;
        if !self.may_repeat(turn, &jumps) {
            self.ledger = entry;
            return;
        }
        jumps.continues.iter().for_each(|jump| self.ledger.join_jump(jump));
        // The original reads the condition only once.
        self.ledger.soften(|at| condition.is_some_and(|it| body.range(it).contains_range(body.range(at))));
        self.ledger.join(entry);
    }

    /// Walks one turn of a loop. Gives what held after its condition, and its jumps.
    fn turn(&mut self, condition: Option<ExprId>, turn: ExprId) -> (Ledger, Loop) {
        condition.iter().for_each(|&condition| self.walk(condition, Use::Read));
        let tested = self.ledger.clone();
        self.loops.push(Loop { depth: self.scopes.len(), ..Loop::default() });
        self.walk(turn, Use::Discarded(turn));
        (tested, self.loops.pop().expect("the loop was pushed above"))
    }

    fn may_repeat(&self, turn: ExprId, jumps: &Loop) -> bool {
        !leaves(self.typer.body, &self.typer.found, turn) || !jumps.continues.is_empty()
    }

    fn function(&mut self, id: ExprId, function: FunctionId) {
        let (body, before) = (self.typer.body, self.ledger.clone());
        let outer =
            (self.function.replace(function), std::mem::take(&mut self.scopes), std::mem::take(&mut self.loops));
        let function = &body.functions[function];
        for param in &function.params {
            let written = body.token_at(body.range(param.binding).start()).and_then(|name| name.parent()?.parent());
            let consumes =
                written.is_some_and(|it| it.children_with_tokens().any(|it| it.kind() == syntax::capa::CONSUME_KW));
            let lent = Tenure::Lent(if id == body.root { Severity::Error } else { Severity::Warning });
            self.fill(param.binding, if consumes { Tenure::Given } else { lent });
        }
        let gives_value = !matches!(body[function.body], Expr::Block(_)) || self.typer.found.yielding.contains(&id);
        self.walk(function.body, if gives_value { Use::Returned } else { Use::Discarded(id) });
        ((self.function, self.scopes, self.loops), self.ledger) = (outer, before);
    }

    /// What a call does with one of its arguments.
    fn passed(&mut self, call: &Call, argument: &Argument, consumed: Use) -> Use {
        let param = call.signature(self.typer.db).map(|signature| argument.parameter(signature));
        if let Some(Some(param)) = param
            && let Ty::Param(name) = &param.ty
            && name != "Self"
            && self.linearity(argument.value).is_some()
        {
            let message = format!("`{name}` may be copied or dropped, so the linear rules lose sight of this value");
            self.report(Diagnostic::warning(Code::LinearStored, self.typer.body.range(argument.value), message));
        }
        match (&call.target, param) {
            (Target::Unknown, _) | (_, Some(None)) => Use::Excused,
            (Target::Variant, _) => Use::Payload,
            (_, Some(Some(param))) if param.consumes => consumed,
            _ if call.is_of("become") && argument.position == 0 => Use::Consumed,
            _ => Use::Read,
        }
    }

    fn call(&mut self, call: &Call, inside: Use) {
        let consumed =
            if let Target::Method(_, Dispatch::Dynamic) = call.target { Use::Overlooked } else { Use::Consumed };
        let of_receiver = match call.signature(self.typer.db) {
            Some(signature) if signature.consumes_receiver => consumed,
            None if matches!(call.target, Target::Unknown) => Use::Excused,
            _ => Use::Read,
        };
        let callee = if let Target::Value(callee) = call.target { Some(callee) } else { None };
        let mut values: Vec<_> = call.receiver.or(callee).map(|first| (first, of_receiver)).into_iter().collect();
        for argument in &call.arguments {
            values.push((
                argument.value,
                if inside == Use::Excused { inside } else { self.passed(call, argument, consumed) },
            ));
        }
        // The places are handed over together, once all the arguments have been computed.
        let mut places = Vec::new();
        for (value, usage) in values {
            match self.place(value) {
                Some(place) => places.extend(self.mention(value, &place, usage).then_some((value, place, usage))),
                None => self.walk(value, usage),
            }
        }
        for (position, (value, place, usage)) in places.iter().enumerate() {
            let is_twice = self.linearity(*value).is_some()
                && places[..position].iter().any(|(earlier, (variable, path), other)| {
                    *variable == place.0
                        && (path.starts_with(&place.1) || place.1.starts_with(path))
                        && self.linearity(*earlier).is_some()
                        && [usage, other].iter().any(|it| !matches!(it, Use::Read | Use::Excused))
                });
            if is_twice {
                let message = format!("this call gets `{}` twice, and consumes it", self.typer.body.source(*value));
                self.report(Diagnostic::warning(Code::UsedAfterConsume, self.typer.body.range(*value), message));
            }
            self.take(*value, place.clone(), *usage);
        }
    }
}
