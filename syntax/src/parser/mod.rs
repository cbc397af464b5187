//! The shared parser core: a token cursor, markers that build the tree, and the rules for reporting.
//!
//! A node never starts or ends with trivia and is never empty, so rowan's token walks always work.

mod brackets;
mod operators;
mod slips;

use rowan::{GreenToken, NodeOrToken};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use brackets::List;
pub(crate) use operators::Operators;

use crate::kind::*;
use crate::language::Grammar;
use crate::lexer::{Lexer, Token, is_line_end};
use crate::{Code, Diagnostic, Fix, GreenNode, Parse, TextRange, TextSize};

/// How deep brackets, blocks and prefix operators may nest.
pub const MAX_NESTING: u32 = 256;
/// How tall a tree may grow through chains such as `a.b().c()`. rowan walks and frees trees recursively.
const MAX_HEIGHT: u32 = 21_000;

type Element = NodeOrToken<GreenNode, GreenToken>;

pub(crate) struct Parser<'t> {
    pub grammar: &'static Grammar,
    pub text: &'t str,
    tokens: Vec<Token>,
    /// The indexes of the tokens that aren't trivia.
    significant: Vec<u32>,
    /// The current token, as an index into `significant`.
    position: usize,
    /// How many of `tokens` are in the tree.
    built: usize,
    /// The children of all open nodes.
    children: Vec<Element>,
    /// The height of the tallest child of the innermost open node.
    height: u32,
    leaves: FxHashMap<(SyntaxKind, &'t str), GreenToken>,
    twigs: FxHashMap<(SyntaxKind, SyntaxKind, &'t str), GreenNode>,
    errors: Vec<Diagnostic>,
    /// Where each error of the lexer starts, in order.
    lexer_errors: Vec<TextSize>,
    /// An error was reported in this statement, so further surprises are probably its echoes.
    recovering: bool,
    /// Where the last error that wasn't a slip was.
    last_error: Option<TextSize>,
    gave_up: bool,
    nesting: u32,
    /// The closers that enclosing brackets are waiting for.
    awaited: Vec<SyntaxKind>,
    stops: Vec<Stop>,
    /// Whether a loop of the current function encloses the cursor.
    pub in_loop: bool,
    /// Names that the file declares, for a grammar that must tell them from other languages' keywords.
    declared: FxHashSet<&'t str>,
    /// See [`Parser::depends_on_whole_file`].
    is_file_wide: std::cell::Cell<bool>,
    are_errors_file_wide: bool,
    open_strings: Vec<TextSize>,
}

/// A place where the grammar was surprised.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stop {
    /// Where the error starts.
    pub error: TextSize,
    /// How far the grammar had read.
    pub cursor: TextSize,
}

/// An open node. Markers are completed or abandoned innermost first.
#[must_use]
pub(crate) struct Marker {
    first_child: usize,
    start: TextSize,
    outer_height: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Completed {
    pub kind: SyntaxKind,
    pub range: TextRange,
    first_child: usize,
    height: u32,
}

impl<'t> Parser<'t> {
    pub fn new(
        grammar: &'static Grammar,
        text: &'t str,
        Lexer { tokens, errors, open_strings, .. }: Lexer,
    ) -> Parser<'t> {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count();
        let mut lexer_errors: Vec<_> = errors.iter().map(|error| error.range.start()).collect();
        lexer_errors.sort();
        Parser {
            grammar,
            text,
            significant: (0..tokens.len() as u32).filter(|&at| !tokens[at as usize].kind.is_trivia()).collect(),
            is_file_wide: (count(L_BRACE) != count(R_BRACE)).into(),
            open_strings,
            stops: Vec::new(),
            tokens,
            position: 0,
            built: 0,
            children: Vec::new(),
            height: 0,
            leaves: FxHashMap::default(),
            twigs: FxHashMap::default(),
            errors,
            lexer_errors,
            recovering: false,
            last_error: None,
            gave_up: false,
            are_errors_file_wide: false,
            nesting: 0,
            awaited: Vec::new(),
            in_loop: false,
            declared: FxHashSet::default(),
        }
    }

    pub fn finish(mut self) -> Parse {
        self.build_until(self.tokens.len());
        self.errors.sort_by_key(|error| error.range.start());
        Parse {
            stops: self.stops,
            open_strings: self.open_strings,
            are_errors_file_wide: self.are_errors_file_wide,
            is_file_wide: self.is_file_wide.get() || self.gave_up,
            ..Parse::new(GreenNode::new(rowan::SyntaxKind(FILE.0), self.children), self.errors)
        }
    }

    /// Notes that a decision has rested on text outside the current top-level item, so that no edit is reparsed alone.
    pub fn depends_on_whole_file(&self) {
        self.is_file_wide.set(true);
    }

    /// Notes that any error may change how other items read, so that no edit which brings one is reparsed alone.
    pub fn errors_depend_on_whole_file(&mut self) {
        self.are_errors_file_wide = true;
    }

    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    pub fn declare(&mut self, name: &'t str) {
        self.declared.insert(name);
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.depends_on_whole_file();
        self.declared.contains(name)
    }

    fn token(&self, position: usize) -> Token {
        match self.significant.get(position) {
            Some(&at) => self.tokens[at as usize],
            None => Token { kind: EOF, range: TextRange::empty(TextSize::of(self.text)) },
        }
    }

    pub fn current(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub fn nth(&self, n: usize) -> SyntaxKind {
        self.token(self.position + n).kind
    }

    pub fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    pub fn range(&self) -> TextRange {
        self.nth_range(0)
    }

    pub fn nth_range(&self, n: usize) -> TextRange {
        self.token(self.position + n).range
    }

    pub fn nth_text(&self, n: usize) -> &'t str {
        &self.text[self.nth_range(n)]
    }

    /// Whether the current token is a name spelled as one of `words`.
    pub fn at_word(&self, words: &[&str]) -> bool {
        self.at(IDENT) && words.contains(&self.nth_text(0))
    }

    /// How many tokens have been consumed. A loop compares this to be sure that it advances.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The last consumed token that has text.
    pub fn previous(&self) -> Token {
        let mut earlier = (0..self.position).rev().map(|position| self.token(position));
        earlier.find(|token| !token.range.is_empty()).unwrap_or(Token { kind: EOF, range: TextRange::default() })
    }

    /// The kind of the token two before the current one.
    pub fn before_previous(&self) -> SyntaxKind {
        self.position.checked_sub(2).map_or(EOF, |position| self.token(position).kind)
    }

    /// The range from `start` to the end of the last consumed token.
    pub fn range_from(&self, start: TextSize) -> TextRange {
        TextRange::new(start, self.previous().range.end().max(start))
    }

    /// The trivia before the `n`th token.
    pub fn gap_before(&self, n: usize) -> &'t str {
        let start = (self.position + n).checked_sub(1).map_or(0.into(), |before| self.token(before).range.end());
        &self.text[TextRange::new(start, self.nth_range(n).start())]
    }

    /// Whether a line ends between the `n`th token and the one before.
    pub fn starts_line(&self, n: usize) -> bool {
        self.gap_before(n).contains(is_line_end)
    }

    pub fn bump(&mut self) {
        self.bump_as(self.current());
    }

    /// Consumes the current token as another kind.
    pub fn bump_as(&mut self, kind: SyntaxKind) {
        self.bump_joined(1, kind);
    }

    /// Consumes `count` tokens, and the trivia between them, as a single one.
    pub fn bump_joined(&mut self, count: usize, kind: SyntaxKind) {
        let Some(&last) = self.significant.get(self.position + count - 1) else { return };
        let range = self.range().cover(self.tokens[last as usize].range);
        self.build_trivia();
        self.push_token(kind, range);
        self.built = last as usize + 1;
        self.position += count;
    }

    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn push_token(&mut self, kind: SyntaxKind, range: TextRange) {
        let text = &self.text[range];
        if !text.is_empty() {
            let leaf =
                self.leaves.entry((kind, text)).or_insert_with(|| GreenToken::new(rowan::SyntaxKind(kind.0), text));
            self.children.push(leaf.clone().into());
        }
    }

    fn build_trivia(&mut self) {
        self.build_until(self.significant.get(self.position).map_or(self.tokens.len(), |&at| at as usize));
    }

    fn build_until(&mut self, end: usize) {
        while self.built < end {
            let Token { kind, range } = self.tokens[self.built];
            self.push_token(kind, range);
            self.built += 1;
        }
    }

    pub fn start(&mut self) -> Marker {
        self.build_trivia();
        let outer_height = std::mem::take(&mut self.height);
        Marker { first_child: self.children.len(), start: self.range().start(), outer_height }
    }

    /// Makes a node of whatever `parse` consumes.
    pub fn node(&mut self, kind: SyntaxKind, parse: impl FnOnce(&mut Self)) -> Completed {
        let node = self.start();
        parse(self);
        node.complete(self, kind)
    }

    /// Makes a node of the current token.
    pub fn token_node(&mut self, kind: SyntaxKind) -> Completed {
        self.node(kind, Self::bump)
    }

    /// Reports an error, unless it is probably the echo of one in the same statement or on the same line.
    pub fn error(&mut self, error: Diagnostic) {
        let at = error.range.start();
        let same_line =
            |other: TextSize| !self.text[TextRange::new(other.min(at), other.max(at))].contains(is_line_end);
        let lexer_error = self.lexer_errors[..self.lexer_errors.partition_point(|&start| start <= at)].last();
        let echo = self.recovering
            || self.at(UNKNOWN)
            || self.previous().kind == UNKNOWN
            || self.last_error.is_some_and(same_line)
            || lexer_error.is_some_and(|&start| same_line(start));
        if echo {
            self.stops.push(Stop { error: at, cursor: self.range().start() });
        } else {
            self.slip(error);
        }
        self.last_error = Some(at);
        self.recovering = true;
    }

    /// Reports like [`Self::error`], and gives a ticket for adding a fix once more has been parsed.
    pub fn report_later(&mut self, error: Diagnostic) -> Option<usize> {
        let ticket = self.errors.len();
        self.error(error);
        (ticket < self.errors.len()).then_some(ticket)
    }

    pub fn add_fix(&mut self, ticket: Option<usize>, fix: Fix) {
        if let Some(error) = ticket.and_then(|ticket| self.errors.get_mut(ticket)) {
            error.fixes.push(fix);
        }
    }

    /// Reports a mistake whose meaning is plain, so that parsing goes on as if it were mended.
    pub fn slip(&mut self, error: Diagnostic) {
        if !self.gave_up {
            self.stops.push(Stop { error: error.range.start(), cursor: self.range().start() });
            self.errors.push(error);
        }
    }

    /// Marks a point, such as the start of a statement, after which an error is a new mistake.
    pub fn resume(&mut self) {
        self.recovering = false;
    }

    /// Counts an error in the rest of this statement as an echo, even after a block.
    pub fn excuse_next(&mut self) {
        self.recovering = true;
    }

    /// Reports that `what` should stand here.
    pub fn expected(&mut self, what: &str) {
        let previous = self.previous().range;
        let line_is_over = self.starts_line(0) || self.range().is_empty() || matches!(self.current(), EOF | NEWLINE);
        let (code, range, message) = if line_is_over && !previous.is_empty() {
            (Code::SyntaxExpectedMore, previous, format!("expected {what} after {}", self.quote(previous)))
        } else {
            (Code::SyntaxExpected, self.range(), format!("expected {what}, but found {}", self.quote(self.range())))
        };
        self.error(Diagnostic::error(code, range, message));
    }

    /// A token as a message shows it.
    pub fn quote(&self, range: TextRange) -> String {
        match &self.text[range] {
            "" => "the end of the file".to_owned(),
            text if text.trim().is_empty() => "the end of the line".to_owned(),
            text if text.len() > 30 || text.contains(is_line_end) => "this text".to_owned(),
            text => format!("`{text}`"),
        }
    }

    /// Consumes a token of `kind`, or reports it as missing after the previous one.
    pub fn expect(&mut self, kind: SyntaxKind) -> bool {
        self.eat(kind) || {
            self.missing(kind);
            false
        }
    }

    pub fn missing(&mut self, kind: SyntaxKind) {
        let text = self.grammar.spelling(kind).unwrap_or_default();
        let previous = self.previous().range;
        let article = if text.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
        let message = format!("{article} `{text}` is missing after {}", self.quote(previous));
        let spaced = if text.starts_with(char::is_alphabetic) { format!(" {text}") } else { text.to_owned() };
        let fix = Fix::insert(previous.end(), &spaced).safe();
        let fix = if kind == SEMICOLON && (self.starts_line(0) || matches!(self.current(), R_BRACE | EOF)) {
            fix
        } else {
            fix.guess()
        };
        self.error(Diagnostic::error(Code::SyntaxMissing, TextRange::empty(previous.end()), message).with_fix(fix));
    }

    /// Reports the current token as out of place, and skips it.
    pub fn stray(&mut self) {
        let token = self.quote(self.range());
        let message = match self.current() {
            kind if kind.is_closer() => format!("this {token} closes nothing"),
            SEMICOLON => "this `;` ends nothing".to_owned(),
            _ => format!("{token} can't stand here"),
        };
        let fix = Fix::remove(self.range(), "it").safe();
        let fix = if self.at(SEMICOLON) { fix } else { fix.guess() };
        self.error(Diagnostic::error(Code::SyntaxUnexpected, self.range(), message).with_fix(fix));
        self.token_node(ERROR);
    }

    /// Skips tokens, as an [`ERROR`] node, until `stop` holds or the file ends.
    pub fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        self.node(ERROR, |p| {
            while !p.at(EOF) && !stop(p) {
                p.bump();
            }
        });
    }

    pub fn at_keyword(&self) -> bool {
        !self.at(IDENT) && self.grammar.keyword(self.nth_text(0)).is_some()
    }

    /// Parses a name as a node of `kind`. A keyword on the same line is reported, and taken as the name.
    pub fn name(&mut self, kind: SyntaxKind) -> Option<Completed> {
        if self.at_keyword() && !self.starts_line(0) {
            let message =
                format!("`{}` is a keyword in {}, so it can't be a name", self.nth_text(0), self.grammar.name);
            self.error(
                Diagnostic::error(Code::SyntaxKeywordAsName, self.range(), message).with_help("choose another name"),
            );
        } else if !self.at(IDENT) {
            self.expected("a name");
            return None;
        }
        Some(self.node(kind, |p| p.bump_as(IDENT)))
    }

    /// Runs `parse` one level deeper. Past the limit it reports that, and skips the rest of the file.
    pub fn nested<T: Default>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        if self.nesting >= MAX_NESTING {
            self.give_up(format!("this is nested more than {MAX_NESTING} deep, which is the limit"));
            return T::default();
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    fn give_up(&mut self, message: String) {
        let error = Diagnostic::error(Code::SyntaxTooDeep, self.range(), message);
        self.slip(error.with_help("move a part of it into a variable or a function"));
        self.gave_up = true;
        self.skip_until(|_| false);
    }

    /// Runs `parse` with [`Self::in_loop`] set so.
    pub fn with_loop(&mut self, in_loop: bool, parse: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.in_loop, in_loop);
        parse(self);
        self.in_loop = outer;
    }
}

impl Marker {
    pub fn complete(self, p: &mut Parser, kind: SyntaxKind) -> Completed {
        let is_trivia = |child: &Element| SyntaxKind(child.kind().0).is_trivia();
        let own = &p.children[self.first_child..];
        let leading = own.iter().take_while(|child| is_trivia(child)).count();
        let end = self.first_child + own.iter().rposition(|child| !is_trivia(child)).map_or(0, |last| last + 1);
        let first_child = (self.first_child + leading).min(end);
        let range = p.range_from(self.start);
        let raw = rowan::SyntaxKind(kind.0);
        match &p.children[first_child..end] {
            [] => {}
            // Names and literals repeat, so equal ones share a node.
            [NodeOrToken::Token(token)] if token.text() == &p.text[range] => {
                let key = (kind, SyntaxKind(token.kind().0), &p.text[range]);
                let twig = p.twigs.entry(key).or_insert_with(|| GreenNode::new(raw, [token.clone().into()]));
                p.children[first_child] = twig.clone().into();
            }
            _ => {
                let node = GreenNode::new(raw, p.children.drain(first_child..end));
                p.children.insert(first_child, node.into());
            }
        }
        let height = p.height + 1;
        p.height = self.outer_height.max(height);
        Completed { kind, range, first_child, height }
    }

    /// Leaves the node's children to its parent.
    pub fn abandon(self, p: &mut Parser) {
        p.height = p.height.max(self.outer_height);
    }
}

impl Completed {
    /// Opens a node that starts with this one.
    pub fn precede(self, p: &mut Parser) -> Marker {
        if self.height >= MAX_HEIGHT {
            p.give_up("this chain has too many links; the limit is 10,000".to_owned());
        }
        let outer_height = std::mem::replace(&mut p.height, self.height);
        Marker { first_child: self.first_child, start: self.range.start(), outer_height }
    }

    /// Makes a node of this one and whatever `parse` consumes after it.
    pub fn extend<'t>(self, p: &mut Parser<'t>, kind: SyntaxKind, parse: impl FnOnce(&mut Parser<'t>)) -> Completed {
        let node = self.precede(p);
        parse(p);
        node.complete(p, kind)
    }

    /// The finished subtree, for a rule that depends on its shape. Offsets in it are relative to its start.
    pub fn syntax(self, p: &Parser) -> Option<crate::SyntaxNode> {
        Some(crate::SyntaxNode::new_root(p.children.get(self.first_child)?.as_node()?.clone()))
    }
}
