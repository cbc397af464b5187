//! `docs/diagnostics.md` against the product, and `toyls explain`.

use analysis::{Database, diagnostics};
use expect_test::expect;
use syntax::{Code, Language, Severity};

use crate::corpus::repository;
use crate::project::Project;

/// Each code of the page, with its example if it has one.
fn sections() -> Vec<(String, Option<(Language, String)>)> {
    let page = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let section = |section: &str| {
        let example = section.split("```").nth(1).map(|block| {
            let (id, text) = block.split_once('\n').unwrap();
            (Language::from_id(id).unwrap(), text.to_owned())
        });
        (section.lines().next().unwrap().to_owned(), example)
    };
    page.split("\n## ").skip(1).map(section).collect()
}

#[test]
fn each_example_gives_its_code() {
    let mut wrong = Vec::new();
    for (code, example) in sections() {
        let Some((language, text)) = example else {
            assert!(
                ["import-case", "legacy-encoding", "not-run", "unreadable-file"].contains(&&*code),
                "{code} has no example"
            );
            continue;
        };
        let (db, file) = Database::with_fixture(language, &text);
        let found = diagnostics(&db, file);
        let is_right = if code == "fails-when-run" {
            let name = format!("a.{}", language.id());
            found.is_empty() && Project::new(&[(&name, &text)]).toyls(&["run", &name]).status == Some(1)
        } else {
            // An example has one mistake, so the parser finds no other.
            let is_other = |it: &syntax::Diagnostic| {
                it.code.as_str() != code && it.severity == Severity::Error && it.code.is_syntax()
            };
            found.iter().any(|it| it.code.as_str() == code) && !found.iter().any(is_other)
        };
        if !is_right {
            wrong.push(format!("{code}: {:?}", found.iter().map(|it| (it.code, &it.message)).collect::<Vec<_>>()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_page_has_each_code_once_and_in_order() {
    let mut codes: Vec<_> = Code::ALL.iter().map(|code| code.as_str()).collect();
    codes.dedup();
    assert!(codes.is_sorted());
    assert_eq!(sections().into_iter().map(|(code, _)| code).collect::<Vec<_>>(), codes);
}

#[test]
fn explain_prints_a_section() {
    let project = Project::new(&[]);
    expect![[r#"
        Nothing of this name is visible here. It may be misspelt, or local to another function.

        For example, in Noja:

            total = 1;
            print(totl);
        [status 0]"#]]
    .assert_eq(&project.toyls(&["explain", "unknown-name"]).transcript());
    expect![[r#"
        error: there is no code `oops`; `toyls explain` lists them
        [status 2]"#]]
    .assert_eq(&project.toyls(&["explain", "oops"]).transcript());
    assert_eq!(project.toyls(&["explain"]).stdout.lines().count(), sections().len());
}
