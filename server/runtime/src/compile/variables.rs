//! Where variables live, and reading and writing them.

use analysis::hir::{ExprId, FunctionId, Name};
use analysis::library::Builtin;
use analysis::scopes::{Role, Scope, Variable, VariableId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Code, Compiler, Home};
use crate::bytecode::{Capture, Op, Reg};
use crate::vm::Storage;

#[derive(Clone)]
pub enum Place {
    Register(Reg),
    /// A register holds its cell.
    Cell(Reg),
    Capture(u16),
    CapturedCell(u16),
    Global(u32),
    /// An entry of the file's map.
    Entry(Name),
    Builtin(&'static Builtin),
}

/// The places that a use of a name tries in turn.
pub(super) struct Search {
    pub places: SmallVec<[Place; 2]>,
    /// The last is sure to be set.
    pub is_sure: bool,
}

/// Beyond this many top-level variables, the rest are globals, which leaves registers for everything else.
const MOST_TOP_LEVEL_REGISTERS: usize = 10_000;

impl Code {
    /// Finds `home` in this function, capturing it from the functions around if need be.
    fn place(&mut self, outer: &mut [Code], home: Home) -> Option<Place> {
        if let Some(place) = self.places.get(&home) {
            return Some(place.clone());
        }
        let (parent, rest) = outer.split_last_mut()?;
        let (is_outer, index, is_cell) = match parent.place(rest, home)? {
            Place::Register(register) => (false, register.0, false),
            Place::Cell(register) => (false, register.0, true),
            Place::Capture(index) => (true, index, false),
            Place::CapturedCell(index) => (true, index, true),
            elsewhere => return Some(elsewhere),
        };
        let own = self.captures.len() as u16;
        self.captures.push(Capture { is_outer, index, opens_cell: is_cell && self.copies_captures });
        let place = if is_cell && !self.copies_captures { Place::CapturedCell(own) } else { Place::Capture(own) };
        self.places.insert(home, place.clone());
        Some(place)
    }
}

impl<'r> Compiler<'_, 'r> {
    pub(super) fn needs_cell(&self, variable: &Variable) -> bool {
        variable.is_shared && (variable.changes_late || !self.vm.optimises()) || self.may_surround(variable)
    }

    pub(super) fn home(&mut self, home: Home) -> Option<Place> {
        self.code.place(&mut self.outer, home)
    }

    /// The place of a top-level variable that isn't the script's alone.
    pub(super) fn top_level_place(&mut self, name: &Name) -> Place {
        match self.storage {
            Storage::Map => Place::Entry(name.clone()),
            _ => Place::Global(self.vm.global_slot(self.file, name)),
        }
    }

    /// Gives a place to each variable of `function` that has none.
    pub(super) fn allocate_variables(&mut self, function: Option<FunctionId>, variables: &[VariableId]) {
        let scopes = &self.body.scopes;
        // With block scopes, variables of one name share a call's storage, which closures can tell.
        let mut cells: FxHashMap<&Name, Option<Place>> = FxHashMap::default();
        if self.body.scoping.by_block {
            let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
            variables.iter().for_each(|&id| *counts.entry(&scopes[id].name).or_default() += 1);
            let shared = variables
                .iter()
                .map(|&id| &scopes[id])
                .filter(|variable| variable.is_shared && counts[&variable.name] > 1);
            cells.extend(shared.map(|variable| (&variable.name, None)));
        }
        for (count, &id) in variables.iter().enumerate() {
            let variable = &scopes[id];
            let is_seen = self.vm.is_observed
                || !self.vm.optimises()
                || self.storage != Storage::Private
                || self.mentioned.contains(&variable.name)
                || count >= MOST_TOP_LEVEL_REGISTERS;
            let is_top_level = function.is_none() && scopes.is_top_level(id) && self.body.is_seen_by_functions(id);
            let place = match cells.get_mut(&variable.name) {
                Some(shared) => shared.get_or_insert_with(|| Place::Cell(self.temporary())).clone(),
                None if self.code.places.contains_key(&Home::Variable(id)) => continue,
                None if is_top_level && is_seen => self.top_level_place(&variable.name),
                None if self.needs_cell(variable) => Place::Cell(self.temporary()),
                None => Place::Register(self.temporary()),
            };
            self.code.places.insert(Home::Variable(id), place);
        }
        self.code.variables = self.code.next_register;
    }

    /// Starts variables afresh: unset, and in new cells.
    pub(super) fn reset_variables(&mut self, variables: impl Iterator<Item = VariableId>) {
        for id in variables {
            match self.home(Home::Variable(id)) {
                Some(Place::Register(to)) if self.body.scopes[id].may_be_unset || self.vm.is_observed => {
                    self.emit(Op::Unset { to })
                }
                Some(Place::Cell(at)) => {
                    self.emit(Op::Unset { to: at });
                    self.emit(Op::NewCell { at });
                }
                _ => {}
            }
        }
    }

    pub(super) fn reset_scope(&mut self, scope: &Scope) {
        self.reset_variables(scope.variables.values().copied());
    }

    pub(super) fn search(&mut self, id: ExprId) -> Search {
        let body = self.body;
        let Some((reference, name)) = body.scopes.reference(id).zip(body.name(id)) else {
            return Search { places: SmallVec::new(), is_sure: false };
        };
        // What the text says of which variables are set needn't hold where typed code runs.
        let is_open =
            self.is_fragment && !body.scoping.by_block && reference.role != Role::Declare && self.outer.is_empty();
        let candidates = match is_open {
            true => body.scopes.named(reference.scope, name).collect(),
            false => reference.candidates.clone(),
        };
        let mut places: SmallVec<_> =
            candidates.iter().filter_map(|&variable| self.home(Home::Variable(variable))).collect();
        if !reference.falls_through && !is_open {
            let is_borrowed = self.is_fragment && matches!(places[..], [Place::Global(_)]);
            return Search { places, is_sure: !is_borrowed };
        }
        let db = self.vm.db;
        let is_tried = candidates.iter().any(|&variable| body.scopes.is_top_level(variable));
        let is_declared = !self.unit.is_script(db) && analysis::declares(db, self.file, name);
        // Typed code may declare a name after a function that uses it has been compiled.
        let may_appear = self.is_fragment && !body.scoping.by_block && self.vm.library.global(name).is_none();
        if !is_tried && (is_declared || may_appear || self.storage != Storage::Private) {
            places.push(self.top_level_place(name));
        }
        // What is hoisted is always set, so it hides what lies beyond.
        if !(is_declared && body.scoping.by_block) {
            places.extend(self.vm.library.global(name).map(Place::Builtin));
        }
        Search { is_sure: matches!(places.last(), Some(Place::Builtin(_))), places }
    }

    /// The register of the variable that `id` surely names, if it has one of its own.
    pub fn variable_register(&mut self, id: ExprId) -> Option<Reg> {
        let variable = self.body.scopes.reference(id)?.only().filter(|_| self.vm.optimises())?;
        match self.home(Home::Variable(variable))? {
            Place::Register(register) => Some(register),
            _ => None,
        }
    }

    /// The builtin that `id` surely names: a global, or a member of a builtin module.
    pub fn builtin(&mut self, id: ExprId) -> Option<&'static Builtin> {
        match &self.body[id] {
            _ if !self.vm.optimises() => None,
            analysis::hir::Expr::Name(_) => match self.search(id).places[..] {
                [Place::Builtin(builtin)] => Some(builtin),
                _ => None,
            },
            analysis::hir::Expr::Field { receiver, name } if self.body.name(*receiver).is_some() => {
                let module = self.builtin(*receiver).filter(|module| module.is_module())?;
                self.vm.library.member(module.path, name)
            }
            _ => None,
        }
    }

    /// Loads what is in `place`, even if it is unset.
    pub fn peek(&mut self, place: &Place, to: Reg) {
        let op = match place {
            &Place::Register(from) => return self.copy(to, from),
            &Place::Cell(cell) => Op::Cell { to, cell },
            &Place::Capture(index) => Op::Capture { to, index },
            &Place::CapturedCell(index) => Op::CapturedCell { to, index },
            &Place::Global(slot) => Op::PeekGlobal { to, slot },
            Place::Entry(name) => Op::Entry { to, map: self.module(), site: self.vm.add_site(name) },
            Place::Builtin(builtin) => {
                let value = self.vm.builtin(builtin);
                return self.constant(to, value);
            }
        };
        self.emit(op);
    }

    /// A register that holds the file's map.
    fn module(&mut self) -> Reg {
        match self.home(Home::Module) {
            Some(Place::Register(register)) => register,
            other => {
                let register = self.temporary();
                other.iter().for_each(|place| self.peek(place, register));
                register
            }
        }
    }

    fn store(&mut self, place: &Place, from: Reg) {
        let op = match place {
            &Place::Register(to) => return self.copy(to, from),
            &Place::Cell(cell) => Op::SetCell { cell, from },
            &Place::CapturedCell(index) => {
                let cell = self.temporary();
                self.emit(Op::Capture { to: cell, index });
                Op::SetCell { cell, from }
            }
            &Place::Global(slot) => Op::SetGlobal { slot, from },
            Place::Entry(name) => Op::SetField { receiver: self.module(), from, site: self.vm.add_site(name) },
            Place::Builtin(builtin) => {
                return self.fail(&format!("`{}` is built in, so it can't be assigned", builtin.name));
            }
            // Only a variable that never changes is captured without a cell.
            Place::Capture(_) => return,
        };
        self.emit(op);
    }

    fn require(&mut self, value: Reg, id: ExprId) {
        let name = self.vm.intern_index(self.body.name(id).map_or("", |name| name));
        self.emit(Op::Require { value, name });
    }

    /// Reads the name `id`.
    pub fn read(&mut self, id: ExprId, to: Reg) {
        let Search { places, is_sure } = self.search(id);
        self.at(id);
        match &places[..] {
            [place] if is_sure => self.peek(place, to),
            &[Place::Global(slot)] => self.emit(Op::Global { to, slot }),
            _ => {
                let (found, done) = (self.scratch(to), self.label());
                self.emit(Op::Unset { to: found });
                for place in &places {
                    self.peek(place, found);
                    self.branch(done, |jump| Op::JumpIfSet { value: found, when: true, jump });
                }
                self.require(found, id);
                self.bind(done);
                self.copy(to, found);
            }
        }
    }

    /// Declares or assigns the name `id`.
    pub fn write(&mut self, id: ExprId, from: Reg) {
        let Search { places, is_sure } = self.search(id);
        let declares = self.body.scopes.reference(id).is_some_and(|reference| reference.role == Role::Declare);
        self.at(id);
        self.scoped(|this| {
            if let ([place], true) = (&places[..], is_sure || declares) {
                return this.store(place, from);
            }
            let (found, done) = (this.temporary(), this.label());
            this.emit(Op::Unset { to: found });
            for place in &places {
                let next = this.label();
                this.peek(place, found);
                this.branch(next, |jump| Op::JumpIfSet { value: found, when: false, jump });
                this.store(place, from);
                this.jump(done);
                this.bind(next);
            }
            this.require(found, id);
            this.bind(done);
        });
        self.observe_binding(id, from);
    }
}
