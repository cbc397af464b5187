//! Unary and binary operators, and `?`.

use syntax::capa::*;
use syntax::{Code, Diagnostic, Fix, Language};

use super::Typer;
use super::foreign::Shown;
use crate::capa::Ty;
use crate::hir::{BinaryOp, Expr, ExprId, Literal, UnaryOp};

/// What `op` gives for operands whose types are known, if it takes them.
fn result(op: BinaryOp, left: &Ty, right: &Ty) -> Option<Ty> {
    let (are_numbers, are_text) =
        (left == right && matches!(left, Ty::Int | Ty::Float), left.is_text() && right.is_text());
    match op {
        BinaryOp::Add if are_text => Some(Ty::String),
        BinaryOp::Other(_) => (are_numbers && *left == Ty::Int).then_some(Ty::Int),
        _ if op.is_ordering() => (are_numbers || are_text).then_some(Ty::Bool),
        _ => are_numbers.then(|| left.clone()),
    }
}

impl Typer<'_> {
    pub(super) fn unary(&mut self, id: ExprId, op: UnaryOp, operand: ExprId) -> Ty {
        if op == UnaryOp::Not {
            self.check(operand, &Ty::Bool, "`not`");
            return Ty::Bool;
        }
        match self.infer(operand) {
            number @ (Ty::Int | Ty::Float) => number,
            ty if ty.is_open() => Ty::Unknown,
            ty => self.fail(self.error(
                Code::WrongOperand,
                id,
                format!("`-` needs a number, but this is {}", ty.phrase()),
            )),
        }
    }

    pub(super) fn binary(&mut self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Ty {
        if op.is_logic() {
            let subject = if op == BinaryOp::And { "`and`" } else { "`or`" };
            let fits = self.check(left, &Ty::Bool, subject) & self.check(right, &Ty::Bool, subject);
            return if fits { Ty::Bool } else { Ty::Unknown };
        }
        self.infer(left);
        self.infer(right);
        self.operate(id, op, left, right)
    }

    /// The type of `left op right`, whose operands have been inferred.
    pub(super) fn operate(&mut self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Ty {
        let (first, second) = (self.ty(left), self.ty(right));
        let is_zero = matches!(self.body.literal(right), Some(Literal::Int(0) | Literal::Float(0.0)));
        let found = match (first.is_open(), second.is_open()) {
            _ if op.is_equality() => (self.are_comparable(&first, &second)).then_some(Ty::Bool),
            (false, false) => result(op, &first, &second),
            _ if op.is_ordering() => Some(Ty::Bool),
            _ => Some(if matches!(op, BinaryOp::Other(_)) { Ty::Int } else { Ty::Unknown }),
        };
        match found {
            Some(_) if matches!(op, BinaryOp::Other(RANGE | RANGE_INCLUSIVE)) => Ty::builtin("Range", [Ty::Int]),
            Some(ty) => {
                if is_zero && matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
                    let message = "this divides by zero, which ends the program";
                    self.report(Diagnostic::warning(Code::DivisionByZero, self.body.range(right), message));
                }
                ty
            }
            None => {
                let error = self.wrong_operands(id, op, left, right);
                self.fail(error)
            }
        }
    }

    fn wrong_operands(&mut self, id: ExprId, op: BinaryOp, left: ExprId, right: ExprId) -> Diagnostic {
        let (first, second) = (self.ty(left), self.ty(right));
        let symbol = Language::Capa.spelling(op.token()).unwrap_or_default();
        let error = self.focused_error(
            Code::WrongOperand,
            id,
            format!("`{symbol}` doesn't work on {} and {}", first.phrase(), second.phrase()),
        );
        let is_assignment = matches!(self.body[id], Expr::Assign { .. });
        match (&first, &second) {
            _ if matches!(op, BinaryOp::Other(_)) => error.with_help("it needs two Ints"),
            (Ty::Int, Ty::Float) if is_assignment => {
                self.advised(error.with_fix(self.widening(&[left], &second)), right, &first)
            }
            // Converting the one operand would only move the fault to where the result goes back.
            (Ty::Int, Ty::Float) | (Ty::Float, Ty::Int) if let Some(cause) = self.accumulator(id) => {
                error.with_fix(cause)
            }
            // The result becomes a Float, which what is around it may not take.
            (Ty::Int, Ty::Float) if self.body.literal(left).is_none() => {
                error.with_fix(self.to_float(left).but("the result is a Float"))
            }
            (Ty::Int, Ty::Float) => self.advised(error, left, &second),
            (Ty::Float, Ty::Int) => self.advised(error, right, &first),
            (Ty::Builtin("Option" | "Result", _), _) if op.is_equality() && first.owner() != second.owner() => {
                self.advised(error, right, &first)
            }
            (_, Ty::Builtin("Option" | "Result", _)) if op.is_equality() && first.owner() != second.owner() => {
                self.advised(error, left, &second)
            }
            _ if op.is_equality() => error.with_help("only values of one type can be compared"),
            (Ty::Builtin("Option" | "Result", _), _) if !is_assignment => self.with_unwrapping(error, left),
            (_, Ty::Builtin("Option" | "Result", _)) => self.with_unwrapping(error, right),
            (Ty::Param(name), _) | (_, Ty::Param(name)) => {
                error.with_help(format!("`{name}` may be any type, so it has no operators"))
            }
            _ if op == BinaryOp::Add
                && first.is_text() != second.is_text()
                && self.is_printable(&first)
                && self.is_printable(&second) =>
            {
                let fix = match is_assignment {
                    true => first.is_text().then(|| Fix::replace(self.body.range(right), self.as_string(right)).safe()),
                    false => Some(
                        Fix::replace(
                            self.body.range(id),
                            format!("\"{}{}\"", self.as_string_part(left), self.as_string_part(right)),
                        )
                        .safe(),
                    ),
                };
                let fix = fix.and_then(|fix| self.showing(fix, &[left, right], Shown::AsInJavaScript));
                // In C and Java, a Char and a number add up as numbers.
                let fix = fix.map(|fix| fix.but_if(first == Ty::Char || second == Ty::Char, "it joins them as text"));
                error.with_help("put the value in the string, with `${…}`").with_fix(fix)
            }
            _ => error,
        }
    }

    /// For a sum of an Int and a Float that goes back into an Int, as in `sum = sum + price`, the fix at its start.
    fn accumulator(&self, id: ExprId) -> Option<Fix> {
        let operations =
            self.body.ancestors(id).take_while(|&(parent, _)| matches!(self.body[parent], Expr::Binary { .. }));
        let whole = operations.last().map_or(id, |(parent, _)| parent);
        self.widening(&[self.fixed_by(whole).filter(|&cause| self.ty(cause) == Ty::Int)?], &Ty::Float)
    }

    pub(super) fn propagation(&mut self, id: ExprId, operand: ExprId) -> Ty {
        let ty = self.infer(operand);
        if !ty.is_open() && !matches!(ty, Ty::Builtin("Option" | "Result", _)) {
            let error = self.focused_error(
                Code::WrongOperand,
                id,
                format!("`?` needs an Option or a Result, but this is {}", ty.phrase()),
            );
            return self.fail(error.with_fix(Fix::remove(self.body.focus(id), "the `?`")));
        }
        self.leave(id);
        ty.argument(0)
    }

    /// Checks that the `?` at `id` may leave a function that gives a `result`.
    pub(super) fn check_propagation(&mut self, id: ExprId, operand: ExprId, result: &Ty) {
        self.found.exits.insert(id, result.clone());
        let (ty, focus) = (self.ty(operand), self.body.focus(id));
        let warning = |message: String| Diagnostic::warning(Code::MismatchedPropagation, focus, message);
        let insert = |text: &str| Fix::insert(focus.start(), text);
        let placeholder = match result.argument(1) {
            Ty::Builtin("IoError", _) => "IoError(\"failed\")",
            Ty::String => "\"failed\"",
            other => super::source::plain_value(&other).unwrap_or("error"),
        };
        let found = match (ty.owner(), result.owner()) {
            _ if result.is_open() => return,
            (Some("Option"), Some("Result")) => {
                warning("this function returns a Result, so a `None` here ends the program".to_owned())
                    .with_fix(insert(&format!(".ok_or({placeholder})")))
            }
            (Some("Result"), Some("Option")) => {
                warning("this function returns an Option, so an `Err` here ends the program".to_owned())
                    .with_fix(insert(".ok()"))
            }
            (Some("Result"), Some("Result")) if !self.fits(&ty.argument(1), &result.argument(1)) => {
                let (own, wanted) = (ty.argument(1), result.argument(1));
                let converted =
                    if wanted == Ty::String && self.is_printable(&own) { "\"${error}\"" } else { placeholder };
                warning(format!("this passes on {} as it is, but the function's errors are `{wanted}`", own.phrase()))
                    .with_fix(insert(&format!(".map_err(fun (error) => {converted})")))
            }
            (_, Some("Option" | "Result")) => return,
            _ => {
                let message =
                    format!("`?` returns early with `None` or an `Err`, but this function returns {}", result.phrase());
                let error = Diagnostic::error(Code::MisplacedPropagation, focus, message);
                let error =
                    error.with_help("make it return an Option or a Result, or handle the failure here with `match`");
                error.with_fix(Fix::replace(focus, ".unwrap()").but("a failure ends the program"))
            }
        };
        self.report(found);
    }
}
