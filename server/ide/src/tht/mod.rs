//! What THT brings to the editor.

mod completion;
mod imports;
#[cfg(test)]
mod tests;
mod writing;

use syntax::SyntaxToken;
use syntax::tht::kind::*;
use syntax::tht::templates::TemplateType;

use crate::{Editing, Snippet};

pub(crate) static EDITING: Editing = Editing {
    snippets: &[
        Snippet { label: "fun …", detail: "function", body: "fun ${1:name}(\\$${2:value}) {\n\t$0\n}" },
        Snippet {
            label: "tem …",
            detail: "HTML template",
            body: "tem ${1:name}Html(\\$${2:value}) {\n\t<${3:p}> {{ \\$$2 }}$0\n}",
        },
        Snippet { label: "if …", detail: "if", body: "if ${1:condition} {\n\t$0\n}" },
        Snippet {
            label: "if … else …", detail: "if and else", body: "if ${1:condition} {\n\t$2\n}\nelse {\n\t$0\n}"
        },
        Snippet {
            label: "foreach …",
            detail: "for each item",
            body: "foreach \\$${1:items} as \\$${2:item} {\n\t$0\n}",
        },
        Snippet {
            label: "foreach … / …",
            detail: "for each key and value",
            body: "foreach \\$${1:map} as \\$${2:key}/\\$${3:value} {\n\t$0\n}",
        },
        Snippet {
            label: "foreach range …",
            detail: "for each number",
            body: "foreach range(${1:1}, ${2:10}) as \\$${3:i} {\n\t$0\n}",
        },
        Snippet { label: "loop …", detail: "while", body: "loop {\n\tif ${1:condition}: break\n\t$0\n}" },
        Snippet {
            label: "match …",
            detail: "switch",
            body: "match \\$${1:value} {\n\t${2:pattern}: $3\n\tdefault: $0\n}",
        },
        Snippet { label: "try …", detail: "try and catch", body: "try {\n\t$1\n}\ncatch \\$${2:error} {\n\t$0\n}" },
        Snippet {
            label: "class …",
            detail: "class",
            body: "class ${1:Name} {\n\n\tpublic fields {\n\t\t${2:name}: ${3:''}\n\t}\n\n\tpublic fun ${4:describe} {\n\t\t$0\n\t}\n}",
        },
    ],
    keyword_at,
    complete: completion::complete,
    entry_function: Some("main"),
    is_reserved,
    lost_meaning,
    holds_key,
    imports: Some(imports::IMPORTS),
    favourites: &["print", "return", "length", "replace", "join"],
    writing: writing::WRITING,
    ..Editing::PLAIN
};

fn keyword_at(token: &SyntaxToken) -> String {
    if token.kind() == LAMBDA_KW { "x{".to_owned() } else { token.text().to_owned() }
}

/// The interpreter looks for a class's hooks and getters, and the library for its options.
fn is_reserved(name: &str) -> bool {
    const HOOKS: &str = "onCreate onCreateObject onEquals";
    const OPTIONS: &str = "half numDecimals thousandSep decimalSep sign parens zeroSign numChars toIndex startIndex startAt \
        ignoreCase limit first keepWhitespace keepAllChars keepRelative upper any allChars binary reverse ascii refs deep \
        format strict short year month day hour minute second full index indexOf word score";
    let is_getter = name.strip_prefix("get").is_some_and(|field| field.starts_with(char::is_uppercase));
    is_getter || [HOOKS, OPTIONS].iter().any(|names| names.split(' ').any(|known| known == name))
}

fn lost_meaning(token: &SyntaxToken, new: &str) -> Option<&'static str> {
    let declared = token.parent().filter(|name| name.kind() == NAME)?.parent()?;
    if declared.kind() == PARAM {
        (token.text().ends_with("OrNull") != new.ends_with("OrNull")).then_some("whether the parameter takes null")
    } else {
        (Some(TemplateType::of(&declared)?) != TemplateType::of_name(new)).then_some("the template's type")
    }
}

/// `fill` reads `{key}`, `Json.decode` reads `"key"`, and `get` reads a path with dots.
fn holds_key(text: &str, key: &str) -> bool {
    [format!("{{{key}}}"), format!("\"{key}\"")].iter().any(|part| text.contains(part))
        || (text != key && text.split('.').any(|part| part == key))
}
