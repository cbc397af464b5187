//! Imports that work only on a disk that ignores letter case.

use syntax::{Code, Diagnostic, TextRange};

use crate::{Db, File};

/// The warning for the import at `range`, if it spells `module` or one of its folders otherwise than the disk does.
pub(crate) fn warning(db: &dyn Db, importer: File, range: TextRange, module: File) -> Option<Diagnostic> {
    let mut written = importer.text(db).get(std::ops::Range::from(range))?;
    for (depth, path) in module.path(db).ancestors().enumerate() {
        let Some(stored) = db.loader().stored_name(path).and_then(|name| name.into_string().ok()) else { continue };
        // An import may leave out the file's extension.
        let name = stored.rsplit_once('.').filter(|_| depth == 0).map_or(&*stored, |(stem, _)| stem);
        // The folders above the first one that it names are not the import's.
        let mention = last_mention(written, name)?;
        if &written[mention.clone()] != name {
            let message = format!("the name on disk is `{stored}`, so this import will fail on Linux");
            let help = format!("Linux tells `{}` from `{name}`; spell both alike", &written[mention]);
            return Some(Diagnostic::warning(Code::ImportCase, range, message).with_help(help));
        }
        written = &written[..mention.start];
    }
    None
}

/// Where `name` last stands as a whole word in `text`: as it is, or else in another letter case.
fn last_mention(text: &str, name: &str) -> Option<std::ops::Range<usize>> {
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    let places = text.char_indices().rev().map(|(at, _)| at..at + name.len());
    let mut words = places.filter(|place| {
        text.get(place.clone()).is_some_and(|word| word.to_lowercase() == name.to_lowercase())
            && !text[..place.start].ends_with(is_part)
            && !text[place.end..].starts_with(is_part)
    });
    // In Capa's `import util.Util`, the last word names an item of the module.
    words.clone().find(|place| &text[place.clone()] == name).or_else(|| words.next())
}

#[cfg(test)]
mod tests {
    use std::ffi::OsString;
    use std::path::{Path, PathBuf};
    use std::sync::Arc;

    use syntax::Language;

    use super::*;
    use crate::{Contents, Database, Loader, MemoryLoader, diagnostics};

    /// Files on a disk that ignores letter case.
    struct Lenient(MemoryLoader);

    impl Loader for Lenient {
        fn read(&self, path: &Path) -> Contents {
            self.0.read(&self.identity(path))
        }

        fn list(&self, folder: &Path, extension: &str) -> Vec<PathBuf> {
            self.0.list(folder, extension)
        }

        fn identity(&self, path: &Path) -> PathBuf {
            let lower = |path: &Path| PathBuf::from(path.as_os_str().to_ascii_lowercase());
            let mut stored = self.0.0.iter().flat_map(|(path, _)| path.ancestors());
            stored.find(|stored| lower(stored) == lower(path)).unwrap_or(path).to_owned()
        }

        fn stored_name(&self, path: &Path) -> Option<OsString> {
            self.identity(path).file_name().map(ToOwned::to_owned)
        }
    }

    #[test]
    fn an_import_is_held_against_the_stored_names() {
        let capa = "pub type UTIL { n: Int }\npub fun f()\n    return\n";
        for (language, import, library, is_warned) in [
            (Language::Capa, "import Lib.Util\nfun main()\n    Util.f()\n", capa, false),
            (Language::Capa, "import Lib.Util.UTIL\n", capa, false),
            (Language::Capa, "import Lib.util\nfun main()\n    util.f()\n", capa, true),
            (Language::Capa, "import lib.Util\n", capa, true),
            (Language::Noja, "import(\"Lib/Util.noja\");", "", false),
            (Language::Noja, "import(\"Lib/util.noja\");", "", true),
            (Language::Tht, "load('Lib/Util')\n", "", false),
            (Language::Tht, "load('lib/Util')\n", "", true),
        ] {
            let id = language.id();
            let files = MemoryLoader::from_fixture(language, &format!("{import}\n--- Lib/Util.{id}\n{library}"));
            let db = Database::new(Arc::new(Lenient(files.clone())));
            // The module is known by its stored name first, as when it is open in the editor.
            let [_, main] = [1, 0].map(|index| db.file(&files.0[index].0, language));
            let found = diagnostics(&db, main);
            assert!(found.iter().all(|it| it.severity == syntax::Severity::Warning), "{found:?}");
            assert_eq!(found.iter().any(|it| it.code == Code::ImportCase), is_warned, "{import}");
        }
    }
}
