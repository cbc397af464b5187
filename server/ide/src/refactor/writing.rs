//! How a language spells the code that a refactoring writes.

use analysis::hir::{Body, ExprId};
use analysis::scopes::VariableId;
use analysis::{Db, File};

use super::{Import, Selection};

pub(crate) struct Writing {
    /// A statement that gives a new variable its value.
    pub declare: fn(name: &str, value: &str, will_change: bool) -> String,
    pub assign: fn(name: &str, value: &str) -> String,
    /// A statement that returns a value.
    pub give: fn(value: &str) -> String,
    pub call: fn(name: &str, arguments: &[String]) -> String,
    /// What ends a call that is a statement.
    pub terminator: &'static str,
    /// A function's first line; none if it needs a type that isn't known.
    pub header: fn(&Signature) -> Option<String>,
    /// A function's last line, if it has one.
    pub footer: Option<&'static str>,
    /// What stands in a function that does nothing.
    pub empty_body: &'static str,
    /// Functions follow the top-level statements, whose variables they can't see.
    pub functions_go_last: bool,
    /// An operator or a field may run a method of the program's own.
    pub overloads_operators: bool,
    /// The argument that hands a variable to a function as it is, for these statements; none if there is no such thing.
    pub argument: fn(&Selection, VariableId, &[ExprId]) -> Option<String>,
    /// Whether this expression means something only in the place or the function where it stands.
    pub is_rooted: fn(&Body, ExprId) -> bool,
    /// The functions and types that a file offers to its importers.
    pub exports: fn(&dyn Db, File) -> Vec<String>,
    /// How a file gets at one of them.
    pub import: fn(&dyn Db, importer: File, module: File, name: &str) -> Option<Import>,
}

pub(crate) struct Signature<'a> {
    pub name: &'a str,
    pub params: &'a [Input],
    pub result: Option<&'a Input>,
}

/// A value that goes into a function or comes out.
pub(crate) struct Input {
    pub name: String,
    pub static_type: Option<String>,
}

impl Signature<'_> {
    pub fn names(&self, separator: &str) -> String {
        self.params.iter().map(|param| param.name.as_str()).collect::<Vec<_>>().join(separator)
    }
}

impl Writing {
    /// As in JavaScript, but for the keywords.
    pub const PLAIN: Writing = Writing {
        declare: |name, value, _| format!("{name} = {value};"),
        assign: |name, value| format!("{name} = {value};"),
        give: |value| format!("return {value};"),
        call: |name, arguments| format!("{name}({})", arguments.join(", ")),
        terminator: ";",
        header: |it| Some(format!("fun {}({}) {{", it.name, it.names(", "))),
        footer: Some("}"),
        empty_body: "",
        functions_go_last: false,
        overloads_operators: false,
        argument: |selection, variable, _| Some(selection.body.scopes[variable].name.to_string()),
        is_rooted: |_, _| false,
        exports: super::importing::library_functions,
        import: |_, _, _, _| None,
    };

    /// A whole function around `lines`, which are not yet indented.
    pub(super) fn function(&self, signature: &Signature, lines: &[String]) -> Option<String> {
        let indented = lines.iter().map(|line| if line.is_empty() { String::new() } else { format!("    {line}") });
        let all: Vec<_> =
            [(self.header)(signature)?].into_iter().chain(indented).chain(self.footer.map(str::to_owned)).collect();
        Some(all.join("\n"))
    }
}
