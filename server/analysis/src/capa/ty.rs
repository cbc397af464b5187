//! Capa's types.

use std::fmt;
use std::sync::Arc;

use crate::File;
use crate::hir::Name;

/// Something that a file declares at its top level.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Global {
    pub file: File,
    pub name: Name,
}

pub type Types = Arc<[Ty]>;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Ty {
    /// Fits everything, both ways.
    #[default]
    Unknown,
    Unit,
    Int,
    Float,
    String,
    Char,
    Bool,
    Tuple(Types),
    /// The parameters, then the result.
    Fun(Types),
    /// A collection, `Option`, `Result`, `JsonValue`, `IoError` or a built-in capability.
    Builtin(&'static str, Types),
    /// A struct, sum or trait. A typestate's one argument is its state.
    User(Global, Types),
    /// None stands for any state: in an `impl` that names none, or after an error.
    State(Option<Name>),
    Param(Name),
    /// A type that later code will fix.
    Var(u32),
}

/// A larger type counts as unknown. Types can double in size with each line, so this keeps checking linear.
pub(super) const LARGEST_TYPE: usize = 600;

pub(super) const CAPABILITIES: &[&str] =
    &["Stdio", "Fs", "Env", "Clock", "Random", "Net", "Unsafe", "Db", "Proc", "Serve"];

impl Ty {
    pub(super) fn builtin(name: &'static str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        match name {
            "Int" => Ty::Int,
            "Float" => Ty::Float,
            "String" => Ty::String,
            "Char" => Ty::Char,
            "Bool" => Ty::Bool,
            "Unit" => Ty::Unit,
            "Unknown" => Ty::Unknown,
            _ => Ty::Builtin(name, arguments.into_iter().collect()),
        }
    }

    pub(super) fn tuple(items: Vec<Ty>) -> Ty {
        if items.is_empty() { Ty::Unit } else { Ty::Tuple(items.into()) }
    }

    pub(super) fn function(params: impl IntoIterator<Item = Ty>, result: Ty) -> Ty {
        Ty::Fun(params.into_iter().chain([result]).collect())
    }

    pub fn arguments(&self) -> &[Ty] {
        match self {
            Ty::Tuple(types) | Ty::Fun(types) | Ty::Builtin(_, types) | Ty::User(_, types) => types,
            _ => &[],
        }
    }

    pub(super) fn argument(&self, position: usize) -> Ty {
        self.arguments().get(position).cloned().unwrap_or_default()
    }

    /// The same type with other arguments.
    pub(super) fn map(&self, change: impl FnMut(&Ty) -> Ty) -> Ty {
        if self.arguments().is_empty() {
            return self.clone();
        }
        let types = self.arguments().iter().map(change).collect();
        match self {
            Ty::Tuple(_) => Ty::Tuple(types),
            Ty::Builtin(name, _) => Ty::Builtin(name, types),
            Ty::User(global, _) => Ty::User(global.clone(), types),
            _ => Ty::Fun(types),
        }
    }

    /// The type with each of the `params` replaced by its argument.
    pub(super) fn substituted(&self, params: &[Name], arguments: &[Ty]) -> Ty {
        match self {
            _ if params.is_empty() => self.clone(),
            Ty::Param(name) => match params.iter().rposition(|param| param == name) {
                Some(position) => arguments.get(position).cloned().unwrap_or_default(),
                None => self.clone(),
            },
            _ => self.map(|inner| inner.substituted(params, arguments)),
        }
    }

    /// Whether `wanted` holds for the type or any part of it.
    pub(super) fn any(&self, wanted: &mut impl FnMut(&Ty) -> bool) -> bool {
        wanted(self) || self.arguments().iter().any(|inner| inner.any(wanted))
    }

    /// Nothing is known of it yet, so anything may be done with it.
    pub fn is_open(&self) -> bool {
        matches!(self, Ty::Unknown | Ty::Var(_))
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self, Ty::String | Ty::Char)
    }

    pub fn is_builtin_capability(&self) -> bool {
        matches!(self, Ty::Builtin(name, _) if CAPABILITIES.contains(name))
    }

    /// The name under which the library lists its methods.
    pub fn owner(&self) -> Option<&'static str> {
        match self {
            Ty::String => Some("String"),
            Ty::Builtin(name, _) => Some(name),
            _ => None,
        }
    }

    /// The type in a sentence: "an Int", "a `List<Int>`".
    pub(super) fn phrase(&self) -> String {
        let text = self.to_string();
        match self {
            Ty::Unit => "`()`".to_owned(),
            Ty::Tuple(_) => format!("a tuple `{text}`"),
            _ => {
                let article = if text.starts_with(['A', 'E', 'I', 'O']) || text.starts_with("Un") { "an" } else { "a" };
                format!("{article} `{text}`")
            }
        }
    }
}

fn list(types: &[Ty]) -> String {
    types.iter().map(Ty::to_string).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name: &str = match self {
            Ty::Unknown | Ty::Var(_) | Ty::State(None) => "_",
            Ty::Unit => "()",
            Ty::Int => "Int",
            Ty::Float => "Float",
            Ty::String => "String",
            Ty::Char => "Char",
            Ty::Bool => "Bool",
            Ty::Tuple(types) => return write!(f, "({}{})", list(types), if types.len() == 1 { "," } else { "" }),
            Ty::Fun(types) => {
                let (result, params) = types.split_last().ok_or(fmt::Error)?;
                return write!(f, "Fun({}) -> {result}", list(params));
            }
            Ty::Builtin(name, _) => name,
            Ty::User(Global { name, .. }, _) | Ty::State(Some(name)) | Ty::Param(name) => name,
        };
        match self.arguments() {
            [] | [Ty::State(None)] => f.write_str(name),
            [Ty::State(Some(state))] => write!(f, "{name}[{state}]"),
            arguments => write!(f, "{name}<{}>", list(arguments)),
        }
    }
}
