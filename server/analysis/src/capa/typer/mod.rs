//! Gives each expression of one unit its type, in a single pass in source order.

mod arguments;
mod calls;
mod causes;
mod exhaustive;
mod expressions;
mod foreign;
mod functions;
mod members;
mod mismatch;
mod names;
mod operators;
mod patterns;
mod source;
mod statements;
mod unify;
mod written;

pub(super) use arguments::Place;
pub(super) use expressions::listed;
pub(super) use source::plain_value;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::{Code, Diagnostic, TextRange};

use super::signatures::{Container, container};
use super::{Callee, Global, ItemKind, Method, Ty, Visible, behaviour, checks, secrets};
use crate::hir::{Body, Expr, ExprId, Name, position};
use crate::library::Builtin;
use crate::scopes::VariableId;
use crate::{Db, File, Unit, body};

/// What the name in an expression means, where that is no local variable.
#[derive(Debug, Clone, PartialEq)]
pub enum Meaning {
    Global(Visible),
    Builtin(&'static Builtin),
    Method(Method, Dispatch),
    /// A field, or a state, of this struct.
    Member(Global),
    /// The name of an argument is a parameter of this function.
    Argument(Callee),
    TypeParameter,
    Qualifier,
}

/// How a call finds a user's method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    Direct,
    /// By the run-time type of a receiver whose static type is a trait.
    Dynamic,
    /// `Type.method()`, with no receiver.
    Static,
    /// It belongs to an `extern component`.
    Foreign,
}

#[derive(Default)]
pub struct Inference {
    types: Vec<Ty>,
    variables: Vec<Ty>,
    pub meanings: FxHashMap<ExprId, Meaning>,
    /// For each call with named arguments, the parameter that each argument fills.
    pub orders: FxHashMap<ExprId, Vec<usize>>,
    /// For each `?`, the result type of the function that it leaves.
    pub exits: FxHashMap<ExprId, Ty>,
    /// The block lambdas whose last statement is their value.
    pub yielding: FxHashSet<ExprId>,
    /// It writes `@secret`, reads the environment or declassifies. A program that does none of these has no secrets.
    pub has_source: bool,
    /// How each variable that is linear stands, at each of its names.
    pub standings: FxHashMap<ExprId, checks::Standing>,
    /// What is passed to `consume` parameters.
    pub consumed: FxHashSet<ExprId>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Inference {
    pub fn ty(&self, id: ExprId) -> &Ty {
        &self.types[position(id)]
    }

    pub fn variable(&self, variable: VariableId) -> &Ty {
        &self.variables[position(variable)]
    }
}

/// A function whose body is being checked.
struct Frame {
    /// None while it is still to be taken from the lambda's body.
    result: Option<Ty>,
    /// The `return`s and `?`s that wait for that.
    waiting: Vec<ExprId>,
    /// The statement that declares what it is a function of, or the lambda.
    function: ExprId,
    loops: u32,
}

pub(super) struct Typer<'db> {
    pub db: &'db dyn Db,
    pub file: File,
    pub unit: Unit<'db>,
    pub body: &'db Body,
    pub container: &'db Container,
    /// The type parameters in scope.
    pub generics: Vec<Name>,
    pub found: Inference,
    /// The arguments and receivers that are passed to a `consume` parameter.
    pub consumed: FxHashSet<ExprId>,
    /// The names in an or-pattern's later alternatives, which declare nothing new.
    pub repeated: FxHashSet<ExprId>,
    slots: Vec<unify::Slot>,
    frames: Vec<Frame>,
    /// For each variable, the declaration that is in force.
    declarations: Vec<Option<ExprId>>,
    /// The reads of an element whose type was not yet fixed.
    early_reads: Vec<ExprId>,
    /// The names that were assigned without being declared, which is reported once.
    forgiven: FxHashSet<Name>,
    /// While this is above zero, nothing is reported: the code is broken, and the parser has said so.
    muted: u32,
    /// How many half-typed expressions have been met.
    unfinished: u32,
}

#[salsa::tracked(no_eq)]
pub fn infer<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Inference {
    let mut typer = Typer { muted: 0, ..Typer::muted(db, unit) };
    if unit.is_script(db) {
        checks::script(&mut typer);
    } else {
        typer.named_function();
    }
    typer.settle();
    checks::body(&mut typer);
    Inference { consumed: typer.consumed, ..typer.found }
}

impl<'db> Typer<'db> {
    /// A typer that reports nothing, for reading declarations.
    pub fn muted(db: &'db dyn Db, unit: Unit<'db>) -> Typer<'db> {
        let (body, container) = (body(db, unit), container(db, unit));
        let variables = body.scopes.variables.len();
        Typer {
            db,
            file: unit.file(db),
            unit,
            body,
            container,
            generics: container.generics.clone(),
            found: Inference {
                types: vec![Ty::Unknown; body.exprs.len()],
                variables: vec![Ty::Unknown; variables],
                ..Inference::default()
            },
            consumed: FxHashSet::default(),
            repeated: FxHashSet::default(),
            slots: Vec::new(),
            frames: Vec::new(),
            declarations: vec![None; variables],
            early_reads: Vec::new(),
            forgiven: FxHashSet::default(),
            muted: 1,
            unfinished: 0,
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.muted == 0 {
            self.found.diagnostics.push(diagnostic);
        }
    }

    /// Reports an error in an expression, and gives the type that such an expression has.
    pub fn fail(&mut self, diagnostic: Diagnostic) -> Ty {
        self.report(diagnostic);
        Ty::Unknown
    }

    /// An error over the whole of `id`. Of an expression on several lines, only the focus is marked.
    pub fn error(&self, code: Code, id: ExprId, message: impl Into<String>) -> Diagnostic {
        Diagnostic::fatal(code, self.shown_range(id), message)
    }

    pub fn shown_range(&self, id: ExprId) -> TextRange {
        match self.body[id] {
            Expr::Match { .. } => self.body.focus(id),
            _ => self.body.range(id),
        }
    }

    pub fn focused_error(&self, code: Code, id: ExprId, message: impl Into<String>) -> Diagnostic {
        Diagnostic::fatal(code, self.body.focus(id), message)
    }

    /// Searching for a near name takes time, and a unit with this many faults has a deeper cause.
    pub fn suggests(&self) -> bool {
        const MOST_SUGGESTIONS: usize = 100;
        self.muted == 0 && self.found.diagnostics.len() < MOST_SUGGESTIONS
    }

    pub fn mean(&mut self, id: ExprId, meaning: Meaning) {
        self.found.has_source |= matches!(meaning, Meaning::Builtin(builtin) if secrets::concerns_secrets(builtin));
        self.found.meanings.insert(id, meaning);
    }

    /// The type of `id`, as far as it is known now.
    pub fn ty(&self, id: ExprId) -> Ty {
        self.resolved(self.found.ty(id))
    }

    fn record(&mut self, id: ExprId, ty: &Ty) -> Ty {
        let ty = self.resolved(ty);
        self.found.types[position(id)] = ty.clone();
        ty
    }

    /// The variable that the name `id` means, unless it is a global.
    pub fn local(&self, id: ExprId) -> Option<VariableId> {
        self.body.scopes.reference(id)?.only().filter(|&variable| !self.body.scopes.is_top_level(variable))
    }

    pub fn kind_of(&self, ty: &Ty) -> Option<&'db ItemKind> {
        let Ty::User(global, _) = ty else { return None };
        Some(super::definitions::kind_of(self.db, global))
    }

    /// Whether `ty` is a built-in or a user capability.
    pub fn is_bare_capability(&self, ty: &Ty) -> bool {
        ty.is_builtin_capability() || matches!(self.kind_of(ty), Some(ItemKind::Capability(_)))
    }

    /// Whether `ty` is a capability, or a struct that implements one.
    pub fn is_capability(&self, ty: &Ty) -> bool {
        self.is_bare_capability(ty)
            || matches!(ty, Ty::User(global, _) if behaviour(self.db, self.file, global.clone()).bears_capability)
    }

    /// Whether nothing takes the value of `id`.
    pub fn is_discarded(&self, id: ExprId) -> bool {
        for (parent, child) in self.body.ancestors(id) {
            match &self.body[parent] {
                Expr::Block(statements) if statements.last() != Some(&child) => return true,
                Expr::Block(_) => {}
                Expr::Match { subject, arms } if *subject != Some(child) => {
                    let arm = arms.partition_point(|arm| arm.body < child);
                    if arms.get(arm).is_none_or(|arm| arm.body != child) {
                        return false;
                    }
                }
                Expr::Function(function) => {
                    let is_block = matches!(self.body[child], Expr::Block(_));
                    let gives_nothing =
                        self.body.functions[*function].result.is_none_or(|it| *self.found.ty(it) == Ty::Unit);
                    return is_block && (parent == self.body.root || gives_nothing);
                }
                _ => return matches!(self.body[child], Expr::Block(_)),
            }
        }
        true
    }
}
