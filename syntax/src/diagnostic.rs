//! What the parser and the checkers tell the user, with fixes as data.

use crate::{Code, TextRange, TextSize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The language rejects the file, or the line fails whenever it is reached.
    Error,
    /// The line may fail, or is almost surely a mistake.
    Warning,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub range: TextRange,
    pub severity: Severity,
    pub code: Code,
    /// What is wrong, in the language's own words.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
    /// The language refuses to start a file that has this error.
    pub fatal: bool,
    /// Other places that explain it, in the order in which to read them.
    pub related: Vec<Related>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    /// None for the text that the diagnostic itself is in.
    pub file: Option<std::path::PathBuf>,
    pub range: TextRange,
    pub message: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Edits that don't overlap.
    pub edits: Vec<Edit>,
    /// It is known to keep the meaning, so it can be applied without asking. See [`Fix::safe`].
    pub safe: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Diagnostic {
    /// An error that shows when the line is reached, unless its code is always fatal.
    pub fn error(code: Code, range: TextRange, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic {
            range,
            severity: Severity::Error,
            code,
            message,
            help: None,
            fixes: Vec::new(),
            fatal: code.is_fatal(),
            related: Vec::new(),
        }
    }

    /// An error that stops the file from starting in this language, whatever it does in others.
    pub fn fatal(code: Code, range: TextRange, message: impl Into<String>) -> Diagnostic {
        Diagnostic { fatal: true, ..Diagnostic::error(code, range, message) }
    }

    pub fn warning(code: Code, range: TextRange, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, fatal: false, ..Diagnostic::error(code, range, message) }
    }

    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.fixes.extend(fix.into());
        self
    }

    pub fn with_related(mut self, range: TextRange, message: impl Into<String>) -> Diagnostic {
        self.related.push(Related { file: None, range, message: message.into() });
        self
    }

    /// The help, or failing that the title of the first fix.
    pub fn advice(&self) -> Option<String> {
        self.help.clone().or_else(|| {
            let mut title = self.fixes.first()?.title.chars();
            Some(title.next()?.to_lowercase().chain(title).collect())
        })
    }

    /// The message with its help, for where there is no snippet to hang the help on.
    pub fn full_message(&self) -> String {
        self.help.as_ref().map_or_else(|| self.message.clone(), |help| format!("{}; {help}", self.message))
    }

    /// Whether all its ranges lie on characters of `text`, and no fix has edits that overlap.
    pub fn fits(&self, text: &str) -> bool {
        let is_inside = |range: TextRange| text.get(std::ops::Range::<usize>::from(range)).is_some();
        let is_sound = |fix: &Fix| {
            let mut ranges: Vec<_> = fix.edits.iter().map(|edit| edit.range).collect();
            ranges.sort_by_key(|range| (range.start(), range.end()));
            ranges.is_sorted_by(|earlier, later| earlier.end() <= later.start()) && ranges.into_iter().all(is_inside)
        };
        is_inside(self.range) && self.fixes.iter().all(is_sound)
    }

    /// The same diagnostic, for text that starts `offset` further on.
    pub fn shifted(mut self, offset: TextSize) -> Diagnostic {
        self.range += offset;
        self.related.iter_mut().filter(|related| related.file.is_none()).for_each(|related| related.range += offset);
        self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| edit.range += offset);
        self
    }
}

impl Fix {
    pub fn new(title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Fix {
        Fix { title: title.into(), edits: edits.into_iter().collect(), safe: false }
    }

    pub fn replace(range: TextRange, text: impl Into<String>) -> Fix {
        let text = text.into();
        Fix::new(format!("Write `{}`", excerpt(text.trim())), [Edit::replace(range, text)])
    }

    pub fn insert(at: TextSize, text: &str) -> Fix {
        Fix::new(format!("Add `{}`", text.trim()), [Edit::insert(at, text)])
    }

    pub fn remove(range: TextRange, what: &str) -> Fix {
        Fix::new(format!("Remove {what}"), [Edit::delete(range)])
    }

    /// Vouches for the fix: a program that ran does the same afterwards, and another language's syntax does what it did
    /// there. Comments, and the names that the fix brings in, are checked for every fix before it is offered.
    #[must_use]
    pub fn safe(self) -> Fix {
        Fix { safe: true, ..self }
    }

    /// Takes that back, for a fix that may not be what the writer meant.
    #[must_use]
    pub fn guess(self) -> Fix {
        Fix { safe: false, ..self }
    }

    /// The fix as a guess, whose title says what it may change.
    #[must_use]
    pub fn but(self, change: &str) -> Fix {
        Fix { title: format!("{} ({change})", self.title), safe: false, ..self }
    }

    #[must_use]
    pub fn but_if(self, may_change: bool, change: &str) -> Fix {
        if may_change { self.but(change) } else { self }
    }
}

/// The start of `code`, short enough for a title.
fn excerpt(code: &str) -> String {
    let shown: String = code.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(60).collect();
    if shown.len() < code.len() { shown + "…" } else { shown }
}

impl Edit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }

    pub fn insert(at: TextSize, text: impl Into<String>) -> Edit {
        Edit::replace(TextRange::empty(at), text)
    }

    pub fn delete(range: TextRange) -> Edit {
        Edit::replace(range, "")
    }
}

/// `text` after `edits`. An edit that overlaps an earlier one is left out.
pub fn apply_edits(text: &str, edits: impl IntoIterator<Item = Edit>) -> String {
    let mut edits: Vec<Edit> = edits.into_iter().collect();
    edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        if let Some(kept) = text.get(copied..edit.range.start().into()) {
            result.push_str(kept);
            result.push_str(&edit.text);
            copied = edit.range.end().into();
        }
    }
    result + &text[copied..]
}
