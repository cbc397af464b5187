//! The values that a `match` misses, and the arms that it never reaches.

use rustc_hash::FxHashSet;
use syntax::capa::*;
use syntax::kind::*;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange};

use super::Typer;
use super::expressions::listed;
use super::source::plain_value;
use crate::capa::lower::{operands_of, parts};
use crate::capa::{ItemKind, Ty, definition};
use crate::hir::{Arm, Expr, ExprId, Literal, Name};

/// The search for a gap can take exponential time. After this many steps it finds none.
const MOST_STEPS: usize = 200_000;

/// The patterns that an arm still has to pass, the next one last. `None` matches anything.
type Row = Vec<Option<ExprId>>;

/// One way to make a value of a type: a variant, `true`, or the one shape of a tuple or struct.
struct Shape {
    name: Name,
    parts: Vec<Ty>,
    /// The names of the parts, for a struct.
    fields: Option<Vec<Name>>,
}

impl Shape {
    fn written(&self, parts: &[String]) -> String {
        match &self.fields {
            Some(fields) => {
                let named = fields
                    .iter()
                    .zip(parts)
                    .filter(|(_, part)| *part != "_")
                    .map(|(field, part)| format!("{field}: {part}"));
                format!("{} {{ {} }}", self.name, named.collect::<Vec<_>>().join(", "))
            }
            None if parts.is_empty() => self.name.to_string(),
            None => format!("{}({})", self.name, parts.join(", ")),
        }
    }

    fn blank(&self) -> String {
        self.written(&vec!["_".to_owned(); self.parts.len()])
    }
}

impl Typer<'_> {
    /// All the shapes of `ty`, or none if they can't be listed.
    fn shapes(&self, ty: &Ty) -> Vec<Shape> {
        let shape = |name: &str, parts| Shape { name: name.into(), parts, fields: None };
        match ty {
            Ty::Bool => vec![shape("true", Vec::new()), shape("false", Vec::new())],
            Ty::Unit => vec![shape("()", Vec::new())],
            Ty::Tuple(items) => vec![shape("", items.to_vec())],
            Ty::Builtin("IoError", _) => {
                vec![Shape {
                    fields: Some(vec!["message".into(), "cause".into()]),
                    ..shape("IoError", vec![Ty::String; 2])
                }]
            }
            Ty::User(global, _) if matches!(self.kind_of(ty), Some(ItemKind::Struct(..))) => {
                let fields: Vec<_> = definition(self.db, global).fields.keys().cloned().collect();
                let parts =
                    fields.iter().map(|field| self.resolved(&self.field_of(ty, field).unwrap_or_default())).collect();
                vec![Shape { fields: Some(fields), ..shape(&global.name, parts) }]
            }
            _ => self.variants_of(ty).into_iter().map(|(name, parts)| shape(&name, parts)).collect(),
        }
    }

    /// The name of the shape that a pattern asks for; none if it takes anything.
    fn shape_name(&self, id: ExprId) -> Option<Name> {
        match (&self.body[id], parts(self.body, id)) {
            (Expr::Literal(Literal::Bool(truth)), _) => Some(truth.to_string().into()),
            (Expr::Literal(Literal::Nil), _) => Some("()".into()),
            (Expr::Literal(Literal::String(text)), _) | (_, (CHAR, text, _)) => Some(format!("{text:?}").into()),
            (Expr::Literal(number), _) => Some(format!("{number:?}").into()),
            (_, (TUPLE | VARIANT_PATTERN | STRUCT_PATTERN, name, _)) => match self.found.meanings.get(&id) {
                Some(super::Meaning::Global(visible)) => Some(visible.global.name.clone()),
                _ => Some(name.clone()),
            },
            _ => None,
        }
    }

    /// The pattern itself, or else all its alternatives.
    fn options(&self, id: ExprId) -> Vec<ExprId> {
        match parts(self.body, id) {
            (OR_PATTERN, _, alternatives) => alternatives.iter().flat_map(|&it| self.options(it)).collect(),
            _ => vec![id],
        }
    }

    /// What is left of `row`, whose next pattern was `first`, for a value of this shape.
    fn specialized(&self, first: Option<ExprId>, row: &Row, shape: &Shape) -> Row {
        let inner: Row = match (first, &shape.fields) {
            (None, _) => vec![None; shape.parts.len()],
            (Some(id), Some(fields)) => {
                let given =
                    |field: &Name| operands_of(self.body, id, FIELD_PATTERN).find(|(_, name, _)| *name == field);
                fields.iter().map(|field| given(field).map(|(_, _, pattern)| pattern[0])).collect()
            }
            (Some(id), None) => (0..shape.parts.len()).map(|at| parts(self.body, id).2.get(at).copied()).collect(),
        };
        row.iter().copied().chain(inner.into_iter().rev()).collect()
    }

    /// Values of `types`, the next one last, that no row matches.
    fn uncovered(&self, rows: Vec<Row>, types: &[Ty], steps: &mut usize) -> Option<Vec<String>> {
        if rows.is_empty() {
            return Some(vec!["_".to_owned(); types.len()]);
        }
        let (ty, others) = types.split_last()?;
        *steps = steps.checked_sub(rows.len() * types.len())?;
        let mut split: Vec<(Option<Name>, Option<ExprId>, Row)> = Vec::new();
        for mut row in rows {
            let options =
                row.pop().flatten().map_or(vec![None], |first| self.options(first).into_iter().map(Some).collect());
            for option in options {
                let name = option.and_then(|option| self.shape_name(option));
                split.push((name.clone(), name.and(option), row.clone()));
            }
        }
        let named: FxHashSet<_> = split.iter().filter_map(|(name, ..)| name.as_ref()).collect();
        let shapes = if named.is_empty() { Vec::new() } else { self.shapes(ty) };
        let unnamed = shapes.iter().find(|shape| !named.contains(&shape.name));
        if shapes.is_empty() || unnamed.is_some() {
            // Of a value whose type is unknown, the patterns are trusted to cover all that can come.
            let rest = split.iter().filter(|(name, ..)| name.is_none() || ty.is_open()).map(|(.., row)| row.clone());
            let mut found = crate::deep(|| self.uncovered(rest.collect(), others, steps))?;
            found.push(unnamed.map_or("_".to_owned(), Shape::blank));
            return Some(found);
        }
        shapes.iter().find_map(|shape| {
            *steps = steps.checked_sub(split.len())?;
            let rows = split.iter().filter(|(name, ..)| name.as_ref().is_none_or(|name| *name == shape.name));
            let rows = rows.map(|(_, first, row)| self.specialized(*first, row, shape)).collect();
            let types: Vec<_> = others.iter().chain(shape.parts.iter().rev()).cloned().collect();
            let mut found = crate::deep(|| self.uncovered(rows, &types, steps))?;
            let inner: Vec<_> = found.drain(others.len()..).rev().collect();
            found.push(shape.written(&inner));
            Some(found)
        })
    }

    /// A value of `ty` that none of the `patterns` matches, written as a pattern.
    pub(super) fn gap(&self, patterns: &[ExprId], ty: &Ty) -> Option<String> {
        let rows = patterns.iter().map(|&pattern| vec![Some(pattern)]).collect();
        self.uncovered(rows, std::slice::from_ref(ty), &mut { MOST_STEPS })?.pop()
    }

    fn is_catch_all(&self, id: ExprId) -> bool {
        let is_tested = || {
            self.ty(id).is_open()
                || matches!(self.kind_of(&self.ty(id)), Some(ItemKind::Trait(_) | ItemKind::Capability(_)))
        };
        match parts(self.body, id) {
            (STRUCT_PATTERN, ..) if is_tested() => false,
            (TUPLE | STRUCT_PATTERN | FIELD_PATTERN, _, inner) => inner.iter().all(|&part| self.is_catch_all(part)),
            (OR_PATTERN, _, alternatives) => alternatives.iter().any(|&part| self.is_catch_all(part)),
            (form, ..) => form == WILDCARD || matches!(self.body[id], Expr::Binding(_)),
        }
    }

    /// Reports the arms that can't be reached, and says whether one catches all values.
    fn check_reach(&mut self, arms: &[Arm]) -> bool {
        let (mut seen, mut is_caught) = (FxHashSet::default(), false);
        for arm in arms {
            let pattern = arm.patterns[0];
            if is_caught {
                let error = self.error(
                    Code::UnreachableArm,
                    pattern,
                    "this arm is never reached, since an earlier one takes every value",
                );
                self.report(error.with_help("move it above that arm"));
                continue;
            }
            if arm.guard.is_some() {
                continue;
            }
            for option in self.options(pattern).into_iter().filter(|&option| parts(self.body, option).2.is_empty()) {
                if parts(self.body, option).0 != STRUCT_PATTERN
                    && self.shape_name(option).is_some_and(|name| !seen.insert(name))
                {
                    let message = format!("`{}` is already matched above", self.body.source(option));
                    self.report(self.error(Code::UnreachableArm, option, message));
                }
            }
            is_caught = self.is_catch_all(pattern);
        }
        is_caught
    }

    pub(super) fn check_coverage(&mut self, id: ExprId, ty: &Ty, arms: &[Arm], result: &Ty) {
        if self.check_reach(arms) {
            return;
        }
        let patterns: Vec<_> = arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| arm.patterns[0]).collect();
        let named: FxHashSet<_> =
            patterns.iter().flat_map(|&it| self.options(it)).filter_map(|it| self.shape_name(it)).collect();
        let is_sum = *ty == Ty::Bool || !self.variants_of(ty).is_empty();
        let unnamed: Vec<_> =
            self.shapes(ty).iter().filter(|shape| is_sum && !named.contains(&shape.name)).map(Shape::blank).collect();
        let is_discarded = self.is_discarded(id);
        let is_value = !is_discarded && !self.body.is_statement(id);
        let (missing, is_error) = match ty {
            _ if !unnamed.is_empty() => (unnamed, is_value || !matches!(ty, Ty::Builtin("Option" | "Result", _))),
            _ if is_discarded || (!is_value && matches!(result, Ty::Unit | Ty::Unknown)) => return,
            Ty::Int | Ty::Float | Ty::String | Ty::Char => (vec!["_".to_owned()], is_value),
            _ => match self.gap(&patterns, ty) {
                Some(example) => (vec![example], false),
                None => return,
            },
        };
        let message = match &missing[..] {
            [only] if only == "_" => format!("this `match` needs a last arm `_`, for every other `{ty}`"),
            _ => format!("this `match` has no arm for {}", listed(&missing)),
        };
        let found = if is_error { Diagnostic::fatal } else { Diagnostic::warning }(
            Code::NonExhaustive,
            self.body.focus(id),
            message,
        );
        let found = match arms.iter().any(|arm| arm.guard.is_some()) {
            true => found.with_help("an arm with a guard doesn't count, since the guard may fail"),
            false => found,
        };
        self.report(found.with_fix(self.added_arms(id, arms, &missing, result)));
    }

    fn added_arms(&self, id: ExprId, arms: &[Arm], missing: &[String], result: &Ty) -> Option<Fix> {
        let last = arms.last()?;
        let arm = self
            .body
            .node_at(TextRange::new(self.body.range(last.patterns[0]).start(), self.body.range(last.body).end()));
        let arm = arm.ancestors().find(|node| node.kind() == ARM)?.text_range();
        let separator = match arm.end() < self.body.range(id).end() {
            true => ", ".to_owned(),
            false => format!("\n{}", self.margin(arm.start())),
        };
        let value = plain_value(result).map_or_else(|| self.body.source(self.last_statement(last.body)), str::to_owned);
        let text: String = missing.iter().map(|pattern| format!("{separator}{pattern} -> {value}")).collect();
        Some(Fix::new("Add the missing arms", [Edit::insert(arm.end(), text)]).guess())
    }
}
