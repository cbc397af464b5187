//! What newcomers bring to THT from other languages.
//!
//! A function may have any name that isn't reserved, so most words count as slips only where they aren't called.

use super::expressions::{expr, starts_expr};
use super::kind::*;
use super::statements::{line_is_over, simple_statement};
use crate::lexer::is_line_end;
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, indentation, line_start, span};

const RESERVED: &[&str] = &[
    "let",
    "for",
    "while",
    "switch",
    "new",
    "require",
    "include",
    "static",
    "private",
    "protected",
    "final",
    "abstract",
    "interface",
    "trait",
    "embed",
    "in",
];

/// The kind of the current token, or of the keyword that it stands in for.
pub(super) fn meant(p: &Parser) -> SyntaxKind {
    let word = p.nth_text(0);
    if !p.at(IDENT) || word.starts_with('$') {
        return p.current();
    }
    let name_follows = || p.nth(1) == IDENT && !p.starts_line(1);
    let is_called = p.nth(1) == L_PAREN;
    match word {
        "for" => FOR_KW,
        "while" => WHILE_KW,
        "switch" => MATCH_KW,
        "function" | "def" | "func" if name_follows() => FUN_KW,
        "function"
            if is_called
                && block_follows(p)
                && matches!(p.previous().kind, ASSIGN | L_PAREN | COMMA | COLON | RETURN_KW) =>
        {
            FUN_KW
        }
        "template" if name_follows() => TEMPLATE_KW,
        "elif" | "elseif" | "elsif" if !is_called || block_follows(p) => ELSE_IF_KW,
        "not" if !p.gap_before(1).is_empty() && !p.starts_line(1) && (!is_called || p.previous().kind == IF_KW) => NOT,
        "this" | "self" if !is_called => AT,
        "None" | "none" | "nil" | "undefined" if !is_called && p.nth(1) != DOT => NULL_KW,
        _ if word.bytes().any(|byte| byte.is_ascii_uppercase()) => {
            let keyword = p.grammar.keywords.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
            keyword.map_or(IDENT, |&(_, kind)| kind)
        }
        _ => IDENT,
    }
}

/// Whether a `{` follows the parentheses after the current word, on its line.
fn block_follows(p: &Parser) -> bool {
    const REACH: usize = 64;
    let mut line = (2..REACH).take_while(|&n| !p.starts_line(n));
    line.any(|n| p.nth(n) == L_BRACE && p.nth(n - 1) == R_PAREN)
}

/// Consumes the keyword or operator `kind`, or what stands in for it.
pub(super) fn keyword(p: &mut Parser, kind: SyntaxKind) {
    if !p.eat(kind) {
        p.foreign_keyword(1, kind);
    }
}

// not $done
pub(super) fn not(p: &mut Parser) {
    let fix = Fix::replace(TextRange::new(p.range().start(), p.nth_range(1).start()), "!").safe();
    p.slip(Diagnostic::error(Code::SyntaxForeignKeyword, p.range(), "THT writes `not` as `!`").with_fix(fix));
    p.bump_as(NOT);
}

pub(super) fn semicolon(p: &mut Parser) {
    let range = p.range();
    let fix = if p.starts_line(1) || matches!(p.nth(1), EOF | R_BRACE) {
        Fix::remove(range, "the `;`").safe()
    } else {
        let line_break = format!("\n{}", indentation(p.text, range.start().into()));
        Fix::new("Start a new line", [Edit::replace(TextRange::new(range.start(), p.nth_range(1).start()), line_break)])
            .safe()
    };
    p.slip(
        Diagnostic::error(Code::SyntaxExtraSemicolon, range, "a statement in THT ends with its line, and has no `;`")
            .with_fix(fix),
    );
    p.bump();
}

/// Reports the current word if it is reserved, and says whether it was.
pub(super) fn reserved_word(p: &mut Parser) -> bool {
    let is_reserved = p.at_word(RESERVED);
    if is_reserved {
        let message = format!("`{}` is a reserved word that THT doesn't use", p.nth_text(0));
        p.error(Diagnostic::error(Code::SyntaxReservedWord, p.range(), message));
    }
    is_reserved
}

/// Parses a statement that starts in another language's way, and says whether there was one.
pub(super) fn statement(p: &mut Parser) -> bool {
    let value_follows = !p.starts_line(1) && (p.nth(1) != L_PAREN || p.at_word(RESERVED));
    let value_follows = value_follows && matches!(p.nth(1), IDENT | STRING | INT | FLOAT | L_PAREN | TYPED_STRING);
    match p.nth_text(0) {
        "let" | "var" | "const" if p.nth(1) == IDENT && value_follows => {
            p.needless(Code::SyntaxForeignKeyword, "a variable needs no keyword: assigning to it declares it");
            simple_statement(p, false);
        }
        "private" | "protected" | "static" if matches!(p.nth(1), FUN_KW | TEMPLATE_KW) => {
            p.needless(Code::SyntaxForeignKeyword, "a function is private unless it is marked `public`");
            super::declarations::function(p, Some(NAME));
        }
        "import" | "require" | "include" if value_follows => import(p),
        "throw" | "raise" if value_follows => command(p, "die", "THT raises an error with `die('…')`"),
        "echo" | "puts" if value_follows => command(p, "print", "THT prints with `print(…)`"),
        "print" if value_follows => command(p, "print", "`print` takes its values in parentheses"),
        "+" | "-" if p.nth(1) == p.current() && p.nth(2) == IDENT && p.gap_before(1).is_empty() => prefix_increment(p),
        _ => return false,
    }
    true
}

// import Shapes    require 'lib/Shapes.tht'
fn import(p: &mut Parser) {
    let keyword = p.range();
    let whole = p.node(UNREADABLE, |p| {
        p.bump();
        p.skip_until(line_is_over);
    });
    let written =
        p.text[TextRange::new(keyword.end(), whole.range.end())].trim_matches([' ', '\'', '"', '(', ')', ';']);
    let path = written.trim_end_matches(".tht");
    let fix = (!path.contains([' ', '$'])).then(|| Fix::replace(whole.range, format!("load('{path}')")).safe());
    p.slip(
        Diagnostic::error(Code::SyntaxForeignKeyword, keyword, "THT imports a file with `load('Name')`").with_fix(fix),
    );
}

// echo $total    throw new Exception('no')
fn command(p: &mut Parser, ours: &str, message: &str) {
    p.node(ERROR, |p| {
        let keyword = p.range();
        p.bump();
        if p.at_word(&["new"]) {
            p.bump();
        }
        let is_wrapped = ours == "die" && p.nth_text(0).starts_with(char::is_uppercase) && p.nth(1) == L_PAREN;
        let opening = if is_wrapped { p.nth_range(1).end() } else { p.range().start() };
        let mut edits = vec![Edit::replace(TextRange::new(keyword.start(), opening), format!("{ours}("))];
        if is_wrapped {
            p.bump();
            p.bracketed(expr);
        } else {
            while expr(p).is_some() && p.eat(COMMA) {}
            edits.push(Edit::insert(p.previous().range.end(), ")"));
        }
        let fix =
            Fix::new(format!("Write `{ours}(…)`"), edits).safe().but_if(&p.text[keyword] == "echo", "it ends the line");
        p.slip(Diagnostic::error(Code::SyntaxForeignKeyword, keyword, message).with_fix(fix));
    });
}

/// Parses a word where a value is expected. `primary` parses what follows a word that is skipped.
pub(super) fn word(p: &mut Parser, primary: fn(&mut Parser) -> Option<Completed>) -> Option<Completed> {
    if p.at_word(&["new"]) && p.nth(1) == IDENT && !p.starts_line(1) {
        return Some(p.node(ERROR, |p| {
            let fix = Fix::remove(TextRange::new(p.range().start(), p.nth_range(1).start()), "`new`").safe();
            let error = Diagnostic::error(
                Code::SyntaxForeignKeyword,
                p.range(),
                "calling a class makes an instance, with no `new`",
            );
            p.slip(error.with_fix(fix));
            p.bump();
            p.nested(primary);
        }));
    }
    if p.at_word(&["console"]) && p.nth(1) == DOT && p.nth(2) == IDENT {
        let range = p.range().cover(p.nth_range(2));
        let error = Diagnostic::error(Code::SyntaxForeignMember, range, "THT prints with `print(…)`");
        p.slip(error.with_fix(Fix::replace(range, "print").safe()));
        return Some(p.node(ERROR, |p| p.bump_joined(3, UNKNOWN)));
    }
    Some(if reserved_word(p) { p.token_node(UNREADABLE) } else { p.token_node(NAME_REF) })
}

// $n => $n * 2
pub(super) fn arrow_function(p: &mut Parser) {
    p.node(UNREADABLE, |p| {
        let header = p.arrow_header();
        let fix = expr(p).filter(|body| body.kind != MAP).map(|body| {
            let function = format!("fun ({}) {{ return {} }}", header.params, &p.text[body.range]);
            Fix::replace(header.range.cover(body.range), function).safe()
        });
        let error = Diagnostic::error(Code::SyntaxForeignOperator, header.arrow, "THT has no `=>`");
        p.error(error.with_help("a short function is written `x{ $a * 2 }`").with_fix(fix));
    });
}

// ++$n
fn prefix_increment(p: &mut Parser) {
    p.node(ERROR, |p| {
        let operator = p.range().cover(p.nth_range(1));
        p.bump_joined(2, UNKNOWN);
        expr(p).into_iter().for_each(|target| p.report_increment(operator, target.range));
    });
}

/// Parses an assignment to `value`, if one follows it where only a value can stand.
pub(super) fn assignment_as_value(p: &mut Parser, value: Completed) {
    if p.at_increment() {
        let error = Diagnostic::error(
            Code::SyntaxCompoundAssignment,
            p.range().cover(p.nth_range(1)),
            "THT has no `++` or `--`",
        );
        p.error(error.with_help("change the variable with `+= 1` or `-= 1`, in a statement of its own"));
        value.extend(p, ERROR, |p| p.bump_joined(2, UNKNOWN));
    } else if is_assignment(p.current()) && !p.starts_line(0) {
        let error = Diagnostic::error(
            Code::SyntaxAssignmentAsValue,
            p.range(),
            "an assignment is a statement, and has no value",
        );
        p.error(match p.current() {
            ASSIGN => error.with_help("to compare, write `==`").with_fix(Fix::replace(p.range(), "==")),
            _ => error,
        });
        value.extend(p, ERROR, |p| {
            p.bump();
            if starts_expr(p) {
                expr(p);
            }
        });
    }
}

/// Whether the cursor is at a `.` that joins strings, as in PHP.
pub(super) fn at_joining_dot(p: &Parser) -> bool {
    let is_spaced = || p.nth_text(1).starts_with('$') && !p.gap_before(1).is_empty();
    p.nth_text(0) == "."
        && !p.starts_line(1)
        && (p.nth(1) == STRING || is_spaced() || (p.previous().kind == STRING && p.nth_text(1).starts_with('$')))
}

pub(super) fn at_computed_member(p: &Parser) -> bool {
    p.gap_before(1).is_empty() && (p.nth(1) == INT || (p.nth(1) == IDENT && p.nth_text(1).starts_with('$')))
}

// $map.$key
pub(super) fn computed_member(p: &mut Parser, receiver: Completed) -> Completed {
    receiver.extend(p, INDEX, |p| {
        let range = p.range().cover(p.nth_range(1));
        let error = Diagnostic::error(
            Code::SyntaxForeignMember,
            range,
            "only a name can follow a dot; this key goes in brackets",
        );
        p.slip(error.with_fix(Fix::replace(range, format!("[{}]", p.nth_text(1))).safe()));
        p.bump();
        p.token_node(if p.at(INT) { LITERAL } else { NAME_REF });
    })
}

// $list[] = 1
pub(super) fn empty_index(p: &mut Parser, list: Completed) -> Completed {
    list.extend(p, ERROR, |p| {
        let range = p.range().cover(p.nth_range(2));
        let error = Diagnostic::error(Code::SyntaxForeignOperator, range, "THT appends to a list with `#=`");
        p.slip(error.with_fix(Fix::replace(range, " #=").safe()));
        p.bump_joined(2, UNKNOWN);
    })
}

/// For the variable key at the cursor, in a line like `$map = { $key: 1 }`: a fix that sets the key on the next line.
pub(super) fn key_set_after(p: &Parser) -> Option<Fix> {
    const LONGEST: usize = 200;
    let (key, start) = (p.nth_text(0), usize::from(p.range().start()));
    let rest = &p.text[p.range().end().into()..];
    let rest = &rest[..rest
        .char_indices()
        .take(LONGEST)
        .find(|&(_, c)| is_line_end(c))
        .map(|(at, _)| at)
        .or((rest.len() < LONGEST).then_some(rest.len()))?];
    let value = rest.strip_prefix(':')?.trim_end().strip_suffix('}').filter(|value| !value.contains([',', '}']))?;
    let before = p.text[line_start(p.text, start)..start].trim_end().strip_suffix('{')?;
    let target = before.trim_end().strip_suffix(" =")?;
    let opener = line_start(p.text, start) + before.len();
    let edit = Edit::replace(
        span(opener, start + key.len() + rest.len()),
        format!("{{}}\n{target}[{key}] = {}", value.trim()),
    );
    (!target.contains(':')).then(|| Fix::new(format!("Write `{}[{key}] = …`", target.trim()), [edit]).safe())
}
