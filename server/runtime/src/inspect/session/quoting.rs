//! Carries a place in spliced code back to what was typed, so that a message quotes nothing else.

use std::cell::OnceCell;

use analysis::{Db, File};
use syntax::{TextRange, TextSize};

use super::{Prompt, Spliced};

pub struct Quote {
    typed: String,
    spliced: File,
    /// Where the typed code is in that. Its lines are the same there, but for their indentation and what follows the last.
    range: TextRange,
    /// A file of just the typed text, once a message has needed it.
    file: OnceCell<File>,
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

impl Quote {
    pub fn new(typed: &str, spliced: &Spliced, prompt: &Prompt) -> Quote {
        let holder = prompt.holder.filter(|_| spliced.is_held).map_or("", |(open, _)| open);
        let range = TextRange::new(spliced.range.start() + TextSize::of(holder), spliced.range.end());
        Quote { typed: typed.trim().to_owned(), spliced: spliced.file, range, file: OnceCell::new() }
    }

    /// The typed text as a file, and where `range` of the spliced text is in it.
    pub fn locate(&self, db: &dyn Db, range: TextRange) -> (File, TextRange) {
        let (path, language) = (self.spliced.path(db), self.spliced.language(db));
        let file = self.file.get_or_init(|| File::new(db, path.to_owned(), language, Ok(self.typed.as_str().into())));
        (*file, syntax::span(self.offset(db, range.start()), self.offset(db, range.end())))
    }

    fn offset(&self, db: &dyn Db, spliced: TextSize) -> usize {
        let code = &self.spliced.text(db)[self.range];
        let mut left = usize::from(spliced.clamp(self.range.start(), self.range.end()) - self.range.start());
        let mut start = 0;
        for (there, here) in code.split('\n').zip(self.typed.split('\n')) {
            if left <= there.len() {
                return start + here.floor_char_boundary(indentation(here) + left.saturating_sub(indentation(there)));
            }
            (left, start) = (left - there.len() - 1, start + here.len() + 1);
        }
        self.typed.len()
    }
}
