//! What Noja refuses although it parses: bad targets, and comma lists anywhere but before `=` or after `return`.

use crate::ast::{Children, unparenthesized};
use crate::kind::*;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, SyntaxNode, TextSize};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Value,
    Returned,
    Target,
}

/// Reports the first fault in an outermost expression.
pub(super) fn check(p: &mut Parser, value: Option<Completed>, place: Place) {
    let Some(value) = value else { return };
    let Some(root) = value.syntax(p).filter(|_| p.text[value.range].contains([',', '='])) else { return };
    let returned = place == Place::Returned;
    let mut pending = vec![(root.clone(), place)];
    while let Some((node, place)) = pending.pop() {
        let fault = match (node.kind(), place) {
            // A function's statements were checked as they were parsed.
            (FUNCTION | ERROR | UNREADABLE, _) => continue,
            (PAREN, _) | (TUPLE, Place::Returned | Place::Target) => {
                pending.extend(node.children().map(|child| (child, place)));
                continue;
            }
            (TUPLE, Place::Value) => Some(misplaced_list(&node, &root, returned)),
            (NAME_REF | FIELD | INDEX, Place::Target) | (ASSIGNMENT, Place::Value | Place::Returned) => None,
            (_, Place::Target) => Some(
                Diagnostic::error(Code::SyntaxBadTarget, node.text_range(), "this can't be assigned to")
                    .with_help("the left of `=` is a variable, a field or an element; to compare, write `==`"),
            ),
            _ => None,
        };
        if let Some(fault) = fault.or_else(|| several_targets(&node)) {
            return p.error(fault.shifted(value.range.start()));
        }
        let is_target = |n| n == 0 && node.kind() == ASSIGNMENT;
        pending.extend(
            node.children()
                .enumerate()
                .map(|(n, child)| (child, if is_target(n) { Place::Target } else { Place::Value })),
        );
    }
}

fn misplaced_list(list: &SyntaxNode, root: &SyntaxNode, returned: bool) -> Diagnostic {
    let comma = list.token(COMMA).map_or(list.text_range(), |comma| comma.text_range());
    let in_chain = list.ancestors().skip(1).all(|node| node.kind() == BINARY);
    if returned && in_chain {
        let error =
            Diagnostic::error(Code::SyntaxMisplaced, comma, "in Noja the comma binds tighter than every operator");
        return error.with_fix(bracket_each_value(root));
    }
    let error = Diagnostic::error(Code::SyntaxMisplaced, comma, "Noja has no tuples");
    let whole = list.parent().filter(|parent| parent.kind() == PAREN).unwrap_or_else(|| list.clone());
    error.with_fix(Fix::replace(whole.text_range(), format!("[{list}]")))
}

// return a + 1, b;
fn bracket_each_value(root: &SyntaxNode) -> Fix {
    let is_chain = |node: &SyntaxNode| matches!(node.kind(), BINARY | TUPLE);
    let chains = root.descendants().filter(|node| node.ancestors().all(|node| is_chain(&node)));
    let mut tokens: Vec<_> = chains.flat_map(|node| node.tokens()).collect();
    tokens.sort_by_key(|token| token.text_range().start());
    let text = root.to_string();
    let mut edits = Vec::new();
    let mut bracket = |start: TextSize, end: TextSize| {
        let value = &text[start.into()..end.into()];
        edits.push(Edit::insert(end - TextSize::of(value.trim_start()), "("));
        edits.push(Edit::insert(start + TextSize::of(value.trim_end()), ")"));
    };
    let (mut start, mut has_operator) = (TextSize::new(0), false);
    for token in tokens {
        if token.kind() != COMMA {
            has_operator = true;
            continue;
        }
        if std::mem::take(&mut has_operator) {
            bracket(start, token.text_range().start());
        }
        start = token.text_range().end();
    }
    if has_operator {
        bracket(start, root.text_range().end());
    }
    Fix::new("Put each value in parentheses", edits).safe()
}

// a, b = 1, 2
fn several_targets(node: &SyntaxNode) -> Option<Diagnostic> {
    let targets = unparenthesized(node.first_child().filter(|_| node.kind() == ASSIGNMENT)?);
    let value = unparenthesized(node.after(ASSIGN)?);
    if targets.kind() != TUPLE || matches!(value.kind(), CALL | METHOD_CALL | ERROR) {
        return None;
    }
    let names: Vec<String> = targets.children().map(|target| target.to_string()).collect();
    let reads_a_target = value.descendants().any(|node| names.contains(&node.to_string()));
    let separable = value.kind() == TUPLE && value.children().count() == names.len() && node.parent().is_none();
    let fix = (separable && !reads_a_target).then(|| {
        let each: Vec<_> =
            names.iter().zip(value.children()).map(|(name, value)| format!("{name} = {value}")).collect();
        Fix::replace(node.text_range(), each.join("; "))
    });
    let error = Diagnostic::error(Code::SyntaxBadTarget, targets.text_range(), "only a call can fill several targets");
    Some(error.with_help("write an assignment for each; to swap, keep one value in a third variable").with_fix(fix))
}
