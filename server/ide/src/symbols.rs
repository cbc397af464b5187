//! What a file declares: its outline, and the search of the workspace by name.

use analysis::scopes::Role;
use analysis::symbols::{EntryKind, Location, Symbol, occurrences};
use analysis::{Db, File, front_end, outline, parse};
use rustc_hash::FxHashSet;
use syntax::kind::*;
use syntax::{SyntaxNode, TextRange, token_at};

#[derive(Debug, Clone, PartialEq)]
pub struct Declaration {
    pub name: String,
    pub kind: EntryKind,
    pub signature: String,
    /// The name.
    pub location: Location,
    /// The whole declaration.
    pub range: TextRange,
    pub children: Vec<Declaration>,
}

/// The node that declares the name at `range`, with its terminator.
fn declaring_node(root: &SyntaxNode, range: TextRange) -> Option<SyntaxNode> {
    let name = token_at(root, range.start())?.parent()?;
    let declaration =
        name.ancestors().find(|node| !matches!(node.kind(), NAME | NAME_REF | MEMBER | FIELD | TUPLE | PAREN))?;
    Some(if matches!(declaration.kind(), FILE | BLOCK) { name } else { declaration })
}

/// The declarations whose names pass `wanted`, in order and not nested.
pub(crate) fn declarations(db: &dyn Db, file: File, wanted: impl Fn(&str) -> bool) -> Vec<Declaration> {
    let (checker, root, text) = (front_end(file.language(db)).checker(), parse(db, file).root(), file.text(db));
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for (unit, whole) in outline(db, file).iter() {
        for occurrence in occurrences(db, unit).iter().filter(|occurrence| occurrence.role == Role::Declare) {
            let range = occurrence.range + whole.start();
            let Some(node) =
                Some(range).filter(|&range| wanted(&text[range])).and_then(|range| declaring_node(&root, range))
            else {
                continue;
            };
            let is_function = node.kind() == FUNCTION
                || node.last_child().is_some_and(|value| value.kind() == FUNCTION && node.kind() != CLASS);
            let is_listed = match &occurrence.symbol {
                Symbol::Global { file: own, .. } => *own == file && (is_function || seen.insert(&occurrence.symbol)),
                Symbol::Member { owner, .. } => {
                    is_function
                        || owner.is_some()
                        || node.ancestors().any(|node| node.kind() == CLASS)
                        || (unit.is_script(db)
                            && node.ancestors().all(|node| node.kind() != LIST && node.kind() != ARG_LIST))
                }
                _ => is_function || node.kind() == CLASS,
            };
            if let Some(entry) = is_listed.then(|| checker.describe(db, unit, occurrence)).flatten() {
                let location = Location { file, range };
                found.push(Declaration {
                    name: text[range].to_owned(),
                    kind: entry.kind,
                    signature: entry.signature,
                    location,
                    range: node.text_range(),
                    children: Vec::new(),
                });
            }
        }
    }
    found.sort_by_key(|declaration| {
        (declaration.range.start(), std::cmp::Reverse(declaration.range.end()), declaration.location.range.start())
    });
    found.dedup_by_key(|declaration| declaration.location);
    found
}

/// The file's outline.
pub fn document_symbols(db: &dyn Db, file: File) -> Vec<Declaration> {
    let mut top = Vec::new();
    for declaration in declarations(db, file, |_| true) {
        let mut siblings: &mut Vec<Declaration> = &mut top;
        while siblings
            .last()
            .is_some_and(|last| last.range.contains_range(declaration.range) && last.range != declaration.range)
        {
            let last = siblings.len() - 1;
            siblings = &mut siblings[last].children;
        }
        siblings.push(declaration);
    }
    top
}

/// The declarations in `workspace` whose names resemble `query`, the closest first.
pub fn workspace_symbols(db: &dyn Db, workspace: &[File], query: &str) -> Vec<Declaration> {
    const MOST: usize = 500;
    let each =
        workspace.iter().flat_map(|&file| declarations(db, file, |name| crate::completion::resembles(name, query)));
    let mut found: Vec<_> = each.take(MOST).collect();
    let query = query.to_lowercase();
    found.sort_by_cached_key(|declaration| {
        (!declaration.name.to_lowercase().starts_with(&query), declaration.name.len())
    });
    found
}
