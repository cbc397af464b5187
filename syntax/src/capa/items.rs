//! What stands at the top level of a file.

use super::expressions::named_value;
use super::statements::{
    block, end_line, expected_here, indented, is_line_over, last_value, lines, list, skip_line, skip_statement,
};
use super::types::{annotation, generics, named_type, parenthesized_types};
use super::*;
use crate::parser::Parser;
use crate::{Code, Diagnostic, Fix};

pub(super) fn file(p: &mut Parser) {
    while !p.at(EOF) {
        lines(p, item);
        p.eat(DEDENT);
    }
}

fn is_public(p: &Parser) -> bool {
    p.at_word(&["pub"]) && (p.nth(1) == IDENT || p.grammar.keyword(p.nth_text(1)).is_some())
}

/// Whether a named function starts at the `n`th token, in Capa's words or another language's.
fn is_function(p: &Parser, n: usize) -> bool {
    match p.nth(n) {
        FUN_KW => p.nth(n + 1) != L_PAREN,
        IDENT => slips::FUNCTION_WORDS.contains(&p.nth_text(n)) && p.nth(n + 1) == IDENT,
        _ => false,
    }
}

pub(super) fn at_function(p: &Parser) -> bool {
    is_function(p, 0)
}

/// The kind of item that starts at the cursor. A type may yet turn out to be a [`SUM`].
pub(super) fn item_kind(p: &Parser) -> Option<SyntaxKind> {
    let n = usize::from(is_public(p));
    Some(match p.nth(n) {
        AT => FUNCTION,
        _ if is_function(p, n) => FUNCTION,
        IMPORT_KW => IMPORT,
        CONST_KW | LET_KW | VAR_KW if p.nth(n + 1) == IDENT || p.nth(n) == CONST_KW => CONST,
        CLASS_KW => STRUCT,
        TRAIT_KW | CAPABILITY_KW | IMPL_KW => CLASS,
        IDENT => match (p.nth_text(n), p.nth(n + 1)) {
            ("linear", CLASS_KW) | ("typestate" | "struct" | "class" | "enum", IDENT) => STRUCT,
            ("extern" | "interface", IDENT) => CLASS,
            _ => return None,
        },
        _ => return None,
    })
}

fn item(p: &mut Parser) {
    match item_kind(p) {
        Some(FUNCTION) => function(p, NAME, true),
        Some(mut kind) => {
            let node = p.start();
            if is_public(p) && matches!(p.nth(1), IMPORT_KW | IMPL_KW) {
                p.needless(Code::SyntaxMisplaced, format!("`pub` doesn't go before `{}`", p.nth_text(1)));
            } else if is_public(p) {
                p.bump_as(PUBLIC_KW);
            }
            match kind {
                IMPORT => import(p),
                CONST => constant(p),
                STRUCT => kind = type_declaration(p),
                _ if p.at(IMPL_KW) => implementation(p),
                _ => interface(p),
            }
            node.complete(p, kind);
        }
        None => slips::loose_statements(p),
    }
    end_line(p, item);
}

// import shapes.round (area, Circle as Disc)
fn import(p: &mut Parser) {
    p.bump();
    p.node(MODULE_PATH, |p| {
        let part = |p: &mut Parser| {
            p.eat(IDENT) || {
                p.expected("a module's name");
                false
            }
        };
        if !p.eat(STRING) {
            while part(p) && p.eat(DOT) {}
        }
    });
    if p.at(L_PAREN) {
        let selected = |p: &mut Parser| {
            p.node(SELECTED, |p| {
                p.token_node(NAME_REF);
                alias(p);
            });
        };
        p.node(SELECTION, |p| list(p, "a name", |p| p.at(IDENT), selected));
    } else {
        alias(p);
    }
}

fn alias(p: &mut Parser) {
    if p.at_word(&["as"]) {
        p.bump_as(AS_KW);
        p.name(NAME);
    }
}

// const LIMIT: Int = 10
fn constant(p: &mut Parser) {
    let keyword = p.range();
    let is_typed = p.nth(2) == COLON;
    if !p.at(CONST_KW) || (!is_typed && p.nth(1) == IDENT) {
        slips::untyped_constant(p, keyword);
    }
    p.bump_as(CONST_KW);
    p.name(NAME);
    if p.at(COLON) {
        annotation(p);
    }
    if p.eat(ASSIGN) {
        last_value(p);
    } else {
        p.expected("`=` and a value");
        skip_line(p);
    }
}

// type Point { x: Int, y: Int }, or type Shape = Dot | Line(Int)
fn type_declaration(p: &mut Parser) -> SyntaxKind {
    if p.at_word(&["enum"]) {
        return slips::enumeration(p);
    }
    if p.at_word(&["linear"]) {
        p.bump_as(LINEAR_KW);
    }
    let has_states = p.at_word(&["typestate"]);
    if has_states {
        p.bump_as(TYPESTATE_KW);
    } else if !p.eat(CLASS_KW) {
        p.foreign_keyword(1, CLASS_KW);
        p.excuse_next();
    }
    p.name(NAME);
    generics(p);
    if p.at(ASSIGN) && p.nth(1) == L_BRACE {
        p.needless(Code::SyntaxUnexpected, "no `=` goes before a struct's fields");
    }
    if !has_states && p.eat(ASSIGN) {
        variants(p);
        return SUM;
    }
    if p.at(L_BRACE) {
        let starts_field = |p: &Parser| p.at(IDENT) || (p.at_keyword() && p.nth(1) == COLON);
        p.node(FIELD_LIST, |p| list(p, "a field's name", starts_field, field));
    } else if !has_states {
        p.expected("`{` and the fields, or `=` and the variants");
        p.node(UNREADABLE, skip_statement);
    }
    if has_states {
        indented(p, "the states, indented below", state_line);
    }
    STRUCT
}

fn field(p: &mut Parser) {
    p.node(FIELD_DECLARATION, |p| {
        if is_public(p) {
            p.needless(Code::SyntaxMisplaced, "all fields are public, so they take no `pub`");
        }
        p.name(MEMBER);
        if p.at(COLON) {
            annotation(p);
        } else {
            p.expected("`:` and the field's type");
        }
    });
}

fn state_line(p: &mut Parser) {
    p.node(STATE_DECLARATION, |p| _ = p.name(MEMBER));
    end_line(p, state_line);
}

fn variants(p: &mut Parser) {
    if p.at(INDENT) {
        return indented(p, "", variant_line);
    }
    variant(p);
    while p.eat(PIPE) {
        variant(p);
    }
}

pub(super) fn variant_line(p: &mut Parser) {
    if p.at(PIPE) {
        p.needless(Code::SyntaxUnexpected, "variants on their own lines need no `|`");
    }
    variant(p);
    while p.at(IDENT) {
        variant(p);
    }
    end_line(p, variant_line);
}

// Line(Int)
pub(super) fn variant(p: &mut Parser) {
    p.node(VARIANT, |p| {
        if !p.at(IDENT) && p.starts_line(0) {
            expected_here(p, "a variant's name");
        } else if p.name(NAME).is_some() && p.at(L_PAREN) {
            p.node(TYPE_LIST, parenthesized_types);
        }
    });
}

// trait Shape …, capability Mailer …, or extern component Resizer from "resizer.wasm" …
fn interface(p: &mut Parser) {
    let is_extern = p.at_word(&["extern"]);
    let word = |p: &mut Parser, word: &str, kind| match p.at_word(&[word]) {
        true => p.bump_as(kind),
        false => p.expected(&format!("`{word}`")),
    };
    if is_extern {
        p.bump_as(EXTERN_KW);
        word(p, "component", COMPONENT_KW);
    } else if !p.eat(TRAIT_KW) && !p.eat(CAPABILITY_KW) {
        p.foreign_keyword(1, TRAIT_KW);
    }
    p.name(NAME);
    generics(p);
    if is_extern {
        word(p, "from", FROM_KW);
        if !p.eat(STRING) {
            p.expected("the component's file, as a string");
        }
    }
    methods(p, signature_line);
}

// impl Shape for Circle …
fn implementation(p: &mut Parser) {
    p.bump();
    if p.at(LESS) {
        let message = "an `impl` declares no type parameters; the type's own are in scope";
        p.error(Diagnostic::error(Code::SyntaxUnexpected, p.range(), message));
        p.node(UNREADABLE, generics);
    }
    let name = |p: &mut Parser| if p.at(IDENT) { Some(named_type(p)) } else { p.name(NAME_REF).and(None) };
    if let Some(interface) = name(p).filter(|_| p.at(FOR_KW)) {
        if p.text[interface.range].contains(['<', '[']) {
            let message = "a trait takes no type arguments in an `impl`";
            p.error(Diagnostic::error(Code::SyntaxUnexpected, interface.range, message));
        }
        p.bump();
        name(p);
    }
    methods(p, method_line);
}

fn methods(p: &mut Parser, line: fn(&mut Parser)) {
    slips::header_colon(p);
    if !is_line_over(p) {
        p.expected("the end of the line");
        skip_line(p);
    }
    p.node(BLOCK, |p| indented(p, "its methods, indented below", line));
}

fn member(p: &mut Parser, has_body: bool) {
    if item_kind(p) == Some(FUNCTION) {
        function(p, MEMBER, has_body);
    } else {
        expected_here(p, "a method, starting with `fun`");
        p.node(UNREADABLE, skip_statement);
    }
}

fn method_line(p: &mut Parser) {
    member(p, true);
    end_line(p, method_line);
}

fn signature_line(p: &mut Parser) {
    member(p, false);
    end_line(p, signature_line);
}

// pub fun largest<T>(items: List<T>, by: Fun(T) -> Int) -> Option<T> …
pub(super) fn function(p: &mut Parser, name: SyntaxKind, has_body: bool) {
    let node = p.start();
    while p.at(AT) {
        p.node(ATTRIBUTE, attribute);
        if p.at(NEWLINE) && p.nth(1) != DEDENT {
            p.bump();
        }
    }
    if is_public(p) && is_function(p, 1) {
        p.bump_as(PUBLIC_KW);
    }
    if !at_function(p) {
        let message = "an attribute goes only on the line above a function";
        p.error(Diagnostic::error(Code::SyntaxExpectedMore, p.previous().range, message));
        node.complete(p, UNREADABLE);
        if name == NAME && item_kind(p).is_some() {
            item(p);
        }
        return;
    }
    if !p.eat(FUN_KW) {
        p.foreign_keyword(1, FUN_KW);
    }
    p.name(name);
    generics(p);
    params(p, true);
    if p.at(COLON) && matches!(p.nth(1), IDENT | L_PAREN) {
        let error = Diagnostic::error(Code::SyntaxForeignOperator, p.range(), "a function's result type follows `->`");
        p.slip(error.with_fix(Fix::replace(p.range(), " ->").safe()));
        annotation(p);
    } else if p.at(ARROW) {
        annotation(p);
    }
    if p.at_word(&["uses"]) && p.nth(1) == L_BRACKET && !has_body {
        p.node(USES, |p| {
            p.bump_as(USES_KW);
            list(p, "a capability", |p| p.at(IDENT), |p| _ = named_type(p));
        });
    }
    if has_body {
        block(p);
    } else if p.at(INDENT) {
        let error = Diagnostic::error(Code::SyntaxUnexpected, p.nth_range(1), "a method here is only a signature");
        p.error(error.with_help("its body goes in an `impl`"));
        p.node(UNREADABLE, skip_statement);
    }
    node.complete(p, FUNCTION);
}

// @deprecated(since: "1.2")
fn attribute(p: &mut Parser) {
    p.bump();
    p.name(MEMBER);
    if p.at(L_PAREN) {
        p.node(ARG_LIST, |p| list(p, "a key", |p| p.at(IDENT), named_value));
    } else {
        let name = p.previous().range;
        let error = Diagnostic::error(Code::SyntaxMissing, name, "an attribute needs parentheses");
        p.error(error.with_fix(Fix::insert(name.end(), "()").safe()));
    }
}

// (self, consume out: Stdio)
pub(super) fn params(p: &mut Parser, needs_types: bool) {
    if !p.at(L_PAREN) {
        return p.expected("`(` and the parameters");
    }
    let starts_param = |p: &Parser| {
        matches!(p.current(), IDENT | SELF_KW | CONSUME_KW | UNDERSCORE) || (p.at_keyword() && p.nth(1) == COLON)
    };
    p.node(PARAM_LIST, |p| {
        list(p, "a parameter's name", starts_param, |p| _ = p.node(PARAM, |p| param(p, needs_types)))
    });
}

fn param(p: &mut Parser, needs_type: bool) {
    if p.nth(1) != COLON {
        p.eat(CONSUME_KW);
    }
    if p.at_word(&["borrow"]) && matches!(p.nth(1), IDENT | SELF_KW) {
        p.bump_as(BORROW_KW);
    }
    let (name, is_self) = (p.range(), p.at(SELF_KW) && needs_type);
    if p.at(UNDERSCORE) {
        let error = Diagnostic::error(Code::SyntaxExpected, name, "a parameter needs a name, and `_` alone is none");
        p.slip(error.with_fix(Fix::replace(name, "_unused")));
    }
    if is_self || p.at(UNDERSCORE) {
        p.token_node(NAME);
    } else {
        p.name(NAME);
    }
    if p.at(COLON) {
        if is_self {
            p.error(Diagnostic::error(Code::SyntaxUnexpected, p.range(), "`self` takes no type"));
        }
        annotation(p);
    } else if needs_type && !is_self {
        let error =
            Diagnostic::error(Code::SyntaxMissing, name, format!("the parameter {} needs a type", p.quote(name)));
        p.error(error.with_fix(Fix::insert(name.end(), &format!(": {}", slips::likely_type(&p.text[name])))));
    }
    if p.at(ASSIGN) {
        p.error(Diagnostic::error(Code::SyntaxUnexpected, p.range(), "Capa has no default arguments"));
        p.node(UNREADABLE, |p| {
            p.bump();
            expressions::expr(p);
        });
    }
}
