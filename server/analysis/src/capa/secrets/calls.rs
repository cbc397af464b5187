//! Calls of the user's functions, methods and lambdas: what their summaries do to the arguments.

use super::graph::targets;
use super::summary::{Exposure, Hazard, Hop, Onward, Summary};
use super::taint::{Function, Level, Secret, Source, Step, Taint, Value, capped, level, raise};
use super::variables::Store;
use super::walker::{Walker, trusted};
use crate::capa::resolved::{Call, Target};
use crate::capa::{Callee, Dispatch, Meaning, Signature, Ty, signature_of};
use crate::hir::ExprId;

/// A value that a call is given.
#[derive(Clone)]
pub(super) struct Given {
    /// Where a leak of it is reported.
    pub at: ExprId,
    pub value: Value,
}

/// A call whose receiver and arguments have been walked.
pub(super) struct Operands {
    pub receiver: Option<Given>,
    pub arguments: Vec<Given>,
}

impl Operands {
    pub fn all(&self) -> impl Iterator<Item = &Given> {
        self.receiver.iter().chain(&self.arguments)
    }

    pub fn taint(&self) -> Taint {
        joined(self.all())
    }
}

pub(super) fn joined<'g>(values: impl IntoIterator<Item = &'g Given>) -> Taint {
    let mut taint = Taint::default();
    values.into_iter().for_each(|given| taint.join(&given.value.taint()));
    taint
}

/// The values for a summary's inputs, each with its root there.
type Inputs<'g> = [(usize, &'g Given)];

fn given<'g>(inputs: &Inputs<'g>, root: usize) -> Option<&'g Given> {
    inputs.iter().find(|(own, _)| *own == root).map(|&(_, given)| given)
}

/// What flows from the `inputs` into something whose taint in a summary is `summarized`.
fn passed_on(summarized: &Taint, inputs: &Inputs) -> Taint {
    let mut taint = Taint::default();
    for (input, &most) in &summarized.inputs {
        given(inputs, input.root).into_iter().for_each(|it| taint.join(&it.value.at(&input.path).taint().capped(most)));
    }
    taint
}

impl Walker<'_> {
    pub fn call(&mut self, call: &Call) -> Value {
        let mut give = |at| Given { at, value: self.value(at) };
        let function = if let Target::Value(callee) = call.target { Some(give(callee)) } else { None };
        let operands = Operands {
            receiver: call.receiver.map(&mut give),
            arguments: call.arguments.iter().map(|argument| give(argument.value)).collect(),
        };
        match (&call.target, function) {
            (Target::Builtin(builtin), _) => self.builtin(call, builtin, &operands),
            (Target::Function(callee), _) => self.user_call(call, callee, std::slice::from_ref(callee), &operands),
            (Target::Method(method, dispatch), _) => {
                let callees = targets(self.db, self.viewer, &Meaning::Method(method.clone(), *dispatch));
                self.user_call(call, &method.callee, &callees, &operands)
            }
            (_, Some(function)) => {
                let mut taint = self.call_value(call.id, &function.value, &operands.arguments, Level::Secret);
                taint.join(&function.value.contents);
                taint.join(&operands.taint());
                taint.into()
            }
            _ => operands.taint().into(),
        }
    }

    /// The secret of the callee's own in `summarized`, as it comes out at `at`.
    pub fn own_secret(&self, at: ExprId, callee: &Callee, summarized: &Taint) -> Taint {
        let secret =
            summarized.exported.clone().map(|own| Secret { at: Some(at), through: Some(callee.clone()), ..own });
        Taint { exported: secret.clone(), secret, ..Taint::default() }
    }

    /// What a `@secret` in the callee's written result makes of it. The original ignores that.
    pub fn declared_result(&self, at: ExprId, callee: &Callee) -> Value {
        let (labels, Some(name)) = (signature_of(self.db, callee).result_labels, callee.name()) else {
            return Value::default();
        };
        let mut value = self.declared(labels, Source::Result(Some(name.clone())), name, at, Some(Level::Suspect));
        value.whole = value.whole.capped(Level::Suspect);
        value
    }

    /// A call that names `named`, and runs one of the `callees`.
    fn user_call(&mut self, call: &Call, named: &Callee, callees: &[Callee], operands: &Operands) -> Value {
        let signature = signature_of(self.db, named);
        let first = usize::from(signature.receiver.is_some());
        let mut inputs: Vec<_> = operands.receiver.iter().map(|receiver| (0, receiver)).collect();
        for (argument, given) in call.arguments.iter().zip(&operands.arguments) {
            let Some(position) = argument.fills(signature) else { continue };
            // A function as an argument is judged by the summary, not by its type.
            self.check_written(given.at, &given.value, &Ty::Unknown, signature.params[position].labels);
            inputs.push((first + position, given));
        }
        let (mut result, is_method) = (Taint::default(), matches!(call.target, Target::Method(..)));
        // The original doesn't look inside a method that is called on its type.
        let most = if let Target::Method(_, Dispatch::Static) = call.target { Level::Suspect } else { Level::Secret };
        for callee in callees {
            let summary = self.summary_of(callee);
            self.apply(call.id, Some(callee), summary, &inputs, most);
            result.join(&passed_on(&summary.result, &inputs));
            result.join(&self.own_secret(call.id, callee, &summary.result));
        }
        if callees.is_empty() {
            result.join(&operands.taint());
        }
        let mut value = match mapping_parameter(signature).and_then(|position| given(&inputs, first + position)) {
            Some(mapper) => {
                let others = inputs.iter().map(|&(_, given)| given).filter(|given| given.at != mapper.at);
                result.join(&mapper.value.part(&Step::Result).taint());
                let mut whole = Taint::default();
                others.for_each(|given| whole.join(&given.value.shape()));
                callees.iter().for_each(|it| whole.join(&self.own_secret(call.id, it, &self.summary_of(it).result)));
                Value { whole, contents: result, ..Value::default() }
            }
            None => {
                if !is_method {
                    raise(&mut result.secret, &operands.taint().secret);
                }
                result.into()
            }
        };
        value.join(&self.declared_result(call.id, named));
        value
    }

    /// Does at `call` what a summary says, with no fault above the level `most`. `callee` is none for a lambda.
    fn apply(&mut self, call: ExprId, callee: Option<&Callee>, summary: &Summary, inputs: &Inputs, most: Level) {
        let onward = |input| callee.map(|callee| Onward { callee: callee.clone(), input });
        for (Exposure { input, hazard }, &own) in &summary.exposures {
            let Some(given) = given(inputs, input.root) else { continue };
            let taint = given.value.at(&input.path).taint();
            let taint = if input.path.last() == Some(&Step::Result) { trusted(taint) } else { taint };
            // The original times no lambda.
            let most = if callee.is_none() && matches!(hazard, Hazard::Timing(_)) { Level::Suspect } else { most };
            self.expose(
                &taint.capped(own.min(most)),
                *hazard,
                Hop { at: given.at, onward: onward(Some(input.clone())) },
            );
        }
        // Nor does it follow a lambda's stores, or ask whether one reaches a sink.
        let most = if callee.is_some() { most } else { Level::Suspect };
        for (target, stored) in &summary.stores {
            let mut taint = passed_on(stored, inputs);
            callee.into_iter().for_each(|callee| taint.join(&self.own_secret(call, callee, stored)));
            taint.join(&Taint::implicit(capped(&self.context(), Level::Suspect)));
            let value = taint.capped(most).into();
            match given(inputs, target.root) {
                Some(given) => self.store_at(given.at, &target.path, &value, Store::Either),
                None if callee.is_none() => self.store(target.clone(), &value, Store::Either),
                None => {}
            }
        }
        if let Some((sink, own)) = summary.sink {
            self.run_sink(sink, Hop { at: call, onward: onward(None) }, own.min(most), own.min(most));
        }
    }

    /// Calls each function that `function` is known to be, and gives the label of its result, leaving out the arguments.
    pub fn call_value(&mut self, call: ExprId, function: &Value, arguments: &[Given], most: Level) -> Taint {
        let mut result = function.part(&Step::Result).taint();
        for (known, own) in &function.functions {
            let most = most.min(*own);
            match known {
                Function::Named(callee) => {
                    let inputs: Vec<_> = arguments.iter().enumerate().collect();
                    self.apply(call, Some(callee), self.summary_of(callee), &inputs, most);
                }
                Function::Lambda(lambda) => {
                    let Some(lambda) = self.lambdas.get(lambda).cloned() else { continue };
                    let inputs: Vec<_> = lambda.params.iter().copied().zip(arguments).collect();
                    self.apply(call, None, &lambda.summary, &inputs, most);
                    for (variable, then) in &lambda.shared {
                        let now = self.variables.get(*variable).clone();
                        // What was secret when the lambda was made has been judged there.
                        let since = |path: &[Step]| {
                            Some(now.at(path).taint())
                                .filter(|now| level(&now.secret) > level(&then.at(path).taint().secret))
                        };
                        since(&[]).into_iter().for_each(|taint| result.join(&taint.capped(most)));
                        for (Exposure { input, hazard }, &own) in
                            lambda.summary.exposures.iter().filter(|(it, _)| it.input.root == *variable)
                        {
                            since(&input.path).into_iter().for_each(|it| {
                                self.expose(&it.capped(own.min(most)), *hazard, Hop { at: call, onward: None })
                            });
                        }
                    }
                }
            }
        }
        result
    }
}

/// For a generic function that is like `map`, the parameter whose results become the elements of its own.
fn mapping_parameter(signature: &Signature) -> Option<usize> {
    let (Ty::Builtin("List" | "Option" | "Result", arguments), true) =
        (&signature.result, !signature.generics.is_empty())
    else {
        return None;
    };
    signature.params.iter().position(|param| match &param.ty {
        Ty::Fun(types) => types.last().is_some_and(|given| matches!(given, Ty::Param(_)) && arguments.contains(given)),
        _ => false,
    })
}
