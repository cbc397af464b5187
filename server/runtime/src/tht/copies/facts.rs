//! What one unit's code does with lists and maps. Whatever isn't understood counts as the worst.

use analysis::hir::{BinaryOp, Body, Expr, ExprId, Literal, Name, position};
use analysis::library::{Builtin, Tag};
use analysis::scopes::Role;
use analysis::tht::modules::is_this_module;
use analysis::tht::{Form, RECEIVER, Tht};
use analysis::{FrontEnd, UnitKey};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::tht::kind::*;

use super::groups::{Groups, Marks};

pub struct Param {
    pub binding: ExprId,
    pub is_rest: bool,
}

#[derive(Default)]
pub struct FunctionFacts {
    pub params: Vec<Param>,
    /// The values that it returns.
    pub results: Vec<ExprId>,
    /// The lists and maps that it changes.
    pub changes: Vec<ExprId>,
    pub calls_unknown: bool,
    /// It does something that doing twice would show, apart from `changes`.
    pub has_effects: bool,
}

/// A call of one of the file's named functions.
pub struct Call<'b> {
    pub expr: ExprId,
    pub caller: ExprId,
    pub name: &'b Name,
    pub arguments: &'b [ExprId],
}

pub struct Facts<'b> {
    pub body: &'b Body,
    /// The values that are the same, or of which one is read out of the other.
    pub aliases: Groups,
    /// Each list or map with a value that is put in it.
    pub stores: Vec<(ExprId, ExprId)>,
    /// By their expressions. A script counts as one.
    pub functions: FxHashMap<ExprId, FunctionFacts>,
    pub calls: Vec<Call<'b>>,
    /// The names of the functions that may be called with a spread, or through a module.
    pub called_indirectly: Vec<&'b Name>,
    pub has_objects: bool,
    pub sets_defaults: bool,
    /// For each expression, its function, and whether it stands in a lambda that a builtin runs on the spot for that.
    owners: Vec<(ExprId, bool)>,
    is_in_class: bool,
    /// The names of the file's own methods, which a call may mean in place of a builtin.
    own_methods: &'b FxHashSet<Name>,
}

/// Whether the value is surely a number, a string or a boolean.
pub fn is_plain(body: &Body, id: ExprId) -> bool {
    match body[id] {
        Expr::Literal(ref literal) => *literal != Literal::Nil,
        Expr::Binary { op, .. } => !matches!(op, BinaryOp::Other(TILDE | SIFT | AND_VALUE | OR_VALUE | UNLESS_NULL)),
        Expr::Unary { .. } => true,
        _ => false,
    }
}

impl<'b> Facts<'b> {
    pub fn gather(body: &'b Body, key: &UnitKey, own_methods: &'b FxHashSet<Name>) -> Facts<'b> {
        let mut facts = Facts {
            body,
            aliases: Groups::new(body.exprs.len()),
            stores: Vec::new(),
            functions: FxHashMap::default(),
            calls: Vec::new(),
            called_indirectly: Vec::new(),
            has_objects: false,
            sets_defaults: false,
            owners: vec![(body.root, false); body.exprs.len()],
            is_in_class: matches!(key, UnitKey::Function { owner: Some(_), .. }),
            own_methods,
        };
        for (id, parent) in body.exprs.iter().rev().filter_map(|(id, _)| Some((id, body.parent(id)?))) {
            facts.owners[position(id)] = match body[parent] {
                Expr::Function(_) if facts.runner_of(parent).is_some() => (facts.owners[position(parent)].0, true),
                Expr::Function(_) => (parent, false),
                _ => facts.owners[position(parent)],
            };
        }
        body.exprs.iter().for_each(|(id, _)| facts.visit(id));
        facts
    }

    /// The function in whose own code `id` stands.
    pub fn direct_owner(&self, id: ExprId) -> Option<ExprId> {
        Some(self.owners[position(id)]).filter(|(_, is_in_lambda)| !is_in_lambda).map(|(owner, _)| owner)
    }

    fn owner(&mut self, id: ExprId) -> &mut FunctionFacts {
        self.functions.entry(self.owners[position(id)].0).or_default()
    }

    /// The builtins that a method call by this name may run, if it surely runs one of them.
    fn builtins(&self, receiver: ExprId, name: &Name) -> Vec<&'static Builtin> {
        const OWNERS: &[&str] =
            &["list", "map", "string", "number", "any", "typeString", "regex", "date", "result", "error"];
        let is_module =
            is_this_module(self.body, receiver) || matches!(Form::of(self.body, receiver), Some(Form::Module(_)));
        let owners = OWNERS.iter().filter(|_| !is_module && !self.own_methods.contains(name));
        owners.filter_map(|owner| Tht.library().member(owner, name)).collect()
    }

    /// If `id` is a lambda that only a builtin gets and runs: the list that it works on.
    fn runner_of(&self, id: ExprId) -> Option<ExprId> {
        let call = self.body.parent(id).filter(|_| self.body.header(id).is_some_and(|header| header.is_lambda()))?;
        match &self.body[call] {
            &Expr::Binary { op: BinaryOp::Other(SIFT), left, right } if right == id => Some(left),
            Expr::MethodCall { receiver, name, arguments } => {
                let (builtins, at) = (self.builtins(*receiver, name), arguments.iter().position(|&it| it == id)?);
                (!builtins.is_empty() && builtins.iter().all(|builtin| takes_function(builtin, at)))
                    .then_some(*receiver)
            }
            _ => None,
        }
    }

    fn escape(&mut self, id: ExprId) {
        self.aliases.mark(id, Marks::ESCAPES);
    }

    fn change(&mut self, container: ExprId) {
        self.aliases.mark(container, Marks::COPIED);
        self.owner(container).changes.push(container);
    }

    fn store(&mut self, holder: ExprId, value: ExprId) {
        if !is_plain(self.body, value) {
            self.stores.push((holder, value));
        }
    }

    /// Notes a call of code that isn't known, which may do anything with `shared`.
    fn unknown_call(&mut self, id: ExprId, shared: impl IntoIterator<Item = ExprId>) {
        self.owner(id).calls_unknown = true;
        shared.into_iter().chain([id]).for_each(|value| self.escape(value));
    }

    fn visit(&mut self, id: ExprId) {
        let body = self.body;
        match &body[id] {
            Expr::Name(name) | Expr::Binding(name) => self.variable(id, name),
            Expr::List(items) => items.iter().for_each(|&item| self.store(id, item)),
            Expr::Map(entries) => entries.iter().for_each(|&(_, value)| self.store(id, value)),
            &Expr::Index { receiver, .. } => self.aliases.unite(id, receiver),
            &Expr::Field { receiver, .. } => {
                self.aliases.unite(id, receiver);
                self.aliases.mark(id, Marks::MEMBER);
            }
            &Expr::Binary { op: BinaryOp::Other(kind @ (AND_VALUE | OR_VALUE | UNLESS_NULL | SIFT)), left, right } => {
                self.aliases.unite(id, left);
                if kind == SIFT { self.aliases.mark(id, Marks::MIXED) } else { self.aliases.unite(id, right) }
            }
            Expr::If { branches, otherwise } => {
                branches
                    .iter()
                    .map(|&(_, then)| then)
                    .chain(*otherwise)
                    .for_each(|value| self.aliases.unite(id, value));
            }
            Expr::Match { arms, .. } => arms.iter().for_each(|arm| self.aliases.unite(id, arm.body)),
            &Expr::Let { target, value, .. } => [target, id].into_iter().for_each(|it| self.aliases.unite(it, value)),
            Expr::For { targets, subject, .. } => {
                targets.last().into_iter().for_each(|&item| self.aliases.unite(item, *subject))
            }
            Expr::Assign { targets, op, value } => {
                self.assignment(targets[0], op.map_or(ASSIGN, BinaryOp::token), *value)
            }
            Expr::Function(_) => self.function(id),
            Expr::Return(values) => values.iter().for_each(|&value| self.result(id, value)),
            Expr::Call { callee, arguments } => self.call(id, *callee, arguments),
            Expr::MethodCall { receiver, name, arguments } => self.method_call(id, *receiver, name, arguments),
            _ if let Some(form) = Form::of(self.body, id) => self.special(id, form),
            _ => {}
        }
    }

    fn variable(&mut self, id: ExprId, name: &Name) {
        self.has_objects |= name == "Result" || name == "load";
        let scopes = &self.body.scopes;
        let reference = scopes.reference(id).filter(|_| name.starts_with(['$', '@']));
        let Some((role, variable)) = reference.and_then(|it| Some((it.role, it.only()?))) else { return };
        let declaration = scopes[variable].declarations[0];
        self.aliases.unite(id, declaration);
        let is_captured = self.owners[position(id)].0 != self.owners[position(declaration)].0;
        if is_captured || name == RECEIVER {
            self.escape(id);
            self.owner(id).has_effects |= is_captured && role != Role::Read;
        }
    }

    fn assignment(&mut self, target: ExprId, operator: SyntaxKind, value: ExprId) {
        let keeps_value = matches!(operator, ASSIGN | OR_ASSIGN | AND_ASSIGN | NULL_ASSIGN);
        match self.body[target] {
            _ if operator == PUSH_ASSIGN => {
                self.change(target);
                self.store(target, value);
            }
            Expr::Field { receiver, .. } | Expr::Index { receiver, .. } => {
                // No copy is ever made of a module or an instance, so none could show that its field has changed.
                let is_instance = self.is_in_class && self.body.name(receiver).is_some_and(|name| name == RECEIVER);
                if is_instance || is_this_module(self.body, receiver) {
                    self.owner(target).has_effects = true;
                } else {
                    self.change(receiver);
                }
                if keeps_value {
                    self.store(receiver, value);
                }
            }
            _ if keeps_value => self.aliases.unite(target, value),
            _ => {}
        }
    }

    fn function(&mut self, id: ExprId) {
        let Expr::Function(function) = self.body[id] else { return };
        let (function, runner) = (&self.body.functions[function], self.runner_of(id));
        for (param, header) in function.params.iter().zip(&function.header.params) {
            param.default.into_iter().for_each(|default| self.aliases.unite(param.binding, default));
            match runner {
                Some(list) => self.aliases.unite(param.binding, list),
                None if function.header.is_lambda() => self.escape(param.binding),
                None => self
                    .functions
                    .entry(id)
                    .or_default()
                    .params
                    .push(Param { binding: param.binding, is_rest: header.is_rest }),
            }
        }
    }

    fn result(&mut self, id: ExprId, value: ExprId) {
        let body = self.body;
        let function =
            body.ancestors(id).map(|(around, _)| around).find(|&around| matches!(body[around], Expr::Function(_)));
        match function.and_then(|function| self.runner_of(function)) {
            Some(list) => self.store(list, value),
            None if function.and_then(|it| body.header(it)).is_some_and(|header| header.is_lambda()) => {
                self.escape(value)
            }
            None => self.owner(id).results.push(value),
        }
    }

    fn call(&mut self, id: ExprId, callee: ExprId, arguments: &'b [ExprId]) {
        match self.body.name(callee).filter(|name| !name.starts_with(['$', '@'])) {
            Some(name) if name == "print" => self.owner(id).has_effects = true,
            Some(name) if name == "load" => self.unknown_call(id, []),
            Some(name) if Tht.library().global(name).is_some() => {}
            Some(name) => {
                let is_spread = arguments.iter().any(|&it| Form::spread(self.body, it).is_some());
                self.called_indirectly.extend(is_spread.then_some(name));
                self.calls.push(Call { expr: id, caller: self.owners[position(id)].0, name, arguments });
                self.aliases.mark(id, Marks::MIXED);
            }
            None => self.unknown_call(id, arguments.iter().copied()),
        }
    }

    fn method_call(&mut self, id: ExprId, receiver: ExprId, name: &'b Name, arguments: &[ExprId]) {
        let body = self.body;
        let builtins = self.builtins(receiver, name);
        self.sets_defaults |= name == "default";
        match body.name(receiver).map(Name::as_str) {
            Some("Math" | "Json" | "Date" | "String") => {}
            Some("System") => self.owner(id).has_effects = true,
            Some("Result") => arguments.iter().chain([&id]).for_each(|&value| self.escape(value)),
            _ if !builtins.is_empty() => self.builtin_call(id, receiver, &builtins, arguments),
            written => {
                // A module's function and an instance's method look after their own arguments.
                let is_module = matches!(Form::of(body, receiver), Some(Form::Module(_)));
                let copies = (is_module && !name.starts_with(char::is_uppercase))
                    || (self.is_in_class && written == Some(RECEIVER));
                let shared = arguments.iter().filter(|_| !copies || name.starts_with('z')).chain([&receiver]);
                self.unknown_call(id, shared.copied());
                // The receiver may be this file's own module.
                self.called_indirectly.push(name);
            }
        }
    }

    fn builtin_call(&mut self, id: ExprId, receiver: ExprId, builtins: &[&'static Builtin], arguments: &[ExprId]) {
        let (body, name) = (self.body, builtins[0].name);
        let gives_new =
            |builtin: &&Builtin| !builtin.has_tag(Tag::Changes) && is_self_contained(builtin.forms[0].result);
        let is_new = builtins.iter().all(gives_new)
            || name == "keys"
            || (name == "copy" && arguments.is_empty())
            || is_plain(body, receiver);
        if !is_plain(body, receiver) && builtins.iter().any(|builtin| builtin.has_tag(Tag::Changes)) {
            self.change(receiver);
        }
        if !is_new {
            let is_item = name == "get"
                || name == "findFirst"
                || (["first", "last", "random"].contains(&name) && arguments.is_empty());
            self.aliases.unite(id, receiver);
            self.aliases.mark(id, if is_item { Marks::MEMBER } else { Marks::MEMBER | Marks::MIXED });
        }
        for (at, &argument) in arguments.iter().enumerate() {
            let is_spread = Form::spread(body, argument).is_some();
            let may_be_function = !is_plain(body, argument)
                && !matches!(body[argument], Expr::Map(_))
                && self.runner_of(argument).is_none();
            if may_be_function
                && builtins
                    .iter()
                    .any(|builtin| takes_function(builtin, at) || (is_spread && takes_function(builtin, at + 1)))
            {
                self.unknown_call(id, [receiver].into_iter().chain(arguments.iter().copied()));
            } else if !is_new
                && builtins
                    .iter()
                    .any(|it| is_spread || it.forms[0].param(at).is_some_and(|param| !is_self_contained(param.ty)))
            {
                self.store(receiver, argument);
            }
        }
    }

    fn special(&mut self, id: ExprId, form: Form) {
        match form {
            Form::Guarded(value) | Form::Spread(value) => self.aliases.unite(id, value),
            Form::Print(_) => self.owner(id).has_effects = true,
            Form::ThisModule | Form::SelfAware { .. } => self.escape(id),
            Form::Module(_) => {
                self.has_objects = true;
                self.unknown_call(id, []);
            }
            Form::Target => {
                let body = self.body;
                let target = body.ancestors(id).find_map(|(it, _)| {
                    if let Expr::Assign { targets, .. } = &body[it] { Some(targets[0]) } else { None }
                });
                target.into_iter().for_each(|target| self.aliases.unite(id, target));
            }
            Form::Regex { .. }
            | Form::TypedString { .. }
            | Form::Template { .. }
            | Form::Hole { .. }
            | Form::Class { .. }
            | Form::ParamType => {}
        }
    }
}

fn takes_function(builtin: &Builtin, position: usize) -> bool {
    builtin.forms[0].param(position).is_some_and(|param| param.ty.contains("function"))
}

/// Whether a value of the type that the library writes so shares no list or map with any other.
fn is_self_contained(written: &str) -> bool {
    const PLAIN: &[&str] =
        &["string", "text", "number", "integer", "float", "boolean", "date", "list of string", "list of integer"];
    written.split(" | ").all(|part| PLAIN.contains(&part))
}
