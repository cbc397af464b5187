//! The parts of the manual that can be held against the product.

use std::fmt::Write;

use analysis::library::Builtin;
use expect_test::expect_file;
use syntax::Language;

use crate::corpus::{for_each_language, repository};

fn reference(language: Language) -> String {
    let library = analysis::front_end(language).library();
    let mut page = format!(
        "# The library of {}\n\nThis page is generated from the declarations in `server/analysis/src/{}`.\n",
        language.name(),
        language.id()
    );
    let mut section = |title: &str, entries: Vec<&Builtin>| {
        writeln!(page, "\n## {title}").unwrap();
        for entry in entries {
            let signatures: Vec<_> = entry.forms.iter().map(|form| format!("**`` {} ``**", form.signature)).collect();
            let plain = |signature: &String| {
                if signature.matches('`').count() > 4 {
                    signature.clone()
                } else {
                    signature.replace("`` ", "`").replace(" ``", "`")
                }
            };
            writeln!(page, "\n{}\n\n{}", signatures.iter().map(plain).collect::<Vec<_>>().join("<br>\n"), entry.docs)
                .unwrap();
        }
    };
    let mut owners = vec![""];
    for builtin in &library.builtins {
        if !owners.contains(&builtin.owner) {
            owners.push(builtin.owner);
        }
    }
    for owner in owners {
        section(if owner.is_empty() { "Globals" } else { owner }, library.members(owner).collect());
    }
    section("Keywords and operators", library.keywords.iter().collect());
    page
}

for_each_language! {
    fn the_library_reference_is_current(language) {
        expect_file![repository().join(format!("docs/library/{}.md", language.id()))].assert_eq(&reference(language));
    }
}

#[test]
fn every_link_leads_to_a_file() {
    let folders = ["", "docs", "docs/languages", "tests/cases"].map(|folder| repository().join(folder));
    let entries = folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path());
    let mut broken = Vec::new();
    for page in entries.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        // Every other piece between backticks is code.
        let links = text.split('`').step_by(2).flat_map(|prose| prose.split("](").skip(1));
        let targets = links.filter_map(|rest| rest.split([')', '#']).next()).filter(|target| !target.contains("://"));
        broken.extend(targets.map(|target| page.with_file_name("").join(target)).filter(|target| !target.exists()));
    }
    assert_eq!(broken, Vec::<std::path::PathBuf>::new());
}
