//! Habits from other languages. Most show in a line's tokens alone, and are looked for before the line is parsed.

use super::expressions::at_line_end;
use super::lines::{Line, Shape};
use super::*;
use crate::lexer::{Token, is_line_end, plain_number};
use crate::parser::{Completed, Parser};
use crate::{Code, Diagnostic, Edit, Fix, TextRange, TextSize, apply_edits, indentation, line_start, span};

pub(super) struct Slip {
    pub error: Diagnostic,
    /// The line can be parsed as it was meant.
    pub is_readable: bool,
}

pub(super) fn find(line: &Line) -> Option<Slip> {
    let is_readable = || {
        let has_ellipsis = line.tokens.windows(2).any(|pair| (pair[0].kind, pair[1].kind) == (DOT, DOT));
        !has_ellipsis && code(line).iter().all(|token| !is_clutter(token.kind))
    };
    let is_simple = matches!(line.shape, Shape::Simple | Shape::Method { is_operator: false, .. });
    let garbling = is_simple.then(|| foreign_statement(line)).flatten().or_else(|| foreign_value(line));
    if let Some(error) = garbling {
        return Some(Slip { error, is_readable: false });
    }
    if let Some(error) = foreign_keyword(line).or_else(|| clutter(line)).or_else(|| spelling(line)) {
        return Some(Slip { error, is_readable: is_readable() });
    }
    is_simple.then(|| lone_value(line)).flatten().map(|error| Slip { error, is_readable: line.has(DOT) })
}

/// The line's tokens, without the punctuation that ends a line in other languages.
fn code<'a>(line: &Line<'a>) -> &'a [Token] {
    let last = line.tokens.iter().rposition(|token| !matches!(token.kind, COLON | SEMICOLON | L_BRACE | R_BRACE));
    &line.tokens[..last.map_or(0, |last| last + 1)]
}

fn range_of(tokens: &[Token]) -> TextRange {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.range.cover(last.range)).unwrap_or_default()
}

/// The text of `tokens`, with their spaces and operators mended.
fn mended(line: &Line, tokens: &[Token]) -> String {
    let range = range_of(tokens);
    let edits = respelled(line, tokens).into_iter().map(|edit| Edit::replace(edit.range - range.start(), edit.text));
    apply_edits(&line.text[range], edits)
}

// x = 5    x += 1    x++    return x    -> x    break
fn foreign_statement(line: &Line) -> Option<Diagnostic> {
    let tokens = code(line);
    let (first, rest) = tokens.split_first()?;
    let rewrite = |code, at: TextRange, message: &str, text: Option<String>| {
        let fix = text.map(|text| Fix::replace(range_of(line.tokens), text).safe());
        Some(Diagnostic::fatal(code, at, message).with_fix(fix))
    };
    let keyword = |message: &str, text: String| rewrite(Code::SyntaxForeignKeyword, first.range, message, Some(text));
    let returned = || format!("{} ->", mended(line, rest)).trim_start().to_owned();
    if first.kind == ARROW && !rest.is_empty() {
        return keyword("a returned value goes before its `->`", returned());
    }
    let operator = tokens.iter().position(|token| is_operator(token.kind) || token.kind.compounded().is_some());
    if line.has(ARROW) && operator.is_none_or(|at| tokens[at].kind.compounded().is_none()) {
        return None;
    }
    match (line.word(first), rest.first().map(|second| second.kind)) {
        ("break", None) => return keyword("NULL ~ + writes `break` as `loop ->`", "loop ->".into()),
        ("continue", None) => return keyword("NULL ~ + writes `continue` as `loop <-`", "loop <-".into()),
        ("return", next) if next.is_none_or(|next| is_atom(next) || matches!(next, NOT | L_BRACKET)) => {
            return keyword("NULL ~ + returns with a `->` at the end of the line", returned());
        }
        _ => {}
    }
    let (target, [operator, value @ ..]) = tokens.split_at(operator?) else { return None };
    if target.iter().any(|token| matches!(token.kind, AND | OR | NOT)) {
        return None;
    }
    let target = &target[line.assigned().unwrap_or(0).min(target.len())..];
    let is_target = matches!(target.first().map(|first| first.kind), Some(IDENT | SELF_KW))
        && target.iter().skip(1).step_by(2).all(|token| token.kind == DOT)
        && !target.iter().any(|token| token.kind == CALL_ARROW);
    let name = || mended(line, target);
    let update = |sign: SyntaxKind, operand: Option<String>, at: TextRange| {
        let text = GRAMMAR.spelling(sign).zip(operand).filter(|_| is_target);
        let text = text.map(|(sign, operand)| format!("{0} {sign} {operand} -> {0}", name()));
        rewrite(Code::SyntaxCompoundAssignment, at, &format!("NULL ~ + has no `{}`", &line.text[at]), text)
    };
    match (operator.kind, value) {
        (EQUAL, _) if line.word(operator) == "=" => {
            let text = (is_target && !value.is_empty()).then(|| format!("{} -> {}", mended(line, value), name()));
            rewrite(Code::SyntaxForeignOperator, operator.range, "`=` compares; NULL ~ + assigns with `->`", text)
        }
        (PLUS | MINUS, [again]) if again.kind == operator.kind && again.range.start() == operator.range.end() => {
            update(operator.kind, Some("1".into()), operator.range.cover(again.range))
        }
        (kind, _) => {
            // Operators run from left to right, so only a single operand can be put after the target.
            let is_single = !value.is_empty() && value.iter().all(|token| is_atom(token.kind) || token.kind == DOT);
            update(kind.compounded()?, is_single.then(|| mended(line, value)), operator.range)
        }
    }
}

// [1, 2]    v[0]    -x    .5    1e3
fn foreign_value(line: &Line) -> Option<Diagnostic> {
    let tokens = line.tokens;
    (0..tokens.len()).find_map(|at| {
        let (token, next) = (tokens[at], tokens.get(at + 1));
        let previous = at.checked_sub(1).map(|before| tokens[before]);
        let follows_value = || previous.is_some_and(|it| is_atom(it.kind) || matches!(it.kind, R_BRACKET | DOT));
        let touching = next.filter(|next| next.range.start() == token.range.end());
        match (token.kind, touching.map(|next| next.kind)) {
            (L_BRACKET, _) => Some(brackets(line, at)),
            (MINUS, Some(IDENT | SELF_KW)) if line.word(&token) == "-" && !follows_value() => {
                let starts_chain = previous.is_none_or(|it| !is_operator(it.kind) && it.kind != CALL_ARROW);
                let error = Diagnostic::error(Code::SyntaxForeignOperator, token.range, "NULL ~ + has no unary minus");
                let fix = starts_chain.then(|| Fix::replace(token.range, "0 ~ + ").safe());
                Some(error.with_help("subtract from zero: `0 ~ + x`").with_fix(fix))
            }
            (DOT, Some(FLOAT)) if !follows_value() => bad_number(line, token.range.cover(next?.range)),
            (FLOAT, Some(IDENT)) => bad_number(line, token.range.cover(next?.range)),
            _ => None,
        }
    })
}

fn bad_number(line: &Line, range: TextRange) -> Option<Diagnostic> {
    let plain = plain_number(&line.text[range])?;
    let message = "a num is written in plain digits, with one on each side of a point";
    Some(Diagnostic::error(Code::SyntaxBadNumber, range, message).with_fix(Fix::replace(range, plain).safe()))
}

fn brackets(line: &Line, open: usize) -> Diagnostic {
    let tokens = line.tokens;
    let length = tokens[open + 1..].iter().position(|token| matches!(token.kind, L_BRACKET | R_BRACKET));
    let close = length.map(|length| open + 1 + length).filter(|&close| tokens[close].kind == R_BRACKET);
    let is_index =
        open > 0 && is_atom(tokens[open - 1].kind) && tokens[open - 1].range.end() == tokens[open].range.start();
    let fix = close.and_then(|close| {
        let inside = &tokens[open + 1..close];
        let items: Vec<_> = inside.split(|token| token.kind == COMMA).map(|item| mended(line, item)).collect();
        let is_whole_value = open == 0 && tokens.get(close + 1).is_some_and(|next| next.kind == ARROW);
        let text = match inside {
            [key] if is_index && matches!(key.kind, IDENT | FLOAT) => format!(" . {}", line.word(key)),
            _ if is_index || !is_whole_value => return None,
            _ if items.len() > 1 => items.join(" "),
            _ => format!("list <- {}", items.concat()).trim_end().to_owned(),
        };
        let may_hold_list = !is_index && inside.iter().any(|token| token.kind == IDENT);
        Some(
            Fix::replace(range_of(&tokens[open..=close]), text)
                .safe()
                .but_if(may_hold_list, "a list among them is spread"),
        )
    });
    let (message, help) = match is_index {
        true => ("NULL ~ + indexes with a dot", "write `items . 0` or `items . i`"),
        false => {
            ("a list in NULL ~ + has no brackets", "put values side by side, as in `1 2 -> pair`, or use `list <-`")
        }
    };
    Diagnostic::error(Code::SyntaxForeignBrackets, tokens[open].range, message).with_help(help).with_fix(fix)
}

// while c    elif c    else if c    else    end
fn foreign_keyword(line: &Line) -> Option<Diagnostic> {
    let ours = match line.shape {
        Shape::Loop => "loop",
        Shape::ElseIf => "no if",
        Shape::Else => "no now",
        Shape::No => "no",
        _ => return None,
    };
    let mut words = line.tokens.iter().filter(|token| !is_clutter(token.kind));
    let (first, second) = (words.next()?, words.next());
    let range = match (first.kind, second) {
        (IDENT, Some(second)) if second.kind == IF_KW => first.range.cover(second.range),
        (IDENT, _) => first.range,
        (NO_KW, Some(second)) if line.word(second) == "else" => first.range.cover(second.range),
        _ => return None,
    };
    let message = format!("NULL ~ + writes `{}` as `{ours}`", &line.text[range]);
    let mut fix = Fix::replace(range, ours).safe();
    fix.edits.extend(without_clutter(line).into_iter().filter(|edit| !range.contains_range(edit.range)));
    Some(Diagnostic::error(Code::SyntaxForeignKeyword, range, message).with_fix(fix))
}

/// The edits that take other languages' punctuation out of the line.
fn without_clutter(line: &Line) -> Vec<Edit> {
    let edit = |(at, token): (usize, &Token)| {
        let (previous, next) = (at.checked_sub(1).map(|before| line.tokens[before]), line.tokens.get(at + 1));
        let is_blank = |gap: TextRange| line.text[gap].trim().is_empty();
        let before = previous.map(|previous| TextRange::new(previous.range.end(), token.range.start()));
        let range = match (before.filter(|&gap| is_blank(gap)), next) {
            (Some(gap), _) => gap.cover(token.range),
            (None, Some(next)) if previous.is_none() && !is_clutter(next.kind) => {
                let gap = TextRange::new(token.range.end(), next.range.start());
                if is_blank(gap) { token.range.cover(gap) } else { token.range }
            }
            _ => token.range,
        };
        let separates = previous.is_some() && next.is_some_and(|next| next.range.start() == token.range.end());
        Edit::replace(range, if separates { " " } else { "" })
    };
    line.tokens.iter().enumerate().filter(|(_, token)| is_clutter(token.kind)).map(edit).collect()
}

// f <- a, b    if a > b:
fn clutter(line: &Line) -> Option<Diagnostic> {
    let token = line.tokens.iter().find(|token| is_clutter(token.kind))?;
    let message = match token.kind {
        COMMA => "NULL ~ + has no commas; spaces set values apart",
        SEMICOLON => "NULL ~ + has no `;`; a statement ends with its line",
        COLON => "NULL ~ + has no `:`; a block starts on the next line, and ends with `no`",
        L_BRACE | R_BRACE => "NULL ~ + has no braces; a block starts on the next line, and ends with `no`",
        _ => "this `]` closes nothing",
    };
    let fix = Fix::new(format!("Remove the `{}`", line.word(token)), without_clutter(line)).safe();
    let is_sure = code(line).iter().all(|token| token.kind == COMMA || !is_clutter(token.kind));
    let error = Diagnostic::error(Code::SyntaxUnknownCharacter, token.range, message);
    Some(error.with_fix(if is_sure { fix } else { fix.guess() }))
}

/// Our spelling of an operator that is written another way.
fn proper_spelling(line: &Line, token: &Token) -> Option<&'static str> {
    let can_differ = matches!(token.kind, MINUS | SLASH | EQUAL | NOT_EQUAL | AND | OR | NOT);
    let word = line.word(token);
    can_differ
        .then(|| GRAMMAR.spelling(token.kind))?
        .filter(|&ours| word != ours && !(word.starts_with('~') && word.len() > 2))
}

/// The edits that put a space between `tokens` that touch, and write their operators our way.
fn respelled(line: &Line, tokens: &[Token]) -> Vec<Edit> {
    let edit = |(at, token): (usize, &Token)| {
        let touches = at > 0 && tokens[at - 1].range.end() == token.range.start();
        let ours = proper_spelling(line, token);
        let text = || format!("{}{}", if touches { " " } else { "" }, ours.unwrap_or(line.word(token)));
        (touches || ours.is_some()).then(|| Edit::replace(token.range, text()))
    };
    tokens.iter().enumerate().filter_map(edit).collect()
}

// a - b    a+1    a ~= b
fn spelling(line: &Line) -> Option<Diagnostic> {
    let edits = respelled(line, line.tokens);
    let first = edits.first()?.range;
    let is_foreign = |token: &&Token| !line.word(token).starts_with('~');
    let foreign = line.tokens.iter().filter(is_foreign).find_map(|token| Some((token, proper_spelling(line, token)?)));
    Some(match foreign {
        Some((token, ours)) => {
            let message = format!("NULL ~ + writes `{}` as `{ours}`", line.word(token));
            Diagnostic::error(Code::SyntaxForeignOperator, token.range, message)
                .with_fix(Fix::new(format!("Write `{ours}`"), edits).safe())
        }
        None => Diagnostic::error(Code::SyntaxMissingSpace, first, "a space is missing here")
            .with_help("NULL ~ + needs a space between any two tokens")
            .with_fix(Fix::new("Add the spaces", edits).safe()),
    })
}

/// The first comment in the text from `start` on, if only spaces come before it and it ends on its line.
fn comment_at(text: &str, start: TextSize) -> Option<(TextRange, &str)> {
    let rest = text[start.into()..].trim_start_matches([' ', '\t']);
    let inside = rest.strip_prefix('(')?;
    let length = inside.find(|c| c == ')' || is_line_end(c)).filter(|&end| inside[end..].starts_with(')'))?;
    let start = text.len() - rest.len();
    Some((span(start, start + length + 2), inside[..length].trim()))
}

// main    print("hi")
fn lone_value(line: &Line) -> Option<Diagnostic> {
    let first = line.tokens[0];
    let is_key = |pair: &[Token]| matches!(pair, [dot, key] if dot.kind == DOT && matches!(key.kind, IDENT | FLOAT));
    if !is_atom(first.kind) || !line.tokens[1..].chunks(2).all(is_key) {
        return None;
    }
    let range = range_of(line.tokens);
    let error = |message: &str| Diagnostic::error(Code::SyntaxLoneValue, range, message);
    if line.tokens.last()?.kind != IDENT {
        return Some(error("a value alone does nothing").with_help("store it with `-> name`"));
    }
    let callee = match &line.text[range] {
        "print" => "speak",
        "input" => "hear",
        "exit" => "selfdestruct",
        other => other,
    };
    Some(match comment_at(line.text, range.end()).filter(|(comment, _)| comment.start() == range.end()) {
        Some((comment, inside)) => {
            let arguments =
                if inside.contains('"') { inside.to_owned() } else { inside.replace(", ", " ").replace(',', " ") };
            let fix = Fix::replace(range.cover(comment), format!("{callee} <- {arguments}").trim_end()).safe();
            error("round brackets are comments, so this calls nothing").with_fix(fix.guess())
        }
        None => error("a name alone does nothing")
            .with_help("a call needs its `<-`, even with no arguments")
            .with_fix(Fix::replace(range, format!("{callee} <-"))),
    })
}

// a >= b    a ~ < b    a % b
pub(super) fn lacking_operator(p: &mut Parser, chain: TextSize) {
    let error =
        Diagnostic::error(Code::SyntaxForeignOperator, p.range(), format!("NULL ~ + has no {}", p.quote(p.range())));
    if p.at(PERCENT) {
        return p.error(error.with_help("divide, take the `floor`, multiply back and subtract"));
    }
    let opposite = if p.at(GREATER_EQUAL) { "<" } else { ">" };
    let edits = [Edit::insert(chain, "not "), Edit::replace(p.range(), opposite)];
    p.error(error.with_fix(Fix::new(format!("Write `not a {opposite} b`"), edits).safe()));
}

// if (a < b)
pub(super) fn missing_condition(p: &mut Parser) {
    let keyword = p.previous().range;
    let Some((comment, inside)) = comment_at(p.text, keyword.end()) else { return p.expected("a condition") };
    let space = if comment.start() == keyword.end() { " " } else { "" };
    let fix = Fix::new("Remove the brackets", [Edit::replace(comment, format!("{space}{inside}"))]);
    let message = "round brackets are comments, so this has no condition";
    p.error(Diagnostic::error(Code::SyntaxExpected, comment, message).with_fix(fix));
}

// 2 * (a + b)
pub(super) fn missing_value(p: &mut Parser) {
    let gap = p.gap_before(0);
    let own_line = gap.rsplit(is_line_end).next().unwrap_or_default();
    let is_operand = is_operator(p.current()) || is_operator(p.previous().kind);
    match comment_at(p.text, p.range().start() - TextSize::of(own_line)).filter(|_| is_operand) {
        Some((comment, inside)) => {
            let message = "round brackets are comments, so a value is missing here";
            let error = Diagnostic::error(Code::SyntaxExpected, comment, message);
            let ticket = p.report_later(error.with_help("work that part out first, and keep it in a variable"));
            compute_first(p, ticket, comment, inside);
        }
        None if at_line_end(p) => p.expected("a value"),
        // The shared wording would blame the line before, if a blank line lies between.
        None => {
            let message = format!("expected a value, but found {}", p.quote(p.range()));
            p.error(Diagnostic::error(Code::SyntaxExpected, p.range(), message));
        }
    }
}

// f <- g <- x
pub(super) fn nested_call(p: &mut Parser, callee: Option<Completed>) {
    let error = Diagnostic::error(Code::SyntaxNestedCall, p.range(), "calls don't nest");
    let ticket = p.report_later(error.with_help("keep the inner call's result in a variable, and pass that"));
    p.node(UNREADABLE, |p| {
        p.skip_until(|p| at_line_end(p) || !(is_atom(p.current()) || matches!(p.current(), CALL_ARROW | DOT)));
    });
    if let Some(callee) = callee {
        let inner = p.range_from(callee.range.start());
        compute_first(p, ticket, inner, &p.text[inner]);
    }
}

/// Offers to work out `code` on a line of its own, and to put the variable that holds it in place of `range`.
fn compute_first(p: &mut Parser, ticket: Option<usize>, range: TextRange, code: &str) {
    if ticket.is_none() {
        return;
    }
    let start = line_start(p.text, range.start().into());
    let indent = indentation(p.text, start);
    // A line put above these would not run each time that their condition does.
    if !["loop ", "no "].iter().any(|keyword| p.text[start + indent.len()..].starts_with(keyword)) {
        let line = Edit::insert(TextSize::new(start as u32), format!("{indent}{code} -> part\n"));
        p.add_fix(ticket, Fix::new("Work it out first, in a variable", [line, Edit::replace(range, "part")]));
    }
}
