//! One function's entry in the manifest.

use syntax::SyntaxNode;
use syntax::ast::Children;
use syntax::capa::{ATTRIBUTE, string_value};
use syntax::kind::{ARG_LIST, FUN_KW, MEMBER, PUBLIC_KW};

use super::model::{Attribute, Function, LinearObligations, Param, Typed, UnauditedSink};
use super::text::{documentation, text};
use super::{Reader, calls};
use crate::capa::definitions::kind_of;
use crate::capa::reach::{Reach, reaches};
use crate::capa::resolved::Target;
use crate::capa::secrets::unaudited_sinks;
use crate::capa::typer::Typer;
use crate::capa::{Callee, Dispatch, ItemKind, Signature, Ty, definition, signature_of};
use crate::hir::{Expr, Name};
use crate::{Unit, UnitKey, parse};

/// What a function's signature lets it reach.
struct Authority {
    reach: Reach,
    /// It borrows a function, which may do anything while the call lasts.
    borrows: bool,
}

fn attribute(node: SyntaxNode) -> Option<Attribute> {
    let arguments = node.child(ARG_LIST).into_iter().flat_map(|list| list.children());
    let argument = |named: SyntaxNode| Some((named.child(MEMBER)?.to_string(), string_value(&named.last_token()?)));
    Some(Attribute { name: node.child(MEMBER)?.to_string(), args: arguments.filter_map(argument).collect() })
}

impl<'db> Reader<'db> {
    fn authority(&self, typer: &Typer, signature: &Signature) -> Authority {
        let reaches = reaches(self.db, self.root);
        let (borrowed, kept): (Vec<_>, Vec<_>) = signature.params.iter().partition(|param| param.borrows);
        let own = typer.container.self_ty.iter().chain([&signature.result]);
        let mut reach = reaches.of(kept.iter().map(|param| &param.ty).chain(own));
        reach.capabilities.extend(reaches.of(borrowed.iter().flat_map(|param| param.ty.arguments())).capabilities);
        Authority { reach, borrows: !borrowed.is_empty() }
    }

    /// Whether `ty` is a `linear type`. A typestate isn't counted.
    fn is_linear(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::User(global, arguments) if definition(self.db, global).is_linear && !matches!(**arguments, [Ty::State(_)]))
    }

    fn params(&self, typer: &Typer, function: &crate::hir::Function, signature: &Signature) -> Vec<Param> {
        let receiver = signature.receiver.as_ref().map(|_| Param {
            typed: Typed { name: "self".to_owned(), ty: "Self".to_owned() },
            consuming: signature.consumes_receiver,
            borrowing: false,
            is_capability: false,
            is_linear: false,
        });
        let written = function.params.iter().filter_map(|param| param.annotation);
        let others = signature.params.iter().zip(written).map(|(param, written)| Param {
            typed: Typed { name: param.name.to_string(), ty: text(typer.body, written) },
            consuming: param.consumes,
            borrowing: param.borrows,
            is_capability: typer.is_bare_capability(&param.ty),
            is_linear: self.is_linear(&param.ty),
        });
        receiver.into_iter().chain(others).collect()
    }

    pub(super) fn function(&self, unit: Unit<'db>) -> Function {
        let (db, typer, positions) = (self.db, Typer::muted(self.db, unit), self.positions(unit));
        let (body, signature) = (typer.body, signature_of(db, &Callee::of_unit(db, unit)));
        let (Expr::Function(function), UnitKey::Function { owner, name: Some(name), .. }) =
            (&body[body.root], unit.key(db))
        else {
            unreachable!("in a program with no errors, each unit but the script is a named function");
        };
        let (function, own) = (&body.functions[*function], body.syntax());
        let params = self.params(&typer, function, signature);
        let mut declared: Vec<_> =
            params.iter().filter(|param| param.is_capability).map(|param| param.typed.ty.clone()).collect();
        let implemented =
            typer.container.interface.as_ref().filter(|it| matches!(kind_of(db, it), ItemKind::Capability(_)));
        declared.extend(implemented.map(|it| it.name.to_string()).filter(|name| !declared.contains(name)));

        let Authority { mut reach, borrows } = self.authority(&typer, signature);
        reach.capabilities.extend(implemented.map(|it| it.name.clone()));
        let has_unsafe = reach.capabilities.contains("Unsafe");
        let is_bounded = !has_unsafe && !reach.is_opaque;
        let excluded = self.capabilities.difference(&reach.capabilities).filter(|_| is_bounded && !borrows);

        let calls = calls::inside(&typer, body.root);
        let foreign = calls.iter().filter_map(|call| match &call.target {
            Target::Method(method, Dispatch::Foreign) => {
                Some(format!("{}.{}", method.owner.name, method.callee.name()?))
            }
            _ => None,
        });
        let foreign_component_calls: std::collections::BTreeSet<_> = foreign.collect();
        let sink = |(at, capability)| UnauditedSink { capability, pos: positions.of(calls::start_of(body, at)) };
        let attributes: Vec<_> =
            own.children().filter(|child| child.kind() == ATTRIBUTE).filter_map(attribute).collect();
        let first = own.children_with_tokens().find(|child| matches!(child.kind(), ATTRIBUTE | FUN_KW));
        // A unit's own tree lacks the comments above it.
        let in_file = parse(db, positions.file).root().covering_element(own.text_range() + positions.start).into_node();
        Function {
            name: name.to_string(),
            source_name: name.to_string(),
            container: owner.as_ref().map(Name::to_string),
            source_container: owner.as_ref().map(Name::to_string),
            source_module_index: (),
            pos: positions.in_file(first.map_or(own.text_range(), |first| first.text_range()).start()),
            is_pub: own.token(PUBLIC_KW).is_some(),
            doc: in_file.as_ref().and_then(documentation),
            return_type: function.result.map_or("()".to_owned(), |result| text(body, result)),
            declared_capabilities: declared,
            transitively_reachable_capabilities: reach.capabilities.iter().map(Name::to_string).collect(),
            provably_excluded_capabilities: excluded.map(Name::to_string).collect(),
            linear_obligations: LinearObligations {
                consumes: params
                    .iter()
                    .filter(|it| it.is_linear && it.consuming)
                    .map(|it| it.typed.name.clone())
                    .collect(),
                produces_linear: self.is_linear(&signature.result),
            },
            params,
            has_unsafe,
            authority_provable_from_types: is_bounded && !borrows,
            ceiling_authority_provable: is_bounded,
            calls_foreign_component: !foreign_component_calls.is_empty(),
            foreign_component_calls,
            constant_time: attributes.iter().any(|attribute| attribute.name == "constant_time"),
            attributes,
            calls: self.calls(&typer, &calls, &positions),
            declassifications: self.declassifications(&typer, &calls, &positions),
            unaudited_secret_sinks: unaudited_sinks(db, self.root, unit).into_iter().map(sink).collect(),
        }
    }
}
