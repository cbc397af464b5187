//! Cuts a file into units: each outermost function is one, and all the rest, the script, is another.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::{GreenNode, TextRange, TextSize};

use crate::hir::{self, Body, Headers, Name};
use crate::{Db, File, front_end, parse};

/// Identifies a unit within its file, in a way that edits elsewhere leave alone.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum UnitKey {
    Script,
    Function {
        /// The class that it is a method of.
        owner: Option<Name>,
        name: Option<Name>,
        /// How many earlier functions have the same owner and name.
        repeat: u32,
    },
}

#[salsa::tracked(debug)]
pub struct Unit<'db> {
    #[returns(copy)]
    pub file: File,
    pub key: UnitKey,
    #[tracked]
    tree: Tree,
}

/// A unit's syntax. It is compared at every edit, which must not take a walk through all of it.
#[derive(Debug, Clone, salsa::SalsaValue)]
pub struct Tree(GreenNode);

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        syntax::are_equal(&self.0, &other.0)
    }
}

impl<'db> Unit<'db> {
    pub fn is_script(self, db: &'db dyn Db) -> bool {
        *self.key(db) == UnitKey::Script
    }

    /// Where the unit starts in its file. A query that reads this reruns at every edit.
    pub fn start(self, db: &'db dyn Db) -> TextSize {
        let outline = outline(db, self.file(db));
        outline.ranges[outline.positions[self.key(db)]].start()
    }
}

#[derive(PartialEq, salsa::SalsaValue)]
pub struct Outline<'db> {
    /// The script, then the functions in the order of the script's [`Body::sites`].
    pub units: Vec<Unit<'db>>,
    /// Where each of `units` is.
    pub ranges: Vec<TextRange>,
    positions: FxHashMap<UnitKey, usize>,
}

impl<'db> Outline<'db> {
    pub fn find(&self, key: &UnitKey) -> Option<Unit<'db>> {
        self.positions.get(key).map(|&at| self.units[at])
    }

    /// The position of a function among the script's [`Body::sites`].
    pub fn site_of(&self, key: &UnitKey) -> Option<usize> {
        self.positions.get(key)?.checked_sub(1)
    }

    /// The innermost unit whose text holds the character at `offset`, with its range.
    pub fn at(&self, offset: TextSize) -> (Unit<'db>, TextRange) {
        let functions = self.iter().skip(1).filter(|(_, range)| range.contains(offset));
        functions.min_by_key(|(_, range)| range.len()).unwrap_or((self.units[0], self.ranges[0]))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Unit<'db>, TextRange)> + '_ {
        self.units.iter().copied().zip(self.ranges.iter().copied())
    }

    pub fn functions(&self) -> impl Iterator<Item = Unit<'db>> + '_ {
        self.units[1..].iter().copied()
    }
}

#[salsa::tracked(returns(copy))]
pub fn script(db: &dyn Db, file: File) -> Unit<'_> {
    Unit::new(db, file, UnitKey::Script, Tree(parse(db, file).green.clone()))
}

#[salsa::tracked]
pub fn outline(db: &dyn Db, file: File) -> Outline<'_> {
    let script = script(db, file);
    let sites = &body(db, script).sites;
    let functions = sites.iter().map(|site| Unit::new(db, file, site.key.clone(), Tree(site.green.clone())));
    let ranges =
        std::iter::once(TextRange::up_to(script.tree(db).0.text_len())).chain(sites.iter().map(|site| site.range));
    let keys = std::iter::once(UnitKey::Script).chain(sites.iter().map(|site| site.key.clone()));
    Outline {
        units: std::iter::once(script).chain(functions).collect(),
        ranges: ranges.collect(),
        positions: keys.zip(0..).collect(),
    }
}

/// The unit's HIR, with its names resolved as far as the unit's own text can tell.
#[salsa::tracked(no_eq)]
pub fn body<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Body {
    let (file, Tree(green)) = (unit.file(db), unit.tree(db));
    let earlier = unit.is_script(db).then(|| db.last_headers().remove(&file)).flatten().unzip().1;
    let mut body = hir::lower(front_end(file.language(db)), green, unit.key(db), earlier.unwrap_or_default());
    if unit.is_script(db) {
        db.last_headers().insert(file, Headers::of(&body.sites));
    }
    let own = TextRange::up_to(green.text_len());
    debug_assert!(body.exprs.iter().all(|(id, _)| own.contains_range(body.range(id))), "an offset leaves its unit");
    crate::scopes::resolve(&mut body);
    body
}

/// The names that the file declares for all its functions to see.
#[salsa::tracked]
pub fn top_level_names(db: &dyn Db, file: File) -> IndexSet<Name, FxBuildHasher> {
    let body = body(db, script(db, file));
    let visible = body.scopes.top().variables.iter().filter(|&(_, &variable)| body.is_seen_by_functions(variable));
    visible.map(|(name, _)| name.clone()).collect()
}

/// Whether `name` is one of the file's [`top_level_names`]. This needs no inference, so files may ask it of each other.
pub fn declares(db: &dyn Db, file: File, name: &str) -> bool {
    top_level_names(db, file).contains(name)
}
