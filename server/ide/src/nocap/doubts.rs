//! Where noCap's way to write a test, or a member of an array or map, would do something else.

use analysis::dynamic::Kinds;
use syntax::ast::Children;
use syntax::kind::*;
use syntax::{Code, SyntaxNode, SyntaxToken};

use crate::fixes::Offer;

/// A name that is used more often than this is not followed.
const MOST_USES: usize = 300;

pub(super) fn doubt(offer: &Offer) -> Option<&'static str> {
    if matches!(offer.token.kind(), NOT | AND | OR) {
        let is_counted = |it: SyntaxNode| (Kinds::NUMBER | Kinds::STRING).contains(offer.kinds_of(&it));
        return offer.token.parent()?.children().any(is_counted).then_some("0 and empty text count as true here");
    }
    let access =
        offer.token.parent().filter(|it| it.kind() == FIELD && offer.fault.code == Code::SyntaxForeignMember)?;
    let (receiver, member) = (access.first_child()?, access.child(MEMBER)?.to_string());
    match member.as_str() {
        "length" | "size" if offer.uses_of(&member).iter().take(MOST_USES).any(is_key) => {
            Some("a map's key of that name is ignored")
        }
        "length" | "size" if is_target(&access) => Some("a length can't be set"),
        "length" | "size" => is_indexed(offer, &receiver).then_some("arrays start at 1 here"),
        "push" | "append" if access.parent()?.kind() != EXPR_STMT => Some("it gives no value"),
        "push" | "append" => {
            (!is_sole_holder(offer, &receiver)).then_some("other names for the array keep the old one")
        }
        _ => None,
    }
}

fn is_key(token: &SyntaxToken) -> bool {
    token.parent().and_then(|key| key.parent()).is_some_and(|it| matches!(it.kind(), ENTRY | INDEX))
}

fn is_target(node: &SyntaxNode) -> bool {
    node.parent().is_some_and(|it| it.kind() == ASSIGNMENT && it.first_child().as_ref() == Some(node))
}

fn function_around(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.ancestors().find(|it| it.kind() == FUNCTION)
}

/// The names like `receiver`'s last, in its function; none if there are too many to follow.
fn mentions(offer: &Offer, receiver: &SyntaxNode) -> Option<Vec<SyntaxNode>> {
    let (uses, function) = (offer.uses_of(receiver.last_token()?.text()), function_around(receiver));
    let is_inside =
        |it: &&SyntaxToken| function.as_ref().is_none_or(|own| own.text_range().contains_range(it.text_range()));
    let names = uses.iter().filter(is_inside).filter(|it| it.kind() == IDENT).filter_map(SyntaxToken::parent);
    (uses.len() <= MOST_USES).then(|| names.collect())
}

// items[items.length - 1]
fn is_indexed(offer: &Offer, receiver: &SyntaxNode) -> bool {
    let is_before_index =
        |name: &SyntaxNode| name.last_token().and_then(|it| it.next_token()).is_some_and(|it| it.kind() == L_BRACKET);
    let in_index = receiver.ancestors().take_while(|it| it.kind() != BLOCK).skip(1).any(|it| it.kind() == INDEX);
    in_index || mentions(offer, receiver).is_none_or(|names| names.iter().any(is_before_index))
}

/// Whether `receiver` is a variable with an array of its own, which nothing else can have got hold of by now.
fn is_sole_holder(offer: &Offer, receiver: &SyntaxNode) -> bool {
    let Some(names) = mentions(offer, receiver).filter(|_| receiver.kind() == NAME_REF) else { return false };
    let function = function_around(receiver);
    let around = receiver.ancestors().take_while(|it| Some(it) != function.as_ref());
    let outermost_loop = around.filter(|it| matches!(it.kind(), LOOP | FOR | COUNTING_LOOP)).last();
    let last_push = outermost_loop.unwrap_or_else(|| receiver.clone()).text_range().end();
    let is_new_array =
        |name: &SyntaxNode| name.parent().and_then(|it| it.after(ASSIGN)).is_some_and(|it| it.kind() == LIST);
    let is_only_read_by = |list: &SyntaxNode| {
        let callee = list.parent().and_then(|call| call.first_child()).map(|it| it.to_string()).unwrap_or_default();
        ["count", "len", "slide", "print", "console.log", "caughtIn4K"].contains(&callee.as_str())
    };
    let keeps_it = |name: &SyntaxNode| match name.parent() {
        _ if function_around(name) != function => false,
        _ if name.kind() == NAME => is_new_array(name),
        Some(parent) if is_target(name) => {
            is_new_array(name) || parent.after(ASSIGN).is_some_and(|it| it.text().to_string().starts_with("slide("))
        }
        Some(parent) if matches!(parent.kind(), FIELD | INDEX) && parent.first_child().as_ref() == Some(name) => true,
        Some(parent)
            if parent.kind() == ARG_LIST && parent.first_child().as_ref() == Some(name) && is_only_read_by(&parent) =>
        {
            true
        }
        _ => name.text_range().start() >= last_push,
    };
    let is_made_here = |name: &SyntaxNode| name.kind() == NAME || (function.is_none() && is_target(name));
    names.iter().any(is_made_here) && names.iter().all(keeps_it)
}
