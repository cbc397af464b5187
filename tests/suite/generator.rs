//! Seeded programs, made from the templates in `generator/LANGUAGE.txt`.
//!
//! A line `## KIND` starts the templates of a kind, and a line `--` separates them. A hole in a template is one of:
//!
//! | Hole | Becomes |
//! |---|---|
//! | `‹KIND›` | A variable of that kind, or one of its templates |
//! | `‹@KIND›`, `‹=KIND›` | Any such variable; one that may be assigned |
//! | `‹+KIND›` | A new variable, visible after the statement |
//! | `‹:KIND›` | A new variable that is never assigned, visible in the rest of the template |
//! | `‹it›` | The variable that the template last named |
//! | `‹block›` | A few templates of the kind `statement` |
//! | `‹body KIND›`, `‹closure KIND›` | A block and a `return`, in which `‹result›` has that kind |
//! | `‹calls›` | Nothing. It keeps the template out of closures, so that no program recurses |
//! | `‹show›` | For each variable in sight, the template `show KIND` if there is one |

use std::collections::HashMap;

/// How deep templates nest. Beyond this, a kind is a variable or its first template.
const DEEPEST: usize = 5;

#[derive(Clone)]
struct Variable {
    name: String,
    kind: &'static str,
    is_assignable: bool,
}

/// Where a hole stands.
#[derive(Clone, Copy, Default)]
struct Place {
    depth: usize,
    result: Option<&'static str>,
    is_in_closure: bool,
}

struct Generator {
    templates: HashMap<&'static str, Vec<&'static str>>,
    state: u64,
    visible: Vec<Variable>,
    names: usize,
}

pub fn program(templates: &'static str, seed: u64) -> String {
    let mut generator = Generator { templates: HashMap::new(), state: seed, visible: Vec::new(), names: 0 };
    for (kind, all) in templates.split("## ").filter_map(|section| section.split_once('\n')) {
        // Each program does without some templates, so that the others meet more often.
        let is_kept = |&(position, _): &(usize, &str)| position == 0 || generator.below(3) > 0;
        let kept = all.trim_end().split("\n--\n").enumerate().filter(is_kept).map(|(_, template)| template).collect();
        generator.templates.insert(kind, kept);
    }
    generator.any("program", Place::default()).expect("the first template of each kind can always be filled")
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut mixed = self.state;
        for (shift, factor) in [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)] {
            mixed = (mixed ^ (mixed >> shift)).wrapping_mul(factor);
        }
        (mixed % bound as u64) as usize
    }

    /// One of a kind's templates, filled. None if it needs a variable that isn't there.
    fn any(&mut self, kind: &str, place: Place) -> Option<String> {
        const TRIES: usize = 4;
        let templates = self.templates.get(kind)?.clone();
        let inside = Place { depth: place.depth + 1, ..place };
        for _ in 0..if place.depth < DEEPEST { TRIES } else { 0 } {
            let chosen = self.below(templates.len());
            if let Some(text) = self.fill(templates[chosen], inside, String::new()) {
                return Some(text);
            }
        }
        self.fill(templates[0], inside, String::new())
    }

    fn fill(&mut self, template: &'static str, place: Place, it: String) -> Option<String> {
        let (outside, mut declared) = (self.visible.len(), Vec::new());
        let text = self.fill_holes(template, place, it, &mut declared);
        self.visible.truncate(outside);
        self.visible.extend(declared.into_iter().filter(|_| text.is_some()));
        text
    }

    fn fill_holes(
        &mut self,
        template: &'static str,
        place: Place,
        mut it: String,
        declared: &mut Vec<Variable>,
    ) -> Option<String> {
        let mut parts = template.split('‹');
        let mut text = parts.next()?.to_owned();
        for (hole, after) in parts.map(|part| part.split_once('›').unwrap()) {
            let filling = match hole.split_at(1) {
                (mark @ ("+" | ":"), kind) => {
                    self.names += 1;
                    it = format!("v{}", self.names);
                    let variable = Variable { name: it.clone(), kind, is_assignable: mark == "+" };
                    if mark == "+" { &mut *declared } else { &mut self.visible }.push(variable);
                    it.clone()
                }
                (mark @ ("@" | "="), kind) => {
                    it = self.variable(kind, mark == "=")?;
                    it.clone()
                }
                _ if hole == "it" => it.clone(),
                _ => self.hole(hole, place)?,
            };
            let line = text.rsplit('\n').next()?;
            let margin = &line[..line.len() - line.trim_start().len()];
            text += &(filling.replace('\n', &format!("\n{margin}")) + after);
        }
        Some(text)
    }

    fn variable(&mut self, kind: &str, must_be_assignable: bool) -> Option<String> {
        let fitting = self.visible.iter().filter(|it| it.kind == kind && (it.is_assignable || !must_be_assignable));
        let names: Vec<_> = fitting.map(|it| it.name.clone()).collect();
        (!names.is_empty()).then(|| names[self.below(names.len())].clone())
    }

    fn hole(&mut self, hole: &'static str, place: Place) -> Option<String> {
        match hole.split_once(' ').unwrap_or((hole, "")) {
            ("calls", _) => (!place.is_in_closure).then(String::new),
            ("result", _) => self.hole(place.result?, place),
            ("block", _) => self.block(place, None),
            (word @ ("body" | "closure"), kind) => {
                let is_in_closure = place.is_in_closure || word == "closure";
                self.block(Place { result: Some(kind), is_in_closure, ..place }, Some("return"))
            }
            ("show", _) => {
                let shown = self.visible.clone().into_iter().filter_map(|variable| {
                    let template = self.templates.get(format!("show {}", variable.kind).as_str())?[0];
                    self.fill(template, place, variable.name)
                });
                Some(shown.collect::<Vec<_>>().join("\n"))
            }
            _ => {
                let variable = self.variable(hole, false).filter(|_| place.depth >= DEEPEST || self.below(2) == 0);
                let written = self.templates.get("variable").map_or("‹it›", |templates| templates[0]);
                match variable {
                    Some(name) => self.fill(written, place, name),
                    None => self.any(hole, place),
                }
            }
        }
    }

    /// The variables that the statements declare end with the block.
    fn block(&mut self, place: Place, last: Option<&'static str>) -> Option<String> {
        let (outside, count) = (self.visible.len(), 1 + self.below(3));
        let kinds = std::iter::repeat_n("statement", count).chain(last);
        let lines: Option<Vec<_>> = kinds.map(|kind| self.any(kind, place)).collect();
        self.visible.truncate(outside);
        Some(lines?.join("\n"))
    }
}
