//! The typed view of THT's [`Expr::Special`]s. Only the lowering and this file know their layout.

use syntax::tht::kind::*;

use crate::hir::{Body, Expr, ExprId, Literal, Name};

// The kinds that stand for the forms which have no node of their own.
pub(super) const MODULE_NAME: SyntaxKind = NAME_REF;
pub(super) const TARGET: SyntaxKind = DOT;
pub(super) const SELF_AWARE: SyntaxKind = AT;
pub(super) const HOLE_IN_TAG: SyntaxKind = HOLE_OPEN;

#[derive(Debug, Clone, Copy)]
pub enum Form<'b> {
    Regex {
        flags: &'b Name,
        pattern: ExprId,
    },
    TypedString {
        prefix: &'b Name,
        text: ExprId,
    },
    /// The receiver of a `?.`.
    Guarded(ExprId),
    /// All that the block writes, as a string of the type that `prefix` names.
    Template {
        prefix: &'b Name,
        block: ExprId,
    },
    /// `{{ value }}`.
    Hole {
        value: ExprId,
        is_in_tag: bool,
    },
    Class {
        name: &'b Name,
        members: Members<'b>,
    },
    /// `>> value`.
    Print(ExprId),
    /// `...list`.
    Spread(ExprId),
    /// `@@`.
    ThisModule,
    /// The name of a module or class that the library doesn't have.
    Module(&'b Name),
    /// What a leading dot applies to, where that is more than a variable: the current value of the assignment's target.
    Target,
    /// An anonymous function that mentions `@`, which is its first parameter, and the `@` around it if there is one.
    SelfAware {
        function: ExprId,
        outer: Option<ExprId>,
    },
    /// The written type of a parameter, which its header has too.
    ParamType,
}

/// The members of a class.
#[derive(Debug, Clone, Copy)]
pub struct Members<'b>(&'b [ExprId]);

pub struct ClassMember<'b> {
    /// A method's name, with the expression that spells it. A `fields` map has none.
    pub name: Option<(&'b Name, ExprId)>,
    /// An [`Expr::Unit`].
    pub function: ExprId,
}

impl<'b> Form<'b> {
    pub fn of(body: &'b Body, id: ExprId) -> Option<Form<'b>> {
        let Expr::Special { form, name, operands } = &body[id] else { return None };
        Some(match (*form, &**operands) {
            (REGEX, &[pattern]) => Form::Regex { flags: name, pattern },
            (TYPED_STRING, &[text]) => Form::TypedString { prefix: name, text },
            (SAFE_DOT, &[receiver]) => Form::Guarded(receiver),
            (TEMPLATE_KW, &[block]) => Form::Template { prefix: name, block },
            (HOLE | HOLE_IN_TAG, &[value]) => Form::Hole { value, is_in_tag: *form == HOLE_IN_TAG },
            (CLASS, members) => Form::Class { name, members: Members(members) },
            (PRINT, &[value]) => Form::Print(value),
            (SPREAD, &[list]) => Form::Spread(list),
            (THIS_MODULE, []) => Form::ThisModule,
            (MODULE_NAME, []) => Form::Module(name),
            (TARGET, []) => Form::Target,
            (SELF_AWARE, &[function]) => Form::SelfAware { function, outer: None },
            (SELF_AWARE, &[function, outer]) => Form::SelfAware { function, outer: Some(outer) },
            (PARAM_TYPE, _) => Form::ParamType,
            _ => {
                debug_assert!(body.is_damaged, "whole code was lowered to {form:?} with {operands:?}");
                return None;
            }
        })
    }

    /// The list that `id` spreads, if it is a spread.
    pub fn spread(body: &Body, id: ExprId) -> Option<ExprId> {
        if let Some(Form::Spread(list)) = Form::of(body, id) { Some(list) } else { None }
    }
}

impl<'b> Members<'b> {
    pub fn each(self, body: &'b Body) -> impl Iterator<Item = ClassMember<'b>> {
        self.0.as_chunks().0.iter().map(|&[name, function]| match body.literal(name) {
            Some(Literal::String(text)) if !text.is_empty() => ClassMember { name: Some((text, name)), function },
            _ => ClassMember { name: None, function },
        })
    }
}
