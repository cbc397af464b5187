//! What Noja brings to the editor.

#[cfg(test)]
mod tests;
mod writing;

use crate::moves::Imports;
use crate::{Editing, Snippet};

pub(crate) static EDITING: Editing = Editing {
    snippets: &[
        Snippet { label: "fun …", detail: "function", body: "fun ${1:name}($2) {\n\t$0\n}" },
        Snippet { label: "if …", detail: "if", body: "if ${1:condition}: {\n\t$0\n}" },
        Snippet {
            label: "if … else …", detail: "if and else", body: "if ${1:condition}: {\n\t$2\n} else {\n\t$0\n}"
        },
        Snippet { label: "while …", detail: "while", body: "while ${1:condition}: {\n\t$0\n}" },
        Snippet { label: "do … while …", detail: "do and while", body: "do {\n\t$0\n} while ${1:condition};" },
        Snippet {
            label: "for …",
            detail: "while, for each item of a list",
            body: "${1:i} = 0;\nwhile $1 < count(${2:items}): {\n\t${3:item} = $2[$1];\n\t$0\n\t$1 = $1 + 1;\n}",
        },
    ],
    is_reserved: |name| matches!(name, "toString" | "iter" | "next" | "set" | "keys" | "index"),
    imports: Some(Imports::BY_PATH),
    favourites: &["print", "return", "count"],
    writing: writing::WRITING,
    ..Editing::PLAIN
};
