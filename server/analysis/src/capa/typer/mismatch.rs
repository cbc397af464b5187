//! Holding a value against the type that is wanted, and the fixes for one that doesn't fit.

use syntax::{Code, Diagnostic, Edit, Fix};

use super::source::plain_value;
use super::{Meaning, Typer};
use crate::capa::{ItemKind, Ty, behaviour};
use crate::hir::{BinaryOp, Expr, ExprId, Literal};

impl Typer<'_> {
    /// Infers `id`, which `subject` needs to be an `expected`, and says whether it is.
    pub fn check(&mut self, id: ExprId, expected: &Ty, subject: &str) -> bool {
        self.infer(id);
        self.require(id, expected, subject)
    }

    /// Like [`Self::check`], for an expression that has been inferred.
    pub(super) fn require(&mut self, id: ExprId, expected: &Ty, subject: &str) -> bool {
        let is_character = matches!(self.body.literal(id), Some(Literal::String(text)) if text.chars().count() == 1);
        let fits = (is_character && self.resolved(expected) == Ty::Char) || self.fits(&self.ty(id), expected);
        if !fits {
            let (actual, expected) = (self.ty(id), self.resolved(expected));
            let message = format!("{subject} needs {}, but this is {}", expected.phrase(), actual.phrase());
            let cause = self
                .fixed_by(id)
                .and_then(|cause| self.widening(&[cause], &actual))
                .filter(|_| matches!(expected, Ty::Int | Ty::Char));
            let error = self.advised(self.error(Code::TypeMismatch, id, message).with_fix(cause), id, &expected);
            self.report(error);
        }
        fits
    }

    /// Whether `"${…}"` can show a value of this type.
    pub(super) fn is_printable(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Unit | Ty::Tuple(_) | Ty::Fun(_) => false,
            Ty::Builtin(name, _) => *name == "IoError",
            Ty::User(global, _) => {
                let behaviour = behaviour(self.db, self.file, global.clone());
                behaviour.methods.contains_key("to_string") || behaviour.is_damaged
            }
            _ => true,
        }
    }

    /// Adds the ways to get at the value inside the Option or Result `id`.
    pub(super) fn with_unwrapping(&self, error: Diagnostic, id: ExprId) -> Diagnostic {
        let ty = self.ty(id);
        let result = self.frames.last().and_then(|frame| frame.result.as_ref());
        let passes_on = result.is_some_and(|result| result.owner() == ty.owner());
        let fallback = plain_value(&ty.argument(0))
            .map(|value| self.append(id, &format!(".unwrap_or({value})")).but(&format!("a failure gives `{value}`")));
        error
            .with_help(format!(
                "the value is inside the {}; take it out with `match`, `?` or `unwrap_or`",
                ty.owner().unwrap_or_default()
            ))
            .with_fix(passes_on.then(|| self.append(id, "?").but("a failure leaves the function")))
            .with_fix(fallback)
            .with_fix(self.append(id, ".unwrap()").but("a failure ends the program"))
    }

    pub(super) fn to_float(&self, id: ExprId) -> Fix {
        match self.body.literal(id) {
            Some(Literal::Int(number)) => Fix::replace(self.body.range(id), format!("{number}.0")).safe(),
            _ if let Expr::Binary { op: BinaryOp::Divide, left, right } = self.body[id] => {
                let edits: Vec<Edit> =
                    [left, right].into_iter().flat_map(|side| crate::deep(|| self.to_float(side)).edits).collect();
                Fix::new("Divide as Floats", edits).but("the fraction is kept")
            }
            _ => self.minding_division(self.pass_to(id, "to_float"), id),
        }
    }

    /// Makes a guess of a fix that converts `id` to a Float only after it has divided Ints.
    pub(super) fn minding_division(&self, fix: Fix, id: ExprId) -> Fix {
        let divides =
            self.body.any_inside(id, |part| matches!(self.body[part], Expr::Binary { op: BinaryOp::Divide, .. }));
        fix.but_if(divides, "`/` on Ints still rounds down")
    }

    /// Whether all that becomes of `id` is to be shown.
    fn is_printed(&self, id: ExprId) -> bool {
        let Some(call) = self.body.parent(id) else { return false };
        let named = if let Expr::Call { callee, .. } = self.body[call] { callee } else { call };
        matches!(self.found.meanings.get(&named), Some(Meaning::Builtin(builtin)) if builtin.owner == "Stdio" || builtin.name == "panic")
    }

    /// Adds to `error` how to make an `expected` of `id`.
    pub(super) fn advised(&mut self, error: Diagnostic, id: ExprId, expected: &Ty) -> Diagnostic {
        let (actual, range) = (self.ty(id), self.body.range(id));
        let no_truth = "only a Bool is true or false";
        match (&actual, expected) {
            _ if matches!(self.body[id], Expr::Match { .. } | Expr::Block(_)) => error,
            (Ty::Builtin("Option" | "Result", _), _) if self.matches(&actual.argument(0), expected) => {
                self.with_unwrapping(error, id)
            }
            (_, Ty::Builtin(name @ ("Option" | "Result"), _))
                if actual.owner() != Some(name) && self.matches(&actual, &expected.argument(0)) =>
            {
                let is_compared =
                    self.body.parent(id).is_some_and(|parent| matches!(self.body[parent], Expr::Binary { .. }));
                let fix = self.pass_to(id, if *name == "Option" { "Some" } else { "Ok" });
                error.with_fix(fix.but_if(is_compared, "a failure equals no such value"))
            }
            (Ty::Int, Ty::Float) => error.with_help("Capa converts no number by itself").with_fix(self.to_float(id)),
            (Ty::Float, Ty::Int) => error.with_fix(self.pass_to(id, "to_int").but("the fraction is lost")),
            (Ty::String, Ty::Int) => error.with_help("`parse_int` reads an Int from text"),
            (Ty::String, Ty::Float) => error.with_help("`parse_float` reads a Float from text"),
            (Ty::Int | Ty::Float, Ty::Bool) => {
                let zero = if actual == Ty::Int { "0" } else { "0.0" };
                error.with_help(no_truth).with_fix(Fix::replace(range, format!("{} != {zero}", self.body.source(id))))
            }
            (Ty::String | Ty::Builtin("List" | "Map" | "Set", _), Ty::Bool) => error
                .with_help(no_truth)
                .with_fix(Fix::replace(range, format!("not {}.is_empty()", self.operand_text(id)))),
            (Ty::Builtin("Option", _), Ty::Bool) => {
                error.with_help(no_truth).with_fix(self.append(id, ".is_some()").guess())
            }
            (Ty::Builtin("Result", _), Ty::Bool) => {
                error.with_help(no_truth).with_fix(self.append(id, ".is_ok()").guess())
            }
            (_, Ty::String) if self.is_printable(&actual) && self.fits_in_string(id) => error.with_fix(
                Fix::replace(range, self.as_string(id)).safe().but_if(!self.is_printed(id), "it is then text"),
            ),
            (Ty::User(own, _), Ty::User(wanted, _)) => match self.kind_of(expected) {
                Some(ItemKind::Trait(_) | ItemKind::Capability(_)) if own != wanted => error.with_help(format!(
                    "this needs an `impl {} for {}`, and only works at the top of a type",
                    wanted.name, own.name
                )),
                _ if own.name == wanted.name && own.file != wanted.file => {
                    error.with_help("two files each declare a type of this name")
                }
                _ => error,
            },
            (Ty::Fun(types), _) if types.len() == 1 && types[0] == *expected => {
                error.with_fix(self.append(id, "()").guess())
            }
            _ => error,
        }
    }
}
