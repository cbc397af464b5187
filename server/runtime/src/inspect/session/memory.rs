//! What a session keeps of its inputs, and which of that a new input needs.

use std::collections::BTreeSet;

use analysis::hir::Name;
use rustc_hash::FxHashMap;

/// Code that tells the checker of something that an earlier input declared. It is never run.
#[derive(Default)]
pub struct Memo {
    pub names: Vec<Name>,
    pub text: String,
    /// It stands at the top level, outside the session's frame, and sees no variables.
    pub is_item: bool,
    /// The names that must be declared for it to mean what it did.
    pub needs: Vec<Name>,
    pub reach: Reach,
}

/// When an input needs a memo.
#[derive(Default, PartialEq)]
pub enum Reach {
    /// When it has one of its names.
    #[default]
    Named,
    /// When it needs one of these, as a type's methods come with the type.
    With(Vec<Name>),
    Always,
}

#[derive(Default)]
pub struct Memory {
    /// Oldest first. The rest holds positions in this.
    memos: Vec<Memo>,
    items: FxHashMap<Name, usize>,
    variables: FxHashMap<Name, usize>,
    companions: FxHashMap<Name, Vec<usize>>,
    standing: Vec<usize>,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whatever in `code` could be a name, both with and without the character before it, which may be a sigil.
/// Some are in strings or comments, which does no harm.
pub fn words(code: &str) -> impl Iterator<Item = &str> {
    let mut end = 0;
    code.split_inclusive(|character| !is_in_word(character)).flat_map(move |piece| {
        let (start, word) = (end, piece.trim_end_matches(|character| !is_in_word(character)));
        end += piece.len();
        let with_sigil = &code[code.floor_char_boundary(start.saturating_sub(1))..start + word.len()];
        [word, with_sigil].into_iter().filter(move |_| !word.is_empty())
    })
}

/// `code` with `suffix` after each of the `names`.
pub fn renamed(code: &str, names: &[Name], suffix: &str) -> String {
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|character| !is_in_word(character));
        format!("{word}{}{}", if names.iter().any(|name| name == word) { suffix } else { "" }, &piece[word.len()..])
    };
    code.split_inclusive(|character| !is_in_word(character)).map(rename).collect()
}

impl Memory {
    pub fn declares(&self, name: &str) -> bool {
        self.items.contains_key(name) || self.variables.contains_key(name)
    }

    pub fn all(&self) -> Vec<&Memo> {
        let named = self.items.values().chain(self.variables.values());
        let positions: BTreeSet<_> = named.chain(self.companions.values().flatten()).chain(&self.standing).collect();
        positions.into_iter().map(|&position| &self.memos[position]).collect()
    }

    /// The memos for `code`, oldest first, without those that declare a `replaced` name.
    pub fn needed_by(&self, code: &str, is_item: bool, replaced: &[Name]) -> Vec<&Memo> {
        let mut pending = self.standing.clone();
        words(code).for_each(|word| pending.extend(self.known_as(word, !is_item)));
        let mut needed = BTreeSet::new();
        while let Some(position) = pending.pop() {
            let memo = &self.memos[position];
            let is_replaced = memo.is_item == is_item && memo.names.iter().any(|name| replaced.contains(name));
            if (memo.is_item || !is_item) && !is_replaced && needed.insert(position) {
                // Of the others, a declaration needs only types.
                let may_be_variable = !memo.is_item && memo.reach == Reach::Always;
                memo.needs.iter().for_each(|name| pending.extend(self.known_as(name, may_be_variable)));
            }
        }
        needed.into_iter().map(|position| &self.memos[position]).collect()
    }

    fn known_as(&self, name: &str, may_be_variable: bool) -> impl Iterator<Item = usize> {
        let declaration = self.variables.get(name).filter(|_| may_be_variable).or(self.items.get(name));
        declaration.into_iter().chain(self.companions.get(name).into_iter().flatten()).copied()
    }

    pub fn add(&mut self, memo: Memo) {
        let position = self.memos.len();
        let is_same = |other: &usize| self.memos[*other].text == memo.text;
        match &memo.reach {
            Reach::Named => {}
            Reach::Always => {
                self.standing.retain(|other| !is_same(other));
                self.standing.push(position);
            }
            Reach::With(owners) => {
                owners.iter().for_each(|owner| self.companions.entry(owner.clone()).or_default().push(position))
            }
        }
        let replaced = memo.names.iter().filter_map(|name| self.items.get(name)).filter(|_| memo.is_item);
        for old in replaced.filter(|old| !is_same(old)).copied().collect::<BTreeSet<_>>() {
            self.retire(old);
        }
        for name in &memo.names {
            self.variables.remove(name);
            if memo.is_item { &mut self.items } else { &mut self.variables }.insert(name.clone(), position);
        }
        self.memos.push(memo);
    }

    /// Gives up the names of an item that is being replaced. If variables have its type, they keep it, under a new name.
    fn retire(&mut self, old: usize) {
        let names = self.memos[old].names.clone();
        names.iter().for_each(|name| _ = self.items.remove(name));
        let has_type = |position: &usize| self.memos[*position].needs.iter().any(|name| names.contains(name));
        let users: Vec<_> = self.variables.values().copied().filter(has_type).collect();
        if users.is_empty() {
            return;
        }
        let is_free = |suffix: &String| names.iter().all(|name| !self.declares(&format!("{name}{suffix}")));
        let suffix = (1..).map(|number| format!("_old{number}")).find(is_free).expect("the numbers have no end");
        for position in users.into_iter().chain([old]) {
            let memo = &mut self.memos[position];
            memo.text = renamed(&memo.text, &names, &suffix);
            memo.needs.iter_mut().for_each(|name| *name = renamed(name, &names, &suffix).into());
        }
        self.memos[old].names = names.iter().map(|name| format!("{name}{suffix}").into()).collect();
        self.items.extend(self.memos[old].names.iter().map(|name| (name.clone(), old)));
    }
}
