//! Gives each expression of a unit its type.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use syntax::{Diagnostic, TextRange};

use super::guards::{self, Guards};
use super::{Callable, Context, Detail, Field, Kinds, Meaning, Origin, Pending, Ty};
use crate::flow::{Fact, Flow, Reach, Walk};
use crate::hir::{BinaryOp, Body, Expr, ExprId, Literal, Name, position};
use crate::scopes::{Reference, Role, VariableId};
use crate::{Db, File, Unit, body, front_end, outline, script, top_level_names};

#[derive(Default)]
pub struct Inference {
    types: Vec<Ty>,
    variables: Vec<Ty>,
    /// What each function, and the script, gives back, by its expression.
    pub(super) results: FxHashMap<ExprId, Ty>,
    pub(super) imports: Vec<(TextRange, File)>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Inference {
    pub fn ty(&self, id: ExprId) -> &Ty {
        self.types.get(position(id)).unwrap_or(&Ty::UNKNOWN)
    }

    /// The variable's type over its whole life. It is certain if the variable is set in just one place.
    pub fn variable(&self, id: VariableId) -> &Ty {
        self.variables.get(position(id)).unwrap_or(&Ty::UNKNOWN)
    }
}

#[salsa::tracked(no_eq)]
pub fn infer<'db>(db: &'db dyn Db, unit: Unit<'db>) -> Inference {
    let Some(rules) = front_end(unit.file(db).language(db)).dynamic_rules() else { return Inference::default() };
    let context = Context::new(db, unit, rules);
    let body = context.body;
    let assigned_elsewhere = unit.is_script(db).then(|| assigned_by_functions(db, context.file));
    let guards = Guards::new(body);
    let mut flow = Flow::new(body.scopes.variables.len() + guards.slots().len(), Ty::NEVER);
    guards.slots().for_each(|slot| flow.set(slot, Guards::OPEN));
    let mut walker = Walker {
        context,
        flow,
        guards,
        assigned_elsewhere,
        functions: Vec::new(),
        current: body.root,
        results: FxHashMap::default(),
    };
    walker.walk(body.root);
    // A function runs after the code around it has set what it sees.
    let mut walked = FxHashSet::default();
    while let Some(function) = walker.functions.pop() {
        if walked.insert(function) {
            walker.function(function);
        }
    }
    let Walker { mut context, results, .. } = walker;
    super::checks::check(&mut context);
    let imports = body
        .exprs
        .iter()
        .filter_map(|(id, _)| rules.import(&context, id))
        .map(|(path, file)| (body.range(path), file))
        .collect();
    Inference { types: context.types, variables: context.variables, results, imports, diagnostics: context.found }
}

/// The top-level names that a function of the file may assign.
#[salsa::tracked]
fn assigned_by_functions(db: &dyn Db, file: File) -> FxHashSet<Name> {
    outline(db, file).functions().flat_map(|unit| &body(db, unit).scopes.assigned_outside).cloned().collect()
}

/// The file's top-level variables with their types. This stays equal through most edits.
#[salsa::tracked]
pub(super) fn globals(db: &dyn Db, file: File) -> IndexMap<Name, Ty, FxBuildHasher> {
    let (top, inference) = (body(db, script(db, file)).scopes.top(), infer(db, script(db, file)));
    top_level_names(db, file)
        .iter()
        .map(|name| (name.clone(), inference.variable(top.variables[name]).clone()))
        .collect()
}

#[salsa::interned]
struct GlobalKey<'db> {
    #[returns(copy)]
    file: File,
    name: Name,
}

#[salsa::tracked]
fn one_global<'db>(db: &'db dyn Db, key: GlobalKey<'db>) -> Option<Ty> {
    globals(db, key.file(db)).get(key.name(db)).cloned()
}

/// The type of a top-level variable, if there is one of that name. A query that asks depends on that name alone.
pub fn global(db: &dyn Db, file: File, name: &Name) -> Option<Ty> {
    one_global(db, GlobalKey::new(db, file, name.clone())).clone()
}

struct Walker<'db> {
    context: Context<'db>,
    flow: Flow<Ty>,
    guards: Guards,
    assigned_elsewhere: Option<&'db FxHashSet<Name>>,
    /// The functions that are still to be walked.
    functions: Vec<ExprId>,
    /// The function, or the script, being walked.
    current: ExprId,
    results: FxHashMap<ExprId, Ty>,
}

impl<'db> Walk<'db> for Walker<'db> {
    type Fact = Ty;

    fn body(&self) -> &'db Body {
        self.context.body
    }

    fn flow(&mut self) -> &mut Flow<Ty> {
        &mut self.flow
    }

    fn unset(&self) -> Ty {
        Ty::NEVER
    }

    fn widen(&mut self, id: ExprId) {
        let body = self.context.body;
        body.any_inside(id, |part| {
            let written = body.scopes.reference(part).filter(|it| it.role != crate::scopes::Role::Read);
            written.iter().flat_map(|it| &it.candidates).for_each(|&variable| self.flow.set(variable, Ty::UNKNOWN));
            false
        });
    }

    fn assume(&mut self, test: ExprId, holds: bool) {
        for (name, kinds) in guards::outcome(&self.context, test, holds) {
            if let Some(slot) = self.guards.slot(&name) {
                self.flow.set(slot, Ty::of(self.flow.get(slot).kinds & kinds));
            }
        }
    }

    fn after(&mut self, id: ExprId) {
        let body = self.context.body;
        if position(id).is_multiple_of(4096) {
            self.context.db.stop_if_cancelled();
        }
        let own = self.context.rules.infer(&self.context, id);
        let ty = match body.scopes.reference(id) {
            Some(reference) if reference.role == Role::Read => {
                self.guarded(id, own.unwrap_or_else(|| self.read(reference)))
            }
            Some(reference) => self.write(reference, own),
            None => own.unwrap_or_else(|| self.shared_rule(id)),
        };
        self.context.types[position(id)] = ty;
        match &body[id] {
            Expr::Function(_) => self.functions.push(id),
            Expr::Return(values) => {
                self.give(values.first().map_or(Ty::of(Kinds::NIL), |&value| self.context.ty(value).clone()))
            }
            Expr::Call { callee, .. }
                if self
                    .context
                    .ty(*callee)
                    .builtin()
                    .is_some_and(|builtin| body.scoping.diverging.contains(&builtin.path)) =>
            {
                self.flow.reach = Reach::Never;
            }
            Expr::Block(_)
                if body.parent(id) == Some(self.current) && id != body.root && self.flow.reach != Reach::Never =>
            {
                if matches!(body[self.current], Expr::Function(_)) {
                    self.give(if self.context.traits.conventions.statement_values {
                        self.context.ty(id).clone()
                    } else {
                        Ty::of(Kinds::NIL)
                    });
                }
            }
            _ => {}
        }
    }
}

impl Walker<'_> {
    fn function(&mut self, id: ExprId) {
        self.current = id;
        self.walk_function(id);
    }

    fn give(&mut self, ty: Ty) {
        let result = self.results.entry(self.current).or_insert(Ty::NEVER);
        *result = result.join(&ty);
    }

    /// Whether the variable is set in just one place, so that it has that value's type wherever it is seen.
    fn is_fixed(&self, id: VariableId) -> bool {
        let scopes = &self.context.body.scopes;
        let variable = &scopes[id];
        let elsewhere =
            scopes.is_top_level(id) && self.assigned_elsewhere.is_some_and(|names| names.contains(&variable.name));
        variable.declarations.len() == 1 && !variable.is_assigned && !elsewhere
    }

    fn read(&self, reference: &Reference) -> Ty {
        let (context, scopes) = (&self.context, &self.context.body.scopes);
        let meanings = context.meanings(reference);
        let ty = match meanings.first() {
            Some(&Meaning::Variable(id)) => {
                let is_own = scopes[id].function == scopes[reference.scope].function;
                match self.flow.get(id) {
                    now if !is_own || now.kinds == Kinds::NONE => self.seen_from_afar(context.variable_type(id)),
                    now if context.traits.trusts_flow || self.is_fixed(id) => now.clone(),
                    now => now.hint(),
                }
            }
            Some(Meaning::Global(_, ty)) => self.seen_from_afar(ty),
            Some(Meaning::Builtin(builtin)) => context.traits.builtin_type(builtin),
            None => Ty::UNKNOWN,
        };
        match ty.kinds {
            // In a loop, the first walk comes here before any assignment.
            Kinds::NONE => ty,
            _ if meanings.len() > 1 => ty.hint(),
            _ => ty,
        }
    }

    fn guard_of(&self, name: ExprId) -> Option<VariableId> {
        self.guards.slot(self.context.body.name(name)?)
    }

    fn guarded(&self, name: ExprId, ty: Ty) -> Ty {
        match self.guard_of(name) {
            Some(slot) => guards::narrowed(ty, self.flow.get(slot).kinds),
            None => ty,
        }
    }

    /// A variable that starts empty is there to be filled, perhaps by an importer.
    fn seen_from_afar(&self, ty: &Ty) -> Ty {
        if ty.kinds == Kinds::NIL && self.context.traits.trusts_flow { Ty::UNKNOWN } else { ty.clone() }
    }

    fn write(&mut self, reference: &Reference, own: Option<Ty>) -> Ty {
        let ty = own.unwrap_or_else(|| self.given_to(reference));
        let ty = if ty.kinds == Kinds::NONE { Ty::UNKNOWN } else { ty };
        if let Some(slot) = self.guard_of(reference.expr) {
            self.flow.set(slot, Guards::OPEN);
        }
        for &variable in &reference.candidates {
            let now = if reference.candidates.len() == 1 { ty.clone() } else { self.flow.get(variable).join(&ty) };
            self.flow.set(variable, now);
            let overall = if self.is_fixed(variable) {
                ty.clone()
            } else {
                self.context.variable_type(variable).join(&ty).hint()
            };
            self.context.variables[position(variable)] = overall;
        }
        ty
    }

    /// The type of what a declaration or assignment puts in its target.
    fn given_to(&self, reference: &Reference) -> Ty {
        let (context, body, id) = (&self.context, self.context.body, reference.expr);
        if let Some(value) = body.value_given_to(id) {
            return context.ty(value).clone();
        }
        let Some(parent) = body.parent(id) else { return Ty::UNKNOWN };
        match &body[parent] {
            &Expr::Assign { op: Some(op), value, .. } => {
                self.binary(op, &self.read(reference), context.ty(value)).hint()
            }
            Expr::Assign { targets, value, .. } if targets[0] == id => context.ty(*value).hint(),
            Expr::For { targets, subject, .. } if targets.last() == Some(&id) => context.ty(*subject).item(),
            Expr::Function(function) if body.functions[*function].params[0].binding == id => {
                Ty::pending(Pending::HolderOf(context.origin(parent)))
            }
            _ => Ty::UNKNOWN,
        }
    }

    fn binary(&self, op: BinaryOp, left: &Ty, right: &Ty) -> Ty {
        let result = |left, right| self.context.binary(op, left, right);
        // On a loop's first walk an operand may have no type yet.
        if left.kinds == Kinds::NONE || right.kinds == Kinds::NONE {
            return Ty::NEVER;
        }
        self.operation(result(left.possible(), right.possible()), result(left.kinds, right.kinds))
    }

    /// The type of an operation that gives `possible` for what its operands may be, and `likely` for what they seem.
    fn operation(&self, possible: Kinds, likely: Kinds) -> Ty {
        match (possible, likely) {
            (Kinds::NONE, _) => Ty::UNKNOWN,
            _ if likely == possible || likely == Kinds::NONE => Ty::of(possible),
            _ => Ty::of(likely).hint(),
        }
    }

    fn shared_rule(&self, id: ExprId) -> Ty {
        let (context, body) = (&self.context, self.context.body);
        let ty = |id: &ExprId| context.ty(*id);
        if let Some((_, file)) = context.rules.import(context, id) {
            return Ty::UNKNOWN.with(Detail::Module(file));
        }
        if let Some((builtin, arguments)) = context.builtin_call(id) {
            return builtin.form_for(arguments.len()).map_or(Ty::UNKNOWN, |form| context.traits.read_type(form.result));
        }
        match &body[id] {
            Expr::Literal(literal) => Ty::of_literal(literal),
            Expr::Interpolation(_) => Ty::of(Kinds::STRING),
            Expr::List(items) => Ty::of(Kinds::LIST).with(Detail::Items(Ty::any_of(items.iter().map(ty)).into())),
            Expr::Map(entries) => self.map(entries),
            &Expr::Unary { op, operand } => {
                self.operation(context.unary(op, ty(&operand).possible()), context.unary(op, ty(&operand).kinds))
            }
            Expr::Binary { op, left, right } => self.binary(*op, ty(left), ty(right)),
            Expr::Call { callee, .. } => match &ty(callee).detail {
                Detail::Function(class) if ty(callee).kinds == Kinds::TYPE => {
                    let instance = Ty::of(Kinds::INSTANCE).with(Detail::Instance(class.clone()));
                    if ty(callee).is_certain { instance } else { instance.hint() }
                }
                _ => Ty::pending(Pending::ResultOf(ty(callee).hint())),
            },
            Expr::MethodCall { receiver, name, .. } => Ty::pending(Pending::ResultOf(self.member(*receiver, name))),
            Expr::Field { receiver, name } => self.member(*receiver, name),
            Expr::Index { receiver, index } => match body.literal(*index) {
                Some(Literal::String(name)) => self.member(*receiver, name),
                _ => ty(receiver).item(),
            },
            Expr::Function(function) => {
                self.function_type(body.functions[*function].header.clone(), context.origin(id))
            }
            Expr::Unit(site) => {
                let site = &body.sites[*site];
                self.function_type(
                    site.header.clone(),
                    Origin { file: context.file, unit: site.key.clone(), expr: None },
                )
            }
            Expr::Block(statements) => statements.last().map_or(Ty::of(Kinds::NIL), |last| ty(last).clone()),
            Expr::If { branches, otherwise } => {
                let last = otherwise.as_ref().map_or(Ty::of(Kinds::NIL), |otherwise| ty(otherwise).clone());
                Ty::any_of(branches.iter().map(|(_, then)| ty(then))).join(&last).hint()
            }
            Expr::Match { arms, .. } => Ty::any_of(arms.iter().map(|arm| ty(&arm.body))).hint(),
            Expr::Let { .. } | Expr::Define { .. } | Expr::Assign { .. } => Ty::of(Kinds::NIL),
            Expr::Return(_) | Expr::Break | Expr::Continue => Ty::NEVER,
            _ => Ty::UNKNOWN,
        }
    }

    fn function_type(&self, header: Arc<crate::hir::Header>, origin: Origin) -> Ty {
        Ty::of(Kinds::FUNCTION).with(Detail::Function(Arc::new(Callable { header, origin })))
    }

    fn member(&self, receiver: ExprId, name: &Name) -> Ty {
        match self.context.builtin_member(receiver, name) {
            Some(builtin) => self.context.traits.builtin_type(builtin),
            None => Ty::pending(Pending::MemberOf(self.context.ty(receiver).hint(), name.clone())),
        }
    }

    fn map(&self, entries: &[(ExprId, ExprId)]) -> Ty {
        const MOST_INLINE: usize = 8;
        let (context, body) = (&self.context, self.context.body);
        let field = |&(key, value): &(ExprId, ExprId)| {
            let Some(Literal::String(name)) = body.literal(key) else { return None };
            // A large map refers to its values' types, so that it stays small enough to keep its keys.
            let ty = if entries.len() > MOST_INLINE {
                Ty::pending(Pending::At(context.origin(value)))
            } else {
                context.ty(value).hint()
            };
            Some(Field { name: name.clone(), ty, origin: context.origin(key) })
        };
        let fields: Vec<_> = entries.iter().filter_map(field).collect();
        Ty::of(Kinds::MAP).with(if fields.is_empty() { Detail::None } else { Detail::Fields(fields.into()) })
    }
}
