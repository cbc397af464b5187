//! Findings as diagnostics, each with the way from the secret's source to where it shows.

use std::collections::BTreeSet;

use syntax::{Code, Diagnostic, Edit, Fix, Related, Severity};

use super::summary::{Exposure, Fault, Finding, Flow, Hazard, Onward, Sink, Timing};
use super::taint::{Level, Secret, Source};
use super::{flow, flow_of, prepare};
use crate::capa::resolved::Call;
use crate::capa::{Callee, Form, Ty, infer, lookup};
use crate::hir::{Body, Expr, ExprId};
use crate::symbols::Location;
use crate::{Db, File, Unit, body, outline};

/// A longer way is cut short. One through a recursion may have no end.
const MOST_STEPS: usize = 12;

impl Source {
    pub(in crate::capa) fn phrase(&self) -> String {
        match self {
            Source::Named(name) => format!("`{name}`"),
            Source::Field(name) => format!("the field `{name}`"),
            Source::Payload(variant) => format!("the payload of `{variant}`"),
            Source::Result(Some(name)) | Source::Promised(name) => format!("the result of `{name}`"),
            Source::Result(None) => "the result of a lambda".to_owned(),
            Source::Environment => "`Env.get`".to_owned(),
        }
    }
}

impl Hazard {
    fn phrase(self) -> String {
        match self {
            Hazard::Sink(sink) => format!("`{}`", sink.builtin().path),
            Hazard::Timing(Timing::Branch) => "a branch".to_owned(),
            Hazard::Timing(Timing::Lookup) => "a look-up".to_owned(),
            Hazard::Timing(Timing::Division) => "a division".to_owned(),
            Hazard::Timing(Timing::Comparison) => "a comparison that can stop early".to_owned(),
        }
    }
}

fn severity(flow: &Flow, fault: Fault, finding: &Finding) -> Severity {
    let is_refused = flow.is_strict || matches!(fault, Fault::Reaches(Hazard::Timing(_)));
    if is_refused && finding.secret.level == Level::Secret { Severity::Error } else { Severity::Warning }
}

/// The faults of information flow in `file`.
pub(in crate::capa) fn diagnostics(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (unit, range) in prepare(db, file).then(|| outline(db, file).iter()).into_iter().flatten() {
        let reporter = Reporter { db, unit, body: body(db, unit), flow: flow(db, file, Callee::of_unit(db, unit)) };
        for (&(at, fault), finding) in
            reporter.flow.findings.iter().filter(|(key, finding)| !reporter.is_echo(key.0, key.1, finding))
        {
            let related = reporter.trail(fault, finding);
            found.push(Diagnostic { related, ..reporter.leak(at, fault, finding).shifted(range.start()) });
        }
        let needless = reporter.flow.declassified.iter().filter(|(_, level)| level.is_none());
        found.extend(needless.filter_map(|(&call, _)| reporter.needless(call)).map(|it| it.shifted(range.start())));
    }
    found
}

/// For each leak of a secret in `unit` that is only a warning, where it is and the capability that it reaches.
pub(in crate::capa) fn unaudited_sinks<'db>(
    db: &'db dyn Db,
    viewer: File,
    unit: Unit<'db>,
) -> BTreeSet<(ExprId, &'static str)> {
    let findings = flow_of(db, viewer, unit).filter(|flow| !flow.is_strict).into_iter().flat_map(|flow| &flow.findings);
    let sink = |(&(at, fault), finding): (_, &Finding)| match fault {
        Fault::Reaches(Hazard::Sink(sink)) if finding.secret.level == Level::Secret => {
            Some((at, Some(sink.builtin().owner).filter(|owner| !owner.is_empty()).unwrap_or("Stdio")))
        }
        _ => None,
    };
    findings.filter_map(sink).collect()
}

struct Reporter<'db> {
    db: &'db dyn Db,
    unit: Unit<'db>,
    body: &'db Body,
    flow: &'db Flow,
}

impl<'db> Reporter<'db> {
    /// Whether the call `at` is steered by a secret, and an argument of it already has as grave a leak.
    fn is_echo(&self, at: ExprId, fault: Fault, finding: &Finding) -> bool {
        let (Fault::Steered(_), Some(call)) = (fault, Call::of(self.body, infer(self.db, self.unit), at)) else {
            return false;
        };
        call.receiver.into_iter().chain(call.arguments.iter().map(|argument| argument.value)).any(|value| {
            let first = (value, Fault::Reaches(Hazard::Sink(Sink(0))));
            let mut own = self.flow.findings.range(first..).take_while(|((id, _), _)| *id == value);
            own.any(|((_, fault), other)| {
                matches!(fault, Fault::Reaches(Hazard::Sink(_))) && other.secret.level >= finding.secret.level
            })
        })
    }

    fn leak(&self, at: ExprId, fault: Fault, finding: &Finding) -> Diagnostic {
        let secret = format!("the secret from {}", finding.secret.source.phrase());
        let verb = |sure, unsure| if finding.secret.level == Level::Secret { sure } else { unsure };
        let through = finding
            .onward
            .as_ref()
            .and_then(|onward| onward.callee.name())
            .map(|name| format!(", through `{name}`"))
            .unwrap_or_default();
        let reaches = verb("reaches", "may reach");
        let (code, message, help) = match fault {
            Fault::Reaches(hazard @ Hazard::Sink(_)) => (
                Code::SecretLeak,
                format!("{secret} {reaches} {}{through}", hazard.phrase()),
                "if it may be shown, say why with `declassify`",
            ),
            Fault::Reaches(hazard @ Hazard::Timing(_)) => (
                Code::TimingLeak,
                format!("{secret} {reaches} {}{through}, whose time would show it", hazard.phrase()),
                "in constant time, combine secrets with `+ - * & | ^ << >>` only",
            ),
            Fault::Steered(sink) => (
                Code::SecretLeak,
                format!(
                    "{secret} {} whether {} runs{through}",
                    verb("decides", "may decide"),
                    Hazard::Sink(sink).phrase()
                ),
                "move it out of the secret's reach, or `declassify` the condition",
            ),
            Fault::BreaksPromise => (
                Code::SecretLeak,
                format!("this function {} {secret}, where a public result is promised", verb("gives", "may give")),
                "write the type as `Fun(…) -> @secret T`, or `declassify` the result",
            ),
            Fault::NotPublic => (
                Code::SecretLeak,
                format!("{secret} goes where `@public` is written"),
                "`@public` lowers nothing; only `declassify` does",
            ),
        };
        let range = if let Expr::Match { .. } | Expr::Function(_) = self.body[at] {
            self.body.focus(at)
        } else {
            self.body.range(at)
        };
        let found = match severity(self.flow, fault, finding) {
            Severity::Error => Diagnostic::fatal(code, range, message),
            Severity::Warning => Diagnostic::warning(code, range, message),
        };
        let is_value = matches!(fault, Fault::Reaches(Hazard::Sink(_)) | Fault::NotPublic);
        found.with_help(help).with_fix(is_value.then(|| self.declassifying(at)).flatten())
    }

    fn declassifying(&self, value: ExprId) -> Option<Fix> {
        let (range, ty) = (self.body.range(value), infer(self.db, self.unit).ty(value));
        let is_data = !matches!(ty, Ty::Fun(_) | Ty::Unit);
        let edits = [Edit::insert(range.start(), "declassify("), Edit::insert(range.end(), ", reason: \"say why\")")];
        let is_free = lookup(self.db, self.unit.file(self.db), "declassify".into()).is_none();
        (is_data && is_free).then(|| Fix::new("Declassify it", edits).but("the secret is then shown"))
    }

    fn needless(&self, call: ExprId) -> Option<Diagnostic> {
        let inference = infer(self.db, self.unit);
        // A value with an error may have been meant to be secret.
        let is_sound = !self.body.is_damaged
            && inference.diagnostics.iter().all(|found| {
                found.severity != Severity::Error || found.range.intersect(self.body.range(call)).is_none()
            });
        let warning = Diagnostic::warning(
            Code::NeedlessDeclassify,
            self.body.range(call),
            "this value is not secret, so there is nothing to declassify",
        );
        is_sound.then(|| warning.with_help("a parameter is secret only if its type says `@secret`"))
    }

    fn step(&self, unit: Unit<'db>, at: ExprId, message: String) -> Related {
        let own = body(self.db, unit);
        let is_declaration = matches!(Form::of(own, at), Some(Form::Constant { .. }));
        let Location { file, range } =
            Location::in_unit(self.db, unit, if is_declaration { own.focus(at) } else { own.range(at) });
        Related { file: (file != self.unit.file(self.db)).then(|| file.path(self.db).to_path_buf()), range, message }
    }

    /// The places from the source to the finding, and from there to the hazard.
    fn trail(&self, fault: Fault, finding: &'db Finding) -> Vec<Related> {
        let mut steps = self.way_in(&finding.secret);
        steps.reverse();
        match fault {
            Fault::Reaches(hazard) => steps.extend(self.way_out(finding.onward.as_ref(), hazard)),
            Fault::Steered(sink) => steps.extend(self.way_out(finding.onward.as_ref(), Hazard::Sink(sink))),
            Fault::BreaksPromise | Fault::NotPublic => {}
        }
        steps
    }

    /// The way back from where `secret` enters this function to its source.
    fn way_in(&self, secret: &'db Secret) -> Vec<Related> {
        let (db, viewer) = (self.db, self.unit.file(self.db));
        let earlier = |&(_, secret): &(Unit<'db>, &'db Secret)| {
            let callee = secret.through.as_ref()?;
            let exports = flow(db, viewer, callee.clone()).exports.iter().filter(|own| own.source == secret.source);
            Some((callee.unit(db)?, exports.min_by_key(|own| own.through.is_some())?))
        };
        let step = |(unit, secret): (_, &Secret)| {
            let message = match secret.through.as_ref().map(Callee::name) {
                Some(Some(name)) => format!("it comes out of `{name}` here"),
                Some(None) => "it is read from a constant here".to_owned(),
                None => "the secret starts here".to_owned(),
            };
            Some(self.step(unit, secret.at?, message))
        };
        std::iter::successors(Some((self.unit, secret)), earlier).take(MOST_STEPS).filter_map(step).collect()
    }

    /// The way on from a call to the `hazard`.
    fn way_out(&self, mut onward: Option<&'db Onward>, hazard: Hazard) -> Vec<Related> {
        let (db, viewer, mut steps) = (self.db, self.unit.file(self.db), Vec::new());
        while let Some(Onward { callee, input }) = onward.filter(|_| steps.len() < MOST_STEPS) {
            let inside = flow(db, viewer, callee.clone());
            let hop = match input {
                Some(input) => inside.hops.get(&Exposure { input: input.clone(), hazard }),
                None => inside.sink_hop.as_ref(),
            };
            let (Some(hop), Some(unit)) = (hop, callee.unit(db)) else { break };
            let message = match hop.onward.as_ref().and_then(|next| next.callee.name()) {
                Some(name) => format!("it goes on to `{name}` here"),
                None => format!("it reaches {} here", hazard.phrase()),
            };
            steps.push(self.step(unit, hop.at, message));
            onward = hop.onward.as_ref();
        }
        steps
    }
}
