//! Where a value got a type that is too narrow, so that a fix can go there: `var sum = 0`, before `sum += 2.5`.

use rustc_hash::FxHashSet;
use syntax::{Edit, Fix};

use super::{Meaning, Typer};
use crate::capa::Ty;
use crate::capa::form::{Form, NamedType};
use crate::hir::{BinaryOp, Expr, ExprId, Literal, UnaryOp};
use crate::scopes::VariableId;

/// A search for the literals and written types that make a value an Int rather than a Float, or a Char rather than a String.
struct Widening<'t, 'db> {
    typer: &'t Typer<'db>,
    narrow: Ty,
    wide: &'t Ty,
    edits: Vec<Edit>,
    variables: FxHashSet<VariableId>,
    /// The first variable that changes its type.
    first: Option<VariableId>,
}

impl Typer<'_> {
    /// A fix that makes `values`, or what they hold, `wide` by changing only literals and written types.
    pub(super) fn widening(&self, values: &[ExprId], wide: &Ty) -> Option<Fix> {
        let narrow = match wide {
            Ty::Float => Ty::Int,
            Ty::String => Ty::Char,
            _ => return None,
        };
        let mut search =
            Widening { typer: self, narrow, wide, edits: Vec::new(), variables: FxHashSet::default(), first: None };
        values.iter().filter(|_| self.suggests()).try_for_each(|&value| search.value(value))?;
        search.edits.sort_by_key(|edit| edit.range.start());
        search.edits.dedup();
        let written = search.edits.first()?.text.clone();
        let fix = match search.first {
            Some(variable) => {
                let name = &self.body.scopes[variable].name;
                Fix::new(format!("Write `{written}` where `{name}` starts"), search.edits)
                    .but(&format!("`{name}` then holds {wide}s"))
            }
            None => Fix::new(format!("Write `{written}`"), search.edits).but(&format!("all are then {wide}s")),
        };
        Some(fix)
    }

    /// The value whose type the place or parameter that `value` is given to has taken on.
    pub(super) fn fixed_by(&self, value: ExprId) -> Option<ExprId> {
        match &self.body[self.body.parent(value)?] {
            Expr::Assign { targets, .. } => targets.first().copied().filter(|&target| target != value),
            Expr::MethodCall { receiver, name, .. } if name == "push" => Some(*receiver),
            Expr::Function(_) => self.fold_start(self.body.parent(value)?),
            _ => None,
        }
    }

    /// The start value of the `fold` that takes `lambda`.
    fn fold_start(&self, lambda: ExprId) -> Option<ExprId> {
        let call = self.body.parent(lambda)?;
        match (&self.body[call], self.found.meanings.get(&call)?) {
            (Expr::MethodCall { arguments, .. }, Meaning::Builtin(method)) if method.name == "fold" => {
                arguments.first().copied()
            }
            _ => None,
        }
    }
}

impl Widening<'_, '_> {
    /// Each step gives none if it meets a value that no literal decides, such as a call's.
    fn value(&mut self, id: ExprId) -> Option<()> {
        let body = self.typer.body;
        crate::deep(|| match &body[id] {
            Expr::Literal(Literal::Int(number)) if self.narrow == Ty::Int => {
                self.edits.push(Edit::replace(body.range(id), format!("{number}.0")));
                Some(())
            }
            _ if let Some(Form::Char { text }) = Form::of(body, id) => {
                let plain = Some(text).filter(|text| {
                    self.narrow == Ty::Char && !text.contains(['"', '$', '\\']) && !text.contains(char::is_control)
                })?;
                self.edits.push(Edit::replace(body.range(id), format!("\"{plain}\"")));
                Some(())
            }
            Expr::List(items) => items.iter().try_for_each(|&item| self.value(item)),
            &Expr::Unary { op: UnaryOp::Negate, operand } => self.value(operand),
            &Expr::Binary {
                op: BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide,
                left,
                right,
            } => {
                self.if_narrow(left)?;
                self.if_narrow(right)
            }
            Expr::Name(_) => self.variable(self.typer.local(id)?),
            _ => None,
        })
    }

    /// Code after the fault has no types yet, so there only a literal is known to be narrow.
    fn if_narrow(&mut self, id: ExprId) -> Option<()> {
        let is_narrow = match self.typer.body[id] {
            Expr::Literal(Literal::Int(_)) | Expr::Binary { .. } => self.narrow == Ty::Int,
            _ => self.typer.ty(id) == self.narrow,
        };
        if is_narrow { self.value(id) } else { Some(()) }
    }

    fn variable(&mut self, variable: VariableId) -> Option<()> {
        if !self.variables.insert(variable) {
            return Some(());
        }
        let (typer, body) = (self.typer, self.typer.body);
        let binding = body.scopes[variable].declarations[0];
        let declarer = body.parent(binding)?;
        let annotation = match body[declarer] {
            Expr::Let { annotation, value, .. } => {
                self.first.get_or_insert(variable);
                self.value(value)?;
                annotation
            }
            Expr::Function(function) if body.functions[function].params[0].binding == binding => {
                self.value(typer.fold_start(declarer)?)?;
                body.functions[function].params[0].annotation
            }
            _ => return None,
        };
        if let Some(annotation) = annotation {
            let written = NamedType::of(body, annotation)?;
            let narrow = written.arguments.first().copied().unwrap_or(annotation);
            self.edits.push(Edit::replace(body.range(narrow), self.wide.to_string()));
        }
        // What else it is given must follow, where it can.
        let uses = body.scopes.references.iter().filter(|reference| reference.only() == Some(variable));
        for assignment in uses.filter_map(|reference| body.assignment_to(reference.expr)) {
            if let Expr::Assign { value, .. } = body[assignment] {
                self.if_narrow(value);
            }
        }
        Some(())
    }
}
