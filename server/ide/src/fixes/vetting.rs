//! The checks that every fix passes before it is offered. One that fails stays, as a guess whose title says why.

use std::cell::OnceCell;

use analysis::dynamic::{Kinds, infer};
use analysis::hir::ExprId;
use analysis::{Db, File, Unit, body, front_end, outline, parse};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::kind::*;
use syntax::{Diagnostic, Edit, Fix, Severity, SyntaxNode, SyntaxToken, TextRange, token_at};

use super::habits;
use crate::Editing;

/// References are in the order of evaluation, which strays no further than this from that of the text.
const NEAR: usize = 256;

/// What is worked out once for all the fixes of a file, and only if one needs it.
struct Facts {
    root: SyntaxNode,
    declared: OnceCell<FxHashSet<String>>,
    words: OnceCell<FxHashMap<String, Vec<SyntaxToken>>>,
    leaking: OnceCell<Vec<TextRange>>,
}

/// A fix, where it is offered.
pub(crate) struct Offer<'a> {
    pub db: &'a dyn Db,
    pub file: File,
    pub fault: &'a Diagnostic,
    pub fix: &'a Fix,
    /// The first token of the fault.
    pub token: SyntaxToken,
    facts: &'a Facts,
}

pub(super) fn vet(db: &dyn Db, file: File, found: &mut [Diagnostic]) {
    let root = parse(db, file).root();
    let facts = Facts { root, declared: OnceCell::new(), words: OnceCell::new(), leaking: OnceCell::new() };
    for fault in found.iter_mut().filter(|fault| !fault.fixes.is_empty()) {
        let Some(token) = token_at(&facts.root, fault.range.start()).or_else(|| facts.root.last_token()) else {
            continue;
        };
        let vetted = fault.fixes.iter().map(|fix| {
            let offer = Offer { db, file, fault, fix, token: token.clone(), facts: &facts };
            match offer.doubt() {
                Some(change) => fix.clone().but(&change),
                None => fix.clone(),
            }
        });
        fault.fixes = vetted.collect();
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

impl<'a> Offer<'a> {
    /// What the fix may change, beyond what its maker knew.
    fn doubt(&self) -> Option<String> {
        if self.fix.edits.iter().any(|edit| self.loses_comment(edit)) {
            return Some("a comment is lost".to_owned());
        }
        if !self.fix.safe {
            return None;
        }
        if let Some(name) = self.fix.edits.iter().find_map(|edit| self.hidden_builtin(edit)) {
            return Some(format!("your own `{name}` hides the builtin"));
        }
        let own = Editing::of(self.file.language(self.db)).doubt;
        self.caught_failure().or_else(|| habits::doubt(self)).or_else(|| own(self)).map(str::to_owned)
    }

    /// Whether `edit` takes words out of a comment. One may be written anew, in the language's own marks.
    fn loses_comment(&self, edit: &Edit) -> bool {
        let tokens = std::iter::successors(token_at(&self.facts.root, edit.range.start()), SyntaxToken::next_token);
        let covered = tokens.take_while(|token| token.text_range().start() < edit.range.end());
        let parts =
            covered.filter(|token| token.kind() == COMMENT).filter_map(|it| it.text_range().intersect(edit.range));
        let is_kept = |word: &str| self.fix.edits.iter().any(|edit| edit.text.contains(word));
        !parts.flat_map(|part| words(&self.file.text(self.db)[part])).all(is_kept)
    }

    /// A builtin that `edit` brings in, where the file has something of that name.
    fn hidden_builtin<'e>(&self, edit: &'e Edit) -> Option<&'e str> {
        let (db, file) = (self.db, self.file);
        let declared = || {
            let bodies = outline(db, file).iter().map(|(unit, _)| body(db, unit));
            let variables = bodies.flat_map(|body| body.scopes.variables.values().map(|it| it.name.to_string()));
            let imported =
                crate::links(db, file).into_iter().flat_map(|(_, other)| analysis::top_level_names(db, other));
            variables.chain(imported.map(|name| name.to_string())).collect()
        };
        let library = front_end(file.language(db)).library();
        let count = |text: &str, word: &str| words(text).filter(|other| *other == word).count();
        let is_new = |word: &&str| count(&edit.text, word) > count(&self.file.text(db)[edit.range], word);
        let mut builtins = words(&edit.text).filter(|word| library.global(word).is_some()).filter(is_new);
        builtins.find(|&word| self.facts.declared.get_or_init(declared).contains(word))
    }

    /// A line that fails is part of a working program, if the failure may be caught.
    fn caught_failure(&self) -> Option<&'static str> {
        let fails_when_run =
            !self.fault.fatal && (self.fault.severity == Severity::Error || !self.fault.code.is_layout());
        let can_catch =
            || self.file.language(self.db).keywords().any(|it| it == "catch") && !self.uses_of("catch").is_empty();
        (fails_when_run && can_catch()).then_some("a `try` may count on the failure")
    }

    /// The name that `node` is.
    pub fn expression(&self, node: &SyntaxNode) -> Option<(Unit<'a>, ExprId)> {
        let (unit, whole) = outline(self.db, self.file).at(node.text_range().start());
        let (body, range) = (body(self.db, unit), node.text_range().checked_sub(whole.start())?);
        let references = &body.scopes.references;
        let near = references.partition_point(|it| body.range(it.expr).start() < range.start()).saturating_sub(NEAR);
        let name = references[near..].iter().take(2 * NEAR).find(|it| body.range(it.expr) == range);
        Some((unit, name?.expr))
    }

    /// The kinds that the name at `node` is likely to hold.
    pub fn kinds_of(&self, node: &SyntaxNode) -> Kinds {
        self.expression(node).map_or(Kinds::ANY, |(unit, id)| infer(self.db, unit).ty(id).kinds)
    }

    /// The tokens that are this word, in order. A string counts by its content.
    pub fn uses_of(&self, word: &str) -> &[SyntaxToken] {
        self.words().get(word).map_or(&[], Vec::as_slice)
    }

    fn words(&self) -> &FxHashMap<String, Vec<SyntaxToken>> {
        self.facts.words.get_or_init(|| {
            let mut all: FxHashMap<String, Vec<SyntaxToken>> = FxHashMap::default();
            for token in std::iter::successors(self.facts.root.first_token(), SyntaxToken::next_token) {
                let word = token.text().trim_matches(['"', '\'']);
                if word.starts_with(|c: char| c.is_alphabetic() || matches!(c, '_' | '$')) && !token.kind().is_trivia()
                {
                    all.entry(word.to_owned()).or_default().push(token);
                }
            }
            all
        })
    }

    /// Whether the fix does away with a `let` whose variable had to end with its block.
    pub(super) fn lets_variable_leak(&self) -> bool {
        let is_near =
            |edit: &Edit| words(&self.file.text(self.db)[edit.range]).any(|word| habits::BLOCK_WORDS.contains(&word));
        self.fix.edits.iter().filter(|edit| is_near(edit)).any(|edit| {
            let leaking = self.facts.leaking.get_or_init(|| habits::leaking_declarations(self));
            let next = leaking.get(leaking.partition_point(|it| it.start() < edit.range.start()));
            next.is_some_and(|&it| edit.range.contains_range(it))
        })
    }
}
