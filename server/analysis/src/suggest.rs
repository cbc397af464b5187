//! "Did you mean": the known name that a misspelt one is nearest to.

use rapidfuzz::distance::osa;
use syntax::{Diagnostic, Fix, TextRange};

use crate::hir::Name;
use crate::{Db, File, front_end, top_level_names};

/// The candidate nearest to `name`, if one is near enough to be a slip of the fingers. The first wins a tie.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let allowed = name.len().div_ceil(4).min(3) - usize::from(name.len() == 1 || name.len() == 2);
    let folded = osa::BatchComparator::new(name.to_lowercase().chars());
    let plausible = |candidate: &&str| {
        *candidate != name && name.len() <= LONGEST && candidate.len().abs_diff(name.len()) <= allowed
    };
    let distance = |candidate: &str| match candidate.is_ascii() {
        true => folded.distance(candidate.bytes().map(|byte| char::from(byte.to_ascii_lowercase()))),
        false => folded.distance(candidate.to_lowercase().chars()),
    };
    let distances = candidates.into_iter().filter(plausible).map(|candidate| (distance(candidate), candidate));
    let near: Vec<_> = distances.filter(|&(distance, _)| distance <= allowed).collect();
    let least = near.iter().map(|&(distance, _)| distance).min()?;
    let tied = near.into_iter().filter(|&(distance, _)| distance == least).map(|(_, candidate)| candidate);
    tied.min_by_key(|candidate| osa::distance(name.chars(), candidate.chars()))
}

/// Whether `name` can hardly be anything but `known` mistyped: two letters are swapped, or one inside is lost or added.
/// Another ending or another letter makes a real word too often.
pub(crate) fn is_slip(name: &str, known: &str) -> bool {
    let (name, known) = (name.as_bytes(), known.as_bytes());
    let same = name.iter().zip(known).take_while(|(one, other)| one == other).count();
    let (rest, meant) = (&name[same..], &known[same..]);
    match (rest, meant) {
        _ if known.len() < 4 || same == 0 => false,
        ([a, b, rest @ ..], [c, d, meant @ ..]) if (a, b) == (d, c) && rest == meant => true,
        ([_, after @ ..], [_, later @ ..]) => known.len() > 4 && (after == meant || rest == later),
        _ => false,
    }
}

/// Adds to `diagnostic` the candidate nearest to `name`, which stands at `range`, as its help and as a fix.
pub(crate) fn with_nearest<'a>(
    diagnostic: Diagnostic,
    name: &str,
    range: TextRange,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match nearest(name, candidates) {
        Some(near) => diagnostic.with_help(format!("did you mean `{near}`?")).with_fix(Fix::replace(range, near)),
        None => diagnostic,
    }
}

/// Names among which those near a misspelt one can be found without looking at all.
#[derive(PartialEq)]
pub(crate) struct Neighbours {
    /// As they were given.
    names: Vec<Name>,
    /// Their places, in the order of their spelling, and of their spelling backwards. A slip spoils only one of the two.
    orders: [Vec<(String, usize)>; 2],
}

fn spellings(name: &str) -> [String; 2] {
    [name.to_lowercase(), name.to_lowercase().chars().rev().collect()]
}

impl Neighbours {
    /// How many names on each side are candidates, in each order.
    const REACH: usize = 100;

    pub fn new(names: impl Iterator<Item = Name>) -> Neighbours {
        let (names, mut orders): (Vec<_>, [Vec<_>; 2]) = (names.collect(), Default::default());
        for (place, name) in names.iter().enumerate() {
            orders.iter_mut().zip(spellings(name)).for_each(|(order, spelling)| order.push((spelling, place)));
        }
        orders.iter_mut().for_each(|order| order.sort());
        Neighbours { names, orders }
    }

    /// The candidates for `name`, in the order in which they were given.
    pub fn of(&self, name: &str) -> impl Iterator<Item = &Name> + use<'_> {
        let mut places = Vec::new();
        for (order, spelling) in self.orders.iter().zip(spellings(name)) {
            let first = order.partition_point(|(other, _)| *other < spelling).saturating_sub(Self::REACH);
            places.extend(order[first..].iter().take(2 * Self::REACH).map(|&(_, place)| place));
        }
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| &self.names[place])
    }
}

/// The top-level names that a file of a dynamic language sees.
#[salsa::tracked]
pub(crate) fn global_neighbours(db: &dyn Db, file: File) -> Neighbours {
    let included = front_end(file.language(db)).dynamic_rules().map(|rules| rules.included(db, file));
    let files = included.into_iter().flatten().chain([file]);
    Neighbours::new(files.flat_map(|file| top_level_names(db, file).iter().cloned()))
}

#[test]
fn a_slip_at_either_end_is_found_among_many_names() {
    let names = Neighbours::new((0..5000).map(|n| Name::from(format!("work{n}x"))));
    for slip in ["wrok4321x", "work432x1"] {
        assert!(names.of(slip).any(|name| name == "work4321x"), "{slip}");
    }
}
