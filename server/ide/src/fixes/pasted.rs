//! Tells a whole program in JavaScript or Python from one of ours that has slips.
//!
//! In ours, what has no error means what it means here. In theirs, it was meant as it works there.

use analysis::{Db, File, front_end, parse};
use rustc_hash::FxHashSet;
use syntax::kind::*;

/// The keywords that those languages have, and that one of ours may have too.
const COMMON: &str = "if else while do for in is and or not return break continue pass true false null True False \
    class try catch finally match default import";

pub(super) fn is_foreign_program(db: &dyn Db, file: File) -> bool {
    let (language, root) = (file.language(db), parse(db, file).root());
    let Some(porting) = front_end(language).dynamic_rules().and_then(|rules| rules.porting()) else { return false };
    let tokens: Vec<_> = std::iter::successors(root.first_token(), syntax::SyntaxToken::next_token).collect();
    let code = tokens.iter().filter(|token| !matches!(token.kind(), STRING | STRING_PART | COMMENT));
    // A slip such as `console.log` is one token.
    let words: FxHashSet<_> = code.filter_map(|token| token.text().split('.').next()).collect();
    let mut own = language.keywords().filter(|keyword| !COMMON.split(' ').any(|common| common == *keyword));
    if own.any(|keyword| words.contains(keyword)) || (porting.print != "print" && words.contains(porting.print)) {
        return false;
    }
    let has_javascript = ["console", "let", "const", "var", "function"].iter().any(|word| words.contains(word));
    // A line that only lacks its `;` is as likely to be one of ours.
    let is_one_line = porting.print == "print" && file.text(db).trim().lines().nth(1).is_none();
    let has_sigils = language.sigil().is_some_and(|sigil| words.iter().any(|word| word.starts_with(sigil)));
    match words.contains("print") {
        true => !has_javascript && !words.contains(";") && !is_one_line && !has_sigils,
        false => has_javascript,
    }
}
