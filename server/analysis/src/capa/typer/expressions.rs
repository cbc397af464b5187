//! The type of each kind of expression.

use rustc_hash::FxHashSet;

use syntax::{Code, Diagnostic, Edit, Fix};

use super::source::plain_value;
use super::unify::Slot;
use super::{Meaning, Typer};
use crate::capa::form::{Form, Named, Parts, has_missing};
use crate::capa::{ItemKind, LIBRARY, Ty, definition};
use crate::hir::{Expr, ExprId, Literal, Name};

/// "`a`", "`a` and `b`" or "`a`, `b` and `c`". A long list is cut short.
pub(in crate::capa) fn listed(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 6;
    let mut quoted: Vec<_> = names.iter().take(MOST).map(|name| format!("`{}`", name.as_ref())).collect();
    let last =
        if names.len() > MOST { format!("{} more", names.len() - MOST) } else { quoted.pop().unwrap_or_default() };
    if quoted.is_empty() { last } else { format!("{} and {last}", quoted.join(", ")) }
}

type Fields = Vec<(Name, Ty)>;

/// What the values are that must all have one type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sibling {
    Branch,
    Arm,
    Item,
}

impl Sibling {
    fn noun(self) -> &'static str {
        match self {
            Sibling::Branch => "branch",
            Sibling::Arm => "arm",
            Sibling::Item => "item",
        }
    }
}

impl Typer<'_> {
    pub fn infer(&mut self, id: ExprId) -> Ty {
        let ty = crate::deep(|| self.compute(id));
        let ty = self.record(id, &ty);
        if matches!((&ty, &self.body[id]), (Ty::Var(_), Expr::Name(_) | Expr::Index { .. } | Expr::MethodCall { .. }))
            && self.muted == 0
        {
            self.early_reads.push(id);
        }
        ty
    }

    fn compute(&mut self, id: ExprId) -> Ty {
        match &self.body[id] {
            Expr::Literal(literal) => literal_type(literal),
            Expr::Name(name) => self.name(id, name),
            Expr::List(items) => self.list(items),
            Expr::Interpolation(parts) => {
                parts.iter().for_each(|&part| self.hole(part));
                Ty::String
            }
            &Expr::Unary { op, operand } => self.unary(id, op, operand),
            &Expr::Binary { op, left, right } => self.binary(id, op, left, right),
            Expr::Call { callee, arguments } => self.call(id, *callee, arguments),
            Expr::MethodCall { receiver, name, arguments } => self.method_call(id, *receiver, name, arguments),
            Expr::Field { receiver, name } => self.field(id, *receiver, name),
            &Expr::Index { receiver, index } => self.index(id, receiver, index),
            Expr::Function(_) => self.lambda(id, None),
            Expr::If { branches, otherwise: Some(otherwise) } if !matches!(self.body[*otherwise], Expr::Block(_)) => {
                let mut joined = None;
                for &(condition, value) in branches {
                    self.check(condition, &Ty::Bool, "a condition");
                    self.join(&mut joined, value, Sibling::Branch);
                }
                self.join(&mut joined, *otherwise, Sibling::Branch);
                joined.unwrap_or_default()
            }
            Expr::Match { subject: Some(subject), arms } => self.matching(id, *subject, arms),
            Expr::Missing(_) | Expr::Special { .. } => self.own_form(id),
            _ => self.statement(id),
        }
    }

    fn own_form(&mut self, id: ExprId) -> Ty {
        let body = self.body;
        match Form::of(body, id) {
            Some(Form::Char { .. }) => Ty::Char,
            Some(Form::Tuple { items }) => {
                let types = items.iter().map(|&item| self.stored_value(item, "a tuple")).collect();
                if has_missing(body, items) { Ty::Unknown } else { Ty::tuple(types) }
            }
            Some(Form::StructLiteral { name, state, fields }) => self.struct_literal(id, name, state, fields),
            Some(Form::Propagation { operand }) => self.propagation(id, operand),
            // No other form is a value, so the parser has reported this.
            _ => {
                self.unfinished += 1;
                self.muted += 1;
                body.each_child(id, |child| _ = self.infer(child));
                self.muted -= 1;
                Ty::Unknown
            }
        }
    }

    /// Infers a value for `place`, which can't hold a capability.
    fn stored_value(&mut self, id: ExprId, place: &str) -> Ty {
        let ty = self.infer(id);
        if self.is_capability(&ty) { self.fail(self.stored_capability(id, &ty, place)) } else { ty }
    }

    fn list(&mut self, items: &[ExprId]) -> Ty {
        let mut joined = items.is_empty().then(|| self.new_variable(Slot::Open));
        items.iter().for_each(|&item| self.join(&mut joined, item, Sibling::Item));
        let element = self.resolved(&joined.unwrap_or_default());
        match items.first() {
            Some(&first) if self.is_capability(&element) => {
                self.fail(self.stored_capability(first, &element, "a list"))
            }
            _ => Ty::builtin("List", [element]),
        }
    }

    /// Infers one of several values that must fit the first whose type is known. After a clash, the whole is unknown.
    pub(super) fn join(&mut self, joined: &mut Option<Ty>, id: ExprId, part: Sibling) {
        let ty = self.infer(id);
        let Some(first) = joined.as_ref().map(|first| self.resolved(first)) else {
            return *joined = Some(ty).filter(|ty| *ty != Ty::Unknown);
        };
        if self.matches(&ty, &first) {
            return;
        }
        let last =
            if let Expr::Block(statements) = &self.body[id] { statements.last().copied().unwrap_or(id) } else { id };
        let message = format!("this {} is {}, but an earlier one is {}", part.noun(), ty.phrase(), first.phrase());
        let mut error = self.error(Code::TypeMismatch, last, message);
        if part == Sibling::Arm && (ty == Ty::Unit || first == Ty::Unit) {
            error = error
                .with_help("all arms have one type, even in a statement; `let _ = …` or a last line `()` gives `()`");
        } else if part == Sibling::Item && matches!((&ty, &first), (Ty::User(..), Ty::User(..))) {
            error =
                error.with_help("for a list of a trait's values, write its type, as in `let all: List<Shape> = […]`");
        } else {
            let cause =
                matches!(first, Ty::Int | Ty::Char).then(|| self.widening(&self.siblings_of_type(id, &first), &ty));
            error = self.advised(error.with_fix(cause.flatten()), last, &first);
        }
        self.report(error);
        *joined = Some(Ty::Unknown);
    }

    /// The other items, branches or arms beside `id` that have the type `ty`, as far as is known yet.
    fn siblings_of_type(&self, id: ExprId, ty: &Ty) -> Vec<ExprId> {
        let all: Vec<_> = match self.body.parent(id).map(|parent| &self.body[parent]) {
            Some(Expr::List(items)) => items.to_vec(),
            Some(Expr::If { branches, otherwise }) => {
                branches.iter().map(|&(_, value)| value).chain(*otherwise).collect()
            }
            Some(Expr::Match { arms, .. }) => arms.iter().map(|arm| self.last_statement(arm.body)).collect(),
            _ => Vec::new(),
        };
        all.into_iter().filter(|&it| self.body.literal(it).map_or_else(|| self.ty(it), literal_type) == *ty).collect()
    }

    fn hole(&mut self, id: ExprId) {
        let ty = self.infer(id);
        if self.is_printable(&ty) {
            return;
        }
        let error = self.error(Code::NotPrintable, id, format!("a string can't show {}", ty.phrase()));
        self.report(match (&ty, self.kind_of(&ty)) {
            (Ty::Builtin("Option" | "Result", _), _) => self.with_unwrapping(error, id),
            (Ty::Builtin("JsonValue", _), _) => error.with_fix(self.pass_to(id, "to_json")),
            (Ty::Builtin("List" | "Set" | "Map" | "Range", _) | Ty::Tuple(_), _) => {
                error.with_help("show its items one by one")
            }
            (_, Some(ItemKind::Struct(..) | ItemKind::Sum(_))) => {
                error.with_help("give the type a method `fun to_string(self) -> String`, or show its parts")
            }
            _ => error,
        });
    }

    fn index(&mut self, id: ExprId, receiver: ExprId, index: ExprId) -> Ty {
        let ty = self.infer(receiver);
        if let Ty::Builtin("List", _) = ty {
            self.check(index, &Ty::Int, "a list's index");
            return ty.argument(0);
        }
        let index_ty = self.infer(index);
        let error = self.focused_error(Code::NotIndexable, id, format!("{} can't be indexed", ty.phrase()));
        let method = |name: &str| {
            let brackets = syntax::TextRange::new(self.body.focus(id).start(), self.body.range(id).end());
            let error = error.clone().with_help(format!("`{name}` gives an Option, since there may be nothing there"));
            error.with_fix(
                Fix::replace(brackets, format!(".{name}({})", self.body.source(index))).but("it gives an Option"),
            )
        };
        let error = match (&ty, self.body.literal(index)) {
            _ if ty.is_open() => return Ty::Unknown,
            (Ty::Tuple(items), Some(&Literal::Int(position))) => {
                match usize::try_from(position).ok().and_then(|at| items.get(at)) {
                    Some(item) => return item.clone(),
                    None => {
                        let message = format!("this tuple's items are numbered from 0 to {}", items.len() - 1);
                        self.error(Code::IndexOutOfRange, index, message)
                    }
                }
            }
            (Ty::Tuple(_), _) if index_ty == Ty::Unknown && self.body.is_damaged => return Ty::Unknown,
            (Ty::Tuple(_), _) => self.error(Code::NotIndexable, index, "a tuple's index must be a number written out"),
            (Ty::Builtin("Map", _), _) if self.body.assignment_to(id).is_some() => return Ty::Unknown,
            (Ty::Builtin("Map" | "Range", _), _) => method("get"),
            (Ty::String, _) => method("char_at"),
            (Ty::Builtin("Option" | "Result", _), _) => self.with_unwrapping(error, receiver),
            _ => error,
        };
        self.fail(error)
    }

    /// The struct that a literal or a pattern names, with its type parameters and its fields.
    pub(super) fn named_struct(
        &mut self,
        id: ExprId,
        name: &Name,
        state: Option<Named>,
    ) -> Option<(Ty, Vec<Name>, Fields)> {
        let Some(meaning) = self.global(name) else {
            self.unknown_type(id, name);
            return None;
        };
        self.mean(id, meaning.clone());
        let what = match &meaning {
            Meaning::Global(visible) if let ItemKind::Struct(_, states) = &visible.kind => {
                let definition = definition(self.db, &visible.global);
                let ty = match states.is_empty() {
                    true => {
                        Ty::User(visible.global.clone(), definition.generics.iter().cloned().map(Ty::Param).collect())
                    }
                    false if matches!(Form::of(self.body, id), Some(Form::StructLiteral { .. })) => {
                        self.with_state(id, state, visible)
                    }
                    false => Ty::User(visible.global.clone(), [Ty::State(None)].into()),
                };
                if let Some(Named { id: state, .. }) = state.filter(|_| states.is_empty()) {
                    self.report(self.error(
                        Code::UnknownState,
                        state,
                        format!("`{name}` is no typestate, so it has no states"),
                    ));
                }
                return Some((ty, definition.generics.clone(), definition.fields.clone().into_iter().collect()));
            }
            Meaning::Builtin(builtin) if builtin.name == "IoError" => {
                let fields = LIBRARY.members("IoError").map(|field| (field.name.into(), Ty::String));
                return Some((Ty::builtin("IoError", []), Vec::new(), fields.collect()));
            }
            Meaning::Global(visible) if visible.kind == ItemKind::Unreadable => return None,
            Meaning::Global(visible) => visible.kind.phrase(),
            _ => "built in",
        };
        self.report(self.focused_error(
            Code::NotAStruct,
            id,
            format!("`{name}` is {what}, so it takes no fields in braces"),
        ));
        None
    }

    fn struct_literal(&mut self, id: ExprId, name: &Name, state: Option<Named>, given: Parts) -> Ty {
        let (body, reported) = (self.body, self.found.diagnostics.len());

        let Some((ty, generics, fields)) = self.named_struct(id, name, state) else {
            given.fields().for_each(|field| self.loose_arguments(&[field.value]));
            return Ty::Unknown;
        };
        let arguments: Vec<_> = generics.iter().map(|_| self.new_variable(Slot::OfCall)).collect();
        let (mut seen, mut is_whole) = (FxHashSet::default(), given.is_whole());
        let declared: rustc_hash::FxHashMap<_, _> = fields.iter().map(|(name, ty)| (name, ty)).collect();
        for Named { id: at, name: field, value } in given.fields() {
            let Some(declared) = declared.get(field) else {
                is_whole = false;
                self.loose_arguments(&[value]);
                self.unknown_field(at, &ty, field);
                continue;
            };
            self.mean_field(at, &ty, field);
            if !seen.insert(field) {
                self.report(self.focused_error(Code::DuplicateKey, at, format!("`{field}` is given twice")));
            }
            self.check(value, &declared.substituted(&generics, &arguments), &format!("the field `{field}`"));
        }
        let is_optional = |field: &Name| ty.owner() == Some("IoError") && field == "cause";
        let missing: Vec<_> = fields.iter().filter(|(field, _)| !seen.contains(field) && !is_optional(field)).collect();
        if is_whole && !missing.is_empty() {
            let last = given.fields().last().map(|last| body.range(last.id).end());
            self.report(self.missing_fields(id, name, &missing, last));
        }
        self.instance(id, &ty.substituted(&generics, &arguments), &arguments, reported)
    }

    fn missing_fields(
        &self,
        id: ExprId,
        name: &Name,
        missing: &[&(Name, Ty)],
        last: Option<syntax::TextSize>,
    ) -> Diagnostic {
        let names: Vec<_> = missing.iter().map(|(field, _)| field).collect();
        let added: Vec<_> =
            missing.iter().map(|(field, ty)| format!("{field}: {}", plain_value(ty).unwrap_or(field))).collect();
        let edit = match last {
            Some(end) => Edit::insert(end, format!(", {}", added.join(", "))),
            None => {
                Edit::insert(self.body.range(id).end() - syntax::TextSize::new(1), format!(" {} ", added.join(", ")))
            }
        };
        self.focused_error(Code::MissingField, id, format!("this `{name}` lacks {}", listed(&names)))
            .with_fix(Fix::new("Add the missing fields", [edit]))
    }
}

pub(super) fn literal_type(literal: &Literal) -> Ty {
    match literal {
        Literal::Nil => Ty::Unit,
        Literal::Bool(_) => Ty::Bool,
        Literal::Int(_) => Ty::Int,
        Literal::Float(_) => Ty::Float,
        Literal::String(_) => Ty::String,
    }
}
