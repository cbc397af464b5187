//! The parts of a file that can be folded away.

use analysis::{Db, File, lines, parse};
use syntax::kind::*;
use syntax::{NodeOrToken, SyntaxNode, SyntaxToken, TextSize};

/// Lines count from 0. The first stays in view.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

pub fn folds(db: &dyn Db, file: File) -> Vec<Fold> {
    let (text, lines) = (file.text(db), lines(db, file));
    let line = |offset: TextSize| lines.line_of(offset.into());
    let starts_line =
        |offset: TextSize| text[syntax::line_start(text, offset.into())..offset.into()].trim_start().is_empty();
    let mut found: Vec<Fold> = Vec::new();
    let mut run: Option<Fold> = None;
    for element in parse(db, file).root().descendants_with_tokens() {
        let range = element.text_range();
        let fold = |kind| Fold { first_line: line(range.start()), last_line: line(range.end()), kind };
        let in_run = match (&element, element.kind()) {
            (_, COMMENT) if starts_line(range.start()) => fold(FoldKind::Comment),
            (_, IMPORT) => Fold { last_line: line(range.start()), ..fold(FoldKind::Imports) },
            (NodeOrToken::Node(node), _) if is_foldable(node) => {
                let Some((first, last)) = edges(node) else { continue };
                let keeps_last = last.parent().as_ref() == Some(node)
                    && !matches!(last.kind(), STRING | IDENT)
                    && starts_line(last.text_range().start());
                let last_line = line(last.text_range().end()).saturating_sub(keeps_last.into());
                found.push(Fold { first_line: line(first.text_range().start()), last_line, kind: FoldKind::Code });
                continue;
            }
            _ => continue,
        };
        match &mut run {
            Some(run) if run.kind == in_run.kind && run.last_line + 1 == in_run.first_line => {
                run.last_line = in_run.last_line
            }
            _ => found.extend(run.replace(in_run)),
        }
    }
    found.extend(run);
    found.retain(|fold| fold.first_line < fold.last_line);
    // An editor takes one fold for each line: the innermost, so that the branches of a chain fold apart.
    found.sort_by_key(|fold| (fold.first_line, fold.last_line));
    found.dedup_by_key(|fold| fold.first_line);
    found
}

fn is_foldable(node: &SyntaxNode) -> bool {
    match node.kind() {
        BLOCK | CLASS | MATCH | LIST | MAP | ARG_LIST | PARAM_LIST | PAREN | INTERPOLATION | LITERAL => true,
        FUNCTION | BRANCH | ELSE_BRANCH | LOOP => node.children().all(|child| child.kind() != BLOCK),
        kind => kind.is_of_one_language(),
    }
}

/// The first and last tokens of code. A block without braces starts at the end of its header.
fn edges(node: &SyntaxNode) -> Option<(SyntaxToken, SyntaxToken)> {
    let code_from = |token| {
        std::iter::successors(token, SyntaxToken::prev_token)
            .find(|token| !token.kind().is_trivia() && token.kind() != NEWLINE)
    };
    let first = node.first_token()?;
    let is_bare = node.kind() == BLOCK && first.kind() != L_BRACE;
    Some((if is_bare { code_from(first.prev_token())? } else { first }, code_from(node.last_token())?))
}
