//! Functions, templates and classes.

use super::collections::map;
use super::expressions::expr;
use super::kind::*;
use super::slips::{self, keyword, meant};
use super::statements::{block, end_of_line, variable};
use super::templates::{TemplateType, static_text};
use crate::ast::Children;
use crate::parser::{Completed, List, Parser};
use crate::{Code, Diagnostic, Fix, Severity};

const PARAM_TYPES: &[&str] = &["s", "n", "b", "l", "m", "fun", "fn", "o", "f", "any"];

// public fun area($width, $height = 1) { … }    tem rowHtml($row) { … }
/// `name` is the kind of node for the name that it must have. An anonymous one may have a name, as a [`MEMBER`].
pub(super) fn function(p: &mut Parser, name: Option<SyntaxKind>) -> Completed {
    let function = p.node(FUNCTION, |p| {
        if meant(p) == PUBLIC_KW {
            keyword(p, PUBLIC_KW);
        }
        let kind = meant(p);
        if !matches!(kind, FUN_KW | TEMPLATE_KW) {
            p.expected("`fun` or `tem`");
            if !(p.at(IDENT) && matches!(p.nth(1), L_PAREN | L_BRACE)) {
                return;
            }
        } else {
            keyword(p, kind);
        }
        if name.is_some() || kind == TEMPLATE_KW || p.at(IDENT) {
            function_name(p, name.unwrap_or(MEMBER), kind == TEMPLATE_KW);
        }
        if p.at(L_PAREN) {
            p.node(PARAM_LIST, params);
        }
        if kind == TEMPLATE_KW && !p.at(L_BRACE) {
            p.missing(L_BRACE);
        } else {
            block(p);
        }
    });
    let node = function.syntax(p).filter(|node| TemplateType::of(node) == Some(TemplateType::Html));
    if let Some(body) = node.and_then(|node| node.child(BLOCK)) {
        let faults = static_text(&body, TemplateType::Html).faults.into_iter();
        faults
            .filter(|fault| fault.severity == Severity::Error)
            .for_each(|it| p.slip(it.shifted(function.range.start())));
    }
    function
}

fn function_name(p: &mut Parser, kind: SyntaxKind, is_template: bool) {
    let (name, range) = (p.nth_text(0), p.range());
    // After a dot every word is a plain name, so a method may be called anything.
    if kind == MEMBER && p.at_keyword() {
        p.node(MEMBER, |p| p.bump_as(IDENT));
        return;
    }
    if p.starts_line(0) {
        return p.expected("a name");
    }
    if p.at(IDENT) && !name.starts_with(|c: char| c.is_lowercase()) {
        let letters = name.trim_start_matches(['$', '_']);
        let mended = letters.chars().take(1).flat_map(char::to_lowercase).chain(letters.chars().skip(1));
        let error = Diagnostic::error(Code::SyntaxBadName, range, "a function's name starts with a lower-case letter");
        p.slip(error.with_fix(Fix::replace(range, mended.collect::<String>())));
    } else if p.at(IDENT) && is_template && TemplateType::of_name(name).is_none() {
        let error = Diagnostic::error(Code::SyntaxTemplate, range, "a template's name must end in its type");
        let help = "the types are `Html`, `Text`, `Css`, `Js`, `Lm` and `Jcon`";
        let fixes = ["Html", "Text"].map(|kind| Fix::insert(range.end(), kind));
        p.slip(fixes.into_iter().fold(error.with_help(help), Diagnostic::with_fix));
    } else if kind == NAME {
        slips::reserved_word(p);
    }
    p.name(kind);
}

// ($name:s, $greeting = 'Hi', ...$rest)
fn params(p: &mut Parser) {
    const PARAMS: List = List {
        item: "a parameter",
        starts_item: |p| matches!(p.current(), IDENT | ELLIPSIS | UNKNOWN),
        is_over: |p| p.at(L_BRACE),
        trailing_comma: true,
    };
    let (mut has_optional, mut has_rest) = (false, false);
    p.list(&PARAMS, |p| {
        let (mut is_optional, mut is_rest) = (false, false);
        let param = p.node(PARAM, |p| {
            is_rest = p.eat(ELLIPSIS);
            if p.at(IDENT) && !p.nth_text(0).starts_with('$') && p.nth_text(1).starts_with('$') {
                p.needless(Code::SyntaxUnexpected, "a parameter's type follows its name, as in `$count:n`");
            }
            variable(p);
            if p.at(COLON) && !is_rest {
                p.node(ANNOTATION, param_type);
            }
            is_optional = p.at(ASSIGN) && !is_rest;
            if is_optional {
                p.node(DEFAULT, |p| {
                    p.bump();
                    expr(p);
                });
            }
        });
        if has_rest || (has_optional && !is_optional && !is_rest) {
            let message = match has_rest {
                true => "no parameter can follow one with `...`",
                false => "a required parameter can't follow an optional one",
            };
            p.error(Diagnostic::error(Code::SyntaxParameterOrder, param.range, message));
        }
        (has_optional, has_rest) = (has_optional || is_optional, has_rest || is_rest);
        p.at(COMMA) || !p.starts_line(0)
    });
}

fn param_type(p: &mut Parser) {
    p.bump();
    if !p.at(IDENT) && !p.at_keyword() {
        return p.expected("a type");
    }
    let written = p.nth_text(0);
    if !PARAM_TYPES.contains(&written) {
        let ours = match written.to_ascii_lowercase().as_str() {
            "string" | "str" => Some("s"),
            "number" | "int" | "i" | "float" => Some("n"),
            "boolean" | "bool" => Some("b"),
            "list" | "array" => Some("l"),
            "map" | "dict" => Some("m"),
            "function" | "callable" => Some("fun"),
            "object" => Some("o"),
            _ => None,
        };
        let error = Diagnostic::error(Code::SyntaxUnknownType, p.range(), format!("`{written}` is no parameter type"));
        let help = "the types are `s`, `n`, `b`, `l`, `m`, `f`, `fun`, `o` and `any`";
        p.slip(error.with_help(help).with_fix(ours.map(|ours| Fix::replace(p.range(), ours).safe())));
    }
    p.node(PARAM_TYPE, |p| p.bump_as(IDENT));
}

// class Account { public fields { … } ⏎ public fun deposit($amount) { … } }
pub(super) fn class(p: &mut Parser) {
    p.node(CLASS, |p| {
        keyword(p, CLASS_KW);
        if p.at(IDENT) && !p.nth_text(0).starts_with(char::is_uppercase) {
            p.slip(Diagnostic::error(Code::SyntaxBadName, p.range(), "a class's name starts with a capital"));
        }
        p.name(NAME);
        if !p.at(L_BRACE) && !p.starts_line(0) && !p.at(EOF) {
            p.error(Diagnostic::error(
                Code::SyntaxUnexpected,
                p.range(),
                "a `{` follows a class's name; THT has no inheritance",
            ));
            p.node(UNREADABLE, |p| p.skip_until(|p| p.at(L_BRACE) || p.starts_line(0)));
        }
        if p.at(L_BRACE) { p.braced_block(class_member) } else { p.missing(L_BRACE) }
    });
}

fn class_member(p: &mut Parser) {
    if p.at_word(&["private", "protected", "static", "final"]) {
        p.needless(
            Code::SyntaxForeignKeyword,
            "a member is private unless it is marked `public`, and has no other marks",
        );
    }
    if p.nth(usize::from(p.at(PUBLIC_KW))) == FIELDS_KW {
        p.node(FIELDS, |p| {
            p.eat(PUBLIC_KW);
            p.bump();
            if p.at(L_BRACE) { _ = map(p) } else { p.missing(L_BRACE) }
        });
    } else if matches!(meant(p), PUBLIC_KW | FUN_KW | TEMPLATE_KW) {
        function(p, Some(MEMBER));
    } else if !p.at(R_BRACE) {
        p.expected("`fields`, `fun` or `tem`");
        p.node(UNREADABLE, |p| {
            if !p.at(L_BRACE) {
                p.bump();
            }
            p.skip_until(|p| p.starts_line(0) || matches!(p.current(), L_BRACE | R_BRACE));
            if p.at(L_BRACE) {
                block(p);
            }
        });
    }
    end_of_line(p);
}
