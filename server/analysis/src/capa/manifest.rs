//! The capability manifest: what each function of a program holds, and what it calls.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use syntax::ast::{self, Children};
use syntax::capa::*;
use syntax::kind::*;
use syntax::{Language, SyntaxNode, TextSize};

use super::declared::declarations;
use super::definitions::kind_of;
use super::form::{Form, NamedType, argument_value};
use super::imports::relative;
use super::signatures::container;
use super::typer::Typer;
use super::{Global, ItemKind, definition, float_text, implementations, infer, reachable};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, UnaryOp};
use crate::scopes::VariableId;
use crate::{Db, File, Unit, UnitKey, body, lines, outline, parse, script};

const ATTENUATORS: &[&str] = &["restrict_to", "restrict_to_keys", "restrict_to_after", "with_seed"];
const LONGEST_TEXT: usize = 80;

/// The manifest of the program that starts in `root`, which must have no errors.
pub fn manifest(db: &dyn Db, root: File) -> Value {
    let (files, folder) = (reachable(db, root), root.path(db).parent().unwrap_or(Path::new("")));
    let mut functions = Vec::new();
    for &file in files {
        let (tree, path) = (parse(db, file).root(), relative(file.path(db), folder));
        for (unit, range) in outline(db, file).iter().skip(1).filter(|&(unit, _)| !container(db, unit).is_abstract) {
            let node = tree.covering_element(range).into_node();
            functions.extend(node.map(|node| function(db, unit, &node, &path)));
        }
    }
    let count =
        |key: &str| functions.iter().filter(|function| function[key] != json!([]) && function[key] != false).count();
    let summary = json!({
        "total_functions": functions.len(),
        "functions_with_capabilities": count("declared_capabilities"),
        "functions_with_attributes": count("attributes"),
        "functions_crossing_unsafe": count("has_unsafe"),
    });
    json!({
        "schema_version": 3,
        "filename": root.path(db).file_name().unwrap_or_default().display().to_string(),
        "user_defined_capabilities": files.iter().flat_map(|&file| capabilities(db, root, file)).collect::<Vec<_>>(),
        "functions": functions,
        "summary": summary,
    })
}

fn capabilities(db: &dyn Db, root: File, file: File) -> impl Iterator<Item = Value> {
    let script = body(db, script(db, file));
    let declared = declarations(script).into_iter().filter(|(.., item)| matches!(item.kind, ItemKind::Capability(_)));
    declared.map(move |(id, name, _)| {
        let global = Global { file, name: name.clone() };
        let blocks = reachable(db, root).iter().flat_map(|&file| implementations(db, file));
        let own = blocks.filter(|block| block.interface.as_ref() == Some(&global));
        let mut implementors: Vec<_> = own.filter_map(|block| Some(block.target.as_ref()?.name.as_str())).collect();
        implementors.sort_unstable();
        json!({
            "name": name.as_str(),
            "methods": definition(db, &global).methods.keys().map(|method| method.as_str()).collect::<Vec<_>>(),
            "implementors": implementors,
            "doc": documentation(&script.node_at(script.range(id))),
        })
    })
}

/// The doc comments before `node`, or between its attributes and its header.
fn documentation(node: &SyntaxNode) -> Option<String> {
    let before = std::iter::successors(node.first_token()?.prev_token(), syntax::SyntaxToken::prev_token);
    let mut comments: Vec<_> = before.take_while(|token| token.kind().is_trivia()).collect();
    comments.reverse();
    let header = node.children_with_tokens().take_while(|child| child.kind().is_trivia() || child.kind() == ATTRIBUTE);
    comments.extend(header.filter_map(|child| child.into_token()));
    let words = |comment: &syntax::SyntaxToken| {
        let text = syntax::with_line_feeds(comment.text());
        if let Some(line) = text.strip_prefix("///").filter(|line| !line.starts_with('/')) {
            return Some(line.strip_prefix(' ').unwrap_or(line).to_owned());
        }
        let margin = |line: &str| {
            let bare = line.trim_start().strip_prefix('*').unwrap_or(line.trim_start());
            bare.strip_prefix(' ').unwrap_or(bare).trim_end().to_owned()
        };
        Some(
            text.strip_prefix("/**")?
                .strip_suffix("*/")?
                .lines()
                .map(margin)
                .collect::<Vec<_>>()
                .join("\n")
                .trim_end()
                .to_owned(),
        )
    };
    let parts: Vec<_> = comments.iter().filter_map(words).collect();
    (!parts.is_empty()).then(|| parts.join("\n"))
}

fn attribute(node: SyntaxNode) -> Value {
    let arguments = node.child(ARG_LIST).into_iter().flat_map(|list| list.children());
    let argument =
        |named: SyntaxNode| Some((named.child(MEMBER)?.to_string(), json!(string_value(&named.last_token()?))));
    json!({
        "name": node.child(MEMBER).map(|name| name.to_string()),
        "args": arguments.filter_map(argument).collect::<serde_json::Map<_, _>>(),
    })
}

fn function<'db>(db: &'db dyn Db, unit: Unit<'db>, node: &SyntaxNode, path: &str) -> Value {
    let (file, typer, inference) = (unit.file(db), Typer::muted(db, unit), infer(db, unit));
    let (body, start) = (typer.body, node.text_range().start());
    let (Expr::Function(function), UnitKey::Function { owner, name, .. }) = (&body[body.root], unit.key(db)) else {
        return Value::Null;
    };
    let function = &body.functions[*function];
    let place = |offset: TextSize| {
        let (line, column) = lines(db, file).place(file.text(db), (start + offset).into());
        format!("{line}:{column}")
    };
    let (mut params, mut declared) = (Vec::new(), Vec::new());
    for (param, written) in function.params.iter().zip(ast::Function(node.clone()).params()) {
        let ty = param.annotation.map_or("Self".to_owned(), |annotation| text(body, annotation));
        let is_capability =
            param.annotation.is_some_and(|annotation| typer.is_bare_capability(inference.ty(annotation)));
        let consuming = written.0.token(CONSUME_KW).is_some();
        params.push(json!({"name": body.source(param.binding), "type": ty, "consuming": consuming, "is_capability": is_capability}));
        declared.extend(is_capability.then_some(ty));
    }
    let has_unsafe = declared.iter().any(|capability| capability == "Unsafe");
    let implemented =
        typer.container.interface.as_ref().filter(|it| matches!(kind_of(db, it), ItemKind::Capability(_)));
    declared.extend(implemented.map(|it| it.name.to_string()).filter(|name| !declared.contains(name)));
    let first = node.children_with_tokens().find(|child| matches!(child.kind(), ATTRIBUTE | FUN_KW));
    json!({
        "name": name.as_deref(),
        "container": owner.as_deref(),
        "pos": format!("{path}:{}", place(first.map_or(start, |first| first.text_range().start()) - start)),
        "is_pub": node.token(PUBLIC_KW).is_some(),
        "doc": documentation(node),
        "params": params,
        "return_type": function.result.map_or("()".to_owned(), |result| text(body, result)),
        "declared_capabilities": declared,
        "has_unsafe": has_unsafe,
        "attributes": node.children().filter(|child| child.kind() == ATTRIBUTE).map(attribute).collect::<Vec<_>>(),
        "calls": calls(&typer, place),
    })
}

fn texts(body: &Body, arguments: &[ExprId]) -> Vec<String> {
    arguments.iter().map(|&argument| shortened(body, argument_value(body, argument))).collect()
}

/// For each variable that a `let` binds to a chain of attenuators, that chain.
fn attenuations(typer: &Typer) -> FxHashMap<VariableId, Vec<Value>> {
    let (body, mut found) = (typer.body, FxHashMap::<_, Vec<Value>>::default());
    for (_, expr) in body.exprs.iter() {
        let &Expr::Let { target, value: mut root, .. } = expr else { continue };
        let mut chain = Vec::new();
        while let Expr::MethodCall { receiver, name, arguments } = &body[root]
            && ATTENUATORS.contains(&name.as_str())
        {
            chain.push(json!({"method": name.as_str(), "args": texts(body, arguments)}));
            root = *receiver;
        }
        let is_let = typer.declaring_keyword(target).is_some_and(|(_, is_var)| !is_var);
        if let Some(variable) = typer.local(target).filter(|_| is_let && !chain.is_empty()) {
            let earlier = typer.local(root).and_then(|root| found.get(&root)).cloned().unwrap_or_default();
            found.insert(variable, earlier.into_iter().chain(chain.into_iter().rev()).collect());
        }
    }
    found
}

fn calls(typer: &Typer, place: impl Fn(TextSize) -> String) -> Vec<Value> {
    let (body, attenuations) = (typer.body, attenuations(typer));
    let flow = |&argument: &ExprId| {
        let variable = typer.local(argument_value(body, argument))?;
        Some(json!({"name": body.scopes[variable].name.as_str(), "attenuations": attenuations.get(&variable)?}))
    };
    let (mut pending, mut found) = (vec![body.root], Vec::new());
    while let Some(id) = pending.pop() {
        let later = pending.len();
        body.each_child(id, |child| pending.push(child));
        pending[later..].reverse();
        let (kind, callee, arguments) = match &body[id] {
            // It is written like a call, but only changes a type.
            Expr::Call { callee, .. } if body.name(*callee).is_some_and(|name| name == "become") => continue,
            Expr::Call { callee, arguments } => ("fn", shortened(body, *callee), arguments),
            Expr::MethodCall { receiver, name, arguments } => {
                ("method", format!("{}.{name}", shortened(body, *receiver)), arguments)
            }
            _ => continue,
        };
        let (pos, flows) = (place(start_of(body, id)), arguments.iter().map(flow).collect::<Vec<_>>());
        found.push(
            json!({"kind": kind, "callee": callee, "pos": pos, "args": texts(body, arguments), "args_flow": flows}),
        );
    }
    found
}

/// Where `id` starts, leaving out parentheses that only group. As in the original, a range starts at its dots.
fn start_of(body: &Body, id: ExprId) -> TextSize {
    let first = |&id: &ExprId| match body[id] {
        Expr::Binary { op: BinaryOp::Other(RANGE | RANGE_INCLUSIVE), .. } => None,
        Expr::Call { callee: first, .. }
        | Expr::MethodCall { receiver: first, .. }
        | Expr::Field { receiver: first, .. }
        | Expr::Index { receiver: first, .. }
        | Expr::Binary { left: first, .. } => Some(first),
        _ if let Some(Form::Propagation { operand }) = Form::of(body, id) => Some(operand),
        _ => None,
    };
    let first = std::iter::successors(Some(id), first).last().unwrap_or(id);
    if let Expr::Binary { .. } = body[first] { body.focus(first).start() } else { body.range(first).start() }
}

fn shortened(body: &Body, id: ExprId) -> String {
    let text = text(body, id);
    if text.chars().count() <= LONGEST_TEXT {
        text
    } else {
        text.chars().take(LONGEST_TEXT - 3).chain("...".chars()).collect()
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\t', r"\t")
}

/// An expression or a type, in the canonical layout on one line.
fn text(body: &Body, id: ExprId) -> String {
    let inner = |id| crate::deep(|| text(body, id));
    // Each part is cut too, so that a long chain makes no long texts on the way.
    let short = |id| crate::deep(|| shortened(body, id));
    let list = |ids: &[ExprId]| ids.iter().map(|&id| inner(argument_value(body, id))).collect::<Vec<_>>().join(", ");
    match &body[id] {
        Expr::Literal(Literal::Nil) => "()".to_owned(),
        Expr::Literal(Literal::Int(number)) => number.to_string(),
        Expr::Literal(Literal::Float(number)) => float_text(*number),
        Expr::Literal(Literal::String(text)) => format!("\"{}\"", escaped(text)),
        Expr::Interpolation(pieces) => {
            let is_text =
                |piece| body.token_at(body.range(piece).start()).is_some_and(|token| token.kind() == STRING_PART);
            let piece = |&piece: &ExprId| match body.literal(piece) {
                Some(Literal::String(text)) if is_text(piece) => escaped(text),
                _ => "${...}".to_owned(),
            };
            format!("\"{}\"", pieces.iter().map(piece).collect::<String>())
        }
        Expr::List(items) => format!("[{}]", list(items)),
        &Expr::Unary { op, operand } => format!("{}{}", if op == UnaryOp::Not { "not " } else { "-" }, short(operand)),
        &Expr::Binary { op, left, right } => {
            let space = if matches!(op.token(), RANGE | RANGE_INCLUSIVE) { "" } else { " " };
            format!(
                "{}{space}{}{space}{}",
                short(left),
                Language::Capa.spelling(op.token()).unwrap_or_default(),
                short(right)
            )
        }
        Expr::Call { callee, arguments } => format!("{}({})", short(*callee), list(arguments)),
        Expr::MethodCall { receiver, name, arguments } => format!("{}.{name}({})", short(*receiver), list(arguments)),
        Expr::Field { receiver, name } => format!("{}.{name}", short(*receiver)),
        &Expr::Index { receiver, index } => format!("{}[{}]", short(receiver), short(index)),
        Expr::Function(_) => "fun(...) => ...".to_owned(),
        Expr::If { branches, .. } => format!("if {} then ... else ...", short(branches[0].0)),
        Expr::Match { subject: Some(subject), .. } => format!("match {} {{ ... }}", short(*subject)),
        _ => match Form::of(body, id) {
            Some(Form::Char { text }) => format!("'{text}'"),
            Some(Form::Propagation { operand }) => format!("{}?", short(operand)),
            Some(Form::WithTypeArguments { value, .. }) => short(value),
            Some(Form::StructLiteral { name, state, fields }) => {
                let state = state.map(|state| format!("[{}]", state.name)).unwrap_or_default();
                let fields: Vec<_> =
                    fields.fields().map(|field| format!("{}: {}", field.name, short(field.value))).collect();
                if fields.is_empty() {
                    format!("{name}{state} {{}}")
                } else {
                    format!("{name}{state} {{ {} }}", fields.join(", "))
                }
            }
            Some(Form::NamedType(NamedType { name, arguments: [], .. })) => name.to_string(),
            Some(Form::NamedType(NamedType { name, arguments, .. })) => format!("{name}<{}>", list(arguments)),
            Some(Form::FunctionType { params, result }) => format!("Fun({}) -> {}", list(params), inner(result)),
            Some(Form::Tuple { items } | Form::TupleType { items }) => format!("({})", list(items)),
            _ => body.source(id),
        },
    }
}
