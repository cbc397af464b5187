//! Puts a run's records into words: a label for each line, and a tooltip where there is more to tell.

use std::collections::BTreeMap;

use analysis::{Db, File, lines};
use syntax::TextRange;

use super::LineValues;
use super::recorder::{Kind, Loop, Record, Recorder, WIDTH};

/// How many results a line shows, and how many columns a table has.
const MOST_PER_LINE: usize = 6;

/// A record, with what its place is called.
#[derive(Clone, Copy)]
struct Item<'r> {
    kind: Kind,
    range: TextRange,
    /// The variable, field or element, if it is short enough to repeat.
    target: Option<&'r str>,
    record: &'r Record,
}

impl Item<'_> {
    fn lead(&self) -> String {
        match (self.kind, self.target) {
            (Kind::Printed, _) => "»".to_owned(),
            (Kind::Returned, _) => "returns".to_owned(),
            (Kind::Bound | Kind::Changed, Some(target)) => format!("{target} ="),
            _ => "=".to_owned(),
        }
    }

    /// One of its results, on one line.
    fn tidy(&self, result: &str) -> String {
        if self.kind != Kind::Printed {
            return result.replace(char::is_control, " ");
        }
        let line = result.trim_end().replace('\n', " ⏎ ").replace(char::is_control, " ");
        let kept = line.char_indices().nth(2 * WIDTH).map_or(line.len(), |(at, _)| at);
        format!("{}{}", &line[..kept], if kept < line.len() { "…" } else { "" })
    }

    /// Its first results and its last, as in `1, 2, 4 … 14`. Long ones leave room for fewer.
    fn label(&self) -> String {
        const MOST_FIRST: usize = 3;
        let Record { first_few, latest, times, varies, .. } = self.record;
        let (lead, latest) = (self.lead(), self.tidy(latest));
        if *times == 1 {
            return format!("{lead} {latest}");
        }
        if !varies {
            return format!("{lead} {latest} ({times} times)");
        }
        let mut first: Vec<_> = first_few.iter().take(MOST_FIRST.min(times - 1)).map(|it| self.tidy(it)).collect();
        while first.len() > 1 && first.iter().map(|it| it.chars().count()).sum::<usize>() > WIDTH / 2 {
            first.pop();
        }
        format!("{lead} {}{} {latest}", first.join(", "), if first.len() + 1 == *times { "," } else { " …" })
    }

    /// Whether it says anything that `line`, its own, doesn't.
    fn is_telling(&self, line: &str) -> bool {
        let Record { latest, varies, is_evident, .. } = self.record;
        let is_written = line.trim_end_matches([';', ' ']).ends_with(&format!("{} {latest}", self.lead()));
        let is_empty = match self.kind {
            Kind::Printed => latest.trim().is_empty(),
            _ => latest.starts_with('<') && latest.ends_with('>'),
        };
        !is_evident && (*varies || !(is_written || is_empty))
    }
}

pub fn of_lines(db: &dyn Db, file: File, recorder: &Recorder) -> Vec<LineValues> {
    const LONGEST_TARGET: usize = 30;
    let (text, lines) = (file.text(db), lines(db, file));
    let item = |(&(kind, range), record): (&(Kind, TextRange), _)| {
        let target = Some(&text[range]).filter(|it| it.len() <= LONGEST_TARGET && !it.contains(char::is_control));
        Item { kind, range, target, record }
    };
    let items: Vec<Item> = recorder.records.iter().map(item).collect();

    let mut by_line: BTreeMap<usize, Line> = BTreeMap::new();
    for item in &items {
        let line = lines.line_of(item.range.start().into());
        if item.is_telling(&text[lines.range(text, line)]) {
            by_line.entry(line).or_default().items.push(*item);
        }
    }
    for (range, own) in &recorder.loops {
        by_line.entry(lines.line_of(range.start().into())).or_default().own_loop.get_or_insert(own);
    }
    let values = |(line, mut content): (usize, Line)| {
        content.choose_items();
        LineValues { line, label: content.label(), tooltip: content.tooltip(recorder, &items) }
    };
    by_line.into_iter().map(values).collect()
}

#[derive(Default)]
struct Line<'r> {
    items: Vec<Item<'r>>,
    /// The loop that starts on it.
    own_loop: Option<&'r Loop>,
}

fn turns(count: usize) -> String {
    format!("{count} turn{}", if count == 1 { "" } else { "s" })
}

impl Line<'_> {
    fn choose_items(&mut self) {
        // What a statement gives besides printing or changing something is an aside, or is what it returns.
        if self.items.iter().any(|item| matches!(item.kind, Kind::Changed | Kind::Returned | Kind::Printed)) {
            self.items.retain(|item| item.kind != Kind::Bare);
        }
        self.items.sort_by_key(|item| (item.kind, item.range.start()));
        self.items.truncate(MOST_PER_LINE);
    }

    fn label(&self) -> String {
        let labels: Vec<_> = self.items.iter().map(Item::label).collect();
        let label = labels.join(if self.items.iter().any(|item| item.record.varies) { "; " } else { ", " });
        match self.own_loop {
            Some(own) if label.is_empty() => turns(own.turns),
            Some(own) if self.items.iter().all(|item| item.record.varies) => format!("{label} ({})", turns(own.turns)),
            _ => label,
        }
    }

    fn tooltip(&self, recorder: &Recorder, all: &[Item]) -> Option<String> {
        let innermost = || {
            let around = self.items.iter().filter_map(|item| item.record.loops.last()).max()?;
            Some(&recorder.loops[*around])
        };
        if let Some(table) = self.own_loop.or_else(innermost).and_then(|own| loop_table(own, all)) {
            return Some(table);
        }
        // Results of different counts don't line up.
        let times = self.items.iter().map(|item| item.record.times).max().filter(|&times| times > 1)?;
        let items: Vec<_> = self.items.iter().filter(|item| item.record.times == times).collect();
        let row = |n: usize| items.iter().map(|item| item.tidy(&item.record.first_few[n])).collect();
        let rows: Vec<_> = (0..items[0].record.first_few.len()).map(row).collect();
        let headings: Vec<_> = items.iter().map(|item| heading(item)).collect();
        Some(table(&format!("This ran {times} times"), times, "Time", &headings, &rows))
    }
}

fn heading(item: &Item) -> String {
    match (item.kind, item.target) {
        (Kind::Bound | Kind::Changed, Some(target)) => code(target),
        (Kind::Printed, _) => "Printed".to_owned(),
        (Kind::Returned, _) => "Returned".to_owned(),
        _ => "Value".to_owned(),
    }
}

/// A row for each of the first turns, and a column for each variable, with what the turn left in it.
fn loop_table(own: &Loop, all: &[Item]) -> Option<String> {
    let is_column = |item: &Item| match item.kind {
        Kind::Bound | Kind::Changed => item.target.is_some(),
        Kind::Printed => true,
        Kind::Bare | Kind::Returned => false,
    };
    let (mut headings, mut rows) = (Vec::new(), Vec::new());
    for turn in &own.first_turns {
        let mut cells = vec![String::new(); MOST_PER_LINE];
        for (&(position, _), result) in turn.results.iter().filter(|&(&(position, _), _)| is_column(&all[position])) {
            let (item, heading) = (&all[position], heading(&all[position]));
            if !headings.contains(&heading) && headings.len() < MOST_PER_LINE {
                headings.push(heading.clone());
            }
            let Some(cell) = headings.iter().position(|known| *known == heading).map(|at| &mut cells[at]) else {
                continue;
            };
            *cell = if item.kind == Kind::Printed { item.tidy(&format!("{cell} {result}")) } else { item.tidy(result) };
        }
        rows.push(cells);
    }
    let title = format!("This loop took {} in all", turns(own.turns));
    (!headings.is_empty()).then(|| table(&title, own.turns, "Turn", &headings, &rows))
}

fn table(title: &str, count: usize, counted: &str, headings: &[String], rows: &[Vec<String>]) -> String {
    let part = if rows.len() < count { format!(". The first {}:", rows.len()) } else { ":".to_owned() };
    let rule = "---|".repeat(headings.len() + 1);
    let mut text = format!("{title}{part}\n\n| {counted} | {} |\n|{rule}", headings.join(" | "));
    for (position, cells) in rows.iter().enumerate() {
        let cells: Vec<_> = cells[..headings.len()].iter().map(|cell| code(cell.trim())).collect();
        text.push_str(&format!("\n| {} | {} |", position + 1, cells.join(" | ")));
    }
    text
}

/// `text` in a table's cell, where none of it is taken for Markdown.
fn code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, padding) = ("`".repeat(longest_run + 1), if longest_run > 0 { " " } else { "" });
    // A backslash before the bar would undo its escape.
    let escaped = text.replace("\\|", "\\\u{200b}|").replace('|', "\\|");
    if text.is_empty() { String::new() } else { format!("{fence}{padding}{escaped}{padding}{fence}") }
}
