//! The kinds of value that may reach each expression of a whole file, through calls and containers too.
//!
//! It is coarse, and so simple: all variables of one name are one, and so are the items of all lists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Portable, Porting};
use crate::dynamic::{Kinds, Rules, Ty};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, Name, UnaryOp, position};
use crate::{Db, File, body, outline, script};

/// A value that takes more steps than this to reach its place makes all kinds unknown.
const MOST_PASSES: usize = 30;

/// Where values are kept.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Store {
    Variable(Name),
    ResultOf(Name),
    Key(Name),
    /// What is put in a map under a key that is worked out.
    AnyKey,
    Items,
}

pub(super) enum Callee {
    Own(Name),
    Print,
    Builtin(Portable),
    Unknown,
}

pub(super) struct Program<'db> {
    pub rules: &'static dyn Rules,
    pub porting: &'static Porting,
    /// Each with the kinds of its expressions.
    pub units: Vec<(&'db Body, Vec<Kinds>)>,
    pub has_negatives: bool,
    /// Some function prints, or changes a list or map.
    pub has_effects: bool,
    top_level: FxHashSet<Name>,
    /// The parameters of the functions of each name.
    functions: FxHashMap<Name, Vec<Vec<Name>>>,
    stores: FxHashMap<Store, Kinds>,
    has_grown: bool,
}

/// The name by which the function that `id` makes is called.
fn function_name(body: &Body, id: ExprId) -> Option<&Name> {
    let assigned = || match &body[body.parent(id)?] {
        &Expr::Let { target, .. } => body.name(target),
        Expr::Assign { targets, .. } => body.name(*targets.first()?),
        _ => None,
    };
    body.header(id)?.name.as_ref().or_else(assigned)
}

impl<'db> Program<'db> {
    pub fn of(db: &'db dyn Db, file: File, rules: &'static dyn Rules, porting: &'static Porting) -> Program<'db> {
        let bodies: Vec<_> = outline(db, file).iter().map(|(unit, _)| body(db, unit)).collect();
        let script = body(db, script(db, file));
        let mut program = Program {
            rules,
            porting,
            units: Vec::new(),
            has_negatives: false,
            has_effects: false,
            top_level: script.scopes.variables_of(None).map(|it| script.scopes[it].name.clone()).collect(),
            functions: FxHashMap::default(),
            stores: FxHashMap::default(),
            has_grown: true,
        };
        bodies.iter().for_each(|body| program.find_functions(body));
        program.open_parameters(&bodies);
        for _ in 0..MOST_PASSES {
            if std::mem::take(&mut program.has_grown) {
                program.units = bodies.iter().map(|&body| (body, program.pass(body))).collect();
            }
        }
        if program.has_grown {
            program.units.iter_mut().for_each(|(_, kinds)| kinds.fill(Kinds::ANY));
        }
        program
    }

    pub fn is_top_level(&self, name: &Name) -> bool {
        self.top_level.contains(name)
    }

    pub fn has_key(&self, name: &Name) -> bool {
        self.stores.contains_key(&Store::Key(name.clone()))
    }

    fn find_functions(&mut self, body: &Body) {
        for (id, expr) in body.exprs.iter() {
            let &Expr::Function(function) = expr else { continue };
            let params = body.functions[function].params.iter().filter_map(|it| body.name(it.binding).cloned());
            match function_name(body, id) {
                Some(name) => self.functions.entry(name.clone()).or_default().push(params.collect()),
                None => params.for_each(|param| self.put(Store::Variable(param), Kinds::ANY)),
            }
        }
    }

    /// Lets any value into the functions that are never called by name, or that are passed around as well.
    fn open_parameters(&mut self, bodies: &[&Body]) {
        let (mut called, mut passed) = (FxHashSet::default(), FxHashSet::default());
        for body in bodies {
            for (id, expr) in body.exprs.iter().filter(|&(id, _)| body.assignment_to(id).is_none()) {
                let Expr::Name(name) = expr else { continue };
                let is_called =
                    body.parent(id).is_some_and(|it| matches!(body[it], Expr::Call { callee, .. } if callee == id));
                if is_called { &mut called } else { &mut passed }.insert(name);
            }
        }
        let open = self.functions.iter().filter(|(name, _)| passed.contains(name) || !called.contains(name));
        for param in open.flat_map(|(_, all)| all.concat()).collect::<Vec<_>>() {
            self.put(Store::Variable(param), Kinds::ANY);
        }
    }

    fn get(&self, store: &Store) -> Kinds {
        self.stores.get(store).copied().unwrap_or(Kinds::NONE)
    }

    fn put(&mut self, store: Store, kinds: Kinds) {
        let held = self.stores.entry(store).or_insert(Kinds::NONE);
        self.has_grown |= !held.contains(kinds);
        *held = *held | kinds;
    }

    /// What the call `id` runs; none if it is no call.
    pub fn callee(&self, body: &Body, id: ExprId) -> Option<Callee> {
        let name = match &body[id] {
            Expr::MethodCall { name, .. } => name,
            &Expr::Call { callee, .. } => match &body[callee] {
                Expr::Name(name) if self.functions.contains_key(name) => return Some(Callee::Own(name.clone())),
                Expr::Name(name) if name == self.porting.print => return Some(Callee::Print),
                Expr::Name(name) | Expr::Field { name, .. } => name,
                _ => return Some(Callee::Unknown),
            },
            _ => return None,
        };
        let known = self.porting.builtins.iter().find(|(known, _)| known == name);
        Some(known.map_or(Callee::Unknown, |&(_, portable)| Callee::Builtin(portable)))
    }

    fn pass(&mut self, body: &Body) -> Vec<Kinds> {
        let mut all = Vec::with_capacity(body.exprs.len());
        for (id, _) in body.exprs.iter() {
            let kinds = self.kinds_of(body, id, &all);
            all.push(kinds);
        }
        all
    }

    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        let all = self.rules.traits().all();
        let pairs = (left & all).each().flat_map(|left| (right & all).each().map(move |right| (left, right)));
        pairs.fold(Kinds::NONE, |results, (left, right)| results | self.rules.binary(op, left, right))
    }

    /// The kinds of `id`, given those of the expressions before it. A jump has none.
    fn kinds_of(&mut self, body: &Body, id: ExprId, all: &[Kinds]) -> Kinds {
        let of = |id: ExprId| all[position(id)];
        let union = |ids: &[ExprId]| ids.iter().fold(Kinds::NONE, |kinds, &id| kinds | of(id));
        match &body[id] {
            Expr::Literal(literal) => {
                self.has_negatives |= matches!(literal, Literal::Int(..0));
                Ty::of_literal(literal).kinds
            }
            Expr::Name(name) => self.get(&Store::Variable(name.clone())),
            Expr::List(items) => {
                self.put(Store::Items, union(items));
                Kinds::LIST
            }
            Expr::Map(entries) => {
                entries.iter().for_each(|&(key, value)| self.put(key_store(body, key), of(value)));
                Kinds::MAP
            }
            Expr::Unary { op: UnaryOp::Not, .. } => Kinds::BOOL,
            &Expr::Unary { operand, .. } => {
                self.has_negatives = true;
                of(operand)
            }
            &Expr::Binary { op, left, right } => self.binary(op, of(left), of(right)),
            Expr::Field { name, .. } => self.under(&Store::Key(name.clone())),
            &Expr::Index { receiver, index } => {
                let from_map = self.under(&key_store(body, index)).when(of(receiver).overlaps(Kinds::MAP));
                self.get(&Store::Items).when(of(receiver).overlaps(Kinds::LIST))
                    | (of(receiver) & Kinds::STRING)
                    | from_map
            }
            Expr::Call { arguments, .. } | Expr::MethodCall { arguments, .. } => {
                self.call(body, id, &arguments.iter().map(|&it| of(it)).collect::<Vec<_>>())
            }
            &Expr::Function(function) => {
                let name = function_name(body, id).cloned().unwrap_or_default();
                // There, only an arrow function gives the value that it ends with.
                let (last, is_declared) =
                    (of(body.functions[function].body), body.functions[function].header.name.is_some());
                self.put(
                    Store::ResultOf(name),
                    if is_declared && !Kinds::NIL.contains(last) { Kinds::ANY } else { last },
                );
                Kinds::FUNCTION
            }
            Expr::Unit(_) => Kinds::FUNCTION,
            &(Expr::Let { target, value, .. } | Expr::Define { name: target, value }) => {
                self.store(body, target, of(value), all);
                Kinds::NIL
            }
            &Expr::Assign { ref targets, op, value } => {
                let result = |target| op.map_or(of(value), |op| self.binary(op, of(target), of(value)));
                let stored = if let [target] = **targets { result(target) } else { Kinds::ANY };
                targets.iter().for_each(|&target| self.store(body, target, stored, all));
                if self.rules.traits().conventions.statement_values { Kinds::NIL } else { stored }
            }
            Expr::Block(statements) => statements.last().map_or(Kinds::NIL, |&last| {
                let passes_on = self.rules.traits().conventions.statement_values || of(last) == Kinds::NONE;
                if passes_on { of(last) } else { Kinds::NIL }
            }),
            Expr::If { branches, otherwise } => {
                branches.iter().fold(otherwise.map_or(Kinds::NIL, of), |kinds, &(_, branch)| kinds | of(branch))
            }
            &Expr::Loop { body: turn, .. } => of(turn) | Kinds::NIL,
            &Expr::For { ref targets, subject, body: turn } => {
                let items =
                    if of(subject) == Kinds::LIST && targets.len() == 1 { self.get(&Store::Items) } else { Kinds::ANY };
                targets
                    .iter()
                    .for_each(|&target| self.store(body, target, items.when(of(subject) != Kinds::NONE), all));
                of(turn) | Kinds::NIL
            }
            Expr::Return(values) => {
                let function = body.ancestors(id).find(|&(it, _)| matches!(body[it], Expr::Function(_)));
                let name = function.and_then(|(it, _)| function_name(body, it)).cloned().unwrap_or_default();
                self.put(Store::ResultOf(name), union(values) | Kinds::NIL.when(values.is_empty()));
                Kinds::NONE
            }
            Expr::Break | Expr::Continue | Expr::Binding(_) => Kinds::NONE,
            Expr::Missing(_)
            | Expr::Interpolation(_)
            | Expr::Match { .. }
            | Expr::Try { .. }
            | Expr::Special { .. } => Kinds::ANY,
        }
    }

    /// What a map may give for a key, which it may lack.
    fn under(&self, key: &Store) -> Kinds {
        match self.stores.get(key) {
            Some(&kinds) if *key != Store::AnyKey => kinds | self.get(&Store::AnyKey),
            _ => Kinds::ANY,
        }
    }

    fn store(&mut self, body: &Body, target: ExprId, kinds: Kinds, all: &[Kinds]) {
        self.has_effects |= body.name(target).is_none() && body.function_around(target).is_some();
        match &body[target] {
            Expr::Name(name) | Expr::Binding(name) => self.put(Store::Variable(name.clone()), kinds),
            Expr::Field { name, .. } => self.put(Store::Key(name.clone()), kinds),
            &Expr::Index { receiver, index } => {
                self.put(Store::Items, kinds.when(all[position(receiver)].overlaps(Kinds::LIST)));
                self.put(key_store(body, index), kinds.when(all[position(receiver)].overlaps(Kinds::MAP)));
            }
            _ => {}
        }
    }

    fn call(&mut self, body: &Body, id: ExprId, arguments: &[Kinds]) -> Kinds {
        let callee = self.callee(body, id);
        let acts = matches!(callee, Some(Callee::Print | Callee::Builtin(Portable::Appends(_))));
        self.has_effects |= acts && body.function_around(id).is_some();
        match callee {
            Some(Callee::Own(name)) => {
                for params in self.functions[&name].clone() {
                    let given = arguments.iter().copied().chain(std::iter::repeat(Kinds::NIL));
                    params.into_iter().zip(given).for_each(|(param, kinds)| self.put(Store::Variable(param), kinds));
                }
                self.get(&Store::ResultOf(name))
            }
            Some(Callee::Print) => Kinds::NIL,
            Some(Callee::Builtin(Portable::Appends(result))) => {
                self.put(Store::Items, arguments.last().copied().unwrap_or(Kinds::NONE));
                result
            }
            Some(Callee::Builtin(Portable::Spells)) => Kinds::STRING,
            Some(Callee::Builtin(Portable::Gives(result))) => result,
            Some(Callee::Builtin(Portable::Picks)) => arguments.iter().fold(Kinds::NONE, |all, &kinds| all | kinds),
            Some(Callee::Unknown) | None => Kinds::ANY,
        }
    }
}

fn key_store(body: &Body, key: ExprId) -> Store {
    match body.literal(key) {
        Some(Literal::String(name)) => Store::Key(name.clone()),
        _ => Store::AnyKey,
    }
}
