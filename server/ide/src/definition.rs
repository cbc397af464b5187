//! Where a name is declared.

use analysis::symbols::Location;
use analysis::{Db, File, front_end};
use syntax::{TextRange, TextSize};

use crate::cursor::name_at;

/// The declarations that the name at `offset` may mean, innermost first; or the file that an import names.
pub fn definition(db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
    let checker = front_end(file.language(db)).checker();
    let mut found = Vec::new();
    if let Some(named) = name_at(db, file, offset) {
        found.extend(
            named.occurrences.iter().filter_map(|occurrence| checker.describe(db, named.unit, occurrence)?.declaration),
        );
        found.dedup();
    }
    if found.is_empty() {
        let imports = crate::links(db, file).into_iter().filter(|(path, _)| path.contains_inclusive(offset));
        found.extend(imports.map(|(_, file)| Location { file, range: TextRange::default() }));
    }
    found
}

/// The declarations of the types in the type of the name at `offset`.
pub fn type_definition(db: &dyn Db, file: File, offset: TextSize) -> Vec<Location> {
    let checker = front_end(file.language(db)).checker();
    name_at(db, file, offset)
        .map(|named| checker.type_definition(db, named.unit, &named.occurrences[0]))
        .unwrap_or_default()
}

/// What implements the trait or trait method at `offset`, or the implementations that belong to the type there.
pub fn implementations(db: &dyn Db, file: File, offset: TextSize, workspace: &[File]) -> Vec<Location> {
    let (checker, files) =
        (front_end(file.language(db)).checker(), crate::references::linked_files(db, file, workspace));
    name_at(db, file, offset)
        .map(|named| checker.implementations(db, named.unit, &named.occurrences[0], &files))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use syntax::Language::{NoCap, Noja};

    use crate::testing::check_definition;

    #[test]
    fn finds_the_variable_in_scope() {
        check_definition(NoCap, "fr x = 1;\ncook f(x) { ‸x }", expect!["main:2:8"]);
        check_definition(NoCap, "cook f() { la‸ter() }\ncook later() {}", expect!["main:2:6"]);
        check_definition(Noja, "n = 1;\nn = 2;\nprint(‸n", expect!["main:1:1"]);
    }

    #[test]
    fn gives_both_where_either_may_be_meant() {
        check_definition(NoCap, "fr x = 1;\ncook f(c) { vibe(c) { fr x = 2; } ‸x }", expect!["main:2:26 main:1:4"]);
    }

    #[test]
    fn follows_members_and_imports() {
        check_definition(Noja, "a = {fun go(s) {}};\nb = {fun go(s) {}};\nb->g‸o();", expect!["main:2:10"]);
        check_definition(Noja, "import(\"m.noja\").‸f();\n--- m.noja\n\nfun f() {}", expect!["m:2:5"]);
        check_definition(Noja, "import(\"m.n‸oja\");\n--- m.noja\nx = 1;", expect!["m:1:1"]);
    }
}
