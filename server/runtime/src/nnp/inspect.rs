//! How the REPL and the debugger take typed code, and show values.

use std::ops::Range;

use syntax::nnp::{DATATYPES, RESERVED};
use syntax::{Code, Language};

use crate::inspect::{Look, Prompt};
use crate::value::Value;
use crate::vm::Vm;

pub(super) static PROMPT: Prompt = Prompt {
    idle: "list <-",
    terminator: "",
    holder: Some(("", " -> _")),
    declares_more,
    spans_lines: false,
    settled,
    comment: ("(", ")"),
    ..Prompt::PLAIN
};

/// A first line that could be a call is taken as a header if, as a call, it would use a name that has no value.
fn declares_more(code: &str, is_declared: &dyn Fn(&str) -> bool) -> bool {
    let is_unknown = |word: &str| {
        Language::Nnp.is_name(word) && !is_declared(word) && !RESERVED.contains(&word) && !DATATYPES.contains(&word)
    };
    let first_line = code.split(['\n', '(']).next().unwrap_or_default();
    // With a deeper line after it, the parser takes it as a header too.
    let indented = format!("{code}\n{}", PROMPT.idle).replace('\n', "\n    ");
    first_line.split_whitespace().any(is_unknown)
        && syntax::read(Language::Nnp, &indented).errors.iter().any(|error| error.code == Code::SyntaxMissingNo)
}

/// Indents a function's body, so that its `no` can't be counted towards a call in an earlier input.
fn settled(code: &str) -> String {
    let is_header = code.split_whitespace().nth(1) == Some("<-");
    match code.trim_end().rsplit_once('\n').filter(|(_, last)| is_header && last.trim() == "no") {
        Some((above, _)) => format!("{}\nno", above.trim_start().replace('\n', "\n    ")),
        None => code.to_owned(),
    }
}

pub(super) fn look(vm: &mut Vm, value: Value, wanted: Range<usize>) -> Look {
    let Some(class) = vm.class_of(value) else { return Look::of(vm, value, wanted) };
    // An instance of a local class keeps that class in a first field with no name.
    let (name, hidden) = (class.name.clone(), usize::from(class.fields.first().is_some_and(|first| first.is_empty())));
    match Look::of(vm, value, wanted.start.saturating_add(hidden)..wanted.end.saturating_add(hidden)) {
        Look::Parts { open, close, count, parts } if count > hidden => {
            Look::Parts { open, close, count: count - hidden, parts }
        }
        _ => Look::Whole(format!("<{name}>")),
    }
}
