//! Which function and scopes the cursor is in, even just past the end of one that is still being typed.

use analysis::scopes::VariableId;
use analysis::{Db, File, Unit, outline};
use syntax::kind::*;
use syntax::{SyntaxToken, TextRange, TextSize, indentation, line_start};

use super::Request;

/// Whether the construct at `range` holds the cursor, or would if typing went on.
fn holds(text: &str, range: TextRange, cursor: TextSize, previous: Option<&SyntaxToken>) -> bool {
    let Some(previous) = previous.filter(|_| range.start() <= cursor) else { return range.contains(cursor) };
    let end = previous.text_range().end();
    if end < range.end() && !text[TextRange::new(end, range.end())].trim().is_empty() {
        return true;
    }
    if end > range.end()
        || (previous.kind() == R_BRACE
            && previous.parent().is_some_and(|parent| {
                parent.kind() == BLOCK && parent.text_range().start() <= body_start(previous, range)
            }))
    {
        return false;
    }
    let line = line_start(text, cursor.into());
    if line <= end.into() {
        return previous.kind() != SEMICOLON
            || previous.parent_ancestors().any(|node| is_open_block(&node) && range.contains_range(node.text_range()));
    }
    let header = previous.parent_ancestors().find(|node| {
        node.kind() != BLOCK && node.text_range().start() <= range.start() && !starts_indented_block(node)
    });
    let header_start = header.map_or(range.start(), |header| header.text_range().start());
    indentation(text, cursor.into()).len().min(usize::from(cursor) - line)
        > indentation(text, header_start.into()).len()
}

/// Where the outermost block of the construct at `range` starts, seen from its last token.
fn body_start(last: &SyntaxToken, range: TextRange) -> TextSize {
    let blocks = last.parent_ancestors().filter(|node| node.kind() == BLOCK && range.contains_range(node.text_range()));
    blocks.last().map_or(range.start(), |block| block.text_range().start())
}

fn is_open_block(node: &syntax::SyntaxNode) -> bool {
    let kind = |child: Option<syntax::SyntaxElement>| child.map(|child| child.kind());
    node.kind() == BLOCK
        && kind(node.first_child_or_token()) == Some(L_BRACE)
        && kind(node.last_child_or_token()) != Some(R_BRACE)
}

/// Whether `node` is the first statement of a block that has no braces, and so is no header of that block.
fn starts_indented_block(node: &syntax::SyntaxNode) -> bool {
    node.parent()
        .is_some_and(|parent| parent.kind() == BLOCK && parent.text_range().start() == node.text_range().start())
        && node.kind() != FUNCTION
}

pub(super) fn unit_at<'db>(
    db: &'db dyn Db,
    file: File,
    cursor: TextSize,
    previous: Option<&SyntaxToken>,
) -> (Unit<'db>, TextRange) {
    let outline = outline(db, file);
    let near = outline.at(previous.map_or(cursor, |previous| previous.text_range().start()));
    if holds(file.text(db), near.1, cursor, previous) { near } else { (outline.units[0], outline.ranges[0]) }
}

/// The unit's variables that the cursor can see, the likeliest first.
pub(super) fn visible(request: &Request) -> Vec<VariableId> {
    let (body, cursor, text) = (request.body, request.word.start(), request.file.text(request.db));
    let near = request.previous.as_ref().map_or(cursor, |previous| previous.text_range().start());
    let is_near = |range: TextRange| range.contains_inclusive(cursor) || range.contains(near);
    let mut holding = body.scopes.scopes.iter().filter(|(_, scope)| {
        let range = scope.range + request.start;
        scope.parent.is_none() || (is_near(range) && holds(text, range, cursor, request.previous.as_ref()))
    });
    let Some((innermost, _)) = holding.next_back() else { return Vec::new() };
    let declared_at = |variable: VariableId| {
        let name = body.scopes[variable].declarations[0];
        // With block scopes, a declaration's own value can't see the variable.
        let statement = body.parent(name).filter(|_| body.scoping.by_block && body.value_given_to(name).is_some());
        let is_hoisted = body.scoping.hoists && body.is_defined_name(name);
        if is_hoisted { 0.into() } else { body.range(statement.unwrap_or(name)).end() + request.start }
    };
    let mut variables: Vec<_> =
        body.scopes.chain(innermost).flat_map(|scope| scope.variables.values().rev().copied()).collect();
    variables.retain(|&variable| !body.scoping.by_block || declared_at(variable) <= cursor);
    variables.sort_by_key(|&variable| declared_at(variable) > cursor);
    variables
}
