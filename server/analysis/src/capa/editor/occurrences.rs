//! Every name in a unit, with the symbol that it means.

use syntax::ast::Children;
use syntax::capa::GENERICS;
use syntax::kind::*;
use syntax::{TextRange, TextSize};

use crate::capa::declared::type_statements;
use crate::capa::definitions::impl_statements;
use crate::capa::form::{Declaration, Form};
use crate::capa::lower::text_of;
use crate::capa::namespace::qualifier;
use crate::capa::signatures::container;
use crate::capa::{
    Callee, Global, LIBRARY, Meaning, behaviour, definition, implementations, infer, items, reachable, signature_of,
    without_type_arguments,
};
use crate::hir::{Body, Expr, ExprId, Name};
use crate::scopes::Role;
use crate::symbols::{Occurrence, Symbol};
use crate::{Db, File, Unit, UnitKey, body, outline};

/// The type parameters that the unit's own function declares.
pub(super) fn own_generics(body: &Body) -> impl Iterator<Item = (Name, TextRange)> {
    let list = Some(body.syntax()).filter(|root| root.kind() == FUNCTION).and_then(|root| root.child(GENERICS));
    let names = list.into_iter().flat_map(|list| list.children()).filter(|name| name.kind() == NAME);
    names.map(|name| (text_of(&name), name.text_range()))
}

fn member(owner: &Global, name: &Name) -> Symbol {
    Symbol::Member { owner: Some((owner.file, owner.name.clone())), name: name.clone() }
}

/// Whether any function of the program takes an `Unsafe`.
fn holds_unsafe(db: &dyn Db, root: File) -> bool {
    let mut functions = reachable(db, root).iter().flat_map(|&file| outline(db, file).functions());
    functions.any(|unit| {
        signature_of(db, &Callee::of_unit(db, unit)).params.iter().any(|param| param.ty.owner() == Some("Unsafe"))
    })
}

struct Finder<'db> {
    db: &'db dyn Db,
    unit: Unit<'db>,
    body: &'db Body,
    generics: Vec<(Name, TextRange)>,
}

pub(super) fn in_range<'db>(db: &'db dyn Db, unit: Unit<'db>, range: TextRange) -> Vec<Occurrence> {
    let (body, inference) = (body(db, unit), infer(db, unit));
    let finder = Finder { db, unit, body, generics: own_generics(body).collect() };
    let declared = |(name, range): &(Name, TextRange)| {
        Some(Occurrence {
            range: *range,
            expr: body.root,
            symbol: finder.type_parameter(body.root, name)?,
            role: Role::Declare,
        })
    };
    let mut found: Vec<_> = finder.generics.iter().filter_map(declared).collect();
    for (id, expr) in body.exprs_overlapping(range) {
        let form = Form::of(body, id);
        let name = match expr {
            Expr::Name(name) | Expr::Binding(name) | Expr::Field { name, .. } | Expr::MethodCall { name, .. } => name,
            _ if let Some(name) = form.and_then(Form::name) => name,
            _ => continue,
        };
        let reference = body.scopes.reference(id);
        let used = match body.assignment_to(id).map(|assignment| &body[assignment]) {
            Some(Expr::Assign { op: None, .. }) => Role::Write,
            Some(_) => Role::Update,
            None => reference.map_or(Role::Read, |reference| reference.role),
        };
        let meant = match (inference.meanings.get(&id), reference.and_then(|reference| reference.only())) {
            (Some(meaning), _) => finder.symbol(id, name, meaning).map(|symbol| (symbol, used)),
            (None, Some(variable)) => Some((Symbol::of_variable(db, unit, variable), used)),
            (None, None) => finder.declared(id, name).map(|symbol| (symbol, Role::Declare)),
        };
        let range = body.focus(id);
        if meant.is_none() {
            found.extend(finder.candidates(id, name).into_iter().map(|symbol| Occurrence {
                range,
                expr: id,
                symbol,
                role: used,
            }));
        }
        let is_exact = !name.is_empty()
            && (range.len() == TextSize::of(name.as_str()) || matches!(form, Some(Form::DottedPath { .. })));
        found.extend(meant.filter(|_| is_exact).map(|(symbol, role)| Occurrence { range, expr: id, symbol, role }));
    }
    if unit.is_script(db) {
        finder.add_methods(&mut found);
    }
    found
}

impl Finder<'_> {
    fn symbol(&self, id: ExprId, name: &Name, meaning: &Meaning) -> Option<Symbol> {
        Some(match meaning {
            Meaning::Global(visible) => match visible.renamed_in {
                Some(file) => Symbol::Global { file, name: name.clone() },
                None => Symbol::Global { file: visible.global.file, name: visible.global.name.clone() },
            },
            Meaning::Builtin(builtin) => Symbol::Builtin(builtin),
            Meaning::Method(method, _) => member(&method.owner, name),
            Meaning::Member(owner) => member(owner, name),
            Meaning::Argument(callee) => {
                let body = body(self.db, callee.unit(self.db)?);
                let variable = *body.scopes[body.scopes.opened_by(body.root)?].variables.get(name)?;
                Symbol::Local { file: callee.file, unit: callee.key.clone(), variable }
            }
            Meaning::TypeParameter => return self.type_parameter(id, name),
            Meaning::Qualifier => {
                let module = qualifier(self.db, self.unit.file(self.db), name.clone()).as_ref()?;
                Symbol::Global { file: module.renamed_in.unwrap_or(self.unit.file(self.db)), name: name.clone() }
            }
        })
    }

    /// All that the name at `id` may mean at run time, if it belongs to a receiver whose type is unknown.
    fn candidates(&self, id: ExprId, name: &Name) -> Vec<Symbol> {
        let (db, body, inference) = (self.db, self.body, infer(self.db, self.unit));
        let is_argument = matches!(Form::of(body, id), Some(Form::NamedValue { .. }));
        let access = body.parent(id).filter(|_| is_argument).unwrap_or(id);
        let (Expr::Field { receiver, name: accessed } | Expr::MethodCall { receiver, name: accessed, .. }) =
            &body[access]
        else {
            return Vec::new();
        };
        let receiver = without_type_arguments(body, *receiver).0;
        if accessed.is_empty()
            || !inference.ty(receiver).is_open()
            || inference.meanings.contains_key(&receiver) && body.name(receiver).is_some()
        {
            return Vec::new();
        }
        let (viewer, is_call) = (self.unit.file(db), matches!(body[access], Expr::MethodCall { .. }));
        let mut found = Vec::new();
        for &file in reachable(db, viewer) {
            for owner in items(db, file)
                .iter()
                .filter(|(_, item)| item.kind.arity().is_some())
                .map(|(name, _)| Global { file, name: name.clone() })
            {
                match behaviour(db, viewer, owner.clone()).methods.get(accessed).filter(|_| is_call) {
                    Some(method) if is_argument => {
                        found.extend(self.symbol(id, name, &Meaning::Argument(method.callee.clone())))
                    }
                    Some(method) => found.push(member(&method.owner, name)),
                    None if !is_call && definition(db, &owner).fields.contains_key(name) => {
                        found.push(member(&owner, name))
                    }
                    None => {}
                }
            }
        }
        if !found.is_empty() && !is_argument {
            // No rename can follow it into one of the library's types, or into a Python object.
            let builtin = LIBRARY
                .builtins
                .iter()
                .find(|it| it.name == name && !it.owner.is_empty() && it.is_function() == is_call);
            let python = LIBRARY.global("py_import").filter(|_| holds_unsafe(db, viewer));
            found.extend(builtin.or(python).map(Symbol::Builtin));
        }
        found
    }

    fn type_parameter(&self, id: ExprId, name: &Name) -> Option<Symbol> {
        let (db, body, file) = (self.db, self.body, self.unit.file(self.db));
        let owner = match self.unit.key(db) {
            UnitKey::Function { owner, name: function, .. } if self.generics.iter().any(|(own, _)| own == name) => {
                Global { file, name: format!("{}.{}", owner.as_deref().unwrap_or_default(), function.as_ref()?).into() }
            }
            UnitKey::Function { .. } => container(db, self.unit).owner.clone()?,
            UnitKey::Script => {
                let (_, item) = body.ancestors(id).last()?;
                match Form::of(body, item)? {
                    Form::Impl(block) => match infer(db, self.unit).meanings.get(&block.target?.id)? {
                        Meaning::Global(visible) => visible.global.clone(),
                        _ => return None,
                    },
                    other => Global { file, name: other.name()?.clone() },
                }
            }
        };
        Some(Symbol::TypeParameter { file: owner.file, owner: owner.name, name: name.clone() })
    }

    /// What one of the top level's own forms declares.
    fn declared(&self, id: ExprId, name: &Name) -> Option<Symbol> {
        let (body, file) = (self.body, self.unit.file(self.db));
        match Form::of(body, id)? {
            Form::Declaration(_) | Form::Variant { .. } | Form::Alias { .. } => {
                Some(Symbol::Global { file, name: name.clone() })
            }
            Form::FieldDeclaration { .. } | Form::StateDeclaration { .. } => {
                Some(member(&Global { file, name: Declaration::of(body, body.parent(id)?)?.name.clone() }, name))
            }
            Form::TypeParameter { .. } => self.type_parameter(id, name),
            _ => None,
        }
    }

    /// A method that a trait asks for is one symbol with the trait's.
    fn add_methods(&self, found: &mut Vec<Occurrence>) {
        let (db, body, file) = (self.db, self.body, self.unit.file(self.db));
        let mut add = |expr, owner: &Global, name| {
            found.push(Occurrence { range: body.focus(expr), expr, symbol: member(owner, name), role: Role::Declare });
        };
        for (_, Declaration { name, parts, .. }) in type_statements(body) {
            parts.methods().for_each(|method| add(method.id, &Global { file, name: name.clone() }, method.name));
        }
        for ((_, block), implementation) in impl_statements(body).zip(implementations(db, file)) {
            let Some(target) = &implementation.target else { continue };
            let known = &behaviour(db, file, target.clone()).methods;
            block
                .parts
                .methods()
                .for_each(|it| add(it.id, known.get(it.name).map_or(target, |method| &method.owner), it.name));
        }
    }
}
