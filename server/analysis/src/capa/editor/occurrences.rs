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
use crate::capa::{Global, Meaning, behaviour, implementations, infer};
use crate::hir::{Body, Expr, ExprId, Name};
use crate::scopes::Role;
use crate::symbols::{Occurrence, Symbol};
use crate::{Db, Unit, UnitKey, body};

/// The type parameters that the unit's own function declares.
pub(super) fn own_generics(body: &Body) -> impl Iterator<Item = (Name, TextRange)> {
    let list = Some(body.syntax()).filter(|root| root.kind() == FUNCTION).and_then(|root| root.child(GENERICS));
    let names = list.into_iter().flat_map(|list| list.children()).filter(|name| name.kind() == NAME);
    names.map(|name| (text_of(&name), name.text_range()))
}

fn member(owner: &Global, name: &Name) -> Symbol {
    Symbol::Member { owner: Some((owner.file, owner.name.clone())), name: name.clone() }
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
