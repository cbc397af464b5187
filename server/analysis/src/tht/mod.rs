//! THT's scopes, literals, types and modules.

mod checks;
mod classes;
mod form;
mod lower;
pub mod modules;
mod occurrences;
#[cfg(test)]
mod tests;
mod types;

use std::sync::LazyLock;

use syntax::tht::kind::*;
use syntax::{Diagnostic, SyntaxNode, SyntaxToken};

pub use classes::module_variables;
pub use form::{Form, Members};
pub use lower::RECEIVER;
pub use types::{DATE, ERROR_OBJECT, REGEX_VALUE, RESULT, TRAITS, TYPE_STRING, owner_of};

use crate::dynamic::{Context, Kinds, Member, Portable, Porting, Rules, Traits, Ty};
use crate::hir::{BinaryOp, ExprId, Function, Header, Literal, Lowering, Name, UnaryOp};
use crate::library::{Library, Tag};
use crate::scopes::{Scoping, VariableId};
use crate::symbols::Occurrence;
use crate::{Db, File, FrontEnd, Unit};

pub struct Tht;

static PORTING: Porting = Porting {
    first_index: 1,
    print: "print",
    print_ends_line: true,
    copies_arguments: true,
    builtins: &[
        ("length", Portable::Gives(Kinds::INT)),
        ("push", Portable::Appends(Kinds::LIST)),
        ("toUpperCase", Portable::Gives(Kinds::STRING)),
        ("toLowerCase", Portable::Gives(Kinds::STRING)),
    ],
};

impl FrontEnd for Tht {
    fn scoping(&self) -> &'static Scoping {
        &Scoping {
            by_block: true,
            scope_per_turn: false,
            assignment_declares: true,
            hoists: true,
            calls_run_backwards: false,
            value_before_target: false,
            diverging: &["die"],
            short_circuits: &[(AND_VALUE, true), (OR_VALUE, false)],
        }
    }

    fn library(&self) -> &'static Library {
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
            let mut library = Library::parse(concat!(
                include_str!("library/core.txt"),
                include_str!("library/strings.txt"),
                include_str!("library/collections.txt"),
                include_str!("library/modules.txt"),
                include_str!("library/web_modules.txt"),
                include_str!("library/web_objects.txt"),
            ));
            for builtin in &mut library.builtins {
                if builtin.has_tag(Tag::Older) {
                    builtin.docs += "\n\nFrom version 0.7.";
                }
                if builtin.has_tag(Tag::Unimplemented) {
                    builtin.docs += "\n\nThis needs THT's web server, so toyls can't run it.";
                }
            }
            library
        });
        &LIBRARY
    }

    fn dynamic_rules(&self) -> Option<&'static dyn Rules> {
        Some(&Tht)
    }

    fn literal(&self, token: &SyntaxToken) -> Option<Literal> {
        let text = token.text();
        Some(match token.kind() {
            INT if let Some(value) = syntax::tht::integer_value(text) => Literal::Int(value),
            INT | FLOAT => Literal::Float(syntax::tht::float_value(text)),
            // Its template gives it its text, which depends on what comes before.
            STRING_PART => Literal::String(Name::default()),
            _ => Literal::String(syntax::tht::string_value(text).into()),
        })
    }

    fn is_unit(&self, function: &SyntaxNode) -> bool {
        syntax::tht::style::stands_alone(function)
    }

    fn lower(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Option<ExprId> {
        lower::lower(lowering, node)
    }

    fn lower_function(&self, lowering: &mut Lowering, node: &SyntaxNode) -> Function {
        lower::function(lowering, node)
    }

    fn header(&self, function: &SyntaxNode) -> Header {
        lower::header(function)
    }
}

impl Rules for Tht {
    fn traits(&self) -> &'static Traits {
        &TRAITS
    }

    fn porting(&self) -> Option<&'static Porting> {
        Some(&PORTING)
    }

    fn binary(&self, op: BinaryOp, left: Kinds, right: Kinds) -> Kinds {
        types::binary(op, left, right)
    }

    fn unary(&self, op: UnaryOp, operand: Kinds) -> Kinds {
        match op {
            UnaryOp::Not => Kinds::BOOL,
            UnaryOp::Other(BIT_NOT) => types::binary(BinaryOp::Remainder, Kinds::INT, operand),
            _ => types::binary(BinaryOp::Add, Kinds::INT, operand),
        }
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

    fn reports_unused(&self, context: &Context, variable: VariableId) -> bool {
        checks::reports_unused(context, variable)
    }

    fn declaration(&self, name: &str) -> String {
        format!("{name} = null")
    }

    fn spreads(&self, context: &Context, argument: ExprId) -> bool {
        Form::spread(context.body, argument).is_some()
    }

    fn import(&self, context: &Context, id: ExprId) -> Option<(ExprId, File)> {
        match Form::of(context.body, id) {
            Some(Form::Module(name)) => modules::named(context.db, context.file, name).map(|found| (id, found.file)),
            _ => {
                let (argument, path) = modules::literal_load(context.body, id)?;
                Some((argument, modules::loaded(context.db, context.file, path)?.file))
            }
        }
    }

    fn member_owners(&self, ty: &Ty) -> Vec<&'static str> {
        types::member_owners(ty)
    }

    fn declared_members(&self, db: &dyn Db, ty: &Ty) -> Vec<Member> {
        classes::declared_members(db, ty)
    }

    fn declared_member(&self, db: &dyn Db, ty: &Ty, name: &str) -> Option<Member> {
        classes::declared_member(db, ty, name)
    }

    fn member_declared_at<'db>(&self, db: &'db dyn Db, unit: Unit<'db>, id: ExprId) -> Option<Member> {
        classes::member_named_at(db, unit, id)
    }

    fn is_exported(&self, db: &dyn Db, file: File, name: &Name) -> bool {
        modules::interface(db, file).functions.get(name).is_some_and(|header| header.is_public)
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
