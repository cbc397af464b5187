//! What a language brings to the shared analysis, and the register of languages.

use syntax::{Diagnostic, Language, SyntaxNode, SyntaxToken, TextRange};

use crate::dynamic::{Dynamic, Rules};
use crate::hir::{ExprId, Function, Header, Literal, Lowering};
use crate::library::Library;
use crate::scopes::{Scoping, VariableId};
use crate::symbols::{Entry, Location, Occurrence};
use crate::{Db, File, Unit};

pub fn front_end(language: Language) -> &'static dyn FrontEnd {
    match language {
        Language::Capa => &crate::capa::Capa,
        Language::Tht => &crate::tht::Tht,
        Language::Nnp => &crate::nnp::Nnp,
        Language::NoCap => &crate::nocap::NoCap,
        Language::Noja => &crate::noja::Noja,
    }
}

/// The facts about calls and statements that the checker and the interpreter both go by.
#[derive(Clone, Copy)]
pub struct Conventions {
    /// A call fills missing arguments with nil and drops extra ones, and nil takes a parameter's default.
    pub lenient_calls: bool,
    /// A method call on a map calls its entry of that name, with the map as the first argument.
    pub methods_in_maps: bool,
    /// Blocks, branches and loops have values, and a function or file gives its last statement's.
    pub statement_values: bool,
}

impl Conventions {
    pub const PLAIN: Conventions =
        Conventions { lenient_calls: false, methods_in_maps: false, statement_values: false };
}

pub trait FrontEnd: Sync {
    fn scoping(&self) -> &'static Scoping;

    fn library(&self) -> &'static Library;

    fn checker(&self) -> &'static dyn Checker {
        &Dynamic
    }

    /// The rules that [`Dynamic`] follows, for a language whose checker that is.
    fn dynamic_rules(&self) -> Option<&'static dyn Rules> {
        None
    }

    /// The names of the files, other than sources, that are read to find an import.
    fn project_files(&self) -> &'static [&'static str] {
        &[]
    }

    /// The value of a number or string token.
    fn literal(&self, token: &SyntaxToken) -> Option<Literal>;

    /// Whether this outermost function sees nothing but the file's top level, so that it can be a unit of its own.
    fn is_unit(&self, _function: &SyntaxNode) -> bool {
        true
    }

    /// Lowers a node in the language's own way, or leaves it to the shared lowering.
    fn lower(&self, _lowering: &mut Lowering, _node: &SyntaxNode) -> Option<ExprId> {
        None
    }

    /// Lowers the inside of a function.
    fn lower_function(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Function {
        lowering.neutral_function(node)
    }

    fn header(&self, function: &SyntaxNode) -> Header {
        Header::of(function)
    }

    /// Merges the findings that one mistake has caused in several units.
    fn merge_echoes(&self, _root: &SyntaxNode, _text: &str, _found: &mut Vec<Diagnostic>) {}
}

/// A type system, as the editor sees it. Ranges are relative to the unit.
pub trait Checker: Sync {
    fn diagnostics<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> &'db [Diagnostic];

    /// The findings that rest on all the file's units. Their ranges count from the file's start.
    fn file_diagnostics(&self, _db: &dyn Db, _file: File) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Whether the variable's value could stand where the half-typed name `place` does. None if that can't be told.
    fn suits<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId, place: ExprId) -> Option<bool>;

    /// Every name in `range`, and perhaps others. One that may mean several symbols occurs once for each, innermost first.
    fn occurrences<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, range: TextRange) -> Vec<Occurrence>;

    /// What the name at an occurrence is, there.
    fn describe<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, occurrence: &Occurrence) -> Option<Entry>;

    fn variable<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, variable: VariableId) -> Entry;

    /// The names that all the file's functions see: its own and its imports', but not the builtins.
    /// Describing thousands takes time, so only the `wanted` ones are.
    fn top_level(&self, db: &dyn Db, file: File, wanted: &mut dyn FnMut(&str) -> bool) -> Vec<Entry>;

    /// The members of the receiver of `access`, which is a field access, a method call or an index.
    fn members<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, access: ExprId) -> Vec<Entry>;

    /// The function that `call` runs, with the parameters that its written arguments fill.
    fn callee<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, call: ExprId) -> Option<Entry>;

    /// The declarations of the user's types that the type of the name at an occurrence is made of.
    fn type_definition<'db>(&self, _db: &'db dyn Db, _unit: Unit<'db>, _occurrence: &Occurrence) -> Vec<Location> {
        Vec::new()
    }

    /// The implementations, in `files`, of the trait, type or trait method at an occurrence.
    fn implementations<'db>(
        &self,
        _db: &'db dyn Db,
        _unit: Unit<'db>,
        _occurrence: &Occurrence,
        _files: &[File],
    ) -> Vec<Location> {
        Vec::new()
    }

    /// The files that the unit imports, each with the range of its path.
    fn imports<'db>(&self, db: &'db dyn Db, unit: Unit<'db>) -> Vec<(TextRange, File)>;
}
