//! Parameter names at calls, and inferred types in a language whose types are static.

use analysis::hir::{Body, Expr, ExprId};
use analysis::{Db, File, body, front_end, outline};
use syntax::{Language, TextRange, TextSize, kind};

use crate::Editing;

#[derive(Debug, Clone, PartialEq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub kind: HintKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum HintKind {
    Parameter,
    Type,
}

pub fn inlay_hints(db: &dyn Db, file: File, range: TextRange) -> Vec<InlayHint> {
    let language = file.language(db);
    let front_end = front_end(language);
    let mut hints = Vec::new();
    for (unit, whole) in outline(db, file).iter().filter(|(_, whole)| whole.intersect(range).is_some()) {
        let body = body(db, unit);
        let mut add =
            |offset: TextSize, label, kind| hints.push(InlayHint { offset: offset + whole.start(), label, kind });
        for (id, expr) in
            body.exprs.iter().filter(|&(id, _)| (body.range(id) + whole.start()).intersect(range).is_some())
        {
            match expr {
                // One argument needs no label to be told from the others.
                Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. } if arguments.len() > 1 => {
                    let Some(callee) = front_end.checker().callee(db, unit, id) else { continue };
                    let overload = callee
                        .builtin
                        .filter(|builtin| builtin.forms.len() > 1)
                        .and_then(|builtin| builtin.form_for(arguments.len()));
                    let params = overload.map(|form| form.params().iter().map(Into::into).collect()).or(callee.params);
                    for (&argument, param) in arguments.iter().zip(params.iter().flatten()) {
                        if param.is_rest
                            || is_named(body, argument)
                            || (Editing::of(language).spreads)(db, unit, argument)
                        {
                            break;
                        }
                        if let Some(name) = param.name.as_ref().filter(|name| !name.is_empty())
                            && !says_it_already(language, body, argument, name)
                        {
                            add(body.outer_range(argument).start(), format!("{name}:"), HintKind::Parameter);
                        }
                    }
                }
                Expr::Binding(name)
                    if front_end.dynamic_rules().is_none() && lacks_type(body, id) && !name.starts_with('_') =>
                {
                    let Some(variable) = body.scopes.reference(id).and_then(|reference| reference.only()) else {
                        continue;
                    };
                    if let Some(ty) = front_end.checker().variable(db, unit, variable).static_type {
                        add(body.focus(id).end(), format!(": {ty}"), HintKind::Type);
                    }
                }
                _ => {}
            }
        }
    }
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// Whether the argument is written as `name: value`, or is spread, so that positions mean nothing from there on.
fn is_named(body: &Body, argument: ExprId) -> bool {
    let first = body.token_at(body.range(argument).start());
    let mut tokens =
        std::iter::successors(first, syntax::SyntaxToken::next_token).filter(|token| !token.kind().is_trivia());
    tokens.next().is_none_or(|first| {
        first.text() == "..."
            || (first.kind() == kind::IDENT && tokens.next().is_some_and(|second| second.kind() == kind::COLON))
    })
}

fn says_it_already(language: Language, body: &Body, argument: ExprId, param: &str) -> bool {
    let param = language.split_sigil(param).1.to_lowercase();
    match &body[argument] {
        Expr::Name(name) | Expr::Field { name, .. } => {
            language.split_sigil(name).1.to_lowercase() == param
                || (param.len() > 2 && name.to_lowercase().contains(&param))
        }
        Expr::Function(_) | Expr::Unit(_) | Expr::Missing(_) => true,
        _ => false,
    }
}

/// Whether the binding is a variable or parameter with no written type.
fn lacks_type(body: &Body, binding: ExprId) -> bool {
    let is_typed = |(ancestor, child): (ExprId, ExprId)| match &body[ancestor] {
        Expr::Let { annotation, .. } => Some(annotation.is_some()),
        Expr::For { .. } => Some(false),
        Expr::Function(function) => {
            let function = &body.functions[*function];
            Some(
                function.header.name.is_some()
                    || function.params.iter().any(|param| param.binding == child && param.annotation.is_some()),
            )
        }
        Expr::Special { .. } => None,
        _ => Some(true),
    };
    body.ancestors(binding).find_map(is_typed) == Some(false)
}
