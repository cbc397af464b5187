//! Lowers Capa's own forms, each to an [`Expr::Special`] that [`super::Form`] decodes.

use std::sync::Arc;

use syntax::ast::Children;
use syntax::capa::*;
use syntax::kind::*;
use syntax::{NodeOrToken, SyntaxNode, TextRange};

use crate::hir::{Expr, ExprId, Function, Literal, Lowering, Name};

pub(super) fn text_of(node: &SyntaxNode) -> Name {
    match node.green().children().next().and_then(|only| only.into_token()) {
        Some(token) if token.text_len() == node.text_range().len() => token.text().into(),
        _ => node.to_string().into(),
    }
}

/// A function's header on one line, from `fun` to its result.
pub(super) fn header_text(node: &SyntaxNode) -> String {
    let green = node.green();
    let children = green.children().map(|child| (SyntaxKind::from(child.kind()), child.as_token().is_some()));
    let start = children.clone().take_while(|&(kind, _)| kind != FUN_KW).count();
    let header = children.skip(start).take_while(|&(kind, is_token)| {
        matches!(kind, NAME | MEMBER | GENERICS | PARAM_LIST | ANNOTATION) || (is_token && kind != FAT_ARROW)
    });
    one_line(node, start, header.count())
}

/// A parameter, as it stands in its function's [`header_text`].
pub(super) fn param_text(param: &SyntaxNode) -> String {
    one_line(param, 0, usize::MAX)
}

/// The text of `count` of the node's children from `start` on, with no comments or line breaks.
fn one_line(node: &SyntaxNode, start: usize, count: usize) -> String {
    let (green, mut text) = (node.green(), String::new());
    let mut pending: Vec<_> = green.children().skip(start).take(count).rev().collect();
    while let Some(next) = pending.pop() {
        match next {
            NodeOrToken::Node(node) => pending.extend(node.children().rev()),
            NodeOrToken::Token(token) if SyntaxKind::from(token.kind()).is_trivia() => {
                text.extend((!text.ends_with([' ', '('])).then_some(' '));
            }
            NodeOrToken::Token(token) => {
                if token.text() == ")" && text.ends_with(' ') {
                    text.truncate(text.trim_end_matches([' ', ',']).len());
                }
                text.push_str(token.text());
            }
        }
    }
    text.truncate(text.trim_end_matches([' ', ':']).len());
    text
}

fn missing(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    lowering.or_missing(None, node)
}

/// Adds a form that spans `node`, and that has the name of the child `name` and its focus there.
fn named(
    lowering: &mut Lowering,
    form: SyntaxKind,
    node: &SyntaxNode,
    name: Option<SyntaxNode>,
    operands: Vec<ExprId>,
) -> ExprId {
    let operands = operands.into();
    match name {
        Some(name) => {
            lowering.add(Expr::Special { form, name: text_of(&name), operands }, node.text_range(), name.text_range())
        }
        None => lowering.add_at(Expr::Special { form, name: Name::default(), operands }, node),
    }
}

fn is_whole(list: &SyntaxNode) -> bool {
    let last = list.green().children().next_back().map(|last| SyntaxKind::from(last.kind()));
    last.is_some_and(|last| last.is_closer() || last == GREATER)
}

/// The items of a bracketed list.
fn listed(lowering: &mut Lowering, list: Option<SyntaxNode>) -> Vec<ExprId> {
    let Some(list) = list else { return Vec::new() };
    let mut items = lowering.each(list.children()).into_vec();
    if !is_whole(&list) {
        items.push(missing(lowering, &list));
    }
    items
}

fn generics(lowering: &mut Lowering, node: &SyntaxNode) -> Vec<ExprId> {
    let names = node.child(GENERICS).into_iter().flat_map(|list| list.children()).filter(|name| name.kind() == NAME);
    names.map(|name| named(lowering, GENERICS, &name, Some(name.clone()), Vec::new())).collect()
}

pub(super) fn node(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let (name, operands) = match node.kind() {
        LITERAL => {
            let token = node.first_token().filter(|token| token.kind() == CHAR)?;
            let expr = Expr::Special { form: CHAR, name: string_value(&token).into(), operands: Box::default() };
            return Some(lowering.add_at(expr, node));
        }
        TUPLE if node.first_child().is_none() => {
            return Some(lowering.add(Expr::Literal(Literal::Nil), node.text_range(), node.text_range()));
        }
        CALL | METHOD_CALL => return Some(call(lowering, node)),
        IF if node.first_child().is_some_and(|branch| branch.token(THEN_KW).is_some() || is_value(node)) => {
            return Some(conditional(lowering, node));
        }
        MATCH => return Some(matching(lowering, node)),
        FOR => {
            let subject = lowering.or_missing(node.child(HEAD), node);
            let target = node.first_child().filter(|first| !matches!(first.kind(), HEAD | BLOCK));
            let targets = [lowering.or_missing(target, node)].into();
            let body = lowering.block(node.child(BLOCK), node);
            return Some(lowering.add_at(Expr::For { targets, subject, body }, node));
        }
        LET => {
            let value = lowering.or_missing(node.after(ASSIGN), node);
            let annotation = lowering.optional(node.child(ANNOTATION));
            let target = node
                .first_child()
                .filter(|first| first.kind() != ANNOTATION && Some(first) != node.after(ASSIGN).as_ref());
            let target = lowering.or_missing(target, node);
            return Some(lowering.add_at(Expr::Let { target, annotation, value }, node));
        }
        LABELLED_TYPE if let Some(label) = node.token(LABEL_KW) => {
            let operands = [lowering.or_missing(node.first_child(), node)].into();
            return Some(
                lowering.add_at(Expr::Special { form: LABELLED_TYPE, name: label.text().into(), operands }, node),
            );
        }
        ANNOTATION | LABELLED_TYPE => return Some(lowering.or_missing(node.first_child(), node)),
        TUPLE_TYPE if node.children().count() == 1 && node.token(COMMA).is_none() => {
            return Some(lowering.or_missing(node.first_child(), node));
        }
        CONST => return Some(constant(lowering, node)),
        CLASS => return Some(class(lowering, node)),
        IMPORT => return Some(import(lowering, node)),
        TUPLE | TUPLE_TYPE | SELECTION | USES => (None, listed(lowering, Some(node.clone()))),
        FUNCTION_TYPE => {
            let mut operands = listed(lowering, node.child(TYPE_LIST));
            operands.push(lowering.or_missing(node.after(ARROW), node));
            (None, operands)
        }
        NAMED_TYPE | STRUCT_LITERAL | STRUCT_PATTERN | VARIANT_PATTERN => {
            let list = node.children().find(|child| matches!(child.kind(), TYPE_ARGUMENTS | FIELD_LIST | ARG_LIST));
            let mut operands = listed(lowering, list);
            operands.extend(lowering.optional(node.child(STATE)));
            (node.child(NAME_REF), operands)
        }
        NAMED_VALUE | FIELD_DECLARATION => {
            let value = node.children().find(|child| !matches!(child.kind(), MEMBER) && !is_needless(child));
            (node.child(MEMBER), vec![lowering.or_missing(value, node)])
        }
        FIELD_PATTERN => {
            let pattern = node.last_child().filter(|last| last.kind() != MEMBER);
            (node.first_child(), vec![lowering.or_missing(pattern, node)])
        }
        SELECTED => (node.child(NAME_REF), alias(lowering, node)),
        VARIANT => (node.child(NAME), listed(lowering, node.child(TYPE_LIST))),
        STRUCT | SUM => {
            let mut operands = generics(lowering, node);
            let generic_count = operands.len();
            operands.extend(listed(lowering, node.child(FIELD_LIST)));
            let is_member =
                |child: &SyntaxNode| matches!(child.kind(), VARIANT | STATE_DECLARATION | UNREADABLE | ERROR);
            operands.extend(lowering.each(node.children().filter(|child| is_member(child) && !is_needless(child))));
            if operands.len() == generic_count && node.child(FIELD_LIST).is_none() {
                operands.push(missing(lowering, node));
            }
            (node.child(NAME), operands)
        }
        _ => return None,
    };
    let is_linear = node.kind() == STRUCT && node.token(LINEAR_KW).is_some();
    Some(named(lowering, if is_linear { LINEAR_KW } else { node.kind() }, node, name, operands))
}

/// Whether `node` holds just a token that the parser has offered to remove.
fn is_needless(node: &SyntaxNode) -> bool {
    node.kind() == ERROR && matches!(text_of(node).as_str(), "," | "|" | "=" | "pub")
}

/// Whether an `if` that lacks its `then` stands where a value is wanted.
fn is_value(node: &SyntaxNode) -> bool {
    node.parent().is_some_and(|parent| parent.kind() != BLOCK)
}

/// The branches of an `if` expression are not blocks, which tells it from a statement.
fn conditional(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let branches = node.children().filter(|child| child.kind() == BRANCH);
    let branches = branches
        .map(|branch| (lowering.or_missing(branch.child(HEAD), &branch), lowering.or_missing(branch.body(), &branch)))
        .collect();
    let otherwise = Some(lowering.or_missing(node.inside(ELSE_BRANCH), node));
    let keyword = TextRange::at(node.text_range().start(), 2.into());
    lowering.add(Expr::If { branches, otherwise }, node.text_range(), keyword)
}

fn matching(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let subject = Some(lowering.or_missing(node.child(HEAD), node));
    let mut arms = Vec::new();
    for arm in node.children().filter(|child| child.kind() != HEAD && !is_needless(child)) {
        let is_read = arm.kind() == ARM;
        let body = arm.after(ARROW).filter(|_| is_read);
        let pattern = arm.first_child().filter(|first| is_read && first.kind() != HEAD && Some(first) != body.as_ref());
        let patterns = [lowering.or_missing(pattern, &arm)].into();
        let guard = lowering.optional(arm.child(HEAD).filter(|_| is_read));
        arms.push(crate::hir::Arm { patterns, guard, body: lowering.or_missing(body, &arm) });
    }
    lowering.add_at(Expr::Match { subject, arms: arms.into() }, node)
}

fn call(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let mut first = lowering.or_missing(node.first_child(), node);
    if let Some(types) = node.child(TYPE_ARGUMENTS) {
        let operands = [first].into_iter().chain(listed(lowering, Some(types.clone()))).collect();
        let expr = Expr::Special { form: TYPE_ARGUMENTS, name: Name::default(), operands };
        first = lowering.add(expr, lowering.body.range(first).cover(types.text_range()), types.text_range());
    }
    let list = node.last_child().filter(|last| last.kind() == ARG_LIST);
    let start = list.as_ref().map_or(node.text_range().start(), |list| list.text_range().start());
    let arguments = listed(lowering, list).into();
    if node.kind() == CALL {
        return lowering.add(
            Expr::Call { callee: first, arguments },
            node.text_range(),
            TextRange::at(start, 1.into()),
        );
    }
    let (name, focus) = node
        .child(MEMBER)
        .map_or((Name::default(), TextRange::empty(start)), |name| (text_of(&name), name.text_range()));
    lowering.add(Expr::MethodCall { receiver: first, name, arguments }, node.text_range(), focus)
}

/// A block; or a lambda's expression; or for a signature, a block with just its `uses`.
pub(super) fn function_body(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let is_header = |kind| matches!(kind, ATTRIBUTE | NAME | MEMBER | GENERICS | PARAM_LIST | ANNOTATION);
    let Some(last) = node.last_child().filter(|last| !is_header(last.kind())) else { return missing(lowering, node) };
    let is_lambda = node.parent().is_some();
    if is_lambda { lowering.expr(&last) } else { lowering.block(Some(last), node) }
}

fn constant(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let annotation = lowering.or_missing(node.child(ANNOTATION), node);
    let body = lowering.or_missing(node.after(ASSIGN), node);
    let name = node.child(NAME);
    let header = Arc::new(crate::hir::Header { name: name.as_ref().map(text_of), ..Default::default() });
    let function = Function { header, params: Box::default(), result: None, body, copies_captures: true };
    let (function, range) = (lowering.body.functions.alloc(function), lowering.body.range(body));
    let function = lowering.add(Expr::Function(function), range, range);
    let value = named(lowering, CONST, node, name.clone(), vec![annotation, function]);
    let Some(name) = lowering.optional(name) else { return lowering.add_at(Expr::Missing([value].into()), node) };
    lowering.add_at(Expr::Define { name, value }, node)
}

fn class(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let keyword = node.tokens().map(|token| token.kind()).find(|&kind| kind != PUBLIC_KW).unwrap_or(TRAIT_KW);
    let mut operands = generics(lowering, node);
    let mut owner = node.child(NAME);
    if keyword == IMPL_KW {
        let mut types = node.children().filter(|child| child.kind() == NAMED_TYPE);
        if let Some(interface) = node.token(FOR_KW).and_then(|_| types.next()) {
            let written = vec![lowering.expr(&interface)];
            operands.push(named(lowering, FOR_KW, &interface, None, written));
        }
        let target = types.next();
        owner = target.as_ref().and_then(|target| target.child(NAME_REF));
        operands.push(lowering.or_missing(target, node));
    }
    lowering.owner = Some(owner.as_ref().map(text_of).unwrap_or_default());
    let block = node.child(BLOCK);
    for member in block.iter().flat_map(SyntaxNode::children) {
        operands.push(match member.child(MEMBER).filter(|_| member.kind() == FUNCTION) {
            Some(name) => {
                let unit = vec![lowering.unit(&member)];
                named(lowering, MEMBER, &member, Some(name), unit)
            }
            None => missing(lowering, &member),
        });
    }
    if block.is_none() {
        operands.push(missing(lowering, node));
    }
    lowering.owner = None;
    named(lowering, keyword, node, node.child(NAME), operands)
}

fn alias(lowering: &mut Lowering, node: &SyntaxNode) -> Vec<ExprId> {
    node.child(NAME).map(|name| named(lowering, AS_KW, &name, Some(name.clone()), Vec::new())).into_iter().collect()
}

fn import(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let path = node.child(MODULE_PATH).filter(|path| path.last_token().is_some_and(|last| last.kind() != DOT));
    let mut operands = vec![match path {
        Some(path) => {
            let (form, name) = match path.token(STRING) {
                Some(string) => (STRING, string_value(&string).into()),
                None => (MODULE_PATH, path.tokens().map(|token| token.text().to_owned()).collect::<String>().into()),
            };
            let last = path.last_token().map_or(path.text_range(), |last| last.text_range());
            lowering.add(Expr::Special { form, name, operands: Box::default() }, path.text_range(), last)
        }
        None => missing(lowering, node),
    }];
    operands.extend(alias(lowering, node));
    operands.extend(lowering.optional(node.child(SELECTION)));
    named(lowering, IMPORT, node, None, operands)
}
