//! The type system of the dynamic languages: one flow-sensitive inference that says "unknown" rather than guess.
//!
//! A type is either certain, and then errors may rest on it, or a hint, which only hover and completion see. What
//! depends on another function's body or another file stays a pending hint until the editor asks, so no function's
//! inference waits on another's.

mod checks;
mod context;
mod editor;
mod guards;
mod hints;
mod inference;
mod porting;
#[cfg(test)]
mod tests;
mod ty;

use syntax::{Diagnostic, Language};

pub use checks::outer_not_updated;
pub use context::{Context, Meaning};
pub use editor::Dynamic;
pub use hints::{Member, member, members, settle};
pub use inference::{Inference, global, infer};
pub use porting::{Portable, Porting, difference_from_source};
pub use ty::{Callable, Detail, Field, Kinds, Origin, Pending, Ty};

use crate::hir::{BinaryOp, ExprId, Name, UnaryOp};
use crate::library::Builtin;
use crate::scopes::VariableId;
use crate::symbols::Occurrence;
use crate::{Db, File, Unit};

/// A kind of value, as a language speaks of it.
pub struct KindName {
    pub kinds: Kinds,
    /// As in a signature: "integer".
    pub name: &'static str,
    /// As in a sentence: "an integer".
    pub phrase: &'static str,
}

/// The plain facts about a dynamic language.
pub struct Traits {
    pub language: Language,
    /// Its kinds of value, and the unions that have a name.
    pub kinds: &'static [KindName],
    /// Whether a variable's type is certain along the flow. Otherwise it is only if the variable is set in one place.
    pub trusts_flow: bool,
    /// What a condition may be.
    pub conditions: Kinds,
    /// What a `for` loop may walk.
    pub iterable: Kinds,
    pub callable: Kinds,
    pub conventions: crate::Conventions,
    /// Other languages' names for things, and what to write here.
    pub foreign_names: &'static [(&'static str, &'static str)],
    /// What goes before a variable's name where hover shows it.
    pub variable_prefix: &'static str,
}

/// What a dynamic language brings to the shared inference and checks.
pub trait Rules: Sync {
    fn traits(&self) -> &'static Traits;

    /// What an operator gives for operands of one kind each; nothing if it fails.
    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds;

    fn unary(&self, op: UnaryOp, operand: Kinds) -> Kinds;

    /// The type of an expression whose children have theirs, where the shared rule isn't the language's.
    fn infer(&self, _context: &Context, _id: ExprId) -> Option<Ty> {
        None
    }

    /// The language's own checks of one expression. All types are known by now.
    fn check(&self, context: &mut Context, id: ExprId);

    /// Puts a shared check's finding about `id` in the language's own terms, adds its fixes, or drops it.
    fn adapt(&self, _context: &Context, _id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
        Some(found)
    }

    /// Whether the name `id` may turn out to be no variable at all, so that it needn't be declared.
    fn is_optional_name(&self, _context: &Context, _id: ExprId) -> bool {
        false
    }

    /// Whether a variable that is never read deserves a warning.
    fn reports_unused(&self, context: &Context, variable: VariableId) -> bool;

    /// A statement that gives the variable `name` a first value.
    fn declaration(&self, name: &str) -> String;

    /// Whether this argument may stand for any number of arguments.
    fn spreads(&self, _context: &Context, _argument: ExprId) -> bool {
        false
    }

    /// The file that the expression imports, with the expression that names it.
    fn import(&self, _context: &Context, _id: ExprId) -> Option<(ExprId, File)> {
        None
    }

    /// The files whose top-level names this file sees as its own, later ones hiding earlier ones.
    fn included(&self, _db: &dyn Db, _file: File) -> Vec<File> {
        Vec::new()
    }

    /// Those of them that have `name`, in the same order.
    fn suppliers(&self, _db: &dyn Db, _file: File, _name: &Name) -> Vec<File> {
        Vec::new()
    }

    /// The library's owners whose builtins are members of a value of this type.
    fn member_owners(&self, _ty: &Ty) -> Vec<&'static str> {
        Vec::new()
    }

    /// The members that the program gives to a value of this type, other than a map's keys and a module's names.
    fn declared_members(&self, _db: &dyn Db, _ty: &Ty) -> Vec<Member> {
        Vec::new()
    }

    /// The first of them that is called `name`.
    fn declared_member(&self, _db: &dyn Db, _ty: &Ty, _name: &str) -> Option<Member> {
        None
    }

    /// The member that one of the language's own forms declares at `id`.
    fn member_declared_at<'db>(&self, _db: &'db dyn Db, _unit: Unit<'db>, _id: ExprId) -> Option<Member> {
        None
    }

    /// How the language differs from JavaScript and Python, if their programs can be respelt in it.
    fn porting(&self) -> Option<&'static Porting> {
        None
    }

    /// Whether importers can reach this top-level name.
    fn is_exported(&self, _db: &dyn Db, _file: File, _name: &Name) -> bool {
        true
    }

    /// Adds the occurrences of names in the language's own forms, or corrects the shared ones.
    fn adjust_occurrences<'db>(
        &self,
        _db: &'db dyn Db,
        _unit: Unit<'db>,
        _range: syntax::TextRange,
        _found: &mut Vec<Occurrence>,
    ) {
    }
}

impl Traits {
    /// All the kinds that the language has.
    pub fn all(&self) -> Kinds {
        self.kinds.iter().fold(Kinds::NONE, |all, named| all | named.kinds)
    }

    /// The type that a builtin's declaration writes as `text`, such as `int | float`, `?String` or `List of String`.
    pub fn read_type(&self, text: &str) -> Ty {
        let (outer, item) = text.split_once(" of ").map_or((text, None), |(outer, item)| (outer, Some(item)));
        let kinds = outer.split('|').map(str::trim).fold(Kinds::NONE, |all, name| {
            let nil = if name.starts_with('?') { Kinds::NIL } else { Kinds::NONE };
            let named = self.kinds.iter().find(|named| named.name == name.trim_start_matches('?'));
            all | nil | named.map_or(Kinds::ANY, |named| named.kinds)
        });
        Ty::of(kinds).with(item.map_or(Detail::None, |item| Detail::Items(self.read_type(item).into())))
    }

    pub fn builtin_type(&self, builtin: &'static Builtin) -> Ty {
        let ty = if builtin.is_function() { Ty::of(Kinds::FUNCTION) } else { self.read_type(builtin.forms[0].result) };
        ty.with(Detail::Builtin(builtin))
    }

    fn names(&self, kinds: Kinds) -> Vec<&'static KindName> {
        let mut left = kinds;
        let mut widest_first: Vec<_> = self.kinds.iter().collect();
        widest_first.sort_by_key(|named| std::cmp::Reverse(named.kinds.each().count()));
        widest_first.retain(|named| {
            let fits = left.contains(named.kinds);
            left = if fits { left.without(named.kinds) } else { left };
            fits
        });
        self.kinds.iter().filter(|named| widest_first.iter().any(|kept| kept.name == named.name)).collect()
    }

    /// "a string or an array".
    pub fn phrase(&self, kinds: Kinds) -> String {
        match &self.names(kinds).iter().map(|named| named.phrase).collect::<Vec<_>>()[..] {
            _ if kinds.contains(self.all()) => "any value".to_owned(),
            [] => "nothing".to_owned(),
            [only] => (*only).to_owned(),
            [others @ .., last] => format!("{} or {last}", others.join(", ")),
        }
    }

    /// A type as hover shows it, if anything is known of it.
    pub fn show(&self, ty: &Ty) -> Option<String> {
        const MOST_KINDS: usize = 3;
        const MOST_FIELDS: usize = 6;
        let names = self.names(ty.kinds);
        if names.is_empty() || names.len() > MOST_KINDS || ty.kinds.contains(self.all()) {
            return None;
        }
        let kinds = names.iter().map(|named| named.name).collect::<Vec<_>>().join(" | ");
        Some(match &ty.detail {
            Detail::Items(item) => self.show(item).map_or(kinds.clone(), |item| format!("{kinds} of {item}")),
            Detail::Instance(class) => class.header.name.as_deref().unwrap_or(&kinds).to_owned(),
            Detail::Fields(fields) if fields.iter().all(|field| self.language.is_name(&field.name)) => {
                let names: Vec<_> = fields.iter().take(MOST_FIELDS).map(|field| field.name.as_str()).collect();
                format!("{kinds} {{{}{}}}", names.join(", "), if fields.len() > MOST_FIELDS { ", …" } else { "" })
            }
            _ => kinds,
        })
    }
}
