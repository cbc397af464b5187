//! Diagnostics and run-time failures as text, with source snippets.

use std::path::{Path, PathBuf};

use analysis::symbols::Location;
use analysis::{Db, File, lines};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use runtime::{Failure, Place, Routine};
use syntax::{Diagnostic, Severity, TextRange};

pub struct Reporter<'db> {
    pub db: &'db dyn Db,
    /// Paths under this folder are shown relative to it.
    pub folder: PathBuf,
    pub is_styled: bool,
}

/// `text` with a visible stand-in for each character that could steer a terminal.
pub fn harmless(text: &str) -> String {
    let stand_in = |c: char| match c {
        '\n' | '\t' => c,
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(c),
        _ if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => {
            char::REPLACEMENT_CHARACTER
        }
        _ => c,
    };
    text.chars().map(stand_in).collect()
}

impl Reporter<'_> {
    pub fn path(&self, file: File) -> String {
        let path: &Path = file.path(self.db);
        path.strip_prefix(&self.folder).unwrap_or(path).display().to_string()
    }

    /// The line and column of an offset, both from 1.
    pub fn place(&self, file: File, offset: syntax::TextSize) -> (usize, usize) {
        lines(self.db, file).place(file.text(self.db), offset.into())
    }

    pub fn diagnostic(&self, file: File, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(harmless(&diagnostic.message)).id(diagnostic.code.as_str());
        let mut text =
            self.render(Group::with_title(title), Some((file, diagnostic.range)), diagnostic.advice().as_deref());
        for related in &diagnostic.related {
            let Location { file, range } = Location::of_related(self.db, file, related);
            let (line, column) = self.place(file, range.start());
            text.push_str(&harmless(&format!("\n  {}:{line}:{column}: {}", self.path(file), related.message)));
        }
        text
    }

    pub fn failure(&self, failure: &Failure) -> String {
        let title = Group::with_title(Level::ERROR.primary_title(harmless(&failure.message)));
        let mut text =
            self.render(title, failure.trace.first().map(|place| (place.file, place.range)), failure.help.as_deref());
        if failure.trace.len() > 1 {
            text.push_str("\ncall stack, innermost first:");
            // A recursion is one line, with a count.
            for same in failure.trace.chunk_by(|a, b| (a.file, a.range) == (b.file, b.range)) {
                let times: usize = same.iter().map(|place| 1 + place.omitted).sum();
                let omitted = same[same.len() - 1].omitted;
                text.push_str(&format!("\n  {}", self.call(&same[0])));
                text.extend((times - omitted > 1).then(|| format!(" ({} times)", times - omitted)));
                text.extend((omitted > 0).then(|| format!("\n  … {omitted} more calls …")));
            }
        }
        text
    }

    fn call(&self, place: &Place) -> String {
        let (line, column) = self.place(place.file, place.range.start());
        let function = match &place.routine {
            Routine::TopLevel => "at the top level".to_owned(),
            Routine::Anonymous => "in a function with no name".to_owned(),
            Routine::Named(name) => format!("in `{name}`"),
        };
        harmless(&format!("{}:{line}:{column}, {function}", self.path(place.file)))
    }

    fn render(&self, mut group: Group, place: Option<(File, TextRange)>, advice: Option<&str>) -> String {
        /// How many bytes of a long line are shown on each side of the start.
        const REACH: usize = 300;
        if let Some((file, range)) = place {
            let (text, start) = (file.text(self.db), usize::from(range.start()));
            let (line, column) = self.place(file, range.start());
            let whole = lines(self.db, file).range(text, line - 1);
            let start = start.min(whole.end);
            let from = text.ceil_char_boundary(start.saturating_sub(REACH)).max(whole.start);
            let to = text.floor_char_boundary(start + REACH).min(whole.end);
            let end = usize::from(range.end()).clamp(start, to);
            let [before, marked, after] = [from..start, start..end, end..to].map(|part| harmless(&text[part]));
            let mark =
                AnnotationKind::Primary.span(before.len()..before.len() + marked.len()).label(advice.map(harmless));
            let snippet = Snippet::source(format!("{before}{marked}{after} ")).line_start(line).annotation(mark);
            let path = harmless(&self.path(file)).replace('\n', " ");
            group = match from == whole.start {
                true => group.element(snippet.path(path)),
                false => group.element(Origin::path(path).line(line).char_column(column)).element(snippet),
            };
        }
        let renderer = if self.is_styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]).lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }
}
