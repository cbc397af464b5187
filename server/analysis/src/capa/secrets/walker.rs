//! The state of the walk through one function, and how it notes what it finds.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use syntax::ast::Children;
use syntax::capa::ATTRIBUTE;
use syntax::kind::MEMBER;

use super::control::Loop;
use super::summary::{Exposure, Fault, Finding, Flow, Hazard, Hop, Onward, Sink, Summary};
use super::taint::{Level, Place, Secret, Source, Step, Taint, Value, capped};
use super::variables::{Changes, Store, Variables};
use crate::capa::declared::{declared_by, statements};
use crate::capa::form::Form;
use crate::capa::labels::{Label, Labels};
use crate::capa::{Callee, Inference, Ty, infer};
use crate::hir::{Body, Expr, ExprId, FunctionId, Name, position};
use crate::{Db, File, body};

/// A function or lambda whose body is being walked.
pub(super) struct Frame {
    pub function: FunctionId,
    /// Its parameters, and what it captures.
    pub inputs: Vec<usize>,
    pub summary: Summary,
    /// The join of what it returns.
    pub result: Taint,
}

/// What is known of a lambda. The roots in its summary are variables.
pub(super) struct Lambda {
    pub summary: Summary,
    pub params: Vec<usize>,
    /// The structs and containers that it captures, as they were when it was made.
    pub shared: Vec<(usize, Rc<Value>)>,
}

pub(super) struct Walker<'a> {
    pub db: &'a dyn Db,
    pub viewer: File,
    pub body: &'a Body,
    pub inference: &'a Inference,
    /// The summaries, so far, of the functions that this one is in a cycle with.
    cycle: &'a FxHashMap<Callee, Summary>,
    is_constant_time: bool,
    pub variables: Variables,
    pub frames: Vec<Frame>,
    pub lambdas: FxHashMap<ExprId, Rc<Lambda>>,
    /// In a strict function, the secret that decides whether this code runs.
    pub steering: Option<Secret>,
    pub loops: Vec<Loop>,
    /// What each loop has raised. Starting from there keeps nested loops from taking exponential time.
    pub raised_by: FxHashMap<ExprId, Changes>,
    /// What calling each expression that is a function gives.
    pub results: FxHashMap<ExprId, Option<Secret>>,
    pub flow: Flow,
}

fn has_attribute(body: &Body, name: &str) -> bool {
    let attributes = body.syntax().children().take_while(|child| child.kind() == ATTRIBUTE);
    attributes.filter_map(|attribute| attribute.child(MEMBER)).any(|own| own.text() == name)
}

pub(super) fn walk(db: &dyn Db, viewer: File, callee: &Callee, cycle: &FxHashMap<Callee, Summary>) -> Flow {
    let Some(unit) = callee.unit(db) else { return Flow::default() };
    let body = body(db, unit);
    let mut walker = Walker {
        db,
        viewer,
        body,
        inference: infer(db, unit),
        cycle,
        is_constant_time: has_attribute(body, "constant_time"),
        variables: Variables::new(body.scopes.variables.len() + super::control::EXTRA_VARIABLES),
        frames: Vec::new(),
        lambdas: FxHashMap::default(),
        steering: None,
        loops: Vec::new(),
        raised_by: FxHashMap::default(),
        results: FxHashMap::default(),
        flow: Flow { is_strict: has_attribute(body, "strict_ifc"), ..Flow::default() },
    };
    match body[body.root] {
        Expr::Function(function) => walker.named_function(function),
        _ => walker.constants(),
    }
    walker.flow
}

impl<'a> Walker<'a> {
    fn named_function(&mut self, function: FunctionId) {
        let frame = self.function(self.body.root, function, Vec::new());
        let summary = Summary { result: frame.result, ..frame.summary };
        let exports = summary.stores.values().chain([&summary.result]).filter_map(|taint| taint.exported.clone());
        self.flow.exports.extend(exports);
        let renumber = |root| frame.inputs.iter().position(|&input| input == root);
        let hop = |(exposure, hop): (Exposure, _)| {
            Some((
                Exposure { input: Place { root: renumber(exposure.input.root)?, ..exposure.input }, ..exposure },
                hop,
            ))
        };
        self.flow.hops = std::mem::take(&mut self.flow.hops).into_iter().filter_map(hop).collect();
        self.flow.summary = summary.exported(renumber);
    }

    fn constants(&mut self) {
        let (body, mut summary) = (self.body, Summary::default());
        for &statement in statements(body) {
            let id = declared_by(body, statement);
            let Some(Form::Constant { name, ty, function, .. }) = Form::of(body, id) else { continue };
            let Expr::Function(computing) = body[function] else { continue };
            let mut value = Value::from(self.function(function, computing, Vec::new()).result);
            value.join(&self.declared(Labels::of(body, ty), Source::Named(name.clone()), name, id, None));
            if let Some(secret) = value.taint().secret {
                self.flow.exports.push(secret.clone());
                summary.constants.insert(name.clone(), Some(secret));
            }
        }
        self.flow.summary = summary.exported(|_| None);
    }

    /// Walks a function or a lambda, whose inputs are its parameters and then the `shared` variables.
    pub fn function(&mut self, id: ExprId, function: FunctionId, shared: Vec<usize>) -> Frame {
        let (body, mut inputs) = (self.body, Vec::new());
        let written = &body.functions[function];
        for param in &written.params {
            // A parameter that can't be read still has its position.
            let variable = self.local(param.binding).unwrap_or(usize::MAX);
            inputs.push(variable);
            let Some(name) = body.name(param.binding) else { continue };
            let mut value = self.declared(
                Labels::of(body, param.annotation),
                Source::Named(name.clone()),
                name,
                param.binding,
                None,
            );
            if id != body.root {
                value.whole = value.whole.capped(Level::Suspect);
            }
            value.same_as.insert(Place::whole(variable));
            self.bind(param.binding, value);
        }
        inputs.extend(shared);
        self.frames.push(Frame { function, inputs, summary: Summary::default(), result: Taint::default() });
        let value = self.function_body(written.body);
        if !matches!(body[written.body], Expr::Block(_)) || self.inference.yielding.contains(&id) {
            self.give(written.body, &value);
        }
        self.frames.pop().expect("the frame was pushed above")
    }

    /// The label that a written type gives what is called `name`. Callers get it at no more than the level `exported`.
    pub fn declared(&self, labels: Labels, source: Source, name: &Name, at: ExprId, exported: Option<Level>) -> Value {
        let mut value = match labels.own {
            Some(Label::Secret) => Taint::source(Level::Secret, source, at, exported).into(),
            _ if labels.holds_secret => Taint::source(Level::Suspect, source, at, exported).into(),
            _ => Value::default(),
        };
        if labels.gives_secret {
            let result = Taint::source(Level::Suspect, Source::Promised(name.clone()), at, exported);
            value.parts.insert(Step::Result, result.into());
        }
        value
    }

    pub fn summary_of(&self, callee: &Callee) -> &'a Summary {
        self.cycle.get(callee).unwrap_or_else(|| super::summarized(self.db, self.viewer, callee.clone()))
    }

    /// The variable that the name `id` means, unless it is a global.
    pub fn local(&self, id: ExprId) -> Option<usize> {
        let scopes = &self.body.scopes;
        scopes.reference(id)?.only().filter(|&variable| !scopes.is_top_level(variable)).map(position)
    }

    pub fn bind(&mut self, binding: ExprId, value: Value) {
        if let Some(variable) = self.local(binding) {
            self.note_secret(binding, &value);
            self.variables.set(variable, value);
        }
    }

    pub fn note_secret(&mut self, name: ExprId, value: &Value) {
        self.flow.secrets.extend(value.taint().secret.map(|secret| (name, secret)));
    }

    /// Notes a fault at `at`, if there is a `secret` to make it one.
    pub fn find(&mut self, at: ExprId, fault: Fault, secret: Option<Secret>, onward: Option<Onward>) {
        let known = self.flow.findings.get(&(at, fault)).map(|finding| finding.secret.level);
        if let Some(secret) = secret.filter(|secret| Some(secret.level) > known) {
            self.flow.findings.insert((at, fault), Finding { secret, onward });
        }
    }

    /// Notes that a value with this `taint` reaches `hazard`, by the step `hop`.
    pub fn expose(&mut self, taint: &Taint, hazard: Hazard, hop: Hop) {
        for (input, &level) in &taint.inputs {
            let exposure = Exposure { input: input.clone(), hazard };
            for frame in self.frames.iter_mut().filter(|frame| frame.inputs.contains(&input.root)) {
                frame.summary.expose(exposure.clone(), level);
            }
            // A step that ends here makes a shorter story than one that goes on, perhaps in a circle.
            if hop.onward.is_none() || !self.flow.hops.contains_key(&exposure) {
                self.flow.hops.insert(exposure, hop.clone());
            }
        }
        if matches!(hazard, Hazard::Sink(_)) || self.is_constant_time {
            self.find(hop.at, Fault::Reaches(hazard), taint.secret.clone(), hop.onward);
        }
    }

    /// Notes that the call at `hop` can run `sink`. A secret that steers it counts at no more than the level `most`, and
    /// one that steers a caller at no more than `for_callers`.
    pub fn run_sink(&mut self, sink: Sink, hop: Hop, most: Level, for_callers: Level) {
        self.find(hop.at, Fault::Steered(sink), capped(&self.context(), most), hop.onward.clone());
        if self.frames.first().is_some_and(|frame| frame.summary.sink.is_none_or(|(_, known)| known < for_callers)) {
            self.flow.sink_hop = Some(hop);
        }
        self.frames.iter_mut().for_each(|frame| frame.summary.add_sink(sink, for_callers));
    }

    /// Raises `place` and its other names by `value`.
    pub fn store(&mut self, place: Place, value: &Value, store: Store) {
        let mut raised = BTreeMap::<usize, Value>::new();
        for (place, most) in self.variables.names_of(place, store) {
            let value = if most == Level::Secret { value.clone() } else { value.taint().capped(most).into() };
            for frame in self.frames.iter_mut().filter(|frame| frame.inputs.contains(&place.root)) {
                frame.summary.stores.entry(place.clone()).or_default().join(&value.taint());
            }
            raised.entry(place.root).or_default().join(&value.placed_at(&place.path));
        }
        raised.iter().for_each(|(&variable, value)| self.variables.raise(variable, value));
    }

    /// Checks the value of `id`, which goes where the type `ty` is written with these `labels`.
    pub fn check_written(&mut self, id: ExprId, value: &Value, ty: &Ty, labels: Labels) {
        if labels.own == Some(Label::Public) {
            self.find(id, Fault::NotPublic, capped(&value.taint().secret, Level::Suspect), None);
        }
        match (ty, &self.body[id]) {
            _ if labels.has_secret() => {}
            (Ty::Fun(_), _) => self.check_promise(id),
            (_, Expr::List(items)) if matches!(ty.arguments(), [Ty::Fun(_)]) => {
                items.iter().for_each(|&item| self.check_promise(item))
            }
            _ => {}
        }
    }

    /// Checks the function `id`, which goes where a public result is promised.
    pub fn check_promise(&mut self, id: ExprId) {
        self.find(id, Fault::BreaksPromise, self.results.get(&id).cloned().flatten(), None);
    }

    /// Notes that the current function gives `value`, which is that of `id`.
    pub fn give(&mut self, id: ExprId, value: &Value) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.result.join(&value.taint());
        let written = self.body.functions[frame.function].result;
        if let Some(written) = written {
            self.check_written(id, value, self.inference.ty(written), Labels::of(self.body, written));
        }
    }
}

/// The `result` of a function value, as it is for whoever is handed that value. There the original does heed a written `-> @secret`.
pub(super) fn trusted(mut result: Taint) -> Taint {
    if let Some(secret @ Secret { source: Source::Promised(_), .. }) = &mut result.secret {
        secret.level = Level::Secret;
    }
    result
}
