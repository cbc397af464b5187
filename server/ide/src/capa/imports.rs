//! How Capa spells the import of a file that has moved.

use std::path::Path;

use syntax::Language;

use crate::moves::{Imports, Respelling};

pub(super) const IMPORTS: Imports = Imports { spellings, ..Imports::BY_PATH };

fn spellings(import: &Respelling) -> Vec<String> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let old_name = stem(import.old_target);
    let is_bare = import.rest_of_line.split("//").next().is_none_or(|code| code.trim().is_empty());
    let needs_alias = import.keeps_name && is_bare && old_name != stem(import.target);
    let alias = if needs_alias { format!(" as {old_name}") } else { String::new() };
    let (quote, written) = import.unquoted();
    if quote.is_some() {
        let path = import.path();
        let path = if written.ends_with(".capa") { &path } else { path.trim_end_matches(".capa") };
        return vec![format!("\"{path}\"{alias}")];
    }
    let mut names: Vec<_> = written.split('.').map(str::trim).collect();
    // In `import a.b.Name`, the last may be an item of the file.
    let item = names.pop_if(|last| *last != old_name);
    let can_be_written = |names: &Vec<String>| names.iter().all(|name| Language::Capa.is_name(name));
    let dotted = import.searched_names(&names).into_iter().filter(can_be_written).map(|names| match item {
        Some(item) => format!("{}.{item}", names.join(".")),
        None => names.join(".") + &alias,
    });
    let by_path = format!("\"{}\"{}", import.relative_path(), item.map_or(alias.clone(), |item| format!(" ({item})")));
    dotted.chain([by_path]).collect()
}
