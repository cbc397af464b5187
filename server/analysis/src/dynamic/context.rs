//! What inference and the checks know while they work on one unit.

use syntax::{Diagnostic, Fix, TextRange};

use super::{Detail, Kinds, Origin, Rules, Traits, Ty, global};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Name, UnaryOp, position};
use crate::library::{Builtin, Library};
use crate::scopes::{Reference, VariableId};
use crate::{Db, File, Unit, body, front_end};

pub struct Context<'db> {
    pub db: &'db dyn Db,
    pub unit: Unit<'db>,
    pub file: File,
    pub body: &'db Body,
    pub rules: &'static dyn Rules,
    pub traits: &'static Traits,
    pub library: &'static Library,
    pub(super) types: Vec<Ty>,
    /// Each variable's type over its whole life.
    pub(super) variables: Vec<Ty>,
    pub(super) found: Vec<Diagnostic>,
}

/// Something that a use of a name may mean.
#[derive(Debug, Clone)]
pub enum Meaning {
    Variable(VariableId),
    /// A top-level name outside this unit.
    Global(File, Ty),
    Builtin(&'static Builtin),
}

impl<'db> Context<'db> {
    pub(super) fn new(db: &'db dyn Db, unit: Unit<'db>, rules: &'static dyn Rules) -> Context<'db> {
        let (file, body, traits) = (unit.file(db), body(db, unit), rules.traits());
        let (types, variables) = (vec![Ty::UNKNOWN; body.exprs.len()], vec![Ty::NEVER; body.scopes.variables.len()]);
        let library = front_end(traits.language).library();
        Context { db, unit, file, body, rules, traits, library, types, variables, found: Vec::new() }
    }

    pub fn ty(&self, id: ExprId) -> &Ty {
        &self.types[position(id)]
    }

    pub fn variable_type(&self, variable: VariableId) -> &Ty {
        &self.variables[position(variable)]
    }

    /// The value's type as a sentence names it: "an integer".
    pub fn phrase(&self, id: ExprId) -> String {
        self.traits.phrase(self.ty(id).possible())
    }

    /// All that `op` can give for operands of these kinds; nothing if it fails for all.
    pub fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        let all = self.traits.all();
        let pairs = (left & all).each().flat_map(|left| (right & all).each().map(move |right| (left, right)));
        pairs.fold(Kinds::NONE, |results, (left, right)| results | self.rules.binary(op, left, right))
    }

    pub fn unary(&self, op: UnaryOp, operand: Kinds) -> Kinds {
        (operand & self.traits.all())
            .each()
            .fold(Kinds::NONE, |results, operand| results | self.rules.unary(op, operand))
    }

    pub fn origin(&self, id: ExprId) -> Origin {
        Origin {
            file: self.file,
            unit: self.unit.key(self.db).clone(),
            expr: Some(id).filter(|&id| id != self.body.root),
        }
    }

    /// What `name` may mean outside this unit, innermost first.
    pub fn outer_meanings(&self, name: &Name) -> impl Iterator<Item = Meaning> + use<> {
        let own = if self.unit.is_script(self.db) { None } else { global(self.db, self.file, name) };
        // Another file's inference may be waiting for ours, so its types are left for the editor to ask for.
        let imported = self.rules.suppliers(self.db, self.file, name).pop().map(|file| {
            let module = Ty::UNKNOWN.with(Detail::Module(file));
            Meaning::Global(file, Ty::pending(super::Pending::MemberOf(module, name.clone())))
        });
        own.map(|ty| Meaning::Global(self.file, ty))
            .into_iter()
            .chain(imported)
            .chain(self.library.global(name).map(Meaning::Builtin))
    }

    /// All that a use of a name may mean, innermost first.
    pub fn meanings(&self, reference: &Reference) -> smallvec::SmallVec<[Meaning; 2]> {
        let outer =
            self.body.name(reference.expr).filter(|_| reference.falls_through).map(|name| self.outer_meanings(name));
        reference.candidates.iter().copied().map(Meaning::Variable).chain(outer.into_iter().flatten()).collect()
    }

    /// Whether anything in this unit, or the file's top level, declares `name`.
    pub fn is_declared(&self, name: &str) -> bool {
        self.body.scopes.variables.values().any(|variable| variable.name == name)
            || (!self.unit.is_script(self.db) && global(self.db, self.file, &name.into()).is_some())
    }

    /// The builtin that is certainly the member `name` of `receiver`.
    pub fn builtin_member(&self, receiver: ExprId, name: &str) -> Option<&'static Builtin> {
        let ty = Some(self.ty(receiver)).filter(|ty| ty.is_certain)?;
        super::hints::owners(self.rules, ty).into_iter().find_map(|owner| self.library.member(owner, name))
    }

    /// The builtin that `id` certainly calls, with the written arguments.
    pub fn builtin_call(&self, id: ExprId) -> Option<(&'static Builtin, &'db [ExprId])> {
        let (builtin, arguments) = match &self.body[id] {
            Expr::Call { callee, arguments } => (self.ty(*callee).builtin()?, arguments),
            Expr::MethodCall { receiver, name, arguments } => (self.builtin_member(*receiver, name)?, arguments),
            _ => return None,
        };
        builtin.is_function().then_some((builtin, arguments))
    }

    /// The arguments, if `id` certainly calls the builtin at `path`.
    pub fn call_of(&self, id: ExprId, path: &str) -> Option<&'db [ExprId]> {
        self.builtin_call(id).filter(|(builtin, _)| builtin.path == path).map(|(_, arguments)| arguments)
    }

    /// Reports a finding about `id`, by way of [`Rules::adapt`].
    pub fn report(&mut self, id: ExprId, found: Diagnostic) {
        self.found.extend(self.rules.adapt(self, id, found));
    }

    /// Reports a finding that is in the language's own terms already.
    pub fn report_as_is(&mut self, found: Diagnostic) {
        self.found.push(found);
    }

    /// A fix that puts `before` and `after` around `id`.
    pub fn wrap(&self, id: ExprId, before: &str, after: &str) -> Fix {
        Fix::replace(self.body.range(id), format!("{before}{}{after}", self.body.source(id)))
    }

    /// The range of the statement that `id` is, with its terminator.
    pub fn statement_range(&self, id: ExprId) -> TextRange {
        self.body.statement_range(id)
    }

    /// The white space just before `range`.
    pub fn space_before(&self, range: TextRange) -> (TextRange, String) {
        let token = range.start().checked_sub(1.into()).and_then(|last| self.body.token_at(last));
        let spaces = std::iter::successors(token, syntax::SyntaxToken::prev_token);
        let spaces =
            spaces.take_while(|token| matches!(token.kind(), syntax::kind::WHITESPACE | syntax::kind::NEWLINE));
        spaces.fold((TextRange::empty(range.start()), String::new()), |(range, text), token| {
            (range.cover(token.text_range()), format!("{}{text}", token.text()))
        })
    }

    /// What goes between `range` and a statement put before it: a line break and its indentation, or else a space.
    pub fn separator_before(&self, range: TextRange) -> String {
        let (space, text) = self.space_before(range);
        match text.rfind(['\n', '\r']) {
            Some(line_end) => format!("\n{}", &text[line_end + 1..]),
            None if space.start() == 0.into() => format!("\n{text}"),
            None => " ".to_owned(),
        }
    }

    /// A fix that removes the statements from `first` to `last`, and the line break before them.
    pub fn remove_statements(&self, first: ExprId, last: ExprId) -> Fix {
        let range = self.statement_range(first).cover(self.statement_range(last));
        let (space, text) = self.space_before(range);
        let kept = text.rfind('\n').map_or(0, |line_end| text[..line_end].trim_end_matches('\r').len());
        // Joining what follows on the line to the line before could put it inside a comment.
        let next = self.body.token_at(range.end());
        let is_last_on_line = next.is_none_or(|next| next.text().contains(['\n', '\r']));
        let kept = if is_last_on_line { kept } else { text.len() };
        Fix::remove(TextRange::new(space.start() + syntax::TextSize::new(kept as u32), range.end()), "it")
    }
}
