//! What the tests on the way to a read tell of a name's value, so that guarded code gets no error.
//!
//! Each tested name has a fact in the flow, beside those of the variables, since it may belong to an outer function.
//! The fact is the set of kinds that the tests let through.

use rustc_hash::FxHashMap;

use super::{Context, Kinds, Ty};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, Name, UnaryOp};
use crate::scopes::VariableId;

/// No value is of this kind. A test that lets only some values of a kind through takes it out of the set.
const EVERY_VALUE: Kinds = Kinds::own(20);

/// How many operators and flags deep a test is read.
const DEPTH: usize = 32;

/// The place in the flow of each name that a unit may test.
pub(super) struct Guards(FxHashMap<Name, VariableId>);

impl Guards {
    pub const OPEN: Ty = Ty::of(Kinds::ANY);

    pub fn new(body: &Body) -> Guards {
        let mut slots = FxHashMap::default();
        let mut add = |id: ExprId| {
            if let Some(name) = body.name(id) {
                let next = VariableId::from_raw(((body.scopes.variables.len() + slots.len()) as u32).into());
                slots.entry(name.clone()).or_insert(next);
            }
        };
        for expr in body.exprs.values() {
            let mut test = |test| each_subject(body, test, DEPTH, &mut add);
            match expr {
                Expr::If { branches, .. } => branches.iter().for_each(|&(condition, _)| test(condition)),
                &Expr::Loop { condition: Some(condition), .. } => test(condition),
                Expr::Match { subject, arms } => {
                    subject.iter().chain(arms.iter().flat_map(|arm| &arm.patterns)).for_each(|&it| test(it));
                }
                &Expr::Binary { op, left, .. } if body.scoping.right_runs_if(op).is_some() => test(left),
                _ => {}
            }
        }
        Guards(slots)
    }

    pub fn slots(&self) -> impl ExactSizeIterator<Item = VariableId> {
        self.0.values().copied()
    }

    pub fn slot(&self, name: &Name) -> Option<VariableId> {
        self.0.get(name).copied()
    }
}

/// The value of the flag at `id`, if that variable is set in just one place: `known = name != none`.
fn flag_value(body: &Body, id: ExprId) -> Option<ExprId> {
    let variable = &body.scopes[body.scopes.reference(id)?.only()?];
    let [declaration] = variable.declarations[..] else { return None };
    body.value_given_to(declaration).filter(|&value| value < id && body.name(value).is_none() && !variable.is_assigned)
}

/// Visits the names whose values `test` may tell something of.
fn each_subject(body: &Body, test: ExprId, depth: usize, visit: &mut dyn FnMut(ExprId)) {
    let Some(depth) = depth.checked_sub(1) else { return };
    match &body[test] {
        Expr::Name(_) => {
            visit(test);
            flag_value(body, test).into_iter().for_each(|value| each_subject(body, value, depth / 4, visit));
        }
        Expr::Unary { .. } | Expr::Binary { .. } | Expr::Call { .. } | Expr::MethodCall { .. } => {
            body.each_child(test, |child| each_subject(body, child, depth, visit));
        }
        _ => {}
    }
}

/// For each name that `test` tells of, given whether it `holds`: the kinds that it lets through.
pub(super) fn outcome(context: &Context, test: ExprId, holds: bool) -> Vec<(Name, Kinds)> {
    let mut reader = Reader { context, found: Vec::new() };
    reader.test(test, Some(holds), DEPTH);
    reader.found
}

struct Reader<'a> {
    context: &'a Context<'a>,
    found: Vec<(Name, Kinds)>,
}

impl Reader<'_> {
    /// Reads a test. Where it is one of several that may have decided, it isn't known whether it `holds`.
    fn test(&mut self, test: ExprId, holds: Option<bool>, depth: usize) {
        let Some(depth) = depth.checked_sub(1) else { return };
        let body = self.context.body;
        match body[test] {
            Expr::Name(_) => {
                self.sift(test, Kinds::ANY.without(Kinds::NIL.when(holds == Some(true))));
                flag_value(body, test).into_iter().for_each(|value| self.test(value, None, depth / 4));
            }
            Expr::Unary { op: UnaryOp::Not, operand } => self.test(operand, holds.map(|holds| !holds), depth),
            Expr::Binary { op, left, right } if let Some(both) = body.scoping.right_runs_if(op) => {
                let holds = holds.filter(|&holds| holds == both);
                [left, right].into_iter().for_each(|side| self.test(side, holds, depth));
            }
            Expr::Binary { op, left, right } if op.is_equality() => {
                let are_equal = holds.map(|holds| holds == (op == BinaryOp::Equal));
                self.comparison(left, right, are_equal);
                self.comparison(right, left, are_equal);
            }
            _ => self.call(test),
        }
    }

    fn comparison(&mut self, subject: ExprId, other: ExprId, are_equal: Option<bool>) {
        let is_nil = self.context.body.literal(other) == Some(&Literal::Nil);
        match (self.context.body.name(subject), are_equal) {
            (Some(name), Some(true)) if is_nil => self.found.push((name.clone(), Kinds::NIL | EVERY_VALUE)),
            (Some(name), Some(false)) if is_nil => self.found.push((name.clone(), Kinds::ANY.without(Kinds::NIL))),
            (Some(_), Some(true)) => {
                let kinds = self.context.ty(other).possible();
                let family = kinds | Kinds::NUMBER.when(kinds.overlaps(Kinds::NUMBER));
                self.found.extend(self.context.body.name(subject).map(|name| (name.clone(), family | EVERY_VALUE)));
            }
            (Some(_), _) => self.sift(subject, Kinds::ANY),
            (None, _) => self.call(subject),
        }
    }

    /// A test of type, or a function of the program's own, may turn away any value that it is given.
    fn call(&mut self, call: ExprId) {
        let (receiver, arguments) = match &self.context.body[call] {
            Expr::Call { arguments, .. } => (None, arguments),
            Expr::MethodCall { receiver, arguments, .. } => (Some(*receiver), arguments),
            _ => return,
        };
        let builtin = self.context.builtin_call(call).map(|(builtin, _)| builtin);
        if builtin.is_none_or(|builtin| builtin.has_tag(crate::library::Tag::Tests)) {
            receiver.iter().chain(arguments).for_each(|&subject| self.sift(subject, Kinds::ANY));
        }
    }

    /// Notes that only some values of these `kinds` get through, if `subject` is a name.
    fn sift(&mut self, subject: ExprId, kinds: Kinds) {
        self.found.extend(self.context.body.name(subject).map(|name| (name.clone(), kinds.without(EVERY_VALUE))));
    }
}

/// `ty`, as it is after tests that let only `allowed` through.
pub(super) fn narrowed(ty: Ty, allowed: Kinds) -> Ty {
    match ty.kinds & allowed {
        // A function or class is never what a test turns away, and calls rest on its type.
        _ if [Kinds::NONE, Kinds::ANY, Kinds::FUNCTION, Kinds::TYPE, Kinds::MODULE].contains(&ty.kinds) => ty,
        kinds if kinds == ty.kinds && allowed.contains(EVERY_VALUE) => ty,
        // No value gets here, so nothing can fail here.
        Kinds::NONE => Ty::UNKNOWN,
        kinds => Ty::of(kinds).with(ty.detail).hint(),
    }
}
