//! The small edits that are worth trying for an error: near it, and where the indentation points.

use super::words::Words;
use crate::kind::*;
use crate::language::Grammar;
use crate::lexer::{is_line_end, is_word_part};
use crate::{Edit, TextRange, TextSize, indentation};

/// What an edit does. Where all else is equal, an earlier sort is the likelier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Respelling,
    /// It closes the string that opens at this offset.
    Quote(TextSize),
    /// It opens a string that has only its closing quote.
    OpeningQuote,
    /// It closes this many brackets.
    Closer(usize),
    Mark,
    /// It removes a doubled word, or a bracket that has no partner.
    Removal,
    /// It removes a separator, which more likely waits for what is still to be typed.
    Join,
    Opener,
    /// It finishes a half-typed line.
    Ending,
}

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub sort: Sort,
    /// A removal leaves a space, so that the tree has a token to hold what was removed.
    pub edit: Edit,
    /// How much the layout speaks against it.
    pub doubt: usize,
}

/// How many words before the place where the grammar stopped may hold the mistake.
const NEAR: usize = 12;
/// How many brackets, strings or words of one sort are suspected at most.
const MOST_SUSPECTS: usize = 6;
/// How many places in one line are tried at most.
const MOST_PLACES: usize = 48;
/// How many bytes to each side of an error show the writer's habits.
const HABIT_REACH: usize = 4096;

/// Names that start a statement in other languages. A mark after one may make the line parse, but is never what it lacks.
const FOREIGN_KEYWORDS: [&str; 6] = ["if", "elif", "else", "for", "while", "def"];

const OPENERS: [SyntaxKind; 3] = [L_PAREN, L_BRACKET, L_BRACE];

struct Finder<'a> {
    grammar: &'static Grammar,
    words: &'a Words<'a>,
    /// The whole file, in which a name that is used elsewhere can be looked for.
    file: &'a str,
    /// The part of it around the window, in which the writer's habits are looked for.
    surroundings: &'a str,
    /// The word at which the grammar stopped; past the last if the text ended.
    stop: usize,
    /// The word at which it put the error.
    blamed: usize,
    found: Vec<Candidate>,
}

/// The candidates for an error at `error`, which the grammar noticed at `stop`. Both count from the `window`'s start.
pub(super) fn near(
    grammar: &'static Grammar,
    words: &Words,
    (file, window): (&str, TextSize),
    error: TextRange,
    stop: TextSize,
) -> Vec<Candidate> {
    let Some(last) = words.all.len().checked_sub(1) else { return Vec::new() };
    let blamed = words.before(error.start()).min(last);
    let (place, stop) = (usize::from(window + error.start()), words.before(stop).max(blamed));
    let [from, to] = [place.saturating_sub(HABIT_REACH), place + HABIT_REACH].map(|at| file.floor_char_boundary(at));
    let mut finder = Finder { grammar, words, file, surroundings: &file[from..to], stop, blamed, found: Vec::new() };
    finder.respellings();
    finder.quotes();
    finder.closers();
    finder.marks();
    finder.removals();
    finder.openers();
    finder.endings();
    let mut seen = rustc_hash::FxHashSet::default();
    finder.found.retain(|candidate| seen.insert((candidate.edit.range, candidate.edit.text.clone())));
    finder.found
}

impl Finder<'_> {
    /// The words that the mistake is likely to follow, nearest first.
    fn nearby(&self) -> Vec<usize> {
        let around = |word: usize| (word.saturating_sub(NEAR)..(word + 1).min(self.words.all.len())).rev();
        let own_line = self.words.line_of(self.blamed).words.clone().take(MOST_PLACES).rev();
        let mut nearby: Vec<_> = around(self.stop).chain(own_line).chain(self.blamed.checked_sub(1)).collect();
        nearby.sort_by_key(|&word| std::cmp::Reverse(word));
        nearby.dedup();
        nearby
    }

    fn insert_after(&mut self, word: usize, sort: Sort, text: &str, doubt: usize) {
        let end = self.words.all[word].range.end();
        let at = self.odd_gap_after(word).unwrap_or(end);
        let doubt = doubt + 2 * usize::from(self.odd_gap_after(word).is_none());
        self.found.push(Candidate { sort, edit: Edit::insert(at, text), doubt });
    }

    /// The end of `word`, if the space after it is one that nobody types but to leave room for a mark.
    fn odd_gap_after(&self, word: usize) -> Option<TextSize> {
        let end = self.words.all[word].range.end();
        let rest = self.words.text[end.into()..].strip_prefix(' ')?;
        let needs_no_space = self.grammar.spelling(COMMA).is_some() && rest.starts_with([',', ';', ':', '.', ')', ']']);
        (rest.starts_with([' ', '\n', '\r']) || needs_no_space).then_some(end)
    }

    /// Whether `name` is written more than once in the file, as a variable would be.
    fn is_used_elsewhere(&self, name: &str) -> bool {
        let text = &self.file[..self.file.floor_char_boundary(1 << 16)];
        let is_whole =
            |&at: &usize| !text[..at].ends_with(is_word_part) && !text[at + name.len()..].starts_with(is_word_part);
        memchr::memmem::find_iter(text.as_bytes(), name).filter(is_whole).nth(1).is_some()
    }

    // retrun 0
    fn respellings(&mut self) {
        let keywords =
            || self.grammar.keywords.iter().map(|&(word, _)| word).chain(self.grammar.mending.words.iter().copied());
        let end = (self.stop.max(self.words.line_of(self.blamed).words.end) + 1).min(self.words.all.len());
        let names = (0..end).rev().filter(|&word| self.words.all[word].kind == IDENT);
        let slips = names.flat_map(|word| {
            let name = self.words.text_of(word);
            keywords().filter(move |keyword| is_slip_of(name, keyword)).map(move |keyword| (word, keyword))
        });
        for (word, keyword) in slips.take(MOST_SUSPECTS).collect::<Vec<_>>() {
            let doubt = 4 * usize::from(self.is_used_elsewhere(self.words.text_of(word)));
            let edit = Edit::replace(self.words.all[word].range, keyword);
            self.found.push(Candidate { sort: Sort::Respelling, edit, doubt });
        }
    }

    // print("Hi, name);
    fn quotes(&mut self) {
        let text = self.words.text;
        // A missing quote turns all later strings inside out, so the first suspects are the ones that count.
        let mut suspects: Vec<(char, usize, usize)> = Vec::new();
        let mut line_end = 0;
        for word in &self.words.all {
            let start = usize::from(word.range.start());
            let quote = text[word.range].chars().find(|c| !c.is_ascii_alphabetic()).filter(|c| matches!(c, '"' | '\''));
            if let Some(quote) = quote.filter(|_| line_end <= start && suspects.len() < MOST_SUSPECTS / 2) {
                line_end = text[start..].find(is_line_end).map_or(text.len(), |length| start + length);
                let is_odd = self.quotes_in(start, line_end, quote).len() % 2 == 1;
                suspects.extend(is_odd.then_some((quote, start, line_end)));
            }
        }
        for (quote, start, end) in suspects {
            // Where a string lacks its quote, the one that opens the next string seems to close it.
            for pair in self.quotes_in(start, end, quote).chunks(2).take(2 * MOST_SUSPECTS) {
                self.close_string(pair[0], pair.get(1).copied().unwrap_or(end), quote);
                self.open_string(pair[0], quote);
            }
            self.finish_string(start, end, quote);
        }
    }

    /// Where `quote` stands from `start` to `end`, unless it is escaped.
    fn quotes_in(&self, start: usize, end: usize, quote: char) -> Vec<usize> {
        let line = &self.words.text[start..end];
        let is_escaped =
            |at: usize| self.grammar.mending.has_escapes && (at - line[..at].trim_end_matches('\\').len()) % 2 == 1;
        line.match_indices(quote).filter(|&(at, _)| !is_escaped(at)).map(|(at, _)| start + at).collect()
    }

    /// Tries `quote` at each place from `opener` to `end` where code could go on.
    fn close_string(&mut self, opener: usize, end: usize, quote: char) {
        let text = self.words.text;
        let is_place = |&at: &usize| text.is_char_boundary(at) && !text[at..end].starts_with(is_word_part);
        let places: Vec<_> = (opener + 1..=end).filter(is_place).collect();
        for &at in places.iter().rev().take(MOST_PLACES) {
            let (inside, after) = (&text[opener + 1..at], &text[at..end]);
            let is_stranger = |name: &&str| name.starts_with(char::is_alphabetic) && !self.is_used_elsewhere(name);
            let strangers = after.split(|c| !is_word_part(c)).filter(is_stranger).count();
            // Code goes on with a mark straight away, or with an operator after one space.
            let is_cramped = after.starts_with(['+', '-', '*', '/', '%', '~', '<', '>', '=', '(', '[', '{']);
            let is_spaced = after.starts_with("  ")
                || after.strip_prefix(' ').is_some_and(|it| it.starts_with([',', ')', ']', ';']));
            let doubt = 4 * strangers + 2 * usize::from(is_cramped) + usize::from(is_spaced);
            let edit = Edit::insert(TextSize::new(at as u32), quote);
            // The comment at the end of a line is no part of its string.
            let doubt = doubt
                + 4 * usize::from(self.grammar.line_comment.is_some_and(|it| inside.contains(&format!(" {it} "))));
            self.found.push(Candidate { sort: Sort::Quote(TextSize::new(opener as u32)), edit, doubt });
        }
    }

    /// Tries `quote` before each of the words that lead up to the one at `closer`.
    fn open_string(&mut self, closer: usize, quote: char) {
        let last = self.words.before(TextSize::new(closer as u32));
        let line_start = crate::line_start(self.words.text, closer);
        let is_text = |word: &&super::words::Word| usize::from(word.range.start()) >= line_start && word.kind != STRING;
        let starts = self.words.all[..last].iter().rev().take(NEAR).take_while(is_text).map(|word| word.range.start());
        let edits: Vec<_> = starts.map(|start| Edit::insert(start, quote)).collect();
        self.found.extend(edits.into_iter().map(|edit| Candidate { sort: Sort::OpeningQuote, edit, doubt: 10 }));
    }

    // print("Hi
    fn finish_string(&mut self, start: usize, end: usize, quote: char) {
        let Some(&opener) = self.quotes_in(start, end, quote).last() else { return };
        let Some(before) = self.words.before(TextSize::new(opener as u32)).checked_sub(1) else { return };
        let is_on_line =
            usize::from(self.words.all[before].range.start()) >= crate::line_start(self.words.text, opener);
        let closers = if is_on_line { self.left_open(before).concat() } else { String::new() };
        let terminator = self.grammar.mending.marks.iter().find(|&&mark| mark == ";").copied().unwrap_or_default();
        let edit = Edit::insert(TextSize::new(end as u32), format!("{quote}{closers}{terminator}"));
        self.found.push(Candidate { sort: Sort::Quote(TextSize::new(opener as u32)), edit, doubt: 8 });
    }

    /// Whether the bracket at `opener` is closed in the lines that hang from it, or at the start of the next.
    fn is_closed_in_place(&self, opener: usize) -> bool {
        let (all, kind) = (&self.words.all, self.words.all[opener].kind);
        let mut end = self.words.end_of_hanging(opener) + 1;
        // A line that starts with a closer may open the next part, as `}, {` does.
        while end < all.len()
            && all[end].kind.is_closer()
            && self.words.line_of(end).indent == self.words.line_of(opener).indent
        {
            end = self.words.end_of_hanging(end) + 1;
        }
        let mut depth = 0;
        all[opener..end].iter().any(|word| {
            depth += i32::from(word.kind == kind) - i32::from(Some(word.kind) == kind.closer());
            depth == 0
        })
    }

    // total(count(items);
    fn closers(&mut self) {
        let words = self.words;
        let end = (self.stop + 1).max(words.line_of(self.blamed).words.end).min(words.all.len());
        let is_suspect = |&word: &usize| words.all[word].kind.closer().is_some() && !self.is_closed_in_place(word);
        let suspects: Vec<_> = (0..end).rev().filter(is_suspect).take(MOST_SUSPECTS).collect();
        for &opener in &suspects {
            let Some(closer) = words.all[opener].kind.closer().and_then(|it| self.grammar.spelling(it)) else {
                continue;
            };
            let last = words.end_of_hanging(opener);
            if words.ends_line(opener) && last > opener {
                self.close_on_new_line(opener, last, closer);
            }
            let next_line =
                (last + 1 < words.all.len() && words.all[last + 1].kind.is_closer()).then(|| words.line_of(last + 1));
            let lines = [words.line_of(opener), words.line_of(last)].into_iter().chain(next_line);
            for word in lines.flat_map(|line| line.words.clone().rev().take(MOST_PLACES)).filter(|&word| word >= opener)
            {
                self.close_after(word, opener, closer);
            }
        }
        for kind in OPENERS.into_iter().filter(|&kind| words.surplus(kind) > 0) {
            let Some(closer) = kind.closer().and_then(|closer| self.grammar.spelling(closer)) else { continue };
            for word in self.nearby() {
                let opener = suspects.iter().copied().find(|&it| it <= word && words.all[it].kind == kind);
                match opener.filter(|&opener| words.ends_line(opener) && words.ends_line(word) && word > opener) {
                    Some(opener) => self.close_on_new_line(opener, word, closer),
                    None => self.insert_after(word, Sort::Closer(1), closer, 0),
                }
            }
        }
        self.close_whole_line();
    }

    fn close_after(&mut self, word: usize, opener: usize, closer: &str) {
        let words = self.words;
        if words.ends_line(opener)
            && words.ends_line(word)
            && word > opener
            && !words.line_of(word).words.clone().all(|it| words.all[it].kind.is_closer())
        {
            return self.close_on_new_line(opener, word, closer);
        }
        // `{ x }` has a space at each end.
        let is_padded = words.text[words.all[opener].range.end().into()..].starts_with(' ') && word > opener;
        self.insert_after(word, Sort::Closer(1), &format!("{}{closer}", if is_padded { " " } else { "" }), 0);
    }

    /// Tries `closer` below the line of `last`, lined up with the line of `opener`.
    fn close_on_new_line(&mut self, opener: usize, last: usize, closer: &str) {
        let (text, end) = (self.words.text, usize::from(self.words.all[last].range.end()));
        let line_end = text[end..].find(is_line_end).map_or(text.len(), |length| end + length);
        let margin = indentation(text, self.words.all[opener].range.start().into());
        let edit = Edit::insert(TextSize::new(line_end as u32), format!("\n{margin}{closer}"));
        self.found.push(Candidate { sort: Sort::Closer(1), edit, doubt: 0 });
    }

    /// The closers of all the brackets that the line of `word` has left open by then, innermost first.
    fn left_open(&self, word: usize) -> Vec<&'static str> {
        let mut open = Vec::new();
        for earlier in &self.words.all[self.words.line_of(word).words.start..=word] {
            open.extend(earlier.kind.closer());
            open.pop_if(|closer| *closer == earlier.kind);
        }
        open.into_iter().rev().filter_map(|closer| self.grammar.spelling(closer)).collect()
    }

    // print(total(count(items
    fn close_whole_line(&mut self) {
        for word in self.nearby() {
            let closers = self.left_open(word);
            let is_last = self.words.ends_line(word) || self.words.all[word + 1].kind == SEMICOLON;
            if is_last && closers.len() > 1 {
                self.insert_after(word, Sort::Closer(closers.len()), &closers.concat(), 0);
            }
        }
    }

    // [1, 2 3]
    fn marks(&mut self) {
        let words = self.words;
        let is_foreign_keyword =
            |word: usize| words.all[word].kind == IDENT && FOREIGN_KEYWORDS.contains(&words.text_of(word));
        for word in self.nearby().into_iter().filter(|&word| !is_foreign_keyword(word)) {
            for &mark in self.grammar.mending.marks {
                let ends_statement = words.ends_line(word) || words.all[word + 1].kind == R_BRACE;
                let doubt = match mark {
                    ";" if ends_statement => 0,
                    // Two statements in one line are rare, and a stray word in front of one is not.
                    ";" if words.starts_line(word) => continue,
                    ";" => 1,
                    // A body that goes on the next line is indented.
                    ":" if words.ends_line(word) && !words.has_deeper_next(word) => 4,
                    // Nobody calls a number.
                    " <-" if matches!(words.all[word].kind, INT | FLOAT | STRING) => continue,
                    // A line more likely ends its statement than runs into the next.
                    _ if words.ends_line(word) && !words.has_deeper_next(word) => 2,
                    _ => 0,
                };
                self.insert_after(word, Sort::Mark, mark, doubt + usize::from(!self.has_precedent(word, mark)));
            }
        }
    }

    /// Whether the surroundings have `mark` after this word, or before the next one, somewhere else.
    fn has_precedent(&self, word: usize, mark: &str) -> bool {
        let is_name = |word: usize| self.words.all.get(word).is_some_and(|word| word.kind == IDENT);
        let has = |text: String| memchr::memmem::find(self.surroundings.as_bytes(), text.as_bytes()).is_some();
        (is_name(word) && has(format!("{}{mark}", self.words.text_of(word))))
            || (is_name(word + 1) && has(format!("{mark} {}", self.words.text_of(word + 1))))
    }

    // print(total));
    fn removals(&mut self) {
        let words = self.words;
        for word in self.nearby() {
            let kind = words.all[word].kind;
            let is_surplus = |opener: SyntaxKind| match words.surplus(opener).signum() {
                1 => self.grammar.spelling(opener) == Some(words.text_of(word)),
                -1 => Some(kind) == opener.closer(),
                _ => false,
            };
            let is_doubled =
                !words.starts_line(word) && words.text_of(word - 1) == words.text_of(word) && !kind.is_closer();
            let (sort, doubt) = match kind {
                IDENT | INT | FLOAT | STRING | L_PAREN | L_BRACKET | L_BRACE if is_doubled => (Sort::Removal, 4),
                // Other languages have these twice, as operators of their own.
                STAR | SLASH | PLUS | MINUS | LESS | GREATER => continue,
                _ if is_doubled => (Sort::Removal, 0),
                _ if OPENERS.into_iter().any(is_surplus) => (Sort::Removal, 4),
                COMMA | SEMICOLON | COLON => (Sort::Join, 4),
                _ => continue,
            };
            self.found.push(Candidate { sort, edit: Edit::replace(words.all[word].range, " "), doubt });
        }
    }

    // if ready ⏎ go() ⏎ }
    fn openers(&mut self) {
        let words = self.words;
        for kind in OPENERS.into_iter().filter(|&kind| words.surplus(kind) < 0) {
            let Some(opener) = self.grammar.spelling(kind) else { continue };
            let text = if kind == L_BRACE { format!(" {opener}") } else { opener.to_owned() };
            let is_header = |&word: &usize| {
                words.ends_line(word) && words.has_deeper_next(word) && words.all[word].kind.closer().is_none()
            };
            let headers = (0..(self.stop + 1).min(words.all.len())).rev().filter(is_header).take(MOST_SUSPECTS);
            for word in headers.collect::<Vec<_>>() {
                self.insert_after(word, Sort::Opener, &text, 0);
            }
            for word in self.nearby() {
                self.insert_after(word, Sort::Opener, &text, 2);
            }
        }
    }

    // if total >
    fn endings(&mut self) {
        let words = self.words;
        let own = words.all[self.blamed].line;
        for line in &words.lines[own.saturating_sub(1)..=own] {
            let last = line.words.end - 1;
            if line.words.end == words.all.len() {
                continue;
            }
            let closers = self.left_open(last).concat();
            for ending in self.grammar.mending.endings {
                let text = ending.replace('‸', &closers);
                let edit = Edit::insert(words.all[last].range.end(), text);
                self.found.push(Candidate { sort: Sort::Ending, edit, doubt: 5 });
            }
        }
    }
}

/// Whether `name` is `keyword` in another case, or with one slip of the fingers.
fn is_slip_of(name: &str, keyword: &str) -> bool {
    let is_near = || {
        let is_swap = || name.len() == keyword.len() && keyword.chars().all(|letter| name.contains(letter));
        (keyword.len() > 3 || is_swap() || name.len() > keyword.len())
            && rapidfuzz::distance::osa::distance(name.chars(), keyword.chars()) == 1
    };
    name != keyword && name.len().abs_diff(keyword.len()) <= 1 && (name.eq_ignore_ascii_case(keyword) || is_near())
}
