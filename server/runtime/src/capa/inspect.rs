//! How Capa takes typed code, and how its values look in a debugger.

use std::ops::Range;

use super::classes;
use super::library::{collections, python, sequences};
use crate::inspect::{Label, Look, Prompt};
use crate::value::Value;
use crate::vm::Vm;

pub(super) static PROMPT: Prompt = Prompt {
    frame: (
        "fun main(stdio: Stdio, fs: Fs, env: Env, clock: Clock, random: Random, net: Net, unsafe: Unsafe)\n    ",
        "\n",
    ),
    idle: "()",
    terminator: "",
    beside: Some(["(", ", ", ")[1]"]),
    is_item,
    nest: "if true\n    ()\n    ",
    item_memo: super::memos::of_item,
    memos: super::memos::of_statements,
    is_indented: true,
    continuations: &["elif", "else", "."],
    ..Prompt::PLAIN
};

fn is_item(code: &str) -> bool {
    let mut words = code.lines().filter(|line| !line.trim_start().starts_with("//")).flat_map(str::split_whitespace);
    match (words.next().unwrap_or_default(), words.next().unwrap_or_default()) {
        ("import" | "const" | "type" | "trait" | "capability" | "impl", _) => true,
        ("fun" | "pub" | "linear" | "typestate" | "extern", next) => {
            next.starts_with(|c: char| c.is_alphabetic() || c == '_')
        }
        (first, _) => first.starts_with('@'),
    }
}

pub(super) fn look(vm: &mut Vm, value: Value, wanted: Range<usize>) -> Look {
    let positional = |open: &str, close, count, items: &mut dyn Iterator<Item = Value>| {
        let parts = (0..).map(Label::Position).zip(items).skip(wanted.start).take(wanted.len()).collect();
        Look::Parts { open: open.to_owned(), close, count, parts }
    };
    match value {
        Value::Record(tuple) if classes::is_tuple(vm, value) => {
            let tuple = &vm.heap.records[tuple];
            positional("(", if tuple.len() == 1 { ",)" } else { ")" }, tuple.len(), &mut tuple.fields())
        }
        _ if let Ok(set) = collections::set_of(vm, value) => {
            let set = &vm.heap.maps[set];
            positional("{", "}", set.len(), &mut set.iter().map(|entry| entry.key))
        }
        _ if sequences::bounds(vm, value).is_some() => Look::Whole(vm.printed(&[value]).unwrap_or_default().into()),
        // Asking Python for its text would run code.
        _ if python::is_handle(vm, value) => Look::Whole("<Python object>".to_owned()),
        _ => Look::of(vm, value, wanted),
    }
}
