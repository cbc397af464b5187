//! Showing a value in its language's notation, briefly, and without running any of the program.

use std::ops::Range;

use super::{Handle, Inspector};
use crate::value::Value;
use crate::vm::Vm;

/// How a value is written.
pub enum Look {
    Whole(String),
    /// `open`, the parts with commas between them, and `close`.
    Parts {
        open: String,
        close: &'static str,
        /// How many parts there are in all.
        count: usize,
        /// Those that were asked for.
        parts: Vec<(Label, Value)>,
    },
}

pub enum Label {
    /// The part is written without it.
    Position(i64),
    Key(Value),
    Field(String),
}

/// The values of a `return` that has several. No program gets hold of this.
pub(crate) struct Results(pub Vec<Value>);

impl crate::heap::Object for Results {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.extend(&self.0);
    }
}

/// The most characters of a string that are looked at.
const LONGEST_STRING: usize = 10_000;

fn quoted(vm: &Vm, text: &str) -> String {
    let quote = vm.language.prompt().quote;
    format!("{quote}{}{quote}", text.replace('\n', "\\n").replace('\r', "\\r").replace('\t', "\\t"))
}

impl Look {
    /// The shared notation, with the parts at the positions `wanted`.
    pub fn of(vm: &mut Vm, value: Value, wanted: Range<usize>) -> Look {
        let (heap, first) = (&vm.heap, vm.language.dialect().first_index);
        let parts = |open: &str, close, count, all: &mut dyn Iterator<Item = (Label, Value)>| Look::Parts {
            open: open.to_owned(),
            close,
            count,
            parts: all.take(wanted.len()).collect(),
        };
        let numbered = |(position, value): (usize, Value)| (Label::Position(position as i64 + first), value);
        match value {
            Value::Text(text) => {
                let start: String = heap.texts[text].chars().take(LONGEST_STRING).collect();
                Look::Whole(quoted(vm, &start))
            }
            Value::List(list) => {
                let items = &heap.lists[list].items;
                parts("[", "]", items.len(), &mut items.iter().copied().enumerate().skip(wanted.start).map(numbered))
            }
            _ if let Some(Results(values)) = heap.get(value) => {
                parts("(", ")", values.len(), &mut values.iter().copied().enumerate().skip(wanted.start).map(numbered))
            }
            Value::Map(map) => {
                let table = &heap.maps[map];
                parts(
                    "{",
                    "}",
                    table.len(),
                    &mut table.iter().skip(wanted.start).map(|entry| (Label::Key(entry.key), entry.value)),
                )
            }
            Value::Record(record) if let Some(class) = vm.class_of(value) => {
                let fields = heap.records[record].fields().enumerate().filter(|(_, field)| field.is_set());
                let named = |(position, field)| {
                    class
                        .fields
                        .get_index(position)
                        .map_or(numbered((position, field)), |name| (Label::Field(name.to_string()), field))
                };
                let fields: Vec<_> = fields.map(named).collect();
                match (fields.len(), class.fields.is_empty()) {
                    (0, _) if !class.name.is_empty() => Look::Whole(class.name.to_string()),
                    (count, true) => {
                        parts(&format!("{}(", class.name), ")", count, &mut fields.into_iter().skip(wanted.start))
                    }
                    (count, false) => {
                        parts(&format!("{} {{ ", class.name), " }", count, &mut fields.into_iter().skip(wanted.start))
                    }
                }
            }
            _ => match (vm.proto_of(value).and_then(|proto| proto.header.as_ref()), value) {
                (Some(header), _) => Look::Whole(header.text.clone()),
                (_, Value::Native(native)) if let Some(builtin) = vm.declaration(native) => {
                    Look::Whole(builtin.path.to_owned())
                }
                _ => Look::Whole(vm.printed(&[value]).unwrap_or_default().chars().take(LONGEST_STRING).collect()),
            },
        }
    }
}

impl Inspector<'_, '_> {
    /// The value on one line of about `width` characters at most.
    pub fn show(&mut self, value: Handle, width: usize) -> String {
        let mut text = String::new();
        self.write(value.0, width, &mut text, &mut Vec::new());
        text
    }

    fn write(&mut self, value: Value, width: usize, text: &mut String, open_values: &mut Vec<Value>) {
        const DEEPEST: usize = 32;
        let room = width.saturating_sub(text.len());
        match self.vm.language.look(self.vm, value, 0..room / 3 + 1) {
            // A language may round a float as it prints it.
            Look::Whole(whole)
                if let Value::Float(number) = value
                    && number.is_finite() =>
            {
                text.push_str(&if whole.parse() == Ok(number) { whole } else { format!("{number:?}") });
            }
            Look::Whole(whole) => {
                let kept = whole.char_indices().nth(room.max(20)).map_or(whole.len(), |(at, _)| at);
                text.extend([&whole[..kept], if kept < whole.len() { "…" } else { "" }]);
            }
            Look::Parts { open, close, count, parts } => {
                let is_shown = open_values.len() < DEEPEST && !open_values.contains(&value);
                text.push_str(&open);
                open_values.push(value);
                let mut written = 0;
                for (label, part) in parts.into_iter().filter(|_| is_shown) {
                    if text.len() >= width {
                        break;
                    }
                    text.push_str(if written == 0 { "" } else { ", " });
                    match label {
                        Label::Position(_) => {}
                        Label::Key(key) => {
                            self.write(key, width, text, open_values);
                            text.push_str(": ");
                        }
                        Label::Field(name) => text.extend([&name, ": "]),
                    }
                    self.write(part, width, text, open_values);
                    written += 1;
                }
                open_values.pop();
                text.extend([
                    if written == count {
                        ""
                    } else if written == 0 {
                        "…"
                    } else {
                        ", …"
                    },
                    close,
                ]);
            }
        }
    }

    /// A string's own text.
    pub fn string(&self, value: Handle) -> Option<&str> {
        self.vm.heap.str(value.0)
    }

    /// `text` as a string is shown, however long it is.
    pub fn quoted(&self, text: &str) -> String {
        quoted(self.vm, text)
    }

    /// The value's type, such as "integer".
    pub fn type_name(&self, value: Handle) -> String {
        if self.vm.heap.get::<Results>(value.0).is_some() {
            return "several values".to_owned();
        }
        let phrase = self.vm.language.describe(self.vm, value.0);
        phrase.strip_prefix("a ").or(phrase.strip_prefix("an ")).unwrap_or(&phrase).replace('`', "")
    }

    /// How many items, entries or fields the value has, and whether they go by position.
    pub fn part_count(&mut self, value: Handle) -> (usize, bool) {
        match self.vm.language.look(self.vm, value.0, 0..1) {
            Look::Parts { count, parts, .. } => (count, matches!(parts[..], [(Label::Position(_), _)])),
            Look::Whole(_) => (0, false),
        }
    }

    /// The value's items, entries or fields at the positions `wanted`, each with its index, key or name.
    pub fn parts(&mut self, value: Handle, wanted: Range<usize>) -> Vec<(String, Handle)> {
        const KEY_WIDTH: usize = 60;
        let Look::Parts { parts, .. } = self.vm.language.look(self.vm, value.0, wanted) else { return Vec::new() };
        let named = |(label, part)| {
            let name = match label {
                Label::Position(index) => format!("[{index}]"),
                Label::Key(key) => self.show(Handle(key), KEY_WIDTH),
                Label::Field(name) => name,
            };
            (name, Handle(self.vm.keep(part)))
        };
        parts.into_iter().map(named).collect()
    }
}
