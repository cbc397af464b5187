//! The typed view of NULL ~ +'s [`Expr::Special`]s. Only the lowering and this file know their layout.

use syntax::kind::{CLASS, DOT, IMPORT};
use syntax::nnp::CAST;

use crate::hir::{Body, Expr, ExprId, Name};

#[derive(Debug, Clone, Copy)]
pub enum Form<'b> {
    /// The constructor and each method have `me` as their first parameter.
    Class { name: &'b Name, constructor: ExprId, methods: &'b [ExprId] },
    /// What a cast assigns. A datatype that is not built in is read from a `variable`.
    Cast { datatype: &'b Name, variable: Option<ExprId>, old: ExprId },
    /// The receiver of `r . name`, with the variable `name` that a list would read.
    Keyed { receiver: ExprId, key: ExprId },
    /// Half-typed code may lack the path.
    Import { path: Option<ExprId> },
}

impl<'b> Form<'b> {
    pub fn of(body: &'b Body, id: ExprId) -> Option<Form<'b>> {
        let Expr::Special { form, name, operands } = &body[id] else { return None };
        Some(match (*form, &**operands) {
            (CLASS, &[constructor, ref methods @ ..]) => Form::Class { name, constructor, methods },
            (CAST, &[old]) => Form::Cast { datatype: name, variable: None, old },
            (CAST, &[variable, old]) => Form::Cast { datatype: name, variable: Some(variable), old },
            (DOT, &[receiver, key]) => Form::Keyed { receiver, key },
            (IMPORT, path) => Form::Import { path: path.first().copied() },
            _ => {
                debug_assert!(body.is_damaged, "whole code was lowered to {form:?} with {operands:?}");
                return None;
            }
        })
    }
}
