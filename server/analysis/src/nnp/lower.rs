//! Lowers what NULL ~ + writes in its own way.
//!
//! A scope's declarations come first in its block, wherever they were written, since that is when they run.

use std::sync::Arc;

use syntax::ast::{self, Children};
use syntax::kind::*;
use syntax::nnp::{CAST, DATATYPES, NEW_LIST, TILDE};
use syntax::{SyntaxNode, TextRange};

use super::RECEIVER;
use crate::UnitKey;
use crate::hir::{Expr, ExprId, Function, FunctionKind, Header, Lowering, Name, Param, ParamHeader};

pub(super) fn node(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let expr = match node.kind() {
        FILE | BLOCK => block(lowering, node),
        CLASS => return Some(class(lowering, node)),
        CAST => return Some(cast(lowering, node)),
        FIELD => return key(lowering, node),
        NEW_LIST => Expr::List(lowering.arguments(node.child(ARG_LIST).as_ref())),
        ASSIGNMENT if node.token(ARROW).is_some() => {
            let parts = lowering.each(node.children().take_while(|part| Some(part) != node.after(ARROW).as_ref()));
            let body = &lowering.body;
            let is_broken = |part| body.is_damaged && body.any_inside(part, |id| matches!(body[id], Expr::Missing(_)));
            let value = match *parts {
                [only] if !is_broken(only) => only,
                _ => lowering.add_at(Expr::Missing(parts), node),
            };
            Expr::Assign { targets: [lowering.or_missing(node.after(ARROW), node)].into(), op: None, value }
        }
        // `x = 5`, which the parser has refused.
        ASSIGNMENT => {
            let value = lowering.or_missing(None, node);
            Expr::Assign { targets: [lowering.or_missing(node.child(NAME_REF), node)].into(), op: None, value }
        }
        _ => return None,
    };
    Some(lowering.add_at(expr, node))
}

fn is_declaration(node: &SyntaxNode) -> bool {
    matches!(node.kind(), FUNCTION | CLASS)
}

fn block(lowering: &mut Lowering, node: &SyntaxNode) -> Expr {
    let mut statements = Vec::new();
    if node.parent().is_none_or(|parent| parent.kind() == FUNCTION) {
        hoist(lowering, node, &mut statements);
    }
    statements.extend(node.children().filter(|child| !is_declaration(child)).map(|child| lowering.expr(&child)));
    Expr::Block(statements.into())
}

fn hoist(lowering: &mut Lowering, node: &SyntaxNode, declarations: &mut Vec<ExprId>) {
    for child in node.children() {
        match child.kind() {
            FUNCTION | CLASS => declarations.push(lowering.expr(&child)),
            IF | BRANCH | ELSE_BRANCH | LOOP | BLOCK => crate::deep(|| hoist(lowering, &child, declarations)),
            _ => {}
        }
    }
}

fn class(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let name = node.child(NAME);
    let text: Name = name.as_ref().map(|name| name.to_string().into()).unwrap_or_default();
    let outer = lowering.owner.replace(text.clone());
    let functions = node.children().filter(|child| child.kind() == FUNCTION);
    let operands = functions.map(|function| lowering.function_value(&function)).collect();
    lowering.owner = outer;
    let range = node.text_range();
    let focus = name.as_ref().map_or(range, SyntaxNode::text_range);
    let value = lowering.add(Expr::Special { form: CLASS, name: text, operands }, range, focus);
    let name = lowering.or_missing(name, node);
    lowering.add(Expr::Define { name, value }, range, focus)
}

fn cast(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let (datatype, target) = (node.first_child(), node.after(ARROW));
    let name: Name = datatype.as_ref().map(|datatype| datatype.to_string().into()).unwrap_or_default();
    let focus = datatype.as_ref().map_or(node.text_range(), SyntaxNode::text_range);
    let variable = lowering.optional(datatype.filter(|_| !DATATYPES.contains(&name.as_str())));
    let operands = variable.into_iter().chain([lowering.or_missing(target.clone(), node)]).collect();
    let value = lowering.add(Expr::Special { form: CAST, name, operands }, node.text_range(), focus);
    let targets = [lowering.or_missing(target, node)].into();
    lowering.add_at(Expr::Assign { targets, op: None, value }, node)
}

fn key(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let (receiver, member) = (node.first_child()?, node.child(MEMBER)?);
    if receiver.kind() == NAME_REF && receiver.token(SELF_KW).is_some() {
        return None;
    }
    let (name, focus): (Name, _) = (member.to_string().into(), member.text_range());
    let operands = [lowering.expr(&receiver), lowering.add(Expr::Name(name.clone()), focus, focus)].into();
    let keyed = Expr::Special { form: DOT, name: Name::default(), operands };
    let receiver = lowering.add(keyed, receiver.text_range(), receiver.text_range());
    Some(lowering.add(Expr::Field { receiver, name }, node.text_range(), focus))
}

/// Where a constructor or method declares `me`: at its `~` or its `me`.
fn receiver(function: &SyntaxNode) -> Option<(SyntaxKind, TextRange)> {
    let first = function.first_child_or_token()?;
    matches!(first.kind(), SELF_KW | TILDE).then(|| (first.kind(), first.text_range()))
}

/// A function's header. A constructor that was cut out of its class has the name of its `owner`.
pub(super) fn header(function: &SyntaxNode, owner: Option<&Name>) -> Header {
    let mut header = Header::of(function);
    let Some((first, _)) = receiver(function) else { return header };
    header.params.insert(0, ParamHeader { name: RECEIVER.into(), is_receiver: true, ..ParamHeader::default() });
    if first == TILDE {
        let class = function.parent().and_then(|class| class.child(NAME)).map(|name| name.to_string().into());
        header.kind = FunctionKind::Constructor;
        header.name = class.or(owner.cloned());
        header.text = format!("{} {}", header.name.as_deref().unwrap_or_default(), header.text);
    } else if let Some(operator) = function.child(MEMBER).and_then(|member| member.first_token()) {
        header.name = syntax::Language::Nnp.spelling(operator.kind()).map(Name::from).or(header.name);
    }
    header
}

pub(super) fn function(lowering: &mut Lowering, node: &SyntaxNode) -> Function {
    let syntax = ast::Function(node.clone());
    let me = receiver(node).map(|(_, range)| lowering.add(Expr::Binding(RECEIVER.into()), range, range));
    let written: Vec<_> = syntax.params().map(|param| lowering.or_missing(param.name(), &param.0)).collect();
    let params = me.into_iter().chain(written).map(|binding| Param { binding, annotation: None, default: None });
    let owner = match &lowering.key {
        UnitKey::Function { owner, .. } => owner.as_ref(),
        UnitKey::Script => None,
    };
    Function {
        header: Arc::new(header(node, owner)),
        params: params.collect(),
        result: None,
        body: lowering.block(node.child(BLOCK), node),
        copies_captures: false,
    }
}
