//! How refactorings write Noja.

use analysis::hir::Expr;

use crate::refactor::{Writing, import_at_top};

pub(super) const WRITING: Writing = Writing {
    // `a[i, j]` makes a list that has no brackets of its own.
    is_rooted: |body, id| matches!(body[id], Expr::List(_)) && !body.source(id).starts_with('['),
    import: |db, importer, module, name| {
        import_at_top(db, importer, module, name, |path| format!("{name} = import(\"{path}\").{name};"))
    },
    ..Writing::PLAIN
};
