//! What noCap brings to the editor.

mod doubts;
#[cfg(test)]
mod tests;
mod writing;

use crate::{Editing, Snippet};

pub(crate) static EDITING: Editing = Editing {
    snippets: &[
        Snippet { label: "fr …", detail: "variable", body: "fr ${1:name} = ${2:value};" },
        Snippet { label: "cook …", detail: "function", body: "cook ${1:name}($2) {\n\t$0\n}" },
        Snippet { label: "vibe …", detail: "if", body: "vibe(${1:condition}) {\n\t$0\n}" },
        Snippet {
            label: "vibe … nvm …",
            detail: "if and else",
            body: "vibe(${1:condition}) {\n\t$2\n} nvm {\n\t$0\n}",
        },
        Snippet { label: "stalk …", detail: "for each item", body: "stalk(${1:item} in ${2:items}) {\n\t$0\n}" },
        Snippet {
            label: "stalk … spread …",
            detail: "for each number",
            body: "stalk(${1:n} in spread(${2:1}, ${3:10})) {\n\t$0\n}",
        },
        Snippet { label: "onRepeat …", detail: "while", body: "onRepeat(${1:condition}) {\n\t$0\n}" },
    ],
    favourites: &["caughtIn4K", "cook", "yeet"],
    doubt: doubts::doubt,
    writing: writing::WRITING,
    ..Editing::PLAIN
};
