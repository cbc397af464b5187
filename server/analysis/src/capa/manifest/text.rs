//! Expressions and types as the manifest shows them, and doc comments.

use syntax::capa::*;
use syntax::kind::*;
use syntax::{Language, SyntaxNode};

use crate::capa::float_text;
use crate::capa::form::{Form, NamedType, argument_value};
use crate::hir::{Body, Expr, ExprId, Literal, UnaryOp};

const LONGEST_TEXT: usize = 80;

/// The doc comments before `node`, or between its attributes and its header.
pub(super) fn documentation(node: &SyntaxNode) -> Option<String> {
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

pub(super) fn shortened(body: &Body, id: ExprId) -> String {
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
pub(super) fn text(body: &Body, id: ExprId) -> String {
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
            Some(Form::Labelled { ty, .. }) => inner(ty),
            _ => body.source(id),
        },
    }
}
