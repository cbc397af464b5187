//! Patterns, and the `match` that holds them.

use rustc_hash::{FxHashMap, FxHashSet};

use syntax::kind::R_BRACE;
use syntax::{Code, Diagnostic, Fix, TextSize};

use super::expressions::{Sibling, listed, literal_type};
use super::written::counted;
use super::{Meaning, Typer};
use crate::capa::form::{Form, Named, Parts, has_missing};
use crate::capa::namespace::imported;
use crate::capa::{ItemKind, Ty, builtins, definition};
use crate::hir::{Arm, Expr, ExprId, Name};
use crate::library::Tag;
use crate::suggest::with_nearest;

impl Typer<'_> {
    pub(super) fn matching(&mut self, id: ExprId, subject: ExprId, arms: &[Arm]) -> Ty {
        let ty = self.infer(subject);
        let (mut joined, mut is_sound) = (None, !arms.is_empty());
        for arm in arms {
            arm.patterns.iter().for_each(|&pattern| is_sound &= self.pattern(pattern, &ty));
            is_sound &= !has_missing(self.body, &[arm.body]);
            arm.guard.iter().for_each(|&guard| _ = self.check(guard, &Ty::Bool, "a guard"));
            self.join(&mut joined, arm.body, Sibling::Arm);
        }
        if arms.is_empty()
            && self
                .body
                .token_at(self.body.range(id).end() - TextSize::new(1))
                .is_some_and(|last| last.kind() == R_BRACE)
        {
            let error = self.error(Code::NonExhaustive, id, "a `match` needs at least one arm");
            self.report(error.with_help("an arm is a pattern, `->` and a value"));
        }
        let result = joined.unwrap_or_default();
        if is_sound && self.muted == 0 {
            self.check_coverage(id, &self.resolved(&ty), arms, &self.resolved(&result));
        }
        result
    }

    /// Checks the pattern of a `let` or a `for`.
    pub(super) fn irrefutable(&mut self, id: ExprId, ty: &Ty) {
        if self.pattern(id, ty)
            && self.body.name(id).is_none()
            && let Some(example) = self.gap(&[id], &self.resolved(ty))
        {
            let error = self.error(
                Code::RefutablePattern,
                id,
                format!("this pattern doesn't cover every value, such as `{}`", example.as_ref()),
            );
            self.report(error.with_help("use `match`, which can handle the others"));
        }
    }

    /// Checks a pattern against the type of its value, and says whether it is sound.
    fn pattern(&mut self, id: ExprId, ty: &Ty) -> bool {
        let ty = self.record(id, ty);
        crate::deep(|| match (&self.body[id], Form::of(self.body, id)) {
            (Expr::Binding(_), _) => {
                self.declare(id, &ty);
                true
            }
            (Expr::Literal(literal), _) => self.suits(id, &literal_type(literal), &ty),
            (_, Some(Form::Char { .. })) => self.suits(id, &Ty::Char, &ty),
            (_, Some(Form::Wildcard)) => true,
            (_, Some(Form::Tuple { items })) => {
                let shape = Ty::Tuple(items.iter().map(|_| Ty::Unknown).collect());
                let suits = !has_missing(self.body, items) && self.suits(id, &shape, &ty);
                self.sub_patterns(items, if suits { ty.arguments() } else { &[] }) && suits
            }
            (_, Some(Form::VariantPattern { name, payloads })) => {
                let types = self.variant_pattern(id, name, payloads, &ty);
                self.sub_patterns(payloads, types.as_deref().unwrap_or_default()) && types.is_some()
            }
            (_, Some(Form::StructPattern { name, fields })) => self.struct_pattern(id, name, fields, &ty),
            (_, Some(Form::OrPattern { alternatives })) => self.alternatives(alternatives, &ty),
            _ => false,
        })
    }

    fn sub_patterns(&mut self, patterns: &[ExprId], types: &[Ty]) -> bool {
        let each = patterns.iter().enumerate();
        each.fold(true, |is_sound, (at, &pattern)| {
            self.pattern(pattern, types.get(at).unwrap_or(&Ty::Unknown)) && is_sound
        })
    }

    /// Whether a pattern for values of type `own` can match a `ty`.
    fn suits(&mut self, id: ExprId, own: &Ty, ty: &Ty) -> bool {
        if ty.is_open() || self.fits(own, ty) {
            return true;
        }
        let own = match own {
            Ty::Tuple(items) => format!("a tuple of {}", items.len()),
            Ty::Builtin(name, _) => Ty::builtin(name, []).phrase(),
            Ty::User(global, _) => Ty::User(global.clone(), [].into()).phrase(),
            _ => own.phrase(),
        };
        self.report(self.error(
            Code::PatternMismatch,
            id,
            format!("this pattern is for {own}, but the value is {}", ty.phrase()),
        ));
        false
    }

    /// The variants of `ty`, with their payloads.
    pub fn variants_of(&self, ty: &Ty) -> Vec<(Name, Vec<Ty>)> {
        match ty {
            Ty::Builtin(owner, _) => builtins::variants(owner)
                .map(|variant| (variant.name.into(), builtins::payloads(variant, ty)))
                .collect(),
            Ty::User(global, arguments) => {
                let definition = definition(self.db, global);
                let payload = |payload: &Ty| self.resolved(&payload.substituted(&definition.generics, arguments));
                definition
                    .variants
                    .iter()
                    .map(|(name, payloads)| (name.clone(), payloads.iter().map(payload).collect()))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// The types of the payloads, unless the pattern is at fault.
    fn variant_pattern(&mut self, id: ExprId, name: &Name, operands: &[ExprId], ty: &Ty) -> Option<Vec<Ty>> {
        let meaning = self.global(name);
        let (own, payloads) = match &meaning {
            Some(Meaning::Global(visible)) if let ItemKind::Variant(sum) = &visible.kind => {
                let constructor = self.constructor(visible, sum);
                let is_own =
                    matches!((ty, &constructor.result), (Ty::User(given, _), Ty::User(sum, _)) if given == sum);
                let arguments = if is_own { ty.arguments() } else { &[] };
                let payloads =
                    constructor.params.iter().map(|param| param.ty.substituted(&constructor.generics, arguments));
                (constructor.result.map(|_| Ty::Unknown), payloads.collect())
            }
            Some(Meaning::Builtin(variant)) if variant.has_tag(Tag::Variant) => {
                (builtins::signature(variant).result.map(|_| Ty::Unknown), builtins::payloads(variant, ty))
            }
            Some(Meaning::Global(visible)) if visible.kind == ItemKind::Unreadable => return None,
            None if imported(self.db, self.file).is_open => return None,
            _ => {
                self.report(self.not_a_variant(id, name, meaning.as_ref(), ty));
                return None;
            }
        };
        self.found.meanings.extend(meaning.map(|meaning| (id, meaning)));
        // Unlike other meetings with an unknown type, this one says nothing of a container's elements.
        let is_own = std::mem::discriminant(&own) == std::mem::discriminant(ty) && own == ty.map(|_| Ty::Unknown);
        if (!is_own && !self.suits(id, &own, ty)) || has_missing(self.body, operands) {
            return None;
        }
        let payloads: Vec<Ty> = payloads;
        if payloads.len() != operands.len() {
            let message =
                format!("`{name}` has {}, but this pattern has {}", counted(payloads.len(), "payload"), operands.len());
            let blank = if payloads.is_empty() {
                name.to_string()
            } else {
                format!("{name}({})", vec!["_"; payloads.len()].join(", "))
            };
            let fix = operands.is_empty().then(|| Fix::replace(self.body.range(id), blank).safe());
            self.report(self.error(Code::PatternMismatch, id, message).with_fix(fix));
            return None;
        }
        Some(payloads)
    }

    fn not_a_variant(&self, id: ExprId, name: &Name, meaning: Option<&Meaning>, ty: &Ty) -> Diagnostic {
        let (error, range) = (
            self.focused_error(Code::UnknownVariant, id, format!("no variant is called `{name}`")),
            self.body.focus(id),
        );
        match meaning {
            Some(Meaning::Global(visible)) if visible.kind == ItemKind::Constant => error
                .with_help(format!("a pattern can't name a constant; use a guard, as in `value if value == {name}`")),
            Some(Meaning::Global(visible)) if matches!(visible.kind, ItemKind::Struct(..)) => {
                error.with_help(format!("a struct's pattern has braces, as in `{name} {{ … }}`"))
            }
            _ if matches!(name.as_str(), "True" | "False") => {
                error.with_fix(Fix::replace(range, name.to_lowercase()).safe())
            }
            _ if !self.suggests() => error,
            _ => {
                let variants = self.variants_of(ty);
                self.with_import_advice(
                    with_nearest(error, name, range, variants.iter().map(|(name, _)| name.as_str())),
                    name,
                )
            }
        }
    }

    fn struct_pattern(&mut self, id: ExprId, name: &Name, fields: Parts, ty: &Ty) -> bool {
        let own = self
            .named_struct(id, name, None)
            .map(|(own, ..)| own.map(|_| Ty::Unknown))
            .filter(|own| self.suits(id, own, ty));
        let owner = own.map(|own| if own == ty.map(|_| Ty::Unknown) { ty.clone() } else { own });
        let (mut is_sound, mut seen) = (owner.is_some() && fields.is_whole(), FxHashSet::default());
        for Named { id: at, name: field, value: pattern } in fields.fields() {
            let declared = owner.as_ref().map(|owner| (owner, self.field_of(owner, field)));
            match &declared {
                Some((owner, Some(_))) => self.mean_field(at, owner, field),
                Some((owner, None)) => is_sound &= self.unknown_field(at, owner, field) != Ty::Unknown,
                None => {}
            }
            if !seen.insert(field) {
                self.report(self.focused_error(Code::DuplicateKey, at, format!("`{field}` is given twice")));
            }
            is_sound &= self.pattern(pattern, &declared.and_then(|(_, ty)| ty).unwrap_or_default());
        }
        is_sound
    }

    fn alternatives(&mut self, alternatives: &[ExprId], ty: &Ty) -> bool {
        let (body, mut is_sound) = (self.body, true);
        let mut first: Option<FxHashMap<&Name, ExprId>> = None;
        for &alternative in alternatives {
            is_sound &= self.pattern(alternative, ty);
            let mut bound = FxHashMap::default();
            body.any_inside(alternative, |part| {
                bound.extend(body.name(part).map(|name| (name, part)));
                false
            });
            let Some(first) = &first else {
                first = Some(bound);
                continue;
            };
            self.repeated
                .extend(bound.iter().filter(|(name, _)| first.contains_key(*name)).map(|(_, &binding)| binding));
            let one_sided = |name: &&&Name| !first.contains_key(*name) || !bound.contains_key(*name);
            let mut odd: Vec<_> = first.keys().chain(bound.keys()).filter(one_sided).collect();
            odd.sort();
            if !odd.is_empty() {
                let message = format!("each alternative must bind the same names, but not all bind {}", listed(&odd));
                self.report(self.error(Code::PatternMismatch, alternative, message));
                continue;
            }
            for (name, &binding) in &bound {
                let (own, earlier) = (self.ty(binding), self.ty(first[name]));
                if !self.matches(&own, &earlier) && !self.matches(&earlier, &own) {
                    let message =
                        format!("`{name}` is {} here, but {} in the first alternative", own.phrase(), earlier.phrase());
                    let unknown = self.fail(self.error(Code::PatternMismatch, binding, message));
                    self.declare(binding, &unknown);
                }
            }
        }
        is_sound
    }
}
