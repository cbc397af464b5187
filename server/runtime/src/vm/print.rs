//! Turning values into text, safely for cyclic, deep and huge ones.

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use super::Vm;
use crate::fault::Result;
use crate::heap::{List, MAX_DATA_DEPTH, Table, too_deep};
use crate::value::{Id, Identity, Value};

#[derive(Default)]
pub struct Printer {
    pub text: CompactString,
    /// The containers that are being printed.
    open: FxHashSet<Identity>,
}

/// How a language writes one value.
type Print<'a> = &'a dyn Fn(&mut Vm, &mut Printer, Value) -> Result<()>;

impl Printer {
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn int(&mut self, number: i64) {
        self.push(itoa::Buffer::new().format(number));
    }

    /// Whether a container is being printed.
    pub fn is_nested(&self) -> bool {
        !self.open.is_empty()
    }

    /// Runs `contents`, or writes `again` if `container` is being printed further out.
    pub fn inside(
        &mut self,
        vm: &mut Vm,
        container: Value,
        again: &str,
        contents: impl FnOnce(&mut Vm, &mut Printer) -> Result<()>,
    ) -> Result<()> {
        if self.open.len() >= MAX_DATA_DEPTH {
            return Err(too_deep("print"));
        }
        if !self.open.insert(container.identity()) {
            self.push(again);
            return Ok(());
        }
        analysis::deep(|| contents(vm, self))?;
        self.open.remove(&container.identity());
        Ok(())
    }

    /// Goes before each item but the first. Shared parts print in full, so this is also where size is checked.
    pub fn separate(&mut self, vm: &mut Vm, position: usize, separator: &str) -> Result<()> {
        self.push(if position == 0 { "" } else { separator });
        vm.heap.check_room(self.text.len(), 1)?;
        vm.spend(1)
    }

    /// Writes `[a, b]`.
    pub fn list(&mut self, vm: &mut Vm, list: Id<List>, again: &str, item: Print) -> Result<()> {
        self.inside(vm, Value::List(list), again, |vm, printer| {
            printer.push("[");
            for position in 0.. {
                let Some(&value) = vm.heap.lists[list].items.get(position) else { break };
                printer.separate(vm, position, ", ")?;
                item(vm, printer, value)?;
            }
            printer.push("]");
            Ok(())
        })
    }

    /// Writes `{key: value, key: value}`.
    pub fn map(&mut self, vm: &mut Vm, map: Id<Table>, again: &str, item: Print) -> Result<()> {
        self.inside(vm, Value::Map(map), again, |vm, printer| {
            printer.push("{");
            let mut printed = 0;
            for position in 0.. {
                let Some(&entry) = vm.heap.maps[map].slots().get(position) else { break };
                if entry.key.is_set() {
                    printer.separate(vm, printed, ", ")?;
                    item(vm, printer, entry.key)?;
                    printer.push(": ");
                    item(vm, printer, entry.value)?;
                    printed += 1;
                }
            }
            printer.push("}");
            Ok(())
        })
    }
}

impl Vm<'_> {
    /// The values as the language prints them, with nothing between.
    pub fn printed(&mut self, values: &[Value]) -> Result<CompactString> {
        let mut printer = Printer::default();
        for &value in values {
            self.heap.check_room(printer.text.len() + self.heap.str(value).map_or(0, str::len), 1)?;
            self.language.print(self, &mut printer, value)?;
        }
        Ok(printer.text)
    }

    /// The start of a value's text, for a message.
    pub fn excerpt(&mut self, value: Value) -> String {
        const LONGEST: usize = 40;
        match value {
            Value::Text(text) => format!("\"{}\"", self.heap.texts[text].chars().take(LONGEST).collect::<String>()),
            Value::Nil | Value::Bool(_) | Value::Int(_) | Value::Float(_) => {
                self.printed(&[value]).unwrap_or_default().into()
            }
            _ => self.language.describe(self, value),
        }
    }
}
