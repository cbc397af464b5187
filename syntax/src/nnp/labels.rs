//! Tells a function's header from a call: first by layout, then by counting the `no`s, then by a name that is bound nowhere.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contenders::{Contenders, Narrowed, Profile};
use super::lines::{Line, Shape};
use super::{DATATYPES, RESERVED};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    /// The line is what it looks like; if it is bare, a call.
    Plain,
    /// A call that was a contender for a spare `no`.
    PassedOver,
    ByLayout,
    ByCount,
    /// By count, where only the last tie-break told it from a line that stays a call.
    Guessed,
    /// A header that lacks its `no`.
    Unclosed,
    /// A spare `no` that no line contends for.
    Stray,
}

impl Label {
    pub fn is_header(self) -> bool {
        matches!(self, Label::ByLayout | Label::ByCount | Label::Guessed | Label::Unclosed)
    }
}

/// What the walk with a stack of open blocks finds at a line.
#[derive(Clone, Copy, Default)]
struct Sighting {
    /// The header of the innermost class, or function found by layout, that the line is in.
    region: Option<usize>,
    is_plausible: bool,
    is_spare: bool,
    is_method: bool,
    /// The header of the outermost declaration that ends just before the line, or with it if it is a `no`.
    finishes: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Control,
    Class,
    /// A constructor or a method.
    Member,
    Function,
}

#[derive(Clone, Copy)]
struct Open {
    block: Block,
    header: usize,
    region: Option<usize>,
    /// The height of the stack with the innermost class on top.
    class: Option<usize>,
}

/// A spare `no` that made a line a header.
struct Choice {
    no: usize,
    header: usize,
    tied: Narrowed,
}

/// The labels of `lines`, where counting may not choose the line at `banned`.
pub(super) fn label(lines: &[Line], banned: Option<usize>) -> Vec<Label> {
    let by_layout = |line: &Line| line.shape == Shape::Bare && line.own_no.is_some();
    let mut labels: Vec<_> =
        lines.iter().map(|line| if by_layout(line) { Label::ByLayout } else { Label::Plain }).collect();
    let sightings = walk(lines, &labels);
    let (profiles, choices) = count(lines, &sightings, banned, &mut labels);
    find_unclosed(lines, &sightings, &profiles, &mut labels);
    if !choices.is_empty() {
        review(lines, &sightings, &profiles, &choices, &mut labels);
    }
    labels
}

fn walk(lines: &[Line], labels: &[Label]) -> Vec<Sighting> {
    let mut sightings = vec![Sighting::default(); lines.len()];
    let mut stack: Vec<Open> = Vec::new();
    // For the own `no` of each function found by layout: the function, as it was put on the stack at that height.
    let mut owners: FxHashMap<usize, (usize, usize)> = FxHashMap::default();
    for (at, line) in lines.iter().enumerate() {
        let top = stack.last().copied();
        let in_class = top.is_some_and(|top| top.block == Block::Class);
        let owner =
            owners.remove(&at).filter(|&(height, header)| stack.get(height).is_some_and(|open| open.header == header));
        let class = top.and_then(|top| top.class).filter(|_| line.is_method(in_class));
        let is_spare = line.shape == Shape::No && owner.is_none() && top.is_none_or(|top| top.block == Block::Function);
        let height = match (owner, class) {
            (Some((height, _)), _) | (_, Some(height)) => height,
            _ if (line.shape == Shape::No && !is_spare) || (in_class && line.ends_class()) => stack.len() - 1,
            _ => stack.len(),
        };
        let finishes = stack.drain(height..).find(|open| open.block != Block::Control).map(|open| open.header);
        let top = stack.last().copied();
        let region = top.and_then(|top| top.region);
        let is_plausible = top.is_none_or(|top| top.block != Block::Control)
            && lines.get(at + 1).is_none_or(|next| next.shape != Shape::No);
        sightings[at] = Sighting { region, is_plausible, is_spare, is_method: class.is_some(), finishes };
        let open = Open { block: Block::Control, header: at, region, class: top.and_then(|top| top.class) };
        match line.shape {
            Shape::If | Shape::Loop => stack.push(open),
            Shape::Class => {
                let class = Open { block: Block::Class, region: Some(at), class: Some(stack.len() + 1), ..open };
                stack.extend([class, Open { block: Block::Member, ..class }]);
            }
            _ if class.is_some() => stack.push(Open { block: Block::Member, ..open }),
            _ if labels[at] == Label::ByLayout => {
                owners.extend(line.own_no.map(|no| (no, (stack.len(), at))));
                stack.push(Open { block: Block::Function, region: Some(at), ..open });
            }
            _ => {}
        }
    }
    sightings
}

/// The names that the walk down the file has met, and not yet forgotten.
#[derive(Default)]
struct Known<'a> {
    names: FxHashSet<&'a str>,
    /// Those that may be forgotten, each with the line that made it known, from the top down.
    learnt: Vec<(usize, &'a str)>,
}

impl<'a> Known<'a> {
    fn learn(&mut self, line: usize, name: &'a str) {
        if self.names.insert(name) {
            self.learnt.push((line, name));
        }
    }

    fn forget_from(&mut self, first: usize) {
        while let Some((_, name)) = self.learnt.pop_if(|(line, _)| *line >= first) {
            self.names.remove(name);
        }
    }
}

/// For each bare line, whether no later plausible one with the same first name lies above a spare `no`.
fn last_of_their_names(lines: &[Line], sightings: &[Sighting]) -> Vec<bool> {
    let mut is_last = vec![true; lines.len()];
    let mut later = FxHashSet::default();
    let last_spare = sightings.iter().rposition(|sighting| sighting.is_spare).unwrap_or(0);
    for at in (0..last_spare).rev().filter(|&at| lines[at].shape == Shape::Bare) {
        is_last[at] = !later.contains(lines[at].name());
        later.extend(sightings[at].is_plausible.then(|| lines[at].name()));
    }
    is_last
}

/// Has each spare `no` turn one bare line above it into a header.
fn count(
    lines: &[Line],
    sightings: &[Sighting],
    banned: Option<usize>,
    labels: &mut [Label],
) -> (Vec<Profile>, Vec<Choice>) {
    let is_last = last_of_their_names(lines, sightings);
    let declared = lines.iter().zip(&*labels).filter(|(line, label)| line.shape == Shape::Class || label.is_header());
    let names = declared.map(|(line, _)| line.name()).chain(RESERVED).chain(DATATYPES).collect();
    let mut known = Known { names, learnt: Vec::new() };
    let (mut profiles, mut choices) = (vec![Profile::default(); lines.len()], Vec::new());
    let (mut contenders, mut previous_spare) = (Contenders::default(), 0);
    for (at, (line, sighting)) in lines.iter().zip(sightings).enumerate() {
        sighting.finishes.into_iter().for_each(|header| known.forget_from(header));
        if sighting.is_spare {
            match contenders.choose(sighting.region, std::mem::replace(&mut previous_spare, at)) {
                Some((header, tied)) => {
                    labels[header] = Label::ByCount;
                    contenders.retire(lines[header].name());
                    known.forget_from(header);
                    known.learn(header, lines[header].name());
                    choices.push(Choice { no: at, header, tied });
                }
                None => labels[at] = Label::Stray,
            }
        }
        if line.shape == Shape::Bare && labels[at] == Label::Plain {
            profiles[at] = Profile {
                is_new: !known.names.contains(line.name()),
                is_fresh: line.params().any(|name| !known.names.contains(name)),
                is_plausible: sighting.is_plausible,
                is_last: is_last[at],
            };
            if banned != Some(at) {
                contenders.add(sighting.region, at, line.name(), profiles[at]);
            }
        }
        if matches!(line.shape, Shape::Bare | Shape::Class) || sighting.is_method {
            line.params().for_each(|name| known.learn(at, name));
        }
        line.assigned_name().into_iter().for_each(|name| known.learn(at, name));
    }
    (profiles, choices)
}

/// Finds the headers that lack their `no`.
fn find_unclosed(lines: &[Line], sightings: &[Sighting], profiles: &[Profile], labels: &mut [Label]) {
    let has_import = lines.iter().any(|line| line.shape == Shape::Import);
    let looks_like_header = |at: usize| {
        lines[at].shape == Shape::Bare && (lines[at].has_deeper_next || (profiles[at].is_fresh && !has_import))
    };
    let suspects: Vec<_> = (0..lines.len()).filter(|&at| labels[at] == Label::Plain && looks_like_header(at)).collect();
    if suspects.is_empty() {
        return;
    }
    let mut bound: FxHashSet<&str> = RESERVED.into_iter().chain(DATATYPES).collect();
    for (at, line) in lines.iter().enumerate() {
        let declares = line.shape == Shape::Class || labels[at].is_header();
        bound.extend(line.assigned_name().into_iter().chain(declares.then(|| line.name())));
        if declares || sightings[at].is_method {
            bound.extend(line.params());
        }
    }
    for at in suspects {
        if bound.insert(lines[at].name()) {
            labels[at] = Label::Unclosed;
            bound.extend(lines[at].params());
        }
    }
}

/// Goes through the choices again with only the lines that stayed calls, to see which of them each choice beat.
fn review(lines: &[Line], sightings: &[Sighting], profiles: &[Profile], choices: &[Choice], labels: &mut [Label]) {
    let mut calls = Contenders::default();
    let mut waiting: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
    let mut next = 0;
    for choice in choices {
        for at in (next..choice.no).filter(|&at| lines[at].shape == Shape::Bare && labels[at] == Label::Plain) {
            calls.add(sightings[at].region, at, lines[at].name(), profiles[at]);
            waiting.entry(sightings[at].region).or_default().push(at);
        }
        next = choice.no;
        let region = sightings[choice.no].region;
        for at in waiting.remove(&region).into_iter().flatten() {
            if profiles[at].is_fresh || (profiles[at].is_new && !calls.is_retired(lines[at].name())) {
                labels[at] = Label::PassedOver;
            }
        }
        if calls.any(region, choice.tied) {
            labels[choice.header] = Label::Guessed;
        }
        calls.retire(lines[choice.header].name());
    }
}
