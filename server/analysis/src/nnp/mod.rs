//! NULL ~ +: its scopes, its kinds of value, and the hooks by which it joins the shared inference.

mod causes;
mod checks;
mod classes;
mod form;
mod imports;
mod keys;
mod lower;
mod occurrences;
mod summary;
#[cfg(test)]
mod tests;
mod types;

use std::sync::LazyLock;

use syntax::kind::*;
use syntax::{Diagnostic, Language, SyntaxNode, SyntaxToken};

pub use self::classes::method_entries;
pub use self::form::Form;
pub use self::imports::imports_of;
pub use self::keys::{Key, key_of};
pub use self::summary::{Gives, gives};
pub use self::types::{compressed, may_spread};
use crate::dynamic::{Context, KindName, Kinds, Member, Rules, Traits, Ty};
use crate::hir::{BinaryOp, ExprId, Function, Header, Literal, Lowering, UnaryOp};
use crate::library::{Builtin, Library};
use crate::scopes::{Scoping, VariableId};
use crate::symbols::Occurrence;
use crate::{Conventions, Db, File, FrontEnd, Unit};

pub struct Nnp;

/// The name of a constructor's or method's first parameter, which no call writes.
pub const RECEIVER: &str = "me";

/// The library's owner of the methods that every value has.
pub const EVERY_VALUE: &str = "any";

pub static TRAITS: Traits = Traits {
    language: Language::Nnp,
    kinds: &[
        KindName { kinds: Kinds::FLOAT, name: "num", phrase: "a num" },
        KindName { kinds: Kinds::STRING, name: "str", phrase: "a str" },
        KindName { kinds: Kinds::BOOL, name: "bool", phrase: "a bool" },
        KindName { kinds: Kinds::LIST, name: "list", phrase: "a list" },
        KindName { kinds: Kinds::FUNCTION, name: "function", phrase: "a function" },
        KindName { kinds: Kinds::TYPE, name: "datatype", phrase: "a datatype" },
        KindName { kinds: Kinds::INSTANCE, name: "instance", phrase: "an instance" },
        KindName { kinds: Kinds::NIL, name: "nothing", phrase: "nothing" },
    ],
    trusts_flow: true,
    conditions: Kinds::BOOL,
    iterable: Kinds::ANY,
    callable: Kinds::FUNCTION.or(Kinds::TYPE),
    conventions: Conventions::PLAIN,
    foreign_names: &[
        ("true", "True"),
        ("false", "False"),
        ("self", "me"),
        ("this", "me"),
        ("print", "speak"),
        ("println", "speak"),
        ("input", "hear"),
        ("exit", "selfdestruct"),
        ("int", "num"),
        ("float", "num"),
        ("number", "num"),
        ("boolean", "bool"),
    ],
    variable_prefix: "",
};

/// Rewrites a builtin's signature as its call is written, with the types in comments.
fn in_own_syntax(builtin: &mut Builtin) {
    let form = &mut builtin.forms[0];
    let Some(params) = &mut form.params else { return };
    params.iter_mut().for_each(|param| param.text = param.name);
    let written: String = params.iter().map(|param| format!(" {} ({})", param.name, param.ty)).collect();
    form.signature = format!("{} <-{written} (gives {})", builtin.path.replace('.', " . "), form.result).leak();
}

impl FrontEnd for Nnp {
    fn merge_echoes(&self, root: &SyntaxNode, text: &str, found: &mut Vec<syntax::Diagnostic>) {
        causes::merge_echoes(root, text, found);
    }

    fn scoping(&self) -> &'static Scoping {
        &Scoping {
            by_block: false,
            scope_per_turn: false,
            assignment_declares: true,
            hoists: true,
            calls_run_backwards: false,
            value_before_target: true,
            diverging: &["selfdestruct"],
            short_circuits: &[],
        }
    }

    fn library(&self) -> &'static Library {
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
            let mut library = Library::parse(include_str!("library.txt"));
            library.builtins.iter_mut().for_each(in_own_syntax);
            library
        });
        &LIBRARY
    }

    fn dynamic_rules(&self) -> Option<&'static dyn Rules> {
        Some(&Nnp)
    }

    fn literal(&self, token: &SyntaxToken) -> Option<Literal> {
        match token.kind() {
            FLOAT => syntax::nnp::number_value(token.text()).map(Literal::Float),
            STRING => Some(Literal::String(syntax::nnp::string_value(token.text()).into())),
            _ => Some(Literal::String(token.text().into())),
        }
    }

    fn lower(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
        lower::node(lowering, node)
    }

    fn lower_function(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Function {
        lower::function(lowering, node)
    }

    fn header(&self, function: &SyntaxNode) -> Header {
        lower::header(function, None)
    }
}

impl Rules for Nnp {
    fn traits(&self) -> &'static Traits {
        &TRAITS
    }

    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        let alike = left.when(left == right);
        match op {
            BinaryOp::And | BinaryOp::Or => Kinds::BOOL.when(left == Kinds::BOOL),
            // The parser has refused these.
            BinaryOp::LessEqual | BinaryOp::GreaterEqual | BinaryOp::Equal | BinaryOp::NotEqual => Kinds::BOOL,
            _ if op.is_ordering() => {
                Kinds::BOOL.when(left == Kinds::INSTANCE || alike.overlaps(Kinds::FLOAT | Kinds::STRING))
            }
            _ if left == Kinds::INSTANCE => Kinds::ANY,
            BinaryOp::Add => alike & (Kinds::FLOAT | Kinds::STRING),
            _ => alike & Kinds::FLOAT,
        }
    }

    fn unary(&self, _op: UnaryOp, operand: Kinds) -> Kinds {
        operand & Kinds::BOOL
    }

    fn infer(&self, context: &Context, id: ExprId) -> Option<Ty> {
        types::infer(context, id)
    }

    fn check(&self, context: &mut Context, id: ExprId) {
        checks::check(context, id);
    }

    fn adapt(&self, context: &Context, id: ExprId, found: Diagnostic) -> Option<Diagnostic> {
        checks::adapt(context, id, found)
    }

    fn is_optional_name(&self, context: &Context, id: ExprId) -> bool {
        !checks::is_surely_read(context, id)
    }

    fn reports_unused(&self, context: &Context, variable: VariableId) -> bool {
        let body = context.body;
        !body.scopes.is_top_level(variable) && !body.is_param(body.scopes[variable].declarations[0])
    }

    fn declaration(&self, name: &str) -> String {
        format!("0 -> {name}")
    }

    fn spreads(&self, context: &Context, argument: ExprId) -> bool {
        may_spread(context.body, argument, context.ty(argument))
    }

    fn import(&self, context: &Context, id: ExprId) -> Option<(ExprId, File)> {
        imports::imported(context.db, context.file, context.body, id)
    }

    fn included(&self, db: &dyn Db, file: File) -> Vec<File> {
        imports_of(db, file).files.clone()
    }

    fn suppliers(&self, db: &dyn Db, file: File, name: &crate::hir::Name) -> Vec<File> {
        imports::suppliers(db, file, name).collect()
    }

    fn declared_member(&self, db: &dyn Db, ty: &Ty, name: &str) -> Option<Member> {
        classes::member(db, ty, name)
    }

    fn member_owners(&self, ty: &Ty) -> Vec<&'static str> {
        let fits = |kinds: Kinds| ty.kinds == kinds || (!ty.is_certain && ty.kinds.overlaps(kinds));
        TRAITS.kinds.iter().filter(|named| fits(named.kinds)).map(|named| named.name).chain([EVERY_VALUE]).collect()
    }

    fn declared_members(&self, db: &dyn Db, ty: &Ty) -> Vec<Member> {
        classes::members(db, ty)
    }

    fn member_declared_at<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<Member> {
        classes::member_at(db, unit, id)
    }

    fn adjust_occurrences<'db>(
        &self,
        db: &'db dyn Db,
        unit: Unit<'db>,
        range: syntax::TextRange,
        found: &mut Vec<Occurrence>,
    ) {
        occurrences::adjust(db, unit, range, found);
    }
}
