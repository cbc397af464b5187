//! What is known of a value.

use std::sync::Arc;

use crate::flow::Fact;
use crate::hir::{ExprId, Header, Literal, Name};
use crate::library::Builtin;
use crate::{File, UnitKey};

/// A set of kinds of value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u32);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ANY: Kinds = Kinds(u32::MAX);
    pub const NIL: Kinds = Kinds(1);
    pub const BOOL: Kinds = Kinds(1 << 1);
    pub const INT: Kinds = Kinds(1 << 2);
    pub const FLOAT: Kinds = Kinds(1 << 3);
    pub const STRING: Kinds = Kinds(1 << 4);
    pub const LIST: Kinds = Kinds(1 << 5);
    pub const MAP: Kinds = Kinds(1 << 6);
    pub const FUNCTION: Kinds = Kinds(1 << 7);
    pub const MODULE: Kinds = Kinds(1 << 8);
    pub const TYPE: Kinds = Kinds(1 << 9);
    pub const INSTANCE: Kinds = Kinds(1 << 10);
    pub const NUMBER: Kinds = Kinds::INT.or(Kinds::FLOAT);

    /// The `n`th kind that only one language has.
    pub const fn own(n: u32) -> Kinds {
        Kinds(1 << (11 + n))
    }

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    pub fn contains(self, other: Kinds) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn overlaps(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    /// Each kind of the set, alone.
    pub fn each(self) -> impl Iterator<Item = Kinds> {
        let rests = std::iter::successors(Some(self.0), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Kinds(rest & rest.wrapping_neg()))
    }

    /// What `+`, `-` and `*` give where they take numbers only: an integer for two integers, else a float.
    pub fn arithmetic(left: Kinds, right: Kinds) -> Kinds {
        match left | right {
            Kinds::INT => Kinds::INT,
            both if Kinds::NUMBER.contains(both) => Kinds::FLOAT,
            _ => Kinds::NONE,
        }
    }

    /// These kinds if `condition` holds, else none.
    pub fn when(self, condition: bool) -> Kinds {
        if condition { self } else { Kinds::NONE }
    }
}

impl std::ops::BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        self.or(other)
    }
}

impl std::ops::BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ty {
    pub kinds: Kinds,
    /// Whether errors may rest on it. The types inside a list or map are never more than hints.
    pub is_certain: bool,
    /// How many types it is made of. This is capped, so that comparing and dropping one stays cheap.
    size: u16,
    pub detail: Detail,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Detail {
    None,
    Items(Arc<Ty>),
    Fields(Arc<Vec<Field>>),
    /// A function, or with [`Kinds::TYPE`] a class.
    Function(Arc<Callable>),
    /// An instance of this class.
    Instance(Arc<Callable>),
    /// A builtin function, module or type.
    Builtin(&'static Builtin),
    /// What importing this file gives.
    Module(File),
    Pending(Arc<Pending>),
}

/// An expression anywhere. Unlike a position, this survives edits in other units.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: File,
    pub unit: UnitKey,
    /// None stands for the unit's root.
    pub expr: Option<ExprId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    pub name: Name,
    pub ty: Ty,
    /// The key that declares it.
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Callable {
    pub header: Arc<Header>,
    pub origin: Origin,
}

/// A hint that [`super::settle`] works out on demand.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Pending {
    ResultOf(Ty),
    MemberOf(Ty, Name),
    ItemOf(Ty),
    /// The map or class instance in which this function stands as a method.
    HolderOf(Origin),
    /// The type of this expression.
    At(Origin),
}

impl Ty {
    pub const UNKNOWN: Ty = Ty { kinds: Kinds::ANY, is_certain: false, size: 1, detail: Detail::None };
    /// The type of what has no value: an unset variable, or a jump.
    pub const NEVER: Ty = Ty::of(Kinds::NONE);

    pub const fn of(kinds: Kinds) -> Ty {
        Ty { kinds, is_certain: true, size: 1, detail: Detail::None }
    }

    pub fn of_literal(literal: &Literal) -> Ty {
        Ty::of(match literal {
            Literal::Nil => Kinds::NIL,
            Literal::Bool(_) => Kinds::BOOL,
            Literal::Int(_) => Kinds::INT,
            Literal::Float(_) => Kinds::FLOAT,
            Literal::String(_) => Kinds::STRING,
        })
    }

    pub fn pending(pending: Pending) -> Ty {
        match &pending {
            Pending::ResultOf(ty) | Pending::MemberOf(ty, _) | Pending::ItemOf(ty) if *ty == Ty::UNKNOWN => Ty::UNKNOWN,
            _ => Ty::UNKNOWN.with(Detail::Pending(pending.into())),
        }
    }

    pub fn with(self, detail: Detail) -> Ty {
        const LARGEST: usize = 400;
        let inner = match &detail {
            Detail::Items(item) => usize::from(item.size) + 20,
            Detail::Fields(fields) => fields.iter().map(|field| usize::from(field.ty.size)).sum::<usize>() + 10,
            Detail::Pending(pending) => match &**pending {
                Pending::ResultOf(ty) | Pending::MemberOf(ty, _) | Pending::ItemOf(ty) => usize::from(ty.size) + 10,
                Pending::HolderOf(_) | Pending::At(_) => 0,
            },
            _ => 0,
        };
        if inner > LARGEST { self } else { Ty { size: inner as u16 + 1, detail, ..self } }
    }

    /// The same type, but only as a hint.
    pub fn hint(&self) -> Ty {
        Ty { is_certain: self.kinds == Kinds::NONE, ..self.clone() }
    }

    /// The kinds that the value may really have.
    pub fn possible(&self) -> Kinds {
        if self.is_certain && self.kinds != Kinds::NONE { self.kinds } else { Kinds::ANY }
    }

    /// Whether the value is certainly one of `kinds`.
    pub fn is(&self, kinds: Kinds) -> bool {
        kinds.contains(self.possible())
    }

    /// Whether the value is certainly none of `kinds`.
    pub fn is_not(&self, kinds: Kinds) -> bool {
        !kinds.overlaps(self.possible())
    }

    /// The builtin that the value certainly is.
    pub fn builtin(&self) -> Option<&'static Builtin> {
        match self.detail {
            Detail::Builtin(builtin) if self.is_certain => Some(builtin),
            _ => None,
        }
    }

    /// The user's function that the value certainly is.
    pub fn callable(&self) -> Option<&Callable> {
        match &self.detail {
            Detail::Function(callable) if self.is_certain => Some(callable),
            _ => None,
        }
    }

    /// A hint at what indexing or walking the value gives.
    pub fn item(&self) -> Ty {
        match &self.detail {
            Detail::Items(item) if item.kinds != Kinds::NONE => item.hint(),
            Detail::Pending(_) => Ty::pending(Pending::ItemOf(self.clone())),
            _ if self.kinds == Kinds::STRING => self.hint(),
            _ => Ty::UNKNOWN,
        }
    }

    /// What holds of a value that has one of these types.
    pub fn any_of<'a>(types: impl IntoIterator<Item = &'a Ty>) -> Ty {
        types.into_iter().fold(Ty::NEVER, |all, ty| all.join(ty))
    }
}

impl Fact for Ty {
    fn join(&self, other: &Ty) -> Ty {
        if self == other || other.kinds == Kinds::NONE {
            return self.clone();
        }
        if self.kinds == Kinds::NONE {
            return other.clone();
        }
        let same_names = |left: &[Field], right: &[Field]| {
            left.iter().map(|field| &field.name).eq(right.iter().map(|field| &field.name))
        };
        let detail = match (&self.detail, &other.detail) {
            (left, right) if left == right || other.kinds == Kinds::NIL => left.clone(),
            (_, right) if self.kinds == Kinds::NIL => right.clone(),
            (Detail::Items(left), Detail::Items(right)) => Detail::Items(left.join(right).into()),
            // The one that was written first stands for both, whichever side it is on.
            (Detail::Fields(left), Detail::Fields(right)) if same_names(left, right) => {
                let written = |fields: &[Field]| {
                    fields.first().map(|field| (field.origin.expr, field.origin.unit == UnitKey::Script))
                };
                match written(left).cmp(&written(right)) {
                    std::cmp::Ordering::Less => self.detail.clone(),
                    std::cmp::Ordering::Greater => other.detail.clone(),
                    std::cmp::Ordering::Equal => Detail::None,
                }
            }
            _ => Detail::None,
        };
        let is_certain = self.is_certain && other.is_certain && self.kinds == other.kinds;
        Ty { is_certain, ..Ty::of(self.kinds | other.kinds).with(detail) }
    }
}
