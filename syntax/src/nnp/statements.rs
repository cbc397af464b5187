//! Declarations and blocks, built line by line as [`super::blocks`] has paired them.

use rustc_hash::FxHashSet;

use super::blocks::{End, Place};
use super::expressions::{at_line_end, expr};
use super::labels::Label;
use super::lines::{Line, Shape};
use super::*;
use crate::parser::Parser;
use crate::{Code, Diagnostic, Fix, TextRange, indentation};

/// What the statements of a scope are the body of.
#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Owner {
    #[default]
    File,
    Function,
    Constructor,
}

/// What the search for slips found of a line.
#[derive(Clone, Copy, PartialEq)]
enum Health {
    Sound,
    /// It has an error, but can be parsed as it was meant.
    Faulty,
    Unreadable,
}

#[derive(Default)]
struct Scope<'a> {
    owner: Owner,
    is_in_class: bool,
    /// Its parameters, and its functions and classes so far.
    declared: FxHashSet<&'a str>,
}

struct Builder<'a> {
    lines: &'a [Line<'a>],
    labels: Vec<Label>,
    places: Vec<Place>,
    /// The line that the parser is in.
    at: usize,
    scope: Scope<'a>,
}

pub(super) fn file(p: &mut Parser) {
    /// How many other choices of header are tried.
    const MOST_TRIES: usize = 4;
    let tokens = lines::tokens(p);
    let lines = lines::read(p, &tokens);
    let labels = labels::label(&lines, None);
    let mut counted: Vec<_> =
        (0..lines.len()).filter(|&at| matches!(labels[at], Label::ByCount | Label::Guessed)).collect();
    labelled(p, &lines, labels);
    if counted.is_empty() {
        return;
    }
    // Where counting chose a header and that reading has an error, another choice may give one that has none.
    p.errors_depend_on_whole_file();
    let Some(first) = p.errors().first().filter(|_| are_all_of_nesting(p.errors())) else { return };
    counted.sort_by_key(|&at| u32::from(lines[at].end).abs_diff(first.range.start().into()));
    for &banned in counted.iter().take(MOST_TRIES) {
        let mut other = Parser::new(p.grammar, p.text, crate::lexer::lex(p.grammar, p.text));
        labelled(&mut other, &lines, labels::label(&lines, Some(banned)));
        if other.errors().is_empty() {
            other.depends_on_whole_file();
            return *p = other;
        }
    }
}

/// Whether a wrong choice of header could explain all these errors.
pub(super) fn are_all_of_nesting(errors: &[Diagnostic]) -> bool {
    use Code::{SyntaxDuplicate, SyntaxMisplaced, SyntaxMissingNo, SyntaxUnexpected};
    errors
        .iter()
        .all(|error| matches!(error.code, SyntaxMisplaced | SyntaxMissingNo | SyntaxDuplicate | SyntaxUnexpected))
}

/// Parses top-level statements whose lines have these labels.
pub(super) fn labelled(p: &mut Parser, lines: &[Line], labels: Vec<Label>) {
    let places = blocks::pair(lines, &labels);
    Builder { lines, labels, places, at: 0, scope: Scope::default() }.statements(p, lines.len());
}

fn misplaced(range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::SyntaxMisplaced, range, message)
}

fn skip_clutter(p: &mut Parser) {
    p.skip_until(|p| !is_clutter(p.current()));
}

/// Reports and skips what is left of the line, but for its end.
fn finish(p: &mut Parser) {
    if !at_line_end(p) {
        p.expected("the end of the line");
        p.skip_until(at_line_end);
    }
}

impl<'a> Builder<'a> {
    fn line(&self) -> &'a Line<'a> {
        &self.lines[self.at]
    }

    fn is_before(&self, p: &Parser, line: usize) -> bool {
        self.at < line && !p.at(EOF)
    }

    /// Starts a line by reporting its slip, if it has one.
    fn begin(&self, p: &mut Parser) -> Health {
        let line = self.line();
        p.resume();
        if line.is_faulty {
            p.excuse_next();
        }
        match slips::find(line) {
            Some(slip) => {
                p.error(slip.error);
                if slip.is_readable { Health::Faulty } else { Health::Unreadable }
            }
            None if line.is_faulty || line.tokens.iter().any(|token| is_lacking(token.kind)) => Health::Faulty,
            None => Health::Sound,
        }
    }

    /// Consumes the line's end, unless a block that lacks its `no` has done so.
    fn next_line(&mut self, p: &mut Parser) {
        if matches!(p.current(), NEWLINE | FAULTY_END) {
            p.bump_as(NEWLINE);
            self.at += 1;
        }
    }

    /// Parses statements up to the line `end`, or to a `no if` or `no now`.
    fn statements(&mut self, p: &mut Parser, end: usize) {
        while self.is_before(p, end) && !self.places[self.at].is_branch {
            let health = self.begin(p);
            self.statement(p, health);
            self.next_line(p);
        }
    }

    fn statement(&mut self, p: &mut Parser, health: Health) {
        let line = self.line();
        self.refuse_me(p);
        match line.shape {
            Shape::If => _ = p.node(IF, |p| self.if_chain(p, health)),
            Shape::Loop => _ = p.node(LOOP, |p| self.repetition(p, health)),
            Shape::Class => _ = p.node(CLASS, |p| self.class(p)),
            Shape::No | Shape::ElseIf | Shape::Else => self.stray_no(p),
            _ if self.labels[self.at].is_header() => _ = p.node(FUNCTION, |p| self.function(p)),
            Shape::Import => simple::import(p, self.scope.owner),
            _ if health == Health::Unreadable => simple::unreadable(p, line),
            _ if self.labels[self.at] == Label::PassedOver && health == Health::Sound => {
                _ = p.node(EXPR_STMT, simple::passed_over_call)
            }
            _ => simple::statement(p, self.scope.owner, health == Health::Faulty),
        }
        if self.lines.get(self.at).is_some_and(|current| std::ptr::eq(current, line)) {
            finish(p);
        }
    }

    fn refuse_me(&self, p: &mut Parser) {
        if let Some(me) = self.line().tokens.iter().find(|token| token.kind == SELF_KW && !self.scope.is_in_class) {
            p.error(misplaced(me.range, "`me` means nothing outside a class"));
        }
    }

    fn stray_no(&self, p: &mut Parser) {
        p.depends_on_whole_file();
        let line = self.line();
        let range = p.range().cover(p.nth_range(usize::from(line.shape != Shape::No && line.tokens.len() > 1)));
        p.error(match line.shape {
            Shape::No => Diagnostic::error(Code::SyntaxUnexpected, range, "this `no` closes nothing")
                .with_help("if it ends a function, indent the function's body")
                .with_fix(Fix::remove(range, "it")),
            _ => misplaced(range, format!("this `{}` has no `if` to go on from", &p.text[range]))
                .with_help("it goes before the `no` that closes the `if`, and `no now` comes last"),
        });
        p.node(UNREADABLE, |p| p.skip_until(at_line_end));
    }

    /// Reports the block that the current line opens, if it lacks its `no`.
    fn require_no(&self, p: &mut Parser, end: End, what: &str) {
        const MOST_LINES: usize = 100;
        if !end.has_no {
            p.depends_on_whole_file();
            let header = self.line().tokens[0].range;
            let closer = format!("\n{}no", indentation(p.text, header.start().into()));
            let error = Diagnostic::error(Code::SyntaxMissingNo, header, format!("this {what} is never closed"));
            // Without indentation, a blank line is the only sign of where a block was meant to end.
            let is_before_blank = |&at: &usize| {
                let gap = &p.text[TextRange::new(self.lines[at].end, self.lines[at + 1].tokens[0].range.start())];
                !self.line().has_deeper_next && crate::with_line_feeds(gap).matches('\n').count() > 1
            };
            let lasts = (self.at..end.line - 1).take(MOST_LINES).filter(is_before_blank).take(3).chain([end.line - 1]);
            let fixes = lasts.map(|last| Fix::insert(self.lines[last].end, &closer)).collect();
            p.error(Diagnostic { fixes, ..error.with_help("end it with a line that says `no`") });
        }
    }

    /// The end of the header's line, and the statements after it.
    fn block(&mut self, p: &mut Parser, end: End) {
        finish(p);
        p.node(BLOCK, |p| {
            self.next_line(p);
            p.nested(|p| self.statements(p, end.line));
        });
    }

    fn close(&mut self, p: &mut Parser, end: End) {
        if end.has_no && !p.at(EOF) {
            self.begin(p);
            skip_clutter(p);
            p.bump_as(NO_KW);
            finish(p);
        }
    }

    fn head(&self, p: &mut Parser, health: Health) {
        p.node(HEAD, |p| {
            if health == Health::Unreadable {
                p.node(UNREADABLE, |p| p.skip_until(at_line_end));
            } else if at_line_end(p) || is_clutter(p.current()) {
                slips::missing_condition(p);
            } else {
                expr(p);
            }
        });
    }

    // if n < 0 … no if n = 0 … no now … no
    fn if_chain(&mut self, p: &mut Parser, health: Health) {
        let end = self.places[self.at].end;
        p.node(BRANCH, |p| {
            skip_clutter(p);
            p.bump();
            self.head(p, health);
            self.require_no(p, end, "`if`");
            self.block(p, end);
        });
        while self.is_before(p, end.line) {
            let health = self.begin(p);
            let is_else = self.line().shape == Shape::Else;
            self.refuse_me(p);
            p.node(if is_else { ELSE_BRANCH } else { BRANCH }, |p| {
                skip_clutter(p);
                if p.at(NO_KW) || p.nth(1) == IF_KW {
                    p.bump_as(NO_KW);
                    skip_clutter(p);
                }
                p.bump_as(if is_else { ELSE_KW } else { IF_KW });
                if !is_else {
                    self.head(p, health);
                }
                self.block(p, end);
            });
        }
        self.close(p, end);
    }

    // loop n > 0 … no
    fn repetition(&mut self, p: &mut Parser, health: Health) {
        let end = self.places[self.at].end;
        skip_clutter(p);
        p.bump_as(WHILE_KW);
        self.head(p, health);
        self.require_no(p, end, "`loop`");
        p.with_loop(true, |p| self.block(p, end));
        self.close(p, end);
    }

    /// The name of a function or class.
    fn declared_name(&mut self, p: &mut Parser) {
        skip_clutter(p);
        let name = self.line().name();
        if !self.scope.declared.insert(name) {
            p.depends_on_whole_file();
            let error =
                Diagnostic::error(Code::SyntaxDuplicate, p.range(), format!("`{name}` is already declared here"));
            p.error(error.with_help(match self.labels[self.at] {
                Label::ByCount | Label::Guessed => "if this line is a call, indent the bodies of the functions near it",
                _ => "give this one another name",
            }));
        }
        simple::bound_name(p, NAME);
    }

    // area <- width height … no
    fn function(&mut self, p: &mut Parser) {
        self.declared_name(p);
        self.definition(p, Owner::Function, self.scope.is_in_class, "function");
    }

    /// The parameters, the body and the `no` of a function, method or constructor.
    fn definition(&mut self, p: &mut Parser, owner: Owner, is_in_class: bool, what: &str) {
        let Place { end, class_end, .. } = self.places[self.at];
        let outer = std::mem::replace(&mut self.scope, Scope { owner, is_in_class, ..Scope::default() });
        skip_clutter(p);
        p.node(PARAM_LIST, |p| self.params(p));
        self.require_no(p, end, what);
        if owner == Owner::Constructor {
            self.require_no(p, class_end, "class");
        }
        p.with_loop(false, |p| self.block(p, end));
        self.scope = outer;
        self.close(p, end);
    }

    fn params(&mut self, p: &mut Parser) {
        p.bump_as(match self.labels[self.at] {
            Label::ByCount => COUNTED_ARROW,
            Label::Guessed => GUESSED_ARROW,
            _ => HEADER_ARROW,
        });
        while !at_line_end(p) {
            if !p.at(IDENT) {
                p.expected("a parameter's name");
                p.token_node(ERROR);
                continue;
            }
            let name = &self.line().text[p.range()];
            if !self.scope.declared.insert(name) {
                let message = format!("there is already a parameter called `{name}`");
                p.error(Diagnostic::error(Code::SyntaxDuplicate, p.range(), message));
            }
            p.node(PARAM, |p| simple::bound_name(p, NAME));
        }
    }

    // Point ~ <- x y … no  me . length <- … no  no
    fn class(&mut self, p: &mut Parser) {
        let end = self.places[self.at].class_end;
        if self.line().name() == "list" {
            let error = Diagnostic::error(Code::SyntaxKeywordAsName, p.range(), "a class can't be called `list`");
            p.error(error.with_help("`list <-` always makes a list"));
        }
        self.declared_name(p);
        skip_clutter(p);
        p.node(FUNCTION, |p| {
            p.bump();
            self.definition(p, Owner::Constructor, true, "constructor");
        });
        self.next_line(p);
        let mut methods = FxHashSet::default();
        while self.is_before(p, end.line) {
            self.begin(p);
            if self.places[self.at].is_method {
                p.node(FUNCTION, |p| self.method(p, &mut methods));
            } else {
                self.intruder(p);
            }
            self.next_line(p);
        }
        self.close(p, end);
    }

    // me . scaled <- factor … no
    fn method(&mut self, p: &mut Parser, earlier: &mut FxHashSet<&'a str>) {
        for _ in [SELF_KW, DOT] {
            skip_clutter(p);
            p.bump();
        }
        skip_clutter(p);
        let name = GRAMMAR.spelling(p.current()).unwrap_or(&self.line().text[p.range()]);
        let error = |code, message: String| Some(Diagnostic::fatal(code, p.range(), message));
        let fault = match p.current() {
            _ if !earlier.insert(name) => {
                error(Code::SyntaxDuplicate, format!("this class already has a method `{name}`"))
            }
            IDENT if name == "compress" => {
                error(Code::SyntaxKeywordAsName, "a method can't be called `compress`; every value has that one".into())
            }
            IDENT => None,
            kind if is_lacking(kind) => error(Code::SyntaxForeignOperator, format!("NULL ~ + has no `{name}`")),
            _ if self.line().params().count() != 1 => error(
                Code::SyntaxOperatorMethod,
                format!("the method for `{name}` takes one parameter: the right side"),
            ),
            _ => None,
        };
        fault.into_iter().for_each(|fault| p.error(fault));
        p.token_node(MEMBER);
        self.definition(p, Owner::Function, true, "method");
    }

    /// A statement that stands directly in a class, with its block if it opens one.
    fn intruder(&mut self, p: &mut Parser) {
        if self.line().closes() {
            return self.stray_no(p);
        }
        let fix = self.labels[self.at].is_header().then(|| Fix::insert(p.range().start(), "me . ").safe());
        let error = misplaced(p.range(), "only methods may stand directly in a class");
        p.error(error.with_help("a method starts `me . name <-`, and fields are set in the constructor").with_fix(fix));
        let scope = Scope { owner: Owner::Function, is_in_class: true, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, scope);
        p.node(UNREADABLE, |p| p.nested(|p| self.statement(p, Health::Faulty)));
        self.scope = outer;
    }
}
