//! Visiting an expression's children in the order in which they run.

use super::{Body, Expr, ExprId, Function, Param};

impl Body {
    /// Calls `visit` on each child of `id`, a function's parameters and body included, in the order of evaluation.
    pub fn each_child(&self, id: ExprId, mut visit: impl FnMut(ExprId)) {
        let mut each = |ids: &[ExprId]| ids.iter().copied().for_each(&mut visit);
        match &self[id] {
            Expr::Literal(_) | Expr::Name(_) | Expr::Binding(_) | Expr::Unit(_) | Expr::Break | Expr::Continue => {}
            Expr::Missing(items)
            | Expr::List(items)
            | Expr::Interpolation(items)
            | Expr::Block(items)
            | Expr::Return(items)
            | Expr::Special { operands: items, .. } => each(items),
            Expr::Map(entries) => entries.iter().for_each(|&(key, value)| each(&[key, value])),
            &(Expr::Unary { operand, .. } | Expr::Field { receiver: operand, .. }) => each(&[operand]),
            &(Expr::Binary { left, right, .. } | Expr::Index { receiver: left, index: right }) => each(&[left, right]),
            Expr::Call { callee: first, arguments } | Expr::MethodCall { receiver: first, arguments, .. } => {
                if self.scoping.calls_run_backwards {
                    arguments.iter().rev().for_each(|&argument| each(&[argument]));
                    each(&[*first]);
                } else {
                    each(&[*first]);
                    each(arguments);
                }
            }
            Expr::Function(function) => {
                let function = &self.functions[*function];
                for param in self.params_in_order(function) {
                    each(param.default.as_slice());
                    each(param.annotation.as_slice());
                    each(&[param.binding]);
                }
                each(function.result.as_slice());
                each(&[function.body]);
            }
            Expr::Let { target, annotation, value } => {
                each(annotation.as_slice());
                each(&[*value, *target]);
            }
            Expr::Define { name, value } => each(&[*value, *name]),
            Expr::Assign { targets, value, .. } => match **targets {
                [target] if !self.scoping.value_before_target && self.name(target).is_none() => each(&[target, *value]),
                _ => {
                    each(&[*value]);
                    targets.iter().rev().for_each(|&target| each(&[target]));
                }
            },
            Expr::If { branches, otherwise } => {
                branches.iter().for_each(|&(condition, body)| each(&[condition, body]));
                each(otherwise.as_slice());
            }
            Expr::Loop { condition, body, tests_first } => {
                each(condition.filter(|_| *tests_first).as_slice());
                each(&[*body]);
                each(condition.filter(|_| !*tests_first).as_slice());
            }
            Expr::For { targets, subject, body } => {
                each(&[*subject]);
                each(targets);
                each(&[*body]);
            }
            Expr::Match { subject, arms } => {
                each(subject.as_slice());
                for arm in arms {
                    each(&arm.patterns);
                    each(arm.guard.as_slice());
                    each(&[arm.body]);
                }
            }
            Expr::Try { body, caught, handler, finally } => {
                each(&[*body, *caught, *handler]);
                each(finally.as_slice());
            }
        }
    }

    /// The parameters in the order in which a call binds them.
    pub fn params_in_order<'a>(&self, function: &'a Function) -> impl Iterator<Item = &'a Param> + use<'a> {
        let (count, backwards) = (function.params.len(), self.scoping.calls_run_backwards);
        (0..count).map(move |n| &function.params[if backwards { count - 1 - n } else { n }])
    }

    /// Whether `wanted` holds for `id` or anything inside it.
    pub fn any_inside(&self, id: ExprId, mut wanted: impl FnMut(ExprId) -> bool) -> bool {
        let mut pending: smallvec::SmallVec<[ExprId; 16]> = smallvec::smallvec![id];
        while let Some(next) = pending.pop() {
            if wanted(next) {
                return true;
            }
            self.each_child(next, |child| pending.push(child));
        }
        false
    }
}
