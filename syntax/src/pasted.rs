//! Characters that come with pasted text, or from another keyboard. Each is named, read as what it most likely means,
//! and given a fix.

use crate::kind::*;
use crate::lexer::{Lexer, is_line_end, is_word_part, lex};
use crate::{Code, Diagnostic, Edit, Fix, span};

const FENCE: &str = "```";

/// The ASCII mark or digit that a Chinese or Japanese keyboard writes as `wide`.
fn narrow(wide: char) -> Option<char> {
    match wide {
        '！'..='～' if !wide.is_alphabetic() => char::from_u32(u32::from(wide) - u32::from('！') + u32::from('!')),
        '。' => Some('.'),
        '、' => Some(','),
        '【' => Some('['),
        '】' => Some(']'),
        _ => None,
    }
}

impl Lexer<'_> {
    /// Reads a character with which no token starts.
    pub fn stray_character(&mut self, string_quote: char) -> SyntaxKind {
        match self.peek().unwrap_or_default() {
            '“' | '”' | '„' => self.foreign_string(&['”', '“', '"'], string_quote),
            '‘' | '’' => self.foreign_string(&['’', '‘', '\''], string_quote),
            '＂' | '＇' | '「' => self.foreign_string(&['＂', '＇', '」'], string_quote),
            '–' | '—' | '−' => {
                self.bump();
                self.report_pasted("a long dash", Fix::replace(self.range(), "-").safe());
                MINUS
            }
            '\u{200b}' | '\u{2060}' | '\u{feff}' => self.odd_space("an invisible character", ""),
            '\u{a0}' | '\u{202f}' => self.odd_space("a non-breaking space", " "),
            '\u{1a}' => self.end_of_file_mark(),
            '\u{1b}' if self.peek_second() == Some('[') => self.colour_code(),
            '`' if self.is_at_fence() => self.fence(),
            c if narrow(c).is_some() => self.full_width(),
            c if !c.is_ascii() && c.is_whitespace() => self.odd_space("an unusual space", " "),
            c if !c.is_ascii() && c.is_alphabetic() => self.word(),
            other => {
                self.eat_while(|c| c == other);
                self.report_character(other);
                UNKNOWN
            }
        }
    }

    fn report(&mut self, message: impl Into<String>, fix: Fix) {
        self.errors.push(Diagnostic::error(Code::SyntaxPastedCharacter, self.range(), message).with_fix(fix));
    }

    fn report_pasted(&mut self, what: &str, fix: Fix) {
        self.report(format!("this is {what}, as pasted from a web page or word processor"), fix);
    }

    /// Reads a run of one character, each of which stands for `plain`.
    fn odd_space(&mut self, what: &str, plain: &str) -> SyntaxKind {
        let first = self.peek();
        self.eat_while(|c| Some(c) == first);
        let edit = Edit::replace(self.range(), plain.repeat(self.token_text().chars().count()));
        self.report_pasted(
            what,
            Fix::new(if plain.is_empty() { "Remove it" } else { "Write a plain space" }, [edit]).safe(),
        );
        WHITESPACE
    }

    fn end_of_file_mark(&mut self) -> SyntaxKind {
        self.eat_while(|c| c == '\u{1a}');
        self.report(
            "this is a Ctrl+Z, with which some Windows tools end a file",
            Fix::remove(self.range(), "it").safe(),
        );
        WHITESPACE
    }

    fn colour_code(&mut self) -> SyntaxKind {
        self.at += "\u{1b}[".len();
        self.eat_while(|c| c.is_ascii_digit() || c == ';');
        self.eat("m");
        self.report("this is a colour code, as pasted from a terminal", Fix::remove(self.range(), "it").safe());
        WHITESPACE
    }

    /// Whether this line holds only a Markdown fence, perhaps with a language's name.
    pub fn is_at_fence(&self) -> bool {
        let Some(after) = self.rest().strip_prefix(FENCE) else { return false };
        let before = self.text[..self.at].trim_end_matches([' ', '\t', '\u{feff}']);
        let after = after.trim_start_matches('`').trim_start_matches(|c| is_word_part(c) || " \t+~#-".contains(c));
        before.chars().next_back().is_none_or(is_line_end) && after.chars().next().is_none_or(is_line_end)
    }

    fn fence(&mut self) -> SyntaxKind {
        self.eat_while(|c| !is_line_end(c));
        let start = self.text[..self.start].trim_end_matches([' ', '\t']).len();
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| self.rest().starts_with(end)).unwrap_or_default();
        let fix = Fix::remove(span(start, self.at + line_end.len()), "the line").safe();
        self.report("this is a Markdown fence, which was copied along with the code", fix);
        WHITESPACE
    }

    /// Reads the token that would stand here if the line were written in ASCII.
    fn full_width(&mut self) -> SyntaxKind {
        /// How far the line is read, which keeps the time linear. Only a comment can be longer.
        const REACH: usize = 120;
        let line = self.rest().chars().take(REACH).take_while(|&c| !is_line_end(c));
        let plain_line: String = line.map(|c| narrow(c).unwrap_or(c)).collect();
        let tokens = lex(self.grammar, &plain_line).tokens;
        let Some(token) = tokens.iter().find(|token| !token.range.is_empty()) else { return self.word() };
        let plain = &plain_line[token.range];
        let first = self.peek().unwrap_or_default();
        for _ in plain.chars() {
            self.bump();
        }
        let (kind, mended) = match token.kind {
            // The words of a comment keep their own punctuation.
            COMMENT => {
                let only_marks = |c| narrow(c).filter(|&mark| "#/*()".contains(mark)).unwrap_or(c);
                (WHITESPACE, self.token_text().chars().map(only_marks).collect())
            }
            // Later stages read the text of these.
            IDENT | INT | FLOAT | STRING => (UNKNOWN, plain.to_owned()),
            kind => (kind, plain.to_owned()),
        };
        let message = format!("`{first}` is a full-width character, as a Chinese or Japanese keyboard writes it");
        self.report(message, Fix::replace(self.range(), mended).safe());
        kind
    }
}

#[cfg(test)]
mod tests {
    use crate::{Code, Language, apply_edits, format, parse, reparse};

    /// A program with every kind of mark. It has no string that holds one.
    fn sample(language: Language) -> &'static str {
        match language {
            Language::NoCap => "fr a = [1, 22]; // note\nvibe(a[1] <= 2) { caughtIn4K(-a[2] * 3); }\n",
            Language::Capa => "fun f(a: Int) -> Bool // note\n    return [a, 22].length() >= 2 and a != 1\n",
            Language::Noja => "a = {b: [1, 22]}; # note\nif a.b[0] <= 2: a->f(3);\n",
            Language::Tht => "$a = { b: [1, 22] } // note\nif $a.b[1] <= 2 && !$a: print($a ~ 3)\n",
            Language::Nnp => "1 22 -> a (note)\nif a . 0 < 2\n    speak <- a\nno\n",
        }
    }

    /// Applies the fixes for what was pasted until none is left. No other error may come first.
    fn mended(language: Language, text: &str) -> String {
        let mut text = text.to_owned();
        for _ in 0..100 {
            let parsed = parse(language, &text);
            assert_eq!(parsed.root().to_string(), text);
            let Some(first) = parsed.errors.first() else { return text };
            assert!(first.code == Code::SyntaxPastedCharacter && first.fixes[0].safe, "{text}\n{first:?}");
            text = apply_edits(&text, first.fixes[0].edits.clone());
        }
        panic!("the fixes never end: {text}")
    }

    fn wide(c: char) -> char {
        char::from_u32(u32::from(c) + 0xFEE0).unwrap()
    }

    #[test]
    fn full_width_marks_are_mended() {
        for &language in Language::ALL {
            let text = sample(language);
            let widened: String = text.chars().map(|c| if c.is_ascii_punctuation() { wide(c) } else { c }).collect();
            assert_eq!(mended(language, &widened), text);
            for (at, mark) in text.char_indices().filter(|(_, c)| "()[]{},;:".contains(*c)) {
                let slip = format!("{}{}{}", &text[..at], wide(mark), &text[at + 1..]);
                // A comment that opens in ASCII reads all up to its end as its own text.
                if !(language == Language::Nnp && mark == ')') {
                    assert_eq!(parse(language, &slip).errors.len(), 1, "{slip}");
                    assert_eq!(mended(language, &slip), text);
                }
            }
        }
    }

    #[test]
    fn fences_and_a_ctrl_z_are_removed() {
        for &language in Language::ALL {
            for line_end in ["\n", "\r\n"] {
                let text = sample(language).replace('\n', line_end);
                let fenced = format!("```{}{line_end}{text}```{line_end}", language.id());
                assert_eq!(parse(language, &fenced).errors.len(), 2, "{fenced}");
                assert_eq!(mended(language, &fenced), text);
                assert_eq!(mended(language, &format!("{text}\u{1a}")), text);
            }
        }
    }

    #[test]
    fn a_shebang_is_a_comment_that_formatting_keeps() {
        const LINE: &str = "#!/usr/bin/env -S toyls run\n";
        for &language in Language::ALL {
            let formatted = |text: &str| apply_edits(text, format(language, text, None).unwrap());
            let text = sample(language);
            assert_eq!(formatted(&format!("{LINE}{text}")), format!("{LINE}{}", formatted(text)));
            for new in [format!("{LINE}{text}"), text.replacen('\n', &format!("\n{LINE}"), 1)] {
                assert_eq!(reparse(language, &parse(language, text), text, &new), parse(language, &new));
            }
        }
    }
}
