//! Tells the user of a repair: one error, with the repair as its first fix.

use super::candidates::{Candidate, Sort};
use super::words::Words;
use crate::lexer::{is_line_end, lex};
use crate::{Code, Diagnostic, Edit, Fix, Language, TextRange, TextSize, apply_edits, line_start};

/// The text after `edits`, without its white space.
pub(super) fn essence(text: &str, edits: impl IntoIterator<Item = Edit>) -> String {
    apply_edits(text, edits).split_whitespace().collect()
}

/// The error for the best of `rivals`, in place of the grammar's `own`.
pub(super) fn error(language: Language, text: &str, own: &Diagnostic, rivals: &[&Candidate]) -> Diagnostic {
    let best = rivals[0];
    if best.sort == Sort::Ending {
        return cut_short(language, text, best.edit.range.start()).unwrap_or_else(|| own.clone());
    }
    let words = Words::new(text, &lex(language.grammar(), text).tokens);
    let mut fixes: Vec<_> = rivals.iter().map(|rival| fix(&words, rival, rivals.len() > 1)).collect();
    // Where the grammar saw the same mistake, its words are the better ones.
    let is_same = |fix: &&Fix| essence(text, fix.edits.clone()) == essence(text, [best.edit.clone()]);
    if let Some(same) =
        own.fixes.first().filter(is_same).filter(|_| !matches!(best.sort, Sort::Closer(_) | Sort::Quote(_)))
    {
        fixes[0] = same.clone();
        return Diagnostic { fixes, ..own.clone() };
    }
    // What the grammar says of a value that goes nowhere is true, while the mark is only a guess.
    let is_on_line = line_start(text, own.range.end().into()) == line_start(text, best.edit.range.start().into());
    if best.sort == Sort::Mark && is_on_line && matches!(own.code, Code::SyntaxNoEffect | Code::SyntaxLoneValue) {
        return Diagnostic { fixes, ..own.clone() };
    }
    Diagnostic { fixes, ..describe(language, &words, best) }
}

/// The grammar's error for the line that ends at `end`, when no later line can run into it.
fn cut_short(language: Language, text: &str, end: TextSize) -> Option<Diagnostic> {
    let start = TextSize::new(line_start(text, end.into()) as u32);
    let mut errors = crate::read(language, &text[..end.into()]).errors.into_iter();
    errors.rfind(|error| error.range.start() >= start)
}

/// The word that ends last at or before `offset`, as a message shows it.
fn word_before(words: &Words, offset: TextSize) -> String {
    match words.before(offset).checked_sub(1).map(|word| words.text_of(word)) {
        Some(word) if word.len() <= 30 && !word.contains(is_line_end) && !word.contains('`') => format!("`{word}`"),
        _ => "this text".to_owned(),
    }
}

fn fix(words: &Words, candidate: &Candidate, has_rivals: bool) -> Fix {
    let Edit { range, text } = &candidate.edit;
    let (mark, written) = (text.trim(), &words.text[*range]);
    let title = match candidate.sort {
        Sort::Respelling => format!("Write `{mark}`"),
        Sort::Removal | Sort::Join => return Fix::remove(*range, &format!("the `{written}`")),
        _ if !has_rivals => format!("Add `{mark}`"),
        Sort::Quote(_) => {
            let before = &words.text[line_start(words.text, range.start().into())..range.start().into()];
            format!("Add `{mark}` after `{}`", &before[before.ceil_char_boundary(before.len().saturating_sub(12))..])
        }
        _ => format!("Add `{mark}` after {}", word_before(words, range.start())),
    };
    Fix::new(title, [candidate.edit.clone()])
}

fn describe(language: Language, words: &Words, candidate: &Candidate) -> Diagnostic {
    let Edit { range, text } = &candidate.edit;
    let (mark, written) = (text.trim(), &words.text[*range]);
    match candidate.sort {
        Sort::Respelling => Diagnostic::error(
            Code::SyntaxMisspeltKeyword,
            *range,
            format!("`{written}` is no keyword in {}", language.name()),
        )
        .with_help(format!("did you mean `{mark}`?")),
        Sort::Quote(opener) => Diagnostic::error(
            Code::SyntaxUnclosedString,
            TextRange::at(opener, 1.into()),
            "this string is never closed",
        )
        .with_help(format!("end it with `{mark}`")),
        Sort::OpeningQuote => {
            Diagnostic::error(Code::SyntaxMissing, *range, format!("the `{mark}` that opens this string is missing"))
        }
        Sort::Closer(_) if let Some(opener) = opener_of(language, words.text, &candidate.edit) => Diagnostic::error(
            Code::SyntaxUnclosedBracket,
            opener,
            format!("this `{}` is never closed", &words.text[opener]),
        ),
        Sort::Removal | Sort::Join => {
            let is_closer = written.starts_with([')', ']', '}']);
            let fault = if is_closer { "closes nothing" } else { "is one too many" };
            Diagnostic::error(Code::SyntaxUnexpected, *range, format!("this `{written}` {fault}"))
        }
        _ => {
            let message = format!("a `{mark}` is missing after {}", word_before(words, range.start()));
            Diagnostic::error(Code::SyntaxMissing, *range, message)
        }
    }
}

/// The bracket that the first closer of `edit` closes.
fn opener_of(language: Language, text: &str, edit: &Edit) -> Option<TextRange> {
    let mended = apply_edits(text, [edit.clone()]);
    let words = Words::new(&mended, &lex(language.grammar(), &mended).tokens);
    let closer = words.before(edit.range.start());
    let (opener, _) = words.brackets().0.into_iter().find(|&(_, other)| other == closer)?;
    Some(words.all[opener].range)
}
