//! The little of a file that typed code needs around it.
//!
//! The database never frees a file, and each piece of typed code gets one. So that file leaves out every statement
//! that neither holds the place nor declares a name that the code uses.

use analysis::hir::{Body, Expr, ExprId, Name, position};
use analysis::{Db, File, Unit, body, front_end, outline, parse, script};
use rustc_hash::FxHashSet;
use syntax::{TextRange, TextSize, indentation, line_start, token_at};

use crate::compile::implied_result;

/// A file, less some statements.
pub(super) struct Excerpt<'db> {
    db: &'db dyn Db,
    file: File,
    here: TextRange,
    /// In order. None holds `here`.
    dropped: Vec<TextRange>,
}

/// An excerpt's text, cut at the code where a call is paused.
pub(super) struct Cut {
    pub before: String,
    pub paused: String,
    pub after: String,
}

/// A unit, and which of its expressions the excerpt has.
struct Selection<'db> {
    unit: Unit<'db>,
    body: &'db Body,
    start: TextSize,
    is_kept: Vec<bool>,
}

impl<'db> Excerpt<'db> {
    /// All of `file`.
    pub fn whole(db: &'db dyn Db, file: File, here: TextRange) -> Excerpt<'db> {
        Excerpt { db, file, here, dropped: Vec::new() }
    }

    /// What `code` needs of `file`.
    pub fn needed_by(db: &'db dyn Db, file: File, here: TextRange, code: &str) -> Excerpt<'db> {
        let front_end = front_end(file.language(db));
        let is_static = front_end.dynamic_rules().is_none();
        let paused = statement_at(db, file, here);
        let mut units = vec![script(db, file), unit_at(db, file, here)];
        units.dedup();
        let mut selections: Vec<_> = units.into_iter().map(|unit| Selection::new(db, unit)).collect();
        let mut words: Vec<Name> = code.split(|c| !is_letter(c)).map(Name::from).collect();
        for selection in &mut selections {
            let imports = front_end.checker().imports(db, selection.unit);
            for id in selection.statements() {
                let range = selection.range(id);
                let is_import = imports.iter().any(|(path, _)| selection.body.range(id).contains_range(*path));
                if range.contains_range(here)
                    || range.contains(paused.start())
                    || is_import
                    || is_static && selection.declares_type(db, id)
                {
                    words.extend(selection.keep(id, is_static));
                }
            }
        }
        let mut seen = FxHashSet::default();
        while !words.is_empty() {
            let round: FxHashSet<Name> = words.drain(..).filter(|word| seen.insert(word.clone())).collect();
            for selection in &mut selections {
                for declaration in selection.declarations(&round, here) {
                    words.extend(selection.keep(declaration, is_static));
                }
            }
        }
        let mut dropped: Vec<_> = selections.iter().flat_map(Selection::dropped).collect();
        dropped.sort_by_key(|range| range.start());
        Excerpt { db, file, here, dropped }
    }

    /// Cuts at the paused statement. At the end of a function or a file, it cuts on a new line after the last.
    pub fn at_statement(&self) -> Cut {
        let (text, statement) = (self.file.text(self.db), statement_at(self.db, self.file, self.here));
        if !self.here.is_empty() {
            return self.marked(self.cut(statement), statement.start());
        }
        let mut cut = self.cut(TextRange::empty(statement.start() + TextSize::of(text[statement].trim_end())));
        cut.before += &format!("\n{}", indentation(text, statement.start().into()));
        cut
    }

    /// Makes both the typed code's line and the paused one lines of code, where that takes a mark.
    fn marked(&self, mut cut: Cut, start: TextSize) -> Cut {
        let token = token_at(&parse(self.db, self.file).root(), start);
        let code_mark = crate::semantics(self.file.language(self.db)).prompt().code_mark;
        match token.as_ref().and_then(code_mark) {
            Some(mark) if cut.before.trim_end_matches([' ', '\t']).ends_with(mark.trim_end()) => {
                cut.paused.insert_str(0, mark)
            }
            Some(mark) => cut.before += &format!("\n{mark}"),
            None => {}
        }
        cut
    }

    /// Cuts at an arm's guard or body, or a short function's, if the call is paused in one that is only an expression.
    pub fn at_expression(&self) -> Option<Cut> {
        let unit = Selection::new(self.db, unit_at(self.db, self.file, self.here));
        let (body, statement) = (unit.body, statement_at(self.db, self.file, self.here));
        let bodies = body.exprs.iter().flat_map(|(id, expr)| match expr {
            Expr::Match { arms, .. } => arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.body])).collect(),
            &Expr::Function(function) => vec![body.functions[function].body],
            _ => Vec::from_iter(implied_result(body, id)),
        });
        let ranges = bodies.filter(|&id| !matches!(body[id], Expr::Block(_))).map(|id| unit.range(id));
        let around = ranges.filter(|range| range.contains_range(self.here) && statement.contains_range(*range));
        around.min_by_key(|range| range.len()).filter(|_| !self.here.is_empty()).map(|range| self.cut(range))
    }

    fn cut(&self, at: TextRange) -> Cut {
        let text = self.file.text(self.db);
        let part = |range: TextRange| {
            let (mut kept, mut from) = (String::new(), usize::from(range.start()));
            for &gap in self.dropped.iter().filter(|&&gap| range.contains_range(gap)) {
                let gap = with_its_lines(text, gap);
                kept.push_str(&text[from..gap.start.max(from)]);
                from = gap.end.clamp(from, range.end().into());
            }
            kept + &text[from..range.end().into()]
        };
        let rest = TextRange::new(at.end(), TextSize::of(text));
        Cut { before: part(TextRange::up_to(at.start())), paused: part(at), after: part(rest) }
    }
}

impl Cut {
    /// The same with the paused expression on a deeper line, which makes a block where blocks go by indentation.
    pub fn as_block(&self) -> Cut {
        let before = format!("{}\n{}    ", self.before, indentation(&self.before, self.before.len()));
        Cut { before, paused: self.paused.replace('\n', "\n    "), after: self.after.clone() }
    }

    /// What follows a statement that is put before the paused one.
    pub fn after_insertion(&self) -> String {
        format!("\n{}{}{}", indentation(&self.before, self.before.len()), self.paused, self.after)
    }
}

impl<'db> Selection<'db> {
    fn new(db: &'db dyn Db, unit: Unit<'db>) -> Selection<'db> {
        let body = body(db, unit);
        Selection { unit, body, start: unit.start(db), is_kept: vec![false; body.exprs.len()] }
    }

    fn range(&self, id: ExprId) -> TextRange {
        self.body.range(id) + self.start
    }

    fn statements(&self) -> Vec<ExprId> {
        self.body.exprs.iter().map(|(id, _)| id).filter(|&id| self.body.is_statement(id)).collect()
    }

    /// Types and their methods can be reached without a name of the file's top level.
    fn declares_type(&self, db: &dyn Db, id: ExprId) -> bool {
        let is_function = matches!(self.body[id], Expr::Define { value, .. } if self.body.header(value).is_some());
        self.unit.is_script(db) && !is_function
    }

    /// The first declaration of each variable around `here` that is called one of `words`.
    fn declarations(&self, words: &FxHashSet<Name>, here: TextRange) -> Vec<ExprId> {
        let scopes = &self.body.scopes;
        let around = scopes.scopes.values().filter(|scope| (scope.range + self.start).contains_range(here));
        let variables = around.flat_map(|scope| &scope.variables);
        let named = variables.filter(|(name, _)| words.contains(name.trim_start_matches(|c| !is_letter(c))));
        named.map(|(_, &variable)| scopes[variable].declarations[0]).collect()
    }

    /// Keeps the statement that is or holds `id`. Where types are static, it gives the names that those rest on.
    fn keep(&mut self, id: ExprId, is_static: bool) -> Vec<Name> {
        let body = self.body;
        let chain = || std::iter::once(id).chain(body.ancestors(id).map(|(ancestor, _)| ancestor));
        chain().for_each(|id| self.is_kept[position(id)] = true);
        let Some(statement) = chain().find(|&id| body.is_statement(id)).filter(|_| is_static) else {
            return Vec::new();
        };
        // The blocks in a declaration give it its type.
        let is_declaration = matches!(body[statement], Expr::Let { .. });
        let (mut names, mut pending) = (Vec::new(), vec![statement]);
        while let Some(next) = pending.pop() {
            self.is_kept[position(next)] = true;
            match &body[next] {
                Expr::Name(name) => names.push(name.clone()),
                Expr::Block(_) if !is_declaration => {}
                _ => body.each_child(next, |child| pending.push(child)),
            }
        }
        names
    }

    /// The outermost statements that are left out. No block loses all, which some languages refuse.
    fn dropped(&self) -> Vec<TextRange> {
        let (mut dropped, mut pending) = (Vec::new(), vec![self.body.root]);
        while let Some(next) = pending.pop() {
            let Expr::Block(statements) = &self.body[next] else {
                self.body.each_child(next, |child| pending.push(child));
                continue;
            };
            let has_any = statements.iter().any(|&id| self.is_kept[position(id)]);
            for (n, &id) in statements.iter().enumerate() {
                match self.is_kept[position(id)] || (n == 0 && !has_any) {
                    true => pending.push(id),
                    false => dropped.push(self.body.statement_range(id) + self.start),
                }
            }
        }
        dropped
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// `range`, and the rest of its lines too if that is blank.
fn with_its_lines(text: &str, range: TextRange) -> std::ops::Range<usize> {
    let start = usize::from(range.start());
    let end = start + text[range].trim_end().len();
    let (margin, rest) = (line_start(text, start), text[end..].trim_start_matches([' ', '\t']));
    let next_line = ["\r\n", "\n", "\r"].into_iter().find_map(|line_end| rest.strip_prefix(line_end));
    match next_line.filter(|_| text[margin..start].trim_start().is_empty()) {
        Some(next_line) => margin..text.len() - next_line.len(),
        None => start..end,
    }
}

/// The unit whose statement is at `here`. The statement that declares a function is the script's.
fn unit_at(db: &dyn Db, file: File, here: TextRange) -> Unit<'_> {
    // The end of a function is a place in it.
    let inside = if here.is_empty() { here.start().checked_sub(1.into()) } else { None };
    let (unit, whole) = outline(db, file).at(inside.unwrap_or(here.start()));
    if whole.start() == here.start() { script(db, file) } else { unit }
}

/// The range, with its terminator, of the innermost statement that holds `here`, or of the last if that is the end.
fn statement_at(db: &dyn Db, file: File, here: TextRange) -> TextRange {
    let unit = Selection::new(db, unit_at(db, file, here));
    let body = unit.body;
    let outermost =
        if let Expr::Function(function) = body[body.root] { body.functions[function].body } else { body.root };
    let holds = |&id: &ExprId| !matches!(body[id], Expr::Block(_)) && unit.range(id).contains_range(here);
    let found = match &body[outermost] {
        Expr::Block(statements) if here.is_empty() => statements.last().copied(),
        _ => unit.statements().into_iter().filter(holds).min_by_key(|&id| unit.range(id).len()),
    };
    found.map_or(TextRange::empty(here.start()), |id| body.statement_range(id) + unit.start)
}
