//! Lowers what only THT has. [`super::Form`] reads the special forms back.

use std::sync::Arc;

use syntax::ast::Children;
use syntax::tht::kind::*;
use syntax::tht::style::is_method;
use syntax::tht::templates::{TemplateType, static_text};
use syntax::{GreenNode, NodeOrToken, SyntaxNode, TextRange};

use super::Tht;
use super::form::{HOLE_IN_TAG, MODULE_NAME, SELF_AWARE, TARGET};
use crate::hir::{BinaryOp, Expr, ExprId, Function, FunctionKind, Header, Literal, Lowering, Name, Param, ParamHeader};
use crate::{FrontEnd, UnitKey};

/// The hidden parameter that `@` reads.
pub const RECEIVER: &str = "@";

const LAMBDA_PARAMS: [&str; 3] = ["$a", "$b", "$c"];

fn special(form: SyntaxKind, name: &str, operands: impl Into<Box<[ExprId]>>) -> Expr {
    Expr::Special { form, name: name.into(), operands: operands.into() }
}

/// Adds an expression that has no text of its own, at the start of `node`.
fn implied(lowering: &mut Lowering, expr: Expr, node: &SyntaxNode) -> ExprId {
    let start = TextRange::empty(node.text_range().start());
    lowering.add(expr, start, start)
}

fn text(lowering: &mut Lowering, text: &str, node: &SyntaxNode) -> ExprId {
    implied(lowering, Expr::Literal(Literal::String(text.into())), node)
}

pub(super) fn lower(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let expr = match node.kind() {
        FILE => return Some(file(lowering, node)),
        BLOCK => Expr::Block(lowering.each(node.children().filter(|child| !is_declaration(child)))),
        CLASS => return Some(class(lowering, node)),
        FUNCTION if !is_declaration(node) => return Some(closure(lowering, node)),
        LAMBDA => return Some(closure(lowering, node)),
        NAME | NAME_REF => name(node)?,
        LITERAL => literal(lowering, node)?,
        BINARY => return right_chain(lowering, node),
        FIELD | METHOD_CALL => return member_access(lowering, node),
        MAP => {
            Expr::Map(node.children().filter(|child| child.kind() == ENTRY).map(|it| entry(lowering, &it)).collect())
        }
        FLAG => {
            let key = lowering.or_missing(node.child(MEMBER), node);
            Expr::Map([(key, implied(lowering, Expr::Literal(Literal::Bool(true)), node))].into())
        }
        TERNARY => {
            let mut parts = lowering.each(node.children()).into_vec();
            if parts.len().is_multiple_of(2) {
                parts.push(lowering.or_missing(None, node));
            }
            let otherwise = parts.pop();
            Expr::If { branches: parts.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect(), otherwise }
        }
        LET => {
            let value = lowering.or_missing(node.after(BIND), node);
            Expr::Let { target: lowering.or_missing(node.child(NAME), node), annotation: None, value }
        }
        TRY => {
            let part = |kind| node.child(kind).and_then(|part| part.child(BLOCK));
            let body = lowering.block(node.child(BLOCK), node);
            let caught = lowering.or_missing(node.child(CATCH).and_then(|catch| catch.child(NAME)), node);
            let handler = lowering.block(part(CATCH), node);
            Expr::Try { body, caught, handler, finally: lowering.optional(part(FINALLY)) }
        }
        kind @ (HOLE | PRINT | SPREAD) => special(kind, "", [lowering.or_missing(node.first_child(), node)]),
        _ => return None,
    };
    Some(lowering.add_at(expr, node))
}

fn has_child(node: &GreenNode, kind: SyntaxKind) -> bool {
    node.children().any(|child| SyntaxKind::from(child.kind()) == kind)
}

fn is_declaration(node: &SyntaxNode) -> bool {
    node.kind() == CLASS || (node.kind() == FUNCTION && has_child(&node.green().to_owned(), NAME))
}

/// Whether a named function or a class stands anywhere inside `node`.
fn holds_declaration(node: &SyntaxNode) -> bool {
    let green = node.green();
    let mut pending: Vec<_> = green.children().filter_map(NodeOrToken::into_node).collect();
    while let Some(next) = pending.pop() {
        match SyntaxKind::from(next.kind()) {
            NAME_REF | LITERAL | MEMBER | NAME => {}
            CLASS => return true,
            FUNCTION if has_child(&next.to_owned(), NAME) => return true,
            _ => pending.extend(next.children().filter_map(NodeOrToken::into_node)),
        }
    }
    false
}

/// Wherever a function is written, it is declared at the file's top level.
fn file(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let mut statements = Vec::new();
    for child in node.children() {
        statements.push(lowering.expr(&child));
        // A function's header is kept between edits, which spares a walk through it.
        let site = lowering.body.sites.last().filter(|site| site.range == child.text_range() && is_declaration(&child));
        if site.map_or_else(|| holds_declaration(&child), |site| site.header.holds_lifted) {
            let mut walk = child.preorder();
            walk.next();
            while let Some(event) = walk.next() {
                match event {
                    syntax::WalkEvent::Enter(inner) if inner.kind() == UNREADABLE => walk.skip_subtree(),
                    syntax::WalkEvent::Enter(inner) if is_declaration(&inner) => statements.push(lowering.expr(&inner)),
                    _ => {}
                }
            }
        }
    }
    lowering.add(Expr::Block(statements.into()), node.text_range(), node.text_range())
}

fn class(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let name: Name = node.child(NAME).map(|name| name.to_string()).unwrap_or_default().into();
    lowering.owner = Some(name.clone());
    let mut members = Vec::new();
    for member in node.child(BLOCK).iter().flat_map(SyntaxNode::children) {
        match (member.kind(), member.child(MEMBER)) {
            (FIELDS, _) => members.extend([text(lowering, "", &member), lowering.unit(&member)]),
            (FUNCTION, Some(name)) => members.extend([lowering.expr(&name), lowering.unit(&member)]),
            _ => {}
        }
    }
    lowering.owner = None;
    let value = lowering.add_at(special(CLASS, &name, members), node);
    let name = lowering.or_missing(node.child(NAME), node);
    lowering.add_at(Expr::Define { name, value }, node)
}

/// A word that lacks its `$` is read as the variable that it most likely means, and the checker reports it.
fn name(node: &SyntaxNode) -> Option<Expr> {
    let green = node.green();
    let token = green.children().next()?.into_token()?;
    let word = token.text();
    if word.starts_with('$') {
        return None;
    }
    let parent = node.parent()?;
    let variable = || format!("${word}").into();
    let is_first = parent.text_range().start() == node.text_range().start();
    match node.kind() {
        NAME => (!matches!(parent.kind(), FUNCTION | CLASS)).then(|| Expr::Binding(variable())),
        _ if SyntaxKind::from(token.kind()) == AT => Some(Expr::Name(RECEIVER.into())),
        _ if parent.kind() == ASSIGNMENT && is_first => Some(Expr::Name(variable())),
        _ if word.starts_with(char::is_uppercase) => {
            Tht.library().global(word).is_none().then(|| special(MODULE_NAME, word, []))
        }
        _ => (parent.kind() != CALL).then(|| Expr::Name(variable())),
    }
}

/// Each word's range takes in what stands on either side, as a string's takes in its quotes, so rename sees it as one.
fn words(lowering: &mut Lowering, written: &str, node: &SyntaxNode) -> Expr {
    let mut end = "q[".len();
    let items = syntax::tht::words(written).into_iter().map(|word| {
        let start = written[end..].find(&word).map_or(end, |at| end + at);
        end = written.ceil_char_boundary(start + word.len());
        let [from, to] = [written.floor_char_boundary(start - 1), written.ceil_char_boundary(end + 1)]
            .map(|at| node.text_range().start() + syntax::TextSize::new(at as u32));
        let range = syntax::TextRange::new(from, to);
        lowering.add(Expr::Literal(Literal::String(word.as_str().into())), range, range)
    });
    Expr::List(items.collect())
}

fn literal(lowering: &mut Lowering, node: &SyntaxNode) -> Option<Expr> {
    let green = node.green();
    let token = green.children().next()?.into_token()?;
    Some(match SyntaxKind::from(token.kind()) {
        WORDS => words(lowering, token.text(), node),
        REGEX => {
            let (pattern, flags) = syntax::tht::regex_parts(token.text());
            special(REGEX, flags, [text(lowering, &pattern, node)])
        }
        TYPED_STRING => {
            let (prefix, quoted) = token.text().split_at(token.text().find('\'')?);
            special(TYPED_STRING, prefix, [text(lowering, &syntax::tht::string_value(quoted), node)])
        }
        _ => return None,
    })
}

fn entry(lowering: &mut Lowering, node: &SyntaxNode) -> (ExprId, ExprId) {
    let key = lowering.or_missing(node.first_child(), node);
    let value = match lowering.body.literal(key).cloned() {
        Some(Literal::String(own)) if node.token(COLON).is_none() && node.children().count() == 1 => {
            text(lowering, &own, node)
        }
        Some(_) if node.token(COLON).is_none() && node.children().count() == 1 => {
            text(lowering, &node.to_string(), node)
        }
        _ => lowering.or_missing(node.children().nth(1), node),
    };
    (key, value)
}

/// Lowers a chain of operators that group from the right. The right side of a `#:` is a lambda.
fn right_chain(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let green = node.green();
    let mut tokens = green.children().filter_map(NodeOrToken::into_token).map(|token| SyntaxKind::from(token.kind()));
    tokens.find(|kind| !kind.is_trivia()).filter(|&kind| groups_right(kind))?;
    let mut links = Vec::new();
    let mut operand = None;
    for child in node.children_with_tokens().filter(|child| !child.kind().is_trivia()) {
        match child {
            NodeOrToken::Node(next) => operand = Some(next),
            NodeOrToken::Token(operator) => {
                let written = operand.take();
                let start = written.as_ref().map_or(operator.text_range(), SyntaxNode::text_range).start();
                links.push((start, lowering.or_missing(written, node), operator));
            }
        }
    }
    let end = node.text_range().end();
    let mut right = lowering.or_missing(operand, node);
    for (start, left, operator) in links.into_iter().rev() {
        if operator.kind() == SIFT {
            let range = TextRange::new(operator.text_range().end(), end);
            let function = lambda(lowering, right, range, 1);
            let function = lowering.body.functions.alloc(function);
            right = lowering.add(Expr::Function(function), range, operator.text_range());
        }
        let expr = Expr::Binary { op: BinaryOp::from_token(operator.kind()), left, right };
        right = lowering.add(expr, TextRange::new(start, end), operator.text_range());
    }
    Some(right)
}

/// Lowers an access with `?.`, or with nothing before its dot.
fn member_access(lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
    let green = node.green().to_owned();
    let is_safe = has_child(&green, SAFE_DOT);
    let is_leading = green.children().next().is_some_and(|first| first.as_token().is_some());
    if !is_safe && !is_leading {
        return None;
    }
    let mut receiver =
        if is_leading { current_target(lowering, node) } else { lowering.or_missing(node.first_child(), node) };
    if is_safe {
        let range = lowering.body.range(receiver);
        receiver = lowering.add(special(SAFE_DOT, "", [receiver]), range, range);
    }
    let member = node.child(MEMBER);
    let name = member.as_ref().map(SyntaxNode::to_string).unwrap_or_default().into();
    let focus = member.map_or(TextRange::empty(node.text_range().end()), |member| member.text_range());
    let expr = match node.child(ARG_LIST) {
        Some(list) => Expr::MethodCall { receiver, name, arguments: lowering.arguments(Some(&list)) },
        None => Expr::Field { receiver, name },
    };
    Some(lowering.add(expr, node.text_range(), focus))
}

fn current_target(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let assignment = node.ancestors().find(|around| matches!(around.kind(), ASSIGNMENT | BLOCK));
    let target = assignment.filter(|it| it.kind() == ASSIGNMENT).and_then(|assignment| assignment.first_child());
    let variable = target.filter(|target| target.kind() == NAME_REF).map(|target| target.to_string());
    let expr = variable
        .filter(|name| name.starts_with('$'))
        .map_or_else(|| special(TARGET, "", []), |name| Expr::Name(name.into()));
    implied(lowering, expr, node)
}

/// The last position among `names` of any that `node` mentions.
fn last_mentioned(node: &SyntaxNode, names: &[&str]) -> Option<usize> {
    let green = node.green();
    let (mut pending, mut last) = (vec![green], None);
    while let Some(next) = pending.pop() {
        for child in next.children() {
            match child {
                NodeOrToken::Node(inner) => pending.push(inner),
                NodeOrToken::Token(token) => {
                    let word = if SyntaxKind::from(token.kind()) == AT { RECEIVER } else { token.text() };
                    last = last.max(names.iter().position(|&name| name == word));
                }
            }
        }
    }
    last
}

fn is_method_unit(lowering: &Lowering) -> bool {
    matches!(lowering.key, UnitKey::Function { owner: Some(_), .. })
}

/// Lowers an anonymous function or a lambda.
fn closure(lowering: &mut Lowering, node: &SyntaxNode) -> ExprId {
    let function = lowering.function_value(node);
    if !lowering.body.header(function).is_some_and(|header| header.params.first().is_some_and(|it| it.is_receiver)) {
        return function;
    }
    let is_closure = |around: &SyntaxNode| matches!(around.kind(), FUNCTION | LAMBDA) && around.parent().is_some();
    let has_outer = is_method_unit(lowering) || node.ancestors().skip(1).any(|around| is_closure(&around));
    let outer = has_outer.then(|| implied(lowering, Expr::Name(RECEIVER.into()), node));
    lowering.add_at(special(SELF_AWARE, "", [function].into_iter().chain(outer).collect::<Vec<_>>()), node)
}

pub(super) fn header(node: &SyntaxNode) -> Header {
    let mut header = match node.kind() {
        FIELDS => {
            let is_public = node.token(PUBLIC_KW).is_some();
            Header {
                is_public,
                text: if is_public { "public fields" } else { "fields" }.to_owned(),
                ..Header::default()
            }
        }
        _ => Header::of(node),
    };
    if node.kind() == FUNCTION && !is_declaration(node) && !is_method(node) && node.parent().is_some() {
        header.name = None;
    }
    header.holds_lifted = is_declaration(node) && holds_declaration(node);
    header
}

pub(super) fn function(lowering: &mut Lowering, node: &SyntaxNode) -> Function {
    let first = lowering.body.exprs.len();
    let mut function = match node.kind() {
        LAMBDA => {
            let value = lowering.or_missing(node.first_child(), node);
            lambda(lowering, value, node.text_range(), last_mentioned(node, &LAMBDA_PARAMS).map_or(1, |last| last + 1))
        }
        FIELDS => {
            let values = lowering.or_missing(node.child(MAP), node);
            let body = giving(lowering, values, node.text_range());
            Function { header: Arc::new(header(node)), params: [].into(), result: None, body, copies_captures: false }
        }
        _ => lowering.neutral_function(node),
    };
    if let Some((kind, block)) = TemplateType::of(node).zip(node.child(BLOCK)) {
        fill_template(lowering, first, kind, &block);
        let written = lowering.add_at(special(TEMPLATE_KW, kind.prefix(), [function.body]), &block);
        function.body = giving(lowering, written, block.text_range());
    }
    let is_root = node.parent().is_none();
    if if is_root { is_method_unit(lowering) } else { last_mentioned(node, &[RECEIVER]).is_some() } {
        let binding = implied(lowering, Expr::Binding(RECEIVER.into()), node);
        let receiver = Param { binding, annotation: None, default: None };
        function.params = [receiver].into_iter().chain(function.params).collect();
        let receiver = ParamHeader { name: RECEIVER.into(), is_receiver: true, ..ParamHeader::default() };
        Arc::make_mut(&mut function.header).params.insert(0, receiver);
    }
    function
}

/// A block that returns `value`.
fn giving(lowering: &mut Lowering, value: ExprId, range: TextRange) -> ExprId {
    let result = lowering.add(Expr::Return([value].into()), range, range);
    lowering.add(Expr::Block([result].into()), range, range)
}

/// The lambda at `range`, with the first `count` of `$a`, `$b` and `$c`.
fn lambda(lowering: &mut Lowering, value: ExprId, range: TextRange, count: usize) -> Function {
    let start = TextRange::empty(range.start());
    let names = || LAMBDA_PARAMS[..count].iter().map(|&name| Name::from(name));
    let param =
        |name| Param { binding: lowering.add(Expr::Binding(name), start, start), annotation: None, default: None };
    let params = names().map(param).collect();
    let headers = names().map(|name| ParamHeader { name, is_optional: true, ..ParamHeader::default() }).collect();
    let header = Arc::new(Header {
        params: headers,
        kind: FunctionKind::Lambda,
        text: "x{ … }".to_owned(),
        ..Header::default()
    });
    Function { header, params, result: None, body: giving(lowering, value, range), copies_captures: true }
}

/// Gives the texts and holes of a template, which are among the expressions from `first` on, what they need to know.
fn fill_template(lowering: &mut Lowering, first: usize, kind: TemplateType, block: &SyntaxNode) {
    let (found, body) = (static_text(block, kind), &mut lowering.body);
    for at in first..body.exprs.len() {
        let Expr::Interpolation(parts) = body[ExprId::from_raw((at as u32).into())].clone() else { continue };
        for part in parts {
            let start = body.range(part).start();
            match &mut body.exprs[part] {
                Expr::Special { form, .. } if found.holes_in_tags.binary_search(&start).is_ok() => *form = HOLE_IN_TAG,
                Expr::Literal(text) if let Ok(at) = found.texts.binary_search_by_key(&start, |(start, _)| *start) => {
                    *text = Literal::String(found.texts[at].1.as_str().into());
                }
                _ => {}
            }
        }
    }
}
