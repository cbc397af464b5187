//! Capa's snippets, its lenses, and completion in types, patterns and struct literals.

mod completion;
mod imports;
#[cfg(test)]
mod tests;
mod writing;

use analysis::capa::capabilities_of;
use analysis::{Db, File, body, outline};
use syntax::ast::Function;
use syntax::kind::AT;
use syntax::{SyntaxToken, TextRange};

use crate::{Editing, Snippet};

pub(crate) static EDITING: Editing = Editing {
    snippets: &[
        Snippet {
            label: "fun main …",
            detail: "the function that a program starts at",
            body: "fun main(stdio: Stdio)\n\t$0",
        },
        Snippet { label: "fun …", detail: "function", body: "fun ${1:name}($2) -> ${3:Int}\n\t$0" },
        Snippet { label: "if …", detail: "if", body: "if ${1:condition}\n\t$0" },
        Snippet { label: "if … else …", detail: "if and else", body: "if ${1:condition}\n\t$2\nelse\n\t$0" },
        Snippet { label: "for …", detail: "for each item", body: "for ${1:item} in ${2:items}\n\t$0" },
        Snippet { label: "while …", detail: "while", body: "while ${1:condition}\n\t$0" },
        Snippet {
            label: "match …",
            detail: "match, or switch",
            body: "match ${1:value}\n\t${2:pattern} -> $3\n\t_ -> $0",
        },
        Snippet {
            label: "type … { … }", detail: "struct, or class", body: "type ${1:Name} { ${2:field}: ${0:Int} }"
        },
        Snippet {
            label: "type … = …",
            detail: "sum type, or enum",
            body: "type ${1:Name} =\n\t${2:First}\n\t${0:Second}",
        },
        Snippet {
            label: "impl …",
            detail: "methods",
            body: "impl ${1:Type}\n\tfun ${2:name}(self) -> ${3:Int}\n\t\t$0",
        },
        Snippet {
            label: "trait …",
            detail: "trait, or interface",
            body: "trait ${1:Name}\n\tfun ${2:name}(self) -> ${0:Int}",
        },
        Snippet {
            label: "capability …",
            detail: "a capability of your own",
            body: "capability ${1:Name}\n\tfun ${2:name}(self) -> ${0:Int}",
        },
    ],
    keyword_at,
    complete: completion::complete,
    entry_function: Some("main"),
    runs_top_level: false,
    is_reserved: |name| name == "to_string",
    notes: held_capabilities,
    imports: Some(imports::IMPORTS),
    favourites: &["println", "stdio", "return", "length", "unwrap_or"],
    translations: &[("print", "stdio.println"), ("input", "stdio.read_line")],
    writing: writing::WRITING,
    ..Editing::PLAIN
};

/// An attribute or a label is listed with its `@`.
fn keyword_at(token: &SyntaxToken) -> String {
    let mark = token.prev_token().filter(|before| before.kind() == AT);
    format!("{}{token}", mark.as_ref().map_or("", SyntaxToken::text))
}

/// Above each function that holds capabilities, which they are.
fn held_capabilities(db: &dyn Db, file: File) -> Vec<(TextRange, String)> {
    let note = |(unit, range): (_, TextRange)| {
        let held = Some(capabilities_of(db, unit)).filter(|held| !held.is_empty())?;
        let name = Function(body(db, unit).syntax()).name()?;
        Some((name.text_range() + range.start(), format!("holds {}", held.join(", "))))
    };
    outline(db, file).iter().filter_map(note).collect()
}
