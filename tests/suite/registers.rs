//! Every list of languages or keywords outside the Rust register, held against it.

use std::collections::BTreeSet;

use serde_json::Value;
use syntax::Language;

use crate::corpus::{for_each_language, repository};

type Words = BTreeSet<String>;

fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

fn read_json(path: &str) -> Value {
    serde_json::from_str(&read(path)).unwrap()
}

fn words(text: &str) -> Words {
    let runs = text.split(|letter: char| !letter.is_ascii_alphanumeric());
    runs.filter(|run| run.starts_with(char::is_alphabetic)).map(str::to_owned).collect()
}

fn ids() -> Words {
    Language::ALL.iter().map(|language| language.id().to_owned()).collect()
}

/// What stands between the first `start` in a text and the next `end`.
fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    let rest = text.split_once(start).unwrap_or_else(|| panic!("no `{start}`")).1;
    rest.split_once(end).unwrap_or_else(|| panic!("no `{end}` after `{start}`")).0
}

#[test]
fn each_list_in_a_source_file_has_every_language() {
    for (path, start, end) in [
        ("vscode-extension/src/languages.ts", "LANGUAGES = [", "]"),
        ("neovim/lua/toyls/init.lua", "M.languages = {", "}"),
        ("tests/editors/samples.js", "PROGRAMS = [", "]"),
        ("tests/editors/neovim/tests.lua", "for _, language in ipairs({", "}"),
        ("tests/fuzz/run", "Usage: tests/fuzz/run ", "|run"),
        ("tests/suite/corpus.rs", "for_each_language!(@tests", ")"),
    ] {
        assert_eq!(words(between(&read(path), start, end)), ids(), "{path}");
    }
}

#[test]
fn each_table_in_a_source_file_has_every_language() {
    for (path, start, separator) in [
        ("neovim/lua/toyls/indent.lua", "local INDENTERS = {", " = "),
        ("tests/editors/grammars.test.js", "SCOPES = {", ": "),
    ] {
        let text = read(path);
        let entries =
            between(&text, start, "\n}").lines().filter_map(|line| line.strip_prefix("  ")?.split_once(separator));
        let keys: Words = entries.map(|(key, _)| key.to_owned()).filter(|key| !key.starts_with(' ')).collect();
        assert_eq!(keys, ids(), "{path}");
    }
}

#[test]
fn each_folder_by_language_has_every_language() {
    for folder in [
        "docs/languages",
        "docs/library",
        "neovim/ftplugin",
        "neovim/indent",
        "neovim/syntax",
        "tests/cases",
        "vscode-extension/icons",
        "vscode-extension/languages",
        "vscode-extension/snippets",
        "vscode-extension/syntaxes",
    ] {
        let entries = std::fs::read_dir(repository().join(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let stems = names.filter(|name| name != "README.md").map(|name| name.split('.').next().unwrap().to_owned());
        // A language's page may have companions, such as `capa-security.md`.
        assert_eq!(stems.filter(|stem| !stem.contains('-')).collect::<Words>(), ids(), "{folder}");
    }
}

#[test]
fn the_extensions_manifest_has_every_language_in_every_list() {
    let manifest = read_json("vscode-extension/package.json");
    let contributes = &manifest["contributes"];
    let column =
        |list: &Value, key: &str| -> Value { list.as_array().unwrap().iter().map(|it| it[key].clone()).collect() };
    let all = |describe: fn(Language) -> Value| -> Value { Language::ALL.iter().copied().map(describe).collect() };
    let every_id = all(|language| language.id().into());

    assert_eq!(column(&contributes["languages"], "id"), every_id);
    assert_eq!(column(&contributes["languages"], "aliases"), all(|language| [language.name()].into()));
    assert_eq!(column(&contributes["languages"], "extensions"), all(|language| [format!(".{}", language.id())].into()));
    for list in ["grammars", "snippets", "breakpoints"] {
        assert_eq!(column(&contributes[list], "language"), every_id, "{list}");
    }
    let debugger = &contributes["debuggers"][0];
    assert_eq!(debugger["languages"], every_id);
    assert_eq!(debugger["configurationAttributes"]["launch"]["properties"]["language"]["enum"], every_id);

    let events = manifest["activationEvents"].as_array().unwrap().iter();
    let activated: Value = events.filter_map(|event| event.as_str()?.strip_prefix("onLanguage:")).collect();
    assert_eq!(activated, every_id);
    let defaults = contributes["configurationDefaults"].as_object().unwrap().keys();
    assert_eq!(defaults.flat_map(|key| words(key)).collect::<Words>(), ids());
    let text = manifest.to_string();
    let conditions: Vec<_> =
        text.split("resourceLangId =~").skip(1).map(|rest| words(between(rest, "(", ")"))).collect();
    assert!(!conditions.is_empty() && conditions.iter().all(|listed| *listed == ids()), "{conditions:?}");
}

/// The words that a regular expression spells out, apart from those that it only looks around for.
fn spelled_words(mut pattern: &str) -> Words {
    let mut spelled = String::new();
    // For each open group, whether it is a look-around.
    let mut groups = Vec::new();
    while let Some(next) = pattern.chars().next() {
        let mut length = next.len_utf8();
        match next {
            '\\' => length = 2,
            '[' => length = pattern.find(']').map_or(1, |end| end + 1),
            '(' => groups.push(["(?=", "(?!", "(?<"].iter().any(|start| pattern.starts_with(start))),
            ')' => drop(groups.pop()),
            _ => {}
        }
        spelled.push(if length == 1 && !groups.contains(&true) { next } else { ' ' });
        pattern = &pattern[length..];
    }
    words(&spelled)
}

/// The words that a TextMate grammar, or a part of it, colours as keywords or builtins.
fn textmate_words(part: &Value) -> Words {
    const SCOPES: &[&str] = &["keyword.", "storage.", "constant.language.", "variable.language.", "support."];
    match (part, part["name"].as_str().zip(part["match"].as_str())) {
        (_, Some((scope, pattern))) if SCOPES.iter().any(|start| scope.starts_with(start)) => spelled_words(pattern),
        (Value::Array(items), _) => items.iter().flat_map(textmate_words).collect(),
        (Value::Object(entries), _) => entries.values().flat_map(textmate_words).collect(),
        _ => Words::new(),
    }
}

/// The words that a Vim syntax file colours as keywords or builtins.
fn vim_words(script: &str) -> Words {
    const GROUPS: &[&str] = &["Keyword", "Conditional", "Repeat", "Constant", "Include"];
    let in_line = |line: &str| match line.splitn(4, ' ').collect::<Vec<_>>()[..] {
        ["syntax", "keyword", _, listed] => words(listed),
        ["syntax", "match", group, rest] if GROUPS.iter().any(|end| group.ends_with(end)) => {
            // What follows `\ze` is looked for, but not coloured.
            spelled_words(between(rest, "/", "/").split("\\ze").next().unwrap())
        }
        _ => Words::new(),
    };
    script.lines().flat_map(in_line).collect()
}

/// A highlighter colours every keyword, and no word that the language doesn't know.
fn check_highlighted(language: Language, highlighted: &Words) {
    // These only go on with a phrase that a keyword has begun, and have no entry of their own in the library.
    let followers: &[&str] = match language {
        Language::Capa => &["component", "from"],
        Language::Nnp => &["import"],
        _ => &[],
    };
    let library = analysis::front_end(language).library();
    let documented: Words = library.keywords.iter().flat_map(|keyword| words(keyword.name)).collect();
    let is_known =
        |word: &str| documented.contains(word) || library.global(word).is_some() || followers.contains(&word);
    let missing: Vec<_> = language.keywords().filter(|&keyword| !highlighted.contains(keyword)).collect();
    let unknown: Vec<_> = highlighted.iter().filter(|word| !is_known(word)).collect();
    assert!(missing.is_empty() && unknown.is_empty(), "missing: {missing:?}; unknown: {unknown:?}");
}

for_each_language! {
    fn the_textmate_grammar_has_the_keywords(language) {
        let grammar = read_json(&format!("vscode-extension/syntaxes/{}.tmLanguage.json", language.id()));
        check_highlighted(language, &textmate_words(&grammar));
    }

    fn the_vim_syntax_has_the_keywords(language) {
        check_highlighted(language, &vim_words(&read(&format!("neovim/syntax/{}.vim", language.id()))));
    }

    fn vs_code_has_the_line_comment(language) {
        let configuration = read_json(&format!("vscode-extension/languages/{}.json", language.id()));
        assert_eq!(configuration["comments"]["lineComment"].as_str(), language.line_comment());
    }
}
