//! Habits from other languages that more than one grammar recognises, reports once, and reads as they were meant.

use super::{Completed, Parser};
use crate::kind::*;
use crate::lexer::plain_number;
use crate::{Code, Diagnostic, Edit, Fix, TextRange, apply_edits};

/// The parts of `test ? yes : no`.
pub(crate) struct Conditional {
    pub test: TextRange,
    pub question: TextRange,
    pub yes: TextRange,
    pub colon: TextRange,
    pub no: TextRange,
}

/// `(a, b) =>`.
pub(crate) struct ArrowHeader<'t> {
    pub range: TextRange,
    pub arrow: TextRange,
    /// As written, without their parentheses.
    pub params: &'t str,
}

impl<'t> Parser<'t> {
    /// Reports `count` tokens as another language's way to write `kind`, and consumes them as that.
    pub fn foreign_keyword(&mut self, count: usize, kind: SyntaxKind) {
        self.foreign_words(count, kind, self.grammar.spelling(kind).unwrap_or_default());
    }

    /// Reports `count` tokens as another language's way to write `ours`, and consumes them as `kind`.
    pub fn foreign_words(&mut self, count: usize, kind: SyntaxKind, ours: &str) {
        let range = self.range().cover(self.nth_range(count - 1));
        let words: Vec<_> = (0..count).map(|n| self.nth_text(n)).collect();
        let message = format!("{} writes `{}` as `{ours}`", self.grammar.name, words.join(" "));
        self.slip(
            Diagnostic::error(Code::SyntaxForeignKeyword, range, message).with_fix(Fix::replace(range, ours).safe()),
        );
        self.bump_joined(count, kind);
    }

    /// The edit that puts `word` in place of the symbol at `range`, with a space on each side that lacks one.
    pub fn word_for(&self, range: TextRange, word: &str) -> Edit {
        let space = |has_one: bool| if has_one { "" } else { " " };
        let before = space(self.text[..range.start().into()].ends_with(char::is_whitespace));
        let after = space(self.text[range.end().into()..].starts_with(char::is_whitespace));
        Edit::replace(range, format!("{before}{word}{after}"))
    }

    /// Reports the current token with `message`, offers to remove it, and skips it.
    pub fn needless(&mut self, code: Code, message: impl Into<String>) {
        let spaces =
            if self.at(IDENT) && !self.starts_line(1) { self.nth_range(1).start() } else { self.range().end() };
        let fix = Fix::remove(TextRange::new(self.range().start(), spaces), &self.quote(self.range())).safe();
        self.slip(Diagnostic::fatal(code, self.range(), message).with_fix(fix));
        self.token_node(ERROR);
    }

    /// Whether the cursor is at a `++` or `--` with no operand after it.
    pub fn at_increment(&self) -> bool {
        let is_doubled =
            matches!(self.current(), PLUS | MINUS) && self.nth(1) == self.current() && self.gap_before(1).is_empty();
        is_doubled
            && (matches!(self.nth(2), SEMICOLON | NEWLINE | EOF | R_PAREN | R_BRACKET | R_BRACE | COMMA)
                || (self.grammar.ends_increment)(self))
    }

    /// Parses `++` or `--` after `target`, in a language that has `+=`.
    pub fn foreign_increment(&mut self, target: Completed) -> Completed {
        target.extend(self, ERROR, |p| {
            p.report_increment(p.range().cover(p.nth_range(1)), target.range);
            p.bump_joined(2, UNKNOWN);
        })
    }

    /// Reports the `++` or `--` at `operator`, which is a statement with `target`, and offers `+=` or `-=`.
    pub fn report_increment(&mut self, operator: TextRange, target: TextRange) {
        let (written, name) = (&self.text[operator], &self.text[target]);
        let fix = Fix::replace(operator.cover(target), format!("{name} {}= 1", &written[..1])).safe();
        let message = format!("{} has no `{written}`", self.grammar.name);
        self.slip(Diagnostic::error(Code::SyntaxCompoundAssignment, operator, message).with_fix(fix));
    }

    /// Parses `? yes : no` after `test`, in a language that lacks it. `rewrite` gives the fix for a whole one.
    pub fn foreign_conditional(
        &mut self,
        test: Completed,
        value: fn(&mut Self) -> Option<Completed>,
        error: Diagnostic,
        rewrite: fn(&Self, Conditional) -> Option<Fix>,
    ) -> Completed {
        test.extend(self, ERROR, |p| {
            let question = p.range();
            p.bump();
            let yes = p.nested(value);
            let colon = p.range();
            let no = if p.eat(COLON) { p.nested(value) } else { None };
            let parts = yes.zip(no).map(|(yes, no)| Conditional {
                test: test.range,
                question,
                yes: yes.range,
                colon,
                no: no.range,
            });
            let fix = parts.and_then(|parts| rewrite(p, parts));
            p.slip(error.with_fix(fix));
        })
    }

    /// Whether `name =>` or `(names) =>` is at the cursor, in a place that takes a value.
    pub fn at_arrow_function(&self) -> bool {
        const REACH: usize = 64;
        let arrow = match self.current() {
            IDENT => Some(1),
            L_PAREN => (1..REACH)
                .find(|&n| !matches!(self.nth(n), IDENT | COMMA | COLON))
                .filter(|&closer| self.nth(closer) == R_PAREN)
                .map(|closer| closer + 1),
            _ => None,
        };
        arrow.is_some_and(|arrow| self.nth(arrow) == FAT_ARROW)
            && matches!(self.previous().kind, L_PAREN | COMMA | ASSIGN | COLON | RETURN_KW | FAT_ARROW)
    }

    /// Parses the parameters and the arrow where [`Self::at_arrow_function`] holds.
    pub fn arrow_header(&mut self) -> ArrowHeader<'t> {
        let list = self.node(PARAM_LIST, |p| {
            while !p.at(FAT_ARROW) {
                if p.at(IDENT) && (p.previous().kind != COLON || p.nth(1) == FAT_ARROW) {
                    p.node(PARAM, |p| _ = p.token_node(NAME));
                } else {
                    p.bump();
                }
            }
        });
        let arrow = self.range();
        self.bump();
        ArrowHeader { range: list.range.cover(arrow), arrow, params: self.text[list.range].trim_matches(['(', ')']) }
    }

    /// Parses `++`, `--`, or `+= value` and its kin after `target`, in a language that has none of them.
    pub fn foreign_update(&mut self, target: Completed, value: fn(&mut Self) -> Option<Completed>) -> Completed {
        target.extend(self, ASSIGNMENT, |p| {
            let name = &p.text[target.range];
            let sign = &p.nth_text(0)[..1];
            let is_compound = p.current().compounded().is_some();
            let (operator, operand) = if is_compound {
                let operator = p.range();
                p.bump();
                let operand = value(p).map(|value| match value.kind {
                    LITERAL | NAME_REF | PAREN | LIST | MAP | PREFIX | CALL | METHOD_CALL | FIELD | INDEX => {
                        p.text[value.range].to_owned()
                    }
                    _ => format!("({})", &p.text[value.range]),
                });
                (operator, operand)
            } else {
                let operator = p.range().cover(p.nth_range(1));
                p.bump_joined(2, if p.at(PLUS) { PLUS_ASSIGN } else { MINUS_ASSIGN });
                (operator, Some("1".to_owned()))
            };
            let whole = p.range_from(target.range.start());
            let has_effect = ["(", "=", "++", "--"].iter().any(|mark| name.contains(mark));
            let fix = operand.map(|operand| {
                Fix::replace(whole, format!("{name} = {name} {sign} {operand}"))
                    .safe()
                    .but_if(has_effect, "the target is worked out twice")
                    .but_if(!is_compound && !p.is_whole_statement(whole), "it gives the new value, not the old one")
            });
            let message = format!("{} has no `{}`", p.grammar.name, &p.text[operator]);
            p.slip(Diagnostic::error(Code::SyntaxCompoundAssignment, operator, message).with_fix(fix));
        })
    }

    /// Whether the expression at `range`, which ends at the cursor, stands where nothing takes its value.
    fn is_whole_statement(&self, range: TextRange) -> bool {
        let before = &self.text[..range.start().into()];
        let code = before.trim_end();
        let starts_line = code.is_empty() || before[code.len()..].contains(['\n', '\r']);
        let follows_header = code.ends_with([':', ')']) || code.ends_with("else") || code.ends_with("do");
        match self.current() {
            // The step of a three-part loop.
            R_PAREN => code.ends_with(';'),
            R_BRACE if code.ends_with(':') => false,
            _ if self.at(SEMICOLON) || self.at(R_BRACE) || self.at(EOF) || self.starts_line(0) => {
                follows_header
                    || code.ends_with([';', '{', '}'])
                    || (starts_line && !code.ends_with(['=', '+', '-', '*', '/', '(', '[', ',']))
            }
            _ => false,
        }
    }

    /// Parses a number with letters straight after it, such as `1e3`, `0x10` or `1_000`.
    pub fn foreign_number(&mut self) -> Completed {
        let signed_exponent = self.nth_text(1).eq_ignore_ascii_case("e")
            && matches!(self.nth(2), PLUS | MINUS)
            && self.nth(3) == INT
            && self.gap_before(2).is_empty();
        let count = if signed_exponent { 4 } else { 2 };
        let range = self.range().cover(self.nth_range(count - 1));
        let error = match plain_number(&self.text[range]) {
            Some(plain) => {
                let message = format!("{} writes numbers in plain digits only", self.grammar.name);
                Diagnostic::error(Code::SyntaxBadNumber, range, message).with_fix(Fix::replace(range, plain).safe())
            }
            None => Diagnostic::error(Code::SyntaxBadNumber, range, "this is neither a number nor a name")
                .with_help("a name can't start with a digit, and multiplying needs a `*`"),
        };
        self.slip(error);
        self.node(ERROR, |p| p.bump_joined(count, UNKNOWN))
    }

    /// Whether a header such as `(i = 0; i < n; i++)` follows the keyword at the cursor.
    pub fn at_counting_header(&self) -> bool {
        const REACH: usize = 32;
        let mut header = (2..REACH).take_while(|&n| !self.starts_line(n)).map(|n| self.nth(n));
        self.nth(1) == L_PAREN && header.find(|kind| matches!(*kind, SEMICOLON | L_BRACE | COLON)) == Some(SEMICOLON)
    }

    /// Parses `for (start; test; step) body`, and offers a loop whose header `header` writes around the test.
    pub fn counting_loop(
        &mut self,
        part: fn(&mut Self),
        test: fn(&mut Self) -> Option<Completed>,
        body: fn(&mut Self),
        header: fn(&str) -> String,
    ) {
        self.node(COUNTING_LOOP, |p| {
            let keyword = p.range();
            let is_lone_body = matches!(p.previous().kind, COLON | ELSE_KW | DO_KW)
                || (p.previous().kind == R_PAREN && !p.starts_line(0));
            p.bump_as(FOR_KW);
            let parts = p.bracketed(|p| {
                let start = p.mended(part);
                p.eat(SEMICOLON);
                let test = p.mended(|p| {
                    p.node(HEAD, |p| _ = test(p));
                });
                p.eat(SEMICOLON);
                Some((start?, test?, p.mended(part)?))
            });
            p.eat(COLON);
            let old_header = p.range_from(keyword.start());
            let (first, braced) = (p.position, p.at(L_BRACE));
            p.with_loop(true, body);
            // A `continue` would skip the step.
            let skips = (first..p.position)
                .map(|at| p.token(at))
                .any(|t| t.kind == CONTINUE_KW || &p.text[t.range] == "continue");
            let fix = parts.filter(|_| braced && !skips && p.previous().kind == R_BRACE).map(|(start, test, step)| {
                let indent = crate::indentation(p.text, keyword.start().into());
                let last = p.token(p.position - 2);
                let end = if matches!(last.kind, SEMICOLON | L_BRACE | R_BRACE) { "" } else { ";" };
                let start = start.trim_end_matches(';');
                let edits = [
                    Edit::replace(old_header, format!("{start};\n{indent}{}", header(&test))),
                    Edit::insert(last.range.end(), format!("{end}\n{indent}    {step};")),
                ];
                Fix::new(format!("Write it with `{}`", p.grammar.spelling(WHILE_KW).unwrap_or_default()), edits)
                    .safe()
                    .but_if(is_lone_body, "it becomes two statements")
            });
            let message = format!("{} has no three-part `for` loop", p.grammar.name);
            let help = format!("set the counter, then loop with `{}`", header("…"));
            p.slip(Diagnostic::error(Code::SyntaxForeignLoop, keyword, message).with_help(help).with_fix(fix));
        });
    }

    /// Runs `parse` without reporting, and gives the text that it consumed with its slips mended, if all can be.
    fn mended(&mut self, parse: impl FnOnce(&mut Self)) -> Option<String> {
        let (start, reported) = (self.range().start(), self.errors.len());
        parse(self);
        let range = self.range_from(start);
        let mut edits = Vec::new();
        for error in self.errors.split_off(reported) {
            let fix = error.fixes.into_iter().find(|fix| fix.safe)?;
            for edit in fix.edits {
                edits.push(Edit::replace(range.contains_range(edit.range).then(|| edit.range - start)?, edit.text));
            }
        }
        (!range.is_empty()).then(|| apply_edits(&self.text[range], edits))
    }
}
