//! Capa's static checker.
//!
//! What one function needs to know of the rest of the program comes from queries that answer for a single name and
//! hold no positions: [`lookup`], [`definition`], [`behaviour`] and [`signature_of`]. So an edit in a body re-checks
//! that body, and an edit in a signature re-checks those who use it.

mod builtins;
mod checks;
mod declared;
mod definitions;
mod editor;
mod form;
mod imports;
mod labels;
mod lower;
pub mod manifest;
mod namespace;
mod project;
mod reach;
mod resolved;
mod secrets;
mod signatures;
#[cfg(test)]
mod tests;
mod ty;
mod typer;

use std::sync::{Arc, LazyLock};

use syntax::ast::{self, Children};
use syntax::kind::*;
use syntax::{SyntaxNode, SyntaxToken};

pub use declared::{ItemKind, items};
pub use definitions::{Behaviour, Definition, Method, behaviour, definition, implementations};
pub use editor::{capabilities_of, exports, fields_for, import_edit, types_in_scope, variants_for, written_path};
pub use form::{Form, Parts, without_type_arguments};
pub use imports::reachable;
pub use project::Project;

pub use namespace::{Visible, lookup};
pub use signatures::{Callee, Parameter, Signature, signature_of};
pub use ty::{Global, Ty};
pub use typer::{Dispatch, Inference, Meaning, infer};

use crate::hir::{ExprId, Function, Header, Literal, Lowering, Param, ParamHeader};
use crate::library::Library;
use crate::scopes::Scoping;
use crate::{Checker, FrontEnd};

pub struct Capa;

static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::parse(include_str!("library.txt")));

impl FrontEnd for Capa {
    fn project_files(&self) -> &'static [&'static str] {
        &[Project::FILE_NAME]
    }

    fn scoping(&self) -> &'static Scoping {
        &Scoping {
            by_block: true,
            scope_per_turn: false,
            assignment_declares: false,
            hoists: true,
            calls_run_backwards: false,
            value_before_target: false,
            diverging: &[],
            short_circuits: &[],
        }
    }

    fn library(&self) -> &'static Library {
        &LIBRARY
    }

    fn checker(&self) -> &'static dyn Checker {
        &Capa
    }

    fn literal(&self, token: &SyntaxToken) -> Option<Literal> {
        match token.kind() {
            INT => syntax::capa::int_value(token.text()).map(|digits| Literal::Int(digits.cast_signed())),
            FLOAT => syntax::capa::float_value(token.text()).map(Literal::Float),
            _ => Some(Literal::String(syntax::capa::string_value(token).into())),
        }
    }

    fn is_unit(&self, function: &SyntaxNode) -> bool {
        function.parent().is_some_and(|parent| {
            parent.kind() == FILE || (parent.kind() == BLOCK && parent.parent().is_some_and(|it| it.kind() == CLASS))
        })
    }

    fn lower(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
        lower::node(lowering, node)
    }

    fn lower_function(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Function {
        let function = ast::Function(node.clone());
        let param = |param: ast::Param| Param {
            annotation: param.0.child(ANNOTATION).map(|annotation| lowering.expr(&annotation)),
            binding: lowering.or_missing(param.name(), &param.0),
            default: None,
        };
        let params = function.params().map(param).collect();
        let result = lowering.optional(node.child(ANNOTATION));
        let (header, body) = (Arc::new(self.header(node)), lower::function_body(lowering, node));
        Function { header, params, result, body, copies_captures: true }
    }

    fn header(&self, node: &SyntaxNode) -> Header {
        let function = ast::Function(node.clone());
        let param = |param: ast::Param| {
            let name = param.name().map(|name| lower::text_of(&name)).unwrap_or_default();
            let annotation = param.annotation().map(|annotation| lower::text_of(&annotation));
            ParamHeader { is_receiver: name == "self", name, annotation, ..ParamHeader::default() }
        };
        Header {
            name: function.name().map(|name| lower::text_of(&name)),
            params: function.params().map(param).collect(),
            text: lower::header_text(node),
            is_public: node.token(syntax::kind::PUBLIC_KW).is_some(),
            ..Header::default()
        }
    }
}

/// A Float as Capa writes it: the shortest digits that read back exactly.
pub fn float_text(number: f64) -> String {
    // Rust changes to an exponent at the same magnitudes, but writes it without a sign or padding.
    let text = format!("{number:?}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
        None if number.is_nan() => "nan".to_owned(),
        None => text,
    }
}
