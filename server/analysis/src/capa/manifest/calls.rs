//! The calls in a function's body, with the attenuations of their arguments.

use rustc_hash::FxHashMap;
use syntax::TextSize;
use syntax::capa::{RANGE, RANGE_INCLUSIVE};

use super::model::{ArgumentFlow, Attenuation, Call, CallKind, Declassification};
use super::text::shortened;
use super::{Positions, Reader};
use crate::capa::form::{Form, argument_value};
use crate::capa::secrets::declassifies;
use crate::capa::typer::Typer;
use crate::capa::{infer, resolved};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal};
use crate::scopes::VariableId;

const ATTENUATORS: &[&str] = &["restrict_to", "restrict_to_keys", "restrict_to_after", "with_seed"];

fn texts(body: &Body, arguments: &[ExprId]) -> Vec<String> {
    arguments.iter().map(|&argument| shortened(body, argument_value(body, argument))).collect()
}

/// For each variable that a `let` binds to a chain of attenuators, that chain.
fn attenuations(typer: &Typer) -> FxHashMap<VariableId, Vec<Attenuation>> {
    let (body, mut found) = (typer.body, FxHashMap::<_, Vec<Attenuation>>::default());
    for (_, expr) in body.exprs.iter() {
        let &Expr::Let { target, value: mut root, .. } = expr else { continue };
        let mut chain = Vec::new();
        while let Expr::MethodCall { receiver, name, arguments } = &body[root]
            && ATTENUATORS.contains(&name.as_str())
        {
            chain.push(Attenuation { method: name.to_string(), args: texts(body, arguments) });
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

/// The calls inside `root`. Each comes before those in its receiver, and then those in its arguments.
pub(super) fn inside<'db>(typer: &Typer<'db>, root: ExprId) -> Vec<resolved::Call<'db>> {
    let (body, inference, mut pending, mut found) = (typer.body, infer(typer.db, typer.unit), vec![root], Vec::new());
    while let Some(id) = pending.pop() {
        let later = pending.len();
        body.each_child(id, |child| pending.push(child));
        pending[later..].reverse();
        // `become` is written like a call, but only changes a type.
        found.extend(resolved::Call::of(body, inference, id).filter(|call| !call.is_of("become")));
    }
    found
}

impl Reader<'_> {
    pub(super) fn calls(&self, typer: &Typer, calls: &[resolved::Call], positions: &Positions) -> Vec<Call> {
        let (body, attenuations) = (typer.body, attenuations(typer));
        let flow = |argument: &resolved::Argument| {
            let variable = typer.local(argument.value)?;
            Some(ArgumentFlow {
                name: body.scopes[variable].name.to_string(),
                attenuations: attenuations.get(&variable)?.clone(),
            })
        };
        let listed = |call: &resolved::Call| {
            let (kind, callee) = match &body[call.id] {
                Expr::Call { callee, .. } => (CallKind::Fn, shortened(body, *callee)),
                Expr::MethodCall { receiver, name, .. } => {
                    (CallKind::Method, format!("{}.{name}", shortened(body, *receiver)))
                }
                _ => return None,
            };
            Some(Call {
                kind,
                callee,
                pos: positions.of(start_of(body, call.id)),
                args: call.arguments.iter().map(|argument| shortened(body, argument.value)).collect(),
                args_flow: call.arguments.iter().map(flow).collect(),
                function: if let resolved::Target::Function(callee) = &call.target {
                    self.numbers.get(callee).copied()
                } else {
                    None
                },
            })
        };
        calls.iter().filter_map(listed).collect()
    }

    pub(super) fn declassifications(
        &self,
        typer: &Typer,
        calls: &[resolved::Call],
        positions: &Positions,
    ) -> Vec<Declassification> {
        let body = typer.body;
        let site = |call: &resolved::Call| {
            let [value, reason] = call.arguments[..] else { return None };
            let Literal::String(reason) = body.literal(reason.value)? else { return None };
            Some(Declassification {
                reason: reason.to_string(),
                value: shortened(body, value.value),
                pos: positions.of(start_of(body, call.id)),
            })
        };
        calls.iter().filter(|call| declassifies(self.db, self.root, typer.unit, call.id)).filter_map(site).collect()
    }
}

/// Where `id` starts, leaving out parentheses that only group. As in the original, a range starts at its dots.
pub(super) fn start_of(body: &Body, id: ExprId) -> TextSize {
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
