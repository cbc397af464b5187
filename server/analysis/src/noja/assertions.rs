//! Type assertions on parameters: what they promise, and the calls that can't keep them.

use syntax::ast::Children;
use syntax::kind::*;
use syntax::{Code, Diagnostic, Fix, Language, SyntaxNode};

use super::{PATTERN, TRAITS};
use crate::dynamic::{Context, Kinds, Ty};
use crate::hir::{Expr, ExprId, Function, Header};
use crate::library::Tag;

/// The kinds of value that may match the pattern written as `text`, in the header of a function.
fn matching_kinds(context: &Context, header: &Header, text: &str) -> Kinds {
    let pattern = syntax::parse(Language::Noja, &format!("({text});")).root().inside(EXPR_STMT);
    pattern.map_or(Kinds::ANY, |pattern| kinds_of(context, header, &pattern))
}

fn kinds_of(context: &Context, header: &Header, pattern: &SyntaxNode) -> Kinds {
    let of_children = || pattern.children().fold(Kinds::NONE, |all, child| all | kinds_of(context, header, &child));
    match pattern.kind() {
        PAREN => of_children(),
        BINARY if pattern.token(PIPE).is_some() => of_children(),
        PREFIX if pattern.token(QUESTION).is_some() => of_children() | Kinds::NIL,
        LIST => Kinds::LIST,
        MAP => Kinds::MAP,
        LITERAL => Kinds::NONE,
        NAME_REF => {
            let name = pattern.to_string();
            let is_hidden = context.is_declared(&name) || header.params.iter().any(|param| param.name == name);
            match context.library.global(&name).filter(|_| !is_hidden) {
                Some(builtin) if !builtin.has_tag(Tag::Type) => Kinds::NONE,
                Some(_) if matches!(name.as_str(), "Func" | "NFunc") => Kinds::FUNCTION,
                Some(_) if matches!(name.as_str(), "NullableType" | "SumType") => PATTERN,
                Some(_) => TRAITS.read_type(&name).kinds,
                None => Kinds::ANY,
            }
        }
        _ => Kinds::ANY,
    }
}

/// The type of the parameter that `binding` declares, if it has an assertion.
pub(super) fn asserted_type(context: &Context, binding: ExprId) -> Option<Ty> {
    let Expr::Function(function) = context.body[context.body.parent(binding)?] else { return None };
    let function = &context.body.functions[function];
    let position = function.params.iter().position(|param| param.binding == binding)?;
    let kinds = matching_kinds(context, &function.header, function.header.params[position].annotation.as_ref()?);
    Some(if kinds == Kinds::NONE || kinds == Kinds::ANY { Ty::UNKNOWN } else { Ty::of(kinds) })
}

// fun greet(name: string)
pub(super) fn unmatchable(context: &mut Context, function: &Function) {
    for (param, header) in function.params.iter().zip(&function.header.params) {
        let Some((annotation, text)) = param.annotation.zip(header.annotation.as_ref()) else { continue };
        if matching_kinds(context, &function.header, text) == Kinds::NONE {
            let range = context.body.range(annotation);
            let meant = [("string", "String"), ("none", "None"), ("buffer", "Buffer"), ("type", "Type")]
                .into_iter()
                .find(|(written, _)| written == text);
            let error =
                Diagnostic::error(Code::ImpossibleAssertion, range, "this is no type, so no argument can match it");
            context.report(annotation, error.with_fix(meant.map(|(_, meant)| Fix::replace(range, meant).safe())));
        }
    }
}

/// Reports the first argument of a call that can't match its parameter's assertion.
pub(super) fn arguments(context: &mut Context, call: ExprId, callee: ExprId, arguments: &[ExprId]) {
    let body = context.body;
    let Some(header) = context.ty(callee).callable().map(|callable| callable.header.clone()) else { return };
    for (position, param) in header.params.iter().enumerate() {
        let Some(text) = &param.annotation else { continue };
        let kinds = matching_kinds(context, &header, text);
        let accepted = kinds | Kinds::NIL.when(param.is_optional);
        let message = match arguments.get(position) {
            // That fault is reported at the function.
            _ if kinds == Kinds::NONE => continue,
            Some(&argument) if context.ty(argument).is_not(accepted) => {
                format!("`{}` must be `{text}`, but gets {}", param.name, context.phrase(argument))
            }
            None if !accepted.contains(Kinds::NIL) => {
                format!("`{}` must be `{text}`, but this call leaves it out", param.name)
            }
            _ => continue,
        };
        // The failure belongs to the call's line.
        let on_first_line =
            |&&argument: &&ExprId| !body.text(body.focus(call).cover(body.range(argument))).contains(['\n', '\r']);
        let range = arguments
            .get(position)
            .filter(on_first_line)
            .map_or(body.focus(call).cover_offset(body.range(call).end()), |&argument| body.range(argument));
        let error = Diagnostic::error(Code::WrongArgument, range, message);
        return context.report(call, error.with_help(format!("it is declared as `{}`", header.text)));
    }
}
