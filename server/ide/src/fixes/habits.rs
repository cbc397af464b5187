//! Where another language's syntax has a spelling here, but would mean something else in this place.

use analysis::dynamic::Kinds;
use analysis::front_end;
use analysis::hir::BinaryOp;
use rustc_hash::FxHashMap;
use syntax::ast::Children;
use syntax::kind::*;
use syntax::{Code, SyntaxNode, SyntaxToken, TextRange};

use super::Offer;

/// The words that declare a variable for one block in JavaScript.
pub(super) const BLOCK_WORDS: [&str; 2] = ["let", "const"];

pub(super) fn doubt(offer: &Offer) -> Option<&'static str> {
    let rules = front_end(offer.file.language(offer.db)).dynamic_rules()?;
    let parent = offer.token.parent()?;
    match (offer.fault.code, offer.token.kind()) {
        _ if offer.lets_variable_leak() => Some("the variable outlives its block"),
        _ if shares_line_with_division(offer) => Some("`//` starts a comment here"),
        (Code::SyntaxForeignKeyword, ELSE_IF_KW | ELSE_KW) => {
            let margin = |at: syntax::TextSize| syntax::indentation(offer.file.text(offer.db), at.into());
            let own_if = parent.ancestors().find(|it| it.kind() == IF)?;
            (margin(own_if.text_range().start()) > margin(offer.fault.range.start()))
                .then_some("it joins the nearest `if`")
        }
        (Code::SyntaxCompoundAssignment, SLASH_ASSIGN)
            if rules.binary(BinaryOp::Divide, Kinds::INT, Kinds::INT) == Kinds::INT =>
        {
            (offer.kinds_of(&parent.first_child()?) != Kinds::FLOAT).then_some("dividing whole numbers rounds down")
        }
        (Code::SyntaxCompoundAssignment, _) => {
            let (unit, target) = offer.expression(&parent.first_child()?)?;
            let body = analysis::body(offer.db, unit);
            let is_outer = body.function_around(target).is_some() && body.scopes.reference(target)?.only().is_none();
            (is_outer && body.scoping.assignment_declares).then_some("a function can't change an outer variable")
        }
        (Code::SyntaxForeignQuotes, _) if offer.token.text().starts_with('`') => {
            offer.fix.edits.iter().any(|edit| edit.text.contains("${")).then_some("nothing is filled in")
        }
        (Code::SyntaxForeignLoop, _) => foreign_loop(&parent, rules.porting().is_some_and(|it| it.first_index != 0)),
        (Code::SyntaxForeignOperator | Code::SyntaxForeignKeyword, AND | OR) if parent.kind() == BINARY => {
            logic(&parent)
        }
        (Code::SyntaxForeignOperator | Code::SyntaxForeignKeyword | Code::UnknownName, NOT)
            if offer.token.text() == "not" =>
        {
            let outer =
                parent.parent().filter(|it| it.kind() == BINARY && it.first_child().as_ref() == Some(&parent))?;
            (!is_logic(&outer)).then_some("it applies only to the next value")
        }
        (Code::SyntaxForeignOperator, QUESTION) => {
            (!is_boolean(&parent.first_child()?)).then_some("other values count as true here")
        }
        (Code::UnknownName | Code::SyntaxForeignMember, _) if is_foreign_print(&offer.token) => {
            let is_call = |it: &SyntaxNode| it.kind() == CALL && it.text_range().start() == offer.fault.range.start();
            let arguments = parent.ancestors().take(3).find(is_call)?.child(ARG_LIST)?;
            (rules.porting()?.print_ends_line && arguments.children().count() != 1)
                .then_some("each value gets its own line")
        }
        _ => None,
    }
}

/// Whether the fault's line ends in what Python reads as a division: `total // count`.
fn shares_line_with_division(offer: &Offer) -> bool {
    const REACH: usize = 64;
    let rest = std::iter::successors(Some(offer.token.clone()), SyntaxToken::next_token).take(REACH);
    let mut line = rest.take_while(|it| it.kind() != NEWLINE && !it.text().contains(['\n', '\r']));
    let Some(comment) = line.find(|it| it.kind() == COMMENT) else { return false };
    let before =
        std::iter::successors(comment.prev_token(), SyntaxToken::prev_token).find(|it| it.kind() != WHITESPACE);
    let is_operand = |word: &str| {
        let word = word.trim_matches(|c: char| !c.is_alphanumeric());
        word.starts_with(|c: char| c.is_ascii_digit())
            || [word, &format!("${word}")].iter().any(|it| !offer.uses_of(it).is_empty())
    };
    let words: Vec<_> = comment.text().strip_prefix("//").unwrap_or_default().split_whitespace().collect();
    let is_prose = words.windows(2).any(|pair| pair.iter().all(|word| word.starts_with(char::is_alphanumeric)));
    before.is_some_and(|it| matches!(it.kind(), IDENT | INT | FLOAT | R_PAREN | R_BRACKET))
        && words.first().is_some_and(|first| is_operand(first))
        && !is_prose
}

fn is_foreign_print(token: &SyntaxToken) -> bool {
    matches!(token.text().split('.').next(), Some("console" | "print" | "println"))
}

fn is_logic(node: &SyntaxNode) -> bool {
    node.kind() == BINARY && node.tokens().any(|it| matches!(it.kind(), AND | OR))
}

/// Whether the text alone shows that this is true or false.
fn is_boolean(node: &SyntaxNode) -> bool {
    let is_comparison = |kind| matches!(kind, EQUAL | NOT_EQUAL | LESS | LESS_EQUAL | GREATER | GREATER_EQUAL);
    match node.kind() {
        BINARY if !is_logic(node) => node.tokens().any(|it| is_comparison(it.kind())),
        BINARY | PAREN => node.children().all(|part| is_boolean(&part)),
        PREFIX => node.token(NOT).is_some(),
        _ => node.first_token().is_some_and(|it| {
            matches!(it.kind(), TRUE_KW | FALSE_KW) || matches!(it.text(), "true" | "false" | "True" | "False")
        }),
    }
}

// name || "stranger"
fn logic(chain: &SyntaxNode) -> Option<&'static str> {
    let is_part = |it: &SyntaxNode| it.kind() == PAREN || is_logic(it);
    let is_tested =
        chain.ancestors().find(|it| !is_part(it)).is_some_and(|it| it.kind() == HEAD || it.token(NOT).is_some());
    let is_mixed = |it: &SyntaxNode| it.token(AND).is_some() && it.token(OR).is_some();
    if is_mixed(chain) {
        Some("neither operator goes first here")
    } else {
        (!is_tested && !is_boolean(chain)).then_some("it gives true or false, not one of the values")
    }
}

fn code_tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|it| it.into_token()).filter(|it| !it.kind().is_trivia())
}

fn next_code(token: &SyntaxToken) -> Option<SyntaxToken> {
    std::iter::successors(token.next_token(), SyntaxToken::next_token).find(|it| !it.kind().is_trivia())
}

// for (i = 0; i < n; i++)    for (key in items)
fn foreign_loop(node: &SyntaxNode, counts_from_one: bool) -> Option<&'static str> {
    let body = node.body().filter(|_| matches!(node.kind(), FOR | COUNTING_LOOP))?;
    let header: Vec<_> =
        code_tokens(node).take_while(|it| it.text_range().start() < body.text_range().start()).collect();
    let Some(counter) = header.windows(2).find(|pair| pair[1].kind() == ASSIGN).map(|pair| pair[0].text()) else {
        let is_bracketed = header.first()?.text() == "for" && header.get(1)?.kind() == L_PAREN;
        return (is_bracketed && header.iter().any(|it| it.text() == "in"))
            .then_some("it walks a list's items, not its indexes");
    };
    let is_index = |token: &SyntaxToken| {
        let inside = token.parent_ancestors().take_while(|it| *it != body);
        inside
            .filter(|it| it.kind() == INDEX)
            .any(|it| it.first_child().is_some_and(|list| list.text_range().end() <= token.text_range().start()))
    };
    let is_changed = |token: &SyntaxToken| {
        let is_target = |it: &SyntaxNode| {
            matches!(it.kind(), ASSIGNMENT | ERROR) && it.text_range().start() == token.text_range().start()
        };
        token.parent().and_then(|name| name.parent()).is_some_and(|it| is_target(&it))
    };
    let uses: Vec<_> = code_tokens(&body).filter(|it| it.text() == counter).collect();
    match () {
        () if counts_from_one && uses.iter().any(is_index) => Some("lists start at 1 here"),
        () if node.kind() == FOR && uses.iter().any(is_changed) => Some("changing the counter no longer skips turns"),
        () => None,
    }
}

fn function_around(token: &SyntaxToken) -> Option<SyntaxNode> {
    token.parent_ancestors().find(|it| it.kind() == FUNCTION)
}

/// The block or three-part loop to which JavaScript confines what `keyword` declares, if that is less than a function.
fn confinement(keyword: &SyntaxToken) -> Option<SyntaxNode> {
    let scope = keyword.parent_ancestors().find(|it| matches!(it.kind(), BLOCK | COUNTING_LOOP | FOR | FUNCTION))?;
    let is_body = scope.kind() == BLOCK && scope.parent().is_some_and(|it| it.kind() == FUNCTION);
    (matches!(scope.kind(), BLOCK | COUNTING_LOOP) && !is_body).then_some(scope)
}

struct Confined {
    scope: TextRange,
    keyword: TextRange,
}

/// Where `let` or `const` declares a name that its function has outside that block too, or that a closure keeps. In order.
pub(super) fn leaking_declarations(offer: &Offer) -> Vec<TextRange> {
    let mut confined: FxHashMap<(String, Option<SyntaxNode>), Vec<Confined>> = FxHashMap::default();
    for keyword in BLOCK_WORDS.iter().flat_map(|word| offer.uses_of(word)) {
        if let Some((scope, name)) = confinement(keyword).zip(next_code(keyword)) {
            let key = (name.text().to_owned(), function_around(keyword));
            confined
                .entry(key)
                .or_default()
                .push(Confined { scope: scope.text_range(), keyword: keyword.text_range() });
        }
    }
    let mut leaking = Vec::new();
    for ((name, function), mut scopes) in confined {
        scopes.sort_by_key(|it| it.scope.start());
        let is_confined = |token: &SyntaxToken| {
            let before = &scopes[..scopes.partition_point(|it| it.scope.start() <= token.text_range().start())];
            before.last().is_some_and(|it| it.scope.contains_range(token.text_range()))
        };
        let uses = offer.uses_of(&name);
        let range = function.as_ref().map(SyntaxNode::text_range);
        let first = range.map_or(0, |range| uses.partition_point(|it| it.text_range().start() < range.start()));
        let inside =
            uses[first..].iter().take_while(|it| range.is_none_or(|range| range.contains_range(it.text_range())));
        let mut names = inside.filter(|it| it.kind() == IDENT && it.parent().is_some_and(|it| it.kind() != MEMBER));
        let is_nested = scopes.windows(2).any(|pair| pair[0].scope.end() > pair[1].scope.start());
        if is_nested || names.any(|it| is_confined(it) != (function_around(it) == function)) {
            leaking.extend(scopes.iter().map(|it| it.keyword));
        }
    }
    leaking.sort_by_key(|keyword| keyword.start());
    leaking
}
