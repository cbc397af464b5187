//! Every place where a name is used.

use analysis::scopes::Role;
use analysis::symbols::{Location, Symbol, occurrences};
use analysis::{Db, File, outline};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{TextRange, TextSize};

use crate::cursor::name_at;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reference {
    pub location: Location,
    pub role: Role,
}

/// One place where a name is written, with all that it may mean.
pub(crate) struct Mention {
    pub location: Location,
    pub role: Role,
    pub symbols: Vec<Symbol>,
}

/// The mentions of any of `names` in `files`, in order.
pub(crate) fn mentions(db: &dyn Db, files: &[File], names: &[&str]) -> Vec<Mention> {
    let mut found: Vec<Mention> = Vec::new();
    for &file in files {
        let (text, mut here) = (file.text(db), Vec::new());
        let may_mention = |text: &str| names.iter().any(|name| text.contains(name));
        if !may_mention(text) {
            continue;
        }
        for (unit, range) in outline(db, file).iter().filter(|(_, range)| may_mention(&text[*range])) {
            let placed = occurrences(db, unit).iter().map(|occurrence| (occurrence.range + range.start(), occurrence));
            here.extend(placed.filter(|(range, _)| names.contains(&&text[*range])));
        }
        here.sort_by_key(|(range, _)| range.start());
        found.extend(here.chunk_by(|left, right| left.0 == right.0).map(|same| Mention {
            location: Location { file, range: same[0].0 },
            role: same[0].1.role,
            symbols: same.iter().map(|(_, occurrence)| occurrence.symbol.clone()).collect(),
        }));
    }
    found
}

/// Widens `group` until it holds every symbol that shares a mention with one in it. A builtin ties nothing.
pub(crate) fn tie(mentions: &[Mention], group: &mut FxHashSet<Symbol>) {
    let is_own = |symbol: &&Symbol| !matches!(symbol, Symbol::Builtin(_));
    loop {
        let before = group.len();
        for mention in mentions {
            if mention.symbols.iter().filter(is_own).any(|symbol| group.contains(symbol)) {
                group.extend(mention.symbols.iter().filter(is_own).cloned());
            }
        }
        if group.len() == before {
            return;
        }
    }
}

/// `file` first, then those of `workspace` that could use its names.
pub(crate) fn search_scope(db: &dyn Db, file: File, workspace: &[File]) -> Vec<File> {
    let others = workspace.iter().copied().filter(|&other| other != file && other.language(db) == file.language(db));
    std::iter::once(file).chain(others).collect()
}

/// Whether only files that are linked by imports can mean the same by `symbol`, although nothing in it says which.
fn goes_by_name(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Member { owner: None, .. })
}

/// The files that `file` is linked to by imports, in either direction and through others, itself first.
pub(crate) fn linked_files(db: &dyn Db, file: File, workspace: &[File]) -> Vec<File> {
    let mut neighbours = FxHashMap::<File, Vec<File>>::default();
    let mut pending = search_scope(db, file, workspace);
    let mut seen: FxHashSet<File> = pending.iter().copied().collect();
    while let Some(importer) = pending.pop() {
        for (_, imported) in crate::links::links(db, importer) {
            neighbours.entry(importer).or_default().push(imported);
            neighbours.entry(imported).or_default().push(importer);
            pending.extend(seen.insert(imported).then_some(imported));
        }
    }
    let (mut linked, mut seen, mut next) = (vec![file], FxHashSet::from_iter([file]), 0);
    while let Some(from) = linked.get(next) {
        linked.extend(neighbours.get(from).into_iter().flatten().filter(|&&neighbour| seen.insert(neighbour)));
        next += 1;
    }
    linked
}

/// The places in `file` that may mean the variable at `offset`, each with whether it can mean no other.
/// There are none if it isn't certain which variable that is.
pub fn namings(db: &dyn Db, file: File, offset: TextSize) -> FxHashMap<TextRange, bool> {
    let is_own = |symbol: &&Symbol| !matches!(symbol, Symbol::Builtin(_));
    let Some(named) = name_at(db, file, offset) else { return FxHashMap::default() };
    let symbols: Vec<_> = named.occurrences.iter().map(|occurrence| &occurrence.symbol).filter(is_own).collect();
    let [symbol] = symbols[..] else { return FxHashMap::default() };
    let mentions = mentions(db, &[file], &[&file.text(db)[named.range]]);
    let own = mentions.iter().filter(|mention| mention.symbols.contains(symbol));
    own.map(|mention| (mention.location.range, mention.symbols.iter().filter(is_own).count() == 1)).collect()
}

/// The references to the name at `offset`, in its own file first. With no `workspace`, only that file is searched.
pub fn references(db: &dyn Db, file: File, offset: TextSize, workspace: Option<&[File]>) -> Vec<Reference> {
    let Some(named) = name_at(db, file, offset) else { return Vec::new() };
    let first = named.occurrences[0].symbol.clone();
    let is_local = named
        .occurrences
        .iter()
        .all(|occurrence| matches!(occurrence.symbol, Symbol::Local { .. } | Symbol::Builtin(_)));
    let files = match workspace {
        Some(workspace) if goes_by_name(&first) => linked_files(db, file, workspace),
        Some(workspace) if !is_local => with_declaring_file(search_scope(db, file, workspace), &first),
        _ => vec![file],
    };
    let mentions = mentions(db, &files, &[&file.text(db)[named.range]]);
    let mut group = FxHashSet::from_iter([first]);
    tie(&mentions, &mut group);
    let wanted = mentions.into_iter().filter(|mention| mention.symbols.iter().any(|symbol| group.contains(symbol)));
    wanted.map(|Mention { location, role, .. }| Reference { location, role }).collect()
}

fn with_declaring_file(mut files: Vec<File>, symbol: &Symbol) -> Vec<File> {
    if let &(Symbol::Global { file, .. } | Symbol::Member { owner: Some((file, _)), .. }) = symbol {
        files.extend(Some(file).filter(|file| !files.contains(file)));
    }
    files
}
