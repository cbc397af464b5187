//! Works out pending hints, across functions and files, when the editor asks. No diagnostic rests on these.

use super::inference::globals;
use super::{Detail, Kinds, Origin, Pending, Rules, Ty, infer};
use crate::hir::{Expr, ExprId, Name};
use crate::library::Builtin;
use crate::{Db, File, Unit, body, front_end, outline, script};

/// Something that may follow a dot.
#[derive(Clone, PartialEq)]
pub enum Member {
    Declared { name: Name, ty: Ty, origin: Origin },
    Builtin(&'static Builtin),
}

impl Member {
    pub fn name(&self) -> &str {
        match self {
            Member::Declared { name, .. } => name,
            Member::Builtin(builtin) => builtin.name,
        }
    }
}

impl Origin {
    pub fn find<'db>(&self, db: &'db dyn Db) -> Option<(Unit<'db>, ExprId)> {
        let unit = outline(db, self.file).find(&self.unit)?;
        Some((unit, self.expr.unwrap_or(body(db, unit).root)))
    }
}

/// The library's owners whose builtins are members of a value of type `ty`.
pub(super) fn owners(rules: &dyn Rules, ty: &Ty) -> Vec<&'static str> {
    match ty.detail {
        Detail::Builtin(module) if ty.kinds == Kinds::MODULE => vec![module.path],
        _ => rules.member_owners(ty),
    }
}

/// `ty` with what is pending at its top worked out, as far as a few steps go.
pub fn settle(db: &dyn Db, rules: &dyn Rules, ty: &Ty) -> Ty {
    Settler { db, rules, steps: 64 }.settle(ty)
}

/// The members that a value of type `ty` is known to have.
pub fn members(db: &dyn Db, rules: &dyn Rules, ty: &Ty) -> Vec<Member> {
    let mut settler = Settler { db, rules, steps: 64 };
    let ty = settler.settle(ty);
    settler.members(&ty)
}

/// The first of those members that is called `name`.
pub fn member(db: &dyn Db, rules: &dyn Rules, ty: &Ty, name: &Name) -> Option<Member> {
    let mut settler = Settler { db, rules, steps: 64 };
    let ty = settler.settle(ty);
    settler.member(&ty, name)
}

struct Settler<'a> {
    db: &'a dyn Db,
    rules: &'a dyn Rules,
    /// Functions may call each other in circles, so the search is cut short.
    steps: u32,
}

impl Settler<'_> {
    fn settle(&mut self, ty: &Ty) -> Ty {
        let Some(steps) = self.steps.checked_sub(1) else { return Ty::UNKNOWN };
        self.steps = steps;
        let next = match &ty.detail {
            Detail::Pending(pending) => self.step(pending),
            Detail::Module(file) => self.returned_by(*file),
            Detail::Items(item) => return ty.clone().with(Detail::Items(self.settle(item).into())),
            _ => return ty.clone(),
        };
        match next {
            Some(next) => self.settle(&next).hint(),
            None if matches!(ty.detail, Detail::Module(_)) => ty.clone(),
            None => Ty::UNKNOWN,
        }
    }

    /// What a `return` at the file's top level gives.
    fn returned_by(&self, file: File) -> Option<Ty> {
        let script = script(self.db, file);
        infer(self.db, script).results.get(&body(self.db, script).root).cloned()
    }

    fn step(&mut self, pending: &Pending) -> Option<Ty> {
        let db = self.db;
        match pending {
            Pending::ItemOf(list) => Some(self.settle(list).item()),
            Pending::At(origin) => origin.find(db).map(|(unit, id)| infer(db, unit).ty(id).clone()),
            Pending::ResultOf(callee) => match self.settle(callee) {
                Ty { kinds: Kinds::TYPE, detail: Detail::Function(class), .. } => {
                    Some(Ty::of(Kinds::INSTANCE).with(Detail::Instance(class)))
                }
                Ty { detail: Detail::Function(callable), .. } => {
                    callable.origin.find(db).and_then(|(unit, id)| infer(db, unit).results.get(&id).cloned())
                }
                Ty { detail: Detail::Builtin(builtin), .. } if builtin.is_function() => {
                    Some(self.rules.traits().read_type(builtin.forms[0].result))
                }
                _ => None,
            },
            Pending::MemberOf(receiver, name) => {
                let receiver = self.settle(receiver);
                Some(match self.member(&receiver, name)? {
                    Member::Declared { ty, .. } => ty,
                    Member::Builtin(builtin) => self.rules.traits().builtin_type(builtin),
                })
            }
            Pending::HolderOf(function) => {
                let (unit, id) = match function.expr {
                    Some(_) => function.find(db)?,
                    None => {
                        let script = script(db, function.file);
                        (script, body(db, script).sites[outline(db, function.file).site_of(&function.unit)?].expr)
                    }
                };
                let (body, inference) = (body(db, unit), infer(db, unit));
                let holder = body.parent(id)?;
                match (&body[holder], &inference.ty(holder).detail) {
                    (Expr::Map(_), _) if self.rules.traits().conventions.methods_in_maps => {
                        Some(inference.ty(holder).clone())
                    }
                    (Expr::Special { .. }, Detail::Function(class)) => {
                        Some(Ty::of(Kinds::INSTANCE).with(Detail::Instance(class.clone())))
                    }
                    _ => None,
                }
            }
        }
    }

    fn members(&self, ty: &Ty) -> Vec<Member> {
        let mut found = match &ty.detail {
            Detail::Fields(fields) => fields.iter().map(of_field).collect(),
            &Detail::Module(file) => globals(self.db, file).keys().filter_map(|name| self.export(file, name)).collect(),
            _ => Vec::new(),
        };
        found.extend(self.rules.declared_members(self.db, ty));
        found.extend(self.builtins(ty).map(Member::Builtin));
        found
    }

    fn member(&self, ty: &Ty, name: &Name) -> Option<Member> {
        let own = match &ty.detail {
            Detail::Fields(fields) => fields.iter().find(|field| field.name == *name).map(of_field),
            &Detail::Module(file) => self.export(file, name),
            _ => None,
        };
        own.or_else(|| self.rules.declared_member(self.db, ty, name))
            .or_else(|| self.builtins(ty).find(|builtin| builtin.name == name).map(Member::Builtin))
    }

    fn export(&self, file: File, name: &Name) -> Option<Member> {
        let db = self.db;
        let ty = globals(db, file).get(name).filter(|_| self.rules.is_exported(db, file, name))?;
        let scopes = &body(db, script(db, file)).scopes;
        let declaration = scopes[*scopes.top().variables.get(name)?].declarations[0];
        let origin = Origin { file, unit: crate::UnitKey::Script, expr: Some(declaration) };
        Some(Member::Declared { name: name.clone(), ty: ty.clone(), origin })
    }

    fn builtins(&self, ty: &Ty) -> impl Iterator<Item = &'static Builtin> + use<> {
        let library = front_end(self.rules.traits().language).library();
        owners(self.rules, ty).into_iter().flat_map(|owner| library.members(owner))
    }
}

fn of_field(field: &super::Field) -> Member {
    Member::Declared { name: field.name.clone(), ty: field.ty.clone(), origin: field.origin.clone() }
}
