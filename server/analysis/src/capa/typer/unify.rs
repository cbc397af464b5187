//! Whether one type fits another, and the inference variables that this fixes.

use super::Typer;
use crate::capa::ty::LARGEST_TYPE;
use crate::capa::{ItemKind, Ty, behaviour};
use syntax::Code;

#[derive(Clone, PartialEq)]
pub(super) enum Slot {
    /// A type parameter of the call being checked.
    OfCall,
    /// The element of an empty container, which any later use may fix.
    Open,
    /// Like `Open`, but it has met an unknown type, or has been reported, so it need never be fixed.
    Excused,
    Fixed(Ty),
}

impl Typer<'_> {
    pub(super) fn new_variable(&mut self, slot: Slot) -> Ty {
        self.slots.push(slot);
        Ty::Var(self.slots.len() as u32 - 1)
    }

    fn shallow<'t>(&'t self, mut ty: &'t Ty) -> &'t Ty {
        while let Ty::Var(variable) = ty
            && let Slot::Fixed(fixed) = &self.slots[*variable as usize]
        {
            ty = fixed;
        }
        ty
    }

    /// `ty` with each variable that has been fixed replaced by its type.
    pub fn resolved(&self, ty: &Ty) -> Ty {
        let mut room = LARGEST_TYPE;
        let resolved = self.resolve(ty, &mut room);
        if room == 0 { Ty::Unknown } else { resolved }
    }

    fn resolve(&self, ty: &Ty, room: &mut usize) -> Ty {
        let Some(left) = room.checked_sub(1) else { return Ty::Unknown };
        *room = left;
        self.shallow(ty).map(|inner| self.resolve(inner, room))
    }

    /// Gives each variable in `ty` that is in the state `from` the state `to`.
    fn change_variables(&mut self, ty: &Ty, from: &Slot, to: &Slot) {
        self.resolved(ty).any(&mut |part| {
            if let Ty::Var(variable) = *part
                && self.slots[variable as usize] == *from
            {
                self.slots[variable as usize] = to.clone();
            }
            false
        });
    }

    /// Makes the type parameters in `ty` that the call has left open unknown.
    pub(super) fn close(&mut self, ty: &Ty) {
        self.change_variables(ty, &Slot::OfCall, &Slot::Fixed(Ty::Unknown));
    }

    /// Notes that something unknown may have fixed the variables in `ty`.
    pub(super) fn excuse(&mut self, ty: &Ty) {
        self.change_variables(ty, &Slot::Open, &Slot::Excused);
    }

    pub(super) fn waits_for_call(&self, ty: &Ty) -> bool {
        let is_waiting =
            |part: &Ty| matches!(*part, Ty::Var(variable) if self.slots[variable as usize] == Slot::OfCall);
        self.resolved(ty).any(&mut { is_waiting })
    }

    /// Whether a value of type `actual` may stand where `expected` is wanted, as an argument may.
    pub fn fits(&mut self, actual: &Ty, expected: &Ty) -> bool {
        if let (Ty::User(own, _), wanted @ Ty::User(interface, _)) = (self.shallow(actual), self.shallow(expected))
            && own != interface
            && matches!(self.kind_of(wanted), Some(ItemKind::Trait(_) | ItemKind::Capability(_)))
        {
            return behaviour(self.db, self.file, own.clone()).interfaces.contains(interface);
        }
        self.matches(actual, expected)
    }

    /// Like [`Self::fits`], but a type doesn't stand for a trait that it implements.
    pub fn matches(&mut self, actual: &Ty, expected: &Ty) -> bool {
        let (actual, expected) = (self.resolved(actual), self.resolved(expected));
        self.unify(&actual, &expected, &mut { 4 * LARGEST_TYPE })
    }

    /// Whether either type fits the other. Comparing fixes no variable.
    pub(super) fn are_comparable(&mut self, first: &Ty, second: &Ty) -> bool {
        fn erased(ty: &Ty) -> Ty {
            if ty.is_open() { Ty::Unknown } else { ty.map(erased) }
        }
        let (first, second) = (erased(first), erased(second));
        self.matches(&first, &second) || self.matches(&second, &first)
    }

    fn unify(&mut self, actual: &Ty, expected: &Ty, fuel: &mut usize) -> bool {
        let Some(left) = fuel.checked_sub(1) else { return true };
        *fuel = left;
        let (actual, expected) = (self.shallow(actual).clone(), self.shallow(expected).clone());
        let same_head = match (&actual, &expected) {
            (Ty::Unknown, other) | (other, Ty::Unknown) => {
                self.excuse(other);
                return true;
            }
            (Ty::Var(first), Ty::Var(second)) => {
                self.join_variables(*first, *second);
                return true;
            }
            (Ty::Var(variable), other) | (other, Ty::Var(variable)) => {
                let other = self.resolved(other);
                let is_endless = other.any(&mut |part| *part == Ty::Var(*variable));
                self.slots[*variable as usize] = Slot::Fixed(if is_endless { Ty::Unknown } else { other });
                return true;
            }
            (Ty::Char, Ty::String) | (Ty::Tuple(_), Ty::Tuple(_)) | (Ty::Fun(_), Ty::Fun(_)) => true,
            // An `impl` that names no state serves them all.
            (Ty::State(own), Ty::State(wanted)) => own == wanted || own.is_none() || wanted.is_none(),
            (Ty::Builtin(own, _), Ty::Builtin(wanted, _)) => own == wanted,
            (Ty::User(own, _), Ty::User(wanted, _)) => own == wanted,
            _ => actual == expected,
        };
        let (own, wanted) = (actual.arguments(), expected.arguments());
        let params = if let Ty::Fun(types) = &actual { types.len() - 1 } else { 0 };
        same_head
            && own.len() == wanted.len()
            && own.iter().zip(wanted).enumerate().all(|(position, (own, wanted))| {
                // A function that takes a String can be given a Char.
                (position < params && own.is_text() && wanted.is_text())
                    || crate::deep(|| self.unify(own, wanted, fuel))
            })
    }

    /// Makes two variables one. The older one stays, which keeps chains short, unless it belongs to a call.
    fn join_variables(&mut self, first: u32, second: u32) {
        let (mut kept, mut dropped) = (first.min(second) as usize, first.max(second) as usize);
        if self.slots[kept] == Slot::OfCall {
            (kept, dropped) = (dropped, kept);
        }
        if kept != dropped
            && std::mem::replace(&mut self.slots[dropped], Slot::Fixed(Ty::Var(kept as u32))) == Slot::Excused
        {
            self.slots[kept] = Slot::Excused;
        }
    }

    /// Reports the elements that were read and never got a type, and puts all types in their final form.
    pub(super) fn settle(&mut self) {
        for read in std::mem::take(&mut self.early_reads) {
            if let ty @ Ty::Var(variable) = self.ty(read)
                && self.slots[variable as usize] == Slot::Open
                && !self.body.is_damaged
            {
                self.excuse(&ty);
                let error = self.error(Code::UnknownElementType, read, "nothing says what this container holds");
                self.report(error.with_help("give it a type where it is made, as in `let names: List<String> = []`"));
            }
        }
        if self.slots.is_empty() {
            return;
        }
        self.slots
            .iter_mut()
            .filter(|slot| !matches!(slot, Slot::Fixed(_)))
            .for_each(|slot| *slot = Slot::Fixed(Ty::Unknown));
        let settled = |types: &[Ty]| types.iter().map(|ty| self.resolved(ty)).collect();
        (self.found.types, self.found.variables) = (settled(&self.found.types), settled(&self.found.variables));
    }
}
