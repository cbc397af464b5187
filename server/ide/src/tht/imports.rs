//! How THT names a module that has moved: in a `load`, and wherever its name stands alone.

use analysis::tht::modules::{file_at, place, root};
use analysis::{Db, File};
use syntax::TextRange;

use crate::moves::{Imports, Respelling};

pub(super) const IMPORTS: Imports = Imports { spellings, is_certain };

fn spellings(import: &Respelling) -> Vec<String> {
    let (Some(quote), written) = import.unquoted() else {
        return vec![import.target.file_stem().unwrap_or_default().to_string_lossy().into_owned()];
    };
    let names: Vec<_> = written.split('/').collect();
    let from_root = if written.starts_with('.') { Vec::new() } else { import.searched_names(&names) };
    let relative = import.relative_path();
    let relative =
        format!("{}{}", if relative.starts_with("../") { "" } else { "./" }, relative.trim_end_matches(".tht"));
    let paths = from_root.into_iter().map(|names| names.join("/")).chain([relative]);
    paths.map(|path| format!("{quote}{path}{quote}")).collect()
}

/// The checker also takes a module that some other file might load.
fn is_certain(db: &dyn Db, importer: File, range: TextRange, target: File) -> bool {
    let caller = importer.path(db);
    let leads_there = |range: TextRange| {
        let path = importer.text(db)[range].trim_matches('\'');
        file_at(db, &place(&root(db, caller), caller, path)) == target
    };
    let is_name = !importer.text(db)[range].starts_with('\'');
    let is_loaded = || crate::links(db, importer).into_iter().any(|(other, file)| file == target && leads_there(other));
    leads_there(range) || (is_name && (target == importer || is_loaded()))
}
