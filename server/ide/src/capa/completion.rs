//! Completion where only a type, a field, a variant or a module's item can stand.

use analysis::capa::{exports, fields_for, types_in_scope, variants_for};
use analysis::hir::Expr;
use analysis::symbols::Entry;
use analysis::{body, outline, parse};
use syntax::ast::Children;
use syntax::capa::*;
use syntax::kind::*;
use syntax::{SyntaxNode, SyntaxToken, indentation, line_start, token_at};

use crate::completion::Request;

pub(super) fn complete(request: &Request) -> Option<Vec<Entry>> {
    let previous = request.previous.as_ref()?;
    let (parent, text, cursor) = (previous.parent()?, request.file.text(request.db), usize::from(request.word.start()));
    let starts_line = line_start(text, cursor) > previous.text_range().start().into();
    let starts_item = previous.kind() == COMMA || previous.kind().closer().is_some();
    let owner = parent.parent().unwrap_or(parent.clone());
    match (parent.kind(), owner.kind()) {
        (FIELD_LIST, STRUCT_LITERAL | STRUCT_PATTERN) if starts_item => {
            let literal = request.expr_at(owner.text_range(), |expr| matches!(expr, Expr::Special { .. }))?;
            Some(fields_for(request.db, request.unit, literal, request.word.start().checked_sub(request.start)?))
        }
        (SELECTION, _) if starts_item => {
            let link = crate::links(request.db, request.file)
                .into_iter()
                .find(|(path, _)| owner.text_range().contains_range(*path));
            Some(link.map(|(_, module)| exports(request.db, module)).unwrap_or_default())
        }
        (MATCH, _) if starts_item => variants(request, &parent.child(HEAD)?.first_child()?, None),
        (ARG_LIST, VARIANT_PATTERN) if starts_item => variants(request, &owner, Some(position_in(&parent, previous))),
        (TUPLE | PAREN, _) if starts_item && is_in_arm_pattern(&parent) => {
            variants(request, &parent, Some(position_in(&parent, previous)))
        }
        (OR_PATTERN, _) if !starts_line => variants(request, &parent, None),
        (ANNOTATION | FUNCTION_TYPE | LABELLED_TYPE, _) if !starts_line && previous.kind() != IDENT => {
            Some(types(request, previous))
        }
        (TYPE_ARGUMENTS, _) if previous.kind() != GREATER => Some(types(request, previous)),
        (TUPLE_TYPE | TYPE_LIST | USES, _) if starts_item => Some(types(request, previous)),
        (CLASS, _) if matches!(previous.kind(), IMPL_KW | FOR_KW) && !starts_line => Some(types(request, previous)),
        (FIELD_PATTERN, _) if !request.word.is_empty() => {
            let word = token_at(&parse(request.db, request.file).root(), request.word.start())?;
            variants(request, &word.parent()?, None)
        }
        _ if starts_line => variants(request, &match_above(text, cursor, previous)?.child(HEAD)?.first_child()?, None),
        _ => None,
    }
}

fn types(request: &Request, previous: &SyntaxToken) -> Vec<Entry> {
    types_in_scope(request.db, outline(request.db, request.file).at(previous.text_range().start()).0)
}

/// The variants for the expression or pattern at `node`, or for one of that pattern's parts.
fn variants(request: &Request, node: &SyntaxNode, position: Option<usize>) -> Option<Vec<Entry>> {
    let range =
        if position.is_some() { node.text_range() } else { syntax::ast::unparenthesized(node.clone()).text_range() };
    let (unit, whole) = outline(request.db, request.file).at(range.start());
    let (body, range) = (body(request.db, unit), range.checked_sub(whole.start())?);
    let (id, _) = body.exprs.iter().find(|&(id, _)| body.range(id) == range)?;
    Some(variants_for(request.db, unit, id, position))
}

/// Which item of `list` starts after its token `separator`.
fn position_in(list: &SyntaxNode, separator: &SyntaxToken) -> usize {
    list.tokens().filter(|token| token.kind() == COMMA && token.index() <= separator.index()).count()
}

fn is_in_arm_pattern(node: &SyntaxNode) -> bool {
    node.ancestors()
        .any(|part| part.parent().is_some_and(|arm| arm.kind() == ARM && arm.first_child() == Some(part.clone())))
}

/// The `match` that gets a new arm on the cursor's line, going by that line's indentation.
fn match_above(text: &str, cursor: usize, previous: &SyntaxToken) -> Option<SyntaxNode> {
    let column = cursor - line_start(text, cursor);
    let width = |node: &SyntaxNode| indentation(text, node.text_range().start().into()).len();
    previous.parent_ancestors().filter(|node| node.kind() == MATCH && node.token(L_BRACE).is_none()).find(|node| {
        let first = node.child(ARM).filter(|arm| arm.text_range().start() <= previous.text_range().start());
        first.map_or(column > width(node), |arm| column == width(&arm))
    })
}
