//! Writing an `import`.

use std::path::Path;

use syntax::kind::{COMMENT, WHITESPACE};
use syntax::{Edit, Language, TextSize};

use crate::capa::imports::{import_statements, is_cyclic, links, relative};
use crate::capa::namespace::qualifier;
use crate::capa::{ItemKind, LIBRARY, items, lookup};
use crate::{Db, File, body, parse, script};

/// What follows `import`, in the file at `importer`, to name the one at `module`.
pub fn written_path(importer: &Path, module: &Path) -> String {
    let path = relative(module, importer.parent().unwrap_or(importer));
    let is_name =
        |step: &str| Language::Capa.is_name(step) && !Language::Capa.keywords().any(|keyword| keyword == step);
    match path.strip_suffix(".capa").filter(|steps| steps.split('/').all(is_name)) {
        Some(steps) => steps.replace('/', "."),
        None => format!("\"{}\"", path.replace('\\', r"\\").replace('"', "\\\"").replace('$', "$$")),
    }
}

/// The edit that makes `file` see the item `name` of `module`, if that is public and can be imported.
pub fn import_edit(db: &dyn Db, file: File, module: File, name: &str) -> Option<Edit> {
    let item = items(db, module).get(name).filter(|item| item.is_public && !is_cyclic(db, file, module))?;
    // A variant comes with its type.
    let selected = if let ItemKind::Variant(sum) = &item.kind { sum } else { name };
    let script = body(db, script(db, file));
    let imports: Vec<_> = import_statements(script).collect();
    let own = imports.iter().zip(links(db, file)).filter(|(_, link)| link.file == module);
    if let Some(last) = own.filter_map(|(import, _)| import.selection?.selected().last()).next() {
        return Some(Edit::insert(script.range(last.id).end(), format!(", {selected}")));
    }
    let stem = module.path(db).file_stem()?.to_str()?;
    if qualifier(db, file, stem.into()).as_ref().is_some_and(|taken| taken.module != Some(module)) {
        return None;
    }
    // The whole module is imported only if none of its names would clash with another, or hide a builtin.
    let mut public = items(db, module).iter().filter(|(_, item)| item.is_public);
    let clashes = public.any(|(name, _)| lookup(db, file, name.clone()).is_some() || LIBRARY.global(name).is_some());
    let path = written_path(file.path(db), module.path(db));
    let line = if clashes { format!("import {path} ({selected})") } else { format!("import {path}") };
    let text = file.text(db);
    Some(match imports.last().and_then(|last| script.parent(last.path)) {
        Some(last) => {
            let end = usize::from(script.range(last).end());
            let line_end = text[end..].find(['\n', '\r']).map_or(text.len(), |length| end + length);
            Edit::insert(TextSize::new(line_end as u32), format!("\n{line}"))
        }
        None => Edit::insert(after_heading(db, file), format!("{line}\n\n")),
    })
}

/// Where the file's opening comments end. Those directly above the first item belong to that item.
fn after_heading(db: &dyn Db, file: File) -> TextSize {
    let tokens = std::iter::successors(parse(db, file).root().first_token(), syntax::SyntaxToken::next_token);
    let mut start = TextSize::default();
    let mut follows_shebang = false;
    for token in tokens.take_while(|token| token.kind().is_trivia()) {
        if token.kind() == WHITESPACE
            && (follows_shebang || syntax::with_line_feeds(token.text()).matches('\n').count() > 1)
        {
            start = token.text_range().end();
        }
        follows_shebang = token.kind() == COMMENT && token.text().starts_with("#!");
    }
    start
}
