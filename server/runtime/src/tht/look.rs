//! How the REPL, live values and the debugger take THT code and show its values.

use std::ops::Range;

use analysis::tht::RECEIVER;
use syntax::SyntaxToken;
use syntax::kind::FUNCTION;
use syntax::tht::kind::TEMPLATE_KW;

use super::library::text;
use super::print::{Style, written};
use super::values::SelfAware;
use crate::inspect::{Label, Look, Prompt};
use crate::value::Value;
use crate::vm::Vm;

pub static PROMPT: Prompt = Prompt {
    idle: "Math.pi()",
    terminator: "",
    holder: Some(("$_ = ", "")),
    code_mark,
    continuations: &["else", "catch", "finally", "."],
    quote: '\'',
    ..Prompt::PLAIN
};

fn code_mark(token: &SyntaxToken) -> Option<&'static str> {
    let function = token.parent_ancestors().find(|node| node.kind() == FUNCTION)?;
    function.children_with_tokens().any(|child| child.kind() == TEMPLATE_KW).then_some("--- ")
}

pub fn look(vm: &mut Vm, value: Value, wanted: Range<usize>) -> Look {
    let value = vm.heap.get::<SelfAware>(value).map_or(value, |aware| aware.function);
    let mut look = match value {
        // As inside a list, where a whole float doesn't pass for an integer.
        Value::Float(_) => return Look::Whole(written(vm, value, Style::Printed).unwrap_or_default()),
        _ => Look::of(vm, value, wanted),
    };
    let Look::Parts { open, close, count, parts } = &mut look else { return look };
    if matches!(value, Value::Map(_)) && *count > 0 {
        (*open, *close) = ("{ ".to_owned(), " }");
    }
    for (label, _) in parts {
        match label {
            Label::Field(name) => *name = name.trim_start_matches(RECEIVER).to_owned(),
            Label::Key(key)
                if let Ok(word) = text(vm, *key)
                    && is_word(&word) =>
            {
                *label = Label::Field(word.into_owned())
            }
            _ => {}
        }
    }
    look
}

/// Whether a key needs no quotes.
fn is_word(key: &str) -> bool {
    key.len() < 100
        && key.starts_with(|c: char| c.is_ascii_alphabetic())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
