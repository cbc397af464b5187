//! Files as the VM holds them: compiled once, with slots for their top-level variables.

use analysis::File;
use analysis::hir::Name;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Vm;
use crate::bytecode::Proto;
use crate::fault::{Fault, Result};
use crate::heap::Closure;
use crate::value::Value;

/// Where a file keeps its top-level variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// Those that its functions mention are global slots, and the rest are registers.
    Private,
    /// All are global slots. So is every name that the file only reads, which something else may set.
    Slots,
    /// They are the entries of a map, which the file's top level takes as its argument.
    Map,
}

#[derive(Default)]
pub(super) struct Module {
    slots: IndexMap<Name, u32, FxBuildHasher>,
    scripts: Vec<(Storage, Value)>,
}

impl Vm<'_> {
    /// The function that runs the top level of `file`, which must have no error that stops it from starting.
    pub fn load(&mut self, file: File, storage: Storage) -> Result<Value> {
        let module = self.modules.entry(file).or_default();
        if let Some(&(_, script)) = module.scripts.iter().find(|(known, _)| *known == storage) {
            return Ok(script);
        }
        let proto = crate::compile::script(self, file, storage)?;
        let script = self.constant_closure(proto);
        self.modules.entry(file).or_default().scripts.push((storage, script));
        Ok(script)
    }

    /// A closure, for the whole run, of a function that captures nothing.
    pub fn constant_closure(&mut self, proto: u32) -> Value {
        let closure =
            self.heap.closure(Closure { start: self.protos[proto as usize].start, captures: Default::default() });
        self.add_constant(closure);
        closure
    }

    /// A copy of `file` with another text, which shares its top-level variables.
    pub fn variant(&mut self, file: File, text: String) -> File {
        let variant = File::new(self.db, file.path(self.db).to_owned(), file.language(self.db), Ok(text.into()));
        self.adopt_variant(file, variant);
        variant
    }

    /// Makes `variant` a [`Vm::variant`] of `file`.
    pub fn adopt_variant(&mut self, file: File, variant: File) {
        self.originals.insert(variant, self.original(file));
    }

    /// The file that `file` is a [`Vm::variant`] of, or else itself. Whatever is kept by file must be kept by this.
    pub fn original(&self, file: File) -> File {
        self.originals.get(&file).copied().unwrap_or(file)
    }

    /// Fails unless `file`, which the program imports as `written`, can be read and started.
    pub fn check_import(&mut self, file: File, written: &str) -> Result<()> {
        if self.modules.get(&file).is_some_and(|module| !module.scripts.is_empty()) {
            return Ok(());
        }
        if let Err(reason) = file.contents(self.db) {
            if *reason == analysis::Unreadable::Withheld {
                return Err(crate::host::Sealed("files").into());
            }
            return Err(Fault::new(format!("`{written}` can't be imported: {reason}")));
        }
        let Some(error) = crate::refusals(self.db, file).into_iter().next() else { return Ok(()) };
        let line = analysis::lines(self.db, file).line_of(error.range.start().into()) + 1;
        Err(Fault::new(format!("`{written}` has an error on line {line}: {}", error.message)))
    }

    /// The slot of one of a file's top-level variables, which starts unset.
    pub fn global_slot(&mut self, file: File, name: &Name) -> u32 {
        *self.modules.entry(self.original(file)).or_default().slots.entry(name.clone()).or_insert_with(|| {
            self.globals.push(Value::Unset);
            self.global_names.push(name.clone());
            self.globals.len() as u32 - 1
        })
    }

    /// The names that have a slot in `file` so far, with their slots.
    pub fn global_slots(&self, file: File) -> Vec<(Name, u32)> {
        self.modules
            .get(&self.original(file))
            .into_iter()
            .flat_map(|module| &module.slots)
            .map(|(name, &slot)| (name.clone(), slot))
            .collect()
    }

    /// Keeps a compiled function, and gives its index.
    pub fn add_proto(&mut self, mut proto: Proto) -> u32 {
        let index = self.protos.len() as u32;
        (proto.start.code, proto.start.proto) = (proto.code.as_ptr(), index);
        self.protos.push(proto);
        index
    }

    /// The compiled function that `value` is a closure of.
    pub fn proto_of(&self, value: Value) -> Option<&Proto> {
        let Value::Closure(closure) = value else { return None };
        self.protos.get(self.heap.closures[closure].start.proto as usize)
    }

    /// Every function that has been compiled.
    pub fn protos(&self) -> &[Proto] {
        &self.protos
    }

    /// The file whose code is running.
    pub fn current_file(&self) -> Option<File> {
        self.proto_at(self.base).map(|proto| proto.file)
    }

    /// The code of every compiled function, for tests.
    #[cfg(test)]
    pub fn disassemble(&self) -> String {
        let function = |proto: &Proto| {
            let title = proto.header.as_ref().map_or("top level", |header| &header.text);
            proto.code.iter().fold(format!("{title}\n"), |text, op| text + &format!("    {op:?}\n"))
        };
        self.protos.iter().map(function).collect()
    }
}
