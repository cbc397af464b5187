//! Finds the code that an error makes unfit to run. It goes by the errors' places, since the tree may be a mended one.

use analysis::hir::{Body, Expr, ExprId};
use analysis::{Db, File, Unit, body, outline, parse};
use syntax::{Diagnostic, TextSize};

/// The statements and functions of `file` at which a live run halts. The compiler doesn't look inside them.
pub fn broken<'db>(db: &'db dyn Db, file: File) -> Vec<(Unit<'db>, ExprId)> {
    let mut found = rustc_hash::FxHashSet::default();
    let errors = crate::refusals(db, file).into_iter().map(|error| (place(db, file, &error), error.code.is_syntax()));
    for (offset, is_syntax) in errors.chain(parse(db, file).repairs.iter().map(|repair| (repair.start(), true))) {
        let line_start = TextSize::new(syntax::line_start(file.text(db), offset.into()) as u32);
        let mut around: Vec<_> = outline(db, file).iter().filter(|(_, all)| all.contains_inclusive(offset)).collect();
        around.reverse();
        for (unit, whole) in around {
            let (offset, line_start) = (offset - whole.start(), line_start.max(whole.start()) - whole.start());
            let mut mark = |id| found.insert((unit, id));
            if mark_around(body(db, unit), is_syntax, offset, line_start, &mut mark) {
                break;
            }
        }
    }
    found.into_iter().collect()
}

/// Where the error is. What a statement lacks may be missed only after the blank space that follows it.
fn place(db: &dyn Db, file: File, error: &Diagnostic) -> TextSize {
    let start = error.range.start();
    let is_lack = error.code.is_cut_short() && error.range.is_empty();
    if is_lack { TextSize::of(file.text(db)[..start.into()].trim_end()) } else { start }
}

/// Marks the innermost statement that has the error, with the rest of its block, and says whether there is one.
/// A function that has the error outside its statements is marked whole. `mark` says whether its argument is new.
fn mark_around(
    body: &Body,
    is_syntax: bool,
    offset: TextSize,
    line_start: TextSize,
    mark: &mut dyn FnMut(ExprId) -> bool,
) -> bool {
    let inner = |&id: &ExprId| {
        let mut first = None;
        body.each_child(id, |child| first = first.or(body.range(child).contains_inclusive(offset).then_some(child)));
        first.filter(|_| !matches!(body[id], Expr::Missing(_)))
    };
    let path: Vec<_> = std::iter::successors(Some(body.root), inner).collect();
    for &id in path.iter().rev() {
        match &body[id] {
            Expr::Block(statements) => {
                let first = statements.iter().position(|&statement| body.range(statement).end() >= line_start);
                let Some(rest) = first.map(|first| &statements[first..]) else { continue };
                // An error at the block's own bracket leaves its extent in doubt.
                if id == body.root || body.range(id).start() < offset || body.range(rest[0]).start() <= offset {
                    _ = rest.iter().all(|&statement| mark(statement));
                    return true;
                }
            }
            Expr::Function(_) => {
                mark(id);
                if !is_syntax {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}
