//! Giving a paused program's variables, and their parts, other values.

use super::{Handle, Inspector, Label, Look};
use crate::value::Value;
use crate::vm::Leash;

impl Inspector<'_, '_> {
    /// Sets one of a call's [`Inspector::locals`].
    pub fn set_local(&mut self, frame: usize, name: &str, new: Handle) -> Result<(), String> {
        let found = self.visible(frame).into_iter().find(|(own, ..)| own == name);
        let ((_, place, old), (.., base)) = found.zip(self.vm.frame(frame)).ok_or_else(|| missing(name))?;
        self.check_type(old, new.0)?;
        self.vm.write_place(base, &place, new.0);
        Ok(())
    }

    /// Sets one of a call's [`Inspector::globals`].
    pub fn set_global(&mut self, frame: usize, name: &str, new: Handle) -> Result<(), String> {
        let found = self.globals(frame).into_iter().find(|(own, _)| own == name);
        let ((name, old), place) = found.zip(self.frame(frame)).ok_or_else(|| missing(name))?;
        if self.has_static_types() {
            return Err(format!("`{name}` is a constant"));
        }
        self.check_type(old.0, new.0)?;
        if let Some(Value::Map(map)) = self.module_map(frame) {
            let key = self.vm.intern(&name);
            self.vm.heap.insert(map, key, new.0);
        } else {
            let slot = self.vm.global_slot(place.file, &name);
            self.vm.globals[slot as usize] = new.0;
        }
        Ok(())
    }

    /// Sets the part at a position among a value's [`Inspector::parts`], as an assignment in the program would.
    pub fn set_part(&mut self, Handle(whole): Handle, position: usize, Handle(new): Handle) -> Result<(), String> {
        /// A class may have a method that assignments call.
        const LEASH: Leash = Leash { statements: 100_000, free_depth: 0 };
        let language = self.vm.language;
        let part = match language.look(self.vm, whole, position..position + 1) {
            Look::Parts { mut parts, .. } => parts.pop(),
            Look::Whole(_) => None,
        };
        let (label, old) = part.ok_or("there is no such part any more")?;
        self.check_type(old, new)?;
        let result = self.vm.on_leash(LEASH, |vm| match label {
            Label::Position(index) if language.dialect().float_indexes => {
                language.set_index(vm, whole, Value::Float(index as f64), new)
            }
            Label::Position(index) => language.set_index(vm, whole, Value::Int(index), new),
            Label::Key(key) => language.set_index(vm, whole, key, new),
            Label::Field(name) => {
                let name = vm.intern(&name);
                language.set_field(vm, whole, name, new)
            }
        });
        result.map_err(|fault| fault.message().to_owned())
    }

    fn has_static_types(&self) -> bool {
        analysis::front_end(self.vm.language.dialect().language).dynamic_rules().is_none()
    }

    /// Where the checker has fixed a variable's type, the code relies on it. The old value is all that shows the type.
    fn check_type(&mut self, old: Value, new: Value) -> Result<(), String> {
        /// How many levels of items and payloads are compared.
        const DEPTH: usize = 8;
        let (language, mut pair) = (self.vm.language, Some((old, new)).filter(|_| self.has_static_types()));
        for depth in 0..DEPTH {
            let Some((old, new)) = pair else { break };
            let [was, is] = [old, new].map(|value| language.describe_type(self.vm, value));
            if was != is {
                let inside = if depth > 0 { " inside" } else { "" };
                return Err(format!("this holds {was}{inside}, so it can't be given {is}"));
            }
            let is_alike = self.vm.class_of(old).map(|it| &it.name) == self.vm.class_of(new).map(|it| &it.name);
            let [was, is] = [old, new].map(|value| match language.look(self.vm, value, 0..1) {
                Look::Parts { mut parts, .. } => parts.pop().map(|(_, first)| first),
                Look::Whole(_) => None,
            });
            pair = was.zip(is).filter(|_| is_alike);
        }
        Ok(())
    }
}

fn missing(name: &str) -> String {
    format!("nothing is called `{name}` here")
}
