//! "Did you mean": the known name that a misspelt one is nearest to.

use syntax::{Diagnostic, Fix, TextRange};

/// The candidate nearest to `name`, if one is near enough to be a slip of the fingers. The first wins a tie.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let allowed = name.len().div_ceil(4).min(3) - usize::from(name.len() == 1 || name.len() == 2);
    let folded = name.to_lowercase();
    let plausible = |candidate: &&str| {
        *candidate != name && name.len() <= LONGEST && candidate.len().abs_diff(name.len()) <= allowed
    };
    let distances = candidates
        .into_iter()
        .filter(plausible)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate));
    distances
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, candidate)| (distance, strsim::osa_distance(name, candidate)))
        .map(|(_, candidate)| candidate)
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
