//! Tries the candidates for each error of a window, and keeps the best.

use super::candidates::{self, Candidate, Sort};
use super::mended::Mended;
use super::words::Words;
use super::{is_repairable, is_vague, report};
use crate::lexer::{is_line_end, lex};
use crate::{Code, Diagnostic, Language, Parse, TextRange, TextSize, apply_edits};

/// How many equally good repairs an error offers at most.
const MOST_FIXES: usize = 6;

pub(super) struct Search<'t> {
    language: Language,
    file: &'t str,
    /// Where the window starts in it.
    start: TextSize,
    /// The window.
    pub mended: Mended<'t>,
    /// One for each repair, in the original window.
    pub errors: Vec<Diagnostic>,
}

/// How well a text reads. Less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Faults {
    errors: usize,
    /// The errors, and the further surprises that were taken as their echoes.
    stops: usize,
}

struct Trial {
    candidate: Candidate,
    faults: Faults,
    misalignment: usize,
    /// It is an ending that leaves the grammar to tell what its line lacks.
    leaves_error: bool,
}

impl Faults {
    fn of(parsed: &Parse) -> Faults {
        Faults { errors: parsed.errors.len(), stops: parsed.stops.len() }
    }
}

impl<'t> Search<'t> {
    pub fn run(language: Language, file: &'t str, window: TextRange, budget: &mut usize) -> Search<'t> {
        let mended = Mended::new(&file[window]);
        let mut search = Search { language, file, start: window.start(), mended, errors: Vec::new() };
        let mut text = search.mended.text();
        let mut reading = search.read(&text, budget);
        // How many errors, from the first on, have no repair.
        let mut hopeless = 0;
        while let Some(error) = reading.errors.get(hopeless).filter(|_| *budget > 0) {
            if search.repair(&text, &reading, error, budget) {
                text = search.mended.text();
                reading = search.read(&text, budget);
            } else {
                hopeless += 1;
            }
        }
        search
    }

    fn read(&self, text: &str, budget: &mut usize) -> Parse {
        /// What a parse costs beyond its bytes.
        const OVERHEAD: usize = 64;
        *budget = budget.saturating_sub(text.len() + OVERHEAD);
        crate::read(self.language, text)
    }

    /// Makes the best repair of `error`, and says whether there was one.
    fn repair(&mut self, text: &str, reading: &Parse, error: &Diagnostic, budget: &mut usize) -> bool {
        let grammar = self.language.grammar();
        let words = Words::new(text, &lex(grammar, text).tokens);
        let stop = reading.stops.iter().find(|stop| stop.error == error.range.start());
        let stop = stop.map_or(error.range.start(), |stop| stop.cursor);
        *budget = budget.saturating_sub(text.len());
        let mut candidates = candidates::near(grammar, &words, (self.file, self.start), error.range, stop);
        // A string that lost its quote, or the `}` of its `${`, turns text into code, in which any error may arise.
        candidates.retain(|it| match it.sort {
            Sort::Quote(_) | Sort::OpeningQuote => true,
            Sort::Closer(_) => is_repairable(error) || error.code == Code::SyntaxUnknownCharacter,
            _ => is_repairable(error),
        });
        candidates.retain(|it| !self.mended.is_taken(it.edit.range));
        let before = Faults::of(reading);
        let mut trials: Vec<_> =
            candidates.into_iter().filter_map(|it| self.try_out(text, it, reading, error, budget)).collect();
        trials.sort_by_key(|trial| {
            let Candidate { sort, doubt, edit } = &trial.candidate;
            // A string is likely to end where code can first go on, and a bracket as late as it can.
            let start = i64::from(u32::from(edit.range.start()));
            let (sort, place) =
                if let Sort::Quote(_) = sort { (Sort::Quote(0.into()), start) } else { (*sort, -start) };
            (trial.faults, trial.misalignment, *doubt, sort, place)
        });
        let Some(best) = trials.first().filter(|best| beats_grammar(&words, best, error, before)) else { return false };
        let edit = &best.candidate.edit;
        if !best.leaves_error {
            let rivals = rivals(text, &trials);
            let found = report::error(self.language, text, error, &rivals);
            self.errors.push(self.mended.error_in_original(found));
        }
        self.mended.apply(edit, best.candidate.sort == Sort::Mark && edit.text != ";");
        true
    }

    /// Reads `text` with the candidate's edit, if that is better than without.
    fn try_out(
        &self,
        text: &str,
        candidate: Candidate,
        reading: &Parse,
        error: &Diagnostic,
        budget: &mut usize,
    ) -> Option<Trial> {
        if *budget == 0 {
            return None;
        }
        let edited = apply_edits(text, [candidate.edit.clone()]);
        let parsed = self.read(&edited, budget);
        let (before, faults) = (Faults::of(reading), Faults::of(&parsed));
        let is_ending = candidate.sort == Sort::Ending;
        let place = TextRange::at(candidate.edit.range.start(), TextSize::of(&candidate.edit.text));
        let is_on_line = |error: &&Diagnostic| is_same_line(&edited, error.range.start(), place.start());
        let mut left = parsed.errors.iter().filter(is_on_line).filter(|error| is_repairable(error)).peekable();
        let leaves_error = is_ending && left.peek().is_some();
        // A block is closed below its last line, whatever is wrong with that.
        let is_below = candidate.edit.text.starts_with('\n');
        let is_old = |left: &Diagnostic| is_below && reading.errors.iter().any(|old| old.range == left.range);
        let is_new =
            |left: &Diagnostic| (is_repairable(left) || left.code == Code::SyntaxUnknownCharacter) && !is_old(left);
        // The edit may have mended another error nearby.
        let is_same = |left: &Diagnostic| {
            let is_moved = candidate.edit.range.end() <= error.range.start() && place.end() <= left.range.start();
            let start = if is_moved {
                left.range.start() + candidate.edit.range.len() - place.len()
            } else {
                left.range.start()
            };
            left.code == error.code && start == error.range.start()
        };
        // An ending need only keep the error in its line, but must not be what the error is about.
        let is_better = if is_ending {
            faults < before && left.all(|error| error.range.end() <= place.start())
        } else {
            faults.errors < before.errors
                && !parsed.errors.iter().any(is_same)
                && !parsed.errors.iter().filter(is_on_line).any(is_new)
        };
        is_better.then(|| {
            let misalignment = Words::new(&edited, &lex(self.language.grammar(), &edited).tokens).misalignment();
            Trial { candidate, faults, misalignment, leaves_error }
        })
    }
}

fn is_same_line(text: &str, one: TextSize, other: TextSize) -> bool {
    !text[TextRange::new(one.min(other), one.max(other))].contains(is_line_end)
}

/// Whether the repair tells more than the grammar's own `error`, which may have recognised the mistake.
fn beats_grammar(words: &Words, best: &Trial, error: &Diagnostic, before: Faults) -> bool {
    let place = best.candidate.edit.range.start();
    let is_above = place < error.range.end() && !is_same_line(words.text, place, error.range.end());
    let saves_errors = best.faults.errors + usize::from(!best.leaves_error) < before.errors;
    match best.candidate.sort {
        // A deeper line is meant to go on from the one above.
        Sort::Ending if words.has_deeper_next(words.before(place) - 1) => saves_errors,
        Sort::Ending => saves_errors || is_above || error.fixes.is_empty() || error.range == TextRange::empty(place),
        Sort::Respelling | Sort::Quote(_) | Sort::OpeningQuote | Sort::Closer(_) => true,
        // An opener can pair up with any stray closer below, so the layout must ask for it.
        Sort::Opener => best.misalignment <= words.misalignment(),
        Sort::Mark => saves_errors || is_above || is_vague(error) || error.fixes.is_empty(),
        Sort::Removal => saves_errors || is_vague(error),
        Sort::Join => saves_errors,
    }
}

/// The best candidate, and the others that read as well and give another program, for the checker to rank.
fn rivals<'a>(text: &str, trials: &'a [Trial]) -> Vec<&'a Candidate> {
    let best = &trials[0];
    let is_tied = |trial: &&Trial| {
        (trial.faults, trial.misalignment) == (best.faults, best.misalignment)
            && (trial.candidate.sort == Sort::Ending) == (best.candidate.sort == Sort::Ending)
    };
    let mut programs = rustc_hash::FxHashSet::default();
    let tied = trials.iter().filter(is_tied).map(|trial| &trial.candidate);
    tied.filter(|it| programs.insert(report::essence(text, [it.edit.clone()]))).take(MOST_FIXES).collect()
}
