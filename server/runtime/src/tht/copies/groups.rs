//! A unit's expressions, in groups of those whose values may share a list or a map.

use analysis::hir::{ExprId, position};

/// What is known of some value in a group.
#[derive(Clone, Copy, Default)]
pub struct Marks(u8);

impl Marks {
    /// It is an argument, or a part of one.
    pub const ARGUMENT: Marks = Marks(1);
    /// It comes from, or goes to, a place that outlives the call.
    pub const ESCAPES: Marks = Marks(1 << 1);
    /// It is changed, or for another reason can't be borrowed.
    pub const COPIED: Marks = Marks(1 << 2);
    /// It is new and holds others, so copying it would not be the same as copying those.
    pub const MIXED: Marks = Marks(1 << 3);
    /// It was reached through a dot.
    pub const MEMBER: Marks = Marks(1 << 4);

    /// Whether any of `marks` is among these.
    pub fn has(self, marks: Marks) -> bool {
        self.0 & marks.0 != 0
    }
}

impl std::ops::BitOr for Marks {
    type Output = Marks;

    fn bitor(self, other: Marks) -> Marks {
        Marks(self.0 | other.0)
    }
}

/// A union-find. The smaller group joins the larger, so paths stay short.
#[derive(Clone)]
pub struct Groups {
    parents: Vec<usize>,
    sizes: Vec<usize>,
    marks: Vec<Marks>,
}

impl Groups {
    pub fn new(count: usize) -> Groups {
        Groups { parents: (0..count).collect(), sizes: vec![1; count], marks: vec![Marks::default(); count] }
    }

    /// The number of the group that holds `id`.
    pub fn of(&self, id: ExprId) -> usize {
        let mut group = position(id);
        while self.parents[group] != group {
            group = self.parents[group];
        }
        group
    }

    pub fn unite(&mut self, one: ExprId, other: ExprId) {
        let mut pair = [self.of(one), self.of(other)];
        pair.sort_by_key(|&group| self.sizes[group]);
        let [smaller, larger] = pair;
        if smaller != larger {
            self.parents[smaller] = larger;
            self.sizes[larger] += self.sizes[smaller];
            self.marks[larger] = self.marks[larger] | self.marks[smaller];
        }
    }

    pub fn mark(&mut self, id: ExprId, marks: Marks) {
        let group = self.of(id);
        self.marks[group] = self.marks[group] | marks;
    }

    pub fn marks(&self, id: ExprId) -> Marks {
        self.marks[self.of(id)]
    }

    pub fn all(&self) -> impl Iterator<Item = (usize, Marks)> {
        (0..self.parents.len()).filter(|&group| self.parents[group] == group).map(|group| (group, self.marks[group]))
    }
}
