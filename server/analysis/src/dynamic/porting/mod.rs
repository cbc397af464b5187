//! Whether a program that was respelt from JavaScript or Python still does what it did there.
//!
//! The answer errs on the side of doubt: only what is known to work alike in all three passes.

mod kinds;

use syntax::Severity;

use self::kinds::Program;
use super::Kinds;
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, UnaryOp};
use crate::{Db, File, diagnostics, front_end};

/// How a language differs from those two.
pub struct Porting {
    pub first_index: i64,
    /// The builtin that prints.
    pub print: &'static str,
    /// It puts each value on a line of its own. Otherwise it adds nothing.
    pub print_ends_line: bool,
    /// A function gets copies of the lists and maps that are passed to it.
    pub copies_arguments: bool,
    /// The builtins that do what their namesakes do there, by the last part of their names.
    pub builtins: &'static [(&'static str, Portable)],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Portable {
    /// It puts its last argument in a list, and gives these kinds.
    Appends(Kinds),
    /// It writes its arguments as text.
    Spells,
    Gives(Kinds),
    /// It gives one of its numbers, perhaps without its sign.
    Picks,
}

/// The first way in which `file` may do something else than the program that it was made from.
pub fn difference_from_source(db: &dyn Db, file: File) -> Option<&'static str> {
    let rules = front_end(file.language(db)).dynamic_rules()?;
    let found = diagnostics(db, file);
    let program = Program::of(db, file, rules, rules.porting()?);
    // What can't be followed in a file with errors is no cause for doubt: it won't run before someone has looked.
    let is_broken = found.iter().any(|it| it.severity == Severity::Error);
    let of_unit = |(body, kinds)| {
        let unit = Examiner { program: &program, body, kinds, is_broken };
        body.exprs.iter().find_map(|(id, _)| unit.difference(id))
    };
    let is_warned = !is_broken && found.iter().any(|it| !it.code.is_layout() && !it.code.is_unnecessary());
    let first = program.units.iter().map(|(body, kinds)| (*body, &kinds[..])).find_map(of_unit);
    first.or(is_warned.then_some("the result has a warning"))
}

struct Examiner<'a> {
    program: &'a Program<'a>,
    body: &'a Body,
    kinds: &'a [Kinds],
    is_broken: bool,
}

const CONTAINER: Kinds = Kinds::LIST.or(Kinds::MAP);
const OTHER_TEXT: &str = "values other than whole numbers and text print differently";
const OTHER_TRUTH: &str = "other values count as true here";

impl Examiner<'_> {
    fn may_be(&self, id: ExprId, unwanted: Kinds) -> bool {
        let kinds = self.kinds[crate::hir::position(id)];
        kinds.overlaps(unwanted) && !(self.is_broken && kinds.contains(self.program.rules.traits().all()))
    }

    fn may_not_be(&self, id: ExprId, wanted: Kinds) -> bool {
        self.may_be(id, Kinds::ANY.without(wanted))
    }

    fn spelt(&self, values: &[ExprId]) -> Option<&'static str> {
        values.iter().any(|&it| self.may_not_be(it, Kinds::INT | Kinds::STRING)).then_some(OTHER_TEXT)
    }

    fn tested(&self, mut tests: impl Iterator<Item = ExprId>) -> Option<&'static str> {
        tests.any(|it| self.may_not_be(it, Kinds::BOOL)).then_some(OTHER_TRUTH)
    }

    fn difference(&self, id: ExprId) -> Option<&'static str> {
        let (body, program) = (self.body, self.program);
        match &body[id] {
            Expr::Special { .. } | Expr::Match { .. } | Expr::Try { .. } => self.unknown(),
            Expr::If { branches, .. } => self.tested(branches.iter().map(|&(test, _)| test)),
            Expr::Loop { condition, .. } => self.tested(condition.iter().copied()),
            &Expr::Unary { op: UnaryOp::Not, operand } => self.tested([operand].into_iter()),
            &Expr::Unary { operand, .. } if matches!(body[operand], Expr::Unary { .. }) => {
                Some("`--` and `++` are only signs here")
            }
            &Expr::Binary { op, left, right } => self.binary(id, op, left, right),
            &Expr::Assign { ref targets, op: Some(op), value } => self.binary(id, op, *targets.first()?, value),
            Expr::Map(entries) => entries
                .iter()
                .any(|&(key, _)| body.literal(key).is_none())
                .then_some("a key without quotes reads a variable"),
            &Expr::Index { receiver, index } if self.may_be(receiver, Kinds::LIST | Kinds::STRING) => {
                let counts_back = matches!(body[index], Expr::Unary { .. } | Expr::Literal(Literal::Int(..0)));
                (program.porting.first_index != 0 || counts_back).then_some("items are numbered differently here")
            }
            Expr::Field { receiver, name } if !self.is_called(id) => (self.may_not_be(*receiver, Kinds::MAP)
                || !program.has_key(name))
            .then_some("lists and text have no fields here"),
            Expr::Call { .. } | Expr::MethodCall { .. } => self.call(id),
            Expr::Name(name) if body.assignment_to(id).is_some() && body.scoping.assignment_declares => {
                let is_local = body.function_around(id).is_some();
                (is_local && program.is_top_level(name)).then_some("a function can't change an outer variable")
            }
            Expr::Block(_) if id == body.root && program.rules.traits().conventions.statement_values => {
                self.may_not_be(id, Kinds::NIL).then_some("the last statement's value is printed")
            }
            _ => None,
        }
    }

    fn unknown(&self) -> Option<&'static str> {
        (!self.is_broken).then_some("some of it may work differently here")
    }

    fn is_called(&self, id: ExprId) -> bool {
        self.body.parent(id).is_some_and(|it| matches!(self.body[it], Expr::Call { callee, .. } if callee == id))
    }

    fn binary(&self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Option<&'static str> {
        let both = |kinds| self.may_be(left, kinds) && self.may_be(right, kinds);
        let are_mixed = |one, other| {
            (self.may_be(left, one) && self.may_be(right, other))
                || (self.may_be(left, other) && self.may_be(right, one))
        };
        match op {
            BinaryOp::And | BinaryOp::Or => self.tested([left, right].into_iter()),
            BinaryOp::Equal | BinaryOp::NotEqual => {
                let is_loose =
                    are_mixed(Kinds::NUMBER, Kinds::STRING | Kinds::BOOL) || are_mixed(Kinds::INT, Kinds::FLOAT);
                (both(CONTAINER) || is_loose).then_some("other values count as equal here")
            }
            _ if self.may_be(id, Kinds::STRING) => self.spelt(&[left, right]),
            _ if !op.is_comparison() && [left, right].iter().any(|&it| self.may_not_be(it, Kinds::NUMBER)) => {
                self.unknown()
            }
            BinaryOp::Divide
                if self.program.rules.binary(op, Kinds::INT, Kinds::INT) == Kinds::INT && both(Kinds::INT) =>
            {
                Some("dividing whole numbers rounds down")
            }
            BinaryOp::Remainder => {
                let subtracts = self
                    .body
                    .any_inside(left, |it| matches!(self.body[it], Expr::Binary { op: BinaryOp::Subtract, .. }));
                (subtracts || self.program.has_negatives).then_some("a negative number's remainder may differ")
            }
            BinaryOp::Multiply if self.feeds_itself(id) => Some("very large numbers go wrong"),
            BinaryOp::Other(_) => self.unknown(),
            _ => None,
        }
    }

    /// Whether the product `id` is multiplied again and again: by a loop, or by a call of its own function.
    fn feeds_itself(&self, id: ExprId) -> bool {
        let body = self.body;
        let target = match (&body[id], body.parent(id).map(|it| &body[it])) {
            (Expr::Assign { targets, .. }, _) | (_, Some(Expr::Assign { targets, .. })) => {
                targets.first().and_then(|&it| body.name(it))
            }
            _ => None,
        };
        let function = body.function_around(id).and_then(|it| body.functions[it].header.name.as_ref());
        let fed = [target.filter(|_| body.loop_around(id).is_some()), function];
        body.any_inside(id, |part| body.name(part).is_some() && fed.contains(&body.name(part)))
    }

    fn call(&self, id: ExprId) -> Option<&'static str> {
        let (body, porting) = (self.body, self.program.porting);
        let (Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. }) = &body[id] else { return None };
        let calls_own =
            |part| body.any_inside(part, |it| matches!(self.program.callee(body, it), Some(kinds::Callee::Own(_))));
        let moving: Vec<_> =
            arguments.iter().filter(|&&it| body.literal(it).is_none() && body.name(it).is_none()).collect();
        if body.scoping.calls_run_backwards
            && self.program.has_effects
            && moving.len() > 1
            && moving.into_iter().any(|&it| calls_own(it))
        {
            return Some("arguments are worked out from the right");
        }
        match self.program.callee(body, id)? {
            kinds::Callee::Print => self.print(arguments),
            kinds::Callee::Builtin(Portable::Spells) => self.spelt(arguments),
            kinds::Callee::Builtin(_) => None,
            kinds::Callee::Own(_) if porting.copies_arguments && self.program.has_effects => arguments
                .iter()
                .any(|&it| self.may_be(it, CONTAINER))
                .then_some("a function gets a copy of a list or map"),
            kinds::Callee::Own(_) => None,
            kinds::Callee::Unknown => self.unknown(),
        }
    }

    fn print(&self, arguments: &[ExprId]) -> Option<&'static str> {
        let is_line_end = |&last: &ExprId| self.body.literal(last) == Some(&Literal::String("\n".into()));
        match self.program.porting.print_ends_line {
            true if arguments.len() != 1 => Some("each value gets its own line"),
            false if !arguments.last().is_some_and(is_line_end) => Some("printing adds no space and no line break"),
            _ => self.spelt(arguments),
        }
    }
}
