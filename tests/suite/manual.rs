//! The parts of the manual that can be held against the product.

use std::fmt::Write;

use analysis::library::{Builtin, Form, Library, Tag};
use expect_test::expect_file;
use syntax::Language;

use crate::corpus::{for_each_language, repository};

struct Section<'a> {
    title: String,
    entries: Vec<&'a Builtin>,
}

impl Section<'_> {
    fn link(&self, earlier: &[Section]) -> String {
        let anchor = self.title.to_lowercase().replace(' ', "-");
        // A module and a type may differ only in case, and then the later anchor is numbered.
        match earlier.iter().filter(|other| other.title.eq_ignore_ascii_case(&self.title)).count() {
            0 => format!("[{}](#{anchor})", self.title),
            namesakes => format!("[{}](#{anchor}-{namesakes})", self.title),
        }
    }

    fn text(&self) -> String {
        let code = |form: &Form| match form.signature.contains('`') {
            true => format!("**`` {} ``**", form.signature),
            false => format!("**`{}`**", form.signature),
        };
        let mut text = format!("\n## {}\n", self.title);
        for entry in &self.entries {
            let signatures: Vec<_> = entry.forms.iter().map(code).collect();
            writeln!(text, "\n{}\n\n{}", signatures.join("<br>\n"), entry.docs).unwrap();
        }
        text
    }
}

/// A section for each module or type that has builtins which run, or else which don't.
fn sections(library: &Library, runs: bool) -> Vec<Section<'_>> {
    let mut owners = vec![""];
    for builtin in &library.builtins {
        if !owners.contains(&builtin.owner) {
            owners.push(builtin.owner);
        }
    }
    let section = |owner: &'static str| Section {
        title: if owner.is_empty() { "Globals" } else { owner }.to_owned(),
        entries: library.members(owner).filter(|it| it.has_tag(Tag::Unimplemented) != runs).collect(),
    };
    owners.into_iter().map(section).filter(|section| !section.entries.is_empty()).collect()
}

fn page(language: Language, title: &str, note: &str, sections: &[Section]) -> String {
    let contents: Vec<_> = sections.iter().enumerate().map(|(at, section)| section.link(&sections[..at])).collect();
    let source = format!("This page is generated from the declarations in `server/analysis/src/{}`.", language.id());
    let body: String = sections.iter().map(Section::text).collect();
    format!("# {title}\n\n{note}{source}\n\nContents: {}\n{body}", contents.join(", "))
}

/// The pages of a language's library, by name. What doesn't run stands apart.
fn reference(language: Language) -> Vec<(String, String)> {
    let (library, id) = (analysis::front_end(language).library(), language.id());
    let (mut running, known) = (sections(library, true), sections(library, false));
    running.push(Section { title: "Keywords and operators".to_owned(), entries: library.keywords.iter().collect() });
    let title = format!("The library of {}", language.name());
    if known.is_empty() {
        return vec![(id.to_owned(), page(language, &title, "", &running))];
    }
    let runs = format!("All of this runs. The editor also knows [parts that don't]({id}-not-run.md).\n\n");
    let fails = format!("The editor knows these, but calling one ends the run. [The rest]({id}.md) runs.\n\n");
    vec![
        (id.to_owned(), page(language, &title, &runs, &running)),
        (format!("{id}-not-run"), page(language, &format!("{title}: what doesn't run"), &fails, &known)),
    ]
}

for_each_language! {
    fn the_library_reference_is_current(language) {
        for (name, page) in reference(language) {
            expect_file![repository().join(format!("docs/library/{name}.md"))].assert_eq(&page);
        }
    }
}

#[test]
fn every_link_leads_to_a_file() {
    let folders =
        ["", "docs", "docs/languages", "tests/cases", "vscode-extension"].map(|folder| repository().join(folder));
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
