//! The shared lexer core: a cursor, and the pieces that languages build their tokens from.

use crate::kind::*;
use crate::language::{Grammar, Spellings};
use crate::{Code, Diagnostic, Fix, TextRange, TextSize, span};

/// A first line that starts so is a comment in every language.
pub(crate) const SHEBANG: &str = "#!";

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
}

pub(crate) struct Lexer<'t> {
    pub grammar: &'static Grammar,
    pub text: &'t str,
    /// Where the token being read starts.
    pub start: usize,
    pub at: usize,
    /// These cover the text with no gaps.
    pub tokens: Vec<Token>,
    pub errors: Vec<Diagnostic>,
    /// Where each string starts that may span lines, and found no closing quote.
    pub open_strings: Vec<TextSize>,
}

pub(crate) fn lex<'t>(grammar: &'static Grammar, text: &'t str) -> Lexer<'t> {
    let (tokens, errors) = (Vec::with_capacity(text.len() / 3), Vec::new());
    let mut lexer = Lexer { grammar, text, start: 0, at: 0, tokens, errors, open_strings: Vec::new() };
    if lexer.eat("\u{feff}") {
        lexer.emit(WHITESPACE);
    }
    if lexer.rest().starts_with(SHEBANG) {
        let kind = lexer.line_comment();
        lexer.emit(kind);
    }
    (grammar.lex)(&mut lexer);
    lexer
}

pub(crate) fn is_word_start(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

pub(crate) fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

impl<'t> Lexer<'t> {
    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn peek_second(&self) -> Option<char> {
        self.rest().chars().nth(1)
    }

    pub fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.at += c.len_utf8())
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    pub fn eat_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at += self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len());
    }

    /// The range of the token being read.
    pub fn range(&self) -> TextRange {
        span(self.start, self.at)
    }

    pub fn token_text(&self) -> &'t str {
        &self.text[self.start..self.at]
    }

    /// Ends the token being read.
    pub fn emit(&mut self, kind: SyntaxKind) {
        self.tokens.push(Token { kind, range: self.range() });
        self.start = self.at;
    }

    /// Emits the tokens that `token` reads, given each one's first character, until the text ends.
    pub fn each_token(&mut self, token: impl Fn(&mut Self, char) -> SyntaxKind) {
        while let Some(first) = self.peek() {
            let kind = token(self, first);
            self.emit(kind);
        }
    }

    /// Reads an ASCII name or keyword. Letters of other scripts are reported, and kept in the name.
    pub fn word(&mut self) -> SyntaxKind {
        self.eat_while(is_word_part);
        if let Some(letter) = self.peek().filter(|c| c.is_alphanumeric()) {
            self.eat_while(|c| c.is_alphanumeric() || c == '_');
            let message = format!("a name in {} can't hold `{letter}`", self.grammar.name);
            let error = Diagnostic::error(Code::SyntaxUnknownCharacter, self.range(), message);
            self.errors.push(error.with_help("use the letters A to Z, digits and `_`"));
        }
        self.grammar.keyword(self.token_text()).unwrap_or(IDENT)
    }

    pub fn line_comment(&mut self) -> SyntaxKind {
        self.eat_while(|c| !is_line_end(c));
        COMMENT
    }

    /// Reads a comment from `open` to `close`, and says whether it was closed.
    pub fn delimited_comment(&mut self, open: &str, close: &str, nests: bool) -> bool {
        self.eat(open);
        let mut depth = 1;
        while depth > 0 {
            if self.eat(close) {
                depth -= 1;
            } else if nests && self.eat(open) {
                depth += 1;
            } else if self.bump().is_none() {
                return false;
            }
        }
        true
    }

    /// Reads a comment from `open` to `close`, and reports it if it never ends.
    pub fn block_comment(&mut self, open: &str, close: &str, nests: bool) -> SyntaxKind {
        if !self.delimited_comment(open, close, nests) {
            let opener = span(self.start, self.start + open.len());
            let line_end = self.start + self.token_text().find(is_line_end).unwrap_or(self.token_text().len());
            let fix = Fix::insert(TextSize::new(line_end as u32), &format!(" {close}"));
            let error = Diagnostic::error(Code::SyntaxUnclosedComment, opener, "this comment is never closed");
            self.errors.push(error.with_help(format!("end it with `{close}`")).with_fix(fix));
        }
        COMMENT
    }

    /// Reads a line comment that starts with another language's `marker`.
    pub fn foreign_line_comment(&mut self, marker: &str) -> SyntaxKind {
        if let Some(ours) = self.grammar.line_comment {
            let range = span(self.start, self.start + marker.len());
            let message = format!("a comment in {} starts with `{ours}`", self.grammar.name);
            self.errors.push(
                Diagnostic::error(Code::SyntaxForeignComment, range, message)
                    .with_fix(Fix::replace(range, ours).safe()),
            );
        }
        self.line_comment()
    }

    /// Reads a string that may span lines, and says whether it was closed. If not, it is reported and ends on its line.
    pub fn multi_line_string(&mut self, quote: char, escapes: bool) -> bool {
        if self.closes_string(quote, escapes, |_| false) {
            return true;
        }
        self.open_strings.push(TextSize::new(self.at as u32));
        self.unclosed_string(quote);
        false
    }

    /// Reads a string that ends on its line, and says whether it was closed. If not, it is reported.
    pub fn one_line_string(&mut self, quote: char, escapes: bool) -> bool {
        self.closes_string(quote, escapes, is_line_end) || {
            self.unclosed_string(quote);
            false
        }
    }

    /// Moves from an opening quote to just past the closing one, or stays put if there is none before a `stop`.
    fn closes_string(&mut self, quote: char, escapes: bool, stop: impl Fn(char) -> bool) -> bool {
        let opening = self.at;
        self.bump();
        while let Some(c) = self.bump().filter(|&c| !stop(c)) {
            if c == quote {
                return true;
            }
            if escapes && c == '\\' && self.peek().is_some_and(|c| !stop(c)) {
                self.bump();
            }
        }
        self.at = opening;
        false
    }

    /// Ends a string before the punctuation that closes its line, which most likely belongs to the code around it.
    fn unclosed_string(&mut self, quote: char) {
        let opener = span(self.at, self.at + quote.len_utf8());
        self.bump();
        let line = &self.rest()[..self.rest().find(is_line_end).unwrap_or(self.rest().len())];
        self.at += line.trim_end_matches([' ', '\t', ';', ')', ']', '{', ',']).len();
        let fix = Fix::insert(self.range().end(), &quote.to_string());
        let error = Diagnostic::error(Code::SyntaxUnclosedString, opener, "this string is never closed");
        self.errors.push(error.with_help(format!("end it with `{quote}`")).with_fix(fix));
    }

    /// Reads a string between quotes that the language lacks, and offers `ours` in their place.
    pub fn foreign_string(&mut self, closers: &[char], ours: char) -> SyntaxKind {
        let Some(opener) = self.bump() else { return UNKNOWN };
        let Some(length) = self
            .rest()
            .find(|c| closers.contains(&c) || is_line_end(c))
            .filter(|&at| !self.rest()[at..].starts_with(is_line_end))
        else {
            self.report_character(opener);
            return UNKNOWN;
        };
        let content = &self.rest()[..length];
        self.at += length;
        self.bump();
        let message = if opener.is_ascii() {
            format!("a string in {} goes between `{ours}` quotes", self.grammar.name)
        } else if opener >= '\u{3000}' {
            "these are full-width quotes, as a Chinese or Japanese keyboard writes them".to_owned()
        } else {
            "these are curly quotes, as a word processor or web page writes them".to_owned()
        };
        let loses_escape = content.contains('\\') && !self.grammar.mending.has_escapes;
        let fix = (!content.contains(ours)).then(|| {
            Fix::replace(self.range(), format!("{ours}{content}{ours}"))
                .safe()
                .but_if(loses_escape, "a backslash is no escape")
        });
        self.errors.push(Diagnostic::error(Code::SyntaxForeignQuotes, self.range(), message).with_fix(fix));
        STRING
    }

    /// Reads the longest symbol. Whatever else stands here is reported, and read as what it most likely means.
    pub fn symbol(&mut self, string_quote: char) -> SyntaxKind {
        let rest = self.rest().as_bytes();
        let longest = |spellings: Spellings| {
            let here = |text: &str| rest.first() == text.as_bytes().first() && rest.starts_with(text.as_bytes());
            spellings.iter().copied().filter(|(text, _)| here(text)).max_by_key(|(text, _)| text.len())
        };
        let own = longest(self.grammar.symbols);
        let own_length = own.map_or(0, |(text, _)| text.len());
        if let Some((text, kind)) = longest(self.grammar.foreign_symbols).filter(|(text, _)| text.len() > own_length) {
            self.at += text.len();
            self.report_foreign_symbol(kind);
            return kind;
        }
        self.at += own_length;
        own.map_or_else(|| self.stray_character(string_quote), |(_, kind)| kind)
    }

    fn report_foreign_symbol(&mut self, kind: SyntaxKind) {
        // A kind with no spelling here has no one-token fix, so the grammar reports it.
        let Some(ours) = self.grammar.spelling(kind) else { return };
        let is_word = ours.starts_with(is_word_start);
        let before = is_word && !self.text[..self.start].ends_with([' ', '\t', '\n', '\r', '(', '[']);
        let after = is_word && !self.rest().starts_with(char::is_whitespace);
        let text = format!("{}{ours}{}", if before { " " } else { "" }, if after { " " } else { "" });
        let message = format!("{} writes `{}` as `{ours}`", self.grammar.name, self.token_text());
        let error = Diagnostic::error(Code::SyntaxForeignOperator, self.range(), message);
        self.errors.push(error.with_fix(Fix::replace(self.range(), text).safe()));
    }

    pub fn report_character(&mut self, c: char) {
        let shown = if c.is_control() || c == '`' { format!("U+{:04X}", c as u32) } else { format!("`{c}`") };
        let message = format!("the character {shown} means nothing in {}", self.grammar.name);
        let error = Diagnostic::error(Code::SyntaxUnknownCharacter, self.range(), message);
        self.errors.push(error.with_fix(Fix::remove(self.range(), "it")));
    }
}

/// The plain digits of a number written as `0x10`, `0b11`, `1_000` or `1e3`.
pub(crate) fn plain_number(text: &str) -> Option<String> {
    let text = text.replace('_', "").to_ascii_lowercase();
    for (prefix, radix) in [("0x", 16), ("0b", 2), ("0o", 8)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            return i64::from_str_radix(digits, radix).ok().map(|number| number.to_string());
        }
    }
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse::<i64>().ok().map(|number| number.to_string());
    }
    let number = text.parse::<f64>().ok().filter(|number| *number == 0.0 || (1e-30..1e30).contains(number))?;
    Some(if number.fract() == 0.0 { format!("{number}.0") } else { number.to_string() })
}
