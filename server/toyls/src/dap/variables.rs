//! The tree of a paused program's values, which the client opens a level at a time.

use std::ops::Range;

use runtime::Routine;
use runtime::inspect::{Handle, Inspector};

use super::protocol::*;
use super::typed::{Purpose, Root, Target, Typist};

/// How many characters of a value are shown.
const WIDTH: usize = 200;
/// The same for a value that the user has asked for.
const FULL_WIDTH: usize = 9000;
/// A longer string opens into pieces of this many characters.
const PIECE: usize = 2000;
/// The most frames or parts in one answer, if the client sets no smaller number.
const MOST_LISTED: usize = 10_000;

/// What a `variablesReference` stands for.
enum Expandable {
    Scope { frame: usize, has_locals: bool, has_globals: bool, result: Option<(String, Handle)> },
    Parts { whole: Handle, target: Option<Target> },
}

struct Child {
    name: String,
    value: Handle,
    /// None if it can't be set.
    target: Option<Target>,
}

/// A reference is a position here, counted from 1.
#[derive(Default)]
pub struct References(Vec<Expandable>);

/// The `count` positions from `start` on, where no count means all.
pub fn page(start: Option<usize>, count: Option<usize>) -> Range<usize> {
    let (start, count) = (start.unwrap_or(0), count.filter(|&count| count > 0).unwrap_or(MOST_LISTED));
    start..start.saturating_add(count.min(MOST_LISTED))
}

/// The value on one line, but a string of up to `longest` characters in full.
fn shown(run: &mut Inspector, value: Handle, width: usize, longest: usize) -> String {
    match run.string(value).filter(|text| text.chars().nth(longest).is_none()) {
        Some(text) => run.quoted(text),
        None => run.show(value, width),
    }
}

/// The pieces of a long string, each named for the characters that it has.
fn pieces(run: &Inspector, text: &str, wanted: Range<usize>) -> Vec<Variable> {
    let starts: Vec<_> = text.char_indices().step_by(PIECE).map(|(at, _)| at).chain([text.len()]).collect();
    let piece = |(n, ends): (usize, &[usize])| {
        let piece = &text[ends[0]..ends[1]];
        let name = format!("characters {} to {}", n * PIECE + 1, n * PIECE + piece.chars().count());
        Variable { name, value: run.quoted(piece), evaluate_name: None, shape: Shape::default() }
    };
    starts.windows(2).enumerate().skip(wanted.start).take(wanted.len()).map(piece).collect()
}

impl References {
    fn add(&mut self, expandable: Expandable) -> usize {
        self.0.push(expandable);
        self.0.len()
    }

    fn get(&self, reference: usize) -> Result<&Expandable, &'static str> {
        reference.checked_sub(1).and_then(|at| self.0.get(at)).ok_or("there is no such variable any more")
    }

    /// A client opens only the first scope, so the top level has just one.
    pub fn scopes(&mut self, frame: usize, routine: &Routine, result: Option<(String, Handle)>) -> Body {
        let is_top = *routine == Routine::TopLevel;
        let own = Expandable::Scope { frame, has_locals: true, has_globals: is_top, result };
        let mut scopes = vec![(if is_top { "Globals" } else { "Locals" }, own)];
        if !is_top {
            scopes.push(("Globals", Expandable::Scope { frame, has_locals: false, has_globals: true, result: None }));
        }
        let scope = |(name, scope)| Scope { name, variables_reference: self.add(scope), expensive: false };
        Body::Scopes { scopes: scopes.into_iter().map(scope).collect() }
    }

    fn shape(&mut self, run: &mut Inspector, whole: Handle, target: Option<Target>) -> Shape {
        let (count, is_indexed) = run.part_count(whole);
        let opens = count > 0 || run.string(whole).is_some_and(|text| text.chars().nth(PIECE).is_some());
        Shape {
            type_name: Some(run.type_name(whole)),
            variables_reference: if opens { self.add(Expandable::Parts { whole, target }) } else { 0 },
            indexed_variables: is_indexed.then_some(count),
        }
    }

    pub fn variables(&mut self, run: &mut Inspector, wanted: &Variables) -> Result<Body, String> {
        let (expandable, positions) = (self.get(wanted.variables_reference)?, page(wanted.start, wanted.count));
        if let &Expandable::Parts { whole, .. } = expandable {
            // A client asks for a long list's named and indexed parts apart.
            let kind = if run.part_count(whole).1 { PartKind::Indexed } else { PartKind::Named };
            if wanted.filter.is_some_and(|filter| filter != kind) {
                return Ok(Body::Variables { variables: Vec::new() });
            }
            if let Some(text) = run.string(whole) {
                return Ok(Body::Variables { variables: pieces(run, text, positions) });
            }
        }
        let children = expandable.children(run, positions);
        let variable = |Child { name, value, target }| Variable {
            evaluate_name: target.as_ref().filter(|target| target.parts.is_empty()).map(|_| name.clone()),
            name,
            value: shown(run, value, WIDTH, PIECE),
            shape: self.shape(run, value, target),
        };
        Ok(Body::Variables { variables: children.into_iter().map(variable).collect() })
    }

    pub fn set(&mut self, run: &mut Inspector, typist: &mut Typist, wanted: &SetVariable) -> Result<Body, String> {
        let SetVariable { variables_reference, name, value: code } = wanted;
        let children = self.get(*variables_reference)?.children(run, 0..usize::MAX);
        let target = children.into_iter().find(|child| child.name == *name).and_then(|child| child.target);
        let target = target.ok_or_else(|| format!("`{name}` can't be set"))?;
        let value = typist.set(run, target.clone(), code)?;
        Ok(Body::Set { value: shown(run, value, WIDTH, PIECE), shape: self.shape(run, value, Some(target)) })
    }

    pub fn evaluate(
        &mut self,
        run: &mut Inspector,
        typist: &mut Typist,
        frame: usize,
        typed: &Evaluate,
    ) -> Result<Body, String> {
        let (purpose, width, longest) = match typed.context {
            None | Some(Context::Repl) => (Purpose::Console, FULL_WIDTH, usize::MAX),
            Some(Context::Clipboard) => (Purpose::Watch, FULL_WIDTH, usize::MAX),
            Some(Context::Hover) => (Purpose::Hover, WIDTH, PIECE),
            Some(Context::Watch | Context::Other) => (Purpose::Watch, WIDTH, PIECE),
        };
        let code = &typed.expression;
        // The parts of what a call gave can't be found again in a replay, so they can't be set.
        let (outcome, target) = match typist.read(run, frame, code) {
            Some(outcome) => (outcome, Some(Target { frame, root: Root::Code(code.clone()), parts: Vec::new() })),
            None => (typist.evaluate(run, frame, code, purpose), None),
        };
        let Some(value) = outcome? else { return Ok(Body::no_value()) };
        Ok(Body::Evaluated { result: shown(run, value, width, longest), shape: self.shape(run, value, target) })
    }
}

impl Expandable {
    /// Only a value's parts go by `positions`.
    fn children(&self, run: &mut Inspector, positions: Range<usize>) -> Vec<Child> {
        match self {
            &Expandable::Scope { frame, has_locals, has_globals, ref result } => {
                let locals = if has_locals { run.locals(frame) } else { Vec::new() };
                let mut globals = if has_globals { run.globals(frame) } else { Vec::new() };
                globals.retain(|(name, _)| locals.iter().all(|(local, _)| local != name));
                globals.sort_by_key(|&(_, value)| run.is_function(value));
                let child = |root: fn(String) -> Root| {
                    move |(name, value): (analysis::hir::Name, Handle)| {
                        let target = Some(Target { frame, root: root(name.to_string()), parts: Vec::new() });
                        Child { name: name.to_string(), value, target }
                    }
                };
                let result = result.iter().cloned().map(|(name, value)| Child { name, value, target: None });
                result
                    .chain(locals.into_iter().map(child(Root::Local)))
                    .chain(globals.into_iter().map(child(Root::Global)))
                    .collect()
            }
            Expandable::Parts { whole, target } => {
                let child = |((name, value), position)| {
                    let mut target = target.clone();
                    target.iter_mut().for_each(|target| target.parts.push(position));
                    Child { name, value, target }
                };
                run.parts(*whole, positions.clone()).into_iter().zip(positions).map(child).collect()
            }
        }
    }
}
