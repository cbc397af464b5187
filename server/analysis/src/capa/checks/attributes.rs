//! The attributes above a function.

use rustc_hash::FxHashSet;
use syntax::ast::Children;
use syntax::capa::*;
use syntax::kind::*;
use syntax::{Code, Diagnostic, SyntaxNode};

use crate::capa::lower::text_of;
use crate::capa::typer::{Typer, listed};
use crate::suggest::with_nearest;

const ATTRIBUTES: &[(&str, &[&str])] = &[
    ("security", &["cve", "cwe", "severity", "fixed_in", "description"]),
    ("deprecated", &["reason", "since", "use", "removed_in"]),
    ("audited", &["date", "by", "scope", "notes"]),
    ("vex", &["cve", "status", "justification", "detail", "first_issued"]),
    ("strict_ifc", &[]),
    ("constant_time", &[]),
];

fn error(node: &SyntaxNode, message: String) -> Diagnostic {
    Diagnostic::error(Code::InvalidAttribute, node.text_range(), message)
}

pub(super) fn check(typer: &mut Typer) {
    let mut seen = FxHashSet::default();
    for attribute in typer.body.syntax().children().take_while(|child| child.kind() == ATTRIBUTE) {
        let Some(name) = attribute.child(MEMBER) else { continue };
        let Some((known, keys)) = ATTRIBUTES.iter().find(|(known, _)| text_of(&name) == *known) else {
            let names: Vec<_> = ATTRIBUTES.iter().map(|(known, _)| *known).collect();
            let error = error(&name, format!("there is no attribute `@{name}`"))
                .with_help(format!("there are {}", listed(&names)));
            typer.report(with_nearest(error, &text_of(&name), name.text_range(), names));
            continue;
        };
        if !seen.insert(known) {
            typer.report(error(&name, format!("this function already has `@{name}`")));
        }
        check_arguments(typer, &attribute, known, keys);
    }
}

fn check_arguments(typer: &mut Typer, attribute: &SyntaxNode, name: &str, keys: &[&str]) {
    let mut seen = FxHashSet::default();
    for argument in attribute.child(ARG_LIST).iter().flat_map(SyntaxNode::children) {
        let Some((key, value)) = argument.child(MEMBER).zip(argument.body()) else { continue };
        if !keys.contains(&text_of(&key).as_str()) {
            let help =
                if keys.is_empty() { "it takes none".to_owned() } else { format!("its keys are {}", listed(keys)) };
            let error = error(&key, format!("`@{name}` has no key `{key}`")).with_help(help);
            typer.report(with_nearest(error, &text_of(&key), key.text_range(), keys.iter().copied()));
        } else if !seen.insert(text_of(&key)) {
            typer.report(error(&key, format!("`{key}` is given twice")));
        } else if value.kind() != LITERAL || value.token(STRING).is_none() {
            typer.report(error(&value, "an attribute's value is a plain string".to_owned()));
        }
    }
}
