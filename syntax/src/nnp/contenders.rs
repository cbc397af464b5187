//! The bare lines that a spare `no` may turn into a header.
//!
//! They are filed by the tests that they pass, so that a choice takes logarithmic time however many there are.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

/// The tests that a bare line passes.
#[derive(Clone, Copy, Default)]
pub(super) struct Profile {
    /// Its first name was not known.
    pub is_new: bool,
    /// One of the names after its `<-` was not known.
    pub is_fresh: bool,
    /// It is in no `if` or `loop`, and the next line is no plain `no`.
    pub is_plausible: bool,
    /// No later plausible line could declare its name.
    pub is_last: bool,
}

const NEW: usize = 1;
const FRESH: usize = 2;
const PLAUSIBLE: usize = 4;
const LAST: usize = 8;
const PROFILES: usize = 16;

/// The header of the class or function that lines are in; none for the file.
type Region = Option<usize>;

/// The contenders that are left after some tests.
#[derive(Clone, Copy, Default)]
pub(super) struct Narrowed {
    /// The tests that they all pass.
    passed: usize,
    /// None lies above this line.
    from: usize,
}

impl Narrowed {
    fn profiles(self) -> impl Iterator<Item = usize> {
        (0..PROFILES).filter(move |profile| profile & self.passed == self.passed)
    }
}

#[derive(Default)]
pub(super) struct Contenders<'a> {
    lines: FxHashMap<Region, [BTreeSet<usize>; PROFILES]>,
    /// The lines that are filed as new, by first name, each with its region and profile.
    new: FxHashMap<&'a str, Vec<(Region, usize, usize)>>,
    /// The first names of the lines that have been chosen.
    retired: FxHashSet<&'a str>,
}

impl<'a> Contenders<'a> {
    pub fn add(&mut self, region: Region, line: usize, name: &'a str, profile: Profile) {
        let is_new = profile.is_new && !self.is_retired(name);
        let tests =
            [(is_new, NEW), (profile.is_fresh, FRESH), (profile.is_plausible, PLAUSIBLE), (profile.is_last, LAST)];
        let profile: usize = tests.into_iter().filter_map(|(passes, test)| passes.then_some(test)).sum();
        if profile & (NEW | FRESH) != 0 {
            self.lines.entry(region).or_default()[profile].insert(line);
        }
        if is_new {
            self.new.entry(name).or_default().push((region, profile, line));
        }
    }

    pub fn is_retired(&self, name: &str) -> bool {
        self.retired.contains(name)
    }

    /// Notes that a line with this first name was chosen, so that no other is new.
    pub fn retire(&mut self, name: &'a str) {
        self.retired.insert(name);
        for (region, profile, line) in self.new.remove(name).into_iter().flatten() {
            let filed = self.lines.entry(region).or_default();
            if filed[profile].remove(&line) && profile & FRESH != 0 {
                filed[profile - NEW].insert(line);
            }
        }
    }

    pub fn any(&self, region: Region, left: Narrowed) -> bool {
        let holds = |lines: &BTreeSet<usize>| lines.last().is_some_and(|&last| last >= left.from);
        self.lines.get(&region).is_some_and(|filed| left.profiles().any(|profile| holds(&filed[profile])))
    }

    /// Takes out the line that a spare `no` makes a header, and gives it with those that only the tie-break beat.
    pub fn choose(&mut self, region: Region, previous_spare: usize) -> Option<(usize, Narrowed)> {
        let mut left = Narrowed::default();
        for (test, from) in [(NEW, 0), (FRESH, 0), (0, previous_spare), (PLAUSIBLE, 0), (LAST, 0)] {
            let fewer = Narrowed { passed: left.passed | test, from: left.from.max(from) };
            left = if self.any(region, fewer) { fewer } else { left };
        }
        let filed = self.lines.get_mut(&region)?;
        let each = || left.profiles().map(|profile| (filed[profile].range(left.from..), profile));
        let (line, profile) = if left.passed & FRESH != 0 {
            each().filter_map(|(mut lines, profile)| Some((*lines.next_back()?, profile))).max()?
        } else {
            each().filter_map(|(mut lines, profile)| Some((*lines.next()?, profile))).min()?
        };
        filed[profile].remove(&line);
        Some((line, left))
    }
}
