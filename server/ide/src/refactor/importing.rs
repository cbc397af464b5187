//! The names that other files offer, and the edits that import them.

use analysis::hir::Expr;
use analysis::symbols::EntryKind;
use analysis::{Db, File, body, front_end, parse, script};
use syntax::kind::*;
use syntax::{Edit, SyntaxToken, TextSize};

use crate::{Completion, CompletionKind, Completions, Documentation, Editing};

/// How many files are searched, the nearest first.
const MOST_FILES: usize = 200;

pub(crate) struct Import {
    /// None where a name that is written in full needs no import.
    pub edit: Option<Edit>,
    /// How the name is then written.
    pub written: String,
}

/// The functions and classes of a file that only declares things. Importing any other would run a program.
pub(super) fn library_functions(db: &dyn Db, file: File) -> Vec<String> {
    let body = body(db, script(db, file));
    let (Expr::Block(statements), Some(rules)) = (&body[body.root], front_end(file.language(db)).dynamic_rules())
    else {
        return Vec::new();
    };
    let runs = |&statement: &_| {
        matches!(
            body[statement],
            Expr::Call { .. } | Expr::MethodCall { .. } | Expr::If { .. } | Expr::Loop { .. } | Expr::For { .. }
        )
    };
    let defined = statements.iter().filter_map(|&statement| match body[statement] {
        Expr::Define { name, .. } => body.name(name).filter(|name| rules.is_exported(db, file, name)),
        _ => None,
    });
    if statements.iter().any(runs) { Vec::new() } else { defined.map(ToString::to_string).collect() }
}

/// The import that `line` writes around the path from `importer` to `module`, below the file's opening comments.
pub(crate) fn import_at_top(
    db: &dyn Db,
    importer: File,
    module: File,
    name: &str,
    line: impl Fn(&str) -> String,
) -> Option<Import> {
    let is_cyclic = crate::links(db, module).iter().any(|&(_, target)| target == importer);
    let path = Some(crate::moves::relative_path(importer.path(db), module.path(db)))
        .filter(|it| !is_cyclic && !it.contains(['"', '\\']))?;
    let tokens = std::iter::successors(parse(db, importer).root().first_token(), SyntaxToken::next_token);
    let heading = tokens.take_while(|token| token.kind().is_trivia() || token.kind() == NEWLINE).last();
    let start = syntax::line_start(importer.text(db), heading.map_or(0, |token| token.text_range().end().into()));
    // The comment straight above the first statement is its own, unless the system reads it.
    let first = syntax::token_at(&parse(db, importer).root(), TextSize::new(start as u32))
        .and_then(|it| it.parent_ancestors().filter(|it| it.kind() != FILE).last());
    let comment =
        first.into_iter().flat_map(|it| syntax::ast::comments_above(&it)).find(|it| !it.text().starts_with("#!"));
    let start = comment.map_or(TextSize::new(start as u32), |it| it.text_range().start());
    Some(Import { edit: Some(Edit::insert(start, format!("{}\n", line(&path)))), written: name.to_owned() })
}

/// Each `wanted` name that `file` could import, with the name of its file and how to get at it.
pub(super) fn importable(
    db: &dyn Db,
    file: File,
    workspace: &[File],
    wanted: &dyn Fn(&str) -> bool,
) -> Vec<(String, String, Import)> {
    let (language, writing) = (file.language(db), &Editing::of(file.language(db)).writing);
    let mut modules: Vec<_> =
        workspace.iter().copied().filter(|&it| it != file && it.language(db) == language).collect();
    modules.retain(|module| crate::has_imports(language) && module.path(db).has_root() && file.path(db).has_root());
    let distance = |module: &File| crate::moves::relative_path(file.path(db), module.path(db)).matches('/').count();
    modules.sort_by_cached_key(|module| (distance(module), module.path(db)));
    let of_module = |module: File| {
        let shown = crate::moves::relative_path(file.path(db), module.path(db));
        let names = (writing.exports)(db, module).into_iter().filter(|name| wanted(name));
        names.filter_map(move |name| Some((name.clone(), shown.clone(), (writing.import)(db, file, module, &name)?)))
    };
    modules.into_iter().take(MOST_FILES).flat_map(of_module).collect()
}

/// Adds to `found`, after all else, the names that start as the typed one does and that `workspace` could supply.
pub fn complete_imports(db: &dyn Db, file: File, workspace: &[File], found: &mut Completions) {
    const SHORTEST: usize = 2;
    let typed = &file.text(db)[found.range];
    if !found.takes_any_name {
        return;
    }
    if typed.len() < SHORTEST {
        found.is_partial |= workspace.len() > 1 && crate::has_imports(file.language(db));
        return;
    }
    let is_wanted = |name: &str| name.starts_with(typed) && found.items.iter().all(|item| item.label != name);
    for (name, module, import) in importable(db, file, workspace, &is_wanted) {
        let kind = CompletionKind::Name(EntryKind::Function);
        let mut item =
            Completion::new(&import.written, kind, format!("import from {module}"), Documentation::default());
        item.found_under = (name != import.written).then_some(name);
        item.imports = import.edit.into_iter().collect();
        crate::fixes::match_line_ends(file.text(db), &mut item.imports);
        found.items.push(item);
    }
}
