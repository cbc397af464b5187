//! The label of each kind of expression, and what bindings and assignments do with it.

use std::rc::Rc;

use super::control::{Outcome, Skipped};
use super::summary::{Hazard, Hop, Timing};
use super::taint::{Function, Level, Place, Secret, Source, Step, Taint, Value, capped};
use super::variables::Store;
use super::walker::{Lambda, Walker, trusted};
use crate::UnitKey;
use crate::capa::definitions::kind_of;
use crate::capa::form::{Form, Parts};
use crate::capa::labels::{Label, Labels};
use crate::capa::resolved::Call;
use crate::capa::{Callee, Global, ItemKind, Meaning, Ty, Visible, definition};
use crate::hir::{BinaryOp, Expr, ExprId, FunctionId, Name, position};

impl Walker<'_> {
    pub fn value(&mut self, id: ExprId) -> Value {
        self.outcome(id).value
    }

    pub fn outcome(&mut self, id: ExprId) -> Outcome {
        let body = self.body;
        let outcome = crate::deep(|| match &body[id] {
            Expr::If { branches, otherwise } => self.conditional(id, branches, *otherwise),
            Expr::Match { subject: Some(subject), arms } => self.matching(id, *subject, arms),
            &Expr::Loop { condition, body, .. } => self.while_loop(id, condition, body),
            Expr::For { targets, subject, body } => self.for_loop(id, targets, *subject, *body),
            &Expr::Let { target, annotation, value } => self.binding(target, annotation, value),
            Expr::Assign { targets, op, value } => self.assignment(id, targets[0], *op, *value),
            _ => Outcome { value: self.plain(id), guard: None },
        });
        if let Some(result) = outcome.value.parts.get(&Step::Result) {
            self.results.insert(id, trusted(result.taint()).secret);
        }
        outcome
    }

    fn plain(&mut self, id: ExprId) -> Value {
        let body = self.body;
        match &body[id] {
            Expr::Block(statements) => self.block(id, statements),
            Expr::Name(_) | Expr::Field { .. }
                if let Some(Meaning::Global(visible)) = self.inference.meanings.get(&id) =>
            {
                self.global(id, visible)
            }
            Expr::Name(_) => {
                let value =
                    self.local(id).map(|variable| Value::clone(self.variables.get(variable))).unwrap_or_default();
                self.note_secret(id, &value);
                value
            }
            Expr::Field { receiver, name } => {
                let owner = self.value(*receiver);
                self.field(id, &owner, name)
            }
            &Expr::Index { receiver, index } => {
                let (mut taint, key) = (self.value(receiver).taint(), self.value(index).taint());
                self.expose(&key, Hazard::Timing(Timing::Lookup), Hop { at: id, onward: None });
                taint.join(&key);
                taint.into()
            }
            &Expr::Binary { op, left, right } => {
                let mut taint = self.value(left).taint();
                let guard = capped(&taint.secret, Level::Suspect).filter(|_| op.is_logic());
                taint.join(&self.steered(&guard, |this| this.value(right)).taint());
                self.check_operation(id, op, [left, right], &taint);
                taint.into()
            }
            &Expr::Function(function) => self.lambda(id, function),
            Expr::Return(values) => {
                for &returned in values {
                    let value = self.value(returned);
                    self.give(returned, &value);
                }
                self.give_suspect(&Taint::implicit(self.context()));
                Value::default()
            }
            Expr::Break | Expr::Continue => {
                self.jump();
                Value::default()
            }
            _ if let Some(call) = Call::of(body, self.inference, id) => self.call(&call),
            _ => match Form::of(body, id) {
                Some(Form::StructLiteral { fields, .. }) => self.struct_literal(id, fields),
                Some(Form::Propagation { operand }) => {
                    let taint = self.value(operand).taint();
                    self.give_suspect(&taint);
                    self.skip(Skipped::RestOfFunction, &taint.secret);
                    taint.into()
                }
                _ => {
                    let mut taint = Taint::default();
                    body.each_child(id, |child| taint.join(&self.value(child).taint()));
                    taint.into()
                }
            },
        }
    }

    /// Notes a flow into the current function's result that the original misses.
    fn give_suspect(&mut self, taint: &Taint) {
        self.frames.last_mut().into_iter().for_each(|frame| frame.result.join(&taint.capped(Level::Suspect)));
    }

    fn check_operation(&mut self, id: ExprId, op: BinaryOp, operands: [ExprId; 2], taint: &Taint) {
        let is_sequence = |&operand: &ExprId| matches!(self.inference.ty(operand), Ty::String | Ty::Builtin("List", _));
        let timing = match op {
            BinaryOp::Divide | BinaryOp::Remainder => Timing::Division,
            _ if op.is_comparison() && operands.iter().any(is_sequence) => Timing::Comparison,
            _ => return,
        };
        self.expose(taint, Hazard::Timing(timing), Hop { at: id, onward: None });
    }

    /// A constant, or a named function as a value.
    fn global(&mut self, id: ExprId, Visible { global, kind, .. }: &Visible) -> Value {
        match kind {
            ItemKind::Constant => {
                let script = Callee { file: global.file, key: UnitKey::Script };
                let own = self.summary_of(&script).constants.get(&global.name).cloned().flatten();
                let secret = own.map(|secret| Secret { at: Some(id), through: Some(script), ..secret });
                let is_declared = definition(self.db, global).labels.own == Some(Label::Secret);
                let exported = capped(&secret, if is_declared { Level::Secret } else { Level::Suspect });
                let value = Taint { secret, exported, ..Taint::default() }.into();
                self.note_secret(id, &value);
                value
            }
            ItemKind::Function => {
                let callee = Callee::of_function(global);
                let mut result = self.own_secret(id, &callee, &self.summary_of(&callee).result).capped(Level::Suspect);
                result.join(&self.declared_result(id, &callee).taint());
                let functions = vec![(Function::Named(callee), Level::Suspect)];
                Value { functions, ..Value::from(result).placed_at(&[Step::Result]) }
            }
            _ => Value::default(),
        }
    }

    fn field_labels(&self, id: ExprId, name: &Name) -> Labels {
        let Some(Meaning::Member(owner)) = self.inference.meanings.get(&id) else { return Labels::default() };
        definition(self.db, owner).field_labels.get(name).copied().unwrap_or_default()
    }

    /// The field `name` of `owner`, as `id` reads it.
    fn field(&self, id: ExprId, owner: &Value, name: &Name) -> Value {
        let mut value =
            self.declared(self.field_labels(id, name), Source::Field(name.clone()), name, id, Some(Level::Secret));
        value.join(&owner.part(&Step::Field(name.clone())));
        value
    }

    fn struct_literal(&mut self, id: ExprId, fields: Parts) -> Value {
        let mut whole = Value::default();
        for field in fields.fields() {
            let value = self.value(field.value);
            if let Ty::User(owner, _) = self.inference.ty(id)
                && let Some(ty) = definition(self.db, owner).fields.get(field.name)
            {
                self.check_written(field.value, &value, ty, self.field_labels(field.id, field.name));
            }
            whole.join(&value.placed_at(&[Step::Field(field.name.clone())]));
        }
        whole.trim();
        whole
    }

    /// The highest level that a store passes on to another name for a value of this type, if it is one that names share.
    fn sharing(&self, ty: &Ty) -> Option<Level> {
        match ty {
            Ty::User(global, _) => match kind_of(self.db, global) {
                ItemKind::Struct(..) => Some(Level::Secret),
                ItemKind::Trait(_) | ItemKind::Capability(_) => Some(Level::Suspect),
                _ => None,
            },
            Ty::Builtin("List" | "Map" | "Set", _) => Some(Level::Suspect),
            _ => None,
        }
    }

    /// The place that `id` is or is inside, and whether it is just that place rather than an element of it.
    pub fn place(&self, mut id: ExprId) -> Option<(Place, bool)> {
        let (mut steps, mut is_exact) = (Vec::new(), true);
        loop {
            match &self.body[id] {
                Expr::Field { receiver, name } => {
                    steps.push(Step::Field(name.clone()));
                    id = *receiver;
                }
                &Expr::Index { receiver, .. } => (steps, is_exact, id) = (Vec::new(), false, receiver),
                _ => break,
            }
        }
        steps.reverse();
        Some((Place::whole(self.local(id)?).extended(&steps), is_exact))
    }

    /// Stores `value` at the place `target`, or at `path` inside it.
    pub fn store_at(&mut self, target: ExprId, path: &[Step], value: &Value, store: Store) {
        match self.place(target) {
            Some((place, true)) => self.store(place.extended(path), value, store),
            // The original misses a store into an element.
            Some((place, false)) => self.store(place, &value.taint().capped(Level::Suspect).into(), Store::Adds),
            None => {}
        }
    }

    /// Notes the structs and containers that `place` now shares with the expression `value`.
    fn share(&mut self, place: &Place, value: ExprId, most: Level) {
        if let Some(Form::StructLiteral { fields, .. }) = Form::of(self.body, value) {
            for field in fields.fields().filter(|_| place.path.len() < super::taint::DEPTH) {
                self.share(&place.extended(&[Step::Field(field.name.clone())]), field.value, most);
            }
        } else if let (Some(level), Some((other, is_exact))) =
            (self.sharing(self.inference.ty(value)), self.place(value))
        {
            self.variables.tie(place, &other, if is_exact { level.min(most) } else { Level::Suspect });
        }
    }

    /// Notes that the variable of a `for` loop is an element of the container at `place`.
    pub fn share_element(&mut self, target: ExprId, place: &Place) {
        if let (Some(variable), Some(_)) = (self.local(target), self.sharing(self.inference.ty(target))) {
            self.variables.tie(&Place::whole(variable), place, Level::Suspect);
        }
    }

    fn binding(&mut self, target: ExprId, annotation: Option<ExprId>, initial: ExprId) -> Outcome {
        let (body, Outcome { mut value, guard }) = (self.body, self.outcome(initial));
        if let Some(written) = annotation {
            let (labels, name) = (Labels::of(body, written), Name::from(body.source(target)));
            self.check_written(initial, &value, self.inference.ty(written), labels);
            let mut declared = self.declared(labels, Source::Named(name.clone()), &name, target, Some(Level::Suspect));
            declared.join(&value);
            value = declared;
        }
        // The original follows a lambda only through the one name that it was first given.
        let is_assigned =
            body.scopes.reference(target).and_then(|it| it.only()).is_some_and(|it| body.scopes[it].is_assigned);
        if is_assigned || !matches!(body[initial], Expr::Function(_)) {
            value.functions.iter_mut().for_each(|(_, most)| *most = Level::Suspect);
        }
        value.whole.join(&Taint::implicit(self.context()));
        self.pattern(target, &value);
        if let Some(variable) = self.local(target) {
            self.share(&Place::whole(variable), initial, Level::Secret);
        }
        Outcome { value: Value::default(), guard }
    }

    fn assignment(&mut self, id: ExprId, target: ExprId, op: Option<BinaryOp>, assigned: ExprId) -> Outcome {
        let (old, Outcome { mut value, guard }) = (self.value(target), self.outcome(assigned));
        if let Some(op) = op {
            let mut taint = old.taint();
            taint.join(&value.taint());
            self.check_operation(id, op, [target, assigned], &taint.capped(Level::Suspect));
        }
        if old.part(&Step::Result).taint().secret.is_none() {
            self.check_promise(assigned);
        }
        if let Expr::Field { name, .. } = &self.body[target] {
            self.check_written(assigned, &value, &Ty::Unknown, self.field_labels(target, name));
        }
        value.functions.iter_mut().for_each(|(_, most)| *most = Level::Suspect);
        value.whole.join(&Taint::implicit(self.context()));
        match self.local(target) {
            Some(variable) => {
                self.variables.raise(variable, &value);
                self.note_secret(target, &value);
            }
            None => self.store_at(target, &[], &value, Store::Replaces),
        }
        if let Some((place, true)) = self.place(target) {
            self.share(&place, assigned, Level::Suspect);
        }
        Outcome { value: Value::default(), guard }
    }

    /// Binds the names of a pattern to the parts of `value`.
    pub fn pattern(&mut self, id: ExprId, value: &Value) {
        let body = self.body;
        crate::deep(|| match Form::of(body, id) {
            Some(Form::StructPattern { fields, .. }) => {
                fields.fields().for_each(|field| self.pattern(field.value, &self.field(field.id, value, field.name)));
            }
            Some(Form::VariantPattern { name, payloads }) => {
                for (position, &payload) in payloads.iter().enumerate() {
                    let labels = self.payload_labels(id, position);
                    let declared = self.declared(labels, Source::Payload(name.clone()), name, id, Some(Level::Suspect));
                    let mut taint = value.taint();
                    taint.join(&declared.taint().capped(Level::Suspect));
                    self.pattern(payload, &taint.into());
                }
            }
            Some(Form::Tuple { items }) => items.iter().for_each(|&item| self.pattern(item, &value.taint().into())),
            Some(Form::OrPattern { alternatives }) => {
                let mut bound = Vec::new();
                for &alternative in alternatives {
                    let mark = self.variables.mark();
                    self.pattern(alternative, value);
                    bound.push(self.variables.since(mark));
                }
                bound.iter().for_each(|changes| self.variables.raise_all(changes));
            }
            _ => self.bind(id, value.clone()),
        });
    }

    fn payload_labels(&self, id: ExprId, position: usize) -> Labels {
        let Some(Meaning::Global(Visible { global, kind: ItemKind::Variant(sum), .. })) =
            self.inference.meanings.get(&id)
        else {
            return Labels::default();
        };
        let payloads =
            definition(self.db, &Global { file: global.file, name: sum.clone() }).payload_labels.get(&global.name);
        payloads.and_then(|labels| labels.get(position)).copied().unwrap_or_default()
    }

    fn lambda(&mut self, id: ExprId, function: FunctionId) -> Value {
        let (body, mut captures, mut shared) = (self.body, Taint::default(), Vec::new());
        body.any_inside(id, |part| {
            let variable = body.scopes.reference(part).and_then(|reference| reference.only());
            let outer = variable.filter(|&it| {
                !body.scopes.is_top_level(it)
                    && !body.range(id).contains_range(body.range(body.scopes[it].declarations[0]))
            });
            if let Some(variable) = outer.map(position) {
                captures.join(&self.variables.get(variable).taint());
                if self.sharing(self.inference.ty(part)).is_some()
                    && !shared.iter().any(|(known, _)| *known == variable)
                {
                    shared.push((variable, self.variables.get(variable).clone()));
                }
            }
            false
        });
        // What it shares can become secret later, so it is an input as a parameter is.
        for (variable, _) in &shared {
            self.variables.raise(*variable, &Value { same_as: [Place::whole(*variable)].into(), ..Value::default() });
        }
        let written = &body.functions[function];
        let mut frame = self.function(id, function, shared.iter().map(|(variable, _)| *variable).collect());
        frame.inputs.truncate(written.params.len());
        let mut result = frame.result;
        result.inputs.retain(|input, _| !frame.inputs.contains(&input.root));
        if Labels::of(body, written.result).has_secret() {
            result.join(&Taint::source(Level::Suspect, Source::Result(None), id, Some(Level::Suspect)));
        }
        self.lambdas.insert(id, Rc::new(Lambda { summary: frame.summary, params: frame.inputs, shared }));
        let functions = vec![(Function::Lambda(id), Level::Secret)];
        Value { contents: captures, functions, ..Value::from(result).placed_at(&[Step::Result]) }
    }
}
