//! Blocks, bindings, assignments and loops.

use syntax::{Code, Diagnostic, Edit, Fix};

use super::{Meaning, Typer};
use crate::capa::definitions::frozen;
use crate::capa::namespace::imported;
use crate::capa::{ItemKind, Ty};
use crate::hir::{BinaryOp, Expr, ExprId, Name, position};

impl Typer<'_> {
    /// A block has the type of its last statement. Any other statement is `()`, or unknown if it jumps.
    pub(super) fn statement(&mut self, id: ExprId) -> Ty {
        match &self.body[id] {
            Expr::Block(statements) => return statements.iter().fold(Ty::Unit, |_, &statement| self.infer(statement)),
            &Expr::Let { target, annotation, value } => self.binding(target, annotation, value),
            Expr::Assign { targets, op, value } => {
                targets.iter().for_each(|&target| self.assignment(id, target, *op, *value))
            }
            Expr::If { branches, otherwise } => {
                for &(condition, then) in branches {
                    self.check(condition, &Ty::Bool, "a condition");
                    self.infer(then);
                }
                otherwise.iter().for_each(|&otherwise| _ = self.infer(otherwise));
            }
            &Expr::Loop { condition, body, .. } => {
                condition.iter().for_each(|&condition| _ = self.check(condition, &Ty::Bool, "a condition"));
                self.loop_body(body);
            }
            Expr::For { targets, subject, body } => {
                let item = self.item_type(*subject);
                targets.iter().for_each(|&target| self.irrefutable(target, &item));
                self.loop_body(*body);
            }
            Expr::Return(values) => {
                values.iter().for_each(|&value| _ = self.infer(value));
                self.leave(id);
                return Ty::Unknown;
            }
            Expr::Break | Expr::Continue => {
                if self.frames.last().is_none_or(|frame| frame.loops == 0) {
                    let error =
                        self.error(Code::MisplacedJump, id, format!("this `{}` is in no loop", self.body.source(id)));
                    self.report(error.with_help("it must be inside a loop of the same function or lambda"));
                }
                return Ty::Unknown;
            }
            _ => return Ty::Unknown,
        }
        Ty::Unit
    }

    fn loop_body(&mut self, body: ExprId) {
        self.frames.last_mut().into_iter().for_each(|frame| frame.loops += 1);
        self.infer(body);
        self.frames.last_mut().into_iter().for_each(|frame| frame.loops -= 1);
    }

    fn item_type(&mut self, subject: ExprId) -> Ty {
        let ty = self.infer(subject);
        let error = match ty {
            Ty::Builtin("List" | "Set" | "Range", _) => return ty.argument(0),
            Ty::String => return Ty::String,
            _ if ty.is_open() => return Ty::Unknown,
            _ => self.error(Code::NotIterable, subject, format!("`for` can't walk {}", ty.phrase())),
        };
        self.fail(match ty {
            Ty::Builtin("Map", _) => {
                let target = self
                    .body
                    .parent(subject)
                    .and_then(|it| if let Expr::For { targets, .. } = &self.body[it] { targets.first() } else { None });
                let wants_pairs = target.is_some_and(|&target| self.body.name(target).is_none());
                let error = error.with_help("walk its `keys()`, `values()` or `pairs()`");
                error.with_fix(self.append(subject, if wants_pairs { ".pairs()" } else { ".keys()" }).guess())
            }
            Ty::Int => error.with_fix(Fix::insert(self.body.range(subject).start(), "0..")),
            Ty::Builtin("Option" | "Result", _) => self.with_unwrapping(error, subject),
            _ => error.with_help("it walks a List, a Set, a Range or a String"),
        })
    }

    /// Gives the name that `binding` declares its type.
    pub(super) fn declare(&mut self, binding: ExprId, ty: &Ty) {
        let ty = self.record(binding, ty);
        if let Some(variable) = self.local(binding) {
            self.found.variables[position(variable)] = ty;
            self.declarations[position(variable)] = Some(binding);
        }
    }

    /// Checks the value of a binding or a constant whose type is written.
    pub fn initialize(&mut self, value: ExprId, expected: &Ty, subject: &str) {
        match (&self.body[value], expected) {
            (Expr::List(items), Ty::Builtin("List", element)) => {
                items.iter().for_each(|&item| _ = self.check(item, &element[0], "an item of this list"));
                self.record(value, expected);
            }
            // The type is at fault, so the items may be what it was meant to allow.
            (Expr::List(items), Ty::Unknown) => items.iter().for_each(|&item| _ = self.infer(item)),
            _ => _ = self.check(value, expected, subject),
        }
    }

    fn binding(&mut self, target: ExprId, annotation: Option<ExprId>, value: ExprId) {
        let ty = match annotation {
            Some(written) => {
                let ty = self.written(written);
                let subject = self.body.name(target).map_or("this pattern".to_owned(), |name| format!("`{name}`"));
                self.initialize(value, &ty, &subject);
                ty
            }
            None => {
                // A half-typed value may yet turn out to have any type.
                let (unfinished, ty) = (self.unfinished, self.infer(value));
                if self.unfinished == unfinished { ty } else { Ty::Unknown }
            }
        };
        let held = self.ty(value);
        if self.is_capability(&held) && !matches!(self.body[value], Expr::Call { .. } | Expr::MethodCall { .. }) {
            let message = format!("`{held}` is a capability, so a variable can take it only straight from a call");
            let error = self.error(Code::CapabilityStored, value, message);
            self.report(error.with_help("use it under the name that it has, or pass it to a function"));
        }
        self.irrefutable(target, &ty);
    }

    fn assignment(&mut self, id: ExprId, target: ExprId, op: Option<BinaryOp>, value: ExprId) {
        let is_unknown = |name: &&Name| self.local(target).is_none() && self.global(name).is_none();
        if let Some(name) = self.body.name(target).filter(is_unknown).filter(|_| op.is_none()) {
            self.infer(value);
            return self.undeclared(id, target, name);
        }
        let ty = self.infer(target);
        let refusal = self.refusal(id, target, op, value);
        let ty = refusal.map_or(ty, |error| self.fail(error));
        let subject =
            if ty == Ty::Unknown { String::new() } else { format!("`{}`", self.body.text(self.body.focus(target))) };
        match op {
            Some(op) if ty != Ty::Unknown => {
                self.infer(value);
                self.operate(id, op, target, value);
            }
            _ => _ = self.check(value, &ty, &subject),
        }
    }

    fn undeclared(&mut self, id: ExprId, target: ExprId, name: &Name) {
        let is_field = matches!(&self.container.self_ty, Some(own) if self.field_of(own, name).is_some());
        if is_field || imported(self.db, self.file).is_open {
            self.unknown_name(target, name);
        } else if self.forgiven.insert(name.clone()) {
            let error = self.error(
                Code::UndeclaredAssignment,
                target,
                format!("`{name}` is not declared, and assigning doesn't declare it"),
            );
            let fix = self.body.is_statement(id).then(|| Fix::insert(self.body.range(id).start(), "var "));
            self.report(self.with_near_name(error, target, name).with_fix(fix));
        }
    }

    /// Why `target` can't be assigned, if it can't.
    fn refusal(&mut self, id: ExprId, target: ExprId, op: Option<BinaryOp>, value: ExprId) -> Option<Diagnostic> {
        let body = self.body;
        let error = |message: String| Diagnostic::error(Code::ImmutableAssignment, body.range(target), message);
        match (&body[target], self.found.meanings.get(&target)) {
            (Expr::Name(name), None) => self.variable_refusal(target, name),
            (_, Some(Meaning::Global(visible))) if visible.kind == ItemKind::Unreadable => None,
            (_, Some(Meaning::Global(visible))) => {
                Some(error(format!("`{}` is {}, so it can't be assigned", visible.global.name, visible.kind.phrase())))
            }
            (Expr::Field { .. }, Some(Meaning::Builtin(_))) => {
                Some(error("an IoError's fields can't be assigned".to_owned()))
            }
            (_, Some(Meaning::Builtin(builtin))) => {
                Some(error(format!("`{}` is built in, so it can't be assigned", builtin.name)))
            }
            (Expr::Field { name, .. }, Some(Meaning::Member(owner))) => {
                if self.is_capability(&self.ty(target)) {
                    return Some(error(format!("`{name}` holds a capability, so it can't be assigned later")));
                }
                frozen(self.db, self.file).contains(owner).then(|| {
                    error(format!(
                        "`{}` is part of a Map key or a Set element, so its fields can't be assigned",
                        owner.name
                    ))
                    .with_help("a key that changed could no longer be found; make a new value")
                })
            }
            (&Expr::Index { receiver, index }, _) => match self.ty(receiver) {
                Ty::Builtin("Map", _) => {
                    let call =
                        format!("{}.set({}, {})", self.operand_text(receiver), body.source(index), body.source(value));
                    // Python computes the value before the key.
                    let order_shows = self.has_call(target) && self.has_call(value);
                    let fix = op.is_none().then(|| {
                        Fix::replace(body.range(id), call).safe().but_if(order_shows, "the key is computed first")
                    });
                    Some(error("a Map is changed with `set`".to_owned()).with_fix(fix))
                }
                Ty::Builtin("List", _) | Ty::Unknown | Ty::Var(_) => Some(
                    error("a list's items can't be replaced".to_owned())
                        .with_help("use a Map with Int keys, or a list of structs, whose fields can be assigned"),
                ),
                Ty::Tuple(_) => Some(error("a tuple's items can't be replaced".to_owned())),
                _ => None,
            },
            _ => None,
        }
    }

    fn variable_refusal(&mut self, target: ExprId, name: &Name) -> Option<Diagnostic> {
        let (body, variable) = (self.body, self.local(target)?);
        let declaration = self.declarations[position(variable)]?;
        let error = |what: &str| {
            self.error(Code::ImmutableAssignment, target, format!("`{name}` is {what}, so it can't be assigned"))
        };
        match self.declaring_keyword(declaration) {
            Some((_, true)) => {
                let scope = body.scopes.reference(target)?.scope;
                if body.scopes[scope].function != body.scopes[variable].function {
                    let message =
                        format!("this changes only the lambda's own copy of `{name}`, and only for this call");
                    let warning = Diagnostic::warning(Code::CapturedAssignment, body.range(target), message);
                    self.report(
                        warning.with_help("to share changing state with a lambda, keep it in a struct's field"),
                    );
                }
                None
            }
            Some((keyword, false)) => {
                let fix = Fix::new(format!("Declare `{name}` with `var`"), [Edit::replace(keyword, "var")]).safe();
                Some(
                    error("declared with `let`")
                        .with_fix(fix.but_if(body.scopes[variable].is_captured, "a lambda keeps its own copy")),
                )
            }
            None if body.is_param(declaration) => Some(error("a parameter").with_help("copy it into a `var` first")),
            None => Some(error("bound by a pattern or a loop").with_help("copy it into a `var` first")),
        }
    }
}
