//! How well toyls helps someone who is still typing: shares of the mistakes that are made in the valid cases.
//!
//! `cargo test --test suite typing -- --nocapture` prints each share and each miss.

use analysis::scopes::Role;
use analysis::symbols::occurrences;
use analysis::{Database, diagnostics, outline};
use syntax::kind::*;
use syntax::nnp::NO_KW;
use syntax::{Diagnostic, Language, Severity, SyntaxToken, TextRange, TextSize, apply_edits, line_start};

use crate::corpus::{Case, cases, for_each_language};

/// How many places of each sort are tried in a case.
const SAMPLES: usize = 3;

/// A measure's trials.
#[derive(Default)]
struct Score {
    held: usize,
    misses: Vec<String>,
}

impl Score {
    fn add(&mut self, holds: bool, case: &Case, at: TextSize) {
        let at = usize::from(at);
        let rest = case.text[at..].lines().next().unwrap_or_default();
        self.held += usize::from(holds);
        self.misses.extend((!holds).then(|| format!("{case}: {}‸{rest}", &case.text[line_start(&case.text, at)..at])));
    }

    #[track_caller]
    fn check(&self, measure: &str, language: Language, floor: usize) {
        let tried = self.held + self.misses.len();
        let share = 100 * self.held / tried;
        println!("{}\n{measure} in {}: {share}% of {tried}", self.misses.join("\n"), language.id());
        assert!(tried >= 30 && share >= floor, "{measure}: {share}% of {tried}, where {floor}% is the floor");
    }
}

/// Evenly spaced items.
fn sample<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    let items: Vec<_> = items.collect();
    let stride = items.len().div_ceil(SAMPLES).max(1);
    items.into_iter().skip(stride / 2).step_by(stride).collect()
}

fn valid_cases(language: Language) -> Vec<Case> {
    let mut found = cases(language, &["run"]);
    found.retain(|case| case.text.is_ascii() && !case.text.contains("expect-") && !case.text.contains('\r'));
    found.retain(|case| Draft::new(case, &case.text).errors().is_empty());
    found
}

fn tokens(case: &Case) -> impl Iterator<Item = SyntaxToken> {
    let first = syntax::parse(case.language, &case.text).root().first_token();
    std::iter::successors(first, SyntaxToken::next_token).filter(|token| !token.text().trim().is_empty())
}

/// Where names of four letters or more are used.
fn uses(case: &Case) -> Vec<TextRange> {
    let (db, file) = case.open();
    let all = outline(&db, file).iter().flat_map(|(unit, whole)| {
        let reads = occurrences(&db, unit).iter().filter(|it| it.role == Role::Read);
        reads.map(move |it| it.range + whole.start())
    });
    let mut found: Vec<_> = all.filter(|&range| case.text[range].trim_start_matches('$').len() > 3).collect();
    found.retain(|&range| case.language.is_name(case.text[range].trim_start_matches('$')));
    found.sort_by_key(|range| range.start());
    found
}

/// A case with a mistake in it.
struct Draft<'a> {
    case: &'a Case,
    db: Database,
    file: analysis::File,
}

impl<'a> Draft<'a> {
    fn new(case: &'a Case, text: &str) -> Draft<'a> {
        let (db, file) = case.with_text(text);
        Draft { case, db, file }
    }

    fn replacing(case: &'a Case, range: TextRange, text: &str) -> Draft<'a> {
        Draft::new(case, &apply_edits(&case.text, [syntax::Edit::replace(range, text)]))
    }

    /// The case with its line ending at `end`, if that line could be the last one written. An editor closes brackets.
    fn cut(case: &'a Case, end: TextSize) -> Option<Draft<'a>> {
        let (text, at) = (&*case.text, usize::from(end));
        let (start, line_end) = (line_start(text, at), at + text[at..].find('\n')?);
        let open = |end: usize| {
            let mut open = Vec::new();
            for token in tokens(case).filter(|it| (start..end).contains(&it.text_range().start().into())) {
                if token.kind().is_closer() && open.pop().is_none() {
                    return None;
                }
                open.extend(token.kind().closer().and_then(|closer| case.language.spelling(closer)));
            }
            Some(open.into_iter().rev().collect::<String>())
        };
        let depth = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let is_header = depth(text[line_end..].trim_start_matches('\n')) > depth(&text[start..]);
        let is_end = text[start..line_end].split_whitespace().next() == case.language.spelling(NO_KW);
        let closers = open(at).filter(|_| open(line_end).is_some_and(|it| it.is_empty()) && !is_header && !is_end)?;
        Some(Draft::replacing(case, syntax::span(at, line_end), &closers))
    }

    fn errors(&self) -> Vec<Diagnostic> {
        let mut found = diagnostics(&self.db, self.file);
        found.retain(|it| it.severity == Severity::Error);
        found
    }

    fn is_on_line(&self, fault: &Diagnostic, at: TextSize) -> bool {
        let start = |offset: TextSize| line_start(self.file.text(&self.db), offset.into());
        start(fault.range.start()) == start(at)
    }

    /// Whether the first quick fix of `fault` gives the case back, white space aside.
    fn is_mended_by(&self, fault: &Diagnostic) -> bool {
        let offered = ide::fixes(&self.db, self.file, fault.range, &[]);
        let fix = offered.iter().find(|it| (it.range, it.code) == (fault.range, fault.code)).map(|it| &it.fixes[0]);
        let essence = |text: &str| text.split_whitespace().collect::<String>();
        fix.is_some_and(|fix| {
            essence(&apply_edits(self.file.text(&self.db), fix.edits.clone())) == essence(&self.case.text)
        })
    }
}

/// The part of `token` that is easy to forget.
fn forgettable(token: &SyntaxToken) -> Option<TextRange> {
    let ends_line = || token.next_token().is_some_and(|next| next.text().starts_with('\n'));
    let range = token.text_range();
    match token.kind() {
        R_PAREN | R_BRACKET | R_BRACE | COMMA | SEMICOLON | COLON | ARROW => Some(range),
        STRING if !token.text().contains('\n') => Some(TextRange::new(range.end() - TextSize::new(1), range.end())),
        kind if (kind == L_BRACE || kind == NO_KW) && ends_line() => Some(range),
        _ => None,
    }
}

for_each_language! {
    fn a_forgotten_mark_is_one_error_whose_fix_gives_the_program_back(language) {
        let (mut one, mut mended) = (Score::default(), Score::default());
        for case in &valid_cases(language) {
            for mark in sample(tokens(case).filter_map(|token| forgettable(&token))) {
                let draft = Draft::replacing(case, mark, "");
                if let errors @ [first, ..] = &draft.errors()[..] {
                    one.add(errors.len() == 1, case, mark.start());
                    mended.add(draft.is_mended_by(first), case, mark.start());
                }
            }
        }
        one.check("one error", language, 90);
        mended.check("mended", language, 75);
    }

    fn a_half_typed_line_leaves_other_lines_alone(language) {
        let mut quiet = Score::default();
        for case in &valid_cases(language) {
            for end in sample(tokens(case).filter(|it| it.kind() != COMMENT).map(|token| token.text_range().end())) {
                let Some(draft) = Draft::cut(case, end) else { continue };
                // What the rest of the line would have declared is rightly missed elsewhere.
                let rest = case.text[end.into()..].lines().next().unwrap_or_default();
                let is_lost = |it: &Diagnostic| !it.code.is_syntax() && rest.contains(&draft.file.text(&draft.db)[it.range]);
                let errors = draft.errors();
                if errors.iter().any(|it| it.code.is_syntax()) {
                    quiet.add(errors.iter().all(|it| draft.is_on_line(it, end) || is_lost(it)), case, end);
                }
            }
        }
        quiet.check("quiet", language, 90);
    }

    fn a_misspelt_name_is_found_with_its_fix(language) {
        let mut typo = Score::default();
        for case in &valid_cases(language) {
            for name in sample(uses(case).into_iter()) {
                let letters = TextRange::at(name.start() + TextSize::new(2), 2.into());
                let swapped: String = case.text[letters].chars().rev().collect();
                if swapped != case.text[letters] {
                    let draft = Draft::replacing(case, letters, &swapped);
                    let found = diagnostics(&draft.db, draft.file);
                    let mut here = found.iter().filter(|it| it.range.intersect(name).is_some());
                    typo.add(here.any(|fault| draft.is_mended_by(fault)), case, name.start());
                }
            }
        }
        typo.check("typo", language, 88);
    }

    fn the_right_name_is_first_after_two_letters(language) {
        let mut first = Score::default();
        for case in &valid_cases(language) {
            for name in sample(uses(case).into_iter()) {
                let cursor = name.start() + TextSize::new(2 + u32::from(case.text[name].starts_with('$')));
                let Some(draft) = Draft::cut(case, cursor) else { continue };
                let offered = ide::completions(&draft.db, draft.file, cursor).items;
                first.add(offered.first().is_some_and(|item| item.label == case.text[name]), case, name.start());
            }
        }
        first.check("first", language, 80);
    }
}
