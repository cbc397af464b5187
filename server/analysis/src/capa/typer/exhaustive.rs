//! The values that a `match` misses, and the arms that it never reaches.

use rustc_hash::FxHashSet;
use syntax::kind::ARM;
use syntax::{Code, Diagnostic, Edit, Fix, TextRange};

use super::Typer;
use super::expressions::listed;
use super::source::plain_value;
use crate::capa::form::Form;
use crate::capa::{ItemKind, Ty, definition};
use crate::hir::{Arm, Expr, ExprId, Literal, Name};

/// The search for a gap can take exponential time. After this many steps it finds none.
const MOST_STEPS: usize = 200_000;

/// The patterns that an arm still has to pass, the next one last. `None` matches anything.
type Row = Vec<Option<ExprId>>;

/// What a pattern asks of a value at its top level.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Unit,
    Bool(bool),
    Int(i64),
    /// By its bits.
    Float(u64),
    Text(Name),
    Tuple,
    /// A variant or a struct.
    Named(Name),
}

/// One way to make a value of a type: a variant, `true`, or the one shape of a tuple or struct.
struct Shape {
    head: Head,
    parts: Vec<Ty>,
    /// The names of the parts, for a struct.
    fields: Option<Vec<Name>>,
}

/// Values that no arm takes, as a pattern.
#[derive(Clone)]
pub(super) enum Example {
    Any,
    Written(String),
}

impl AsRef<str> for Example {
    fn as_ref(&self) -> &str {
        match self {
            Example::Any => "_",
            Example::Written(text) => text,
        }
    }
}

impl Shape {
    fn example(&self, parts: &[Example]) -> Example {
        let inside = || parts.iter().map(Example::as_ref).collect::<Vec<_>>().join(", ");
        Example::Written(match (&self.head, &self.fields) {
            (Head::Named(name), Some(fields)) => {
                let asked = fields.iter().zip(parts).filter(|(_, part)| !matches!(part, Example::Any));
                let asked: Vec<_> = asked.map(|(field, part)| format!("{field}: {}", part.as_ref())).collect();
                format!("{name} {{ {} }}", asked.join(", "))
            }
            (Head::Named(name), None) if parts.is_empty() => name.to_string(),
            (Head::Named(name), None) => format!("{name}({})", inside()),
            (Head::Bool(truth), _) => truth.to_string(),
            _ => format!("({})", inside()),
        })
    }

    fn blank(&self) -> Example {
        self.example(&vec![Example::Any; self.parts.len()])
    }
}

impl Typer<'_> {
    /// All the shapes of `ty`, or none if they can't be listed.
    fn shapes(&self, ty: &Ty) -> Vec<Shape> {
        let shape = |head, parts| Shape { head, parts, fields: None };
        match ty {
            Ty::Bool => vec![shape(Head::Bool(true), Vec::new()), shape(Head::Bool(false), Vec::new())],
            Ty::Unit => vec![shape(Head::Unit, Vec::new())],
            Ty::Tuple(items) => vec![shape(Head::Tuple, items.to_vec())],
            Ty::Builtin("IoError", _) => {
                vec![Shape {
                    fields: Some(vec!["message".into(), "cause".into()]),
                    ..shape(Head::Named("IoError".into()), vec![Ty::String; 2])
                }]
            }
            Ty::User(global, _) if matches!(self.kind_of(ty), Some(ItemKind::Struct(..))) => {
                let fields: Vec<_> = definition(self.db, global).fields.keys().cloned().collect();
                let parts =
                    fields.iter().map(|field| self.resolved(&self.field_of(ty, field).unwrap_or_default())).collect();
                vec![Shape { fields: Some(fields), ..shape(Head::Named(global.name.clone()), parts) }]
            }
            _ => self.variants_of(ty).into_iter().map(|(name, parts)| shape(Head::Named(name), parts)).collect(),
        }
    }

    /// What a pattern asks for; none if it takes anything.
    fn head(&self, id: ExprId) -> Option<Head> {
        Some(match (self.body.literal(id), Form::of(self.body, id)) {
            (Some(Literal::Nil), _) => Head::Unit,
            (Some(&Literal::Bool(truth)), _) => Head::Bool(truth),
            (Some(&Literal::Int(number)), _) => Head::Int(number),
            (Some(Literal::Float(number)), _) => Head::Float(number.to_bits()),
            (Some(Literal::String(text)), _) | (_, Some(Form::Char { text })) => Head::Text(text.clone()),
            (_, Some(Form::Tuple { .. })) => Head::Tuple,
            (_, Some(Form::VariantPattern { name, .. } | Form::StructPattern { name, .. })) => {
                match self.found.meanings.get(&id) {
                    Some(super::Meaning::Global(visible)) => Head::Named(visible.global.name.clone()),
                    _ => Head::Named(name.clone()),
                }
            }
            _ => return None,
        })
    }

    /// The pattern itself, or else all its alternatives.
    fn options(&self, id: ExprId) -> Vec<ExprId> {
        match Form::of(self.body, id) {
            Some(Form::OrPattern { alternatives }) => alternatives.iter().flat_map(|&it| self.options(it)).collect(),
            _ => vec![id],
        }
    }

    /// What is left of `row`, whose next pattern was `first`, for a value of this shape.
    fn specialized(&self, first: Option<ExprId>, row: &Row, shape: &Shape) -> Row {
        let inner: Row = match (first.and_then(|first| Form::of(self.body, first)), &shape.fields) {
            (Some(Form::StructPattern { fields: given, .. }), Some(fields)) => {
                fields.iter().map(|field| given.fields().find(|it| it.name == field).map(|it| it.value)).collect()
            }
            (Some(Form::Tuple { items: parts } | Form::VariantPattern { payloads: parts, .. }), None) => {
                (0..shape.parts.len()).map(|at| parts.get(at).copied()).collect()
            }
            _ => vec![None; shape.parts.len()],
        };
        row.iter().copied().chain(inner.into_iter().rev()).collect()
    }

    /// Values of `types`, the next one last, that no row matches.
    fn uncovered(&self, rows: Vec<Row>, types: &[Ty], steps: &mut usize) -> Option<Vec<Example>> {
        if rows.is_empty() {
            return Some(vec![Example::Any; types.len()]);
        }
        let (ty, others) = types.split_last()?;
        *steps = steps.checked_sub(rows.len() * types.len())?;
        let mut split: Vec<(Option<Head>, Option<ExprId>, Row)> = Vec::new();
        for mut row in rows {
            let options =
                row.pop().flatten().map_or(vec![None], |first| self.options(first).into_iter().map(Some).collect());
            for option in options {
                let name = option.and_then(|option| self.head(option));
                split.push((name.clone(), name.and(option), row.clone()));
            }
        }
        let named: FxHashSet<_> = split.iter().filter_map(|(name, ..)| name.as_ref()).collect();
        let shapes = if named.is_empty() { Vec::new() } else { self.shapes(ty) };
        let unnamed = shapes.iter().find(|shape| !named.contains(&shape.head));
        if shapes.is_empty() || unnamed.is_some() {
            // Of a value whose type is unknown, the patterns are trusted to cover all that can come.
            let rest = split.iter().filter(|(name, ..)| name.is_none() || ty.is_open()).map(|(.., row)| row.clone());
            let mut found = crate::deep(|| self.uncovered(rest.collect(), others, steps))?;
            found.push(unnamed.map_or(Example::Any, Shape::blank));
            return Some(found);
        }
        shapes.iter().find_map(|shape| {
            *steps = steps.checked_sub(split.len())?;
            let rows = split.iter().filter(|(name, ..)| name.as_ref().is_none_or(|name| *name == shape.head));
            let rows = rows.map(|(_, first, row)| self.specialized(*first, row, shape)).collect();
            let types: Vec<_> = others.iter().chain(shape.parts.iter().rev()).cloned().collect();
            let mut found = crate::deep(|| self.uncovered(rows, &types, steps))?;
            let inner: Vec<_> = found.drain(others.len()..).rev().collect();
            found.push(shape.example(&inner));
            Some(found)
        })
    }

    /// A value of `ty` that none of the `patterns` matches, written as a pattern.
    pub(super) fn gap(&self, patterns: &[ExprId], ty: &Ty) -> Option<Example> {
        let rows = patterns.iter().map(|&pattern| vec![Some(pattern)]).collect();
        self.uncovered(rows, std::slice::from_ref(ty), &mut { MOST_STEPS })?.pop()
    }

    fn is_catch_all(&self, id: ExprId) -> bool {
        let is_tested = || {
            self.ty(id).is_open()
                || matches!(self.kind_of(&self.ty(id)), Some(ItemKind::Trait(_) | ItemKind::Capability(_)))
        };
        match Form::of(self.body, id) {
            Some(Form::StructPattern { fields, .. }) => {
                !is_tested() && fields.fields().all(|field| self.is_catch_all(field.value))
            }
            Some(Form::Tuple { items }) => items.iter().all(|&item| self.is_catch_all(item)),
            Some(Form::OrPattern { alternatives }) => alternatives.iter().any(|&part| self.is_catch_all(part)),
            Some(Form::Wildcard) => true,
            _ => matches!(self.body[id], Expr::Binding(_)),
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
            for option in self.options(pattern) {
                let is_one_value = matches!(
                    Form::of(self.body, option),
                    None | Some(Form::Char { .. } | Form::VariantPattern { payloads: [], .. })
                );
                if is_one_value && self.head(option).is_some_and(|name| !seen.insert(name)) {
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
            patterns.iter().flat_map(|&it| self.options(it)).filter_map(|it| self.head(it)).collect();
        let is_sum = *ty == Ty::Bool || !self.variants_of(ty).is_empty();
        let unnamed: Vec<_> =
            self.shapes(ty).iter().filter(|shape| is_sum && !named.contains(&shape.head)).map(Shape::blank).collect();
        let is_discarded = self.is_discarded(id);
        let is_value = !is_discarded && !self.body.is_statement(id);
        let (missing, is_error) = match ty {
            _ if !unnamed.is_empty() => (unnamed, is_value || !matches!(ty, Ty::Builtin("Option" | "Result", _))),
            _ if is_discarded || (!is_value && matches!(result, Ty::Unit | Ty::Unknown)) => return,
            Ty::Int | Ty::Float | Ty::String | Ty::Char => (vec![Example::Any], is_value),
            _ => match self.gap(&patterns, ty) {
                Some(example) => (vec![example], false),
                None => return,
            },
        };
        let message = match &missing[..] {
            [Example::Any] => format!("this `match` needs a last arm `_`, for every other `{ty}`"),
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

    fn added_arms(&self, id: ExprId, arms: &[Arm], missing: &[Example], result: &Ty) -> Option<Fix> {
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
        let text: String =
            missing.iter().map(|pattern| format!("{separator}{} -> {value}", pattern.as_ref())).collect();
        Some(Fix::new("Add the missing arms", [Edit::insert(arm.end(), text)]))
    }
}
