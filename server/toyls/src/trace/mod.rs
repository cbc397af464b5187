//! Records a run step by step, for a page that replays it. `viewer/types.d.ts` has the same shapes.

mod page;

use std::collections::HashMap;

use analysis::{File, lines};
use runtime::Failure;
use runtime::inspect::picture::{Card, Picture, Row};
use runtime::inspect::{Handle, Inspector, Observer, Quit};
use serde::Serialize;

/// The run is ended after this many steps.
const MOST_STEPS: usize = 10_000;
/// It is also ended once its steps take this much of the page.
const MOST_BYTES: usize = 4_500_000;
/// The page has this much of the output.
const MOST_OUTPUT: usize = 200_000;

/// Most rows and cards stay the same from step to step, so each is written once, and then named by its position.
#[derive(Default, Serialize)]
struct Trace {
    title: String,
    files: Vec<Source>,
    rows: Vec<Row>,
    cards: Vec<StoredCard>,
    steps: Vec<Step>,
    /// What the last step says.
    ending: String,
}

#[derive(Serialize)]
struct Source {
    name: String,
    text: String,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct StoredCard {
    id: String,
    title: String,
    rows: Vec<usize>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Event {
    /// The line is about to run.
    Line,
    Return,
    Failure,
    End,
}

#[derive(Clone, Copy, Serialize)]
struct Spot {
    file: usize,
    /// Counted from 1.
    line: usize,
}

#[derive(Serialize)]
struct Step {
    event: Event,
    #[serde(flatten)]
    spot: Option<Spot>,
    frames: Vec<usize>,
    /// Only those that differ from the last box of their id.
    boxes: Vec<usize>,
    /// What was printed since the step before.
    #[serde(skip_serializing_if = "String::is_empty")]
    printed: String,
}

#[derive(Default)]
pub struct Recorder {
    trace: Trace,
    files: Vec<File>,
    row_positions: HashMap<Row, usize>,
    card_positions: HashMap<StoredCard, usize>,
    latest_boxes: HashMap<String, usize>,
    /// The latest statement of each call in progress, outermost first.
    calls: Vec<Option<Spot>>,
    /// The memory at the latest step, or when the top level last returned.
    picture: Picture,
    failed_at: Option<Spot>,
    printed: String,
    output_bytes: usize,
    bytes: usize,
    is_cut_short: bool,
}

fn size(value: &impl Serialize) -> usize {
    page::json(value).len() + ",".len()
}

impl Recorder {
    /// Why the recorder ended the run, if it did.
    pub fn shortfall(&self) -> Option<String> {
        let steps = self.trace.steps.len();
        self.is_cut_short.then(|| format!("The program was stopped after {steps} steps, as the page holds no more."))
    }

    /// The page, whose last step says `ending`.
    pub fn into_page(mut self, title: String, ending: String) -> String {
        self.record(if self.failed_at.is_some() { Event::Failure } else { Event::End }, self.failed_at);
        page::page(&Trace { title, ending, ..self.trace })
    }

    fn spot(&mut self, run: &Inspector) -> Option<Spot> {
        let (db, (file, range)) = (run.db(), run.position()?);
        let known = self.files.iter().position(|&known| known == file).unwrap_or_else(|| {
            // A page is for posting, so it names no folder.
            let name = file.path(db).file_name().unwrap_or_default().display().to_string();
            self.trace.files.push(Source { name, text: file.text(db).to_owned() });
            self.files.push(file);
            self.files.len() - 1
        });
        Some(Spot { file: known, line: lines(db, file).line_of(range.start().into()) + 1 })
    }

    fn store(&mut self, card: &Card) -> usize {
        let mut rows = Vec::new();
        for row in &card.rows {
            rows.push(self.row_positions.get(row).copied().unwrap_or_else(|| {
                self.bytes += size(row);
                self.row_positions.insert(row.clone(), self.trace.rows.len());
                self.trace.rows.push(row.clone());
                self.trace.rows.len() - 1
            }));
        }
        let stored = StoredCard { id: card.id.clone(), title: card.title.clone(), rows };
        *self.card_positions.entry(stored).or_insert_with_key(|stored| {
            self.bytes += size(stored);
            self.trace.cards.push(stored.clone());
            self.trace.cards.len() - 1
        })
    }

    /// Adds a step with the present picture.
    fn record(&mut self, event: Event, spot: Option<Spot>) {
        let picture = std::mem::take(&mut self.picture);
        let frames = picture.frames.iter().map(|frame| self.store(frame)).collect();
        let mut boxes = Vec::new();
        for card in &picture.boxes {
            let position = self.store(card);
            if self.latest_boxes.insert(card.id.clone(), position) != Some(position) {
                boxes.push(position);
            }
        }
        let step = Step { event, spot, frames, boxes, printed: std::mem::take(&mut self.printed) };
        self.bytes += size(&step);
        self.trace.steps.push(step);
        self.picture = picture;
    }

    fn is_full(&self) -> bool {
        self.trace.steps.len() >= MOST_STEPS || self.bytes >= MOST_BYTES
    }
}

impl Observer for Recorder {
    fn statement(&mut self, run: &mut Inspector) -> Result<(), Quit> {
        self.picture = run.picture(None);
        if self.is_full() {
            self.is_cut_short = true;
            return Err(Quit);
        }
        let spot = self.spot(run);
        self.calls.resize(run.depth().saturating_sub(1), None);
        self.calls.push(spot);
        self.record(Event::Line, spot);
        Ok(())
    }

    fn returning(&mut self, run: &mut Inspector, value: Handle) -> Result<(), Quit> {
        self.calls.resize(run.depth(), None);
        let last_statement = self.calls.pop().flatten();
        let is_call = run.frame(0).is_some_and(|place| place.routine != runtime::Routine::TopLevel);
        if is_call && !self.is_full() {
            self.picture = run.picture(Some(value));
            let spot = last_statement.or_else(|| self.spot(run));
            self.record(Event::Return, spot);
        } else if run.depth() == 1 {
            self.picture = run.picture(None);
        }
        Ok(())
    }

    fn printed(&mut self, _: &mut Inspector, text: &str) {
        let Some(room) = MOST_OUTPUT.checked_sub(self.output_bytes) else { return };
        self.output_bytes += text.len();
        self.printed.push_str(&text[..text.floor_char_boundary(room)]);
        if text.len() > room {
            self.printed.push_str("\n… the page holds no more output");
        }
    }

    fn failed(&mut self, run: &mut Inspector, _: &Failure) {
        (self.picture, self.failed_at) = (run.picture(None), self.spot(run));
    }
}
