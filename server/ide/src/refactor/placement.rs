//! Where new code goes.

use analysis::{Db, File, parse};
use syntax::ast::comments_above;
use syntax::kind::*;
use syntax::{Edit, TextSize, line_start, token_at};

use crate::Editing;

/// The indentation of the line in which `offset` is the first thing, if it is.
pub(super) fn margin_at(text: &str, offset: TextSize) -> Option<&str> {
    let margin = &text[line_start(text, offset.into())..offset.into()];
    margin.trim_matches([' ', '\t']).is_empty().then_some(margin)
}

/// The edit that adds `function` to the top level, where the code at `user` can call it.
pub(super) fn add_function(db: &dyn Db, file: File, user: TextSize, function: &str) -> Option<Edit> {
    let text = file.text(db);
    if Editing::of(file.language(db)).writing.functions_go_last {
        let gap = if text.ends_with(['\n', '\r']) { "\n" } else { "\n\n" };
        return Some(Edit::insert(TextSize::of(text), format!("{gap}{function}\n")));
    }
    let root = parse(db, file).root();
    let item =
        token_at(&root, user)?.parent_ancestors().find(|node| node.parent().is_some_and(|it| it.kind() == FILE))?;
    // A comment that opens the file, such as a shebang, stays first.
    let comment = comments_above(&item)
        .into_iter()
        .map(|it| it.text_range().start())
        .find(|&start| !text[start.into()..].starts_with("#!"));
    let start = comment.unwrap_or(item.text_range().start());
    let start = start - TextSize::of(margin_at(text, start)?);
    let above = &text[..start.into()];
    let is_apart = above.is_empty() || above[above.trim_end().len()..].matches('\n').count() > 1;
    Some(Edit::insert(start, format!("{}{function}\n\n", if is_apart { "" } else { "\n" })))
}
