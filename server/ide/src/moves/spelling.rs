//! What a language brings to a move, and the pieces from which it spells an import.

use std::path::Path;

use analysis::{Db, File};
use syntax::TextRange;

pub(crate) struct Imports {
    /// Texts that may lead to the moved file, the likeliest first. A wrong one does no harm.
    pub spellings: fn(&Respelling) -> Vec<String>,
    /// Whether a run is sure to find the file that the checker finds for the import at this range.
    pub is_certain: fn(&dyn Db, File, TextRange, File) -> bool,
}

impl Imports {
    /// A path from the importer's folder, in quotes or bare.
    pub const BY_PATH: Imports = Imports { spellings: |import| import.paths(), is_certain: |_, _, _, _| true };
}

/// An import that a move may have broken.
pub(crate) struct Respelling<'a> {
    pub written: &'a str,
    pub rest_of_line: &'a str,
    /// The importer's path after the move.
    pub importer: &'a Path,
    pub old_target: &'a Path,
    pub target: &'a Path,
    /// The module must go on being known by its file's old name.
    pub keeps_name: bool,
}

fn parts(path: &Path) -> Vec<String> {
    path.iter().map(|part| part.to_string_lossy().into_owned()).collect()
}

/// The steps from the folder of the file at `importer` to `target`.
pub(crate) fn relative_path(importer: &Path, target: &Path) -> String {
    let (folder, target) = (parts(importer.parent().unwrap_or(importer)), parts(target));
    let shared = folder.iter().zip(&target).take_while(|(left, right)| left == right).count();
    "../".repeat(folder.len() - shared) + &target[shared..].join("/")
}

impl Respelling<'_> {
    /// The quote around what is written, if there is one, and what is inside.
    pub fn unquoted(&self) -> (Option<char>, &str) {
        let quote = self.written.chars().next().filter(|first| matches!(first, '"' | '\''));
        (quote, quote.map_or(self.written, |quote| self.written.trim_matches(quote)))
    }

    pub fn relative_path(&self) -> String {
        relative_path(self.importer, self.target)
    }

    /// The path in the old one's style: absolute, or with or without a leading `./`.
    pub fn path(&self) -> String {
        let (old, relative) = (self.unquoted().1, self.relative_path());
        if Path::new(old).has_root() {
            self.target.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
        } else if old.starts_with("./") && !relative.starts_with("../") {
            format!("./{relative}")
        } else {
            relative
        }
    }

    fn paths(&self) -> Vec<String> {
        match (self.unquoted().0, self.path()) {
            (Some(quote), path) => vec![format!("{quote}{path}{quote}")],
            (None, path) if path.contains([' ', '(', ')']) => vec![format!("\"{path}\"")],
            (None, path) => vec![path],
        }
    }

    /// For an import by `names` of folders and a file, which start at some searched folder: the names that may lead to
    /// the target now. The first of them may stand for a package, and so any number of them is tried unchanged.
    pub fn searched_names(&self, names: &[&str]) -> Vec<Vec<String>> {
        let target = self.target.with_extension("");
        let from = |folder: Option<&Path>, kept: &[&str]| {
            let rest = parts(target.strip_prefix(folder?).ok()?);
            Some(kept.iter().map(|name| (*name).to_owned()).chain(rest).collect())
        };
        let same_start = (0..names.len())
            .filter_map(|kept| from(self.old_target.ancestors().nth(names.len() - kept), &names[..kept]));
        same_start.chain(from(self.importer.parent(), &[])).collect()
    }
}
