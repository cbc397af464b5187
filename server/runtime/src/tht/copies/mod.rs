//! Decides when a function may borrow its arguments, in place of copying each list and map in them.
//!
//! Nobody can tell if nothing that existed before the call changes during it, and no part of an argument outlives it.
//! A named function's text shows that, but only for plain data: `$x.left(1)` may call a function in a map, and
//! `$x.size` an instance's getter. So the run notes when it first makes such a thing, a [`Hazard`], and from then on
//! the functions that it could mislead take copies.

mod survey;

use std::rc::Rc;

use analysis::hir::{BinaryOp, Body, Expr, ExprId, Name};
use analysis::library::{Builtin, Tag};
use analysis::tht::{Form, Tht};
use analysis::{Db, File, FrontEnd, UnitKey, body, outline};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::tht::kind::SIFT;

use self::survey::Survey;
#[cfg(test)]
pub use self::survey::gives_scalar;
use super::state;
use crate::value::Value;
use crate::vm::Vm;

/// Something that a run may make. Each misleads all the functions that those before it do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// A function as a value, which a map may hold under a builtin's name.
    Function,
    /// A class, or a module as a value, whose code a dot may run; a default, which a copy loses; a typed string,
    /// which a copy doesn't equal; or a Result with a list or map in it, which a copy shares.
    Object,
}

impl Hazard {
    /// The global that is set once the run has made this, or something worse.
    pub fn slot(self, vm: &mut Vm, file: File) -> u32 {
        let entry = state(vm).entry.as_ref().map_or(file, |&(entry, _)| entry);
        vm.global_slot(entry, &format!("made {self:?}").into())
    }

    /// Notes that the run has made one.
    pub fn note(self, vm: &mut Vm) {
        let Some(file) = vm.current_file().filter(|_| state(vm).hazard < Some(self)) else { return };
        state(vm).hazard = Some(self);
        for hazard in [Hazard::Function, Hazard::Object].into_iter().filter(|&hazard| hazard <= self) {
            let slot = hazard.slot(vm, file);
            vm.globals[slot as usize] = Value::Bool(true);
        }
    }

    /// What running `id` makes. A typed string or a Result is noted where it is built.
    pub fn made_by(body: &Body, id: ExprId) -> Option<Hazard> {
        let is_before_dot = || {
            body.parent(id).is_some_and(|parent| {
                matches!(body[parent], Expr::Field { receiver, .. } | Expr::MethodCall { receiver, .. } if receiver == id)
            })
        };
        let is_object = match &body[id] {
            Expr::Function(_) => return (id != body.root && !is_callback(body, id)).then_some(Hazard::Function),
            Expr::MethodCall { name, .. } => name == "default",
            Expr::Call { callee, .. } => {
                body.name(*callee).is_some_and(|name| name == "load") && !body.is_statement(id)
            }
            _ if is_module(body, id) => !is_before_dot(),
            _ => matches!(Form::of(body, id), Some(Form::Class { .. })),
        };
        is_object.then_some(Hazard::Object)
    }
}

fn is_module(body: &Body, id: ExprId) -> bool {
    matches!(Form::of(body, id), Some(Form::ThisModule | Form::Module(_)))
}

/// The methods of this name that toyls runs, of whichever type.
fn methods(name: &str) -> impl Iterator<Item = &'static Builtin> {
    let library = Tht.library();
    let named = library.builtins.iter().filter(move |builtin| builtin.name == name);
    named.filter(|builtin| library.takes_receiver(builtin) && !builtin.has_tag(Tag::Unimplemented))
}

fn takes_function(method: &Builtin, position: usize) -> bool {
    method.forms[0].param(position).is_some_and(|param| param.ty.split(" | ").any(|ty| ty == "function"))
}

/// Whether the function `id` goes straight to a builtin that calls it and keeps no hold on it. Some other callee could
/// get it only if the run had made a hazard already.
fn is_callback(body: &Body, id: ExprId) -> bool {
    match body.parent(id).map(|parent| &body[parent]) {
        Some(&Expr::Binary { op: BinaryOp::Other(SIFT), right, .. }) => right == id,
        Some(Expr::MethodCall { receiver, name, arguments }) if !is_module(body, *receiver) => {
            let is_library_module = body.name(*receiver).is_some_and(|name| Tht.library().global(name).is_some());
            let is_taken = |position| methods(name).all(|method| takes_function(method, position));
            let follows_no_spread =
                |position: usize| arguments[..position].iter().all(|&it| Form::spread(body, it).is_none());
            let position = arguments.iter().position(|&argument| argument == id);
            !is_library_module
                && methods(name).next().is_some()
                && position.is_some_and(|position| is_taken(position) && follows_no_spread(position))
        }
        _ => false,
    }
}

/// How a function borrows.
pub struct Loan {
    /// It takes copies once the run has made this.
    pub ends_with: Hazard,
    /// The positions of the parameters that it changes, which it always copies.
    pub changed_params: FxHashSet<usize>,
    /// The returned values that are parts of an argument, and are copied then.
    pub copied_results: FxHashSet<ExprId>,
}

/// The named functions of a file that may borrow.
pub type Loans = FxHashMap<Name, Rc<Loan>>;

pub fn loans(db: &dyn Db, file: File) -> Loans {
    let named = outline(db, file).units.iter().filter_map(|&unit| match unit.key(db) {
        UnitKey::Function { owner: None, name: Some(name), .. } => Some((name, Survey::of(body(db, unit)))),
        _ => None,
    });
    let surveys: FxHashMap<&Name, Survey> = named.collect();
    let mut callers: FxHashMap<&Name, Vec<&Name>> = FxHashMap::default();
    for (&caller, survey) in &surveys {
        survey.callees.iter().for_each(|&callee| callers.entry(callee).or_default().push(caller));
    }
    let with_callers = |is_seed: fn(&Survey) -> bool| {
        let mut pending: Vec<_> = surveys.iter().filter(|(_, survey)| is_seed(survey)).map(|(&name, _)| name).collect();
        let mut reached: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(callee) = pending.pop() {
            pending.extend(callers.get(callee).into_iter().flatten().filter(|&&caller| reached.insert(caller)));
        }
        reached
    };
    let (meddling, trusting) = (with_callers(|it| it.meddles), with_callers(|it| it.trusts_a_name));
    let borrowing = surveys.into_iter().filter(|(name, survey)| !survey.leaks && !meddling.contains(name));
    let loan = |(name, survey): (&Name, Survey)| {
        let ends_with = if trusting.contains(name) { Hazard::Function } else { Hazard::Object };
        let Survey { changed_params, copied_results, .. } = survey;
        (name.clone(), Rc::new(Loan { ends_with, changed_params, copied_results }))
    };
    borrowing.map(loan).collect()
}
